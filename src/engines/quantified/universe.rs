//! The values of a small instance: a few elements of each loose sort, a window of the integers, and what
//! constructors build from those.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexMap};
use crate::logic::{Collection, Datatypes, Definitions, Sort, Sum, Symbol, Term, Theory, Totality, Value};

/// A number itself, 0 or 1 for a truth value, and otherwise a position among the values of a sort.
pub(super) type Code = i64;

/// How many elements each loose sort has. Under `Int` stands the largest number of the window.
pub(crate) type Sizes = IndexMap<Sort, usize>;

const MOST_VALUES: usize = 300;
/// For a sort that is given no size.
const USUAL_SIZE: usize = 2;

/// What is the same in all instances of a theory.
pub(super) struct Data {
    pub theory: Arc<Theory>,
    pub datatypes: Datatypes,
    pub collections: Vec<Collection>,
    pub sums: Vec<Sum>,
    pub definitions: Definitions,
    /// The axioms that the definitions do not make true.
    pub constraints: Vec<Term>,
    /// The magnitudes of the system's numerals, each with the one that stands for it in an instance.
    pub numerals: BTreeMap<Code, Code>,
}

/// A sort of functions or of collections.
pub(super) struct Shape {
    pub keys: Vec<Sort>,
    pub entry: Sort,
    pub is_partial: bool,
}

pub(super) struct Universe<'a> {
    pub data: &'a Data,
    pub sizes: Sizes,
    codes: HashMap<Sort, Option<Rc<[Code]>>>,
    built: HashMap<Sort, IndexMap<(Symbol, Vec<Code>), ()>>,
}

impl Data {
    pub(super) fn new(theory: &Arc<Theory>, system: &[Term]) -> Self {
        let (datatypes, collections) = (Datatypes::of(theory), Collection::of(theory));
        let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula()).collect_vec();
        let definitions = Definitions::among(formulas.iter().copied(), &datatypes);
        let others = formulas.iter().enumerate().filter(|(position, _)| !definitions.satisfy(*position));
        let constraints = others.map(|(_, formula)| (*formula).clone()).collect();
        let sums = collections.iter().flat_map(|collection| collection.sums(theory)).collect();
        let constants = system
            .iter()
            .flat_map(Term::symbols)
            .filter(|symbol| symbol.args().is_empty() && symbol.result().is_numeric())
            .collect_vec();
        let about_constants =
            formulas.into_iter().filter(|axiom| axiom.symbols().iter().any(|symbol| constants.contains(symbol)));
        let numerals = scaled(system.iter().chain(about_constants));
        Self { theory: theory.clone(), datatypes, collections, sums, definitions, constraints, numerals }
    }

    pub(super) fn numeral(&self, number: Code) -> Code {
        self.numerals.get(&number.saturating_abs()).map_or(number, |magnitude| magnitude * number.signum())
    }

    pub(super) fn collection(&self, sort: &Sort) -> Option<&Collection> {
        self.collections.iter().find(|collection| collection.lookup.sort() == sort)
    }

    pub(super) fn shape(&self, sort: &Sort) -> Option<Shape> {
        if let Some(function) = sort.as_function() {
            let is_partial = function.totality == Totality::Partial;
            return Some(Shape { keys: function.keys.clone(), entry: function.result.clone(), is_partial });
        }
        let lookup = &self.collection(sort)?.lookup;
        let is_partial = !self.theory.signature.is_total(&lookup.symbol);
        Some(Shape { keys: vec![lookup.key().clone()], entry: lookup.entry().clone(), is_partial })
    }

    pub(super) fn is_loose(&self, sort: &Sort) -> bool {
        !sort.is_builtin() && !self.datatypes.contains(sort) && self.shape(sort).is_none()
    }

    /// The entry of a term of a sort that has a shape.
    pub(super) fn entry(&self, table: Term, mut keys: Vec<Term>) -> Term {
        match self.collection(table.sort()) {
            Some(collection) => collection.lookup.at(table, keys.remove(0)),
            None => table.at(keys),
        }
    }
}

/// Wide gaps are closed up, so that a buffer of 100 places becomes one of three. Most invariants hold of both.
fn scaled<'t>(formulas: impl Iterator<Item = &'t Term>) -> BTreeMap<Code, Code> {
    const LARGEST_KEPT: Code = 6;
    let numerals = formulas.flat_map(Term::subterms).filter_map(Term::as_number);
    let magnitudes = numerals.filter_map(|number| Code::try_from(number.magnitude()).ok()).chain([1]).sorted().dedup();
    let scale = |(last, image): &mut (Code, Code), magnitude: Code| {
        let gap = magnitude - *last;
        (*last, *image) = (magnitude, *image + if magnitude > LARGEST_KEPT { gap.min(2) } else { gap });
        Some((*last, *image))
    };
    magnitudes.scan((0, 0), scale).collect()
}

impl<'a> Universe<'a> {
    pub(super) fn new(data: &'a Data, sizes: Sizes) -> Self {
        Self { data, sizes, codes: HashMap::default(), built: HashMap::default() }
    }

    /// Consecutive codes. `None` for a sort of tables, and for one with too many values.
    pub(super) fn codes(&mut self, sort: &Sort) -> Option<Rc<[Code]>> {
        if let Some(known) = self.codes.get(sort) {
            return known.clone();
        }
        // A recursive type meets this entry.
        self.codes.insert(sort.clone(), None);
        let size = |sort: &Sort| self.sizes.get(sort).copied().unwrap_or(USUAL_SIZE) as Code;
        let codes: Rc<[Code]> = match sort {
            _ if sort.is_bool() => [0, 1].into(),
            _ if sort.is_numeric() => (sort.least_number().map_or(-1, Code::from)..=size(&Sort::int())).collect(),
            _ if self.data.is_loose(sort) => (0..size(sort)).collect(),
            _ => (0..self.build(sort)? as Code).collect(),
        };
        self.codes.insert(sort.clone(), Some(codes.clone()));
        Some(codes)
    }

    fn build(&mut self, sort: &Sort) -> Option<usize> {
        let mut values = IndexMap::default();
        for alternative in &self.data.datatypes.get(sort)?.alternatives {
            let constructor = alternative.constructor.as_operation()?;
            values.extend(self.tuples(constructor.args())?.into_iter().map(|args| ((constructor.clone(), args), ())));
        }
        let count = Some(values.len()).filter(|count| *count <= MOST_VALUES)?;
        self.built.insert(sort.clone(), values);
        Some(count)
    }

    /// In the order of [`Self::position`].
    pub(super) fn tuples(&mut self, sorts: &[Sort]) -> Option<Vec<Vec<Code>>> {
        const MOST_TUPLES: usize = 20_000;
        let codes: Vec<Rc<[Code]>> = sorts.iter().map(|sort| self.codes(sort)).collect::<Option<_>>()?;
        codes
            .iter()
            .try_fold(1_usize, |count, codes| count.checked_mul(codes.len()))
            .filter(|count| *count <= MOST_TUPLES)?;
        Some(codes.iter().map(|codes| codes.iter().copied()).multi_cartesian_product().collect())
    }

    /// A number beyond the window counts as its edge.
    pub(super) fn position(&mut self, sorts: &[Sort], tuple: &[Code]) -> Option<usize> {
        sorts.iter().zip(tuple).try_fold(0, |position, (sort, code)| {
            let codes = self.codes(sort)?;
            Some(position * codes.len() + (code - codes[0]).clamp(0, codes.len() as Code - 1) as usize)
        })
    }

    /// The value that a constructor builds, if it is in the instance.
    pub(super) fn construct(&mut self, constructor: &Symbol, args: &[Code]) -> Option<Code> {
        self.codes(constructor.result())?;
        self.built[constructor.result()].get_index_of(&(constructor.clone(), args.to_vec())).map(|index| index as Code)
    }

    pub(super) fn parts(&self, sort: &Sort, code: Code) -> Option<&(Symbol, Vec<Code>)> {
        self.built.get(sort)?.get_index(code as usize).map(|(parts, ())| parts)
    }

    pub(super) fn term(&self, sort: &Sort, code: Code) -> Term {
        match self.parts(sort, code) {
            Some((constructor, args)) => Term::apply(
                constructor,
                constructor.args().iter().zip(args).map(|(sort, arg)| self.term(sort, *arg)).collect(),
            ),
            None if sort.is_bool() => Term::truth(code == 1),
            None if sort.is_numeric() => Term::number_in(code.into(), sort),
            None => Value::element(sort, code as usize).term(sort),
        }
    }
}
