//! Architectural specifications and refinements.

use super::prove_briefly;
use crate::support::{check, prove};

const SPECS: &str = "spec Sig = sort S ops x, y : S
    spec Eq = Sig then . x = y
    spec One = Sig then forall a, b : S . a = b
    spec Box [sort S] = sort Box[S] op put : S -> Box[S]\n";

#[test]
fn an_application_claims_that_its_argument_fits() {
    prove(&format!(
        "{SPECS} arch spec Good = units N : One; F : Eq -> {{ op z : S }} result F [N]
         arch spec Bad = units N : Sig; F : Eq -> {{ op z : S }}; G : Eq -> {{ op w : S }} result G [F [N]]
         arch spec Blurred = units N : Eq; F : Eq -> {{ op z : S }} result F [{{ N hide x }} and {{ N hide y }}]"
    ))
    .assert_proved(&["Good/F[N]"])
    .assert_refuted(&["Bad/F[N]"])
    .assert_open(&["Bad/G[F [N]]", "Blurred/F[{ N hide x } and { N hide y }]"]);
}

#[test]
fn a_refinement_is_about_where_its_target_ends() {
    prove(&format!(
        "{SPECS} refinement t_step = Eq refined to One
         refinement f_step = One refined to Eq
         refinement t_renamed = {{ sort T ops u, v : T . u = v }} refined via u |-> x, v |-> y to Eq
         refinement t_chain = Eq refined to Sig refined to One
         refinement f_composed = t_step then Eq
         arch spec Whole = units M : Sig result M
         refinement f_unrefined = Eq refined to arch spec Whole
         refinement t_component = arch spec Whole then {{ M to Sig refined to Eq }}
         refinement t_emergent = Eq refined to t_component
         refinement f_not_emergent = One refined to t_component
         refinement h_behavioural = Eq behaviourally refined to Sig
         refinement t_asks_less = One -> {{ op z : S }} refined to Eq -> {{ op z : S = x }}
         refinement f_asks_more = Eq -> {{ op z : S }} refined to One -> {{ op z : S }}"
    ))
    .assert_as_named();
}

/// For each list of further units, the claim that they refine `Eq` beside a unit `A : Sig`.
fn refinements_of_eq(prefix: &str, designs: &[&str]) -> String {
    let refinements = designs.iter().enumerate().map(|(n, units)| {
        format!("arch spec D{n} = units A : Sig; {units}\nrefinement {prefix}_{n} = Eq refined to arch spec D{n}\n")
    });
    [SPECS.to_owned()].into_iter().chain(refinements).collect()
}

/// Each of these refines `Eq`, since it has no model in which `x` and `y` differ.
#[test]
fn a_model_in_which_a_unit_cannot_be_built_is_no_counterexample() {
    let designs = [
        "B : { . x = y } given A result A",
        "B : { op z : S . z = x . z = y } given A result A",
        "B : { op z : S } given A; C : { . z = x . z = y } given B result B",
        "B : { sort T op t : T . not t = t } result A",
        "B : arch spec { units C : { . false } result C } result A",
        "B : Sig refined to { Sig then . false } result A",
        "B : Sig refined to Eq given A result A",
        "F : { sort T } -> { . x = y } given A result A",
        "F : Sig -> Eq result A",
        "F : Sig -> { op z : S . not z = x } result F [A]",
        "F : Eq -> { op z : S } result F [A]",
        "F : Eq -> { op z : S }; B = F [A] result A",
        "F : Eq -> { op z : S }; B : {} given F [A] result A",
        "F : Eq -> { op z : S } result local B = F [A] within A",
        "B : { . x = y } given A; F : Sig -> {} result F [A]",
    ];
    let run = prove_briefly(&format!(
        "{}
         arch spec Inner = units A : Sig; B : {{ . x = y }} given A result A
         refinement h_nested = Eq refined to arch spec {{ units M : arch spec Inner result M }}
         refinement Later = arch spec {{ units M : Sig result M }} then {{ M to Sig refined to arch spec Inner }}
         refinement h_later = Eq refined to Later
         arch spec h_fit = units A : Sig; B : {{ . x = y }} given A; F : Eq -> {{}} result F [A]",
        refinements_of_eq("h", &designs)
    ));
    run.assert_as_named();
}

#[test]
fn a_counterexample_stands_where_the_other_units_can_be_built() {
    let designs = [
        "B : { op z : S . z = x } given A result A",
        "B : { sort T ops t, u : T . not t = u } result A",
        "B : { op z : S . not z = x } given A result B",
        "B : arch spec { units C : One result C } result A",
        "F : { sort T } -> { op f : T -> S } given A result A",
        "F : Sig -> { op z : S = x } result F [A]",
        "N : One; F : Eq -> { op z : S }; B = F [N] result A",
        "B : { sort T }; F : Box result F [A] and F [B]",
    ];
    prove(&refinements_of_eq("f", &designs)).assert_as_named();
}

#[test]
fn a_component_is_not_refuted_by_a_model_that_breaks_its_imports() {
    prove_briefly(&format!(
        "{SPECS} arch spec Whole = units A : Eq; B : {{ op z : S . z = y }} given A result B
         refinement h_relies = arch spec Whole then {{ B to {{ Sig then op z : S = x }} }}
         refinement f_loose = arch spec Whole then {{ B to {{ Eq then op z : S }} }}"
    ))
    .assert_as_named();
}

#[test]
fn a_generic_unit_gives_equal_results_for_equal_arguments() {
    prove_briefly(
        "spec Point = sort S op e : S
         spec Same = sort S ops a, b, next[a], next[b] : S . a = b => next[a] = next[b]
         refinement h_function = Same refined to arch spec {
           units A : { sort S ops a, b : S }; F : Point -> { op next[e] : S }
           result F [A fit e |-> a] and F [A fit e |-> b] }",
    )
    .assert_as_named();
}

#[test]
fn units_may_be_joined_where_they_share() {
    for units in [
        "A : Sig; B : { op z : S } given A; C : { op w : S } given A result B and C",
        "A : Sig; F : { sort S } -> Box [sort S]; B = F [A] result B and B and A",
        "A : Sig; B : { sort T }; F : Box result F [A] and F [B]",
        "A : Sig; B : Sig result A and { B with S |-> T }",
        "A : Sig; L = lambda X : { sort T } . X and A; B : { sort U }; C : { sort V } result L [B] and L [C]",
        "F : Box result lambda X : Sig . local B = F [X] within { B and B }",
    ] {
        check(&format!("{SPECS} arch spec Design = units {units}")).assert_status(0);
    }
}

#[test]
fn ill_formed_architectures_are_refused_with_their_cause() {
    for (units, cause) in [
        ("A : Sig; B : Sig result A and B", "need not agree on `sort S`"),
        ("A : Sig; F : Box result F [A] and F [A]", "need not agree on `sort Box[S]`"),
        ("A : Sig result A with x |-> y", "need not agree on `op y : S`"),
        ("A : Sig; B : Sig; F : Sig * Sig -> {} result F [A] [B with S |-> T]", "need not agree"),
        ("A : Sig; B : Sig; F : Sig -> {} given A result F [B]", "need not agree on `sort S`"),
        ("A : Sig result lambda X : { sort T } . A", "must keep all of `X`"),
        ("A : Sig; A : Eq result A", "a unit `A` already"),
        ("A : Sig result B", "no unit `B`"),
        ("F : Box result F", "takes 1 argument, not 0"),
        ("A : Sig result A refinement R = arch spec Design then { B to Eq }", "declares no unit `B`"),
        ("A : Sig result A refinement R = Sig refined to { A to Eq }", "a whole unit is needed"),
    ] {
        check(&format!("{SPECS} arch spec Design = units {}", units.replace(" refinement", "\nrefinement")))
            .assert_error(&[cause]);
    }
}
