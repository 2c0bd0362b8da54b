theory Obligato_CSP_Steps
  imports Obligato_Process
begin

section \<open>The steps of a process, without those that only unfold it\<close>

text \<open>
  \<open>silent\<close> spends a step on each call, and on each operator whose operands have terminated. \<open>step\<close> looks through
  both, so that a process has far fewer states, and the simplifier computes their steps by \<open>step_rules\<close>. The two
  agree on every process that is \<open>unfoldable\<close>: its recursion is guarded. Replicated operators keep
  the steps that they had. Obligato_CSP_Positions proves claims from a set of states that is closed under \<open>step\<close>.
\<close>

definition replicated :: "('e, 'n) process \<Rightarrow> bool"
  where [simp]: "replicated P \<longleftrightarrow> (\<exists>f. P = Branches f) \<or> (\<exists>R f. P = Components R f)"

context
  fixes \<Gamma> :: "('e, 'n) equations"
begin

inductive terminated :: "('e, 'n) process \<Rightarrow> bool"
  where
    "terminated Skip"
  | "terminated (\<Gamma> n) \<Longrightarrow> terminated (Call n)"
  | "terminated P \<Longrightarrow> terminated Q \<Longrightarrow> terminated (P \<parallel>[A] Q)"
  | "terminated P \<Longrightarrow> terminated (Hide P A)"
  | "terminated P \<Longrightarrow> terminated (Rename P R)"
  | "terminated P \<Longrightarrow> terminated (Exception P A Q)"

text \<open>The label of a silent step is \<open>None\<close>.\<close>

inductive step :: "('e, 'n) process \<Rightarrow> 'e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    "step Div None Div"
  | "a \<in> A \<Longrightarrow> step (Run A) (Some a) (Run A)"
  | "a \<in> A \<Longrightarrow> step (Chaos A) (Some a) (Chaos A)"
  | "step (Chaos A) None Stop"
  | step_Call: "step (\<Gamma> n) l U \<Longrightarrow> step (Call n) l U"
  | "a \<in> A \<Longrightarrow> step (Offer A f) (Some a) (f a)"
  | "a \<in> A \<Longrightarrow> step (Choose A f) None (f a)"
  | "step (Choose {} f) None Div"
  | "step P None U \<Longrightarrow> step (P \<box> Q) None (U \<box> Q)"
  | "step Q None U \<Longrightarrow> step (P \<box> Q) None (P \<box> U)"
  | "step P (Some a) U \<Longrightarrow> step (P \<box> Q) (Some a) U"
  | "step Q (Some a) U \<Longrightarrow> step (P \<box> Q) (Some a) U"
  | "terminated P \<or> terminated Q \<Longrightarrow> step (P \<box> Q) None Skip"
  | "step (P \<sqinter> Q) None P"
  | "step (P \<sqinter> Q) None Q"
  | "step P l U \<Longrightarrow> step (P ;; Q) l (U ;; Q)"
  | "terminated P \<Longrightarrow> step (P ;; Q) None Q"
  | "step P l U \<Longrightarrow> l \<notin> Some ` A \<Longrightarrow> step (P \<parallel>[A] Q) l (U \<parallel>[A] Q)"
  | "step Q l U \<Longrightarrow> l \<notin> Some ` A \<Longrightarrow> step (P \<parallel>[A] Q) l (P \<parallel>[A] U)"
  | step_together:
    "step P (Some a) U \<Longrightarrow> step Q (Some a) V \<Longrightarrow> a \<in> A \<Longrightarrow> step (P \<parallel>[A] Q) (Some a) (U \<parallel>[A] V)"
  | "step P l U \<Longrightarrow> l \<notin> Some ` A \<Longrightarrow> step (Hide P A) l (Hide U A)"
  | "step P (Some a) U \<Longrightarrow> a \<in> A \<Longrightarrow> step (Hide P A) None (Hide U A)"
  | "step P None U \<Longrightarrow> step (Rename P R) None (Rename U R)"
  | "step P (Some a) U \<Longrightarrow> R a b \<Longrightarrow> step (Rename P R) (Some b) (Rename U R)"
  | "step P l U \<Longrightarrow> step (Interrupt P Q) l (Interrupt U Q)"
  | "step Q None U \<Longrightarrow> step (Interrupt P Q) None (Interrupt P U)"
  | "step Q (Some a) U \<Longrightarrow> step (Interrupt P Q) (Some a) U"
  | "terminated P \<or> terminated Q \<Longrightarrow> step (Interrupt P Q) None Skip"
  | "step P l U \<Longrightarrow> l \<notin> Some ` A \<Longrightarrow> step (Exception P A Q) l (Exception U A Q)"
  | "step P (Some a) U \<Longrightarrow> a \<in> A \<Longrightarrow> step (Exception P A Q) (Some a) Q"
  | replicated_silent: "replicated P \<Longrightarrow> silent \<Gamma> P U \<Longrightarrow> step P None U"
  | replicated_performs: "replicated P \<Longrightarrow> performs P a U \<Longrightarrow> step P (Some a) U"

text \<open>The number bounds the silent steps that only unfold the process.\<close>

inductive unfoldable_in :: "nat \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    "unfoldable_in 0 Skip" | "unfoldable_in 0 Stop" | "unfoldable_in 0 Div" | "unfoldable_in 0 (Run A)"
  | "unfoldable_in 0 (Chaos A)" | "unfoldable_in 0 (Offer A f)" | "unfoldable_in 0 (Choose A f)"
  | "unfoldable_in 0 (P \<sqinter> Q)" | "unfoldable_in 0 (Branches f)" | "unfoldable_in 0 (Components R f)"
  | "unfoldable_in k (\<Gamma> n) \<Longrightarrow> unfoldable_in (Suc k) (Call n)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfoldable_in (Suc (k + m)) (P \<box> Q)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in (Suc k) (P ;; Q)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfoldable_in (Suc (k + m)) (P \<parallel>[A] Q)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in (Suc k) (Hide P A)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in (Suc k) (Rename P R)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfoldable_in (Suc (k + m)) (Interrupt P Q)"
  | "unfoldable_in k P \<Longrightarrow> unfoldable_in (Suc k) (Exception P A Q)"

definition unfoldable :: "('e, 'n) process \<Rightarrow> bool"
  where "unfoldable P \<longleftrightarrow> (\<exists>k. unfoldable_in k P)"

text \<open>The second process is the first, with some calls unfolded and some terminated parts tidied away.\<close>

inductive unfolds :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    unfolds_refl [simp]: "unfolds P P"
  | unfolds_terminated: "terminated P \<Longrightarrow> unfolds P Skip"
  | "unfolds (\<Gamma> n) U \<Longrightarrow> unfolds (Call n) U"
  | "unfolds P U \<Longrightarrow> unfolds Q V \<Longrightarrow> unfolds (P \<box> Q) (U \<box> V)"
  | "unfolds P U \<Longrightarrow> unfolds (P ;; Q) (U ;; Q)"
  | "unfolds P U \<Longrightarrow> unfolds Q V \<Longrightarrow> unfolds (P \<parallel>[A] Q) (U \<parallel>[A] V)"
  | "unfolds P U \<Longrightarrow> terminated Q \<Longrightarrow> unfolds (P ||| Q) U"
  | "unfolds Q U \<Longrightarrow> terminated P \<Longrightarrow> unfolds (P ||| Q) U"
  | "unfolds P U \<Longrightarrow> unfolds (Hide P A) (Hide U A)"
  | "unfolds P U \<Longrightarrow> unfolds (Rename P R) (Rename U R)"
  | "unfolds P U \<Longrightarrow> unfolds Q V \<Longrightarrow> unfolds (Interrupt P Q) (Interrupt U V)"
  | "unfolds P U \<Longrightarrow> unfolds (Exception P A Q) (Exception U A Q)"

inductive_simps terminated_simps [simp]:
  "terminated Skip" "terminated Stop" "terminated Div" "terminated (Run A)" "terminated (Chaos A)"
  "terminated (Call n)" "terminated (Offer A f)" "terminated (Choose A f)" "terminated (P \<box> Q)" "terminated (P \<sqinter> Q)"
  "terminated (P ;; Q)" "terminated (P \<parallel>[A] Q)" "terminated (Hide P A)" "terminated (Rename P R)"
  "terminated (Interrupt P Q)" "terminated (Exception P A Q)"

inductive_simps step_simps [simplified, simp]:
  "step Skip l U" "step Stop l U" "step Div l U" "step (Run A) l U" "step (Chaos A) l U" "step (Call n) l U"
  "step (Offer A f) l U" "step (Choose A f) l U" "step (P \<box> Q) l U" "step (P \<sqinter> Q) l U" "step (P ;; Q) l U"
  "step (P \<parallel>[A] Q) l U" "step (Hide P A) l U" "step (Rename P R) l U" "step (Interrupt P Q) l U"
  "step (Exception P A Q) l U"

inductive_simps unfoldable_in_simps [simp]:
  "unfoldable_in k Skip" "unfoldable_in k Stop" "unfoldable_in k Div" "unfoldable_in k (Run A)"
  "unfoldable_in k (Chaos A)" "unfoldable_in k (Call n)" "unfoldable_in k (Offer A f)" "unfoldable_in k (Choose A f)"
  "unfoldable_in k (P \<box> Q)" "unfoldable_in k (P \<sqinter> Q)" "unfoldable_in k (P ;; Q)" "unfoldable_in k (P \<parallel>[A] Q)"
  "unfoldable_in k (Hide P A)" "unfoldable_in k (Rename P R)" "unfoldable_in k (Interrupt P Q)"
  "unfoldable_in k (Exception P A Q)" "unfoldable_in k (Branches f)" "unfoldable_in k (Components R f)"

lemma unfoldable_simps [simp]:
  "unfoldable Skip" "unfoldable Stop" "unfoldable Div" "unfoldable (Run A)" "unfoldable (Chaos A)"
  "unfoldable (Offer A f)" "unfoldable (Choose A f)" "unfoldable (P \<sqinter> Q)" "unfoldable (Call n) \<longleftrightarrow> unfoldable (\<Gamma> n)"
  "unfoldable (P \<box> Q) \<longleftrightarrow> unfoldable P \<and> unfoldable Q" "unfoldable (P ;; Q) \<longleftrightarrow> unfoldable P"
  "unfoldable (P \<parallel>[A] Q) \<longleftrightarrow> unfoldable P \<and> unfoldable Q" "unfoldable (Hide P A) \<longleftrightarrow> unfoldable P"
  "unfoldable (Rename P R) \<longleftrightarrow> unfoldable P" "unfoldable (Interrupt P Q) \<longleftrightarrow> unfoldable P \<and> unfoldable Q"
  "unfoldable (Exception P A Q) \<longleftrightarrow> unfoldable P" "unfoldable (Branches f)" "unfoldable (Components T f)"
  unfolding unfoldable_def unfoldable_in_simps by blast+

subsection \<open>Unfolding changes nothing\<close>

lemma terminated_no_step: "terminated P \<Longrightarrow> \<not> step P l U"
  by (induction arbitrary: l U rule: terminated.induct) simp_all

lemma unfolds_keeps: "unfolds P U \<Longrightarrow> terminated U \<longleftrightarrow> terminated P"
  by (induction rule: unfolds.induct) simp_all

lemmas unfolds_terminates = unfolds_keeps [THEN iffD1] unfolds_keeps [THEN iffD2]

inductive_cases step_cases:
  "step Skip l U" "step (Call n) l U" "step (P \<box> Q) l U" "step (P ;; Q) l U" "step (P \<parallel>[A] Q) l U"
  "step (Hide P A) l U" "step (Rename P R) l U" "step (Interrupt P Q) l U" "step (Exception P A Q) l U"

lemma unfolds_step: "unfolds P U \<Longrightarrow> step P l P' \<Longrightarrow> \<exists>U'. step U l U' \<and> unfolds P' U'"
  by (induction arbitrary: l P' rule: unfolds.induct; (erule step_cases)?;
    blast intro: step.intros unfolds.intros dest: terminated_no_step dest: unfolds_terminates)

lemma unfolds_step_back: "unfolds P U \<Longrightarrow> step U l U' \<Longrightarrow> \<exists>P'. step P l P' \<and> unfolds P' U'"
  by (induction arbitrary: l U' rule: unfolds.induct; (erule step_cases)?;
    blast intro: step.intros unfolds.intros dest: terminated_no_step dest: unfolds_terminates)

abbreviation alike :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "alike \<equiv> equivclp unfolds"

lemma alike_keeps: "alike P U \<Longrightarrow> terminated U \<longleftrightarrow> terminated P"
  by (induction rule: equivclp_induct) (auto dest: unfolds_keeps)

lemma alike_step: "alike P U \<Longrightarrow> step P l P' \<Longrightarrow> \<exists>U'. step U l U' \<and> alike P' U'"
proof (induction rule: equivclp_induct)
  case (step U V)
  then show ?case by (meson unfolds_step unfolds_step_back equivclp_into_equivclp)
qed (use equivclp_refl in metis)

subsection \<open>The two kinds of steps agree\<close>

lemma performs_step: "performs P a U \<Longrightarrow> step P (Some a) U"
  by (induction rule: performs.induct)
    ((rule replicated_performs, (simp; fail), blast intro: performs.intros) | blast intro: step.intros)+

inductive_cases silent_cases:
  "silent \<Gamma> Skip U" "silent \<Gamma> Stop U" "silent \<Gamma> Div U" "silent \<Gamma> (Run A) U" "silent \<Gamma> (Chaos A) U"
  "silent \<Gamma> (Call n) U" "silent \<Gamma> (Offer A f) U" "silent \<Gamma> (Choose A f) U" "silent \<Gamma> (P \<box> Q) U" "silent \<Gamma> (P \<sqinter> Q) U"
  "silent \<Gamma> (P ;; Q) U" "silent \<Gamma> (P \<parallel>[A] Q) U" "silent \<Gamma> (Hide P A) U" "silent \<Gamma> (Rename P R) U"
  "silent \<Gamma> (Interrupt P Q) U" "silent \<Gamma> (Exception P A Q) U"

definition unfolds_closer :: "nat \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "unfolds_closer k P U \<longleftrightarrow> unfolds P U \<and> (\<exists>m < k. unfoldable_in m U)"

lemma unfolds_closer_intros:
  "unfoldable_in k (\<Gamma> n) \<Longrightarrow> unfolds_closer (Suc k) (Call n) (\<Gamma> n)"
  "terminated P \<Longrightarrow> unfolds_closer (Suc k) P Skip"
  "unfolds_closer k P U \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfolds_closer (Suc (k + m)) (P \<box> Q) (U \<box> Q)"
  "unfolds_closer m Q U \<Longrightarrow> unfoldable_in k P \<Longrightarrow> unfolds_closer (Suc (k + m)) (P \<box> Q) (P \<box> U)"
  "unfolds_closer k P U \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfolds_closer (Suc (k + m)) (P \<parallel>[A] Q) (U \<parallel>[A] Q)"
  "unfolds_closer m Q U \<Longrightarrow> unfoldable_in k P \<Longrightarrow> unfolds_closer (Suc (k + m)) (P \<parallel>[A] Q) (P \<parallel>[A] U)"
  "unfolds_closer k P U \<Longrightarrow> unfoldable_in m Q \<Longrightarrow> unfolds_closer (Suc (k + m)) (Interrupt P Q) (Interrupt U Q)"
  "unfolds_closer m Q U \<Longrightarrow> unfoldable_in k P \<Longrightarrow> unfolds_closer (Suc (k + m)) (Interrupt P Q) (Interrupt P U)"
  "unfolds_closer k P U \<Longrightarrow> unfolds_closer (Suc k) (P ;; Q) (U ;; Q)"
  "unfolds_closer k P U \<Longrightarrow> unfolds_closer (Suc k) (Hide P A) (Hide U A)"
  "unfolds_closer k P U \<Longrightarrow> unfolds_closer (Suc k) (Rename P R) (Rename U R)"
  "unfolds_closer k P U \<Longrightarrow> unfolds_closer (Suc k) (Exception P A Q) (Exception U A Q)"
  unfolding unfolds_closer_def
  by ((elim conjE exE)?, rule conjI, blast intro: unfolds.intros, rule exI, rule conjI [rotated],
    (assumption | rule unfoldable_in.intros)+, simp)+

lemma silent_closer: "unfoldable_in k P \<Longrightarrow> silent \<Gamma> P U \<Longrightarrow> step P None U \<or> unfolds_closer k P U"
  by (induction arbitrary: U rule: unfoldable_in.induct)
    ((erule silent_cases; blast intro: step.intros unfolds_closer_intros terminated.intros performs_step) |
      (rule disjI1, erule replicated_silent [rotated], simp))+

lemmas silent_step = silent_closer [unfolded unfolds_closer_def]

lemma runs_inside:
  assumes "runs \<Gamma> P s U" "\<And>P U. silent \<Gamma> P U \<Longrightarrow> silent \<Gamma> (F P) (F U)" "s = []"
  shows "runs \<Gamma> (F P) [] (F U)"
  using assms(1,3) by induction (auto intro: runs_silent assms(2))

lemma runs_silently:
  assumes "runs \<Gamma> P [] U"
  shows "runs \<Gamma> (P \<box> Q) [] (U \<box> Q)" "runs \<Gamma> (Q \<box> P) [] (Q \<box> U)" "runs \<Gamma> (P ;; Q) [] (U ;; Q)"
    "runs \<Gamma> (P \<parallel>[A] Q) [] (U \<parallel>[A] Q)" "runs \<Gamma> (Q \<parallel>[A] P) [] (Q \<parallel>[A] U)" "runs \<Gamma> (Hide P A) [] (Hide U A)"
    "runs \<Gamma> (Rename P R) [] (Rename U R)" "runs \<Gamma> (Interrupt P Q) [] (Interrupt U Q)"
    "runs \<Gamma> (Interrupt Q P) [] (Interrupt Q U)" "runs \<Gamma> (Exception P A Q) [] (Exception U A Q)"
  by (rule runs_inside [OF assms]; simp)+

lemma runs_after_silence: "runs \<Gamma> P [] Q \<Longrightarrow> runs \<Gamma> Q s U \<Longrightarrow> runs \<Gamma> P s U"
  using runs_append by fastforce

lemma runs_Call: "runs \<Gamma> (Call n) s U \<longleftrightarrow> s = [] \<and> U = Call n \<or> runs \<Gamma> (\<Gamma> n) s U"
  by (subst runs.simps) auto

lemma divergent_Call: "divergent (silent \<Gamma>) (Call n) \<longleftrightarrow> divergent (silent \<Gamma>) (\<Gamma> n)"
  by (subst divergent.simps) simp

lemma terminated_runs: "terminated P \<Longrightarrow> runs \<Gamma> P [] Skip"
proof (induction rule: terminated.induct)
  case (3 P Q A)
  then have "runs \<Gamma> (P \<parallel>[A] Q) [] (Skip \<parallel>[A] Skip)" by (meson runs_after_silence runs_silently(4,5))
  then show ?case by (simp add: runs_then_silent)
qed (simp add: runs_Call | rule runs_then_silent, erule runs_silently, simp)+

text \<open>A step is some unfolding, and then one step of the other kind.\<close>

definition acts :: "('e, 'n) process \<Rightarrow> 'e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "acts P l U \<longleftrightarrow> (l = None \<longrightarrow> silent \<Gamma> P U) \<and> (\<forall>a. l = Some a \<longrightarrow> performs P a U)"

lemma runs_both: "runs \<Gamma> P [] U \<Longrightarrow> runs \<Gamma> Q [] V \<Longrightarrow> runs \<Gamma> (P \<parallel>[A] Q) [] (U \<parallel>[A] V)"
  by (meson runs_after_silence runs_silently(4,5))

lemma step_acts: "step P l U \<Longrightarrow> \<exists>Q. runs \<Gamma> P [] Q \<and> acts Q l U"
proof (induction rule: step.induct)
  case (step_Call n l U)
  then show ?case by (auto simp: runs_Call)
next
  case (step_together P a U Q V A)
  then show ?case by (elim exE conjE) (rule exI, rule conjI, erule (1) runs_both, simp add: acts_def)
qed ((elim exE conjE disjE)?; (drule terminated_runs)?;
  (rule exI, rule conjI, (erule runs_silently | rule runs_refl), (auto simp: acts_def; fail) []))+

lemma acts_runs: "acts P l U \<Longrightarrow> runs \<Gamma> P (case_option [] (\<lambda>a. [a]) l) U"
  by (cases l) (auto simp: acts_def intro: runs_silent runs_event)

subsection \<open>Observations\<close>

inductive leads :: "('e, 'n) process \<Rightarrow> 'e list \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    leads_alike: "alike P U \<Longrightarrow> leads P [] U"
  | leads_silent: "step P None Q \<Longrightarrow> leads Q s U \<Longrightarrow> leads P s U"
  | leads_event: "step P (Some a) Q \<Longrightarrow> leads Q s U \<Longrightarrow> leads P (a # s) U"

lemma leads_refl [simp]: "leads P [] P"
  by (simp add: leads_alike)

lemma leads_unfolds: "unfolds P U \<Longrightarrow> leads P [] U"
  by (blast intro: leads_alike)

lemma alike_leads: "leads Q s U \<Longrightarrow> alike Q P \<Longrightarrow> leads P s U"
  by (induction arbitrary: P rule: leads.induct) (meson alike_step equivclp_sym equivclp_trans leads.intros)+

lemma leads_append: "leads P s Q \<Longrightarrow> leads Q t U \<Longrightarrow> leads P (s @ t) U"
  by (induction rule: leads.induct) (auto intro: leads_silent leads_event alike_leads equivclp_sym)

lemma leads_runs: "leads P s U \<Longrightarrow> \<exists>V. runs \<Gamma> P s V \<and> alike V U"
proof (induction rule: leads.induct)
  case (leads_alike P U)
  then show ?case using runs_refl by blast
qed (fastforce dest!: step_acts simp: acts_def intro: runs_after_silence runs_silent runs_event)+

definition declines :: "('e, 'n) process \<Rightarrow> 'e set \<Rightarrow> bool"
  where "declines P X \<longleftrightarrow> \<not> terminated P \<and> (\<forall>l U. step P l U \<longrightarrow> (\<exists>a. l = Some a \<and> a \<notin> X))"

abbreviation spins :: "('e, 'n) process \<Rightarrow> bool"
  where "spins \<equiv> divergent (\<lambda>P. step P None)"

lemma alike_declines: "alike U P \<Longrightarrow> declines P X \<Longrightarrow> declines U X"
  unfolding declines_def by (meson alike_keeps alike_step)

lemma alike_spins: "alike P U \<Longrightarrow> spins P \<Longrightarrow> spins U"
  by (rule divergent_invariant [where I = "\<lambda>U. \<exists>P. alike P U \<and> spins P"], blast)
    (metis alike_step divergent.cases)

lemma stalled_declines:
  assumes "stalled \<Gamma> P X"
  shows "declines P X"
proof -
  have "runs \<Gamma> P [] Q \<Longrightarrow> Q = P" for Q using assms by (auto simp: stalled_def elim: runs.cases)
  with assms show ?thesis unfolding declines_def stalled_def by (metis terminated_runs step_acts acts_def not_None_eq)
qed

lemma spins_divergent: "spins P \<Longrightarrow> divergent (silent \<Gamma>) P"
proof (rule divergent_invariant [where I = "\<lambda>P. \<exists>U. runs \<Gamma> P [] U \<and> spins U"])
  have first: "runs \<Gamma> P [] Q \<Longrightarrow> silent \<Gamma> Q U \<Longrightarrow> \<exists>V. silent \<Gamma> P V \<and> runs \<Gamma> V [] U" for P Q U
    by (erule runs.cases) (auto intro: runs_then_silent runs_refl)
  fix P assume "\<exists>U. runs \<Gamma> P [] U \<and> spins U"
  then obtain U V where "runs \<Gamma> P [] U" "step U None V" "spins V" by (blast elim: divergent.cases)
  then show "\<exists>V. silent \<Gamma> P V \<and> (\<exists>U. runs \<Gamma> V [] U \<and> spins U)" by (meson step_acts acts_def runs_after_silence first)
qed (blast intro: runs_refl)

end

locale guarded_equations =
  fixes \<Gamma> :: "('e, 'n) equations"
  assumes guarded: "\<And>n. unfoldable \<Gamma> (\<Gamma> n)"
begin

lemma all_unfoldable: "\<exists>k. unfoldable_in \<Gamma> k P"
  unfolding unfoldable_def [symmetric] by (induction P) (simp_all add: guarded)

lemma unfolding_induct [case_names unfold]:
  assumes "\<And>P. (\<And>U. silent \<Gamma> P U \<Longrightarrow> step \<Gamma> P None U \<or> alike \<Gamma> P U \<and> \<phi> U) \<Longrightarrow> \<phi> P"
  shows "\<phi> P"
proof -
  have "unfoldable_in \<Gamma> k P \<Longrightarrow> \<phi> P" for k
    by (induction k arbitrary: P rule: less_induct) (rule assms, drule (1) silent_step, meson r_into_equivclp)
  with all_unfoldable show ?thesis by blast
qed

lemma runs_leads: "runs \<Gamma> P s U \<Longrightarrow> leads \<Gamma> P s U"
proof (induction rule: runs.induct)
  case (runs_silent P Q s U)
  with all_unfoldable have "step \<Gamma> P None Q \<or> unfolds \<Gamma> P Q" by (meson silent_step)
  with runs_silent.IH show ?case by (meson leads_silent alike_leads converse_r_into_equivclp)
qed (auto intro: leads_event performs_step)

lemma declines_stalls: "declines \<Gamma> P X \<Longrightarrow> \<exists>U. runs \<Gamma> P [] U \<and> stalled \<Gamma> U X"
proof (induction P rule: unfolding_induct)
  case (unfold P)
  show ?case
  proof (cases "\<exists>U. silent \<Gamma> P U")
    case True
    then obtain U where "silent \<Gamma> P U" ..
    moreover have "\<not> step \<Gamma> P None U" using unfold.prems by (auto simp: declines_def)
    ultimately show ?thesis using unfold by (meson alike_declines equivclp_sym runs_silent)
  next
    case False
    with unfold.prems have "stalled \<Gamma> P X" by (auto simp: stalled_def declines_def dest!: performs_step)
    then show ?thesis using runs_refl by blast
  qed
qed

lemma divergent_spins: "divergent (silent \<Gamma>) P \<Longrightarrow> spins \<Gamma> P"
proof (rule divergent_invariant [where I = "\<lambda>P. \<exists>U. alike \<Gamma> U P \<and> divergent (silent \<Gamma>) U"])
  have "divergent (silent \<Gamma>) U \<Longrightarrow> \<exists>V W. step \<Gamma> U None V \<and> alike \<Gamma> W V \<and> divergent (silent \<Gamma>) W" for U
  proof (induction U rule: unfolding_induct)
    case (unfold U)
    then obtain W where "silent \<Gamma> U W" "divergent (silent \<Gamma>) W" by (blast elim: divergent.cases)
    with unfold.IH consider "step \<Gamma> U None W"
      | V X where "alike \<Gamma> W U" "step \<Gamma> W None V" "alike \<Gamma> X V" "divergent (silent \<Gamma>) X"
      by (blast intro: equivclp_sym)
    then show ?case
      by cases (use \<open>divergent (silent \<Gamma>) W\<close> equivclp_refl in metis, meson alike_step equivclp_trans)
  qed
  then show "\<exists>U. alike \<Gamma> U P \<and> divergent (silent \<Gamma>) U \<Longrightarrow>
    \<exists>V. step \<Gamma> P None V \<and> (\<exists>W. alike \<Gamma> W V \<and> divergent (silent \<Gamma>) W)" for P
    by (meson alike_step equivclp_trans)
qed (blast intro: equivclp_refl)

theorem observations_by_steps:
  "may_do \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U)"
  "may_finish \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> terminated \<Gamma> U)"
  "may_stall \<Gamma> P s X \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> declines \<Gamma> U X)"
  "may_diverge \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> spins \<Gamma> U)"
proof -
  note onward = runs_append [where t = "[]", simplified]
  show "may_do \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U)"
    unfolding may_do_def by (meson runs_leads leads_runs)
  show "may_finish \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> terminated \<Gamma> U)"
    unfolding may_finish_def by (meson runs_leads leads_runs alike_keeps terminated_runs terminated.intros(1) onward)
  show "may_stall \<Gamma> P s X \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> declines \<Gamma> U X)"
    unfolding may_stall_def by (meson runs_leads leads_runs stalled_declines alike_declines declines_stalls onward)
  show "may_diverge \<Gamma> P s \<longleftrightarrow> (\<exists>U. leads \<Gamma> P s U \<and> spins \<Gamma> U)"
    unfolding may_diverge_def using alike_spins [OF equivclp_sym, THEN spins_divergent, of \<Gamma>]
    by (intro iffI; elim exE conjE) (blast intro: runs_leads divergent_spins, blast dest: leads_runs)
qed

end

end
