//! How the library language reaches this notation.

use std::sync::Arc;

use super::data_type::DataType;
use super::{always, assertion, parse};
use crate::notation::{Basic, Context, Notation};
use crate::structure::{Goals, OwnSymbol, Part, Spec, Translation};
use crate::syntax::{Dialect, Parsed, Parser, Spanned};

pub(crate) static NOTATION: &dyn Notation = &Relational;

struct Relational;

impl Notation for Relational {
    fn names(&self) -> &'static [&'static str] {
        &["Relational"]
    }

    fn item_keywords(&self) -> &'static Dialect {
        &parse::KEYWORDS
    }

    fn definition_keyword(&self) -> Option<&'static str> {
        Some("adt")
    }

    fn can_be_implied(&self) -> bool {
        false
    }

    fn parse(&self, parser: &mut Parser) -> Parsed<Box<dyn Basic>> {
        Ok(Box::new(parse::items(parser)))
    }

    fn assertion(&self, name: &Spanned<String>, parser: &mut Parser, context: &mut Context) -> Parsed<()> {
        if always::is_next(parser) {
            always::parse(parser)?.claim(name, context);
        } else {
            assertion::parse(parser)?.claim(name, context);
        }
        Ok(())
    }
}

impl Part for DataType {
    fn notation(&self) -> &'static str {
        "Relational"
    }

    fn symbols(&self) -> Vec<OwnSymbol> {
        Vec::new()
    }

    fn unite(&self, other: &dyn Part) -> Result<Arc<dyn Part>, String> {
        if other.downcast() == Some(self) {
            return Ok(Arc::new(self.clone()));
        }
        Err("two data types cannot be united; extend one of them with `then`".into())
    }

    fn translate(&self, translation: &Translation) -> Result<Arc<dyn Part>, String> {
        Ok(Arc::new(self.translated(&translation.data)))
    }

    fn goals_in(&self, target: &Spec) -> Goals {
        if target.part() == Some(self) {
            return Goals::default();
        }
        Goals::open("a view does not say in which semantics one data type is to refine another; use `assert`")
    }
}
