//! The closed formula that says what a finite model is like, up to isomorphism.

use itertools::Itertools;

use crate::collections::{HashMap, HashSet};
use crate::logic::{Model, Signature, Sort, Symbol, Table, Term, TermKind, Var};

/// With more members, neither the evaluator nor Z3 gets through the formula.
const MAX_MEMBERS: usize = 40;

pub(crate) struct Diagram {
    pub formula: Term,
    /// The sorts and symbols that it says all about.
    pub sorts: HashSet<Sort>,
    pub symbols: HashSet<Symbol>,
}

/// The members of the carriers, as variables.
struct Members<'m> {
    signature: &'m Signature,
    terms: HashMap<&'m Term, Term>,
    vars: Vec<Var>,
}

impl Diagram {
    /// As far as the signature can say it.
    pub(crate) fn of(model: &Model, signature: &Signature) -> Option<Self> {
        model.is_finite().then_some(())?;
        let mut members = Members { signature, terms: HashMap::default(), vars: Vec::new() };
        let carriers = model.carriers.iter().filter(|(sort, values)| signature.has_sort(sort) && !values.is_empty());
        let carriers = carriers.sorted_by_key(|(sort, _)| signature.supersorts(sort).len());
        let (mut facts, mut sorts, mut symbols) = (Vec::new(), HashSet::default(), HashSet::default());
        for (sort, values) in carriers {
            let (own, is_placed) = members.carrier(sort, values, model);
            facts.extend(own);
            sorts.extend(is_placed.then(|| sort.clone()));
        }
        (members.vars.len() <= MAX_MEMBERS).then_some(())?;
        for table in model.tables.iter().filter(|it| signature.has_symbol(&it.symbol)) {
            if let Some(rows) = members.rows(table) {
                facts.extend(rows);
                symbols.insert(table.symbol.clone());
            }
        }
        Some(Self { formula: members.bound(facts), sorts, symbols })
    }
}

impl<'m> Members<'m> {
    /// Names the members that are not spelt by other means, and says that they are all and distinct.
    /// Also whether that says which members of the supersorts they are.
    fn carrier(&mut self, sort: &Sort, values: &'m [Term], model: &'m Model) -> (Vec<Term>, bool) {
        let (mut facts, mut named, mut is_placed) = (Vec::new(), Vec::<Term>::new(), true);
        for value in values {
            let var = Var::fresh(&format!("e{}", self.vars.len() + 1), sort.clone());
            facts.extend(named.iter().map(|other| other.clone().equals(var.term()).negated()));
            let places = self.place(value, &var, model);
            is_placed &= places.len() + 1 == self.signature.supersorts(sort).len();
            facts.extend(places);
            self.terms.insert(value, var.term());
            named.push(var.term());
            self.vars.push(var);
        }
        let any = Var::fresh("x", sort.clone());
        facts
            .push(Term::forall(vec![any.clone()], Term::or(named.into_iter().map(|member| any.term().equals(member)))));
        (facts, is_placed)
    }

    /// Which member of each supersort a subsort's member is. The two are shown alike.
    fn place(&self, value: &Term, var: &Var, model: &Model) -> Vec<Term> {
        let bare = |term: &Term| if let TermKind::Cast(inner) = term.kind() { Some(inner.clone()) } else { None };
        let text = |term: &Term| bare(term).unwrap_or_else(|| term.clone()).unembedded().to_string();
        let uppers = self.signature.supersorts(var.sort()).into_iter().skip(1);
        let placed = uppers.filter_map(|upper| {
            let mut listed = model.carriers.iter().filter(|(sort, _)| *sort == upper).flat_map(|(_, values)| values);
            let namesake = listed.find(|other| text(other) == text(value)).cloned();
            let image = self.spelt(&namesake.or_else(|| bare(value).filter(|inner| *inner.sort() == upper))?)?;
            Some(var.term().embed(&upper).equals(image))
        });
        placed.collect()
    }

    /// The value as a term over the signature and the variables.
    fn spelt(&self, value: &Term) -> Option<Term> {
        fn walk(term: &Term, members: &HashMap<&Term, Term>) -> Term {
            members.get(term).cloned().unwrap_or_else(|| term.map_children(|child| walk(child, members)))
        }
        Some(walk(value, &self.terms)).filter(|term| self.signature.check(term).is_ok())
    }

    fn rows(&self, table: &Table) -> Option<Vec<Term>> {
        let row = |(args, value): &(Vec<Term>, Term)| {
            let entry = Term::apply(&table.symbol, args.iter().map(|arg| self.spelt(arg)).collect::<Option<_>>()?);
            Some(if value.is_undefined() { entry.defined().negated() } else { entry.equals(self.spelt(value)?) })
        };
        table.rows.iter().map(row).collect()
    }

    /// Each fact stands right under its last variable, so that a search through the members fails early.
    fn bound(&self, facts: Vec<Term>) -> Term {
        let last = |fact: &Term| {
            let free = fact.free_vars();
            self.vars.iter().rposition(|var| free.contains(var))
        };
        let mut facts = facts.into_iter().into_group_map_by(last);
        let inner = self.vars.iter().enumerate().rev().fold(Term::truth(true), |inner, (position, var)| {
            Term::exists(
                vec![var.clone()],
                Term::and(facts.remove(&Some(position)).into_iter().flatten().chain([inner])),
            )
        });
        Term::and(facts.remove(&None).into_iter().flatten().chain([inner]))
    }
}
