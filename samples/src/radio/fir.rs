//! Filters without delay, for echoes and for the recording's filter.

use std::f64::consts::PI;

use num_complex::{Complex32, Complex64};

use super::amplitude;
use crate::file::Echo;

/// How far the taps that delay by a part of a sample reach to either side.
const INTERPOLATION_REACH: isize = 12;
/// How far a low-pass filter's taps reach to either side, in zeros of its sinc. Its skirts are then 7 % of its width.
const LOW_PASS_ZEROS: f64 = 22.0;

pub(super) struct Fir {
    /// Each with its place in the span of samples that makes one output.
    taps: Vec<(usize, Complex32)>,
    span: usize,
    held: Vec<Complex32>,
}

impl Fir {
    /// Each tap has a delay in samples, which may be negative.
    fn new(taps: &[(isize, Complex64)]) -> Self {
        let (earliest, latest) = taps.iter().fold((0, 0), |(least, most), tap| (tap.0.min(least), tap.0.max(most)));
        let placed = |&(delay, gain): &(isize, Complex64)| ((latest - delay) as usize, super::single(gain));
        Self {
            taps: taps.iter().map(placed).collect(),
            span: (latest - earliest) as usize + 1,
            held: vec![Complex32::ZERO; latest as usize],
        }
    }

    /// Both paths together have the power of the input.
    pub(super) fn echo(echo: &Echo, rate: f64) -> Self {
        let (delay, gain) = (echo.delay_us.0 * 1e-6 * rate, amplitude(echo.level.0));
        let direct = 1.0 / gain.hypot(1.0);
        let late = Complex64::from_polar(gain * direct, echo.phase.0.to_radians());
        let taps = (1 - INTERPOLATION_REACH..=INTERPOLATION_REACH).map(|shift| {
            (delay as isize + shift, late * windowed_sinc(shift as f64 - delay.fract(), INTERPOLATION_REACH as f64))
        });
        Self::new(&Vec::from_iter(taps.chain([(0, direct.into())])))
    }

    /// It is 6 dB down at the edges of this `share` of the band.
    pub(super) fn low_pass(share: f64) -> Self {
        let reach = (LOW_PASS_ZEROS / share) as isize;
        let tap = |delay: isize| (delay, (share * windowed_sinc(delay as f64 * share, LOW_PASS_ZEROS)).into());
        Self::new(&Vec::from_iter((-reach..=reach).map(tap)))
    }

    /// Replaces `samples` with the output that later ones cannot change.
    pub(super) fn apply(&mut self, samples: &mut Vec<Complex32>) {
        self.held.append(samples);
        let (taps, count) = (&self.taps[..], self.taps.len());
        for span in self.held.windows(self.span) {
            // Spelt out, since iterators and complex operators are ten times slower in the tests' unoptimised build.
            let (mut re, mut im, mut index) = (0.0, 0.0, 0);
            while index < count {
                let (place, gain) = taps[index];
                let sample = span[place];
                re += sample.re * gain.re - sample.im * gain.im;
                im += sample.re * gain.im + sample.im * gain.re;
                index += 1;
            }
            samples.push(Complex32::new(re, im));
        }
        self.held.drain(..samples.len());
    }
}

/// Under a Hamming window that ends at `reach`.
fn windowed_sinc(x: f64, reach: f64) -> f64 {
    let sinc = if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    sinc * (0.54 + 0.46 * (PI * x / reach).cos())
}
