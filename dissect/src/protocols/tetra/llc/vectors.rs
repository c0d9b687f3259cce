//! One vector for each LLC PDU, written out from the tables of clause 21.2.

use serde_json::{Value, json};

use super::LLC;
use crate::testing::{parse, spell, vector};
use crate::{Code, Direction, Layer};

/// A TL-SDU of four octets, and its CRC-32/BZIP2.
const SDU: &str = "3:7 5:1 24:0x313233";
const FCS: &str = "32:0x17bcdfee";

#[track_caller]
fn llc(rows: &str, expected: Value) {
    vector(&LLC, Direction::Downlink, rows, json!({"llc": expected}));
}

#[track_caller]
fn carrying(header: &str, fcs: &str, expected: Value) {
    let expected = json!({"llc": expected, "mle": {"protocol_discriminator": 7}});
    vector(&LLC, Direction::Uplink, &format!("{header} {SDU} {fcs}"), expected);
}

#[test]
fn the_basic_link_without_and_with_a_check_sequence() {
    for (checked, fcs) in [("0", ""), ("1", FCS)] {
        carrying(&format!("0{checked}00 1 0"), fcs, json!({"pdu": "BL-ADATA", "n_r": 1, "n_s": 0}));
        carrying(&format!("0{checked}01 1"), fcs, json!({"pdu": "BL-DATA", "n_s": 1}));
        carrying(&format!("0{checked}10"), fcs, json!({"pdu": "BL-UDATA"}));
        carrying(&format!("0{checked}11 1"), fcs, json!({"pdu": "BL-ACK", "n_r": 1}));
    }
    llc("0011 0", json!({"pdu": "BL-ACK", "n_r": 0}));
}

#[test]
fn a_wrong_check_sequence_keeps_the_content_closed() {
    let tree = parse(&LLC, Direction::Downlink, &spell(&format!("4:6 {SDU} 32:1")));
    assert_eq!((tree.notes()[0].code, tree.layer(Layer::Mle).is_none()), (Code::FcsMismatch, true));
}

#[test]
fn segments_of_the_original_link() {
    for (bits, name) in [("00", "AL-DATA"), ("01", "AL-DATA-AR"), ("10", "AL-FINAL"), ("11", "AL-FINAL-AR")] {
        llc(&format!("1001 {bits} 3:5 8:9 1101"), json!({"pdu": name, "n_s": 5, "s_s": 9, "segment": "1101"}));
    }
    for (last, name) in [(0, "AL-UDATA"), (1, "AL-UFINAL")] {
        llc(&format!("1010 {last} 8:200 8:9 1101"), json!({"pdu": name, "n_s": 200, "s_s": 9, "segment": "1101"}));
    }
    carrying("1001 1 0 3:5 8:0", FCS, json!({"pdu": "AL-FINAL", "segment": null}));
}

#[test]
fn segments_of_the_extended_link() {
    let kinds = [
        ("00 00 2:2 5:20 8:9", "AL-X-DATA"),
        ("00 01 2:2 5:20 8:9", "AL-X-DATA-AR"),
        ("00 10 2:2 5:20 8:9 1", "AL-X-FINAL"),
        ("00 11 2:2 5:20 8:9 0", "AL-X-FINAL-AR"),
        ("01 0 2:2 8:20 8:9", "AL-X-UDATA"),
        ("01 1 2:2 8:20 8:9 1", "AL-X-UFINAL"),
    ];
    for (header, name) in kinds {
        let expected =
            json!({"pdu": name, "advanced_link_number_name": "link 3", "n_s": 20, "s_s": 9, "segment": "110"});
        llc(&format!("1101 {header} 110"), expected);
    }
    carrying("1101 00 10 2:2 5:20 8:0 0", "", json!({"fcs": null}));
    carrying("1101 01 1 2:2 8:20 8:0 1", FCS, json!({"fcs_flag": 1}));
}

#[test]
fn acknowledgements() {
    let blocks = json!([
        {"n_r": 1, "acknowledgement_length_name": "SDU received", "s_r": null},
        {"n_r": 2, "s_r": 7, "acknowledgement_bit_map": "101"},
        {"n_r": 3, "acknowledgement_length_name": "repeat the SDU"},
    ]);
    llc("1011 1 3:1 6:0 3:2 6:4 8:7 101 3:3 6:63", json!({"pdu": "AL-ACK", "acknowledgement_block": blocks}));
    llc(
        "1011 0 3:1 6:1 8:250",
        json!({"pdu": "AL-RNR", "acknowledgement_block": [{"s_r_name": "rest of SDU received"}]}),
    );
    let expected = json!({
        "pdu": "AL-X-ACK", "link_feedback_information": {"es_n0_feedback_information": {"es_n0_estimate_db": 12.0}},
        "acknowledgement_block": [{"n_r": 20, "s_r_name": "all earlier SDUs received"}, {"acknowledgement_bit_map": "1"}],
    });
    llc("1101 10 1 2:1 1 3:1 4:5 2:1 4:2 5:20 6:1 8:252 5:20 6:2 8:3 1", expected);
    llc("1101 10 0 2:1 0 5:20 6:0", json!({"pdu": "AL-X-RNR", "acknowledgement_block": [{"n_r": 20}]}));
}

#[test]
fn set_up_reconnection_and_disconnection() {
    let expected = json!({
        "pdu": "AL-SETUP", "maximum_length_of_a_tl_sdu_name": "2048 octets", "tl_sdu_window_size": 3,
        "maximum_number_of_tl_sdu_retransmissions": 2, "maximum_number_of_segment_retransmissions": 9,
        "set_up_report_name": "service definition", "n_s": null,
    });
    llc("1000 1 2:0 3:6 0 0 3:7 2:3 3:2 4:9 3:1", expected);
    let expected = json!({
        "number_of_timeslots_on_uplink": 1, "number_of_timeslots_on_downlink": 3, "n_s": 200,
        "advanced_link_type_name": "extended", "augmented_tl_sdu_window_size": 12,
    });
    llc("1000 0 2:1 3:6 1 1 2:1 2:3 3:7 2:0 3:2 4:9 3:1 8:200 1 4:12 000", expected);
    llc("1000 1 2:0 3:6 1 0 2:1 3:7 2:0 3:2 4:9 3:0 0 2:2 000", json!({"augmented_tl_sdu_window_size": 2}));
    llc("1100 1 2:3 2:2", json!({"pdu": "AL-RECONNECT", "advanced_link_number": 3, "reconnect_report_name": "accept"}));
    llc("1111 0 2:1 3:1", json!({"pdu": "AL-DISC", "advanced_link_service": 0, "report_name": "close"}));
}

#[test]
fn layer_2_signalling_on_the_downlink() {
    llc("1110 0001 4:5 2:1 5:18 6:60", json!({"pdu": "L2-SCHEDULE-SYNC", "nsapi": 5, "frame_number": 18}));
    let request =
        json!({"feedback_duration": 5, "minimum_feedback_interval_name": "18 frames", "data_class_linkage": 2});
    llc("1110 0010 3:0 3:0 6:5 3:3 3:2", json!({"pdu": "L2-LINK-FEEDBACK-CONTROL", "feedback_request": request}));
    llc("1110 0010 3:1 3:1", json!({"feedback_termination": {"channel_metric_type_name": "Es/N0"}}));
    let feedback = json!({"preferred_bit_rate_name": "64-QAM rate 2/3", "data_class_linkage": 1});
    llc("1110 0011 3:0 5:4 3:1 00", json!({"pdu": "L2-LINK-FEEDBACK-INFO", "bit_rate_feedback_information": feedback}));
}

#[test]
fn layer_2_signalling_on_the_uplink() {
    let blocks = json!([{"temporary_data_priority": 7, "number_of_slots_name": "8 slots"}, {"number_of_slots": 1}]);
    let expected = json!({"pdu": "L2-DATA-PRIORITY", "data_priority_block": blocks, "residual_data_priority": 2});
    vector(&LLC, Direction::Uplink, "1110 0000 3:2 3:7 4:7 3:5 4:1 3:2", json!({"llc": expected}));
    let expected = json!({
        "pdu": "L2-LINK-FEEDBACK-INFO-AND-RESIDUAL-DATA-PRIORITY", "residual_data_priority": 6,
        "es_n0_feedback_information": {"es_n0_estimate_db": 33.0, "channel_model_estimate": 2, "speed_estimate": 1},
    });
    vector(&LLC, Direction::Uplink, "1110 0100 3:6 3:1 4:12 2:2 4:1", json!({"llc": expected}));
}
