//! One way to read a sound file, with the receiver that tries it.

use num_complex::Complex32;
use tetrascope_dissect::{Block, Carrier, Direction, System};

use super::discriminator::{Discriminator, LOUD};
use super::eye::{self, Eye};
use super::filters::Hilbert;
use crate::{CarrierReport, Config, ConfigError, Receiver};

/// A chosen channel this near to the centre is the one that a discriminator is tuned to.
const TUNED_HZ: f64 = 3_125.0;
/// A TETRA burst from a discriminator keeps more than this share of its power in the matched filter. Noise is wider.
const LEAST_POWER: f32 = 0.82;

/// How sound becomes IQ.
pub(super) enum Conversion {
    None,
    LowIf(Hilbert),
    Discriminator(Discriminator),
}

pub(super) struct Reading {
    pub(super) conversion: Conversion,
    pub(super) receiver: Receiver,
    center_hz: Option<u64>,
    converted: Vec<Complex32>,
    /// The bad signalling blocks that the receiver made of a discriminator's noise.
    spurious: u64,
}

impl Reading {
    pub(super) fn new(config: &Config, conversion: Conversion) -> Result<Self, ConfigError> {
        let (mut config, center_hz) = (config.clone(), config.center_hz.map(|hz| hz.round() as u64));
        match conversion {
            Conversion::None => {}
            // A sound card's clock says nothing of the tuner's.
            Conversion::LowIf(_) => config.clock_error_ppm = config.clock_error_ppm.or(Some(0.0)),
            // Its carrier is at the centre whatever the tuning error.
            Conversion::Discriminator(_) => {
                (config.center_hz, config.channels, config.clock_error_ppm) = (None, vec![0.0], Some(0.0));
            }
        }
        let mut receiver = Receiver::new(config)?;
        if let Conversion::Discriminator(_) = conversion {
            receiver.disregard_levels();
        }
        Ok(Self { conversion, receiver, center_hz, converted: Vec::new(), spurious: 0 })
    }

    /// Those of a single signal that `config` allows.
    pub(super) fn of_audio(config: &Config) -> impl Iterator<Item = Self> {
        let is_wanted = |systems: &[System]| {
            config.system.is_none_or(|system| systems.contains(&system))
                && (config.channels.is_empty() || config.channels.iter().any(|hz| hz.abs() <= TUNED_HZ))
        };
        let eyes: [(&Eye, &[System]); 2] =
            [(&eye::TETRA, &[System::Tetra, System::Dmo]), (&eye::TETRAPOL, &[System::Tetrapol])];
        let eyes = eyes.into_iter().filter(move |(_, systems)| is_wanted(systems));
        let discriminators = eyes.map(|(eye, _)| Conversion::Discriminator(Discriminator::new(eye, config.rate)));
        let conversions = std::iter::once(Conversion::LowIf(Hilbert::new())).chain(discriminators);
        conversions.filter_map(|conversion| Self::new(config, conversion).ok())
    }

    /// Takes both channels, and the one that audio would be in.
    pub(super) fn push(&mut self, samples: &[Complex32], audio: &[f32], blocks: &mut Vec<Block>) {
        match &mut self.conversion {
            Conversion::None => return self.receiver.push(samples, blocks),
            Conversion::LowIf(hilbert) => hilbert.run(Some(audio), &mut self.converted),
            Conversion::Discriminator(discriminator) => discriminator.push(audio, &mut self.converted),
        }
        self.receive(blocks, |_, _| {});
    }

    /// Gives the receiver all that is held back, and `then` tells it why.
    pub(super) fn interrupt(&mut self, blocks: &mut Vec<Block>, then: impl FnOnce(&mut Receiver, &mut Vec<Block>)) {
        match &mut self.conversion {
            Conversion::None => {}
            Conversion::LowIf(hilbert) => hilbert.run(None, &mut self.converted),
            Conversion::Discriminator(discriminator) => discriminator.finish(&mut self.converted),
        }
        self.receive(blocks, then);
    }

    fn receive(&mut self, blocks: &mut Vec<Block>, then: impl FnOnce(&mut Receiver, &mut Vec<Block>)) {
        let before = blocks.len();
        self.receiver.push(&self.converted, blocks);
        self.converted.clear();
        then(&mut self.receiver, blocks);
        if let Conversion::Discriminator(_) = self.conversion {
            let spurious = blocks.extract_if(before.., |block| is_noise(block));
            self.spurious += spurious.filter(|block| block.channel.is_signalling()).count() as u64;
            for block in &mut blocks[before..] {
                // All else would be a measurement of the conversion, not of the signal.
                let corrected_bits = std::mem::take(&mut block.quality).corrected_bits;
                block.quality.corrected_bits = corrected_bits;
                block.carrier = Carrier::new(block.carrier.id, Some(0), self.center_hz);
            }
        }
    }

    pub(super) fn reports(&self) -> Vec<CarrierReport> {
        let reports = self.receiver.reports().into_iter();
        match self.conversion {
            Conversion::None => reports.collect(),
            // Beside the empty half of its band, even noise stands out, and a drum passes for a burst.
            Conversion::LowIf(_) => reports.filter(|report| report.system.is_some()).collect(),
            Conversion::Discriminator(_) => {
                let unmeasured = |report: CarrierReport| CarrierReport {
                    frequency_hz: self.center_hz,
                    offset_hz: 0,
                    blocks_bad: report.blocks_bad.saturating_sub(self.spurious),
                    level_dbfs: None,
                    snr_db: None,
                    frequency_error_hz: None,
                    vector_error_rms: None,
                    vector_error_peak: None,
                    swapped_iq: false,
                    ..report
                };
                reports.filter(|report| report.system.is_some()).map(unmeasured).collect()
            }
        }
    }
}

/// Whether a receiver of bursts has taken a discriminator's noise for one.
fn is_noise(block: &Block) -> bool {
    let is_weak = |level_dbfs| level_dbfs < 10.0 * (LEAST_POWER * LOUD * LOUD).log10();
    let is_burst = block.system != System::Tetrapol && block.direction != Direction::Downlink;
    !block.crc_ok && is_burst && block.quality.level_dbfs.is_some_and(is_weak)
}
