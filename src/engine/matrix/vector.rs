//! Blocks of bits, and running code on the widest vector registers that the processor has.

use crate::engine::chain::Position;

/// How many positions a [`Block`] covers.
pub(super) const BLOCK_BITS: u32 = 512;

/// One cache line of bits. Its loops compile to one or two vector instructions.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Block([u64; 8]);

impl Block {
    pub(super) const EMPTY: Block = Block([0; 8]);

    /// The block that holds a position.
    #[inline(always)]
    pub(super) fn index(position: Position) -> usize {
        (position / BLOCK_BITS) as usize
    }

    #[inline(always)]
    pub(super) fn contains(&self, position: Position) -> bool {
        self.0[(position / 64 % 8) as usize] >> (position % 64) & 1 == 1
    }

    /// Sets the bit, and says whether it was clear.
    #[inline(always)]
    pub(super) fn insert(&mut self, position: Position) -> bool {
        let was_clear = !self.contains(position);
        self.0[(position / 64 % 8) as usize] |= 1 << (position % 64);
        was_clear
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, position: Position) {
        self.0[(position / 64 % 8) as usize] &= !(1 << (position % 64));
    }

    #[inline(always)]
    pub(super) fn or(&self, other: &Block) -> Block {
        self.zip(other, |ours, theirs| ours | theirs)
    }

    #[inline(always)]
    pub(super) fn and(&self, other: &Block) -> Block {
        self.zip(other, |ours, theirs| ours & theirs)
    }

    #[inline(always)]
    pub(super) fn without(&self, other: &Block) -> Block {
        self.zip(other, |ours, theirs| ours & !theirs)
    }

    /// Appends the positions of the set bits in order, this being the block of that index.
    #[inline(always)]
    pub(super) fn list(&self, index: usize, out: &mut Vec<Position>) {
        if self.0.iter().fold(0, |any, word| any | word) == 0 {
            return;
        }
        let mut base = index as u32 * BLOCK_BITS;
        for mut word in self.0 {
            out.extend((0..word.count_ones()).map(|_| {
                let position = base + word.trailing_zeros();
                word &= word - 1;
                position
            }));
            base = base.wrapping_add(64);
        }
    }

    #[inline(always)]
    fn zip(&self, other: &Block, combine: impl Fn(u64, u64) -> u64) -> Block {
        let mut result = *self;
        for (ours, theirs) in result.0.iter_mut().zip(other.0) {
            *ours = combine(*ours, theirs);
        }
        result
    }
}

/// Runs `kernel`, compiled once for each instruction set. It must be `#[inline(always)]`, as must
/// whatever it calls that should gain.
#[inline(always)]
pub(super) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,bmi1,popcnt")]
        fn avx512<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        if is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt") {
            if is_x86_feature_detected!("avx512f") {
                // SAFETY: the processor has just reported every feature that the function enables.
                return unsafe { avx512(kernel) };
            }
            if is_x86_feature_detected!("avx2") {
                // SAFETY: as above.
                return unsafe { avx2(kernel) };
            }
        }
    }
    kernel()
}
