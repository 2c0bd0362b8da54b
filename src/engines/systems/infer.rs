//! Inference of predicates that a set of clauses keeps true.
//!
//! Each predicate starts false. While some clause fails, the state that it asks for is added: the
//! candidate facts that are false there are dropped, as in Flanagan and Leino's *Houdini, an
//! Annotation Assistant for ESC/Java*, and the linear equations are widened to take it in.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;

use super::guess::{Guess, Seed};
use super::instances::{instantiated, is_pointwise, opened};
use super::{Inquiry, Unknown};
use crate::collections::{HashMap, HashSet};
use crate::engines::HornProblem;
use crate::kernel::Exploration;
use crate::kernel::rules::systems::Assistant;
use crate::logic::{Definition, Symbol, Term, Var};

/// Wherever the body holds, one of the responses does. With no response, the body must never hold.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// Its free variables are universal. Unknowns occur in it as conjuncts, on defined arguments.
    pub body: Term,
    pub responses: Vec<Response>,
}

/// `exists choices . condition /\ conclusion`.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    /// They must not be free in the clause's body.
    pub choices: Vec<Var>,
    pub condition: Term,
    /// An unknown, on arguments that are defined where the body and the condition hold.
    pub conclusion: Term,
}

impl Clause {
    /// The Horn clause `body => conclusion`.
    pub(crate) fn horn(body: Term, conclusion: Term) -> Self {
        Self { body, responses: vec![Response { choices: Vec::new(), condition: Term::truth(true), conclusion }] }
    }

    /// The clause that the body never holds.
    pub(crate) fn never(body: Term) -> Self {
        Self { body, responses: Vec::new() }
    }

    fn head(&self) -> Term {
        let holds = |each: &Response| {
            Term::exists(each.choices.clone(), Term::and([each.condition.clone(), each.conclusion.clone()]))
        };
        Term::or(self.responses.iter().map(holds))
    }

    fn is_horn(&self) -> bool {
        matches!(&self.responses[..], [only] if only.choices.is_empty())
    }
}

/// The term with the defined symbols replaced by their bodies. Their arguments must be defined.
fn expand(term: &Term, definitions: &[Definition]) -> Term {
    term.rewrite(&mut |part| {
        let body = part.as_application().and_then(|(symbol, args)| {
            definitions.iter().find(|definition| definition.symbol == *symbol).map(|definition| definition.at(args))
        });
        body.unwrap_or(part)
    })
}

/// Strong definitions of the unknowns, in their order, under which each clause seems to hold.
/// `None` if a clause fails with no response to add, or time runs out.
pub(crate) fn weaken(inquiry: &mut Inquiry, unknowns: &[Unknown], clauses: &[Clause]) -> Option<Vec<Definition>> {
    weaken_from(inquiry, unknowns, clauses, |_| None)
}

/// As [`weaken`], where the unknowns at some positions have a start.
pub(super) fn weaken_from(
    inquiry: &mut Inquiry,
    unknowns: &[Unknown],
    clauses: &[Clause],
    mut seed: impl FnMut(usize) -> Option<Seed>,
) -> Option<Vec<Definition>> {
    let guesses = unknowns.iter().enumerate().map(|(index, own)| (&own.symbol, Guess::new(own, seed(index)))).collect();
    let pointwise = unknowns.iter().flat_map(|unknown| &unknown.facts).filter(|fact| is_pointwise(fact));
    let keys = pointwise.flat_map(|fact| fact.strip_foralls().0).collect();
    let mut search = Search { inquiry, guesses, keys };
    let mut readers = HashMap::<Symbol, Vec<usize>>::default();
    for (index, clause) in clauses.iter().enumerate() {
        clause.body.symbols().into_iter().for_each(|symbol| readers.entry(symbol).or_default().push(index));
    }
    let mut pending: VecDeque<usize> = (0..clauses.len()).collect();
    let mut is_pending = vec![true; clauses.len()];
    while let Some(index) = pending.pop_front() {
        is_pending[index] = false;
        while let Some(weakened) = search.repair(&clauses[index]).ok()? {
            for &reader in readers.get(&weakened).into_iter().flatten() {
                if reader != index && !std::mem::replace(&mut is_pending[reader], true) {
                    pending.push_back(reader);
                }
            }
        }
    }
    Some(unknowns.iter().map(|unknown| search.guesses[&unknown.symbol].definition()).collect())
}

/// The Horn solver's definitions of the unknowns. A clause with a choice of responses is taken to
/// ask for all of them.
pub(crate) fn solve_horn(inquiry: &mut Inquiry, unknowns: &[Unknown], clauses: &[Clause]) -> Option<Vec<Definition>> {
    let mut formulas = Vec::new();
    for clause in clauses {
        for response in &clause.responses {
            let body = Term::and([clause.body.clone(), response.condition.clone()]);
            formulas.push(body.implies(response.conclusion.clone()));
        }
        if clause.responses.is_empty() {
            formulas.push(clause.body.clone().negated());
        }
    }
    let problem = HornProblem {
        theory: Arc::clone(&inquiry.theory),
        unknowns: unknowns.iter().map(|unknown| unknown.symbol.clone()).collect(),
        clauses: formulas.iter().map(Term::closed).collect(),
    };
    inquiry.judge.solve_horn(&problem, inquiry.budget.remaining())
}

struct Search<'a, 'j> {
    inquiry: &'a mut Inquiry<'j>,
    guesses: HashMap<&'a Symbol, Guess<'a>>,
    /// The variables that pointwise facts bind.
    keys: HashSet<Var>,
}

/// No weakening makes the clause hold, or time ran out.
struct Stuck;

impl Search<'_, '_> {
    fn explore(&mut self, formula: &Term, wanted: &[Term]) -> Result<Exploration, Stuck> {
        if self.inquiry.budget.is_spent() {
            return Err(Stuck);
        }
        Ok(self.inquiry.explore(&instantiated(formula, wanted, |var| self.keys.contains(var)), wanted))
    }

    /// The formula with what is believed of its unknowns, in the form that `form` gives to each conjunct.
    fn current(&self, formula: &Term, form: fn(&Term) -> Term) -> Term {
        let mentioned = formula.symbols();
        let guesses = mentioned.iter().filter_map(|symbol| self.guesses.get(symbol));
        let formed = |own: Definition| Definition { body: Term::and(own.body.conjuncts().iter().map(form)), ..own };
        expand(formula, &guesses.map(Guess::definition).map(formed).collect_vec())
    }

    /// Weakens one unknown towards the clause and names it, unless the clause holds already.
    fn repair(&mut self, clause: &Clause) -> Result<Option<Symbol>, Stuck> {
        let body = self.current(&clause.body, Term::clone);
        if body.as_truth() == Some(false) {
            return Ok(None);
        }
        let failure = Term::and([body, self.current(&clause.head(), opened).simplified().negated()]);
        let is_total = clause.is_horn() && clause.responses[0].condition.as_truth() == Some(true);
        if !is_total && matches!(self.explore(&failure, &[])?, Exploration::Impossible(_)) {
            return Ok(None);
        }
        let mut best: Option<(usize, &Symbol, Vec<Term>)> = None;
        for response in &clause.responses {
            let (symbol, args) = response.conclusion.as_application().ok_or(Stuck)?;
            let guess = self.guesses.get(symbol).ok_or(Stuck)?;
            let (probes, count) = (guess.probes(args), guess.belief_count());
            let situation = Term::and([failure.clone(), response.condition.clone()]);
            let values = match self.explore(&situation, &probes)? {
                Exploration::Impossible(_) if is_total => return Ok(None),
                Exploration::Impossible(_) => continue,
                Exploration::Unknown(_) => return self.sift(clause, &situation, symbol, &probes[..count]),
                Exploration::Candidate(values) if clause.is_horn() => values,
                Exploration::Candidate(values) => self.most_faithful(&situation, &probes, count, values)?,
            };
            let lost = values[..count].iter().filter(|value| value.as_truth() == Some(false)).count();
            if lost == 0 {
                return self.sift(clause, &situation, symbol, &probes[..count]);
            }
            if best.as_ref().is_none_or(|(least, ..)| lost < *least) {
                best = Some((lost, symbol, values));
            }
        }
        let (_, symbol, values) = best.ok_or(Stuck)?;
        let has_changed = self.guesses.get_mut(symbol).is_some_and(|guess| guess.include(&values));
        if has_changed { Ok(Some(symbol.clone())) } else { Err(Stuck) }
    }

    /// Improves on a response until no other keeps more of the beliefs, which are the first probes.
    fn most_faithful(
        &mut self,
        situation: &Term,
        probes: &[Term],
        beliefs: usize,
        mut values: Vec<Term>,
    ) -> Result<Vec<Term>, Stuck> {
        let true_count = |values: &[Term]| values[..beliefs].iter().filter(|v| v.as_truth() == Some(true)).count();
        loop {
            let with_value = |truth: bool| {
                let marked = probes[..beliefs].iter().zip(&values);
                marked.filter(move |(_, value)| value.as_truth() == Some(truth)).map(|(probe, _)| probe.clone())
            };
            let better = Term::and([situation.clone(), Term::and(with_value(true)), Term::or(with_value(false))]);
            match self.explore(&better, probes)? {
                Exploration::Candidate(next) if true_count(&next) > true_count(&values) => values = next,
                _ => return Ok(values),
            }
        }
    }

    /// Where the solver shows no useful state, keeps just the beliefs that it can prove one by one.
    /// If that is all of them, a Horn clause holds.
    fn sift(
        &mut self,
        clause: &Clause,
        situation: &Term,
        symbol: &Symbol,
        beliefs: &[Term],
    ) -> Result<Option<Symbol>, Stuck> {
        let mut marks = Vec::new();
        for belief in beliefs {
            let doubt = Term::and([situation.clone(), belief.clone().negated()]);
            marks.push(matches!(self.explore(&doubt, &[])?, Exploration::Impossible(_)));
        }
        match self.guesses.get_mut(symbol).is_some_and(|guess| guess.retain(&marks)) {
            true => Ok(Some(symbol.clone())),
            false if clause.is_horn() => Ok(None),
            false => Err(Stuck),
        }
    }
}
