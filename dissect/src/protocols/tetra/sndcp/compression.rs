//! The elements on header and data compression.

use super::{flag, scaled};
use crate::language::*;

pub(super) const UNCOMPRESSED: u64 = 0;

pub(super) const PCOMP: Row = number("pcomp", 4, "28.4.5.27")
    .values(&[
        is(UNCOMPRESSED, "none"),
        is(1, "Van Jacobson, compressed"),
        is(2, "Van Jacobson, not compressed"),
        is(3, "full header"),
        is(4, "compressed TCP"),
        is(5, "compressed TCP without deltas"),
        is(6, "compressed non-TCP"),
        is(7, "compressed RTP, 8-bit context"),
        is(8, "compressed RTP, 16-bit context"),
        is(9, "compressed UDP, 8-bit context"),
        is(10, "compressed UDP, 16-bit context"),
        is(11, "context state"),
    ])
    .about("header compression")
    .brief_unless(UNCOMPRESSED, "{}");

pub(super) const DCOMP: Row = number("dcomp", 4, "28.4.5.9")
    .values(&[
        is(UNCOMPRESSED, "none"),
        is(1, "V.42bis"),
        is(2, "BSD"),
        is(3, "predictor"),
        is(4, "BSD, incompressible packet"),
    ])
    .about("data compression")
    .brief_unless(UNCOMPRESSED, "{}");

pub(super) const PCOMP_NEGOTIATION: Row = include(&[
    composite(
        "pcomp_negotiation",
        "28.4.5.28",
        &[
            reserved(5),
            flag("rtp_header_compression", "28.4.5.28").about("RFC 2508"),
            flag("ip_header_compression", "28.4.5.28").about("RFC 2507"),
            flag("van_jacobson_header_compression", "28.4.5.28").about("RFC 1144"),
        ],
    ),
    when(
        "van_jacobson_header_compression",
        &[1],
        &[number("number_of_van_jacobson_compression_state_slots", 8, "28.4.5.25")],
    ),
    when(
        "ip_header_compression",
        &[1],
        &[
            number("number_of_compression_state_slots_tcp", 8, "28.4.5.23"),
            number("number_of_compression_state_slots_non_tcp", 16, "28.4.5.24"),
            number("maximum_interval_between_full_headers", 8, "28.4.5.17")
                .some_values(&[is(0, "no limit")])
                .about("in steps of 16 compressed headers"),
            number("maximum_time_interval_between_full_headers", 8, "28.4.5.18").some_values(&[is(0, "no limit")]),
            scaled(
                "maximum_time_interval_between_full_headers_seconds",
                "maximum_time_interval_between_full_headers",
                &[linear(1, 255, 5.0, 0.0)],
                "28.4.5.18",
            ),
            number("largest_header_size_in_octets_that_may_be_compressed", 8, "28.4.5.15"),
        ],
    ),
]);

pub(super) const DCOMP_NEGOTIATION: Row = composite(
    "dcomp_negotiation",
    "28.4.5.10",
    &[
        DCOMP,
        when(
            "dcomp",
            &[1],
            &[
                number("v42bis_compression_request", 2, "28.4.5.45").values(&[
                    is(0, "neither direction"),
                    is(1, "initiator to responder"),
                    is(2, "responder to initiator"),
                    is(3, "both directions"),
                ]),
                number("v42bis_number_of_codewords", 16, "28.4.5.48").some_values(&[span(0, 511, Labels::RESERVED)]),
                number("v42bis_maximum_string_length", 8, "28.4.5.47")
                    .some_values(&[span(0, 5, Labels::RESERVED), span(251, 255, Labels::RESERVED)]),
            ],
        ),
        when(
            "dcomp",
            &[2],
            &[
                number("bsd_compression_version", 3, "28.4.5.6").values(&[is(1, "version 1")]),
                number("bsd_dictionary_size", 5, "28.4.5.7")
                    .some_values(&[span(0, 8, Labels::RESERVED), span(17, 31, Labels::RESERVED)])
                    .about("the length of the largest code in bits"),
            ],
        ),
    ],
);
