//! Holds the verdicts on random theories against an enumeration of their small models.
//!
//! The enumeration follows CASL's semantics directly. It shares no pass and no evaluator with the prover.

mod author_tests;

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Prover;
use crate::claim::Reason;
use crate::engines::Judge;
use crate::kernel::Outcome;
use crate::logic::{
    Axiom, Constructor, Generated, Obligation, Quantifier, Role, Sentence, Signature, Sort, Symbol, Term, TermKind,
    Theory, Totality, Var,
};
use crate::smt::Pool;

const LARGEST: usize = 2;

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn random_signature(rng: &mut Rng) -> Signature {
    let orders: [&[(usize, usize)]; 6] =
        [&[], &[(0, 1)], &[(0, 1), (1, 2)], &[(0, 2), (1, 2)], &[(0, 1), (1, 0)], &[(0, 2), (0, 3), (1, 2), (1, 3)]];
    let (all, mut signature) = (["A", "B", "C", "D"].map(Sort::new), Signature::default());
    signature.add_sort(&all[0]);
    pick(rng, &orders).iter().for_each(|(lower, upper)| signature.add_subsort(&all[*lower], &all[*upper]));
    let sorts = signature.sorts().cloned().collect_vec();
    for name in [pick(rng, &["c", "p"]), "c", "f", pick(rng, &["f", "p"])] {
        let args = if name == "c" { vec![] } else { vec![pick(rng, &sorts)] };
        let result = if name == "p" { Sort::bool() } else { pick(rng, &sorts) };
        signature.add_symbol(&Symbol::new(name, args, result), pick(rng, &[Totality::Total, Totality::Partial]));
    }
    signature
}

struct Generator<'a> {
    rng: &'a mut Rng,
    signature: &'a Signature,
    scope: Vec<Var>,
}

impl Generator<'_> {
    fn sort(&mut self) -> Sort {
        pick(self.rng, &self.signature.sorts().cloned().collect_vec())
    }

    fn term(&mut self, sort: &Sort, depth: usize) -> Term {
        let symbols =
            self.signature.symbols().map(|(symbol, _)| symbol.clone()).filter(|s| !s.is_predicate()).collect_vec();
        for _ in 0..20 {
            let term = match (self.rng.u8(..10), pick(self.rng, &symbols)) {
                (0..5, _) if !self.scope.is_empty() => pick(self.rng, &self.scope).term(),
                (5, _) if depth > 0 => {
                    Term::if_then_else(self.formula(0), self.term(sort, depth - 1), self.term(sort, depth - 1))
                }
                (_, symbol) if depth > 0 || symbol.args().is_empty() => {
                    Term::apply(&symbol, symbol.args().iter().map(|arg| self.term(arg, depth - 1)).collect())
                }
                _ => continue,
            };
            let via = self
                .signature
                .supersorts(sort)
                .into_iter()
                .filter(|upper| self.signature.is_subsort(term.sort(), upper));
            if let Some(upper) = self.rng.choice(via.collect_vec()) {
                return term.embed(&upper).cast(sort);
            }
        }
        Term::undefined(sort.clone())
    }

    fn formula(&mut self, depth: usize) -> Term {
        let (sort, inner) = (self.sort(), depth.saturating_sub(1));
        let predicate =
            self.signature.symbols().map(|(symbol, _)| symbol).filter(|symbol| symbol.is_predicate()).collect_vec();
        match (self.rng.u8(..if depth == 0 { 4 } else { 11 }), self.rng.choice(predicate)) {
            (0, Some(predicate)) => Term::apply(predicate, vec![self.term(&predicate.args()[0], 1)]),
            (1, _) => self.term(&sort, 1).defined(),
            (0..4, _) => self.term(&sort, 1).equals(self.term(&sort, 1)),
            (4, _) => self.formula(inner).negated(),
            (5, _) => Term::or([self.formula(inner), self.formula(inner)]),
            (6, _) => self.formula(inner).implies(self.formula(inner)),
            (choice, _) => {
                self.scope.push(Var::new(pick(self.rng, &["x", "y"]), sort));
                let body = self.formula(inner);
                let vars = self.scope.pop().into_iter().collect();
                if choice == 7 { Term::exists(vars, body) } else { Term::forall(vars, body) }
            }
        }
    }

    fn sentence(&mut self) -> Sentence {
        if self.rng.u8(..7) > 0 {
            return self.formula(3).into();
        }
        let sort = self.sort();
        let operations = self.signature.symbols().map(|(symbol, _)| Constructor::Operation(symbol.clone()));
        let embeddings =
            self.signature.subsort_pairs().map(|(a, b)| Constructor::Embedding { lower: a.clone(), upper: b.clone() });
        let constructors = operations.chain(embeddings).filter(|_| self.rng.u8(..4) > 0).collect_vec();
        Sentence::Generated(Generated::new(&[sort], &constructors, self.rng.bool()))
    }
}

/// Values are positions in carriers, with 0 and 1 for false and true. `None` is undefined.
type Row = Vec<Option<usize>>;

struct Finite<'a> {
    sizes: &'a [(Sort, usize)],
    embeddings: &'a [((Sort, Sort), Row)],
    tables: &'a [(Symbol, Row)],
}

impl Finite<'_> {
    fn size(&self, sort: &Sort) -> usize {
        self.sizes.iter().find(|(other, _)| other == sort).map_or(2, |(_, size)| *size)
    }

    fn embed(&self, value: Option<usize>, lower: &Sort, upper: &Sort) -> Option<usize> {
        self.embeddings.iter().find(|((a, b), _)| a == lower && b == upper).map_or(value, |(_, row)| row[value?])
    }

    fn apply(&self, symbol: &Symbol, arg: Option<usize>) -> Option<usize> {
        let row = &self.tables.iter().find(|(other, _)| other == symbol).unwrap().1;
        arg.and_then(|arg| row[arg]).or(symbol.is_predicate().then_some(0))
    }

    fn holds(&self, formula: &Term, scope: &[(Var, usize)]) -> bool {
        self.value(formula, scope) == Some(1)
    }

    fn value(&self, term: &Term, scope: &[(Var, usize)]) -> Option<usize> {
        let (value, holds) = (|inner| self.value(inner, scope), |inner| self.holds(inner, scope));
        Some(usize::from(match term.kind() {
            TermKind::Var(var) => return scope.iter().rfind(|(other, _)| other == var).map(|(_, value)| *value),
            TermKind::Undefined | TermKind::Number(_) => return None,
            TermKind::Apply(symbol, args) => return self.apply(symbol, args.first().map_or(Some(0), value)),
            TermKind::Embed(inner) => return self.embed(value(inner), inner.sort(), term.sort()),
            TermKind::Abstraction(_) => unreachable!("no set is generated"),
            TermKind::Cast(inner) => {
                return (0..self.size(term.sort()))
                    .find(|x| self.embed(Some(*x), term.sort(), inner.sort()) == value(inner));
            }
            TermKind::IfThenElse(condition, then, otherwise) => {
                return value(if holds(condition) { then } else { otherwise });
            }
            TermKind::Truth(truth) => *truth,
            TermKind::Defined(inner) => value(inner).is_some(),
            TermKind::Equal(a, b) => value(a) == value(b),
            TermKind::Not(inner) => !holds(inner),
            TermKind::And(parts) => parts.iter().all(holds),
            TermKind::Or(parts) => parts.iter().any(holds),
            TermKind::Implies(a, b) => !holds(a) || holds(b),
            TermKind::Quantified(inner) => {
                let var = &inner.vars[0];
                let mut instances =
                    (0..self.size(var.sort())).map(|x| self.holds(&inner.body, &[scope, &[(var.clone(), x)]].concat()));
                if inner.quantifier == Quantifier::Forall {
                    instances.all(|holds| holds)
                } else {
                    instances.any(|holds| holds)
                }
            }
        }))
    }

    fn satisfies(&self, sentence: &Sentence) -> bool {
        let Sentence::Generated(generated) = sentence else { return self.holds(sentence.as_formula().unwrap(), &[]) };
        let member = &generated.sorts[0];
        let results = |built: &[usize]| {
            let results = member.alternatives.iter().flat_map(|alternative| {
                let args = match alternative.constructor.args() {
                    [arg] if *arg == member.sort => built.to_vec(),
                    args => (0..args.first().map_or(1, |arg| self.size(arg))).collect(),
                };
                args.into_iter().filter_map(|arg| match &alternative.constructor {
                    Constructor::Operation(symbol) => self.apply(symbol, Some(arg)),
                    Constructor::Embedding { lower, upper } => self.embed(Some(arg), lower, upper),
                })
            });
            results.collect_vec()
        };
        let built = (0..=LARGEST).fold(Vec::new(), |built, _| results(&built).into_iter().unique().collect());
        built.len() == self.size(&member.sort) && (!generated.free || results(&built).iter().all_unique())
    }

    fn embeddings_commute(&self, signature: &Signature) -> bool {
        signature.subsort_pairs().all(|(a, b)| {
            let commutes =
                |c: &Sort, x: usize| self.embed(self.embed(Some(x), a, b), b, c) == self.embed(Some(x), a, c);
            signature.supersorts(b).iter().all(|c| (0..self.size(a)).all(|x| commutes(c, x)))
        })
    }

    fn overloads_agree(&self, signature: &Signature) -> bool {
        let pairs =
            self.tables.iter().map(|(symbol, _)| symbol).array_combinations().filter(|[f, g]| f.name() == g.name());
        pairs.into_iter().all(|[f, g]| {
            let uppers =
                signature.supersorts(f.result()).into_iter().filter(|upper| signature.is_subsort(g.result(), upper));
            let args: Vec<(Option<usize>, Option<usize>)> = match (f.args(), g.args()) {
                ([a], [b]) => (signature.subsorts(a).into_iter().filter(|lower| signature.is_subsort(lower, b)))
                    .flat_map(|lower| {
                        (0..self.size(&lower))
                            .map(move |x| (self.embed(Some(x), &lower, a), self.embed(Some(x), &lower, b)))
                    })
                    .collect(),
                _ => vec![(Some(0), Some(0))],
            };
            let seen = |symbol: &Symbol, arg, upper: &Sort| self.embed(self.apply(symbol, arg), symbol.result(), upper);
            uppers.cartesian_product(args).all(|(upper, (x, y))| seen(f, x, &upper) == seen(g, y, &upper))
        })
    }
}

/// Every way to give each key one of its options.
fn choices<K: Clone, V: Clone>(options: Vec<(K, Vec<V>)>) -> impl Iterator<Item = Vec<(K, V)>> {
    options
        .into_iter()
        .map(|(key, values)| values.into_iter().map(|value| (key.clone(), value)).collect_vec())
        .multi_cartesian_product()
}

fn has_small_countermodel(signature: &Signature, axioms: &[Sentence], goal: &Sentence) -> bool {
    choices(signature.sorts().map(|sort| (sort.clone(), (1..=LARGEST).collect())).collect()).any(|sizes| {
        let size = |sort: &Sort| Finite { sizes: &sizes, embeddings: &[], tables: &[] }.size(sort);
        let injections =
            |(a, b): (&Sort, &Sort)| ((a.clone(), b.clone()), (0..size(b)).map(Some).permutations(size(a)).collect());
        let rows = |(symbol, totality): (&Symbol, Totality)| {
            let values = (0..size(symbol.result())).map(Some).chain((totality == Totality::Partial).then_some(None));
            (
                symbol.clone(),
                std::iter::repeat_n(values, symbol.args().first().map_or(1, size)).multi_cartesian_product().collect(),
            )
        };
        let embeddings = choices(signature.subsort_pairs().map(injections).collect());
        embeddings
            .filter(|embeddings| Finite { sizes: &sizes, embeddings, tables: &[] }.embeddings_commute(signature))
            .any(|embeddings| {
                choices(signature.symbols().map(rows).collect()).any(|tables| {
                    let model = Finite { sizes: &sizes, embeddings: &embeddings, tables: &tables };
                    !model.satisfies(goal)
                        && axioms.iter().all(|axiom| model.satisfies(axiom))
                        && model.overloads_agree(signature)
                })
            })
    })
}

/// Set `OBLIGATO_ROUNDS` for a longer run.
#[test]
fn no_small_model_contradicts_a_verdict() {
    let rounds = std::env::var("OBLIGATO_ROUNDS").map_or(150, |text| text.parse().unwrap());
    let (pool, limit) = (Pool::z3(), Duration::from_millis(500));
    let (mut prover, mut proved, mut refuted) = (Prover::new(&pool, limit), 0, 0);
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let signature = random_signature(rng);
        let mut generator = Generator { rng, signature: &signature, scope: Vec::new() };
        let (axioms, goal) = ([generator.sentence(), generator.sentence()], generator.sentence());
        let stated = axioms.iter().map(|axiom| Axiom::new("", axiom.clone(), Role::Stated));
        let overloading =
            signature.overloading_axioms(&[]).into_iter().map(|axiom| Axiom::new("", axiom, Role::Overloading));
        let theory = Arc::new(Theory {
            name: String::new(),
            signature: signature.clone(),
            axioms: stated.chain(overloading).collect(),
        });
        let context = format!("seed {seed}: {signature:?}\n{} |= {goal}", axioms.iter().join("\n"));
        match prover.settle(&Obligation::new("", &theory, goal.clone()), limit) {
            Outcome::Proved(_) => {
                proved += 1;
                assert!(!has_small_countermodel(&signature, &axioms, &goal), "wrongly proved, {context}");
            }
            Outcome::Refuted(witness) => {
                let carriers = witness.model().map(|model| model.carriers.clone()).unwrap_or_default();
                if carriers.len() == signature.sorts().count()
                    && carriers.iter().all(|(_, values)| values.len() <= LARGEST)
                {
                    refuted += 1;
                    assert!(has_small_countermodel(&signature, &axioms, &goal), "wrongly refuted, {context}");
                }
            }
            Outcome::Open(reason) => assert!(!matches!(reason, Reason::Fault(_)), "{reason}, {context}"),
        }
    }
    assert!(
        proved > rounds / 10 && refuted > rounds / 20,
        "only {proved} proofs and {refuted} refutations were compared"
    );
}
