//! Normalisation: all the states that a specification may be in after a trace.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;

use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Label, Move, Semantics, State};
use crate::logic::{Rewriter, Solution, Substitution, Term, TermKind, Var, connected};
use crate::transition::{VariablePool, cycles};

/// Silent steps are followed to this many families of states,
const MOST_MEMBERS: usize = 2000;
/// and until they have made this many new data that are not plain values.
const MOST_NEW_DATA: usize = 16;
/// No new datum is larger than this, since its size may double with each step.
const LARGEST_DATUM: usize = 200;
/// A family is reached in at most this many ways.
const MOST_WAYS: usize = 24;
/// The conditions of the ways through one closure have at most this many nodes, apart from those that are plainly true.
const MOST_CONDITION_NODES: usize = 10_000;

/// The states that arise from one as the bound variables take all values that meet the constraint.
/// They stand for choices that the trace has not revealed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Family {
    pub bound: Vec<Var>,
    pub constraint: Term,
    pub state: State,
}

impl From<State> for Family {
    fn from(state: State) -> Self {
        Self { bound: Vec::new(), constraint: Term::truth(true), state }
    }
}

impl Family {
    /// The state in which the bound variables have these values, and the condition that it is in the family.
    pub(crate) fn instance(&self, values: &[Term], rewriter: &Rewriter) -> Option<(Self, Term)> {
        let fits = values.iter().map(Term::sort).eq(self.bound.iter().map(Var::sort));
        (fits && values.iter().all(|value| rewriter.is_defined(value))).then(|| {
            let values: Substitution = self.bound.iter().cloned().zip(values.iter().cloned()).collect();
            let state = self.state.map_values(&mut |_, value| rewriter.substitute(value, &values));
            (state.into(), rewriter.substitute(&self.constraint, &values))
        })
    }
}

pub(super) struct Member {
    pub family: Family,
    pub moves: Vec<Move>,
    /// The condition under which silent steps lead to it.
    pub reached: Term,
}

/// All that silent steps reach from some families. The conditions are on the families' free variables.
pub(super) struct Closure {
    pub members: Vec<Member>,
    /// Where this holds, the silent steps can go on for ever.
    pub diverges: Term,
    /// Where this fails, the silent steps among the members cannot.
    pub may_diverge: Term,
    /// Where this fails, the members are all that is reached.
    pub is_cut: Term,
}

/// A silent step between members.
struct Link {
    source: usize,
    target: usize,
    /// The condition that some state of the source has such a step,
    some: Term,
    /// and that all of them have.
    all: Term,
}

pub(super) struct Normaliser<'a> {
    semantics: &'a Semantics<'a>,
    names: VariablePool,
    closures: HashMap<Vec<Family>, Rc<Closure>>,
    /// What is left of [`MOST_CONDITION_NODES`] for the current search of ways.
    room: Cell<usize>,
}

impl<'a> Normaliser<'a> {
    pub(super) fn new(semantics: &'a Semantics<'a>) -> Self {
        Self { semantics, names: VariablePool::default(), closures: HashMap::default(), room: Cell::default() }
    }

    pub(super) fn closure(&mut self, roots: &[Family]) -> Rc<Closure> {
        if let Some(known) = self.closures.get(roots) {
            return known.clone();
        }
        if self.closures.len() >= MOST_MEMBERS {
            self.closures.clear();
        }
        let closure = Rc::new(self.close(roots));
        if !self.semantics.is_cut_off() {
            self.closures.insert(roots.to_vec(), closure.clone());
        }
        closure
    }

    /// Whether it is one of the variables that families bind.
    pub(super) fn binds(&self, var: &Var) -> bool {
        self.names.contains(var)
    }

    /// The families that the event leads to, each with the condition under which it does.
    pub(super) fn after(&mut self, closure: &Closure, event: &Event) -> IndexMap<Family, Term> {
        let rewriter = self.semantics.rewriter;
        let mut reached = IndexMap::<Family, Vec<Term>>::default();
        for member in &closure.members {
            for step in &member.moves {
                let Some(own) = step.event() else { continue };
                let same = rewriter.simplify(&event.equals(own, self.semantics.order));
                if same.as_truth() == Some(false) {
                    continue;
                }
                for (condition, family) in self.successors(&member.family, step, same) {
                    reached.entry(family).or_default().push(Term::and([member.reached.clone(), condition]));
                }
            }
        }
        reached.into_iter().map(|(family, ways)| (family, rewriter.simplify(&Term::or(ways)))).collect()
    }

    /// The targets of a family's move where `condition` holds, each with the condition that it is not empty.
    fn successors(&mut self, family: &Family, step: &Move, condition: Term) -> Vec<(Term, Family)> {
        if self.semantics.is_cut_off() {
            return Vec::new();
        }
        let rewriter = self.semantics.rewriter;
        let guard = Term::and([condition, family.constraint.clone(), step.guard.clone()]);
        let solution = rewriter.solve([&family.bound[..], &step.choices].concat(), &guard);
        if solution.guard.as_truth() == Some(false) {
            return Vec::new();
        }
        if solution.choices.is_empty() && solution.values.is_empty() {
            return vec![(solution.guard, step.target.clone().into())];
        }
        let cases = rewriter.split(solution, &step.target.values().cloned().collect_vec());
        let families = cases.into_iter().map(|case| self.family(case, &step.target));
        families.filter(|(condition, _)| condition.as_truth() != Some(false)).collect()
    }

    /// Bound variables are named by their order in the state, so that equal families are spelt alike.
    fn family(&mut self, solution: Solution, state: &State) -> (Term, Family) {
        let rewriter = self.semantics.rewriter;
        let state = state.map_values(&mut |_, value| rewriter.substitute(value, &solution.values));
        let kept = state
            .values()
            .flat_map(Term::free_vars)
            .filter(|var| solution.choices.contains(var))
            .unique()
            .collect_vec();
        let dropped = solution.choices.iter().filter(|var| !kept.contains(var)).cloned().collect_vec();
        let (inner, _) =
            connected(rewriter.exists(&dropped, &solution.guard).conjuncts().to_vec(), &kept, kept.clone());
        let name = |(index, var): (usize, &Var)| self.names.get("chosen", var.sort(), index).value.clone();
        let bound = kept.iter().enumerate().map(name).collect_vec();
        let renaming: Substitution = kept.into_iter().zip(bound.iter().map(Var::term)).collect();
        let family = Family {
            constraint: rewriter.substitute(&Term::and(inner), &renaming),
            state: state.map_values(&mut |_, value| value.substitute(&renaming)),
            bound,
        };
        (rewriter.exists(&solution.choices, &solution.guard), family)
    }

    fn close(&mut self, roots: &[Family]) -> Closure {
        let rewriter = self.semantics.rewriter;
        let mut families: IndexSet<Family> = roots.iter().cloned().collect();
        let root_count = families.len();
        let (mut moves, mut links, mut cuts) = (Vec::<Vec<Move>>::new(), Vec::new(), Vec::new());
        let mut data: HashSet<Term> = roots.iter().flat_map(|family| family.state.values()).cloned().collect();
        let most_data = data.len() + MOST_NEW_DATA;
        while let Some(family) = families.get_index(moves.len()).cloned() {
            let (source, own) = (moves.len(), self.semantics.moves(&family.state));
            for step in own.iter().filter(|step| step.label == Label::Silent) {
                let targets = self.successors(&family, step, Term::truth(true));
                let is_only = targets.len() == 1;
                for (some, next) in targets {
                    let is_new = |value: &&Term| {
                        !data.contains(*value) && !rewriter.is_value(value) && *value.kind() != TermKind::Undefined
                    };
                    let new =
                        next.state.values().chain(next.constraint.conjuncts()).filter(is_new).cloned().collect_vec();
                    let is_too_much = |datum: &Term| data.len() >= most_data || datum.size() > LARGEST_DATUM;
                    if !families.contains(&next) && (families.len() >= MOST_MEMBERS || new.iter().any(is_too_much)) {
                        cuts.push((source, some));
                        continue;
                    }
                    data.extend(new);
                    let has_step = || family.constraint.clone().implies(rewriter.exists(&step.choices, &step.guard));
                    let all = match family.bound.is_empty() {
                        true => some.clone(),
                        false => Term::and([Term::truth(is_only), rewriter.forall(&family.bound, &has_step())]),
                    };
                    links.push(Link { source, target: families.insert_full(next).0, some, all });
                }
            }
            moves.push(own);
        }
        self.room.set(MOST_CONDITION_NODES);
        let starts = (0..root_count).map(|root| (root, Term::truth(true))).collect();
        let (reached, is_complete) = self.reach(&links.iter().collect_vec(), |link| &link.some, starts);
        let reached =
            (0..families.len()).map(|index| reached.get(&index).cloned().unwrap_or(Term::truth(false))).collect_vec();
        let cuts = cuts.into_iter().map(|(source, condition)| Term::and([reached[source].clone(), condition]));
        let is_cut = rewriter.simplify(&Term::or(cuts.chain([Term::truth(!is_complete)])));
        let is_occupied = |index: usize| {
            Term::and([reached[index].clone(), rewriter.exists(&families[index].bound, &families[index].constraint)])
        };
        let cyclic = cycles(links.iter().collect(), |link| (link.source, link.target));
        let (diverges, _) = self.cycling(&cyclic, |link| &link.all, is_occupied);
        let (may_diverge, is_complete) = self.cycling(&cyclic, |link| &link.some, is_occupied);
        let may_diverge = Term::or([may_diverge, Term::truth(!is_complete)]);
        let members = families.into_iter().zip(moves).zip(reached);
        let members = members.map(|((family, moves), reached)| Member { family, moves, reached }).collect();
        Closure { members, diverges, may_diverge, is_cut }
    }

    /// Conditions under which the links lead from a start to each family, and whether they are the weakest.
    fn reach(
        &self,
        links: &[&Link],
        condition: fn(&Link) -> &Term,
        mut pending: VecDeque<(usize, Term)>,
    ) -> (HashMap<usize, Term>, bool) {
        let rewriter = self.semantics.rewriter;
        let leaving = links.iter().into_group_map_by(|link| link.source);
        let (mut ways, mut is_complete) = (HashMap::<usize, Vec<Term>>::default(), true);
        while let Some((family, way)) = pending.pop_front() {
            let known = ways.entry(family).or_default();
            let is_weaker = |other: &Term| other.conjuncts().iter().all(|part| way.conjuncts().contains(part));
            if way.as_truth() == Some(false) || known.iter().any(is_weaker) {
                continue;
            }
            let Some(room) = self.room.get().checked_sub(way.size() - 1).filter(|_| known.len() < MOST_WAYS) else {
                is_complete = false;
                continue;
            };
            self.room.set(room);
            let onward =
                |link: &&&Link| (link.target, rewriter.simplify(&Term::and([way.clone(), condition(link).clone()])));
            pending.extend(leaving.get(&family).into_iter().flatten().map(onward));
            known.push(way);
        }
        (ways.into_iter().map(|(family, ways)| (family, rewriter.simplify(&Term::or(ways)))).collect(), is_complete)
    }

    /// A condition under which some occupied family is on a cycle within a component, and whether it is the weakest.
    fn cycling(
        &self,
        components: &[Vec<&Link>],
        condition: fn(&Link) -> &Term,
        is_occupied: impl Fn(usize) -> Term,
    ) -> (Term, bool) {
        self.room.set(MOST_CONDITION_NODES);
        let (mut somewhere, mut is_complete) = (Term::truth(false), true);
        let families = components
            .iter()
            .flat_map(|links| links.iter().map(|link| link.source).unique().map(move |family| (family, links)));
        for (family, links) in
            families.sorted_by_key(|(family, _)| *family).take_while(|_| !self.semantics.is_cut_off())
        {
            let is_occupied = is_occupied(family);
            if is_occupied.as_truth() == Some(false) {
                continue;
            }
            let first =
                links.iter().filter(|link| link.source == family).map(|link| (link.target, condition(link).clone()));
            let (mut returns, is_weakest) = self.reach(links, condition, first.collect());
            let here = Term::and([Term::or(returns.remove(&family)), is_occupied]);
            somewhere = self.semantics.rewriter.simplify(&Term::or([somewhere, here]));
            is_complete &= is_weakest;
            if somewhere.as_truth() == Some(true) {
                break;
            }
        }
        (somewhere, is_complete)
    }
}
