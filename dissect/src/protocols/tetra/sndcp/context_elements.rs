//! The elements that describe a PDP context.

use super::qos::READY_SECONDS;
use super::{flag, ipv4_text, ipv6_text, listed_from, scaled};
use crate::language::*;

pub(super) const IP_ADDRESS: &[Row] = &[
    number("ip_address_ipv4", 32, "28.4.5.14"),
    ipv4_text("ip_address_ipv4_text", &["ip_address_ipv4"], "28.4.5.14").brief("{}"),
];

pub(super) const PDU_PRIORITY_MAX: Row = number("pdu_priority_max", 3, "28.4.5.30").about("7 is the highest");

const STANDBY_SECONDS: &[Segment] = &listed_from(
    1,
    [
        10.0, 30.0, 60.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0, 43_200.0, 86_400.0, 172_800.0,
        259_200.0,
    ],
);

const RESPONSE_WAIT_SECONDS: &[Segment] =
    &listed_from(0, [0.4, 0.6, 0.8, 1.0, 2.0, 3.0, 4.0, 5.0, 10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 60.0]);

pub(super) const TIMERS: &[Row] = &[
    number("ready_timer", 4, "28.4.5.32").values(&[span(1, 14, "timed")]),
    scaled("ready_timer_seconds", "ready_timer", READY_SECONDS, "28.4.5.32"),
    number("standby_timer", 4, "28.4.5.39").values(&[span(1, 14, "timed"), is(15, "for ever")]),
    scaled("standby_timer_seconds", "standby_timer", STANDBY_SECONDS, "28.4.5.39"),
    number("response_wait_timer", 4, "28.4.5.35").values(&[span(0, 14, "timed")]),
    scaled("response_wait_timer_seconds", "response_wait_timer", RESPONSE_WAIT_SECONDS, "28.4.5.35"),
];

pub(super) const MAXIMUM_TRANSMISSION_UNIT: &[Row] = &[
    number("maximum_transmission_unit", 3, "28.4.5.19").values(&[
        is(1, "296 octets"),
        is(2, "576 octets"),
        is(3, "1006 octets"),
        is(4, "1500 octets"),
        is(5, "2002 octets"),
    ]),
    scaled(
        "maximum_transmission_unit_octets",
        "maximum_transmission_unit",
        &listed_from(1, [296.0, 576.0, 1006.0, 1500.0, 2002.0]),
        "28.4.5.19",
    ),
];

pub(super) const IPV6_INFORMATION: Row = composite(
    "swmi_ipv6_information",
    "28.4.5.40",
    &[
        number("ipv6_network_prefix", 64, "28.4.5.40"),
        ipv6_text("ipv6_network_prefix_text", &["ipv6_network_prefix"], "28.4.5.40").brief("{}"),
        number("prefix_valid_lifetime", 32, "28.4.5.40"),
        flag("on_link_flag", "28.4.5.40"),
        flag("autonomous_address_configuration", "28.4.5.40"),
    ],
);

pub(super) const MOBILE_IPV4_INFORMATION: Row = composite(
    "swmi_mobile_ipv4_information",
    "28.4.5.41",
    &[
        number("fa_care_of_address", 32, "28.4.5.41").about("the foreign agent's address"),
        ipv4_text("fa_care_of_address_text", &["fa_care_of_address"], "28.4.5.41"),
        number("sequence_number", 16, "28.4.5.41"),
        number("fa_registration_lifetime", 16, "28.4.5.41"),
        flag("register_via_fa", "28.4.5.41"),
        flag("fa_busy", "28.4.5.41"),
        flag("home_agent", "28.4.5.41"),
        flag("foreign_agent", "28.4.5.41"),
        flag("minimal_encapsulation", "28.4.5.41"),
        flag("gre_encapsulation", "28.4.5.41"),
        flag("van_jacobson_compression", "28.4.5.41"),
    ],
);

const PPP_PACKET: Row = composite(
    "protocol",
    "28.4.5.31",
    &[
        number("protocol_identity", 16, "28.4.5.31").some_values(&[
            is(0x8021, "IPCP"),
            is(0xc021, "LCP"),
            is(0xc023, "PAP"),
            is(0xc223, "CHAP"),
        ]),
        number("length_of_protocol_identity_contents", 8, "28.4.5.31").about("in octets"),
        bits("protocol_identity_contents", octets_by("length_of_protocol_identity_contents"), "28.4.5.31"),
    ],
);

pub(super) const PROTOCOL_CONFIGURATION_OPTIONS: Row = composite(
    "protocol_configuration_options",
    "28.4.5.31",
    &[
        number("configuration_protocol", 4, "28.4.5.31").values(&[span(0, 15, "PPP")]),
        repeat(Count::WhileBitsLeft(24), &PPP_PACKET),
    ],
);

/// Those that a modification shares come first.
const CAUSES: &[Label] = &[
    is(0, "undefined"),
    is(14, "rejected for now"),
    is(23, "peak throughput not available"),
    is(24, "scheduled access not supported"),
    is(25, "schedule not available"),
    is(26, "QoS not available"),
    is(27, "secondary contexts not supported"),
    is(28, "no such primary context"),
    is(29, "asymmetric QoS not supported"),
    is(30, "automatic QoS filter not supported"),
    is(31, "this QoS filter not supported"),
    is(32, "QoS filter type not supported"),
    is(33, "no QoS filter for a primary context"),
    is(34, "service not available for now"),
    is(1, "radio not provisioned for packet data"),
    is(2, "IPv4 not supported"),
    is(3, "IPv6 not supported"),
    is(4, "dynamic IPv4 addresses not supported"),
    is(5, "stateful IPv6 configuration not supported"),
    is(6, "stateless IPv6 configuration not supported"),
    is(7, "dynamic address pool empty"),
    is(8, "static address wrong"),
    is(9, "static address in use"),
    is(10, "static address not allowed"),
    is(11, "static address congestion"),
    is(12, "no packet data in this location area"),
    is(13, "no packet data in this network"),
    is(15, "radio type not supported"),
    is(16, "SNDCP version not supported"),
    is(17, "mobile IPv4 not supported"),
    is(18, "co-located care-of address not supported"),
    is(19, "too many contexts"),
    is(20, "user authentication failed"),
    is(21, "rejected by the external network"),
    is(22, "access point name index wrong"),
];

const MODIFICATION_CAUSES: usize = 14;

pub(super) const ACTIVATION_REJECT_CAUSE: Row =
    number("activation_reject_cause", 8, "28.4.5.3").values(CAUSES).brief("{}");

pub(super) const MODIFICATION_REJECT_CAUSE: Row =
    number("modification_reject_cause", 8, "28.4.5.19d").values(CAUSES.split_at(MODIFICATION_CAUSES).0).brief("{}");
