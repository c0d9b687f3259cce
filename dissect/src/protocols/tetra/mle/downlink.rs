//! The MLE protocol PDUs that a base station sends (clause 18.4.1.4).

use super::cell::{CELL_LOAD_CA, CELL_LOAD_DA, CELL_RE_SELECT_PARAMETERS};
use super::channel::{CHANNEL_CLASS, CHANNELS_FOR_REMOVAL, IRREGULAR_CHANNEL_DETAIL, REASON_FOR_THE_CHANNEL_REQUEST};
use super::neighbour::*;
use super::network_time::TETRA_NETWORK_TIME;
use super::{CMCE_SDU, MM_SDU, pdu_type};
use crate::language::*;

const EXTENDED_PDU: Row = pdu_type(7);

const fn pdu_type_extension(value: u64) -> Row {
    fixed("pdu_type_extension", 4, value, "18.5.20a")
}

pub(super) const D_NWRK_BROADCAST: Table = downlink(
    "D-NWRK-BROADCAST",
    "18.4.1.4.1",
    &[
        pdu_type(2),
        CELL_RE_SELECT_PARAMETERS,
        CELL_LOAD_CA.brief_unless(0, "load {}"),
        optional_type2(&[
            &[TETRA_NETWORK_TIME],
            &[
                number("number_of_ca_neighbour_cells", 3, "18.5.18c").brief("neighbours {}"),
                repeat(Count::By("number_of_ca_neighbour_cells"), &NEIGHBOUR_CELL_INFORMATION_FOR_CA),
            ],
        ]),
    ],
);

const SERVING_CELL_CHANNEL_CLASSES: &[Row] = &[
    number("number_of_channel_classes", 4, "18.5.18e").about("of the serving cell"),
    repeat(Count::By("number_of_channel_classes"), &CHANNEL_CLASS),
];

const SERVING_CELL_IRREGULAR_CHANNELS: &[Row] = &[
    number("number_of_irregular_channel_details", 5, "18.5.19f").about("of the serving cell"),
    repeat(Count::By("number_of_irregular_channel_details"), &IRREGULAR_CHANNEL_DETAIL),
];

pub(super) const D_NWRK_BROADCAST_DA: Table = downlink(
    "D-NWRK-BROADCAST-DA",
    "18.4.1.4.1a",
    &[
        EXTENDED_PDU,
        pdu_type_extension(0),
        reserved(3),
        optional_type2(&[
            &[reserved(14)],
            &[CELL_IDENTIFIER_DA],
            &[CELL_RE_SELECT_PARAMETERS],
            &[CELL_LOAD_DA],
            &[TETRA_NETWORK_TIME],
            // The local CA cell: a list of one, since the path is a list in D-NWRK-BROADCAST.
            &[repeat(Count::Times(1), &NEIGHBOUR_CELL_INFORMATION_FOR_CA)],
            &[
                number("number_of_da_neighbour_cells", 3, "18.5.19a").brief("neighbours {}"),
                repeat(Count::By("number_of_da_neighbour_cells"), &NEIGHBOUR_CELL_INFORMATION_FOR_DA),
            ],
            SERVING_CELL_CHANNEL_CLASSES,
            &[
                number("number_of_da_neighbour_cell_channel_classes", 5, "18.5.19b"),
                repeat(Count::By("number_of_da_neighbour_cell_channel_classes"), &NEIGHBOUR_CELL_CHANNEL_CLASS_FOR_DA),
            ],
            SERVING_CELL_IRREGULAR_CHANNELS,
            &[
                number("number_of_da_neighbour_cell_irregular_channel_details", 6, "18.5.19c"),
                repeat(
                    Count::By("number_of_da_neighbour_cell_irregular_channel_details"),
                    &NEIGHBOUR_CELL_IRREGULAR_CHANNEL_DETAIL_FOR_DA,
                ),
            ],
            &[reserved(32)],
            &[reserved(32)],
        ]),
    ],
);

pub(super) const D_NWRK_BROADCAST_EXTENSION: Table = downlink(
    "D-NWRK-BROADCAST-EXTENSION",
    "18.4.1.4.1b",
    &[
        pdu_type(3),
        optional_type2(&[
            SERVING_CELL_CHANNEL_CLASSES,
            &[
                number("number_of_ca_neighbour_cell_channel_classes", 5, "18.5.18b"),
                repeat(Count::By("number_of_ca_neighbour_cell_channel_classes"), &NEIGHBOUR_CELL_CHANNEL_CLASS_FOR_CA),
            ],
            SERVING_CELL_IRREGULAR_CHANNELS,
            &[
                number("number_of_ca_neighbour_cell_irregular_channel_details", 6, "18.5.18d"),
                repeat(
                    Count::By("number_of_ca_neighbour_cell_irregular_channel_details"),
                    &NEIGHBOUR_CELL_IRREGULAR_CHANNEL_DETAIL_FOR_CA,
                ),
            ],
            &[reserved(32)],
            &[reserved(32)],
        ]),
    ],
);

pub(super) const D_NWRK_BROADCAST_REMOVE: Table = downlink(
    "D-NWRK-BROADCAST-REMOVE",
    "18.4.1.4.1c",
    &[
        EXTENDED_PDU,
        pdu_type_extension(1),
        optional_type2(&[
            &[
                number("number_of_ca_cells_for_removal", 5, "18.5.18a"),
                repeat(Count::By("number_of_ca_cells_for_removal"), &REMOVAL_DATA_FOR_CA_CELL),
            ],
            &[
                number("number_of_da_cells_for_removal", 8, "18.5.19"),
                repeat(Count::By("number_of_da_cells_for_removal"), &REMOVAL_DATA_FOR_DA_CELL),
            ],
            &[composite("removal_data_for_serving_cell", "18.5.21e", CHANNELS_FOR_REMOVAL)],
            &[reserved(8)],
            &[reserved(8)],
            &[reserved(16)],
            &[reserved(32)],
        ]),
    ],
);

const CHANNEL_COMMAND_VALID: Row = number("channel_command_valid", 2, "18.5.6")
    .values(&[is(0, "follow the channel allocation"), is(1, "change channel now"), is(2, "no channel change yet")])
    .brief("{}");

pub(super) const D_NEW_CELL: Table =
    downlink("D-NEW-CELL", "18.4.1.4.2", &[pdu_type(0), CHANNEL_COMMAND_VALID, optional_type2(&[]), MM_SDU]);

const FAIL_CAUSE: Row = number("fail_cause", 2, "18.5.7")
    .values(&[
        is(0, "no neighbour enquiry, or a break in service"),
        is(1, "reselection type not supported"),
        is(2, "radio not allowed on the cell"),
        is(3, "no restoration on the cell"),
    ])
    .brief("{}");

pub(super) const D_PREPARE_FAIL: Table =
    downlink("D-PREPARE-FAIL", "18.4.1.4.3", &[pdu_type(1), FAIL_CAUSE, optional_type2(&[]), MM_SDU]);

pub(super) const D_RESTORE_ACK: Table =
    downlink("D-RESTORE-ACK", "18.4.1.4.4", &[pdu_type(4), optional_type2(&[]), CMCE_SDU]);

pub(super) const D_RESTORE_FAIL: Table =
    downlink("D-RESTORE-FAIL", "18.4.1.4.5", &[pdu_type(5), FAIL_CAUSE, optional_type2(&[])]);

const RETRY_DELAY_SECONDS: &[Segment] = &[
    linear(0, 6, 5.0, 0.0),
    linear(7, 9, 10.0, -30.0),
    linear(10, 10, 0.0, 80.0),
    linear(11, 11, 0.0, 120.0),
    linear(12, 12, 0.0, 300.0),
];

pub(super) const D_CHANNEL_RESPONSE: Table = downlink(
    "D-CHANNEL-RESPONSE",
    "18.4.1.4.5a",
    &[
        pdu_type(6),
        number("channel_response_type", 1, "18.5.6c").values(&[is(0, "accepted"), is(1, "rejected")]).brief("{}"),
        REASON_FOR_THE_CHANNEL_REQUEST,
        number("channel_request_retry_delay", 4, "18.5.6b")
            .some_values(&[span(13, 14, Labels::RESERVED), is(15, "no retry permitted")]),
        derived(
            "channel_request_retry_delay_seconds",
            Derivation::Scaled { of: "channel_request_retry_delay", segments: RETRY_DELAY_SECONDS },
            "18.5.6b",
        ),
        optional_type2(&[&[reserved(8)], &[reserved(8)]]),
    ],
);
