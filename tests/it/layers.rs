//! The imports between the modules run one way, in the order of the table in `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_package;

const NOTATIONS: [&str; 6] = ["casl", "relational", "csp", "utp", "acp", "library"];
const PROVERS: [&str; 4] = ["passes", "smt", "isabelle", "prove"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Some(path.with_extension("rs")).filter(|file| file.is_file()).into_iter().collect(),
    }
}

/// The modules that a module's code names, with the file that does. Its tests may name any.
fn imports(module: &str) -> Vec<(String, PathBuf)> {
    let is_test = |file: &PathBuf| {
        file.strip_prefix(in_package("src")).unwrap().iter().any(|part| {
            let part = part.to_str().unwrap();
            part.contains("test") || part.starts_with("properties")
        })
    };
    let named = |file: PathBuf| {
        let text = fs::read_to_string(&file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let names =
            code.split("crate::").skip(1).map(|rest| rest.chars().take_while(char::is_ascii_lowercase).collect());
        names.map(|name| (name, file.clone())).collect::<Vec<_>>()
    };
    sources(&in_package("src").join(module)).into_iter().filter(|file| !is_test(file)).flat_map(named).collect()
}

#[test]
fn imports_run_one_way() {
    let manual = fs::read_to_string(in_package("docs/architecture.md")).unwrap();
    let first_cells = manual.lines().filter(|line| line.starts_with("| `")).map(|line| line.split('|').nth(1).unwrap());
    let order: Vec<&str> = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    for entry in fs::read_dir(in_package("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(order.contains(&name) || ["lib", "main"].contains(&name), "the manual lacks `{name}`");
    }
    for (position, module) in order.iter().enumerate() {
        for (import, file) in imports(module) {
            let crosses = |from: &[&str], to: &[&str]| from.contains(module) && to.contains(&import.as_str());
            let knows_notations = file.starts_with(in_package("src/isabelle/whole"));
            let is_above = order[position + 1..].contains(&import.as_str());
            let is_wrong = is_above || (crosses(&PROVERS, &NOTATIONS) && !knows_notations);
            assert!(!is_wrong, "{} imports `{import}`", file.display());
        }
    }
}
