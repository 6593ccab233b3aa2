//! The global allocator. It keeps a running total, and raises an alarm when that passes a ceiling
//! or the system refuses memory.
//!
//! An allocator must not allocate, lock or unwind, so this one decides nothing and does no I/O. It
//! wakes a guard thread, and waits while that looks into the alarm and perhaps ends the process.

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Heap;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicIsize, AtomicUsize};
use std::thread::{self, Thread};
use std::time::Duration;

#[cfg(target_os = "linux")]
use super::huge_pages::HugePages as Heap;

/// A thread adds to the shared total in steps of this size, so small allocations touch no atomic.
const STEP: usize = 256 << 10;

/// The guard answers in microseconds. If it has died, the work goes on after about ten seconds.
const PAUSE: Duration = Duration::from_micros(50);
const MAX_PAUSES: u32 = 100_000;

static ALLOCATED: AtomicIsize = AtomicIsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);
static GUARD: OnceLock<Thread> = OnceLock::new();
/// The gravest alarm that awaits the guard: none at 0, then bytes of growth, then [`REFUSED`].
static ALARM: AtomicUsize = AtomicUsize::new(0);
const REFUSED: usize = usize::MAX;

thread_local! {
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
    /// The guard would wait for itself.
    static IS_GUARD: Cell<bool> = const { Cell::new(false) };
}

/// Why the guard was woken.
pub(super) enum Alarm {
    /// The total is over the ceiling, and is about to grow by so many bytes.
    Growth(usize),
    /// The system gave no memory.
    Refused,
}

pub struct Allocator;

// SAFETY: every call goes to the heap with the caller's own arguments. The bookkeeping around it
// uses only atomics, constant thread-locals, `unpark` and `sleep`, which neither allocate nor unwind.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's contract is the same.
        granted(unsafe { Heap.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's contract is the same.
        granted(unsafe { Heap.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: the caller's contract is the same.
        granted(unsafe { Heap.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller's contract is the same.
        unsafe { Heap.dealloc(block, layout) }
    }
}

/// The bytes now allocated, to within a step for each thread.
pub(super) fn allocated() -> usize {
    ALLOCATED.load(Relaxed).max(0) as usize
}

/// Sets the total above which growth raises an alarm.
pub(super) fn set_ceiling(bytes: usize) {
    CEILING.store(bytes, Relaxed);
}

/// Names the thread that alarms wake. It has to call [`answer_alarm`] each time.
pub(super) fn appoint_guard(guard: Thread) {
    GUARD.get_or_init(|| guard);
}

/// Shows the guard the alarm, if there is one, and then lets the allocation go on.
pub(super) fn answer_alarm(judge: impl Fn(Alarm)) {
    IS_GUARD.set(true);
    // Another thread may raise a graver alarm while one is being judged.
    while let raised @ 1.. = ALARM.load(SeqCst) {
        judge(if raised == REFUSED { Alarm::Refused } else { Alarm::Growth(raised) });
        _ = ALARM.compare_exchange(raised, 0, SeqCst, SeqCst);
    }
}

#[cold]
fn raise(alarm: usize) {
    let Some(guard) = GUARD.get().filter(|_| !IS_GUARD.get()) else { return };
    ALARM.fetch_max(alarm, SeqCst);
    guard.unpark();
    (0..MAX_PAUSES).take_while(|_| ALARM.load(SeqCst) != 0).for_each(|_| thread::sleep(PAUSE));
}

#[inline]
fn count(change: isize) {
    let uncounted = UNCOUNTED.get().saturating_add(change);
    if uncounted.unsigned_abs() < STEP { UNCOUNTED.set(uncounted) } else { settle(uncounted) }
}

#[cold]
fn settle(change: isize) {
    UNCOUNTED.set(0);
    let total = ALLOCATED.fetch_add(change, Relaxed).saturating_add(change);
    if change > 0 && total.max(0) as usize > CEILING.load(Relaxed) {
        raise(change as usize);
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        raise(REFUSED);
    }
    block
}
