//! Induction: the conditions under which each scheme of [`crate::passes::induction`] is sound.

use std::cell::OnceCell;

use itertools::Itertools;

use super::proof::{is_flat, is_flat_formula};
use crate::kernel::certificate::{Placeholders, Scheme};
use crate::kernel::{Checked, Induction, Rejection, require};
use crate::logic::{Definitions, Sort, Term, Var};
use crate::passes::induction::{self, Case};
use crate::passes::{Fact, Flat, Origin};

/// Deeper splits have too many cases to write down.
const MAX_DEPTH: usize = 4;

/// Cases that together imply a goal.
pub(crate) struct Split {
    pub induction: Induction,
    /// The axioms that make it valid, unless a datatype or the integers do.
    pub rests_on: Vec<Origin>,
    pub cases: Vec<Case>,
}

/// The cases of an induction. Its placeholders are for the goal with its universal variables free.
/// `definitions` keeps the flat theory's terminating definitions from call to call.
pub(crate) fn split(flat: &Flat, definitions: &OnceCell<Definitions>, goal: &Term, scheme: &Scheme) -> Checked<Split> {
    let goal = &goal.with_universals_free().1;
    let (names, datatypes) = (Placeholders::of(goal), flat.datatypes());
    let var = |term: &Term| names.var(term).ok_or(Rejection::Invalid("an induction is on no variable of the goal"));
    let on = |vars: Vec<Var>, cases| Split { induction: Induction::Structural(vars), rests_on: Vec::new(), cases };
    match scheme {
        Scheme::Structural(splits) => {
            let splits: Vec<(Var, usize)> =
                splits.iter().map(|(term, depth)| Ok::<_, Rejection>((var(term)?, *depth))).try_collect()?;
            let vars = splits.iter().map(|(var, _)| var.clone()).collect_vec();
            let is_split =
                |(var, depth): &(Var, usize)| datatypes.contains(var.sort()) && (1..=MAX_DEPTH).contains(depth);
            require(vars.iter().all_unique() && splits.iter().all(is_split), "a variable cannot be split")?;
            Ok(on(vars, induction::structural(goal, &splits, datatypes)))
        }
        Scheme::Numeric(term) => {
            let number = var(term)?;
            require(*number.sort() == Sort::int(), "an induction on magnitude is on no integer")?;
            Ok(on(vec![number.clone()], induction::numeric(goal, &number)))
        }
        Scheme::Measure(terms) => {
            let terms = terms.iter().map(|term| names.reveal(term)).collect_vec();
            require(terms.iter().all(|term| *term.sort() == Sort::int() && is_flat(term)), "a measure is no integer")?;
            let vars = terms.iter().flat_map(Term::free_vars).unique().collect();
            Ok(on(vars, vec![induction::measured(goal, &terms)]))
        }
        Scheme::Generated { axiom, part, vars } => {
            let vars: Vec<Var> = vars.iter().map(var).try_collect()?;
            let cases = by_generation(flat, goal, *axiom, *part, &vars)?;
            Ok(Split { rests_on: vec![*axiom], ..on(vars, cases) })
        }
        Scheme::Rule { axiom, atom } => by_rules(flat, goal, *axiom, &names.reveal(atom)),
        Scheme::Recursion(call) => by_recursion(flat, definitions, goal, &names.reveal(call)),
        Scheme::Mutual { var: own, partner, partner_var } => {
            let (own, other) = (var(own)?, partner_var.as_var().filter(|other| partner.free_vars().contains(*other)));
            let other = other.ok_or(Rejection::Invalid("an induction is on no variable of its partner"))?;
            let are_built = datatypes.contains(own.sort()) && datatypes.contains(other.sort());
            require(are_built && is_flat_formula(partner), "a partner cannot be split")?;
            let cases = induction::mutual(&[(goal.clone(), own.clone()), (partner.clone(), other.clone())], datatypes);
            Ok(on(vec![own], cases))
        }
    }
}

fn by_generation(flat: &Flat, goal: &Term, axiom: Origin, part: usize, vars: &[Var]) -> Checked<Vec<Case>> {
    let generation = flat.generations.iter().find(|generation| generation.origin == axiom);
    let builds = |own: &crate::passes::flat::GeneratedPart| vars.iter().all(|var| var.sort() == own.member.sort());
    let generation = generation.filter(|generation| generation.parts.get(part).is_some_and(builds));
    let generation = generation.ok_or(Rejection::Invalid("no usable axiom generates the sort"))?;
    let whole = Case { guard: Term::truth(true), hypotheses: Vec::new(), conclusion: goal.clone() };
    let split = |cases: Vec<Case>, var: &Var| {
        cases.iter().flat_map(|case| induction::generated(&case.formula(), var, generation, part)).collect()
    };
    Ok(vars.iter().fold(vec![whole], split))
}

fn by_rules(flat: &Flat, goal: &Term, axiom: Origin, atom: &Term) -> Checked<Split> {
    let found = atom.as_application().filter(|_| is_flat_formula(atom)).and_then(|(predicate, _)| {
        let mut inductives = flat.inductives.iter().filter(|(origin, _)| *origin == axiom);
        Some((predicate, &inductives.find(|(_, inductive)| inductive.predicates.contains(predicate))?.1))
    });
    let (predicate, inductive) = found.ok_or(Rejection::Invalid("no usable axiom makes the predicate inductive"))?;
    let cases = induction::rule(goal, atom, inductive);
    Ok(Split { induction: Induction::Rule(predicate.clone()), rests_on: vec![axiom], cases })
}

fn by_recursion(flat: &Flat, definitions: &OnceCell<Definitions>, goal: &Term, call: &Term) -> Checked<Split> {
    let assumed = || flat.facts.iter().filter(|fact| !fact.is_redundant());
    let definitions = definitions.get_or_init(|| Definitions::among(assumed().map(Fact::formula), flat.datatypes()));
    let (free, not_a_call) = (goal.free_vars(), Rejection::Invalid("a recursion is not at distinct variables"));
    let (symbol, args) = call.as_application().ok_or(not_a_call.clone())?;
    let vars =
        args.iter().map(|arg| arg.as_var().filter(|var| free.contains(*var)).cloned()).collect::<Option<Vec<_>>>();
    let vars = vars.filter(|vars| vars.iter().all_unique()).ok_or(not_a_call)?;
    let function = definitions.get(symbol).filter(|function| function.has_all_patterns(flat.datatypes()));
    let function = function.ok_or(Rejection::Invalid("a recursion is not shown to end on all arguments"))?;
    // That it terminates rests on its equations, and on those of the functions that it calls.
    let reached = definitions.reachable([symbol.clone()]);
    let defining = assumed().filter(|fact| fact.clauses().iter().any(|clause| reached.contains(&clause.symbol)));
    Ok(Split {
        induction: Induction::Recursion(call.clone()),
        rests_on: defining.map(Fact::origin).collect(),
        cases: induction::recursion(goal, &vars, &function.clauses, &flat.vocabulary),
    })
}
