//! The last line of defence for `--max-memory` and `--timeout`.
//!
//! Each stage keeps to its own `Budget`, and gives the better message. The backstop watches the
//! whole process, allows a little more so that the stage speaks first, and then exits with 3.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use dlparse::internal::source::LimitExceeded;

use super::outcome::LIMIT_EXIT;
use super::{allocator, progress};

/// What the program needs whatever its work: code, stacks and buffers.
const FIXED_MEMORY: usize = 8 << 20;
const GRACE: Duration = Duration::from_millis(250);

static MAX_MEMORY: AtomicUsize = AtomicUsize::new(usize::MAX);
/// Whether the timer may end the process. It holds the lock while it does.
static TIMED: Mutex<bool> = Mutex::new(false);

static ADVICE: OnceLock<&str> = OnceLock::new();

/// Adds a hint to whatever message ends the process.
pub fn advise(hint: &'static str) {
    ADVICE.get_or_init(|| hint);
}

/// Ends the process when it passes these limits.
pub(super) fn enforce(max_memory: usize, timeout: Option<Duration>) {
    MAX_MEMORY.store(max_memory, Relaxed);
    let Some(limit) = timeout else { return };
    set_timed(true);
    let timer = thread::Builder::new().stack_size(64 << 10).spawn(move || {
        thread::sleep(limit.saturating_add(GRACE));
        if TIMED.lock().is_ok_and(|timed| *timed) {
            uninterrupted(|| {
                stop(LimitExceeded::Time { limit }, "--timeout SECONDS raises the limit")
            });
        }
    });
    if timer.is_err() {
        out_of_memory();
    }
}

/// Leaves the limits to the stages alone, for a command that gives each of several jobs a budget
/// of its own. A failed allocation still ends the process cleanly.
pub fn relax() {
    MAX_MEMORY.store(usize::MAX, Relaxed);
    set_timed(false);
}

/// The bytes that the process holds: resident where the system tells, otherwise allocated.
pub fn memory_in_use() -> usize {
    resident_bytes().unwrap_or_else(allocator::allocated)
}

/// Runs `work` to its end, even if time runs out meanwhile.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _held = TIMED.lock();
    work()
}

/// Called by the allocator as the heap grows, so it must not allocate.
pub(super) fn check_growth(allocated: usize, growth: usize) {
    let limit = MAX_MEMORY.load(Relaxed);
    let ceiling = limit.saturating_add(limit / 8).saturating_add(FIXED_MEMORY);
    // Capacity that is never filled costs nothing, so ask the system before giving up. A vector
    // that has just doubled fills half of its new room, on average.
    if allocated > ceiling && memory_in_use().saturating_add(growth / 2) > ceiling {
        stop(LimitExceeded::Memory { limit }, "--max-memory SIZE raises the limit");
    }
}

/// Called when the system refuses memory, so it must not allocate.
pub(super) fn out_of_memory() -> ! {
    stop("out of memory: the system allows no more", "see `ulimit -v`, or try a smaller input")
}

fn stop(cause: impl Display, hint: &str) -> ! {
    let erasure = progress::erasure();
    drop(write!(io::stderr().lock(), "{erasure}dlparse: error: {cause}\n = help: {hint}\n"));
    if let Some(advice) = ADVICE.get() {
        drop(writeln!(io::stderr().lock(), " = help: {advice}"));
    }
    std::process::exit(LIMIT_EXIT.into())
}

fn set_timed(timed: bool) {
    *TIMED.lock().unwrap_or_else(PoisonError::into_inner) = timed;
}

/// Read from Linux's status file, without allocating.
fn resident_bytes() -> Option<usize> {
    let mut status = [0; 4096];
    let len = File::open("/proc/self/status").ok()?.read(&mut status).ok()?;
    let mut lines = status[..len].split(|&byte| byte == b'\n');
    let figure = str::from_utf8(lines.find_map(|line| line.strip_prefix(b"VmRSS:"))?).ok()?;
    Some(figure.trim().strip_suffix(" kB")?.parse::<usize>().ok()? << 10)
}
