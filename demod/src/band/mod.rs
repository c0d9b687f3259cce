//! The front end: finds the carriers in a band of IQ samples, runs a receiver on each and merges their blocks.
//!
//! Everything advances in rounds of a fixed number of samples, and the threads of a round share nothing that they
//! write. The output therefore depends neither on how the input is cut up nor on the number of threads.

mod carrier_detection;
mod carriers;
mod channeliser;
mod cleaning;
mod conditions;
mod config;
mod kernels;
mod plan;
mod systems;
#[cfg(test)]
mod tests;
mod workers;

use std::fmt;

use num_complex::Complex32;
use tetrascope_dissect::{Block, Direction};

use self::carrier_detection::{CarrierDetector, unrecognised};
pub use self::carriers::findings::{CarrierCopy, InputClock};
pub use self::carriers::report::CarrierReport;
use self::carriers::{Carriers, raster, registry, report};
use self::channeliser::FilterBank;
pub use self::conditions::{Conditions, Distortion, Imbalance, Impulses, LostLock, Overload, Tone};
pub use self::config::{Config, ConfigError};
use self::plan::{Plan, around};
use self::systems::{TETRA, Waveform};
use self::workers::Workers;
use crate::carrier::Passes;

/// Receivers ride through a gap up to this many seconds long as through a fade. After a longer one they start afresh.
const LONGEST_BRIDGED_GAP: f64 = 1.0;

/// The newest round, and what it is worked on with.
#[derive(Clone, Copy)]
pub(crate) struct Round<'a> {
    config: &'a Config,
    bank: &'a FilterBank,
    workers: &'a Workers,
    number: u64,
    /// The time at which the input ends; infinite until it has.
    end_time: f64,
}

impl Round<'_> {
    fn now(&self) -> f64 {
        self.bank.round_time(self.number + 1)
    }
}

/// Turns IQ samples into the blocks of every carrier in them, in order of time.
///
/// ```
/// use tetrascope_demod::{Config, Receiver};
///
/// let mut receiver = Receiver::new(Config::new(250e3))?;
/// let mut blocks = Vec::new();
/// receiver.push(&vec![Default::default(); 100_000], &mut blocks);
/// receiver.finish(&mut blocks);
/// assert!(blocks.is_empty() && receiver.reports().is_empty());
/// # Ok::<(), tetrascope_demod::ConfigError>(())
/// ```
pub struct Receiver {
    config: Config,
    workers: Workers,
    bank: FilterBank,
    detector: CarrierDetector,
    carriers: Carriers,
    /// Samples so far, with those that were dropped.
    position: u64,
    passes: Passes,
}

impl Receiver {
    /// A receiver that has seen no sample yet.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let (plan, workers) = (Plan::new(config.rate), Workers::new(config.threads));
        Ok(Self {
            bank: FilterBank::new(plan),
            detector: CarrierDetector::new(plan),
            carriers: Carriers::new(plan),
            position: 0,
            passes: Passes::default(),
            config,
            workers,
        })
    }

    /// Takes any number of samples, with full scale at 1, and appends the blocks that are ready.
    ///
    /// Numbers that are not finite count as zero.
    pub fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        self.feed(Some(samples), samples.len(), blocks);
    }

    /// Counts `samples` that the source dropped, so that later blocks keep their true times.
    pub fn skip(&mut self, samples: u64, blocks: &mut Vec<Block>) {
        if samples as f64 > LONGEST_BRIDGED_GAP * self.config.rate {
            self.finish(blocks);
            self.position = self.position.saturating_add(samples);
            self.bank.restart(self.position);
            return;
        }
        self.feed(None, samples as usize, blocks);
    }

    /// Takes `count` samples, or as many zeros.
    fn feed(&mut self, mut samples: Option<&[Complex32]>, mut count: usize, blocks: &mut Vec<Block>) {
        self.position = self.position.saturating_add(count as u64);
        while count > 0 {
            let (taken, complete) = self.bank.fill(samples, count, &self.workers);
            (samples, count) = (samples.map(|samples| &samples[taken..]), count - taken);
            if complete {
                self.advance(f64::INFINITY, false, blocks);
            }
        }
    }

    /// Appends every block that is still held. Any samples that follow are acquired afresh.
    pub fn finish(&mut self, blocks: &mut Vec<Block>) {
        let end_time = self.position as f64 / self.config.rate;
        // The search runs a round behind, so it takes one more after the one that holds the last sample.
        for is_last in [false, true] {
            while !self.bank.fill(None, usize::MAX, &self.workers).1 {}
            self.advance(end_time, is_last, blocks);
        }
        self.bank.restart(self.position);
    }

    /// Tells a receiver of uplinks of the downlink blocks of another recording, made at the same time.
    ///
    /// Give every block that is earlier than the end of the samples before pushing those samples, and run no more than
    /// a few seconds ahead of them. Uplinks then take their cell, slot numbers and carrier number from these blocks.
    pub fn follow_downlink(&mut self, blocks: &[Block]) {
        self.carriers.registry.tell(blocks);
    }

    /// Spends no more than these passes on the bursts that follow, for a live input that would otherwise fall behind.
    ///
    /// A weak signal costs many times what a clean one does, and loses blocks with each pass that is given up.
    pub fn limit_passes(&mut self, passes: Passes) {
        self.passes = passes;
        self.carriers.limit_passes(passes);
    }

    /// For samples that have the same power with or without a signal, which then cannot show a carrier on the air.
    pub(crate) fn disregard_levels(&mut self) {
        self.carriers.has_levels = false;
    }

    /// Every block that starts before this time, in seconds from the start of the input, has been given out.
    pub fn settled_until(&self) -> f64 {
        self.carriers.registry.given_until
    }

    /// The carriers and other signals seen so far, from the lowest frequency up.
    pub fn reports(&self) -> Vec<CarrierReport> {
        let registry = &self.carriers.registry;
        let known = self.channels();
        let others =
            unrecognised::list(self.bank.plan(), &self.detector.spectrogram.mean(), &self.detector.burst_log, &known);
        let others = others
            .into_iter()
            .map(|report| CarrierReport { offset_hz: registry.corrected(&self.config, report.offset_hz), ..report });
        let others = others.filter(|report| raster::wanted(&self.config, &TETRA, report.offset_hz as f64, false));
        let mut reports = registry.reports(|entry| self.carriers.is_locked(entry));
        reports.extend(others.map(|report| CarrierReport {
            frequency_hz: registry::frequency(&self.config, report.offset_hz),
            ..report
        }));
        reports.sort_by_key(|report| report.offset_hz);
        reports
    }

    /// What has been found wrong with the input so far.
    pub fn conditions(&self) -> Conditions {
        let (registry, config) = (&self.carriers.registry, &self.config);
        let mut cleaned = self.bank.cleaner.conditions(&self.channels());
        for tone in &mut cleaned.tones {
            tone.offset_hz = registry.corrected(config, tone.offset_hz.round() as i64) as f64;
        }
        let conditions = Conditions { clock: registry.clock(config), copies: registry.copies(config), ..cleaned };
        carriers::faults::add(conditions, self.bank.plan(), &self.detector.spectrogram.mean(), registry)
    }

    /// Draws the spectrum of the last tenth of a second into `points`, from minus half the rate to plus half.
    ///
    /// Each point is the highest power that it covers, in dB relative to full scale within about 500 Hz. A clock
    /// error that the carriers' frequencies are corrected for is taken off here too.
    pub fn spectrum(&self, points: &mut [f32]) {
        let (plan, latest) = (self.bank.plan(), self.detector.spectrogram.latest_with_tones());
        let width_hz = plan.rate / points.len() as f64;
        let lowest_hz = -plan.rate / 2.0 - self.carriers.registry.correction_hz(&self.config);
        for (index, point) in points.iter_mut().enumerate() {
            let [first, next] = [index, index + 1].map(|edge| plan.cell_at(edge as f64 * width_hz + lowest_hz));
            let powers = (first..next.max(first + 1)).map(|cell| latest[around(cell, plan.cells())]);
            *point = report::decibels(powers.fold(0.0, f64::max));
        }
    }

    /// The symbols of the latest burst on a carrier, by the `id` and direction of its report, at unit mean power.
    ///
    /// Clean TETRA symbols lie at multiples of 45°. There are none for a carrier that is not being received.
    pub fn constellation(&self, carrier: u32, direction: Direction) -> Vec<Complex32> {
        self.carriers.constellation(carrier, direction)
    }

    /// Where each carrier was seen, and its half width.
    fn channels(&self) -> Vec<(f64, f64)> {
        let entries = self.carriers.registry.entries.iter();
        entries.filter_map(|entry| Some((entry.seen_hz?, Waveform::of(entry.system).half_width_hz))).collect()
    }

    /// Works through the round that the bank has just completed.
    fn advance(&mut self, end_time: f64, is_last: bool, blocks: &mut Vec<Block>) {
        let Self { config, workers, bank, detector, carriers, .. } = self;
        let round = Round { number: bank.complete_round(), config, bank, workers, end_time };
        let (occupied, mut detections) = (carriers.occupied(), Vec::new());
        carriers.run_beside(round, |round| detections = detector.detect(round, &occupied));
        carriers.follow_up(round, &detector.spectrogram, &detections);
        carriers.advance(round, &detector.spectrogram, blocks);
        if is_last {
            carriers.finish(round, &detector.spectrogram, blocks);
        }
        if self.passes != Passes::default() {
            self.carriers.limit_passes(self.passes);
        }
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver")
            .field("config", &self.config)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
