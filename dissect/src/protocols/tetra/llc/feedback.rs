//! The elements of link adaptation feedback (clauses 21.3.3 and 21.3.4).

use crate::language::*;

pub(super) const BIT_RATE: u64 = 0;
const ES_N0: u64 = 1;

pub(super) const CHANNEL_METRIC_TYPE: Row =
    number("channel_metric_type", 3, "21.2.4.4").values(&[is(BIT_RATE, "bit rate"), is(ES_N0, "Es/N0")]);

pub(super) const DATA_CLASS_LINKAGE: Row =
    number("data_class_linkage", 3, "21.3.3").values(&[is(0, "background"), is(1, "telemetry"), is(2, "real-time")]);

const BIT_RATE_FEEDBACK: Row = composite(
    "bit_rate_feedback_information",
    "21.3.3",
    &[
        number("preferred_bit_rate", 5, "21.3.3").brief("prefers {}").values(&[
            is(0, "4-QAM rate 1/2, or π/4-DQPSK"),
            is(1, "16-QAM rate 1/2, or π/8-D8PSK"),
            is(2, "16-QAM rate 1"),
            is(3, "64-QAM rate 1/2"),
            is(4, "64-QAM rate 2/3"),
            is(5, "64-QAM rate 1"),
        ]),
        DATA_CLASS_LINKAGE,
        reserved(2),
    ],
);

const ES_N0_FEEDBACK: Row = composite(
    "es_n0_feedback_information",
    "21.3.4",
    &[
        number("es_n0_estimate", 4, "21.3.4").values(&[is(0, "not specified"), span(1, 12, "estimated")]),
        derived(
            "es_n0_estimate_db",
            Derivation::Scaled { of: "es_n0_estimate", segments: &[linear(1, 12, 3.0, -3.0)] },
            "21.3.4",
        )
        .brief("Es/N0 {} dB"),
        number("channel_model_estimate", 2, "21.3.4").values(&[
            is(0, "not specified"),
            is(1, "low dispersion"),
            is(2, "high dispersion"),
        ]),
        number("speed_estimate", 4, "21.3.4").values(&[is(0, "not specified"), is(1, "low"), is(2, "high")]),
    ],
);

pub(super) const FEEDBACK: Row = include(&[
    when("channel_metric_type", &[BIT_RATE], &[BIT_RATE_FEEDBACK]),
    when("channel_metric_type", &[ES_N0], &[ES_N0_FEEDBACK]),
]);
