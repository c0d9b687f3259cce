//! The carriers that have been recognised, and their blocks until these are merged in order of time.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, Carrier, CellCode, Direction, System, TdmaTime};

use super::Config;
use super::raster;
use super::report::{CarrierReport, Tally};
use super::systems::Waveform;
use crate::carrier::is_proof;

/// A carrier that comes back within this of where it was is the same carrier.
const SAME_CARRIER_HZ: f64 = 4_000.0;
/// Blocks of another recording that may wait for the samples to catch up: about 15 s of 100 carriers.
const MAX_TOLD: usize = 250_000;

/// One direction of one carrier. It outlives the receivers that come and go with the signal.
pub(super) struct Record {
    pub(super) carrier: Carrier,
    pub(super) direction: Direction,
    pub(super) cell: Option<CellCode>,
    /// Where it was last seen in the samples; absent for a downlink of another recording.
    pub(super) seen_hz: Option<f64>,
    /// For an uplink, the record of its downlink.
    pub(super) downlink: Option<usize>,
    pub(super) swapped_iq: bool,
    pub(super) first_level_dbfs: f32,
    /// The polarity of a TETRAPOL carrier, which its image has the other way round.
    pub(super) inverted: Option<bool>,
    pub(super) system: System,
    tally: Tally,
    queue: VecDeque<Block>,
    /// The number of blocks that have left the queue.
    passed: u64,
    /// The time of its last good block.
    last_good: f64,
}

impl Record {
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
    pub(super) fn blocks_from(&self, next: &mut u64) -> impl Iterator<Item = &Block> + use<'_> {
        let skipped = next.saturating_sub(self.passed) as usize;
        *next = self.passed + self.queue.len() as u64;
        self.queue.range(skipped.min(self.queue.len())..)
    }

    /// Takes the blocks of a receiver whose samples were mixed down by `mixer_hz`.
    pub(super) fn accept(&mut self, mixer_hz: f64, blocks: impl Iterator<Item = Block>) {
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
    pub(super) fn air_hz(&self) -> Option<f64> {
        self.seen_hz.map(|hz| if self.swapped_iq { -hz } else { hz })
    }
}

/// A receiver's first good block, and where it came from.
pub(super) struct Sighting<'a> {
    pub(super) block: &'a Block,
    pub(super) seen_hz: f64,
    pub(super) swapped_iq: bool,
    pub(super) downlink: Option<usize>,
}

/// Every carrier so far.
pub(super) struct Registry {
    pub(super) records: Vec<Record>,
    /// Downlink blocks of another recording that are still ahead of the samples.
    told: VecDeque<Block>,
    /// How far the first carrier lay above its nominal frequency. The others share that error.
    tuning_error_hz: Option<f64>,
    /// Every block before this time has been given out.
    pub(super) settled: f64,
}

impl Registry {
    pub(super) fn new() -> Self {
        Self { records: Vec::new(), told: VecDeque::new(), tuning_error_hz: None, settled: f64::NEG_INFINITY }
    }

    /// The record of a carrier that has just been recognised, and the time from which its blocks are news.
    pub(super) fn enrol(&mut self, config: &Config, sighting: &Sighting) -> (usize, f64) {
        let air_hz = if sighting.swapped_iq { -sighting.seen_hz } else { sighting.seen_hz };
        let offset =
            raster::nominal(config, Waveform::of(sighting.block.system), air_hz, self.tuning_error_hz.unwrap_or(0.0));
        self.tuning_error_hz.get_or_insert(air_hz - offset);
        let offset_hz = offset.round() as i64;
        let same = |record: &Record| {
            let here = |hz: f64| (hz - air_hz).abs() < SAME_CARRIER_HZ || record.carrier.offset_hz == Some(offset_hz);
            (record.system, record.direction, record.downlink)
                == (sighting.block.system, sighting.block.direction, sighting.downlink)
                && record.air_hz().is_some_and(here)
        };
        let index = self.records.iter().position(same).unwrap_or_else(|| {
            let unused = self.records.iter().map(|record| record.carrier.id.saturating_add(1)).max().unwrap_or(0);
            let id = sighting.downlink.map_or(unused, |downlink| self.records[downlink].carrier.id);
            let carrier = Carrier::new(id, Some(offset_hz), frequency(config, offset_hz));
            self.records.push(Record { downlink: sighting.downlink, ..Record::new(carrier, sighting.block) });
            self.records.len() - 1
        });
        let record = &mut self.records[index];
        (record.seen_hz, record.swapped_iq) = (Some(sighting.seen_hz), sighting.swapped_iq);
        // An earlier receiver of this carrier may have covered some of the same time.
        let news_from = record.last_good + TdmaTime::SLOT_SECONDS / 2.0;
        record.queue.truncate(record.queue.partition_point(|block| block.time < news_from));
        (index, news_from)
    }

    /// Keeps downlink blocks of another recording until the samples reach them.
    pub(super) fn tell(&mut self, blocks: &[Block]) {
        let downlink = blocks.iter().filter(|block| block.direction == Direction::Downlink && block.time.is_finite());
        self.told.extend(downlink.take(MAX_TOLD - self.told.len()).cloned());
    }

    /// Lets uplinks see the other recording up to `time` and no further, however far ahead of the samples it runs.
    pub(super) fn admit_told(&mut self, time: f64) {
        while let Some(block) = self.told.pop_front_if(|block| block.time < time) {
            let same = |record: &Record| record.seen_hz.is_none() && record.carrier.id == block.carrier.id;
            let index = self.records.iter().position(same).unwrap_or_else(|| {
                self.records.push(Record::new(block.carrier, &block));
                self.records.len() - 1
            });
            self.records[index].enqueue(block);
        }
    }

    /// Appends the blocks before `time` in order of time, and of the carriers' discovery where times are equal.
    pub(super) fn release(&mut self, time: f64, blocks: &mut Vec<Block>) {
        self.settled = self.settled.max(time);
        let mut order = Vec::new();
        for (index, record) in self.records.iter_mut().enumerate() {
            let due = record.queue.iter().take_while(|block| block.time < self.settled);
            let count = due.clone().count();
            record.passed += count as u64;
            match record.seen_hz {
                Some(_) => order.extend(due.map(|block| (block.time, index))),
                None => drop(record.queue.drain(..count)),
            }
        }
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        blocks.reserve(order.len());
        blocks.extend(order.into_iter().filter_map(|(_, index)| self.records[index].queue.pop_front()));
    }

    /// The reports on the carriers of this input; `locked` tells by a record's number whether it is being received.
    pub(super) fn reports(&self, locked: impl Fn(usize) -> bool) -> Vec<CarrierReport> {
        let own = self.records.iter().enumerate().filter(|(_, record)| record.seen_hz.is_some());
        own.map(|(index, record)| CarrierReport {
            system: Some(record.system),
            direction: Some(record.direction),
            bandwidth_hz: (2.0 * Waveform::of(record.system).half_width_hz).round() as u32,
            cell: record.cell,
            swapped_iq: record.swapped_iq,
            locked: locked(index),
            ..record.tally.report(record.carrier)
        })
        .collect()
    }
}

/// The frequency at an offset from the centre, where that is known.
pub(super) fn frequency(config: &Config, offset_hz: i64) -> Option<u64> {
    config.center_hz.and_then(|center| u64::try_from(center.round() as i64 + offset_hz).ok())
}
