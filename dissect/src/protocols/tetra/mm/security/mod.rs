//! The security signalling of EN 300 392-7 annex A, as fields. Challenges, responses and sealed keys are opaque bits.
//!
//! An element that is a list in one PDU and single in another has `_list` appended to its name where it is a list.

/// Cites a clause of EN 300 392-7.
macro_rules! annex {
    ($clause:literal) => {
        concat!("EN 300 392-7 ", $clause)
    };
}

pub(super) mod authentication;
pub(super) mod enable;
pub(super) mod equipment;
pub(super) mod key_change;
pub(super) mod key_management;
pub(super) mod key_transfer;
mod keys;
mod registration;
#[cfg(test)]
mod tests;

pub(crate) use registration::SECURITY_RELATED_INFORMATION;
pub(super) use registration::*;

use super::elements::{ADDRESS_EXTENSION, PROPRIETARY};
use super::pdu_type;
use crate::language::*;
use crate::protocols::tetra::mle::NO_OR_YES;

const D_OTAR: Row = pdu_type(0);
const U_OTAR: Row = pdu_type(5);

const fn otar_sub_type(value: u64) -> Row {
    fixed("otar_sub_type", 4, value, annex!("A.8.58"))
}

const fn flag(name: &'static str, clause: &'static str) -> Row {
    number(name, 1, clause).values(NO_OR_YES)
}

/// How a PDU ends whose keys may belong to another network.
const OTHER_NETWORK: Row = optional(&[&[ADDRESS_EXTENSION]], &[]);
const OTHER_NETWORK_OR_PROPRIETARY: Row = optional(&[&[ADDRESS_EXTENSION]], &[PROPRIETARY]);
