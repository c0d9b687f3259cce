//! Keeps what the keys have revealed out of captures.

use jiff::Timestamp;
use tetrascope_dissect::{Block, Clock, Dissector, Pdu};

/// Dissects the blocks again, as a receiver without keys does.
pub(super) struct Undecrypted {
    dissector: Dissector,
    clock: Clock,
}

impl Undecrypted {
    pub(super) fn new(start: Option<Timestamp>) -> Self {
        Self { dissector: Dissector::new(), clock: Clock::new(start) }
    }

    /// Takes every block in order, and `None` at the end.
    pub(super) fn take(&mut self, block: Option<&Block>) -> (Option<Block>, Vec<Pdu>) {
        let (block, mut pdus) = (block.map(Block::undecrypted), Vec::new());
        match &block {
            Some(block) => self.dissector.push(block, &mut pdus),
            None => self.dissector.finish(&mut pdus),
        }
        pdus.iter_mut().for_each(|pdu| self.clock.stamp(pdu));
        (block, pdus)
    }
}
