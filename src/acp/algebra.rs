//! What ACP adds to a specification: actions, propositions, variables and definitions.

use std::sync::Arc;

use itertools::Itertools;

use super::communication::Communication;
use super::term::{Condition, Event, Process};
use super::truth::Truth;
use crate::collections::{HashSet, IndexMap, IndexSet};
use crate::logic::{Name, Sort, Var};
use crate::structure::{Goals, OwnSymbol, Part, Spec, Translation};

const ACTION: &str = "action";
const PROPOSITION: &str = "proposition";
const CONDITION: &str = "condition";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Declared {
    /// With the sorts of its parameters.
    Action(Vec<Sort>),
    Proposition,
    ProcessVariable,
    DataVariable(Sort),
    Condition(Arc<Condition>),
    /// An abbreviation.
    Process(Arc<Process>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Algebra {
    pub(super) names: IndexMap<Name, Declared>,
    pub communication: Communication,
    /// The values that propositions can take, in order, if that has been said.
    restriction: Option<Vec<Truth>>,
}

impl Declared {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Action(_) => ACTION,
            Self::Proposition => PROPOSITION,
            Self::ProcessVariable => "process variable",
            Self::DataVariable(_) => "data variable",
            Self::Condition(_) => CONDITION,
            Self::Process(_) => "process",
        }
    }

    /// Its kind, with an article.
    pub(super) fn description(&self) -> String {
        format!("{} {}", if let Self::Action(_) = self { "an" } else { "a" }, self.kind())
    }
}

impl Algebra {
    pub(crate) fn values(&self) -> &[Truth] {
        self.restriction.as_deref().unwrap_or(&Truth::ALL)
    }

    pub(super) fn restrict(&mut self, values: &[Truth]) -> Result<(), String> {
        let values = values.iter().copied().sorted().dedup().collect_vec();
        let known = self.restriction.get_or_insert_with(|| values.clone());
        if *known == values {
            return Ok(());
        }
        Err(format!("the values are already {}", known.iter().map(|value| value.letter()).join(", ")))
    }

    /// Adds a name, unless it has this very meaning already.
    pub(super) fn declare(&mut self, name: Name, meaning: Declared) -> Result<(), String> {
        match self.names.entry(name.clone()).or_insert_with(|| meaning.clone()) {
            known if *known == meaning => Ok(()),
            known if known.kind() == meaning.kind() => {
                Err(format!("the {} `{name}` has been declared differently", known.kind()))
            }
            known => Err(format!("`{name}` is already {}", known.description())),
        }
    }

    /// All actions, `t` last.
    pub(crate) fn alphabet(&self) -> Vec<Name> {
        self.all(|meaning| matches!(meaning, Declared::Action(_))).chain([Event::internal().action]).collect()
    }

    pub(crate) fn propositions(&self) -> Vec<Name> {
        self.all(|meaning| *meaning == Declared::Proposition).collect()
    }

    fn all(&self, wanted: impl Fn(&Declared) -> bool) -> impl Iterator<Item = Name> {
        self.names.iter().filter(move |(_, meaning)| wanted(meaning)).map(|(name, _)| name.clone())
    }

    pub(crate) fn parameters(&self, action: &Name) -> &[Sort] {
        if let Some(Declared::Action(sorts)) = self.names.get(action) { sorts } else { &[] }
    }

    /// Variables for an action's parameters. They are none of the user's, and the same whenever the mark is.
    pub(crate) fn placeholders(&self, action: &Name, mark: &str) -> Vec<Var> {
        let variable = |(index, sort): (usize, &Sort)| {
            let text = format!("{}{}{mark}", sort.name().text().to_lowercase(), index + 1);
            Var::new(Name::reserved(text), sort.clone())
        };
        self.parameters(action).iter().enumerate().map(variable).collect()
    }

    /// What a [`Condition::Named`] is defined as.
    pub(super) fn definition(&self, name: &Name) -> &Condition {
        let Some(Declared::Condition(body)) = self.names.get(name) else { unreachable!("`{name}` is no condition") };
        body
    }

    /// The conditions and all that they are made of, through definitions too.
    pub(crate) fn closure<'a>(&'a self, roots: impl IntoIterator<Item = &'a Condition>) -> Vec<&'a Condition> {
        let mut found = roots.into_iter().collect_vec();
        let mut unfolded = HashSet::default();
        let mut next = 0;
        while let Some(&condition) = found.get(next) {
            match condition {
                Condition::Named(name) if unfolded.insert(name) => found.push(self.definition(name)),
                _ => found.extend(condition.operands()),
            }
            next += 1;
        }
        found
    }

    /// The defined conditions on which this one depends.
    pub(super) fn dependencies<'a>(&'a self, condition: &'a Condition) -> IndexSet<&'a Name> {
        let parts = self.closure([condition]).into_iter();
        parts.filter_map(|part| if let Condition::Named(name) = part { Some(name) } else { None }).collect()
    }

    /// The conditions that are mutually recursive with this one. It is empty if there is no recursion.
    pub(super) fn cycle(&self, name: &Name) -> Vec<&Name> {
        let needed = self.dependencies(self.definition(name));
        if !needed.contains(name) {
            return Vec::new();
        }
        needed.into_iter().filter(|other| self.dependencies(self.definition(other)).contains(name)).collect()
    }

    /// Whether some part of these conditions looks back, with `previous`, at a part that is `wanted`.
    pub(super) fn recalls<'a>(
        &'a self,
        roots: impl IntoIterator<Item = &'a Condition>,
        wanted: impl Fn(&Condition) -> bool,
    ) -> bool {
        let recalled = self.closure(roots).into_iter().filter(|part| matches!(part, Condition::Previous(_)));
        self.closure(recalled).into_iter().any(wanted)
    }

    fn with(mut self, other: &Self, translation: &Translation) -> Result<Arc<dyn Part>, String> {
        let renamer = Renamer(translation);
        for (name, meaning) in &other.names {
            let image = translation.name(meaning.kind(), name);
            if image != *name && image.text() == Event::internal().action.text() {
                return Err(format!(
                    "`{name}` cannot become the internal action `{image}`; use `pre` to make steps internal"
                ));
            }
            self.declare(image, renamer.declared(meaning))?;
        }
        for (left, right, result) in other.communication.entries() {
            let result = result.map(|action| renamer.action(action));
            self.communication.declare(renamer.action(left), renamer.action(right), result)?;
        }
        self.communication.check_associative()?;
        other.restriction.iter().try_for_each(|values| self.restrict(values))?;
        Ok(Arc::new(self))
    }

    /// Something that this algebra says and the other does not.
    fn beyond(&self, other: &Self) -> Option<String> {
        let mut symbols = self.symbols().into_iter();
        let redefined = symbols.find(|symbol| other.names.get(&symbol.name) != self.names.get(&symbol.name));
        let mut pairs = self.alphabet().into_iter().cartesian_product(self.alphabet());
        let changed = pairs.find(|(a, b)| self.communication.of(a, b) != other.communication.of(a, b));
        let has_more_values = other.values().iter().any(|value| !self.values().contains(value));
        redefined
            .map(|symbol| format!("the {} `{}`", symbol.kind, symbol.name))
            .or(changed.map(|(a, b)| format!("`{a} | {b}`")))
            .or(has_more_values.then(|| "the set of values".into()))
    }
}

impl Part for Algebra {
    fn notation(&self) -> &'static str {
        "ACP"
    }

    fn symbols(&self) -> Vec<OwnSymbol> {
        let symbol = |(name, meaning): (&Name, &Declared)| {
            let is_variable = matches!(meaning, Declared::ProcessVariable | Declared::DataVariable(_));
            let profile = self.parameters(name).to_vec();
            (!is_variable).then(|| OwnSymbol { kind: meaning.kind(), name: name.clone(), profile })
        };
        self.names.iter().filter_map(symbol).collect()
    }

    fn unite(&self, other: &dyn Part) -> Result<Arc<dyn Part>, String> {
        let other = other.downcast::<Self>().ok_or_else(|| format!("{} is not ACP", other.notation()))?;
        self.clone().with(other, &Translation::default())
    }

    fn translate(&self, translation: &Translation) -> Result<Arc<dyn Part>, String> {
        Self::default().with(self, translation)
    }

    fn goals_in(&self, target: &Spec) -> Goals {
        match self.beyond(target.part::<Self>().unwrap_or(&Self::default())) {
            Some(what) => Goals::open(format!("{what} is declared differently in the target")),
            None => Goals::default(),
        }
    }
}

struct Renamer<'a>(&'a Translation);

impl Renamer<'_> {
    fn action(&self, name: &Name) -> Name {
        self.0.name(ACTION, name)
    }

    fn declared(&self, meaning: &Declared) -> Declared {
        match meaning {
            Declared::Action(sorts) => Declared::Action(sorts.iter().map(|sort| self.0.data.sort(sort)).collect()),
            Declared::DataVariable(sort) => Declared::DataVariable(self.0.data.sort(sort)),
            Declared::Condition(body) => Declared::Condition(self.condition(body)),
            Declared::Process(body) => Declared::Process(body.rewrite(&|part| self.outermost(part))),
            Declared::Proposition | Declared::ProcessVariable => meaning.clone(),
        }
    }

    fn outermost(&self, process: Process) -> Process {
        match process {
            Process::Action(event) => Process::Action(Event {
                action: self.action(&event.action),
                arguments: event.arguments.iter().map(|term| self.0.data.term(term)).collect(),
            }),
            Process::Guard(guard, body) => Process::Guard(self.condition(&guard), body),
            Process::Relabel(how, actions, body) => {
                Process::Relabel(how, actions.iter().map(|action| self.action(action)).collect(), body)
            }
            other => other,
        }
    }

    fn condition(&self, condition: &Condition) -> Arc<Condition> {
        Arc::new(match condition {
            Condition::Constant(_) | Condition::Initial => condition.clone(),
            Condition::Proposition(name) => Condition::Proposition(self.0.name(PROPOSITION, name)),
            Condition::Named(name) => Condition::Named(self.0.name(CONDITION, name)),
            Condition::Data { meaningful, holds } => {
                Condition::Data { meaningful: self.0.data.term(meaningful), holds: self.0.data.term(holds) }
            }
            Condition::Not(inner) => Condition::Not(self.condition(inner)),
            Condition::Defined(inner) => Condition::Defined(self.condition(inner)),
            Condition::Binary(how, left, right) => Condition::Binary(*how, self.condition(left), self.condition(right)),
            Condition::Last(action) => Condition::Last(self.action(action)),
            Condition::Previous(inner) => Condition::Previous(self.condition(inner)),
        })
    }
}
