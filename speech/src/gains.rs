//! The gains of the two codebooks, which are sent as errors in predicted energies (clause 4.2.2.6).
//!
//! The offset, the floor of 0 and the limit on the pitch gain are not in the text; the reference decoder's output shows
//! them.

const ENERGY_OFFSET: f32 = 5.32;
const MOST_PITCH_ENERGY: f32 = 27.0;
const MOST_CODE_ENERGY: f32 = 25.0;
const MOST_PITCH_GAIN: f32 = 1.2;

/// The binary logarithms of the energies of the two parts of the latest excitation.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Energies {
    pitch: f32,
    code: f32,
}

impl Energies {
    /// Equations 35 and 37.
    pub(crate) fn next(self, [pitch_error, code_error]: [f32; 2]) -> Self {
        let predicted = |own: f32, other: f32| (0.5 * own + 0.25 * other - 3.0).max(0.0);
        Self {
            pitch: (predicted(self.pitch, self.code) + pitch_error).min(MOST_PITCH_ENERGY),
            code: (predicted(self.code, self.pitch) + code_error).min(MOST_CODE_ENERGY),
        }
    }

    /// Equation 42, for a subframe of a bad frame.
    pub(crate) fn faded(self) -> Self {
        Self { pitch: (self.pitch - 0.5).max(0.0), code: (self.code - 0.5).max(0.0) }
    }

    /// Equations 31, 33, 38 and 39, from the energies of the two vectors and the filter's prediction gain.
    pub(crate) fn gains(self, adaptive: f32, innovation: f32, prediction_gain: f32) -> (f32, f32) {
        let gain =
            |wanted: f32, energy: f32| (0.5 * (wanted - (energy * prediction_gain).log2() + ENERGY_OFFSET)).exp2();
        // All pulses may lie beyond the subframe, or cancel each other.
        let code_gain = if innovation > 0.0 { gain(self.code, innovation) } else { 0.0 };
        (gain(self.pitch, adaptive + 1.0).min(MOST_PITCH_GAIN), code_gain)
    }
}
