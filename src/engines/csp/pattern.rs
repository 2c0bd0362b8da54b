//! What all the data met at one control location have in common.
//!
//! A pattern is the most specific list of terms of which all those data are instances, as in
//! Plotkin's *A Note on Inductive Generalization*, with the literals that were known of them all.

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::logic::{PartialVar, Rewriter, Sort, Substitution, Term, TermKind, Var};
use crate::transition::VariablePool;

/// A pattern keeps at most this many literals.
const MOST_FACTS: usize = 24;

/// Data at a location, and a formula that holds of them.
#[derive(Clone, Copy)]
pub(super) struct Instance<'a> {
    pub terms: &'a [Term],
    pub known: &'a Term,
}

#[derive(Clone)]
pub(super) struct Pattern {
    pub terms: Vec<Term>,
    /// A conjunction of literals about the variables.
    pub facts: Term,
}

/// The term for each variable or partial variable of a pattern.
type Binding = IndexMap<Term, Term>;

impl Pattern {
    /// The most specific pattern of two instances. `names` has a text for the variables of each term.
    pub(super) fn common(
        instances: [Instance; 2],
        names: &[&str],
        pool: &mut VariablePool,
        rewriter: &Rewriter,
    ) -> Self {
        let mut generaliser = Generaliser { rewriter, pool, used: HashMap::default(), variables: IndexMap::default() };
        let triples = instances[0].terms.iter().zip(instances[1].terms).zip(names);
        let terms = triples.map(|((a, b), name)| generaliser.common(a, b, name)).collect();
        let bindings: [Binding; 2] = [0, 1]
            .map(|side| generaliser.variables.iter().map(|(pair, var)| (var.clone(), pair[side].clone())).collect());
        let sides = || instances.iter().zip(&bindings);
        let candidates = sides()
            .flat_map(|(instance, binding)| restated(instance.known, binding, Generaliser::LARGEST_KEPT, rewriter))
            .unique();
        let holds = |fact: &Term| sides().all(|(instance, binding)| follows(fact, binding, instance.known, rewriter));
        Self { terms, facts: Term::and(candidates.filter(holds).take(MOST_FACTS)) }
    }

    /// The pattern of one instance, which forgets nothing that can be said of its data.
    pub(super) fn exact(instance: Instance, names: &[&str], pool: &mut VariablePool, rewriter: &Rewriter) -> Self {
        let mut generaliser = Generaliser { rewriter, pool, used: HashMap::default(), variables: IndexMap::default() };
        let terms = instance.terms.iter().zip(names).map(|(term, name)| generaliser.renamed(term, name)).collect();
        let binding = generaliser.variables.iter().map(|([term, _], var)| (var.clone(), term.clone())).collect();
        let facts = restated(instance.known, &binding, usize::MAX, rewriter).into_iter();
        Self { terms, facts: Term::and(facts.filter(|fact| follows(fact, &binding, instance.known, rewriter))) }
    }

    pub(super) fn as_instance(&self) -> Instance<'_> {
        Instance { terms: &self.terms, known: &self.facts }
    }

    pub(super) fn vars(&self) -> Vec<Var> {
        self.terms.iter().flat_map(Term::free_vars).unique().collect()
    }

    pub(super) fn covers(&self, instance: Instance, rewriter: &Rewriter) -> bool {
        self.bind(instance.terms, rewriter).is_some_and(|binding| {
            self.facts.conjuncts().iter().all(|fact| follows(fact, &binding, instance.known, rewriter))
        })
    }

    /// Defined terms for [`Self::vars`] that turn the pattern into `terms`. Where a partial variable
    /// may be undefined, its value is then a new one of the `choices`.
    pub(super) fn values_for(&self, terms: &[Term], choices: &mut Vec<Var>, rewriter: &Rewriter) -> Option<Vec<Term>> {
        let values = substitution(&self.bind(terms, rewriter)?);
        let mut defined = |var: &Var| {
            let value = rewriter.simplify(&values[var]);
            if is_defined(&value, rewriter) {
                return value;
            }
            let arbitrary = var.refreshed();
            choices.push(arbitrary.clone());
            Term::if_then_else(rewriter.simplify(&value.clone().defined()), value, arbitrary.term())
        };
        Some(self.vars().iter().map(&mut defined).collect())
    }

    fn bind(&self, terms: &[Term], rewriter: &Rewriter) -> Option<Binding> {
        let mut binding = Binding::default();
        let mut pending = self.terms.iter().zip(terms).collect_vec();
        while let Some((pattern, term)) = pending.pop() {
            let fits = if pattern.is_variable() {
                (pattern.as_var().is_none() || is_defined(term, rewriter))
                    && binding.entry(pattern.clone()).or_insert_with(|| term.clone()) == term
            } else if have_same_head(pattern, term) {
                pending.extend(pattern.children().zip(term.children()));
                true
            } else {
                pattern == term
            };
            if !fits {
                return None;
            }
        }
        Some(binding)
    }
}

struct Generaliser<'a> {
    rewriter: &'a Rewriter,
    pool: &'a mut VariablePool,
    used: HashMap<(String, Sort), usize>,
    variables: IndexMap<[Term; 2], Term>,
}

impl Generaliser<'_> {
    fn common(&mut self, a: &Term, b: &Term, name: &str) -> Term {
        let pair = [a.clone(), b.clone()];
        if let Some(variable) = self.variables.get(&pair) {
            return variable.clone();
        }
        if a == b && a.free_vars().is_empty() {
            return a.clone();
        }
        if have_same_head(a, b) && !differ_in_a_number(a, b) && a.size().max(b.size()) <= Self::LARGEST_KEPT {
            let mut others = b.children();
            return a.map_children(|child| self.common(child, others.next().unwrap_or(child), name));
        }
        let count = self.used.entry((name.to_owned(), a.sort().clone())).or_default();
        let partial = self.pool.get(name, a.sort(), *count);
        *count += 1;
        let is_defined = is_defined(a, self.rewriter) && is_defined(b, self.rewriter);
        let variable = if is_defined { partial.value.term() } else { partial.term() };
        self.variables.insert(pair, variable.clone());
        variable
    }

    fn renamed(&mut self, term: &Term, name: &str) -> Term {
        match have_same_head(term, term) {
            true => term.map_children(|child| self.renamed(child, name)),
            false => self.common(term, term, name),
        }
    }

    /// The structure of a larger term costs more to carry along than it is likely to show.
    const LARGEST_KEPT: usize = 40;
}

/// The tables of a crowd are defined wherever a step leads, though it may take the step's guard to show that.
fn is_defined(term: &Term, rewriter: &Rewriter) -> bool {
    term.sort().as_function().is_some() || rewriter.is_defined(term)
}

fn have_same_head(a: &Term, b: &Term) -> bool {
    match (a.kind(), b.kind()) {
        (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g && f.sorts().all(|sort| sort.as_function().is_none()),
        (TermKind::Embed(x), TermKind::Embed(y)) | (TermKind::Cast(x), TermKind::Cast(y)) => x.sort() == y.sort(),
        _ => false,
    }
}

/// `n + 1` and `n + 2` are better taken as one unknown number than as a sum of two.
fn differ_in_a_number(a: &Term, b: &Term) -> bool {
    a.as_application().is_some_and(|(symbol, _)| symbol.builtin().is_some())
        && a.children().zip(b.children()).any(|(x, y)| x != y && x.as_number().or(y.as_number()).is_some())
}

fn substitution(binding: &Binding) -> Substitution {
    let mut values = Substitution::default();
    for (variable, term) in binding {
        match PartialVar::spelt_by(variable) {
            Some(partial) => partial.assign(term, &mut values),
            None => values.extend(variable.as_var().map(|var| (var.clone(), term.clone()))),
        }
    }
    values
}

fn follows(fact: &Term, binding: &Binding, known: &Term, rewriter: &Rewriter) -> bool {
    rewriter.assume(known).simplify(&fact.substitute(&substitution(binding))).as_truth() == Some(true)
}

/// The conjuncts that can be said of the pattern's variables.
fn restated(known: &Term, binding: &Binding, largest: usize, rewriter: &Rewriter) -> Vec<Term> {
    fn walk(term: &Term, variables: &HashMap<Term, Term>) -> Option<Term> {
        match variables.get(term) {
            Some(variable) => Some(variable.clone()),
            None if term.as_var().is_some() || matches!(term.kind(), TermKind::Quantified(_)) => None,
            None => {
                let mut children =
                    term.children().map(|child| walk(child, variables)).collect::<Option<Vec<_>>>()?.into_iter();
                Some(term.map_children(|child| children.next().unwrap_or_else(|| child.clone())))
            }
        }
    }
    if known.as_truth().is_some() {
        return Vec::new();
    }
    let mut variables = HashMap::default();
    for (variable, term) in binding.iter().filter(|(_, term)| !rewriter.is_value(term)) {
        variables.insert(term.clone(), variable.clone());
        variables.extend(PartialVar::spelt_by(term).map(|partial| (partial.flag.term(), variable.clone().defined())));
    }
    let small = known.conjuncts().iter().filter(|fact| fact.size() <= largest);
    let facts = Term::and(small.filter_map(|fact| walk(fact, &variables)));
    rewriter.simplify(&facts).conjuncts().to_vec()
}
