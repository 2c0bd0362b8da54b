//! The memory of this process, as the system counts it. No allocator is replaced, so the cap holds in any
//! program that uses the library.

/// The least that a run may take, however small the solvers' cap is.
const LEAST_ALLOWANCE: usize = 128 << 20;

/// How large the process may grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ceiling {
    resident: usize,
    mapped: usize,
}

impl Ceiling {
    pub(super) const NONE: Self = Self { resident: usize::MAX, mapped: usize::MAX };

    /// So much more than the process has now. Of a limited address space that is at most a third, since stacks take
    /// their part, and a table that doubles between two checks needs three times its size.
    pub(super) fn above_present(megabytes: u64) -> Self {
        let present = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        let wanted = usize::try_from(megabytes.saturating_mul(1 << 20)).unwrap_or(usize::MAX).max(LEAST_ALLOWANCE);
        let space = address_space().unwrap_or(usize::MAX);
        Self { resident: present + wanted.min(space.saturating_sub(present) / 3), mapped: space - space / 16 }
    }

    pub(super) fn is_passed(self) -> bool {
        let is_above = || {
            memory_stats::memory_stats()
                .is_some_and(|usage| usage.physical_mem > self.resident || usage.virtual_mem > self.mapped)
        };
        // What earlier work has freed must not count against this.
        is_above() && {
            release_free_pages();
            is_above()
        }
    }
}

/// The limit that `ulimit -v` sets, in bytes.
pub(super) fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` outlives the call.
    let is_known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    usize::try_from(limit.rlim_cur).ok().filter(|_| is_known && limit.rlim_cur != libc::RLIM_INFINITY)
}

/// Call this before threads start. glibc gives each a heap of its own, whose addresses no other can use even when
/// they are free, and a limited address space cannot afford that.
pub(crate) fn share_one_heap_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space().is_some() {
        // SAFETY: it sets a parameter under the allocator's lock.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

pub(crate) fn release_free_pages() {
    // SAFETY: it touches only memory that is free.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0)
    };
}
