//! What is kept of an input for its report, in bounded memory.

use std::collections::BTreeMap;

use jiff::Timestamp;
use tetrascope_capture::Description;
use tetrascope_dissect::track::{Call, Message, Position, ProcedureId, Record, Registration};
use tetrascope_dissect::{Block, Names, Note, Pdu};

use super::quality::QualityHistory;
use crate::exchange::Exchange;

/// A page with more rows of one kind than this is too slow to open, and nobody reads it.
pub(super) const MOST_ROWS: usize = 5000;
const MOST_ARROWS_PER_CHART: usize = 500;
const MOST_ARROWS: usize = 50_000;

/// The first so many of a kind, and how many there were.
pub(super) struct Listed<T> {
    pub(super) first: Vec<T>,
    pub(super) total: usize,
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Self { first: Vec::new(), total: 0 }
    }
}

impl<T> Listed<T> {
    pub(super) fn add(&mut self, item: impl FnOnce() -> T) {
        self.total += 1;
        if self.first.len() < MOST_ROWS {
            self.first.push(item());
        }
    }
}

pub(super) struct Noted {
    pub(super) time: f64,
    pub(super) note: Note,
    /// The synopsis of its PDU.
    pub(super) about: String,
    pub(super) procedure: Option<ProcedureId>,
}

#[derive(Default)]
pub(super) struct Chart {
    pub(super) exchange: Exchange,
    /// PDUs that there was no room for.
    pub(super) omitted: usize,
}

#[derive(Default)]
pub(crate) struct Findings {
    /// The time of day of time zero.
    pub(super) start: Option<Timestamp>,
    pub(super) calls: Listed<Call>,
    pub(super) registrations: Listed<Registration>,
    pub(super) messages: Listed<Message>,
    pub(super) positions: Listed<Position>,
    pub(super) notes: Listed<Noted>,
    pub(super) charts: BTreeMap<ProcedureId, Chart>,
    pub(super) quality: QualityHistory,
    pub(crate) sounds: super::sound::Sounds,
    arrows: usize,
}

impl Findings {
    pub(crate) fn new(input: &Description) -> Self {
        Self { start: input.start, ..Self::default() }
    }

    pub(crate) fn add(&mut self, block: Option<&Block>, pdus: &[Pdu], records: &[Record], names: &Names) {
        block.into_iter().for_each(|block| self.quality.add(block));
        pdus.iter().for_each(|pdu| self.add_pdu(pdu, names));
        for record in records {
            match record {
                Record::Call(call) => self.calls.add(|| *call.clone()),
                Record::Registration(registration) => self.registrations.add(|| *registration.clone()),
                Record::Position(position) => self.positions.add(|| *position.clone()),
                Record::Message(message) => {
                    self.messages.add(|| *message.clone());
                    // Messages get no chart.
                    self.arrows -= self.charts.remove(&message.id).map_or(0, |chart| chart.exchange.arrows.len());
                }
                _ => {}
            }
        }
    }

    fn add_pdu(&mut self, pdu: &Pdu, names: &Names) {
        let since_start = || jiff::SignedDuration::try_from_secs_f64(pdu.time).ok();
        self.start = self.start.or_else(|| pdu.utc?.checked_sub(since_start()?).ok());
        for note in pdu.tree.notes() {
            let about = || pdu.synopsis(names).to_string();
            self.notes.add(|| Noted { time: pdu.time, note: note.clone(), about: about(), procedure: pdu.procedure });
        }
        let has_room = self.arrows < MOST_ARROWS;
        let Some(id) = pdu.procedure.filter(|id| has_room || self.charts.contains_key(id)) else { return };
        let chart = self.charts.entry(id).or_default();
        let before = chart.exchange.arrows.len();
        if has_room && before < MOST_ARROWS_PER_CHART {
            chart.exchange.add(pdu, names);
            self.arrows += chart.exchange.arrows.len() - before;
        } else {
            chart.omitted += 1;
        }
    }

    /// Records come when they end; readers want them by their start.
    pub(super) fn sort(&mut self) {
        self.calls.first.sort_by_key(|call| call.id);
        self.registrations.first.sort_by_key(|registration| registration.id);
        self.messages.first.sort_by_key(|message| message.id);
    }
}
