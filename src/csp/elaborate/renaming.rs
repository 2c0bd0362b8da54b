//! Renamings by pairs, and the linked parallel, which is made of them.

use std::sync::Arc;

use itertools::Itertools;

use super::Checked;
use super::scope::{Scope, all_that_fit};
use crate::csp::alphabet::{Channel, Port};
use crate::csp::binder::{Binder, Pattern, assignment};
use crate::csp::event_set::{EventSet, Slice};
use crate::csp::operator::{Interface, Pair, Renaming};
use crate::csp::process::{Form, Process};
use crate::csp::syntax::ast::Pairs;
use crate::logic::{Name, PartialVar, Sort, Term};
use crate::syntax::{Diagnostic, Span};

impl Scope<'_> {
    pub(super) fn renaming(&self, written: &Pairs) -> Checked<Renaming> {
        let pairs = self.pairs(written, |from, to| self.order().is_subsort(from, to))?;
        Ok(self.renaming_by(pairs.into_iter().map(|(pair, _)| pair).collect()))
    }

    /// The two ends of each link are renamed to a channel of its own, which the sides share and nobody else sees.
    pub(super) fn linked(&self, written: &Pairs, p: Process, q: Process) -> Checked<Form> {
        let (mut ends, mut ports) = ([Vec::new(), Vec::new()], Vec::new());
        for (Pair { binder, from, to }, text) in self.pairs(written, |from, to| from == to)? {
            let sorts = binder.vars.iter().map(|var| var.sort().clone()).collect();
            let port = Port::of_channel(&Channel { name: Name::reserved(text), sorts, carries: Term::truth(true) });
            for (pairs, end) in ends.iter_mut().zip([from, to]) {
                pairs.push(Pair { binder: binder.clone(), from: end, to: port.event(&binder.vars) });
            }
            ports.push(port);
        }
        let ([left, right], links) = (ends.map(|pairs| Arc::new(self.renaming_by(pairs))), EventSet::from_iter(ports));
        let interface = Arc::new(Interface::Shared(links.clone()));
        let both = Form::Parallel(interface, Form::Rename(left, p).into(), Form::Rename(right, q).into());
        Ok(Form::Hide(Arc::new(links), both.into()))
    }

    /// An event that is renamed to one which cannot happen is blocked.
    fn renaming_by(&self, mut pairs: Vec<Pair>) -> Renaming {
        let old = |pair: &Pair| Slice::of(&Pattern { binder: pair.binder.clone(), event: pair.from.clone() });
        let (mentioned, must_be_defined) = (pairs.iter().map(old).collect(), self.processes.carries_defined_values);
        pairs.iter_mut().for_each(|pair| pair.binder.require(pair.to.is_possible(must_be_defined)));
        Renaming::Pairs { pairs, mentioned }
    }

    /// Each with its text. What the two sides leave open must fit, field by field.
    fn pairs<'w>(&self, written: &'w Pairs, fits: impl Fn(&Sort, &Sort) -> bool) -> Checked<Vec<(Pair, &'w str)>> {
        let ((scope, generators), mut pairs) = (self.generators(&written.statements)?, Vec::new());
        for (from, to, text) in &written.pairs {
            let (old, new) = (scope.partial_events(from, None)?, scope.partial_events(to, None)?);
            let pair =
                |(old, new)| pair(old, new, &generators, &fits).ok_or_else(|| misfit(old, new, from.span.to(to.span)));
            let fitting = all_that_fit(old.iter().cartesian_product(&new).map(pair))?;
            pairs.extend(fitting.into_iter().map(|pair| (pair, text.as_str())));
        }
        Ok(pairs)
    }
}

fn pair(from: &Pattern, to: &Pattern, generators: &Binder, fits: impl Fn(&Sort, &Sort) -> bool) -> Option<Pair> {
    let (old, new) = (&from.binder.vars, &to.binder.vars);
    (old.len() == new.len() && old.iter().zip(new).all(|(a, b)| fits(a.sort(), b.sort()))).then_some(())?;
    let values = assignment(new, &old.iter().zip(new).map(|(a, b)| a.term().embed(b.sort())).collect_vec());
    let to = to.event.map_fields(|field| field.substitute(&values));
    Some(Pair { binder: generators.and(&from.binder), from: from.event.clone(), to })
}

fn misfit(from: &Pattern, to: &Pattern, span: Span) -> Diagnostic {
    let open = |side: &Pattern| match &side.binder.vars[..] {
        [] => "nothing".to_owned(),
        vars => format!("`{}`", vars.iter().map(PartialVar::sort).format(".")),
    };
    Diagnostic::error(format!("the left side leaves {} open, and the right side {}", open(from), open(to)), span)
        .with_help("give the fields that differ, as in `c.i <- d.i.0 | i <- S`")
}
