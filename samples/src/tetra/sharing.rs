//! Other cells that take turns with the scenario's on its main carrier (TS 100 392-2 clause 9.7.1).
//!
//! Each is a cell of its own, of which only the main control channel is sent. It counts its slots so that its timeslot 1
//! is the one that it is given.

use toml::Spanned;

use super::air::Air;
use super::clock::FRAME;
use crate::error::{Lines, Result, ensure};
use crate::file::{self, File};

/// How a cell that shares the carrier is received, against the scenario's own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Site {
    pub(crate) level_db: f64,
    pub(crate) delay_seconds: f64,
    pub(crate) frequency_error_hz: f64,
}

pub(crate) struct Sharer {
    pub(super) air: Air,
    /// From 2 to 4, as the scenario's own cell counts.
    pub(super) timeslot: i64,
    pub(super) site: Site,
}

impl Sharer {
    /// Takes the `[[sharer]]` tables out of `file`.
    pub(crate) fn plan_all(file: &mut File, lines: &Lines) -> Result<Vec<Self>> {
        let default = file::Cell::default();
        let host = file.cell.as_ref().map_or(&default, Spanned::get_ref);
        let (mut sharers, mut colours) = (Vec::<Self>::new(), vec![host.colour_code]);
        for mut table in std::mem::take(&mut file.sharer) {
            let message = std::mem::take(&mut table.get_mut().message);
            sharers.push(lines.within(&table, |given| {
                let timeslot = given.timeslot.0;
                ensure!(
                    sharers.iter().all(|other| other.timeslot != timeslot),
                    "that timeslot is taken; give it another"
                );
                ensure!(!colours.contains(&given.colour_code), "that colour_code is taken; give each cell its own");
                colours.push(given.colour_code);
                let cell = file::Cell {
                    mcc: host.mcc,
                    mnc: host.mnc,
                    colour_code: given.colour_code,
                    location_area: given.location_area.unwrap_or(host.location_area),
                    frequency: host.frequency,
                    uplink_frequency: host.uplink_frequency,
                    ..Default::default()
                };
                let cell = Some(Spanned::new(table.span(), cell));
                let own = File { seed: file.seed, duration: file.duration, cell, message, ..Default::default() };
                let (level_db, delay_seconds) = (given.level.0, given.delay_us.0 * 1e-6);
                let site = Site { level_db, delay_seconds, frequency_error_hz: given.frequency_error.0 };
                Ok(Self { air: Air::plan(&own, lines, &[], Some(Vec::new()))?, timeslot, site })
            })?);
        }
        Ok(sharers)
    }

    /// Its own count of a slot of the scenario's cell, if that slot is its turn.
    pub(super) fn turn(&self, slot: i64) -> Option<i64> {
        Some(slot + 1 - self.timeslot).filter(|own| own.rem_euclid(FRAME) == 0)
    }
}
