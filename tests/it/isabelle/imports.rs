//! What a theory imports: the theory of an earlier specification, the support session, and what the user adds.

use super::{descent, example, replying, with_helper, with_proof};
use crate::support::{FILE, Folder, Run, isabelle};

const LISTS: &str = "
spec Lists =
  sort Elem
  free type List ::= nil | cons(Elem; List)
  op __++__ : List * List -> List
  forall x : Elem; k, l : List
  . nil ++ l = l
  . cons(x, k) ++ l = cons(x, k ++ l)
then %implies
  forall l : List . l ++ nil = l   %(right_unit)%
end
spec Twice = Lists then op twice(l : List) : List = l ++ l
then %implies
  forall l : List . twice(l ++ nil) = l ++ l   %(twice_unit)%
end
spec Other = Lists then %implies . nil ++ nil = nil %(both_nil)% end";

fn export(folder: &Folder) -> Run {
    folder.run(&["export", "isabelle", FILE, "--out", "proofs", "--timeout", "60"])
}

fn header(theory: &str) -> &str {
    theory.lines().find(|line| line.starts_with("  imports")).unwrap()
}

#[test]
fn what_an_earlier_specification_declares_and_proves_is_written_once() {
    let folder = Folder::with(LISTS);
    export(&folder).assert_status(0).assert_prints(&["proved   twice_unit"]);
    for spec in ["Twice", "Other"] {
        let theory = folder.read(&format!("proofs/test__{spec}.thy"));
        assert!(header(&theory).ends_with(" test__Lists"), "{theory}");
        assert!(["datatype", "fun ", "lemma right_unit"].iter().all(|text| !theory.contains(text)), "{theory}");
    }
    assert_eq!(folder.read("proofs/test__Lists.thy").matches("lemma right_unit").count(), 1);
    assert!(folder.read("proofs/ROOT").contains("session Obligato_Proofs = Obligato_Base +"));
    assert_eq!(folder.read("proofs/support/Obligato_Ground.thy"), folder.read("proofs/Obligato_Ground.thy"));
}

#[test]
fn a_theory_is_not_imported_if_a_type_would_stay_loose_or_a_name_be_taken() {
    for later in [
        "spec B = A then free type S ::= c | d . p(d) %(own)% %implied end",
        "spec B = A then . p(c) %(given)% %implied end",
    ] {
        let folder =
            Folder::with(&format!("spec A = sort S op c : S pred p : S forall x : S . p(x) %(given)% end {later}"));
        export(&folder).assert_status(0);
        assert!(!header(&folder.read("proofs/test__B.thy")).contains("test__A"), "{later}");
    }
}

#[test]
fn a_theory_is_written_again_with_the_one_that_it_imports() {
    let folder = Folder::with(LISTS);
    export(&folder).assert_status(0);
    folder.write(FILE, LISTS.replace("nil", "empty"));
    folder.run(&["export", "isabelle", FILE, "--out", "proofs", "--only", "twice_unit"]).assert_status(0);
    assert!(folder.read("proofs/test__Other.thy").contains("empty"));
}

#[test]
fn isabelle_confirms_claims_by_the_lemmas_of_an_imported_theory() {
    let Some(isabelle) = isabelle() else { return };
    for flags in [&[][..], &["--only", "twice_unit"]] {
        let run = Folder::with(LISTS).prove(FILE, &[&["--replay", "--isabelle", &isabelle], flags].concat());
        assert!(run.claims().iter().all(|claim| claim["replayed"] == true), "{run:?}");
    }
}

const GOAL: &str = "root_of_two_is_irrational";
const THEORY: &str = "proofs/irrational__SquareRoot.thy";

/// The example's theory with these imports added, and a theory `Mine` with this text.
fn importing(imports: &str, mine: &str, proof: &str) -> Folder {
    let folder = Folder::new();
    prove_example(&folder, "");
    let theory = with_helper(&with_proof(&folder.read(THEORY), GOAL, proof), GOAL, "(* mine *)");
    folder.write(THEORY, theory.replacen("\nbegin", &format!("\n    {imports}\nbegin"), 1));
    folder.write("proofs/Mine.thy", format!("theory Mine imports Main begin\n{mine}\nend"));
    folder
}

fn prove_example(folder: &Folder, isabelle: &str) -> Run {
    let flags = if isabelle.is_empty() { vec![] } else { vec!["--isabelle", isabelle] };
    folder.prove(example("irrational.casl").to_str().unwrap(), &[&["--timeout", "0.2"], &flags[..]].concat())
}

#[test]
fn the_imports_that_the_user_adds_are_kept_and_put_to_isabelle() {
    let folder = importing("\"HOL-Library.Tree\" Mine", "", "  by magic");
    let run = prove_example(&folder, &replying(&folder, ""));
    let theory = folder.read(THEORY);
    assert!(header(&theory).starts_with("  imports \"HOL-Library.Tree\" \"Mine\" Obligato_"), "{theory}");
    assert!(!theory.contains("Your version") && !run.stdout.contains("restored"), "{theory}");
    assert!(folder.read("proofs/ROOT").contains("sessions\n    \"HOL-Library\""));
    assert!(folder.read("mock/job").contains("HOL-Library.Tree Mine"));
    prove_example(&folder, "");
    assert_eq!(folder.read(THEORY), theory);
}

#[test]
fn a_proof_from_an_import_counts_unless_that_adds_an_axiom() {
    let Some(isabelle) = isabelle() else { return };
    let honest = importing(
        "\"HOL-Library.Tree\" Mine",
        &descent(),
        "  using assms descent by (simp only: square_def size1_size)",
    );
    prove_example(&honest, &isabelle).assert_proved(&[GOAL]);
    let cheat = importing("Mine", "axiomatization where bad: False", "  using bad by simp");
    prove_example(&cheat, &isabelle).assert_open(&[GOAL]).assert_prints(&["an import adds the axiom Mine.bad"]);
}

#[test]
fn text_of_the_users_in_an_imported_theory_changes_no_declaration() {
    let Some(isabelle) = isabelle() else { return };
    let folder = Folder::with(
        "from Std/Numbers get Int
         spec A = Int then op c : Nat . c > 0 . c > 0 \\/ c = 0 %(first)% %implied end
         spec B = A then forall m, n : Nat . m * m = 2 * (n * n) => n = 0 %(hard)% %implied
         then op d : Nat . d * c > 0 . forall m, n : Nat . m * m = 3 * (n * n) => n = 0 %(harder)% %implied end",
    );
    let flags = ["--timeout", "0.3", "--isabelle", &isabelle];
    folder.prove(FILE, &flags);
    let notation =
        "no_notation times (infixl \"*\" 70) abbreviation zero (infixl \"*\" 70) where \"a * b \\<equiv> 0::nat\"";
    folder.write("proofs/test__A.thy", with_helper(&folder.read("proofs/test__A.thy"), "first", notation));
    let proof = "  using B_spec_axioms by (simp add: B_spec_def B_spec_axioms_def)";
    folder.write("proofs/test__B.thy", with_proof(&folder.read("proofs/test__B.thy"), "harder", proof));
    folder.prove(FILE, &flags).assert_open(&["harder"]).assert_prints(&["`harder` does not count"]);
}
