//! The front end: finds the carriers in a band of IQ samples, runs a receiver on each and merges their blocks.
//!
//! Everything advances in rounds of a fixed number of samples, and the threads of a round share nothing that they
//! write. The output therefore depends neither on how the input is cut up nor on the number of threads.

mod aligned;
mod bank;
mod bursts;
mod config;
mod dc;
mod finder;
mod humps;
mod kernels;
mod lane;
mod lanes;
mod pairing;
mod plan;
mod raster;
mod registry;
mod report;
mod rise;
mod signals;
mod survey;
mod systems;
#[cfg(test)]
mod tests;
mod tuner;
mod workers;

use std::fmt;

use num_complex::Complex32;
use tetrascope_dissect::{Block, Direction};

use self::bank::Bank;
use self::bursts::BurstFinder;
pub use self::config::{Config, ConfigError};
use self::finder::Finder;
use self::humps::HumpFinder;
use self::lanes::{Lanes, Step};
use self::plan::{Plan, around};
pub use self::report::CarrierReport;
use self::signals::BurstLog;
use self::survey::Survey;
use self::systems::{Sign, TETRA, TETRAPOL, Waveform};
use self::workers::Workers;

/// Receivers ride through a gap up to this many seconds long as through a fade. After a longer one they start afresh.
const LONGEST_BRIDGED_GAP: f64 = 1.0;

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
    bank: Bank,
    survey: Survey,
    finder: Finder,
    burst_finder: BurstFinder,
    hump_finder: HumpFinder,
    burst_log: BurstLog,
    lanes: Lanes,
    /// Samples so far, with those that were dropped.
    position: u64,
}

impl Receiver {
    /// A receiver that has seen no sample yet.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let (plan, workers) = (Plan::new(config.rate), Workers::new(config.threads));
        Ok(Self {
            bank: Bank::new(plan),
            survey: Survey::new(plan),
            finder: Finder::new(plan),
            burst_finder: BurstFinder::new(plan),
            hump_finder: HumpFinder::new(plan),
            burst_log: BurstLog::default(),
            lanes: Lanes::new(plan),
            position: 0,
            config,
            workers,
        })
    }

    /// Takes any number of samples, with full scale at 1, and appends the blocks that are ready.
    ///
    /// Numbers that are not finite count as zero.
    pub fn push(&mut self, mut samples: &[Complex32], blocks: &mut Vec<Block>) {
        self.position = self.position.saturating_add(samples.len() as u64);
        while !samples.is_empty() {
            let (taken, complete) = self.bank.fill(Some(samples), samples.len());
            samples = &samples[taken..];
            if complete {
                self.advance(f64::INFINITY, blocks);
            }
        }
    }

    /// Counts `samples` that the source dropped, so that later blocks keep their true times.
    pub fn skip(&mut self, samples: u64, blocks: &mut Vec<Block>) {
        if samples as f64 > LONGEST_BRIDGED_GAP * self.config.rate {
            self.finish(blocks);
            self.position = self.position.saturating_add(samples);
            self.bank.restart(self.position);
            return;
        }
        self.position = self.position.saturating_add(samples);
        let mut left = samples as usize;
        while left > 0 {
            let (taken, complete) = self.bank.fill(None, left);
            left -= taken;
            if complete {
                self.advance(f64::INFINITY, blocks);
            }
        }
    }

    /// Appends every block that is still held. Any samples that follow are acquired afresh.
    pub fn finish(&mut self, blocks: &mut Vec<Block>) {
        let end_time = self.position as f64 / self.config.rate;
        // The search runs a round behind, so it takes one more after the one that holds the last sample.
        let mut round = 0;
        for _ in 0..2 {
            while !self.bank.fill(None, usize::MAX).1 {}
            round = self.advance(end_time, blocks);
        }
        self.lanes.finish(
            Step {
                config: &self.config,
                bank: &self.bank,
                survey: &self.survey,
                workers: &self.workers,
                round,
                end_time,
            },
            blocks,
        );
        self.bank.restart(self.position);
    }

    /// Tells a receiver of uplinks of the downlink blocks of another recording, made at the same time.
    ///
    /// Give every block that is earlier than the end of the samples before pushing those samples, and run no more than
    /// a few seconds ahead of them. Uplinks then take their cell, slot numbers and carrier number from these blocks.
    pub fn follow_downlink(&mut self, blocks: &[Block]) {
        self.lanes.registry.tell(blocks);
    }

    /// Every block that starts before this time, in seconds from the start of the input, has been given out.
    pub fn settled_until(&self) -> f64 {
        self.lanes.registry.settled
    }

    /// The carriers and other signals seen so far, from the lowest frequency up.
    pub fn reports(&self) -> Vec<CarrierReport> {
        let registry = &self.lanes.registry;
        let known: Vec<_> = registry
            .records
            .iter()
            .filter_map(|record| Some((record.seen_hz?, Waveform::of(record.system).half_width_hz)))
            .collect();
        let others = signals::unrecognised(self.bank.plan(), &self.survey.mean(), &self.burst_log, &known);
        let others =
            others.into_iter().filter(|report| raster::wanted(&self.config, &TETRA, report.offset_hz as f64, false));
        let mut reports = registry.reports(|record| self.lanes.is_locked(record));
        reports.extend(others.map(|report| CarrierReport {
            frequency_hz: registry::frequency(&self.config, report.offset_hz),
            ..report
        }));
        reports.sort_by_key(|report| report.offset_hz);
        reports
    }

    /// Draws the spectrum of the last tenth of a second into `points`, from minus half the rate to plus half.
    ///
    /// Each point is the highest power that it covers, in dB relative to full scale within about 500 Hz.
    pub fn spectrum(&self, points: &mut [f32]) {
        let plan = self.bank.plan();
        let width_hz = plan.rate / points.len() as f64;
        for (index, point) in points.iter_mut().enumerate() {
            let [first, next] = [index, index + 1].map(|edge| plan.cell_at(edge as f64 * width_hz - plan.rate / 2.0));
            let powers = (first..next.max(first + 1)).map(|cell| self.survey.latest(around(cell, plan.cells())));
            *point = report::decibels(powers.fold(0.0, f64::max));
        }
    }

    /// The symbols of the latest burst on a carrier, by the `id` and direction of its report, at unit mean power.
    ///
    /// Clean TETRA symbols lie at multiples of 45°. There are none for a carrier that is not being received.
    pub fn constellation(&self, carrier: u32, direction: Direction) -> Vec<Complex32> {
        self.lanes.constellation(carrier, direction)
    }

    /// Works through the round that the bank has just completed, and gives its number.
    fn advance(&mut self, end_time: f64, blocks: &mut Vec<Block>) -> u64 {
        let round = self.bank.transform(&self.workers);
        self.survey.add(&self.bank, round, &self.workers);
        let step = Step {
            config: &self.config,
            bank: &self.bank,
            survey: &self.survey,
            workers: &self.workers,
            round,
            end_time,
        };
        if TETRA.is_sought(&self.config) {
            for hz in self.finder.search(&self.survey) {
                self.lanes.saw(step, &TETRA, Sign::Carrier, hz);
            }
            for burst in self.burst_finder.search(&self.survey, |hz| self.lanes.is_free(&TETRA, hz)) {
                self.burst_log.add(burst, self.bank.plan());
                self.lanes.saw(step, &TETRA, Sign::Burst, burst.hz);
            }
        }
        if TETRAPOL.is_sought(&self.config) {
            for hz in self.hump_finder.search(&self.survey) {
                self.lanes.saw(step, &TETRAPOL, Sign::Carrier, hz);
            }
        }
        self.lanes.advance(step, blocks);
        round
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
