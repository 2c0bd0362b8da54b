//! The support theories and templates that are compiled into the binary.

use std::sync::LazyLock;

use serde::Serialize;
use tera::{Context, Tera};

use super::header::imports;

macro_rules! theories {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../isabelle/", $name, ".thy")))),*] };
}

/// Each theory after those that it imports.
const THEORIES: &[(&str, &str)] = theories!(
    "Obligato_Partial",
    "Obligato_Script",
    "Obligato_Ground",
    "Obligato_Replay",
    "Obligato_Collections",
    "Obligato_Transition",
    "Obligato_Cover",
    "Obligato_Conditions",
    "Obligato_Simulation",
    "Obligato_Safety",
    "Obligato_Guarded",
    "Obligato_Process",
    "Obligato_Clauses",
    "Obligato_Operators",
    "Obligato_CSP_Steps",
    "Obligato_CSP_Positions",
    "Obligato_CSP",
    "Obligato_ACP",
    "Obligato_ACP_Moves",
    "Obligato_UTP"
);

/// What every generated theory imports.
pub(super) const BASIS: [&str; 2] = ["Obligato_Replay", "Obligato_Script"];

static TEMPLATES: LazyLock<Tera> = LazyLock::new(|| {
    let mut tera = Tera::new();
    let templates = [
        ("theory", include_str!("../../templates/theory.thy.tera")),
        ("step", include_str!("../../templates/step.thy.tera")),
        ("ROOT", include_str!("../../templates/ROOT.tera")),
    ];
    tera.add_raw_templates(templates).expect("the bundled templates are valid");
    tera
});

pub(super) fn render(template: &str, fields: &impl Serialize) -> String {
    let context = Context::from_serialize(fields).expect("a template's fields are a struct");
    TEMPLATES.render(template, &context).expect("the bundled templates fit their fields")
}

pub(super) fn is_support(name: &str) -> bool {
    THEORIES.iter().any(|(own, _)| *own == name)
}

/// These support theories and all that they import, with their texts.
pub(super) fn with_imports<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<(&'static str, &'static str)> {
    let mut wanted: Vec<&str> = names.into_iter().collect();
    for (name, text) in THEORIES.iter().rev() {
        if wanted.contains(name) {
            wanted.extend(imports(text));
        }
    }
    THEORIES.iter().copied().filter(|(name, _)| wanted.contains(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_support_theory_is_bundled_after_its_imports() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/isabelle")).unwrap() {
            let file = entry.unwrap().file_name().into_string().unwrap();
            assert!(file.strip_suffix(".thy").is_none_or(is_support), "{file} is not bundled");
        }
        for (index, (name, text)) in THEORIES.iter().enumerate() {
            let is_earlier = |import: &str| import == "Main" || THEORIES[..index].iter().any(|(own, _)| *own == import);
            assert!(imports(text).count() > 0 && imports(text).all(is_earlier), "{name}");
        }
    }
}
