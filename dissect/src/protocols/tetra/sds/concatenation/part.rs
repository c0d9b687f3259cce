//! One part of a concatenated message, and what several parts make together.

use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::language::*;
use crate::protocols::tetra::dmo::Dmo;
use crate::protocols::tetra::sds::content::{BEHIND_HEADER, PAYLOAD_PROTOCOL_IDENTIFIER, PLAIN_TEXT, applications};
use crate::protocols::tetra::sds::{CONCATENATED, SIMPLE_CONCATENATED, Sds, WITH_HEADER};
use crate::protocols::text::{self, Alphabet};
use crate::types::tree::Stored;
use crate::{Bits, Direction, Kind, Layer, Pdu, Tree};

views! { InCell: Cmce "D-SDS-DATA" | "U-SDS-DATA"; }

pub(super) const JOINED_PARTS: Row =
    annotation("joined_parts", Kind::Uint, "this PDU completes a concatenated message of so many parts")
        .brief("all {} joined");

const PART_TEXT: Row =
    annotation("part_text", Kind::Text, "the completing part's own text, where `text` is the whole message");

/// What the parts of the concatenation protocols make together. No SDS-TL header follows the identifier there.
pub(crate) static JOINED: Protocol = Protocol {
    layer: Layer::Sds,
    rows: &[
        PAYLOAD_PROTOCOL_IDENTIFIER,
        include(&applications("payload_protocol_identifier")),
        PART_TEXT,
        JOINED_PARTS,
    ],
};

/// What all parts of one message have in common (clause 29.5.14.6). The cell is not among it: a radio may change
/// cells between two parts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Identity {
    network: Option<(u16, u16)>,
    direction: Direction,
    ssi: Option<u32>,
    /// The sender on the downlink, the recipient on the uplink.
    pub(super) other_party: Option<u64>,
    forward_address: Option<u64>,
    pub(super) protocol: u64,
    pub(super) reference: u64,
    pub(super) parts: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) number: u64,
    /// The coding of a text behind a user data header. The concatenation protocols carry plain bits.
    alphabet: Option<Alphabet>,
    bits: Bits,
}

impl Part {
    /// The part that `pdu` carries, if any.
    pub(super) fn of(pdu: &Pdu) -> Option<(Identity, Self)> {
        let sds = Sds::of(&pdu.tree)?;
        let protocol = sds.fields().next().filter(|first| first.name() == name!(Sds.protocol_identifier))?.uint()?;
        let (reference, parts, part) = match protocol {
            WITH_HEADER => Self::behind_header(sds)?,
            SIMPLE_CONCATENATED | CONCATENATED => Self::behind_control(sds)?,
            _ => return None,
        };
        let (cmce, dmo) = (InCell::of(&pdu.tree), Dmo::of(&pdu.tree));
        let called = get!(cmce.called_party_ssi).or(get!(cmce.called_party_short_number_address));
        let direct = get!(dmo.calling_party_ssi).or(get!(dmo.source_address));
        let identity = Identity {
            network: pdu.cell.map(|cell| (cell.mcc, cell.mnc)),
            direction: pdu.direction,
            ssi: pdu.ssi,
            other_party: get!(cmce.calling_party_address_ssi).or(called).or(direct),
            forward_address: get!(sds.forward_address_ssi),
            protocol,
            reference,
            parts,
        };
        Some((identity, part))
    }

    fn behind_header(sds: Sds) -> Option<(u64, u64, Self)> {
        let length = find!(sds.user_data_header_length)?;
        let part = Self {
            number: get!(sds.sequence_number_of_current_message)?,
            alphabet: Some(BEHIND_HEADER.resolve(|name| sds.uint(name))),
            bits: sds.bits().slice(length.range().end + 8 * length.uint()? as usize..sds.range().end),
        };
        // A text in one part is whole as it stands.
        let parts = get!(sds.maximum_number_of_messages).filter(|&parts| (parts, part.number) != (1, 1))?;
        Some((get!(sds.message_reference_number)?, parts, part))
    }

    fn behind_control(sds: Sds) -> Option<(u64, u64, Self)> {
        let (number, short) =
            (find!(sds.sequence_number_of_current_concatenation_part)?, find!(sds.short_concatenation_reference)?);
        let reference =
            get!(sds.concatenation_reference_extension).unwrap_or(0) << short.range().len() | short.uint()?;
        let bits = sds.bits().slice(number.range().end..sds.range().end);
        Some((
            reference,
            get!(sds.number_of_concatenation_parts)?,
            Self { number: number.uint()?, alphabet: None, bits },
        ))
    }
}

/// Adds what `parts` make together to the `sds` layer of `tree`. They are in order, from the first on.
pub(super) fn present(parts: &[Part], direction: Direction, tree: &mut Tree) {
    let Some(index) = tree.layers.iter().position(|nodes| nodes.layer == Layer::Sds) else { return };
    if parts.is_empty() {
        return;
    }
    let nodes = &mut tree.layers[index];
    if let Some(texts) = parts.iter().map(|part| Some((part.alphabet?, &part.bits))).collect::<Option<Vec<_>>>() {
        let Some(whole) = text::decode_joined(&texts) else { return };
        let mut range = nodes.range.end..nodes.range.end;
        if let Some(own) = nodes.entries.iter_mut().find(|entry| entry.field.name == name!(Sds.text)) {
            (own.field, range) = (const { PART_TEXT.field() }, own.range());
        }
        tree.annotate(Layer::Sds, const { PLAIN_TEXT.field() }, range, Stored::text(whole));
    } else {
        // The whole message gives this field again.
        nodes.entries.retain(|entry| entry.field.name != name!(Sds.payload_protocol_identifier));
        // A layer's ranges count in one buffer, so the whole message goes behind the bits that it has now.
        let mut bits = tree.buffers[nodes.buffer].slice(0..nodes.range.end);
        let start = bits.len();
        parts.iter().for_each(|part| bits.append(&part.bits));
        let range = start..bits.len();
        let buffer = tree.add_buffer(bits);
        tree.layers[index].buffer = buffer;
        tree.parse(&JOINED, direction, Span { buffer, range });
    }
}
