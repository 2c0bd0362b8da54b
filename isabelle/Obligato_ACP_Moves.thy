theory Obligato_ACP_Moves
  imports Obligato_ACP
begin

section \<open>Proofs that compute the moves of ACP terms\<close>

text \<open>
  To prove a bisimilarity, list the pairs of a bisimulation for \<open>bisimilar_by_pairs\<close>. To show that a pair
  matches, rewrite with \<open>move_rules\<close>, which stop at process variables, and then with \<open>unknown_moves\<close>.
  \<open>correct_by_points\<close> does the same for a Floyd-Hoare assertion.
\<close>

subsection \<open>Moves\<close>

context
  fixes \<gamma> :: "'a communication" and w :: 'w
begin

definition some_move :: "'a list \<Rightarrow> ('a, 'w) acp \<Rightarrow> ('a \<Rightarrow> ('a, 'w) acp option \<Rightarrow> bool) \<Rightarrow> bool"
  where "some_move h x K \<longleftrightarrow> (\<exists>a r. moves \<gamma> w h x a r \<and> K a r)"

definition every_move :: "'a list \<Rightarrow> ('a, 'w) acp \<Rightarrow> ('a \<Rightarrow> ('a, 'w) acp option \<Rightarrow> bool) \<Rightarrow> bool"
  where "every_move h x K \<longleftrightarrow> (\<forall>a r. moves \<gamma> w h x a r \<longrightarrow> K a r)"

lemma some_move_simps:
  "some_move h (Action a) K \<longleftrightarrow> K a None"
  "some_move h Delta K \<longleftrightarrow> False"
  "some_move h Mu K \<longleftrightarrow> False"
  "some_move h (x \<oplus> y) K \<longleftrightarrow> \<not> meaningless w h (x \<oplus> y) \<and> (some_move h x K \<or> some_move h y K)"
  "some_move h (x \<cdot> y) K \<longleftrightarrow> some_move h x (\<lambda>a p. K a (Some (followed_by p y)))"
  "some_move h (Left_Merge x y) K \<longleftrightarrow> some_move h x (\<lambda>a p. K a (merged p (Some y)))"
  "some_move h (Comm_Merge x y) K \<longleftrightarrow>
    some_move h x (\<lambda>b p. some_move h y (\<lambda>c q. \<exists>a. \<gamma> b c = Some a \<and> K a (merged p q)))"
  "some_move h (x \<parallel> y) K \<longleftrightarrow> \<not> meaningless w h (x \<parallel> y) \<and>
    (some_move h (Left_Merge x y) K \<or> some_move h y (\<lambda>a q. K a (merged (Some x) q)) \<or>
      some_move h (Comm_Merge x y) K)"
  "some_move h (Guard f x) K \<longleftrightarrow> f w h = True4 \<and> some_move h x K"
  "some_move h (Encap H x) K \<longleftrightarrow> some_move h x (\<lambda>a p. a \<notin> H \<and> K a (map_option (Encap H) p))"
  "some_move h (Relabel I t x) K \<longleftrightarrow>
    some_move h x (\<lambda>a p. K (if a \<in> I then t else a) (map_option (Relabel I t) p))"
  "some_move h (Star x y) K \<longleftrightarrow> \<not> meaningless w h (Star x y) \<and>
    (some_move h x (\<lambda>a p. K a (Some (followed_by p (Star x y)))) \<or> some_move h y K)"
  "some_move h (History_From k x) K \<longleftrightarrow> some_move k x (\<lambda>a p. K a (map_option (History_From (a # k)) p))"
  unfolding some_move_def moves.simps by (rule iffI; (elim conjE disjE exE)?; hypsubst?; iprover)+

lemma every_move_iff: "every_move h x K \<longleftrightarrow> \<not> some_move h x (\<lambda>a r. \<not> K a r)"
  by (simp add: every_move_def some_move_def)

lemma every_move_simps:
  "every_move h (Action a) K \<longleftrightarrow> K a None"
  "every_move h Delta K \<longleftrightarrow> True"
  "every_move h Mu K \<longleftrightarrow> True"
  "every_move h (x \<oplus> y) K \<longleftrightarrow> (\<not> meaningless w h (x \<oplus> y) \<longrightarrow> every_move h x K \<and> every_move h y K)"
  "every_move h (x \<cdot> y) K \<longleftrightarrow> every_move h x (\<lambda>a p. K a (Some (followed_by p y)))"
  "every_move h (Left_Merge x y) K \<longleftrightarrow> every_move h x (\<lambda>a p. K a (merged p (Some y)))"
  "every_move h (Comm_Merge x y) K \<longleftrightarrow>
    every_move h x (\<lambda>b p. every_move h y (\<lambda>c q. \<forall>a. \<gamma> b c = Some a \<longrightarrow> K a (merged p q)))"
  "every_move h (x \<parallel> y) K \<longleftrightarrow> (\<not> meaningless w h (x \<parallel> y) \<longrightarrow>
    every_move h (Left_Merge x y) K \<and> every_move h y (\<lambda>a q. K a (merged (Some x) q)) \<and>
      every_move h (Comm_Merge x y) K)"
  "every_move h (Guard f x) K \<longleftrightarrow> (f w h = True4 \<longrightarrow> every_move h x K)"
  "every_move h (Encap H x) K \<longleftrightarrow> every_move h x (\<lambda>a p. a \<notin> H \<longrightarrow> K a (map_option (Encap H) p))"
  "every_move h (Relabel I t x) K \<longleftrightarrow>
    every_move h x (\<lambda>a p. K (if a \<in> I then t else a) (map_option (Relabel I t) p))"
  "every_move h (Star x y) K \<longleftrightarrow> (\<not> meaningless w h (Star x y) \<longrightarrow>
    every_move h x (\<lambda>a p. K a (Some (followed_by p (Star x y)))) \<and> every_move h y K)"
  "every_move h (History_From k x) K \<longleftrightarrow> every_move k x (\<lambda>a p. K a (map_option (History_From (a # k)) p))"
  unfolding every_move_iff some_move_simps by (simp_all, blast+)

lemma unknown_moves:
  "some_move h x K \<longleftrightarrow> \<not> meaningless w h x \<and>
    ((\<exists>a. moves \<gamma> w h x a None \<and> K a None) \<or> (\<exists>a y. moves \<gamma> w h x a (Some y) \<and> K a (Some y)))"
  "every_move h x K \<longleftrightarrow> (\<not> meaningless w h x \<longrightarrow>
    (\<forall>a. moves \<gamma> w h x a None \<longrightarrow> K a None) \<and> (\<forall>a y. moves \<gamma> w h x a (Some y) \<longrightarrow> K a (Some y)))"
  unfolding some_move_def every_move_def split_option_ex [of "\<lambda>r. moves \<gamma> w h x _ r \<and> K _ r"]
    split_option_all [of "\<lambda>r. moves \<gamma> w h x _ r \<longrightarrow> K _ r"]
  by (blast dest: moves_meaningful)+

text \<open>With these, the simplifier answers a move of a variable by one that it has assumed.\<close>

lemma assumed_moves:
  "moves \<gamma> w h x a None \<Longrightarrow> E a \<Longrightarrow> \<exists>a. moves \<gamma> w h x a None \<and> E a"
  "moves \<gamma> w h x a (Some y) \<Longrightarrow> F y \<Longrightarrow> \<exists>y. moves \<gamma> w h x a (Some y) \<and> F y"
  "moves \<gamma> w h x a (Some y) \<Longrightarrow> G a y \<Longrightarrow> \<exists>a y. moves \<gamma> w h x a (Some y) \<and> G a y"
  by blast+

end

subsection \<open>Bisimulations\<close>

definition matches_under :: "'a communication \<Rightarrow> 'w \<Rightarrow> (('a, 'w) acp \<Rightarrow> ('a, 'w) acp \<Rightarrow> bool) \<Rightarrow>
  ('a, 'w) acp \<Rightarrow> ('a, 'w) acp \<Rightarrow> bool"
  where "matches_under \<gamma> w R x y \<longleftrightarrow> (meaningless w [] x \<longleftrightarrow> meaningless w [] y) \<and>
    every_move \<gamma> w [] x (\<lambda>a p. some_move \<gamma> w [] y (\<lambda>b q. b = a \<and> rel_option R p q)) \<and>
    every_move \<gamma> w [] y (\<lambda>a q. some_move \<gamma> w [] x (\<lambda>b p. b = a \<and> rel_option R p q))"

text \<open>\<open>pairs R\<close> says that \<open>R\<close> holds of some pairs, and so is \<open>\<forall>x y. S x y \<longrightarrow> R x y\<close> for some \<open>S\<close>.\<close>

definition lists_pairs :: "(('x \<Rightarrow> 'y \<Rightarrow> bool) \<Rightarrow> bool) \<Rightarrow> bool"
  where "lists_pairs pairs \<longleftrightarrow> (\<exists>S. \<forall>R. pairs R \<longleftrightarrow> (\<forall>x y. S x y \<longrightarrow> R x y))"

lemma lists_pairs_pair: "lists_pairs (\<lambda>R. R x y)"
  unfolding lists_pairs_def by (rule exI [of _ "\<lambda>u v. u = x \<and> v = y"]) simp

lemma lists_pairs_all:
  assumes "\<And>i. lists_pairs (pairs i)"
  shows "lists_pairs (\<lambda>R. \<forall>i. pairs i R)"
proof -
  from assms obtain S where "\<forall>i R. pairs i R \<longleftrightarrow> (\<forall>x y. S i x y \<longrightarrow> R x y)"
    unfolding lists_pairs_def by (atomize_elim, intro choice) blast
  then show ?thesis unfolding lists_pairs_def by (intro exI [of _ "\<lambda>x y. \<exists>i. S i x y"]) (simp, blast)
qed

lemma lists_pairs_conj: "lists_pairs p \<Longrightarrow> lists_pairs q \<Longrightarrow> lists_pairs (\<lambda>R. p R \<and> q R)"
  using lists_pairs_all [of "\<lambda>b. if b then p else q"] by (simp add: all_bool_eq)

lemma lists_pairs_imp: "lists_pairs p \<Longrightarrow> lists_pairs (\<lambda>R. c \<longrightarrow> p R)"
  by (cases c) (auto simp: lists_pairs_def [of "\<lambda>_. True"])

lemma lists_pairs_none: "lists_pairs (\<lambda>R. True)"
  by (auto simp: lists_pairs_def)

lemmas lists_pairs_intros = lists_pairs_conj lists_pairs_all lists_pairs_imp lists_pairs_none lists_pairs_pair

theorem bisimilar_by_pairs:
  assumes "lists_pairs pairs"
    and "\<And>R w. reflp R \<Longrightarrow> pairs R \<Longrightarrow> w \<in> W \<Longrightarrow> pairs (matches_under \<gamma> w R)"
  shows "pairs (bisimilar \<gamma> W)"
proof -
  from assms(1) obtain S where S: "\<And>R. pairs R \<longleftrightarrow> (\<forall>x y. S x y \<longrightarrow> R x y)" unfolding lists_pairs_def by blast
  let ?R = "\<lambda>x y. S x y \<or> bisimilar \<gamma> W x y"
  have "S x y \<Longrightarrow> w \<in> W \<Longrightarrow> matches_under \<gamma> w ?R x y" for x y w using assms(2) [of ?R w] by (simp add: S reflp_def)
  then have "S x y \<Longrightarrow> matches \<gamma> W ?R x y" for x y
    by (simp add: matches_def matches_under_def every_move_def some_move_def)
  then show ?thesis unfolding S by (blast intro: bisimilar_by_relation [where R = S])
qed

subsection \<open>Floyd-Hoare assertions\<close>

text \<open>Each move under \<open>w\<close> ends with \<open>g\<close> true, or leads to a history and a process of which \<open>I\<close> holds.\<close>

definition stays_within :: "'a communication \<Rightarrow> 'w \<Rightarrow> ('a list \<Rightarrow> truth) \<Rightarrow> ('a list \<Rightarrow> ('a, 'w) acp \<Rightarrow> bool) \<Rightarrow>
  'a list \<Rightarrow> ('a, 'w) acp \<Rightarrow> bool"
  where "stays_within \<gamma> w g I h x \<longleftrightarrow>
    every_move \<gamma> w h x (\<lambda>a r. case r of None \<Rightarrow> g (a # h) = True4 | Some y \<Rightarrow> I (a # h) y)"

theorem correct_by_points:
  assumes "lists_pairs points"
    and "\<And>I w v h. points I \<Longrightarrow> w \<in> W \<Longrightarrow> v \<in> W \<Longrightarrow>
      (f w h = True4 \<longrightarrow> stays_within \<gamma> w (g v) I h x) \<and> points (stays_within \<gamma> w (g v) I)"
  shows "partially_correct \<gamma> W f x g"
proof -
  from assms(1) obtain I where I: "\<And>R. points R \<longleftrightarrow> (\<forall>h x. I h x \<longrightarrow> R h x)" unfolding lists_pairs_def by blast
  note step = assms(2) [of I, unfolded I, simplified]
  have "finishes \<gamma> W w h y k \<Longrightarrow> v \<in> W \<Longrightarrow> stays_within \<gamma> w (g v) I h y \<Longrightarrow> g v k = True4" for w v h y k
  proof (induction rule: finishes.induct)
    case (later w h x a y u k)
    then have "I (a # h) y" by (fastforce simp: stays_within_def every_move_def)
    with later step show ?case by blast
  qed (fastforce simp: stays_within_def every_move_def)
  with step show ?thesis unfolding partially_correct_def by blast
qed

lemmas move_rules = matches_under_def stays_within_def some_move_simps every_move_simps meaningless.simps
  followed_by.simps merged.simps merged_None option.map option.case reflp_def

subsection \<open>Conditions\<close>

text \<open>With \<open>truth_rules\<close> in the place of \<open>truth_defs\<close>, the simplifier splits no connective into cases.\<close>

lemmas truth_defs = and4_def truth_of_def

lemma truth_rules:
  "not4 x = True4 \<longleftrightarrow> x = False4" "not4 x = False4 \<longleftrightarrow> x = True4" "not4 x = Meaningless \<longleftrightarrow> x = Meaningless"
  "and_then x y = True4 \<longleftrightarrow> x = True4 \<and> y = True4"
  "and_then x y = False4 \<longleftrightarrow> x = False4 \<or> x = True4 \<and> y = False4"
  "and_then x y = Meaningless \<longleftrightarrow> x = Meaningless \<or> x = True4 \<and> y = Meaningless"
  "and4 x y = True4 \<longleftrightarrow> x = True4 \<and> y = True4"
  "and4 x y = False4 \<longleftrightarrow> x \<noteq> Meaningless \<and> y \<noteq> Meaningless \<and> (x = False4 \<or> y = False4)"
  "and4 x y = Meaningless \<longleftrightarrow> x = Meaningless \<or> y = Meaningless"
  "truth_of b = True4 \<longleftrightarrow> b" "truth_of b = False4 \<longleftrightarrow> \<not> b" "truth_of b \<noteq> Meaningless"
  "(if b then x else Meaningless) = y \<longleftrightarrow> b \<and> x = y \<or> \<not> b \<and> y = Meaningless"
  "not4 x = Divergent \<longleftrightarrow> x = Divergent" "truth_of b \<noteq> Divergent"
  "and_then x y = Divergent \<longleftrightarrow> x = Divergent \<or> x = True4 \<and> y = Divergent"
  "and4 x y = Divergent \<longleftrightarrow> x = Divergent \<and> (y = Divergent \<or> y = True4) \<or> x = True4 \<and> y = Divergent"
  by (cases x; cases y; simp)+

lemma truth_eq_iff:
  "x = y \<longleftrightarrow> (x = True4 \<longleftrightarrow> y = True4) \<and> (x = False4 \<longleftrightarrow> y = False4) \<and> (x = Meaningless \<longleftrightarrow> y = Meaningless)"
  by (cases x; cases y; simp)

text \<open>Keeps the simplifier from unfolding a recursive condition for ever, and from changing the terms of a pair.\<close>

lemma move_congs: "h = k \<Longrightarrow> previously f h = previously f k" "x = y \<Longrightarrow> Guard g x = Guard g y"
  by simp_all

subsection \<open>Recursive conditions\<close>

definition approximates :: "truth \<Rightarrow> truth \<Rightarrow> bool"
  where "approximates x y \<longleftrightarrow> x = Divergent \<or> x = y \<or> y = Meaningless"

lemma approximates_simps [simp]: "approximates x x" "approximates Divergent x"
  by (simp_all add: approximates_def)

lemma approximates_antisym: "approximates x y \<Longrightarrow> approximates y x \<Longrightarrow> x = y"
  and approximates_trans: "approximates x y \<Longrightarrow> approximates y z \<Longrightarrow> approximates x z"
  by (auto simp: approximates_def)

text \<open>\<open>f\<close> approximates \<open>g\<close> on a history and on all that came before it.\<close>

primrec approximates_until :: "('a list \<Rightarrow> truth) \<Rightarrow> ('a list \<Rightarrow> truth) \<Rightarrow> 'a list \<Rightarrow> bool"
  where
    "approximates_until f g [] \<longleftrightarrow> approximates (f []) (g [])"
  | "approximates_until f g (a # h) \<longleftrightarrow> approximates (f (a # h)) (g (a # h)) \<and> approximates_until f g h"

text \<open>Every condition without \<open>def\<close> is monotone in this way in the conditions that it names.\<close>

definition monotone_condition :: "(('a list \<Rightarrow> truth) \<Rightarrow> 'a list \<Rightarrow> truth) \<Rightarrow> bool"
  where "monotone_condition F \<longleftrightarrow> (\<forall>f g h. approximates_until f g h \<longrightarrow> approximates (F f h) (F g h))"

lemma approximates_until_now: "approximates_until f g h \<Longrightarrow> approximates (f h) (g h)"
  by (cases h) simp_all

lemma approximates_connectives:
  assumes "approximates x x'"
  shows "approximates (not4 x) (not4 x')"
    "approximates y y' \<Longrightarrow> approximates (and_then x y) (and_then x' y')"
    "approximates y y' \<Longrightarrow> approximates (and4 x y) (and4 x' y')"
  using assms unfolding approximates_def by (cases x; cases y; auto)+

lemma monotone_condition_intros:
  "monotone_condition (\<lambda>f. c)" "monotone_condition (\<lambda>f. f)"
  "monotone_condition F \<Longrightarrow> monotone_condition (\<lambda>f h. not4 (F f h))"
  "monotone_condition F \<Longrightarrow> monotone_condition G \<Longrightarrow> monotone_condition (\<lambda>f h. and_then (F f h) (G f h))"
  "monotone_condition F \<Longrightarrow> monotone_condition G \<Longrightarrow> monotone_condition (\<lambda>f h. and4 (F f h) (G f h))"
  "monotone_condition F \<Longrightarrow> monotone_condition G \<Longrightarrow> monotone_condition (\<lambda>f h. or_else (F f h) (G f h))"
  "monotone_condition F \<Longrightarrow> monotone_condition G \<Longrightarrow> monotone_condition (\<lambda>f h. or4 (F f h) (G f h))"
  by (simp_all del: and4_def add: monotone_condition_def approximates_until_now approximates_connectives)

lemma monotone_previously: "monotone_condition F \<Longrightarrow> monotone_condition (\<lambda>f. previously (F f))"
  unfolding monotone_condition_def by (intro allI, case_tac h) simp_all

lemmas monotone_conditions = monotone_condition_intros monotone_previously

lemma truth_chain_settles:
  assumes "\<And>n. approximates (s n) (s (Suc n))"
  shows "\<exists>k. \<forall>n. k \<le> n \<longrightarrow> s n = s k"
proof -
  have chain: "k \<le> n \<Longrightarrow> approximates (s k) (s n)" for k n
    by (induction rule: dec_induct) (auto intro: approximates_trans assms)
  show ?thesis
    by (cases "\<exists>k. s k = Meaningless"; cases "\<exists>k. s k \<noteq> Divergent"; metis chain approximates_def truth.distinct(5))
qed

theorem unfolding_limit_unfold:
  assumes "monotone_condition F"
  shows "unfolding_limit F h = F (unfolding_limit F) h"
proof -
  define s where "s n = (F ^^ n) (\<lambda>_. Divergent)" for n
  note mono = assms [unfolded monotone_condition_def, rule_format]
  have until: "(\<And>h. approximates (f h) (g h)) \<Longrightarrow> approximates_until f g h" for f g and h :: "'a list"
    by (induction h) simp_all
  have "approximates (s n h) (s (Suc n) h)" for n h
    by (induction n arbitrary: h) (simp_all add: s_def mono until)
  then have limit: "eventually (\<lambda>n. s n h = unfolding_limit F h) sequentially" for h
    using truth_chain_settles [of "\<lambda>n. s n h"] unfolding_limit_eq [where F = F and h = h]
    unfolding eventually_sequentially s_def by metis
  have "eventually (\<lambda>n. approximates_until (s n) (unfolding_limit F) h \<and>
    approximates_until (unfolding_limit F) (s n) h) sequentially"
  proof (induction h)
    case Nil
    from limit [of "[]"] show ?case by eventually_elim simp
  next
    case (Cons a h)
    from this limit [of "a # h"] show ?case by eventually_elim simp
  qed
  moreover have "eventually (\<lambda>n. s (Suc n) h = unfolding_limit F h) sequentially"
    using limit by (rule eventually_sequentially_Suc [THEN iffD2])
  ultimately have "eventually (\<lambda>n. unfolding_limit F h = F (unfolding_limit F) h) sequentially"
    by eventually_elim (simp add: s_def, metis mono approximates_antisym)
  then show ?thesis by simp
qed

lemma recursive_condition: "c = unfolding_limit F \<Longrightarrow> monotone_condition F \<Longrightarrow> c h = F c h"
  using unfolding_limit_unfold by blast

end
