//! Puts a checked structure and values into the user's sorts and symbols.

use itertools::Itertools;

use super::relevance::Relevance;
use super::spelling::Spelling;
use super::{Encoded, Goal, entries};

use crate::logic::{Definition, Evaluator, Model, Sort, Structure, Symbol, Table, TableLiteral, Term, Value, Var};

const FUEL: usize = 1_000_000;
/// A symbol with more rows than this is not shown as a table.
const MAX_ROWS: usize = 600;

pub(crate) fn bindings(encoded: &Encoded, goal: &Goal, values: &[(Var, Value)]) -> Vec<(Var, Term)> {
    goal.written
        .iter()
        .zip(values)
        .map(|(var, (_, value))| (var.clone(), encoded.hosting.decode(value, var.sort())))
        .collect()
}

/// The values of the goal's function variables, as tables.
fn functions(encoded: &Encoded, goal: &Goal, structure: &Structure) -> Vec<(Var, Term)> {
    let mut shower = Shower { encoded, structure, evaluator: structure.evaluator(FUEL) };
    let value = |(var, symbol): &(Var, Symbol)| {
        let mut table = shower.listed(symbol).or_else(|| shower.tabulated(symbol))?;
        table.rows.retain(|(_, entry)| *entry != table.otherwise);
        Some((var.clone(), table.term(var.sort())))
    };
    goal.functions.iter().filter_map(value).collect()
}

/// The values at which the goal fails, and the structure in which it does.
pub(crate) fn countermodel(
    encoded: &Encoded,
    goal: &Goal,
    structure: &Structure,
    values: &[(Var, Value)],
) -> (Vec<(Var, Term)>, Model) {
    let mut evaluator = structure.evaluator(FUEL);
    let is_decided = evaluator.holds(&goal.formula, values).is_ok();
    let met = evaluator.loose_ends().to_vec();
    let consulted = met.iter().map(|(symbol, ..)| symbol.clone()).collect();
    let relevance = Relevance::new(encoded, goal, structure, &consulted, is_decided);
    let spelling = Spelling::of(encoded, structure);
    let mut model = Shower { encoded, structure, evaluator }.model();
    let functions = functions(encoded, goal, structure);
    let is_bound = |symbol: &Symbol| {
        let mut own = goal.functions.iter().filter(|(_, own)| own == symbol || encoded.hosting.symbol(own) == symbol);
        own.any(|(var, _)| functions.iter().any(|(bound, _)| bound == var))
    };
    model.tables.retain(|table| !is_bound(&table.symbol));
    model.definitions.retain(|definition| !is_bound(&definition.symbol));
    entries::add(&mut model, encoded, structure, &met, is_decided);
    model.terms_mut().for_each(|term| *term = spelling.apply(term));
    model.excerpt = Some(relevance.excerpt(&model).into());
    let bindings = bindings(encoded, goal, values).into_iter().chain(functions);
    (bindings.map(|(var, value)| (var, spelling.apply(&value))).collect(), model)
}

struct Shower<'a> {
    encoded: &'a Encoded,
    structure: &'a Structure,
    evaluator: Evaluator<'a>,
}

impl Shower<'_> {
    fn model(&mut self) -> Model {
        let (encoded, mut model) = (self.encoded, Model::default());
        let (signature, datatypes) = (&encoded.theory.signature, encoded.flat.datatypes());
        for sort in
            signature.sorts().filter(|sort| !datatypes.contains(sort) && !encoded.tables().sorts.contains_key(*sort))
        {
            match self.members(sort) {
                Some(members) => model
                    .carriers
                    .push((sort.clone(), members.iter().map(|v| encoded.hosting.decode(v, sort)).collect())),
                None => {
                    let test =
                        encoded.hosting.membership(sort, &Var::fresh("x", encoded.hosting.host(sort).clone()).term());
                    model
                        .definitions
                        .extend(test.as_application().and_then(|(predicate, _)| self.definition(predicate)));
                }
            }
        }
        let symbols =
            signature.symbols().map(|(symbol, _)| symbol).filter(|s| !encoded.interprets(encoded.hosting.symbol(s)));
        for symbol in symbols
            .sorted_by_key(|symbol| encoded.hosting.symbol(symbol) != *symbol)
            .unique_by(|s| encoded.hosting.symbol(s))
        {
            match self.table(symbol) {
                Some(table) => model.tables.push(table),
                None => model.definitions.extend(self.definition(encoded.hosting.symbol(symbol))),
            }
        }
        model
            .tables
            .extend(signature.subsort_pairs().filter_map(|(lower, upper)| self.embedding(lower, upper)).collect_vec());
        model
    }

    /// The values of the host that are in the sort, if they are few.
    fn members(&mut self, sort: &Sort) -> Option<Vec<Value>> {
        let (vars, guard) = self.encoded.hosting.bind(&[Var::fresh("x", sort.clone())]);
        let all = self.structure.carriers.all(vars[0].sort())?;
        self.evaluator.refuel(FUEL);
        Some(
            all.iter()
                .filter(|value| self.evaluator.holds(&guard, &[(vars[0].clone(), (*value).clone())]) == Ok(true))
                .cloned()
                .collect(),
        )
    }

    fn table(&mut self, symbol: &Symbol) -> Option<Table> {
        let parameters = symbol.fresh_parameters();
        Some(Table { symbol: symbol.clone(), rows: self.rows(&parameters, &symbol.on(&parameters))? })
    }

    fn listed(&mut self, symbol: &Symbol) -> Option<TableLiteral> {
        let rows =
            self.table(symbol)?.rows.into_iter().map(|(keys, entry)| (keys, (!entry.is_undefined()).then_some(entry)));
        Some(TableLiteral { rows: rows.collect(), otherwise: symbol.is_predicate().then(|| Term::truth(false)) })
    }

    /// For one key of an infinite sort, if almost all entries are the same.
    fn tabulated(&mut self, symbol: &Symbol) -> Option<TableLiteral> {
        let (hosting, [sort]) = (&self.encoded.hosting, symbol.args()) else { return None };
        let chosen = self.structure.chosen.get(hosting.symbol(symbol))?;
        self.evaluator.refuel(FUEL);
        let (mut rows, otherwise) = self.evaluator.tabulate(&chosen.body, &chosen.parameters[0]).ok()?;
        let (vars, is_member) = hosting.bind(&[Var::fresh("x", sort.clone())]);
        rows.retain(|(key, _)| self.evaluator.holds(&is_member, &[(vars[0].clone(), key.clone())]) == Ok(true));
        let entry = |value: &Value| (*value != Value::Undefined).then(|| hosting.decode(value, symbol.result()));
        let rows = rows.iter().map(|(key, value)| (vec![hosting.decode(key, sort)], entry(value)));
        Some(TableLiteral { rows: rows.collect(), otherwise: entry(&otherwise) })
    }

    /// Where a subsort has elements of its own, which of the supersort's they are.
    fn embedding(&mut self, lower: &Sort, upper: &Sort) -> Option<Table> {
        let hosting = &self.encoded.hosting;
        if hosting.host(lower) == hosting.host(upper) || self.encoded.flat.datatypes().contains(upper) {
            return None;
        }
        let member = Var::fresh("x", lower.clone());
        let rows = self.rows(std::slice::from_ref(&member), &member.term().embed(upper))?;
        Some(Table { symbol: Symbol::new(format!("__: {upper}").as_str(), vec![lower.clone()], upper.clone()), rows })
    }

    fn rows(&mut self, parameters: &[Var], term: &Term) -> Option<Vec<(Vec<Term>, Term)>> {
        let hosting = &self.encoded.hosting;
        let carriers = parameters.iter().map(|var| self.members(var.sort())).collect::<Option<Vec<_>>>()?;
        carriers
            .iter()
            .try_fold(1_usize, |count, members| count.checked_mul(members.len()))
            .filter(|count| *count <= MAX_ROWS)?;
        let vars = hosting.bind(parameters).0;
        let flat = hosting.term(term, parameters, &vars);
        self.evaluator.refuel(FUEL);
        let row = |args: Vec<Value>| {
            let value = self.evaluator.value(&flat, &vars.iter().cloned().zip(args.clone()).collect_vec()).ok()?;
            Some((
                args.iter().zip(parameters).map(|(arg, var)| hosting.decode(arg, var.sort())).collect(),
                hosting.decode(&value, term.sort()),
            ))
        };
        carriers.into_iter().multi_cartesian_product().map(row).collect()
    }

    /// Nothing for a symbol that has equations. What they leave out is shown as [`entries`].
    fn definition(&self, symbol: &Symbol) -> Option<Definition> {
        self.structure.chosen.get(symbol).filter(|_| self.encoded.analysis().definitions.get(symbol).is_none()).cloned()
    }
}
