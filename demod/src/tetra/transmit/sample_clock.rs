//! The instants at which a modulator is sampled.

use super::{SAMPLE_RATES, TransmitError};

#[derive(Debug, Clone)]
pub(crate) struct SampleClock {
    bit_rate: f64,
    bits_per_sample: f64,
    /// When the first sample would have been at the present rate, in bit periods.
    origin: f64,
    samples: u64,
}

impl SampleClock {
    pub(crate) fn new(bit_rate: f64, sample_rate: f64) -> Result<Self, TransmitError> {
        let mut clock = Self { bit_rate, bits_per_sample: 0.0, origin: 0.0, samples: 0 };
        clock.set_rate(sample_rate).map(|()| clock)
    }

    pub(crate) fn set_rate(&mut self, sample_rate: f64) -> Result<(), TransmitError> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(TransmitError::SampleRate(sample_rate));
        }
        let before = std::mem::replace(&mut self.bits_per_sample, self.bit_rate / sample_rate);
        self.origin += self.samples as f64 * (before - self.bits_per_sample);
        Ok(())
    }

    /// The time of the next sample, in bit periods.
    pub(crate) fn now(&self) -> f64 {
        self.origin + self.samples as f64 * self.bits_per_sample
    }

    pub(crate) fn tick(&mut self) {
        self.samples += 1;
    }
}
