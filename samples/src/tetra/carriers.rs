//! The cell's frequencies as carrier numbers (TS 100 392-15 clause 5).

use serde_json::{Value, json};
use tetrascope_dissect::{Direction, Layer, dissect, encode};

use super::blocks::merged;
use crate::error::{Error, Result, ensure};
use crate::file::{Cell, Frequency};

const BAND_HZ: i64 = 100_000_000;
const RASTER_HZ: i64 = 25_000;
const OFFSETS_HZ: [i64; 4] = [0, 6_250, -6_250, 12_500];
const DUPLEX_SPACINGS: u8 = 8;
const MOST_CARRIERS: usize = 64;

/// A frequency as the air interface names it.
#[derive(Clone, Copy)]
struct Numbering {
    band: i64,
    offset: usize,
    number: i64,
}

impl Numbering {
    fn of(Frequency(hz): Frequency) -> Result<Self> {
        let numbering = |(offset, shift): (usize, &i64)| {
            let on_raster = hz.cast_signed() - shift;
            let found = Self { band: on_raster / BAND_HZ, offset, number: on_raster % BAND_HZ / RASTER_HZ };
            (on_raster % RASTER_HZ == 0 && (1..=9).contains(&found.band)).then_some(found)
        };
        OFFSETS_HZ.iter().enumerate().find_map(numbering).ok_or_else(|| {
            Error::new(format!("{} is no TETRA carrier; use a multiple of 6.25 kHz from 100 to 999 MHz", megahertz(hz)))
        })
    }
}

#[derive(Clone, Copy)]
struct Duplex {
    spacing: u8,
    reverse: u8,
    /// From the downlink to the uplink.
    shift_hz: i64,
}

impl Duplex {
    /// Every uplink that a SYSINFO can announce for this downlink, as dissection reads it.
    fn choices(downlink: Frequency) -> Result<Vec<Self>> {
        let (numbering, mut choices) = (Numbering::of(downlink)?, Vec::new());
        for (reverse, spacing) in (0..=1).flat_map(|reverse| (0..DUPLEX_SPACINGS).map(move |code| (reverse, code))) {
            let duplex = Self { spacing, reverse, shift_hz: 0 };
            let mac = merged(duplex.band(numbering), json!({"pdu": "SYSINFO", "main_carrier": numbering.number}));
            let bits = encode(Layer::Mac, Direction::Downlink, &json!({"mac": mac}))?;
            let uplink_hz = dissect(Layer::Mac, Direction::Downlink, bits).to_json()["mac"]["uplink_hz"].as_i64();
            let shift = uplink_hz.map(|hz| hz - downlink.0.cast_signed()).filter(|&shift| shift != 0);
            choices.extend(shift.map(|shift_hz| Self { shift_hz, ..duplex }));
        }
        Ok(choices)
    }

    fn band(self, numbering: Numbering) -> Value {
        json!({
            "frequency_band": numbering.band, "offset": numbering.offset,
            "duplex_spacing": self.spacing, "reverse_operation": self.reverse,
        })
    }
}

/// The main carrier comes first.
pub(super) struct Carriers {
    all: Vec<(u64, Numbering)>,
    duplex: Duplex,
}

impl Carriers {
    pub(super) fn new(cell: &Cell) -> Result<Self> {
        ensure!(cell.carriers.len() < MOST_CARRIERS, "the cell has over {MOST_CARRIERS} carriers; remove some");
        let choices = Duplex::choices(cell.frequency)?;
        let uplink_hz = |duplex: &Duplex| cell.frequency.0.saturating_add_signed(duplex.shift_hz);
        let chosen = choices.iter().find(|duplex| cell.uplink_frequency.is_none_or(|hz| hz.0 == uplink_hz(duplex)));
        let duplex = *chosen.ok_or_else(|| {
            let possible = list(choices.iter().map(uplink_hz));
            Error::new(format!("no duplex spacing gives that uplink_frequency; use one of {possible}"))
        })?;

        let mut all: Vec<(u64, Numbering)> = Vec::new();
        for &frequency in [&cell.frequency].into_iter().chain(&cell.carriers) {
            let (numbering, name) = (Numbering::of(frequency)?, megahertz(frequency.0));
            let is_clear = all.iter().all(|(other, _)| other.abs_diff(frequency.0) >= RASTER_HZ.cast_unsigned());
            ensure!(is_clear, "{name} overlaps another carrier; list only the further ones, 25 kHz or more apart");
            let in_band = all.first().is_none_or(|(_, main)| main.band == numbering.band);
            ensure!(in_band, "{name} is in another band; keep the carriers in the main one's hundred of MHz");
            all.push((frequency.0, numbering));
        }
        Ok(Self { all, duplex })
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn numbers(&self) -> Vec<u16> {
        self.all.iter().map(|(_, numbering)| numbering.number as u16).collect()
    }

    pub(super) fn frequencies(&self, direction: Direction) -> Vec<u64> {
        let shift = if direction == Direction::Uplink { self.duplex.shift_hz } else { 0 };
        self.all.iter().map(|(hz, _)| hz.saturating_add_signed(shift)).collect()
    }

    pub(super) fn index(&self, Frequency(wanted): Frequency) -> Result<usize> {
        self.all.iter().position(|&(hz, _)| hz == wanted).ok_or_else(|| {
            let (name, known) = (megahertz(wanted), list(self.all.iter().map(|&(hz, _)| hz)));
            Error::new(format!("the cell has no carrier at {name}; add it to `carriers`, or use one of {known}"))
        })
    }

    /// The main carrier in a SYSINFO.
    pub(super) fn main(&self) -> Value {
        let (_, main) = self.all[0];
        merged(json!({"main_carrier": main.number}), self.duplex.band(main))
    }

    /// A carrier in a channel allocation.
    pub(super) fn allocated(&self, index: usize) -> Value {
        let (_, numbering) = self.all[index];
        let number = json!({"carrier_number": numbering.number});
        match self.extension(numbering) {
            Some(band) => merged(merged(number, band), json!({"extended_carrier_numbering_flag": 1})),
            None => number,
        }
    }

    /// The main carrier of a neighbour.
    pub(super) fn neighbour(&self, frequency: Frequency) -> Result<Value> {
        let numbering = Numbering::of(frequency)?;
        let number = json!({"main_carrier_number": numbering.number});
        Ok(merged(number, json!({"main_carrier_number_extension": self.extension(numbering)})))
    }

    /// What a carrier number needs beside it, if it does not count as the main carrier's does.
    fn extension(&self, numbering: Numbering) -> Option<Value> {
        let (_, main) = self.all[0];
        ((numbering.band, numbering.offset) != (main.band, main.offset)).then(|| self.duplex.band(numbering))
    }
}

fn megahertz(hz: u64) -> String {
    format!("{} MHz", hz as f64 / 1e6)
}

fn list(frequencies: impl Iterator<Item = u64>) -> String {
    frequencies.map(megahertz).collect::<Vec<_>>().join(", ")
}
