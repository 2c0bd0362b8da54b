//! Carries collections and lists to the sets, maps, functions and lists of `Main`.
//!
//! The sorts keep their types and the goals their statements. This only adds definitions and proved lemmas, which are
//! checked as the user's own text is. Their names have a prime inside, to keep clear of the user's.

mod collections;
mod finite;
mod lists;

use std::sync::Arc;

use itertools::Itertools;

use super::document::Item;
use super::formula::{Bound, Translator};
use super::hol::{self, Hol, HolType, Operator, Pattern};
use super::locale::{Locale, LocaleId, Prelude, key};
use super::names::Names;
use super::script::{self, Proposition};
use super::vocabulary::Stated;
use crate::collections::{HashMap, HashSet};
use crate::logic::{Collection, Datatypes, Definitions, Name, Sort, Symbol, Term, TermKind, Theory, Var};

pub(super) const SUPPORT: &str = "Obligato_Collections";
/// How the key of such text ends.
const KEY: &str = ".to_main";

/// For a rule that cannot fire in a goal without the new functions, so that it changes no earlier proof.
const SIMP: &str = " [simp, to_main]";
const ON_DEMAND: &str = " [to_main]";

pub(super) fn is_transfer(item: &Item) -> bool {
    item.key.ends_with(KEY)
}

/// What each locale has been given.
#[derive(Clone, Default)]
pub(super) struct Transfers {
    /// The first theory that each locale was made for, until the locale has had its turn.
    pub theories: HashMap<LocaleId, Arc<Theory>>,
    written: HashSet<(LocaleId, String)>,
}

impl Transfers {
    /// The text that opens the locale's lemmas, without what it inherits.
    pub(super) fn item(&mut self, prelude: &Prelude, id: LocaleId) -> Option<Item> {
        let locale = &prelude.locales[id];
        let writer = Writer { locale, names: &prelude.names, theory: &self.theories.remove(&id)? };
        let mut commands = writer.commands();
        commands.retain(|each| prelude.lineage(id).all(|id| !self.written.contains(&(id, each.name.clone()))));
        self.written.extend(commands.iter().map(|each| (id, each.name.clone())));
        let text = commands.iter().map(|each| &each.text).join("\n\n");
        (!text.is_empty()).then(|| Item::generated(&locale.key(KEY), &text))
    }
}

/// A definition, or a lemma with its proof.
struct Command {
    name: String,
    text: String,
}

/// A first method, and the facts with which the goals that it leaves are routine.
struct Proof {
    opening: String,
    facts: Vec<String>,
    methods: Vec<String>,
}

impl Proof {
    fn new(opening: String, facts: Vec<String>) -> Self {
        Self { opening, facts, methods: ["auto", "metis"].map(str::to_owned).into() }
    }

    fn by(self, method: String) -> Self {
        Self { methods: vec![method, "metis".to_owned()], ..self }
    }

    fn of(&self, name: String, attributes: &str, statement: &Proposition) -> Command {
        let facts = [statement.premises_as("assms"), self.facts.clone()].concat();
        let proof = script::after(&self.opening, &facts, &self.methods).join("\n");
        Command { text: format!("{}\n{proof}", statement.as_lemma(&format!("{name}{attributes}"))), name }
    }
}

struct Writer<'a> {
    locale: &'a Locale,
    names: &'a Names,
    theory: &'a Arc<Theory>,
}

impl Writer<'_> {
    /// The name of something that belongs to the sort, such as `Set_Nat'finite`.
    fn name(&self, sort: &Sort, what: &str) -> Stated<String> {
        let of = self.locale.vocabulary.type_of(sort)?;
        let head = of.text().rsplit(' ').next().unwrap_or_default();
        Ok(format!("{}'{what}", head.trim_start_matches('\'')))
    }

    /// The name of the rule for an operation or a predicate.
    fn rule_name(&self, symbol: &Symbol) -> Stated<String> {
        Ok(format!("{}'main", self.locale.vocabulary.constant(symbol)?.name))
    }

    /// A constant of `Main`, by a name that the specification has not taken.
    fn main(&self, constant: &str, args: impl IntoIterator<Item = Hol>) -> Hol {
        let qualifier = if self.names.is_free(constant) { "" } else { "Main." };
        Hol::call(&format!("{qualifier}{constant}"), args)
    }

    /// The facts that state the assumed formulas which pass the test.
    fn facts(&self, is_wanted: impl Fn(&Term) -> bool) -> Vec<String> {
        let axioms = self.theory.assumptions().filter(|axiom| axiom.sentence.as_formula().is_some_and(&is_wanted));
        axioms
            .filter_map(|axiom| self.locale.facts.get(&key(&axiom.sentence)))
            .flat_map(|(_, all)| all.clone())
            .collect()
    }

    /// What cannot be stated is left out. All the functions come before the rules, which may mention several.
    fn commands(&self) -> Vec<Command> {
        let (lists, collections) = (self.lists(), Collection::of(self.theory));
        if lists.is_empty() && collections.is_empty() {
            return Vec::new();
        }
        let sorts = lists.iter().map(|list| &list.sort).chain(collections.iter().map(|each| each.lookup.sort()));
        let lookups = collections.iter().map(|each| &each.lookup.symbol).collect_vec();
        let unfoldings = self.unfoldings(&sorts.collect_vec(), &lookups);
        let commands = self.of_lists(&lists).into_iter().chain(self.of_collections(&collections));
        commands.flatten().chain(unfoldings).collect()
    }

    /// Explicit definitions over these sorts, such as that of `subset`, are rules as they stand.
    fn unfoldings(&self, sorts: &[&Sort], lookups: &[&Symbol]) -> Vec<Command> {
        let formulas = self.theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula());
        let definitions = Definitions::among(formulas, &Datatypes::of(self.theory));
        let defines = |formula: &Term| {
            let TermKind::Equal(head, body) = formula.strip_foralls().1.kind().clone() else { return false };
            head.as_application().is_some_and(|(symbol, args)| {
                symbol.sorts().any(|sort| sorts.contains(&sort))
                    && !lookups.contains(&symbol)
                    && args.iter().all(|arg| arg.as_var().is_some())
                    && !body.symbols().contains(symbol)
                    && body.free_vars().is_subset(&head.free_vars())
                    && definitions.get(symbol).is_some_and(|function| function.clauses.len() == 1)
                    && !definitions.is_recursive(symbol)
            })
        };
        self.facts(defines)
            .into_iter()
            .map(|name| Command { text: format!("declare {name}{ON_DEMAND}"), name })
            .collect()
    }

    /// A lemma about all values of the variables.
    fn lemma(
        &self,
        (name, attributes): (String, &str),
        vars: &[Var],
        proof: &Proof,
        state: impl FnOnce(&mut Translator) -> Stated<Hol>,
    ) -> Stated<Command> {
        let mut translator = self.translator();
        let patterns = translator.bind_vars(vars)?;
        let statement = Proposition::new(&patterns, &state(&mut translator)?);
        Ok(proof.of(name, attributes, &statement))
    }

    /// `s = t <-> f s = f t`.
    fn inject(&self, sort: &Sort, function: &str, proof: &Proof) -> Stated<Command> {
        self.on_equals((self.name(sort, "inject")?, ON_DEMAND), (sort, function), hol::IFF, proof)
    }

    /// The lemma that joins `s = t` to `f s = f t` by this sign.
    fn on_equals(
        &self,
        name: (String, &str),
        (sort, function): (&Sort, &str),
        sign: Operator,
        proof: &Proof,
    ) -> Stated<Command> {
        let [s, t] = ["s", "t"].map(|name| Var::fresh(name, sort.clone()));
        self.lemma(name, &[s.clone(), t.clone()], proof, |translator| {
            let images =
                image(translator, function, &s.term())?.infix(hol::EQUAL, image(translator, function, &t.term())?);
            Ok(translator.formula(&s.term().equals(t.term()))?.infix(sign, images))
        })
    }

    /// That each value of this type which is admitted is an image, and that the sort is therefore a copy of those.
    fn onto(
        &self,
        sort: &Sort,
        (function, of): (&str, HolType),
        is_admitted: &dyn Fn(Hol) -> Hol,
        proof: &Proof,
    ) -> Stated<[Command; 2]> {
        let mut translator = self.translator();
        let (name, s) = (translator.bind(Bound::Named(Name::new("A")), "A"), Var::fresh("s", sort.clone()));
        let (value, pattern) = (Hol::atom(&name), vec![Pattern::Variable(name, of)]);
        let some = translator.bind_vars(std::slice::from_ref(&s))?;
        let is_image =
            Hol::bind(hol::EXISTS, some, image(&mut translator, function, &s.term())?.infix(hol::EQUAL, value.clone()));
        let onto = Proposition::new(&pattern, &is_admitted(value.clone()).infix(hol::IMPLIES, is_image));
        let values = self.main("Collect", [Hol::bind(hol::LAMBDA, pattern, is_admitted(value))]);
        let copy = self.main("type_definition", [Hol::atom(function), Hol::call("inv", [Hol::atom(function)]), values]);
        let opening = format!("rule {SUPPORT}.copy_of_range [OF {}]", self.name(sort, "inject")?);
        let by_range = Proof::new(opening, vec![self.name(sort, "onto")?]);
        Ok([
            proof.of(self.name(sort, "onto")?, "", &onto),
            by_range.of(self.name(sort, "copy")?, "", &Proposition::new(&[], &copy)),
        ])
    }

    fn translator(&self) -> Translator<'_> {
        Translator::new(&self.locale.vocabulary, self.names)
    }

    /// What the first variable of a lemma is called.
    fn spelt(&self, var: &Var) -> String {
        self.translator().bind(Bound::Var(var.clone()), var.name().text())
    }

    /// The instantiation of a support lemma's `e` and `add`, which takes these variables in this order.
    fn instance(&self, empty: &Term, vars: &[Var], added: &Term) -> Stated<String> {
        let mut translator = self.translator();
        let (empty, patterns) = (translator.term(empty)?.hol, translator.bind_vars(vars)?);
        let add = Hol::bind(hol::LAMBDA, patterns, translator.term(added)?.hol);
        let [empty, add] = [empty, add].map(|term| term.quoted_after("", 0).split_whitespace().join(" "));
        Ok(format!("where e = {empty} and add = {add}"))
    }
}

/// The function applied to a term that is always defined.
fn image(translator: &mut Translator, function: &str, term: &Term) -> Stated<Hol> {
    Ok(Hol::call(function, [translator.term(term)?.hol]))
}

/// A natural number as a result of the symbol.
fn counted(symbol: &Symbol, number: Hol) -> Hol {
    if *symbol.result() == Sort::int() { Hol::call("int", [number]) } else { number }
}

fn heading(command: &str, name: &str, from: HolType, to: HolType) -> String {
    format!("{command} {name} :: {} where", HolType::function(&[from], to).quoted())
}
