//! Vectors written out from the tables of clause 16.9 and annex E.1.3.

use serde_json::{Value, json};

use super::MM;
use crate::Code;
use crate::Direction::{Downlink, Uplink};
use crate::testing::{parse, spell, vector};

/// A proprietary element of owner 1 as the last element of a PDU.
pub(super) const PROPRIETARY: &str = "1 4:15 11:11 8:1 101  0";

#[track_caller]
pub(super) fn down(rows: &str, mm: Value) {
    vector(&MM, Downlink, rows, json!({"mm": mm}));
}

#[track_caller]
pub(super) fn up(rows: &str, mm: Value) {
    vector(&MM, Uplink, rows, json!({"mm": mm}));
}

#[test]
fn location_update_accept_as_in_table_e_11() {
    down(
        "4:5 3:3 1  0 0 1 16:0x8000 0 0  1 4:2 11:42 6:2 3:1 14:10 0 3:7 14:11 0 \
         1 4:5 11:55 1 0 1 1 4:7 11:35 6:1 1 2:3 2:0 24:5001 0  0",
        json!({"pdu": "D-LOCATION-UPDATE-ACCEPT", "location_update_accept_type_name": "ITSI attach",
            "subscriber_class": {"class_1": 1},
            "new_registered_area": [{"la_timer_name": "30 minutes", "location_area": 10}, {"location_area": 11}],
            "group_identity_location_accept": {"group_identity_accept_reject": 1,
                "group_identity_downlink": [{"group_identity_detachment_downlink_name": "permanent", "gssi": 5001}]}}),
    );
}

#[test]
fn location_update_accept_with_the_other_elements() {
    down(
        &format!(
            "4:5 3:1 1  1 24:77  1 10:262 14:1  0  1 3:2 5:18 6:60  1 4:11 2:3  1 4:1 11:2 2:1 \
             1 4:2 11:50 6:1 3:0 14:10 1 1 10:204 1 14:9  {PROPRIETARY}"
        ),
        json!({"ssi": 77, "address_extension": {"mcc": 262, "mnc": 1}, "default_group_attachment_lifetime": 1,
            "energy_saving_information": {"energy_saving_mode": 2, "frame_number": 18, "multiframe_number": 60},
            "scch_information_and_distribution_on_18th_frame":
                {"scch_information": 11, "distribution_on_18th_frame_name": "timeslot 4"},
            "new_registered_area": [{"lacc": 204, "lanc": 9}],
            "proprietary": {"proprietary_element_owner": 1, "proprietary_information": "101"}}),
    );
}

#[test]
fn location_update_demand_as_in_tables_e_13_and_e_14() {
    up(
        "4:2 3:3 1 0 1  1 10010010 10010011 3:2 1 0 0 1 0  1 3:4  1 14:321 0  0 0  0",
        json!({"pdu": "U-LOCATION-UPDATE-DEMAND", "request_to_append_la": 1, "energy_saving_mode": 4,
            "la_information": {"location_area": 321},
            "class_of_ms": {"frequency_simplex_duplex": 1, "voice": 1, "end_to_end_encryption_name": "supported",
                "tetra_packet_data": 1, "dck_air_interface_encryption": 1, "original_advanced_link": 1,
                "minimum_mode": 0, "authentication": 1, "sck_air_interface_encryption": 1, "common_scch": 1,
                "tetra_air_interface_standard_version_number": 2, "extended_advanced_links": 1, "d8psk": 0}}),
    );
    up(
        "4:2 3:0 0 0 1  0 0 0 0 0  1 4:3 11:86 0 1 1 1 4:8 11:66 6:2 0 3:4 2:0 24:1 0 3:0 2:0 24:2 0  0",
        json!({"group_identity_location_demand": {"group_identity_attach_detach_mode": 1,
            "group_identity_uplink": [{"class_of_usage_name": "class 5", "gssi": 1}, {"gssi": 2}]}}),
    );
}

#[test]
fn location_update_demand_with_extended_capabilities() {
    up(
        "4:2 3:1 0 0 1  0 0 0 1 24:77 1 10:262 14:1  1 4:4 11:1 0 \
         1 4:11 11:43 1 3:1 1 0 0 1 10:0 1 1 3:2 1 1001 6:0 1 0 0000000  0",
        json!({"ssi": 77, "address_extension": {"mcc": 262}, "group_report_response": 0,
            "extended_capabilities": {"air_to_ground": 1, "pi_4_dqpsk_packet_data": 1, "da_capability": 1,
                "qam_capabilities": {"maximum_downlink_qam_modulation_level_name": "64-QAM",
                    "qam_in_150_khz_bandwidth": 1, "multislot_single_slot_for_qam_name": "single slot"}}}),
    );
    up(
        "4:2 3:0 0 0 1  0 0 0 0 0  1 4:11 11:19 0 3:0 00 1 0 10:0 0  0",
        json!({"extended_capabilities": {"part_time_reception": null, "ca_capability": 1}}),
    );
}

#[test]
fn location_update_command_with_cell_type_lists() {
    down(
        "4:6 1 0 1  1 10:262 14:1  1 4:13 11:19 0 4:10 3:1 3:0 4:1 3:1 0  0",
        json!({"pdu": "D-LOCATION-UPDATE-COMMAND", "group_identity_report": 1, "address_extension": {"mnc": 1},
            "cell_type_control": {"required_cell_type_list_control_name": "unordered", "required_cell_type": [1, 0],
                "preferred_cell_type": [1]}}),
    );
}

#[test]
fn location_update_reject_proceeding_and_detach() {
    down(
        "4:7 3:3 5:18 1 4:0 0 5:30 1  1 10:262 14:1  1 4:13 11:2 1 0  0",
        json!({"pdu": "D-LOCATION-UPDATE-REJECT", "reject_cause_name": "ciphering required",
            "ciphering_parameters": {"sckn": 30}, "cell_type_control": {"revert_to_user_application_setting": 1}}),
    );
    down(
        &format!("4:9 24:8000001 10:204 14:5 1 {PROPRIETARY}"),
        json!({"pdu": "D-LOCATION-UPDATE-PROCEEDING", "ssi": 8000001, "address_extension": {"mcc": 204, "mnc": 5}}),
    );
    up(&format!("4:1 1 1 10:204 14:5 {PROPRIETARY}"), json!({"pdu": "U-ITSI-DETACH", "address_extension": {"mnc": 5}}));
}

#[test]
fn groups_attached_by_the_network_as_in_table_e_9() {
    down(
        "4:10 0 1 0 1  1 4:7 11:67 6:2  0 2:3 3:4 2:0 24:5001  1 2:1 2:0 24:5002  0",
        json!({"pdu": "D-ATTACH-DETACH-GROUP-IDENTITY", "group_identity_acknowledgement_request": 1,
            "group_identity_downlink": [
                {"group_identity_attachment": {"group_identity_attachment_lifetime": 3, "class_of_usage": 4},
                    "gssi": 5001},
                {"group_identity_detachment_downlink": 1, "gssi": 5002}]}),
    );
    up(
        "4:8 1 1  1 4:8 11:35 6:1 1 2:3 2:0 24:5001  0",
        json!({"pdu": "U-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT", "group_identity_acknowledgement_type": 1,
            "group_identity_uplink": [{"group_identity_detachment_uplink_name": "capacity exceeded", "gssi": 5001}]}),
    );
}

#[test]
fn groups_attached_by_the_radio_with_every_kind_of_address() {
    up(
        "4:7 0 1 1  1 4:4 11:1 0  1 4:8 11:90 6:2  0 3:1 2:1 24:5001 10:204 14:5  0 3:1 2:2 24:900  0",
        json!({"pdu": "U-ATTACH-DETACH-GROUP-IDENTITY", "group_identity_attach_detach_mode": 1,
            "group_identity_uplink": [{"gssi": 5001, "address_extension": {"mcc": 204}},
                {"gssi": null, "v_gssi": 900}]}),
    );
    down(
        "4:11 0 0 1  1 4:7 11:86 6:1 0 2:0 3:1 2:3 24:5001 10:204 14:5 24:900  0",
        json!({"pdu": "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT",
            "group_identity_downlink": [{"gssi": 5001, "address_extension": {"mnc": 5}, "v_gssi": 900}]}),
    );
}

#[test]
fn elements_may_come_in_the_order_of_the_table() {
    let tree = parse(&MM, Downlink, &spell("4:10 0 0 0 1  1 4:15 11:8 8:1  1 4:4 11:1 0  0"));
    assert_eq!((tree.notes(), &tree.to_json()["mm"]["group_report_response"]), (&[][..], &json!(0)));
}

#[test]
fn the_width_of_a_refused_sub_type_follows_from_the_type() {
    down(
        "4:15 4:3 1  1 6:7  1 8:5 10110  0",
        json!({"pdu": "MM-PDU-FUNCTION-NOT-SUPPORTED", "not_supported_pdu_type_name": "U-MM-STATUS",
            "not_supported_sub_pdu_type": 7, "received_pdu_contents": "10110"}),
    );
    down("4:15 4:0 1 1 2:3 0 0", json!({"not_supported_sub_pdu_type": 3}));
    up("4:15 4:0 1 1 4:13 0 0", json!({"not_supported_pdu_type_name": "D-OTAR", "not_supported_sub_pdu_type": 13}));
    assert_eq!(parse(&MM, Uplink, &spell("4:15 4:5 1 1 1010 0 0")).notes()[0].code, Code::UnknownLayout);
}
