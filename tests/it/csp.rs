//! CSP-CASL, from outside: its syntax, its static checks, and its verdicts.

mod crowds;
mod denotational;
mod explicit;
mod fdr;
mod order;
mod relations;
mod scope;

use crate::support::{Folder, Run, check, in_package, prove, prove_file, prove_with};

const EVENTS: &str = "logic CspCASL
spec Events =
  data free type E ::= a | b
       sort S
  channels c, d : S
";

/// The items, in a specification with events `a` and `b` and channels `c` and `d`.
fn with_events(items: &str) -> String {
    format!("{EVENTS}{items}\nend\n")
}

fn trace(run: &Run, claim: &str) -> (Vec<String>, String) {
    let found = &run.claim(claim)["run"];
    let events = found["steps"].as_array().unwrap().iter().map(|step| step["event"].as_str().unwrap().to_owned());
    (events.collect(), found["ending"].as_str().unwrap().to_owned())
}

#[test]
fn the_examples_are_proved() {
    for (file, claims) in [("file-system", 3), ("integration-issues", 4), ("alternating-bit", 2), ("cache", 2)] {
        assert_eq!(prove_file(&format!("examples/csp/{file}.dol"), &[]).assert_status(0).claims().len(), claims);
    }
}

#[test]
fn the_protocol_diverges_and_needs_its_bit() {
    let text = std::fs::read_to_string(in_package("examples/csp/alternating-bit.dol")).unwrap();
    prove(&text.replace("[F= Protocol", "[FD= Protocol")).assert_refuted(&["never_refuses_when_stable"]);
    prove(&text.replace("if bit(f) = b", "if true")).assert_refuted(&["delivers_each_message_once"]);
}

#[test]
fn claims_about_loose_partial_and_infinite_data() {
    prove_file("tests/it/csp/data.dol", &[]).assert_as_named();
}

#[test]
fn claims_about_control_and_unknown_processes() {
    prove_file("tests/it/csp/control.dol", &[]).assert_as_named();
}

#[test]
fn operators_bind_as_in_hets_and_have_their_symbols() {
    prove(&with_events(
        "process P = a -> SKIP; Q = b -> SKIP; R = P ; Q
         assert t_parallel_is_loosest : P [] Q ||| P =FD= (P [] Q) ||| P
         assert f_choice_is_not_loosest : P [] Q ||| P =FD= P [] (Q ||| P)
         assert t_sequence_is_tighter : P [] Q ; Q =FD= P [] (Q ; Q)
         assert t_hiding_is_tightest : a -> Q \\ E =FD= P
         assert t_else_is_short : if true then P else P ; Q =FD= R
         assert t_choices_go_left : P |~| Q [] R =FD= (P |~| Q) [] R
         assert t_symbols : (a → SKIP □ b → SKIP) ⨾ (P ⊓ Q ▷ R) ⫴ (P ∥ P) ∖ E ⊑FD (P [] Q) ;; (P |~| Q [> R)
         assert t_inputs : c?x -> d!x -> STOP =FD= c ? y :: S -> d ! y -> STOP
         assert t_prefix_choices : [] x :: E -> STOP =FD= ? x : E -> STOP
         assert t_paper : P |[ E ]| (P |[ E | E, c ]| P) =FD= P
         assert t_alphabets : P [ {| E, c |} | E ] P =FD= P",
    ))
    .assert_as_named();
}

#[test]
fn a_refutation_shows_a_shortest_trace_and_how_it_ends() {
    let run = prove(&with_events(
        "process Long = a -> a -> a -> b -> STOP [] a -> b -> STOP
                 OnlyA = a -> OnlyA
         assert trace : OnlyA [T= Long
         assert refusal : c ? x -> (d ! x -> STOP [] a -> STOP) [F= c ? x -> d ! x -> STOP
         assert divergence : c ? x -> (OnlyA \\ E) :[divergence free]
         assert determinism : Long :[deterministic]",
    ));
    assert_eq!(trace(&run, "trace").0, ["a", "b"]);
    let (events, ending) = trace(&run, "refusal");
    assert!(events == ["c.S#1"] && ending.contains("but d.S#1"), "{events:?} {ending}");
    assert!(run.claim("refusal")["obligations"][0]["counterexample"]["model"].is_object());
    assert_eq!(trace(&run, "divergence").1, "diverges");
    assert_eq!(trace(&run, "determinism").0, ["a"]);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (items, fragments) in [
        ("process P = a -> Q", &["unknown process `Q`"][..]),
        ("process P = a", &["an event is followed by `->`"]),
        ("process P = e ! a -> P", &["unknown channel `e`"]),
        ("process P = c ? x :: E -> P", &["`c` carries `S`"]),
        ("process P = c ? x -> SKIP ; d ! x -> P", &["unknown name `x`"]),
        ("process P(x) = STOP", &["`x` needs a sort"]),
        ("process P(x, x : S) = STOP", &["two parameters `x`"]),
        ("process P(x : S) = P", &["takes 0 arguments", "P(S)"]),
        ("process P = STOP P = SKIP", &["has an equation already"]),
        ("process P : c; P = c ? x -> Q Q = d ? x -> Q", &["events of `d`", "alphabet"]),
        ("process P : c; P : d; Q = P", &["ambiguous"]),
        ("process P = STOP \\ z", &["neither a sort nor a channel"]),
        ("process P = STOP [[ a ]]", &["neither a binary predicate nor"]),
        ("process P = if a = b then STOP", &["`else`"]),
        ("assert x : STOP = STOP", &["=T="]),
        ("assert x : STOP :[fair]", &["unknown property"]),
        ("assert x : STOP :[divergence free [F]]", &["only the model `FD`"]),
        ("then %implies process New : c", &["declares something"]),
        ("then sorts L < M; L < N process P = STOP", &["local top", "`L`", "`M`", "`N`"]),
    ] {
        check(&with_events(items)).assert_error(fragments);
    }
    check(&with_events(&format!("process P = {}STOP", "STOP [] ".repeat(5000)))).assert_error(&["nested"]);
}

#[test]
fn unguarded_recursion_is_warned_of_and_proves_nothing() {
    for equation in [
        "P = P [] a -> STOP",
        "P = (a -> P) \\ E",
        "P = a -> (P \\ E)",
        "P = Q ; P  Q = SKIP |~| a -> SKIP",
        "U : E; P = U ; P",
    ] {
        let run = prove(&with_events(&format!("process {equation} assert claim : P [T= P")));
        assert!(run.assert_open(&["claim"]).stderr.contains("`P` is not guarded"), "{equation}");
    }
    for equation in ["P = Q ; P  Q = a -> SKIP", "P = c ? x -> ((a -> P) \\ E)", "P = Q  Q = a -> P"] {
        prove(&with_events(&format!("process {equation} assert claim : P :[deadlock free]"))).assert_status(0);
    }
}

#[test]
fn the_logic_chooses_the_model_of_implied_equations_and_views() {
    for (logic, verdict) in [("CspCASL", "proved"), ("CspCASL_Trace", "proved"), ("CspCASL_Failure", "refuted")] {
        let run = prove(&format!(
            "spec Data = free type E ::= a | b end
             logic {logic}
             spec External = data Data process P = a -> STOP [] b -> STOP
             then %implies process P = a -> STOP |~| b -> STOP %(equation)%
             spec Internal = data Data process Q = a -> STOP |~| b -> STOP end
             view map : External to Internal = P |-> Q end"
        ));
        run.assert_verdict("equation", &[verdict]).assert_verdict("map", &[verdict]);
    }
}

#[test]
fn a_generic_specification_takes_its_processes_from_the_argument() {
    prove(
        "logic CspCASL
         spec Source = data sort Item channel out : Item process Produce : out end
         spec Twice [Source] = process Main = Produce ; Produce end
         spec Beeper = data free type Tone ::= beep channel out : Tone process Produce : out; Produce = out ! beep -> SKIP end
         spec Site = Twice [Beeper fit Item |-> Tone] with out |-> speaker
         then %implies process Main = speaker ! beep -> speaker ! beep -> SKIP %(t_twice)%
                               Main = speaker ! beep -> SKIP %(f_once)%
         spec Loud = data sort Item channels out, bell : Item process Produce = bell ? x -> STOP end
         view f_strays : Source to Loud end",
    )
    .assert_as_named();
}

#[test]
fn a_morphism_must_keep_events_apart() {
    let view = |target: &str, map: &str| {
        check(&format!(
            "logic CspCASL spec Two = data sorts A, B process P : A, B end
             spec Target = data sorts {target} process P : A end
             view v : Two to Target {map} end"
        ))
    };
    view("A < B", "").assert_error(&["reflect", "`A`", "`B`"]);
    view("A", "= B |-> A").assert_error(&["reflect", "both become `A`"]);
    view("A, B < Top", "").assert_error(&["non-extension", "`A` and `B`", "`Top`"]);
    view("A, B", "").assert_status(0);
}

#[test]
fn refinement_between_specifications_needs_both_data_and_process() {
    let run = prove(
        "spec Loose = sort S ops x, y : S end
         spec Equal = Loose then . x = y end
         ccspec SendsX = data Loose process let P = x -> P in P end
         ccspec SendsY = data Loose process let P = y -> P in P end
         ccspec EqualY = data Equal process let P = y -> P in P end
         assert t_both : SendsX [FD= EqualY
         assert f_process : SendsX [T= SendsY
         assert f_data : EqualY [T= SendsY
         assert f_equality : SendsY =T= EqualY",
    );
    run.assert_as_named();
    check("ccspec A = data sort S process STOP end ccspec B = data sort T process STOP end\nassert x : A [T= B")
        .assert_error(&["`sort S`"]);
}

#[test]
fn a_process_that_is_unknown_in_the_refined_specification_keeps_its_alphabet() {
    let specs = "logic CspCASL
        spec Open = data sort S channels c, d : S process U : c end
        spec Tame = data sort S channels c, d : S process U = c ? x -> U end
        spec Wild = data sort S channels c, d : S process U = d ? x -> U end";
    prove(&format!("{specs}\nassert t_tame : Open [FD= Tame\nassert f_wild : Open [T= Wild")).assert_as_named();
    check(&format!("{specs}\nassert same : Open =T= Tame")).assert_error(&["is any process in `Open`"]);
}

const COUNTERS: &str = "from Std/Numbers get Int
logic CspCASL
spec Counters =
  data Int
  channel tick : Int
  process Up(n : Int) = tick ! n -> Up(n + 1)
          Wraps(n : Int) = if n = 1000000 then tick ! 0 -> Wraps(1) else tick ! n -> Wraps(n + 1)
          Nest = tick ! 0 -> (Nest ; tick ! 1 -> SKIP)
";

#[test]
fn what_no_search_reaches_stays_open_and_goes_to_isabelle() {
    let folder = Folder::with(&format!(
        "{COUNTERS} assert far : Up(0) [T= Wraps(0) via Up(n) ~ Wraps(m) if n =e= m
                    assert unbounded : RUN(tick) [T= Nest"
    ));
    let run = folder.prove(crate::support::FILE, &["--timeout", "1"]);
    run.assert_open(&["far", "unbounded"]).assert_prints(&["failed hint"]);
    let theories = folder.files("proofs").into_iter().map(|file| std::fs::read_to_string(file).unwrap_or_default());
    assert!(theories.collect::<String>().contains("trace_refines body"));
}

#[test]
fn unbounded_control_names_its_limit() {
    prove_with(&format!("{COUNTERS} assert unbounded : RUN(tick) [T= Nest"), &["--timeout", "30"])
        .assert_open(&["unbounded"])
        .assert_prints(&["400 parts"]);
}

#[test]
fn states_that_double_with_each_equation_name_their_limit() {
    for (operator, limit) in [("[]", "10000 steps"), ("|||", "10000 parts")] {
        let chain: String = (0..60).map(|i| format!("P{} = P{i} {operator} P{i}\n", i + 1)).collect();
        prove(&with_events(&format!("process P0 = a -> STOP\n{chain} assert wide : P60 :[divergence free]")))
            .assert_open(&["wide"])
            .assert_prints(&[limit]);
    }
}

#[test]
fn a_long_cycle_of_equations_is_checked_and_proved() {
    let cycle: String = (0..1000).map(|i| format!("P{i} = a -> P{}\n", (i + 1) % 1000)).collect();
    prove(&with_events(&format!("process {cycle} Q = a -> Q assert t_cycle : Q [FD= P0"))).assert_as_named();
}

#[test]
fn a_hint_cannot_choose_among_the_runs_that_determinism_compares() {
    let items =
        "process Dead = STOP  Either = b -> STOP |~| Dead  assert hinted : Either :[deterministic] via Dead ~ Either";
    check(&with_events(items)).assert_error(&["about one process"]);
}

#[test]
fn an_alphabet_is_not_trusted_once_an_extension_breaks_it() {
    prove(
        "logic CspCASL
         spec Early = data sort S op s : S process Q; P : S; P = Q end
         spec Late = Early then channel d : S process Q = d ! s -> STOP end
         spec Confined = data sort S process P : S; end
         view n_view : Confined to Late end
         assert n_refines : Confined [T= Late
         view t_early : Confined to Early end",
    )
    .assert_as_named();
}

#[test]
fn hidden_data_keep_their_events_and_cause_no_fault() {
    prove(
        "logic CspCASL
         spec Open = data sorts S, T op t : T process P = t -> STOP end
         spec Hidden = Open hide T then assert t_run : RUN [T= P end
         spec Keyed = data sort S ops k, s : S . k = s process k -> STOP end
         spec Secret = Keyed hide k end
         spec Plain = data sort S op s : S process s -> STOP end
         assert h_secret : Secret [T= Plain",
    )
    .assert_as_named();
}

#[test]
fn a_map_may_not_merge_channels() {
    check(&format!("{}spec Merged = Events with c |-> d", with_events(""))).assert_error(&["makes two channels one"]);
}

#[test]
fn data_that_double_with_each_hidden_step_are_cut_off() {
    prove(
        "logic CspCASL
         spec S = data sorts S < T op t : T channel c : T
           process P(x : T) = c ? y -> (if (y as S) = x then P(y as S) else SKIP)
           assert t_stops : P(t) \\ c [T= STOP",
    )
    .assert_as_named();
}

#[test]
fn an_instance_takes_the_argument_s_process_whatever_its_alphabet() {
    prove(
        "logic CspCASL
         spec Data = data sort Elem channels l, r : Elem
         spec Par = Data then process U : l, r;
         spec Gen [Par] = process G = l ? x -> U
         spec Plain = Data then process U = l ? x -> U
         spec Small = Data then process U : l; U = l ? x -> U
         spec Other = Data then process V = l ? x -> STOP
         view Named : Par to Plain
         spec I1 = Gen [Plain] then assert t_no_alphabet : G :[deadlock free]
         spec I2 = Gen [Small] then assert t_smaller_alphabet : G :[deadlock free]
         spec I3 = Gen [view Named] then assert t_by_view : G :[deadlock free]
         spec I4 = Gen [Other fit U |-> V] then
           assert t_fitted : G =FD= l ? x -> l ? y -> STOP
           assert f_fitted : G :[deadlock free]",
    )
    .assert_as_named();
}

#[test]
fn a_view_is_read_in_the_logic_that_it_stands_under() {
    prove(
        "logic CspCASL
         spec Both = data free type Ev ::= a | b process a -> STOP [] b -> STOP
         spec One = data free type Ev ::= a | b process a -> STOP
         view t_traces : Both to One
         logic CspCASL_Failure
         view f_failures : Both to One",
    )
    .assert_as_named();
}

#[test]
fn channels_that_each_side_hides_refute_nothing() {
    let spec = "{ data sort S channels c, d : S process c ? x -> d ! x -> STOP } hide d end";
    prove(&format!("logic CspCASL spec A = {spec} spec B = {spec} assert same : A [T= B")).assert_open(&["same"]);
}

#[test]
fn hidden_steps_in_two_directions_neither_hang_nor_hide_a_divergence() {
    let lift = |name: &str, down: &str| {
        format!(
            "spec Lift{name} = data {{ Int then free type Ev ::= up | down }} channels call, at : Int
             process
               L(f : Int) = call ? g -> (if def g then Go(f, g) else L(f))
               Go(f, g : Int) = if f < g then up -> Go(f + 1, g) else if f > g then down -> Go({down}, g) else at ! f -> L(f)
             assert {name} : (L(0) \\ Ev) :[divergence free] end "
        )
    };
    prove(&format!("from Std/Numbers get Int logic CspCASL {}{}", lift("t_arrives", "f - 1"), lift("f_stuck", "f")))
        .assert_as_named();
}

#[test]
fn invariants_may_speak_of_loose_constants_and_of_forgotten_values() {
    prove(
        "from Std/Numbers get Int
         logic CspCASL
         spec S = data { Int then op top : Pos sort Item pred good : Item free type Ev ::= yes | no }
         process
           Down(n : Int) = if n > 0 then yes -> Down(n - 1) else no -> Down(top)
           Up(n : Int) = if n < top then yes -> Up(n + 1) else no -> Up(0)
           P = |~| x :: Item @ (if good(x) then yes -> P else no -> P)
           Q = |~| x :: Item @ (if not good(x) then no -> Q else yes -> Q)
           R = |~| x :: Item @ (if good(x) then no -> R else yes -> R)
         assert t_timer : Down(top) [FD= Up(0)
         assert f_timer : Down(top) [T= Up(1)
         assert t_chosen : P [FD= Q
         assert f_chosen : P [T= R",
    )
    .assert_as_named();
}
