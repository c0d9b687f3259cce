//! The recent samples of a carrier.

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::simd::{LANES, load, splat, vectorised};

/// The zeros before the first sample, for a burst that began before it.
const LEAD_IN: usize = 1024;
/// Samples beyond this are faults of the source, and their fourth powers would overflow.
const LARGEST: f32 = 1e7;

/// Samples by their number since the start.
pub(crate) struct History {
    re: Vec<f32>,
    im: Vec<f32>,
    first: i64,
}

impl History {
    pub(crate) fn new() -> Self {
        Self { re: vec![0.0; LEAD_IN], im: vec![0.0; LEAD_IN], first: -(LEAD_IN as i64) }
    }

    /// The number of the next sample to come.
    pub(crate) fn end(&self) -> i64 {
        self.first + self.re.len() as i64
    }

    pub(crate) fn extend(&mut self, samples: &[Complex32]) {
        let (pairs, rest) = bytemuck::cast_slice::<_, f32>(samples).as_chunks::<{ 2 * LANES }>();
        vectorised!(simd => {
            for pair in pairs {
                let (a, b) = (sane(load(simd, pair, 0)), sane(load(simd, pair, LANES)));
                self.re.extend_from_slice(&a.unzip_low(b).to_array());
                self.im.extend_from_slice(&a.unzip_high(b).to_array());
            }
        });
        for sample in rest.as_chunks().0 {
            let [re, im] = sample.map(|value: f32| if value.abs() < LARGEST { value } else { 0.0 });
            self.re.push(re);
            self.im.push(im);
        }
    }

    pub(crate) fn extend_with_silence(&mut self, count: usize) {
        self.re.resize(self.re.len() + count, 0.0);
        self.im.resize(self.im.len() + count, 0.0);
    }

    /// Lets go of samples that lie well before `position`.
    pub(crate) fn forget_before(&mut self, position: i64) {
        let spare = usize::try_from(position - LEAD_IN as i64 - self.first).unwrap_or(0).min(self.re.len());
        if spare > self.re.len() / 2 {
            self.re.drain(..spare);
            self.im.drain(..spare);
            self.first += spare as i64;
        }
    }

    /// The real and imaginary parts from sample `position` on.
    #[inline(always)]
    pub(crate) fn from(&self, position: i64) -> (&[f32], &[f32]) {
        let at = (position - self.first) as usize;
        (&self.re[at..], &self.im[at..])
    }

    /// The phase step over the symbol period that ends at sample `position`, times the power.
    pub(crate) fn step(&self, position: i64) -> Complex32 {
        let (re, im) = self.from(position - 2);
        Complex32::new(re[2], im[2]) * Complex32::new(re[0], -im[0])
    }
}

#[inline(always)]
fn sane<S: Simd>(values: f32x16<S>) -> f32x16<S> {
    values.abs().simd_lt(LARGEST).select(values, splat(values.simd, 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::receiver::tests::twins::on_every_level;

    #[test]
    fn samples_are_split_and_made_sane() {
        let (numbers, sane) = ([0.5, f32::NAN, -3.0, 2e7, f32::NEG_INFINITY], [0.5, 0.0, -3.0, 0.0, 0.0]);
        on_every_level(|| {
            let mut history = History::new();
            history.extend(&Vec::from_iter((0..37).map(|n| Complex32::new(numbers[n % 5], numbers[n % 3]))));
            let [re, im] = [5, 3].map(|period| Vec::from_iter((0..37).map(|n| sane[n % period])));
            assert_eq!(history.from(0), (&re[..], &im[..]));
        });
    }
}
