//! The look-ups that several rules share.

use crate::language::lookup::*;
use crate::track::{Address, Ledger};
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

/// Whom an address that `pdu` names stands for.
pub(super) fn owner(named: Option<Address>, pdu: &Pdu, ledger: &mut Ledger) -> Option<Address> {
    named.map(|address| ledger.aliases.owner(address, pdu))
}

pub(super) fn is_retransmission(pdu: &Pdu) -> bool {
    find!(Link(pdu.tree).retransmission).is_some()
}

/// N(S), and N(R).
pub(super) fn link_numbers(pdu: &Pdu) -> (Option<u64>, Option<u64>) {
    let link = Link::of(&pdu.tree);
    (get!(link.n_s), get!(link.n_r))
}

/// The name of the LLC PDU that carries it.
pub(super) fn link_pdu(pdu: &Pdu) -> Option<&'static str> {
    Link::of(&pdu.tree)?.pdu()
}
