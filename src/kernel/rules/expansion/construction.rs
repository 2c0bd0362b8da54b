//! An extension has an expansion if a narrower one does. A guess narrows it.

use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, require};
use crate::logic::{Axiom, Definition, Morphism, Obligation, Role, Sentence, Sort, Symbol, Var};
use crate::structure::{Carriers, Expandable, Expansions, Extension, Plan};

/// What some of the new sorts and symbols are taken to be.
#[derive(Clone, Default)]
pub(crate) struct Guess {
    /// New sorts, each with the base's sort that it is.
    pub sorts: Vec<(Sort, Sort)>,
    /// New symbols, each with the base's symbol that it is.
    pub symbols: Vec<(Symbol, Symbol)>,
    /// Further axioms about new symbols.
    pub definitions: Vec<Definition>,
    pub carriers: Carriers,
}

/// A plan whose result, if it has one, is an expansion for the claim.
#[derive(Clone)]
pub(crate) struct Construction {
    claim: Arc<Expandable>,
    plan: Arc<Plan>,
}

impl Construction {
    pub(crate) fn own(claim: &Arc<Expandable>) -> Self {
        Self { claim: claim.clone(), plan: claim.plan().clone() }
    }

    pub(crate) fn guessed(claim: &Arc<Expandable>, guess: &Guess, budget: &Budget) -> Checked<Self> {
        timed(|| {
            let narrowed = identified(with_definitions(claim.extension(), &guess.definitions)?, guess)?;
            let plan = Arc::new(Plan::new(&narrowed, guess.carriers, Some(budget)));
            budget.check()?;
            Ok(Self { claim: claim.clone(), plan })
        })
    }

    /// What is left to prove, unless the plan is stuck.
    pub(crate) fn obligations(&self) -> Option<Vec<Arc<Obligation>>> {
        self.plan.stuck_on().is_none().then(|| self.plan.obligations(Expansions::AtLeastOne))
    }

    pub(super) fn is_for(&self, claim: &Arc<Expandable>) -> bool {
        Arc::ptr_eq(&self.claim, claim)
    }
}

/// A model of more axioms is a model of fewer. These come first, so that the steps take them as the definitions.
fn with_definitions(extension: &Extension, definitions: &[Definition]) -> Checked<Extension> {
    let axiom = |definition: &Definition| -> Checked<Axiom> {
        let Definition { symbol, parameters, body } = definition;
        require(is_new(symbol, extension), "a definition is not of a new symbol")?;
        let fits = parameters.iter().map(Var::sort).eq(symbol.args()) && body.sort() == symbol.result();
        require(fits && parameters.iter().all_unique(), "a definition does not fit its symbol")?;
        let formula = definition.formula();
        require(extension.signature.check_closed(&formula).is_ok(), "a definition is not over the signature")?;
        Ok(Axiom::new(format!("a choice of {}", symbol.name()), formula, Role::Stated))
    };
    let chosen: Vec<Axiom> = definitions.iter().map(axiom).try_collect()?;
    Ok(Extension { axioms: [&chosen[..], &extension.axioms].concat(), ..extension.clone() })
}

/// The image under a morphism that fixes the base. The reduct of its expansion is one of the original.
fn identified(extension: Extension, guess: &Guess) -> Checked<Extension> {
    if guess.sorts.is_empty() && guess.symbols.is_empty() {
        return Ok(extension);
    }
    let (base, mut morphism) = (&extension.base, Morphism::default());
    for (new, old) in &guess.sorts {
        require(extension.signature.has_sort(new) && !base.signature.has_sort(new), "a guess moves no new sort")?;
        require(base.signature.has_sort(old) && !old.is_builtin(), "a guess names no sort of the base")?;
        morphism.map_sort(new.clone(), old.clone());
    }
    for (new, old) in &guess.symbols {
        require(is_new(new, &extension), "a guess moves no new symbol")?;
        require(base.signature.has_symbol(old) && old.builtin().is_none(), "a guess names no symbol of the base")?;
        let profile = new.sorts().map(|sort| morphism.sort(sort));
        require(profile.eq(old.sorts().cloned()), "a guess changes the profile of a symbol")?;
        morphism.map_symbol(new.clone(), old.clone());
    }
    // Two opaque sentences may differ although they read alike.
    let is_assumed = |axiom: &Axiom| {
        !matches!(axiom.sentence, Sentence::Opaque(_)) && base.assumptions().any(|old| old.sentence == axiom.sentence)
    };
    let axioms = extension.axioms.iter().map(|axiom| morphism.axiom(axiom)).filter(|axiom| !is_assumed(axiom));
    Ok(Extension { signature: morphism.signature(&extension.signature), axioms: axioms.collect(), ..extension })
}

fn is_new(symbol: &Symbol, extension: &Extension) -> bool {
    extension.signature.has_symbol(symbol) && !extension.base.signature.has_symbol(symbol)
}
