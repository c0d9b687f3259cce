//! D-MM STATUS and U-MM STATUS: energy saving, dual watch, direct mode, frequency bands and distance reports.
//!
//! The statuses from 16 to 31 belong to direct mode gateways (EN 300 396-5 annex B). They are named as public
//! implementations name them, and their content is kept as bits.

mod downlink;
#[cfg(test)]
mod tests;
mod uplink;

pub(super) use downlink::D_MM_STATUS;
pub(super) use uplink::U_MM_STATUS;

use crate::language::*;

const OTHER_GATEWAY_STATUSES: Label = span(25, 31, "gateway function");
const NETWORK_SPECIFIC_STATUSES: Label = span(32, 47, "defined by the network");

const fn sub_pdu(table: &'static [Table; 1]) -> Row {
    one_of("sub_pdu", table).about("the name of the sub-PDU that the status selects")
}
