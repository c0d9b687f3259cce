//! From a frame's parameters to its sound (clause 4.2.3).

use std::array::from_fn;

use crate::excitation::{AdaptiveCodebook, Lag, innovation};
use crate::frame::{Frame, Pulses};
use crate::gains::Energies;
use crate::linear_prediction::{Filter, LineSpectralPairs, Memory, energy};
use crate::{Codebooks, FRAME_SAMPLES, SUBFRAME_SAMPLES, SUBFRAMES, Subframe};

/// The codec's signals are 16-bit numbers.
const FULL_SCALE: f32 = 32_767.0;

/// Decodes the frames of one stream of speech, in order.
#[derive(Debug, Clone)]
pub struct Decoder {
    codebooks: Codebooks,
    line_spectral_pairs: LineSpectralPairs,
    adaptive: AdaptiveCodebook,
    energies: Energies,
    memory: Memory,
    /// What a bad frame takes over from the last good one.
    lag: Lag,
    pulses: [Pulses; SUBFRAMES],
}

impl Decoder {
    /// A decoder that has heard nothing yet.
    pub fn new(codebooks: &Codebooks) -> Self {
        let (line_spectral_pairs, adaptive, energies, memory, lag, pulses) = Default::default();
        Self { codebooks: codebooks.clone(), line_spectral_pairs, adaptive, energies, memory, lag, pulses }
    }

    /// The sound of a good frame, from its bits B1 to B137.
    pub fn decode(&mut self, bits: impl IntoIterator<Item = bool>) -> [i16; FRAME_SAMPLES] {
        self.frame(Some(Frame::read(bits.into_iter())))
    }

    /// The sound in place of a frame that is bad or lost (clause 4.2.3.2).
    pub fn conceal(&mut self) -> [i16; FRAME_SAMPLES] {
        self.frame(None)
    }

    fn frame(&mut self, frame: Option<Frame>) -> [i16; FRAME_SAMPLES] {
        let before = self.line_spectral_pairs;
        let sent = frame.and_then(|frame| LineSpectralPairs::joined(self.codebooks.cosines(frame.line_spectral_pairs)));
        self.line_spectral_pairs = sent.unwrap_or(before);
        let mut sound = [0; FRAME_SAMPLES];
        for (index, part) in sound.as_chunks_mut::<SUBFRAME_SAMPLES>().0.iter_mut().enumerate() {
            if let Some(Frame { subframes, .. }) = frame {
                let (first, own) = (Lag::absolute(subframes[0].pitch_delay), subframes[index]);
                self.lag = if index == 0 { first } else { first.relative(own.pitch_delay) };
                self.pulses[index] = own.pulses;
                self.energies = self.energies.next(self.codebooks.energy_errors(own.gains));
            } else {
                (self.lag, self.energies) = (self.lag.without_fraction(), self.energies.faded());
            }
            let filter = before.interpolated(&self.line_spectral_pairs, index);
            // Clause 4.2.1: the encoder has halved the signal. The cast saturates.
            *part = self.subframe(&filter, self.pulses[index]).map(|sample| (2.0 * sample).round() as i16);
        }
        sound
    }

    fn subframe(&mut self, filter: &Filter, pulses: Pulses) -> Subframe {
        let (adaptive, code) =
            (self.adaptive.vector(self.lag), innovation(pulses, filter.shaping_response(), self.lag));
        let (pitch_gain, code_gain) = self.energies.gains(energy(&adaptive), energy(&code), filter.prediction_gain());
        let excitation = from_fn(|n| (pitch_gain * adaptive[n] + code_gain * code[n]).clamp(-FULL_SCALE, FULL_SCALE));
        self.adaptive.push(&excitation);
        filter.synthesise(&excitation, &mut self.memory, FULL_SCALE)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn random_frames_leave_every_value_finite() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut decoder = Decoder::new(&Codebooks::made_up(&mut rng));
        let mut loudest = 0;
        for frame in 0..3000 {
            // Long runs of ones and of zeros reach the ends of every range.
            let ones = [0.5, 0.02, 0.98][frame / 100 % 3];
            let bits: Vec<_> = (0..137).map(|_| rng.random_bool(ones)).collect();
            let sound = if rng.random_bool(0.1) { decoder.conceal() } else { decoder.decode(bits) };
            loudest = sound.into_iter().fold(loudest, i16::max);
            let state = format!("{:?}", (&decoder.adaptive, decoder.memory, decoder.energies));
            assert!(frame % 10 != 0 || !(state.contains("NaN") || state.contains("inf")), "{state}");
            assert!(decoder.memory.iter().all(|value| value.is_finite()));
        }
        assert!(loudest > 1000);
    }
}
