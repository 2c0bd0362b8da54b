//! A goal and the rules that it reaches, compiled so that they run without names or allocation.

use itertools::Itertools;

use crate::collections::IndexSet;
use crate::logic::{Accessor, Builtin, Clause, Structure, Symbol, Term, TermKind, Value, Var};

/// Code shares nothing, so a term that is larger than this as a tree is left to the evaluator.
const MAX_NODES: usize = 50_000;

/// Values for the variables of a goal.
pub(super) type Bindings = Vec<(Var, Value)>;

/// A position in [`Program::constructors`].
pub(super) type Tag = usize;

pub(super) enum Code {
    /// The variable at this position of the current frame.
    Slot(usize),
    Truth(bool),
    Number(i64),
    Undefined,
    Build(Tag, Vec<Code>),
    /// The function at this position of [`Program::functions`].
    Call(usize, Vec<Code>),
    Arithmetic(Builtin, Vec<Code>),
    Defined(Box<Code>),
    Equal(Box<[Code; 2]>),
    Not(Box<Code>),
    Any(Vec<Code>),
    Choose(Box<[Code; 3]>),
    /// What only the evaluator can compute, once the values of these variables are known in full.
    Foreign(Term, Vec<(Var, usize)>),
}

pub(super) enum Pattern {
    /// Takes the next slot.
    Bind,
    Built(Tag, Vec<Pattern>),
    Is(Code),
}

pub(super) struct Case {
    pub patterns: Vec<Pattern>,
    pub guard: Code,
    pub value: Code,
}

pub(super) struct Function {
    pub is_predicate: bool,
    /// The first that applies counts, and the last always does.
    pub cases: Vec<Case>,
}

pub(super) struct Program {
    pub goal: Code,
    pub functions: Vec<Function>,
    /// With the elements of loose sorts.
    pub constructors: IndexSet<Symbol>,
}

struct Compiler<'a> {
    structure: &'a Structure,
    constructors: IndexSet<Symbol>,
    called: IndexSet<Symbol>,
}

impl Program {
    /// The goal has the variables in its first slots.
    pub(super) fn compile(structure: &Structure, vars: &[Var], formula: &Term) -> Self {
        let mut compiler = Compiler { structure, constructors: IndexSet::default(), called: IndexSet::default() };
        let (goal, mut functions) = (compiler.whole(formula, vars), Vec::new());
        while let Some(symbol) = compiler.called.get_index(functions.len()).cloned() {
            functions.push(compiler.function(&symbol));
        }
        Self { goal, functions, constructors: compiler.constructors }
    }
}

impl Compiler<'_> {
    fn tag(&mut self, constructor: &Symbol) -> Tag {
        self.constructors.insert_full(constructor.clone()).0
    }

    fn function(&mut self, symbol: &Symbol) -> Function {
        let structure = self.structure;
        let rules = structure.rules.get(symbol).into_iter().flatten().cloned();
        let clauses = rules.chain(accessor_clauses(structure, symbol));
        let mut cases = clauses.map(|clause| self.case(&clause)).collect_vec();
        let vars = Var::fresh_for(symbol.args());
        let patterns = vars.iter().map(|_| Pattern::Bind).collect();
        cases.push(Case { patterns, guard: Code::Truth(true), value: foreign(&symbol.on(&vars), &vars) });
        Function { is_predicate: symbol.is_predicate(), cases }
    }

    fn case(&mut self, clause: &Clause) -> Case {
        let mut frame = Vec::new();
        let patterns = clause.patterns.iter().map(|pattern| self.pattern(pattern, &mut frame)).collect();
        Case { patterns, guard: self.whole(&clause.guard, &frame), value: self.whole(&clause.value, &frame) }
    }

    fn pattern(&mut self, pattern: &Term, frame: &mut Vec<Var>) -> Pattern {
        match pattern.kind() {
            TermKind::Var(var) => {
                frame.push(var.clone());
                Pattern::Bind
            }
            TermKind::Apply(constructor, parts) => {
                Pattern::Built(self.tag(constructor), parts.iter().map(|part| self.pattern(part, frame)).collect())
            }
            _ => Pattern::Is(self.code(pattern, &[])),
        }
    }

    fn whole(&mut self, term: &Term, frame: &[Var]) -> Code {
        if term.tree_size(MAX_NODES) < MAX_NODES { self.code(term, frame) } else { foreign(term, frame) }
    }

    fn code(&mut self, term: &Term, frame: &[Var]) -> Code {
        let not = |code: Code| Code::Not(Box::new(code));
        let mut part = |part: &Term| self.code(part, frame);
        match term.kind() {
            TermKind::Var(var) => slot(var, frame).map_or_else(|| foreign(term, frame), Code::Slot),
            TermKind::Truth(truth) => Code::Truth(*truth),
            TermKind::Number(number) => i64::try_from(number).map_or_else(|_| foreign(term, frame), Code::Number),
            TermKind::Undefined => Code::Undefined,
            TermKind::Defined(inner) => Code::Defined(Box::new(part(inner))),
            TermKind::Equal(a, b) => Code::Equal(Box::new([a, b].map(part))),
            TermKind::Not(inner) => not(part(inner)),
            TermKind::And(parts) => not(Code::Any(parts.iter().map(part).map(not).collect())),
            TermKind::Or(parts) => Code::Any(parts.iter().map(part).collect()),
            TermKind::Implies(a, b) => Code::Any(vec![not(part(a)), part(b)]),
            TermKind::IfThenElse(test, then, otherwise) => Code::Choose(Box::new([test, then, otherwise].map(part))),
            TermKind::Apply(symbol, args) => {
                let args = args.iter().map(part).collect();
                self.application(symbol, args)
            }
            TermKind::Quantified(_) | TermKind::Abstraction(_) | TermKind::Embed(_) | TermKind::Cast(_) => {
                foreign(term, frame)
            }
        }
    }

    fn application(&mut self, symbol: &Symbol, args: Vec<Code>) -> Code {
        match symbol.builtin() {
            Some(builtin) => Code::Arithmetic(builtin, args),
            None if symbol.is_element() || self.structure.carriers.datatypes.is_constructor(symbol) => {
                Code::Build(self.tag(symbol), args)
            }
            None => Code::Call(self.called.insert_full(symbol.clone()).0, args),
        }
    }
}

/// A tester or selector as clauses, so that it needs only the top of its argument.
fn accessor_clauses(structure: &Structure, symbol: &Symbol) -> Vec<Clause> {
    let clause = |pattern: Term, value: Term| Clause {
        symbol: symbol.clone(),
        patterns: vec![pattern],
        guard: Term::truth(true),
        value,
    };
    let (constructor, index) = match structure.carriers.datatypes.accessor(symbol) {
        Some(Accessor::Tester(constructor)) => (constructor, None),
        Some(Accessor::Selector(constructor, index)) => (constructor, Some(*index)),
        None => return Vec::new(),
    };
    let vars = Var::fresh_for(constructor.args());
    let own = index.map_or_else(|| Term::truth(true), |index| vars[index].term());
    let other =
        index.map_or_else(|| Term::truth(false), |_| structure.carriers.least(symbol.result()).term(symbol.result()));
    vec![clause(constructor.on(&vars), own), clause(Var::fresh("x", constructor.result().clone()).term(), other)]
}

fn slot(var: &Var, frame: &[Var]) -> Option<usize> {
    frame.iter().rposition(|other| other == var)
}

fn foreign(term: &Term, frame: &[Var]) -> Code {
    let slots = term.free_vars().into_iter().filter_map(|var| Some((var.clone(), slot(&var, frame)?)));
    Code::Foreign(term.clone(), slots.collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::first_order::random_lists::Lists;

    #[test]
    fn a_term_that_only_sharing_keeps_small_is_not_spelt_out() {
        let lists = Lists::new();
        let goal = |doublings: usize| {
            let sum = (0..doublings).fold(lists.vars[2].term(), |term, _| Builtin::Add.of([term.clone(), term]));
            Program::compile(&lists.structure, &lists.vars, &sum.equals(Term::int(0))).goal
        };
        assert!(matches!(goal(3), Code::Equal(_)));
        assert!(matches!(goal(18), Code::Foreign(..)));
    }
}
