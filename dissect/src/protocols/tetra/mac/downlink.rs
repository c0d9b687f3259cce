//! Gathers fragments on the downlink, where each channel has at most one message under way (clause 23.4.3.1.1).

use super::clock::Slot;
use super::frame::Frame;
use super::header::Role;
use super::message::Message;
use super::timeslots::{Timeslots, Usage};
use crate::{Block, Channel, Code, Pdu, SlotPart};

/// A half slot.
type Half = (Slot, bool);

#[derive(Debug)]
struct Pending {
    message: Message,
    /// The next half slot that could hold a fragment. Whatever comes later shows that it was lost.
    due: Half,
    /// It began in frame 18 of a traffic channel, so it passes over traffic and stolen slots (clause 23.4.3.1.5).
    is_slow: bool,
}

impl Pending {
    /// Waits for the first half slot after `block` that can carry a fragment.
    fn wait_after(&mut self, block: &Block, slot: Slot, timeslots: &Timeslots) {
        let channel = timeslots.channel(slot);
        let step = |&(slot, second): &Half| Some(if second { (slot.next_of(channel), false) } else { (slot, true) });
        let can_carry_one = |&(slot, second): &Half| {
            let is_traffic = slot.numbered && timeslots.usage(slot) == Usage::Traffic && !slot.is_in_frame_18();
            let is_broadcast = slot.broadcast_half() == Some(if second { SlotPart::Second } else { SlotPart::First });
            !(is_broadcast || (self.is_slow && is_traffic))
        };
        let last = (slot, block.part != SlotPart::First);
        self.due = std::iter::successors(step(&last), step).find(can_carry_one).unwrap_or(last);
    }
}

/// The four timeslots bound its size.
#[derive(Debug, Default)]
pub(super) struct Downlink {
    pending: Vec<Pending>,
}

impl Downlink {
    fn index(&self, slot: Slot, timeslots: &Timeslots) -> Option<usize> {
        self.pending.iter().position(|pending| pending.message.slot.bit() & timeslots.channel(slot) != 0)
    }

    /// The message under way on the channel of `slot`.
    pub(super) fn message(&self, slot: Slot, timeslots: &Timeslots) -> Option<&Message> {
        self.index(slot, timeslots).map(|index| &self.pending[index].message)
    }

    /// Takes note of every block, to find those that are missing.
    pub(super) fn hear(&mut self, block: &Block, slot: Slot, timeslots: &Timeslots) {
        let Some(pending) = self.index(slot, timeslots).map(|index| &mut self.pending[index]) else { return };
        let is_accounted_for = match block.channel {
            Channel::Aach => false,
            Channel::Bsch => true,
            // Otherwise it may be signalling that was too weak to be recognised.
            Channel::Tch => pending.is_slow,
            Channel::Stch => pending.is_slow || block.crc_ok,
            _ => block.crc_ok,
        };
        if is_accounted_for {
            let half = (slot, block.part == SlotPart::Second);
            pending.message.doubtful |= half > pending.due || slot < pending.message.slot;
            pending.wait_after(block, slot, timeslots);
        }
    }

    /// A part of a block in `slot` could not be read.
    pub(super) fn miss(&mut self, slot: Slot, timeslots: &Timeslots) {
        if let Some(index) = self.index(slot, timeslots) {
            self.pending[index].message.doubtful = true;
        }
    }

    pub(super) fn start(
        &mut self,
        first: Frame,
        block: &Block,
        slot: Slot,
        timeslots: &Timeslots,
        pdus: &mut Vec<Pdu>,
    ) {
        while let Some(index) = self.index(slot, timeslots) {
            let message = self.pending.remove(index).message;
            pdus.push(message.abandon(block.time, Code::ReassemblyFailed, "another one starts before its end"));
        }
        let is_slow = slot.is_in_frame_18() && timeslots.usage(slot) == Usage::Traffic;
        let mut pending = Pending { message: Message::start(first, block, slot), due: (slot, false), is_slow };
        pending.wait_after(block, slot, timeslots);
        self.pending.push(pending);
    }

    /// Adds a later fragment to its message and tells whether there is one. The last fragment becomes the message.
    pub(super) fn go_on(
        &mut self,
        fragment: &mut Frame,
        block: &Block,
        slot: Slot,
        timeslots: &Timeslots,
        pdus: &mut Vec<Pdu>,
    ) -> bool {
        let may_be_here =
            |&index: &usize| !self.pending[index].is_slow || block.channel != Channel::Stch || slot.is_in_frame_18();
        let Some(index) = self.index(slot, timeslots).filter(may_be_here) else {
            self.suspect_a_wider_channel(slot, timeslots);
            return false;
        };
        let message = &mut self.pending[index].message;
        if !message.has_room_for(fragment) {
            pdus.push(self.pending.remove(index).message.abandon_as_too_long(block.time));
            return false;
        }
        if fragment.header.role == Role::Middle {
            message.append(fragment, slot, block.time);
            return true;
        }
        let is_whole = message.ends_with(fragment);
        if is_whole {
            message.complete(fragment);
            self.pending.drain(index..=index);
        } else {
            let message = self.pending.remove(index).message;
            pdus.push(message.abandon(block.time, Code::ReassemblyFailed, "a block was lost before its end"));
        }
        is_whole
    }

    /// A stray fragment may belong to a message in another timeslot of a channel whose allocation was not heard.
    fn suspect_a_wider_channel(&mut self, slot: Slot, timeslots: &Timeslots) {
        let is_assigned = |slot| timeslots.usage(slot) == Usage::AssignedControl;
        for Pending { message, .. } in &mut self.pending {
            message.doubtful |= is_assigned(slot) && is_assigned(message.slot);
        }
    }

    pub(super) fn messages(&self) -> impl Iterator<Item = &Message> {
        self.pending.iter().map(|pending| &pending.message)
    }

    pub(super) fn give_up(&mut self, is_over: impl Fn(&Message) -> bool) -> impl Iterator<Item = Message> {
        self.pending.extract_if(.., move |pending| is_over(&pending.message)).map(|pending| pending.message)
    }
}
