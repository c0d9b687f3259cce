//! The coherent receiver of one TETRAPOL carrier.
//!
//! GMSK is nearly a train of pulses, each a quarter turn from the last (Laurent's approximation). Turned back by those
//! quarters they lie on one axis, and their signs are the bits before differential coding. Frequency, clock and phase
//! are all read from the squared signal and fed forward, so there is no loop to pull in and a lone frame is received.

mod coherent_detection;
mod interpolator;
mod timing_recovery;

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex32;
use tetrascope_dissect::{Block, Carrier, Direction};

use self::coherent_detection::Slicer;
use self::interpolator::Pulses;
use super::framer::{Found, Framer};
use super::{BIT_RATE, FRAME_BITS};
use crate::carrier::{CarrierReceiver, Setup, Status};

/// How far the matched filter reaches on either side of the carrier.
pub(crate) const HALF_WIDTH_HZ: f64 = 6_000.0;
/// The soft bits of a signal of unit amplitude, behind that filter and the equaliser.
const BIT_AMPLITUDE: f32 = 0.654;
/// What Laurent's approximation leaves over, as a share of the soft bits' power. It is not noise.
const SELF_NOISE: f32 = 0.0075;
/// The noise is not put lower than this share, since the self-noise of one frame is known no better.
const LEAST_NOISE: f32 = 0.001;
/// The silence that brings the last bit through every stage.
const FLUSH_SECONDS: f64 = 0.06;

/// The gain of the matched filter at `hz` from the carrier: a Gaussian, within 0.1 dB of the best, with its skirts cut.
pub(crate) fn matched_filter(hz: f64) -> f64 {
    let taper = (FRAC_PI_2 * ((HALF_WIDTH_HZ - hz.abs()) / 2_000.0).clamp(0.0, 1.0)).sin().powi(2);
    (-0.5 * (hz / 2_000.0).powi(2)).exp() * taper
}

/// A receiver whose frames bear `direction`, which the signal does not tell for sure.
pub(crate) fn open(direction: Direction, setup: &Setup) -> Box<dyn CarrierReceiver> {
    Box::new(Receiver {
        pulses: Pulses::new(setup.rate, setup.start_time),
        slicer: Slicer::new(),
        framer: Framer::new(direction, true, 0),
        direction,
        carrier: setup.carrier,
        rate: setup.rate,
        frequency_hz: None,
    })
}

struct Receiver {
    pulses: Pulses,
    slicer: Slicer,
    framer: Framer,
    direction: Direction,
    carrier: Carrier,
    rate: f64,
    /// That of the last good frame.
    frequency_hz: Option<f32>,
}

impl Receiver {
    fn block(&self, found: &Found) -> Block {
        let mut block = found.block(self.pulses.start_of(found.position).max(0.0), self.direction, self.carrier);
        let (signal, noise) = (found.strength.signal_power, found.strength.noise_power);
        let decibels = |ratio: f32| Some(10.0 * ratio.log10()).filter(|db| db.is_finite());
        block.quality.level_dbfs = decibels(signal / BIT_AMPLITUDE.powi(2));
        block.quality.snr_db = decibels(0.5 / (noise / signal - SELF_NOISE).max(LEAST_NOISE));
        block.quality.frequency_error_hz = Some(self.pulses.frequency_at(found.position + FRAME_BITS as u64 / 2));
        block
    }
}

impl CarrierReceiver for Receiver {
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        let mut found = Vec::new();
        self.pulses.push(samples, self.slicer.input());
        self.framer.push(self.slicer.soft_bits(), &mut found);
        for block in found.iter().map(|found| self.block(found)).collect::<Vec<_>>() {
            if block.crc_ok {
                self.frequency_hz = block.quality.frequency_error_hz;
            }
            blocks.push(block);
        }
        self.pulses.forget_before(self.framer.settled());
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        // A frame that the end of the input cuts short could pass its CRC with made-up speech.
        let latest = self.pulses.end_time() - (FRAME_BITS - 4) as f64 / BIT_RATE;
        let mut last = Vec::new();
        self.push(&vec![Complex32::ZERO; (FLUSH_SECONDS * self.rate) as usize], &mut last);
        blocks.extend(last.into_iter().filter(|block| block.time <= latest));
    }

    fn status(&self) -> Status {
        Status {
            locked: self.framer.is_locked(),
            frequency_error_hz: self.frequency_hz,
            // Networks differ in polarity, so an inverted signal does not show that I and Q are swapped.
            swapped_iq: false,
            settled_until: self.pulses.start_of(self.framer.settled()) - 1.0 / BIT_RATE,
        }
    }
}
