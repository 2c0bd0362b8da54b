//! Threads with a stack for the deepest input. Walking a term, even to drop it, takes stack in proportion to its depth.

use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder, JoinHandle};

use super::memory;
use crate::syntax::STACK_BYTES;

/// The part of a limited address space that the stacks may take.
const STACKS_PERCENT: usize = 40;

static LARGE_STACKS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static HAS_LARGE_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Counts a stack for as long as its thread works.
struct Stack;

impl Drop for Stack {
    fn drop(&mut self) {
        LARGE_STACKS.fetch_sub(1, Ordering::Relaxed);
    }
}

fn prepare<T>(work: impl FnOnce() -> T) -> (Builder, impl FnOnce() -> T) {
    memory::share_one_heap_if_limited();
    LARGE_STACKS.fetch_add(1, Ordering::Relaxed);
    let stack = Stack;
    (Builder::new().stack_size(STACK_BYTES), move || {
        let _stack = stack;
        HAS_LARGE_STACK.set(true);
        work()
    })
}

/// Whether one more thread would leave enough address space for the work itself.
pub(crate) fn has_room() -> bool {
    let stacks = LARGE_STACKS.load(Ordering::Relaxed) + 1;
    memory::address_space().is_none_or(|space| stacks <= space / 100 * STACKS_PERCENT / STACK_BYTES)
}

pub(crate) fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<JoinHandle<T>> {
    let (builder, work) = prepare(work);
    builder.spawn(work)
}

/// Does the work on this thread if it has a large stack, and else waits for one that has.
pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if HAS_LARGE_STACK.get() {
        return Ok(work());
    }
    let (builder, work) = prepare(work);
    thread::scope(|scope| {
        Ok(builder.spawn_scoped(scope, work)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
