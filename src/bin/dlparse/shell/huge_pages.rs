//! The heap on huge pages.
//!
//! Parsing a big file is largely filling a few big vectors, and with 4 KiB pages most of that time
//! goes to page faults. Linux often gives 2 MiB pages only on request, and only to aligned ranges,
//! which the C library's blocks are not. So large blocks get mappings of their own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;
/// From this size on, clearing one huge page is cheaper than faulting in small ones.
const LARGE: usize = 1 << 20;
/// Every mapping is aligned to at least this.
const SMALL_PAGE: usize = 4096;

/// The system's allocator for small blocks, and huge pages for large ones.
pub(super) struct HugePages;

// SAFETY: a block's layout alone says whether it is a mapping or the system's, so each goes back
// to where it came from. A mapping is private, page-aligned and at least as long as its layout.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        if is_mapped(layout) { map(layout.size()) } else { unsafe { System.alloc(layout) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same, and a new mapping is all zeros.
        if is_mapped(layout) { map(layout.size()) } else { unsafe { System.alloc_zeroed(layout) } }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a valid layout, and that `block` is a live
        // one of layout `old`. A new block cannot overlap it.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (is_mapped(old), is_mapped(new)) {
                (false, false) => System.realloc(block, old, size),
                (true, true) => remap(block, old.size(), size),
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_mapped(layout) {
            // SAFETY: the block is a whole mapping of this length, and the caller is done with it.
            unsafe { libc::munmap(block.cast(), mapped_len(layout.size())) };
        } else {
            // SAFETY: the caller's contract is the same.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

#[inline]
fn is_mapped(layout: Layout) -> bool {
    layout.size() >= LARGE && layout.align() <= SMALL_PAGE
}

/// The kernel aligns a mapping whose length is a whole number of huge pages.
fn mapped_len(size: usize) -> usize {
    size.next_multiple_of(HUGE_PAGE)
}

fn map(size: usize) -> *mut u8 {
    let (len, access) = (mapped_len(size), libc::PROT_READ | libc::PROT_WRITE);
    // SAFETY: an anonymous mapping at an address of the kernel's choosing disturbs no other.
    let block = unsafe {
        libc::mmap(ptr::null_mut(), len, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0)
    };
    if block == libc::MAP_FAILED {
        return ptr::null_mut();
    }
    // SAFETY: advice about our own mapping changes no contents. Where it is refused, pages are small.
    unsafe { libc::madvise(block, len, libc::MADV_HUGEPAGE) };
    block.cast()
}

/// Resizes a mapping without copying. It keeps its advice. Shrinking gives back the rest of the
/// last huge page too.
///
/// # Safety
/// `block` must be a live mapping that was made for `old_size`.
unsafe fn remap(block: *mut u8, old_size: usize, size: usize) -> *mut u8 {
    let (old_len, len) = (mapped_len(old_size), mapped_len(size));
    let used = size.next_multiple_of(SMALL_PAGE);
    if size < old_size && used < len {
        // SAFETY: the range is within the mapping, and past all that the caller keeps.
        unsafe { libc::madvise(block.add(used).cast(), len - used, libc::MADV_DONTNEED) };
    }
    if old_len == len {
        return block;
    }
    // SAFETY: the range is one whole mapping, by the caller's promise.
    let moved = unsafe { libc::mremap(block.cast(), old_len, len, libc::MREMAP_MAYMOVE) };
    if moved == libc::MAP_FAILED { ptr::null_mut() } else { moved.cast() }
}

#[cfg(test)]
mod tests {
    use super::LARGE;

    // The tests of the binary run on its own global allocator.
    #[test]
    fn contents_survive_growing_and_shrinking_across_the_threshold() {
        let pattern = |len: usize| (0..len).map(|at| (at % 251) as u8).collect::<Vec<_>>();
        let mut bytes = pattern(LARGE - 1);
        for capacity in [LARGE, 2 * LARGE, 2 * LARGE + 1, 40 * LARGE] {
            bytes.reserve_exact(capacity - bytes.len());
        }
        bytes.shrink_to(3 * LARGE + 1);
        bytes.shrink_to(LARGE);
        assert!(bytes == pattern(LARGE - 1));
        bytes.truncate(1000);
        bytes.shrink_to_fit();
        assert_eq!(bytes, pattern(1000));
        assert!(vec![0u8; LARGE].iter().all(|&byte| byte == 0));
    }
}
