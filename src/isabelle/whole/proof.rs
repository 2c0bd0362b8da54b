//! A block of Isar while it is being written. Whatever cannot be stated makes the proof `None`.

use itertools::Itertools;

use super::{Fact, Lemma};
use crate::claim::statement::{Binder, Expr};
use crate::collections::HashMap;
use crate::isabelle::formula::{Bound, Translator};
use crate::isabelle::hol::{self, Hol, HolType, LINE_WIDTH, Pattern};
use crate::isabelle::script::{Lines, Opened, Proposition, attempt, block, using};
use crate::isabelle::statement::Reader;
use crate::logic::Var;

/// What the blocks of one proof have in common.
pub(super) struct Shared<'a, 'b> {
    /// Has no variable in scope.
    outermost: Translator<'a>,
    lemmas: &'b [Lemma],
    leaves: &'b mut dyn FnMut(&Opened) -> Option<Lines>,
    /// How many steps of each kind have a name.
    counts: HashMap<&'static str, usize>,
}

pub(super) struct Proof<'a, 'b, 's> {
    reader: Reader<'a>,
    shared: &'s mut Shared<'a, 'b>,
    fixed: Vec<(String, HolType)>,
    /// Those of the fixed variables that are of the core.
    vars: Vec<Var>,
    steps: Lines,
}

impl<'a, 'b> Shared<'a, 'b> {
    pub(super) fn new(
        reader: &Reader<'a>,
        lemmas: &'b [Lemma],
        leaves: &'b mut dyn FnMut(&Opened) -> Option<Lines>,
    ) -> Self {
        Self { outermost: reader.translator.clone(), lemmas, leaves, counts: HashMap::default() }
    }
}

impl<'a, 'b, 's> Proof<'a, 'b, 's> {
    pub(super) fn new(reader: Reader<'a>, shared: &'s mut Shared<'a, 'b>) -> Self {
        Self { reader, shared, fixed: Vec::new(), vars: Vec::new(), steps: Vec::new() }
    }

    /// A block inside this one.
    pub(super) fn inner(&mut self) -> Proof<'a, 'b, '_> {
        let (fixed, vars) = (self.fixed.clone(), self.vars.clone());
        Proof { reader: self.reader.clone(), shared: self.shared, fixed, vars, steps: Vec::new() }
    }

    /// Brings variables into scope. The caller's text must fix them.
    pub(super) fn fix(&mut self, binders: &[Binder]) -> Option<Vec<Pattern>> {
        let patterns = self.reader.variables(binders).ok()?;
        self.fixed.extend(patterns.iter().flat_map(Pattern::variables).map(|(name, of)| (name.to_owned(), of.clone())));
        self.vars
            .extend(binders.iter().filter_map(|it| if let Binder::Var(var) = it { Some(var.clone()) } else { None }));
        Some(patterns)
    }

    pub(super) fn hol(&mut self, expr: &Expr) -> Option<Hol> {
        Some(self.reader.expr(expr).ok()?.reduced())
    }

    /// The expression as one token, on one line.
    pub(super) fn quoted(&mut self, expr: &Expr) -> Option<String> {
        Some(self.hol(expr)?.quoted_after("", 0).split_whitespace().join(" "))
    }

    /// The name of the fact that defines a constant of the statement.
    pub(super) fn definition(&mut self, constant: &Expr) -> Option<String> {
        Some(format!("{}_def", self.hol(constant)?.as_atom()?))
    }

    /// The names of the datatypes that have only constants, each with the number of those.
    pub(super) fn enumerations(&self) -> Vec<(String, usize)> {
        let datatypes = self.reader.translator.vocabulary.datatypes.values();
        let enumerations = datatypes.filter(|own| own.constructors.iter().all(|(it, _)| it.args().is_empty()));
        enumerations.map(|own| (own.name.clone(), own.constructors.len())).sorted().dedup().collect()
    }

    /// Defines a local constant, and gives the name of its definition.
    pub(super) fn define(&mut self, binder: Binder, value: &Expr) -> Option<String> {
        let value = self.hol(value)?;
        let [Pattern::Variable(name, of)] = &self.fix(&[binder])?[..] else { return None };
        let equation = Hol::atom(name).infix(hol::EQUAL, value);
        self.steps.push(equation.quoted_after(&format!("define {name} :: {} where", of.quoted()), 0));
        Some(format!("{name}_def"))
    }

    /// Adds the step that the formula holds for all values of the binders. `prove` is given a block that has them fixed.
    pub(super) fn have(
        &mut self,
        kind: &'static str,
        binders: &[Binder],
        formula: &Expr,
        prove: impl FnOnce(Proof<'a, 'b, '_>) -> Option<Lines>,
    ) -> Option<Fact> {
        let name = format!("{kind}'{}", self.shared.counts.entry(kind).and_modify(|count| *count += 1).or_insert(1));
        let mut inner = self.inner();
        let (mut patterns, body) = (inner.fix(binders)?, inner.hol(formula)?);
        let proof = prove(inner)?;
        let variables =
            patterns.iter().flat_map(Pattern::variables).map(|(name, of)| format!("{name} :: {}", of.quoted()));
        let variables = variables.collect_vec();
        self.steps.push(body.quoted_after(&format!("have {name}:"), 0));
        self.steps.extend((!variables.is_empty()).then(|| format!("  for {}", variables.join(" and "))));
        self.steps.extend(proof);
        patterns.retain(|pattern| pattern.variables().iter().any(|(name, _)| body.mentions(name)));
        Some(Fact { name, rule: Hol::rule(patterns, Vec::new(), body) })
    }

    /// Adds a first-order step, which may use the facts and the lemmas whose labels are chosen.
    pub(super) fn derive(
        &mut self,
        kind: &'static str,
        vars: &[Var],
        formula: &Expr,
        is_chosen: impl Fn(&str) -> bool,
    ) -> Option<Fact> {
        self.have(kind, &Binder::each(vars), formula, |inner| inner.by_logic(formula, &[], is_chosen))
    }

    /// Ends the block with a first-order step.
    pub(super) fn by_logic(mut self, goal: &Expr, facts: &[Fact], is_chosen: impl Fn(&str) -> bool) -> Option<Lines> {
        let facts = [facts, &self.lemmas(|lemma| is_chosen(&lemma.label))].concat();
        let goal = Opened {
            proposition: Proposition::of_parts(&[], Vec::new(), self.hol(goal)?),
            translator: self.reader.translator.clone(),
            fixed: self.fixed.clone(),
            assumed: facts.iter().map(|fact| (fact.name.clone(), fact.rule.clone())).collect(),
        };
        let Some(last) = (self.shared.leaves)(&goal) else { return Some(self.by(&facts, "auto")) };
        Some(block(self.steps, last))
    }

    /// Ends the block with a method.
    pub(super) fn by(self, facts: &[Fact], method: &str) -> Lines {
        block(
            self.steps,
            [using(&facts.iter().map(|fact| fact.name.clone()).collect_vec()), attempt(&wrapped(method))].concat(),
        )
    }

    /// The chosen lemmas, in which each variable that has a fixed namesake is that one.
    pub(super) fn lemmas(&self, is_chosen: impl Fn(&Lemma) -> bool) -> Vec<Fact> {
        let chosen = self.shared.lemmas.iter().filter(|lemma| lemma.formula.as_truth().is_none() && is_chosen(lemma));
        chosen.filter_map(|lemma| self.instance(lemma)).collect()
    }

    fn instance(&self, lemma: &Lemma) -> Option<Fact> {
        let (vars, body) = lemma.formula.strip_foralls();
        let mut stated = self.shared.outermost.clone();
        stated.bind_vars(&vars).ok()?;
        let statement = stated.formula(&body).ok()?;
        let (mut values, mut free, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for var in &vars {
            let name = stated.name_of(&Bound::Var(var.clone()))?;
            let is_alike = |own: &&Var| own.name().text() == var.name().text() && own.sort() == var.sort();
            // The two sides of a refinement may spell their variables alike.
            let namesakes = self.vars.iter().filter(is_alike).filter(|own| !vars.contains(own)).collect_vec();
            let position =
                vars.iter().filter(is_alike).filter(|own| !self.vars.contains(own)).position(|own| own == var);
            let own = position.map_or(Some(var), |position| namesakes.get(position).copied());
            let value = own.cloned().unwrap_or_else(|| var.refreshed());
            match own.and_then(|own| self.reader.translator.name_of(&Bound::Var(own.clone()))) {
                _ if !statement.mentions(name) => {}
                Some(value) if name.ends_with(|it: char| it.is_ascii_digit()) => {
                    values.push(format!("?{name}.0 = {value}"))
                }
                Some(value) => values.push(format!("{name} = {value}")),
                None => free.push(value.clone()),
            }
            terms.push(value.term());
        }
        let mut translator = self.reader.translator.clone();
        let patterns = translator.bind_vars(&free).ok()?;
        let rule = Hol::rule(patterns, Vec::new(), translator.formula(&body.instantiate(&vars, &terms)).ok()?);
        let name = if values.is_empty() {
            lemma.name.clone()
        } else {
            format!("{} [where {}]", lemma.name, values.join(" and "))
        };
        Some(Fact { name, rule })
    }
}

/// A method with terms in it on several lines, none of which ends inside a term.
fn wrapped(method: &str) -> String {
    let (mut text, mut start) = (String::new(), 0);
    for word in method.split(' ') {
        if method.contains('"') && text.len() + word.len() > start + LINE_WIDTH && text.matches('"').count() % 2 == 0 {
            text = text.trim_end().to_owned() + "\n      ";
            start = text.len();
        }
        text += &format!("{word} ");
    }
    text.trim_end().to_owned()
}

/// The method that closes goals which are these facts, under universal quantifiers and conjunctions.
pub(super) fn assembled(facts: &[Fact], attribute: &str) -> String {
    let facts = facts.iter().map(|fact| format!("{}{attribute}", fact.name));
    format!("(rule {})+", facts.chain(["HOL.conjI HOL.allI HOL.TrueI".to_owned()]).join(" "))
}
