//! Channel coding for π/4-DQPSK (TS 100 392-2 clause 8).
//!
//! A soft bit is an `i8` that is positive for 0, negative for 1 and zero when nothing is known. Within a block its
//! size must be proportional to the log-likelihood ratio; the scale is free.

mod bit_shuffle;
mod block_code;
mod convolutional;
mod crc;
mod interleaver;
mod plausibility;
mod punctured;
pub(crate) mod reed_muller;
mod scramble;
mod siso;
#[cfg(test)]
pub(crate) mod testing;
mod trellis;
mod viterbi;

pub(crate) use block_code::{BlockCode, Decoded};
use fearless_simd::{Level, dispatch, i8x64, prelude::*};
pub(crate) use punctured::{Punctured, kept};
pub(crate) use scramble::Scrambler;

/// The most type-5 bits that a block has.
pub(crate) const MAX_CODED_BITS: usize = 432;

/// The hard decisions on the first 64 soft bits, the first in bit 0.
#[inline(always)]
pub(crate) fn hard_word(soft: &[i8]) -> u64 {
    match soft.first_chunk() {
        Some(soft) => dispatch!(Level::baseline(), simd => signs(simd, soft)),
        None => soft.iter().rfold(0, |word, &bit| word << 1 | u64::from(bit < 0)),
    }
}

#[inline(always)]
fn signs<S: Simd>(simd: S, soft: &[i8; 64]) -> u64 {
    i8x64::from_slice(simd, soft).simd_lt(0).to_bitmask()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_decisions_are_packed_from_bit_zero() {
        assert_eq!(hard_word(&[-1, 0, 127, -128, 1, 1, 1, -5, 3, -3]), 0b10_1000_1001);
        assert_eq!(hard_word(&[-1; 70]), u64::MAX);
        let soft: [i8; 64] = std::array::from_fn(|place| (37 * place) as i8);
        assert_eq!(hard_word(&soft), hard_word(&soft[..32]) | hard_word(&soft[32..]) << 32);
    }
}
