//! Finds bursts that come one by one, each with its own timing, phase, frequency and level.
//!
//! The phase steps are correlated with the known ones at every place, and each good fit becomes a candidate. Of those
//! that overlap one is kept, and its timing and frequency are recovered. A link's [`Rules`] say what is good enough.
//! Where the level shows a burst that this search has missed or finds rough, it is tried with echoes.

pub(crate) mod correlator;
mod direct;
mod edges;
mod timing_reference;
mod uplink;

use std::collections::VecDeque;
use std::f32::consts::FRAC_PI_4;

use num_complex::Complex32;

use self::edges::{Edges, Place, SAME_BURST};
pub(crate) use self::{direct::DirectRules, uplink::UplinkRules};
use crate::carrier::{Passes, Setup};
use crate::tetra::receiver::SYMBOL_RATE;
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::signal::{History, Pattern, Symbols, Tuning};
use crate::tetra::receiver::tracking::echo_fit::is_smooth;
use crate::tetra::receiver::tracking::{CUT_REACH, Guess, recover_through_echoes, recover_timing};

/// The silence after the last sample that brings out every burst.
pub(crate) const FLUSH_SAMPLES: usize = 4 * CUT_REACH as usize;
/// The largest frequency error, in radians a symbol: 2.9 kHz.
const MOST_RADIANS: f32 = 1.0;
/// The weight of earlier bursts in finding the frequency of a weak one.
const SPECTRUM_KEPT: f32 = 0.6;
/// The search with echoes stays so many samples behind the plain one, and may move a burst forward by so many.
const ECHO_LAG: f64 = 64.0;
const ECHO_REACH: f64 = 16.0;
/// Each normal training sequence is the mirror image of the other, so a change in the sense of I and Q needs proof.
const OTHER_SENSE_HANDICAP: f32 = 6.0;

/// A burst that may start at the sample `start`.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pattern: &'static Pattern,
    start: f64,
    tuning: Tuning,
    evidence: f32,
    /// The evidence with whatever else speaks for it.
    score: f32,
    /// Whether its level shows it to be a burst, and whether it lies where one was expected.
    stands_out: bool,
    expected: bool,
}

/// How a link's bursts are told from noise and from each other. The frontier is the first place not yet searched.
pub(crate) trait Rules: Send {
    /// The first frontier, the places that are searched at a time, and the samples they need beyond [`CUT_REACH`].
    const FIRST_PLACE: i64;
    const PLACES: usize;
    const MARGIN: usize;
    /// How long the link counts as locked after a burst.
    const LOCK_SECONDS: f64;

    /// The link's kinds of burst.
    fn patterns() -> &'static [Pattern];
    /// `spacing` is the samples in a symbol.
    fn new(setup: &Setup, spacing: f64) -> Self;
    /// Appends the candidates among the places from the frontier on.
    fn propose(&mut self, history: &History, frontier: i64, pending: &mut VecDeque<Candidate>);
    /// Takes out the next candidate that no other can displace any more, and drops those that it has beaten.
    fn select(&self, pending: &mut VecDeque<Candidate>, frontier: f64) -> Option<Candidate>;
    /// Tunes a candidate whose timing is recovered, unless its symbols show it to be noise.
    fn accept(&mut self, candidate: Candidate, start: f64, symbols: Symbols) -> Option<Reception>;
    /// Hears that the burst accepted last is surely the link's.
    fn confirm(&mut self) {}
    /// No burst that is still to come starts before this sample, even once its timing is recovered.
    fn settled(&self, pending: &VecDeque<Candidate>, frontier: f64) -> f64;
}

pub(crate) struct BurstSearch<R> {
    pub(crate) rules: R,
    spacing: f64,
    frontier: i64,
    pending: VecDeque<Candidate>,
    /// The plain search's next burst, while those with echoes that come before it are given out.
    plain: Option<(f64, Reception)>,
    edges: Edges,
    /// The last sample of the last burst with echoes.
    echoing_until: f64,
    /// The sense of I and Q in the last burst that was clear.
    swapped: bool,
}

impl<R: Rules> BurstSearch<R> {
    pub(crate) fn new(setup: &Setup) -> Self {
        let spacing = setup.rate / SYMBOL_RATE;
        Self {
            rules: R::new(setup, spacing),
            spacing,
            frontier: R::FIRST_PLACE,
            pending: VecDeque::new(),
            plain: None,
            edges: Edges::new(R::patterns(), spacing),
            echoing_until: f64::MIN,
            swapped: false,
        }
    }

    pub(crate) fn settled(&self) -> f64 {
        self.rules.settled(&self.pending, self.frontier as f64) - ECHO_LAG - ECHO_REACH
    }

    /// Searches the next places, and says whether their samples had come.
    pub(crate) fn advance(&mut self, history: &History) -> bool {
        let has_samples = self.frontier + (R::PLACES + R::MARGIN) as i64 + CUT_REACH <= history.end();
        if has_samples {
            self.rules.propose(history, self.frontier, &mut self.pending);
            self.frontier += R::PLACES as i64;
        }
        has_samples
    }

    /// The next burst among the places searched, and the sample of its first symbol.
    pub(crate) fn next(&mut self, history: &History, passes: Passes) -> Option<(f64, Reception)> {
        let plain = self.plain.take().or_else(|| self.next_plain(history));
        let horizon = plain.as_ref().map_or_else(|| self.settled() + ECHO_REACH, |plain| self.end(plain) - ECHO_LAG);
        self.edges.scan(history, horizon);
        if let Some((start, burst)) = plain.as_ref().filter(|(_, burst)| is_smooth(burst)) {
            self.swapped = burst.tuning.swapped;
            self.edges.rule_out(*start, horizon + ECHO_LAG);
        }
        while let Some(places) = self.edges.next_before(history, horizon) {
            if let Some(found) = (passes >= Passes::Equaliser).then(|| self.echoing(history, &places, &plain)).flatten()
            {
                (self.echoing_until, self.swapped) = (self.end(&found), found.1.tuning.swapped);
                self.edges.rule_out(f64::MIN, self.echoing_until);
                self.edges.follow(found.0);
                self.plain = plain.filter(|plain| plain.0 > self.echoing_until);
                return Some(found);
            }
        }
        plain
    }

    /// The sample of a burst's last symbol.
    fn end(&self, (start, burst): &(f64, Reception)) -> f64 {
        start + (burst.symbols.len - 1) as f64 * self.spacing
    }

    fn echoing(
        &self,
        history: &History,
        places: &[Place],
        plain: &Option<(f64, Reception)>,
    ) -> Option<(f64, Reception)> {
        let guesses = places.iter().flat_map(|&Place { pattern, start, .. }| {
            [(self.swapped, 0.0), (!self.swapped, OTHER_SENSE_HANDICAP)].map(|(swapped, handicap)| Guess {
                pattern,
                start,
                tuning: Tuning { radians: 0.0, swapped },
                handicap,
            })
        });
        let is_here = |plain: &&(f64, Reception)| places.iter().any(|place| (place.start - plain.0).abs() < SAME_BURST);
        recover_through_echoes(history, self.spacing, guesses, plain.as_ref().filter(is_here))
    }

    fn next_plain(&mut self, history: &History) -> Option<(f64, Reception)> {
        loop {
            let candidate @ Candidate { pattern, .. } = self.rules.select(&mut self.pending, self.frontier as f64)?;
            let (start, symbols) = recover_timing(history, candidate.start, self.spacing, pattern.active.len());
            let start = pattern.first_bit(start, self.spacing);
            if start > self.echoing_until
                && let Some(burst) = self.rules.accept(candidate, start, symbols)
            {
                return Some((start, burst));
            }
        }
    }
}

/// The tuning that the phase of [`Pattern::correlate`] shows, if it is within reach.
fn tuning_of(correlation: Complex32, swapped: bool) -> Option<Tuning> {
    let radians = (correlation * Complex32::cis(-FRAC_PI_4)).arg();
    (radians.abs() <= MOST_RADIANS).then_some(Tuning { radians: if swapped { -radians } else { radians }, swapped })
}
