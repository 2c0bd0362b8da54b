//! The steps that bring in sorts, and inductive predicates.

use itertools::Itertools;

use super::Expansions;
use super::plan::{Carriers, Planner};
use crate::logic::{Axiom, Constructor, Generated, GeneratedSort, Role, Sentence, Sort, Symbol, Term, TermKind, Var};
use crate::structure::free::is_inhabited;

impl Planner<'_> {
    /// A free type over what is there. It is unique up to isomorphism.
    pub(super) fn free_type(&mut self) -> bool {
        let Some((axiom, block)) = self.datatype(true) else { return false };
        let (sorts, constructors) = members(&block);
        self.introduce(&sorts, &constructors, vec![axiom]);
        true
    }

    /// A generation constraint whose sorts can be the terms of its constructors.
    fn datatype(&self, free: bool) -> Option<(Axiom, Generated)> {
        self.axioms.iter().find_map(|axiom| {
            let block = match &axiom.sentence {
                Sentence::Generated(block) => block.clone(),
                sentence => enumeration(sentence.as_formula()?)?,
            };
            (block.free == free && self.can_be_free(&block)).then(|| (axiom.clone(), block))
        })
    }

    fn can_be_free(&self, block: &Generated) -> bool {
        let (sorts, constructors) = members(block);
        let is_there = |sort: &Sort| self.known.signature.has_sort(sort) || sorts.contains(sort);
        // Each subsort must be embedded in exactly one way, for the ways to commute.
        let has_plain_order = |member: &GeneratedSort| {
            let embedded = member.alternatives.iter().filter_map(|alternative| match &alternative.constructor {
                Constructor::Embedding { lower, .. } => Some(lower),
                Constructor::Operation(_) => None,
            });
            let ways = |lower: &Sort| embedded.clone().filter(|via| self.whole.is_subsort(lower, via)).count();
            let is_strictly_above = |upper: &Sort| sorts.contains(upper) && !self.whole.is_subsort(upper, &member.sort);
            embedded.clone().all(|lower| *lower != member.sort)
                && self
                    .whole
                    .subsorts(&member.sort)
                    .iter()
                    .skip(1)
                    .filter(|lower| is_there(lower))
                    .all(|lower| ways(lower) == 1)
                && self
                    .whole
                    .supersorts(&member.sort)
                    .iter()
                    .skip(1)
                    .filter(|upper| is_there(upper))
                    .all(is_strictly_above)
        };
        sorts.iter().all(|sort| self.sorts.contains(sort))
            && constructors.iter().all(|symbol| self.symbols.contains(symbol) && self.whole.is_total(symbol))
            && block.alternatives().all(|alternative| alternative.constructor.args().iter().all(is_there))
            && block.is_regular()
            && is_inhabited(block, self.whole)
            && block.sorts.iter().all(has_plain_order)
    }

    /// Least predicates, whose rules use what is there.
    pub(super) fn inductive(&mut self) -> bool {
        let found = self.axioms.iter().find_map(|axiom| {
            let Sentence::Inductive(inductive) = &axiom.sentence else { return None };
            let is_ready =
                inductive.predicates.iter().all(|symbol| self.symbols.contains(symbol) && self.has_sorts_of(symbol))
                    && inductive
                        .rules
                        .iter()
                        .all(|rule| self.can_state(&rule.formula(), |symbol| inductive.predicates.contains(symbol)));
            is_ready.then(|| (axiom.clone(), inductive.predicates.clone()))
        });
        let Some((axiom, predicates)) = found else { return false };
        self.introduce(&[], &predicates, vec![axiom]);
        true
    }

    /// A subsort definition. It is unique up to isomorphism, and exists if the subset is not empty.
    pub(super) fn subsort(&mut self) -> bool {
        let found = self.axioms.iter().find_map(|axiom| {
            let (sort, member, condition) = subsort_definition(axiom.sentence.as_formula()?)?;
            let (lowers, uppers) = self.neighbours(&sort);
            let is_ready = self.sorts.contains(&sort)
                && self.known.signature.has_sort(member.sort())
                && self.can_state(&condition, |_| false)
                && uppers.iter().all(|upper| self.known.signature.is_subsort(member.sort(), upper));
            is_ready.then(|| (axiom.clone(), sort, member, condition, lowers))
        });
        let Some((axiom, sort, member, condition, lowers)) = found else { return false };
        self.require(format!("{sort} is not empty"), Term::exists(vec![member.clone()], condition.clone()));
        for lower in lowers {
            let inside = member.term().is_in(&lower).implies(condition.clone());
            self.require(format!("{lower} lies within {sort}"), Term::forall(vec![member.clone()], inside));
        }
        self.introduce(&[sort], &[], vec![axiom]);
        true
    }

    /// Picks carriers: the terms of a generated type, or any that fit among the sorts that are there.
    pub(super) fn chosen_sort(&mut self) -> bool {
        if let Some((axiom, block)) = self.datatype(false).filter(|_| self.carriers == Carriers::Free) {
            let (sorts, constructors) = members(&block);
            let block = Generated { free: true, ..block };
            let shape = (format!("{} is free", sorts.iter().join(", ")), Term::and(block.freeness()));
            let freely = Axiom::new("taken to be free", Sentence::Generated(block), Role::Declared);
            self.introduce_shaped(&sorts, &constructors, vec![axiom, freely], shape);
            return true;
        }
        let Some(sort) =
            self.sorts.iter().filter(|sort| self.fits(sort)).min_by_key(|sort| self.is_described(sort)).cloned()
        else {
            return false;
        };
        let (lowers, uppers) = self.neighbours(&sort);
        let single = Axiom::new("taken to have one member", at_most(1, &sort), Role::Declared);
        if self.extension.wanted == Expansions::OneUpToIsomorphism && lowers.is_empty() && uppers.is_empty() {
            let shape = (format!("{sort} has one member"), at_most(1, &sort));
            self.introduce_shaped(&[sort], &[], vec![single], shape);
        } else {
            let witness = (self.carriers == Carriers::Singletons && lowers.is_empty()).then_some(single);
            self.introduce_loosely(&[sort], &[], witness.into_iter().collect(), None);
        }
        true
    }

    /// Whether some carrier has the embeddings that the sort needs: a copy of a neighbour, a sum of
    /// unrelated subsorts, or any set.
    fn fits(&self, sort: &Sort) -> bool {
        let ((lowers, uppers), order) = (self.neighbours(sort), &self.known.signature);
        let is_between = |middle: &Sort| {
            lowers.iter().all(|lower| order.is_subsort(lower, middle))
                && uppers.iter().all(|upper| order.is_subsort(middle, upper))
        };
        let greatest =
            lowers.iter().filter(|lower| order.supersorts(lower).iter().skip(1).all(|upper| !lowers.contains(upper)));
        let summands = greatest.flat_map(|summand| order.subsorts(summand)).collect_vec();
        let is_sum = uppers.is_empty() && summands.iter().all_unique() && summands.len() == lowers.len();
        is_sum || lowers.iter().chain(&uppers).any(is_between)
    }

    /// Whether an axiom may yet define the sort.
    fn is_described(&self, sort: &Sort) -> bool {
        self.axioms.iter().any(|axiom| match &axiom.sentence {
            Sentence::Generated(block) => block.sorts.iter().any(|member| member.sort == *sort),
            sentence => {
                sentence.as_formula().and_then(subsort_definition).is_some_and(|(defined, ..)| defined == *sort)
            }
        })
    }

    /// The proper subsorts and supersorts that are there.
    fn neighbours(&self, sort: &Sort) -> (Vec<Sort>, Vec<Sort>) {
        let there = |sorts: Vec<Sort>| sorts.into_iter().filter(|other| self.known.signature.has_sort(other)).collect();
        (there(self.whole.subsorts(sort)), there(self.whole.supersorts(sort)))
    }
}

fn members(block: &Generated) -> (Vec<Sort>, Vec<Symbol>) {
    let constructors = block.alternatives().filter_map(|alternative| alternative.constructor.as_operation().cloned());
    (block.sorts.iter().map(|member| member.sort.clone()).collect(), constructors.collect())
}

/// `forall x . x = a \/ x = b`, as the generation constraint that it is.
fn enumeration(formula: &Term) -> Option<Generated> {
    let (vars, body) = formula.strip_foralls();
    let [member] = &vars[..] else { return None };
    let constant = |case: &Term| {
        let [a, b] = case.as_equation()?;
        let (_, value) = [(a, b), (b, a)].into_iter().find(|(side, _)| side.as_var() == Some(member))?;
        let (symbol, _) = value.as_application().filter(|(_, args)| args.is_empty())?;
        Some(Constructor::Operation(symbol.clone()))
    };
    let constants = body.disjuncts().iter().map(constant).collect::<Option<Vec<_>>>()?;
    Some(Generated::new(std::slice::from_ref(member.sort()), &constants, false))
}

/// The parts of `forall member . member in sort <=> condition`.
pub(super) fn subsort_definition(formula: &Term) -> Option<(Sort, Var, Term)> {
    let (vars, body) = formula.strip_foralls();
    let ([member], TermKind::Equal(membership, condition)) = (&vars[..], body.kind()) else { return None };
    let TermKind::Defined(cast) = membership.kind() else { return None };
    let is_cast = matches!(cast.kind(), TermKind::Cast(inner) if inner.as_var() == Some(member));
    is_cast.then(|| (cast.sort().clone(), member.clone(), condition.clone()))
}

/// The sort has no more than `count` members.
pub(crate) fn at_most(count: usize, sort: &Sort) -> Term {
    let vars = Var::fresh_for(&vec![sort.clone(); count + 1]);
    Term::or(vars.iter().array_combinations().map(|[a, b]| a.term().equals(b.term()))).closed()
}
