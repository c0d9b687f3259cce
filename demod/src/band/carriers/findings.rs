//! What the carriers show of the receiver that took them in.

use super::entry::Standing;
use super::placement::{Doubt, best_clock};
use super::registry::{Registry, frequency};
use crate::band::Config;

/// A clock error is given once its standard deviation is below this.
const REPORTED_DEVIATION: f64 = 2e-6;

/// The error of the receiver's clock, and what it does to frequencies.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct InputClock {
    /// How fast the sample clock runs against the carriers' symbols, in parts per million, on average so far.
    pub error_ppm: Option<f64>,
    /// The standard deviation of that.
    pub deviation_ppm: Option<f64>,
    /// Whether the tuner was found to share that error. Carriers then bear their true frequencies in spite of it.
    pub is_shared: bool,
    /// If the carriers' frequencies could not be settled, how much higher they would be by the next best guess;
    /// zero if there is none.
    pub doubt_hz: Option<i64>,
}

/// A place where the receiver made a copy of a carrier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CarrierCopy {
    /// Its distance from the centre of the input.
    pub offset_hz: i64,
    /// Its frequency, where the centre is known.
    pub frequency_hz: Option<u64>,
    /// Whether it is an image, from an imbalance of I and Q. Any other copy comes from overload.
    pub is_image: bool,
}

impl Registry {
    pub(crate) fn clock(&self, config: &Config) -> InputClock {
        let carriers =
            self.entries.iter().filter(|entry| matches!(entry.standing, Standing::Placed | Standing::Unwanted));
        let clock = best_clock(carriers).filter(|clock| clock.deviation < REPORTED_DEVIATION);
        let doubt_hz = self.tuning.doubt.and_then(|doubt| match (doubt, clock) {
            (Doubt::Rival(hz), _) => Some(hz),
            (Doubt::Unmeasured { .. }, None) => Some(0.0),
            (Doubt::Unmeasured { hz, raster_hz }, Some(clock)) => {
                Some((clock.share * hz / raster_hz).round() * raster_hz).filter(|&hz| hz != 0.0)
            }
        });
        InputClock {
            error_ppm: clock.map(|clock| clock.share * 1e6),
            deviation_ppm: clock.map(|clock| clock.deviation * 1e6),
            is_shared: self.tuning.is_shared && config.clock_error_ppm.is_none(),
            doubt_hz: doubt_hz.map(|hz| hz.round() as i64),
        }
    }

    pub(crate) fn copies(&self, config: &Config) -> Vec<CarrierCopy> {
        let copies = self.entries.iter().filter_map(|entry| {
            let original = entry.original?;
            let offset_hz = self.corrected(config, self.entries[original.entry].on_air(entry.seen_hz?) as i64);
            Some(CarrierCopy { offset_hz, frequency_hz: frequency(config, offset_hz), is_image: original.is_imaged })
        });
        copies.collect()
    }

    /// By how much the clock error makes the centre of the samples seem too low.
    pub(crate) fn correction_hz(&self, config: &Config) -> f64 {
        let is_swapped = self.entries.iter().any(|entry| entry.standing == Standing::Placed && entry.swapped_iq);
        let hz = (self.tuning.correction + config.clock_error()) * config.center_hz.unwrap_or(0.0);
        if is_swapped { -hz } else { hz }
    }

    /// The offset of a signal that is on no raster, without the clock error and to the nearest 100 Hz.
    pub(crate) fn corrected(&self, config: &Config, offset_hz: i64) -> i64 {
        let (hz, share) = (offset_hz as f64, self.tuning.correction + config.clock_error());
        ((hz + share * (config.center_hz.unwrap_or(0.0) + hz)) / 100.0).round() as i64 * 100
    }
}
