//! How a notation plugs into the library language.
//!
//! The library reads definitions, all structuring and `data SPEC`. A notation reads its own items,
//! turns them into a [`Part`] of the specification, and says what its assertions claim. It may also read a whole
//! file by itself, as a [`Script`].

use std::sync::Arc;

use crate::casl::{BasicSpec, GlobalAnnotations};
use crate::claim::ClaimKind;
use crate::structure::{Goals, Part, Spec};
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser, Span, Spanned};

pub(crate) trait Notation: Sync {
    /// The names that `logic NAME` accepts, the usual one first.
    fn names(&self) -> &'static [&'static str];

    /// The keywords that begin its items. They end the CASL text before them, in which they are reserved.
    fn item_keywords(&self) -> &'static Dialect;

    /// All the words and symbols that are shown as its own.
    fn dialect(&self) -> &'static Dialect {
        self.item_keywords()
    }

    /// A word that may stand for `spec` under any logic, and puts the body into this notation.
    fn definition_keyword(&self) -> Option<&'static str> {
        None
    }

    /// Whether any of its items may stand under `then %implies`.
    fn can_be_implied(&self) -> bool {
        true
    }

    /// Reads items from one of [`Self::item_keywords`] up to the first token that belongs to none.
    fn parse(&self, parser: &mut Parser) -> Parsed<Box<dyn Basic>>;

    /// Reads a whole file that is no library, if it knows the text for its own. The parser is at the start.
    fn script(&self, _text: &str, _parser: &mut Parser) -> Option<Parsed<Script>> {
        None
    }

    /// An error in a part of `text` that is in this notation, in words that suit its users.
    fn explained(&self, error: Diagnostic, _text: &str) -> Diagnostic {
        error
    }

    /// Reads and checks what follows `assert NAME :` outside a specification, and claims it in the
    /// context, whose own specification is empty.
    fn assertion(&self, name: &Spanned<String>, _parser: &mut Parser, _context: &mut Context) -> Parsed<()> {
        let message = format!("in {}, an assertion stands inside a specification", self.names()[0]);
        Err(Diagnostic::error(message, name.span).with_help("move it before the `end` of the specification"))
    }
}

/// One specification, which takes the name of its file.
pub(crate) struct Script {
    /// The libraries and the specifications of theirs that it extends.
    pub imports: Vec<(&'static str, &'static str)>,
    /// Each extends those before it.
    pub sections: Vec<Spanned<Section>>,
}

pub(crate) enum Section {
    Data(BasicSpec),
    Items(Box<dyn Basic>),
}

/// A notation's items as they were read.
pub(crate) trait Basic {
    /// Checks the items, and gives the whole part: that of the context's specification with these
    /// items added. `None` leaves the part as it is, as after an error.
    fn elaborate(&self, context: &mut Context) -> Option<Arc<dyn Part>>;
}

/// The named specifications of a library, as far as it has been read.
pub(crate) trait Definitions {
    /// The specification with this name. `Err(None)` means that its fault has been reported already.
    fn spec(&self, name: &Spanned<String>) -> Result<Spec, Option<Diagnostic>>;
}

/// Where items or an assertion stand.
pub(crate) struct Context<'a> {
    /// All that comes before them, `data` included. It has the name of the enclosing definition.
    pub spec: Spec,
    /// The one of [`Notation::names`] that is in force.
    pub logic: &'static str,
    /// Whether they stand under `then %implies`, where they are claims and declare nothing.
    pub implied: bool,
    /// The library's annotations for parsing terms.
    pub annotations: &'a GlobalAnnotations,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub definitions: &'a dyn Definitions,
    pub claims: &'a mut Vec<PendingClaim>,
}

/// A claim whose goals are worked out only if somebody asks for them.
pub(crate) struct PendingClaim {
    pub name: String,
    pub spec: String,
    pub kind: ClaimKind,
    pub span: Span,
    pub goals: Box<dyn Fn() -> Goals + Send + Sync>,
}

impl Context<'_> {
    /// Makes a claim about the context's specification. `check` never calls `goals`.
    pub(crate) fn claim(
        &mut self,
        name: &str,
        kind: ClaimKind,
        span: Span,
        goals: impl Fn() -> Goals + Send + Sync + 'static,
    ) {
        let (name, spec, data) = (name.to_owned(), self.spec.name().to_owned(), self.spec.clone());
        let goals = move || data.part_goals(&goals);
        self.claims.push(PendingClaim { name, spec, kind, span, goals: Box::new(goals) });
    }

    /// The specification with this name. If there is none, an error has been reported.
    pub(crate) fn lookup(&mut self, name: &Spanned<String>) -> Option<Spec> {
        self.definitions.spec(name).map_err(|error| self.diagnostics.extend(error)).ok()
    }
}
