//! The same variables for all locations of a closed set: one for the control of each parallel component, and one for
//! each of its data. A lemma about these holds at many locations at once.
//!
//! Controls are values of new free types here, since small instances have few numbers.

use itertools::Itertools;

use super::names::Names;
use crate::collections::{HashMap, IndexMap};
use crate::csp::{Control, Crowd, Position, Shape, State};
use crate::engines::csp::proof::Attempt;
use crate::logic::{Collection, Name, Rewriter, Sort, Term, TermKind, Theory, Totality, Var};

/// The way to a component through the operators that stay in place. It begins with the side: 0 for the implementation.
type Path = Vec<usize>;

/// A datum by its component, its name and sort, and how many such come before it there.
type Slot = (Path, String, Sort, usize);

/// The slots of different crowds are kept apart.
type Data<'s> = IndexMap<(Slot, Option<&'s Crowd>), Vec<Option<Term>>>;

pub(super) struct Variable {
    /// A datum that may be undefined is a partial function with no keys.
    pub var: Var,
    /// What it is at each location but the first, in that location's terms. `None` is any value.
    pub values: Vec<Option<Term>>,
    /// The constants that stand for the numbers of controls.
    pub controls: Vec<Term>,
}

pub(super) struct Variables {
    /// That of the data, with the types of controls.
    pub theory: Theory,
    pub all: Vec<Variable>,
    names: Names,
}

/// What a component is at each location.
#[derive(Default)]
struct Component {
    controls: IndexMap<Option<Control>, Option<State>>,
    numbers: HashMap<usize, usize>,
}

impl Variable {
    pub(super) fn keys(&self) -> Vec<Var> {
        Var::fresh_for(self.var.sort().as_function().map_or(&[], |function| &function.keys))
    }
}

impl Variables {
    pub(super) fn of(attempt: &Attempt) -> Self {
        let (rewriter, count) = (attempt.interpretation.rewriter(), attempt.system().locations.len());
        let (mut components, mut data) = (IndexMap::<Path, Component>::default(), Data::default());
        for (location, position) in (1..count).filter_map(|id| Some((id, attempt.position(id)?))) {
            for (path, state, bound) in components_of(position) {
                for (slot, value) in data_of(&path, state, bound) {
                    data.entry((slot, crowd_of(state))).or_insert_with(|| vec![None; count])[location] = Some(value);
                }
                if is_composite(state) {
                    continue;
                }
                let component = components.entry(path).or_default();
                let entry = component.controls.entry(Some(state.control()));
                component.numbers.insert(location, entry.index());
                entry.or_insert_with(|| Some(state.clone()));
            }
        }
        let mut variables = Self { theory: Theory::clone(rewriter.theory()), all: Vec::new(), names: Names::default() };
        for component in components.into_values() {
            variables.add_control(component, attempt);
        }
        let collections = Collection::of(rewriter.theory());
        for (((_, name, sort, _), crowd), values) in data {
            match crowd.filter(|_| sort.as_function().is_some()) {
                Some(crowd) => variables.add_table(&name, &sort, values, crowd, attempt),
                None if collections.iter().any(|each| *each.lookup.sort() == sort) => {
                    variables.add(&name, sort, values)
                }
                None => variables.add_datum(&name, sort, values, rewriter),
            }
        }
        variables
    }

    fn add(&mut self, name: &str, sort: Sort, values: Vec<Option<Term>>) {
        self.all.push(Variable { var: Var::fresh(&self.names.unused(name), sort), values, controls: Vec::new() });
    }

    /// It is undefined where its component has no use for it.
    fn add_datum(&mut self, name: &str, sort: Sort, values: Vec<Option<Term>>, rewriter: &Rewriter) {
        let values =
            values.into_iter().map(|value| value.unwrap_or_else(|| Term::undefined(sort.clone()))).collect_vec();
        let is_total = values[1..].iter().all(|value| rewriter.is_defined(value));
        let sort = if is_total { sort } else { Sort::function(Vec::new(), sort, Totality::Partial) };
        self.add(name, sort, values.into_iter().map(Some).collect());
    }

    fn add_table(&mut self, name: &str, sort: &Sort, values: Vec<Option<Term>>, crowd: &Crowd, attempt: &Attempt) {
        let values = values.into_iter().map(|value| value.or_else(|| Some(Crowd::blank(sort)))).collect();
        match sort.as_function().filter(|_| Crowd::holds_controls(sort)) {
            Some(function) => self.add_enumerated(
                Some(crowd.name()),
                &crowd.controls().map(Some).collect_vec(),
                values,
                attempt,
                |own| Sort::function(function.keys.clone(), own, Totality::Total),
            ),
            None => self.add(name, sort.clone(), values),
        }
    }

    fn add_control(&mut self, Component { mut controls, numbers }: Component, attempt: &Attempt) {
        let mut number = |id: usize| numbers.get(&id).copied().unwrap_or_else(|| controls.insert_full(None, None).0);
        let later = (1..attempt.system().locations.len()).map(|id| Some(Term::int(number(id))));
        let values = [None].into_iter().chain(later).collect();
        if controls.len() > 1 {
            self.add_enumerated(None, &controls.values().map(Option::as_ref).collect_vec(), values, attempt, |own| own);
        }
    }

    /// A variable whose sort is made from a new type, with a constant for each of the states.
    fn add_enumerated(
        &mut self,
        name: Option<&str>,
        states: &[Option<&State>],
        values: Vec<Option<Term>>,
        attempt: &Attempt,
        sort_from: impl FnOnce(Sort) -> Sort,
    ) {
        let (name, texts) = self.names.of_component(name, states, attempt.interpretation.semantics());
        let sort = Sort::new(Name::fresh("Control"));
        let controls = self.theory.enumerate(&sort, texts.into_iter().map(Name::fresh));
        self.all.push(Variable { var: Var::fresh(&name, sort_from(sort)), values, controls });
    }

    /// The formula in a location's terms, with numbers for controls.
    pub(super) fn at(&self, location: usize, formula: &Term) -> Term {
        let value = |term: &Term| {
            let variable = self.all.iter().find(|own| term.as_var() == Some(&own.var))?;
            variable.values[location].clone()
        };
        let number = || self.all.iter().find_map(|own| own.controls.iter().position(|control| control == formula));
        let at = |part: &Term| self.at(location, part);
        match formula.kind() {
            TermKind::Var(_) => value(formula).unwrap_or_else(|| formula.clone()),
            TermKind::Apply(symbol, args) if symbol.is_application() => match &args[1..] {
                [] => at(&args[0]),
                keys => at(&args[0]).at(keys.iter().map(at).collect()),
            },
            TermKind::Apply(..) if let Some(number) = number() => Term::int(number),
            TermKind::Equal(a, b) => at(a).equals(at(b)),
            TermKind::IfThenElse(test, a, b) => Term::if_then_else(at(test), at(a), at(b)),
            TermKind::Defined(inner) => at(inner).defined(),
            _ => formula.map_children(at),
        }
    }
}

fn crowd_of(state: &State) -> Option<&Crowd> {
    if let Shape::Crowd(crowd) = state.shape() { Some(&crowd.operator) } else { None }
}

fn is_composite(state: &State) -> bool {
    state.size() > 1 && state.parts().any(|part| matches!(part.shape(), Shape::Parallel(..) | Shape::Crowd(_)))
}

/// The position's components and the operators above them, each with the variables that its family binds.
fn components_of(position: &Position) -> Vec<(Path, &State, &[Var])> {
    let families = position.specification.iter().map(|family| (&family.state, &family.bound[..]));
    let sides = [(&position.implementation, &[][..])].into_iter().chain(families).enumerate();
    let mut found = sides.map(|(side, (state, bound))| (vec![side], state, bound)).collect_vec();
    let mut done = 0;
    while let Some((path, state, bound)) = found.get(done).cloned() {
        let operands = state.shape().operands().enumerate().filter(|_| is_composite(state));
        found.extend(operands.map(|(side, operand)| ([&path[..], &[side]].concat(), operand, bound)));
        done += 1;
    }
    found
}

/// A datum that has bound variables counts by its free ones. Counters are left out: small instances teach little of them.
fn data_of(path: &Path, state: &State, bound: &[Var]) -> Vec<(Slot, Term)> {
    let mut data = Vec::<(Slot, Term)>::new();
    let mut add = |name: &str, value: Term| {
        let earlier = data.iter().filter(|((_, own, sort, _), _)| own == name && sort == value.sort()).count();
        data.push(((path.clone(), name.to_owned(), value.sort().clone(), earlier), value));
    };
    let below = state.shape().operands().filter(|_| is_composite(state)).flat_map(State::values).count();
    let mut left = 0..state.values().count() - below;
    state.map_values(&mut |var, value| {
        let (own, free): (Vec<Var>, Vec<Var>) = value.free_vars().into_iter().partition(|var| bound.contains(var));
        match own.is_empty() {
            _ if left.next().is_none() || Crowd::is_counter(var.text()) => {}
            // Small instances know of no subsorts but those of numbers.
            true if !value.sort().is_numeric() => add(var.text(), value.unembedded().clone()),
            true => add(var.text(), value.clone()),
            false => free.iter().for_each(|free| add(var.text(), free.term())),
        }
        value.clone()
    });
    data
}
