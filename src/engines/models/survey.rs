//! Lists models of a theory, of which no two are isomorphic.

use std::sync::Arc;

use itertools::Itertools;

use super::carriers::{Carrier, Carriers, generation, loose_sorts};
use super::diagram::Diagram;
use super::lively::Lively;
use super::sizes::{Sizes, exactly, find_model};
use crate::engines::{Consistency, Judge, within_limit};
use crate::kernel::Checked;
use crate::logic::{Axiom, Datatypes, Model, Role, Signature, Sort, Symbol, Term, Theory};
use crate::structure::{self, Extension, Plan, at_most};

/// A theory with the sizes that are asked for.
pub(crate) struct Survey<'s> {
    pub theory: Arc<Theory>,
    /// Models that differ only beyond this count as one.
    visible: &'s Signature,
    carriers: Carriers,
}

/// Models that the kernel has checked.
pub(crate) struct Listing {
    pub models: Vec<Model>,
    /// Whether it is proved that each model is isomorphic to one of them.
    pub is_whole: bool,
}

impl<'s> Survey<'s> {
    pub(crate) fn new(theory: &Arc<Theory>, visible: &'s Signature, sizes: &Sizes) -> Checked<Self> {
        let loose = loose_sorts(theory);
        let (listed, counted): (Vec<_>, Vec<_>) = sizes.iter().partition(|(sort, _)| loose.contains(sort));
        let carriers = Carriers::new(listed.iter().map(|(sort, size)| (sort, Carrier::Finite(*size))));
        let mut sized = carriers.guess.narrowed(&Extension::from_nothing(theory))?.0.whole();
        for (axiom, (sort, size)) in sized.axioms.iter_mut().zip(listed) {
            axiom.label = format!("--size {sort}={size}").into();
        }
        sized.axioms.extend(counted.into_iter().map(|(sort, size)| {
            let count = Term::and([at_most(*size, sort), at_most(size - 1, sort).negated()]);
            Axiom::new(format!("--size {sort}={size}"), count, Role::Stated)
        }));
        Ok(Self { theory: if sizes.is_empty() { theory.clone() } else { Arc::new(sized) }, visible, carriers })
    }

    /// Any model, or a clash.
    pub(crate) fn begin(&self, judge: &mut dyn Judge) -> Consistency {
        within_limit(judge, |judge| find_model(&self.theory, judge))
    }

    /// At most `count` models, the lively ones first. `first` is the one that [`Self::begin`] has found.
    pub(crate) fn list(&self, first: &Model, count: usize, judge: &mut dyn Judge) -> Listing {
        let plan = Plan::new(&Extension::from_nothing(&self.theory), structure::Carriers::Free, Some(&judge.budget()));
        let is_open =
            |symbol: &&Symbol| plan.left_over().contains(symbol) || first.tables.iter().any(|it| it.symbol == **symbol);
        let symbols = self.visible.symbols().map(|(symbol, _)| symbol).filter(is_open).collect_vec();
        let mut lively = first.is_finite().then(|| Lively::of(&self.theory, first, &symbols, judge));
        let best = lively.as_ref().and_then(|lively| lively.witness.as_ref()?.model());
        let (mut models, mut rest, mut is_exact) =
            (vec![self.shown(best.unwrap_or(first))], Theory::clone(&self.theory), true);
        while models.len() < count {
            let Some(diagram) = models.last().and_then(|last| Diagram::of(last, self.visible)) else { break };
            is_exact &= self.says_all(&diagram, &plan);
            rest.axioms.push(Axiom::new("unlike an earlier model", diagram.formula.negated(), Role::Declared));
            let alike = lively.as_ref().and_then(|lively| lively.model(&rest, judge));
            lively = lively.filter(|_| alike.is_some());
            let rest = Arc::new(rest.clone());
            // There is most often another, so no time goes to a proof of the opposite at first.
            let any = |judge: &mut dyn Judge| exactly(&rest, &Vec::new(), judge.time_limit() / 2, judge);
            let alike = alike.or_else(|| any(judge).map(|found| found.witness));
            match alike.map_or_else(|| within_limit(judge, |judge| find_model(&rest, judge)), Consistency::Model) {
                Consistency::Model(ref witness) if let Some(model) = witness.model() => models.push(self.shown(model)),
                answer => return Listing { models, is_whole: is_exact && matches!(answer, Consistency::Clash(_)) },
            }
        }
        Listing { models, is_whole: false }
    }

    /// Whether the models of the diagram agree on all that is visible, up to isomorphism.
    fn says_all(&self, diagram: &Diagram, plan: &Plan) -> bool {
        let datatypes = Datatypes::of(&self.theory);
        let is_fixed_by_parts = |sort: &Sort| {
            diagram.sorts.contains(sort)
                || (datatypes.contains(sort) && self.theory.signature.supersorts(sort).len() == 1)
        };
        let is_sort_fixed = |sort: &Sort| {
            diagram.sorts.contains(sort)
                || (is_fixed_by_parts(sort)
                    && datatypes
                        .with_components([sort])
                        .iter()
                        .all(|part| part.is_builtin() || is_fixed_by_parts(part)))
        };
        let is_told = |symbol: &Symbol| diagram.symbols.contains(symbol) || datatypes.is_constructor(symbol);
        let are_the_rest_defined =
            plan.left_over().iter().all(is_told) && self.theory.signature.sorts().all(is_sort_fixed);
        let has_empty_sorts = self.visible.sorts().any(|sort| self.inhabitation(sort).is_some());
        !has_empty_sorts
            && self.visible.sorts().all(is_sort_fixed)
            && (self.visible.symbols().all(|(symbol, _)| is_told(symbol))
                || (are_the_rest_defined && !self.has_generated_sorts(&datatypes)))
    }

    /// The plan takes those to be free, and would then define more than the axioms do.
    fn has_generated_sorts(&self, datatypes: &Datatypes) -> bool {
        self.theory.signature.sorts().any(|sort| !datatypes.contains(sort) && generation(&self.theory, sort).is_some())
    }

    /// The proposition that says whether a sort that may be empty has members.
    fn inhabitation(&self, sort: &Sort) -> Option<&Symbol> {
        let name = format!("inhabited[{sort}]");
        self.theory
            .signature
            .symbols()
            .map(|(symbol, _)| symbol)
            .find(|it| !it.name().is_written() && it.name().text() == name)
    }

    /// With the carriers that were asked for, and without the values that stand in for an empty one.
    fn shown(&self, model: &Model) -> Model {
        let mut model = self.carriers.completed(model);
        for sort in self.theory.signature.sorts() {
            let Some(proposition) = self.inhabitation(sort) else { continue };
            let said = model.tables.extract_if(.., |table| table.symbol == *proposition).next();
            if said.is_some_and(|table| table.rows.iter().all(|(_, value)| value.as_truth() == Some(false))) {
                model.carriers.iter_mut().filter(|(own, _)| own == sort).for_each(|(_, values)| values.clear());
                model.tables.retain(|table| !table.symbol.args().contains(sort));
            }
        }
        model
    }
}
