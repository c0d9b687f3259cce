//! Holds what a source has given against the clock, to tell when it has died.

use std::time::{Duration, Instant};

use tetrascope_capture::{Chunk, Kind};
use tetrascope_dissect::{Block, Channel, Direction};

use crate::demodulator::length;

/// A live source that is silent for this long no longer holds up the other direction, or the end of the duration.
const STALL: Duration = Duration::from_secs(2);
/// The silence that makes an outage. It is shorter, since a stalled source is not looked at again.
const SILENCE: Duration = Duration::from_millis(1500);
/// How many seconds a sound source may be behind the clock. Of blocks, a cell has to send some in every multiframe.
const LAG: f64 = 0.25;
const LAG_OF_BLOCKS: f64 = 1.1;

pub(super) struct Outages {
    kind: Kind,
    opened: Instant,
    /// When it last gave something, and when it was last found to have nothing.
    last_heard: Instant,
    last_idle: Instant,
    pub(super) was_heard: bool,
    /// Whether it sends all the time. Blocks of radios alone come when somebody talks.
    is_continuous: bool,
    /// Seconds of outages that the source's own time passes over.
    passed_over: f64,
    /// When the first outage began, in the source's time.
    pub(super) first: Option<f64>,
}

impl Outages {
    pub(super) fn new(kind: Kind) -> Self {
        let now = Instant::now();
        let (opened, last_heard, last_idle) = (now, now, now);
        Self {
            kind,
            opened,
            last_heard,
            last_idle,
            was_heard: false,
            is_continuous: false,
            passed_over: 0.0,
            first: None,
        }
    }

    /// Takes the `chunk` that follows `heard` seconds. Gives the length of an outage that ends with it and is no gap yet.
    pub(super) fn hear(&mut self, chunk: Chunk, heard: f64) -> Option<f64> {
        if length(chunk) == 0 && !matches!(chunk, Chunk::Blocks([_, ..])) {
            self.last_idle = Instant::now();
            return None;
        }
        let missed = self.silence(heard, self.elapsed());
        self.first = self.first.or(missed.map(|_| heard));
        (self.last_heard, self.was_heard) = (Instant::now(), true);
        self.is_continuous |= if let Chunk::Blocks(blocks) = chunk { blocks.iter().any(is_routine) } else { true };
        self.passed_over += missed.filter(|_| matches!(self.kind, Kind::Bits | Kind::Symbols)).unwrap_or(0.0);
        // A source of IQ knows its rate, and makes its own gaps.
        missed.filter(|_| self.kind != Kind::Iq)
    }

    /// The seconds that are missing at the end of a source that has given `heard`, and that may be known to be lost.
    pub(super) fn at_end(&mut self, heard: f64, duration: Option<f64>, is_lost: bool) -> Option<f64> {
        self.last_idle = Instant::now();
        let due = self.elapsed().min(duration.unwrap_or(f64::INFINITY));
        let lost = || self.last_heard.elapsed().as_secs_f64().min(duration.map_or(f64::INFINITY, |end| end - heard));
        self.silence(heard, due).or_else(|| (is_lost && self.was_heard).then(lost))
    }

    /// The seconds that a silent source has left out, of the `due` that it should have given.
    fn silence(&self, heard: f64, due: f64) -> Option<f64> {
        let is_silent = self.is_continuous && self.last_idle.saturating_duration_since(self.last_heard) >= SILENCE;
        let behind = due - heard - self.passed_over;
        (is_silent && self.is_short(heard + self.passed_over, due))
            .then(|| behind.min(self.last_heard.elapsed().as_secs_f64()))
    }

    /// Whether `heard` seconds fall short of `due`.
    pub(super) fn is_short(&self, heard: f64, due: f64) -> bool {
        due - heard > if self.kind == Kind::Blocks { LAG_OF_BLOCKS } else { LAG }
    }

    pub(super) fn elapsed(&self) -> f64 {
        self.opened.elapsed().as_secs_f64()
    }

    pub(super) fn is_stalled(&self) -> bool {
        self.last_heard.elapsed() >= STALL
    }

    /// Whether the clock ends a run of `duration`. IQ is counted; of a feed it must be known that it lived to the end.
    pub(super) fn is_past(&self, duration: f64) -> bool {
        let is_in_doubt = self.is_continuous && (self.last_heard - self.opened).as_secs_f64() < duration;
        self.elapsed() >= duration && (self.is_stalled() || !(self.kind == Kind::Iq || is_in_doubt))
    }
}

/// Whether it is of the kind that a cell sends even while nothing happens.
fn is_routine(block: &Block) -> bool {
    block.direction == Direction::Downlink
        && matches!(block.channel, Channel::Aach | Channel::Bsch | Channel::DataFrame)
}
