//! What FDR's users write: its operators, a file with no heading, and the syntax that is not read.

use crate::support::{Folder, check, prove, prove_file, prove_with};

fn with_channels(items: &str) -> String {
    format!("from Std/Numbers get Int\nlogic CspCASL\nspec S =\n data Int\n channel a; c : Int\n{items}\nend\n")
}

#[test]
fn the_operators_get_their_verdicts() {
    prove_file("tests/acceptance/systems/operators.dol", &[]).assert_as_named();
    prove_file("tests/it/csp/operators.dol", &[]).assert_as_named();
}

#[test]
fn a_file_of_items_is_one_specification() {
    let items = "channel a\nfree type T ::= x | y\nchannel c : {0..2}.T\nprocess P = a -> c?i?t -> P\n";
    let run = prove(&format!("{items}assert t_live : P :[deadlock free]\nassert f_idle : STOP [T= P"));
    assert_eq!(run.assert_as_named().claim("t_live")["spec"], "test");
    check("-- A lock\nchannel a\nP = a -> P").assert_error(&["FDR's comment `--`"]);
    check("channel a\nP = a -> P").assert_error(&["must follow `process`", "hiding binds most tightly"]);
    let folder =
        Folder::with("from lock get lock\nlogic CspCASL\nspec Q = lock then assert t_used : P [T= a -> STOP end");
    folder.write("lock.dol", items);
    folder.prove("test.casl", &[]).assert_as_named();
}

#[test]
fn syntax_that_is_not_read_is_named() {
    for (items, name) in [
        ("process P = a -> P -- for ever", "comment `--`"),
        ("{- none -}", "comment `{- -}`"),
        ("datatype T = x | y", "`datatype`"),
        ("nametype N = {0..3}", "`nametype`"),
        ("include \"other.csp\"", "`include`"),
        ("transparent normal", "`transparent`"),
        ("N = 5", "definition of a constant"),
        ("process N = 5", "definition of a constant"),
        ("process f(x) = x + 1", "definition of a function"),
        ("process P(0) = STOP", "equation by pattern"),
        ("process P = let Q = a -> Q within Q", "`let ... within`"),
        ("process P = ; i : <1, 2> @ a -> SKIP", "replicated `;`"),
        ("process P = [c <-> c] i : <1, 2> @ SKIP", "replicated linked parallel"),
        ("process P = [] i : {0..1}, j : {0..1} @ STOP", "list of indices"),
        ("process P = STOP [+ {a} +] STOP", "synchronising choice"),
        ("process P = STOP /+ {a} +/ STOP", "synchronising interrupt"),
        ("process P = STOP |\\ {a}", "projection"),
        ("process P = normal(STOP)", "built-in `normal`"),
        ("process P = STOP \\ Union({{a}})", "`Union`"),
        ("process P(x : Int) = x > 1 and x < 3 & STOP", "`and`"),
        ("process P(x : Int) = c!(x+1)%2 -> STOP", "remainder"),
        ("process P(x : Int) = P(<1, 2>)", "sequence"),
        ("process P = c?(x, y) -> STOP", "tuple"),
        ("channel d : (Int, Int)", "tuple"),
        ("channel d : Bool", "built-in `Bool`"),
        ("assert STOP [R= STOP", "refusal testing"),
        ("assert STOP :[has trace]: <a>", "property `has trace`"),
        ("assert STOP :[deadlock free] :[partial order reduce]", "option `partial order reduce`"),
    ] {
        check(&with_channels(items)).assert_error(&[&format!("FDR's {name}")]);
    }
    for items in ["process normal = STOP P = normal(1)", "process P = Q %% -- no comment", "process module = Q"] {
        let run = check(&with_channels(items));
        assert!(!run.assert_error(&["process"]).stdout.contains("FDR"), "{items}");
    }
}

#[test]
fn bad_fields_sets_and_pairs_are_refused_with_their_cause() {
    for (items, fragment) in [
        ("process P = c -> STOP", "has 1 field, not 0"),
        ("process P = c.1.2 -> STOP", "has 1 field, not 2"),
        ("process P = c ? f(x) -> STOP", "no constructor of `Int`"),
        ("channel d : Int.Int process P = d ? x ? x -> STOP", "bound twice"),
        ("channel d : Int.Int process P = d ? x $ y : {0..x} -> STOP", "chosen first"),
        ("process P = c ? x : {a} -> STOP", "values of `Int` are expected"),
        ("process P = ||| i : {| c |} @ STOP", "values of one sort"),
        ("process P = [] e : {| c |} @ c ! e -> STOP", "stands for an event"),
        ("process P(l : Int) = c ! x :: l -> STOP", "`l` is a value, and a set is expected"),
        ("op n : Int = 3 process P = ||| i : n @ STOP", "`n` is a value, and a set is expected"),
        ("process P = [] c : {a} @ (c -> STOP) \\ {c}", "both a variable and a channel"),
        ("process P = RUN({c | c <- {0..1}})", "both a variable and a channel"),
        ("and { channels carry defined values }", "only one of the two"),
        ("assert not 1 = 2 & STOP [T= STOP", "the claim or the guard"),
        (&format!("process P = {}STOP", "? e : Events -> ".repeat(9)), "more than 2000 cases"),
        ("process P = STOP [[ c <- a ]]", "leaves `Int` open"),
        ("process P : {c.1}", "whole sorts and channels"),
        ("process A = {a} A = {}", "is a set already"),
        ("process A = union(B, {}) B = union(A, {})", "nor a named set"),
        ("channel c : {0..1}", "declared already, with other values"),
        ("then channels carry defined values", "too late"),
        ("op a : Int process P = a -> STOP", "both a constant and a channel"),
    ] {
        check(&with_channels(items)).assert_error(&[fragment]);
    }
}

#[test]
fn hiding_after_a_parallel_is_warned_of() {
    let warns =
        |process: &str| prove(&with_channels(&format!("process P = {process}"))).stderr.contains("last component");
    assert_eq!(["STOP ||| STOP \\ a", "STOP ||| (STOP \\ a)", "(STOP ||| STOP) \\ a"].map(warns), [true, false, false]);
}

#[test]
fn what_cannot_be_listed_or_compared_stays_open() {
    let text = "from Std/Numbers get Int
        logic CspCASL
        spec S = data Int then ops m, n : Int channel a; c : Int
          process Round(k : Int) = (||| i : {1..k} @ a -> SKIP) ; Round(k)
          assert n_may_be_one_index : (|| i : {m, n} @ [{c.i}] c.i -> STOP) =T= c.m -> STOP ||| c.n -> STOP
          assert may_have_no_component : Round(0) :[divergence free]
          assert silent_branches : STOP [F= [] i : Int @ (STOP |~| DIV)
        end
        spec Narrow = data Int channel c : {0..1} process P = c ? x -> STOP end
        spec Wide = data Int channel c : {0..2} process P = c ? x : {0..1} -> STOP end
        view other_values : Narrow to Wide end
        spec Apart = data sorts A, B op b : B process Rest = RUN(diff(A, B)) end
        spec Joined = Apart then data sort B < A assert joined_later : Rest [T= b -> STOP end
        spec Strict = data sort A channels carry defined values process U; end
        spec Lax = data sort A process U; end
        view may_be_undefined : Strict to Lax end";
    let run = prove_with(text, &["--timeout", "5"]);
    run.assert_open(&["may_have_no_component", "silent_branches", "other_values", "joined_later", "may_be_undefined"]);
    assert_ne!(run.claim("n_may_be_one_index")["verdict"], "proved");
    check(&format!("{text} spec Both = Narrow and Wide end")).assert_error(&["two different sets of values"]);
}
