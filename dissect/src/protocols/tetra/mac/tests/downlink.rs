//! Fragments on the downlink.

use serde_json::json;

use super::*;
use crate::protocols::frame_check;
use crate::testing::assert_holds;
use crate::{Carrier, Layer};

const LOST: [&str; 2] = ["MAC-RESOURCE 7 reassembly_failed", "MAC-END reassembly_no_start"];
const ALLOCATION: &str = "2:0 4:4 2:3 0 0 12:1521 0 2:3";

fn start(slot: i64) -> Block {
    down(slot, &first_fragment(7, HEAD))
}

fn end(slot: i64) -> Block {
    down(slot, &last_fragment(TAIL))
}

#[test]
fn the_last_fragment_gives_the_whole_message_with_true_ranges() {
    let first = resource(8, "4:3 1") + &format!("00 1 0 00 0 6:63 110 24:7 6:11 0 0 0 {HEAD}");
    let last = resource(9, "4:3 1") + &sized(&format!("01 1 {{fill}} 0 6:{{octets}} 0 1 {ALLOCATION}"), "5:1 0");
    let blocks = [down(0, &first), down(4, NULL_PDU), down(8, "01 0 1 14:77"), down(12, &last)];
    let records = assert_gives(&blocks, &["BL-ACK 8", "BL-ACK 9", "D-RELEASE 7"]);
    let mac = json!({"ssi": 7, "usage_marker": 11, "fragments": 3, "channel_allocation": {"carrier_number": 1521}});
    assert_holds(&records[2], &json!({"mac": mac, "cmce": {"call_identifier": 77}}));
    let tree = dissect(&blocks).remove(2).tree;
    for (layer, name) in
        [(Layer::Mac, "usage_marker"), (Layer::Mac, "carrier_number"), (Layer::Cmce, "call_identifier")]
    {
        let (bits, field) = tree.layer(layer).map(|layer| (layer.bits(), layer.find(name).unwrap())).unwrap();
        assert_eq!(bits.uint(field.range().start, field.range().len()), field.uint(), "{name}");
    }
}

#[test]
fn an_allocation_in_the_first_fragment_is_kept() {
    let records = assert_gives(
        &[down(0, &format!("00 1 0 00 0 6:63 001 24:7 0 0 1 {ALLOCATION} {HEAD}")), end(4)],
        &["D-RELEASE 7"],
    );
    assert_holds(
        &records[0]["mac"],
        &json!({"channel_allocation_flag": 1, "channel_allocation": {"carrier_number": 1521}}),
    );
}

#[test]
fn the_first_or_the_last_fragment_may_be_empty() {
    let whole = format!("{HEAD} {TAIL}");
    assert_gives(&[down(0, &first_fragment(7, "")), down(4, &last_fragment(&whole))], &["D-RELEASE 7"]);
    assert_gives(&[down(0, &first_fragment(7, &whole)), down(4, &last_fragment(""))], &["D-RELEASE 7"]);
    let no_room = resource(8, "4:2 3:7 64:0 64:0 46:0") + &first_fragment(7, "");
    assert_gives(&[down(0, &no_room), down(4, &last_fragment(&whole))], &["BL-UDATA 8", "D-RELEASE 7"]);
}

#[test]
fn fragments_pass_frame_18() {
    let sync = bad(half(at(18, 1), Channel::Bsch, SlotPart::First, "0"));
    assert_gives(&[start(at(17, 1)), sync, bnch(at(18, 1), CLEAR_CELL), end(at(19, 1))], &["SYSINFO", "D-RELEASE 7"]);
    // In multiframe 1, timeslot 4 has the BNCH in its second half, so that half need not be heard.
    let idle = half(at(18, 4), Channel::SchHd, SlotPart::First, NULL_PDU);
    assert_gives(&[start(at(17, 4)), idle, end(at(19, 4))], &["D-RELEASE 7"]);
}

#[test]
fn a_lost_block_gives_a_note_and_no_layer_3() {
    assert_gives(&[start(0), bad(down(4, NULL_PDU)), end(8)], &LOST);
    assert_gives(&[start(0), end(8)], &LOST);
    assert_gives(&[start(0), half(4, Channel::Tch, SlotPart::Whole, "0"), end(8)], &LOST);
    assert_gives(&[start(0), down(4, "10 11"), end(8)], &["UNKNOWN unknown_pdu", LOST[0], LOST[1]]);
    assert_gives(&[start(0), half(4, Channel::SchHd, SlotPart::First, NULL_PDU), end(8)], &LOST);
    assert_gives(&[start(0), half(4, Channel::SchHd, SlotPart::Second, NULL_PDU), end(8)], &LOST);
    assert_gives(&[start(0), bad(down(1, NULL_PDU)), end(4)], &["D-RELEASE 7"]);
}

#[test]
fn a_check_sequence_can_show_that_the_lost_block_held_no_fragment() {
    let sdu = spell("3:2 5:6 14:77 5:1 0");
    let fcs = frame_check::compute(&sdu, 0..sdu.len());
    let blocks = |call: u16| {
        [down(0, &first_fragment(7, "4:6 3:2 5:6")), down(8, &last_fragment(&format!("14:{call} 5:1 0 32:{fcs}")))]
    };
    assert_gives(&blocks(77), &["D-RELEASE 7"]);
    assert_gives(&blocks(78), &LOST);
}

#[test]
fn blocks_without_numbers_are_placed_by_their_time() {
    let unnumbered =
        |blocks: &[Block]| blocks.iter().map(|block| Block { tdma: None, ..block.clone() }).collect::<Vec<_>>();
    assert_gives(
        &unnumbered(&[start(3), down(4, &first_fragment(8, HEAD)), end(7), end(8)]),
        &["D-RELEASE 7", "D-RELEASE 8"],
    );
    assert_gives(&unnumbered(&[start(3), end(11)]), &LOST);
}

#[test]
fn timeslots_and_carriers_are_kept_apart() {
    let other = |block| Block { carrier: Carrier::new(1, None, None), ..block };
    let blocks = [
        start(0),
        other(down(0, &first_fragment(9, HEAD))),
        down(1, &first_fragment(8, HEAD)),
        other(end(4)),
        end(4),
        end(5),
    ];
    assert_gives(&blocks, &["D-RELEASE 9", "D-RELEASE 7", "D-RELEASE 8"]);
}

#[test]
fn a_multi_slot_channel_is_one_channel() {
    let allocation = down(0, &sized("00 {fill} 0 00 0 6:{octets} 001 24:7 0 0 1 2:0 4:6 2:3 0 0 12:1521 0 2:3", ""));
    let message = [start(1), down(2, "01 0 1 14:77"), down(5, &last_fragment("5:1 0"))];
    assert_gives(&[std::slice::from_ref(&allocation), &message[..]].concat(), &["MAC-RESOURCE 7", "D-RELEASE 7"]);
    assert_gives(&[allocation, start(1), end(5)], &["MAC-RESOURCE 7", LOST[0], LOST[1]]);

    // Without its allocation, a stray fragment in an assigned timeslot warns that the channel may be wider.
    let assigned = |slot| half(slot, Channel::Aach, SlotPart::Whole, "2:2 6:1 6:0");
    let [first, middle, last] = message;
    assert_gives(&[assigned(1), first, assigned(2), middle, last], &LOST);
}

#[test]
fn the_slow_associated_channel_waits_for_the_next_frame_18() {
    let traffic = half(at(17, 3), Channel::Tch, SlotPart::Whole, "0");
    let end_in = |frame| half(at(frame, 3), Channel::SchHd, SlotPart::First, &last_fragment(TAIL));
    assert_gives(&[traffic.clone(), start(at(18, 3)), end_in(36)], &["D-RELEASE 7"]);
    let stolen = |part, rows: &str| half(at(19, 3), Channel::Stch, part, rows);
    let interrupted = [
        traffic.clone(),
        start(at(18, 3)),
        bad(stolen(SlotPart::First, "0")),
        stolen(SlotPart::Second, &last_fragment(TAIL)),
        end_in(36),
    ];
    assert_gives(&interrupted, &[LOST[1], "D-RELEASE 7"]);
    assert_gives(&[traffic, start(at(18, 3)), end_in(54)], &LOST);
}

#[test]
fn a_stolen_message_ends_in_its_own_slot() {
    let first = half(1, Channel::Stch, SlotPart::First, &first_fragment(7, HEAD));
    let second = |slot| half(slot, Channel::Stch, SlotPart::Second, &last_fragment(TAIL));
    assert_gives(&[first.clone(), second(1)], &["D-RELEASE 7"]);
    assert_gives(&[first, second(5)], &LOST);
}

#[test]
fn half_slots_that_are_taken_for_stolen_still_carry_a_message() {
    let idle = |slot, part| half(slot, Channel::Stch, part, NULL_PDU);
    let first = half(0, Channel::Stch, SlotPart::Second, &first_fragment(7, HEAD));
    assert_gives(&[first, idle(4, SlotPart::First), idle(4, SlotPart::Second), end(8)], &["D-RELEASE 7"]);
}

#[test]
fn a_message_is_given_up_for_another_for_its_size_for_silence_and_at_the_end() {
    assert_gives(&[start(0), down(4, &first_fragment(8, HEAD)), end(8)], &[LOST[0], "D-RELEASE 8"]);
    let long = (1..=10).map(|frame| down(4 * frame, "01 0 0"));
    assert_gives(&[start(0)].into_iter().chain(long).collect::<Vec<_>>(), &["MAC-RESOURCE 7 reassembly_limit"]);
    let idle = (1..40).map(|frame| down(4 * frame, NULL_PDU));
    let pdus = dissect(&[start(0)].into_iter().chain(idle).collect::<Vec<_>>());
    assert_eq!((outline(&pdus), (pdus[0].time * 10.0).round()), (vec![LOST[0].to_owned()], 20.0));
    assert_gives(&[start(0)], &[LOST[0]]);
}
