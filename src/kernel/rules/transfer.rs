//! A goal holds if its translation does in the theory that a pass makes, once the pass's premises are proved.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::proof::Checker;
use crate::kernel::certificate::{Equation, Pass, Transfer};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Induction, Lemmas, Rejection, Stage, Summary, require};
use crate::logic::{Axiom, Definition, Role, Sentence, Term, Theory};
use crate::passes::truth_values::TruthValues;
use crate::passes::{Origin, arithmetic};
use crate::smt::ask::Asker;

/// A pass that has been checked, and the theory that it made.
pub(crate) struct Transferred {
    transfer: Transfer,
    pub translation: Translation,
    stage: Rc<Stage>,
    /// The positions of the axioms that the pass rests on, and how many the theory before it has.
    facts: Vec<usize>,
    axioms: usize,
}

/// What a pass does. It says nothing of whether the premises hold.
pub(crate) enum Translation {
    TruthValues(Box<TruthValues>),
    Arithmetic(Box<arithmetic::Step>),
    Restriction(Vec<usize>),
}

/// Checks a pass, unless the same one has been checked before.
pub(crate) fn carry_over(asker: &mut Asker, from: &Stage, transfer: &Transfer) -> Checked<Rc<Transferred>> {
    if let Some(known) = from.transfers.borrow().iter().find(|known| known.transfer.pass == transfer.pass) {
        return Ok(known.clone());
    }
    let translation =
        Translation::of(&from.theory, &transfer.pass).ok_or(Rejection::Invalid("a pass does not apply"))?;
    let premises = translation.premises();
    require(premises.len() == transfer.premises.len(), "a pass has other premises")?;
    let mut facts = Vec::new();
    for (premise, proof) in premises.iter().zip(&transfer.premises) {
        // With no lemma, the pass serves for every goal.
        let mut checker = Checker::new(asker, from.usable(Lemmas::default().ids()));
        facts.extend(timed(|| checker.check(&from.goal(premise)?.formula, proof))?.all_facts());
    }
    let stage = Stage::new(&Arc::new(translation.theory(&from.theory)))?;
    let axioms = from.theory.axioms.len();
    let transferred = Rc::new(Transferred { transfer: transfer.clone(), translation, stage, facts, axioms });
    from.transfers.borrow_mut().push(transferred.clone());
    Ok(transferred)
}

/// The closed formulas that have to be proved for a pass, if it applies.
pub(crate) fn premises(theory: &Theory, pass: &Pass) -> Option<Vec<Term>> {
    Translation::of(theory, pass).map(|translation| translation.premises().to_vec())
}

impl Translation {
    pub(crate) fn of(theory: &Theory, pass: &Pass) -> Option<Self> {
        let assumption = |origin: Origin| theory.axioms.get(origin.axiom()?).filter(|axiom| !axiom.is_consequence());
        let step = match pass {
            Pass::TruthValues => return Some(Self::TruthValues(TruthValues::of(theory)?.into())),
            Pass::Restriction(axioms) => {
                let kept = axioms.iter().map(|origin| assumption(*origin).and(origin.axiom()));
                return kept.collect::<Option<_>>().map(Self::Restriction);
            }
            Pass::Naturals => arithmetic::Step::naturals(theory)?,
            Pass::Positives(member) => {
                let is_own = theory.signature.has_sort(member.sort()) && !member.sort().is_builtin();
                arithmetic::Step::positives(theory, is_own.then_some(member.sort())?)?
            }
            Pass::Integers(axiom) => match &assumption(*axiom)?.sentence {
                Sentence::Generated(generated) => arithmetic::Step::integers(theory, generated)?,
                _ => return None,
            },
            Pass::Inlining(equations) => {
                let definitions: Vec<Definition> = equations.iter().map(Equation::definition).collect::<Option<_>>()?;
                let is_arithmetic = |definition: &Definition| {
                    definition.symbol.builtin().is_none()
                        && definition.body.symbols().iter().all(|symbol| symbol.builtin().is_some())
                        && theory.signature.check_closed(&definition.formula()).is_ok()
                };
                definitions
                    .iter()
                    .all(is_arithmetic)
                    .then(|| arithmetic::Step::inlining(theory, definitions.clone()))?
            }
        };
        Some(Self::Arithmetic(step.into()))
    }

    pub(crate) fn premises(&self) -> &[Term] {
        if let Self::Arithmetic(step) = self { &step.premises } else { &[] }
    }

    pub(crate) fn term(&self, term: &Term) -> Term {
        match self {
            Self::TruthValues(pass) => pass.term(term),
            Self::Arithmetic(step) => step.term(term),
            Self::Restriction(_) => term.clone(),
        }
    }

    /// Each axiom keeps its position.
    pub(crate) fn theory(&self, theory: &Theory) -> Theory {
        match self {
            Self::TruthValues(pass) => pass.theory(theory),
            Self::Arithmetic(step) => step.theory(theory),
            Self::Restriction(kept) => {
                let axiom = |(position, axiom): (usize, &Axiom)| {
                    let sentence =
                        if kept.contains(&position) { axiom.sentence.clone() } else { Term::truth(true).into() };
                    Axiom::new(axiom.label.clone(), sentence, Role::Stated)
                };
                let axioms = theory.axioms.iter().enumerate().map(axiom).collect();
                Theory { name: theory.name.clone(), signature: theory.signature.clone(), axioms }
            }
        }
    }
}

impl Transferred {
    pub(crate) fn transfer(&self) -> &Transfer {
        &self.transfer
    }

    pub(crate) fn stage(&self) -> &Rc<Stage> {
        &self.stage
    }

    /// A closed formula of the theory before the pass, in the one after it.
    pub(crate) fn term(&self, formula: &Term) -> Term {
        self.translation.term(formula)
    }

    /// The definition that the pass has added as an axiom, if any.
    pub(crate) fn added(&self) -> Option<&Definition> {
        if let Translation::Arithmetic(step) = &self.translation { step.added.as_ref() } else { None }
    }

    /// What a proof after the pass rests on, in terms of the theory before it.
    pub(super) fn summary(&self, summary: Summary) -> Summary {
        let summary = match &self.translation {
            Translation::TruthValues(pass) => with_operations(summary, pass),
            Translation::Arithmetic(_) => Summary { induction: None, ..summary },
            Translation::Restriction(_) => summary,
        };
        self.without_added(summary.with_facts(self.facts.iter().copied()))
    }

    fn without_added(&self, mut summary: Summary) -> Summary {
        summary.facts.retain(|position| *position < self.axioms);
        summary.lemmas =
            summary.lemmas.into_iter().map(|(statement, lemma)| (statement, self.without_added(lemma))).collect();
        summary
    }
}

/// A proof about the predicates that stand for operations, as one about the operations.
fn with_operations(summary: Summary, pass: &TruthValues) -> Summary {
    let lemma = |(statement, lemma): (Term, Summary)| (pass.restored(&statement), with_operations(lemma, pass));
    let induction = summary.induction.map(|induction| match induction {
        Induction::Recursion(call) => Induction::Recursion(pass.restored_call(&call).unwrap_or(call)),
        other => other,
    });
    Summary { lemmas: summary.lemmas.into_iter().map(lemma).collect_vec(), induction, ..summary }
        .with_facts(pass.used.iter().copied())
}
