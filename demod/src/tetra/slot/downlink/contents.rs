//! The blocks of one downlink slot, once its cell is known.

use tetrascope_dissect::{Block, Channel, Direction, SlotPart, TdmaTime};

use super::super::super::burst::{self, BurstKind};
use super::super::super::coding::{BlockCode, Decoded, Scrambler, reed_muller};
use super::super::cell::Cell;
use super::super::mapping::TrafficOdds;
use super::super::peek::{self, AccessAssign, Usage};
use super::super::reader::{Reader, has_good_signalling};
use super::super::{Burst, Settings};

/// How long after a burst that was surely there a merely plausible one is believed.
const BENEFIT_OF_DOUBT_SECONDS: f64 = 8.5 * TdmaTime::SLOT_SECONDS;
/// So many clear training sequences in a row are no accident.
const CONVINCING_RUN: u32 = 3;

/// Whether so much of the training sequence is wrong that it may be another.
pub(super) fn is_kind_in_doubt(burst: &Burst<'_>) -> bool {
    let training = burst.kind.training();
    6 * training.errors(burst.soft) as usize > training.len
}

pub(super) struct Contents {
    settings: Settings,
    /// What the last reliable AACH of each timeslot said.
    usage: [Option<Usage>; 4],
    surely_heard_at: f64,
    clear_run: u32,
}

impl Contents {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, usage: [None; 4], surely_heard_at: f64::NEG_INFINITY, clear_run: 0 }
    }

    /// Appends the blocks of a burst if it was really there, and says whether it was.
    pub(super) fn read(
        &mut self,
        burst: &Burst<'_>,
        bsch: Option<Decoded>,
        cell: &Cell,
        tdma: Option<TdmaTime>,
        blocks: &mut Vec<Block>,
    ) -> bool {
        let in_doubt = is_kind_in_doubt(burst);
        let proven = (in_doubt && !bsch.as_ref().is_some_and(|bsch| bsch.good)).then(|| proven_kind(burst, cell));
        let burst = &Burst { kind: proven.flatten().unwrap_or(burst.kind), ..*burst };
        let aach = decode_aach(burst, burst.kind, cell);
        let (usage, odds) = self.usage(aach, tdma);

        let (start, settings) = (blocks.len(), &self.settings);
        let (cell, scrambler) = (Some(cell.code), &cell.scrambler);
        let mut reader =
            Reader { burst, settings, cell, scrambler, direction: Direction::Downlink, time: burst.time, tdma, blocks };
        let access_assign = Decoded { bits: aach.bits(), good: aach.is_reliable(), corrected: aach.corrected };
        reader.emit(Channel::Aach, SlotPart::Whole, access_assign);
        match burst.kind {
            BurstKind::Sync => reader.read_sync(bsch.unwrap_or_else(|| decode_bsch(burst))),
            BurstKind::DownlinkHalves => reader.read_halves(usage),
            _ => reader.read_whole(odds),
        }

        self.clear_run = if in_doubt { 0 } else { self.clear_run.saturating_add(1) };
        let heard = self.was_heard(burst, aach, has_good_signalling(&blocks[start..]));
        if !heard {
            blocks.truncate(start);
        }
        heard
    }

    /// The use of the slot: by its AACH if that is reliable, otherwise by the timeslot's past.
    fn usage(&mut self, aach: reed_muller::Decoded, tdma: Option<TdmaTime>) -> (Usage, TrafficOdds) {
        let said = AccessAssign(aach.value).downlink(tdma);
        let usage = match tdma.filter(|_| !peek::is_control_frame(tdma)) {
            Some(tdma) if aach.is_reliable() => *self.usage[usize::from(tdma.timeslot - 1)].insert(said),
            Some(tdma) => self.usage[usize::from(tdma.timeslot - 1)].unwrap_or(said),
            None => said,
        };
        let odds = match (usage, said) {
            // Without a slot number this may be frame 18, where the same bits mean something else.
            (Usage::Traffic, _) if aach.is_reliable() && tdma.is_some() => TrafficOdds::Certain,
            (Usage::Traffic, Usage::Traffic) => TrafficOdds::Likely,
            (Usage::Traffic, _) => TrafficOdds::Even,
            _ => TrafficOdds::Unlikely,
        };
        (usage, odds)
    }

    /// Tells a damaged burst from noise.
    fn was_heard(&mut self, burst: &Burst<'_>, aach: reed_muller::Decoded, good_block: bool) -> bool {
        let training = burst.kind.training();
        let plausible = || 4 * training.errors(burst.soft) as usize <= training.len;
        if good_block || burst.certain || self.clear_run >= CONVINCING_RUN || aach.is_reliable() && plausible() {
            self.surely_heard_at = burst.time;
            return true;
        }
        burst.time - self.surely_heard_at < BENEFIT_OF_DOUBT_SECONDS
            && (plausible() || aach.is_reliable() && aach.corrected <= 1)
    }
}

/// The cheap pass over the place of a BSCH.
pub(super) fn decode_bsch(burst: &Burst<'_>) -> Decoded {
    burst.decode(&BurstKind::Sync.half(0), BlockCode::SYNC, Scrambler::PREDEFINED)
}

pub(super) fn decode_aach(burst: &Burst<'_>, kind: BurstKind, cell: &Cell) -> reed_muller::Decoded {
    let mut broadcast = [0; reed_muller::PADDED_BITS];
    // With constant places, the copies need no calls.
    match kind {
        BurstKind::Sync => burst::gather(&BurstKind::Sync.broadcast(), burst.soft, &mut broadcast),
        _ => burst::gather(&BurstKind::DownlinkWhole.broadcast(), burst.soft, &mut broadcast),
    }
    reed_muller::decode(&broadcast, &cell.scrambler)
}

/// The kind that a good block shows a burst to be, if it has no good BSCH.
fn proven_kind(burst: &Burst<'_>, cell: &Cell) -> Option<BurstKind> {
    let (sync, whole, halves) = (BurstKind::Sync, BurstKind::DownlinkWhole, BurstKind::DownlinkHalves);
    let holds = |field, code| burst.decode(&field, code, &cell.scrambler).good;
    if burst.kind != whole && holds(whole.blocks(), BlockCode::FULL_SLOT) {
        Some(whole)
    } else if burst.kind != halves && holds(halves.half(0), BlockCode::HALF_SLOT) {
        Some(halves)
    } else if burst.kind == whole && holds(halves.half(1), BlockCode::HALF_SLOT) {
        // Both kinds have block 2 in one place, but not the AACH.
        let confidence = |kind| decode_aach(burst, kind, cell).confidence;
        Some(if confidence(sync) > confidence(halves) { sync } else { halves })
    } else {
        None
    }
}
