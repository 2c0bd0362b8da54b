//! Certificates as proofs, and `prove --replay`.

use std::process::Command;

use super::{isabelle, replying};
use crate::support::{FILE, Folder, Run, in_package};

const ORDER: &str = "
spec Order =
  sort S
  pred __<__ : S * S
  forall x, y, z : S
  . not x < x                    %(irreflexive)%
  . x < y /\\ y < z => x < z     %(transitive)%
then %implies
  forall x, y : S
  . x < y => not y < x           %(asymmetric)%
  . x < y => not x = y           %(distinct)%
  . x < y \\/ y < x              %(total)%
end";

fn replay(folder: &Folder, isabelle: &str) -> Run {
    folder.prove(FILE, &["--replay", "--timeout", "120", "--isabelle", isabelle])
}

#[test]
fn a_leaf_is_written_as_instances_and_one_method() {
    let folder = Folder::with(ORDER);
    replay(&folder, &replying(&folder, ""));
    let theory = folder.read("proofs/test__Order.thy");
    let proof = theory.split_once("lemma asymmetric").unwrap().1.split_once("obligato: end").unwrap().0;
    assert!(proof.contains("transitive [of ") && proof.contains("irreflexive [of "), "{proof}");
    assert!(proof.contains("by (attempt ground)"), "{proof}");
}

#[test]
fn only_a_proved_claim_that_isabelle_accepts_is_replayed() {
    let folder = Folder::with(ORDER);
    let reply =
        "test__Order|accepted|asymmetric;test__Order|rejected|distinct|it rests on sorry;test__Order|accepted|total;";
    let run = replay(&folder, &replying(&folder, reply));
    run.assert_proved(&["asymmetric", "distinct"]).assert_refuted(&["total"]);
    assert_eq!(
        ["asymmetric", "distinct", "total"].map(|name| run.claim(name)["replayed"].clone()),
        [true, false, false]
    );
    let text = folder.run(&["prove", FILE, "--replay", "--isabelle", &replying(&folder, reply)]);
    text.assert_prints(&["not confirmed: distinct", "Isabelle confirms 1 of 2 proved claims"]);
    assert!(folder.prove(FILE, &[]).claim("asymmetric").get("replayed").is_none());
}

#[test]
fn obligations_alone_do_not_replay_a_claim_that_has_a_meaning() {
    let folder = Folder::with(include_str!("safety.dol"));
    replay(&folder, &replying(&folder, ""));
    let mut reply = String::new();
    for path in folder.files("proofs").iter().filter(|path| path.to_str().unwrap().contains("test__")) {
        let (theory, text) = (path.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(path).unwrap());
        let goals = text.lines().filter_map(|line| line.strip_prefix("(* obligato: goal "));
        let parts = goals.filter(|line| !line.contains("the whole claim")).map(|line| line.split(' ').next().unwrap());
        reply.extend(parts.map(|goal| format!("{theory}|accepted|{goal};")));
    }
    assert!(reply.contains("|t_listed_"), "{reply}");
    let run = replay(&folder, &replying(&folder, &reply));
    assert_eq!(run.assert_proved(&["t_listed"]).claim("t_listed")["replayed"], false);
}

#[test]
fn a_replay_without_isabelle_is_an_error() {
    let folder = Folder::with(ORDER);
    let mut command = folder.command(&["prove", FILE, "--replay"]);
    command.env_remove("OBLIGATO_ISABELLE").env("PATH", "");
    Run::of(&mut command).assert_error(&["needs Isabelle", "--isabelle"]);
}

#[test]
fn a_claim_that_isabelle_proves_is_printed_once_and_credits_it() {
    let folder = Folder::new();
    let path = "proofs/irrational__SquareRoot.thy";
    folder.write(path, std::fs::read(super::example(path)).unwrap());
    let command = replying(&folder, "irrational__SquareRoot|accepted|root_of_two_is_irrational;");
    let file = super::example("irrational.casl");
    let run = folder.run(&["prove", file.to_str().unwrap(), "--timeout", "0.3", "--isabelle", &command]);
    run.assert_prints(&["by the proof in Isabelle"]);
    assert_eq!(run.stdout.matches("root_of_two_is_irrational").count(), 1, "{run:?}");
}

#[test]
fn isabelle_confirms_each_kind_of_step() {
    let Some(isabelle) = isabelle() else { return };
    let run = replay(&Folder::with(include_str!("certificates.casl")), &isabelle);
    for claim in run.claims() {
        assert_eq!(claim["replayed"], true, "{}: {run:?}", claim["name"]);
    }
}

#[test]
fn the_method_for_leaves_agrees_with_truth_tables() {
    let Some(isabelle) = isabelle() else { return };
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(7));
    // A model is four digits, the values of the four terms.
    let terms = ["a", "b", "f a", "f b"];
    let value = |term: usize, model: usize| {
        let digit = |position: usize| model >> (2 * position) & 3;
        if term == 3 && digit(0) == digit(1) { digit(2) } else { digit(term) }
    };
    let mut lemmas = String::new();
    for _ in 0..200 {
        let mut literal = || (rng.bool(), rng.usize(..4), rng.usize(..4));
        let clauses: Vec<_> = (0..6).map(|_| [literal(), literal()]).collect();
        let holds = |model| {
            clauses.iter().all(|it| it.iter().any(|(sign, a, b)| (value(*a, model) == value(*b, model)) == *sign))
        };
        let spelt =
            |(sign, a, b): (bool, usize, usize)| format!("{} {} {}", terms[a], if sign { "=" } else { "~=" }, terms[b]);
        let facts: String = clauses.iter().map(|[x, y]| format!("{} | {} ==> ", spelt(*x), spelt(*y))).collect();
        // `prefer` fails if no goal is left.
        let proof = if (0..256).any(holds) { "apply ground? prefer 1 oops" } else { "by ground" };
        lemmas += &format!("lemma fixes a b :: 'a and f :: \"'a => 'a\" shows \"{facts}False\" {proof}\n");
    }
    assert!(lemmas.contains("by ground") && lemmas.contains("oops"));
    folder.write("s/Obligato_Ground.thy", std::fs::read(in_package("isabelle/Obligato_Ground.thy")).unwrap());
    folder.write("s/Tables.thy", format!("theory Tables imports Obligato_Ground begin\n{lemmas}end"));
    folder.write("s/ROOT", "session Obligato_Tables = HOL + theories Tables");
    Run::of(Command::new(isabelle).args(["build", "-D"]).arg(folder.path("s"))).assert_status(0);
}
