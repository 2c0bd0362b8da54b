//! Searches for an expansion: carriers for the new sorts, and formulas over the old symbols for the new ones.

use std::sync::Arc;

use itertools::Itertools;

use super::guess::{SECOND_CHANCE, namesakes};
use super::steps::{carry_out, model_of};
use crate::engines::models::carriers::{Carrier, Carriers, generation, loose_sorts};
use crate::engines::models::sizes;
use crate::engines::synthesis::{ROUNDS, Synthesis};
use crate::engines::{Judge, within};
use crate::kernel::Outcome;
use crate::kernel::rules::expansion::{Construction, Existence, Guess};
use crate::logic::{Axiom, Model, Signature, Sort, Symbol, Table, Term, Theory};
use crate::structure::{Expandable, Extension};

/// How many guesses are tested for one choice of carriers, and how many of those that pass may then fail.
const MAX_TESTED: usize = 30;
const MAX_FAILED: usize = 3;
/// How many old sorts the new ones are taken to be.
const MAX_OLD_SORTS: usize = 3;

pub(super) fn build(claim: &Arc<Expandable>, suspects: &mut Vec<Model>, judge: &mut dyn Judge) -> Option<Existence> {
    let (extension, limit) = (claim.extension(), judge.time_limit());
    let whole = extension.whole();
    let sorts = loose_sorts(&whole).into_iter().filter(|sort| !extension.base.signature.has_sort(sort)).collect_vec();
    let finite = within(limit / SECOND_CHANCE, judge, |judge| finite_part(extension, &sorts, judge));
    let loose = sorts.iter().filter(|sort| generation(&whole, sort).is_none()).collect_vec();
    let starts =
        finite.into_iter().chain(namesakes(extension)).chain([Guess::default()]).chain(carriers(extension, &loose));
    starts.into_iter().find_map(|start| with_formulas(claim, &start, suspects, judge))
}

/// All the loose new sorts are one old sort, or numbers, or lists.
fn carriers(extension: &Extension, loose: &[&Sort]) -> Vec<Guess> {
    let related = extension.signature.symbols().filter(|(symbol, _)| symbol.sorts().any(|sort| loose.contains(&sort)));
    let is_old = |sort: &&Sort| extension.base.signature.has_sort(sort) && !sort.is_builtin();
    let old = related.flat_map(|(symbol, _)| symbol.sorts()).filter(is_old).unique().take(MAX_OLD_SORTS);
    let copies = old.map(|old| Guess {
        sorts: loose.iter().map(|new| ((*new).clone(), old.clone())).collect(),
        ..Guess::default()
    });
    let infinite = [Carrier::Numbers(Sort::nat()), Carrier::Numbers(Sort::int()), Carrier::Lists];
    let infinite = infinite.map(|carrier| Carriers::new(loose.iter().map(|sort| (*sort, carrier.clone()))).guess);
    copies.chain(infinite).filter(|_| !loose.is_empty()).collect()
}

/// A finite model of what the extension says about these new sorts alone.
fn finite_part(extension: &Extension, sorts: &[Sort], judge: &mut dyn Judge) -> Option<Guess> {
    // Over the empty theory, that is the search for a model which has just failed.
    (!sorts.is_empty() && extension.base.signature.sorts().next().is_some()).then_some(())?;
    let is_own = |symbol: &Symbol| symbol.sorts().all(|sort| sort.is_bool() || sorts.contains(sort));
    let mut signature = Signature::default();
    sorts.iter().for_each(|sort| signature.add_sort(sort));
    let own = extension.signature.symbols().filter(|(it, _)| is_own(it) && !extension.base.signature.has_symbol(it));
    own.for_each(|(symbol, totality)| signature.add_symbol(symbol, totality));
    let mut theory = Theory { name: extension.base.name.clone(), signature, axioms: Vec::new() };
    let is_about_them = |axiom: &&Axiom| theory.check(&axiom.sentence).is_ok();
    theory.axioms = extension.axioms.iter().filter(is_about_them).cloned().collect();
    let found = sizes::smallest(&Arc::new(theory), judge)?;
    let definitions = found.witness.model()?.tables.iter().filter_map(Table::definition).collect();
    Some(Guess { definitions, ..found.carriers.guess })
}

fn with_formulas(
    claim: &Arc<Expandable>,
    start: &Guess,
    suspects: &mut Vec<Model>,
    judge: &mut dyn Judge,
) -> Option<Existence> {
    let (budget, limit) = (judge.budget(), judge.time_limit() / SECOND_CHANCE);
    budget.check().ok()?;
    let narrowed = start.narrowed(claim.extension()).ok()?.0;
    let mut synthesis = Synthesis::new(&narrowed, None, &budget)?;
    let is_own_plan = start.sorts.is_empty() && start.symbols.is_empty() && start.axioms.is_empty();
    (synthesis.has_unknowns() || !is_own_plan).then_some(())?;
    let mut failed = 0;
    for _ in 0..MAX_TESTED {
        let definitions = synthesis.next(ROUNDS, &budget).filter(|_| failed < MAX_FAILED)?;
        let test = synthesis.test(&definitions);
        if test.goal != Term::truth(true).into()
            && let refuted @ Outcome::Refuted(_) = judge.settle(&test, limit)
        {
            suspects.extend(model_of(&refuted));
            synthesis.learn(&refuted);
            continue;
        }
        let definitions = [start.definitions.clone(), definitions].concat();
        let guess = Guess { definitions, ..start.clone() };
        match carry_out(Construction::guessed(claim, &guess, &budget).ok()?, limit, suspects, judge) {
            None => failed += 1,
            built => return built,
        }
    }
    None
}
