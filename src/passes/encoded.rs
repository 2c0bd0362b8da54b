//! A theory without subsorts, read as definitions and constraints. It is worked out once for all its goals.

use std::cell::OnceCell;
use std::sync::Arc;

use itertools::Itertools;

use super::collections::Construction;
use super::partiality::Vocabulary;
use super::subsorts::Hosting;
use super::{Fact, Flat, Origin, ranks, totality};
use crate::claim::Reason;
use crate::collections::{HashMap, HashSet};
use crate::logic::{
    Axiom, Carriers, Clause, Collection, Definitions, LemmaId, Sentence, Sort, Structure, Symbol, Tables, Term,
    TermKind, Theory, Var,
};

/// A larger goal is an engine's, in which shared subterms could make opening inner quantifiers costly.
const MAX_OPENED: usize = 300;

pub(crate) struct Encoded {
    pub theory: Arc<Theory>,
    pub hosting: Hosting,
    pub flat: Flat,
    /// Empty, unless collections are taken to be tables.
    pub construction: Construction,
    analysis: OnceCell<Analysis>,
    least_carriers: OnceCell<Carriers>,
}

/// A flat theory's assumptions, as definitions and what is left over.
pub(crate) struct Analysis {
    pub definitions: Definitions,
    pub rules: Arc<HashMap<Symbol, Vec<Clause>>>,
    /// With the recursions that are not shown to terminate.
    pub hoped_for: Definitions,
    pub all_rules: Arc<HashMap<Symbol, Vec<Clause>>>,
    /// What a model has to be checked against, since the definitions do not make it true.
    pub constraints: Vec<Term>,
}

/// A goal whose universal variables are free.
#[derive(Clone)]
pub(crate) struct Goal {
    /// The closed formula that it came from.
    pub source: Term,
    /// The variables as the user wrote them, and their flat images.
    pub written: Vec<Var>,
    pub vars: Vec<Var>,
    pub formula: Term,
    /// The theory's symbols that stand for variables of function sorts.
    pub functions: Vec<(Var, Symbol)>,
}

impl Encoded {
    /// Checks the sorts again, so that a notation's mistake stops here as a fault.
    pub(crate) fn new(theory: &Arc<Theory>) -> Result<Self, Reason> {
        theory
            .axioms
            .iter()
            .try_for_each(|axiom| theory.check(&axiom.sentence))
            .map_err(|fault| Reason::Fault(fault.to_string()))?;
        let hosting = Hosting::new(theory);
        let mut flat = hosting.flatten();
        totality::tighten(&mut flat);
        let (construction, analysis, least_carriers) = Default::default();
        Ok(Self { theory: theory.clone(), flat, hosting, construction, analysis, least_carriers })
    }

    /// The same theory, in whose structures the collections are tables. `None` if it has none, or they are already.
    pub(crate) fn with_tables(&self) -> Option<Self> {
        let has_loose_collections = self.tables().is_empty() && !Collection::of(&self.theory).is_empty();
        let mut encoded = has_loose_collections.then(|| Self::new(&self.theory).ok())??;
        encoded.construction = Construction::of(&self.theory, &encoded.hosting, &encoded.flat)?;
        encoded.flat.loose_sorts.retain(|sort| !encoded.construction.tables.sorts.contains_key(sort));
        // Tables tell a datatype's members by looking at them. The facts use predicates, which agree only by their laws.
        let laws = encoded.hosting.laws_of_members_in(&Term::and(encoded.construction.facts.clone()));
        laws.iter().all(|law| encoded.holds_by_construction(law)).then_some(encoded)
    }

    /// Whether the formula is an assumption that the definitions make true in every candidate.
    fn holds_by_construction(&self, formula: &Term) -> bool {
        let canonical = formula.canonical();
        let is_it = |other: &Term| other.canonical() == canonical;
        let mut assumed =
            self.flat.facts.iter().filter(|fact| fact.origin() == Origin::Signature && !fact.is_redundant());
        assumed.any(|fact| is_it(fact.formula())) && !self.analysis().constraints.iter().any(is_it)
    }

    pub(crate) fn tables(&self) -> &Arc<Tables> {
        &self.construction.tables
    }

    /// Whether the datatypes, the integers or the tables fix the symbol's meaning.
    pub(crate) fn interprets(&self, symbol: &Symbol) -> bool {
        self.flat.datatypes().interprets(symbol) || self.tables().interprets(symbol)
    }

    /// Whether the formula has a quantifier over tables, which are many even where they are finitely many.
    pub(crate) fn ranges_over_tables(&self, formula: &Term) -> bool {
        binds(formula, |var| self.tables().sorts.contains_key(var.sort()))
    }

    pub(crate) fn goal(&self, formula: &Term) -> Result<Goal, Reason> {
        self.theory.signature.check_closed(formula).map_err(|fault| Reason::Fault(fault.to_string()))?;
        let (leading, body) = formula.strip_foralls();
        let (inner, body) = if body.size() <= MAX_OPENED { body.with_universals_free() } else { (Vec::new(), body) };
        let written = [leading, inner].concat();
        let (vars, guard) = self.hosting.bind(&written);
        Ok(Goal {
            source: formula.clone(),
            formula: guard.implies(self.hosting.term(&body, &written, &vars)),
            written,
            vars,
            functions: Vec::new(),
        })
    }

    fn is_usable(&self, origin: Origin, proved: &HashSet<LemmaId>) -> bool {
        match origin {
            Origin::Axiom(position) => self.theory.axioms[position].is_usable(|goal| proved.contains(&goal)),
            _ => true,
        }
    }

    /// The flat theory without the consequences whose goals are not proved.
    pub(crate) fn usable(&self, proved: &HashSet<LemmaId>) -> Flat {
        let mut flat = Flat { facts: self.usable_facts(proved), ..self.flat.clone() };
        flat.generations.retain(|generation| self.is_usable(generation.origin, proved));
        flat.inductives.retain(|(origin, _)| self.is_usable(*origin, proved));
        flat
    }

    pub(crate) fn usable_facts(&self, proved: &HashSet<LemmaId>) -> Vec<Fact> {
        self.flat.facts.iter().filter(|fact| self.is_usable(fact.origin(), proved)).cloned().collect()
    }

    /// Carriers in which each loose sort has the given size.
    pub(crate) fn carriers(&self, size: impl Fn(&Sort) -> usize) -> Carriers {
        Carriers::with_tables(
            self.flat.datatypes().clone(),
            self.tables().clone(),
            self.flat.loose_sorts.iter().map(|sort| (sort.clone(), size(sort))),
        )
    }

    pub(crate) fn least_carriers(&self) -> &Carriers {
        self.least_carriers.get_or_init(|| self.carriers(|_| 1))
    }

    /// Whether the formula has a quantifier that the evaluator cannot go through.
    pub(crate) fn ranges_over_infinity(&self, formula: &Term) -> bool {
        binds(formula, |var| self.least_carriers().all(var.sort()).is_none())
    }

    /// Whether the equations alone evaluate a closed formula to true. With a loose sort about, the
    /// evaluator would also rely on its carrier, which the axioms do not fix.
    pub(crate) fn computes_to_true(&self, formula: &Term, fuel: usize) -> bool {
        let (carriers, rules) = (self.least_carriers().clone(), self.analysis().all_rules.clone());
        let structure = Structure { carriers, rules, chosen: HashMap::default(), scramble: None };
        self.flat.loose_sorts.is_empty()
            && self.tables().is_empty()
            && structure.evaluator(fuel).holds(formula, &[]) == Ok(true)
    }

    pub(crate) fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| {
            let is_met = |axiom: &Axiom| {
                matches!(&axiom.sentence, Sentence::Generated(own) if self.construction.generated.contains(own))
            };
            let axiom = |origin: Origin| origin.axiom().map(|position| &self.theory.axioms[position]);
            let is_assumed = |origin: Origin| axiom(origin).is_none_or(|own| !own.is_consequence() && !is_met(own));
            let facts = self.flat.facts.iter().filter(|fact| !axiom(fact.origin()).is_some_and(is_met));
            Analysis::of(self, facts.collect(), ranks::constraints(&self.flat, is_assumed))
        })
    }
}

impl Analysis {
    fn of(encoded: &Encoded, facts: Vec<&Fact>, ranks: Vec<Term>) -> Self {
        let (flat, tables) = (&encoded.flat, encoded.tables());
        // The user's equations come first, so that they define a symbol rather than its typing does.
        let facts = facts
            .into_iter()
            .filter(|fact| !fact.is_redundant())
            .sorted_by_key(|fact| fact.origin() == Origin::Signature);
        let redefines = |formula: &&Term| {
            let clauses = (!tables.is_empty()).then(|| Clause::read(formula, flat.datatypes())).flatten();
            clauses.iter().flatten().any(|clause| tables.interprets(&clause.symbol))
        };
        let (about_tables, formulas): (Vec<&Term>, Vec<&Term>) = facts.map(Fact::formula).unique().partition(redefines);
        let definitions = Definitions::among(formulas.iter().copied(), flat.datatypes());
        let left_over = formulas.iter().enumerate().filter(|(position, _)| !definitions.satisfy(*position));
        let totality = totality_conditions(&definitions, &flat.vocabulary);
        let constraints =
            left_over.map(|(_, formula)| *formula).chain(about_tables).cloned().chain(totality).chain(ranks).collect();
        let hoped_for = Definitions::hoped_for(formulas, flat.datatypes());
        Self {
            rules: Arc::new(definitions.rules()),
            all_rules: Arc::new(hoped_for.rules()),
            hoped_for,
            definitions,
            constraints,
        }
    }
}

fn binds(formula: &Term, test: impl Fn(&Var) -> bool) -> bool {
    formula.subterms().any(|term| matches!(term.kind(), TermKind::Quantified(inner) if inner.vars.iter().any(&test)))
}

/// A clause of a total operation also says that its value is defined, which no construction ensures.
fn totality_conditions(definitions: &Definitions, vocabulary: &Vocabulary) -> Vec<Term> {
    let total = definitions.functions().filter(|(symbol, _)| !vocabulary.is_partial(symbol));
    let doubtful =
        total.flat_map(|(_, function)| &function.clauses).filter(|clause| !vocabulary.is_always_defined(&clause.value));
    doubtful.map(|clause| clause.guard.clone().implies(clause.value.clone().defined()).closed()).collect()
}
