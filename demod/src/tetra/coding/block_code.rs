//! The error control schemes of the signalling channels (clauses 8.3.1.2 and 8.3.1.4).

use fearless_simd::{Level, Simd, dispatch};
use tetrascope_dissect::Bits;

use super::convolutional::{Message, SoftWord, TAIL_BITS};
use super::interleaver::{BUFFER_BITS, Interleaver};
use super::{MAX_CODED_BITS, Scrambler, crc, plausibility, siso, viterbi};

/// CRC, rate 2/3 convolutional code, interleaver and scrambler, for one size of block.
pub(crate) struct BlockCode {
    pairs: usize,
    interleaver: Interleaver,
}

/// The outcome of decoding a block.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Decoded {
    /// The most likely type-1 bits.
    pub(crate) bits: Bits,
    /// Whether the CRC holds and the decoder's metric bears it out.
    pub(crate) good: bool,
    /// The number of channel bits that differ from the hard decisions.
    pub(crate) corrected: u16,
}

impl BlockCode {
    /// BSCH.
    pub(crate) const SYNC: &Self = &Self::new(120, 11);
    /// SCH/HU.
    pub(crate) const SUBSLOT: &Self = &Self::new(168, 13);
    /// SCH/HD, BNCH and STCH.
    pub(crate) const HALF_SLOT: &Self = &Self::new(216, 101);
    /// SCH/F.
    pub(crate) const FULL_SLOT: &Self = &Self::new(432, 103);

    /// The scheme with a (K, a) block interleaver (clause 8.2.4.1).
    const fn new(k: usize, a: usize) -> Self {
        Self { pairs: k / 3, interleaver: Interleaver::new(k, a) }
    }

    pub(crate) const fn type1_bits(&self) -> usize {
        2 * self.pairs - crc::BITS - TAIL_BITS
    }

    pub(crate) const fn type5_bits(&self) -> usize {
        3 * self.pairs
    }

    /// The type-5 bits of a type-1 block, which must have the right length.
    pub(crate) fn encode(&self, type1: &Bits, scrambler: &Scrambler) -> Bits {
        debug_assert_eq!(type1.len(), self.type1_bits());
        let mut type2 = type1.clone();
        type2.push_uint(crc::check_bits(type1).into(), crc::BITS);
        let type3 = Message::from_bits(type2.iter()).encode();
        let mut type4 = [false; MAX_CODED_BITS];
        for (pair, places) in self.interleaver.places().iter().enumerate() {
            for (row, &place) in type3.0.iter().zip(places) {
                type4[usize::from(place)] = row.bit(pair);
            }
        }
        scrambler.apply(type4.into_iter().take(self.type5_bits()))
    }

    /// Decodes soft type-5 bits. The trellis is searched only if their hard decisions are no code word.
    pub(crate) fn decode(&self, soft: &[i8], scrambler: &Scrambler) -> Decoded {
        dispatch!(Level::new(), simd => self.decode_with(simd, soft, scrambler))
    }

    #[inline(always)]
    fn decode_with(&self, simd: impl Simd, soft: &[i8], scrambler: &Scrambler) -> Decoded {
        let hard = self.interleaver.undo_hard(simd, &scrambler.apply_to_signs(simd, soft));
        match Message::of_code_word(&hard, self.pairs) {
            Some(message) => self.judge(simd, message, 0, || true),
            None => self.correct(soft, scrambler),
        }
    }

    #[inline(never)]
    fn correct(&self, soft: &[i8], scrambler: &Scrambler) -> Decoded {
        dispatch!(Level::new(), simd => {
            let word = self.deinterleave(simd, soft, scrambler);
            let message = viterbi::decode(Level::new(), &word);
            let corrected = message.encode().distance(&word.hard(simd));
            let believable = || corrected == 0 || plausibility::believable(&word, &message.encode(), corrected);
            self.judge(simd, message, corrected, believable)
        })
    }

    #[inline(always)]
    fn judge(&self, simd: impl Simd, message: Message, corrected: u32, believable: impl Fn() -> bool) -> Decoded {
        let type2 = message.to_bytes(simd);
        let good = crc::holds(&type2[..2 * self.pairs / 8]) && believable();
        #[cfg(test)]
        if !good && believable() {
            super::testing::LEFT_TO_THE_CRC.with_borrow_mut(|blocks| blocks.insert(type2.to_vec()));
        }
        Decoded { bits: Bits::from_bytes(&type2, self.type1_bits()), good, corrected: corrected as u16 }
    }

    /// Writes what the code says about each type-5 bit given all the others, in the order and on the scale of `soft`.
    pub(crate) fn extrinsic(&self, soft: &[i8], scrambler: &Scrambler, out: &mut [i8]) {
        let word = dispatch!(Level::new(), simd => self.deinterleave(simd, soft, scrambler));
        let word = siso::extrinsic(Level::new(), &word);
        let mut type4 = [0; BUFFER_BITS];
        for (pair, places) in self.interleaver.places().iter().enumerate() {
            for (row, &place) in word.rows.iter().zip(places) {
                type4[usize::from(place) % BUFFER_BITS] = row[pair];
            }
        }
        scrambler.apply_soft(&type4[..self.type5_bits()], out);
    }

    #[inline(always)]
    fn deinterleave(&self, simd: impl Simd, soft: &[i8], scrambler: &Scrambler) -> SoftWord {
        let mut type4 = [0; BUFFER_BITS];
        scrambler.apply_soft(soft, &mut type4);
        self.interleaver.undo(simd, &type4)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{CELL, noisy, random_bits, seeded};
    use super::*;

    const CODES: [&BlockCode; 4] = [BlockCode::SYNC, BlockCode::SUBSLOT, BlockCode::HALF_SLOT, BlockCode::FULL_SLOT];

    #[test]
    fn errors_are_corrected_and_counted() {
        let (mut rng, scrambler) = (seeded(1), Scrambler::new(CELL));
        for code in CODES {
            let bits = random_bits(&mut rng, code.type1_bits());
            let mut soft = noisy(&mut rng, &code.encode(&bits, &scrambler), 0.0);
            for corrected in 0..4 {
                assert_eq!(code.decode(&soft, &scrambler), Decoded { bits: bits.clone(), good: true, corrected });
                soft[usize::from(corrected) * 31] *= -1;
            }
            assert!(!code.decode(&soft, Scrambler::PREDEFINED).good);
        }
    }

    #[test]
    fn silence_is_no_block() {
        for code in CODES {
            assert!(!code.decode(&[0; MAX_CODED_BITS][..code.type5_bits()], Scrambler::PREDEFINED).good);
        }
    }

    #[test]
    fn extrinsic_values_restore_erased_bits_in_burst_order() {
        let (mut rng, scrambler) = (seeded(2), Scrambler::new(CELL));
        for code in CODES {
            let sent = code.encode(&random_bits(&mut rng, code.type1_bits()), &scrambler);
            let mut soft = noisy(&mut rng, &sent, 0.0);
            soft[40..48].fill(0);
            let mut out = vec![0; soft.len()];
            code.extrinsic(&soft, &scrambler, &mut out);
            assert!(out.iter().zip(sent.iter()).all(|(&value, bit)| value != 0 && (value < 0) == bit));
        }
    }
}
