(* obligato: format 2 *)
(* obligato: generated theory.begin 08deb6ea3472 -- Loft in ../pigeons.dol *)
theory pigeons__Loft
  imports Obligato_Replay Obligato_Script Obligato_Safety
begin

(* The claims of Loft, from pigeons.dol.

   Edit the proofs, add imports, and put lemmas of your own between the goals: Obligato keeps these when
   it writes this file again. Leave the marker comments, the declarations and the statements alone. *)

locale Loft

context Loft
begin

definition Loft_initial where
    "Loft_initial taken = (\<forall>n::nat. \<not> taken n)"
  for taken :: "nat \<Rightarrow> bool"

definition Loft_step where
    "Loft_step taken taken' =
     (\<exists>(n::nat) (hole::nat).
        hole > n * n \<and>
        \<not> taken hole \<and>
        (\<forall>m::nat. taken' m \<longleftrightarrow> taken m \<or> m = hole))"
  for taken :: "nat \<Rightarrow> bool" and taken' :: "nat \<Rightarrow> bool"

end
(* obligato: end *)

(* obligato: generated Loft.begin 94443db71ca0 *)
context Loft
begin
(* obligato: end *)

(* obligato: goal Loft_init cfe001e47de1 -- pigeons.dol:28, proved by z3 *)
lemma Loft_init: "\<exists>taken::nat \<Rightarrow> bool. \<forall>n::nat. \<not> taken n"
(* obligato: proof 3f759e86c08a *)
  by (attempt auto)
(* obligato: end *)

(* obligato: goal room_for_one_more 14ac670c1a0c -- pigeons.dol:33, the whole claim, open *)
lemma room_for_one_more:
  "invariantly
     Loft_initial
     Loft_step
     (\<lambda>taken::nat \<Rightarrow> bool.
        \<exists>(n::nat) (hole::nat) (taken'::nat \<Rightarrow> bool).
          hole > n * n \<and>
          \<not> taken hole \<and>
          (\<forall>m::nat. taken' m \<longleftrightarrow> taken m \<or> m = hole))"
(* obligato: proof 01e2a99c2a68 *)
proof (induction rule: invariantly_by_invariant [where I = "\<lambda>taken. finite (Collect taken)"])
  case init
  then show ?case by (intro finite_subset [OF _ finite.emptyI]) (auto simp: Loft_initial_def)
next
  case (step taken taken')
  then obtain hole where "Collect taken' = insert hole (Collect taken)" by (auto simp: Loft_step_def)
  with step show ?case by simp
next
  case (enough taken)
  then obtain hole where "hole \<notin> insert 0 (Collect taken)" by (meson ex_new_if_finite finite_insert infinite_UNIV_nat)
  then show ?case by (intro exI [of _ 0] exI [of _ hole]) simp
qed
(* obligato: end *)

(* obligato: generated Loft.end 3af684ac5801 *)
end
(* obligato: end *)

(* obligato: generated theory.end 3af684ac5801 *)
end
(* obligato: end *)
