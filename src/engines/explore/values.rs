//! Gives values to what a step leaves open. Loose operations and predicates stay symbolic.

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashSet, IndexMap};
use crate::engines::Judge;
use crate::engines::relational::tables;
use crate::kernel::{Exploration, Outcome, Witness};
use crate::logic::{Obligation, PartialVar, Rewriter, Substitution, Symbol, TableLiteral, Term, Var};

/// What the steps so far have said of the data.
#[derive(Clone)]
pub(super) struct Knowledge {
    /// About the loose symbols, and the variables that stand for functions and collections.
    pub formula: Term,
    /// The symbols that a step has consulted and that the axioms do not fix.
    loose: HashSet<Symbol>,
}

/// A step's data once its choices are made.
pub(super) struct Settled {
    pub knowledge: Knowledge,
    pub values: Substitution,
    /// How the terms that are no values are shown.
    pub shown: IndexMap<Term, Term>,
    pub note: Option<&'static str>,
}

pub(super) struct Valuer<'a> {
    pub rewriter: &'a Rewriter,
    pub judge: &'a mut dyn Judge,
}

impl Default for Knowledge {
    fn default() -> Self {
        Self { formula: Term::truth(true), loose: HashSet::default() }
    }
}

impl Knowledge {
    fn is_loose(&self, term: &Term) -> bool {
        term.symbols().iter().any(|symbol| self.loose.contains(symbol))
    }

    pub(super) fn assumptions(&self) -> impl Iterator<Item = &Term> {
        self.formula.conjuncts().iter().filter(|part| self.is_loose(part))
    }
}

impl Valuer<'_> {
    /// True only if it is proved.
    pub(super) fn is_impossible(&mut self, known: &Knowledge, formula: &Term) -> bool {
        formula.as_truth().map(|holds| !holds).unwrap_or_else(|| {
            let (whole, limit) = (Term::and([known.formula.clone(), formula.clone()]), self.judge.budget().question());
            matches!(self.judge.explore(self.rewriter.theory(), &whole, &[], limit), Exploration::Impossible(_))
        })
    }

    /// Values for the choices that meet the guard, and for the terms of the step. `None` if there are none.
    pub(super) fn settle(
        &mut self,
        known: &Knowledge,
        choices: &[Var],
        guard: &Term,
        terms: &[Term],
    ) -> Option<Settled> {
        let is_plain = |term: &Term| self.rewriter.is_value(term) || term.is_undefined() || term.as_truth().is_some();
        let open = terms.iter().filter(|term| !is_plain(term)).unique().collect_vec();
        let formula = Term::and(known.formula.conjuncts().iter().chain(guard.conjuncts()).unique().cloned());
        let knowledge = Knowledge { formula, ..known.clone() };
        let mut settled =
            Settled { knowledge, values: Substitution::default(), shown: IndexMap::default(), note: None };
        if open.is_empty() && guard.as_truth() == Some(true) {
            return Some(settled);
        }
        if self.is_impossible(known, guard) {
            return None;
        }
        let probes: IndexMap<&Term, Term> = open.into_iter().map(|term| (term, self.probe(term))).collect();
        let witness = match self.witness(&settled.knowledge.formula, choices, &probes) {
            Outcome::Refuted(witness) => witness,
            Outcome::Proved(_) => return None,
            Outcome::Open(_) => {
                settled.note = Some("No values were found for this step, so it may be impossible.");
                return Some(settled);
            }
        };
        let pins = self.pin(&mut settled, choices, &witness);
        if !pins.is_empty() && !self.is_impossible(&settled.knowledge, &Term::and(pins).negated()) {
            settled.note = Some("Other values are possible: go `back`, and add `where FORMULA` to the step.");
        }
        self.learn(&mut settled, terms, &witness);
        let bindings = witness.bindings().iter().filter(|(var, value)| var.sort() == value.sort()).cloned().collect();
        for (term, probe) in probes {
            let term = self.rewriter.substitute(term, &settled.values);
            if !settled.knowledge.is_loose(&term) {
                settled.shown.insert(term, probe.substitute(&bindings));
            }
        }
        Some(settled)
    }

    /// A variable whose value is that of the term.
    fn probe(&self, term: &Term) -> Term {
        match self.rewriter.is_defined(term) {
            _ if term.is_variable() => term.clone(),
            true => Var::fresh("shown", term.sort().clone()).term(),
            false => PartialVar::fresh("shown", term.sort().clone()).term(),
        }
    }

    /// Defined inputs are tried first.
    fn witness(&mut self, formula: &Term, choices: &[Var], probes: &IndexMap<&Term, Term>) -> Outcome {
        let equations = probes.iter().filter(|(term, probe)| **term != *probe);
        let equations = equations.map(|(term, probe)| probe.clone().equals((*term).clone()));
        let formula = Term::and([formula.clone()].into_iter().chain(equations));
        let terms = || probes.keys().copied().chain([&formula]);
        let flags = terms().flat_map(Term::subterms).filter_map(PartialVar::spelt_by).map(|var| var.flag);
        let flags = flags.filter(|flag| choices.contains(flag)).unique().map(|flag| flag.term());
        let plain = Term::and(flags.chain([formula.clone()]));
        let vars = terms().flat_map(Term::free_vars).unique().collect_vec();
        let theory = Arc::clone(self.rewriter.theory());
        let mut refute = |formula: &Term| {
            let denial = Obligation::new("Step", &theory, Term::forall(vars.clone(), formula.clone().negated()));
            let small = tables::counterexample(&denial, self.judge.budget().question(), self.judge);
            small.map_or_else(|| self.judge.refute(&denial, self.judge.budget().remaining() / 2), Outcome::Refuted)
        };
        match refute(&plain) {
            Outcome::Proved(_) | Outcome::Open(_) if plain != formula => refute(&formula),
            outcome => outcome,
        }
    }

    /// Fixes the choices whose values a term can spell, and gives the formulas that say which values all have.
    fn pin(&self, settled: &mut Settled, choices: &[Var], witness: &Witness) -> Vec<Term> {
        let mut pins = Vec::new();
        for var in choices {
            let Some(pin) = self.has_its_value(var, witness) else { continue };
            if let Some(value) = witness.value(var).filter(|_| var.sort().as_function().is_none()) {
                settled.values.insert(var.clone(), value.clone());
            }
            pins.push(pin);
        }
        pins
    }

    /// Keeps what later steps need to know: of a step that consults nothing loose, only the values of its functions.
    fn learn(&mut self, settled: &mut Settled, terms: &[Term], witness: &Witness) {
        let excerpt = witness.model().map(|model| model.excerpt.as_deref().unwrap_or(model));
        let tables = excerpt.iter().flat_map(|model| &model.tables).map(|table| &table.symbol);
        let defined = excerpt.iter().flat_map(|model| &model.definitions).map(|definition| &definition.symbol);
        settled.knowledge.loose.extend(tables.chain(defined).cloned());
        let formula = self.rewriter.substitute(&settled.knowledge.formula, &settled.values);
        let pin = |var: &Var| self.has_its_value(var, witness).filter(|_| var.sort().as_function().is_some());
        let is_fixed = |part: &Term| {
            !settled.knowledge.is_loose(part)
                && excerpt.is_none_or(|model| model.carriers.is_empty())
                && part.free_vars().iter().all(|var| pin(var).is_some())
        };
        let mut kept = formula.conjuncts().iter().filter(|part| !is_fixed(part)).cloned().collect_vec();
        let vars = kept.iter().chain(terms).flat_map(Term::free_vars).unique();
        let pins = vars.filter_map(|var| pin(&var)).collect_vec();
        let nothing = Knowledge::default();
        kept.retain(|part| !part.free_vars().is_empty() || !self.is_impossible(&nothing, &part.clone().negated()));
        settled.knowledge.formula = Term::and(kept.into_iter().chain(pins).unique());
    }

    /// That the variable has the witness's value, if the signature can say so.
    fn has_its_value(&self, var: &Var, witness: &Witness) -> Option<Term> {
        let value = witness.value(var).filter(|value| value.sort() == var.sort())?;
        let formula = match var.sort().as_function() {
            Some(function) => {
                let (table, keys) = (TableLiteral::spelt_by(value)?, Var::fresh_for(&function.keys));
                let entry = |entry: Option<Term>| entry.unwrap_or_else(|| Term::undefined(function.result.clone()));
                let otherwise = table.otherwise.or_else(|| function.result.is_bool().then(|| Term::truth(false)));
                let lookup = table.rows.into_iter().fold(entry(otherwise), |rest, (row, own)| {
                    let is_row = Term::and(keys.iter().zip(row).map(|(key, value)| key.term().equals(value)));
                    Term::if_then_else(is_row, entry(own), rest)
                });
                self.rewriter.simplify(&Term::forall(keys.clone(), var.term().at(Var::terms(&keys)).equals(lookup)))
            }
            None => var.term().equals(value.clone()),
        };
        let is_spelt = formula.symbols().iter().all(|symbol| !symbol.is_element() && symbol.literal().is_none());
        (is_spelt && self.rewriter.theory().signature.check(&formula).is_ok()).then_some(formula)
    }
}
