//! Makes signals for tests: type-1 blocks to the bits of a TETRA slot, and slots to IQ samples. For TETRAPOL, see
//! [`FrameEncoder`].
//!
//! ```
//! use tetrascope_demod::transmit::{Downlink, Encoder, Modulator};
//! use tetrascope_dissect::{Bits, CellCode};
//!
//! let encoder = Encoder::new(CellCode { mcc: 901, mnc: 1, colour_code: 1 });
//! let (aach, block) = (Bits::from_bytes(&[0; 2], 14), Bits::from_bytes(&[0; 34], 268));
//! let slot = encoder.downlink(&aach, Downlink::Full(&block))?;
//!
//! let mut samples = Vec::new();
//! let mut modulator = Modulator::new(72_000.0)?;
//! modulator.push(&slot, &mut samples);
//! modulator.finish(&mut samples);
//! assert_eq!(slot.bits().len(), 510);
//! # Ok::<(), tetrascope_demod::transmit::TransmitError>(())
//! ```

mod direct;
mod modulator;
mod sample_clock;

use std::ops::Range;

pub use direct::Direct;
pub use modulator::Modulator;
pub(crate) use sample_clock::SampleClock;
use tetrascope_dissect::{Bits, CellCode};

use super::burst::{self, BurstKind, Field, SLOT_BITS, SUBSLOT_BITS, UPLINK_DELAY_BITS};
use super::coding::{BlockCode, Scrambler, reed_muller};
pub use crate::tetrapol::transmit::{FrameEncoder, GmskModulator};

const SAMPLE_RATES: std::ops::RangeInclusive<f64> = 25e3..=1e9;

/// Why a signal cannot be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TransmitError {
    /// A block does not have the size of its channel.
    #[error("a block has {found} bits where its channel takes {expected}; fill or split it")]
    BlockSize {
        /// The size of the channel's blocks.
        expected: usize,
        /// The size of the block.
        found: usize,
    },
    /// The sample rate cannot carry the signal.
    #[error("a carrier cannot be sampled at {0} S/s; use a rate from 25 kS/s to 1 GS/s")]
    SampleRate(f64),
}

/// What a downlink slot carries beside its AACH. Signalling is given as type-1 bits, traffic as type-4 bits.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Downlink<'a> {
    /// A BSCH block (60 bits), then a BNCH or SCH/HD block (124).
    Sync(&'a Bits, &'a Bits),
    /// An SCH/F block (268 bits).
    Full(&'a Bits),
    /// Two SCH/HD, BNCH or STCH blocks (124 bits each).
    Halves(&'a Bits, &'a Bits),
    /// A slot of traffic (432 bits).
    Traffic(&'a Bits),
    /// An STCH block (124 bits), then half a slot of speech (216), or over a slot of data (432).
    Stolen(&'a Bits, &'a Bits),
}

/// What an uplink slot carries. Signalling is given as type-1 bits, traffic as type-4 bits.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Uplink<'a> {
    /// An SCH/HU block (92 bits) in either subslot, in both or in none.
    Subslots(Option<&'a Bits>, Option<&'a Bits>),
    /// An SCH/F block (268 bits).
    Full(&'a Bits),
    /// Two STCH blocks (124 bits each).
    Halves(&'a Bits, &'a Bits),
    /// A slot of traffic (432 bits).
    Traffic(&'a Bits),
    /// An STCH block (124 bits), then half a slot of speech (216), or over a slot of data (432).
    Stolen(&'a Bits, &'a Bits),
}

/// One slot, ready to send.
#[derive(Debug, Clone, PartialEq)]
pub struct Slot {
    bits: [bool; SLOT_BITS],
    /// Where the transmitter is on.
    bursts: Vec<Range<usize>>,
}

impl Slot {
    /// A slot in which nothing is sent.
    pub fn silent() -> Self {
        Self { bits: [false; SLOT_BITS], bursts: Vec::new() }
    }

    /// The 510 bits; zeros where the transmitter is off.
    pub fn bits(&self) -> Bits {
        self.bits.into_iter().collect()
    }

    /// A downlink slot as a base station that shares its carrier sends it: in a discontinuous burst.
    pub fn discontinuous(mut self) -> Self {
        for burst in &mut self.bursts {
            *burst = burst.start.max(burst::DISCONTINUOUS.start)..burst.end.min(burst::DISCONTINUOUS.end);
        }
        self.bits[..burst::DISCONTINUOUS.start].fill(false);
        self.bits[burst::DISCONTINUOUS.end..].fill(false);
        self
    }

    /// The slot as a signal generator sends it, which pairs the bits from the start of the slot.
    #[cfg(test)]
    pub(crate) fn paired_from_the_start(&self) -> Self {
        let bursts = self.bursts.iter().map(|burst| burst.start / 2 * 2..burst.end.next_multiple_of(2)).collect();
        Self { bits: self.bits, bursts }
    }

    fn add_burst(&mut self, start: usize, kind: BurstKind, blocks: &[Bits]) {
        let bits = &mut self.bits[start..start + kind.bits()];
        for pattern in kind.patterns() {
            let field: Field = [pattern.start..pattern.start + pattern.len, 0..0];
            burst::scatter(&field, pattern.bits(), bits);
        }
        burst::scatter(&kind.blocks(), blocks.iter().flat_map(Bits::iter), bits);
        self.bursts.push(start..start + kind.bits());
    }

    /// Sets the phase adjustment bits (clause 9.4.4.3.6).
    fn balance_phase(&mut self, kind: BurstKind) {
        for (place, span) in burst::PHASE_ADJUSTMENTS.into_iter().zip(kind.balanced_spans()) {
            self.cancel_phase(span, place);
        }
    }

    /// Puts at `place` the pair of bits that cancels the phase steps of `span`.
    fn cancel_phase(&mut self, span: Range<usize>, place: usize) {
        let turned: i32 = self.bits[span].chunks_exact(2).map(|pair| burst::phase_step(pair[0], pair[1])).sum();
        for pair in [[false, false], [false, true], [true, false], [true, true]] {
            if (turned + burst::phase_step(pair[0], pair[1])) % 8 == 0 {
                self.bits[place..place + 2].copy_from_slice(&pair);
            }
        }
    }
}

/// Codes the blocks of one cell and builds its bursts (TS 100 392-2 clauses 8.3.1 and 9.4.4).
#[derive(Clone)]
pub struct Encoder {
    scrambler: Scrambler,
}

impl Encoder {
    /// An encoder that scrambles with the code of `cell`.
    pub fn new(cell: CellCode) -> Self {
        Self { scrambler: Scrambler::new(cell) }
    }

    /// A continuous downlink burst, with the 14 bits of `aach` in its broadcast block.
    pub fn downlink(&self, aach: &Bits, content: Downlink<'_>) -> Result<Slot, TransmitError> {
        let (kind, blocks) = match content {
            Downlink::Sync(bsch, second) => {
                let bsch = BlockCode::SYNC.encode(sized(bsch, BlockCode::SYNC.type1_bits())?, Scrambler::PREDEFINED);
                (BurstKind::Sync, vec![bsch, self.half(second)?])
            }
            Downlink::Full(block) => (BurstKind::DownlinkWhole, vec![self.coded(BlockCode::FULL_SLOT, block)?]),
            Downlink::Halves(first, second) => (BurstKind::DownlinkHalves, vec![self.half(first)?, self.half(second)?]),
            Downlink::Traffic(bits) => (BurstKind::DownlinkWhole, vec![self.traffic(BlockCode::FULL_SLOT, bits)?]),
            Downlink::Stolen(first, speech) => (BurstKind::DownlinkHalves, self.stolen(first, speech)?),
        };
        let mut slot = Slot::silent();
        slot.add_burst(0, kind, &blocks);
        let broadcast = reed_muller::encode(sized(aach, reed_muller::TYPE1_BITS)?, &self.scrambler);
        burst::scatter(&kind.broadcast(), broadcast.iter(), &mut slot.bits);
        slot.balance_phase(kind);
        Ok(slot)
    }

    /// An uplink slot, silent around its bursts.
    pub fn uplink(&self, content: Uplink<'_>) -> Result<Slot, TransmitError> {
        let mut slot = Slot::silent();
        let (kind, blocks) = match content {
            Uplink::Subslots(first, second) => {
                for (start, block) in [(UPLINK_DELAY_BITS, first), (SUBSLOT_BITS + UPLINK_DELAY_BITS, second)] {
                    if let Some(block) = block {
                        slot.add_burst(start, BurstKind::Control, &[self.coded(BlockCode::SUBSLOT, block)?]);
                    }
                }
                return Ok(slot);
            }
            Uplink::Full(block) => (BurstKind::UplinkWhole, vec![self.coded(BlockCode::FULL_SLOT, block)?]),
            Uplink::Halves(first, second) => (BurstKind::UplinkHalves, vec![self.half(first)?, self.half(second)?]),
            Uplink::Traffic(bits) => (BurstKind::UplinkWhole, vec![self.traffic(BlockCode::FULL_SLOT, bits)?]),
            Uplink::Stolen(first, speech) => (BurstKind::UplinkHalves, self.stolen(first, speech)?),
        };
        slot.add_burst(UPLINK_DELAY_BITS, kind, &blocks);
        Ok(slot)
    }

    fn coded(&self, code: &BlockCode, block: &Bits) -> Result<Bits, TransmitError> {
        Ok(code.encode(sized(block, code.type1_bits())?, &self.scrambler))
    }

    fn half(&self, block: &Bits) -> Result<Bits, TransmitError> {
        self.coded(BlockCode::HALF_SLOT, block)
    }

    /// Traffic in the place of a block of `code`.
    fn traffic(&self, code: &BlockCode, bits: &Bits) -> Result<Bits, TransmitError> {
        Ok(self.scrambler.apply(sized(bits, code.type5_bits())?.iter()))
    }

    fn stolen(&self, first: &Bits, traffic: &Bits) -> Result<Vec<Bits>, TransmitError> {
        // Data is scrambled whole, and then loses its first half (clause 8.3.1.3.1).
        let second = match self.traffic(BlockCode::FULL_SLOT, traffic) {
            Ok(data) => data.slice(data.len() / 2..data.len()),
            Err(_) => self.traffic(BlockCode::HALF_SLOT, traffic)?,
        };
        Ok(vec![self.half(first)?, second])
    }
}

pub(crate) fn sized(block: &Bits, expected: usize) -> Result<&Bits, TransmitError> {
    if block.len() == expected { Ok(block) } else { Err(TransmitError::BlockSize { expected, found: block.len() }) }
}

#[cfg(test)]
mod tests {
    use super::super::coding::testing::{CELL, random_bits, seeded};
    use super::*;

    #[test]
    fn the_phase_returns_between_the_training_sequences() {
        let mut rng = seeded(1);
        let (aach, block) = (random_bits(&mut rng, 14), random_bits(&mut rng, 268));
        let slot = Encoder::new(CELL).downlink(&aach, Downlink::Full(&block)).unwrap();
        for symbols in [6..122, 122..250] {
            let turned: i32 = symbols.map(|n| burst::phase_step(slot.bits[2 * n], slot.bits[2 * n + 1])).sum();
            assert_eq!(turned % 8, 0);
        }
    }

    #[test]
    fn a_block_of_the_wrong_size_is_refused() {
        let refused = Encoder::new(CELL).uplink(Uplink::Full(&Bits::new()));
        assert_eq!(refused, Err(TransmitError::BlockSize { expected: 268, found: 0 }));
    }
}
