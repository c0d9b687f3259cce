//! Vectors written out from the tables of clause 18.4 and annex E.2.2.

use serde_json::{Value, json};

use super::*;
use crate::Direction::{Downlink, Uplink};
use crate::testing::{assert_holds, parse, spell, vector};

/// A channel class 3 in QAM at 50 kHz, 30 dBm, -110 dBm and 2 dB below the main carrier.
const CLASS: &str = "4:3  3:2 3:1 3:4 4:3 5:0  5:15";
/// An irregular channel 9 on carrier 1600 of band 4.
const IRREGULAR: &str = "5:9  3:1 3:0 3:7 4:15 5:0  12:1600 1 4:4 2:1 3:2 1";
const D_LOCATION_UPDATE_ACCEPT: &str = "4:5 3:0 0";

#[track_caller]
fn down(rows: &str, mle: Value) {
    vector(&MLE, Downlink, &format!("3:5 {rows}"), json!({"mle": mle}));
}

#[track_caller]
fn up(rows: &str, mle: Value) {
    vector(&MLE, Uplink, &format!("3:5 {rows}"), json!({"mle": mle}));
}

#[test]
fn the_discriminator_routes_the_sdu() {
    let expected = json!({"name": "D-LOCATION-UPDATE-ACCEPT", "mle": {"protocol_discriminator": 1, "pdu": null}});
    vector(&MLE, Downlink, &format!("3:1 {D_LOCATION_UPDATE_ACCEPT}"), expected);
    vector(&MLE, Downlink, "3:2 5:6 14:77 5:1 0", json!({"name": "D-RELEASE"}));
    vector(
        &MLE,
        Uplink,
        "3:6 1011",
        json!({"mle": {"protocol_discriminator_name": "management entity", "sdu": "1011"}}),
    );
}

#[test]
fn synchronisation() {
    let mle = json!({"pdu": "D-MLE-SYNC", "mcc": 262, "mnc": 1001, "cell_load_ca_name": "high",
        "neighbour_cell_broadcast": {"broadcast_supported": 1, "enquiry_supported": 0}, "late_entry_supported": 1});
    vector(&D_MLE_SYNC, Downlink, "10:262 14:1001 10 2:3 1", json!({"mle": mle}));
    let mle = json!({"mnc": 2, "cell_load_da": {"tch_load": 1, "pdch_load": 0}, "subscriber_class": {"class_16": 1},
        "bs_service_details_da": {"priority_cell": 1, "migration": 0, "air_interface_encryption_service": 1},
        "wide_area_cell": 0, "c_i_path_measurements": 1});
    vector(&D_MLE_SYNC_DA, Downlink, "10:1 14:2 100 16:1 1011101 0 2:1 0", json!({"mle": mle}));
}

#[test]
fn system_information() {
    let services = json!({"registration": 1, "de_registration": 1, "priority_cell": 0, "minimum_mode_service": 1,
        "migration": 0, "system_wide_services": 1, "tetra_voice_service": 1, "circuit_mode_data_service": 0,
        "sndcp_service": 1, "air_interface_encryption_service": 0, "advanced_link_supported": 1});
    let mle = json!({"location_area": 1234, "subscriber_class": {"class_1": 1, "class_2": 0, "class_15": 1},
        "bs_service_details": services});
    vector(&D_MLE_SYSINFO, Downlink, "14:1234 16:0x8002 110101100101", json!({"mle": mle}));
    vector(&D_MLE_SYSINFO_Q, Downlink, "01 2:1 0 14:1234 16:0x8002 110101100101", json!({"mle": mle}));

    let mle = json!({"roaming_control_for_individual_services": 1, "late_entry_supported": 1, "location_area": 99,
        "subscriber_class": null, "registration": 1, "de_registration": 0, "al_roaming_supported": 1});
    vector(&D_MLE_SYSINFO_DA, Downlink, "11 001 1 0 1 0 14:99 00 0011000 1 0 0 1 11:0", json!({"mle": mle}));
    let mle = json!({"location_area": null, "subscriber_class": {"class_1": 1}, "cell_type_change_registration": 1});
    vector(&D_MLE_SYSINFO_DA, Downlink, "11 001 0 0 0 1 16:0x8000 0011000 0 0 1 0 11:0", json!({"mle": mle}));
}

#[test]
fn network_broadcast_with_neighbours() {
    let first = "5:1 2:2 1 2:1 12:1525 0";
    let second = "5:2 2:0 0 2:0 12:900 1  1 4:3 2:3 3:1 0  1 10:204  1 14:500  1 14:77  1 3:5  1 4:4  1 16:0x4000 \
                  1 12:0x860  1 2:0 101  1 6:35";
    let neighbours = json!([
        {"cell_identifier_ca": 1, "neighbour_cell_synchronized": 1, "main_carrier_number": 1525, "mcc": null},
        {"main_carrier_number_extension": {"frequency_band": 3, "offset_name": "+12.5 kHz", "duplex_spacing": 1},
            "downlink_hz": 322_512_500, "uplink_hz": 286_512_500,
            "mcc": 204, "mnc": 500, "location_area": 77, "maximum_ms_transmit_power_dbm": 35.0,
            "minimum_rx_access_level_dbm": -105.0, "subscriber_class": {"class_2": 1},
            "bs_service_details": {"registration": 1, "tetra_voice_service": 1}, "tdma_frame_offset": 35,
            "timeshare_cell_information_or_security_parameters":
                {"security_parameters": {"authentication": 1, "security_class_2_or_3_name": "class 3"}}},
    ]);
    down(
        &format!("3:2 4:1 4:2 4:3 4:15 2:2 1  0  1 3:2 {first} {second}"),
        json!({"pdu": "D-NWRK-BROADCAST", "cell_load_ca": 2, "neighbour_cell_information_for_ca": neighbours,
            "cell_re_select_parameters": {"fast_reselect_threshold_db": 4.0, "fast_reselect_hysteresis_db": 30.0}}),
    );
    down("3:2 16:0 2:0 0", json!({"number_of_ca_neighbour_cells": null}));
    down("3:2 16:0 2:0 1 0 1 3:0", json!({"number_of_ca_neighbour_cells": 0}));
}

#[test]
fn network_time_becomes_utc() {
    const STEPS_PER_DAY: u64 = 43_200;
    let cases = [
        (0, "0 6:0 6:0", json!("2000-01-01T00:00:00Z"), json!(0.0)),
        (59 * STEPS_PER_DAY + 23_417, "1 6:14 6:24", json!("2024-02-29T13:00:34Z"), json!(-210.0)),
        (59 * STEPS_PER_DAY, "0 6:56 6:25", json!("2025-03-01T00:00:00Z"), json!(840.0)),
        (366 * STEPS_PER_DAY - 1, "0 6:63 6:24", json!("2024-12-31T23:59:58Z"), Value::Null),
        (365 * STEPS_PER_DAY, "0 6:4 6:25", Value::Null, json!(60.0)),
        (0xff_ffff, "0 6:63 6:24", Value::Null, Value::Null),
        (5, "0 6:0 6:63", Value::Null, json!(0.0)),
    ];
    for (steps, offset_and_year, utc, minutes) in cases {
        down(
            &format!("3:2 16:0 2:0 1  1 24:{steps} {offset_and_year} 11:0x7ff  0"),
            json!({"tetra_network_time": {"utc": utc, "local_time_offset_minutes": minutes}}),
        );
    }
    let reserved = json!({"local_time_offset_name": "reserved", "local_time_offset_minutes": null});
    down("3:2 16:0 2:0 1  1 24:0 0 6:57 6:24 11:0x7ff  0", json!({"tetra_network_time": reserved}));
}

#[test]
fn a_missing_neighbour_leaves_the_others() {
    let tree = parse(&MLE, Downlink, &spell("3:5 3:2 16:0 2:0 1 0 1 3:2  5:1 2:2 1 2:1 12:1525 0"));
    assert_holds(
        &tree.to_json()["mle"],
        &json!({"neighbour_cell_information_for_ca": [{"main_carrier_number": 1525}]}),
    );
    assert_eq!(tree.notes()[0].code, crate::Code::Truncated);
}

#[test]
fn network_broadcast_extension() {
    let class = json!({"channel_class_identifier": 3, "bs_transmit_power_relative_to_main_carrier_db": -2.0,
        "channel_characteristics": {"modulation_mode_name": "QAM", "bandwidth_name": "50 kHz",
            "maximum_ms_transmit_power_dbm": 30.0, "minimum_rx_access_level_dbm": -110.0}});
    let irregular = json!({"channel_identifier": 9, "carrier_number": 1600, "uplink_hz": 440_006_250,
        "carrier_number_extension": {"frequency_band": 4, "reverse_operation": 1}});
    down(
        &format!("3:3 1  1 4:1 {CLASS}  1 5:1 5:7 {CLASS}  1 5:1 {IRREGULAR}  1 6:1 5:8 {IRREGULAR}  0 0"),
        json!({"pdu": "D-NWRK-BROADCAST-EXTENSION", "channel_class": [class], "irregular_channel_detail": [irregular],
            "neighbour_cell_channel_class_for_ca": [{"cell_identifier_ca": 7, "channel_class": class}],
            "neighbour_cell_irregular_channel_detail_for_ca":
                [{"cell_identifier_ca": 8, "irregular_channel_detail": irregular}]}),
    );
}

#[test]
fn network_broadcast_for_direct_access() {
    let neighbour = "8:5 10000000 1 0 2:0 1 010 12:1700 3:2 3:3 1 \
                     1 10:0x100 1 10:1 1 14:2 1 14:3 1 8:44 1 3:1 1 4:0 1 16:1 1 0011000 1 010 1 6:9 0 0 0";
    down(
        &format!(
            "3:7 4:0 000 1  0  1 8:4  1 16:0x1234  1 001  1 24:0 0 6:0 6:26 11:0x7ff  1 5:1 2:0 0 2:0 12:1525 0 \
             1 3:1 {neighbour}  1 4:1 {CLASS}  1 5:1 8:5 {CLASS}  1 5:1 {IRREGULAR}  1 6:1 8:6 {IRREGULAR}  0 0"
        ),
        json!({"pdu": "D-NWRK-BROADCAST-DA", "cell_identifier_da": 4, "cell_load_da": {"control_channel_sds_load": 1},
            "tetra_network_time": {"year": 26}, "neighbour_cell_information_for_ca": [{"main_carrier_number": 1525}],
            "neighbour_cell_information_for_da": [{"cell_reselection_types_supported_da": {"forward_registration": 1},
                "cell_load_da": {"pdch_load": 1}, "main_carrier_number": 1700, "bandwidth_name": "150 kHz",
                "location_area": 3, "local_cell_identifier_da": 44, "security_parameters": {"security_class_1": 1},
                "tdma_frame_offset": 9, "downlink_hz": 442_562_500}],
            "neighbour_cell_channel_class_for_da": [{"cell_identifier_da": 5}],
            "neighbour_cell_irregular_channel_detail_for_da": [{"cell_identifier_da": 6}]}),
    );
}

#[test]
fn network_broadcast_remove() {
    down(
        "3:7 4:1 1  1 5:2 5:3 1 5:4 0 4:1 4:2 5:2 5:10 5:11  1 8:1 8:100 1  1 4:0 5:1 5:12  0 0 0 0",
        json!({"pdu": "D-NWRK-BROADCAST-REMOVE", "removal_data_for_da_cell": [{"cell_identifier_da": 100}],
            "removal_data_for_ca_cell": [{"cell_identifier_ca": 3, "remove_cell_or_channels_name": "the cell"},
                {"channel_class_identifier": [2], "channel_identifier": [10, 11]}],
            "removal_data_for_serving_cell": {"channel_identifier": [12]}}),
    );
}

#[test]
fn changing_cell_with_and_without_an_sdu() {
    up("3:0 1 1 5:17", json!({"pdu": "U-PREPARE", "cell_identifier_ca": 17}));
    down("3:0 2:1 0", json!({"pdu": "D-NEW-CELL", "channel_command_valid_name": "change channel now"}));
    let carrying = [
        (Uplink, "3:0 0  4:2 3:0 0 0 0", "U-PREPARE", "U-LOCATION-UPDATE-DEMAND"),
        (Uplink, "3:1 1 1 8:100  4:5 4:0 14:9 0", "U-PREPARE-DA", "U-OTAR-CCK-DEMAND"),
        (Downlink, "3:0 2:0 0  4:5 3:0 0", "D-NEW-CELL", "D-LOCATION-UPDATE-ACCEPT"),
        (Downlink, "3:1 2:2 0  4:7 3:0 5:3 0 0", "D-PREPARE-FAIL", "D-LOCATION-UPDATE-REJECT"),
    ];
    for (direction, rows, name, carried) in carrying {
        vector(&MLE, direction, &format!("3:5 {rows}"), json!({"name": name, "mm": {"pdu": carried}}));
    }
}

#[test]
fn restoring_a_call() {
    vector(
        &MLE,
        Uplink,
        "3:5 3:4 1 1 10:262 1 14:7 1 14:300  5:14 14:77 0 2:1 24:5001 0",
        json!({"mle": {"pdu": "U-RESTORE", "mcc": 262, "mnc": 7, "location_area": 300},
            "cmce": {"call_identifier": 77}}),
    );
    let expected = json!({"name": "D-RESTORE-ACK", "cmce": {"pdu": "D-CALL-RESTORE", "call_identifier": 77}});
    vector(&MLE, Downlink, "3:5 3:4 0  5:14 14:77 2:3 0 0 0", expected);
    down("3:5 2:3 0", json!({"pdu": "D-RESTORE-FAIL", "fail_cause": 3}));
}

#[test]
fn replacing_a_channel() {
    up(
        "3:6 3:2 1  1 3:1 4:2 4:3  1 3:0 5:20  0",
        json!({"pdu": "U-CHANNEL-REQUEST", "reason_for_the_channel_request": 2, "channel_class_identifier": [2, 3],
            "channel_identifier": [20]}),
    );
    for (delay, seconds) in
        [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0, 120.0, 300.0].iter().enumerate()
    {
        let mle = json!({"pdu": "D-CHANNEL-RESPONSE", "channel_request_retry_delay_seconds": seconds});
        down(&format!("3:6 1 3:2 4:{delay} 0"), mle);
    }
}

#[test]
fn channel_advice() {
    up(
        "3:3 2:1 4:1 4:5 0 1 1 3:6",
        json!({"pdu": "U-CHANNEL-CLASS-ADVICE", "channel_class_identifier": [1, 5], "data_priority": 6}),
    );
    vector(
        &MLE,
        Uplink,
        "3:5 3:2 2:0 5:30 1 3:1 0  4:1 0",
        json!({"mle": {"pdu": "U-IRREGULAR-CHANNEL-ADVICE", "channel_identifier": [30],
                "sdu_protocol_discriminator": 1},
            "mm": {"pdu": "U-ITSI-DETACH"}}),
    );
}
