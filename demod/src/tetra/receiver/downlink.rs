//! The receiver of a downlink: samples in, bursts to the slot logic, blocks out.

use num_complex::Complex32;
use tetrascope_dissect::{Block, Quality, TdmaTime};

use super::acquisition::shared_search::SharedSearch;
use super::acquisition::sync_scout::SyncScout;
use super::detection::Reception;
use super::measurement::{constellation, level_and_snr, measure};
use super::signal::History;
use super::tracking::Synchroniser;
use super::{PIECE, seconds, status};
use crate::carrier::{CarrierReceiver, CellTime, Passes, Setup, Status};
use crate::tetra::burst::BurstKind;
use crate::tetra::slot::{DownlinkSlots, Settings};

/// The synchroniser follows one cell, so on a shared carrier the others may have sent for a frame before it found any.
const REPLAYED_SLOTS: f64 = 4.0;

pub(crate) struct Downlink {
    setup: Setup,
    history: History,
    synchroniser: Synchroniser,
    /// It takes the synchroniser's place while cells share the carrier.
    shared: Option<SharedSearch>,
    /// Until a block has been given out, the samples are kept in case the carrier proves to be shared.
    may_replay: bool,
    scout: SyncScout,
    settings: Settings,
    slots: DownlinkSlots,
    passes: Passes,
    last: Option<Reception>,
}

impl Downlink {
    pub(crate) fn new(setup: &Setup, settings: Settings) -> Self {
        Self {
            setup: *setup,
            history: History::new(),
            synchroniser: Synchroniser::new(setup.rate, 0.0),
            shared: None,
            may_replay: true,
            scout: SyncScout::new(setup.rate),
            settings,
            slots: DownlinkSlots::new(settings),
            passes: Passes::default(),
            last: None,
        }
    }

    /// Takes in the bursts that start before the sample `end`.
    fn receive(&mut self, end: f64, blocks: &mut Vec<Block>) {
        loop {
            let next = self.next_burst().filter(|(start, _)| *start < end);
            if self.scout(next.as_ref().map_or(self.synchroniser.settled(), |(start, _)| *start), blocks) {
                continue;
            }
            let Some((start, mut burst)) = next else { break };
            let time = seconds(&self.setup, start);
            if self.may_replay {
                self.settle(time, blocks);
            }
            let replay =
                self.may_replay.then(|| self.slots.settled_until(time) - REPLAYED_SLOTS * TdmaTime::SLOT_SECONDS);
            let given = blocks.len();
            burst.passes = self.passes;
            self.read(time, &burst, blocks);
            self.may_replay &= blocks.len() == given;
            if self.slots.is_discontinuous() != self.shared.is_some() {
                if replay.is_some() {
                    blocks.truncate(given);
                    self.slots.forget_bursts();
                }
                self.change_search(replay.unwrap_or(time + TdmaTime::SLOT_SECONDS), &burst);
            }
            self.last = Some(burst);
        }
        let now = self.now();
        self.settle(now, blocks);
        self.history.forget_before(self.sample(if self.may_replay { self.settled_until(now) } else { now }) as i64);
    }

    /// Looks before the sample `horizon` for a SYNC of a shared carrier that the synchroniser has missed, and says
    /// whether the samples are therefore to be received again.
    fn scout(&mut self, horizon: f64, blocks: &mut Vec<Block>) -> bool {
        while self.may_replay
            && let Some((start, mut burst)) = self.scout.next(&self.history, horizon)
        {
            let (time, mut slots) = (seconds(&self.setup, start), DownlinkSlots::new(self.settings));
            burst.passes = self.passes;
            burst.offer(time, Quality::default(), |burst| slots.push(burst, &mut Vec::new()));
            self.settle(time, blocks);
            if self.may_replay && slots.is_discontinuous() {
                let waited = ((time - self.slots.settled_until(time).min(time)) / TdmaTime::SLOT_SECONDS).round();
                slots.forget_bursts();
                self.slots = slots;
                self.change_search(time - (waited + REPLAYED_SLOTS) * TdmaTime::SLOT_SECONDS, &burst);
                return true;
            }
        }
        false
    }

    fn next_burst(&mut self) -> Option<(f64, Reception)> {
        match &mut self.shared {
            Some(shared) => shared.next(&self.history, self.passes),
            None => self.synchroniser.next(&self.history),
        }
    }

    /// No burst that is still to come starts before this time.
    fn now(&self) -> f64 {
        let settled = self.shared.as_ref().map_or(self.synchroniser.settled(), SharedSearch::settled);
        seconds(&self.setup, if self.may_replay { settled.min(self.scout.settled()) } else { settled })
    }

    fn sample(&self, time: f64) -> f64 {
        (time - self.setup.start_time) * self.setup.rate
    }

    /// Tells the slot logic that no burst is to come before `now`.
    fn settle(&mut self, now: f64, blocks: &mut Vec<Block>) {
        let given = blocks.len();
        self.slots.advance(now, blocks);
        self.may_replay &= blocks.len() == given;
    }

    fn settled_until(&self, now: f64) -> f64 {
        self.slots.settled_until(now).min(now)
            - if self.may_replay { (REPLAYED_SLOTS + 0.5) * TdmaTime::SLOT_SECONDS } else { 0.0 }
    }

    /// Goes on from the slot that starts at `time` with the other kind of search.
    fn change_search(&mut self, time: f64, last: &Reception) {
        let (first, slot) = (self.sample(time), self.setup.rate * TdmaTime::SLOT_SECONDS);
        let first = first + (-first / slot).round().max(0.0) * slot;
        self.shared = self.shared.is_none().then(|| SharedSearch::new(self.setup.rate, first, last.tuning));
        (self.synchroniser, self.may_replay) = (Synchroniser::new(self.setup.rate, first), false);
    }

    /// A slot of traffic that nobody has asked for gives only its AACH, and is not worth the costlier measurements.
    fn read(&mut self, time: f64, burst: &Reception, blocks: &mut Vec<Block>) {
        if self.setup.traffic || burst.pattern.kind != BurstKind::DownlinkWhole || self.slots.is_waiting() {
            return burst.offer(time, burst.quality(), |burst| self.slots.push(burst, blocks));
        }
        let (first, rough) = (blocks.len(), level_and_snr(&burst.symbols, burst.noise));
        burst.offer(time, rough, |burst| self.slots.push(burst, blocks));
        if blocks[first..].iter().any(|block| block.channel.is_signalling()) {
            let mut quality = measure(&burst.symbols, burst.tuning, rough);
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
        self.history.extend_with_silence(self.synchroniser.flush_samples());
        self.receive(end, blocks);
        self.slots.finish(blocks);
    }

    fn status(&self) -> Status {
        let settled = self.settled_until(self.now());
        match &self.shared {
            Some(shared) => status(shared.is_locked(), Some(shared.tuning()), settled),
            None => status(self.synchroniser.is_locked(), self.last.as_ref().map(|burst| burst.tuning), settled),
        }
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last.as_ref().map_or_else(Vec::new, |burst| constellation(&burst.symbols))
    }

    fn cell_times(&self, cells: &mut Vec<CellTime>) {
        self.slots.cell_times(cells);
    }

    fn hear_of_cells(&mut self, cells: &[CellTime]) {
        self.slots.hear_of_cells(cells);
    }

    fn limit_passes(&mut self, passes: Passes) {
        self.passes = passes;
    }
}
