//! From written terms and formulas to those of the core.

use itertools::Itertools;

use super::ast::{self, Formula, FormulaKind, Quantifier};
use super::reading::Readings;
use super::reference::{Binding, Target};
use super::scope::{Checked, Elaborator};
use super::tree::{Position, Tree};
use crate::logic::{Sort, Term, Var};
use crate::syntax::{Diagnostic, Span};

/// How deeply `exists!` and `=e=` may be nested in each other. Each says a part of itself twice.
const MAX_DOUBLINGS: usize = 10;

impl Elaborator<'_> {
    /// Those of the variables that the formula names, though its core form may not have them.
    pub(crate) fn named_in(mut self, formula: &Formula, vars: &[Var]) -> Checked<Vec<Var>> {
        for var in vars.iter().filter(|var| !self.stand_ins.values().contains(var)) {
            self.variables
                .insert(var.name().text().to_owned(), Binding { term: var.term(), declared_at: Some(formula.span) });
        }
        self.formula(formula)?;
        let named = self.references.into_iter().filter_map(|reference| match reference.target {
            Target::Variable(var, declared_at) if declared_at == formula.span => Some(var),
            Target::Symbol(symbol) => self.stand_ins.get(&symbol).filter(|var| vars.contains(var)).cloned(),
            _ => None,
        });
        Ok(named.collect())
    }

    /// Closes a formula over its free variables, in the order of their declarations.
    /// In case its sort is empty, a variable counts too if it is local, or is written at `span` and was folded away.
    pub(super) fn closed(&self, formula: Term, locals: &[Var], span: Span) -> Term {
        if self.variables.is_empty() {
            return formula;
        }
        let mut vars = formula.free_vars();
        let own =
            self.references.iter().rev().take_while(|reference| span.range().contains(&reference.span.range().start));
        let written = own.filter_map(|reference| match &reference.target {
            Target::Variable(var, at) if self.binding(var.name().text())?.declared_at == Some(*at) => Some(var),
            _ => None,
        });
        vars.extend(locals.iter().chain(written).filter(|var| self.signature.allows_empty(var.sort())).cloned());
        let declared_at = |var: &Var| self.binding(var.name().text()).and_then(|binding| binding.declared_at);
        self.forall(vars.into_iter().sorted_by_key(declared_at).collect(), formula)
    }

    fn forall(&self, vars: Vec<Var>, body: Term) -> Term {
        let body = if body.as_truth().is_some() { self.mention(&vars).implies(body) } else { body };
        Term::forall(vars, body)
    }

    fn exists(&self, vars: Vec<Var>, body: Term) -> Term {
        let body = if body.as_truth().is_some() { Term::and([self.mention(&vars), body]) } else { body };
        Term::exists(vars, body)
    }

    /// `x = x` for each variable whose sort may be empty. The core would drop a quantifier over `true` or `false`.
    fn mention(&self, vars: &[Var]) -> Term {
        let doubtful = vars.iter().filter(|var| self.signature.allows_empty(var.sort()));
        Term::and(doubtful.map(|var| var.term().equals(var.term())))
    }

    /// A term in its least sort, or embedded into the `expected` one.
    pub(crate) fn term(&mut self, term: &ast::Term, expected: Option<&Sort>) -> Checked<Term> {
        let tree = Tree::row(term);
        let readings = match expected {
            Some(sort) => self.sorted(&tree, sort)?,
            None => self.readings(&tree, Position::Term)?,
        };
        self.resolved(&readings, term.span)
    }

    /// What was parsed as a formula, and may be a term.
    pub(crate) fn term_or_formula(&mut self, written: &Formula) -> Checked<Term> {
        let FormulaKind::Atom(term) = &written.kind else { return self.formula(written) };
        let tokens = term.pieces.iter().filter_map(|piece| piece.value.as_token()).collect_vec();
        let is_named = |name: &str| name.split("__").any(|part| tokens.iter().any(|token| ***token == *part));
        let has_predicate =
            self.signature.symbols().any(|symbol| symbol.is_predicate() && is_named(symbol.name().text()));
        self.term(term, None).or_else(|as_term| {
            self.formula(written).map_err(|as_formula| if has_predicate { as_formula } else { as_term })
        })
    }

    pub(crate) fn formula(&mut self, formula: &Formula) -> Checked<Term> {
        let span = formula.span;
        Ok(match &formula.kind {
            FormulaKind::Truth(value) => Term::truth(*value),
            FormulaKind::Atom(atom) => {
                let readings = self.readings(&Tree::row(atom), Position::Formula)?;
                self.resolved(&readings, span)?
            }
            FormulaKind::Defined(term) => self.term(term, None)?.defined(),
            FormulaKind::Equal(left, right) => self.sides(left, right).map(|[left, right]| left.equals(right))?,
            FormulaKind::DefinedAndEqual(left, right) => {
                self.doubling(span, |this| this.sides(left, right)).map(|[left, right]| left.equals_defined(right))?
            }
            FormulaKind::Member(term, sort) => {
                let sort = self.sort(sort)?;
                let readings = self.cast(&Tree::row(term), &sort)?;
                self.resolved(&readings, span)?.defined()
            }
            FormulaKind::Not(inner) => self.formula(inner)?.negated(),
            FormulaKind::And(parts) => Term::and(self.formulas(parts)?),
            FormulaKind::Or(parts) => Term::or(self.formulas(parts)?),
            FormulaKind::Implies(premises, conclusion) => {
                Term::and(self.formulas(premises)?).implies(self.formula(conclusion)?)
            }
            FormulaKind::Equivalent(left, right) => self.formula(left)?.equals(self.formula(right)?),
            FormulaKind::Quantified(quantifier, variables, body) => {
                self.scoped(variables, |this, vars| match quantifier {
                    Quantifier::Forall => this.formula(body).map(|body| this.forall(vars, body)),
                    Quantifier::Exists => this.formula(body).map(|body| this.exists(vars, body)),
                    Quantifier::ExistsUnique => {
                        Ok(exists_unique(vars, this.doubling(span, |this| this.formula(body))?))
                    }
                })?
            }
        })
    }

    fn formulas(&mut self, formulas: &[Formula]) -> Checked<Vec<Term>> {
        formulas.iter().map(|formula| self.formula(formula)).collect()
    }

    /// The sides of an equation, in a common sort.
    fn sides(&mut self, left: &ast::Term, right: &ast::Term) -> Checked<[Term; 2]> {
        let readings = self.pair(&Tree::row(left), &Tree::row(right), &Term::truth(true), "sides of this equation")?;
        let sides = readings.unique(&self.signature, left.span.to(right.span))?.branches(&mut self.references);
        Ok(sides.map(|side| self.without_stand_ins(side)))
    }

    fn resolved(&mut self, readings: &Readings, span: Span) -> Checked<Term> {
        let term = readings.unique(&self.signature, span)?.term(&mut self.references);
        Ok(self.without_stand_ins(term))
    }

    fn doubling<T>(&mut self, span: Span, elaborate: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.doublings >= MAX_DOUBLINGS {
            return Err(Diagnostic::error(
                format!("`exists!` and `=e=` are nested more than {MAX_DOUBLINGS} levels deep"),
                span,
            )
            .with_help("define a predicate for the inner formula"));
        }
        self.doublings += 1;
        let result = elaborate(self);
        self.doublings -= 1;
        result
    }
}

fn exists_unique(vars: Vec<Var>, body: Term) -> Term {
    let vars = vars.into_iter().unique().collect_vec();
    let others = vars.iter().map(Var::refreshed).collect_vec();
    let other_terms = others.iter().map(Var::term).collect_vec();
    let same = Term::and(other_terms.iter().zip(&vars).map(|(other, var)| other.clone().equals(var.term())));
    let only = Term::forall(others, body.instantiate(&vars, &other_terms).implies(same));
    Term::exists(vars, Term::and([body, only]))
}
