//! Vectors written out from the tables, and the rules of the common header.

mod call_identification;
mod dgna;
mod late_entry;
mod pre_emption;
mod talking_party;

use serde_json::{Value, json};

use super::SS;
use crate::Direction::{Downlink, Uplink};
use crate::testing::{assert_holds, parse, spell, vector};
use crate::{Code, Direction};

#[track_caller]
fn check(direction: Direction, rows: &str, pdu: Value) {
    vector(&SS, direction, rows, json!({"ss": {"pdus": [pdu]}}));
}

/// For bits that give notes, or that the encoder would write in another form.
#[track_caller]
fn read(direction: Direction, rows: &str, pdu: Value, codes: &[Code]) {
    let tree = parse(&SS, direction, &spell(rows));
    assert_holds(&tree.to_json(), &json!({"ss": {"pdus": [pdu]}}));
    assert_eq!(tree.notes().iter().map(|note| note.code).collect::<Vec<_>>(), codes);
}

#[test]
fn every_service_has_the_generic_pdus() {
    for service in (1..=14).chain(16..=25) {
        check(Uplink, &format!("6:{service} 5:0 0"), json!({"ss_type": service, "pdu": "SS-NOT-SUPPORTED"}));
        let refusal = json!({"pdu": "ACTION-NOT-SUPPORTED", "requested_ss_pdu_type": 9});
        check(Downlink, &format!("6:{service} 5:1 5:9 0"), refusal);
        check(Downlink, &format!("6:{service} 5:2 0"), json!({"pdu": "ISI-PROBLEM"}));
    }
}

#[test]
fn a_pdu_of_another_service_keeps_its_type_and_bits() {
    let pdu = json!({"ss_type_name": "ambience listening", "pdu": "SERVICE-SPECIFIC", "ss_pdu_type": 7});
    read(Downlink, "6:21 5:7 0110", pdu, &[Code::UnknownLayout]);
    assert_eq!(parse(&SS, Downlink, &spell("6:21 5:7 0110")).to_json()["ss"]["undecoded_bits"], json!(["0110"]));
}

#[test]
fn a_proprietary_pdu_has_a_manufacturer_and_no_type() {
    let pdu = json!({"manufacturer_identifier": 16, "proprietary_information": "101", "ss_pdu_type": null});
    check(Downlink, "6:48 8:16 101", pdu);
}

#[test]
fn a_reserved_service_is_noted() {
    read(
        Downlink,
        "6:15 5:0 0",
        json!({"ss_type_name": "reserved", "pdu": "SS-NOT-SUPPORTED"}),
        &[Code::ReservedValue],
    );
}
