//! Gives each direction of each TETRAPOL carrier its link.

use std::collections::BTreeMap;

use super::link::Link;
use crate::{Block, Code, Direction, Pdu};

/// Beyond this, the link that has been silent for longest is forgotten.
const MOST_LINKS: usize = 1024;
const SWEEP_SECONDS: f64 = 0.5;

#[derive(Debug, Default)]
pub(crate) struct Carriers {
    /// By carrier, and whether it is the uplink.
    links: BTreeMap<(u32, bool), Box<Link>>,
    /// The time of the latest frame, and when the links were last asked for what has expired.
    time: f64,
    swept: f64,
}

impl Carriers {
    pub(crate) fn push(&mut self, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        self.time = block.time;
        if (block.time - self.swept).abs() >= SWEEP_SECONDS {
            self.swept = block.time;
            self.links.values_mut().for_each(|link| link.expire(block.time, all, pdus));
        }
        let key = (block.carrier.id, block.direction == Direction::Uplink);
        if self.links.len() == MOST_LINKS && !self.links.contains_key(&key) {
            let stalest = self.links.iter().min_by(|(_, a), (_, b)| a.latest.total_cmp(&b.latest));
            if let Some(mut link) = stalest.map(|(&key, _)| key).and_then(|key| self.links.remove(&key)) {
                link.finish(self.time, (Code::ReassemblyLimit, "too many other carriers were heard since"), all, pdus);
            }
        }
        self.links.entry(key).or_default().push(block, all, pdus);
    }

    pub(crate) fn finish(&mut self, all: bool, pdus: &mut Vec<Pdu>) {
        let ending = (Code::ReassemblyFailed, "the input ends");
        self.links.values_mut().for_each(|link| link.finish(self.time, ending, all, pdus));
    }
}
