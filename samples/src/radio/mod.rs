//! The recording receiver: modulates each carrier, puts it in its place and adds the receiver's faults.

mod fir;
mod impairments;
mod oscillators;
mod transmitter;

use num_complex::{Complex32, Complex64};
use tetrascope_capture::{Format, Recording};
use tetrascope_dissect::Direction;

use self::fir::Fir;
use self::impairments::{Faults, Impulses, Noise, Tone};
use self::oscillators::Oscillators;
use self::transmitter::Transmitter;
use crate::air::Air;
use crate::error::{Result, ensure};
use crate::file::{self, File, SampleFormat};
use crate::tetra::Site;

/// The default rate is a multiple of this: four samples a symbol.
const RATE_STEP: f64 = 72_000.0;
/// The share of the default rate that the carriers may take.
const USABLE_SHARE: f64 = 0.8;
const MOST_RATE: f64 = 100e6;
const MOST_SAMPLES: f64 = 1e11;
/// Of signals and noise together. It leaves 12 dB for the peaks.
const RMS_LEVEL: f64 = 0.25;
/// Of impulses, which then fit under full scale too.
const IMPULSE_LEVEL: f64 = 0.35;
/// A filter narrower than this share of the rate would take too long.
const NARROWEST_FILTER: f64 = 1.0 / 32.0;
const MOST_CRYSTAL_ERROR: f64 = 1e-3;
const MOST_TONES: usize = 64;
const SHORTEST_WANDER: f64 = 1e-3;

/// One recording's centre, and what it holds.
struct Band {
    center_hz: u64,
    lanes: Vec<Lane>,
}

#[derive(Clone, Copy)]
struct Lane {
    direction: Direction,
    carrier: usize,
    frequency_hz: u64,
    /// The cells on a shared carrier each have a lane.
    sharer: Option<usize>,
    site: Site,
}

pub(crate) struct Radio {
    recording: Recording,
    settings: file::Radio,
    /// As a multiple of one carrier's power.
    noise_power: f64,
    seed: u64,
    downlink: Band,
    uplink: Band,
}

impl Radio {
    pub(crate) fn new(file: &File, radio: &file::Radio, air: &Air) -> Result<Self> {
        let (bit_rate, channel_hz, slot_seconds) = air.dimensions();
        let directions: &[_] =
            if radio.uplink { &[Direction::Downlink, Direction::Uplink] } else { &[Direction::Downlink] };
        let (mut downlink, mut uplink) = (Band::around(air, directions), Band::around(air, &[Direction::Uplink]));
        downlink.center_hz = radio.center.map_or(downlink.center_hz, |center| center.0);
        if !radio.uplink {
            let shift = downlink.center_hz.cast_signed() - downlink.lanes[0].frequency_hz.cast_signed();
            uplink.center_hz = uplink.lanes[0].frequency_hz.saturating_add_signed(shift);
        }

        let farthest = downlink.lanes.iter().map(|lane| lane.frequency_hz.abs_diff(downlink.center_hz)).max();
        let (per_hertz, seconds) =
            (Oscillators::new(radio, downlink.center_hz, 1.0), air.slots().count() as f64 * slot_seconds);
        ensure!(
            per_hertz.crystal(seconds).abs() <= MOST_CRYSTAL_ERROR,
            "the crystal drifts to over 1000 ppm; lower crystal_drift or the duration"
        );
        let shift_hz = per_hertz.shift_hz(0.0).abs().max(per_hertz.shift_hz(seconds).abs());
        let width = 2.0 * (farthest.unwrap_or(0) as f64 + shift_hz) + channel_hz;
        let rate = radio.rate.map_or((width / USABLE_SHARE / RATE_STEP).ceil() * RATE_STEP, |rate| rate.0);
        let clock = per_hertz.rate(0.0).min(per_hertz.rate(seconds));
        ensure!(
            rate * clock >= width,
            "a rate of {rate} S/s is too narrow for the carriers; raise it to {} or more, or move the center",
            (width / clock).ceil()
        );
        ensure!(rate <= MOST_RATE, "a rate of {rate} S/s is over {MOST_RATE}; lower it, or move the center");
        ensure!(
            rate * seconds <= MOST_SAMPLES,
            "that makes over {MOST_SAMPLES:e} samples; lower the rate or the duration"
        );
        check_impairments(radio, rate, downlink.offset_hz(downlink.lanes[0]))?;

        let mut recording = Recording::new(rate);
        recording.start = file.start.map(|_| air.utc(air.slots().next().unwrap_or(0)));
        recording.description = Some(air.description().into());
        recording.sample_format = match radio.sample_format {
            Some(SampleFormat::Cf32) => Format::Cf32,
            Some(SampleFormat::Cs16) | None => Format::Cs16,
            Some(SampleFormat::Cs8) => Format::Cs8,
            Some(SampleFormat::Cu8) => Format::Cu8,
        };
        Ok(Self {
            recording,
            settings: radio.clone(),
            noise_power: radio.ebn0.map_or(0.0, |db| rate / bit_rate / 10f64.powf(db.0 / 10.0)),
            seed: file.seed.0.cast_unsigned(),
            downlink,
            uplink,
        })
    }

    fn band(&self, direction: Direction) -> &Band {
        if direction == Direction::Uplink { &self.uplink } else { &self.downlink }
    }

    pub(crate) fn recording(&self, direction: Direction) -> Recording {
        let mut recording = self.recording.clone();
        recording.center_hz = Some(self.band(direction).center_hz);
        recording
    }

    pub(crate) fn samples(
        &self,
        air: &Air,
        direction: Direction,
    ) -> Result<impl Iterator<Item = Result<Vec<Complex32>>>> {
        let (settings, band, rate) = (&self.settings, self.band(direction), self.recording.rate);
        let (oscillators, gain) = (Oscillators::new(settings, band.center_hz, rate), self.gain(band));
        let transmitter = |&lane| {
            let echo = settings.echo.map(|echo| Fir::echo(&echo, rate));
            Transmitter::new(air, lane, oscillators.rate(0.0), gain, echo)
        };
        let mut transmitters = band.lanes.iter().map(transmitter).collect::<Result<Vec<_>>>()?;
        let tone = |&tone| Tone::new(tone, band.offset_hz(band.lanes[0]), gain);
        let mut tones: Vec<_> = settings.tones.iter().map(tone).collect();
        let stream = if direction == Direction::Uplink { u64::MAX } else { u64::MAX - 1 };
        let noise = |stream, power: f64| Noise::new(self.seed, stream, gain * (power / 2.0).sqrt());
        let mut impulses =
            settings.impulses.map(|it| Impulses::new(&it, rate, noise(stream - 2, amplitude(it.level.0).powi(2))));
        let (mut noise, mut faults) = (noise(stream, self.noise_power), Faults::new(settings, rate));
        let mut time = 0.0;

        // A silent slot at the end lets the last pulses die away.
        Ok(air.slots().map(Some).chain([None]).map(move |slot| {
            let (mut samples, rate) = (Vec::new(), oscillators.rate(time));
            for transmitter in &mut transmitters {
                let step = oscillators.step(band.offset_hz(transmitter.lane), time);
                transmitter.add(air, slot, rate, step, &mut samples)?;
            }
            tones.iter_mut().for_each(|tone| tone.add(&oscillators, time, &mut samples));
            impulses.iter_mut().for_each(|impulses| impulses.add(&mut samples));
            noise.add(&mut samples);
            time += samples.len() as f64 / rate;
            faults.apply(&mut samples);
            Ok(samples)
        }))
    }

    /// The amplitude of one carrier.
    fn gain(&self, band: &Band) -> f64 {
        let file::Radio { tones, impulses, overload, .. } = &self.settings;
        let tones: f64 = tones.iter().map(|tone| amplitude(tone.level.0).powi(2)).sum();
        let rms = (band.lanes.len() as f64 + self.noise_power + tones).sqrt();
        match (overload, impulses) {
            (Some(db), _) => amplitude(db.0) / rms,
            (None, Some(impulses)) => (RMS_LEVEL / rms).min(IMPULSE_LEVEL / amplitude(impulses.level.0)),
            (None, None) => RMS_LEVEL / rms,
        }
    }
}

/// `carrier_hz` is the main carrier's distance from the centre.
fn check_impairments(radio: &file::Radio, rate: f64, carrier_hz: f64) -> Result {
    let narrowest = (NARROWEST_FILTER * rate).ceil();
    ensure!(
        radio.filter.is_none_or(|width| (narrowest..=rate).contains(&(width.0 as f64))),
        "at this rate the filter can be {narrowest} to {rate} Hz wide; change its width or the rate"
    );
    ensure!(radio.tones.len() <= MOST_TONES, "there are over {MOST_TONES} tones; leave some out");
    for tone in &radio.tones {
        ensure!(
            (carrier_hz + tone.offset.0).abs() + tone.wander.0 <= rate / 2.0,
            "a tone lies outside the recording; raise the rate, or move it nearer to the main carrier"
        );
        let is_slow = tone.period.is_none_or(|period| period.in_seconds() >= SHORTEST_WANDER);
        ensure!(is_slow, "a tone wanders too fast; give it a period of 1 ms or more");
    }
    Ok(())
}

fn amplitude(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

fn single(number: Complex64) -> Complex32 {
    Complex32::new(number.re as f32, number.im as f32)
}

impl Band {
    fn around(air: &Air, directions: &[Direction]) -> Self {
        let lanes_of = |&direction| {
            let numbered = air.frequencies(direction).into_iter().enumerate();
            let lane = |(carrier, frequency_hz)| Lane {
                direction,
                carrier,
                frequency_hz,
                sharer: None,
                site: Site::default(),
            };
            let mut lanes: Vec<_> = numbered.map(lane).collect();
            let main = lanes[0];
            lanes.extend((0..).zip(air.sites()).map(|(sharer, site)| Lane { sharer: Some(sharer), site, ..main }));
            lanes
        };
        let lanes: Vec<_> = directions.iter().flat_map(lanes_of).collect();
        let frequencies = lanes.iter().map(|lane| lane.frequency_hz);
        let center_hz = frequencies.clone().min().unwrap_or(0).midpoint(frequencies.max().unwrap_or(0));
        Self { center_hz, lanes }
    }

    fn offset_hz(&self, lane: Lane) -> f64 {
        lane.frequency_hz as f64 - self.center_hz as f64 + lane.site.frequency_error_hz
    }
}
