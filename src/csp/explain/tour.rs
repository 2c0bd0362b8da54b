//! A process, one move at a time.

use std::rc::Rc;

use itertools::Itertools;

use super::cast::Cast;
use super::events::{hidden_event, spelt, status, variables};
use super::titles::Titles;
use crate::budget::Budget;
use crate::claim::Reason;
use crate::csp::alphabet::Event;
use crate::csp::assertion::Model;
use crate::csp::binder::assignment;
use crate::csp::order::Events;
use crate::csp::part::Processes;
use crate::csp::process::{Equations, Form, Process};
use crate::csp::semantics::{Act, Label, Move, Semantics, State};
use crate::csp::setting::Setting;
use crate::csp::{elaborate, syntax};
use crate::logic::{PartialVar, Rewriter, Signature, Substitution, Term};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed};
use crate::transition::{Action, Branch, Phrases, Stepper};

const TERMINATION: &str = "termination";

/// A process with all that gives it a meaning.
pub(crate) struct Stage {
    root: Process,
    order: Signature,
    equations: Equations,
}

pub(crate) struct Tour<'a> {
    semantics: &'a Semantics<'a>,
    titles: Titles<'a>,
    root: &'a Process,
    /// The values of the variables that stand for the elements of a small model.
    elements: Substitution,
}

#[derive(Clone)]
pub(crate) struct Turn {
    /// The components before it. The start has none.
    cast: Option<Rc<(Cast, Vec<String>)>>,
    label: Label,
    hidden: Option<Event>,
    acts: Vec<Act>,
    target: State,
}

impl Stage {
    pub(crate) fn is_in(spec: &Spec) -> bool {
        spec.part::<Processes>().is_some()
    }

    /// The process that the text spells, or else the main one.
    pub(crate) fn new(text: Option<&str>, phrases: &Phrases) -> Parsed<Self> {
        let (spec, processes) = (phrases.spec, Processes::of(phrases.spec));
        let root = match (text, &processes.main) {
            (Some(text), _) => written(&phrases.with_aliases(text)?, phrases)?,
            (None, Some(main)) => main.body.clone(),
            (None, None) => {
                let names = processes.equations.keys().filter(|own| own.name.is_written()).map(|own| &own.name);
                let error = Diagnostic::unlocated(format!("`{}` has no main process", spec.name()));
                return Err(error.with_help(format!("name one of: {}", names.unique().join(", "))));
            }
        };
        let (everything, equations) = (processes.everything(spec), processes.equations.clone());
        let order =
            Events { equations: &equations, everything: &everything }.order(spec, &processes.past, &[&root], &[]);
        let must_be_defined = processes.carries_defined_values;
        let setting = Setting {
            unknowns: Vec::new(),
            theory: spec.theory(),
            order: order.map_err(Diagnostic::unlocated)?,
            equations,
            everything,
            must_be_defined,
        };
        let (equations, unknowns) = setting.used_by([&root]).map_err(Diagnostic::unlocated)?;
        if let Some(unknown) = unknowns.first() {
            let error = Diagnostic::unlocated(format!("`{}` has no equation, so it may do anything", unknown.name));
            return Err(error.with_help("give it one to explore it"));
        }
        Ok(Self { order: setting.order.clone(), equations, root })
    }

    pub(crate) fn semantics<'a>(&'a self, rewriter: &'a Rewriter) -> Semantics<'a> {
        Semantics::new(rewriter, &self.order, self.equations.clone(), Model::FailuresDivergences)
    }
}

fn element_vars(phrases: &Phrases) -> Vec<PartialVar> {
    phrases.aliases().map(|(alias, element)| PartialVar::new(&alias, element.sort().clone())).collect()
}

fn written(text: &str, phrases: &Phrases) -> Parsed<Process> {
    let process = phrases.parse(text, syntax::parse_process)?;
    elaborate::over_specification(&process, phrases.spec, phrases.annotations, &element_vars(phrases))
}

impl<'a> Tour<'a> {
    pub(crate) fn new(stage: &'a Stage, semantics: &'a Semantics<'a>, phrases: &Phrases, budget: &Budget) -> Self {
        let elements = assignment(&element_vars(phrases), &phrases.elements);
        Self { semantics, titles: Titles::new(&stage.root, semantics, budget), root: &stage.root, elements }
    }

    /// The components after the turn, with their names.
    fn cast(&self, turn: &Turn) -> (Cast, Vec<String>) {
        let mut cast = turn.cast.as_ref().map_or_else(|| Cast::new(&turn.target, &self.titles), |own| own.0.clone());
        if turn.cast.is_some() {
            cast.advance(&turn.acts, &turn.target, &self.titles);
        }
        let names = cast.names();
        (cast, names)
    }

    fn start(&self) -> Branch<Turn> {
        let target = self.semantics.start(self.root, &self.elements);
        let step = Turn { cast: None, label: Label::Silent, hidden: None, acts: Vec::new(), target };
        Branch { inputs: Vec::new(), results: Vec::new(), guard: Term::truth(true), step }
    }

    fn after(&self, last: &Turn) -> Vec<Branch<Turn>> {
        let cast = Rc::new(self.cast(last));
        let branch = |Move { choices, guard, label, target, acts }| {
            let hidden = (label == Label::Silent).then(|| hidden_event(self.semantics, &last.target, &acts)).flatten();
            let step = Turn { cast: Some(Rc::clone(&cast)), label, hidden, acts, target };
            Branch { inputs: choices, results: Vec::new(), guard, step }
        };
        self.semantics.moves(&last.target).into_iter().map(branch).collect()
    }

    /// The moves of a process that offers what the text names.
    fn named(&self, text: &str, phrases: &Phrases, budget: &Budget) -> Parsed<Vec<Move>> {
        let no_event = || Diagnostic::unlocated(format!("`{text}` is no event")).with_help("write one as in `c.5`");
        let process = written(&format!("{text} -> STOP"), phrases)?;
        if !matches!(process.form(), Form::Prefix(_, next) if *next.form() == Form::Stop) {
            return Err(no_event());
        }
        let moves = || self.semantics.moves(&self.semantics.start(&process, &self.elements));
        self.semantics.within(budget.clone(), moves).map_err(|_| no_event())
    }
}

impl Stepper for Tour<'_> {
    type Step = Turn;

    const CHOOSES_ITS_START: bool = false;

    fn rewriter(&self) -> &Rewriter {
        self.semantics.rewriter
    }

    fn branches(&self, last: Option<&Turn>, budget: &Budget) -> Result<Vec<Branch<Turn>>, Reason> {
        Ok(self
            .semantics
            .within(budget.clone(), || last.map_or_else(|| vec![self.start()], |last| self.after(last)))?)
    }

    fn map_terms(&self, turn: &Turn, f: &mut dyn FnMut(&Term) -> Term) -> Turn {
        Turn {
            cast: turn.cast.clone(),
            label: turn.label.map_fields(&mut *f),
            hidden: turn.hidden.as_ref().map(|event| event.map_fields(&mut *f)),
            acts: turn.acts.iter().map(|act| act.map_fields(&mut *f)).collect(),
            target: turn.target.map_values(&mut |_, value| f(value)),
        }
    }

    fn action(&self, turn: &Turn) -> Action {
        let event = match &turn.label {
            Label::Event(event) => Some(spelt(event)),
            Label::Termination => Some(TERMINATION.to_owned()),
            Label::Silent => turn.hidden.as_ref().map(spelt),
        };
        let name = |act: &Act| {
            let (cast, names) = turn.cast.as_deref().filter(|(_, names)| names.len() > 1)?;
            Some(names[cast.member_at(act.part)?].clone())
        };
        let components = turn.acts.iter().filter_map(name).unique().collect();
        Action { event, is_hidden: turn.label == Label::Silent, components }
    }

    fn state(&self, turn: &Turn, budget: &Budget) -> Vec<String> {
        let (cast, names) = self.cast(turn);
        let lines = cast.present.iter().map(|own| {
            let name = &names[own.member];
            let told = || status(self.semantics, &self.titles, name, &own.state, &Term::clone);
            let told = self.semantics.within(budget.clone(), told).unwrap_or_else(|_| "is running".to_owned());
            format!("{name} {told}{}", variables(&own.state).map(|data| format!(", where {data}")).unwrap_or_default())
        });
        lines.chain(turn.target.is_terminated().then(|| "The process has terminated.".to_owned())).collect()
    }

    fn read(&self, text: &str, branches: &[Branch<Turn>], phrases: &Phrases, budget: &Budget) -> Parsed<Vec<Term>> {
        let (is_hidden, text) = text.strip_prefix("hidden ").map_or((false, text), |rest| (true, rest));
        let wanted = match self.named(text, phrases, budget) {
            Err(_) if text == TERMINATION => {
                return Ok(branches.iter().map(|own| Term::truth(own.step.label == Label::Termination)).collect());
            }
            wanted => wanted?,
        };
        let is_wanted = |event: &Event| {
            Term::or(wanted.iter().filter_map(|own| {
                let same = own.event()?.equals(event, self.semantics.order);
                Some(self.rewriter().exists(&own.choices, &Term::and([same, own.guard.clone()])))
            }))
        };
        let condition = |Branch { step, .. }: &Branch<Turn>| match &step.label {
            Label::Event(event) if !is_hidden => is_wanted(event),
            _ => step.hidden.as_ref().map_or(Term::truth(false), is_wanted),
        };
        Ok(branches.iter().map(condition).collect())
    }
}
