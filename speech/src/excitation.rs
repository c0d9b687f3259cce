//! The two parts of the excitation: the adaptive codebook and the algebraic one (clauses 4.2.3.1.2 and 4.2.3.1.3).

use std::array::from_fn;
use std::f32::consts::{PI, SQRT_2};
use std::sync::LazyLock;

use crate::frame::Pulses;
use crate::{SUBFRAME_SAMPLES, Subframe};

const TAPS: usize = 32;
/// The longest lag is 144, and the interpolation reaches half its taps further.
const PAST_SAMPLES: usize = 144 + TAPS / 2;

/// A pitch lag in thirds of a sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lag(usize);

impl Default for Lag {
    fn default() -> Self {
        Self(3 * SUBFRAME_SAMPLES)
    }
}

impl Lag {
    /// That of a frame's first subframe: by thirds from 19⅓, and by whole samples from 85.
    pub(crate) fn absolute(index: usize) -> Self {
        Self(if index < 197 { index + 58 } else { 3 * (index - 112) })
    }

    /// That of a later subframe, around the first.
    pub(crate) fn relative(self, index: usize) -> Self {
        Self(3 * (self.nearest() - 5).clamp(20, 134) + index - 2)
    }

    pub(crate) fn nearest(self) -> usize {
        (self.0 + 1) / 3
    }

    pub(crate) fn without_fraction(self) -> Self {
        Self(3 * self.nearest())
    }
}

/// A sinc under a Hamming window, for a point one third and two thirds behind a sample.
static INTERPOLATION: LazyLock<[[f32; TAPS]; 2]> = LazyLock::new(|| {
    [1.0, 2.0].map(|thirds| {
        from_fn(|tap| {
            let angle = PI * (tap as f32 - (TAPS / 2) as f32 + thirds / 3.0);
            angle.sin() / angle * (0.54 + 0.46 * (angle / (TAPS / 2) as f32).cos())
        })
    })
});

/// The past excitation, and behind it room for a subframe.
#[derive(Debug, Clone)]
pub(crate) struct AdaptiveCodebook([f32; PAST_SAMPLES + SUBFRAME_SAMPLES]);

impl Default for AdaptiveCodebook {
    fn default() -> Self {
        Self([0.0; _])
    }
}

impl AdaptiveCodebook {
    /// The excitation as it was `lag` ago. A lag under a subframe repeats the vector's own start.
    pub(crate) fn vector(&mut self, lag: Lag) -> Subframe {
        let (whole, weights) = (lag.0 / 3, (lag.0 % 3).checked_sub(1).map(|phase| &INTERPOLATION[phase]));
        for n in PAST_SAMPLES..self.0.len() {
            self.0[n] = weights.map_or(self.0[n - whole], |weights| {
                self.0[n - whole - TAPS / 2..][..TAPS].iter().zip(weights).map(|(sample, weight)| sample * weight).sum()
            });
        }
        from_fn(|n| self.0[PAST_SAMPLES + n])
    }

    pub(crate) fn push(&mut self, excitation: &Subframe) {
        self.0[PAST_SAMPLES..].copy_from_slice(excitation);
        self.0.copy_within(SUBFRAME_SAMPLES.., 0);
    }
}

/// The pulses of table 2, each with the shape of `response`.
pub(crate) fn innovation(pulses: Pulses, mut response: Subframe, lag: Lag) -> Subframe {
    const PITCH_SHARPENING: f32 = 0.8;
    for n in lag.nearest()..SUBFRAME_SAMPLES {
        response[n] += PITCH_SHARPENING * response[n - lag.nearest()];
    }
    let [first, second, third, fourth] = pulses.positions;
    let placed = [(2 * first, SQRT_2), (2 + 8 * second, -1.0), (4 + 8 * third, 1.0), (6 + 8 * fourth, -1.0)];
    let mut vector = [0.0; SUBFRAME_SAMPLES];
    for (position, amplitude) in placed {
        let amplitude = if pulses.is_negated { -amplitude } else { amplitude };
        for (sample, shape) in vector.iter_mut().skip(position + pulses.shift).zip(response) {
            *sample += amplitude * shape;
        }
    }
    vector
}
