//! The search for a counterexample: by testing, by narrowing, and by asking Z3 for models.

use itertools::Itertools;

use super::candidates::{Found, Instance, ModelSearch};
use super::models::{self, accepted};
use super::narrowing;
use super::prepared::Prepared;
use super::proofs::leaf;
use super::unrolling::{self, Unrolled};
use crate::claim::Reason;
use crate::kernel::rules::countermodel::GLANCE_FUEL;
use crate::kernel::rules::values;
use crate::kernel::{Lemmas, Task, Witness};
use crate::logic::{Carriers, Sort, Structure, Term, Value, Var};
use crate::passes::{Goal, Problem, premises};
use crate::smt::ask::{Asker, Effort, Reply, Style};

/// Steps of the evaluator for one test, and on average.
const TEST_FUEL: usize = 60_000;
/// The values grow for this many tests, and then start small again.
const CYCLE: usize = 1_000;
/// How many instances that fail their check end one kind of search.
const MAX_FAILED_CHECKS: usize = 3;

pub(super) struct Refuter<'a> {
    prepared: &'a Prepared,
    goal: &'a Goal,
    task: &'a Task,
    lemmas: &'a Lemmas,
    search: ModelSearch<'a>,
    /// Carriers up to this size are known to hold no counterexample.
    exhausted: usize,
    /// Nor do values up to this size, in the structure that is tested in.
    unrolled: usize,
}

type Refutation = Result<Option<Witness>, Reason>;

impl<'a> Refuter<'a> {
    pub(super) fn new(prepared: &'a Prepared, task: &'a Task, lemmas: &'a Lemmas) -> Self {
        let goal = task.goal();
        Self {
            prepared,
            goal,
            task,
            lemmas,
            search: ModelSearch::new(prepared, &goal.vars, &goal.formula),
            exhausted: 0,
            unrolled: 0,
        }
    }

    /// Evaluates the goal at random values, which grow, in a structure that is likely to be a model.
    pub(super) fn by_testing(&mut self, asker: &mut Asker, rounds: usize) -> Refutation {
        let mut structure = test_structure(asker, self.prepared)?;
        let (mut rng, mut failed, mut undecided) = (fastrand::Rng::with_seed(rounds as u64), 0, 0);
        for round in 0..if self.goal.vars.is_empty() { 8 } else { rounds } {
            asker.check_clock()?;
            structure.scramble = Some(round as u64);
            let size = 1 + round % CYCLE * 12 / rounds.min(CYCLE);
            let random = |var: &Var| (var.clone(), structure.carriers.random(var.sort(), rng.usize(..=size), &mut rng));
            let bindings = self.goal.vars.iter().map(random).collect_vec();
            match structure.evaluator(TEST_FUEL).guessing().holds(&self.goal.formula, &bindings) {
                Ok(true) => continue,
                Ok(false) => failed += 1,
                Err(_) if undecided > rounds / 20 => break,
                Err(_) => {
                    undecided += 1;
                    continue;
                }
            }
            let witness = self.confirm(asker, self.shrunk(asker, structure.clone(), bindings))?;
            if witness.is_some() || failed == MAX_FAILED_CHECKS {
                return Ok(witness);
            }
        }
        Ok(None)
    }

    /// Builds values part by part, as the goal asks for them, in the structure that is tested in.
    pub(super) fn by_narrowing(&mut self, asker: &mut Asker, steps: u64) -> Refutation {
        let (vars, formula) = (&self.goal.vars, &self.goal.formula);
        let is_large = |var: &Var| self.prepared.least_carriers().all(var.sort()).is_none();
        if !vars.iter().any(|var| is_large(var) || self.prepared.flat.datatypes().contains(var.sort())) {
            return Ok(None);
        }
        let structure = test_structure(asker, self.prepared)?;
        match narrowing::counterexample(&structure, vars, formula, steps, &|| asker.check_clock().is_ok()) {
            Some(bindings) => self.confirm(asker, self.shrunk(asker, structure, bindings)),
            None => asker.check_clock().map(|()| None),
        }
    }

    /// Has Z3 choose among all values up to each size in turn, in the structure that is tested in.
    pub(super) fn by_unrolling(&mut self, asker: &mut Asker, sizes: &[usize], work: u64) -> Refutation {
        let (vars, formula) = (&self.goal.vars, &self.goal.formula);
        let definitions = &self.prepared.analysis().hoped_for;
        if !definitions.reachable(formula.symbols()).iter().any(|symbol| definitions.is_recursive(symbol)) {
            return Ok(None);
        }
        let structure = test_structure(asker, self.prepared)?;
        for size in sizes.iter().copied() {
            if size <= self.unrolled {
                continue;
            }
            match unrolling::counterexample(asker, &structure, vars, formula, size, work)? {
                Unrolled::Found(bindings) => return self.confirm(asker, self.shrunk(asker, structure, bindings)),
                Unrolled::Nothing => self.unrolled = size,
                Unrolled::TooHard => break,
            }
        }
        Ok(None)
    }

    /// A failing test with its values made as small as they can be, and its scrambled values fixed.
    fn shrunk(&self, asker: &Asker, mut structure: Structure, mut bindings: Vec<(Var, Value)>) -> Instance {
        let mut evaluator = structure.evaluator(0).guessing();
        let mut fails = |bindings: &[(Var, Value)]| {
            evaluator.refuel(TEST_FUEL);
            evaluator.holds(&self.goal.formula, bindings) == Ok(false)
        };
        let simpler = |bindings: &[(Var, Value)]| -> Vec<Vec<(Var, Value)>> {
            let with = |index: usize, value: Value| {
                [&bindings[..index], &[(bindings[index].0.clone(), value)], &bindings[index + 1..]].concat()
            };
            (0..bindings.len())
                .flat_map(|index| {
                    smaller(&bindings[index].1, &structure.carriers).into_iter().map(move |value| with(index, value))
                })
                .collect()
        };
        // The rest of the time is for the check.
        let budget = asker.budget().share(0.25);
        let in_time = |_: &Vec<(Var, Value)>| !budget.is_spent();
        while let Some(next) = simpler(&bindings).into_iter().take_while(in_time).find(|candidate| fails(candidate)) {
            bindings = next;
        }
        fails(&bindings);
        let loose_ends = evaluator.loose_ends().to_vec();
        models::fix_loose_ends(&mut structure, &loose_ends);
        Instance { structure, bindings }
    }

    /// Asks for a model of any size.
    pub(super) fn by_model(&mut self, asker: &mut Asker, effort: Effort) -> Refutation {
        match self.search.run(asker, None, effort)? {
            Found::Instance(instance) => self.confirm(asker, *instance),
            Found::Nothing => {
                self.exhausted = usize::MAX;
                Ok(None)
            }
            Found::Unknown => Ok(None),
        }
    }

    /// Asks for a model with small carriers, of each size in turn.
    pub(super) fn by_small_models(&mut self, asker: &mut Asker, sizes: &[usize], work: u64) -> Refutation {
        let has_sizes = !self.search.loose_sorts().is_empty() || !self.prepared.tables().is_empty();
        for size in sizes.iter().filter(|_| has_sizes) {
            if *size <= self.exhausted {
                continue;
            }
            match self.search.run(asker, Some(*size), Effort(Style::Searching, work))? {
                Found::Instance(mut instance) => {
                    if !self.prepared.tables().is_empty() {
                        models::complete(self.prepared, &self.goal.formula, &mut instance.structure);
                        *instance = self.shrunk(asker, instance.structure, instance.bindings);
                    }
                    if let Some(witness) = self.confirm(asker, *instance)? {
                        return Ok(Some(witness));
                    }
                }
                Found::Nothing => self.exhausted = *size,
                Found::Unknown => {}
            }
        }
        Ok(None)
    }

    /// Checks an instance in its structure, or failing that, proves that it breaks the goal in every model.
    fn confirm(&self, asker: &mut Asker, mut instance: Instance) -> Refutation {
        models::complete(self.prepared, &self.goal.formula, &mut instance.structure);
        let witness = asker.within(0.6, |asker| models::countermodel(asker, self.prepared, self.task, &instance))?;
        // If the equations contradict another axiom, the goal is both true and false of these values.
        let is_broken = |law: &Term| self.prepared.computes_to_true(&law.clone().negated(), GLANCE_FUEL);
        if witness.is_some()
            || !self.prepared.tables().is_empty()
            || self.prepared.analysis().constraints.iter().any(is_broken)
        {
            return Ok(witness);
        }
        self.in_every_model(asker, &instance.bindings)
    }

    /// Proves the negation of the goal at these values. Elements of loose sorts are left arbitrary.
    fn in_every_model(&self, asker: &mut Asker, bindings: &[(Var, Value)]) -> Refutation {
        let values = bindings.iter().map(|(var, value)| value.term(var.sort())).collect_vec();
        let negation = self.goal.formula.instantiate(&self.goal.vars, &values).negated();
        // An element of a generated sort does not say how it is built, and that is what the axioms go by.
        let flat = &self.prepared.flat;
        let is_unbuilt = |var: &Var| flat.shapes().contains(var.sort()) && !flat.datatypes().contains(var.sort());
        if negation.as_truth() == Some(true) || flat.opaque.is_some() || self.goal.vars.iter().any(is_unbuilt) {
            return Ok(None);
        }
        if let Some(witness) = accepted(values::refute(asker, self.task, self.lemmas, &values, None))? {
            return Ok(Some(witness));
        }
        let facts = premises::relevant(&self.prepared.usable_facts(self.lemmas.ids()), &negation, flat.shapes());
        let problem = Problem::from_facts(&flat.vocabulary, facts, negation);
        for effort in [Effort(Style::Computing, 400_000), Effort(Style::Searching, 100_000)] {
            match asker.prove(&problem, effort)? {
                Reply::Proved { needs_goal: false, .. } => break,
                Reply::Proved { used, .. } => {
                    let proof = leaf(used, effort, true);
                    return accepted(values::refute(asker, self.task, self.lemmas, &values, Some(&proof)));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}

/// Values just below this one: its parts, and itself with one part made smaller.
fn smaller(value: &Value, carriers: &Carriers) -> Vec<Value> {
    match value {
        Value::Number(number) => [number / 2, number - num_traits::Signed::signum(number)]
            .into_iter()
            .filter(|n| n != number)
            .map(Value::Number)
            .collect(),
        Value::Built(built) => {
            let (constructor, args) = (&built.constructor, &built.args);
            let parts = args
                .iter()
                .zip(constructor.args())
                .filter(|(_, sort)| *sort == constructor.result())
                .map(|(arg, _)| arg.clone());
            let with = |index: usize, arg: Value| {
                Value::built(constructor, [&args[..index], &[arg], &args[index + 1..]].concat())
            };
            parts
                .chain(
                    (0..args.len())
                        .flat_map(|index| smaller(&args[index], carriers).into_iter().map(move |arg| with(index, arg))),
                )
                .collect()
        }
        Value::Table(table) => {
            let with = |key: &Value, row: Option<(Value, Value)>| {
                let others = table.rows.clone().into_iter().filter(|(other, _)| other != key);
                carriers.table(table.lookup.sort(), others.chain(row), table.otherwise.clone())
            };
            let changes = table.rows.iter().flat_map(|(key, entry)| {
                let entries = smaller(entry, carriers).into_iter().map(|entry| Some((key.clone(), entry)));
                [None].into_iter().chain(entries).filter_map(|row| with(key, row))
            });
            changes.collect()
        }
        _ => Vec::new(),
    }
}

/// A structure to test in: Z3 chooses what the constraints bear on, with three elements to a loose
/// sort if it can, or else two or more (four sets of two elements), and all else is scrambled. It need not be a model.
pub(super) fn test_structure(asker: &mut Asker, prepared: &Prepared) -> Result<Structure, Reason> {
    if let Some(known) = prepared.test_structure.get() {
        return Ok(known.clone());
    }
    let any = ModelSearch::new(prepared, &[], &Term::truth(false));
    let with_at_least = |count: usize| {
        let distinct = |sort: &Sort| {
            let terms = (0..count).map(|_| Var::fresh("x", sort.clone()).term()).collect_vec();
            Term::and(terms.iter().array_combinations().map(|[a, b]| a.clone().equals(b.clone()).negated()))
        };
        ModelSearch::new(prepared, &[], &Term::and(any.loose_sorts().iter().map(distinct)).negated())
    };
    let mut structure = None;
    for (search, bound) in [(&with_at_least(3), Some(3)), (&with_at_least(2), Some(4)), (&any, None)] {
        if structure.is_none()
            && !search.is_unconstrained()
            && let Found::Instance(instance) = search.run(asker, bound, Effort(Style::Searching, 150_000))?
        {
            let size = |sort: &Sort| {
                instance
                    .structure
                    .carriers
                    .all(sort)
                    .filter(|_| any.loose_sorts().contains(sort))
                    .map_or(3, |all| all.len())
            };
            structure = Some(Structure { carriers: prepared.carriers(size), ..instance.structure });
        }
    }
    let rules = prepared.analysis().all_rules.clone();
    let structure = structure.unwrap_or_else(|| Structure {
        carriers: prepared.carriers(|_| 3),
        rules: rules.clone(),
        chosen: Default::default(),
        scramble: None,
    });
    Ok(prepared.test_structure.get_or_init(|| Structure { scramble: Some(0), rules, ..structure }).clone())
}
