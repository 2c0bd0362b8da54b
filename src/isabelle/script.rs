//! Lemmas and their proof scripts.
//!
//! A script is never trusted: Isabelle checks it like any other proof.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::{Bound, Translator};
use super::hol::{Hol, HolType, LINE_WIDTH, Pattern};
use super::locale::Locale;
use super::sentence::laws;
use super::vocabulary::{Datatype, Origin, Stated};
use crate::collections::HashSet;
use crate::kernel::{Induction, Summary};
use crate::logic::{Axiom, Constructor, Obligation, Role, Sentence, Sort, Symbol, Term, TermKind, Theory, Var};

pub(super) const GAP: &str = "sorry";
/// A skeleton with more cases than this is no help.
const MAX_CASES: usize = 12;

type Lines = Vec<String>;

/// `fixes variables assumes premises shows conclusion`.
pub(super) struct Proposition {
    variables: Vec<(String, HolType)>,
    premises: Vec<Hol>,
    conclusion: Hol,
}

impl Proposition {
    pub(super) fn new(patterns: &[Pattern], body: &Hol) -> Self {
        let variables =
            patterns.iter().flat_map(Pattern::variables).map(|(name, of)| (name.to_owned(), of.clone())).collect();
        let (premises, conclusion) = body.premises_and_conclusion();
        Self { variables, premises, conclusion }
    }

    /// The sentence, whose leading variables stay in the translator's scope.
    pub(super) fn of(sentence: &Sentence, translator: &mut Translator) -> Stated<Self> {
        let (patterns, body) = match &laws(sentence)?[..] {
            [law] => translator.open(law)?,
            _ => (Vec::new(), translator.sentence(sentence)?),
        };
        Ok(Self::new(&patterns, &body))
    }

    fn fixes(&self) -> String {
        let groups = self.variables.chunk_by(|a, b| a.1 == b.1);
        groups
            .map(|group| format!("{} :: {}", group.iter().map(|(name, _)| name).join(" "), group[0].1.quoted()))
            .join(" and ")
    }

    fn premises_after(&self, first: &str) -> Lines {
        let lead = |index: usize| if index == 0 { (first, 2) } else { ("and", 4) };
        let line = |(index, premise): (usize, &Hol)| {
            " ".repeat(lead(index).1) + &premise.quoted_after(lead(index).0, lead(index).1)
        };
        self.premises.iter().enumerate().map(line).collect()
    }

    pub(super) fn as_lemma(&self, name: &str) -> String {
        if self.variables.is_empty() && self.premises.is_empty() {
            return self.conclusion.quoted_after(&format!("lemma {name}:"), 0);
        }
        let fixes = (!self.variables.is_empty()).then(|| format!("  fixes {}", self.fixes()));
        let shows = format!("  {}", self.conclusion.quoted_after("shows", 2));
        [format!("lemma {name}:")]
            .into_iter()
            .chain(fixes)
            .chain(self.premises_after("assumes"))
            .chain([shows])
            .join("\n")
    }

    fn as_step(&self, name: &str) -> Lines {
        let fixes = (!self.variables.is_empty()).then(|| format!("  for {}", self.fixes()));
        [self.conclusion.quoted_after(&format!("have {name}:"), 0)]
            .into_iter()
            .chain(self.premises_after("if"))
            .chain(fixes)
            .collect()
    }

    /// `name`, if there are premises for it to name.
    pub(super) fn premises_as(&self, name: &str) -> Vec<String> {
        self.premises.iter().take(1).map(|_| name.to_owned()).collect()
    }
}

/// The cases into which the skeletons of a theory split its open goals. They come in the same order each time.
pub(super) struct Cases<'a> {
    pub obligations: Vec<Obligation>,
    /// What is known of each, from an earlier writing.
    pub proofs: &'a [Option<Summary>],
}

impl<'a> Cases<'a> {
    fn add(&mut self, case: Obligation) -> Option<&'a Summary> {
        self.obligations.push(case);
        self.proofs.get(self.obligations.len() - 1)?.as_ref()
    }
}

/// Writes proofs in one locale.
pub(super) struct Writer<'a> {
    pub locale: &'a Locale,
    /// Has no variable in scope.
    pub translator: Translator<'a>,
    /// The theory in which the proofs were found.
    pub theory: &'a Arc<Theory>,
    /// The facts that state an axiom here, if any do.
    pub facts_of: &'a dyn Fn(&Axiom) -> Vec<String>,
}

/// A goal whose variables are fixed.
struct Opened<'a> {
    proposition: Proposition,
    translator: Translator<'a>,
    /// The goal's variables that the proposition has, with their names.
    vars: Vec<(Var, String)>,
    body: Option<Term>,
    /// The name of its premises, if it has any.
    premises: Vec<String>,
}

impl<'a> Writer<'a> {
    fn open(&self, goal: &Sentence, outer: &Translator<'a>, premises: &str) -> Stated<Opened<'a>> {
        let mut translator = outer.clone();
        let proposition = Proposition::of(goal, &mut translator)?;
        let (vars, body) = goal.as_formula().map(Term::strip_foralls).unzip();
        let named = |var: Var| {
            let name = translator.name_of(&Bound::Var(var.clone()))?.to_owned();
            proposition.variables.iter().any(|(fixed, _)| *fixed == name).then_some((var, name))
        };
        let vars = vars.into_iter().flatten().filter_map(named).collect();
        Ok(Opened { premises: proposition.premises_as(premises), proposition, translator, vars, body })
    }

    /// A script that follows a prover's proof.
    pub(super) fn script(&self, goal: &Sentence, proof: &Summary) -> Stated<String> {
        let opened = self.open(goal, &self.translator, "assms")?;
        let (mut steps, mut lemmas) = (Vec::new(), Vec::new());
        for (statement, lemma) in &proof.lemmas {
            // A lemma about a prover's own symbols cannot be stated.
            let Ok(inner) = self.open(&statement.clone().into(), &opened.translator, "that") else { continue };
            let name = format!("step'{}", lemmas.len() + 1);
            steps.extend(inner.proposition.as_step(&name));
            steps.extend(self.following(&inner, lemma, &lemmas));
            lemmas.push(name);
        }
        let last = self.following(&opened, proof, &lemmas);
        Ok(if steps.is_empty() { last } else { block(steps, last) }.join("\n"))
    }

    /// A prover may build overloading into its encoding and not name it, so the axioms that relate
    /// the symbols of its proof are added.
    fn facts(&self, goal: &Opened, proof: &Summary, lemmas: &[String]) -> Vec<String> {
        let used = proof.facts.iter().filter_map(|index| self.theory.axioms.get(*index)).collect_vec();
        let of_facts = used.iter().flat_map(|axiom| axiom.sentence.symbols());
        let symbols: HashSet<Symbol> = goal.body.iter().flat_map(Term::symbols).chain(of_facts).collect();
        let relates = |axiom: &&Axiom| {
            axiom.role == Role::Overloading && axiom.sentence.symbols().iter().all(|each| symbols.contains(each))
        };
        let axioms = used.iter().copied().chain(self.theory.axioms.iter().filter(relates));
        axioms.flat_map(self.facts_of).chain(lemmas.iter().cloned()).unique().collect()
    }

    fn following(&self, goal: &Opened, proof: &Summary, lemmas: &[String]) -> Lines {
        let facts = self.facts(goal, proof, lemmas);
        let methods = self.methods(goal, proof);
        let named = |var: &Var| goal.vars.iter().find(|(own, _)| own.name().text() == var.name().text());
        let induction = match &proof.induction {
            Some(Induction::Structural(vars)) => match vars.iter().find_map(named) {
                Some((var, name)) => match self.simple_datatype(var.sort()) {
                    Some(datatype) => return self.by_cases(goal, var, datatype, |_| attempt(&facts, &methods)),
                    None => Some((vec![name.clone()], self.locale.inductions.get(var.sort()).cloned())),
                },
                None => None,
            },
            Some(Induction::Recursion(call)) => call.as_application().and_then(|(symbol, args)| {
                let function =
                    self.translator.constant(symbol).ok().filter(|constant| constant.origin == Origin::Function);
                let names = args.iter().map(|arg| Some(named(arg.as_var()?)?.1.clone())).collect_vec();
                match (function, names.iter().cloned().collect::<Option<Vec<_>>>()) {
                    (Some(function), Some(all)) if all.iter().all_unique() => {
                        Some((all, Some(format!("{}.induct", function.name))))
                    }
                    _ => Some((vec![names.into_iter().flatten().next()?], None)),
                }
            }),
            Some(Induction::Rule(predicate)) => match self.translator.constant(predicate) {
                Ok(constant) if constant.origin == Origin::Inductive => {
                    let major = goal.proposition.premises.iter().position(|premise| constant.heads(premise));
                    let major = major.zip(goal.premises.first()).map(|(index, name)| format!("{name}({})", index + 1));
                    let facts = [facts, vec![format!("{}.simps", constant.name)]].concat();
                    let premises = major.into_iter().chain(goal.premises.clone()).collect_vec();
                    return after(&premises, &format!("induction rule: {}.inducts", constant.name), &facts, &methods);
                }
                _ => None,
            },
            None => None,
        };
        let Some((names, rule)) = induction.or_else(|| self.induction_of_constraint(goal)) else {
            return attempt(&[goal.premises.clone(), facts].concat(), &methods);
        };
        let rule = rule.map(|rule| format!(" rule: {rule}")).unwrap_or_default();
        after(
            &goal.premises,
            &format!("induction {}{}{rule}", names.join(" "), arbitrary(goal, &names)),
            &facts,
            &methods,
        )
    }

    /// A generation constraint is itself an induction rule, about its last variable.
    fn induction_of_constraint(&self, goal: &Opened) -> Option<(Vec<String>, Option<String>)> {
        let (name, of) = goal.proposition.variables.last().filter(|_| goal.body.is_none())?;
        let rules =
            self.locale.inductions.iter().filter(|(sort, _)| self.locale.vocabulary.types.get(sort) == Some(of));
        Some((vec![name.clone()], rules.map(|(_, rule)| rule.clone()).min()))
    }

    fn simple_datatype(&self, sort: &Sort) -> Option<&'a Datatype> {
        self.locale
            .vocabulary
            .datatypes
            .get(sort)
            .filter(|datatype| !datatype.is_mutual && datatype.constructors.len() <= MAX_CASES)
    }

    /// The methods to try, the likeliest first.
    fn methods(&self, goal: &Opened, proof: &Summary) -> Vec<String> {
        let used = proof.facts.iter().filter_map(|index| self.theory.axioms.get(*index)?.sentence.as_formula());
        let terms = goal.body.iter().chain(used).flat_map(Term::subterms).collect_vec();
        let datatypes = terms
            .iter()
            .filter_map(|term| self.locale.vocabulary.datatypes.get(term.sort()))
            .unique_by(|each| &each.name)
            .collect_vec();
        let has_subsorts = terms
            .iter()
            .any(|term| matches!(term.kind(), TermKind::Embed(_) | TermKind::Cast(_)) && !term.sort().is_numeric());
        let has_numbers = terms.iter().any(|term| term.sort().is_numeric());
        let subsort_facts = if has_subsorts { &self.locale.subsort_facts[..] } else { &[] };

        let mut methods = vec![if has_subsorts { "auto simp: inj_eq".to_owned() } else { "auto".to_owned() }];
        let background = datatypes.iter().flat_map(|datatype| datatype.facts()).chain(subsort_facts.iter().cloned());
        let background = background.chain(has_subsorts.then(|| "injD inv_f_f rangeI rangeE".to_owned())).join(" ");
        methods.extend(["metis".to_owned(), format!("metis {background}").trim_end().to_owned()]);
        let splits = goal.vars.iter().filter(|(var, _)| self.simple_datatype(var.sort()).is_some()).take(3);
        let splits = splits.map(|(_, name)| format!("cases {name}; ")).join("");
        methods.extend([format!("{splits}auto"), "fastforce".to_owned(), "blast".to_owned()]);
        if has_numbers {
            methods.extend(["presburger".to_owned(), "force simp: algebra_simps".to_owned()]);
        }
        methods.into_iter().unique().collect()
    }

    /// A structural induction, in which `case` proves the step for a constructor.
    fn by_cases(
        &self,
        goal: &Opened,
        var: &Var,
        datatype: &Datatype,
        mut case: impl FnMut(&Constructor) -> Lines,
    ) -> Lines {
        let name = goal.vars.iter().filter(|(own, _)| own == var).map(|(_, name)| name.clone()).collect_vec();
        let others = goal.vars.iter().filter(|(own, _)| own != var).map(|(_, name)| name.clone()).collect_vec();
        let mut lines = using(&goal.premises);
        lines.push(format!("proof (induction {}{})", name[0], arbitrary(goal, &name)));
        for (index, (constructor, constant)) in datatype.constructors.iter().enumerate() {
            let mut translator = goal.translator.clone();
            let mut own_name = name.iter().cloned();
            let args = constructor.args().iter().map(|sort| {
                let initial = super::names::identifier(sort.name().text())[..1].to_lowercase();
                let reused = if sort == var.sort() { own_name.next() } else { None };
                reused.unwrap_or_else(|| translator.bind(Bound::Var(Var::fresh(&initial, sort.clone())), &initial))
            });
            let words = [constant.name.clone()].into_iter().chain(args).chain(others.iter().cloned()).join(" ");
            lines.extend((index > 0).then(|| "next".to_owned()));
            lines.push(if words.contains(' ') { format!("  case ({words})") } else { format!("  case {words}") });
            lines.push("  then show ?case".to_owned());
            lines.extend(indented(case(constructor)));
        }
        lines.push("qed".to_owned());
        lines
    }

    /// A skeleton for an open goal, with a script for each case that has a plain proof.
    pub(super) fn skeleton(&self, goal: &Sentence, cases: &mut Cases) -> Stated<String> {
        let opened = self.open(goal, &self.translator, "assms")?;
        let mut settle = |case: Term| {
            let proof = cases.add(Obligation::new("case", self.theory, case.closed()));
            proof.filter(|proof| proof.induction.is_none() && proof.lemmas.is_empty())
        };
        let Some(body) = &opened.body else { return Ok(gap().join("\n")) };
        let parts = parts(body);
        if (2..=MAX_CASES).contains(&parts.len()) {
            let (mut steps, mut names) = (Vec::new(), opened.premises.clone());
            for (index, part) in parts.iter().enumerate() {
                let inner = self.open(&part.clone().into(), &opened.translator, "that")?;
                names.push(format!("part'{}", index + 1));
                steps.extend(inner.proposition.as_step(&names[names.len() - 1]));
                steps.extend(settle(part.clone()).map_or_else(gap, |proof| self.following(&inner, proof, &[])));
            }
            return Ok(block(steps, attempt(&names, &["blast".to_owned(), "auto".to_owned()])).join("\n"));
        }
        let Some((var, datatype)) = self.induction_variable(&opened, body) else { return Ok(gap().join("\n")) };
        let others = opened.vars.iter().map(|(other, _)| other.clone()).filter(|other| other != var).collect_vec();
        let at =
            |value: Term| Term::forall(others.clone(), body.clone()).instantiate(std::slice::from_ref(var), &[value]);
        let lines = self.by_cases(&opened, var, datatype, |constructor| {
            let (args, built) = constructor.on_fresh_vars();
            let hypotheses = args.iter().filter(|arg| arg.sort() == var.sort()).map(|arg| at(arg.term()));
            let proof = settle(Term::and(hypotheses).implies(at(built)));
            proof.map_or_else(gap, |proof| attempt(&self.facts(&opened, proof, &[]), &self.methods(&opened, proof)))
        });
        Ok(lines.join("\n"))
    }

    /// The variable of a datatype that stands earliest among the arguments of some application.
    fn induction_variable<'g>(&self, goal: &'g Opened, body: &Term) -> Option<(&'g Var, &'a Datatype)> {
        let position = |var: &Var| {
            let applications = body.subterms().filter_map(Term::as_application);
            applications
                .filter_map(|(_, args)| args.iter().position(|arg| arg.as_var() == Some(var)))
                .min()
                .unwrap_or(usize::MAX)
        };
        let is_recursive = |var: &Var, datatype: &Datatype| {
            datatype.constructors.iter().any(|(each, _)| each.args().contains(var.sort()))
        };
        let candidates = goal.vars.iter().filter_map(|(var, _)| Some((var, self.simple_datatype(var.sort())?)));
        candidates.min_by_key(|(var, datatype)| (!is_recursive(var, datatype), position(var)))
    }
}

/// Formulas that together are the given one: its conjuncts, or the directions of an equivalence.
fn parts(formula: &Term) -> Vec<Term> {
    match formula.kind() {
        TermKind::Implies(premise, conclusion) => {
            parts(conclusion).into_iter().map(|part| premise.clone().implies(part)).collect()
        }
        TermKind::Equal(a, b) if a.sort().is_bool() => vec![a.clone().implies(b.clone()), b.clone().implies(a.clone())],
        _ => formula.conjuncts().to_vec(),
    }
}

fn arbitrary(goal: &Opened, except: &[String]) -> String {
    let others = goal.vars.iter().map(|(_, name)| name).filter(|name| !except.contains(name)).join(" ");
    if others.is_empty() { others } else { format!(" arbitrary: {others}") }
}

fn gap() -> Lines {
    vec![format!("  {GAP}")]
}

fn indented(lines: Lines) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {}", line.replace('\n', "\n  ")))
}

fn block(steps: Lines, last: Lines) -> Lines {
    let inside = indented([steps, vec!["show ?thesis".to_owned()], last].concat());
    ["proof -".to_owned()].into_iter().chain(inside).chain(["qed".to_owned()]).collect()
}

/// The phrases on as many lines as they need. Only a phrase that is too long for a line is broken.
fn filled(phrases: impl IntoIterator<Item = String>) -> Lines {
    let mut lines: Lines = Vec::new();
    for phrase in phrases {
        for piece in phrase.splitn(if phrase.len() < LINE_WIDTH { 1 } else { usize::MAX }, ' ') {
            match lines.last_mut() {
                Some(line) if line.len() + piece.len() < LINE_WIDTH => *line += &format!(" {piece}"),
                Some(_) => lines.push(format!("    {piece}")),
                None => lines.push(format!("  {piece}")),
            }
        }
    }
    lines
}

fn using(facts: &[String]) -> Lines {
    if facts.is_empty() { Vec::new() } else { filled(["using".to_owned()].into_iter().chain(facts.iter().cloned())) }
}

fn cartouche(method: &str) -> String {
    if method.contains(' ') { format!("\\<open>{method}\\<close>") } else { method.to_owned() }
}

fn by_attempt(arguments: impl Iterator<Item = String>) -> Lines {
    let mut lines = filled(["by (attempt".to_owned()].into_iter().chain(arguments));
    lines.last_mut().expect("there is a first phrase").push(')');
    lines
}

fn attempt(facts: &[String], methods: &[String]) -> Lines {
    [using(facts), by_attempt(methods.iter().map(|method| cartouche(method)))].concat()
}

/// `first`, and then the methods on each of its subgoals, whose variables have no names.
pub(super) fn after(premises: &[String], first: &str, facts: &[String], methods: &[String]) -> Lines {
    let insert = if facts.is_empty() { String::new() } else { format!("; insert {}", facts.join(" ")) };
    let opening = format!("({})", cartouche(&format!("{first}{insert}")));
    let methods = methods.iter().filter(|method| !method.starts_with("cases ")).map(|method| cartouche(method));
    [using(premises), by_attempt([opening].into_iter().chain(methods))].concat()
}
