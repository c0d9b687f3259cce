//! The MLE protocol PDUs that a radio sends (clause 18.4.1.4).

use super::cell::{LOCATION_AREA, NO_OR_YES};
use super::channel::{CHANNEL_CLASS_IDENTIFIER, CHANNEL_IDENTIFIER, REASON_FOR_THE_CHANNEL_REQUEST};
use super::neighbour::{CELL_IDENTIFIER_CA, CELL_IDENTIFIER_DA};
use super::{
    CMCE_PROTOCOL, CMCE_SDU, MM_PROTOCOL, MM_SDU, OPAQUE_SDU, PROTOCOL_DISCRIMINATOR, SNDCP_PROTOCOL, SNDCP_SDU,
    pdu_type,
};
use crate::language::*;
use crate::protocols::tetra::identity::{MCC, MNC};

pub(super) const U_PREPARE: Table = uplink(
    "U-PREPARE",
    "18.4.1.4.6",
    &[pdu_type(0), optional_type2(&[&[CELL_IDENTIFIER_CA.brief("cell {}")]]), MM_SDU],
);

pub(super) const U_PREPARE_DA: Table = uplink(
    "U-PREPARE-DA",
    "18.4.1.4.6a",
    &[pdu_type(1), optional_type2(&[&[CELL_IDENTIFIER_DA.brief("cell {}")]]), MM_SDU],
);

pub(super) const U_RESTORE: Table = uplink(
    "U-RESTORE",
    "18.4.1.4.7",
    &[pdu_type(4), optional_type2(&[&[MCC], &[MNC], &[LOCATION_AREA.brief("from LA {}")]]), CMCE_SDU],
);

const fn less_one(name: &'static str, width: usize, clause: &'static str) -> Row {
    number(name, width, clause).about("one less than the number that follow")
}

const fn one_more_than(by: &'static str) -> Count {
    Count::Adjusted { by, plus: 1 }
}

/// How both kinds of advice end. The SDU is SNDCP's unless a second discriminator says otherwise.
const ADVISED_SDU: Row = include(&[
    number("discriminator_for_sdu_protocol_present", 1, "18.5.6f").values(NO_OR_YES),
    when(
        "discriminator_for_sdu_protocol_present",
        &[1],
        &[PROTOCOL_DISCRIMINATOR.renamed("sdu_protocol_discriminator")],
    ),
    optional_type2(&[&[number("data_priority", 3, "18.5.6d").about("from 0, the lowest, to 7")]]),
    when("discriminator_for_sdu_protocol_present", &[0], &[SNDCP_SDU]),
    when("sdu_protocol_discriminator", &[MM_PROTOCOL], &[MM_SDU]),
    when("sdu_protocol_discriminator", &[CMCE_PROTOCOL], &[CMCE_SDU]),
    when("sdu_protocol_discriminator", &[SNDCP_PROTOCOL], &[SNDCP_SDU]),
    unless("sdu_protocol_discriminator", &[MM_PROTOCOL, CMCE_PROTOCOL, SNDCP_PROTOCOL], &[OPAQUE_SDU]),
]);

pub(super) const U_CHANNEL_CLASS_ADVICE: Table = uplink(
    "U-CHANNEL-CLASS-ADVICE",
    "18.4.1.4.8",
    &[
        pdu_type(3),
        less_one("number_of_channel_class_identifiers", 2, "18.5.18f"),
        repeat(one_more_than("number_of_channel_class_identifiers"), &CHANNEL_CLASS_IDENTIFIER),
        ADVISED_SDU,
    ],
);

pub(super) const U_CHANNEL_REQUEST: Table = uplink(
    "U-CHANNEL-REQUEST",
    "18.4.1.4.9",
    &[
        pdu_type(6),
        REASON_FOR_THE_CHANNEL_REQUEST,
        optional_type2(&[
            &[
                less_one("number_of_requested_channel_class_identifiers", 3, "18.5.19d"),
                repeat(one_more_than("number_of_requested_channel_class_identifiers"), &CHANNEL_CLASS_IDENTIFIER),
            ],
            &[
                less_one("number_of_requested_channel_identifiers", 3, "18.5.19e"),
                repeat(one_more_than("number_of_requested_channel_identifiers"), &CHANNEL_IDENTIFIER),
            ],
            &[reserved(6)],
        ]),
    ],
);

pub(super) const U_IRREGULAR_CHANNEL_ADVICE: Table = uplink(
    "U-IRREGULAR-CHANNEL-ADVICE",
    "18.4.1.4.10",
    &[
        pdu_type(2),
        less_one("number_of_channel_identifiers", 2, "18.5.18h"),
        repeat(one_more_than("number_of_channel_identifiers"), &CHANNEL_IDENTIFIER),
        ADVISED_SDU,
    ],
);
