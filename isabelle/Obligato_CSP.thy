theory Obligato_CSP
  imports Obligato_Operators Obligato_CSP_Positions
begin

section \<open>Proving claims about CSP processes\<close>

text \<open>
  Claims are stated as Obligato_Process shows, such as \<open>fd_refines body P Q\<close>. There are four ways to
  prove one: by the clauses, after \<open>failures_refines_iff\<close> and its like; by the laws and monotonicity;
  by \<open>fixed_point_induction\<close>, where the implementation is recursive; and by \<open>refines_by_simulation\<close>.
\<close>

subsection \<open>Refinement\<close>

lemma process_refines_refl [simp]: "trace_refines \<Gamma> P P" "failures_refines \<Gamma> P P" "fd_refines \<Gamma> P P"
  by (simp_all add: trace_refines_def failures_refines_def fd_refines_def)

lemma process_refines_trans [trans]:
  "trace_refines \<Gamma> P Q \<Longrightarrow> trace_refines \<Gamma> Q U \<Longrightarrow> trace_refines \<Gamma> P U"
  "failures_refines \<Gamma> P Q \<Longrightarrow> failures_refines \<Gamma> Q U \<Longrightarrow> failures_refines \<Gamma> P U"
  "fd_refines \<Gamma> P Q \<Longrightarrow> fd_refines \<Gamma> Q U \<Longrightarrow> fd_refines \<Gamma> P U"
  unfolding trace_refines_def failures_refines_def fd_refines_def by blast+

lemma may_have_divergedI: "may_diverge \<Gamma> P s \<Longrightarrow> may_have_diverged \<Gamma> P s"
  unfolding may_have_diverged_def by blast

lemma fd_refinesI: "failures_refines \<Gamma> P Q \<Longrightarrow> divergence_free \<Gamma> Q \<Longrightarrow> fd_refines \<Gamma> P Q"
  by (auto simp: failures_refines_def divergence_free_def fd_refines_def)

lemma divergence_free_refined:
  "fd_refines \<Gamma> P Q \<Longrightarrow> divergence_free \<Gamma> P \<Longrightarrow> divergence_free \<Gamma> Q"
  by (simp add: fd_refines_def divergence_free_def)

lemma deadlock_free_refined:
  "failures_refines \<Gamma> P Q \<Longrightarrow> deadlock_free \<Gamma> P \<Longrightarrow> deadlock_free \<Gamma> Q"
  by (simp add: failures_refines_iff deadlock_free_iff) blast

lemma deterministic_refined:
  "failures_refines \<Gamma> P Q \<Longrightarrow> deterministic \<Gamma> P \<Longrightarrow> deterministic \<Gamma> Q"
  unfolding failures_refines_def trace_refines_def deterministic_def by blast

lemma extremes:
  "trace_refines \<Gamma> P Stop" "failures_refines \<Gamma> P Div" "fd_refines \<Gamma> Div P"
  by (simp_all add: trace_refines_iff failures_refines_iff fd_refines_iff may_have_diverged_def)

subsection \<open>Monotonicity\<close>

text \<open>Refinement in the stable failures model if \<open>stalls\<close>, and in the traces model otherwise.\<close>

definition finitely_refines ::
  "bool \<Rightarrow> ('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "finitely_refines stalls \<Gamma> P Q \<longleftrightarrow>
    (\<forall>s. may_do \<Gamma> Q s \<longrightarrow> may_do \<Gamma> P s) \<and>
      (\<forall>s. may_finish \<Gamma> Q s \<longrightarrow> may_finish \<Gamma> P s) \<and>
    (\<forall>s X. stalls \<longrightarrow> may_stall \<Gamma> Q s X \<longrightarrow> may_stall \<Gamma> P s X)"

lemma finitely_refines_models:
  "finitely_refines False \<Gamma> P Q \<longleftrightarrow> trace_refines \<Gamma> P Q"
  "finitely_refines True \<Gamma> P Q \<longleftrightarrow> failures_refines \<Gamma> P Q"
  by (simp_all add: finitely_refines_def trace_refines_iff failures_refines_iff)

lemma finitely_refines_refl [simp]: "finitely_refines b \<Gamma> P P"
  by (simp add: finitely_refines_def)

lemma finitely_refines_trans:
  "finitely_refines b \<Gamma> P Q \<Longrightarrow> finitely_refines b \<Gamma> Q U \<Longrightarrow> finitely_refines b \<Gamma> P U"
  by (simp add: finitely_refines_def)

lemma finitely_refines_indexed:
  assumes "\<And>a. a \<in> A \<Longrightarrow> finitely_refines b \<Gamma> (f a) (g a)"
  shows "finitely_refines b \<Gamma> (Offer A f) (Offer A g)" "finitely_refines b \<Gamma> (Choose A f) (Choose A g)"
  using assms unfolding finitely_refines_def observe_Offer observe_Choose by blast+

lemma finitely_refines_unary:
  assumes "finitely_refines b \<Gamma> P P'"
  shows "finitely_refines b \<Gamma> (P \<setminus> A) (P' \<setminus> A)" "finitely_refines b \<Gamma> (Rename P R) (Rename P' R)"
  using assms by (auto simp: finitely_refines_def)

lemma finitely_refines_binary:
  assumes "finitely_refines b \<Gamma> P P'" "finitely_refines b \<Gamma> Q Q'"
  shows "finitely_refines b \<Gamma> (P \<box> Q) (P' \<box> Q')" "finitely_refines b \<Gamma> (P \<sqinter> Q) (P' \<sqinter> Q')"
    "finitely_refines b \<Gamma> (P ;; Q) (P' ;; Q')" "finitely_refines b \<Gamma> (P \<parallel>[A] Q) (P' \<parallel>[A] Q')"
proof -
  have "may_do \<Gamma> P' s \<Longrightarrow> may_do \<Gamma> P s" "may_finish \<Gamma> P' s \<Longrightarrow> may_finish \<Gamma> P s"
    "may_do \<Gamma> Q' s \<Longrightarrow> may_do \<Gamma> Q s" "may_finish \<Gamma> Q' s \<Longrightarrow> may_finish \<Gamma> Q s"
    "b \<Longrightarrow> may_stall \<Gamma> P' s X \<Longrightarrow> may_stall \<Gamma> P s X"
      "b \<Longrightarrow> may_stall \<Gamma> Q' s X \<Longrightarrow> may_stall \<Gamma> Q s X" for s X
    using assms by (simp_all add: finitely_refines_def)
  note kept = this
  show "finitely_refines b \<Gamma> (P \<box> Q) (P' \<box> Q')" "finitely_refines b \<Gamma> (P \<sqinter> Q) (P' \<sqinter> Q')"
    by (auto simp: finitely_refines_def kept)
  show "finitely_refines b \<Gamma> (P ;; Q) (P' ;; Q')"
    unfolding finitely_refines_def observe_Sequence by (blast dest: kept)
  show "finitely_refines b \<Gamma> (P \<parallel>[A] Q) (P' \<parallel>[A] Q')"
    unfolding finitely_refines_def observe_Parallel may_stall_Parallel by (intro conjI allI impI; meson kept)
qed

lemma finitely_refinesD:
  assumes "finitely_refines b \<Gamma> P Q"
  shows "may_do \<Gamma> Q s \<Longrightarrow> may_do \<Gamma> P s" "may_finish \<Gamma> Q s \<Longrightarrow> may_finish \<Gamma> P s"
    "b \<Longrightarrow> may_stall \<Gamma> Q s X \<Longrightarrow> may_stall \<Gamma> P s X"
  using assms by (simp_all add: finitely_refines_def)

lemma finitely_refines_takeovers:
  assumes "finitely_refines b \<Gamma> P P'" "finitely_refines b \<Gamma> Q Q'"
  shows "finitely_refines b \<Gamma> (Interrupt P Q) (Interrupt P' Q')"
    "finitely_refines b \<Gamma> (Exception P A Q) (Exception P' A Q')"
proof -
  note kept = finitely_refinesD [OF assms(1)] finitely_refinesD [OF assms(2)]
  show "finitely_refines b \<Gamma> (Interrupt P Q) (Interrupt P' Q')"
    unfolding finitely_refines_def observe_Interrupt by (blast dest: kept)
  show "finitely_refines b \<Gamma> (Exception P A Q) (Exception P' A Q')"
    unfolding finitely_refines_def observe_Exception by (blast dest: kept)
qed

lemma finitely_refines_families:
  assumes "\<And>i. finitely_refines b \<Gamma> (f i) (g i)"
  shows "finitely_refines b \<Gamma> (Branches f) (Branches g)" "finitely_refines b \<Gamma> (Components R f) (Components R g)"
  unfolding finitely_refines_def observe_Branches observe_Components may_stall_Components
  by (intro conjI allI impI; meson finitely_refinesD [OF assms])+

lemma finitely_refines_replicated:
  assumes "\<And>i. i \<in> S \<Longrightarrow> finitely_refines b \<Gamma> (f i) (g i)"
  shows "finitely_refines b \<Gamma> (Replicated_External c S f) (Replicated_External c S g)"
    "finitely_refines b \<Gamma> (Replicated_Parallel A c S f) (Replicated_Parallel A c S g)"
    "finitely_refines b \<Gamma> (Replicated_Alphabetised B c S f) (Replicated_Alphabetised B c S g)"
  unfolding Replicated_External_def Replicated_Parallel_def Replicated_Alphabetised_def
  by (rule finitely_refines_families, simp add: Family_def assms inv_into_into)+

lemmas finitely_refines_mono = finitely_refines_indexed finitely_refines_unary finitely_refines_binary
  finitely_refines_takeovers finitely_refines_families finitely_refines_replicated
lemmas trace_refines_mono = finitely_refines_mono [where b = False, unfolded finitely_refines_models]
lemmas failures_refines_mono = finitely_refines_mono [where b = True, unfolded finitely_refines_models]

subsection \<open>Fixed-point induction\<close>

primrec replace_calls :: "('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process"
  where
    "replace_calls S Skip = Skip"
  | "replace_calls S Stop = Stop"
  | "replace_calls S Div = Div"
  | "replace_calls S (Run A) = Run A"
  | "replace_calls S (Chaos A) = Chaos A"
  | "replace_calls S (Call n) = S n"
  | "replace_calls S (Offer A f) = Offer A (\<lambda>a. replace_calls S (f a))"
  | "replace_calls S (Choose A f) = Choose A (\<lambda>a. replace_calls S (f a))"
  | "replace_calls S (P \<box> Q) = replace_calls S P \<box> replace_calls S Q"
  | "replace_calls S (P \<sqinter> Q) = replace_calls S P \<sqinter> replace_calls S Q"
  | "replace_calls S (P ;; Q) = replace_calls S P ;; replace_calls S Q"
  | "replace_calls S (P \<parallel>[A] Q) = replace_calls S P \<parallel>[A] replace_calls S Q"
  | "replace_calls S (P \<setminus> A) = replace_calls S P \<setminus> A"
  | "replace_calls S (Rename P R) = Rename (replace_calls S P) R"
  | "replace_calls S (Interrupt P Q) = Interrupt (replace_calls S P) (replace_calls S Q)"
  | "replace_calls S (Exception P A Q) = Exception (replace_calls S P) A (replace_calls S Q)"
  | "replace_calls S (Branches f) = Branches (\<lambda>i. replace_calls S (f i))"
  | "replace_calls S (Components R f) = Components R (\<lambda>i. replace_calls S (f i))"

lemma replace_calls_replicated [simp]:
  "replace_calls S (Replicated_External c I f) = Replicated_External c I (\<lambda>i. replace_calls S (f i))"
  "replace_calls S (Replicated_Parallel A c I f) = Replicated_Parallel A c I (\<lambda>i. replace_calls S (f i))"
  "replace_calls S (Replicated_Alphabetised B c I f) = Replicated_Alphabetised B c I (\<lambda>i. replace_calls S (f i))"
  by (simp_all add: Replicated_External_def Replicated_Parallel_def Replicated_Alphabetised_def Family_def fun_eq_iff)

lemma replace_calls_performs: "performs P a Q \<Longrightarrow> performs (replace_calls S P) a (replace_calls S Q)"
  by (induction rule: performs.induct) auto

lemma replace_calls_stalled: "stalled \<Gamma> P X \<Longrightarrow> stalled \<Gamma> (replace_calls S P) X"
proof (induction P arbitrary: X)
  case Parallel
  then show ?case unfolding replace_calls.simps stalled_Parallel by (metis replace_calls.simps(1))
next
  case Components
  then show ?case unfolding replace_calls.simps stalled_Components by (metis rangeI replace_calls.simps(1))
qed simp_all

lemma observe_after:
  assumes "runs \<Gamma> P t Q"
  shows "may_do \<Gamma> Q s \<Longrightarrow> may_do \<Gamma> P (t @ s)"
    "may_finish \<Gamma> Q s \<Longrightarrow> may_finish \<Gamma> P (t @ s)"
    "may_stall \<Gamma> Q s X \<Longrightarrow> may_stall \<Gamma> P (t @ s) X"
      "may_diverge \<Gamma> Q s \<Longrightarrow> may_diverge \<Gamma> P (t @ s)"
  using runs_append [OF assms] unfolding observation_defs by blast+

lemma silent_refines: "silent \<Gamma> P Q \<Longrightarrow> finitely_refines b \<Gamma> P Q"
  using observe_after [OF runs_silent [OF _ runs_refl], of \<Gamma> P Q] by (simp add: finitely_refines_def)

lemma replace_calls_silent:
  fixes \<Gamma> :: "('e, 'n) equations"
  assumes "silent \<Gamma> P Q" "\<And>n. finitely_refines b \<Gamma> (S n) (replace_calls S (\<Gamma> n))"
  shows "finitely_refines b \<Gamma> (replace_calls S P) (replace_calls S Q)"
proof -
  let ?refines = "\<lambda>P Q. finitely_refines b \<Gamma> (replace_calls S P) (replace_calls S Q)"
  have members: "?refines (Branches f) (Branches g)" "?refines (Components R f) (Components R g)"
    if "members_advance (\<lambda>P Q. silent \<Gamma> P Q \<and> ?refines P Q) f g" for f g R
  proof -
    from that have "?refines (f i) (g i)" for i
      by (rule members_advance_invariant [where I = "?refines (f i)"]) (auto intro: finitely_refines_trans)
    then show "?refines (Branches f) (Branches g)" "?refines (Components R f) (Components R g)"
      by (simp_all add: finitely_refines_families)
  qed
  have ends: "?refines (Branches f) Skip" if "f i = Skip" for f i
    using that by (intro silent_refines) (auto intro: exI [of _ i])
  from assms(1) show ?thesis
    by induction (simp_all add: assms(2) finitely_refines_mono members [simplified],
      (erule ends [simplified] | rule silent_refines, force intro: replace_calls_performs)+)
qed

lemma finite_fixed_point_induction:
  assumes "\<And>n. finitely_refines b \<Gamma> (S n) (replace_calls S (\<Gamma> n))"
  shows "finitely_refines b \<Gamma> (replace_calls S P) P"
proof -
  have "may_do \<Gamma> (replace_calls S P) s \<and> (U = Skip \<longrightarrow> may_finish \<Gamma> (replace_calls S P) s) \<and>
    (\<forall>X. b \<longrightarrow> stalled \<Gamma> U X \<longrightarrow>
      may_stall \<Gamma> (replace_calls S P) s X)" if "runs \<Gamma> P s U" for s U
    using that
  proof induction
    case (runs_refl P)
    show ?case by (auto simp: may_stall_def intro: runs.runs_refl replace_calls_stalled)
  next
    case (runs_silent P Q s U)
    with replace_calls_silent [OF runs_silent(1) assms] show ?case by (simp add: finitely_refines_def)
  next
    case (runs_event P a Q s U)
    have "runs \<Gamma> (replace_calls S P) [a] (replace_calls S Q)"
      by (rule runs.runs_event [OF replace_calls_performs [OF runs_event(1)] runs_refl])
    from observe_after [OF this] runs_event.IH show ?case by simp
  qed
  then show ?thesis
    unfolding finitely_refines_def may_do_def [of \<Gamma> P] may_finish_def [of \<Gamma> P] may_stall_def [of \<Gamma> P] by blast
qed

text \<open>
  Give each name \<open>n\<close> a specification \<open>S n\<close>, and show that its body meets it when every call does. A
  name of no interest may have \<open>S n = Call n\<close>, if it calls only such names. No guardedness is needed.
  For the failures-divergences model, go on with \<open>fd_refinesI\<close>.
\<close>

theorem fixed_point_induction:
  "(\<And>n. trace_refines \<Gamma> (S n) (replace_calls S (\<Gamma> n))) \<Longrightarrow> trace_refines \<Gamma> (S n) (Call n)"
  "(\<And>n. failures_refines \<Gamma> (S n) (replace_calls S (\<Gamma> n))) \<Longrightarrow> failures_refines \<Gamma> (S n) (Call n)"
  using finite_fixed_point_induction [of False \<Gamma> S "Call n"] finite_fixed_point_induction [of True \<Gamma> S "Call n"]
  by (simp_all add: finitely_refines_models)

subsection \<open>Simulation\<close>

lemma simulation_runs:
  assumes "runs \<Gamma> Q s Q'" "R P Q"
    and "\<And>P Q Q'. R P Q \<Longrightarrow> silent \<Gamma> Q Q' \<Longrightarrow> \<exists>P'. runs \<Gamma> P [] P' \<and> R P' Q'"
    and "\<And>P Q a Q'. R P Q \<Longrightarrow> performs Q a Q' \<Longrightarrow> \<exists>P'. runs \<Gamma> P [a] P' \<and> R P' Q'"
  shows "\<exists>P'. runs \<Gamma> P s P' \<and> R P' Q'"
  using assms(1)
proof (induction rule: runs_invariant)
  case start
  show ?case using assms(2) runs_refl by blast
next
  case silent
  then show ?case using assms(3) runs_append [where t = "[]"] by fastforce
next
  case event
  then show ?case using assms(4) runs_append by blast
qed

theorem refines_by_simulation:
  assumes "R P Q"
    and "\<And>P Q Q'. R P Q \<Longrightarrow> silent \<Gamma> Q Q' \<Longrightarrow> \<exists>P'. runs \<Gamma> P [] P' \<and> R P' Q'"
    and "\<And>P Q a Q'. R P Q \<Longrightarrow> performs Q a Q' \<Longrightarrow> \<exists>P'. runs \<Gamma> P [a] P' \<and> R P' Q'"
    and finish: "\<And>P. R P Skip \<Longrightarrow> may_finish \<Gamma> P []"
  defines "stalls \<equiv> \<forall>P Q X. R P Q \<longrightarrow> stalled \<Gamma> Q X \<longrightarrow> may_stall \<Gamma> P [] X"
    and "livelocks \<equiv> \<forall>P Q. R P Q \<longrightarrow> divergent (silent \<Gamma>) Q \<longrightarrow> may_diverge \<Gamma> P []"
  shows "trace_refines \<Gamma> P Q" "stalls \<Longrightarrow> failures_refines \<Gamma> P Q"
    "stalls \<Longrightarrow> livelocks \<Longrightarrow> fd_refines \<Gamma> P Q"
proof -
  have match: "\<exists>P'. runs \<Gamma> P s P' \<and> R P' Q'" if "runs \<Gamma> Q s Q'" for s Q'
    using that assms(1-3) by (rule simulation_runs)
  note now = observe_after [where s = "[]", simplified]
  show T: "trace_refines \<Gamma> P Q"
    unfolding trace_refines_iff may_do_def [of \<Gamma> Q] may_finish_def [of \<Gamma> Q] by (meson match finish now)
  show F: "failures_refines \<Gamma> P Q" if stalls
    using T that unfolding failures_refines_iff stalls_def may_stall_def [of \<Gamma> Q] by (meson match now)
  show "fd_refines \<Gamma> P Q" if stalls livelocks
  proof -
    have "may_diverge \<Gamma> Q s \<Longrightarrow> may_diverge \<Gamma> P s" for s
      using \<open>livelocks\<close> unfolding livelocks_def may_diverge_def [of \<Gamma> Q] by (meson match now)
    with F [OF \<open>stalls\<close>] show ?thesis
      by (auto simp: fd_refines_iff failures_refines_iff trace_refines_iff may_have_divergedI)
  qed
qed

text \<open>\<open>I\<close> holds of every state that the process can reach.\<close>

theorem free_by_invariant:
  assumes "I P" "\<And>Q U. I Q \<Longrightarrow> silent \<Gamma> Q U \<Longrightarrow> I U"
    "\<And>Q a U. I Q \<Longrightarrow> performs Q a U \<Longrightarrow> I U"
  shows "(\<And>Q. I Q \<Longrightarrow> \<not> stalled \<Gamma> Q UNIV) \<Longrightarrow> deadlock_free \<Gamma> P"
    and "(\<And>Q. I Q \<Longrightarrow> \<not> divergent (silent \<Gamma>) Q) \<Longrightarrow> divergence_free \<Gamma> P"
proof -
  have "runs \<Gamma> P s U \<Longrightarrow> I U" for s U by (erule runs_invariant) (blast intro: assms)+
  then show "(\<And>Q. I Q \<Longrightarrow> \<not> stalled \<Gamma> Q UNIV) \<Longrightarrow> deadlock_free \<Gamma> P"
    and "(\<And>Q. I Q \<Longrightarrow> \<not> divergent (silent \<Gamma>) Q) \<Longrightarrow> divergence_free \<Gamma> P"
    unfolding deadlock_free_iff divergence_free_iff observation_defs by blast+
qed

subsection \<open>Laws\<close>

text \<open>Equivalent processes are equal in all three models.\<close>

definition equivalent :: "('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "equivalent \<Gamma> P Q \<longleftrightarrow> (\<forall>s.
    (may_do \<Gamma> P s \<longleftrightarrow> may_do \<Gamma> Q s) \<and>
      (may_finish \<Gamma> P s \<longleftrightarrow> may_finish \<Gamma> Q s) \<and>
    (\<forall>X. may_stall \<Gamma> P s X \<longleftrightarrow> may_stall \<Gamma> Q s X) \<and>
      (may_diverge \<Gamma> P s \<longleftrightarrow> may_diverge \<Gamma> Q s))"

lemma equivalent_refl [simp]: "equivalent \<Gamma> P P"
  and equivalent_sym [sym]: "equivalent \<Gamma> P Q \<Longrightarrow> equivalent \<Gamma> Q P"
  and equivalent_trans [trans]:
    "equivalent \<Gamma> P Q \<Longrightarrow> equivalent \<Gamma> Q U \<Longrightarrow> equivalent \<Gamma> P U"
  by (simp_all add: equivalent_def)

lemma equivalent_refines:
  assumes "equivalent \<Gamma> P Q"
  shows "trace_refines \<Gamma> P Q" "failures_refines \<Gamma> P Q" "fd_refines \<Gamma> P Q"
  using assms
  by (auto simp: equivalent_def trace_refines_iff failures_refines_iff fd_refines_iff may_have_divergedI)

lemma Call_unfold: "equivalent \<Gamma> (Call n) (\<Gamma> n)"
  by (simp add: equivalent_def observe_Call)

text \<open>A call takes one silent step to its body. As rules of the simplifier, these would unfold a recursion for ever.\<close>

lemma runs_Call: "runs \<Gamma> (Call n) s Q \<longleftrightarrow> s = [] \<and> Q = Call n \<or> runs \<Gamma> (\<Gamma> n) s Q"
  by (subst runs.simps) auto

lemma runs_CallI: "runs \<Gamma> (\<Gamma> n) s Q \<Longrightarrow> runs \<Gamma> (Call n) s Q"
  by (simp add: runs_Call)

lemma runs_Call_event: "performs (\<Gamma> n) a Q \<Longrightarrow> runs \<Gamma> (Call n) [a] Q"
  by (rule runs_CallI [OF runs_event [OF _ runs_refl]])

lemma divergent_Call: "divergent (silent \<Gamma>) (Call n) \<longleftrightarrow> divergent (silent \<Gamma>) (\<Gamma> n)"
  by (subst divergent.simps) simp

lemma Internal_refines: "trace_refines \<Gamma> (P \<sqinter> Q) P" "failures_refines \<Gamma> (P \<sqinter> Q) P"
  "fd_refines \<Gamma> (P \<sqinter> Q) P"
  by (auto simp: trace_refines_iff failures_refines_iff fd_refines_iff may_have_divergedI)

lemma Internal_laws:
  "equivalent \<Gamma> (P \<sqinter> P) P"
  "equivalent \<Gamma> (P \<sqinter> Q) (Q \<sqinter> P)"
  "equivalent \<Gamma> (P \<sqinter> Q \<sqinter> U) (P \<sqinter> (Q \<sqinter> U))"
  by (auto simp: equivalent_def)

lemma External_laws:
  "equivalent \<Gamma> (P \<box> P) P"
  "equivalent \<Gamma> (P \<box> Q) (Q \<box> P)"
  "equivalent \<Gamma> (P \<box> Q \<box> U) (P \<box> (Q \<box> U))"
  "equivalent \<Gamma> (P \<box> Stop) P"
  "equivalent \<Gamma> (Offer A f \<box> Offer B f) (Offer (A \<union> B) f)"
  by (auto simp: equivalent_def)

lemma Sequence_laws:
  "equivalent \<Gamma> (Skip ;; P) P"
  "equivalent \<Gamma> (P ;; Skip) P"
  "equivalent \<Gamma> (Stop ;; P) Stop"
  by (auto simp: equivalent_def may_do_if)

lemma Sequence_assoc: "equivalent \<Gamma> (P ;; Q ;; U) (P ;; (Q ;; U))"
  by (simp add: equivalent_def) (safe; metis append.assoc)

lemma Sequence_step: "equivalent \<Gamma> (Offer A f ;; P) (Offer A (\<lambda>a. f a ;; P))"
  by (simp add: equivalent_def) (safe; simp; metis append_Cons)

lemma Interrupt_laws:
  "equivalent \<Gamma> (Interrupt P Stop) P"
  "equivalent \<Gamma> (Interrupt Stop P) P"
  by (auto simp: equivalent_def)

lemma Parallel_commute: "equivalent \<Gamma> (P \<parallel>[A] Q) (Q \<parallel>[A] P)"
proof -
  have "jointly_refuse A Y Z X \<Longrightarrow> jointly_refuse A Z Y X" for X Y Z by (auto simp: jointly_refuse_def)
  then show ?thesis by (simp add: equivalent_def) (meson merges_commute)
qed

lemma Internal_distributes:
  "equivalent \<Gamma> (a \<rightarrow> (P \<sqinter> Q)) (a \<rightarrow> P \<sqinter> a \<rightarrow> Q)"
  "equivalent \<Gamma> ((P \<sqinter> Q) \<box> U) ((P \<box> U) \<sqinter> (Q \<box> U))"
  "equivalent \<Gamma> ((P \<sqinter> Q) ;; U) (P ;; U \<sqinter> Q ;; U)"
  "equivalent \<Gamma> (U ;; (P \<sqinter> Q)) (U ;; P \<sqinter> U ;; Q)"
  "equivalent \<Gamma> (Rename (P \<sqinter> Q) R) (Rename P R \<sqinter> Rename Q R)"
  by (simp_all add: equivalent_def) blast+

lemma Internal_distributes_Parallel:
  "equivalent \<Gamma> (P \<sqinter> Q \<parallel>[A] U) ((P \<parallel>[A] U) \<sqinter> (Q \<parallel>[A] U))"
  by (simp add: equivalent_def conj_disj_distribL conj_disj_distribR ex_disj_distrib disj_ac)

end
