//! Well-founded orders on data.

use crate::logic::{Builtin, Collection, Sentence, Term, Theory, Var};

/// A term of a numeric sort, of a free type or of a finite collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Measure(pub Term);

impl Measure {
    /// That `next` is below the measure in a well-founded order: a smaller number where the measure
    /// is not negative, an argument of the measure's constructor, or a collection with fewer keys.
    pub(crate) fn falls_to(&self, next: &Term, theory: &Theory) -> Term {
        let now = &self.0;
        if now.sort().is_numeric() && next.sort().is_numeric() {
            let is_bounded = Builtin::AtLeast.of([now.clone(), Term::int(0)]);
            return Term::and([is_bounded, Builtin::Less.of([next.clone(), now.clone()])]);
        }
        if let Some([within, around]) = self.inclusions(next, theory) {
            return Term::and([within, around.negated()]);
        }
        let free_types = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(types) if types.free && types.is_regular() => Some(types),
            _ => None,
        });
        let mut members = free_types.flat_map(|types| &types.sorts);
        let member = members.find(|member| member.sort == *now.sort() && now.sort() == next.sort());
        let has_next = |alternative: &crate::logic::Alternative| {
            let (vars, built) = alternative.constructor.on_fresh_vars();
            let parts = vars.iter().filter(|var| var.sort() == next.sort()).map(|var| var.term().equals(next.clone()));
            Term::exists(vars.clone(), Term::and([now.clone().equals_defined(built), Term::or(parts)]))
        };
        Term::or(member.into_iter().flat_map(|member| &member.alternatives).map(has_next))
    }

    /// That the measures fall to `next` in the lexicographic order.
    pub(crate) fn fall_in_turn(measures: &[Measure], next: &[Term], theory: &Theory) -> Term {
        measures.iter().zip(next).rfold(Term::truth(false), |later, (measure, next)| {
            Term::or([measure.falls_to(next, theory), Term::and([measure.does_not_rise_to(next, theory), later])])
        })
    }

    pub(crate) fn does_not_rise_to(&self, next: &Term, theory: &Theory) -> Term {
        match (self.0.sort(), next.sort()) {
            (a, b) if a.is_numeric() && b.is_numeric() => Builtin::AtMost.of([next.clone(), self.0.clone()]),
            _ if let Some([within, _]) = self.inclusions(next, theory) => within,
            (a, b) if a == b => Term::or([self.0.clone().equals(next.clone()), self.falls_to(next, theory)]),
            _ => Term::truth(false),
        }
    }

    /// For finite collections: that both are defined and the keys of `next` are among the measure's, and the converse.
    fn inclusions(&self, next: &Term, theory: &Theory) -> Option<[Term; 2]> {
        let is_own =
            |collection: &Collection| [&self.0, next].iter().all(|term| term.sort() == collection.lookup.sort());
        let collection = Collection::of(theory).into_iter().find(is_own)?;
        let key = Var::fresh("key", collection.lookup.key().clone());
        let (before, after) = (collection.has(self.0.clone(), key.term())?, collection.has(next.clone(), key.term())?);
        let among = |few: &Term, many: &Term| Term::forall(vec![key.clone()], few.clone().implies(many.clone()));
        Some([
            Term::and([self.0.clone().defined(), next.clone().defined(), among(&after, &before)]),
            among(&before, &after),
        ])
    }
}
