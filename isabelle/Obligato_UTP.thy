theory Obligato_UTP
  imports Main
begin

section \<open>Healthiness conditions and Galois connections\<close>

text \<open>
  A predicate is the set of the observations at which it holds, each a tuple with the variables of its
  alphabet. The notions here are defined for any lattice. A healthiness condition
  maps predicates to predicates, and a theory is a property of predicates, such as \<open>healthy H\<close>.

    P [= Q                        refined_by P Q
    P is H                        healthy H P
    H :[idempotent]               idempotent H
    H :[monotonic]                monotonic H
    galois L, R between G, H      galois L R (healthy G) (healthy H)
\<close>

definition refined_by :: "'p::order \<Rightarrow> 'p \<Rightarrow> bool"
  where "refined_by P Q \<longleftrightarrow> Q \<le> P"

definition healthy :: "('p \<Rightarrow> 'p) \<Rightarrow> 'p \<Rightarrow> bool"
  where "healthy H P \<longleftrightarrow> H P = P"

definition idempotent :: "('p \<Rightarrow> 'p) \<Rightarrow> bool"
  where "idempotent H \<longleftrightarrow> (\<forall>P. H (H P) = H P)"

definition monotonic_on :: "('p::order \<Rightarrow> bool) \<Rightarrow> ('p \<Rightarrow> 'q::order) \<Rightarrow> bool"
  where "monotonic_on S F \<longleftrightarrow>
    (\<forall>P Q. S P \<longrightarrow> S Q \<longrightarrow> refined_by P Q \<longrightarrow> refined_by (F P) (F Q))"

abbreviation monotonic :: "('p::order \<Rightarrow> 'q::order) \<Rightarrow> bool"
  where "monotonic \<equiv> monotonic_on (\<lambda>_. True)"

definition commuting :: "('p \<Rightarrow> 'p) \<Rightarrow> ('p \<Rightarrow> 'p) \<Rightarrow> bool"
  where "commuting G H \<longleftrightarrow> (\<forall>P. G (H P) = H (G P))"

definition maps_into :: "('p \<Rightarrow> 'q) \<Rightarrow> ('p \<Rightarrow> bool) \<Rightarrow>
  ('q \<Rightarrow> bool) \<Rightarrow> bool"
  where "maps_into F S T \<longleftrightarrow> (\<forall>P. S P \<longrightarrow> T (F P))"

definition closed_under :: "('p \<Rightarrow> bool) \<Rightarrow> ('p \<Rightarrow> 'p \<Rightarrow> 'p) \<Rightarrow> bool"
  where "closed_under S F \<longleftrightarrow> (\<forall>P Q. S P \<longrightarrow> S Q \<longrightarrow> S (F P Q))"

text \<open>Definition 14 of Ribeiro and Cavalcanti, Angelic Processes for CSP via the UTP.\<close>

definition galois ::
    "('p::order \<Rightarrow> 'q::order) \<Rightarrow> ('q \<Rightarrow> 'p) \<Rightarrow>
      ('p \<Rightarrow> bool) \<Rightarrow> ('q \<Rightarrow> bool) \<Rightarrow> bool"
  where "galois L R S T \<longleftrightarrow> maps_into L S T \<and> maps_into R T S \<and>
    (\<forall>X Y. S X \<longrightarrow> T Y \<longrightarrow> (refined_by (R Y) X \<longleftrightarrow> refined_by Y (L X)))"

definition isomorphism ::
    "('p::order \<Rightarrow> 'q::order) \<Rightarrow> ('q \<Rightarrow> 'p) \<Rightarrow>
      ('p \<Rightarrow> bool) \<Rightarrow> ('q \<Rightarrow> bool) \<Rightarrow> bool"
  where "isomorphism L R S T \<longleftrightarrow> galois L R S T \<and>
    (\<forall>X. S X \<longrightarrow> R (L X) = X) \<and> (\<forall>Y. T Y \<longrightarrow> L (R Y) = Y)"

definition weakest_fixed_point :: "('p::complete_lattice \<Rightarrow> 'p) \<Rightarrow> 'p"
  where "weakest_fixed_point = gfp"

text \<open>Simplifying with these leaves a formula about single observations.\<close>

lemmas utp_defs = refined_by_def healthy_def idempotent_def monotonic_on_def commuting_def
  maps_into_def closed_under_def galois_def isomorphism_def le_fun_def fun_eq_iff

subsection \<open>Refinement\<close>

lemma refined_by_refl [simp]: "refined_by P P"
  by (simp add: refined_by_def)

lemma refined_by_trans [trans]: "refined_by P Q \<Longrightarrow> refined_by Q R \<Longrightarrow> refined_by P R"
  by (auto simp: refined_by_def)

lemma refined_by_antisym: "refined_by P Q \<Longrightarrow> refined_by Q P \<Longrightarrow> P = Q"
  by (simp add: refined_by_def)

lemma monotonic_iff_mono: "monotonic F \<longleftrightarrow> mono F"
  by (auto simp: monotonic_on_def refined_by_def mono_def)

subsection \<open>Healthiness\<close>

lemma healthy_image: "idempotent H \<Longrightarrow> healthy H (H P)"
  by (simp add: idempotent_def healthy_def)

text \<open>A law about healthy predicates may be stated about \<open>H P\<close>, once \<open>H\<close> is idempotent.\<close>

lemma all_healthy_iff: "idempotent H \<Longrightarrow> (\<forall>P. healthy H P \<longrightarrow> law P) \<longleftrightarrow>
  (\<forall>P. law (H P))"
  unfolding idempotent_def healthy_def by metis

lemma idempotent_comp: "idempotent G \<Longrightarrow> idempotent H \<Longrightarrow>
  commuting G H \<Longrightarrow> idempotent (G \<circ> H)"
  by (simp add: idempotent_def commuting_def)

lemma monotonic_comp: "monotonic G \<Longrightarrow> monotonic H \<Longrightarrow> monotonic (G \<circ> H)"
  by (simp add: monotonic_on_def)

lemma healthy_comp_iff:
  assumes "idempotent G" "idempotent H" "commuting G H"
  shows "healthy (G \<circ> H) P \<longleftrightarrow> healthy G P \<and> healthy H P"
  using assms unfolding idempotent_def commuting_def healthy_def comp_def by metis

subsection \<open>Galois connections\<close>

text \<open>A Galois connection is exactly closure, monotonicity, unit and counit.\<close>

theorem galois_iff:
  "galois L R S T \<longleftrightarrow>
    maps_into L S T \<and> maps_into R T S \<and> monotonic_on S L \<and> monotonic_on T R \<and>
    (\<forall>Y. T Y \<longrightarrow> refined_by Y (L (R Y))) \<and> (\<forall>X. S X \<longrightarrow> refined_by (R (L X)) X)"
  (is "_ \<longleftrightarrow> ?parts")
proof
  assume "galois L R S T"
  then show ?parts
    unfolding galois_def maps_into_def monotonic_on_def by (meson refined_by_refl refined_by_trans)
next
  assume ?parts
  then show "galois L R S T"
    unfolding galois_def maps_into_def monotonic_on_def by (meson refined_by_trans)
qed

lemma galois_comp: "galois L R S T \<Longrightarrow> galois L' R' T U \<Longrightarrow> galois (L' \<circ> L) (R \<circ> R') S U"
  by (simp add: galois_def maps_into_def)

lemma galois_round_trip:
  assumes "galois L R S T"
  shows "S X \<Longrightarrow> L (R (L X)) = L X" "T Y \<Longrightarrow> R (L (R Y)) = R Y"
  using assms unfolding galois_iff maps_into_def monotonic_on_def by (simp_all add: refined_by_antisym)

lemma isomorphism_sym: "isomorphism L R S T \<Longrightarrow> isomorphism R L T S"
  unfolding isomorphism_def galois_iff by simp

subsection \<open>Recursion\<close>

lemma weakest_fixed_point_unfold:
  "monotonic F \<Longrightarrow> F (weakest_fixed_point F) = weakest_fixed_point F"
  by (simp add: monotonic_iff_mono weakest_fixed_point_def gfp_fixpoint)

lemma weakest_fixed_point_weakest: "refined_by (F P) P \<Longrightarrow> refined_by (weakest_fixed_point F) P"
  by (simp add: refined_by_def weakest_fixed_point_def gfp_upperbound)

lemma weakest_fixed_point_healthy:
  assumes "monotonic (H \<circ> F)" "idempotent H"
  shows "healthy H (weakest_fixed_point (H \<circ> F))"
  using weakest_fixed_point_unfold [OF assms(1)] healthy_image [OF assms(2)] by (metis comp_apply)

section \<open>The rules of generated proofs\<close>

text \<open>Each name has a prime inside, to keep clear of a specification's.\<close>

subsection \<open>Single observations\<close>

lemma pointwise'notions:
  "healthy H P \<longleftrightarrow> (\<forall>x. x \<in> P \<longleftrightarrow> x \<in> H P)"
  "refined_by P Q \<longleftrightarrow> (\<forall>x. x \<in> Q \<longrightarrow> x \<in> P)"
  by (auto simp: healthy_def refined_by_def)

lemmas pointwise'rules = pointwise'notions set_eq_iff split_paired_All

text \<open>With these the simplifier unfolds a definition only at the observations that it is asked about.\<close>

lemma in'definition: "A = B \<Longrightarrow> x \<in> A \<longleftrightarrow> x \<in> B"
  and in'cong: "x = y \<Longrightarrow> x \<in> A \<longleftrightarrow> y \<in> A"
  by simp_all

lemmas in'rules = mem_Collect_eq prod.case ex_bool_eq all_bool_eq

subsection \<open>Putting a premise into a predicate\<close>

text \<open>A premise mentions its predicate on both sides, so the places to rewrite are marked first.\<close>

definition put'here :: "'a set \<Rightarrow> 'a set"
  where "put'here P = P"

lemma put'mark: "x \<in> P \<longleftrightarrow> x \<in> put'here P"
  and put'equal: "x \<in> P \<longleftrightarrow> r \<Longrightarrow> x \<in> put'here P \<longleftrightarrow> r"
  and put'wider: "r \<longrightarrow> x \<in> P \<Longrightarrow> x \<in> put'here P \<longleftrightarrow> x \<in> P \<or> r"
  and put'narrower: "x \<in> P \<longrightarrow> r \<Longrightarrow> x \<in> put'here P \<longleftrightarrow> x \<in> P \<and> r"
  by (auto simp: put'here_def)

subsection \<open>Quantifiers over sets\<close>

text \<open>If a formula grows with a set, the greatest set within its bounds will do.\<close>

definition some'set :: "('a set \<Rightarrow> bool) \<Rightarrow> ('a set \<Rightarrow> bool) \<Rightarrow> bool"
  where "some'set Q B \<longleftrightarrow> (\<exists>k. Q k \<and> B k)"

definition some'subset :: "('a set \<Rightarrow> bool) \<Rightarrow> 'a set \<Rightarrow> bool"
  where "some'subset Q S \<longleftrightarrow> (\<exists>k. Q k \<and> k \<subseteq> S)"

definition is'growing :: "('a set \<Rightarrow> bool) \<Rightarrow> bool"
  where "is'growing Q \<longleftrightarrow> (\<forall>k l. k \<subseteq> l \<longrightarrow> Q k \<longrightarrow> Q l)"

definition is'bound :: "('a set \<Rightarrow> bool) \<Rightarrow> bool"
  where "is'bound B \<longleftrightarrow> (\<forall>k. B k \<longleftrightarrow> (\<forall>x \<in> k. B {x}))"

lemma growing'rules:
  "is'growing (\<lambda>k. c)"
  "is'growing (\<lambda>k. x \<in> k)"
  "is'growing Q \<Longrightarrow> is'growing R \<Longrightarrow> is'growing (\<lambda>k. Q k \<and> R k)"
  "is'growing Q \<Longrightarrow> is'growing R \<Longrightarrow> is'growing (\<lambda>k. Q k \<or> R k)"
  "is'growing (\<lambda>k. \<not> Q k) \<Longrightarrow> is'growing R \<Longrightarrow> is'growing (\<lambda>k. Q k \<longrightarrow> R k)"
  "\<forall>y. is'growing (F y) \<Longrightarrow> is'growing (\<lambda>k. \<exists>y. F y k)"
  "\<forall>y. is'growing (F y) \<Longrightarrow> is'growing (\<lambda>k. \<forall>y. F y k)"
  "\<forall>z. is'growing (\<lambda>k. z \<in> f k) \<Longrightarrow> is'growing (\<lambda>k. some'subset G (f k))"
  unfolding some'subset_def is'growing_def subset_iff by meson+

lemma bound'rules:
  "is'bound (\<lambda>k. x \<in> k \<longrightarrow> c)"
  "is'bound (\<lambda>k. x \<notin> k \<or> c)"
  "is'bound (\<lambda>k. x \<notin> k)"
  "is'bound (\<lambda>k. k \<subseteq> S)"
  by (auto simp: is'bound_def)

lemma bounds'joined:
  "is'bound B \<Longrightarrow> is'bound C \<Longrightarrow> is'bound (\<lambda>k. B k \<and> C k)"
  "\<forall>y. is'bound (F y) \<Longrightarrow> is'bound (\<lambda>k. \<forall>y. F y k)"
  unfolding is'bound_def by meson+

lemma set'bounded:
  assumes "is'bound B"
  shows "some'set Q B \<longleftrightarrow> some'subset Q {x. B {x}}"
proof -
  from assms have "k \<subseteq> {x. B {x}} \<longleftrightarrow> B k" for k unfolding is'bound_def by blast
  then show ?thesis by (simp add: some'set_def some'subset_def)
qed

lemma subset'rules:
  "is'growing R \<Longrightarrow> some'set Q (\<lambda>k. R k \<and> B k) \<longleftrightarrow> some'set (\<lambda>k. Q k \<and> R k) B"
  "is'growing Q \<Longrightarrow> some'subset Q S \<longleftrightarrow> Q S"
  "some'subset (\<lambda>k. Q k \<or> R k) S \<longleftrightarrow> some'subset Q S \<or> some'subset R S"
  "some'subset (\<lambda>k. c \<and> Q k) S \<longleftrightarrow> c \<and> some'subset Q S"
  "some'subset (\<lambda>k. Q k \<and> c) S \<longleftrightarrow> some'subset Q S \<and> c"
  "some'subset (\<lambda>k. c \<longrightarrow> Q k) S \<longleftrightarrow> (c \<longrightarrow> some'subset Q S)"
  "some'subset (\<lambda>k. \<exists>y. F y k) S \<longleftrightarrow> (\<exists>y. some'subset (F y) S)"
  "some'subset Q {} \<longleftrightarrow> Q {}"
  unfolding some'set_def some'subset_def is'growing_def subset_empty by blast+

lemmas sets'rules = growing'rules bound'rules bounds'joined set'bounded subset'rules

subsection \<open>Quantifiers over traces\<close>

text \<open>Unification does not find that \<open>t @ []\<close> is \<open>t\<close>, so the empty trace is tried first.\<close>

definition some'trace :: "('a list \<Rightarrow> bool) \<Rightarrow> bool"
  where "some'trace Q \<longleftrightarrow> (\<exists>t. Q t)"

definition every'trace :: "('a list \<Rightarrow> bool) \<Rightarrow> bool"
  where "every'trace Q \<longleftrightarrow> (\<forall>t. Q t)"

lemma try'empty: "(\<exists>t. Q t) \<longleftrightarrow> Q [] \<or> some'trace Q" "(\<forall>t. Q t) \<longleftrightarrow> Q [] \<and> every'trace Q"
  by (auto simp: some'trace_def every'trace_def)

end
