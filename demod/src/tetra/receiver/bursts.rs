//! The receiver of an uplink or of direct mode: samples in, single bursts to the slot logic, blocks out.

use num_complex::Complex32;
use tetrascope_dissect::Block;

use super::acquisition::burst_search::{BurstSearch, FLUSH_SAMPLES, Rules};
use super::detection::Reception;
use super::signal::History;
use super::{PIECE, measurement, seconds, status};
use crate::carrier::{Arrival, CarrierReceiver, Passes, Setup, Status};
use crate::tetra::slot::BurstSlots;

/// The arrivals that are kept until the front end asks for them.
const MOST_ARRIVALS: usize = 256;

pub(crate) struct BurstReceiver<R, S> {
    setup: Setup,
    history: History,
    search: BurstSearch<R>,
    slots: S,
    passes: Passes,
    /// The last burst that the slot logic took for its own, with its time.
    last: Option<(f64, Reception)>,
    arrivals: Vec<Arrival>,
}

impl<R: Rules, S: BurstSlots> BurstReceiver<R, S> {
    pub(crate) fn new(setup: &Setup, slots: S) -> Self {
        Self {
            setup: *setup,
            history: History::new(),
            search: BurstSearch::new(setup),
            slots,
            passes: Passes::default(),
            last: None,
            arrivals: Vec::new(),
        }
    }

    fn receive(&mut self, blocks: &mut Vec<Block>) {
        loop {
            while let Some((start, mut burst)) = self.search.next(&self.history, self.passes) {
                burst.passes = self.passes;
                let time = seconds(&self.setup, start);
                if burst.offer(time, burst.quality(), |burst| self.slots.push(burst, blocks)) {
                    self.search.rules.confirm();
                    self.arrivals.drain(..self.arrivals.len().saturating_sub(MOST_ARRIVALS));
                    self.arrivals
                        .push(Arrival { time, snr_db: measurement::level_and_snr(&burst.symbols, burst.noise).snr_db });
                    self.last = Some((time, burst));
                }
            }
            self.slots.advance(seconds(&self.setup, self.search.settled()), blocks);
            if !self.search.advance(&self.history) {
                return self.history.forget_before(self.search.settled() as i64);
            }
        }
    }
}

impl<R: Rules, S: BurstSlots> CarrierReceiver for BurstReceiver<R, S> {
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        for piece in samples.chunks(PIECE) {
            self.history.extend(piece);
            self.receive(blocks);
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        self.history.extend_with_silence(FLUSH_SAMPLES);
        self.receive(blocks);
        self.slots.finish(blocks);
    }

    fn status(&self) -> Status {
        let now = seconds(&self.setup, self.search.settled());
        let locked = self.last.as_ref().is_some_and(|(time, _)| now - time < R::LOCK_SECONDS);
        status(locked, self.last.as_ref().map(|(_, burst)| burst.tuning), self.slots.settled_until(now))
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last.as_ref().map_or_else(Vec::new, |(_, burst)| measurement::constellation(&burst.symbols))
    }

    fn take_arrivals(&mut self, take: &mut dyn FnMut(Arrival)) {
        self.arrivals.drain(..).for_each(take);
    }

    fn follow_downlink(&mut self, block: &Block) {
        self.slots.follow_downlink(block);
    }

    fn limit_passes(&mut self, passes: Passes) {
        self.passes = passes;
    }
}
