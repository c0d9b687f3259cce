//! Measures the input's clock against a transmitter's, by how its bursts creep along their grid.
//!
//! Bursts that lie on one straight line make a *run*. A slip, a gap or another radio starts another, so only the slopes
//! within runs count.

use tetrascope_dissect::{Direction, System, TdmaTime};

use crate::carrier::Arrival;

const TETRAPOL_FRAME_SECONDS: f64 = 0.02;
/// The timing of TETRAPOL's receiver lags a wrong clock, by more and more until it has been running for this long.
const TETRAPOL_SETTLING_SECONDS: f64 = 0.15;
/// The clock error that a run allows for until it knows better.
const USUAL_ERROR: f64 = 70e-6;
/// A run ends at this length, over which even a warming crystal is steady, and at a pause of more than a multiframe.
const LONGEST_RUN_SECONDS: f64 = 4.0;
const LONGEST_PAUSE_SECONDS: f64 = 1.1;
/// The runs that are open at a time: radios take turns, each with its own distance.
const OPEN_RUNS: usize = 6;
/// Fewer bursts may lie on a line by chance.
const LEAST_BURSTS: u32 = 4;
/// A burst joins a run within so many standard deviations, and the seconds by which fading may move it.
const GATE: f64 = 4.0;
const FADING_SECONDS: f64 = 4e-6;
/// A receiver that tracks a continuous carrier smooths its timing, so about this many bursts share one error.
const SMOOTHED_BURSTS: f64 = 10.0;

/// How fast the input's clock runs, as a share of its rate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ClockError {
    pub(crate) share: f64,
    /// The standard deviation of that.
    pub(crate) deviation: f64,
}

/// The weighted sums of a least-squares line, about its mean.
#[derive(Clone, Copy, Default)]
struct Sums {
    time_squares: f64,
    products: f64,
    /// The squared distances from the line, and their degrees of freedom.
    misfit: f64,
    freedom: f64,
}

impl Sums {
    fn plus(self, other: Self) -> Self {
        Self {
            time_squares: self.time_squares + other.time_squares,
            products: self.products + other.products,
            misfit: self.misfit + other.misfit,
            freedom: self.freedom + other.freedom,
        }
    }
}

#[derive(Default)]
struct Run {
    first: f64,
    last: f64,
    bursts: u32,
    weight: f64,
    /// The means of the time since the first burst, and of the lateness against the grid that it starts.
    mean: [f64; 2],
    time_squares: f64,
    products: f64,
    lateness_squares: f64,
}

impl Run {
    /// A burst's time and lateness, from their means.
    fn place(&self, time: f64, period: f64) -> [f64; 2] {
        let since = time - self.first;
        [since - self.mean[0], since - period * f64::from((since / period + 0.5) as u32) - self.mean[1]]
    }

    /// How far a burst lies from the line, if it may belong to it.
    fn distance(&self, time: f64, period: f64, variance: f64) -> Option<f64> {
        let ([since, lateness], knowledge) = (self.place(time, period), self.time_squares + USUAL_ERROR.powi(-2));
        let distance = (lateness - self.products / knowledge * since).abs();
        let variance = variance + self.weight.recip() + since * since / knowledge;
        (distance * distance < GATE * GATE * variance + FADING_SECONDS.powi(2)).then_some(distance)
    }

    fn add(&mut self, time: f64, period: f64, weight: f64) {
        let [since, lateness] = self.place(time, period);
        let share = weight / (self.weight + weight);
        let pull = self.weight * share;
        self.mean = [self.mean[0] + share * since, self.mean[1] + share * lateness];
        self.time_squares += pull * since * since;
        self.products += pull * since * lateness;
        self.lateness_squares += pull * lateness * lateness;
        (self.last, self.bursts, self.weight) = (time, self.bursts + 1, self.weight + weight);
    }

    fn sums(&self) -> Sums {
        let Self { time_squares, products, .. } = *self;
        if self.bursts < LEAST_BURSTS {
            return Sums::default();
        }
        let misfit = self.lateness_squares - products * products / time_squares;
        Sums { time_squares, products, misfit, freedom: f64::from(self.bursts - 2) }
    }
}

/// The bursts of one carrier.
pub(crate) struct SymbolClock {
    period: f64,
    /// The variance of a burst's time in square seconds: without noise, and what an SNR of 0 dB adds.
    variances: [f64; 2],
    sharing_an_error: f64,
    open: Vec<Run>,
    closed: Sums,
    /// The time of the last burst, and of the first since a pause.
    last: f64,
    resumed: f64,
    settling: f64,
}

impl SymbolClock {
    pub(crate) fn new(system: System, direction: Direction) -> Self {
        let (period, deviations, sharing_an_error) = match (system, direction) {
            (System::Tetrapol, _) => (TETRAPOL_FRAME_SECONDS, [2e-6, 12e-6], SMOOTHED_BURSTS),
            (_, Direction::Downlink) => (TdmaTime::SLOT_SECONDS, [0.3e-6, 7e-6], SMOOTHED_BURSTS),
            _ => (TdmaTime::SLOT_SECONDS, [0.5e-6, 8e-6], 1.0),
        };
        let variances = deviations.map(|seconds: f64| seconds * seconds);
        let settling = if system == System::Tetrapol { TETRAPOL_SETTLING_SECONDS } else { 0.0 };
        Self {
            settling,
            resumed: f64::MIN,
            period,
            variances,
            sharing_an_error,
            open: Vec::new(),
            closed: Sums::default(),
            last: f64::MIN,
        }
    }

    /// Takes the bursts in order of time. One that comes again is passed over.
    pub(crate) fn add(&mut self, Arrival { time, snr_db }: Arrival) {
        let period = self.period;
        if time < self.last + period / 4.0 {
            return;
        }
        if time - std::mem::replace(&mut self.last, time) > LONGEST_PAUSE_SECONDS {
            self.resumed = time;
        }
        if time - self.resumed < self.settling {
            return;
        }
        let noise = (-std::f32::consts::LN_10 / 10.0 * snr_db.unwrap_or(0.0).max(0.0)).exp();
        let variance = self.variances[0] + self.variances[1] * f64::from(noise);
        let has_ended =
            |run: &mut Run| time - run.first > LONGEST_RUN_SECONDS || time - run.last > LONGEST_PAUSE_SECONDS;
        self.closed = self.open.extract_if(.., has_ended).fold(self.closed, |sums, run| sums.plus(run.sums()));
        // A stray burst must not lure the next ones away from a line that many have drawn.
        let fitting = self.open.iter_mut().filter_map(|run| Some((run.distance(time, period, variance)?, run)));
        let rank = |(distance, run): &(f64, &mut Run)| distance / f64::from(run.bursts);
        if let Some((_, run)) = fitting.min_by(|a, b| rank(a).total_cmp(&rank(b))) {
            return run.add(time, period, variance.recip());
        }
        if let Some(shortest) = (0..self.open.len()).min_by_key(|&run| self.open[run].bursts)
            && self.open.len() == OPEN_RUNS
        {
            self.closed = self.closed.plus(self.open.remove(shortest).sums());
        }
        let mut run = Run { first: time, ..Run::default() };
        run.add(time, period, variance.recip());
        self.open.push(run);
    }

    /// The mean error over all its bursts, once they say anything.
    pub(crate) fn error(&self) -> Option<ClockError> {
        let sums = self.open.iter().map(Run::sums).fold(self.closed, Sums::plus);
        let scatter = (self.sharing_an_error * sums.misfit / sums.freedom).max(1.0);
        let deviation = (scatter / sums.time_squares).sqrt();
        (deviation < USUAL_ERROR / 2.0).then(|| ClockError { share: sums.products / sums.time_squares, deviation })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(slots: impl Iterator<Item = u32>, delay: impl Fn(u32) -> f64) -> Option<f64> {
        let mut clock = SymbolClock::new(System::Tetra, Direction::Uplink);
        for slot in slots {
            let time = (f64::from(slot) * TdmaTime::SLOT_SECONDS + delay(slot)) * (1.0 - 83e-6);
            clock.add(Arrival { time, snr_db: Some(20.0) });
        }
        clock.error().map(|error| (error.share * 1e7).round() / 10.0)
    }

    #[test]
    fn slips_and_radios_that_take_turns_do_not_pass_for_a_clock_error() {
        assert_eq!(measured(0..900, |slot| f64::from(slot / 100) * 1e-3), Some(-83.0));
        assert_eq!(measured(0..200, |slot| f64::from(slot % 3) * 40e-6), Some(-83.0));
        assert_eq!(measured((0..900).step_by(100), |slot| f64::from(slot) * 1e-7), None);
    }
}
