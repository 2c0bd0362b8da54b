theory Obligato_CSP_Positions
  imports Obligato_CSP_Steps
begin

section \<open>Proving claims about CSP processes from a closed set of positions\<close>

text \<open>
  A position has a condition on its data, a rank, some states of the specification and one of the implementation.
  A set of them is closed if each step of the implementation leads to another position, whose states the
  specification reaches by the same event. Silent steps lower the rank, if divergence counts. Show \<open>position_checked\<close> for each
  position, with \<open>step_rules\<close>, \<open>match_rules\<close> and \<open>answer_rules\<close> in turn, and conclude by \<open>closed_claims\<close>
  or \<open>closed_determinism\<close>.
\<close>

subsection \<open>Computing steps\<close>

context
  fixes \<Gamma> :: "('e, 'n) equations"
begin

definition some_step :: "('e, 'n) process \<Rightarrow> ('e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool) \<Rightarrow> bool"
  where "some_step P K \<longleftrightarrow> (\<exists>l U. step \<Gamma> P l U \<and> K l U)"

definition every_step :: "('e, 'n) process \<Rightarrow> ('e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool) \<Rightarrow> bool"
  where "every_step P K \<longleftrightarrow> (\<forall>l U. step \<Gamma> P l U \<longrightarrow> K l U)"

primrec among :: "'e set \<Rightarrow> 'e option \<Rightarrow> bool"
  where "among A None \<longleftrightarrow> False" | "among A (Some a) \<longleftrightarrow> a \<in> A"

lemma some_step_cases:
  "some_step P K \<longleftrightarrow> (\<exists>U. step \<Gamma> P None U \<and> K None U) \<or> (\<exists>a U. step \<Gamma> P (Some a) U \<and> K (Some a) U)"
  unfolding some_step_def by (rule split_option_ex)

lemma some_step_simps:
  "some_step Skip K \<longleftrightarrow> False"
  "some_step Stop K \<longleftrightarrow> False"
  "some_step Div K \<longleftrightarrow> K None Div"
  "some_step (Run A) K \<longleftrightarrow> (\<exists>a \<in> A. K (Some a) (Run A))"
  "some_step (Chaos A) K \<longleftrightarrow> K None Stop \<or> (\<exists>a \<in> A. K (Some a) (Chaos A))"
  "some_step (Call n) K \<longleftrightarrow> some_step (\<Gamma> n) K"
  "some_step (Offer A f) K \<longleftrightarrow> (\<exists>a \<in> A. K (Some a) (f a))"
  "some_step (Choose A f) K \<longleftrightarrow> (\<exists>a \<in> A. K None (f a)) \<or> A = {} \<and> K None Div"
  "some_step (P \<box> Q) K \<longleftrightarrow> (terminated \<Gamma> P \<or> terminated \<Gamma> Q) \<and> K None Skip \<or>
    some_step P (\<lambda>l U. K l (case l of None \<Rightarrow> U \<box> Q | Some _ \<Rightarrow> U)) \<or>
    some_step Q (\<lambda>l U. K l (case l of None \<Rightarrow> P \<box> U | Some _ \<Rightarrow> U))"
  "some_step (P \<sqinter> Q) K \<longleftrightarrow> K None P \<or> K None Q"
  "some_step (P ;; Q) K \<longleftrightarrow> terminated \<Gamma> P \<and> K None Q \<or> some_step P (\<lambda>l U. K l (U ;; Q))"
  "some_step (P \<parallel>[A] Q) K \<longleftrightarrow>
    some_step P (\<lambda>l U. \<not> among A l \<and> K l (U \<parallel>[A] Q) \<or> among A l \<and> some_step Q (\<lambda>m V. m = l \<and> K l (U \<parallel>[A] V))) \<or>
    some_step Q (\<lambda>l V. \<not> among A l \<and> K l (P \<parallel>[A] V))"
  "some_step (Hide P A) K \<longleftrightarrow> some_step P (\<lambda>l U. among A l \<and> K None (Hide U A) \<or> \<not> among A l \<and> K l (Hide U A))"
  "some_step (Rename P R) K \<longleftrightarrow>
    some_step P (\<lambda>l U. case l of None \<Rightarrow> K None (Rename U R) | Some a \<Rightarrow> \<exists>b. R a b \<and> K (Some b) (Rename U R))"
  "some_step (Interrupt P Q) K \<longleftrightarrow> (terminated \<Gamma> P \<or> terminated \<Gamma> Q) \<and> K None Skip \<or>
    some_step P (\<lambda>l U. K l (Interrupt U Q)) \<or> some_step Q (\<lambda>l U. K l (case l of None \<Rightarrow> Interrupt P U | Some _ \<Rightarrow> U))"
  "some_step (Exception P A Q) K \<longleftrightarrow> some_step P (\<lambda>l U. among A l \<and> K l Q \<or> \<not> among A l \<and> K l (Exception U A Q))"
  "some_step (if c then P else Q) K \<longleftrightarrow> c \<and> some_step P K \<or> \<not> c \<and> some_step Q K"
  unfolding some_step_cases
  by (simp_all add: image_iff Bex_def) (rule iffI; (elim conjE disjE exE)?; hypsubst?; iprover)+

lemma every_step_iff: "every_step P K \<longleftrightarrow> \<not> some_step P (\<lambda>l U. \<not> K l U)"
  by (simp add: every_step_def some_step_def)

lemma every_step_simps:
  "every_step Skip K \<longleftrightarrow> True"
  "every_step Stop K \<longleftrightarrow> True"
  "every_step Div K \<longleftrightarrow> K None Div"
  "every_step (Run A) K \<longleftrightarrow> (\<forall>a \<in> A. K (Some a) (Run A))"
  "every_step (Chaos A) K \<longleftrightarrow> K None Stop \<and> (\<forall>a \<in> A. K (Some a) (Chaos A))"
  "every_step (Call n) K \<longleftrightarrow> every_step (\<Gamma> n) K"
  "every_step (Offer A f) K \<longleftrightarrow> (\<forall>a \<in> A. K (Some a) (f a))"
  "every_step (Choose A f) K \<longleftrightarrow> (\<forall>a \<in> A. K None (f a)) \<and> (A = {} \<longrightarrow> K None Div)"
  "every_step (P \<box> Q) K \<longleftrightarrow> (terminated \<Gamma> P \<or> terminated \<Gamma> Q \<longrightarrow> K None Skip) \<and>
    every_step P (\<lambda>l U. K l (case l of None \<Rightarrow> U \<box> Q | Some _ \<Rightarrow> U)) \<and>
    every_step Q (\<lambda>l U. K l (case l of None \<Rightarrow> P \<box> U | Some _ \<Rightarrow> U))"
  "every_step (P \<sqinter> Q) K \<longleftrightarrow> K None P \<and> K None Q"
  "every_step (P ;; Q) K \<longleftrightarrow> (terminated \<Gamma> P \<longrightarrow> K None Q) \<and> every_step P (\<lambda>l U. K l (U ;; Q))"
  "every_step (P \<parallel>[A] Q) K \<longleftrightarrow>
    every_step P (\<lambda>l U. (\<not> among A l \<longrightarrow> K l (U \<parallel>[A] Q)) \<and>
      (among A l \<longrightarrow> every_step Q (\<lambda>m V. m = l \<longrightarrow> K l (U \<parallel>[A] V)))) \<and>
    every_step Q (\<lambda>l V. \<not> among A l \<longrightarrow> K l (P \<parallel>[A] V))"
  "every_step (Hide P A) K \<longleftrightarrow>
    every_step P (\<lambda>l U. (among A l \<longrightarrow> K None (Hide U A)) \<and> (\<not> among A l \<longrightarrow> K l (Hide U A)))"
  "every_step (Rename P R) K \<longleftrightarrow>
    every_step P (\<lambda>l U. case l of None \<Rightarrow> K None (Rename U R) | Some a \<Rightarrow> \<forall>b. R a b \<longrightarrow> K (Some b) (Rename U R))"
  "every_step (Interrupt P Q) K \<longleftrightarrow> (terminated \<Gamma> P \<or> terminated \<Gamma> Q \<longrightarrow> K None Skip) \<and>
    every_step P (\<lambda>l U. K l (Interrupt U Q)) \<and>
    every_step Q (\<lambda>l U. K l (case l of None \<Rightarrow> Interrupt P U | Some _ \<Rightarrow> U))"
  "every_step (Exception P A Q) K \<longleftrightarrow>
    every_step P (\<lambda>l U. (among A l \<longrightarrow> K l Q) \<and> (\<not> among A l \<longrightarrow> K l (Exception U A Q)))"
  "every_step (if c then P else Q) K \<longleftrightarrow> (c \<longrightarrow> every_step P K) \<and> (\<not> c \<longrightarrow> every_step Q K)"
  unfolding every_step_iff some_step_simps by (auto simp: option.case_distrib [of Not] cong: option.case_cong)

text \<open>A continuation is simplified only once it has been given a step.\<close>

lemma continuation_congs:
  "P = Q \<Longrightarrow> some_step P K \<longleftrightarrow> some_step Q K" "P = Q \<Longrightarrow> every_step P K \<longleftrightarrow> every_step Q K"
  by simp_all

lemma unfolds_simps:
  "unfolds \<Gamma> Skip U \<longleftrightarrow> U = Skip" "unfolds \<Gamma> Stop U \<longleftrightarrow> U = Stop" "unfolds \<Gamma> Div U \<longleftrightarrow> U = Div"
  "unfolds \<Gamma> (Run A) U \<longleftrightarrow> U = Run A" "unfolds \<Gamma> (Chaos A) U \<longleftrightarrow> U = Chaos A"
  "unfolds \<Gamma> (Offer A f) U \<longleftrightarrow> U = Offer A f" "unfolds \<Gamma> (Choose A f) U \<longleftrightarrow> U = Choose A f"
  "unfolds \<Gamma> (P \<sqinter> Q) U \<longleftrightarrow> U = P \<sqinter> Q"
  "unfolds \<Gamma> (Call n) U \<longleftrightarrow> U = Call n \<or> unfolds \<Gamma> (\<Gamma> n) U"
  "unfolds \<Gamma> (P \<box> Q) U \<longleftrightarrow> (case U of V \<box> W \<Rightarrow> unfolds \<Gamma> P V \<and> unfolds \<Gamma> Q W | _ \<Rightarrow> False)"
  "unfolds \<Gamma> (P ;; Q) U \<longleftrightarrow> (case U of V ;; W \<Rightarrow> unfolds \<Gamma> P V \<and> W = Q | _ \<Rightarrow> False)"
  "unfolds \<Gamma> (P \<parallel>[A] Q) U \<longleftrightarrow>
    (case U of V \<parallel>[B] W \<Rightarrow> B = A \<and> unfolds \<Gamma> P V \<and> unfolds \<Gamma> Q W | Skip \<Rightarrow> terminated \<Gamma> P \<and> terminated \<Gamma> Q | _ \<Rightarrow> False) \<or>
    (if A = {} \<and> terminated \<Gamma> Q then unfolds \<Gamma> P U else False) \<or> (if A = {} \<and> terminated \<Gamma> P then unfolds \<Gamma> Q U else False)"
  "unfolds \<Gamma> (Hide P A) U \<longleftrightarrow> (case U of Hide V B \<Rightarrow> B = A \<and> unfolds \<Gamma> P V | Skip \<Rightarrow> terminated \<Gamma> P | _ \<Rightarrow> False)"
  "unfolds \<Gamma> (Rename P R) U \<longleftrightarrow> (case U of Rename V S \<Rightarrow> S = R \<and> unfolds \<Gamma> P V | Skip \<Rightarrow> terminated \<Gamma> P | _ \<Rightarrow> False)"
  "unfolds \<Gamma> (Interrupt P Q) U \<longleftrightarrow> (case U of Interrupt V W \<Rightarrow> unfolds \<Gamma> P V \<and> unfolds \<Gamma> Q W | _ \<Rightarrow> False)"
  "unfolds \<Gamma> (Exception P A Q) U \<longleftrightarrow>
    (case U of Exception V B W \<Rightarrow> B = A \<and> W = Q \<and> unfolds \<Gamma> P V | Skip \<Rightarrow> terminated \<Gamma> P | _ \<Rightarrow> False)"
  by (subst unfolds.simps; cases U; auto intro: unfolds_terminated)+

lemma process_conditionals:
  "unfolds \<Gamma> (if c then P else Q) U \<longleftrightarrow> U = (if c then P else Q) \<or> c \<and> unfolds \<Gamma> P U \<or> \<not> c \<and> unfolds \<Gamma> Q U"
  "terminated \<Gamma> (if c then P else Q) \<longleftrightarrow> c \<and> terminated \<Gamma> P \<or> \<not> c \<and> terminated \<Gamma> Q"
  by auto

text \<open>At most so many silent steps lead to a state of which \<open>K\<close> holds.\<close>

primrec silently :: "nat \<Rightarrow> (('e, 'n) process \<Rightarrow> bool) \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    "silently 0 K P \<longleftrightarrow> K P"
  | "silently (Suc d) K P \<longleftrightarrow> K P \<or> some_step P (\<lambda>l U. case l of None \<Rightarrow> silently d K U | Some _ \<Rightarrow> False)"

lemma silently_cong: "P = Q \<Longrightarrow> silently d K P \<longleftrightarrow> silently d K Q"
  by simp

lemma silently_leads: "silently d K P \<Longrightarrow> \<exists>U. leads \<Gamma> P [] U \<and> K U"
  by (induction d arbitrary: P) (fastforce simp: some_step_def intro: leads_silent leads_refl split: option.splits)+

definition rests :: "('e, 'n) process \<Rightarrow> bool"
  where "rests P \<longleftrightarrow> \<not> terminated \<Gamma> P \<and> every_step P (\<lambda>l _. l \<noteq> None)"

definition offers_within :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "offers_within Q P \<longleftrightarrow> \<not> terminated \<Gamma> P \<and> every_step P (\<lambda>l _. l \<noteq> None \<and> some_step Q (\<lambda>m _. m = l))"

definition comes_back :: "nat \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "comes_back d P \<longleftrightarrow> some_step P (\<lambda>l U. l = None \<and> silently d (\<lambda>V. unfolds \<Gamma> V P) U)"

lemma offers_within_declines: "offers_within Q P \<Longrightarrow> declines \<Gamma> Q X \<Longrightarrow> declines \<Gamma> P X"
  unfolding offers_within_def declines_def every_step_def some_step_def by blast

lemma declines_rests: "declines \<Gamma> P X \<Longrightarrow> rests P"
  unfolding rests_def declines_def every_step_def by blast

lemma comes_back_spins:
  assumes "comes_back d P"
  shows "spins \<Gamma> P"
proof (rule divergent_invariant [where I = "\<lambda>Q. leads \<Gamma> Q [] P"])
  obtain U where U: "step \<Gamma> P None U" "leads \<Gamma> U [] P"
    using assms leads_append [OF _ leads_unfolds] by (fastforce simp: comes_back_def some_step_def dest!: silently_leads)
  show "leads \<Gamma> Q [] P \<Longrightarrow> \<exists>V. step \<Gamma> Q None V \<and> leads \<Gamma> V [] P" for Q
    by (erule leads.cases) (meson U alike_step equivclp_sym alike_leads, blast+)
qed simp

end

subsection \<open>Closed sets\<close>

datatype (plugins only:) (dead 'e, dead 'n) position =
  Position bool "nat list" "('e, 'n) process set" "('e, 'n) process"

text \<open>What must not happen: a trace or a refusal that the specification lacks, and so on.\<close>

datatype (plugins only:) hazard = New_Trace | New_Refusal | Deadlock | Livelock

text \<open>A set of positions or of states is written with \<open>insert\<close>, \<open>\<union>\<close>, \<open>\<Union>\<close> and this.\<close>

definition only_if :: "bool \<Rightarrow> 'a \<Rightarrow> 'a set"
  where "only_if c x = (if c then {x} else {})"

lemma listed_sets:
  "(\<forall>x \<in> {}. \<phi> x) \<longleftrightarrow> True" "(\<forall>x \<in> insert a A. \<phi> x) \<longleftrightarrow> \<phi> a \<and> (\<forall>x \<in> A. \<phi> x)"
  "(\<forall>x \<in> A \<union> B. \<phi> x) \<longleftrightarrow> (\<forall>x \<in> A. \<phi> x) \<and> (\<forall>x \<in> B. \<phi> x)" "(\<forall>x \<in> \<Union>(range F). \<phi> x) \<longleftrightarrow> (\<forall>i. \<forall>x \<in> F i. \<phi> x)"
  "(\<forall>x \<in> only_if c a. \<phi> x) \<longleftrightarrow> (c \<longrightarrow> \<phi> a)"
  "(\<exists>x \<in> {}. \<phi> x) \<longleftrightarrow> False" "(\<exists>x \<in> insert a A. \<phi> x) \<longleftrightarrow> \<phi> a \<or> (\<exists>x \<in> A. \<phi> x)"
  "(\<exists>x \<in> A \<union> B. \<phi> x) \<longleftrightarrow> (\<exists>x \<in> A. \<phi> x) \<or> (\<exists>x \<in> B. \<phi> x)" "(\<exists>x \<in> \<Union>(range F). \<phi> x) \<longleftrightarrow> (\<exists>i. \<exists>x \<in> F i. \<phi> x)"
  "(\<exists>x \<in> only_if c a. \<phi> x) \<longleftrightarrow> c \<and> \<phi> a"
  by (auto simp: only_if_def)

lemma listed_members: "C = D \<Longrightarrow> \<forall>p \<in> D. p \<in> C"
  and listed_all: "C = D \<Longrightarrow> \<forall>p \<in> D. \<phi> p \<Longrightarrow> \<forall>p \<in> C. \<phi> p"
  by simp_all

definition lower :: "nat list \<Rightarrow> nat list \<Rightarrow> bool"
  where "lower r s \<longleftrightarrow> (r, s) \<in> lenlex less_than"

lemma lower_simps:
  "lower [] (y # s)" "\<not> lower r []"
  "length r = length s \<Longrightarrow> lower (x # r) (y # s) \<longleftrightarrow> x < y \<or> x = y \<and> lower r s"
  by (auto simp: lower_def lenlex_def)

lemma lower_convergent:
  assumes "\<phi> r P" "\<And>r P U. \<phi> r P \<Longrightarrow> t P U \<Longrightarrow> \<exists>s. lower s r \<and> \<phi> s U"
  shows "\<not> divergent t P"
  using wf_lenlex [OF wf_less_than] assms(1)
  by (induction r arbitrary: P rule: wf_induct_rule) (metis assms(2) lower_def divergent.cases)

context
  fixes \<Gamma> :: "('e, 'n) equations" and H :: "hazard set"
begin

text \<open>The specification takes at most \<open>d\<close> silent steps before an event, and \<open>e\<close> after it.\<close>

fun follows :: "nat \<times> nat \<Rightarrow> ('e, 'n) process set \<Rightarrow> 'e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    "follows (d, e) S None U \<longleftrightarrow> U \<in> S \<or> (\<exists>P \<in> S. silently \<Gamma> d (\<lambda>V. unfolds \<Gamma> V U) P)"
  | "follows (d, e) S (Some a) U \<longleftrightarrow> (\<exists>P \<in> S. silently \<Gamma> d
      (\<lambda>V. some_step \<Gamma> V (\<lambda>l W. if l = Some a then silently \<Gamma> e (\<lambda>V. unfolds \<Gamma> V U) W else False)) P)"

declare follows.simps [simp del]

text \<open>The position may follow one with rank \<open>r\<close> and states \<open>S\<close>, after a step with label \<open>l\<close>.\<close>

definition succeeds :: "nat \<times> nat \<Rightarrow> nat list \<Rightarrow> ('e, 'n) process set \<Rightarrow> 'e option \<Rightarrow> ('e, 'n) position \<Rightarrow> bool"
  where "succeeds d r S l p \<longleftrightarrow> (case p of Position c s S' _ \<Rightarrow>
    c \<and> (Livelock \<in> H \<longrightarrow> l = None \<longrightarrow> lower s r) \<and> (\<forall>U \<in> S'. follows d S l U))"

primrec stands_at :: "('e, 'n) process \<Rightarrow> ('e, 'n) position \<Rightarrow> bool"
  where "stands_at U (Position _ _ _ Q) \<longleftrightarrow> unfolds \<Gamma> U Q"

definition step_answered ::
  "nat \<times> nat \<Rightarrow> ('e, 'n) position set \<Rightarrow> nat list \<Rightarrow> ('e, 'n) process set \<Rightarrow> 'e option \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "step_answered d T r S l U \<longleftrightarrow> (\<exists>p \<in> T. stands_at U p \<and> succeeds d r S l p)"

definition harmless :: "nat \<Rightarrow> ('e, 'n) process set \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "harmless d S Q \<longleftrightarrow>
    (if New_Trace \<in> H then \<exists>P \<in> S. terminated \<Gamma> Q \<longrightarrow> silently \<Gamma> d (terminated \<Gamma>) P else True) \<and>
    (if New_Refusal \<in> H \<and> rests \<Gamma> Q then \<exists>P \<in> S. silently \<Gamma> d (offers_within \<Gamma> Q) P else True) \<and>
    (if Deadlock \<in> H then terminated \<Gamma> Q \<or> some_step \<Gamma> Q (\<lambda>_ _. True) else True)"

definition excused :: "nat \<Rightarrow> ('e, 'n) process set \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "excused d S Q \<longleftrightarrow> (\<exists>P \<in> S. silently \<Gamma> d (\<lambda>U. unfolds \<Gamma> U Q \<or> Livelock \<in> H \<and> comes_back \<Gamma> d U) P)"

text \<open>The steps of a position lead into \<open>T\<close>. An excuse is looked for only if \<open>x\<close>.\<close>

primrec position_checked :: "bool \<Rightarrow> nat \<times> nat \<Rightarrow> ('e, 'n) position set \<Rightarrow> ('e, 'n) position \<Rightarrow> bool"
  where "position_checked x d T (Position c r S Q) \<longleftrightarrow> (c \<longrightarrow> (if x then \<not> excused (fst d) S Q else True) \<longrightarrow>
    harmless (fst d) S Q \<and> every_step \<Gamma> Q (step_answered d T r S))"

end

text \<open>For determinism, the one state in \<open>S\<close> is that of a second run on the same trace.\<close>

primrec checked_twice :: "('e, 'n) equations \<Rightarrow> hazard set \<Rightarrow> ('e, 'n) position set \<Rightarrow> ('e, 'n) position \<Rightarrow> bool"
  where "checked_twice \<Gamma> H T (Position c r S Q) \<longleftrightarrow> (c \<longrightarrow> (\<exists>W \<in> S. (terminated \<Gamma> W \<longrightarrow> \<not> rests \<Gamma> Q) \<and>
    every_step \<Gamma> Q (\<lambda>l U. case l of None \<Rightarrow> step_answered \<Gamma> H (0, 0) T r {W} None U
      | Some _ \<Rightarrow> every_step \<Gamma> W (\<lambda>m V. m = l \<longrightarrow> step_answered \<Gamma> {} (0, 0) T r {V} None U)) \<and>
    every_step \<Gamma> W (\<lambda>l V. case l of None \<Rightarrow> step_answered \<Gamma> {} (0, 0) T r {V} None Q
      | Some _ \<Rightarrow> \<not> terminated \<Gamma> Q \<and> (rests \<Gamma> Q \<longrightarrow> some_step \<Gamma> Q (\<lambda>m _. m = l)))))"

definition closed_at :: "('p set \<Rightarrow> 'p \<Rightarrow> bool) \<Rightarrow> 'p set \<Rightarrow> 'p \<Rightarrow> bool"
  where "closed_at check C p \<longleftrightarrow> (\<exists>T \<subseteq> C. check T p)"

definition checked_somehow :: "('e, 'n) equations \<Rightarrow> hazard set \<Rightarrow> ('e, 'n) position set \<Rightarrow> ('e, 'n) position \<Rightarrow> bool"
  where "checked_somehow \<Gamma> H T p \<longleftrightarrow> (\<exists>x d. position_checked \<Gamma> H x d T p)"

lemma closed_atI:
  "position_checked \<Gamma> H x d T p \<Longrightarrow> \<forall>q \<in> T. q \<in> C \<Longrightarrow> closed_at (checked_somehow \<Gamma> H) C p"
  "checked_twice \<Gamma> H T p \<Longrightarrow> \<forall>q \<in> T. q \<in> C \<Longrightarrow> closed_at (checked_twice \<Gamma> H) C p"
  unfolding closed_at_def checked_somehow_def by blast+

lemmas step_rules = some_step_simps every_step_simps process_conditionals listed_sets harmless_def excused_def
  rests_def offers_within_def comes_back_def unfolds_simps inj_on_def image_iff fun_eq_iff

lemma step_answered_cong: "l = m \<Longrightarrow> U = V \<Longrightarrow> step_answered \<Gamma> H d T r S l U \<longleftrightarrow> step_answered \<Gamma> H d T r S m V"
  by simp

lemmas step_congs = continuation_congs silently_cong step_answered_cong

lemmas match_rules = step_rules step_answered_def

lemmas answer_rules = step_rules succeeds_def follows.simps lower_simps

subsection \<open>Closed sets prove claims\<close>

context guarded_equations
begin

definition reached :: "('e, 'n) process set \<Rightarrow> 'e list \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "reached S s U \<longleftrightarrow> (\<exists>P \<in> S. leads \<Gamma> P s U)"

lemma reached_leads: "reached S s P \<Longrightarrow> leads \<Gamma> P t U \<Longrightarrow> reached S (s @ t) U"
  unfolding reached_def by (blast intro: leads_append)

lemma follows_reached: "follows \<Gamma> d S l U \<Longrightarrow> reached S (case_option [] (\<lambda>a. [a]) l) U"
proof -
  have *: "silently \<Gamma> d (\<lambda>V. unfolds \<Gamma> V U) P \<Longrightarrow> leads \<Gamma> P [] U" for d P
    using leads_append [OF _ leads_unfolds] by (fastforce dest!: silently_leads)
  have "silently \<Gamma> d (\<lambda>V. some_step \<Gamma> V (\<lambda>l W. l = Some a \<and> silently \<Gamma> e (\<lambda>V. unfolds \<Gamma> V U) W)) P \<Longrightarrow> leads \<Gamma> P [a] U"
    for d e a P using leads_append [OF _ leads_event [OF _ *]] by (fastforce dest!: silently_leads [of _ d] simp: some_step_def)
  with * show "follows \<Gamma> d S l U \<Longrightarrow> ?thesis"
    by (cases d; cases l; simp add: follows.simps reached_def if_bool_eq_disj; blast intro: leads_refl)
qed

lemma answeredE:
  assumes "step_answered \<Gamma> H d T r S l U" "T \<subseteq> C"
  obtains s S' Q where "Position True s S' Q \<in> C" "alike \<Gamma> U Q" "Livelock \<in> H \<longrightarrow> l = None \<longrightarrow> lower s r"
    "\<forall>P \<in> S'. follows \<Gamma> d S l P"
proof -
  from assms obtain p where "p \<in> C" "stands_at \<Gamma> U p" "succeeds \<Gamma> H d r S l p" unfolding step_answered_def by blast
  then show thesis using that by (cases p) (simp add: succeeds_def, blast)
qed

text \<open>What is asked of a state that the implementation reaches by \<open>s\<close>.\<close>

definition allowed :: "hazard set \<Rightarrow> ('e, 'n) process set \<Rightarrow> 'e list \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "allowed H S s V \<longleftrightarrow> Livelock \<in> H \<and> (\<exists>t u U. s = t @ u \<and> reached S t U \<and> spins \<Gamma> U) \<or> reached S s V \<or>
    (New_Trace \<in> H \<longrightarrow> (\<exists>U. reached S s U \<and> (terminated \<Gamma> V \<longrightarrow> terminated \<Gamma> U))) \<and>
    (New_Refusal \<in> H \<longrightarrow> (\<forall>X. declines \<Gamma> V X \<longrightarrow> (\<exists>U. reached S s U \<and> declines \<Gamma> U X))) \<and>
    (Deadlock \<in> H \<longrightarrow> \<not> declines \<Gamma> V UNIV) \<and> (Livelock \<in> H \<longrightarrow> \<not> spins \<Gamma> V)"

lemma allowed_before:
  assumes "allowed H S' s V" "\<forall>P \<in> S'. reached S t P"
  shows "allowed H S (t @ s) V"
proof -
  have "reached S' u U \<Longrightarrow> reached S (t @ u) U" for u U using assms(2) reached_leads reached_def [of S'] by blast
  with assms(1) show ?thesis unfolding allowed_def by (elim disjE; metis append.assoc)
qed

lemma excusedE:
  assumes "excused \<Gamma> H d S Q"
  obtains "reached S [] Q" | U where "Livelock \<in> H" "reached S [] U" "spins \<Gamma> U"
  using assms leads_append [OF _ leads_unfolds, of \<Gamma> _ "[]"] unfolding excused_def reached_def
  by (fastforce dest!: silently_leads comes_back_spins)

context
  fixes H C
  assumes closed: "\<forall>p \<in> C. closed_at (checked_somehow \<Gamma> H) C p"
begin

lemma positionE:
  assumes "Position True r S Q \<in> C"
  obtains (excused) d where "excused \<Gamma> H d S Q"
  | (checked) d e T where "harmless \<Gamma> H d S Q" "T \<subseteq> C" "\<And>l U. step \<Gamma> Q l U \<Longrightarrow> step_answered \<Gamma> H e T r S l U"
proof -
  from assms closed obtain x d T where "position_checked \<Gamma> H x d T (Position True r S Q)" "T \<subseteq> C"
    unfolding closed_at_def checked_somehow_def by blast
  then show thesis
    by (cases "excused \<Gamma> H (fst d) S Q") (erule that(1), rule that(2) [of "fst d" T d], simp_all add: every_step_def)
qed

lemma position_spins:
  assumes "Livelock \<in> H"
  shows "Position True r S Q \<in> C \<Longrightarrow> spins \<Gamma> Q \<Longrightarrow> \<exists>U. reached S [] U \<and> spins \<Gamma> U"
  using wf_lenlex [OF wf_less_than]
proof (induction r arbitrary: S Q rule: wf_induct_rule)
  case (less r)
  from less.prems(1) show ?case
  proof (cases rule: positionE)
    case excused
    with less.prems show ?thesis by (blast elim: excusedE)
  next
    case (checked d e T)
    obtain U where U: "step \<Gamma> Q None U" "spins \<Gamma> U" using less.prems(2) by (blast elim: divergent.cases)
    obtain s S' Q' where "Position True s S' Q' \<in> C" "alike \<Gamma> U Q'" "lower s r" and S': "\<forall>P \<in> S'. follows \<Gamma> e S None P"
      using answeredE [OF checked(3) [OF U(1)] checked(2)] assms by metis
    then obtain V where "reached S' [] V" "spins \<Gamma> V"
      using less.IH [of s S' Q'] alike_spins [OF _ U(2)] unfolding lower_def by blast
    with S' show ?thesis using reached_leads [OF follows_reached, of e S None _ "[]" V] by (auto simp: reached_def [of S'])
  qed
qed

lemma position_allowed:
  assumes "Position True r S Q \<in> C" "harmless \<Gamma> H d S Q" "alike \<Gamma> V Q"
  shows "allowed H S [] V"
proof -
  have "declines \<Gamma> V X \<Longrightarrow> declines \<Gamma> Q X" for X using assms(3) by (blast intro: alike_declines equivclp_sym)
  note declines = this declines_rests [OF this] offers_within_declines [OF _ this]
  have "New_Trace \<in> H \<longrightarrow> (\<exists>U. reached S [] U \<and> (terminated \<Gamma> V \<longrightarrow> terminated \<Gamma> U))"
    using assms(2) alike_keeps [OF assms(3)] unfolding harmless_def reached_def by (metis silently_leads leads_refl)
  moreover have "New_Refusal \<in> H \<longrightarrow> (\<forall>X. declines \<Gamma> V X \<longrightarrow> (\<exists>U. reached S [] U \<and> declines \<Gamma> U X))"
    using assms(2) unfolding harmless_def reached_def by (metis silently_leads declines(2,3))
  moreover have "Deadlock \<in> H \<longrightarrow> \<not> declines \<Gamma> V UNIV"
    using assms(2) declines(1) [of UNIV] by (auto simp: harmless_def declines_def [of _ Q] some_step_def)
  moreover have "Livelock \<in> H \<Longrightarrow> spins \<Gamma> V \<Longrightarrow> \<exists>U. reached S [] U \<and> spins \<Gamma> U"
    using position_spins assms alike_spins by blast
  ultimately show ?thesis unfolding allowed_def by auto
qed

lemma excused_allowed: "excused \<Gamma> H d S Q \<Longrightarrow> leads \<Gamma> Q s V \<Longrightarrow> allowed H S s V"
  unfolding allowed_def by (erule excusedE) (use reached_leads [of S "[]" Q s V] in simp, blast intro: append_Nil [symmetric])

lemma answered_allowed:
  assumes "step_answered \<Gamma> H d T r S l U" "T \<subseteq> C"
    and "\<And>r S Q. Position True r S Q \<in> C \<Longrightarrow> alike \<Gamma> U Q \<Longrightarrow> allowed H S s V"
  shows "allowed H S (case_option [] (\<lambda>a. [a]) l @ s) V"
  using assms(1,2) by (rule answeredE) (blast intro: allowed_before assms(3) follows_reached)

lemma step_allowed:
  assumes "Position True r S Q \<in> C" "alike \<Gamma> P Q" "step \<Gamma> P l U" "leads \<Gamma> P (case_option [] (\<lambda>a. [a]) l @ s) V"
    and "\<And>r S Q. Position True r S Q \<in> C \<Longrightarrow> alike \<Gamma> U Q \<Longrightarrow> allowed H S s V"
  shows "allowed H S (case_option [] (\<lambda>a. [a]) l @ s) V"
  using assms(1)
proof (cases rule: positionE)
  case excused
  with assms(2,4) show ?thesis by (blast intro: excused_allowed alike_leads)
next
  case (checked d e T)
  obtain W where W: "step \<Gamma> Q l W" "alike \<Gamma> U W" using alike_step [OF assms(2,3)] by blast
  show ?thesis
    by (rule answered_allowed [OF checked(3) [OF W(1)] checked(2)]) (erule assms(5), erule equivclp_trans [OF W(2)])
qed

lemma closed_allowed: "leads \<Gamma> P s V \<Longrightarrow> Position True r S Q \<in> C \<Longrightarrow> alike \<Gamma> P Q \<Longrightarrow> allowed H S s V"
proof (induction arbitrary: r S Q rule: leads.induct)
  case (leads_alike P V)
  then have "alike \<Gamma> V Q" by (meson equivclp_sym equivclp_trans)
  with leads_alike.prems(1) show ?case by (meson positionE position_allowed excused_allowed leads.leads_alike equivclp_sym)
next
  case (leads_silent P U s V)
  then show ?case using step_allowed [of r S Q P None U s V] by (simp add: leads.leads_silent)
next
  case (leads_event P a U s V)
  then show ?case using step_allowed [of r S Q P "Some a" U s V] by (simp add: leads.leads_event)
qed

lemma opening_allowed:
  assumes "step_answered \<Gamma> {} d T r S None Q" "\<forall>p \<in> T. p \<in> C" "leads \<Gamma> Q s V"
  shows "allowed H S s V"
proof -
  from assms(2) have "T \<subseteq> C" by blast
  with assms(1) obtain r S' Q' where p: "Position True r S' Q' \<in> C" "alike \<Gamma> Q Q'" and "\<forall>P \<in> S'. follows \<Gamma> d S None P"
    by (rule answeredE)
  then have "\<forall>P \<in> S'. reached S [] P" using follows_reached [of d S None] by simp
  from allowed_before [OF closed_allowed [OF assms(3) p] this] show ?thesis by simp
qed

end

lemma allowed_claims:
  assumes "\<And>s V. leads \<Gamma> Q s V \<Longrightarrow> allowed H S s V"
  shows "H = {New_Trace} \<Longrightarrow> S = {P} \<Longrightarrow> trace_refines \<Gamma> P Q"
    "H = {New_Trace, New_Refusal} \<Longrightarrow> S = {P} \<Longrightarrow> failures_refines \<Gamma> P Q"
    "H = {New_Trace, New_Refusal, Livelock} \<Longrightarrow> S = {P} \<Longrightarrow> fd_refines \<Gamma> P Q"
    "Deadlock \<in> H \<Longrightarrow> S = {} \<Longrightarrow> deadlock_free \<Gamma> Q"
    "Livelock \<in> H \<Longrightarrow> S = {} \<Longrightarrow> divergence_free \<Gamma> Q"
  using assms unfolding failures_refines_iff trace_refines_iff fd_refines_iff deadlock_free_iff divergence_free_iff
    may_have_diverged_def observations_by_steps allowed_def reached_def
  by (simp_all, (meson append_Nil2 [symmetric])+)

context
  fixes H C
  assumes closed: "\<forall>p \<in> C. closed_at (checked_twice \<Gamma> H) C p"
begin

definition paired :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "paired P W \<longleftrightarrow> (\<exists>r S Q. Position True r S Q \<in> C \<and> alike \<Gamma> P Q \<and> (\<forall>V \<in> S. alike \<Gamma> W V))"

lemma paired_alike: "paired P W \<Longrightarrow> alike \<Gamma> P' P \<Longrightarrow> alike \<Gamma> W' W \<Longrightarrow> paired P' W'"
  unfolding paired_def by (meson equivclp_trans)

lemma answered_paired: "step_answered \<Gamma> G (0, 0) T r {W} None P \<Longrightarrow> T \<subseteq> C \<Longrightarrow> paired P W"
  by (erule (1) answeredE) (fastforce simp: paired_def follows.simps)

lemma pairedE:
  assumes "paired P V"
  obtains Q W where "alike \<Gamma> P Q" "alike \<Gamma> V W" "terminated \<Gamma> W \<longrightarrow> \<not> rests \<Gamma> Q"
    "\<And>U. step \<Gamma> Q None U \<Longrightarrow> paired U W" "\<And>U. step \<Gamma> W None U \<Longrightarrow> paired Q U"
    "\<And>a U U'. step \<Gamma> Q (Some a) U \<Longrightarrow> step \<Gamma> W (Some a) U' \<Longrightarrow> paired U U'"
    "\<And>a U. step \<Gamma> W (Some a) U \<Longrightarrow> \<not> terminated \<Gamma> Q \<and> (rests \<Gamma> Q \<longrightarrow> (\<exists>U. step \<Gamma> Q (Some a) U))"
proof -
  from assms closed obtain r S Q T where *: "checked_twice \<Gamma> H T (Position True r S Q)" and T: "T \<subseteq> C"
    and "alike \<Gamma> P Q" "\<forall>W \<in> S. alike \<Gamma> V W"
    unfolding paired_def closed_at_def by meson
  with * [simplified, unfolded every_step_def some_step_def split_option_all, simplified] show thesis
    by (elim bexE conjE) (rule that; blast intro: answered_paired)
qed

lemma paired_steps:
  assumes "paired P V"
  shows "step \<Gamma> P None U \<Longrightarrow> paired U V" "step \<Gamma> V None U \<Longrightarrow> paired P U"
    "step \<Gamma> P (Some a) U \<Longrightarrow> step \<Gamma> V (Some a) U' \<Longrightarrow> paired U U'"
  by (rule pairedE [OF assms]; meson alike_step paired_alike)+

lemma paired_silently: "leads \<Gamma> V s U \<Longrightarrow> s = [] \<Longrightarrow> paired P V \<Longrightarrow> paired P U"
  by (induction rule: leads.induct) (auto intro: paired_steps(2) paired_alike [OF _ equivclp_refl] equivclp_sym)

lemma leads_ConsE: "leads \<Gamma> P (a # s) U \<Longrightarrow> \<exists>V W. leads \<Gamma> P [] V \<and> step \<Gamma> V (Some a) W \<and> leads \<Gamma> W s U"
  by (induction P "a # s" U rule: leads.induct) (meson leads_silent leads_refl)+

lemma paired_leads: "leads \<Gamma> P s U \<Longrightarrow> leads \<Gamma> V s W \<Longrightarrow> paired P V \<Longrightarrow> paired U W"
proof (induction arbitrary: V rule: leads.induct)
  case leads_alike
  then show ?case by (meson paired_silently paired_alike equivclp_refl equivclp_sym)
next
  case leads_silent
  then show ?case by (blast intro: paired_steps(1))
next
  case (leads_event P a Q s U)
  from leads_ConsE [OF leads_event.prems(1)] obtain X Y where "leads \<Gamma> V [] X" "step \<Gamma> X (Some a) Y" "leads \<Gamma> Y s W"
    by blast
  with leads_event show ?case by (meson paired_silently paired_steps(3))
qed

lemma leads_snoc: "leads \<Gamma> P (s @ [a]) U \<Longrightarrow> \<exists>V W. leads \<Gamma> P s V \<and> step \<Gamma> V (Some a) W"
proof (induction P "s @ [a]" U arbitrary: s rule: leads.induct)
  case (leads_event P b Q t U)
  then show ?case by (cases s) (auto intro: leads.leads_event leads_refl)
qed (auto intro: leads_silent)

lemma paired_deterministic:
  assumes "paired P P"
  shows "deterministic \<Gamma> P"
proof -
  have "(terminated \<Gamma> W \<longrightarrow> \<not> declines \<Gamma> U {}) \<and> (step \<Gamma> W (Some a) V \<longrightarrow> \<not> terminated \<Gamma> U \<and> \<not> declines \<Gamma> U {a})"
    if "paired U W" for U W a V
  proof (rule pairedE [OF that])
    fix Q W' assume Q: "alike \<Gamma> U Q" and W: "alike \<Gamma> W W'" and "terminated \<Gamma> W' \<longrightarrow> \<not> rests \<Gamma> Q"
      and "\<And>a U. step \<Gamma> W' (Some a) U \<Longrightarrow> \<not> terminated \<Gamma> Q \<and> (rests \<Gamma> Q \<longrightarrow> (\<exists>U. step \<Gamma> Q (Some a) U))"
    moreover have "declines \<Gamma> Q {a} \<Longrightarrow> \<not> step \<Gamma> Q (Some a) U" for U by (auto simp: declines_def)
    ultimately show ?thesis
      using alike_keeps [OF Q] alike_keeps [OF W] alike_step [OF W] alike_declines [OF equivclp_sym [OF Q]]
      by (meson declines_rests)
  qed
  with assms show ?thesis unfolding deterministic_iff observations_by_steps by (meson paired_leads leads_snoc)
qed

lemma paired_divergence_free:
  assumes "paired P P" "Livelock \<in> H"
  shows "divergence_free \<Gamma> P"
proof -
  have "\<not> spins \<Gamma> U" if "Position True r S Q \<in> C" "alike \<Gamma> U Q" for r S Q U
  proof (rule lower_convergent [where \<phi> = "\<lambda>r U. \<exists>S Q. Position True r S Q \<in> C \<and> alike \<Gamma> U Q"])
    fix r U V assume "\<exists>S Q. Position True r S Q \<in> C \<and> alike \<Gamma> U Q" "step \<Gamma> U None V"
    with closed obtain S Q T W where "checked_twice \<Gamma> H T (Position True r S Q)" "step \<Gamma> Q None W"
      and T: "T \<subseteq> C" and W: "alike \<Gamma> V W"
      unfolding closed_at_def by (meson alike_step)
    then obtain S' where "step_answered \<Gamma> H (0, 0) T r S' None W" by (fastforce simp: every_step_def)
    from this T show "\<exists>s. lower s r \<and> (\<exists>S Q. Position True s S Q \<in> C \<and> alike \<Gamma> V Q)"
      by (rule answeredE) (meson W assms(2) equivclp_trans)
  qed (use that in blast)
  with assms(1) show ?thesis unfolding divergence_free_iff observations_by_steps by (meson paired_leads paired_def)
qed

end

text \<open>The premises are the closed set, where the processes start, and that they start within the set.\<close>

lemma opening_claims:
  assumes "\<forall>p \<in> C. closed_at (checked_somehow \<Gamma> H) C p" "step_answered \<Gamma> {} d T r S None Q" "\<forall>p \<in> T. p \<in> C"
  shows "H = {New_Trace} \<Longrightarrow> S = {P} \<Longrightarrow> trace_refines \<Gamma> P Q"
    "H = {New_Trace, New_Refusal} \<Longrightarrow> S = {P} \<Longrightarrow> failures_refines \<Gamma> P Q"
    "H = {New_Trace, New_Refusal, Livelock} \<Longrightarrow> S = {P} \<Longrightarrow> fd_refines \<Gamma> P Q"
    "H = {Deadlock} \<Longrightarrow> S = {} \<Longrightarrow> deadlock_free \<Gamma> Q"
    "H = {Livelock} \<Longrightarrow> S = {} \<Longrightarrow> divergence_free \<Gamma> Q"
    "H = {Deadlock, Livelock} \<Longrightarrow> S = {} \<Longrightarrow> deadlock_free \<Gamma> Q \<and> divergence_free \<Gamma> Q"
  using allowed_claims [OF opening_allowed [OF assms]] by blast+

lemmas closed_claims = opening_claims [OF _ _ _ refl refl]

theorem closed_determinism:
  assumes "\<forall>p \<in> C. closed_at (checked_twice \<Gamma> H) C p" "step_answered \<Gamma> {} (0, 0) T r {Q} None Q" "\<forall>p \<in> T. p \<in> C"
  shows "deterministic \<Gamma> Q" "Livelock \<in> H \<Longrightarrow> deterministic \<Gamma> Q \<and> divergence_free \<Gamma> Q"
  using answered_paired [OF assms(1,2)] paired_deterministic [OF assms(1)] paired_divergence_free [OF assms(1)] assms(3)
  by blast+

end

hide_const (open) replicated terminated step unfoldable unfolds alike acts leads declines spins among silently rests
  lower follows succeeds harmless excused Position New_Trace New_Refusal Deadlock Livelock

hide_type (open) position hazard

end
