//! The operations and predicates of the CASL data.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Zero;

use super::{Elaborated, Elaborator, Frame};
use crate::logic::{Simplifier, Sort, Symbol, Term};
use crate::syntax::{Diagnostic, Span};
use crate::utp::ast::{Phrase, Word};
use crate::utp::types::{Type, Value};

impl Elaborator<'_> {
    /// An integer, unless the context asks for a sort in which the data have a constant of this name.
    pub(super) fn numeral(
        &mut self,
        frame: &Frame,
        number: &BigInt,
        span: Span,
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let (name, sort) = (Word::new(number.to_string(), span), Term::numeral(number.clone()).sort().clone());
        let fits = |sort: &Sort| hint.is_some_and(|hint| hint.join(&Type::of_sort(sort), self.signature).is_some());
        let constants = self.scope.section(frame.place).symbols(&name.value);
        if !fits(&sort) && constants.iter().any(|symbol| symbol.args().is_empty() && fits(symbol.result())) {
            return self.data_operation(frame, &name, Vec::new(), hint);
        }
        Ok(Value::scalar(Type::Data(sort), Term::numeral(number.clone())))
    }

    /// Each argument is hinted with its sort, where all the profiles agree on it.
    pub(super) fn data_arguments(&mut self, frame: &Frame, name: &str, args: &[Phrase]) -> Elaborated<Vec<Value>> {
        let profiles =
            self.scope.section(frame.place).symbols(name).iter().filter(|symbol| symbol.args().len() == args.len());
        let hint = |index: usize| {
            profiles.clone().map(|symbol| &symbol.args()[index]).all_equal_value().ok().map(Type::of_sort)
        };
        args.iter().enumerate().map(|(index, arg)| self.value(frame, arg, hint(index).as_ref())).collect()
    }

    pub(super) fn data_operation(
        &mut self,
        frame: &Frame,
        name: &Word,
        args: Vec<Value>,
        hint: Option<&Type>,
    ) -> Elaborated<Value> {
        let symbol = self.profile(frame, name, &args, hint)?;
        let converted =
            args.into_iter().zip(symbol.args()).map(|(arg, sort)| self.convert(arg, &Type::of_sort(sort), name.span));
        let args: Vec<Term> = converted.map_ok(|value| value.term().clone()).try_collect()?;
        let has_proper_divisor =
            symbol.builtin().is_some() && args.last().and_then(Term::as_number).is_some_and(|n| !n.is_zero());
        let ty = Type::of_sort(symbol.result());
        if self.signature.is_total(&symbol) || has_proper_divisor {
            return Ok(Value::scalar(ty, Simplifier::apply(&symbol, args)));
        }
        self.the(&ty, |_, result| Ok(Term::graph(&symbol, [args, result.parts.clone()].concat())))
    }

    /// The profile that takes the arguments and has the least result. Overloading makes the others agree with it.
    fn profile(&self, frame: &Frame, name: &Word, args: &[Value], hint: Option<&Type>) -> Result<Symbol, Diagnostic> {
        let is_below =
            |ty: &Type, upper: &Sort| matches!(ty, Type::Data(lower) if self.signature.is_subsort(lower, upper));
        let takes = |symbol: &&Symbol| {
            symbol.args().len() == args.len()
                && args.iter().zip(symbol.args()).all(|(arg, sort)| is_below(&arg.ty, sort))
        };
        let all = self.scope.section(frame.place).symbols(&name.value);
        let mut fitting = all.iter().filter(takes).collect_vec();
        let is_hinted = |symbol: &&Symbol| {
            hint.is_some_and(|hint| hint.join(&Type::of_sort(symbol.result()), self.signature).is_some())
        };
        if fitting.iter().any(is_hinted) {
            fitting.retain(is_hinted);
        }
        let is_related = |a: &Symbol, b: &Symbol| a == b || !self.signature.agreement(a, b).is_empty();
        let is_least = |own: &&&Symbol| {
            fitting
                .iter()
                .all(|other| self.signature.is_subsort(own.result(), other.result()) && is_related(own, other))
        };
        let least = fitting.iter().filter(is_least).min_by_key(|symbol| !self.signature.is_total(symbol));
        least.map(|symbol| (*symbol).clone()).ok_or_else(|| {
            let types = args.iter().map(|arg| format!("`{}`", arg.ty)).join(", ");
            let error = match (fitting.is_empty(), args.is_empty()) {
                (false, _) => Diagnostic::error(format!("`{}` is ambiguous here", name.value), name.span)
                    .with_help("give a type, as in `(term : Sort)`"),
                (true, true) => Diagnostic::error(format!("`{}` needs arguments", name.value), name.span),
                (true, false) => Diagnostic::error(format!("no operation `{}` takes {types}", name.value), name.span),
            };
            all.iter().fold(error, |error, symbol| error.with_note(format!("there is `{symbol}`")))
        })
    }
}
