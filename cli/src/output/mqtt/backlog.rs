//! The records that the broker has not acknowledged yet.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Some ten thousand PDUs: an hour or so of a quiet cell.
const MOST_BYTES: usize = 16 << 20;
/// Records on their way at one time.
pub(super) const WINDOW: usize = 64;
/// MQTT 3.1.1 has no word for a record that is too large: the broker hangs up. So one that was alone on its way when
/// this many connections in a row were closed is taken to be that.
const MOST_STRIKES: u32 = 3;
/// For this long, others of its size are passed over without a try.
const MEMORY: Duration = Duration::from_secs(60);

pub(super) struct Record {
    pub(super) record_type: &'static str,
    pub(super) json: Vec<u8>,
}

impl Record {
    /// The part of its packet that varies.
    fn size(&self) -> usize {
        self.record_type.len() + self.json.len()
    }
}

#[derive(Default)]
pub(super) struct Backlog {
    /// Oldest first. A broker acknowledges in order.
    sent: VecDeque<Record>,
    unsent: VecDeque<Record>,
    bytes: usize,
    /// How many of the oldest were on their way when a connection was closed. They go one at a time.
    suspects: usize,
    strikes: u32,
    /// The size of a record that the broker would not take, and when.
    too_large: Option<(usize, Instant)>,
    /// The records that have been acknowledged, those that had to make room, and those that were too large.
    pub(super) delivered: u64,
    pub(super) crowded_out: u64,
    pub(super) passed_over: u64,
}

impl Backlog {
    pub(super) fn len(&self) -> usize {
        self.sent.len() + self.unsent.len()
    }

    pub(super) fn has_room_for(&self, record: &Record) -> bool {
        self.bytes + record.json.len() <= MOST_BYTES || self.unsent.is_empty()
    }

    /// Adds `record`, and says how many of the oldest had to make room.
    pub(super) fn push(&mut self, record: Record) -> u64 {
        let mut dropped = 0;
        while !self.has_room_for(&record) {
            self.bytes -= self.unsent.pop_front().map_or(0, |oldest| oldest.json.len());
            dropped += 1;
        }
        if dropped > 0 {
            (self.crowded_out, self.strikes) = (self.crowded_out + dropped, 0);
        }
        self.bytes += record.json.len();
        self.unsent.push_back(record);
        dropped
    }

    /// The next record to send, if the window has room.
    pub(super) fn send(&mut self) -> Option<&Record> {
        if self.sent.len() >= if self.suspects > 0 { 1 } else { WINDOW } {
            return None;
        }
        let limit = self.too_large.filter(|(_, since)| since.elapsed() < MEMORY).map_or(usize::MAX, |(size, _)| size);
        while let Some(record) = self.unsent.pop_front_if(|record| record.size() >= limit) {
            (self.bytes, self.passed_over) = (self.bytes - record.json.len(), self.passed_over + 1);
        }
        self.sent.push_back(self.unsent.pop_front()?);
        self.sent.back()
    }

    pub(super) fn acknowledge(&mut self) {
        self.bytes -= self.sent.pop_front().map_or(0, |record| record.json.len());
        (self.delivered, self.suspects, self.strikes) = (self.delivered + 1, self.suspects.saturating_sub(1), 0);
    }

    /// After a lost connection, whatever was on its way has to go again. Gives the bytes of a record that has
    /// turned out to be too large, as only a connection that `was_closed` by the broker can show.
    pub(super) fn rewind(&mut self, was_closed: bool) -> Option<usize> {
        self.strikes = if was_closed && self.sent.len() == 1 { self.strikes + 1 } else { 0 };
        self.suspects = self.suspects.max(self.sent.len());
        self.sent.drain(..).rev().for_each(|record| self.unsent.push_front(record));
        let culprit = self.unsent.front().filter(|_| self.strikes == MOST_STRIKES)?;
        (self.too_large, self.strikes) = (Some((culprit.size(), Instant::now())), 0);
        Some(culprit.json.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outage_costs_the_oldest_records_and_keeps_the_order() {
        let mut backlog = Backlog::default();
        let push = |backlog: &mut Backlog, n| backlog.push(Record { record_type: "pdu", json: vec![n; 1 << 20] });
        let next = |backlog: &mut Backlog| backlog.send().map(|record| record.json[0]);
        assert_eq!((0..3).map(|n| push(&mut backlog, n)).sum::<u64>(), 0);
        assert_eq!([next(&mut backlog), next(&mut backlog)], [Some(0), Some(1)]);
        backlog.acknowledge();
        backlog.rewind(false);
        assert_eq!((3..20).map(|n| push(&mut backlog, n)).sum::<u64>(), 3);
        let delivered = || next(&mut backlog).inspect(|_| backlog.acknowledge());
        assert_eq!(std::iter::from_fn(delivered).collect::<Vec<_>>(), Vec::from_iter(4..20));
    }
}
