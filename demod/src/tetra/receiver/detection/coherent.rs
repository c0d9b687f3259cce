//! Coherent detection on a channel without echoes.
//!
//! The states of the trellis are the phases at which a symbol may arrive. A step turns the phase by whole quadrants,
//! and the channel lets it wander a little, so one forward-backward pass tracks the carrier and undoes the
//! differential code together, with no estimate that could slip.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

use crate::simd::{LANES, Phasors, exp, ln, splat, sums, vectorised};
use crate::tetra::receiver::signal::{Row, SPAN, Steps, Symbols};

pub(crate) const PHASES: usize = 2 * LANES;
const QUADRANT: usize = PHASES / 4;
/// The least log-likelihood of a phase, against the best, and the least probability of a state. They keep products
/// within the range of a float, and let the trellis recover from a click.
const LEAST_LIKELIHOOD: f32 = -25.0;
const LEAST_PROBABILITY: f32 = 1e-12;
/// The variance by which the phase changes in a symbol at the burst's mean level, in square radians, and the largest
/// share of its weight that a phase may pass to a neighbour on that account.
pub(crate) const WANDER: f32 = 4e-4;
pub(crate) const MOST_SPILL: f32 = 0.3;
/// The symbols to either side over which the level is averaged, and the least level, against the noise.
pub(crate) const LEVEL_REACH: usize = 20;
pub(crate) const LEAST_SIGNAL: f32 = 0.2;

/// The cosines and sines of the first half circle of phases.
static HALF_CIRCLE: LazyLock<[[f32; LANES]; 2]> = LazyLock::new(|| {
    [f32::cos, f32::sin].map(|part| std::array::from_fn(|phase| part(TAU * phase as f32 / PHASES as f32)))
});

/// A weight for each phase.
#[derive(Clone, Copy)]
struct Ring<S: Simd>(f32x16<S>, f32x16<S>);

impl<S: Simd> Ring<S> {
    #[inline(always)]
    fn load(simd: S, weights: &[[f32; LANES]; 2]) -> Self {
        Self(f32x16::load_array_ref(simd, &weights[0]), f32x16::load_array_ref(simd, &weights[1]))
    }

    #[inline(always)]
    fn to_array(self) -> [[f32; LANES]; 2] {
        [self.0.to_array(), self.1.to_array()]
    }

    /// The weights that lie 0, 1, 2 and 3 quadrants further on.
    #[inline(always)]
    fn quadrants(self) -> [Self; 4] {
        let (a, b) = (self.0.slide::<QUADRANT>(self.1), self.1.slide::<QUADRANT>(self.0));
        [self, Self(a, b), Self(self.1, self.0), Self(b, a)]
    }

    #[inline(always)]
    fn mixed(self, shares: [f32; 4]) -> Self {
        let [a, b, c, d] = self.quadrants();
        Self(
            a.0.mul_add(shares[0], b.0 * shares[1]) + c.0.mul_add(shares[2], d.0 * shares[3]),
            a.1.mul_add(shares[0], b.1 * shares[1]) + c.1.mul_add(shares[2], d.1 * shares[3]),
        )
    }

    /// Each phase passes the share `wander` of its weight to either neighbour.
    #[inline(always)]
    fn blurred(self, wander: f32) -> Self {
        let Self(a, b) = self;
        let stay = 1.0 - 2.0 * wander;
        Self(
            (a.slide::<1>(b) + b.slide::<{ LANES - 1 }>(a)).mul_add(wander, a * stay),
            (b.slide::<1>(a) + a.slide::<{ LANES - 1 }>(b)).mul_add(wander, b * stay),
        )
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.1)
    }

    #[inline(always)]
    fn total(self) -> f32 {
        (self.0 + self.1).reduce_sum()
    }

    #[inline(always)]
    fn scaled(self, factor: f32) -> Self {
        Self(self.0.mul_add(factor, LEAST_PROBABILITY), self.1.mul_add(factor, LEAST_PROBABILITY))
    }
}

type Rings = [[[f32; LANES]; 2]; SPAN];

/// The trellis of one burst.
pub(crate) struct PhaseTrellis {
    len: usize,
    likelihoods: Box<Rings>,
    wander: Row,
}

impl PhaseTrellis {
    /// `noise` is the share of noise in the burst's power.
    pub(crate) fn new(symbols: &Symbols, noise: f32) -> Self {
        let mut trellis = Self { len: symbols.len, likelihoods: Box::new([[[0.0; _]; _]; _]), wander: Row::ZERO };
        let mut power = Row::ZERO;
        for k in 0..symbols.len {
            power[k] = symbols.wave.at(k).norm_sqr();
        }
        let power = power.smoothed(symbols.len, LEVEL_REACH);
        let half_circle = &*HALF_CIRCLE;
        vectorised!(simd => {
            let circle = Phasors::load(simd, &half_circle[0], &half_circle[1], 0);
            for k in 0..symbols.len {
                let signal = (power[k] - noise).max(LEAST_SIGNAL * noise);
                // The phase swings fastest in a fade.
                trellis.wander[k] = (WANDER / signal / (2.0 * (TAU / PHASES as f32).powi(2))).min(MOST_SPILL);
                let symbol = symbols.wave.at(k) * (2.0 * signal.sqrt() / noise);
                let (fit, best) = (circle.dot(Phasors::splat(simd, symbol)), symbol.norm_sqr().sqrt());
                trellis.likelihoods[k] =
                    Ring(exp((fit - best).max(LEAST_LIKELIHOOD)), exp((-fit - best).max(LEAST_LIKELIHOOD))).to_array();
            }
        });
        trellis
    }

    /// Finds what the burst says of each bit, given `priors` on all the others.
    pub(crate) fn detect(&self, priors: &Steps, steps: &mut Steps) {
        vectorised!(simd => self.forward_backward(simd, priors, steps));
    }

    #[inline(always)]
    fn forward_backward<S: Simd>(&self, simd: S, priors: &Steps, steps: &mut Steps) {
        let len = self.len;
        let mut shares = [Row::ZERO; 4];
        for at in (0..len).step_by(LANES) {
            let ([first_0, first_1], [second_0, second_1]) = priors.probabilities(simd, at);
            shares[0].store(at, first_0 * second_0);
            shares[1].store(at, first_0 * second_1);
            shares[2].store(at, first_1 * second_1);
            shares[3].store(at, first_1 * second_0);
        }

        // `before[k]` weighs the phase from which step k leaves, and `after[k]` that at which it arrives. The two
        // recursions share a loop because each would leave the processor waiting.
        let even = Ring(splat(simd, 1.0), splat(simd, 1.0));
        let (mut before, mut after) = ([even; SPAN], [even; SPAN]);
        let mut forward = Ring::load(simd, &self.likelihoods[0]);
        let mut backward = Ring::load(simd, &self.likelihoods[len - 1]);
        for k in 1..len {
            before[k] = forward.blurred(self.wander[k]).scaled(forward.total().recip());
            forward = before[k].mixed([shares[0][k], shares[3][k], shares[2][k], shares[1][k]]);
            forward = forward.times(Ring::load(simd, &self.likelihoods[k]));

            let k = len - k;
            after[k] = backward.scaled(backward.total().recip());
            backward = after[k].mixed([shares[0][k], shares[1][k], shares[2][k], shares[3][k]]);
            backward = backward.blurred(self.wander[k]).times(Ring::load(simd, &self.likelihoods[k - 1]));
        }

        for at in (0..len).step_by(LANES) {
            let mut fits = [[splat(simd, 0.0); LANES]; 4];
            for lane in 0..LANES {
                let from = before[at + lane];
                for (fit, to) in fits.iter_mut().zip(after[at + lane].quadrants()) {
                    fit[lane] = from.0.mul_add(to.0, from.1 * to.1);
                }
            }
            let (fit_00, fit_01, fit_11, fit_10) = (sums(&fits[0]), sums(&fits[1]), sums(&fits[2]), sums(&fits[3]));
            let ([first_0, first_1], [second_0, second_1]) = priors.probabilities(simd, at);
            let first = fit_00.mul_add(second_0, fit_01 * second_1) / fit_10.mul_add(second_0, fit_11 * second_1);
            let second = fit_00.mul_add(first_0, fit_10 * first_1) / fit_01.mul_add(first_0, fit_11 * first_1);
            steps.first.store(at, ln(first));
            steps.second.store(at, ln(second));
        }
    }
}
