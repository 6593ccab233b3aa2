//! A sign of life during long work. Off a terminal it costs one system call.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use super::memory::memory_in_use;

/// Work that ends sooner than this shows nothing.
const DELAY: Duration = Duration::from_secs(1);
/// Often enough for the spinner to look alive.
const TICK: Duration = Duration::from_millis(125);

/// The indicator now on the screen.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// While this lives, long work shows what it is, its time and its memory.
pub struct Progress {
    /// Dropping the sender stops the thread.
    ticker: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `activity` completes "dlparse is ...": "parsing", "searching for ambiguity".
    #[must_use = "the indicator ends when this is dropped"]
    pub fn start(activity: &'static str) -> Self {
        if !io::stderr().is_terminal() {
            return Self { ticker: None };
        }
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || tick_until(&stopped, activity));
        Self { ticker: thread.ok().map(|thread| (stop, thread)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.ticker.take() {
            drop(stop);
            drop(thread.join());
        }
    }
}

/// Takes the indicator off the screen while `write` runs.
pub(super) fn suspended(write: impl FnOnce()) {
    match &*shown() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Takes the indicator off the screen for good, because results have begun to appear there.
pub(super) fn dismiss() {
    let mut shown = shown();
    shown.get_or_insert_with(ProgressBar::hidden).finish_and_clear();
}

/// Clears the indicator's line without allocating, for when the process is cut short.
pub(super) fn erasure() -> &'static str {
    match SHOWN.try_lock() {
        Ok(shown) if shown.as_ref().is_some_and(|bar| !bar.is_finished()) => "\r\x1b[2K",
        _ => "",
    }
}

fn tick_until(stopped: &mpsc::Receiver<()>, activity: &str) {
    let style = ProgressStyle::with_template("{spinner} {msg}, {elapsed}");
    let style = style.expect("the template is valid");
    let new_bar = || ProgressBar::new_spinner().with_style(style.clone()).with_elapsed(DELAY);
    let mut pause = DELAY;
    while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        pause = TICK;
        let mut shown = shown();
        let bar = shown.get_or_insert_with(new_bar);
        if !bar.is_finished() {
            bar.set_message(format!("{activity}: {}", HumanBytes(memory_in_use() as u64)));
            bar.tick();
        }
    }
    if let Some(bar) = shown().take_if(|bar| !bar.is_finished()) {
        bar.finish_and_clear();
    }
}

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}
