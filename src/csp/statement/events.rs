//! Events, their sets and their renamings.

use std::slice;

use itertools::Itertools;

use super::{EVENT, Writer, declared};
use crate::claim::statement::{Binder, Expr};
use crate::csp::alphabet::{Event, Port};
use crate::csp::binder::Pattern;
use crate::csp::event_set::{EventSet, Slice};
use crate::csp::operator::{Pair, Renaming, renames, renaming_sorts};
use crate::logic::{Name, PartialVar, Sort, Symbol, Term, Var};

/// A variable for an event, which hides no channel of that name.
fn any_event(text: &str) -> (Binder, Expr) {
    let name = Name::reserved(text);
    (Binder::Named(name.clone(), declared(EVENT)), Expr::Named(name))
}

impl Writer<'_> {
    /// The constructor of the port's events, and the sorts that it takes.
    pub(super) fn constructor(&mut self, port: &Port) -> (Expr, Vec<Sort>) {
        let whole = port.channel.as_ref().map_or_else(|| Port::of_sort(self.top(&port.sorts[0])), Port::of_channel);
        let text = if whole.channel.is_some() { whole.to_string() } else { format!("Of_{whole}") };
        let name = self.events.entry(whole.clone()).or_insert_with(|| Self::unused(&mut self.taken, &text));
        (Expr::Named(name.clone()), whole.sorts)
    }

    /// The same sort for all that share a supersort.
    fn top(&self, sort: &Sort) -> Sort {
        let above = self.order.supersorts(sort);
        let is_top = |top: &&Sort| above.iter().all(|other| self.order.is_subsort(other, top));
        above.iter().filter(is_top).min().unwrap_or(sort).clone()
    }

    pub(super) fn event(&mut self, event: &Event) -> Expr {
        let (constructor, sorts) = self.constructor(&event.port());
        constructor.apply(event.fields.iter().zip(&sorts).map(|(field, sort)| self.value(&field.clone().embed(sort))))
    }

    /// The function from the optional values of a sort to its events on the channel of `port`, or on none.
    pub(super) fn injection(&mut self, port: &Port) -> Expr {
        let (constructor, sorts) = self.constructor(port);
        if sorts == port.sorts {
            return constructor;
        }
        let var = PartialVar::new("v", port.sorts[0].clone());
        let event = self.event(&port.event(slice::from_ref(&var)));
        self.function_of(&[var], event)
    }

    pub(super) fn events(&mut self, events: &EventSet) -> Expr {
        let slices = events.slices().iter().map(|slice| self.slice(slice));
        slices.reduce(|a, b| Expr::call("sup", [a, b])).unwrap_or(Expr::Set(Vec::new()))
    }

    fn slice(&mut self, slice @ Slice { port, .. }: &Slice) -> Expr {
        match (port.sorts.len(), slice.is_whole()) {
            (0, true) => Expr::Set(vec![self.constructor(port).0]),
            (1, true) => Expr::call("image", [self.injection(port), Expr::Constant("top")]),
            _ => {
                // No user's variable has a space in its name.
                let field = |(sort, index): (&Sort, usize)| PartialVar::new(&format!("v {index}"), sort.clone());
                let Pattern { binder, event } = slice.at(port.sorts.iter().zip(1..).map(field).collect());
                let (bound, member) = any_event("e");
                Expr::set_of(bound, self.spelt(&binder.vars, [(member, &event)], &binder.condition))
            }
        }
    }

    /// That some values which meet the condition make each expression the event beside it.
    fn spelt<'e>(
        &mut self,
        vars: &[PartialVar],
        events: impl IntoIterator<Item = (Expr, &'e Event)>,
        condition: &Term,
    ) -> Expr {
        let equations = events.into_iter().map(|(given, event)| given.equals(self.event(event))).collect_vec();
        let body = Expr::and(equations.into_iter().chain(self.proviso(condition)));
        self.for_some(vars, body)
    }

    /// Whether the event shows the value of each variable, so that the environment's choice decides them all.
    pub(super) fn is_injective(&self, Pattern { binder, event }: &Pattern) -> bool {
        let is_required = |term: &Term| {
            term.clone().defined().conjuncts().iter().all(|part| binder.condition.conjuncts().contains(part))
        };
        let (mut shown, mut pending) = (Vec::new(), event.fields.iter().collect_vec());
        while let Some(term) = pending.pop().map(Term::unembedded) {
            shown.extend(PartialVar::spelt_by(term));
            if let Some((symbol, args)) = term.as_application()
                && self.rewriter.datatypes().is_constructor(symbol)
                && is_required(term)
            {
                pending.extend(args);
            }
        }
        binder.vars.iter().all(|var| shown.contains(var))
    }

    pub(super) fn relation(&mut self, renaming: &Renaming) -> Expr {
        let [(from, old), (to, new)] = ["old", "new"].map(any_event);
        let cases = match renaming {
            Renaming::Relations(symbols) => symbols.iter().map(|own| self.related(own, [&old, &new])).collect_vec(),
            Renaming::Pairs { pairs, mentioned } => {
                let is_kept = Expr::call("Set.member", [old.clone(), self.events(mentioned)]).negated();
                let paired = |Pair { binder, from, to }: &Pair| {
                    self.spelt(&binder.vars, [(old.clone(), from), (new.clone(), to)], &binder.condition)
                };
                pairs.iter().map(paired).chain([Expr::and([is_kept, new.clone().equals(old.clone())])]).collect()
            }
        };
        Expr::lambda(vec![from, to], Expr::or(cases))
    }

    fn related(&mut self, symbol: &Symbol, ends: [&Expr; 2]) -> Expr {
        let (domain, range) = renaming_sorts(symbol);
        let vars = [Var::new("x", domain.clone()), Var::new("y", range.clone())];
        let spelt = ends.into_iter().zip(&vars);
        let spelt = spelt.map(|(end, var)| end.clone().equals(self.event(&Event::of_value(var.term()))));
        let holds = renames(symbol, vars[0].term(), vars[1].term());
        Expr::exists(Binder::each(&vars), Expr::and(spelt.chain([holds.into()])))
    }
}
