//! For each rule on obligations, certificates that break one of its conditions.

use std::sync::Arc;

use super::Claims;
use crate::budget::Budget;
use crate::claim::{HasModel, Meaning, Reason, Thoroughness, Verdict};
use crate::kernel::certificate::{Argument, Candidate, Equation, Lemma, Pass, Placeholders, Proof, Scheme, Transfer};
use crate::kernel::rules::countermodel::Examination;
use crate::kernel::rules::{connectives, consistency, exploration, solver, transfer, truth};
use crate::kernel::{Checked, Exploration, Finding, Lemmas, Outcome, Rejection, Settlement, Stage, Task, check};
use crate::logic::{Builtin, Obligation, Sort, Symbol, TableLiteral, Term, Value, Var};
use crate::passes::instances::Instance;
use crate::passes::partiality::Vocabulary;
use crate::passes::{Origin, Problem};
use crate::smt::Pool;
use crate::smt::ask::{Asker, Effort, Style};
use crate::structure::{All, Goals, Not, Sufficient};

const NAT: &str = "free type N ::= 0 | s(N)";

fn asker(pool: &Pool) -> Asker<'_> {
    let mut asker = Asker::new(pool);
    asker.begin(Budget::unlimited());
    asker
}

/// The one claim of a specification.
struct Bench {
    task: Task,
    obligation: Arc<Obligation>,
}

impl Bench {
    fn new(axioms: &str, goal: &str) -> Self {
        let claims =
            Claims::of(&format!("from Std/Numbers get Int spec S = {axioms} then %implies {goal} %(goal)% end"));
        let obligation = claims.obligation("goal").clone();
        Self { task: Task::new(&obligation, Stage::new).unwrap(), obligation }
    }

    fn check(&self, argument: Argument) -> Checked<Outcome> {
        let pool = Pool::z3();
        check(&mut asker(&pool), &self.task, &Lemmas::default(), &self.task.stage().certificate(argument))
    }

    #[track_caller]
    fn accepts(&self, argument: impl Into<Argument>) -> Outcome {
        self.check(argument.into()).unwrap()
    }

    #[track_caller]
    fn rejects(&self, argument: impl Into<Argument>) {
        let checked = self.check(argument.into());
        assert!(matches!(checked, Err(Rejection::Invalid(_) | Rejection::Unconfirmed)), "{checked:?}");
    }

    /// Z3 with every axiom, the goal's own among them, and any lemma.
    fn z3(&self) -> Proof {
        let axioms = (0..self.obligation.theory.axioms.len()).map(Origin::Axiom);
        let facts = axioms.chain([Origin::Signature, Origin::Lemma(0)]).collect();
        Proof::Smt { facts, effort: Effort(Style::Rewriting, 5_000), uses_goal: true }
    }

    fn induction(&self, scheme: Scheme, cases: usize) -> Proof {
        Proof::Induction(scheme, vec![self.z3(); cases])
    }

    fn formula(&self) -> &Term {
        &self.task.goal().formula
    }

    /// The goal's first variable, as a certificate names it.
    fn var(&self) -> Term {
        Placeholders::of(self.formula()).hide(&self.formula().free_vars()[0].term())
    }

    fn symbol(&self, name: &str) -> Symbol {
        let mut symbols = self.obligation.theory.signature.symbols();
        symbols.find(|(symbol, _)| symbol.name().text() == name).unwrap().0.clone()
    }

    fn axiom(&self, label: &str) -> Origin {
        Origin::Axiom(self.obligation.theory.axioms.iter().position(|axiom| axiom.label.contains(label)).unwrap())
    }

    fn transfer(&self, pass: Pass, premises: usize) -> Argument {
        let rest = self.task.stage().certificate(self.z3().into());
        Argument::Transfer(Transfer { pass, premises: vec![self.z3(); premises] }, rest.into())
    }
}

impl From<Proof> for Argument {
    fn from(proof: Proof) -> Self {
        Self::Proof(proof)
    }
}

#[test]
fn a_leaf_may_not_assume_a_goal_that_is_not_proved() {
    let (given, claimed) = (Bench::new("pred p : () . p", ". p"), Bench::new("pred p : ()", ". p"));
    given.accepts(given.z3());
    claimed.rejects(claimed.z3());
    claimed.rejects(Proof::Contradiction(claimed.z3().into()));
    claimed.rejects(Argument::Solver("z3".into()));
    let pool = Pool::z3();
    assert!(solver::prove(&pool, &given.obligation, &Lemmas::default(), &Budget::unlimited()).is_ok());
    assert!(solver::prove(&pool, &claimed.obligation, &Lemmas::default(), &Budget::unlimited()).is_err());
}

#[test]
fn a_leaf_without_names_still_needs_its_facts() {
    let bench = |fact| {
        Bench::new(&format!("sort E preds p, q : E forall x : E . p(x) <=> q(x) . {fact}"), "forall x : E . p(x)")
    };
    let facts = vec![Origin::Axiom(0), Origin::Axiom(1)];
    let restart = Proof::Smt { facts, effort: Effort(Style::Restarting { seed: 0 }, 100_000), uses_goal: true };
    bench("q(x)").accepts(restart.clone());
    bench("exists y : E . q(y)").rejects(restart);
}

#[test]
fn a_lemma_needs_a_proof_that_does_not_use_it_and_each_conjunct_needs_one() {
    let bench = Bench::new("preds p, q : () . q", ". q /\\ p");
    let cut =
        |statement: Term| Proof::Lemmas(vec![Lemma { number: 0, statement, proof: bench.z3() }], bench.z3().into());
    bench.rejects(cut(bench.formula().clone()));
    bench.rejects(cut(Term::int(1)));
    (0..3).for_each(|count| bench.rejects(Proof::Parts(vec![bench.z3(); count])));
}

#[test]
fn an_instance_is_of_a_fact_and_holds_only_where_its_terms_are_defined() {
    let bench = Bench::new("sort S ops a : S; b :? S preds p, q : S forall x : S . p(x) %(law)%", ". p(a) /\\ p(b)");
    let [a, b] = ["a", "b"].map(|name| Term::constant(&bench.symbol(name)));
    let instances = |law: Term, values: &[Term]| {
        let instance =
            |value: &Term| Instance { origin: bench.axiom("law"), law: law.clone(), values: vec![value.clone()] };
        Proof::Instances {
            instances: values.iter().map(instance).collect(),
            witnesses: Vec::new(),
            rest: bench.z3().into(),
        }
    };
    let everywhere = |name: &str| bench.symbol(name).on(&bench.symbol(name).fresh_parameters()).closed();
    bench.rejects(instances(everywhere("p"), &[a.clone(), b]));
    bench.rejects(instances(everywhere("p"), &[Term::int(0)]));
    bench.rejects(instances(everywhere("q").implies(bench.formula().clone()), &[a]));
}

#[test]
fn extensionality_needs_its_law_and_its_condition() {
    let bench = Bench::new(
        "sort S ops a, b : S pred p : S forall x, y : S . p(x) /\\ p(y) => x = y %(law)% . p(a) %(other)%",
        ". a = b",
    );
    ["law", "other"]
        .into_iter()
        .for_each(|label| bench.rejects(Proof::Extensionality(bench.axiom(label), bench.z3().into())));
}

#[test]
fn an_induction_needs_all_its_cases_and_a_variable_that_is_built() {
    let step = "pred p : N forall n : N . p(n) => p(s(n))";
    let (true_one, no_base) = (
        Bench::new(&format!("{NAT} {step} . p(0)"), "forall n : N . p(n)"),
        Bench::new(&format!("{NAT} {step}"), "forall n : N . p(n)"),
    );
    true_one.accepts(true_one.induction(Scheme::Structural(vec![(true_one.var(), 1)]), 2));
    for cases in 0..3 {
        for splits in [vec![(no_base.var(), 1)], vec![(no_base.var(), 1); 2], vec![(no_base.var(), 0)], Vec::new()] {
            no_base.rejects(no_base.induction(Scheme::Structural(splits), cases));
        }
        let (partner, partner_var) = (no_base.formula().clone(), no_base.formula().free_vars()[0].term());
        no_base.rejects(no_base.induction(Scheme::Mutual { var: no_base.var(), partner, partner_var }, 2 * cases));
    }
    let loose = Bench::new(&format!("type N ::= 0 | s(N) {step} . p(0) %(base)%"), "forall n : N . p(n)");
    loose.rejects(loose.induction(Scheme::Structural(vec![(loose.var(), 1)]), 2));
    loose.rejects(loose.induction(Scheme::Numeric(loose.var()), 3));
    loose.rejects(
        loose.induction(Scheme::Generated { axiom: loose.axiom("base"), part: 0, vars: vec![loose.var()] }, 2),
    );
    let atom = Term::apply(&loose.symbol("p"), vec![loose.var()]);
    loose.rejects(loose.induction(Scheme::Rule { axiom: loose.axiom("base"), atom }, 2));
}

#[test]
fn an_induction_on_magnitude_covers_the_negative_numbers() {
    let bench = Bench::new("Int then pred p : Int forall n : Int . p(0) . p(n) => p(n + 1)", "forall n : Int . p(n)");
    (2..4).for_each(|cases| bench.rejects(bench.induction(Scheme::Numeric(bench.var()), cases)));
}

#[test]
fn a_measure_is_an_integer_that_falls_and_has_a_bound() {
    let (falling, endless) = (". n <= 0 => p(n) . p(n - 1) => p(n)", ". p(n - 1) => p(n)");
    let bench =
        |axioms: &str| Bench::new(&format!("Int then pred p : Int forall n : Int {axioms}"), "forall n : Int . p(n)");
    let by = |bench: &Bench, measure: Vec<Term>, cases| {
        let leaf =
            Proof::Smt { facts: bench.z3().origins(), effort: Effort(Style::Standalone, 50_000), uses_goal: true };
        Proof::Induction(Scheme::Measure(measure), vec![leaf; cases])
    };
    let (sound, unsound) = (bench(falling), bench(endless));
    sound.accepts(by(&sound, vec![sound.var()], 1));
    sound.rejects(by(&sound, vec![sound.var()], 0));
    sound.rejects(by(&sound, vec![Term::truth(true)], 1));
    sound.rejects(by(&sound, vec![sound.var().cast(&Sort::nat()).embed(&Sort::int())], 1));
    for measure in [vec![unsound.var()], vec![Term::int(0), unsound.var()], vec![Term::int(1)], Vec::new()] {
        unsound.rejects(by(&unsound, measure, 1));
    }
}

#[test]
fn a_hole_proves_nothing() {
    let bench = Bench::new(&format!("{NAT} pred p : N forall n : N . p(n)"), "forall n : N . p(s(n))");
    bench.accepts(bench.z3());
    bench.rejects(Proof::Hole);
    bench.rejects(Proof::Induction(Scheme::Structural(vec![(bench.var(), 1)]), vec![bench.z3(), Proof::Hole]));
}

#[test]
fn an_induction_follows_only_a_recursion_that_ends_on_all_arguments() {
    for equations in [". f(n) = f(s(n))", ". f(s(n)) = f(n)"] {
        let bench = Bench::new(&format!("{NAT} op f : N -> N forall n : N {equations}"), "forall n : N . f(n) = 0");
        bench.rejects(bench.induction(Scheme::Recursion(Term::apply(&bench.symbol("f"), vec![bench.var()])), 1));
    }
}

#[test]
fn a_pass_needs_its_shape_and_its_premises() {
    let bench = Bench::new("Int then op c : Int . c > 0 %(positive)%", ". c = 1");
    let one = Equation { head: Term::constant(&bench.symbol("c")), body: Term::int(1) };
    let sum = Builtin::Add.symbol();
    let no_sum = Equation { head: sum.on(&sum.fresh_parameters()), body: Term::int(0) };
    for premises in 0..2 {
        for pass in
            [Pass::Inlining(vec![one.clone()]), Pass::Inlining(vec![no_sum.clone()]), Pass::Naturals, Pass::TruthValues]
        {
            bench.rejects(bench.transfer(pass, premises));
        }
        bench.rejects(bench.transfer(Pass::Positives(Term::undefined(Sort::nat())), premises));
        bench.rejects(bench.transfer(Pass::Integers(bench.axiom("positive")), premises));
    }
    bench.rejects(bench.transfer(Pass::Restriction(vec![bench.axiom("goal")]), 0));
    let fixed = Bench::new("Int then op c : Int . c + c = 2", ". c = 1");
    fixed.accepts(fixed.transfer(Pass::Inlining(vec![one]), 1));
}

#[test]
fn a_model_has_its_values_in_its_carriers_and_meets_every_axiom() {
    let bench = Bench::new(
        "sort Name free type Person ::= p(Name) ops ann, bob : Person . not ann = bob",
        "forall x : Person . x = ann",
    );
    let (name, person) = (Sort::new("Name"), Sort::new("Person"));
    let named = |position: usize| Value::built(&bench.symbol("p"), vec![Value::element(&name, position)]).term(&person);
    let model = |ann: Term, bob: Term, x: Term| {
        let equation = |(name, body): (&str, Term)| Equation { head: Term::constant(&bench.symbol(name)), body };
        Argument::Model(
            Candidate {
                sizes: vec![2],
                definitions: [("ann", ann), ("bob", bob)].map(equation).into(),
                values: vec![x],
            },
            Vec::new(),
        )
    };
    assert_eq!(bench.accepts(model(named(0), named(1), named(1))).verdict(), Verdict::Refuted);
    bench.rejects(model(named(0), named(1), named(0)));
    bench.rejects(model(named(0), named(0), named(1)));
    for stray in [named(2), Term::undefined(person.clone()), Term::int(0), Var::new("y", person.clone()).term()] {
        bench.rejects(model(named(0), stray.clone(), named(1)));
        bench.rejects(model(named(0), named(1), stray));
    }
}

#[test]
fn an_axiom_over_infinitely_many_values_needs_a_proof_of_the_model() {
    let bench = Bench::new("Int then op c : Int forall n : Int . n < c", ". c = 0");
    let definitions = vec![Equation { head: Term::constant(&bench.symbol("c")), body: Term::int(1_000) }];
    let candidate = Candidate { sizes: Vec::new(), definitions, values: Vec::new() };
    bench.rejects(Argument::Model(candidate.clone(), Vec::new()));
    bench.rejects(Argument::Model(candidate, vec![(crate::kernel::certificate::Basis::Choices, bench.z3())]));
}

#[test]
fn values_refute_only_what_they_break_in_every_model() {
    let bench = Bench::new("Int then op f : Int -> Int . f(0) = 1", "forall n : Int . f(n) = 0");
    assert!(bench.accepts(Argument::Values(vec![Term::int(0)], None)).assumes_a_model());
    for values in [vec![Term::int(1)], Vec::new(), vec![Term::truth(true)], vec![Term::undefined(Sort::int())]] {
        bench.rejects(Argument::Values(values.clone(), None));
        bench.rejects(Argument::Values(values, Some(bench.z3())));
    }
}

#[test]
fn only_what_cannot_be_true_is_impossible_and_only_theorems_of_one_theory_are_joined() {
    let (given, claimed, pool) = (Bench::new("pred p : () . p", ". p"), Bench::new("pred p : ()", ". p"), Pool::z3());
    let explore = |bench: &Bench| {
        exploration::explore(
            &mut asker(&pool),
            bench.task.stage(),
            &Lemmas::default(),
            &bench.formula().clone().negated(),
            &[],
        )
    };
    assert!(matches!(explore(&claimed), Ok(Exploration::Candidate(_))));
    let Ok(Exploration::Impossible(theorem)) = explore(&given) else { panic!("`p` is an axiom") };
    assert!(theorem.proves(&given.obligation) && !theorem.proves(&claimed.obligation));
    let joined =
        |bench: &Bench| truth::conjunction("all", &bench.obligation.theory, std::slice::from_ref(&theorem), "z3");
    assert!(joined(&given).is_ok() && joined(&claimed).is_err());
    assert!(truth::constant(&claimed.obligation, "z3").is_none());
}

#[test]
fn a_theorem_settles_only_the_claim_that_it_is_about() {
    let claims = Claims::of("spec S = preds p, q : () . p then %implies . p %(given)% . q %(other)% end");
    let (given, other) = (claims.obligation("given"), claims.obligation("other"));
    let bench = Bench { task: Task::new(given, Stage::new).unwrap(), obligation: given.clone() };
    let outcome = bench.accepts(bench.z3());
    let finding = |obligation: &Arc<Obligation>| Finding { obligation: obligation.clone(), outcome: outcome.clone() };
    let is_fault = |settlement: Settlement| matches!(settlement.reason(), Some(Reason::Fault(_)));
    let proved = Settlement::of_obligations(vec![finding(given)]);
    assert_eq!(proved.clone().confirmed(std::slice::from_ref(given), None).verdict(), Verdict::Proved);
    assert!(is_fault(Settlement::of_obligations(vec![finding(other)])));
    assert!(is_fault(proved.clone().confirmed(&[given.clone(), other.clone()], None)));

    let mut lemmas = Lemmas::default();
    lemmas.establish(other.establishes.unwrap(), claims.named("other"), &[&finding(other)]);
    lemmas.establish(other.establishes.unwrap(), claims.named("given"), &[&finding(given)]);
    assert!(lemmas.ids().is_empty());

    let goals = |name: &str| Goals::from(claims.named(name).clone());
    let meaning = |goals: Goals| -> Arc<dyn Meaning> { goals.meaning.unwrap() };
    let sufficient = meaning(goals("other").sufficient("")).downcast::<Sufficient>().unwrap();
    assert!(is_fault(connectives::sufficient(&sufficient, proved.clone())));
    let denial = |name: &str| meaning(goals(name).negated()).downcast::<Not>().unwrap();
    assert_eq!(connectives::not(&denial("given"), proved.clone()).verdict(), Verdict::Refuted);
    assert!(is_fault(connectives::not(&denial("other"), proved.clone())));
    assert_eq!(connectives::not(&denial("given"), proved.clone().left_open(Reason::Time)).verdict(), Verdict::Open);
    let both = meaning(Goals::all([goals("given"), goals("other").sufficient("")])).downcast::<All>().unwrap();
    (1..3).for_each(|count| assert!(is_fault(connectives::all(&both, vec![proved.clone(); count]))));
}

#[test]
fn consistency_needs_a_model_and_a_clash_needs_false() {
    let bench = Bench::new("pred p : () . p", ". p");
    let claim = Arc::new(HasModel { theory: bench.obligation.theory.clone(), thoroughness: Thoroughness::Full });
    let Outcome::Proved(theorem) = bench.accepts(bench.z3()) else { panic!("`p` is an axiom") };
    assert!(consistency::by_clash(&claim, theorem).is_err());
    let absurd = Obligation::new("absurd", &claim.theory, Term::truth(false));
    let Some(Outcome::Refuted(witness)) = truth::constant(&absurd, "z3") else { panic!("`false` fails") };
    assert!(consistency::by_model(&claim, &witness).is_err());
}

#[test]
fn an_element_is_no_further_value_of_a_free_type() {
    let bench = Bench::new("free type B ::= t | f", "forall b : B . b = t \\/ b = f");
    let stray = Value::element(&Sort::new("B"), 2).term(&Sort::new("B"));
    bench.rejects(Argument::Values(vec![stray.clone()], None));
    bench.rejects(Argument::Values(vec![stray], Some(bench.z3())));
}

#[test]
fn a_sort_becomes_the_positive_numbers_only_if_that_relates_no_other_embeddings() {
    let sorts = "Int then sort P = {n : Nat . n > 0} sorts Y < P; Y < W";
    let pass = Pass::Positives(Term::undefined(Sort::new("P")));
    let applies = |axioms: &str| transfer::premises(&Bench::new(axioms, ". 1 = 1").obligation.theory, &pass).is_some();
    assert!(applies(sorts) && !applies(&format!("{sorts}; Pos < W")));
}

#[test]
fn a_search_cannot_change_what_a_fact_says() {
    let bench = Bench::new("sort S op a :? S pred p : () . not def a", ". p");
    let flat = &bench.task.stage().flat;
    let all_total = Arc::new(Vocabulary::new(flat.datatypes().clone(), flat.shapes().clone(), []));
    let problem = Problem::from_facts(&all_total, flat.facts.clone(), bench.formula().clone());
    assert!(problem.total(true).facts.contains(&Term::truth(false)));
    bench.rejects(bench.z3());
}

#[test]
fn a_table_is_checked_like_any_other_value() {
    let sets = "Int then generated type S ::= none | add(S; Nat) pred has : S * Nat forall s : S; x, y : Nat
        . not has(none, x) . has(add(s, x), y) <=> x = y \\/ has(s, y)";
    let bench = Bench::new(sets, "forall s : S . s = none");
    let (task, has, pool) = (bench.task.with_tables().unwrap(), bench.symbol("has"), Pool::z3());
    let begins = |key: i32, otherwise: bool, definitions: Vec<Equation>| {
        let rows = vec![(vec![Term::int(key)], Some(Term::truth(!otherwise)))];
        let values = vec![TableLiteral { rows, otherwise: Some(Term::truth(otherwise)) }.term(&has.args()[0])];
        Examination::begin(&asker(&pool), &task, Candidate { sizes: Vec::new(), definitions, values }).is_ok()
    };
    assert!(begins(1, false, Vec::new()));
    assert!(!begins(-1, false, Vec::new()), "a member is no natural number");
    assert!(!begins(1, true, Vec::new()), "the set is infinite");
    let lookup = task.stage().hosting.symbol(&has);
    let redefined = Equation { head: lookup.on(&lookup.fresh_parameters()), body: Term::truth(true) };
    assert!(!begins(1, false, vec![redefined]), "the lookup has a second meaning");
    let plain = Bench::new("pred p : ()", ". p");
    plain.rejects(Argument::Tables(plain.task.stage().certificate(Argument::Values(Vec::new(), None)).into()));
}
