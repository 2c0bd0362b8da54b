//! How the library language reaches this notation.

use std::sync::Arc;

use super::ast::Item;
use super::declare::Declarer;
use super::elaborate::Failure;
use super::laws::Site;
use super::scope::Scope;
use super::{meaning, parse};
use crate::claim::{ClaimKind, Reason};
use crate::notation::{Basic, Context, Notation};
use crate::structure::{Goals, OwnSymbol, Part, Spec, Translation};
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser};

const NAME: &str = "UTP";

pub(crate) static NOTATION: &dyn Notation = &Utp;

struct Utp;

impl Notation for Utp {
    fn names(&self) -> &'static [&'static str] {
        &[NAME]
    }

    fn item_keywords(&self) -> &'static Dialect {
        &Dialect { keywords: parse::KEYWORDS, symbols: &[], pasted: &[] }
    }

    fn parse(&self, parser: &mut Parser) -> Parsed<Box<dyn Basic>> {
        Ok(Box::new(Items(parse::items(parser))))
    }
}

struct Items(Vec<Item>);

impl Basic for Items {
    fn elaborate(&self, context: &mut Context) -> Option<Arc<dyn Part>> {
        let spec = context.spec.clone();
        let theory = spec.theory();
        let mut declarer = Declarer::new(spec.part::<Scope>().cloned().unwrap_or_default(), &theory.signature);
        for item in &self.0 {
            let (name, outcome) = match item {
                Item::Declaration(declaration) => (&declaration.name, declarer.declare(declaration)),
                Item::Assertion(name, assertion) => {
                    let site =
                        Site { scope: &declarer.scope, section: &declarer.section, signature: declarer.signature };
                    let claim = site.laws(assertion).map(|laws| {
                        let data = Arc::clone(&theory);
                        context.claim(&name.value, ClaimKind::Assert, name.span, move || meaning::goals(&laws, &data));
                    });
                    (name, claim)
                }
            };
            context.diagnostics.extend(outcome.err().map(|failure| match failure {
                Failure::Invalid(error) => *error,
                Failure::Exhausted(exhausted) => Diagnostic::error(Reason::from(exhausted).to_string(), name.span),
            }));
        }
        Some(Arc::new(declarer.scope))
    }
}

impl Part for Scope {
    fn notation(&self) -> &'static str {
        NAME
    }

    /// Definitions are expanded by name, so a symbol map can rename or hide only the data.
    fn symbols(&self) -> Vec<OwnSymbol> {
        Vec::new()
    }

    fn unite(&self, other: &dyn Part) -> Result<Arc<dyn Part>, String> {
        Ok(Arc::new(self.united(other.downcast().ok_or("they are written in different notations")?)?))
    }

    fn translate(&self, translation: &Translation) -> Result<Arc<dyn Part>, String> {
        Ok(Arc::new(self.with_data(|sort| translation.data.sort(sort), |symbol| translation.data.symbol(symbol))))
    }

    fn goals_in(&self, target: &Spec) -> Goals {
        match target.part::<Scope>().is_some_and(|wider| wider.includes(self)) {
            true => Goals::default(),
            false => Goals::open(
                "a view does not relate the definitions of two UTP theories; state a Galois connection between them",
            ),
        }
    }
}
