//! Gives each TETRA carrier its follower, and passes channel allocations from one to another.

use std::collections::{BTreeMap, VecDeque};

use super::follower::{Assignment, Follower, Output};
use crate::{Block, Code, Direction, Pdu};

/// Beyond this, the carrier that has been silent for longest is forgotten.
const MOST_CARRIERS: usize = 1024;
/// So many allocations wait, for so long, for a carrier that is switched on for them and has then to be found.
const MOST_WAITING: usize = 256;
const WAITING_SECONDS: f64 = 30.0;

#[derive(Debug, Default)]
pub(crate) struct Carriers {
    followers: BTreeMap<u32, Box<Follower>>,
    assignments: Vec<Assignment>,
    /// Those for carriers that have not been heard, oldest first.
    waiting: VecDeque<Assignment>,
    /// The time of the latest block.
    time: f64,
}

impl Carriers {
    pub(crate) fn push(&mut self, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        self.time = block.time;
        if self.followers.len() == MOST_CARRIERS && !self.followers.contains_key(&block.carrier.id) {
            self.forget_one(pdus);
        }
        let follower = self.followers.entry(block.carrier.id).or_default();
        if block.crc_ok && block.cell.is_some() && follower.cell != block.cell {
            if follower.cell.is_some() {
                std::mem::take(follower).finish(
                    block.time,
                    Code::ReassemblyFailed,
                    "another cell has taken the carrier",
                    pdus,
                );
            }
            follower.cell = block.cell;
        }
        if !self.waiting.is_empty() && block.direction == Direction::Downlink && follower.tune(block) {
            self.waiting.retain(|assignment| block.time - assignment.time < WAITING_SECONDS);
            let is_its = |assignment: &&Assignment| follower.is_named_by(assignment);
            for assignment in Vec::from_iter(self.waiting.iter().filter(is_its)) {
                follower.adopt(assignment);
            }
        }
        follower.push(block, &mut Output { all, pdus, assignments: &mut self.assignments });
        if !self.assignments.is_empty() {
            self.pass_on_assignments();
        }
    }

    #[inline(never)]
    fn pass_on_assignments(&mut self) {
        for assignment in self.assignments.drain(..) {
            let named = self.followers.values_mut().filter(|follower| follower.is_named_by(&assignment));
            if named.map(|follower| follower.adopt(&assignment)).count() == 0 {
                self.waiting.drain(..self.waiting.len().saturating_sub(MOST_WAITING - 1));
                self.waiting.push_back(assignment);
            }
        }
    }

    fn forget_one(&mut self, pdus: &mut Vec<Pdu>) {
        let stalest = self.followers.iter().min_by(|(_, a), (_, b)| a.clock.time.total_cmp(&b.clock.time));
        if let Some(mut follower) = stalest.map(|(&id, _)| id).and_then(|id| self.followers.remove(&id)) {
            follower.finish(
                self.time,
                Code::ReassemblyLimit,
                &format!("{MOST_CARRIERS} other carriers were heard since"),
                pdus,
            );
        }
    }

    pub(crate) fn finish(&mut self, pdus: &mut Vec<Pdu>) {
        self.followers
            .values_mut()
            .for_each(|follower| follower.finish(self.time, Code::ReassemblyFailed, "the input ends", pdus));
    }
}
