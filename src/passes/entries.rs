//! What a countermodel chooses for symbols that have too many arguments for a table, case by case.

use itertools::Itertools;

use super::Encoded;
use crate::logic::{Accessor, Clause, Definition, Entry, Model, Standing, Structure, Symbol, Term, Value, Var};

/// How many unspecified applications are shown, and how many cases of one symbol.
const MOST_POINTS: usize = 6;
const MOST_CASES: usize = 64;

/// An application that no equation decided, and its value.
pub(super) type LooseEnd = (Symbol, Vec<Value>, Value);

/// Adds the unspecified cases that the goal has met, and puts patterns for the encoding's testers and selectors.
/// Unless the goal `is_decided` by evaluation, it may depend on more than it has met.
pub(super) fn add(model: &mut Model, encoded: &Encoded, structure: &Structure, met: &[LooseEnd], is_decided: bool) {
    let datatypes = encoded.flat.datatypes();
    let has_accessor = |each: &mut Definition| each.body.symbols().iter().any(|it| datatypes.accessor(it).is_some());
    for definition in model.definitions.extract_if(.., has_accessor).collect_vec() {
        model.entries.extend(by_patterns(&definition, Standing::Chosen, encoded, structure));
    }
    let is_listed = |symbol: &Symbol| model.tables.iter().any(|table| encoded.hosting.symbol(&table.symbol) == symbol);
    let mut entries = Vec::new();
    for symbol in met.iter().map(|(symbol, ..)| symbol).unique() {
        let Some(clauses) = structure.rules.get(symbol) else { continue };
        let is_by_cases = clauses.iter().flat_map(|clause| &clause.patterns).any(|pattern| pattern.as_var().is_none());
        let points = met.iter().filter(|(own, ..)| own == symbol).unique().collect_vec();
        let is_free = !is_constrained(symbol, &points, encoded);
        if is_listed(symbol) && !(is_free && is_by_cases) {
            continue;
        }
        let standing = if is_free { Standing::Unspecified } else { Standing::Uncovered };
        entries.extend(points.iter().take(MOST_POINTS).filter_map(|point| point_entry(point, standing, encoded)));
        let rest = structure.chosen.get(symbol).filter(|_| !is_decided || points.len() > MOST_POINTS);
        if let Some(rest) = rest.filter(|_| !is_listed(symbol)) {
            entries.extend(by_patterns(rest, Standing::Elsewhere, encoded, structure));
        }
    }
    model.entries.extend(entries);
}

/// Whether an axiom that is no defining equation may bear on the symbol at these points.
fn is_constrained(symbol: &Symbol, points: &[&LooseEnd], encoded: &Encoded) -> bool {
    let is_elsewhere = |clause: &Clause| {
        let is_for = |(_, args, _): &&LooseEnd| {
            clause.patterns.iter().zip(args).all(|(pattern, arg)| pattern.matches(&arg.term(pattern.sort())))
        };
        clause.symbol == *symbol && !points.iter().any(is_for)
    };
    let analysis = encoded.analysis();
    let stated = encoded.flat.facts.iter().filter(|fact| fact.origin().axiom().is_some() && !fact.is_redundant());
    let constraints = stated.filter(|fact| analysis.constraints.contains(fact.formula()));
    let constraints = constraints.filter(|fact| fact.clauses().is_empty() || !fact.clauses().iter().all(is_elsewhere));
    analysis.definitions.reachable(constraints.flat_map(|fact| fact.symbols().iter().cloned())).contains(symbol)
}

fn point_entry((symbol, args, value): &LooseEnd, standing: Standing, encoded: &Encoded) -> Option<Entry> {
    let hosting = &encoded.hosting;
    let profiles = encoded.theory.signature.symbols().map(|(own, _)| own).filter(|own| hosting.symbol(own) == symbol);
    let at = |own: &Symbol| {
        let args = args.iter().zip(own.args()).map(|(arg, sort)| hosting.decode(arg, sort)).collect_vec();
        (!args.iter().any(Term::is_undefined)).then(|| Term::apply(own, args))
    };
    let application = profiles.sorted_by_key(|own| *own != symbol).find_map(at)?;
    Some(Entry { symbol: symbol.clone(), value: hosting.decode(value, application.sort()), application, standing })
}

/// The definition as equations, each for arguments of which it tests no more.
fn by_patterns(definition: &Definition, standing: Standing, encoded: &Encoded, structure: &Structure) -> Vec<Entry> {
    let (Definition { symbol, parameters, body }, datatypes) = (definition, encoded.flat.datatypes());
    let accessed = |term: &Term| {
        let (accessor, args) = term.as_application()?;
        datatypes.accessor(accessor).map(|_| args[0].clone())
    };
    let (mut pending, mut entries) = (vec![(symbol.on(parameters), body.clone())], Vec::new());
    for _ in 0..MOST_CASES * 4 {
        let Some((head, body)) = pending.pop().filter(|_| entries.len() < MOST_CASES) else { break };
        let body = body.rewrite(&mut |term| opened(&term, encoded, structure).unwrap_or(term));
        let accessed = body.subterms().filter_map(accessed).collect_vec();
        if let Some(var) = accessed.iter().find_map(Term::as_var) {
            let case = |constructor: &Symbol| {
                let built = [constructor.on(&constructor.fresh_parameters())];
                [&head, &body].map(|term| term.instantiate(std::slice::from_ref(var), &built)).into()
            };
            pending.extend(datatypes.constructors(var.sort()).map(case).collect_vec().into_iter().rev());
        } else if accessed.is_empty() {
            let vars = head.free_vars().into_iter().collect_vec();
            let names = vars.iter().zip(1..).map(|(var, at)| Var::new(&*format!("x{at}"), var.sort().clone()).term());
            let names = names.collect_vec();
            let [application, value] = [head, body].map(|it| encoded.hosting.readable(&it.instantiate(&vars, &names)));
            entries.push(Entry { symbol: symbol.clone(), application, value, standing });
        }
    }
    entries
}

/// What a tester or a selector gives of a constructor's application, as the evaluator has it.
fn opened(term: &Term, encoded: &Encoded, structure: &Structure) -> Option<Term> {
    let ((symbol, args), datatypes) = (term.as_application()?, encoded.flat.datatypes());
    let accessor = datatypes.accessor(symbol)?;
    let (constructor, parts) = args[0].as_application().filter(|(head, _)| datatypes.is_constructor(head))?;
    Some(match accessor {
        Accessor::Tester(own) => Term::truth(own == constructor),
        Accessor::Selector(own, position) if own == constructor => parts[*position].clone(),
        Accessor::Selector(..) => structure.carriers.least(term.sort()).term(term.sort()),
    })
}
