//! Chooses, for each sort, the host sort whose values represent it.
//!
//! An embedding is injective, so a sort can be taken as a subset of any one sort above it. It cannot
//! be a subset of all of them at once: two sorts may meet in one supersort and be apart in another.

use itertools::Itertools;

use crate::collections::{HashSet, IndexMap};
use crate::logic::{Datatypes, Sentence, Signature, Sort, Theory, reachable};

/// Each sort with its host. A host is its own host, and comes before its guests.
pub(super) fn choose(theory: &Theory, datatypes: &Datatypes) -> IndexMap<Sort, Sort> {
    let signature = &theory.signature;
    let generated: HashSet<&Sort> = (theory.assumptions())
        .flat_map(|axiom| if let Sentence::Generated(block) = &axiom.sentence { &block.sorts[..] } else { &[] })
        .map(|member| &member.sort)
        .filter(|sort| !sort.is_builtin() && !datatypes.contains(sort))
        .collect();
    let mut hosts: IndexMap<Sort, Sort> =
        [Sort::int(), Sort::nat(), Sort::pos()].map(|sort| (sort, Sort::int())).into_iter().collect();
    hosts.insert(Sort::bool(), Sort::bool());
    let (own, others): (Vec<&Sort>, Vec<&Sort>) = signature.sorts().partition(|sort| datatypes.contains(sort));
    hosts.extend(own.into_iter().map(|sort| (sort.clone(), sort.clone())));
    let height = |sort: &Sort| signature.supersorts(sort).len();
    for sort in others.into_iter().sorted_by_cached_key(|sort| height(sort)) {
        // Induction is simpler on a whole sort, such as the integers below the fractions.
        let is_rival = |upper: &Sort| generated.contains(sort) && generated.contains(upper);
        let can_host = |upper: &Sort| {
            hosts.get(upper) == Some(upper) && !is_rival(upper) && !is_built_from(upper, sort, signature, datatypes)
        };
        let nearest = signature
            .supersorts(sort)
            .into_iter()
            .filter(can_host)
            .max_by_key(|upper| (upper.is_numeric(), height(upper)));
        hosts.insert(sort.clone(), nearest.unwrap_or_else(|| sort.clone()));
    }
    hosts
}

/// Whether the values of a datatype may, once hosts are chosen, contain those of `part`.
fn is_built_from(whole: &Sort, part: &Sort, signature: &Signature, datatypes: &Datatypes) -> bool {
    let arguments = |sort: &Sort| {
        let alternatives = datatypes.block_of(sort).into_iter().flat_map(|block| block.alternatives());
        alternatives.flat_map(|alternative| alternative.constructor.args()).collect_vec()
    };
    let within = |sort: &Sort| {
        let possible_hosts = if datatypes.contains(sort) { vec![sort.clone()] } else { signature.supersorts(sort) };
        possible_hosts.iter().flat_map(arguments).collect_vec()
    };
    reachable(arguments(whole), within).contains(&part)
}
