//! Counts as lost the slots and frames that a downlink sent while its receiver was out of lock.
//!
//! Only the spectrum tells them from those of a carrier that is off the air: the power is still there.

use std::collections::VecDeque;

use tetrascope_dissect::{Bits, Block, Channel, Direction, FrameCoding, TdmaTime};

use super::entry::{Entry, Standing};
use crate::band::Round;
use crate::band::carrier_detection::spectrogram::Spectrogram;
use crate::band::plan::{ROUND, around};
use crate::band::systems::Waveform;

/// The share of a carrier's width in which its power is taken: for TETRA, the symbol rate.
const MEASURED_WIDTH: f64 = 0.74;
/// A carrier is on the air while it has this share of its usual power, and this many times that of its usual noise.
const LEAST_POWER: f32 = 0.25;
const OVER_NOISE: f32 = 1.6;
/// The fewest periods between two blocks that make an outage. The frames of the spectrum blur a shorter silence.
const SHORTEST: f64 = 4.5;
/// The seconds without a good block after which the power may be that of a carrier that has taken the place.
const STALE: f64 = 0.6;
/// Bounds the memory while the output is held up.
const MOST_STRETCHES: usize = 256;

#[derive(Default)]
pub(super) struct Outage {
    /// The times between which the carrier was on the air throughout.
    on_the_air: VecDeque<(f64, f64)>,
    /// The time of the last block that was given out, and its coding if it is TETRAPOL's.
    last: Option<(f64, Option<FrameCoding>)>,
    /// The periods after that which are accounted for.
    counted: f64,
    /// The times of lost blocks that have yet to be given out.
    pending: Vec<f64>,
    pub(super) lost: u64,
}

impl Outage {
    /// Takes each block as it is given out.
    pub(super) fn hear(&mut self, block: &Block) {
        self.count_until(block.time);
        (self.last, self.counted) = (Some((block.time, block.coding)), 0.0);
    }

    pub(super) fn period(&self) -> f64 {
        if let Some((_, Some(_))) = self.last { FrameCoding::FRAME_SECONDS } else { TdmaTime::SLOT_SECONDS }
    }

    /// Takes it that there is no further block before `time`.
    fn count_until(&mut self, time: f64) {
        let period = self.period();
        let Some((last, _)) = self.last.filter(|(last, _)| time - last > SHORTEST * period) else { return };
        for &(from, to) in &self.on_the_air {
            let mut next = ((from - last) / period).ceil().max(self.counted + 1.0);
            while last + (next + 1.0) * period <= to.min(time + period / 2.0) {
                self.pending.push(last + next * period);
                (self.counted, next) = (next, next + 1.0);
            }
        }
        self.on_the_air.retain(|&(_, to)| to + period > time);
    }
}

/// Notes which downlinks were on the air during the whole of the newest round.
pub(super) fn watch(round: Round, spectrogram: &Spectrogram, entries: &mut [Entry]) {
    let (from, to) = (round.bank.round_time(round.number), round.now());
    for index in 0..entries.len() {
        if is_on_the_air(round, spectrogram, &entries[index], entries) == Some(true) {
            let stretches = &mut entries[index].outage.on_the_air;
            let from = stretches.pop_back_if(|last| last.1 >= from).map_or(from, |last| last.0);
            stretches.drain(..stretches.len().saturating_sub(MOST_STRETCHES));
            stretches.push_back((from, to));
        }
    }
}

fn is_on_the_air(round: Round, spectrogram: &Spectrogram, entry: &Entry, all: &[Entry]) -> Option<bool> {
    let hz = entry.seen_hz.filter(|_| (entry.standing, entry.direction) == (Standing::Placed, Direction::Downlink))?;
    let (plan, waveform, [.., spectra]) = (round.bank.plan(), Waveform::of(entry.system), spectrogram.rounds());
    let has_taken_over = |other: &Entry| {
        let apart_hz = waveform.half_width_hz + Waveform::of(other.system).clearance_hz;
        other.last_good > entry.last_good && other.seen_hz.is_some_and(|other| plan.near(hz, other, apart_hz))
    };
    if round.now() - entry.last_good > STALE && all.iter().any(has_taken_over) {
        return None;
    }
    let usual = entry.tally.report(entry.carrier);
    let [level, snr] = [usual.level_dbfs?, usual.snr_db?].map(|decibels| 10f32.powf(decibels / 10.0));
    let least = level * LEAST_POWER.max(OVER_NOISE / (1.0 + snr)) / spectrogram.scale() as f32;
    let [low, high] = [-1.0, 1.0].map(|side| plan.cell_at(hz + side * MEASURED_WIDTH * waveform.half_width_hz));
    let mut powers = [0.0; ROUND];
    for cell in low..=high {
        powers.iter_mut().zip(&spectra.powers[around(cell, plan.cells())]).for_each(|(sum, power)| *sum += power);
    }
    Some(!spectra.whole.contains(&false) && powers.iter().all(|&power| power > least))
}

/// Puts a bad block for each that was lost among the `blocks` from `first` on, which were given out for the `times`.
pub(super) fn fill(entries: &mut [Entry], [from, until]: [f64; 2], blocks: &mut Vec<Block>, first: usize) {
    let heard = blocks.len();
    for entry in entries.iter_mut().filter(|entry| from < until && entry.direction == Direction::Downlink) {
        entry.outage.count_until(until);
        let coding = entry.outage.last.and_then(|(_, coding)| coding);
        let channel = if coding.is_some() { Channel::DataFrame } else { Channel::SchF };
        for time in std::mem::take(&mut entry.outage.pending) {
            // It may have taken until after their time to know the first few for lost.
            let bits = Bits::from_iter(std::iter::repeat_n(false, channel.block_bits()));
            let mut block = Block::new(time.max(from), Direction::Downlink, channel, bits);
            (block.system, block.carrier, block.coding, block.crc_ok) = (entry.system, entry.carrier, coding, false);
            block.cell = entry.cell;
            entry.tally.add(&block);
            entry.outage.lost += 1;
            blocks.push(block);
        }
    }
    if blocks.len() > heard {
        blocks[first..].sort_by(|a, b| a.time.total_cmp(&b.time));
    }
}
