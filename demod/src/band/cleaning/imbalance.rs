//! Measures and subtracts the mirror image that a difference between I and Q adds to the band.
//!
//! The input is `x + k·conj(x)`, which correlates each bin with its mirror. `k` is the number whose subtraction leaves
//! them uncorrelated. A strip of bins tells it the better the more it differs in power from its mirror, which is also
//! where the image does harm. Signals that merely look alike on both sides give a `k` that differs from strip to strip
//! or from frame to frame, and so is not believed.

use num_complex::{Complex32, Complex64};

use super::kalman::Kalman;
use super::kernels::{self, STRIP};
use super::{double, single};
use crate::band::Imbalance;
use crate::band::carriers::report::decibels;
use crate::band::channeliser::Frame;
use crate::band::plan::{Plan, ROUND};
use crate::simd::vectorised;

/// Nearer to the centre than this, a TETRAPOL carrier can be correlated with its own mirror.
const CENTRE_HZ: f64 = 7_500.0;
/// A strip with this share of its power in one bin holds a tone. Two tones may well mirror each other.
const TONE_SHARE: f32 = 0.3;
/// These shares of a frame's power, and of that near the centre, may have leaked into any strip and its mirror alike.
const LEAKAGE: f64 = 1e-6;
const CENTRE_LEAKAGE: f64 = 2e-3;
/// The first rounds are all measured, and then one in so many: while there is no image, and while there is one.
const FIRST_ROUNDS: u64 = 2;
const MEASURE_EVERY: [u64; 2] = [16, 4];
/// So is a round with a frame this much louder than any in the last that was measured.
const LOUDER: f32 = 2.0;
const NEWTON_STEPS: usize = 5;
/// An estimate is used if it lies this many variances from zero.
const SIGNIFICANT: f64 = 25.0;
/// How far it may wander between measurements, as a share of its power.
const DRIFT: f64 = 1e-4;
/// An image is subtracted from -60 dB up to -4 dB. A stronger one is the other half of a real signal.
const POWERS: std::ops::Range<f64> = 1e-6..0.4;
/// From -40 dB it is worth telling.
const TOLD_POWER: f64 = 1e-4;

/// A strip and its mirror in one frame.
struct Pair {
    frame: usize,
    strip: usize,
    powers: [f64; 2],
    /// The sum of the products of mirrored bins.
    product: Complex64,
    /// Below this power they tell little.
    leakage: f64,
}

impl Pair {
    /// With the image `k` subtracted: how much is left of it times the weight of this pair, and that weight.
    fn evidence(&self, k: Complex64) -> Evidence {
        let Self { powers: [upper, lower], product, leakage, .. } = *self;
        let shared = 2.0 * (k.conj() * product).re;
        let left = product - k * (upper + lower) + k * k * product.conj();
        let [upper, lower] = [upper + k.norm_sqr() * lower - shared, lower + k.norm_sqr() * upper - shared];
        let weight = 1.0 / (upper + leakage) + 1.0 / (lower + leakage);
        Evidence { score: left * weight * (1.0 - k.norm_sqr()), weight: weight * (upper + lower) }
    }
}

#[derive(Clone, Copy, Default)]
struct Evidence {
    score: Complex64,
    weight: f64,
}

impl Evidence {
    fn plus(self, other: Self) -> Self {
        Self { score: self.score + other.score, weight: self.weight + other.weight }
    }
}

pub(super) struct ImbalanceCorrector {
    plan: Plan,
    image: Kalman,
    rounds: u64,
    /// The energy of the loudest frame in the last round that was measured.
    loudest: f32,
    /// The last image that was subtracted.
    subtracted: Option<Complex64>,
}

impl ImbalanceCorrector {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, image: Kalman::default(), rounds: 0, loudest: 0.0, subtracted: None }
    }

    fn image(&self) -> Option<Complex64> {
        self.image.beyond(SIGNIFICANT).filter(|k| POWERS.contains(&k.norm_sqr()))
    }

    /// Updates the estimate from a round of spectra if that is due, and subtracts the image from them. `loudest` is
    /// the energy of its loudest frame.
    pub(super) fn correct(&mut self, frames: &mut [Frame], loudest: f32) {
        let every = MEASURE_EVERY[usize::from(self.image.beyond(SIGNIFICANT.sqrt()).is_some())];
        if self.rounds < FIRST_ROUNDS || self.rounds.is_multiple_of(every) || loudest > LOUDER * self.loudest {
            self.loudest = loudest;
            if let Some((k, variance)) = estimate(&self.pairs(frames), self.plan.size / STRIP / 2) {
                self.image.update(k, variance, DRIFT);
            }
        }
        self.rounds += 1;
        if let Some(k) = self.image() {
            self.subtracted = Some(k);
            frames.iter_mut().for_each(|frame| subtract(single(k), &mut frame.data[..self.plan.size]));
        }
    }

    fn pairs(&self, frames: &[Frame]) -> Vec<Pair> {
        let (size, first) = (self.plan.size, (CENTRE_HZ / self.plan.bin_hz()) as usize);
        let mut pairs = Vec::with_capacity(ROUND * size / STRIP / 2);
        for (frame, bins) in frames.iter().map(|frame| &frame.data).enumerate().filter(|(it, _)| !frames[*it].padded) {
            let centre: f32 = bins[..first].iter().chain(&bins[size - first..size]).map(Complex32::norm_sqr).sum();
            let whole = f64::from(frames[frame].inspection.energy) * size as f64;
            let (leakage, mut strip) = (LEAKAGE * whole + CENTRE_LEAKAGE * f64::from(centre), 0);
            kernels::mirrored_strips(&bins[first..size / 2], &bins[size / 2 + 1..=size - first], |strips, product| {
                if strips.iter().all(|strip| strip.peak < TONE_SHARE * strip.power) {
                    pairs.push(Pair {
                        frame,
                        strip,
                        powers: strips.map(|it| it.power.into()),
                        leakage,
                        product: double(product),
                    });
                }
                strip += 1;
            });
        }
        pairs
    }

    pub(super) fn report(&self) -> Option<Imbalance> {
        let power = self.subtracted.map(|k| k.norm_sqr()).filter(|&power| power > TOLD_POWER)?;
        Some(Imbalance { image_db: decibels(power) })
    }
}

/// The likeliest image by Newton's method, and its variance.
fn estimate(pairs: &[Pair], strips: usize) -> Option<(Complex64, f64)> {
    let (mut k, mut variance) = (Complex64::ZERO, f64::NAN);
    for _ in 0..NEWTON_STEPS {
        let (mut by_frame, mut by_strip) = ([Evidence::default(); ROUND], vec![Evidence::default(); strips]);
        for pair in pairs {
            let evidence = pair.evidence(k);
            by_frame[pair.frame] = by_frame[pair.frame].plus(evidence);
            by_strip[pair.strip] = by_strip[pair.strip].plus(evidence);
        }
        let all = by_frame.into_iter().fold(Evidence::default(), Evidence::plus);
        let (step, least) = (all.score / all.weight, 1.0 / (STRIP as f64 * all.weight));
        // The jackknife: how far the estimate would move without each part.
        let spread = |parts: &[Evidence]| -> f64 {
            parts
                .iter()
                .map(|part| (part.score - step * part.weight).norm_sqr() / (all.weight - part.weight).powi(2))
                .sum()
        };
        let spreads = [spread(&by_frame), spread(&by_strip)];
        (k, variance) = (k + step, spreads.into_iter().fold(least, f64::max));
        if !(k.norm_sqr() < 1.0 && spreads.iter().all(|spread| spread.is_finite())) {
            return None;
        }
        if step.norm_sqr() < 4.0 * least {
            break;
        }
    }
    Some((k, variance))
}

fn subtract(k: Complex32, bins: &mut [Complex32]) {
    let gain = 1.0 / (1.0 - k.norm_sqr());
    let without = |bin: Complex32, mirror: Complex32| (bin - k * mirror.conj()) * gain;
    let (upper, lower) = bins.split_at_mut(bins.len() / 2);
    // Zero hertz and half the rate are their own mirrors.
    (upper[0], lower[0]) = (without(upper[0], upper[0]), without(lower[0], lower[0]));
    vectorised!(_simd => {
        for (upper, lower) in upper[1..].iter_mut().zip(lower[1..].iter_mut().rev()) {
            (*upper, *lower) = (without(*upper, *lower), without(*lower, *upper));
        }
    });
}
