//! Places uplink bursts on the slot grid, and decodes them with the downlink's cell.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, CellCode, Channel, Direction, SlotPart, TdmaTime};

use super::super::burst::{BIT_RATE, BurstKind, UPLINK_DELAY_BITS};
use super::super::coding::{BlockCode, reed_muller};
use super::cell::Cell;
use super::held::Held;
use super::mapping::TrafficOdds;
use super::peek::{self, AccessAssign, Usage};
use super::reader::{Reader, has_good_signalling};
use super::{Burst, BurstSlots, Settings, downlink};
use crate::carrier::SHARER_STEP;

const SLOT: f64 = TdmaTime::SLOT_SECONDS;
/// An uplink slot is on the air this many slots after the downlink slot of the same number (clause 9.3).
const LAG_SLOTS: i64 = 2;
/// The downlink's blocks may themselves have waited for a SYNC.
const LONGEST_WAIT_SECONDS: f64 = downlink::LONGEST_WAIT_SECONDS + 2.0;
/// About two minutes: as far as the downlink may run ahead.
const MOST_DOWNLINK_SLOTS: usize = 8192;

/// What a downlink slot tells the uplink.
struct DownlinkSlot {
    time: f64,
    tdma: Option<TdmaTime>,
    cell: CellCode,
    /// What that cell adds to the number of a carrier that it shares.
    sharer: u32,
    /// Whether its AACH gives the uplink slot of the same number to traffic.
    traffic: Option<bool>,
}

/// Turns the bursts of one uplink carrier into blocks.
///
/// A burst waits until the downlink has passed it, unless the cell is given and no downlink has been heard of.
pub(crate) struct UplinkSlots {
    settings: Settings,
    cell: Option<Cell>,
    downlink: VecDeque<DownlinkSlot>,
    held: Held<()>,
    /// The start of the last slot that gave a block. Without a downlink it is the only grid there is.
    last_slot: f64,
}

impl BurstSlots for UplinkSlots {
    fn follow_downlink(&mut self, block: &Block) {
        let Some(cell) = block.cell.filter(|_| block.direction == Direction::Downlink && block.crc_ok) else { return };
        if block.time.is_finite() && self.downlink.back().is_none_or(|last| block.time > last.time + SLOT / 2.0) {
            let aach = block.bits.uint(0, reed_muller::TYPE1_BITS).filter(|_| block.channel == Channel::Aach);
            let traffic = aach.map(|aach| AccessAssign(aach as u16).uplink_traffic(block.tdma));
            if self.downlink.len() == MOST_DOWNLINK_SLOTS {
                self.downlink.pop_front();
            }
            let sharer = block.carrier.id / SHARER_STEP * SHARER_STEP;
            self.downlink.push_back(DownlinkSlot { time: block.time, tdma: block.tdma, cell, sharer, traffic });
        }
    }

    fn push(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) -> bool {
        self.advance(burst.time, blocks);
        if self.is_ready(burst.time) {
            self.read(burst, blocks)
        } else {
            self.held.push(burst, ())
        }
        true
    }

    fn advance(&mut self, now: f64, blocks: &mut Vec<Block>) {
        while (self.held.is_overdue(now) || self.held.oldest_time().is_some_and(|time| self.is_ready(time)))
            && let Some(kept) = self.held.pop()
        {
            self.read(&kept.burst(), blocks);
        }
        let needed_from = self.settled_until(now) - (LAG_SLOTS + 1) as f64 * SLOT;
        while self.downlink.get(1).is_some_and(|next| next.time < needed_from) {
            self.downlink.pop_front();
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        while let Some(kept) = self.held.pop() {
            self.read(&kept.burst(), blocks);
        }
    }

    fn settled_until(&self, now: f64) -> f64 {
        self.held.oldest_time().unwrap_or(now) - SLOT
    }
}

impl UplinkSlots {
    pub(crate) fn new(settings: Settings) -> Self {
        let (cell, held) = (settings.cell.map(Cell::new), Held::new(LONGEST_WAIT_SECONDS));
        Self { settings, cell, downlink: VecDeque::new(), held, last_slot: 0.0 }
    }

    fn is_ready(&self, time: f64) -> bool {
        self.downlink.back().map_or(self.settings.cell.is_some(), |last| last.time > time)
    }

    /// The last downlink slot that starts by `time`, or else the first.
    fn downlink_at(&self, time: f64) -> Option<&DownlinkSlot> {
        self.downlink.get(self.downlink.partition_point(|slot| slot.time <= time).saturating_sub(1))
    }

    /// The downlink slot that gives a burst its cell and its slot's number. Where cells take turns, that is the one
    /// of the same number.
    fn reference(&self, burst: &Burst<'_>) -> Option<&DownlinkSlot> {
        let (latest, granting) = (self.downlink_at(burst.time), self.downlink_at(burst.time - LAG_SLOTS as f64 * SLOT));
        if latest?.sharer == granting?.sharer { latest } else { granting }
    }

    /// The start and number of a burst's slot, and the part that it fills.
    fn place(&self, burst: &Burst<'_>) -> (f64, Option<TdmaTime>, SlotPart) {
        let start = burst.time - UPLINK_DELAY_BITS as f64 / BIT_RATE;
        let reference = self.reference(burst);
        let slots = (start - reference.map_or(self.last_slot, |slot| slot.time)) / SLOT;
        let (part, lead) = match burst.kind {
            BurstKind::Control if (2.0 * slots).round() % 2.0 == 0.0 => (SlotPart::First, 0.0),
            BurstKind::Control => (SlotPart::Second, 0.5),
            _ => (SlotPart::Whole, 0.0),
        };
        let Some(reference) = reference else { return (start - lead * SLOT, None, part) };
        let slots = (slots - lead).round();
        (
            reference.time + slots * SLOT,
            reference.tdma.map(|tdma| tdma.advanced(slots as i64).advanced(-LAG_SLOTS)),
            part,
        )
    }

    fn traffic_odds(&self, slot_start: f64, tdma: Option<TdmaTime>) -> TrafficOdds {
        let granted_at = slot_start - LAG_SLOTS as f64 * SLOT;
        let grant =
            self.downlink_at(granted_at + SLOT / 2.0).filter(|slot| (slot.time - granted_at).abs() < SLOT / 2.0);
        match grant.and_then(|slot| slot.traffic) {
            Some(true) => TrafficOdds::Likely,
            Some(false) => TrafficOdds::Unlikely,
            None if peek::is_control_frame(tdma) => TrafficOdds::Unlikely,
            None => TrafficOdds::Even,
        }
    }

    fn read(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) {
        let (sender, mut settings) = (self.reference(burst).map(|slot| (slot.cell, slot.sharer)), self.settings);
        settings.carrier.id = settings.carrier.id.wrapping_add(sender.map_or(0, |(_, sharer)| sharer));
        if let Some((code, _)) = sender
            && self.cell.as_ref().is_none_or(|cell| cell.code != code)
        {
            self.cell = Some(Cell::new(code));
        }
        let (time, tdma, part) = self.place(burst);
        let odds = self.traffic_odds(time, tdma);
        let Some(cell) = &mut self.cell else { return };
        cell.settle_scrambler(burst);

        // Two radios in one slot do not agree exactly on its start.
        let (time, start, settings) = (time.max(self.last_slot), blocks.len(), &settings);
        let (cell, scrambler) = (Some(cell.code), &cell.scrambler);
        let mut reader = Reader { burst, settings, cell, scrambler, direction: Direction::Uplink, time, tdma, blocks };
        match burst.kind {
            BurstKind::Control => {
                let decoded = reader.decode(&burst.kind.blocks(), BlockCode::SUBSLOT, true);
                reader.emit(Channel::SchHu, part, decoded);
            }
            BurstKind::UplinkHalves => reader.read_halves(Usage::Traffic),
            _ => reader.read_whole(odds),
        }
        if burst.certain || has_good_signalling(&blocks[start..]) {
            self.last_slot = time;
        } else {
            blocks.truncate(start);
        }
    }
}
