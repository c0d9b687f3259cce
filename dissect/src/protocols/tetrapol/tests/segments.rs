//! Messages in several TPDUs.

use super::*;
use crate::Value::Uint;

fn on_sdch(blocks: &[Vec<u8>]) -> Vec<Pdu> {
    let mut pdus = dissected(&control_channel(98, 4, blocks), false);
    pdus.retain(|pdu| pdu.channel == Channel::Sdch);
    pdus
}

fn names(pdus: &[Pdu]) -> Vec<String> {
    outline(pdus).iter().map(|line| line.split_once("SDCH ").unwrap().1.to_owned()).collect()
}

/// Eight octets of a datagram.
fn part(reference: u8, number: u8) -> Vec<u8> {
    block(0x7fff, 0x03, &format!("d8 {:02x} {number:02x} 46 01020304050607", 0x80 | reference))
}

fn last_part(reference: u8, number: u8) -> Vec<u8> {
    block(0x7fff, 0x03, &format!("98 {:02x} {number:02x} 02 0c00", 0x80 | reference))
}

/// An I frame with the N(S) `number`.
fn numbered(number: u8, tpdu: &str) -> Vec<u8> {
    block(0x6cdd, number << 1, tpdu)
}

const MORE: &str = "7b 20 45 0102030405060708";
/// By itself this would be a D_RELEASE.
const LAST: &str = "3b 20 02 0c00";

#[test]
fn a_datagram_is_joined_by_its_numbers_whatever_their_order() {
    let pdus = on_sdch(&[part(5, 1), last_part(5, 2), part(5, 1), part(5, 0)]);
    assert_eq!(names(&pdus), ["D_EXPLICIT_SHORT_DATA"]);
    assert_eq!(
        (pdus[0].tree.get("tsdu.data_length"), pdus[0].tree.get("tpdu.segments")),
        (Some(Uint(17)), Some(Uint(3)))
    );
    assert_eq!(pdus[0].began(), 0.08);
}

#[test]
fn datagrams_with_different_references_are_kept_apart() {
    let pdus = on_sdch(&[part(5, 0), part(6, 0), last_part(6, 1), last_part(5, 2)]);
    assert_eq!(names(&pdus), ["D_EXPLICIT_SHORT_DATA", "DU_SEGMENT [reassembly_failed]"]);
}

#[test]
fn a_datagram_is_given_up_after_ten_seconds() {
    let pdus = dissected(&control_channel(700, 4, &[part(5, 0)]), false);
    assert_eq!(outline(&pdus), ["525 SDCH DU_SEGMENT [reassembly_failed]"]);
}

#[test]
fn only_so_many_messages_are_open() {
    let parts: Vec<_> = (0..33).map(|reference| part(reference, 0)).collect();
    let names = names(&on_sdch(&parts));
    assert_eq!((names[0].as_str(), names.len()), ("DU_SEGMENT [reassembly_limit]", 33));
}

#[test]
fn the_last_segment_on_a_connection_is_no_message_by_itself() {
    let pdus = on_sdch(&[numbered(0, MORE), numbered(1, LAST), numbered(2, LAST)]);
    assert_eq!(names(&pdus), ["D_DATA_MSG_DOWN", "D_RELEASE"]);
    assert_eq!(pdus[0].tree.get("tsdu.data_length"), Some(Uint(10)));
}

#[test]
fn a_lost_i_frame_gives_a_note_and_no_message() {
    let pdus = on_sdch(&[numbered(0, MORE), numbered(2, LAST)]);
    assert_eq!(names(&pdus), ["DT [reassembly_failed]"]);
    let pdus = on_sdch(&[numbered(0, LAST), numbered(2, MORE), numbered(3, LAST)]);
    assert_eq!(names(&pdus), ["D_RELEASE", "DT [reassembly_no_start]"]);
}

#[test]
fn a_repeated_i_frame_counts_once_until_the_link_restarts() {
    let restart = block(0x6cdd, 0x93, "00");
    let blocks =
        [numbered(0, MORE), numbered(0, MORE), numbered(1, LAST), numbered(1, LAST), restart, numbered(1, LAST)];
    let pdus = on_sdch(&blocks);
    assert_eq!(names(&pdus), ["D_DATA_MSG_DOWN", "SNRM", "D_RELEASE"]);
    assert_eq!(pdus[0].tree.get("tsdu.data_length"), Some(Uint(10)));
}

#[test]
fn a_connection_s_message_has_at_most_64_segments() {
    let blocks: Vec<_> = (0..66).map(|index| numbered(index % 8, if index < 65 { MORE } else { LAST })).collect();
    assert_eq!(names(&dissected(&control_channel(200, 4, &blocks), false)), ["DT [reassembly_limit]"]);
}

#[test]
fn a_segmented_connect_request_starts_behind_its_references() {
    let pdus = on_sdch(&[numbered(0, "60 23 0002 32 1731875766 84"), numbered(1, "3b 23 01 e2")]);
    assert_eq!(names(&pdus), ["D_CALL_SETUP"]);
    assert_eq!(pdus[0].tree.get("tsdu.origin"), Some(Uint(2)));
}
