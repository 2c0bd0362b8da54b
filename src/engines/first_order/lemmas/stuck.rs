//! Works a case of an induction as far as rewriting goes, to see what is missing.

use itertools::Itertools;

use crate::logic::one_point::pins;
use crate::logic::{Guesser, Substitution, Term, TermKind};
use crate::passes::induction::{Case, Hypothesis};

/// How many times one case is split on conditions.
const MAX_SPLITS: usize = 24;
const MAX_WEIGHT: usize = 150;
/// How many literals of one branch are rewritten. A literal may give rise to others without end.
const MAX_LITERALS: usize = 200;

/// The size of a term as a tree. All that are too large to guess about weigh the same.
pub(super) fn weight(term: &Term) -> usize {
    const HEAVIEST: usize = 1_000;
    term.tree_size(HEAVIEST)
}

/// What remains to be shown in one branch.
#[derive(Clone, Debug)]
pub(super) struct Subgoal {
    pub known: Vec<Term>,
    pub hypotheses: Vec<Hypothesis>,
    pub conclusion: Term,
}

/// The branches of the case that rewriting does not close.
pub(super) fn subgoals(case: &Case, guesser: &Guesser) -> Vec<Subgoal> {
    let whole = Subgoal {
        known: case.guard.conjuncts().to_vec(),
        hypotheses: case.hypotheses.clone(),
        conclusion: case.conclusion.clone(),
    };
    let (mut pending, mut stuck) = (vec![whole], Vec::new());
    for _ in 0..MAX_SPLITS * 3 {
        let Some(subgoal) = pending.pop() else { break };
        let Some(subgoal) = subgoal.simplified(guesser) else { continue };
        match subgoal.branches() {
            Some(branches) => pending.extend(branches.into_iter().rev()),
            None => stuck.push(subgoal),
        }
    }
    stuck
}

impl Subgoal {
    /// `None` if it is closed, or has grown beyond use.
    fn simplified(mut self, guesser: &Guesser) -> Option<Self> {
        let (premises, conclusion) = self.conclusion.with_universals_free().1.premises_and_conclusion();
        let mut pending = [std::mem::take(&mut self.known), premises].concat();
        self.conclusion = conclusion;
        let mut rewritten = 0;
        while let Some(literal) = pending.pop() {
            rewritten += 1;
            if rewritten > MAX_LITERALS {
                return None;
            }
            let others = [self.known.as_slice(), pending.as_slice()].concat();
            let literal = guesser.normal(&literal, &others);
            match (literal.kind(), solved(&literal)) {
                (TermKind::Truth(false), _) => return None,
                (TermKind::And(_) | TermKind::Truth(true), _) => pending.extend(literal.conjuncts().iter().cloned()),
                (TermKind::Not(inner), _) if inner.disjuncts().len() > 1 => {
                    pending.extend(inner.disjuncts().iter().map(|d| d.clone().negated()))
                }
                (_, Some(solution)) => {
                    pending = others.iter().map(|other| other.substitute(&solution)).collect();
                    self = self.instantiated(&solution);
                }
                _ => self.known.insert(0, literal),
            }
        }
        self.conclusion = guesser.normal(&self.conclusion, &self.known);
        self.hypotheses
            .iter_mut()
            .for_each(|hypothesis| hypothesis.instance = guesser.normal(&hypothesis.instance, &[]));
        let is_assumed = |hypothesis: &Hypothesis| guesser.normal(&hypothesis.instance, &self.known) == self.conclusion;
        let is_closed = self.conclusion.as_truth() == Some(true) || self.hypotheses.iter().any(is_assumed);
        (!is_closed && weight(&self.conclusion) <= MAX_WEIGHT).then_some(self)
    }

    fn instantiated(&self, solution: &Substitution) -> Self {
        let hypothesis = |h: &Hypothesis| Hypothesis { instance: h.instance.substitute(solution), ..h.clone() };
        Self {
            known: Vec::new(),
            hypotheses: self.hypotheses.iter().map(hypothesis).collect(),
            conclusion: self.conclusion.substitute(solution),
        }
    }

    fn branches(&self) -> Option<Vec<Self>> {
        let assuming = |extra: Term| Self { known: [self.known.clone(), vec![extra]].concat(), ..self.clone() };
        let showing = |conclusion: &Term| Self { conclusion: conclusion.clone(), ..self.clone() };
        let outside_binders = [&self.conclusion].into_iter().chain(&self.known).filter(|term| !term.has_quantifier());
        let conditions = outside_binders.flat_map(Term::subterms).filter_map(|term| match term.kind() {
            TermKind::IfThenElse(condition, ..) => Some(condition),
            _ => None,
        });
        if let Some(condition) = conditions.min_by_key(|condition| weight(condition)) {
            let atom = condition
                .subterms()
                .find(|part| matches!(part.kind(), TermKind::Apply(..) | TermKind::Equal(..) | TermKind::Defined(_)));
            return atom.map(|atom| vec![assuming(atom.clone()), assuming(atom.clone().negated())]);
        }
        if let Some(position) = self.known.iter().position(|literal| literal.disjuncts().len() > 1) {
            let mut rest = self.clone();
            let choice = rest.known.remove(position);
            return Some(
                choice
                    .disjuncts()
                    .iter()
                    .map(|part| Self { known: [rest.known.clone(), vec![part.clone()]].concat(), ..rest.clone() })
                    .collect(),
            );
        }
        match self.conclusion.kind() {
            TermKind::And(parts) => Some(parts.iter().map(showing).collect()),
            TermKind::Implies(..) => Some(vec![self.clone()]),
            TermKind::Or(parts) => {
                Some(vec![Self { conclusion: Term::or(parts[1..].to_vec()), ..assuming(parts[0].clone().negated()) }])
            }
            _ => None,
        }
    }

    /// The literals that may be assumed, with the hypotheses whose premises hold among them.
    pub(super) fn assumptions(&self, guesser: &Guesser) -> Vec<Term> {
        let hypotheses = self.hypotheses.iter().map(|hypothesis| guesser.normal(&hypothesis.instance, &self.known));
        let literals = hypotheses.flat_map(|hypothesis| hypothesis.conjuncts().to_vec());
        self.known.iter().cloned().chain(literals).filter(|literal| !literal.has_quantifier()).unique().collect()
    }

    /// The conclusion rewritten with the hypotheses that are equations, in each direction, and as it is.
    pub(super) fn fertilised(&self, guesser: &Guesser) -> Vec<Term> {
        let known = self.known.iter().filter(|literal| matches!(literal.kind(), TermKind::Equal(..)));
        let equations = (self.hypotheses.iter().cloned())
            .chain(known.map(|literal| Hypothesis { arbitrary: Vec::new(), instance: literal.clone() }))
            .collect_vec();
        let rewritten =
            |term: &Term, forward: bool| equations.iter().fold(term.clone(), |term, h| replaced(&term, h, forward));
        let (left, right) = self.conclusion.sides();
        let pairs = [true, false].map(|forward| {
            [rewritten(&left, forward).equals(right.clone()), left.clone().equals(rewritten(&right, forward))]
        });
        let both = [true, false].map(|forward| rewritten(&self.conclusion, forward));
        let all = both.into_iter().chain(pairs.into_iter().flatten()).filter(|term| *term != self.conclusion);
        all.map(|term| guesser.normal(&term, &self.known)).chain([self.conclusion.clone()]).unique().collect()
    }
}

/// The substitution that an equation with a variable on one side amounts to.
fn solved(literal: &Term) -> Option<Substitution> {
    let is_pattern = |value: &Term| value.as_var().is_some() || weight(value) <= 3 && value.free_vars().is_empty();
    let vars = literal.as_equation()?.into_iter().filter_map(Term::as_var).cloned().collect_vec();
    pins(literal, &vars).find(|pin| is_pattern(&pin.value)).map(|pin| pin.substitution())
}

/// The term with each instance of one side of the hypothesis replaced by the other.
fn replaced(term: &Term, hypothesis: &Hypothesis, forward: bool) -> Term {
    let (a, b) = hypothesis.instance.premises_and_conclusion().1.sides();
    let (from, to) = if forward { (a, b) } else { (b, a) };
    let fixed: Substitution = from
        .free_vars()
        .into_iter()
        .filter(|var| !hypothesis.arbitrary.contains(var))
        .map(|var| (var.clone(), var.term()))
        .collect();
    fn walk(term: &Term, from: &Term, to: &Term, fixed: &Substitution) -> Term {
        let mut bindings = fixed.clone();
        if from.matches_with(term, &mut bindings) {
            to.substitute(&bindings)
        } else {
            term.map_children(|child| walk(child, from, to, fixed))
        }
    }
    let is_too_general = from.as_truth().is_some() || from.as_var().is_some_and(|var| !fixed.contains_key(var));
    if is_too_general || term.has_quantifier() { term.clone() } else { walk(term, &from, &to, &fixed) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Clause, Sort, Symbol, Var};

    /// The subgoals of `holds(x) => false`, where `holds(x)` unfolds to the given formula.
    fn stuck_on(unfolding: impl Fn(&dyn Fn(Term) -> Term, &dyn Fn(&Term) -> Term, &Term) -> Term) -> Vec<Subgoal> {
        let sort = Sort::new("S");
        let (holds, join) =
            (Symbol::predicate("holds", vec![sort.clone()]), Symbol::new("join", vec![sort.clone(); 2], sort.clone()));
        let (atom, doubled) =
            (|term| Term::apply(&holds, vec![term]), |term: &Term| Term::apply(&join, vec![term.clone(); 2]));
        let x = Var::new("x", sort).term();
        let value = unfolding(&atom, &doubled, &x);
        let clause = Clause { symbol: holds.clone(), patterns: vec![x.clone()], guard: Term::truth(true), value };
        let case = Case { guard: atom(x), hypotheses: Vec::new(), conclusion: Term::truth(false) };
        subgoals(&case, &Guesser::new(Default::default(), [clause].into_iter()))
    }

    #[test]
    fn a_definition_that_unfolds_for_ever_is_given_up() {
        let endless = stuck_on(|holds, doubled, x| Term::and([holds(doubled(x)), holds(doubled(&doubled(x)))]));
        assert!(endless.iter().flat_map(|subgoal| &subgoal.known).all(|literal| weight(literal) < 50_000));
        assert_eq!(stuck_on(|_, doubled, x| doubled(x).equals(x.clone()))[0].known.len(), 1);
    }
}
