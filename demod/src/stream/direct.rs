//! Finds direct-mode bursts, each by its own known bits: between bursts a demodulator gives noise, and may slip.

use tetrascope_dissect::Block;

use super::window::{self, Packed, Window};
use crate::tetra::burst::{BurstKind, FREQUENCY_CORRECTION, SLOT_BITS};
use crate::tetra::slot::{BurstSlots, DirectSlots, Settings};

const SLOT: i64 = SLOT_BITS as i64;
const BURST: i64 = BurstKind::DirectSync.bits() as i64;
/// The bits of a burst that may lie before the input, which then still holds both blocks.
const LEAD: i64 = 14;
/// The evidence of a training sequence that is worth weighing.
const PROMISING: i32 = 6;
/// The evidence that is worth decoding; random bits reach it twice a second.
const WORTH_TRYING: i32 = 12;
/// The evidence of a normal burst with two wrong bits, which random bits reach once in half an hour.
const CERTAIN: i32 = 28;

#[derive(Clone, Copy)]
struct Candidate {
    position: i64,
    kind: BurstKind,
    evidence: i32,
}

impl Candidate {
    fn at(packed: &Packed, position: i64, kind: BurstKind) -> Self {
        // The middle of the frequency correction field is left out: silence looks the same.
        let known = kind.patterns().filter(|&pattern| pattern != FREQUENCY_CORRECTION[1]);
        let evidence = known.map(|pattern| window::evidence(pattern.len, packed.errors(position, pattern))).sum();
        Self { position, kind, evidence }
    }
}

pub(super) struct Direct {
    slots: DirectSlots,
    /// The next position to try.
    next: i64,
    /// The best candidate so far, which a better one may still overlap.
    best: Option<Candidate>,
}

impl Direct {
    pub(super) fn new(settings: Settings, start: i64) -> Self {
        Self { slots: DirectSlots::new(settings), next: start - LEAD, best: None }
    }

    pub(super) fn run(&mut self, window: &mut Window, blocks: &mut Vec<Block>) {
        while window.end() >= self.next + SLOT + BURST {
            let end = self.next + SLOT;
            let packed = window.pack(self.next..end + BURST);
            for position in packed.find(self.next..end, BurstKind::DIRECT, PROMISING) {
                for found in BurstKind::DIRECT.map(|kind| Candidate::at(&packed, position, kind)) {
                    self.give_before(position, window, blocks);
                    if found.evidence >= self.best.map_or(WORTH_TRYING, |best| best.evidence + 1) {
                        self.best = Some(found);
                    }
                }
            }
            self.next = end;
            self.give_before(end, window, blocks);
            self.slots.advance(window::seconds(self.earliest()), blocks);
        }
        window.forget_before(self.earliest());
    }

    pub(super) fn finish(&mut self, window: &mut Window, blocks: &mut Vec<Block>) {
        window.pad(SLOT + 2 * BURST);
        self.run(window, blocks);
        self.slots.finish(blocks);
    }

    pub(super) fn settled_until(&self) -> f64 {
        self.slots.settled_until(window::seconds(self.earliest()))
    }

    fn earliest(&self) -> i64 {
        self.best.map_or(self.next, |best| best.position)
    }

    /// Gives out the best candidate if it ends by `position`.
    fn give_before(&mut self, position: i64, window: &Window, blocks: &mut Vec<Block>) {
        if let Some(Candidate { position, kind, evidence }) =
            self.best.take_if(|best| best.position + BURST <= position)
        {
            self.slots.push(&window::burst(position, kind, window.from(position), evidence >= CERTAIN), blocks);
        }
    }
}
