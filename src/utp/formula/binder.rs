//! Closing a body over variables, and opening it again.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Carrier, Expr, Op, Variable, exprs};

/// The variables that a node binds. Only their carriers count; their names are kept for display.
#[derive(Clone, Debug)]
pub(crate) struct Binder(Arc<[Variable]>);

impl Binder {
    pub(in crate::utp) fn carriers(&self) -> impl Iterator<Item = &Carrier> {
        self.0.iter().map(Variable::carrier)
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        self.carriers().eq(other.carriers())
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.len().hash(state);
    }
}

impl Op {
    pub(in crate::utp) fn binder(&self) -> Option<&Binder> {
        match self {
            Self::Exists(binder) | Self::Comprehension(binder) | Self::Greatest(binder) => Some(binder),
            _ => None,
        }
    }

    pub(super) fn binds(&self) -> usize {
        self.binder().map_or(0, |binder| binder.0.len())
    }
}

impl Expr {
    /// The quantifier over those of the variables that occur. No carrier is empty, so the others can go.
    pub(crate) fn exists(variables: &[Variable], body: &Expr) -> Self {
        let mut used: Vec<Variable> = variables.iter().filter(|variable| body.mentions(variable)).cloned().collect();
        if used.is_empty() {
            return body.clone();
        }
        used.sort_by(|a, b| a.carrier().cmp(b.carrier()));
        let closed = body.closed(&used, 0);
        Self::formula(Op::Exists(Binder(used.into())), vec![closed])
    }

    pub(in crate::utp) fn comprehension(variables: &[Variable], body: &Expr) -> Self {
        let binder = Binder(variables.into());
        let carrier = Carrier::Set(binder.carriers().cloned().collect());
        Self::new(Op::Comprehension(binder), vec![body.closed(variables, 0)], carrier)
    }

    pub(in crate::utp) fn greatest(variable: &Variable, body: &Expr) -> Self {
        if !body.mentions(variable) {
            return body.clone();
        }
        let variables = std::slice::from_ref(variable);
        Self::new(Op::Greatest(Binder(variables.into())), vec![body.closed(variables, 0)], body.carrier().clone())
    }

    /// Fresh variables for a binder's own, and its body in terms of them. `None` for any other node.
    pub(crate) fn opened(&self) -> Option<(Vec<Variable>, Expr)> {
        let variables: Vec<Variable> = self.op().binder()?.0.iter().map(Variable::refreshed).collect();
        let body = self.args()[0].filled(&exprs(&variables), 0);
        Some((variables, body))
    }

    /// Fresh variables and conjuncts, none of them existential, that the formula is the quantification of.
    pub(in crate::utp) fn as_block(&self) -> (Vec<Variable>, Vec<Expr>) {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        for conjunct in self.conjuncts() {
            match conjunct.opened() {
                Some((own, body)) => {
                    let (inner, more) = body.as_block();
                    variables.extend(own.into_iter().chain(inner));
                    parts.extend(more);
                }
                None => parts.push(conjunct.clone()),
            }
        }
        (variables, parts)
    }

    fn closed(&self, variables: &[Variable], depth: usize) -> Expr {
        match self.as_variable().and_then(|own| variables.iter().position(|variable| variable == own)) {
            Some(index) => Self::new(Op::Bound(depth + index), Vec::new(), self.carrier().clone()),
            None if self.mentions_any(variables) => {
                self.with_args(|arg| arg.closed(variables, depth + self.op().binds()))
            }
            None => self.clone(),
        }
    }

    fn filled(&self, values: &[Expr], depth: usize) -> Expr {
        match self.op() {
            _ if self.0.loose <= depth => self.clone(),
            Op::Bound(index) => values[index - depth].clone(),
            op => self.with_args(|arg| arg.filled(values, depth + op.binds())),
        }
    }

    fn with_args(&self, replace: impl FnMut(&Expr) -> Expr) -> Expr {
        Self::new(self.op().clone(), self.args().iter().map(replace).collect(), self.carrier().clone())
    }
}
