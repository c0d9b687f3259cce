//! Blocks written out from the standard's tables, and what the dissector makes of them.

mod blocks;
mod broadcast_vectors;
mod downlink;
mod links;
mod noise;
mod uplink;
mod vectors;

use serde_json::Value;

use crate::testing::spell;
use crate::{Bits, Block, Channel, Direction, Dissector, Pdu, SlotPart, TdmaTime};

/// A BL-UDATA with a D-RELEASE or U-RELEASE, in two parts: 32 bits.
const HEAD: &str = "4:2 3:2 5:6";
const TAIL: &str = "14:77 5:1 0";

/// `rows`, then fill bits up to `length`.
fn filled(rows: &str, length: usize) -> Bits {
    let mut bits = spell(rows);
    if bits.len() < length {
        bits.push(true);
        bits.push_uint(0, length - bits.len());
    }
    assert_eq!(bits.len(), length, "{rows} is too long");
    bits
}

/// A PDU of whole octets, with `{fill}` and `{octets}` put into its `header`.
fn sized(header: &str, sdu: &str) -> String {
    let with = |fill: bool, octets: usize| {
        format!(
            "{} {sdu}",
            header.replace("{fill}", &u8::from(fill).to_string()).replace("{octets}", &octets.to_string())
        )
    };
    let length = spell(&with(false, 0)).len();
    format!("{} ", filled(&with(!length.is_multiple_of(8), length.div_ceil(8)), length.next_multiple_of(8)))
}

fn resource(ssi: u32, sdu: &str) -> String {
    sized(&format!("00 {{fill}} 0 00 0 6:{{octets}} 001 24:{ssi} 0 0 0"), sdu)
}

fn first_fragment(ssi: u32, sdu: &str) -> String {
    format!("00 1 0 00 0 6:63 001 24:{ssi} 0 0 0 {sdu}")
}

fn last_fragment(sdu: &str) -> String {
    sized("01 1 {fill} 0 6:{octets} 0 0", sdu)
}

const NULL_PDU: &str = "00 0 0 00 0 6:2 000";

/// The index of a slot in the first multiframes; `frame` goes on counting beyond 18.
const fn at(frame: i64, timeslot: i64) -> i64 {
    (frame - 1) * 4 + timeslot - 1
}

fn block(direction: Direction, slot: i64, channel: Channel, part: SlotPart, rows: &str) -> Block {
    let on_the_air = if direction == Direction::Uplink { slot + 2 } else { slot };
    let bits = filled(rows, channel.block_bits());
    let block = Block::new(on_the_air as f64 * TdmaTime::SLOT_SECONDS, direction, channel, bits);
    Block { tdma: Some(TdmaTime::from_slot_index(slot)), part, ..block }
}

fn down(slot: i64, rows: &str) -> Block {
    block(Direction::Downlink, slot, Channel::SchF, SlotPart::Whole, rows)
}

fn half(slot: i64, channel: Channel, part: SlotPart, rows: &str) -> Block {
    block(Direction::Downlink, slot, channel, part, rows)
}

fn up(slot: i64, rows: &str) -> Block {
    block(Direction::Uplink, slot, Channel::SchF, SlotPart::Whole, rows)
}

fn bad(block: Block) -> Block {
    Block { crc_ok: false, ..block }
}

fn dissect_with(mut dissector: Dissector, blocks: &[Block]) -> Vec<Pdu> {
    let mut pdus = Vec::new();
    blocks.iter().for_each(|block| dissector.push(block, &mut pdus));
    dissector.finish(&mut pdus);
    pdus
}

fn dissect(blocks: &[Block]) -> Vec<Pdu> {
    dissect_with(Dissector::new(), blocks)
}

/// Each PDU's name, SSI and expert codes.
fn outline(pdus: &[Pdu]) -> Vec<String> {
    let line = |pdu: &Pdu| {
        let codes = pdu.tree.notes().iter().map(|note| note.code.name().to_owned());
        let words = [pdu.name.to_owned()].into_iter().chain(pdu.ssi.map(|ssi| ssi.to_string())).chain(codes);
        words.collect::<Vec<_>>().join(" ")
    };
    pdus.iter().map(line).collect()
}

#[track_caller]
fn assert_gives(blocks: &[Block], expected: &[&str]) -> Vec<Value> {
    let pdus = dissect(blocks);
    assert_eq!(outline(&pdus), expected);
    pdus.iter().map(|pdu| pdu.tree.to_json()).collect()
}

/// A SYSINFO for band 4, carrier 2795 and offset code 1, from its hyperframe flag on, and its 12 service bits.
fn sysinfo(alternating: &str, services: &str) -> String {
    format!("10 00 12:2795 4:4 2:1 3:0 0 2:0 3:5 4:3 4:7 4:3 {alternating} 14:1234 16:0xffff {services}")
}

const CLEAR_CELL: &str = "1 1 0 0 0 1 1 0 0 0 0 0";
const ENCRYPTING_CELL: &str = "1 1 0 0 0 1 1 0 0 0 1 0";
const DEFAULT_ACCESS: &str = "4:8 4:5 4:5 0 4:0 3:0";

fn bnch(slot: i64, services: &str) -> Block {
    half(slot, Channel::Bnch, SlotPart::Second, &sysinfo(&format!("0 16:7 2:2 {DEFAULT_ACCESS}"), services))
}
