//! Follows a complex quantity that hardly changes.

use num_complex::Complex64;

/// A measurement further than this many variances from the estimate means that the quantity has jumped.
const JUMP: f64 = 14.0;

/// A Kalman filter: the estimate and its variance.
#[derive(Default)]
pub(super) struct Kalman(Option<(Complex64, f64)>);

impl Kalman {
    /// Takes a measurement with the variance `noise`. Since the last, the quantity may have wandered by the share
    /// `drift` of its power.
    pub(super) fn update(&mut self, measured: Complex64, noise: f64, drift: f64) {
        self.0 = Some(match self.0 {
            Some((estimate, variance)) if (measured - estimate).norm_sqr() < JUMP * (variance + noise) => {
                let variance = variance + drift * estimate.norm_sqr();
                let gain = variance / (variance + noise);
                (estimate + (measured - estimate) * gain, noise * gain)
            }
            _ => (measured, noise),
        });
    }

    /// The estimate, if it is more than so many `variances` from zero.
    pub(super) fn beyond(&self, variances: f64) -> Option<Complex64> {
        self.0.filter(|(estimate, variance)| estimate.norm_sqr() > variances * variance).map(|(estimate, _)| estimate)
    }
}
