//! Equations for the processes that have none, and so stand for any process.

use itertools::Itertools;

use crate::collections::HashMap;
use crate::csp::alphabet::{Event, Port};
use crate::csp::binder::{Binder, Pattern};
use crate::csp::event_set::{EventSet, Slice};
use crate::csp::process::{Equation, Equations, Form, Process, Profile};
use crate::logic::{Name, PartialVar, Signature, Sort, Substitution, Symbol, Term, Totality};
use crate::syntax::Span;

/// Any process, in each of the three models, is an internal choice of *resolved* ones: processes whose
/// state after a trace is fixed, and says what they offer, whether they may terminate, and whether
/// they diverge. The generic process is such a choice over a loose sort of states, so what holds in
/// all models of its symbols holds of all processes.
pub(crate) struct Generic<'a> {
    signature: &'a mut Signature,
    profile: &'a Profile,
    states: Sort,
    /// If its names are to be the same each time, what tells it from the other unknown processes.
    number: Option<usize>,
    /// How many symbols it has.
    symbols: usize,
}

impl<'a> Generic<'a> {
    pub(crate) fn new(profile: &'a Profile, signature: &'a mut Signature) -> Self {
        let states = Sort::new(Name::fresh(format!("{}_State", profile.name)));
        Self { signature, profile, states, number: None, symbols: 0 }
    }

    /// No other generic process of the signature may have this number.
    pub(crate) fn numbered(mut self, number: Option<usize>) -> Self {
        self.number = number;
        self.states = Sort::new(self.name(self.states.name().text()));
        self
    }

    /// Blanks tell namesakes apart, and are not printed. No name of a user's has one.
    fn name(&self, text: &str) -> Name {
        match self.number {
            Some(number) => Name::new(format!("{text} {}{}", " ".repeat(number), "\t".repeat(self.symbols))),
            None => Name::fresh(text),
        }
    }

    /// Its equations. Their sort and symbols are added to the signature.
    ///
    /// With `is_resolved` it makes no choice, which is enough where the implementation starts it at
    /// most once: each run is then a run with one resolved process, and the specification allows no
    /// more with that than with the whole choice.
    pub(crate) fn equations(mut self, alphabet: &EventSet, is_resolved: bool) -> [(Profile, Equation); 2] {
        let states = self.states.clone();
        let running =
            Profile { name: self.name(self.profile.name.text()), parameters: vec![states.clone()], alphabet: None };
        let (state, choice) = (PartialVar::fresh("state", states.clone()), PartialVar::fresh("choice", states.clone()));
        let mut offers: Vec<Process> =
            alphabet.slices().iter().map(|own| self.offer(own, &state.term(), &running)).collect();
        offers.push(self.perhaps("terminates", &state.term(), Form::Skip));
        offers.push(self.perhaps("diverges", &state.term(), Form::Div));

        let parameters = self.profile.fresh_parameters();
        let start =
            if is_resolved { self.apply("start", [], &states) } else { self.apply("start", [choice.term()], &states) };
        let first = parameters.iter().fold(start, |state, parameter| {
            let given = self.apply("given", [state.clone(), parameter.term()], &states);
            Term::if_then_else(parameter.term().defined(), given, self.apply("given_undefined", [state], &states))
        });
        let mut body = Form::Call(running.clone(), vec![first]);
        if !is_resolved {
            body = Form::Choose(Binder { condition: choice.term().defined(), vars: vec![choice] }, body.into());
        }
        let offers = Process::any_of(&offers).form().clone();
        [(running, equation(vec![state], offers)), (self.profile.clone(), equation(parameters, body))]
    }

    /// A new total symbol, applied.
    fn apply(&mut self, role: &str, args: impl Into<Vec<Term>>, result: &Sort) -> Term {
        let args: Vec<Term> = args.into();
        let sorts = args.iter().map(|arg| arg.sort().clone()).collect();
        self.symbols += 1;
        let symbol = Symbol::new(self.name(&format!("{}_{role}", self.profile.name)), sorts, result.clone());
        self.signature.add_symbol(&symbol, Totality::Total);
        Term::apply(&symbol, args)
    }

    fn perhaps(&mut self, role: &str, state: &Term, form: Form) -> Process {
        Form::If(self.apply(role, [state.clone()], &Sort::bool()), form.into(), Form::Stop.into()).into()
    }

    /// Predicates are false of undefined values, so each choice of the fields that are undefined has its own symbols.
    fn offer(&mut self, events: &Slice, state: &Term, running: &Profile) -> Process {
        let cases = events.port.sorts.iter().map(|_| [true, false]).multi_cartesian_product();
        Process::any_of(&cases.map(|is_defined| self.offer_case(events, &is_defined, state, running)).collect_vec())
    }

    fn offer_case(
        &mut self,
        events @ Slice { port, .. }: &Slice,
        is_defined: &[bool],
        state: &Term,
        running: &Profile,
    ) -> Process {
        let all = variables(port, PartialVar::fresh);
        let field = |(var, is_defined): (&PartialVar, &bool)| match is_defined {
            true => var.term(),
            false => Term::undefined(var.sort().clone()),
        };
        let event = Event { channel: port.channel.clone(), fields: all.iter().zip(is_defined).map(field).collect() };
        let is_possible = events.condition_on(&event.fields, Substitution::default());
        if is_possible.simplified().as_truth() == Some(false) {
            return Form::Stop.into();
        }
        let vars = all.iter().zip(is_defined).filter(|(_, is)| **is).map(|(var, _)| var.clone()).collect_vec();
        let args = [state.clone()].into_iter().chain(vars.iter().map(PartialVar::term)).collect_vec();
        let role = match is_defined.iter().positions(|is| !is).map(|index| index + 1).join("_") {
            missing if missing.is_empty() => port.to_string(),
            _ if vars.is_empty() => format!("undefined_{port}"),
            missing => format!("undefined_{port}_{missing}"),
        };
        let offers = |this: &mut Self| this.apply(&format!("offers_{role}"), args.clone(), &Sort::bool());
        let next = |this: &mut Self| {
            let after = this.apply(&format!("after_{role}"), args.clone(), &this.states.clone());
            Process::from(Form::Call(running.clone(), vec![after]))
        };
        if vars.is_empty() {
            let prefix = Form::Prefix(Pattern { binder: Binder { vars, condition: is_possible }, event }, next(self));
            return Form::If(offers(self), prefix.into(), Form::Stop.into()).into();
        }
        let condition = Term::and(vars.iter().map(|var| var.term().defined()).chain([offers(self), is_possible]));
        Form::Prefix(Pattern { binder: Binder { vars, condition }, event }, next(self)).into()
    }
}

/// One for each field.
fn variables(port: &Port, new: fn(&str, Sort) -> PartialVar) -> Vec<PartialVar> {
    let var = |(index, sort): (usize, &Sort)| new(&format!("x{}", "'".repeat(index)), sort.clone());
    port.sorts.iter().enumerate().map(var).collect()
}

/// Whether no run of the process starts the unknown one twice.
pub(crate) fn starts_at_most_once(unknown: &Profile, process: &Process, equations: &Equations) -> bool {
    const MANY: usize = 2;
    fn starts(process: &Process, counts: &HashMap<&Profile, usize>) -> usize {
        let of_operands = process.form().operands().map(|operand| starts(operand, counts));
        match process.form() {
            Form::Call(profile, _) => counts.get(profile).copied().unwrap_or(0),
            Form::Internal(..) | Form::If(..) => of_operands.max().unwrap_or(0),
            Form::Any(..) | Form::Replicated(..) => (of_operands.sum::<usize>() * MANY).min(MANY),
            _ => of_operands.sum::<usize>().min(MANY),
        }
    }
    let mut counts = HashMap::from_iter([(unknown, 1)]);
    loop {
        let before = counts.clone();
        counts.extend(equations.iter().map(|(profile, equation)| (profile, starts(&equation.body, &before))));
        if counts == before {
            return starts(process, &counts) < MANY;
        }
    }
}

/// Simple processes that may stand for an unknown one in a counterexample, each with its spelling.
pub(crate) fn simple_processes(profile: &Profile, alphabet: &EventSet) -> Vec<(String, Equation)> {
    let any = |events: &Slice| events.at(variables(&events.port, PartialVar::new));
    let once = |next: Form| {
        let offer = |events: &Slice| Form::Prefix(any(events), next.clone().into()).into();
        Process::any_of(&alphabet.slices().iter().map(offer).collect_vec()).form().clone()
    };
    let send_any = |events: &Slice| {
        let Pattern { binder, event } = any(events);
        Form::Choose(binder, Form::Prefix(event.into(), Form::Stop.into()).into())
    };
    let chosen = alphabet.slices().iter().map(send_any).reduce(|p, q| Form::Internal(p.into(), q.into()));
    let forms = [
        ("STOP".to_owned(), Form::Stop),
        (format!("RUN({alphabet})"), Form::Run(alphabet.clone())),
        ("SKIP".to_owned(), Form::Skip),
        (format!("CHAOS({alphabet})"), Form::Chaos(alphabet.clone())),
        ("DIV".to_owned(), Form::Div),
        (format!("any one event of {alphabet}, then STOP"), once(Form::Stop)),
        (format!("any one event of {alphabet}, then SKIP"), once(Form::Skip)),
        (format!("one event of {alphabet} that it chooses, then STOP"), chosen.unwrap_or(Form::Stop)),
    ];
    forms.into_iter().map(|(text, form)| (text, equation(profile.fresh_parameters(), form))).collect()
}

fn equation(parameters: Vec<PartialVar>, body: Form) -> Equation {
    Equation { parameters, body: body.into(), span: Span::default(), orders: Default::default() }
}
