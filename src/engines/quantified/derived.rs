//! Atoms with a quantifier inside. A lemma that denies one has an existential.

use itertools::Itertools;

use super::Problem;
use super::atoms::{Role, Vocabulary};
use crate::logic::{Quantified, Quantifier, Term, TermKind, Var};

const MOST_VARIABLES: usize = 4;
/// A larger formula of the user's makes lemmas that are hard to prove and to read.
const LARGEST_WRITTEN: usize = 16;
/// The atoms of one family are added until they have this many values where each sort has three elements.
const MOST_VALUES: usize = 600;

/// Which atoms a search has beside the plain ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Plain,
    /// What all members of some quorum have done, or can still do.
    Quorums,
    /// That some element stands in one or two relations, and the quantified formulas that the user has written.
    Joins,
}

/// A relation, with one of its variables marked.
struct Place {
    formula: Term,
    var: Var,
    others: Vec<Var>,
    is_of_state: bool,
}

impl Vocabulary {
    /// All atoms, and the families beside the plain one that have some.
    pub(super) fn with_families(problem: &Problem) -> (Self, Vec<Family>) {
        let mut vocabulary = Self::new(problem);
        let places = vocabulary.places();
        let has_quorums = vocabulary.add_derived(problem, quorums(problem, &places), Family::Quorums);
        let has_written = vocabulary.add_derived(problem, written(problem), Family::Joins);
        let has_joins = vocabulary.add_derived(problem, joins(&places), Family::Joins) || has_written;
        let families = [has_quorums.then_some(Family::Quorums), has_joins.then_some(Family::Joins)];
        (vocabulary, families.into_iter().flatten().collect())
    }

    /// Says whether it has added any.
    fn add_derived(&mut self, problem: &Problem, formulas: Vec<Term>, family: Family) -> bool {
        let mut values = 0;
        for formula in formulas {
            let vars = formula.free_vars().into_iter().filter(|var| !problem.state.contains(var)).collect_vec();
            let (count, own) = (self.atoms.len(), 3_usize.saturating_pow(vars.len() as u32));
            if vars.len() <= MOST_VARIABLES
                && values + own <= MOST_VALUES
                && formula
                    .subterms()
                    .filter_map(|part| part.as_var())
                    .all(|var| problem.state.contains(var) || self.kinds.contains(var.sort()))
            {
                self.add(formula, Role::Derived(Some(family)));
                values += own * (self.atoms.len() - count);
            }
        }
        values > 0
    }

    fn places(&self) -> Vec<Place> {
        let relations = self.atoms.iter().filter(|atom| atom.role == Role::Relation);
        let places = relations.flat_map(|atom| atom.vars.iter().map(move |var| (atom, var)));
        let place = |(atom, var): (&super::atoms::Atom, &Var)| Place {
            formula: atom.formula.clone(),
            var: var.clone(),
            others: atom.vars.iter().filter(|other| *other != var).cloned().collect(),
            is_of_state: atom.is_of_state,
        };
        places.filter(|(_, var)| !var.sort().is_numeric()).map(place).collect()
    }
}

impl Place {
    /// The relation at this variable, with fresh ones elsewhere.
    fn at(&self, var: &Var) -> Term {
        self.with(var, &self.others.iter().map(Var::refreshed).collect_vec())
    }

    fn with(&self, var: &Var, others: &[Var]) -> Term {
        let terms = [var].into_iter().chain(others).map(Var::term).collect_vec();
        self.formula.instantiate(&[std::slice::from_ref(&self.var), &self.others].concat(), &terms)
    }
}

/// The quantified subformulas that are about one state, and each with one more of its variables bound.
fn written(problem: &Problem) -> Vec<Term> {
    let next = problem.transitions.iter().flat_map(|step| &step.values).filter_map(Term::as_var).collect_vec();
    let formulas =
        problem.goals.iter().chain(problem.transitions.iter().map(|step| &step.guard)).chain(&problem.data.constraints);
    let inner = formulas
        .flat_map(|formula| formula.subterms().skip(1))
        .filter(|part| matches!(part.kind(), TermKind::Quantified(_)));
    let about_one_state = inner.filter(|part| part.free_vars().iter().all(|var| !next.contains(&var))).unique();
    let is_plain = |var: &Var| problem.data.is_loose(var.sort());
    let own = about_one_state
        .filter(|part| matches!(part.kind(), TermKind::Quantified(inner) if inner.vars.iter().all(is_plain)));
    let with_closures = |formula: &Term| {
        let vars =
            formula.free_vars().into_iter().filter(|var| !problem.state.contains(var) && is_plain(var)).collect_vec();
        let is_universal =
            matches!(formula.kind(), TermKind::Quantified(Quantified { quantifier: Quantifier::Forall, .. }));
        let closures = vars.iter().filter(|_| is_universal).map(|var| Term::exists(vec![var.clone()], formula.clone()));
        let is_axiom =
            vars.is_empty() && problem.data.constraints.iter().any(|axiom| axiom.subterms().contains(formula));
        closures.chain((!is_axiom).then(|| formula.clone())).collect_vec()
    };
    own.filter(|formula| formula.size() <= LARGEST_WRITTEN).flat_map(with_closures).collect()
}

/// A membership is a relation of the data for which an axiom says that some element stands in it.
fn quorums(problem: &Problem, places: &[Place]) -> Vec<Term> {
    let existentials = problem.data.constraints.iter().flat_map(Term::subterms).filter_map(|part| match part.kind() {
        TermKind::Quantified(inner) if inner.quantifier == Quantifier::Exists => Some(inner),
        _ => None,
    });
    let witnessed =
        existentials.flat_map(|inner| inner.body.conjuncts().iter().map(move |atom| (inner, atom))).collect_vec();
    let is_membership = |place: &&Place| {
        let mut shown = witnessed.iter().filter(|(_, atom)| place.formula.matches(atom));
        let is_witness = |(inner, atom): &(&Quantified, &Term)| {
            place.formula.children().zip(atom.children()).any(|(own, arg)| {
                own.as_var() == Some(&place.var) && inner.vars.iter().any(|var| arg.as_var() == Some(var))
            })
        };
        !place.is_of_state && place.others.len() == 1 && shown.any(is_witness)
    };
    let (mut single, mut double) = (Vec::new(), Vec::new());
    for membership in places.iter().filter(is_membership) {
        let (member, quorum) = (membership.var.refreshed(), membership.others[0].refreshed());
        let every = |test: Term| {
            Term::forall(vec![member.clone()], membership.with(&member, std::slice::from_ref(&quorum)).implies(test))
        };
        let some_quorum = |test: Term| Term::exists(vec![quorum.clone()], every(test));
        let facts = places.iter().filter(|place| place.is_of_state && place.var.sort() == member.sort()).collect_vec();
        single.extend(facts.iter().map(|fact| some_quorum(fact.at(&member))));
        for done in facts.iter().map(|fact| some_quorum(fact.at(&member))) {
            let vars = done.free_vars().into_iter().filter(|var| !problem.state.contains(var)).collect_vec();
            double.extend(
                vars.iter().filter(|_| vars.len() > 1).map(|var| Term::exists(vec![var.clone()], done.clone())),
            );
        }
        // What a quorum can still do: each member has done it, or has not done what would prevent it.
        for (done, barred) in
            facts.iter().cartesian_product(&facts).filter(|(done, barred)| done.others.len() > barred.others.len())
        {
            let choices =
                barred.others.iter().map(|var| done.others.iter().filter(|own| own.sort() == var.sort()).cloned());
            for shared in choices.multi_cartesian_product().filter(|vars| vars.iter().all_unique()) {
                // A comparison may be written either way round.
                let is_nested = barred.formula.children().any(|arg| arg.as_var().is_none());
                for positive in [true].into_iter().chain(is_nested.then_some(false)) {
                    let prevented = barred.with(&member, &shared).with_polarity(positive);
                    double.push(some_quorum(prevented.implies(done.with(&member, &done.others))));
                }
            }
        }
    }
    double.sort_by_cached_key(|formula| formula.free_vars().len());
    [single, double].concat()
}

fn joins(places: &[Place]) -> Vec<Term> {
    let (mut single, mut double) = (Vec::new(), Vec::new());
    for (at, place) in places.iter().enumerate().filter(|(_, place)| place.is_of_state) {
        let some = |formula: Term| Term::exists(vec![place.var.clone()], formula);
        single.push(some(place.formula.clone()));
        let alike = place.others.iter().filter(|other| other.sort() == place.var.sort());
        single
            .extend(alike.map(|other| {
                some(Term::and([place.formula.clone(), place.var.term().equals(other.term()).negated()]))
            }));
        let partners = places
            .iter()
            .enumerate()
            .filter(|(position, other)| (*position > at || !other.is_of_state) && other.formula != place.formula);
        let partners = partners.map(|(_, other)| other).filter(|other| other.var.sort() == place.var.sort());
        double.extend(partners.map(|other| some(Term::and([place.formula.clone(), other.at(&place.var)]))));
    }
    double.sort_by_cached_key(|formula| formula.free_vars().len());
    [single, double].concat()
}
