//! The PDUs that open, move and close an advanced link (clauses 21.2.3.4 to 21.2.3.5).

use super::basic::n_s;
use super::pdu_type;
use crate::language::*;

const SETUP: &str = "21.2.3.5";
const AUGMENTED: u64 = 0;

const SERVICE: Row = number("advanced_link_service", 1, SETUP)
    .values(&[is(0, "unacknowledged"), is(1, "acknowledged")])
    .brief_unless(1, "{}");

pub(super) const LINK_NUMBER: Row = number("advanced_link_number", 2, SETUP)
    .values(&[is(0, "link 1"), is(1, "link 2"), is(2, "link 3"), is(3, "link 4")])
    .brief_unless(0, "{}");

const TIMESLOTS: &[Label] = &[is(0, "1 timeslot"), is(1, "2 timeslots"), is(2, "3 timeslots"), is(3, "4 timeslots")];

const fn augmented_window(width: usize) -> Row {
    number("augmented_tl_sdu_window_size", width, SETUP).some_values(const { &[is(0, Labels::RESERVED)] })
}

const WIDTH: &[Row] = &[
    number("number_of_timeslots_on_uplink", 2, SETUP).values(TIMESLOTS).about("N.264; both ways if symmetric"),
    when("advanced_link_symmetry", &[1], &[number("number_of_timeslots_on_downlink", 2, SETUP).values(TIMESLOTS)]),
];

const AUGMENTATION: &[Row] = &[
    number("advanced_link_type", 1, SETUP).values(&[is(0, "original"), is(1, "extended")]).brief("{}"),
    when("advanced_link_type", &[0], &[augmented_window(2)]),
    when("advanced_link_type", &[1], &[augmented_window(4)]),
    reserved(3),
];

pub(super) const AL_SETUP: Table = either_way(
    "AL-SETUP",
    SETUP,
    &[
        pdu_type(8),
        SERVICE,
        LINK_NUMBER,
        number("maximum_length_of_a_tl_sdu", 3, SETUP).about("N.271").values(&[
            is(0, "32 octets"),
            is(1, "64 octets"),
            is(2, "128 octets"),
            is(3, "256 octets"),
            is(4, "512 octets"),
            is(5, "1024 octets"),
            is(6, "2048 octets"),
            is(7, "4096 octets"),
        ]),
        number("connection_width", 1, SETUP).values(&[is(0, "single slot"), is(1, "multi-slot")]),
        number("advanced_link_symmetry", 1, SETUP).values(&[is(0, "symmetric"), is(1, "asymmetric")]),
        when("connection_width", &[1], WIDTH),
        number("data_transfer_throughput", 3, SETUP).values(&[
            is(0, "the network's minimum"),
            is(1, "1/32 of maximum"),
            is(2, "1/16 of maximum"),
            is(3, "1/8 of maximum"),
            is(4, "1/4 of maximum"),
            is(5, "1/2 of maximum"),
            is(6, "unspecified"),
            is(7, "maximum"),
        ]),
        number("tl_sdu_window_size", 2, SETUP).about("N.272 or N.281").some_values(&[is(AUGMENTED, "augmented")]),
        number("maximum_number_of_tl_sdu_retransmissions", 3, SETUP).about("N.273, or the repetitions N.282"),
        number("maximum_number_of_segment_retransmissions", 4, SETUP).about("N.274"),
        number("set_up_report", 3, SETUP).brief("{}").values(&[
            is(0, "success"),
            is(1, "service definition"),
            is(2, "service change"),
            is(3, "reset"),
            is(4, "success, but QoS incomplete"),
        ]),
        when("advanced_link_service", &[0], &[n_s(8, SETUP)]),
        when("tl_sdu_window_size", &[AUGMENTED], AUGMENTATION),
    ],
);

pub(super) const AL_RECONNECT: Table = either_way(
    "AL-RECONNECT",
    "21.2.3.4a",
    &[
        pdu_type(12),
        SERVICE,
        LINK_NUMBER,
        number("reconnect_report", 2, "21.2.3.4a")
            .values(&[is(0, "propose"), is(1, "reject"), is(2, "accept")])
            .brief("{}"),
    ],
);

pub(super) const AL_DISC: Table = either_way(
    "AL-DISC",
    "21.2.3.4",
    &[
        pdu_type(15),
        SERVICE,
        LINK_NUMBER,
        number("report", 3, "21.2.3.4").brief("{}").values(&[
            is(0, "success"),
            is(1, "close"),
            is(2, "reject"),
            is(3, "service not supported"),
            is(4, "service temporarily unavailable"),
        ]),
    ],
);
