//! The turns that the explicit search gets at one claim. Each starts anew, and so is worth it only with a larger allowance.

use crate::budget::{Budget, Limit, release_free_pages};
use crate::claim::Reason;
use crate::engines::{Judge, Method};
use crate::finite::{Allowance, Stop};
use crate::kernel::Settlement;

/// A search that runs out of time with this share of it is not started again.
const LARGE_SHARE: f64 = 0.5;

#[derive(Default)]
pub(crate) struct Turns {
    /// No search with this allowance, or less, would find anything new.
    spent: Option<Allowance>,
    /// What has ended the last search, if a limit has.
    pub limit: Option<Limit>,
}

impl Turns {
    /// What the search finds in this share of the time that is left, unless it stops or is not worth starting.
    pub(crate) fn take<T>(
        &mut self,
        (allowance, share): (Allowance, f64),
        judge: &dyn Judge,
        search: impl FnOnce(&Budget) -> Result<T, Stop>,
    ) -> Option<T> {
        if judge.method() == Method::Symbolic || self.spent.is_some_and(|spent| spent.includes(allowance)) {
            return None;
        }
        // If it runs out of memory, other methods still have theirs.
        let found = search(&judge.budget().share(share).job());
        self.limit = if let Err(Stop::Budget(limit)) = found { Some(limit) } else { None };
        self.spent = match found {
            Err(Stop::Budget(Limit::Time)) if share < LARGE_SHARE => self.spent,
            Err(Stop::Allowance) => Some(allowance),
            // A brief search lists fewer values of one choice than a longer one.
            Err(Stop::Unlisted) if allowance == Allowance::BRIEF => Some(allowance),
            _ => Some(Allowance::UNLIMITED),
        };
        if allowance != Allowance::BRIEF {
            release_free_pages();
        }
        found.ok()
    }

    /// The answer where no other method may be used.
    pub(crate) fn left_open(&self) -> Settlement {
        let why = || Reason::Incomplete("its states cannot be listed, or no run to a fault was confirmed".into());
        Settlement::open(self.limit.map_or_else(why, Reason::from), Vec::new())
    }
}
