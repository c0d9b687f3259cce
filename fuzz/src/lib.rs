//! What each fuzz target does with its bytes. `tests/fuzzing.rs` runs the same on seeded mutations.

use std::io::Cursor;
use std::sync::LazyLock;

use tetrascope_capture::{Chunk, Input, Options};
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{
    Band, Bits, Block, CellCode, Channel, Clock, Direction, Dissector, Filter, FrameCoding, Layer, Names, Pdu,
    SlotPart, System, TdmaTime, Tracker, dissect,
};

/// A small compressed file can stand for an endless one.
const MOST_CHUNKS: usize = 64;
const PARTS: [SlotPart; 3] = [SlotPart::Whole, SlotPart::First, SlotPart::Second];
/// Steps of time past this many slots grow as squares, so that time-outs are reached.
const EXACT_STEPS: i64 = 200;

/// Blocks of trunked TETRA.
pub fn tetra(data: &[u8]) {
    follow(&blocks_from(System::Tetra, data));
}

/// Blocks of direct mode.
pub fn dmo(data: &[u8]) {
    follow(&blocks_from(System::Dmo, data));
}

/// TETRAPOL frames.
pub fn tetrapol(data: &[u8]) {
    follow(&blocks_from(System::Tetrapol, data));
}

/// A file's name on the first line, then its content.
pub fn files(data: &[u8]) {
    let mut parts = data.splitn(2, |&byte| byte == b'\n');
    let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
    read(&name, parts.next().unwrap_or_default());
}

/// A pcap or pcapng file, whose blocks are dissected too.
pub fn pcap(data: &[u8]) {
    follow(&read("fuzz.pcap", data));
}

/// The text of a filter.
pub fn filters(data: &[u8]) {
    static PDUS: LazyLock<Vec<Pdu>> = LazyLock::new(|| {
        // A D-SETUP, in a MAC-RESOURCE to SSI 5001.
        let bits = Bits::from_bytes(
            &[0x20, 0x81, 0, 0x13, 0x89, 0x04, 0x8e, 0x00, 0x5b, 0x80, 0x98, 0x4a, 0x1e, 0x8c, 0x52, 0x80],
            268,
        );
        let mut pdus = Vec::new();
        Dissector::new().all(true).push(&Block::new(1.0, Direction::Downlink, Channel::SchF, bits), &mut pdus);
        assert!(!pdus.is_empty());
        pdus
    });
    let text = String::from_utf8_lossy(data);
    match text.parse::<Filter>() {
        Ok(filter) => PDUS.iter().for_each(|pdu| {
            let names = Names::default();
            assert_eq!(filter.matches(pdu, &names), filter.parts().iter().all(|part| part.matches(pdu, &names)));
        }),
        Err(error) => assert!(text.get(error.span()).is_some() && !error.pointing_into(&text).is_empty()),
    }
}

/// The blocks in a file, after reading all else that it holds.
pub fn read(name: &str, content: &[u8]) -> Vec<Block> {
    let mut blocks = Vec::new();
    let Ok(mut input) = Input::from_reader(name, Cursor::new(content.to_vec()), &Options::default()) else {
        return blocks;
    };
    for _ in 0..MOST_CHUNKS {
        match input.next_chunk() {
            Ok(Some(Chunk::Blocks(more))) => blocks.extend_from_slice(more),
            Ok(Some(Chunk::Iq(samples))) => assert!(samples.iter().all(|sample| sample.is_finite())),
            Ok(Some(Chunk::Bits(bits))) => assert!(bits.iter().all(|&bit| bit <= 1)),
            Ok(Some(_)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    blocks
}

fn follow(blocks: &[Block]) {
    let mut dissector = Dissector::new().all(blocks.len() % 2 == 1);
    let (mut tracker, mut clock) = (Tracker::new(), Clock::new(None));
    let (mut all_pdus, mut records) = (Vec::new(), Vec::new());
    for block in blocks.iter().map(Some).chain([None]) {
        let mut pdus = Vec::new();
        match block {
            Some(block) => dissector.push(block, &mut pdus),
            None => dissector.finish(&mut pdus),
        }
        pdus.iter_mut().for_each(|pdu| clock.stamp(pdu));
        match block {
            Some(block) => tracker.push(block, &mut pdus, &mut records),
            None => tracker.finish(&mut pdus, &mut records),
        }
        all_pdus.append(&mut pdus);
    }
    examine(&all_pdus, &records);
    // As `pdu` would read the last block, at whichever layer.
    if let Some(last) = blocks.last() {
        dissect(Layer::ALL[blocks.len() % Layer::ALL.len()], last.direction, last.bits.clone());
    }
}

/// Every record is JSON, every summary is safe in a terminal, and every field lies within its bits.
fn examine(pdus: &[Pdu], records: &[Record]) {
    let (names, mut json) = (Names::default(), Vec::new());
    for pdu in pdus {
        pdu.write_json(&names, &mut json);
        assert!(!pdu.synopsis(&names).to_string().contains(char::is_control));
        for layer in pdu.tree.layers() {
            assert!(layer.all_fields().all(|node| node.range().end <= layer.bits().len()), "{}", pdu.name);
        }
    }
    records.iter().for_each(|record| record.write_json(&names, &mut json));
    let parsed = serde_json::Deserializer::from_slice(&json).into_iter::<serde_json::Value>().map(Result::unwrap);
    assert_eq!(parsed.count(), pdus.len() + records.len());
}

fn channels(system: System) -> &'static [Channel] {
    use Channel::*;
    match system {
        System::Dmo => &[SchS, SchH, SchF, Stch, Tch],
        System::Tetrapol => &[DataFrame, VoiceFrame],
        _ => &[Aach, Bsch, Bnch, SchF, SchHd, SchHu, Stch, Tch],
    }
}

fn step_seconds(system: System) -> f64 {
    if system == System::Tetrapol { FrameCoding::FRAME_SECONDS } else { TdmaTime::SLOT_SECONDS }
}

/// Each block is a byte of flags, a byte for the slots since the one before, and its bits.
fn blocks_from(system: System, mut data: &[u8]) -> Vec<Block> {
    let (mut blocks, mut slot) = (Vec::new(), 0);
    while let Some((&[flags, step], rest)) = data.split_first_chunk() {
        let channel = channels(system)[usize::from(flags & 7) % channels(system).len()];
        let (bytes, rest) = rest.split_at(channel.block_bits().div_ceil(8).min(rest.len()));
        data = rest;
        slot += i64::from(step) + (i64::from(step) - EXACT_STEPS).max(0).pow(2) * 10;
        let direction = match system {
            System::Dmo => Direction::Direct,
            _ if flags & 8 == 0 => Direction::Downlink,
            _ => Direction::Uplink,
        };
        let (time, bits) = (slot as f64 * step_seconds(system), Bits::from_bytes(bytes, channel.block_bits()));
        let mut block = Block::new(time, direction, channel, bits);
        (block.system, block.crc_ok, block.carrier.id) = (system, flags & 64 == 0, u32::from(flags >> 7));
        if system == System::Tetrapol {
            block.coding = Some(FrameCoding::new(Band::Uhf, flags >> 4 & 3, false));
        } else {
            let delay = if direction == Direction::Uplink { 2 } else { 0 };
            block.tdma = Some(TdmaTime::from_slot_index(slot - delay));
            block.part = PARTS[usize::from(flags >> 4 & 3) % PARTS.len()];
            block.cell = (system == System::Tetra).then_some(CellCode { mcc: 1, mnc: 1, colour_code: 1 });
        }
        blocks.push(block);
    }
    blocks
}

/// The input from which a block target gets `blocks` back, to start from.
pub fn seed_from(blocks: &[Block]) -> Vec<u8> {
    let (mut data, mut previous) = (Vec::new(), blocks.first().map_or(0.0, |block| block.time));
    for block in blocks {
        let channel = channels(block.system).iter().position(|&one| one == block.channel).unwrap_or(0) as u8;
        let part = PARTS.iter().position(|&one| one == block.part).unwrap_or(0) as u8;
        let is_uplink = u8::from(block.direction == Direction::Uplink);
        let step = (block.time - std::mem::replace(&mut previous, block.time)) / step_seconds(block.system);
        data.extend([channel | is_uplink << 3 | part << 4 | (block.carrier.id as u8) << 7, step.round() as u8]);
        data.extend_from_slice(block.bits.as_bytes());
    }
    data
}
