//! Vectors written out from the tables of EN 300 392-7 annex A.

use serde_json::json;

use crate::Direction::Downlink;
use crate::protocols::tetra::mm::MM;
use crate::protocols::tetra::mm::tests::{PROPRIETARY, down, up};
use crate::testing::{assert_holds, parse, spell};

const CHALLENGE: &str = "40:0x0123456789 40:0xabcdef0123";
const SEED: &str = "40:0xfedcba9876 40:0x5432100011";
const RESPONSE: &str = "32:0xc001d00d";
const SEALED: &str = "60:0x111222333444555 60:0x666777888999aaa";
const TEI: &str = "24:0x00012a 8:0x0b 24:0x34c567 4:0";
/// The O-bit, an address extension and the M-bit.
const ABROAD: &str = "1 1 10:204 14:5 0";

fn opaque(rows: &str) -> String {
    spell(rows).to_string()
}

#[test]
fn authentication_begun_by_the_network() {
    down(
        &format!("4:1 2:0 {CHALLENGE} {SEED} 1 {PROPRIETARY}"),
        json!({"pdu": "D-AUTHENTICATION-DEMAND", "random_challenge": opaque(CHALLENGE), "random_seed": opaque(SEED)}),
    );
    up(
        &format!("4:0 2:1 {RESPONSE} 1 {CHALLENGE} 0"),
        json!({"pdu": "U-AUTHENTICATION-RESPONSE", "response_value": opaque(RESPONSE),
            "random_challenge": opaque(CHALLENGE)}),
    );
    down(
        &format!("4:1 2:2 1 1 {RESPONSE} 0"),
        json!({"pdu": "D-AUTHENTICATION-RESULT", "authentication_result": 1, "response_value": opaque(RESPONSE)}),
    );
    up("4:0 2:2 0 0 0", json!({"pdu": "U-AUTHENTICATION-RESULT", "authentication_result_name": "failed"}));
    up("4:0 2:3 3:0 0", json!({"pdu": "U-AUTHENTICATION-REJECT", "authentication_reject_reason": 0}));
}

#[test]
fn authentication_begun_by_the_radio() {
    up(
        &format!("4:0 2:0 {CHALLENGE} 0"),
        json!({"pdu": "U-AUTHENTICATION-DEMAND", "random_challenge": opaque(CHALLENGE)}),
    );
    down(
        &format!("4:1 2:1 {SEED} {RESPONSE} 1 {CHALLENGE} 0"),
        json!({"pdu": "D-AUTHENTICATION-RESPONSE", "random_seed": opaque(SEED), "response_value": opaque(RESPONSE)}),
    );
    down("4:1 2:3 3:0 0", json!({"pdu": "D-AUTHENTICATION-REJECT"}));
}

#[test]
fn security_within_registration() {
    up(
        &format!("4:2 3:3 0 1 4:1 1 1 0 1 0 0 1  0 0 0 0 0  1 4:9 11:83 1 1 1 {CHALLENGE}  0"),
        json!({"ciphering_parameters": {"ksg_number_name": "TEA2", "security_class_name": "class 3", "tm_sck_otar": 1,
                "sdmo_and_dm_sck_otar": 0, "gck_encryption_otar": 1, "sckn": null},
            "authentication_uplink": {"ck_request_flag": 1, "random_challenge": opaque(CHALLENGE)}}),
    );
    let sck = format!("1 16:9 5:30 16:2 {SEALED} 1 5:31 16:3 {SEALED}");
    let cck = format!("16:500 0 {SEALED} 2:0 0");
    down(
        &format!(
            "4:5 3:3 1 0 0 0 0 0  1 4:3 11:6 1 0 1 0 1 0  1 4:10 11:445 1 1 1 1 {sck} 1 {cck} \
             1 4:12 11:87 6:1 5:2 24:5001 24:5002 1 17:12 1 4:2 5:3  0"
        ),
        json!({"security_downlink": {"model_number_information_request_flag": 1, "hw_sw_version_request_flag": 0},
            "authentication_downlink": {"tei_request_flag": 1, "ck_provision_information": {
                "sck_information": {"gsko_vn": 9, "sckn": 30, "future_sck_vn": 3}, "cck_information": {"cck_id": 500}}},
            "group_identity_security_related_information":
                [{"gssi": [5001, 5002], "gck_select_number": 12, "sck_subset_number": 3}]}),
    );
}

#[test]
fn common_cipher_keys() {
    up("4:5 4:0 14:321 0", json!({"pdu": "U-OTAR-CCK-DEMAND", "location_area": 321}));
    let areas = [
        ("2:1 4:2 14:5 14:6", json!({"location_area_list": {"location_area": [5, 6]}})),
        ("2:2 14:240 14:16", json!({"location_area_bit_mask": 240, "location_area_selector": 16})),
        (
            "2:3 14:5 14:9",
            json!({"location_area_range": {"low_location_area_value": 5, "high_location_area_value": 9}}),
        ),
    ];
    for (rows, expected) in areas {
        down(
            &format!("4:0 4:0 1 16:500 0 {SEALED} {rows} 1 {SEALED} 0"),
            json!({"pdu": "D-OTAR-CCK-PROVIDE", "cck_information": {"cck_id": 500, "sealed_cck": opaque(SEALED),
                "cck_location_area_information": expected, "future_sealed_cck": opaque(SEALED)}}),
        );
    }
    up("4:5 4:1 3:0 1 3:1 0", json!({"pdu": "U-OTAR-CCK-RESULT", "provision_result": 0, "future_provision_result": 1}));
    up("4:5 4:7 14:321 1 0", json!({"pdu": "U-OTAR-PREPARE", "location_area": 321, "cck_request_flag": 1}));
    down(
        &format!("4:0 4:7 0 1 16:7 1 {SEALED} 2:0 0 0"),
        json!({"pdu": "D-OTAR-NEWCELL", "dck_forwarding_result": 0,
            "cck_information": {"key_type_flag_name": "future"}}),
    );
}

#[test]
fn a_refused_common_cipher_key_is_named_and_keeps_its_bits() {
    let record = parse(&MM, Downlink, &spell("4:0 4:1 1010")).to_json();
    assert_holds(&record["mm"], &json!({"pdu": "D-OTAR-CCK-REJECT", "undecoded_bits": ["1010"]}));
}

#[test]
fn static_cipher_keys() {
    up(&format!("4:5 4:2 4:2 3:2 5:0 5:31 {ABROAD}"), json!({"pdu": "U-OTAR-SCK-DEMAND", "sckn_list": [0, 31]}));
    down(
        &format!("4:0 4:2 1 1 16:60 0 {SEED} 3:1 5:4 16:8 1 0 {SEALED} 4:2 3:3 {ABROAD}"),
        json!({"pdu": "D-OTAR-SCK-PROVIDE", "explicit_response": 1, "max_response_timer_value": 60,
            "random_seed_for_otar": opaque(SEED), "sck_key_and_identifier": [{"sckn": 4, "sck_vn": 8, "sck_use": 1}],
            "ksg_number_name": "TEA3", "otar_retry_interval_name": "4 hyperframes", "address_extension": {"mcc": 204}}),
    );
    up(
        &format!("4:5 4:3 3:2 5:4 3:4 16:7 5:5 3:0 {ABROAD}"),
        json!({"pdu": "U-OTAR-SCK-RESULT", "sck_number_and_result": [{"sckn": 4, "current_sck_vn": 7}, {"sckn": 5}]}),
    );
    down(
        &format!("4:0 4:3 3:1 3:1 5:9 3:0 {ABROAD}"),
        json!({"pdu": "D-OTAR-SCK-REJECT", "sck_rejected": [{"otar_reject_reason": 1, "sckn": 9}]}),
    );
}

#[test]
fn group_cipher_keys() {
    up(
        &format!("4:5 4:4 4:1 3:1 16:12 3:2 24:5001 24:5002 {ABROAD}"),
        json!({"pdu": "U-OTAR-GCK-DEMAND", "gckn_list": [12], "gssi_list": [5001, 5002]}),
    );
    down(
        &format!("4:0 4:4 0 0 16:0 1 16:9 3:1 16:12 16:2 {SEALED} 4:1 1 24:5001 3:7 {ABROAD}"),
        json!({"pdu": "D-OTAR-GCK-PROVIDE", "explicit_response": null, "gsko_vn": 9, "gssi": 5001,
            "gck_key_and_identifier": [{"gckn": 12, "gck_vn": 2, "sealed_gck": opaque(SEALED)}]}),
    );
    up(
        &format!("4:5 4:5 3:1 16:12 16:2 3:4 16:1 {ABROAD}"),
        json!({"pdu": "U-OTAR-GCK-RESULT", "gck_provision_result": [{"gck_data": {"gckn": 12}, "current_gck_vn": 1}]}),
    );
    down(
        &format!("4:0 4:5 3:2 3:0 0 16:12 3:2 1 24:5001 3:1 {ABROAD}"),
        json!({"pdu": "D-OTAR-GCK-REJECT", "gck_rejected": [{"gckn": 12}, {"otar_reject_reason": 2, "gssi": 5001}]}),
    );
}

#[test]
fn group_sealing_keys() {
    up(&format!("4:5 4:8 {ABROAD}"), json!({"pdu": "U-OTAR-GSKO-DEMAND", "address_extension": {"mnc": 5}}));
    down(
        &format!("4:0 4:8 {SEED} 16:9 {SEALED} 24:700 {ABROAD}"),
        json!({"pdu": "D-OTAR-GSKO-PROVIDE", "gsko_vn": 9, "sealed_gsko": opaque(SEALED), "gssi": 700}),
    );
    up(
        &format!("4:5 4:9 16:9 3:1 24:700 {ABROAD}"),
        json!({"pdu": "U-OTAR-GSKO-RESULT", "provision_result": 1, "gssi": 700}),
    );
    down(&format!("4:0 4:9 3:2 24:700 3:5 {ABROAD}"), json!({"pdu": "D-OTAR-GSKO-REJECT", "otar_retry_interval": 5}));
    down(&format!("4:0 4:12 24:700 {ABROAD}"), json!({"pdu": "D-OTAR-CMG-GTSI-PROVIDE", "gssi": 700}));
    up(&format!("4:5 4:12 24:700 {ABROAD}"), json!({"pdu": "U-OTAR-CMG-GTSI-RESULT", "gssi": 700}));
}

#[test]
fn key_association() {
    down(
        &format!("4:0 4:6 1 0 16:30 0 6:4 4:2 5:2 24:5001 24:5002 {ABROAD}"),
        json!({"pdu": "D-OTAR-KEY-ASSOCIATE-DEMAND", "sck_select_number": 4, "gssi_list": [5001, 5002]}),
    );
    down(
        "4:0 4:6 0 0 16:0 1 17:65536 5:31 24:5001 24:5999 0",
        json!({"gck_select_number_name": "none", "lowest_gssi": 5001, "highest_gssi": 5999}),
    );
    up(
        &format!("4:5 4:6 0 4:2 3:2 5:1 24:5002 {ABROAD}"),
        json!({"pdu": "U-OTAR-KEY-ASSOCIATE-STATUS", "sck_subset_grouping_type": 2, "gssi_list": [5002]}),
    );
}

#[test]
fn key_deletion() {
    down(
        &format!("4:0 4:10 3:1 5:2 5:3 5:4 {ABROAD}"),
        json!({"pdu": "D-OTAR-KEY-DELETE-DEMAND", "sckn_list": [3, 4]}),
    );
    down("4:0 4:10 3:2 4:1 5:2 0", json!({"sck_subset_grouping_type": 1, "sck_subset_number": 2}));
    down("4:0 4:10 3:4 4:1 16:12 0", json!({"gckn_list": [12]}));
    up(
        &format!("4:5 4:10 3:1 5:1 5:3 4:2 {ABROAD}"),
        json!({"pdu": "U-OTAR-KEY-DELETE-RESULT", "sckn_list": [3], "sck_subset_grouping_type": 2}),
    );
    up("4:5 4:10 3:6 16:9 0", json!({"gsko_vn": 9}));
    up("4:5 4:10 3:7 8:0 8:0 0", json!({"reject_reason_name": "invalid MNI"}));
}

#[test]
fn key_status() {
    down(&format!("4:0 4:11 1 1 16:5 3:3 16:12 {ABROAD}"), json!({"pdu": "D-OTAR-KEY-STATUS-DEMAND", "gckn": 12}));
    down("4:0 4:11 1 1 16:5 3:0 5:6 0", json!({"sckn": 6}));
    up(
        &format!("4:5 4:11 3:1 4:1 5:2 6:1 5:15 16:8 {ABROAD}"),
        json!({"pdu": "U-OTAR-KEY-STATUS-RESPONSE", "sck_subset_number": 2, "sck_data": [{"sckn": 15, "sck_vn": 8}]}),
    );
    up("4:5 4:11 3:4 5:1 16:12 16:2 0", json!({"gck_data": [{"gckn": 12, "gck_vn": 2}]}));
    up("4:5 4:11 3:5 2:2 16:8 16:9 0", json!({"gsko_vn_list": [8, 9]}));
    up("4:5 4:11 3:6 8:0 0", json!({"reject_reason": 0}));
}

#[test]
fn key_change() {
    down(
        "4:2 0 2:3 3:3 16:501 16:2 2:0 2:1 5:18 6:60 16:4000 0",
        json!({"pdu": "D-CK-CHANGE-DEMAND", "change_of_security_class_name": "to class 3", "cck_id": 501, "gck_vn": 2,
            "slot_number": 1, "frame_number": 18, "multiframe_number": 60, "hyperframe_number": 4000}),
    );
    down(
        "4:2 1 2:0 3:0 1 4:0 4:1 5:2 16:8 2:1 24:30 0 6:0 6:26 11:0x7ff 0",
        json!({"sck_subset_number": 2, "sck_vn": 8, "network_time": {"utc": "2026-01-01T00:01:00Z"}}),
    );
    down("4:2 0 2:0 3:2 4:1 16:12 16:2 2:3 0", json!({"gck_data": [{"gckn": 12}], "time_type": 3}));
    up("4:4 2:2 3:0 0 4:1 5:30 16:8 0", json!({"pdu": "U-CK-CHANGE-RESULT", "sck_data": [{"sckn": 30, "sck_vn": 8}]}));
    up("4:4 2:0 3:1 16:501 0", json!({"cck_id": 501}));
}

#[test]
fn direct_mode_key_activation() {
    down(
        "4:0 4:13 1 4:1 5:3 16:8 2:2 10:204 14:5 0",
        json!({"pdu": "D-DM-SCK-ACTIVATE-DEMAND", "sck_data": [{"sckn": 3}], "address_extension": {"mcc": 204}}),
    );
    up("4:5 4:13 4:0 4:1 5:2 16:8 10:204 14:5 0", json!({"pdu": "U-DM-SCK-ACTIVATE-RESULT", "sck_subset_number": 2}));
}

#[test]
fn disabling_and_enabling() {
    down(
        &format!("4:3 0 1 1 {TEI} 1 10:204 14:5 24:77 1 1 {CHALLENGE} {SEED} {PROPRIETARY}"),
        json!({"pdu": "D-DISABLE", "disabling_type_name": "permanent", "tei": {"final_assembly_code": 11}, "ssi": 77,
            "authentication_challenge": {"random_challenge": opaque(CHALLENGE), "random_seed": opaque(SEED)}}),
    );
    down("4:4 1 0 1 10:204 14:5 24:77 0", json!({"pdu": "D-ENABLE", "intent_confirm": 1, "tei": null, "ssi": 77}));
    up(
        &format!("4:11 2:2 2:1 3:0 1 1 10:204 14:5 1 24:77 1 {TEI} 0"),
        json!({"pdu": "U-DISABLE-STATUS", "equipment_status": 2, "subscription_status": 1, "tei": {"spare": 0}}),
    );
}

#[test]
fn equipment_details() {
    up(
        &format!("4:9 {TEI} 24:77 {ABROAD}"),
        json!({"pdu": "U-TEI-PROVIDE", "ssi": 77, "tei": {"type_approval_code": 0x12a, "final_assembly_code": 0x0b,
            "electronic_serial_number": 0x34c567, "digits": "00012A0B34C5670"}}),
    );
    up(
        &format!(
            "4:6 4:0 24:77 1 10:204 14:5 1 {TEI}  1 8:2 8:88 8:49  1 8:1 8:66  1 8:1 8:55 \
             1 4:2 4:0 4:9  1 8:1 8:33  1 0 0"
        ),
        json!({"pdu": "U-INFORMATION-PROVIDE", "model_number_information": "X1", "hw_version_information": "B",
            "sw_version_information": "7", "ksg_number_list_name": ["TEA1", "proprietary"],
            "additional_information": "!", "further_information_follows": 1}),
    );
}
