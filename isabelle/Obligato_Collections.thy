theory Obligato_Collections
  imports Main
begin

section \<open>Collections as the sets, maps, functions and lists of Main\<close>

text \<open>
  A sort \<open>S\<close> whose axioms make it a collection gets a function into Main, called \<open>S'set\<close>, \<open>S'map\<close>,
  \<open>S'fun\<close> or \<open>S'list\<close>, and proved rules that carry its operations along. They are collected in
  \<open>to_main\<close>, so a proof goes like this:

    by (simp add: to_main card_Un_le)

  Give them to the simplifier and not to \<open>unfolding\<close>, which would rewrite the lookup for ever.

  \<open>S'copy\<close> says that \<open>S\<close> is the type of finite sets, of finite maps or of lists, in the words of
  \<open>typedef\<close>. The lemmas below are the steps that all such sorts share.
\<close>

named_theorems to_main

declare subset_iff [symmetric, to_main]

text \<open>A specification may take names such as \<open>insert\<close> and \<open>card\<close>. Then \<open>Main.insert\<close> and \<open>Main.card\<close> are HOL's.\<close>

setup \<open>
  fold (fn name => Sign.const_alias (Binding.qualify true "Main" (Binding.name (Long_Name.base_name name))) name)
    ["Set.insert", "Set.Collect", "Finite_Set.finite", "Finite_Set.card", "Fun.fun_upd", "Map.dom", "Map.graph",
     "Groups_Big.comm_monoid_add_class.sum", "List.length", "List.rev", "Typedef.type_definition"]
\<close>

lemma copy_of_range:
  assumes "\<And>s t. s = t \<longleftrightarrow> f s = f t" "\<And>s. P (f s)" "\<And>A. P A \<Longrightarrow> \<exists>s. f s = A"
  shows "type_definition f (inv f) (Collect P)"
proof -
  have "inj f" by (rule injI) (erule assms(1) [THEN iffD2])
  moreover have "f (inv f A) = A" if "P A" for A using assms(3) [OF that] by (auto intro: f_inv_into_f)
  ultimately show ?thesis by (intro type_definition.intro) (simp_all add: assms(2))
qed

subsection \<open>Finite sets\<close>

lemma onto_finite_sets:
  assumes "f e = {}" "\<And>x s. f (add x s) = insert x (f s)" "finite A"
  shows "\<exists>s. f s = A"
  using assms(3) by induction (use assms(1,2) in blast)+

lemma set_copy_induct:
  assumes copy: "type_definition f g (Collect finite)" and "f e = {}" "\<And>x s. f (add x s) = insert x (f s)"
    and "P e" "\<And>x s. x \<notin> f s \<Longrightarrow> P s \<Longrightarrow> P (add x s)"
  shows "P s"
proof -
  interpret type_definition f g "Collect finite" by (fact copy)
  have "P (g A)" if "finite A" for A
    using that
  proof induction
    case empty
    show ?case using assms(2,4) Rep_inverse [of e] by simp
  next
    case (insert x A)
    then have "f (g A) = A" by (simp add: Abs_inverse)
    with insert assms(5) [of x "g A"] Rep_inverse [of "add x (g A)"] show ?case by (simp add: assms(3))
  qed
  from this [of "f s"] Rep show ?thesis by (simp add: Rep_inverse)
qed

subsection \<open>Finite maps\<close>

lemma finite_map_induct [consumes 1, case_names empty update]:
  assumes "finite (dom m)" "P Map.empty"
    and "\<And>m k v. finite (dom m) \<Longrightarrow> m k = None \<Longrightarrow> P m \<Longrightarrow> P (m(k \<mapsto> v))"
  shows "P m"
  using assms(1)
proof (induction "dom m" arbitrary: m)
  case empty
  from empty [symmetric] assms(2) show ?case by simp
next
  case (insert k K)
  then obtain v where v: "m k = Some v" by blast
  from insert(2,4) have K: "K = dom (m(k := None))" by auto
  have "P ((m(k := None))(k \<mapsto> v))"
    by (rule assms(3) [OF insert(1) [unfolded K] fun_upd_same insert(3) [OF K]])
  with v show ?case by (simp add: fun_upd_idem)
qed

lemma onto_finite_maps:
  assumes "f e = Map.empty" "\<And>k v m. f (add k v m) = (f m)(k \<mapsto> v)" "finite (dom A)"
  shows "\<exists>m. f m = A"
  using assms(3) by (induction rule: finite_map_induct) (use assms(1,2) in metis)+

lemma map_copy_induct:
  assumes copy: "type_definition f g {A. finite (dom A)}"
    and "f e = Map.empty" "\<And>k v m. f (add k v m) = (f m)(k \<mapsto> v)"
    and "P e" "\<And>k v m. f m k = None \<Longrightarrow> P m \<Longrightarrow> P (add k v m)"
  shows "P m"
proof -
  interpret type_definition f g "{A. finite (dom A)}" by (fact copy)
  have "P (g A)" if "finite (dom A)" for A
    using that
  proof (induction rule: finite_map_induct)
    case empty
    show ?case using assms(2,4) Rep_inverse [of e] by simp
  next
    case (update A k v)
    then have "f (g A) = A" by (simp add: Abs_inverse)
    with update assms(5) [of "g A" k v] Rep_inverse [of "add k v (g A)"] show ?case by (simp only: assms(3))
  qed
  from this [of "f m"] Rep show ?thesis by (simp add: Rep_inverse)
qed

lemma graph_fresh:
  assumes "m k = None"
  shows "m(k := None) = m" "(k, v) \<notin> Map.graph m" "k \<notin> dom m"
  using assms by (auto simp: Map.graph_def)

subsection \<open>Lists\<close>

lemma list_copy_inject:
  assumes "f e = []" "\<And>x l. f (add x l) = x # f l" "\<And>l. l = e \<or> (\<exists>x k. l = add x k)"
  shows "k = l \<longleftrightarrow> f k = f l"
proof -
  have "f k = xs \<Longrightarrow> f l = xs \<Longrightarrow> k = l" for xs
  proof (induction xs arbitrary: k l)
    case Nil
    with assms(3) [of k] assms(3) [of l] show ?case by (auto simp: assms(1,2))
  next
    case (Cons x xs)
    have "\<exists>r. m = add x r \<and> f r = xs" if "f m = x # xs" for m
      using that assms(3) [of m] by (auto simp: assms(1,2))
    with Cons show ?case by metis
  qed
  then show ?thesis by blast
qed

lemma onto_lists:
  assumes "f e = []" "\<And>x l. f (add x l) = x # f l"
  shows "\<exists>l. f l = xs"
  by (induction xs) (use assms in blast)+

end
