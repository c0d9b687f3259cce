//! A carrier on which cells take turns (clause 9.7), each with its own code and its own slot numbers.
//!
//! A burst belongs to the cell whose code descrambles it, or else to the one that last had its turn at that place in
//! the cycle. A burst of a cell that has not yet sent its SYNC waits for that.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, TdmaTime};

use super::super::super::coding::{BlockCode, Decoded};
use super::super::cell::Cell;
use super::super::held::Held;
use super::super::peek::{self, SharingMode};
use super::super::reader::has_good_signalling;
use super::super::{Burst, Settings};
use super::contents::{Contents, decode_aach, is_kind_in_doubt};
use super::{Clock, LONGEST_WAIT_SECONDS};
use crate::carrier::{CellTime, SHARER_STEP};

/// Clause 9.7.2.
const MOST_CELLS: usize = 36;
/// The slots after which the turns repeat: a frame, or two multiframes where the main control channel is shared.
const FRAME: i64 = 4;
const TWO_MULTIFRAMES: i64 = 144;
/// The turns that are remembered: those of the longest wait.
const MOST_TURNS: usize = 512;
/// A cell that has been silent at its place for this long beyond a cycle may have left it to another.
const TENURE_SECONDS: f64 = 1.1;

struct Sharer {
    cell: Cell,
    clock: Clock,
    contents: Contents,
    /// What its blocks add to the carrier's number, in steps.
    number: u32,
}

impl Sharer {
    fn has_sent(&mut self, burst: &Burst<'_>) -> bool {
        self.cell.sent(burst) || has_exact_aach(&self.cell, burst)
    }
}

/// A slot of traffic has no other sign of its cell.
fn has_exact_aach(cell: &Cell, burst: &Burst<'_>) -> bool {
    let aach = decode_aach(burst, burst.kind, cell);
    aach.corrected == 0 && aach.is_reliable()
}

struct Note {
    bsch: Option<Decoded>,
    sender: Option<usize>,
    /// Whether it is surely more than the noise of an empty slot.
    is_clear: bool,
}

pub(super) struct SharedSlots {
    settings: Settings,
    mode: SharingMode,
    sharers: Vec<Sharer>,
    /// The time and the sender of the bursts that showed theirs.
    turns: VecDeque<(f64, usize)>,
    held: Held<Note>,
}

impl SharedSlots {
    pub(super) fn new(settings: Settings, mode: SharingMode, cell: Cell, clock: Clock) -> Self {
        let held = Held::new(LONGEST_WAIT_SECONDS);
        let mut slots = Self { settings, mode, sharers: Vec::new(), turns: VecDeque::new(), held };
        slots.enrol(cell, clock);
        slots
    }

    /// A cell that shares only its traffic carriers says so on all, and its main carrier is continuous.
    pub(super) fn is_discontinuous(&self) -> bool {
        self.mode != SharingMode::TrafficCarrier || self.sharers.len() > 1
    }

    pub(super) fn cell_times(&self) -> impl Iterator<Item = CellTime> {
        self.sharers.iter().map(|sharer| sharer.clock.of(sharer.cell.code))
    }

    pub(super) fn oldest_time(&self) -> Option<f64> {
        self.held.oldest_time()
    }

    /// Keeps only the cells, for when the same stretch of signal is about to come again.
    pub(super) fn forget_bursts(&mut self) {
        (self.held, self.turns) = (Held::new(LONGEST_WAIT_SECONDS), VecDeque::new());
    }

    pub(super) fn push(&mut self, burst: &Burst<'_>, mut bsch: Option<Decoded>, blocks: &mut Vec<Block>) {
        let named = bsch.as_mut().filter(|bsch| bsch.good).and_then(|bsch| self.hear_sync(burst, bsch));
        let sender = named.or_else(|| {
            let mut likeliest_first = self.owner(burst.time).into_iter().chain(0..self.sharers.len());
            likeliest_first.find(|&sharer| self.sharers[sharer].has_sent(burst))
        });
        sender.into_iter().for_each(|sender| self.note_turn(burst.time, sender));
        self.held.push(burst, Note { bsch, sender, is_clear: burst.certain || !is_kind_in_doubt(burst) });
        self.advance(burst.time, blocks);
    }

    pub(super) fn advance(&mut self, now: f64, blocks: &mut Vec<Block>) {
        while let Some((time, note)) = self.held.oldest() {
            let sender = note.sender.or_else(|| self.owner(time));
            if sender.is_none() && note.is_clear && !self.held.is_overdue(now) {
                return;
            }
            if let (Some(mut kept), Some(sender)) = (self.held.pop(), sender) {
                let (bsch, was_known) = (kept.note.bsch.take(), kept.note.sender.is_some());
                if self.read(&kept.burst(), bsch, sender, blocks) && !was_known {
                    self.note_turn(time, sender);
                }
            }
        }
    }

    /// The cell that a good SYNC names. A new one must be borne out by the rest of the burst.
    fn hear_sync(&mut self, burst: &Burst<'_>, bsch: &mut Decoded) -> Option<usize> {
        let (code, tdma) = peek::sync(&bsch.bits)?;
        let clock = Clock { time: burst.time, tdma };
        if let Some(known) = self.sharers.iter().position(|sharer| sharer.cell.code == code) {
            self.sharers[known].clock = clock;
            return Some(known);
        }
        let mut cell = Cell::new(code);
        let is_borne_out = cell.sent(burst)
            || has_exact_aach(&cell, burst)
            || burst.decode_or_rescue(&burst.kind.half(1), BlockCode::HALF_SLOT, &cell.scrambler).good;
        bsch.good = is_borne_out || bsch.corrected == 0;
        (is_borne_out && self.sharers.len() < MOST_CELLS).then(|| self.enrol(cell, clock))
    }

    /// Adds a cell, and gives it those of the waiting bursts that are its own.
    fn enrol(&mut self, cell: Cell, clock: Clock) -> usize {
        // A receiver that is opened again is given the cell that had the carrier's own number.
        let is_first = self.settings.cell.map_or(self.sharers.is_empty(), |given| given == cell.code);
        let is_free = |number: &u32| self.sharers.iter().all(|sharer| sharer.number != *number);
        let number = if is_first { 0 } else { (u32::from(cell.code.colour_code) + 1..).find(is_free).unwrap_or(0) };
        let mut settings = self.settings;
        settings.carrier.id = settings.carrier.id.wrapping_add(number * SHARER_STEP);
        let (index, mut sharer) =
            (self.sharers.len(), Sharer { cell, clock, contents: Contents::new(settings), number });
        let mut own = Vec::new();
        for kept in self.held.iter_mut().filter(|kept| kept.note.sender.is_none()) {
            if sharer.has_sent(&kept.burst()) {
                kept.note.sender = Some(index);
                own.push(kept.burst().time);
            }
        }
        own.into_iter().for_each(|time| self.note_turn(time, index));
        self.sharers.push(sharer);
        index
    }

    fn note_turn(&mut self, time: f64, sender: usize) {
        if self.turns.len() == MOST_TURNS {
            self.turns.pop_front();
        }
        self.turns.push_back((time, sender));
    }

    /// The cell that has sent at this place in the cycle: lately, or while a burst at `time` was waiting.
    fn owner(&self, time: f64) -> Option<usize> {
        let cycle = if self.mode == SharingMode::MainControlChannel { TWO_MULTIFRAMES } else { FRAME };
        let tenure = cycle as f64 * TdmaTime::SLOT_SECONDS + TENURE_SECONDS;
        let is_at_the_place = |&&(then, _): &&(f64, usize)| {
            time - then < tenure && ((time - then) / TdmaTime::SLOT_SECONDS).round() as i64 % cycle == 0
        };
        self.turns.iter().rev().find(is_at_the_place).map(|&(_, sender)| sender)
    }

    /// Says whether the burst gave good signalling.
    fn read(&mut self, burst: &Burst<'_>, bsch: Option<Decoded>, sender: usize, blocks: &mut Vec<Block>) -> bool {
        let (Sharer { cell, clock, contents, .. }, start) = (&mut self.sharers[sender], blocks.len());
        let tdma = clock.at(burst.time);
        if contents.read(burst, bsch, cell, Some(tdma), blocks) && burst.time > clock.time {
            *clock = Clock { time: burst.time, tdma };
        }
        has_good_signalling(&blocks[start..])
    }
}
