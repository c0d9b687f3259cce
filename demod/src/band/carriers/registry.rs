//! The carriers that have been recognised, and their blocks until these are merged in order of time.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, Direction, TdmaTime};

use super::entry::{Entry, Standing};
use super::placement::Tuning;
use super::report::CarrierReport;
use super::skew::Skew;
use super::{copies, outage};
use crate::band::systems::Waveform;
use crate::band::{Config, Round};
use crate::carrier::SHARER_STEP;

/// A carrier that comes back within this of where it was is the same carrier.
const SAME_CARRIER_HZ: f64 = 4_000.0;
/// Blocks of another recording that may wait for the samples to catch up: about 15 s of 100 carriers.
const MAX_TOLD: usize = 250_000;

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
    skew: Skew,
    pub(super) tuning: Tuning,
    /// Every block before this time has been given out.
    pub(crate) settled: f64,
    /// The same by the times that blocks go out with.
    pub(crate) given_until: f64,
}

impl Registry {
    pub(crate) fn new() -> Self {
        let (skew, given_until) = (Skew::default(), f64::NEG_INFINITY);
        Self {
            skew,
            given_until,
            entries: Vec::new(),
            told: VecDeque::new(),
            tuning: Tuning::default(),
            settled: f64::NEG_INFINITY,
        }
    }

    /// The entry of a carrier that has just been recognised, and the time from which its blocks are news.
    pub(crate) fn enrol(&mut self, round: Round, sighting: &Sighting) -> (usize, f64) {
        let &Sighting { block, seen_hz, swapped_iq, downlink } = sighting;
        let steady_hz = self.steadied(round.config, if swapped_iq { -seen_hz } else { seen_hz }, round.now());
        let offset_hz = self.nominal(round.config, Waveform::of(block.system), steady_hz).round() as i64;
        let is_near = |a: f64, b: f64| (a - b).abs() < SAME_CARRIER_HZ;
        let is_here = |entry: &Entry| match entry.steady_hz {
            Some(hz) => {
                entry.swapped_iq == swapped_iq && (is_near(hz, steady_hz) || entry.carrier.offset_hz == Some(offset_hz))
            }
            None => entry.seen_hz.is_some_and(|hz| is_near(hz, seen_hz)),
        };
        let same = |entry: &Entry| {
            (entry.system, entry.direction, entry.downlink) == (block.system, block.direction, downlink)
                && is_here(entry)
        };
        let index = self.entries.iter().rposition(same).unwrap_or_else(|| {
            self.entries.push(Entry::new(block, Some(seen_hz)));
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        (entry.seen_hz, entry.swapped_iq, entry.downlink) = (Some(seen_hz), swapped_iq, downlink);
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
        for index in 0..self.entries.len() {
            let is_told = self.entries[index].downlink.is_some_and(|it| self.entries[it].standing == Standing::Told);
            if let Some((time, lateness)) = self.entries[index].lateness.take().filter(|_| is_told) {
                self.skew.hear(time, lateness);
            }
        }
        let until = time - self.skew.at(f64::INFINITY);
        while let Some(mut block) = self.told.pop_front_if(|block| block.time < until) {
            block.time = self.skew.shift(block.time);
            let same = |entry: &Entry| entry.seen_hz.is_none() && entry.carrier.id == block.carrier.id % SHARER_STEP;
            let index = self.entries.iter().position(same).unwrap_or_else(|| {
                self.entries.push(Entry::new(&block, None));
                self.entries.len() - 1
            });
            self.entries[index].enqueue(block);
        }
    }

    /// Takes it that no block before `time` is still to come. Appends those that need not wait for a carrier's frequency,
    /// in order of time, and of the carriers' discovery where times are equal.
    pub(crate) fn release(&mut self, round: Round, time: f64, is_last: bool, blocks: &mut Vec<Block>) {
        copies::sift(round.bank.plan(), &mut self.entries, time);
        self.place(round.config, round.now(), is_last);
        let held = self.entries.iter().filter(|entry| !is_last && entry.is_undecided());
        let time = held.filter_map(|entry| entry.queue.front()).map(|block| block.time).fold(time, f64::min);
        let (first, settled_before) = (blocks.len(), self.settled);
        self.settled = self.settled.max(time);
        let mut order = Vec::new();
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let due = entry.queue.iter().take_while(|block| block.time < self.settled);
            let count = due.clone().count();
            entry.passed += count as u64;
            match entry.standing {
                Standing::Placed => order.extend(due.map(|block| (block.time, index))),
                _ => drop(entry.queue.drain(..count)),
            }
        }
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        blocks.reserve(order.len());
        let due = order.into_iter().filter_map(|(_, index)| self.entries[index].give_out(round.config));
        blocks.extend(due.map(|mut block| {
            block.time -= self.skew.at(block.time);
            block
        }));
        outage::fill(&mut self.entries, [settled_before, self.settled], blocks, first);
        self.given_until = self.given_until.max(self.skew.settle(self.settled));
    }

    /// The reports on the carriers of this input; `locked` tells by an entry's number whether it is being received.
    pub(crate) fn reports(&self, locked: impl Fn(usize) -> bool) -> Vec<CarrierReport> {
        let own = self.entries.iter().enumerate().filter(|(_, entry)| entry.standing == Standing::Placed);
        own.flat_map(|(index, entry)| {
            entry.sharers.reports(CarrierReport {
                system: Some(entry.system),
                direction: Some(entry.direction),
                bandwidth_hz: (2.0 * Waveform::of(entry.system).half_width_hz).round() as u32,
                cell: entry.cell,
                swapped_iq: entry.swapped_iq,
                locked: locked(index),
                ..entry.tally.report(entry.carrier)
            })
        })
        .collect()
    }
}

/// The frequency at an offset from the centre, where that is known.
pub(crate) fn frequency(config: &Config, offset_hz: i64) -> Option<u64> {
    config.center_hz.and_then(|center| u64::try_from(center.round() as i64 + offset_hz).ok())
}
