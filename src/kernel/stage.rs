//! A theory in the kernel's own encoding, with what has been established about it.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::Conversion;
use super::certificate::{Argument, Certificate};
use super::rules::transfer::Transferred;
use crate::claim::Reason;
use crate::collections::IndexSet;
use crate::logic::{Morphism, Symbol, Term, Theory};
use crate::passes::{Encoded, Flat, constructed};

/// Engines read it, so that they speak of the same symbols as the kernel. They cannot change it.
pub(crate) struct Stage {
    encoded: Encoded,
    /// The passes that have been checked, and the theories that they made.
    pub(super) transfers: RefCell<Vec<Rc<Transferred>>>,
    symbols: OnceCell<IndexSet<Symbol>>,
    equations: OnceCell<Flat>,
    with_tables: OnceCell<Option<Rc<Stage>>>,
}

impl Deref for Stage {
    type Target = Encoded;

    fn deref(&self) -> &Encoded {
        &self.encoded
    }
}

impl Stage {
    pub(crate) fn new(theory: &Arc<Theory>) -> Result<Rc<Self>, Reason> {
        Encoded::new(theory).map(Self::of)
    }

    fn of(encoded: Encoded) -> Rc<Self> {
        let (transfers, symbols, equations, with_tables) = Default::default();
        Rc::new(Self { encoded, transfers, symbols, equations, with_tables })
    }

    pub(crate) fn with_tables(&self) -> Option<&Rc<Self>> {
        self.with_tables.get_or_init(|| self.encoded.with_tables().map(Self::of)).as_ref()
    }

    /// The theory of the equations that hold by construction in every candidate for a model.
    pub(super) fn equations(&self) -> &Flat {
        self.equations.get_or_init(|| constructed::clauses_only(self))
    }

    /// The symbols that an argument may mention, in an order that is the same in every run.
    fn symbols(&self, argument: &Argument) -> Cow<'_, IndexSet<Symbol>> {
        let common = self.symbols.get_or_init(|| {
            let (signature, datatypes) = (&self.theory.signature, self.flat.datatypes());
            let sorts = datatypes.blocks().iter().flat_map(|block| &block.sorts);
            let constructors = sorts.flat_map(|member| datatypes.constructors(&member.sort));
            let accessors =
                constructors.flat_map(|each| [datatypes.tester(each)].into_iter().chain(datatypes.selectors(each)));
            signature
                .symbols()
                .map(|(symbol, _)| symbol)
                .chain(self.hosting.symbols())
                .chain(accessors)
                .cloned()
                .collect()
        });
        match argument {
            // A model also ranks what is generated.
            Argument::Model(..) => {
                let ranks = self.analysis().constraints.iter().flat_map(Term::symbols);
                Cow::Owned(common.iter().cloned().chain(ranks).collect())
            }
            _ => Cow::Borrowed(common),
        }
    }

    /// The argument as a certificate that a later run can read.
    pub(crate) fn certificate(&self, argument: Argument) -> Certificate {
        let mut mentioned = IndexSet::default();
        (|term: &Term| mentioned.extend(term.symbols())).argument(&argument);
        mentioned.retain(|symbol| !symbol.name().is_written() && !symbol.name().is_reserved());
        if mentioned.is_empty() {
            return Certificate { symbols: Vec::new(), argument };
        }
        let own = self.symbols(&argument);
        let entry = |symbol: &Symbol| Some((own.get_index_of(symbol)?, symbol.on(&symbol.fresh_parameters())));
        Certificate { symbols: mentioned.iter().filter_map(entry).collect(), argument }
    }

    /// The certificate's argument in this stage's symbols. A wrong renaming only makes it fail its check.
    pub(crate) fn argument<'c>(&self, certificate: &'c Certificate) -> Cow<'c, Argument> {
        let unchanged = Cow::Borrowed(&certificate.argument);
        if certificate.symbols.is_empty() {
            return unchanged;
        }
        let own = self.symbols(&certificate.argument);
        let pair = |(position, term): &'c (usize, Term)| Some((term.as_application()?.0, own.get_index(*position)?));
        let moved = certificate.symbols.iter().filter_map(pair);
        let moved = moved
            .filter(|(from, to)| from != to && from.builtin().is_none() && from.sorts().eq(to.sorts()))
            .collect_vec();
        if moved.is_empty() {
            return unchanged;
        }
        let mut renaming = Morphism::default();
        moved.into_iter().for_each(|(from, to)| renaming.map_symbol(from.clone(), to.clone()));
        (|term: &Term| renaming.term(term)).argument(&certificate.argument).map_or(unchanged, Cow::Owned)
    }
}
