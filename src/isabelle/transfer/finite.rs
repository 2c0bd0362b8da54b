//! Finite sets and finite maps: that they are all of those in `Main`, their induction, and their sizes and sums.

use itertools::Itertools;

use super::super::hol::{self, Hol, Pattern};
use super::super::script::Proposition;
use super::super::vocabulary::Stated;
use super::collections::{Carried, Shape};
use super::{Command, ON_DEMAND, Proof, SUPPORT, Writer, counted, image};
use crate::logic::{Name, Sort, Symbol, Term, TermKind, Var, addend};

/// Keeps the simplifier from turning an updated map into an `if`, of which `Main` knows less.
const WHOLE_UPDATES: &str = "del: Fun.fun_upd_apply";

/// How every value of a finite set or map is built.
struct Growth {
    empty: Term,
    /// The key, and then the entry of a map.
    row: Vec<Var>,
    rest: Var,
    /// `rest` with the row.
    added: Term,
}

impl Growth {
    fn of(carried: &Carried) -> Option<Self> {
        let (blank, operations) = (carried.collection.blank.as_ref()?, &carried.collection.operations);
        let empty = operations.iter().find(|each| each.parameters.is_empty() && each.entry() == *blank)?;
        operations.iter().find_map(|operation| {
            let update = operation.as_update(carried.lookup())?;
            let row = match carried.shape {
                Shape::Set if update.entry.as_truth() == Some(true) => vec![update.key],
                Shape::Map => vec![update.key, update.entry.as_var()?.clone()],
                _ => return None,
            };
            let (empty, added) = (Term::constant(&empty.symbol), operation.symbol.on(&operation.parameters));
            let is_whole = row.iter().all_unique() && operation.parameters.len() == row.len() + 1;
            is_whole.then_some(Self { empty, row, rest: update.collection, added })
        })
    }

    fn vars(&self) -> Vec<Var> {
        self.row.iter().chain([&self.rest]).cloned().collect()
    }
}

impl Writer<'_> {
    /// These rest on the rules of the constructors, and on the lemma `inject`.
    pub(super) fn finiteness(&self, carried: &Carried) -> Stated<Vec<Command>> {
        let (sort, function) = (carried.lookup().sort(), &carried.function);
        let Some((growth, induction)) = Growth::of(carried).zip(self.locale.inductions.get(sort)) else {
            return Ok(Vec::new());
        };
        let is_finite = |value: Hol| self.main("finite", [self.keys(carried, value)]);
        let s = Var::fresh("s", sort.clone());
        let proof = Proof::new(format!("induction {} rule: {induction}", self.spelt(&s)), Vec::new())
            .by(format!("simp {WHOLE_UPDATES}"));
        let finite =
            self.lemma((self.name(sort, "finite")?, " [simp]"), std::slice::from_ref(&s), &proof, |translator| {
                Ok(is_finite(image(translator, function, &s.term())?))
            })?;
        let word = if carried.shape == Shape::Set { "set" } else { "map" };
        let instance = self.instance(&growth.empty, &growth.vars(), &growth.added)?;
        let proof = Proof::new(format!("rule {SUPPORT}.onto_finite_{word}s [{instance}]"), Vec::new());
        let onto = self.onto(sort, (function, carried.target.clone()), &is_finite, &proof)?;
        let opening = format!("rule {SUPPORT}.{word}_copy_induct [OF {}, {instance}]", self.name(sort, "copy")?);
        let induct = self.fresh_induction(carried, &growth, &Proof::new(opening, Vec::new()))?;
        let formulas = self.theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula());
        let sums = formulas.filter_map(|law| self.sum(carried, &growth, law)).flatten();
        Ok([finite].into_iter().chain(onto).chain([induct]).chain(sums).collect())
    }

    fn keys(&self, carried: &Carried, image: Hol) -> Hol {
        if carried.shape == Shape::Set { image } else { self.main("dom", [image]) }
    }

    /// Induction in which each step adds a new key.
    fn fresh_induction(&self, carried: &Carried, growth: &Growth, proof: &Proof) -> Stated<Command> {
        let (sort, mut translator) = (carried.lookup().sort(), self.translator());
        let (property, s) = (Symbol::predicate(Name::fresh("P"), vec![sort.clone()]), Var::fresh("s", sort.clone()));
        let holds = |term: &Term| Term::apply(&property, vec![term.clone()]);
        let fixed =
            [vec![translator.bind_symbol(&property)?], translator.bind_vars(std::slice::from_ref(&s))?].concat();
        let (base, conclusion) = (translator.formula(&holds(&growth.empty))?, translator.formula(&holds(&s.term()))?);
        let (patterns, rest) = (translator.bind_vars(&growth.vars())?, growth.rest.term());
        let key = translator.term(&growth.row[0].term())?.hol;
        let entry = carried.at(image(&mut translator, &carried.function, &rest)?, key);
        let is_new =
            if carried.shape == Shape::Set { entry.negated() } else { entry.infix(hol::EQUAL, Hol::atom("None")) };
        let premises = vec![is_new, translator.formula(&holds(&rest))?];
        let step = Hol::rule(patterns, premises, translator.formula(&holds(&growth.added))?);
        let statement = Proposition::new(&fixed, &Hol::and([base, step]).infix(hol::IMPLIES, conclusion));
        Ok(proof.of(self.name(sort, "induct")?, " [case_names empty add]", &statement))
    }

    /// The rule for `f`, if the law says that a new row adds its weight to `f` and another that `f` starts at 0.
    fn sum(&self, carried: &Carried, growth: &Growth, law: &Term) -> Option<Stated<Command>> {
        let (premises, conclusion) = law.premises_and_conclusion();
        let TermKind::Equal(grown, sum) = conclusion.kind() else { return None };
        let (symbol, [added]) = grown.unembedded().as_application()? else { return None };
        let (own, given) = (growth.added.as_application()?, added.as_application()?);
        let given: Vec<Var> =
            given.1.iter().map(|arg| arg.as_var().filter(|_| own.0 == given.0).cloned()).collect::<Option<_>>()?;
        if given.len() != own.1.len() || !given.iter().all_unique() {
            return None;
        }
        let of = |term: &Term| Term::apply(symbol, vec![term.clone()]);
        let (sum, rest) = (sum.instantiate(&given, own.1), growth.rest.term());
        let weight = addend(&sum, &of(&rest))?.unembedded();
        let is_new = carried.collection.has(rest, growth.row[0].term())?.negated();
        let starts = |formula: &Term| {
            let (head, value) = formula.strip_foralls().1.sides();
            *head.unembedded() == of(&growth.empty) && value.unembedded().as_number() == Some(&0.into())
        };
        let (result, signature) = (symbol.result(), &self.theory.signature);
        let is_sum =
            premises.iter().all(|premise| premise.instantiate(&given, own.1).simplified() == is_new.simplified())
                && [Sort::nat(), Sort::int()].contains(result)
                && signature.is_total(symbol)
                && signature.is_subsort(weight.sort(), result)
                && signature.always_defines(weight)
                && weight.free_vars().iter().all(|var| growth.row.contains(var))
                && !self.facts(starts).is_empty();
        let facts = self.facts(|formula| formula == law || starts(formula));
        is_sum.then(|| self.sum_rule(carried, growth, (symbol, weight), facts))
    }

    fn sum_rule(
        &self,
        carried: &Carried,
        growth: &Growth,
        (symbol, weight): (&Symbol, &Term),
        facts: Vec<String>,
    ) -> Stated<Command> {
        let (sort, lookup) = (carried.lookup().sort(), self.rule_name(&carried.lookup().symbol)?);
        let s = [Var::fresh("s", sort.clone())];
        let opening = format!("induction {} rule: {}", self.spelt(&s[0]), self.name(sort, "induct")?);
        let proof = Proof::new(opening, facts).by(format!("simp add: {lookup} {SUPPORT}.graph_fresh {WHOLE_UPDATES}"));
        self.lemma((self.rule_name(symbol)?, ON_DEMAND), &s, &proof, |translator| {
            let (own, value) =
                (translator.term(&symbol.on(&s))?.hol, image(translator, &carried.function, &s[0].term())?);
            if weight.as_number() == Some(&1.into()) {
                return Ok(own.infix(hol::EQUAL, counted(symbol, self.main("card", [self.keys(carried, value)]))));
            }
            let row = vec![Pattern::Tuple(translator.bind_vars(&growth.row)?)];
            let weight =
                Hol::bind(hol::LAMBDA, row, translator.term(&weight.clone().embed(symbol.result()))?.unwrapped().hol);
            let rows = if carried.shape == Shape::Set { value } else { Hol::call("Main.graph", [value]) };
            Ok(own.infix(hol::EQUAL, self.main("sum", [weight, rows])))
        })
    }
}
