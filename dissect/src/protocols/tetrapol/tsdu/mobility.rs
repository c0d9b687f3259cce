//! Registration, activity reports and authentication (PAS 0001-1-3 clauses 6.2 and 6.3).

use super::causes::CAUSE;
use super::elements::*;
use super::{MESSAGES, ONE_SOURCE, code, field};
use crate::language::*;

const LONGER: &str = "PAS 0001-3-2; in doubt: one decoder expects more octets";

/// The status vector of clause 6.3.2. Which bit stands for what is not known.
const STATUS: Row = include(&[
    reserved(2),
    field("fix", 1),
    reserved(1),
    field("pro", 1),
    field("chg", 1),
    field("ren", 1),
    field("tra", 1),
]);

const COMPLETE: Row = field("complete_reg", 8).about("counts full registrations");

const PROFILE: &[Row] = &[
    field("rt_min_registration", 8),
    field("tlr_value", 8),
    reserved(3),
    field("iab", 1),
    field("cnt", 1),
    field("polling", 3).some_values(&[is(0, "none")]).about("the data polling profile"),
    GROUP_ID,
    reserved(4),
    OPTIONS,
];

pub(super) const TSDUS: &[Table] = &[
    uplink(
        "U_REGISTRATION_REQ",
        "PAS 0001-3-2; in doubt: a guess that fills the 15 octets",
        &[
            code(0x20),
            ADDRESS,
            field("network", 4),
            field("version", 4),
            number("serial_nb", 32, "PAS 0001-1-3 4.7").about("the terminal's serial number"),
            field("reg_seq", 16),
            COMPLETE,
            STATUS,
        ],
    ),
    downlink(
        "D_REGISTRATION_ACK",
        "PAS 0001-3-2; in doubt: all that follows the address",
        &[code(0x22), COMPLETE, field("rt_min_activity", 8), STATUS, ADDRESS, if_bits_left(40, PROFILE)],
    ),
    downlink("D_REGISTRATION_NAK", MESSAGES, &[code(0x21), CAUSE, ADDRESS, BN_ID, CELL, reserved(4)]),
    downlink("D_FORCED_REGISTRATION", LONGER, &[code(0x23), ADDRESS]),
    downlink("D_LOCATION_ACTIVITY_ACK", ONE_SOURCE, &[code(0x25), STATUS]),
    downlink("D_AUTHENTICATION", LONGER, &[code(0x13), KEY_REFERENCE, CHALLENGE]),
    uplink("U_AUTHENTICATION", ONE_SOURCE, &[code(0x14), ANSWER]),
    downlink("D_AUTHORISATION", LONGER, &[code(0x16), AUTHORISATION_OPTIONS]),
];
