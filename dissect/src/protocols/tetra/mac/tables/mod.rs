//! The MAC PDUs (clause 21.4), grouped by the logical channels that carry them.
//!
//! A PDU that carries an LLC PDU is declared up to the end of its header: where its TM-SDU ends depends on the block.

mod access;
mod allocation;
mod broadcast;
mod cell;
mod downlink;
mod elements;
mod uplink;

pub(super) use allocation::{ALLOCATED_DOWNLINK_HZ, ALLOCATED_UPLINK_HZ};
pub(super) use cell::SECURITY_CLASS;
pub(super) use elements::{DECRYPTED, ENCRYPTED, ENCRYPTED_SSI, FILL_BITS, FRAGMENTS, TM_SDU};
pub(crate) use {broadcast::SLOT_NUMBER, elements::CAPACITIES};

use self::{access::*, broadcast::*, downlink::*, uplink::*};
use crate::Layer;
use crate::language::*;

const fn mac(rows: &'static [Row]) -> Protocol {
    Protocol { layer: Layer::Mac, rows }
}

const MAC_U_SIGNAL: Table = either_way(
    "MAC-U-SIGNAL",
    "21.4.5",
    &[
        elements::pdu_type(3),
        number("second_half_slot_stolen_flag", 1, "21.4.5").values(&[is(0, "not stolen"), is(1, "stolen")]),
        bits("tm_sdu", Length::Exactly(121), "21.4.5"),
        elements::DECRYPTED,
    ],
);

const MAC_TRAFFIC: Table = either_way("MAC-TRAFFIC", "21.4.6", &[bits("tm_sdu", REST, "21.4.6")]);

/// SCH/F.
pub(crate) static FULL_SLOT: Protocol = mac(&[one_of(
    "pdu",
    &[
        MAC_RESOURCE,
        MAC_FRAG_DOWN,
        MAC_END_DOWN,
        MAC_D_BLCK,
        SYSINFO,
        SYSINFO_DA,
        ACCESS_DEFINE,
        MAC_DATA,
        MAC_FRAG_UP,
        MAC_END_UP,
        MAC_U_BLCK,
    ],
)]);

/// SCH/HD and the BNCH.
pub(crate) static HALF_SLOT: Protocol =
    mac(&[one_of("pdu", &[MAC_RESOURCE, MAC_FRAG_DOWN, MAC_END_DOWN, SYSINFO, ACCESS_DEFINE])]);

pub(crate) static STOLEN: Protocol =
    mac(&[one_of("pdu", &[MAC_RESOURCE, MAC_END_DOWN, SYSINFO, ACCESS_DEFINE, MAC_DATA, MAC_END_UP, MAC_U_SIGNAL])]);

/// An uplink subslot in any modulation.
pub(crate) static SUBSLOT: Protocol = mac(&[one_of("pdu", &[MAC_ACCESS, MAC_END_HU])]);

/// The end of a downlink message whose start said that it is encrypted.
pub(crate) static ENCRYPTED_END: Protocol = mac(&[one_of("pdu", &[ENCRYPTED_MAC_END])]);

pub(crate) static D8PSK_SLOT: Protocol = mac(&[one_of(
    "pdu",
    &[
        D8PSK_MAC_RESOURCE,
        MAC_FRAG_DOWN,
        D8PSK_MAC_END,
        MAC_D_BLCK,
        D8PSK_SYSINFO,
        SYSINFO_DA,
        ACCESS_DEFINE,
        MAC_DATA,
        MAC_FRAG_UP,
        MAC_END_UP,
        MAC_U_BLCK,
    ],
)]);

pub(crate) static QAM_SLOT: Protocol = mac(&[one_of(
    "pdu",
    &[
        QAM_MAC_RESOURCE,
        MAC_FRAG_DOWN,
        QAM_MAC_END,
        MAC_D_BLCK,
        SYSINFO_Q,
        QAM_SYSINFO_DA,
        ACCESS_DEFINE,
        MAC_DATA,
        MAC_FRAG_UP,
        MAC_END_UP,
        MAC_U_BLCK,
    ],
)]);

pub(crate) static BSCH: Protocol = mac(&[one_of("pdu", &[SYNC])]);
pub(crate) static BSCH_Q: Protocol = mac(&[one_of("pdu", &[SYNC_DA])]);
pub(crate) static TCH: Protocol = mac(&[one_of("pdu", &[MAC_TRAFFIC])]);
pub(crate) static SICH_Q: Protocol = mac(&[one_of("pdu", &[QAM_SLOTINFO_DOWN, QAM_SLOTINFO_UP])]);
pub(crate) static AACH: Protocol = mac(&[one_of("pdu", &[ACCESS_ASSIGN])]);
pub(crate) static AACH_18: Protocol = mac(&[one_of("pdu", &[ACCESS_ASSIGN_18])]);
pub(crate) static AACH_Q: Protocol = mac(&[AACH_Q_MODE, when("aach_q_mode", &[0], AACH.rows)]);
pub(crate) static AACH_Q_18: Protocol = mac(&[AACH_Q_MODE, when("aach_q_mode", &[0], AACH_18.rows)]);
