//! Types for sorts: a datatype for a free type, and a type variable for any other.
//!
//! In every model a free type is isomorphic to the datatype over its other sorts' carriers, so
//! nothing is lost by taking the datatype. A free type that Isabelle could not declare stays a type
//! variable, and its constraint is assumed.

use itertools::Itertools;

use super::block::{self, Block, TypeClause};
use super::hol::HolType;
use super::locale::Prelude;
use super::names;
use super::subsorts::Step;
use super::vocabulary::{Constant, Datatype, Origin, Stated, Vocabulary};
use crate::collections::HashSet;
use crate::logic::{Axiom, Constructor, Generated, Sentence, Signature, Sort};

/// The names that Isabelle derives from a datatype's.
pub(super) const DERIVED: [(&str, &str); 7] =
    [("case_", ""), ("rec_", ""), ("size_", ""), ("map_", ""), ("set_", ""), ("rel_", ""), ("pred_", "")];

/// Datatypes that are declared together, with the types of the other sorts that they are built of.
#[derive(Clone)]
pub(super) struct Group {
    generated: Generated,
    imported: Vec<HolType>,
    members: Vec<(HolType, Datatype)>,
}

impl Prelude {
    /// Gives each new sort a type, and returns the axioms that have become datatypes.
    pub(super) fn declare_sorts<'a>(
        &mut self,
        signature: &Signature,
        axioms: &[&'a Axiom],
        vocabulary: &mut Vocabulary,
    ) -> Stated<Vec<&'a Axiom>> {
        let chosen = choose(signature, axioms, vocabulary);
        let free: HashSet<&Sort> = chosen.iter().flat_map(|(_, generated)| sorts(generated)).collect();
        for sort in signature.sorts().filter(|sort| !free.contains(sort)) {
            if !vocabulary.types.contains_key(sort) {
                let names = &mut self.names;
                let new =
                    || HolType::variable(&names.claim(&format!("'{}", names::identifier(sort.name().text())))[1..]);
                vocabulary
                    .types
                    .insert(sort.clone(), self.type_variables.entry(sort.clone()).or_insert_with(new).clone());
            }
        }
        for (_, generated) in &chosen {
            self.declare_group(generated, vocabulary)?;
        }
        Ok(chosen.into_iter().map(|(axiom, _)| axiom).collect())
    }

    fn declare_group(&mut self, generated: &Generated, vocabulary: &mut Vocabulary) -> Stated<()> {
        let imported = vocabulary.types_of(&imports(generated).cloned().collect_vec())?;
        let known = self.groups.iter().position(|group| group.generated == *generated && group.imported == imported);
        if known.is_none() {
            let members = self.name_members(generated, &imported);
            self.groups.push(Group { generated: generated.clone(), imported, members });
        }
        let members = self.groups[known.unwrap_or(self.groups.len() - 1)].members.clone();
        for (sort, (of, datatype)) in sorts(generated).zip(&members) {
            vocabulary.types.insert(sort.clone(), of.clone());
            vocabulary.datatypes.insert(sort.clone(), datatype.clone());
            for (constructor, constant) in datatype.constructors.iter().cloned() {
                match constructor {
                    Constructor::Operation(symbol) => drop(vocabulary.constants.insert(symbol, constant)),
                    Constructor::Embedding { lower, upper } => {
                        vocabulary.embeddings.add(Step { lower, upper, injection: constant })
                    }
                }
            }
        }
        if known.is_none() { self.write_group(&members, vocabulary) } else { Ok(()) }
    }

    fn name_members(&mut self, generated: &Generated, imported: &[HolType]) -> Vec<(HolType, Datatype)> {
        let mut members = Vec::new();
        for member in &generated.sorts {
            let name = self.names.claim_with(&names::identifier(member.sort.name().text()), "type", &DERIVED);
            let constructors = member.alternatives.iter().map(|alternative| {
                let constant = match &alternative.constructor {
                    Constructor::Operation(symbol) => self.new_constant(symbol, Origin::Constructor),
                    Constructor::Embedding { lower, upper } => {
                        Constant::plain(self.injection_name(lower, upper), Origin::Constructor)
                    }
                };
                (alternative.constructor.clone(), constant)
            });
            let constructors = constructors.collect();
            let is_mutual = generated.sorts.len() > 1;
            members.push((HolType::datatype(&name, imported), Datatype { name, constructors, is_mutual }));
        }
        members
    }

    fn write_group(&mut self, members: &[(HolType, Datatype)], vocabulary: &Vocabulary) -> Stated<()> {
        let (mut types, mut injections) = (Vec::new(), Vec::new());
        for (of, datatype) in members {
            let mut constructors = Vec::new();
            for (constructor, constant) in &datatype.constructors {
                constructors.push(block::constructor(constant, &vocabulary.types_of(constructor.args())?));
                if constructor.as_operation().is_none() {
                    injections.push([constant.name.clone(), self.names.claim(&format!("inj_{}", constant.name))]);
                }
            }
            types.push(TypeClause { head: of.text().to_owned(), constructors });
        }
        self.blocks.push(Block::Datatypes { types, injections });
        Ok(())
    }
}

fn sorts(generated: &Generated) -> impl Iterator<Item = &Sort> {
    generated.sorts.iter().map(|member| &member.sort)
}

/// The sorts outside the constraint that its constructors take.
fn imports(generated: &Generated) -> impl Iterator<Item = &Sort> {
    let args = generated.alternatives().flat_map(|alternative| alternative.constructor.args());
    args.filter(|arg| !sorts(generated).contains(arg)).unique()
}

/// The constraints to declare as datatypes, each after those that it imports.
fn choose<'a>(signature: &Signature, axioms: &[&'a Axiom], vocabulary: &Vocabulary) -> Vec<(&'a Axiom, &'a Generated)> {
    let mut waiting: Vec<(&Axiom, &Generated)> = Vec::new();
    for axiom in axioms {
        let Sentence::Generated(generated) = &axiom.sentence else { continue };
        let is_new = |sort: &Sort| {
            !vocabulary.types.contains_key(sort) && waiting.iter().all(|(_, other)| !sorts(other).contains(sort))
        };
        if sorts(generated).all(is_new) && is_declarable(generated, signature) {
            waiting.push((axiom, generated));
        }
    }
    let mut chosen = Vec::new();
    while !waiting.is_empty() {
        let is_waiting = |sort: &Sort| waiting.iter().any(|(_, other)| sorts(other).contains(sort));
        match waiting.iter().position(|(_, generated)| !imports(generated).any(is_waiting)) {
            Some(index) => chosen.push(waiting.remove(index)),
            None => drop(waiting.pop()),
        }
    }
    chosen
}

fn is_declarable(generated: &Generated, signature: &Signature) -> bool {
    let is_total = |constructor: &Constructor| match constructor {
        Constructor::Operation(symbol) => signature.is_total(symbol),
        Constructor::Embedding { lower, upper } => lower != upper,
    };
    generated.free
        && !generated.sorts.is_empty()
        && generated.is_regular()
        && generated.alternatives().all(|alternative| is_total(&alternative.constructor))
        && is_inhabited(generated)
}

fn is_inhabited(generated: &Generated) -> bool {
    let mut inhabited = vec![false; generated.sorts.len()];
    for _ in 0..inhabited.len() {
        for (index, member) in generated.sorts.iter().enumerate() {
            let has_value =
                member.alternatives.iter().any(|each| each.recursion.iter().flatten().all(|arg| inhabited[*arg]));
            inhabited[index] = has_value;
        }
    }
    inhabited.into_iter().all(|has_value| has_value)
}
