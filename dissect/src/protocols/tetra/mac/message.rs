//! A TM-SDU whose fragments are being gathered (clause 23.4.3.1).

use super::clock::Slot;
use super::frame::{Frame, Signalling};
use super::header::{Address, Header, Role};
use super::tables::FRAGMENTS;
use crate::language::lookup::*;
use crate::protocols::tetra::llc::has_good_check_sequence;
use crate::types::tree::{Entry, Stored};
use crate::{Bits, Block, Channel, Code, Pdu};

/// N.202.
const MOST_BITS: usize = 2632;
/// How long the next fragment may take: several times N.203 and T.202, which senders are free to exceed.
const PATIENCE_SECONDS: f64 = 2.0;
/// The same after frame 18, where a slow associated channel may wait for multiframes.
const FRAME_18_PATIENCE_SECONDS: f64 = 5.0;

/// What the last fragment's PDU takes over from the first fragment's header.
fn is_inherited(name: &str) -> bool {
    let is_address = matches!(name, "ssi" | "encrypted_ssi" | "ussi" | "smi" | "event_label" | "usage_marker");
    is_address || matches!(name, "encryption_mode" | "encrypted_flag" | "random_access_flag" | "address_type")
}

#[derive(Debug)]
pub(super) struct Message {
    first: Frame,
    block: Block,
    sdu: Bits,
    pub(super) fragments: usize,
    /// The slot of the latest fragment.
    pub(super) slot: Slot,
    deadline: f64,
    /// A fragment may be missing, or may be another message's. Then only a frame check sequence can vouch for it.
    pub(super) doubtful: bool,
    /// Some of its fragments were decrypted, and some were not.
    is_mixed: bool,
}

impl Message {
    pub(super) fn start(first: Frame, block: &Block, slot: Slot) -> Self {
        let sdu = first.bits().slice(first.sdu.clone());
        let mut message = Self {
            first,
            block: block.clone(),
            sdu,
            fragments: 1,
            slot,
            deadline: 0.0,
            doubtful: false,
            is_mixed: false,
        };
        message.deadline = block.time + message.patience();
        message
    }

    fn patience(&self) -> f64 {
        if self.slot.is_in_frame_18() { FRAME_18_PATIENCE_SECONDS } else { PATIENCE_SECONDS }
    }

    pub(super) fn header(&self) -> &Header {
        &self.first.header
    }

    pub(super) fn is_from(&self, address: Option<Address>) -> bool {
        self.header().address == address
    }

    pub(super) fn is_stolen(&self) -> bool {
        self.block.channel == Channel::Stch
    }

    /// Waits for at least the usual time after `time`.
    pub(super) fn wait_beyond(&mut self, time: f64) {
        self.deadline = self.deadline.max(time + self.patience());
    }

    pub(super) fn is_overdue(&self, time: f64) -> bool {
        !(self.block.time - PATIENCE_SECONDS..=self.deadline).contains(&time)
    }

    pub(super) fn has_room_for(&self, fragment: &Frame) -> bool {
        self.sdu.len() + fragment.sdu.len() <= MOST_BITS
    }

    pub(super) fn append(&mut self, fragment: &Frame, slot: Slot, time: f64) {
        self.sdu.append_range(fragment.bits(), fragment.sdu.clone());
        self.is_mixed |= fragment.header.decrypted != self.header().decrypted;
        (self.fragments, self.slot) = (self.fragments + 1, slot);
        self.wait_beyond(time);
    }

    /// Whether `last` is known to complete this message.
    pub(super) fn ends_with(&self, last: &Frame) -> bool {
        let is_checked = || {
            let mut sdu = self.sdu.clone();
            sdu.append_range(last.bits(), last.sdu.clone());
            !self.header().encrypted && has_good_check_sequence(&sdu)
        };
        !self.is_mixed && last.header.decrypted == self.header().decrypted && (!self.doubtful || is_checked())
    }

    /// Makes `last` stand for the whole message. Its new buffer holds the first header, the last header and the TM-SDU.
    pub(super) fn complete(&self, last: &mut Frame) {
        let mut joined = self.first.bits().slice(self.first.header_range.clone());
        let first_header_bits = joined.len();
        joined.append_range(last.bits(), last.header_range.clone());
        let header_bits = joined.len();
        joined.append(&self.sdu);
        joined.append_range(last.bits(), last.sdu.clone());

        let first = self.first.tree.layers[0].entries.iter();
        let inherit = |entry: &Entry| {
            let origin = self.first.header_range.start as u32;
            Entry { start: entry.start - origin, end: entry.end - origin, ..entry.clone() }
        };
        let (length, buffer) = (joined.len(), last.tree.add_buffer(joined));
        last.tree.began = Some(self.block.time);
        let mac = &mut last.tree.layers[0];
        for entry in &mut mac.entries {
            let place = |index: u32| index - last.header_range.start as u32 + first_header_bits as u32;
            (entry.start, entry.end) = (place(entry.start), place(entry.end));
        }
        // The PDU's name stays in front.
        let own = mac.entries.len();
        mac.entries.extend(first.clone().filter(|entry| is_inherited(entry.field.name)).map(inherit));
        mac.entries[1..].rotate_left(own - 1);
        // An allocation belongs in the last fragment (clause 23.4.2.1.1), but some base stations put it in the first.
        if last.header.allocation.is_none() && self.first.header.allocation.is_some() {
            let precedes_it = |entry: &Entry| entry.field.name != name!(Signalling.channel_allocation_flag);
            mac.entries.retain(precedes_it);
            mac.entries.extend(first.skip_while(|entry| precedes_it(entry)).map(inherit));
            last.header.allocation = self.first.header.allocation;
        }
        (mac.buffer, mac.range) = (buffer, 0..length);

        (last.header_range, last.sdu) = (0..header_bits, header_bits..length);
        last.annotate(&FRAGMENTS, header_bits..length, Stored::Uint(self.fragments as u64 + 1));
        let Header { address, assigned_label, encrypted, .. } = self.first.header;
        last.header = Header { role: Role::Whole, address, assigned_label, encrypted, ..last.header.clone() };
    }

    pub(super) fn abandon_as_too_long(self, time: f64) -> Pdu {
        self.abandon(time, Code::ReassemblyLimit, &format!("it is longer than {MOST_BITS} bits"))
    }

    /// The PDU of the first fragment, at the `time` when the message is given up.
    pub(super) fn abandon(mut self, time: f64, code: Code, why: &str) -> Pdu {
        let ssi = self.header().ssi();
        let mut tree = self.first.finish(self.block.direction, false);
        tree.note(code, format!("mac: the message that began at {:.3} s is given up: {why}", self.block.time));
        Pdu { time, tdma: None, ..Pdu::new(&self.block, ssi, tree) }
    }
}
