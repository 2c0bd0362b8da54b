//! A refinement by the rules of `Obligato_Cover`. The formulas here are their premises, as rewriting leaves them.

use itertools::Itertools;

use super::calls::Calls;
use super::internal::{Steps, TRUTH};
use super::is_about;
use super::observer::Observer;
use super::states::{States, Test, and, at, implies, same, truth, tuple};
use crate::claim::statement::{Binder, Expr, Type};
use crate::isabelle::script::Lines;
use crate::isabelle::whole::proof::{Proof, assembled};
use crate::isabelle::whole::{Claim, Fact, arguments};
use crate::logic::{Name, Term, Var};
use crate::relational::{Direction, Events, Half, Link, Pair, Role, Semantics};

/// Each listed pair is compared with every other, so a longer listing is not written.
const MOST_PAIRS: usize = 48;

struct Cover<'a> {
    pair: &'a Pair,
    link: &'a Link,
    abstract_steps: Steps<'a>,
}

/// A concrete state, the abstract states that answer for it, and what is assumed of the variables in those.
struct Node<'a> {
    vars: Vec<Var>,
    premise: Expr,
    state: Vec<Term>,
    answers: States<'a>,
}

pub(super) fn refinement(mut proof: Proof, claim: &Claim, pair: &Pair) -> Option<Lines> {
    let [.., first, second] =
        arguments(&claim.statement.goal, "refines").or_else(|| arguments(&claim.statement.goal, "traces_within"))?
    else {
        return None;
    };
    let (abstract_parts, concrete_parts) = (arguments(first, "System")?, arguments(second, "System")?);
    let concrete_steps = Steps::of(claim, Role::Concrete, &concrete_parts[2])?;
    let cover = Cover {
        pair,
        link: claim.settlement.found()?,
        abstract_steps: Steps::of(claim, Role::Abstract, &abstract_parts[2])?,
    };
    let (rule, instance) = cover.rule(&mut proof)?;
    let name = Name::fresh("replies");
    let (events, replies) = (Events::of(pair), Expr::Named(name.clone()));
    let of = Type::function([Half::Request.type_of()], Type::Support("set", vec![Half::Reply.type_of()]));
    let definition = proof.define(Binder::Named(name, of), &events.replies())?;
    let calls = Calls { pair, replies: &replies, definition: &definition };
    let mut equations = calls.quantifiers(&mut proof)?;
    let mut given = Vec::new();
    for (side, system, parts) in
        [(&pair.abstract_side, first, abstract_parts), (&pair.concrete, second, concrete_parts)]
    {
        given.push(calls.fit(&mut proof, system, &parts[1])?.name);
        equations.extend(calls.steps(&mut proof, side, &parts[1])?);
        equations.extend([proof.definition(&parts[0])?, proof.definition(&parts[2])?]);
    }
    let mut known = vec![cover.abstract_steps.lead(&mut proof)?];
    let mut region = Term::truth(true);
    if !pair.is_of_traces() {
        if pair.concrete.has_internal() {
            region = concrete_steps.convergent().or_else(|| cover.related_states())?;
        }
        known.push(concrete_steps.end(&mut proof, &region)?);
    }
    let conditions = cover.conditions(&mut proof, &region)?;
    let holds = Expr::call(
        "claim'holds",
        [Expr::Constant(mode(pair.semantics)?), replies.clone(), first.clone(), second.clone()],
    );
    let method = format!(
        "rule {rule} [where U = {} and V = {} and {instance}, OF {}]; (unfold cover'notions)?; \
         (rule {} HOL.refl | (unfold {} cover'rules)?, {})",
        proof.quoted(&cover.abstract_steps.closure())?,
        proof.quoted(&concrete_steps.predicate(region.into()))?,
        given.join(" "),
        known.iter().map(|fact| &fact.name).join(" "),
        equations.join(" "),
        assembled(&conditions, TRUTH),
    );
    let holds = proof.have("claim", &[], &holds, |inner| Some(inner.by(&[], &method)))?;
    let traces = if pair.is_of_traces() { "unfold traces_within_def, " } else { "" };
    Some(proof.by(&[], &format!("{traces}rule {} [unfolded claim'holds.simps {definition}]", holds.name)))
}

fn mode(semantics: Semantics) -> Option<&'static str> {
    Some(match semantics {
        Semantics::Traces => "As'Traces",
        Semantics::Contract => "As'Contract",
        Semantics::ContractFailures => "As'Contract_Failures",
        Semantics::SingletonFailures => "As'Singleton",
        Semantics::Failures => "As'Demonic",
        Semantics::AngelicFailures => "As'Angelic",
        Semantics::Guarded => return None,
    })
}

impl<'a> Cover<'a> {
    /// The rule for the link, with the values of its own variables.
    fn rule(&self, proof: &mut Proof) -> Option<(&'static str, String)> {
        let Pair { abstract_side, concrete, .. } = self.pair;
        let [a, c] = [abstract_side, concrete].map(|side| Binder::tuple(&side.data_type.state));
        Some(match self.link {
            Link::Simulation(Direction::Downward, _) => {
                let related = Expr::lambda(vec![a, c], self.related(&abstract_side.now(), &concrete.now()).into());
                (
                    if self.is_direct() { "cover'direct" } else { "cover'downward" },
                    format!("R = {}", proof.quoted(&related)?),
                )
            }
            Link::Simulation(Direction::Upward, _) => {
                let linked = Expr::call(
                    "Set.Collect",
                    [Expr::lambda(vec![a], self.linked(&concrete.now()).has(&abstract_side.now()))],
                );
                let [linked, reached] = [linked, self.is_linked(&concrete.now())]
                    .map(|it| proof.quoted(&Expr::lambda(vec![c.clone()], it)));
                ("cover'upward", format!("T = {} and W = {}", linked?, reached?))
            }
            Link::Listing(pairs) if pairs.len() <= MOST_PAIRS => {
                let set = |states: &[Vec<Term>]| Expr::Set(states.iter().map(|it| tuple(it)).collect());
                let pairs = pairs.iter().map(|(state, answers)| Expr::Tuple(vec![tuple(state), set(answers)]));
                ("cover'listed", format!("N = {}", proof.quoted(&Expr::Set(pairs.collect()))?))
            }
            Link::Listing(_) => return None,
        })
    }

    fn is_direct(&self) -> bool {
        matches!(self.link, Link::Simulation(Direction::Downward, _)) && !self.pair.abstract_side.has_internal()
    }

    fn related(&self, abstract_state: &[Term], concrete_state: &[Term]) -> Term {
        let Link::Simulation(_, relation) = self.link else { return Term::truth(false) };
        self.pair.links(relation, abstract_state, concrete_state)
    }

    fn related_states(&self) -> Option<Term> {
        let Link::Simulation(Direction::Downward, relation) = self.link else { return None };
        Some(self.pair.linked_states(relation))
    }

    fn linked(&self, state: &[Term]) -> States<'a> {
        let (pair, link, state) = (self.pair, self.link, state.to_vec());
        let Link::Simulation(_, relation) = link else { return States::Listed(Vec::new()) };
        States::such_that(&pair.abstract_side, move |member| pair.links(relation, member, &state))
    }

    fn is_linked(&self, state: &[Term]) -> Expr {
        self.linked(state).some(&|_| Term::truth(true).into())
    }

    fn closed(&self, states: States<'a>) -> States<'a> {
        let steps = self.abstract_steps.clone();
        if steps.side.has_internal() { states.then(move |state| steps.from(state)) } else { states }
    }

    fn nodes(&self) -> Vec<Node<'a>> {
        let Pair { abstract_side, concrete, .. } = self.pair;
        let (state, vars) = (concrete.now(), concrete.data_type.state.clone());
        match self.link {
            Link::Simulation(Direction::Downward, _) => {
                let (premise, answers) =
                    (self.related(&abstract_side.now(), &state).into(), self.abstract_steps.from(&abstract_side.now()));
                vec![Node { vars: [&abstract_side.data_type.state[..], &vars].concat(), premise, state, answers }]
            }
            Link::Simulation(Direction::Upward, _) => {
                vec![Node { vars, premise: self.is_linked(&state), answers: self.closed(self.linked(&state)), state }]
            }
            Link::Listing(pairs) => {
                let node = |(state, answers): &(Vec<Term>, Vec<Vec<Term>>)| Node {
                    vars: Vec::new(),
                    premise: Term::truth(true).into(),
                    state: state.clone(),
                    answers: States::Listed(answers.clone()),
                };
                pairs.iter().map(node).collect()
            }
        }
    }

    /// That these abstract states are enough to answer for the concrete one.
    fn covered(&self, state: &[Term], answers: &States) -> Expr {
        match self.link {
            Link::Simulation(Direction::Downward, _) => answers.some(&|answer| self.related(answer, state).into()),
            Link::Simulation(Direction::Upward, _) => {
                and([self.is_linked(state), self.linked(state).every(&|it| answers.has(it))])
            }
            Link::Listing(pairs) => {
                let all = |needed: &[Vec<Term>]| States::Listed(needed.to_vec()).every(&|it| answers.has(it));
                Expr::or(pairs.iter().map(|(own, needed)| and([same(state, own), all(needed)])))
            }
        }
    }

    /// The facts for the premises of the rule.
    fn conditions(&self, proof: &mut Proof, region: &Term) -> Option<Vec<Fact>> {
        let (Pair { abstract_side, concrete, .. }, mut facts) = (self.pair, Vec::new());
        let mut demand = |vars: &[&[Var]], formula: Expr, is_chosen: &dyn Fn(&str) -> bool| {
            let is_chosen = |label: &str| is_chosen(label) || label == "US.Total";
            truth(&formula)
                .filter(|it| *it)
                .map(drop)
                .or_else(|| proof.derive("condition", &vars.concat(), &formula, is_chosen).map(|it| facts.push(it)))
        };
        let (now, next, after) = (concrete.now(), concrete.next(), &concrete.data_type.after[..]);
        let first = self.closed(States::such_that(abstract_side, |state| abstract_side.initial(state)));
        let starts = implies(concrete.initial(&now).into(), self.covered(&now, &first));
        demand(&[&concrete.data_type.state], starts, &|label| label.contains(".Init"))?;
        for Node { vars, premise, state, answers } in &self.nodes() {
            let given = |formula: Test| implies(premise.clone(), at(state, formula));
            let is_upward = matches!(self.link, Link::Simulation(Direction::Upward, _));
            let ends = |state: &[Term]| {
                and(is_upward.then(|| premise.clone()).into_iter().chain([concrete.at(region, state).into()]))
            };
            demand(&[vars], given(&ends), &|_| false)?;
            let internal = |state: &[Term]| implies(concrete.tau(state, &next).into(), self.covered(&next, answers));
            demand(&[vars, after], given(&internal), &|label| {
                concrete.data_type.internal.iter().any(|it| is_about(label, &it.name))
            })?;
            let seen = Observer { pair: self.pair, answers };
            for call in self.pair.calls() {
                let (own, is_own) = (call.clone(), |label: &str| is_about(label, self.pair.name_of(&call)));
                let image = move |from: &[Term]| {
                    let (from, call) = (from.to_vec(), own.clone());
                    States::such_that(abstract_side, move |to| abstract_side.step(&call, &from, to))
                };
                let matched = self.covered(&next, &self.closed(answers.then(image)));
                let matched = Expr::or(
                    self.pair.semantics.is_nonblocking().then(|| seen.disabled(&call)).into_iter().chain([matched]),
                );
                demand(
                    &[vars, &call.vars(), after],
                    given(&|state| implies(concrete.step(&call, state, &next).into(), matched.clone())),
                    &is_own,
                )?;
                let answered = |state: &[Term]| {
                    if self.is_direct() { seen.stays_enabled(state, &call) } else { seen.answers_call(state, &call) }
                };
                demand(&[vars, &call.vars()], given(&answered), &is_own)?;
            }
            if !self.is_direct() {
                demand(&[vars], given(&|state| seen.answers_offers(state)), &|label| label.contains(".Fin"))?;
            }
        }
        Some(facts)
    }
}
