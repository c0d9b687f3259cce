//! What is booked in each slot, and what each timeslot is used for.

mod downlink;
mod encryption;
mod link;
mod uplink;

use std::collections::{BTreeMap, HashMap};

use tetrascope_dissect::{Bits, Channel, Direction};

use self::link::{Exchange, Place};
use super::blocks::Pieces;
use super::clock::{Clock, FRAME, MULTIFRAME, seconds};
use crate::error::{Error, Result, ensure};

/// How long a PDU may wait for a free slot: about half a minute.
const LONGEST_WAIT: i64 = 30 * MULTIFRAME;
/// The slots between a PDU and the earliest answer.
const REACTION: i64 = 3;
const MOST_BOOKED_SLOTS: usize = 1_000_000;

/// One timeslot of one carrier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Timeslot {
    pub(super) carrier: usize,
    /// 1 to 4.
    pub(super) number: i64,
}

impl Timeslot {
    /// The main control channel.
    pub(super) const MAIN: Self = Self { carrier: 0, number: 1 };

    pub(super) fn of(carrier: usize, slot: i64) -> Self {
        Self { carrier, number: slot.rem_euclid(FRAME) + 1 }
    }

    /// Its slots from `from` on, for as long as a PDU may wait.
    fn slots(self, from: i64) -> impl Iterator<Item = i64> + Clone {
        (from + (self.number - 1 - from).rem_euclid(FRAME)..from + LONGEST_WAIT).step_by(FRAME as usize)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    Unallocated,
    CommonControl,
    AssignedControl,
    /// On the downlink, and on the uplink too if there is a talker.
    Traffic {
        marker: i64,
        talker: Option<i64>,
        /// The group or radio that the downlink is for.
        listener: i64,
        circuit_mode_type: u8,
    },
}

impl Usage {
    pub(super) fn is_traffic(self) -> bool {
        matches!(self, Self::Traffic { .. })
    }

    pub(super) fn talker(self) -> Option<i64> {
        if let Self::Traffic { talker, .. } = self { talker } else { None }
    }
}

/// The signalling in one slot. A block without bits is not used; those of the downlink are not yet filled.
pub(super) struct Booking {
    pub(super) channel: Channel,
    pub(super) blocks: [Bits; 2],
    /// Whether this uplink slot was granted, and so is closed to random access.
    pub(super) granted: bool,
}

/// When a message has gone out.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    /// The slot of its last piece.
    pub(super) slot: i64,
    /// The start of its TM-SDU.
    sdu: Place,
}

impl Sent {
    /// The earliest slot for an answer.
    pub(super) fn next(self) -> i64 {
        self.slot + REACTION
    }
}

pub(super) struct Timetable {
    pub(super) clock: Clock,
    bookings: HashMap<(Direction, usize, i64), Booking>,
    /// The slots at which a timeslot's use changes.
    usage: HashMap<Timeslot, BTreeMap<i64, Usage>>,
    /// For each radio, the first and last slot of each exchange. It is in one at a time.
    engagements: HashMap<i64, BTreeMap<i64, i64>>,
    exchanges: Vec<Exchange>,
    /// Behind everything that is booked.
    pub(super) end: i64,
}

impl Timetable {
    pub(super) fn new(clock: Clock) -> Self {
        let usage = HashMap::from([(Timeslot::MAIN, BTreeMap::from([(i64::MIN, Usage::CommonControl)]))]);
        Self { clock, bookings: HashMap::new(), usage, engagements: HashMap::new(), exchanges: Vec::new(), end: 0 }
    }

    pub(super) fn booking(&self, direction: Direction, carrier: usize, slot: i64) -> Option<&Booking> {
        self.bookings.get(&(direction, carrier, slot))
    }

    pub(super) fn usage(&self, timeslot: Timeslot, slot: i64) -> Usage {
        let latest = self.usage.get(&timeslot).and_then(|changes| changes.range(..=slot).next_back());
        latest.map_or(Usage::Unallocated, |(_, usage)| *usage)
    }

    pub(super) fn set_usage(&mut self, timeslot: Timeslot, from: i64, usage: Usage) {
        self.usage.entry(timeslot).or_default().insert(from, usage);
        self.end = self.end.max(from);
    }

    /// The slot at which a timeslot is next in use, which may be `from`.
    pub(super) fn next_use(&self, timeslot: Timeslot, from: i64) -> Option<i64> {
        if self.usage(timeslot, from) != Usage::Unallocated {
            return Some(from);
        }
        self.usage.get(&timeslot)?.range(from + 1..).next().map(|(slot, _)| *slot)
    }

    fn is_empty(&self, direction: Direction, on: Timeslot, slot: i64) -> bool {
        self.booking(direction, on.carrier, slot).is_none()
    }

    fn is_engaged(&self, radio: i64, first: i64, last: i64) -> bool {
        let latest = self.engagements.get(&radio).and_then(|spans| spans.range(..=last).next_back());
        latest.is_some_and(|(_, &end)| end >= first)
    }

    fn engage(&mut self, radio: i64, first: i64, last: i64) {
        self.engagements.entry(radio).or_default().insert(first, last);
    }

    /// Appends `pdu` to the block at `place`, and says where it starts.
    fn book(&mut self, place: Place, channel: Channel, granted: bool, pdu: &Bits) -> Result<Place> {
        ensure!(self.bookings.len() < MOST_BOOKED_SLOTS, "over {MOST_BOOKED_SLOTS} slots hold PDUs; repeat less");
        let empty = || Booking { channel, blocks: Default::default(), granted };
        let block = &mut self.bookings.entry(place.key()).or_insert_with(empty).blocks[place.half];
        let bit = block.len();
        block.append(pdu);
        self.end = self.end.max(place.slot + 1);
        Ok(Place { bit, ..place })
    }

    /// Books a message in the halves of one slot of traffic.
    fn steal(&mut self, place: Place, pieces: &Pieces) -> Result<Sent> {
        let start = self.book(place, Channel::Stch, false, &pieces.first)?;
        for end in &pieces.later {
            self.book(Place { half: 1, ..place }, Channel::Stch, false, end)?;
        }
        Ok(Sent { slot: place.slot, sdu: start.advanced(pieces.header_bits) })
    }
}

fn no_room(direction: Direction, on: Timeslot, from: i64) -> Error {
    let (direction, number, from) = (direction.name(), on.number, seconds(from));
    Error::new(format!("timeslot {number} has no room on its {direction} from {from} on; spread the events out"))
}
