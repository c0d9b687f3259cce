//! The sizes of the filter bank for a sample rate, and its units of time and frequency.
//!
//! The input is cut into overlapping *frames*, one FFT each. [`ROUND`] frames make a *round*, the step in which
//! everything advances. [`CELL`] bins make a *cell*, the resolution at which the band is searched.

use std::f64::consts::PI;

/// TETRA's symbols per second (TS 100 392-2 clause 5.3).
pub(crate) const SYMBOL_RATE: f64 = 18_000.0;
/// The roll-off of its root raised cosine (clause 5.5).
pub(crate) const ROLL_OFF: f64 = 0.35;
/// How far its spectrum reaches on either side of the carrier.
pub(crate) const HALF_WIDTH_HZ: f64 = SYMBOL_RATE * (1.0 + ROLL_OFF) / 2.0;
/// Two samples a symbol.
pub(crate) const CHANNEL_RATE: f64 = 2.0 * SYMBOL_RATE;

/// Frames in a round: about 0.11 s.
pub(crate) const ROUND: usize = 8;
/// Rounds that are kept, so that a carrier can be run from before it was noticed.
pub(crate) const HISTORY: usize = 3;
/// Bins in a cell: about 500 Hz.
pub(crate) const CELL: usize = 8;
/// Frames overlap by one part in this many, which leaves the filter 18 symbols on either side.
pub(crate) const OVERLAP_PARTS: usize = 8;

/// The FFT sizes for one input rate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    /// Input samples per second.
    pub(crate) rate: f64,
    /// Input samples in a frame.
    pub(crate) size: usize,
    /// Samples in a frame of one channel.
    pub(crate) channel_size: usize,
}

impl Plan {
    /// Picks sizes that transform fast and whose ratio comes close to the channel rate.
    pub(crate) fn new(rate: f64) -> Self {
        let candidates = (480..=768).step_by(2 * OVERLAP_PARTS).flat_map(|channel_size: usize| {
            let parts = (rate / CHANNEL_RATE * (channel_size / OVERLAP_PARTS) as f64).round() as usize;
            let reach = 1 + parts / 500;
            (parts - reach..=parts + reach).map(move |parts| Self { rate, size: parts * OVERLAP_PARTS, channel_size })
        });
        candidates.min_by(|a, b| a.cost().total_cmp(&b.cost())).expect("the range of sizes is not empty")
    }

    /// What speaks against this plan, in rough shares of extra work or lost sensitivity.
    fn cost(&self) -> f64 {
        let rate_error = (self.channel_rate() / CHANNEL_RATE - 1.0).abs();
        let inexact = if rate_error > 1e-9 { 0.5 + 300.0 * rate_error } else { 0.0 };
        let lag_error = SYMBOL_RATE / self.bin_hz() - self.symbol_lag() as f64;
        inexact + 10.0 * lag_error.powi(2) + fft_cost(self.size) + fft_cost(self.channel_size)
    }

    /// Input samples from one frame to the next.
    pub(crate) fn hop(&self) -> usize {
        self.size - self.size / OVERLAP_PARTS
    }

    /// Input samples in a frame ahead of the part that it answers for.
    pub(crate) fn lead(&self) -> usize {
        self.size / OVERLAP_PARTS / 2
    }

    pub(crate) fn channel_rate(&self) -> f64 {
        self.rate * self.channel_size as f64 / self.size as f64
    }

    pub(crate) fn round_seconds(&self) -> f64 {
        (ROUND * self.hop()) as f64 / self.rate
    }

    pub(crate) fn bin_hz(&self) -> f64 {
        self.rate / self.size as f64
    }

    /// The bins between two frequencies one symbol rate apart.
    pub(crate) fn symbol_lag(&self) -> usize {
        (SYMBOL_RATE / self.bin_hz()).round() as usize
    }

    pub(crate) fn cells(&self) -> usize {
        self.size / CELL
    }

    pub(crate) fn cell_width(&self) -> f64 {
        self.bin_hz() * CELL as f64
    }

    /// The number of cells that comes nearest to spanning `hz`.
    pub(crate) fn cells_in(&self, hz: f64) -> isize {
        (hz / self.cell_width()).round() as isize
    }

    /// The frequency in the middle of a cell. Cells are counted as bins are, from zero hertz round to zero again.
    pub(crate) fn cell_hz(&self, cell: f64) -> f64 {
        self.wrap(cell * self.cell_width() + (CELL - 1) as f64 / 2.0 * self.bin_hz())
    }

    /// The cell that holds a frequency, perhaps counted backwards from zero hertz.
    pub(crate) fn cell_at(&self, hz: f64) -> isize {
        self.cells_in(hz - self.cell_hz(0.0))
    }

    /// The alias of a frequency within half the rate of zero.
    pub(crate) fn wrap(&self, hz: f64) -> f64 {
        hz - (hz / self.rate).round() * self.rate
    }

    /// Whether two frequencies in the band lie within `reach_hz` of each other, perhaps across its edge.
    pub(crate) fn near(&self, a: f64, b: f64, reach_hz: f64) -> bool {
        let distance = (a - b).abs();
        distance <= reach_hz || (distance - self.rate).abs() <= reach_hz
    }
}

/// Roughly how much slower than a power of two an FFT of this size runs.
fn fft_cost(mut size: usize) -> f64 {
    let mut cost = 0.0;
    for (prime, extra) in [(2, 0.0), (3, 0.01), (5, 0.02), (7, 0.1), (11, 0.2)] {
        while size.is_multiple_of(prime) {
            size /= prime;
            cost += extra;
        }
    }
    if size > 1 { cost + 1.0 } else { cost }
}

/// Where `index` falls in a circle of `len` places.
pub(crate) fn around(index: isize, len: usize) -> usize {
    if (0..len as isize).contains(&index) { index as usize } else { index.rem_euclid(len as isize) as usize }
}

/// The gain of TETRA's matched filter at `hz` from the carrier; its square is the shape of the signal's spectrum.
pub(crate) fn root_raised_cosine(hz: f64) -> f64 {
    let inside = (HALF_WIDTH_HZ - hz.abs()) / (ROLL_OFF * SYMBOL_RATE);
    (PI / 2.0 * inside.clamp(0.0, 1.0)).sin()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    #[test]
    fn common_rates_give_exactly_two_samples_a_symbol() {
        for rate in [25e3, 36e3, 48e3, 72e3, 96e3, 250e3, 1e6, 1.024e6, 2e6, 2.048e6, 2.4e6, 10e6, 20e6, 61.44e6] {
            assert_eq!(Plan::new(rate).channel_rate(), CHANNEL_RATE, "{rate}");
        }
    }

    #[test]
    fn any_rate_comes_within_one_per_cent() {
        let rates = std::iter::successors(Some(Config::MIN_RATE), |rate| Some(rate * 1.002_3));
        for rate in rates.take_while(|&rate| rate <= Config::MAX_RATE) {
            let plan = Plan::new(rate);
            assert!((plan.channel_rate() / CHANNEL_RATE - 1.0).abs() < 0.01, "{plan:?}");
            assert!((SYMBOL_RATE / plan.bin_hz() - plan.symbol_lag() as f64).abs() < 0.4, "{plan:?}");
        }
    }
}
