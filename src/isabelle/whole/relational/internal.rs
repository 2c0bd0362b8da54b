//! Where the internal steps of one side end, and where they lead.

use itertools::Itertools;

use super::states::{States, and, exists, implies, same, tuple};
use crate::claim::statement::{Binder, Expr, Type};
use crate::isabelle::whole::proof::{Proof, assembled};
use crate::isabelle::whole::{Claim, Fact};
use crate::logic::{Name, Sort, Term, Var};
use crate::relational::{Bound, Learnt, Role, Side};
use crate::transition::Measure;

/// Runs of steps that need not end are followed for so many.
const MOST_UNROLLED: usize = 4;

pub(super) const TRUTH: &str = " [unfolded truth'rules]";

#[derive(Clone)]
pub(super) struct Steps<'a> {
    /// With the bounds that were proved.
    pub side: &'a Side,
    variant: Option<&'a [Term]>,
    role: Role,
    /// The statement's constant for one step.
    pub relation: &'a Expr,
}

impl<'a> Steps<'a> {
    pub(super) fn of(claim: &Claim<'a>, role: Role, relation: &'a Expr) -> Option<Self> {
        let Learnt { side, variant } = &claim.settlement.found::<[Learnt; 2]>()?[usize::from(role == Role::Concrete)];
        Some(Self { side, variant: variant.as_deref(), role, relation })
    }

    pub(super) fn step(&self, state: &[Term], next: &[Term]) -> Expr {
        self.side.tau(state, next).into()
    }

    /// The variables of a state and of the next.
    pub(super) fn vars(&self) -> Vec<Var> {
        [&self.side.data_type.state[..], &self.side.data_type.after].concat()
    }

    /// Whether an obligation of this name is about these steps, and of this kind.
    pub(super) fn has_lemma(&self, label: &str, kind: &str) -> bool {
        super::is_about(label, &self.role.to_string()) && label.contains(kind)
    }

    /// A formula over the state as a predicate.
    pub(super) fn predicate(&self, formula: Expr) -> Expr {
        Expr::lambda(vec![Binder::tuple(&self.side.data_type.state)], formula)
    }

    /// The method that applies a rule whose premises are these facts about single steps.
    pub(super) fn by_rule(&self, proof: &mut Proof, rule: &str, facts: &[Fact]) -> Option<String> {
        Some(format!(
            "rule {rule}; (unfold {} cover'rules)?; {}",
            proof.definition(self.relation)?,
            assembled(facts, TRUTH)
        ))
    }

    /// The states from which the steps are known to end, if that is known exactly.
    pub(super) fn convergent(&self) -> Option<Term> {
        let (side, now) = (self.side, self.side.now());
        side.evolution
            .diverges
            .is_exact()
            .then(|| Term::and([side.valid(&now), side.diverges(Bound::Over, &now).negated()]))
    }

    /// That the steps end from each state in the region, which they must not leave.
    pub(super) fn end(&self, proof: &mut Proof, region: &Term) -> Option<Fact> {
        let (side, measures) = (self.side, if self.side.has_internal() { self.variant? } else { &[] });
        let (now, next) = (side.now(), side.next());
        let keeps = |falls: Expr| {
            implies(region.clone().into(), implies(self.step(&now, &next), and([side.at(region, &next).into(), falls])))
        };
        let numbers =
            measures.iter().map(|it| Some([number(it)?, number(&side.at(it, &next))?])).collect::<Option<Vec<_>>>()?;
        let in_numbers = numbers.iter().map(compared).collect_vec();
        let in_terms = measures.iter().map(|measure| {
            let (later, measure) = (side.at(measure, &next), Measure(measure.clone()));
            [measure.falls_to(&later, &side.theory), measure.does_not_rise_to(&later, &side.theory)].map(Expr::from)
        });
        let in_terms = in_terms.collect_vec();
        let falls = |mut inner: Proof| {
            let is_chosen = |label: &str| self.has_lemma(label, "/Variant");
            let mut facts = vec![inner.derive("variant", &[], &keeps(in_turn(&in_terms)), is_chosen)?];
            for (term, number) in in_terms.iter().flatten().zip(in_numbers.iter().flatten()) {
                facts.push(
                    inner.have("variant", &[], &term.clone().implies(number.clone()), |it| Some(it.by(&[], "auto")))?,
                );
            }
            Some(inner.by(&facts, "ground"))
        };
        let claim = Expr::call("runs'end", [self.relation.clone(), self.predicate(region.clone().into())]);
        proof.have("internal", &[], &claim, |mut inner| {
            let vars = Binder::each(&self.vars());
            let step = side.has_internal().then(|| inner.have("variant", &vars, &keeps(in_turn(&in_numbers)), falls));
            let variants = Expr::List(numbers.iter().map(|[now, _]| self.predicate(now.clone())).collect());
            let rule = format!("by'variants [where vs = {}]", inner.quoted(&variants)?);
            let method = self.by_rule(&mut inner, &rule, &step.into_iter().collect::<Option<Vec<_>>>()?)?;
            Some(inner.by(&[], &method))
        })
    }

    /// The states that the steps are known to lead to from one.
    pub(super) fn from(&self, state: &[Term]) -> States<'a> {
        let (side, state) = (self.side, state.to_vec());
        if !side.has_internal() {
            return States::Listed(vec![state]);
        }
        States::such_that(side, move |next| Term::and([side.valid(&state), side.reaches(Bound::Under, &state, next)]))
    }

    /// [`Self::from`] as a function to sets.
    pub(super) fn closure(&self) -> Expr {
        let (state, after) = (&self.side.data_type.state, &self.side.data_type.after);
        if !self.side.has_internal() {
            let name = Name::fresh("state");
            let of = Type::Tuple(state.iter().map(|it| Type::Sort(it.sort().clone())).collect());
            return Expr::lambda(vec![Binder::Named(name.clone(), of)], Expr::Set(vec![Expr::Named(name)]));
        }
        self.predicate(Expr::call(
            "Set.Collect",
            [Expr::lambda(vec![Binder::tuple(after)], self.from(&self.side.now()).has(&self.side.next()))],
        ))
    }

    /// That the steps do lead to the states of [`Self::from`].
    pub(super) fn lead(&self, proof: &mut Proof) -> Option<Fact> {
        let (side, now, next) = (self.side, self.side.now(), self.side.next());
        let claim = Expr::call("runs'include", [self.relation.clone(), self.closure()]);
        if !side.has_internal() {
            return proof.have("internal", &[], &claim, |inner| Some(inner.by(&[], "rule by'staying")));
        }
        let valid = side.valid(&now);
        let (rule, reason) = match self
            .convergent()
            .filter(|region| *region == valid)
            .and_then(|_| self.end(proof, &valid))
        {
            Some(end) => {
                let closer = exists(side, &|middle| and([self.step(&now, middle), self.from(middle).has(&next)]));
                (format!("by'retracing [OF {}]", end.name), and([valid.into(), Expr::or([same(&next, &now), closer])]))
            }
            None => {
                let depth = (0..MOST_UNROLLED).fold(Expr::Constant("0"), |less, _| Expr::call("Nat.Suc", [less]));
                (format!("by'unrolling [where n = {}]", proof.quoted(&depth)?), self.within(MOST_UNROLLED, &now, &next))
            }
        };
        proof.have("internal", &[], &claim, |mut inner| {
            let is_chosen = |label: &str| self.has_lemma(label, "Closure.Exact");
            let step =
                inner.derive("closure", &self.vars(), &implies(self.from(&now).has(&next), reason), is_chosen)?;
            let method = self.by_rule(&mut inner, &rule, &[step])?;
            Some(inner.by(&[], &method))
        })
    }

    fn within(&self, steps: usize, state: &[Term], goal: &[Term]) -> Expr {
        let later =
            |rest| exists(self.side, &|middle| and([self.step(state, middle), self.within(rest, middle, goal)]));
        Expr::or([same(goal, state)].into_iter().chain(steps.checked_sub(1).map(later)))
    }

    /// The rule that a formula which single steps keep holds at the end of a run.
    pub(super) fn keeping(&self, proof: &mut Proof, predicate: &Expr, [start, end]: [&[Term]; 2]) -> Option<String> {
        let [formula, start, end] = [predicate.clone(), tuple(start), tuple(end)].map(|it| proof.quoted(&it));
        Some(format!("runs'keep [where P = {} and s = {} and t = {}, unfolded split'rules]", formula?, start?, end?))
    }
}

/// A measure as an integer.
fn number(measure: &Term) -> Option<Expr> {
    let int = Type::Sort(Sort::int());
    Some(match measure.sort().is_numeric() {
        true => Expr::Typed(Box::new(measure.clone().embed(&Sort::int()).into()), int),
        false => {
            Expr::Typed(Box::new(Expr::call("Nat.of_nat", [Expr::call("Nat.size", [measure.clone().into()])])), int)
        }
    })
}

/// That a number falls, and that it does not rise.
fn compared([now, next]: &[Expr; 2]) -> [Expr; 2] {
    let at_most = |a: &Expr, b: &Expr| Expr::call("less_eq", [a.clone(), b.clone()]);
    [
        Expr::and([at_most(&Expr::Constant("0"), now), Expr::call("Orderings.less", [next.clone(), now.clone()])]),
        at_most(next, now),
    ]
}

fn in_turn(measures: &[[Expr; 2]]) -> Expr {
    let step = |later, [falls, stays]: &[Expr; 2]| Expr::or([falls.clone(), Expr::and([stays.clone(), later])]);
    measures.iter().rfold(Term::truth(false).into(), step)
}
