//! The types that users see, values of them, and alphabets.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::logic::{Signature, Sort, Term, Var};
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Data(Sort),
    Trace(Arc<Type>),
    Set(Arc<Type>),
    /// The fields are in the order of their names.
    Record(Arc<[(String, Type)]>),
}

impl Type {
    pub(super) fn of_sort(sort: &Sort) -> Self {
        if sort.is_bool() { Self::Bool } else { Self::Data(sort.clone()) }
    }

    pub(super) fn record(fields: impl IntoIterator<Item = (String, Type)>) -> Self {
        Self::Record(fields.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).collect())
    }

    /// The sorts of a value's parts: one, unless it is a record.
    pub(super) fn sorts(&self) -> Vec<Sort> {
        match self {
            Self::Bool => vec![Sort::bool()],
            Self::Data(sort) => vec![sort.clone()],
            Self::Trace(element) => vec![Sort::sequence(element.sorts())],
            Self::Set(element) => vec![Sort::set(element.sorts())],
            Self::Record(fields) => fields.iter().flat_map(|(_, ty)| ty.sorts()).collect(),
        }
    }

    /// The sort of a type that is no record.
    pub(super) fn sort(&self) -> Sort {
        self.sorts().swap_remove(0)
    }

    /// The names of a value's parts, such as `s.tr`.
    fn part_names(&self, name: &str) -> Vec<String> {
        match self {
            Self::Record(fields) => {
                fields.iter().flat_map(|(field, ty)| ty.part_names(&format!("{name}.{field}"))).collect()
            }
            _ => vec![name.to_owned()],
        }
    }

    /// The fields of a record, each with the positions of its parts.
    pub(super) fn fields(&self) -> Vec<(&str, &Type, Range<usize>)> {
        let Self::Record(fields) = self else { return Vec::new() };
        let mut end = 0;
        let placed = fields.iter().map(|(name, ty)| {
            let start = end;
            end += ty.sorts().len();
            (name.as_str(), ty, start..end)
        });
        placed.collect()
    }

    /// The least type that holds the values of both.
    pub(super) fn join(&self, other: &Type, signature: &Signature) -> Option<Type> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Self::Data(a), Self::Data(b)) => {
                signature.least_common_supersorts(a, b).into_iter().next().map(Self::Data)
            }
            (Self::Set(a), Self::Set(b)) => Some(Self::Set(a.join(b, signature)?.into())),
            (Self::Record(these), Self::Record(those)) if self.has_fields_of(other) => {
                let fields = these
                    .iter()
                    .zip(those.iter())
                    .map(|((name, a), (_, b))| Some((name.clone(), a.join(b, signature)?)));
                fields.collect::<Option<_>>().map(Self::Record)
            }
            _ => None,
        }
    }

    pub(super) fn has_fields_of(&self, other: &Type) -> bool {
        matches!((self, other), (Self::Record(a), Self::Record(b)) if a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("Bool"),
            Self::Data(sort) => write!(f, "{sort}"),
            Self::Trace(element) => write!(f, "Trace[{element}]"),
            Self::Set(element) => write!(f, "Set[{element}]"),
            Self::Record(fields) => {
                write!(f, "{{{}}}", fields.iter().map(|(name, ty)| format!("{name} : {ty}")).join("; "))
            }
        }
    }
}

/// A term, with one core term for each of its type's sorts.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub ty: Type,
    pub parts: Vec<Term>,
}

impl Value {
    pub(super) fn scalar(ty: Type, term: Term) -> Self {
        Self { ty, parts: vec![term] }
    }

    pub(super) fn formula(formula: Term) -> Self {
        Self::scalar(Type::Bool, formula)
    }

    /// A value whose parts are fresh variables.
    pub(super) fn fresh(name: &str, ty: &Type) -> Self {
        let parts = ty.part_names(name).into_iter().zip(ty.sorts()).map(|(name, sort)| Var::fresh(&name, sort).term());
        Self { ty: ty.clone(), parts: parts.collect() }
    }

    pub(super) fn record(fields: Vec<(String, Value)>) -> Self {
        let ty = Type::record(fields.iter().map(|(name, value)| (name.clone(), value.ty.clone())));
        Self {
            ty,
            parts: fields.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).flat_map(|(_, value)| value.parts).collect(),
        }
    }

    pub(super) fn fields(&self) -> Vec<(String, Value)> {
        let field = |(name, ty, at): (&str, &Type, Range<usize>)| {
            (name.to_owned(), Self { ty: ty.clone(), parts: self.parts[at].to_vec() })
        };
        self.ty.fields().into_iter().map(field).collect()
    }

    /// The only part of a value that is no record.
    pub(super) fn term(&self) -> &Term {
        &self.parts[0]
    }

    /// The parts of a fresh value.
    pub(super) fn variables(&self) -> Vec<Var> {
        self.parts.iter().filter_map(Term::as_var).cloned().collect()
    }
}

/// Typed variables: the inputs, and then the outputs, whose names end in a dash.
#[derive(Clone, Debug, Default)]
pub(super) struct Alphabet(Arc<[(String, Type)]>);

pub(super) fn is_output(name: &str) -> bool {
    name.ends_with('\'')
}

pub(super) fn undashed(name: &str) -> &str {
    name.trim_end_matches('\'')
}

impl Alphabet {
    pub(super) fn new(variables: impl IntoIterator<Item = (String, Type)>) -> Self {
        Self(
            variables
                .into_iter()
                .unique_by(|(name, _)| name.clone())
                .sorted_by_key(|(name, _)| is_output(name))
                .collect(),
        )
    }

    pub(super) fn variables(&self) -> &[(String, Type)] {
        &self.0
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(own, _)| own == name)
    }

    pub(super) fn includes(&self, other: &Alphabet) -> bool {
        other.0.iter().all(|variable| self.0.contains(variable))
    }

    pub(super) fn filtered(&self, keep: impl Fn(&str) -> bool) -> Self {
        Self::new(self.0.iter().filter(|(name, _)| keep(name)).cloned())
    }

    pub(super) fn with(&self, other: &Alphabet) -> Self {
        Self::new(self.0.iter().chain(other.0.iter()).cloned())
    }

    pub(super) fn inputs(&self) -> Self {
        self.filtered(|name| !is_output(name))
    }

    pub(super) fn outputs(&self) -> Self {
        self.filtered(is_output)
    }

    /// The inputs as outputs, and the outputs as inputs.
    pub(super) fn mirrored(&self) -> Self {
        let mirror = |name: &str| if is_output(name) { undashed(name).to_owned() } else { format!("{name}'") };
        Self::new(self.0.iter().map(|(name, ty)| (mirror(name), ty.clone())))
    }

    pub(super) fn is_homogeneous(&self) -> bool {
        *self == self.mirrored()
    }

    /// The sort of its predicates, as sets of observations.
    pub(super) fn predicates(&self) -> Sort {
        Sort::set(self.0.iter().flat_map(|(_, ty)| ty.sorts()).collect())
    }
}

/// The order of the variables does not count.
impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        self.includes(other) && other.includes(self)
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            f.write_str("no variables")
        } else {
            write!(f, "{}", self.0.iter().map(|(name, _)| format!("`{name}`")).join(", "))
        }
    }
}
