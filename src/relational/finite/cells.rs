//! A function or a relation with few keys is one variable for each key: its *cells*.

use crate::collections::{HashMap, IndexMap};
use crate::logic::{PartialVar, Quantified, Quantifier, Rewriter, Sort, Term, TermKind, Totality, Var};

/// A variable has at most this many cells, and a quantifier is spelt out for at most this many values.
const MOST_KEYS: usize = 256;
/// The formulas of a data type are spelt out in at most this many nodes.
const MOST_NODES: usize = 100_000;

pub(super) struct Cells<'a> {
    rewriter: &'a Rewriter,
    /// Each cell is a variable, or a partial one, under its keys.
    tables: HashMap<Var, IndexMap<Vec<Term>, Term>>,
    tuples: HashMap<Vec<Sort>, Option<Vec<Vec<Term>>>>,
    room: usize,
}

impl<'a> Cells<'a> {
    pub(super) fn new(rewriter: &'a Rewriter) -> Self {
        Self { rewriter, tables: HashMap::default(), tuples: HashMap::default(), room: MOST_NODES }
    }

    /// The cells of the variables, in order. One that is no function is its own.
    pub(super) fn of(&mut self, vars: &[Var]) -> Option<Vec<Term>> {
        let cells = |var: &Var| match var.sort().as_function() {
            Some(_) => Some(self.table(var)?.values().cloned().collect()),
            None => Some(vec![var.term()]),
        };
        Some(vars.iter().map(cells).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The same formula or value, with cells for all functions.
    pub(super) fn flattened(&mut self, term: &Term) -> Option<Term> {
        self.room = self.room.checked_sub(1)?;
        match term.kind() {
            _ if term.sort().as_function().is_some() => None,
            TermKind::Quantified(inner) => self.quantified(inner.quantifier, &inner.vars, &inner.body),
            TermKind::Apply(symbol, args) if symbol.is_application() => self.lookup(args, term.sort()),
            TermKind::Equal(a, b) if a.sort().as_function().is_some() => {
                let [a, b] = [a, b].map(|side| self.of(std::slice::from_ref(side.as_var()?)));
                Some(Term::and(a?.into_iter().zip(b?).map(|(a, b)| a.equals(b))))
            }
            _ => {
                let mut is_whole = true;
                let flat = term.map_children(|child| {
                    let own = is_whole.then(|| self.flattened(child)).flatten();
                    is_whole = own.is_some();
                    own.unwrap_or_else(|| child.clone())
                });
                is_whole.then_some(flat)
            }
        }
    }

    fn quantified(&mut self, quantifier: Quantifier, vars: &[Var], body: &Term) -> Option<Term> {
        let Some((var, rest)) = vars.split_first() else { return self.flattened(body) };
        let values = (!rest.contains(var)).then(|| self.tuples(std::slice::from_ref(var.sort()))).flatten();
        let Some(values) = values else {
            let vars = self.of(std::slice::from_ref(var))?.iter().flat_map(Term::free_vars).collect();
            let body = self.quantified(quantifier, rest, body)?;
            return Some(Term::quantified(Quantified { quantifier, vars, body, triggers: Vec::new() }));
        };
        let case =
            |value: Vec<Term>| self.quantified(quantifier, rest, &body.instantiate(std::slice::from_ref(var), &value));
        let cases: Vec<Term> = values.into_iter().map(case).collect::<Option<_>>()?;
        Some(if quantifier == Quantifier::Forall { Term::and(cases) } else { Term::or(cases) })
    }

    /// An undefined key is equal to none of the table's.
    fn lookup(&mut self, args: &[Term], sort: &Sort) -> Option<Term> {
        let keys: Vec<Term> = args[1..].iter().map(|key| self.flattened(key)).collect::<Option<_>>()?;
        let table = self.table(args[0].as_var()?)?;
        if let Some(cell) = table.get(&keys) {
            return Some(cell.clone());
        }
        let missing = if sort.is_bool() { Term::truth(false) } else { Term::undefined(sort.clone()) };
        let (count, found) = (
            table.len(),
            table.iter().fold(missing, |otherwise, (own, cell)| {
                let is_meant = Term::and(keys.iter().zip(own).map(|(key, own)| key.clone().equals(own.clone())));
                Term::if_then_else(is_meant, cell.clone(), otherwise)
            }),
        );
        self.room = self.room.checked_sub(count)?;
        Some(found)
    }

    fn table(&mut self, var: &Var) -> Option<&IndexMap<Vec<Term>, Term>> {
        if !self.tables.contains_key(var) {
            let function = var.sort().as_function()?;
            let (text, sort) = (var.name().text(), &function.result);
            let cell = || match function.totality == Totality::Total || sort.is_bool() {
                true => Var::fresh(text, sort.clone()).term(),
                false => PartialVar::fresh(text, sort.clone()).term(),
            };
            let table = self.tuples(&function.keys)?.into_iter().map(|keys| (keys, cell())).collect();
            self.tables.insert(var.clone(), table);
        }
        self.tables.get(var)
    }

    /// All tuples of the sorts, once each.
    fn tuples(&mut self, sorts: &[Sort]) -> Option<Vec<Vec<Term>>> {
        let listed = || {
            let vars = Var::fresh_for(sorts);
            let tuples = self.rewriter.solutions(vars.clone(), &Term::truth(true), &Var::terms(&vars), MOST_KEYS)?;
            tuples.iter().flatten().all(|value| self.rewriter.is_plain(value)).then_some(tuples)
        };
        self.tuples.entry(sorts.to_vec()).or_insert_with(listed).clone()
    }
}
