//! The global allocator. It keeps a running total, and raises an alarm when that passes a ceiling
//! or the system refuses memory.
//!
//! An allocator must not allocate or unwind, so this one decides nothing and does no I/O. It
//! wakes a guard thread, and waits while that looks into the alarm and perhaps ends the process.

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Heap;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

#[cfg(target_os = "linux")]
use super::huge_pages::HugePages as Heap;

/// A thread adds to the shared total in steps of this size, so small allocations touch no atomic.
const STEP: usize = 256 << 10;

/// The guard answers in microseconds. If it has died, the work goes on after this long.
const MAX_WAIT: Duration = Duration::from_secs(10);

static ALLOCATED: AtomicIsize = AtomicIsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);
static HAS_GUARD: AtomicBool = AtomicBool::new(false);
/// The gravest alarm that awaits the guard, and the signal that it has come or gone.
static ALARM: Mutex<Option<Alarm>> = Mutex::new(None);
static CHANGED: Condvar = Condvar::new();

thread_local! {
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
    /// The guard would wait for itself.
    static IS_GUARD: Cell<bool> = const { Cell::new(false) };
}

/// Why the guard was woken, the less grave first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Alarm {
    /// The total is over the ceiling, and is about to grow by so many bytes.
    Growth(usize),
    /// The system gave no memory.
    Refused,
}

pub struct Allocator;

// SAFETY: every call goes to the heap with the caller's own arguments. The bookkeeping around it
// uses only atomics, constant thread-locals and a lock that only the guard holds while it allocates,
// so it neither recurses nor unwinds.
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

/// Says that a guard calls [`await_alarm`], and sets the total above which growth raises one.
pub(super) fn arm(ceiling: usize) {
    HAS_GUARD.store(true, Relaxed);
    CEILING.store(ceiling, Relaxed);
}

/// From now on only a refusal raises an alarm.
pub(super) fn lift_ceiling() {
    CEILING.store(usize::MAX, Relaxed);
}

/// Waits so long for an alarm. If one comes, has it judged, and then lets the allocation go on.
pub(super) fn await_alarm(longest: Duration, judge: impl FnOnce(Alarm)) {
    IS_GUARD.set(true);
    let alarm = ALARM.lock().unwrap_or_else(PoisonError::into_inner);
    if let Ok((mut alarm, _)) = CHANGED.wait_timeout_while(alarm, longest, |it| it.is_none()) {
        if let Some(raised) = alarm.take() {
            judge(raised);
        }
        CHANGED.notify_all();
    }
}

#[cold]
fn raise(raised: Alarm) {
    if HAS_GUARD.load(Relaxed)
        && !IS_GUARD.get()
        && let Ok(mut alarm) = ALARM.lock()
    {
        *alarm = Some(raised).max(*alarm);
        CHANGED.notify_all();
        drop(CHANGED.wait_timeout_while(alarm, MAX_WAIT, |it| it.is_some()));
    }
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
        raise(Alarm::Growth(change as usize));
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        raise(Alarm::Refused);
    }
    block
}
