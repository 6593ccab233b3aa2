//! The last line of defence for `--max-memory` and `--timeout`.
//!
//! Each stage of the library keeps to the limits itself, and gives the better message. The backstop
//! is a thread that watches the whole process, allows a little more so that the stage speaks first,
//! and then exits with 3.

use std::fs::File;
use std::io::{self, Write};
use std::sync::{Mutex, OnceLock, PoisonError};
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

static WATCHED: OnceLock<Watched> = OnceLock::new();
static ADVICE: OnceLock<&str> = OnceLock::new();

/// What the guard holds the process to.
struct Watched {
    max_memory: usize,
    /// That, with the allowance.
    ceiling: usize,
    /// When time is up, and the timeout that the user gave.
    deadline: Option<(Instant, Duration)>,
}

/// Adds a hint to whatever message ends the process.
pub fn advise(hint: &'static str) {
    ADVICE.get_or_init(|| hint);
}

/// Ends the process when it passes these limits. Where no thread can be had, the stages' own
/// checks are all that holds.
pub(super) fn enforce(max_memory: usize, timeout: Option<Duration>) {
    let ceiling = max_memory.saturating_add(max_memory / 8).saturating_add(FIXED_MEMORY);
    let deadline = timeout.and_then(|limit| Instant::now().checked_add(limit.checked_add(GRACE)?));
    WATCHED.get_or_init(|| Watched { max_memory, ceiling, deadline: deadline.zip(timeout) });
    if spawn_guard() {
        allocator::arm(ceiling);
    }
}

/// Leaves the limits to the stages alone, for a command that gives each of several jobs a budget
/// of its own. A failed allocation still ends the process cleanly.
pub fn relax() {
    allocator::lift_ceiling();
    *TIMED.lock().unwrap_or_else(PoisonError::into_inner) = false;
}

/// Runs `work` to its end, even if time runs out meanwhile.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = TIMED.lock();
    work()
}

/// A thread of Rust's calls `malloc` as it starts, for which glibc reserves 64 MiB of addresses.
/// Under `ulimit -v` the work would lack those. A bare thread reserves only its stack.
#[cfg(target_os = "linux")]
fn spawn_guard() -> bool {
    use std::mem::MaybeUninit;

    extern "C" fn start(_: *mut libc::c_void) -> *mut libc::c_void {
        guard()
    }
    let (mut thread, mut attributes) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    let attributes = attributes.as_mut_ptr();
    // SAFETY: the attributes are initialised before they are used, and `start` takes no argument
    // and never returns.
    unsafe {
        libc::pthread_attr_init(attributes) == 0 && {
            libc::pthread_attr_setstacksize(attributes, GUARD_STACK);
            libc::pthread_create(thread.as_mut_ptr(), attributes, start, std::ptr::null_mut()) == 0
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn spawn_guard() -> bool {
    std::thread::Builder::new().stack_size(GUARD_STACK).spawn(|| guard()).is_ok()
}

fn guard() -> ! {
    let &Watched { max_memory, ceiling, deadline } = WATCHED.wait();
    loop {
        let longest = deadline.map_or(Duration::MAX, |(end, limit)| time_left(end, limit));
        allocator::await_alarm(longest, |alarm| judge(alarm, ceiling, max_memory));
    }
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

/// Ends the process if there is none. It never waits for the lock, since the thread that holds that
/// may itself be waiting for the answer to an alarm.
fn time_left(deadline: Instant, limit: Duration) -> Duration {
    let left = deadline.checked_duration_since(Instant::now());
    if left.is_none()
        && let Ok(timed) = TIMED.try_lock()
        && *timed
    {
        stop(&format!("the time limit of {} s was reached", limit.as_secs_f64()), RAISE_TIME);
    }
    left.unwrap_or(GRACE)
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
