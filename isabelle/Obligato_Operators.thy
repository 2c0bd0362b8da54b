theory Obligato_Operators
  imports Obligato_Clauses
begin

section \<open>The denotational clauses of interrupt, exception and the replicated operators\<close>

text \<open>These follow Roscoe, Understanding Concurrent Systems. The simplifier uses them as it does the others.\<close>

lemma runs_Nil_iff: "runs \<Gamma> P [] Q \<longleftrightarrow> (silent \<Gamma>)\<^sup>*\<^sup>* P Q"
proof
  have "runs \<Gamma> P s Q \<Longrightarrow> s = [] \<Longrightarrow> (silent \<Gamma>)\<^sup>*\<^sup>* P Q" for s
    by (induction rule: runs.induct) (auto intro: converse_rtranclp_into_rtranclp)
  then show "runs \<Gamma> P [] Q \<Longrightarrow> (silent \<Gamma>)\<^sup>*\<^sup>* P Q" by blast
  show "(silent \<Gamma>)\<^sup>*\<^sup>* P Q \<Longrightarrow> runs \<Gamma> P [] Q"
    by (induction rule: rtranclp_induct) (auto intro: runs_then_silent)
qed

lemma runs_then_silently: "runs \<Gamma> P s Q \<Longrightarrow> runs \<Gamma> Q [] U \<Longrightarrow> runs \<Gamma> P s U"
  using runs_append by fastforce

lemma runs_after_silently: "runs \<Gamma> P [] Q \<Longrightarrow> runs \<Gamma> Q s U \<Longrightarrow> runs \<Gamma> P s U"
  using runs_append by fastforce

subsection \<open>Interrupt\<close>

lemma stalled_Interrupt [simp]: "stalled \<Gamma> (Interrupt P Q) X \<longleftrightarrow> stalled \<Gamma> P X \<and> stalled \<Gamma> Q X"
  unfolding stalled_def by (simp; blast)

lemma divergent_Interrupt [simp]:
  "divergent (silent \<Gamma>) (Interrupt P Q) \<longleftrightarrow> divergent (silent \<Gamma>) P \<or> divergent (silent \<Gamma>) Q"
  by (rule divergent_pair [where ends = "\<lambda>P Q. P = Skip \<or> Q = Skip"]) auto

lemma runs_Interrupt:
  "runs \<Gamma> (Interrupt P Q) s U \<longleftrightarrow>
    (\<exists>P' Q'. U = Interrupt P' Q' \<and> runs \<Gamma> P s P' \<and> runs \<Gamma> Q [] Q') \<or> U = Skip \<and> runs \<Gamma> P s Skip \<or>
    (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> runs \<Gamma> Q u U \<and> (u \<noteq> [] \<or> U = Skip))"
  (is "_ \<longleftrightarrow> ?running s U \<or> ?ended s U \<or> ?interrupted s U")
proof
  show "runs \<Gamma> (Interrupt P Q) s U \<Longrightarrow> ?running s U \<or> ?ended s U \<or> ?interrupted s U"
  proof (induction rule: runs_invariant)
    case (silent s V U)
    then consider P' Q' where "V = Interrupt P' Q'" "runs \<Gamma> P s P'" "runs \<Gamma> Q [] Q'"
      | t u where "s = t @ u" "may_do \<Gamma> P t" "runs \<Gamma> Q u V" "u \<noteq> []" by fastforce
    then show ?case
    proof cases
      case 1
      then have "Q' = Skip \<Longrightarrow> ?interrupted s Skip" unfolding may_do_def by blast
      with 1 silent(2) show ?thesis unfolding 1(1) silent_simps by (blast intro: runs_then_silent)
    qed (use silent(2) runs_then_silent in blast)
  next
    case (event s V a U)
    then consider P' Q' where "V = Interrupt P' Q'" "runs \<Gamma> P s P'" "runs \<Gamma> Q [] Q'"
      | t u where "s = t @ u" "may_do \<Gamma> P t" "runs \<Gamma> Q u V" by fastforce
    then show ?case
    proof cases
      case 1
      then have "performs Q' a U \<Longrightarrow> ?interrupted (s @ [a]) U"
        using runs_then_event [OF 1(3)] unfolding may_do_def by fastforce
      with 1 event(2) show ?thesis unfolding 1(1) performs_simps by (blast intro: runs_then_event)
    next
      case 2
      with runs_then_event [OF 2(3) event(2)] have "?interrupted (s @ [a]) U" by fastforce
      then show ?thesis by blast
    qed
  qed simp
  have left: "runs \<Gamma> P t P' \<Longrightarrow> runs \<Gamma> (Interrupt P Q) t (Interrupt P' Q)" for t P'
    by (induction rule: runs.induct) (auto intro: runs.intros(2,3) [rotated])
  have waiting: "runs \<Gamma> Q [] Q' \<Longrightarrow> runs \<Gamma> (Interrupt P' Q) [] (Interrupt P' Q')" for P' Q'
    by (erule runs_silently_under) simp
  have right: "runs \<Gamma> Q u U \<Longrightarrow> u \<noteq> [] \<or> U = Skip \<Longrightarrow> runs \<Gamma> (Interrupt P' Q) u U" for P' u
  proof (induction rule: runs.induct)
    case runs_refl
    then show ?case by (auto intro: runs_silent [OF _ runs.runs_refl])
  qed (auto intro: runs.intros(2,3) [rotated])
  have "silent \<Gamma> (Interrupt Skip Q) Skip" by simp
  then show "?running s U \<or> ?ended s U \<or> ?interrupted s U \<Longrightarrow> runs \<Gamma> (Interrupt P Q) s U"
    unfolding may_do_def
    using runs_then_silently [OF left waiting] runs_then_silent [OF left] runs_append [OF left right] by blast
qed

lemma observe_Interrupt [simp]:
  "may_do \<Gamma> (Interrupt P Q) s \<longleftrightarrow> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_do \<Gamma> Q u)"
  "may_finish \<Gamma> (Interrupt P Q) s \<longleftrightarrow>
    may_finish \<Gamma> P s \<or> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_finish \<Gamma> Q u)"
  "may_stall \<Gamma> (Interrupt P Q) s X \<longleftrightarrow>
    may_stall \<Gamma> P s X \<and> may_stall \<Gamma> Q [] X \<or> (\<exists>t u. s = t @ u \<and> u \<noteq> [] \<and> may_do \<Gamma> P t \<and> may_stall \<Gamma> Q u X)"
  "may_diverge \<Gamma> (Interrupt P Q) s \<longleftrightarrow>
    may_diverge \<Gamma> P s \<or> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_diverge \<Gamma> Q u)"
proof -
  have to: "(\<exists>U. runs \<Gamma> (Interrupt P Q) s U \<and> \<phi> U) \<longleftrightarrow>
      (\<exists>P' Q'. runs \<Gamma> P s P' \<and> runs \<Gamma> Q [] Q' \<and> \<phi> (Interrupt P' Q')) \<or>
      (\<exists>t u U. s = t @ u \<and> u \<noteq> [] \<and> may_do \<Gamma> P t \<and> runs \<Gamma> Q u U \<and> \<phi> U)" if "\<not> \<phi> Skip" for \<phi>
    unfolding runs_Interrupt using that by blast
  have split: "(\<exists>t u. s = t @ u \<and> \<phi> t u) \<longleftrightarrow> \<phi> s [] \<or> (\<exists>t u. s = t @ u \<and> u \<noteq> [] \<and> \<phi> t u)" for \<phi>
    by (metis append_Nil2)
  show "may_do \<Gamma> (Interrupt P Q) s \<longleftrightarrow> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_do \<Gamma> Q u)"
  proof
    show "may_do \<Gamma> (Interrupt P Q) s \<Longrightarrow> \<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_do \<Gamma> Q u"
      unfolding may_do_def runs_Interrupt by (metis append_Nil2 runs_refl)
    show "\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_do \<Gamma> Q u \<Longrightarrow> may_do \<Gamma> (Interrupt P Q) s"
      unfolding may_do_def runs_Interrupt by (metis append_Nil2)
  qed
  show "may_finish \<Gamma> (Interrupt P Q) s \<longleftrightarrow>
    may_finish \<Gamma> P s \<or> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_finish \<Gamma> Q u)"
    by (simp add: may_finish_def runs_Interrupt)
  show "may_stall \<Gamma> (Interrupt P Q) s X \<longleftrightarrow>
    may_stall \<Gamma> P s X \<and> may_stall \<Gamma> Q [] X \<or> (\<exists>t u. s = t @ u \<and> u \<noteq> [] \<and> may_do \<Gamma> P t \<and> may_stall \<Gamma> Q u X)"
    by (simp add: may_stall_def to) blast
  show "may_diverge \<Gamma> (Interrupt P Q) s \<longleftrightarrow>
    may_diverge \<Gamma> P s \<or> (\<exists>t u. s = t @ u \<and> may_do \<Gamma> P t \<and> may_diverge \<Gamma> Q u)"
    by (subst split) (simp add: may_diverge_def to may_do_def, blast intro: runs_refl)
qed

subsection \<open>Exception\<close>

lemma stalled_Exception [simp]: "stalled \<Gamma> (Exception P A Q) X \<longleftrightarrow> stalled \<Gamma> P X"
  unfolding stalled_def by (auto simp: all_conj_distrib)

lemma divergent_Exception [simp]: "divergent (silent \<Gamma>) (Exception P A Q) \<longleftrightarrow> divergent (silent \<Gamma>) P"
  by (rule divergent_single [where F = "\<lambda>P. Exception P A Q"]) auto

lemma runs_Exception:
  "runs \<Gamma> (Exception P A Q) s U \<longleftrightarrow>
    set s \<inter> A = {} \<and> (\<exists>P'. runs \<Gamma> P s P' \<and> (U = Exception P' A Q \<or> U = Skip \<and> P' = Skip)) \<or>
    (\<exists>t a u. s = t @ a # u \<and> set t \<inter> A = {} \<and> a \<in> A \<and> may_do \<Gamma> P (t @ [a]) \<and> runs \<Gamma> Q u U)"
  (is "_ \<longleftrightarrow> ?running s U \<or> ?thrown s U")
proof
  show "runs \<Gamma> (Exception P A Q) s U \<Longrightarrow> ?running s U \<or> ?thrown s U"
  proof (induction rule: runs_invariant)
    case (silent s V U)
    have "?running s V \<Longrightarrow> ?running s U" using silent(2) by auto (metis runs_then_silent)
    with silent show ?case by (blast intro: runs_then_silent)
  next
    case (event s V a U)
    then consider P'' where "set s \<inter> A = {}" "runs \<Gamma> P (s @ [a]) P''"
        "U = (if a \<in> A then Q else Exception P'' A Q)"
      | "?thrown s V" by (fastforce dest: runs_then_event)
    then show ?case
    proof cases
      case 1
      then have "a \<in> A \<Longrightarrow> ?thrown (s @ [a]) U" unfolding may_do_def by fastforce
      moreover from 1 have "a \<notin> A \<Longrightarrow> ?running (s @ [a]) U" by auto
      ultimately show ?thesis by blast
    next
      case 2
      then have "?thrown (s @ [a]) U" using runs_then_event [OF _ event(2)] by fastforce
      then show ?thesis ..
    qed
  qed simp
  have running: "runs \<Gamma> P t P' \<Longrightarrow> set t \<inter> A = {} \<Longrightarrow> runs \<Gamma> (Exception P A Q) t (Exception P' A Q)" for t P'
    by (induction rule: runs.induct) (auto intro: runs.intros(2,3) [rotated])
  have thrown: "runs \<Gamma> P v P' \<Longrightarrow> v = t @ [a] \<Longrightarrow> set t \<inter> A = {} \<Longrightarrow> runs \<Gamma> (Exception P A Q) (t @ a # u) U"
    if "a \<in> A" "runs \<Gamma> Q u U" for v t a u P'
  proof (induction arbitrary: t rule: runs.induct)
    case (runs_silent P P' s V)
    then have "silent \<Gamma> (Exception P A Q) (Exception P' A Q)" by simp
    then show ?case by (rule runs.runs_silent) (rule runs_silent.IH; fact)
  next
    case (runs_event P b P' s V)
    with that have "performs (Exception P A Q) b (if t = [] then Q else Exception P' A Q)" by (cases t) auto
    from runs.runs_event [OF this] runs_event that show ?case by (cases t) simp_all
  qed simp
  have ends: "silent \<Gamma> (Exception Skip A Q) Skip" by simp
  show "?running s U \<or> ?thrown s U \<Longrightarrow> runs \<Gamma> (Exception P A Q) s U"
    unfolding may_do_def
    by (elim disjE exE conjE) (simp add: running, simp add: runs_then_silent [OF running ends], simp add: thrown)
qed

lemma observe_Exception [simp]:
  "may_do \<Gamma> (Exception P A Q) s \<longleftrightarrow> set s \<inter> A = {} \<and> may_do \<Gamma> P s \<or>
    (\<exists>t a u. s = t @ a # u \<and> set t \<inter> A = {} \<and> a \<in> A \<and> may_do \<Gamma> P (t @ [a]) \<and> may_do \<Gamma> Q u)"
  "may_finish \<Gamma> (Exception P A Q) s \<longleftrightarrow> set s \<inter> A = {} \<and> may_finish \<Gamma> P s \<or>
    (\<exists>t a u. s = t @ a # u \<and> set t \<inter> A = {} \<and> a \<in> A \<and> may_do \<Gamma> P (t @ [a]) \<and> may_finish \<Gamma> Q u)"
  "may_stall \<Gamma> (Exception P A Q) s X \<longleftrightarrow> set s \<inter> A = {} \<and> may_stall \<Gamma> P s X \<or>
    (\<exists>t a u. s = t @ a # u \<and> set t \<inter> A = {} \<and> a \<in> A \<and> may_do \<Gamma> P (t @ [a]) \<and> may_stall \<Gamma> Q u X)"
  "may_diverge \<Gamma> (Exception P A Q) s \<longleftrightarrow> set s \<inter> A = {} \<and> may_diverge \<Gamma> P s \<or>
    (\<exists>t a u. s = t @ a # u \<and> set t \<inter> A = {} \<and> a \<in> A \<and> may_do \<Gamma> P (t @ [a]) \<and> may_diverge \<Gamma> Q u)"
  unfolding may_do_def [of \<Gamma> "Exception P A Q"] may_do_def [of \<Gamma> Q] may_do_def [of \<Gamma> P s]
    may_finish_def may_stall_def may_diverge_def runs_Exception
  by (simp_all add: conj_disj_distribL conj_disj_distribR ex_disj_distrib) (safe; fastforce)+

subsection \<open>Families\<close>

lemma Family_simps [simp]:
  "inj_on c S \<Longrightarrow> i \<in> S \<Longrightarrow> Family neutral c S f (c i) = f i" "e \<notin> c ` S \<Longrightarrow> Family neutral c S f e = neutral"
  by (simp_all add: Family_def)

lemma ex_Family: "inj_on c S \<Longrightarrow> \<not> \<phi> neutral \<Longrightarrow> (\<exists>e. \<phi> (Family neutral c S f e)) \<longleftrightarrow> (\<exists>i \<in> S. \<phi> (f i))"
  by (auto simp: Family_def if_distrib [of \<phi>]) (metis image_eqI inv_into_f_f)

lemma all_Family: "inj_on c S \<Longrightarrow> \<phi> neutral \<Longrightarrow> (\<forall>e. \<phi> (Family neutral c S f e)) \<longleftrightarrow> (\<forall>i \<in> S. \<phi> (f i))"
  using ex_Family [of c S "\<lambda>P. \<not> \<phi> P" neutral f] by blast

lemma members_advance_one: "r (f i) P \<Longrightarrow> members_advance r f (f(i := P))"
  unfolding members_advance_def by (rule conjI, force, intro exI [of _ i]) auto

lemma members_can_advance: "(\<exists>g. members_advance r f g) \<longleftrightarrow> (\<exists>i P. r (f i) P)"
  using members_advance_one [of r f] unfolding members_advance_def by blast

lemma members_advance_runs: "members_advance (silent \<Gamma>) f g \<Longrightarrow> runs \<Gamma> (f i) [] (g i)"
  by (simp add: members_advance_def runs_Nil_iff)

lemma members_advance_invariant:
  assumes "members_advance r f g" "I (f i)" "\<And>P Q. I P \<Longrightarrow> r P Q \<Longrightarrow> I Q"
  shows "I (g i)"
proof -
  from assms(1) have "r\<^sup>*\<^sup>* (f i) (g i)" by (simp add: members_advance_def)
  then show ?thesis by (induction rule: rtranclp_induct) (blast intro: assms(2,3))+
qed

lemma runs_silently_all:
  assumes "\<And>i. runs \<Gamma> (f i) [] (g i)"
  shows "runs \<Gamma> (Branches f) [] (Branches g)" "runs \<Gamma> (Components R f) [] (Components R g)"
proof -
  have "f = g \<or> members_advance (silent \<Gamma>) f g"
    using assms unfolding members_advance_def runs_Nil_iff fun_eq_iff by (metis converse_rtranclpE)
  then show "runs \<Gamma> (Branches f) [] (Branches g)" "runs \<Gamma> (Components R f) [] (Components R g)"
    by (auto intro: runs_silent [OF _ runs_refl])
qed

lemma divergent_members:
  assumes "finite {i. \<exists>P. r (f i) P}"
  shows "divergent (members_advance r) f \<longleftrightarrow> (\<exists>i. divergent r (f i))"
proof
  assume "divergent (members_advance r) f"
  then obtain F where start: "F 0 = f" and step: "\<And>n. members_advance r (F n) (F (Suc n))"
    unfolding divergent_iff_path by blast
  have later: "m \<le> n \<Longrightarrow> r\<^sup>*\<^sup>* (F m i) (F n i)" for m n i
    by (induction rule: dec_induct) (use step in \<open>auto simp: members_advance_def intro: rtranclp_trans\<close>)
  let ?moves = "\<lambda>n i. \<exists>P. r (F n i) P \<and> r\<^sup>*\<^sup>* P (F (Suc n) i)"
  have "?moves n i \<Longrightarrow> \<exists>P. r (f i) P" for n i using later [of 0 n i] start by (metis converse_rtranclpE le0)
  then have "\<forall>n \<in> UNIV. \<exists>i \<in> {i. \<exists>P. r (f i) P}. ?moves n i" using step unfolding members_advance_def by blast
  from pigeonhole_infinite_rel [OF infinite_UNIV_nat assms this] obtain i where "infinite {n. ?moves n i}" by auto
  then have often: "\<exists>n. m \<le> n \<and> ?moves n i" for m
    unfolding finite_nat_set_iff_bounded_le by (simp add: not_le) (meson less_imp_le)
  have "divergent r (f i)"
  proof (rule divergent_invariant [where I = "\<lambda>P. \<exists>n. r\<^sup>*\<^sup>* P (F n i)"])
    fix P assume "\<exists>n. r\<^sup>*\<^sup>* P (F n i)"
    then obtain n where "r\<^sup>*\<^sup>* P (F n i)" "?moves n i" by (meson often later rtranclp_trans)
    then show "\<exists>Q. r P Q \<and> (\<exists>n. r\<^sup>*\<^sup>* Q (F n i))" by (metis converse_rtranclpE)
  qed (use start in blast)
  then show "\<exists>i. divergent r (f i)" ..
next
  assume "\<exists>i. divergent r (f i)"
  then show "divergent (members_advance r) f"
    by (rule divergent_invariant [where I = "\<lambda>f. \<exists>i. divergent r (f i)"]) (metis divergent.cases fun_upd_same members_advance_one)
qed

lemma divergent_family:
  assumes "\<And>f U. silent \<Gamma> (F f) U \<longleftrightarrow> (\<exists>g. U = F g \<and> members_advance (silent \<Gamma>) f g) \<or> U = Skip \<and> ends f"
    and "finite {i. \<exists>P. silent \<Gamma> (f i) P}"
  shows "divergent (silent \<Gamma>) (F f) \<longleftrightarrow> (\<exists>i. divergent (silent \<Gamma>) (f i))"
  unfolding divergent_members [where r = "silent \<Gamma>", OF assms(2), symmetric]
proof
  show "divergent (members_advance (silent \<Gamma>)) f" if "divergent (silent \<Gamma>) (F f)"
    using that by (rule divergent_invariant [where I = "\<lambda>f. divergent (silent \<Gamma>) (F f)"])
      (erule divergent.cases, auto simp: assms(1))
  show "divergent (silent \<Gamma>) (F f)" if "divergent (members_advance (silent \<Gamma>)) f"
    using that by (rule divergent_map) (auto simp: assms(1))
qed

subsection \<open>Replicated external choice\<close>

lemma stalled_Branches [simp]: "stalled \<Gamma> (Branches f) X \<longleftrightarrow> (\<forall>i. stalled \<Gamma> (f i) X)"
proof -
  have "(\<forall>U. \<not> silent \<Gamma> (Branches f) U) \<longleftrightarrow> (\<forall>i P. \<not> silent \<Gamma> (f i) P) \<and> (\<forall>i. f i \<noteq> Skip)"
    using members_can_advance [of "silent \<Gamma>" f] by auto
  then show ?thesis unfolding stalled_def performs_simps by blast
qed

lemma divergent_Branches:
  "finite {i. \<exists>P. silent \<Gamma> (f i) P} \<Longrightarrow> divergent (silent \<Gamma>) (Branches f) \<longleftrightarrow> (\<exists>i. divergent (silent \<Gamma>) (f i))"
  by (rule divergent_family [where ends = "\<lambda>f. \<exists>i. f i = Skip"]) auto

lemma runs_Branches:
  "runs \<Gamma> (Branches f) s U \<longleftrightarrow>
    s = [] \<and> (\<exists>g. U = Branches g \<and> (\<forall>i. runs \<Gamma> (f i) [] (g i))) \<or> (s \<noteq> [] \<or> U = Skip) \<and> (\<exists>i. runs \<Gamma> (f i) s U)"
  (is "_ \<longleftrightarrow> ?open \<or> ?resolved")
proof
  show "runs \<Gamma> (Branches f) s U \<Longrightarrow> ?open \<or> ?resolved"
  proof (induction rule: runs_invariant)
    case (silent s V U)
    then consider g where "s = []" "V = Branches g" "\<forall>i. runs \<Gamma> (f i) [] (g i)"
      | i where "s \<noteq> []" "runs \<Gamma> (f i) s V" by fastforce
    then show ?case
    proof cases
      case 1
      with silent(2) show ?thesis by simp (metis members_advance_runs runs_then_silently)
    qed (use silent(2) runs_then_silent in blast)
  next
    case (event s V a U)
    then have "\<exists>i V. runs \<Gamma> (f i) s V \<and> performs V a U" by fastforce
    then show ?case by (auto intro: runs_then_event)
  qed simp
  have "runs \<Gamma> P s U \<Longrightarrow> f i = P \<Longrightarrow> s \<noteq> [] \<or> U = Skip \<Longrightarrow> runs \<Gamma> (Branches f) s U" for P i
  proof (induction arbitrary: f rule: runs.induct)
    case runs_refl
    then show ?case by (auto intro!: runs_silent [OF _ runs.runs_refl])
  next
    case (runs_silent P Q s U)
    then have "silent \<Gamma> (Branches f) (Branches (f(i := Q)))" by (simp add: members_advance_one)
    then show ?case by (rule runs.runs_silent) (rule runs_silent.IH, simp, fact)
  next
    case (runs_event P a Q s U)
    then show ?case by (intro runs.runs_event [of _ _ Q]) auto
  qed
  then show "?open \<or> ?resolved \<Longrightarrow> runs \<Gamma> (Branches f) s U" by (blast intro: runs_silently_all)
qed

lemma runs_Branches_to:
  "(\<exists>U. runs \<Gamma> (Branches f) s U \<and> \<phi> U) \<longleftrightarrow> (if s = []
    then \<exists>g. (\<forall>i. runs \<Gamma> (f i) [] (g i)) \<and> \<phi> (Branches g) else \<exists>i U. runs \<Gamma> (f i) s U \<and> \<phi> U)" if "\<not> \<phi> Skip"
  unfolding runs_Branches using that by auto

lemma observe_Branches [simp]:
  "may_do \<Gamma> (Branches f) s \<longleftrightarrow> (\<exists>i. may_do \<Gamma> (f i) s)"
  "may_finish \<Gamma> (Branches f) s \<longleftrightarrow> (\<exists>i. may_finish \<Gamma> (f i) s)"
  "may_stall \<Gamma> (Branches f) s X \<longleftrightarrow> (if s = [] then \<forall>i. may_stall \<Gamma> (f i) s X else \<exists>i. may_stall \<Gamma> (f i) s X)"
proof -
  show "may_do \<Gamma> (Branches f) s \<longleftrightarrow> (\<exists>i. may_do \<Gamma> (f i) s)"
    by (cases "s = []", simp) (auto simp: may_do_def runs_Branches)
  show "may_finish \<Gamma> (Branches f) s \<longleftrightarrow> (\<exists>i. may_finish \<Gamma> (f i) s)"
    by (simp add: may_finish_def runs_Branches)
  show "may_stall \<Gamma> (Branches f) s X \<longleftrightarrow> (if s = [] then \<forall>i. may_stall \<Gamma> (f i) s X else \<exists>i. may_stall \<Gamma> (f i) s X)"
    by (simp add: may_stall_def runs_Branches_to) metis
qed

lemma may_diverge_Branches:
  assumes "finite {i. \<exists>P. silent \<Gamma> (f i) P}"
  shows "may_diverge \<Gamma> (Branches f) s \<longleftrightarrow> (\<exists>i. may_diverge \<Gamma> (f i) s)"
proof -
  have now: "may_diverge \<Gamma> P [] \<longleftrightarrow> divergent (silent \<Gamma>) P" for P
    unfolding may_diverge_def runs_Nil_iff by (blast intro: divergent_backward)
  show ?thesis
    by (cases "s = []", simp add: now divergent_Branches [OF assms]) (simp add: may_diverge_def runs_Branches_to)
qed

lemma observe_Replicated_External [simp]:
  assumes "inj_on c S"
  shows "may_do \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> s = [] \<or> (\<exists>i \<in> S. may_do \<Gamma> (f i) s)"
    "may_finish \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> (\<exists>i \<in> S. may_finish \<Gamma> (f i) s)"
    "may_stall \<Gamma> (Replicated_External c S f) s X \<longleftrightarrow>
      (if s = [] then \<forall>i \<in> S. may_stall \<Gamma> (f i) s X else \<exists>i \<in> S. may_stall \<Gamma> (f i) s X)"
    "finite {i \<in> S. \<exists>P. silent \<Gamma> (f i) P} \<Longrightarrow>
      may_diverge \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> (\<exists>i \<in> S. may_diverge \<Gamma> (f i) s)"
proof -
  note ex = ex_Family [OF assms, where neutral = Stop and f = f]
  show "may_do \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> s = [] \<or> (\<exists>i \<in> S. may_do \<Gamma> (f i) s)"
    using ex [of "\<lambda>P. may_do \<Gamma> P s"] by (cases "s = []") (simp_all add: Replicated_External_def)
  show "may_finish \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> (\<exists>i \<in> S. may_finish \<Gamma> (f i) s)"
    using ex [of "\<lambda>P. may_finish \<Gamma> P s"] by (simp add: Replicated_External_def)
  show "may_stall \<Gamma> (Replicated_External c S f) s X \<longleftrightarrow>
      (if s = [] then \<forall>i \<in> S. may_stall \<Gamma> (f i) s X else \<exists>i \<in> S. may_stall \<Gamma> (f i) s X)"
    using ex [of "\<lambda>P. may_stall \<Gamma> P s X"] all_Family [OF assms, of "\<lambda>P. may_stall \<Gamma> P s X" Stop f]
    by (cases "s = []") (simp_all add: Replicated_External_def)
  assume "finite {i \<in> S. \<exists>P. silent \<Gamma> (f i) P}"
  then have "finite {e. \<exists>P. silent \<Gamma> (Family Stop c S f e) P}"
    by (rule finite_surj [where f = c]) (use assms in \<open>force simp: Family_def split: if_splits\<close>)
  then show "may_diverge \<Gamma> (Replicated_External c S f) s \<longleftrightarrow> (\<exists>i \<in> S. may_diverge \<Gamma> (f i) s)"
    using ex [of "\<lambda>P. may_diverge \<Gamma> P s"] by (simp add: Replicated_External_def may_diverge_Branches)
qed

subsection \<open>Replicated parallel composition\<close>

text \<open>A schedule \<open>w\<close> lists events, each with the components that do it.\<close>

definition is_schedule :: "('e \<Rightarrow> 'i set \<Rightarrow> bool) \<Rightarrow> 'e list \<Rightarrow> ('e \<times> 'i set) list \<Rightarrow> bool"
  where "is_schedule R s w \<longleftrightarrow> s = map fst w \<and> (\<forall>(a, T) \<in> set w. R a T)"

definition share_of :: "'i \<Rightarrow> ('e \<times> 'i set) list \<Rightarrow> 'e list"
  where "share_of i w = map fst (filter (\<lambda>(a, T). i \<in> T) w)"

lemma share_of_simps [simp]:
  "share_of i [] = []" "share_of i ((a, T) # w) = (if i \<in> T then a # share_of i w else share_of i w)"
  "share_of i (v @ w) = share_of i v @ share_of i w"
  by (simp_all add: share_of_def)

definition components_refuse :: "('e \<Rightarrow> 'i set \<Rightarrow> bool) \<Rightarrow> ('i \<Rightarrow> 'e set) \<Rightarrow> 'e set \<Rightarrow> bool"
  where "components_refuse R Y X \<longleftrightarrow> (\<forall>a \<in> X. \<forall>T. R a T \<longrightarrow> (\<exists>i \<in> T. a \<in> Y i))"

lemma components_can_perform:
  "(\<exists>U. performs (Components R f) a U) \<longleftrightarrow> (\<exists>T. R a T \<and> (\<forall>i \<in> T. \<exists>P. performs (f i) a P))"
proof
  assume "\<exists>T. R a T \<and> (\<forall>i \<in> T. \<exists>P. performs (f i) a P)"
  then obtain T g where "R a T" "\<forall>i \<in> T. performs (f i) a (g i)" by metis
  then have "performs (Components R f) a (Components R (\<lambda>i. if i \<in> T then g i else f i))" by auto
  then show "\<exists>U. performs (Components R f) a U" ..
qed auto

lemma stalled_Components:
  "stalled \<Gamma> (Components R f) X \<longleftrightarrow>
    (\<exists>Y. components_refuse R Y X \<and> (\<forall>i. stalled \<Gamma> (f i) (Y i) \<or> f i = Skip) \<and> (\<exists>i. stalled \<Gamma> (f i) (Y i)))"
  (is "_ \<longleftrightarrow> (\<exists>Y. ?split Y)")
proof -
  let ?refused = "\<lambda>i. {a. \<forall>P. \<not> performs (f i) a P}"
  have "(\<forall>U. \<not> silent \<Gamma> (Components R f) U) \<longleftrightarrow> (\<forall>i P. \<not> silent \<Gamma> (f i) P) \<and> (\<exists>i. f i \<noteq> Skip)"
    using members_can_advance [of "silent \<Gamma>" f] by auto
  moreover have "(\<forall>a \<in> X. \<forall>U. \<not> performs (Components R f) a U) \<longleftrightarrow> components_refuse R ?refused X"
    unfolding components_refuse_def not_ex [symmetric] components_can_perform by blast
  ultimately have "stalled \<Gamma> (Components R f) X \<longleftrightarrow> ?split ?refused"
    unfolding stalled_def by (auto simp del: silent_simps(18) performs_simps(18))
  moreover have "?split ?refused" if "?split Y" for Y
  proof -
    from that have "Y i \<subseteq> ?refused i" for i by (auto simp: stalled_def) (metis performs_simps(1))
    with that show ?thesis unfolding components_refuse_def stalled_def by blast
  qed
  ultimately show ?thesis by blast
qed

lemma divergent_Components:
  "finite {i. \<exists>P. silent \<Gamma> (f i) P} \<Longrightarrow>
    divergent (silent \<Gamma>) (Components R f) \<longleftrightarrow> (\<exists>i. divergent (silent \<Gamma>) (f i))"
  by (rule divergent_family [where ends = "\<lambda>f. \<forall>i. f i = Skip"]) auto

lemma runs_scheduled:
  "\<forall>(a, T) \<in> set w. R a T \<Longrightarrow> \<forall>i. runs \<Gamma> (f i) (share_of i w) (g i) \<Longrightarrow>
    runs \<Gamma> (Components R f) (map fst w) (Components R g)"
proof (induction w arbitrary: f)
  case Nil
  then show ?case by (simp add: runs_silently_all)
next
  case (Cons step w)
  obtain a T where step: "step = (a, T)" by fastforce
  have "\<exists>P Q. runs \<Gamma> (f i) [] P \<and> (if i \<in> T then performs P a Q else Q = P) \<and> runs \<Gamma> Q (share_of i w) (g i)" for i
    using Cons.prems(2) [THEN spec, of i] by (cases "i \<in> T"; simp add: step) (blast elim: runs_ConsE intro: runs_refl)+
  then obtain p q where before: "\<And>i. runs \<Gamma> (f i) [] (p i)"
    and event: "\<And>i. if i \<in> T then performs (p i) a (q i) else q i = p i"
    and after: "\<forall>i. runs \<Gamma> (q i) (share_of i w) (g i)" by metis
  from Cons.prems(1) event have "performs (Components R p) a (Components R q)" by (simp add: step) metis
  from runs_event [OF this Cons.IH [OF _ after]] Cons.prems(1) show ?case
    by (simp add: step runs_after_silently [OF runs_silently_all(2) [OF before]])
qed

lemma runs_Components:
  "runs \<Gamma> (Components R f) s U \<longleftrightarrow> (\<exists>w g. is_schedule R s w \<and> (\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)) \<and>
    (U = Components R g \<or> U = Skip \<and> g = (\<lambda>_. Skip)))" (is "_ \<longleftrightarrow> (\<exists>w g. ?parts s U w g)")
proof
  show "runs \<Gamma> (Components R f) s U \<Longrightarrow> \<exists>w g. ?parts s U w g"
  proof (induction rule: runs_invariant)
    case start
    have "?parts [] (Components R f) [] f" by (simp add: is_schedule_def)
    then show ?case by blast
  next
    case (silent s V U)
    then obtain w g where so_far: "is_schedule R s w" "\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)"
      and "silent \<Gamma> (Components R g) U" by fastforce
    then consider h where "U = Components R h" "members_advance (silent \<Gamma>) g h" | "U = Skip" "g = (\<lambda>_. Skip)" by auto
    then show ?case
    proof cases
      case 1
      with so_far(2) have "runs \<Gamma> (f i) (share_of i w) (h i)" for i by (meson runs_then_silently members_advance_runs)
      with 1 so_far(1) show ?thesis by auto
    qed (use so_far in auto)
  next
    case (event s V a U)
    then obtain w g where "is_schedule R s w" "\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)" "performs (Components R g) a U"
      by (metis performs_simps(1))
    moreover from this(3) obtain T h
      where "U = Components R h" "R a T" "\<forall>i \<in> T. performs (g i) a (h i)" "\<forall>i. i \<notin> T \<longrightarrow> h i = g i" by auto
    ultimately have "?parts (s @ [a]) U (w @ [(a, T)]) h"
      by (auto simp: is_schedule_def simp del: performs_simps intro: runs_then_event)
    then show ?case by (intro exI)
  qed
  have "silent \<Gamma> (Components R (\<lambda>_. Skip)) Skip" by simp
  then show "\<exists>w g. ?parts s U w g \<Longrightarrow> runs \<Gamma> (Components R f) s U"
    unfolding is_schedule_def by (metis runs_scheduled runs_then_silent)
qed

lemma runs_Components_to:
  "(\<exists>U. runs \<Gamma> (Components R f) s U \<and> \<phi> U) \<longleftrightarrow>
    (\<exists>w g. is_schedule R s w \<and> (\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)) \<and> \<phi> (Components R g))" if "\<not> \<phi> Skip"
  unfolding runs_Components using that by blast

lemma is_schedule_simps [simp]:
  "is_schedule R [] w \<longleftrightarrow> w = []"
  "is_schedule R (a # s) w \<longleftrightarrow> (\<exists>T v. w = (a, T) # v \<and> R a T \<and> is_schedule R s v)"
  by (cases w; force simp: is_schedule_def)+

lemma observe_Components [simp]:
  "may_do \<Gamma> (Components R f) s \<longleftrightarrow> (\<exists>w. is_schedule R s w \<and> (\<forall>i. may_do \<Gamma> (f i) (share_of i w)))"
  "may_finish \<Gamma> (Components R f) s \<longleftrightarrow> (\<exists>w. is_schedule R s w \<and> (\<forall>i. may_finish \<Gamma> (f i) (share_of i w)))"
  subgoal unfolding may_do_def runs_Components by metis
  by (simp add: may_finish_def runs_Components)

lemma may_stall_Components [simp]:
  "may_stall \<Gamma> (Components R f) s X \<longleftrightarrow> (\<exists>w Y. is_schedule R s w \<and> components_refuse R Y X \<and>
    (\<forall>i. may_stall \<Gamma> (f i) (share_of i w) (Y i) \<or> may_finish \<Gamma> (f i) (share_of i w)) \<and>
    (\<exists>i. may_stall \<Gamma> (f i) (share_of i w) (Y i)))" (is "_ \<longleftrightarrow> (\<exists>w Y. ?parts w Y)")
proof
  show "may_stall \<Gamma> (Components R f) s X \<Longrightarrow> \<exists>w Y. ?parts w Y"
    unfolding may_stall_def may_finish_def by (simp add: runs_Components_to stalled_Components) metis
next
  assume "\<exists>w Y. ?parts w Y"
  then obtain w Y where parts: "?parts w Y" by blast
  then have "\<forall>i. \<exists>P. runs \<Gamma> (f i) (share_of i w) P \<and>
      (if may_stall \<Gamma> (f i) (share_of i w) (Y i) then stalled \<Gamma> P (Y i) else P = Skip)"
    unfolding may_finish_def by (metis may_stall_def)
  then obtain g where "\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)" "stalled \<Gamma> (Components R g) X"
    using parts unfolding stalled_Components by metis
  with parts show "may_stall \<Gamma> (Components R f) s X"
    unfolding may_stall_def [of \<Gamma> "Components R f"] runs_Components by blast
qed

lemma may_diverge_Components:
  assumes "finite {i. f i \<noteq> Skip}"
  shows "may_diverge \<Gamma> (Components R f) s \<longleftrightarrow> (\<exists>w. is_schedule R s w \<and>
    (\<forall>i. may_do \<Gamma> (f i) (share_of i w)) \<and> (\<exists>i. may_diverge \<Gamma> (f i) (share_of i w)))"
proof -
  have "divergent (silent \<Gamma>) (Components R g) \<longleftrightarrow> (\<exists>i. divergent (silent \<Gamma>) (g i))"
    if "\<forall>i. runs \<Gamma> (f i) (share_of i w) (g i)" for w g
    by (rule divergent_Components, rule finite_subset [OF _ assms])
      (use that in \<open>auto, metis runs_constants(1) silent_simps(1)\<close>)
  moreover have "(\<exists>g. (\<forall>i. runs \<Gamma> (f i) (t i) (g i)) \<and> (\<exists>i. divergent (silent \<Gamma>) (g i))) \<longleftrightarrow>
    (\<forall>i. may_do \<Gamma> (f i) (t i)) \<and> (\<exists>i. may_diverge \<Gamma> (f i) (t i))" (is "?together \<longleftrightarrow> ?apart") for t
  proof
    assume ?apart
    then obtain g j P where "\<forall>i. runs \<Gamma> (f i) (t i) (g i)" "runs \<Gamma> (f j) (t j) P" "divergent (silent \<Gamma>) P"
      unfolding observation_defs by metis
    then show ?together by (intro exI [of _ "g(j := P)"]) auto
  qed (auto simp: observation_defs)
  ultimately show ?thesis
    unfolding may_diverge_def [of \<Gamma> "Components R f"] by (simp add: runs_Components_to cong: conj_cong)
qed

end
