//! The vector kernels against plain scalar code, on every instruction set. The equaliser has its own twins.

use std::array::from_fn;
use std::f32::consts::{FRAC_PI_4, PI, TAU};

use fearless_simd::prelude::*;

use super::air::Air;
use super::*;
use crate::simd::{LANES, LEVEL, Phasors, below, load, sums, vectorised};
use crate::tetra::coding::testing::{gaussian, seeded, simd_levels};
use crate::tetra::receiver::acquisition::burst_search::correlator::{Correlator, phase_steps};
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::detection::coherent::{
    LEAST_SIGNAL, LEVEL_REACH, MOST_SPILL, PHASES, PhaseTrellis, WANDER,
};
use crate::tetra::receiver::signal::{
    DIRECT, DOWNLINK, History, Pattern, QUADRANTS, SPAN, Step, Steps, Symbols, Tuning, UPLINK, Wave, evidence,
};
use crate::tetra::receiver::tracking::FourthPowerSpectrum;

pub(crate) fn on_every_level(check: impl Fn()) {
    for level in simd_levels() {
        println!("{level:?}");
        LEVEL.set(level);
        check();
    }
}

#[track_caller]
pub(crate) fn assert_near(vector: impl Into<Complex32>, scalar: impl Into<Complex32>, tolerance: f32) {
    let (vector, scalar) = (vector.into(), scalar.into());
    assert!((vector - scalar).norm() <= tolerance, "{vector}, not {scalar}");
}

fn history(air: Air) -> (History, Vec<Complex32>) {
    let (mut history, samples) = (History::new(), air.carry(&control_channel(3)));
    history.extend(&samples);
    (history, samples)
}

pub(crate) fn noisy_history(slots: usize) -> History {
    let mut history = History::new();
    history.extend(&Air { ebn0_db: 12.0, ..Air::CLEAR }.carry(&control_channel(slots)));
    history
}

/// The active symbols of a tuned burst of the first downlink pattern, with noise and an echo of this gain.
pub(crate) fn burst(echo: f32) -> Symbols {
    let mut history = History::new();
    history.extend(&Air { ebn0_db: 7.0, ..Air::CLEAR }.with_echo(&control_channel(3), 55.6, Complex32::I * echo));
    let (mut symbols, _) = history.cut(SLOT_SAMPLES as f64, 2.0, SPAN);
    symbols.tune(Tuning::default());
    symbols.trim(DOWNLINK[0].active.clone());
    symbols
}

/// Weak and random beliefs about the steps into `len` symbols.
pub(crate) fn priors(len: usize) -> Steps {
    let (mut priors, mut rng) = (Steps::UNKNOWN, seeded(9));
    (0..2 * len).for_each(|place| *priors.bit(place) = gaussian(&mut rng));
    priors
}

/// The probability of each quadrant for the step into symbol `k`.
pub(crate) fn chances(priors: &Steps, k: usize) -> [f32; 4] {
    let [a, b] = [priors.first[k], priors.second[k]].map(|ratio| 1.0 / (1.0 + ratio.exp()));
    [(1.0 - a) * (1.0 - b), (1.0 - a) * b, a * b, a * (1.0 - b)]
}

/// Checks the bits of step `k` against the `weights` of its quadrants, which include the priors.
#[track_caller]
pub(crate) fn assert_step(steps: &Steps, priors: &Steps, k: usize, [a, b, c, d]: [f32; 4]) {
    let sure = |ratio: f32| ratio.clamp(-8.0, 8.0);
    assert_near(sure(steps.first[k]), sure(((a + b) / (c + d)).ln() - priors.first[k]), 0.02);
    assert_near(sure(steps.second[k]), sure(((a + d) / (b + c)).ln() - priors.second[k]), 0.02);
}

pub(crate) fn normalised<const N: usize>(weights: [f32; N]) -> [f32; N] {
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

#[test]
fn lane_arithmetic() {
    let mut rng = seeded(1);
    let rows: [[f32; LANES]; LANES] = from_fn(|_| from_fn(|_| gaussian(&mut rng)));
    on_every_level(|| {
        let (complex, real) = vectorised!(simd => {
            let [a, b] = [0, 2].map(|row| Phasors::load(simd, &rows[row], &rows[row + 1], 0));
            let (ramp, onward) = Phasors::ramp(simd, Complex32::I, 0.3);
            let complex = [a * b, a.times_conjugate(b), a.turned() - b, a.phase_quadrupled(), ramp * onward];
            let real = [a.dot(b), sums(&rows.map(|row| load(simd, &row, 0))), below(simd, 32, 37)];
            (complex.map(|z| (z.re.to_array(), z.im.to_array())), real.map(|x| x.to_array()))
        });
        for lane in 0..LANES {
            let [a, b] = [0, 2].map(|row| Complex32::new(rows[row][lane], rows[row + 1][lane]));
            let ramp = Complex32::I * Complex32::cis(0.3 * (LANES + lane) as f32);
            let plain = [a * b, a * b.conj(), a * Complex32::I - b, a.powu(4) / a.norm_sqr(), ramp];
            for ((re, im), plain) in complex.iter().zip(plain) {
                assert_near(Complex32::new(re[lane], im[lane]), plain, 1e-3 * plain.norm());
            }
            for (real, plain) in real.iter().zip([(a * b.conj()).re, rows[lane].iter().sum(), f32::from(lane < 5)]) {
                assert_near(real[lane], plain, 1e-5);
            }
        }
    });
}

#[test]
fn cutting_tuning_and_trimming() {
    let (history, samples) = history(Air::CLEAR);
    let at = |instant: f64| -> Complex32 {
        let weight = |t: f32| (PI * t).sin() / (PI * t) * (PI * t / 40.0).cos().powi(2);
        (instant as usize - 19..=instant as usize + 20).map(|n| samples[n] * weight((n as f64 - instant) as f32)).sum()
    };
    on_every_level(|| {
        for (spacing, swapped, tolerance) in [(2.0, false, 0.03), (2.0003, true, 0.03), (2.01, false, 0.06)] {
            let (mut symbols, _) = history.cut(300.375, spacing, SPAN);
            symbols.tune(Tuning { radians: 0.2, swapped });
            symbols.trim(5..240);
            let tuned = |k: usize| {
                let symbol = at(300.375 + k as f64 * spacing) * Complex32::cis(-0.2 * k as f32);
                (if swapped { symbol.conj() } else { symbol }) * Complex32::cis(-FRAC_PI_4 * k as f32)
            };
            let power = (5..240).map(|k| tuned(k).norm_sqr()).sum::<f32>() / 235.0;
            assert_near(symbols.power, power, 0.01);
            for k in 0..SPAN {
                assert_near(symbols.wave.at(k), tuned(k + 5) * f32::from(k < 235) / power.sqrt(), tolerance);
            }
        }
    });
}

#[test]
fn noise_and_differential_soft_bits() {
    let (symbols, pattern) = (burst(0.0), &DOWNLINK[0]);
    let plain: Vec<_> = (0..symbols.len).map(|k| symbols.wave.at(k)).collect();
    let changes = plain.windows(2).map(|pair| (pair[1].norm_sqr() - pair[0].norm_sqr()).powi(2));
    let noise = 1.0 - (1.0 - changes.sum::<f32>() / (2 * plain.len() - 2) as f32).sqrt();
    let burst = Reception::new(pattern, symbols, Tuning::default(), noise, true);
    on_every_level(|| {
        assert_near(burst.symbols.noise(), noise, 1e-5);
        let (mut steps, soft) = (Steps::UNKNOWN, burst.differential_bits(90.0));
        for (place, &soft) in soft[2 * pattern.active.start..][..2 * plain.len() - 2].iter().enumerate() {
            *steps.bit(place + 2) = f32::from(soft) / 4.0;
        }
        assert_eq!(burst.soft_bits(&steps, 4.0), soft);
        for (pair, soft) in plain.windows(2).zip(soft[2 * pattern.active.start..].chunks(2)) {
            let step = pair[1] * pair[0].conj() * 90.0;
            assert_near(f32::from(soft[0]), (step.re + step.im).clamp(-127.0, 127.0), 0.501);
            assert_near(f32::from(soft[1]), (step.re - step.im).clamp(-127.0, 127.0), 0.501);
        }
    });
}

#[test]
fn recognising_patterns() {
    let (mut symbols, _) = history(Air { ebn0_db: 4.0, ..Air::CLEAR }).0.cut(SLOT_SAMPLES as f64, 2.0, SPAN);
    symbols.tune(Tuning::default());
    on_every_level(|| {
        for (vector, pattern) in Pattern::recognise(&symbols).into_iter().zip(&*DOWNLINK) {
            let (mut sum, mut energy) = (0.0, 0.0);
            for &(k, known) in &pattern.steps {
                let step = symbols.wave.at(k) * symbols.wave.at(k - 1).conj();
                sum += (step * QUADRANTS[usize::from(known)].conj()).re;
                energy += step.norm_sqr();
            }
            assert_near(vector, evidence(sum, energy, pattern.steps.len()), 1e-3);
        }
    });
}

#[test]
fn correlating_at_every_place() {
    let (history, samples) = history(Air::CLEAR);
    let steps: Vec<_> = samples.windows(3).map(|samples| samples[2] * samples[0].conj()).collect();
    // The first of the `known` steps lies at `place`.
    let fit = |known: &[Step], place: usize, swapped: bool| {
        let (mut sum, mut energy) = (Complex32::ZERO, 0.0);
        for &(k, quadrant) in known {
            let (step, sent) = (steps[place + 2 * k - 2 * known[0].0], QUADRANTS[usize::from(quadrant)]);
            sum += step * if swapped { sent } else { sent.conj() };
            energy += step.norm_sqr();
        }
        sum.norm_sqr() / (energy * known.len() as f32)
    };
    on_every_level(|| {
        let ([re, im], training, pattern) =
            (&phase_steps::<{ 4 * SPAN }>(&history, 2), &UPLINK[0].training, &DIRECT[0]);
        let probes = Correlator::new([training, &UPLINK[2].training], training[0].0, 2.0);
        let [uplink, other] = probes.fits::<{ 5 * LANES }>(re, im);
        let [direct] = Correlator::new([&pattern.steps], 0, 2.0).fits::<{ 2 * SPAN }>(re, im);
        (0..5 * LANES).for_each(|place| assert_near(other[0][place], fit(&UPLINK[2].training, place, false), 1e-4));
        for ((uplink, direct), swapped) in uplink.iter().zip(direct).zip([false, true]) {
            for (place, &vector) in uplink.iter().enumerate() {
                assert_near(vector, fit(&UPLINK[0].training, place, swapped), 1e-4);
            }
            for (place, vector) in (2 * pattern.steps[0].0..).zip(direct) {
                assert_near(vector, fit(&pattern.steps, place, swapped), 1e-4);
            }
        }
    });
}

#[test]
fn the_line_of_the_fourth_power() {
    let (symbols, _) = history(Air { offset_hz: 610.0, ..Air::CLEAR }).0.cut(SLOT_SAMPLES as f64, 2.0, SPAN);
    let bare = |k: usize| symbols.wave.at(k).powu(4) / symbols.wave.at(k).norm_sqr();
    let line = |radians: f32| -> Complex32 {
        (0..SPAN).map(|k| bare(k) * Complex32::cis(-4.0 * (radians + FRAC_PI_4) * k as f32)).sum()
    };
    let tried = (0..1000).map(|step| step as f32 * 4e-4).map(|radians| (line(radians).norm(), radians));
    let (_, radians) = tried.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    on_every_level(|| {
        let mut spectrum = FourthPowerSpectrum::new();
        spectrum.absorb(&symbols, 0.0);
        assert_near(spectrum.frequency(0.0), radians, 5e-4);
    });
}

#[test]
fn the_trellis_of_phases() {
    const NOISE: f32 = 0.3;
    let symbols = burst(0.0);
    let (len, priors, mut power) = (symbols.len, priors(symbols.len), Wave::ZERO.re);
    (0..len).for_each(|k| power[k] = symbols.wave.at(k).norm_sqr());
    let power = power.smoothed(len, LEVEL_REACH);
    let signal = |k: usize| (power[k] - NOISE).max(LEAST_SIGNAL * NOISE);
    let heard = |k: usize, weights: [f32; PHASES]| -> [f32; PHASES] {
        let sent = |phase: usize| Complex32::from_polar(signal(k).sqrt(), TAU * phase as f32 / PHASES as f32);
        normalised(from_fn(|phase| weights[phase] * (-(symbols.wave.at(k) - sent(phase)).norm_sqr() / NOISE).exp()))
    };
    let blurred = |k: usize, weights: [f32; PHASES]| -> [f32; PHASES] {
        let spill = (WANDER / signal(k) / (2.0 * (TAU / PHASES as f32).powi(2))).min(MOST_SPILL);
        let sides = |phase: usize| weights[(phase + 1) % PHASES] + weights[(phase + PHASES - 1) % PHASES];
        from_fn(|phase| (1.0 - 2.0 * spill) * weights[phase] + spill * sides(phase))
    };
    let turned = |phase: usize, quadrants: usize| (phase + quadrants * PHASES / 4) % PHASES;
    let (mut before, mut after) = (vec![[1.0; PHASES]; len], vec![heard(len - 1, [1.0; PHASES]); len]);
    let mut forward = heard(0, [1.0; PHASES]);
    for (k, back) in (1..len).zip((1..len).rev()) {
        before[k] = blurred(k, forward);
        forward = heard(k, from_fn(|to| (0..4).map(|q| chances(&priors, k)[q] * before[k][turned(to, 4 - q)]).sum()));
        let onward = from_fn(|from| (0..4).map(|q| chances(&priors, back)[q] * after[back][turned(from, q)]).sum());
        after[back - 1] = heard(back - 1, blurred(back, onward));
    }
    on_every_level(|| {
        let mut steps = Steps::UNKNOWN;
        PhaseTrellis::new(&symbols, NOISE).detect(&priors, &mut steps);
        for k in 1..len {
            let fit = |q: usize| (0..PHASES).map(|from| before[k][from] * after[k][turned(from, q)]).sum::<f32>();
            assert_step(&steps, &priors, k, from_fn(|q| chances(&priors, k)[q] * fit(q)));
        }
    });
}
