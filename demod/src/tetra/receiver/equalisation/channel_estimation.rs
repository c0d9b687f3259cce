//! The gain of each echo over a whole burst, estimated from uncertain symbols.
//!
//! Each tap is a sum of orthonormal polynomials. Their weights are shrunk as a Wiener filter would, for the tap's
//! power and the rate of fading that explain the burst best.

use std::f32::consts::{PI, TAU};
use std::sync::OnceLock;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::simd::{LANES, Phasors, below, ln, splat, sums, vectorised};
use crate::tetra::receiver::SYMBOL_RATE;
use crate::tetra::receiver::signal::{Row, SPAN, Symbols, Wave};

pub(crate) const TAPS: usize = 6;
/// The delay of the first tap, in symbols.
pub(crate) const FIRST_DELAY: isize = -2;
/// The main tap goes first, so that the others see little of it.
const ORDER: [usize; TAPS] = [2, 3, 1, 4, 0, 5];
const DOPPLERS_HZ: [f32; 7] = [2.0, 8.0, 20.0, 45.0, 80.0, 140.0, 220.0];
/// The symbols to either side over which the local noise is averaged, the share of the whole burst's noise in it, and
/// a margin for the noise that the fit has absorbed.
const NOISE_REACH: usize = 12;
const GLOBAL_NOISE: f32 = 0.3;
const NOISE_MARGIN: f32 = 1.15;

struct Basis {
    polynomials: [Row; LANES],
    /// For each rate of fading, the share of a tap's energy in each polynomial.
    shares: [[f32; LANES]; DOPPLERS_HZ.len()],
}

impl Basis {
    fn of_length(len: usize) -> &'static Self {
        static BASES: [OnceLock<Box<Basis>>; SPAN + 1] = [const { OnceLock::new() }; _];
        BASES[len].get_or_init(|| Box::new(Self::new(len)))
    }

    fn new(len: usize) -> Self {
        let mut polynomials = [Row::ZERO; LANES];
        polynomials[0][..len].fill((len as f32).sqrt().recip());
        // The three-term recurrence of the discrete Legendre polynomials.
        let link = |n: usize| n as f32 / 2.0 * ((len * len - n * n) as f32 / (4.0 * (n * n) as f32 - 1.0).abs()).sqrt();
        for degree in 1..LANES {
            let [earlier, last] = [degree.saturating_sub(2), degree - 1].map(|degree| polynomials[degree].clone());
            for (k, value) in polynomials[degree][..len].iter_mut().enumerate() {
                let x = k as f32 - (len - 1) as f32 / 2.0;
                *value = (x * last[k] - link(degree - 1) * earlier[k]) / link(degree);
            }
        }
        // The classical Doppler spectrum, as waves from a few directions.
        const WAVES: usize = 6;
        let shares = DOPPLERS_HZ.map(|hertz| {
            let mut shares = [0.0; LANES];
            for wave in 0..WAVES {
                let radians = TAU * hertz / SYMBOL_RATE as f32 * (PI / 2.0 * (wave as f32 + 0.5) / WAVES as f32).cos();
                let tone: Vec<_> = (0..len).map(|k| Complex32::cis(radians * k as f32)).collect();
                for (share, polynomial) in shares.iter_mut().zip(&polynomials) {
                    let weight: Complex32 = tone.iter().zip(polynomial.iter()).map(|(a, b)| a * b).sum();
                    *share += weight.norm_sqr() / (WAVES * len) as f32;
                }
            }
            shares
        });
        Self { polynomials, shares }
    }
}

pub(crate) struct ChannelEstimate {
    pub(crate) len: usize,
    pub(crate) taps: [Wave; TAPS],
    /// The energy of each tap.
    pub(crate) energies: [f32; TAPS],
    /// What the taps and the means of the symbols leave of the burst.
    pub(crate) residue: Wave,
    /// The mean power of the noise.
    pub(crate) noise: f32,
    /// The power of the noise around each symbol, which is higher where the estimate has gone astray.
    pub(crate) local_noise: Row,
    heard: Wave,
    basis: &'static Basis,
    doppler: usize,
}

impl ChannelEstimate {
    pub(crate) fn new(symbols: &Symbols) -> Self {
        Self {
            len: symbols.len,
            taps: [Wave::ZERO; TAPS],
            energies: [0.0; TAPS],
            residue: Wave::ZERO,
            noise: 0.3,
            local_noise: Row::ZERO,
            heard: Wave::clone(&symbols.wave),
            basis: Basis::of_length(symbols.len),
            doppler: 4,
        }
    }

    /// Fits the taps to symbols with these `means`, one tap at a time, `sweeps` times over.
    pub(crate) fn refine(&mut self, means: &Wave, sweeps: usize) {
        let misfit = vectorised!(simd => {
            for at in (0..self.len).step_by(LANES) {
                let mut residue = self.heard.load(simd, at);
                for (tap, delay) in self.taps.iter().zip(FIRST_DELAY..) {
                    residue = residue - tap.load(simd, at) * means.delayed(simd, at, delay);
                }
                self.residue.store(at, residue);
            }
            let mut misfit = Row::ZERO;
            for _ in 0..sweeps {
                let mut costs = [0.0; DOPPLERS_HZ.len()];
                for tap in ORDER {
                    self.fit_tap(simd, tap, means, &mut costs);
                }
                self.doppler = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
                self.measure_noise(simd, means, &mut misfit);
            }
            misfit
        });
        self.local_noise = misfit.smoothed(self.len, NOISE_REACH);
        for local in &mut self.local_noise[..self.len] {
            *local = NOISE_MARGIN * (*local + GLOBAL_NOISE * (self.noise - *local));
        }
    }

    #[inline(always)]
    fn measure_noise<S: Simd>(&mut self, simd: S, means: &Wave, misfit: &mut Row) {
        let mut total = splat(simd, 0.0);
        for at in (0..self.len).step_by(LANES) {
            let mut power = self.residue.load(simd, at).power();
            for (tap, delay) in self.taps.iter().zip(FIRST_DELAY..) {
                power += tap.load(simd, at).power() * doubt(means.delayed(simd, at, delay));
            }
            misfit.store(at, power);
            total += power;
        }
        self.noise = (total.reduce_sum() / self.len as f32).max(1e-4);
    }

    /// One step of expectation-maximisation. It adds to `costs` how ill each rate of fading explains the tap.
    #[inline(always)]
    fn fit_tap<S: Simd>(&mut self, simd: S, tap: usize, means: &Wave, costs: &mut [f32; DOPPLERS_HZ.len()]) {
        let delay = FIRST_DELAY + tap as isize;
        let (mut re, mut im) = ([splat(simd, 0.0); LANES], [splat(simd, 0.0); LANES]);
        let mut seen = Wave::ZERO;
        for at in (0..self.len).step_by(LANES) {
            let mean = means.delayed(simd, at, delay);
            let gain = self.taps[tap].load(simd, at);
            seen.store(at, self.residue.load(simd, at).times_conjugate(mean).plus_scaled(gain, mean.power()));
        }
        for (part, row) in [(&mut re, &seen.re), (&mut im, &seen.im)] {
            for at in (0..self.len).step_by(LANES) {
                let values = row.load(simd, at);
                for (total, polynomial) in part.iter_mut().zip(&self.basis.polynomials) {
                    *total = polynomial.load(simd, at).mul_add(values, *total);
                }
            }
        }
        let weights = Phasors { re: sums(&re), im: sums(&im) };

        let powers = weights.power();
        let mut kept = splat(simd, 0.0);
        for (doppler, (cost, shares)) in costs.iter_mut().zip(&self.basis.shares).enumerate() {
            let shares = f32x16::load_array_ref(simd, shares);
            let telling = shares / (shares + 0.05);
            let energy = ((powers - self.noise) * telling).reduce_sum() / (shares * telling).reduce_sum();
            let expected = shares * energy.max(0.3 * self.noise);
            let spread = expected + self.noise;
            *cost += (ln(spread) + powers / spread).reduce_sum();
            if doppler == self.doppler {
                kept = expected / spread;
            }
        }
        let weights = weights.scaled(kept);
        self.energies[tap] = weights.power().reduce_sum();

        let (re, im) = (weights.re.to_array(), weights.im.to_array());
        for at in (0..self.len).step_by(LANES) {
            let mut gain = Phasors::zero(simd);
            for (degree, polynomial) in self.basis.polynomials.iter().enumerate() {
                let weight = Phasors { re: splat(simd, re[degree]), im: splat(simd, im[degree]) };
                gain = gain.plus_scaled(weight, polynomial.load(simd, at));
            }
            let change = (gain - self.taps[tap].load(simd, at)) * means.delayed(simd, at, delay);
            self.residue.store(at, (self.residue.load(simd, at) - change).scaled(below(simd, at, self.len)));
            self.taps[tap].store(at, gain);
        }
    }
}

/// The variance of symbols of unit power with these means.
#[inline(always)]
fn doubt<S: Simd>(means: Phasors<S>) -> f32x16<S> {
    (-means.power() + 1.0).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::receiver::tests::twins::{assert_near, burst, on_every_level};

    #[test]
    fn the_fit_of_a_tap_agrees_with_its_scalar_twin() {
        const TAP: usize = 3;
        let (symbols, mut means) = (burst(0.7), Wave::ZERO);
        let (start, len) = (ChannelEstimate::new(&symbols), symbols.len);
        (0..len).for_each(|k| means.set(k, symbols.wave.at(k).unscale(symbols.wave.at(k).norm() + 0.1)));
        let sent =
            |k: usize| k.checked_add_signed(-FIRST_DELAY - TAP as isize).map_or(Complex32::ZERO, |k| means.at(k));
        let weights =
            start.basis.polynomials.each_ref().map(|polynomial| {
                (0..len).map(|k| symbols.wave.at(k) * sent(k).conj() * polynomial[k]).sum::<Complex32>()
            });
        let expected = |shares: &[f32; LANES]| {
            let telling = |n: usize| shares[n] / (shares[n] + 0.05);
            let energy = (0..LANES).map(|n| (weights[n].norm_sqr() - start.noise) * telling(n)).sum::<f32>()
                / (0..LANES).map(|n| shares[n] * telling(n)).sum::<f32>();
            shares.map(|share| share * energy.max(0.3 * start.noise))
        };
        let kept = expected(&start.basis.shares[start.doppler]).map(|power| power / (power + start.noise));
        on_every_level(|| {
            let (mut channel, mut costs) = (ChannelEstimate::new(&symbols), [0.0; _]);
            channel.residue = channel.heard.clone();
            vectorised!(simd => channel.fit_tap(simd, TAP, &means, &mut costs));
            for (cost, shares) in costs.into_iter().zip(&start.basis.shares) {
                let spreads = expected(shares).map(|power| power + start.noise);
                assert_near(
                    cost,
                    (0..LANES).map(|n| spreads[n].ln() + weights[n].norm_sqr() / spreads[n]).sum::<f32>(),
                    0.03,
                );
            }
            for k in 0..len {
                let gain: Complex32 = (0..LANES).map(|n| weights[n] * kept[n] * start.basis.polynomials[n][k]).sum();
                assert_near(channel.taps[TAP].at(k), gain, 1e-4);
                assert_near(channel.residue.at(k), symbols.wave.at(k) - gain * sent(k), 1e-4);
            }
        });
    }
}
