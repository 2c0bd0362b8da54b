//! A data type, one operation at a time.

use itertools::Itertools;

use super::data_type::{DataType, Operation, refreshed, terms};
use super::side::Side;
use crate::budget::Budget;
use crate::casl::{ast, parse_term};
use crate::claim::Reason;
use crate::logic::{Rewriter, TableLiteral, Term, Var};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Parser};
use crate::transition::{Action, Branch, Phrases, Stepper};

const START: &str = "init";

pub(crate) struct Machine<'a> {
    side: Side,
    rewriter: &'a Rewriter,
}

#[derive(Clone)]
pub(crate) struct Performance {
    /// Its position among the visible and the internal operations. The start has none.
    operation: Option<usize>,
    inputs: Vec<Term>,
    outputs: Vec<Term>,
    state: Vec<Term>,
}

impl<'a> Machine<'a> {
    pub(crate) fn is_in(spec: &Spec) -> bool {
        spec.part::<DataType>().is_some()
    }

    pub(crate) fn of(spec: &Spec, rewriter: &'a Rewriter) -> Option<Self> {
        Some(Self { side: Side::new(spec.part::<DataType>()?.clone(), rewriter.theory()), rewriter })
    }

    fn operation(&self, step: &Performance) -> Option<&Operation> {
        self.side.data_type.steps().nth(step.operation?)
    }

    fn name(&self, step: &Performance) -> &str {
        self.operation(step).map_or(START, |operation| &operation.name)
    }

    fn start(&self) -> Branch<Performance> {
        let results = self.side.fresh_state("");
        let step = Performance { operation: None, inputs: Vec::new(), outputs: Vec::new(), state: terms(&results) };
        Branch { inputs: Vec::new(), results, guard: self.side.initial(&step.state), step }
    }

    fn branch(&self, position: usize, operation: &Operation, state: &[Term]) -> Branch<Performance> {
        let (inputs, outputs) = (refreshed(&operation.inputs), refreshed(&operation.outputs));
        let next = self.side.fresh_state("'");
        let step = Performance {
            operation: Some(position),
            inputs: terms(&inputs),
            outputs: terms(&outputs),
            state: terms(&next),
        };
        let guard = self.side.performs(operation, &[&inputs[..], &outputs].concat(), state, &step.state);
        Branch { inputs, results: [outputs, next].concat(), guard, step }
    }
}

impl Stepper for Machine<'_> {
    type Step = Performance;

    const CHOOSES_ITS_START: bool = true;

    fn rewriter(&self) -> &Rewriter {
        self.rewriter
    }

    fn branches(&self, last: Option<&Performance>, _: &Budget) -> Result<Vec<Branch<Performance>>, Reason> {
        let Some(last) = last else { return Ok(vec![self.start()]) };
        let operations = self.side.data_type.steps().enumerate();
        Ok(operations.map(|(position, operation)| self.branch(position, operation, &last.state)).collect())
    }

    fn map_terms(&self, step: &Performance, f: &mut dyn FnMut(&Term) -> Term) -> Performance {
        let [inputs, outputs, state] =
            [&step.inputs, &step.outputs, &step.state].map(|terms| terms.iter().map(&mut *f).collect());
        Performance { operation: step.operation, inputs, outputs, state }
    }

    fn action(&self, step: &Performance) -> Action {
        let listed = |lead: &str, terms: &[Term]| match terms {
            [] => String::new(),
            _ => format!("{lead}({})", terms.iter().join(", ")),
        };
        Action {
            event: Some(format!(
                "{}{}{}",
                self.name(step),
                listed("", &step.inputs),
                listed(" returns ", &step.outputs)
            )),
            is_hidden: step.operation.is_some_and(|position| position >= self.side.data_type.operations.len()),
            components: Vec::new(),
        }
    }

    fn state(&self, step: &Performance, _: &Budget) -> Vec<String> {
        let line = |(var, value): (&Var, &Term)| {
            let is_partial_constant = var.sort().as_function().is_some_and(|function| function.keys.is_empty());
            let table = TableLiteral::spelt_by(value).filter(|_| is_partial_constant);
            match table.map(|mut table| table.rows.pop().map_or(table.otherwise, |(_, entry)| entry)) {
                Some(None) => format!("not def {}", var.name()),
                entry => format!("{} = {}", var.name(), entry.flatten().as_ref().unwrap_or(value)),
            }
        };
        self.side.data_type.state.iter().zip(&step.state).map(line).collect()
    }

    fn read(&self, text: &str, branches: &[Branch<Performance>], phrases: &Phrases, _: &Budget) -> Parsed<Vec<Term>> {
        let (name, inputs, outputs) = phrases.parse(text, |parser| {
            parser.eat("internal");
            let (name, inputs) = (parser.word("an operation")?, arguments(parser)?);
            Ok((name, inputs, if parser.eat("returns") { arguments(parser)? } else { None }))
        })?;
        let names = || self.side.data_type.steps().map(|operation| operation.name.as_str()).chain([START]);
        if !names().contains(&name.value.as_str()) {
            let error = Diagnostic::error(format!("there is no operation `{}`", name.value), name.span);
            return Err(error.suggesting(&name.value, names()));
        }
        let equations = |kind: &str, terms: &[Term], written: &Option<Vec<ast::Term>>| match written {
            None => Ok(Term::truth(true)),
            Some(written) if written.len() == terms.len() => phrases.equations(terms, written),
            Some(_) => {
                let wanted = terms.iter().map(|term| format!("{term} : {}", term.sort())).join("; ");
                Err(Diagnostic::error(format!("`{}` {kind} ({wanted})", name.value), name.span))
            }
        };
        let condition = |Branch { step, .. }: &Branch<Performance>| match self.name(step) == name.value {
            true => Ok(Term::and([
                equations("takes", &step.inputs, &inputs)?,
                equations("returns", &step.outputs, &outputs)?,
            ])),
            false => Ok(Term::truth(false)),
        };
        branches.iter().map(condition).collect()
    }
}

fn arguments(parser: &mut Parser) -> Parsed<Option<Vec<ast::Term>>> {
    let list = |parser: &mut Parser| parser.separated(",", |parser| parse_term(parser, &[","]));
    parser.at("(").then(|| parser.bracketed("(", ")", list)).transpose()
}
