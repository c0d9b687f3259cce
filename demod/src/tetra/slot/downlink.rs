//! Follows the cell and the slot number of a downlink.
//!
//! A SYNC that says something new is only a claim. Bursts wait until a block scrambled with the claimed code or a
//! second SYNC bears it out, or until the old state shows itself again. So a false SYNC costs no block, and a true one
//! takes effect from its own slot.

mod contents;
mod keyed;
mod sharing;
#[cfg(test)]
mod tests;

use contents::Contents;
use keyed::Neighbours;
use sharing::SharedSlots;
use tetrascope_dissect::{Block, CellCode, TdmaTime};

use super::super::burst::BurstKind;
use super::super::coding::{BlockCode, Decoded, Scrambler};
use super::cell::Cell;
use super::held::Held;
use super::peek::{self, SharingMode};
use super::{Burst, Settings};
use crate::carrier::CellTime;

/// A cell must send SYNC once a multiframe, so this rides out the loss of four.
pub(super) const LONGEST_WAIT_SECONDS: f64 = 5.5;

/// A slot whose start and number are known.
#[derive(Clone, Copy)]
struct Clock {
    time: f64,
    tdma: TdmaTime,
}

impl Clock {
    fn at(self, time: f64) -> TdmaTime {
        // `round` would be a call on most x86-64 targets.
        let slots = (time - self.time) / TdmaTime::SLOT_SECONDS;
        self.tdma.advanced((slots + 0.5f64.copysign(slots)) as i64)
    }

    fn of(self, cell: CellCode) -> CellTime {
        CellTime { cell, time: self.time, tdma: self.tdma }
    }
}

struct Claim {
    cell: Cell,
    clock: Clock,
    mode: SharingMode,
}

/// Turns the bursts of one downlink carrier into blocks.
pub(crate) struct DownlinkSlots {
    cell: Option<Cell>,
    clock: Option<Clock>,
    claim: Option<Claim>,
    /// With the BSCH of each synchronization burst.
    held: Held<Option<Decoded>>,
    /// Set once a given cell has sent no SYNC for too long; its blocks then go out without slot numbers.
    unnumbered: bool,
    settings: Settings,
    contents: Contents,
    /// Only a receiver in a band has any.
    neighbours: Option<Neighbours>,
    /// It takes every burst from the time that a cell says that it shares the carrier.
    shared: Option<Box<SharedSlots>>,
}

impl DownlinkSlots {
    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            cell: settings.cell.map(Cell::new),
            clock: None,
            claim: None,
            held: Held::new(LONGEST_WAIT_SECONDS),
            unnumbered: false,
            settings,
            contents: Contents::new(settings),
            neighbours: None,
            shared: None,
        }
    }

    /// Takes the next burst and appends the blocks that are ready. Bursts may be missing.
    pub(crate) fn push(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) {
        self.advance(burst.time, blocks);
        let bsch = find_bsch(burst);
        if bsch.as_ref().is_some_and(|bsch| bsch.good && peek::is_direct_mode(&bsch.bits)) {
            return;
        }
        let burst = &Burst { kind: if bsch.is_some() { BurstKind::Sync } else { burst.kind }, ..*burst };
        if let Some(bsch) = bsch.as_ref().filter(|bsch| bsch.good)
            && let Some((code, tdma)) = peek::sync(&bsch.bits)
        {
            let mode = peek::sharing_mode(&bsch.bits);
            let has_it_alone = |_: &mut _| mode == SharingMode::Continuous && Cell::new(code).sent(burst);
            if let Some(mut shared) = self.shared.take_if(has_it_alone) {
                shared.advance(f64::INFINITY, blocks);
            }
            if self.shared.is_none() {
                self.hear_sync(code, Clock { time: burst.time, tdma }, mode, blocks);
            }
        }
        if let Some(claim) = &mut self.claim {
            let as_given = self.clock.is_none() && self.cell.as_ref().is_some_and(|cell| cell.code == claim.cell.code);
            let rival = self.cell.as_mut().filter(|cell| cell.code != claim.cell.code);
            if as_given || (rival.is_some() || self.clock.is_none()) && claim.cell.sent(burst) {
                self.accept_claim(blocks);
            } else if rival.is_some_and(|cell| cell.sent(burst)) {
                self.reject_claim(blocks);
            }
        }
        if self.shared.is_none() && self.is_waiting() {
            self.held.push(burst, bsch);
        } else {
            self.read(burst, bsch, blocks);
        }
    }

    /// Says that no burst before `now` is to come, and gives up on what has waited too long.
    pub(crate) fn advance(&mut self, now: f64, blocks: &mut Vec<Block>) {
        if self.claim.is_none()
            && let Some(neighbours) = &mut self.neighbours
            && let Some((cell, clock)) = neighbours.find(&self.held, self.cell.as_ref(), now)
        {
            (self.cell, self.clock, self.unnumbered) = (Some(cell), clock, clock.is_none());
            self.release(blocks);
        }
        while self.held.is_overdue(now) {
            match &self.claim {
                Some(claim) if self.held.oldest_time() < Some(claim.clock.time) && self.cell.is_none() => {
                    self.held.pop();
                }
                Some(_) if self.cell.is_none() => self.accept_claim(blocks),
                Some(_) => self.reject_claim(blocks),
                None if self.cell.is_some() => {
                    self.unnumbered = true;
                    self.release(blocks);
                }
                None => drop(self.held.pop()),
            }
        }
        if let Some(shared) = &mut self.shared {
            shared.advance(now, blocks);
        }
    }

    /// Appends whatever can be made of the bursts that still wait.
    pub(crate) fn finish(&mut self, blocks: &mut Vec<Block>) {
        if self.cell.is_none() {
            self.accept_claim(blocks);
        }
        self.advance(f64::INFINITY, blocks);
    }

    /// No block that is still to come starts before this time, if no burst before `now` is to come.
    pub(crate) fn settled_until(&self, now: f64) -> f64 {
        self.shared.as_ref().map_or(self.held.oldest_time(), |shared| shared.oldest_time()).unwrap_or(now)
    }

    /// Whether cells take turns on the carrier, so that no burst need be like the one before.
    pub(crate) fn is_discontinuous(&self) -> bool {
        self.shared.as_ref().is_some_and(|shared| shared.is_discontinuous())
    }

    /// Drops the bursts of a shared carrier that wait, since they are about to be received again.
    pub(crate) fn forget_bursts(&mut self) {
        self.shared.iter_mut().for_each(|shared| shared.forget_bursts());
    }

    /// Appends the latest slot of each cell that is known.
    pub(crate) fn cell_times(&self, cells: &mut Vec<CellTime>) {
        cells.extend(self.cell.as_ref().zip(self.clock).map(|(cell, clock)| clock.of(cell.code)));
        cells.extend(self.shared.iter().flat_map(|shared| shared.cell_times()));
    }

    /// Takes the cells to try if no SYNC comes.
    pub(crate) fn hear_of_cells(&mut self, cells: &[CellTime]) {
        self.neighbours.get_or_insert_with(Neighbours::new).renew(cells);
    }

    /// Whether the next burst may be held.
    pub(crate) fn is_waiting(&self) -> bool {
        self.claim.is_some() || self.clock.is_none() && !self.unnumbered
    }

    fn hear_sync(&mut self, code: CellCode, heard: Clock, mode: SharingMode, blocks: &mut Vec<Block>) {
        let agrees = |cell: &Cell, clock: Clock| cell.code == code && clock.at(heard.time) == heard.tdma;
        if self.claim.as_ref().is_some_and(|claim| agrees(&claim.cell, claim.clock)) {
            return self.accept_claim(blocks);
        }
        self.reject_claim(blocks);
        if !self.cell.as_ref().zip(self.clock).is_some_and(|(cell, clock)| agrees(cell, clock)) {
            self.claim = Some(Claim { cell: Cell::new(code), clock: heard, mode });
        }
    }

    fn accept_claim(&mut self, blocks: &mut Vec<Block>) {
        if let Some(claim) = self.claim.take() {
            if claim.mode == SharingMode::Continuous {
                (self.cell, self.clock) = (Some(claim.cell), Some(claim.clock));
            } else {
                // A cell that had the carrier to itself keeps the carrier's number.
                let settings = Settings { cell: self.cell.take().map(|cell| cell.code), ..self.settings };
                self.shared = Some(Box::new(SharedSlots::new(settings, claim.mode, claim.cell, claim.clock)));
                (self.clock, self.unnumbered) = (None, false);
            }
            self.release(blocks);
        }
    }

    fn reject_claim(&mut self, blocks: &mut Vec<Block>) {
        let Some(claim) = self.claim.take() else { return };
        // A SYNC that needed no correction was really sent, however wrong it is.
        if let Some(Some(bsch)) = self.held.note_at(claim.clock.time) {
            bsch.good = bsch.corrected == 0;
        }
        if !self.is_waiting() {
            self.release(blocks);
        }
    }

    fn release(&mut self, blocks: &mut Vec<Block>) {
        while let Some(mut kept) = self.held.pop() {
            let bsch = kept.note.take();
            self.read(&kept.burst(), bsch, blocks);
        }
    }

    fn read(&mut self, burst: &Burst<'_>, bsch: Option<Decoded>, blocks: &mut Vec<Block>) {
        if let Some(shared) = &mut self.shared {
            return shared.push(burst, bsch, blocks);
        }
        let Some(cell) = &mut self.cell else { return };
        cell.settle_scrambler(burst);
        let tdma = self.clock.map(|clock| clock.at(burst.time));
        if self.contents.read(burst, bsch, cell, tdma, blocks) {
            // Counting from the latest burst keeps the error of the input's clock from adding up.
            self.clock = tdma.map(|tdma| Clock { time: burst.time, tdma });
        }
    }
}

/// The BSCH of a synchronization burst, also of one that was taken for another kind.
fn find_bsch(burst: &Burst<'_>) -> Option<Decoded> {
    if burst.kind == BurstKind::Sync {
        Some(burst.decode_or_rescue(&burst.kind.half(0), BlockCode::SYNC, Scrambler::PREDEFINED))
    } else if contents::is_kind_in_doubt(burst) {
        Some(contents::decode_bsch(burst)).filter(|bsch| bsch.good)
    } else {
        None
    }
}
