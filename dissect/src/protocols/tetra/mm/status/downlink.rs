//! D-MM STATUS and its sub-PDUs (clause 16.9.2.5).

use super::{NETWORK_SPECIFIC_STATUSES, OTHER_GATEWAY_STATUSES, sub_pdu};
use crate::language::*;
use crate::protocols::tetra::mm::elements::*;
use crate::protocols::tetra::mm::pdu_type;

const STATUS: &str = "status_downlink";

const STATUS_DOWNLINK: Row = number(STATUS, 6, "16.10.48")
    .values(&[
        is(1, "energy saving request"),
        is(2, "energy saving response"),
        is(3, "dual watch response"),
        is(4, "end of dual watch response"),
        is(5, "change of dual watch request"),
        is(7, "frequency bands request"),
        is(8, "distance reporting request"),
        is(16, "gateway start accepted"),
        is(17, "gateway start rejected"),
        is(18, "gateway continuation accepted"),
        is(19, "gateway continuation rejected"),
        is(20, "gateway stop accepted"),
        is(21, "gateway's DM-MS addresses accepted"),
        is(22, "gateway to remove DM-MS addresses"),
        is(23, "gateway to change its registration label"),
        is(24, "gateway to stop"),
        OTHER_GATEWAY_STATUSES,
        NETWORK_SPECIFIC_STATUSES,
    ])
    .brief("{}");

pub(in crate::protocols::tetra::mm) const D_MM_STATUS: Table = downlink(
    "D-MM-STATUS",
    "16.9.2.5.1",
    &[
        pdu_type(12),
        STATUS_DOWNLINK,
        when(STATUS, &[1], &[sub_pdu(&[CHANGE_OF_ENERGY_SAVING_MODE_REQUEST])]),
        when(STATUS, &[2], &[sub_pdu(&[CHANGE_OF_ENERGY_SAVING_MODE_RESPONSE])]),
        when(STATUS, &[3], &[sub_pdu(&[DUAL_WATCH_MODE_RESPONSE])]),
        when(STATUS, &[4], &[sub_pdu(&[TERMINATING_DUAL_WATCH_MODE_RESPONSE])]),
        when(STATUS, &[5], &[sub_pdu(&[CHANGE_OF_DUAL_WATCH_MODE_REQUEST])]),
        when(STATUS, &[7], &[sub_pdu(&[MS_FREQUENCY_BANDS_REQUEST])]),
        when(STATUS, &[8], &[sub_pdu(&[DISTANCE_REPORTING_REQUEST])]),
        unless(STATUS, &[1, 2, 3, 4, 5, 7, 8], &[bits("status_downlink_dependent_information", REST, "16.9.2.5.1")]),
    ],
);

const CHANGE_OF_ENERGY_SAVING_MODE_REQUEST: Table =
    downlink("D-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST", "16.9.2.5.2", &[ENERGY_SAVING_INFORMATION, PROPRIETARY_ONLY]);

const CHANGE_OF_ENERGY_SAVING_MODE_RESPONSE: Table =
    downlink("D-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE", "16.9.2.5.3", &[ENERGY_SAVING_INFORMATION, PROPRIETARY_ONLY]);

const DUAL_WATCH_MODE_RESPONSE: Table = downlink(
    "D-DUAL-WATCH-MODE-RESPONSE",
    "16.9.2.5.4",
    &[
        ENERGY_SAVING_INFORMATION,
        number("result_of_dual_watch_request", 3, "16.10.43d")
            .values(&[is(0, "rejected"), is(1, "not supported"), is(2, "accepted")])
            .brief("{}"),
        reserved(8),
        optional(&[&[SCCH_INFORMATION_AND_DISTRIBUTION]], &[PROPRIETARY]),
    ],
);

const TERMINATING_DUAL_WATCH_MODE_RESPONSE: Table = downlink(
    "D-TERMINATING-DUAL-WATCH-MODE-RESPONSE",
    "16.9.2.5.5",
    &[reserved(8), optional(&[&[ENERGY_SAVING_INFORMATION], &[SCCH_INFORMATION_AND_DISTRIBUTION]], &[PROPRIETARY])],
);

const CHANGE_OF_DUAL_WATCH_MODE_REQUEST: Table = downlink(
    "D-CHANGE-OF-DUAL-WATCH-MODE-REQUEST",
    "16.9.2.5.6",
    &[
        ENERGY_SAVING_INFORMATION,
        number("reason_for_dual_watch_change_by_swmi", 3, "16.10.41b")
            .values(&[is(0, "terminated"), is(1, "new economy group")])
            .brief("{}"),
        reserved(8),
        optional(&[&[SCCH_INFORMATION_AND_DISTRIBUTION]], &[PROPRIETARY]),
    ],
);

const MS_FREQUENCY_BANDS_REQUEST: Table = downlink("D-MS-FREQUENCY-BANDS-REQUEST", "16.9.2.5.8", &[PROPRIETARY_ONLY]);

const DISTANCE_REPORTING_REQUEST: Table = downlink(
    "D-DISTANCE-REPORTING-REQUEST",
    "16.9.2.5.9",
    &[
        number("distance_reporting_timer", 7, "16.10.7b").some_values(&[is(0, "no reporting")]),
        derived(
            "distance_reporting_timer_seconds",
            Derivation::Scaled { of: "distance_reporting_timer", segments: &[linear(1, 127, 15.0, 0.0)] },
            "16.10.7b",
        )
        .brief("every {} s"),
        number("distance_reporting_validity", 1, "16.10.7c")
            .values(&[is(0, "until the next location update"), is(1, "until the next ITSI attach or migration")]),
        PROPRIETARY_ONLY,
    ],
);
