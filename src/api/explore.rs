//! Stepping through a process or a data type.

use super::{Error, Options, Project, on_large_stack};
use crate::engines::explore::{self, Walker};
use crate::kernel::Lemmas;
use crate::prove;
use crate::report::{Refusal, Scene};
use itertools::Itertools;

/// A process or a data type under way. Each request has [`Options::timeout`].
pub struct Explorer<'a> {
    walker: &'a mut dyn Walker,
    data: Vec<String>,
}

impl Explorer<'_> {
    /// Remarks on how the loose sorts are read. Loose operations and predicates stay symbolic.
    pub fn data(&self) -> &[String] {
        &self.data
    }

    /// The steps so far, the state, and what can happen next.
    pub fn scene(&mut self) -> Result<Scene, Refusal> {
        self.walker.scene()
    }

    /// Takes a step: an event such as `c.5`, a call such as `Put(3)`, or the number of an offer with values for its
    /// inputs, as in `2 5, 7`. `by COMPONENT` and then `where FORMULA` may follow. What is still open gets some value.
    pub fn take(&mut self, step: &str) -> Result<(), Refusal> {
        self.walker.take(step)
    }

    /// Takes the last step back, and says whether there was one.
    pub fn back(&mut self) -> bool {
        self.walker.back()
    }
}

impl Project {
    /// Lends an explorer of the named data type, or of a process over the named specification, such as `Count(0)`.
    /// Without a process, it is the specification's main one.
    pub fn explore<T: Send>(
        &self,
        spec: &str,
        process: Option<&str>,
        options: &Options,
        work: impl FnOnce(&mut Explorer) -> T + Send,
    ) -> Result<T, Error> {
        let (library, found) = self.spec(spec)?;
        if !explore::has_steps(found) {
            let specs = self.libraries().flat_map(|library| library.specs());
            let others = specs.filter(|(.., spec)| explore::has_steps(spec)).map(|(name, ..)| name).join(", ");
            let way_out = if others.is_empty() { others } else { format!("; these can be explored: {others}") };
            return Err(Error::Usage(format!("`{spec}` is no data type and has no CSP processes{way_out}")));
        }
        on_large_stack(|| {
            let explored = prove::with_judge(&options.settings()?, Lemmas::default(), |judge| {
                let lend = |walker: &mut dyn Walker, data| work(&mut Explorer { walker, data });
                explore::with_walker(&found.named(spec), library.annotations(), process, judge, lend)
            });
            options.check_cancelled()?;
            explored.map_err(|refusal| Error::Usage(refusal.to_string()))
        })
    }
}
