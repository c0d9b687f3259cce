//! The mobile link entity (clause 18): routing to MM, CMCE and SNDCP, cell changes and network broadcasts.
//!
//! [`MLE`] reads a TL-SDU. The PDUs in the MAC's broadcasts have no header, so each has its own entry point:
//! [`D_MLE_SYNC`] and [`D_MLE_SYSINFO`], [`D_MLE_SYSINFO_Q`] on QAM channels, and [`D_MLE_SYNC_DA`] and
//! [`D_MLE_SYSINFO_DA`] in direct-access cells.

mod broadcast;
mod cell;
mod channel;
mod downlink;
mod neighbour;
mod network_time;
#[cfg(test)]
mod tests;
mod uplink;

pub(crate) use broadcast::{D_MLE_SYNC, D_MLE_SYNC_DA, D_MLE_SYSINFO, D_MLE_SYSINFO_DA, D_MLE_SYSINFO_Q};
pub(super) use cell::{LOCATION_AREA, NO_OR_YES, SUBSCRIBER_CLASS, supported};
pub(super) use channel::{BAND_OFFSET_AND_SPACING, downlink_hz};
pub(super) use network_time::TETRA_NETWORK_TIME;

use super::{cmce, mm, sndcp};
use crate::Layer;
use crate::language::*;

const MM_PROTOCOL: u64 = 1;
const CMCE_PROTOCOL: u64 = 2;
const SNDCP_PROTOCOL: u64 = 4;
const MLE_PROTOCOL: u64 = 5;

const PROTOCOL_DISCRIMINATOR: Row = number("protocol_discriminator", 3, "18.5.21").values(&[
    is(MM_PROTOCOL, "MM"),
    is(CMCE_PROTOCOL, "CMCE"),
    is(SNDCP_PROTOCOL, "SNDCP"),
    is(MLE_PROTOCOL, "MLE"),
    is(6, "management entity"),
    is(7, "testing"),
]);

const OPAQUE_SDU: Row = bits("sdu", REST, "18.4.1.3").about("an SDU for which the standard defines no PDU");

// Only the length of an MLE PDU tells whether an SDU ends it (annex E.2.1).
const MM_SDU: Row = if_bits_left(1, const { &[carries(&mm::MM, REST)] });
const CMCE_SDU: Row = if_bits_left(1, const { &[carries(&cmce::CMCE, REST)] });
const SNDCP_SDU: Row = if_bits_left(1, const { &[carries(&sndcp::SNDCP, REST)] });

const fn pdu_type(value: u64) -> Row {
    fixed("pdu_type", 3, value, "18.5.20")
}

const PDUS: &[Table] = &[
    downlink::D_NEW_CELL,
    downlink::D_PREPARE_FAIL,
    downlink::D_NWRK_BROADCAST,
    downlink::D_NWRK_BROADCAST_EXTENSION,
    downlink::D_RESTORE_ACK,
    downlink::D_RESTORE_FAIL,
    downlink::D_CHANNEL_RESPONSE,
    downlink::D_NWRK_BROADCAST_DA,
    downlink::D_NWRK_BROADCAST_REMOVE,
    uplink::U_PREPARE,
    uplink::U_PREPARE_DA,
    uplink::U_IRREGULAR_CHANNEL_ADVICE,
    uplink::U_CHANNEL_CLASS_ADVICE,
    uplink::U_RESTORE,
    uplink::U_CHANNEL_REQUEST,
];

pub(crate) static MLE: Protocol = Protocol {
    layer: Layer::Mle,
    rows: &[
        PROTOCOL_DISCRIMINATOR,
        when("protocol_discriminator", &[MM_PROTOCOL], &[carries(&mm::MM, REST)]),
        when("protocol_discriminator", &[CMCE_PROTOCOL], &[carries(&cmce::CMCE, REST)]),
        when("protocol_discriminator", &[SNDCP_PROTOCOL], &[carries(&sndcp::SNDCP, REST)]),
        when("protocol_discriminator", &[MLE_PROTOCOL], &[one_of("pdu", PDUS)]),
        unless("protocol_discriminator", &[MM_PROTOCOL, CMCE_PROTOCOL, SNDCP_PROTOCOL, MLE_PROTOCOL], &[OPAQUE_SDU]),
    ],
};
