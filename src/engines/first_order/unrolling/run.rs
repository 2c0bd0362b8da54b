//! Runs compiled code on symbolic values. Both sides of an undecided choice are run, and their results merged.

use itertools::Itertools;

use super::values::{Head, Symbolic, Values};
use crate::collections::HashMap;
use crate::engines::first_order::code::{Case, Code, Function, Pattern};
use crate::logic::{Builtin, Evaluator, Structure, Term, Value, Var};
use crate::smt::circuit::Wire;

/// Well within the stack that terms are walked on.
const MAX_DEPTH: usize = 2_000;
/// How many undecided choices may enclose each other, for each unit of the inputs' size.
const FORKS_PER_SIZE: usize = 6;
/// What only the evaluator can compute is tabulated, if its arguments have about so many values or fewer.
const MAX_TABLE: usize = 150;
const FOREIGN_FUEL: usize = 2_000;
const STEPS_BETWEEN_LOOKS: u64 = 4_096;

#[derive(Clone, Copy)]
struct Computed {
    value: Symbolic,
    /// False of the inputs for which the computation was given up.
    is_known: Wire,
}

const GIVEN_UP: Computed = Computed { value: Symbolic::MISSING, is_known: Wire::FALSE };

pub(super) struct Run<'a> {
    functions: &'a [Function],
    values: &'a mut Values,
    evaluator: Evaluator<'a>,
    calls: HashMap<(usize, Vec<Symbolic>), Computed>,
    depth: usize,
    forks_left: usize,
    is_on_time: &'a dyn Fn() -> bool,
    steps: u64,
}

fn known(value: Symbolic) -> Computed {
    Computed { value, is_known: Wire::TRUE }
}

impl<'a> Run<'a> {
    pub(super) fn new(
        functions: &'a [Function],
        values: &'a mut Values,
        structure: &'a Structure,
        size: usize,
        is_on_time: &'a dyn Fn() -> bool,
    ) -> Self {
        let (evaluator, forks_left) = (structure.evaluator(0).guessing(), FORKS_PER_SIZE * (size + 1));
        Self { functions, values, evaluator, calls: HashMap::default(), depth: 0, forks_left, is_on_time, steps: 0 }
    }

    /// The wire that is true of the inputs for which the formula is known to be false.
    pub(super) fn failure(mut self, formula: &Code, inputs: &[Symbolic]) -> Wire {
        let (holds, is_known) = self.test(formula, inputs);
        let fails = self.values.circuit.not(holds);
        self.values.circuit.and(fails, is_known)
    }

    /// Whether a formula holds, and whether that is known.
    fn test(&mut self, formula: &Code, frame: &[Symbolic]) -> (Wire, Wire) {
        let Computed { value, is_known } = self.eval(formula, frame);
        (self.values.wire(value).unwrap_or(Wire::FALSE), is_known)
    }

    fn truth(&mut self, holds: Wire, is_known: Wire) -> Computed {
        Computed { value: self.values.plain(Head::Truth(holds), Vec::new()), is_known }
    }

    fn provided(&mut self, is_known: Wire, computed: Computed) -> Computed {
        Computed { is_known: self.values.circuit.and(is_known, computed.is_known), ..computed }
    }

    fn eval(&mut self, code: &Code, frame: &[Symbolic]) -> Computed {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && !(self.is_on_time)() {
            self.values.give_up();
        }
        if self.values.step() == 0 || self.depth == MAX_DEPTH {
            return GIVEN_UP;
        }
        self.depth += 1;
        let computed = self.compute(code, frame);
        self.depth -= 1;
        if computed.is_known == Wire::FALSE { GIVEN_UP } else { computed }
    }

    fn compute(&mut self, code: &Code, frame: &[Symbolic]) -> Computed {
        match code {
            Code::Slot(slot) => known(frame[*slot]),
            Code::Truth(truth) => self.truth(Wire::truth(*truth), Wire::TRUE),
            Code::Number(number) => known(self.values.constant(&Value::Number((*number).into()))),
            Code::Undefined => self.undefined(false),
            Code::Build(tag, args) => {
                self.strictly(args, frame, false, |run, args| known(run.values.plain(Head::Built(*tag), args)))
            }
            Code::Call(function, args) => {
                self.strictly(args, frame, self.functions[*function].is_predicate, |run, args| {
                    run.call(*function, args)
                })
            }
            Code::Arithmetic(builtin, args) => {
                self.strictly(args, frame, builtin.is_comparison(), |run, args| run.arithmetic(*builtin, &args))
            }
            Code::Defined(inner) => {
                let Computed { value, is_known } = self.eval(inner, frame);
                let is_defined = self.values.defined(value).0;
                self.truth(is_defined, is_known)
            }
            Code::Equal(sides) => {
                let [a, b] = sides.each_ref().map(|side| self.eval(side, frame));
                let (equal, is_known) =
                    (self.values.equal(a.value, b.value), self.values.circuit.and(a.is_known, b.is_known));
                self.truth(equal, is_known)
            }
            Code::Not(inner) => {
                let (holds, is_known) = self.test(inner, frame);
                let fails = self.values.circuit.not(holds);
                self.truth(fails, is_known)
            }
            Code::Any(parts) => self.any(parts, frame),
            Code::Choose(parts) => {
                let (condition, is_known) = self.test(&parts[0], frame);
                let chosen = self.branch(condition, |run| run.eval(&parts[1], frame), |run| run.eval(&parts[2], frame));
                self.provided(is_known, chosen)
            }
            Code::Foreign(term, slots) => self.foreign(term, slots, frame),
        }
    }

    /// A recursion that symbolic numbers steer would never end, so undecided choices nest only so deep.
    fn forked(&mut self, work: impl FnOnce(&mut Self) -> Computed) -> Computed {
        let Some(fewer) = self.forks_left.checked_sub(1) else { return GIVEN_UP };
        self.forks_left = fewer;
        let computed = work(self);
        self.forks_left += 1;
        computed
    }

    fn branch(
        &mut self,
        condition: Wire,
        then: impl FnOnce(&mut Self) -> Computed,
        otherwise: impl FnOnce(&mut Self) -> Computed,
    ) -> Computed {
        match condition {
            Wire::TRUE => then(self),
            Wire::FALSE => otherwise(self),
            _ => {
                let (then, otherwise) = (self.forked(then), self.forked(otherwise));
                self.choose(condition, then, otherwise)
            }
        }
    }

    fn choose(&mut self, condition: Wire, then: Computed, otherwise: Computed) -> Computed {
        let is_known = self.values.circuit.choose(condition, then.is_known, otherwise.is_known);
        Computed { value: self.values.choose(condition, then.value, otherwise.value), is_known }
    }

    /// A disjunction. A part that holds settles it, even if others are not known.
    fn any(&mut self, parts: &[Code], frame: &[Symbolic]) -> Computed {
        let (mut holds, mut all_known) = (Wire::FALSE, Wire::TRUE);
        for part in parts {
            let Computed { value, is_known } = match holds {
                Wire::TRUE => break,
                Wire::FALSE => self.eval(part, frame),
                _ => self.forked(|run| run.eval(part, frame)),
            };
            let own = self.values.wire(value).unwrap_or(Wire::FALSE);
            let circuit = &mut self.values.circuit;
            let settles = circuit.and(own, is_known);
            (holds, all_known) = (circuit.or(holds, settles), circuit.and(all_known, is_known));
        }
        let is_known = self.values.circuit.or(holds, all_known);
        self.truth(holds, is_known)
    }

    /// What an operation or a predicate makes of an undefined argument.
    fn undefined(&mut self, is_predicate: bool) -> Computed {
        known(self.values.plain(if is_predicate { Head::Truth(Wire::FALSE) } else { Head::Undefined }, Vec::new()))
    }

    fn strictly(
        &mut self,
        args: &[Code],
        frame: &[Symbolic],
        is_predicate: bool,
        apply: impl FnOnce(&mut Self, Vec<Symbolic>) -> Computed,
    ) -> Computed {
        let (mut values, mut all_defined, mut all_known) = (Vec::new(), Wire::TRUE, Wire::TRUE);
        for arg in args {
            let Computed { value, is_known } = self.eval(arg, frame);
            let (is_defined, value) = self.values.defined(value);
            let circuit = &mut self.values.circuit;
            (all_defined, all_known) = (circuit.and(all_defined, is_defined), circuit.and(all_known, is_known));
            values.push(value);
        }
        if all_known == Wire::FALSE {
            return GIVEN_UP;
        }
        let applied = self.branch(all_defined, |run| apply(run, values), |run| run.undefined(is_predicate));
        self.provided(all_known, applied)
    }

    fn arithmetic(&mut self, builtin: Builtin, args: &[Symbolic]) -> Computed {
        let Some(wires) = args.iter().map(|arg| self.values.wire(*arg)).collect::<Option<Vec<_>>>() else {
            return GIVEN_UP;
        };
        let circuit = &mut self.values.circuit;
        let (result, zero) = (circuit.arithmetic(builtin, &wires), circuit.number(0.into()));
        let is_undefined = if builtin.is_partial() { circuit.equal(wires[1], zero) } else { Wire::FALSE };
        let head = if builtin.is_comparison() { Head::Truth(result) } else { Head::Number(result) };
        self.branch(is_undefined, |run| run.undefined(false), |run| known(run.values.plain(head, Vec::new())))
    }

    fn call(&mut self, function: usize, args: Vec<Symbolic>) -> Computed {
        let key = (function, args);
        if let Some(computed) = self.calls.get(&key) {
            return *computed;
        }
        let computed = self.first_that_applies(&self.functions[function].cases, &key.1);
        self.calls.insert(key, computed);
        computed
    }

    fn first_that_applies(&mut self, cases: &[Case], args: &[Symbolic]) -> Computed {
        let (mut taken, mut is_left) = (Vec::new(), Wire::TRUE);
        for case in cases {
            let mut frame = Vec::new();
            let fits = self.bind_all(&case.patterns, args, &mut frame);
            if self.values.circuit.and(is_left, fits) == Wire::FALSE {
                continue;
            }
            let (guard, is_known) = self.test(&case.guard, &frame);
            let circuit = &mut self.values.circuit;
            let is_unknown = circuit.not(is_known);
            let is_not_passed = circuit.or(guard, is_unknown);
            let applies = circuit.and(fits, is_not_passed);
            let value = match applies {
                Wire::FALSE => continue,
                Wire::TRUE if taken.is_empty() => self.eval(&case.value, &frame),
                _ => self.forked(|run| run.eval(&case.value, &frame)),
            };
            taken.push((applies, self.provided(is_known, value)));
            let is_passed = self.values.circuit.not(applies);
            is_left = self.values.circuit.and(is_left, is_passed);
        }
        // The last case that is reached needs no test, since some case applies.
        let last = taken.pop().map_or(GIVEN_UP, |(_, computed)| computed);
        taken.into_iter().rev().fold(last, |rest, (applies, computed)| self.choose(applies, computed, rest))
    }

    /// Whether the values fit. Unless they plainly do not, the patterns' variables are then in the frame.
    fn bind_all(&mut self, patterns: &[Pattern], values: &[Symbolic], frame: &mut Vec<Symbolic>) -> Wire {
        patterns.iter().zip(values).fold(Wire::TRUE, |fits, (pattern, value)| {
            let own = self.bind(pattern, *value, frame);
            self.values.circuit.and(fits, own)
        })
    }

    fn bind(&mut self, pattern: &Pattern, value: Symbolic, frame: &mut Vec<Symbolic>) -> Wire {
        match pattern {
            Pattern::Bind => {
                frame.push(value);
                Wire::TRUE
            }
            Pattern::Is(constant) => {
                let constant = self.eval(constant, &[]).value;
                self.values.equal(constant, value)
            }
            Pattern::Built(tag, parts) => {
                let alternatives = self.values.alternatives(value);
                let Some(own) = alternatives.iter().find(|each| each.head == Head::Built(*tag)) else {
                    return Wire::FALSE;
                };
                let fits = self.bind_all(parts, &own.args, frame);
                self.values.circuit.and(own.guard, fits)
            }
        }
    }

    fn foreign(&mut self, term: &Term, slots: &[(Var, usize)], frame: &[Symbolic]) -> Computed {
        let args = slots.iter().map(|(_, slot)| frame[*slot]).collect_vec();
        let rows = self.values.instances(&args, &mut { MAX_TABLE }).unwrap_or_default();
        rows.into_iter().fold(GIVEN_UP, |rest, (condition, values)| {
            let bindings = slots.iter().map(|(var, _)| var.clone()).zip(values).collect_vec();
            self.evaluator.refuel(FOREIGN_FUEL);
            let row =
                self.evaluator.value(term, &bindings).map_or(GIVEN_UP, |value| known(self.values.constant(&value)));
            self.choose(condition, row, rest)
        })
    }
}
