//! A child process that is held to a budget and a memory cap, and never outlives its owner.

use super::stopwatch;
use crate::budget::{Budget, Limit};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

/// How long a wait may go without looking whether it was cancelled.
const CANCEL_INTERVAL: Duration = Duration::from_millis(50);
/// More output than this, for one request, is not a reply.
const MAX_OUTPUT: usize = 256 << 20;
/// How much of the end of standard error is kept, to explain a crash.
const KEPT_COMPLAINTS: usize = 2048;

/// Why a solver gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Failure {
    #[error("the time ran out")]
    Deadline,
    #[error("the memory cap was reached")]
    Memory,
    #[error("the run was cancelled")]
    Cancelled,
    #[error("{0}")]
    Start(String),
    #[error("the solver crashed: {0}")]
    Crash(String),
    #[error("the solver reported an error: {0}")]
    Error(String),
    #[error("the solver gave an unexpected reply: {0}")]
    Unexpected(String),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Time => Self::Deadline,
            Limit::Memory => Self::Memory,
            Limit::Cancelled => Self::Cancelled,
        }
    }
}

impl Failure {
    /// Whether the tool or the solver is to blame, and not a limit.
    pub(crate) fn is_fault(&self) -> bool {
        !matches!(self, Self::Deadline | Self::Memory | Self::Cancelled)
    }
}

/// Whether a solver's complaint is about a failed allocation.
pub(super) fn is_about_memory(complaint: &str) -> bool {
    let complaint = complaint.to_lowercase();
    ["out of memory", "memory exceeded", "bad_alloc"].iter().any(|sign| complaint.contains(sign))
}

/// The leader of a process group, which kills the whole group when its input closes.
///
/// The kernel closes that pipe however this process ends, so even SIGKILL leaves neither a solver
/// behind nor the children of a script that wraps one.
struct Guard(Child);

impl Guard {
    fn start() -> io::Result<Guard> {
        Command::new("/bin/sh")
            .args(["-c", "read line; kill -s KILL 0"])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .map(Guard)
    }

    fn group(&self) -> libc::pid_t {
        self.0.id().cast_signed()
    }

    fn kill_group(&self) {
        // SAFETY: the guard is not yet reaped, so the group's number cannot have been used again.
        unsafe { libc::killpg(self.group(), libc::SIGKILL) };
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.kill_group();
        let _ = self.0.wait();
    }
}

/// A supervised child. Dropping it kills it, with everything that it started.
pub(crate) struct Process {
    child: Child,
    guard: Guard,
    output: Vec<u8>,
    complaints: Vec<u8>,
    /// The child's processor time, as far as it has been credited.
    worked: Duration,
}

impl Process {
    /// Starts `command` with pipes for its three streams and, on Linux, a cap on its address space.
    pub(crate) fn start(command: &mut Command, megabytes: Option<u64>) -> io::Result<Process> {
        let guard = Guard::start()?;
        let child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(guard.group())
            .spawn()?;
        let process = Process { child, guard, output: Vec::new(), complaints: Vec::new(), worked: Duration::ZERO };
        #[cfg(target_os = "linux")]
        if let Some(megabytes) = megabytes {
            process.cap_memory(megabytes);
        }
        let input = descriptor(&process.child.stdin);
        // SAFETY: the descriptor is an open pipe that `process` owns.
        match unsafe { libc::fcntl(input, libc::F_SETFL, libc::O_NONBLOCK) } {
            0 => Ok(process),
            _ => Err(io::Error::last_os_error()),
        }
    }

    #[cfg(target_os = "linux")]
    fn cap_memory(&self, megabytes: u64) {
        /// Address space that code, stacks and shared libraries take before any work is done.
        const FOOTPRINT: u64 = 256;
        let bytes = megabytes.saturating_add(FOOTPRINT).saturating_mul(1 << 20);
        let limit = libc::rlimit64 { rlim_cur: bytes, rlim_max: bytes };
        let child = self.child.id().cast_signed();
        // SAFETY: `limit` outlives the call. It fails only if the child has ended or has a lower cap.
        unsafe { libc::prlimit64(child, libc::RLIMIT_AS, &limit, std::ptr::null_mut()) };
    }

    /// Writes all of `input`, then reads until `is_complete` accepts the output, and returns that.
    pub(crate) fn exchange(
        &mut self,
        input: &str,
        budget: &Budget,
        is_complete: impl Fn(&[u8]) -> bool,
    ) -> Result<String, Failure> {
        let mut input = input.as_bytes();
        while !(input.is_empty() && is_complete(&self.output)) {
            if self.child.stdout.is_none() && self.child.stderr.is_none() {
                return Err(self.post_mortem());
            }
            self.transfer(&mut input, budget)?;
        }
        Ok(self.take_output())
    }

    /// Writes all of `input` and leaves the output for a later call.
    pub(crate) fn send(&mut self, input: &str, budget: &Budget) -> Result<(), Failure> {
        let mut input = input.as_bytes();
        while !input.is_empty() {
            self.transfer(&mut input, budget)?;
        }
        Ok(())
    }

    /// Writes all of `input`, closes it, and returns all that the child prints.
    pub(crate) fn finish(&mut self, input: &str, budget: &Budget) -> Result<String, Failure> {
        self.send(input, budget)?;
        self.child.stdin = None;
        while self.child.stdout.is_some() || self.child.stderr.is_some() {
            self.transfer(&mut &[][..], budget)?;
        }
        Ok(self.take_output())
    }

    /// Ends the child, if it still runs, and says what became of it.
    pub(crate) fn post_mortem(&mut self) -> Failure {
        self.guard.kill_group();
        let status = self.child.wait();
        let complaints = String::from_utf8_lossy(&self.complaints).into_owned();
        let last_words = format!("{}\n{complaints}", self.take_output());
        if is_about_memory(&last_words) {
            return Failure::Memory;
        }
        let status = status.as_ref().map_or_else(io::Error::to_string, ExitStatus::to_string);
        match last_words.trim().lines().last() {
            Some(line) => Failure::Crash(format!("{status}: {line}")),
            None => Failure::Crash(status),
        }
    }

    fn take_output(&mut self) -> String {
        String::from_utf8(std::mem::take(&mut self.output))
            .unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned())
    }

    /// Waits until a pipe is ready, and moves what can be moved. Reading while writing keeps both
    /// sides from blocking on a full pipe.
    fn transfer(&mut self, input: &mut &[u8], budget: &Budget) -> Result<(), Failure> {
        budget.check()?;
        let wait = budget.remaining().min(CANCEL_INTERVAL);
        let watch = |fd, events| libc::pollfd { fd, events, revents: 0 };
        let child = &mut self.child;
        let wanted_input = if input.is_empty() { -1 } else { descriptor(&child.stdin) };
        let mut pipes = [
            watch(wanted_input, libc::POLLOUT),
            watch(descriptor(&child.stdout), libc::POLLIN),
            watch(descriptor(&child.stderr), libc::POLLIN),
        ];
        // SAFETY: the array has three entries. After a failure none is ready, and the caller retries.
        unsafe { libc::poll(pipes.as_mut_ptr(), 3, wait.as_millis() as i32 + 1) };
        if let Some(worked) = stopwatch::time_of(child) {
            stopwatch::add_solver_time(worked.saturating_sub(std::mem::replace(&mut self.worked, worked)));
        }
        let [writable, has_output, has_complaints] = pipes.map(|pipe| pipe.revents != 0);
        if writable && let Some(pipe) = &mut child.stdin {
            match pipe.write(input) {
                Ok(written) => *input = &input[written..],
                Err(error) if is_transient(&error) => {}
                // The child has stopped reading. Its output tells why.
                Err(_) => *input = &[],
            }
        }
        if has_output {
            read_some(&mut child.stdout, &mut self.output);
        }
        if has_complaints {
            read_some(&mut child.stderr, &mut self.complaints);
            let surplus = self.complaints.len().saturating_sub(KEPT_COMPLAINTS);
            self.complaints.drain(..surplus);
        }
        match self.output.len() > MAX_OUTPUT {
            true => Err(Failure::Unexpected("output without end".into())),
            false => Ok(()),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.guard.kill_group();
        // The child may have left the group.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The descriptor of a pipe or, for a closed one, the number that `poll` skips.
fn descriptor(pipe: &Option<impl AsRawFd>) -> RawFd {
    pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd)
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// Appends what a ready pipe holds, and closes the pipe at its end.
fn read_some(pipe: &mut Option<impl Read>, received: &mut Vec<u8>) {
    let mut chunk = [0; 16 << 10];
    match pipe.as_mut().map(|pipe| pipe.read(&mut chunk)) {
        Some(Ok(length @ 1..)) => received.extend_from_slice(&chunk[..length]),
        Some(Err(error)) if is_transient(&error) => {}
        _ => *pipe = None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn script(text: &str) -> Process {
        Process::start(Command::new("/bin/sh").args(["-c", text]), None).unwrap()
    }

    fn later() -> Budget {
        Budget::unlimited().child(Duration::from_secs(120))
    }

    #[test]
    fn large_input_and_output_do_not_block_each_other() {
        let text = "0123456789\n".repeat(100_000);
        assert_eq!(script("cat").finish(&text, &later()), Ok(text));
    }

    #[test]
    fn a_crash_is_reported_with_its_last_words() {
        let mut process = script("echo broken >&2; exit 3");
        let failure = process.exchange("x", &later(), |_| false).unwrap_err();
        assert!(matches!(&failure, Failure::Crash(why) if why.contains("broken")));
    }

    #[test]
    fn a_wait_ends_at_the_deadline_or_when_cancelled() {
        let budget = later();
        let mut process = script("sleep 600");
        let soon = budget.child(Duration::from_millis(20));
        assert_eq!(process.finish("", &soon), Err(Failure::Deadline));
        budget.cancel();
        assert_eq!(process.finish("", &budget), Err(Failure::Cancelled));
    }

    #[test]
    fn the_guard_kills_grandchildren_when_its_pipe_closes() {
        let mut process = script("sleep 600 & echo started; wait");
        process.exchange("", &later(), |output| !output.is_empty()).unwrap();
        process.guard.0.stdin = None;
        // The output ends only when every process that holds it is gone.
        assert_eq!(process.finish("", &later()), Ok(String::new()));
    }
}
