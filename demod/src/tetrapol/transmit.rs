//! Makes TETRAPOL signals for tests: content to the bits of a frame, and bits to IQ samples.

use std::collections::VecDeque;
use std::f64::consts::{FRAC_PI_2, LN_2, TAU};

use num_complex::Complex32;
use tetrascope_dissect::{Bits, Channel, FrameCoding};

use super::coding::{Content, encode};
use super::{BIT_RATE, HEADER};
use crate::transmit::{SampleClock, TransmitError};

/// The Gaussian filter's bandwidth times the bit period.
const BT: f64 = 0.25;
/// How far a bit turns the phase before its start and after its end, in bit periods.
const REACH: usize = 2;
/// The bits that turn the phase at any moment.
const SPAN: usize = 2 * REACH + 1;
/// The points of the phase pulse's table in one bit period.
const RESOLUTION: usize = 128;

/// Turns the content of TETRAPOL frames into the bits that go to the modulator.
///
/// ```
/// use tetrascope_demod::transmit::{FrameEncoder, GmskModulator};
/// use tetrascope_dissect::{Band, Bits, FrameCoding};
///
/// let content = Bits::from_bytes(&[0x80; 10], 76);
/// let bits = FrameEncoder::default().encode(&content, FrameCoding::new(Band::Uhf, 67, false))?;
///
/// let mut samples = Vec::new();
/// let mut modulator = GmskModulator::new(32_000.0)?;
/// modulator.push(&bits, &mut samples);
/// modulator.finish(&mut samples);
/// assert_eq!(bits.len(), 160);
/// # Ok::<(), tetrascope_demod::transmit::TransmitError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct FrameEncoder {
    /// Differential coding runs on from frame to frame.
    last: bool,
}

impl FrameEncoder {
    /// The 160 bits of the next frame. Its `content` is laid out as a [`Channel::DataFrame`] or a
    /// [`Channel::VoiceFrame`], as its first bit says; the CRC and the closing zeros are filled in here.
    pub fn encode(&mut self, content: &Bits, coding: FrameCoding) -> Result<Bits, TransmitError> {
        let channel = if content.get(0) == Some(false) { Channel::VoiceFrame } else { Channel::DataFrame };
        if content.len() != channel.block_bits() {
            return Err(TransmitError::BlockSize { expected: channel.block_bits(), found: content.len() });
        }
        let frame = HEADER.into_iter().chain(encode(Content::sealing(content), coding.band, coding.scrambling));
        Ok(frame.map(|bit| bit ^ std::mem::replace(&mut self.last, bit) ^ coding.inverted).collect())
    }
}

/// Turns bits into TETRAPOL's GMSK at unit power, the first sample at the start of the first bit.
#[derive(Debug, Clone)]
pub struct GmskModulator {
    clock: SampleClock,
    /// The share of its quarter turn that a bit has made, from [`REACH`] bits before its start.
    pulse: Vec<f64>,
    /// The directions of the bits that have yet to complete their turns.
    turning: VecDeque<f64>,
    /// The number of bits that have completed them, and the sum of those in quarter turns.
    turned: (u64, f64),
}

impl GmskModulator {
    /// A modulator that gives `sample_rate` samples a second.
    pub fn new(sample_rate: f64) -> Result<Self, TransmitError> {
        let deviation = LN_2.sqrt() / (TAU * BT);
        let gaussian = |points: f64| (-0.5 * (points / RESOLUTION as f64 / deviation).powi(2)).exp();
        let frequency = |point: usize| -> f64 {
            (0..RESOLUTION).map(|within| gaussian(point as f64 - (REACH * RESOLUTION + within) as f64)).sum()
        };
        let mut pulse = vec![0.0];
        (0..=SPAN * RESOLUTION).for_each(|point| pulse.push(pulse[point] + frequency(point)));
        let whole = pulse[SPAN * RESOLUTION];
        pulse.iter_mut().for_each(|share| *share /= whole);
        let turning = [0.0; REACH].into();
        Ok(Self { clock: SampleClock::new(BIT_RATE, sample_rate)?, pulse, turning, turned: (0, 0.0) })
    }

    /// Goes on at another rate, as a drifting clock does.
    pub fn set_rate(&mut self, sample_rate: f64) -> Result<(), TransmitError> {
        self.clock.set_rate(sample_rate)
    }

    /// Sends more bits, a 1 as the higher frequency, and appends the samples that later bits cannot change.
    pub fn push(&mut self, bits: &Bits, samples: &mut Vec<Complex32>) {
        bits.iter().for_each(|bit| self.send(if bit { 1.0 } else { -1.0 }, samples));
    }

    /// Appends the remaining samples, up to where the last bit has had its effect.
    pub fn finish(mut self, samples: &mut Vec<Complex32>) {
        (1..SPAN).for_each(|_| self.send(0.0, samples));
    }

    fn send(&mut self, direction: f64, samples: &mut Vec<Complex32>) {
        self.turning.push_back(direction);
        if self.turning.len() < SPAN {
            return;
        }
        let (bits, quarters) = self.turned;
        loop {
            let within = self.clock.now() - bits as f64;
            if within >= 1.0 {
                break;
            }
            let place = within * RESOLUTION as f64;
            let shares = self.turning.iter().rev().enumerate().map(|(age, direction)| {
                let point = age * RESOLUTION + place as usize;
                direction * (self.pulse[point] + (self.pulse[point + 1] - self.pulse[point]) * place.fract())
            });
            samples.push(Complex32::cis(((quarters + shares.sum::<f64>()) * FRAC_PI_2) as f32));
            self.clock.tick();
        }
        self.turned = (bits + 1, (quarters + self.turning.pop_front().unwrap_or(0.0)) % 4.0);
    }
}
