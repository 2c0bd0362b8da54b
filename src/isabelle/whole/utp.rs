//! A law is proved as its engine proves it: each premise is put into the predicate that it constrains, and the cases of
//! the Boolean observations are simplified. The obligations are about an encoding of sets and traces, and are of no use.

use itertools::Itertools;

use super::proof::Proof;
use super::{Claim, arguments};
use crate::claim::statement::{Binder, Binding, Declaration, Expr, Statement, Type};
use crate::isabelle::hol::Pattern;
use crate::isabelle::script::{Lines, after, attempt, indented};
use crate::logic::Name;

/// With more Boolean observations than this, the classical reasoner splits on the others.
const MOST_SPLITS: usize = 5;

/// Whether it has a fixed point, or binds a set or a trace within a predicate. Obligato's simplifier removes most of those
/// as it puts the definitions in, and Isabelle's seldom does.
pub(super) fn is_higher_order(statement: &Statement) -> bool {
    let is_collection = |binder: &Binder| matches!(binder, Binder::Named(_, Type::Support(..)));
    let is_hard = |expr: &Expr| match expr {
        Expr::Bind(Binding::Exists, binders, _) => binders.iter().any(is_collection),
        _ => arguments(expr, "weakest_fixed_point").is_some(),
    };
    definitions(statement).map(|(_, body)| body).chain([&statement.goal]).any(|expr| has(expr, &is_hard))
}

fn definitions(statement: &Statement) -> impl Iterator<Item = (&Name, &Expr)> {
    statement.declarations.iter().filter_map(|it| match it {
        Declaration::Definition { name, body, .. } => Some((name, body)),
        _ => None,
    })
}

/// The statement in the user's words takes the shape of the expanded one once its comparisons are made pointwise.
pub(super) fn laws(mut proof: Proof, claim: &Claim) -> Option<Lines> {
    let rule = |(name, _): (&Name, _)| {
        Some(format!(" {} [THEN in'definition]", proof.definition(&Expr::Named(name.clone()))?))
    };
    let members = definitions(claim.statement).map(rule).collect::<Option<String>>()?;
    let members = Some(members.as_str()).filter(|_| !claim.is_expanded);
    let opening = members.map(|_| "  unfolding pointwise'rules".to_owned());
    Some(opening.into_iter().chain(conjuncts(proof, claim.statement.expanded.as_ref()?, members)?).collect())
}

/// `members` are the rules for membership of the defined sets, if those are still to be unfolded.
fn conjuncts(mut proof: Proof, goal: &Expr, members: Option<&str>) -> Option<Lines> {
    let (mut laws, mut rest) = (Vec::new(), goal);
    while let Some([first, others]) = arguments(rest, "conj") {
        laws.push(law(proof.inner(), first, members)?);
        rest = others;
    }
    let last = law(proof, rest, members)?;
    if laws.is_empty() {
        return Some(last);
    }
    let case = |(lines, number): (Lines, usize)| {
        indented([vec![format!("case {number} show ?case")], lines].concat()).collect()
    };
    let cases = laws.into_iter().chain([last]).zip(1..).map(case);
    let cases = Itertools::intersperse(cases, vec!["next".to_owned()]).concat();
    Some([vec!["proof (intro HOL.conjI, goal_cases)".to_owned()], cases, vec!["qed".to_owned()]].concat())
}

fn universal(expr: &Expr) -> Option<(&[Binder], &Expr)> {
    if let Expr::Bind(Binding::Forall, binders, body) = expr { Some((binders, body)) } else { None }
}

fn law(mut proof: Proof, law: &Expr, members: Option<&str>) -> Option<Lines> {
    let (unknowns, mut rest) = universal(law)?;
    let mut premises = Vec::new();
    while let Some([premise, conclusion]) = arguments(rest, "implies") {
        premises.push(premise);
        rest = conclusion;
    }
    let (observation, _) = universal(rest)?;
    let binders = [unknowns, observation].concat();
    let patterns = proof.fix(&binders)?;
    let names = patterns.iter().flat_map(Pattern::variables).map(|(name, _)| name).collect_vec();
    let (mut inside, mut assumed) = (Vec::new(), Vec::new());
    for (premise, number) in premises.iter().zip(1..) {
        let (fact, (observed, comparison)) = (format!("law'given({number})"), universal(premise)?);
        match representation(comparison, observed, unknowns) {
            Some((predicate, rule)) => {
                let predicate = proof.quoted(&Expr::Named(predicate.clone()))?;
                inside.push(format!("  unfolding put'mark [of _ {predicate}]"));
                inside.push(format!("  unfolding {fact} [{}THEN {rule}]", "THEN HOL.spec, ".repeat(observed.len())));
            }
            None => assumed.push(fact),
        }
    }
    let booleans = binders.iter().zip(&names).filter(|(it, _)| matches!(it, Binder::Var(var) if var.sort().is_bool()));
    let cases = booleans.take(MOST_SPLITS).map(|(_, name)| format!("cases {name}")).join("; ");
    // Each case has the time limit to itself.
    let mut method = method(law, &assumed);
    if let Some(members) = members {
        // A premise can be put into a predicate only where membership of it shows.
        let unfold = |simp: &str| format!("simp {simp}:{members} in'rules cong: in'cong");
        inside.splice(0..0, (!inside.is_empty()).then(|| format!("  apply ({})?", unfold("only"))));
        let insert = if assumed.is_empty() { String::new() } else { format!("insert {}; ", assumed.join(" ")) };
        method = format!("{insert}({})?; {}", unfold("add"), self::method(law, &[]));
    }
    inside.extend(if cases.is_empty() { attempt(&method) } else { after(&cases, &[], &[method]) });
    let rules = [("HOL.allI", unknowns.len()), ("HOL.impI", premises.len()), ("HOL.allI", observation.len())];
    let rules = rules.into_iter().filter(|(_, count)| *count > 0).map(|(rule, _)| rule).dedup();
    let opening = rules.map(|rule| {
        if rule == "HOL.impI" { vec!["rule HOL.impI"; premises.len()].join(", ") } else { format!("(rule {rule})+") }
    });
    let opening = format!("proof ({})", opening.chain(["goal_cases".to_owned()]).join(", "));
    let case = format!("case law'given: ({})", ["1"].iter().chain(&names).join(" "));
    let inside = indented([vec![case, "show ?case".to_owned()], inside].concat());
    Some([opening].into_iter().chain(inside).chain(["qed".to_owned()]).collect())
}

/// The predicate that is one side of a comparison, with the rule that makes an equation for it.
fn representation<'e>(
    comparison: &'e Expr,
    observed: &[Binder],
    unknowns: &[Binder],
) -> Option<(&'e Name, &'static str)> {
    let predicate = |side: &'e Expr| {
        let [Expr::Tuple(parts), Expr::Named(name)] = arguments(side, "Set.member")? else { return None };
        let is_unknown = unknowns.iter().any(|it| matches!(it, Binder::Named(own, _) if own == name));
        let is_general = parts.len() == observed.len() && parts.iter().all_unique();
        (is_unknown && is_general && parts.iter().all(|part| observed.iter().any(|it| is_variable(part, it))))
            .then_some(name)
    };
    let sides = match (arguments(comparison, "HOL.eq"), arguments(comparison, "implies")) {
        (Some([left, right]), _) => [(left, "put'equal"), (right, "HOL.sym, THEN put'equal")],
        (_, Some([right, left])) => [(left, "put'wider"), (right, "put'narrower")],
        _ => return None,
    };
    sides.into_iter().find_map(|(side, rule)| Some((predicate(side)?, rule)))
}

fn is_variable(expr: &Expr, binder: &Binder) -> bool {
    match (expr, binder) {
        (Expr::Named(name), Binder::Named(own, _)) => name == own,
        (Expr::Bind(Binding::Lambda, none, body), _) => none.is_empty() && is_variable(body, binder),
        (Expr::Core(term), Binder::Var(var)) => term.as_var() == Some(var),
        _ => false,
    }
}

/// Whether some part of the expression meets the test.
fn has(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    test(expr)
        || match expr {
            Expr::Apply(function, args) => args.iter().chain([&**function]).any(|part| has(part, test)),
            Expr::Bind(_, _, inner) | Expr::Typed(inner, _) => has(inner, test),
            Expr::Tuple(parts) | Expr::List(parts) | Expr::Set(parts) => parts.iter().any(|part| has(part, test)),
            _ => false,
        }
}

/// The steps that the law's sets, traces and data call for.
fn method(law: &Expr, assumed: &[String]) -> String {
    let is_of = |kind: &str, binder: &Binder| matches!(binder, Binder::Named(_, Type::Support(own, _)) if *own == kind);
    let chooses = |kind: &str| {
        has(
            law,
            &|it| matches!(it, Expr::Bind(Binding::Exists, binders, _) if binders.iter().any(|it| is_of(kind, it))),
        )
    };
    let has_numbers =
        has(law, &|it| matches!(it, Expr::Core(term) if term.symbols().iter().any(|it| it.builtin().is_some())));
    let mut steps = Vec::from_iter(chooses("set").then(|| "(unfold some'set_def [symmetric])?".to_owned()));
    steps.push("(simp add: sets'rules)?".to_owned());
    steps
        .extend(chooses("list").then(|| "(unfold try'empty, unfold some'trace_def every'trace_def, simp)?".to_owned()));
    steps.extend(chooses("set").then(|| "(unfold some'set_def some'subset_def)?".to_owned()));
    steps.extend((!assumed.is_empty()).then(|| format!("insert {}", assumed.join(" "))));
    steps.push(if has_numbers { "force" } else { "blast" }.to_owned());
    steps.join("; ")
}
