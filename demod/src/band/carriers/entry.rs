//! One direction of one carrier, and its blocks until they are given out.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, Carrier, CellCode, Channel, Direction, SlotPart, System, TdmaTime};

use super::copies::Original;
use super::main_carrier::MainCarrier;
use super::outage::Outage;
use super::report::Tally;
use super::sharers::Sharers;
use super::symbol_clock::SymbolClock;
use crate::band::Config;
use crate::carrier::{Arrival, SHARER_STEP, is_proof};
use crate::tetra::burst::{BIT_RATE, UPLINK_DELAY_BITS};

/// An uplink's blocks come at most this many bursts after their own.
const KEPT_ARRIVALS: usize = 64;

/// How far a carrier has come on its way to the output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It has given nothing that may not be a copy of another carrier.
    New,
    /// It is a carrier, and waits for its frequency.
    Waiting,
    /// It has its frequency and number, and its blocks are given out.
    Placed,
    /// It has its frequency, and the user has not asked for that.
    Unwanted,
    /// It is a downlink of another recording.
    Told,
}

/// It outlives the receivers that come and go with the signal.
pub(crate) struct Entry {
    pub(crate) standing: Standing,
    /// Empty until it has its frequency.
    pub(crate) carrier: Carrier,
    pub(crate) system: System,
    pub(crate) direction: Direction,
    pub(crate) cell: Option<CellCode>,
    /// Where it was last seen in the samples; absent for a downlink of another recording.
    pub(crate) seen_hz: Option<f64>,
    /// Where it would lie on the air without the receiver's clock error and drift, once it has its frequency.
    pub(super) steady_hz: Option<f64>,
    /// For an uplink, the entry of its downlink.
    pub(crate) downlink: Option<usize>,
    pub(crate) swapped_iq: bool,
    /// When it last gave a block with I and Q the other way round than that.
    pub(super) flipped_at: f64,
    /// The carrier of which copies have shown here.
    pub(super) original: Option<Original>,
    /// Its blocks before this time have been searched for copies.
    pub(super) sifted_until: f64,
    pub(super) clock: SymbolClock,
    /// For an uplink: when its last bursts came, and the slot of the last good one with how late it was for that.
    arrivals: VecDeque<f64>,
    pub(super) lateness: Option<(f64, f64)>,
    pub(super) main_carrier: MainCarrier,
    pub(super) tally: Tally,
    pub(super) sharers: Sharers,
    pub(super) outage: Outage,
    /// The frequency errors in the queue count from this frequency in the samples.
    origin_hz: f64,
    pub(super) queue: VecDeque<Block>,
    /// The number of blocks that have left the queue.
    pub(super) passed: u64,
    /// The time of its last good block.
    pub(super) last_good: f64,
}

impl Entry {
    /// The entry of a carrier at `seen_hz`, or else of another recording.
    pub(super) fn new(first: &Block, seen_hz: Option<f64>) -> Self {
        Self {
            standing: if seen_hz.is_some() { Standing::New } else { Standing::Told },
            carrier: Carrier::new(first.carrier.id % SHARER_STEP, first.carrier.offset_hz, first.carrier.frequency_hz),
            system: first.system,
            direction: first.direction,
            cell: None,
            seen_hz,
            steady_hz: None,
            downlink: None,
            swapped_iq: false,
            flipped_at: f64::NEG_INFINITY,
            original: None,
            sifted_until: f64::NEG_INFINITY,
            clock: SymbolClock::new(first.system, first.direction),
            arrivals: VecDeque::new(),
            lateness: None,
            main_carrier: MainCarrier::default(),
            tally: Tally::default(),
            sharers: Sharers::default(),
            outage: Outage::default(),
            origin_hz: seen_hz.unwrap_or(0.0).round(),
            queue: VecDeque::new(),
            passed: 0,
            last_good: f64::NEG_INFINITY,
        }
    }

    /// The waiting blocks from the one numbered `next` on; `next` is moved past them.
    pub(crate) fn blocks_from(&self, next: &mut u64) -> impl Iterator<Item = &Block> + use<'_> {
        let skipped = next.saturating_sub(self.passed) as usize;
        *next = self.passed + self.queue.len() as u64;
        self.queue.range(skipped.min(self.queue.len())..)
    }

    /// Takes the arrival of a burst, ahead of its blocks.
    pub(super) fn hear(&mut self, arrival: Arrival) {
        self.clock.add(arrival);
        self.arrivals.drain(..self.arrivals.len().saturating_sub(KEPT_ARRIVALS));
        self.arrivals.push_back(arrival.time);
    }

    /// Takes a block of a receiver whose samples were mixed down by `mixer_hz`.
    pub(super) fn accept(&mut self, mixer_hz: f64, mut block: Block) {
        let error = &mut block.quality.frequency_error_hz;
        *error = error.map(|hz| (mixer_hz - self.origin_hz + f64::from(hz)) as f32);
        // The receivers of TETRA's single bursts tell their arrivals themselves.
        let is_of_the_first_cell = block.carrier.id < SHARER_STEP;
        if block.crc_ok
            && is_of_the_first_cell
            && (self.direction == Direction::Downlink || self.system == System::Tetrapol)
        {
            self.clock.add(Arrival { time: block.time, snr_db: block.quality.snr_db });
        }
        if self.downlink.is_some() && is_proof(&block) {
            self.lateness = self.lateness_of(&block).map(|lateness| (block.time, lateness)).or(self.lateness);
        }
        self.enqueue(block);
    }

    /// How late the burst of an uplink's block came for its slot, whose time the block bears.
    pub(super) fn lateness_of(&self, block: &Block) -> Option<f64> {
        self.downlink?;
        let subslot = if block.part == SlotPart::Second && block.channel == Channel::SchHu { 0.5 } else { 0.0 };
        let due = block.time + subslot * TdmaTime::SLOT_SECONDS + UPLINK_DELAY_BITS as f64 / BIT_RATE;
        self.arrivals.iter().map(|time| time - due).rfind(|late| late.abs() < TdmaTime::SLOT_SECONDS / 4.0)
    }

    pub(super) fn enqueue(&mut self, block: Block) {
        if is_proof(&block) {
            self.cell =
                if block.carrier.id < SHARER_STEP { block.cell.or(self.cell) } else { self.cell.or(block.cell) };
            self.last_good = block.time;
        }
        if self.steady_hz.is_none() && self.is_tetra_downlink() {
            self.main_carrier.hear(&block);
        }
        self.queue.push_back(block);
    }

    /// Notes which way round its receiver has just found I and Q.
    pub(super) fn orient(&mut self, swapped_iq: bool, now: f64) {
        if self.standing == Standing::New {
            self.swapped_iq = swapped_iq;
        } else if swapped_iq != self.swapped_iq {
            self.flipped_at = now;
        }
    }

    /// Its next block, with the frequency error that is left after any correction that the user gave.
    pub(super) fn give_out(&mut self, config: &Config) -> Option<Block> {
        let mut block = self.queue.pop_front()?;
        let nominal_hz = self.carrier.offset_hz.unwrap_or(0) as f64;
        let error = |hz: f64| (hz + config.correction_hz(hz) - nominal_hz) as f32;
        block.quality.frequency_error_hz = self.hz_of(&block).map(|hz| error(self.on_air(hz)));
        let sharer = std::mem::replace(&mut block.carrier, self.carrier).id / SHARER_STEP;
        block.carrier.id += sharer * SHARER_STEP;
        if sharer == 0 {
            self.tally.add(&block)
        } else {
            self.sharers.add(&block)
        }
        self.outage.hear(&block);
        Some(block)
    }

    /// Where a block in its queue lay in the samples.
    pub(super) fn hz_of(&self, block: &Block) -> Option<f64> {
        block.quality.frequency_error_hz.map(|hz| self.origin_hz + f64::from(hz))
    }

    /// Turns a frequency in the samples into that on the air, and back.
    pub(super) fn on_air(&self, hz: f64) -> f64 {
        if self.swapped_iq { -hz } else { hz }
    }

    /// Its frequency on the air, from the centre of the input.
    pub(crate) fn air_hz(&self) -> Option<f64> {
        self.seen_hz.map(|hz| self.on_air(hz))
    }

    /// The mean of that over the good blocks in its queue.
    pub(super) fn mean_air_hz(&self) -> Option<f64> {
        let each = self.queue.iter().filter(|block| is_proof(block)).filter_map(|block| self.hz_of(block));
        let (sum, count) = each.fold((0.0, 0), |(sum, count), hz| (sum + hz, count + 1));
        if count > 0 { Some(self.on_air(sum / f64::from(count))) } else { self.air_hz() }
    }

    pub(super) fn first_proof(&self) -> Option<&Block> {
        self.queue.iter().find(|block| is_proof(block))
    }

    pub(super) fn is_tetra_downlink(&self) -> bool {
        (self.system, self.direction) == (System::Tetra, Direction::Downlink)
    }

    /// Whether all that it has given is copies.
    pub(crate) fn is_copy(&self) -> bool {
        self.standing == Standing::New && self.original.is_some()
    }

    /// Whether it is a downlink that an uplink may belong to.
    pub(crate) fn is_partner(&self) -> bool {
        self.direction == Direction::Downlink && !self.is_copy() && self.standing != Standing::Unwanted
    }

    /// Whether its blocks have to wait for a decision on it, and all later blocks with them.
    pub(super) fn is_undecided(&self) -> bool {
        match self.standing {
            Standing::New => self.original.is_none() && self.first_proof().is_some(),
            standing => standing == Standing::Waiting,
        }
    }
}
