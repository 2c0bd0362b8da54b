//! Models, as text.

use crate::claim::{HasModel, Reason, Thoroughness, Verdict};
use crate::collections::{HashMap, IndexMap};
use crate::engines::Consistency;
use crate::engines::models::survey::Listing;
use crate::kernel::Settlement;
use crate::kernel::rules::consistency::{by_clash, by_model};
use crate::logic::{self, Symbol, Term, Theory, Var};
use itertools::Itertools;
use serde::Serialize;
use std::sync::Arc;

/// A table with no more rows is easier to read than equations.
const SMALL_TABLE: usize = 8;

/// The parts of a model that its specification leaves open. Free types, and what the axioms define, are not listed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The carriers of the loose sorts.
    pub carriers: Vec<Carrier>,
    /// The symbols whose arguments have few values.
    pub tables: Vec<Table>,
    /// An equation for each other symbol.
    pub definitions: Vec<String>,
    /// A sentence for each case that the equations leave out and the goal depends on, with its value here.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unspecified: Vec<String>,
}

/// The values of a sort.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Carrier {
    /// The sort's name.
    pub sort: String,
    /// Its values. Those of an infinite carrier end in `...`.
    pub values: Vec<String>,
}

/// A symbol's value on every list of arguments.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The symbol's name, as in `__+__`.
    pub name: String,
    /// The name with its profile.
    pub symbol: String,
    /// One row for each list of arguments.
    pub rows: Vec<Row>,
    /// Equations that say the same as the rows, for a selector.
    #[serde(skip)]
    equations: Option<String>,
    /// The sorts of the arguments, and then of an operation's result.
    #[serde(skip)]
    pub(super) sorts: Vec<String>,
}

/// A symbol's value on one list of arguments.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The arguments.
    pub arguments: Vec<String>,
    /// The value, which may be `undefined`, `true` or `false`.
    pub value: String,
}

/// Whether a specification has a model.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "result", rename_all = "lowercase")]
pub enum ModelReport {
    /// It has one.
    #[non_exhaustive]
    Consistent {
        /// A model that has been checked against the axioms, unless one is only proved to exist.
        model: Option<Model>,
        /// Further models, if more were asked for. No two are isomorphic.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        others: Vec<Model>,
        /// Whether it is proved that there are no more, up to isomorphism.
        exhaustive: bool,
        /// Why one exists, if none is shown, or why no more are.
        notes: Vec<String>,
    },
    /// It has none.
    #[non_exhaustive]
    Inconsistent {
        /// Axioms that have no model together, if the reason is that simple.
        axioms: Vec<String>,
        /// The reason, if it is not.
        notes: Vec<String>,
    },
    /// Neither was shown.
    #[non_exhaustive]
    Open {
        /// Why.
        reason: String,
        /// Whether the tool or a solver went wrong.
        fault: bool,
    },
}

impl ModelReport {
    pub(crate) fn of_listing(Listing { models, is_whole }: &Listing, wanted: usize) -> ModelReport {
        let note = if *is_whole { "There is no other, up to isomorphism." } else { "No other was found." };
        let notes = (models.len() < wanted).then(|| note.to_owned()).into_iter().collect();
        let mut models = models.iter().map(Model::new);
        ModelReport::Consistent { model: models.next(), others: models.collect(), exhaustive: *is_whole, notes }
    }

    /// Its first line. `takes_any` says whether no conditions or sizes were given.
    pub(crate) fn headline(&self, spec: &str, takes_any: bool) -> String {
        let (a, such) = if takes_any { ("a", "") } else { ("such a", "such ") };
        match self {
            ModelReport::Consistent { others, .. } if !others.is_empty() => {
                format!("{spec} has these {} {such}models:", others.len() + 1)
            }
            ModelReport::Consistent { model: Some(model), .. } if model.is_empty() => {
                format!("{spec} has {a} model: its types and definitions fix one.")
            }
            ModelReport::Consistent { .. } => format!("{spec} has {a} model:"),
            ModelReport::Inconsistent { axioms, .. } if axioms.is_empty() => format!("{spec} has no {such}model:"),
            ModelReport::Inconsistent { .. } => format!("{spec} has no {such}model. These axioms clash:"),
            ModelReport::Open { reason, .. } => format!("No {such}model of {spec} was found, and no clash: {reason}"),
        }
    }

    pub(super) fn verdict(&self) -> super::Verdict {
        match self {
            ModelReport::Consistent { .. } => super::Verdict::Proved,
            ModelReport::Inconsistent { .. } => super::Verdict::Refuted,
            ModelReport::Open { .. } => super::Verdict::Open,
        }
    }

    pub(super) fn models(&self) -> Vec<&Model> {
        match self {
            ModelReport::Consistent { model, others, .. } => model.iter().chain(others).collect(),
            _ => Vec::new(),
        }
    }

    /// The axioms that clash, or else the notes.
    pub(super) fn remarks(&self) -> &[String] {
        match self {
            ModelReport::Inconsistent { axioms, .. } if !axioms.is_empty() => axioms,
            ModelReport::Consistent { notes, .. } | ModelReport::Inconsistent { notes, .. } => notes,
            ModelReport::Open { .. } => &[],
        }
    }

    /// The result of an argument that a model exists, unless it is open.
    pub(crate) fn of_argument(settlement: Settlement) -> Option<ModelReport> {
        let (verdict, notes) = (settlement.verdict(), settlement.notes);
        match verdict {
            Verdict::Proved => {
                Some(ModelReport::Consistent { model: None, others: Vec::new(), exhaustive: false, notes })
            }
            Verdict::Refuted => Some(ModelReport::Inconsistent { axioms: Vec::new(), notes }),
            Verdict::Open => None,
        }
    }

    /// What a search has found counts if the kernel takes it for a model of this theory, or a clash in it.
    pub(crate) fn of_search(theory: &Arc<Theory>, consistency: &Consistency) -> ModelReport {
        let claim = Arc::new(HasModel { theory: theory.clone(), thoroughness: Thoroughness::Full });
        let report = match consistency {
            Consistency::Model(witness) => by_model(&claim, witness).map(|_| ModelReport::Consistent {
                model: witness.model().map(Model::new),
                others: Vec::new(),
                exhaustive: false,
                notes: Vec::new(),
            }),
            Consistency::Clash(proof) => by_clash(&claim, proof.clone()).map(|_| {
                let axioms = proof.summary().all_facts().into_iter().map(|fact| theory.citation(&theory.axioms[fact]));
                ModelReport::Inconsistent { axioms: axioms.collect(), notes: Vec::new() }
            }),
            Consistency::Unknown(reason) => Err(reason.clone().into()),
        };
        report.map_err(Reason::from).unwrap_or_else(|reason| ModelReport::Open {
            reason: reason.to_string(),
            fault: matches!(reason, Reason::Fault(_)),
        })
    }
}

impl Model {
    pub(super) fn new(model: &logic::Model) -> Model {
        let texts = |terms: &[Term]| terms.iter().map(Term::to_string).collect();
        let table = |table: &logic::Table| Table {
            name: table.symbol.name().to_string(),
            symbol: table.symbol.to_string(),
            rows: table
                .rows
                .iter()
                .map(|(args, value)| Row { arguments: texts(args), value: value.to_string() })
                .collect(),
            equations: selection(table),
            sorts: table.symbol.sorts().filter(|sort| !sort.is_bool()).map(ToString::to_string).collect(),
        };
        let (chosen, unspecified): (Vec<_>, Vec<_>) =
            model.entries.iter().partition(|entry| entry.standing == logic::Standing::Chosen);
        let equations = model.definitions.iter().map(|each| each.symbol.on(&each.parameters).equals(each.body.clone()));
        Model {
            carriers: model
                .carriers
                .iter()
                .map(|(sort, values)| Carrier { sort: sort.to_string(), values: texts(values) })
                .collect(),
            tables: model.tables.iter().map(table).collect(),
            definitions: equations
                .map(|equation| equation.to_string())
                .chain(chosen.iter().map(ToString::to_string))
                .collect(),
            unspecified: unspecified.iter().map(ToString::to_string).collect(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parts() == 0
    }

    pub(super) fn parts(&self) -> usize {
        self.carriers.len() + self.tables.len() + self.definitions.len() + self.unspecified.len()
    }
}

/// The rows as equations, if the symbol takes a fixed argument of each constructor or is undefined on it.
fn selection(table: &logic::Table) -> Option<String> {
    let mut by_constructor: IndexMap<&Symbol, Vec<(&[Term], &Term)>> = IndexMap::default();
    for (args, value) in &table.rows {
        let (constructor, parts) = args.iter().exactly_one().ok()?.as_application()?;
        by_constructor.entry(constructor).or_default().push((parts, value));
    }
    let mut equations = Vec::new();
    for (constructor, rows) in by_constructor.iter().filter(|(_, rows)| !rows.iter().all(|row| row.1.is_undefined())) {
        let vars =
            constructor.args().iter().zip(1..).map(|(sort, at)| Var::new(format!("x{at}").as_str(), sort.clone()));
        let vars = vars.collect_vec();
        let taken = (0..vars.len()).find(|at| rows.iter().all(|(parts, value)| parts[*at] == **value))?;
        let argument = Some(constructor.on(&vars)).filter(|argument| *argument.sort() == table.symbol.args()[0])?;
        equations.push(format!("{} = {}", Term::apply(&table.symbol, vec![argument]), vars[taken].name()));
    }
    let rest = if equations.len() < by_constructor.len() { ", and is otherwise undefined" } else { "" };
    (table.rows.len() > SMALL_TABLE).then(|| format!("{}{rest}", equations.join(", ")))
}

impl Table {
    pub(super) fn is_relation(&self) -> bool {
        self.rows.iter().all(|row| matches!(row.value.as_str(), "true" | "false"))
    }

    /// The value of the rows that need not be listed.
    pub(super) fn blank(&self) -> &'static str {
        if self.is_relation() { "false" } else { "undefined" }
    }

    /// The whole table in one line: a constant, one value throughout, a selector, or a relation by its few true rows.
    pub(super) fn in_a_line(&self) -> Option<String> {
        let symbol = &self.symbol;
        if let Ok(value) = self.rows.iter().map(|row| &row.value).all_equal_value() {
            let verb = if self.rows[0].arguments.is_empty() { "=" } else { "is always" };
            return Some(format!("{symbol} {verb} {value}"));
        }
        if let Some(equations) = &self.equations {
            return Some(format!("{symbol} has {equations}"));
        }
        let tuple = |row: &Row| match &row.arguments[..] {
            [only] => only.clone(),
            several => format!("({})", several.join(", ")),
        };
        let blank = self.blank();
        let filled = self.rows.iter().filter(|row| row.value != blank).collect_vec();
        (2 * filled.len() <= self.rows.len()).then(|| match self.is_relation() {
            true => format!("{symbol} holds only for {}", filled.into_iter().map(tuple).join(", ")),
            false => {
                let mut maplets = filled.iter().map(|row| format!("{} |-> {}", tuple(row), row.value));
                format!("{symbol} is defined only by {}", maplets.join(", "))
            }
        })
    }

    /// The cells, with headings in the first row and column. The last argument runs along the top.
    pub(super) fn grid(&self) -> Vec<Vec<String>> {
        let cells: Vec<(String, &String, &String)> = self
            .rows
            .iter()
            .filter_map(|row| row.arguments.split_last().map(|(last, others)| (others.join(", "), last, &row.value)))
            .collect();
        let columns = cells.iter().map(|(_, column, _)| *column).unique().collect_vec();
        let values: HashMap<_, _> = cells.iter().map(|(row, column, value)| ((row, *column), *value)).collect();
        let line = |row: &String| {
            let value =
                |column: &&String| values.get(&(row, *column)).map_or_else(String::new, |value| (*value).clone());
            [row.clone()].into_iter().chain(columns.iter().map(value)).collect()
        };
        let heading = [String::new()].into_iter().chain(columns.iter().map(|column| (*column).clone())).collect();
        [heading].into_iter().chain(cells.iter().map(|(row, ..)| row).unique().map(line)).collect()
    }
}
