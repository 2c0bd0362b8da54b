//! A claim with a relation as a higher-order statement: the conditions of its rule set, with exact closure and divergence.

use std::sync::Arc;

use itertools::Itertools;

use super::condition::{Condition, Rules};
use super::data_type::{DataType, Operation};
use super::downward::Downward;
use super::pair::{Direction, Pair};
use super::side::{Bound, Bounds, Side};
use super::statement::internal;
use super::states::States;
use super::upward::Upward;
use crate::claim::statement::{Binder, Declaration, Expr, Statement};
use crate::logic::{Name, Symbol, Term, Var};

/// The conditions of a rule set, in which predicates stand for what the statement defines.
pub(crate) struct Exact {
    /// With predicates as the bounds of its runs.
    pub pair: Pair,
    /// Each with its name.
    pub goals: Vec<(String, Term)>,
    /// That the abstract side diverges initially, so that no condition counts.
    pub waiver: Term,
    /// The functions that choose outputs.
    pub choices: Vec<Symbol>,
    /// For each side that has internal steps, its closure and then its divergence.
    pub runs: Vec<Notion<Expr>>,
    /// The relation, and the initialisations, invariants and operations.
    pub parts: Vec<Notion<Term>>,
    /// The definitions of single internal steps.
    steps: Vec<Declaration>,
}

/// A predicate, and what it says of its parameters.
pub(crate) struct Notion<Body> {
    pub symbol: Symbol,
    pub parameters: Vec<Var>,
    pub body: Body,
}

impl<Body: Clone + Into<Expr>> Notion<Body> {
    /// No two notions may have one name. Spaces tell namesakes apart, and are not printed.
    fn new(name: String, count: usize, parameters: Vec<Var>, body: Body) -> Self {
        let name = Name::reserved(name + &" ".repeat(count));
        Self {
            symbol: Symbol::predicate(name, parameters.iter().map(|var| var.sort().clone()).collect()),
            parameters,
            body,
        }
    }

    pub(crate) fn constant(&self) -> Expr {
        Expr::Named(self.symbol.name().clone())
    }

    pub(crate) fn meaning(&self) -> Expr {
        Expr::lambda(Binder::each(&self.parameters), self.body.clone().into())
    }

    fn definition(&self) -> Declaration {
        let (name, parameters) = (self.symbol.name().clone(), Binder::each(&self.parameters));
        Declaration::Definition { name, parameters, body: self.body.clone().into() }
    }

    /// The formula with each notion's predicate bound to this value of it.
    fn bound(notions: &[Self], formula: Expr, value: fn(&Self) -> Expr) -> Expr {
        let binders = notions.iter().map(|notion| Binder::Symbol(notion.symbol.clone())).collect();
        Expr::lambda(binders, formula).apply(notions.iter().map(value))
    }
}

/// That the relation meets the conditions of its rule set.
pub(super) fn statement(pair: &Pair, direction: Direction, relation: &Term) -> Statement {
    let (named, expanded) = (Exact::named(pair, direction, relation), Exact::expanded(pair, direction, relation));
    let definitions = named.runs.iter().map(Notion::definition).chain(named.parts.iter().map(Notion::definition));
    let declarations = named.steps.iter().cloned().chain(definitions).collect();
    let goal = Notion::bound(&named.runs, named.by_name(named.claim()), Notion::constant);
    Statement {
        expanded: Some(Notion::bound(&expanded.runs, expanded.claim(), Notion::meaning)),
        particular: vec![named.parts[0].symbol.name().clone()],
        ..Statement::new(pair.theory(), "Obligato_Simulation", declarations, goal)
    }
}

impl Exact {
    /// With a predicate for the relation and for each part of a side.
    pub(crate) fn named(pair: &Pair, direction: Direction, relation: &Term) -> Self {
        let mut exact = Self::of_runs(pair);
        let states = [&pair.abstract_side.data_type.state[..], &pair.concrete.data_type.state].concat();
        let relation = exact.part("relation".to_owned(), states, relation);
        let sides = [exact.pair.abstract_side.clone(), exact.pair.concrete.clone()];
        let [abstract_side, concrete] = sides.map(|side| exact.with_parts(side));
        exact.pair = pair.with_sides(abstract_side, concrete);
        exact.with_conditions(direction, &relation)
    }

    fn expanded(pair: &Pair, direction: Direction, relation: &Term) -> Self {
        Self::of_runs(pair).with_conditions(direction, relation)
    }

    fn of_runs(pair: &Pair) -> Self {
        let (goals, choices, runs, parts, steps) = Default::default();
        let mut exact = Self { pair: pair.clone(), goals, waiver: Term::truth(false), choices, runs, parts, steps };
        let [abstract_side, concrete] = [&pair.abstract_side, &pair.concrete].map(|side| exact.with_runs(side.clone()));
        Self { pair: pair.with_sides(abstract_side, concrete), ..exact }
    }

    fn with_runs(&mut self, mut side: Side) -> Side {
        if side.has_internal() {
            let name = Name::reserved(format!("{}_internal{}", side.name(), "\t".repeat(self.steps.len() + 1)));
            let ((parameters, body), step) = (internal(&side), Expr::Named(name.clone()));
            self.steps.push(Declaration::Definition { name, parameters, body });
            let DataType { name, state, after, .. } = &*side.data_type;
            let mut add = |what: &str, vars: Vec<Var>, meaning: Expr| {
                let notion = Notion::new(format!("{name}_{what}\t"), self.runs.len(), vars, meaning);
                let formula = notion.symbol.on(&notion.parameters);
                self.runs.push(notion);
                Bounds::exactly(formula)
            };
            let reaches = Expr::call("rtranclp", [step.clone(), Expr::tuple(state), Expr::tuple(after)]);
            side.evolution.reaches = add("reaches", [&state[..], after].concat(), reaches);
            side.evolution.diverges =
                add("diverges", state.clone(), Expr::call("divergent", [step, Expr::tuple(state)]));
        }
        side
    }

    fn part(&mut self, name: String, parameters: Vec<Var>, formula: &Term) -> Term {
        let notion = Notion::new(name, self.parts.len(), parameters, formula.clone());
        let applied = notion.symbol.on(&notion.parameters);
        self.parts.push(notion);
        applied
    }

    fn with_parts(&mut self, side: Side) -> Side {
        let own = &*side.data_type;
        let mut part = |what: &str, vars: &[&[Var]], formula: &Term| match formula.as_truth() {
            Some(_) => formula.clone(),
            None => self.part(format!("{}_{what}", own.name), vars.concat(), formula),
        };
        let (invariant, init) =
            (part("valid", &[&own.state], &own.invariant), part("initially", &[&own.state], &own.init));
        let mut operation = |it: &Operation| Operation {
            effect: part(&it.name, &[&own.state, &it.inputs, &it.outputs, &own.after], &it.effect),
            ..it.clone()
        };
        let [operations, internal] =
            [&own.operations, &own.internal].map(|all| all.iter().map(&mut operation).collect());
        let data_type = Arc::new(DataType { invariant, init, operations, internal, ..own.clone() });
        Side { data_type, ..side }
    }

    fn with_conditions(self, direction: Direction, relation: &Term) -> Self {
        let (pair, never) = (&self.pair, Term::truth(false));
        let rules = Rules::new(pair, relation, &never);
        let mut conditions = match direction {
            Direction::Downward => Downward(&rules).conditions(),
            Direction::Upward => Upward(&rules).conditions(),
        };
        if direction == Direction::Downward && pair.concrete.has_internal() {
            conditions.extend(Downward(&rules).whole_runs());
        }
        let goal = |own: &Condition| Some((own.name().to_owned(), own.weakest_sufficient().goal.as_formula()?.clone()));
        let goals = conditions.iter().filter_map(goal).collect_vec();
        let waiver = States::initial(&pair.abstract_side).some_diverge(Bound::Under);
        let notions = self.runs.iter().map(|it| &it.symbol).chain(self.parts.iter().map(|it| &it.symbol)).collect_vec();
        let is_choice = |symbol: &Symbol| !pair.theory().signature.has_symbol(symbol) && !notions.contains(&symbol);
        let choices = goals.iter().flat_map(|(_, goal)| goal.symbols()).filter(is_choice).unique().collect();
        Self { goals, waiver, choices, ..self }
    }

    fn claim(&self) -> Expr {
        let goal = Term::or([self.waiver.clone(), Term::and(self.goals.iter().map(|(_, goal)| goal.clone()))]);
        Expr::forall(self.choices.iter().cloned().map(Binder::Symbol).collect(), goal.into())
    }

    /// The formula with the statement's constants for the parts.
    pub(crate) fn by_name(&self, formula: Expr) -> Expr {
        Notion::bound(&self.parts, formula, Notion::constant)
    }

    /// The formula with what the parts say in their place.
    pub(crate) fn unfolded(&self, formula: &Term) -> Term {
        formula.rewrite(&mut |term| {
            let applied = term.as_application();
            let part =
                applied.and_then(|(symbol, args)| Some((self.parts.iter().find(|it| it.symbol == *symbol)?, args)));
            part.map_or_else(|| term.clone(), |(part, args)| part.body.instantiate(&part.parameters, args))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::engines::{Judge, Prover};
    use crate::kernel::tests::Claims;
    use crate::logic::{Obligation, Theory, Totality};
    use crate::relational::Refinement;
    use crate::smt::Pool;

    const SIDES: &str = "from Std/Numbers get Int logic Relational
        adt A = data Int state n : Int . n >= 0 init . n = 0
          operation Add(x : Int) returns (y : Int) . x > 0 . n' = n + x . y = n
          internal Leak . n > 5 . n' = n - 1 end
        adt C = data Int state m, p : Int init . m = 0 . p = 0
          operation Add(x : Int) returns (y : Int) . p' = p + x . y = m . unchanged
          internal Step . p > 0 . m' = m + 1 . p' = p - 1 end";

    /// At each value of the variables, where both have the same. That spares Z3 the search for instances.
    fn equivalence(a: &Term, b: &Term) -> Term {
        let [(ours, left), (theirs, right)] = [a, b].map(Term::strip_foralls);
        let namesake = |var: &Var| ours.iter().filter(|own| own.name().text() == var.name().text()).exactly_one().ok();
        match theirs.iter().map(|var| Some(namesake(var)?.term())).collect::<Option<Vec<_>>>() {
            Some(values) if ours.len() == theirs.len() => {
                Term::forall(ours.to_vec(), left.clone().equals(right.instantiate(&theirs, &values)))
            }
            _ => a.clone().equals(b.clone()),
        }
    }

    /// The conditions without names are those that the rule of simulation checks.
    #[test]
    fn naming_the_parts_changes_no_condition() {
        let rules = ["downward", "upward"].into_iter().cartesian_product([
            "blocking",
            "nonblocking",
            "blocking refusals",
            "traces",
        ]);
        let asserts = rules
            .enumerate()
            .map(|(at, (direction, rule))| format!("\nassert c{at} : A to C {direction} {rule} via n = m + p"));
        let (claims, pool) = (Claims::of(&format!("{SIDES}{}", asserts.collect::<String>())), Pool::z3());
        let mut prover = Prover::new(&pool, Duration::from_secs(60));
        for at in 0..8 {
            let claim = claims.named(&format!("c{at}")).meaning.as_ref().unwrap().downcast::<Refinement>().unwrap();
            let (direction, relation) = claim.simulation().unwrap();
            let (named, expanded) =
                (Exact::named(&claim.pair, direction, relation), Exact::expanded(&claim.pair, direction, relation));
            let mut theory = Theory::clone(claim.pair.theory());
            named.runs.iter().for_each(|it| theory.signature.add_symbol(&it.symbol, Totality::Total));
            named.choices.iter().for_each(|it| theory.signature.add_symbol(it, Totality::Partial));
            let theory = Arc::new(theory);
            let mut as_named = |term: Term| {
                let Some((symbol, args)) = term.as_application() else { return term };
                let position = expanded.choices.iter().position(|it| it == symbol);
                position.map_or_else(|| term.clone(), |at| Term::apply(&named.choices[at], args.to_vec()))
            };
            assert!(named.parts.len() > 6 && named.goals.len() == expanded.goals.len());
            for ((name, a), (_, b)) in named.goals.iter().zip(&expanded.goals) {
                let same = Obligation::new(name, &theory, equivalence(&named.unfolded(a), &b.rewrite(&mut as_named)));
                assert!(prover.prove(&same, Duration::from_secs(60)).is_proved(), "c{at} {name}: {a}\n{b}");
            }
        }
    }
}
