//! What each timeslot of a carrier is used for, and which of them form one channel (clause 23.3.5).

use super::clock::Slot;
use crate::{Block, Channel};

pub(super) const ALL_TIMESLOTS: u8 = 0b1111;

/// What the downlink carries in frames 1 to 17.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Usage {
    #[default]
    Unknown,
    /// Unallocated, or common control.
    Unassigned,
    AssignedControl,
    Traffic,
}

#[derive(Debug, Default)]
pub(super) struct Timeslots {
    usage: [Usage; 4],
    /// For each timeslot, the map of the channel that it was last allocated to.
    allocated: [u8; 4],
}

impl Timeslots {
    pub(super) fn usage(&self, slot: Slot) -> Usage {
        self.usage[slot.timeslot()]
    }

    /// The map of the timeslots that form a channel with that of `slot`.
    pub(super) fn channel(&self, slot: Slot) -> u8 {
        slot.bit() | if slot.numbered { self.allocated[slot.timeslot()] } else { 0 }
    }

    pub(super) fn allocate(&mut self, timeslots: u8) {
        for (timeslot, channel) in self.allocated.iter_mut().enumerate() {
            *channel = if timeslots & 0b1000 >> timeslot != 0 { timeslots } else { *channel & !timeslots };
        }
    }

    pub(super) fn observe(&mut self, block: &Block, slot: Slot) {
        let before = self.usage(slot);
        let usage = match block.channel {
            Channel::Tch | Channel::Stch => Usage::Traffic,
            Channel::Aach if block.crc_ok && slot.numbered => announced(block),
            Channel::SchF | Channel::SchHd if block.crc_ok && before == Usage::Traffic => Usage::Unknown,
            _ => return,
        };
        if usage == before || slot.is_in_frame_18() {
            return;
        }
        self.usage[slot.timeslot()] = usage;
        if usage == Usage::Unassigned && before != Usage::Unknown {
            self.allocate(slot.bit());
        }
    }
}

/// Table 21.81: the header, then the downlink usage marker unless the header is zero.
fn announced(access_assign: &Block) -> Usage {
    match (access_assign.bits.uint(0, 2), access_assign.bits.uint(2, 6)) {
        (_, None) => Usage::Unknown,
        (Some(0), _) | (_, Some(0 | 2)) => Usage::Unassigned,
        (_, Some(1 | 3)) => Usage::AssignedControl,
        _ => Usage::Traffic,
    }
}
