//! Each operator as a constant of the support theory.

use std::slice;

use itertools::Itertools;

use super::Writer;
use super::families::{finest_exact_model, is_finite};
use crate::claim::statement::Expr;
use crate::csp::alphabet::Port;
use crate::csp::assertion::Model;
use crate::csp::binder::{Binder, Pattern};
use crate::csp::operator::{Interface, Sharing};
use crate::csp::process::{Form, Process};
use crate::logic::{PartialVar, Term};

const STOP: Expr = Expr::Constant("Stop");

impl Writer<'_> {
    pub(super) fn process(&mut self, process: &Process) -> Expr {
        let operands = match process.form() {
            Form::Any(binder, branch) => vec![self.member(binder, None, branch)],
            Form::Replicated(sharing, binder, body) => vec![self.member(binder, Some(sharing), body)],
            form => form.operands().map(|operand| self.process(operand)).collect(),
        };
        self.operator(process.form(), operands)
    }

    pub(super) fn operator(&mut self, form: &Form, mut operands: Vec<Expr>) -> Expr {
        let (constant, own) = match form {
            Form::Stop => ("Stop", Vec::new()),
            Form::Skip => ("Skip", Vec::new()),
            Form::Div => ("Div", Vec::new()),
            Form::Run(events) => ("Run", vec![self.events(events)]),
            Form::Chaos(events) => ("Chaos", vec![self.events(events)]),
            Form::Call(profile, args) => {
                let args = args.iter().map(|arg| self.value(arg)).collect_vec();
                ("Call", vec![self.name(profile, args)])
            }
            Form::Prefix(pattern, _) => return self.prefix(pattern, operands.remove(0)),
            Form::Choose(binder, _) => return self.internal_choice(binder, operands.remove(0)),
            Form::Any(binder, _) => return self.any(binder, operands.remove(0)),
            Form::Replicated(sharing, binder, _) => return self.components(sharing, binder, operands.remove(0)),
            Form::If(condition, ..) => {
                return Expr::if_then_else(self.formula(condition), operands.remove(0), operands.remove(0));
            }
            Form::External(..) => ("External", Vec::new()),
            Form::Internal(..) => ("Internal", Vec::new()),
            Form::Sequence(..) => ("Sequence", Vec::new()),
            Form::Interrupt(..) => ("Interrupt", Vec::new()),
            Form::Exception(events, ..) => ("Exception", vec![self.events(events)]),
            Form::Parallel(interface, ..) => match &**interface {
                Interface::Everything => ("Parallel", vec![Expr::Constant("top")]),
                Interface::Shared(events) => ("Parallel", vec![self.events(events)]),
                Interface::Alphabets(left, right) => ("Alphabetised", vec![self.events(left), self.events(right)]),
            },
            Form::Hide(events, _) => ("Hide", vec![self.events(events)]),
            Form::Rename(renaming, _) => ("Rename", vec![self.relation(renaming)]),
        };
        // The remaining operators take their first operand, then their own arguments, then any second operand.
        let mut operands = operands.into_iter();
        Expr::call(constant, operands.next().into_iter().chain(own).chain(operands))
    }

    fn prefix(&mut self, pattern @ Pattern { binder, event }: &Pattern, next: Expr) -> Expr {
        let Binder { vars, condition } = binder;
        if vars.is_empty() || !self.is_injective(pattern) {
            let prefix = Expr::call("Prefix", [self.event(event), next]);
            return self.any(binder, prefix);
        }
        let injection = if event.fields == [vars[0].term()] {
            self.injection(&event.port())
        } else {
            let event = self.event(event);
            self.function_of(vars, event)
        };
        Expr::call("Receive", [injection, self.values(vars, &[], condition), self.function_of(vars, next)])
    }

    /// `Pick` diverges where there is nothing to pick.
    fn internal_choice(&mut self, binder @ Binder { vars, condition }: &Binder, branch: Expr) -> Expr {
        let choice = self.nested("Pick", binder, |values| values, branch);
        let is_definedness = |part: &Term| vars.iter().any(|var| var.term().defined() == *part);
        if vars.is_empty() || condition.conjuncts().iter().all(is_definedness) {
            return choice;
        }
        let holds = self.formula(condition);
        Expr::if_then_else(self.for_some(vars, holds), choice, STOP)
    }

    /// What a replicated operator ranges over.
    fn member(&mut self, binder: &Binder, sharing: Option<&Sharing>, member: &Process) -> Expr {
        if is_finite(binder, &self.rewriter) {
            return self.process(member);
        }
        let finest = finest_exact_model(sharing, member, self.equations);
        self.is_exact &= finest >= Some(self.model);
        if finest == Some(Model::FailuresDivergences) { self.unfolded(member) } else { self.process(member) }
    }

    /// A process that is at rest, without the names at its head, which would unfold by a silent step.
    fn unfolded(&mut self, process: &Process) -> Expr {
        match process.form() {
            Form::Call(profile, args) => {
                let equation = &self.equations[profile];
                let body = self.unfolded(&equation.body);
                let function =
                    Expr::lambda(self.binders(&equation.parameters), self.unpacked(&equation.parameters, body));
                function.apply(args.iter().map(|arg| self.value(arg)))
            }
            form @ (Form::If(..) | Form::External(..) | Form::Any(..)) => {
                let operands = form.operands().map(|operand| self.unfolded(operand)).collect();
                self.operator(form, operands)
            }
            _ => self.process(process),
        }
    }

    fn any(&mut self, binder: &Binder, branch: Expr) -> Expr {
        let is_finite = !binder.vars.is_empty() && is_finite(binder, &self.rewriter);
        self.nested("Replicated_External", binder, |values| marked(values, is_finite), branch)
    }

    fn components(&mut self, sharing: &Sharing, binder: &Binder, body: Expr) -> Expr {
        let is_finite = is_finite(binder, &self.rewriter);
        let events = self.events(sharing.set());
        let (constant, events) = match sharing {
            Sharing::Shared(_) => ("Replicated_Parallel", events),
            Sharing::Alphabets(_) => ("Replicated_Alphabetised", self.function_of(&binder.vars, events)),
        };
        let indices = marked(self.values(&binder.vars, &[], &binder.condition), is_finite);
        Expr::call(constant, [events, self.index(&binder.vars[0]), indices, self.function_of(&binder.vars, body)])
    }

    /// One choice for each variable, among those of its values that leave some for the later ones.
    fn nested(&mut self, constant: &'static str, binder: &Binder, mark: impl Fn(Expr) -> Expr, branch: Expr) -> Expr {
        let Binder { vars, condition } = binder;
        if vars.is_empty() {
            return match self.proviso(condition) {
                Some(holds) => Expr::if_then_else(holds, branch, STOP),
                None => branch,
            };
        }
        vars.iter().enumerate().rfold(branch, |inner, (at, var)| {
            let values = mark(self.values(slice::from_ref(var), &vars[at + 1..], condition));
            Expr::call(constant, [self.index(var), values, self.function_of(slice::from_ref(var), inner)])
        })
    }

    /// The support theory has events for indices.
    fn index(&mut self, var: &PartialVar) -> Expr {
        self.injection(&Port::of_sort(var.sort().clone()))
    }
}

fn marked(values: Expr, is_finite: bool) -> Expr {
    if is_finite { Expr::call("finitely_many", [values]) } else { values }
}
