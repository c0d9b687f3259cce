//! Takes out the copies that a receiver makes of a carrier.
//!
//! A copy has the bits of a stronger carrier at the same instant. So has simulcast, so it must also be what no
//! transmitter is: mirrored, on a harmonic, or off the raster.

use std::ops::Range;

use tetrascope_dissect::{Block, Channel, Direction, SlotPart, System};

use super::entry::{Entry, Standing};
use crate::band::carrier_detection::spectrogram::Spectrogram;
use crate::band::plan::{Plan, SYMBOL_RATE, around};
use crate::band::systems::Waveform;
use crate::carrier::is_proof;
use crate::tetrapol;

/// Blocks this near in time are of one slot.
const SAME_SLOT_SECONDS: f64 = 1e-3;
/// The symbols by which a copy's timing may differ, if it is clean and if not. A repeater's filters delay it by more.
const SAME_INSTANT_SYMBOLS: [f64; 2] = [0.25, 1.5];
/// No harmonic has a higher SNR than this, since its symbols spill into each other.
const ROUGH_DB: f32 = 12.0;
/// Two transmitters show the same noise floor to within this, unless one has an SNR too high to be measured.
const SAME_FLOOR_DB: f32 = 3.0;
const HIGHEST_SNR_DB: f32 = 26.0;
/// Levels this near are equal.
const SAME_LEVEL_DB: f32 = 1.0;
/// A product of overload is at least this much weaker than its original, and keeps its distance to within as much.
const WEAKER_DB: f32 = 6.0;
/// Transmitters lie this near to the raster, but for what the clock error adds over their distance.
const ON_RASTER_HZ: f64 = 400.0;
const CLOCK_ERROR: f64 = 100e-6;
/// The highest harmonic that is looked for, and how well a frequency is measured.
const HIGHEST_ORDER: i32 = 25;
const MEASURED_HZ: f64 = 25.0;
/// A harmonic is no stronger than that of a square wave, but for this.
const HARMONIC_LEEWAY_DB: f32 = 4.0;
/// One block may pass its CRC by chance, so it takes this many of its own to clear a downlink that was a copy.
const OWN_BLOCKS: usize = 2;
/// A signal with this share of the band's power may overload the receiver.
const DOMINANT_SHARE: f32 = 0.25;

/// The carrier that a copy is made of.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Original {
    pub(crate) entry: usize,
    /// How much stronger it is.
    lead_db: f32,
    /// Whether the copy is its mirror image about the centre, and so comes from an imbalance of I and Q.
    pub(crate) is_imaged: bool,
}

/// Takes the copies out of the blocks before `time`, which are all there. A new entry that keeps a good one is a carrier.
pub(super) fn sift(plan: &Plan, entries: &mut [Entry], time: f64) {
    // A little further, so that no original is given out before a copy that lies just behind it is seen.
    let (time, mut due) = (time + 2.0 * SAME_SLOT_SECONDS, Vec::new());
    for (index, entry) in entries.iter_mut().enumerate() {
        let is_open = match entry.standing {
            Standing::Told => continue,
            Standing::New if entry.original.is_none() && entry.first_proof().is_none_or(|it| it.time >= time) => {
                continue;
            }
            Standing::New => true,
            // Between its bursts a channel is free for those of another, and so is a downlink that has gone.
            _ => entry.direction != Direction::Downlink || entry.flipped_at > entry.sifted_until,
        };
        let from = if entry.standing == Standing::New { f64::NEG_INFINITY } else { entry.sifted_until };
        entry.sifted_until = entry.sifted_until.max(time);
        if is_open {
            let [from, to] = [from, entry.sifted_until].map(|time| entry.queue.partition_point(|it| it.time < time));
            let level = entry.queue.range(from..to).filter_map(|block| block.quality.level_dbfs).reduce(f32::max);
            due.extend((from < to).then_some((level.unwrap_or(0.0), index, from..to)));
        }
    }
    // The strongest first, so that a weak carrier is not taken for the copy of a copy.
    due.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, index, range) in due {
        let found = (0..entries.len()).find_map(|other| original(plan, entries, index, range.clone(), other));
        let original = found.or(entries[index].original);
        let copies = original.map_or_else(Vec::new, |it| copied(entries, index, range.clone(), it, found.is_some()));
        let entry = &mut entries[index];
        for &place in copies.iter().rev() {
            entry.queue.remove(place);
        }
        entry.passed += copies.len() as u64;
        entry.original = original;
        if entry.standing == Standing::New && entry.queue.range(range.start..range.end - copies.len()).any(is_proof) {
            entry.standing = Standing::Waiting;
        }
    }
}

/// The entry `other`, if the blocks of an entry in `range` show it to be their original.
fn original(plan: &Plan, entries: &[Entry], index: usize, range: Range<usize>, other: usize) -> Option<Original> {
    let (entry, source) = (&entries[index], &entries[other]);
    if index == other
        || source.seen_hz.is_none()
        || (entry.system, entry.direction) != (source.system, source.direction)
    {
        return None;
    }
    let (mut found, mut votes) = (None, 0);
    for block in entry.queue.range(range).filter(|block| is_proof(block)) {
        let Some(pair) = Pair::new(entry, block, source) else { continue };
        let is_imaged = pair.is_mirrored() && pair.lies_at(plan, -1, 0.0);
        let is_copy = match pair.has_same_bits() {
            Some(true) => pair.is_mirrored() || pair.is_product(plan),
            Some(false) => false,
            None if is_imaged && pair.lead_db() > WEAKER_DB => true,
            None => continue,
        };
        votes += if is_copy { 1 } else { -1 };
        found = is_copy.then(|| Original { entry: other, lead_db: pair.lead_db(), is_imaged }).or(found);
    }
    found.filter(|_| votes >= 0 || entry.direction != Direction::Downlink)
}

/// The places in `range` of the blocks of an entry that come from `original`, good or bad. These very blocks may have
/// proven that, or earlier ones.
fn copied(entries: &[Entry], index: usize, range: Range<usize>, original: Original, is_proven: bool) -> Vec<usize> {
    let entry = &entries[index];
    let pair = |place: usize| Pair::new(entry, &entry.queue[place], &entries[original.entry]);
    let differs = |pair: &Pair| pair.has_same_bits() == Some(false);
    if entry.standing == Standing::New && entry.direction == Direction::Downlink {
        let is_own =
            |&place: &usize| is_proof(&entry.queue[place]) && pair(place).map_or(!is_proven, |it| differs(&it));
        return if range.clone().filter(is_own).count() < OWN_BLOCKS { range.collect() } else { Vec::new() };
    }
    let follows = |pair: Pair| !differs(&pair) && (pair.lead_db() - original.lead_db).abs() < WEAKER_DB;
    range.filter(|&place| pair(place).is_some_and(follows)).collect()
}

/// A block, and that of another carrier in the same slot.
struct Pair<'a> {
    entries: [&'a Entry; 2],
    blocks: [&'a Block; 2],
}

impl<'a> Pair<'a> {
    fn new(entry: &'a Entry, block: &'a Block, source: &'a Entry) -> Option<Self> {
        let first = source.queue.partition_point(|other| other.time < block.time - SAME_SLOT_SECONDS);
        let overlaps = |other: &&Block| other.part == block.part || [other.part, block.part].contains(&SlotPart::Whole);
        let slot = source.queue.range(first..).take_while(|other| other.time < block.time + SAME_SLOT_SECONDS);
        let other = slot.filter(overlaps).max_by_key(|other| other.channel == block.channel)?;
        Some(Self { entries: [entry, source], blocks: [block, other] })
    }

    /// It takes two good blocks to tell.
    fn has_same_bits(&self) -> Option<bool> {
        let [block, other] = self.blocks;
        // Most of the bits of speech are unprotected.
        let is_near =
            || block.bits.iter().zip(other.bits.iter()).filter(|(a, b)| a != b).count() < block.bits.len() / 5;
        (is_proof(block) && is_proof(other))
            .then(|| block.bits == other.bits || (block.channel == Channel::VoiceFrame && is_near()))
    }

    fn lead_db(&self) -> f32 {
        let [level, other] = self.blocks.map(|block| block.quality.level_dbfs.unwrap_or(0.0));
        other - level
    }

    /// Whether the first has the spectrum of the second the other way round. Of two equals, it is the one upside down.
    fn is_mirrored(&self) -> bool {
        let ([entry, source], [block, other]) = (self.entries, self.blocks);
        let is_reversed = block.coding.map_or(entry.swapped_iq != (entry.flipped_at > block.time), |it| it.inverted);
        is_reversed != other.coding.map_or(source.swapped_iq, |coding| coding.inverted)
            && self.lead_db() > if is_reversed { -SAME_LEVEL_DB } else { SAME_LEVEL_DB }
    }

    fn hz(&self) -> [f64; 2] {
        [0, 1].map(|one| self.entries[one].hz_of(self.blocks[one]).or(self.entries[one].seen_hz).unwrap_or(0.0))
    }

    /// Whether the first lies `shift_hz` from a multiple of the second's frequency, or from an alias of that.
    fn lies_at(&self, plan: &Plan, order: i32, shift_hz: f64) -> bool {
        let [hz, other] = self.hz();
        plan.wrap(hz - f64::from(order) * other - shift_hz).abs() < MEASURED_HZ * f64::from(order.abs() + 4)
    }

    /// Whether overload has made the first of the second.
    fn is_product(&self, plan: &Plan) -> bool {
        let ([block, _], [hz, other_hz]) = (self.blocks, self.hz());
        let [time, other_time] =
            [0, 1].map(|one| self.blocks[one].time + self.entries[one].lateness_of(self.blocks[one]).unwrap_or(0.0));
        let symbols =
            (time - other_time).abs() * if block.system == System::Tetrapol { tetrapol::BIT_RATE } else { SYMBOL_RATE };
        let is_rough = block.quality.snr_db < Some(ROUGH_DB);
        let (distance, raster_hz) = (hz - other_hz, Waveform::of(block.system).raster_hz);
        let is_off_raster =
            (distance - (distance / raster_hz).round() * raster_hz).abs() > ON_RASTER_HZ + CLOCK_ERROR * distance.abs();
        self.lead_db() > WEAKER_DB
            && symbols < SAME_INSTANT_SYMBOLS[usize::from(is_rough)]
            && (is_off_raster || (is_rough && self.is_harmonic(plan)))
    }

    /// Clipping multiplies the phase by −3, 5, −7, 9 and so on, which keeps every step of a quarter turn. To TETRA's
    /// steps of an eighth, half of these orders add half a turn, which is a shift by half the symbol rate.
    fn is_harmonic(&self, plan: &Plan) -> bool {
        let [snr_db, other_snr_db] = self.blocks.map(|block| block.quality.snr_db.unwrap_or(0.0));
        let floor_db = other_snr_db - self.lead_db() - snr_db;
        let is_distorted = floor_db > SAME_FLOOR_DB || (floor_db < -SAME_FLOOR_DB && other_snr_db < HIGHEST_SNR_DB);
        let is_strong_enough = |order: &i32| 20.0 * (order.abs() as f32).log10() < self.lead_db() + HARMONIC_LEEWAY_DB;
        let orders = (-HIGHEST_ORDER..=HIGHEST_ORDER).filter(|order| order.rem_euclid(4) == 1 && *order != 1);
        orders.filter(is_strong_enough).any(|order| {
            if self.blocks[0].system != System::Tetrapol && order.rem_euclid(8) == 5 {
                [-0.5, 0.5].iter().any(|side| self.lies_at(plan, order, side * SYMBOL_RATE))
            } else {
                is_distorted && self.lies_at(plan, order, 0.0)
            }
        })
    }
}

/// The power of the whole band over the last rounds.
pub(super) fn band_power(plan: &Plan, spectrogram: &Spectrogram) -> f32 {
    power(plan, spectrogram, 0..plan.cells() as isize)
}

/// Whether the signal at `hz` is strong enough to have copies all over the band.
pub(super) fn is_dominant(
    plan: &Plan,
    spectrogram: &Spectrogram,
    band_power: f32,
    waveform: &Waveform,
    hz: f64,
) -> bool {
    let [low, high] = [-1.0, 1.0].map(|side| plan.cell_at(hz + side * waveform.half_width_hz));
    power(plan, spectrogram, low..high) > DOMINANT_SHARE * band_power
}

fn power(plan: &Plan, spectrogram: &Spectrogram, cells: Range<isize>) -> f32 {
    let of_cell =
        |cell| spectrogram.rounds().iter().flat_map(|round| round.powers[around(cell, plan.cells())]).sum::<f32>();
    cells.map(of_cell).sum()
}
