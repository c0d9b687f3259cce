//! Finds signals with the shape of TETRAPOL's spectrum: a round hump that is gone 4 kHz from its top.
//!
//! A hump is measured against its own feet, where even neighbours 10 kHz away leave a valley. So this needs no noise
//! floor and no raster. Other narrow signals have such a hump too; the receiver tells them apart.

use super::spectrogram::Spectrogram;
use crate::band::kernels;
use crate::band::plan::{Plan, ROUND, around};

/// From the top to where the spectrum has fallen by 2 dB, and by 15 dB.
const FLANK_HZ: f64 = 1_500.0;
const FOOT_HZ: f64 = 4_000.0;
/// The least height of a hump over its lower foot, and over its higher. In noise these vary by 8 %; at an Eb/N0 of
/// 0 dB they are 2.5.
const HEIGHT: (f32, f32) = (1.7, 1.45);
/// Of the top and the two flanks, none has less than this share of another's power. That rules out tones.
const ROUNDNESS: f32 = 0.25;

pub(crate) struct GmskDetector {
    plan: Plan,
    /// In cells.
    flank: usize,
    foot: usize,
    /// The power of each cell in the round, continued round the circle at both ends.
    powers: Vec<f32>,
    /// The same with both neighbours added, and that with both flanks added.
    smooth: Vec<f32>,
    bodies: Vec<f32>,
}

impl GmskDetector {
    pub(crate) fn new(plan: Plan) -> Self {
        let [flank, foot] = [FLANK_HZ, FOOT_HZ].map(|hz| plan.cells_in(hz) as usize);
        let zeros = vec![0.0; plan.cells() + 4 * foot];
        Self { plan, flank, foot, powers: zeros.clone(), smooth: zeros.clone(), bodies: zeros }
    }

    /// The centres of the humps in the last round.
    pub(crate) fn search(&mut self, spectrogram: &Spectrogram) -> Vec<f64> {
        let [.., spectra] = spectrogram.rounds();
        let (cells, margin) = (self.plan.cells(), 2 * self.foot);
        let scale = [spectrogram.scale() as f32; ROUND];
        kernels::sum_frames(&spectra.powers, None, &scale, &mut self.powers[margin..][..cells]);
        for index in (0..margin).chain(margin + cells..2 * margin + cells) {
            self.powers[index] = self.powers[margin + around(index as isize - margin as isize, cells)];
        }
        add_sides(&self.powers, 1, &mut self.smooth);
        add_sides(&self.smooth, self.flank, &mut self.bodies);
        let feet = self.smooth[margin - self.foot..].iter().zip(&self.smooth[margin + self.foot..]);
        let places = self.bodies[margin..][..cells].iter().zip(feet).enumerate();
        let raised = places.filter(|&(_, (&body, (low, high)))| body > 1.5 * HEIGHT.1 * (low + high));
        let tops = raised.map(|(cell, _)| margin + cell).filter(|&top| self.is_hump(top));
        tops.map(|top| self.plan.cell_hz(self.centre(top) - margin as f64)).collect()
    }

    fn feet(&self, top: usize) -> (f32, f32) {
        let (low, high) = (self.smooth[top - self.foot], self.smooth[top + self.foot]);
        (low.min(high), low.max(high))
    }

    fn is_hump(&self, top: usize) -> bool {
        let (body, (lower, higher)) = (self.bodies[top], self.feet(top));
        let parts = [top - self.flank, top, top + self.flank].map(|cell| self.smooth[cell] - lower);
        body / 3.0 > (HEIGHT.0 * lower).max(HEIGHT.1 * higher)
            && (1..=self.flank).all(|shift| self.bodies[top - shift] < body && self.bodies[top + shift] <= body)
            && parts.iter().all(|part| parts.iter().all(|other| *part > ROUNDNESS * other))
    }

    /// The centre of gravity of what stands above the feet.
    fn centre(&self, top: usize) -> f64 {
        let (floor, reach) = (self.feet(top).1 / 3.0, self.foot - 1);
        let weighed = (top - reach..=top + reach).map(|cell| (cell, f64::from((self.powers[cell] - floor).max(0.0))));
        let (moment, mass) =
            weighed.fold((0.0, 0.0), |(moment, mass), (cell, weight)| (moment + cell as f64 * weight, mass + weight));
        Some(moment / mass).filter(|centre| centre.is_finite()).unwrap_or(top as f64)
    }
}

/// Adds to each value the two that lie `distance` from it.
fn add_sides(values: &[f32], distance: usize, sums: &mut [f32]) {
    let threes = values.iter().zip(&values[distance..]).zip(&values[2 * distance..]);
    sums[distance..].iter_mut().zip(threes).for_each(|(sum, ((low, middle), high))| *sum = low + middle + high);
}
