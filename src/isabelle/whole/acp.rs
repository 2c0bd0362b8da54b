//! Assertions of ACP: a bisimulation, or the points of all runs, with one step for each of its members.

use itertools::Itertools;

use super::proof::Proof;
use super::{Claim, Fact};
use crate::acp::meaning::Holds;
use crate::acp::statement::outline::{Kind, Outline};
use crate::claim::statement::{Binder, Expr, Type};
use crate::isabelle::script::Lines;
use crate::logic::{Name, Sort};

fn own(text: &str) -> Expr {
    Expr::Named(Name::reserved(text))
}

fn is_valuation(name: &str) -> Expr {
    Expr::call("Set.member", [own(name), own("valuations")])
}

pub(super) fn assertion(mut proof: Proof, claim: &Claim, holds: &Holds) -> Option<Lines> {
    let outline = &Outline::of(holds, claim.settlement.found()?)?;
    let whole = proof.have("claim", &outline.fixed, &outline.claim, |mut proof| {
        let known = Known::of(&mut proof, outline)?;
        match outline.kind {
            Kind::Equality => known.equality(proof),
            Kind::Bisimilarity | Kind::Correctness => known.relation(proof),
        }
    })?;
    Some(proof.by(&[], &format!("(rule {} HOL.allI)+", whole.name)))
}

/// What the steps of a proof have in common.
struct Known<'a> {
    outline: &'a Outline,
    /// The simplifier computes conditions and communications by these.
    rules: Vec<String>,
    data: Option<Fact>,
    values: Option<Fact>,
    histories: Option<Fact>,
}

impl<'a> Known<'a> {
    fn of(proof: &mut Proof, outline: &'a Outline) -> Option<Self> {
        let rules = outline.plain.iter().map(|name| proof.definition(name)).collect::<Option<_>>()?;
        let mut known = Self { outline, rules, data: None, values: None, histories: None };
        let [_, w, _, h] = outline.moment.clone();
        let step = |proof: &mut Proof, kind, binders: &[Binder], formula, method: String| {
            proof.have(kind, binders, formula, |inner| Some(inner.by(&[], &method)))
        };
        for (name, equation) in &outline.recursive {
            let method =
                format!("rule recursive_condition [OF {}], (rule monotone_conditions)+", proof.definition(name)?);
            known.rules.push(step(proof, "unfolding", &[w.clone(), h.clone()], equation, method)?.name);
        }
        if let Some((actions, communications)) = &outline.communications {
            let fact = proof.have("communications", actions, communications, |mut inner| {
                let (pair, gamma) =
                    (inner.quoted(&Expr::Tuple(vec![own("first"), own("second")]))?, inner.hol(&own("gamma"))?);
                Some(inner.by(&[], &format!("cases {pair} rule: {}.cases; auto", gamma.as_atom()?)))
            })?;
            known.rules.push(fact.name);
        }
        if let Some(histories) = &outline.histories {
            known.histories = Some(proof.have("histories", &[h], histories, |mut inner| {
                let method = format!("induction {}; {}", inner.quoted(&own("h"))?, known.decision());
                Some(inner.by(&[], &method))
            })?);
        }
        if let Some(values) = &outline.values {
            let method = format!("simp add: {}", proof.definition(&own("valuations"))?);
            let formula = is_valuation("w").implies(values.clone());
            known.values = Some(proof.have("values", &[w], &formula, |inner| Some(inner.by(&[], &method)))?);
        }
        if let Some(requirement) = &outline.requirement
            && proof.hol(&requirement.clone().into())?.as_atom() != Some("True")
        {
            known.data = Some(proof.derive("data", &[], &requirement.clone().into(), |_| true)?);
        }
        Some(known)
    }

    fn decision(&self) -> String {
        let rules = self.rules.iter().map(|rule| format!(" {rule}")).join("");
        let kept = "del: truth_defs split_paired_All cong: move_congs";
        let split = if self.data.is_some() { " split: if_split_asm" } else { "" };
        let last = format!("auto simp: truth_rules{rules} simp {kept}{split}");
        match self.outline.communications {
            None => last,
            Some(_) => {
                let unknowns = format!("(simp add: truth_rules unknown_moves{rules} {kept})?");
                format!("{unknowns}; (intro HOL.conjI HOL.allI HOL.impI)?; {last} simp: assumed_moves")
            }
        }
    }

    /// The method that inserts what is known of the data, of these valuations and of this history.
    fn facts(&self, proof: &mut Proof, valuations: &[&str], history: Option<Expr>) -> Option<String> {
        let values = valuations.iter().filter_map(|name| Some((self.values.as_ref()?, own(name))));
        let instance = |(fact, value): (&Fact, Expr)| Some(format!("{} [of {}]", fact.name, proof.quoted(&value)?));
        let instances = values.chain(self.histories.as_ref().zip(history)).map(instance);
        let facts: Vec<String> =
            instances.chain(self.data.iter().map(|it| Some(it.name.clone()))).collect::<Option<_>>()?;
        Some(if facts.is_empty() { String::new() } else { format!("insert {}; ", facts.join(" ")) })
    }

    fn equality(&self, mut proof: Proof) -> Option<Lines> {
        let Expr::Bind(_, binders, equation) = &self.outline.claim else { return None };
        let equation = proof.have("equation", binders, equation, |mut inner| {
            let facts = self.facts(&mut inner, &["w"], Some(own("h")))?;
            Some(
                inner
                    .by(&[], &format!("rule HOL.impI, rule truth_eq_iff [THEN HOL.iffD2]; {facts}{}", self.decision())),
            )
        })?;
        Some(proof.by(&[], &format!("intro HOL.allI {}", equation.name)))
    }

    fn relation(&self, mut proof: Proof) -> Option<Lines> {
        let (outline, relation) = (self.outline, &self.outline.moment[0]);
        let Binder::Named(_, of) = relation else { return None };
        let listing =
            |name: &str| Binder::Named(Name::reserved(name), Type::function([of.clone()], Type::Sort(Sort::bool())));
        let members = outline.members.iter().enumerate();
        let definitions = members.map(|(at, (member, _))| proof.define(listing(&member_name(at)), member));
        let definitions: Vec<String> = definitions.collect::<Option<_>>()?;
        let all = (0..definitions.len()).map(has_member).chain([crate::logic::Term::truth(true).into()]);
        let all = proof.define(listing("members"), &Expr::lambda(vec![relation.clone()], Expr::and(all)))?;
        let method = format!("unfold {all} {}, (rule lists_pairs_intros)+", definitions.join(" "));
        let listed = Expr::call("lists_pairs", [own("members")]);
        let listed = proof.have("listed", &[], &listed, |inner| Some(inner.by(&[], &method)))?.name;
        let steps = self.steps(&mut proof, &definitions)?;
        let steps = steps.iter().map(|step| format!("{} [THEN HOL.mp]", step.name)).join(" ");
        let closed = format!("unfold {all}, (elim HOL.conjE)?, (assumption | rule {steps} HOL.conjI HOL.TrueI)+");
        if outline.kind == Kind::Correctness {
            return Some(proof.by(&[], &format!("rule correct_by_points [OF {listed}], {closed}")));
        }
        let related = own("members").apply([Expr::call("bisimilar", [own("gamma"), own("valuations")])]);
        let method = format!("rule bisimilar_by_pairs [OF {listed}], {closed}");
        let related = proof.have("related", &[], &related, |inner| Some(inner.by(&[], &method)))?;
        let first =
            format!("insert {} [unfolded {all}, THEN HOL.conjunct1, unfolded {}]", related.name, definitions.first()?);
        let facts = self.facts(&mut proof, &[], None)?;
        Some(proof.by(&[], &format!("{first}; {facts}{}", self.decision())))
    }

    /// That each member's moves stay among the members, and for a Floyd-Hoare assertion that the first moves lead there.
    fn steps(&self, proof: &mut Proof, definitions: &[String]) -> Option<Vec<Fact>> {
        let (outline, setting) = (self.outline, [own("gamma"), own("w")].into_iter());
        let members = |step: &Expr| {
            let member = |(at, (_, successors)): (usize, &(Expr, Vec<usize>))| {
                (Some(at), successors.clone(), own(&member_name(at)).apply([step.clone()]))
            };
            outline.members.iter().enumerate().map(member).collect_vec()
        };
        let (binders, valuations, premise, goals): (_, &[&str], _, _) = match &outline.triple[..] {
            [pre, process, post] => {
                let step = Expr::call("stays_within", setting.chain([post.clone().apply([own("v")]), own("R")]));
                let holds = pre.clone().apply([own("w"), own("h")]).equals(Expr::Constant("True4"));
                let first = holds.implies(step.clone().apply([own("h"), process.clone()]));
                let first = (None, (0..definitions.len()).collect(), first);
                (&outline.moment[..], &["w", "v"], is_valuation("v"), [vec![first], members(&step)].concat())
            }
            _ => {
                let step = Expr::call("matches_under", setting.chain([own("R")]));
                (&outline.moment[..2], &["w"], Expr::call("reflp", [own("R")]), members(&step))
            }
        };
        let step = |(member, successors, goal): (Option<usize>, Vec<usize>, Expr)| {
            let premises = [is_valuation("w"), premise.clone()].into_iter();
            let formula = Expr::and(premises.chain(successors.iter().copied().map(has_member))).implies(goal);
            let used = member.into_iter().chain(successors).unique().map(|at| &definitions[at]).join(" ");
            let history = match outline.kind {
                Kind::Correctness => member.is_none().then(|| own("h")),
                _ => Some(Expr::call("snd", [own("w")])),
            };
            proof.have("moves", binders, &formula, |mut inner| {
                let facts = self.facts(&mut inner, valuations, history)?;
                Some(inner.by(&[], &format!("unfold move_rules {used}; {facts}{}", self.decision())))
            })
        };
        goals.into_iter().map(step).collect()
    }
}

fn member_name(at: usize) -> String {
    format!("member{}", at + 1)
}

fn has_member(at: usize) -> Expr {
    own(&member_name(at)).apply([own("R")])
}
