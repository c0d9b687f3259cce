//! Takes the receiver's DC spike out of the spectra, and leaves a carrier that lies over it whole.

use num_complex::{Complex32, Complex64};

use super::kalman::Kalman;
use super::{double, single};
use crate::band::channeliser::Frame;

/// Bins on either side of zero over which the spike is spread; beyond them it is 85 dB down.
const SPREAD: usize = 128;
/// Bins on either side of zero that show how far signal and noise disturb the measurement.
const NEIGHBOURS: usize = 6;
/// How far the offset may wander in a round, as a share of its power.
const DRIFT: f64 = 1e-7;
/// An estimate within this many variances of zero would do more harm than good.
const SIGNIFICANT: f64 = 8.0;

/// A Kalman filter on the input's mean.
pub(crate) struct DcCanceller {
    /// The spectrum of a constant, scaled to 1 at zero hertz: from there up, and the bins just below.
    above: Vec<Complex32>,
    below: Vec<Complex32>,
    /// The constant's share of bin zero.
    estimate: Kalman,
}

impl DcCanceller {
    /// `window` is the spectrum of the window that frames are shaped with.
    pub(crate) fn new(window: &[Complex32]) -> Self {
        let scaled = |bins: &[Complex32]| bins.iter().map(|bin| bin / window[0].re).collect();
        Self {
            above: scaled(&window[..SPREAD]),
            below: scaled(&window[window.len() - SPREAD..]),
            estimate: Kalman::default(),
        }
    }

    /// Updates the estimate from a round of spectra of `size` bins, and subtracts it from them. It is kept as it is
    /// while it `is_disturbed`.
    pub(crate) fn cancel(&mut self, frames: &mut [Frame], size: usize, is_disturbed: bool) {
        if let Some((mean, noise)) = self.measure(frames, size).filter(|_| !is_disturbed) {
            self.estimate.update(mean, noise, DRIFT);
        }
        let Some(offset) = self.estimate.beyond(SIGNIFICANT).map(single) else { return };
        for frame in frames {
            for (start, shape) in [(0, &self.above), (size - SPREAD, &self.below)] {
                frame.data[start..].iter_mut().zip(shape).for_each(|(bin, share)| *bin -= offset * share);
            }
        }
    }

    /// The mean of bin zero over the frames that are all real input, and the variance of that mean.
    fn measure(&self, frames: &[Frame], size: usize) -> Option<(Complex64, f64)> {
        let (mut sum, mut disturbance, mut count) = (Complex64::ZERO, 0.0, 0.0);
        for bins in frames.iter().filter(|frame| !frame.padded).map(|frame| &frame.data) {
            sum += double(bins[0]);
            for k in 1..=NEIGHBOURS {
                disturbance += f64::from((bins[k] - bins[0] * self.above[k]).norm_sqr());
                disturbance += f64::from((bins[size - k] - bins[0] * self.below[SPREAD - k]).norm_sqr());
            }
            count += 1.0;
        }
        (count > 0.0).then(|| (sum / count, disturbance / (2 * NEIGHBOURS) as f64 / (count * count)))
    }
}
