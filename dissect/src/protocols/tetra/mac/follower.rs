//! Follows one carrier in both directions: takes its blocks apart and remembers what later PDUs depend on.

use super::broadcasts::Broadcasts;
use super::clock::{CONTROL_FRAME, Clock, Slot};
use super::downlink::Downlink;
use super::frame::{Broadcast, Frame, bare_acknowledgement, goes_on, is_downlink_null_pdu};
use super::header::{Address, Allocation, Header, Role};
use super::labels::{EventLabels, RETAIN};
use super::message::Message;
use super::pieces::check_response;
use super::timeslots::{ALL_TIMESLOTS, Timeslots};
use super::uplink::Uplink;
use super::{MacChannel, tables};
use crate::language::lookup::*;
use crate::protocols::tetra::frequency::{Band, RASTER_HZ};
use crate::protocols::tetra::llc::Links;
use crate::{Block, CellCode, Channel, Code, Direction, Pdu, Severity};

/// A channel allocation, for the follower of the carrier that it names.
#[derive(Debug)]
pub(super) struct Assignment {
    allocation: Allocation,
    labels: Vec<(u16, Address)>,
    pub(super) time: f64,
}

/// Where a follower puts what it finds.
pub(super) struct Output<'a> {
    /// Whether PDUs that say nothing new are wanted too.
    pub(super) all: bool,
    pub(super) pdus: &'a mut Vec<Pdu>,
    pub(super) assignments: &'a mut Vec<Assignment>,
}

#[derive(Debug, Default)]
pub(super) struct Follower {
    pub(super) cell: Option<CellCode>,
    pub(super) clock: Clock,
    downlink_hz: Option<u64>,
    band: Option<Band>,
    main_carrier: Option<u64>,
    /// Whether the cell is known to encrypt.
    encrypts: bool,
    broadcasts: Broadcasts,
    timeslots: Timeslots,
    labels: EventLabels,
    downlink: Downlink,
    uplink: Uplink,
    links: Links,
}

impl Follower {
    pub(super) fn push(&mut self, block: &Block, out: &mut Output) {
        let slot = self.clock.slot_of(block);
        let is_overdue = |message: &Message| message.is_overdue(block.time);
        if self.downlink.messages().any(is_overdue) || self.uplink.messages().any(is_overdue) {
            self.abandon_overdue(block.time, out.pdus);
        }
        self.links.expire(block.time, out.pdus);
        if block.direction == Direction::Downlink {
            self.downlink_hz = block.carrier.frequency_hz;
            self.timeslots.observe(block, slot);
            self.downlink.hear(block, slot, &self.timeslots);
        }
        match block.channel {
            _ if !block.crc_ok => {}
            Channel::Aach | Channel::Tch if !out.all => {}
            Channel::Bsch if !out.all && self.broadcasts.repeats_sync(&block.bits) => {}
            Channel::Aach | Channel::Tch | Channel::Bsch => {
                let channel = MacChannel::from(block.channel);
                let in_frame_18 = block.tdma.map_or(slot.is_in_frame_18(), |tdma| tdma.frame == CONTROL_FRAME);
                let channel = if in_frame_18 { channel.in_frame_18() } else { channel };
                out.pdus.push(Pdu::new(block, None, channel.dissect(block.direction, block.bits.clone())));
            }
            _ => self.take_apart(block, slot, out),
        }
    }

    /// Gives up every message that is under way.
    pub(super) fn finish(&mut self, time: f64, code: Code, why: &str, pdus: &mut Vec<Pdu>) {
        pdus.extend(self.give_up(|_| true).map(|message| message.abandon(time, code, why)));
        self.links.finish(time, code, why, pdus);
    }

    #[cold]
    fn abandon_overdue(&mut self, time: f64, pdus: &mut Vec<Pdu>) {
        let overdue = self.give_up(move |message| message.is_overdue(time));
        pdus.extend(overdue.map(|message| message.abandon(time, Code::ReassemblyFailed, "no further fragment came")));
    }

    fn give_up(&mut self, is_over: impl Fn(&Message) -> bool + Copy) -> impl Iterator<Item = Message> {
        self.downlink.give_up(is_over).chain(self.uplink.give_up(is_over))
    }

    /// Most blocks do not come here, and need not pay for its large frame.
    #[inline(never)]
    fn take_apart(&mut self, block: &Block, slot: Slot, out: &mut Output) {
        let (bits, may_skip) =
            (block.decrypted_bits().unwrap_or(&block.bits), !out.all && block.direction == Direction::Downlink);
        let mut start = 0;
        while !(may_skip && is_downlink_null_pdu(bits, start)) {
            let skipped =
                may_skip.then(|| self.broadcasts.repetition(bits, start).or(bare_acknowledgement(bits, start)));
            start = skipped.flatten().unwrap_or_else(|| {
                let mut frame = Frame::read(&self.channel(block, slot, start), block.direction, bits, start);
                block.decryption.as_ref().and_then(|decryption| frame.mark(decryption));
                self.take(&mut frame, block, slot, out);
                frame.next
            });
            if !goes_on(block.direction, bits, start) {
                break;
            }
        }
    }

    /// A MAC-END does not say whether its channel allocation is encrypted. Its message does, or else the cell may.
    fn channel(&self, block: &Block, slot: Slot, start: usize) -> MacChannel {
        let channel = MacChannel::of(block, start);
        let is_sealed = || match self.downlink.message(slot, &self.timeslots) {
            _ if block.decryption.as_ref().is_some_and(|decryption| decryption.pdu_at(start).is_some()) => false,
            Some(message) => {
                message.header().encrypted || message.header().decrypted || (message.doubtful && self.encrypts)
            }
            None => self.encrypts,
        };
        if MacChannel::is_downlink_end(block, start) && is_sealed() {
            return MacChannel { protocol: &tables::ENCRYPTED_END, ..channel };
        }
        channel
    }

    fn take(&mut self, frame: &mut Frame, block: &Block, slot: Slot, out: &mut Output) {
        frame.add_frequencies(self.band);
        self.resolve(frame, block, slot);
        let is_news = match frame.header.role {
            Role::Null => false,
            Role::Other => {
                let is_unread = frame.tree.notes().iter().any(|note| note.code.severity() > Severity::Note);
                if is_unread && block.direction == Direction::Downlink {
                    self.downlink.miss(slot, &self.timeslots);
                }
                self.learn_the_cell(frame);
                true
            }
            Role::Whole | Role::Start => self.open(frame, block, slot, out),
            Role::Middle | Role::End => self.go_on(frame, block, slot, out.pdus),
        };
        let (role, address, ssi) = (frame.header.role, frame.header.address, frame.header.ssi());
        if block.direction == Direction::Downlink && !matches!(role, Role::Null | Role::Other) {
            self.obey(&frame.header, block.time, slot, out.assignments);
        }
        if is_news || out.all {
            let mut pdu = Pdu::new(block, ssi, frame.finish(block.direction, role == Role::Whole));
            block.decryption.as_ref().inspect(|decryption| check_response(&mut pdu.tree, decryption));
            if let Some(address) = address {
                self.links.follow(&mut pdu, address, out.pdus);
            }
            out.pdus.push(pdu);
        }
    }

    fn resolve(&mut self, frame: &mut Frame, block: &Block, slot: Slot) {
        if let Some(Address::Label(label)) = frame.header.address {
            match self.labels.resolve(slot, label, block.time) {
                Some(address) => frame.header.address = Some(address),
                None if frame.header.encrypted => {}
                None => {
                    frame.tree.note(Code::UnknownEventLabel, format!("mac: no assignment of label {label} is known"))
                }
            }
        }
    }

    fn learn_the_cell(&mut self, frame: &Frame) {
        let mac = Broadcast::of(&frame.tree);
        if let Some(main_carrier) = get!(mac.main_carrier) {
            (self.band, self.main_carrier) = (Frame::band(mac), Some(main_carrier));
            self.encrypts = get!(mac.security_class) != Some(1);
        }
    }

    /// Takes a PDU with an address, and tells whether it deserves to be given out.
    fn open(&mut self, frame: &mut Frame, block: &Block, slot: Slot, out: &mut Output) -> bool {
        let (header, pdus) = (&frame.header, &mut *out.pdus);
        self.encrypts |= header.encrypted | header.decrypted;
        if block.direction == Direction::Uplink {
            self.uplink.interrupt(header.address, self.timeslots.channel(slot), block.time, pdus);
        }
        let commands = header.commands();
        let first = |frame: &mut Frame| if commands || out.all { frame.clone() } else { frame.take() };
        match (header.role, block.direction) {
            (Role::Start, Direction::Downlink) => self.downlink.start(first(frame), block, slot, &self.timeslots, pdus),
            (Role::Start, Direction::Uplink) => self.uplink.start(first(frame), block, slot, pdus),
            // All that is left of a downlink PDU without content is that it acknowledges a random access.
            (_, Direction::Downlink) if frame.sdu.is_empty() => return header.assigns || commands,
            _ => return true,
        }
        commands
    }

    /// The same for a fragment without an address.
    fn go_on(&mut self, frame: &mut Frame, block: &Block, slot: Slot, pdus: &mut Vec<Pdu>) -> bool {
        let is_last = frame.header.role == Role::End;
        let has_a_message = match block.direction {
            Direction::Downlink => self.downlink.go_on(frame, block, slot, &self.timeslots, pdus),
            Direction::Uplink => self.uplink.go_on(frame, block, slot, self.timeslots.channel(slot), pdus),
            Direction::Direct => false,
        };
        if !has_a_message {
            frame.tree.note(Code::ReassemblyNoStart, "mac: the message that this fragment belongs to is not known");
        }
        is_last
    }

    /// Takes over the slot grant, the channel allocation and the event label of a downlink PDU.
    fn obey(&mut self, header: &Header, time: f64, slot: Slot, assignments: &mut Vec<Assignment>) {
        let channel = self.timeslots.channel(slot);
        if let Some((grant, address)) = header.grant.zip(header.address).filter(|_| !header.grant_on_allocated_channel)
        {
            self.uplink.grant(grant, address, slot, channel, time);
        }
        // The label of a fragmented message counts from its end.
        let assigned = header.assigned_label.zip(header.address).filter(|_| header.role == Role::Whole);
        match (header.allocation, assigned) {
            (Some(allocation), _) => {
                let labels = match assigned {
                    Some((RETAIN, addressee)) => self.labels.retained(slot, addressee),
                    assigned => assigned.into_iter().collect(),
                };
                let assignment = Assignment { allocation, labels, time };
                // Without a frequency, only the main carrier can be taken to be the one that is heard.
                let is_main = self.main_carrier.is_none_or(|main| main == allocation.carrier_number);
                if self.downlink_hz.zip(allocation.downlink_hz).is_some() {
                    assignments.push(assignment);
                } else if is_main {
                    self.adopt(&assignment);
                }
            }
            (None, Some((label, address))) if label != RETAIN => self.labels.assign(channel, label, address, time),
            (None, _) => {}
        }
    }

    /// Learns its frequency and its slot numbers from a downlink `block`, and says whether that was the first.
    pub(super) fn tune(&mut self, block: &Block) -> bool {
        let is_first = self.downlink_hz.is_none() && block.carrier.frequency_hz.is_some();
        if is_first {
            self.downlink_hz = block.carrier.frequency_hz;
            self.clock.slot_of(block);
        }
        is_first
    }

    /// Whether this is the carrier that `assignment` names, give or take a tuning error.
    pub(super) fn is_named_by(&self, assignment: &Assignment) -> bool {
        let frequencies = self.downlink_hz.zip(assignment.allocation.downlink_hz);
        frequencies.is_some_and(|(own, named)| own.abs_diff(named) < RASTER_HZ / 2)
    }

    pub(super) fn adopt(&mut self, Assignment { allocation, labels, time }: &Assignment) {
        self.timeslots.allocate(allocation.timeslots);
        let is_placed = self.clock.is_numbered() && allocation.timeslots != 0;
        let timeslots = if is_placed { allocation.timeslots } else { ALL_TIMESLOTS };
        labels.iter().for_each(|&(label, address)| self.labels.assign(timeslots, label, address, *time));
    }
}
