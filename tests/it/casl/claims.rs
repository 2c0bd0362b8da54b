//! An annotation that makes a claim is honoured or refused, and never passed in silence.

use obligato::{Input, Options};

use crate::support::{check, prove};

const BASE: &str = "spec A = sort S ops a, b : S; f : S ->? S end\nspec Eq = A then . a = b end\n";

#[track_caller]
fn assert_refused(text: &str, message: &str) {
    let run = check(&format!("{BASE}{text}"));
    assert!(run.status == 2 && run.stderr.contains(message), "{text}\n{}", run.stderr);
}

#[test]
fn implied_is_honoured_wherever_it_has_a_meaning() {
    let false_claims = [
        "A then { . a = b } %implied",
        "A then Eq %implied",
        "A then { op c : S = a . c = b } hide c %implied",
        "A then . a = b %implied%",
        "A then %implies% . a = b",
        "A then . a = b %same%%implied",
        "A then local op c : S = a within %implies . c = b",
        "A then op f : S -> S %implied",
        "A then op f(x : S) : S = f(x) %implied",
        "A then generated { sort S op a : S } %implied",
        "A then generated { sort S op a : S }; %implied",
        "A then free types S ::= a %implied; T ::= t",
    ];
    let specs = false_claims.iter().enumerate().map(|(index, body)| format!("spec B{index} = {body} end\n"));
    let run = prove(&format!("{BASE}{}", specs.collect::<String>()));
    for (index, body) in false_claims.iter().enumerate() {
        let own = run.claims().iter().filter(|claim| claim["spec"] == format!("B{index}"));
        assert_eq!(own.filter(|claim| claim["verdict"] == "refuted").count(), 1, "{body}\n{}", run.stderr);
    }
}

#[test]
fn implied_declarations_are_proved_where_they_follow() {
    prove(&format!(
        "{BASE}spec Total = A then forall x : S . f(x) = a then op f : S -> S %implied end
         spec Two = free type S ::= a | b then generated {{ sort S ops a, b : S }} %(t_generated)% %implied end
         spec Others = A then free types S ::= a %(n_one)% %implied; T ::= t | u
           . not t = u %(t_the_other_type_is_free)% %implied
           . a = b     %(n_the_first_is_not_assumed)% %implied
         end"
    ))
    .assert_proved(&["totality of f"])
    .assert_as_named();
}

#[test]
fn a_misplaced_annotation_is_an_error() {
    for text in [
        "spec B = A %implies then . a = b",
        "spec B = A then %implies then . a = b",
        "spec B = A then . a = b %implies",
        "spec B = A then . a = b end %implied",
        "spec B = A then . a %implied = b",
        "spec B = A then forall x : S %implied . a = x",
        "spec B = A then var x : S %implied . a = x",
        "spec B = A then op c : S\n %implied\n . a = c",
        "spec B = A then generated { sort S op a : S %implied }",
        "spec B = A then free type T ::= t %implied | u",
        "spec B = A and %cons Eq",
        "spec B = A then op c : S %def",
        "%mono spec B = A",
        "view V : A to Eq %cons",
        "unit spec U = A -> %cons Eq",
        "arch spec R = units U : A %cons; result U",
        "refinement R = A refined to %mono Eq",
        "adt D = data A state x : S . x = a %implied init . x = a",
        "logic CspCASL spec P = data A process P = STOP; %implies Q = P",
        "logic ACP spec P = actions go process P = go %implied",
        "logic UTP spec P = alphabet x : Int %implied",
    ] {
        assert_refused(text, "claims nothing here");
    }
    assert_refused("spec B = %implies Eq", "cannot declare anything");
    assert_refused("spec B = A then sort T then sort T < S %implied", "cannot claim that `T` is a subsort");
    assert_refused("spec B = esort T then type T ::= t(T) %implied", "cannot claim that `T` has a member");
    assert_refused("logic CspCASL spec P = data A process let Q = STOP %implied in Q", "cannot be `%implied`");
}

#[test]
fn a_misspelt_or_swallowed_annotation_is_an_error() {
    for word in ["%implid", "%Implied", "%IMPLIES", "%imply", "%implid%", "%(implied)%", "%Cons", "%conservative"] {
        assert_refused(&format!("spec B = A then . a = b {word}\nend"), "this looks like");
    }
    for word in ["%impleis", "%cosn", "%con", "%defn", "%monos", "%(implies)%"] {
        assert_refused(&format!("spec B = A then {word}\n . a = b end"), "this looks like");
    }
    for remark in ["%simp rule %implied", "%simp % implied", "%(same %implied)%", "%note(see %implied)%"] {
        assert_refused(&format!("spec B = A then . a = b {remark}\nend"), "part of another annotation");
    }
    assert_refused("spec B = A then % implies . a = b", "a single `%`");
}

#[test]
fn other_annotations_and_comments_are_left_alone() {
    check(&format!(
        "%authors Somebody\n%display a %LATEX \\alpha\n{BASE}
         spec B = A then %ref chapter 2
           . a = a %simp %(cons)% %% not %implied
           . b = b %conj% %{{ %implies }}% %[ %cons ]%
           . a = b %(implies)% %const b %% %implied
         end
         spec C = %constants and the like
           sort S %remark %
         end
         %( spec Old = %def A
         )%"
    ))
    .assert_status(0);
}

#[test]
fn text_in_another_logic_keeps_its_annotations() {
    let run = check("logic HasCASL\nspec H = %mono sort S . true %implied\nlogic CASL\nspec B = sort S");
    assert!(run.stderr.contains("HasCASL") && !run.stderr.contains("claims nothing"), "{}", run.stderr);
}

/// Wherever the annotation is put, the file is refused or has a claim that it lacks without it.
#[test]
fn no_position_drops_a_claim() {
    let text = "spec B = A then sort T < S op c : T ; g : S * S -> S , comm free type U ::= u ( s : S ) | v \
        var x : S . g ( x , c ) = x then { pred p ( y : S ) <=> y in T } hide p and local op d : S within \
        generated { sort V op w : V } axiom a = d end view W : A to B = a |-> b end";
    let words: Vec<&str> = text.split_whitespace().collect();
    let count_claims = |text: &str| {
        let project = Input::new().text("a.casl", format!("{BASE}{text}")).check();
        (!project.has_errors()).then(|| project.list(&Options::default()).unwrap().len())
    };
    let plain = count_claims(text).unwrap();
    let mut rng = fastrand::Rng::with_seed(6);
    for at in 0..=words.len() {
        for annotation in ["%implied", rng.choice(["%implies", "%cons", "%def", "%mono"]).unwrap()] {
            let changed = format!("{} {annotation} {}", words[..at].join(" "), words[at..].join(" "));
            assert!(count_claims(&changed).is_none_or(|claims| claims > plain), "{changed}");
        }
    }
}

#[test]
fn an_implied_that_may_be_meant_for_the_next_axiom_is_an_error() {
    let text = |axioms: &str| format!("spec A = sort S ops a, b : S\n{axioms}\nend");
    for axioms in [". a = a\n\n%implied . a = b", ". a = a;\n%implied . a = b", ". a = a %implied\n%implied\n. a = b"] {
        crate::support::check(&text(axioms)).assert_error(&["`%implied`", "that it is meant for"]);
    }
    crate::support::prove(&text(". a = b\n%(f_own)% %implied\n. a = a")).assert_as_named();
}
