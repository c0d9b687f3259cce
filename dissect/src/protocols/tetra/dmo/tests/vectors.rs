use serde_json::{Value, json};

use super::super::{MESSAGE, NORMAL, NORMAL_VIA_GATEWAY, SYNC, dissect, encode};
use super::{ADDRESSES, OCCUPIED, SCH_S, filled};
use crate::testing::{assert_holds, spell, vector};
use crate::{Code, Direction};

#[track_caller]
fn message(name: &str, rows: &str, mut fields: Value) {
    fields["pdu"] = name.into();
    vector(&MESSAGE, Direction::Direct, rows, json!({"dmo": fields}));
}

#[test]
fn call_set_up() {
    let call = "3:3 1 2:0 1 0 4:6 4:0 2:3  1 0 1 2:0";
    let fields = json!({
        "power_class": 3, "power_control_flag": 1, "dual_watch_synchronization_flag": 1, "two_frequency_call_flag": 0,
        "circuit_mode_type_name": "TCH/2.4, depth 4", "priority_level_name": "emergency",
        "end_to_end_encryption_flag": 1, "call_type_flag_name": "individual", "external_source_flag": 1,
    });
    for (name, head) in [
        ("DM-SETUP", "5:8 101"),
        ("DM-SETUP-PRES", "5:9 000"),
        ("DM-CONNECT-ACK", "5:12 101"),
        ("DM-OCCUPIED", "5:13 101"),
    ] {
        message(name, &format!("{head} {call}"), fields.clone());
    }
    message("DM-CONNECT", "5:10 4:1 4:0 4:0", json!({"circuit_mode_type": 1}));
    message("DM-DISCONNECT", "5:11 4:5", json!({"disconnect_cause_name": "poor signal"}));
    message("DM-RELEASE", "5:14 4:15 5:9", json!({"release_cause": 15, "release_cause_extension": 9}));
}

#[test]
fn holding_the_channel() {
    let fields =
        json!({"reservation_seconds": 5.1, "requests_bitmap": 129, "timing_adjustment": 100, "cease_cause": 2});
    message("DM-TX-CEASED", "5:15 6:15 0 1 1 8:129 0 1 12:100 2:1 4:2", fields);
    message(
        "DM-RESERVED",
        "5:0 0 6:2 0 0 1 3:4 0 2:2 1 0",
        json!({"priority_level": 2, "dual_watch_synchronization_flag": 1}),
    );
    message("DM-RESERVED", "5:0 0 6:2 0 0 1 3:4 0 2:2", json!({"two_frequency_call_flag": null}));
    message("DM-SDS-OCCUPIED", "5:1 4:9 1 2:0", json!({"sds_time_remaining": 9, "sds_transaction_type": 1}));
}

#[test]
fn asking_for_the_channel() {
    message("DM-TIMING-REQUEST", "5:2 12:3671", json!({"timing_adjustment": 3671}));
    message("DM-TIMING-ACK", "5:3 1 1 12:7", json!({"timing_acceptance_flag": 1, "timing_adjustment": 7}));
    message("DM-TX-REQUEST", "5:16 0 2:1 000", json!({"priority_level": 1, "surplus_bits": "000"}));
    message("DM-TX-ACCEPT", "5:17 0", json!({"timing_change_announced": 0}));
    message("DM-PREEMPT", "5:18 2:1 1 12:5 1 4:1 2:2", json!({"perceived_channel_state": 1, "type_of_pre_emption": 1}));
    message("DM-PRE-ACCEPT", "5:19 0 1 4:0", json!({"new_call_pre_emption": 1, "type_of_pre_emption": 0}));
    message("DM-REJECT", "5:20 4:3", json!({"reject_cause_name": "short data not supported"}));
}

#[test]
fn identities_and_opaque_messages() {
    let fields = json!({"calling_party_mnc": 1234, "calling_party_ssi": 970_601, "external_subscriber_number": "+4*"});
    message("DM-INFO", "5:21 3:2 10:452 14:1234 24:970601 5:3 4:12 4:4 4:10", fields);
    message("DM-GATEWAY-MESSAGE", "5:25 5:1 0110", json!({"gateway_message_subtype_name": "DM-GCONNECT"}));
    message("DM-PROPRIETARY", "5:31 0110", json!({"message_data": "0110"}));
}

#[test]
fn short_data() {
    message("DM-SDS-UDATA", "5:22 4:0 0 2:0 0  0 4:4 16:32770", json!({"pre_coded_status": 32770}));
    let fields = json!({"calling_party_ssi": 9, "area_selection": 2, "user_defined_data_2": 0xcafe});
    message("DM-SDS-DATA", "5:23 4:0 0 2:0 0  1 4:3 10:1 14:1 24:9 4:2 4:1 32:0xcafe", fields);
    message("DM-SDS-ACK", "5:24 0 4:1 4:0 16:7", json!({"acknowledgement_type": 1, "user_defined_data_1": 7}));
    let text = "5:22 4:0 0 2:0 0  0 4:3 11:32 8:2 0 7:1 8:0x48 8:0x69";
    vector(&MESSAGE, Direction::Direct, text, json!({"sds": {"protocol_identifier": 2, "text": "Hi"}}));
}

#[test]
fn a_wrong_check_sequence_keeps_the_content_from_being_read() {
    let record = json!({
        "dmo": {"pdu": "DM-SDS-UDATA", "fcs_flag": 1, "short_data_type_identifier": 3},
        "sds": {"protocol_identifier": 2, "text_coding_scheme": 1, "text": "Hi"},
    });
    let bits = encode(&record).unwrap();
    let sdu = spell("0 4:3 11:32 8:2 0 7:1 8:0x48 8:0x69");
    let good = dissect(bits.clone()).to_json();
    assert_holds(&good, &json!({"dmo": {"fcs": crate::protocols::frame_check::compute(&sdu, 0..48)}, "expert": null}));
    let damaged = dissect(bits.iter().enumerate().map(|(index, bit)| bit ^ (index == 50)).collect());
    assert_eq!((damaged.notes()[0].code, damaged.get("sds.text")), (Code::FcsMismatch, None));
}

#[test]
fn a_synchronisation_burst_is_read_and_filled() {
    let bits = filled(&format!("{SCH_S} 10:0 1 0 2:1 {ADDRESSES} {OCCUPIED}"), 184);
    let record = dissect(bits.clone()).to_json();
    let fields = json!({
        "mac_pdu": "DMAC-SYNC", "slot_number": 3, "frame_number": 12, "frame_countdown": 1, "destination_address": 5001,
        "source_address": 77, "mcc": 262, "mnc": 1234, "pdu": "DM-OCCUPIED", "fill_bits": "100",
    });
    assert_holds(&record, &json!({"dmo": fields, "expert": null}));
    assert_eq!(encode(&record), Ok(bits));
}

#[test]
fn through_a_gateway_only_a_true_address_brings_its_network() {
    let sync = "4:13 2:0 2:3 1 1 2:2 2:0 5:1 2:0 39:0 10:600 0 0 2:0";
    let expected = json!({"master_slave_link_flag": 1, "gateway_address": 600, "mnc": null, "pdu": "DM-TX-ACCEPT"});
    vector(&SYNC, Direction::Direct, &format!("{sync} 2:1 24:5 2:2 5:17 0"), json!({"dmo": expected}));
    let data = "00 0 0 0 0 2:0 2:0 2:1 24:5 2:0 24:6 10:1 14:2 5:17 0";
    vector(&NORMAL_VIA_GATEWAY, Direction::Direct, data, json!({"dmo": {"source_address": 6, "mnc": 2}}));
}

#[test]
fn encryption_hides_what_its_class_says() {
    let read = |state: u8| {
        let sync = format!("4:13 2:0 2:0 2:0 2:0 2:0 5:1 2:{state} 29:12345 0 4:1 5:17 10:0 1 0 2:0");
        let tree = dissect(filled(&format!("{sync} {ADDRESSES} {OCCUPIED}"), 184));
        assert_eq!(tree.notes().iter().map(|note| note.code).collect::<Vec<_>>(), [Code::Encrypted]);
        tree.to_json()["dmo"].clone()
    };
    let sdu = json!({"destination_address": 5001, "power_class": 4, "call_type_flag": null, "encrypted_bits": "01000"});
    assert_holds(&read(2), &sdu);
    assert_holds(&read(3), &json!({"destination_address": null, "source_address": 77, "pdu": "DM-OCCUPIED"}));
    assert_holds(&read(1), &json!({"encryption_key_number": 17, "source_address": null, "pdu": null}));
}

#[test]
fn presence_signals() {
    let second = "10:600 10:262 14:1234 2:3 6:0 3:4 0 4:2 36:0 36:1 2:0";
    let repeater = "4:13 2:1 2:1 0 2:0 1 2:1 5:4 1 1 2:0 2:1 2:3 5:18 3:4 0 0 2:1 2:2 6:0 2:1 2:2 3:5 1 5:0";
    let fields = json!({
        "mac_pdu": "DPRES-SYNC", "spacing_of_uplink_name": "10 MHz", "channel_state": 1, "slot_number": 4,
        "frame_number": 18, "priority_level": 2, "dt254": 5, "repeater_address": 600, "usage_restriction_type": 2,
    });
    vector(&SYNC, Direction::Direct, &format!("{repeater} {second}"), json!({"dmo": fields}));
    let gateway = "4:13 2:1 2:2 0 1 0 0 2:0 6:0 1 2:0 2:3 2:0 5:1 3:4 0 1 2:0 2:0 2:1 4:9 4:7 3:2 1 0 1 3:0";
    let fields = json!({
        "swmi_availability_flag": 1, "registration_label": 9, "registration_phase_time_remaining": 7,
        "system_wide_services_unavailable": 1, "gateway_address": 600, "mnc": 1234,
    });
    vector(&SYNC, Direction::Direct, &format!("{gateway} {second}"), json!({"dmo": fields}));
}

#[test]
fn the_other_pdus_of_a_normal_burst() {
    for (rows, name) in [("010 0 1100", "DMAC-FRAG"), ("011 0 1100", "DMAC-END"), ("11 1 1100", "DMAC-U-SIGNAL")] {
        vector(&NORMAL, Direction::Direct, rows, json!({"dmo": {"mac_pdu": name}}));
    }
    for null in [filled("00 1 0 0 1", 124), spell("00 0 0 0 1 59:0 59:0")] {
        assert_holds(&dissect(null).to_json(), &json!({"dmo": {"null_pdu_flag": 1}, "expert": null}));
    }
}
