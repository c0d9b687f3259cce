//! The key stream of one slot (EN 300 392-7 clause 6.3.2).

use std::fmt;
use std::sync::Arc;

use super::algorithms::Generator;
use crate::{Bits, Direction, TdmaTime};

/// The IV of the slot that lies so many `slots` after the start of hyperframe 0 (clause 6.3.2.1).
pub(super) fn iv(slots: i64, direction: Direction) -> u32 {
    let TdmaTime { multiframe, frame, timeslot } = TdmaTime::from_slot_index(slots);
    let hyperframe = slots.div_euclid(TdmaTime::HYPERFRAME_SLOTS.into()).rem_euclid(1 << 15) as u32;
    let within = u32::from(timeslot - 1) | u32::from(frame) << 2 | u32::from(multiframe) << 7;
    within | hyperframe << 13 | u32::from(direction == Direction::Uplink) << 28
}

/// What encrypts one slot of traffic. It shows neither its key nor its bits.
#[derive(Clone)]
pub struct KeyStream {
    pub(super) generator: Arc<Generator>,
    pub(super) iv: u32,
}

impl KeyStream {
    /// Where the second half of a slot starts in it (table 6.3).
    pub(crate) const SECOND_HALF: usize = 216;

    /// Decrypts or encrypts the two speech frames of a slot, or the one behind a stolen half.
    pub fn apply_to_speech(&self, frames: &mut [Bits]) {
        let start = if frames.len() == 1 { Self::SECOND_HALF } else { 0 };
        let stream = self.generator.stream(self.iv, start..start + frames.iter().map(Bits::len).sum::<usize>());
        let mut used = 0;
        for frame in frames {
            frame.add(0, &stream.slice(used..used + frame.len()));
            used += frame.len();
        }
    }

    /// The same for a block of circuit-mode data that begins in the slot (clause 6.4.3).
    pub fn apply_to_data(&self, block: &mut Bits) {
        const UNPROTECTED_BITS: usize = 432;
        const PROTECTED_START: usize = 124;
        let start = if block.len() == UNPROTECTED_BITS { 0 } else { PROTECTED_START };
        block.add(0, &self.generator.stream(self.iv, start..start + block.len()));
    }
}

impl PartialEq for KeyStream {
    fn eq(&self, other: &Self) -> bool {
        self.iv == other.iv && Arc::ptr_eq(&self.generator, &other.generator)
    }
}

impl fmt::Debug for KeyStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyStream").finish_non_exhaustive()
    }
}
