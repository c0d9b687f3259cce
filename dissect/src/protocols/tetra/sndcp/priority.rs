//! The PDUs on data priority.

use super::{NO_OPTIONS, flag, listed_from, pdu_type, scaled};
use crate::language::*;

const DATA_PRIORITY: Row = pdu_type(12);

const fn sub_type(value: u64) -> Row {
    fixed("data_priority_sub_type", 4, value, "28.4.5.7g")
}

pub(super) const ACKNOWLEDGEMENT: Table = downlink(
    "SN-DATA-PRIORITY-ACKNOWLEDGEMENT",
    "28.4.4.4a",
    &[
        DATA_PRIORITY,
        sub_type(0),
        number("data_priority_request_result", 1, "28.4.5.7e")
            .values(&[is(0, "accepted"), is(1, "rejected")])
            .brief("{}"),
        DETAILS,
        when("data_priority_request_result", &[0], &[MS_DEFAULT]),
        NO_OPTIONS,
    ],
);

pub(super) const INFORMATION: Table = downlink(
    "SN-DATA-PRIORITY-INFORMATION",
    "28.4.4.4b",
    &[
        DATA_PRIORITY,
        sub_type(1),
        DETAILS,
        flag("ms_default_data_priority_flag", "28.4.5.19h"),
        when("ms_default_data_priority_flag", &[1], &[MS_DEFAULT]),
        NO_OPTIONS,
    ],
);

pub(super) const REQUEST: Table = uplink(
    "SN-DATA-PRIORITY-REQUEST",
    "28.4.4.4c",
    &[
        DATA_PRIORITY,
        sub_type(2),
        number("data_priority_request_type", 4, "28.4.5.7f")
            .values(&[
                span(0, 7, "set this default priority"),
                is(8, "follow the network's default"),
                is(9, "report the default priorities"),
            ])
            .brief("{}"),
        NO_OPTIONS,
    ],
);

const MS_DEFAULT: Row = number("ms_default_data_priority", 4, "28.4.5.19g")
    .values(&[span(0, 7, "this priority"), is(8, "the network's default")]);

const MULTIFRAME_SECONDS: f64 = 1.02;

pub(super) const DETAILS: Row = composite(
    "data_priority_details",
    "28.4.5.7c",
    &[
        number("network_default_data_priority", 3, "28.4.5.19i"),
        number("layer_2_data_priority_lifetime", 6, "28.4.5.15a")
            .some_values(&[is(0, Labels::RESERVED)])
            .about("in steps of two multiframes"),
        scaled(
            "layer_2_data_priority_lifetime_seconds",
            "layer_2_data_priority_lifetime",
            &[linear(1, 63, 2.0 * MULTIFRAME_SECONDS, 0.0)],
            "28.4.5.15a",
        ),
        number("layer_2_data_priority_signalling_delay", 3, "28.4.5.15b"),
        scaled(
            "layer_2_data_priority_signalling_delay_frames",
            "layer_2_data_priority_signalling_delay",
            &listed_from(0, [6.0, 9.0, 12.0, 18.0, 27.0, 36.0, 54.0, 90.0]),
            "28.4.5.15b",
        ),
        number("data_priority_random_access_delay_factor", 3, "28.4.5.7d"),
        reserved(9),
    ],
);
