(* obligato: format 2 *)
(* obligato: generated theory.begin f93f456b4ac2 -- SquareRoot in ../irrational.casl *)
theory irrational__SquareRoot
  imports Obligato_Replay Obligato_Script
begin

(* The claims of SquareRoot, from irrational.casl.

   Edit the proofs, add imports, and put lemmas of your own between the goals: Obligato keeps these when
   it writes this file again. Leave the marker comments, the declarations and the statements alone. *)

locale SquareRoot =
  fixes square :: "nat \<Rightarrow> nat"
  assumes square_def: "\<And>n::nat. square n = n * n"
(* obligato: end *)

(* obligato: generated SquareRoot.begin eb9529aedf00 *)
context SquareRoot
begin
(* obligato: end *)

(* obligato: goal square_of_double 4c5b00fc283b -- irrational.casl:16, proved by z3 *)
lemma square_of_double:
  fixes n :: nat
  shows "square (2 * n) = 4 * square n"
(* obligato: proof 6cc537e53b9b *)
proof -
  have law'1: "int 2 = 2"
    by simp
  have law'2: "int 4 = 4"
    by simp
  have law'3: "2 * a * (2 * a) = 4 * (a * a)"
    for a :: int
    by (attempt algebra)
  show ?thesis
    using law'1 int'times [of "2" n] nat'numbers(1) [of "2 * n"] law'2 int'times [of "4" "square n"]
      nat'numbers(1) [of "4 * square n"] square_def [of "nat (2 * int n)"]
      int'times [of "nat (2 * int n)" "nat (2 * int n)"]
      nat'numbers(1) [of "nat (2 * int n) * nat (2 * int n)"] square_def [of n] int'times [of n n]
      law'3 [of "int n"]
    by (attempt ground)
qed
(* obligato: end *)

lemma descent: "m * m = 2 * (n * n) \<Longrightarrow> n = 0" for m n :: nat
proof (induction m arbitrary: n rule: less_induct)
  case (less m)
  show "n = 0"
  proof (rule ccontr)
    assume "n \<noteq> 0"
    with less.prems have "n * n < m * m" by simp
    then have "n < m" by (meson mult_le_mono not_less)
    from less.prems have "even (m * m)" by simp
    then obtain k where "m = 2 * k" by auto
    with less.prems have "n * n = 2 * (k * k)" by simp
    with \<open>n < m\<close> less.IH \<open>n \<noteq> 0\<close> show False by fastforce
  qed
qed

(* obligato: goal root_of_two_is_irrational 9ae92f5c6732 -- irrational.casl:17, open *)
lemma root_of_two_is_irrational:
  fixes m n :: nat
  assumes "square m = 2 * square n"
  shows "n = 0"
(* obligato: proof bdcd5efe81d6 *)
  using assms descent by (simp only: square_def)
(* obligato: end *)

(* obligato: generated SquareRoot.end 3af684ac5801 *)
end
(* obligato: end *)

(* obligato: generated theory.end 3af684ac5801 *)
end
(* obligato: end *)
