//! A first guess at the symbols: a Viterbi search in which every survivor tracks the channel for itself.
//!
//! It runs outwards from the training sequence. A lane is a state: four times the quadrant of the newest symbol, plus
//! that of the one before.

use fearless_simd::{f32x16, prelude::*, u8x64, u32x16};

use super::sounding::{Sounding, TAPS};
use super::trellis::{bits_of_steps, symbols_of_lanes};
use crate::simd::{LANES, Phasors, splat, vectorised};
use crate::tetra::receiver::signal::{QUADRANTS, SPAN, Steps, Symbols, Wave};

/// The low bits of a metric name the lane that it came from, so that a minimum finds the winner too.
const LANE_BITS: u32 = LANES as u32 - 1;
const RULED_OUT: f32 = 1e3;
/// A tap adapts the quicker the stronger it is expected to be: these powers, and a share of what was sounded.
pub(crate) const TYPICAL_POWERS: [f32; TAPS] = [0.03, 1.0, 0.15, 0.03];
pub(crate) const SOUNDED_WEIGHT: f32 = 0.1;
/// The symbols that the sounding counts for, while the loops are still averaging.
pub(crate) const SOUNDING_WORTH: f32 = 10.0;
/// The gain of a tap's slope over the square of that of the tap, and the share of the slope that a symbol keeps.
pub(crate) const SLOPE_GAIN: f32 = 0.3;
pub(crate) const SLOPE_KEPT: f32 = 0.99;

/// The most likely symbols. `agility` is the share of each error by which the loops move.
pub(crate) fn guess(symbols: &Symbols, sounding: &Sounding, priors: &Steps, agility: f32) -> Wave {
    let mut guess = Wave::ZERO;
    guess.set(sounding.middle, QUADRANTS[sounding.quadrants[2]]);
    for forwards in [true, false] {
        vectorised!(simd => search(simd, symbols, sounding, priors, agility, forwards, &mut guess));
    }
    guess
}

#[inline(always)]
fn search<S: Simd>(
    simd: S,
    symbols: &Symbols,
    sounding: &Sounding,
    priors: &Steps,
    agility: f32,
    forwards: bool,
    guess: &mut Wave,
) {
    let (mut first_taps, mut known) = (sounding.taps, sounding.quadrants);
    // The symbol that turn 0 decides lies next to the middle, and is first heard `lead` symbols earlier in the search.
    let (sense, lead, turns) =
        if forwards { (1, 1, symbols.len - sounding.middle) } else { (-1, 2, sounding.middle + 2) };
    if !forwards {
        first_taps.reverse();
        known.reverse();
    }
    let place = |turn: usize, back: isize| sounding.middle.wrapping_add_signed(sense * (turn as isize + 1 - back));

    let (newer, older) = (symbols_of_lanes(simd, 4), symbols_of_lanes(simd, 1));
    let lanes = u32x16::from_fn(simd, |lane| lane as u32);
    let mut step_bits = [[splat(simd, 0.0); 2]; 4];
    for (next, bits) in step_bits.iter_mut().enumerate() {
        *bits = bits_of_steps(simd, |lane| (sense * (next as isize - lane as isize / 4)).rem_euclid(4) as usize);
    }
    let mut metrics = f32x16::from_fn(simd, |lane| if lane == 4 * known[2] + known[1] { 0.0 } else { RULED_OUT });
    let mut oldest = Phasors::splat(simd, QUADRANTS[known[0]]);
    let (mut taps, mut slopes) = ([Phasors::zero(simd); TAPS], [Phasors::zero(simd); TAPS]);
    let mut gains = [0.0; TAPS];
    for tap in 0..TAPS {
        taps[tap] = Phasors::splat(simd, first_taps[tap]);
        let typical = TYPICAL_POWERS[if forwards { tap } else { TAPS - 1 - tap }];
        gains[tap] = agility * (SOUNDED_WEIGHT * first_taps[tap].norm_sqr() + typical).sqrt();
    }
    let mut origins = [[0; LANES]; SPAN];

    for (turn, origin) in origins[..turns].iter_mut().enumerate() {
        let heard = Phasors::splat(simd, symbols.wave.at(place(turn, lead)));
        let rest = heard - taps[1] * newer - taps[2] * older - taps[3] * oldest;
        let step = place(turn, isize::from(!forwards));
        let [first, second] = if step < symbols.len {
            [priors.first[step], priors.second[step]].map(|p| p * sounding.noise)
        } else {
            [0.0; 2]
        };
        let base = metrics + rest.power() + taps[0].power() + ((-first).max(0.0) + (-second).max(0.0));
        let pull = rest.times_conjugate(taps[0]).scaled(splat(simd, 2.0));
        let mut offers = [base - pull.re, base - pull.im, base + pull.re, base + pull.im];
        for (offer, bits) in offers.iter_mut().zip(step_bits) {
            let metric: u32x16<S> = bits[0].mul_add(first, bits[1].mul_add(second, *offer)).bitcast();
            *offer = ((metric & !LANE_BITS) | lanes).bitcast();
        }
        metrics = pair_minima(pair_minima(offers[0], offers[1]), pair_minima(offers[2], offers[3]));
        let winners = metrics.bitcast::<u32x16<S>>() & LANE_BITS;
        *origin = winners.to_array();

        let bytes: u8x64<S> = (winners * 0x0404_0404 + 0x0302_0100).bitcast();
        let sent = [newer, older, follow(older, bytes), follow(oldest, bytes)];
        for tap in 0..TAPS {
            (taps[tap], slopes[tap]) = (follow(taps[tap], bytes), follow(slopes[tap], bytes));
        }
        let error = follow(rest, bytes) - taps[0] * newer;
        // The sounding is rough, so the loops start quick.
        let least_gain = 1.0 / (turn as f32 + SOUNDING_WORTH);
        for tap in 0..TAPS {
            let (nudge, gain) = (error.times_conjugate(sent[tap]), gains[tap]);
            slopes[tap] =
                slopes[tap].scaled(splat(simd, SLOPE_KEPT)).plus_scaled(nudge, splat(simd, SLOPE_GAIN * gain * gain));
            taps[tap] = (taps[tap] + slopes[tap]).plus_scaled(nudge, splat(simd, gain.max(least_gain)));
        }
        oldest = sent[2];
    }

    let mut lane = (metrics.reduce_min().to_bits() & LANE_BITS) as usize;
    for turn in (0..turns - 1).rev() {
        if place(turn, 0) < symbols.len {
            guess.set(place(turn, 0), QUADRANTS[lane / 4]);
        }
        lane = origins[turn][lane] as usize;
    }
}

#[inline(always)]
fn pair_minima<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    a.unzip_low(b).min(a.unzip_high(b))
}

/// Gives each lane the value of the lane that it came from.
#[inline(always)]
fn follow<S: Simd>(values: Phasors<S>, bytes: u8x64<S>) -> Phasors<S> {
    Phasors { re: values.re.swizzle_dyn(bytes), im: values.im.swizzle_dyn(bytes) }
}
