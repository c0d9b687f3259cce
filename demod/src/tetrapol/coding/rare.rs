//! The frames that are neither voice nor ordinary data (PAS 0001-2 clauses 6.3 and 6.5 to 6.7).
//!
//! Their codes and sequences are known, and not all of their layout. So each reading that is left open is tried, and a
//! frame counts only with far more evidence than chance could give.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use tetrascope_dissect::{Band, Channel};

use super::decode::judge;
use super::layout::{PRECODED_FROM, scrambling};
use super::{BODY_BITS, Content, Decoded, sum};

type Soft = [f32; BODY_BITS];

/// A frame of noise reaches it once in 10⁹.
const LEAST_EVIDENCE: f32 = 30.0;

/// Clause 6.3.2: two interleaved words of a shortened BCH code, each with 48 content bits.
const WORD_BITS: usize = 76;
const CHECK_BITS: usize = 28;
/// 1 + D³ + D⁴ + D⁵ + D⁷ + D⁹ + D¹⁰ + D¹³ + D¹⁸ + D¹⁹ + D²⁰ + D²³ + D²⁶ + D²⁷ + D²⁸.
const GENERATOR: u32 = 0x1C9C_26B9;

/// Clauses 6.5 and 6.6: periods that repeat through the frame, before differential coding, the first bit highest.
const PERIODS: [(Channel, u64); 2] =
    [(Channel::TrainingFrame, 0b011_0101_1110_0010), (Channel::EmergencyFrame, 0x5A0F)];
/// Clause 6.7.2: as it leaves the differential coder. It is sent rotated by an even number of bits.
const SCH_TI: u64 = 0x60FC_3E9F_6D29_0670;

/// The rare frame that a body is, if any. Only high-rate data is known to follow the usual header.
pub(crate) fn recognise_rare(body: &Soft, band: Band, constant: u8, has_header: bool) -> Option<Decoded> {
    // A slicer's errors stay single only in the changes from bit to bit.
    let changes: [bool; BODY_BITS - 1] = from_fn(|bit| (body[bit] < 0.0) != (body[bit + 1] < 0.0));
    let data = has_header.then(|| high_rate_data(body, band, constant)).flatten();
    let candidates = PERIODS.into_iter().filter_map(|period| periodic(&changes, period)).chain(sch_ti(&changes));
    candidates.chain(data).find(|frame| frame.evidence >= LEAST_EVIDENCE)
}

/// The best of `tries` matches over `length` bits has `errors`.
fn matched(content: Content, length: usize, tries: usize, errors: usize) -> Decoded {
    let evidence = length as f32 - errors as f32 * (length as f32).log2() - (tries as f32).log2();
    Decoded { content, evidence, corrected_bits: errors as u16 }
}

fn periodic(changes: &[bool], (kind, sequence): (Channel, u64)) -> Option<Decoded> {
    let period = kind.block_bits();
    let bit = |index: usize| sequence >> (period - 1 - index % period) & 1 == 1;
    let errors = |phase: usize| (phase..).zip(changes).filter(|&(at, &heard)| heard != bit(at) ^ bit(at + 1)).count();
    let content = Content::rare(kind, u128::from(sequence.reverse_bits() >> (64 - period)));
    Some(matched(content, changes.len(), period, (0..period).map(errors).min()?))
}

/// Where the sequence lies in the frame is not known, so neither is its rotation.
fn sch_ti(changes: &[bool]) -> Option<Decoded> {
    let mut word = 0_u64;
    let words = changes.iter().map(|&bit| {
        word = word << 1 | u64::from(bit);
        word
    });
    let errors = |heard: u64| (0..64).step_by(2).map(move |bits| (heard ^ SCH_TI.rotate_left(bits)).count_ones());
    let least = words.skip(63).flat_map(errors).min()?;
    let content = Content::rare(Channel::SchTiFrame, SCH_TI.reverse_bits().into());
    Some(matched(content, 64, 32 * (changes.len() - 63), least as usize))
}

fn high_rate_data(body: &Soft, band: Band, constant: u8) -> Option<Decoded> {
    let mask = scrambling(constant);
    let clear: Soft = from_fn(|place| if mask[place] { -body[place] } else { body[place] });
    let unprecoded =
        from_fn(|at| if at == 0 { clear[0] } else { sum(clear[at], clear[usize::from(PRECODED_FROM[at])]) });
    let readings = [Some(clear), (band == Band::Uhf).then_some(unprecoded)];
    let frames = readings.into_iter().flatten().filter_map(|soft| {
        let heard =
            |first: usize| soft[first..].iter().step_by(2).fold(0, |word, &bit| word << 1 | u128::from(bit < 0.0));
        let words = [corrected(heard(0))?, corrected(heard(1))?];
        let sent: [bool; BODY_BITS] = from_fn(|place| words[place % 2] >> (WORD_BITS - 1 - place / 2) & 1 == 1);
        let bits = (words[0] >> CHECK_BITS << (WORD_BITS - CHECK_BITS) | words[1] >> CHECK_BITS).reverse_bits() >> 32;
        // The code's redundancy, less the choice between the readings.
        Some(judge(Content::rare(Channel::HighRateFrame, bits), 2.0 * CHECK_BITS as f32 - 1.0, &soft, &sent))
    });
    // A bare carrier would pass for the word of zeros.
    frames.filter(|frame| frame.content.bits().iter().any(|bit| bit)).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
}

fn syndrome(word: u128) -> u32 {
    (0..WORD_BITS).rev().fold(0, |remainder, power| {
        let next = remainder << 1 | (word >> power & 1) as u32;
        next ^ ((next >> CHECK_BITS) * GENERATOR)
    })
}

/// The code word within three bits of `word`. One with more errors would lack the evidence.
fn corrected(word: u128) -> Option<u128> {
    static ONE_ERROR: LazyLock<Vec<(u32, u128)>> = LazyLock::new(|| {
        [0].into_iter().chain((0..WORD_BITS).map(|bit| 1 << bit)).map(|one| (syndrome(one), one)).collect()
    });
    static TWO_ERRORS: LazyLock<BTreeMap<u32, u128>> = LazyLock::new(|| {
        ONE_ERROR.iter().flat_map(|one| ONE_ERROR.iter().map(move |other| (one.0 ^ other.0, one.1 ^ other.1))).collect()
    });
    let found = syndrome(word);
    ONE_ERROR.iter().find_map(|(syndrome, error)| Some(word ^ error ^ TWO_ERRORS.get(&(found ^ syndrome))?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_the_product_of_its_four_factors() {
        let times = |a: u32, b: u32| (0..8).filter(|power| b >> power & 1 == 1).fold(0, |sum, power| sum ^ a << power);
        assert_eq!([0b1000_1001, 0b1000_1111, 0b1001_1101, 0b1111_0111].into_iter().fold(1, times), GENERATOR);
    }
}
