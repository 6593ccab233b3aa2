//! Large blocks on huge pages.
//!
//! Parsing a big file is largely filling a few big vectors, and with 4 KiB pages most of that time
//! goes to page faults. Linux often gives 2 MiB pages only on request, and only to aligned ranges,
//! which the C library's blocks are not. So large blocks get mappings of their own.

use std::alloc::{GlobalAlloc, Layout};
use std::ptr;

use super::small_blocks::{HUGE_PAGE, SmallBlocks, map, moved};

/// From this size on, clearing one huge page is cheaper than faulting in small ones.
const LARGE: usize = 1 << 20;
/// Every mapping is aligned to at least this.
const SMALL_PAGE: usize = 4096;

/// A mapping for each large block, and [`SmallBlocks`] for the rest.
pub(super) struct HugePages;

// SAFETY: a block's layout alone says whether it is a mapping or a small one, so each goes back
// to where it came from. A mapping is private, page-aligned and at least as long as its layout.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) {
            return map(mapped_len(layout.size()), 0);
        }
        // SAFETY: the caller's contract is the same.
        unsafe { SmallBlocks.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) {
            // A new mapping is all zeros.
            return map(mapped_len(layout.size()), 0);
        }
        // SAFETY: the caller's contract is the same.
        unsafe { SmallBlocks.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a valid layout, and that `block` is a live
        // one of layout `old`.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (is_mapped(old), is_mapped(new)) {
                (false, false) => SmallBlocks.realloc(block, old, size),
                (true, true) => remap(block, old.size(), size),
                _ => moved(self, block, old, size),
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
            unsafe { SmallBlocks.dealloc(block, layout) }
        }
    }
}

#[inline]
fn is_mapped(layout: Layout) -> bool {
    layout.size() >= LARGE && layout.align() <= SMALL_PAGE
}

fn mapped_len(size: usize) -> usize {
    size.next_multiple_of(HUGE_PAGE)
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
    let remapped = unsafe { libc::mremap(block.cast(), old_len, len, libc::MREMAP_MAYMOVE) };
    if remapped == libc::MAP_FAILED { ptr::null_mut() } else { remapped.cast() }
}

#[cfg(test)]
mod tests {
    use super::LARGE;

    #[test]
    fn small_blocks_keep_their_contents_whichever_thread_resizes_or_frees_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut blocks = vec![Vec::new(); 250];
        let mut churn = |blocks: &mut Vec<Vec<u8>>| {
            for _ in 0..4000 {
                let (at, len) = (random.usize(..blocks.len()), random.usize(..1 << 14));
                assert!(blocks[at].iter().all(|&byte| byte == at as u8));
                blocks[at].resize(len, at as u8);
                blocks[at].shrink_to_fit();
            }
        };
        for _ in 0..2 {
            churn(&mut blocks);
            std::thread::scope(|scope| scope.spawn(|| churn(&mut blocks)).join().unwrap());
        }
    }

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
