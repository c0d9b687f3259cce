//! The shortened (30,14) Reed-Muller code of the AACH (clauses 8.2.3.2 and 8.3.1.1).
//!
//! Words hold their first bit in bit 0.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, i8x32, prelude::*, u8x32};
use tetrascope_dissect::Bits;

use super::Scrambler;

pub(crate) const TYPE1_BITS: usize = 14;
pub(crate) const TYPE5_BITS: usize = 30;
/// A block with two erasures behind it, which fills a vector.
pub(crate) const PADDED_BITS: usize = 32;
const PADDING: [u8; PADDED_BITS] = {
    let mut padding = [0; PADDED_BITS];
    (padding[TYPE5_BITS], padding[TYPE5_BITS + 1]) = (u8::MAX, u8::MAX);
    padding
};
const HALF: usize = TYPE1_BITS / 2;
const MESSAGES: usize = 1 << TYPE1_BITS;
const MINIMUM_DISTANCE: usize = 8;
/// The confidence that two errors among hard bits leave, and three do not.
const RELIABLE: f32 = 2.5;

/// The generator matrix beside its identity part, as equation 8.13 prints it.
const PARITY_ROWS: [u16; TYPE1_BITS] = [
    0b1001_1011_0110_0000,
    0b0010_1101_1110_0000,
    0b1111_1100_0010_0000,
    0b1110_0000_0011_1100,
    0b1001_1000_0011_1010,
    0b0101_0100_0011_0110,
    0b0010_1100_0010_1110,
    0b1111_1111_1101_1111,
    0b1000_0011_0011_1001,
    0b0100_0010_1011_0101,
    0b0010_0001_1010_1101,
    0b0001_0010_0111_0011,
    0b0000_1001_0110_1011,
    0b0000_0100_1110_0111,
];

/// The message bits that each type-2 bit adds up.
static COLUMNS: LazyLock<[usize; TYPE5_BITS]> = LazyLock::new(|| {
    std::array::from_fn(|place| (0..TYPE1_BITS).map(|row| (code_word(1 << row) as usize >> place & 1) << row).sum())
});

/// Every pattern of up to three errors, sorted by its syndrome.
static CORRECTABLE: LazyLock<Vec<(u32, u32)>> = LazyLock::new(|| {
    let triples =
        (0..TYPE5_BITS).flat_map(|a| (0..=a).flat_map(move |b| (0..=b).map(move |c| 1 << a | 1 << b | 1 << c)));
    let mut patterns: Vec<_> = triples.map(|errors| (syndrome(errors), errors)).collect();
    patterns.sort_unstable();
    patterns.dedup();
    patterns
});

/// The most likely content of a broadcast block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decoded {
    /// The type-1 bits, the last in bit 0.
    pub(crate) value: u16,
    /// The lead over the next most likely code word, in soft bits of average size. Once reliable, a lower bound.
    pub(crate) confidence: f32,
    /// The number of channel bits that differ from the hard decisions.
    pub(crate) corrected: u16,
}

impl Decoded {
    pub(crate) fn is_reliable(&self) -> bool {
        self.confidence >= RELIABLE
    }

    #[inline]
    pub(crate) fn bits(&self) -> Bits {
        Bits::from_bytes(&(self.value << (16 - TYPE1_BITS)).to_be_bytes(), TYPE1_BITS)
    }
}

/// The parity bits that the low and the high half of a message give.
static PARITIES: [[u16; 1 << HALF]; 2] = {
    let mut parities = [[0; 1 << HALF]; 2];
    let mut bits: usize = 1;
    while bits < 1 << HALF {
        let (row, rest) = (bits.trailing_zeros() as usize, bits & (bits - 1));
        parities[0][bits] = parities[0][rest] ^ PARITY_ROWS[row].reverse_bits();
        parities[1][bits] = parities[1][rest] ^ PARITY_ROWS[HALF + row].reverse_bits();
        bits += 1;
    }
    parities
};

fn code_word(message: u32) -> u32 {
    let parity = |half: usize| PARITIES[half][(message as usize >> (half * HALF)) % (1 << HALF)];
    message | u32::from(parity(0) ^ parity(1)) << TYPE1_BITS
}

fn syndrome(word: u32) -> u32 {
    word ^ code_word(word % MESSAGES as u32)
}

/// The type-5 bits of a type-1 block.
pub(crate) fn encode(type1: &Bits, scrambler: &Scrambler) -> Bits {
    let word = code_word(type1.iter().take(TYPE1_BITS).rev().fold(0, |message, bit| message << 1 | u32::from(bit)));
    scrambler.apply((0..TYPE5_BITS).map(|place| word >> place & 1 != 0))
}

/// Maximum-likelihood decoding of soft type-5 bits, with zeros behind them.
#[inline(always)]
pub(crate) fn decode(type5: &[i8; PADDED_BITS], scrambler: &Scrambler) -> Decoded {
    let (signs, sizes, least) = dispatch!(Level::baseline(), simd => {
        let soft = i8x32::from_slice(simd, type5);
        let bytes: u8x32<_> = soft.bitcast();
        let sizes = bytes.min(u8x32::splat(simd, 0) - bytes);
        (soft.simd_lt(0).to_bitmask() as u32, sizes.to_array(), (sizes | u8x32::from_slice(simd, &PADDING)).reduce_min())
    });
    let hard = (signs ^ scrambler.first_word() as u32) % (1 << TYPE5_BITS);
    let unit = sizes.iter().map(|&size| u32::from(size)).sum::<u32>().max(1) as f32 / TYPE5_BITS as f32;
    let lead = MINIMUM_DISTANCE as f32 * f32::from(least);
    if syndrome(hard) == 0 && lead >= RELIABLE * unit {
        Decoded { value: type1(hard), confidence: lead / unit, corrected: 0 }
    } else {
        correct(type5, scrambler, unit)
    }
}

#[inline(never)]
fn correct(type5: &[i8; PADDED_BITS], scrambler: &Scrambler, unit: f32) -> Decoded {
    let mut soft = [0; PADDED_BITS];
    scrambler.apply_soft(type5, &mut soft);
    let hard = dispatch!(Level::baseline(), simd => i8x32::from_slice(simd, &soft).simd_lt(0).to_bitmask()) as u32;
    let (word, lead) = nearby(hard, soft.map(i8::unsigned_abs), RELIABLE * unit)
        .unwrap_or_else(|| search(Level::new(), &std::array::from_fn(|place| soft[place])));
    Decoded { value: type1(word), confidence: f32::from(lead) / unit, corrected: (word ^ hard).count_ones() as u16 }
}

fn type1(word: u32) -> u16 {
    (word as u16).reverse_bits() >> (16 - TYPE1_BITS)
}

/// The code word within three bits of `hard`, if the minimum distance proves that it leads all others by `needed`.
fn nearby(hard: u32, sizes: [u8; PADDED_BITS], needed: f32) -> Option<(u32, i16)> {
    let mut sizes: [u8; PADDED_BITS] = std::array::from_fn(|place| sizes[place] | PADDING[place]);
    let errors = match syndrome(hard) {
        0 => 0,
        found => CORRECTABLE[CORRECTABLE.binary_search_by_key(&found, |entry| entry.0).ok()?].1,
    };
    let mut overruled = 0;
    let mut left = errors;
    while left != 0 {
        overruled += i16::from(std::mem::replace(&mut sizes[left.trailing_zeros() as usize], u8::MAX));
        left &= left - 1;
    }
    // Any other code word overrules at least this many of the remaining bits.
    let others = MINIMUM_DISTANCE - errors.count_ones() as usize;
    let mut lead = others as i16 * i16::from(sizes.iter().fold(u8::MAX, |least, &size| least.min(size))) - overruled;
    if f32::from(lead) < needed {
        lead = sizes.select_nth_unstable(others).0.iter().map(|&size| i16::from(size)).sum::<i16>() - overruled;
    }
    (f32::from(lead) >= needed).then_some((hard ^ errors, lead))
}

/// The best of all code words, and its lead. Inlined, its large frame would cost the callers that do not need it.
#[inline(never)]
fn search(level: Level, soft: &[i8; TYPE5_BITS]) -> (u32, i16) {
    dispatch!(level, _simd => correlate_all(soft))
}

/// A Walsh-Hadamard transform, laid out so that the compiler turns each row into vectors.
#[inline(always)]
fn correlate_all(soft: &[i8; TYPE5_BITS]) -> (u32, i16) {
    const LANES: usize = 64;
    const ROWS: usize = MESSAGES / LANES;
    static WALSH: LazyLock<[[i16; LANES]; LANES]> = LazyLock::new(|| {
        std::array::from_fn(|row| std::array::from_fn(|lane| 1 - 2 * ((row & lane).count_ones() % 2) as i16))
    });

    let mut rows = [[0i16; LANES]; ROWS];
    for (&column, &soft) in COLUMNS.iter().zip(soft) {
        for (sum, sign) in rows[column / LANES].iter_mut().zip(WALSH[column % LANES]) {
            *sum = sum.wrapping_add(sign.wrapping_mul(soft.into()));
        }
    }
    for stage in 0..ROWS.ilog2() {
        for group in rows.chunks_exact_mut(2 << stage) {
            let (lower, upper) = group.split_at_mut(1 << stage);
            for (lower, upper) in lower.iter_mut().zip(upper) {
                for (a, b) in lower.iter_mut().zip(upper) {
                    (*a, *b) = (a.wrapping_add(*b), a.wrapping_sub(*b));
                }
            }
        }
    }
    let (mut best, mut second) = ([i16::MIN; LANES], [i16::MIN; LANES]);
    for row in &rows {
        for lane in 0..LANES {
            second[lane] = second[lane].max(best[lane].min(row[lane]));
            best[lane] = best[lane].max(row[lane]);
        }
    }
    let lane = (0..LANES).max_by_key(|&lane| best[lane]).unwrap_or(0);
    let top = std::mem::replace(&mut best[lane], second[lane]);
    let row = rows.iter().position(|row| row[lane] == top).unwrap_or(0);
    (code_word((row * LANES + lane) as u32), (top - best.into_iter().fold(i16::MIN, i16::max)) / 2)
}

#[cfg(test)]
mod tests {
    use super::super::testing::{CELL, noisy, random_bits, seeded, simd_levels};
    use super::*;

    fn padded(soft: &[i8; TYPE5_BITS]) -> [i8; PADDED_BITS] {
        std::array::from_fn(|place| soft.get(place).copied().unwrap_or(0))
    }

    fn correlation(soft: &[i8], word: u32) -> i16 {
        soft.iter().enumerate().map(|(place, &soft)| i16::from(soft) * (1 - 2 * (word >> place & 1) as i16)).sum()
    }

    #[test]
    fn the_minimum_distance_is_eight() {
        assert_eq!((1..MESSAGES as u32).map(|message| code_word(message).count_ones()).min(), Some(8));
    }

    #[test]
    fn both_paths_agree_with_trying_every_code_word() {
        let mut rng = seeded(3);
        for trial in 0..40 {
            let sent = encode(&random_bits(&mut rng, TYPE1_BITS), Scrambler::PREDEFINED);
            let type5: [i8; TYPE5_BITS] = noisy(&mut rng, &sent, trial as f32 / 30.0).try_into().unwrap();
            let mut soft = [0; TYPE5_BITS];
            Scrambler::PREDEFINED.apply_soft(&type5, &mut soft);
            let mut all: Vec<_> = (0..MESSAGES as u32).map(|message| correlation(&soft, code_word(message))).collect();
            all.sort_unstable_by_key(|&sum| -sum);
            for level in simd_levels() {
                let (word, lead) = search(level, &soft);
                assert_eq!((correlation(&soft, word), lead), (all[0], (all[0] - all[1]) / 2));
            }
            let message = decode(&padded(&type5), Scrambler::PREDEFINED).value.reverse_bits() >> 2;
            assert_eq!(correlation(&soft, code_word(message.into())), all[0]);
        }
    }

    #[test]
    fn two_hard_errors_leave_a_block_reliable_and_three_are_still_corrected() {
        let (mut rng, scrambler) = (seeded(4), Scrambler::new(CELL));
        let bits = random_bits(&mut rng, TYPE1_BITS);
        let mut soft: [i8; TYPE5_BITS] = noisy(&mut rng, &encode(&bits, &scrambler), 0.0).try_into().unwrap();
        for errors in 0..4 {
            let decoded = decode(&padded(&soft), &scrambler);
            assert_eq!((decoded.bits(), decoded.corrected, decoded.is_reliable()), (bits.clone(), errors, errors < 3));
            soft[usize::from(errors) * 7] *= -1;
        }
        assert!(!decode(&[0; PADDED_BITS], &scrambler).is_reliable());
    }
}
