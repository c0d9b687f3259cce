//! The type 5 elements that may end any PDU but the short report.

use super::position::*;
use super::*;
use crate::protocols::tetra::identity::{EXTERNAL_DIGITS, mni};
use crate::protocols::tetra::sds::TEXT_CODING_SCHEME;
use crate::protocols::tetra::sndcp::{ipv4_text, ipv6_text};

pub(super) const ELEMENTS: Row = type5_elements(ALL);

/// For a PDU that has a result code among its fixed fields.
pub(super) const ELEMENTS_BUT_RESULT: Row = type5_elements(ALL.split_at(1).1);

const ALL: &[Tagged] = &[
    tagged(12, &RESULT_CODE),
    tagged(0, &composite("direction_wanted", STANDARD, &[RETURN_VALUE, SELECTOR, include(&wanted(DIRECTION))])),
    tagged(1, &bits("extended_user_defined_data", REST, STANDARD)),
    tagged(2, &POSITION_WANTED),
    tagged(3, &composite("horizontal_velocity_wanted", STANDARD, SPEED_WANTED)),
    tagged(4, &composite("location_information_destination", STANDARD, ADDRESS).about("where to send reports")),
    tagged(5, &ALTITUDE_WANTED),
    tagged(6, &element("location_message_reference", 8)),
    tagged(7, &INFORMATION_AGE),
    tagged(8, &RESPONSE_TIME),
    tagged(9, &DEFAULT_LIFETIME),
    tagged(11, &REQUEST_PRIORITY),
    tagged(13, &SDS_TYPE_1_VALUE),
    tagged(14, &composite("start_time", STANDARD, DAY_AND_TIME)),
    tagged(15, &STATUS_VALUE),
    tagged(16, &composite("stop_time", STANDARD, DAY_AND_TIME)),
    tagged(17, &composite("terminal_or_location_identification", STANDARD, ADDRESS)),
    tagged(19, &TRIGGER_DEFINITION).repeatable(),
    tagged(20, &TRIGGER_REMOVAL).repeatable(),
    tagged(21, &composite("vertical_velocity_wanted", STANDARD, SPEED_WANTED)),
    tagged(22, &TEMPORARY_CONTROL_PARAMETER).repeatable(),
    tagged(23, &element("backlog_available", 10).some_values(&[is(1023, "more than 1022")]).about("stored records")),
    tagged(24, &bits("backlog_continuation_state", REST, STANDARD)),
];

const RETURN_VALUE: Row = element("return_value", 1).values(&[is(0, "value"), is(1, "value and uncertainty")]);

const SELECTOR: Row = element("accuracy_selector", 2).values(&[
    is(0, "none"),
    is(1, "requested"),
    is(2, "required"),
    is(3, "requested and required"),
]);

/// The requested and the required accuracy, as far as the selector announces them.
const fn wanted([requested, required]: &'static [Row; 2]) -> [Row; 2] {
    [
        when("accuracy_selector", &[1, 3], std::slice::from_ref(requested)),
        when("accuracy_selector", &[2, 3], std::slice::from_ref(required)),
    ]
}

const fn accuracies(bounds: &'static [Label]) -> [Row; 2] {
    [element("requested_accuracy", 3).values(bounds), element("required_accuracy", 3).values(bounds)]
}

const DIRECTION: &[Row; 2] = &accuracies(DIRECTION_BOUNDS);

const SPEED_WANTED: &[Row] = &[RETURN_VALUE, SELECTOR, include(&wanted(&accuracies(SPEED_BOUNDS)))];

const ALTITUDE_WANTED: Row = composite(
    "altitude_wanted",
    STANDARD,
    &[RETURN_VALUE, ALTITUDE_TYPE, SELECTOR, include(&wanted(&accuracies(ALTITUDE_BOUNDS)))],
);

const POSITION_WANTED: Row = composite(
    "horizontal_position_wanted",
    STANDARD,
    &[
        RETURN_VALUE,
        element("preferred_shape", 1).values(&[is(0, "circle"), is(1, "any")]),
        SELECTOR,
        include(&wanted(&[
            include(&distance("requested_accuracy", "requested_accuracy_metres")),
            include(&distance("required_accuracy", "required_accuracy_metres")),
        ])),
    ],
);

const INFORMATION_AGE: Row = composite(
    "maximum_information_age",
    STANDARD,
    &[
        element("age", 7).some_values(&[is(127, "best effort")]),
        scaled(
            "age_seconds",
            "age",
            &[
                steps(0, 29, 1.0, 1.0),
                steps(30, 59, -23.0, 5.0),
                steps(60, 73, -53.0, 30.0),
                steps(74, 126, -63.0, 60.0),
            ],
        ),
    ],
);

const RESPONSE_TIME: Row = composite(
    "maximum_response_time",
    STANDARD,
    &[element("time", 7).some_values(&[is(0, "at once")]), scaled("time_seconds", "time", &[steps(0, 127, 0.0, 2.0)])],
);

const DEFAULT_LIFETIME: Row = element("default_enable_disable_lifetime", 2)
    .values(&[is(0, "until migration"), is(1, "until the next ITSI attach")]);

const REQUEST_PRIORITY: Row =
    element("request_priority", 2).values(&[is(0, "low"), is(1, "normal"), is(2, "high"), is(3, "highest")]);

const SDS_TYPE_1_VALUE: Row = element("sds_type_1_value", 16);
const STATUS_VALUE: Row = element("status_value", 16).brief("status {}");

const ADDRESS: &[Row] = &[
    element("address_type", 4).values(&[
        is(0, "none"),
        is(1, "SSI"),
        is(2, "TSI"),
        is(3, "IPv4 address"),
        is(4, "IPv6 address"),
        is(8, "external number"),
        is(9, "SSI and external number"),
        is(10, "TSI and external number"),
        is(11, "server name"),
        is(12, "free name"),
    ]),
    when("address_type", &[1, 2, 9, 10], &[ssi("ssi", STANDARD)]),
    when("address_type", &[2, 10], &[mni("address_extension", STANDARD)]),
    when(
        "address_type",
        &[3],
        &[element("ipv4_address", 32), ipv4_text("ipv4_address_text", &["ipv4_address"], STANDARD)],
    ),
    when(
        "address_type",
        &[4],
        &[
            element("ipv6_network_prefix", 64),
            element("ipv6_interface_identifier", 64),
            ipv6_text("ipv6_address_text", &["ipv6_network_prefix", "ipv6_interface_identifier"], STANDARD),
        ],
    ),
    when("address_type", &[8, 9, 10], &[text("external_subscriber_number", REST, EXTERNAL_DIGITS, STANDARD)]),
    when(
        "address_type",
        &[11, 12],
        &[TEXT_CODING_SCHEME, text("name", REST, Coding::By("text_coding_scheme"), STANDARD)],
    ),
    when("address_type", &[5, 6, 7, 13, 14, 15], &[STOP]),
];

const TRIGGER_TYPE: Row = element("trigger_type", 8).values(EVENTS).brief("trigger {}");

/// What tells a trigger from others of its type.
const TRIGGER_SUBJECT: &[Row] = &[
    when("trigger_type", &[4], &[STATUS_VALUE]),
    when("trigger_type", &[19], &[SDS_TYPE_1_VALUE]),
    when("trigger_type", &[17], &[POINT]),
];

const AREA_TRIGGERS: &[u64] = &[18, 23];

const TRIGGER_DEFINITION: Row = composite(
    "trigger_definition",
    STANDARD,
    &[
        TRIGGER_TYPE,
        element("recurring", 1),
        include(TRIGGER_SUBJECT),
        when("trigger_type", AREA_TRIGGERS, &[POINT, CIRCLE_RADIUS]),
        when(
            "trigger_type",
            &[21, 22],
            &[
                element("minimum_detection_interval", 7),
                scaled(
                    "minimum_detection_interval_seconds",
                    "minimum_detection_interval",
                    &[steps(0, 30, 0.0, 10.0), steps(31, 60, -20.0, 30.0), steps(61, 127, -40.0, 60.0)],
                ),
            ],
        ),
        when(
            "trigger_type",
            &[129],
            &[
                element("maximum_reporting_interval", 7),
                scaled(
                    "maximum_reporting_interval_seconds",
                    "maximum_reporting_interval",
                    &[
                        steps(0, 19, 1.0, 30.0),
                        steps(20, 39, -9.0, 60.0),
                        steps(40, 93, -36.0, 600.0),
                        steps(94, 127, -74.0, 1800.0),
                    ],
                ),
            ],
        ),
        when(
            "trigger_type",
            &[130],
            &[
                element("maximum_reporting_distance", 7),
                scaled(
                    "maximum_reporting_distance_metres",
                    "maximum_reporting_distance",
                    &[steps(0, 99, 1.0, 100.0), steps(100, 127, -79.0, 500.0)],
                ),
            ],
        ),
    ],
);

const TRIGGER_REMOVAL: Row = composite(
    "trigger_removal",
    STANDARD,
    &[
        element("removal_type", 1).values(&[is(0, "all triggers"), is(1, "one trigger")]),
        when("removal_type", &[1], &[TRIGGER_TYPE]),
        include(TRIGGER_SUBJECT),
        // Implementations differ on whether an area follows, so the element's length decides.
        when("trigger_type", AREA_TRIGGERS, &[if_bits_left(1, &[POINT, if_bits_left(1, &[CIRCLE_RADIUS])])]),
    ],
);

const FACTORS: &[Label] =
    &[is(0, "1.4 times"), is(1, "2 times"), is(2, "3 times"), is(3, "4 times"), is(4, "6 times"), is(5, "8 times")];

const TEMPORARY_CONTROL_PARAMETER: Row = composite(
    "temporary_control_parameter",
    STANDARD,
    &[
        element("parameter_type", 3).values(&[
            is(0, "minimum distance"),
            is(1, "maximum distance factor"),
            is(2, "minimum interval"),
            is(3, "minimum interval factor"),
            is(4, "report type"),
        ]),
        when(
            "parameter_type",
            &[0],
            &[
                element("minimum_reporting_distance", 7),
                scaled(
                    "minimum_reporting_distance_metres",
                    "minimum_reporting_distance",
                    &[steps(0, 99, 1.0, 10.0), steps(100, 127, -79.0, 50.0)],
                ),
            ],
        ),
        when("parameter_type", &[1, 3], &[element("factor", 3).values(FACTORS)]),
        when("parameter_type", &[2], &[MINIMUM_REPORTING_INTERVAL]),
        when(
            "parameter_type",
            &[4],
            &[element("report_limit", 2).values(&[is(0, "short reports only"), is(1, "short reports preferred")])],
        ),
        when("parameter_type", &[5, 6, 7], &[STOP]),
    ],
);
