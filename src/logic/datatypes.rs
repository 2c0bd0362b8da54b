//! The free types of a theory that can be taken as algebraic datatypes.

use itertools::Itertools;

use super::{Constructor, Generated, GeneratedSort, Name, Sentence, Sort, Symbol, Theory, reachable};
use crate::collections::{HashMap, HashSet, IndexSet};

/// Blocks of mutually recursive datatypes, each after those that it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Datatypes {
    blocks: Vec<Generated>,
    /// The block and the position in it of each sort.
    places: HashMap<Sort, (usize, usize)>,
    /// For each constructor that is an operation, its tester and then its selectors.
    accessors: HashMap<Symbol, Vec<Symbol>>,
    purposes: HashMap<Symbol, Accessor>,
}

/// A total symbol that takes a datatype apart. A selector's value on other constructors is unspecified.
#[derive(Clone, Debug)]
pub(crate) enum Accessor {
    Tester(Symbol),
    Selector(Symbol, usize),
}

impl Datatypes {
    /// Chooses among the theory's free types. A sort is passed over if it is taken, if it is
    /// empty, or if it and another use each other without being declared together.
    pub(crate) fn of(theory: &Theory) -> Self {
        let is_total = |constructor: &Constructor| {
            constructor.as_operation().is_none_or(|op| op.builtin().is_none() && theory.signature.is_total(op))
        };
        let is_eligible = |block: &&Generated| {
            block.free
                && block.is_regular()
                && block.sorts.iter().all(|member| !member.sort.is_builtin())
                && block.alternatives().all(|alternative| is_total(&alternative.constructor))
        };
        let generated = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(block) => Some(block),
            _ => None,
        });
        let mut chosen: Vec<Generated> = Vec::new();
        for block in generated.filter(is_eligible).sorted_by_key(|block| std::cmp::Reverse(block.sorts.len())) {
            let rest = block.without(|sort| chosen.iter().any(|other| other.has_sort(sort)));
            if !rest.sorts.is_empty() && Self::admits(&chosen, &rest) {
                chosen.push(rest);
            }
        }
        Self::new(chosen)
    }

    /// Whether a regular free type can be a datatype beside these.
    pub(crate) fn admits(chosen: &[Generated], block: &Generated) -> bool {
        let is_taken = chosen.iter().any(|other| block.sorts.iter().any(|member| other.has_sort(&member.sort)));
        !is_taken && is_inhabited(block) && !closes_a_cycle(block, chosen)
    }

    /// Takes regular, inhabited free types with distinct sorts and no cycle between blocks.
    pub(crate) fn new(mut pending: Vec<Generated>) -> Self {
        let mut datatypes = Self::default();
        while !pending.is_empty() {
            let is_ready = |block: &Generated| parameters(block).all(|sort| !pending.iter().any(|b| b.has_sort(sort)));
            let next = pending.iter().position(is_ready).expect("blocks do not use each other");
            datatypes.push(pending.remove(next));
        }
        datatypes
    }

    /// Adds a block that comes before all others, because it uses no other sort.
    pub(crate) fn with_enumerations(&self, enumerations: Vec<Generated>) -> Self {
        let mut extended = Self::new([enumerations, self.blocks.clone()].concat());
        extended.accessors.extend(self.accessors.clone());
        extended.purposes.extend(self.purposes.clone());
        extended
    }

    fn push(&mut self, block: Generated) {
        for (position, member) in block.sorts.iter().enumerate() {
            self.places.insert(member.sort.clone(), (self.blocks.len(), position));
        }
        for constructor in block.alternatives().filter_map(|alternative| alternative.constructor.as_operation()) {
            let accessor =
                |text: String, result: Sort| Symbol::new(Name::fresh(text), vec![constructor.result().clone()], result);
            let tester = accessor(format!("is_{}", constructor.name()), Sort::bool());
            self.purposes.insert(tester.clone(), Accessor::Tester(constructor.clone()));
            let mut accessors = vec![tester];
            for (index, sort) in constructor.args().iter().enumerate() {
                accessors.push(accessor(format!("{}_{}", constructor.name(), index + 1), sort.clone()));
                self.purposes.insert(accessors[index + 1].clone(), Accessor::Selector(constructor.clone(), index));
            }
            self.accessors.insert(constructor.clone(), accessors);
        }
        self.blocks.push(block);
    }

    pub(crate) fn blocks(&self) -> &[Generated] {
        &self.blocks
    }

    pub(crate) fn block_of(&self, sort: &Sort) -> Option<&Generated> {
        self.places.get(sort).map(|(block, _)| &self.blocks[*block])
    }

    pub(crate) fn get(&self, sort: &Sort) -> Option<&GeneratedSort> {
        self.places.get(sort).map(|(block, position)| &self.blocks[*block].sorts[*position])
    }

    pub(crate) fn contains(&self, sort: &Sort) -> bool {
        self.places.contains_key(sort)
    }

    /// The constructors of a sort that are operations; none if it is no datatype.
    pub(crate) fn constructors(&self, sort: &Sort) -> impl Iterator<Item = &Symbol> + Clone + use<'_> {
        self.get(sort).into_iter().flat_map(|member| &member.alternatives).filter_map(|a| a.constructor.as_operation())
    }

    /// The constant and the other constructor, if the sort has just those two, as a type of lists does.
    pub(crate) fn nil_and_cons(&self, sort: &Sort) -> Option<(&Symbol, &Symbol)> {
        let (nil, cons) = self.constructors(sort).sorted_by_key(|own| own.args().len()).collect_tuple()?;
        nil.args().is_empty().then_some((nil, cons))
    }

    /// These sorts, and all whose values can stand inside theirs.
    pub(crate) fn with_components<'a>(&'a self, sorts: impl IntoIterator<Item = &'a Sort>) -> IndexSet<&'a Sort> {
        reachable(sorts, |sort| self.constructors(sort).flat_map(Symbol::args)).collect()
    }

    pub(crate) fn is_constructor(&self, symbol: &Symbol) -> bool {
        self.accessors.contains_key(symbol)
    }

    pub(crate) fn tester(&self, constructor: &Symbol) -> &Symbol {
        &self.accessors[constructor][0]
    }

    pub(crate) fn selectors(&self, constructor: &Symbol) -> &[Symbol] {
        &self.accessors[constructor][1..]
    }

    pub(crate) fn accessor(&self, symbol: &Symbol) -> Option<&Accessor> {
        self.purposes.get(symbol)
    }

    /// Whether the datatypes fix the symbol's meaning, or the integers do.
    pub(crate) fn interprets(&self, symbol: &Symbol) -> bool {
        symbol.builtin().is_some() || self.is_constructor(symbol) || self.purposes.contains_key(symbol)
    }

    /// Whether a constraint says no more than the datatypes do.
    pub(crate) fn entail(&self, generated: &Generated) -> bool {
        let same_constructors = |member: &GeneratedSort| {
            self.get(&member.sort).is_some_and(|own| {
                let stated: HashSet<&Constructor> = member.alternatives.iter().map(|a| &a.constructor).collect();
                member.alternatives.len() == own.alternatives.len()
                    && own.alternatives.iter().all(|alternative| stated.contains(&alternative.constructor))
            })
        };
        generated.sorts.iter().all(same_constructors)
    }
}

impl Generated {
    pub(crate) fn has_sort(&self, sort: &Sort) -> bool {
        self.sorts.iter().any(|member| member.sort == *sort)
    }

    /// What a regular constraint says of its other sorts, if these may have any values.
    pub(crate) fn without(&self, is_dropped: impl Fn(&Sort) -> bool) -> Self {
        let sorts = self.sorts.iter().map(|member| member.sort.clone()).filter(|sort| !is_dropped(sort)).collect_vec();
        Self::new(&sorts, &self.alternatives().map(|a| a.constructor.clone()).collect_vec(), self.free)
    }
}

/// The sorts from outside the block that its constructors take.
fn parameters(block: &Generated) -> impl Iterator<Item = &Sort> {
    block.alternatives().flat_map(|alternative| alternative.constructor.args()).filter(|sort| !block.has_sort(sort))
}

fn closes_a_cycle(block: &Generated, others: &[Generated]) -> bool {
    let used_by = |sort| others.iter().filter(move |other| other.has_sort(sort)).flat_map(parameters);
    reachable(parameters(block), used_by).any(|sort| block.has_sort(sort))
}

fn is_inhabited(block: &Generated) -> bool {
    let mut inhabited = vec![false; block.sorts.len()];
    for _ in 0..block.sorts.len() {
        for (index, member) in block.sorts.iter().enumerate() {
            inhabited[index] =
                member.alternatives.iter().any(|a| a.recursion.iter().flatten().all(|arg| inhabited[*arg]));
        }
    }
    inhabited.iter().all(|found| *found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Axiom, Role, Totality};

    /// One free type for each `(sort, argument sorts of each constructor)`.
    fn chosen(types: &[(&str, &[&[&str]])]) -> usize {
        let mut theory = Theory::default();
        for (sort, alternatives) in types {
            let constructor = |args: &&[&str]| {
                Symbol::new(Name::fresh("c"), args.iter().map(|a| Sort::new(*a)).collect(), Sort::new(*sort))
            };
            let symbols = alternatives.iter().map(constructor).collect_vec();
            symbols.iter().for_each(|symbol| theory.signature.add_symbol(symbol, Totality::Total));
            let block = Generated::new(
                &[Sort::new(*sort)],
                &symbols.into_iter().map(Constructor::Operation).collect_vec(),
                true,
            );
            theory.axioms.push(Axiom::new("free", Sentence::Generated(block), Role::Stated));
        }
        Datatypes::of(&theory).blocks().len()
    }

    #[test]
    fn empty_repeated_and_separately_recursive_types_are_passed_over() {
        assert_eq!(chosen(&[("A", &[&[], &["B"]]), ("B", &[&[], &["B"]])]), 2);
        assert_eq!(chosen(&[("A", &[&["A"]])]), 0);
        assert_eq!(chosen(&[("A", &[&[]]), ("A", &[&[], &[]])]), 1);
        assert_eq!(chosen(&[("A", &[&[], &["B"]]), ("B", &[&[], &["A"]])]), 1);
    }

    #[test]
    fn a_declaration_that_repeats_one_type_still_gives_its_others() {
        let mut theory = Theory::default();
        for own in ["A", "B"] {
            let sorts = [own, "Shared"].map(Sort::new);
            let constants =
                sorts.iter().map(|sort| Symbol::new(Name::fresh("c"), Vec::new(), sort.clone())).collect_vec();
            constants.iter().for_each(|symbol| theory.signature.add_symbol(symbol, Totality::Total));
            let block = Generated::new(&sorts, &constants.into_iter().map(Constructor::Operation).collect_vec(), true);
            theory.axioms.push(Axiom::new("free", Sentence::Generated(block), Role::Stated));
        }
        let datatypes = Datatypes::of(&theory);
        assert!(["A", "B", "Shared"].iter().all(|sort| datatypes.contains(&Sort::new(*sort))));
        let is_entailed =
            |axiom: &Axiom| matches!(&axiom.sentence, Sentence::Generated(block) if datatypes.entail(block));
        // The two constants of `Shared` differ, so the second declaration still says something.
        assert_eq!(theory.axioms.iter().map(is_entailed).collect_vec(), [true, false]);
    }
}
