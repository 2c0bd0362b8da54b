//! Data types in the style of Z, once their formulas are checked.

use crate::casl::{Elaborator, GlobalAnnotations};
use crate::logic::{Morphism, Term, TermKind, Var};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Span};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DataType {
    pub name: String,
    pub span: Span,
    pub state: Vec<Var>,
    /// The primed variables, in the order of the state.
    pub after: Vec<Var>,
    /// Where each state variable is declared.
    pub declarations: Vec<Span>,
    pub invariant: Term,
    pub init: Term,
    pub operations: Vec<Operation>,
    /// Their inputs are chosen by the data type, and they have no outputs.
    pub internal: Vec<Operation>,
    /// An observation of the last state: it has outputs only, and mentions no primed variable.
    pub finalisation: Option<Operation>,
    /// A hint: these fall lexicographically in every internal step.
    pub variant: Vec<Term>,
    /// A hint: this relates each state to those that internal steps lead to.
    pub closure: Option<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Operation {
    pub name: String,
    pub span: Span,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    /// Over the state and the inputs.
    pub guard: Term,
    pub effect: Term,
    /// Whether it has a bare `unchanged`, which also covers the variables that an extension adds.
    pub keeps_the_rest: bool,
}

impl DataType {
    /// One state and no operations. It gets its name when a claim is made about it.
    pub(crate) fn empty(span: Span) -> Self {
        Self {
            name: String::new(),
            span,
            state: Vec::new(),
            after: Vec::new(),
            declarations: Vec::new(),
            invariant: Term::truth(true),
            init: Term::truth(true),
            operations: Vec::new(),
            internal: Vec::new(),
            finalisation: None,
            variant: Vec::new(),
            closure: None,
        }
    }

    /// The same data type, with variables that differ from all others.
    pub(crate) fn apart(&self) -> Self {
        let old = [&self.state[..], &self.after].concat();
        let new: Vec<Var> = old.iter().map(Var::refreshed).collect();
        let substitution = old.into_iter().zip(terms(&new)).collect();
        let (state, after) = new.split_at(self.state.len());
        let renamed = self.mapped(Var::clone, |term| term.substitute(&substitution));
        Self { state: state.to_vec(), after: after.to_vec(), ..renamed }
    }

    pub(crate) fn translated(&self, morphism: &Morphism) -> Self {
        self.mapped(|var| morphism.var(var), |term| morphism.term(term))
    }

    fn mapped(&self, var: impl Fn(&Var) -> Var, term: impl Fn(&Term) -> Term) -> Self {
        let vars = |vars: &[Var]| vars.iter().map(&var).collect();
        let operation = |operation: &Operation| Operation {
            inputs: vars(&operation.inputs),
            outputs: vars(&operation.outputs),
            guard: term(&operation.guard),
            effect: term(&operation.effect),
            ..operation.clone()
        };
        Self {
            state: vars(&self.state),
            after: vars(&self.after),
            invariant: term(&self.invariant),
            init: term(&self.init),
            operations: self.operations.iter().map(operation).collect(),
            internal: self.internal.iter().map(operation).collect(),
            finalisation: self.finalisation.as_ref().map(operation),
            variant: self.variant.iter().map(&term).collect(),
            closure: self.closure.as_ref().map(&term),
            ..self.clone()
        }
    }

    /// An elaborator with the state and the primed state in scope.
    pub(super) fn elaborator<'a>(&self, data: &'a Spec, annotations: &'a GlobalAnnotations) -> Elaborator<'a> {
        let mut elaborator = Elaborator::new(data.signature(), annotations);
        self.state.iter().chain(&self.after).for_each(|var| elaborator.bind_profiled(var.name().text(), var));
        elaborator
    }

    /// The term, if it has no primed variable.
    pub(super) fn unprimed(&self, term: Term, span: Span) -> Parsed<Term> {
        let Some(primed) = term.free_vars().into_iter().find(|var| self.after.contains(var)) else { return Ok(term) };
        let error =
            Diagnostic::error(format!("`{}` cannot stand here, where there is only one state", primed.name()), span);
        Err(error.with_help("leave out the prime"))
    }

    /// The visible operations, and then the internal ones.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &Operation> {
        self.operations.iter().chain(&self.internal)
    }

    /// The formulas in which the user describes it.
    pub(crate) fn formulas(&self) -> Vec<Term> {
        let steps = self.steps().flat_map(|operation| [&operation.guard, &operation.effect]);
        [&self.invariant, &self.init].into_iter().chain(steps).cloned().collect()
    }
}

pub(crate) fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(Var::term).collect()
}

pub(crate) fn refreshed(vars: &[Var]) -> Vec<Var> {
    vars.iter().map(Var::refreshed).collect()
}

/// That the two lists are equal, term by term.
pub(crate) fn same(left: &[Term], right: &[Term]) -> Term {
    Term::and(left.iter().zip(right).filter(|(a, b)| a != b).map(|(a, b)| a.clone().equals(b.clone())))
}

/// A formula as text that can be read again. CASL's `when` does not choose between formulas.
pub(crate) fn written(formula: &Term) -> String {
    let spelt_out = formula.rewrite(&mut |part| match part.kind() {
        TermKind::IfThenElse(test, then, otherwise) if part.sort().is_bool() => {
            Term::and([test.clone().implies(then.clone()), Term::or([test.clone(), otherwise.clone()])])
        }
        _ => part,
    });
    spelt_out.to_string()
}
