//! Terms as gates, in one small instance. Each method gives `None` for what the instance cannot hold.

use std::rc::Rc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::gates::{Bit, Cell, Gates};
use super::symbolic::Symbolic;
use super::universe::{Code, Data, Sizes, Universe};
use crate::budget::Budget;
use crate::collections::{HashMap, IndexMap};
use crate::logic::{Builtin, Clause, Computed, Quantifier, Sort, Sum, Symbol, TableLiteral, Term, TermKind, Var};

const MOST_GATES: usize = 3_000_000;
const MOST_CALLS: usize = 40;
/// The budget is asked once in so many steps.
const STEPS_IN_A_CHECK: usize = 4_096;

pub(super) type Scope = Vec<(Var, Symbolic)>;

pub(super) struct Grounder<'a> {
    pub universe: Universe<'a>,
    pub gates: Gates,
    /// The cells that [`Self::unknown`] has made since they were last taken.
    pub cells: Vec<Cell>,
    /// What the theory leaves open of each symbol, and the cells of all that.
    pub fixed: IndexMap<Symbol, Symbolic>,
    pub fixed_cells: Vec<Cell>,
    /// The sorts whose elements [`Self::axioms`] has put in order.
    pub arranged: Vec<Sort>,
    pub budget: Budget,
    calls: HashMap<(Symbol, Vec<Code>), Symbolic>,
    depth: usize,
    steps: usize,
}

impl<'a> Grounder<'a> {
    pub(super) fn new(data: &'a Data, sizes: Sizes, budget: &Budget) -> Self {
        let (cells, fixed, fixed_cells, arranged, calls) = Default::default();
        let (universe, gates, budget) = (Universe::new(data, sizes), Gates::new(), budget.clone());
        Self { universe, gates, cells, fixed, fixed_cells, arranged, budget, calls, depth: 0, steps: 0 }
    }

    /// Any value of the sort.
    pub(super) fn unknown(&mut self, sort: &Sort, may_be_undefined: bool) -> Option<Symbolic> {
        if let Some(shape) = self.universe.data.shape(sort) {
            let entries =
                self.universe.tuples(&shape.keys)?.into_iter().map(|_| self.unknown(&shape.entry, shape.is_partial));
            return entries.collect::<Option<_>>().map(Symbolic::Table);
        }
        let codes = self.universe.codes(sort)?;
        let cell = self.gates.cell(codes.len() + usize::from(may_be_undefined));
        self.cells.push(cell.clone());
        let (options, defined) =
            (codes.iter().copied().zip(cell.clone()).collect(), cell.get(codes.len()).map_or(Bit::TRUE, |none| !*none));
        Some(if sort.is_bool() { Symbolic::Truth(cell[1]) } else { Symbolic::Choice { options, defined } })
    }

    pub(super) fn constant(&self, sort: &Sort, code: Code) -> Symbolic {
        if sort.is_bool() { Symbolic::Truth(Bit::TRUE.with_polarity(code == 1)) } else { Symbolic::constant(code) }
    }

    pub(super) fn formula(&mut self, formula: &Term, scope: &mut Scope) -> Option<Bit> {
        self.term(formula, scope).map(|value| value.truth())
    }

    /// Runs `each` with the variables at all their values.
    pub(super) fn for_all<T>(
        &mut self,
        vars: &[Var],
        scope: &mut Scope,
        mut each: impl FnMut(&mut Self, &mut Scope) -> Option<T>,
    ) -> Option<Vec<T>> {
        let (outer, sorts) = (scope.len(), vars.iter().map(|var| var.sort().clone()).collect_vec());
        let tuples = self.universe.tuples(&sorts)?;
        let at = |tuple: Vec<Code>| {
            scope.extend(vars.iter().zip(tuple).map(|(var, code)| (var.clone(), self.constant(var.sort(), code))));
            let result = each(self, scope);
            scope.truncate(outer);
            result
        };
        tuples.into_iter().map(at).collect()
    }

    /// Counts a step, and gives `None` once there are too many gates or the time is up.
    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        let is_late = self.steps.is_multiple_of(STEPS_IN_A_CHECK) && self.budget.is_spent();
        (self.gates.len() <= MOST_GATES && !is_late).then_some(())
    }

    pub(super) fn term(&mut self, term: &Term, scope: &mut Scope) -> Option<Symbolic> {
        self.step()?;
        let truth = match term.kind() {
            TermKind::Var(var) => return scope.iter().rfind(|(bound, _)| bound == var).map(|(_, value)| value.clone()),
            TermKind::Number(number) => {
                return Code::try_from(number).ok().map(|code| Symbolic::constant(self.universe.data.numeral(code)));
            }
            TermKind::Abstraction(_) => return None,
            TermKind::Undefined => return self.nothing(term.sort()),
            TermKind::Embed(inner) | TermKind::Cast(inner) => {
                let value =
                    self.term(inner, scope).filter(|_| term.sort().is_numeric() && inner.sort().is_numeric())?;
                return Some(self.within(&value, term.sort()));
            }
            TermKind::Apply(symbol, args) => {
                let args: Vec<Symbolic> = args.iter().map(|arg| self.term(arg, scope)).collect::<Option<_>>()?;
                return self.apply(symbol, &args);
            }
            TermKind::IfThenElse(test, then, otherwise) => {
                let test = self.formula(test, scope)?;
                let branches = [(test, then), (!test, otherwise)].into_iter().filter(|(guard, _)| *guard != Bit::FALSE);
                let cases = branches.map(|(guard, branch)| Some((guard, self.term(branch, scope)?)));
                return Symbolic::merge(&cases.collect::<Option<Vec<_>>>()?, Bit::TRUE, &mut self.gates);
            }
            TermKind::Truth(truth) => Bit::TRUE.with_polarity(*truth),
            TermKind::Defined(inner) => self.term(inner, scope)?.defined(),
            TermKind::Equal(a, b) => self.term(a, scope)?.equals(&self.term(b, scope)?, &mut self.gates),
            TermKind::Not(inner) => !self.formula(inner, scope)?,
            TermKind::And(parts) => self.conjunction(parts.iter().map(|part| (part, true)), scope)?,
            TermKind::Or(parts) => !self.conjunction(parts.iter().map(|part| (part, false)), scope)?,
            TermKind::Implies(a, b) => !self.conjunction([(a, true), (b, false)].into_iter(), scope)?,
            TermKind::Quantified(inner) => {
                let instances = self.for_all(&inner.vars, scope, |own, scope| own.formula(&inner.body, scope))?;
                if inner.quantifier == Quantifier::Forall {
                    self.gates.all(instances)
                } else {
                    self.gates.any(instances)
                }
            }
        };
        Some(Symbolic::Truth(truth))
    }

    fn conjunction<'t>(&mut self, parts: impl Iterator<Item = (&'t Term, bool)>, scope: &mut Scope) -> Option<Bit> {
        let mut all = Bit::TRUE;
        for (part, positive) in parts {
            let own = self.formula(part, scope)?.with_polarity(positive);
            all = self.gates.and(all, own);
            if all == Bit::FALSE {
                break;
            }
        }
        Some(all)
    }

    fn within(&mut self, number: &Symbolic, sort: &Sort) -> Symbolic {
        let (options, least) = (number.options(), sort.least_number().map_or(Code::MIN, Code::from));
        let (below, kept): (Vec<_>, Vec<_>) = options.iter().copied().partition(|(code, _)| *code < least);
        let is_below = self.gates.any(below.into_iter().map(|(_, bit)| bit));
        Symbolic::Choice { options: kept.into(), defined: self.gates.and(number.defined(), !is_below) }
    }

    fn nothing(&mut self, sort: &Sort) -> Option<Symbolic> {
        Some(match self.universe.data.shape(sort) {
            Some(shape) => {
                Symbolic::Table(vec![self.nothing(&shape.entry)?; self.universe.tuples(&shape.keys)?.len()].into())
            }
            None if sort.is_bool() => Symbolic::Truth(Bit::FALSE),
            None => Symbolic::undefined(),
        })
    }

    /// Splits on the value of each argument that is no table.
    fn apply(&mut self, symbol: &Symbol, args: &[Symbolic]) -> Option<Symbolic> {
        let options = args.iter().map(Symbolic::options).collect_vec();
        let mut cases = Vec::new();
        for tuple in options.iter().map(|options| options.iter().copied()).multi_cartesian_product() {
            self.step()?;
            let (codes, guards): (Vec<Code>, Vec<Bit>) = tuple.into_iter().unzip();
            let guard = self.gates.all(guards);
            if guard != Bit::FALSE {
                cases.push((guard, self.call(symbol, &codes, args)?));
            }
        }
        let covered = self.gates.all(args.iter().map(Symbolic::defined));
        Symbolic::merge(&cases, covered, &mut self.gates).or_else(|| self.nothing(symbol.result()))
    }

    fn call(&mut self, symbol: &Symbol, codes: &[Code], args: &[Symbolic]) -> Option<Symbolic> {
        let data = self.universe.data;
        let lookup =
            || data.collections.iter().find(|each| each.lookup.symbol == *symbol).map(|each| each.lookup.position);
        if let Some(table) = if symbol.is_application() { Some(0) } else { lookup() } {
            let keys = if table == 0 { 1..codes.len() } else { 0..1 };
            let position = self.universe.position(&symbol.args()[keys.clone()], &codes[keys])?;
            return args[table].entries().get(position).cloned();
        }
        if let Some(builtin) = symbol.builtin() {
            return Some(
                match builtin.compute(&codes.iter().map(|code| BigInt::from(*code)).collect_vec().iter().collect_vec())
                {
                    Some(Computed::Number(number)) => Symbolic::constant(Code::try_from(number).ok()?),
                    Some(Computed::Truth(truth)) => Symbolic::Truth(Bit::TRUE.with_polarity(truth)),
                    None => Symbolic::undefined(),
                },
            );
        }
        if data.datatypes.is_constructor(symbol) {
            self.universe.codes(symbol.result())?;
            return Some(self.universe.construct(symbol, codes).map_or_else(Symbolic::undefined, Symbolic::constant));
        }
        let key = args.iter().all(|arg| !matches!(arg, Symbolic::Table(_))).then(|| (symbol.clone(), codes.to_vec()));
        if let Some(known) = key.as_ref().and_then(|key| self.calls.get(key)) {
            return Some(known.clone());
        }
        let concrete = |((arg, code), sort): ((&Symbolic, &Code), &Sort)| match arg {
            Symbolic::Table(_) => arg.clone(),
            _ => self.constant(sort, *code),
        };
        let args = args.iter().zip(codes).zip(symbol.args()).map(concrete).collect_vec();
        self.depth += 1;
        let value = if self.depth > MOST_CALLS { None } else { self.unfold(symbol, codes, &args) };
        self.depth -= 1;
        self.calls.extend(key.zip(value.clone()));
        value
    }

    fn unfold(&mut self, symbol: &Symbol, codes: &[Code], args: &[Symbolic]) -> Option<Symbolic> {
        let data = self.universe.data;
        if let Some(pointwise) = data.collection(symbol.result()).and_then(|collection| collection.operation(symbol)) {
            let (scope, entry) =
                (&mut pointwise.parameters.iter().cloned().zip(args.to_vec()).collect(), pointwise.entry());
            let entries =
                self.for_all(std::slice::from_ref(&pointwise.key), scope, |own, scope| own.term(&entry, scope))?;
            return Some(Symbolic::Table(entries.into()));
        }
        if let Some(sum) = data.sums.iter().find(|sum| sum.symbol == *symbol) {
            return self.sum(sum, &args[0]);
        }
        let (mut cases, mut is_open) = (Vec::new(), Bit::TRUE);
        for Clause { patterns, guard, value, .. } in
            data.definitions.get(symbol).into_iter().flat_map(|function| &function.clauses)
        {
            let scope = &mut Scope::new();
            if is_open != Bit::FALSE && patterns.iter().zip(args).all(|(pattern, arg)| self.bind(pattern, arg, scope)) {
                let guard = self.formula(guard, scope)?;
                let applies = self.gates.and(is_open, guard);
                is_open = self.gates.and(is_open, !guard);
                if applies != Bit::FALSE {
                    cases.push((applies, self.term(value, scope)?));
                }
            }
        }
        if is_open != Bit::FALSE {
            cases.push((is_open, self.open_part(symbol, codes)?));
        }
        Symbolic::merge(&cases, Bit::TRUE, &mut self.gates)
    }

    fn sum(&mut self, sum: &Sum, table: &Symbolic) -> Option<Symbolic> {
        let whole = Var::fresh("s", sum.symbol.args()[0].clone());
        let collection = self.universe.data.collection(whole.sort())?;
        let entry = collection.lookup.at(whole.term(), sum.key.term());
        let weight = sum.weight.instantiate(std::slice::from_ref(&sum.entry), &[entry]);
        let share = Term::if_then_else(collection.has(whole.term(), sum.key.term())?, weight, Term::int(0));
        let scope = &mut vec![(whole, table.clone())];
        let shares = self.for_all(std::slice::from_ref(&sum.key), scope, |own, scope| own.term(&share, scope))?;
        shares
            .into_iter()
            .try_fold(Symbolic::constant(0), |total, share| self.apply(Builtin::Add.symbol(), &[total, share]))
    }

    /// The value has no inputs, unless it is a table.
    fn bind(&self, pattern: &Term, value: &Symbolic, scope: &mut Scope) -> bool {
        let code = value.options()[0].0;
        match pattern.kind() {
            TermKind::Var(var) => {
                scope.push((var.clone(), value.clone()));
                true
            }
            TermKind::Apply(constructor, parts) => {
                self.universe.parts(pattern.sort(), code).is_some_and(|(own, args)| {
                    own == constructor
                        && parts
                            .iter()
                            .zip(args)
                            .all(|(part, arg)| self.bind(part, &self.constant(part.sort(), *arg), scope))
                })
            }
            _ => self.universe.term(pattern.sort(), code) == *pattern,
        }
    }

    fn open_part(&mut self, symbol: &Symbol, codes: &[Code]) -> Option<Symbolic> {
        if !self.fixed.contains_key(symbol) {
            let (tuples, others) = (self.universe.tuples(symbol.args())?, std::mem::take(&mut self.cells));
            let is_partial = !self.universe.data.theory.signature.is_total(symbol);
            let entries: Option<Rc<[Symbolic]>> =
                tuples.iter().map(|_| self.unknown(symbol.result(), is_partial)).collect();
            self.fixed_cells.extend(std::mem::replace(&mut self.cells, others));
            self.fixed.insert(symbol.clone(), Symbolic::Table(entries?));
        }
        let position = self.universe.position(symbol.args(), codes)?;
        Some(self.fixed[symbol].entries()[position].clone())
    }

    /// The axioms that the instance can hold and that bear on the symbols so far, as bits.
    pub(super) fn axioms(&mut self) -> Vec<Bit> {
        let data = self.universe.data;
        let is_about_tables =
            |axiom: &Term| axiom.subterms().any(|part| part.as_var().is_some() && data.shape(part.sort()).is_some());
        let axioms = data.constraints.iter().filter(|axiom| !is_about_tables(axiom));
        let axioms = axioms.filter_map(|axiom| self.formula(axiom, &mut Scope::new())).collect_vec();
        [self.arrange(&axioms), axioms].concat()
    }

    /// The term that the value is where these bits hold.
    pub(super) fn read(&mut self, value: &Symbolic, sort: &Sort, holds: &dyn Fn(&Gates, Bit) -> bool) -> Option<Term> {
        let data = self.universe.data;
        let Some(shape) = data.shape(sort) else {
            let code = value.options().iter().find(|(_, bit)| holds(&self.gates, *bit))?.0;
            return Some(self.universe.term(sort, code));
        };
        let mut table = self.read_table(value, &shape.keys, &shape.entry, holds)?;
        if let Some(blank) = data.collection(sort).and_then(|collection| collection.blank.clone()) {
            table.otherwise = Some(blank).filter(|blank| !blank.is_undefined());
        }
        Some(table.term(sort))
    }

    /// Beyond the window, a table has its last entry.
    pub(super) fn read_table(
        &mut self,
        table: &Symbolic,
        keys: &[Sort],
        entry: &Sort,
        holds: &dyn Fn(&Gates, Bit) -> bool,
    ) -> Option<TableLiteral> {
        let mut rows = Vec::new();
        for (tuple, value) in self.universe.tuples(keys)?.into_iter().zip(table.entries()) {
            let tuple = keys.iter().zip(tuple).map(|(sort, code)| self.universe.term(sort, code)).collect();
            rows.push((tuple, self.read(value, entry, holds)));
        }
        Some(TableLiteral { otherwise: rows.last()?.1.clone(), rows })
    }
}
