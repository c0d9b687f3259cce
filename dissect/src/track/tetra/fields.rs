//! The look-ups that several rules share.

use crate::language::lookup::*;
use crate::track::Address;
use crate::{Node, Pdu};

views! {
    pub(super) Synchronization: Mac "SYNC";
    pub(super) Sysinfo: Mac "SYSINFO";
    Link: Llc "*";
}

impl Read<'_> for Address {
    type Value = Self;
    fn read(node: Node) -> Option<Self> {
        node.foreign().map(Self::Tsi).or_else(|| u32::read(node).map(Self::Ssi))
    }
}

pub(super) fn is_retransmission(pdu: &Pdu) -> bool {
    find!(Link(pdu.tree).retransmission).is_some()
}

/// The name of the LLC PDU that carries it.
pub(super) fn link_pdu(pdu: &Pdu) -> Option<&'static str> {
    Link::of(&pdu.tree)?.pdu()
}
