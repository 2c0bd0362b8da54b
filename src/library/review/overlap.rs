//! Two equations for the same arguments, whose values are not seen to agree.

use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::cases::{Case, Function, offset};
use crate::casl::Signature;
use crate::logic::{Rewriter, Role, Sort, Substitution, Term, TermKind, Theory, Var};
use crate::syntax::Diagnostic;

/// How many pairs of equations are compared for one symbol, and how many of a library's are unified and rewritten.
const MOST_PAIRS: usize = 100_000;
const MOST_UNIFIED: usize = 10_000;
const MOST_SUSPECTS: usize = 300;
/// How many values a variable is tried at, and all of them together.
const MOST_SAMPLES: usize = 8;
const MOST_TRIALS: usize = 100;

/// The arguments to which two equations apply, and what they say there.
#[derive(Clone)]
struct Overlap {
    head: Term,
    guard: Term,
    values: [Term; 2],
}

struct Rewriters {
    exact: Rewriter,
    /// It also unfolds the equations over types that are only generated.
    hopeful: Option<Rewriter>,
}

impl Rewriters {
    fn of(theory: &Arc<Theory>) -> Self {
        let hopeful = theory.with_free_types().map(|theory| Rewriter::new(&Arc::new(theory)));
        Self { exact: Rewriter::new(theory), hopeful }
    }
}

pub(super) fn warnings(functions: &[Function]) -> Vec<Diagnostic> {
    let (mut warnings, mut rewriter, mut unified, mut suspects) = (Vec::new(), None::<Rewriters>, 0, 0);
    for function in functions.iter().filter(|function| !function.meant.iter().any(|names| names.is_empty())) {
        let cases = function.cases.iter().filter(|case| is_equation(case)).collect_vec();
        let pairs = (0..cases.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let mut blamed = None;
        for (first, second) in pairs.take(MOST_PAIRS) {
            let (earlier, later) = (cases[first], cases[second]);
            let is_new = blamed != Some(second)
                && unified < MOST_UNIFIED
                && suspects < MOST_SUSPECTS
                && may_differ(earlier, later);
            unified += usize::from(is_new);
            let Some(overlap) = is_new.then(|| Overlap::of(earlier, later)).flatten() else { continue };
            // Only now is the theory worked out, which is slow beside all else here.
            let theory = later.section.spec.theory();
            suspects += 1;
            if theory.assumptions().any(|axiom| axiom.sentence == earlier.stated.axiom.sentence) {
                rewriter.take_if(|known| !Arc::ptr_eq(known.exact.theory(), &theory));
                let found = overlap.warning(earlier, later, rewriter.get_or_insert_with(|| Rewriters::of(&theory)));
                blamed = found.as_ref().map(|_| second).or(blamed);
                warnings.extend(found);
            }
        }
    }
    warnings
}

/// Whether it gives a value, unlike a law such as commutativity, and is not marked as meant.
fn is_equation(case: &Case) -> bool {
    let symbol = |term: &Term| term.as_application().map(|(symbol, _)| symbol.clone());
    let only_permutes = |call: &Term| {
        symbol(call) == symbol(&case.head) && call.children().all(|arg| case.head.children().contains(arg))
    };
    let is_law = case.value.iter().chain([&case.guard]).flat_map(Term::subterms).any(only_permutes);
    case.value.is_some()
        && !is_law
        && case.stated.axiom.role == Role::Stated
        && !case.section.is_meant(case.stated.span)
}

impl Overlap {
    /// `None` if the equations plainly never meet, or agree.
    fn of(earlier: &Case, later: &Case) -> Option<Self> {
        let apart = later.head.free_vars().into_iter().map(|var| (var.clone(), var.refreshed().term())).collect();
        let mut unifier = Substitution::default();
        unify(&earlier.head, &later.head.substitute(&apart), &mut unifier)?;
        let (first, second) = (earlier.value.clone()?, later.value.as_ref()?.substitute(&apart));
        let sorts = later.section.spec.signature().core().least_common_supersorts(first.sort(), second.sort());
        let sort = sorts.first()?;
        let guard = Term::and([earlier.guard.clone(), later.guard.substitute(&apart)]);
        let overlap = Self { head: earlier.head.clone(), guard, values: [first.embed(sort), second.embed(sort)] };
        let overlap = overlap.map(|term| term.substitute(&unifier).simplified());
        (overlap.guard.as_truth() != Some(false) && overlap.values[0] != overlap.values[1]).then_some(overlap)
    }

    fn map(&self, change: impl Fn(&Term) -> Term) -> Self {
        Self {
            head: self.head.map_children(&change),
            guard: change(&self.guard),
            values: self.values.each_ref().map(&change),
        }
    }

    /// Whether the equations both apply and disagree, if rewriting can tell.
    fn clashes(&self, rewriter: &Rewriter) -> Option<bool> {
        let [first, second] = self.values.clone();
        let guard = rewriter.simplify(&self.guard);
        let differ = rewriter.assume(&guard).simplify(&first.equals(second).negated());
        Term::and([guard, differ]).as_truth()
    }

    fn warning(&self, earlier: &Case, later: &Case, rewriters: &Rewriters) -> Option<Diagnostic> {
        let (rewriter, hopeful) = (&rewriters.exact, rewriters.hopeful.as_ref().unwrap_or(&rewriters.exact));
        let mut trials = match self.clashes(rewriter) {
            Some(false) => return None,
            Some(true) => vec![self.clone()],
            None => self.trials(later.section.spec.signature()),
        };
        trials.retain(|trial| trial.clashes(rewriter) != Some(false));
        let clash = trials.iter().find(|trial| trial.clashes(rewriter) == Some(true));
        // Two conditions, or two laws with no pattern, may well agree for a reason that only a prover sees.
        let is_guarded = |case: &Case| case.guard.as_truth().is_none();
        let has_pattern = |case: &Case| case.head.children().any(|arg| arg.unembedded().as_var().is_none());
        let is_plain = !(is_guarded(earlier) && is_guarded(later)) && (has_pattern(earlier) || has_pattern(later));
        let shown = match clash {
            Some(clash) => clash.map(|term| rewriter.simplify(term)),
            None if is_plain && trials.iter().any(|trial| trial.clashes(hopeful) != Some(false)) => self.clone(),
            None => return None,
        };
        let Self { head, values: [first, second], .. } = &shown;
        let name = head.as_application()?.0.name();
        let consequence = match clash {
            Some(_) => "these differ, so the specification has no model",
            None => "both hold, since the order of axioms means nothing",
        };
        Some(
            Diagnostic::warning(format!("two equations for `{name}` overlap"), later.stated.span)
                .saying(format!("by this, `{head}` is `{second}`"))
                .with_label(earlier.stated.span, format!("by this, it is `{first}`"))
                .with_note(consequence)
                .with_help("narrow one by a pattern or a condition, or write `%meant` after one"),
        )
    }

    /// The overlap at small values, and at those beside the numbers in its conditions.
    fn trials(&self, signature: &Signature) -> Vec<Self> {
        let near = self.guard.subterms().filter_map(Term::as_number).flat_map(|at| [at.clone(), at + 1, at - 1]);
        let numbers = near.chain((0..3).map(BigInt::from)).unique().collect_vec();
        let vars = self.head.free_vars().into_iter().collect_vec();
        let choices = vars.iter().map(|var| match samples(var.sort(), signature, &numbers, 2) {
            values if values.is_empty() => vec![var.term()],
            values => values,
        });
        let trials = choices.multi_cartesian_product().take(MOST_TRIALS);
        trials.map(|values| self.map(|term| term.instantiate(&vars, &values))).collect()
    }
}

/// A few defined terms of the sort, with constructors nested at most this deep.
fn samples(sort: &Sort, signature: &Signature, numbers: &[BigInt], depth: usize) -> Vec<Term> {
    if sort.is_numeric() {
        let members = numbers.iter().map(|number| Term::number_in(number.clone(), sort));
        return members.filter(|term| !term.is_undefined()).take(MOST_SAMPLES).collect();
    }
    let constructors = signature.constructors(sort).iter().take(if depth == 0 { 0 } else { MOST_SAMPLES });
    let built = constructors.map(|constructor| {
        let parts = constructor.args().iter().map(|arg| match samples(arg, signature, numbers, depth - 1) {
            values if values.is_empty() => vec![Var::fresh("x", arg.clone()).term()],
            values => values,
        });
        parts.multi_cartesian_product().take(2).map(|args| constructor.apply(args)).collect_vec()
    });
    built.flatten().filter(|term| signature.core().always_defines(term)).take(MOST_SAMPLES).collect()
}

/// A quick test, which passes over the rows of a table and the rules of a predicate.
fn may_differ(a: &Case, b: &Case) -> bool {
    let are_alike = || a.value == b.value && a.value.iter().all(|value| value.free_vars().is_empty());
    !are_apart(&a.head, &b.head) && !are_alike()
}

/// Whether two patterns plainly have no common instance.
fn are_apart(a: &Term, b: &Term) -> bool {
    match (a.kind(), b.kind()) {
        (TermKind::Apply(f, xs), TermKind::Apply(g, ys)) => f != g || xs.iter().zip(ys).any(|(x, y)| are_apart(x, y)),
        (TermKind::Number(x), TermKind::Number(y)) => x != y,
        _ => false,
    }
}

/// Extends the unifier, which is kept applied to its own values.
fn unify(a: &Term, b: &Term, unifier: &mut Substitution) -> Option<()> {
    let (a, b) = (a.substitute(unifier).simplified(), b.substitute(unifier).simplified());
    let solved = |pattern: &Term, value: &Term| match (pattern.as_var(), offset(pattern), value.as_number()) {
        (Some(var), ..) => (!value.free_vars().contains(var)).then(|| (var.clone(), value.clone())),
        (_, Some((var, offset)), Some(number)) => Some(Term::number_in(number - offset, var.sort()))
            .filter(|rest| !rest.is_undefined())
            .map(|rest| (var.clone(), rest)),
        _ => None,
    };
    if a == b {
        return Some(());
    } else if let Some((var, value)) = solved(&b, &a).or_else(|| solved(&a, &b)) {
        let step = Substitution::from_iter([(var, value)]);
        unifier.values_mut().for_each(|known| *known = known.substitute(&step));
        unifier.extend(step);
        return Some(());
    }
    let is_alike = match (a.kind(), b.kind()) {
        (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g,
        (TermKind::Embed(x), TermKind::Embed(y)) => x.sort() == y.sort(),
        _ => false,
    };
    is_alike.then(|| a.children().zip(b.children()).try_for_each(|(x, y)| unify(x, y, unifier)))?
}
