//! Soft decoding of a frame's body, and how far the result can be believed.
//!
//! CRCs of 3 and 5 bits pass noise all the time. So each result bears its *evidence*: the binary logarithm of how much
//! better the code explains the soft bits than chance does. Noise reaches an evidence of n once in 2ⁿ tries at most,
//! however wrongly its soft bits are scaled.

use std::array::from_fn;
use std::f32::consts::LOG2_E;

use tetrascope_dissect::Band;

use super::convolutional::{FIRST, SECOND};
use super::layout::{PRECODED_FROM, interleaving, scrambling};
use super::{BODY_BITS, Content, encode};

type Soft = [f32; BODY_BITS];

/// The protected bits of a frame, less those that its sender is free to choose.
const DATA_REDUNDANCY: f32 = 152.0 - 68.0;
const VOICE_REDUNDANCY: f32 = 52.0 - 22.0;
/// With this much evidence, a frame is not worth more work.
const AMPLE: f32 = 20.0;
const ITERATIONS: usize = 8;
/// Makes up for the optimism of max-log decoding.
const DAMPING: f32 = 0.75;

/// A frame whose CRC holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decoded {
    pub(crate) content: Content,
    pub(crate) evidence: f32,
    pub(crate) corrected_bits: u16,
}

/// Decodes a body. It is `coherent` if its bits err independently, unlike a running sum of a slicer's bits.
pub(crate) fn decode(body: &Soft, band: Band, constant: u8, coherent: bool) -> Option<Decoded> {
    let mask = scrambling(constant);
    let clear: Soft = from_fn(|place| if mask[place] { -body[place] } else { body[place] });
    let mut interleaved = clear;
    if band == Band::Uhf {
        (1..BODY_BITS).for_each(|at| interleaved[at] = sum(clear[at], clear[usize::from(PRECODED_FROM[at])]));
    }
    let coded = gather(&interleaved, band, true);
    let first = FIRST.decode(&coded);
    let rest = if first & 1 == 1 {
        SECOND.decode(&coded).into()
    } else {
        let speech = &gather(&interleaved, band, false)[SECOND.start..];
        speech.iter().rev().fold(0, |bits, &soft| bits << 1 | u128::from(soft < 0.0))
    };
    let content = Content::from_parts(first, rest);
    let plain = content.holds().then(|| {
        let (bits, redundancy) =
            if content.is_data() { (BODY_BITS, DATA_REDUNDANCY) } else { (SECOND.start, VOICE_REDUNDANCY) };
        judge(content, redundancy, &coded[..bits], &content.coded())
    });
    if band == Band::Vhf || !coherent || plain.is_some_and(|frame| frame.evidence >= AMPLE) {
        return plain;
    }
    let iterated = iterate(&clear).map(|content| judge(content, DATA_REDUNDANCY, &clear, &encode(content, band, 0)));
    plain.into_iter().chain(iterated).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
}

fn gather(interleaved: &Soft, band: Band, is_data: bool) -> Soft {
    let places = interleaving(band, is_data);
    from_fn(|bit| interleaved[usize::from(places[bit])])
}

pub(super) fn judge(content: Content, redundancy: f32, soft: &[f32], sent: &[bool]) -> Decoded {
    let mut agreement = [0.0; BODY_BITS];
    for ((agreement, &soft), &bit) in agreement.iter_mut().zip(soft).zip(sent) {
        *agreement = if bit { -soft } else { soft };
    }
    let agreement = &agreement[..soft.len()];
    let corrected_bits = agreement.iter().filter(|&&soft| soft < 0.0).count() as u16;
    let fours = agreement.as_chunks::<4>().0.iter();
    let surprises = fours.fold([0.0; 4], |sums, four| from_fn(|lane| sums[lane] + surprise(four[lane])));
    Decoded { content, evidence: redundancy - surprises.iter().sum::<f32>(), corrected_bits }
}

/// Minus the binary logarithm of the chance that a soft bit is 0, to within 0.04.
pub(crate) fn surprise(soft: f32) -> f32 {
    let doubt = (1.0 - soft.abs() / 6.0).max(0.0);
    (-soft).max(0.0) * LOG2_E + 0.04 * doubt + 0.96 * doubt.powi(4)
}

/// The soft bit of the sum of two bits.
pub(crate) fn sum(a: f32, b: f32) -> f32 {
    let least = if a.abs() < b.abs() { a.abs() } else { b.abs() };
    least.copysign(a * b)
}

/// UHF precoding is a recursive code behind the interleaver, so a data frame can be decoded as a turbo code is.
fn iterate(clear: &Soft) -> Option<Content> {
    let (mut known, mut extrinsic) = ([0.0; BODY_BITS], [0.0; BODY_BITS]);
    let mut previous = None;
    for _ in 0..ITERATIONS {
        let coded = gather(&undo_precoding(clear, &known), Band::Uhf, true);
        let first = FIRST.refine(&coded, &mut extrinsic);
        let content = Content::from_parts(first, SECOND.refine(&coded, &mut extrinsic).into());
        // A result counts once it has settled; otherwise each round would give a wrong one its chance at the CRC.
        if previous.replace(content) == Some(content) && content.is_data() && content.holds() {
            return Some(content);
        }
        for (&place, soft) in interleaving(Band::Uhf, true).iter().zip(extrinsic) {
            known[usize::from(place)] = DAMPING * soft;
        }
    }
    None
}

/// What the received bits, and what is `known` of the other bits before precoding, say of each bit before precoding.
///
/// Each bit is precoded from one earlier bit, so they form a tree, and one pass each way is exact.
fn undo_precoding(clear: &Soft, known: &Soft) -> Soft {
    let (mut belief, mut upward) = (*clear, [0.0; BODY_BITS]);
    for place in (1..BODY_BITS).rev() {
        upward[place] = sum(known[place], belief[place]);
        belief[usize::from(PRECODED_FROM[place])] += upward[place];
    }
    let mut result = belief;
    belief[0] += known[0];
    for place in 1..BODY_BITS {
        let earlier = belief[usize::from(PRECODED_FROM[place])] - upward[place];
        result[place] = sum(earlier, belief[place]);
        belief[place] += sum(earlier, known[place]);
    }
    result
}
