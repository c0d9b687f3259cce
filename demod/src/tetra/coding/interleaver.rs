//! The (K, a) block interleaver (clause 8.2.4.1).

use fearless_simd::{i8x64, prelude::*, u8x64};

use super::MAX_CODED_BITS;
use super::bit_shuffle::{BitShuffle, Packed};
use super::convolutional::{CodeWord, MAX_PAIRS, ROW_BITS, Row, SoftWord};

/// A power of two, so that a mask stands in for the bounds check.
pub(super) const BUFFER_BITS: usize = MAX_CODED_BITS.next_power_of_two();
const LANES: usize = 64;
/// The soft bits that one shuffle chooses from.
const BANK_BITS: usize = 2 * LANES;

pub(super) struct Interleaver {
    pairs: usize,
    /// Where each type-3 bit stands in the type-4 block, by pair and row.
    places: [[u16; 3]; MAX_PAIRS],
    /// The same by row and pair, as a bank and a place in it. Behind the last pair, the bank is one that is not there.
    banks: [[u8; ROW_BITS]; 3],
    places_in_bank: [[u8; ROW_BITS]; 3],
    /// The same for hard bits, by row and word.
    shuffles: [[BitShuffle; ROW_BITS / 64]; 3],
}

impl Interleaver {
    pub(super) const fn new(k: usize, a: usize) -> Self {
        let (mut places, mut banks, mut places_in_bank) = ([[0; 3]; _], [[u8::MAX; _]; 3], [[0; _]; 3]);
        let (mut shuffles, mut index) = ([[BitShuffle::EMPTY; _]; 3], 0);
        while index < k {
            let (pair, row, place) = (index / 3, index % 3, a * (index + 1) % k);
            places[pair][row] = place as u16;
            (banks[row][pair], places_in_bank[row][pair]) = ((place / BANK_BITS) as u8, (place % BANK_BITS) as u8);
            shuffles[row][pair / 64].connect(place, pair % 64);
            index += 1;
        }
        Self { pairs: k / 3, places, banks, places_in_bank, shuffles }
    }

    /// Where each type-3 bit stands in the type-4 block, by pair and row.
    pub(super) fn places(&self) -> &[[u16; 3]] {
        &self.places[..self.pairs]
    }

    /// The type-3 bits of a type-4 block.
    #[inline(always)]
    pub(super) fn undo<S: Simd>(&self, simd: S, type4: &[i8; BUFFER_BITS]) -> SoftWord {
        // Narrower vectors would need more shuffles than there are bits.
        if size_of::<S::u8s>() == LANES { self.undo_by_shuffles(simd, type4) } else { self.undo_bit_by_bit(type4) }
    }

    /// The same for hard bits.
    #[inline(always)]
    pub(super) fn undo_hard<S: Simd>(&self, simd: S, type4: &Packed) -> CodeWord {
        let mut word = CodeWord([Row::default(); 3]);
        for (row, shuffles) in word.0.iter_mut().zip(&self.shuffles) {
            for (word, shuffle) in row.0.iter_mut().zip(shuffles) {
                *word = shuffle.pick(simd, type4);
            }
        }
        word
    }

    fn undo_bit_by_bit(&self, type4: &[i8; BUFFER_BITS]) -> SoftWord {
        let mut word = SoftWord::erased(self.pairs);
        for (pair, places) in self.places().iter().enumerate() {
            for (row, &place) in word.rows.iter_mut().zip(places) {
                row[pair] = type4[usize::from(place) % BUFFER_BITS];
            }
        }
        word
    }

    #[inline(always)]
    fn undo_by_shuffles<S: Simd>(&self, simd: S, type4: &[i8; BUFFER_BITS]) -> SoftWord {
        let mut word = SoftWord::erased(self.pairs);
        for row in 0..3 {
            for first in (0..ROW_BITS / LANES).map(|vector| vector * LANES) {
                let banks = u8x64::from_slice(simd, &self.banks[row][first..first + LANES]);
                let places = u8x64::from_slice(simd, &self.places_in_bank[row][first..first + LANES]);
                let mut soft = i8x64::splat(simd, 0);
                for (bank, bits) in type4.as_chunks::<BANK_BITS>().0.iter().enumerate() {
                    let (low, high) =
                        (i8x64::from_slice(simd, &bits[..LANES]), i8x64::from_slice(simd, &bits[LANES..]));
                    soft = banks.simd_eq(bank as u8).select(low.concat_swizzle_dyn(high, places), soft);
                }
                soft.store_slice(&mut word.rows[row][first..first + LANES]);
            }
        }
        word
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use rand::Rng;

    use super::super::testing::{seeded, simd_levels};
    use super::*;

    #[test]
    fn shuffles_agree_with_their_scalar_twin() {
        let mut rng = seeded(1);
        for (k, a) in [(120, 11), (168, 13), (216, 101), (432, 103)] {
            let (interleaver, type4) = (Interleaver::new(k, a), std::array::from_fn(|_| rng.random()));
            for level in simd_levels() {
                let shuffled = dispatch!(level, simd => interleaver.undo_by_shuffles(simd, &type4));
                assert_eq!(shuffled, interleaver.undo_bit_by_bit(&type4));
                let packed = std::array::from_fn(|word| super::super::hard_word(&type4[64 * word..]));
                dispatch!(level, simd => assert_eq!(interleaver.undo_hard(simd, &packed), shuffled.hard(simd)));
            }
        }
    }
}
