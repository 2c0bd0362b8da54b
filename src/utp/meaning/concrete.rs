//! Concrete values, and how they are written.

use itertools::Itertools;

use crate::logic::{Built, Simplifier, Sort, Term, normal};
use crate::utp::types::{Alphabet, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Concrete {
    Scalar(Term),
    Trace(Vec<Vec<Concrete>>),
    Set(Vec<Vec<Concrete>>),
    /// A component of a set's member that may have any value.
    Any,
}

impl Concrete {
    pub(crate) fn term(&self, sort: &Sort, simplifier: Simplifier) -> Built {
        let components = sort.components();
        match self {
            Self::Scalar(value) => Ok(value.clone()),
            Self::Trace(letters) => {
                let letter = |tuple: &Vec<Self>| {
                    tuple
                        .iter()
                        .zip(components)
                        .map(|(part, own)| part.term(own, simplifier))
                        .try_collect()
                        .map(Term::letter)
                };
                Ok(Term::word(&letters.iter().map(letter).collect::<Built<Vec<_>>>()?, sort))
            }
            Self::Set(members) => simplifier.set_where(sort, |point| {
                let agrees = |(own, part): (&Self, &Term)| simplifier.equal(part, &own.term(part.sort(), simplifier)?);
                let matches = |tuple: &Vec<Self>| {
                    tuple
                        .iter()
                        .zip(point)
                        .filter(|(own, _)| **own != Self::Any)
                        .map(agrees)
                        .process_results(|all| normal::and(all))
                };
                members.iter().map(matches).process_results(|any| normal::or(any))
            }),
            Self::Any => unreachable!("only a member of a set has open components"),
        }
    }

    /// The set of observations as a predicate.
    pub(super) fn as_predicate(&self, alphabet: &Alphabet) -> String {
        let Self::Set(members) = self else { unreachable!("a predicate is a set of observations") };
        let observation = |tuple: &Vec<Self>| {
            let mut rest = tuple.as_slice();
            let each = alphabet.variables().iter().flat_map(|(name, ty)| {
                let own;
                (own, rest) = rest.split_at(ty.sorts().len());
                facts(name, ty, own)
            });
            each.collect()
        };
        alternatives(members.iter().map(observation).collect())
    }
}

/// The conditions that say that `name` has this value.
pub(super) fn facts(name: &str, ty: &Type, parts: &[Concrete]) -> Vec<String> {
    match (ty, parts) {
        (Type::Record(_), _) if parts.contains(&Concrete::Any) => ty
            .fields()
            .into_iter()
            .flat_map(|(field, ty, at)| facts(&format!("{name}.{field}"), ty, &parts[at]))
            .collect(),
        (_, [Concrete::Any]) => Vec::new(),
        (Type::Bool, [Concrete::Scalar(value)]) => {
            vec![if value.as_truth() == Some(true) { name.to_owned() } else { format!("not {name}") }]
        }
        _ => vec![format!("{name} = {}", written(ty, parts))],
    }
}

fn alternatives(rows: Vec<Vec<String>>) -> String {
    let is_single = rows.len() == 1;
    let row = |facts: &Vec<String>| match facts.join(" /\\ ") {
        _ if facts.is_empty() => "true".to_owned(),
        all if is_single || facts.len() == 1 => all,
        all => format!("({all})"),
    };
    if rows.is_empty() { "false".to_owned() } else { rows.iter().map(row).join(" \\/ ") }
}

fn written(ty: &Type, parts: &[Concrete]) -> String {
    let list = |element: &Type, tuples: &[Vec<Concrete>]| tuples.iter().map(|tuple| written(element, tuple)).join(", ");
    match (ty, parts) {
        (Type::Record(_), _) => format!(
            "{{{}}}",
            ty.fields().into_iter().map(|(name, ty, at)| format!("{name} |-> {}", written(ty, &parts[at]))).join(", ")
        ),
        (Type::Trace(element), [Concrete::Trace(letters)]) => format!("<{}>", list(element, letters)),
        (Type::Set(member), [Concrete::Set(members)])
            if members.iter().flatten().any(|part| *part == Concrete::Any) =>
        {
            format!(
                "{{z : {member} | {}}}",
                alternatives(members.iter().map(|tuple| facts("z", member, tuple)).collect())
            )
        }
        (Type::Set(member), [Concrete::Set(members)]) => format!("{{{}}}", list(member, members)),
        (_, [Concrete::Scalar(value)]) => term(value).to_string(),
        _ => unreachable!("a value has the shape of its type"),
    }
}

fn term(value: &Term) -> Term {
    value.in_first_order(value.children().map(term).collect())
}
