//! Watches one carrier block by block: the use of its timeslots, its load, its losses and its TDMA time.

use std::collections::BTreeMap;

use super::reception::{NEVER, Reception};
use crate::track::{Ledger, Place, ProcedureId, Timeslot, TimeslotUse};
use crate::{Bits, Block, Channel, Code, Direction, Pdu, SlotPart, TdmaTime, Tree};

pub(super) type Watches = BTreeMap<u32, Box<Watch>>;

pub(super) const CONTROL_FRAME: u8 = 18;
const FIRST_TRAFFIC_MARKER: u8 = 4;
/// Longer than any wait for the next block of a downlink that is on.
const SILENCE_SECONDS: f64 = 0.2;
/// Times are fit to judge the TDMA numbers by once they have kept to the slots so often. Those of live captures don't.
const STEADY_SLOTS: u32 = 18;
/// How far from its slot a time may lie, in slots.
const JITTER: f64 = 0.02;
/// Within this, the same step on another carrier is the same jump.
const SAME_JUMP_SECONDS: f64 = 5.0;

/// What the AACH says of a timeslot (table 21.81).
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub(super) usage: TimeslotUse,
    /// When `usage` or `marker` last changed.
    pub(super) since: f64,
    pub(super) heard: f64,
    /// The last traffic marker since the slot was assigned.
    pub(super) marker: Option<u8>,
    /// When it was assigned to its present user; [`NEVER`] if that was before the input began.
    pub(super) assigned: f64,
}

impl Slot {
    const UNKNOWN: Self =
        Self { usage: TimeslotUse::Unknown, since: NEVER, heard: NEVER, marker: None, assigned: NEVER };

    pub(super) fn is_assigned(&self) -> bool {
        matches!(self.usage, TimeslotUse::AssignedControl | TimeslotUse::Traffic)
    }

    fn announce(&mut self, access_assign: u64, time: f64) {
        let (header, downlink, uplink) =
            (access_assign >> 12, (access_assign >> 6 & 63) as u8, (access_assign & 63) as u8);
        let (usage, marker) = match (header, downlink) {
            (0, _) => (TimeslotUse::CommonControl, None),
            (_, FIRST_TRAFFIC_MARKER..) => (TimeslotUse::Traffic, Some(downlink)),
            (3, _) if uplink >= FIRST_TRAFFIC_MARKER => (TimeslotUse::Traffic, Some(uplink)),
            (_, 0) => (TimeslotUse::Unallocated, None),
            (_, 2) => (TimeslotUse::CommonControl, None),
            _ => (TimeslotUse::AssignedControl, self.marker),
        };
        if (usage, marker) != (self.usage, self.marker) {
            let was_free = !self.is_assigned() && self.usage != TimeslotUse::Unknown;
            if was_free || self.marker.is_some_and(|old| Some(old) != marker) {
                self.assigned = time;
            }
            (self.usage, self.marker, self.since) = (usage, marker, time);
        }
        self.heard = time;
    }
}

#[derive(Debug)]
pub(super) struct Watch {
    pub(super) site: u64,
    pub(super) place: Place,
    /// The last block of either direction.
    pub(super) heard: f64,
    pub(super) slots: [Slot; 4],
    /// The last downlink slot.
    last: (f64, Option<TdmaTime>),
    last_in_timeslot_1: f64,
    /// The halves of that slot for which no block has come, a bit for each.
    halves_due: u8,
    steady_slots: u32,
    /// Not every capture has it.
    has_aach: bool,
    /// Whether its first timeslot has been the main control channel.
    pub(super) has_had_control: bool,
}

impl Watch {
    pub(super) fn new(block: &Block, site: u64) -> Self {
        Self {
            site,
            place: Place {
                tetrapol_cell: None,
                system: block.system,
                utc: None,
                cell: block.cell,
                carrier: block.carrier,
            },
            heard: block.time,
            slots: [Slot::UNKNOWN; 4],
            last: (NEVER, None),
            last_in_timeslot_1: NEVER,
            halves_due: 0,
            steady_slots: 0,
            has_aach: false,
            has_had_control: false,
        }
    }

    pub(super) fn has_downlink(&self) -> bool {
        self.last.0 > NEVER
    }

    /// Whether it has the main control channel, as far as can be told.
    pub(super) fn is_main(&self) -> bool {
        self.has_downlink() && matches!(self.slots[0].usage, TimeslotUse::CommonControl | TimeslotUse::Unknown)
    }

    /// Other carriers may be switched off.
    fn should_be_on(&self) -> bool {
        self.is_main() || self.slots.iter().any(Slot::is_assigned)
    }

    pub(super) fn timeslots(&self, holder: impl Fn(u8) -> Option<ProcedureId>) -> Vec<Timeslot> {
        (1..).zip(&self.slots).map(|(timeslot, slot)| Timeslot { usage: slot.usage, call: holder(timeslot) }).collect()
    }

    pub(super) fn notice_silence(&self, now: f64, reception: &mut Reception) {
        if now - self.last.0 > SILENCE_SECONDS && self.should_be_on() {
            reception.lose(Direction::Downlink, now);
        }
    }

    pub(super) fn hear(&mut self, block: &Block, reception: &mut Reception, ledger: &mut Ledger) {
        self.heard = block.time;
        if !block.crc_ok && block.channel != Channel::Aach {
            reception.lose(block.direction, block.time);
        }
        if block.direction == Direction::Uplink {
            reception.has_uplink = true;
            return;
        }
        if (block.time, block.tdma) != self.last {
            (reception.has_downlink, self.place.carrier) = (true, block.carrier);
            self.has_aach |= block.channel == Channel::Aach;
            self.step(block, reception, ledger);
        }
        self.account_for(block, reception);
        let Some(tdma) = block.tdma.filter(|tdma| block.crc_ok && tdma.frame != CONTROL_FRAME) else { return };
        let slot = &mut self.slots[usize::from(tdma.timeslot.wrapping_sub(1) % 4)];
        let load = ledger.load.current();
        if block.channel == Channel::Aach {
            if let Some(access_assign) = block.bits.uint(0, Channel::Aach.block_bits()) {
                slot.announce(access_assign, block.time);
            }
            self.has_had_control |= tdma.timeslot == 1 && slot.usage == TimeslotUse::CommonControl;
            if slot.usage != TimeslotUse::CommonControl {
                load.assigned.add(slot.is_assigned(), 1);
            }
        } else if slot.usage == TimeslotUse::CommonControl || (!self.has_aach && tdma.timeslot == 1) {
            let is_addressed = !matches!(block.channel, Channel::Bsch | Channel::Bnch);
            let used = if is_addressed { used_bits(&block.bits) } else { 0 };
            load.control.add(used > 0, 1);
            if block.channel == Channel::SchF {
                load.control.add(used > Channel::SchHd.block_bits(), 1);
            }
        }
    }

    /// Crosses off the halves of its slot that `block` fills.
    fn account_for(&mut self, block: &Block, reception: &mut Reception) {
        let halves = match block.part {
            _ if block.channel == Channel::Aach => {
                reception.sees_assigned_channels = block.quality.corrected_bits.is_some();
                0
            }
            SlotPart::First => 0b01,
            SlotPart::Second => 0b10,
            SlotPart::Whole => 0b11,
        };
        self.halves_due &= !halves;
    }

    /// Whether radios listen for signalling in this slot, as far as the AACH has said.
    fn is_for_signalling(&self, tdma: TdmaTime) -> bool {
        match self.slots[usize::from(tdma.timeslot.wrapping_sub(1) % 4)].usage {
            TimeslotUse::CommonControl | TimeslotUse::AssignedControl => true,
            TimeslotUse::Traffic => tdma.frame == CONTROL_FRAME,
            TimeslotUse::Unknown => tdma.timeslot == 1,
            _ => false,
        }
    }

    /// Goes on to the slot of `block`, and looks for slots that are missing or misnumbered.
    fn step(&mut self, block: &Block, reception: &mut Reception, ledger: &mut Ledger) {
        let (before, numbered_before) = std::mem::replace(&mut self.last, (block.time, block.tdma));
        let slots = (block.time - before) * TdmaTime::SLOT_SECONDS.recip();
        // Without the AACH, a slot of traffic has no block; but every frame has one of the control channel.
        let mut has_gap = slots > if self.has_aach { 1.5 } else { 4.5 };
        if block.tdma.is_some_and(|tdma| tdma.timeslot == 1) {
            let last = std::mem::replace(&mut self.last_in_timeslot_1, block.time);
            has_gap |= last > NEVER && block.time - last > 4.5 * TdmaTime::SLOT_SECONDS && self.is_main();
        }
        let lacks_a_block = std::mem::replace(&mut self.halves_due, 0b11) != 0
            && numbered_before.is_some_and(|tdma| self.is_for_signalling(tdma));
        if lacks_a_block {
            reception.lose(Direction::Downlink, before);
        }
        if has_gap && self.should_be_on() {
            reception.lose(Direction::Downlink, block.time);
        }
        let Some((expected, tdma)) = numbered_before.zip(block.tdma) else { return };
        const PERIOD: i64 = TdmaTime::HYPERFRAME_SLOTS as i64;
        let whole = (slots + 0.5) as i32;
        let is_on_the_grid = (slots - f64::from(whole)).abs() < JITTER;
        let step = tdma.slot_index() - expected.slot_index() - i64::from(whole);
        let step = if step == 0 { 0 } else { (step + PERIOD / 2).rem_euclid(PERIOD) - PERIOD / 2 };
        if step != 0 {
            reception.lose(Direction::Downlink, block.time);
            let (last_time, last_step) = std::mem::replace(&mut reception.jump, (block.time, step));
            let is_news = last_step != step || block.time - last_time > SAME_JUMP_SECONDS;
            if is_news && self.steady_slots >= STEADY_SLOTS {
                let doubt =
                    (has_gap || !is_on_the_grid).then_some("the signal was lost there, so the input may have a gap");
                let what = format!("TDMA time steps by {step:+} slots to {tdma}, in the cell or by a cut in the input");
                ledger.note_late(&Pdu::new(block, None, Tree::default()), Code::TdmaJump, what, doubt);
            }
        }
        self.steady_slots = if is_on_the_grid && step == 0 { self.steady_slots.saturating_add(1) } else { 0 };
    }
}

/// How much of a downlink block its addressed PDUs take (tables 21.55, 21.58 and 21.59).
fn used_bits(block: &Bits) -> usize {
    let mut used = 0;
    while let Some(header) = block.uint(used, 16) {
        let octets = match header >> 13 {
            0b000 | 0b001 if header & 0b111 == 0 => break,
            0b000 | 0b001 => header >> 3 & 63,
            0b011 => header >> 5 & 63,
            0b100 | 0b101 => break,
            _ => return block.len(),
        };
        used += 8 * octets.max(1) as usize;
    }
    used
}
