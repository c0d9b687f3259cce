//! Holds blocks back until it is settled which of their PDUs the keys decrypt.

mod releasing;
mod settling;

use std::collections::VecDeque;
use std::fmt;

use super::cells::{Cells, Moment};
use super::circuits::Signal;
use super::judge::{Judge, Message};
use super::keyring::Keyring;
use super::{Key, KeyReport};
use crate::protocols::tetra::mac::{Address, Finding, Gathered};
use crate::{Block, Direction, System};

/// How long a message waits for a SYSINFO with the hyperframe number: a little over one hyperframe.
const HYPERFRAME_SECONDS: f64 = 65.0;
/// How long it waits for the evidence that a key fits.
const EVIDENCE_SECONDS: f64 = 10.0;
const MOST_BLOCKS: usize = 65_536;

struct Held {
    block: Block,
    moment: Option<Moment>,
    /// How many of its PDUs are not yet settled.
    unsettled: usize,
    signals: Vec<Signal>,
}

/// Takes the air-interface encryption off TETRA blocks, on their way to a [`Dissector`](crate::Dissector).
///
/// Blocks leave in the order in which they came, with their [`bits`](Block::bits) as they were on the air. What was
/// decrypted travels beside them. They are held back, for a bounded time, while a message waits for its last fragment,
/// for the hyperframe number, or for evidence that a key fits.
pub struct Decryptor {
    cells: Cells,
    judge: Judge,
    backlog: VecDeque<Held>,
    /// How many blocks have left.
    released: u64,
    waiting: VecDeque<Message>,
    /// It grows whenever a cell has said something that may decrypt a message that waits.
    news: u64,
    now: f64,
    reviewed: (f64, u64),
    lacks_hyperframe: bool,
    found: Vec<Finding>,
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("held", &self.backlog.len()).finish_non_exhaustive()
    }
}

impl Decryptor {
    /// A decryptor that has heard nothing yet.
    pub fn new(keys: &[Key]) -> Self {
        let (cells, judge) = (Cells::default(), Judge::new(Keyring::new(keys)));
        let (backlog, waiting, found) = Default::default();
        Self {
            cells,
            judge,
            backlog,
            released: 0,
            waiting,
            news: 0,
            now: 0.0,
            reviewed: (0.0, 0),
            lacks_hyperframe: false,
            found,
        }
    }

    /// Takes every block in order, bad ones too, and appends those that are `ready`.
    pub fn push(&mut self, block: Block, ready: &mut Vec<Block>) {
        self.now = block.time;
        let is_served = |code| self.judge.keyring.given.iter().any(|key| key.serves(code));
        let may_be_read = block.system == System::Tetra && block.cell.is_some_and(is_served);
        let moment = if may_be_read { self.cells.hear(&block) } else { None };
        let (number, mut found) = (self.released + self.backlog.len() as u64, std::mem::take(&mut self.found));
        let carrier = moment.and_then(|moment| Some((self.cells.carriers.get_mut(&moment.carrier)?, moment.count)));
        let unsettled = carrier.map_or(0, |(carrier, count)| carrier.gatherer.read(&block, number, count, &mut found));
        self.backlog.push_back(Held { block, moment, unsettled, signals: Vec::new() });
        moment.inspect(|&moment| self.take_all(&mut found, moment));
        self.found = found;
        if self.backlog.front().is_some_and(|held| held.unsettled > 0) {
            self.review_if_due();
        }
        while self.backlog.front().is_some_and(|held| held.unsettled == 0 || self.is_overdue(held)) {
            self.release(ready);
        }
    }

    /// Appends the blocks that are still held at the end of the input.
    pub fn finish(&mut self, ready: &mut Vec<Block>) {
        // Nothing more can go against a key.
        self.now = f64::MAX;
        self.end_fragments();
        self.review();
        while !self.backlog.is_empty() {
            self.release(ready);
        }
    }

    /// What has come of each key so far.
    pub fn reports(&self) -> Vec<KeyReport> {
        self.judge.keyring.reports(self.lacks_hyperframe)
    }

    fn is_overdue(&self, held: &Held) -> bool {
        self.backlog.len() > MOST_BLOCKS || (self.now - held.block.time).abs() > HYPERFRAME_SECONDS + EVIDENCE_SECONDS
    }

    fn take_all(&mut self, found: &mut Vec<Finding>, mut moment: Moment) {
        for found in found.drain(..) {
            match found {
                Finding::Sysinfo(tree) => {
                    let Some(held) = self.backlog.back() else { continue };
                    moment = self.cells.hear_sysinfo(&tree, &held.block, moment).unwrap_or(moment);
                    self.news += 1;
                }
                Finding::Hyperframe(number) => {
                    let cell = self.cells.cells.get_mut(&moment.cell);
                    self.news += u64::from(cell.is_some_and(|cell| cell.counter.hear(number, moment.count)));
                }
                Finding::Message(gathered) => self.take(gathered, moment),
            }
        }
    }

    fn take(&mut self, gathered: Gathered, mut moment: Moment) {
        let Some(cell) = self.cells.cells.get_mut(&moment.cell) else { return };
        gathered.assigned_label.inspect(|&label| cell.assign(label, gathered.address, gathered.time));
        if gathered.encryption_mode == 0 {
            let ssi = if let Address::Identity(ssi) = cell.resolve(gathered.address) { Some(ssi) } else { None };
            return self.learn(&gathered, &gathered.read_clear(), ssi, None, moment);
        }
        if gathered.direction == Direction::Downlink {
            let is_odd = gathered.encryption_mode % 2 == 1;
            cell.hear_parity(is_odd, gathered.time);
            moment.is_odd = Some(is_odd);
        } else {
            moment.is_odd = cell.uplink_parity(gathered.time);
        }
        let mut message = Message {
            gathered,
            moment,
            announced: cell.announcement,
            trials: Vec::new(),
            news: None,
            first_tried: None,
        };
        if !self.settle(&mut message, self.waiting.is_empty()) {
            self.waiting.push_back(message);
        }
        self.review_if_due();
    }
}
