//! The carriers that have been recognised, and their blocks until these are merged in order of time.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, Carrier, CellCode, Direction, System, TdmaTime};

use super::raster;
use super::report::{CarrierReport, Tally};
use crate::band::{Config, systems::Waveform};
use crate::carrier::is_proof;

/// A carrier that comes back within this of where it was is the same carrier.
const SAME_CARRIER_HZ: f64 = 4_000.0;
/// Blocks of another recording that may wait for the samples to catch up: about 15 s of 100 carriers.
const MAX_TOLD: usize = 250_000;

/// One direction of one carrier. It outlives the receivers that come and go with the signal.
pub(crate) struct Entry {
    pub(crate) carrier: Carrier,
    pub(crate) direction: Direction,
    pub(crate) cell: Option<CellCode>,
    /// Where it was last seen in the samples; absent for a downlink of another recording.
    pub(crate) seen_hz: Option<f64>,
    /// For an uplink, the entry of its downlink.
    pub(crate) downlink: Option<usize>,
    pub(crate) swapped_iq: bool,
    pub(crate) first_level_dbfs: f32,
    /// The polarity of a TETRAPOL carrier, which its image has the other way round.
    pub(crate) inverted: Option<bool>,
    pub(crate) system: System,
    tally: Tally,
    queue: VecDeque<Block>,
    /// The number of blocks that have left the queue.
    passed: u64,
    /// The time of its last good block.
    last_good: f64,
}

impl Entry {
    fn new(carrier: Carrier, first: &Block) -> Self {
        Self {
            carrier,
            direction: first.direction,
            cell: None,
            seen_hz: None,
            downlink: None,
            swapped_iq: false,
            first_level_dbfs: first.quality.level_dbfs.unwrap_or(f32::NEG_INFINITY),
            inverted: first.coding.map(|coding| coding.inverted),
            system: first.system,
            tally: Tally::default(),
            queue: VecDeque::new(),
            passed: 0,
            last_good: f64::NEG_INFINITY,
        }
    }

    /// The waiting blocks from the one numbered `next` on; `next` is moved past them.
    pub(crate) fn blocks_from(&self, next: &mut u64) -> impl Iterator<Item = &Block> + use<'_> {
        let skipped = next.saturating_sub(self.passed) as usize;
        *next = self.passed + self.queue.len() as u64;
        self.queue.range(skipped.min(self.queue.len())..)
    }

    /// Takes the blocks of a receiver whose samples were mixed down by `mixer_hz`.
    pub(crate) fn accept(&mut self, mixer_hz: f64, blocks: impl Iterator<Item = Block>) {
        let sign = if self.swapped_iq { -1.0 } else { 1.0 };
        let nominal_hz = self.carrier.offset_hz.unwrap_or(0) as f64;
        for mut block in blocks {
            block.carrier = self.carrier;
            let error = &mut block.quality.frequency_error_hz;
            *error = error.map(|hz| (sign * (mixer_hz + f64::from(hz)) - nominal_hz) as f32);
            self.tally.add(&block);
            self.enqueue(block);
        }
    }

    fn enqueue(&mut self, block: Block) {
        if is_proof(&block) {
            self.cell = block.cell.or(self.cell);
            self.last_good = block.time;
        }
        self.queue.push_back(block);
    }

    /// Its frequency on the air, from the centre of the input.
    pub(crate) fn air_hz(&self) -> Option<f64> {
        self.seen_hz.map(|hz| if self.swapped_iq { -hz } else { hz })
    }
}

/// A receiver's first good block, and where it came from.
pub(crate) struct Sighting<'a> {
    pub(crate) block: &'a Block,
    pub(crate) seen_hz: f64,
    pub(crate) swapped_iq: bool,
    pub(crate) downlink: Option<usize>,
}

/// Every carrier so far.
pub(crate) struct Registry {
    pub(crate) entries: Vec<Entry>,
    /// Downlink blocks of another recording that are still ahead of the samples.
    told: VecDeque<Block>,
    /// How far the first carrier lay above its nominal frequency. The others share that error.
    tuning_error_hz: Option<f64>,
    /// Every block before this time has been given out.
    pub(crate) settled: f64,
}

impl Registry {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), told: VecDeque::new(), tuning_error_hz: None, settled: f64::NEG_INFINITY }
    }

    /// The entry of a carrier that has just been recognised, and the time from which its blocks are news.
    pub(crate) fn enrol(&mut self, config: &Config, sighting: &Sighting) -> (usize, f64) {
        let air_hz = if sighting.swapped_iq { -sighting.seen_hz } else { sighting.seen_hz };
        let offset =
            raster::nominal(config, Waveform::of(sighting.block.system), air_hz, self.tuning_error_hz.unwrap_or(0.0));
        self.tuning_error_hz.get_or_insert(air_hz - offset);
        let offset_hz = offset.round() as i64;
        let same = |entry: &Entry| {
            let here = |hz: f64| (hz - air_hz).abs() < SAME_CARRIER_HZ || entry.carrier.offset_hz == Some(offset_hz);
            (entry.system, entry.direction, entry.downlink)
                == (sighting.block.system, sighting.block.direction, sighting.downlink)
                && entry.air_hz().is_some_and(here)
        };
        let index = self.entries.iter().position(same).unwrap_or_else(|| {
            let unused = self.entries.iter().map(|entry| entry.carrier.id.saturating_add(1)).max().unwrap_or(0);
            let id = sighting.downlink.map_or(unused, |downlink| self.entries[downlink].carrier.id);
            let carrier = Carrier::new(id, Some(offset_hz), frequency(config, offset_hz));
            self.entries.push(Entry { downlink: sighting.downlink, ..Entry::new(carrier, sighting.block) });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        (entry.seen_hz, entry.swapped_iq) = (Some(sighting.seen_hz), sighting.swapped_iq);
        // An earlier receiver of this carrier may have covered some of the same time.
        let news_from = entry.last_good + TdmaTime::SLOT_SECONDS / 2.0;
        entry.queue.truncate(entry.queue.partition_point(|block| block.time < news_from));
        (index, news_from)
    }

    /// Keeps downlink blocks of another recording until the samples reach them.
    pub(crate) fn tell(&mut self, blocks: &[Block]) {
        let downlink = blocks.iter().filter(|block| block.direction == Direction::Downlink && block.time.is_finite());
        self.told.extend(downlink.take(MAX_TOLD - self.told.len()).cloned());
    }

    /// Lets uplinks see the other recording up to `time` and no further, however far ahead of the samples it runs.
    pub(crate) fn admit_told(&mut self, time: f64) {
        while let Some(block) = self.told.pop_front_if(|block| block.time < time) {
            let same = |entry: &Entry| entry.seen_hz.is_none() && entry.carrier.id == block.carrier.id;
            let index = self.entries.iter().position(same).unwrap_or_else(|| {
                self.entries.push(Entry::new(block.carrier, &block));
                self.entries.len() - 1
            });
            self.entries[index].enqueue(block);
        }
    }

    /// Appends the blocks before `time` in order of time, and of the carriers' discovery where times are equal.
    pub(crate) fn release(&mut self, time: f64, blocks: &mut Vec<Block>) {
        self.settled = self.settled.max(time);
        let mut order = Vec::new();
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let due = entry.queue.iter().take_while(|block| block.time < self.settled);
            let count = due.clone().count();
            entry.passed += count as u64;
            match entry.seen_hz {
                Some(_) => order.extend(due.map(|block| (block.time, index))),
                None => drop(entry.queue.drain(..count)),
            }
        }
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        blocks.reserve(order.len());
        blocks.extend(order.into_iter().filter_map(|(_, index)| self.entries[index].queue.pop_front()));
    }

    /// The reports on the carriers of this input; `locked` tells by an entry's number whether it is being received.
    pub(crate) fn reports(&self, locked: impl Fn(usize) -> bool) -> Vec<CarrierReport> {
        let own = self.entries.iter().enumerate().filter(|(_, entry)| entry.seen_hz.is_some());
        own.map(|(index, entry)| CarrierReport {
            system: Some(entry.system),
            direction: Some(entry.direction),
            bandwidth_hz: (2.0 * Waveform::of(entry.system).half_width_hz).round() as u32,
            cell: entry.cell,
            swapped_iq: entry.swapped_iq,
            locked: locked(index),
            ..entry.tally.report(entry.carrier)
        })
        .collect()
    }
}

/// The frequency at an offset from the centre, where that is known.
pub(crate) fn frequency(config: &Config, offset_hz: i64) -> Option<u64> {
    config.center_hz.and_then(|center| u64::try_from(center.round() as i64 + offset_hz).ok())
}
