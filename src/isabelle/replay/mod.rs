//! Prints a certificate as a proof in Isar: a step for each node, and one method for each step.
//!
//! The nodes are in the kernel's encoding, which [`level`] reads back. A leaf is asked again as Isabelle states it, in
//! the terms of its [`mirror`], so that it can be written as instances. Nothing here is trusted: Isabelle checks it.

mod induction;
mod leaf;
mod level;
mod mirror;
mod numbers;
mod parse;
mod print;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::formula::Translator;
use super::hol::Hol;
use super::lemmas::Script;
use super::locale::Locale;
use super::names::{self, Names};
use super::script::{GAP, Lines, Opened, Proposition, attempt, block, using};
use super::vocabulary::Origin as Kind;
use crate::claim::Meaning;
use crate::collections::{HashMap, IndexSet};
use crate::engines::ground::{Answer, Basis, Language, Law, Question};
use crate::kernel::certificate::{Argument, Certificate, Pass, Placeholders, Proof, Transfer};
use crate::kernel::rules::{self, extensionality, instances};
use crate::kernel::{Settlement, Stage, Task, Theorem};
use crate::logic::{Axiom, Obligation, Role, Sentence, Substitution, Term, TermKind, Theory, Var};
use crate::passes::instances::Instance;
use crate::passes::{Goal, Origin};
use crate::smt::instances::anything;
use level::{Level, Scope};
use mirror::{Dialect, Mirror, cited};
use numbers::Pending;
use parse::Parser;
use print::Printer;

/// The searches that writing a theory needs. Whoever asks for the theory makes them, and need make none.
pub(crate) trait Search {
    fn ground(&mut self, _: &dyn Language, _: &Question) -> Option<Answer> {
        None
    }

    /// As much of a proof of an open goal as a brief search finds, with holes for the rest.
    fn sketch(&mut self, _: &Obligation) -> Option<Certificate> {
        None
    }

    /// The proof of an obligation that was not asked for, if the run has used it as a lemma.
    fn lemma(&mut self, _: &Obligation) -> Option<Theorem> {
        None
    }

    /// The answer to a claim by the symbolic methods alone.
    fn settle(&mut self, _: &Arc<dyn Meaning>) -> Option<Settlement> {
        None
    }

    /// The answer to a proved claim about processes, with its closed sets or its bisimulation if they are found.
    fn explain(&mut self, _: &Arc<dyn Meaning>, answer: Settlement) -> Settlement {
        answer
    }

    /// What the same searches found in an earlier run.
    fn recall(&mut self, _key: blake3::Hash) -> Option<Script> {
        None
    }

    fn remember(&mut self, _key: blake3::Hash, _: &Script) {}

    /// So many lemmas are to be written.
    fn begin(&mut self, _lemmas: usize) {}

    /// One more is.
    fn advance(&mut self) {}
}

impl Search for () {}

/// What is worked out once for the proofs in a locale.
pub(super) struct Workshop {
    dialect: Dialect,
    /// By name.
    laws: HashMap<String, Option<Rc<Law>>>,
    roots: Vec<Rc<Level>>,
    passes: Vec<(Rc<Level>, Pass, Option<Rc<Level>>)>,
}

/// The facts that a proof may cite.
pub(super) trait Facts {
    /// The names of those that state an axiom, if any do.
    fn stating(&self, axiom: &Axiom) -> Vec<String>;

    fn rule(&self, name: &str) -> Option<Hol>;
}

/// The proof of one lemma while it is being written.
pub(super) struct Replay<'a, 's> {
    pub locale: &'a Locale,
    pub names: &'a Names,
    pub facts: &'a dyn Facts,
    /// The theory in which the proof was found.
    pub theory: Arc<Theory>,
    pub workshop: &'a mut Workshop,
    pub search: &'a mut (dyn Search + 's),
    /// The definitions and lemmas about numbers that are written already, to which this adds.
    pub written: &'a mut IndexSet<String>,
    /// The text of those that it adds, which must come before the lemma.
    pub preface: Vec<String>,
    pub progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    /// How many steps of each kind have a name.
    counts: HashMap<&'static str, usize>,
    lemmas: HashMap<usize, Rc<Law>>,
    cited: IndexSet<String>,
}

/// A goal of the certificate, and what Isabelle has in its place.
#[derive(Clone)]
struct Node {
    flat: Term,
    scope: Scope,
    premises: Vec<Rc<Law>>,
    goal: Term,
    /// What the nodes above it have cited.
    cited: Vec<Origin>,
    hints: Vec<(Rc<Law>, Substitution)>,
    witnesses: Vec<Term>,
}

impl Workshop {
    pub(super) fn new(locale: &Locale) -> Self {
        let dialect = Dialect::new(Mirror::new(&locale.vocabulary));
        Self { dialect, laws: HashMap::default(), roots: Vec::new(), passes: Vec::new() }
    }
}

/// The name of one of several facts.
pub(super) fn selection(name: &str, index: usize, count: usize) -> String {
    if count == 1 { name.to_owned() } else { format!("{name}({})", index + 1) }
}

fn implication(formula: &Term) -> (Vec<Term>, Term) {
    let TermKind::Implies(premise, rest) = formula.kind() else { return (Vec::new(), formula.clone()) };
    let (premises, conclusion) = implication(rest);
    ([premise.conjuncts(), &premises].concat(), conclusion)
}

impl Node {
    fn new(flat: Term, scope: Scope, premises: Vec<Rc<Law>>, goal: Term) -> Self {
        Self { flat, scope, premises, goal, cited: Vec::new(), hints: Vec::new(), witnesses: Vec::new() }
    }

    /// A statement whose premises go by this name.
    fn stating(flat: Term, scope: Scope, statement: &Term, name: &str) -> Self {
        let (premises, goal) = implication(statement);
        let law =
            |(index, it): (usize, &Term)| Law::new(&[], it.clone(), cited(selection(name, index, premises.len())));
        Self::new(flat, scope, premises.iter().enumerate().map(law).collect(), goal)
    }

    fn statement(&self) -> Term {
        Term::and(self.premises.iter().map(|law| law.body.clone())).implies(self.goal.clone())
    }

    fn proposition(&self, printer: &mut Printer, vars: &[Var]) -> Proposition {
        let patterns = printer.bind(vars);
        let premises = self.premises.iter().map(|law| printer.hol(&law.body)).collect();
        Proposition::of_parts(&patterns, premises, printer.hol(&self.goal))
    }

    fn premise_names(&self) -> Vec<String> {
        let name = |law: &Rc<Law>| if let Basis::Cited(name) = &law.basis { Some(name.clone()) } else { None };
        self.premises.iter().filter_map(name).map(|name| name.split('(').take(1).collect()).unique().collect()
    }

    /// Puts any value for these variables, which its statement does not have.
    fn forget(&mut self, vars: &[Var]) {
        let values = vars.iter().map(|var| anything(var.sort())).collect_vec();
        let hinted = self.hints.iter_mut().flat_map(|(_, hint)| hint.values_mut());
        self.scope.values.values_mut().chain(hinted).for_each(|term| *term = term.instantiate(vars, &values));
    }
}

impl Replay<'_, '_> {
    /// The goal in its mirror, and the variables that it fixes.
    fn opened(&self, goal: &Opened) -> Option<(Node, Vec<Var>)> {
        let fixed = goal.fixed.iter().map(|(name, of)| parse::fixed(name, of)).collect_vec();
        let parser = || Parser::new(&self.workshop.dialect.mirror, &fixed);
        let premises = goal.assumed.iter().map(|(name, rule)| parser().law(name, rule)).collect::<Option<_>>()?;
        let conclusion = parser().formula(&goal.proposition.conclusion)?;
        Some((Node::new(Term::truth(true), Scope::default(), premises, conclusion), fixed))
    }

    /// A proof of a goal that has no certificate.
    pub(super) fn unaided(&mut self, goal: &Opened) -> Option<Lines> {
        let dialect = self.workshop.dialect.clone();
        let printer = Printer { mirror: &dialect.mirror, translator: goal.translator.clone() };
        Some(self.leaf(&dialect, &printer, &self.opened(goal)?.0, &[], None))
    }

    /// The proof of a goal that says what the obligation does.
    pub(super) fn script(&mut self, goal: &Opened, obligation: &Obligation, theorem: &Theorem) -> Option<Lines> {
        // That a sort is generated follows from no fact only if it is a datatype.
        if matches!(obligation.goal, Sentence::Generated(_))
            && theorem.summary().all_facts().is_empty()
            && let [_predicate, (value, _)] = &goal.fixed[..]
        {
            let premises = goal.assumed.iter().map(|(name, _)| name.clone()).collect_vec();
            return Some([using(&premises), attempt(&format!("induct {value}; auto"))].concat());
        }
        let (certificate, mut effort) = (theorem.certificate(), None);
        match certificate.map(|certificate| &certificate.argument) {
            Some(Argument::Proof(Proof::Smt { effort: own, .. })) => effort = Some(*own),
            Some(Argument::Proof(_) | Argument::Transfer(..)) => {
                if let Some(lines) = self.by_certificate(goal, obligation, certificate?) {
                    return Some(lines);
                }
            }
            _ => {}
        }
        let (dialect, (mut node, _)) = (self.workshop.dialect.clone(), self.opened(goal)?);
        let printer = Printer { mirror: &dialect.mirror, translator: goal.translator.clone() };
        node.cited = theorem.summary().all_facts().into_iter().map(Origin::Axiom).collect();
        Some(self.leaf(&dialect, &printer, &node, &[], effort))
    }

    /// The best partial proof of an open goal, with a gap for each case that is stuck.
    pub(super) fn skeleton(&mut self, goal: &Opened, obligation: &Obligation) -> Option<Lines> {
        let certificate = self.search.sketch(obligation)?;
        self.by_certificate(goal, obligation, &certificate)
    }

    fn by_certificate(&mut self, goal: &Opened, obligation: &Obligation, certificate: &Certificate) -> Option<Lines> {
        let (mirror, (node, fixed)) = (self.workshop.dialect.mirror.clone(), self.opened(goal)?);
        let (level, flat, proof) =
            self.last_level(obligation, certificate).filter(|it| !matches!(it.2, Proof::Hole))?;
        let mut printer = Printer { mirror: &mirror, translator: goal.translator.clone() };
        let value = |var: &Var| {
            let name = goal.name_of(var)?;
            fixed.iter().find(|own| own.name().text() == name).map(Var::term)
        };
        let written = obligation.goal.as_formula().map(|it| it.strip_foralls().0).unwrap_or_default();
        Some(self.root(&level, &mut printer, node, &flat, written.iter().map(value).collect(), &proof))
    }

    /// `values` are those of the goal's leading variables.
    fn root(
        &mut self,
        level: &Level,
        printer: &mut Printer,
        mut node: Node,
        goal: &Goal,
        values: Vec<Option<Term>>,
        proof: &Proof,
    ) -> Lines {
        let lifted = |(var, value): (&Var, Option<Term>)| Some((var.clone(), level.lifted(value?)?));
        if goal.functions.is_empty() {
            node.scope.values = goal.vars.iter().zip(values).filter_map(lifted).collect();
        }
        node.flat = goal.formula.clone();
        let outer = std::mem::take(&mut self.progress.cited);
        let lines = self.node(level, printer, node, proof);
        let cited = std::mem::replace(&mut self.progress.cited, outer);
        let carriers = level.dialect.carriers.values().map(|(_, name)| name.as_str());
        carriers
            .chain(cited.iter().filter_map(|name| name.split(['(', ' ']).next()))
            .for_each(|it| self.write(level, it));
        lines
    }

    /// Follows the passes of a certificate, to the goal and the proof after them.
    fn last_level(&mut self, obligation: &Obligation, certificate: &Certificate) -> Option<(Rc<Level>, Goal, Proof)> {
        let roots = &mut self.workshop.roots;
        let known = |theory: &Arc<Theory>| roots.iter().find(|level| Arc::ptr_eq(&level.stage.theory, theory));
        let task =
            Task::new(obligation, |it| known(it).map_or_else(|| Stage::new(it), |level| Ok(level.stage.clone())))
                .ok()?;
        let mut level = known(&task.stage().theory).cloned().unwrap_or_else(|| {
            roots.push(Rc::new(Level::new(task.stage().clone(), self.workshop.dialect.clone())));
            roots[roots.len() - 1].clone()
        });
        let (mut goal, mut argument) = (task.goal().clone(), level.stage.argument(certificate).into_owned());
        while let Argument::Transfer(transfer, rest) = argument {
            level = self.level_after(&level, &transfer)?;
            let source = level.translation.as_ref()?.term(&goal.source);
            goal = Goal { functions: goal.functions, ..level.stage.goal(&source).ok()? };
            argument = level.stage.argument(&rest).into_owned();
        }
        if let Argument::Proof(proof) = argument { Some((level, goal, proof)) } else { None }
    }

    fn level_after(&mut self, before: &Rc<Level>, transfer: &Transfer) -> Option<Rc<Level>> {
        let known =
            self.workshop.passes.iter().find(|(own, pass, _)| Rc::ptr_eq(own, before) && *pass == transfer.pass);
        if let Some((.., after)) = known {
            return after.clone();
        }
        let facts_of = |at: usize| self.theory.axioms.get(at).map(|it| self.facts.stating(it)).unwrap_or_default();
        let after = numbers::after(before, transfer, &facts_of).map(Rc::new);
        self.workshop.passes.push((before.clone(), transfer.pass.clone(), after.clone()));
        after
    }

    /// Adds a definition or a lemma about numbers to the preface, after those that it needs.
    fn write(&mut self, level: &Level, name: &str) {
        let Some(pending) = level.pending.get(name).filter(|_| self.written.insert(name.to_owned())) else { return };
        let text = match &**pending {
            Pending::Commands { text, needs } => {
                needs.iter().for_each(|needed| self.write(level, needed));
                text.clone()
            }
            Pending::Premise { level, vars, statement, source, proof } => {
                let Ok(goal) = level.stage.goal(source) else { return };
                let translator = Translator::new(&self.locale.vocabulary, self.names);
                let mut printer = Printer { mirror: &level.dialect.mirror, translator };
                let node = Node::stating(Term::truth(true), Scope::default(), statement, "assms");
                let statement = node.proposition(&mut printer, vars).as_lemma(name);
                let outer = std::mem::take(&mut self.progress);
                let lines =
                    self.root(level, &mut printer, node, &goal, vars.iter().map(|it| Some(it.term())).collect(), proof);
                self.progress = outer;
                [statement].into_iter().chain(lines).join("\n")
            }
        };
        self.preface.push(text);
    }

    pub(super) fn name(&mut self, kind: &'static str) -> String {
        format!("{kind}'{}", self.progress.counts.entry(kind).and_modify(|count| *count += 1).or_insert(1))
    }

    fn law_named(&mut self, name: String) -> Option<Rc<Law>> {
        let (mirror, facts) = (&self.workshop.dialect.mirror, self.facts);
        let parsed = |name: &String| Parser::new(mirror, &[]).law(name, &facts.rule(name)?);
        self.workshop.laws.entry(name).or_insert_with_key(parsed).clone()
    }

    fn laws_of(&mut self, origin: Origin) -> Vec<Rc<Law>> {
        let theory = self.theory.clone();
        match (origin, origin.axiom().and_then(|position| theory.axioms.get(position))) {
            (Origin::Lemma(number), _) => self.progress.lemmas.get(&number).cloned().into_iter().collect(),
            (_, Some(axiom)) => {
                let stated = self.facts.stating(axiom).into_iter().filter_map(|name| self.law_named(name)).collect();
                [stated, self.inversions(axiom)].concat()
            }
            _ => Vec::new(),
        }
    }

    /// That an `inductive` predicate holds only by its rules.
    fn inversions(&self, axiom: &Axiom) -> Vec<Rc<Law>> {
        let Sentence::Inductive(inductive) = &axiom.sentence else { return Vec::new() };
        let law = |(predicate, inversion)| {
            let constant = self.locale.vocabulary.constant(predicate).ok().filter(|it| it.origin == Kind::Inductive)?;
            let rule = Translator::new(&self.locale.vocabulary, self.names).formula(&inversion).ok()?.as_rule(1);
            let law = Parser::new(&self.workshop.dialect.mirror, &[]).law("", &rule)?;
            let method = format!("attempt \\<open>rule impI, erule {}.cases; blast\\<close>", constant.name);
            Some(Law::new(&law.vars, law.body.clone(), Basis::Routine(method)))
        };
        inductive.predicates.iter().zip(inductive.inversion()).filter_map(law).collect()
    }

    /// The laws that a proof may use without citing them, or else all.
    fn background(&mut self, is_all: bool) -> Vec<Rc<Law>> {
        let theory = self.theory.clone();
        let wanted = theory
            .axioms
            .iter()
            .positions(|axiom| axiom.role == Role::Overloading || (is_all && !axiom.is_consequence()));
        let mut laws = wanted.flat_map(|position| self.laws_of(Origin::Axiom(position))).collect_vec();
        laws.extend(self.locale.subsort_facts.iter().filter_map(|name| self.law_named(name.clone())));
        laws
    }

    fn node(&mut self, level: &Level, printer: &mut Printer, mut node: Node, proof: &Proof) -> Lines {
        if let Some(lines) = self.inner_node(level, printer, &node, proof) {
            return lines;
        }
        node.cited.extend(proof.origins());
        let effort = if let Proof::Smt { effort, .. } = proof { Some(*effort) } else { None };
        self.leaf(&level.dialect, printer, &node, &level.added, effort)
    }

    /// `None` for a leaf, and for a node that cannot be read back.
    fn inner_node(&mut self, level: &Level, printer: &mut Printer, node: &Node, proof: &Proof) -> Option<Lines> {
        let is_read = node.flat.free_vars().iter().all(|var| node.scope.values.contains_key(var));
        match proof {
            Proof::Smt { .. } => None,
            Proof::Hole => Some(vec![format!("  {GAP}")]),
            Proof::Lemmas(lemmas, rest) => {
                let mut steps = Vec::new();
                for lemma in lemmas {
                    let statement = lemma.statement.strip_foralls().1;
                    let law = self.cut(level, printer, &Scope::default(), &[], &statement, &lemma.proof, &mut steps);
                    self.progress.lemmas.extend(law.map(|law| (lemma.number, law)));
                }
                Some(block(steps, self.node(level, printer, node.clone(), rest)))
            }
            _ if !is_read => self.by_cuts(level, printer, node, &[(node.flat.clone(), proof)], None),
            Proof::Instances { instances, witnesses, rest } => {
                let node = self.with_instances(level, node.clone(), instances, witnesses)?;
                Some(self.node(level, printer, node, rest))
            }
            Proof::Extensionality(law, rest) => {
                let reduced = extensionality::subgoal(&level.stage.flat, &node.flat, *law)?;
                self.by_cuts(level, printer, node, &[(reduced, rest)], Some(*law))
            }
            Proof::Parts(proofs) => self.by_cuts(
                level,
                printer,
                node,
                &rules::parts(&node.flat).into_iter().zip(proofs).collect_vec(),
                None,
            ),
            Proof::Contradiction(rest) => self.by_cuts(level, printer, node, &[(Term::truth(false), rest)], None),
            Proof::Induction(scheme, cases) => match node.flat.with_universals_free() {
                (vars, _) if vars.is_empty() && node.premises.iter().all(|law| law.vars.is_empty()) => {
                    self.induction(level, printer, node, scheme, cases)
                }
                (_, opened) => self.by_cuts(level, printer, node, &[(opened, proof)], None),
            },
        }
    }

    fn with_instances(
        &mut self,
        level: &Level,
        mut node: Node,
        instances: &[Instance],
        witnesses: &[Term],
    ) -> Option<Node> {
        let (placeholders, scope) = (Placeholders::of(&node.flat), node.scope.clone());
        let read = |term: &Term| level.read(&placeholders.reveal(term), &scope);
        let stem = |var: &Var| names::identifier(var.name().text()).trim_end_matches('\'').to_owned();
        for instance in instances {
            let values = instance.law.strip_foralls().1.free_vars().into_iter().zip(&instance.values).collect_vec();
            let bound = |var: &Var| {
                let (_, value) = values.iter().find(|(own, _)| stem(own) == stem(var))?;
                Some((var.clone(), level.lowered(read(value)?, var.sort())?))
            };
            let laws = self.laws_of(instance.origin).into_iter();
            let hints = laws.map(|law| (law.clone(), law.vars.iter().filter_map(bound).collect::<Substitution>()));
            node.hints.extend(hints.filter(|(_, hint)| !hint.is_empty()));
        }
        node.cited.extend(instances.iter().map(|instance| instance.origin).unique());
        node.witnesses.extend(witnesses.iter().filter_map(read));
        Some(Node { flat: instances::subgoal(&node.flat, instances, witnesses)?, ..node })
    }

    /// Proves some flat goals, and then the node from them and a law.
    fn by_cuts(
        &mut self,
        level: &Level,
        printer: &Printer,
        node: &Node,
        goals: &[(Term, &Proof)],
        law: Option<Origin>,
    ) -> Option<Lines> {
        let mut steps = Vec::new();
        let mut cut = |(flat, proof): &(Term, &Proof)| {
            self.cut(level, printer, &node.scope, &node.cited, flat, proof, &mut steps)
        };
        let laws = goals.iter().map(&mut cut).collect::<Option<Vec<_>>>()?;
        let mut node = node.clone();
        node.cited.extend(law);
        Some(block(steps, self.leaf(&level.dialect, printer, &node, &laws, None)))
    }

    /// Adds the step that proves a flat goal for all values of the variables that are not in scope.
    #[allow(clippy::too_many_arguments)]
    fn cut(
        &mut self,
        level: &Level,
        printer: &Printer,
        scope: &Scope,
        cited: &[Origin],
        flat: &Term,
        proof: &Proof,
        steps: &mut Lines,
    ) -> Option<Rc<Law>> {
        let (mut scope, mut printer, guards) = (scope.clone(), printer.clone(), implication(flat).0);
        let new = flat.free_vars().into_iter().filter(|var| !scope.values.contains_key(var)).collect_vec();
        let vars: Vec<Var> = new.iter().map(|var| level.bind(var, &guards, &mut scope)).collect::<Option<_>>()?;
        let (statement, name) = (level.read(flat, &scope)?, self.name("step"));
        let law = Law::new(&vars, statement.clone(), mirror::cited(&name));
        let mut node = Node { cited: cited.to_vec(), ..Node::stating(flat.clone(), scope, &statement, "that") };
        node.forget(&vars.iter().filter(|var| !law.vars.contains(var)).cloned().collect_vec());
        steps.extend(node.proposition(&mut printer, &law.vars).after(&format!("have {name}:")));
        steps.extend(self.node(level, &mut printer, node, proof));
        Some(law)
    }
}
