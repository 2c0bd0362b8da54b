//! What the kernel must not accept.

mod acp;
mod csp;
mod damage;
mod expansion;
mod explicit;
mod first_order;
mod interpretation;
mod isabelle;
mod relational;
mod safety;
mod systems;
mod utp;

use std::sync::Arc;

use crate::claim::Claim;
use crate::library::Loader;
use crate::logic::Obligation;

/// The claims of a library, by name.
pub(crate) struct Claims(pub Vec<Claim>);

impl Claims {
    pub(crate) fn of(text: &str) -> Self {
        let mut loader = Loader::new(Vec::new());
        loader.provide("test.casl", text);
        let library = loader.load("test.casl".as_ref());
        assert!(!loader.diagnostics().iter().any(|each| each.is_error()), "{:#?}", loader.diagnostics());
        Self(library.claims())
    }

    #[track_caller]
    pub(crate) fn named(&self, name: &str) -> &Claim {
        self.0.iter().find(|claim| claim.name == name).unwrap_or_else(|| panic!("there is no claim `{name}`"))
    }

    #[track_caller]
    pub(crate) fn obligation(&self, name: &str) -> &Arc<Obligation> {
        &self.named(name).obligations[0]
    }
}
