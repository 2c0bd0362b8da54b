//! Spells the elements of a generated sort as the constructor terms that build them.

use itertools::Itertools;

use super::Encoded;
use crate::collections::{HashMap, HashSet};
use crate::logic::{Constructor, Evaluator, Name, Sentence, Sort, Structure, Term, Value, Var};

const FUEL: usize = 1_000_000;
/// How many arguments a constructor is tried on in one round.
const MAX_TRIED: usize = 2_000;

/// A shallowest term for each element that has one, by the element's name.
pub(super) struct Spelling<'a> {
    encoded: &'a Encoded,
    terms: HashMap<Name, Term>,
}

struct Speller<'a> {
    encoded: &'a Encoded,
    structure: &'a Structure,
    evaluator: Evaluator<'a>,
    /// The elements of generated sorts that have no term yet.
    pending: HashSet<Name>,
    spelling: Spelling<'a>,
}

impl<'a> Spelling<'a> {
    pub(super) fn of(encoded: &'a Encoded, structure: &'a Structure) -> Self {
        let blocks = encoded.theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(block) => Some(block),
            _ => None,
        });
        let is_loose = |sort: &Sort| structure.carriers.loose().any(|(loose, _)| loose == encoded.hosting.host(sort));
        let constructors = blocks.flat_map(|block| block.alternatives()).map(|each| &each.constructor);
        let constructors = constructors.filter(|each| is_loose(each.result())).unique().collect_vec();
        let (evaluator, pending) = (structure.evaluator(FUEL), HashSet::default());
        let spelling = Self { encoded, terms: HashMap::default() };
        let mut speller = Speller { encoded, structure, evaluator, pending, spelling };
        let members = constructors.iter().map(|each| each.result()).unique().flat_map(|sort| speller.values(sort));
        speller.pending = members.filter_map(|(_, member)| element(&member).cloned()).collect();
        while speller.round(&constructors) {}
        speller.spelling
    }

    /// The term with its elements spelt out. It has the same sort, and the same value in the structure.
    pub(super) fn apply(&self, term: &Term) -> Term {
        if self.terms.is_empty() {
            return term.clone();
        }
        let signature = &self.encoded.theory.signature;
        term.rewrite(&mut |part| match element(&part).and_then(|name| self.terms.get(name)) {
            Some(spelt) if signature.is_subsort(spelt.sort(), part.sort()) => spelt.clone().embed(part.sort()),
            Some(spelt) if signature.is_subsort(part.sort(), spelt.sort()) => spelt.clone().cast(part.sort()),
            Some(spelt) => spelt.clone().embed(self.encoded.hosting.host(part.sort())).cast(part.sort()),
            None => part,
        })
    }
}

impl Speller<'_> {
    /// Applies each constructor to what was spelt before, and tells whether that reached a new element.
    fn round(&mut self, constructors: &[&Constructor]) -> bool {
        let built = constructors.iter().flat_map(|constructor| self.applications(constructor)).collect_vec();
        let before = self.pending.len();
        for (name, term) in built {
            if self.pending.remove(&name) {
                self.spelling.terms.insert(name, term);
            }
        }
        (1..before).contains(&self.pending.len())
    }

    /// The elements that the constructor builds from values that are spelt, each with its term.
    fn applications(&mut self, constructor: &Constructor) -> Vec<(Name, Term)> {
        let (hosting, (parameters, built)) = (&self.encoded.hosting, constructor.on_fresh_vars());
        let vars = hosting.bind(&parameters).0;
        let flat = hosting.term(&built, &parameters, &vars);
        let choices = constructor.args().iter().map(|sort| self.values(sort)).collect_vec();
        let application = |args: Vec<(Value, Term)>| {
            let (values, terms): (Vec<_>, Vec<_>) = args.into_iter().unzip();
            let value = self.evaluator.value(&flat, &vars.iter().cloned().zip(values).collect_vec()).ok()?;
            let name = element(&hosting.decode(&value, constructor.result()))?.clone();
            Some((name, constructor.apply(terms.iter().map(|term| self.spelling.apply(term)).collect())))
        };
        choices.into_iter().multi_cartesian_product().take(MAX_TRIED).filter_map(application).collect()
    }

    /// The sort's values, or a few small ones, as far as they hold no element that waits for its term.
    fn values(&mut self, sort: &Sort) -> Vec<(Value, Term)> {
        let hosting = &self.encoded.hosting;
        let (vars, guard) = hosting.bind(&[Var::fresh("x", sort.clone())]);
        let samples = self.structure.carriers.samples(vars[0].sort());
        let is_member =
            |value: &&Value| self.evaluator.holds(&guard, &[(vars[0].clone(), (*value).clone())]) == Ok(true);
        let is_spelt = |term: &Term| !term.subterms().filter_map(element).any(|name| self.pending.contains(name));
        let members = samples.iter().filter(is_member).map(|value| (value.clone(), hosting.decode(value, sort)));
        members.filter(|(_, term)| is_spelt(term)).collect()
    }
}

fn element(term: &Term) -> Option<&Name> {
    term.as_application()
        .filter(|(symbol, args)| symbol.is_element() && args.is_empty())
        .map(|(symbol, _)| symbol.name())
}
