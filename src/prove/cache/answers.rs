//! A prover's answers as the records of the cache.

use super::digest::TheoryDigest;
use super::terms::{Reader, Scope, Tables, TermRef, Writer};
use crate::claim::Reason;
use crate::collections::IndexSet;
use crate::kernel::Conversion;
use crate::kernel::certificate::Certificate;
use crate::logic::Term;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// A certificate, in which an axiom is a position in `axioms`.
#[derive(Serialize, Deserialize)]
pub(super) struct Settled {
    tables: Tables,
    axioms: Vec<StoredAxiom>,
    certificate: Certificate<TermRef>,
}

/// Positions in the theory change when other goals are edited.
#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
enum StoredAxiom {
    Hash(String),
    /// One that a pass has added, this far after the theory's own.
    Added(usize),
}

/// A search that found nothing. A search with less time need not be made.
#[derive(Serialize, Deserialize)]
pub(super) struct Unsettled {
    pub(super) limit: Duration,
    reason: StoredReason,
}

#[derive(Serialize, Deserialize)]
enum StoredReason {
    Time,
    Memory,
    Incomplete(String),
}

impl Unsettled {
    /// `None` for a reason that may not hold next time.
    pub(super) fn new(reason: &Reason, limit: Duration) -> Option<Unsettled> {
        let reason = match reason {
            Reason::Time => StoredReason::Time,
            Reason::Memory => StoredReason::Memory,
            Reason::Incomplete(text) => StoredReason::Incomplete(text.clone()),
            _ => return None,
        };
        Some(Unsettled { limit, reason })
    }

    pub(super) fn reason(self) -> Reason {
        match self.reason {
            StoredReason::Time => Reason::Time,
            StoredReason::Memory => Reason::Memory,
            StoredReason::Incomplete(text) => Reason::Incomplete(text),
        }
    }
}

impl Settled {
    pub(super) fn new(certificate: &Certificate, theory: &TheoryDigest, scope: &Scope) -> Option<Settled> {
        let mut storing = Storing { writer: Writer::new(scope), theory, axioms: IndexSet::default() };
        let certificate = storing.certificate(certificate)?;
        Some(Settled { tables: storing.writer.finish().0, axioms: storing.axioms.into_iter().collect(), certificate })
    }

    /// The certificate for a theory with this many axioms, unless `locate` has no position for one that it cites.
    pub(super) fn certificate(
        &self,
        scope: &Scope,
        axioms: usize,
        locate: &dyn Fn(&str) -> Option<usize>,
    ) -> Option<Certificate> {
        let position = |axiom: &StoredAxiom| match axiom {
            StoredAxiom::Hash(hash) => locate(hash),
            StoredAxiom::Added(offset) => axioms.checked_add(*offset),
        };
        let positions = self.axioms.iter().map(position).collect::<Option<_>>()?;
        Loading { reader: Reader::new(scope, &self.tables)?, positions }.certificate(&self.certificate)
    }
}

struct Storing<'a> {
    writer: Writer<'a>,
    theory: &'a TheoryDigest,
    axioms: IndexSet<StoredAxiom>,
}

impl Conversion<Term, TermRef> for Storing<'_> {
    fn term(&mut self, term: &Term) -> Option<TermRef> {
        Some(self.writer.term(term))
    }

    fn axiom(&mut self, position: usize) -> Option<usize> {
        let stored = match self.theory.axioms.get(position) {
            Some(hash) => StoredAxiom::Hash(hash.to_string()),
            None => StoredAxiom::Added(position - self.theory.axioms.len()),
        };
        Some(self.axioms.insert_full(stored).0)
    }
}

struct Loading<'a> {
    reader: Reader<'a>,
    positions: Vec<usize>,
}

impl Conversion<TermRef, Term> for Loading<'_> {
    fn term(&mut self, reference: &TermRef) -> Option<Term> {
        self.reader.term(*reference)
    }

    fn axiom(&mut self, stored: usize) -> Option<usize> {
        self.positions.get(stored).copied()
    }
}
