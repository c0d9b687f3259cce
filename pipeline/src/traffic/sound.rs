//! Turns clear speech into sound, and has it measured.

use tetrascope_dissect::track::{Circuit, CircuitMode};
use tetrascope_speech::{Decoder, FRAME_SAMPLES};

use crate::Payload;

/// Takes each block of a call that is known to be clear, and fills in the sound of the speech that it holds.
pub(super) fn decode(decoder: &mut Decoder, payload: Option<&mut Payload>, time: f64, circuit: &mut Circuit) {
    let mut powers = Vec::new();
    if let Some(Payload::Speech { missing, speech, sound }) = payload {
        sound.extend((0..*missing).flat_map(|_| decoder.conceal()));
        for bits in &speech.frames {
            let frame = if speech.is_bad { decoder.conceal() } else { decoder.decode(bits.iter()) };
            powers.extend((!speech.is_bad).then(|| power(&frame)));
            sound.extend(frame);
        }
    }
    if circuit.call().circuit_mode == Some(CircuitMode::Speech) || !powers.is_empty() {
        circuit.add_sound(time, powers.into_iter());
    }
}

fn power(frame: &[i16; FRAME_SAMPLES]) -> f64 {
    frame.iter().map(|&sample| (f64::from(sample) / 32_768.0).powi(2)).sum::<f64>() / FRAME_SAMPLES as f64
}
