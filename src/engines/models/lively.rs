//! Looks for a model in which something happens: sorts have several members, predicates hold and fail, operations vary.

use std::sync::Arc;

use itertools::Itertools;

use super::carriers::generation;
use super::sizes::{Sizes, exactly, sized_sorts};
use crate::engines::{Judge, within};
use crate::kernel::Witness;
use crate::logic::{Axiom, Model, Role, Signature, Sort, Symbol, Term, Theory};

/// The size that a sort is given if it can have it. A generated sort that needs as many is given no more.
const PLENTY: usize = 3;
const MAX_WISHES: usize = 40;
/// The search for sizes and that for the rest each take this part of the time limit, and one question that part.
const STAGE_SHARE: u32 = 3;
const QUESTION_SHARE: u32 = 10;

/// Sizes and wishes that some model meets.
pub(super) struct Lively {
    pub sizes: Sizes,
    pub wishes: Vec<Term>,
    pub witness: Option<Witness>,
}

impl Lively {
    /// Starts from a finite model. Only the `symbols` are wished to vary.
    pub(super) fn of(theory: &Arc<Theory>, model: &Model, symbols: &[&Symbol], judge: &mut dyn Judge) -> Self {
        let size = |sort: Sort| {
            model.carriers.iter().find(|(own, _)| *own == sort).map(|(_, values)| (sort, values.len().max(1)))
        };
        let sizes = sized_sorts(theory).into_iter().filter_map(size).collect();
        let (mut lively, time) = (Self { sizes, wishes: Vec::new(), witness: None }, judge.time_limit() / STAGE_SHARE);
        within(time, judge, |judge| lively.grow(theory, judge));
        within(time, judge, |judge| lively.grant(theory, &wishes(symbols, &theory.signature), judge));
        lively
    }

    /// A model of the theory with these sizes and wishes.
    pub(super) fn model(&self, theory: &Theory, judge: &mut dyn Judge) -> Option<Witness> {
        let wishes = self.wishes.iter().map(|wish| Axiom::new("something happens", wish.clone(), Role::Declared));
        let wishful = Theory { axioms: theory.axioms.iter().cloned().chain(wishes).collect(), ..theory.clone() };
        judge.budget().check().ok()?;
        exactly(&Arc::new(wishful), &self.sizes, judge.time_limit() / QUESTION_SHARE, judge).map(|found| found.witness)
    }

    /// Takes the sizes and further wishes if a model has them.
    fn adopt(&mut self, theory: &Theory, sizes: Sizes, more: &[Term], judge: &mut dyn Judge) -> bool {
        let next = Self { sizes, wishes: [&self.wishes, more].concat(), witness: None };
        let Some(witness) = next.model(theory, judge) else { return false };
        *self = Self { witness: Some(witness), ..next };
        true
    }

    /// All sorts together if they can, and else each on its own.
    fn grow(&mut self, theory: &Theory, judge: &mut dyn Judge) {
        let is_rich = self.sizes.iter().any(|(sort, size)| *size >= PLENTY && generation(theory, sort).is_some());
        let together = [(PLENTY, None), (2, None)].into_iter().filter(|_| !is_rich);
        for (least, only) in together.chain((0..self.sizes.len()).map(|position| (2, Some(position)))) {
            let grown = |(position, (sort, size)): (usize, &(Sort, usize))| {
                (sort.clone(), if only.is_none_or(|own| own == position) { least.max(*size) } else { *size })
            };
            let sizes = self.sizes.iter().enumerate().map(grown).collect_vec();
            if sizes != self.sizes {
                self.adopt(theory, sizes, &[], judge);
            }
        }
    }

    /// All the wishes if they can be met, and else as many of each half.
    fn grant(&mut self, theory: &Theory, wishes: &[Term], judge: &mut dyn Judge) {
        if !wishes.is_empty() && !self.adopt(theory, self.sizes.clone(), wishes, judge) && wishes.len() > 1 {
            let (first, second) = wishes.split_at(wishes.len() / 2);
            self.grant(theory, first, judge);
            self.grant(theory, second, judge);
        }
    }
}

/// First that each symbol does something at all, and then that it does not always do the same.
fn wishes(symbols: &[&Symbol], signature: &Signature) -> Vec<Term> {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    for (position, symbol) in symbols.iter().enumerate() {
        let (vars, others) = (symbol.fresh_parameters(), symbol.fresh_parameters());
        let (value, rival) = (symbol.on(&vars), symbol.on(&others));
        let differ = |a: &Term, b: &Term| {
            Term::and([a.clone().defined(), b.clone().defined(), a.clone().equals(b.clone()).negated()])
        };
        if symbol.is_predicate() {
            let pair = vars.iter().array_combinations().find(|[a, b]| a.sort() == b.sort());
            first.push(value.clone());
            second.extend(pair.map(|[a, b]| Term::and([value.clone(), differ(&a.term(), &b.term())])));
            second.extend((!vars.is_empty()).then(|| value.negated()));
        } else if vars.is_empty() {
            let peer =
                symbols[..position].iter().rfind(|other| other.args().is_empty() && other.result() == symbol.result());
            first.extend((!signature.is_total(symbol)).then(|| value.clone().defined()));
            second.extend(peer.map(|peer| differ(&value, &Term::constant(peer))));
        } else {
            first.push(differ(&value, &rival));
            second
                .extend(vars.iter().filter(|var| var.sort() == symbol.result()).map(|var| differ(&value, &var.term())));
        }
    }
    let somewhere = |wish: Term| Term::exists(wish.free_vars().into_iter().collect(), wish);
    first.into_iter().chain(second).take(MAX_WISHES).map(somewhere).collect()
}
