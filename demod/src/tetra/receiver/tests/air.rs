//! What happens to slots between the transmitter and the output of the matched filter.

use std::f32::consts::FRAC_PI_2;
use std::f64::consts::{PI, TAU};

use num_complex::{Complex32, Complex64};
use rand::Rng;
use rustfft::FftPlanner;

use super::RATE;
use crate::tetra::coding::testing::{gaussian, seeded};
use crate::tetra::transmit::{Modulator, Slot};

/// The Doppler shift at 400 MHz, and each path's delay in µs and power in dB (TS 100 392-2 clause 6.8).
pub(super) type Fading = (f64, &'static [(f32, f32)]);
pub(super) const TU50: Fading = (18.5, &[(0.0, 0.0), (5.0, -22.3)]);
pub(super) const HT200: Fading = (74.1, &[(0.0, 0.0), (15.0, -8.6)]);
pub(super) const EQ200: Fading = (74.1, &[(0.0, 0.0), (11.6, 0.0), (73.2, -10.2), (99.3, -16.0)]);

#[derive(Clone, Copy)]
pub(super) struct Air {
    pub(super) rate: f64,
    pub(super) ebn0_db: f32,
    pub(super) offset_hz: f64,
    /// Without a Doppler shift the paths are steady.
    pub(super) fading: Fading,
    /// The samples before the first slot.
    pub(super) lead_in: usize,
    pub(super) seed: u64,
}

impl Air {
    pub(super) const CLEAR: Self =
        Self { rate: RATE, ebn0_db: 15.0, offset_hz: 0.0, fading: (0.0, &[(0.0, 0.0)]), lead_in: 0, seed: 1 };

    /// The samples of `slots` at unit power.
    pub(super) fn carry(self, slots: &[Slot]) -> Vec<Complex32> {
        self.carry_sent(&self.send(slots))
    }

    /// The same with a steady echo that has `gain` times the main path's, and shares the power with it.
    pub(super) fn with_echo(self, slots: &[Slot], micros: f32, gain: Complex32) -> Vec<Complex32> {
        let both = |hertz: f32| 1.0 + gain * Complex32::cis(-TAU as f32 * hertz * micros * 1e-6);
        self.carry_sent(&self.filtered(&self.send(slots), |hertz| both(hertz) / (1.0 + gain.norm_sqr()).sqrt()))
    }

    fn send(self, slots: &[Slot]) -> Vec<Complex32> {
        let mut sent = vec![Complex32::ZERO; self.lead_in];
        let mut modulator = Modulator::new(self.rate).unwrap();
        slots.iter().for_each(|slot| modulator.push(slot, &mut sent));
        modulator.finish(&mut sent);
        sent
    }

    fn carry_sent(self, sent: &[Complex32]) -> Vec<Complex32> {
        let mut rng = seeded(self.seed);
        let deviation = 10f32.powf(-self.ebn0_db / 20.0) / 2f32.sqrt();
        let mut heard: Vec<_> =
            sent.iter().map(|_| Complex32::new(gaussian(&mut rng), gaussian(&mut rng)) * deviation).collect();
        let (doppler, paths) = self.fading;
        let total: f32 = paths.iter().map(|path| 10f32.powf(path.1 / 10.0)).sum();
        for &(delay, db) in paths {
            let gain = (10f32.powf(db / 10.0) / total).sqrt();
            let echo = self.filtered(sent, |hertz| Complex32::from_polar(gain, -TAU as f32 * hertz * delay * 1e-6));
            let mut fading = self.rayleigh(doppler, &mut rng);
            heard.iter_mut().zip(echo).for_each(|(heard, echo)| *heard += echo * fading());
        }
        let turned = |(n, sample): (usize, Complex32)| {
            sample * Complex32::cis((TAU * (self.offset_hz / self.rate * n as f64).fract()) as f32 + 1.0)
        };
        self.matched(&heard).into_iter().enumerate().map(turned).collect()
    }

    pub(super) fn matched(self, samples: &[Complex32]) -> Vec<Complex32> {
        let edge = |hertz: f32| ((hertz.abs() / 18_000.0 - 0.325) / 0.35).clamp(0.0, 1.0);
        self.filtered(samples, |hertz| (edge(hertz) * FRAC_PI_2).cos().into())
    }

    fn filtered(self, samples: &[Complex32], response: impl Fn(f32) -> Complex32) -> Vec<Complex32> {
        let len = (samples.len() + 64).next_power_of_two();
        let (mut planner, mut buffer) = (FftPlanner::new(), samples.to_vec());
        buffer.resize(len, Complex32::ZERO);
        planner.plan_fft_forward(len).process(&mut buffer);
        for (bin, value) in buffer.iter_mut().enumerate() {
            *value *= response(((bin as f32 / len as f32 + 0.5).fract() - 0.5) * self.rate as f32) / len as f32;
        }
        planner.plan_fft_inverse(len).process(&mut buffer);
        buffer.truncate(samples.len());
        buffer
    }

    /// The gain of a path at each sample in turn, as a sum of waves from all directions.
    fn rayleigh(self, doppler: f64, rng: &mut impl Rng) -> impl FnMut() -> Complex32 + 'static {
        let count = if doppler > 0.0 { 16 } else { 1 };
        let wave = |wave: u8| {
            let hertz = doppler * (PI * (f64::from(wave) + rng.random::<f64>()) / f64::from(count)).cos();
            let first = Complex64::from_polar(f64::from(count).sqrt().recip(), TAU * rng.random::<f64>());
            (first, Complex64::cis(TAU * hertz / self.rate))
        };
        let mut waves: Vec<_> = (0..count).map(wave).collect();
        move || {
            waves.iter_mut().for_each(|(wave, turn)| *wave *= *turn);
            waves.iter().map(|(wave, _)| Complex32::new(wave.re as f32, wave.im as f32)).sum()
        }
    }
}

/// The samples with I and Q exchanged.
pub(super) fn swapped(samples: &[Complex32]) -> Vec<Complex32> {
    samples.iter().map(|sample| Complex32::new(sample.im, sample.re)).collect()
}
