//! A message whose fragments are being gathered.

use super::frame::{Dmo, check_sequence};
use super::mac::{FRAGMENTS, MESSAGE};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::types::tree::Stored;
use crate::{Bits, Block, Code, Direction, Layer, Pdu};

/// A DMAC-SYNC can announce no more.
const MOST_SLOTS: u64 = 15;
/// Fragments follow frame by frame, once the first has been repeated in up to four frames.
const PATIENCE_SECONDS: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Message {
    first: Pdu,
    /// The first PDU and every later piece, without fill bits.
    bits: Bits,
    /// The fragments after the first.
    later: u64,
    latest: f64,
}

impl Message {
    pub(super) fn start(first: Pdu) -> Self {
        let bits = first.tree.layer(Layer::Dmo).map(|dmo| dmo.bits().slice(dmo.range())).unwrap_or_default();
        Self { bits, later: 0, latest: first.time, first }
    }

    /// Whether a first fragment that follows may be a mere repeat of its own.
    pub(super) fn is_only_begun(&self) -> bool {
        self.later == 0
    }

    pub(super) fn is_overdue(&self, time: f64) -> bool {
        (time - self.latest).abs() > PATIENCE_SECONDS
    }

    pub(super) fn is_full(&self) -> bool {
        self.later == MOST_SLOTS
    }

    pub(super) fn append(&mut self, fragment: &Pdu) {
        if let Some(dmo) = Dmo::of(&fragment.tree)
            && let Some(piece) = find!(dmo.dm_sdu)
        {
            self.bits.append_range(dmo.bits(), piece.range());
        }
        (self.later, self.latest) = (self.later + 1, fragment.time);
    }

    /// The PDU of the whole message, which `last` has completed: the first fragment's header, then the message.
    pub(super) fn complete(self, last: &Block) -> Pdu {
        let announced = get!(Dmo(self.first.tree).number_of_sch_f_slots).unwrap_or(0);
        if self.later < announced {
            let why = format!("{} of its {announced} further fragments were heard", self.later);
            return self.abandon(last.time, Code::ReassemblyFailed, &why);
        }
        let Self { first: Pdu { time, ssi, mut tree, .. }, bits, later, .. } = self;
        let is_clear = get!(Dmo(tree).air_interface_encryption_state) == Some(0);
        let start = find!(Dmo(tree).message_type).map(|node| node.range().start);
        let end = bits.len();
        let buffer = tree.add_buffer(bits);
        let dmo = &mut tree.layers[0];
        (dmo.buffer, dmo.range.end) = (buffer, end);
        dmo.entries.retain(|entry| entry.field.name != name!(Dmo.fill_bits));
        if let Some(start) = start.filter(|_| is_clear) {
            dmo.entries.retain(|entry| entry.range().start < start);
            tree.notes.clear();
            tree.parse(&MESSAGE, Direction::Direct, Span { buffer, range: start..end });
            check_sequence(&mut tree);
        } else if let Some(hidden) =
            dmo.entries.last_mut().filter(|entry| entry.field.name == name!(Dmo.encrypted_bits))
        {
            hidden.end = end as u32;
        }
        tree.annotate(Layer::Dmo, const { FRAGMENTS.field() }, 0..end, Stored::Uint(later + 1));
        tree.began = Some(time);
        Pdu::new(last, ssi, tree)
    }

    /// The PDU of the first fragment, at the `time` when the message is given up.
    pub(super) fn abandon(self, time: f64, code: Code, why: &str) -> Pdu {
        let mut first = self.first;
        first.tree.note(code, format!("dmo: the message that began at {:.3} s is given up: {why}", first.time));
        Pdu { time, tdma: None, ..first }
    }
}
