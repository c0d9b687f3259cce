//! One vector for each broadcast PDU, and when broadcasts are reported.

use serde_json::json;

use super::vectors::vector;
use super::*;

use Direction::{Downlink, Uplink};

const MAIN_CARRIER: &str = "12:2795 4:4 2:1 3:0 0 2:1 3:5 4:3 4:7 4:3";
const CLASS_3: &str = "1 1 1 1 0 1 2:2 2:3 1 2:0 1 0 1 0 1 0 0";

#[test]
fn sysinfo_gives_frequencies_and_the_security_class() {
    let mac = json!({
        "downlink_hz": 469_881_250, "uplink_hz": 459_881_250, "ms_txpwr_max_cell_dbm": 35.0,
        "rxlev_access_min_dbm": -110.0, "access_parameter_dbm": -39.0, "radio_downlink_timeout_timeslots": 432.0,
        "cck_identifier_or_sck_version_number": 9, "security_class": 3,
        "extended_services_broadcast": {
            "security_information": {"linked_gck_crypto_periods": 1, "short_gck_vn": 2},
            "gck_supported": 1, "qos_negotiation_supported": 1, "d8psk_service": 0,
        },
    });
    let expected = json!({"name": "SYSINFO", "mac": mac, "mle": {"location_area": 1234}});
    vector("BNCH", Downlink, &sysinfo(&format!("1 16:9 2:3 {CLASS_3}"), ENCRYPTING_CELL), 124, expected);

    let class_2 = "0 16:7 2:3 0 0 0 5:17 2:1 0 2:1 1 0 1 0 3:0";
    let services = json!({"security_information": {"sckn": 17}, "qam_100_khz_service": 1});
    let mac = json!({"hyperframe_number": 7, "security_class": 2, "extended_services_broadcast": services});
    vector("BNCH", Downlink, &sysinfo(class_2, ENCRYPTING_CELL), 124, json!({"mac": mac}));
    vector("BNCH", Downlink, &sysinfo(class_2, CLEAR_CELL), 124, json!({"mac": {"security_class": 1}}));

    let mac = json!({"ts_common_frames": "100000000000000001", "security_class": null});
    vector("SCH-P8/HD", Downlink, &sysinfo("0 16:7 2:1 1 16:0 1 00 28:0", ENCRYPTING_CELL), 152, json!({"mac": mac}));
}

#[test]
fn sysinfo_q() {
    let rows = format!("10 00 {MAIN_CARRIER} 16:9 {DEFAULT_ACCESS} {CLASS_3} 39:0 2:3 2:1 1 14:12 16:1 {CLEAR_CELL}");
    let mac = json!({"main_carrier": 2795, "default_definition_for_access_code_a": {"imm": 8, "wt": 5}});
    vector("BNCH-Q", Downlink, &rows, 185, json!({"name": "SYSINFO-Q", "mac": mac, "mle": {"location_area": 12}}));
}

#[test]
fn sysinfo_da_in_both_modulations() {
    let rows = |radio: &str, access: &str| {
        let services = "0 1 0 5:0 2:1 0 2:0 1 0 1 0 0 0 0 3:2 4:3 1 0 1 0 8:0";
        format!("10 10 3:2 12:1000 4:4 2:0 3:0 1 0 2:1 {radio} 16:7 16:9 {access} {services} 9:0 14:12 24:0")
    };
    let mut mac = json!({
        "downlink_hz": 425_037_500, "uplink_hz": 435_037_500, "number_of_slots_used_for_mcch_q_name": "2 slots",
        "hyperframe_number": 7, "extended_da_services_broadcast": {"dqpsk_packet_data_service_supported": 1},
        "bs_link_imbalance_db": -12.5, "enhanced_energy_economy_available": 1,
    });
    vector("SCH/F", Downlink, &rows("15:0", "20:0"), 185, json!({"name": "SYSINFO-DA", "mac": mac}));
    mac["access_parameter"] = 7.into();
    vector("BNCH-Q", Downlink, &rows("3:5 4:3 4:7 4:3", DEFAULT_ACCESS), 185, json!({"mac": mac}));
}

fn sync(slot_number: &str, load: u8) -> String {
    format!("4:3 6:17 {slot_number} 2:2 3:4 1 0 0 10:901 14:9999 2:3 2:{load} 1")
}

#[test]
fn sync_and_sync_da() {
    let mac = json!({
        "colour_code": 17, "timeslot_number_name": "timeslot 3", "frame_number": 18, "multiframe_number": 60,
        "sharing_mode_name": "MCCH sharing", "ts_reserved_frames_name": "6 frames", "u_plane_dtx": 1,
    });
    vector("BSCH", Downlink, &sync("2:2 5:18 6:60", 0), 60, json!({"name": "SYNC", "mac": mac, "mle": {"mnc": 9999}}));

    let rows = |carrier| format!("4:3 6:17 2:0 5:1 6:2 3:1 {carrier} 3:5 4:3 101 0100 000 0 10:901 14:9999 30:0");
    let mac = json!({
        "downlink_hz": 425_012_500, "security_parameters": {"security_class_2_or_3": 1},
        "extended_services_broadcast": {"qam_50_khz_service": 1},
    });
    vector("BSCH-Q", Downlink, &rows("0 12:1000 4:4 2:0"), 117, json!({"name": "SYNC-DA", "mac": mac}));
    vector("BSCH-Q", Downlink, &rows("1 14:12 4:0"), 117, json!({"mac": {"location_area": 12}, "mle": {"mcc": 901}}));
}

#[test]
fn access_define() {
    let mac = json!({"access_code_name": "C", "imm": 15, "wt": 4, "nu": 3, "timeslot_pointer": 8, "gssi": 5001});
    vector("SCH/HD", Downlink, "10 01 1 2:2 4:15 4:4 4:3 1 4:8 3:6 2:2 24:5001 100", 56, json!({"mac": mac}));
    let mac = json!({"minimum_pdu_priority": 6, "subscriber_class": {"class_1": 1, "class_2": 0}});
    vector("STCH", Downlink, "10 01 1 2:2 4:15 4:4 4:3 1 4:8 3:6 2:1 16:0x8000 100", 48, json!({"mac": mac}));
}

#[test]
fn access_assign_depends_on_the_frame() {
    let mac = json!({"access_field_1": {"base_frame_length": 9}, "access_field_2": {"access_code_name": "B"}});
    vector("AACH", Downlink, "2:0 2:0 4:9 2:1 4:2", 14, json!({"name": "ACCESS-ASSIGN", "mac": mac}));
    vector("AACH-18", Downlink, "2:2 2:0 4:9 2:1 4:2", 14, json!({"mac": mac}));
    let mac = json!({"downlink_usage_marker": 9, "access_field": {"base_frame_length_name": "ongoing frame"}});
    vector("AACH", Downlink, "2:2 6:9 2:1 4:2", 14, json!({"mac": mac}));
    vector("AACH-Q", Downlink, "0 2:3 6:9 6:0", 15, json!({"mac": {"uplink_usage_marker_name": "unallocated"}}));
    vector("AACH-Q-18", Downlink, "0 2:3 6:9 6:0", 15, json!({"mac": {"traffic_usage_marker": 9}}));

    let blocks = [17, 18].map(|frame| half(at(frame, 2), Channel::Aach, SlotPart::Whole, "2:3 6:9 6:0"));
    let pdus = dissect_with(Dissector::new().all(true), &blocks);
    assert!(pdus[0].tree.get("mac.downlink_usage_marker").is_some());
    assert!(pdus[1].tree.get("mac.traffic_usage_marker").is_some());
}

#[test]
fn qam_slotinfo() {
    vector("SICH-Q/D", Downlink, "5:15", 5, json!({"mac": {"slot_format_name": "frequency correction burst"}}));
    vector("SICH-Q/U", Uplink, "5:4", 5, json!({"mac": {"slot_format_name": "64-QAM, rate 2/3"}}));
}

#[test]
fn broadcasts_appear_when_their_content_changes() {
    let sync = |slot, number, load| half(slot, Channel::Bsch, SlotPart::First, &sync(number, load));
    assert_gives(&[sync(0, "2:0 5:1 6:1", 0), sync(7, "2:3 5:2 6:1", 0), sync(8, "2:0 5:3 6:1", 2)], &["SYNC"; 2]);

    let access = format!("2:2 {DEFAULT_ACCESS}");
    let services = format!("2:3 {CLASS_3}");
    let turns = [
        ("0 16:7", &access, true),
        ("0 16:7", &services, true),
        ("0 16:8", &access, false),
        ("1 16:5", &services, true),
        ("0 16:9", &services, false),
        ("1 16:5", &access, false),
        ("1 16:6", &access, true),
    ];
    let mut dissector = Dissector::new();
    for (slot, (counter, optional, is_news)) in (0..).zip(turns) {
        let rows = sysinfo(&format!("{counter} {optional}"), ENCRYPTING_CELL);
        let mut pdus = Vec::new();
        dissector.push(&half(slot, Channel::Bnch, SlotPart::Second, &rows), &mut pdus);
        assert_eq!(pdus.len(), usize::from(is_news), "in slot {slot}");
    }
    assert_gives(&[bnch(0, CLEAR_CELL), bnch(1, CLEAR_CELL), bnch(2, ENCRYPTING_CELL)], &["SYSINFO"; 2]);

    let define = |code, tries| format!("10 01 0 2:{code} 4:15 4:4 4:{tries} 0 4:0 3:0 2:1 16:1 100 ");
    let release = resource(7, &format!("{HEAD} {TAIL}"));
    let blocks = [down(0, &(define(0, 3) + &define(1, 3))), down(4, &(define(0, 3) + &define(1, 4) + &release))];
    assert_gives(&blocks, &["ACCESS-DEFINE", "ACCESS-DEFINE", "ACCESS-DEFINE", "D-RELEASE 7"]);
}
