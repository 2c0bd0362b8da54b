//! Finds out which of a user's sorts and operations are the integers', and proves it.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::prepared::{Carried, Prepared};
use super::proofs::{ProofSearch, Search, with_instances};
use crate::claim::Reason;
use crate::collections::{HashMap, HashSet};
use crate::kernel::certificate::{Equation, Pass, Proof};
use crate::kernel::rules::transfer;
use crate::logic::{
    Builtin, Clause, Datatypes, Definition, Sentence, Sort, Structure, Symbol, Term, TermKind, Value, Var,
};
use crate::passes::arithmetic::{Step, fitted};
use crate::passes::instances::{Description, Instance};
use crate::passes::{Fact, Flat, Origin};
use crate::smt::ask::{Asker, Effort, Style};

const TESTS: usize = 40;
const NONLINEAR: Effort = Effort(Style::Standalone, 150_000);

/// A theory on its way to built-in arithmetic. The work is kept, and goes on where a goal's time ran out.
pub(super) struct Numbers {
    pub prepared: Rc<Prepared>,
    pub steps: Vec<Carried>,
    /// Proved, and to be inlined at the end of this round.
    found: Vec<(Definition, Proof)>,
    /// For each symbol, how many axioms were about it alone when it was last tried.
    tried: HashMap<Symbol, usize>,
    tried_sorts: HashSet<Sort>,
    /// The constructor of the integers, which is inlined last because proofs about them split on it.
    pair: Option<Definition>,
    is_finished: bool,
}

impl Numbers {
    /// `None` if the theory has no type of naturals.
    pub(super) fn start(asker: &mut Asker, prepared: &Prepared) -> Result<Option<Self>, Reason> {
        let Some(step) = prepared.after_if_possible(asker, Pass::Naturals)? else { return Ok(None) };
        let (prepared, (found, tried, tried_sorts)) = (step.prepared.clone(), Default::default());
        Ok(Some(Self { prepared, steps: vec![step], found, tried, tried_sorts, pair: None, is_finished: false }))
    }

    /// A closed formula of the original theory, in the current one.
    pub(super) fn translated(&self, formula: &Term) -> Term {
        self.steps.iter().fold(formula.clone(), |formula, step| step.pass.term(&formula))
    }

    pub(super) fn finish(&mut self, asker: &mut Asker) -> Result<(), Reason> {
        while !self.is_finished {
            self.identify_operations(asker)?;
            if !self.found.is_empty() {
                let (equations, proofs) =
                    self.found.iter().map(|(found, proof)| (Equation::of(found), proof.clone())).unzip();
                self.take(asker, Pass::Inlining(equations), proofs)?;
                self.found.clear();
            } else if let Some(pair) = self.pair.clone() {
                self.attempt(asker, Pass::Inlining(vec![Equation::of(&pair)]))?;
                self.pair = None;
            } else {
                self.is_finished = !self.identify_a_sort(asker)?;
            }
        }
        Ok(())
    }

    fn take(&mut self, asker: &mut Asker, pass: Pass, premises: Vec<Proof>) -> Result<(), Reason> {
        let step = self.prepared.after(asker, pass, premises)?;
        self.prepared = step.prepared.clone();
        self.pair = self.pair.take().or(step.pass.added().cloned());
        self.steps.push(step);
        Ok(())
    }

    /// Takes a pass if it applies and its premises can be proved, and says whether it did.
    fn attempt(&mut self, asker: &mut Asker, pass: Pass) -> Result<bool, Reason> {
        let Some(premises) = transfer::premises(&self.prepared.theory, &pass) else { return Ok(false) };
        let proofs = self.proof_search();
        let proved =
            premises.iter().map(|premise| self.prove(asker, &proofs, premise)).collect::<Result<Option<_>, _>>()?;
        proved.map_or(Ok(false), |proved| self.take(asker, pass, proved).map(|()| true))
    }

    fn identify_a_sort(&mut self, asker: &mut Asker) -> Result<bool, Reason> {
        let theory = self.prepared.theory.clone();
        let positives = theory
            .signature
            .sorts()
            .filter(|sort| !sort.is_builtin())
            .map(|sort| (sort, Pass::Positives(Term::undefined(sort.clone()))));
        let integers = theory.axioms.iter().enumerate().filter_map(|(position, axiom)| match &axiom.sentence {
            Sentence::Generated(generated) => {
                Some((&generated.sorts.first()?.sort, Pass::Integers(Origin::Axiom(position))))
            }
            _ => None,
        });
        for (sort, pass) in positives.chain(integers) {
            if self.tried_sorts.contains(sort) || transfer::premises(&theory, &pass).is_none() {
                continue;
            }
            let is_taken = self.attempt(asker, pass)?;
            self.tried_sorts.insert(sort.clone());
            if is_taken {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn identify_operations(&mut self, asker: &mut Asker) -> Result<(), Reason> {
        let (theory, proofs) = (self.prepared.theory.clone(), self.proof_search());
        let without_pair = Step::inlining(&theory, self.pair.iter().cloned().collect());
        let formulas = theory
            .assumptions()
            .filter_map(|axiom| axiom.sentence.as_formula())
            .map(|formula| without_pair.term(formula));
        let subject = |formula: &Term| {
            formula.symbols().into_iter().filter(|symbol| symbol.builtin().is_none()).exactly_one().ok()
        };
        let mut laws = formulas.filter_map(|formula| Some((subject(&formula)?, formula))).into_group_map();
        for (symbol, _) in theory.signature.symbols().filter(|(symbol, _)| symbol.sorts().all(Sort::is_builtin)) {
            let Some(laws) = laws.remove(symbol).filter(|laws| self.tried.get(symbol) != Some(&laws.len())) else {
                continue;
            };
            let is_found = |other: &Symbol| {
                self.found.iter().any(|(found, _)| self.prepared.hosting.symbol(&found.symbol) == other)
            };
            let facts = proofs.relevant(
                &self.prepared.hosting.symbol(symbol).on(&self.prepared.hosting.symbol(symbol).fresh_parameters()),
            );
            if facts.iter().flat_map(Fact::symbols).any(is_found) {
                // Its proof will be easier in the next round.
                continue;
            }
            for guess in
                guesses(symbol, &laws).into_iter().filter(|guess| self.is_plausible(guess, &laws)).take(3).collect_vec()
            {
                if let Some(proof) = self.prove(asker, &proofs, &guess.formula())? {
                    self.found.push((guess, proof));
                    break;
                }
            }
            self.tried.insert(symbol.clone(), laws.len());
        }
        Ok(())
    }

    /// A search from the assumptions alone, so that its results hold whichever goals are proved.
    fn proof_search(&self) -> ProofSearch {
        let mut proofs = ProofSearch::of(&self.prepared.usable(&HashSet::default()));
        proofs.patience = 2;
        proofs
    }

    fn is_plausible(&self, guess: &Definition, laws: &[Term]) -> bool {
        let carriers = self.prepared.least_carriers().clone();
        let structure = Structure { carriers, rules: Arc::default(), chosen: HashMap::default(), scramble: None };
        let (step, mut rng) = (Step::inlining(&Default::default(), vec![guess.clone()]), fastrand::Rng::with_seed(1));
        let mut evaluator = structure.evaluator(0).guessing();
        let mut is_confirmed = false;
        let is_unrefuted = laws.iter().filter_map(|law| self.prepared.goal(&step.term(law)).ok()).all(|law| {
            (0..if law.vars.is_empty() { 1 } else { TESTS }).all(|_| {
                let small = |(var, written): (&Var, &Var)| match var.sort().is_numeric() {
                    true => {
                        (var.clone(), Value::Number(rng.i32(written.sort().least_number().unwrap_or(-4)..5).into()))
                    }
                    false => (var.clone(), structure.carriers.least(var.sort())),
                };
                evaluator.refuel(2_000);
                let outcome =
                    evaluator.holds(&law.formula, &law.vars.iter().zip(&law.written).map(small).collect_vec());
                is_confirmed |= outcome == Ok(true);
                outcome != Ok(false)
            })
        });
        is_unrefuted && is_confirmed
    }

    fn prove(&self, asker: &mut Asker, proofs: &ProofSearch, formula: &Term) -> Search {
        let goal = self.prepared.goal(formula)?.formula;
        let (instances, witnesses) = hints(&proofs.flat, &goal);
        if !instances.is_empty() {
            return with_instances(&goal, instances, &witnesses, |goal| proofs.directly(asker, goal, NONLINEAR));
        }
        let is_nonlinear =
            |symbol: &Symbol| matches!(symbol.builtin(), Some(Builtin::Multiply | Builtin::Divide | Builtin::Modulo));
        match proofs.plainly(asker, &goal)? {
            None if goal.symbols().iter().any(is_nonlinear) => proofs.by_hard_cases(asker, &goal, NONLINEAR),
            found => Ok(found),
        }
    }
}

/// For a goal that gives a described operation its value, the description at that value, and
/// quotients and remainders as witnesses.
fn hints(flat: &Flat, goal: &Term) -> (Vec<Instance>, Vec<Term>) {
    let equation = if let TermKind::Implies(_, conclusion) = goal.kind() { conclusion } else { goal };
    let TermKind::Equal(call, value) = equation.kind() else { return Default::default() };
    let witnesses = match call.children().collect_vec()[..] {
        [a, b] if a.sort().is_numeric() && b.sort().is_numeric() => divisions(a, b).to_vec(),
        _ => Vec::new(),
    };
    let hint = |fact: &Fact| Description::of(fact.formula(), flat.datatypes())?.about(fact, call, value);
    (flat.facts.iter().filter_map(hint).collect(), witnesses)
}

/// Quotient and remainder: Euclidean, and rounded towards zero.
fn divisions(a: &Term, b: &Term) -> [Term; 4] {
    let towards_zero = |builtin: Builtin| {
        let mirrored = Builtin::Negate.of([builtin.of([Builtin::Negate.of([a.clone()]), b.clone()])]);
        Term::if_then_else(Builtin::Less.of([a.clone(), Term::int(0)]), mirrored, builtin.of([a.clone(), b.clone()]))
    };
    let euclidean = |builtin: Builtin| builtin.of([a.clone(), b.clone()]);
    [
        euclidean(Builtin::Divide),
        euclidean(Builtin::Modulo),
        towards_zero(Builtin::Divide),
        towards_zero(Builtin::Modulo),
    ]
}

/// What the symbol may be: what a law defines it as outright, or a common operation of arithmetic.
fn guesses(symbol: &Symbol, laws: &[Term]) -> Vec<Definition> {
    let outright = |clause: Clause| {
        let parameters = clause.patterns.iter().map(|pattern| pattern.as_var().cloned()).collect::<Option<_>>()?;
        let is_explicit = clause.guard.as_truth() == Some(true) && !clause.value.symbols().contains(symbol);
        is_explicit.then(|| Definition { symbol: symbol.clone(), parameters, body: clause.value.simplified() })
    };
    let clauses = laws.iter().flat_map(|law| Clause::read(law, &Datatypes::default())).flatten();
    let parameters = symbol.fresh_parameters();
    let args =
        parameters.iter().filter(|var| var.sort().is_numeric()).map(|var| var.term().embed(&Sort::int())).collect_vec();
    let common = match (symbol.is_predicate(), args.len() == parameters.len()) {
        (true, true) => common_predicates(&args),
        (false, true) => common_operations(&args).into_iter().map(|body| fitted(body, symbol.result())).collect(),
        _ => Vec::new(),
    };
    let common =
        common.into_iter().map(|body| Definition { symbol: symbol.clone(), parameters: parameters.clone(), body });
    clauses.filter_map(outright).chain(common).collect()
}

fn common_operations(args: &[Term]) -> Vec<Term> {
    use Builtin::{Abs, Add, Divide, Max, Min, Modulo, Multiply, Negate, Subtract};
    let cut_off = |difference: Term| Max.of([Term::int(0), difference]);
    match args {
        [] => (0..=10).map(Term::int).collect(),
        [a] => {
            let with = |builtin: Builtin, number: i32| builtin.of([a.clone(), Term::int(number)]);
            let sign = Max.of([Term::int(-1), with(Min, 1)]);
            let stepped =
                [with(Add, 1), with(Subtract, 1), cut_off(with(Subtract, 1)), with(Multiply, 2), with(Divide, 2)];
            [a.clone(), Negate.of([a.clone()]), Abs.of([a.clone()]), sign].into_iter().chain(stepped).collect()
        }
        [a, b] => {
            let plain = [Add, Multiply, Subtract, Min, Max].map(|builtin| builtin.of([a.clone(), b.clone()]));
            let divides = Modulo.of([a.clone(), b.clone()]).equals(Term::int(0));
            let exact = Term::if_then_else(divides, Divide.of([a.clone(), b.clone()]), Term::undefined(Sort::int()));
            let others = [cut_off(plain[2].clone()), Abs.of([plain[2].clone()]), exact];
            plain.into_iter().chain(divisions(a, b)).chain(others).collect()
        }
        _ => Vec::new(),
    }
}

fn common_predicates(args: &[Term]) -> Vec<Term> {
    match args {
        [a] => {
            let has_parity = |parity: i32| Builtin::Modulo.of([a.clone(), Term::int(2)]).equals(Term::int(parity));
            vec![
                has_parity(0),
                has_parity(1),
                a.clone().equals(Term::int(0)),
                Builtin::Greater.of([a.clone(), Term::int(0)]),
            ]
        }
        [a, b] => {
            let orders = [Builtin::AtMost, Builtin::Less, Builtin::AtLeast, Builtin::Greater];
            orders
                .into_iter()
                .map(|order| order.of([a.clone(), b.clone()]))
                .chain([a.clone().equals(b.clone())])
                .collect()
        }
        _ => Vec::new(),
    }
}
