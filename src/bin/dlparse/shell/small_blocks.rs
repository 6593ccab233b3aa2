//! Small blocks on huge pages.
//!
//! The system's allocator keeps small blocks on 4 KiB pages, and faulting those in takes a tenth to
//! a fifth of a run that compiles a large grammar or reads a graph. So once a run proves not to be
//! tiny, its first thread takes small blocks from a region of its own, which dlmalloc manages.
//! Other threads keep to the system's allocator, so that they do not queue for one lock.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use dlmalloc::Dlmalloc;

/// Addresses cost nothing until they are touched. Past these, blocks come from the system again.
const REGION_BYTES: usize = 1 << 30;
/// A run that allocates less than this, as on a small grammar, is spared clearing a huge page.
const OPENS_AFTER: usize = 1 << 20;
pub(super) const HUGE_PAGE: usize = 2 << 20;

/// The region's first address. Until it is opened, one that puts no block inside it.
static START: AtomicUsize = AtomicUsize::new(UNOPENED);
const UNOPENED: usize = usize::MAX - REGION_BYTES;
static POOL: Mutex<Dlmalloc<Region>> =
    Mutex::new(Dlmalloc::new_with_allocator(Region { used: Cell::new(0) }));

thread_local! {
    /// How much more this thread takes from the system before it tries to open the region.
    static UNTIL_OPENING: Cell<usize> = const { Cell::new(OPENS_AFTER) };
    static OWNS_REGION: Cell<bool> = const { Cell::new(false) };
}

pub(super) struct SmallBlocks;

// SAFETY: a block's address says whether it is the pool's or the system's, so each goes back to
// where it came from, with its own layout. Nothing allocates while the pool is locked.
unsafe impl GlobalAlloc for SmallBlocks {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        unsafe {
            let pooled =
                uses_pool(layout.size()).then(|| pool().malloc(layout.size(), layout.align()));
            pooled.filter(|block| !block.is_null()).unwrap_or_else(|| System.alloc(layout))
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is the same. A failed `realloc` leaves the block as it was.
        unsafe {
            let resized = match is_pooled(block) {
                true => pool().realloc(block, old.size(), old.align(), size),
                false if uses_pool(size.saturating_sub(old.size())) => ptr::null_mut(),
                false => return System.realloc(block, old, size),
            };
            if resized.is_null() { moved(self, block, old, size) } else { resized }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe {
            match is_pooled(block) {
                true => pool().free(block, layout.size(), layout.align()),
                false => System.dealloc(block, layout),
            }
        }
    }
}

/// Resizes a block by copying it into a new one.
///
/// # Safety
/// As for [`GlobalAlloc::realloc`].
pub(super) unsafe fn moved(
    heap: &impl GlobalAlloc,
    block: *mut u8,
    old: Layout,
    size: usize,
) -> *mut u8 {
    // SAFETY: the caller promises that `size` makes a valid layout, and that `block` is a live one
    // of layout `old`. A new block cannot overlap it.
    unsafe {
        let new = heap.alloc(Layout::from_size_align_unchecked(size, old.align()));
        if !new.is_null() {
            ptr::copy_nonoverlapping(block, new, old.size().min(size));
            heap.dealloc(block, old);
        }
        new
    }
}

/// Maps zeroed memory, and asks for huge pages. Gives null if the system refuses. The kernel aligns
/// a mapping whose length is a whole number of huge pages.
pub(super) fn map(len: usize, flags: libc::c_int) -> *mut u8 {
    let (access, flags) =
        (libc::PROT_READ | libc::PROT_WRITE, flags | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: an anonymous mapping at an address of the kernel's choosing disturbs no other.
    let block = unsafe { libc::mmap(ptr::null_mut(), len, access, flags, -1, 0) };
    if block == libc::MAP_FAILED {
        return ptr::null_mut();
    }
    // SAFETY: advice about our own mapping changes no contents. Where it is refused, pages are small.
    unsafe { libc::madvise(block, len, libc::MADV_HUGEPAGE) };
    block.cast()
}

#[inline]
fn is_pooled(block: *mut u8) -> bool {
    block.addr().wrapping_sub(START.load(Relaxed)) < REGION_BYTES
}

/// Whether this thread takes its next `bytes` from the pool.
#[inline]
fn uses_pool(bytes: usize) -> bool {
    if !OWNS_REGION.get() {
        let left = UNTIL_OPENING.get().checked_sub(bytes);
        UNTIL_OPENING.set(left.unwrap_or(usize::MAX));
        OWNS_REGION.set(left.is_none() && open());
    }
    OWNS_REGION.get()
}

/// Maps the region, unless another thread has. Under `ulimit -v` addresses are scarce, so it does not.
#[cold]
fn open() -> bool {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: it only writes to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    let _locked = pool();
    if limit.rlim_cur != libc::RLIM_INFINITY || START.load(Relaxed) != UNOPENED {
        return false;
    }
    let region = map(REGION_BYTES, libc::MAP_NORESERVE);
    if !region.is_null() {
        START.store(region.expose_provenance(), Relaxed);
    }
    !region.is_null()
}

#[inline]
fn pool() -> MutexGuard<'static, Dlmalloc<Region>> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Hands the region to dlmalloc in whole huge pages, and takes none back.
struct Region {
    used: Cell<usize>,
}

// SAFETY: each stretch is a part of the open region that was not handed out before.
unsafe impl dlmalloc::Allocator for Region {
    fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
        let (used, size) = (self.used.get(), size.next_multiple_of(HUGE_PAGE));
        if size > REGION_BYTES - used {
            return (ptr::null_mut(), 0, 0);
        }
        self.used.set(used + size);
        (ptr::with_exposed_provenance_mut(START.load(Relaxed) + used), size, 0)
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, _: *mut u8, _: usize, _: usize) -> bool {
        false
    }

    fn free(&self, _: *mut u8, _: usize) -> bool {
        false
    }

    fn can_release_part(&self, _: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        false
    }

    fn page_size(&self) -> usize {
        HUGE_PAGE
    }
}
