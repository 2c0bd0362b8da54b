//! Expansions where sorts may be empty, by cases on which of them are.
//!
//! Every case of the base's sorts must have its expansions. Among the cases of the new sorts, one is enough.

use std::sync::Arc;

use itertools::Itertools;

use super::emptied::Emptied;
use super::sorts::subsort_definition;
use super::{Expandable, Expansions, Extension};
use crate::claim::{HasModel, Thoroughness};
use crate::logic::{Axiom, Role, Sort, Term, Theory, Var};
use crate::structure::{Goals, Proviso};

/// The most sorts that may be empty. Each doubles the number of cases.
const MAX_SORTS: usize = 6;
const OTHER_EMPTY_SORTS: &str = "an expansion may have other empty sorts";

/// `exists x . x = x`, which keeps its quantifier.
pub(crate) fn has_members(sort: &Sort) -> Term {
    let member = Var::fresh("x", sort.clone());
    Term::exists(vec![member.clone()], member.term().equals(member.term()))
}

/// The goals of the extension, of whose base's sorts `old` may be empty, and of whose own `new`.
pub(super) fn goals(extension: Extension, old: &[Sort], new: &[Sort]) -> Goals {
    let old = old.iter().unique().cloned().collect_vec();
    if old.len() + new.len() > MAX_SORTS {
        return match old.is_empty() && extension.wanted == Expansions::AtLeastOne {
            true => Expandable::new(extension, None).goals().sufficient(OTHER_EMPTY_SORTS),
            false => Goals::open(format!("the criteria cover at most {MAX_SORTS} sorts that may be empty")),
        };
    }
    let by_subsets = new
        .iter()
        .fold(vec![extension], |cases, sort| cases.into_iter().flat_map(|case| by_subset(case, sort)).collect());
    let is_split = by_subsets.len() > 1 || !old.is_empty();
    let cases = by_subsets.iter().cartesian_product(old.into_iter().powerset().collect_vec());
    Goals::all(cases.map(|(extension, empty)| case(extension, &empty, new, is_split)))
}

/// A sort that is defined as a subset of an old one is empty exactly in the models where that subset is.
fn by_subset(extension: Extension, sort: &Sort) -> Vec<Extension> {
    let definitions = extension.axioms.iter().filter_map(|axiom| subsort_definition(axiom.sentence.as_formula()?));
    let mut tests = definitions
        .filter(|(defined, ..)| defined == sort)
        .map(|(_, member, condition)| Term::and([has_members(member.sort()), Term::exists(vec![member], condition)]));
    let Some(test) = tests.find(|test| extension.base.signature.check_closed(test).is_ok()) else {
        return vec![extension];
    };
    let case = |is_inhabited: bool| {
        let label = format!("{sort} is {}empty", if is_inhabited { "not " } else { "" });
        let axiom = |formula: Term| Axiom::new(&*label, formula.with_polarity(is_inhabited), Role::Declared);
        let (mut case, mut base) = (extension.clone(), Theory::clone(&extension.base));
        base.axioms.push(axiom(test.clone()));
        case.axioms.push(axiom(has_members(sort)));
        Extension { base: Arc::new(base), ..case }
    };
    vec![case(true), case(false)]
}

/// The goals for the models of the base in which just these of its sorts are empty.
fn case(extension: &Extension, empty: &[Sort], new: &[Sort], is_split: bool) -> Goals {
    let (old, emptied) = (&extension.base, Emptied(empty));
    let (signature, axioms) = (emptied.signature(&old.signature), emptied.axioms(&old.signature, &old.axioms));
    if is_absurd(&axioms) {
        return Goals::default();
    }
    let base = Arc::new(Theory { name: old.name.clone(), signature, axioms });
    let option = |more: Vec<Sort>| {
        let empty = [empty, &more].concat();
        let (emptied, verb) = (Emptied(&empty), if empty.len() == 1 { "is" } else { "are" });
        Extension {
            base: base.clone(),
            signature: emptied.signature(&extension.signature),
            axioms: emptied.axioms(&extension.signature, &extension.axioms),
            case: if empty.is_empty() {
                String::new()
            } else {
                format!(" where {} {verb} empty", empty.iter().join(", "))
            },
            ..extension.clone()
        }
    };
    let (absurd, options): (Vec<_>, Vec<_>) =
        new.iter().cloned().powerset().map(option).partition(|option| is_absurd(&option.axioms));
    let goals = |option: Extension| Expandable::new(option, None).goals();
    let goals = match options.len() {
        0 | 1 => Goals::all(options.into_iter().chain(absurd).take(1).map(goals)),
        _ if extension.wanted != Expansions::AtLeastOne => Goals::open("no criterion says which new sorts are empty"),
        _ => Goals::any_way(options.into_iter().map(|option| goals(option).sufficient(OTHER_EMPTY_SORTS)).collect()),
    };
    // Values can break a goal in all models of a case that has none.
    let has_model =
        move || Goals::default().with_meaning(HasModel { theory: base.clone(), thoroughness: Thoroughness::Full });
    let doubt = "there is a counterexample, but perhaps no model whose empty sorts are as it needs".to_owned();
    goals.provided(is_split.then(|| Proviso { doubt, goals: Arc::new(has_model) }).into_iter().collect())
}

fn is_absurd(axioms: &[Axiom]) -> bool {
    axioms.iter().any(|axiom| !axiom.is_consequence() && axiom.sentence == Term::truth(false).into())
}
