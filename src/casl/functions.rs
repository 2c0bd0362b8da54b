//! Variables that are operations or predicates. While a term is read, a symbol of the signature stands in for each.

use super::ast::Profile;
use super::scope::{Checked, Elaborator};
use crate::logic::{Name, Sort, Symbol, Term, Totality, Var};
use crate::syntax::Id;

impl Elaborator<'_> {
    /// A function sort, unless the profile is that of a total constant or of a predicate without arguments.
    pub(crate) fn sort_of_profile(&mut self, profile: &Profile) -> Checked<Sort> {
        let (keys, result, totality) = match profile {
            Profile::Op(op) => (self.sorts(&op.args)?, self.sort(&op.result)?, op.totality),
            Profile::Pred(args) => (self.sorts(args)?, Sort::bool(), Totality::Total),
        };
        let is_plain = keys.is_empty() && totality == Totality::Total;
        Ok(if is_plain { result } else { Sort::function(keys, result, totality) })
    }

    /// Lets `name` stand for the variable. An operation or a predicate is overloaded with those of the signature.
    pub(crate) fn bind_profiled(&mut self, name: &str, var: &Var) {
        let Some((symbol, totality)) = stand_in(name, var.sort()) else { return self.bind(name, var.term()) };
        self.signature_mut().add_named_symbol(|| Id::new(vec![name.into()], Vec::new()), &symbol, totality);
        self.stand_ins.insert(symbol, var.clone());
    }

    /// A declared symbol that would have to agree with such a variable, since their arguments overlap.
    pub(crate) fn rival_of(&self, name: &str, sort: &Sort) -> Option<&Symbol> {
        let (own, _) = stand_in(name, sort)?;
        self.signature().symbols_named(name).iter().find(|symbol| self.signature().overloaded(&own, symbol))
    }

    /// The term with variables in place of the symbols that stand in for them.
    pub(super) fn without_stand_ins(&self, term: Term) -> Term {
        if self.stand_ins.is_empty() {
            return term;
        }
        term.rewrite(&mut |part| match part
            .as_application()
            .and_then(|(symbol, keys)| Some((self.stand_ins.get(symbol)?, keys)))
        {
            Some((var, _)) if var.sort().is_bool() => var.term(),
            Some((var, keys)) => var.term().at(keys.to_vec()),
            None => part,
        })
    }
}

fn stand_in(name: &str, sort: &Sort) -> Option<(Symbol, Totality)> {
    let (keys, result, totality) = match sort.as_function() {
        Some(function) => (function.keys.clone(), &function.result, function.totality),
        None => (Vec::new(), Some(sort).filter(|sort| sort.is_bool())?, Totality::Total),
    };
    Some((Symbol::new(Name::fresh(name), keys, result.clone()), totality))
}
