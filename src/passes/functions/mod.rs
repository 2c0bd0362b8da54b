//! Removes variables of function sorts from a goal.
//!
//! A universal one becomes a fresh symbol, and an existential one is solved for. That keeps proofs and countermodels.
//! Where there is no solution, only constant functions and the goal's own are tried as witnesses, which keeps proofs only. The
//! theory then gets an opaque axiom, so that nothing is refuted.

mod solve;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::logic::{Axiom, Opaque, Quantified, Quantifier, Role, Sentence, Sort, Symbol, Term, TermKind, Theory, Var};

pub(crate) use solve::normal_form as solved;

const CHOICE: &str = "a choice of a function that is not defined key by key";
const MOST_WITNESSES: usize = 8;

/// The nodes that may still be copied for one term. Each solution or witness copies a body, so nested ones multiply.
#[derive(Default)]
struct Room(usize);

impl Room {
    fn for_term(term: &Term) -> Self {
        Self(50_000 + 100 * term.size())
    }

    /// Says whether the copy fits.
    fn take(&mut self, copied: &Term) -> bool {
        self.0 = self.0.saturating_sub(copied.size());
        !self.is_spent()
    }

    fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

pub(crate) fn is_function(var: &Var) -> bool {
    var.sort().as_function().is_some()
}

pub(crate) fn mentions_functions(term: &Term) -> bool {
    term.subterms().any(|part| match part.kind() {
        TermKind::Quantified(inner) => inner.vars.iter().any(is_function),
        _ => part.sort().as_function().is_some(),
    })
}

pub(crate) struct Elimination {
    theory: Theory,
    /// The symbols that stand for the free variables.
    symbols: IndexMap<Var, Symbol>,
    is_exact: bool,
    room: Room,
}

impl Elimination {
    pub(crate) fn new(theory: &Theory) -> Self {
        Self { theory: theory.clone(), symbols: IndexMap::default(), is_exact: true, room: Room::default() }
    }

    /// The goal, whose free variables are universal. It fails with what first-order logic cannot state.
    pub(crate) fn goal(&mut self, goal: &Term) -> Result<Term, String> {
        let solved = self.with_symbols(goal);
        self.room = Room::for_term(goal);
        let goal = self.skolemised(&solved, true, &[]);
        if self.room.is_spent() || mentions_functions(&goal) { Err(CHOICE.to_owned()) } else { Ok(goal) }
    }

    /// The same term in every model, if first-order logic can state it.
    pub(crate) fn term(&mut self, term: &Term) -> Option<Term> {
        Some(self.with_symbols(term)).filter(|term| !mentions_functions(term))
    }

    pub(crate) fn finish(mut self) -> (Arc<Theory>, Vec<(Var, Symbol)>) {
        if !self.is_exact {
            let opaque = Sentence::Opaque(Opaque { description: CHOICE.to_owned() });
            self.theory.axioms.push(Axiom::new("choice", opaque, Role::Declared));
        }
        (Arc::new(self.theory), self.symbols.into_iter().collect())
    }

    /// The symbol for a free variable.
    pub(crate) fn symbol(&mut self, var: &Var) -> Symbol {
        let symbol = self.symbols.get(var).cloned().unwrap_or_else(|| self.declare(var, &[]));
        self.symbols.entry(var.clone()).or_insert(symbol).clone()
    }

    fn with_symbols(&mut self, term: &Term) -> Term {
        let solved = solve::normal_form(&self.theory.signature, term);
        let symbols: HashMap<Var, Symbol> =
            solved.free_vars().into_iter().filter(is_function).map(|var| (var.clone(), self.symbol(&var))).collect();
        replace_calls(&solved, &|var, keys| Some(Term::apply(symbols.get(var)?, keys.to_vec())))
    }

    /// A symbol that takes the values of `depends_on`, and then the function's keys.
    fn declare(&mut self, var: &Var, depends_on: &[Var]) -> Symbol {
        let function = var.sort().as_function().expect("only functions become symbols");
        let args = depends_on.iter().map(Var::sort).chain(&function.keys).cloned().collect();
        let symbol = Symbol::new(var.name().refreshed(), args, function.result.clone());
        self.theory.signature.add_symbol(&symbol, function.totality);
        symbol
    }

    /// `chosen` are the variables around the formula that a proof has to choose.
    fn skolemised(&mut self, formula: &Term, positive: bool, chosen: &[Var]) -> Term {
        match formula.kind() {
            _ if self.room.is_spent() || !mentions_functions(formula) => formula.clone(),
            TermKind::Not(inner) => self.skolemised(inner, !positive, chosen).negated(),
            TermKind::Implies(a, b) => {
                self.skolemised(a, !positive, chosen).implies(self.skolemised(b, positive, chosen))
            }
            TermKind::And(_) | TermKind::Or(_) => formula.map_children(|part| self.skolemised(part, positive, chosen)),
            TermKind::Equal(a, b) if a.sort().is_bool() => {
                let both_ways = Term::and([a.clone().implies(b.clone()), b.clone().implies(a.clone())]);
                self.skolemised(&both_ways, positive, chosen)
            }
            TermKind::IfThenElse(test, a, b) if a.sort().is_bool() => {
                let cases = Term::and([test.clone().implies(a.clone()), test.clone().negated().implies(b.clone())]);
                self.skolemised(&cases, positive, chosen)
            }
            TermKind::Quantified(inner) => self.under_binder(inner, positive, chosen),
            _ => formula.clone(),
        }
    }

    fn under_binder(&mut self, inner: &Quantified, positive: bool, chosen: &[Var]) -> Term {
        let ((vars, mut body), quantifier) = (inner.opened(), inner.quantifier);
        let (functions, vars): (Vec<Var>, Vec<Var>) = vars.into_iter().partition(is_function);
        let is_universal = (quantifier == Quantifier::Forall) == positive;
        for function in &functions {
            if !self.room.take(&body) {
                return Term::quantified(inner.clone());
            }
            let instance = |symbol: &Symbol, leading: &[Var]| {
                let call =
                    |keys: &[Term]| Term::apply(symbol, leading.iter().map(Var::term).chain(keys.to_vec()).collect());
                replace_calls(&body, &|var, keys| (var == function).then(|| call(keys)))
            };
            body = if is_universal {
                instance(&self.declare(function, chosen), chosen)
            } else {
                self.is_exact = false;
                let known = self.symbols.iter().filter(|(var, _)| var.sort() == function.sort());
                let known = known
                    .take(if functions.len() == 1 { MOST_WITNESSES } else { 1 })
                    .map(|(_, symbol)| instance(symbol, &[]));
                let (choice, entry) = solve::any_entry(function);
                let constant =
                    replace_calls(&body, &|var, keys| (var == function).then(|| strictly(keys, entry.clone())));
                let instances = known.chain([Term::quantified(Quantified {
                    quantifier,
                    vars: choice,
                    body: constant,
                    triggers: Vec::new(),
                })]);
                if positive { Term::or(instances) } else { Term::and(instances) }
            };
        }
        let chosen = chosen.iter().chain(vars.iter().filter(|_| !is_universal)).cloned().collect_vec();
        let body = self.skolemised(&body, positive, &chosen);
        Term::quantified(Quantified { quantifier, vars, body, triggers: Vec::new() })
    }
}

/// The function variable that the term applies, and the keys.
fn as_call(term: &Term) -> Option<(&Var, &[Term])> {
    let (_, args) = term.as_application().filter(|(symbol, _)| symbol.is_application())?;
    Some((args[0].as_var()?, &args[1..]))
}

/// The term with the calls of free function variables replaced, inner ones first. Binders are renamed, so none captures.
fn replace_calls(term: &Term, replacement: &dyn Fn(&Var, &[Term]) -> Option<Term>) -> Term {
    type Replacement<'a> = &'a dyn Fn(&Var, &[Term]) -> Option<Term>;
    fn walk(term: &Term, replacement: Replacement, done: &mut HashMap<Term, Term>) -> Term {
        if let Some(result) = done.get(term) {
            return result.clone();
        }
        let result = match term.kind() {
            TermKind::Quantified(inner) if mentions_functions(term) => {
                let (vars, body) = inner.opened();
                let body = walk(&body, replacement, done);
                Term::quantified(Quantified { quantifier: inner.quantifier, vars, body, triggers: Vec::new() })
            }
            TermKind::Quantified(_) => term.clone(),
            _ => {
                let rebuilt = term.map_children(|child| walk(child, replacement, done));
                as_call(&rebuilt).and_then(|(var, keys)| replacement(var, keys)).unwrap_or(rebuilt)
            }
        };
        done.insert(term.clone(), result.clone());
        result
    }
    walk(term, replacement, &mut HashMap::default())
}

/// The value, unless one of the keys is undefined.
fn strictly(keys: &[Term], value: Term) -> Term {
    let otherwise = nothing(value.sort());
    Term::if_then_else(Term::and(keys.iter().cloned().map(Term::defined)), value, otherwise)
}

/// What a strict symbol with this result gives for an undefined argument.
fn nothing(sort: &Sort) -> Term {
    if sort.is_bool() { Term::truth(false) } else { Term::undefined(sort.clone()) }
}
