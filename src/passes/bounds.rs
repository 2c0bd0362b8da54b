//! Confines a search to small carriers and to recursive definitions. Keeps countermodels only.

use std::sync::Arc;

use itertools::Itertools;

use super::partiality::Vocabulary;
use super::{Fact, ModelsOnly, Origin, Problem};
use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};
use crate::logic::{Datatypes, Definition, Name, Quantified, Quantifier, Sort, Symbol, Term, TermKind, Var};

/// A quantifier is spelt out only if it has at most this many instances.
const MAX_INSTANCES: usize = 3_000;

impl Problem<ModelsOnly> {
    /// A search for a model of the formulas, with these symbols defined, in which the goal is false.
    pub(crate) fn search(
        vocabulary: &Arc<Vocabulary>,
        formulas: &[Term],
        definitions: Vec<Definition>,
        goal: Term,
    ) -> Self {
        let fact = |formula: &Term| Fact::new(Origin::Signature, formula.clone(), vocabulary);
        Self { definitions, ..Self::new(vocabulary, formulas.iter().map(fact).collect(), goal) }
    }

    /// The same search without quantifiers over the sorts that the tool has enumerated.
    pub(crate) fn spelt_out(self, datatypes: &Datatypes) -> Self {
        let is_numbered = |constant: &Symbol| {
            constant.args().is_empty() && !constant.name().is_written() && constant.name().text().contains('#')
        };
        let sorts = datatypes.blocks().iter().flat_map(|block| &block.sorts).map(|member| &member.sort);
        let sorts = sorts.filter(|sort| datatypes.constructors(sort).all(is_numbered));
        let bounds = Bounds(
            sorts.map(|sort| (sort.clone(), datatypes.constructors(sort).map(Term::constant).collect())).collect(),
        );
        if bounds.0.is_empty() {
            return self;
        }
        let formulas = self.facts.iter().map(|fact| bounds.spell_out(fact.formula())).collect_vec();
        Self::search(&self.vocabulary, &formulas, self.definitions.clone(), bounds.spell_out(&self.goal))
    }

    /// The same search with at most `size` elements in each of these sorts.
    pub(crate) fn bounded(&self, sorts: &[Sort], size: usize) -> Self {
        let element = |sort: &Sort| Term::constant(&Symbol::new(Name::fresh("element"), Vec::new(), sort.clone()));
        let bounds =
            Bounds(sorts.iter().map(|sort| (sort.clone(), (0..size).map(|_| element(sort)).collect())).collect());
        let formulas = self.facts.iter().map(Fact::formula).chain([&self.goal]);
        let symbols: IndexSet<Symbol> = formulas.flat_map(Term::symbols).collect();
        let defined: HashSet<&Symbol> = self.definitions.iter().map(|definition| &definition.symbol).collect();
        let free = symbols.iter().filter(|symbol| !defined.contains(symbol));
        let entries = free.flat_map(|symbol| {
            bounds.tuples(symbol.args()).into_iter().flatten().map(|args| Term::apply(symbol, args))
        });
        let closure = entries
            .chain(self.goal.free_vars().iter().map(Var::term))
            .filter_map(|entry| bounds.confines(entry))
            .collect_vec();
        let everything =
            sorts.iter().filter_map(|sort| Some(bounds.confines(Var::fresh("x", sort.clone()).term())?.closed()));
        let spelt_out = self.facts.iter().map(|fact| bounds.spell_out(fact.formula()));
        let formulas = spelt_out.chain(closure).chain(everything).collect_vec();
        Self::search(&self.vocabulary, &formulas, self.definitions.clone(), bounds.spell_out(&self.goal))
    }
}

/// Names for the elements of each bounded sort. They need not be distinct.
struct Bounds(IndexMap<Sort, Vec<Term>>);

impl Bounds {
    fn tuples(&self, sorts: &[Sort]) -> Option<Vec<Vec<Term>>> {
        let names = sorts.iter().map(|sort| self.0.get(sort)).collect::<Option<Vec<_>>>()?;
        let count = names.iter().try_fold(1_usize, |count, names| count.checked_mul(names.len()))?;
        (count <= MAX_INSTANCES).then(|| names.into_iter().cloned().multi_cartesian_product().collect())
    }

    /// Says that the term, if it is defined, is one of the elements of its sort.
    fn confines(&self, term: Term) -> Option<Term> {
        let cases = self.0.get(term.sort())?.iter().map(|element| term.clone().equals(element.clone()));
        Some(term.clone().defined().implies(Term::or(cases)))
    }

    fn spell_out(&self, formula: &Term) -> Term {
        self.spell_out_within(formula, MAX_INSTANCES * 8, &mut HashMap::default())
    }

    /// Nested quantifiers multiply, so those within share what is left of the `allowance`.
    fn spell_out_within(&self, term: &Term, allowance: usize, done: &mut HashMap<Term, Term>) -> Term {
        if let Some(result) = done.get(term) {
            return result.clone();
        }
        let result = match term.kind() {
            TermKind::Quantified(inner) => self.instances(inner, allowance).unwrap_or_else(|| term.clone()),
            _ => term.map_children(|child| self.spell_out_within(child, allowance, done)),
        };
        done.insert(term.clone(), result.clone());
        result
    }

    fn instances(&self, inner: &Quantified, allowance: usize) -> Option<Term> {
        let (bounded, others): (Vec<Var>, Vec<Var>) =
            inner.vars.iter().cloned().partition(|var| self.0.contains_key(var.sort()));
        let tuples = self
            .tuples(&bounded.iter().map(|var| var.sort().clone()).collect_vec())
            .filter(|all| all.len() <= allowance)?;
        let body = self.spell_out_within(&inner.body, allowance / tuples.len(), &mut HashMap::default());
        let instances = tuples.iter().map(|tuple| body.instantiate(&bounded, tuple));
        Some(match inner.quantifier {
            Quantifier::Forall => Term::forall(others, Term::and(instances)),
            Quantifier::Exists => Term::exists(others, Term::or(instances)),
        })
    }
}
