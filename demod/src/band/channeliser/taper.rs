//! The edges of a frame. They lie within the overlap, so channels hardly feel them, and they keep a strong carrier from
//! leaking over its neighbours in the spectrum.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch};
use num_complex::Complex32;

use crate::band::plan::Plan;

pub(crate) struct Taper {
    size: usize,
    rising: Vec<f32>,
}

impl Taper {
    pub(crate) fn new(plan: &Plan) -> Self {
        let edge = plan.lead() / 2;
        Self { size: plan.size, rising: (0..edge).map(|sample| rise(sample as f64, edge)).collect() }
    }

    /// Its gain at a time from the first sample of a frame, in samples.
    pub(crate) fn gain_at(&self, time: f64) -> f32 {
        rise(time.min((self.size - 1) as f64 - time), self.rising.len())
    }

    pub(crate) fn apply(&self, samples: &mut [Complex32]) {
        dispatch!(Level::new(), _ => {
            samples.iter_mut().zip(&self.rising).for_each(|(sample, gain)| *sample *= gain);
            samples.iter_mut().rev().zip(&self.rising).for_each(|(sample, gain)| *sample *= gain);
        });
    }
}

fn rise(time: f64, edge: usize) -> f32 {
    (PI / 2.0 * (time + 0.5).min(edge as f64) / edge as f64).sin().powi(2) as f32
}
