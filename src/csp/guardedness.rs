//! Recursion has a unique solution if each cycle of calls passes an event that stays visible.

use std::cell::LazyCell;
use std::sync::Arc;

use super::alphabet::Port;
use super::binder::Binder;
use super::event_set::EventSet;
use super::process::{Equations, Form, Process, Profile};
use crate::collections::{HashMap, HashSet};
use crate::logic::{Rewriter, Signature, Theory};
use crate::transition::cycles;

/// The names on a cycle of calls that no event guards.
pub(super) fn unguarded<'a>(
    equations: &'a Equations,
    signature: &Signature,
    theory: impl FnOnce() -> Arc<Theory>,
) -> Vec<&'a Profile> {
    let rewriter = LazyCell::new(|| Rewriter::new(&theory()));
    let is_inhabited = &|binder: &Binder| {
        let some = rewriter.exists(&binder.choices(), &binder.condition);
        rewriter.decided(&some).as_truth() == Some(true)
    };
    let mut analysis = Analysis { equations, signature, is_inhabited, may_skip: HashMap::default() };
    let calls = equations.iter().flat_map(|(profile, each)| each.body.calls().map(move |call| (profile, call)));
    let found: HashSet<&Profile> =
        recursions(equations, calls).iter().flat_map(|group| analysis.unguarded_in(group)).collect();
    equations.keys().filter(|profile| found.contains(profile)).collect()
}

/// The groups of names that lie on a cycle of these calls together.
fn recursions<'a>(
    equations: &'a Equations,
    calls: impl IntoIterator<Item = (&'a Profile, &'a Profile)>,
) -> Vec<HashSet<&'a Profile>> {
    let ends = calls.into_iter().filter_map(|(from, to)| equations.get_index_of(from).zip(equations.get_index_of(to)));
    let callers =
        |group: Vec<(usize, usize)>| group.iter().filter_map(|(from, _)| Some(equations.get_index(*from)?.0)).collect();
    cycles(ends.collect(), |ends| *ends).into_iter().map(callers).collect()
}

/// The events that a hiding around a recursive call may conceal, and that so guard nothing.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Concealed {
    Some(EventSet),
    All,
}

impl Concealed {
    /// What is concealed in the operand of an operator.
    fn within(&self, form: &Form) -> Self {
        match (self, form) {
            (Self::Some(own), Form::Hide(events, _)) => {
                Self::Some(own.ports().chain(events.ports()).cloned().collect())
            }
            (Self::Some(own), Form::Rename(..)) if !own.is_plainly_empty() => Self::All,
            _ => self.clone(),
        }
    }
}

struct Analysis<'a, 's> {
    equations: &'a Equations,
    signature: &'s Signature,
    /// True only if the binder allows some value, whatever the data.
    is_inhabited: &'s dyn Fn(&Binder) -> bool,
    /// Whether a name is known so far to be able to terminate with no visible event.
    may_skip: HashMap<(&'a Profile, Concealed), bool>,
}

impl<'a> Analysis<'a, '_> {
    fn unguarded_in(&mut self, group: &HashSet<&'a Profile>) -> Vec<&'a Profile> {
        let equations = self.equations;
        let parts = group.iter().flat_map(|profile| equations[*profile].body.parts());
        let is_static = |part: &&Process| matches!(part.form(), Form::Hide(..) | Form::Rename(..));
        let mut around: Vec<&Process> =
            parts.filter(is_static).filter(|part| part.calls().any(|call| group.contains(call))).collect();
        around.sort_by_key(|part| matches!(part.form(), Form::Rename(..)));
        let concealed =
            around.iter().fold(Concealed::Some(EventSet::default()), |concealed, part| concealed.within(part.form()));
        let calls = group.iter().flat_map(|profile| {
            self.first_calls(&equations[*profile].body, &concealed).into_iter().map(|call| (*profile, call))
        });
        recursions(equations, calls).into_iter().flatten().collect()
    }

    fn is_visible(&self, port: &Port, concealed: &Concealed) -> bool {
        matches!(concealed, Concealed::Some(events) if !events.overlaps(port, self.signature))
    }

    /// The operands that may start before any visible event.
    fn first_operands(&self, form: &'a Form, concealed: &Concealed) -> Vec<&'a Process> {
        match form {
            Form::Prefix(pattern, _) if self.is_visible(&pattern.event.port(), concealed) => Vec::new(),
            Form::Exception(events, p, _) if events.ports().all(|port| self.is_visible(port, concealed)) => vec![p],
            _ => form.operands().collect(),
        }
    }

    /// The calls that may be reached before any visible event.
    fn first_calls(&mut self, process: &'a Process, concealed: &Concealed) -> Vec<&'a Profile> {
        match process.form() {
            Form::Call(profile, _) => vec![profile],
            Form::Sequence(first, _) if !self.may_skip(first, concealed) => self.first_calls(first, concealed),
            form => {
                let operands = self.first_operands(form, concealed);
                operands.into_iter().flat_map(|operand| self.first_calls(operand, concealed)).collect()
            }
        }
    }

    /// Whether the process may terminate with no visible event. It is a least fixed point.
    fn may_skip(&mut self, process: &'a Process, concealed: &Concealed) -> bool {
        loop {
            let before = self.may_skip.clone();
            let skips = self.skips_so_far(process, concealed);
            for (profile, concealed) in before.keys() {
                let skips = self.skips_so_far(&self.equations[*profile].body, concealed);
                self.may_skip.insert((profile, concealed.clone()), skips);
            }
            if self.may_skip == before {
                return skips;
            }
        }
    }

    fn skips_so_far(&mut self, process: &'a Process, concealed: &Concealed) -> bool {
        let form = process.form();
        match form {
            Form::Skip => true,
            Form::Call(profile, _) => {
                !self.equations.contains_key(profile) || *self.may_skip.entry((profile, concealed.clone())).or_default()
            }
            Form::Replicated(_, binder, _) if !(self.is_inhabited)(binder) => true,
            Form::Sequence(..) | Form::Parallel(..) => {
                form.operands().all(|operand| self.skips_so_far(operand, concealed))
            }
            _ => {
                let operands = self.first_operands(form, concealed);
                operands.into_iter().any(|operand| self.skips_so_far(operand, &concealed.within(form)))
            }
        }
    }
}
