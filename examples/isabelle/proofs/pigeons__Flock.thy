(* obligato: format 2 *)
(* obligato: generated theory.begin 2c4ab9cc879b -- Flock in ../pigeons.dol *)
theory pigeons__Flock
  imports Obligato_Replay Obligato_Script Obligato_Collections
begin

(* The claims of Flock, from pigeons.dol.

   Edit the proofs, add imports, and put lemmas of your own between the goals: Obligato keeps these when
   it writes this file again. Leave the marker comments, the declarations and the statements alone. *)

locale Flock =
  fixes braces :: 'Set_Place
    and insert :: "'Place \<Rightarrow> 'Set_Place \<Rightarrow> 'Set_Place"
    and elem :: "'Place \<Rightarrow> 'Set_Place \<Rightarrow> bool" (infix "`elem`" 50)
    and union :: "'Set_Place \<Rightarrow> 'Set_Place \<Rightarrow> 'Set_Place" (infix "`union`" 75)
    and inter :: "'Set_Place \<Rightarrow> 'Set_Place \<Rightarrow> 'Set_Place" (infix "`inter`" 75)
    and minus :: "'Set_Place \<Rightarrow> 'Set_Place \<Rightarrow> 'Set_Place" (infix "`minus`" 75)
    and braces_Place :: "'Place \<Rightarrow> 'Set_Place"
    and subset :: "'Set_Place \<Rightarrow> 'Set_Place \<Rightarrow> bool" (infix "`subset`" 50)
    and move :: "'Place \<Rightarrow> 'Place"
  assumes generated_Set_Elem_induct:
      "\<And>(P::'Set_Place \<Rightarrow> bool) (x::'Set_Place).
         P braces \<Longrightarrow>
         (\<And>(x1::'Place) (x2::'Set_Place). P x2 \<Longrightarrow> P (insert x1 x2)) \<Longrightarrow>
         P x"
    and generated_Set_Elem_cases:
      "\<And>x::'Set_Place. x = braces \<or> (\<exists>(x1::'Place) (x2::'Set_Place). x = insert x1 x2)"
    and elem_empty: "\<And>x::'Place. \<not> x `elem` braces"
    and elem_insert:
      "\<And>(x::'Place) (y::'Place) (s::'Set_Place).
         x `elem` insert y s \<longleftrightarrow> x = y \<or> x `elem` s"
    and set_extensional:
      "\<And>(s::'Set_Place) (t::'Set_Place).
         \<forall>z::'Place. z `elem` s \<longleftrightarrow> z `elem` t \<Longrightarrow> s = t"
    and singleton: "\<And>x::'Place. braces_Place x = insert x braces"
    and subset_def:
      "\<And>(s::'Set_Place) (t::'Set_Place).
         s `subset` t \<longleftrightarrow> (\<forall>x::'Place. x `elem` s \<longrightarrow> x `elem` t)"
    and elem_union:
      "\<And>(x::'Place) (s::'Set_Place) (t::'Set_Place).
         x `elem` s `union` t \<longleftrightarrow> x `elem` s \<or> x `elem` t"
    and elem_inter:
      "\<And>(x::'Place) (s::'Set_Place) (t::'Set_Place).
         x `elem` s `inter` t \<longleftrightarrow> x `elem` s \<and> x `elem` t"
    and elem_minus:
      "\<And>(x::'Place) (s::'Set_Place) (t::'Set_Place).
         x `elem` s `minus` t \<longleftrightarrow> x `elem` s \<and> \<not> x `elem` t"
(* obligato: end *)

(* obligato: generated Flock.begin c69160c5cf63 *)
context Flock
begin
(* obligato: end *)

(* obligato: generated Flock.to_main 73f38d339b46 *)
definition Set_Place'set :: "'Set_Place \<Rightarrow> 'Place set" where
    "Set_Place'set s = Collect (\<lambda>x::'Place. x `elem` s)"

lemma Set_Place'cong [cong]:
  fixes s t :: 'Set_Place
  assumes "s = t"
  shows "Set_Place'set s = Set_Place'set t"
  by (attempt (\<open>unfold assms; insert assms\<close>) auto metis)

lemma elem'main [to_main]:
  fixes s :: 'Set_Place and x :: 'Place
  shows "x `elem` s \<longleftrightarrow> x \<in> Set_Place'set s"
  by (attempt (\<open>unfold Set_Place'set_def\<close>) auto metis)

lemma braces'main [simp, to_main]: "Set_Place'set braces = {}"
  by (attempt (\<open>unfold Set_Place'set_def; insert elem_empty\<close>) auto metis)

lemma insert'main [simp, to_main]:
  fixes x1 :: 'Place and x2 :: 'Set_Place
  shows "Set_Place'set (insert x1 x2) = Main.insert x1 (Set_Place'set x2)"
  by (attempt (\<open>unfold Set_Place'set_def; insert elem_insert\<close>) auto metis)

lemma union'main [simp, to_main]:
  fixes x1 x2 :: 'Set_Place
  shows "Set_Place'set (x1 `union` x2) = Set_Place'set x1 \<union> Set_Place'set x2"
  by (attempt (\<open>unfold Set_Place'set_def; insert elem_union\<close>) auto metis)

lemma inter'main [simp, to_main]:
  fixes x1 x2 :: 'Set_Place
  shows "Set_Place'set (x1 `inter` x2) = Set_Place'set x1 \<inter> Set_Place'set x2"
  by (attempt (\<open>unfold Set_Place'set_def; insert elem_inter\<close>) auto metis)

lemma minus'main [simp, to_main]:
  fixes x1 x2 :: 'Set_Place
  shows "Set_Place'set (x1 `minus` x2) = Set_Place'set x1 - Set_Place'set x2"
  by (attempt (\<open>unfold Set_Place'set_def; insert elem_minus\<close>) auto metis)

lemma Set_Place'inject [to_main]:
  fixes s t :: 'Set_Place
  shows "s = t \<longleftrightarrow> Set_Place'set s = Set_Place'set t"
  by (attempt (\<open>unfold Set_Place'set_def Set.set_eq_iff Set.mem_Collect_eq HOL.fun_eq_iff;
    insert set_extensional\<close>) blast metis)

lemma Set_Place'finite [simp]:
  fixes s :: 'Set_Place
  shows "finite (Set_Place'set s)"
  by (attempt (\<open>induction s rule: generated_Set_Elem_induct\<close>)
    \<open>simp del: Fun.fun_upd_apply\<close> metis)

lemma Set_Place'onto:
  fixes A :: "'Place set"
  assumes "finite A"
  shows "\<exists>s::'Set_Place. Set_Place'set s = A"
  by (attempt
    (\<open>rule Obligato_Collections.onto_finite_sets [where e = "braces" and add = "\<lambda>(x1::'Place) (x2::'Set_Place). insert x1 x2"]; insert assms\<close>)
    auto metis)

lemma Set_Place'copy:
  "type_definition Set_Place'set (inv Set_Place'set) (Collect (\<lambda>A::'Place set. finite A))"
  by (attempt (\<open>rule Obligato_Collections.copy_of_range [OF Set_Place'inject]; insert
    Set_Place'onto\<close>) auto metis)

lemma Set_Place'induct [case_names empty add]:
  fixes P :: "'Set_Place \<Rightarrow> bool" and s :: 'Set_Place
  assumes "P braces"
    and
      "\<And>(x1::'Place) (x2::'Set_Place).
         \<not> x1 \<in> Set_Place'set x2 \<Longrightarrow> P x2 \<Longrightarrow> P (insert x1 x2)"
  shows "P s"
  by (attempt
    (\<open>rule Obligato_Collections.set_copy_induct [OF Set_Place'copy, where e = "braces" and add = "\<lambda>(x1::'Place) (x2::'Set_Place). insert x1 x2"]; insert assms\<close>)
    auto metis)

declare singleton [to_main]

declare subset_def [to_main]
(* obligato: end *)

(* obligato: goal every_place_is_taken 9d83e36555e5 -- pigeons.dol:17, open *)
lemma every_place_is_taken:
  fixes s :: 'Set_Place
  assumes "\<forall>x::'Place. x `elem` s \<longrightarrow> move x `elem` s"
    and
      "\<forall>(x::'Place) (y::'Place).
         x `elem` s \<and> y `elem` s \<and> move x = move y \<longrightarrow> x = y"
  shows "\<forall>y::'Place. y `elem` s \<longrightarrow> (\<exists>x::'Place. x `elem` s \<and> move x = y)"
(* obligato: proof 01e2a99c2a68 *)
proof -
  from assms have "move ` Set_Place'set s \<subseteq> Set_Place'set s" "inj_on move (Set_Place'set s)"
    by (auto simp: to_main inj_on_def)
  then have "move ` Set_Place'set s = Set_Place'set s" by (simp add: endo_inj_surj)
  then show ?thesis by (simp add: to_main) (metis imageE)
qed
(* obligato: end *)

(* obligato: generated Flock.end 3af684ac5801 *)
end
(* obligato: end *)

(* obligato: generated theory.end 3af684ac5801 *)
end
(* obligato: end *)
