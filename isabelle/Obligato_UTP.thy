theory Obligato_UTP
  imports Main
begin

section \<open>Healthiness conditions and Galois connections\<close>

text \<open>
  A predicate is a Boolean function of the variables of its alphabet, curried or in a tuple. Any
  number of arguments will do, since such functions form a complete lattice. A healthiness condition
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

end
