//! One PDU in its block: the fill bits, the check sequence and the label of encrypted content.

use std::ops::Range;

use serde_json::Value;

use super::mac::{FILL_BITS, MESSAGE, NORMAL, SYNC};
use crate::language::Protocol;
use crate::language::encode::{EncodeError, encode_protocol, error};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::protocols::frame_check;
use crate::types::tree::Stored;
use crate::{Bits, Channel, Code, Direction, Layer, Tree};

views! { pub(crate) Dmo: Dmo "*"; }

const SCH_S: usize = Channel::SchS.block_bits();
const SYNC_BITS: usize = SCH_S + Channel::SchH.block_bits();
const HALF_SLOT: usize = Channel::Stch.block_bits();
const FULL_SLOT: usize = Channel::SchF.block_bits();
const NULL_PDU_BITS: usize = 6;

/// Where the PDU in `bits` has its fill bit indication, if it has one.
fn fill_indication(protocol: &Protocol, bits: &Bits) -> Option<usize> {
    if std::ptr::eq(protocol, &SYNC) {
        return (bits.uint(4, 2)? == 0).then_some(SCH_S + 10);
    }
    let pdu_type = bits.uint(0, 2).filter(|_| !std::ptr::eq(protocol, &MESSAGE))?;
    (pdu_type <= 1).then_some(2 + pdu_type as usize)
}

/// Where the PDU ends and its fill bits begin; `None` if those are announced and missing.
fn content_end(protocol: &Protocol, bits: &Bits) -> Option<usize> {
    match fill_indication(protocol, bits) {
        // Radios send a null PDU with and without the fill pattern.
        Some(2) if bits.get(NULL_PDU_BITS - 1) == Some(true) => Some(NULL_PDU_BITS),
        Some(place) if bits.get(place) == Some(true) => {
            (place + 1..bits.len()).rfind(|&index| bits.get(index) == Some(true))
        }
        _ => Some(bits.len()),
    }
}

/// Dissects the one PDU of a block. Its layer's range leaves the fill bits out.
pub(super) fn read(protocol: &'static Protocol, bits: Bits) -> Tree {
    let (length, end) = (bits.len(), content_end(protocol, &bits));
    let mut tree = Tree::over(bits);
    tree.parse(protocol, Direction::Direct, Span { buffer: 0, range: 0..end.unwrap_or(length) });
    match end {
        Some(end) if end < length => tree.annotate(Layer::Dmo, const { FILL_BITS.field() }, end..length, Stored::Bits),
        Some(_) => {}
        None => tree.note(Code::BadLength, "dmo: the fill bits that it announces are missing"),
    }
    if get!(Dmo(tree).air_interface_encryption_state).is_some_and(|state| state != 0) {
        tree.note(Code::Encrypted, "dmo: the content is encrypted");
    }
    check_sequence(&mut tree);
    tree
}

/// The place of the check sequence, and the value that it should have.
fn due_check_sequence(tree: &Tree) -> Option<(Range<usize>, u64)> {
    let dmo = Dmo::of(tree)?;
    let place = find!(dmo.fcs)?.range();
    let due = frame_check::compute(dmo.bits(), find!(dmo.fcs_flag)?.range().end..place.start);
    Some((place, due.into()))
}

/// Drops the layers that a message carries if its check sequence is wrong.
pub(super) fn check_sequence(tree: &mut Tree) {
    if let (Some((_, due)), Some(found)) = (due_check_sequence(tree), get!(Dmo(tree).fcs))
        && found != due
    {
        tree.layers.truncate(1);
        tree.notes.retain(|note| note.message.starts_with("dmo:"));
        tree.note(Code::FcsMismatch, format!("dmo: the check sequence is {found:#010x}, not {due:#010x}"));
    }
}

/// Dissects a block, or both blocks of a synchronisation burst. Bits of another size are a message from its type on.
pub(crate) fn dissect(bits: Bits) -> Tree {
    let protocol = match bits.len() {
        SCH_S | SYNC_BITS => &SYNC,
        HALF_SLOT | FULL_SLOT => &NORMAL,
        _ => &MESSAGE,
    };
    read(protocol, bits)
}

/// Encodes the `mac_pdu` of `json` and fills its block, or else the bare message.
///
/// A normal burst's block is that of the JSON object's `channel`; without one, a half slot where the PDU suits it.
pub(crate) fn encode(json: &Value) -> Result<Bits, EncodeError> {
    let name = json["dmo"]["mac_pdu"].as_str();
    let protocol = match name {
        None => &MESSAGE,
        Some("DMAC-SYNC" | "DPRES-SYNC") => &SYNC,
        Some(_) => &NORMAL,
    };
    let mut bits = encode_protocol(protocol, Direction::Direct, json)?;
    let size = match (name, json["channel"].as_str()) {
        (None, _) => bits.len(),
        _ if std::ptr::eq(protocol, &SYNC) => SYNC_BITS,
        (_, Some("STCH")) => HALF_SLOT,
        (Some("DMAC-DATA" | "DMAC-U-SIGNAL"), None) if bits.len() <= HALF_SLOT => HALF_SLOT,
        _ => FULL_SLOT,
    };
    if bits.len() > size {
        return Err(error("dmo", format!("has {} bits where its block holds {size}; fragment it", bits.len())));
    }
    if let Some(place) = fill_indication(protocol, &bits) {
        let has_fill = bits.len() < size;
        bits = replaced(&bits, place..place + 1, has_fill.into());
        bits.push_uint(1, has_fill.into());
    }
    bits.push_uint(0, size - bits.len());
    Ok(match due_check_sequence(&read(protocol, bits.clone())) {
        Some((place, due)) => replaced(&bits, place, due),
        None => bits,
    })
}

fn replaced(bits: &Bits, place: Range<usize>, value: u64) -> Bits {
    let mut changed = bits.slice(0..place.start);
    changed.push_uint(value, place.len());
    changed.append_range(bits, place.end..bits.len());
    changed
}
