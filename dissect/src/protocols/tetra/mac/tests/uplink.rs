//! Fragments on the uplink, with and without the downlink's grants.

use super::*;
use crate::protocols::frame_check;

const SUBSLOT: u8 = 0;
const SECOND_SUBSLOT: u8 = 15;
const NO_START: &str = "MAC-END reassembly_no_start";

fn subslot(slot: i64, part: SlotPart, rows: &str) -> Block {
    block(Direction::Uplink, slot, Channel::SchHu, part, rows)
}

fn access(slot: i64, part: SlotPart, ssi: u32, requirement: u8, sdu: &str) -> Block {
    subslot(slot, part, &format!("0 1 0 00 24:{ssi} 1 1 1 4:{requirement} {sdu}"))
}

fn grant(ssi: u32, capacity: u8, delay: u8) -> String {
    sized(&format!("00 {{fill}} 0 00 1 6:{{octets}} 001 24:{ssi} 0 1 4:{capacity} 4:{delay} 0"), "")
}

fn end(slot: i64, sdu: &str) -> Block {
    up(slot, &sized("01 1 {fill} 6:{octets}", sdu))
}

fn end_hu(slot: i64, part: SlotPart, sdu: &str) -> Block {
    subslot(slot, part, &sized("1 {fill} 0 4:{octets}", sdu))
}

/// The outline of the uplink's PDUs, with the call that each releases.
fn heard(blocks: &[Block]) -> Vec<String> {
    let pdus: Vec<_> = dissect(blocks).into_iter().filter(|pdu| pdu.direction == Direction::Uplink).collect();
    let call = |pdu: &Pdu| pdu.tree.get("cmce.call_identifier").map_or(String::new(), |call| format!(" call {call}"));
    outline(&pdus).into_iter().zip(&pdus).map(|(line, pdu)| line + &call(pdu)).collect()
}

fn two_radios(requirement: u8, sdu: &str) -> [Block; 2] {
    [access(0, SlotPart::First, 7, requirement, sdu), access(0, SlotPart::Second, 8, requirement, sdu)]
}

#[test]
fn two_radios_that_start_in_one_slot_are_told_apart_by_their_grants() {
    let grants = down(4, &(grant(7, SECOND_SUBSLOT, 0) + &grant(8, SUBSLOT, 0)));
    let ends = [grants, end_hu(4, SlotPart::First, "14:88 5:1 0"), end_hu(4, SlotPart::Second, TAIL)];
    assert_eq!(
        heard(&[&two_radios(SUBSLOT, HEAD)[..], &ends].concat()),
        ["U-RELEASE 8 call 88", "U-RELEASE 7 call 77"]
    );

    let grants = down(4, &(grant(7, 2, 2) + &grant(8, 2, 0)));
    let rest = [grants, up(4, "01 0 1 14:88"), end(8, "5:1 0"), up(12, "01 0 1 14:77"), end(16, "5:1 0")];
    assert_eq!(heard(&[&two_radios(2, HEAD)[..], &rest].concat()), ["U-RELEASE 8 call 88", "U-RELEASE 7 call 77"]);
}

#[test]
fn without_grants_two_radios_are_not_guessed_at() {
    let lost = ["MAC-ACCESS 7 reassembly_failed", "MAC-ACCESS 8 reassembly_failed"];
    let blocks = [&two_radios(1, HEAD)[..], &[end(4, TAIL), end(8, TAIL)]].concat();
    assert_eq!(heard(&blocks), [NO_START, NO_START, lost[0], lost[1]]);
}

#[test]
fn without_grants_the_request_or_a_check_sequence_may_tell_them_apart() {
    let blocks = [
        access(0, SlotPart::First, 7, 1, HEAD),
        access(0, SlotPart::Second, 8, SUBSLOT, HEAD),
        end_hu(4, SlotPart::First, "14:88 5:1 0"),
        end(8, TAIL),
    ];
    assert_eq!(heard(&blocks), ["U-RELEASE 8 call 88", "U-RELEASE 7 call 77"]);

    let checked_end = |slot, call: u16| {
        let sdu = spell(&format!("3:2 5:6 14:{call} 5:1 0"));
        end(slot, &format!("5:1 0 32:{}", frame_check::compute(&sdu, 0..sdu.len())))
    };
    let blocks = [
        access(0, SlotPart::First, 7, 1, "4:6 3:2 5:6 14:77"),
        access(0, SlotPart::Second, 8, 1, "4:6 3:2 5:6 14:88"),
        checked_end(4, 88),
        checked_end(8, 77),
    ];
    assert_eq!(heard(&blocks), ["U-RELEASE 8 call 88", "U-RELEASE 7 call 77"]);
}

#[test]
fn a_lost_fragment_is_noticed_with_or_without_grants() {
    let lost = ["MAC-ACCESS 7 reassembly_failed", NO_START];
    let first = access(0, SlotPart::First, 7, 2, HEAD);
    assert_eq!(heard(&[first.clone(), down(4, &grant(7, 2, 0)), end(8, TAIL)]), lost);
    assert_eq!(heard(&[first.clone(), end(8, TAIL)]), lost);
    assert_eq!(heard(&[first, up(12, "01 0 1 14:77"), end(16, "5:1 0")]), ["U-RELEASE 7 call 77"]);
}

#[test]
fn a_slot_that_is_another_radios_does_not_end_the_message() {
    let blocks = [
        access(0, SlotPart::First, 7, 1, HEAD),
        down(4, &(grant(8, 1, 0) + &grant(7, 1, 1))),
        end(4, "14:88 5:1 0"),
        end(8, TAIL),
    ];
    assert_eq!(heard(&blocks), [NO_START, "U-RELEASE 7 call 77"]);
}

#[test]
fn granted_slots_pass_over_linearisation_and_may_start_in_frame_18() {
    // In multiframe 1, frame 18 of timeslot 2 is for linearisation.
    let first = access(at(16, 2), SlotPart::First, 7, 2, HEAD);
    let blocks = [first, down(at(17, 2), &grant(7, 2, 0)), up(at(17, 2), "01 0 1 14:77"), end(at(19, 2), "5:1 0")];
    assert_eq!(heard(&blocks), ["U-RELEASE 7 call 77"]);

    let grants = down(4, &(grant(7, 1, 14) + &grant(8, 1, 15)));
    let blocks = [&two_radios(1, HEAD)[..], &[grants, end(at(18, 1), TAIL)]].concat();
    assert_eq!(heard(&blocks), ["U-RELEASE 7 call 77", "MAC-ACCESS 8 reassembly_failed"]);
}

#[test]
fn a_stolen_slot_holds_a_message_in_its_halves() {
    let stolen = |part, rows: &str| block(Direction::Uplink, 1, Channel::Stch, part, rows);
    let first = stolen(SlotPart::First, &format!("00 1 0 00 24:7 0 6:63 {HEAD}"));
    assert_eq!(
        heard(&[first, stolen(SlotPart::Second, &sized("01 1 {fill} 6:{octets}", TAIL))]),
        ["U-RELEASE 7 call 77"]
    );
}

#[test]
fn a_new_attempt_replaces_the_old_and_open_messages_are_limited() {
    let attempt = |slot, ssi| access(slot, SlotPart::First, ssi, 1, HEAD);
    assert_eq!(
        heard(&[attempt(0, 7), attempt(20, 7), end(24, TAIL)]),
        ["MAC-ACCESS 7 reassembly_failed", "U-RELEASE 7 call 77"]
    );
    let crowd: Vec<_> = (0..33).map(|radio| attempt(radio.into(), 100 + radio)).collect();
    assert_eq!(heard(&crowd)[..2], ["MAC-ACCESS 100 reassembly_limit", "MAC-ACCESS 101 reassembly_failed"]);
}
