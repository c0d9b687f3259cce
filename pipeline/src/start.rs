//! Passes over what comes before the start, by seeking where the input allows and by reading where it does not.

use tetrascope_capture::{Chunk, Input};

use crate::demodulator::length;

/// The samples, bits or symbols that are still to be passed over.
pub(super) struct Lead(pub(super) u64);

impl Lead {
    pub(super) fn seek(&mut self, input: &mut Input) {
        self.0 -= input.seek_ahead(self.0);
    }

    /// What is left of `chunk`, if anything.
    pub(super) fn trim<'a>(&mut self, chunk: Chunk<'a>) -> Option<Chunk<'a>> {
        let passed = self.0.min(length(chunk));
        self.0 -= passed;
        Some(match chunk {
            _ if passed == 0 => chunk,
            _ if passed == length(chunk) => return None,
            Chunk::Iq(samples) => Chunk::Iq(&samples[passed as usize..]),
            Chunk::Bits(bits) => Chunk::Bits(&bits[passed as usize..]),
            Chunk::Symbols(steps) => Chunk::Symbols(&steps[passed as usize..]),
            Chunk::Gap(lost) => Chunk::Gap(lost - passed),
            Chunk::Blocks(_) => chunk,
        })
    }
}
