//! The PDUs of the transport layer, SDS-TL (clause 29.4).

use super::content::{CONTENT, USER_DATA};
use crate::language::*;
use crate::protocols::tetra::identity::{EXTERNAL_DIGITS, mni};

pub(super) const PDUS: &[Table] = &[APPLICATION_DEFINED, SDS_TRANSFER, SDS_REPORT, SDS_ACK];

const SDS_TRANSFER: Table = either_way(
    "SDS-TRANSFER",
    "29.4.2.4",
    &[
        message_type(0),
        number("delivery_report_request", 2, "29.4.3.3").values(&[
            is(0, "none"),
            is(1, "when received"),
            is(2, "when consumed"),
            is(3, "when received and consumed"),
        ]),
        number("service_selection_short_form_report", 1, "29.4.3.10")
            .values(&[is(0, "individual only, or short report"), is(1, "group allowed, or standard report")])
            .about("uplink: whether it may go to a group; downlink: the form of report wanted"),
        STORAGE_FORWARD_CONTROL,
        MESSAGE_REFERENCE,
        STORAGE_AND_FORWARDING,
        include(CONTENT),
    ],
);

const SDS_REPORT: Table = either_way(
    "SDS-REPORT",
    "29.4.2.2",
    &[
        message_type(1),
        number("acknowledgement_required", 1, "29.4.3.1").values(&[is(0, "not required"), is(1, "required")]),
        reserved(2),
        STORAGE_FORWARD_CONTROL,
        DELIVERY_STATUS,
        MESSAGE_REFERENCE,
        STORAGE_AND_FORWARDING,
        USER_DATA,
    ],
);

const SDS_ACK: Table =
    either_way("SDS-ACK", "29.4.2.1", &[message_type(2), reserved(4), DELIVERY_STATUS, MESSAGE_REFERENCE]);

pub(super) const SDS_SHORT_REPORT: Table = either_way(
    "SDS-SHORT-REPORT",
    "29.4.2.3",
    &[
        fixed("sds_tl_pdu", 6, 0b01_1111, "29.4.2.3").about("marks a pre-coded status as a short report"),
        number("short_report_type", 2, "29.4.3.11")
            .values(&[
                is(0, "protocol or coding not supported"),
                is(1, "destination memory full"),
                is(2, "message received"),
                is(3, "message consumed"),
            ])
            .brief("{}"),
        MESSAGE_REFERENCE,
    ],
);

/// Every message type whose first bit is set.
const APPLICATION_DEFINED: Table = Table {
    prefix: 1,
    prefix_width: 1,
    ..either_way(
        "SDS-APPLICATION-DEFINED",
        "29.4.3.8",
        &[number("message_type", 4, "29.4.3.8").values(&[span(8, 15, "defined by the application")]), USER_DATA],
    )
};

const fn message_type(value: u64) -> Row {
    fixed("message_type", 4, value, "29.4.3.8")
}

const MESSAGE_REFERENCE: Row =
    number("message_reference", 8, "29.4.3.7").about("ties a report to its message").brief("ref {}");

const STORAGE_FORWARD_CONTROL: Row =
    number("storage_forward_control", 1, "29.4.3.12").values(&[is(0, "absent"), is(1, "present")]);

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;

const VALIDITY_SECONDS: &[Segment] = &[
    linear(1, 6, 10.0, 0.0),
    linear(7, 10, MINUTE, -5.0 * MINUTE),
    linear(11, 16, 10.0 * MINUTE, -100.0 * MINUTE),
    linear(17, 21, HOUR, -15.0 * HOUR),
    linear(22, 24, 6.0 * HOUR, -120.0 * HOUR),
    linear(25, 30, 2.0 * DAY, -48.0 * DAY),
];

const DIGIT_COUNT: &str = "number_of_external_subscriber_number_digits";

const STORAGE_AND_FORWARDING: Row = when(
    "storage_forward_control",
    &[1],
    &[
        number("validity_period", 5, "29.4.3.14")
            .some_values(&[is(0, "one attempt"), is(31, "as long as the network allows")])
            .about("how long the network tries to deliver"),
        derived(
            "validity_period_seconds",
            Derivation::Scaled { of: "validity_period", segments: VALIDITY_SECONDS },
            "29.4.3.14",
        ),
        number("forward_address_type", 3, "29.4.3.5").values(&[
            is(0, "short number"),
            is(1, "SSI"),
            is(2, "TSI"),
            is(3, "external subscriber number"),
            is(7, "none"),
        ]),
        when("forward_address_type", &[0], &[number("forward_address_short_number_address", 8, "29.4.3.6")]),
        when(
            "forward_address_type",
            &[1, 2],
            &[ssi("forward_address_ssi", "29.4.3.6")
                .about("the true destination on the uplink, the true source on the downlink")
                .brief("forward address {}")],
        ),
        when("forward_address_type", &[2], &[mni("forward_address_extension", "29.4.3.6")]),
        when(
            "forward_address_type",
            &[3],
            &[
                number(DIGIT_COUNT, 8, "29.4.2.4"),
                text(
                    "external_subscriber_number",
                    Length::Counted { by: DIGIT_COUNT, plus: 0, unit: 4 },
                    EXTERNAL_DIGITS,
                    "14.8.20",
                )
                .brief("forward address {}"),
                provided(DIGIT_COUNT, Test::AnyBit(1), &[reserved(4)]),
            ],
        ),
        when("forward_address_type", &[4, 5, 6], &[STOP]),
    ],
);

const DELIVERY_STATUS: Row = number("delivery_status", 8, "29.4.3.2")
    .values(&[
        is(0x00, "received by the destination"),
        is(0x01, "receipt report acknowledged"),
        is(0x02, "consumed by the destination"),
        is(0x03, "consumed report acknowledged"),
        is(0x04, "forwarded to an external network"),
        is(0x05, "sent to a group, without reports"),
        is(0x06, "part received by the destination"),
        is(0x20, "stored: congestion"),
        is(0x21, "stored"),
        is(0x22, "stored: destination not reachable"),
        is(0x40, "failed: network overload"),
        is(0x41, "failed: base station lacks the service"),
        is(0x42, "failed: base station lacks the service for now"),
        is(0x43, "failed: source not authorised"),
        is(0x44, "failed: destination not authorised"),
        is(0x45, "failed: unknown destination, gateway or service centre"),
        is(0x46, "failed: unknown forward address"),
        is(0x47, "failed: group address with individual service"),
        is(0x48, "failed: expired before it was received"),
        is(0x49, "failed: expired before it was consumed"),
        is(0x4a, "failed"),
        is(0x4b, "failed: destination not registered"),
        is(0x4c, "failed: destination queue full"),
        is(0x4d, "failed: too long"),
        is(0x4e, "failed: destination lacks SDS-TL"),
        is(0x4f, "failed: destination host not connected"),
        is(0x50, "failed: protocol not supported"),
        is(0x51, "failed: coding not supported"),
        is(0x52, "failed: destination memory full"),
        is(0x53, "failed: destination takes no messages"),
        is(0x54, "failed: concatenated message too long"),
        is(0x56, "failed: destination barred"),
        is(0x57, "failed: no route to the external network"),
        is(0x58, "failed: unknown external number"),
        is(0x59, "negative report acknowledged"),
        is(0x5a, "failed: destination not reachable"),
        is(0x5b, "failed: text distribution error"),
        is(0x5c, "failed: corrupt element"),
        is(0x5d, "failed: parts missing"),
        is(0x5e, "failed: destination reports that it is busy"),
        is(0x5f, "failed: network reports the destination busy"),
        is(0x60, "destination memory full"),
        is(0x61, "destination memory available"),
        is(0x62, "start pending messages"),
        is(0x63, "no pending messages"),
        is(0x80, "stop sending"),
        is(0x81, "start sending"),
        span(0x82, 0x9f, "defined by the application"),
    ])
    .brief("{}");
