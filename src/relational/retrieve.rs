//! Reads and prints the relation after `via`, in which `Side.x` is the variable `x` of one side.

use itertools::Itertools;

use super::data_type::{DataType, refreshed, terms, written};
use crate::casl::ast::Formula;
use crate::casl::{Elaborator, GlobalAnnotations, parse_formula};
use crate::logic::{Signature, Substitution, Term, Var};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned};

/// They qualify a variable in any relation, and must where a data type is refined by itself.
const ROLES: [&str; 2] = ["abstract", "concrete"];

pub(super) struct Relation<'a> {
    formula: Formula,
    text: &'a str,
}

impl<'a> Relation<'a> {
    pub(super) fn parse(parser: &mut Parser<'a>, sides: &[Spanned<String>; 2]) -> Parsed<Self> {
        parser.qualifiers = sides.iter().map(|side| side.value.clone()).chain(ROLES.map(str::to_owned)).collect();
        let formula = parse_formula(parser, &[]);
        parser.qualifiers.clear();
        formula.map(|formula| Self { text: parser.snippet(formula.span), formula })
    }

    /// The formula over both states.
    pub(super) fn check(&self, sides: &[DataType; 2], data: &Spec, annotations: &GlobalAnnotations) -> Parsed<Term> {
        let (mut elaborator, both) = (Elaborator::new(data.signature(), annotations), sides.each_ref());
        // No quantifier captures these, as `forall x : S . A.x = x` would the variable itself.
        let own = sides.each_ref().map(|side| refreshed(&side.state));
        for (role, qualifier, vars) in itertools::izip!(ROLES, qualifiers(both), &own) {
            for (var, qualifier) in vars.iter().cartesian_product([role, qualifier].into_iter().dedup()) {
                elaborator.bind_profiled(&format!("{qualifier}.{}", var.name()), var);
            }
        }
        let (shared, plain): (Vec<&Var>, Vec<&Var>) = own.iter().flatten().partition(|var| is_shared(var, both));
        let ambiguous =
            shared.into_iter().unique_by(|var| (var.name().text(), var.sort())).map(Var::refreshed).collect_vec();
        plain.into_iter().chain(&ambiguous).for_each(|var| elaborator.bind_profiled(var.name().text(), var));
        let relation = elaborator.formula(&self.formula);
        let relation = relation.map_err(|error| self.with_declarations(error, both, data.signature().core()))?;
        match relation.free_vars().iter().find(|var| ambiguous.contains(var)) {
            Some(var) => Err(self.ambiguity(var.name().text(), both)),
            None => Ok(relation.instantiate(&own.concat(), &sides.each_ref().map(|side| terms(&side.state)).concat())),
        }
    }

    fn ambiguity(&self, name: &str, sides: [&DataType; 2]) -> Diagnostic {
        let mut error = Diagnostic::error(format!("both sides have a state variable `{name}`"), self.formula.span)
            .saying("so this relation must say which it means");
        for side in sides {
            let position = side.state.iter().position(|var| var.name().text() == name);
            error =
                error.with_label(position.map_or(side.span, |at| side.declarations[at]), format!("in {}", side.name));
        }
        error.with_help(way_out(name, sides))
    }

    /// Points at the variables of each side that the relation mentions, or at the side if there are none.
    fn with_declarations(&self, mut error: Diagnostic, sides: [&DataType; 2], data: &Signature) -> Diagnostic {
        let words = Parser::detached(self.text).ahead().map(|token| token.text).collect_vec();
        for side in sides {
            let before = error.labels.len();
            for (var, span) in side.state.iter().zip(&side.declarations) {
                if words.iter().any(|word| word == var.name().text()) {
                    error =
                        error.with_label(*span, format!("in {}, `{}` has sort {}", side.name, var.name(), var.sort()));
                }
            }
            if error.labels.len() == before {
                error = error.with_label(side.span, format!("the state of {}", side.name));
            }
        }
        let is_bare = |name: &&str| (0..words.len()).any(|at| words[at] == *name && (at == 0 || words[at - 1] != "."));
        let shared = sides[0].state.iter().filter(|var| is_shared(var, sides)).map(|var| var.name().text());
        let needs_roles = |name: &&str| sides[0].name == sides[1].name && words.iter().any(|word| word == name);
        let shared = shared.filter(|name| is_bare(name) || needs_roles(name)).map(|name| way_out(name, sides));
        let rivals = sides.into_iter().zip(qualifiers(sides)).flat_map(|(side, qualifier)| {
            let names = side.state.iter().filter(|var| has_rival(var, data)).map(|var| var.name().text());
            names.filter(is_bare).map(move |name| format!("write `{qualifier}.{name}` for the state variable"))
        });
        shared.chain(rivals).take(1).fold(error, Diagnostic::with_help)
    }
}

/// The relation as text that [`Relation`] reads. A variable is qualified if the other side or the data have its name.
pub(super) fn show(relation: &Term, sides: [&DataType; 2], data: &Signature) -> String {
    let mut qualified = Substitution::default();
    for (side, qualifier) in sides.into_iter().zip(qualifiers(sides)) {
        for var in side.state.iter().filter(|var| is_shared(var, sides) || has_rival(var, data)) {
            qualified
                .insert(var.clone(), Var::fresh(&format!("{qualifier}.{}", var.name()), var.sort().clone()).term());
        }
    }
    written(&relation.substitute(&qualified))
}

fn qualifiers(sides: [&DataType; 2]) -> [&str; 2] {
    let names = sides.map(|side| side.name.as_str());
    if names[0] == names[1] || names.iter().any(|name| ROLES.contains(name)) { ROLES } else { names }
}

fn is_shared(var: &Var, sides: [&DataType; 2]) -> bool {
    sides.iter().all(|side| side.state.iter().any(|own| own.name().text() == var.name().text()))
}

/// Whether the variable is an operation or a predicate, and so is overloaded with a symbol of the data.
fn has_rival(var: &Var, data: &Signature) -> bool {
    (var.sort().as_function().is_some() || var.sort().is_bool())
        && data.symbols().any(|(symbol, _)| symbol.name().text() == var.name().text())
}

fn way_out(name: &str, sides: [&DataType; 2]) -> String {
    let [abstract_side, concrete] = qualifiers(sides);
    format!("write `{abstract_side}.{name}` or `{concrete}.{name}`")
}
