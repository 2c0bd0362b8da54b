theory Obligato_Cover
  imports Obligato_Transition
begin

text \<open>
  The rules that generated proofs of refinements use. Rewriting with \<open>cover'rules\<close> makes their premises first-order, in
  the very form in which those proofs state them. Each name has a prime inside, to keep clear of a specification's.
\<close>

lemma truth'rules:
  "(True \<longrightarrow> P) = P" "(False \<longrightarrow> P) = True" "(P \<longrightarrow> True) = True" "(\<not> False) = True" "(\<not> True) = False"
  "(True \<and> P) = P" "(P \<and> True) = P" "(False \<and> P) = False" "(P \<and> False) = False" "(False \<or> P) = P" "(P \<or> False) = P"
  "(True \<or> P) = True" "(P \<or> True) = True" "(\<forall>x. True) = True" "(\<exists>x. False) = False" "(\<not> \<not> P) = P"
  "(P \<and> (\<exists>x. Q x)) = (\<exists>x. P \<and> Q x)"
  by simp_all

lemma unit'rules: "(\<forall>u. P u) = P ()" "(\<exists>u. P u) = P ()" "(() = ()) = True"
  by (auto intro: unit.induct)

lemmas split'rules = split_paired_All split_paired_Ex prod.case unit'rules

lemmas point'rules = simp_thms ex_simps conj_assoc

lemma by'parts:
  "P \<longrightarrow> P"
  "P \<longrightarrow> True"
  "Q \<longrightarrow> R \<Longrightarrow> P \<and> Q \<longrightarrow> P \<and> R"
  "P \<longrightarrow> R \<Longrightarrow> Q \<longrightarrow> S \<Longrightarrow> P \<or> Q \<longrightarrow> R \<or> S"
  "(\<And>x. F x \<longrightarrow> G x) \<Longrightarrow> (\<exists>x. F x) \<longrightarrow> (\<exists>x. G x)"
  by blast+

section \<open>Internal steps\<close>

definition runs'end :: "('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> bool) \<Rightarrow> bool"
  where "runs'end r V \<longleftrightarrow> (\<forall>s. V s \<longrightarrow> \<not> divergent r s)"

primrec variants'fall :: "('s \<Rightarrow> int) list \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where
    "variants'fall [] s t = False"
  | "variants'fall (v # vs) s t = (0 \<le> v s \<and> v t < v s \<or> v t \<le> v s \<and> variants'fall vs s t)"

lemma variants'wf: "wf {(t, s). variants'fall vs s t}"
proof (induction vs)
  case (Cons v vs)
  have "wf (inv_image (less_than <*lex*> {(t, s). variants'fall vs s t}) (\<lambda>s. (nat (v s + 1), s)))"
    using Cons by blast
  then show ?case by (rule wf_subset) auto
qed simp

lemma by'variants:
  assumes "\<forall>s t. V s \<longrightarrow> r s t \<longrightarrow> V t \<and> variants'fall vs s t"
  shows "runs'end r V"
  unfolding runs'end_def
  by (intro allI impI, erule convergent_by_measure [OF variants'wf [of vs], where I = V and v = id]) (simp add: assms)

lemma runs'endD: "runs'end r V \<Longrightarrow> V s \<longrightarrow> \<not> divergent r s"
  by (simp add: runs'end_def)

lemma runs'keep:
  assumes "\<forall>s t. P s \<longrightarrow> r s t \<longrightarrow> P t"
  shows "P s \<longrightarrow> r\<^sup>*\<^sup>* s t \<longrightarrow> P t"
  using assms by (auto elim: rtranclp_induct)

lemma runs'join: "r\<^sup>*\<^sup>* s t \<longrightarrow> r\<^sup>*\<^sup>* t u \<longrightarrow> r\<^sup>*\<^sup>* s u"
  by auto

definition runs'include :: "('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> ('s \<Rightarrow> 's set) \<Rightarrow> bool"
  where "runs'include r U \<longleftrightarrow> (\<forall>s. \<forall>t \<in> U s. r\<^sup>*\<^sup>* s t)"

lemma runs'includeD: "runs'include r U \<Longrightarrow> t \<in> U s \<longrightarrow> r\<^sup>*\<^sup>* s t"
  by (simp add: runs'include_def)

lemma by'staying: "runs'include r (\<lambda>s. {s})"
  by (simp add: runs'include_def)

lemma by'retracing:
  assumes "runs'end r V" "\<forall>s t. t \<in> U s \<longrightarrow> V s \<and> (t = s \<or> (\<exists>m. r s m \<and> t \<in> U m))"
  shows "runs'include r U"
proof -
  have "\<not> divergent r s \<Longrightarrow> t \<in> U s \<longrightarrow> r\<^sup>*\<^sup>* s t" for s t
    by (induction rule: convergent_induct) (metis assms(2) converse_rtranclp_into_rtranclp rtranclp.rtrancl_refl)
  with assms show ?thesis unfolding runs'end_def runs'include_def by blast
qed

primrec runs'within :: "('s \<Rightarrow> 's \<Rightarrow> bool) \<Rightarrow> nat \<Rightarrow> 's \<Rightarrow> 's \<Rightarrow> bool"
  where
    "runs'within r 0 s t = (t = s)"
  | "runs'within r (Suc n) s t = (t = s \<or> (\<exists>m. r s m \<and> runs'within r n m t))"

lemma by'unrolling:
  assumes "\<forall>s t. t \<in> U s \<longrightarrow> runs'within r n s t"
  shows "runs'include r U"
proof -
  have "runs'within r n s t \<Longrightarrow> r\<^sup>*\<^sup>* s t" for s t
    by (induction n arbitrary: s) (auto intro: converse_rtranclp_into_rtranclp)
  with assms show ?thesis unfolding runs'include_def by blast
qed

section \<open>What a set of abstract states answers for\<close>

datatype (plugins only:) the'semantics =
  As'Traces | As'Contract | As'Contract_Failures | As'Singleton | As'Demonic | As'Angelic

primrec claim'holds :: "the'semantics \<Rightarrow> ('i \<Rightarrow> 'y set) \<Rightarrow> ('a, 'i, 'y) system \<Rightarrow> ('c, 'i, 'y) system \<Rightarrow> bool"
  where
    "claim'holds As'Traces Out A C = (\<forall>t c. reaches C t c \<longrightarrow> (\<exists>a. reaches A t a))"
  | "claim'holds As'Contract Out A C = refines (Traces_Divergences Out) A C"
  | "claim'holds As'Contract_Failures Out A C = refines (Nonblocking_Failures Out) A C"
  | "claim'holds As'Singleton Out A C = refines Singleton_Failures A C"
  | "claim'holds As'Demonic Out A C = refines Demonic_Failures A C"
  | "claim'holds As'Angelic Out A C = refines Angelic_Failures A C"

fun model'of :: "the'semantics \<Rightarrow> ('i \<Rightarrow> 'y set) \<Rightarrow> ('i, 'y) model"
  where
    "model'of As'Contract Out = Traces_Divergences Out"
  | "model'of As'Contract_Failures Out = Nonblocking_Failures Out"
  | "model'of As'Singleton Out = Singleton_Failures"
  | "model'of As'Angelic Out = Angelic_Failures"
  | "model'of _ Out = Demonic_Failures"

text \<open>One of six formulas, by the semantics.\<close>

primrec by'semantics :: "the'semantics \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool \<Rightarrow> bool"
  where
    "by'semantics As'Traces p q r s t u = p"
  | "by'semantics As'Contract p q r s t u = q"
  | "by'semantics As'Contract_Failures p q r s t u = r"
  | "by'semantics As'Singleton p q r s t u = s"
  | "by'semantics As'Demonic p q r s t u = t"
  | "by'semantics As'Angelic p q r s t u = u"

definition "at'rest S s \<longleftrightarrow> \<not> (\<exists>t. internal S s t)"
definition "can'reply S s i y \<longleftrightarrow> (\<exists>t. operates S s i y t)"
definition "can'call Out S s i \<longleftrightarrow> (\<exists>y \<in> Out i. can'reply S s i y)"
definition "other'reply Out i y P \<longleftrightarrow> (\<exists>z \<in> Out i. z \<noteq> y \<and> P z)"
definition "may'withhold Out S s i y \<longleftrightarrow> \<not> can'call Out S s i \<or> other'reply Out i y (can'reply S s i)"
definition "some'disable Out A X i \<longleftrightarrow> (\<exists>a \<in> X. at'rest A a \<and> \<not> can'call Out A a i)"

definition "is'excused k Out A X i \<longleftrightarrow>
  by'semantics k False (some'disable Out A X i) (some'disable Out A X i) False False False"

definition "call'answered k Out A C X c i y \<longleftrightarrow> at'rest C c \<longrightarrow> by'semantics k True
  (\<not> can'call Out C c i \<longrightarrow> some'disable Out A X i)
  (\<not> can'call Out C c i \<longrightarrow> some'disable Out A X i)
  (may'withhold Out C c i y \<longrightarrow> (\<exists>a \<in> X. at'rest A a \<and> may'withhold Out A a i y))
  True True"

definition "offers'less k Out A C a c i y \<longleftrightarrow> by'semantics k True True
  (can'call Out A a i \<longrightarrow> (can'call Out C c i \<longrightarrow> can'reply C c i y) \<longrightarrow> can'reply A a i y)
  True
  (can'call Out A a i \<longrightarrow> can'call Out C c i \<and> (can'reply C c i y \<longrightarrow> can'reply A a i y))
  (can'reply A a i y \<longrightarrow> can'reply C c i y)"

definition "one'offers_less k Out A C X c \<longleftrightarrow>
  at'rest C c \<longrightarrow> (\<exists>a \<in> X. at'rest A a \<and> (\<forall>i. \<forall>y \<in> Out i. offers'less k Out A C a c i y))"

definition "offers'answered k Out A C X c \<longleftrightarrow> by'semantics k True True (one'offers_less k Out A C X c) True
  (one'offers_less k Out A C X c) (one'offers_less k Out A C X c)"

definition "stays'enabled k Out A C a c i y \<longleftrightarrow> at'rest C c \<longrightarrow> by'semantics k True
  (can'call Out A a i \<longrightarrow> can'call Out C c i) (can'call Out A a i \<longrightarrow> can'call Out C c i)
  (can'call Out A a i \<longrightarrow> can'call Out C c i) (can'call Out A a i \<longrightarrow> can'call Out C c i)
  (can'reply A a i y \<longrightarrow> can'reply C c i y)"

definition "must'end k C V \<longleftrightarrow> by'semantics k True (runs'end (internal C) V) (runs'end (internal C) V)
  (runs'end (internal C) V) (runs'end (internal C) V) (runs'end (internal C) V)"

definition "pairs'cover N c X \<longleftrightarrow> (\<exists>n \<in> N. c = fst n \<and> (\<forall>b \<in> snd n. b \<in> X))"
definition "states'first A U = (\<Union>a \<in> {a. starts A a}. U a)"
definition "states'after A U X i y = (\<Union>b \<in> (\<Union>a \<in> X. {b. operates A a i y b}). U b)"

section \<open>The rules\<close>

text \<open>
  \<open>Out i\<close> has the replies to \<open>i\<close>, \<open>U a\<close> some of the states that internal steps lead to from \<open>a\<close>, and \<open>V\<close> the concrete
  states from which they end. All the rules follow from one about pairs \<open>K c S\<close> of a concrete state and a set of abstract ones.
\<close>

context
  fixes k :: the'semantics and Out :: "'i \<Rightarrow> 'y set" and A :: "('a, 'i, 'y) system" and C :: "('c, 'i, 'y) system"
    and U :: "'a \<Rightarrow> 'a set" and V :: "'c \<Rightarrow> bool"
  assumes replies: "outputs_within A Out" "outputs_within C Out"
    and U: "runs'include (internal A) U" and V: "must'end k C V"
begin

private lemma notions:
  "at'rest A = stable A" "at'rest C = stable C" "can'reply A = can_output A" "can'reply C = can_output C"
  "can'call Out A = enabled A" "can'call Out C = enabled C"
  using replies
  by (auto simp: fun_eq_iff at'rest_def stable_def can'reply_def can_output_def can'call_def enabled_def outputs_within_def)
    blast+

private lemma replied: "can_output A a i y \<Longrightarrow> y \<in> Out i" "can_output C c i y \<Longrightarrow> y \<in> Out i"
  using replies by (auto simp: can_output_def outputs_within_def)

private abbreviation (input) model where "model \<equiv> model'of k Out"

private lemma singleton_refusal:
  assumes "\<And>i y. can_output S s i y \<Longrightarrow> y \<in> Out i" "can'reply S = can_output S" "can'call Out S = enabled S"
  shows "refuses Singleton_Failures S s {(i, y)} \<longleftrightarrow> may'withhold Out S s i y"
  unfolding may'withhold_def other'reply_def assms(2,3) using assms(1) by (auto simp: enabled_def) blast

private lemma refusal_answered:
  assumes "k \<noteq> As'Traces" "stable C c" "refuses model C c Y"
    and calls: "\<forall>i. \<forall>y \<in> Out i. call'answered k Out A C X c i y" and offers: "offers'answered k Out A C X c"
  shows "(\<forall>a. refuses model A a Y) \<or> (\<exists>a \<in> X. stable A a \<and> refuses model A a Y)"
proof (cases k)
  case As'Singleton
  then have m: "model = Singleton_Failures" by simp
  with assms(3) obtain i y where Y: "Y \<subseteq> {(i, y)}" by auto
  show ?thesis
  proof (cases "Y = {(i, y)} \<and> y \<in> Out i")
    case True
    with assms(2,3) calls show ?thesis
      by (simp add: m call'answered_def As'Singleton notions(1,2) singleton_refusal [OF replied(1) notions(3,5)]
          singleton_refusal [OF replied(2) notions(4,6)] del: refuses.simps)
  next
    case False
    with Y replied(1) show ?thesis unfolding m refuses.simps enabled_def by blast
  qed
next
  case As'Contract_Failures
  with assms(2,3) offers show ?thesis
    by (simp add: offers'answered_def one'offers_less_def offers'less_def notions) metis
next
  case As'Demonic
  with assms(2,3) offers show ?thesis
    by (simp add: offers'answered_def one'offers_less_def offers'less_def notions) (metis enabled_def replied)
next
  case As'Angelic
  with assms(2,3) offers show ?thesis
    by (simp add: offers'answered_def one'offers_less_def offers'less_def notions) (metis replied(1))
qed (use assms(1,3) in \<open>simp_all\<close>)

private lemma cover:
  assumes covered: "\<And>c X. covered c X \<Longrightarrow> \<exists>S \<subseteq> X. K c S"
    and start: "\<And>c. starts C c \<Longrightarrow> covered c (states'first A U)"
    and pairs: "\<And>c S. K c S \<Longrightarrow> \<exists>X \<subseteq> S \<union> (\<Union>a \<in> S. U a). S \<noteq> {} \<and> V c \<and>
      (\<forall>d. internal C c d \<longrightarrow> covered d X) \<and>
      (\<forall>i. \<forall>y \<in> Out i. \<forall>d. operates C c i y d \<longrightarrow> is'excused k Out A X i \<or> covered d (states'after A U X i y)) \<and>
      (\<forall>i. \<forall>y \<in> Out i. call'answered k Out A C X c i y) \<and> offers'answered k Out A C X c"
  shows "claim'holds k Out A C"
proof -
  define D where "D = (if k = As'Traces then {} else system_divergences model A)"
  define all where "all t S \<longleftrightarrow> (\<forall>a \<in> S. reaches A t a)" for t S
  define I where "I t c \<longleftrightarrow> (\<exists>S. K c S \<and> all t S)" for t c
  have later: "reaches A t a \<Longrightarrow> b \<in> U a \<Longrightarrow> reaches A t b" for t a b
    using U by (meson reaches_evolves runs'includeD)
  have widen: "all t S \<Longrightarrow> X \<subseteq> S \<union> (\<Union>a \<in> S. U a) \<Longrightarrow> all t X" for t S X
    using later unfolding all_def by blast
  have I: "covered c X \<Longrightarrow> all t X \<Longrightarrow> I t c" for t c X
    using covered unfolding I_def all_def by blast
  have disabled: "t @ [(i, y)] \<in> system_divergences model A"
    if "all t X" "some'disable Out A X i" "y \<in> unguarded model i" for t X i y
    using that unfolding all_def some'disable_def notions by (blast intro: divergence_unguarded)
  have excused: "all t X \<Longrightarrow> is'excused k Out A X i \<Longrightarrow> y \<in> Out i \<Longrightarrow> t @ [(i, y)] \<in> D" for t X i y
    using disabled [of t X i y] by (cases k) (simp_all add: is'excused_def D_def)
  have invariant: "reaches C t c \<Longrightarrow> t \<notin> D \<Longrightarrow> I t c" for t c
  proof (induction rule: reaches.induct)
    case (reaches_start c)
    have "all [] (states'first A U)" by (auto simp: all_def states'first_def intro: later reaches.intros)
    with start [OF reaches_start(1)] show ?case by (rule I)
  next
    case (reaches_internal t c d)
    then obtain S where "K c S" "all t S" by (auto simp: I_def)
    with pairs [of c S] \<open>internal C c d\<close> show ?case by (meson I widen)
  next
    case (reaches_operate t c i y d)
    then have "t \<notin> D" by (auto simp: D_def intro: divergence_extend)
    with reaches_operate obtain S where "K c S" "all t S" by (auto simp: I_def)
    moreover have y: "y \<in> Out i" using \<open>operates C c i y d\<close> replies(2) unfolding outputs_within_def by blast
    ultimately obtain X where X: "all t X" "is'excused k Out A X i \<or> covered d (states'after A U X i y)"
      using pairs [of c S] \<open>operates C c i y d\<close> by (meson widen)
    then have "all (t @ [(i, y)]) (states'after A U X i y)"
      unfolding all_def states'after_def by (blast intro: later reaches.intros)
    with X y reaches_operate.prems show ?case by (meson I excused)
  qed
  have "K c S \<Longrightarrow> S \<noteq> {} \<and> V c" for c S
    by (drule pairs) (elim exE conjE, simp)
  then have inhabited: "I t c \<Longrightarrow> V c \<and> (\<exists>a. reaches A t a)" for t c
    unfolding I_def all_def by blast
  have answered: "I t c \<Longrightarrow>
      \<exists>X. all t X \<and> (\<forall>i. \<forall>y \<in> Out i. call'answered k Out A C X c i y) \<and> offers'answered k Out A C X c" for t c
    unfolding I_def by (meson pairs widen)
  have "refines model A C" if k: "k \<noteq> As'Traces"
  proof (induction rule: refines_by_invariant [where I = I])
    case invariant
    with k show ?case by (simp add: D_def \<open>\<And>t c. reaches C t c \<Longrightarrow> t \<notin> D \<Longrightarrow> I t c\<close>)
  next
    case (converges t c)
    with k V inhabited [of t c] show ?case by (cases k) (simp_all add: must'end_def runs'end_def)
  next
    case (guarded t c i y)
    then obtain X where X: "all t X" "\<forall>i. \<forall>y \<in> Out i. call'answered k Out A C X c i y" by (meson answered)
    with guarded(2-4) have "some'disable Out A X i" by (cases k) (auto simp: call'answered_def notions)
    with X(1) show ?case using guarded(4) by (rule disabled)
  next
    case (refusal t c Y)
    then obtain a where "reaches A t a" "stable A a" by (meson inhabited reaches_stable)
    moreover obtain X where "all t X" "(\<forall>a. refuses model A a Y) \<or> (\<exists>a \<in> X. stable A a \<and> refuses model A a Y)"
      using answered [OF refusal(1)] refusal_answered [OF k refusal(3,4)] by meson
    ultimately show ?case unfolding all_def by blast
  qed
  with invariant inhabited show ?thesis by (cases k) (simp_all add: D_def, blast)
qed

theorem cover'downward:
  assumes "\<forall>c. starts C c \<longrightarrow> (\<exists>b \<in> states'first A U. R b c)"
    and "\<forall>a c. R a c \<longrightarrow> V c"
    and "\<forall>a c d. R a c \<longrightarrow> internal C c d \<longrightarrow> (\<exists>b \<in> U a. R b d)"
    and "\<forall>i. \<forall>y \<in> Out i. \<forall>a c d. R a c \<longrightarrow> operates C c i y d \<longrightarrow>
      is'excused k Out A (U a) i \<or> (\<exists>b \<in> states'after A U (U a) i y. R b d)"
    and "\<forall>i. \<forall>y \<in> Out i. \<forall>a c. R a c \<longrightarrow> call'answered k Out A C (U a) c i y"
    and "\<forall>a c. R a c \<longrightarrow> offers'answered k Out A C (U a) c"
  shows "claim'holds k Out A C"
proof (rule cover [where covered = "\<lambda>c X. \<exists>b \<in> X. R b c" and K = "\<lambda>c S. \<exists>a. S = {a} \<and> R a c"], goal_cases)
  case (3 c S)
  then obtain a where "S = {a}" "R a c" by blast
  with assms(2-) show ?case by (intro exI [of _ "U a"]) auto
qed (use assms(1) in auto)

text \<open>Without abstract internal steps, each call can be looked at by itself.\<close>

theorem cover'direct:
  assumes "U = (\<lambda>a. {a})" "\<forall>a. at'rest A a"
    and "\<forall>c. starts C c \<longrightarrow> (\<exists>b \<in> states'first A U. R b c)"
    and "\<forall>a c. R a c \<longrightarrow> V c"
    and "\<forall>a c d. R a c \<longrightarrow> internal C c d \<longrightarrow> (\<exists>b \<in> U a. R b d)"
    and steps: "\<forall>i. \<forall>y \<in> Out i. \<forall>a c d. R a c \<longrightarrow> operates C c i y d \<longrightarrow>
      is'excused k Out A (U a) i \<or> (\<exists>b \<in> states'after A U (U a) i y. R b d)"
    and enabled: "\<forall>i. \<forall>y \<in> Out i. \<forall>a c. R a c \<longrightarrow> stays'enabled k Out A C a c i y"
  shows "claim'holds k Out A C"
proof (rule cover'downward [OF assms(3-6)])
  have reply: "is'excused k Out A {a} i \<or> can'reply A a i y" if "R a c" "can'reply C c i y" "y \<in> Out i" for a c i y
    using steps that unfolding assms(1) can'reply_def states'after_def by blast
  note defs = assms(1,2) stays'enabled_def is'excused_def some'disable_def
  have "call'answered k Out A C {a} c i y" if "R a c" "y \<in> Out i" for a c i y
    using enabled [rule_format, OF that(2,1)] reply [OF that(1), of i]
    by (cases k) (auto simp: defs call'answered_def may'withhold_def other'reply_def)
  then show "\<forall>i. \<forall>y \<in> Out i. \<forall>a c. R a c \<longrightarrow> call'answered k Out A C (U a) c i y" by (simp add: assms(1))
  have "offers'less k Out A C a c i y" if "R a c" "y \<in> Out i" "at'rest C c" for a c i y
    using enabled [rule_format, OF that(2,1)] reply [OF that(1) _ that(2)] that(3)
    by (cases k) (auto simp: defs offers'less_def)
  then have "R a c \<Longrightarrow> one'offers_less k Out A C (U a) c" for a c by (simp add: one'offers_less_def assms(1,2))
  then show "\<forall>a c. R a c \<longrightarrow> offers'answered k Out A C (U a) c" by (cases k) (simp_all add: offers'answered_def)
qed

text \<open>\<open>W\<close> holds of the concrete states that are reached.\<close>

theorem cover'upward:
  assumes "\<forall>c. starts C c \<longrightarrow> W c \<and> (\<forall>b \<in> T c. b \<in> states'first A U)"
    and "\<forall>c. W c \<longrightarrow> (\<exists>a \<in> T c. True) \<and> V c"
    and "\<forall>c d. W c \<longrightarrow> internal C c d \<longrightarrow> W d \<and> (\<forall>b \<in> T d. b \<in> (\<Union>a \<in> T c. U a))"
    and "\<forall>i. \<forall>y \<in> Out i. \<forall>c d. W c \<longrightarrow> operates C c i y d \<longrightarrow> is'excused k Out A (\<Union>a \<in> T c. U a) i \<or>
      W d \<and> (\<forall>b \<in> T d. b \<in> states'after A U (\<Union>a \<in> T c. U a) i y)"
    and "\<forall>i. \<forall>y \<in> Out i. \<forall>c. W c \<longrightarrow> call'answered k Out A C (\<Union>a \<in> T c. U a) c i y"
    and "\<forall>c. W c \<longrightarrow> offers'answered k Out A C (\<Union>a \<in> T c. U a) c"
  shows "claim'holds k Out A C"
proof (rule cover [where covered = "\<lambda>c X. W c \<and> (\<forall>b \<in> T c. b \<in> X)" and K = "\<lambda>c S. W c \<and> S = T c"], goal_cases)
  case (3 c S)
  with assms(2-) show ?case by (intro exI [of _ "\<Union>a \<in> T c. U a"] conjI) (blast+)
qed (use assms(1) in auto)

theorem cover'listed:
  assumes "\<forall>c. starts C c \<longrightarrow> pairs'cover N c (states'first A U)"
    and "\<forall>n \<in> N. (\<exists>a \<in> snd n. True) \<and> V (fst n)"
    and "\<forall>n \<in> N. \<forall>d. internal C (fst n) d \<longrightarrow> pairs'cover N d (snd n)"
    and "\<forall>n \<in> N. \<forall>i. \<forall>y \<in> Out i. \<forall>d. operates C (fst n) i y d \<longrightarrow>
      is'excused k Out A (snd n) i \<or> pairs'cover N d (states'after A U (snd n) i y)"
    and "\<forall>n \<in> N. \<forall>i. \<forall>y \<in> Out i. call'answered k Out A C (snd n) (fst n) i y"
    and "\<forall>n \<in> N. offers'answered k Out A C (snd n) (fst n)"
  shows "claim'holds k Out A C"
proof (rule cover [where covered = "pairs'cover N" and K = "\<lambda>c S. (c, S) \<in> N"], goal_cases)
  case (1 c X)
  then obtain n where "n \<in> N" "c = fst n" "snd n \<subseteq> X" unfolding pairs'cover_def by blast
  then show ?case by (intro exI [of _ "snd n"]) simp
next
  case (3 c S)
  with assms(2-) [THEN bspec, OF this] show ?case by (intro exI [of _ S]) auto
qed (use assms(1) in auto)

end

lemma set'rules:
  "(\<exists>x \<in> insert a S. P x) = (P a \<or> (\<exists>x \<in> S. P x))" "(\<exists>x \<in> {}. P x) = False"
  "(\<forall>x \<in> insert a S. P x) = (P a \<and> (\<forall>x \<in> S. P x))" "(\<forall>x \<in> {}. P x) = True"
  "(b \<in> insert a S) = (b = a \<or> b \<in> S)" "(b \<in> {}) = False"
  "(\<exists>x \<in> Collect Q. P x) = (\<exists>x. Q x \<and> P x)" "(\<forall>x \<in> Collect Q. P x) = (\<forall>x. Q x \<longrightarrow> P x)" "(b \<in> Collect Q) = Q b"
  "(\<exists>x \<in> (\<Union>y \<in> T. F y). P x) = (\<exists>y \<in> T. \<exists>x \<in> F y. P x)" "(b \<in> (\<Union>y \<in> T. F y)) = (\<exists>y \<in> T. b \<in> F y)"
  "(\<Union>x \<in> S. {x}) = S"
  by auto

lemmas cover'notions = must'end_def states'first_def states'after_def pairs'cover_def is'excused_def call'answered_def
  offers'answered_def one'offers_less_def offers'less_def stays'enabled_def some'disable_def may'withhold_def
  can'call_def can'reply_def [abs_def] at'rest_def by'semantics.simps system.sel

lemmas cover'rules = set'rules split'rules truth'rules prod.inject fst_conv snd_conv variants'fall.simps runs'within.simps

end
