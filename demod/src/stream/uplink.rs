//! Finds uplink bursts wherever they lie.
//!
//! Every likely position is decoded, since the CRC tells best what is a burst. The known bits only decide whether a
//! failure is a bad block or noise.

use std::collections::VecDeque;

use tetrascope_dissect::Block;

use super::window::{self, Packed, Window};
use crate::tetra::burst::{BurstKind, SLOT_BITS, SUBSLOT_BITS, UPLINK_DELAY_BITS};
use crate::tetra::slot::{BurstSlots, Settings, UplinkSlots};

const TAIL_BITS: usize = BurstKind::Control.ends()[0].len;
const LONGEST_BURST: i64 = BurstKind::UplinkWhole.bits() as i64;
/// The evidence that is worth decoding; random bits reach it twice a second.
const WORTH_TRYING: i32 = 14;
/// The evidence of a normal burst whose known bits are all right. Random bits reach it once in hours, so it is enough
/// only in a stream that has shown itself to be an uplink.
const FLAWLESS: i32 = 30;
/// The evidence of a control burst with one wrong bit, which is always enough.
const CERTAIN: i32 = 34;
/// What two bursts on one grid need together to be as sure.
const CERTAIN_IN_PAIRS: i32 = 52;
/// How far a burst may lie off the grid of an earlier one, and how long after it.
const GRID_TOLERANCE_BITS: i64 = 4;
const GRID_LIFE_BITS: i64 = 4 * 72 * SLOT_BITS as i64;

#[derive(Clone, Copy)]
struct Candidate {
    position: i64,
    kind: BurstKind,
    errors: u32,
    /// Whether a better candidate overlaps it.
    beaten: bool,
}

impl Candidate {
    fn at(packed: &Packed, position: i64, kind: BurstKind) -> Self {
        let errors = kind.patterns().map(|pattern| packed.errors(position, pattern)).sum();
        Self { position, kind, errors, beaten: false }
    }

    fn evidence(&self) -> i32 {
        window::evidence(self.kind.patterns().map(|pattern| pattern.len).sum(), self.errors)
    }

    fn end(&self) -> i64 {
        self.position + self.kind.bits() as i64
    }

    /// Whether it is likelier than a later candidate that overlaps it.
    fn beats(&self, later: &Self) -> bool {
        // A radio that stays on between slots sends the extended training sequence before its burst (table 9.22).
        let training = self.position + self.kind.training().start as i64;
        let is_preamble = self.kind == BurstKind::Control && later.position - training == UPLINK_DELAY_BITS as i64;
        !is_preamble && (self.errors, later.evidence()) <= (later.errors, self.evidence())
    }

    fn shares_grid_with(&self, earlier: &Self) -> bool {
        let distance = self.position - earlier.position;
        distance < GRID_LIFE_BITS && (distance + GRID_TOLERANCE_BITS) % SUBSLOT_BITS as i64 <= 2 * GRID_TOLERANCE_BITS
    }
}

pub(super) struct Uplink {
    slots: UplinkSlots,
    /// The next position to try.
    next: i64,
    /// Those that a later one may still overlap.
    candidates: VecDeque<Candidate>,
    /// The last candidate that was good enough to vouch for others.
    witness: Option<Candidate>,
    /// Whether any burst has been certain.
    heard: bool,
}

impl Uplink {
    pub(super) fn new(settings: Settings, start: i64) -> Self {
        // The input may begin within the first burst's tail bits.
        let next = start - TAIL_BITS as i64;
        Self { slots: UplinkSlots::new(settings), next, candidates: VecDeque::new(), witness: None, heard: false }
    }

    pub(super) fn follow_downlink(&mut self, block: &Block) {
        self.slots.follow_downlink(block);
    }

    pub(super) fn run(&mut self, window: &mut Window, blocks: &mut Vec<Block>) {
        // Scanning a slot at a time keeps tiny pieces from packing the same bits again and again.
        while window.end() >= self.next + SLOT_BITS as i64 + LONGEST_BURST {
            self.scan_slot(window);
            while let Some(candidate) = self.candidates.pop_front_if(|candidate| candidate.end() <= self.next) {
                self.give(candidate, window, blocks);
            }
        }
        self.slots.advance(window::seconds(self.earliest()), blocks);
        window.forget_before(self.earliest());
    }

    pub(super) fn finish(&mut self, window: &mut Window, blocks: &mut Vec<Block>) {
        window.pad(SLOT_BITS as i64 + 2 * LONGEST_BURST);
        self.run(window, blocks);
        self.slots.finish(blocks);
    }

    pub(super) fn settled_until(&self) -> f64 {
        self.slots.settled_until(window::seconds(self.earliest()))
    }

    fn earliest(&self) -> i64 {
        self.candidates.front().map_or(self.next, |candidate| candidate.position)
    }

    fn scan_slot(&mut self, window: &Window) {
        let end = self.next + SLOT_BITS as i64;
        let packed = window.pack(self.next..end + LONGEST_BURST);
        // Flawless tail bits make up the rest.
        let least = WORTH_TRYING - 2 * TAIL_BITS as i32;
        for position in packed.find(self.next..end, BurstKind::UPLINK, least) {
            let found = BurstKind::UPLINK.map(|kind| Candidate::at(&packed, position, kind));
            found.into_iter().filter(|found| found.evidence() >= WORTH_TRYING).for_each(|found| self.add(found));
        }
        self.next = end;
    }

    fn add(&mut self, mut found: Candidate) {
        for earlier in self.candidates.iter_mut().filter(|earlier| earlier.end() > found.position) {
            if earlier.beats(&found) { found.beaten = true } else { earlier.beaten = true }
        }
        self.candidates.push_back(found);
    }

    fn give(&mut self, candidate: Candidate, window: &Window, blocks: &mut Vec<Block>) {
        let Candidate { position, kind, beaten, .. } = candidate;
        let evidence = candidate.evidence();
        let vouched = self.witness.is_some_and(|witness| {
            candidate.shares_grid_with(&witness) && evidence + witness.evidence() >= CERTAIN_IN_PAIRS
        });
        let certain = !beaten && (vouched || evidence >= if self.heard { FLAWLESS } else { CERTAIN });
        self.heard |= certain;
        if !beaten && 2 * evidence >= CERTAIN_IN_PAIRS {
            self.witness = Some(candidate);
        }
        self.slots.push(&window::burst(position, kind, window.from(position), certain), blocks);
    }
}
