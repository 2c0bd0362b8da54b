//! The theory of one specification: its declarations, and then a lemma for each goal.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Serialize;

use super::block::Block;
use super::document::{DECLARATIONS, Document, Item};
use super::goals::{Goal, Plan};
use super::lemmas::{Legacy, Writer};
use super::origin::Origin;
use super::project::{Group, file_of};
use super::replay::Search;
use super::{names, support, transfer};

pub(super) struct GeneratedTheory {
    pub name: String,
    pub file: PathBuf,
    pub origin: Origin,
    pub support: Vec<&'static str>,
    /// The position in the project of the theory that it imports, which comes before it.
    pub parent: Option<usize>,
    pub document: Document,
    pub goals: Vec<Goal>,
    /// The text of its first item, from `begin` on.
    declarations: String,
}

#[derive(Serialize)]
struct Fields<'a> {
    spec: String,
    source: String,
    blocks: &'a [Block],
    omissions: &'a [String],
}

impl GeneratedTheory {
    /// The theory, and what it leaves to those that import it.
    pub(super) fn new(
        group: &Group,
        plan: Plan,
        (parent, legacy): (Option<usize>, Legacy),
        search: &mut dyn Search,
    ) -> (Self, Legacy) {
        let mut writer = Writer::new(&plan, legacy, search);
        let items = writer.items(&plan);
        let Writer { legacy, omissions, .. } = writer;
        let (spec, source) = (names::remark(group.spec), names::source(group.file));
        let declarations =
            support::render("theory", &Fields { spec, source, blocks: &plan.prelude.blocks, omissions: &omissions });
        let transfers = items.iter().any(transfer::is_transfer).then_some(transfer::SUPPORT);
        let goals = plan.pending.into_iter().map(|pending| pending.goal);
        let mut theory = Self {
            name: group.theory.clone(),
            file: file_of(&group.theory),
            origin: Origin::new(group.file, group.spec),
            support: plan.support.into_iter().chain(transfers).collect(),
            parent,
            goals: goals.filter(|goal| items.iter().any(|item| item.key == goal.name)).collect(),
            document: Document::new([items, vec![Item::generated("theory.end", "end")]].concat()),
            declarations,
        };
        theory.document.items.insert(0, theory.heading(None));
        (theory, legacy)
    }

    /// The last import decides what a short name means, so the specification's own names come last.
    fn heading(&self, parent: Option<&str>) -> Item {
        let imports = self.support.iter().copied().chain(parent).join(" ");
        Item::generated(DECLARATIONS, &format!("theory {}\n  imports {imports}\n{}", self.name, self.declarations))
    }

    /// Gives the theory and its parent the names that they have in this folder, and records whose it is.
    pub(super) fn settle_in(&mut self, folder: &Path, name: &str, parent: Option<&str>) {
        (self.name, self.file) = (name.to_owned(), file_of(name));
        self.document.items[0] = Item { remark: self.origin.remark(folder), ..self.heading(parent) };
    }
}
