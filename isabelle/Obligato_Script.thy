theory Obligato_Script
  imports Main
begin

section \<open>The proof method of generated scripts\<close>

text \<open>
  \<open>attempt m\<close> gives one step of a script a time limit.
  \<open>attempt m\<^sub>1 \<dots> m\<^sub>n\<close> proves each subgoal by the first of the methods that solves it within
  \<open>attempt_seconds\<close>. \<open>attempt (m) m\<^sub>1 \<dots> m\<^sub>n\<close> begins with
  \<open>m\<close>, which takes the chained facts.

  If a subgoal is left, the method fails. The option \<open>quick_and_dirty\<close>, which admits unfinished
  proofs, turns that failure into a warning, so that one script does not stop a theory from loading.
  The theorem is then marked as resting on a skipped proof, and Obligato does not count it.
\<close>

ML \<open>
structure Obligato_Script =
struct

val time_limit: real Config.T = Attrib.setup_config_real \<^binding>\<open>attempt_seconds\<close> (K 5.0);

(*The first result of the method, in time, that passes the test.*)
fun first_result (ctxt: Proof.context) (facts: thm list) (test: thm -> bool) (goal: thm) (method: Method.text): thm option =
  let
    fun search () =
      Method.evaluate_runtime method ctxt facts (ctxt, goal)
      |> Seq.filter_results |> Seq.map snd |> Seq.filter test |> Seq.pull |> Option.map fst;
  in Option.join (try (Timeout.apply (seconds (Config.get ctxt time_limit)) search) ()) end;

fun solve_all (ctxt: Proof.context) (facts: thm list) (methods: Method.text list): tactic =
  let fun solve goal = Seq.of_list (the_list (get_first (first_result ctxt facts Thm.no_prems goal) methods))
  in ALLGOALS (fn i => PRIMITIVE (Goal.restrict i 1) THEN solve THEN PRIMITIVE (Goal.unrestrict i)) end;

fun skip (ctxt: Proof.context): tactic = ALLGOALS (Skip_Proof.cheat_tac ctxt);

fun attempt (opening: Method.text option, methods: Method.text list) (ctxt: Proof.context) (facts: thm list) (_, goal: thm) =
  let
    val failure = "No method of this script proves the goal";
    fun begin method = Seq.of_list o the_list o (fn goal => first_result ctxt facts (K true) goal method);
    val tactic =
      (case opening of
        SOME method => begin method THEN solve_all ctxt [] methods
      | NONE => solve_all ctxt facts methods);
  in
    if Method.detect_closure_state goal then Seq.empty
    else
      (case SINGLE tactic goal of
        SOME proved => Seq.single (Seq.Result (ctxt, proved))
      | NONE =>
          if Config.get ctxt quick_and_dirty
          then (warning (failure ^ Position.here (Position.thread_data ())); Context_Tactic.CONTEXT_TACTIC (skip ctxt) (ctxt, goal))
          else Seq.single (Seq.Error (fn () => failure)))
  end;

end
\<close>

method_setup attempt =
  \<open>Scan.option (Scan.lift (Args.$$$ "(") |-- Method.text_closure --| Scan.lift (Args.$$$ ")")) -- Scan.repeat1 Method.text_closure
    >> Obligato_Script.attempt\<close>
  "for each subgoal, the first of these methods that solves it in time"

method_setup skip'proof = \<open>Scan.succeed (SIMPLE_METHOD o Obligato_Script.skip)\<close>
  "what the checker has in the place of sorry"

end
