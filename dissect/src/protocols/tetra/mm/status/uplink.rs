//! U-MM STATUS and its sub-PDUs (clause 16.9.3.5).

use super::{NETWORK_SPECIFIC_STATUSES, OTHER_GATEWAY_STATUSES, sub_pdu};
use crate::language::*;
use crate::protocols::tetra::mle::{BAND_OFFSET_AND_SPACING, NO_OR_YES, downlink_hz};
use crate::protocols::tetra::mm::capabilities::FREQUENCY_BAND_DEFINITION;
use crate::protocols::tetra::mm::elements::*;
use crate::protocols::tetra::mm::pdu_type;

const STATUS: &str = "status_uplink";

const STATUS_UPLINK: Row = number(STATUS, 6, "16.10.48a")
    .values(&[
        is(1, "energy saving request"),
        is(2, "energy saving response"),
        is(3, "dual watch request"),
        is(4, "end of dual watch request"),
        is(5, "change of dual watch response"),
        is(6, "start of direct mode"),
        is(7, "frequency bands"),
        is(16, "gateway asks to start"),
        is(17, "gateway asks to continue"),
        is(18, "gateway asks to stop"),
        is(19, "gateway adds DM-MS addresses"),
        is(20, "gateway removes DM-MS addresses"),
        is(21, "gateway replaces DM-MS addresses"),
        is(22, "gateway accepts the removal of DM-MS addresses"),
        is(23, "gateway accepts the new registration label"),
        is(24, "gateway agrees to stop"),
        OTHER_GATEWAY_STATUSES,
        NETWORK_SPECIFIC_STATUSES,
    ])
    .brief("{}");

pub(in crate::protocols::tetra::mm) const U_MM_STATUS: Table = uplink(
    "U-MM-STATUS",
    "16.9.3.5.1",
    &[
        pdu_type(3),
        STATUS_UPLINK,
        when(STATUS, &[1], &[sub_pdu(&[CHANGE_OF_ENERGY_SAVING_MODE_REQUEST])]),
        when(STATUS, &[2], &[sub_pdu(&[CHANGE_OF_ENERGY_SAVING_MODE_RESPONSE])]),
        when(STATUS, &[3], &[sub_pdu(&[DUAL_WATCH_MODE_REQUEST])]),
        when(STATUS, &[4], &[sub_pdu(&[TERMINATING_DUAL_WATCH_MODE_REQUEST])]),
        when(STATUS, &[5], &[sub_pdu(&[CHANGE_OF_DUAL_WATCH_MODE_RESPONSE])]),
        when(STATUS, &[6], &[sub_pdu(&[START_OF_DIRECT_MODE_OPERATION])]),
        when(STATUS, &[7], &[sub_pdu(&[MS_FREQUENCY_BANDS_INFORMATION])]),
        unless(STATUS, &[1, 2, 3, 4, 5, 6, 7], &[bits("status_uplink_dependent_information", REST, "16.9.3.5.1")]),
    ],
);

const DMO_CARRIER: Row = composite(
    "dmo_carrier",
    "16.10.8a",
    &[
        number("carrier_number", 12, "16.10.8a").brief("carrier {}"),
        number("extended_carrier_numbering_flag", 1, "16.10.8a").values(NO_OR_YES),
        when(
            "extended_carrier_numbering_flag",
            &[1],
            &[
                BAND_OFFSET_AND_SPACING,
                number("dmo_normal_reverse_operation", 1, "16.10.8a")
                    .values(&[is(0, "uplink above downlink"), is(1, "uplink below downlink")]),
                reserved(2),
                downlink_hz(&["carrier_number", "frequency_band", "offset"]),
            ],
        ),
    ],
);

const DIRECT_MODE_DETAILS: Row = optional(
    &[
        &[DMO_CARRIER],
        &[number("start_of_direct_mode_operation_cause", 3, "16.10.47a")
            .values(&[is(0, "by the user"), is(1, "losing coverage"), is(2, "network load")])
            .brief("{}")],
        &[number("mode_change_information", 6, "16.10.37a")],
    ],
    &[PROPRIETARY],
);

const CHANGE_OF_ENERGY_SAVING_MODE_REQUEST: Table =
    uplink("U-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST", "16.9.3.5.2", &[ENERGY_SAVING_MODE.brief("{}"), PROPRIETARY_ONLY]);

const CHANGE_OF_ENERGY_SAVING_MODE_RESPONSE: Table = uplink(
    "U-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE",
    "16.9.3.5.3",
    &[ENERGY_SAVING_MODE.brief("{}"), PROPRIETARY_ONLY],
);

const DUAL_WATCH_MODE_REQUEST: Table = uplink(
    "U-DUAL-WATCH-MODE-REQUEST",
    "16.9.3.5.4",
    &[
        ENERGY_SAVING_MODE,
        number("ms_operating_with_type_2_repeater", 1, "16.10.37b").values(NO_OR_YES),
        number("dual_watch_mode", 1, "16.10.8b").values(&[is(0, "full"), is(1, "idle")]),
        DIRECT_MODE_DETAILS,
    ],
);

const TERMINATING_DUAL_WATCH_MODE_REQUEST: Table = uplink(
    "U-TERMINATING-DUAL-WATCH-MODE-REQUEST",
    "16.9.3.5.5",
    &[reserved(8), optional(&[&[ENERGY_SAVING_MODE]], &[PROPRIETARY])],
);

const CHANGE_OF_DUAL_WATCH_MODE_RESPONSE: Table =
    uplink("U-CHANGE-OF-DUAL-WATCH-MODE-RESPONSE", "16.9.3.5.6", &[ENERGY_SAVING_MODE, reserved(8), PROPRIETARY_ONLY]);

const START_OF_DIRECT_MODE_OPERATION: Table =
    uplink("U-START-OF-DIRECT-MODE-OPERATION", "16.9.3.5.7", &[reserved(5), DIRECT_MODE_DETAILS]);

const MS_FREQUENCY_BANDS_INFORMATION: Table = uplink(
    "U-MS-FREQUENCY-BANDS-INFORMATION",
    "16.9.3.5.9",
    &[
        number("number_of_frequency_band_definitions", 3, "16.10.38b"),
        repeat(Count::By("number_of_frequency_band_definitions"), &FREQUENCY_BAND_DEFINITION),
        PROPRIETARY_ONLY,
    ],
);
