//! The states from which any number of repeats of one step lead into a cube, where the step only moves counters,
//! perhaps round a ring, and takes the first members off lists. So `a(h) = head(q)` becomes a fact about each place.

use itertools::Itertools;

use super::cubes::{Cube, Splitter};
use super::sums::Sum;
use crate::logic::cases::{Case, MOST_CASES};
use crate::logic::{Builtin, Rewriter, Sort, Symbol, Term, TermKind, Var};
use crate::transition::{Location, Transition};

/// What a step does to a variable.
enum Motion {
    Shift(i64),
    /// With a shift and a modulus that is a numeral.
    Modular(i64, Term),
    /// It goes up by one, and from the highest value to the lowest.
    Ring {
        lowest: Term,
        highest: Term,
    },
    Tail(Lists),
}

/// A type of lists, with the operations that tests show the theory to have.
struct Lists {
    nil: Term,
    cons: Symbol,
    length: Symbol,
    append: Option<Symbol>,
    /// Counts from zero.
    nth: Option<Symbol>,
}

/// A formula for those states, and perhaps for more, since the step's guard is left out.
pub(super) fn repeated(cube: &Cube, step: &Transition, location: &Location, splitter: &Splitter) -> Option<Term> {
    let (rewriter, used) = (&splitter.rewriter, cube.body.free_vars());
    let case = solved(step, rewriter).into_iter().exactly_one().ok()?;
    let moved = location.vars.iter().zip(&case.values);
    let moved = moved.filter(|(var, value)| used.contains(*var) && value.as_var() != Some(var));
    let motions: Vec<(&Var, Motion)> =
        moved.map(|(var, value)| Some((var, Motion::of(var, value, &case, rewriter)?))).collect::<Option<_>>()?;
    let is_key = |var: &Var| {
        let calls = cube.body.subterms().filter_map(Term::as_application).filter(|(own, _)| own.builtin().is_none());
        calls.flat_map(|(_, args)| args).any(|arg| arg.unembedded().as_var() == Some(var))
    };
    let has_lists = motions.iter().any(|(_, motion)| matches!(motion, Motion::Tail(_)));
    // A solver finds the instances of a fact more easily where a key is a plain variable.
    let pivot =
        motions.iter().position(|(var, motion)| matches!(motion, Motion::Shift(1)) && is_key(var) && !has_lists);
    let later = motions.iter().map(|(var, _)| Var::fresh("k", var.sort().clone())).collect_vec();
    let count = Var::fresh("k", Sort::int());
    let (times, least) = match pivot {
        Some(at) => {
            let [end, start] = [later[at].term(), motions[at].0.term()];
            (Builtin::Subtract.of([end.clone(), start.clone()]), Builtin::AtMost.of([start, end]))
        }
        None => (count.term(), Builtin::AtMost.of([Term::int(0), count.term()])),
    };
    let vars = motions.iter().map(|(var, _)| (*var).clone()).collect_vec();
    let others = motions.iter().zip(&later).enumerate().filter(|(at, _)| pivot != Some(*at));
    let laws = others.map(|(_, ((var, motion), end))| motion.repeated(var, end, &times, location, rewriter));
    let body = cube.body.instantiate(&vars, &later.iter().map(Var::term).collect_vec());
    let all = [Some(least)].into_iter().chain(laws).chain([Some(body)]).collect::<Option<Vec<_>>>()?;
    Some(Term::exists([later, vec![count], cube.vars.clone()].concat(), Term::and(all)))
}

fn solved(step: &Transition, rewriter: &Rewriter) -> Vec<Case> {
    let case = Case { choices: step.choices.clone(), condition: step.guard.clone(), values: step.values.clone() };
    case.solved(&rewriter.theory().signature, MOST_CASES)
}

impl Motion {
    fn of(var: &Var, value: &Term, step: &Case, rewriter: &Rewriter) -> Option<Self> {
        if !var.sort().is_numeric() {
            let lists = Lists::of(var.sort(), rewriter)?;
            return lists.is_tail(value, var, &step.condition, rewriter).then_some(Self::Tail(lists));
        }
        if let Some(distance) = offset(value, var) {
            return Some(Self::Shift(distance));
        }
        let is_fixed = |term: &Term| term.free_vars().iter().all(|own| step.values.contains(&own.term()));
        let motion = match bare(value).kind() {
            TermKind::Apply(symbol, args) if symbol.builtin() == Some(Builtin::Modulo) => {
                match offset(&args[0], var)? {
                    distance if bare(&args[1]).as_number().is_some() => Self::Modular(distance, args[1].clone()),
                    1 => Self::Ring { lowest: Term::int(0), highest: plus(&args[1], -1) },
                    _ => return None,
                }
            }
            TermKind::IfThenElse(test, a, b) => {
                let (lowest, _) = [(a, b), (b, a)].into_iter().find(|(_, next)| offset(next, var) == Some(1))?;
                Self::Ring { lowest: bare(lowest).clone(), highest: last_before(test, var)? }
            }
            _ => return None,
        };
        let is_moving = matches!(&motion, Self::Ring { lowest, highest } if !is_fixed(lowest) || !is_fixed(highest));
        (!is_moving).then_some(motion)
    }

    /// That `end` is the variable after so many steps. A ring is gone round at most once.
    fn repeated(&self, var: &Var, end: &Var, times: &Term, location: &Location, rewriter: &Rewriter) -> Option<Term> {
        let moved = |distance: i64| match distance {
            1 => Builtin::Add.of([var.term(), times.clone()]),
            -1 => Builtin::Subtract.of([var.term(), times.clone()]),
            _ => Builtin::Add.of([var.term(), Builtin::Multiply.of([Term::int(distance), times.clone()])]),
        };
        let value = match self {
            Self::Shift(distance) => moved(*distance),
            Self::Modular(distance, modulus) => Builtin::Modulo.of([moved(*distance), modulus.clone()]),
            Self::Ring { lowest, highest } => {
                let length = Builtin::Subtract.of([plus(highest, 1), lowest.clone()]);
                let is_within = Builtin::AtMost.of([moved(1), highest.clone()]);
                Term::if_then_else(is_within, moved(1), Builtin::Subtract.of([moved(1), length]))
            }
            Self::Tail(lists) => return lists.dropped(var, end, times, lists.grows_in_front(var, location, rewriter)),
        };
        Some(end.term().embed(&Sort::int()).equals(value))
    }
}

impl Lists {
    fn of(sort: &Sort, rewriter: &Rewriter) -> Option<Self> {
        let (nil, cons) = rewriter.datatypes().nil_and_cons(sort)?;
        let [member, rest] = cons.args() else { return None };
        let (nil, members) = (Term::constant(nil), [(); 2].map(|()| Var::fresh("x", member.clone()).term()));
        let list =
            |members: &[Term]| members.iter().rfold(nil.clone(), |rest, x| Term::apply(cons, vec![x.clone(), rest]));
        let gives = |args: Vec<Term>, expected: Term| {
            let fits = |own: &&Symbol| own.args().iter().eq(args.iter().map(Term::sort));
            let symbols = rewriter.theory().signature.symbols().map(|(symbol, _)| symbol).filter(fits);
            let is_expected = |value: Term| {
                value == expected || value.as_number().zip(expected.as_number()).is_some_and(|(a, b)| a == b)
            };
            symbols.into_iter().find(|own| is_expected(rewriter.simplify(&Term::apply(own, args.clone())))).cloned()
        };
        (rest == sort && member != sort).then_some(())?;
        let length = gives(vec![list(&members)], Term::int(2))?;
        let append = gives(vec![list(&members[..1]), list(&members[1..])], list(&members));
        // With no law on the places of an appended list, a proof does better with splits.
        let has_law = |nth: &Symbol| {
            let mut laws =
                rewriter.theory().axioms.iter().filter_map(|axiom| axiom.sentence.as_formula()).map(Term::symbols);
            append.as_ref().is_none_or(|append| laws.any(|used| used.contains(append) && used.contains(nth)))
        };
        let nth = gives(vec![list(&members), Term::int(1)], members[1].clone()).filter(has_law);
        Some(Self { nil, cons: cons.clone(), length, append, nth })
    }

    fn is_tail(&self, value: &Term, var: &Var, condition: &Term, rewriter: &Rewriter) -> bool {
        let parts = self.cons.fresh_parameters();
        let of_cons = rewriter.simplify(&value.instantiate(std::slice::from_ref(var), &[self.cons.on(&parts)]));
        let is_rest = |whole: &Term, built: &Term| {
            *whole == var.term()
                && built.as_application().is_some_and(|(own, args)| *own == self.cons && args[1] == *value)
        };
        let says_so = |part: &Term| matches!(part.kind(), TermKind::Equal(a, b) if is_rest(a, b) || is_rest(b, a));
        of_cons == parts[1].term() || condition.conjuncts().iter().any(says_so)
    }

    fn grows_in_front(&self, var: &Var, location: &Location, rewriter: &Rewriter) -> bool {
        let mut values =
            location.transitions.iter().flat_map(|step| solved(step, rewriter)).flat_map(|case| case.values);
        values.any(|value| value.as_application().is_some_and(|(own, args)| *own == self.cons && args[1] == var.term()))
    }

    /// That `end` is, or at least begins like, the list without so many members. A stack's places keep their distance
    /// from its end, which a solver follows best through a split of the list.
    fn dropped(&self, list: &Var, end: &Var, times: &Term, is_stack: bool) -> Option<Term> {
        let is_counted =
            |list: &Var| times.clone().equals(self.length.on(std::slice::from_ref(list)).embed(&Sort::int()));
        let [front, member, rest] = [("u", list.sort()), ("x", &self.cons.args()[0]), ("v", list.sort())]
            .map(|(name, sort)| Var::fresh(name, sort.clone()));
        let built = Term::apply(&self.cons, vec![member.term(), rest.term()]);
        let by_place =
            self.nth.iter().map(|nth| member.term().equals(Term::apply(nth, vec![list.term(), times.clone()])));
        let by_split = self.append.iter().map(|append| {
            Term::and([list.term().equals(Term::apply(append, vec![front.term(), built.clone()])), is_counted(&front)])
        });
        let mut ways = by_place.chain(by_split);
        let begins =
            Term::and([end.term().equals(built.clone()), if is_stack { ways.next_back() } else { ways.next() }?]);
        let is_empty = Term::and([end.term().equals(self.nil.clone()), is_counted(list)]);
        Some(Term::or([is_empty, Term::exists(vec![front.clone(), member.clone(), rest], begins)]))
    }
}

fn bare(number: &Term) -> &Term {
    if let TermKind::Embed(inner) | TermKind::Cast(inner) = number.kind() { bare(inner) } else { number }
}

fn plus(number: &Term, distance: i64) -> Term {
    Builtin::Add.of([bare(number).clone(), Term::int(distance)])
}

/// The numeral by which the term exceeds the variable.
fn offset(term: &Term, var: &Var) -> Option<i64> {
    let Sum { parts, number } = Sum::of(term);
    parts.into_iter().eq([(var.term(), 1)]).then_some(number)
}

/// The first value of a rising counter at which the test has changed.
fn last_before(test: &Term, var: &Var) -> Option<Term> {
    let (a, b, order) = match test.kind() {
        TermKind::Not(inner) => return last_before(inner, var),
        TermKind::Equal(a, b) => (a, b, None),
        TermKind::Apply(symbol, args) => (args.first()?, args.get(1)?, Some(symbol.builtin()?)),
        _ => return None,
    };
    let is_late = matches!(order, Some(Builtin::AtMost | Builtin::Greater));
    match offset(a, var) {
        Some(distance) => Some(plus(b, i64::from(is_late) - distance)),
        None => Some(plus(a, i64::from(order.is_some() && !is_late) - offset(b, var)?)),
    }
}
