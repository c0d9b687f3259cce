//! The circuit mode control entity: calls, short data and facilities (clause 14).

mod call_elements;
mod downlink;
mod parties;
mod service_elements;
mod short_data;
#[cfg(test)]
mod tests;
mod type3;
mod uplink;

pub(super) use call_elements::{CALL_IDENTIFIER, CALL_PRIORITY, TX_DEMAND_PRIORITY};

pub(super) use short_data::{STATUS, USER_DATA_BY_TYPE};

use crate::Layer;
use crate::language::*;

pub(crate) static CMCE: Protocol = Protocol { layer: Layer::Cmce, rows: &[one_of("pdu", PDUS)] };

/// The most frequent come first.
const PDUS: &[Table] = &[
    short_data::D_SDS_DATA,
    downlink::D_SETUP,
    downlink::D_TX_GRANTED,
    downlink::D_TX_CEASED,
    downlink::D_RELEASE,
    short_data::D_STATUS,
    downlink::D_CONNECT,
    downlink::D_CALL_PROCEEDING,
    downlink::D_INFO,
    downlink::D_ALERT,
    downlink::D_CONNECT_ACKNOWLEDGE,
    downlink::D_DISCONNECT,
    downlink::D_CALL_RESTORE,
    downlink::D_TX_CONTINUE,
    downlink::D_TX_INTERRUPT,
    downlink::D_TX_WAIT,
    downlink::D_FACILITY,
    short_data::U_SDS_DATA,
    short_data::U_STATUS,
    uplink::U_SETUP,
    uplink::U_TX_DEMAND,
    uplink::U_TX_CEASED,
    uplink::U_DISCONNECT,
    uplink::U_RELEASE,
    uplink::U_ALERT,
    uplink::U_CONNECT,
    uplink::U_INFO,
    uplink::U_CALL_RESTORE,
    uplink::U_FACILITY,
    FUNCTION_NOT_SUPPORTED,
];

const fn pdu_type(value: u64) -> Row {
    fixed("pdu_type", 5, value, "14.8.28")
}

const FUNCTION_NOT_SUPPORTED: Table = either_way(
    "CMCE-FUNCTION-NOT-SUPPORTED",
    "14.7.3.2",
    &[
        pdu_type(31),
        NOT_SUPPORTED_PDU_TYPE,
        number("call_identifier_present", 1, "14.8.3a").values(&[is(0, "absent"), is(1, "present")]),
        when("call_identifier_present", &[1], &[CALL_IDENTIFIER]),
        number("function_not_supported_pointer", 8, "14.7.3.2")
            .some_values(&[is(0, "the whole PDU")])
            .about("the first bit of the element that is not supported"),
        unless(
            "function_not_supported_pointer",
            &[0],
            &[
                number("length_of_received_pdu_extract", 8, "14.7.3.2").about("in bits"),
                bits("received_pdu_extract", bits_by("length_of_received_pdu_extract"), "14.7.3.2")
                    .about("the start of the refused PDU, without its type"),
            ],
        ),
        optional(&[], &[]),
    ],
);

/// The refused PDU went the other way, so a reserved type may be the very thing that is refused.
const NOT_SUPPORTED_PDU_TYPE: Row = number("not_supported_pdu_type", 5, "14.8.28")
    .some_values(&[
        is(0, "alert"),
        is(1, "call proceeding"),
        is(2, "connect"),
        is(3, "connect acknowledge"),
        is(4, "disconnect"),
        is(5, "info"),
        is(6, "release"),
        is(7, "set-up"),
        is(8, "status"),
        is(9, "TX ceased"),
        is(10, "TX continue or TX demand"),
        is(11, "TX granted"),
        is(12, "TX wait"),
        is(13, "TX interrupt"),
        is(14, "call restore"),
        is(15, "SDS data"),
        is(16, "facility"),
    ])
    .brief("refuses {}");
