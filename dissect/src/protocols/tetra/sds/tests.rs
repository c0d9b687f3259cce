//! Vectors written out from the tables of clause 29 and annex N.

use serde_json::{Value, json};

use super::{SDS, SHORT_REPORT};
use crate::Direction::{Downlink, Uplink};
use crate::testing::{assert_holds, parse, spell, vector};
use crate::{Code, Layer, Tree, dissect};

/// The rows of an ASCII text.
pub(super) fn octets(text: &str) -> String {
    text.bytes().map(|octet| format!(" 8:{octet}")).collect()
}

fn codes(tree: &Tree) -> Vec<Code> {
    tree.notes().iter().map(|note| note.code).collect()
}

#[track_caller]
fn message(rows: &str, expected: Value) {
    vector(&SDS, Downlink, rows, json!({"sds": expected}));
}

#[test]
fn a_stored_text_with_a_time_stamp() {
    message(
        "8:130  4:0 2:3 1:0 1:1 8:77  5:18 3:2 24:4455 10:262 14:1001  1:1 7:26 2:1 2:0 4:3 5:14 5:9 6:26  16:0x42f",
        json!({"pdu": "SDS-TRANSFER", "delivery_report_request": 3, "message_reference": 77,
            "validity_period_seconds": 10800.0, "forward_address_ssi": 4455,
            "forward_address_extension": {"mcc": 262, "mnc": 1001}, "text": "Я",
            "time_stamp": {"timeframe_type_name": "UTC", "month": 3, "day": 14, "hour": 9, "minute": 26}}),
    );
}

#[test]
fn validity_periods_at_the_ends_of_their_ranges() {
    let ends = [(1, 10), (6, 60), (7, 120), (10, 300), (11, 600), (16, 3600), (17, 7200), (21, 21_600)];
    for (code, seconds) in ends.into_iter().chain([(22, 43_200), (24, 86_400), (25, 172_800), (30, 1_036_800)]) {
        let rows = format!("8:200 4:0 2:0 1:0 1:1 8:1 5:{code} 3:7");
        message(&rows, json!({"validity_period_seconds": f64::from(seconds)}));
    }
}

#[test]
fn an_odd_external_number_is_followed_by_a_dummy_digit() {
    let rows = "8:137 4:0 2:0 1:1 1:1 8:1  5:31 3:3 8:3 4:12 4:4 4:9 4:0  1:0 7:1 8:65";
    let expected = json!({"external_subscriber_number": "+49", "validity_period_seconds": null, "text": "A"});
    vector(&SDS, Uplink, rows, json!({"sds": expected}));
}

#[test]
fn a_report_with_a_forward_address_and_user_data() {
    message(
        "8:130 4:1 1:1 2:0 1:1 8:0x4b 8:9  5:0 3:0 8:17  8:0xa5",
        json!({"pdu": "SDS-REPORT", "acknowledgement_required": 1, "message_reference": 9, "user_data": "10100101",
            "delivery_status_name": "failed: destination not registered", "forward_address_short_number_address": 17}),
    );
}

#[test]
fn an_acknowledgement() {
    message("8:130 4:2 4:0 8:3 8:200", json!({"pdu": "SDS-ACK", "delivery_status": 3, "message_reference": 200}));
}

#[test]
fn a_short_report() {
    let expected = json!({"pdu": "SDS-SHORT-REPORT", "short_report_type": 3, "message_reference": 164});
    vector(&SHORT_REPORT, Uplink, "011111 2:3 8:164", json!({"sds": expected}));
}

#[test]
fn message_types_from_8_on_belong_to_the_application() {
    message("8:200 4:9 4:5", json!({"pdu": "SDS-APPLICATION-DEFINED", "message_type": 9, "user_data": "0101"}));
    let reserved = parse(&SDS, Downlink, &spell("8:200 4:5 4:5"));
    assert_holds(&reserved.to_json(), &json!({"sds": {"message_type": 5, "undecoded_bits": ["0101"]}}));
    assert_eq!(codes(&reserved), [Code::UnknownPdu]);
}

#[test]
fn simple_protocols_have_no_transport_header() {
    message("8:9 1:0 7:0 8:0xc8 8:0x34", json!({"pdu": null, "text": "Hi"}));
    message("8:3 8:1 4:9", json!({"location_system_data": "1001"}));
    message("8:14 4:1 4:0 3:5", json!({"agnss_constellation_name": "Galileo", "agnss_data": "101"}));
    message("8:127 8:33 2:1", json!({"protocol_identifier_extension": 33, "user_data": "01"}));
}

#[test]
fn end_to_end_encryption_is_labelled_and_not_parsed() {
    let expected = json!({"protocol_identifier_name": "end-to-end encrypted", "encrypted_data": "0000000101000001",
        "text": null});
    for rows in ["8:8  8:1 8:65", "8:136 4:0 4:0 8:5  8:1 8:65"] {
        let tree = dissect(Layer::Sds, Downlink, spell(rows));
        assert_holds(&tree.to_json()["sds"], &expected);
        assert_eq!(codes(&tree), [Code::EndToEndEncrypted]);
    }
}

#[test]
fn the_user_data_header_of_annex_n() {
    let rows = "8:138 4:0 4:0 8:1  1:0 7:1 8:0x15  8:0xe1 8:6 16:0x10 16:0x20 16:0x30 \
                8:0xe2 8:7 24:0xd91122 32:0x112233  8:0xe3 8:2 16:0x11";
    message(
        &(rows.to_owned() + &octets("The is text")),
        json!({"text": "The is text", "user_data_header": [{"udh_information_element_id": 0xe1},
            {"udh_information_element_length": 7}, {"udh_information_element_data": "0000000000010001"}]}),
    );
}

#[test]
fn seven_bit_text_behind_a_header_starts_at_a_septet() {
    message(
        "8:138 4:0 4:0 8:1  1:0 7:0 8:5 8:0 8:3 8:200 8:2 8:1  8:0x90 8:0x69",
        json!({"text": "Hi", "user_data_header": [{"message_reference_number": 200, "maximum_number_of_messages": 2,
            "sequence_number_of_current_message": 1}]}),
    );
}

#[test]
fn only_the_first_concatenation_part_names_its_payload() {
    message(
        "8:140 4:0 4:0 8:1  3:0 1:1 8:0x12 4:3 8:2 8:1  8:130 4:9",
        json!({"payload_protocol_identifier": 130, "part_data": "1001", "concatenation_control":
            {"concatenation_reference_extension": 0x12, "short_concatenation_reference": 3}}),
    );
    message("8:12  3:0 1:0 4:3 8:2 8:2  8:130", json!({"payload_protocol_identifier": null, "part_data": "10000010"}));
}

#[test]
fn control_characters_in_a_text_are_shown_escaped() {
    let tree = parse(&SDS, Downlink, &spell("8:2 8:1  8:1 8:0x1b 8:0x5b 8:0x9b 8:0x7f 8:10"));
    assert_eq!(tree.get("sds.text").unwrap().to_string(), r#""\u{1}\u{1b}[\u{9b}\u{7f}\n""#);
}

#[test]
fn what_is_no_text_is_kept_as_bits() {
    let unknown = parse(&SDS, Downlink, &spell("8:2 8:40 8:65"));
    assert_holds(&unknown.to_json(), &json!({"sds": {"text": null, "undecoded_bits": ["01000001"]}}));
    assert_eq!(codes(&unknown), [Code::UnknownTextCoding]);
    let odd = parse(&SDS, Downlink, &spell("8:2 8:26 16:65 8:66"));
    assert_holds(&odd.to_json(), &json!({"sds": {"text": "A", "undecoded_bits": ["01000010"]}}));
    assert_eq!(codes(&odd), [Code::TrailingBits]);
}
