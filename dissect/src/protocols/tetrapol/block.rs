//! One block of 8 to 64 octets: its check sequence, and its dissection and encoding outside any stream.

use serde_json::Value;

use super::hdlc::{self, NO_TERMINAL};
use super::{entry_point, tpdu, tsdu};
use crate::language::Protocol;
use crate::language::encode::{EncodeError, encode_protocol, error};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::types::tree::Stored;
use crate::{Bits, Code, Direction, Layer, Tree};

views! { pub(crate) Tsdu: Tsdu "*"; }

/// What one data frame carries.
pub(super) const FRAME_OCTETS: usize = 8;
pub(super) const MOST_FRAMES: usize = 8;
pub(super) const FCS_OCTETS: usize = 2;
/// The address and the command.
pub(super) const HEADER_OCTETS: usize = 3;

/// CRC-16/X-25, in the order sent.
fn check_sequence(octets: &[u8]) -> [u8; FCS_OCTETS] {
    let remainder = octets.iter().fold(0xffff_u16, |remainder, &octet| {
        let low = remainder as u8 ^ octet;
        let folded = u16::from(low ^ low << 4);
        remainder >> 8 ^ folded << 8 ^ folded << 3 ^ folded >> 4
    });
    (!remainder).to_le_bytes()
}

pub(super) fn is_intact(block: &[u8]) -> bool {
    block.split_last_chunk().is_some_and(|(covered, &sequence)| check_sequence(covered) == sequence)
}

/// Networks differ in the pattern that follows, so the header alone decides.
pub(super) fn is_fill(block: &[u8]) -> bool {
    block.len() == FRAME_OCTETS && address(block) == NO_TERMINAL && block[2] == 0x03
}

pub(super) fn address(octets: &[u8]) -> u64 {
    octets.first_chunk().map_or(NO_TERMINAL, |&pair| u16::from_be_bytes(pair).into())
}

impl Tree {
    /// Reads `octets`, which were put together from several pieces, as a PDU of `protocol`.
    pub(super) fn parse_joined(&mut self, protocol: &'static Protocol, direction: Direction, octets: &[u8]) {
        let length = octets.len() * 8;
        let buffer = self.add_buffer(Bits::from_bytes(octets, length));
        self.parse(protocol, direction, Span { buffer, range: 0..length });
    }

    /// Takes back what was read as a whole message and is none.
    pub(super) fn forget_tsdu(&mut self) {
        self.layers.retain(|nodes| nodes.layer != Layer::Tsdu);
        self.notes.retain(|note| !note.message.starts_with(Layer::Tsdu.name()));
    }

    /// Adds what the declarations cannot say about a message's data.
    pub(super) fn measure_data(&mut self) {
        let Some(message) = Tsdu::of(self) else { return };
        let Some(range) = find!(message.data).map(|data| data.range()) else { return };
        if get!(message.encrypted) == Some(1) {
            self.note(Code::EndToEndEncrypted, "tsdu: the data is encrypted");
        }
        let octets = Stored::Uint(range.len() as u64 / 8);
        self.annotate(Layer::Tsdu, const { tsdu::DATA_LENGTH.field() }, range, octets);
    }
}

/// Dissects one PDU by itself. Nothing in a TPDU tells its kind, so it is a datagram unless only the other kind fits.
pub(crate) fn dissect(layer: Layer, direction: Direction, bits: Bits) -> Tree {
    let read = |protocol| {
        let mut tree = Tree::over(bits.clone());
        tree.parse(protocol, direction, Span { buffer: 0, range: 0..bits.len() });
        tree
    };
    let mut tree =
        read(if layer == Layer::Hdlc && is_fill(bits.as_bytes()) { &hdlc::FILL } else { entry_point(layer) });
    if layer == Layer::Tpdu && !tree.notes().is_empty() {
        tree = Some(read(&tpdu::CONNECTED)).filter(|connected| connected.notes().is_empty()).unwrap_or(tree);
    }
    if layer == Layer::Hdlc && !is_fill(bits.as_bytes()) && !is_intact(bits.as_bytes()) {
        tree.layers.truncate(1);
        tree.notes.clear();
        tree.note(Code::FcsMismatch, "hdlc: the last two octets are not the check sequence of the others");
    }
    tree.measure_data();
    tree
}

/// Encodes a whole block: an HDLC frame, padded to whole frames and with its check sequence, or a PCH, RCH or FILL.
pub(crate) fn encode_block(direction: Direction, json: &Value) -> Result<Bits, EncodeError> {
    let protocol = match json["hdlc"]["pdu"].as_str() {
        Some("PCH") => return encode_protocol(&hdlc::PCH, direction, json),
        Some("FILL") => return encode_protocol(&hdlc::FILL, direction, json),
        Some("RCH") => &hdlc::RCH,
        _ => &hdlc::HDLC,
    };
    let mut octets = encode_protocol(protocol, direction, json)?.as_bytes().to_vec();
    let whole = octets.len().next_multiple_of(FRAME_OCTETS);
    if whole > MOST_FRAMES * FRAME_OCTETS {
        return Err(error("hdlc", format!("takes {} octets and a block holds 64; send it in segments", octets.len())));
    }
    octets.truncate(octets.len() - FCS_OCTETS);
    octets.resize(whole - FCS_OCTETS, 0);
    octets.extend(check_sequence(&octets));
    Ok(Bits::from_bytes(&octets, whole * 8))
}
