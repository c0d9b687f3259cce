//! Location reports.

use super::position::{HORIZONTAL_VELOCITY, LOCATION, POINT, POSITION_ERROR, UNKNOWN_SPEED, VELOCITY};
use super::type5::ELEMENTS;
use super::*;

const TIME_ELAPSED: Row = element("time_elapsed", 2)
    .values(&[is(0, "under 5 s"), is(1, "under 5 min"), is(2, "under 30 min"), is(3, "unknown")])
    .about("the age of the position");

/// The reason of a radio that reports at intervals.
const ROUTINE: u64 = 129;

const ADDITIONAL_DATA: Row = include(&[
    element("type_of_additional_data", 1).values(&[is(0, "reason for sending"), is(1, "user-defined data")]),
    when(
        "type_of_additional_data",
        &[0],
        &[element("reason_for_sending", 8).values(EVENTS).brief_unless(ROUTINE, "{}")],
    ),
    when("type_of_additional_data", &[1], &[element("user_defined_data", 8)]),
]);

/// Radios that know no velocity send this direction with it, to mean that they know no direction either.
const LAST_DIRECTION: u64 = 15;

const HEADING: Row = scaled("direction_of_travel_degrees", "direction_of_travel", &[steps(0, 15, 0.0, 22.5)])
    .about("clockwise from north");

pub(super) const SHORT_REPORT: Table = either_way(
    "SHORT-LOCATION-REPORT",
    STANDARD,
    &[
        fixed("pdu_type", 2, 0, STANDARD),
        TIME_ELAPSED,
        POINT,
        POSITION_ERROR,
        HORIZONTAL_VELOCITY,
        element("direction_of_travel", 4),
        unless("direction_of_travel", &[LAST_DIRECTION], &[HEADING]),
        when("direction_of_travel", &[LAST_DIRECTION], &[unless("horizontal_velocity", &[UNKNOWN_SPEED], &[HEADING])]),
        ADDITIONAL_DATA,
        PADDING,
    ],
);

pub(super) const LONG_REPORT: Table = either_way(
    "LONG-LOCATION-REPORT",
    STANDARD,
    &[
        LONG_PDU,
        extension(3),
        element("time_type", 2).values(&[is(0, "none"), is(1, "time elapsed"), is(2, "time of position")]),
        when("time_type", &[1], &[TIME_ELAPSED]),
        when("time_type", &[2], &[composite("time_of_position", STANDARD, DAY_AND_TIME)]),
        when("time_type", &[3], &[STOP]),
        include(LOCATION),
        include(VELOCITY),
        ACKNOWLEDGEMENT_REQUEST,
        ADDITIONAL_DATA,
        ELEMENTS,
    ],
);

pub(super) const ACKNOWLEDGEMENT: Table =
    either_way("LOCATION-REPORT-ACKNOWLEDGEMENT", STANDARD, &[LONG_PDU, extension(4), reserved(8), ELEMENTS]);

pub(super) const BACKLOG: Table = either_way(
    "BACKLOG",
    STANDARD,
    &[LONG_PDU, extension(12), bits("backlog_data", REST, STANDARD).about("its layout is not public")],
);
