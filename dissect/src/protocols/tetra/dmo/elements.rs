//! The elements that several messages share.

use super::{AGREED, DISPUTED, ONE_SOURCE};
use crate::language::*;
use crate::protocols::tetra::cmce::{STATUS, USER_DATA_BY_TYPE};
use crate::protocols::tetra::identity::EXTERNAL_DIGITS;

pub(super) const fn flag(name: &'static str) -> Row {
    number(name, 1, AGREED)
}

pub(super) const PRIORITY_LEVEL: Row = number("priority_level", 2, AGREED)
    .values(&[is(0, "normal"), is(1, "high"), is(2, "pre-emptive"), is(3, "emergency")])
    .brief_unless(0, "{} priority");

pub(super) const POWER: Row = include(&[number("power_class", 3, AGREED), flag("power_control_flag")]);

pub(super) const DUAL_WATCH: Row = flag("dual_watch_synchronization_flag");
pub(super) const TWO_FREQUENCY: Row = flag("two_frequency_call_flag");

pub(super) const CIRCUIT_MODE_TYPE: Row = number("circuit_mode_type", 4, ONE_SOURCE)
    .some_values(&[
        is(0, "speech"),
        is(1, "TCH/7.2"),
        is(2, "TCH/4.8, depth 1"),
        is(3, "TCH/4.8, depth 4"),
        is(4, "TCH/4.8, depth 8"),
        is(5, "TCH/2.4, depth 1"),
        is(6, "TCH/2.4, depth 4"),
        is(7, "TCH/2.4, depth 8"),
        is(8, "proprietary speech"),
    ])
    .brief("{}");

pub(super) const CALL: Row =
    include(&[POWER, reserved(2), DUAL_WATCH, TWO_FREQUENCY, CIRCUIT_MODE_TYPE, reserved(4), PRIORITY_LEVEL]);

pub(super) const TIMED_CALL: Row = include(&[
    flag("timing_flag"),
    number("lch_in_frame_3_flag", 1, DISPUTED).about("a linearization channel is in frame 3; some say in frame 18"),
    flag("pre_emption_flag").about("others may ask to pre-empt the call"),
    CALL,
]);

pub(super) const CALL_SDU: Row = include(&[
    flag("end_to_end_encryption_flag").values(&[is(0, "clear"), is(1, "encrypted end to end")]).brief_unless(0, "{}"),
    flag("call_type_flag").values(&[is(0, "individual"), is(1, "group")]).brief("{} call"),
    flag("external_source_flag"),
    reserved(2),
]);

pub(super) const HOLD: Row = include(&[
    number("reservation_time_remaining", 6, AGREED).about("in units of six frames"),
    derived(
        "reservation_seconds",
        Derivation::Scaled { of: "reservation_time_remaining", segments: &[linear(0, 63, 0.34, 0.0)] },
        AGREED,
    )
    .about("for how long the channel stays reserved"),
    flag("timing_flag"),
    flag("requests_flag"),
    flag("changeover_requests_flag"),
    when("requests_flag", &[1], &[number("requests_bitmap", 8, AGREED)]),
]);

pub(super) const TIMING_ADJUSTMENT: Row =
    number("timing_adjustment", 12, ONE_SOURCE).about("a delay, in units of five symbols").brief("timing {}");

pub(super) const ANNOUNCE: Row =
    include(&[flag("timing_change_announced"), when("timing_change_announced", &[1], &[TIMING_ADJUSTMENT])]);

pub(super) const REQUIRE: Row =
    include(&[flag("timing_change_required"), when("timing_change_required", &[1], &[TIMING_ADJUSTMENT])]);

pub(super) const PRE_EMPTION: Row = include(&[
    flag("new_call_pre_emption"),
    number("type_of_pre_emption", 4, ONE_SOURCE)
        .some_values(&[is(0, "for a call"), is(1, "for short data"), span(2, 8, "for a gateway")])
        .brief("{}"),
]);

pub(super) const SDS_CHANNEL: Row = include(&[
    number("sds_time_remaining", 4, AGREED),
    flag("sds_transaction_type").values(&[is(0, "on its own"), is(1, "inside a call")]),
    PRIORITY_LEVEL,
]);

pub(super) const CALLING_PARTY: Row = include(&[
    number("calling_party_mcc", 10, AGREED),
    number("calling_party_mnc", 14, AGREED),
    ssi("calling_party_ssi", AGREED).about("the sender's true identity").sender(),
]);

pub(super) const EXTERNAL_NUMBER: Row = include(&[
    number("number_of_digits", 5, ONE_SOURCE),
    text(
        "external_subscriber_number",
        Length::Counted { by: "number_of_digits", plus: 0, unit: 4 },
        EXTERNAL_DIGITS,
        ONE_SOURCE,
    )
    .brief("number {}"),
]);

pub(super) const ADDITIONAL_ADDRESS: Row = include(&[
    flag("additional_addressing_flag"),
    when(
        "additional_addressing_flag",
        &[1],
        &[
            number("additional_address_type", 4, ONE_SOURCE).some_values(&[
                is(1, "TSI"),
                is(2, "area selection"),
                is(3, "TSI and area selection"),
                is(4, "external number"),
                is(5, "TSI and external number"),
            ]),
            when("additional_address_type", &[1, 3, 5], &[CALLING_PARTY]),
            when("additional_address_type", &[2, 3], &[number("area_selection", 4, ONE_SOURCE)]),
            when("additional_address_type", &[4, 5], &[EXTERNAL_NUMBER]),
            unless("additional_address_type", &[1, 2, 3, 4, 5], &[STOP]),
        ],
    ),
]);

pub(super) const SHORT_DATA: Row = include(&[
    number("short_data_type_identifier", 4, AGREED).some_values(&[
        is(0, "16 bits"),
        is(1, "32 bits"),
        is(2, "64 bits"),
        is(3, "variable length"),
        is(4, "status"),
    ]),
    USER_DATA_BY_TYPE,
    when("short_data_type_identifier", &[4], &[STATUS]),
    unless("short_data_type_identifier", &[0, 1, 2, 3, 4], &[STOP]),
]);

pub(super) const FCS_FLAG: Row = flag("fcs_flag");

pub(super) const FCS: Row = when(
    "fcs_flag",
    &[1],
    &[number("fcs", 32, ONE_SOURCE).about("the frame check sequence over the bits between fcs_flag and itself")],
);

/// Ends each message that no recording has shown.
pub(super) const SURPLUS: Row = if_bits_left(
    1,
    &[bits("surplus_bits", REST, ONE_SOURCE).about("bits behind the known layout, which may be reserved ones")],
);
