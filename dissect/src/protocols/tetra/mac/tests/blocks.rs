//! What one block can hold, and how addresses are read.

use serde_json::json;

use super::*;
use crate::testing::assert_holds;
use crate::{Carrier, Code, Layer};

fn release() -> String {
    format!("{HEAD} {TAIL}")
}

#[test]
fn fill_bits_between_two_pdus_are_no_optional_elements() {
    let rows = resource(7, &release()) + &resource(8, &release()) + &resource(9, "4:3 1") + NULL_PDU;
    let records = assert_gives(&[down(0, &rows)], &["D-RELEASE 7", "D-RELEASE 8", "BL-ACK 9"]);
    assert_holds(&records[1], &json!({"mac": {"fill_bit_indication": 1}, "cmce": {"call_identifier": 77}}));
    let second = dissect(&[down(0, &rows)]).remove(1).tree;
    assert_eq!([Layer::Mac, Layer::Llc].map(|layer| second.layer(layer).unwrap().range()), [80..160, 123..155]);
}

#[test]
fn only_all_shows_what_says_nothing() {
    let blocks = [
        half(0, Channel::Aach, SlotPart::Whole, "14:0"),
        down(0, "00 1 1 01 1 6:0 000"),
        half(1, Channel::Tch, SlotPart::Whole, "0"),
        down(4, &(resource(7, "") + &first_fragment(8, HEAD))),
        down(8, "01 0 1 14:77"),
        down(12, &last_fragment("5:1 0")),
        up(12, "00 1 0 00 24:7 0 6:0"),
    ];
    assert_gives(&blocks, &["D-RELEASE 8"]);
    let all = ["ACCESS-ASSIGN", "MAC-RESOURCE", "MAC-TRAFFIC", "MAC-RESOURCE 7", "MAC-RESOURCE 8", "MAC-FRAG"];
    assert_eq!(
        outline(&dissect_with(Dissector::new().all(true), &blocks)),
        [&all[..], &["D-RELEASE 8", "MAC-DATA 7"]].concat()
    );
}

#[test]
fn only_a_pdu_with_nothing_but_its_address_is_passed_over() {
    let bare = resource(7, "");
    let is_passed_over = |bits: &Bits| super::super::frame::bare_acknowledgement(bits, 0).is_some();
    let flipped = |index| spell(&bare).iter().enumerate().map(|(at, bit)| bit ^ (at == index)).collect::<Bits>();
    let free: Vec<_> = (0..48).filter(|&index| is_passed_over(&flipped(index))).collect();
    assert_eq!(free, [3, 6].into_iter().chain(16..40).collect::<Vec<_>>());
}

#[test]
fn a_grant_or_an_allocation_alone_is_a_record() {
    let grant = sized("00 {fill} 0 00 0 6:{octets} 001 24:7 0 1 4:1 4:0 0", "");
    let allocation = sized("00 {fill} 0 00 0 6:{octets} 001 24:8 0 0 1 2:0 4:4 2:3 0 0 12:2796 0 2:3", "");
    let blocks = [bnch(0, CLEAR_CELL), down(4, &(grant + &allocation))];
    let records = assert_gives(&blocks, &["SYSINFO", "MAC-RESOURCE 7", "MAC-RESOURCE 8"]);
    assert_holds(
        &records[2]["mac"]["channel_allocation"],
        &json!({"downlink_hz": 469_906_250, "uplink_hz": 459_906_250}),
    );
}

#[test]
fn every_length_code_gives_a_pdu_inside_its_block_or_a_note() {
    use Direction::*;
    // The header around the code, the code's width, and the codes that can be right in a block of this channel.
    let cases = [
        (Downlink, Channel::SchF, "00 0 0 00 0", 6, "001 24:7 0 0 0", vec![6..=34, 63..=63]),
        (Downlink, Channel::Stch, "00 0 0 00 0", 6, "001 24:7 0 0 0", vec![6..=16, 62..=63]),
        (Downlink, Channel::SchHd, "01 1 0 0", 6, "0 0", vec![2..=16]),
        (Uplink, Channel::SchHu, "0 0 0 00 24:7 1 0", 5, "", vec![0..=0, 5..=12]),
        (Uplink, Channel::SchHu, "1 0 0", 4, "", vec![1..=12]),
        (Uplink, Channel::SchF, "00 0 0 00 24:7 0", 6, "", vec![0..=0, 5..=34]),
        (Uplink, Channel::Stch, "00 0 0 00 24:7 0", 6, "", vec![0..=0, 5..=16, 62..=63]),
        (Uplink, Channel::SchF, "01 1 0", 6, "", vec![2..=34, 48..=63]),
    ];
    for (direction, channel, before, width, after, legal) in cases {
        for code in 0..1 << width {
            let block = block(direction, 0, channel, SlotPart::Whole, &format!("{before} {width}:{code} {after}"));
            let tree = dissect_with(Dissector::new().all(true), &[block]).remove(0).tree;
            let is_refused = tree
                .notes()
                .iter()
                .any(|note| matches!(note.code, Code::BadLength | Code::Truncated) && note.message.starts_with("mac"));
            assert_eq!(is_refused, !legal.iter().any(|codes| codes.contains(&code)), "{before} with {code}");
            assert!(tree.layers().all(|layer| layer.range().end <= channel.block_bits()));
            assert!(!is_refused || tree.layer(Layer::Llc).is_none());
        }
    }
}

#[test]
fn missing_fill_bits_spoil_only_their_own_pdu() {
    let rows = "00 1 0 00 0 6:6 001 24:7 0 0 0 00000 ".to_owned() + &resource(8, &release());
    assert_gives(&[down(0, &rows)], &["MAC-RESOURCE 7 bad_length", "D-RELEASE 8"]);
}

#[test]
fn a_stolen_slot_counts_whatever_the_aach_says() {
    for channel in [Channel::Stch, Channel::SchHd] {
        let blocks = [
            half(1, Channel::Aach, SlotPart::Whole, "2:1 6:1 6:0"),
            half(1, channel, SlotPart::First, &format!("00 1 0 00 0 6:62 001 24:7 0 0 0 {}", release())),
            half(1, channel, SlotPart::Second, "11 0"),
        ];
        assert_gives(&blocks, &["D-RELEASE 7", "MAC-U-SIGNAL"]);
    }
}

#[test]
fn an_encrypted_pdu_is_labelled_and_not_parsed() {
    let sealed = sized("00 {fill} 0 10 0 6:{octets} 110 24:7 6:11 0 0 1", &format!("25:0 {}", release()));
    let uplink = format!("00 1 1 00 24:7 1 0 4:0 0 {}", release());
    let blocks = [down(0, &(sealed + &resource(8, &release()))), up(0, &uplink)];
    let records = assert_gives(&blocks, &["MAC-RESOURCE encrypted", "D-RELEASE 8", "MAC-DATA encrypted"]);
    let mac =
        json!({"encrypted": true, "encrypted_ssi": 7, "ssi": null, "usage_marker": 11, "channel_allocation": null});
    assert_holds(&records[0], &json!({"mac": mac, "llc": null}));
}

#[test]
fn the_end_of_an_encrypted_message_keeps_its_allocation_sealed() {
    let end = down(4, &sized("01 1 {fill} 0 6:{octets} 0 1", "2:0 4:4 2:3 0 0 12:1521 0 2:3"));
    let records = assert_gives(&[down(0, "00 1 0 11 0 6:63 001 24:7 0 0 0 1"), end.clone()], &["MAC-END encrypted"]);
    assert_holds(&records[0]["mac"], &json!({"encrypted_ssi": 7, "channel_allocation": null}));
    for (services, is_read) in [(CLEAR_CELL, true), (ENCRYPTING_CELL, false)] {
        let records = assert_gives(&[bnch(1, services), end.clone()], &["SYSINFO", "MAC-END reassembly_no_start"]);
        assert_eq!(records[1]["mac"].get("channel_allocation").is_some(), is_read);
    }
}

#[test]
fn a_management_identity_is_not_the_ssi_with_the_same_number() {
    let data = "4:1 0 3:2 5:6 14:77 5:1 0";
    let to_smi = sized("00 {fill} 0 00 0 6:{octets} 100 24:7 0 0 0", data);
    let records = assert_gives(&[down(0, &resource(7, data)), down(4, &to_smi)], &["D-RELEASE 7", "D-RELEASE"]);
    assert_holds(&records[1], &json!({"mac": {"smi": 7}, "llc": {"retransmission": null}}));
}

fn assignment(ssi: u32, label: u16, allocation: &str) -> String {
    sized(&format!("00 {{fill}} 0 00 0 6:{{octets}} 101 24:{ssi} 10:{label} 0 0 {allocation}"), "")
}

fn by_label(slot: i64, label: u16) -> Block {
    down(slot, &format!("11 0 1 00 10:{label} 0 0 {}", release()))
}

#[test]
fn an_event_label_holds_on_its_channel_until_it_is_withdrawn_or_forgotten() {
    let (known, unknown) = ("D-RELEASE 7", "D-RELEASE unknown_event_label");
    let assign = down(0, &assignment(7, 33, "0"));
    let uplink = up(4, &format!("11 0 1 0 10:33 4:15 {}", release()));
    let blocks =
        [assign.clone(), by_label(4, 33), by_label(5, 33), uplink, down(8, &assignment(7, 0, "0")), by_label(12, 33)];
    assert_gives(&blocks, &["MAC-RESOURCE 7", known, unknown, "U-RELEASE 7", "MAC-RESOURCE 7", unknown]);
    assert_gives(&[assign, by_label(at(11_000, 1), 33)], &["MAC-RESOURCE 7", unknown]);
}

#[test]
fn an_allocation_waits_for_a_carrier_that_is_switched_on_for_it() {
    let on = |id: u32, block: Block| Block {
        carrier: Carrier::new(id, None, Some(469_881_000 + 25_000 * u64::from(id))),
        ..block
    };
    let heard_from = |slot: i64| {
        [
            on(0, bnch(0, CLEAR_CELL)),
            on(0, down(4, &assignment(7, 33, "1 2:0 4:6 2:3 0 0 12:2796 0 2:3"))),
            on(2, by_label(9, 33)),
            on(1, by_label(slot + 1, 33)),
            on(1, by_label(slot + 3, 33)),
            on(1, down(slot + 5, &first_fragment(7, HEAD))),
            on(1, down(slot + 6, &last_fragment(TAIL))),
        ]
    };
    let unknown = "D-RELEASE unknown_event_label";
    assert_gives(&heard_from(12), &["SYSINFO", "MAC-RESOURCE 7", unknown, "D-RELEASE 7", unknown, "D-RELEASE 7"]);
    assert_eq!(outline(&dissect(&heard_from(at(600, 1))))[3], unknown);
}

#[test]
fn an_event_label_follows_its_allocation_to_another_carrier() {
    let on = |id: u32, block: Block| Block {
        carrier: Carrier::new(id, None, Some(469_881_000 + 25_000 * u64::from(id))),
        ..block
    };
    let blocks = [
        on(0, bnch(0, CLEAR_CELL)),
        on(1, down(1, NULL_PDU)),
        on(0, down(4, &assignment(7, 33, "1 2:0 4:4 2:3 0 0 12:2796 0 2:3"))),
        on(0, by_label(5, 33)),
        on(1, by_label(5, 33)),
        on(1, bnch(6, CLEAR_CELL)),
        on(1, down(9, &assignment(7, 0x3ff, "1 2:0 4:2 2:3 0 0 12:2795 0 2:3"))),
        on(0, by_label(10, 33)),
    ];
    let moved = ["SYSINFO", "MAC-RESOURCE 7", "D-RELEASE unknown_event_label", "D-RELEASE 7"];
    assert_gives(&blocks, &[&moved[..], &["SYSINFO", "MAC-RESOURCE 7", "D-RELEASE 7"]].concat());
}
