//! TETRAPOL (PAS 0001): frames to blocks, then the link, transport and application layers.
//!
//! Of the specification only part 1-3 was at hand. The layouts follow what two open decoders accept, and real frames.

mod block;
mod carriers;
pub(crate) mod hdlc;
mod identity;
mod joiner;
mod link;
mod lsdu;
mod multiplex;
mod news;
mod segments;
mod superframe;
#[cfg(test)]
mod tests;
mod tpdu;
mod tsdu;

pub(crate) use block::{Tsdu, dissect, encode_block};
pub(crate) use carriers::Carriers;
pub use identity::{ParseRfsiError, Rfsi};
pub(crate) use identity::{addressed, link_address};
pub(crate) use superframe::Superframe;

use crate::Layer;
use crate::language::Protocol;

/// The grammars that procedures start from.
pub(crate) static PROTOCOLS: &[&Protocol] = &[
    &hdlc::HDLC,
    &hdlc::PCH,
    &hdlc::RCH,
    &hdlc::FILL,
    &hdlc::VOICE,
    &hdlc::HIGH_RATE_FRAME,
    &hdlc::TRAINING,
    &hdlc::EMERGENCY,
    &hdlc::SCH_TI,
];

/// The grammar for a PDU of `layer` that comes by itself. A TPDU is taken for a datagram.
pub(crate) const fn entry_point(layer: Layer) -> &'static Protocol {
    match layer {
        Layer::Tsdu => &tsdu::TSDU,
        Layer::Tpdu => &tpdu::DATAGRAM,
        _ => &hdlc::HDLC,
    }
}
