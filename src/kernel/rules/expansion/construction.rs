//! An extension has an expansion if a narrower one does. A guess narrows it.

use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, require};
use crate::logic::{
    Axiom, Definition, Morphism, Obligation, Role, Rule, Sentence, Signature, Sort, Symbol, Term, Totality, Var,
};
use crate::structure::{Carriers, Expandable, Expansions, Extension, Plan};

/// What some of the new sorts and symbols are taken to be. Each field speaks of the result of those before it.
#[derive(Clone, Default)]
pub(crate) struct Guess {
    /// New sorts, each with the base's sort that it is.
    pub sorts: Vec<(Sort, Sort)>,
    /// New symbols, each with the base's symbol that it is.
    pub symbols: Vec<(Symbol, Symbol)>,
    /// Further total symbols, with fresh names.
    pub auxiliaries: Vec<Symbol>,
    /// What new symbols stand for.
    pub definitions: Vec<Definition>,
    /// Further axioms, such as that a new sort is a type of lists.
    pub axioms: Vec<Sentence>,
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
            let plan = Arc::new(Plan::new(&guess.narrowed(claim.extension())?.0, guess.carriers, Some(budget)));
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

impl Guess {
    /// An extension whose models give models of this one, as their reducts along the morphism.
    pub(crate) fn narrowed(&self, extension: &Extension) -> Checked<(Extension, Morphism)> {
        let (mut extension, morphism) = identified(extension, self)?;
        for symbol in &self.auxiliaries {
            let is_fresh = !symbol.name().is_written() && !symbol.name().is_reserved();
            let has_sorts = symbol.sorts().all(|sort| is_plain_sort(sort, &extension.signature));
            require(is_fresh && has_sorts && !extension.signature.has_symbol(symbol), "an auxiliary is not new")?;
            extension.signature.add_symbol(symbol, Totality::Total);
        }
        Ok((with_axioms(extension, self)?, morphism))
    }
}

/// A model of more axioms is a model of fewer. These come first, so that the steps take them as the definitions.
fn with_axioms(extension: Extension, guess: &Guess) -> Checked<Extension> {
    for Definition { symbol, parameters, body } in &guess.definitions {
        require(is_new(symbol, &extension), "a definition is not of a new symbol")?;
        let fits = parameters.iter().map(Var::sort).eq(symbol.args()) && body.sort() == symbol.result();
        require(fits && parameters.iter().all_unique(), "a definition does not fit its symbol")?;
    }
    let defined = guess.definitions.iter().map(|it| (format!("a choice of {}", it.symbol.name()), it.formula().into()));
    let chosen = defined.chain(guess.axioms.iter().map(|sentence| ("a choice".to_owned(), sentence.clone())));
    let mut axioms = chosen.map(|(label, sentence)| Axiom::new(label, sentence, Role::Stated)).collect_vec();
    require(axioms.iter().all(|it| is_sentence(&it.sentence, &extension.signature)), "a choice is ill-formed")?;
    axioms.extend(extension.axioms.iter().map(|axiom| axiom.unfolded(&guess.definitions, &extension.signature)));
    Ok(Extension { axioms, ..extension })
}

fn is_sentence(sentence: &Sentence, signature: &Signature) -> bool {
    let concludes_on_values = |rule: &Rule| rule.conclusion.children().all(|arg| arg.as_var().is_some());
    let is_well_formed = match sentence {
        Sentence::Formula(formula) => formula.sort().is_bool(),
        Sentence::Generated(block) => block.is_regular(),
        Sentence::Inductive(least) => least.is_well_formed() && least.rules.iter().all(concludes_on_values),
        Sentence::Opaque(_) => false,
    };
    let is_plain = |formula: &Term| formula.subterms().all(|part| is_plain_sort(part.sort(), signature));
    is_well_formed
        && sentence.first_order_consequences().iter().all(|it| signature.check_closed(it).is_ok() && is_plain(it))
}

fn is_plain_sort(sort: &Sort, signature: &Signature) -> bool {
    signature.has_sort(sort) && sort.as_function().is_none()
}

/// The image under a morphism that fixes the base. The reduct of its expansion is one of the original.
fn identified(extension: &Extension, guess: &Guess) -> Checked<(Extension, Morphism)> {
    let (base, mut morphism) = (&extension.base, Morphism::default());
    if guess.sorts.is_empty() && guess.symbols.is_empty() {
        return Ok((extension.clone(), morphism));
    }
    for (new, old) in &guess.sorts {
        require(extension.signature.has_sort(new) && !base.signature.has_sort(new), "a guess moves no new sort")?;
        require(is_plain_sort(old, &base.signature) && !old.is_bool(), "a guess names no sort of the base")?;
        morphism.map_sort(new.clone(), old.clone());
    }
    for (new, old) in &guess.symbols {
        require(is_new(new, extension), "a guess moves no new symbol")?;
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
    let signature = morphism.signature(&extension.signature);
    let is_reversed =
        |(lower, upper): (&Sort, &Sort)| upper.is_numeric() && Signature::default().is_subsort(upper, lower);
    require(!signature.subsort_pairs().any(is_reversed), "a guess changes the order of the built-in sorts")?;
    Ok((Extension { signature, axioms: axioms.collect(), ..extension.clone() }, morphism))
}

fn is_new(symbol: &Symbol, extension: &Extension) -> bool {
    extension.signature.has_symbol(symbol) && !extension.base.signature.has_symbol(symbol)
}
