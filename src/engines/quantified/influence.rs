//! The sorts that the goals can depend on. One that only stands in a log which nothing reads is not among them.

use itertools::Itertools;

use super::Problem;
use super::atoms::parts;
use crate::collections::IndexSet;
use crate::logic::{Sort, Symbol, Term, Var, closure};
use crate::transition::Transition;

impl Problem {
    pub(super) fn influential_sorts(&self) -> IndexSet<Sort> {
        let given = self.goals.iter().chain(&self.hints).flat_map(Term::free_vars);
        let tested = self.transitions.iter().flat_map(|step| self.read_for(step, None));
        let sources = |var: &Var| self.transitions.iter().flat_map(|step| self.read_for(step, Some(var))).collect_vec();
        let found = closure(given.chain(tested), sources);
        closure(found.iter().map(Var::sort).cloned(), |sort| [parts(&self.data, sort), self.partners(sort)].concat())
    }

    /// The sorts that a relation of the data ties to this one, as membership ties quorums to nodes.
    pub(super) fn partners(&self, sort: &Sort) -> Vec<Sort> {
        let symbols = self.data.theory.signature.symbols().map(|(symbol, _)| symbol);
        let relations = symbols.filter(|symbol| symbol.is_predicate() && symbol.args().len() == 2);
        relations.map(Symbol::args).filter(|args| args.contains(sort)).flatten().cloned().collect()
    }

    /// What the step reads to set the variable or, without one, to decide whether it can happen.
    fn read_for(&self, step: &Transition, target: Option<&Var>) -> Vec<Var> {
        let next = |var: &Var| {
            let position = step.values.iter().position(|value| value.as_var() == Some(var))?;
            Some(&self.state[position]).filter(|_| !self.state.contains(var))
        };
        let is_read = |law: &&Term| {
            let set = law.free_vars().iter().filter_map(next).collect_vec();
            target.map_or(set.is_empty(), |target| set.contains(&target))
        };
        let value = self.state.iter().zip(&step.values).filter(|(var, _)| Some(*var) == target).map(|(_, value)| value);
        let read = step.guard.conjuncts().iter().filter(is_read).chain(value).flat_map(Term::free_vars);
        read.map(|var| next(&var).cloned().unwrap_or(var)).filter(|var| self.state.contains(var)).collect()
    }
}
