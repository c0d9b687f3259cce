//! The rate 2/3 punctured code (clause 8.2.3.1), on whole words.
//!
//! Each pair of type-2 bits gives three type-3 bits: G1 and G2 at the even bit, and G1 at the odd bit. With the
//! type-2 bits split into an even and an odd row, and D a delay of one pair, the three rows of type-3 bits are
//!
//! ```text
//! (1 + D²) even + D odd,   (1 + D + D²) even + D² odd,   even + (1 + D²) odd
//! ```

use std::array;
use std::ops::BitXor;

use fearless_simd::Simd;

use super::bit_shuffle::BitShuffle;
use super::{MAX_CODED_BITS, signs};

pub(super) const TAIL_BITS: usize = 4;
pub(super) const MAX_PAIRS: usize = MAX_CODED_BITS / 3;
const ROW_WORDS: usize = MAX_PAIRS.div_ceil(64);
/// The room in a row, which is a whole number of words.
pub(super) const ROW_BITS: usize = 64 * ROW_WORDS;
/// The room for a type-2 block.
pub(super) const TYPE2_BYTES: usize = (2 * MAX_PAIRS).next_multiple_of(64) / 8;

/// A polynomial in D: one bit for each pair, the first in bit 0 of word 0.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Row(pub(super) [u64; ROW_WORDS]);

impl Row {
    pub(super) fn bit(&self, pair: usize) -> bool {
        self.0[pair / 64] >> (pair % 64) & 1 != 0
    }

    /// The product with the polynomial that has a bit for each power of D, the lowest for D⁰.
    #[inline(always)]
    fn times<const POLYNOMIAL: u32>(self) -> Self {
        let (mut product, mut earlier) = (self, 0);
        for word in &mut product.0 {
            let pair = u128::from(*word) << 64 | u128::from(earlier);
            let term = |power: u32| if POLYNOMIAL >> power & 1 == 1 { (pair >> (64 - power)) as u64 } else { 0 };
            (earlier, *word) = (*word, term(0) ^ term(1) ^ term(2) ^ term(3));
        }
        product
    }

    #[inline(always)]
    fn truncated(self, pairs: usize) -> Self {
        Self(array::from_fn(|word| self.0[word] & !u64::MAX.unbounded_shl(pairs.saturating_sub(64 * word) as u32)))
    }
}

impl BitXor for Row {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(array::from_fn(|word| self.0[word] ^ other.0[word]))
    }
}

/// A type-2 block.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Message {
    pub(super) even: Row,
    pub(super) odd: Row,
}

impl Message {
    pub(super) fn from_bits(bits: impl Iterator<Item = bool>) -> Self {
        let mut rows = [Row::default(); 2];
        for (index, bit) in bits.enumerate() {
            rows[index % 2].0[index / 128] |= u64::from(bit) << (index / 2 % 64);
        }
        Self { even: rows[0], odd: rows[1] }
    }

    /// The message of `word` if it is a code word, by the code's feed-forward inverse.
    #[inline(always)]
    pub(super) fn of_code_word(word: &CodeWord, pairs: usize) -> Option<Self> {
        let [first, second, third] = word.0;
        let odd = first.times::<0b1101>() ^ second.times::<0b1010>() ^ third.times::<0b1111>();
        let even = third ^ odd.times::<0b0101>();
        let before_tail = pairs - TAIL_BITS / 2;
        let message = Self { even: even.truncated(before_tail), odd: odd.truncated(before_tail) };
        (message.encode() == *word).then_some(message)
    }

    #[inline(always)]
    pub(super) fn encode(&self) -> CodeWord {
        let Self { even, odd } = *self;
        CodeWord([
            even.times::<0b0101>() ^ odd.times::<0b0010>(),
            even.times::<0b0111>() ^ odd.times::<0b0100>(),
            even ^ odd.times::<0b0101>(),
        ])
    }

    /// The bits in order, most significant bit first.
    #[inline(always)]
    pub(super) fn to_bytes(self, simd: impl Simd) -> [u8; TYPE2_BYTES] {
        static IN_TURN: [BitShuffle; TYPE2_BYTES / 8] = {
            let (mut shuffles, mut bit) = ([BitShuffle::EMPTY; _], 0);
            while bit < 2 * MAX_PAIRS {
                shuffles[bit / 64].connect(bit % 2 * ROW_BITS + bit / 2, (bit % 64) ^ 7);
                bit += 1;
            }
            shuffles
        };
        let ([a, b, c], [d, e, f], mut bytes) = (self.even.0, self.odd.0, [0; TYPE2_BYTES]);
        for (bytes, shuffle) in bytes.as_chunks_mut().0.iter_mut().zip(&IN_TURN) {
            *bytes = shuffle.pick(simd, &[a, b, c, d, e, f, 0, 0]).to_le_bytes();
        }
        bytes
    }
}

/// A type-3 block.
#[derive(Debug, PartialEq)]
pub(super) struct CodeWord(pub(super) [Row; 3]);

impl CodeWord {
    pub(super) fn distance(&self, other: &Self) -> u32 {
        self.0.iter().zip(other.0).flat_map(|(&ours, theirs)| (ours ^ theirs).0).map(u64::count_ones).sum()
    }
}

/// A type-3 block as soft bits. The rows are zero after `pairs`.
#[derive(Debug, PartialEq)]
pub(super) struct SoftWord {
    pub(super) rows: [[i8; ROW_BITS]; 3],
    pub(super) pairs: usize,
}

impl SoftWord {
    pub(super) fn erased(pairs: usize) -> Self {
        Self { rows: [[0; ROW_BITS]; 3], pairs }
    }

    /// The three soft bits of a pair.
    #[inline(always)]
    pub(super) fn triple(&self, pair: usize) -> [i16; 3] {
        [self.rows[0][pair].into(), self.rows[1][pair].into(), self.rows[2][pair].into()]
    }

    #[inline(always)]
    pub(super) fn hard(&self, simd: impl Simd) -> CodeWord {
        let mut word = CodeWord([Row::default(); 3]);
        for (hard, soft) in word.0.iter_mut().zip(&self.rows) {
            for (hard, soft) in hard.0.iter_mut().zip(soft.as_chunks::<64>().0) {
                *hard = signs(simd, soft);
            }
        }
        word
    }

    /// Random soft bits, or the strongest code word there is.
    #[cfg(test)]
    pub(super) fn for_test(seed: u64) -> Self {
        use rand::Rng;
        let mut rng = super::testing::seeded(seed);
        let pairs = [144, 72, 56, 40][seed as usize % 4];
        let strongest = Message::from_bits((0..2 * pairs - TAIL_BITS).map(|_| rng.random())).encode();
        let mut word = Self::erased(pairs);
        for (row, sent) in word.rows.iter_mut().zip(strongest.0) {
            for (pair, soft) in row[..pairs].iter_mut().enumerate() {
                *soft = match seed % 3 {
                    0 => [i8::MAX, i8::MIN][usize::from(sent.bit(pair))],
                    1 => rng.random(),
                    _ => rng.random_range(-2..=2),
                };
            }
        }
        word
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{random_bits, seeded};
    use super::*;

    #[test]
    fn the_rows_are_the_punctured_mother_code() {
        let bits = random_bits(&mut seeded(1), 284);
        let word = Message::from_bits(bits.iter()).encode();
        let mother = |k: usize, powers: &[usize]| {
            powers.iter().fold(false, |sum, &j| sum ^ (k >= j && bits.get(k - j) == Some(true)))
        };
        for pair in 0..MAX_PAIRS {
            let (g1, g2) = (&[0, 1, 4], &[0, 2, 3, 4]);
            let expected = [mother(2 * pair, g1), mother(2 * pair, g2), mother(2 * pair + 1, g1)];
            assert_eq!(word.0.map(|row| row.bit(pair)), expected);
        }
    }

    #[test]
    fn the_inverse_takes_code_words_and_nothing_one_bit_away() {
        let bits = random_bits(&mut seeded(2), 284);
        let message = Message::from_bits(bits.iter());
        assert_eq!(Message::of_code_word(&message.encode(), MAX_PAIRS), Some(message));
        assert_eq!(
            &fearless_simd::dispatch!(fearless_simd::Level::new(), simd => message.to_bytes(simd))[..36],
            bits.as_bytes()
        );
        for index in 0..MAX_CODED_BITS {
            let mut word = message.encode();
            word.0[index % 3].0[index / 3 / 64] ^= 1 << (index / 3 % 64);
            assert_eq!(Message::of_code_word(&word, MAX_PAIRS), None);
        }
    }
}
