//! Turns the packets of a file into blocks on one timeline.

use std::collections::VecDeque;
use std::time::Duration;

use jiff::SignedDuration;
use pcap_file::DataLink;
use tetrascope_dissect::Block;

use super::extras::Remarks;
use super::snapped::Snapped;
use super::{Carriers, DatagramDecoder, Route, packet, trailer};
use crate::Note;
use crate::file::MIN_KNOWN_START;

/// Tools may round timestamps to microseconds; a larger shift means that files were merged.
const MAX_ROUNDING_SECONDS: f64 = 2e-6;

#[derive(Default)]
pub(super) struct Collector {
    decoder: DatagramDecoder,
    carriers: Carriers,
    pub(super) blocks: Vec<Block>,
    pub(super) gaps: VecDeque<u64>,
    /// Time zero, since 1970: the first packet, unless the first block's trailer says otherwise.
    pub(super) origin: Option<SignedDuration>,
    /// The time of the latest packet, which never runs backwards.
    time: f64,
    /// Where the captured input ended; of several, the last.
    pub(super) end: Option<f64>,
    pub(super) has_traffic: bool,
    used: u64,
    pub(super) skipped: u64,
    pub(super) snapped: Snapped,
}

impl Collector {
    pub(super) fn add(&mut self, link: DataLink, timestamp: Option<Duration>, frame: &[u8], sent_bytes: u32) {
        let timestamp = timestamp.and_then(|timestamp| SignedDuration::try_from(timestamp).ok());
        let first = self.blocks.len();
        if packet::is_user_data(link, frame) {
            if let Some((time, items)) = packet::find_extras(frame) {
                let remarks = Remarks::read(items, &mut self.blocks);
                self.place(first, Route::OWN, remarks, timestamp.zip(Some(time)));
            }
            return;
        }
        self.origin = self.origin.or(timestamp);
        let elapsed = timestamp.zip(self.origin).map(|(now, origin)| now.saturating_sub(origin).as_secs_f64());
        self.time = self.time.max(elapsed.unwrap_or(0.0));
        let decoded = packet::find_udp(link, frame).and_then(|udp| {
            Some((self.decoder.decode_from(udp.route, udp.payload, self.time, &mut self.blocks)?, udp))
        });
        self.snapped.add(link, frame, sent_bytes, decoded.is_some());
        let Some((remarks, udp)) = decoded else {
            self.skipped += 1;
            return;
        };
        let own_time = self.blocks.last().filter(|_| trailer::is_present(udp.payload)).map(|block| block.time);
        self.place(first, udp.route, remarks, timestamp.zip(own_time));
    }

    /// Takes in a packet, whose blocks begin at `first`. One of ours has `times`: its timestamp, and its input's time.
    fn place(&mut self, first: usize, route: Route, remarks: Remarks, times: Option<(SignedDuration, f64)>) {
        let shift = times.map_or(0.0, |(timestamp, time)| self.align(timestamp, time));
        for block in &mut self.blocks[first..] {
            block.time += shift;
            self.carriers.renumber(block, route, remarks.source);
        }
        self.gaps.extend(remarks.gaps);
        self.end = remarks.end.map(|end| end + shift).into_iter().chain(self.end).reduce(f64::max);
        self.has_traffic |= remarks.has_traffic;
        self.used += 1;
    }

    /// What to add to the times in a packet: nothing, unless it comes from a recording with another start.
    fn align(&mut self, timestamp: SignedDuration, time: f64) -> f64 {
        let own_origin = timestamp.saturating_sub(SignedDuration::from_secs_f64(time));
        let origin = self.origin.filter(|_| self.used > 0).unwrap_or(own_origin);
        let shift = own_origin.saturating_sub(origin).as_secs_f64();
        let is_another = shift.abs() > MAX_ROUNDING_SECONDS && own_origin.min(origin) >= MIN_KNOWN_START;
        let shift = if is_another { shift } else { 0.0 };
        (self.origin, self.time) = (Some(origin), time + shift);
        shift
    }

    /// How many blocks and gaps wait to be handed out.
    pub(super) fn waiting(&self) -> usize {
        self.blocks.len() + self.gaps.len()
    }

    pub(super) fn summary(&self) -> Option<Note> {
        Some(match (self.used, self.skipped) {
            (0, 0) => Note::Warning("it holds no packets; capture again while the sender runs".into()),
            (_, 0) => return None,
            (0, all) => Note::Warning(format!("no TETRA block in any packet ({all}); capture UDP port 4729 or 7074")),
            (_, skipped) => Note::Warning(format!("packets skipped for holding no TETRA block: {skipped}")),
        })
    }
}
