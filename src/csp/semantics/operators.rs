//! The moves of the operators that stay in place, from those of their operands.

use super::{Applied, Label, Move, Semantics, Shape, State};
use crate::csp::alphabet::Event;
use crate::csp::binder::assignment;
use crate::csp::event_set::EventSet;
use crate::csp::operator::{Interface, Pair, Renaming, renames, renaming_sorts};
use crate::logic::{Substitution, Symbol, Term, Var};

impl Semantics<'_> {
    /// The formula that the move's event is in the set, where the set's variables have these values.
    fn is_in(&self, step: &Move, events: &EventSet, values: &Substitution) -> Term {
        step.event().map_or(Term::truth(false), |event| self.holds(events, event, values))
    }

    fn holds(&self, events: &EventSet, event: &Event, values: &Substitution) -> Term {
        self.rewriter.decided(&self.rewriter.simplify(&events.holds(event, values, self.order)))
    }

    /// The step, after which a process that has waited starts.
    fn handed_over(&self, step: Move, waiting: &State) -> Vec<Move> {
        match waiting.shape() {
            Shape::At(next, values) => self.continued(step, next, &assignment(next.free(), values)),
            _ => vec![Move { target: waiting.clone(), ..step }],
        }
    }

    pub(super) fn sequence(&self, step: Move, second: &State) -> Vec<Move> {
        match step.label {
            Label::Termination => self.handed_over(Move { label: Label::Silent, ..step }, second),
            _ => vec![step.inside(|first| Shape::Sequence(first, second.clone()))],
        }
    }

    pub(super) fn interrupt(&self, p: &State, q: &State) -> Vec<Move> {
        let own = self.moves(p).into_iter().map(|step| step.inside(|p| Shape::Interrupt(p, q.clone())));
        let interrupting = self.moves(q).into_iter().map(|step| match step.beside(p) {
            step if step.label == Label::Silent => step.inside(|q| Shape::Interrupt(p.clone(), q)),
            step => step,
        });
        own.chain(interrupting).collect()
    }

    pub(super) fn exception(&self, step: Move, events: &Applied<EventSet>, handler: &State) -> Vec<Move> {
        let throws = self.is_in(&step, &events.operator, &events.assignment());
        let thrown = self.when(step.clone(), &throws).into_iter().flat_map(|step| self.handed_over(step, handler));
        let going_on = self.when(step, &throws.negated());
        thrown
            .chain(going_on.map(|step| step.inside(|p| Shape::Exception(events.clone(), p, handler.clone()))))
            .collect()
    }

    pub(super) fn parallel(&self, interface: &Applied<Interface>, p: &State, q: &State) -> Vec<Move> {
        if p.is_terminated() && q.is_terminated() {
            return vec![Move { acts: Vec::new(), ..Move::plain(Label::Termination, Shape::Terminated.into()) }];
        }
        let compose = |p: &State, q: &State| State::from(Shape::Parallel(interface.clone(), p.clone(), q.clone()));
        let sides = [self.moves(p), self.moves(q).into_iter().map(|step| step.beside(p)).collect()];
        let mut moves = Vec::new();
        for (is_left, step) in
            sides.iter().zip([true, false]).flat_map(|(side, left)| side.iter().map(move |step| (left, step)))
        {
            if !self.has_room(&moves) {
                break;
            }
            let (alone, together) = match step.event() {
                Some(event) => self.roles(interface, event, is_left),
                None => (Term::truth(true), Term::truth(false)),
            };
            if let Some(own) = (alone.as_truth() != Some(false)).then(|| self.when(step.clone(), &alone)).flatten() {
                let label = if own.label == Label::Termination { Label::Silent } else { own.label };
                let target = if is_left { compose(&own.target, q) } else { compose(p, &own.target) };
                moves.push(Move { label, target, ..own });
            }
            if is_left && together.as_truth() != Some(false) {
                moves.extend(sides[1].iter().filter_map(|partner| self.joint(step, partner, &together, compose)));
            }
        }
        moves
    }

    /// The conditions under which one side does the event alone, and both do it together.
    pub(crate) fn roles(&self, interface: &Applied<Interface>, event: &Event, is_left: bool) -> (Term, Term) {
        let values = interface.assignment();
        let is_in = |events: &EventSet| self.holds(events, event, &values);
        match &*interface.operator {
            Interface::Everything => (Term::truth(false), Term::truth(true)),
            Interface::Shared(events) => {
                let is_shared = is_in(events);
                (is_shared.clone().negated(), is_shared)
            }
            Interface::Alphabets(left, right) => {
                let (own, other) = if is_left { (is_in(left), is_in(right)) } else { (is_in(right), is_in(left)) };
                (Term::and([own.clone(), other.clone().negated()]), Term::and([own, other]))
            }
        }
    }

    /// The move in which two do the same event.
    pub(crate) fn joint(
        &self,
        left: &Move,
        right: &Move,
        condition: &Term,
        compose: impl Fn(&State, &State) -> State,
    ) -> Option<Move> {
        let same = self.rewriter.simplify(&left.event()?.equals(right.event()?, self.order));
        if same.as_truth() == Some(false) || self.is_cut_off() {
            return None;
        }
        self.solved(Move {
            choices: [&left.choices[..], &right.choices].concat(),
            guard: Term::and([same, left.guard.clone(), right.guard.clone(), condition.clone()]),
            label: left.label.clone(),
            target: compose(&left.target, &right.target),
            acts: [&left.acts[..], &right.acts].concat(),
        })
    }

    pub(crate) fn hidden(&self, step: Move, events: &Applied<EventSet>) -> Vec<Move> {
        let is_hidden = self.is_in(&step, &events.operator, &events.assignment());
        let step = step.inside(|state| Shape::Hide(events.clone(), state));
        let silent = self.when(Move { label: Label::Silent, ..step.clone() }, &is_hidden);
        silent.into_iter().chain(self.when(step, &is_hidden.negated())).collect()
    }

    pub(crate) fn renamed(&self, step: Move, renaming: &Applied<Renaming>) -> Vec<Move> {
        let step = step.inside(|state| Shape::Rename(renaming.clone(), state));
        if step.event().is_none() || self.is_cut_off() {
            return vec![step];
        }
        match &*renaming.operator {
            Renaming::Relations(symbols) => symbols.iter().filter_map(|own| self.related(&step, own)).collect(),
            Renaming::Pairs { pairs, mentioned } => {
                let values = renaming.assignment();
                let kept = self.when(step.clone(), &self.is_in(&step, mentioned, &values).negated());
                pairs.iter().filter_map(|pair| self.paired(&step, pair, &values)).chain(kept).collect()
            }
        }
    }

    fn related(&self, step: &Move, symbol: &Symbol) -> Option<Move> {
        let (domain, range) = renaming_sorts(symbol);
        let (from, to) = (Var::fresh("x", domain.clone()), Var::fresh("y", range.clone()));
        let (condition, ends) = (renames(symbol, from.term(), to.term()), [from.term(), to.term()]);
        self.relabelled(step, vec![from, to], condition, ends.map(Event::of_value))
    }

    fn paired(&self, step: &Move, Pair { binder, from, to }: &Pair, values: &Substitution) -> Option<Move> {
        (step.event()?.channel == from.channel).then_some(())?;
        let (choices, values) = binder.opened(values);
        let at = |term: &Term| term.substitute(&values);
        self.relabelled(step, choices, at(&binder.condition), [from, to].map(|event| event.map_fields(at)))
    }

    /// The move with the second event for the first, for all further choices that meet the condition.
    fn relabelled(&self, step: &Move, choices: Vec<Var>, condition: Term, [from, to]: [Event; 2]) -> Option<Move> {
        self.solved(Move {
            guard: Term::and([step.event()?.equals(&from, self.order), step.guard.clone(), condition]),
            label: Label::Event(to),
            choices: [step.choices.clone(), choices].concat(),
            ..step.clone()
        })
    }
}
