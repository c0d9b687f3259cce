//! The PDUs that activate, modify and deactivate a PDP context.

use super::compression::PCOMP_NEGOTIATION;
use super::context_elements::*;
use super::qos::QOS;
use super::{ENDPOINT_IDENTIFIER, NO_OPTIONS, NSAPI, compression, pdu_type, priority};
use crate::language::*;

// Table 28.127.
const DCOMP_ELEMENT: Tagged = tagged(0, &compression::DCOMP_NEGOTIATION).repeatable();
const OPTIONS_ELEMENT: Tagged = tagged(1, &PROTOCOL_CONFIGURATION_OPTIONS);
const PRIORITY_ELEMENT: Tagged = tagged(2, &priority::DETAILS);
const QOS_ELEMENT: Tagged = tagged(3, &QOS);

pub(super) const ACTIVATE_DEMAND: Table = uplink(
    "SN-ACTIVATE-PDP-CONTEXT-DEMAND",
    "28.4.4.2",
    &[
        pdu_type(0),
        number("sndcp_version", 4, "28.4.5.36").values(&[is(1, "version 1")]),
        NSAPI,
        number("address_type_identifier_in_demand", 3, "28.4.5.4")
            .values(&[
                is(0, "static IPv4"),
                is(1, "dynamic IPv4"),
                is(2, "IPv6"),
                is(3, "mobile IPv4, foreign agent's address"),
                is(4, "mobile IPv4, co-located address"),
                is(5, "secondary context"),
            ])
            .brief("{}"),
        when("address_type_identifier_in_demand", &[0], IP_ADDRESS),
        when(
            "address_type_identifier_in_demand",
            &[5],
            &[number("primary_nsapi", 4, "28.4.5.22").about("the context whose address a secondary one shares")],
        ),
        number("packet_data_ms_type", 4, "28.4.5.26").values(&[
            is(0, "type A"),
            is(1, "type B"),
            is(2, "type C"),
            is(3, "type D"),
        ]),
        PCOMP_NEGOTIATION,
        optional(
            &[&[number("access_point_name_index", 16, "28.4.5.2")]],
            &[DCOMP_ELEMENT, OPTIONS_ELEMENT, QOS_ELEMENT],
        ),
    ],
);

pub(super) const ACTIVATE_ACCEPT: Table = downlink(
    "SN-ACTIVATE-PDP-CONTEXT-ACCEPT",
    "28.4.4.1",
    &[
        pdu_type(0),
        NSAPI,
        PDU_PRIORITY_MAX,
        include(TIMERS),
        number("type_identifier_in_accept", 3, "28.4.5.43").values(&[
            is(0, "no address"),
            is(1, "static IPv4"),
            is(2, "dynamic IPv4"),
        ]),
        when("type_identifier_in_accept", &[1, 2], IP_ADDRESS),
        PCOMP_NEGOTIATION,
        include(MAXIMUM_TRANSMISSION_UNIT),
        optional(
            &[ENDPOINT_IDENTIFIER, &[IPV6_INFORMATION], &[MOBILE_IPV4_INFORMATION]],
            &[DCOMP_ELEMENT, OPTIONS_ELEMENT, PRIORITY_ELEMENT, QOS_ELEMENT],
        ),
    ],
);

pub(super) const ACTIVATE_REJECT: Table = downlink(
    "SN-ACTIVATE-PDP-CONTEXT-REJECT",
    "28.4.4.3",
    &[pdu_type(3), NSAPI, ACTIVATION_REJECT_CAUSE, optional(&[], &[OPTIONS_ELEMENT])],
);

const DEACTIVATION: Row = include(&[
    number("deactivation_type", 8, "28.4.5.11")
        .values(&[is(0, "all contexts"), is(1, "one context")])
        .brief_unless(1, "{}"),
    unless("deactivation_type", &[0], &[NSAPI]),
]);

pub(super) const DEACTIVATE_DEMAND: Table = either_way(
    "SN-DEACTIVATE-PDP-CONTEXT-DEMAND",
    "28.4.4.7",
    &[pdu_type(2), DEACTIVATION, optional(&[ENDPOINT_IDENTIFIER, &[reserved(12)]], &[])],
);

pub(super) const DEACTIVATE_ACCEPT: Table = either_way(
    "SN-DEACTIVATE-PDP-CONTEXT-ACCEPT",
    "28.4.4.8",
    &[pdu_type(1), DEACTIVATION, optional(&[ENDPOINT_IDENTIFIER, &[reserved(11)]], &[])],
);

const MODIFY: Row = pdu_type(13);

const fn sub_type(value: u64) -> Row {
    fixed("modify_sub_type", 4, value, "28.4.5.19f")
}

pub(super) const MODIFY_REQUEST: Table =
    either_way("SN-MODIFY-PDP-CONTEXT-REQUEST", "28.4.4.9a", &[MODIFY, sub_type(0), NSAPI, QOS, NO_OPTIONS]);

pub(super) const MODIFY_RESPONSE: Table = either_way(
    "SN-MODIFY-PDP-CONTEXT-RESPONSE",
    "28.4.4.9b",
    &[
        MODIFY,
        sub_type(1),
        NSAPI,
        number("modification_result", 1, "28.4.5.19e").values(&[is(0, "applied"), is(1, "rejected")]).brief("{}"),
        when("modification_result", &[1], &[MODIFICATION_REJECT_CAUSE]),
        when("modification_result", &[0], &[PDU_PRIORITY_MAX, QOS]),
        NO_OPTIONS,
    ],
);

pub(super) const MODIFY_AVAILABILITY: Table = either_way(
    "SN-MODIFY-PDP-CONTEXT-AVAILABILITY",
    "28.4.4.9c",
    &[
        MODIFY,
        sub_type(3),
        NSAPI,
        number("pdp_context_availability", 3, "28.4.5.29a")
            .values(&[is(0, "available"), is(1, "schedule suspended")])
            .brief("{}"),
        NO_OPTIONS,
    ],
);

pub(super) const MODIFY_USAGE: Table = either_way(
    "SN-MODIFY-PDP-CONTEXT-USAGE",
    "28.4.4.9d",
    &[
        MODIFY,
        sub_type(4),
        NSAPI,
        number("pdp_context_usage", 3, "28.4.5.29b")
            .values(&[is(0, "schedule paused"), is(1, "context paused")])
            .brief("{}"),
        optional(&[&[reserved(9)]], &[]),
    ],
);
