theory Obligato_Safety
  imports Obligato_Cover
begin

section \<open>Reachable states\<close>

text \<open>
  \<open>init s\<close> gives the initial states of a data type, and \<open>step s s'\<close> the steps of all its operations,
  internal or not, with any inputs and outputs. The claim \<open>T always F\<close> is \<open>invariantly init step F\<close>. For
  \<open>T deadlock free\<close>, \<open>F\<close> says that some step is possible. A proof names an inductive invariant:

    apply (rule invariantly_by_invariant [where I = "\<lambda>(x, y). ..."])
    apply (auto simp: T_initial_def T_step_def)
\<close>

inductive reachable :: "('s \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> 's \<Rightarrow> bool"
  for init step
  where
    reachable_init: "init s \<Longrightarrow> reachable init step s"
  | reachable_step: "reachable init step s \<Longrightarrow> step s s' \<Longrightarrow> reachable init step s'"

definition invariantly :: "('s \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> bool"
  where "invariantly init step F \<longleftrightarrow> (\<forall>s. reachable init step s \<longrightarrow> F s)"

text \<open>\<open>J\<close> is an invariant that is known already, such as an earlier claim.\<close>

theorem invariantly_relative [consumes 1, case_names init step enough]:
  assumes "invariantly init step J"
    and "\<And>s. init s \<Longrightarrow> I s"
    and "\<And>s s'. I s \<Longrightarrow> J s \<Longrightarrow> step s s' \<Longrightarrow> I s'"
    and "\<And>s. I s \<Longrightarrow> J s \<Longrightarrow> F s"
  shows "invariantly init step F"
proof -
  have "reachable init step s \<Longrightarrow> I s" for s
    by (induction rule: reachable.induct) (use assms(1-3) in \<open>unfold invariantly_def, blast\<close>)+
  with assms(1,4) show ?thesis unfolding invariantly_def by blast
qed

theorem invariantly_by_invariant [case_names init step enough]:
  assumes "\<And>s. init s \<Longrightarrow> I s"
    and "\<And>s s'. I s \<Longrightarrow> step s s' \<Longrightarrow> I s'"
    and "\<And>s. I s \<Longrightarrow> F s"
  shows "invariantly init step F"
  by (rule invariantly_relative [where J = "\<lambda>_. True" and I = I]) (use assms in \<open>auto simp: invariantly_def\<close>)

text \<open>The form that generated proofs use.\<close>

lemma by'invariant:
  assumes "\<forall>s. init s \<longrightarrow> I s" "\<forall>s. I s \<longrightarrow> F s" "\<forall>s t. step s t \<longrightarrow> I s \<longrightarrow> I t"
  shows "invariantly init step F"
  by (rule invariantly_by_invariant [where I = I]) (use assms in blast)+

text \<open>An operation that gives a state variable its next value point by point is always possible.\<close>

lemma ex_pointwise [simp]:
  "\<exists>f. \<forall>x. f x = g x" "\<exists>f. \<forall>x y. f x y = h x y" "\<exists>f. \<forall>x y z. f x y z = k x y z"
  by (rule exI, (rule allI)+, rule refl)+

section \<open>Traces\<close>

text \<open>
  \<open>A to C traces\<close> is \<open>traces_within A C\<close>, for systems as in Obligato_Transition: whatever calls and
  outputs \<open>C\<close> can go through, \<open>A\<close> can too. Divergence allows nothing more, and refusals are not seen.
\<close>

definition traces_within :: "('a, 'i, 'y) system \<Rightarrow> ('c, 'i, 'y) system \<Rightarrow> bool"
  where "traces_within A C \<longleftrightarrow> (\<forall>t c. reaches C t c \<longrightarrow> (\<exists>a. reaches A t a))"

lemma traces_within_refl [simp]: "traces_within A A"
  by (auto simp: traces_within_def)

lemma traces_within_trans [trans]: "traces_within A B \<Longrightarrow> traces_within B C \<Longrightarrow> traces_within A C"
  unfolding traces_within_def by blast

lemma weakly_startsI: "starts S s \<Longrightarrow> weakly_starts S s"
  unfolding weakly_starts_def by blast

lemma weakly_operatesI: "operates S s i y s' \<Longrightarrow> weakly_operates S s i y s'"
  unfolding weakly_operates_def by blast

theorem downward_traces [case_names init internal operate]:
  assumes "\<And>c. starts C c \<Longrightarrow> \<exists>a. weakly_starts A a \<and> R a c"
    and "\<And>a c c'. R a c \<Longrightarrow> internal C c c' \<Longrightarrow> \<exists>a'. evolves A a a' \<and> R a' c'"
    and "\<And>a c i y c'. R a c \<Longrightarrow> operates C c i y c' \<Longrightarrow> \<exists>a'. weakly_operates A a i y a' \<and> R a' c'"
  shows "traces_within A C"
proof -
  have "reaches C t c \<Longrightarrow> \<exists>a. reaches A t a \<and> R a c" for t c
    by (induction rule: reaches.induct) (meson assms reaches_weakly_starts reaches_evolves reaches_weakly_operates)+
  then show ?thesis unfolding traces_within_def by blast
qed

theorem upward_traces [case_names total init internal operate]:
  assumes "\<And>t c. reaches C t c \<Longrightarrow> \<exists>a. T c a"
    and "\<And>c a. starts C c \<Longrightarrow> T c a \<Longrightarrow> weakly_starts A a"
    and "\<And>c c' a'. internal C c c' \<Longrightarrow> T c' a' \<Longrightarrow> \<exists>a. T c a \<and> evolves A a a'"
    and "\<And>c i y c' a'. operates C c i y c' \<Longrightarrow> T c' a' \<Longrightarrow> \<exists>a. T c a \<and> weakly_operates A a i y a'"
  shows "traces_within A C"
proof -
  have "reaches C t c \<Longrightarrow> \<forall>a. T c a \<longrightarrow> reaches A t a" for t c
    by (induction rule: reaches.induct) (meson assms(2-4) reaches_weakly_starts reaches_evolves reaches_weakly_operates)+
  with assms(1) show ?thesis unfolding traces_within_def by blast
qed

end
