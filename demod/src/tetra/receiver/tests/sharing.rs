//! Cells that take turns on one carrier.

use std::collections::BTreeSet;

use super::air::{Air, swapped};
use super::*;

const SLOTS: usize = 160;

fn cell(number: usize) -> CellCode {
    CellCode { colour_code: 10 + number as u8, ..CELL }
}

/// Each cell counts its slots for itself, and says who it is once, each later than the one before.
fn tdma(number: usize, index: usize) -> TdmaTime {
    TdmaTime::from_slot_index((index + 71 * number) as i64)
}

fn is_sync(number: usize, index: usize) -> bool {
    index / 16 == 1 + 2 * number && index % 4 == index / 4 % 4
}

/// What one cell sends in the slots that `owner` gives it, as a cell of this sharing `mode`.
fn turns(number: usize, mode: &str, owner: fn(usize) -> usize) -> Vec<Slot> {
    let (encoder, aach) = (Encoder::new(cell(number)), COMMON.parse().unwrap());
    let slot = |index: usize| {
        let plain = sync_pdu(cell(number), tdma(number, index)).to_string();
        let sync = format!("{}{mode}{}", &plain[..23], &plain[25..]).parse().unwrap();
        let (half, full) = (payload("01", 124, 0), message(index));
        let content = if is_sync(number, index) { Downlink::Sync(&sync, &half) } else { Downlink::Full(&full) };
        if owner(index) == number { encoder.downlink(&aach, content).unwrap().discontinuous() } else { Slot::silent() }
    };
    (0..SLOTS).map(slot).collect()
}

/// The level in dB, the delay in µs and the frequency in hertz of each cell. The weakest has an Eb/N0 of 10 dB.
const SITES: [(f32, f32, f64); 4] =
    [(-15.0, 20.0, 300.0), (0.0, 130.0, -350.0), (-25.0, 230.0, 0.0), (-8.0, 0.0, 80.0)];

fn shared(mode: &str, owner: fn(usize) -> usize, echo: Complex32) -> Vec<Complex32> {
    let mut samples = Air { ebn0_db: 35.0, lead_in: (SLOTS + 1) * SLOT_SAMPLES, ..Air::CLEAR }.carry(&[]);
    for (number, (db, micros, offset_hz)) in SITES.into_iter().enumerate() {
        let fading = (0.0, &*vec![(micros, 0.0)].leak());
        let air = Air { rate: RATE * 1.000_08, ebn0_db: 99.0, offset_hz, fading, lead_in: 100, seed: number as u64 };
        let own = air.with_echo(&turns(number, mode, owner), 55.6, if number == 3 { echo } else { Complex32::ZERO });
        samples.iter_mut().zip(own).for_each(|(sum, sample)| *sum += sample * 10f32.powf(db / 20.0));
    }
    samples
}

#[track_caller]
fn assert_all_heard(blocks: &[Block], owner: fn(usize) -> usize) {
    let sent = (0..SLOTS).filter(|&index| !is_sync(owner(index), index));
    let is_heard = |&index: &usize| {
        let expected = (Some(cell(owner(index))), Some(tdma(owner(index), index)), &message(index));
        blocks.iter().any(|block| block.crc_ok && (block.cell, block.tdma, &block.bits) == expected)
    };
    assert_eq!(Vec::from_iter(sent.filter(|index| !is_heard(index))), [0; 0]);
    assert_eq!(blocks.iter().find(|block| !block.crc_ok && block.channel.is_signalling()), None);
    let numbers = BTreeSet::from_iter(blocks.iter().map(|block| (block.carrier.id, block.cell)));
    assert_eq!(numbers.len(), SITES.len());
    assert_eq!(BTreeSet::from_iter(numbers.iter().map(|(id, _)| id)).len(), SITES.len());
}

#[test]
fn four_cells_with_a_timeslot_each_have_their_own_level_timing_and_frequency() {
    let samples = shared("01", |index| index % 4, Complex32::ZERO);
    let blocks = [511, 1_000_000].map(|piece| run(receiver(Direction::Downlink, RATE, None), &samples, piece).0);
    assert_all_heard(&blocks[0], |index| index % 4);
    assert!(blocks[0] == blocks[1]);
    for Block { quality, cell, .. } in &blocks[0] {
        let (db, _, hertz) = SITES[usize::from(cell.unwrap().colour_code - 10)];
        assert!((quality.level_dbfs.unwrap() - db).abs() < 1.0, "{quality:?}, not {db} dB");
        assert!(quality.frequency_error_hz.is_none_or(|own| (f64::from(own) - hertz).abs() < 10.0), "{quality:?}");
    }
    assert_all_heard(&receive_downlink(&swapped(&samples)).0, |index| index % 4);
}

#[test]
fn a_cell_whose_repeated_burst_misleads_the_slot_search_is_found_by_its_sync() {
    for repeated in 0..12 {
        let mut slots = turns(0, "01", |index| index % 4);
        let idle = slots[4 * repeated + 20].clone();
        (0..SLOTS).step_by(4).filter(|&index| !is_sync(0, index)).for_each(|index| slots[index] = idle.clone());
        let (blocks, _) = receive_downlink(&Air { seed: repeated as u64, ..Air::CLEAR }.carry(&slots[..80]));
        let good = blocks.iter().filter(|block| block.crc_ok && block.channel == Channel::SchF);
        assert!(good.count() >= 16, "burst {repeated}");
    }
}

#[test]
fn cells_may_share_a_control_channel_frame_by_frame_and_one_may_have_an_echo() {
    let owner = |index: usize| index / 4 % 4;
    let samples = shared("10", owner, Complex32::I);
    let (blocks, _) = receive_downlink(&samples);
    assert_all_heard(&blocks, owner);
}
