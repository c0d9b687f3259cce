//! Gathers fragments on the uplink, where each radio may have a message under way (clause 23.4.3.1.2).
//!
//! Only the first fragment names its sender. The others are the radio's that their slot was granted to. Where no
//! grant was heard, they belong to the one message that can go on there; if several can, only a frame check sequence
//! tells them apart.

use smallvec::SmallVec;

use super::clock::Slot;
use super::frame::Frame;
use super::grants::{Grants, SLOTS};
use super::header::{Address, Grant, Role};
use super::message::Message;
use crate::{Block, Channel, Code, Pdu, TdmaTime};

const MOST_MESSAGES: usize = 32;

#[derive(Debug)]
struct Pending {
    message: Message,
    /// A slot of its channel has passed without a fragment, and no grant says that none was due.
    paused: bool,
}

impl Pending {
    fn slots_requested(&self) -> usize {
        self.message.header().requirement.map_or(0, |code| SLOTS[code as usize])
    }

    /// Whether the capacity that its radio asked for allows this fragment (clause 23.4.2.1.2).
    fn expects(&self, role: Role, channel: Channel) -> bool {
        match (role, channel) {
            (Role::Middle, _) => self.message.fragments < self.slots_requested(),
            (_, Channel::SchHu) => self.slots_requested() == 0,
            _ => true,
        }
    }

    /// Whether ending now leaves slots unused that it needed. Requests for 7 and 9 slots are rounded up by one.
    fn ends_early(&self) -> bool {
        const LONGEST_EXACT_REQUEST: usize = 6;
        self.message.fragments + usize::from(self.slots_requested() > LONGEST_EXACT_REQUEST) < self.slots_requested()
    }
}

#[derive(Debug, Default)]
pub(super) struct Uplink {
    pending: Vec<Pending>,
    grants: Grants,
}

impl Uplink {
    pub(super) fn grant(&mut self, grant: Grant, address: Address, sent: Slot, timeslots: u8, time: f64) {
        let last = self.grants.add(grant, address, sent, timeslots);
        for pending in self.pending.iter_mut().filter(|pending| pending.message.is_from(Some(address))) {
            pending.message.wait_beyond(time + (last.count - sent.count) as f64 * TdmaTime::SLOT_SECONDS);
        }
    }

    /// A radio sends nothing else on a channel while it has a message under way there.
    pub(super) fn interrupt(&mut self, address: Option<Address>, timeslots: u8, time: f64, pdus: &mut Vec<Pdu>) {
        let interrupted = self.give_up(|message| message.is_from(address) && message.slot.bit() & timeslots != 0);
        pdus.extend(
            interrupted.map(|message| message.abandon(time, Code::ReassemblyFailed, "its radio sends another")),
        );
    }

    pub(super) fn start(&mut self, first: Frame, block: &Block, slot: Slot, pdus: &mut Vec<Pdu>) {
        if self.pending.len() == MOST_MESSAGES {
            let why = format!("{MOST_MESSAGES} later ones are under way");
            pdus.push(self.pending.remove(0).message.abandon(block.time, Code::ReassemblyLimit, &why));
        }
        self.pending.push(Pending { message: Message::start(first, block, slot), paused: false });
    }

    /// Adds a later fragment to its message and tells whether there is one. The last fragment becomes the message.
    pub(super) fn go_on(
        &mut self,
        fragment: &mut Frame,
        block: &Block,
        slot: Slot,
        timeslots: u8,
        pdus: &mut Vec<Pdu>,
    ) -> bool {
        let mut candidates = self.candidates(fragment.header.role, block, slot, timeslots);
        if let [only] = candidates[..]
            && !self.pending[only].message.has_room_for(fragment)
        {
            pdus.push(self.pending.remove(only).message.abandon_as_too_long(block.time));
            return false;
        }
        candidates.retain(|index| self.pending[*index].message.has_room_for(fragment));
        if fragment.header.role == Role::Middle {
            candidates.iter().for_each(|&index| self.pending[index].message.append(fragment, slot, block.time));
            return !candidates.is_empty();
        }
        let ended = candidates.iter().find(|&&index| self.pending[index].message.ends_with(fragment));
        match (ended, &candidates[..]) {
            (Some(&index), _) => self.pending.remove(index).message.complete(fragment),
            (None, &[only]) => {
                let why = "a fragment was lost, or may be another radio's";
                pdus.push(self.pending.remove(only).message.abandon(block.time, Code::ReassemblyFailed, why));
            }
            (None, _) => {}
        }
        ended.is_some()
    }

    /// The messages that a fragment may belong to. Those for which that is not certain become doubtful.
    fn candidates(&mut self, role: Role, block: &Block, slot: Slot, timeslots: u8) -> SmallVec<[usize; 4]> {
        let Self { pending, grants } = self;
        // A stolen message ends in the second half of its slot (clause 23.4.2.1.7).
        let is_stolen = block.channel == Channel::Stch;
        let here = |message: &Message| {
            message.is_stolen() == is_stolen
                && message.slot.bit() & timeslots != 0
                && (!is_stolen || message.slot == slot)
        };
        let mut found: SmallVec<_> = (0..pending.len()).filter(|&index| here(&pending[index].message)).collect();
        if is_stolen {
            return found;
        }
        let next_granted = |message: &Message| grants.next_for(message.header().address?, message.slot);
        let owner = grants.owner(slot, block.part);
        let owned = found.iter().copied().find(|&index| owner.is_some() && pending[index].message.is_from(owner));
        match owned {
            Some(index) => found = SmallVec::from_slice(&[index]),
            None => found.retain(|index| {
                let pending @ Pending { message, .. } = &pending[*index];
                let is_granted_later = next_granted(message).is_some_and(|granted| granted > slot);
                message.slot < slot && pending.expects(role, block.channel) && !is_granted_later
            }),
        }
        let is_ambiguous = found.len() > 1 || (owner.is_some() && owned.is_none());
        for &index in &found {
            let pending = &mut pending[index];
            let missed_a_grant = next_granted(&pending.message).is_some_and(|granted| granted < slot);
            pending.paused |= owned.is_none() && pending.message.slot.next_of(timeslots) != slot;
            let is_short = role == Role::End && pending.paused && pending.ends_early();
            pending.message.doubtful |= is_ambiguous || missed_a_grant || is_short;
        }
        found
    }

    pub(super) fn messages(&self) -> impl Iterator<Item = &Message> {
        self.pending.iter().map(|pending| &pending.message)
    }

    pub(super) fn give_up(&mut self, is_over: impl Fn(&Message) -> bool) -> impl Iterator<Item = Message> {
        self.pending.extract_if(.., move |pending| is_over(&pending.message)).map(|pending| pending.message)
    }
}
