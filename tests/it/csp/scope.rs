//! What a name stands for: those of a `let`, and those in the place of a variable.

use crate::support::{check, prove};

const CLIENT: &str = "logic CspCASL
    spec Data = data free type Ev ::= a | b end
    spec Client = Data then process let P = a -> P in P end
    spec Server = Data then process P = b -> STOP end
";

#[test]
fn a_let_hides_no_process_outside_it() {
    let surroundings = [
        "Client and Server",
        "Server and Client",
        "Client then process P = b -> STOP",
        "Server then process let P = a -> P in P",
        "Data then process P = b -> STOP let P = a -> P in P",
        "Data then process P = Q  Q = b -> STOP let Q = a -> Q in Q",
        "{ Client then process Q = b -> STOP } with Q |-> P",
        "{ Client then op k : Ev } hide k and Server",
        "Data then { local Client within process P = b -> STOP }",
        "Loop [Data fit e |-> a] and Loop [Data fit e |-> b] and Server",
        "Client and { Data then process let P = b -> P in P } and Server",
    ];
    let spec = |(index, text)| {
        format!(
            "spec S{index} = {{ {text} }} then assert t_{index} : P =T= b -> STOP assert f_{index} : P :[deadlock free] end\n"
        )
    };
    let specs: String = surroundings.iter().enumerate().map(spec).collect();
    prove(&format!("{CLIENT} spec Loop [Data then op e : Ev] = process let P = e -> P in P end {specs}"))
        .assert_as_named();
}

#[test]
fn a_let_is_unknown_outside_it() {
    for text in [
        "Client then assert P :[deadlock free]",
        "Client then process Q = P",
        "Client then process let Q = P in Q",
        "Data then process Q = P let P = a -> P in Q",
    ] {
        check(&format!("{CLIENT} spec S = {text} end")).assert_error(&["unknown process `P`"]);
    }
}

#[test]
fn a_let_serves_its_main_process_and_the_claims_about_it() {
    prove(&format!(
        "{CLIENT}
         spec Both = Client and Server end
         spec Beside = Data then process let P = a -> P in P assert t_beside : P :[deadlock free] end
         spec Shadow = Server then process let P = a -> P in P assert f_global : P :[deadlock free] end
         spec Other = Client then process let P = b -> P in P end
         assert t_main : Client =FD= Both
         assert t_hinted : Client [FD= Shadow via P ~ P
         assert f_other : Client [T= Other
         view t_view : Client to Shadow end
         view f_view : Client to Other end
         view t_global : Server to Both end
         view f_swapped : Client to Client = a |-> b, b |-> a end"
    ))
    .assert_as_named();
}

#[test]
fn no_order_of_a_union_picks_one_of_its_main_processes() {
    for union in ["Client and A and B", "A and B and Client", "{ A and B } and Client"] {
        check(&format!(
            "{CLIENT} spec A = Data then process a -> STOP end spec B = Data then process b -> STOP end
             spec All = {union} end assert main : Client [T= All"
        ))
        .assert_error(&["`All` has no main process"]);
    }
}

fn with_switches(items: &str) -> String {
    format!(
        "logic CspCASL
         spec S = data free type Lit ::= on | dim
                       free type B ::= sort Lit | off
                       free type Mode ::= on | auto
                       generated type G ::= g | h
                       op usual : B
           channels c : B; l : Lit; m : Mode; n : G
           {items}
         end"
    )
}

#[test]
fn a_constructor_is_matched_wherever_a_variable_could_be_bound() {
    let run = prove(&with_switches(
        "process Only = c ? on -> Only  Off = c ! off -> Off
         assert f_sync : (Only || Off) :[deadlock free]
         assert t_own : c ? off -> STOP =FD= c ! off -> STOP
         assert t_subsort : c ? on -> l ! on -> STOP =FD= c ! on -> l ! on -> STOP
         assert t_overloaded : m ? on -> STOP =FD= m ! on -> STOP
         assert t_generated : n ? g -> STOP =FD= n ! g -> STOP
         assert t_restricted : c ? dim :: Lit -> STOP =FD= c ! dim -> STOP
         assert t_outside : c ? off :: Lit -> STOP =FD= STOP
         assert t_prefix_choice : [] off :: B -> STOP =FD= off -> STOP
         assert t_internal : |~| off :: B -> STOP =FD= off -> STOP
         assert t_send : c ! off :: B -> STOP =FD= c ! off -> STOP
         assert t_replicated : |~| off : B @ c ! off -> STOP =FD= c ! off -> STOP
         assert f_variable : c ! off -> STOP [T= c ? x -> STOP",
    ));
    assert!(!run.assert_as_named().stderr.contains("new variable"), "{}", run.stderr);
}

#[test]
fn a_constructor_is_matched_however_its_type_is_declared() {
    let types = [
        "type B ::= on | off",
        "{ type B ::= up | off } with up |-> on",
        "sort Other and { { type B ::= on | off } hide off }",
        "generated { sort B ops on, off : B }",
        "free { sort B ops on, off : B }",
    ];
    let spec = |(index, data)| {
        format!(
            "spec S{index} = data {{ {data} }} channel c : B assert t_{index} : c ? on -> STOP =FD= c ! on -> STOP end\n"
        )
    };
    prove(&format!("logic CspCASL {}", types.iter().enumerate().map(spec).collect::<String>())).assert_as_named();
}

#[test]
fn a_variable_that_looks_like_a_pattern_is_warned_of() {
    let run = prove(&with_switches(
        "process P(usual : B) = STOP
         assert t_constant : c ? usual -> STOP =FD= c ? x -> P(x)
         assert t_other_type : c ? auto -> STOP =FD= c ? x -> STOP",
    ));
    let warnings = |name: &str| run.stderr.matches(&format!("`{name}` is a new variable")).count();
    run.assert_as_named();
    assert_eq!([warnings("usual"), warnings("auto")], [2, 1], "{}", run.stderr);
}

#[test]
fn a_pattern_that_cannot_be_matched_is_refused() {
    for (items, cause) in [
        ("process P(on : B) = STOP", "`on` is a constructor"),
        ("process P(B); P(off) = STOP", "`off` is a constructor"),
        ("process let P(on : Mode) = STOP in P(auto)", "`on` is a constructor"),
        ("process P(x : B) = STOP assert P(off) :[divergence free] via P(off)", "`off` is a constructor"),
        ("process P = |~| off :: Lit -> STOP", "may lie outside `Lit`"),
        ("process P = c ? 0 -> STOP", "unknown name `0`"),
    ] {
        check(&with_switches(items)).assert_error(&[cause]);
    }
}
