//! The declarations of a UTP specification, and what each name means at each point.

use std::sync::Arc;

use itertools::Itertools;

use super::ast::{Declaration, Definition, Meaning, TypeName, Word};
use super::types::{Alphabet, Type, is_output, undashed};
use crate::collections::{HashMap, HashSet};
use crate::logic::{Builtin, Name, Signature, Sort, Symbol};
use crate::syntax::Diagnostic;

/// The alphabet that `alphabet x : T` adds to.
pub(super) const MAIN: &str = "Main";
/// The record type of the main alphabet's variables, less the auxiliary ones.
const STATE: &str = "State";
const EVENT: &str = "Event";

/// What the declarations of one list of items have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Section {
    id: Name,
    /// The sections that it builds on.
    imports: HashSet<Name>,
    /// The sorts and symbols of the data, by the names that they have here.
    sorts: HashMap<String, Sort>,
    symbols: HashMap<String, Vec<Symbol>>,
}

impl Section {
    /// The numbers and `Event` are always known, unless the signature has sorts of those names.
    pub(super) fn after(scope: &Scope, signature: &Signature) -> Self {
        let standard = [Sort::int(), Sort::nat(), Sort::pos(), Sort::new(EVENT)];
        let sorts = standard.iter().chain(signature.sorts().filter(|sort| sort.name().is_written()));
        let written = signature.symbols().map(|(symbol, _)| symbol).filter(|symbol| symbol.name().is_written());
        Self {
            id: Name::fresh("section"),
            imports: scope.entries.iter().map(|entry| entry.section.id.clone()).collect(),
            sorts: sorts.map(|sort| (sort.to_string(), sort.clone())).collect(),
            symbols: Builtin::symbols()
                .iter()
                .chain(written)
                .map(|symbol| (symbol.name().to_string(), symbol.clone()))
                .into_group_map_with_hasher(Default::default()),
        }
    }

    pub(super) fn sort(&self, name: &str) -> Option<&Sort> {
        self.sorts.get(name)
    }

    /// The profiles of a name, or else those of the prefix operation that it spells.
    pub(super) fn symbols(&self, name: &str) -> &[Symbol] {
        self.symbols.get(name).or_else(|| self.symbols.get(&format!("{name}__"))).map_or(&[], Vec::as_slice)
    }
}

/// A declaration sees those before it in its section and its imports, so a later one may reuse a name.
#[derive(Clone, Debug)]
struct Entry {
    declaration: Arc<Declaration>,
    section: Arc<Section>,
}

/// The index of a declaration. The end of the scope is a place too, and sees all of it.
pub(super) type Place = usize;

pub(super) type Placed<'a> = (Place, &'a Definition);

/// Definitions are kept as they are written and expanded where they are used, so they follow an
/// alphabet as later declarations extend it.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    entries: Vec<Entry>,
}

impl Scope {
    pub(super) fn declare(&mut self, declaration: Declaration, section: &Arc<Section>) -> Place {
        self.entries.push(Entry { declaration: Arc::new(declaration), section: Arc::clone(section) });
        self.entries.len() - 1
    }

    /// Takes back the last declaration.
    pub(super) fn retract(&mut self) {
        self.entries.pop();
    }

    pub(super) fn end(&self) -> Place {
        self.entries.len()
    }

    pub(super) fn at(&self, place: Place) -> &Declaration {
        &self.entries[place].declaration
    }

    pub(super) fn section(&self, place: Place) -> &Section {
        &self.entries[place].section
    }

    pub(super) fn declarations(&self) -> impl DoubleEndedIterator<Item = (Place, &Declaration)> {
        self.entries.iter().map(|entry| &*entry.declaration).enumerate()
    }

    fn sees(&self, from: Place, place: Place) -> bool {
        let section = &self.entries[place].section.id;
        place < from
            && self
                .entries
                .get(from)
                .is_none_or(|own| own.section.id == *section || own.section.imports.contains(section))
    }

    /// The declarations of a name that stands for a value.
    fn named<'a>(&'a self, name: &str) -> impl DoubleEndedIterator<Item = (Place, &'a Declaration)> {
        self.declarations()
            .filter(move |(_, declaration)| declaration.name.value == name && declaration.names_a_value())
    }

    pub(super) fn lookup(&self, name: &str, from: Place) -> Option<(Place, &Meaning)> {
        self.named(name)
            .rfind(|(place, _)| self.sees(from, *place))
            .map(|(place, declaration)| (place, &declaration.meaning))
    }

    /// The general definition that a name has, and the versions of it for single alphabets. Those
    /// that `from` sees come first, the latest first; later ones follow, up to the name's next reuse.
    pub(super) fn definitions(&self, name: &str, from: Place) -> (Option<Placed<'_>>, Vec<Placed<'_>>) {
        fn version((place, declaration): (Place, &Declaration)) -> Option<(Place, &Definition)> {
            declaration
                .definition()
                .filter(|definition| definition.over.is_some())
                .map(|definition| (place, definition))
        }
        let earlier = || self.named(name).rev().filter(|(place, _)| self.sees(from, *place));
        let general =
            earlier().find(|entry| version(*entry).is_none()).and_then(|(place, own)| Some((place, own.definition()?)));
        let later = self.named(name).filter(|(place, _)| *place > from).map_while(version);
        (general, earlier().map_while(version).chain(later).collect())
    }

    /// The names that are visible, for suggestions.
    pub(super) fn names(&self, from: Place) -> impl Iterator<Item = &str> {
        let declared = self.entries[..from].iter().map(|entry| entry.declaration.name.value.as_str());
        declared.chain(self.section(from).symbols.keys().map(String::as_str))
    }

    pub(super) fn event(&self, place: Place) -> Symbol {
        Symbol::new(self.at(place).name.value.as_str(), Vec::new(), self.section(place).sorts[EVENT].clone())
    }

    /// The declared events, which are distinct.
    pub(super) fn events(&self) -> Vec<Symbol> {
        let places = self.declarations().filter(|(_, declaration)| matches!(declaration.meaning, Meaning::Event));
        places.map(|(place, _)| self.event(place)).unique().collect()
    }

    pub(super) fn resolve(&self, ty: &TypeName, from: Place) -> Result<Type, Diagnostic> {
        self.resolve_within(ty, from, false)
    }

    fn resolve_within(&self, ty: &TypeName, from: Place, in_state: bool) -> Result<Type, Diagnostic> {
        let name = ty.name.value.as_str();
        let mut record =
            self.declarations().filter(|(place, own)| own.name.value == name && self.sees(from, *place)).filter_map(
                |(place, own)| {
                    if let Meaning::Record(fields) = &own.meaning { Some((place, fields)) } else { None }
                },
            );
        if let (Some((place, fields)), []) = (record.next_back(), ty.args.as_slice()) {
            let fields =
                fields.iter().map(|(field, ty)| Ok((field.value.clone(), self.resolve_within(ty, place, in_state)?)));
            return fields.process_results(|fields| Type::record(fields));
        }
        if let Some(sort) = self.section(from).sort(&ty.to_string()) {
            return Ok(Type::Data(sort.clone()));
        }
        match (name, ty.args.as_slice()) {
            ("Bool", []) => Ok(Type::Bool),
            ("Set", [element]) => Ok(Type::Set(self.resolve_within(element, from, in_state)?.into())),
            ("Trace", [element]) => Ok(Type::Trace(self.resolve_within(element, from, in_state)?.into())),
            (STATE, []) if in_state => Err(Diagnostic::error(
                "the main alphabet's variables make up `State`, so none can hold one",
                ty.name.span,
            )
            .with_help("declare it in an alphabet of its own, as in `alphabet Name = input s : State`")),
            (STATE, []) => self.state(),
            _ => Err(Diagnostic::error(format!("unknown type `{ty}`"), ty.name.span)
                .with_note("a type is a sort of the data, a record, `Bool`, `State`, `Set[T]` or `Trace[T]`")
                .suggesting(
                    name,
                    self.section(from).sorts.keys().map(String::as_str).chain(["Bool", "Set", "Trace", STATE]),
                )),
        }
    }

    /// The variables of an alphabet, less the auxiliary ones if `only_state`.
    fn variables(&self, name: &str, only_state: bool) -> Result<Alphabet, Diagnostic> {
        let variables = self.declarations().filter_map(|(place, declaration)| match &declaration.meaning {
            Meaning::Variable { alphabet, ty, auxiliary } if alphabet == name && !(only_state && *auxiliary) => {
                Some(self.resolve_within(ty, place, only_state).map(|ty| (declaration.name.value.clone(), ty)))
            }
            _ => None,
        });
        variables.process_results(|variables| Alphabet::new(variables))
    }

    pub(super) fn state(&self) -> Result<Type, Diagnostic> {
        let variables = self.variables(MAIN, true)?;
        Ok(Type::record(
            variables
                .variables()
                .iter()
                .map(|(name, ty)| (undashed(name).to_owned(), ty.clone()))
                .unique_by(|own| own.0.clone()),
        ))
    }

    /// The names of the alphabets in the order in which they are tried: the default, then the latest first.
    pub(super) fn alphabet_names(&self) -> Vec<&str> {
        let default = self.declarations().rfind(|(_, own)| matches!(own.meaning, Meaning::DefaultAlphabet));
        let declared = self.declarations().rev().filter_map(|(_, own)| match &own.meaning {
            Meaning::Variable { alphabet, .. } => Some(alphabet.as_str()),
            _ => None,
        });
        let declared = declared.collect_vec();
        let main = declared.contains(&MAIN).then_some(MAIN);
        let default = default.map(|(_, own)| own.name.value.as_str()).filter(|name| declared.contains(name));
        default.into_iter().chain(main).chain(declared).chain([MAIN]).unique().collect()
    }

    /// The alphabets with their names, in the order in which they are tried.
    pub(super) fn alphabets(&self) -> Result<Vec<(&str, Alphabet)>, Diagnostic> {
        self.alphabet_names().into_iter().map(|name| Ok((name, self.variables(name, false)?))).collect()
    }

    /// Checks that a variable has the type that any other declaration gives it, with or without a dash.
    pub(super) fn check_variable(&self, name: &Word, ty: &Type) -> Result<(), Diagnostic> {
        for (place, other) in
            self.declarations().filter(|(_, other)| undashed(&other.name.value) == undashed(&name.value))
        {
            if let Meaning::Variable { ty: declared, .. } = &other.meaning
                && self.resolve(declared, place)? != *ty
            {
                let kind = if is_output(&name.value) { "output" } else { "variable" };
                return Err(Diagnostic::error(
                    format!("the {kind} `{}` is declared with two types", name.value),
                    name.span,
                )
                .with_label(other.name.span, format!("here it has type `{declared}`"))
                .with_help("give one of them another name"));
            }
        }
        Ok(())
    }

    pub(super) fn includes(&self, other: &Scope) -> bool {
        other.entries.iter().all(|entry| self.entries.iter().any(|own| own.is_same(entry)))
    }

    /// The declarations of both. Those that they share count once.
    pub(super) fn united(&self, other: &Scope) -> Result<Scope, String> {
        let is_in = |entry: &Entry, scope: &Scope| scope.entries.iter().any(|own| own.is_same(entry));
        let added = other.entries.iter().filter(|entry| !is_in(entry, self)).collect_vec();
        let only_here = self.entries.iter().filter(|entry| !is_in(entry, other));
        if let Some((own, _)) = only_here.cartesian_product(&added).find(|(own, theirs)| own.clashes_with(theirs)) {
            return Err(format!("`{}` is declared differently in the two", own.declaration.name.value));
        }
        let united = Scope { entries: self.entries.iter().chain(added).cloned().collect() };
        for (place, declaration) in united.declarations().skip(self.end()) {
            if let Meaning::Variable { ty, .. } = &declaration.meaning {
                let checked = united.resolve(ty, place).and_then(|ty| united.check_variable(&declaration.name, &ty));
                checked.map_err(|_| format!("`{}` is declared differently in the two", declaration.name.value))?;
            }
        }
        Ok(united)
    }

    /// The same declarations about other data.
    pub(super) fn with_data(&self, sort: impl Fn(&Sort) -> Sort, symbol: impl Fn(&Symbol) -> Symbol) -> Scope {
        let mut entries = Vec::new();
        for run in self.entries.chunk_by(|a, b| Arc::ptr_eq(&a.section, &b.section)) {
            let Section { id, imports, sorts, symbols } = &*run[0].section;
            let section = Arc::new(Section {
                id: id.clone(),
                imports: imports.clone(),
                sorts: sorts.iter().map(|(name, own)| (name.clone(), sort(own))).collect(),
                symbols: symbols.iter().map(|(name, own)| (name.clone(), own.iter().map(&symbol).collect())).collect(),
            });
            entries.extend(run.iter().map(|entry| Entry { section: Arc::clone(&section), ..entry.clone() }));
        }
        Scope { entries }
    }
}

impl Entry {
    fn is_same(&self, other: &Entry) -> bool {
        Arc::ptr_eq(&self.declaration, &other.declaration)
            && (Arc::ptr_eq(&self.section, &other.section) || self.section == other.section)
    }

    fn clashes_with(&self, other: &Entry) -> bool {
        let (a, b) = (&*self.declaration, &*other.declaration);
        let agree = match (&a.meaning, &b.meaning) {
            (Meaning::Variable { .. }, Meaning::Variable { .. }) => true,
            (Meaning::Event, Meaning::Event) | (Meaning::DefaultAlphabet, _) | (_, Meaning::DefaultAlphabet) => true,
            (
                Meaning::Definition(Definition { over: Some(this), .. }),
                Meaning::Definition(Definition { over: Some(that), .. }),
            ) => this.value != that.value,
            _ => false,
        };
        a.name.value == b.name.value && !agree
    }
}

impl Declaration {
    pub(super) fn definition(&self) -> Option<&Definition> {
        if let Meaning::Definition(definition) = &self.meaning { Some(definition) } else { None }
    }

    pub(super) fn names_a_value(&self) -> bool {
        !matches!(self.meaning, Meaning::DefaultAlphabet | Meaning::Record(_) | Meaning::Claim)
    }
}
