//! Guesses formulas for the symbols that an extension leaves open.
//!
//! Small terms are tried for one symbol after another, and each axiom is evaluated as soon as its symbols have
//! meanings. That happens in some models of the base, to which each guess that fails adds one.

mod samples;
mod terms;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use samples::Sampler;
use terms::Vocabulary;

use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::kernel::certificate::{Argument, Equation};
use crate::kernel::{Outcome, Stage};
use crate::logic::{
    Axiom, Clause, Definition, Definitions, Obligation, Sentence, Sort, Structure, Symbol, Term, Theory, Value,
};
use crate::structure::{Carriers, Extension, Plan};

/// With more open symbols, the search is hopeless.
const MAX_UNKNOWNS: usize = 12;
/// How many candidates each symbol has, in one round after another.
const WIDTHS: [usize; ROUNDS] = [4, 16, 64, 600];
pub(super) const ROUNDS: usize = 4;
/// How many atoms one round may evaluate.
const ROUND_FUEL: usize = 120_000;

pub(super) struct Synthesis {
    /// The base, with all the symbols and the new free types.
    stage: Rc<Stage>,
    formulas: Vec<Term>,
    unknowns: Vec<Unknown>,
    /// For each number of unknowns, the flat formulas that need just those.
    demands: Vec<Vec<Demand>>,
    /// What the new equations define, flat.
    defined: HashMap<Symbol, Definition>,
    old: HashSet<Symbol>,
    worlds: Vec<Structure>,
    tried: HashSet<Vec<usize>>,
    round: usize,
}

struct Unknown {
    /// `None` leaves it to its own equations.
    candidates: Vec<Option<Definition>>,
    symbol: Symbol,
}

struct Demand {
    formula: Term,
    /// Whether it counts as broken where the evaluator cannot tell.
    is_strict: bool,
}

impl Synthesis {
    /// For meanings under which the extension's axioms hold, and `wish` is seen to.
    pub(super) fn new(extension: &Extension, wish: Option<&Term>, budget: &Budget) -> Option<Self> {
        let plan = Plan::new(extension, Carriers::Free, Some(budget));
        let is_type = |axiom: &&Axiom| matches!(&axiom.sentence, Sentence::Generated(block) if block.free);
        let axioms = extension.base.axioms.iter().chain(extension.axioms.iter().filter(is_type)).cloned().collect();
        let stage = Stage::new(&Arc::new(Theory { axioms, ..extension.whole() })).ok()?;
        let (hosting, datatypes) = (&stage.hosting, stage.flat.datatypes());
        let formulas = extension.axioms.iter().filter_map(|axiom| axiom.sentence.as_formula()).cloned().collect_vec();
        let flat = formulas.iter().chain(wish).map(|formula| hosting.term(formula, &[], &[])).collect_vec();
        let old: HashSet<Symbol> =
            extension.base.signature.symbols().map(|(it, _)| hosting.symbol(it).clone()).collect();
        let defines_new = |formula: &&Term| {
            Clause::read(formula, datatypes).is_some_and(|all| all.iter().all(|clause| !old.contains(&clause.symbol)))
        };
        let definitions = Definitions::among(flat[..formulas.len()].iter().filter(defines_new), datatypes);
        let needs = flat.iter().map(|formula| definitions.reachable(formula.symbols())).collect_vec();
        let is_needed = |symbol: &&Symbol| needs.iter().any(|own| own.contains(hosting.symbol(symbol)));
        let open = plan.left_over().iter().filter(is_needed).unique_by(|it| hosting.symbol(it)).collect_vec();
        (open.len() <= MAX_UNKNOWNS).then_some(())?;
        let open_in = |own: &IndexSet<Symbol>| open.iter().filter(|it| own.contains(hosting.symbol(it))).count();
        let least = least_predicates(extension);
        let is_known = |symbol: &&Symbol| {
            let own = definitions.reachable([hosting.symbol(symbol).clone()]);
            open_in(&own) == 0 && !plan.left_over().contains(symbol) && !least.contains(symbol)
        };
        let known = extension.signature.symbols().map(|(symbol, _)| symbol).filter(is_known);
        let vocabulary = Vocabulary::new(&extension.signature, known.sorted_by_key(|it| !is_needed(it)), &flat);
        let company = |it: &&&Symbol| needs.iter().filter(|own| own.contains(hosting.symbol(it))).map(open_in).min();
        let unknown = |symbol: &&Symbol| {
            let own = definitions.get(hosting.symbol(symbol)).map(|_| None);
            let guessed = vocabulary.definitions(symbol).into_iter().map(Some);
            Unknown { candidates: own.into_iter().chain(guessed).collect(), symbol: (*symbol).clone() }
        };
        let (unknowns, beyond): (Vec<_>, Vec<_>) =
            open.iter().sorted_by_key(company).map(unknown).partition(|unknown| !unknown.candidates.is_empty());
        let beyond =
            beyond.iter().map(|unknown| &unknown.symbol).chain(least).map(|it| hosting.symbol(it)).collect_vec();
        let mut demands = (0..=unknowns.len()).map(|_| Vec::new()).collect_vec();
        for (position, (formula, own)) in flat.into_iter().zip(&needs).enumerate() {
            let last = unknowns.iter().rposition(|unknown| own.contains(hosting.symbol(&unknown.symbol)));
            let is_strict = position == formulas.len();
            if !beyond.iter().any(|symbol| own.contains(*symbol))
                && (last.is_some() || extension.base.axioms.is_empty())
            {
                demands[last.map_or(0, |last| last + 1)].push(Demand { formula, is_strict });
            }
        }
        let (defined, (worlds, tried, round)) = (closed_forms(&definitions, &stage), Default::default());
        Some(Self { stage, formulas, unknowns, demands, defined, old, worlds, tried, round })
    }

    pub(super) fn has_unknowns(&self) -> bool {
        !self.unknowns.is_empty()
    }

    /// Adds a structure in which whatever is loose is arbitrary.
    pub(super) fn add_any_world(&mut self) {
        let (carriers, rules) = (self.stage.carriers(|_| 2), self.stage.analysis().rules.clone());
        self.worlds.push(Structure { carriers, rules, chosen: self.defined.clone(), scramble: Some(0) });
    }

    /// The axioms that speak of nothing new but what the definitions define. [`Self::learn`] takes its counterexample.
    pub(super) fn test(&self, definitions: &[Definition]) -> Obligation {
        let (theory, stage) = (&self.stage.theory, &self.stage);
        let is_old = |symbol: &Symbol| {
            self.old.contains(stage.hosting.symbol(symbol)) || stage.interprets(symbol) || symbol.builtin().is_some()
        };
        let unfolded = self.formulas.iter().map(|formula| Definition::unfold(definitions, formula, &theory.signature));
        Obligation::new("a guess", theory, Term::and(unfolded.filter(|formula| formula.symbols().iter().all(is_old))))
    }

    pub(super) fn learn(&mut self, refuted: &Outcome) {
        let argument = refuted.certificate().map(|certificate| self.stage.argument(certificate).into_owned());
        let Some(Argument::Model(candidate, _)) = argument else {
            if self.worlds.is_empty() && self.stage.flat.loose_sorts.is_empty() {
                self.add_any_world();
            }
            return;
        };
        let sizes: HashMap<&Sort, usize> = self.stage.flat.loose_sorts.iter().zip(candidate.sizes).collect();
        let found = candidate.definitions.iter().filter_map(Equation::definition).map(|it| (it.symbol.clone(), it));
        self.worlds.push(Structure {
            carriers: self.stage.carriers(|sort| sizes.get(sort).copied().unwrap_or(1)),
            rules: self.stage.analysis().rules.clone(),
            chosen: found.chain(self.defined.clone()).collect(),
            scramble: Some(0),
        });
    }

    /// The next definitions that no world rules out, within the first so many rounds.
    pub(super) fn next(&mut self, rounds: usize, budget: &Budget) -> Option<Vec<Definition>> {
        while let Some(width) = WIDTHS[..rounds].get(self.round) {
            let (mut worlds, mut choices) = (self.worlds.clone(), Vec::new());
            let mut sampler = Sampler::new(ROUND_FUEL, budget);
            if self.extend(&mut choices, *width, &mut worlds, &mut sampler) {
                let chosen = self.unknowns.iter().zip(&choices).filter_map(|(it, at)| it.candidates[*at].clone());
                let definitions = chosen.collect();
                self.tried.insert(choices);
                return Some(definitions);
            }
            let is_whole = self.unknowns.iter().all(|unknown| unknown.candidates.len() <= *width);
            self.round = if is_whole { WIDTHS.len() } else { self.round + 1 };
        }
        None
    }

    /// Whether the choices so far can be completed, in which case they are.
    fn extend(&self, choices: &mut Vec<usize>, width: usize, worlds: &mut [Structure], sampler: &mut Sampler) -> bool {
        let is_met = |demand: &Demand| {
            worlds.iter().all(|world| sampler.holds(world, &demand.formula).unwrap_or(!demand.is_strict))
        };
        if !self.demands[choices.len()].iter().all(is_met) || !sampler.spend() {
            return false;
        }
        let Some(Unknown { candidates, symbol }) = self.unknowns.get(choices.len()) else {
            return !self.tried.contains(choices);
        };
        let symbol = self.stage.hosting.symbol(symbol);
        for (position, candidate) in candidates.iter().take(width).enumerate() {
            let meaning = candidate.as_ref().map_or_else(|| self.defined[symbol].clone(), |it| self.flat(it));
            worlds.iter_mut().for_each(|world| drop(world.chosen.insert(symbol.clone(), meaning.clone())));
            choices.push(position);
            if self.extend(choices, width, worlds, sampler) {
                return true;
            }
            choices.pop();
            if !sampler.spend() {
                break;
            }
        }
        false
    }

    fn flat(&self, Definition { symbol, parameters, body }: &Definition) -> Definition {
        let hosting = &self.stage.hosting;
        let images = hosting.bind(parameters).0;
        Definition {
            symbol: hosting.symbol(symbol).clone(),
            body: hosting.term(body, parameters, &images),
            parameters: images,
        }
    }
}

/// The new inductive predicates, which the evaluator knows nothing of.
fn least_predicates(extension: &Extension) -> Vec<&Symbol> {
    let blocks = extension.axioms.iter().filter_map(|axiom| match &axiom.sentence {
        Sentence::Inductive(inductive) => Some(&inductive.predicates),
        _ => None,
    });
    blocks.flatten().collect()
}

/// Each function as one equation, with the least value where its cases give none.
fn closed_forms(definitions: &Definitions, stage: &Stage) -> HashMap<Symbol, Definition> {
    let forms = definitions.functions().map(|(symbol, function)| {
        let is_partial = stage.flat.vocabulary.is_partial(symbol);
        let otherwise = if is_partial { Value::Undefined } else { stage.least_carriers().least(symbol.result()) };
        (symbol.clone(), function.as_definition(|_| otherwise.term(symbol.result()), stage.flat.datatypes()))
    });
    forms.collect()
}
