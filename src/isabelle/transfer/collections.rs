//! A collection as a set, a map or a function, and each pointwise operation as one on those.

use itertools::Itertools;

use super::super::block;
use super::super::formula::Translator;
use super::super::hol::{self, Grouping, Hol, HolType, Operator};
use super::super::locale::unless_plainly_variables;
use super::super::vocabulary::Stated;
use super::{Command, ON_DEMAND, Proof, SIMP, Writer, heading, image};
use crate::logic::{Collection, Lookup, Pointwise, Term, TermKind, Var};

const UNION: Operator = Operator("\\<union>", 65, Grouping::Left);
const INTER: Operator = Operator("\\<inter>", 70, Grouping::Left);
const MINUS: Operator = Operator("-", 65, Grouping::Left);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Set,
    Map,
    Function,
}

/// A collection with its function into `Main`.
pub(super) struct Carried<'a> {
    pub collection: &'a Collection,
    pub shape: Shape,
    pub function: String,
    /// The type of its images.
    pub target: HolType,
}

impl Carried<'_> {
    pub(super) fn lookup(&self) -> &Lookup {
        &self.collection.lookup
    }

    /// What stands in `Main` for the lookup of a key in an image.
    pub(super) fn at(&self, image: Hol, key: Hol) -> Hol {
        if self.shape == Shape::Set { key.infix(hol::MEMBER, image) } else { image.apply([key]) }
    }

    /// An entry as the images hold it.
    fn entry(&self, translator: &mut Translator, entry: &Term) -> Stated<Hol> {
        let value = translator.term(entry)?;
        Ok(if self.shape == Shape::Map { value.option() } else { value.unwrapped().hol })
    }

    fn vars(&self) -> [Var; 2] {
        [Var::fresh("s", self.lookup().sort().clone()), Var::fresh("x", self.lookup().key().clone())]
    }
}

impl Writer<'_> {
    pub(super) fn of_collections(&self, collections: &[Collection]) -> Vec<Stated<Command>> {
        let all = collections.iter().filter_map(|collection| self.carried(collection).ok()).collect_vec();
        let mut commands = all.iter().map(|carried| self.function(carried)).collect_vec();
        for carried in &all {
            commands.extend([self.congruence(carried), self.lookup_rule(carried)]);
            let operations = carried.collection.operations.iter().filter(|each| self.is_exact(carried, each));
            commands.extend(operations.map(|operation| self.operation_rule(carried, operation, &all)));
            let extensionality = self.facts(|formula| is_extensionality(formula, carried.lookup()));
            if !extensionality.is_empty() {
                let opening =
                    format!("unfold {}_def Set.set_eq_iff Set.mem_Collect_eq HOL.fun_eq_iff", carried.function);
                let proof = Proof::new(opening, extensionality).by("blast".to_owned());
                commands.push(self.inject(carried.lookup().sort(), &carried.function, &proof));
                commands.extend(self.finiteness(carried).into_iter().flatten().map(Ok));
            }
        }
        commands
    }

    fn carried<'c>(&self, collection: &'c Collection) -> Stated<Carried<'c>> {
        let (vocabulary, lookup) = (&self.locale.vocabulary, &collection.lookup);
        let (key, entry) = ([vocabulary.type_of(lookup.key())?], vocabulary.type_of(lookup.entry())?);
        let (shape, word, target) = if lookup.entry().is_bool() {
            (Shape::Set, "set", HolType::named("set", &key))
        } else if vocabulary.constant(&lookup.symbol)?.is_partial {
            (Shape::Map, "map", HolType::function(&key, HolType::named("option", &[entry])))
        } else {
            (Shape::Function, "fun", HolType::function(&key, entry))
        };
        Ok(Carried { collection, shape, function: self.name(lookup.sort(), word)?, target })
    }

    /// Whether the axioms give every entry of the result.
    fn is_exact(&self, carried: &Carried, operation: &Pointwise) -> bool {
        let is_defined = carried.shape != Shape::Function || self.theory.signature.always_defines(&operation.entry());
        is_defined && (operation.is_unconditional() || operation.as_update(carried.lookup()).is_some())
    }

    fn function(&self, carried: &Carried) -> Stated<Command> {
        let ([s, x], name, mut translator) = (carried.vars(), carried.function.clone(), self.translator());
        let patterns = unless_plainly_variables(translator.bind_vars(std::slice::from_ref(&s))?);
        let table = self.table(carried, &mut translator, &x, &carried.lookup().at(s.term(), x.term()))?;
        let equation = image(&mut translator, &name, &s.term())?.infix(hol::EQUAL, table);
        let heading = heading("definition", &name, self.locale.vocabulary.type_of(s.sort())?, carried.target.clone());
        let clause = block::clause(None, &Hol::rule(patterns, Vec::new(), equation));
        Ok(Command { name, text: format!("{heading}\n    {clause}") })
    }

    /// The image that has this entry at each key.
    fn table(&self, carried: &Carried, translator: &mut Translator, key: &Var, entry: &Term) -> Stated<Hol> {
        let function = translator.scoped(|translator| {
            let patterns = translator.bind_vars(std::slice::from_ref(key))?;
            Ok(Hol::bind(hol::LAMBDA, patterns, carried.entry(translator, entry)?))
        })?;
        Ok(if carried.shape == Shape::Set { self.main("Collect", [function]) } else { function })
    }

    /// In a locale the function has the lookup as a hidden argument, which the lookup's own rule must not rewrite.
    fn congruence(&self, carried: &Carried) -> Stated<Command> {
        let sort = carried.lookup().sort();
        let (name, proof) = ((self.name(sort, "cong")?, " [cong]"), Proof::new("unfold assms".to_owned(), Vec::new()));
        self.on_equals(name, (sort, &carried.function), hol::IMPLIES, &proof)
    }

    fn lookup_rule(&self, carried: &Carried) -> Stated<Command> {
        let (vars @ [s, x], lookup) = (&carried.vars(), carried.lookup());
        let proof = Proof::new(format!("unfold {}_def", carried.function), Vec::new());
        self.lemma((self.rule_name(&lookup.symbol)?, ON_DEMAND), vars, &proof, |translator| {
            let entry = carried.at(image(translator, &carried.function, &s.term())?, translator.term(&x.term())?.hol);
            let sign = if carried.shape == Shape::Set { hol::IFF } else { hol::EQUAL };
            Ok(translator.term(&lookup.at(s.term(), x.term()))?.hol.infix(sign, entry))
        })
    }

    fn operation_rule(&self, carried: &Carried, operation: &Pointwise, all: &[Carried]) -> Stated<Command> {
        let is_result = |term: &Term| term.as_application().is_some_and(|(symbol, _)| *symbol == operation.symbol);
        let is_law = |part: &Term| carried.lookup().parts(part).is_some_and(|(table, _)| is_result(table));
        let facts = self.facts(|formula| formula.subterms().any(is_law));
        let alike =
            all.iter().filter(|other| other.shape == carried.shape && other.lookup().key() == carried.lookup().key());
        let alike = alike.collect_vec();
        let unfolding = format!("unfold {}", alike.iter().map(|each| format!("{}_def", each.function)).join(" "));
        let opening = if carried.shape == Shape::Set { unfolding } else { format!("rule HOL.ext, {unfolding}") };
        let name = (self.rule_name(&operation.symbol)?, SIMP);
        self.lemma(name, &operation.parameters, &Proof::new(opening, facts), |translator| {
            let value = match operation.as_update(carried.lookup()) {
                Some(update) if carried.shape != Shape::Set => {
                    let old = image(translator, &carried.function, &update.collection.term())?;
                    let (key, entry) =
                        (translator.term(&update.key.term())?.hol, carried.entry(translator, &update.entry)?);
                    self.main("fun_upd", [old, key, entry])
                }
                Some(update) if let Some(is_added) = update.entry.as_truth() => {
                    let old = image(translator, &carried.function, &update.collection.term())?;
                    let key = translator.term(&update.key.term())?.hol;
                    if is_added {
                        self.main("insert", [key, old])
                    } else {
                        old.infix(MINUS, Hol::enclosed("{", vec![key], "}"))
                    }
                }
                _ if carried.shape == Shape::Set => {
                    self.members(&alike, translator, &operation.key, &operation.entry())?
                }
                _ => self.table(carried, translator, &operation.key, &operation.entry())?,
            };
            Ok(image(translator, &carried.function, &operation.symbol.on(&operation.parameters))?
                .infix(hol::EQUAL, value))
        })
    }

    /// The set of the keys that meet the condition, written with the operations on sets as far as they go.
    fn members(&self, sets: &[&Carried], translator: &mut Translator, key: &Var, condition: &Term) -> Stated<Hol> {
        let is_parameter = |term: &Term| term.as_var().is_some_and(|var| var != key);
        for set in sets {
            if let Some((table, at)) = set.lookup().parts(condition)
                && is_parameter(table)
                && *at == key.term()
            {
                return image(translator, &set.function, table);
            }
        }
        match condition.kind() {
            TermKind::Truth(false) => Ok(Hol::atom("{}")),
            TermKind::Equal(a, b) if [(a, b), (b, a)].iter().any(|(a, b)| **a == key.term() && is_parameter(b)) => {
                Ok(Hol::enclosed("{", vec![translator.term(if is_parameter(a) { a } else { b })?.hol], "}"))
            }
            TermKind::And(parts) | TermKind::Or(parts) => {
                let is_union = matches!(condition.kind(), TermKind::Or(_));
                parts[1..].iter().try_fold(self.members(sets, translator, key, &parts[0])?, |left, part| {
                    let (sign, part) = match part.kind() {
                        TermKind::Not(inner) if !is_union => (MINUS, inner),
                        _ => (if is_union { UNION } else { INTER }, part),
                    };
                    Ok(left.infix(sign, self.members(sets, translator, key, part)?))
                })
            }
            _ => self.table(sets[0], translator, key, condition),
        }
    }
}

/// Whether it says that collections with the same entries are equal, or that just those are.
fn is_extensionality(formula: &Term, lookup: &Lookup) -> bool {
    let (vars, body) = formula.strip_foralls();
    let [s, t] = &vars.iter().filter(|var| body.free_vars().contains(*var)).collect_vec()[..] else { return false };
    if s.sort() != lookup.sort() || t.sort() != lookup.sort() {
        return false;
    }
    let x = Var::fresh("x", lookup.key().clone());
    let says = |(s, t): (&Var, &Var), same: &Term| {
        let agree = Term::forall(vec![x.clone()], lookup.at(s.term(), x.term()).equals(lookup.at(t.term(), x.term())));
        let forms =
            [agree.clone().implies(same.clone()), agree.clone().equals(same.clone()), same.clone().equals(agree)];
        forms.iter().any(|form| form.canonical() == body.canonical())
    };
    let orders = [(*s, *t), (*t, *s)];
    orders.iter().cartesian_product(&orders).any(|(order, (a, b))| says(*order, &a.term().equals(b.term())))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::super::super::contexts::Style;
    use super::super::super::locale::Prelude;
    use super::*;
    use crate::logic::{Sort, Symbol, Theory, Totality};

    /// Of the keys 0 to 3, the set `s` has those below 2 and `t` the odd ones, and `y` is 2.
    fn truth_of(name: &str, key: u8) -> bool {
        match name {
            "s" => key < 2,
            "t" => key % 2 == 1,
            _ => key == 2,
        }
    }

    /// A condition, and the keys that meet it.
    fn random(rng: &mut Rng, atoms: &[(&str, Term)], depth: u32) -> (Term, [bool; 4]) {
        let choice = rng.u8(0..if depth == 0 { 1 } else { 4 });
        if choice == 0 {
            let (name, atom) = rng.choice(atoms).unwrap();
            return (atom.clone(), [0, 1, 2, 3].map(|key| truth_of(name, key)));
        }
        let [(a, first), (b, second)] = [0; 2].map(|_| random(rng, atoms, depth - 1));
        match choice {
            1 => (Term::and([a, b]), std::array::from_fn(|key| first[key] && second[key])),
            2 => (Term::or([a, b]), std::array::from_fn(|key| first[key] || second[key])),
            _ => (a.negated(), first.map(|holds| !holds)),
        }
    }

    /// Whether the key is in the set, or meets the formula.
    fn has(term: &Hol, key: u8) -> bool {
        let (parts, text) = (term.parts(), term.quoted_after("", 0));
        let mut each = parts.iter().map(|part| has(part, key));
        match term.head() {
            Some("\\<union>" | "\\<or>") => each.any(|holds| holds),
            Some("\\<inter>" | "\\<and>") => each.all(|holds| holds),
            Some("-") => has(&parts[0], key) && !has(&parts[1], key),
            Some("Collect" | "Set'set" | "elem") => has(&parts[parts.len() - 1], key),
            Some("=") => key == 2,
            Some("\\<noteq>") => key != 2,
            Some(name) => truth_of(name, key),
            None => has(&parts[0], key) != text.starts_with("\"\\<not>"),
        }
    }

    #[test]
    fn the_set_of_a_condition_has_the_keys_that_meet_it() {
        let (element, sort) = (Sort::new("Elem"), Sort::new("Set"));
        let lookup = Lookup { symbol: Symbol::predicate("elem", vec![element.clone(), sort.clone()]), position: 1 };
        let mut theory = Theory::default();
        theory.signature.add_symbol(&lookup.symbol, Totality::Total);
        let (mut prelude, theory) = (Prelude::default(), Arc::new(theory));
        let id = prelude.locale_of(&theory, Style::Locale).unwrap();
        let writer = Writer { locale: &prelude.locales[id], names: &prelude.names, theory: &theory };
        let vars =
            [("x", &element), ("y", &element), ("s", &sort), ("t", &sort)].map(|(name, of)| Var::new(name, of.clone()));
        let [x, y, s, t] = vars.clone().map(|var| var.term());
        let atoms = [
            ("s", lookup.at(s, x.clone())),
            ("t", lookup.at(t, x.clone())),
            ("y", x.clone().equals(y.clone())),
            ("y", y.equals(x)),
        ];
        let collection = Collection { lookup, blank: None, generated: None, operations: Vec::new() };
        let (carried, mut translator) = (writer.carried(&collection).unwrap(), writer.translator());
        translator.bind_vars(&vars[1..]).unwrap();
        for seed in 0..500 {
            let (condition, expected) = random(&mut Rng::with_seed(seed), &atoms, 3);
            let set = writer.members(&[&carried], &mut translator, &vars[0], &condition).unwrap();
            assert_eq!(
                [0, 1, 2, 3].map(|key| has(&set, key)),
                expected,
                "{condition} became {}",
                set.quoted_after("", 0)
            );
        }
    }
}
