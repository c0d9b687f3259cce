//! The coding of a frame's body, both ways (PAS 0001-2).
//!
//! A soft bit is the natural logarithm of the odds that the bit is 0.

mod content;
mod convolutional;
mod decode;
mod layout;
mod rare;
mod search;

pub(super) use content::Content;
pub(super) use decode::{Decoded, decode, sum, surprise};
pub(super) use rare::recognise_rare;
pub(super) use search::likely_codings;
use tetrascope_dissect::Band;

/// The bits of a frame after its header.
pub(super) const BODY_BITS: usize = 152;

/// The body of a frame, before differential coding.
pub(super) fn encode(content: Content, band: Band, scrambling: u8) -> [bool; BODY_BITS] {
    let mut body = [false; BODY_BITS];
    for (bit, &place) in content.coded().into_iter().zip(layout::interleaving(band, content.is_data())) {
        body[usize::from(place)] = bit;
    }
    if band == Band::Uhf {
        (1..BODY_BITS).for_each(|place| body[place] ^= body[usize::from(layout::PRECODED_FROM[place])]);
    }
    body.iter_mut().zip(layout::scrambling(scrambling)).for_each(|(bit, mask)| *bit ^= mask);
    body
}

/// Up to 64 bits as a word, the first lowest.
fn word(bits: impl Iterator<Item = bool>) -> u64 {
    bits.enumerate().fold(0, |word, (index, bit)| word | u64::from(bit) << index)
}
