(*Runs a job of Obligato's: theories that a user may have edited, one command at a time.

  A theory's declarations are run first, on those of the theories that it imports and on nothing of
  the user's. Two runs go on from there, side by side. The reference has only generated text, with
  every proof skipped, so it shows what each goal says. The actual run has the user's text too, and
  the user's imports. A goal is accepted if the actual theorem implies the reference's and rests on
  no oracle. A command or an import that adds an axiom is undone, so nothing can rest on one.*)

(*Two of Isabelle's functions have changed their types. The first form of each that compiles is taken.*)
local
  fun compiles text = can (ML_Context.eval ML_Compiler.flags Position.none) (ML_Lex.read text);
  fun define name forms =
    if exists (fn form => compiles ("val " ^ name ^ " = " ^ form)) forms then ()
    else error ("Obligato knows no form of " ^ name ^ " that fits this version of Isabelle");
in

val _ =
  define "run_command: Toplevel.transition -> Toplevel.state -> Toplevel.state"
    ["Toplevel.command_exception", "Toplevel.command_exception false"];

val _ =
  define "first_state: theory -> Toplevel.state"
    ["Toplevel.make_state o SOME", "Toplevel.make_state o SOME o Context.Theory"];

end;

structure Obligato_Check =
struct

(* axioms *)

fun is_typedef_axiom (thy: theory) (name: string, prop: term): bool =
  (case Logic.strip_imp_concl prop of
    _ $ (Const (\<^const_name>\<open>type_definition\<close>, Type (_, [Type (_, [Type (abstract, _), _]), _])) $ _ $ _ $ _) =>
      exists (fn (info, _) => #axiom_name info = name) (Typedef.get_info_global thy abstract)
  | _ => false);

(*Each new type comes with the axiom that it is one of HOL's.*)
fun is_arity_of_new_type (old: theory) (_: string, prop: term): bool =
  (case try Logic.dest_of_class (Logic.strip_imp_concl prop) of
    SOME (Type (name, _), class) => class = \<^class>\<open>type\<close> andalso not (Sign.declared_tyname old name)
  | _ => false);

fun added_axioms (old: theory) (new: theory): string list =
  let
    val known = Theory.axiom_table old;
    val added = filter_out (Name_Space.defined known o fst) (Theory.all_axioms_of new);
    fun definitions () = maps (map_filter #def o snd) (Defs.all_specifications_of (Theory.defs_of new));
    val is_harmless = is_typedef_axiom new orf is_arity_of_new_type old;
  in if null added then [] else subtract (op =) (definitions ()) (map fst (filter_out is_harmless added)) end;


(* running text *)

type setting = {parse: int -> string -> Toplevel.transition list, limit: Time.time};

(*Isabelle refuses "sorry" in this session, so that it skips none of its own proofs.*)
fun execute ({parse, limit}: setting) (command: Toplevel.transition): Toplevel.state -> Toplevel.state =
  let val is_gap = member (op =) ["sorry", "\<proof>"] (Toplevel.name_of command)
  in Timeout.apply limit (fold run_command (if is_gap then parse 1 "by skip'proof" else [command])) end;

fun message (exn: exn): string = XML.content_of (YXML.parse_body (Runtime.exn_message exn));

(*Generated text has no time limit of its own, and must not fail.*)
fun run_generated ({parse, ...}: setting) (line: int) (text: string): Toplevel.state -> Toplevel.state =
  fold (execute {parse = parse, limit = Time.zeroTime}) (parse line text);

(*A command that fails is dropped with the rest of its lemma. Gives the first error too.*)
fun run_edited (setting: setting) (line: int) (text: string) (start: Toplevel.state): Toplevel.state * string option =
  let
    fun vetted (safe, state) =
      (case added_axioms (Toplevel.theory_of safe) (Toplevel.theory_of state) of
        [] => state
      | name :: _ => error ("it adds the axiom " ^ name));
    fun advance command (safe, state) =
      let
        (*Its definitions may go unchecked, and are then axioms.*)
        val _ = if Toplevel.name_of command = "overloading" then error "it uses overloading" else ();
        val next = execute setting command state
      in if Toplevel.is_proof next then (safe, next) else `I (vetted (safe, next)) end;
    fun step command (states as (safe, _), first_error) =
      (case Exn.result (advance command) states of
        Exn.Res next => (next, first_error)
      | Exn.Exn exn => ((safe, safe), SOME (the_default (message exn) first_error)));
    val commands = filter_out Toplevel.is_ignored (#parse setting line text);
    val ((safe, last), first_error) = fold step commands ((start, start), NONE);
  in (safe, if Toplevel.is_proof last then SOME (the_default "it is unfinished" first_error) else first_error) end;


(* goals *)

fun objection (expected: thm) (thy: theory) (actual: thm): string option =
  if not (null (Thm.hyps_of actual) andalso null (Thm.tpairs_of actual) andalso null (Thm.extra_shyps (Thm.strip_shyps actual))
      andalso Pattern.matches thy (Thm.prop_of actual, Thm.prop_of expected))
  then SOME "it proves a different statement"
  else if Thm_Deps.has_skip_proof [actual] then SOME "it rests on sorry, or on a proof that failed"
  else
    (case Thm_Deps.all_oracles [actual] of
      [] => NONE
    | ((oracle, _), _) :: _ => SOME ("it rests on the oracle " ^ oracle));

fun run_goal (setting: setting) (report: string list -> unit) (name, line, statement, proof) (reference, actual) =
  let
    val skipped = statement ^ "\nsorry";
    val full_name = Local_Theory.full_name (Toplevel.context_of reference) (Binding.name name);
    fun theorem state = try (Global_Theory.get_thm (Toplevel.theory_of state)) full_name;
    val expected = the (theorem (run_generated setting line skipped reference));
    val (proved, first_error) = run_edited setting line (statement ^ "\n\n" ^ proof) actual;
    val (verdict, next) =
      (case theorem proved of
        SOME thm => (objection expected (Toplevel.theory_of proved) thm, proved)
      | NONE => (SOME (the_default "it is abandoned" first_error), fst (run_edited setting line skipped proved)));
  in report (case verdict of NONE => ["accepted", name] | SOME cause => ["rejected", name, cause]); (reference, next) end;

fun run_step (setting: setting) (report: string list -> unit) (step: string list) (reference, actual) =
  (case step of
    ["generated", line, text] =>
      (run_generated setting (Value.parse_int line) text reference, fst (run_edited setting (Value.parse_int line) text actual))
  | ["edited", line, text] =>
      let val (next, first_error) = run_edited setting (Value.parse_int line) text actual
      in Option.app (fn cause => report ["failed", line, cause]) first_error; (reference, next) end
  | ["goal", line, name, statement, proof] => run_goal setting report (name, Value.parse_int line, statement, proof) (reference, actual)
  | _ => error "Malformed job");


(* jobs: theories, steps and fields are separated by the characters 1, 2 and 3 *)

type finished = {declarations: theory, actual: theory};

fun begin (name: string) (imports: theory list): Toplevel.state = first_state (Theory.begin_theory (name, Position.none) imports);

(*A job may stop inside some contexts.*)
fun finish (setting: setting) (state: Toplevel.state): theory =
  (case Toplevel.generic_theory_of state of
    Context.Theory thy => Theory.end_theory thy
  | Context.Proof _ => finish setting (run_generated setting 1 "end" state));

fun run_theory (base: theory) (limit: Time.time) (results: Path.T) (job: string) (earlier: finished Symtab.table): finished Symtab.table =
  (case map (space_explode "\003") (space_explode "\002" job) of
    [name, imports, users_imports, line, text] :: steps =>
      let
        fun report fields = File.append results (space_implode "\003" (name :: fields) ^ "\002");
        fun loaded import = Theory.check {long = false} (Proof_Context.init_global base) (Long_Name.base_name import, Position.none);
        fun declared import = (case Symtab.lookup earlier import of SOME {declarations, ...} => declarations | NONE => loaded import);
        fun parse first_line =
          filter_out (fn command => Toplevel.name_of command = "theory") o
          Outer_Syntax.parse_text base (fn _ => raise Fail "No theory begins here") (Position.line_file first_line (name ^ ".thy"));
        val setting = {parse = parse, limit = limit};
        fun run () =
          let
            val parents = space_explode " " imports;
            val declarations = finish setting (run_generated setting (Value.parse_int line) text (begin name (map declared parents)));
            fun on others = begin (name ^ "'") (others @ [declarations]);
            val (reference, proved) = (on [], map_filter (Option.map #actual o Symtab.lookup earlier) parents);
            val with_imports = on (map loaded (space_explode " " users_imports) @ proved);
            val actual =
              (case added_axioms declarations (Toplevel.theory_of with_imports) of
                [] => with_imports
              | axiom :: _ => (report ["failed", line, "an import adds the axiom " ^ axiom]; on proved));
          in {declarations = declarations, actual = finish setting (snd (fold (run_step setting report) steps (reference, actual)))} end;
      in
        (case Exn.result run () of
          Exn.Res finished => Symtab.update (name, finished) earlier
        | Exn.Exn exn => (report ["broken", line, message exn]; earlier))
      end
  | _ => error "Malformed job");

fun run_job (base: theory) (limit: Time.time): unit =
  let fun file name = Path.append (Resources.master_directory base) (Path.basic name)
  in
    ignore (fold (run_theory base limit (file "results")) (space_explode "\001" (File.read (file "job"))) Symtab.empty);
    File.append (file "results") "\001"
  end;

end;
