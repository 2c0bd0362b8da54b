//! Which supersorts make two events one.

use crate::support::{FILE, Folder, prove};

const JOINED: &str = "logic CspCASL
    spec Joined = data sorts A, B < Top ops a : A; b : B . a = b end
";

#[test]
fn a_hidden_supersort_joins_no_events() {
    let data = [
        "Joined hide Top",
        "Joined reveal A, B, a, b",
        "sorts A, B ops a : A; b : B then local sorts A, B < Top within . a = b",
        "{ Joined then channel c : Top } hide Top",
        "{ Joined then process Idle = STOP } hide Top",
        "{ Joined hide Top } then sorts A < Wide",
    ];
    let spec = |(index, data)| {
        format!(
            "spec S{index} = {{ {data} }} then
               assert f_same_{index} : a -> STOP [T= b -> STOP
               assert t_apart_{index} : (RUN(A) || RUN(B)) =T= STOP
               assert t_hiding_{index} : (b -> STOP) \\ A =T= b -> STOP
               assert t_all_{index} : RUN(A, B) [T= (RUN || RUN(A)) end\n"
        )
    };
    let specs: String = data.iter().enumerate().map(spec).collect();
    prove(&format!("{JOINED}{specs} spec Seen = Joined then assert t_seen : a -> STOP =T= b -> STOP end"))
        .assert_as_named();
}

#[test]
fn hiding_leaves_the_events_of_channels_and_of_lone_sorts_as_they_were() {
    prove(&format!(
        "{JOINED}
         spec Sent = {{ Joined then channel c : Top process P = c ! a -> STOP  Q = c ! b -> STOP }} hide Top
         then assert t_channel : P =T= Q
              assert f_plain : P ||| a -> STOP [T= Q ||| b -> STOP
         spec Lone = {{ data sorts A < Top op a : A process P = ? x : Top -> STOP }} hide Top
         then assert t_above : P [T= a -> STOP
              assert t_everything : RUN [T= P
         spec Low = {{ data sorts L < A ops l : L; a : A . l = a process P = l -> STOP }} hide L
         then assert t_below : P =T= a -> STOP"
    ))
    .assert_as_named();
}

#[test]
fn a_process_has_no_meaning_under_an_order_that_changes_its_events() {
    prove(&format!(
        "{JOINED}
         spec Early = Joined then process Both = a -> STOP || b -> STOP  Any = RUN(Top) end
         spec Parted = Early hide Top
         then assert parted : Both =T= STOP
              assert bridged : Any || a -> STOP [T= b -> STOP
         spec Apart = data sorts A, B ops a : A; b : B
           process Both = a -> STOP || b -> STOP  One = a -> STOP
           assert t_before : Both =T= STOP
         spec Later = Apart and Joined
         then assert joined : Both =T= STOP
              assert t_no_comparison : One =T= b -> STOP
         spec Main = {{ Joined then process a -> STOP || b -> STOP }} hide Top end
         assert main : Main :[deadlock free]"
    ))
    .assert_open(&["parted", "bridged", "joined", "main"])
    .assert_proved(&["t_before", "t_no_comparison"]);
}

#[test]
fn isabelle_gets_the_events_of_the_visible_sorts() {
    let folder = Folder::with(&format!(
        "{JOINED} spec S = {{ Joined hide Top }} then
           process Nest = a -> (Nest ; b -> SKIP)
           assert unbounded : RUN(A, B) [T= Nest ; STOP end"
    ));
    folder.prove(FILE, &["--timeout", "1"]).assert_open(&["unbounded"]);
    let files = folder.files("proofs").into_iter();
    let text: String = files.map(|file| std::fs::read_to_string(file).unwrap_or_default()).collect();
    assert!(text.contains("Of_A") && text.contains("Of_B") && !text.contains("Of_Top"), "{text}");
}
