//! The last line of defence for `--max-memory` and `--timeout`.
//!
//! Each stage of the library keeps to the limits itself, and gives the better message. The backstop
//! is a thread that watches the whole process, allows a little more so that the stage speaks first,
//! and then exits with 3.

use std::fs::File;
use std::io::{self, Write};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use dlparse::wording::show_bytes;

use super::allocator::{self, Alarm};
use super::memory::memory_in_use;
use super::progress;

/// The exit code for reaching a limit.
pub(super) const LIMIT_EXIT: u8 = 3;
pub(super) const RAISE_MEMORY: &str = "--max-memory SIZE raises the limit";
pub(super) const RAISE_TIME: &str = "--timeout SECONDS raises the limit";

/// What the program needs whatever its work: code, stacks and buffers.
const FIXED_MEMORY: usize = 8 << 20;
/// Long enough for a stage to come to its next look at the clock.
const GRACE: Duration = Duration::from_millis(250);
/// The guard only formats a message.
const GUARD_STACK: usize = 64 << 10;

/// Whether the guard may end the process for its time. It holds the lock while it does.
static TIMED: Mutex<bool> = Mutex::new(true);

static ADVICE: OnceLock<&str> = OnceLock::new();

/// Adds a hint to whatever message ends the process.
pub fn advise(hint: &'static str) {
    ADVICE.get_or_init(|| hint);
}

/// Ends the process when it passes these limits. Where no thread can be had, the stages' own
/// checks are all that holds.
pub(super) fn enforce(max_memory: usize, timeout: Option<Duration>) {
    let ceiling = max_memory.saturating_add(max_memory / 8).saturating_add(FIXED_MEMORY);
    let deadline = timeout.and_then(|limit| Instant::now().checked_add(limit.checked_add(GRACE)?));
    let guard = thread::Builder::new().stack_size(GUARD_STACK).spawn(move || {
        loop {
            allocator::answer_alarm(|alarm| judge(alarm, ceiling, max_memory));
            match deadline.zip(timeout) {
                None => thread::park(),
                Some((deadline, limit)) => wait_or_time_out(deadline, limit),
            }
        }
    });
    if let Ok(guard) = guard {
        allocator::appoint_guard(guard.thread().clone());
        allocator::set_ceiling(ceiling);
    }
}

/// Leaves the limits to the stages alone, for a command that gives each of several jobs a budget
/// of its own. A failed allocation still ends the process cleanly.
pub fn relax() {
    allocator::set_ceiling(usize::MAX);
    *TIMED.lock().unwrap_or_else(PoisonError::into_inner) = false;
}

/// Runs `work` to its end, even if time runs out meanwhile.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = TIMED.lock();
    work()
}

fn judge(alarm: Alarm, ceiling: usize, limit: usize) {
    match alarm {
        Alarm::Refused => stop(
            "out of memory: the system allows no more",
            "see `ulimit -v`, or try a smaller input",
        ),
        // Capacity that is never filled costs nothing, so ask the system before giving up. A vector
        // that has just doubled fills half of its new room, on average.
        Alarm::Growth(growth) if memory_in_use().saturating_add(growth / 2) > ceiling => {
            stop(&format!("the memory limit of {} was reached", show_bytes(limit)), RAISE_MEMORY)
        }
        Alarm::Growth(_) => {}
    }
}

/// Returns early if an alarm wakes the thread. It never waits for the lock, since the thread that
/// holds that may itself be waiting for an answer to an alarm.
fn wait_or_time_out(deadline: Instant, limit: Duration) {
    let left = deadline.checked_duration_since(Instant::now());
    if left.is_none()
        && let Ok(timed) = TIMED.try_lock()
        && *timed
    {
        stop(&format!("the time limit of {} s was reached", limit.as_secs_f64()), RAISE_TIME);
    }
    thread::park_timeout(left.unwrap_or(GRACE));
}

/// It does not allocate, as there may be no memory left.
fn stop(cause: &str, hint: &str) -> ! {
    if let Ok(mut out) = unlocked_stderr() {
        _ = writeln!(out, "{}dlparse: error: {cause}", progress::erasure());
        for hint in [hint].into_iter().chain(ADVICE.get().copied()) {
            _ = writeln!(out, " = help: {hint}");
        }
    }
    std::process::exit(LIMIT_EXIT.into())
}

/// The thread that raised the alarm may hold the lock on standard error.
fn unlocked_stderr() -> io::Result<File> {
    #[cfg(unix)]
    let copy = std::os::fd::AsFd::as_fd(&io::stderr()).try_clone_to_owned();
    #[cfg(windows)]
    let copy = std::os::windows::io::AsHandle::as_handle(&io::stderr()).try_clone_to_owned();
    copy.map(File::from)
}
