//! The TDMA number of each slot, and what frame 18 is kept for (TS 100 392-2 clauses 9.3 and 9.5.2).

use std::collections::BTreeMap;

use tetrascope_dissect::TdmaTime;

use crate::file::Jump;

pub(super) const FRAME: i64 = 4;
pub(super) const MULTIFRAME: i64 = 18 * FRAME;
/// An uplink slot is sent this long after the downlink slot with the same number.
pub(super) const UPLINK_DELAY: i64 = 2;

/// What a slot has to carry because of its number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duty {
    /// Frames 1 to 17.
    None,
    /// Frame 18, which never carries traffic.
    Control,
    /// The BSCH, and linearisation in the first subslot of the uplink.
    Sync,
    /// The BNCH.
    Sysinfo,
}

/// From each jump on, how far the TDMA numbers are ahead of the count.
pub(super) struct Clock(BTreeMap<i64, i64>);

impl Clock {
    pub(super) fn new<'a>(jumps: impl Iterator<Item = &'a Jump>) -> Self {
        let mut steps: Vec<_> = jumps.map(|jump| (jump.at.slots() / FRAME * FRAME, jump.frames.0 * FRAME)).collect();
        steps.sort_unstable();
        let mut ahead = 0;
        for (_, step) in &mut steps {
            ahead += *step;
            *step = ahead;
        }
        Self(steps.into_iter().collect())
    }

    /// Slots since the start of hyperframe 0.
    pub(super) fn index(&self, slot: i64) -> i64 {
        slot + self.0.range(..=slot).next_back().map_or(0, |(_, ahead)| *ahead)
    }

    pub(super) fn time(&self, slot: i64) -> TdmaTime {
        TdmaTime::from_slot_index(self.index(slot))
    }

    pub(super) fn hyperframe(&self, slot: i64) -> u16 {
        self.index(slot).div_euclid(TdmaTime::HYPERFRAME_SLOTS.into()) as u16
    }

    pub(super) fn duty(&self, slot: i64) -> Duty {
        let time = self.time(slot);
        match (time.frame, (time.multiframe + time.timeslot) % 4) {
            (18, 3) => Duty::Sync,
            (18, 1) => Duty::Sysinfo,
            (18, _) => Duty::Control,
            _ => Duty::None,
        }
    }
}

/// For messages.
pub(super) fn seconds(slot: i64) -> String {
    format!("{:.2} s", slot as f64 * TdmaTime::SLOT_SECONDS)
}
