//! The quality of service of a PDP context.

use super::{flag, listed_from, scaled};
use crate::language::*;

pub(super) const READY_SECONDS: &[Segment] =
    &listed_from(1, [0.2, 0.5, 0.7, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 180.0, 300.0]);

pub(super) const QOS: Row = composite(
    "qos",
    "28.4.5.31a",
    &[
        number("background_class_request", 1, "28.4.5.4b").values(&[is(0, "background class"), is(1, "any class")]),
        when("background_class_request", &[1], DETAILS),
    ],
);

const DETAILS: &[Row] = &[
    number("context_ready_timer", 4, "28.4.5.7a").values(&[is(0, "as the READY timer"), span(1, 14, "timed")]),
    scaled("context_ready_timer_seconds", "context_ready_timer", READY_SECONDS, "28.4.5.7a"),
    flag("asymmetrical_qos", "28.4.5.4a"),
    composite("qos_set", "28.4.5.31f", SET).about("for the uplink, and for the downlink unless that has its own"),
    when("asymmetrical_qos", &[1], &[composite("downlink_qos_set", "28.4.5.31f", SET)]),
    flag("qos_filter_included", "28.4.5.31c"),
    when("qos_filter_included", &[1], &[FILTER]),
    flag("scheduled_access_information_included", "28.4.5.35b"),
    when("scheduled_access_information_included", &[1], &[SCHEDULED_ACCESS]),
    flag("additional_qos_information_a_included", "28.4.5.3b"),
    when("additional_qos_information_a_included", &[1], &[number("additional_qos_information_a", 16, "28.4.5.3a")]),
    flag("additional_qos_information_b_included", "28.4.5.3d"),
    when("additional_qos_information_b_included", &[1], &[number("additional_qos_information_b", 16, "28.4.5.3c")]),
];

const THROUGHPUTS: &[Label] = &[
    is(0, "not given"),
    is(1, "under 1000 octets/s"),
    is(2, "1000 octets/s or more"),
    is(3, "2000 octets/s or more"),
    is(4, "4000 octets/s or more"),
    is(5, "8000 octets/s or more"),
    is(6, "16000 octets/s or more"),
    is(7, "32000 octets/s or more"),
    is(8, "64000 octets/s or more"),
];

const OCTETS_PER_HOUR: &[Segment] =
    &listed_from(1, [1e2, 2e2, 5e2, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6, 2e6, 5e6, 1e7, 2e7, 5e7]);

const SET: &[Row] = &[
    number("data_class", 3, "28.4.5.7b").values(&[is(0, "background"), is(1, "telemetry"), is(2, "real-time")]),
    number("minimum_peak_throughput", 4, "28.4.5.19c").values(THROUGHPUTS),
    number("mean_throughput", 5, "28.4.5.19b").values(&[
        is(0, "not given"),
        span(1, 18, "given"),
        is(31, "best effort"),
    ]),
    scaled("mean_throughput_octets_per_hour", "mean_throughput", OCTETS_PER_HOUR, "28.4.5.19b"),
    number("mean_active_throughput", 4, "28.4.5.19a").values(THROUGHPUTS),
    number("delay_class", 2, "28.4.5.8a").values(&[
        is(0, "low"),
        is(1, "moderate"),
        is(2, "high"),
        is(3, "unpredictable"),
    ]),
    number("reliability_class", 2, "28.4.5.32a").values(&[is(0, "low"), is(1, "moderate"), is(2, "high")]),
];

const FILTER: Row = composite(
    "qos_filter",
    "28.4.5.31b",
    &[
        number("qos_filter_operation", 2, "28.4.5.31d").values(&[is(0, "add"), is(1, "replace"), is(2, "remove")]),
        number("qos_filter_type", 4, "28.4.5.31e").values(&[
            is(0, "automatic"),
            is(1, "port"),
            is(2, "UDP port"),
            is(3, "TCP port"),
            is(4, "range of ports"),
            is(5, "range of UDP ports"),
            is(6, "range of TCP ports"),
            is(7, "differentiated services"),
        ]),
        provided(
            "qos_filter_type",
            Test::Between(1, 6),
            &[number("port", 16, "28.4.5.30a").about("the port, or the lowest of a range")],
        ),
        provided("qos_filter_type", Test::Between(4, 6), &[number("highest_port", 16, "28.4.5.30a")]),
        when(
            "qos_filter_type",
            &[7],
            &[number("dscp", 8, "28.4.5.11a").about("differentiated services code point"), reserved(8)],
        ),
        provided("qos_filter_type", Test::Between(8, 15), &[reserved(16)]),
        provided("qos_filter_type", Test::Between(12, 15), &[reserved(16)]),
    ],
);

const SLOT_SECONDS: f64 = 0.085 / 6.0;

const SCHEDULED_ACCESS: Row = composite(
    "scheduled_access",
    "28.4.5.35a",
    &[
        number("schedule_repetition_period", 10, "28.4.5.35a")
            .some_values(&[span(0, 3, Labels::RESERVED), span(707, 1023, Labels::RESERVED)])
            .about("in slots"),
        scaled(
            "schedule_repetition_period_seconds",
            "schedule_repetition_period",
            &[linear(4, 706, SLOT_SECONDS, 0.0)],
            "28.4.5.35a",
        ),
        number("schedule_timing_error", 3, "28.4.5.35a").values(&[
            is(0, "up to 1 slot"),
            is(1, "up to 2 slots"),
            is(2, "up to 4 slots"),
            is(3, "up to 8 slots"),
            is(4, "up to 16 slots"),
            is(5, "up to 32 slots"),
            is(6, "up to 64 slots"),
            is(7, "up to 128 slots"),
        ]),
        number("scheduled_number_of_pdus_per_grant", 3, "28.4.5.35a").some_values(&[is(0, Labels::RESERVED)]),
        repeat(
            Count::By("scheduled_number_of_pdus_per_grant"),
            &number("scheduled_pdu_size", 12, "28.4.5.35a")
                .some_values(&[is(0, Labels::RESERVED), span(2003, 4095, Labels::RESERVED)])
                .about("in octets"),
        ),
    ],
);
