//! The equaliser's vector kernels against plain scalar code, on every instruction set.

use std::array::from_fn;

use num_complex::Complex32;

use super::channel_estimation::{ChannelEstimate, FIRST_DELAY, TAPS};
use super::per_survivor::{self, SLOPE_GAIN, SLOPE_KEPT, SOUNDED_WEIGHT, SOUNDING_WORTH, TYPICAL_POWERS};
use super::{Equaliser, SOUNDED_TAPS, Sounding, trellis};
use crate::tetra::receiver::signal::{DOWNLINK, QUADRANTS, Steps, Wave};
use crate::tetra::receiver::tests::twins::{
    assert_near, assert_step, burst, chances, normalised, on_every_level, priors,
};

const AGILITY: f32 = 0.1;

fn equaliser() -> Equaliser {
    let symbols = burst(0.7);
    Equaliser::new(&symbols, &Sounding::new(&symbols, &DOWNLINK[0]), &DOWNLINK[0].known, AGILITY)
}

/// What one tap makes of the symbols' means at symbol `k`.
fn echo(channel: &ChannelEstimate, means: &Wave, tap: usize, k: usize) -> Complex32 {
    let sent = k.checked_add_signed(-FIRST_DELAY - tap as isize).map_or(Complex32::ZERO, |sent| means.at(sent));
    channel.taps[tap].at(k) * sent
}

#[derive(Clone)]
struct Survivor {
    cost: f32,
    quadrants: Vec<usize>,
    taps: [Complex32; SOUNDED_TAPS],
    slopes: [Complex32; SOUNDED_TAPS],
}

#[test]
fn the_search_of_survivors() {
    let symbols = burst(0.7);
    let sounding = Sounding::new(&symbols, &DOWNLINK[0]);
    let gains: [f32; SOUNDED_TAPS] =
        from_fn(|tap| AGILITY * (SOUNDED_WEIGHT * sounding.taps[tap].norm_sqr() + TYPICAL_POWERS[tap]).sqrt());
    let quadrants = sounding.quadrants[..3].to_vec();
    let mut paths = vec![Survivor { cost: 0.0, quadrants, taps: sounding.taps, slopes: [Complex32::ZERO; _] }];
    for (turn, k) in (sounding.middle..symbols.len - 1).enumerate() {
        let mut best: [Option<Survivor>; 16] = from_fn(|_| None);
        for (path, next) in paths.iter().flat_map(|path| (0..4).map(move |next| (path, next))) {
            let mut path = path.clone();
            path.quadrants.push(next);
            let sent: [_; SOUNDED_TAPS] = from_fn(|tap| QUADRANTS[path.quadrants[turn + 3 - tap]]);
            let error = symbols.wave.at(k) - path.taps.iter().zip(sent).map(|(a, b)| a * b).sum::<Complex32>();
            path.cost += error.norm_sqr();
            for (tap, gain) in gains.into_iter().enumerate() {
                let nudge = error * sent[tap].conj();
                path.slopes[tap] = path.slopes[tap] * SLOPE_KEPT + nudge * SLOPE_GAIN * gain * gain;
                path.taps[tap] += path.slopes[tap] + nudge * gain.max(1.0 / (turn as f32 + SOUNDING_WORTH));
            }
            let state = &mut best[4 * next + path.quadrants[turn + 2]];
            if state.as_ref().is_none_or(|rival| path.cost < rival.cost) {
                *state = Some(path);
            }
        }
        paths = best.into_iter().flatten().collect();
    }
    let winner = paths.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap();
    on_every_level(|| {
        let guess = per_survivor::guess(&symbols, &sounding, &Steps::UNKNOWN, AGILITY);
        // The last few depend on where each search stops.
        for (k, &quadrant) in (sounding.middle..symbols.len - 8).zip(&winner.quadrants[2..]) {
            assert_eq!(guess.at(k), QUADRANTS[quadrant], "symbol {k}");
        }
    });
}

#[test]
fn what_the_channel_leaves() {
    let symbols = burst(0.7);
    on_every_level(|| {
        let Equaliser { channel, means } = equaliser();
        for k in 0..channel.len {
            let explained: Complex32 = (0..TAPS).map(|tap| echo(&channel, &means, tap, k)).sum();
            assert_near(channel.residue.at(k), symbols.wave.at(k) - explained, 1e-4);
        }
        for (tap, &energy) in channel.taps.iter().zip(&channel.energies) {
            assert_near(energy, (0..channel.len).map(|k| tap.at(k).norm_sqr()).sum::<f32>(), 0.05);
        }
    });
}

#[test]
fn the_trellis_of_echoes() {
    let Equaliser { channel, means } = equaliser();
    let (len, priors) = (channel.len, priors(channel.len));
    let energy = |first: usize| channel.energies[first..first + 3].iter().sum::<f32>();
    let first = (0..=TAPS - 3).max_by(|&a, &b| energy(a).total_cmp(&energy(b))).unwrap();
    // A state is four times the quadrant of the older of two symbols, plus that of the newer.
    let step = |state: usize| (state + 4 - state / 4) % 4;
    let branch = |k: usize, oldest: usize, state: usize| {
        let heard = k.checked_add_signed(FIRST_DELAY + first as isize).filter(|&heard| heard < len);
        let misfit = heard.map_or(0.0, |heard| {
            let taps = (first..).zip([state % 4, state / 4, oldest]);
            let gained = |(tap, sent): (usize, usize)| {
                echo(&channel, &means, tap, heard) - channel.taps[tap].at(heard) * QUADRANTS[sent]
            };
            (channel.residue.at(heard) + taps.map(gained).sum::<Complex32>()).norm_sqr() / channel.local_noise[heard]
        });
        (-misfit.min(25.0)).exp() * chances(&priors, k)[step(state)]
    };
    let turns = len + 2;
    let (mut before, mut after) = (vec![[1.0; 16]; turns + 1], vec![[1.0; 16]; turns + 1]);
    for (k, back) in (0..turns).zip((0..turns).rev()) {
        let into = |to: usize| (0..4).map(|old| before[k][4 * old + to / 4] * branch(k, old, to)).sum();
        before[k + 1] = normalised(from_fn(into));
        let out_of =
            |from: usize| (4 * (from % 4)..).take(4).map(|to| after[back + 1][to] * branch(back, from / 4, to)).sum();
        after[back] = normalised(from_fn(out_of));
    }
    on_every_level(|| {
        let (mut renewed, mut steps) = (means.clone(), Steps::UNKNOWN);
        trellis::detect(&channel, &priors, &mut renewed, &mut steps);
        for k in 0..len {
            let states: [f32; 16] = normalised(from_fn(|state| before[k + 1][state] * after[k + 1][state]));
            let of_step = |quadrant| (0..16).filter(|&state| step(state) == quadrant).map(|state| states[state]).sum();
            assert_step(&steps, &priors, k, from_fn(of_step));
            let mean: Complex32 = (0..16).map(|state| QUADRANTS[state % 4] * states[state]).sum();
            assert_near(renewed.at(k), mean, 0.01);
        }
    });
}
