//! The carriers that values come from.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::value::Table;
use super::{Datatypes, Operation, Sort, Symbol, TableLiteral, TableSort, Tables, Term, Value};
use crate::collections::{HashMap, IndexMap};

/// A carrier with more values than this is treated as if it were infinite.
const MAX_ENUMERATED: usize = 4_096;
/// Fewer than half the values of such a carrier, so that most keys are not among a table's rows.
pub(super) const MAX_ROWS: usize = 2_000;

/// The values of each sort of a theory without subsorts: integers, datatypes, tables, and finitely many
/// elements for each loose sort.
#[derive(Clone)]
pub(crate) struct Carriers {
    pub datatypes: Arc<Datatypes>,
    pub tables: Arc<Tables>,
    loose: IndexMap<Sort, Vec<Value>>,
    /// All the values of the sorts that have few.
    finite: HashMap<Sort, Arc<[Value]>>,
    least: HashMap<Sort, Value>,
}

impl Carriers {
    /// `sizes` must have every loose sort that will be asked about, those within datatypes too.
    pub(crate) fn new(datatypes: Arc<Datatypes>, sizes: impl IntoIterator<Item = (Sort, usize)>) -> Self {
        Self::with_tables(datatypes, Arc::default(), sizes)
    }

    /// No sort of tables may have its own values among its keys or entries.
    pub(crate) fn with_tables(
        datatypes: Arc<Datatypes>,
        tables: Arc<Tables>,
        sizes: impl IntoIterator<Item = (Sort, usize)>,
    ) -> Self {
        let elements = |(sort, size): (Sort, usize)| {
            (sort.clone(), (0..size.max(1)).map(|i| Value::element(&sort, i)).collect_vec())
        };
        let loose: IndexMap<Sort, Vec<Value>> = sizes.into_iter().map(elements).collect();
        let mut finite: HashMap<Sort, Arc<[Value]>> =
            loose.iter().map(|(sort, all)| (sort.clone(), all.as_slice().into())).collect();
        finite.insert(Sort::bool(), [Value::Truth(false), Value::Truth(true)].into());
        let mut least: HashMap<Sort, Value> = finite.iter().map(|(sort, all)| (sort.clone(), all[0].clone())).collect();
        least.insert(Sort::int(), Value::Number(0.into()));
        let mut carriers = Self { datatypes: datatypes.clone(), tables: tables.clone(), loose, finite, least };
        for round in 0..=tables.sorts.len() {
            for block in datatypes.blocks() {
                for member in block.sorts.iter().cycle().take(block.sorts.len().pow(2)) {
                    carriers.learn(&member.sort);
                }
            }
            tables.sorts.values().filter(|_| round < tables.sorts.len()).for_each(|sort| carriers.learn_tables(sort));
        }
        carriers
    }

    fn learn_tables(&mut self, sort: &TableSort) {
        let (own, lookup) = (sort.lookup.sort(), &sort.lookup);
        let Some(otherwise) = self.usual_entry(sort).filter(|_| !self.finite.contains_key(own)) else { return };
        let table = |rows| Table::value(lookup, rows, otherwise.clone());
        self.least.insert(own.clone(), table(BTreeMap::new()));
        let Some(entries) = self.all(lookup.entry()) else { return };
        let entries = entries.iter().cloned().chain(sort.is_partial.then_some(Value::Undefined)).collect_vec();
        let keys = if entries.len() == 1 { Some(&[][..]) } else { self.all(lookup.key()).map(|keys| &keys[..]) };
        let is_few =
            |keys: &&[Value]| entries.len().checked_pow(keys.len() as u32).is_some_and(|n| n <= MAX_ENUMERATED);
        if let Some(keys) = keys.filter(is_few) {
            let choices = keys.iter().map(|key| entries.iter().map(|entry| (key.clone(), entry.clone())));
            let all = choices.multi_cartesian_product().map(|rows| table(rows.into_iter().collect())).collect();
            self.finite.insert(own.clone(), all);
        }
    }

    /// The blank, or else the entry that a table over few keys does not list.
    fn usual_entry(&self, sort: &TableSort) -> Option<Value> {
        match &sort.blank {
            Some(blank) if !blank.is_undefined() => Value::spelt_by(blank, &self.datatypes),
            _ if sort.is_partial => Some(Value::Undefined),
            _ => Some(self.tables.admitted(&sort.range, self.least.get(sort.lookup.entry())?)),
        }
    }

    /// The table with these rows, of which a later one counts, if it is one of the sort and is not too large.
    pub(crate) fn table(
        &self,
        sort: &Sort,
        rows: impl IntoIterator<Item = (Value, Value)>,
        otherwise: Value,
    ) -> Option<Value> {
        let (sort, mut rows) = (self.tables.sorts.get(sort)?, BTreeMap::from_iter(rows));
        let is_entry = |entry: &Value| self.tables.is_entry(sort, entry);
        let usual = self.usual_entry(sort)?;
        let fits = rows.iter().all(|(key, entry)| self.tables.is_key(sort, key) && is_entry(entry))
            && is_entry(&otherwise)
            && (sort.blank.is_none() || otherwise == usual);
        let Some(keys) = self.all(sort.lookup.key()).filter(|_| otherwise != usual) else {
            return (fits && rows.len() <= MAX_ROWS).then(|| Table::value(&sort.lookup, rows, otherwise));
        };
        keys.iter().for_each(|key| _ = rows.entry(key.clone()).or_insert_with(|| otherwise.clone()));
        fits.then(|| Table::value(&sort.lookup, rows, usual))
    }

    /// The value of its sort that a term of numbers, constructors, elements and literals spells.
    pub(crate) fn value(&self, term: &Term) -> Option<Value> {
        let value = match (TableLiteral::spelt_by(term), term.as_application()) {
            (Some(TableLiteral { rows, otherwise }), _) if self.can_express(term) => {
                let entry =
                    |entry: &Option<Term>| entry.as_ref().map_or(Some(Value::Undefined), |term| self.value(term));
                let rows = rows.iter().map(|(keys, value)| Some((self.value(&keys[0])?, entry(value)?)));
                return self.table(term.sort(), rows.collect::<Option<Vec<_>>>()?, entry(&otherwise)?);
            }
            (_, Some((symbol, args))) if self.datatypes.is_constructor(symbol) => {
                return Some(Value::built(symbol, args.iter().map(|arg| self.value(arg)).collect::<Option<_>>()?));
            }
            _ => Value::spelt_by(term, &self.datatypes)?,
        };
        self.contains(term.sort(), &value).then_some(value)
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

    /// Takes these for all the values of a sort of sets or sequences.
    #[cfg(test)]
    pub(super) fn confine(&mut self, sort: &Sort, values: Vec<Value>) {
        self.finite.insert(sort.clone(), values.into());
    }

    pub(crate) fn loose(&self) -> impl Iterator<Item = (&Sort, &[Value])> {
        self.loose.iter().map(|(sort, elements)| (sort, elements.as_slice()))
    }

    /// Whether the value is one of the sort's, down to its last part.
    pub(crate) fn contains(&self, sort: &Sort, value: &Value) -> bool {
        match value {
            Value::Truth(_) => sort.is_bool(),
            Value::Number(_) => *sort == Sort::int(),
            Value::Undefined | Value::Tuples(_) => false,
            Value::Table(table) => self.tables.sorts.get(sort).is_some_and(|own| own.lookup == table.lookup),
            Value::Built(built) if built.constructor.result() != sort => false,
            Value::Built(built) if self.datatypes.is_constructor(&built.constructor) => {
                let sorts = built.constructor.args();
                sorts.len() == built.args.len() && sorts.iter().zip(&built.args).all(|(s, arg)| self.contains(s, arg))
            }
            Value::Built(_) => self.loose.get(sort).is_some_and(|elements| elements.contains(value)),
        }
    }

    /// Whether the term is made of variables, numbers, elements of these carriers, and symbols that datatypes,
    /// literals and integers give a meaning. Its value then lies in the carriers, if it has one.
    pub(crate) fn can_express(&self, term: &Term) -> bool {
        term.symbols().iter().all(|symbol| match symbol.is_element() {
            true => self.contains(symbol.result(), &Value::built(symbol, Vec::new())),
            false => {
                self.datatypes.interprets(symbol)
                    || matches!(self.tables.operations.get(symbol), Some(Operation::Literal(_)))
            }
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
        if let Some(tables) = self.tables.sorts.get(sort) {
            return self.random_table(tables, size, rng);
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

    fn random_table(&self, sort: &TableSort, size: usize, rng: &mut fastrand::Rng) -> Value {
        let (lookup, count) = (&sort.lookup, rng.usize(..=size.min(5)));
        let mut member = |declared: &Sort, host: &Sort| self.tables.admitted(declared, &self.random(host, 2, rng));
        let domain = sort.domain.as_ref().unwrap_or(lookup.key());
        let rows =
            (0..count).map(|_| (member(domain, lookup.key()), member(&sort.range, lookup.entry()))).collect_vec();
        let otherwise =
            if sort.blank.is_some() { self.usual_entry(sort) } else { Some(member(&sort.range, lookup.entry())) };
        otherwise.and_then(|entry| self.table(lookup.sort(), rows, entry)).unwrap_or_else(|| self.least(lookup.sort()))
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
