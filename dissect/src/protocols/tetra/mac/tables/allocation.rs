//! The channel allocation element (clause 21.5.2).

use super::cell::{BANDWIDTHS, BS_LINK_IMBALANCE, DUPLEX_SPACING, FREQUENCY_BAND, OFFSET, QAM_LEVELS, REVERSE};
use super::elements::{NO_OR_YES, flag, timeslots};
use crate::Kind;
use crate::language::*;

const CLAUSE: &str = "21.5.2";
const AUGMENTED: u64 = 0;
const QAM: u64 = 2;

const PATTERNS: &[Label] = &[is(0, "none"), is(1, "one pattern"), is(2, "two patterns"), is(3, "three patterns")];
const CONFORMITY: &[Label] =
    &[is(0, "conforming"), is(1, "concentric"), is(2, "sectored"), is(3, "super-sectored"), is(4, "eccentric")];
const RELATIVE_POWER: &[Label] = &[span(5, 15, "lower"), is(16, "the same"), span(17, 27, "higher")];

const fn relative_db(name: &'static str, of: &'static str) -> Row {
    derived(name, Derivation::Scaled { of, segments: const { &[linear(5, 27, 2.0, -32.0)] } }, "21.5.2b")
}

pub(crate) const ALLOCATED_DOWNLINK_HZ: Row =
    annotation("downlink_hz", Kind::Uint, "the allocated downlink, in the cell's band unless the element names one");
pub(crate) const ALLOCATED_UPLINK_HZ: Row = annotation("uplink_hz", Kind::Uint, "the allocated uplink");

pub(super) const CHANNEL_ALLOCATION: Row = composite(
    "channel_allocation",
    CLAUSE,
    &[
        number("allocation_type", 2, CLAUSE).values(&[
            is(0, "replace"),
            is(1, "add"),
            is(2, "quit and go"),
            is(3, "replace, with carrier specific signalling"),
        ]),
        number("timeslot_assigned", 4, CLAUSE).values(timeslots!("common control channel")).brief("to {}"),
        number("up_downlink_assigned", 2, CLAUSE).values(&[
            is(AUGMENTED, "augmented allocation"),
            is(1, "downlink only"),
            is(2, "uplink only"),
            is(3, "both"),
        ]),
        number("clch_permission", 1, CLAUSE).values(NO_OR_YES).about("whether the radio may linearise at once"),
        number("cell_change_flag", 1, CLAUSE).values(NO_OR_YES),
        number("carrier_number", 12, CLAUSE).brief("carrier {}"),
        flag("extended_carrier_numbering_flag", CLAUSE),
        when("extended_carrier_numbering_flag", &[1], &[FREQUENCY_BAND, OFFSET, DUPLEX_SPACING, REVERSE]),
        number("monitoring_pattern", 2, CLAUSE).values(PATTERNS),
        when("monitoring_pattern", &[0], &[number("frame_18_monitoring_pattern", 2, CLAUSE).values(PATTERNS)]),
        when("up_downlink_assigned", &[AUGMENTED], AUGMENTATION),
        ALLOCATED_DOWNLINK_HZ,
        ALLOCATED_UPLINK_HZ,
    ],
);

const AUGMENTATION: &[Row] = &[
    number("up_downlink_assigned_for_augmented_channel_allocation", 2, CLAUSE).values(&[
        is(1, "downlink only"),
        is(2, "uplink only"),
        is(3, "both"),
    ]),
    number("bandwidth_of_allocated_channel", 3, CLAUSE).values(BANDWIDTHS),
    number("modulation_mode_of_allocated_channel", 3, CLAUSE)
        .values(&[is(0, "π/4-DQPSK"), is(1, "D8PSK"), is(QAM, "QAM")])
        .brief_unless(0, "{}"),
    when(
        "modulation_mode_of_allocated_channel",
        &[QAM],
        &[number("maximum_uplink_qam_modulation_level", 3, CLAUSE).values(QAM_LEVELS)],
    ),
    unless("modulation_mode_of_allocated_channel", &[QAM], &[reserved(3)]),
    number("conforming_channel_status", 3, CLAUSE).values(CONFORMITY),
    BS_LINK_IMBALANCE,
    number("bs_transmit_power_relative_to_main_carrier", 5, "21.5.2b").values(RELATIVE_POWER),
    relative_db("bs_transmit_power_relative_to_main_carrier_db", "bs_transmit_power_relative_to_main_carrier"),
    number("napping_status", 2, CLAUSE).values(&[is(0, "not permitted"), is(1, "as included"), is(2, "as before")]),
    when("napping_status", &[1], &[NAPPING_INFORMATION]),
    reserved(4),
    flag("conditional_element_a_flag", CLAUSE),
    when("conditional_element_a_flag", &[1], &[CONDITIONAL_ELEMENT_A]),
    flag("conditional_element_b_flag", CLAUSE),
    when("conditional_element_b_flag", &[1], &[number("conditional_element_b", 16, CLAUSE).about("not yet defined")]),
    flag("further_augmentation_flag", CLAUSE),
    when("further_augmentation_flag", &[1], &[STOP]),
];

const NAPPING_INFORMATION: Row = composite(
    "napping_information",
    "21.5.2c",
    &[
        number("napping_reception_timeslots", 4, "21.5.2c").values(timeslots!()),
        number("napping_reception_frames", 3, "21.5.2c").values(&[
            is(0, "all frames"),
            is(1, "odd frames"),
            is(2, "even frames"),
            is(3, "every third from 1"),
            is(4, "every third from 2"),
            is(5, "every third from 3"),
        ]),
        number("napping_timer", 3, "21.5.2c").about("T.226").values(&[
            is(0, "6 frames"),
            is(1, "9 frames"),
            is(2, "12 frames"),
            is(3, "18 frames"),
            is(4, "27 frames"),
            is(5, "36 frames"),
            is(6, "54 frames"),
        ]),
        number("reduced_reception_in_frame_18_flag", 1, "21.5.2c").values(NO_OR_YES),
    ],
);

const CONDITIONAL_ELEMENT_A: Row = composite(
    "conditional_element_a",
    "21.5.2d",
    &[
        number("da_conforming_channel_status", 3, "21.5.2d").values(CONFORMITY),
        number("bs_transmit_power_relative_to_current_carrier", 5, "21.5.2d").values(RELATIVE_POWER),
        relative_db(
            "bs_transmit_power_relative_to_current_carrier_db",
            "bs_transmit_power_relative_to_current_carrier",
        ),
        reserved(8),
    ],
);
