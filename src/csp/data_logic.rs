//! The paper's data logic, evaluated from its definitions on random finite models, as an oracle for
//! the tests on events and for the conditions on subsorts.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::alphabet::{Event, Port};
use super::event_set::EventSet;
use super::subsorts::{Sorts, check_local_tops, check_morphism};
use crate::logic::{Morphism, Quantifier, Rewriter, Signature, Sort, Symbol, Term, TermKind, Theory, Totality, Var};
use crate::syntax::Span;

const SORTS: usize = 5;
/// Each carrier is a copy of some of this many things.
const THINGS: usize = 3;

fn sort(index: usize) -> Sort {
    Sort::new(format!("S{index}").as_str())
}

fn index(sort: &Sort) -> usize {
    sort.name().text()[1..].parse().unwrap()
}

/// Each sort has one partial constant.
fn constant(sort: &Sort) -> Symbol {
    Symbol::new("c", Vec::new(), sort.clone())
}

fn random_signature(rng: &mut Rng, sorts: usize) -> Signature {
    let mut signature = Signature::default();
    (0..sorts).for_each(|each| signature.add_symbol(&constant(&sort(each)), Totality::Partial));
    (0..rng.usize(..=sorts)).for_each(|_| signature.add_subsort(&sort(rng.usize(..sorts)), &sort(rng.usize(..sorts))));
    signature
}

/// A sort calls thing `t` by the number `t + offset`, so that embeddings are not identities.
#[derive(Clone)]
struct Carrier {
    things: Vec<usize>,
    offset: usize,
    constant: Option<usize>,
}

struct Model {
    signature: Signature,
    carriers: Vec<Carrier>,
}

type Valuation = Vec<(Var, usize)>;

/// The formulas of the data logic. An equation or a membership may join any sorts.
enum Formula {
    Equal(Term, Term),
    Member(Term, Sort),
    Implies(Box<Formula>, Box<Formula>),
    Forall(Var, Box<Formula>),
}

impl Model {
    fn random(rng: &mut Rng, signature: &Signature) -> Self {
        let seeds = signature.sorts().map(|each| (each.clone(), rng.usize(..THINGS))).collect_vec();
        let carrier = |own: &Sort| {
            let below = seeds.iter().filter(|(lower, _)| signature.is_subsort(lower, own));
            let (things, offset) = (below.map(|(_, thing)| *thing).unique().collect_vec(), rng.usize(..THINGS));
            Carrier {
                constant: rng.choice(&things).filter(|_| rng.u8(..3) > 0).map(|thing| thing + offset),
                things,
                offset,
            }
        };
        Self { signature: signature.clone(), carriers: signature.sorts().map(carrier).collect() }
    }

    fn members(&self, sort: &Sort) -> impl Iterator<Item = usize> {
        let carrier = &self.carriers[index(sort)];
        carrier.things.iter().map(|thing| thing + carrier.offset)
    }

    /// The embedding or the projection.
    fn moved(&self, value: usize, from: &Sort, to: &Sort) -> Option<usize> {
        let (thing, target) = (value - self.carriers[index(from)].offset, &self.carriers[index(to)]);
        target.things.contains(&thing).then_some(thing + target.offset)
    }

    fn value(&self, term: &Term, valuation: &Valuation) -> Option<usize> {
        match term.kind() {
            TermKind::Var(var) => valuation.iter().rfind(|(own, _)| own == var).map(|(_, value)| *value),
            TermKind::Apply(..) => self.carriers[index(term.sort())].constant,
            TermKind::Embed(inner) | TermKind::Cast(inner) => {
                self.moved(self.value(inner, valuation)?, inner.sort(), term.sort())
            }
            _ => None,
        }
    }

    /// CASL's satisfaction.
    fn holds(&self, formula: &Term, valuation: &Valuation) -> bool {
        let holds = |part: &Term| self.holds(part, valuation);
        match formula.kind() {
            TermKind::Truth(value) => *value,
            TermKind::Defined(term) => self.value(term, valuation).is_some(),
            TermKind::Equal(a, b) => self.value(a, valuation) == self.value(b, valuation),
            TermKind::Not(inner) => !holds(inner),
            TermKind::And(parts) => parts.iter().all(holds),
            TermKind::Or(parts) => parts.iter().any(holds),
            TermKind::Implies(a, b) => !holds(a) || holds(b),
            TermKind::Quantified(inner) => {
                let tuples = inner
                    .vars
                    .iter()
                    .map(|var| self.members(var.sort()).map(|value| (var.clone(), value)).collect_vec());
                let mut results = tuples
                    .multi_cartesian_product()
                    .map(|own| self.holds(&inner.body, &[valuation.clone(), own].concat()));
                if inner.quantifier == Quantifier::Forall {
                    results.all(|holds| holds)
                } else {
                    results.any(|holds| holds)
                }
            }
            _ => unreachable!("{formula} is not a formula of these signatures"),
        }
    }

    /// The identification of section 4.5.
    fn is_same(&self, (s, a): (&Sort, Option<usize>), (t, b): (&Sort, Option<usize>)) -> bool {
        let above = self
            .signature
            .sorts()
            .filter(|u| self.signature.is_subsort(s, u) && self.signature.is_subsort(t, u))
            .collect_vec();
        !above.is_empty()
            && above.iter().all(|u| a.and_then(|a| self.moved(a, s, u)) == b.and_then(|b| self.moved(b, t, u)))
    }

    /// The data logic's satisfaction, of section 4.3.
    fn satisfies(&self, formula: &Formula, valuation: &Valuation) -> bool {
        match formula {
            Formula::Equal(a, b) => {
                self.is_same((a.sort(), self.value(a, valuation)), (b.sort(), self.value(b, valuation)))
            }
            Formula::Member(term, sort) => {
                let mut members = self.members(sort).map(Some).chain([None]);
                members.any(|member| self.is_same((term.sort(), self.value(term, valuation)), (sort, member)))
            }
            Formula::Implies(a, b) => !self.satisfies(a, valuation) || self.satisfies(b, valuation),
            Formula::Forall(var, body) => self
                .members(var.sort())
                .all(|value| self.satisfies(body, &[valuation.clone(), vec![(var.clone(), value)]].concat())),
        }
    }
}

impl Formula {
    fn random(rng: &mut Rng, sorts: usize, vars: &[Var], depth: usize) -> Self {
        let term = |rng: &mut Rng| {
            rng.choice(vars)
                .filter(|_| rng.bool())
                .map_or_else(|| Term::constant(&constant(&sort(rng.usize(..sorts)))), Var::term)
        };
        match rng.usize(..if depth == 0 { 2 } else { 4 }) {
            0 => Self::Equal(term(rng), term(rng)),
            1 => Self::Member(term(rng), sort(rng.usize(..sorts))),
            2 => Self::Implies(
                Self::random(rng, sorts, vars, depth - 1).into(),
                Self::random(rng, sorts, vars, depth - 1).into(),
            ),
            _ => {
                let var = Var::fresh("x", sort(rng.usize(..sorts)));
                Self::Forall(var.clone(), Self::random(rng, sorts, &[vars, &[var]].concat(), depth - 1).into())
            }
        }
    }

    /// The translation of section 4.4, as the product makes it.
    fn in_casl(&self, signature: &Signature) -> Term {
        let event = |term: &Term| Event::of_value(term.clone());
        match self {
            Self::Equal(a, b) => event(a).equals(&event(b), signature),
            Self::Member(term, sort) => {
                EventSet::from_iter([Port::of_sort(sort.clone())]).holds(&event(term), &Default::default(), signature)
            }
            Self::Implies(a, b) => a.in_casl(signature).implies(b.in_casl(signature)),
            Self::Forall(var, body) => Term::forall(vec![var.clone()], body.in_casl(signature)),
        }
    }

    fn along(&self, morphism: &Morphism) -> Self {
        match self {
            Self::Equal(a, b) => Self::Equal(morphism.term(a), morphism.term(b)),
            Self::Member(term, sort) => Self::Member(morphism.term(term), morphism.sort(sort)),
            Self::Implies(a, b) => Self::Implies(a.along(morphism).into(), b.along(morphism).into()),
            Self::Forall(var, body) => Self::Forall(morphism.var(var), body.along(morphism).into()),
        }
    }
}

fn has_local_tops(signature: &Signature) -> bool {
    check_local_tops(signature, Span::default()).is_ok()
}

/// The paper's Theorem 8. The rewriter must keep the translation's meaning too.
#[test]
fn the_representation_condition_holds() {
    let (rng, mut truths) = (&mut Rng::with_seed(8), Vec::new());
    for _ in 0..400 {
        let signature = random_signature(rng, SORTS);
        let model = Model::random(rng, &signature);
        let rewriter = Rewriter::new(&Arc::new(Theory { signature: signature.clone(), ..Theory::default() }));
        for _ in (0..10).filter(|_| has_local_tops(&signature)) {
            let formula = Formula::random(rng, SORTS, &[], 3);
            let (expected, translated) = (model.satisfies(&formula, &Vec::new()), formula.in_casl(&signature));
            assert_eq!(model.holds(&translated, &Vec::new()), expected, "{translated}");
            assert_eq!(model.holds(&rewriter.simplify(&translated), &Vec::new()), expected, "{translated}, rewritten");
            truths.push(expected);
        }
    }
    assert!(truths.iter().counts().values().filter(|count| **count > 500).count() == 2);
}

/// The paper's Theorem 6, for the maps that are accepted. Those that are refused do break it.
#[test]
fn the_satisfaction_condition_holds_of_the_accepted_morphisms() {
    const SOURCE_SORTS: usize = 3;
    let (rng, mut accepted, mut broken) = (&mut Rng::with_seed(6), 0, 0);
    for _ in 0..2000 {
        let (source, target) = (random_signature(rng, SOURCE_SORTS), random_signature(rng, SORTS));
        let mut morphism = Morphism::default();
        source.sorts().for_each(|each| morphism.map_sort(each.clone(), sort(rng.usize(..SORTS))));
        let keeps_order = source.subsort_pairs().all(|(a, b)| target.is_subsort(&morphism.sort(a), &morphism.sort(b)));
        if !keeps_order || !has_local_tops(&source) || !has_local_tops(&target) {
            continue;
        }
        let model = Model::random(rng, &target);
        let carriers = source.sorts().map(|each| model.carriers[index(&morphism.sort(each))].clone()).collect();
        let reduct = Model { signature: source.clone(), carriers };
        let agrees = (0..30).map(|_| Formula::random(rng, SOURCE_SORTS, &[], 2)).all(|formula| {
            reduct.satisfies(&formula, &Vec::new()) == model.satisfies(&formula.along(&morphism), &Vec::new())
        });
        let [source, target] =
            [&source, &target].map(|signature| Sorts { signature, visible: signature.sorts().cloned().collect() });
        let is_accepted =
            !check_morphism(&source, &morphism, &target, Span::default()).is_some_and(|each| each.is_error());
        assert!(agrees || !is_accepted);
        accepted += usize::from(is_accepted);
        broken += usize::from(!agrees);
    }
    assert!(accepted > 50 && broken > 50, "{accepted} accepted, {broken} broken");
}

/// The paper's Lemma 11 and Example 10.
#[test]
fn the_identification_of_events_is_transitive_with_local_top_elements() {
    let rng = &mut Rng::with_seed(11);
    let mut failures = 0;
    for _ in 0..300 {
        let signature = random_signature(rng, SORTS);
        let model = Model::random(rng, &signature);
        let events = signature
            .sorts()
            .flat_map(|each| model.members(each).map(Some).chain([None]).map(move |value| (each, value)))
            .collect_vec();
        let mut triples = itertools::iproduct!(&events, &events, &events);
        let is_transitive =
            triples.all(|(a, b, c)| !model.is_same(*a, *b) || !model.is_same(*b, *c) || model.is_same(*a, *c));
        assert_eq!(is_transitive, has_local_tops(&signature));
        failures += usize::from(!is_transitive);
    }
    assert!(failures > 10);
}
