//! Retransmissions and segments on the links above the MAC.

use serde_json::json;

use super::*;
use crate::protocols::frame_check;
use crate::testing::assert_holds;

const RELEASE: &str = "3:2 5:6 14:77 5:1 0";

/// Sends each LLC PDU to SSI 7 in a frame of its own.
fn sent(pdus: &[String]) -> Vec<Block> {
    (0..).zip(pdus).map(|(frame, pdu)| down(4 * frame, &resource(7, pdu))).collect()
}

fn answer(slot: i64, pdu: &str) -> Block {
    up(slot, &sized("00 {fill} 0 00 24:7 0 6:{octets}", pdu))
}

fn retransmissions(blocks: &[Block]) -> Vec<bool> {
    dissect(blocks).iter().map(|pdu| pdu.tree.get("llc.retransmission").is_some()).collect()
}

/// The release and its check sequence in three segments, the last of which holds only a part of that.
fn segments() -> [String; 3] {
    let mut sdu = spell(RELEASE);
    sdu.push_uint(frame_check::compute(&sdu, 0..sdu.len()).into(), 32);
    [0..20, 20..50, 50..60].map(|range| sdu.slice(range).to_string())
}

fn original(message: u8, segment: usize) -> String {
    format!("4:9 1:{} 0 3:{message} 8:{segment} {}", u8::from(segment == 2), segments()[segment])
}

#[test]
fn the_same_number_with_the_same_content_is_a_retransmission() {
    let pdus = ["4:1 0", "4:0 1 0", "4:1 1", "4:2", "4:2", "4:1 1"].map(|header| format!("{header} {RELEASE}"));
    assert_eq!(retransmissions(&sent(&pdus)), [false, true, false, false, false, true]);

    let first = down(0, &resource(7, &pdus[0]));
    let others = [
        down(4, &resource(8, &pdus[0])),
        down(4, &resource(7, "4:1 0 3:2 5:6 14:78 5:1 0")),
        answer(4, &pdus[0]),
        down(at(200, 1), &resource(7, &pdus[0])),
    ];
    for other in others {
        assert_eq!(retransmissions(&[first.clone(), other]), [false, false]);
    }
}

#[test]
fn segments_are_joined_on_each_kind_of_link() {
    let [a, b, c] = segments();
    let kinds = [
        ("AL-DATA 7", "4:9 0 0 3:5", "4:9 1 1 3:5", ""),
        ("AL-UDATA 7", "4:10 0 8:200", "4:10 1 8:200", ""),
        ("AL-X-DATA 7", "4:13 2:0 0 0 2:1 5:20", "4:13 2:0 1 0 2:1 5:20", "1"),
        ("AL-X-UDATA 7", "4:13 2:1 0 2:1 8:200", "4:13 2:1 1 2:1 8:200", "1"),
    ];
    for (name, data, last, fcs_flag) in kinds {
        let pdus = [format!("{data} 8:0 {a}"), format!("{data} 8:1 {b}"), format!("{last} 8:2 {fcs_flag} {c}")];
        let records = assert_gives(&sent(&pdus), &[name, name, "D-RELEASE 7"]);
        assert_holds(&records[2], &json!({"llc": {"segments": 3}, "cmce": {"call_identifier": 77}}));
    }
}

#[test]
fn extended_links_are_kept_apart_and_need_no_check_sequence() {
    let data = |link: u8, call: u8| format!("4:13 2:0 0 0 2:{link} 5:0 8:0 3:2 5:6 14:{call}");
    let last = |link: u8| format!("4:13 2:0 1 0 2:{link} 5:0 8:1 0 5:1 0");
    let pdus = dissect(&sent(&[data(0, 77), data(1, 88), last(1), last(0)]));
    assert_eq!([2, 3].map(|index| pdus[index].tree.to_json()["cmce"]["call_identifier"].clone()), [88, 77]);
}

#[test]
fn a_segment_that_is_asked_for_again_completes_its_message() {
    let blocks = [
        down(0, &resource(7, &original(5, 0))),
        down(8, &resource(7, &original(5, 2))),
        answer(8, "4:11 1 3:5 6:2 8:1 1"),
        down(12, &resource(7, &original(5, 1))),
        down(16, &resource(7, &original(5, 2))),
    ];
    let records = assert_gives(&blocks, &["AL-DATA 7", "AL-FINAL 7", "AL-ACK 7", "D-RELEASE 7", "AL-FINAL 7"]);
    assert_eq!(records[2]["llc"]["missing_segments"], 1);
    assert_eq!(retransmissions(&blocks), [false, false, false, true, true]);
}

#[test]
fn a_message_number_comes_round_again() {
    let pdus: Vec<_> = (0..9).flat_map(|message| [0, 1, 2].map(|segment| original(message % 8, segment))).collect();
    assert_gives(&sent(&pdus), &["AL-DATA 7", "AL-DATA 7", "D-RELEASE 7"].repeat(9));
    assert!(!retransmissions(&sent(&pdus)).contains(&true));
}

#[test]
fn a_wrong_check_sequence_gives_no_layer_3_until_the_message_is_repeated() {
    let pdus =
        [original(5, 0), original(5, 1), "4:9 1 0 3:5 8:2 10:0".into(), original(5, 0), original(5, 1), original(5, 2)];
    let expected = ["AL-DATA 7", "AL-DATA 7", "AL-FINAL 7 fcs_mismatch", "AL-DATA 7", "AL-DATA 7", "D-RELEASE 7"];
    assert_gives(&sent(&pdus), &expected);
    assert_eq!(retransmissions(&sent(&pdus)), [false, false, false, true, true, true]);
}

#[test]
fn an_incomplete_message_is_given_up_with_a_note() {
    let (first, lost) = (down(0, &resource(7, &original(5, 0))), "AL-DATA 7 reassembly_failed");
    let endings = [
        (answer(4, "4:11 1 3:5 6:0"), "AL-ACK 7"),
        (answer(4, "4:15 1 2:0 3:1"), "AL-DISC 7"),
        (down(at(600, 1), &resource(7, "4:3 1")), "BL-ACK 7"),
    ];
    for (ending, name) in endings {
        assert_gives(&[first.clone(), ending], &["AL-DATA 7", lost, name]);
    }
    assert_gives(&[first], &["AL-DATA 7", lost]);
}

#[test]
fn messages_are_limited_in_size_and_number() {
    let long: Vec<_> = (0..171).map(|segment| format!("4:9 0 0 3:0 8:{segment} 64:1 64:1 64:1")).collect();
    assert_eq!(outline(&dissect(&sent(&long))).last().unwrap(), "AL-DATA 7 reassembly_limit");
    let crowd: Vec<_> =
        (0..129).map(|radio| down(4 * i64::from(radio), &resource(100 + radio, &original(0, 0)))).collect();
    assert_eq!(outline(&dissect(&crowd))[128], "AL-DATA 100 reassembly_limit");
}
