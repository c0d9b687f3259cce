//! The short-term filter: from line spectral pairs to A(z), and filtering by 1/A(z) (clauses 4.2.2.2 and 4.2.2.3).

use std::array::from_fn;

use crate::{SUBFRAME_SAMPLES, SUBFRAMES, Subframe};

pub(crate) const ORDER: usize = 10;
pub(crate) const Q15: f32 = 32_768.0;

/// The cosines of the line spectral frequencies.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LineSpectralPairs([f32; ORDER]);

impl Default for LineSpectralPairs {
    fn default() -> Self {
        Self([30.0, 26.0, 21.0, 15.0, 8.0, 0.0, -8.0, -15.0, -21.0, -26.0].map(|thousands| thousands * 1000.0 / Q15))
    }
}

impl LineSpectralPairs {
    /// The three codebooks' vectors together, if they make a stable filter. The text has neither the least distances
    /// at the joints nor the test of order; the reference decoder's output shows both.
    pub(crate) fn joined(mut cosines: [f32; ORDER]) -> Option<Self> {
        for (joint, least) in [(3, 917.0 / Q15), (6, 1245.0 / Q15)] {
            let missing = (least - (cosines[joint - 1] - cosines[joint])).max(0.0);
            cosines[joint - 1] += missing / 2.0;
            cosines[joint] -= missing / 2.0;
        }
        cosines.is_sorted_by(|one, next| one > next).then_some(Self(cosines))
    }

    /// The filter of a subframe of the frame that has `next` (equation 22).
    pub(crate) fn interpolated(&self, next: &Self, subframe: usize) -> Filter {
        let share = (subframe + 1) as f32 / SUBFRAMES as f32;
        let cosines: [f32; ORDER] = from_fn(|index| (1.0 - share) * self.0[index] + share * next.0[index]);
        let [sum, difference] = [0, 1].map(|first| polynomial(cosines[first..].iter().step_by(2)));
        // Equations 15 and 16 put the roots at -1 and 1 back.
        Filter(from_fn(|k| (sum[k + 1] + sum[k] + difference[k + 1] - difference[k]) / 2.0))
    }
}

/// The product of 1 − 2q·z⁻¹ + z⁻² over the cosines q.
fn polynomial<'a>(cosines: impl Iterator<Item = &'a f32>) -> [f32; ORDER + 1] {
    let one = from_fn(|power| if power == 0 { 1.0 } else { 0.0 });
    cosines.fold(one, |product: [f32; ORDER + 1], cosine| {
        let before = |power: usize, back: usize| power.checked_sub(back).map_or(0.0, |power| product[power]);
        from_fn(|power| product[power] - 2.0 * cosine * before(power, 1) + before(power, 2))
    })
}

/// The coefficients a₁ to a₁₀ of A(z).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Filter([f32; ORDER]);

/// A filter's latest outputs, the newest last.
pub(crate) type Memory = [f32; ORDER];

impl Filter {
    /// A(z/γ).
    fn expanded(&self, gamma: f32) -> Self {
        Self(from_fn(|k| self.0[k] * gamma.powi(k as i32 + 1)))
    }

    /// Passes `input` through 1/A(z) (equation 41), with the outputs held within `limit`.
    pub(crate) fn synthesise(&self, input: &Subframe, memory: &mut Memory, limit: f32) -> Subframe {
        let mut output = [0.0; ORDER + SUBFRAME_SAMPLES];
        output[..ORDER].copy_from_slice(memory);
        for (n, &sample) in input.iter().enumerate() {
            // The newest output comes last, so that only one product waits for it.
            let past = output[n..n + ORDER].iter().zip(self.0.iter().rev());
            output[n + ORDER] = past.fold(sample, |sum, (earlier, a)| sum - a * earlier).clamp(-limit, limit);
        }
        memory.copy_from_slice(&output[SUBFRAME_SAMPLES..]);
        from_fn(|n| output[n + ORDER])
    }

    /// The energy of the impulse response of 1/A(z) (equation 31).
    pub(crate) fn prediction_gain(&self) -> f32 {
        energy(&self.response(&Self([0.0; ORDER])))
    }

    /// The impulse response of F(z) = A(z/0.75) / A(z/0.85) (equation 4).
    pub(crate) fn shaping_response(&self) -> Subframe {
        self.expanded(0.85).response(&self.expanded(0.75))
    }

    fn response(&self, numerator: &Self) -> Subframe {
        let input = from_fn(|n| if n == 0 { 1.0 } else { numerator.0.get(n - 1).copied().unwrap_or(0.0) });
        self.synthesise(&input, &mut Memory::default(), f32::MAX)
    }
}

pub(crate) fn energy(samples: &Subframe) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}
