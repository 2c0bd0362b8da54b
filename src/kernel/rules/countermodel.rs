//! A structure refutes a goal if every value lies in its carrier, every axiom holds, and the goal fails.
//!
//! The terminating definitions hold in it by construction. Each other assumption is evaluated. One that ranges
//! over infinitely many values is proved instead, in a theory that has this structure as a model.

use std::cell::OnceCell;

use itertools::Itertools;

use super::first_order::Task;
use super::proof::{Checker, is_flat};
use crate::collections::HashMap;
use crate::kernel::certificate::{Argument, Basis, Candidate, Certificate, Proof};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Rejection, Witness, require};
use crate::logic::{Carriers, Definition, Sort, Structure, Term, TermKind, Value, Var};
use crate::passes::{Encoded, Flat, constructed, decode};
use crate::smt::ask::Asker;

/// Steps of the evaluator for a formula that it can decide, and for a quick look at one that it cannot.
const FULL_FUEL: usize = 20_000_000;
pub(crate) const GLANCE_FUEL: usize = 20_000;
const MAX_ELEMENTS: usize = 10_000;

/// A candidate in which nothing was evaluated to false.
pub(crate) struct Examination<'t> {
    task: &'t Task,
    candidate: Candidate,
    structure: Structure,
    bindings: Vec<(Var, Value)>,
    /// The closed formulas that have to be proved of it, the negated goal last.
    undecided: Vec<Term>,
    proofs: Vec<(Basis, Proof)>,
    choices: OnceCell<Flat>,
}

impl<'t> Examination<'t> {
    /// Evaluates the negated goal and the assumptions.
    pub(crate) fn begin(asker: &Asker, task: &'t Task, candidate: Candidate) -> Checked<Self> {
        timed(|| {
            let (stage, goal) = (task.stage(), task.goal());
            require(stage.flat.opaque.is_none(), "the theory says more than a model can be checked against")?;
            let structure = structure(stage, &candidate)?;
            let bindings = bindings(&structure.carriers, &goal.vars, &candidate.values)?;
            let mut negated_goal = goal.formula.instantiate(&goal.vars, &candidate.values).negated();
            let (mut evaluator, mut undecided) = (structure.evaluator(0), Vec::new());
            // A solver is lost among the equations between tables, so it is spared the conjuncts that are plainly true.
            if !stage.tables().is_empty() {
                negated_goal = Term::and(conjuncts(&negated_goal).into_iter().filter(|part| {
                    evaluator.refuel(GLANCE_FUEL);
                    evaluator.holds(part, &[]) != Ok(true)
                }));
            }
            for formula in [&negated_goal].into_iter().chain(&stage.analysis().constraints) {
                asker.check_clock()?;
                let is_large = stage.ranges_over_infinity(formula) || stage.ranges_over_tables(formula);
                let is_computed = *formula == negated_goal && !stage.tables().is_empty();
                evaluator.refuel(if is_large && !is_computed { GLANCE_FUEL } else { FULL_FUEL });
                match evaluator.holds(formula, &[]) {
                    Ok(true) => {}
                    Ok(false) => return Err(Rejection::Unconfirmed),
                    Err(_) => undecided.push(formula.clone()),
                }
            }
            // What is said of a recursive function can then be proved from what is said of those that it calls.
            let definitions = &stage.analysis().definitions;
            let depth = |formula: &Term| {
                definitions.reachable(formula.symbols()).iter().filter(|own| definitions.is_recursive(own)).count()
            };
            undecided.sort_by_cached_key(|formula| (*formula == negated_goal, depth(formula), formula.size()));
            Ok(Self { task, candidate, structure, bindings, undecided, proofs: Vec::new(), choices: OnceCell::new() })
        })
    }

    /// The formula that needs a proof next.
    pub(crate) fn next(&self) -> Option<&Term> {
        self.undecided.get(self.proofs.len())
    }

    /// A theory that the candidate is a model of, with the formulas that are proved on this basis so far.
    pub(crate) fn theory(&self, basis: Basis) -> Flat {
        let mut flat = match basis {
            Basis::Equations => self.task.stage().equations().clone(),
            Basis::Choices => {
                self.choices.get_or_init(|| constructed::pinned(self.task.stage(), &self.structure)).clone()
            }
        };
        let proved =
            self.undecided.iter().zip(&self.proofs).filter(|(_, (own, _))| basis == Basis::Choices || *own == basis);
        let facts = proved.map(|(formula, _)| constructed::fact(&flat, formula.clone())).collect_vec();
        flat.facts.extend(facts);
        flat
    }

    /// Checks a proof of [`Self::next`], with its leading universal variables free.
    pub(crate) fn accept(&mut self, asker: &mut Asker, basis: Basis, proof: &Proof) -> Checked<()> {
        let goal = self.next().ok_or(Rejection::Invalid("a model has too many proofs"))?.strip_foralls().1;
        timed(|| Checker::new(asker, self.theory(basis)).check(&goal, proof))?;
        self.proofs.push((basis, proof.clone()));
        Ok(())
    }

    pub(crate) fn finish(self) -> Checked<Witness> {
        if self.next().is_some() {
            return Err(Rejection::Unconfirmed);
        }
        let (stage, goal) = (self.task.stage(), self.task.goal());
        let (bindings, model) = decode::countermodel(stage, goal, &self.structure, &self.bindings);
        let mut certificate = stage.certificate(Argument::Model(self.candidate, self.proofs));
        if !stage.tables().is_empty() {
            certificate = Certificate { symbols: Vec::new(), argument: Argument::Tables(certificate.into()) };
        }
        Ok(Witness::new(self.task.sequent.clone(), Some(certificate), bindings, Some(model)))
    }
}

/// Also those of a negated implication.
fn conjuncts(formula: &Term) -> Vec<Term> {
    match formula.clone().negated().kind() {
        TermKind::Implies(premise, rest) => [premise.conjuncts(), &conjuncts(&rest.clone().negated())].concat(),
        _ => formula.conjuncts().to_vec(),
    }
}

/// The structure, if the candidate describes one: its values lie in its carriers, and total operations are total.
fn structure(encoded: &Encoded, candidate: &Candidate) -> Checked<Structure> {
    let (sorts, vocabulary) = (&encoded.flat.loose_sorts, &encoded.flat.vocabulary);
    let are_sizes =
        sorts.len() == candidate.sizes.len() && candidate.sizes.iter().all(|size| (1..=MAX_ELEMENTS).contains(size));
    require(are_sizes, "a loose sort has no size")?;
    let sizes: HashMap<&Sort, &usize> = sorts.iter().zip(&candidate.sizes).collect();
    let carriers = encoded.carriers(|sort| *sizes[sort]);
    let is_meaning = |Definition { symbol, body, .. }: &Definition| {
        !symbol.is_element()
            && !encoded.interprets(symbol)
            && is_flat(body)
            && carriers.can_express(body)
            && (vocabulary.is_partial(symbol) || vocabulary.is_always_defined(body))
    };
    let entry = |definition: Definition| (definition.symbol.clone(), definition);
    let definitions = candidate.definitions.iter().map(|equation| equation.definition().filter(is_meaning).map(entry));
    let chosen: HashMap<_, _> =
        definitions.collect::<Option<_>>().ok_or(Rejection::Invalid("a symbol has a value outside its carrier"))?;
    Ok(Structure { carriers, rules: encoded.analysis().rules.clone(), chosen, scramble: None })
}

/// The variables with their values, if each is one of its sort.
fn bindings(carriers: &Carriers, vars: &[Var], values: &[Term]) -> Checked<Vec<(Var, Value)>> {
    let binding = |(var, term): (&Var, &Term)| {
        let value = carriers.value(term)?;
        (term.sort() == var.sort()).then(|| (var.clone(), value))
    };
    let bindings = vars.iter().zip(values).map(binding).collect::<Option<_>>().filter(|_| vars.len() == values.len());
    bindings.ok_or(Rejection::Invalid("a variable has a value outside its carrier"))
}
