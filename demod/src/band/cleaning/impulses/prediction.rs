//! An autoregressive model of a frame: it shows the samples that do not fit in, and says what they should have been.

use num_complex::{Complex32, Complex64};

use crate::band::cleaning::kernels::{self, Planes};
use crate::band::cleaning::{double, single};
use crate::simd::LANES;

/// The samples on one side from which each is predicted.
const ORDER: usize = 12;
/// Samples as two planes, filled up to whole vectors and with [`ORDER`] zeros at both ends.
#[derive(Default)]
pub(super) struct Padded([Vec<f32>; 2]);

impl Padded {
    pub(super) fn load(&mut self, samples: &[Complex32]) {
        for plane in &mut self.0 {
            plane.resize(samples.len().next_multiple_of(LANES) + 2 * ORDER, 0.0);
            plane[ORDER + samples.len()..].fill(0.0);
        }
        let [re, im] = &mut self.0;
        for ((re, im), sample) in re[ORDER..].iter_mut().zip(&mut im[ORDER..]).zip(samples) {
            (*re, *im) = (sample.re, sample.im);
        }
    }

    fn len(&self) -> usize {
        self.0[0].len() - 2 * ORDER
    }

    fn from(&self, start: usize) -> Planes<'_> {
        self.0.each_ref().map(|plane| &plane[start..])
    }
}

/// The mean products of samples up to [`ORDER`] apart.
pub(super) struct Autocorrelation([Complex64; ORDER + 1]);

impl Autocorrelation {
    pub(super) fn of(samples: &Padded) -> Self {
        let sum = |lag: usize| double(kernels::correlation(samples.from(ORDER), samples.from(ORDER - lag)));
        Self(std::array::from_fn(|lag| sum(lag) / samples.len() as f64))
    }

    pub(super) fn power(&self) -> f32 {
        self.0[0].re as f32
    }

    /// By the Levinson-Durbin recursion, as if the band also held white noise of the power `floor`.
    pub(super) fn predictor(&self, floor: f32) -> Predictor {
        let (mut filter, mut error) = ([Complex64::ZERO; ORDER + 1], self.0[0].re + f64::from(floor));
        filter[0] = Complex64::ONE;
        for order in 1..=ORDER {
            let reflection = -(0..order).map(|tap| filter[tap] * self.0[order - tap]).sum::<Complex64>() / error;
            if !(..1.0).contains(&reflection.norm_sqr()) {
                break;
            }
            let before = filter;
            (1..=order).for_each(|tap| filter[tap] += reflection * before[order - tap].conj());
            error *= 1.0 - reflection.norm_sqr();
        }
        Predictor { filter }
    }
}

pub(super) struct Predictor {
    /// The filter that gives the error of prediction. Its first tap is one.
    filter: [Complex64; ORDER + 1],
}

/// A sample that an impulse has hit.
pub(super) struct Hit {
    pub(super) place: usize,
    /// What it is still worth: the power of the usual error over that of the impulse there.
    pub(super) trust: f32,
}

impl Predictor {
    /// For each sample, the lesser power of its errors when it is predicted from before and from behind. Both are great
    /// only within an impulse: the sample at a sudden start or end of a signal fits in with one side.
    pub(super) fn errors(&self, samples: &Padded, errors: &mut Vec<f32>) {
        errors.resize(samples.len(), 0.0);
        kernels::lesser_errors(samples.from(0), &self.filter.map(single), errors);
    }

    /// Replaces the samples that were hit, given in their order, with their likeliest values. Zeros in their place
    /// would spread a strong carrier over its neighbours.
    pub(super) fn repair(&self, samples: &mut [Complex32], hits: &[Hit]) {
        let lags: [Complex64; ORDER + 1] =
            std::array::from_fn(|lag| self.filter.iter().zip(&self.filter[lag..]).map(|(a, b)| a.conj() * b).sum());
        let heard: Vec<_> = hits.iter().map(|hit| double(std::mem::take(&mut samples[hit.place]))).collect();
        let known = |place: usize| samples.get(place).map_or(Complex64::ZERO, |&sample| double(sample));
        // The normal equations are banded, and so is their Cholesky factor: `rows[i][d]` is `d` left of its diagonal.
        let (mut rows, mut values) = (Vec::<[Complex64; ORDER + 1]>::new(), Vec::<Complex64>::new());
        for (index, (&Hit { place, trust }, heard)) in hits.iter().zip(heard).enumerate() {
            let reach = hits[..index].iter().rev().take_while(|other| place - other.place <= ORDER).count();
            let (mut row, trust) = ([Complex64::ZERO; ORDER + 1], f64::from(trust));
            for left in (1..=reach).rev() {
                let above = &rows[index - left];
                let done: Complex64 = (left + 1..=reach).map(|far| row[far] * above[far - left].conj()).sum();
                row[left] = (lags[place - hits[index - left].place] - done) / above[0].re;
            }
            row[0] = (lags[0].re + trust - row.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt().into();
            let pull = |lag: usize| lags[lag] * known(place.wrapping_sub(lag)) + lags[lag].conj() * known(place + lag);
            let done: Complex64 = (1..=reach).map(|left| row[left] * values[index - left]).sum();
            values.push((heard * trust - (1..=ORDER).map(pull).sum::<Complex64>() - done) / row[0].re);
            rows.push(row);
        }
        for (index, row) in rows.iter().enumerate().rev() {
            let value = values[index] / row[0].re;
            (1..=ORDER.min(index)).for_each(|left| values[index - left] -= row[left].conj() * value);
            samples[hits[index].place] = Some(single(value)).filter(|value| value.is_finite()).unwrap_or_default();
        }
    }
}
