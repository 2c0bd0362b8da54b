//! Guesses a retrieve relation. A guess counts only once the ordinary conditions are proved of it.

use itertools::Itertools;

use super::product::Product;
use crate::engines::systems::{Clause, Inquiry, Response, Unknown, is_observable, sample, solve_horn, weaken};
use crate::logic::cases::pin;
use crate::logic::{Datatypes, Quantifier, Rewriter, Term, TermKind, Var};
use crate::relational::downward::Downward;
use crate::relational::{Bound, Direction, Pair, Rules, Side, States, terms};

/// What a relation is made of, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Vocabulary {
    /// What lookups in maps, sets and arrays give, at all keys.
    Pointwise,
    /// Equations that hold after some short runs. It may take induction to show that steps keep them.
    Sampled,
    /// Equations between the variables and the data's operations on them.
    Equations,
    /// Also orders, bounds, and the tests that the two sides make.
    Comparisons,
    /// All of these under each case of a variable of a free type.
    Cases,
    /// Whatever the Horn solver finds.
    Horn,
}

/// The depth of the sampled runs, and how many there are of each depth.
const SAMPLE_DEPTH: usize = 6;
const SAMPLE_WIDTH: usize = 6;
/// The share of the time in which a relation is shortened.
const SHARE_OF_SHORTENING: f64 = 0.15;

/// Relations to try, likeliest first.
pub(super) fn relations(inquiry: &mut Inquiry, pair: &Pair, direction: Direction, vocabulary: Vocabulary) -> Vec<Term> {
    let Pair { abstract_side, concrete, .. } = pair;
    let unknown = unknown(pair, vocabulary);
    // The members of a list say too little of it.
    let datatypes = Datatypes::of(pair.theory());
    let loose = unknown.parameters.iter().filter(|var| !datatypes.contains(var.sort())).cloned().collect_vec();
    if vocabulary == Vocabulary::Pointwise && !is_observable(&loose, pair.theory()) {
        return Vec::new();
    }
    let (relation, waiver) = (unknown.symbol.on(&unknown.parameters), Term::truth(false));
    let rules = Rules::new(pair, &relation, &waiver);
    let clauses = match (vocabulary, direction) {
        (Vocabulary::Sampled, _) => samples(pair, &unknown),
        (Vocabulary::Horn, _) => [steps(&rules), observations(pair, &relation)].concat(),
        (_, Direction::Downward) => steps(&rules),
        (_, Direction::Upward) => steps(&rules).into_iter().flat_map(with_every_response).collect(),
    };
    let solve = if vocabulary == Vocabulary::Horn { solve_horn } else { weaken };
    let found = solve(inquiry, std::slice::from_ref(&unknown), &clauses);
    let Some(found) = found.and_then(|mut definitions| definitions.pop()) else { return Vec::new() };
    let whole = found.at(&terms(&unknown.parameters));
    if vocabulary == Vocabulary::Sampled {
        return [(abstract_side, concrete), (concrete, abstract_side)]
            .into_iter()
            .filter_map(|(own, other)| function(&whole, own, other))
            .collect();
    }
    let valid = Term::and([abstract_side.valid(&abstract_side.now()), concrete.valid(&concrete.now())]);
    let relation = Inquiry::new(inquiry.judge, pair.theory(), SHARE_OF_SHORTENING).concise(&whole, &valid);
    // A proof is slow to fail, so one that the other vocabularies would also find is left to them.
    let is_about = |fact: &Term, side: &Side| fact.free_vars().iter().any(|var| side.data_type.state.contains(var));
    let links = |fact: &Term| !fact.symbols().is_empty() && is_about(fact, abstract_side) && is_about(fact, concrete);
    let is_worth_trying = vocabulary != Vocabulary::Pointwise || relation.conjuncts().iter().any(links);
    is_worth_trying.then_some(relation).into_iter().collect()
}

/// Among the conjuncts, the smallest equations that give one side's state in terms of the other's.
fn function(facts: &Term, own: &Side, other: &Side) -> Option<Term> {
    let defining = |var: &Var| {
        let is_about_it =
            |fact: &&Term| fact.free_vars().iter().all(|each| each == var || other.data_type.state.contains(each));
        let is_linear = |fact: &Term| matches!(fact.kind(), TermKind::Equal(side, _) if side.sort().is_numeric());
        let candidates = facts.conjuncts().iter().filter(is_about_it).filter(|fact| fact.free_vars().contains(var));
        let equations = candidates.filter(|fact| {
            pin(fact, std::slice::from_ref(var)).is_some() || (var.sort().is_numeric() && is_linear(fact))
        });
        equations.min_by_key(|fact| fact.size()).cloned()
    };
    own.data_type.state.iter().map(defining).collect::<Option<Vec<_>>>().map(Term::and)
}

/// That the relation holds after some short runs which both sides can make.
fn samples(pair: &Pair, unknown: &Unknown) -> Vec<Clause> {
    let reached = sample(&Product::plain(pair).system, &Rewriter::new(pair.theory()), SAMPLE_DEPTH, SAMPLE_WIDTH);
    reached.into_iter().map(|state| Clause::horn(state.condition, Term::apply(&unknown.symbol, state.values))).collect()
}

fn unknown(pair: &Pair, vocabulary: Vocabulary) -> Unknown {
    let (theory, sides) = (pair.theory(), [&pair.abstract_side.data_type, &pair.concrete.data_type]);
    let parameters = sides.iter().flat_map(|side| side.state.clone()).collect();
    let formulas = sides.iter().flat_map(|side| side.formulas()).collect_vec();
    if vocabulary == Vocabulary::Pointwise {
        return Unknown::new("R", parameters, &theory.signature).with_observations(theory, &formulas);
    }
    let mut unknown =
        Unknown::new("R", parameters, &theory.signature).with_applications(theory).with_terms_of(&formulas);
    if vocabulary >= Vocabulary::Comparisons {
        unknown = unknown.with_comparisons(theory, &formulas);
    }
    if vocabulary >= Vocabulary::Cases { unknown.with_cases(theory) } else { unknown }
}

/// That the relation holds one of the answers to each concrete step, wherever there is an answer at all.
fn steps(rules: &Rules) -> Vec<Clause> {
    let (pair, downward) = (rules.pair, Downward(rules));
    let (concrete, answers) = (&pair.concrete, downward.answers(Bound::Under));
    let (now, next, premise) = (concrete.now(), concrete.next(), downward.premise(Bound::Under));
    let clause = |body: Term, ends: States, state: &[Term]| Clause {
        body: Term::and([body, ends.is_inhabited()]),
        responses: (ends.cases.into_iter())
            .map(|end| Response {
                conclusion: rules.related(&end.values, state),
                choices: end.choices,
                condition: end.condition,
            })
            .collect(),
    };
    let mut clauses =
        vec![clause(concrete.initial(&now), States::initial(&pair.abstract_side).closed(Bound::Under), &now)];
    for call in pair.calls() {
        let is_binding = pair.excuses(&answers, &call, Bound::Under).negated();
        let body = Term::and([premise.clone(), concrete.step(&call, &now, &next), is_binding]);
        clauses.push(clause(body, answers.after(&call).closed(Bound::Under), &next));
    }
    for index in 0..concrete.data_type.internal.len() {
        let (_, step) = concrete.internal_step(index, &now, &next);
        clauses.push(clause(Term::and([premise.clone(), step]), answers.clone(), &next));
    }
    clauses
}

/// An upward simulation must hold every answer, since a later step may show which was meant.
fn with_every_response(clause: Clause) -> impl Iterator<Item = Clause> {
    let horn = move |response: Response| {
        Clause::horn(Term::and([clause.body.clone(), response.condition]), response.conclusion)
    };
    clause.responses.into_iter().map(horn)
}

/// That related states meet the downward conditions on each operation, whatever follows it.
fn observations(pair: &Pair, relation: &Term) -> Vec<Clause> {
    let Product { faults, valid, .. } = Product::plain(pair);
    let opened = |fault: Term| match fault.kind() {
        TermKind::Quantified(inner) if inner.quantifier == Quantifier::Exists => inner.body.clone(),
        _ => fault,
    };
    faults
        .into_iter()
        .map(|(fault, _)| Clause::never(Term::and([relation.clone(), valid.clone(), opened(fault)])))
        .collect()
}
