//! Finds the PDUs of each message on one carrier from their headers alone, which are never encrypted.
//!
//! It only has to say whose key a fragment is under. The `follower` judges afterwards whether the message is whole.

use super::broadcasts::Broadcasts;
use super::clock::Slot;
use super::frame::{Frame, Signalling, goes_on, is_downlink_null_pdu};
use super::grants::Grants;
use super::header::Role;
use super::pieces::{Gathered, Piece};
use super::{MacChannel, tables};
use crate::language::lookup::*;
use crate::{Block, Channel, Direction, Tree};

const MOST_MESSAGES: usize = 36;
/// More than the longest message takes in half slots.
const MOST_PIECES: usize = 32;
const PATIENCE_SECONDS: f64 = 2.0;
/// After frame 18, a slow associated channel may wait for multiframes.
const FRAME_18_PATIENCE_SECONDS: f64 = 5.0;
/// Fragments are this far apart where frame 18 comes between them.
const USUAL_GAP_SLOTS: i64 = 8;

pub(crate) enum Finding {
    /// One that says something new.
    Sysinfo(Tree),
    Hyperframe(u16),
    /// An encrypted one, even if it is incomplete, or a clear one with content.
    Message(Gathered),
}

struct Open {
    message: Gathered,
    /// That of its latest piece.
    slot: Slot,
}

#[derive(Default)]
pub(crate) struct Gatherer {
    broadcasts: Broadcasts,
    grants: Grants,
    open: Vec<Open>,
}

impl Gatherer {
    pub(crate) fn forget_broadcasts(&mut self) {
        self.broadcasts = Broadcasts::default();
    }

    /// Takes the block with this `number`, in the slot at `count`, and tells how many encrypted pieces it has.
    pub(crate) fn read(&mut self, block: &Block, number: u64, count: i64, found: &mut Vec<Finding>) -> usize {
        let (slot, first_new) = (Slot { count, numbered: true }, found.len());
        let pieces = self.take_apart(block, number, slot, found);
        let is_dull = |message: &Gathered| !message.is_complete || message.pieces[0].is_empty();
        let is_needless =
            |found: &mut Finding| matches!(found, Finding::Message(it) if it.encryption_mode == 0 && is_dull(it));
        found.extract_if(first_new.., is_needless).for_each(drop);
        pieces
    }

    /// The same, with every clear message.
    pub(crate) fn read_all(&mut self, block: &Block, number: u64, count: i64, found: &mut Vec<Finding>) {
        self.take_apart(block, number, Slot { count, numbered: true }, found);
    }

    /// The encrypted messages whose next fragment is overdue at `time`.
    pub(crate) fn give_up(&mut self, time: f64) -> impl Iterator<Item = Gathered> {
        let overdue = self.open.extract_if(.., move |open| open.is_overdue(time));
        overdue.map(|open| open.message).filter(|message| message.encryption_mode != 0)
    }

    fn take_apart(&mut self, block: &Block, number: u64, slot: Slot, found: &mut Vec<Finding>) -> usize {
        if matches!(block.channel, Channel::Aach | Channel::Bsch | Channel::Tch) {
            return 0;
        }
        self.end(|open| open.is_overdue(block.time), found);
        if !block.crc_ok {
            let affected = self.open.iter_mut().filter(|open| open.is_on(block.direction, slot));
            affected.for_each(|open| open.message.is_doubtful = true);
            return 0;
        }
        let (bits, is_downlink) = (&block.bits, block.direction == Direction::Downlink);
        let (mut start, mut encrypted) = (0, 0);
        while !(is_downlink && is_downlink_null_pdu(bits, start)) {
            let hyperframe = is_downlink.then(|| Broadcasts::hyperframe(bits, start)).flatten();
            start = is_downlink.then(|| self.broadcasts.repetition(bits, start)).flatten().unwrap_or_else(|| {
                let (next, is_encrypted) = self.take(block, start, number, slot, found);
                encrypted += usize::from(is_encrypted);
                next
            });
            found.extend(hyperframe.map(Finding::Hyperframe));
            if !goes_on(block.direction, bits, start) {
                break;
            }
        }
        encrypted
    }

    fn end(&mut self, is_over: impl Fn(&Open) -> bool, found: &mut Vec<Finding>) {
        if !self.open.is_empty() {
            found.extend(self.open.extract_if(.., |open| is_over(open)).map(|open| Finding::Message(open.message)));
        }
    }

    /// Takes the PDU at `start`. Gives its end, and whether it is a piece of an encrypted message.
    fn take(
        &mut self,
        block: &Block,
        start: usize,
        number: u64,
        slot: Slot,
        found: &mut Vec<Finding>,
    ) -> (usize, bool) {
        let (channel, direction) = (MacChannel::of(block, start), block.direction);
        // Nothing behind its flag is needed, whether that is encrypted or not.
        let header_only = MacChannel { protocol: &tables::ENCRYPTED_END, ..channel };
        let is_downlink_end = MacChannel::is_downlink_end(block, start);
        let mut frame =
            Frame::read(if is_downlink_end { &header_only } else { &channel }, direction, &block.bits, start);
        let piece = |frame: &Frame| Piece::new(frame, channel, block, number, slot.count);
        let (role, grant) =
            (frame.header.role, frame.header.grant.filter(|_| !frame.header.grant_on_allocated_channel));
        let message = match (role, frame.header.address) {
            (Role::Whole | Role::Start | Role::Null, Some(address)) => {
                let mac = Signalling::of(&frame.tree);
                // A radio has one message under way, and so has a channel of the downlink.
                let is_downlink = direction == Direction::Downlink;
                let is_its =
                    |open: &Open| if is_downlink { role == Role::Start } else { open.message.address == address };
                self.end(|open| role != Role::Null && open.is_on(direction, slot) && is_its(open), found);
                Some(Gathered {
                    direction,
                    time: block.time,
                    address,
                    encryption_mode: get!(mac.encryption_mode).or_else(|| get!(mac.encrypted_flag)).unwrap_or(0),
                    assigned_label: frame.header.assigned_label,
                    usage_marker: get!(mac.usage_marker as u8),
                    pieces: [piece(&frame)].into(),
                    is_complete: role != Role::Start,
                    is_doubtful: false,
                })
            }
            (Role::Middle | Role::End, _) => self.owner(block, slot).map(|index| {
                let Open { mut message, slot: last } = self.open.remove(index);
                message.is_doubtful |= slot.count - last.count > USUAL_GAP_SLOTS;
                (message.time, message.is_complete) = (block.time, role == Role::End);
                message.pieces.push(piece(&frame));
                message
            }),
            _ if frame.tree.name() == "SYSINFO" => {
                found.push(Finding::Sysinfo(std::mem::take(&mut frame.tree)));
                None
            }
            _ => None,
        };
        let Some(message) = message else { return (frame.next, false) };
        grant.inspect(|&grant| _ = self.grants.add(grant, message.address, slot, slot.bit()));
        let is_encrypted = message.encryption_mode != 0;
        if message.is_complete || message.pieces.len() == MOST_PIECES {
            found.push(Finding::Message(message));
        } else {
            found.extend((self.open.len() == MOST_MESSAGES).then(|| Finding::Message(self.open.remove(0).message)));
            self.open.push(Open { message, slot });
        }
        (frame.next, is_encrypted)
    }

    /// The message that a fragment goes on with: that of the radio that was granted the slot, or else the only one in
    /// its timeslot, or else the only one of a channel that may have several timeslots.
    fn owner(&mut self, block: &Block, slot: Slot) -> Option<usize> {
        let direction = block.direction;
        let granted = (direction == Direction::Uplink).then(|| self.grants.owner(slot, block.part)).flatten();
        let only = |test: &dyn Fn(&Open) -> bool| {
            let mut fitting = (0..self.open.len()).filter(|&index| test(&self.open[index]));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        let sure = only(&|open| open.is_on(direction, slot) && Some(open.message.address) == granted)
            .or_else(|| only(&|open| open.is_on(direction, slot) && open.slot == slot))
            .or_else(|| only(&|open| open.is_on(direction, slot)));
        let nearby = |open: &Open| open.message.direction == direction && slot.count - open.slot.count < 4;
        let index = sure.or_else(|| only(&nearby))?;
        self.open[index].message.is_doubtful |= sure.is_none();
        Some(index)
    }
}

impl Open {
    fn is_on(&self, direction: Direction, slot: Slot) -> bool {
        self.message.direction == direction && self.slot.timeslot() == slot.timeslot()
    }

    fn is_overdue(&self, time: f64) -> bool {
        let patience = if self.slot.is_in_frame_18() { FRAME_18_PATIENCE_SECONDS } else { PATIENCE_SECONDS };
        (time - self.message.time).abs() > patience
    }
}
