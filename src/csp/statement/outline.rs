//! The formulas of a proof by a closed set, in the terms of the support theory `Obligato_CSP_Positions`.

use std::sync::Arc;

use itertools::Itertools;

use super::{BODY, EVENT, NAME, Writer, declared};
use crate::claim::statement::{Binder, Expr, Type};
use crate::csp::assertion::{Model, Property};
use crate::csp::covering::{Arrival, Covering, Place, Rank};
use crate::csp::operator::Operator;
use crate::csp::process::{Form, Process};
use crate::csp::semantics::{Applied, Shape, State};
use crate::csp::{Checks, Family};
use crate::logic::{Builtin, Name, PartialVar, Term, TermKind, Var};

/// The check of a position goes by whether at most this many of its values are defined.
const MOST_OPTIONS: usize = 3;

/// The proof of one check. Its formulas may use `fixed`, `closed_set` and the names of the positions.
pub(crate) struct Outline {
    /// The variables of the check, and what it says of them.
    pub fixed: Vec<Binder>,
    pub claim: Expr,
    pub property: Property,
    pub guarded: Expr,
    pub positions: Vec<Stage>,
    pub closed_set: (Binder, Expr),
    /// That the set is closed, and that the processes start in it.
    pub is_closed: Expr,
    pub opening: Expr,
    pub starts: Vec<usize>,
}

/// A position as a function of its data.
pub(crate) struct Stage {
    pub name: Binder,
    pub definition: Expr,
    /// What must be checked of it, for all values of these variables.
    pub variables: Vec<Binder>,
    pub check: Expr,
    /// The optional values on whose definedness its data depend, and the values by whose constructors the check goes.
    pub options: Vec<Expr>,
    pub cases: Vec<Expr>,
    pub successors: Vec<usize>,
}

/// A variable of a position. One that may be undefined is an optional value.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Slot {
    Partial(PartialVar),
    Total(Var),
}

/// The variables, paired up as the terms pair them.
fn slots<'t>(vars: &[Var], terms: impl IntoIterator<Item = &'t Term>) -> Vec<Slot> {
    let spelt = terms.into_iter().flat_map(Term::subterms).filter_map(PartialVar::spelt_by).collect_vec();
    let slot = |var: &Var| {
        let is_own = |partial: &&PartialVar| {
            partial.vars().contains(var) && partial.vars().iter().all(|part| vars.contains(part))
        };
        spelt.iter().find(is_own).map_or_else(|| Slot::Total(var.clone()), |partial| Slot::Partial(partial.clone()))
    };
    vars.iter().map(slot).unique().collect()
}

fn slots_of(place: &Place) -> Vec<Slot> {
    slots(&place.vars, &place.position.terms())
}

fn position_type() -> Type {
    Type::Support("Obligato_CSP_Positions.position", vec![declared(EVENT), declared(NAME)])
}

fn position_name(place: usize) -> Name {
    Name::reserved(format!("position{}", place + 1))
}

fn union(sets: impl IntoIterator<Item = Expr>) -> Expr {
    sets.into_iter().reduce(|a, b| Expr::call("sup", [a, b])).unwrap_or(Expr::Set(Vec::new()))
}

fn for_all_of(binders: Vec<Binder>, set: Expr) -> Expr {
    let over = |set, binder| Expr::call("Sup", [Expr::call("range", [Expr::lambda(vec![binder], set)])]);
    binders.into_iter().rfold(set, over)
}

fn unary(number: usize) -> Expr {
    (0..number).fold(Expr::Constant("0"), |less, _| Expr::call("Suc", [less]))
}

fn hazards(property: &Property) -> Expr {
    let own: &[&str] = match property {
        Property::Refines { model: Model::Traces, .. } => &["hazard.New_Trace"],
        Property::Refines { .. } => &["hazard.New_Trace", "hazard.New_Refusal"],
        Property::DeadlockFree(..) => &["hazard.Deadlock"],
        Property::DivergenceFree(_) | Property::Deterministic(..) => &[],
    };
    let livelock = (property.model() == Model::FailuresDivergences).then_some("hazard.Livelock");
    Expr::Set(own.iter().copied().chain(livelock).map(Expr::Constant).collect())
}

impl Outline {
    /// One for each check of the claim. `None` if some position has a process that the statement lacks.
    pub(crate) fn of(claim: &Checks, coverings: &[Covering]) -> Option<Vec<Self>> {
        let properties = claim.checks.iter().map(|check| &check.property).collect_vec();
        super::with_writer(&claim.checks.first()?.setting, &properties, |mut writer, _, _| {
            properties.iter().for_each(|property| drop(writer.property(property)));
            let declared = (writer.names.len(), writer.events.len());
            let outlines = coverings.iter().map(|covering| writer.outline(covering)).collect();
            (declared == (writer.names.len(), writer.events.len())).then_some(outlines)
        })
    }
}

impl Writer<'_> {
    fn outline(&mut self, covering: &Covering) -> Outline {
        let (property, body) = (&covering.check.property, Expr::Named(Name::new(BODY)));
        let mut covering = covering.clone();
        covering.add_end();
        // A hint picks among all that the specification reaches silently after an event.
        let deepest = covering.places.iter().map(|place| place.outlook.depth).max().unwrap_or_default();
        let later = if covering.check.hints.is_empty() { 0 } else { deepest.max(1) };
        let positions = (0..covering.places.len()).map(|place| self.stage(&covering, place, later)).collect_vec();
        let whole = |(place, stage): (usize, &Stage)| {
            let arguments = slots_of(&covering.places[place]).into_iter().map(|slot| match slot {
                Slot::Partial(var) => self.option_of(&var).1,
                Slot::Total(var) => var.term().into(),
            });
            for_all_of(stage.variables.clone(), Expr::Set(vec![Expr::Named(position_name(place)).apply(arguments)]))
        };
        let (set, members) = (Name::reserved("positions"), union(positions.iter().enumerate().map(whole)));
        let is_twice = matches!(property, Property::Deterministic(..));
        let check =
            Expr::call(if is_twice { "checked_twice" } else { "checked_somehow" }, [body.clone(), hazards(property)]);
        let is_closed = Expr::call("closed_at", [check, Expr::Named(set.clone())]);
        let variables = property.processes().flat_map(Process::free).unique().cloned().collect_vec();
        let (claim, opening) = (self.property(property), self.opening(&covering, if is_twice { 0 } else { later }));
        Outline {
            fixed: self.binders(&variables),
            claim: self.unpacked(&variables, claim),
            property: property.clone(),
            guarded: Expr::call("guarded_equations", [body]),
            positions,
            closed_set: (Binder::Named(set.clone(), Type::Support("set", vec![position_type()])), members),
            is_closed: Expr::call("Ball", [Expr::Named(set), is_closed]),
            opening: self.unpacked(&variables, opening),
            starts: covering.opening.iter().map(|arrival| arrival.place).unique().collect(),
        }
    }

    fn opening(&mut self, covering: &Covering, depth: usize) -> Expr {
        let property = &covering.check.property;
        let other = match property {
            Property::Refines { specification, .. } => Some(specification),
            Property::Deterministic(_, process) => Some(process),
            _ => None,
        };
        let fixed = property.processes().flat_map(Process::free).flat_map(PartialVar::vars).collect_vec();
        let arguments = [
            Expr::Named(Name::new(BODY)),
            Expr::Set(Vec::new()),
            Expr::Tuple(vec![unary(depth), unary(0)]),
            self.arrivals(covering, &covering.opening, &fixed),
            Expr::List(Vec::new()),
            Expr::Set(other.map(|process| self.process(process)).into_iter().collect()),
            Expr::Constant("None"),
            self.process(property.subject()),
        ];
        Expr::call("step_answered", arguments)
    }

    fn stage(&mut self, covering: &Covering, at: usize, later: usize) -> Stage {
        let (place, property) = (&covering.places[at], &covering.check.property);
        let (slots, arrivals) = (slots_of(place), covering.arrivals(at));
        let parts = [
            self.formula(&place.invariant),
            Expr::List(place.rank.iter().map(|rank| self.rank(rank)).collect()),
            union(place.position.specification.iter().map(|family| self.family(family)).collect_vec()),
            self.state(&place.position.implementation),
        ];
        let (variables, position) = self.under(&slots, Expr::call("position.Position", parts));
        let itself = Arrival { place: at, values: place.vars.iter().map(Var::term).collect() };
        let itself = Expr::Named(position_name(at)).apply(self.arguments(&itself.arguments(place), &slots));
        let mut arguments = vec![Expr::Named(Name::new(BODY)), hazards(property)];
        let is_twice = matches!(property, Property::Deterministic(..));
        if !is_twice {
            let depth = place.outlook.depth + usize::from(place.outlook.may_terminate);
            arguments.extend([
                Term::truth(place.outlook.may_be_excused).into(),
                Expr::Tuple(vec![unary(depth), unary(later)]),
            ]);
        }
        arguments.extend([self.arrivals(covering, &arrivals, &place.vars), itself]);
        let (_, check) =
            self.under(&slots, Expr::call(if is_twice { "checked_twice" } else { "position_checked" }, arguments));
        let passed = arrivals.iter().flat_map(|arrival| arrival.arguments(&covering.places[arrival.place]));
        let computed = passed.chain(place.position.terms()).filter(|term| PartialVar::spelt_by(term).is_none());
        let tested = computed.flat_map(|term| term.free_vars()).collect_vec();
        let option = |slot: &Slot| match slot {
            Slot::Partial(var) if tested.contains(&var.flag) => Some(self.option_of(var).1),
            _ => None,
        };
        let options = slots.iter().filter_map(option).take(MOST_OPTIONS).collect();
        let cases = place.inspected.iter().map(|var| self.under(&slots, var.term().into()).1).collect();
        let of = |slot: &Slot| match slot {
            Slot::Partial(var) => super::optional(var.sort()),
            Slot::Total(var) => Type::Sort(var.sort().clone()),
        };
        Stage {
            name: Binder::Named(position_name(at), Type::function(slots.iter().map(of), position_type())),
            definition: Expr::lambda(variables.clone(), position),
            variables,
            check,
            options,
            cases,
            successors: arrivals.iter().map(|arrival| arrival.place).unique().collect(),
        }
    }

    /// The binders of the slots, and the body in their terms.
    fn under(&mut self, slots: &[Slot], body: Expr) -> (Vec<Binder>, Expr) {
        let partial =
            slots.iter().filter_map(|slot| if let Slot::Partial(var) = slot { Some(var.clone()) } else { None });
        let partial = partial.collect_vec();
        // An invariant or a measure may have a value without its flag.
        self.used.extend(partial.iter().map(|var| var.flag.clone()));
        let body = self.unpacked(&partial, body);
        let binder = |slot: &Slot| match slot {
            Slot::Partial(var) => self.option_of(var).0,
            Slot::Total(var) => Binder::Var(var.clone()),
        };
        (slots.iter().map(binder).collect(), body)
    }

    fn rank(&mut self, rank: &Rank) -> Expr {
        match rank {
            Rank::Level(level) => Term::number_in((*level).into(), &crate::logic::Sort::nat()).into(),
            Rank::Measure(measure) => {
                Expr::call("nat", [self.total(&Builtin::Add.of([measure.clone(), Term::int(1)]))])
            }
        }
    }

    fn total(&mut self, term: &Term) -> Expr {
        match term.sort().is_bool() {
            true => self.formula(term),
            false => term.clone().into(),
        }
    }

    fn arguments(&mut self, terms: &[Term], slots: &[Slot]) -> Vec<Expr> {
        let argument = |(term, slot): (&Term, &Slot)| match slot {
            Slot::Partial(_) => self.value(term),
            Slot::Total(_) => self.total(term),
        };
        terms.iter().zip(slots).map(argument).collect()
    }

    fn arrivals(&mut self, covering: &Covering, arrivals: &[Arrival], fixed: &[Var]) -> Expr {
        let set = |arrival: &Arrival| {
            let target = &covering.places[arrival.place];
            let terms = arrival.arguments(target);
            let choices =
                terms.iter().flat_map(Term::free_vars).filter(|var| !fixed.contains(var)).unique().collect_vec();
            let position = Expr::Named(position_name(arrival.place)).apply(self.arguments(&terms, &slots_of(target)));
            let (binders, set) = self.under(&slots(&choices, &terms), Expr::Set(vec![position]));
            for_all_of(binders, set)
        };
        union(arrivals.iter().map(set))
    }

    fn family(&mut self, family: &Family) -> Expr {
        let state = self.state(&family.state);
        let set = match self.proviso(&family.constraint) {
            Some(constraint) => Expr::call("only_if", [constraint, state]),
            None => Expr::Set(vec![state]),
        };
        let (binders, set) = self.under(&slots(&family.bound, family.state.values()), set);
        for_all_of(binders, set)
    }

    fn state(&mut self, state: &State) -> Expr {
        let any = || Process::from(Form::Stop);
        let (form, (vars, values)) = match state.shape() {
            Shape::Terminated => return Expr::Constant("Skip"),
            Shape::Crowd(..) => unreachable!("a covering has no crowd"),
            Shape::At(process, values) => return self.at(process, values),
            Shape::External(..) => (Form::External(any(), any()), Default::default()),
            Shape::Sequence(..) => (Form::Sequence(any(), any()), Default::default()),
            Shape::Interrupt(..) => (Form::Interrupt(any(), any()), Default::default()),
            Shape::Exception(own, ..) => (Form::Exception(Arc::clone(&own.operator), any(), any()), data(own)),
            Shape::Parallel(own, ..) => (Form::Parallel(Arc::clone(&own.operator), any(), any()), data(own)),
            Shape::Hide(own, _) => (Form::Hide(Arc::clone(&own.operator), any()), data(own)),
            Shape::Rename(own, _) => (Form::Rename(Arc::clone(&own.operator), any()), data(own)),
        };
        let operands = state.shape().operands().map(|operand| self.state(operand)).collect();
        let whole = self.operator(&form, operands);
        self.given(&vars, values, whole)
    }

    fn at(&mut self, process: &Process, values: &[Term]) -> Expr {
        if let Form::Call(profile, args) = process.form()
            && args.iter().cloned().eq(process.free().iter().map(PartialVar::term))
        {
            let values = values.iter().map(|value| self.value(value)).collect_vec();
            return Expr::call("Call", [self.name(profile, values)]);
        }
        let body = self.process(process);
        self.given(process.free(), values, body)
    }

    /// A redex keeps the very term that the equations have.
    fn given(&mut self, vars: &[PartialVar], values: &[Term], body: Expr) -> Expr {
        let function = Expr::lambda(self.binders(vars), self.unpacked(vars, body));
        function.apply(values.iter().map(|value| self.value(value)))
    }
}

fn data<T: Operator>(applied: &Applied<T>) -> (Vec<PartialVar>, &[Term]) {
    (applied.operator.free(), &applied.values)
}

impl Arrival {
    /// One for each slot of the place.
    fn arguments(&self, place: &Place) -> Vec<Term> {
        let at = |var: &Var| var.term().instantiate(&place.vars, &self.values);
        let argument = |slot: Slot| match slot {
            Slot::Total(var) => at(&var),
            Slot::Partial(var) => {
                let (flag, value) = (at(&var.flag), at(&var.value));
                // Where the flag is not set, the value is one that the step may choose, and does not matter.
                let value = match value.kind() {
                    TermKind::IfThenElse(test, own, _) if *test == flag => own.clone(),
                    _ => value,
                };
                Term::if_then_else(flag, value, Term::undefined(var.sort().clone()))
            }
        };
        slots_of(place).into_iter().map(argument).collect()
    }
}
