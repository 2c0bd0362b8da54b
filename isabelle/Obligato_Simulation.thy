theory Obligato_Simulation
  imports Obligato_Conditions Obligato_Cover
begin

section \<open>Soundness of the simulation rules\<close>

text \<open>
  Each theorem takes one set of the conditions in Obligato_Conditions to a claim \<open>refines m A C\<close>. Their
  numbers are those of Boiten, Derrick and Schellhorn. A proof for given systems starts like this:

    apply (rule downward_blocking [where R = "\<lambda>a c. ..."])
    apply (simp_all add: simulation_defs)

  Without outputs, \<open>DS_FinDem_unit\<close> and \<open>US_FinDem_unit\<close> supply the FinDem conditions.
\<close>

subsection \<open>Soundness of downward simulation\<close>

lemma downward_weak_invariant:
  assumes "reaches C t c" "t \<notin> system_divergences m A" "DS_Init_tt A C R"
    and step: "\<And>t a c i y c'. reaches A t a \<Longrightarrow> R a c \<Longrightarrow> weakly_operates C c i y c' \<Longrightarrow>
      t @ [(i, y)] \<notin> system_divergences m A \<Longrightarrow> \<exists>a'. weakly_operates A a i y a' \<and> R a' c'"
  shows "\<exists>a. reaches A t a \<and> R a c"
  using assms(1,2)
proof (induction rule: reaches_weak_induct)
  case start
  with assms(3) show ?case unfolding DS_Init_tt_def by (meson reaches_weakly_starts)
next
  case operate
  then show ?case by (meson divergence_extend reaches_weakly_operates step)
qed

lemma downward_blocking_invariant:
  assumes "reaches C t c" "t \<notin> system_divergences m A" "DS_Init_tt A C R" "DS_CorrBlock_t A C R"
  shows "\<exists>a. reaches A t a \<and> R a c"
  by (rule downward_weak_invariant [OF assms(1-3)])
    (use assms(4) in \<open>unfold DS_CorrBlock_t_def, meson livelock_diverges\<close>)

theorem downward_step:
  assumes "DS_Init_t A C R" "Step_Div A C R" "Step_Internal A C R" "Step_Corr A C R"
    "Step_FinDem A C R"
  shows "refines Demonic_Failures A C"
proof (induction rule: refines_by_invariant [where I = "\<lambda>t c. \<exists>a. reaches A t a \<and> R a c"])
  case (invariant t c)
  then show ?case
  proof induction
    case reaches_start
    with assms(1) show ?case unfolding DS_Init_t_def by (meson reaches_weakly_starts)
  next
    case reaches_internal
    with assms(3) show ?case unfolding Step_Internal_def by (meson divergence_livelock reaches_evolves)
  next
    case (reaches_operate t c i y c')
    then obtain a where "reaches A t a" "R a c" "\<not> diverges A a" "\<not> may_livelock A a i y"
      by (meson divergence_extend divergence_livelock livelock_diverges)
    with reaches_operate.hyps assms(4) show ?case unfolding Step_Corr_def by (meson reaches_weakly_operates)
  qed
next
  case converges
  with assms(2) show ?case unfolding Step_Div_def by (meson divergence_livelock)
next
  case (refusal t c X)
  then obtain a where "reaches A t a" "R a c" "\<not> diverges A a" by (meson divergence_livelock)
  moreover obtain E where "offers C c E" "\<And>b. offers_no_more A C b c E \<Longrightarrow> refuses Demonic_Failures A b X"
    using demonic_refusal [OF refusal(4)] by blast
  ultimately show ?case using assms(5) \<open>stable C c\<close> unfolding Step_FinDem_def by (meson reaches_evolves)
qed simp

text \<open>Theorem 8, from all the states that the concrete system may start in or evolve to.\<close>

theorem downward_blocking_internal:
  assumes "DS_Init_tt A C R" "DS_App_t A C R" "DS_CorrBlock_t A C R" "DS_DivStates A C R"
    "DS_FinDemBlock_t A C R"
  shows "refines Demonic_Failures A C"
proof (induction rule: refines_by_invariant [where I = "\<lambda>t c. \<exists>a. reaches A t a \<and> R a c"])
  case invariant
  then show ?case using assms(1,3) by (rule downward_blocking_invariant)
next
  case converges
  with assms(4) show ?case unfolding DS_DivStates_def by (meson divergence_livelock)
next
  case (refusal t c X)
  then obtain a where a: "reaches A t a" "R a c" by blast
  obtain E where E: "offers C c E" "\<And>b. offers_no_more A C b c E \<Longrightarrow> refuses Demonic_Failures A b X"
    using demonic_refusal [OF refusal(4)] by blast
  obtain b where b: "evolves A a b" "stable A b"
    "\<forall>i. enabled C c i \<longrightarrow> enabled A b i \<longrightarrow> can_output A b i (E i)"
    using assms(5) a(2) \<open>stable C c\<close> E(1) unfolding DS_FinDemBlock_t_def by blast
  have "enabled C c i" if "enabled A b i" for i
    using assms(2) a(2) b(1) that stable_weakly_enabled [OF \<open>stable C c\<close>]
    unfolding DS_App_t_def weakly_enabled_iff [of A] by blast
  with b(3) have "offers_no_more A C b c E" by (simp add: offers_no_more_def)
  with a b E show ?case by (meson reaches_evolves)
qed simp

text \<open>With this, the theorem above is Theorem 8 as printed.\<close>

lemma DS_Init_tt_if_closed:
  assumes "DS_Closed C R" "DS_Init_t A C R"
  shows "DS_Init_tt A C R"
proof -
  have "evolves C c c' \<Longrightarrow> R a c \<Longrightarrow> R a c'" for a c c'
    by (induction rule: rtranclp_induct) (use assms(1) in \<open>auto simp: DS_Closed_def\<close>)
  with assms(2) show ?thesis unfolding DS_Init_t_def DS_Init_tt_def weakly_starts_def [of C] by blast
qed

lemma weakly_operates_within: "outputs_within S Out \<Longrightarrow> weakly_operates S s i y s' \<Longrightarrow> y \<in> Out i"
  unfolding outputs_within_def weakly_operates_def by blast

lemma stable_chaotic: "stable S s \<Longrightarrow> \<not> enabled S s i \<Longrightarrow> chaotic S s i y"
  by (simp add: chaotic_def stable_weakly_enabled)

lemma downward_nonblocking_rule:
  assumes "outputs_within C Out" "DS_Init_tt A C R" "DS_AppDivOp A C R Out" "DS_CorrNonBlock_t A C R"
    "DS_DivStates A C R" and m: "unguarded m = Out"
    and refusal_kept: "\<And>a c X. R a c \<Longrightarrow> \<not> diverges A a \<Longrightarrow>
      stable C c \<Longrightarrow> refuses m C c X \<Longrightarrow>
      \<exists>b. evolves A a b \<and> stable A b \<and> refuses m A b X"
  shows "refines m A C"
proof (induction rule: refines_by_invariant [where I = "\<lambda>t c. \<exists>a. reaches A t a \<and> R a c"])
  case invariant
  show ?case
    by (rule downward_weak_invariant [OF invariant assms(2)])
      (metis assms(4) DS_CorrNonBlock_t_def chaos_diverges m weakly_operates_within [OF assms(1)])
next
  case converges
  with assms(5) show ?case unfolding DS_DivStates_def by (meson divergence_livelock)
next
  case guarded
  with assms(3) show ?case unfolding DS_AppDivOp_def m [symmetric] by (meson chaos_diverges stable_chaotic)
next
  case refusal
  then show ?case by (meson divergence_livelock reaches_evolves refusal_kept)
qed

text \<open>Theorem 11.\<close>

theorem downward_nonblocking_internal:
  assumes "outputs_within C Out" "DS_Init_tt A C R" "DS_AppDivOp A C R Out" "DS_CorrNonBlock_t A C R"
    "DS_DivStates A C R"
  shows "refines (Traces_Divergences Out) A C"
    and "DS_FinDemNonBlock_t A C R Out \<Longrightarrow> refines (Nonblocking_Failures Out) A C"
proof -
  show "refines (Traces_Divergences Out) A C"
    by (rule downward_nonblocking_rule [OF assms]) (simp_all add: settles)
  assume fin: "DS_FinDemNonBlock_t A C R Out"
  show "refines (Nonblocking_Failures Out) A C"
  proof (rule downward_nonblocking_rule [OF assms])
    fix a c X assume "R a c" "stable C c" and X: "refuses (Nonblocking_Failures Out) C c X"
    with fin show "\<exists>b. evolves A a b \<and> stable A b \<and> refuses (Nonblocking_Failures Out) A b X"
      using nonblocking_refusal [OF X, of A] stable_converges [of C c]
      unfolding DS_FinDemNonBlock_t_def by (metis rtranclp.rtrancl_refl)
  qed simp
qed

context
  fixes A :: "('a, 'i, 'y) system" and C :: "('c, 'i, 'y) system"
  assumes A: "no_internal A" and C: "no_internal C"
begin

private lemmas plain = simulation_defs no_internal_simps [OF A] no_internal_simps [OF C]

theorem downward_nonblocking:
  assumes "outputs_within C Out" "DS_Init A C R" "DS_App A C R" "DS_CorrNonBlock A C R"
  shows "refines (Traces_Divergences Out) A C" "refines (Nonblocking_Failures Out) A C"
proof -
  have "DS_Init_tt A C R" "DS_AppDivOp A C R Out" "DS_CorrNonBlock_t A C R" "DS_DivStates A C R"
    using assms(2-4) by (simp_all add: plain) blast
  moreover have "DS_FinDemNonBlock_t A C R Out"
    using assms(3,4) by (simp add: plain) (meson can_output_def)
  ultimately show "refines (Traces_Divergences Out) A C" "refines (Nonblocking_Failures Out) A C"
    using downward_nonblocking_internal [OF assms(1)] by blast+
qed

theorem downward_blocking:
  assumes "DS_Init A C R" "DS_App A C R" "DS_CorrBlock A C R"
  shows "refines Demonic_Failures A C" "refines Singleton_Failures A C"
proof -
  show "refines Demonic_Failures A C"
    by (rule downward_blocking_internal [where R = R])
      (use assms in \<open>simp_all add: plain, meson can_output_def\<close>)
  then show "refines Singleton_Failures A C" by (rule Demonic_imp_Singleton)
qed

theorem downward_angelic:
  assumes "DS_Init A C R" "DS_CorrBlock A C R" "DS_FinAng A C R"
  shows "refines Angelic_Failures A C"
proof (induction rule: refines_by_invariant [where I = "\<lambda>t c. \<exists>a. reaches A t a \<and> R a c"])
  case invariant
  then show ?case by (rule downward_blocking_invariant) (use assms in \<open>simp_all add: plain\<close>)
next
  case refusal
  with assms(3) show ?case by (simp add: plain) blast
qed (simp_all add: plain)

end

subsection \<open>Soundness of upward simulation\<close>

definition state_invariant :: "('c, 'i, 'y) system \<Rightarrow> ('c \<Rightarrow> bool) \<Rightarrow> bool"
  where "state_invariant C V \<longleftrightarrow> (\<forall>c. starts C c \<longrightarrow> V c) \<and>
    (\<forall>c c'. V c \<longrightarrow> internal C c c' \<longrightarrow> V c') \<and>
      (\<forall>c i y c'. V c \<longrightarrow> operates C c i y c' \<longrightarrow> V c')"

lemma reaches_invariant: "reaches C t c \<Longrightarrow> state_invariant C V \<Longrightarrow> V c"
  by (induction rule: reaches.induct) (unfold state_invariant_def, blast+)

lemma state_invariant_True [simp]: "state_invariant C (\<lambda>_. True)"
  by (simp add: state_invariant_def)

context
  fixes A :: "('a, 'i, 'y) system" and C :: "('c, 'i, 'y) system" and V :: "'c \<Rightarrow> bool"
  assumes V: "state_invariant C V"
begin

lemma refines_by_upward_link [case_names invariant converges guarded refusal]:
  assumes "\<And>t c. reaches C t c \<Longrightarrow> t \<notin> system_divergences m A \<Longrightarrow>
    \<forall>a. T c a \<longrightarrow> reaches A t a"
    and "\<And>t c. \<forall>a. T c a \<longrightarrow> reaches A t a \<Longrightarrow>
      t \<notin> system_divergences m A \<Longrightarrow> \<not> diverges C c"
    and "\<And>t c i y. \<forall>a. T c a \<longrightarrow> reaches A t a \<Longrightarrow>
      V c \<Longrightarrow> stable C c \<Longrightarrow> \<not> enabled C c i \<Longrightarrow>
      y \<in> unguarded m i \<Longrightarrow> t @ [(i, y)] \<in> system_divergences m A"
    and "\<And>t c X. \<forall>a. T c a \<longrightarrow> reaches A t a \<Longrightarrow>
      V c \<Longrightarrow> stable C c \<Longrightarrow> refuses m C c X \<Longrightarrow>
      \<exists>a. reaches A t a \<and> stable A a \<and> refuses m A a X"
  shows "refines m A C"
proof (induction rule: refines_by_invariant [where I = "\<lambda>t c. V c \<and> (\<forall>a. T c a \<longrightarrow> reaches A t a)"])
  case (invariant t c)
  with assms(1) [OF this] reaches_invariant [OF _ V] show ?case by blast
next
  case (converges t c)
  then show ?case using assms(2) [of c t] by blast
next
  case (guarded t c i y)
  then show ?case using assms(3) [of c t i y] by blast
next
  case (refusal t c X)
  then show ?case using assms(4) [of c t X] by blast
qed

lemma upward_blocking_invariant:
  assumes "reaches C t c" "t \<notin> system_divergences m A"
    and "US_Closed C T" "US_Init_t A C T" "US_CorrBlock_t A C T"
  shows "\<forall>a. T c a \<longrightarrow> reaches A t a"
  using assms(1,2)
proof induction
  case reaches_start
  with assms(4) show ?case unfolding US_Init_t_def by (meson reaches_weakly_starts)
next
  case reaches_internal
  with assms(3) show ?case unfolding US_Closed_def by blast
next
  case (reaches_operate t c i y c')
  then have "\<forall>a. T c a \<longrightarrow> reaches A t a" "\<forall>a. T c a \<longrightarrow> \<not> may_livelock A a i y"
    by (meson divergence_extend livelock_diverges)+
  with reaches_operate.hyps(2) assms(5) show ?case
    unfolding US_CorrBlock_t_def by (meson reaches.reaches_operate reaches_evolves)
qed

text \<open>Theorem 10.\<close>

theorem upward_blocking_internal:
  assumes "US_Closed C T" "US_Init_t A C T" "US_CorrBlock_t A C T" "US_DivStates A C T"
    "US_FinDemBlock_t A C T V"
  shows "refines Demonic_Failures A C"
proof (induction rule: refines_by_upward_link [where T = T])
  case invariant
  then show ?case using assms(1-3) by (rule upward_blocking_invariant)
next
  case converges
  with assms(4) show ?case unfolding US_DivStates_def by (meson divergence_livelock)
next
  case (refusal t c X)
  with assms(5) show ?case
    using demonic_refusal [OF \<open>refuses Demonic_Failures C c X\<close>, of A] stable_converges [of C c]
    unfolding US_FinDemBlock_t_def by (metis rtranclp.rtrancl_refl)
qed simp

lemma upward_nonblocking_rule:
  assumes "outputs_within C Out" "US_Init_tt A C T" "US_AppDivOp A C T V Out" "US_CorrNonBlock_t A C T"
    "US_DivStates A C T" and m: "unguarded m = Out"
    and refusal_kept: "\<And>c X. V c \<Longrightarrow> stable C c \<Longrightarrow> refuses m C c X \<Longrightarrow>
      \<exists>a b. T c a \<and> evolves A a b \<and> stable A b \<and> refuses m A b X"
  shows "refines m A C"
proof (induction rule: refines_by_upward_link [where T = T])
  case (invariant t c)
  then show ?case
  proof (induction rule: reaches_weak_induct)
    case start
    with assms(2) show ?case unfolding US_Init_tt_def by (meson reaches_weakly_starts)
  next
    case (operate t c i y c')
    have "y \<in> unguarded m i" using weakly_operates_within [OF assms(1) operate.hyps] m by simp
    with operate have "\<forall>a. T c a \<longrightarrow> reaches A t a" "\<forall>a. T c a \<longrightarrow> \<not> chaotic A a i y"
      by (meson divergence_extend chaos_diverges)+
    with operate.hyps assms(4) show ?case unfolding US_CorrNonBlock_t_def by (meson reaches_weakly_operates)
  qed
next
  case converges
  with assms(5) show ?case unfolding US_DivStates_def by (meson divergence_livelock)
next
  case guarded
  with assms(3) show ?case unfolding US_AppDivOp_def m [symmetric] by (meson chaos_diverges stable_chaotic)
next
  case refusal
  then show ?case by (meson reaches_evolves refusal_kept)
qed

text \<open>Theorem 12.\<close>

theorem upward_nonblocking_internal:
  assumes "outputs_within C Out" "US_Init_tt A C T" "US_AppDivOp A C T V Out" "US_CorrNonBlock_t A C T"
    "US_DivStates A C T"
  shows "US_NonDivStates A C T V \<Longrightarrow> refines (Traces_Divergences Out) A C"
    and "US_FinDemNonBlock_t A C T V Out \<Longrightarrow> refines (Nonblocking_Failures Out) A C"
proof -
  show "refines (Traces_Divergences Out) A C" if "US_NonDivStates A C T V"
    by (rule upward_nonblocking_rule [OF assms])
      (use that in \<open>simp_all add: US_NonDivStates_def, meson settles stable_converges\<close>)
  assume fin: "US_FinDemNonBlock_t A C T V Out"
  show "refines (Nonblocking_Failures Out) A C"
  proof (rule upward_nonblocking_rule [OF assms])
    fix c X assume "V c" "stable C c" and X: "refuses (Nonblocking_Failures Out) C c X"
    with fin show "\<exists>a b. T c a \<and> evolves A a b \<and> stable A b \<and> refuses (Nonblocking_Failures Out) A b X"
      using nonblocking_refusal [OF X, of A] stable_converges [of C c]
      unfolding US_FinDemNonBlock_t_def by (metis rtranclp.rtrancl_refl)
  qed simp
qed

context
  assumes A: "no_internal A" and C: "no_internal C"
begin

private lemmas plain_steps = simulation_defs no_internal_simps [OF A] no_internal_simps [OF C]

theorem upward_nonblocking:
  assumes "outputs_within C Out" "US_Init A C T" "US_App A C T V" "US_CorrNonBlock A C T"
  shows "refines (Traces_Divergences Out) A C"
    and "US_FinDemNonBlock_t A C T V Out \<Longrightarrow> refines (Nonblocking_Failures Out) A C"
proof -
  have "US_Init_tt A C T" "US_AppDivOp A C T V Out" "US_CorrNonBlock_t A C T" "US_DivStates A C T"
    "US_NonDivStates A C T V"
    using assms(2-4) by (simp_all add: plain_steps) meson+
  then show "refines (Traces_Divergences Out) A C"
    and "US_FinDemNonBlock_t A C T V Out \<Longrightarrow> refines (Nonblocking_Failures Out) A C"
    using upward_nonblocking_internal [OF assms(1)] by blast+
qed

lemma upward_blocking_rule:
  assumes "US_Init A C T" "US_CorrBlock A C T" "unguarded m = (\<lambda>_. {})"
    and refusal_kept: "\<And>c X. V c \<Longrightarrow> refuses m C c X \<Longrightarrow> \<exists>a. T c a \<and> refuses m A a X"
  shows "refines m A C"
proof (induction rule: refines_by_upward_link [where T = T])
  case invariant
  then show ?case by (rule upward_blocking_invariant) (use assms(1,2) in \<open>auto simp: plain_steps\<close>)
next
  case refusal
  then show ?case using refusal_kept no_internal_simps(2) [OF A] by blast
qed (simp_all add: plain_steps assms(3))

theorem upward_blocking:
  assumes "US_Init A C T" "US_App A C T V" "US_CorrBlock A C T"
  shows "refines Singleton_Failures A C"
proof (rule upward_blocking_rule [OF assms(1,3)])
  fix c X assume "V c" and X: "refuses Singleton_Failures C c X"
  then obtain i y where single: "X \<subseteq> {(i, y)}" by auto
  have "\<exists>a. T c a \<and> (enabled A a i \<longrightarrow> (\<exists>z. can_output A a i z \<and> (i, z) \<notin> X))"
  proof (cases "enabled C c i")
    case True
    with X obtain z c' where "operates C c i z c'" "(i, z) \<notin> X" by (auto simp: can_output_def)
    moreover from this have "V c'" using V \<open>V c\<close> unfolding state_invariant_def by blast
    ultimately show ?thesis using assms(2,3) unfolding US_App_def US_CorrBlock_def can_output_def by meson
  qed (use assms(2) \<open>V c\<close> in \<open>unfold US_App_def, blast\<close>)
  with single show "\<exists>a. T c a \<and> refuses Singleton_Failures A a X"
    unfolding refuses.simps enabled_def by blast
qed simp

theorem upward_demonic:
  assumes "US_Init A C T" "US_CorrBlock A C T" "US_FinDem A C T V"
  shows "refines Demonic_Failures A C"
  by (rule upward_blocking_internal [where T = T]) (use assms in \<open>auto simp: plain_steps\<close>)

theorem upward_angelic:
  assumes "US_Init A C T" "US_CorrBlock A C T" "US_FinAng A C T V"
  shows "refines Angelic_Failures A C"
  by (rule upward_blocking_rule [OF assms(1,2)]) (use assms(3) in \<open>simp_all add: US_FinAng_def, meson\<close>)

end

end

end
