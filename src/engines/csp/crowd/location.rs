//! One location of a closed set, in the variables that all share.

use itertools::Itertools;

use super::state::{Variable, Variables};
use crate::collections::HashMap;
use crate::logic::{PartialVar, Substitution, Term, TermKind, Var};
use crate::transition::System;

pub(super) struct Location<'v> {
    /// What stands for each of its own variables, but for the tables of controls.
    values: Substitution,
    controls: HashMap<Var, &'v Variable>,
    /// For those of its variables that no shared one holds.
    pub choices: Vec<Var>,
    /// That the system is here.
    pub condition: Term,
}

impl<'v> Location<'v> {
    pub(super) fn new(id: usize, variables: &'v Variables, system: &System) -> Self {
        let (values, controls, choices) = Default::default();
        let mut location = Self { values, controls, choices, condition: Term::truth(true) };
        let known = variables.all.iter().filter_map(|own| Some((own, own.values[id].as_ref().filter(|_| id > 0)?)));
        let known = known.collect_vec();
        known.iter().for_each(|(variable, value)| location.bind(variable, value));
        for var in system.locations[id].vars.iter().filter(|var| !location.controls.contains_key(var)) {
            if !location.values.contains_key(var) {
                let choice = var.refreshed();
                location.values.insert(var.clone(), choice.term());
                location.choices.push(choice);
            }
        }
        let laws = known.iter().map(|(variable, value)| location.law(variable, &variable.var, value));
        let are_defined = system.locations[id].vars.iter().filter_map(|var| {
            let is_whole = |own: &&Term| own.as_var() == Some(var);
            known.iter().map(|(_, value)| *value).find(is_whole).and(location.values.get(var)).cloned()
        });
        location.condition = Term::and(laws.chain(are_defined.map(Term::defined)));
        location
    }

    /// Lets the shared variable stand for its value here, if that is a variable for which none stands yet.
    fn bind(&mut self, variable: &'v Variable, value: &Term) {
        let is_new = |var: &Var| !self.values.contains_key(var) && !self.controls.contains_key(var);
        let own = if variable.keys().is_empty() { read(&variable.var, &[]) } else { variable.var.term() };
        match (value.as_var(), PartialVar::spelt_by(value)) {
            (Some(var), _) if is_new(var) && !variable.controls.is_empty() => {
                self.controls.insert(var.clone(), variable);
            }
            (Some(var), _) if is_new(var) => drop(self.values.insert(var.clone(), own)),
            (_, Some(partial)) if partial.vars().iter().all(is_new) => partial.assign(&own, &mut self.values),
            _ => {}
        }
    }

    /// That `var`, which is like the shared variable, has a value that is given in the location's terms.
    pub(super) fn law(&self, variable: &Variable, var: &Var, value: &Term) -> Term {
        let vars = variable.keys();
        let keys = Var::terms(&vars);
        let entry = if keys.is_empty() { value.clone() } else { value.entry(&keys) };
        let entry = if variable.controls.is_empty() { self.shared(&entry) } else { self.control(&entry, variable) };
        Term::forall(vars, read(var, &keys).equals(entry))
    }

    /// A term over the location's variables.
    pub(super) fn shared(&self, term: &Term) -> Term {
        self.with_controls(term).substitute(&self.values)
    }

    fn with_controls(&self, term: &Term) -> Term {
        match term.as_equation().and_then(|[a, b]| Some((a, b, self.table_of(a).or_else(|| self.table_of(b))?))) {
            Some((a, b, table)) => self.coded(a, table).equals(self.coded(b, table)),
            None => term.map_children(|part| self.with_controls(part)),
        }
    }

    /// The table of controls from which a number may be read.
    fn table_of(&self, number: &Term) -> Option<&'v Variable> {
        match number.kind() {
            TermKind::IfThenElse(_, a, b) => self.table_of(a).or_else(|| self.table_of(b)),
            TermKind::Apply(symbol, args) if symbol.is_application() => self.controls.get(args[0].as_var()?).copied(),
            _ => None,
        }
    }

    fn control(&self, number: &Term, variable: &Variable) -> Term {
        self.coded(number, variable).substitute(&self.values)
    }

    /// The variable's constant for a number.
    fn coded(&self, number: &Term, variable: &Variable) -> Term {
        let none = Term::undefined(variable.controls[0].sort().clone());
        match (number.kind(), self.table_of(number)) {
            (TermKind::Number(value), _) => {
                usize::try_from(value).ok().and_then(|value| variable.controls.get(value).cloned()).unwrap_or(none)
            }
            (TermKind::IfThenElse(test, a, b), _) => {
                Term::if_then_else(self.with_controls(test), self.coded(a, variable), self.coded(b, variable))
            }
            (TermKind::Apply(_, args), Some(table)) => {
                let entry = read(&table.var, &args[1..]);
                let case = |rest, (own, other): (&Term, &Term)| {
                    Term::if_then_else(entry.clone().equals(own.clone()), other.clone(), rest)
                };
                let cases = table.controls.iter().zip(&variable.controls);
                if table.var == variable.var { entry.clone() } else { cases.fold(none, case) }
            }
            _ => none,
        }
    }
}

fn read(var: &Var, keys: &[Term]) -> Term {
    if var.sort().as_function().is_some() { var.term().at(keys.to_vec()) } else { var.term() }
}
