//! Writes one MAC PDU with its TM-SDU, its length and its fill bits (clause 23.4.2).

use std::ops::Range;

use serde_json::Value;

use super::MacChannel;
use super::frame::Signalling;
use super::header::{Header, Role};
use crate::language::encode::{EncodeError, encode_protocol, error};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::protocols::tetra::llc::LLC;
use crate::{Bits, Direction, Tree};

const NULL_PDU_OCTETS: u64 = 2;

impl MacChannel {
    /// Encodes one PDU, with the layers that it carries, from a JSON object such as [`Tree::to_json`] gives.
    ///
    /// The TM-SDU is its `llc` and what that carries, or else the bits in `mac.tm_sdu`. The length indication
    /// and the fill bits are worked out. A PDU that states no length, such as a fragment, is filled to the size of a
    /// block unless it sets `fill_bit_indication` to 0. A null PDU comes without the fill bits behind it.
    pub fn encode(&self, direction: Direction, json: &Value) -> Result<Bits, EncodeError> {
        let mut bits = encode_protocol(self.protocol, direction, json)?;
        let mut tree = Tree::over(bits.clone());
        tree.parse_header(self.protocol, direction, Span { buffer: 0, range: 0..bits.len() });
        let (header, sdu) = (Header::of(&tree, direction), tm_sdu(direction, json)?);
        let mac = Signalling::of(&tree);
        let (length_indication, fill_bit_indication) =
            (get!(mac.length_indication as Range<usize>), get!(mac.fill_bit_indication as Range<usize>));
        let set = |bits: &mut Bits, field: Option<Range<usize>>, value: u64| {
            field.into_iter().for_each(|range| *bits = replaced(bits, range, value));
        };
        let stated_length = header.length.filter(|&(code, codes)| code < codes.open_from);
        match (header.role, direction) {
            (Role::Other, _) => return Ok(bits),
            (Role::Null, Direction::Downlink) if !sdu.is_empty() => {
                return Err(error("mac.address_type", "0 makes a null PDU, which carries nothing"));
            }
            (Role::Null, Direction::Downlink) if stated_length.is_some() => {
                set(&mut bits, length_indication, NULL_PDU_OCTETS / self.units.0 as u64);
                return Ok(bits);
            }
            (Role::Null, _) if sdu.is_empty() => return Ok(bits),
            _ => bits.append(&sdu),
        }
        let used = bits.len();
        let too_long = || error("mac", format!("its {used} bits do not fit in one PDU on this channel; fragment it"));
        let length = match stated_length {
            Some((_, codes)) => {
                let (code, length) = codes.fitting(used, self).ok_or_else(too_long)?;
                set(&mut bits, length_indication, code);
                length.min(self.block_bits)
            }
            None if json["mac"]["fill_bit_indication"] == 0 => used.min(self.block_bits),
            None => self.segment_bits.filter(|_| header.implicit_length).unwrap_or(self.block_bits),
        };
        let fill_bits = length.checked_sub(used).ok_or_else(too_long)?;
        set(&mut bits, fill_bit_indication, (fill_bits > 0).into());
        if fill_bits > 0 {
            bits.push(true);
            bits.push_uint(0, fill_bits - 1);
        }
        Ok(bits)
    }
}

fn tm_sdu(direction: Direction, json: &Value) -> Result<Bits, EncodeError> {
    match json["mac"].get("tm_sdu") {
        Some(Value::String(bits)) => bits.parse().map_err(|why| error("mac.tm_sdu", format!("{why}"))),
        Some(_) => Err(error("mac.tm_sdu", "must be a string")),
        None if json.get("llc").is_some() => encode_protocol(&LLC, direction, json),
        None => Ok(Bits::new()),
    }
}

fn replaced(bits: &Bits, range: Range<usize>, value: u64) -> Bits {
    let mut changed = bits.slice(0..range.start);
    changed.push_uint(value, range.len());
    changed.append_range(bits, range.end..bits.len());
    changed
}
