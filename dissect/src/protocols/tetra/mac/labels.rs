//! The addresses that event labels stand for on one carrier (clause 23.4.1.2.3).

use std::collections::BTreeMap;

use super::clock::Slot;
use super::header::Address;

const WITHDRAW: u16 = 0;
/// Assigned with a channel allocation, it keeps the labels valid on the new channel.
pub(super) const RETAIN: u16 = 0x3ff;
const EVERYONE: Address = Address::Identity(0xff_ffff);
/// A label that is unused for so long is forgotten. T.201 is 30 multiframes, but has no limit on an assigned channel.
const LIFETIME_SECONDS: f64 = 600.0;

/// Four timeslots and ten bits bound its size.
#[derive(Debug, Default)]
pub(super) struct EventLabels {
    /// By the timeslot's bit and the label: the address, and when it was last used.
    meanings: BTreeMap<(u8, u16), (Address, f64)>,
}

impl EventLabels {
    pub(super) fn assign(&mut self, timeslots: u8, label: u16, address: Address, time: f64) {
        self.meanings.retain(|&(bit, _), &mut (owner, _)| bit & timeslots == 0 || owner != address);
        if label != WITHDRAW {
            let bits = (0..4).map(|timeslot| 1 << timeslot).filter(|bit| bit & timeslots != 0);
            self.meanings.extend(bits.map(|bit| ((bit, label), (address, time))));
        }
    }

    pub(super) fn resolve(&mut self, slot: Slot, label: u16, time: f64) -> Option<Address> {
        let meaning = self.meanings.get_mut(&(slot.bit(), label));
        let (address, last_used) = meaning.filter(|(_, last_used)| time - *last_used <= LIFETIME_SECONDS)?;
        *last_used = time;
        Some(*address)
    }

    /// The labels that a message to `addressee` takes along from the channel of `slot`.
    pub(super) fn retained(&self, slot: Slot, addressee: Address) -> Vec<(u16, Address)> {
        let here = self.meanings.range((slot.bit(), 0)..=(slot.bit(), RETAIN));
        let labels = here.map(|(&(_, label), &(address, _))| (label, address));
        labels.filter(|&(_, address)| addressee == EVERYONE || addressee == address).collect()
    }
}
