theory Obligato_Replay
  imports Obligato_Partial Obligato_Ground
begin

text \<open>
  The facts that generated proofs cite. Each name has a prime inside, to keep clear of a specification's. The proofs
  give values to the variables by position, so the order in which those first appear must not change.
\<close>

section \<open>Quantifiers, options and injections\<close>

lemma witness'exists: "\<exists>c. (\<exists>x. P x) \<longrightarrow> P c"
  by blast

lemma witness'fails: "\<exists>c. P c \<longrightarrow> (\<forall>x. P x)"
  by blast

lemmas choice'function = choice

lemma option'cases: "x = None \<or> x = Some (the x)"
  by (cases x) simp_all

lemma range'iff: "y \<in> range f \<longleftrightarrow> f (inv f y) = y"
  by (metis f_inv_into_f rangeI)

section \<open>Integers\<close>

lemma int'product: "0 \<le> x \<and> 0 \<le> y \<longrightarrow> 0 \<le> x * y" for x y :: int
  by simp

lemma int'division: "y \<noteq> 0 \<longrightarrow> x = y * ediv x y + emod x y \<and> 0 \<le> emod x y \<and> emod x y < \<bar>y\<bar>"
  by (simp add: ediv_emod emod_bounds)

lemma div'euclidean: "0 < y \<longrightarrow> x div y = ediv x y"
  and mod'euclidean: "0 < y \<longrightarrow> x mod y = emod x y"
  by simp_all

lemma number'induct:
  fixes f :: "'a \<Rightarrow> int"
  assumes "\<And>n. f n = 0 \<Longrightarrow> P n"
    and "\<And>n. (\<And>m. 0 \<le> f m \<Longrightarrow> f m < f n \<Longrightarrow> P m) \<Longrightarrow> 0 < f n \<Longrightarrow> P n"
    and "\<And>n. (\<And>m. f n < f m \<Longrightarrow> f m \<le> 0 \<Longrightarrow> P m) \<Longrightarrow> f n < 0 \<Longrightarrow> P n"
  shows "P n"
proof (induct n rule: measure_induct_rule [where f = "\<lambda>n. nat \<bar>f n\<bar>"])
  case (less n)
  consider "f n = 0" | "0 < f n" | "f n < 0" by linarith
  then show ?case
  proof cases
    case 1 then show ?thesis by (rule assms(1))
  next
    case 2 show ?thesis by (rule assms(2) [OF less 2]) simp
  next
    case 3 show ?thesis by (rule assms(3) [OF less 3]) simp
  qed
qed

section \<open>Types of numbers\<close>

text \<open>A type of numbers has a bijection onto the integers from some least one, or onto all of them.\<close>

lemma numbers'from:
  fixes f :: "'a \<Rightarrow> int"
  assumes "bij_betw f UNIV {l..}"
  shows "inv f (f x) = x" "l \<le> i \<longrightarrow> f (inv f i) = i" "l \<le> f x"
  using assms by (auto simp: bij_betw_def f_inv_into_f)

lemma nat'numbers: "nat (int n) = n" "0 \<le> i \<longrightarrow> int (nat i) = i" "0 \<le> int n"
  by simp_all

lemma naturals'onto:
  fixes f :: "'a \<Rightarrow> int"
  assumes zero: "f z = 0" and "next": "\<And>x. f (s x) = f x + 1" and built: "\<And>x. 0 \<le> f x \<and> (x = z \<or> (\<exists>y. x = s y))"
  shows "bij_betw f UNIV {0..}"
proof -
  have number: "f ((s ^^ n) z) = int n" for n
    by (induct n) (simp_all add: zero "next")
  have "f x = int n \<Longrightarrow> x = (s ^^ n) z" for n x
  proof (induct n arbitrary: x)
    case 0
    have "f (s y) \<noteq> 0" for y using built [of y] by (simp add: "next")
    with 0 built [of x] show ?case by auto
  next
    case (Suc n) then show ?case using built [of x] by (auto simp: zero "next")
  qed
  then have "inj f"
    using built by (metis injI nonneg_int_cases)
  moreover have "range f = {0..}"
    using built number by (auto, metis nonneg_int_cases rangeI)
  ultimately show ?thesis by (simp add: bij_betw_def)
qed

lemma nat'onto: "bij_betw int UNIV {0..}"
  by (rule naturals'onto [of _ 0 Suc]) (auto intro: not0_implies_Suc)

lemma positives'onto:
  fixes f :: "'a \<Rightarrow> int"
  assumes f: "bij_betw f UNIV {0..}" and range: "\<And>n. n \<in> range e \<longleftrightarrow> 0 < f n"
    and g: "\<And>p. g p = f (e p)" and e: "inj e"
  shows "bij_betw g UNIV {1..}"
proof -
  have "inj g"
    using f e by (simp add: bij_betw_def inj_def g)
  moreover have "1 \<le> g p" for p
    using range [of "e p"] by (simp add: g)
  moreover have "i \<in> range g" if "1 \<le> i" for i
  proof -
    have "f (inv f i) = i" using that numbers'from(2) [OF f, of i] by simp
    moreover from this that obtain p where "inv f i = e p" using range [of "inv f i"] by auto
    ultimately show ?thesis by (metis g rangeI)
  qed
  ultimately show ?thesis by (auto simp: bij_betw_def)
qed

definition difference'of :: "('a \<Rightarrow> int) \<Rightarrow> ('a \<Rightarrow> 'a \<Rightarrow> 'b) \<Rightarrow> 'b \<Rightarrow> int"
  where "difference'of f pair z = (SOME i. \<exists>a b. z = pair a b \<and> i = f a - f b)"

lemma integers'numbers:
  assumes f: "bij_betw f UNIV {0..}" and g: "\<And>z. g z = difference'of f pair z" and built: "\<And>z. \<exists>a b. z = pair a b"
    and kernel: "\<And>a b c d. pair a b = pair c d \<longleftrightarrow> f a - f b = f c - f d"
    and e: "\<And>a b. f b = 0 \<Longrightarrow> e a = pair a b"
  shows "inv g (g z) = z" "g (inv g i) = i" "g (pair a b) = f a - f b" "g (e a) = f a" "z \<in> range e \<longleftrightarrow> 0 \<le> g z"
proof -
  note onto = numbers'from(2) [OF f, rule_format]
  show paired: "g (pair a b) = f a - f b" for a b
    unfolding g difference'of_def by (rule some_equality) (auto simp: kernel)
  have "inj g"
    using built kernel paired by (metis injI)
  then show "inv g (g z) = z" by simp
  have "g (pair (inv f (max i 0)) (inv f (max (- i) 0))) = i"
    by (simp add: paired onto)
  then show "g (inv g i) = i" by (metis f_inv_into_f rangeI)
  show embedded: "g (e a) = f a" for a
    by (simp add: e [of "inv f 0"] onto paired)
  have "0 \<le> g z \<Longrightarrow> z = e (inv f (g z))"
    by (rule injD [OF \<open>inj g\<close>]) (simp add: embedded onto)
  then show "z \<in> range e \<longleftrightarrow> 0 \<le> g z"
    using numbers'from(3) [OF f] embedded by auto
qed

section \<open>HOL's own numbers\<close>

lemma int'plus: "int (m + n) = int m + int n"
  and int'times: "int (m * n) = int m * int n"
  and int'div: "int (m div n) = ediv (int m) (int n)"
  and int'mod: "int (m mod n) = emod (int m) (int n)"
  and int'min: "int (min m n) = min (int m) (int n)"
  and int'max: "int (max m n) = max (int m) (int n)"
  and int'less: "m < n \<longleftrightarrow> int m < int n"
  and int'le: "m \<le> n \<longleftrightarrow> int m \<le> int n"
  by (simp_all add: zdiv_int zmod_int of_nat_min of_nat_max)

definition pos'int :: "pos \<Rightarrow> int"
  where "pos'int p = int (nat_of_pos p)"

lemma int'of_pos: "int (nat_of_pos p) = pos'int p"
  and pos'of_nat: "0 < int n \<longrightarrow> pos'int (pos_of_nat n) = int n"
  by (simp_all add: pos'int_def)

lemma pos'onto: "bij_betw pos'int UNIV {1..}"
  by (rule positives'onto [OF nat'onto _ pos'int_def]) (simp_all add: type_definition.Rep_range [OF type_definition_pos])

lemmas pos'numbers = numbers'from [OF pos'onto]

end
