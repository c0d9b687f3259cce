//! Counts a carrier's slots, by their numbers where the blocks have them and else by time.

use crate::{Block, Direction, SlotPart, TdmaTime};

const SLOTS_PER_FRAME: i64 = 4;
pub(super) const CONTROL_FRAME: u8 = 18;
/// An uplink slot is sent two slots after the downlink slot with the same number (clause 9.3.9).
const UPLINK_DELAY: i64 = 2;
/// A longer pause counts as this long, so that the count cannot overflow.
const LONGEST_PAUSE_SLOTS: f64 = 1e6;

/// A slot of either direction. Those with the same TDMA number are equal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    pub(super) count: i64,
    /// Whether the count agrees with the TDMA numbers.
    pub(super) numbered: bool,
}

impl Slot {
    /// From 0 to 3. Without numbers it still tells the timeslots apart.
    pub(super) fn timeslot(self) -> usize {
        self.count.rem_euclid(SLOTS_PER_FRAME) as usize
    }

    /// Its bit in a map of timeslots.
    pub(super) fn bit(self) -> u8 {
        0b1000 >> self.timeslot()
    }

    /// The next slot of the channel that its own timeslot forms with the map `timeslots`.
    pub(super) fn next_of(self, timeslots: u8) -> Self {
        let mut following = (1..=SLOTS_PER_FRAME).map(|slots| Self { count: self.count + slots, ..self });
        following.find(|slot| (timeslots | self.bit()) & slot.bit() != 0).unwrap_or(self)
    }

    pub(super) fn is_in_frame_18(self) -> bool {
        const MULTIFRAME: i64 = CONTROL_FRAME as i64 * SLOTS_PER_FRAME;
        self.numbered && self.count.rem_euclid(MULTIFRAME) >= MULTIFRAME - SLOTS_PER_FRAME
    }

    /// The half that frame 18 sets aside for the BSCH or the BNCH (clause 9.5.2).
    pub(super) fn broadcast_half(self) -> Option<SlotPart> {
        let time = self.is_in_frame_18().then(|| TdmaTime::from_slot_index(self.count))?;
        match (time.multiframe + time.timeslot) % 4 {
            3 => Some(SlotPart::First),
            1 => Some(SlotPart::Second),
            _ => None,
        }
    }

    /// The uplink's linearisation opportunity has the number of the BSCH's slot (clause 9.5.1).
    pub(super) fn is_for_linearisation(self) -> bool {
        self.broadcast_half() == Some(SlotPart::First)
    }
}

#[derive(Debug, Default)]
pub(super) struct Clock {
    pub(super) time: f64,
    /// The downlink slot at that time.
    slot: Slot,
    tdma: Option<TdmaTime>,
}

impl Clock {
    pub(super) fn is_numbered(&self) -> bool {
        self.slot.numbered
    }

    pub(super) fn slot_of(&mut self, block: &Block) -> Slot {
        let delay = if block.direction == Direction::Uplink { UPLINK_DELAY } else { 0 };
        // The blocks of a downlink slot come one after the other.
        if (block.time, block.tdma, delay) == (self.time, self.tdma, 0) {
            return self.slot;
        }
        self.tdma = block.tdma.filter(|_| delay == 0);
        let slots = (block.time - self.time) * TdmaTime::SLOT_SECONDS.recip();
        let slots = slots.clamp(-LONGEST_PAUSE_SLOTS, LONGEST_PAUSE_SLOTS);
        let mut count = self.slot.count + (slots + 0.5f64.copysign(slots)) as i64 - delay;
        if let Some(tdma) = block.tdma {
            const PERIOD: i64 = TdmaTime::HYPERFRAME_SLOTS as i64;
            count += (tdma.slot_index() - count + PERIOD / 2).rem_euclid(PERIOD) - PERIOD / 2;
        }
        let numbered = self.slot.numbered || block.tdma.is_some();
        (self.time, self.slot) = (block.time, Slot { count: count + delay, numbered });
        Slot { count, numbered }
    }
}
