//! Vectors written out from the tables of clauses 16.9.2.5 and 16.9.3.5.

use serde_json::json;

use crate::protocols::tetra::mm::tests::{PROPRIETARY, down, up};

#[test]
fn energy_saving() {
    down(
        &format!("4:12 6:1 3:3 5:7 6:41 1 {PROPRIETARY}"),
        json!({"pdu": "D-MM-STATUS", "sub_pdu": "D-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST",
            "energy_saving_information": {"energy_saving_mode": 3, "frame_number": 7, "multiframe_number": 41}}),
    );
    down("4:12 6:2 3:0 5:0 6:0 0", json!({"sub_pdu": "D-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE"}));
    up(
        &format!("4:3 6:1 3:7 1 {PROPRIETARY}"),
        json!({"pdu": "U-MM-STATUS", "sub_pdu": "U-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST", "energy_saving_mode": 7}),
    );
    up("4:3 6:2 3:2 0", json!({"sub_pdu": "U-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE", "energy_saving_mode": 2}));
}

#[test]
fn starting_dual_watch() {
    up(
        "4:3 6:3 3:2 0 1 1  1 12:1800 1 4:4 2:2 3:5 1 00  1 3:1  1 6:9  0",
        json!({"sub_pdu": "U-DUAL-WATCH-MODE-REQUEST", "dual_watch_mode_name": "idle", "mode_change_information": 9,
            "dmo_carrier": {"carrier_number": 1800, "frequency_band": 4, "offset": 2, "downlink_hz": 444_993_750,
                "dmo_normal_reverse_operation": 1},
            "start_of_direct_mode_operation_cause_name": "losing coverage"}),
    );
    down(
        "4:12 6:3 3:2 5:1 6:1 3:2 8:0 1 1 4:5 2:1 0",
        json!({"sub_pdu": "D-DUAL-WATCH-MODE-RESPONSE", "result_of_dual_watch_request_name": "accepted",
            "scch_information_and_distribution_on_18th_frame": {"scch_information": 5}}),
    );
}

#[test]
fn changing_and_ending_dual_watch() {
    down(
        "4:12 6:5 3:4 5:1 6:1 3:1 8:0 1 1 4:5 2:1 0",
        json!({"sub_pdu": "D-CHANGE-OF-DUAL-WATCH-MODE-REQUEST", "reason_for_dual_watch_change_by_swmi": 1}),
    );
    up("4:3 6:5 3:4 8:0 0", json!({"sub_pdu": "U-CHANGE-OF-DUAL-WATCH-MODE-RESPONSE", "energy_saving_mode": 4}));
    up("4:3 6:4 8:0 1 1 3:6 0", json!({"sub_pdu": "U-TERMINATING-DUAL-WATCH-MODE-REQUEST", "energy_saving_mode": 6}));
    down(
        "4:12 6:4 8:0 1 1 3:6 5:2 6:3 1 4:0 2:2 0",
        json!({"sub_pdu": "D-TERMINATING-DUAL-WATCH-MODE-RESPONSE", "energy_saving_information": {"frame_number": 2},
            "scch_information_and_distribution_on_18th_frame": {"distribution_on_18th_frame": 2}}),
    );
}

#[test]
fn direct_mode() {
    up(
        "4:3 6:6 5:0 1  1 12:1800 0  1 3:0  0  0",
        json!({"sub_pdu": "U-START-OF-DIRECT-MODE-OPERATION", "dmo_carrier": {"carrier_number": 1800, "offset": null}}),
    );
}

#[test]
fn frequency_bands_and_distance() {
    down(&format!("4:12 6:7 1 {PROPRIETARY}"), json!({"sub_pdu": "D-MS-FREQUENCY-BANDS-REQUEST"}));
    up(
        "4:3 6:7 3:1 12:3600 4:3 12:1200 4:4 3:0 2:2 0",
        json!({"sub_pdu": "U-MS-FREQUENCY-BANDS-INFORMATION", "frequency_band_definition":
            [{"lower_edge_carrier": 3600, "upper_edge_frequency_band": 4,
                "reverse_operation_types_name": "normal only"}]}),
    );
    down(
        "4:12 6:8 7:127 1 0",
        json!({"sub_pdu": "D-DISTANCE-REPORTING-REQUEST", "distance_reporting_timer_seconds": 1905.0,
            "distance_reporting_validity": 1}),
    );
}

#[test]
fn gateway_and_network_statuses_are_named_and_keep_their_bits() {
    up(
        "4:3 6:16 10100",
        json!({"status_uplink_name": "gateway asks to start", "status_uplink_dependent_information": "10100"}),
    );
    down("4:12 6:40 11", json!({"status_downlink_name": "defined by the network", "sub_pdu": null}));
}
