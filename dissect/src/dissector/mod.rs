//! Turns a stream of blocks into PDUs.

mod clock;
mod single;

pub use clock::Clock;
pub use single::{dissect, encode};

use crate::protocols::{tetra, tetrapol};
use crate::{Block, Pdu, System};

/// Dissects the blocks of all carriers and both directions, which it takes in order of time.
///
/// What it remembers is bounded, and expires by the blocks' time. A message that is given up yields the PDU of its
/// first fragment, or for concatenated short data one named SDS-INCOMPLETE, with a note.
#[derive(Debug, Default)]
pub struct Dissector {
    all: bool,
    tetra: tetra::Carriers,
    direct: tetra::dmo::Followers,
    tetrapol: tetrapol::Carriers,
    short_data: tetra::sds::Joiner,
}

impl Dissector {
    /// A dissector that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to give every PDU: also repeated broadcasts, ACCESS-ASSIGN, null PDUs, fragments and traffic.
    #[must_use]
    pub fn all(self, all: bool) -> Self {
        Self { all, ..self }
    }

    /// Appends the PDUs that `block` completes. It takes bad blocks too.
    pub fn push(&mut self, block: &Block, pdus: &mut Vec<Pdu>) {
        let first_new = pdus.len();
        match block.system {
            System::Tetra => self.tetra.push(block, self.all, pdus),
            System::Dmo => self.direct.push(block, self.all, pdus),
            System::Tetrapol => self.tetrapol.push(block, self.all, pdus),
        }
        self.short_data.amend(block.time, pdus, first_new);
        pdus[first_new..].iter_mut().for_each(|pdu| pdu.tree.mark_foreign(pdu.cell));
    }

    /// Appends a PDU with a note for each message that the end of the input leaves incomplete.
    pub fn finish(&mut self, pdus: &mut Vec<Pdu>) {
        self.tetra.finish(pdus);
        self.tetrapol.finish(self.all, pdus);
        self.direct.finish(pdus);
        self.short_data.finish(pdus);
    }
}
