//! Behavioural refinement: each model of the target behaves like some model of the source.
//!
//! Two models behave alike if a relation between their values is a bijection on each observed sort, and related
//! arguments give the same truth values, the same definedness and related results. This is the observational
//! equivalence of Bidoit, Sannella and Tarlecki, "Observational Interpretation of CASL Specifications", with observed sorts.

mod defaults;
mod quotient;

use std::sync::Arc;

use itertools::Itertools;
pub(crate) use quotient::{Quotient, Unobserved};

use super::{Entailment, Goals, Spec};
use crate::claim::{Meaning, Thoroughness};
use crate::logic::{Morphism, Obligation, Signature, Sort, Term, TermKind, Theory, Var};

const NOT_LITERAL: &str = "a behavioural refinement may hold where the literal one fails";
const NOTHING_HIDDEN: &str =
    "the literal refinement fails; name the sorts that can be observed, as in `behaviourally %observe(Elem)% refined`";

/// The source's sorts whose values can be seen, beside the built-in ones.
#[derive(Clone)]
pub(crate) struct Observed {
    /// Those that the user names, if there is a list.
    pub named: Option<Vec<Sort>>,
    /// Those that a unit is given, and so cannot represent in its own way.
    pub given: Vec<Sort>,
}

/// Each model of the target, reduced along the morphism, behaves like a model of the source.
pub(crate) struct Behaviour {
    source: Arc<Theory>,
    /// What the source does not hide.
    visible: Signature,
    unobserved: Vec<Sort>,
    morphism: Morphism,
    target: Arc<Theory>,
    /// Advice to the search.
    pub thoroughness: Thoroughness,
}

impl Meaning for Behaviour {}

/// A symbol, an embedding or a projection, applied to variables.
pub(crate) struct Operation {
    pub name: String,
    pub vars: Vec<Var>,
    pub term: Term,
}

impl Operation {
    /// All of a signature, on fresh variables.
    pub(crate) fn all(signature: &Signature) -> Vec<Self> {
        let applications = signature.symbols().map(|(symbol, _)| {
            let vars = symbol.fresh_parameters();
            Self { name: symbol.name().to_string(), term: symbol.on(&vars), vars }
        });
        let conversions = signature.subsort_pairs().flat_map(|(lower, upper)| {
            let [low, high] = [lower, upper].map(|sort| Var::fresh("x", sort.clone()));
            [
                Self { name: format!("{lower} < {upper}"), term: low.term().embed(upper), vars: vec![low] },
                Self { name: format!("as {lower}"), term: high.term().cast(lower), vars: vec![high] },
            ]
        });
        applications.chain(conversions).collect()
    }
}

impl Entailment {
    /// What must be proved for each model of the target to behave like one of the source.
    pub(crate) fn behavioural_goals(&self, observed: &Observed) -> Goals {
        let (source, target) = (&self.source, &self.target);
        let is_plain = |spec: &Spec| spec.any_part().is_none() && spec.flat().possibly_empty.is_empty();
        if !is_plain(source)
            || !is_plain(target)
            || source.beyond(target, &self.translation.data).overstatement.is_some()
        {
            return self.goals().sufficient(NOT_LITERAL);
        }
        let reading = |unobserved: Vec<Sort>| Behaviour {
            source: source.theory(),
            visible: source.signature().core().clone(),
            unobserved,
            morphism: self.translation.data.clone(),
            target: target.theory(),
            thoroughness: Thoroughness::Full,
        };
        let is_seen = |sort: &Sort| {
            observed
                .given
                .iter()
                .chain(observed.named.iter().flatten())
                .any(|own| own.name().text() == sort.name().text())
        };
        let unnamed = source.sorts().filter(|sort| !sort.is_builtin() && !is_seen(sort)).collect_vec();
        // The fewer sorts are observed, the less is claimed. Without a list, a verdict must hold for both readings.
        let [for_proof, for_refutation] = match observed.named {
            Some(_) => [unnamed.clone(), unnamed],
            None => reading(unnamed).likely_unobserved(),
        };
        if for_proof.is_empty() {
            return if observed.named.is_some() { self.goals() } else { self.goals().sufficient(NOTHING_HIDDEN) };
        }
        let by_congruence = reading(for_proof).by_congruence().sufficient("no congruence that was tried proves it");
        let [soon, at_length] = [Thoroughness::Brief, Thoroughness::Full].map(|thoroughness| {
            Goals::default().with_meaning(Behaviour { thoroughness, ..reading(for_refutation.clone()) })
        });
        Goals::any_way(vec![self.goals().sufficient(NOT_LITERAL), soon, by_congruence, at_length])
    }
}

impl Behaviour {
    pub(crate) fn source(&self) -> &Arc<Theory> {
        &self.source
    }

    pub(crate) fn target(&self) -> &Arc<Theory> {
        &self.target
    }

    pub(crate) fn visible(&self) -> &Signature {
        &self.visible
    }

    pub(crate) fn morphism(&self) -> &Morphism {
        &self.morphism
    }

    /// Whether values of this sort of the source are compared as they are.
    pub(crate) fn observes(&self, sort: &Sort) -> bool {
        !self.unobserved.contains(sort)
    }

    /// Whether models that behave alike agree on this formula of the source: it is closed and visible, and it
    /// quantifies and compares only in observed sorts.
    pub(crate) fn can_observe(&self, formula: &Term) -> bool {
        let is_observed = |part: &Term| match part.kind() {
            TermKind::Quantified(inner) => {
                inner.vars.iter().all(|var| self.observes(var.sort()) && var.sort().as_function().is_none())
            }
            TermKind::Equal(side, _) => self.observes(side.sort()),
            _ => true,
        };
        self.visible.check_closed(formula).is_ok() && formula.subterms().all(is_observed)
    }

    pub(crate) fn in_source(&self, formula: &Term) -> Obligation {
        Obligation::new("what the source promises", &self.source, formula.clone())
    }

    pub(crate) fn in_target(&self, formula: &Term) -> Obligation {
        Obligation::new("an observation", &self.target, self.morphism.term(formula))
    }

    /// Which sorts are not observed, for the report.
    pub(crate) fn description(&self) -> String {
        let verb = if self.unobserved.len() == 1 { "is" } else { "are" };
        format!("{} {verb} seen only through operations and predicates", self.unobserved.iter().join(", "))
    }
}
