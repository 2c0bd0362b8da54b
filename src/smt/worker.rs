//! Makes the system's Z3 library behave as a solver executable, inside a child of this binary.
//!
//! The library is never called in the main process, where it could be neither killed nor capped.

use super::connection::{RESET, mark_command};
use std::ffi::{CStr, CString, c_char, c_void};
use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

/// The first argument of a worker. Z3's own arguments follow it.
pub(super) const ARGUMENT: &str = "--z3-worker";

static EXECUTABLE: OnceLock<PathBuf> = OnceLock::new();

// The `z3` crate links this function but does not wrap it. Its `Solver::from_string` is no
// substitute, because it hides parse errors.
unsafe extern "C" {
    fn Z3_eval_smtlib2_string(context: *mut c_void, commands: *const c_char) -> *const c_char;
}

/// In a worker, serves until the input ends and returns the result. In any other process, notes
/// that this executable can be started as a worker.
pub(crate) fn serve_if_asked() -> Option<io::Result<()>> {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_none_or(|first| first != ARGUMENT) {
        let _ = EXECUTABLE.set(std::env::current_exe().ok()?);
        return None;
    }
    Some(match arguments.any(|argument| argument == "-version") {
        true => writeln!(io::stdout(), "libz3 {}", z3::full_version()),
        false => serve(),
    })
}

/// This executable, if it is one that serves. A program that merely uses the crate is not.
pub(super) fn executable() -> Option<PathBuf> {
    EXECUTABLE.get().cloned()
}

fn serve() -> io::Result<()> {
    // The library's own `(reset)` leaves names behind, so each session gets a new context.
    while z3::with_z3_config(&z3::Config::new(), serve_until_reset)? {}
    Ok(())
}

/// Returns whether there is more input.
fn serve_until_reset() -> io::Result<bool> {
    let context = z3::Context::thread_local();
    let mark = mark_command();
    let mut output = io::stdout().lock();
    let mut request = String::new();
    for line in io::stdin().lock().lines() {
        let line = line?;
        if line == RESET {
            return Ok(true);
        }
        if line == mark {
            // The mark is evaluated apart, so that an error before it cannot swallow it.
            output.write_all(&evaluate(&context, &std::mem::take(&mut request))?)?;
            output.write_all(&evaluate(&context, &mark)?)?;
            output.flush()?;
        } else {
            // The library refuses the standard option, as if it came too late, but takes its own name for it.
            request += &line.replace("(set-option :produce-unsat-cores ", "(set-option :unsat_core ");
            request.push('\n');
        }
    }
    Ok(false)
}

fn evaluate(context: &z3::Context, commands: &str) -> io::Result<Vec<u8>> {
    let commands = CString::new(commands)?;
    let context = context.get_z3_context().as_ptr().cast();
    // SAFETY: the context is alive, and the reply is a C string that lasts until the next call.
    Ok(unsafe { CStr::from_ptr(Z3_eval_smtlib2_string(context, commands.as_ptr())) }.to_bytes().to_vec())
}
