//! Turns a short TOML scenario into the bits or IQ samples of a TETRA or TETRAPOL cell, or of radios in direct mode.
//!
//! ```
//! use tetrascope_dissect::Direction;
//! use tetrascope_samples::Scenario;
//!
//! let scenario: Scenario = r#"
//!     duration = "850ms"
//!     message = [{ at = 0.2, from = 1001, to = 1002, text = "Hello" }]
//! "#
//! .parse()?;
//! let slots: Vec<_> = scenario.bits(Direction::Downlink, None)?.collect::<Result<_, _>>()?;
//! assert_eq!((slots.len(), slots[0].len()), (60, 510));
//! # Ok::<(), tetrascope_samples::Error>(())
//! ```

mod air;
mod audio;
mod dmo;
mod error;
mod file;
mod radio;
#[cfg(test)]
mod tests;
mod tetra;
mod tetrapol;
mod traffic;

use std::str::FromStr;

use num_complex::Complex32;
use tetrascope_capture::{Recording, parse_toml};
use tetrascope_dissect::{Direction, Key};

use crate::air::Air;
use crate::audio::SoundCard;
pub use crate::error::Error;
use crate::error::{Lines, Result};
use crate::radio::Radio;

/// A scenario with a registration, a group call, a text and a position.
pub const DEMO: &str = include_str!("../scenarios/demo.toml");

/// A scenario that has been read and planned. Its signals come a slot at a time, and are the same on every run.
pub struct Scenario {
    air: Air,
    radio: Radio,
    sound_card: Option<SoundCard>,
}

fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    parse_toml(text).map_err(|error| Error::new(error.to_string()))
}

impl FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::with_keys(text, &[])
    }
}

impl Scenario {
    /// The scenario in `text`, whose cell of class 2 or 3 encrypts if there are `keys`.
    pub fn with_keys(text: &str, keys: &[Key]) -> Result<Self> {
        let (lines, system) = (Lines::of(text), parse::<file::Head>(text)?.system);
        error::ensure!(
            keys.is_empty() || matches!(system, file::System::Tetra),
            "only a TETRA cell takes keys; leave them out"
        );
        let (file, air) = match system {
            file::System::Tetra => {
                let mut file = parse(text)?;
                let sharers = Some(tetra::Sharer::plan_all(&mut file, &lines)?).filter(|sharers| !sharers.is_empty());
                let air = Air::Trunked(Box::new(tetra::Air::plan(&file, &lines, keys, sharers)?));
                (file, air)
            }
            file::System::Dmo => {
                let file = parse(text)?;
                let air = Air::Direct(Box::new(dmo::Air::plan(&file, &lines)?));
                (file, air)
            }
            file::System::Tetrapol => {
                let mut own: tetrapol::File = parse(text)?;
                let common =
                    file::File { seed: own.seed, start: own.start, radio: own.radio.take(), ..Default::default() };
                (common, Air::Tetrapol(Box::new(tetrapol::Air::plan(own, &lines)?)))
            }
        };
        let radio = lines.within_or_default(&file.radio, |radio| Radio::new(&file, radio, &air))?;
        let (rate, channel_hz) = (radio.recording(Direction::Downlink).rate, air.dimensions().1);
        let sound_card = lines.within_or_default(&file.radio, |radio| {
            radio.audio.map(|audio| SoundCard::new(audio, rate, channel_hz)).transpose()
        })?;
        Ok(Self { air, radio, sound_card })
    }

    /// The number of slots in each of its signals.
    pub fn slots(&self) -> usize {
        self.air.slots().count()
    }

    /// The downlink frequencies of the carriers, the main one first.
    pub fn carriers_hz(&self) -> Vec<u64> {
        self.air.frequencies(Direction::Downlink)
    }

    /// The bits of one carrier, each 0 or 1. The carrier is named by its downlink frequency; `None` is the main one.
    pub fn bits(&self, direction: Direction, carrier_hz: Option<u64>) -> Result<impl Iterator<Item = Result<Vec<u8>>>> {
        self.air.check(direction)?;
        let carrier = self.air.carrier(carrier_hz)?;
        Ok(self.air.slots().map(move |slot| self.air.bits(slot, direction, carrier)))
    }

    /// The rate, centre and start of [`iq`](Self::iq).
    pub fn recording(&self, direction: Direction) -> Recording {
        let recording = self.radio.recording(direction);
        self.sound_card.as_ref().map_or(recording.clone(), |card| card.describe(recording))
    }

    /// The samples of all carriers. Those of the downlink hold the uplink too, if the scenario says so. Audio is
    /// given as I.
    pub fn iq(&self, direction: Direction) -> Result<impl Iterator<Item = Result<Vec<Complex32>>>> {
        self.air.check(direction)?;
        let (slots, mut card) = (self.radio.samples(&self.air, direction)?, self.sound_card.clone());
        Ok(slots.map(move |slot| match &mut card {
            Some(card) => Ok(card.record(&slot?)),
            None => slot,
        }))
    }
}
