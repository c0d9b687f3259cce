//! What a receiver is asked to do.

use tetrascope_dissect::{CellCode, System};

/// The settings of a [`Receiver`](crate::Receiver).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// Samples per second, from [`Self::MIN_RATE`] to [`Self::MAX_RATE`].
    pub rate: f64,
    /// The frequency at the centre of the input, where known.
    pub center_hz: Option<f64>,
    /// How fast the crystal of the tuner and the sample clock runs, in parts per million. It is measured when absent.
    pub clock_error_ppm: Option<f64>,
    /// The channels to decode, in hertz from the centre; every carrier found when empty.
    pub channels: Vec<f64>,
    /// The only air interface to decode; each is recognised from the signal when absent.
    pub system: Option<System>,
    /// The code of the cell, for an uplink without its downlink.
    pub cell: Option<CellCode>,
    /// Whether the input is known to hold only uplinks. Otherwise each carrier's direction is found out.
    pub uplink: bool,
    /// Whether traffic blocks are wanted.
    pub traffic: bool,
    /// The most threads to use; 0 for one per core. The output does not depend on it.
    pub threads: usize,
}

impl Config {
    /// The lowest sample rate: the width of one carrier.
    pub const MIN_RATE: f64 = 25e3;
    /// The highest sample rate.
    pub const MAX_RATE: f64 = 128e6;

    /// Decodes the signalling of every carrier in samples taken `rate` times a second.
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            center_hz: None,
            clock_error_ppm: None,
            channels: Vec::new(),
            system: None,
            cell: None,
            uplink: false,
            traffic: false,
            threads: 0,
        }
    }

    /// The given clock error, as a share.
    pub(crate) fn clock_error(&self) -> f64 {
        self.clock_error_ppm.unwrap_or(0.0) * 1e-6
    }

    /// By how much that makes a signal at `hz` from the centre seem too low.
    pub(crate) fn correction_hz(&self, hz: f64) -> f64 {
        self.clock_error() * (self.center_hz.unwrap_or(0.0) + hz)
    }

    pub(crate) fn check(&self) -> Result<(), ConfigError> {
        if !(Self::MIN_RATE..=Self::MAX_RATE).contains(&self.rate) {
            return Err(ConfigError::Rate(self.rate));
        }
        if let Some(hz) = self.center_hz.filter(|hz| !(0.0..=MAX_CENTER_HZ).contains(hz)) {
            return Err(ConfigError::Center(hz));
        }
        if let Some(ppm) = self.clock_error_ppm.filter(|ppm| !(-MAX_PPM..=MAX_PPM).contains(ppm)) {
            return Err(ConfigError::ClockError(ppm));
        }
        let limit_hz = self.rate / 2.0;
        match self.channels.iter().find(|hz| !(-limit_hz..=limit_hz).contains(*hz)) {
            Some(&offset_hz) => Err(ConfigError::Channel { offset_hz, limit_hz }),
            None => Ok(()),
        }
    }
}

/// The top of the radio spectrum.
const MAX_CENTER_HZ: f64 = 3e12;
/// The largest clock error that may be given.
const MAX_PPM: f64 = 1000.0;

/// Why a [`Config`] cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The sample rate is out of range.
    #[error(
        "a sample rate of {0} S/s cannot be used; record at {min} kS/s to {max} MS/s",
        min = Config::MIN_RATE / 1e3,
        max = Config::MAX_RATE / 1e6
    )]
    Rate(f64),
    /// The centre is not a radio frequency.
    #[error("a centre of {0} Hz is not a radio frequency; give the frequency that the receiver was tuned to")]
    Center(f64),
    /// A chosen channel is not in the input.
    #[error("the channel at {offset_hz:+} Hz from the centre is outside the input; choose one within ±{limit_hz} Hz")]
    Channel {
        /// Its distance from the centre.
        offset_hz: f64,
        /// Half the sample rate.
        limit_hz: f64,
    },
    /// The clock error is not that of a crystal.
    #[error("a clock error of {0} ppm is not that of a crystal; give one within ±{MAX_PPM} ppm, or none")]
    ClockError(f64),
}
