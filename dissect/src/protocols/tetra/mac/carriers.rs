//! Gives each TETRA carrier its follower, and passes channel allocations from one to another.

use std::collections::BTreeMap;

use super::follower::{Assignment, Follower, Output};
use crate::{Block, Code, Pdu};

/// Beyond this, the carrier that has been silent for longest is forgotten.
const MOST_CARRIERS: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Carriers {
    followers: BTreeMap<u32, Box<Follower>>,
    assignments: Vec<Assignment>,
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
        follower.push(block, &mut Output { all, pdus, assignments: &mut self.assignments });
        if !self.assignments.is_empty() {
            self.pass_on_assignments();
        }
    }

    #[inline(never)]
    fn pass_on_assignments(&mut self) {
        for assignment in self.assignments.drain(..) {
            let named = self.followers.values_mut().filter(|follower| follower.is_named_by(&assignment));
            named.for_each(|follower| follower.adopt(&assignment));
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
