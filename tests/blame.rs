//! However blocks of a healthy network are lost, no warning or error blames it.
//!
//! `LOSS_ROUNDS=2000` makes a longer run.

use std::collections::HashMap;
use std::io::Cursor;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tetrascope_capture::{Chunk, Input, Options};
use tetrascope_dissect::{Block, Channel, Code, Direction, Dissector, Quality, Severity, Tracker};

use crate::support::{Scratch, tetrascope};
use crate::tracked::sample;

const ROUNDS: u64 = 15;
/// These say that a part of a message was lost, and not who lost it.
const TELL_OF_LOSS: [Code; 2] = [Code::ReassemblyFailed, Code::MissingParts];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Loss {
    /// The block fails its check.
    Bad,
    /// The receiver misses the burst, with all its blocks.
    Burst,
    /// One block is missing. A receiver gives a stolen one with its burst, good or bad, so that is left alone.
    Block,
    /// Any one block is missing from another program's capture, which has the AACH but no measurements.
    Packet,
    /// The same from a capture of only the good signalling blocks.
    PacketWithoutAach,
}

const LOSSES: [Loss; 5] = [Loss::Bad, Loss::Burst, Loss::Block, Loss::Packet, Loss::PacketWithoutAach];

/// What the receiver makes of a scenario, with its uplink if it has one.
fn blocks_of(scenario: &str) -> Vec<Block> {
    let scratch = Scratch::new();
    let [down, up, capture] = ["down.bits", "up.bits", "all.pcapng"].map(|name| scratch.path(name));
    let uplink = if scenario.contains("system = ") { vec![] } else { vec!["--uplink", &up] };
    tetrascope(&[&["synth", &scratch.write("scenario.toml", scenario), "-o", &down], &uplink[..]].concat()).ok();
    tetrascope(&[&["decode", &down, "-q", "-w", &capture], &uplink[..]].concat()).ok();
    let content = Cursor::new(std::fs::read(&capture).unwrap());
    let (mut input, mut blocks) = (Input::from_reader(&capture, content, &Options::default()).unwrap(), Vec::new());
    while let Some(chunk) = input.next_chunk().unwrap() {
        if let Chunk::Blocks(more) = chunk {
            blocks.extend_from_slice(more);
        }
    }
    blocks
}

/// The warnings and errors, less those that only tell of a loss.
fn blame(blocks: &[Block]) -> Vec<String> {
    let (mut dissector, mut tracker, mut pdus, mut blame) = (Dissector::new(), Tracker::new(), Vec::new(), Vec::new());
    for block in blocks.iter().map(Some).chain([None]) {
        if let Some(block) = block {
            dissector.push(block, &mut pdus);
            tracker.push(block, &mut pdus, &mut Vec::new());
        } else {
            dissector.finish(&mut pdus);
            tracker.finish(&mut pdus, &mut Vec::new());
        }
        for pdu in pdus.drain(..) {
            let notes = pdu.tree.notes().iter();
            let grave =
                notes.filter(|note| note.code.severity() > Severity::Note && !TELL_OF_LOSS.contains(&note.code));
            blame.extend(grave.map(|note| format!("{:.3} {}: {}", pdu.time, note.code.name(), note.message)));
        }
    }
    blame
}

/// The places of the blocks that are no routine. Any other loss only adds doubt, and would hide a false note.
fn telling(blocks: &[Block]) -> Vec<usize> {
    let mut counts = HashMap::new();
    blocks.iter().for_each(|block| *counts.entry(block.bits.as_bytes()).or_insert(0) += 1);
    let is_rare = |block: &Block| block.direction == Direction::Uplink || counts[block.bits.as_bytes()] <= 12;
    let is_telling = |block: &Block| !matches!(block.channel, Channel::Aach | Channel::Bsch) && is_rare(block);
    (0..blocks.len()).filter(|&index| is_telling(&blocks[index])).collect()
}

fn lose(blocks: &[Block], victims: &[usize], loss: Loss) -> Vec<Block> {
    let mut kept = Vec::new();
    for (index, mut block) in blocks.iter().cloned().enumerate() {
        let is_of_burst =
            |&victim: &usize| (blocks[victim].time, blocks[victim].direction) == (block.time, block.direction);
        let is_missing = match loss {
            Loss::Bad => false,
            Loss::Burst => victims.iter().any(is_of_burst),
            Loss::Block => {
                victims.contains(&index) && (block.channel, block.direction) != (Channel::Stch, Direction::Downlink)
            }
            Loss::Packet => victims.contains(&index),
            Loss::PacketWithoutAach => victims.contains(&index) || block.channel == Channel::Aach || !block.crc_ok,
        };
        block.crc_ok &= loss != Loss::Bad || !victims.contains(&index);
        if matches!(loss, Loss::Packet | Loss::PacketWithoutAach) {
            block.quality = Quality::default();
        }
        kept.extend((!is_missing).then_some(block));
    }
    kept
}

fn assert_blameless(scenarios: &[(&str, &str)]) {
    let rounds = std::env::var("LOSS_ROUNDS").map_or(ROUNDS, |rounds| rounds.parse().unwrap());
    let mut faults = Vec::new();
    for (name, duration) in scenarios {
        let blocks = blocks_of(&format!("{duration}\n{}", sample(name)));
        assert_eq!(blame(&blocks), [""; 0], "{name} is not healthy");
        let telling = telling(&blocks);
        assert!(telling.len() > 10, "{name} has nothing to lose");
        for round in 0..rounds {
            let (mut random, loss) = (ChaCha8Rng::seed_from_u64(round), LOSSES[round as usize % LOSSES.len()]);
            // A run of neighbours, as in a fade, and a few others; now and then a routine block as well.
            let first = random.random_range(0..telling.len());
            let mut victims: Vec<_> = telling[first..].iter().copied().take(random.random_range(1..5)).collect();
            let others = random.random_range(0..4);
            victims.extend(telling.choose_multiple(&mut random, others));
            victims.extend(random.random_ratio(1, 4).then(|| random.random_range(0..blocks.len())));
            let lost = victims
                .iter()
                .map(|&index| &blocks[index])
                .map(|it| format!("{:.3} {:?} {:?}", it.time, it.direction, it.channel));
            let lost = lost.collect::<Vec<_>>().join(", ");
            let notes = blame(&lose(&blocks, &victims, loss));
            faults.extend(notes.iter().map(|note| format!("{name}, round {round}, {loss:?} of {lost}: {note}")));
        }
    }
    assert!(faults.is_empty(), "{} notes: {:#?}", faults.len(), &faults[..faults.len().min(25)]);
}

/// Long enough for every answer to be overdue.
const LONG: &str = "duration = 19";

#[test]
fn group_calls() {
    assert_blameless(&[
        ("message-trunking", LONG),
        ("transmission-trunking", LONG),
        ("quasi-transmission-trunking", LONG),
    ]);
}

#[test]
fn other_calls() {
    assert_blameless(&[("call-kinds", LONG), ("late-entry-acknowledged", LONG), ("late-entry-paging", LONG)]);
}

#[test]
fn registrations_and_messages() {
    assert_blameless(&[("messages", LONG)]);
}

#[test]
fn direct_mode_and_tetrapol() {
    assert_blameless(&[("direct-mode", ""), ("tetrapol", "")]);
}
