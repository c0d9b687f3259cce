//! What is wrong with the input, apart from noise.

use tetrascope_dissect::Carrier;

use super::{CarrierCopy, InputClock};

/// The troubles that a [`Receiver`](crate::Receiver) has found in its input so far. A clean input has none.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    /// Short bursts of noise, which were cut out.
    pub impulses: Option<Impulses>,
    /// Unmodulated signals in the channels of carriers, which were subtracted; the strongest first.
    pub tones: Vec<Tone>,
    /// A difference between I and Q, which was corrected.
    pub imbalance: Option<Imbalance>,
    /// Clipping, which cannot be undone.
    pub overload: Option<Overload>,
    /// The error of the receiver's clock, however small.
    pub clock: InputClock,
    /// Copies of carriers, which were not decoded.
    pub copies: Vec<CarrierCopy>,
    /// The width of a filter that the input has passed, if that cuts into a TETRA carrier.
    pub narrow_filter_hz: Option<f64>,
    /// The carriers whose blocks fail although noise is not the reason.
    pub distortion: Vec<Distortion>,
    /// The downlinks that went on sending while they could not be followed.
    pub lost_locks: Vec<LostLock>,
}

/// Impulse noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Impulses {
    /// How many there were in a second, while they lasted.
    pub per_second: f32,
    /// The mean power of their peaks in dB relative to a full-scale tone.
    pub level_dbfs: f32,
}

/// One tone.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// The middle of its range, from the centre of the input.
    pub offset_hz: f64,
    /// How far it strayed to either side.
    pub wander_hz: f64,
    /// Its mean power in dB relative to full scale.
    pub level_dbfs: f32,
}

/// I/Q imbalance.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Imbalance {
    /// The power of each signal's mirror image over the signal's own, in dB.
    pub image_db: f32,
}

/// An overloaded converter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Overload {
    /// The share of the values of I and Q that were clipped, while it lasted.
    pub clipped: f32,
}

/// Blocks that failed at a high SNR.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Distortion {
    /// The carrier that has them.
    pub carrier: Carrier,
    /// The signalling blocks that were received on it.
    pub blocks: u64,
    /// Those of them that failed their check.
    pub failed: u64,
    /// The least that their mean SNR was, in dB.
    pub snr_db: f32,
}

/// What a downlink sent while its receiver was out of lock. It was given out as bad blocks.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LostLock {
    /// The downlink's carrier.
    pub carrier: Carrier,
    /// One for each slot or frame.
    pub blocks: u64,
    /// How long they last together.
    pub seconds: f64,
}
