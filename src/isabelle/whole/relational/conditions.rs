//! That a relation is a simulation. Each condition is its obligation's lemma, unless it speaks of runs of internal steps.

use itertools::Itertools;

use super::internal::Steps;
use super::states::{implies, tuple};
use crate::claim::statement::{Binder, Expr, Mention};
use crate::isabelle::script::Lines;
use crate::isabelle::whole::proof::{Proof, assembled};
use crate::isabelle::whole::{Claim, Fact};
use crate::logic::{Term, TermKind, Var};
use crate::relational::{Bound, Direction, Exact, Pair, Role, Side};

/// The runs of concrete internal steps.
struct Runs<'a> {
    steps: Steps<'a>,
    /// With the statement's predicates for runs.
    exact: &'a Side,
    /// Whether the lemmas are about single steps, and not about a bound on the runs.
    is_by_steps: bool,
    /// Those of the predicates.
    definitions: &'a str,
}

pub(super) fn simulation(
    mut proof: Proof,
    claim: &Claim,
    pair: &Pair,
    (direction, relation): (Direction, &Term),
) -> Option<Lines> {
    let exact = Exact::named(pair, direction, relation);
    let defined = exact.runs.iter().map(|it| proof.define(Binder::Symbol(it.symbol.clone()), &it.meaning()));
    let definitions = defined.collect::<Option<Vec<_>>>()?.join(" ");
    let relations = exact.runs.iter().step_by(2).map(|it| step_of(&it.body)).collect::<Option<Vec<_>>>()?;
    let (mut facts, mut runs) = (Vec::new(), None);
    if pair.abstract_side.has_internal() {
        let steps = Steps::of(claim, Role::Abstract, relations.first()?)?;
        facts.extend(abstract_runs(&mut proof, &steps, &exact.pair.abstract_side, &definitions)?);
    }
    if pair.concrete.has_internal() {
        let steps = Steps::of(claim, Role::Concrete, relations.last()?)?;
        let region = steps.convergent().unwrap_or_else(|| pair.linked_states(relation));
        facts.extend(convergence(&mut proof, &steps, &region, &exact.pair.concrete, &definitions));
        let is_by_steps = direction == Direction::Downward
            && !claim.settlement.findings.iter().any(|it| it.obligation.name.ends_with(".tt"));
        runs = Some(Runs { steps, exact: &exact.pair.concrete, is_by_steps, definitions: &definitions });
    }
    let mut conditions = Vec::new();
    for (name, goal) in &exact.goals {
        for part in goal.conjuncts() {
            conditions.push(condition(&mut proof, &exact, (name, part), &facts, runs.as_ref())?);
        }
    }
    let attribute = if definitions.is_empty() { String::new() } else { format!(" [unfolded {definitions}]") };
    let constants = exact.runs.iter().map(|it| proof.definition(&it.constant())).collect::<Option<Vec<_>>>()?;
    let unfolded = if constants.is_empty() { String::new() } else { format!("(unfold {})?, ", constants.join(" ")) };
    let waived = "rule HOL.disjI2, ".repeat(exact.waiver.disjuncts().len());
    let chosen = "rule HOL.allI, ".repeat(exact.choices.len());
    Some(proof.by(&[], &format!("{unfolded}{chosen}{waived}{}", assembled(&conditions, &attribute))))
}

/// The constant for one internal step, in what a predicate for runs stands for.
fn step_of(body: &Expr) -> Option<Expr> {
    let mut mentions = body.mentions().into_iter();
    mentions.find_map(|it| if let Mention::Value(name) = it { Some(Expr::Named(name.clone())) } else { None })
}

/// The runs that there are known to be, that runs can be joined, and where they end.
fn abstract_runs(proof: &mut Proof, steps: &Steps, exact: &Side, definitions: &str) -> Option<Vec<Fact>> {
    let (now, next, later) = (exact.now(), exact.next(), exact.fresh_state("''"));
    let reaches = |from: &[Term], to: &[Term]| Expr::from(exact.reaches(Bound::Under, from, to));
    let (lead, known) = (steps.lead(proof)?, steps.from(&now).has(&next).implies(reaches(&now, &next)));
    let known = proof.have("runs", &Binder::each(&steps.vars()), &known, |mut inner| {
        let (from, to) = (inner.quoted(&tuple(&now))?, inner.quoted(&tuple(&next))?);
        let rule = format!(
            "runs'includeD [OF {}, where s = {from} and t = {to}, unfolded split'rules Set.mem_Collect_eq]",
            lead.name
        );
        Some(inner.by(&[], &format!("unfold {definitions}, rule {rule}")))
    })?;
    let joined =
        reaches(&now, &next).implies(reaches(&next, &Var::terms(&later)).implies(reaches(&now, &Var::terms(&later))));
    let method = format!("unfold {definitions}, rule runs'join");
    let joined =
        proof.have("runs", &Binder::each(&[steps.vars(), later].concat()), &joined, |it| Some(it.by(&[], &method)))?;
    let end = steps.convergent().and_then(|region| convergence(proof, steps, &region, exact, definitions));
    Some([known, joined].into_iter().chain(end).collect())
}

/// That no state of the region diverges.
fn convergence(proof: &mut Proof, steps: &Steps, region: &Term, exact: &Side, definitions: &str) -> Option<Fact> {
    let diverges = Some(exact.diverges(Bound::Over, &exact.now())).filter(|it| it.as_truth().is_none())?;
    let (end, formula) = (steps.end(proof, region)?, implies(region.clone().into(), diverges.negated().into()));
    proof.have("runs", &Binder::each(&exact.data_type.state), &formula, |mut inner| {
        let state = inner.quoted(&tuple(&exact.now()))?;
        let rule = format!("runs'endD [OF {}, where s = {state}, unfolded split'rules truth'rules(1)]", end.name);
        Some(inner.by(&[], &format!("unfold {definitions}, rule {rule}")))
    })
}

fn condition(
    proof: &mut Proof,
    exact: &Exact,
    (name, goal): (&str, &Term),
    facts: &[Fact],
    runs: Option<&Runs>,
) -> Option<Fact> {
    let (vars, body) = goal.strip_foralls();
    let choices = exact.choices.iter().filter(|it| goal.symbols().contains(*it)).cloned().map(Binder::Symbol);
    let used = exact.parts.iter().filter(|part| goal.symbols().contains(&part.symbol));
    let definitions = used.map(|part| proof.definition(&part.constant())).collect::<Option<Vec<_>>>()?;
    let (named, body) = (exact.by_name(body.clone().into()), exact.unfolded(&body));
    let formula = &Expr::from(body.clone());
    let expanded = |mut inner: Proof| {
        let goal = exact.unfolded(goal).canonical();
        let same = inner.lemmas(|lemma| lemma.label == name && lemma.formula.canonical() == goal);
        if !same.is_empty() {
            return Some(inner.by(&same, "ground"));
        }
        let mut facts = facts.to_vec();
        if let Some(runs) = runs {
            facts.extend(runs.along(&mut inner, &body)?);
        }
        // A condition on whole runs may rest on the one for a single step.
        let stem = name.trim_end_matches('t');
        inner.by_logic(formula, &facts, |label| label.trim_end_matches('t') == stem)
    };
    proof.have("condition", &choices.chain(Binder::each(&vars)).collect_vec(), &named, |mut inner| {
        if definitions.is_empty() {
            return expanded(inner);
        }
        let fact = inner.have("expanded", &[], formula, expanded)?;
        Some(inner.by(&[], &format!("insert {}, (unfold {})?, ground", fact.name, definitions.join(" "))))
    })
}

impl Runs<'_> {
    /// For each run that the formula assumes, what holds at its end.
    fn along(&self, proof: &mut Proof, formula: &Term) -> Option<Vec<Fact>> {
        let (premises, conclusion) = match formula.kind() {
            TermKind::Implies(premise, conclusion) => (premise.conjuncts(), conclusion.clone()),
            TermKind::Not(premise) => (premise.conjuncts(), Term::truth(false)),
            _ => return Some(Vec::new()),
        };
        let (side, pattern) = (self.steps.side, self.exact.reaches(Bound::Over, &self.exact.now(), &self.exact.next()));
        let symbol = pattern.as_application()?.0;
        let mut facts = Vec::new();
        for run in premises {
            let Some((_, args)) = run.as_application().filter(|(own, _)| *own == symbol) else { continue };
            let (start, end) = args.split_at(args.len() / 2);
            let later = end.iter().map(|term| term.as_var().cloned()).collect::<Option<Vec<_>>>()?;
            let others = Term::and(premises.iter().filter(|it| *it != run).cloned());
            let holds = |state: &[Term]| match self.is_by_steps {
                true => others.clone().implies(Term::and([side.valid(state), conclusion.instantiate(&later, state)])),
                false => Term::and([side.valid(start), side.valid(state), side.reaches(Bound::Over, start, state)]),
            };
            facts.push(self.induction(proof, &holds, run, [start, end])?);
        }
        Some(facts)
    }

    fn induction(
        &self,
        proof: &mut Proof,
        holds: &dyn Fn(&[Term]) -> Term,
        run: &Term,
        ends: [&[Term]; 2],
    ) -> Option<Fact> {
        let (steps, side) = (&self.steps, self.steps.side);
        let formula = Expr::from(holds(ends[0])).implies(Expr::from(run.clone()).implies(holds(ends[1]).into()));
        proof.have("runs", &[], &formula, |mut inner| {
            let [now, next] = ["", "'"].map(|suffix| side.fresh_state(suffix));
            let (before, after) = (Var::terms(&now), Var::terms(&next));
            let keeps = implies(holds(&before).into(), implies(steps.step(&before, &after), holds(&after).into()));
            let is_chosen = |label: &str| label.ends_with("/DS.Step") || steps.has_lemma(label, "Closure.Step");
            let step = inner.derive("keeps", &[&now[..], &next].concat(), &keeps, is_chosen)?;
            let predicate = Expr::lambda(vec![Binder::tuple(&now)], holds(&before).into());
            let rule = steps.keeping(&mut inner, &predicate, ends)?;
            let method = format!("unfold {}, {}", self.definitions, steps.by_rule(&mut inner, &rule, &[step])?);
            Some(inner.by(&[], &method))
        })
    }
}
