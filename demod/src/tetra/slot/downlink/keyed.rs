//! Finds the cell of a carrier that is keyed only when it is used, and so may never send a SYNC.
//!
//! A cell's carriers share its code and its slot numbers (clause 7.7), so those of the other carriers in the band are
//! tried on the bursts that wait.

use tetrascope_dissect::TdmaTime;

use super::super::Burst;
use super::super::cell::Cell;
use super::super::held::Held;
use super::Clock;
use super::contents::decode_aach;
use crate::carrier::CellTime;

/// A carrier that stays on sends its own SYNC within a multiframe, and that is the surer word.
const SYNC_OVERDUE_SECONDS: f64 = 1.1;
/// The silence after which no SYNC is to be hoped for before the front end closes the receiver.
const KEYED_OFF_SECONDS: f64 = 1.7;
/// How far two carriers of a cell may seem to lie apart: three symbols for echoes, and a share of the time between
/// their bursts for the error of the input's clock.
const LEEWAY_SECONDS: f64 = 170e-6;
const CLOCK_ERROR: f64 = 150e-6;
/// Over longer than this, that error would let any burst fit.
const LONGEST_REACH_SECONDS: f64 = 8.0;
/// The most codes that are tried on a carrier that keeps the slots of no cell.
const MOST_CODES: usize = 8;

/// The cells that other carriers have shown.
pub(super) struct Neighbours {
    cells: Vec<CellTime>,
    /// The time of the last burst that was tried with them.
    tried_until: f64,
    /// The same for their codes alone.
    codes_tried_until: f64,
}

impl Neighbours {
    pub(super) fn new() -> Self {
        Self { cells: Vec::new(), tried_until: f64::NEG_INFINITY, codes_tried_until: f64::NEG_INFINITY }
    }

    pub(super) fn renew(&mut self, cells: &[CellTime]) {
        if cells.len() > self.cells.len() {
            *self = Self::new();
        }
        self.cells.clear();
        self.cells.extend_from_slice(cells);
    }

    /// The cell that sent the `held` bursts, with its clock if they keep to that. `given` needs no proof.
    pub(super) fn find<T>(&mut self, held: &Held<T>, given: Option<&Cell>, now: f64) -> Option<(Cell, Option<Clock>)> {
        if now - held.oldest_time()? < SYNC_OVERDUE_SECONDS {
            return None;
        }
        let newest = held.bursts_after(f64::NEG_INFINITY).next_back()?.time;
        let mut untried = held.bursts_after(std::mem::replace(&mut self.tried_until, newest));
        if let Some(found) = untried.find_map(|burst| self.with_its_slots(&burst)) {
            return Some(found);
        }
        if now - newest < KEYED_OFF_SECONDS {
            return None;
        }
        let mut untried = held.bursts_after(std::mem::replace(&mut self.codes_tried_until, newest));
        let mut codes = Vec::new();
        for code in self.cells.iter().map(|neighbour| neighbour.cell) {
            if codes.len() < MOST_CODES && !codes.contains(&code) {
                codes.push(code);
            }
        }
        let found = untried.find_map(|burst| codes.iter().find_map(|&code| if_sender(Cell::new(code), &burst)));
        found.or_else(|| given.map(|given| Cell::new(given.code))).map(|cell| (cell, None))
    }

    fn with_its_slots(&self, burst: &Burst<'_>) -> Option<(Cell, Option<Clock>)> {
        let in_step = || self.cells.iter().filter(|neighbour| is_in_step(neighbour, burst.time));
        let cell = in_step().find_map(|neighbour| if_sender(Cell::new(neighbour.cell), burst))?;
        let number = |neighbour: &CellTime| Clock { time: neighbour.time, tdma: neighbour.tdma }.at(burst.time);
        // Two cells may have one code, and number their slots differently.
        let mut numbers = in_step().filter(|neighbour| neighbour.cell == cell.code).map(number);
        let tdma = numbers.next().filter(|&first| numbers.all(|other| other == first));
        Some((cell, tdma.map(|tdma| Clock { time: burst.time, tdma })))
    }
}

fn is_in_step(neighbour: &CellTime, time: f64) -> bool {
    let apart = (time - neighbour.time).abs();
    let off_the_grid = apart - (apart / TdmaTime::SLOT_SECONDS).round() * TdmaTime::SLOT_SECONDS;
    apart < LONGEST_REACH_SECONDS && off_the_grid.abs() < LEEWAY_SECONDS + CLOCK_ERROR * apart
}

/// So many blocks are tried that one CRC alone would not do.
fn if_sender(mut cell: Cell, burst: &Burst<'_>) -> Option<Cell> {
    (cell.sent(burst) && decode_aach(burst, burst.kind, &cell).is_reliable()).then_some(cell)
}
