//! Recursions, such as quicksort's, that end because the functions in their calls make no list longer.
//!
//! A declaration must not fail, so this accepts only what Isabelle's `size` and its simplifier are sure to bear out.
//! That is less than `logic::Definitions` knows to end.

use std::rc::Rc;

use itertools::Itertools;

use super::formula::{Bound as Scoped, Translator};
use super::hol::{Hol, HolType, Operator, Pattern};
use super::script::Proposition;
use super::vocabulary::{Origin, Stated, Vocabulary};
use crate::collections::{IndexMap, IndexSet};
use crate::logic::{Name, Sort, Substitution, Symbol, Term, TermKind, Var, closure};

/// A function is unfolded on constructors at most this often in one term.
const MOST_UNFOLDINGS: usize = 8;

/// The patterns of a clause, and the arguments of a recursive call in it.
pub(super) type Call<'a> = (&'a [Term], &'a [Term]);

/// The functions whose value is no longer than one of their arguments, each after those that it uses.
pub(super) type Bounds = IndexMap<Symbol, Rc<Bound>>;

pub(super) struct Bound {
    position: usize,
    /// The patterns and the body of each clause.
    clauses: Vec<(Vec<Term>, Term)>,
}

/// A list has at most this many elements more than the variable, if there is one.
type Length = (Option<Var>, usize);

/// Whether `size` is the length: a constructor is a constant or has one tail, and no element adds to the size.
fn is_list(sort: &Sort, vocabulary: &Vocabulary) -> bool {
    let is_weightless = |arg: &Sort| {
        arg == sort || vocabulary.type_of(arg).is_ok_and(|of| of.variables.iter().all(|variable| variable == of.text()))
    };
    let is_link = |args: &[Sort]| args.iter().filter(|arg| *arg == sort).count() == 1 && args.iter().all(is_weightless);
    vocabulary.datatypes.get(sort).is_some_and(|datatype| {
        let mut links =
            datatype.constructors.iter().map(|(it, _)| it.args()).filter(|args| !args.is_empty()).peekable();
        !datatype.is_mutual && links.peek().is_some() && links.all(is_link)
    })
}

/// One length for each branch of the term.
fn lengths(term: &Term, vocabulary: &Vocabulary, unfoldings: usize) -> Option<Vec<Length>> {
    let again = |term: &Term| lengths(term, vocabulary, unfoldings);
    let (symbol, args) = match term.kind() {
        TermKind::Var(var) => return Some(vec![(Some(var.clone()), 0)]),
        TermKind::IfThenElse(_, then, otherwise) => return Some([again(then)?, again(otherwise)?].concat()),
        _ => term.as_application()?,
    };
    if vocabulary.constants.get(symbol).is_some_and(|constant| constant.origin == Origin::Constructor) {
        let Some(tail) = args.iter().find(|arg| arg.sort() == term.sort()) else { return Some(vec![(None, 0)]) };
        return Some(again(tail)?.into_iter().map(|(var, more)| (var, more + 1)).collect());
    }
    let bound = vocabulary.bounds.get(symbol)?;
    let unfolded = |(patterns, body): &(Vec<Term>, Term)| {
        let mut values = Substitution::default();
        matches(patterns, args, &mut values).then(|| body.substitute(&values))
    };
    match bound.clauses.iter().find_map(unfolded) {
        Some(body) => lengths(&body, vocabulary, unfoldings.checked_sub(1)?),
        None => again(&args[bound.position]),
    }
}

fn matches(patterns: &[Term], terms: &[Term], values: &mut Substitution) -> bool {
    patterns.iter().zip(terms).all(|(pattern, term)| {
        match (pattern.as_var(), pattern.as_application(), term.as_application()) {
            (Some(var), ..) => values.insert(var.clone(), term.clone()).is_none(),
            (_, Some((f, patterns)), Some((g, terms))) => f == g && matches(patterns, terms, values),
            _ => false,
        }
    })
}

/// Whether the term is shorter than the pattern by at least this much.
fn is_shorter(term: &Term, pattern: &Term, by: usize, vocabulary: &Vocabulary) -> bool {
    let [terms, patterns] = [term, pattern].map(|it| lengths(it, vocabulary, MOST_UNFOLDINGS));
    let (Some(terms), Some([(tail, most)])) = (terms, patterns.as_deref()) else { return false };
    terms.iter().all(|(var, more)| (var.is_none() || var == tail) && more + by <= *most)
}

/// Records the bound of a total function, if it has one. It may be assumed of the recursive calls, since those end.
pub(super) fn learn(symbol: &Symbol, clauses: Vec<(Vec<Term>, Term)>, vocabulary: &mut Vocabulary) {
    let is_candidate = |sort: &Sort| sort == symbol.result() && is_list(sort, vocabulary);
    for position in symbol.args().iter().positions(is_candidate).collect_vec() {
        vocabulary.bounds.insert(symbol.clone(), Rc::new(Bound { position, clauses: Vec::new() }));
        if clauses.iter().all(|(patterns, body)| is_shorter(body, &patterns[position], 0, vocabulary)) {
            vocabulary.bounds.insert(symbol.clone(), Rc::new(Bound { position, clauses }));
            return;
        }
        vocabulary.bounds.shift_remove(symbol);
    }
}

/// The functions by whose bounds one argument is shorter in each call, if there is such an argument.
pub(super) fn shrinking(calls: &[Call], vocabulary: &Vocabulary) -> Option<Vec<Symbol>> {
    let falls = |at: &usize| {
        calls.iter().all(|(patterns, args)| {
            is_list(args[*at].sort(), vocabulary) && is_shorter(&args[*at], &patterns[*at], 1, vocabulary)
        })
    };
    let at = (0..calls.first()?.1.len()).find(falls)?;
    let uses = |symbol: &Symbol| {
        let clauses = vocabulary.bounds.get(symbol).into_iter().flat_map(|bound| &bound.clauses);
        clauses.flat_map(|(_, body)| body.symbols()).collect_vec()
    };
    let used: IndexSet<Symbol> = closure(calls.iter().flat_map(|(_, args)| args[at].symbols()), uses);
    Some(vocabulary.bounds.keys().filter(|symbol| used.contains(*symbol)).cloned().collect())
}

/// The lemma for a function's bound, in a form that the simplifier can chain. It may use the earlier ones.
pub(super) fn lemma(symbol: &Symbol, name: &str, earlier: &[String], mut translator: Translator) -> Stated<String> {
    let (vars, vocabulary) = (symbol.fresh_parameters(), translator.vocabulary);
    let mut patterns = translator.bind_vars(&vars)?;
    let names = patterns.iter().flat_map(Pattern::variables).map(|(name, _)| name).join(" ");
    let most = translator.bind(Scoped::Named(Name::new("n")), "n");
    patterns.push(Pattern::Variable(most.clone(), HolType::named("nat", &[])));
    let mut size = |term: Term| Ok(Hol::call("Nat.size", [translator.term(&term)?.hol]));
    let (argument, value) = (size(vars[vocabulary.bounds[symbol].position].term())?, size(symbol.on(&vars))?);
    let at_most = |size: &Hol, bound: &Hol| size.clone().infix(Operator::relation("\\<le>"), bound.clone());
    let statement = Proposition::of_parts(
        &patterns,
        vec![at_most(&argument, &Hol::atom(&most))],
        at_most(&value, &Hol::atom(&most)),
    );
    // A recursive call may stand inside or around an earlier function, so the bounds are chained both ways.
    let rules = match earlier.iter().join(" ") {
        names if names.is_empty() => names,
        names => format!(" simp: {names} intro!: {names} elim!: Orderings.order_trans"),
    };
    Ok([
        statement.as_lemma(name),
        "proof -".to_owned(),
        format!("  {}", at_most(&value, &argument).quoted_after("have", 2)),
        format!("    by (induct {names} rule: {}.induct) (auto{rules})", vocabulary.constant(symbol)?.name),
        "  then show ?thesis using assms by (rule Orderings.order_trans)".to_owned(),
        "qed".to_owned(),
    ]
    .join("\n"))
}
