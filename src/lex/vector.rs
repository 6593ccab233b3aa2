//! The lexer's vector instructions, each with a portable twin.

/// A set of bytes, laid out so that vector shuffles, which look up 16-entry tables, can test 32
/// bytes at once. For the byte `hbbbllll`, `h` picks the half, `llll` the entry, and `bbb` the bit.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ByteSet([[u8; 16]; 2]);

impl ByteSet {
    pub(super) fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
    }

    pub(super) fn len(&self) -> u32 {
        self.0.iter().map(|half| u128::from_ne_bytes(*half).count_ones()).sum()
    }

    /// How many of the leading bytes are in the set.
    #[inline]
    pub(super) fn run_length(&self, bytes: &[u8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            return unsafe { x86::run_length(self, bytes) };
        }
        self.portable_run_length(bytes)
    }

    fn portable_run_length(&self, bytes: &[u8]) -> usize {
        bytes.iter().position(|&byte| !self.contains(byte)).unwrap_or(bytes.len())
    }

    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 7)][usize::from(byte & 15)] & 1 << (byte >> 4 & 7) != 0
    }
}

/// A bit for each code that is not `usual`.
#[inline]
pub(super) fn differing(codes: &[u16; 64], usual: u16) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("sse2") {
        // SAFETY: the processor has SSE2.
        return unsafe { x86::differing(codes, usual) };
    }
    portable_differing(codes, usual)
}

fn portable_differing(codes: &[u16; 64], usual: u16) -> u64 {
    // Multiplying eight bytes, each 0 or 1, by this puts all eight bits in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = codes.map(|code| u8::from(code != usual));
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | gather(eight))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::ByteSet;

    #[target_feature(enable = "avx2")]
    pub(super) fn run_length(set: &ByteSet, bytes: &[u8]) -> usize {
        let table = |entries: [u8; 16]| {
            // SAFETY: the load reads the 16 bytes of the array, and needs no alignment.
            _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
        };
        let (ascii, others) = (table(set.0[0]), table(set.0[1]));
        let bits = table(std::array::from_fn(|nibble| 1 << (nibble & 7)));
        let (blocks, rest) = bytes.as_chunks::<32>();
        for (index, block) in blocks.iter().enumerate() {
            // SAFETY: the load reads the 32 bytes of the block, and needs no alignment.
            let block = unsafe { _mm256_loadu_si256(block.as_ptr().cast()) };
            // A shuffle gives 0 for a byte with its top bit set, so each half answers for its own.
            let flipped = _mm256_xor_si256(block, _mm256_set1_epi8(i8::MIN));
            let entries = _mm256_or_si256(
                _mm256_shuffle_epi8(ascii, block),
                _mm256_shuffle_epi8(others, flipped),
            );
            let high = _mm256_and_si256(_mm256_srli_epi16(block, 4), _mm256_set1_epi8(15));
            let members = _mm256_and_si256(entries, _mm256_shuffle_epi8(bits, high));
            let outside = _mm256_movemask_epi8(_mm256_cmpeq_epi8(members, _mm256_setzero_si256()));
            if outside != 0 {
                return 32 * index + outside.trailing_zeros() as usize;
            }
        }
        32 * blocks.len() + set.portable_run_length(rest)
    }

    #[inline]
    #[target_feature(enable = "sse2")]
    pub(super) fn differing(codes: &[u16; 64], usual: u16) -> u64 {
        let usual = _mm_set1_epi16(usual.cast_signed());
        let are_usual = |eight: &[u16; 8]| {
            // SAFETY: the load reads the 16 bytes of the array, and needs no alignment.
            _mm_cmpeq_epi16(unsafe { _mm_loadu_si128(eight.as_ptr().cast()) }, usual)
        };
        let mut bits = 0;
        for [low, high] in codes.as_chunks().0.as_chunks().0.iter().rev() {
            let sixteen = _mm_movemask_epi8(_mm_packs_epi16(are_usual(low), are_usual(high)));
            bits = bits << 16 | u64::from(sixteen.cast_unsigned());
        }
        !bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_end_at_the_first_byte_outside_the_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        for stranger in (0..=u8::MAX).cycle().take(1024) {
            let mut members: Vec<u8> = (0..=u8::MAX).filter(|_| rng.bool()).collect();
            members.retain(|&byte| byte != stranger);
            let mut set = ByteSet::default();
            members.iter().for_each(|&byte| set.insert(byte));
            assert_eq!(set.len() as usize, members.len());

            let mut bytes: Vec<u8> = (0..130).map(|_| *rng.choice(&members).unwrap()).collect();
            let length = rng.usize(..=bytes.len());
            bytes.get_mut(length).into_iter().for_each(|byte| *byte = stranger);
            assert_eq!(set.run_length(&bytes), length);
            assert_eq!(set.portable_run_length(&bytes), length);
        }
    }

    #[test]
    fn masks_have_a_bit_for_each_differing_code() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let bits = rng.u64(..);
            let unusual = [0, 2, 0x100, 0x101, u16::MAX];
            let codes = std::array::from_fn(|bit| match bits >> bit & 1 {
                0 => 1,
                _ => rng.choice(unusual).unwrap(),
            });
            assert_eq!(differing(&codes, 1), bits);
            assert_eq!(portable_differing(&codes, 1), bits);
        }
    }
}
