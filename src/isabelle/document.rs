//! The stored form of a generated file, and how the user's text survives regeneration.
//!
//! Marker comments fence what was generated and carry its digest, which tells whether it has been
//! edited since. Everything else is the user's. `docs/isabelle.md` describes the format.

use super::goals::EXPANDED;
use super::header;
use super::renaming::Renaming;
use crate::collections::{HashMap, HashSet, IndexSet};

use itertools::Itertools;

/// The key of the first item, which has the header and all that is declared before the lemmas.
pub(super) const DECLARATIONS: &str = "theory.begin";

const FORMAT: &str = "2";
/// Its claims are stated with the user's definitions put in, and each has declarations of its own.
const FIRST_FORMAT: &str = "1";
const MARKER: &str = "(* obligato:";
const CHANGED: &str = "(* CHANGED: this proof was written for an earlier statement. Delete this line once it fits. *)";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Text with no proof.
    Generated,
    Goal,
    /// A goal that is no longer stated, kept in comments for the sake of its proof.
    Retired,
}

/// Text, and the digest of what was generated in its place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Fenced {
    pub text: String,
    digest: String,
}

impl Fenced {
    fn new(text: &str) -> Self {
        Self { text: text.trim_end().to_owned(), digest: digest(text) }
    }

    pub(super) fn is_edited(&self) -> bool {
        digest(&self.text) != self.digest
    }
}

/// Line ends and spaces at the ends of lines do not count, since editors change them.
fn digest(text: &str) -> String {
    blake3::hash(text.trim_end().lines().map(str::trim_end).join("\n").as_bytes()).to_hex()[..12].to_owned()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Item {
    pub kind: Kind,
    pub key: String,
    pub remark: String,
    /// The user's text between the previous item and this one.
    pub before: String,
    pub body: Fenced,
    pub proof: Fenced,
    /// Whether it is left out unless the user has a proof of it.
    pub is_optional: bool,
}

impl Item {
    pub(super) fn generated(key: &str, text: &str) -> Self {
        Self { kind: Kind::Generated, proof: Fenced::default(), ..Self::goal(key, "", text, "") }
    }

    pub(super) fn goal(key: &str, remark: &str, statement: &str, proof: &str) -> Self {
        let (key, remark) = (key.to_owned(), remark.to_owned());
        Self {
            kind: Kind::Goal,
            key,
            remark,
            before: String::new(),
            body: Fenced::new(statement),
            proof: Fenced::new(proof),
            is_optional: false,
        }
    }

    /// Gives the item another key, and a lemma that name.
    pub(super) fn rename(&mut self, key: String) {
        if self.kind != Kind::Generated && !self.body.is_edited() {
            self.body =
                Fenced::new(&self.body.text.replacen(&format!("lemma {}", self.key), &format!("lemma {key}"), 1));
        }
        self.key = key;
    }

    pub(super) fn has_statement_of(&self, other: &Item) -> bool {
        self.body.digest == other.body.digest
    }

    pub(super) fn has_users_proof(&self) -> bool {
        self.kind != Kind::Generated && self.proof.is_edited()
    }

    /// Takes over what the user wrote in the item that had the same key.
    fn inherit(&mut self, old: &Item, notes: &mut Vec<String>) {
        if old.body.is_edited() && digest(&old.body.text) != self.body.digest {
            append(&mut self.before, &edited_version(old));
            notes.push(format!(
                "the generated text of `{}` had been edited; it is restored, and your version is in a comment",
                self.key
            ));
        }
        if old.has_users_proof() {
            self.proof.text.clone_from(&old.proof.text);
            let words = |item: &Item| item.body.text.split_whitespace().join(" ");
            let is_same = self.has_statement_of(old) || (!old.body.is_edited() && words(self) == words(old));
            if !is_same && !self.proof.text.contains(CHANGED) {
                self.proof.text = format!("{CHANGED}\n{}", self.proof.text);
                notes.push(format!("the statement of `{}` has changed; its proof is kept and marked", self.key));
            }
        }
    }

    fn render(&self) -> String {
        let remark = if self.remark.is_empty() { String::new() } else { format!(" -- {}", self.remark) };
        let opening = |word: &str| format!("{MARKER} {word} {} {}{remark} *)", self.key, self.body.digest);
        let proof = format!("{MARKER} proof {} *)", self.proof.digest);
        let lines = match self.kind {
            Kind::Generated => vec![opening("generated"), self.body.text.clone()],
            Kind::Goal => vec![opening("goal"), self.body.text.clone(), proof, self.proof.text.clone()],
            Kind::Retired => vec![opening("retired"), commented(&self.body.text), proof, commented(&self.proof.text)],
        };
        format!("{}\n{MARKER} end *)", lines.join("\n"))
    }
}

fn edited_version(item: &Item) -> String {
    commented(&format!("Your version of the generated text `{}`:\n{}", item.key, item.body.text))
}

/// Why a file cannot be read back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Unreadable {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Document {
    pub items: Vec<Item>,
    /// The user's text after the last item.
    after: String,
    /// What the user has added to the header.
    pub imports: Vec<String>,
    pub imported: Imported,
    is_of_first_format: bool,
}

/// The declarations of the generated theories that a theory imports, as they were stored and as they are now.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Imported {
    pub before: String,
    pub after: String,
}

impl Document {
    pub(super) fn new(items: Vec<Item>) -> Self {
        Self { items, ..Self::default() }
    }

    pub(super) fn is_ours(text: &str) -> bool {
        text.contains(&format!("{MARKER} format "))
    }

    pub(super) fn has_users_text(&self) -> bool {
        let is_touched = |item: &Item| !item.before.is_empty() || item.body.is_edited() || item.has_users_proof();
        !self.after.is_empty() || !self.imports.is_empty() || self.items.iter().any(is_touched)
    }

    /// The generated text that gives names to types, constants and axioms.
    pub(super) fn declarations(&self) -> String {
        self.items
            .iter()
            .filter(|item| item.key.ends_with(".begin"))
            .map(|item| format!("{}\n", item.body.text))
            .collect()
    }

    /// The theories that it imports, apart from the user's.
    pub(super) fn generated_imports(&self) -> impl Iterator<Item = &str> {
        self.items.iter().filter(|item| item.key == DECLARATIONS).flat_map(|item| header::imports(&item.body.text))
    }

    /// The theory of another specification that it imports.
    pub(super) fn parent(&self) -> Option<&str> {
        self.generated_imports().find(|name| header::is_of_specification(name))
    }

    /// All that the user has written, outside generated text.
    pub(super) fn users_text(&self) -> String {
        let proofs = self.items.iter().filter(|item| item.has_users_proof()).map(|item| &item.proof.text);
        self.items.iter().map(|item| &item.before).chain(proofs).chain([&self.after]).join("\n")
    }

    /// Moves each proof of the first format to the lemma that still has its statement.
    pub(super) fn migrate(&mut self, fresh: &Document) {
        let stated: HashSet<&str> =
            fresh.items.iter().filter(|item| item.is_optional).map(|item| item.key.as_str()).collect();
        for item in self.items.iter_mut().filter(|item| self.is_of_first_format && item.has_users_proof()) {
            let key = format!("{}{EXPANDED}", item.key);
            if stated.contains(key.as_str()) {
                item.rename(key);
            }
        }
    }

    pub(super) fn render(&self) -> String {
        let mut text = String::new();
        for item in &self.items {
            append(&mut text, &item.before);
            let imports = if item.key == DECLARATIONS { &self.imports[..] } else { &[] };
            append(&mut text, &header::with_imports(&item.render(), imports));
        }
        append(&mut text, &self.after);
        format!("{MARKER} format {FORMAT} *)\n{text}\n")
    }

    /// For each item, the lines on which the text before it and its own text begin.
    pub(super) fn line_numbers(&self) -> impl Iterator<Item = [usize; 2]> {
        self.items.iter().scan(2, |next, item| {
            let before = *next;
            let marker = before + if item.before.is_empty() { 0 } else { item.before.lines().count() + 1 };
            *next = marker + item.render().lines().count() + 1;
            Some([before, marker + 1])
        })
    }

    pub(super) fn parse(text: &str) -> Result<Self, Unreadable> {
        let mut parser = Parser::default();
        let mut line = 1;
        for (index, content) in text.trim_start_matches('\u{feff}').lines().enumerate() {
            line = index + 1;
            parser.read(content).map_err(|cause| Unreadable { line, cause })?;
        }
        match parser.open.take() {
            _ if !parser.has_format && !text.trim().is_empty() => {
                Err(Unreadable { line: 1, cause: NOT_OURS.to_owned() })
            }
            Some((item, _)) => Err(Unreadable { line, cause: format!("`{}` has no end marker", item.key) }),
            None => {
                let (after, mut items) = (parser.take_text(), parser.items);
                let declarations = items.iter_mut().find(|item| item.key == DECLARATIONS && item.body.is_edited());
                let imports =
                    declarations.map(|item| header::take_users_imports(&mut item.body.text)).unwrap_or_default();
                Ok(Self { items, after, imports, is_of_first_format: parser.is_of_first_format, ..Self::default() })
            }
        }
    }

    /// Brings the names in the user's text up to date, and says which have changed.
    fn follow(&mut self, renaming: &Renaming) -> Option<String> {
        let mut changes = IndexSet::default();
        for item in &mut self.items {
            renaming.apply(&mut item.before, &mut changes);
            if item.has_users_proof() {
                renaming.apply(&mut item.proof.text, &mut changes);
                if !item.body.is_edited() {
                    renaming.apply(&mut item.body.text, &mut IndexSet::default());
                    item.body = Fenced::new(&item.body.text);
                }
            }
        }
        renaming.apply(&mut self.after, &mut changes);
        let listed = changes.iter().map(|[old, new]| format!("`{old}` is now `{new}`")).join(", ");
        (!changes.is_empty()).then(|| format!("names in your text are brought up to date: {listed}"))
    }

    /// This fresh document with all that the user wrote in the old one, and what they should be told.
    pub(super) fn merged_with(mut self, mut old: Document) -> (Self, Vec<String>) {
        old.migrate(&self);
        let renamed = old.follow(&Renaming::between(&old, &self, old.is_of_first_format));
        let proved: HashSet<&str> =
            old.items.iter().filter(|item| item.has_users_proof()).map(|item| item.key.as_str()).collect();
        self.items.retain(|item| !item.is_optional || proved.contains(item.key.as_str()));
        let places: HashMap<String, usize> =
            self.items.iter().enumerate().map(|(index, item)| (item.key.clone(), index)).collect();
        let (mut notes, mut retired, mut carried) = (Vec::from_iter(renamed), Vec::new(), String::new());
        for item in old.items {
            append(&mut carried, &item.before);
            let is_goal = |kind: Kind| kind != Kind::Generated;
            match places
                .get(&item.key)
                .map(|index| &mut self.items[*index])
                .filter(|new| is_goal(new.kind) == is_goal(item.kind))
            {
                Some(new) => {
                    if item.kind != Kind::Retired {
                        new.before = std::mem::take(&mut carried);
                    }
                    new.inherit(&item, &mut notes);
                }
                None if item.has_users_proof() => {
                    if item.kind == Kind::Goal {
                        notes.push(format!(
                            "`{}` is no longer a goal; its proof is kept in a comment at the end",
                            item.key
                        ));
                    }
                    retired.push(Item { kind: Kind::Retired, remark: String::new(), before: String::new(), ..item });
                }
                None if item.body.is_edited() => append(&mut carried, &edited_version(&item)),
                None => {}
            }
        }
        self.items.extend(retired);
        append(&mut carried, &old.after);
        (Self { after: carried, imports: old.imports, ..self }, notes)
    }
}

const NOT_OURS: &str = "it does not begin with Obligato's format marker";

#[derive(Default)]
struct Parser {
    has_format: bool,
    is_of_first_format: bool,
    items: Vec<Item>,
    keys: HashSet<String>,
    /// The item whose end marker is still to come, and whether its proof has begun.
    open: Option<(Item, bool)>,
    lines: Vec<String>,
}

impl Parser {
    /// The lines since the last marker, without blank ones at either end.
    fn take_text(&mut self) -> String {
        self.lines.drain(..).skip_while(|line| line.trim().is_empty()).join("\n").trim_end().to_owned()
    }

    fn read(&mut self, line: &str) -> Result<(), String> {
        let Some(marker) = line.trim().strip_prefix(MARKER) else {
            self.lines.push(line.to_owned());
            return Ok(());
        };
        let inside = marker
            .strip_suffix("*)")
            .filter(|inside| !inside.contains("*)"))
            .ok_or("a marker must have its line to itself")?;
        let (fields, remark) = inside.split_once(" -- ").unwrap_or((inside, ""));
        match (&fields.split_whitespace().collect_vec()[..], self.open.take()) {
            (["format", number @ (FORMAT | FIRST_FORMAT)], None) if !self.has_format => {
                (self.has_format, self.is_of_first_format) = (true, *number == FIRST_FORMAT);
            }
            (["format", other], None) if !self.has_format => {
                return Err(format!(
                    "it has format {other}, and this version of Obligato reads formats up to {FORMAT}"
                ));
            }
            _ if !self.has_format => return Err(NOT_OURS.to_owned()),
            (["generated", key, digest], None) => self.begin(Kind::Generated, key, digest, remark)?,
            (["goal", key, digest], None) => self.begin(Kind::Goal, key, digest, remark)?,
            (["retired", key, digest], None) => self.begin(Kind::Retired, key, digest, remark)?,
            (["proof", digest], Some((mut item, false))) if item.kind != Kind::Generated => {
                item.body.text = self.take_fenced(item.kind)?;
                item.proof.digest = (*digest).to_owned();
                self.open = Some((item, true));
            }
            (["end"], Some((mut item, in_proof))) if in_proof || item.kind == Kind::Generated => {
                let text = self.take_fenced(item.kind)?;
                *(if in_proof { &mut item.proof.text } else { &mut item.body.text }) = text;
                self.items.push(item);
            }
            (_, Some((item, _))) => return Err(format!("this marker does not belong inside `{}`", item.key)),
            (_, None) => return Err("this marker is damaged or out of place".to_owned()),
        }
        Ok(())
    }

    fn begin(&mut self, kind: Kind, key: &str, digest: &str, remark: &str) -> Result<(), String> {
        if !self.keys.insert(key.to_owned()) {
            return Err(format!("`{key}` appears twice"));
        }
        let body = Fenced { text: String::new(), digest: digest.to_owned() };
        let (key, remark) = (key.to_owned(), remark.trim().to_owned());
        self.open = Some((
            Item { kind, key, remark, before: self.take_text(), body, proof: Fenced::default(), is_optional: false },
            false,
        ));
        Ok(())
    }

    fn take_fenced(&mut self, kind: Kind) -> Result<String, String> {
        let text = self.take_text();
        if kind != Kind::Retired {
            return Ok(text);
        }
        let inside = text.strip_prefix("(*\n").and_then(|rest| rest.strip_suffix("\n*)"));
        inside
            .map(|inside| retilde(inside, -1))
            .ok_or_else(|| "the comment around a retired goal is damaged".to_owned())
    }
}

/// Adds a paragraph.
fn append(text: &mut String, paragraph: &str) {
    if !text.is_empty() && !paragraph.is_empty() {
        text.push_str("\n\n");
    }
    text.push_str(paragraph);
}

fn commented(text: &str) -> String {
    format!("(*\n{}\n*)", retilde(text, 1))
}

/// Changes the number of tildes in each `(~*` and `*~)`. One more makes them no comment brackets,
/// and one fewer undoes that.
fn retilde(text: &str, change: isize) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        result.push(first);
        rest = &rest[first.len_utf8()..];
        let after = rest.trim_start_matches('~');
        if matches!((first, after.chars().next()), ('(', Some('*')) | ('*', Some(')'))) {
            result += &"~".repeat((rest.len() - after.len()).saturating_add_signed(change));
            rest = after;
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fresh(goals: &[(&str, &str)]) -> Document {
        let goals = goals.iter().map(|(key, statement)| Item::goal(key, "a.casl:1, open", statement, "  sorry"));
        let head = Item::generated("theory.begin", "theory T imports Main begin");
        Document::new([head].into_iter().chain(goals).chain([Item::generated("theory.end", "end")]).collect())
    }

    fn regenerated(old: &str, goals: &[(&str, &str)]) -> (String, Vec<String>) {
        let (merged, notes) = fresh(goals).merged_with(Document::parse(old).unwrap());
        (merged.render(), notes)
    }

    #[test]
    fn a_changed_statement_marks_the_users_proof_once() {
        let edited = fresh(&[("a", "lemma a: P")]).render().replace("  sorry", "  by auto");
        assert_eq!(regenerated(&edited.replace('\n', "\r\n"), &[("a", "lemma a: P")]), (edited.clone(), Vec::new()));
        let (changed, notes) = regenerated(&edited, &[("a", "lemma a: Q")]);
        assert!(changed.contains(&format!("{CHANGED}\n  by auto")) && notes[0].contains("has changed"));
        assert_eq!(regenerated(&changed, &[("a", "lemma a: Q")]), (changed, Vec::new()));
    }

    #[test]
    fn an_edited_statement_is_restored_and_kept_in_a_comment() {
        let edited = fresh(&[("a", "lemma a: P")]).render().replace("a: P", "a: True");
        let (restored, notes) = regenerated(&edited, &[("a", "lemma a: P")]);
        assert_eq!(Document::parse(&restored).unwrap().items[1].body.text, "lemma a: P");
        assert!(restored.contains("lemma a: True\n*)") && notes[0].contains("restored"));
    }

    #[test]
    fn a_proof_outlives_its_goal_and_returns_with_it() {
        let edited =
            fresh(&[("a", "lemma a: P")]).render().replace("  sorry", "  by (simp add: foo[of \"(*)\"]) (* ok *)");
        let (without, _) = regenerated(&edited, &[]);
        assert!(without.contains("(~*~)"));
        assert_eq!(regenerated(&regenerated(&without, &[]).0, &[("a", "lemma a: P")]).0, edited);
    }

    #[test]
    fn damaged_and_foreign_files_are_refused() {
        let text = fresh(&[("a", "lemma a: P"), ("b", "lemma b: Q")]).render();
        let cause = |text: &str| Document::parse(text).unwrap_err().cause;
        assert_eq!(cause("theory Mine imports Main begin end"), NOT_OURS);
        assert!(cause(&text.replace("format 2", "format 3")).contains("format 3"));
        assert!(cause(&text.replace("goal b", "goal a")).contains("twice"));
        assert!(cause(&text.replacen("(* obligato: end *)", "", 1)).contains("does not belong"));
        assert!(
            cause(&text.replacen("(* obligato: end *)", "(* obligato: end *) lemma (* x *)", 1)).contains("to itself")
        );
        assert!(cause(text.trim_end().strip_suffix("(* obligato: end *)").unwrap()).contains("no end marker"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::default() })]

        #[test]
        fn no_line_that_the_user_adds_is_lost(
            places in prop::collection::vec(0..40_usize, 1..6),
            rounds in prop::collection::vec(prop::sample::subsequence(vec![("a", "A"), ("b", "B2"), ("c", "C"), ("d", "D")], 0..4), 1..4),
        ) {
            let mut lines = fresh(&[("a", "A"), ("b", "B"), ("c", "C")]).render().lines().map(str::to_owned).collect_vec();
            for (index, place) in places.iter().enumerate() {
                lines.insert(place % (lines.len() + 1), format!("mine{index}"));
            }
            let mut text = lines.join("\n");
            for goals in &rounds {
                text = regenerated(&text, goals).0;
                prop_assert!((0..places.len()).all(|index| text.matches(&format!("mine{index}")).count() == 1), "{text}");
            }
        }

        #[test]
        fn commenting_out_can_be_undone(text in "[(*)~ a]{0,12}") {
            let inside = retilde(&text, 1);
            prop_assert!(!inside.contains("(*") && !inside.contains("*)"));
            prop_assert_eq!(retilde(&inside, -1), text);
        }
    }
}
