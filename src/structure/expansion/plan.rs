//! Builds an expansion in steps, each of which is known to have a result.
//!
//! A step brings in some new sorts or symbols, with axioms that define them. The extension's other
//! axioms become obligations as soon as all their symbols are there. While each step has had only
//! one result, a counterexample to such an obligation is a model with no expansion.

use std::sync::Arc;

use super::extension::{Expansions, Extension};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::logic::{Axiom, Obligation, Role, Sentence, Signature, Sort, Symbol, Term, TermKind, Theory, Totality};
use crate::structure::Item;

/// The most steps in a plan.
const MAX_STEPS: usize = 500;

/// What a new sort is taken to be where its axioms leave a choice.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Carriers {
    /// The terms of its constructors, or else any set.
    #[default]
    Free,
    Singletons,
}

pub(crate) enum Stage {
    /// The expansion so far can go on only if this holds.
    Needs(Arc<Obligation>),
    /// A step has only one result if this holds.
    UniqueIf(Arc<Obligation>),
    /// A step picks one result of several.
    Choice,
}

#[derive(Default)]
pub(crate) struct Plan {
    stages: Vec<Stage>,
    /// What no step could bring in.
    stuck_on: Option<String>,
    /// The symbols that no step brought in, or that one left partly open.
    left_over: Vec<Symbol>,
    /// What the first steps fix, up to isomorphism and with no condition.
    fixed: Vec<Item>,
    /// For each choice of values: its symbols, and that it has no two ways to go.
    forks: Vec<(Vec<Symbol>, Arc<Obligation>)>,
    /// Whether a step rests on an obligation before it.
    has_preconditions: bool,
    chooses_carriers: bool,
}

/// A plan in the making.
pub(super) struct Planner<'a> {
    pub extension: &'a Extension,
    pub whole: &'a Signature,
    pub carriers: Carriers,
    /// The base with the steps so far.
    pub known: Theory,
    pub sorts: IndexSet<Sort>,
    pub symbols: IndexSet<Symbol>,
    /// The axioms that are neither part of a step nor obligations yet.
    pub axioms: Vec<Axiom>,
    /// The new symbols that equations will define once others are there.
    pub with_equations: HashSet<Symbol>,
    snapshot: Option<Arc<Theory>>,
    names: HashMap<String, usize>,
    plan: Plan,
}

impl Plan {
    /// The plan is stuck where its budget, if it has one, runs out.
    pub(crate) fn new(extension: &Extension, carriers: Carriers, budget: Option<&Budget>) -> Self {
        let mut planner = Planner::new(extension, carriers);
        planner.demand_totality();
        for _ in 0..MAX_STEPS {
            if budget.is_some_and(Budget::is_spent) || !planner.step() {
                break;
            }
        }
        planner.finish()
    }

    pub(crate) fn stages(&self) -> &[Stage] {
        &self.stages
    }

    pub(crate) fn obligations(&self, wanted: Expansions) -> Vec<Arc<Obligation>> {
        let listed = |stage: &Stage| match stage {
            Stage::Needs(obligation) => Some(obligation.clone()),
            Stage::UniqueIf(obligation) => (wanted != Expansions::AtLeastOne).then(|| obligation.clone()),
            Stage::Choice => None,
        };
        self.stages.iter().filter_map(listed).collect()
    }

    /// The conditions under which the stages before this one have one result, unless they make a choice.
    pub(crate) fn uniqueness_before(&self, end: usize) -> Option<Vec<Arc<Obligation>>> {
        let condition = |stage: &Stage| match stage {
            Stage::Needs(_) => None,
            Stage::UniqueIf(condition) => Some(Some(condition.clone())),
            Stage::Choice => Some(None),
        };
        self.stages.iter().take(end).filter_map(condition).collect()
    }

    /// The conditions under which no model has two expansions, up to isomorphism, if the steps give any.
    pub(crate) fn uniqueness(&self) -> Option<Vec<Arc<Obligation>>> {
        self.uniqueness_before(self.stages.len()).filter(|_| self.stuck_on.is_none())
    }

    /// Whether there is one expansion up to isomorphism if all obligations hold, and a model with none otherwise.
    pub(super) fn is_exact(&self) -> bool {
        self.stuck_on.is_none()
            && !self.has_preconditions
            && self.stages.iter().all(|stage| matches!(stage, Stage::Needs(_)))
    }

    /// If all obligations hold, a counterexample to one of these is a model with two expansions that differ in its symbols.
    pub(crate) fn forks(&self) -> &[(Vec<Symbol>, Arc<Obligation>)] {
        &self.forks
    }

    pub(crate) fn stuck_on(&self) -> Option<&str> {
        self.stuck_on.as_deref()
    }

    pub(crate) fn left_over(&self) -> &[Symbol] {
        &self.left_over
    }

    pub(super) fn fixed(&self) -> &[Item] {
        &self.fixed
    }

    pub(crate) fn chooses_carriers(&self) -> bool {
        self.chooses_carriers
    }
}

impl<'a> Planner<'a> {
    fn new(extension: &'a Extension, carriers: Carriers) -> Self {
        let (whole, old) = (&extension.signature, &extension.base.signature);
        let symbols = || whole.symbols().map(|(symbol, _)| symbol);
        let is_new_pair = |(lower, upper): &(&Sort, &Sort)| {
            old.has_sort(lower) && old.has_sort(upper) && !old.is_subsort(lower, upper)
        };
        let stuck_on = whole.subsort_pairs().find(is_new_pair).map(|(lower, upper)| format!("sort {lower} < {upper}"));
        Self {
            extension,
            whole,
            carriers,
            known: (*extension.base).clone(),
            sorts: whole.sorts().filter(|sort| !old.has_sort(sort)).cloned().collect(),
            symbols: symbols().filter(|symbol| !old.has_symbol(symbol)).cloned().collect(),
            axioms: extension.axioms.clone(),
            with_equations: HashSet::default(),
            snapshot: Some(extension.base.clone()),
            names: HashMap::default(),
            plan: Plan { stuck_on, ..Plan::default() },
        }
    }

    /// An old operation that is declared total must be so before any step, since the steps rely on it.
    fn demand_totality(&mut self) {
        let (whole, old) = (self.whole, &self.known.signature);
        let symbols = whole.symbols().map(|(symbol, _)| symbol);
        let made_total: Vec<&Symbol> = symbols
            .filter(|symbol| old.has_symbol(symbol) && whole.is_total(symbol) && !old.is_total(symbol))
            .collect();
        for symbol in made_total {
            let obligation = self.obligation(format!("{} is total", symbol.name()), totality(symbol).into());
            self.plan.stages.push(Stage::Needs(obligation));
        }
    }

    /// Makes the first step that applies, those with one result before those with a choice.
    fn step(&mut self) -> bool {
        let steps =
            [Self::free_type, Self::inductive, Self::functions, Self::subsort, Self::chosen_symbols, Self::chosen_sort];
        !(self.sorts.is_empty() && self.symbols.is_empty()) && steps.iter().any(|step| step(self))
    }

    fn finish(mut self) -> Plan {
        self.demand_axioms();
        let sort = self.sorts.first().cloned().map(Item::Sort);
        let item = sort.or_else(|| self.symbols.first().cloned().map(Item::Symbol)).map(|item| item.to_string());
        let stuck_on =
            self.plan.stuck_on.take().or(item).or_else(|| self.axioms.first().map(|axiom| axiom.label.to_string()));
        self.plan.left_over.extend(self.symbols);
        Plan { stuck_on, ..self.plan }
    }

    /// Makes a step. The extension's axioms that are among `axioms` are met by it.
    pub(super) fn introduce(&mut self, sorts: &[Sort], symbols: &[Symbol], axioms: Vec<Axiom>) {
        self.snapshot = None;
        self.sorts.retain(|sort| !sorts.contains(sort));
        let introduced: IndexSet<&Symbol> = symbols.iter().collect();
        self.symbols.retain(|symbol| !introduced.contains(symbol));
        let signature = &mut self.known.signature;
        sorts.iter().for_each(|sort| signature.add_sort(sort));
        for (lower, upper) in
            self.whole.subsort_pairs().filter(|(lower, upper)| sorts.contains(lower) || sorts.contains(upper))
        {
            if signature.has_sort(lower) && signature.has_sort(upper) {
                signature.add_subsort(lower, upper);
            }
        }
        for symbol in symbols {
            signature.add_symbol(symbol, if self.whole.is_total(symbol) { Totality::Total } else { Totality::Partial });
        }
        let met: IndexSet<&Sentence> = axioms.iter().map(|axiom| &axiom.sentence).collect();
        self.axioms.retain(|axiom| !met.contains(&axiom.sentence));
        self.known.axioms.extend(axioms);
        if self.plan.stages.iter().all(|stage| matches!(stage, Stage::Needs(_))) {
            self.plan
                .fixed
                .extend(sorts.iter().cloned().map(Item::Sort).chain(symbols.iter().cloned().map(Item::Symbol)));
        }
    }

    /// Makes a step that has only one result if `condition` holds after it, or that is a choice if there is none.
    pub(super) fn introduce_loosely(
        &mut self,
        sorts: &[Sort],
        symbols: &[Symbol],
        axioms: Vec<Axiom>,
        condition: Option<(String, Term)>,
    ) {
        self.demand_axioms();
        self.plan.chooses_carriers |= !sorts.is_empty();
        self.plan.left_over.extend(symbols.iter().filter(|_| sorts.is_empty()).cloned());
        let fixed = self.plan.fixed.len();
        self.introduce(sorts, symbols, axioms);
        self.plan.fixed.truncate(fixed);
        let stage = condition
            .map_or(Stage::Choice, |(name, condition)| Stage::UniqueIf(self.obligation(name, condition.into())));
        self.plan.stages.push(stage);
    }

    /// Makes a step that chooses carriers, and has only one result if `shape` holds in every expansion.
    pub(super) fn introduce_shaped(
        &mut self,
        sorts: &[Sort],
        symbols: &[Symbol],
        axioms: Vec<Axiom>,
        shape: (String, Term),
    ) {
        self.introduce_loosely(sorts, symbols, axioms, Some(shape));
        if let Some(Stage::UniqueIf(condition)) = self.plan.stages.last_mut() {
            Arc::make_mut(condition).theory = Arc::new(self.extension.whole());
        }
    }

    /// Notes that the next step has two results for these symbols wherever `has_one_way` fails.
    pub(super) fn note_fork(&mut self, name: String, symbols: &[Symbol], has_one_way: Term) {
        let obligation = self.obligation(name, has_one_way.into());
        self.plan.forks.push((symbols.to_vec(), obligation));
    }

    /// Demands what the next step cannot do without.
    pub(super) fn require(&mut self, name: String, precondition: Term) {
        let obligation = self.obligation(name, precondition.into());
        self.plan.stages.push(Stage::Needs(obligation));
        self.plan.has_preconditions = true;
    }

    /// Turns the axioms whose symbols are all there into obligations.
    fn demand_axioms(&mut self) {
        let (ready, waiting): (Vec<Axiom>, _) = std::mem::take(&mut self.axioms).into_iter().partition(|axiom| {
            axiom.sentence.first_order_consequences().iter().all(|formula| self.can_state(formula, |_| false))
        });
        self.axioms = waiting;
        for axiom in ready {
            let obligation = self.obligation(axiom.label.to_string(), axiom.sentence.clone());
            self.plan.stages.push(Stage::Needs(obligation));
            if self.extension.is_cumulative && axiom.role == Role::Stated && axiom.sentence.as_formula().is_some() {
                self.known.axioms.push(axiom);
                self.snapshot = None;
            }
        }
    }

    fn obligation(&mut self, name: String, goal: Sentence) -> Arc<Obligation> {
        let name = name + &self.extension.case;
        let uses = *self.names.entry(name.clone()).and_modify(|uses| *uses += 1).or_insert(1);
        let theory = self.snapshot.get_or_insert_with(|| Arc::new(self.known.clone()));
        Arc::new(Obligation::new(if uses == 1 { name } else { format!("{name} ({uses})") }, theory, goal))
    }

    pub(super) fn has_sorts_of(&self, symbol: &Symbol) -> bool {
        symbol.sorts().all(|sort| self.known.signature.has_sort(sort))
    }

    /// Whether the term can be stated once `symbols` are there too.
    pub(super) fn can_state(&self, term: &Term, is_coming: impl Fn(&Symbol) -> bool) -> bool {
        let signature = &self.known.signature;
        term.subterms().all(|part| {
            let has_symbol =
                part.as_application().is_none_or(|(symbol, _)| signature.has_symbol(symbol) || is_coming(symbol));
            let (lower, upper) = match part.kind() {
                TermKind::Embed(inner) => (inner.sort(), part.sort()),
                TermKind::Cast(inner) => (part.sort(), inner.sort()),
                TermKind::Quantified(inner) => return inner.vars.iter().all(|var| signature.has_sort(var.sort())),
                _ => (part.sort(), part.sort()),
            };
            has_symbol && signature.has_sort(part.sort()) && signature.is_subsort(lower, upper)
        })
    }
}

fn totality(symbol: &Symbol) -> Term {
    symbol.on(&symbol.fresh_parameters()).defined().closed()
}
