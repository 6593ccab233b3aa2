//! The global allocator: it keeps a running total for the backstop, and exits cleanly in place of
//! an abort when memory runs out.

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Heap;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use super::backstop;
#[cfg(target_os = "linux")]
use super::huge_pages::HugePages as Heap;

/// A thread adds to the shared total in steps of this size, so small allocations touch no atomic.
const STEP: usize = 256 << 10;

static ALLOCATED: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static UNCOUNTED: Cell<isize> = const { Cell::new(0) };
}

pub struct Allocator;

// SAFETY: every call goes to the heap with the caller's own arguments, and the
// bookkeeping around it neither allocates nor unwinds.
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

#[inline]
fn count(change: isize) {
    let uncounted = UNCOUNTED.get().saturating_add(change);
    if uncounted.unsigned_abs() < STEP { UNCOUNTED.set(uncounted) } else { settle(uncounted) }
}

#[cold]
fn settle(change: isize) {
    UNCOUNTED.set(0);
    let total = ALLOCATED.fetch_add(change, Relaxed).saturating_add(change);
    if change > 0 && total > 0 {
        backstop::check_growth(total as usize, change as usize);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        super::huge_pages::advise_small_blocks();
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { backstop::out_of_memory() } else { block }
}
