//! Turns direct-mode bursts into blocks.
//!
//! A synchronisation burst decodes by itself. A normal burst needs the colour code of the radio that holds the channel,
//! so if no such radio is known it waits for the next synchronisation burst.

mod masters;

use masters::{Masters, Sync};
use tetrascope_dissect::{Block, Channel, Direction, SlotPart, TdmaTime};

use super::super::burst::{BIT_RATE, BurstKind, DIRECT_DELAY_BITS};
use super::super::coding::{BlockCode, Decoded, Scrambler};
use super::held::Held;
use super::mapping::TrafficOdds;
use super::reader::{Reader, has_good_signalling, resembles_signalling};
use super::{Burst, BurstSlots, Settings, peek};

/// A radio that holds the channel says so every sixth frame, so this rides out the loss of three such bursts.
const LONGEST_WAIT_SECONDS: f64 = 1.4;
/// How long after a good synchronisation burst one that fails altogether counts as bad, rather than as another system.
const BENEFIT_OF_DOUBT_SECONDS: f64 = 2.0;

/// The blocks and the slot number of a synchronisation burst.
type SyncBurst = ([Decoded; 2], Option<TdmaTime>);

/// Turns the bursts of one direct-mode carrier into blocks.
pub(crate) struct DirectSlots {
    settings: Settings,
    masters: Masters,
    held: Held<Option<SyncBurst>>,
    /// The time of the last good SCH/S.
    synchronised_at: f64,
}

impl BurstSlots for DirectSlots {
    fn push(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) -> bool {
        let is_sync = burst.kind == BurstKind::DirectSync;
        let sync = is_sync.then(|| self.hear_sync(burst)).flatten();
        let is_confirmed = if is_sync { sync.is_some() } else { self.masters.explains(burst.time) };
        if is_confirmed || burst.certain && !is_sync {
            self.held.push(burst, sync);
        }
        self.advance(burst.time, blocks);
        is_confirmed
    }

    fn advance(&mut self, now: f64, blocks: &mut Vec<Block>) {
        while let Some(time) = self.held.oldest_time()
            && (self.held.note_at(time).is_some_and(|sync| sync.is_some())
                || self.masters.explains(time)
                || self.held.is_overdue(now))
            && let Some(mut kept) = self.held.pop()
        {
            match kept.note.take() {
                Some(sync) => self.read_sync(&kept.burst(), sync, blocks),
                None => self.read_normal(&kept.burst(), blocks),
            }
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        self.advance(f64::INFINITY, blocks);
    }

    fn settled_until(&self, now: f64) -> f64 {
        slot_start(self.held.oldest_time().unwrap_or(now))
    }
}

impl DirectSlots {
    pub(crate) fn new(settings: Settings) -> Self {
        let held = Held::new(LONGEST_WAIT_SECONDS);
        Self { settings, masters: Masters::default(), held, synchronised_at: f64::NEG_INFINITY }
    }

    /// Decodes a synchronisation burst and learns from it, unless it is noise or belongs to a trunked cell.
    fn hear_sync(&mut self, burst: &Burst<'_>) -> Option<SyncBurst> {
        let decode = |index, code| burst.decode_or_rescue(&burst.kind.half(index), code, Scrambler::PREDEFINED);
        let first = decode(0, BlockCode::SYNC);
        if first.good && !peek::is_direct_mode(&first.bits) {
            return None;
        }
        let is_expected = burst.time - self.synchronised_at < BENEFIT_OF_DOUBT_SECONDS;
        if !(first.good || burst.certain && is_expected) {
            return None;
        }
        let second = decode(1, BlockCode::HALF_SLOT);
        let sync = first.good.then(|| Sync::read(&first.bits, second.good.then_some(&second.bits))).flatten();
        // Noise passes one CRC now and then.
        if !burst.certain && !(sync.is_some() && (second.good || is_expected)) {
            return None;
        }
        if first.good {
            self.synchronised_at = burst.time;
        }
        let tdma = match sync {
            Some(sync) => Some(self.masters.hear(burst.time, sync)),
            None => self.masters.slot_at(burst.time),
        };
        Some(([first, second], tdma))
    }

    fn read_sync(&self, burst: &Burst<'_>, ([first, second], tdma): SyncBurst, blocks: &mut Vec<Block>) {
        let mut reader = self.reader(burst, Scrambler::PREDEFINED, tdma, blocks);
        reader.emit(Channel::SchS, SlotPart::First, first);
        reader.emit(Channel::SchH, SlotPart::Second, second);
    }

    /// Reads a burst with the first colour code that gives a good block, else with the likeliest.
    fn read_normal(&mut self, burst: &Burst<'_>, blocks: &mut Vec<Block>) {
        let start = blocks.len();
        let mut fallback = None;
        for (rank, guess) in self.masters.guesses(burst.time).into_iter().enumerate() {
            // The costly pass is spent on the likeliest code only.
            let burst = &Burst { rescue: burst.rescue.filter(|_| rank == 0), ..*burst };
            let mut reader = self.reader(burst, self.masters.scrambler(guess), guess.tdma, blocks);
            match burst.kind {
                BurstKind::DirectHalves => reader.read_stolen(),
                _ if guess.is_short_data => reader.read_whole(TrafficOdds::Unlikely),
                _ => reader.read_whole(TrafficOdds::Likely),
            }
            if has_good_signalling(&blocks[start..]) {
                return self.masters.confirm(guess);
            }
            let read = blocks.split_off(start);
            fallback = fallback.or(Some(read).filter(|_| guess.tdma.is_some()));
        }
        blocks.extend(fallback.unwrap_or_default());
    }

    fn reader<'a>(
        &'a self,
        burst: &'a Burst<'a>,
        scrambler: &'a Scrambler,
        tdma: Option<TdmaTime>,
        blocks: &'a mut Vec<Block>,
    ) -> Reader<'a> {
        let (settings, time) = (&self.settings, slot_start(burst.time));
        Reader { burst, settings, cell: None, scrambler, direction: Direction::Direct, time, tdma, blocks }
    }
}

impl Reader<'_> {
    /// A burst whose first half is stolen, and says whether the second is.
    fn read_stolen(&mut self) {
        let first = self.decode(&self.burst.kind.half(0), BlockCode::HALF_SLOT, true);
        let announced = first.good.then(|| steals_second_half(&first));
        self.emit(Channel::Stch, SlotPart::First, first);
        let second = (announced != Some(false))
            .then(|| self.decode(&self.burst.kind.half(1), BlockCode::HALF_SLOT, announced.is_some()))
            .filter(|second| second.good || announced.is_some() || resembles_signalling(second, BlockCode::HALF_SLOT));
        match second {
            Some(second) => self.emit(Channel::Stch, SlotPart::Second, second),
            None => self.emit_traffic(SlotPart::Second),
        }
    }
}

/// The flag is bit 3 of a DMAC-DATA, and bit 2 of a DMAC-U-SIGNAL.
fn steals_second_half(first: &Decoded) -> bool {
    first.bits.get(if first.bits.uint(0, 2) == Some(0b11) { 2 } else { 3 }) == Some(true)
}

fn slot_start(burst_time: f64) -> f64 {
    burst_time - DIRECT_DELAY_BITS as f64 / BIT_RATE
}
