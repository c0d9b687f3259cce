//! Elements that describe neighbour cells.

use super::cell::*;
use super::channel::*;
use crate::language::*;
use crate::protocols::tetra::identity::{MCC, MNC};

pub(super) const CELL_IDENTIFIER_CA: Row = number("cell_identifier_ca", 5, "18.5.3")
    .some_values(&[is(0, "neighbour cell enquiry")])
    .about("the serving cell's number for a conventional-access neighbour");

pub(super) const CELL_IDENTIFIER_DA: Row = number("cell_identifier_da", 8, "18.5.3a")
    .some_values(&[
        is(0, "DA neighbour cell enquiry"),
        span(128, 254, Labels::RESERVED),
        is(255, "CA and DA neighbour cell enquiry"),
    ])
    .about("the serving cell's number for a direct-access cell");

const NEIGHBOUR_CELL_SYNCHRONIZED: Row = number("neighbour_cell_synchronized", 1, "18.5.18").values(NO_OR_YES);
const MAIN_CARRIER_NUMBER: Row = number("main_carrier_number", 12, "18.5.10");
const MAIN_CARRIER_NUMBER_EXTENSION: Row =
    composite("main_carrier_number_extension", "18.5.11", EXTENDED_CARRIER_NUMBERING);
const TDMA_FRAME_OFFSET: Row = number("tdma_frame_offset", 6, "18.5.23")
    .some_values(&[span(36, 63, Labels::RESERVED)])
    .about("frames by which the neighbour is ahead of the serving cell");

const TIMESHARE_OR_SECURITY: Row = composite(
    "timeshare_cell_information_or_security_parameters",
    "18.5.25",
    &[
        number("discontinuous_mode", 2, "18.5.25").values(&[
            is(0, "security parameters included"),
            is(1, "carrier sharing"),
            is(2, "MCCH sharing"),
            is(3, "traffic carrier sharing"),
        ]),
        when("discontinuous_mode", &[0], &[SECURITY_PARAMETERS]),
        unless("discontinuous_mode", &[0], &[RESERVED_FRAMES]),
    ],
);

const RESERVED_FRAMES: Row = number("reserved_frames_per_two_multiframes", 3, "18.5.25").values(&[
    is(0, "1 frame"),
    is(1, "2 frames"),
    is(2, "3 frames"),
    is(3, "4 frames"),
    is(4, "6 frames"),
    is(5, "9 frames"),
    is(6, "12 frames"),
    is(7, "18 frames"),
]);

pub(super) const NEIGHBOUR_CELL_INFORMATION_FOR_CA: Row = composite(
    "neighbour_cell_information_for_ca",
    "18.5.17",
    &[
        CELL_IDENTIFIER_CA,
        number("cell_reselection_types_supported", 2, "18.5.1").values(&[
            is(0, "no forward registration"),
            is(1, "no forward registration, expedited reselection"),
            is(2, "forward registration"),
            is(3, "forward registration, expedited reselection"),
        ]),
        NEIGHBOUR_CELL_SYNCHRONIZED,
        CELL_LOAD_CA,
        MAIN_CARRIER_NUMBER,
        optional_type2(&[
            &[
                MAIN_CARRIER_NUMBER_EXTENSION,
                downlink_hz(&["main_carrier_number", "frequency_band", "offset"]),
                uplink_hz(&["main_carrier_number", "frequency_band", "offset", "duplex_spacing", "reverse_operation"]),
            ],
            &[MCC],
            &[MNC],
            &[LOCATION_AREA],
            MAXIMUM_MS_TRANSMIT_POWER,
            MINIMUM_RX_ACCESS_LEVEL,
            &[SUBSCRIBER_CLASS],
            &[BS_SERVICE_DETAILS],
            &[TIMESHARE_OR_SECURITY],
            &[TDMA_FRAME_OFFSET],
        ]),
    ],
)
.about("a conventional-access neighbour; what is absent is as in the serving cell");

const CELL_RESELECTION_TYPES_SUPPORTED_DA: Row = composite(
    "cell_reselection_types_supported_da",
    "18.5.1a",
    &[
        supported("forward_registration", "18.5.1a"),
        number("expedited_cell_reselection", 1, "18.5.1a").values(&[is(0, "not recommended"), is(1, "recommended")]),
        reserved(6),
    ],
);

pub(super) const NEIGHBOUR_CELL_INFORMATION_FOR_DA: Row = composite(
    "neighbour_cell_information_for_da",
    "18.5.17a",
    &[
        CELL_IDENTIFIER_DA,
        CELL_RESELECTION_TYPES_SUPPORTED_DA,
        NEIGHBOUR_CELL_SYNCHRONIZED,
        WIDE_AREA_CELL,
        C_I_PATH_MEASUREMENTS,
        number("cell_load_known", 1, "18.5.3d").values(NO_OR_YES),
        when("cell_load_known", &[1], &[CELL_LOAD_DA]),
        MAIN_CARRIER_NUMBER,
        number("main_control_channel_modulation_mode", 3, "18.5.11a").values(&[is(2, "QAM")]),
        BANDWIDTH,
        optional_type2(&[
            &[
                MAIN_CARRIER_NUMBER_EXTENSION,
                downlink_hz(&["main_carrier_number", "frequency_band", "offset", "bandwidth"]),
                uplink_hz(&[
                    "main_carrier_number",
                    "frequency_band",
                    "offset",
                    "duplex_spacing",
                    "reverse_operation",
                    "bandwidth",
                ]),
            ],
            &[MCC],
            &[MNC],
            &[LOCATION_AREA],
            &[number("local_cell_identifier_da", 8, "18.5.8a").about("the number that the neighbour gives itself")],
            MAXIMUM_MS_TRANSMIT_POWER,
            MINIMUM_RX_ACCESS_LEVEL,
            &[SUBSCRIBER_CLASS],
            &[BS_SERVICE_DETAILS_DA],
            &[SECURITY_PARAMETERS],
            &[TDMA_FRAME_OFFSET],
            &[reserved(3)],
            &[reserved(4)],
            &[reserved(8)],
        ]),
    ],
)
.about("a direct-access neighbour; what is absent is as in the serving cell");

pub(super) const NEIGHBOUR_CELL_CHANNEL_CLASS_FOR_CA: Row =
    composite("neighbour_cell_channel_class_for_ca", "18.5.16a", &[CELL_IDENTIFIER_CA, CHANNEL_CLASS]);

pub(super) const NEIGHBOUR_CELL_CHANNEL_CLASS_FOR_DA: Row =
    composite("neighbour_cell_channel_class_for_da", "18.5.16b", &[CELL_IDENTIFIER_DA, CHANNEL_CLASS]);

pub(super) const NEIGHBOUR_CELL_IRREGULAR_CHANNEL_DETAIL_FOR_CA: Row = composite(
    "neighbour_cell_irregular_channel_detail_for_ca",
    "18.5.17b",
    &[CELL_IDENTIFIER_CA, IRREGULAR_CHANNEL_DETAIL],
);

pub(super) const NEIGHBOUR_CELL_IRREGULAR_CHANNEL_DETAIL_FOR_DA: Row = composite(
    "neighbour_cell_irregular_channel_detail_for_da",
    "18.5.17c",
    &[CELL_IDENTIFIER_DA, IRREGULAR_CHANNEL_DETAIL],
);

const WHAT_TO_REMOVE: Row = include(&[
    number("remove_cell_or_channels", 1, "18.5.21f").values(&[is(0, "channel classes or channels"), is(1, "the cell")]),
    when("remove_cell_or_channels", &[0], CHANNELS_FOR_REMOVAL),
]);

pub(super) const REMOVAL_DATA_FOR_CA_CELL: Row =
    composite("removal_data_for_ca_cell", "18.5.21c", &[CELL_IDENTIFIER_CA, WHAT_TO_REMOVE]);

pub(super) const REMOVAL_DATA_FOR_DA_CELL: Row =
    composite("removal_data_for_da_cell", "18.5.21d", &[CELL_IDENTIFIER_DA, WHAT_TO_REMOVE]);
