//! Soft detection on the joint trellis of the echoes and the differential code.
//!
//! The three strongest neighbouring taps are in the trellis; the others are cancelled with the symbols' last means.
//! A lane is a state: four times the quadrant of the older of two symbols, plus that of the newer.

use fearless_simd::{f32x16, prelude::*};

use super::channel_estimation::{ChannelEstimate, FIRST_DELAY, TAPS};
use crate::simd::{LANES, Phasors, below, exp, ln, quad_sums, splat, sums, vectorised};
use crate::tetra::receiver::signal::{QUADRANTS, Row, SPAN, Steps, Wave};

const DEPTH: usize = 3;
/// The least log-likelihood of a branch and the least probability of a state. They keep products within the range of
/// a float, and let the trellis recover from a click.
const LEAST_LIKELIHOOD: f32 = -25.0;
const LEAST_PROBABILITY: f32 = 1e-12;

/// The symbol in the quadrant `lane / stride`, for each lane.
#[inline(always)]
pub(crate) fn symbols_of_lanes<S: Simd>(simd: S, stride: usize) -> Phasors<S> {
    Phasors {
        re: f32x16::from_fn(simd, |lane| QUADRANTS[lane / stride % 4].re),
        im: f32x16::from_fn(simd, |lane| QUADRANTS[lane / stride % 4].im),
    }
}

/// The first and the second bit of each lane's step, as 0 or 1.
#[inline(always)]
pub(crate) fn bits_of_steps<S: Simd>(simd: S, step: impl Fn(usize) -> usize) -> [f32x16<S>; 2] {
    [
        f32x16::from_fn(simd, |lane| f32::from(step(lane) >= 2)),
        f32x16::from_fn(simd, |lane| f32::from(matches!(step(lane), 1 | 2))),
    ]
}

/// Finds what the burst says of each bit, given `priors` on all the others, and renews the `means` of the symbols.
pub(crate) fn detect(channel: &ChannelEstimate, priors: &Steps, means: &mut Wave, steps: &mut Steps) {
    let energy = |first: usize| channel.energies[first..first + DEPTH].iter().sum::<f32>();
    let first = (0..=TAPS - DEPTH).max_by(|&a, &b| energy(a).total_cmp(&energy(b))).unwrap_or(0);
    vectorised!(simd => forward_backward(simd, channel, first, priors, means, steps));
}

/// The likelihood of each branch into the state whose newer symbol is `k`, by the quadrant of the symbol it drops.
#[inline(always)]
fn branches<S: Simd>(simd: S, channel: &ChannelEstimate, first: usize, cleaned: &Wave, k: usize) -> [f32x16<S>; 4] {
    let heard = k.wrapping_add_signed(FIRST_DELAY + first as isize);
    if heard >= channel.len {
        return [splat(simd, 1.0); 4];
    }
    let newest = Phasors::splat(simd, channel.taps[first].at(heard)) * symbols_of_lanes(simd, 1);
    let middle = Phasors::splat(simd, channel.taps[first + 1].at(heard)) * symbols_of_lanes(simd, 4);
    let rest = Phasors::splat(simd, cleaned.at(heard)) - newest - middle;
    let (last, scale) = (channel.taps[first + 2].at(heard), channel.local_noise[heard].recip());
    let base = (rest.power() + last.norm_sqr()) * -scale;
    let pull = rest.times_conjugate(Phasors::splat(simd, last * (2.0 * scale)));
    let mut branches = [base + pull.re, base + pull.im, base - pull.re, base - pull.im];
    for branch in &mut branches {
        *branch = exp(branch.max(LEAST_LIKELIHOOD));
    }
    branches
}

#[inline(always)]
fn normalised<S: Simd>(weights: f32x16<S>) -> f32x16<S> {
    weights.mul_add(weights.reduce_sum().recip(), LEAST_PROBABILITY)
}

#[inline(always)]
fn forward_backward<S: Simd>(
    simd: S,
    channel: &ChannelEstimate,
    first: usize,
    priors: &Steps,
    means: &mut Wave,
    steps: &mut Steps,
) {
    let len = channel.len;
    let (mut cleaned, mut ones) = (Wave::ZERO, [Row::ZERO; 2]);
    for at in (0..SPAN).step_by(LANES) {
        let mut heard = channel.residue.load(simd, at);
        for tap in first..first + DEPTH {
            heard = heard + channel.taps[tap].load(simd, at) * means.delayed(simd, at, FIRST_DELAY + tap as isize);
        }
        cleaned.store(at, heard);
        let ([_, first_1], [_, second_1]) = priors.probabilities(simd, at);
        ones[0].store(at, first_1);
        ones[1].store(at, second_1);
    }
    let bits = bits_of_steps(simd, |lane| (lane + 4 - lane / 4) % 4);
    let zeros = [-bits[0] + 1.0, -bits[1] + 1.0];

    // Two more turns let the last symbol pass through every tap.
    let turns = (len + DEPTH - 1).min(SPAN);
    let even = splat(simd, 1.0);
    let (mut likelihoods, mut shares) = ([[even; 4]; SPAN], [even; SPAN]);
    for k in 0..turns {
        likelihoods[k] = branches(simd, channel, first, &cleaned, k);
        shares[k] = ((zeros[0] - ones[0][k]) * (zeros[1] - ones[1][k])).abs();
    }

    // The two recursions share a loop because each would leave the processor waiting.
    let (mut before, mut after) = ([even; SPAN], [even; SPAN]);
    let (mut forward, mut backward) = (even, even);
    for k in 0..turns {
        let (low, high) = forward.interleave(forward);
        let ((a, b), (c, d)) = (low.interleave(low), high.interleave(high));
        let branch = &likelihoods[k];
        forward = normalised((a.mul_add(branch[0], b * branch[1]) + c.mul_add(branch[2], d * branch[3])) * shares[k]);
        before[k] = forward;

        let k = turns - 1 - k;
        after[k] = backward;
        let (onward, branch) = (backward * shares[k], &likelihoods[k]);
        backward =
            normalised(quad_sums([onward * branch[0], onward * branch[1], onward * branch[2], onward * branch[3]]));
    }

    let newer = symbols_of_lanes(simd, 1);
    for at in (0..len).step_by(LANES) {
        let mut totals = [zeros[0], bits[0], zeros[1], bits[1], newer.re, newer.im];
        for total in &mut totals {
            let mut terms = [*total; LANES];
            for (lane, term) in terms.iter_mut().enumerate() {
                *term *= before[at + lane] * after[at + lane];
            }
            *total = sums(&terms);
        }
        let [first_0, first_1, second_0, second_1, re, im] = totals;
        let (first_prior, second_prior) = priors.probabilities(simd, at);
        steps.first.store(at, ln(first_0 * first_prior[1] / (first_1 * first_prior[0])));
        steps.second.store(at, ln(second_0 * second_prior[1] / (second_1 * second_prior[0])));
        means.store(at, Phasors { re, im }.scaled(below(simd, at, len) / (first_0 + first_1)));
    }
}
