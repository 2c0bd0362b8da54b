//! The values that the evaluator computes with, and the carriers that they come from.

use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::{Datatypes, Sort, Symbol, Term, TermKind};
use crate::collections::{HashMap, IndexMap};

/// A carrier with more values than this is treated as if it were infinite.
const MAX_ENUMERATED: usize = 4_096;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Truth(bool),
    Number(BigInt),
    Undefined,
    Built(Arc<Built>),
}

/// A constructor with its arguments, or an element of a loose sort.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Built {
    nodes: usize,
    pub constructor: Symbol,
    pub args: Vec<Value>,
}

impl Value {
    pub(crate) fn built(symbol: &Symbol, args: Vec<Value>) -> Self {
        let nodes = args.iter().map(Self::nodes).fold(1, usize::saturating_add);
        Self::Built(Arc::new(Built { nodes, constructor: symbol.clone(), args }))
    }

    /// Its size as a tree, in which shared parts count each time.
    pub(super) fn nodes(&self) -> usize {
        if let Self::Built(built) = self { built.nodes } else { 1 }
    }

    /// The element at this position of a loose sort's carrier.
    pub(crate) fn element(sort: &Sort, position: usize) -> Self {
        Self::built(&Symbol::element(&format!("{sort}#{}", position + 1), sort.clone()), Vec::new())
    }

    /// The value that a term of numbers, constructors and elements spells.
    pub(crate) fn spelt_by(term: &Term, datatypes: &Datatypes) -> Option<Self> {
        match term.kind() {
            TermKind::Truth(truth) => Some(Self::Truth(*truth)),
            TermKind::Number(number) => Some(Self::Number(number.clone())),
            TermKind::Apply(symbol, args) if symbol.is_element() || datatypes.is_constructor(symbol) => {
                Some(Self::built(symbol, args.iter().map(|arg| Self::spelt_by(arg, datatypes)).collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    pub(crate) fn term(&self, sort: &Sort) -> Term {
        match self {
            Self::Truth(truth) => Term::truth(*truth),
            Self::Number(number) => Term::number_in(number.clone(), sort),
            Self::Undefined => Term::undefined(sort.clone()),
            Self::Built(built) => Term::apply(
                &built.constructor,
                built.args.iter().zip(built.constructor.args()).map(|(v, sort)| v.term(sort)).collect(),
            ),
        }
    }

    /// How large the value looks: its constructors and the magnitudes of its numbers.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Number(number) => usize::try_from(number.magnitude()).unwrap_or(usize::MAX >> 16),
            Self::Built(built) => built.args.iter().map(Self::weight).fold(1, usize::saturating_add),
            _ => 0,
        }
    }
}

/// The values of each sort of a theory without subsorts: integers, datatypes, and finitely many
/// elements for each loose sort.
#[derive(Clone, Debug)]
pub(crate) struct Carriers {
    pub datatypes: Arc<Datatypes>,
    loose: IndexMap<Sort, Vec<Value>>,
    /// All the values of the sorts that have few.
    finite: HashMap<Sort, Arc<[Value]>>,
    least: HashMap<Sort, Value>,
}

impl Carriers {
    /// `sizes` must have every loose sort that will be asked about, those within datatypes too.
    pub(crate) fn new(datatypes: Arc<Datatypes>, sizes: impl IntoIterator<Item = (Sort, usize)>) -> Self {
        let elements = |(sort, size): (Sort, usize)| {
            (sort.clone(), (0..size.max(1)).map(|i| Value::element(&sort, i)).collect_vec())
        };
        let loose: IndexMap<Sort, Vec<Value>> = sizes.into_iter().map(elements).collect();
        let mut finite: HashMap<Sort, Arc<[Value]>> =
            loose.iter().map(|(sort, all)| (sort.clone(), all.as_slice().into())).collect();
        finite.insert(Sort::bool(), [Value::Truth(false), Value::Truth(true)].into());
        let mut least: HashMap<Sort, Value> = finite.iter().map(|(sort, all)| (sort.clone(), all[0].clone())).collect();
        least.insert(Sort::int(), Value::Number(0.into()));
        let mut carriers = Self { datatypes: datatypes.clone(), loose, finite, least };
        for block in datatypes.blocks() {
            for member in block.sorts.iter().cycle().take(block.sorts.len().pow(2)) {
                carriers.learn(&member.sort);
            }
        }
        carriers
    }

    /// Finds a datatype's least value and all its values, as far as those of its arguments are known.
    fn learn(&mut self, sort: &Sort) {
        let constructors = self.datatypes.constructors(sort);
        let least = |c: &Symbol| {
            Some(Value::built(c, c.args().iter().map(|arg| self.least.get(arg).cloned()).collect::<Option<_>>()?))
        };
        let least = constructors.clone().filter_map(least).min_by_key(Value::weight);
        let all = constructors.map(|c| Some(self.tuples(c.args())?.into_iter().map(|args| Value::built(c, args))));
        if let Some(all) = all.collect::<Option<Vec<_>>>() {
            self.finite.insert(sort.clone(), all.into_iter().flatten().collect());
        }
        self.least.extend(least.map(|value| (sort.clone(), value)));
    }

    pub(crate) fn loose(&self) -> impl Iterator<Item = (&Sort, &[Value])> {
        self.loose.iter().map(|(sort, elements)| (sort, elements.as_slice()))
    }

    /// Whether the value is one of the sort's, down to its last part.
    pub(crate) fn contains(&self, sort: &Sort, value: &Value) -> bool {
        match value {
            Value::Truth(_) => sort.is_bool(),
            Value::Number(_) => *sort == Sort::int(),
            Value::Undefined => false,
            Value::Built(built) if built.constructor.result() != sort => false,
            Value::Built(built) if self.datatypes.is_constructor(&built.constructor) => {
                let sorts = built.constructor.args();
                sorts.len() == built.args.len() && sorts.iter().zip(&built.args).all(|(s, arg)| self.contains(s, arg))
            }
            Value::Built(_) => self.loose.get(sort).is_some_and(|elements| elements.contains(value)),
        }
    }

    /// Whether the term is made of variables, numbers, elements of these carriers, and symbols that datatypes and
    /// integers give a meaning. Its value then lies in the carriers, if it has one.
    pub(crate) fn can_express(&self, term: &Term) -> bool {
        term.symbols().iter().all(|symbol| match symbol.is_element() {
            true => self.contains(symbol.result(), &Value::built(symbol, Vec::new())),
            false => self.datatypes.interprets(symbol),
        })
    }

    /// All values of the sort, if they are few.
    pub(crate) fn all(&self, sort: &Sort) -> Option<&Arc<[Value]>> {
        self.finite.get(sort)
    }

    /// All lists of values of these sorts, if they are few.
    pub(crate) fn tuples(&self, sorts: &[Sort]) -> Option<Vec<Vec<Value>>> {
        let carriers = sorts.iter().map(|sort| self.all(sort)).collect::<Option<Vec<_>>>()?;
        let count = carriers.iter().try_fold(1_usize, |count, carrier| count.checked_mul(carrier.len()))?;
        (count <= MAX_ENUMERATED)
            .then(|| carriers.iter().map(|carrier| carrier.iter().cloned()).multi_cartesian_product().collect())
    }

    pub(crate) fn least(&self, sort: &Sort) -> Value {
        self.least[sort].clone()
    }

    /// A value with about `size` constructors or fewer, or a number of about that magnitude.
    pub(crate) fn random(&self, sort: &Sort, size: usize, rng: &mut fastrand::Rng) -> Value {
        if let Some(all) = self.all(sort) {
            return all[rng.usize(..all.len())].clone();
        }
        if sort.is_numeric() {
            let magnitude = BigInt::from(rng.usize(..=size + 1));
            return Value::Number(if rng.u8(..5) == 0 { -magnitude } else { magnitude });
        }
        let is_recursive =
            |arg: &Sort| self.datatypes.block_of(sort).is_some_and(|b| b.sorts.iter().any(|m| m.sort == *arg));
        let constructors = self.datatypes.constructors(sort).collect_vec();
        let (growing, ending): (Vec<&Symbol>, Vec<&Symbol>) =
            constructors.iter().partition(|c| c.args().iter().any(is_recursive));
        let grows = !growing.is_empty() && size > 0 && (ending.is_empty() || rng.usize(..=size) > 0);
        let Some(constructor) = rng.choice(if grows { growing } else { ending }) else { return self.least(sort) };
        let share =
            size.saturating_sub(1).div_ceil(constructor.args().iter().filter(|arg| is_recursive(arg)).count().max(1));
        let inner = if grows { 3 } else { size.max(2) };
        let args =
            constructor.args().iter().map(|arg| self.random(arg, if is_recursive(arg) { share } else { inner }, rng));
        Value::built(constructor, args.collect())
    }

    /// A few small values of the sort, or all of them.
    pub(crate) fn samples(&self, sort: &Sort) -> Arc<[Value]> {
        self.all(sort).cloned().unwrap_or_else(|| {
            if sort.is_numeric() {
                return (0..=6).flat_map(|n: i32| [n, -n]).skip(1).map(|n| Value::Number(n.into())).collect();
            }
            let mut rng = fastrand::Rng::with_seed(1);
            (0..40).map(|round| self.random(sort, round / 6, &mut rng)).unique().take(12).collect()
        })
    }
}
