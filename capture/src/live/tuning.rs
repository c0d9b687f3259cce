//! Chooses a receiver's rate and centre from the channels that are wanted.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::units::check_rate;
use crate::{Note, Options, Tuning};

/// The share of the sample rate that lies within a receiver's filters.
const USABLE_SHARE: f64 = 0.8;
const CHANNEL_HZ: f64 = 25e3;
/// How far to keep a channel from the DC spike where there is room: beyond its skirt, and between two channels.
const CLEARANCE_HZ: f64 = 112.5e3;
/// The least rate to choose for some channels, and for a whole band. Slower, many receivers alias or drop samples.
const LEAST_RATES: (f64, f64) = (1e6, 2e6);

/// The width of the band, in hertz, that a receiver takes in well at `rate` samples per second.
pub fn usable_bandwidth(rate: f64) -> f64 {
    rate * USABLE_SHARE
}

/// A receiver's gain.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Gain {
    /// The receiver's own control, if it has one.
    #[default]
    Auto,
    /// This many decibels.
    Decibels(f64),
}

impl FromStr for Gain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.to_lowercase().replace(',', ".");
        match plain.trim().trim_end_matches("db").trim_end() {
            "auto" => Ok(Self::Auto),
            number => (number.parse().ok().filter(|gain| (-100.0..=200.0).contains(gain)).map(Self::Decibels))
                .ok_or_else(|| Error::invalid(format!("{text:?} is not a gain; give decibels, as in 30, or auto"))),
        }
    }
}

/// `options` with a rate and, if anything says where to listen, a centre. `offered` rates are in rising order.
pub(super) fn settle(options: &Options, offered: &[f64]) -> Result<Options> {
    let absolute = |channel: &Tuning| match *channel {
        Tuning::Absolute(hz) => Ok(hz as f64),
        Tuning::Relative(hz) => options.center_hz.map(|center| center as f64 + hz as f64).ok_or_else(|| {
            Error::invalid("a channel from the centre does not say where to tune; give it as 438.025M, or add --center")
        }),
    };
    let channels: Vec<f64> = options.channels.iter().map(absolute).collect::<Result<_>>()?;
    let center_at = |rate: f64| match options.center_hz {
        Some(center) => fits(&channels, center as f64, rate).then_some(center as f64),
        None if channels.is_empty() => Some(0.0),
        None => center_for(&channels, rate),
    };
    let least = if channels.is_empty() { LEAST_RATES.1 } else { LEAST_RATES.0 };
    let sound = offered.iter().copied().find(|&rate| rate >= least && center_at(rate).is_some());
    let rate = options.rate.or(sound).or(offered.last().copied());
    let rate = check_rate(rate.ok_or_else(|| Error::invalid("names no sample rate; give one, as in --rate 2M"))?)?;
    let mut settled = Options { rate: Some(rate), ..options.clone() };
    if options.center_hz.is_none() && !channels.is_empty() {
        let center = center_at(rate).ok_or_else(|| {
            let width = usable_bandwidth(rate) / 1e6;
            Error::invalid(format!("the channels do not fit into {width:.3} MHz; choose fewer, or a higher --rate"))
        })?;
        settled.center_hz = Some(center.round() as u64);
    }
    Ok(settled)
}

fn fits(channels: &[f64], center: f64, rate: f64) -> bool {
    let reach = ((usable_bandwidth(rate) - CHANNEL_HZ) / 2.0).max(0.0);
    channels.iter().all(|channel| (channel - center).abs() <= reach)
}

/// The centre nearest to the middle of the channels among those that keep them clearest of the DC spike.
fn center_for(channels: &[f64], rate: f64) -> Option<f64> {
    let (low, high) = channels.iter().fold((f64::MAX, f64::MIN), |(low, high), &hz| (low.min(hz), high.max(hz)));
    let (middle, step) = (f64::midpoint(low, high), CHANNEL_HZ / 2.0);
    let clearance = |center: f64| channels.iter().map(|hz| (hz - center).abs()).fold(CLEARANCE_HZ, f64::min);
    let candidates = (0..=100).flat_map(|steps| [-steps, steps]).map(|steps| middle + f64::from(steps) * step);
    let possible = candidates.filter(|&center| center > 0.0 && fits(channels, center, rate));
    possible.min_by(|&a, &b| clearance(b).total_cmp(&clearance(a)))
}

/// Tells the user how a receiver has been set.
pub(super) fn describe(name: &str, options: &Options) -> Note {
    let rate = options.rate.unwrap_or_default() / 1e6;
    let gain = match options.gain {
        Gain::Auto => "automatic gain".to_owned(),
        Gain::Decibels(gain) => format!("gain {gain} dB"),
    };
    match options.center_hz {
        Some(hz) => Note::Assumption(format!("{name}: tuned to {} MHz at {rate} MS/s, {gain}", hz as f64 / 1e6)),
        None => Note::Warning(format!("{name}: not tuned, at {rate} MS/s; give --channel or --center to tune it")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(channels: &[u64], rate: Option<f64>) -> Result<(f64, u64)> {
        let channels = channels.iter().copied().map(Tuning::Absolute).collect();
        let settled = settle(&Options { channels, rate, ..Options::default() }, &[250e3, 1.024e6, 2.048e6, 2.4e6])?;
        Ok((settled.rate.unwrap(), settled.center_hz.unwrap()))
    }

    #[test]
    fn channels_are_kept_off_the_centre_and_inside_the_filters() {
        assert_eq!(chosen(&[438_025_000], None), Ok((1.024e6, 437_912_500)));
        assert_eq!(chosen(&[438_025_000], Some(72e3)), Ok((72e3, 438_012_500)));
        assert_eq!(chosen(&[390_000_000, 391_000_000], None), Ok((2.048e6, 390_500_000)));
        assert_eq!(chosen(&[390_000_000, 390_500_000, 391_000_000], None), Ok((2.048e6, 390_387_500)));
        assert!(chosen(&[390_000_000, 393_000_000], None).unwrap_err().to_string().contains("1.920 MHz"));
    }
}
