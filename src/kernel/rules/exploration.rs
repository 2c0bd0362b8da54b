//! The cheap question of a search's inner loop: can a formula be true? Z3's `unsat` is a theorem.

use itertools::Itertools;

use crate::claim::Reason;
use crate::kernel::certificate::{Argument, Proof};
use crate::kernel::outcome::Sequent;
use crate::kernel::{Lemmas, Stage, Summary, Theorem};
use crate::logic::{Carriers, Sort, Term, Value, Var};
use crate::passes::functions::{Elimination, mentions_functions};
use crate::passes::{Encoded, Fact, Problem, premises};
use crate::smt::Answer;
use crate::smt::ask::{Asker, Effort, Style};
use crate::smt::read::Candidate;

#[derive(Clone, Debug)]
pub(crate) enum Exploration {
    /// The formula is false for all values in every model: the theorem is its closed negation.
    Impossible(Theorem),
    /// Values, one for each wanted term, that the solver could not rule out. They are unchecked,
    /// and may break quantified axioms or quantified parts of the formula. They refute nothing.
    Candidate(Vec<Term>),
    Unknown(Reason),
}

/// Values of the wanted terms at which the formula may be true.
pub(crate) fn explore(
    asker: &mut Asker,
    stage: &Stage,
    lemmas: &Lemmas,
    formula: &Term,
    wanted: &[Term],
) -> Result<Exploration, Reason> {
    if formula.as_truth() == Some(false) {
        return Ok(Exploration::Impossible(impossibility(stage, formula, &[], Effort(Style::Rewriting, 1_000))));
    }
    let (hosting, vocabulary) = (&stage.hosting, &stage.flat.vocabulary);
    let terms = || [formula].into_iter().chain(wanted);
    terms()
        .try_for_each(|term| stage.theory.signature.check(term))
        .map_err(|fault| Reason::Fault(fault.to_string()))?;
    if terms().any(mentions_functions) {
        return without_functions(asker, stage, lemmas, formula, wanted);
    }
    let written = terms().flat_map(Term::free_vars).unique().collect_vec();
    let (vars, guard) = hosting.bind(&written);
    let probes = wanted.iter().map(|term| Probe::of(hosting.term(term, &written, &vars))).collect_vec();
    let assumed = [guard, hosting.term(formula, &written, &vars)].into_iter().chain(probes.iter().map(Probe::formula));
    let goal = Term::and(assumed).negated();
    let facts = stage.usable_facts(lemmas.ids());
    let problem = Problem::from_facts(vocabulary, premises::relevant(&facts, &goal, &vocabulary.shapes), goal);
    let observed = probes.iter().flat_map(|probe| [probe.is_defined.clone(), probe.value.clone()]).collect_vec();

    let styles: &[Effort] =
        match (problem.facts.iter().any(|fact| fact.formula().has_quantifier()), formula.has_quantifier()) {
            (_, false) => &[Effort(Style::Rewriting, 20_000_000)],
            (false, true) => &[Effort(Style::Searching, 300_000), Effort(Style::Standalone, 20_000_000)],
            (true, true) => &[Effort(Style::Rewriting, 500_000), Effort(Style::Searching, 150_000)],
        };
    let mut best = None;
    for effort in styles {
        match asker.model(&problem, &observed, *effort)? {
            (Answer::Unsat, _) => {
                return Ok(Exploration::Impossible(impossibility(stage, formula, &problem.facts, *effort)));
            }
            (Answer::Sat, found) => return Ok(decoded(stage, found, &probes, wanted)),
            (Answer::Unknown, found) => best = best.or(found),
        }
    }
    asker.check_clock()?;
    Ok(decoded(stage, best, &probes, wanted))
}

fn without_functions(
    asker: &mut Asker,
    stage: &Stage,
    lemmas: &Lemmas,
    formula: &Term,
    wanted: &[Term],
) -> Result<Exploration, Reason> {
    let (mut elimination, denial) = (Elimination::new(&stage.theory), formula.clone().negated());
    let goal = elimination.goal(&denial).map_err(Reason::Incomplete)?;
    let wanted: Option<Vec<Term>> = wanted.iter().map(|term| elimination.term(term)).collect();
    let wanted = wanted.ok_or_else(|| Reason::Incomplete("the values of a function cannot be listed".into()))?;
    Ok(match explore(asker, &*Stage::new(&elimination.finish().0)?, lemmas, &goal.negated(), &wanted)? {
        Exploration::Impossible(_) => {
            let sequent = Sequent { theory: stage.theory.clone(), goal: denial.closed().into() };
            Exploration::Impossible(Theorem::new(sequent, None, Summary::by("exploration")))
        }
        other => other,
    })
}

/// The probes only name values, so they are no part of what is proved.
fn impossibility(stage: &Stage, formula: &Term, facts: &[Fact], effort: Effort) -> Theorem {
    let sequent = Sequent { theory: stage.theory.clone(), goal: formula.clone().negated().closed().into() };
    let proof = Proof::Smt { facts: facts.iter().map(Fact::origin).dedup().collect(), effort, uses_goal: true };
    Theorem::new(sequent, Some(stage.certificate(Argument::Proof(proof))), Summary::by("exploration"))
}

/// Variables that are equal to a term's definedness and value, since a model gives those of variables only.
struct Probe {
    term: Term,
    is_defined: Var,
    value: Var,
}

impl Probe {
    fn of(term: Term) -> Self {
        Self { is_defined: Var::fresh("defined", Sort::bool()), value: Var::fresh("value", term.sort().clone()), term }
    }

    fn formula(&self) -> Term {
        let defined = self.term.clone().defined();
        Term::and([
            self.is_defined.term().equals(defined.clone()),
            defined.implies(self.value.term().equals(self.term.clone())),
        ])
    }

    fn read(&self, candidate: &Candidate, carriers: &Carriers) -> Option<Value> {
        match candidate.vars.get(&self.value) {
            _ if candidate.vars.get(&self.is_defined).and_then(Term::as_truth) == Some(false) => Some(Value::Undefined),
            Some(value) => Value::spelt_by(value, &carriers.datatypes),
            None => Some(carriers.least(self.value.sort())),
        }
    }
}

fn decoded(stage: &Encoded, found: Option<Candidate>, probes: &[Probe], wanted: &[Term]) -> Exploration {
    let decode = |candidate: Candidate| {
        let carriers = stage.least_carriers();
        probes
            .iter()
            .zip(wanted)
            .map(|(probe, term)| Some(stage.hosting.decode(&probe.read(&candidate, carriers)?, term.sort())))
            .collect()
    };
    match found.and_then(decode) {
        Some(values) => Exploration::Candidate(values),
        None => Exploration::Unknown(Reason::Incomplete("the solver found neither a proof nor values".into())),
    }
}
