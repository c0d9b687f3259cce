use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{ADDRESSES, OCCUPIED, SCH_S, filled};
use crate::testing::spell;
use crate::{Bits, Block, Channel, Code, Direction, Dissector, Names, Pdu, Tracker, Value};

const FRAME: f64 = 4.0 * crate::TdmaTime::SLOT_SECONDS;

fn block(frame: u32, channel: Channel, bits: Bits) -> Block {
    Block::new(f64::from(frame) * FRAME, Direction::Direct, channel, bits)
}

fn sync(frame: u32, sch_h: Bits) -> Vec<Block> {
    vec![block(frame, Channel::SchS, spell(SCH_S)), block(frame, Channel::SchH, sch_h)]
}

fn occupied(frame: u32) -> Vec<Block> {
    sync(frame, filled(&format!("10:0 1 0 2:0 {ADDRESSES} {OCCUPIED}"), 124))
}

/// A text of 40 letters: twice its first fragment, then a DMAC-FRAG and a DMAC-END.
fn fragments() -> Vec<Block> {
    let sdu = spell(&format!("0 4:3 11:336 8:2 0 7:1 {}", "8:0x61 ".repeat(40)));
    let first = spell(&format!("10:0 0 1 4:2 2:0 {ADDRESSES} 5:22 4:0 0 2:0 0 {}", sdu.slice(0..17)));
    let middle = block(2, Channel::SchF, spell(&format!("010 0 {}", sdu.slice(17..281))));
    let last = block(3, Channel::SchF, filled(&format!("011 1 {}", sdu.slice(281..sdu.len())), 268));
    [sync(0, first.clone()), sync(1, first), vec![middle, last]].concat()
}

fn dissected(blocks: &[Block], all: bool) -> Vec<Pdu> {
    let (mut dissector, mut pdus) = (Dissector::new().all(all), Vec::new());
    blocks.iter().for_each(|block| dissector.push(block, &mut pdus));
    dissector.finish(&mut pdus);
    pdus
}

fn outline(pdus: &[Pdu]) -> Vec<(&'static str, Option<Code>)> {
    pdus.iter().map(|pdu| (pdu.name, pdu.tree.notes().first().map(|note| note.code))).collect()
}

#[test]
fn fragments_are_joined() {
    let pdus = dissected(&fragments(), false);
    assert_eq!(outline(&pdus), [("DM-SDS-UDATA", None)]);
    assert_eq!(pdus[0].tree.get("sds.text"), Some(Value::Text(&"a".repeat(40))));
    assert_eq!(
        (pdus[0].tree.get("dmo.fragments"), pdus[0].ssi, pdus[0].began()),
        (Some(Value::Uint(3)), Some(5001), FRAME)
    );
    let names: Vec<_> = dissected(&fragments(), true).iter().map(|pdu| pdu.name).collect();
    assert_eq!(names, ["DMAC-SYNC", "DMAC-SYNC", "DMAC-FRAG", "DM-SDS-UDATA"]);
}

#[test]
fn a_lost_fragment_gives_a_note_and_no_message() {
    let failed = ("DMAC-SYNC", Some(Code::ReassemblyFailed));
    for lost in [4, 5] {
        let mut blocks = fragments();
        blocks.remove(lost);
        assert_eq!(outline(&dissected(&blocks, false)), [failed]);
    }
    assert_eq!(outline(&dissected(&fragments()[5..], false)), [("DMAC-END", Some(Code::ReassemblyNoStart))]);
}

#[test]
fn a_repeat_is_news_only_after_a_silence() {
    let blocks = [0, 6, 12, 100].map(occupied).concat();
    assert_eq!((dissected(&blocks, false).len(), dissected(&blocks, true).len()), (2, 4));
    let summary = dissected(&blocks, false)[0].summary(&Names::default()).to_string();
    assert_eq!(summary, "77 (pseudo) > 5001 DM-OCCUPIED speech, group call");
}

#[test]
fn the_halves_of_two_bursts_are_not_joined() {
    assert!(dissected(&[occupied(0).remove(0), occupied(6).remove(1)], true).is_empty());
}

#[test]
fn damaged_blocks_never_cause_a_panic() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut dissector, mut tracker, mut count) = (Dissector::new().all(true), Tracker::new(), 0);
    let blocks = [fragments(), occupied(6)].concat();
    for sent in blocks.iter().cycle().take(4000) {
        let length = if rng.random_bool(0.1) { rng.random_range(0..sent.bits.len()) } else { sent.bits.len() };
        let bits = sent.bits.iter().take(length).map(|bit| bit ^ rng.random_bool(0.03)).collect();
        let (block, mut pdus) = (Block { bits, ..sent.clone() }, Vec::new());
        dissector.push(&block, &mut pdus);
        tracker.push(&block, &mut pdus, &mut Vec::new());
        pdus.iter().for_each(|pdu| pdu.write_json(&Names::default(), &mut Vec::new()));
        count += pdus.len();
    }
    assert!(count > 1000);
}
