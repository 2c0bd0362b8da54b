//! Induction: a goal becomes cases that together imply it. Keeps proofs only.
//!
//! Goals are flat formulas whose free variables are universal. In each hypothesis, the variables
//! that the induction is not about are arbitrary. Choosing a scheme is a matter for heuristics
//! elsewhere: any arguments that these functions admit give a sound one.

use itertools::Itertools;

use super::flat::Generation;
use super::partiality::Vocabulary;
use crate::logic::{Builtin, Call, Clause, Datatypes, Inductive, Sort, Substitution, Symbol, Term, Var};

/// The conclusion follows from the hypotheses, for all values of the free variables.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// What is known in this case apart from the induction.
    pub guard: Term,
    pub hypotheses: Vec<Hypothesis>,
    pub conclusion: Term,
}

/// The goal at something smaller.
#[derive(Clone, Debug)]
pub(crate) struct Hypothesis {
    /// Free in `instance`, and it holds for all values of them.
    pub arbitrary: Vec<Var>,
    pub instance: Term,
}

impl Case {
    /// The case as a formula. A hypothesis is also given at the conclusion's own variables, where it is most often needed.
    pub(crate) fn formula(&self) -> Term {
        let general = self.hypotheses.iter().map(|h| Term::forall(h.arbitrary.clone(), h.instance.clone()));
        let particular = self.hypotheses.iter().map(|hypothesis| hypothesis.instance.clone());
        Term::and([self.guard.clone()].into_iter().chain(particular.chain(general).unique()))
            .implies(self.conclusion.clone())
    }
}

/// The goal with `vars` at `values`, for all values of its other variables. The values must not mention those.
fn hypothesis(goal: &Term, vars: &[Var], values: &[Term]) -> Hypothesis {
    let arbitrary = goal.free_vars().into_iter().filter(|var| !vars.contains(var)).collect();
    Hypothesis { arbitrary, instance: goal.instantiate(vars, values) }
}

/// Induction on several variables of datatypes at once, each split to the given depth. The goal is
/// assumed wherever each variable is at a part of its value and at least one at a proper part.
pub(crate) fn structural(goal: &Term, splits: &[(Var, usize)], datatypes: &Datatypes) -> Vec<Case> {
    let vars = splits.iter().map(|(var, _)| var.clone()).collect_vec();
    assert!(vars.iter().all_unique(), "a variable is split once");
    let case = |values: Vec<Term>| {
        let parts = values
            .iter()
            .map(|value| value.subterms().filter(|part| part.sort() == value.sort()).cloned().collect_vec());
        let smaller = parts.multi_cartesian_product().filter(|tuple| *tuple != values);
        let hypotheses = smaller.map(|tuple| hypothesis(goal, &vars, &tuple)).collect();
        Case { guard: Term::truth(true), hypotheses, conclusion: goal.instantiate(&vars, &values) }
    };
    splits.iter().map(|(var, depth)| shapes(var, *depth, datatypes)).multi_cartesian_product().map(case).collect()
}

/// Terms over fresh variables that between them have every value of the variable's sort.
fn shapes(var: &Var, depth: usize, datatypes: &Datatypes) -> Vec<Term> {
    let Some(block) = datatypes.block_of(var.sort()).filter(|_| depth > 0) else { return vec![var.refreshed().term()] };
    let argument = |sort: &Sort| match block.sorts.iter().any(|member| member.sort == *sort) {
        true => shapes(&Var::new(var.name().clone(), sort.clone()), depth - 1, datatypes),
        false => vec![Var::fresh(&initial(sort), sort.clone()).term()],
    };
    let built = |constructor: &Symbol| {
        constructor
            .args()
            .iter()
            .map(argument)
            .multi_cartesian_product()
            .map(|args| Term::apply(constructor, args))
            .collect_vec()
    };
    datatypes.constructors(var.sort()).flat_map(built).collect()
}

/// A name for a variable of this sort.
pub(crate) fn initial(sort: &Sort) -> String {
    sort.name()
        .text()
        .chars()
        .find(char::is_ascii_alphabetic)
        .map_or("x".into(), |letter| letter.to_ascii_lowercase().to_string())
}

/// Induction for several goals at once, each on a variable of a datatype. Each case may assume
/// every goal at the direct parts of its value that have the right sort.
pub(crate) fn mutual(goals: &[(Term, Var)], datatypes: &Datatypes) -> Vec<Case> {
    let cases = |(goal, var): &(Term, Var)| {
        let case = |value: Term| {
            let pairs = value.children().cartesian_product(goals).filter(|(part, (_, var))| part.sort() == var.sort());
            let assume = |(part, (goal, var)): (&Term, &(Term, Var))| {
                hypothesis(goal, std::slice::from_ref(var), std::slice::from_ref(part))
            };
            let hypotheses = pairs.map(assume).collect();
            Case {
                guard: Term::truth(true),
                hypotheses,
                conclusion: goal.instantiate(std::slice::from_ref(var), &[value]),
            }
        };
        shapes(var, 1, datatypes).into_iter().map(case).collect_vec()
    };
    goals.iter().flat_map(cases).collect()
}

/// Induction on the magnitude of an integer.
pub(crate) fn numeric(goal: &Term, var: &Var) -> Vec<Case> {
    let (vars, n, zero) = ([var.clone()], var.refreshed().term(), Term::int(0));
    let conclusion = goal.instantiate(&vars, std::slice::from_ref(&n));
    let at = |offset: i32| hypothesis(goal, &vars, &[Builtin::Add.of([n.clone(), Term::int(offset)])]);
    let lower = var.refreshed();
    let mut below = hypothesis(goal, &vars, &[lower.term()]);
    let is_below =
        Term::and([Builtin::AtMost.of([zero.clone(), lower.term()]), Builtin::Less.of([lower.term(), n.clone()])]);
    below.instance = is_below.implies(below.instance);
    below.arbitrary.push(lower);
    let cases = [
        (n.clone().equals(zero.clone()), Vec::new()),
        (Builtin::Greater.of([n.clone(), zero.clone()]), vec![at(-1), below]),
        (Builtin::Less.of([n.clone(), zero]), vec![at(1)]),
    ];
    cases.into_iter().map(|(guard, hypotheses)| Case { guard, hypotheses, conclusion: conclusion.clone() }).collect()
}

/// Induction on a list of integers. The goal is assumed wherever one of them is smaller but not negative, and those
/// before it are the same.
pub(crate) fn measured(goal: &Term, measure: &[Term]) -> Case {
    let vars = goal.free_vars().into_iter().collect_vec();
    let others = vars.iter().map(Var::refreshed).collect_vec();
    let there = |term: &Term| term.instantiate(&vars, &Var::terms(&others));
    let is_smaller = measure.iter().rev().fold(Term::truth(false), |later, part| {
        let falls = [Builtin::AtMost.of([Term::int(0), there(part)]), Builtin::Less.of([there(part), part.clone()])];
        Term::or([Term::and(falls), Term::and([there(part).equals(part.clone()), later])])
    });
    let instance = Term::forall(others.clone(), is_smaller.implies(there(goal)));
    let hypotheses = vec![Hypothesis { arbitrary: Vec::new(), instance }];
    Case { guard: Term::truth(true), hypotheses, conclusion: goal.clone() }
}

/// Induction on how the members of one part of a generation are built. The variable's sort must be that part's.
pub(crate) fn generated(goal: &Term, var: &Var, generation: &Generation, part: usize) -> Vec<Case> {
    let (own, vars) = (&generation.parts[part], [var.clone()]);
    let case = |case: &super::flat::Case| {
        let fresh =
            case.vars.iter().map(|var| Var::fresh(&initial(var.sort()), var.sort().clone()).term()).collect_vec();
        let renamed = |term: &Term| term.instantiate(&case.vars, &fresh);
        let earlier = case.earlier.iter().filter(|(index, _)| *index == part);
        let hypotheses = earlier.map(|(_, arg)| hypothesis(goal, &vars, &[renamed(&arg.term())])).collect();
        Case { guard: renamed(&case.guard), hypotheses, conclusion: goal.instantiate(&vars, &[renamed(&case.value)]) }
    };
    let outside = own.membership.instantiate(std::slice::from_ref(&own.member), &[var.term()]).negated();
    let others = (outside.as_truth() != Some(false)).then(|| Case {
        guard: outside,
        hypotheses: Vec::new(),
        conclusion: goal.clone(),
    });
    own.cases.iter().map(case).chain(others).collect()
}

/// Induction on the derivation of an atom, which applies one of the inductive predicates.
pub(crate) fn rule(goal: &Term, atom: &Term, inductive: &Inductive) -> Vec<Case> {
    let (predicate, args) =
        atom.as_application().filter(|(p, _)| inductive.predicates.contains(p)).expect("an inductive atom");
    // The claim about each instance of the predicate is that the goal holds wherever the atom is that instance.
    let pinned = args
        .iter()
        .enumerate()
        .filter_map(|(position, arg)| Some((position, arg.as_var()?)))
        .unique_by(|(_, var)| *var);
    let (positions, vars): (Vec<usize>, Vec<Var>) = pinned.map(|(position, var)| (position, var.clone())).unzip();
    let about = |instance: &[Term]| {
        let values = positions.iter().map(|position| instance[*position].clone()).collect_vec();
        let others = (0..args.len()).filter(|position| !positions.contains(position));
        let matches =
            others.map(|position| args[position].instantiate(&vars, &values).equals(instance[position].clone()));
        let free = goal.free_vars().into_iter().chain(atom.free_vars()).filter(|var| !vars.contains(var));
        Hypothesis {
            arbitrary: free.unique().collect(),
            instance: Term::and(matches).implies(goal.instantiate(&vars, &values)),
        }
    };
    let case = |rule: &crate::logic::Rule| {
        let fresh = rule.vars.iter().map(|var| var.refreshed().term()).collect_vec();
        let renamed = |term: &Term| term.instantiate(&rule.vars, &fresh);
        let own = |term: &Term| Some(about(renamed(term).as_application().filter(|(p, _)| *p == predicate)?.1));
        let conclusion = own(&rule.conclusion)?.instance;
        let guard = Term::and([&rule.condition].into_iter().chain(&rule.premises).map(renamed));
        Some(Case { guard, hypotheses: rule.premises.iter().filter_map(own).collect(), conclusion })
    };
    let elsewhere = Case { guard: atom.clone().negated(), hypotheses: Vec::new(), conclusion: goal.clone() };
    inductive.rules.iter().filter_map(case).chain([elsewhere]).collect()
}

/// Induction along the recursion of a function, at distinct variables of the goal. The clauses must cover all
/// arguments, hold in the theory and be shown to terminate, which makes the arguments of their calls smaller.
pub(crate) fn recursion(goal: &Term, vars: &[Var], clauses: &[Clause], vocabulary: &Vocabulary) -> Vec<Case> {
    assert!(vars.iter().all_unique(), "a variable is split once");
    let case = |clause: &Clause| {
        let renaming = clause.head().free_vars().into_iter().map(|var| (var.clone(), var.refreshed().term())).collect();
        let head = clause.head().substitute(&renaming);
        let hypotheses = clauses.iter().flat_map(|other| at_calls(goal, vars, other, &head, vocabulary)).collect();
        let values = head.children().cloned().collect_vec();
        Case { guard: Term::truth(true), hypotheses, conclusion: goal.instantiate(vars, &values) }
    };
    let repeats = |at: usize| clauses[..at].iter().any(|earlier| earlier.head().matches(&clauses[at].head()));
    (0..clauses.len()).filter(|at| !repeats(*at)).map(|at| case(&clauses[at])).collect()
}

/// The goal at each recursive call that the clause makes for this application, if it is for it.
fn at_calls(goal: &Term, vars: &[Var], clause: &Clause, head: &Term, vocabulary: &Vocabulary) -> Vec<Hypothesis> {
    let mut bindings = Substitution::default();
    if !clause.head().matches_with(head, &mut bindings) {
        return Vec::new();
    }
    let at_call = |call: &Call| {
        let (_, args) = call.term.as_application().filter(|(symbol, _)| **symbol == clause.symbol)?;
        args.iter().all(|arg| vocabulary.is_always_defined(arg)).then_some(())?;
        let smaller = hypothesis(goal, vars, &args.iter().map(|arg| arg.substitute(&bindings)).collect_vec());
        let is_made = Term::and(call.path.iter().cloned()).substitute(&bindings);
        Some(Hypothesis { instance: is_made.implies(smaller.instance), ..smaller })
    };
    clause.calls(&vocabulary.datatypes).iter().filter_map(at_call).collect()
}
