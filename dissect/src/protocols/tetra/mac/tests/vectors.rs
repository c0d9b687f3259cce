//! One vector for each PDU that carries a TM-SDU.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{HEAD, TAIL, filled};
use crate::language::registry::REGISTRY;
use crate::testing::{assert_holds, spell};
use crate::{Code, Direction, Layer, MacChannel, dissect, encode};

use Direction::{Downlink, Uplink};

/// Holds `rows`, filled to `length`, against the `expected` fields, and encodes it again.
#[track_caller]
pub(super) fn vector(channel: &str, direction: Direction, rows: &str, length: usize, expected: Value) {
    let (channel, bits) = (channel.parse::<MacChannel>().unwrap(), filled(rows, length));
    let tree = channel.dissect(direction, bits.clone());
    let record = tree.to_json();
    assert_eq!(tree.notes(), [], "in {record}");
    assert_holds(&record, &expected);
    assert_eq!(channel.encode(direction, &record), Ok(bits), "from {record}");
}

#[test]
fn mac_resource_with_every_element() {
    let allocation = "2:0 4:6 2:3 1 0 12:2795 1 4:4 2:1 3:0 0 2:0 2:1";
    let rows = format!("00 1 1 00 1 6:17 110 24:5001 6:11 1 4:10 1 4:15 4:3 1 {allocation} {HEAD} {TAIL}");
    let mac = json!({
        "pdu": "MAC-RESOURCE", "position_of_grant": 1, "random_access_flag": 1, "ssi": 5001, "usage_marker": 11,
        "power_control_name": "down 2 steps",
        "basic_slot_granting": {"capacity_allocation_name": "second subslot", "granting_delay": 3},
        "channel_allocation": {
            "timeslot_assigned_name": "timeslots 2+3", "clch_permission": 1, "frame_18_monitoring_pattern": 1,
            "downlink_hz": 469_881_250, "uplink_hz": 459_881_250,
        },
    });
    vector("SCH/F", Downlink, &rows, 136, json!({"name": "D-RELEASE", "mac": mac, "cmce": {"call_identifier": 77}}));
}

#[test]
fn mac_resource_in_qam_with_an_augmented_allocation() {
    let grants = "1 1 3:2 4:1 4:0 4:3 4:2 4:4 4:0";
    let napping = "2:1 4:8 3:2 3:6 1";
    let allocation = format!(
        "2:1 4:15 2:0 0 0 12:1000 1 4:4 2:0 3:0 0 2:3 2:3 3:1 3:2 3:2 3:1 4:10 5:14 {napping} 4:0 1 3:2 5:17 8:0 1 16:9 0"
    );
    let rows = format!("00 0 0 00 0 6:21 101 24:7 10:33 1 0 {grants} 1 {allocation}");
    let mac = json!({
        "event_label": 33, "immediate_napping_permission_flag": 1,
        "multiple_slot_granting": {"slot_granting_set": [
            {"implicit_repeat_count": 3}, {"basic_slot_granting": {"capacity_allocation": 2, "granting_delay": 4}},
        ]},
        "channel_allocation": {
            "maximum_uplink_qam_modulation_level_name": "64-QAM", "bs_link_imbalance_db": 5.0,
            "bs_transmit_power_relative_to_main_carrier_db": -4.0, "napping_information": {"napping_timer": 6},
            "conditional_element_a": {"bs_transmit_power_relative_to_current_carrier_db": 2.0},
            "conditional_element_b": 9, "downlink_hz": 425_012_500,
        },
    });
    // Y2 is 1 and Z2 is 2: 18 + 3 × 2 octets.
    vector("SCH-Q/D50-4H", Downlink, &rows, 192, json!({"mac": mac}));
}

#[test]
fn mac_resource_in_d8psk_and_the_null_pdu() {
    let rows = format!("00 1 0 00 0 6:8 010 10:33 1 0 0 0 {HEAD} {TAIL}");
    vector("SCH-P8/F", Downlink, &rows, 64, json!({"name": "D-RELEASE", "mac": {"event_label": 33}}));
    vector("SCH/HD", Downlink, "00 0 0 00 0 6:2 000", 16, json!({"mac": {"address_type_name": "null PDU"}}));
}

#[test]
fn nothing_is_read_behind_a_multiple_grant_without_sets() {
    let rows = format!("00 1 0 00 0 6:9 010 10:33 0 0 1 1 3:0 0 {HEAD} {TAIL}");
    let tree = "SCH-Q/D25-4H".parse::<MacChannel>().unwrap().dissect(Downlink, filled(&rows, 72));
    assert_eq!(Vec::from_iter(tree.notes().iter().map(|note| note.code)), [Code::ReservedValue, Code::UnknownLayout]);
    assert!(tree.layer(Layer::Llc).is_none());
}

#[test]
fn two_event_labels_are_no_address() {
    for (label, name) in [(0, "withdrawn"), (1023, "labels stay valid")] {
        let rows = format!("00 1 0 00 0 6:7 101 24:7 10:{label} 0 0 0");
        vector("SCH/F", Downlink, &rows, 56, json!({"mac": {"event_label_name": name}}));
    }
}

#[test]
fn short_data_in_a_single_mac_pdu_is_examined() {
    let sentence = "GPGLL,4500.0,N,03000.0,W";
    let octets: Vec<_> = sentence.bytes().map(|octet| format!("8:{octet}")).collect();
    let sds = format!("3:2 5:15 2:1 24:8 2:3 11:{} 8:3 8:0 {} 0", 16 + 8 * octets.len(), octets.join(" "));
    let rows = format!("00 1 0 00 0 6:28 010 10:33 0 0 0 0 4:2 {sds}");
    let record = "SCH-P8/F".parse::<MacChannel>().unwrap().dissect(Downlink, filled(&rows, 304)).to_json();
    assert_holds(&record, &json!({"lip": {"latitude": 45.0, "longitude": -30.0}, "expert": null}));
}

#[test]
fn downlink_fragments() {
    vector("SCH/HD", Downlink, "01 0 1 1011", 124, json!({"mac": {"pdu": "MAC-FRAG", "tm_sdu": "1011"}}));
    let mac = json!({
        "pdu": "MAC-END", "basic_slot_granting": {"capacity_allocation": 2}, "tm_sdu": "110",
        "channel_allocation": {"carrier_number": 1521, "downlink_hz": null},
    });
    vector("SCH/F", Downlink, "01 1 1 0 6:7 1 4:2 4:0 1 2:0 4:4 2:3 0 0 12:1521 0 2:3 110", 56, json!({"mac": mac}));
    let mac = json!({"immediate_napping_permission_flag": 1, "multiple_slot_granting_flag": 0, "tm_sdu": "1"});
    vector("SCH-Q/D25-4H", Downlink, "01 1 0 0 6:3 1 1 0 4:2 4:0 0 1", 24, json!({"mac": mac}));
    let mac = json!({"pdu": "MAC-END", "immediate_napping_permission_flag": 1, "tm_sdu": "1"});
    vector("SCH-P8/HD", Downlink, "01 1 1 0 6:2 1 0 0 1", 16, json!({"mac": mac}));
}

#[test]
fn mac_d_blck_and_mac_u_blck_have_an_implicit_length() {
    let rows = format!("11 0 1 00 10:33 1 1 4:1 4:2 {HEAD} {TAIL}");
    let expected =
        json!({"name": "D-RELEASE", "mac": {"pdu": "MAC-D-BLCK", "basic_slot_granting": {"granting_delay": 2}}});
    vector("SCH/F", Downlink, &rows, 268, expected.clone());
    vector("SCH-Q/D100-16H", Downlink, &rows, 446, expected);
    let mac = json!({"pdu": "MAC-U-BLCK", "event_label": 33, "reservation_requirement_name": "nothing"});
    vector(
        "SCH/F",
        Uplink,
        &format!("11 0 1 0 10:33 4:15 {HEAD} {TAIL}"),
        268,
        json!({"name": "U-RELEASE", "mac": mac}),
    );
}

#[test]
fn mac_access_in_its_three_forms() {
    let release = json!({"name": "U-RELEASE", "mac": {"pdu": "MAC-ACCESS"}});
    vector("SCH/HU", Uplink, &format!("0 1 0 00 24:7 0 {HEAD} {TAIL}"), 92, release.clone());
    vector("SCH/HU", Uplink, &format!("0 1 0 01 10:33 1 0 5:7 {HEAD} {TAIL}"), 56, release);
    let mac = json!({"ussi": 7, "fragmentation_flag": 1, "reservation_requirement_name": "8 slots", "tm_sdu": "10"});
    vector("SCH/HU", Uplink, "0 1 0 10 24:7 1 1 1 4:7 10", 92, json!({"mac": mac}));
}

#[test]
fn mac_data_with_a_length_or_a_request() {
    let expected = json!({"name": "U-RELEASE", "mac": {"pdu": "MAC-DATA", "smi": 7}});
    vector("SCH/F", Uplink, &format!("00 1 0 11 24:7 0 6:9 {HEAD} {TAIL}"), 72, expected.clone());
    vector("SCH/F", Uplink, &format!("00 1 0 11 24:7 1 0 4:2 0 {HEAD} {TAIL}"), 268, expected.clone());
    vector("STCH", Uplink, &format!("00 1 0 11 24:7 0 6:62 {HEAD} {TAIL}"), 124, expected);
}

#[test]
fn uplink_fragments() {
    vector("SCH/F", Uplink, "01 0 1 1011", 268, json!({"mac": {"pdu": "MAC-FRAG", "tm_sdu": "1011"}}));
    let mac = json!({"pdu": "MAC-END", "tm_sdu": "101", "reservation_requirement": null});
    vector("SCH/F", Uplink, "01 1 1 6:2 101", 16, json!({"mac": mac}));
    vector("SCH/F", Uplink, "01 1 1 11 4:3 101", 268, json!({"mac": {"reservation_requirement_name": "3 slots"}}));
    vector("SCH/HU", Uplink, "1 1 0 4:2 101", 16, json!({"mac": {"pdu": "MAC-END-HU", "tm_sdu": "101"}}));
    vector("SCH-P8/HU", Uplink, "1 1 0 4:1 101", 16, json!({"mac": {"tm_sdu": "101"}}));
    vector("SCH/HU", Uplink, "1 1 1 4:1 101", 92, json!({"mac": {"reservation_requirement": 1, "tm_sdu": "101"}}));
}

#[test]
fn the_user_plane() {
    let mac = json!({"pdu": "MAC-U-SIGNAL", "second_half_slot_stolen_flag": 1, "tm_sdu": filled("0", 121).to_string()});
    vector("STCH", Uplink, "11 1 0", 124, json!({"mac": mac}));
    vector("TCH", Downlink, "0", 432, json!({"mac": {"pdu": "MAC-TRAFFIC", "tm_sdu": filled("0", 432).to_string()}}));
}

#[test]
fn a_pdu_that_just_fits_states_more_than_its_block() {
    let rows = "00 0 0 00 0 6:34 001 24:7 0 0 0 4:2 3:7 64:1 64:1 64:1 26:1";
    vector("SCH/F", Downlink, rows, 268, json!({"mac": {"length_indication": 34}, "llc": {"pdu": "BL-UDATA"}}));
}

#[test]
fn the_plain_entry_points_find_the_channel() {
    let pdus = [
        (Downlink, &["SYNC", "SYNC-DA", "SYSINFO", "SYSINFO-Q", "SYSINFO-DA", "ACCESS-DEFINE", "ACCESS-ASSIGN"][..]),
        (Downlink, &["MAC-RESOURCE", "MAC-FRAG", "MAC-END", "MAC-D-BLCK", "MAC-U-SIGNAL", "QAM-SLOTINFO"]),
        (Uplink, &["MAC-ACCESS", "MAC-DATA", "MAC-FRAG", "MAC-END", "MAC-U-BLCK", "QAM-SLOTINFO"]),
    ];
    for (direction, names) in pdus {
        for name in names {
            let bits = encode(Layer::Mac, direction, &json!({"mac": {"pdu": name}})).unwrap();
            assert_eq!(dissect(Layer::Mac, direction, bits).name(), *name);
        }
    }
    assert_eq!(dissect(Layer::Mac, Uplink, filled("1 1 0 4:2 101", 92)).name(), "MAC-END-HU");
    assert_eq!(dissect(Layer::Mac, Uplink, filled("1", 432)).name(), "MAC-TRAFFIC");
}

#[test]
fn the_encoder_works_out_the_length_and_refuses_what_cannot_fit() {
    let mut record = json!({
        "mac": {"pdu": "MAC-RESOURCE", "address_type": 1, "ssi": 7}, "llc": {"pdu": "BL-UDATA"},
        "mle": {"protocol_discriminator": 2}, "cmce": {"pdu": "D-RELEASE", "call_identifier": 77, "disconnect_cause": 1},
    });
    let rows = format!("00 1 0 00 0 6:10 001 24:7 0 0 0 {HEAD} {TAIL} 10000");
    assert_eq!(encode(Layer::Mac, Downlink, &record), Ok(spell(&rows)));
    record["mac"]["tm_sdu"] = "1".repeat(226).into();
    assert!(encode(Layer::Mac, Downlink, &record).unwrap_err().to_string().contains("fragment it"));
    record["mac"] = json!({"pdu": "MAC-RESOURCE"});
    assert!(encode(Layer::Mac, Downlink, &record).unwrap_err().to_string().contains("null PDU"));
}

#[test]
fn every_pdu_of_the_standard_is_declared() {
    let of = |wanted| REGISTRY.tables.iter().filter(move |(layer, _)| *layer == wanted).map(|(_, table)| table.name);
    assert_eq!((of(Layer::Mac).count(), of(Layer::Llc).collect::<BTreeSet<_>>().len()), (21, 28));
}
