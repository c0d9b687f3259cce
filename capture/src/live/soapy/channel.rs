//! Sets up one channel of a SoapySDR device.

use std::collections::BTreeMap;

use soapysdr::Direction::Rx;

use super::refusal;
use crate::error::{Error, Result, one_line};
use crate::live::{Gain, tuning};
use crate::{Format, Options};

/// What is chosen from, where a receiver offers a range of rates.
const USUAL_RATES: [f64; 9] = [1.024e6, 2.048e6, 2.4e6, 4e6, 5e6, 8e6, 10e6, 16e6, 20e6];
/// A synthesiser lands nearer than this to what it is asked for.
const MOST_TUNING_ERROR_HZ: f64 = 1e3;
/// The element through which some modules take a correction in parts per million.
const CORRECTION: &str = "CORR";

/// One channel of a device. `channel` and `antenna` are our keys; the others are the module's.
pub(super) struct Channel {
    pub(super) name: String,
    pub(super) device: BTreeMap<String, String>,
    pub(super) index: usize,
    antenna: Option<String>,
    options: Options,
}

impl Channel {
    pub(super) fn parse(name: &str, arguments: &str, options: &Options) -> Result<Self> {
        let malformed = || Error::invalid("write it like soapy:driver=rtlsdr or soapy:driver=lime,channel=1");
        let pair =
            |text: &str| text.split_once('=').map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned()));
        let pairs = arguments.split(',').filter(|text| !text.is_empty()).map(pair);
        let device = pairs.collect::<Option<BTreeMap<_, _>>>().filter(|_| !arguments.contains('\0'));
        let mut device = device.ok_or_else(malformed)?;
        let index = device.remove("channel").map_or(Ok(0), |text| text.parse()).map_err(|_| malformed())?;
        if options.format.is_some_and(|format| format != Format::Cf32) {
            return Err(Error::invalid("SoapySDR converts the samples itself; leave --format out"));
        }
        Ok(Self { name: one_line(name), antenna: device.remove("antenna"), device, index, options: options.clone() })
    }

    /// Sets the channel up, and gives the options as the device has taken them.
    pub(super) fn set_up(&self, device: &soapysdr::Device, rate: Option<f64>) -> Result<Options> {
        let (index, count) = (self.index, device.num_channels(Rx).unwrap_or(1));
        if index >= count {
            return Err(Error::invalid(format!("has {count} receive channels; they are numbered from 0")));
        }
        let asked = Options { rate: rate.or(self.options.rate), ..self.options.clone() };
        let rate = tuning::settle(&asked, &offered_rates(device, index))?.rate.unwrap_or_default();
        let refused = refusal(format!("cannot sample at {rate} S/s"), "give another --rate");
        device.set_sample_rate(Rx, index, rate).map_err(refused)?;
        let rate = device.sample_rate(Rx, index).ok().filter(|&actual| actual > 0.0).unwrap_or(rate);
        let mut options = tuning::settle(&Options { rate: Some(rate), format: Some(Format::Cf32), ..asked }, &[])?;
        if let Some(antenna) = self.antenna.as_deref() {
            let known = format!("choose one of {}", device.antennas(Rx, index).unwrap_or_default().join(", "));
            device.set_antenna(Rx, index, antenna).map_err(refusal(format!("has no antenna {antenna}"), &known))?;
        }
        let clock_error = self.correct_clock(device);
        if let Some(center) = options.center_hz {
            let refused = refusal(format!("cannot tune to {center} Hz"), "choose a frequency in its range");
            device.set_frequency(Rx, index, center as f64 / clock_error, ()).map_err(refused)?;
            // Tuning spreads the frequency over all elements, and so writes what is left of it into the correction.
            self.correct_clock(device);
        }
        let has_control = device.has_gain_mode(Rx, index).unwrap_or(false);
        if options.gain == Gain::Auto && !has_control {
            let range = device.gain_range(Rx, index);
            options.gain = range.map_or(Gain::Auto, |range| Gain::Decibels(range.minimum.midpoint(range.maximum)));
        }
        let refused = || refusal("cannot set the gain", "give another --gain");
        if has_control {
            device.set_gain_mode(Rx, index, options.gain == Gain::Auto).map_err(refused())?;
        }
        if let Gain::Decibels(gain) = options.gain {
            device.set_gain(Rx, index, gain).map_err(refused())?;
        }
        Ok(options)
    }

    /// Hands the correction to the device if it takes one, and gives the factor by which its clock is still fast.
    fn correct_clock(&self, device: &soapysdr::Device) -> f64 {
        let Some(ppm) = self.options.ppm else { return 1.0 };
        let is_taken = device.list_frequencies(Rx, self.index).unwrap_or_default().iter().any(|one| one == CORRECTION)
            && device.set_component_frequency(Rx, self.index, CORRECTION, ppm, ()).is_ok();
        // An RTL-SDR takes whole numbers only.
        let taken = if is_taken { device.component_frequency(Rx, self.index, CORRECTION).unwrap_or(ppm) } else { 0.0 };
        1.0 + (ppm - taken) * 1e-6
    }

    /// Fails if the channel is not where it was tuned to.
    pub(super) fn check_tuning(&self, device: &soapysdr::Device, options: &Options, remedy: &str) -> Result<()> {
        let (Some(center), Ok(actual)) = (options.center_hz, device.frequency(Rx, self.index)) else { return Ok(()) };
        let leeway = MOST_TUNING_ERROR_HZ + (center as f64 * options.ppm.unwrap_or(0.0) * 1e-6).abs();
        if actual == 0.0 || (actual - center as f64).abs() <= leeway {
            return Ok(());
        }
        Err(Error::invalid(format!("is at {} MHz, not {} MHz; {remedy}", actual / 1e6, center as f64 / 1e6)))
    }
}

fn offered_rates(device: &soapysdr::Device, index: usize) -> Vec<f64> {
    let ranges = device.get_sample_rate_range(Rx, index).unwrap_or_default();
    let within = |range: &soapysdr::Range| USUAL_RATES.map(|rate| rate.min(range.maximum).max(range.minimum));
    let mut rates: Vec<f64> = ranges.iter().flat_map(within).collect();
    rates.sort_by(f64::total_cmp);
    if rates.is_empty() { USUAL_RATES.into() } else { rates }
}
