//! The part of an invariant that a proof rests on: what rules out the faults, and what steps need to keep that.

use itertools::Itertools;

use super::Inquiry;
use super::instances::opened;
use crate::logic::{Obligation, Term, TermKind};
use crate::transition::{LocationId, System};

/// A question that needs the full prover may take this part of the user's time limit.
const HARD_QUESTIONS_IN_THE_LIMIT: u32 = 40;

struct Support<'a, 'j> {
    inquiry: &'a mut Inquiry<'j>,
    known: &'a Term,
    /// For each location, the conjuncts that are needed, and the others, plainest first.
    kept: Vec<Vec<Term>>,
    spare: Vec<Vec<Term>>,
}

/// The invariants without the conjuncts that are not needed where `known` holds. Each of the `demands` is to stay
/// impossible at its location, as the faults are. In case of doubt, or when time is up, a conjunct stays.
pub(crate) fn essential(
    system: &System,
    invariants: &[Term],
    (known, mut demands): (&Term, Vec<(LocationId, Term)>),
    inquiry: &mut Inquiry,
) -> Vec<Term> {
    let is_equation = |part: &Term| matches!(part.kind(), TermKind::Equal(..));
    let rank = |part: &Term| (part.as_var().is_none(), !is_equation(part), part.size());
    let parts = |own: &Term| own.conjuncts().iter().cloned().unique().sorted_by_cached_key(rank).collect();
    let (kept, spare) = (vec![Vec::new(); invariants.len()], invariants.iter().map(parts).collect());
    let (mut support, locations) = (Support { inquiry, known, kept, spare }, system.locations.iter().enumerate());
    let steps =
        locations.clone().flat_map(|(id, own)| own.transitions.iter().map(move |step| (step.target, (id, step))));
    let arrivals = steps.into_group_map();
    demands.extend(locations.flat_map(|(id, own)| own.fault.disjuncts().iter().map(move |fault| (id, fault.clone()))));
    while let Some((id, doubt)) = demands.pop() {
        let before = support.kept[id].len();
        support.rule_out(id, &doubt);
        for (part, (source, step)) in
            support.kept[id][before..].iter().cartesian_product(arrivals.get(&id).into_iter().flatten())
        {
            demands.insert(0, (*source, Term::and([step.guard.clone(), system.after(step, &opened(part).negated())])));
        }
    }
    let needed =
        |(all, kept): (&Term, Vec<Term>)| Term::and(all.conjuncts().iter().filter(|part| kept.contains(part)).cloned());
    invariants.iter().zip(support.kept).map(needed).collect()
}

impl Support<'_, '_> {
    /// Keeps the conjuncts that make the doubt impossible. Each is the last of the shortest prefix that would do.
    fn rule_out(&mut self, id: LocationId, doubt: &Term) {
        let mut enough = self.spare[id].len();
        if enough == 0 || self.suffices(id, 0, doubt, false) {
            return;
        }
        let Some(is_hard) = [false, true].into_iter().find(|is_hard| self.suffices(id, enough, doubt, *is_hard)) else {
            return self.kept[id].append(&mut self.spare[id]);
        };
        let mut is_open = !is_hard || !self.suffices(id, 0, doubt, true);
        while is_open {
            let counts = (1..enough).collect_vec();
            enough = counts.partition_point(|count| !self.suffices(id, *count, doubt, is_hard));
            let needed = self.spare[id].remove(enough);
            self.kept[id].push(needed);
            is_open = enough > 0 && !self.suffices(id, 0, doubt, is_hard);
        }
    }

    /// Whether the doubt is impossible with what is kept and so many of the other conjuncts.
    fn suffices(&mut self, id: LocationId, count: usize, doubt: &Term, is_hard: bool) -> bool {
        let assumed = self.kept[id].iter().chain(&self.spare[id][..count]).chain([self.known]);
        let (assumed, inquiry) = (Term::and(assumed.cloned()), &mut *self.inquiry);
        if !is_hard {
            return inquiry.is_plainly_impossible(&Term::and([assumed, doubt.clone()]));
        }
        let goal = Obligation::new("Support", &inquiry.theory, assumed.implies(doubt.clone().negated()).closed());
        let limit = inquiry.budget.remaining().min(inquiry.judge.time_limit() / HARD_QUESTIONS_IN_THE_LIMIT);
        !inquiry.budget.is_spent() && inquiry.judge.prove(&goal, limit).is_proved()
    }
}
