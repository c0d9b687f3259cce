//! From bursts to blocks: which logical channels a burst holds, in which cell and slot (TS 100 392-2 clause 9.5).
//!
//! The receivers of samples and of bits find the bursts and share everything after that.

mod cell;
mod direct;
mod downlink;
mod held;
mod mapping;
mod peek;
mod reader;
#[cfg(test)]
pub(crate) mod testing;
mod uplink;

pub(crate) use direct::DirectSlots;
pub(crate) use downlink::DownlinkSlots;
use tetrascope_dissect::{Block, Carrier, CellCode, Quality};
pub(crate) use uplink::UplinkSlots;

use super::burst::{BurstKind, Field, SLOT_BITS};
use super::coding::{BlockCode, Decoded, Scrambler};

/// What the slot logic is told when it starts.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Settings {
    pub(crate) carrier: Carrier,
    /// The code to descramble with, unless a SYNC or a downlink gives another.
    pub(crate) cell: Option<CellCode>,
    /// Whether traffic blocks are wanted.
    pub(crate) traffic: bool,
}

/// A burst, or what was received where one was expected.
#[derive(Clone, Copy)]
pub(crate) struct Burst<'a> {
    /// Seconds from the start of the input to the first of `soft`.
    pub(crate) time: f64,
    /// The likeliest kind. On a downlink the others are tried too if the training sequence is in doubt.
    pub(crate) kind: BurstKind,
    /// At least `kind.bits()` soft bits, placed as in [`super::burst`].
    pub(crate) soft: &'a [i8],
    pub(crate) quality: Quality,
    /// Whether the receiver knows that this is no noise, so that blocks that fail count as bad. On a downlink the
    /// training sequences and neighbouring slots can show the same.
    pub(crate) certain: bool,
    pub(crate) rescue: Option<&'a dyn Rescue>,
}

/// The slot logic of a link whose bursts come one by one.
pub(crate) trait BurstSlots: Send {
    /// Takes the next burst and appends the blocks that are ready. Says whether the burst is taken to be the link's.
    fn push(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) -> bool;

    /// Says that no burst before `now` is to come, and appends the blocks of those that need wait no longer.
    fn advance(&mut self, now: f64, blocks: &mut Vec<Block>);

    /// Appends whatever can be made of the bursts that still wait.
    fn finish(&mut self, blocks: &mut Vec<Block>);

    /// No block that is still to come starts before this time, if no burst before `now` is to come.
    fn settled_until(&self, now: f64) -> f64;

    /// Learns from the downlink's next block. Bursts that waited for it come out of the next call that gives blocks.
    fn follow_downlink(&mut self, _block: &Block) {}
}

/// A costlier way to decode the blocks of one burst.
pub(crate) trait Rescue {
    /// Tries again on a block that failed and is expected to be signalling, and gives it if it is now good.
    ///
    /// [`BlockCode::extrinsic`] and [`BlockCode::decode`] are the means.
    fn rescue(&self, field: &Field, code: &BlockCode, scrambler: &Scrambler) -> Option<Decoded>;

    /// Better soft bits than the cheap pass's for a burst of traffic, where any are to be had.
    fn traffic_bits(&self) -> Option<[i8; SLOT_BITS]> {
        None
    }

    /// A copy to keep with a burst that must wait for its cell or slot number.
    fn keep(&self) -> Box<dyn Rescue + Send>;
}
