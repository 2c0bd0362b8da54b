theory Obligato_Checks
  imports Obligato_Partial Obligato_Simulation Obligato_Safety Obligato_Guarded Obligato_CSP Obligato_UTP Obligato_ACP
begin

section \<open>Known verdicts\<close>

text \<open>
  Small claims whose truth or falsity is known from the literature. They guard the definitions: one that
  made every claim true, or none, would fail here. They also show how such proofs go.
\<close>

subsection \<open>Division\<close>

lemma "ediv (- 7) 2 = - 4" "emod (- 7) 2 = 1" "ediv 7 (- 2) = - 3" "emod 7 (- 2) = 1" "ediv (- 7) (- 2) = 4"
  by simp_all

subsection \<open>Data types\<close>

definition always :: "bool set \<Rightarrow> (unit, unit, bool) system"
  where "always Y = System (\<lambda>_. True) (\<lambda>_ _ y _. y \<in> Y) (\<lambda>_ _. False)"

lemma always_simps [simp]:
  "starts (always Y) s" "operates (always Y) s i y s' \<longleftrightarrow> y \<in> Y" "\<not> internal (always Y) s s'"
  "no_internal (always Y)" "stable (always Y) s" "\<not> diverges (always Y) s"
  "can_output (always Y) s i y \<longleftrightarrow> y \<in> Y" "enabled (always Y) s i \<longleftrightarrow> Y \<noteq> {}"
  by (auto simp: always_def no_internal_def stable_def can_output_def enabled_def elim: divergent.cases)

lemma always_converges: "unguarded m = (\<lambda>_. {}) \<Longrightarrow> t \<notin> system_divergences m (always Y)"
  by (rule notI, erule system_divergences.induct) simp_all

lemma fewer_outputs_demonic: "refines Demonic_Failures (always UNIV) (always {True})"
  by (rule downward_blocking [where R = "\<lambda>_ _. True"]) (simp_all add: simulation_defs)

lemma fewer_outputs_not_angelic: "\<not> refines Angelic_Failures (always UNIV) (always {True})"
proof -
  have "([], {((), False)}) \<in> system_failures Angelic_Failures (always {True})"
    using reaches_start [of "always {True}" "()"] by (auto simp: system_failures_def)
  moreover have "([], {((), False)}) \<notin> system_failures Angelic_Failures (always UNIV)"
    by (auto simp: system_failures_def always_converges)
  ultimately show ?thesis unfolding refines_def by blast
qed

lemma weaker_precondition: "refines (Nonblocking_Failures (\<lambda>_. UNIV)) (always {}) (always {True})"
  by (rule downward_nonblocking [where R = "\<lambda>_ _. True"]) (simp_all add: simulation_defs)

lemma stronger_guard: "\<not> refines Singleton_Failures (always {True}) (always {})"
proof -
  have "([], {((), True)}) \<in> system_failures Singleton_Failures (always {})"
    using reaches_start [of "always {}" "()"] by (auto simp: system_failures_def)
  moreover have "([], {((), True)}) \<notin> system_failures Singleton_Failures (always {True})"
    by (simp add: system_failures_def always_converges)
  ultimately show ?thesis unfolding refines_def by blast
qed

lemma fewer_traces: "traces_within (always UNIV) (always {})"
  by (rule downward_traces [where R = "\<lambda>_ _. True"]) (simp_all add: weakly_startsI)

lemma more_traces: "\<not> traces_within (always {}) (always {True})"
proof -
  have "reaches (always {True}) ([] @ [((), True)]) ()" by (intro reaches_operate [OF reaches_start]) simp_all
  moreover have "reaches (always {}) t s \<Longrightarrow> t = []" for t s by (induction rule: reaches.induct) simp_all
  ultimately show ?thesis unfolding traces_within_def by blast
qed

lemma never_three: "invariantly (\<lambda>n :: nat. n = 0) (\<lambda>n m. m = n + 2) (\<lambda>n. n \<noteq> 3)"
  by (rule invariantly_by_invariant [where I = even]) auto

lemma sometimes_two: "\<not> invariantly (\<lambda>n :: nat. n = 0) (\<lambda>n m. m = n + 2) (\<lambda>n. n \<noteq> 2)"
  using reachable_step [OF reachable_init, of "\<lambda>n :: nat. n = 0" 0 "\<lambda>n m. m = n + 2" 2] by (auto simp: invariantly_def)

definition stuck :: "bool \<Rightarrow> (unit, unit, unit, unit) guarded_type"
  where "stuck blocked =
    Guarded_Type (\<lambda>_. True) (\<lambda>_ _ _ _. False) (\<lambda>_ _. blocked) (\<lambda>_ _. \<not> blocked) (\<lambda>_ _. True)"

lemma blocking_does_not_refine_divergence: "\<not> guarded_refines (stuck False) (stuck True)"
proof -
  have "program_blocks (stuck True) ([] @ [()])"
    by (rule program_blocks.intros(1) [OF leads_to.intros(1)]) (simp_all add: stuck_def)
  moreover have "\<not> program_blocks (stuck False) [()]"
    by (subst program_blocks.simps) (simp add: stuck_def program_blocks.simps [of _ "[]"] program_diverges.simps [of _ "[]"])
  ultimately show ?thesis unfolding guarded_refines_def by (metis append_Nil has_result.simps(3))
qed

subsection \<open>CSP\<close>

lemma choice_resolved:
  "fd_refines \<Gamma> (a \<rightarrow> Stop \<sqinter> b \<rightarrow> Stop) (a \<rightarrow> Stop \<box> b \<rightarrow> Stop)"
  by (auto simp: fd_refines_iff)

lemma choice_traces:
  "trace_refines \<Gamma> (a \<rightarrow> Stop \<box> b \<rightarrow> Stop) (a \<rightarrow> Stop \<sqinter> b \<rightarrow> Stop)"
  by (simp add: trace_refines_iff)

lemma choice_failures:
  assumes "a \<noteq> b"
  shows "\<not> failures_refines \<Gamma> (a \<rightarrow> Stop \<box> b \<rightarrow> Stop)
    (a \<rightarrow> Stop \<sqinter> b \<rightarrow> Stop)"
proof -
  have "may_stall \<Gamma> (a \<rightarrow> Stop \<sqinter> b \<rightarrow> Stop) [] {a}"
    "\<not> may_stall \<Gamma> (a \<rightarrow> Stop \<box> b \<rightarrow> Stop) [] {a}"
    using assms by simp_all
  then show ?thesis unfolding failures_refines_iff by blast
qed

lemma "deterministic \<Gamma> (a \<rightarrow> Stop \<box> b \<rightarrow> Stop)" "\<not> deterministic \<Gamma> (Skip \<sqinter> Stop)"
  "deadlock_free \<Gamma> (a \<rightarrow> Skip)" "\<not> deadlock_free \<Gamma> Stop"
  by (auto simp: deterministic_iff deadlock_free_iff)

lemma mismatch_deadlocks:
  assumes "a \<noteq> b"
  shows "\<not> deadlock_free \<Gamma> (Synchronous (a \<rightarrow> Skip) (b \<rightarrow> Skip))"
proof -
  have "stalled \<Gamma> (Synchronous (a \<rightarrow> Skip) (b \<rightarrow> Skip)) UNIV" using assms by (simp add: stalled_def)
  then show ?thesis unfolding deadlock_free_iff may_stall_def using runs_refl by blast
qed

definition counter :: "(int, int) equations"
  where "counter n = n \<rightarrow> Call (n + 1)"

lemma counter_never_falls: "trace_refines counter (Run {n ..}) (Call n)"
  by (rule fixed_point_induction) (fastforce simp: counter_def trace_refines_iff)

lemma hidden_counter_diverges: "\<not> divergence_free counter (Call n \<setminus> UNIV)"
proof -
  have "divergent (silent_or_in counter UNIV) (Call n)"
    by (rule divergent_invariant [where I = "\<lambda>P. \<exists>n. P = Call n \<or> P = counter n"])
      (auto simp: silent_or_in_def counter_def)
  then have "may_diverge counter (Call n \<setminus> UNIV) []" unfolding may_diverge_def by (auto intro: runs_refl)
  then show ?thesis unfolding divergence_free_iff by blast
qed

lemma interrupt_at_any_time:
  "may_do \<Gamma> (Interrupt (a \<rightarrow> Stop) (b \<rightarrow> Stop)) s \<longleftrightarrow> s \<in> {[], [a], [b], [a, b]}"
  by (auto simp: conj_disj_distribL conj_disj_distribR ex_disj_distrib)

lemma termination_ends_an_interrupt:
  "may_finish \<Gamma> (Interrupt Skip Stop) []" "may_finish \<Gamma> (Interrupt (a \<rightarrow> Stop) Skip) [a]"
  "\<not> may_stall \<Gamma> (Interrupt Stop (b \<rightarrow> Stop)) [] {b}" "may_diverge \<Gamma> (Interrupt Stop Div) []"
  by auto

lemma exception_hands_over:
  "may_finish \<Gamma> (Exception (a \<rightarrow> Stop) {a} Skip) [a]" "\<not> may_finish \<Gamma> (Exception (a \<rightarrow> Stop) {} Skip) [a]"
  "\<not> may_diverge \<Gamma> (Exception (a \<rightarrow> Div) {a} Stop) [a]"
  by (auto simp: Cons_eq_append_conv)

lemma no_members:
  "equivalent \<Gamma> (Replicated_External c {} f) Stop" "may_finish \<Gamma> (Replicated_Parallel A c {} f) []"
  "\<not> may_do \<Gamma> (Replicated_Parallel A c {} f) [a]" "\<not> may_do \<Gamma> (Replicated_Alphabetised B c {} f) [a]"
  by (auto simp: equivalent_def Replicated_Parallel_def Replicated_Alphabetised_def is_schedule_def)

lemma choice_of_prefixes:
  "equivalent \<Gamma> (Replicated_External id A (\<lambda>a. a \<rightarrow> f a)) (Offer A f)"
  by (auto simp: equivalent_def)

lemma infinitely_many_names_settle:
  "may_stall counter (Replicated_External id UNIV Call) [] X \<longleftrightarrow> X = {}"
  by (simp add: observe_Call [where s = "[]"] counter_def)

lemma infinitely_many_terminate:
  "may_finish (\<lambda>_. Skip) (Replicated_Parallel {} id (UNIV :: int set) Call) []"
  by (simp add: Replicated_Parallel_def is_schedule_def Family_def observe_Call)

lemma interleaved_events_repeat:
  "may_do \<Gamma> (Replicated_Parallel {} id UNIV (\<lambda>_. True \<rightarrow> Stop)) [True, True]"
  unfolding Replicated_Parallel_def observe_Components
  by (rule exI [of _ "[(True, {True}), (True, {False})]"]) (auto simp: is_schedule_def Family_def)

lemma shared_events_need_all:
  "\<not> may_do \<Gamma> (Replicated_Parallel UNIV id UNIV (\<lambda>a. a \<rightarrow> Stop)) [True]"
  "\<not> may_do \<Gamma> (Replicated_Alphabetised (\<lambda>_. UNIV) id UNIV (\<lambda>a. a \<rightarrow> Stop)) [True]"
  by (auto simp: Replicated_Parallel_def Replicated_Alphabetised_def is_schedule_def Family_def all_bool_eq)

subsection \<open>UTP\<close>

lemma "idempotent (\<lambda>P x. P x \<and> G x)" "monotonic (\<lambda>P x. P x \<and> G x)" "\<not> monotonic Not"
  by (auto simp: utp_defs)

lemma "galois (\<lambda>P. G \<and> P) (\<lambda>Q. G \<longrightarrow> Q) (\<lambda>_. True) (\<lambda>_. True)"
  "\<not> galois (\<lambda>Q. False \<longrightarrow> Q) (\<lambda>P. False \<and> P) (\<lambda>_. True) (\<lambda>_. True)"
  by (auto simp: utp_defs)

subsection \<open>ACP\<close>

lemma "bisimilar \<gamma> W (Cond x (\<lambda>_ _. Divergent) y) Delta" "bisimilar \<gamma> W (Cond x (\<lambda>_ _. Meaningless) y) Mu"
  by (rule bisimilar_if_same; simp)+

lemma no_excluded_middle: "\<not> bisimilar \<gamma> UNIV (Cond (Action a) (\<lambda>w _. w) (Action a)) (Action a)"
  using matchesD(1) [of \<gamma> UNIV _ _ _ Meaningless] by (subst bisimilar_iff) fastforce

lemma meaningless_later: "\<not> bisimilar \<gamma> UNIV (Action a \<cdot> Mu) (Action a \<cdot> Delta)"
proof -
  have "\<not> bisimilar \<gamma> UNIV Mu Delta" by (subst bisimilar_iff) (simp add: matches_def)
  then show ?thesis by (subst bisimilar_iff) (simp add: matches_def)
qed

end
