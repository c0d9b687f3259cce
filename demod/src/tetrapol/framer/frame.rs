//! The soft bits of one frame, cut from the stream and scaled.

use std::array::from_fn;

use tetrascope_dissect::FrameCoding;

use crate::tetrapol::coding::{BODY_BITS, Decoded, decode, likely_codings, recognise_rare, sum, surprise};
use crate::tetrapol::{FRAME_BITS, HEADER};

/// The soft value of a slicer's bit: one in 25 is taken to be wrong.
const SLICED: f32 = 3.2;
/// No bit is surer than this, since interference is not Gaussian.
const SUREST: f32 = 14.0;
/// The bits over which a fading signal's amplitude is taken to hold: 4 ms.
const STEADY_BITS: usize = 32;

/// How strongly a frame came in, in the units of the stream.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Strength {
    pub(crate) signal_power: f32,
    pub(crate) noise_power: f32,
}

pub(super) struct Frame {
    body: [f32; BODY_BITS],
    header_evidence: f32,
    coherent: bool,
    inverted: bool,
    pub(super) strength: Strength,
}

impl Frame {
    /// The frame at the start of `stream`, whose sign is arbitrary.
    pub(super) fn new(stream: &[f32], inverted: bool, coherent: bool) -> Self {
        let mut soft: [f32; FRAME_BITS] = from_fn(|bit| stream[bit]);
        let strength = if coherent {
            scale(&mut soft)
        } else {
            soft = soft.map(|bit| bit * SLICED);
            Strength::default()
        };
        // Inverting every bit after differential coding inverts every other bit before it.
        if inverted {
            soft.iter_mut().step_by(2).for_each(|bit| *bit = -*bit);
        }
        let agreement: [f32; HEADER.len()] = from_fn(|bit| if HEADER[bit] { -soft[bit] } else { soft[bit] });
        // A slicer's error inverts all that follows it, so only the last bit of the header speaks for the body.
        let sign = if coherent { agreement.iter().sum() } else { agreement[HEADER.len() - 1] }.signum();
        let header_evidence = agreement.windows(2).map(|pair| 1.0 - surprise(sum(pair[0], pair[1]))).sum();
        Self { body: from_fn(|bit| sign * soft[HEADER.len() + bit]), header_evidence, coherent, inverted, strength }
    }

    pub(super) fn has_header(&self) -> bool {
        self.header_evidence > 3.0
    }

    pub(super) fn likely_codings(&self) -> impl Iterator<Item = FrameCoding> {
        likely_codings(&self.body).map(|(band, constant)| FrameCoding::new(band, constant, self.inverted))
    }

    /// Its content, if there is at least so much evidence for it.
    pub(super) fn decode(&self, coding: FrameCoding, least: f32) -> Option<Decoded> {
        let decoded = decode(&self.body, coding.band, coding.scrambling, self.coherent)?;
        let evidence = decoded.evidence + self.header_evidence;
        (evidence >= least).then_some(Decoded { evidence, ..decoded })
    }

    /// The same where a frame is due, which may be of any kind.
    pub(super) fn decode_due(&self, coding: FrameCoding, least: f32) -> Option<Decoded> {
        let rare = || recognise_rare(&self.body, coding.band, coding.scrambling, self.has_header());
        self.decode(coding, least).or_else(rare)
    }
}

/// Turns amplitudes into the logarithms of odds.
fn scale(soft: &mut [f32; FRAME_BITS]) -> Strength {
    const RUNS: usize = FRAME_BITS / STEADY_BITS;
    let runs = soft.as_chunks_mut::<STEADY_BITS>().0;
    let amplitudes: [f32; RUNS] = from_fn(|run| mean(&runs[run], f32::abs));
    let scatter = |run: usize| mean(&runs[run], |bit| (bit.abs() - amplitudes[run]).powi(2));
    let noise_power = (0..RUNS).map(scatter).sum::<f32>() / RUNS as f32 + f32::MIN_POSITIVE;
    let signal_power = amplitudes.iter().map(|amplitude| amplitude * amplitude).sum::<f32>() / RUNS as f32;
    for (run, amplitude) in runs.iter_mut().zip(amplitudes) {
        let gain = 2.0 * amplitude / noise_power.max(2.0 * signal_power / SUREST);
        run.iter_mut().for_each(|bit| *bit *= gain);
    }
    Strength { signal_power, noise_power }
}

/// Added in an order that vectorises.
fn mean(run: &[f32; STEADY_BITS], of: impl Fn(f32) -> f32) -> f32 {
    let sums = run.as_chunks::<4>().0.iter().fold([0.0; 4], |sums, four| from_fn(|lane| sums[lane] + of(four[lane])));
    sums.iter().sum::<f32>() / STEADY_BITS as f32
}
