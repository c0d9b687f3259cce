//! The receivers of either direction: samples in, bursts to the slot logic, blocks out.

use num_complex::Complex32;
use tetrascope_dissect::{Block, TdmaTime};

use super::super::burst::BurstKind;
use super::super::slot::{DownlinkSlots, Settings, UplinkSlots};
use super::history::History;
use super::measure::{constellation, gauge, hertz, measure};
use super::reception::Reception;
use super::search::Search;
use super::symbols::Tuning;
use super::tracker::Tracker;
use crate::carrier::{CarrierReceiver, Setup, Status};

/// The samples that are taken in at a time, so that they are still in the cache when their bursts are cut.
const PIECE: usize = 4096;
/// How long an uplink counts as locked after a burst: a multiframe.
const UPLINK_LOCK_SECONDS: f64 = 72.0 * TdmaTime::SLOT_SECONDS;

pub(super) fn settings(setup: &Setup) -> Settings {
    Settings { carrier: setup.carrier, cell: setup.cell, traffic: setup.traffic }
}

pub(super) fn seconds(setup: &Setup, sample: f64) -> f64 {
    setup.start_time + sample / setup.rate
}

pub(super) fn status(locked: bool, tuning: Option<Tuning>, settled_until: f64) -> Status {
    Status {
        locked,
        frequency_error_hz: tuning.map(|tuning| hertz(tuning.radians)),
        swapped_iq: tuning.is_some_and(|tuning| tuning.swapped),
        settled_until,
    }
}

pub(super) struct Downlink {
    setup: Setup,
    history: History,
    tracker: Tracker,
    slots: DownlinkSlots,
    last: Option<Reception>,
}

impl Downlink {
    pub(super) fn new(setup: &Setup) -> Self {
        let (tracker, slots) = (Tracker::new(setup.rate), DownlinkSlots::new(settings(setup)));
        Self { setup: *setup, history: History::new(), tracker, slots, last: None }
    }

    /// Takes in the bursts that start before the sample `end`.
    fn receive(&mut self, end: f64, blocks: &mut Vec<Block>) {
        while let Some((start, burst)) = self.tracker.next(&self.history).filter(|(start, _)| *start < end) {
            self.read(seconds(&self.setup, start), &burst, blocks);
            self.last = Some(burst);
        }
        self.slots.advance(seconds(&self.setup, self.tracker.settled()), blocks);
        self.history.forget_before(self.tracker.settled() as i64);
    }

    /// A slot of traffic that nobody has asked for gives only its AACH, and is not worth the costlier measurements.
    fn read(&mut self, time: f64, burst: &Reception, blocks: &mut Vec<Block>) {
        if self.setup.traffic || burst.pattern.kind != BurstKind::DownlinkWhole || self.slots.is_waiting() {
            return burst.offer(time, burst.quality(), |burst| self.slots.push(burst, blocks));
        }
        let (first, gauged) = (blocks.len(), gauge(&burst.symbols, burst.noise));
        burst.offer(time, gauged, |burst| self.slots.push(burst, blocks));
        if blocks[first..].iter().any(|block| block.channel.is_signalling()) {
            let mut quality = measure(&burst.symbols, burst.tuning, gauged);
            for block in &mut blocks[first..] {
                quality.corrected_bits = block.quality.corrected_bits;
                block.quality = quality;
            }
        }
    }
}

impl CarrierReceiver for Downlink {
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        for piece in samples.chunks(PIECE) {
            self.history.extend(piece);
            self.receive(f64::INFINITY, blocks);
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        // A slot that the input cuts off would count as bad blocks and spoil the measurements. Its tail is not needed.
        let end = self.history.end() as f64 - self.setup.rate * TdmaTime::SLOT_SECONDS * 0.98;
        self.history.extend_with_silence(self.tracker.flush_samples());
        self.receive(end, blocks);
        self.slots.finish(blocks);
    }

    fn status(&self) -> Status {
        let settled = self.slots.settled_until(seconds(&self.setup, self.tracker.settled()));
        status(self.tracker.is_locked(), self.last.as_ref().map(|burst| burst.tuning), settled)
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last.as_ref().map_or_else(Vec::new, |burst| constellation(&burst.symbols))
    }
}

pub(super) struct Uplink {
    setup: Setup,
    history: History,
    search: Search,
    slots: UplinkSlots,
    /// With its time.
    last: Option<(f64, Reception)>,
}

impl Uplink {
    pub(super) fn new(setup: &Setup) -> Self {
        let (search, slots) = (Search::new(setup.rate), UplinkSlots::new(settings(setup)));
        Self { setup: *setup, history: History::new(), search, slots, last: None }
    }

    fn receive(&mut self, blocks: &mut Vec<Block>) {
        while let Some((start, burst)) = self.search.next(&self.history) {
            let time = seconds(&self.setup, start);
            burst.offer(time, burst.quality(), |burst| self.slots.push(burst, blocks));
            self.last = Some((time, burst));
        }
        self.slots.advance(seconds(&self.setup, self.search.settled()), blocks);
        self.history.forget_before(self.search.settled() as i64);
    }
}

impl CarrierReceiver for Uplink {
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        for piece in samples.chunks(PIECE) {
            self.history.extend(piece);
            self.receive(blocks);
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        self.history.extend_with_silence(Search::FLUSH_SAMPLES);
        self.receive(blocks);
        self.slots.finish(blocks);
    }

    fn status(&self) -> Status {
        let now = seconds(&self.setup, self.search.settled());
        let locked = self.last.as_ref().is_some_and(|(time, _)| now - time < UPLINK_LOCK_SECONDS);
        status(locked, self.last.as_ref().map(|(_, burst)| burst.tuning), self.slots.settled_until(now))
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last.as_ref().map_or_else(Vec::new, |(_, burst)| constellation(&burst.symbols))
    }

    fn follow_downlink(&mut self, block: &Block) {
        self.slots.follow_downlink(block);
    }
}
