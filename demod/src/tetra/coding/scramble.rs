//! Scrambling (clause 8.2.5).

use fearless_simd::Simd;
use tetrascope_dissect::{Bits, CellCode};

use super::bit_shuffle::Packed;
use super::{MAX_CODED_BITS, signs};

/// The powers of the connection polynomial (equation 8.40).
const TAPS: [u32; 14] = [1, 2, 4, 5, 7, 8, 10, 11, 12, 16, 22, 23, 26, 32];

/// A scrambling sequence, which starts afresh in each block.
#[derive(Clone)]
pub(crate) struct Scrambler {
    /// All ones where the sequence has a one.
    masks: [i8; MAX_CODED_BITS],
    packed: Packed,
}

impl Scrambler {
    /// The sequence of the BSCH, and of cells with colour code 0.
    pub(crate) const PREDEFINED: &Self = &Self::from_extended_colour_code(0);

    /// The sequence that the standard gives `cell` (table 21.76, note 1).
    pub(crate) fn new(cell: CellCode) -> Self {
        if cell.colour_code == 0 { Self::PREDEFINED.clone() } else { Self::from_identity(cell) }
    }

    /// The sequence made of the cell's identity, whatever its colour code (clause 23.2.1).
    pub(crate) fn from_identity(cell: CellCode) -> Self {
        let (mcc, mnc) = (u32::from(cell.mcc) & 0x3ff, u32::from(cell.mnc) & 0x3fff);
        Self::from_extended_colour_code(mcc << 20 | mnc << 6 | u32::from(cell.colour_code) & 0x3f)
    }

    /// The sequence of a direct-mode call: from the low 6 bits of its network or relay, and the sender's address.
    pub(crate) fn from_dm_colour_code(network: u32, source_address: u32) -> Self {
        Self::from_extended_colour_code((network & 0x3f) << 24 | source_address & 0xff_ffff)
    }

    const fn from_extended_colour_code(code: u32) -> Self {
        // Bit 32 - i holds p(k - i).
        let mut register = code << 2 | 0b11;
        let mut taps = 0;
        let mut index = 0;
        while index < TAPS.len() {
            taps |= 1 << (32 - TAPS[index]);
            index += 1;
        }
        let (mut masks, mut packed) = ([0; MAX_CODED_BITS], [0; _]);
        index = 0;
        while index < MAX_CODED_BITS {
            let bit = (register & taps).count_ones() & 1;
            register = register >> 1 | bit << 31;
            masks[index] = -(bit as i8);
            packed[index / 64] |= (bit as u64) << (index % 64);
            index += 1;
        }
        Self { masks, packed }
    }

    /// Scrambles or descrambles hard bits.
    pub(crate) fn apply(&self, bits: impl IntoIterator<Item = bool>) -> Bits {
        bits.into_iter().zip(&self.masks).map(|(bit, &mask)| bit ^ (mask != 0)).collect()
    }

    /// The descrambled hard decisions on a block of at least 64 soft bits. What follows them means nothing.
    #[inline(always)]
    pub(super) fn apply_to_signs(&self, simd: impl Simd, soft: &[i8]) -> Packed {
        let mut packed = self.packed;
        let (whole, rest) = soft.as_chunks();
        let last = soft.last_chunk().map_or(0, |last| signs(simd, last).unbounded_shr(64 - rest.len() as u32));
        for (index, word) in packed.iter_mut().enumerate().take(MAX_CODED_BITS.div_ceil(64)) {
            *word ^= match whole.get(index) {
                Some(soft) => signs(simd, soft),
                None => last,
            };
        }
        packed
    }

    /// The first 64 bits of the sequence, the first in bit 0.
    pub(super) fn first_word(&self) -> u64 {
        self.packed[0]
    }

    /// Scrambles or descrambles soft bits.
    #[inline(always)]
    pub(crate) fn apply_soft(&self, soft: &[i8], out: &mut [i8]) {
        for ((out, &soft), &mask) in out.iter_mut().zip(soft).zip(&self.masks) {
            *out = (soft ^ mask).saturating_sub(mask);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::CELL;
    use super::*;

    #[test]
    fn the_sequence_follows_equations_8_41_and_8_42() {
        let e: Bits = "0100000110 01000011100001 001001".parse().unwrap();
        let mut p: Vec<bool> = [true, true].into_iter().chain(e.iter().rev()).collect();
        for k in 32..32 + MAX_CODED_BITS {
            p.push(TAPS.iter().fold(false, |sum, &i| sum ^ p[k - i as usize]));
        }
        assert_eq!(Scrambler::new(CELL).apply([false; MAX_CODED_BITS]), p[32..].iter().copied().collect());
    }

    #[test]
    fn a_dm_colour_code_gives_the_sequence_of_other_receivers() {
        let sequence = Scrambler::from_dm_colour_code(1234, 0x12_3456).apply([false; 32]);
        assert_eq!(sequence.to_string(), "11111011101010110100011110100110");
    }

    #[test]
    fn the_most_negative_soft_bit_changes_sign() {
        let mut out = [0; 2];
        Scrambler::PREDEFINED.apply_soft(&[i8::MIN; 2], &mut out);
        assert_eq!(out, [i8::MAX, i8::MIN]);
    }
}
