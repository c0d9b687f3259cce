//! The presence signal of a repeater or a gateway.

use super::elements::{DUAL_WATCH, POWER, PRIORITY_LEVEL};
use super::mac::{
    COMMUNICATION_TYPE, FRAME_COUNTDOWN, GATEWAY, MASTER_SLAVE_LINK, RELAY_ADDRESS, REPEATER_GATEWAY, SLOT_AND_FRAME,
};
use crate::language::*;
use crate::protocols::tetra::identity::{MCC, MNC};

const AGREED: &str = "EN 300 396-4 and -5, by several public decoders";
const ONE_SOURCE: &str = "EN 300 396-4 and -5, in part by one public decoder only";

const GATEWAYS: &[u64] = &[GATEWAY, REPEATER_GATEWAY];
const FREE: u64 = 0;
const REGISTRATION_PHASE: u64 = 3;

const fn flag(name: &'static str) -> Row {
    number(name, 1, AGREED)
}

const SPACING_OF_UPLINK: Row = include(&[
    number("spacing_of_uplink", 5, ONE_SOURCE).some_values(&[
        is(1, "1.6 MHz"),
        is(2, "4.5 MHz"),
        is(3, "8 MHz"),
        is(4, "10 MHz"),
        is(5, "18 MHz"),
        is(6, "30 MHz"),
        is(7, "39 MHz"),
        is(8, "45 MHz"),
    ]),
    number("uplink_is_lower_flag", 1, ONE_SOURCE),
]);

const CHANNEL_STATE: Row = number("channel_state", 2, ONE_SOURCE)
    .values(&[is(FREE, "free"), is(1, "occupied"), is(2, "reserved"), is(REGISTRATION_PHASE, "registration phase")])
    .brief("channel {}");

const COUNTERS: Row = include(&[number("dn232", 2, ONE_SOURCE), number("dn233", 2, ONE_SOURCE)]);

const OF_A_REPEATER: &[Row] = &[
    reserved(1),
    FRAME_COUNTDOWN,
    when("channel_state", &[FREE], &[reserved(2)]),
    unless("channel_state", &[FREE], &[PRIORITY_LEVEL]),
    reserved(6),
    COUNTERS,
    number("dt254", 3, ONE_SOURCE),
    DUAL_WATCH,
    reserved(5),
];

const OF_A_GATEWAY: &[Row] = &[
    flag("registration_phase_terminated"),
    FRAME_COUNTDOWN,
    number("priority_level_or_timing", 2, ONE_SOURCE).about("the priority level, or the timing of a repeater"),
    number("registrations_permitted", 2, AGREED),
    number("registration_label", 4, AGREED),
    when(
        "channel_state",
        &[REGISTRATION_PHASE],
        &[
            number("registration_phase_time_remaining", 4, ONE_SOURCE),
            number("registration_access_parameter", 3, ONE_SOURCE),
        ],
    ),
    unless("channel_state", &[REGISTRATION_PHASE], &[COUNTERS, number("timer_value", 3, ONE_SOURCE)]),
    flag("registrations_forwarded_flag"),
    flag("gateway_encryption_state"),
    number("system_wide_services_unavailable", 1, ONE_SOURCE),
    reserved(3),
];

pub(super) const DPRES_SYNC: Table = either_way(
    "DPRES-SYNC",
    ONE_SOURCE,
    &[
        fixed("sync_pdu_type", 2, 1, AGREED),
        COMMUNICATION_TYPE,
        flag("m_dmo_flag").about("managed direct mode"),
        when("communication_type", GATEWAYS, &[flag("swmi_availability_flag"), flag("dm_rep_function_flag")]),
        unless("communication_type", GATEWAYS, &[reserved(2)]),
        flag("two_frequency_repeater_flag"),
        number("repeater_operating_modes", 2, AGREED),
        SPACING_OF_UPLINK,
        MASTER_SLAVE_LINK,
        number("channel_usage", 2, AGREED),
        CHANNEL_STATE,
        SLOT_AND_FRAME,
        POWER,
        when("communication_type", GATEWAYS, OF_A_GATEWAY),
        unless("communication_type", GATEWAYS, OF_A_REPEATER),
        RELAY_ADDRESS,
        MCC,
        MNC,
        number("validity_time_unit", 2, AGREED).some_values(&[is(3, "unlimited")]),
        number("number_of_validity_time_units", 6, AGREED),
        number("maximum_power_class", 3, AGREED),
        reserved(1),
        number("usage_restriction_type", 4, AGREED),
        bits("usage_restriction_addresses", Length::Exactly(72), ONE_SOURCE).about("their layout is not known"),
        reserved(2),
    ],
);
