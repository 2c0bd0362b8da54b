//! What Hets' parser accepts beyond the Reference Manual.

use crate::support::{Folder, check, prove};

#[test]
fn commas_part_variables_and_components() {
    prove(
        "spec Parcel =
           sorts Town, Kilo
           free types Parcel ::= parcel(dest : Town, mass : Kilo); Leg ::= leg(Town, Town; Kilo) | trip(a, b : Town, Kilo)
           op heavy(p : Parcel, k : Kilo) : Parcel = parcel(dest(p), k)
           pred is(p : Parcel, t : Town) <=> dest(p) = t
           vars t, u : Town, k : Kilo,
           . is(heavy(parcel(t, k), k), t)                      %(t_parameters)% %implied
           . b(trip(t, u, k)) = u                               %(t_selectors)% %implied
           . exists l : Leg, m : Kilo . l = leg(t, u, m)        %(t_sorts)% %implied
         end",
    )
    .assert_as_named();
}

#[test]
fn items_need_no_semicolon() {
    let items = [
        "sorts A|B < A|C = {x : A . true}",
        "ops 0 : A|1, c : B|__+__ : A * A -> A, comm|[__] : A ->? A|{} : A|g(x : A) : A = x",
        "preds p : A|q : ()|__<__ : A * A",
        "types T ::= t|U ::= u(T)?|V ::= v",
        "vars x : A|y, z : B",
        "axioms p(x)|not q|def [y]|exists w : A . w < z",
    ];
    let spec = |separator: &str| format!("spec S = {} end", items.join("\n").replace('|', separator));
    for separator in [";", "\n", " "] {
        assert_eq!(check(&spec(separator)).assert_status(0).sizes("S"), [6, 10, 3]);
    }
    check("spec A = sort S end arch spec R = units U : A V : A W = U result W end").assert_status(0);
}

#[test]
fn each_axiom_keeps_its_own_marks_without_semicolons() {
    prove("spec S = preds p, q, r : () axioms p\n not q %(given)%\n not p %(f_not_p)% %implied\n not r\n not q %(t_q)% %implied")
        .assert_as_named();
    check("spec S = preds p, q : () axioms p %implied\n q").assert_status(2);
}

#[test]
fn a_list_ends_before_the_next_item_of_the_library() {
    let run =
        check("spec A = sorts car\n model\n query\nimport Std/Numbers\nspec B = sort S\nspecification C = sort T");
    assert_eq!((run.assert_status(0).sizes("A"), run.sizes("B")), ([3, 0, 0], [1, 0, 0]));
    check("spec A = sort 3D").assert_status(2);
    check("spec A = sort S\n sorst T").assert_error(&["did you mean `sort"]);
}

#[test]
fn the_other_notations_need_no_semicolon_either() {
    check(
        "spec D = sorts S T ops a : S b : T end
         adt R = data D state x : S y : T, z : T; init . x = a operation Set(u : S, v : T) . x' = u end
         logic ACP spec P = data D actions go : S stop : T end
         logic UTP spec U = alphabet x : Int y : Int end
         logic CspCASL spec C = data D channels c : S d : T end",
    )
    .assert_status(0);
}

#[test]
fn a_dot_word_is_a_token_once_it_is_declared() {
    let folder = Folder::new();
    folder.write("Sum.casl", "spec Sum = sort S op __.plus__ : S * S -> S forall a, b : S . a .plus b = a end");
    folder.write(
        "use.casl",
        "from Sum get Sum
         spec Use = Sum then preds p, q : S op c : S .p(c).q(c) then %implies
           forall a, b : S . (a .plus b).plus c = a %(t_imported)% .q(c .plus a) %(t_bullet)%",
    );
    folder.prove("use.casl", &[]).assert_status(0).assert_proved(&["t_imported", "t_bullet"]);
}

#[test]
fn a_label_may_lack_its_parentheses() {
    prove("spec S = preds p, q : () . p %given% . p %t_same-line% %implied . q %weight:2% %(f_q)%\n %implied")
        .assert_proved(&["t_same-line"])
        .assert_refuted(&["f_q"]);
}

#[test]
fn a_second_connective_ends_a_quantifier_with_a_warning() {
    let run = prove("spec S = sort S pred p : S . exists x : S . false /\\ p(x) \\/ true %(t_outside)% %implied");
    assert!(run.assert_as_named().stderr.contains("the quantifier ends before"), "{}", run.stderr);
}

#[test]
fn a_number_is_no_name() {
    for body in ["op 11 : S", "free type T ::= 0 | 10", "sort 12", "op a[10] : S", "op a : S with a |-> 42"] {
        check(&format!("spec A = sort S {body} end")).assert_error(&["cannot be a name"]);
    }
    check("spec A_ = sort S ops 0, 9, a[], n10 : S end spec B/C = A_ spec Ex2.1 = B/C spec D = Ex2.1").assert_status(0);
}

#[test]
fn data_takes_any_specification() {
    let data = [
        "L and R",
        "L then R",
        "L and { sort B op state : B } reveal B",
        "L and sort B",
        "L and R then op c : B",
        "L then %cons { sort B }",
        "{ L } and local sort C within R",
        "L then data sort B",
    ];
    let mut text = "spec L = sort A end spec R = sort B end\n".to_owned();
    for (logic, items) in [
        ("Relational", "state a : A; b : B"),
        ("CspCASL", "channels a : A; b : B"),
        ("ACP", "actions a : A; b : B"),
        ("UTP", "alphabet a : A; b : B"),
    ] {
        text += &format!("logic {logic}\n");
        text.extend(
            data.iter().enumerate().map(|(index, data)| format!("spec {logic}{index} = data {data} {items} end\n")),
        );
    }
    check(&text).assert_status(0);
}

#[test]
fn a_claim_in_the_data_reaches_the_items_that_can_be_claims() {
    prove(
        "spec A = free type S ::= a | b end
         adt D = data A then %implies . not a = b %(t_data)% state x : S end
         logic CspCASL
         spec P = data A process P = a -> STOP
         then data {} then %implies . a = a process P = b -> STOP %(f_equation)% end",
    )
    .assert_proved(&["t_data"])
    .assert_refuted(&["f_equation"]);
}
