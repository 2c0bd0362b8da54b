//! A claim about processes in the terms of the support theory `Obligato_CSP`.
//!
//! Events are a datatype with a constructor for each channel and for each top sort, over optional
//! values. Process names are a datatype with their parameters, and one function gives their bodies.

use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::{Event, Port};
use super::assertion::{Model, Property};
use super::binder::Pattern;
use super::event_set::{EventSet, Slice};
use super::operator::{Interface, Renaming, renames, renaming_sorts};
use super::process::{Form, Process, Profile};
use super::setting::Setting;
use crate::claim::statement::{Binder, Declaration, Equation, Expr, Statement, Type};
use crate::collections::{HashSet, IndexMap};
use crate::logic::{Name, Obligation, PartialVar, Signature, Sort, Symbol, Term, TermKind, Var};

const EVENT: &str = "event";
const NAME: &str = "name";
const BODY: &str = "body";

/// That the data obligations and all the properties hold. `None` if the processes have no meaning.
pub(super) fn statement(setting: &Setting, data: &[Arc<Obligation>], properties: &[&Property]) -> Option<Statement> {
    let roots = || properties.iter().flat_map(|property| property.processes());
    let (equations, unknowns) = setting.used_by(roots()).ok()?;
    let (theory, equations) = setting.with_generic(&unknowns, &equations, |_| false);
    let taken = HashSet::from_iter([BODY.to_owned()]);
    let mut writer = Writer {
        order: &setting.order,
        taken,
        used: HashSet::default(),
        events: IndexMap::default(),
        names: IndexMap::default(),
        is_whole: true,
    };
    setting.everything.ports().for_each(|port| drop(writer.constructor(port)));
    let bodies =
        equations.iter().map(|(profile, each)| writer.equation(profile, &each.parameters, &each.body)).collect();
    let variables = roots().flat_map(Process::free).unique().collect_vec();
    let claimed = Expr::and(properties.iter().map(|property| writer.property(property)));
    let data = data.iter().map(|obligation| Expr::Sentence(obligation.goal.clone()));
    let claimed = variables.iter().rfold(claimed, |body, var| writer.unpacked(var, body));
    let goal =
        Expr::and(data.chain([Expr::forall(variables.into_iter().map(|var| option_of(var).0).collect(), claimed)]));
    writer.is_whole.then_some(())?;
    let declarations = writer.declarations(bodies);
    Some(Statement { theory, support: "Obligato_CSP", declarations, goal })
}

struct Writer<'a> {
    order: &'a Signature,
    taken: HashSet<String>,
    /// The core variables that have been written.
    used: HashSet<Var>,
    /// The constructor for each channel and top sort, as a whole port.
    events: IndexMap<Port, Name>,
    names: IndexMap<Profile, Name>,
    /// Whether the support theory has had all the operators so far.
    is_whole: bool,
}

fn optional(sort: &Sort) -> Type {
    Type::Support("option", vec![Type::Sort(sort.clone())])
}

fn declared(name: &str) -> Type {
    Type::Declared(Name::new(name))
}

/// The optional value that stands for a partial variable.
fn option_of(var: &PartialVar) -> (Binder, Expr) {
    let name = Name::new(format!("{}_opt", var.text()));
    (Binder::Named(name.clone(), optional(var.sort())), Expr::Named(name))
}

/// The flags without which the term is undefined, or the atom false.
fn strict_flags(term: &Term) -> Vec<Var> {
    match term.kind() {
        TermKind::IfThenElse(..) => PartialVar::spelt_by(term).map(|var| var.flag).into_iter().collect(),
        TermKind::Equal(a, b) if a.sort().is_bool() || !(a.is_plainly_defined() || b.is_plainly_defined()) => {
            Vec::new()
        }
        TermKind::Apply(..) | TermKind::Embed(_) | TermKind::Cast(_) | TermKind::Defined(_) | TermKind::Equal(..) => {
            term.children().filter(|child| !child.sort().is_bool()).flat_map(strict_flags).unique().collect()
        }
        _ => Vec::new(),
    }
}

/// That all the strict flags are set, and the term where they are.
fn flags_first(term: &Term) -> (Term, Term) {
    let flags = strict_flags(term);
    (Term::and(flags.iter().map(Var::term)), term.instantiate(&flags, &vec![Term::truth(true); flags.len()]))
}

impl Writer<'_> {
    /// `body`, with the variable's flag and value taken from its optional value if they have been used.
    fn unpacked(&self, var: &PartialVar, body: Expr) -> Expr {
        if !self.used.contains(&var.flag) {
            return body;
        }
        let (_, option) = option_of(var);
        let parts = [option.clone().equals(Expr::Constant("None")).negated(), Expr::call("the", [option])];
        Expr::lambda(Binder::each(&var.vars()), body).apply(parts)
    }

    fn function_of(&self, var: &PartialVar, body: Expr) -> Expr {
        Expr::lambda(vec![option_of(var).0], self.unpacked(var, body))
    }

    fn value(&mut self, term: &Term) -> Expr {
        if let Some(var) = PartialVar::spelt_by(term) {
            return option_of(&var).1;
        }
        self.used.extend(term.free_vars());
        match flags_first(term) {
            (flags, value) if flags.as_truth().is_some() => Expr::Partial(value),
            (flags, value) => Expr::if_then_else(flags.into(), Expr::Partial(value), Expr::Constant("None")),
        }
    }

    fn formula(&mut self, formula: &Term) -> Expr {
        self.used.extend(formula.free_vars());
        let mut spelt =
            |part: Term| if part.sort().is_bool() { Term::and(<[Term; 2]>::from(flags_first(&part))) } else { part };
        formula.rewrite(&mut spelt).into()
    }

    fn unused(taken: &mut HashSet<String>, text: &str) -> Name {
        let numbered = (2..).map(|index| format!("{text}_{index}"));
        Name::new(
            [text.to_owned()].into_iter().chain(numbered).find(|each| taken.insert(each.clone())).unwrap_or_default(),
        )
    }

    /// The constructor of the port's events, and the sorts that it takes.
    fn constructor(&mut self, port: &Port) -> (Expr, Vec<Sort>) {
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

    fn event(&mut self, event: &Event) -> Expr {
        let (constructor, sorts) = self.constructor(&event.port());
        constructor.apply(event.fields.iter().zip(&sorts).map(|(field, sort)| self.value(&field.clone().embed(sort))))
    }

    fn missing(&mut self) -> Expr {
        self.is_whole = false;
        Expr::Constant("Stop")
    }

    /// The function from the optional values of the port's sort to its events.
    fn injection(&mut self, port: &Port) -> Expr {
        let [own] = &port.sorts[..] else { return self.missing() };
        let ((constructor, sorts), var) = (self.constructor(port), PartialVar::new("v", own.clone()));
        if sorts == port.sorts {
            return constructor;
        }
        let event = self.event(&port.event(std::slice::from_ref(&var)));
        self.function_of(&var, event)
    }

    fn events(&mut self, events: &EventSet) -> Expr {
        self.is_whole &= events.slices().iter().all(Slice::is_whole);
        let ranges = events.ports().map(|port| Expr::call("image", [self.injection(port), Expr::Constant("top")]));
        ranges.reduce(|a, b| Expr::call("sup", [a, b])).unwrap_or(Expr::Set(Vec::new()))
    }

    fn name(&mut self, profile: &Profile, args: impl IntoIterator<Item = Expr>) -> Expr {
        let name =
            self.names.entry(profile.clone()).or_insert_with(|| Self::unused(&mut self.taken, profile.name.text()));
        Expr::Named(name.clone()).apply(args)
    }

    fn equation(&mut self, profile: &Profile, parameters: &[PartialVar], body: &Process) -> Equation {
        let (binders, args): (Vec<Binder>, Vec<Expr>) = parameters.iter().map(option_of).unzip();
        let (patterns, body) = (vec![self.name(profile, args)], self.process(body));
        Equation { binders, patterns, body: parameters.iter().rfold(body, |body, var| self.unpacked(var, body)) }
    }

    fn process(&mut self, process: &Process) -> Expr {
        let mut operands = process.form().operands().map(|operand| self.process(operand)).collect_vec();
        let (constant, own) = match process.form() {
            Form::Stop => ("Stop", Vec::new()),
            Form::Skip => ("Skip", Vec::new()),
            Form::Div => ("Div", Vec::new()),
            Form::Run(events) => ("Run", vec![self.events(events)]),
            Form::Chaos(events) => ("Chaos", vec![self.events(events)]),
            Form::Call(profile, args) => {
                let args = args.iter().map(|arg| self.value(arg)).collect_vec();
                ("Call", vec![self.name(profile, args)])
            }
            Form::Prefix(Pattern { binder, event }, _) => {
                return match &binder.vars[..] {
                    [] if binder.condition.as_truth() == Some(true) => {
                        Expr::call("Prefix", [self.event(event), operands.remove(0)])
                    }
                    [var] if event.fields == [var.term()] => {
                        self.binding("Receive", &event.port(), (var, &binder.condition), operands.remove(0))
                    }
                    _ => self.missing(),
                };
            }
            Form::Choose(binder, _) => {
                return match &binder.vars[..] {
                    [var] if [Term::truth(true), var.term().defined()].contains(&binder.condition) => {
                        let port = Port::of_sort(var.sort().clone());
                        self.binding("Pick", &port, (var, &binder.condition), operands.remove(0))
                    }
                    _ => self.missing(),
                };
            }
            Form::Any(..) | Form::Replicated(..) | Form::Interrupt(..) | Form::Exception(..) => return self.missing(),
            Form::If(condition, ..) => {
                return Expr::if_then_else(self.formula(condition), operands.remove(0), operands.remove(0));
            }
            Form::External(..) => ("External", Vec::new()),
            Form::Internal(..) => ("Internal", Vec::new()),
            Form::Sequence(..) => ("Sequence", Vec::new()),
            Form::Parallel(interface, ..) => match &**interface {
                Interface::Everything => ("Parallel", vec![Expr::Constant("top")]),
                Interface::Shared(events) => ("Parallel", vec![self.events(events)]),
                Interface::Alphabets(left, right) => ("Alphabetised", vec![self.events(left), self.events(right)]),
            },
            Form::Hide(events, _) => ("Hide", vec![self.events(events)]),
            Form::Rename(renaming, _) => match &**renaming {
                Renaming::Relations(symbols) => ("Rename", vec![self.relation(symbols)]),
                Renaming::Pairs { .. } => return self.missing(),
            },
        };
        // The remaining operators take their first operand, then their own arguments, then any second operand.
        let mut operands = operands.into_iter();
        Expr::call(constant, operands.next().into_iter().chain(own).chain(operands))
    }

    fn binding(
        &mut self,
        constant: &'static str,
        port: &Port,
        (var, condition): (&PartialVar, &Term),
        body: Expr,
    ) -> Expr {
        let values = match condition.as_truth() {
            Some(true) => Expr::Constant("top"),
            _ => {
                let condition = self.formula(condition);
                Expr::call("Collect", [self.function_of(var, condition)])
            }
        };
        Expr::call(constant, [self.injection(port), values, self.function_of(var, body)])
    }

    fn relation(&mut self, symbols: &[Symbol]) -> Expr {
        let ends = [Name::new("old"), Name::new("new")];
        let case = |symbol: &Symbol| {
            let (domain, range) = renaming_sorts(symbol);
            let vars = [Var::new("x", domain.clone()), Var::new("y", range.clone())];
            let spelt = ends
                .iter()
                .zip(&vars)
                .map(|(end, var)| Expr::Named(end.clone()).equals(self.event(&Event::of_value(var.term()))));
            Expr::exists(
                Binder::each(&vars),
                Expr::and(spelt.chain([renames(symbol, vars[0].term(), vars[1].term()).into()])),
            )
        };
        let cases = Expr::or(symbols.iter().map(case));
        Expr::lambda(ends.into_iter().map(|end| Binder::Named(end, declared(EVENT))).collect(), cases)
    }

    fn property(&mut self, property: &Property) -> Expr {
        let processes = property.processes().map(|process| self.process(process)).collect_vec();
        let holds = |constant| {
            Expr::call(constant, [Expr::Named(Name::new(BODY))].into_iter().chain(processes.iter().cloned()))
        };
        let and_divergence_free = |stable: Expr| {
            Expr::and(
                [stable]
                    .into_iter()
                    .chain((property.model() == Model::FailuresDivergences).then(|| holds("divergence_free"))),
            )
        };
        match property {
            Property::Refines { model: Model::Traces, .. } => holds("trace_refines"),
            Property::Refines { model: Model::Failures, .. } => holds("failures_refines"),
            Property::Refines { .. } => holds("fd_refines"),
            Property::DeadlockFree(..) => and_divergence_free(holds("deadlock_free")),
            Property::Deterministic(..) => and_divergence_free(holds("deterministic")),
            Property::DivergenceFree(_) => holds("divergence_free"),
        }
    }

    /// A datatype needs a constructor, so one is made up where there is no event or no name.
    fn declarations(mut self, mut bodies: Vec<Equation>) -> Vec<Declaration> {
        if self.events.is_empty() {
            self.constructor(&Port::of_sort(Sort::int()));
        }
        if bodies.is_empty() {
            let unused = Profile { name: Name::new("Unused"), parameters: Vec::new(), alphabet: None };
            bodies.push(self.equation(&unused, &[], &Form::Stop.into()));
        }
        let events = self.events.into_iter().map(|(port, name)| (name, port.sorts.iter().map(optional).collect()));
        let names =
            self.names.into_iter().map(|(profile, name)| (name, profile.parameters.iter().map(optional).collect()));
        let signature =
            Type::function([declared(NAME)], Type::Support("process", vec![declared(EVENT), declared(NAME)]));
        vec![
            Declaration::Datatype { name: Name::new(EVENT), constructors: events.collect() },
            Declaration::Datatype { name: Name::new(NAME), constructors: names.collect() },
            Declaration::Function { name: Name::new(BODY), signature, equations: bodies },
        ]
    }
}
