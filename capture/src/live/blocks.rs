//! Turns the datagrams of a live feed into blocks on one timeline.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Instant;

use tetrascope_dissect::Block;

use super::queue::{Loss, Piece, Reader};
use crate::error::Result;
use crate::input::Source;
use crate::pcap::Carriers;
use crate::{Chunk, DatagramDecoder, Note};

const CHUNK_BLOCKS: usize = 256;
const MOST_SENDERS: usize = 256;
/// A sender whose clock goes back further than this many seconds has started again.
const MOST_DISORDER: f64 = 5.0;
/// No block has this time, so one that keeps it has brought none.
const UNDATED: f64 = -1.0;

/// The time that the sender gives `piece`, or else zero; none if it holds no block.
pub(super) fn time_of(piece: &Piece) -> Option<f64> {
    let mut blocks = Vec::new();
    DatagramDecoder::new().decode_from(piece.route?, &piece.bytes, 0.0, &mut blocks);
    blocks.last().map(|block| block.time)
}

pub(super) struct Blocks {
    reader: Reader,
    decoder: DatagramDecoder,
    carriers: Carriers,
    blocks: Vec<Block>,
    /// When the first datagram arrived, and the time that stands for.
    origin: Option<(Instant, f64)>,
    lead: f64,
    /// What to add to the times of each sender that gives its own, and the last that it gave.
    senders: BTreeMap<SocketAddr, (f64, f64)>,
    latest: f64,
    gap: Option<u64>,
    skipped: u64,
}

impl Blocks {
    pub(super) fn new(reader: Reader, lead: f64) -> Self {
        let (decoder, carriers, blocks, senders) = Default::default();
        Self { reader, decoder, carriers, blocks, origin: None, lead, senders, latest: 0.0, gap: None, skipped: 0 }
    }

    fn take(&mut self, piece: &Piece) {
        let (first, first_time) =
            *self.origin.get_or_insert_with(|| (piece.arrived, self.lead + time_of(piece).unwrap_or(0.0)));
        let now = self.latest.max(first_time + (piece.arrived - first).as_secs_f64());
        let before = self.blocks.len();
        let decode = |route| Some((route, self.decoder.decode_from(route, &piece.bytes, UNDATED, &mut self.blocks)?));
        let Some((route, remarks)) = piece.route.and_then(decode) else {
            self.skipped += u64::from(!piece.bytes.is_empty());
            return;
        };
        // What the sender has lost is no number of datagrams.
        self.gap = remarks.gaps.first().map(|_| 0);
        let time = self.blocks[before..].last().map_or(UNDATED, |block| block.time);
        let shift = if time == UNDATED { None } else { Some(self.shift(route.sender(), time, now)) };
        for block in &mut self.blocks[before..] {
            block.time = shift.map_or(now, |shift| block.time + shift);
            self.carriers.renumber(block, route, remarks.source);
            self.latest = self.latest.max(block.time);
        }
    }

    /// What to add to the times of a `sender` that says `time` when ours is `now`.
    fn shift(&mut self, sender: SocketAddr, time: f64, now: f64) -> f64 {
        if self.senders.len() >= MOST_SENDERS {
            self.senders.clear();
        }
        let (shift, last) = self.senders.entry(sender).or_insert((0.0, f64::INFINITY));
        if time < std::mem::replace(last, time) - MOST_DISORDER {
            *shift = now - time;
        }
        *shift
    }
}

impl Source for Blocks {
    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        if let Some(datagrams) = self.gap.take() {
            return Ok(Some(Chunk::Gap(datagrams)));
        }
        if let Some(ending) = self.reader.queue.wait() {
            let text = format!("datagrams skipped for holding no TETRA block: {}", self.skipped);
            notes.extend((self.skipped > 0).then_some(Note::Warning(text)));
            return ending.map(|()| None);
        }
        self.blocks.clear();
        for _ in 0..CHUNK_BLOCKS {
            let Some(piece) = self.reader.queue.take_if(|_| true) else { break };
            self.take(&piece);
            if piece.lost != Loss::default() {
                self.gap = Some(piece.lost.pieces);
            }
            if self.gap.is_some() {
                break;
            }
        }
        Ok(Some(Chunk::Blocks(&self.blocks)))
    }
}
