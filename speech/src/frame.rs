//! The parameters in a frame's 137 bits (clause 4.2.2.7, table 3).

use std::array::from_fn;

use crate::SUBFRAMES;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Pulses {
    /// The indices of the pulses 1 to 4 in table 2.
    pub(crate) positions: [usize; 4],
    pub(crate) is_negated: bool,
    pub(crate) shift: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SubframeIndices {
    pub(crate) pitch_delay: usize,
    pub(crate) pulses: Pulses,
    pub(crate) gains: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) line_spectral_pairs: [usize; 3],
    pub(crate) subframes: [SubframeIndices; SUBFRAMES],
}

impl Frame {
    /// Bits that are missing count as zeros. Table 3 misprints the third subframe, which is laid out as the others are.
    pub(crate) fn read(mut bits: impl Iterator<Item = bool>) -> Self {
        let mut take =
            |width: usize| (0..width).fold(0, |number, _| number << 1 | usize::from(bits.next() == Some(true)));
        let line_spectral_pairs = [8, 9, 9].map(&mut take);
        let subframes = from_fn(|index| {
            let pitch_delay = take(if index == 0 { 8 } else { 5 });
            let [fourth, third, second, first, sign, shift, gains] = [3, 3, 3, 5, 1, 1, 6].map(&mut take);
            let pulses = Pulses { positions: [first, second, third, fourth], is_negated: sign == 1, shift };
            SubframeIndices { pitch_delay, pulses, gains }
        });
        Self { line_spectral_pairs, subframes }
    }
}
