//! The requests that set up location reporting, and their responses.

use super::type5::{ELEMENTS, ELEMENTS_BUT_RESULT};
use super::*;

const REQUEST: Row = fixed("request_response", 1, 0, STANDARD);
const RESPONSE: Row = fixed("request_response", 1, 1, STANDARD);

const REPORT_TYPE: Row = element("report_type", 2)
    .values(&[is(0, "long, no time"), is(1, "long, time elapsed"), is(2, "long, time of position"), is(3, "short")])
    .about("the kind of report wanted");

const OFF_OR_ON: &[Label] = &[is(0, "off"), is(1, "on")];

const ENABLE_FLAGS: Row = composite(
    "enable_flags",
    STANDARD,
    &[
        element("location_reporting", 1).values(OFF_OR_ON).brief("reporting {}"),
        element("backlog_recording", 1).values(OFF_OR_ON),
        reserved(6),
    ],
);

const TEMPORARY_CONTROL_VALIDITY: Row = include(&[
    element("temporary_control_validity", 4)
        .values(&[
            is(0, "back to normal"),
            is(1, "until the next location update"),
            is(2, "until the next ITSI attach"),
            is(3, "until told otherwise"),
            span(8, 14, "for a set time"),
            is(15, "unlimited"),
        ])
        .brief("{}"),
    scaled("temporary_control_validity_seconds", "temporary_control_validity", &[steps(8, 14, -7.0, 600.0)]),
]);

const TEMPORARY_CONTROL_STATE: Row = element("temporary_control_state", 1)
    .values(&[is(0, "back to normal"), is(1, "temporary control begins")])
    .brief("{}");

pub(super) const IMMEDIATE_REPORT_REQUEST: Table = either_way(
    "IMMEDIATE-LOCATION-REPORT-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(1), REQUEST, REPORT_TYPE, ELEMENTS],
);

pub(super) const BASIC_PARAMETERS_REQUEST: Table = either_way(
    "BASIC-LOCATION-PARAMETERS-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(5), REQUEST, ACKNOWLEDGEMENT_REQUEST, MINIMUM_REPORTING_INTERVAL, REPORT_TYPE, ELEMENTS],
);

pub(super) const BASIC_PARAMETERS_RESPONSE: Table = either_way(
    "BASIC-LOCATION-PARAMETERS-RESPONSE",
    STANDARD,
    &[
        LONG_PDU,
        extension(5),
        RESPONSE,
        RESULT_CODE,
        ENABLE_FLAGS,
        MINIMUM_REPORTING_INTERVAL,
        REPORT_TYPE,
        ELEMENTS_BUT_RESULT,
    ],
);

pub(super) const ADD_TRIGGER_REQUEST: Table = either_way(
    "ADD-MODIFY-TRIGGER-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(6), REQUEST, ACKNOWLEDGEMENT_REQUEST, REPORT_TYPE, ELEMENTS],
);

pub(super) const ADD_TRIGGER_RESPONSE: Table = either_way(
    "ADD-MODIFY-TRIGGER-RESPONSE",
    STANDARD,
    &[LONG_PDU, extension(6), RESPONSE, RESULT_CODE, REPORT_TYPE, ELEMENTS_BUT_RESULT],
);

pub(super) const REMOVE_TRIGGER_REQUEST: Table = either_way(
    "REMOVE-TRIGGER-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(7), REQUEST, ACKNOWLEDGEMENT_REQUEST, ELEMENTS],
);

pub(super) const REMOVE_TRIGGER_RESPONSE: Table = either_way(
    "REMOVE-TRIGGER-RESPONSE",
    STANDARD,
    &[LONG_PDU, extension(7), RESPONSE, RESULT_CODE, ELEMENTS_BUT_RESULT],
);

pub(super) const REPORT_TRIGGER_REQUEST: Table =
    either_way("REPORT-TRIGGER-REQUEST", STANDARD, &[LONG_PDU, extension(8), REQUEST, ELEMENTS]);

pub(super) const REPORT_TRIGGER_RESPONSE: Table = either_way(
    "REPORT-TRIGGER-RESPONSE",
    STANDARD,
    &[LONG_PDU, extension(8), RESPONSE, RESULT_CODE, ENABLE_FLAGS, REPORT_TYPE, ELEMENTS_BUT_RESULT],
);

pub(super) const REPORT_PARAMETERS_REQUEST: Table =
    either_way("REPORT-BASIC-LOCATION-PARAMETERS-REQUEST", STANDARD, &[LONG_PDU, extension(9), REQUEST, ELEMENTS]);

pub(super) const REPORT_PARAMETERS_RESPONSE: Table = either_way(
    "REPORT-BASIC-LOCATION-PARAMETERS-RESPONSE",
    STANDARD,
    &[
        LONG_PDU,
        extension(9),
        RESPONSE,
        RESULT_CODE,
        ENABLE_FLAGS,
        MINIMUM_REPORTING_INTERVAL,
        REPORT_TYPE,
        ELEMENTS_BUT_RESULT,
    ],
);

pub(super) const ENABLE_REQUEST: Table = either_way(
    "LOCATION-REPORTING-ENABLE-DISABLE-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(10), REQUEST, ACKNOWLEDGEMENT_REQUEST, ENABLE_FLAGS, ELEMENTS],
);

pub(super) const ENABLE_RESPONSE: Table = either_way(
    "LOCATION-REPORTING-ENABLE-DISABLE-RESPONSE",
    STANDARD,
    &[LONG_PDU, extension(10), RESPONSE, ENABLE_FLAGS, ELEMENTS],
);

pub(super) const TEMPORARY_CONTROL_REQUEST: Table = either_way(
    "LOCATION-REPORTING-TEMPORARY-CONTROL-REQUEST",
    STANDARD,
    &[LONG_PDU, extension(11), REQUEST, ACKNOWLEDGEMENT_REQUEST, TEMPORARY_CONTROL_VALIDITY, ELEMENTS],
);

pub(super) const TEMPORARY_CONTROL_RESPONSE: Table = either_way(
    "LOCATION-REPORTING-TEMPORARY-CONTROL-RESPONSE",
    STANDARD,
    &[LONG_PDU, extension(11), RESPONSE, TEMPORARY_CONTROL_STATE, ELEMENTS],
);
