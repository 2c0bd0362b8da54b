theory Obligato_Ground
  imports Main
begin

section \<open>The last step of generated proofs\<close>

text \<open>
  \<open>ground\<close> decides whether the goal follows from the chained facts by equality and propositional logic alone. A quantified
  formula is an atom to it, and so is a comparison of numbers. It rewrites by the equations and atoms that are known, and
  splits on another atom when that leads no further.
\<close>

lemma ground'truths:
  "(\<not> True) = False" "(\<not> False) = True" "(\<not> \<not> P) = P"
  "(True \<and> P) = P" "(P \<and> True) = P" "(False \<and> P) = False" "(P \<and> False) = False"
  "(True \<or> P) = True" "(P \<or> True) = True" "(False \<or> P) = P" "(P \<or> False) = P"
  "(True \<longrightarrow> P) = P" "(P \<longrightarrow> True) = True" "(False \<longrightarrow> P) = True" "(P \<longrightarrow> False) = (\<not> P)"
  "(x = x) = True" "(True = P) = P" "(P = True) = P" "(False = P) = (\<not> P)" "(P = False) = (\<not> P)"
  "(if True then x else y) = x" "(if False then x else y) = y"
  by simp_all

lemma ground'vacuous: "(\<forall>x. P) = P" "(\<exists>x. P) = P" "(P \<longrightarrow> P) = True"
  by simp_all

lemma ground'parts:
  "\<not> (P \<or> Q) \<Longrightarrow> \<not> P \<and> \<not> Q" "\<not> (P \<longrightarrow> Q) \<Longrightarrow> P \<and> \<not> Q"
  by simp_all

lemma ground'values: "P \<Longrightarrow> P \<equiv> True" "\<not> P \<Longrightarrow> P \<equiv> False"
  by simp_all

ML \<open>
structure Obligato_Ground =
struct

exception OPEN;

(*Each rule with the fact that it came from, by its left side. No left side is a part of another.*)
type rules = (thm * thm) Termtab.table;

fun is_truth (t: term): bool = t aconv \<^term>\<open>True\<close> orelse t aconv \<^term>\<open>False\<close>;

fun is_connective (t: term): bool =
  (case head_of t of
    Const (\<^const_name>\<open>HOL.eq\<close>, T) => domain_type T = HOLogic.boolT
  | Const (name, _) =>
      member (op =) [\<^const_name>\<open>Not\<close>, \<^const_name>\<open>conj\<close>, \<^const_name>\<open>disj\<close>, \<^const_name>\<open>implies\<close>] name
  | _ => false);

val truths: conv = Conv.try_conv (Conv.rewrs_conv (map mk_meta_eq @{thms ground'truths}));
val turned: conv = Conv.rewr_conv (mk_meta_eq @{thm eq_commute});

(*An equation has its greater side on the left, so that rewriting with it ends.*)
fun at_root (ct: cterm): thm =
  (case strip_comb (Thm.term_of ct) of
    (Const (\<^const_name>\<open>HOL.eq\<close>, _), [a, b]) =>
      if a aconv b orelse is_truth a orelse is_truth b then truths
      else if is_less (Term_Ord.term_ord (a, b)) then turned else Conv.all_conv
  | (Const (\<^const_name>\<open>Not\<close>, _), [Const (\<^const_name>\<open>Not\<close>, _) $ _]) => truths
  | (Const (\<^const_name>\<open>If\<close>, _), [c, _, _]) => if is_truth c then truths else Conv.all_conv
  | (head, args) => if is_connective head andalso exists is_truth args then truths else Conv.all_conv) ct;

fun normal (rules: rules) (ct: cterm): thm =
  let
    fun by_rule ct' =
      (case Termtab.lookup rules (Thm.term_of ct') of
        SOME (rule, _) => Thm.transitive rule (normal rules (Thm.rhs_of rule))
      | NONE => Conv.all_conv ct');
    fun again eq = if Thm.is_reflexive eq orelse not (is_connective (Thm.term_of (Thm.rhs_of eq))) then eq
      else Thm.transitive eq (at_root (Thm.rhs_of eq));
  in (Conv.try_conv (Conv.comb_conv (normal rules)) then_conv (again o at_root) then_conv by_rule) ct end;

(*The first innermost atom that is not true or false. Quantifiers are not entered.*)
fun first_atom (ct: cterm): cterm option =
  (case get_first first_atom (snd (Drule.strip_comb ct)) of
    NONE =>
      let val t = Thm.term_of ct
      in if Thm.typ_of_cterm ct = HOLogic.boolT andalso not (is_truth t) then SOME ct else NONE end
  | found => found);

fun is_atom (ct: cterm): bool = (case first_atom ct of SOME atom => atom aconvc ct | NONE => false);

fun formula (fact: thm): cterm = Thm.dest_arg (Thm.cprop_of fact);

fun as_rule (fact: thm): thm option =
  let val ct = formula fact in
    (case Thm.term_of ct of
      Const (\<^const_name>\<open>Not\<close>, _) $ _ => if is_atom (Thm.dest_arg ct) then SOME (fact RS @{thm ground'values(2)}) else NONE
    | _ => if not (is_atom ct) then NONE
        else SOME (if can HOLogic.dest_eq (Thm.term_of ct) then mk_meta_eq fact else fact RS @{thm ground'values(1)}))
  end;

(*Derives False. The waiting facts are normal, and are no rules.*)
fun refute (rules: rules) (waiting: thm list) (fact :: facts: thm list): thm =
      let val fact' = Conv.fconv_rule (Conv.arg_conv (normal rules)) fact in
        (case (Thm.term_of (formula fact'), get_first (fn rule => try (op RS) (fact', rule)) @{thms ground'parts}) of
          (Const (\<^const_name>\<open>False\<close>, _), _) => fact'
        | (Const (\<^const_name>\<open>True\<close>, _), _) => refute rules waiting facts
        | (Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _, _) =>
            refute rules waiting ([fact' RS conjunct1, fact' RS conjunct2] @ facts)
        | (_, SOME parts) => refute rules waiting (parts :: facts)
        | _ => (case as_rule fact' of
            SOME rule => add rules waiting facts (rule, fact')
          | NONE => refute rules (fact' :: waiting) facts))
      end
  | refute _ [] [] = raise OPEN
  | refute rules waiting [] =
      let
        val smallest = hd (sort (int_ord o apply2 (size_of_term o Thm.prop_of)) waiting);
        val case' = Thm.apply \<^cterm>\<open>Trueprop\<close> (the (first_atom (formula smallest)));
        val clash = refute rules waiting [Thm.assume case'];
      in
        if member (op aconv) (Thm.hyps_of clash) (Thm.term_of case')
        then refute rules waiting [Thm.implies_intr case' clash COMP notI] else clash
      end

(*Whatever the new rule rewrites is taken up again.*)
and add (rules: rules) (waiting: thm list) (facts: thm list) (rule: thm, fact: thm): thm =
  let
    val left = Thm.term_of (Thm.lhs_of rule);
    fun is_touched t = exists_subterm (fn part => part aconv left) t;
    val (stale, kept) = List.partition (is_touched o fst) (Termtab.dest rules);
    val (touched, untouched) = List.partition (is_touched o Thm.prop_of) waiting;
  in refute (Termtab.make ((left, (rule, fact)) :: kept)) untouched (map (snd o snd) stale @ facts @ touched) end;

(*Quantified formulas that differ only in brackets and truth values become the same atom. "P \<longrightarrow> P" is what
  resolution leaves of a rule that meets a premise.*)
val tidying: thm list = map mk_meta_eq @{thms conj_assoc disj_assoc ground'truths ground'vacuous};

fun tac (ctxt: Proof.context): int -> tactic =
  resolve_tac ctxt @{thms ccontr} THEN' Object_Logic.atomize_prems_tac ctxt THEN' rewrite_goal_tac ctxt tidying THEN'
  Subgoal.FOCUS (fn {context, prems, ...} =>
    resolve_tac context [refute Termtab.empty [] (map Drule.eta_contraction_rule prems)] 1 handle OPEN => no_tac) ctxt;

end
\<close>

method_setup ground = \<open>Scan.succeed (SIMPLE_METHOD' o Obligato_Ground.tac)\<close>
  "equality and propositional logic"

end
