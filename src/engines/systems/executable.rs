//! A system in the form that an evaluator can run: with values in place of the choices that its guards fix.

use itertools::Itertools;

use super::cubes::{Cube, Splitter};
use crate::logic::cases::{Case, MOST_CASES};
use crate::logic::{Symbol, Term, TermKind};
use crate::transition::{Location, Start, System, Transition};

impl Splitter {
    /// For a system of one location, whose states are to meet `valid`. Also gives the position of each transition's origin.
    pub(crate) fn executable<'c>(
        &self,
        system: &System,
        valid: &Term,
        faults: impl Iterator<Item = &'c Cube>,
    ) -> (System, Vec<usize>) {
        let (location, start) = (&system.locations[0], &system.starts[0]);
        let steps = location.transitions.iter().enumerate().flat_map(|(origin, step)| {
            let case =
                Case { choices: step.choices.clone(), condition: step.guard.clone(), values: step.values.clone() };
            let rebuilt = move |Case { choices, condition, values }| {
                (origin, Transition { choices, guard: condition, values, ..step.clone() })
            };
            self.cases(case).into_iter().map(rebuilt)
        });
        let (origins, transitions) = steps.unzip();
        let case =
            Case { choices: start.choices.clone(), condition: start.condition.clone(), values: start.values.clone() };
        let starts = self.cases(case).into_iter().map(|Case { choices, condition, values }| Start {
            choices,
            condition,
            values,
            ..start.clone()
        });
        let faults = faults.flat_map(|cube| {
            self.cases(Case { choices: cube.vars.clone(), condition: cube.body.clone(), values: Vec::new() })
        });
        let fault = Term::and([Term::or(faults.map(|case| case.condition)), valid.clone()]);
        (
            System { locations: vec![Location { transitions, fault, ..location.clone() }], starts: starts.collect() },
            origins,
        )
    }

    /// In `s = y :: t`, the selectors give `y` and `t`.
    fn cases(&self, case: Case) -> Vec<Case> {
        let equations = case.condition.conjuncts().iter().flat_map(|part| match part.kind() {
            TermKind::Equal(a, b) => vec![(a, b), (b, a)],
            _ => Vec::new(),
        });
        let built = equations.filter_map(|(whole, built)| Some((whole, built.as_application()?)));
        let parts = built.filter(|(_, (symbol, _))| self.rewriter.datatypes().is_constructor(symbol)).flat_map(
            |(whole, (symbol, args))| {
                let chosen = args.iter().positions(|arg| arg.as_var().is_some_and(|var| case.choices.contains(var)));
                chosen.filter_map(move |at| {
                    Some(args[at].clone().equals(Term::apply(self.selector(symbol, at)?, vec![whole.clone()])))
                })
            },
        );
        let condition = Term::and([case.condition.clone()].into_iter().chain(parts));
        Case { condition, ..case }.solved(&self.rewriter.theory().signature, MOST_CASES)
    }

    fn selector(&self, constructor: &Symbol, at: usize) -> Option<&Symbol> {
        let parts = constructor.fresh_parameters();
        let (whole, mut symbols) =
            (constructor.on(&parts), self.rewriter.theory().signature.symbols().map(|(symbol, _)| symbol));
        symbols.find(|own| {
            own.args() == [whole.sort().clone()]
                && self.rewriter.simplify(&Term::apply(own, vec![whole.clone()])) == parts[at].term()
        })
    }
}
