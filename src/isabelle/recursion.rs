//! Finds the axioms that Isabelle's `fun` and `inductive` can take as definitions.
//!
//! Equations become a function only if their patterns cover every value once and their recursion ends. Exactly one
//! function then meets them, so the definition says what the axioms said.

use itertools::Itertools;

use super::formula::is_writable;
use super::sizes;
use super::vocabulary::{Origin, Vocabulary};
use crate::collections::{HashSet, IndexMap, IndexSet};
use crate::logic::{Axiom, Inductive, Sentence, Signature, Sort, Symbol, Term, TermKind, closure};

/// The time that `fun` takes grows with the square of this.
pub(super) const MAX_EQUATIONS: usize = 32;

/// `symbol(patterns) = body`, with patterns of constructors and distinct variables.
#[derive(Clone)]
pub(super) struct Clause<'a> {
    pub axiom: &'a Axiom,
    pub patterns: Vec<Term>,
    pub body: Term,
}

pub(super) struct Function<'a> {
    pub symbol: Symbol,
    pub clauses: Vec<Clause<'a>>,
    /// If its recursion is not structural, the functions by whose sizes it ends, each after those that it uses.
    pub shrinking: Vec<Symbol>,
}

pub(super) enum Definition<'a> {
    Function(Function<'a>),
    Inductive(&'a Axiom, &'a Inductive),
}

impl Definition<'_> {
    pub(super) fn symbols(&self) -> &[Symbol] {
        match self {
            Self::Function(function) => std::slice::from_ref(&function.symbol),
            Self::Inductive(_, inductive) => &inductive.predicates,
        }
    }

    fn uses(&self) -> IndexSet<Symbol> {
        match self {
            Self::Function(function) => function.clauses.iter().flat_map(|clause| clause.body.symbols()).collect(),
            Self::Inductive(axiom, _) => axiom.sentence.symbols(),
        }
    }
}

/// What the axioms say of the symbols that a vocabulary does not have yet.
#[derive(Default)]
pub(super) struct Recursions<'a> {
    /// Each after those that it uses.
    pub definitions: Vec<Definition<'a>>,
    /// Equations that leave some cases open. They stay assumptions, and rewriting with them ends.
    pub equations: IndexMap<Symbol, Vec<&'a Axiom>>,
}

/// Adds to the vocabulary what is learnt of sizes.
pub(super) fn recursions<'a>(
    axioms: &[&'a Axiom],
    signature: &Signature,
    vocabulary: &mut Vocabulary,
) -> Recursions<'a> {
    let is_new = |symbol: &Symbol| symbol.builtin().is_none() && !vocabulary.constants.contains_key(symbol);
    let mut found = Vec::new();
    let mut clauses = IndexMap::<Symbol, Vec<Clause>>::default();
    for axiom in axioms {
        match &axiom.sentence {
            Sentence::Inductive(inductive) if inductive.is_well_formed() && inductive.predicates.iter().all(is_new) => {
                found.extend(Some(Definition::Inductive(axiom, inductive)).filter(|each| !each.symbols().is_empty()));
            }
            Sentence::Formula(formula) if is_writable(formula) => {
                if let Some((symbol, clause)) =
                    clause(axiom, formula, signature, vocabulary).filter(|(symbol, _)| is_new(symbol))
                {
                    clauses.entry(symbol).or_default().push(clause);
                }
            }
            _ => {}
        }
    }
    found.extend(clauses.iter().filter_map(|(symbol, clauses)| function(symbol, clauses, vocabulary)));
    let mut defined = HashSet::default();
    found.retain(|each| each.symbols().iter().all(|symbol| defined.insert(symbol.clone())));
    let mut definitions = in_order_of_use(found);
    definitions.retain_mut(|definition| match definition {
        Definition::Function(function) => ends(function, signature, vocabulary),
        Definition::Inductive(..) => true,
    });
    let is_defined = |symbol: &Symbol| definitions.iter().any(|it| it.symbols().contains(symbol));
    let loose = clauses.iter().filter(|(symbol, own)| !is_defined(symbol) && are_rewrite_rules(symbol, own, &clauses));
    let equations =
        loose.map(|(symbol, own)| (symbol.clone(), own.iter().map(|clause| clause.axiom).collect())).collect();
    Recursions { definitions, equations }
}

/// Whether the recursion ends, by its structure or else by sizes.
fn ends(function: &mut Function, signature: &Signature, vocabulary: &mut Vocabulary) -> bool {
    let Function { symbol, clauses, shrinking } = function;
    if !terminates(symbol, clauses) {
        let by_sizes = calls(symbol, clauses).and_then(|calls| sizes::shrinking(&calls, vocabulary));
        let Some(used) = by_sizes.filter(|used| !used.is_empty()) else { return false };
        *shrinking = used;
    }
    if signature.is_total(symbol) {
        sizes::learn(symbol, clauses.iter().map(|it| (it.patterns.clone(), it.body.clone())).collect(), vocabulary);
    }
    true
}

/// Whether no two overlap, they call their symbol on smaller values only, and no other equations lead back to it.
fn are_rewrite_rules(symbol: &Symbol, own: &[Clause], all: &IndexMap<Symbol, Vec<Clause>>) -> bool {
    let others = |caller: &Symbol| {
        let used = all.get(caller).into_iter().flatten().flat_map(|clause| clause.body.symbols());
        used.filter(|called| called != caller).collect_vec()
    };
    own.iter().array_combinations().all(|[a, b]| !overlap(&a.patterns, &b.patterns))
        && terminates(symbol, own)
        && !closure(others(symbol), others).contains(symbol)
}

/// Where definitions use each other in a circle, one of them is left to be a parameter.
fn in_order_of_use(definitions: Vec<Definition>) -> Vec<Definition> {
    let mut waiting = definitions.into_iter().map(|each| (each.uses(), each)).collect_vec();
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let is_ready = |index: &usize| {
            let mut others = waiting.iter().enumerate().filter(|(other, _)| other != index);
            others.all(|(_, (_, other))| other.symbols().iter().all(|symbol| !waiting[*index].0.contains(symbol)))
        };
        match (0..waiting.len()).find(is_ready) {
            Some(index) => ordered.push(waiting.remove(index).1),
            None => drop(waiting.pop()),
        }
    }
    ordered
}

fn clause<'a>(
    axiom: &'a Axiom,
    formula: &Term,
    signature: &Signature,
    vocabulary: &Vocabulary,
) -> Option<(Symbol, Clause<'a>)> {
    let (_, equation) = formula.strip_foralls();
    let (head, body) = match equation.kind() {
        TermKind::Equal(head, body) => (head, body.clone()),
        TermKind::Not(inner) => match inner.kind() {
            TermKind::Defined(head) => (head, Term::undefined(head.sort().clone())),
            _ => (inner, Term::truth(false)),
        },
        _ => (&equation, Term::truth(true)),
    };
    let (symbol, patterns) = head.as_application()?;
    let mut variables = Vec::new();
    let is_clause = patterns.iter().all(|pattern| is_pattern(pattern, vocabulary, &mut variables))
        && patterns.iter().any(|pattern| pattern.as_var().is_none())
        && variables.iter().all_unique()
        && body.free_vars().iter().all(|var| variables.contains(&var.term()))
        && (!signature.is_total(symbol) || signature.always_defines(&body));
    is_clause.then(|| (symbol.clone(), Clause { axiom, patterns: patterns.to_vec(), body }))
}

fn is_pattern(term: &Term, vocabulary: &Vocabulary, variables: &mut Vec<Term>) -> bool {
    match term.kind() {
        TermKind::Var(_) => {
            variables.push(term.clone());
            true
        }
        TermKind::Apply(symbol, args) => {
            vocabulary.constants.get(symbol).is_some_and(|constant| constant.origin == Origin::Constructor)
                && args.iter().all(|arg| is_pattern(arg, vocabulary, variables))
        }
        _ => false,
    }
}

/// Picks clauses that define the symbol. Laws about it may come before them, so each start is tried.
fn function<'a>(symbol: &Symbol, clauses: &[Clause<'a>], vocabulary: &Vocabulary) -> Option<Definition<'a>> {
    let from = |start: usize| {
        let mut chosen: Vec<Clause> = Vec::new();
        for clause in &clauses[start..] {
            if !chosen.iter().any(|other| overlap(&other.patterns, &clause.patterns)) {
                chosen.push(clause.clone());
            }
        }
        let rows = chosen.iter().map(|clause| clause.patterns.iter().map(Some).collect()).collect_vec();
        covers(symbol.args(), &rows, vocabulary).then_some(chosen)
    };
    let complete = (0..clauses.len()).filter(|_| clauses.len() <= MAX_EQUATIONS).filter_map(from);
    let clauses = complete.find_or_first(|chosen| terminates(symbol, chosen))?;
    Some(Definition::Function(Function { symbol: symbol.clone(), clauses, shrinking: Vec::new() }))
}

fn overlap(first: &[Term], second: &[Term]) -> bool {
    first.iter().zip(second).all(|(a, b)| match (a.as_application(), b.as_application()) {
        (Some((f, xs)), Some((g, ys))) => f == g && overlap(xs, ys),
        _ => true,
    })
}

/// Whether all values of these sorts match some row. `None` matches anything.
fn covers(sorts: &[Sort], rows: &[Vec<Option<&Term>>], vocabulary: &Vocabulary) -> bool {
    let Some((sort, other_sorts)) = sorts.split_first() else { return !rows.is_empty() };
    let heads = rows.iter().map(|row| row[0].and_then(Term::as_application)).collect_vec();
    if heads.iter().all(Option::is_none) {
        return covers(other_sorts, &rows.iter().map(|row| row[1..].to_vec()).collect_vec(), vocabulary);
    }
    vocabulary.datatypes[sort].constructors.iter().all(|(constructor, _)| {
        let specialised = rows.iter().zip(&heads).filter_map(|(row, head)| {
            let args = match head {
                Some((symbol, args)) if constructor.as_operation() == Some(symbol) => args.iter().map(Some).collect(),
                Some(_) => return None,
                None => vec![None; constructor.args().len()],
            };
            Some([&args, &row[1..]].concat())
        });
        covers(&[constructor.args(), other_sorts].concat(), &specialised.collect_vec(), vocabulary)
    })
}

/// The arguments of each recursive call, with the patterns of its clause. `None` if a call is under a quantifier.
fn calls<'c>(symbol: &Symbol, clauses: &'c [Clause]) -> Option<Vec<sizes::Call<'c>>> {
    let mut calls = Vec::new();
    for clause in clauses {
        let mut quantified = clause.body.subterms().filter(|term| matches!(term.kind(), TermKind::Quantified(_)));
        quantified.all(|term| !term.symbols().contains(symbol)).then_some(())?;
        let applications = clause.body.subterms().filter_map(Term::as_application);
        calls
            .extend(applications.filter(|(called, _)| *called == symbol).map(|(_, args)| (&clause.patterns[..], args)));
    }
    Some(calls)
}

/// Whether some lexicographic order of the arguments' sizes falls in each recursive call, by their structure.
fn terminates(symbol: &Symbol, clauses: &[Clause]) -> bool {
    let Some(mut calls) = calls(symbol, clauses) else { return false };
    let mut positions = (0..symbol.args().len()).collect_vec();
    while !calls.is_empty() {
        let never_grows =
            |at: &usize| calls.iter().all(|(patterns, args)| patterns[*at].subterms().contains(&args[*at]));
        let Some(index) = positions.iter().position(never_grows) else { return false };
        let at = positions.remove(index);
        calls.retain(|(patterns, args)| patterns[at] == args[at]);
    }
    true
}
