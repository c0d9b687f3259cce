//! The location information protocol (TS 100 392-18-1).
//!
//! The layouts follow public implementations of that standard, so the declarations name the document and no clause.

mod control;
mod position;
mod report;
#[cfg(test)]
mod tests;
mod type5;

pub(crate) use position::{LATITUDE, LONGITUDE};

use crate::language::*;
use crate::{Kind, Layer};

const STANDARD: &str = "TS 100 392-18-1";

pub(crate) static LIP: Protocol = Protocol {
    layer: Layer::Lip,
    rows: &[
        one_of(
            "pdu",
            &[
                report::SHORT_REPORT,
                report::LONG_REPORT,
                report::ACKNOWLEDGEMENT,
                report::BACKLOG,
                control::IMMEDIATE_REPORT_REQUEST,
                control::BASIC_PARAMETERS_REQUEST,
                control::BASIC_PARAMETERS_RESPONSE,
                control::ADD_TRIGGER_REQUEST,
                control::ADD_TRIGGER_RESPONSE,
                control::REMOVE_TRIGGER_REQUEST,
                control::REMOVE_TRIGGER_RESPONSE,
                control::REPORT_TRIGGER_REQUEST,
                control::REPORT_TRIGGER_RESPONSE,
                control::REPORT_PARAMETERS_REQUEST,
                control::REPORT_PARAMETERS_RESPONSE,
                control::ENABLE_REQUEST,
                control::ENABLE_RESPONSE,
                control::TEMPORARY_CONTROL_REQUEST,
                control::TEMPORARY_CONTROL_RESPONSE,
            ],
        )
        .brief("{}"),
        NMEA_SENTENCE_TYPE,
    ],
};

/// Stands in place of the PDU's name where the position comes from NMEA.
pub(crate) const NMEA_SENTENCE_TYPE: Row =
    annotation("nmea_sentence_type", Kind::Text, "the NMEA sentence that the position comes from").brief("NMEA");

const LONG_PDU: Row = fixed("pdu_type", 2, 1, STANDARD);

const fn extension(value: u64) -> Row {
    fixed("pdu_type_extension", 4, value, STANDARD)
}

const fn element(name: &'static str, width: usize) -> Row {
    number(name, width, STANDARD)
}

const fn scaled(name: &'static str, of: &'static str, segments: &'static [Segment]) -> Row {
    derived(name, Derivation::Scaled { of, segments }, STANDARD)
}

/// The values `K` from `low` to `high` stand for `(K + shift) × step`.
const fn steps(low: u64, high: u64, shift: f64, step: f64) -> Segment {
    linear(low, high, step, shift * step)
}

const ACKNOWLEDGEMENT_REQUEST: Row =
    element("acknowledgement_request", 1).values(&[is(0, "not requested"), is(1, "requested")]);

const DAY_AND_TIME: &[Row] = &[element("day", 5), element("hour", 5), element("minute", 6), element("second", 6)];

/// Why a report is sent, and what can be made to trigger one.
const EVENTS: &[Label] = &[
    is(0, "switched on"),
    is(1, "switched off"),
    is(2, "emergency"),
    is(3, "push-to-talk"),
    is(4, "status"),
    is(5, "transmit inhibit on"),
    is(6, "transmit inhibit off"),
    is(7, "trunked mode on"),
    is(8, "direct mode on"),
    is(9, "back in service"),
    is(10, "service lost"),
    is(11, "cell change"),
    is(12, "battery low"),
    is(13, "put in car kit"),
    is(14, "taken from car kit"),
    is(15, "asks for its configuration"),
    is(16, "reached destination"),
    is(17, "reached a set place"),
    is(18, "nearing a set place"),
    is(19, "SDS type 1 entered"),
    is(20, "user application"),
    is(21, "position fix lost"),
    is(22, "position fix regained"),
    is(23, "leaving a set place"),
    is(24, "ambience listening call"),
    is(25, "temporary reporting begins"),
    is(26, "normal reporting resumes"),
    is(27, "call set-up, type 1"),
    is(28, "call set-up, type 2"),
    is(29, "positioning device on"),
    is(30, "positioning device off"),
    is(32, "answer to a request"),
    is(129, "maximum interval passed"),
    is(130, "maximum distance covered"),
];

const RESULT_CODE: Row = element("result_code", 8)
    .values(&[
        is(0, "success"),
        is(1, "system failure"),
        is(2, "unspecified error"),
        is(3, "application not authorised"),
        is(4, "subscriber unknown"),
        is(5, "subscriber absent"),
        is(6, "provider congested"),
        is(7, "network congested"),
        is(8, "version not supported"),
        is(9, "resources lacking"),
        is(10, "bad syntax"),
        is(11, "element not supported"),
        is(12, "service not supported"),
        is(13, "element value not supported"),
        is(14, "information not available now"),
        is(15, "accuracy not reached"),
        is(17, "reporting will stop"),
        is(18, "time ran out"),
        is(19, "barred by local rules"),
        is(21, "request unknown"),
        is(22, "user turned reporting off"),
        is(23, "parameters altered"),
        is(24, "accepted"),
        is(25, "accepted in part or altered"),
        is(26, "triggers not supported"),
        is(27, "report complete"),
        is(28, "no backlog triggers"),
        is(81, "positioning method failed"),
        is(200, "too few satellites"),
        is(201, "poor satellite geometry"),
    ])
    .brief("{}");

const MINIMUM_REPORTING_INTERVAL: Row = include(&[
    element("minimum_reporting_interval", 7),
    scaled(
        "minimum_reporting_interval_seconds",
        "minimum_reporting_interval",
        &[steps(0, 29, 1.0, 10.0), steps(30, 59, -19.0, 30.0), steps(60, 127, -39.0, 60.0)],
    ),
]);
