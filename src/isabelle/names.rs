//! Isabelle identifiers, infix tokens and comments for the user's text.
//!
//! Everything that leaves this module is ASCII and is one token, so no name can end a quotation.

use crate::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_LENGTH: usize = 80;

static RESERVED: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("reserved.txt").lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
});

/// Each sign with its word and its Isabelle symbol. Longer signs come before their prefixes.
const SIGNS: [(&str, &str, &str); 27] = [
    ("::", "cons", ":\\<^bold>:"),
    ("<=>", "iff", "\\<longleftrightarrow>"),
    ("<=", "le", "\\<le>"),
    (">=", "ge", "\\<ge>"),
    ("=>", "implies", "\\<Rightarrow>"),
    ("->", "to", "\\<rightarrow>"),
    ("/\\", "wedge", "\\<and>"),
    ("\\/", "vee", "\\<or>"),
    ("+", "plus", "+"),
    ("-", "minus", "-"),
    ("*", "times", "*"),
    ("/", "over", "/"),
    ("\\", "without", "\\<setminus>"),
    ("<", "less", "<"),
    (">", "greater", ">"),
    ("=", "eq", "="),
    ("&", "amp", "&"),
    ("|", "bar", "|"),
    ("!", "bang", "!"),
    ("?", "query", "?"),
    (":", "colon", ":"),
    (".", "dot", "\\<cdot>"),
    ("$", "dollar", "$"),
    ("@", "at", "@"),
    ("#", "hash", "#"),
    ("^", "power", "^"),
    ("~", "tilde", "~"),
];

const DIGITS: [&str; 10] = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

/// The names that one theory has given out. Types, constants, locales and facts share them.
#[derive(Clone, Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    /// Those of HOL and of the support theories that statements use.
    reserved: HashSet<&'static str>,
    /// Those that only a locale has which no other extends. Another such locale may have them too.
    private: HashSet<String>,
    /// The last number that was appended to each stem.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub(super) fn is_free(&self, name: &str) -> bool {
        !(self.is_given(name) || self.private.contains(name) || self.reserved.contains(name) || RESERVED.contains(name))
    }

    pub(super) fn is_given(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Keeps a name from being given out.
    pub(super) fn reserve(&mut self, name: &'static str) {
        self.reserved.insert(name);
    }

    /// The names as a private locale finds them.
    pub(super) fn without_private(&self) -> Self {
        Self { private: HashSet::default(), ..self.clone() }
    }

    /// Takes note of the names that a private locale has added.
    pub(super) fn add_private(&mut self, other: Self) {
        self.private.extend(other.taken.into_iter().filter(|name| !self.taken.contains(name)));
    }

    /// A new name as near to the identifier as can be.
    pub(super) fn claim(&mut self, identifier: &str) -> String {
        self.claim_with(identifier, "", &[])
    }

    /// A new name, which tries `identifier_qualifier` before it resorts to a number. Isabelle derives
    /// further names from it by the `(prefix, suffix)` pairs of `derived`, and those are kept free too.
    pub(super) fn claim_with(&mut self, identifier: &str, qualifier: &str, derived: &[(&str, &str)]) -> String {
        let family = |name: &str| {
            let others = derived.iter().map(|(prefix, suffix)| format!("{prefix}{name}{suffix}"));
            others.chain([name.to_owned()]).collect_vec()
        };
        let plain = if RESERVED.contains(identifier) { format!("{identifier}'") } else { identifier.to_owned() };
        let stem = if qualifier.is_empty() { plain.clone() } else { format!("{identifier}_{qualifier}") };
        let mut preferred = [plain, stem.clone()].into_iter();
        loop {
            let name = preferred.next().unwrap_or_else(|| {
                let number = self.numbers.entry(stem.clone()).and_modify(|last| *last += 1).or_insert(2);
                format!("{stem}_{number}")
            });
            if family(&name).iter().all(|member| self.is_free(member)) {
                self.taken.extend(family(&name));
                return name;
            }
        }
    }

    /// A new infix token for a name of the form `__op__`. Signs are set in bold and words in back
    /// quotes, neither of which HOL's own syntax uses.
    pub(super) fn claim_infix(&mut self, text: &str) -> Option<String> {
        let operator = text.strip_prefix("__")?.strip_suffix("__").filter(|inner| !inner.contains("__"))?;
        let is_word = operator.starts_with(|c: char| c.is_ascii_alphabetic())
            && operator.chars().all(|c| c.is_ascii_alphanumeric());
        let token = if is_word { format!("`{operator}`") } else { bold(operator)? };
        let subscript = |number: usize| number.to_string().chars().map(|digit| format!("\\<^sub>{digit}")).join("");
        let numbered = (2..).map(|number| format!("{token}{}", subscript(number)));
        let free = [token.clone()].into_iter().chain(numbered).find(|candidate| self.is_free(candidate))?;
        self.taken.insert(free.clone());
        Some(free)
    }
}

fn leading_sign(text: &str) -> Option<(&'static str, &'static str, &'static str)> {
    SIGNS.into_iter().find(|(sign, ..)| text.starts_with(sign))
}

fn bold(mut signs: &str) -> Option<String> {
    let mut token = String::new();
    while !signs.is_empty() {
        let (sign, _, symbol) = leading_sign(signs)?;
        token += &format!("\\<^bold>{symbol}");
        signs = &signs[sign.len()..];
    }
    Some(token).filter(|token| !token.is_empty())
}

/// An identifier for the name of a sort, symbol or variable, with its signs spelt out.
pub(super) fn identifier(text: &str) -> String {
    let (mut spelt, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let (length, piece) = match leading_sign(rest) {
            Some((sign, word, _)) => (sign.len(), format!("_{word}_")),
            None => (next.len_utf8(), next.to_string()),
        };
        spelt += &piece;
        rest = &rest[length..];
    }
    let fallback = if text.contains('{') {
        "braces"
    } else if text.contains("__") {
        "brackets"
    } else {
        "nil"
    };
    words(&spelt, fallback)
}

/// An identifier for a label or a title, in which signs only separate words.
pub(super) fn label(text: &str) -> String {
    words(text, "fact")
}

fn words(text: &str, fallback: &str) -> String {
    let spell = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || c == '\'' => c.to_string(),
        _ if c.is_ascii() => "_".to_owned(),
        _ => format!("u{:x}", u32::from(c)),
    };
    let mut ascii: String = text.nfd().filter(|c| !is_combining_mark(*c)).map(spell).collect();
    ascii.truncate(MAX_LENGTH);
    let joined = ascii.split('_').filter(|word| !word.is_empty()).join("_");
    let joined = joined.trim_start_matches(['\'', '_']);
    match joined.as_bytes() {
        [] => fallback.to_owned(),
        [digit @ b'0'..=b'9'] | [digit @ b'0'..=b'9', b'_', ..] => {
            format!("{}{}", DIGITS[usize::from(digit - b'0')], &joined[1..])
        }
        [b'0'..=b'9', ..] => format!("n{joined}"),
        _ => joined.to_owned(),
    }
}

/// The file's name alone, so that the output does not depend on the working directory.
pub(super) fn source(file: &Path) -> String {
    remark(&file.file_name().unwrap_or_default().to_string_lossy())
}

/// One line of text that is safe inside a comment.
pub(super) fn remark(text: &str) -> String {
    let printable = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        _ if c.is_ascii_graphic() => c,
        _ => '?',
    };
    let line: String = text.nfd().filter(|c| !is_combining_mark(*c)).map(printable).collect();
    line.replace("(*", "( *").replace("*)", "* )").replace("\\<", "\\ <").split_whitespace().join(" ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn names_stay_near_the_users() {
        let spelt = ["__<=__", "List[Elem]", "0", "1_def", "42", "größe", "{}", "x'", "'a'"].map(identifier);
        assert_eq!(spelt, ["le", "List_Elem", "zero", "one_def", "n42", "groudfe", "braces", "x'", "a'"]);
    }

    #[test]
    fn no_name_is_given_twice_or_is_isabelles() {
        let mut names = Names::default();
        assert_eq!(
            ["lemma", "lemma", "o", "f", "f"].map(|name| names.claim(name)),
            ["lemma'", "lemma'_2", "o'", "f", "f_2"]
        );
        names.claim("g_def");
        assert_eq!(names.claim_with("g", "Nat", &[("", "_def")]), "g_Nat");
        assert_eq!(names.claim_infix("__+__").as_deref(), Some("\\<^bold>+"));
        assert_eq!(names.claim_infix("__+__").as_deref(), Some("\\<^bold>+\\<^sub>2"));
        assert_eq!(["__\"__", "____", "__[__]__", "-__"].map(|name| names.claim_infix(name)), [None, None, None, None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::default() })]

        #[test]
        fn any_text_stays_one_token(text in "([(*)\"\\\\<>_' 0-9a\n]|\\PC){0,12}") {
            for name in [identifier(&text), label(&text)] {
                prop_assert!(name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.ends_with('_'), "{name}");
                prop_assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c)), "{name}");
            }
            let line = remark(&text);
            prop_assert!(line.is_ascii() && ["(*", "*)", "\\<", "\n"].iter().all(|bad| !line.contains(bad)), "{line}");
        }
    }
}
