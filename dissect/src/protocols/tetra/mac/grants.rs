//! Which radio was granted which uplink slot (clause 23.5.2.2).

use std::collections::VecDeque;

use super::clock::Slot;
use super::header::{Address, Grant};
use crate::SlotPart;

const FIRST_SUBSLOT: u64 = 0;
const SECOND_SUBSLOT: u64 = 15;
const IN_FRAME_18: u64 = 14;
const WAIT: u64 = 15;

/// The full slots in each code of a capacity allocation or a reservation requirement (tables 21.92 and 21.95).
pub(super) const SLOTS: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 24, 34, 51, 68, 69];

/// The latest reservations are kept: both subslots of every slot for as far ahead as a grant can reach.
const MOST_RESERVATIONS: usize = 1024;

#[derive(Debug)]
struct Reservation {
    slot: Slot,
    part: SlotPart,
    address: Address,
}

#[derive(Debug, Default)]
pub(super) struct Grants {
    reservations: VecDeque<Reservation>,
}

impl Grants {
    /// Notes a grant that was sent in `sent`, on the channel with these `timeslots`. Gives the last slot granted.
    pub(super) fn add(
        &mut self,
        Grant { capacity, delay }: Grant,
        address: Address,
        sent: Slot,
        timeslots: u8,
    ) -> Slot {
        let channel = |first: Slot| std::iter::successors(Some(first), move |slot| Some(slot.next_of(timeslots)));
        let first = match delay {
            IN_FRAME_18 if sent.numbered => {
                channel(sent).skip_while(|slot| slot.is_in_frame_18()).find(|slot| slot.is_in_frame_18())
            }
            IN_FRAME_18 | WAIT => None,
            delay => channel(sent).nth(delay as usize),
        };
        let (part, slots) = match capacity {
            FIRST_SUBSLOT => (SlotPart::First, 1),
            SECOND_SUBSLOT => (SlotPart::Second, 1),
            code => (SlotPart::Whole, SLOTS[code as usize]),
        };
        let usable = |slot: &Slot| part == SlotPart::Second || !slot.is_for_linearisation();
        let mut last = sent;
        for slot in first.into_iter().flat_map(channel).filter(usable).take(slots) {
            if self.reservations.len() == MOST_RESERVATIONS {
                self.reservations.pop_front();
            }
            self.reservations.push_back(Reservation { slot, part, address });
            last = slot;
        }
        last
    }

    /// Whom this part of `slot` was last granted to.
    pub(super) fn owner(&self, slot: Slot, part: SlotPart) -> Option<Address> {
        let in_slot = self.reservations.iter().rev().filter(|reservation| reservation.slot == slot);
        let mut owners = in_slot.filter(|granted| granted.part == part || granted.part == SlotPart::Whole);
        owners.next().map(|reservation| reservation.address)
    }

    /// The first slot after `slot` that is granted to `address`.
    pub(super) fn next_for(&self, address: Address, slot: Slot) -> Option<Slot> {
        let own = self.reservations.iter().filter(|granted| granted.address == address && granted.slot > slot);
        own.map(|reservation| reservation.slot).min()
    }
}
