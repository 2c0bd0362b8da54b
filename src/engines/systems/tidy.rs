//! Rewrites a cube into the form in which one would state it. Variables keep their names, and formulas their shape.

use itertools::Itertools;

use super::cubes::Splitter;
use super::sums::with_short_sums;
use crate::logic::{Builtin, Collection, Quantified, Quantifier, Sort, Term, TermKind, Totality, Var};
use crate::passes::functions::{is_function, solved};

/// Solving can copy a formula's parts many times over. One with more nodes than this, written out, is left as it is.
const LARGEST_TIDIED: usize = 20_000;

fn is_manageable(formula: &Term) -> bool {
    formula.tree_size(LARGEST_TIDIED) < LARGEST_TIDIED
}

impl Splitter {
    pub(super) fn tidy(&self, conjunction: &Term) -> Term {
        if !is_manageable(conjunction) {
            return conjunction.clone();
        }
        let parts = conjunction.conjuncts();
        let is_built = |term: &Term| {
            term.as_application()
                .is_some_and(|(own, args)| !args.is_empty() && self.rewriter.datatypes().is_constructor(own))
        };
        let shape = |part: &Term| {
            let TermKind::Equal(a, b) = part.kind() else { return None };
            let (var, value) = [(a, b), (b, a)].into_iter().find_map(|(var, value)| Some((var.as_var()?, value)))?;
            (is_built(value) && !value.free_vars().contains(var)).then(|| (var.clone(), value.clone()))
        };
        let shapes = parts
            .iter()
            .enumerate()
            .filter_map(|(at, part)| Some((at, shape(part)?)))
            .unique_by(|(_, (var, _))| var.clone());
        let shapes = shapes.collect_vec();
        let tidied = parts.iter().enumerate().map(|(at, part)| {
            let others = shapes.iter().filter(|(own, _)| *own != at).map(|(_, shape)| shape.clone());
            self.with_simple_atoms(&part.substitute(&others.collect()))
        });
        with_short_sums(&without_casts(&Term::and(tidied))).simplified()
    }

    fn with_simple_atoms(&self, formula: &Term) -> Term {
        match formula.kind() {
            _ if !formula.has_quantifier() && formula.children().all(|part| !part.sort().is_bool()) => {
                self.rewriter.simplify(&self.looked_up(&self.rewriter.simplify(formula)))
            }
            _ => formula.map_children(|part| {
                if part.sort().is_bool() { self.with_simple_atoms(part) } else { self.looked_up(part) }
            }),
        }
    }

    /// The term with what each lookup in a changed collection finds.
    fn looked_up(&self, term: &Term) -> Term {
        let entry = |collection: &Collection, part: &Term| {
            let (table, key) = collection.lookup.parts(part)?;
            let (symbol, args) = table.as_application()?;
            let operation = collection.operation(symbol).filter(|own| own.is_unconditional())?;
            let vars = operation.parameters.iter().chain([&operation.key]).cloned().collect_vec();
            Some(self.looked_up(&operation.entry().instantiate(&vars, &[args, std::slice::from_ref(key)].concat())))
        };
        term.rewrite(&mut |part| self.collections.iter().find_map(|each| entry(each, &part)).unwrap_or(part))
    }

    /// The formula without the bound functions that can be solved for. A collection in which things are only looked
    /// up counts as one, though that forgets that it is finite.
    pub(super) fn without_tables(&self, formula: &Term) -> Term {
        let signature = &self.rewriter.theory().signature;
        let as_functions = |part: Term| match part.kind() {
            TermKind::Quantified(inner) => {
                let mut body = inner.body.clone();
                let vars =
                    inner.vars.iter().map(|var| self.as_function(var, &mut body).unwrap_or(var.clone())).collect();
                Term::quantified(Quantified { vars, body, ..inner.clone() })
            }
            _ => part,
        };
        let binds_one =
            |part: &Term| matches!(part.kind(), TermKind::Quantified(inner) if inner.vars.iter().any(is_function));
        let solved = |formula: &Term| Some(solved(signature, formula)).filter(is_manageable);
        let flagless = solved(formula).map(|own| own.rewrite(&mut without_flags)).filter(is_manageable);
        let Some(plain) = flagless.map(|own| self.with_simple_atoms(&own)) else { return formula.clone() };
        solved(&plain.rewrite(&mut { as_functions })).filter(|own| !own.subterms().any(binds_one)).unwrap_or(plain)
    }

    fn as_function(&self, var: &Var, body: &mut Term) -> Option<Var> {
        let lookup = &self.collections.iter().find(|own| own.lookup.sort() == var.sort())?.lookup;
        let is_total = self.rewriter.theory().signature.is_total(&lookup.symbol);
        let totality = if is_total { Totality::Total } else { Totality::Partial };
        let function =
            Var::fresh(var.name().text(), Sort::function(vec![lookup.key().clone()], lookup.entry().clone(), totality));
        let called = body.rewrite(&mut |part| match lookup.parts(&part) {
            Some((table, key)) if table.as_var() == Some(var) => function.term().at(vec![key.clone()]),
            _ => part,
        });
        (!called.free_vars().contains(var)).then(|| *body = called)?;
        Some(function)
    }

    pub(crate) fn is_table(&self, var: &Var) -> bool {
        is_function(var) || self.collections.iter().any(|own| own.lookup.sort() == var.sort())
    }
}

/// The formula with both truth values in place of each flag that it binds at its root.
fn without_flags(formula: Term) -> Term {
    const MOST_FLAGS: usize = 6;
    let TermKind::Quantified(inner) = formula.kind() else { return formula };
    let (flags, vars): (Vec<Var>, Vec<Var>) = inner.vars.iter().cloned().partition(|var| var.sort().is_bool());
    if flags.len() > MOST_FLAGS || !is_manageable(&formula) {
        return formula;
    }
    let cases = |body: Term, flag: Var| {
        let both = [true, false].map(|truth| body.instantiate(std::slice::from_ref(&flag), &[Term::truth(truth)]));
        if inner.quantifier == Quantifier::Forall { Term::and(both) } else { Term::or(both) }.simplified()
    };
    let body = flags.into_iter().fold(inner.body.clone(), cases);
    Term::quantified(Quantified { vars, body, ..inner.clone() })
}

/// Arithmetic on the integers in place of their subsorts. It is the same where the casts are defined, as a cube says.
fn without_casts(formula: &Term) -> Term {
    fn uncast(term: &Term) -> Option<Term> {
        let TermKind::Cast(inner) = term.unembedded().kind() else { return None };
        inner.sort().is_numeric().then(|| inner.clone().embed(&Sort::int()))
    }
    let wide = |term: &Term| uncast(term).unwrap_or_else(|| term.clone().embed(&Sort::int()));
    formula.rewrite(&mut |part| match part.kind() {
        _ if !part.children().any(|arg| uncast(arg).is_some()) => part,
        TermKind::Embed(inner) if *part.sort() == Sort::int() => wide(inner),
        TermKind::Equal(a, b) if a.sort().is_numeric() => wide(a).equals(wide(b)),
        TermKind::Defined(inner) if let Some(least) = inner.sort().least_number() => {
            Builtin::AtLeast.of([wide(inner), Term::int(least)])
        }
        TermKind::Apply(symbol, args) if let (Some(builtin), [a, b]) = (symbol.builtin(), &args[..]) => {
            builtin.of([wide(a), wide(b)]).cast(part.sort())
        }
        _ => part,
    })
}
