//! A goal as a tree of cases.

use itertools::Itertools;

use crate::engines::first_order::induct::Induction;
use crate::engines::first_order::proofs::ProofSearch;
use crate::kernel::certificate::{Placeholders, Proof, Scheme};
use crate::kernel::rules;
use crate::logic::{Hint, HintKind, Substitution, Term, TermKind, Var};
use crate::passes::induction::{Case, initial};

/// Hints split a goal no further than this.
const MOST_BRANCHES: usize = 300;

pub(super) struct Branch {
    pub case: Case,
    /// What the variables of the goal above it, or a term there, are in this case.
    pub values: Vec<(Term, Term)>,
    /// What else tells it from the other cases.
    pub conditions: Vec<Term>,
    /// Whether an induction above it gives hypotheses, as opposed to cases alone.
    pub is_in_induction: bool,
    pub step: Step,
}

pub(super) enum Step {
    /// A hole, until it has a proof.
    Leaf(Option<Proof>),
    Split(Split, Method, Vec<Branch>),
}

pub(super) enum Split {
    Parts,
    Induction(Scheme),
    /// The goal follows from the branches, in which this variable stands for this term.
    Cuts(Option<(Var, Term)>),
}

/// How a split is told: some words, and the terms that follow them.
pub(super) type Method = (&'static str, Vec<Term>);

impl Branch {
    pub(super) fn of(goal: &Term) -> Self {
        let case = Case { guard: Term::truth(true), hypotheses: Vec::new(), conclusion: goal.clone() };
        Self { case, values: Vec::new(), conditions: Vec::new(), is_in_induction: false, step: Step::Leaf(None) }
    }

    pub(super) fn holes(&mut self) -> Vec<&mut Branch> {
        match self.step {
            Step::Leaf(None) => vec![self],
            Step::Leaf(Some(_)) => Vec::new(),
            Step::Split(.., ref mut branches) => branches.iter_mut().flat_map(Self::holes).collect(),
        }
    }

    /// The same goal where one more formula holds.
    fn assuming(&self, condition: Term) -> Self {
        let case = Case { guard: Term::and([self.case.guard.clone(), condition.clone()]), ..self.case.clone() };
        Self {
            case,
            conditions: vec![condition],
            is_in_induction: self.is_in_induction,
            ..Self::of(&Term::truth(true))
        }
    }
}

/// The goal's universal variables must be free. Unless it `is_inductive`, the hypotheses are beside the point.
pub(super) fn by_induction(goal: &Term, Induction { scheme, cases }: Induction, is_inductive: bool) -> Step {
    let names = Placeholders::of(goal);
    let revealed = |terms: Vec<&Term>| terms.into_iter().map(|term| names.reveal(term)).collect_vec();
    let on = if is_inductive { "by induction on" } else { "by cases on" };
    let method = match &scheme {
        Scheme::Structural(splits) => (on, revealed(splits.iter().map(|(var, _)| var).collect())),
        Scheme::Numeric(var) | Scheme::Mutual { var, .. } => (on, revealed(vec![var])),
        Scheme::Generated { vars, .. } => (on, revealed(vars.iter().collect())),
        Scheme::Rule { atom, .. } => ("by induction on the rules for", revealed(vec![atom])),
        Scheme::Recursion(call) => ("by induction along the recursion of", revealed(vec![call])),
        Scheme::Measure(terms) => ("by induction on the measure", revealed(terms.iter().collect())),
    };
    let branch = |case: Case| {
        let mut values = Vec::new();
        correspond(goal, &case.conclusion, &goal.free_vars().into_iter().collect_vec(), &mut values);
        let conditions = case.guard.conjuncts().to_vec();
        Branch { case, values, conditions, is_in_induction: is_inductive, step: Step::Leaf(None) }
    };
    Step::Split(Split::Induction(scheme), method, cases.into_iter().map(branch).collect())
}

/// What stands in an instance of a term for each of these variables, as far as the two have kept one shape.
fn correspond(term: &Term, instance: &Term, vars: &[Var], values: &mut Vec<(Term, Term)>) {
    match term.as_var() {
        _ if term == instance || term.sort() != instance.sort() => {}
        Some(var) if vars.contains(var) && values.iter().all(|(known, _)| known != term) => {
            values.push((term.clone(), instance.clone()));
        }
        _ if term.children().count() == instance.children().count() => {
            term.children().zip(instance.children()).for_each(|(a, b)| correspond(a, b, vars, values));
        }
        _ => {}
    }
}

pub(super) struct Splitter<'a> {
    /// With all facts, as the kernel will have them.
    proofs: &'a ProofSearch,
    branches: usize,
    /// For each hint that was tried, whether it ever applied.
    tried: Vec<(HintKind, bool)>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(proofs: &'a ProofSearch) -> Self {
        Self { proofs, branches: 0, tried: Vec::new() }
    }

    pub(super) fn remarks(&self) -> Vec<String> {
        let idle = self.tried.iter().filter(|(_, has_applied)| !has_applied);
        idle.map(|(kind, _)| format!("`%{}` gives no split of this goal", kind.word())).collect()
    }

    /// Splits by each hint in turn. One that does not apply is passed over.
    pub(super) fn follow(&mut self, root: &mut Branch, hints: &[Hint]) {
        let apart = |hint: &Hint| {
            let is_joint = hint.terms.iter().all(|term| self.proofs.flat.datatypes().contains(term.sort()));
            match hint.kind == HintKind::Induction && !is_joint {
                true => hint.terms.iter().map(|term| Hint { kind: hint.kind, terms: vec![term.clone()] }).collect(),
                false => vec![hint.clone()],
            }
        };
        let hints = hints.iter().flat_map(apart).collect_vec();
        self.tried = hints.iter().map(|hint| (hint.kind, false)).collect();
        self.split(root, &hints);
    }

    fn split(&mut self, branch: &mut Branch, hints: &[Hint]) {
        let Some((hint, rest)) = hints.split_first() else { return };
        let step = (self.branches < MOST_BRANCHES).then(|| self.step(branch, hint)).flatten();
        let Some(step) = step else { return self.split(branch, rest) };
        let position = self.tried.len() - hints.len();
        (self.tried[position].1, branch.step) = (true, step);
        let (was_in_induction, holes) = (branch.is_in_induction, branch.holes());
        self.branches += holes.len();
        for hole in holes {
            let values = hole.values.iter().filter_map(|(var, value)| Some((var.as_var()?.clone(), value.clone())));
            let values: Substitution = values.collect();
            let here = |hint: &Hint| Hint {
                kind: hint.kind,
                terms: hint.terms.iter().map(|it| it.substitute(&values)).collect(),
            };
            hole.is_in_induction |= was_in_induction;
            self.split(hole, &rest.iter().map(here).collect_vec());
        }
    }

    fn step(&self, branch: &Branch, Hint { kind, terms }: &Hint) -> Option<Step> {
        let goal = branch.case.formula().with_universals_free().1;
        let (first, names) = (terms.first()?, Placeholders::of(&goal));
        let free = goal.free_vars();
        terms.iter().all(|term| term.free_vars().is_subset(&free)).then_some(())?;
        let schemes = match kind {
            HintKind::Cases if first.sort().is_bool() => {
                let branches = [first.clone(), first.clone().negated()].map(|condition| branch.assuming(condition));
                return Some(Step::Split(Split::Cuts(None), ("by cases on", terms.clone()), branches.into()));
            }
            HintKind::Measure if first.sort().is_numeric() => {
                vec![Scheme::Measure(terms.iter().map(|term| names.hide(term)).collect())]
            }
            HintKind::Induction if first.as_var().is_none() => self.along(first, &names),
            _ if first.as_var().is_none() => return self.by_value(branch, first, *kind == HintKind::Measure),
            _ => self.on(terms, &goal, *kind == HintKind::Induction),
        };
        let induction = schemes.into_iter().find_map(|scheme| self.proofs.induction(&goal, scheme))?;
        (induction.cases.len() <= MOST_BRANCHES).then(|| by_induction(&goal, induction, *kind != HintKind::Cases))
    }

    /// The inductions on these variables. The equations may ask for more than one constructor of each.
    fn on(&self, vars: &[Term], goal: &Term, may_go_deep: bool) -> Vec<Scheme> {
        let (names, flat) = (Placeholders::of(goal), &self.proofs.flat);
        let hidden = vars.iter().map(|var| names.hide(var)).collect_vec();
        let ways = |var: &Term| flat.datatypes().constructors(var.sort()).count();
        if hidden.iter().map(ways).fold(1, usize::saturating_mul) > MOST_BRANCHES {
            return Vec::new();
        }
        let is_on_them = |scheme: &Scheme| match scheme {
            Scheme::Structural(splits) => {
                splits.len() == vars.len() && splits.iter().all(|(it, _)| hidden.contains(it))
            }
            _ => false,
        };
        let suggested = may_go_deep.then(|| self.proofs.schemes(goal)).into_iter().flatten().map(|each| each.scheme);
        let generated = flat.generations.iter().flat_map(|generation| {
            let parts = generation.parts.iter().positions(|part| part.member.sort() == vars[0].sort());
            parts.map(|part| Scheme::Generated { axiom: generation.origin, part, vars: hidden.clone() })
        });
        let structural = Scheme::Structural(hidden.iter().map(|var| (var.clone(), 1)).collect());
        let numeric = Scheme::Numeric(hidden[0].clone());
        suggested.filter(is_on_them).chain([structural]).chain(generated).chain([numeric]).collect()
    }

    /// The inductions along an application. A pass may have wrapped it in a conditional.
    fn along(&self, term: &Term, names: &Placeholders) -> Vec<Scheme> {
        let call = term.subterms().find(|part| part.as_application().is_some()).map(|call| names.hide(call));
        let of = |call: Term| {
            let rules =
                self.proofs.flat.inductives.iter().map(|(axiom, _)| Scheme::Rule { axiom: *axiom, atom: call.clone() });
            rules.chain([Scheme::Recursion(call.clone())]).collect_vec()
        };
        call.map(of).unwrap_or_default()
    }

    /// Names the term by a variable, and splits that.
    fn by_value(&self, branch: &Branch, term: &Term, is_inductive: bool) -> Option<Step> {
        let var = Var::fresh(&initial(term.sort()), term.sort().clone());
        let mut named = Branch { conditions: Vec::new(), ..branch.assuming(term.clone().equals(var.term())) };
        let goal = named.case.formula().with_universals_free().1;
        let schemes = self.on(&[var.term()], &goal, false);
        let induction = schemes.into_iter().find_map(|scheme| self.proofs.induction(&goal, scheme))?;
        named.step = by_induction(&goal, induction, is_inductive);
        for (subject, _) in named.holes().into_iter().flat_map(|hole| &mut hole.values) {
            *subject = subject.instantiate(std::slice::from_ref(&var), std::slice::from_ref(term));
        }
        let is_defined = self.proofs.flat.vocabulary.is_always_defined(term);
        let undefined = (!is_defined).then(|| branch.assuming(term.clone().defined().negated()));
        let method = (if is_inductive { "by induction on" } else { "by cases on" }, vec![term.clone()]);
        Some(Step::Split(
            Split::Cuts(Some((var, term.clone()))),
            method,
            [named].into_iter().chain(undefined).collect(),
        ))
    }

    /// Splits a goal that no induction has split into its conjuncts, and an equivalence into its directions.
    pub(super) fn by_parts(&mut self, hole: &mut Branch) {
        let goal = hole.case.formula();
        let (premises, conclusion) = goal.premises_and_conclusion();
        let (split, method, parts) = match conclusion.kind() {
            _ if hole.is_in_induction || goal.strip_foralls().1 != goal => return,
            TermKind::And(parts) if parts.len() <= MOST_BRANCHES => (Split::Parts, "by its conjuncts", parts.clone()),
            TermKind::Equal(a, b) if a.sort().is_bool() => (
                Split::Cuts(None),
                "by its directions",
                vec![a.clone().implies(b.clone()), b.clone().implies(a.clone())],
            ),
            _ => return,
        };
        let goals = match split {
            Split::Parts => rules::parts(&goal),
            _ => parts.iter().map(|part| Term::and(premises.clone()).implies(part.clone())).collect(),
        };
        let branches =
            goals.iter().zip(parts).map(|(goal, part)| Branch { conditions: vec![part], ..Branch::of(goal) });
        hole.step = Step::Split(split, (method, Vec::new()), branches.collect());
    }
}
