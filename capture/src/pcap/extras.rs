//! What a capture holds beside its packets' own blocks, so that it decodes as its source did.
//!
//! The AACH, bad blocks, gaps and the end have no packets, which would only clutter Wireshark. They are held, and ride
//! in the trailer of the next one. This is a stored format, like the trailer.

use std::borrow::Cow;
use std::ops::Range;

use jiff::Timestamp;
use nom::multi::length_data;
use tetrascope_dissect::{Block, Channel};

use super::trailer;
use crate::header::{self, be_u16, byte};

const SOURCE: u8 = 12;
const HAS_TRAFFIC: u8 = 13;
const HELD: u8 = 129;

const BLOCK: u8 = 1;
const GAP: u8 = 2;
const END: u8 = 3;

/// The bits of a TETRAPOL voice frame that are no speech: its type, then the ASB and the CRC.
const BESIDE_SPEECH: [Range<usize>; 2] = [0..1, 21..26];

/// The extras of one input, on their way into its packets.
#[derive(Debug, Clone, Default)]
pub struct Extras {
    start: Option<Timestamp>,
    source: Option<u64>,
    takes_traffic: bool,
    has_traffic: bool,
    held: Vec<u8>,
    /// The times of the first and the last thing that is held.
    span: Option<[f64; 2]>,
}

impl Extras {
    /// For an `input` whose traffic is written if it `takes_traffic`.
    pub fn new(input: &crate::Description, takes_traffic: bool) -> Self {
        Self { start: input.start, takes_traffic, has_traffic: takes_traffic && input.has_traffic, ..Self::default() }
    }

    /// Whether `block` gets a packet of its own.
    pub fn is_packet(&self, block: &Block) -> bool {
        match block.channel {
            Channel::Tch | Channel::VoiceFrame => self.takes_traffic,
            channel => block.crc_ok && channel.is_signalling(),
        }
    }

    /// Keeps a block that gets none. Traffic is left out, and a voice frame, which tells of a talker, loses its speech.
    pub fn hold(&mut self, block: &Block) {
        let block = match block.channel {
            Channel::Tch => return,
            Channel::VoiceFrame => Cow::Owned(silenced(block)),
            _ => Cow::Borrowed(block),
        };
        self.identify(&block);
        if let Some(stored) = stored(&block) {
            self.add(BLOCK, &stored, Some(block.time));
        }
    }

    /// Keeps a gap of so many samples.
    pub fn hold_gap(&mut self, samples: u64) {
        self.add(GAP, &samples.to_be_bytes(), None);
    }

    /// Keeps the length of the input.
    pub fn hold_end(&mut self, seconds: f64) {
        self.add(END, &seconds.to_be_bytes(), Some(seconds));
    }

    /// The size of what is held.
    pub fn held_bytes(&self) -> usize {
        self.held.len()
    }

    /// The times of the first and the last block that is held, or of the end.
    pub fn held_span(&self) -> Option<[f64; 2]> {
        self.span
    }

    /// Forgets what is held, once it has been written.
    pub fn release(&mut self) {
        self.held.clear();
        self.span = None;
    }

    fn add(&mut self, kind: u8, value: &[u8], time: Option<f64>) {
        self.held.push(kind);
        self.held.extend((value.len() as u16).to_be_bytes().iter().chain(value));
        self.span = time.map(|time| [self.span.map_or(time, |[first, _]| first), time]).or(self.span);
    }

    /// Names the input after its start and its first block, so that the same input gives the same bytes.
    pub(super) fn identify(&mut self, block: &Block) {
        self.source.get_or_insert_with(|| {
            let start = self.start.unwrap_or_default().as_nanosecond().to_be_bytes();
            let fnv_1a = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
            start.into_iter().chain(stored(block).unwrap_or_default()).fold(0xCBF2_9CE4_8422_2325, fnv_1a)
        });
    }

    pub(super) fn append_items(&self, out: &mut Vec<u8>) {
        trailer::item(out, SOURCE, self.source.map(u64::to_be_bytes));
        trailer::item(out, HAS_TRAFFIC, self.has_traffic.then_some([]));
        trailer::pieces(out, HELD, &self.held);
    }
}

fn stored(block: &Block) -> Option<Vec<u8>> {
    let mut bytes = block.bits.as_bytes().to_vec();
    trailer::append(block, &[], &Extras::default(), &mut bytes).map(|()| bytes)
}

fn silenced(frame: &Block) -> Block {
    let is_kept = |index: usize| BESIDE_SPEECH.iter().any(|range| range.contains(&index));
    let mut frame = frame.clone();
    frame.bits = frame.bits.iter().enumerate().map(|(index, bit)| bit && is_kept(index)).collect();
    frame
}

/// The extras in one packet.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) source: Option<u64>,
    pub(crate) has_traffic: bool,
    pub(crate) gaps: Vec<u64>,
    pub(crate) end: Option<f64>,
}

impl Remarks {
    /// Reads them from a trailer's `items`, and appends the blocks that were held.
    pub(super) fn read(items: &[u8], blocks: &mut Vec<Block>) -> Self {
        let (mut remarks, mut held) = (Self::default(), Vec::new());
        for (tag, value) in trailer::items(items) {
            match tag {
                SOURCE => remarks.source = value.try_into().ok().map(u64::from_be_bytes),
                HAS_TRAFFIC => remarks.has_traffic = true,
                HELD => held.extend(value),
                _ => {}
            }
        }
        let mut rest = &held[..];
        while let Some((next, (kind, value))) = header::parse(rest, (byte, length_data(be_u16))) {
            let number = value.try_into().ok().map(u64::from_be_bytes);
            match kind {
                BLOCK => blocks.extend(trailer::parse(value).map(|(block, _)| block)),
                GAP => remarks.gaps.extend(number),
                END => remarks.end = number.map(f64::from_bits).and_then(trailer::seconds),
                _ => {}
            }
            rest = next;
        }
        remarks
    }
}
