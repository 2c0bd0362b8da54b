theory Obligato_Process
  imports Obligato_Transition
begin

section \<open>CSP processes and what can be claimed of them\<close>

text \<open>
  A process has events of type \<open>'e\<close> and process names of type \<open>'n\<close>. A name carries its parameters,
  and one function \<open>\<Gamma>\<close> gives the body of every name, so equations may be mutually recursive:

    datatype name = Up int
    fun body where "body (Up n) = tick n \<rightarrow> Call (Up (n + 1))"

    P [T= Q                   trace_refines body P Q
    P [F= Q                   failures_refines body P Q
    P [FD= Q                  fd_refines body P Q
    P :[deadlock free [F]]    deadlock_free body P
    P :[divergence free]      divergence_free body P
    P :[deterministic [F]]    deterministic body P

  In the failures-divergences model, deadlock freedom and determinism also ask for divergence freedom.
  An equality is a refinement both ways. For a process without an equation, add names \<open>Any 'u\<close> over a
  type variable, and let a fixed but arbitrary function give their bodies.

  The meaning of a process is read from its steps, so that only an endless run of internal steps is a
  divergence, even under infinite choice. Obligato_Clauses and Obligato_Operators derive the denotational
  clauses, and Obligato_CSP the laws.
\<close>

subsection \<open>Syntax\<close>

datatype (plugins only:) (dead 'e, dead 'n) process =
    Skip
  | Stop
  | Div
  | Run "'e set"
  | Chaos "'e set"
  | Call 'n
  | Offer "'e set" "'e \<Rightarrow> ('e, 'n) process"
  | Choose "'e set" "'e \<Rightarrow> ('e, 'n) process"
  | External "('e, 'n) process" "('e, 'n) process" (infixl "\<box>" 56)
  | Internal "('e, 'n) process" "('e, 'n) process" (infixl "\<sqinter>" 56)
  | Sequence "('e, 'n) process" "('e, 'n) process" (infixl ";;" 57)
  | Parallel "('e, 'n) process" "'e set" "('e, 'n) process" ("(_/ \<parallel>[_] _)" [55, 0, 56] 55)
  | Hide "('e, 'n) process" "'e set" (infixl "\<setminus>" 59)
  | Rename "('e, 'n) process" "'e \<Rightarrow> 'e \<Rightarrow> bool"
  | Interrupt "('e, 'n) process" "('e, 'n) process"
  | Exception "('e, 'n) process" "'e set" "('e, 'n) process"
  | Branches "'e \<Rightarrow> ('e, 'n) process"
  | Components "'e \<Rightarrow> 'e set \<Rightarrow> bool" "'e \<Rightarrow> ('e, 'n) process"

text \<open>
  \<open>Offer A f\<close> lets the environment pick an event of \<open>A\<close>,
    and \<open>Choose A f\<close> picks one silently. An event
  outside the domain of a renaming is blocked. The conditional is HOL's own. In the derived forms,
  \<open>c\<close> is an injection of the values \<open>S\<close> into the events: a channel, or the embedding of a sort.
\<close>

abbreviation Prefix :: "'e \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process" (infixr "\<rightarrow>" 58)
  where "a \<rightarrow> P \<equiv> Offer {a} (\<lambda>_. P)"

definition Receive ::
  "('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where [simp]: "Receive c S f = Offer (c ` S) (\<lambda>e. f (inv_into S c e))"

definition Pick ::
  "('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where [simp]: "Pick c S f = Choose (c ` S) (\<lambda>e. f (inv_into S c e))"

definition Send_Any ::
  "('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where [simp]: "Send_Any c S f = Pick c S (\<lambda>x. c x \<rightarrow> f x)"

definition Timeout :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process" (infixl "\<rhd>" 56)
  where [simp]: "P \<rhd> Q = (P \<box> Q) \<sqinter> Q"

abbreviation Interleave :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process" (infixl "|||" 55)
  where "P ||| Q \<equiv> P \<parallel>[{}] Q"

abbreviation Synchronous :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process"
  where "Synchronous P Q \<equiv> P \<parallel>[UNIV] Q"

definition Alphabetised ::
    "('e, 'n) process \<Rightarrow> 'e set \<Rightarrow> 'e set \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process"
  where [simp]: "Alphabetised P A B Q = (P \<parallel>[- A] Skip) \<parallel>[A \<inter> B] (Q \<parallel>[- B] Skip)"

text \<open>
  The replicated operators take a family of processes, for which the events serve as indices. \<open>Branches f\<close>
  is their external choice. \<open>Components R f\<close> runs them in parallel, and \<open>R a T\<close> says that exactly the
  components \<open>T\<close> may do the event \<open>a\<close> together. Claims are stated with these forms:

    [] i : S @ P            Replicated_External c S (\<lambda>i. P)
    ||| i : S @ P           Replicated_Parallel {} c S (\<lambda>i. P)
    [| A |] i : S @ P       Replicated_Parallel A c S (\<lambda>i. P)
    || i : S @ [A] P        Replicated_Alphabetised (\<lambda>i. A) c S (\<lambda>i. P)
\<close>

text \<open>A statement marks the sets of indices that are known to be finite. The mark has no meaning.\<close>

abbreviation (input) finitely_many :: "'v set \<Rightarrow> 'v set"
  where "finitely_many S \<equiv> S"

definition Family :: "'p \<Rightarrow> ('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> 'p) \<Rightarrow> 'e \<Rightarrow> 'p"
  where "Family neutral c S f e = (if e \<in> c ` S then f (inv_into S c e) else neutral)"

definition Replicated_External ::
  "('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where "Replicated_External c S f = Branches (Family Stop c S f)"

definition Replicated_Parallel ::
  "'e set \<Rightarrow> ('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where "Replicated_Parallel A c S f =
    Components (\<lambda>a T. \<exists>i \<in> S. T = (if a \<in> A then c ` S else {c i})) (Family Skip c S f)"

definition Replicated_Alphabetised ::
  "('v \<Rightarrow> 'e set) \<Rightarrow> ('v \<Rightarrow> 'e) \<Rightarrow> 'v set \<Rightarrow> ('v \<Rightarrow> ('e, 'n) process) \<Rightarrow> ('e, 'n) process"
  where "Replicated_Alphabetised A c S f =
    Components (\<lambda>a T. T = c ` {i \<in> S. a \<in> A i} \<and> T \<noteq> {}) (Family Skip c S f)"

type_synonym ('e, 'n) equations = "'n \<Rightarrow> ('e, 'n) process"

subsection \<open>Steps\<close>

inductive performs :: "('e, 'n) process \<Rightarrow> 'e \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where
    "a \<in> A \<Longrightarrow> performs (Run A) a (Run A)"
  | "a \<in> A \<Longrightarrow> performs (Chaos A) a (Chaos A)"
  | "a \<in> A \<Longrightarrow> performs (Offer A f) a (f a)"
  | "performs P a P' \<Longrightarrow> performs (P \<box> Q) a P'"
  | "performs Q a Q' \<Longrightarrow> performs (P \<box> Q) a Q'"
  | "performs P a P' \<Longrightarrow> performs (P ;; Q) a (P' ;; Q)"
  | "performs P a P' \<Longrightarrow> a \<notin> A \<Longrightarrow> performs (P \<parallel>[A] Q) a (P' \<parallel>[A] Q)"
  | "performs Q a Q' \<Longrightarrow> a \<notin> A \<Longrightarrow> performs (P \<parallel>[A] Q) a (P \<parallel>[A] Q')"
  | "performs P a P' \<Longrightarrow> performs Q a Q' \<Longrightarrow> a \<in> A \<Longrightarrow>
    performs (P \<parallel>[A] Q) a (P' \<parallel>[A] Q')"
  | "performs P a P' \<Longrightarrow> a \<notin> A \<Longrightarrow> performs (P \<setminus> A) a (P' \<setminus> A)"
  | "performs P a P' \<Longrightarrow> R a b \<Longrightarrow> performs (Rename P R) b (Rename P' R)"
  | "performs P a P' \<Longrightarrow> performs (Interrupt P Q) a (Interrupt P' Q)"
  | "performs Q a Q' \<Longrightarrow> performs (Interrupt P Q) a Q'"
  | "performs P a P' \<Longrightarrow> a \<notin> A \<Longrightarrow> performs (Exception P A Q) a (Exception P' A Q)"
  | "performs P a P' \<Longrightarrow> a \<in> A \<Longrightarrow> performs (Exception P A Q) a Q"
  | "performs (f i) a P' \<Longrightarrow> performs (Branches f) a P'"
  | "R a T \<Longrightarrow> \<forall>i \<in> T. performs (f i) a (g i) \<Longrightarrow> \<forall>i. i \<notin> T \<longrightarrow> g i = f i \<Longrightarrow>
    performs (Components R f) a (Components R g)"

text \<open>
  Any members of a family may take silent steps at once. One at a time, infinitely many could never all
  unfold their names, and so never be stable or terminate. Traces and stable failures thus obey the
  denotational clauses for any family. Divergences do so if only finitely many members can move silently.
  A claim about infinitely many members is stated only where taking those steps at once changes no verdict.
\<close>

definition members_advance :: "('p \<Rightarrow> 'p \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> 'p) \<Rightarrow> ('i \<Rightarrow> 'p) \<Rightarrow> bool"
  where "members_advance r f g \<longleftrightarrow> (\<forall>i. r\<^sup>*\<^sup>* (f i) (g i)) \<and> (\<exists>i P. r (f i) P \<and> r\<^sup>*\<^sup>* P (g i))"

lemma members_advance_mono [mono]:
  assumes "\<And>P Q. r P Q \<longrightarrow> q P Q"
  shows "members_advance r f g \<longrightarrow> members_advance q f g"
  unfolding members_advance_def using assms mono_rtranclp [of r q, OF assms] by blast

text \<open>A process terminates by becoming \<open>Skip\<close>, which its environment cannot prevent.\<close>

inductive silent :: "('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool" for \<Gamma>
  where
    "silent \<Gamma> Div Div"
  | "silent \<Gamma> (Chaos A) Stop"
  | "silent \<Gamma> (Call n) (\<Gamma> n)"
  | "a \<in> A \<Longrightarrow> silent \<Gamma> (Choose A f) (f a)"
  | "silent \<Gamma> (Choose {} f) Div"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (P \<box> Q) (P' \<box> Q)"
  | "silent \<Gamma> Q Q' \<Longrightarrow> silent \<Gamma> (P \<box> Q) (P \<box> Q')"
  | "silent \<Gamma> (Skip \<box> Q) Skip"
  | "silent \<Gamma> (P \<box> Skip) Skip"
  | "silent \<Gamma> (P \<sqinter> Q) P"
  | "silent \<Gamma> (P \<sqinter> Q) Q"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (P ;; Q) (P' ;; Q)"
  | "silent \<Gamma> (Skip ;; Q) Q"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (P \<parallel>[A] Q) (P' \<parallel>[A] Q)"
  | "silent \<Gamma> Q Q' \<Longrightarrow> silent \<Gamma> (P \<parallel>[A] Q) (P \<parallel>[A] Q')"
  | "silent \<Gamma> (Skip \<parallel>[A] Skip) Skip"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (P \<setminus> A) (P' \<setminus> A)"
  | "performs P a P' \<Longrightarrow> a \<in> A \<Longrightarrow> silent \<Gamma> (P \<setminus> A) (P' \<setminus> A)"
  | "silent \<Gamma> (Skip \<setminus> A) Skip"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (Rename P R) (Rename P' R)"
  | "silent \<Gamma> (Rename Skip R) Skip"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (Interrupt P Q) (Interrupt P' Q)"
  | "silent \<Gamma> Q Q' \<Longrightarrow> silent \<Gamma> (Interrupt P Q) (Interrupt P Q')"
  | "silent \<Gamma> (Interrupt Skip Q) Skip"
  | "silent \<Gamma> (Interrupt P Skip) Skip"
  | "silent \<Gamma> P P' \<Longrightarrow> silent \<Gamma> (Exception P A Q) (Exception P' A Q)"
  | "silent \<Gamma> (Exception Skip A Q) Skip"
  | "members_advance (silent \<Gamma>) f g \<Longrightarrow> silent \<Gamma> (Branches f) (Branches g)"
  | "f i = Skip \<Longrightarrow> silent \<Gamma> (Branches f) Skip"
  | "members_advance (silent \<Gamma>) f g \<Longrightarrow> silent \<Gamma> (Components R f) (Components R g)"
  | "\<forall>i. f i = Skip \<Longrightarrow> silent \<Gamma> (Components R f) Skip"

inductive_simps performs_simps [simp]:
  "performs Skip a U" "performs Stop a U" "performs Div a U" "performs (Run A) a U"
  "performs (Chaos A) a U" "performs (Call n) a U" "performs (Offer A f) a U"
  "performs (Choose A f) a U" "performs (P \<box> Q) a U" "performs (P \<sqinter> Q) a U" "performs (P ;; Q) a U"
  "performs (P \<parallel>[A] Q) a U" "performs (P \<setminus> A) a U" "performs (Rename P R) a U"
  "performs (Interrupt P Q) a U" "performs (Exception P A Q) a U" "performs (Branches f) a U"
  "performs (Components R f) a U"

inductive_simps silent_simps [simp]:
  "silent \<Gamma> Skip U" "silent \<Gamma> Stop U" "silent \<Gamma> Div U" "silent \<Gamma> (Run A) U"
  "silent \<Gamma> (Chaos A) U" "silent \<Gamma> (Call n) U" "silent \<Gamma> (Offer A f) U"
  "silent \<Gamma> (Choose A f) U" "silent \<Gamma> (P \<box> Q) U" "silent \<Gamma> (P \<sqinter> Q) U" "silent \<Gamma> (P ;; Q) U"
  "silent \<Gamma> (P \<parallel>[A] Q) U" "silent \<Gamma> (P \<setminus> A) U" "silent \<Gamma> (Rename P R) U"
  "silent \<Gamma> (Interrupt P Q) U" "silent \<Gamma> (Exception P A Q) U" "silent \<Gamma> (Branches f) U"
  "silent \<Gamma> (Components R f) U"

inductive runs :: "('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> 'e list \<Rightarrow>
  ('e, 'n) process \<Rightarrow> bool"
  for \<Gamma>
  where
    runs_refl [simp]: "runs \<Gamma> P [] P"
  | runs_silent: "silent \<Gamma> P Q \<Longrightarrow> runs \<Gamma> Q s U \<Longrightarrow> runs \<Gamma> P s U"
  | runs_event: "performs P a Q \<Longrightarrow> runs \<Gamma> Q s U \<Longrightarrow> runs \<Gamma> P (a # s) U"

lemma runs_append: "runs \<Gamma> P s Q \<Longrightarrow> runs \<Gamma> Q t U \<Longrightarrow> runs \<Gamma> P (s @ t) U"
  by (induction rule: runs.induct) (auto intro: runs.intros)

lemma runs_then_silent: "runs \<Gamma> P s Q \<Longrightarrow> silent \<Gamma> Q U \<Longrightarrow> runs \<Gamma> P s U"
  using runs_append [OF _ runs_silent [OF _ runs_refl]] by fastforce

lemma runs_then_event: "runs \<Gamma> P s Q \<Longrightarrow> performs Q a U \<Longrightarrow> runs \<Gamma> P (s @ [a]) U"
  by (erule runs_append) (erule runs_event [OF _ runs_refl])

lemma runs_invariant [consumes 1, case_names start silent event]:
  assumes "runs \<Gamma> P s U" "I [] P"
    and "\<And>s Q U. I s Q \<Longrightarrow> silent \<Gamma> Q U \<Longrightarrow> I s U"
    and "\<And>s Q a U. I s Q \<Longrightarrow> performs Q a U \<Longrightarrow> I (s @ [a]) U"
  shows "I s U"
proof -
  from assms(1) have "I t P \<Longrightarrow> I (t @ s) U" for t
    by (induction arbitrary: t) (fastforce dest: assms(3,4))+
  with assms(2) show ?thesis by fastforce
qed

lemma runs_ConsE:
  assumes "runs \<Gamma> P (a # s) U"
  obtains Q Q' where "runs \<Gamma> P [] Q" "performs Q a Q'" "runs \<Gamma> Q' s U"
  using assms by (induction P "a # s" U) (meson runs.intros)+

subsection \<open>Observations\<close>

definition stalled :: "('e, 'n) equations \<Rightarrow> ('e, 'n) process \<Rightarrow> 'e set \<Rightarrow> bool"
  where "stalled \<Gamma> P X \<longleftrightarrow>
    P \<noteq> Skip \<and> (\<forall>U. \<not> silent \<Gamma> P U) \<and> (\<forall>a \<in> X. \<forall>U. \<not> performs P a U)"

context
  fixes \<Gamma> :: "('e, 'n) equations" and P :: "('e, 'n) process"
begin

text \<open>After \<open>s\<close>, the process may be anywhere, may terminate,
  may refuse \<open>X\<close> and termination, or may diverge.\<close>

definition may_do :: "'e list \<Rightarrow> bool"
  where "may_do s \<longleftrightarrow> (\<exists>U. runs \<Gamma> P s U)"

definition may_finish :: "'e list \<Rightarrow> bool"
  where "may_finish s \<longleftrightarrow> runs \<Gamma> P s Skip"

definition may_stall :: "'e list \<Rightarrow> 'e set \<Rightarrow> bool"
  where "may_stall s X \<longleftrightarrow> (\<exists>U. runs \<Gamma> P s U \<and> stalled \<Gamma> U X)"

definition may_diverge :: "'e list \<Rightarrow> bool"
  where "may_diverge s \<longleftrightarrow> (\<exists>U. runs \<Gamma> P s U \<and> divergent (silent \<Gamma>) U)"

definition may_have_diverged :: "'e list \<Rightarrow> bool"
  where "may_have_diverged s \<longleftrightarrow> (\<exists>t u. s = t @ u \<and> may_diverge t)"

end

lemma may_do_Nil [simp]: "may_do \<Gamma> P []"
  unfolding may_do_def using runs_refl by blast

lemma may_do_if:
  "may_finish \<Gamma> P s \<Longrightarrow> may_do \<Gamma> P s" "may_stall \<Gamma> P s X \<Longrightarrow> may_do \<Gamma> P s"
  "may_diverge \<Gamma> P s \<Longrightarrow> may_do \<Gamma> P s"
  by (auto simp: may_do_def may_finish_def may_stall_def may_diverge_def)

lemma may_stall_subset: "may_stall \<Gamma> P s Y \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> may_stall \<Gamma> P s X"
  unfolding may_stall_def stalled_def by blast

subsection \<open>The three models\<close>

datatype (plugins only:) (dead 'e) signal = Event 'e | Tick

context
  fixes \<Gamma> :: "('e, 'n) equations"
begin

definition traces :: "('e, 'n) process \<Rightarrow> 'e signal list set"
  where "traces P = {map Event s | s. may_do \<Gamma> P s} \<union> {map Event s @ [Tick] | s. may_finish \<Gamma> P s}"

definition failures :: "('e, 'n) process \<Rightarrow> ('e signal list \<times> 'e signal set) set"
  where "failures P =
    {(map Event s, X) | s X. may_stall \<Gamma> P s (Event -` X) \<or> may_finish \<Gamma> P s \<and> Tick \<notin> X} \<union>
    {(map Event s @ [Tick], X) | s X. may_finish \<Gamma> P s}"

definition divergences :: "('e, 'n) process \<Rightarrow> 'e signal list set"
  where "divergences P =
    {map Event s | s. may_have_diverged \<Gamma> P s} \<union> {map Event s @ [Tick] | s. may_have_diverged \<Gamma> P s}"

definition trace_refines :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "trace_refines P Q \<longleftrightarrow> traces Q \<subseteq> traces P"

definition failures_refines :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "failures_refines P Q \<longleftrightarrow> trace_refines P Q \<and> failures Q \<subseteq> failures P"

definition fd_refines :: "('e, 'n) process \<Rightarrow> ('e, 'n) process \<Rightarrow> bool"
  where "fd_refines P Q \<longleftrightarrow>
    divergences Q \<subseteq> divergences P \<and> failures Q \<subseteq> failures P \<union> divergences P \<times> UNIV"

definition deadlock_free :: "('e, 'n) process \<Rightarrow> bool"
  where "deadlock_free P \<longleftrightarrow> (\<forall>s. (map Event s, UNIV) \<notin> failures P)"

definition divergence_free :: "('e, 'n) process \<Rightarrow> bool"
  where "divergence_free P \<longleftrightarrow> divergences P = {}"

definition deterministic :: "('e, 'n) process \<Rightarrow> bool"
  where "deterministic P \<longleftrightarrow>
    (\<forall>s e. map Event s @ [e] \<in> traces P \<longrightarrow> (map Event s, {e}) \<notin> failures P)"

end

subsection \<open>The claims in terms of observations\<close>

lemma Event_lists [simp]:
  "map Event s = map Event t \<longleftrightarrow> s = t" "map Event s \<noteq> u @ [Tick]" "u @ [Tick] \<noteq> map Event s"
  by (auto simp: inj_def dest: arg_cong [where f = "\<lambda>s. Tick \<in> set s"])

lemma traces_iff [simp]:
  "map Event s \<in> traces \<Gamma> P \<longleftrightarrow> may_do \<Gamma> P s"
  "map Event s @ [Tick] \<in> traces \<Gamma> P \<longleftrightarrow> may_finish \<Gamma> P s"
  by (simp_all add: traces_def)

lemma failures_iff [simp]:
  "(map Event s, X) \<in> failures \<Gamma> P \<longleftrightarrow>
    may_stall \<Gamma> P s (Event -` X) \<or> may_finish \<Gamma> P s \<and> Tick \<notin> X"
  "(map Event s @ [Tick], X) \<in> failures \<Gamma> P \<longleftrightarrow> may_finish \<Gamma> P s"
  by (simp_all add: failures_def)

lemma divergences_iff [simp]:
  "map Event s \<in> divergences \<Gamma> P \<longleftrightarrow> may_have_diverged \<Gamma> P s"
  "map Event s @ [Tick] \<in> divergences \<Gamma> P \<longleftrightarrow> may_have_diverged \<Gamma> P s"
  by (simp_all add: divergences_def)

lemma failures_subset_iff:
  "failures \<Gamma> Q \<subseteq> F \<longleftrightarrow>
    (\<forall>s X. may_stall \<Gamma> Q s (Event -` X) \<longrightarrow> (map Event s, X) \<in> F) \<and>
    (\<forall>s X. may_finish \<Gamma> Q s \<longrightarrow>
      (map Event s @ [Tick], X) \<in> F \<and> (Tick \<notin> X \<longrightarrow> (map Event s, X) \<in> F))"
  unfolding failures_def by blast

lemma all_refusals:
  "(\<forall>X. \<phi> (Event -` X) \<longrightarrow> \<psi> (Event -` X) \<or> b \<and> Tick \<notin> X) \<longleftrightarrow>
    (\<forall>X. \<phi> X \<longrightarrow> \<psi> X)"
proof -
  have "X = Event -` insert Tick (Event ` X)" for X :: "'a set" by auto
  then show ?thesis by (metis insertI1)
qed

theorem trace_refines_iff:
  "trace_refines \<Gamma> P Q \<longleftrightarrow>
    (\<forall>s. may_do \<Gamma> Q s \<longrightarrow> may_do \<Gamma> P s) \<and>
      (\<forall>s. may_finish \<Gamma> Q s \<longrightarrow> may_finish \<Gamma> P s)"
  unfolding trace_refines_def traces_def [of \<Gamma> Q] by (simp only: Un_subset_iff) fastforce

theorem failures_refines_iff:
  "failures_refines \<Gamma> P Q \<longleftrightarrow>
    trace_refines \<Gamma> P Q \<and> (\<forall>s X. may_stall \<Gamma> Q s X \<longrightarrow> may_stall \<Gamma> P s X)"
  unfolding failures_refines_def failures_subset_iff trace_refines_iff failures_iff
  by (simp add: all_refusals [where \<phi> = "may_stall \<Gamma> Q _" and \<psi> = "may_stall \<Gamma> P _"]) blast

theorem fd_refines_iff:
  "fd_refines \<Gamma> P Q \<longleftrightarrow> (\<forall>s. \<not> may_have_diverged \<Gamma> P s \<longrightarrow>
    \<not> may_diverge \<Gamma> Q s \<and> (may_finish \<Gamma> Q s \<longrightarrow> may_finish \<Gamma> P s) \<and>
    (\<forall>X. may_stall \<Gamma> Q s X \<longrightarrow> may_stall \<Gamma> P s X))"
proof -
  have "divergences \<Gamma> Q \<subseteq> divergences \<Gamma> P \<longleftrightarrow>
    (\<forall>s. may_have_diverged \<Gamma> Q s \<longrightarrow> may_have_diverged \<Gamma> P s)"
    unfolding divergences_def [of \<Gamma> Q] by (simp only: Un_subset_iff) fastforce
  also have "\<dots> \<longleftrightarrow> (\<forall>s. may_diverge \<Gamma> Q s \<longrightarrow> may_have_diverged \<Gamma> P s)"
    unfolding may_have_diverged_def by (metis append.assoc append_Nil2)
  finally show ?thesis
    using all_refusals [where \<phi> = "may_stall \<Gamma> Q s" and \<psi> = "may_stall \<Gamma> P s" and b =
      "may_finish \<Gamma> P s" for s]
    by (simp add: fd_refines_def failures_subset_iff) meson
qed

theorem deadlock_free_iff: "deadlock_free \<Gamma> P \<longleftrightarrow> (\<forall>s. \<not> may_stall \<Gamma> P s UNIV)"
  by (simp add: deadlock_free_def)

theorem divergence_free_iff: "divergence_free \<Gamma> P \<longleftrightarrow> (\<forall>s. \<not> may_diverge \<Gamma> P s)"
  by (auto simp: divergence_free_def divergences_def may_have_diverged_def)

theorem deterministic_iff:
  "deterministic \<Gamma> P \<longleftrightarrow>
    (\<forall>s a. may_do \<Gamma> P (s @ [a]) \<longrightarrow>
      \<not> may_stall \<Gamma> P s {a} \<and> \<not> may_finish \<Gamma> P s) \<and>
    (\<forall>s. may_finish \<Gamma> P s \<longrightarrow> \<not> may_stall \<Gamma> P s {})"
proof -
  have all: "(\<forall>e. \<phi> e) \<longleftrightarrow> (\<forall>a. \<phi> (Event a)) \<and> \<phi> Tick"
    for \<phi> by (metis signal.exhaust)
  show ?thesis
    unfolding deterministic_def using traces_iff(1) [of "_ @ [_]" \<Gamma> P] by (subst all) (auto simp: vimage_def)
qed

end
