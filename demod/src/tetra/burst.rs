//! Burst layouts and training sequences for π/4-DQPSK (TS 100 392-2 clause 9.4.4).
//!
//! Places count bits from 0: in a downlink burst from the start of the slot, in an uplink burst from its first tail
//! bit, in a direct-mode burst from its preamble. A discontinuous downlink burst has its fields where the continuous
//! one has them, and only lacks the ends.

use std::ops::Range;

use super::coding::hard_word;

pub(crate) const SLOT_BITS: usize = 510;
pub(crate) const SUBSLOT_BITS: usize = SLOT_BITS / 2;
pub(crate) const BIT_RATE: f64 = 36_000.0;
/// The bits from the start of a slot or subslot to an uplink burst (table 9.2).
pub(crate) const UPLINK_DELAY_BITS: usize = 34;
/// The part of the slot that a discontinuous downlink burst fills (tables 9.10 and 9.12).
pub(crate) const DISCONTINUOUS: Range<usize> = 10..502;
/// The two pairs of phase adjustment bits in a downlink burst.
pub(crate) const PHASE_ADJUSTMENTS: [usize; 2] = [12, 498];

/// Up to 64 known bits at a known place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pattern {
    pub(crate) start: usize,
    pub(crate) len: usize,
    /// The first bit is bit 0.
    word: u64,
}

impl Pattern {
    /// `printed` has its first bit on the left, as in the standard.
    const fn new(start: usize, len: usize, printed: u64) -> Self {
        Self { start, len, word: printed.reverse_bits() >> (64 - len) }
    }

    const fn at(self, start: usize) -> Self {
        Self { start, ..self }
    }

    pub(crate) fn bits(self) -> impl Iterator<Item = bool> {
        (0..self.len).map(move |index| self.word >> index & 1 != 0)
    }

    /// How many bits differ from those of `word`, whose bit 0 was received at the pattern's start.
    #[inline(always)]
    pub(crate) fn errors_in_word(self, word: u64) -> u32 {
        ((word ^ self.word) << (64 - self.len)).count_ones()
    }

    /// How many hard decisions on a burst's soft bits differ.
    #[inline(always)]
    pub(crate) fn errors(self, burst: &[i8]) -> u32 {
        // A whole word is decided sooner than a part of one.
        let from = self.start.min(burst.len().saturating_sub(64));
        let word = hard_word(&burst[from..]) >> (self.start - from);
        // Counting bits is slow where there is no instruction for it.
        if (word ^ self.word) << (64 - self.len) == 0 { 0 } else { self.errors_in_word(word) }
    }
}

/// Normal training sequence 1 (equation 9.4), in a downlink burst.
pub(crate) const NORMAL_1: Pattern = Pattern::new(244, 22, 0b11_0100_0011_1010_0111_0100);
/// Normal training sequence 2 (equation 9.5), in a downlink burst.
pub(crate) const NORMAL_2: Pattern = Pattern::new(244, 22, 0b01_1110_1001_0000_1101_1110);
/// Normal training sequence 3 (equation 9.6): q11 to q22 open a continuous burst, q1 to q10 close it.
pub(crate) const EDGES: [Pattern; 2] = [Pattern::new(0, 12, 0b0001_1010_1101), Pattern::new(500, 10, 0b10_1101_1100)];
/// The extended training sequence (equation 9.9).
pub(crate) const EXTENDED: Pattern = Pattern::new(88, 30, 0b10_0111_0100_0011_1010_0111_0100_0011);
/// The synchronization training sequence (equation 9.11).
pub(crate) const SYNCHRONIZATION: Pattern = Pattern::new(214, 38, 0b11_0000_0110_0111_0011_1010_0111_0000_0110_0111);
/// The frequency correction field (clause 9.4.4.3.1): its start, its steady middle and its end.
pub(crate) const FREQUENCY_CORRECTION: [Pattern; 3] =
    [Pattern::new(14, 16, 0xff00), Pattern::new(30, 48, 0), Pattern::new(78, 16, 0x00ff)];
/// The tail bits (equation 9.12).
const TAIL: Pattern = Pattern::new(0, 4, 0b1100);
const UPLINK_TRAINING_START: usize = 220;
/// The preambles P1, P2 and P3 of direct mode, and its tail bits (EN 300 396-2 clause 9).
const PREAMBLES: [Pattern; 3] = [
    Pattern::new(0, 12, 0b0011_0010_0011),
    Pattern::new(0, 12, 0b1001_1010_1001),
    Pattern::new(0, 12, 0b0001_0100_0111),
];
const DIRECT_TAIL: Pattern = Pattern::new(468, 2, 0);
const DIRECT_TRAINING_START: usize = 230;
/// The bits from the start of a slot to a direct-mode burst.
pub(crate) const DIRECT_DELAY_BITS: usize = 34;

/// The places of a block's bits, which a training sequence may part in two.
pub(crate) type Field = [Range<usize>; 2];

/// A type of burst, with the training sequence that it bears.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BurstKind {
    /// Synchronization downlink burst (table 9.9).
    Sync,
    /// Normal downlink burst with training sequence 1: one block (table 9.7).
    DownlinkWhole,
    /// Normal downlink burst with training sequence 2: two blocks.
    DownlinkHalves,
    /// Control uplink burst (table 9.3).
    Control,
    /// Normal uplink burst with training sequence 1: one block (table 9.5).
    UplinkWhole,
    /// Normal uplink burst with training sequence 2: two blocks.
    UplinkHalves,
    /// Direct-mode synchronization burst.
    DirectSync,
    /// Direct-mode normal burst with training sequence 1: one block.
    DirectWhole,
    /// Direct-mode normal burst with training sequence 2: two blocks.
    DirectHalves,
}

impl BurstKind {
    pub(crate) const DOWNLINK: [Self; 3] = [Self::Sync, Self::DownlinkWhole, Self::DownlinkHalves];
    pub(crate) const UPLINK: [Self; 3] = [Self::Control, Self::UplinkWhole, Self::UplinkHalves];
    pub(crate) const DIRECT: [Self; 3] = [Self::DirectSync, Self::DirectWhole, Self::DirectHalves];

    /// The length of the burst in bits.
    pub(crate) const fn bits(self) -> usize {
        match self {
            Self::Sync | Self::DownlinkWhole | Self::DownlinkHalves => SLOT_BITS,
            Self::Control => 206,
            Self::UplinkWhole | Self::UplinkHalves => 462,
            Self::DirectSync | Self::DirectWhole | Self::DirectHalves => 470,
        }
    }

    /// The training sequence in the middle.
    pub(crate) const fn training(self) -> Pattern {
        match self {
            Self::Sync | Self::DirectSync => SYNCHRONIZATION,
            Self::DownlinkWhole => NORMAL_1,
            Self::DownlinkHalves => NORMAL_2,
            Self::Control => EXTENDED,
            Self::UplinkWhole => NORMAL_1.at(UPLINK_TRAINING_START),
            Self::UplinkHalves => NORMAL_2.at(UPLINK_TRAINING_START),
            Self::DirectWhole => NORMAL_1.at(DIRECT_TRAINING_START),
            Self::DirectHalves => NORMAL_2.at(DIRECT_TRAINING_START),
        }
    }

    /// The known bits at either end: tail bits, a preamble, or training sequence 3 if the downlink is continuous.
    pub(crate) const fn ends(self) -> [Pattern; 2] {
        match self {
            Self::Sync | Self::DownlinkWhole | Self::DownlinkHalves => EDGES,
            Self::Control | Self::UplinkWhole | Self::UplinkHalves => [TAIL, TAIL.at(self.bits() - TAIL.len)],
            Self::DirectWhole => [PREAMBLES[0], DIRECT_TAIL],
            Self::DirectHalves => [PREAMBLES[1], DIRECT_TAIL],
            Self::DirectSync => [PREAMBLES[2], DIRECT_TAIL],
        }
    }

    /// Every known bit.
    pub(crate) fn patterns(self) -> impl Iterator<Item = Pattern> {
        let correction =
            FREQUENCY_CORRECTION.into_iter().filter(move |_| matches!(self, Self::Sync | Self::DirectSync));
        self.ends().into_iter().chain([self.training()]).chain(correction)
    }

    /// Block 1 and block 2; together they are the field of a burst that has one block.
    pub(crate) const fn blocks(self) -> Field {
        match self {
            Self::Sync => [94..214, 282..498],
            Self::DownlinkWhole | Self::DownlinkHalves => [14..230, 282..498],
            Self::Control => [4..88, 118..202],
            Self::UplinkWhole | Self::UplinkHalves => [4..220, 242..458],
            Self::DirectSync => [94..214, 252..468],
            Self::DirectWhole | Self::DirectHalves => [14..230, 252..468],
        }
    }

    /// Block 1 (`index` 0) or block 2 as a field of its own.
    pub(crate) fn half(self, index: usize) -> Field {
        [self.blocks()[index].clone(), 0..0]
    }

    /// The broadcast block of a downlink burst.
    pub(crate) const fn broadcast(self) -> Field {
        match self {
            Self::Sync => [252..282, 0..0],
            _ => [230..244, 266..282],
        }
    }

    /// The bits whose phase steps each of [`PHASE_ADJUSTMENTS`] cancels in a downlink burst (table 9.15).
    pub(crate) const fn balanced_spans(self) -> [Range<usize>; 2] {
        match self {
            Self::Sync => [14..216, 216..498],
            _ => [14..244, 244..498],
        }
    }
}

/// The phase step of a pair of bits, in units of π/4 (table 5.1).
pub(crate) const fn phase_step(first: bool, second: bool) -> i32 {
    match (first, second) {
        (false, false) => 1,
        (false, true) => 3,
        (true, false) => -1,
        (true, true) => -3,
    }
}

/// Copies a field's values to the start of `block`.
#[inline(always)]
pub(crate) fn gather(field: &Field, burst: &[i8], block: &mut [i8]) {
    let (first, second) = block.split_at_mut(field[0].len());
    first.copy_from_slice(&burst[field[0].clone()]);
    second[..field[1].len()].copy_from_slice(&burst[field[1].clone()]);
}

/// Puts a block's values in their field.
pub(crate) fn scatter<T>(field: &Field, block: impl IntoIterator<Item = T>, burst: &mut [T]) {
    field.iter().cloned().flatten().zip(block).for_each(|(place, value)| burst[place] = value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_of_a_burst_belongs_to_one_field() {
        for kind in BurstKind::DOWNLINK.into_iter().chain(BurstKind::UPLINK).chain(BurstKind::DIRECT) {
            let mut spans: Vec<_> = kind.patterns().map(|known| known.start..known.start + known.len).collect();
            spans.extend(kind.blocks());
            if BurstKind::DOWNLINK.contains(&kind) {
                spans.extend(kind.broadcast());
                spans.extend(PHASE_ADJUSTMENTS.map(|start| start..start + 2));
            } else if BurstKind::DIRECT.contains(&kind) {
                spans.push(PHASE_ADJUSTMENTS[0]..PHASE_ADJUSTMENTS[0] + 2);
            }
            let mut places: Vec<_> = spans.into_iter().flatten().collect();
            places.sort_unstable();
            assert!(places.into_iter().eq(0..kind.bits()), "{kind:?}");
        }
    }
}
