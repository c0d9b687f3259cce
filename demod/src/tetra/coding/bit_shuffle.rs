//! Picks bits out of a packed block in any order, a word at a time.

use fearless_simd::{prelude::*, u8x64};

/// Up to 512 bits, the first in bit 0 of word 0.
pub(super) type Packed = [u64; 8];

/// For each bit of a word, where it comes from.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct BitShuffle {
    bytes: [u8; 64],
    masks: [u8; 64],
}

impl BitShuffle {
    /// Gives zeros.
    pub(super) const EMPTY: Self = Self { bytes: [0; _], masks: [0; _] };

    pub(super) const fn connect(&mut self, from: usize, to: usize) {
        (self.bytes[to], self.masks[to]) = ((from / 8) as u8, 1 << (from % 8));
    }

    #[inline(always)]
    pub(super) fn pick<S: Simd>(&self, simd: S, packed: &Packed) -> u64 {
        let source = u8x64::from_slice(simd, packed.map(u64::to_le_bytes).as_flattened());
        let picked = source.swizzle_dyn(u8x64::from_slice(simd, &self.bytes)) & u8x64::from_slice(simd, &self.masks);
        !picked.simd_eq(0).to_bitmask()
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use rand::Rng;

    use super::super::testing::{seeded, simd_levels};
    use super::*;

    #[test]
    fn picking_agrees_with_its_scalar_twin() {
        let mut rng = seeded(1);
        for connected in 0..=64 {
            let (packed, mut shuffle, mut expected): (Packed, _, _) = (rng.random(), BitShuffle::EMPTY, 0);
            for to in 0..connected {
                let from = rng.random_range(0..512);
                shuffle.connect(from, to);
                expected |= (packed[from / 64] >> (from % 64) & 1) << to;
            }
            for level in simd_levels() {
                assert_eq!(dispatch!(level, simd => shuffle.pick(simd, &packed)), expected);
            }
        }
    }
}
