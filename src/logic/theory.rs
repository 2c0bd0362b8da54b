//! Theories and proof obligations.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{
    Advice, Constructor, Definition, Generated, IllFormed, Name, Sentence, Signature, Sort, Symbol, Term, Totality,
};

/// Identifies a goal whose proof lets later proofs use it. The number never reaches any output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LemmaId(u64);

impl LemmaId {
    /// Stands for the laws of the bundled libraries. No run proves them: they are trusted, and the tests prove them.
    pub(crate) const BUNDLED: Self = Self(u64::MAX);

    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Why a sentence is in a theory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The user stated it.
    Stated,
    /// A declaration means it: an attribute, a selector, a subsort definition.
    Declared,
    /// It relates overloaded symbols.
    Overloading,
    /// It is claimed to follow from the other roles' axioms, and does once all these goals are
    /// proved. Until then no proof may use it, and no model has to satisfy it.
    Consequence(Arc<[LemmaId]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Axiom {
    /// The user's label, or a short description. Labels need not be distinct.
    pub label: Arc<str>,
    pub sentence: Sentence,
    pub role: Role,
}

impl Axiom {
    pub(crate) fn new(label: impl Into<Arc<str>>, sentence: impl Into<Sentence>, role: Role) -> Self {
        Self { label: label.into(), sentence: sentence.into(), role }
    }

    pub(crate) fn is_consequence(&self) -> bool {
        matches!(self.role, Role::Consequence(_))
    }

    /// The axiom with the definitions' bodies in place of their symbols. It says the same where they hold.
    pub(crate) fn unfolded(&self, definitions: &[Definition], signature: &Signature) -> Self {
        match &self.sentence {
            Sentence::Formula(formula) if !definitions.is_empty() && self.role != Role::Overloading => {
                Self { sentence: Definition::unfold(definitions, formula, signature).into(), ..self.clone() }
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn is_bundled_law(&self) -> bool {
        matches!(&self.role, Role::Consequence(goals) if goals.contains(&LemmaId::BUNDLED))
    }

    /// Whether a proof may rest on this, given which goals are proved.
    pub(crate) fn is_usable(&self, is_proved: impl Fn(LemmaId) -> bool) -> bool {
        match &self.role {
            Role::Consequence(goals) => goals.iter().all(|goal| *goal == LemmaId::BUNDLED || is_proved(*goal)),
            _ => true,
        }
    }
}

/// A signature and its axioms. Obligations should share one `Arc<Theory>`: it is encoded once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Theory {
    /// The specification's name.
    pub name: String,
    pub signature: Signature,
    pub axioms: Vec<Axiom>,
}

impl Theory {
    /// Makes the sort a free type of new constants with these names, and gives them.
    pub(crate) fn enumerate(&mut self, sort: &Sort, names: impl Iterator<Item = Name>) -> Vec<Term> {
        let constants: Vec<Symbol> = names.map(|name| Symbol::new(name, Vec::new(), sort.clone())).collect();
        self.signature.add_sort(sort);
        constants.iter().for_each(|constant| self.signature.add_symbol(constant, Totality::Total));
        let constructors: Vec<Constructor> = constants.iter().cloned().map(Constructor::Operation).collect();
        let values = Sentence::Generated(Generated::new(std::slice::from_ref(sort), &constructors, true));
        self.axioms.push(Axiom::new(format!("the values of {sort}"), values, Role::Declared));
        constants.iter().map(Term::constant).collect()
    }

    /// The axioms that say what the models are: all but the consequences.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = &Axiom> {
        self.axioms.iter().filter(|axiom| !axiom.is_consequence())
    }

    /// The theory as if its generated types were free, if some are not. It says more, so it serves only to guess.
    pub(crate) fn with_free_types(&self) -> Option<Self> {
        let is_loose = |axiom: &Axiom| matches!(&axiom.sentence, Sentence::Generated(block) if !block.free);
        let mut theory = self.assumptions().any(is_loose).then(|| self.clone())?;
        for axiom in &mut theory.axioms {
            if let Sentence::Generated(block) = &mut axiom.sentence {
                block.free = true;
            }
        }
        Some(theory)
    }

    /// Checks that a sentence is closed and over this theory's signature.
    pub(crate) fn check(&self, sentence: &Sentence) -> Result<(), IllFormed> {
        let formulas = match sentence {
            Sentence::Generated(generated) => generated.exhaustion(),
            _ => sentence.first_order_consequences(),
        };
        formulas.iter().try_for_each(|formula| self.signature.check_closed(formula))
    }
}

/// The goal holds in every model of the theory.
///
/// A counterexample gives values to the variables of the goal's leading universal quantifiers.
#[derive(Clone, Debug)]
pub(crate) struct Obligation {
    /// Distinct within its claim, as in `Add/DS.CorrBlock`.
    pub name: String,
    pub theory: Arc<Theory>,
    pub goal: Sentence,
    /// What a proof of it makes usable.
    pub establishes: Option<LemmaId>,
    /// What the goal said before it was simplified, if it is now simply true. Isabelle is given this.
    pub as_written: Option<Term>,
    /// What its author says about it, if it is a formula that the user has claimed.
    pub advice: Option<Arc<Advice>>,
}

impl Obligation {
    pub(crate) fn new(name: impl Into<String>, theory: &Arc<Theory>, goal: impl Into<Sentence>) -> Self {
        Self {
            name: name.into(),
            theory: Arc::clone(theory),
            goal: goal.into(),
            establishes: None,
            as_written: None,
            advice: None,
        }
    }
}
