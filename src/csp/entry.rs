//! How the library language reaches this notation.

use super::assertion::Model;
use super::{elaborate, syntax};
use crate::notation::{Basic, Context, Notation, Script};
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser, Spanned};

pub(crate) static NOTATION: &dyn Notation = &CspCasl;

const LOGICS: [&str; 4] = ["CspCASL", "CspCASL_Trace", "CspCASL_Failure", "CspCASL_FailureDivergence"];
const MODELS: [Option<Model>; 4] = [None, Some(Model::Traces), Some(Model::Failures), Some(Model::FailuresDivergences)];

/// The model in which a logic reads equations that are claimed, if its name says.
pub(super) fn model_of(logic: &str) -> Option<Model> {
    MODELS[LOGICS.iter().position(|name| *name == logic)?]
}

struct CspCasl;

impl Notation for CspCasl {
    fn names(&self) -> &'static [&'static str] {
        &LOGICS
    }

    fn item_keywords(&self) -> &'static Dialect {
        &Dialect { keywords: &["channel", "channels", "process", "assert"], symbols: &[], pasted: &[] }
    }

    fn dialect(&self) -> &'static Dialect {
        &syntax::PROCESSES
    }

    fn definition_keyword(&self) -> Option<&'static str> {
        Some("ccspec")
    }

    fn parse(&self, parser: &mut Parser) -> Parsed<Box<dyn Basic>> {
        Ok(Box::new(syntax::parse_items(parser)?))
    }

    fn script(&self, text: &str, parser: &mut Parser) -> Option<Parsed<Script>> {
        syntax::script::is_script(text).then(|| syntax::script::parse_script(parser, self.item_keywords()))
    }

    fn explained(&self, error: Diagnostic, text: &str) -> Diagnostic {
        syntax::fdr::named(error, text)
    }

    fn assertion(&self, name: &Spanned<String>, parser: &mut Parser, context: &mut Context) -> Parsed<()> {
        let assertion = syntax::parse_assertion(parser, name)?;
        if let Err(error) = elaborate::between_specifications(&assertion, context) {
            context.diagnostics.push(error);
        }
        Ok(())
    }
}
