//! Finitely many symbolic positions are closed under steps if each step leads to an instance of one of them.
//! They then form a system that has every run of the product, so its invariants and rankings prove the check.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::csp::{Check, Family, Position, Product, Property, StepKind};
use crate::kernel::clock::timed;
use crate::kernel::rules::systems::{Expanded, Prove, Ranking, Unfolding, discharge, invariant, ranking};
use crate::kernel::rules::truth;
use crate::kernel::{Checked, Rejection, Settlement, Theorem, require};
use crate::logic::{PartialVar, Substitution, Term, TermKind, Theory, Var};
use crate::transition::{Location, Space, Start, Step, System, Transition};

/// This many of the cases that were ruled out make one obligation in the report.
const CASES_IN_AN_OBLIGATION: usize = 16;

/// The first node is the opening.
#[derive(Clone)]
pub(crate) struct ClosedSet<'a>(pub Vec<Node<'a>>);

#[derive(Clone)]
pub(crate) struct Node<'a> {
    pub expanded: Rc<Expanded<Product<'a>>>,
    pub vars: Vec<Var>,
    /// One for each step.
    pub links: Vec<Link>,
}

/// The node of which a step's target is an instance.
#[derive(Clone)]
pub(crate) struct Link {
    pub target: usize,
    /// For the node's variables. They may use further choices.
    pub values: Vec<Term>,
    pub choices: Vec<Var>,
    /// Those of the step's families that the node keeps, in the node's order.
    pub specification: Vec<Family>,
}

/// The system of a closed set.
pub(crate) struct Cover {
    check: Arc<Check>,
    theory: Arc<Theory>,
    counts_divergence: bool,
    system: System,
    /// What rewriting has not shown of the links.
    premises: Vec<(String, Term)>,
    ruled_out: Vec<Theorem>,
}

impl Cover {
    pub(crate) fn new<'a>(product: &Unfolding<Product<'a>>, set: &ClosedSet<'a>, budget: &Budget) -> Checked<Self> {
        timed(|| {
            let (space, nodes) = (product.space(), &set.0);
            require(space.can_prove(), "the system lacks faults that the claim has")?;
            let is_opening = |node: &Node| node.expanded.state().is_none() && node.vars.is_empty();
            require(nodes.first().is_some_and(is_opening), "the set does not begin with the opening")?;
            let (mut locations, mut premises, mut ruled_out) = (Vec::new(), Vec::new(), Vec::new());
            for (id, node) in nodes.iter().enumerate() {
                budget.check()?;
                product.require_own(&node.expanded)?;
                let (location, unshown) = location(space, format!("State{id}"), node, nodes)?;
                premises.push((format!("State{id}/Covered"), unshown));
                locations.push(location);
                ruled_out.extend_from_slice(node.expanded.ruled_out());
            }
            let (choices, values) = Default::default();
            let start = Start { name: "Start".into(), choices, condition: Term::truth(true), location: 0, values };
            Ok(Self {
                check: Arc::clone(space.check()),
                theory: Arc::clone(space.theory()),
                counts_divergence: space.counts_divergence(),
                system: System { locations, starts: vec![start] },
                premises,
                ruled_out: ruled_out.into_iter().unique_by(|each| each.sequent.goal.as_formula().cloned()).collect(),
            })
        })
    }

    pub(crate) fn system(&self) -> &System {
        &self.system
    }

    pub(crate) fn counts_divergence(&self) -> bool {
        self.counts_divergence
    }

    /// The check holds if invariants keep the faults out of reach and, where divergence counts, silent steps end.
    pub(crate) fn prove(&self, invariants: &[Term], silent_steps: &Ranking, prove: Prove) -> Checked<Settlement> {
        let mut findings = invariant::check(&self.theory, &self.system, invariants, "Step", prove)?;
        findings.extend(discharge(&self.theory, self.premises.iter().cloned(), prove)?);
        for (cases, number) in self.ruled_out.chunks(CASES_IN_AN_OBLIGATION).zip(1..) {
            findings.push(truth::conjunction(&format!("Cases.{number}"), &self.theory, cases, "exploration")?);
        }
        if self.counts_divergence {
            findings.extend(ranking::check(&self.theory, &self.system, invariants, silent_steps, prove)?);
        }
        Ok(Settlement::proved(&self.check, findings))
    }
}

/// The node's location, and the closed formula under which its links are right.
fn location(product: &Product, name: String, node: &Node, nodes: &[Node]) -> Checked<(Location, Term)> {
    let (known, steps) = (node.expanded.known(), node.expanded.steps());
    require_own_variables(product, node)?;
    require(node.links.len() == steps.len(), "a step leads to no node")?;
    let (mut transitions, mut unshown) = (Vec::new(), Vec::new());
    for (step, link) in steps.iter().zip(&node.links) {
        let guard = Term::and([known.clone(), step.guard.clone()]);
        let target = nodes.get(link.target).ok_or(Rejection::Invalid("a step leads to no node"))?;
        let mut condition = product.rewriter().simplify(&is_instance(product, step, link, target)?);
        if condition.as_truth().is_none() {
            condition = product.rewriter().assume(&guard).simplify(&condition);
        }
        unshown.push(guard.clone().implies(condition).closed());
        transitions.push(Transition {
            name: name.clone(),
            choices: [&step.choices[..], &link.choices].concat(),
            guard,
            is_internal: step.label == StepKind::Silent,
            target: link.target,
            values: link.values.clone(),
        });
    }
    let faults = node.expanded.faults().iter().map(|fault| Term::and([known.clone(), fault.condition.clone()]));
    Ok((Location { name, vars: node.vars.clone(), transitions, fault: Term::or(faults) }, Term::and(unshown)))
}

/// An invariant may fix the value of a node's variable, so none may be one that its steps or faults quantify over.
fn require_own_variables(product: &Product, node: &Node) -> Checked<()> {
    let (expanded, is_own) = (&node.expanded, |var: &Var| node.vars.contains(var));
    let used =
        expanded.state().into_iter().flat_map(Position::free_vars).chain(expanded.known().free_vars()).collect_vec();
    require(used.iter().all(is_own) && node.vars.iter().all_unique(), "a node has other variables")?;
    require(!node.vars.iter().any(|var| product.binds(var)), "a node has a variable that families bind")?;
    let of_links = node.links.iter().flat_map(|link| &link.choices);
    let mut choices = expanded.steps().iter().flat_map(|step| &step.choices).chain(of_links);
    let guards = expanded.steps().iter().map(|step| &step.guard);
    let mut mentioned = guards.chain(expanded.faults().iter().map(|fault| &fault.condition)).flat_map(Term::free_vars);
    let has_spare = node.vars.iter().any(|var| !used.contains(var));
    let captures = choices.any(is_own) || (has_spare && mentioned.any(|var| is_own(&var) && !used.contains(&var)));
    require(!captures, "a node has a variable that its steps or faults choose")
}

/// The condition that the node, with the link's values, is the step's target or one that is harder to refine.
fn is_instance(product: &Product, step: &Step<Position, StepKind>, link: &Link, node: &Node) -> Checked<Term> {
    let general = node.expanded.state().ok_or(Rejection::Invalid("a step leads to the opening"))?;
    let (families, kept) = (&step.target.specification, &link.specification);
    let is_refinement = matches!(product.check().property, Property::Refines { .. });
    let may_keep = kept == families || (is_refinement && kept.iter().all(|family| families.contains(family)));
    require(may_keep, "the specification gains a state")?;
    require(link.values.iter().map(Term::sort).eq(node.vars.iter().map(Var::sort)), "a value has another sort")?;
    let is_bound = |var: Var| kept.iter().any(|family| family.bound.contains(&var));
    let may_capture = kept.iter().any(|family| !family.bound.is_empty());
    require(!(may_capture && link.values.iter().flat_map(Term::free_vars).any(is_bound)), "a value is captured")?;

    let values: Substitution = node.vars.iter().cloned().zip(link.values.iter().cloned()).collect();
    let value_of = |var: &Var| values.get(var).cloned().unwrap_or_else(|| var.term());
    let at_values = |term: &Term| match (term.as_var(), PartialVar::spelt_by(term)) {
        (Some(var), _) => value_of(var),
        (_, Some(PartialVar { flag, value })) => {
            without_retest(Term::if_then_else(value_of(&flag), value_of(&value), Term::undefined(term.sort().clone())))
        }
        _ if values.is_empty() => term.clone(),
        _ => term.substitute(&values).rewrite(&mut without_retest),
    };
    let reached = Position { specification: kept.clone(), ..step.target.clone() };
    let agrees =
        general.coincides_with(&reached, &at_values).ok_or(Rejection::Invalid("a step leads to another control"))?;
    let are_defined = link
        .values
        .iter()
        .filter(|value| !value.sort().is_bool() && value.as_var().is_none())
        .map(|value| value.clone().defined());
    Ok(Term::and([agrees, at_values(node.expanded.known())].into_iter().chain(are_defined)))
}

/// `(a when c else b) when c else d` is `a when c else d`. Values for a partial variable give this form.
fn without_retest(term: Term) -> Term {
    if let TermKind::IfThenElse(test, then, otherwise) = term.kind()
        && let TermKind::IfThenElse(again, inner, _) = then.kind()
        && test == again
    {
        return Term::if_then_else(test.clone(), inner.clone(), otherwise.clone());
    }
    term
}
