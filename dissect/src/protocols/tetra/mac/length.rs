//! The codes of the length indication, which differ from PDU to PDU (tables 21.41 to 21.59).

use std::ops::RangeInclusive;

use super::MacChannel;

pub(super) const SECOND_HALF_STOLEN: u64 = 62;
pub(super) const FRAGMENTATION: u64 = 63;

#[derive(Debug)]
pub(super) struct LengthCodes {
    /// The codes that count octets.
    counting: RangeInclusive<u64>,
    /// Above this code the steps grow from Y to Z octets.
    knee: u64,
    /// The code for the size of an advanced link segment on a QAM channel.
    segment: Option<u64>,
    /// From this code on, the PDU fills its block.
    pub(super) open_from: u64,
}

const NEVER: u64 = u64::MAX;

pub(super) const ACCESS: LengthCodes = LengthCodes { counting: 1..=28, knee: 14, segment: Some(31), open_from: NEVER };
pub(super) const END_HU: LengthCodes = LengthCodes { counting: 1..=15, knee: 0, segment: None, open_from: NEVER };
pub(super) const DATA: LengthCodes =
    LengthCodes { counting: 2..=56, knee: 18, segment: Some(61), open_from: SECOND_HALF_STOLEN };
pub(super) const UPLINK_END: LengthCodes = LengthCodes { counting: 1..=46, knee: 6, segment: None, open_from: 48 };
pub(super) const RESOURCE: LengthCodes = LengthCodes { counting: 1..=58, ..DATA };
pub(super) const DOWNLINK_END: LengthCodes = LengthCodes { segment: None, open_from: NEVER, ..RESOURCE };

impl LengthCodes {
    /// The length that `code` states, if it states one on this channel.
    pub(super) fn bits(&self, code: u64, channel: &MacChannel) -> Option<usize> {
        if !self.counting.contains(&code) {
            return channel.segment_bits.filter(|_| self.segment == Some(code));
        }
        let (y, z) = channel.units;
        Some(8 * (y * code.min(self.knee) as usize + z * code.saturating_sub(self.knee) as usize))
    }

    /// The code of the shortest length that holds `bits`, with that length.
    pub(super) fn fitting(&self, bits: usize, channel: &MacChannel) -> Option<(u64, usize)> {
        let lengths =
            self.counting.clone().chain(self.segment).filter_map(|code| Some((code, self.bits(code, channel)?)));
        lengths.filter(|&(_, length)| length >= bits).min_by_key(|&(_, length)| length)
    }
}
