//! Vectors written out from the tables of clause 14.7 and annex E.1.2.

mod downlink;
mod short_data;
mod uplink;

use serde_json::{Value, json};

use super::CMCE;
use crate::Direction::{Downlink, Uplink};
use crate::testing::{assert_holds, parse, spell, vector};
use crate::{Code, Direction};

// Type 3 elements, each behind its M-bit.
const NUMBER: &str = "1 4:2 11:16 4:12 4:4 4:10 4:11";
const FACILITY: &str = "1 4:3 11:12 6:21 5:0 0";
const ROUTED_FACILITY: &str = "1 4:3 11:14 2:1 6:21 5:0 0";
const DM_MS: &str = "1 4:6 11:4 1011";
const PROPRIETARY: &str = "1 4:15 11:11 8:16 101";

/// Holds `rows` against `cmce`, and against what each of the type 3 elements above gives if it stands in `rows`.
#[track_caller]
fn check(direction: Direction, rows: &str, mut cmce: Value) {
    let elements = [
        (NUMBER, "external_subscriber_number", json!("+4*#")),
        (FACILITY, "facility", json!([{"ss_pdu": "010101000000", "routeing": null}])),
        (ROUTED_FACILITY, "facility", json!([{"ss_pdu": "010101000000", "routeing": 1}])),
        (DM_MS, "dm_ms_address", json!("1011")),
        (PROPRIETARY, "proprietary", json!({"proprietary_element_owner": 16, "proprietary_information": "101"})),
    ];
    for (_, name, value) in elements.into_iter().filter(|(element, ..)| rows.contains(element)) {
        cmce[name] = value;
    }
    vector(&CMCE, direction, rows, json!({"cmce": cmce}));
}

#[track_caller]
fn read(direction: Direction, rows: &str, cmce: Value, codes: &[Code]) {
    let tree = parse(&CMCE, direction, &spell(rows));
    assert_holds(&tree.to_json()["cmce"], &cmce);
    assert_eq!(tree.notes().iter().map(|note| note.code).collect::<Vec<_>>(), codes);
}

#[test]
fn function_not_supported() {
    check(
        Uplink,
        "5:31 5:5 1 14:9 8:21 8:6 110010 0",
        json!({"pdu": "CMCE-FUNCTION-NOT-SUPPORTED", "not_supported_pdu_type_name": "info", "call_identifier": 9,
            "function_not_supported_pointer": 21, "received_pdu_extract": "110010"}),
    );
    check(Downlink, "5:31 5:16 0 8:0 0", json!({"call_identifier": null, "length_of_received_pdu_extract": null}));
}

#[test]
fn the_ss_pdus_of_one_message_share_a_layer() {
    vector(
        &CMCE,
        Downlink,
        "5:16 4:2  11:12 6:22 5:0 0  11:17 6:3 5:1 5:9 0  0",
        json!({"name": "D-FACILITY", "ss": {"pdus": [{"ss_type": 22, "pdu": "SS-NOT-SUPPORTED"},
            {"ss_type": 3, "requested_ss_pdu_type": 9}]}}),
    );
    vector(
        &CMCE,
        Downlink,
        &format!("5:9 14:1 0  1 0 {FACILITY} 1 4:3 11:13 6:3 5:17 1 0  0"),
        json!({"name": "D-TX-CEASED", "ss": {"pdus": [{"ss_type": 21}, {"pdu": "INFORM"}]}}),
    );
}

#[test]
fn a_faulty_ss_pdu_does_not_spoil_the_next() {
    let tree = parse(&CMCE, Downlink, &spell("5:16 4:2  11:14 6:22 5:7 101  11:12 6:3 5:0 0  0"));
    let pdus = json!([{"pdu": "ASSIGN"}, {"pdu": "SS-NOT-SUPPORTED"}]);
    assert_holds(&tree.to_json()["ss"], &json!({"pdus": pdus, "undecoded_bits": ["101"]}));
}

#[test]
fn dtmf_of_edition_1_is_told_by_its_length() {
    let info = |dtmf: &str| format!("5:5 14:1 0  1 0 1 4:1 {dtmf} 0");
    read(Uplink, &info("11:8 4:1 4:15"), json!({"dtmf": {"dtmf_type": null, "dtmf_digits": "1D"}}), &[]);
    read(Uplink, &info("11:4 4:2"), json!({"dtmf": {"dtmf_type": null, "dtmf_digits": "2"}}), &[]);
    read(Uplink, &info("11:3 3:1"), json!({"dtmf": {"dtmf_type_name": "tone end", "dtmf_digits": null}}), &[]);
    read(Uplink, &info("11:3 3:7"), json!({"dtmf": {"dtmf_type": 7}}), &[Code::ReservedValue]);
}

#[test]
fn part_of_a_digit_is_not_dropped() {
    let cmce = json!({"external_subscriber_number": "7", "undecoded_bits": ["11"]});
    read(Downlink, "5:8 2:1 24:1 16:0  1 1 4:2 11:6 4:7 11 0", cmce, &[Code::TrailingBits]);
}

#[test]
fn every_time_out_has_its_seconds() {
    let seconds = |rows: String, name: &str| parse(&CMCE, Downlink, &spell(&rows)).to_json()["cmce"][name].as_f64();
    let call = (0..16).filter_map(|code| seconds(format!("5:3 14:1 4:{code} 000 0"), "call_time_out_seconds"));
    let minutes = [0.5, 0.75, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0];
    assert_eq!(call.map(|seconds| seconds / 60.0).collect::<Vec<_>>(), minutes);
    let set_up =
        (0..8).filter_map(|code| seconds(format!("5:1 14:1 3:{code} 00 0"), "call_time_out_set_up_phase_seconds"));
    assert_eq!(set_up.collect::<Vec<_>>(), [1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0]);
}
