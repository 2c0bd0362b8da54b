//! Holds the translation of terms against their meaning: random formulas are evaluated as CASL
//! defines them, and their translations as HOL does, with junk wherever HOL leaves a value open.

use fastrand::Rng;
use num_bigint::BigInt;

use super::{Form, Hol, HolType};
use crate::isabelle::formula::Translator;
use crate::isabelle::names::Names;
use crate::isabelle::subsorts::Step;
use crate::isabelle::vocabulary::{Constant, Origin, Unstatable, Vocabulary};
use crate::logic::{Builtin, Sort, Symbol, Term, TermKind, Totality, Var};

const JUNK: i128 = 7;

/// Truth values are 0 and 1. The member `e` of the user's sort `Even` stands for the integer `2 e`,
/// and the member `k` of a sort of functions for `half(x + k)`.
struct World {
    even: Sort,
    vars: Vec<(Var, i128)>,
    half: Symbol,
    small: Symbol,
}

fn half(number: i128) -> Option<i128> {
    (number % 2 == 0).then_some(number / 2)
}

fn functions() -> Sort {
    Sort::function(vec![Sort::int()], Sort::int(), Totality::Partial)
}

impl World {
    fn new(rng: &mut Rng) -> Self {
        let even = Sort::new("Even");
        let ranges = [("i", Sort::int(), -3), ("n", Sort::nat(), 0), ("p", Sort::pos(), 1), ("e", even.clone(), -3)];
        let ranges = ranges.into_iter().chain(["f", "g"].map(|name| (name, functions(), 2)));
        let vars = ranges.map(|(name, sort, least)| (Var::new(name, sort), rng.i128(least..4))).collect();
        let half = Symbol::new("half", vec![Sort::int()], Sort::int());
        Self { even, vars, half, small: Symbol::predicate("small", vec![Sort::nat()]) }
    }

    fn vocabulary(&self) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        let constant = |name: &str| Constant::plain(name.to_owned(), Origin::Parameter);
        vocabulary.types.insert(self.even.clone(), HolType::variable("Even"));
        vocabulary.constants.insert(self.half.clone(), Constant { is_partial: true, ..constant("half") });
        vocabulary.constants.insert(self.small.clone(), constant("small"));
        vocabulary.embeddings.add(Step { lower: self.even.clone(), upper: Sort::int(), injection: constant("double") });
        vocabulary
    }

    fn random(&self, rng: &mut Rng, sort: &Sort, depth: u32) -> Term {
        let other = rng.choice(&self.vars).unwrap().0.sort().clone();
        let builtin =
            rng.choice(Builtin::symbols().iter().filter(|symbol| symbol.result() == sort).collect::<Vec<_>>());
        let (number, choice) = (rng.i32(-2..3), if depth == 0 { rng.u32(0..3) } else { rng.u32(2..10) });
        let mut sub = |sort: &Sort| self.random(rng, sort, depth.saturating_sub(1));
        let is_below =
            |a: &Sort, b: &Sort| (*a != functions() && *b == Sort::int()) || (*a == Sort::pos() && *b == Sort::nat());
        let some_var =
            || self.vars.iter().filter(|(var, _)| var.sort() == sort).cycle().nth(number.unsigned_abs() as usize);
        match (choice, builtin) {
            (0 | 1, _) if sort.is_bool() => sub(&other).defined(),
            (2..=4, _) if sort.is_bool() => sub(&other).equals(sub(&other)),
            (5, _) if sort.is_bool() => {
                Term::or([sub(sort).negated(), Term::and([sub(sort), sub(sort).implies(sub(sort))])])
            }
            (6, _) if sort.is_bool() => Term::apply(&self.small, vec![sub(&Sort::nat())]),
            (0, _) if sort.is_numeric() => Term::number_in(number.into(), sort),
            (3, _) => Term::if_then_else(sub(&Sort::bool()), sub(sort), sub(sort)),
            (4 | 5, _) if is_below(&other, sort) => sub(&other).embed(sort),
            (4 | 5, _) if is_below(sort, &other) => sub(&other).cast(sort),
            (6, _) if *sort == Sort::int() => Term::apply(&self.half, vec![sub(sort)]),
            (7, _) if *sort == Sort::int() => sub(&functions()).at(vec![sub(sort)]),
            (6.., Some(symbol)) => Term::apply(symbol, symbol.args().iter().map(sub).collect()),
            (6.., None) if *sort != functions() => sub(&Sort::int()).cast(sort),
            _ => some_var().unwrap().0.term(),
        }
    }

    /// `None` is the undefined value.
    fn in_casl(&self, term: &Term) -> Option<i128> {
        let holds = |formula: &Term| self.in_casl(formula) == Some(1);
        let truth = match term.kind() {
            TermKind::Var(var) => return self.vars.iter().find(|(own, _)| own == var).map(|(_, value)| *value),
            TermKind::Number(number) => return Some(number.try_into().unwrap()),
            TermKind::Undefined => return None,
            TermKind::Embed(inner) => {
                return Some(self.in_casl(inner)? * if *inner.sort() == self.even { 2 } else { 1 });
            }
            TermKind::Cast(inner) if *term.sort() == self.even => return half(self.in_casl(inner)?),
            TermKind::Cast(inner) => {
                return self
                    .in_casl(inner)
                    .filter(|n| term.sort().least_number() <= i32::try_from((*n).clamp(-1, 1)).ok());
            }
            TermKind::IfThenElse(condition, a, b) => return self.in_casl(if holds(condition) { a } else { b }),
            TermKind::Apply(symbol, args) => {
                let args: Option<Vec<i128>> = args.iter().map(|arg| self.in_casl(arg)).collect();
                let value = args.and_then(|args| self.apply(symbol, &args));
                return if symbol.is_predicate() { value.or(Some(0)) } else { value };
            }
            TermKind::Truth(value) => *value,
            TermKind::Defined(inner) => self.in_casl(inner).is_some(),
            TermKind::Equal(a, b) => self.in_casl(a) == self.in_casl(b),
            TermKind::Not(inner) => !holds(inner),
            TermKind::And(parts) => parts.iter().all(holds),
            TermKind::Or(parts) => parts.iter().any(holds),
            TermKind::Implies(a, b) => !holds(a) || holds(b),
            TermKind::Quantified(_) | TermKind::Abstraction(_) => unreachable!("no binder is generated"),
        };
        Some(truth.into())
    }

    fn apply(&self, symbol: &Symbol, args: &[i128]) -> Option<i128> {
        if symbol.is_application() {
            return half(args[0] + args[1]);
        }
        if symbol.builtin().is_none() {
            return if *symbol == self.half { half(args[0]) } else { Some((args[0] < 2).into()) };
        }
        let numbers = args.iter().zip(symbol.args()).map(|(arg, sort)| Term::number_in(BigInt::from(*arg), sort));
        self.in_casl(&Term::apply(symbol, numbers.collect()).simplified())
    }

    /// `None` is HOL's `None`, and `Some` is not told from its argument.
    fn in_hol(&self, term: &Hol) -> Option<i128> {
        let parts = &term.0.parts;
        let at = |index: usize| self.in_hol(&parts[index]).expect("an option is used as a value");
        let all = || (0..parts.len()).map(at);
        let floor = |a: i128, b: i128| if b == 0 { 0 } else { num_integer::div_floor(a, b) };
        Some(match (&term.0.form, term.head().unwrap_or_default()) {
            (Form::Typed(_), _) => return self.in_hol(&parts[0]),
            (Form::If, _) => return self.in_hol(&parts[if at(0) == 1 { 1 } else { 2 }]),
            (Form::Prefix(sign, _), _) => {
                if *sign == "- " {
                    -at(0)
                } else {
                    1 - at(0)
                }
            }
            (_, "None") => return None,
            (Form::Apply, "f" | "g" | "") => return half(at(0) + at(1)),
            (_, "half") => return half(at(1)),
            (_, truth @ ("True" | "False")) => (truth == "True").into(),
            (Form::Atom(text), _) => {
                text.parse().unwrap_or_else(|_| self.vars.iter().find(|(var, _)| var.name().text() == text).unwrap().1)
            }
            (_, "the") => self.in_hol(&parts[1]).unwrap_or(JUNK),
            (_, "Some" | "int" | "nat_of_pos") => at(1),
            (_, "nat") => at(1).max(0),
            (_, "pos_of_nat") => {
                if at(1) > 0 {
                    at(1)
                } else {
                    JUNK
                }
            }
            (_, "double") => 2 * at(1),
            (_, "inv") => half(at(2)).unwrap_or(JUNK),
            (_, "small") => (at(1) < 2).into(),
            (_, "abs") => at(1).abs(),
            (_, "min") => at(1).min(at(2)),
            (_, "max") => at(1).max(at(2)),
            (_, "ediv") => at(1).checked_div_euclid(at(2)).unwrap_or(JUNK),
            (_, "emod") => at(1).checked_rem_euclid(at(2)).unwrap_or(JUNK),
            (_, "div") => floor(at(0), at(1)),
            (_, "mod") => at(0) - at(1) * floor(at(0), at(1)),
            (_, "+") => at(0) + at(1),
            (_, "-") => at(0) - at(1),
            (_, "*") => at(0) * at(1),
            (_, "<") => (at(0) < at(1)).into(),
            (_, ">") => (at(0) > at(1)).into(),
            (_, "\\<le>") => (at(0) <= at(1)).into(),
            (_, "\\<ge>") => (at(0) >= at(1)).into(),
            (_, "\\<in>") => half(at(0)).is_some().into(),
            (_, "=" | "\\<longleftrightarrow>") => (self.in_hol(&parts[0]) == self.in_hol(&parts[1])).into(),
            (_, "\\<noteq>") => (self.in_hol(&parts[0]) != self.in_hol(&parts[1])).into(),
            (_, "\\<and>") => all().min()?,
            (_, "\\<or>") => all().max()?,
            (_, "\\<longrightarrow>") => all().rev().reduce(|rest, premise| rest.max(1 - premise))?,
            (_, other) => unreachable!("`{other}` is not generated"),
        })
    }
}

#[test]
fn a_translated_formula_is_true_exactly_if_the_formula_is() {
    let mut seen = [0; 2];
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let world = World::new(&mut rng);
        let formula = world.random(&mut rng, &Sort::bool(), 3);
        let (vocabulary, names) = (world.vocabulary(), Names::default());
        let mut translator = Translator::new(&vocabulary, &names);
        translator.bind_vars(&world.vars.iter().map(|(var, _)| var.clone()).collect::<Vec<_>>()).unwrap();
        let (translated, expected) = (translator.formula(&formula).unwrap(), world.in_casl(&formula));
        assert_eq!(
            world.in_hol(&translated),
            expected,
            "seed {seed}: {formula} became {}",
            translated.quoted_after("", 0)
        );
        seen[usize::from(expected == Some(1))] += 1;
    }
    assert!(seen.iter().all(|count| *count > 500), "{seen:?}");
}

#[test]
fn an_undeclared_symbol_and_a_term_that_explodes_are_refused() {
    let (vocabulary, names) = (Vocabulary::default(), Names::default());
    let mut translator = Translator::new(&vocabulary, &names);
    let unknown = Term::constant(&Symbol::predicate("p", Vec::new()));
    assert!(matches!(translator.formula(&unknown), Err(Unstatable::Undeclared(_))));
    let doubled = (0..80).fold(Term::int(1), |term, _| Builtin::Add.of([term.clone(), term]));
    assert_eq!(translator.formula(&doubled.equals(Term::int(0))), Err(Unstatable::TooLarge));
}
