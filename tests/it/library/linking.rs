//! Finding libraries, the forms of their items, and the limits.

use crate::support::{FILE, Folder, check};

fn check_in(folder: &Folder, file: &str) -> crate::support::Run {
    folder.run(&["check", "--json", file])
}

#[test]
fn an_import_brings_its_annotations_but_not_its_claims() {
    let folder = Folder::new();
    folder.write(
        "Base/Ring.dol",
        "library Base/Ring version 1.0.2
         %prec {__+__} < {__*__}
         spec Ring = sort R ops __+__, __*__ : R * R -> R then %implies forall x : R . x + x = x %(f_theirs)%",
    );
    folder.write(
        "my work/main.casl",
        "from Base/Ring version 1.0 get Ring |-> R
         spec Mine = R then %implies forall x : R . x + x * x = x + (x * x) %(t_precedence)% . x + x = x %(f_ours)%",
    );
    assert_eq!(folder.prove("my work/main.casl", &[]).assert_as_named().names(), ["t_precedence", "f_ours"]);
}

#[test]
fn a_missing_library_lists_the_places_searched() {
    let folder = Folder::with("from Far/Away get A\nspec B = A");
    let run = folder.run(&["check", "-L", "elsewhere", FILE]);
    run.assert_error(&[
        "cannot find the library `Far/Away`",
        folder.path("").to_str().unwrap().trim_end_matches('/'),
        "elsewhere",
    ]);
    assert!(!run.stderr.contains("is not defined"), "{}", run.stderr);
    check("from Std/Number get Int").assert_error(&["did you mean `Std/Numbers`?"]);
    check("from Std/Numbers get Intt").assert_error(&["has no `Intt`", "did you mean `Int`?"]);
}

#[test]
fn folders_are_searched_in_order_and_the_working_folder_last() {
    let places = ["main", "odd:name", "single", "hets", "first", "second", "work"];
    let folder = Folder::new();
    let path = |name: &str| folder.path(name).display().to_string();
    folder.write("main/test.casl", "from L get A\nspec B = A");
    for (index, place) in places.iter().enumerate() {
        let sorts: String = (0..=index).map(|number| format!(" sort S{number}")).collect();
        folder.write(&format!("{place}/L.casl"), format!("spec A ={sorts}"));
    }
    let list = format!(":{}::missing:{}:", path("first"), path("second"));
    for (index, place) in places.iter().enumerate() {
        let mut command = folder.command(&["check", "--json", "../main/test.casl", "-L", &list]);
        command.args(["-L", "../odd:name", "-L", "../single"]).env("HETS_LIB", path("hets"));
        let run = crate::support::Run::of(command.current_dir(path("work")));
        assert_eq!(run.assert_status(0).sizes("B")[0], index as u64 + 1, "{place}");
        std::fs::remove_file(folder.path(&format!("{place}/L.casl"))).unwrap();
    }
}

#[test]
fn an_import_cycle_is_spelt_out() {
    let folder = Folder::new();
    folder.write("A.casl", "from B get Y\nspec X = Y");
    folder.write("B.casl", "from A get X\nspec Y = X");
    check_in(&folder, "A.casl").assert_error(&["A imports B imports A"]);
}

#[test]
fn another_logic_is_named_and_the_rest_is_checked() {
    let folder = Folder::new();
    folder.write(
        "Mixed.het",
        "spec Plain = sort S
logic OWL
spec Onto = Class: Pizza SubClassOf: hasTopping some _:x \"
logic CASL.SubPCFOL=
spec Later = Plain then op c : S",
    );
    let run = check_in(&folder, "Mixed.het");
    assert_eq!(run.assert_error(&["logic OWL"]).sizes("Later"), [1, 1, 0]);
    folder.write(FILE, "from Mixed get Later, Onto\nspec Mine = Later");
    check_in(&folder, FILE).assert_status(0);
    folder.write(FILE, "from Mixed get Later, Onto\nspec Mine = Onto");
    check_in(&folder, FILE).assert_error(&["`Onto` is in the logic OWL"]);
}

#[test]
fn dol_spellings_and_bare_specifications_are_read() {
    let run = check(
        "%prefix( : <http://example.invalid/> )%
library <http://example.invalid/Shapes>
logic CASL.FOL
ontology Two-Sorts = sorts A, B end
ontology More = logic CASL : { Two-Sorts then op a : A } end
interpretation I : Two-Sorts to More = A |-> B end
entailment E = More entails Two-Sorts end",
    );
    assert_eq!(run.assert_status(0).sizes("More"), [2, 1, 0]);
    assert_eq!(check("sort S op c : S").assert_status(0).sizes("test"), [1, 1, 0]);
}

#[test]
fn each_faulty_definition_gives_one_error_and_its_users_none() {
    let run = check("spec A = sort S with\nspec B = A\nspce C = sort S\nspec D = Unknown\nspec E = sort S");
    assert_eq!(run.assert_error(&["the name of a symbol", "`Unknown` is not defined"]).sizes("E"), [1, 0, 0]);
    assert!(!run.stderr.contains("`A`"), "{}", run.stderr);
    check("spec A = sort S end\nspce C = sort S").assert_error(&["did you mean `spec`?"]);
}

#[test]
fn excess_is_refused_without_overflow() {
    let nested = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(5000), close.repeat(5000));
    check(&format!("spec A = {}", nested("{", "sort S", "}"))).assert_error(&["nested more than"]);
    check(&format!("spec A = {}", nested("local sort S within ", "sort T", ""))).assert_error(&["nested more than"]);
    check(&format!("arch spec A = units U : {{}} result {}", nested("{", "U", "}")))
        .assert_error(&["nested more than"]);
    check(&format!("spec A = sort S{}", " then . true".repeat(11_000))).assert_error(&["a chain of more than"]);
    let doubling = (1..20).map(|n| format!("spec G{n} [sort E] = G{0} [sort P[E,E]]\n", n - 1)).collect::<String>();
    check(&format!("spec G0 [sort E] = sort L[E]\n{doubling}")).assert_error(&["a name of more than"]);
}

#[test]
fn shared_imports_are_flattened_once() {
    let level = |n: usize| format!("spec D{n} = {{ D{0} then op l{n} : S }} and {{ D{0} then op r{n} : S }}\n", n - 1);
    let diamonds: String = (1..60).map(level).collect();
    let text = format!(
        "spec D0 = {{ sort S ops a, b, h : S . a = h . h = b }} hide h\n{diamonds} spec Top = D59 then %implies . a = b %(t_top)%"
    );
    crate::support::prove(&text).assert_as_named();
}
