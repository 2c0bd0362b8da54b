//! The operators over an index, which is a value or, for a choice, an event.

use itertools::Itertools;

use super::Checked;
use super::pattern::Matching;
use super::scope::{Referent, Scope};
use super::set::needs_values;
use crate::csp::alphabet::Event;
use crate::csp::binder::{Binder, Pattern};
use crate::csp::event_set::Slice;
use crate::csp::operator::Sharing;
use crate::csp::process::{Form, Process};
use crate::csp::syntax::ast::{self, Index, Match, Replicator, Word};
use crate::logic::Term;
use crate::syntax::Diagnostic;

/// A process is checked for at most this many choices of the ports of the events around it.
const MOST_COPIES: usize = 2000;

/// Some values of an index, and what follows in their scope.
type Branch = (Pattern, Process);

impl Scope<'_> {
    /// `? x : S -> P`
    pub(super) fn receive(&self, index: &Index, next: &ast::Process) -> Checked<Process> {
        let offers = self.branches(index, next)?.into_iter().map(|(pattern, next)| Form::Prefix(pattern, next).into());
        Ok(Process::any_of(&offers.collect_vec()))
    }

    /// `|~| x :: S -> P`
    pub(super) fn send_any(&self, index: &Index, next: &ast::Process) -> Checked<Process> {
        self.require_choice(&index.pattern(), Some(&index.set))?;
        let send = |(Pattern { binder, event }, next): Branch| (binder, Form::Prefix(event.into(), next).into());
        Ok(internal_choice(&self.branches(index, next)?.into_iter().map(send).collect_vec()))
    }

    pub(super) fn replicated(&self, replicator: &Replicator, index: &Index, body: &ast::Process) -> Checked<Process> {
        let branches = || Ok(self.branches(index, body)?.into_iter().map(|(pattern, body)| (pattern.binder, body)));
        let (is_shared, set) = match replicator {
            Replicator::External => {
                let any = branches()?.map(|(binder, body)| Form::Any(binder, body).into());
                return Ok(Process::any_of(&any.collect_vec()));
            }
            Replicator::Internal => {
                self.require_choice(&index.pattern(), Some(&index.set))?;
                return Ok(internal_choice(&branches()?.collect_vec()));
            }
            Replicator::Shared(set) => (true, set),
            Replicator::Alphabets(set) => (false, set),
        };
        let (scope, binder) = self.defined_index(&index.name, &index.set)?;
        let sharing =
            if is_shared { Sharing::Shared(self.events(set)?) } else { Sharing::Alphabets(scope.events(set)?) };
        Ok(Form::Replicated(sharing, binder, scope.process(body)?).into())
    }

    /// A variable for the defined values of a set, and its scope.
    pub(super) fn defined_index(&self, name: &Word, set: &ast::Set) -> Checked<(Self, Binder)> {
        let (sort, mut scope) = (self.index_sort(set)?.ok_or_else(|| needs_values(set.span))?, self.clone());
        self.parameter(name, &sort)?;
        let var = scope.bind(&name.value, &sort);
        let condition = Term::and([var.term().defined(), self.admits(set, &var.term())?]);
        Ok((scope, Binder { vars: vec![var], condition }))
    }

    /// One branch for a set of values, and one for each port of a set of events.
    fn branches(&self, index @ Index { name, set }: &Index, body: &ast::Process) -> Checked<Vec<Branch>> {
        let Some(sort) = self.index_sort(set)? else {
            let events = self.possible(&self.events(set)?);
            let ports = events.slices().len();
            self.require_few_copies(name, ports)?;
            return events.slices().iter().map(|own| self.over_events(name, (own, ports), body)).collect();
        };
        let mut matching = Matching::new(self, true);
        let (binder, value) = matching.field(&index.pattern(), Some(set), &sort, "the set has")?;
        Ok(vec![(Pattern { binder, event: Event::of_value(value) }, matching.scope.process(body)?)])
    }

    fn require_few_copies(&self, name: &Word, ports: usize) -> Checked<()> {
        let outer = self.variables.iter().map(|(_, own)| if let Referent::Event(_, ports) = own { *ports } else { 1 });
        if outer.fold(ports, usize::saturating_mul) > MOST_COPIES {
            let message = format!("the nested choices of events up to here have more than {MOST_COPIES} cases");
            return Err(Diagnostic::error(message, name.span).with_help("give a name to the process that follows one"));
        }
        Ok(())
    }

    fn over_events(&self, name: &Word, (events, ports): (&Slice, usize), body: &ast::Process) -> Checked<Branch> {
        let mut scope = self.clone();
        let pattern =
            events.at(events.port.sorts.iter().map(|sort| scope.bind(&format!("{}#", name.value), sort)).collect());
        scope.variables.push((name.value.clone(), Referent::Event(pattern.event.clone(), ports)));
        Ok((pattern, scope.process(body)?))
    }
}

impl Index {
    fn pattern(&self) -> Match {
        Match::Name(self.name.clone(), Vec::new())
    }
}

/// The choice among those branches that have a value.
fn internal_choice(branches: &[(Binder, Process)]) -> Process {
    let (left, right) = match branches {
        [] => return Form::Stop.into(),
        [(binder, body)] if *binder == Binder::default() => return body.clone(),
        [(binder, body)] => return Form::Choose(binder.clone(), body.clone()).into(),
        _ => branches.split_at(branches.len() / 2),
    };
    let unless_empty = |side: &[(Binder, Process)], then: Process, otherwise: &Process| match Term::or(
        side.iter().map(|(binder, _)| Term::exists(binder.choices(), binder.condition.clone())),
    ) {
        has_some if has_some.as_truth() == Some(true) => then,
        has_some => Form::If(has_some, then, otherwise.clone()).into(),
    };
    let (p, q) = (internal_choice(left), internal_choice(right));
    unless_empty(left, unless_empty(right, Form::Internal(p.clone(), q.clone()).into(), &p), &q)
}
