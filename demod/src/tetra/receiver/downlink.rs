//! The receiver of a downlink: samples in, bursts to the slot logic, blocks out.

use num_complex::Complex32;
use tetrascope_dissect::{Block, TdmaTime};

use super::detection::Reception;
use super::measurement::{constellation, level_and_snr, measure};
use super::signal::History;
use super::tracking::Synchroniser;
use super::{PIECE, seconds, status};
use crate::carrier::{CarrierReceiver, Setup, Status};
use crate::tetra::burst::BurstKind;
use crate::tetra::slot::{DownlinkSlots, Settings};

pub(crate) struct Downlink {
    setup: Setup,
    history: History,
    synchroniser: Synchroniser,
    slots: DownlinkSlots,
    last: Option<Reception>,
}

impl Downlink {
    pub(crate) fn new(setup: &Setup, settings: Settings) -> Self {
        let (synchroniser, slots) = (Synchroniser::new(setup.rate), DownlinkSlots::new(settings));
        Self { setup: *setup, history: History::new(), synchroniser, slots, last: None }
    }

    /// Takes in the bursts that start before the sample `end`.
    fn receive(&mut self, end: f64, blocks: &mut Vec<Block>) {
        while let Some((start, burst)) = self.synchroniser.next(&self.history).filter(|(start, _)| *start < end) {
            self.read(seconds(&self.setup, start), &burst, blocks);
            self.last = Some(burst);
        }
        self.slots.advance(seconds(&self.setup, self.synchroniser.settled()), blocks);
        self.history.forget_before(self.synchroniser.settled() as i64);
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
        let settled = self.slots.settled_until(seconds(&self.setup, self.synchroniser.settled()));
        status(self.synchroniser.is_locked(), self.last.as_ref().map(|burst| burst.tuning), settled)
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last.as_ref().map_or_else(Vec::new, |burst| constellation(&burst.symbols))
    }
}
