//! Gives a measured frequency its nominal value, and says which frequencies the user asked for.

use crate::band::{Config, systems::Waveform};

/// The tuning error that is allowed for.
const TUNING_HZ: f64 = 6_600.0;
/// A recording narrower than this was made of one carrier, with the receiver tuned to it.
pub(super) const NARROW_RATE: f64 = 100e3;
/// Where the centre is unknown, a carrier this near to a multiple of a usual spacing is taken to be on it.
const GUESS_REACH_HZ: f64 = 2_000.0;
/// Where there is no raster to go by, a frequency is rounded to this.
const ROUNDING_HZ: f64 = 100.0;
/// The duplex spacings of TS 100 392-15 table 2, the usual ones first.
pub(super) const DUPLEX_HZ: [f64; 12] = [10e6, 45e6, 7e6, 5e6, 8e6, 9.5e6, 18e6, 30e6, 36e6, 39e6, 4.5e6, 1.6e6];

/// The nominal offset of a carrier measured at `hz`, in an input whose other carriers are `error_hz` above theirs.
pub(crate) fn nominal(config: &Config, waveform: &Waveform, hz: f64, error_hz: f64) -> f64 {
    let mirrored = config.channels.iter().map(|channel| -channel);
    let distance = |channel: &f64| (channel - hz).abs();
    let chosen = config.channels.iter().copied().chain(mirrored).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(channel) = chosen.filter(|channel| distance(channel) <= waveform.channel_reach_hz) {
        return channel;
    }
    let snap = |hz: f64, step: f64| (hz / step).round() * step;
    let tuned_to_it = hz.abs() <= TUNING_HZ.min(waveform.channel_reach_hz);
    let corrected = hz - error_hz;
    let miss = |step: f64| (snap(corrected, step) - corrected).abs();
    let spacing = waveform.spacings_hz.iter().copied().min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
    match config.center_hz {
        Some(center) if tuned_to_it && config.rate < NARROW_RATE && center % waveform.raster_hz == 0.0 => 0.0,
        Some(center) => snap(center + corrected, waveform.raster_hz) - center,
        None if tuned_to_it => 0.0,
        None => [(spacing.unwrap_or(waveform.raster_hz), GUESS_REACH_HZ), (waveform.raster_hz, ROUNDING_HZ)]
            .into_iter()
            .find_map(|(step, reach)| Some(snap(corrected, step)).filter(|hz| (hz - corrected).abs() <= reach))
            .unwrap_or(snap(corrected, ROUNDING_HZ)),
    }
}

/// Whether the user asked for a carrier at `hz` or, if it is an uplink, for its downlink.
pub(crate) fn wanted(config: &Config, waveform: &Waveform, hz: f64, uplink: bool) -> bool {
    wanted_within(config, waveform.channel_reach_hz, hz, uplink)
}

/// The same for any place within `reach_hz`.
pub(super) fn wanted_within(config: &Config, reach_hz: f64, hz: f64, uplink: bool) -> bool {
    let asked =
        |channel: &f64| (channel - hz).abs() <= reach_hz || (uplink && duplex_rank(channel - hz, reach_hz).is_some());
    config.channels.is_empty() || config.channels.iter().any(asked)
}

/// How usual a duplex spacing within `reach_hz` of `distance_hz` is, 0 being the most. Either link may be the higher.
pub(crate) fn duplex_rank(distance_hz: f64, reach_hz: f64) -> Option<usize> {
    DUPLEX_HZ.iter().position(|spacing| (distance_hz.abs() - spacing).abs() <= reach_hz)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::band::systems::TETRA;

    #[test]
    fn a_known_centre_gives_the_raster() {
        let config = Config { center_hz: Some(438_010_000.0), ..Config::new(2.4e6) };
        assert_eq!(nominal(&config, &TETRA, 16_900.0, 0.0), 15_000.0);
        assert_eq!(nominal(&config, &TETRA, 21_000.0, 0.0), 21_250.0);
        assert_eq!(nominal(&config, &TETRA, 43_300.0, 2_900.0), 40_000.0);
    }

    #[test]
    fn without_a_centre_only_a_near_raster_is_believed() {
        let config = Config::new(250e3);
        assert_eq!(nominal(&config, &TETRA, -5_990.0, 0.0), 0.0);
        assert_eq!(nominal(&config, &TETRA, 51_700.0, 0.0), 50_000.0);
        assert_eq!(nominal(&config, &TETRA, 41_730.0, 0.0), 41_700.0);
        assert_eq!(nominal(&config, &TETRA, -92_040.0, 1_700.0), -93_750.0);
    }

    #[test]
    fn a_chosen_channel_is_nominal_and_brings_its_uplink() {
        let config = Config { channels: vec![5.04e6], ..Config::new(20e6) };
        assert_eq!(nominal(&config, &TETRA, 5.046e6, 0.0), 5.04e6);
        assert!(wanted(&config, &TETRA, -4.954e6, true));
        assert!(!wanted(&config, &TETRA, -4.954e6, false));
        assert!(!wanted(&config, &TETRA, 5.059e6, false));
    }
}
