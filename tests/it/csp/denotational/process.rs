//! Processes as trees of operators, each with its spelling and its clause.

use std::fmt::Write;
use std::rc::Rc;

use itertools::Itertools;

use super::alphabet::{Event, Events, NOT_CARRIED, Sort, TICK, UNDEFINED, Value, event_text, has, members};
use super::clauses::{Meaning, joined};

/// A process with more traces than this, or with such a part, has no meaning here, which keeps the test quick.
const MOST_TRACES: usize = 40;

/// The value of each sort's variable.
#[derive(Clone, Copy, Default)]
pub struct Env {
    values: [Value; 4],
    /// Whether channels carry defined values.
    pub is_strict: bool,
}

impl Env {
    pub fn new(is_strict: bool) -> Self {
        Self { is_strict, ..Self::default() }
    }

    pub fn get(self, sort: Sort) -> Value {
        self.values[sort as usize]
    }

    pub fn with(mut self, sort: Sort, value: Value) -> Self {
        self.values[sort as usize] = value;
        self
    }

    /// The events that no process does.
    pub fn untaken(self) -> Events {
        *NOT_CARRIED | if self.is_strict { *UNDEFINED } else { 0 }
    }

    pub fn allows(self, event: Event) -> bool {
        !has(self.untaken(), event)
    }
}

/// The sorts whose variables are bound.
pub type Scope = Vec<Sort>;

pub type Clause = dyn Fn(Env, &[Process]) -> Option<Meaning>;

pub struct Operator {
    /// `#0` and `#1` stand for the operands. `NAME` is a process name, whose equation follows ` WHERE `.
    pub spelling: String,
    pub clause: Box<Clause>,
    /// The operators and spellings that it shows.
    pub features: Vec<&'static str>,
}

#[derive(Clone)]
pub struct Process {
    pub operator: Rc<Operator>,
    pub operands: Vec<Process>,
    pub scope: Scope,
}

pub fn small(meaning: Meaning) -> Option<Meaning> {
    (meaning.traces.len() <= MOST_TRACES).then_some(meaning)
}

/// The equations of the named processes in a specification.
#[derive(Default)]
pub struct Equations {
    pub text: String,
    count: usize,
}

impl Equations {
    fn name(&mut self, equation: &str) -> String {
        self.count += 1;
        let name = format!("N{}", self.count);
        writeln!(self.text, "  process {}", equation.replace("NAME", &name)).unwrap();
        name
    }
}

impl Process {
    pub fn stop(scope: &Scope) -> Self {
        let clause = Box::new(|_, _: &[Self]| Some(Meaning::stop()));
        let operator = Operator { spelling: "STOP".to_owned(), clause, features: Vec::new() };
        Self { operator: operator.into(), operands: Vec::new(), scope: scope.clone() }
    }

    pub fn meaning(&self, env: Env) -> Option<Meaning> {
        small((self.operator.clause)(env, &self.operands)?)
    }

    pub fn features(&self) -> Vec<&'static str> {
        self.operands.iter().flat_map(Self::features).chain(self.operator.features.iter().copied()).collect()
    }

    pub fn text(&self, equations: &mut Equations) -> String {
        let operands = self.operands.iter().map(|operand| operand.text(equations)).enumerate();
        let text = operands.fold(self.operator.spelling.clone(), |text, (at, p)| text.replace(&format!("#{at}"), &p));
        match text.split_once(" WHERE ") {
            Some((call, equation)) => format!("({})", call.replace("NAME", &equations.name(equation))),
            None if self.operands.is_empty() => text,
            None => format!("({text})"),
        }
    }

    pub fn with_operand(&self, at: usize, operand: Self) -> Self {
        let mut changed = self.clone();
        changed.operands[at] = operand;
        changed
    }

    /// Each way to cut one part down to `STOP` or to an operand.
    pub fn smaller(&self) -> Vec<Self> {
        let stop = (!self.operands.is_empty()).then(|| Self::stop(&self.scope));
        let fitting = self.operands.iter().filter(|each| each.scope.iter().all(|sort| self.scope.contains(sort)));
        let inside =
            self.operands.iter().enumerate().flat_map(|(at, operand)| {
                operand.smaller().into_iter().map(move |smaller| self.with_operand(at, smaller))
            });
        stop.into_iter().chain(fitting.cloned()).chain(inside).collect()
    }
}

/// A process with the meaning that is left after `trace`, of constant prefixes and binary choices alone. A wrong
/// operator may be wrong alike on both sides of a claim, but not if this is one of them.
pub fn normal_form(meaning: &Meaning, trace: &[Event], equations: &mut Equations) -> String {
    let is_possible = |event: &Event| meaning.traces.contains(&joined(trace, &[*event]));
    let next = members(!0).filter(is_possible).map(|event| {
        (event, format!("{} -> {}", event_text(event), normal_form(meaning, &joined(trace, &[event]), equations)))
    });
    let next = next.collect_vec();
    let offer = |refused| match next.iter().filter(|(event, _)| !has(refused, *event)).map(|(_, p)| p).join(" [] ") {
        none if none.is_empty() => "STOP".to_owned(),
        some => format!("({some})"),
    };
    let stable = meaning.refusals(trace).filter(|refused| has(*refused, TICK)).map(offer).unique();
    let ends = [(is_possible(&TICK), "SKIP"), (meaning.divergences.contains(trace), "DIV")];
    let ends = ends.into_iter().filter(|(is_there, _)| *is_there).map(|(_, text)| text.to_owned());
    let states = stable.chain(ends).collect_vec();
    match (&states[..], offer(0)) {
        ([only], all) if *only == all || next.is_empty() => only.clone(),
        (_, all) if states.contains(&all) || next.is_empty() => {
            equations.name(&format!("NAME = {}", states.join(" |~| ")))
        }
        (_, all) => equations.name(&format!("NAME = {all} [> ({})", states.join(" |~| "))),
    }
}
