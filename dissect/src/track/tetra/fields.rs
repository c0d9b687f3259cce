//! Reads the values that the rules need from a PDU's tree.

use crate::track::Address;
use crate::{Layer, LayerView, Node, Pdu, Value};

/// The radio or group in the PDU's MAC header.
pub(super) fn addressee(pdu: &Pdu) -> Option<Address> {
    pdu.ssi.map(Address::Ssi)
}

pub(super) fn address(layer: LayerView, name: &str) -> Option<Address> {
    layer.uint(name).map(|ssi| Address::Ssi(ssi as u32))
}

pub(super) fn real(node: Node) -> Option<f64> {
    if let Value::Real(number) = node.value() { Some(number) } else { None }
}

/// The standard's name for the node's value.
pub(super) fn label(node: Node) -> Option<&'static str> {
    node.field().labels.text(node.uint()?)
}

pub(super) fn is_retransmission(pdu: &Pdu) -> bool {
    pdu.tree.layer(Layer::Llc).is_some_and(|llc| llc.find("retransmission").is_some())
}
