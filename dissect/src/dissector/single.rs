//! One PDU by itself, outside any stream of blocks.

use crate::language::encode::{EncodeError, encode_protocol};
use crate::language::parse::Span;
use crate::protocols::{tetra, tetrapol};
use crate::{Bits, Direction, Layer, MacChannel, Tree};

/// Dissects `bits` as one PDU of `layer`, with the layers that it carries.
///
/// A MAC PDU depends on its logical channel, which is taken to be the one whose blocks have the size of `bits`, or else
/// a full slot. [`MacChannel`] takes any. In direct mode the size tells a synchronisation burst (184 bits) from the
/// block of a normal burst (124 or 268) and from a bare message.
pub fn dissect(layer: Layer, direction: Direction, bits: Bits) -> Tree {
    if layer == Layer::Mac {
        return MacChannel::by_size(direction, &bits).dissect(direction, bits);
    }
    if layer == Layer::Dmo {
        let mut tree = tetra::dmo::dissect(bits);
        tetra::sds::examine(&mut tree);
        return tree;
    }
    if matches!(layer, Layer::Hdlc | Layer::Tpdu | Layer::Tsdu) {
        return tetrapol::dissect(layer, direction, bits);
    }
    let range = 0..bits.len();
    let mut tree = Tree::over(bits);
    tree.parse(tetra::entry_point(layer), direction, Span { buffer: 0, range });
    tetra::sds::examine(&mut tree);
    tree.mark_foreign(None);
    tree
}

/// Encodes a PDU of `layer`, with the layers that it carries, from a JSON object such as [`Tree::to_json`] gives.
///
/// A number that is left out is zero; lengths, counts and check sequences are worked out. A MAC PDU is written as by
/// [`MacChannel::encode`], for the plainest channel that carries it.
pub fn encode(layer: Layer, direction: Direction, json: &serde_json::Value) -> Result<Bits, EncodeError> {
    if layer == Layer::Mac {
        return MacChannel::by_pdu(json["mac"]["pdu"].as_str().unwrap_or_default()).encode(direction, json);
    }
    if layer == Layer::Dmo {
        return tetra::dmo::encode(json);
    }
    if layer == Layer::Hdlc {
        return tetrapol::encode_block(direction, json);
    }
    encode_protocol(tetra::entry_point(layer), direction, json)
}
