//! Asks Z3 for a structure that may be a model. Whatever it gives is checked elsewhere.

use std::sync::Arc;

use itertools::Itertools;

use super::prepared::Prepared;
use super::slots::Slots;
use crate::claim::Reason;
use crate::collections::{HashMap, IndexMap};
use crate::logic::{Definition, Sort, Structure, Symbol, Term, TermKind, Value, Var, closure};
use crate::passes::partiality::Vocabulary;
use crate::passes::{ModelsOnly, Problem};
use crate::smt::Answer;
use crate::smt::ask::{Asker, Effort};
use crate::smt::read::Candidate;

/// The rows of a table in a search that bounds no carrier.
const SOME_ROWS: usize = 3;

/// A structure, and values for the goal's variables.
#[derive(Clone)]
pub(super) struct Instance {
    pub structure: Structure,
    pub bindings: Vec<(Var, Value)>,
}

pub(super) enum Found {
    Instance(Box<Instance>),
    /// There is none within the bounds.
    Nothing,
    Unknown,
}

/// The search for a model of one theory in which one goal is false.
pub(super) struct ModelSearch<'a> {
    prepared: &'a Prepared,
    problem: Problem<ModelsOnly>,
    vars: &'a [Var],
    /// The symbol that Z3 chooses for each of the theory's: for a defined one, its value where no clause applies.
    open_parts: IndexMap<Symbol, Symbol>,
    loose_sorts: Vec<Sort>,
}

impl<'a> ModelSearch<'a> {
    pub(super) fn new(prepared: &'a Prepared, vars: &'a [Var], goal: &Term) -> Self {
        let (analysis, flat) = (prepared.analysis(), &prepared.flat);
        let definitions = &analysis.hoped_for;
        let (posed, withheld): (Vec<&Term>, Vec<&Term>) =
            analysis.constraints.iter().partition(|formula| is_tractable(prepared, formula));
        let mut reached = definitions.reachable(posed.iter().copied().chain([goal]).flat_map(Term::symbols));
        if !prepared.tables().is_empty() {
            reached = closure(reached, |symbol| definitions.reachable(prepared.tables().callees(symbol)));
        }
        let open_part = |symbol: &Symbol| match definitions.get(symbol) {
            Some(_) => Symbol::new(symbol.name().refreshed(), symbol.args().to_vec(), symbol.result().clone()),
            None => symbol.clone(),
        };
        let open = reached.iter().filter(|symbol| !prepared.interprets(symbol));
        let open_parts: IndexMap<Symbol, Symbol> = open.map(|symbol| (symbol.clone(), open_part(symbol))).collect();
        let partial = open_parts.iter().filter(|(symbol, part)| symbol != part && flat.vocabulary.is_partial(symbol));
        let vocabulary =
            Arc::new(Vocabulary::clone(&flat.vocabulary).with_partial(partial.map(|(_, part)| part.clone())));
        let define = |(symbol, part): (&Symbol, &Symbol)| {
            Some(definitions.get(symbol)?.as_definition(|args| Term::apply(part, args.to_vec()), flat.datatypes()))
        };
        let typings = withheld.into_iter().filter_map(|formula| for_open_part(formula, &open_parts));
        let formulas = posed.into_iter().cloned().chain(typings).collect_vec();
        let problem =
            Problem::search(&vocabulary, &formulas, open_parts.iter().filter_map(define).collect(), goal.clone())
                .spelt_out(flat.datatypes());
        let subterms = formulas.iter().chain([goal]).flat_map(Term::subterms).map(Term::sort);
        let of_tables = prepared.tables().sorts.values().flat_map(|sort| sort.lookup.symbol.sorts());
        let mentioned =
            flat.datatypes().with_components(subterms.chain(reached.iter().flat_map(Symbol::sorts)).chain(of_tables));
        let loose_sorts = flat.loose_sorts.iter().filter(|sort| mentioned.contains(sort)).cloned().collect();
        Self { prepared, problem, vars, open_parts, loose_sorts }
    }

    /// The loose sorts that the search has to choose carriers for.
    pub(super) fn loose_sorts(&self) -> &[Sort] {
        &self.loose_sorts
    }

    /// Whether any structure with the theory's definitions will do.
    pub(super) fn is_unconstrained(&self) -> bool {
        self.problem.facts.is_empty()
    }

    /// Looks for an instance whose loose sorts have at most `bound` elements, or any number.
    pub(super) fn run(&self, asker: &mut Asker, bound: Option<usize>, effort: Effort) -> Result<Found, Reason> {
        let slots = (!self.prepared.tables().is_empty()).then(|| Slots::new(self.prepared, bound.unwrap_or(SOME_ROWS)));
        let encoded = slots.as_ref().map(|slots| slots.problem(&self.problem));
        let problem = encoded.as_ref().unwrap_or(&self.problem);
        let bounded = bound.map(|size| problem.bounded(&self.loose_sorts, size));
        Ok(match asker.model(bounded.as_ref().unwrap_or(problem), self.vars, effort)? {
            (Answer::Unsat, _) => Found::Nothing,
            (_, candidate) => candidate
                .map(|found| match &slots {
                    Some(slots) => slots.restored(found),
                    None => found,
                })
                .and_then(|found| self.instance(&found))
                .map_or(Found::Unknown, |found| Found::Instance(Box::new(found))),
        })
    }

    fn instance(&self, candidate: &Candidate) -> Option<Instance> {
        let carriers = self.prepared.carriers(|sort| candidate.sizes.get(sort).copied().unwrap_or(1));
        let definition = |part: &Symbol| {
            let anything = || Definition {
                symbol: part.clone(),
                parameters: part.fresh_parameters(),
                body: carriers.least(part.result()).term(part.result()),
            };
            candidate.symbols.get(part).cloned().unwrap_or_else(anything)
        };
        let choose = |(symbol, part): (&Symbol, &Symbol)| {
            let domain = self.problem.vocabulary.domain(part);
            let is_chosen = [part].into_iter().chain(domain).any(|symbol| candidate.symbols.contains_key(symbol));
            let whole = domain
                .map_or_else(|| definition(part), |domain| Vocabulary::rejoin(definition(part), &definition(domain)));
            is_chosen.then(|| (symbol.clone(), Definition { symbol: symbol.clone(), ..whole }))
        };
        let chosen: HashMap<Symbol, Definition> = self.open_parts.iter().filter_map(choose).collect();
        let value = |var: &Var| match candidate.vars.get(var) {
            Some(value) => Some((var.clone(), carriers.value(value)?)),
            None => Some((var.clone(), carriers.least(var.sort()))),
        };
        let bindings = self.vars.iter().map(value).collect::<Option<_>>()?;
        Some(Instance {
            structure: Structure { carriers, rules: self.prepared.analysis().rules.clone(), chosen, scramble: None },
            bindings,
        })
    }
}

/// Z3 cannot see that a recursive function has a property at infinitely many arguments, and is shown only some tables.
fn is_tractable(prepared: &Prepared, formula: &Term) -> bool {
    let is_law = || {
        formula.symbols().iter().all(|symbol| prepared.interprets(symbol))
            && formula.symbols().iter().any(|symbol| prepared.tables().interprets(symbol))
    };
    if prepared.ranges_over_tables(formula) || is_law() {
        return false;
    }
    let definitions = &prepared.analysis().hoped_for;
    !prepared.ranges_over_infinity(formula)
        || !definitions.reachable(formula.symbols()).iter().any(|s| definitions.is_recursive(s))
}

/// A law about one application of one defined symbol, such as its result sort, restated for its open part.
fn for_open_part(formula: &Term, open_parts: &IndexMap<Symbol, Symbol>) -> Option<Term> {
    let body = formula.strip_foralls().1;
    let conclusion = if let TermKind::Implies(_, conclusion) = body.kind() { conclusion } else { &body };
    let is_defined = |symbol: &Symbol| open_parts.get(symbol).is_some_and(|part| part != symbol);
    let call = conclusion
        .subterms()
        .filter(|term| term.as_application().is_some_and(|(s, _)| is_defined(s)))
        .exactly_one()
        .ok()?;
    let (symbol, args) =
        call.as_application().filter(|(s, args)| !s.is_predicate() && args.iter().all(|arg| arg.as_var().is_some()))?;
    let open = Term::apply(&open_parts[symbol], args.to_vec());
    let law = conclusion.rewrite(&mut |term| if term == *call { open.clone() } else { term });
    let is_known = |symbol: &Symbol| {
        symbol.builtin().is_some()
            || open_parts.contains_key(symbol)
            || *symbol == open_parts[call.as_application().expect("found above").0]
    };
    let is_bound = law.as_application().is_some() && law.symbols().iter().all(is_known);
    is_bound.then(|| open.defined().implies(law).closed())
}
