//! Correlates the phase steps at every sample with sequences of known ones.

use fearless_simd::prelude::*;
use num_complex::Complex32;

use crate::simd::{LANES, Phasors, splat, store, vectorised};
use crate::tetra::receiver::signal::{History, QUADRANTS, Step};

/// The real and imaginary parts of [`History::step`] from sample `first` on.
pub(crate) fn phase_steps<const STEPS: usize>(history: &History, first: i64) -> [[f32; STEPS]; 2] {
    let (mut steps, (re, im)) = ([[0.0; STEPS]; 2], history.from(first - 2));
    vectorised!(simd => for at in (0..STEPS).step_by(LANES) {
        let step = Phasors::load(simd, re, im, at + 2).times_conjugate(Phasors::load(simd, re, im, at));
        store(step.re, &mut steps[0], at);
        store(step.im, &mut steps[1], at);
    });
    steps
}

/// For each known step its distance in samples from the place that is tried, and its value in each of `N` sequences.
pub(crate) struct Correlator<const N: usize>(Vec<(usize, [Complex32; N])>);

impl<const N: usize> Correlator<N> {
    /// The sequences share their spacing. A place is that of the symbol `origin` of the first.
    pub(crate) fn new(sequences: [&[Step]; N], origin: usize, spacing: f64) -> Self {
        let offset = |index: usize| ((sequences[0][index].0 - origin) as f64 * spacing).round() as usize;
        let sent = |index: usize| sequences.map(|steps| QUADRANTS[usize::from(steps[index].1)]);
        Self((0..sequences[0].len()).map(|index| (offset(index), sent(index))).collect())
    }

    /// The squared correlation with each sequence at each place, as it is and with I and Q exchanged.
    pub(crate) fn fits<const PLACES: usize>(&self, re: &[f32], im: &[f32]) -> [[[f32; PLACES]; 2]; N] {
        let mut fits = [[[0.0; PLACES]; 2]; N];
        vectorised!(simd => for at in (0..PLACES).step_by(LANES) {
            let (mut sums, mut energy) = ([[Phasors::zero(simd); 2]; N], splat(simd, f32::MIN_POSITIVE));
            for (offset, sent) in &self.0 {
                let step = Phasors::load(simd, re, im, at + offset);
                energy += step.power();
                for ([along, across], sent) in sums.iter_mut().zip(sent) {
                    *along = along.plus_scaled(step, splat(simd, sent.re));
                    *across = across.plus_scaled(step, splat(simd, sent.im));
                }
            }
            let scale = (energy * self.0.len() as f32).recip();
            for (&[along, across], fits) in sums.iter().zip(&mut fits) {
                store((along - across.turned()).power() * scale, &mut fits[0], at);
                store((along + across.turned()).power() * scale, &mut fits[1], at);
            }
        });
        fits
    }
}
