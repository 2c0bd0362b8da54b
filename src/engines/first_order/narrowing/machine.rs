//! Runs compiled code on values that have holes, and says which hole the answer waits for.

use crate::collections::IndexSet;
use crate::engines::first_order::code::{Code, Function, Pattern, Tag};
use crate::logic::{Builtin, Evaluator, Symbol, Term, Value, Var};

/// Well within the stack that terms are walked on.
const MAX_DEPTH: usize = 2_000;
/// The steps of one run, and of the evaluator for one foreign term.
const RUN_FUEL: u64 = 300_000;
const FOREIGN_FUEL: usize = 20_000;
/// What a step of the evaluator costs in steps of the machine.
const FOREIGN_COST: u64 = 8;

/// A position in [`Machine::fillings`].
pub(super) type Hole = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    Truth(bool),
    Number(i64),
    Undefined,
    /// The arguments lie in a row in [`Machine::heap`], from this position on.
    Built(u32, u32),
    Hole(Hole),
    /// A computation that cannot go on until the hole is filled.
    Waiting(Hole),
    /// A computation that was given up.
    Unknown,
}

pub(super) struct Machine<'a> {
    pub functions: &'a [Function],
    pub constructors: IndexSet<Symbol>,
    pub evaluator: Evaluator<'a>,
    pub heap: Vec<Cell>,
    pub fillings: Vec<Option<Cell>>,
    /// The steps of all runs so far.
    pub steps: u64,
    stack: Vec<Cell>,
    last_step: u64,
    depth: usize,
}

impl<'a> Machine<'a> {
    pub(super) fn new(functions: &'a [Function], constructors: IndexSet<Symbol>, evaluator: Evaluator<'a>) -> Self {
        let (heap, fillings, stack) = (Vec::new(), Vec::new(), Vec::new());
        Self { functions, constructors, evaluator, heap, fillings, stack, steps: 0, last_step: 0, depth: 0 }
    }

    /// The truth of a formula, or why it has none yet. The heap is left as it was.
    pub(super) fn run(&mut self, formula: &Code, inputs: &[Cell]) -> Cell {
        let kept = self.heap.len();
        self.last_step = self.steps + RUN_FUEL;
        self.stack.clear();
        self.stack.extend(inputs);
        let truth = self.known(formula, 0);
        self.heap.truncate(kept);
        truth
    }

    pub(super) fn build(&mut self, tag: Tag, args: impl IntoIterator<Item = Cell>) -> Cell {
        let start = self.heap.len();
        self.heap.extend(args);
        built(tag, start)
    }

    /// The cell as a value, with `fill` for its holes. What is missing stops it.
    pub(super) fn value(
        &self,
        cell: Cell,
        fill: &dyn Fn(Hole) -> Option<Value>,
        room: &mut usize,
    ) -> Result<Value, Cell> {
        *room = room.checked_sub(1).ok_or(Cell::Unknown)?;
        Ok(match self.resolved(cell) {
            Cell::Truth(truth) => Value::Truth(truth),
            Cell::Number(number) => Value::Number(number.into()),
            Cell::Undefined => Value::Undefined,
            Cell::Built(tag, start) => {
                let constructor = &self.constructors[tag as usize];
                let args = self.heap[start as usize..][..constructor.args().len()].iter();
                Value::built(constructor, args.map(|arg| self.value(*arg, fill, room)).collect::<Result<_, _>>()?)
            }
            Cell::Hole(hole) => fill(hole).ok_or(Cell::Waiting(hole))?,
            missing => return Err(missing),
        })
    }

    pub(super) fn cell(&mut self, value: &Value) -> Cell {
        match value {
            Value::Truth(truth) => Cell::Truth(*truth),
            Value::Number(number) => i64::try_from(number).map_or(Cell::Unknown, Cell::Number),
            Value::Undefined => Cell::Undefined,
            Value::Table(_) | Value::Tuples(_) => Cell::Unknown,
            Value::Built(parts) => {
                let args: Vec<Cell> = parts.args.iter().map(|arg| self.cell(arg)).collect();
                let tag = self.constructors.insert_full(parts.constructor.clone()).0;
                self.build(tag, args)
            }
        }
    }

    fn resolved(&self, cell: Cell) -> Cell {
        if let Cell::Hole(hole) = cell { self.fillings[hole].unwrap_or(cell) } else { cell }
    }

    /// The cell where its top is needed.
    fn top(&self, cell: Cell) -> Cell {
        if let Cell::Hole(hole) = cell { self.fillings[hole].unwrap_or(Cell::Waiting(hole)) } else { cell }
    }

    fn known(&mut self, code: &Code, frame: usize) -> Cell {
        let cell = self.eval(code, frame);
        self.top(cell)
    }

    /// Runs a step, unless the run is too long or too deep.
    fn step(&mut self, work: impl FnOnce(&mut Self) -> Cell) -> Cell {
        if self.steps >= self.last_step || self.depth == MAX_DEPTH {
            return Cell::Unknown;
        }
        self.steps += 1;
        self.depth += 1;
        let cell = work(self);
        self.depth -= 1;
        cell
    }

    fn eval(&mut self, code: &Code, frame: usize) -> Cell {
        match code {
            Code::Slot(slot) => self.stack[frame + slot],
            Code::Truth(truth) => Cell::Truth(*truth),
            _ => self.step(|machine| machine.compute(code, frame)),
        }
    }

    fn compute(&mut self, code: &Code, frame: usize) -> Cell {
        match code {
            Code::Slot(_) | Code::Truth(_) => self.eval(code, frame),
            Code::Number(number) => Cell::Number(*number),
            Code::Undefined => Cell::Undefined,
            Code::Build(tag, args) => self.strictly(args, frame, false, |machine, base| {
                let start = machine.heap.len();
                machine.heap.extend(&machine.stack[base..]);
                built(*tag, start)
            }),
            Code::Call(function, args) => {
                let function = &self.functions[*function];
                self.strictly(args, frame, function.is_predicate, |machine, base| machine.call(function, base))
            }
            Code::Arithmetic(builtin, args) => self.strictly(args, frame, builtin.is_comparison(), |machine, base| {
                match [base, machine.stack.len() - 1].map(|at| machine.top(machine.stack[at])) {
                    [Cell::Number(a), Cell::Number(b)] => arithmetic(*builtin, a, b),
                    [Cell::Number(_), missing] | [missing, _] => missing,
                }
            }),
            Code::Defined(inner) => match self.eval(inner, frame) {
                missing @ (Cell::Waiting(_) | Cell::Unknown) => missing,
                cell => Cell::Truth(cell != Cell::Undefined),
            },
            Code::Equal(sides) => {
                let (a, b) = (self.eval(&sides[0], frame), self.eval(&sides[1], frame));
                self.equal(a, b)
            }
            Code::Not(inner) => match self.known(inner, frame) {
                Cell::Truth(truth) => Cell::Truth(!truth),
                missing => missing,
            },
            Code::Any(parts) => decided_by(true, parts.iter().map(|part| self.known(part, frame))),
            Code::Choose(parts) => match self.known(&parts[0], frame) {
                Cell::Truth(truth) => self.eval(&parts[if truth { 1 } else { 2 }], frame),
                missing => missing,
            },
            Code::Foreign(term, slots) => self.foreign(term, slots, frame).unwrap_or_else(|missing| missing),
        }
    }

    /// Applies something to arguments, which lie on the stack from the position that it is given, if they are defined.
    fn strictly(
        &mut self,
        args: &[Code],
        frame: usize,
        is_predicate: bool,
        apply: impl FnOnce(&mut Self, usize) -> Cell,
    ) -> Cell {
        let base = self.stack.len();
        for arg in args {
            let cell = self.eval(arg, frame);
            self.stack.push(cell);
        }
        let cell = match self.stack[base..].contains(&Cell::Undefined) {
            true if is_predicate => Cell::Truth(false),
            true => Cell::Undefined,
            false => apply(self, base),
        };
        self.stack.truncate(base);
        cell
    }

    fn call(&mut self, function: &Function, base: usize) -> Cell {
        let frame = self.stack.len();
        for case in &function.cases {
            self.stack.truncate(frame);
            let fits = (base..).zip(&case.patterns).map(|(at, pattern)| self.bind(pattern, self.stack[at]));
            let applies = match decided_by(false, fits) {
                Cell::Truth(true) => self.known(&case.guard, frame),
                other => other,
            };
            match applies {
                Cell::Truth(true) => return self.eval(&case.value, frame),
                Cell::Truth(false) => {}
                missing => return missing,
            }
        }
        Cell::Unknown
    }

    /// Whether the cell fits. If it does, the pattern's variables are on the stack.
    fn bind(&mut self, pattern: &Pattern, cell: Cell) -> Cell {
        match (pattern, self.top(cell)) {
            (Pattern::Bind, _) => {
                self.stack.push(cell);
                Cell::Truth(true)
            }
            (Pattern::Is(constant), _) => {
                let constant = self.eval(constant, 0);
                self.equal(constant, cell)
            }
            (Pattern::Built(tag, parts), Cell::Built(own, start)) if *tag == own as usize => {
                decided_by(false, (start as usize..).zip(parts).map(|(at, part)| self.bind(part, self.heap[at])))
            }
            (_, missing @ (Cell::Waiting(_) | Cell::Unknown)) => missing,
            _ => Cell::Truth(false),
        }
    }

    fn equal(&mut self, a: Cell, b: Cell) -> Cell {
        match (self.resolved(a), self.resolved(b)) {
            (missing @ (Cell::Waiting(_) | Cell::Unknown), _) | (_, missing @ (Cell::Waiting(_) | Cell::Unknown)) => {
                missing
            }
            (a, b) if a == b => Cell::Truth(true),
            (Cell::Hole(hole), _) | (_, Cell::Hole(hole)) => Cell::Waiting(hole),
            (Cell::Built(tag, a), Cell::Built(other, b)) if tag == other => self.step(|machine| {
                let places = (a as usize..).zip(b as usize..).take(machine.constructors[tag as usize].args().len());
                decided_by(false, places.map(|(a, b)| machine.equal(machine.heap[a], machine.heap[b])))
            }),
            _ => Cell::Truth(false),
        }
    }

    fn foreign(&mut self, term: &Term, slots: &[(Var, usize)], frame: usize) -> Result<Cell, Cell> {
        let mut room = MAX_DEPTH;
        let bound =
            |(var, slot): &(Var, usize)| Ok((var.clone(), self.value(self.stack[frame + slot], &|_| None, &mut room)?));
        let bindings = slots.iter().map(bound).collect::<Result<Vec<_>, Cell>>()?;
        self.evaluator.refuel(FOREIGN_FUEL);
        let value = self.evaluator.value(term, &bindings);
        self.steps += FOREIGN_COST * (FOREIGN_FUEL - self.evaluator.fuel() + MAX_DEPTH - room) as u64;
        Ok(self.cell(&value.map_err(|_| Cell::Unknown)?))
    }
}

fn built(tag: Tag, start: usize) -> Cell {
    u32::try_from(tag).ok().zip(u32::try_from(start).ok()).map_or(Cell::Unknown, |(tag, start)| Cell::Built(tag, start))
}

/// A disjunction if `decisive` is true, and else a conjunction. One part settles it even while others wait.
fn decided_by(decisive: bool, parts: impl Iterator<Item = Cell>) -> Cell {
    let mut answer = Cell::Truth(!decisive);
    for part in parts {
        match (part, answer) {
            (Cell::Truth(truth), _) if truth == decisive => return part,
            (Cell::Truth(_), _) | (_, Cell::Waiting(_)) => {}
            _ => answer = part,
        }
    }
    answer
}

/// An operation with one argument is given it twice.
fn arithmetic(builtin: Builtin, a: i64, b: i64) -> Cell {
    let number = match builtin {
        Builtin::Less => return Cell::Truth(a < b),
        Builtin::AtMost => return Cell::Truth(a <= b),
        Builtin::Greater => return Cell::Truth(a > b),
        Builtin::AtLeast => return Cell::Truth(a >= b),
        Builtin::Divide | Builtin::Modulo if b == 0 => return Cell::Undefined,
        Builtin::Divide => a.checked_div_euclid(b),
        Builtin::Modulo => a.checked_rem_euclid(b),
        Builtin::Add => a.checked_add(b),
        Builtin::Subtract => a.checked_sub(b),
        Builtin::Multiply => a.checked_mul(b),
        Builtin::Negate => a.checked_neg(),
        Builtin::Abs => a.checked_abs(),
        Builtin::Min => Some(a.min(b)),
        Builtin::Max => Some(a.max(b)),
    };
    number.map_or(Cell::Unknown, Cell::Number)
}
