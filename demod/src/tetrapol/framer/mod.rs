//! Finds the frames in a stream of soft bits, with their polarity, band and scrambling constant.
//!
//! A frame with enough evidence of its own is an *anchor*. After one, the next is expected a frame later. Failing that,
//! every header is tried with the codings that suit the bits behind it. That one search acquires a carrier, mends
//! slips, follows a change of scrambling and catches lone frames. A new anchor also vouches for the frames before it.

mod frame;

use frame::{Frame, Strength};
use tetrascope_dissect::{Bits, Block, Carrier, Channel, Direction, FrameCoding};

use super::coding::Decoded;
use super::{FRAME_BITS, HEADER};

/// The evidence for an anchor at any place and with any coding. Noise reaches it less than once a year.
const CONVINCING: f32 = 48.0;
/// The evidence for a frame whose place and coding are given by an anchor.
const EXPECTED: f32 = 22.0;
/// The evidence for a frame between two anchors.
const FLANKED: f32 = 8.0;
/// A voice frame has too few protected bits to convince, so up to this many earlier frames may speak for it.
const WITNESSES: usize = 3;
/// How far an anchor's word reaches, forwards and backwards: 0.64 s.
const REACH: usize = 32 * FRAME_BITS;

/// A frame, or the place of one that was lost.
pub(super) struct Found {
    /// Bits from the start of the stream to its header.
    pub(super) position: u64,
    pub(super) strength: Strength,
    coding: FrameCoding,
    decoded: Option<Decoded>,
}

impl Found {
    pub(super) fn block(&self, time: f64, direction: Direction, carrier: Carrier) -> Block {
        let (channel, bits) = match self.decoded {
            Some(frame) => (frame.content.channel(), frame.content.bits()),
            None => (Channel::DataFrame, Bits::from_bytes(&[0; 10], Channel::DataFrame.block_bits())),
        };
        let mut block = Block::frame(time, direction, channel, bits, self.coding);
        (block.carrier, block.crc_ok) = (carrier, self.decoded.is_some());
        block.quality.corrected_bits = self.decoded.map(|frame| frame.corrected_bits);
        block
    }
}

/// Takes the bits as they were before differential coding, but for their sign and polarity.
pub(super) struct Framer {
    coherent: bool,
    /// Whether the sender leaves no gaps, so that a gap between frames is a loss.
    continuous: bool,
    soft: Vec<f32>,
    /// The position of `soft[0]`, from which the other places count.
    origin: u64,
    /// The next place to try.
    next: usize,
    /// The last anchor, while it is within reach.
    anchor: Option<(usize, FrameCoding)>,
    /// No frame is expected before this position any more.
    awaited_from: u64,
}

impl Framer {
    pub(super) fn new(direction: Direction, coherent: bool, origin: u64) -> Self {
        let continuous = direction == Direction::Downlink;
        Self { coherent, continuous, soft: Vec::new(), origin, next: 0, anchor: None, awaited_from: 0 }
    }

    /// Takes more bits, and appends the frames that they decide.
    pub(super) fn push(&mut self, soft: impl Iterator<Item = f32>, found: &mut Vec<Found>) {
        self.soft.extend(soft);
        while self.step(found) {}
        let spent = self.anchor.map_or(self.earliest(), |(place, _)| place);
        if spent > self.soft.len() - spent {
            self.soft.drain(..spent);
            (self.origin, self.next) = (self.origin + spent as u64, self.next - spent);
            self.anchor.iter_mut().for_each(|(place, _)| *place -= spent);
        }
    }

    /// Appends a last frame that came too early for the expected one to be ruled out. No bits follow.
    pub(super) fn finish(&mut self, found: &mut Vec<Found>) {
        self.awaited_from = u64::MAX;
        while self.step(found) {}
    }

    pub(super) fn is_locked(&self) -> bool {
        self.anchor.is_some()
    }

    /// The position after the last bit.
    pub(super) fn end(&self) -> u64 {
        self.origin + self.soft.len() as u64
    }

    /// No frame that is still to come starts before this position.
    pub(super) fn settled(&self) -> u64 {
        self.origin + self.earliest() as u64
    }

    fn earliest(&self) -> usize {
        self.anchor.map_or(self.next.saturating_sub(REACH), |(place, _)| place + FRAME_BITS / 2)
    }

    /// Tries a frame's length of places, the expected one first, if their bits are there.
    fn step(&mut self, found: &mut Vec<Found>) -> bool {
        // A bit stream may end with its last frame, so no more bits are asked for than a place needs.
        let Some(last) = self.soft.len().checked_sub(FRAME_BITS) else { return false };
        let mut end = (self.next + FRAME_BITS).min(last + 1);
        if let Some((anchor, coding)) = self.anchor {
            let expected = anchor + (self.next + FRAME_BITS / 2 - anchor) / FRAME_BITS * FRAME_BITS;
            if self.origin + expected as u64 >= self.awaited_from {
                if expected > last {
                    return false;
                }
                let frame = self.frame(expected, coding.inverted);
                if let Some(decoded) = frame.decode_due(coding, EXPECTED) {
                    self.accept(expected, coding, &frame, decoded, found);
                    return true;
                }
                self.awaited_from = self.origin + expected as u64 + 1;
            }
            end = (expected + FRAME_BITS / 2).min(last + 1);
        }
        if self.next >= end {
            return false;
        }
        match (self.next..end).find_map(|place| Some((place, self.examine(place)?))) {
            Some((place, (coding, frame, decoded))) => self.accept(place, coding, &frame, decoded, found),
            None => self.next = end,
        }
        self.anchor = self.anchor.filter(|(place, _)| self.next - place < REACH + FRAME_BITS / 2);
        true
    }

    fn frame(&self, place: usize, inverted: bool) -> Frame {
        Frame::new(&self.soft[place..][..FRAME_BITS], inverted, self.coherent)
    }

    /// Whether the header at `place` is inverted, if there is a flawless one.
    fn polarity(&self, place: usize) -> Option<bool> {
        let wrong = |bit: usize| (self.soft[place + bit] < 0.0) != HEADER[bit];
        let changes = (1..HEADER.len()).filter(|&bit| wrong(bit) != wrong(bit - 1)).count();
        (changes == 0 || changes == HEADER.len() - 1).then_some(changes > 0)
    }

    /// The frame at `place`, if it is an anchor with some coding.
    fn examine(&self, place: usize) -> Option<(FrameCoding, Frame, Decoded)> {
        let frame = self.frame(place, self.polarity(place)?);
        let (coding, decoded) = frame.likely_codings().find_map(|coding| {
            let decoded = frame.decode(coding, EXPECTED)?;
            let witnesses = self.before(place).rev().take(WITNESSES);
            let support = witnesses.filter_map(|earlier| self.frame(earlier, coding.inverted).decode(coding, FLANKED));
            let evidence = decoded.evidence + support.map(|witness| witness.evidence - 2.0).sum::<f32>();
            (evidence >= CONVINCING).then_some((coding, decoded))
        })?;
        Some((coding, frame, decoded))
    }

    /// The places that are whole frames before `place` and still undecided, the earliest first.
    fn before(&self, place: usize) -> impl DoubleEndedIterator<Item = usize> + use<> {
        let earliest = self.anchor.map_or(place.saturating_sub(REACH), |_| self.earliest());
        (1..=(place - earliest) / FRAME_BITS).rev().map(move |frames| place - frames * FRAME_BITS)
    }

    /// Gives out an anchor, after the frames that lead up to it.
    fn accept(&mut self, place: usize, coding: FrameCoding, frame: &Frame, decoded: Decoded, found: &mut Vec<Found>) {
        let mut give = |place: usize, frame: &Frame, decoded| {
            found.push(Found { position: self.origin + place as u64, strength: frame.strength, coding, decoded });
        };
        let is_flanked =
            self.anchor.is_some_and(|(last, old)| old == coding && (place - last).is_multiple_of(FRAME_BITS));
        let mut has_begun = self.anchor.is_some();
        for earlier in self.before(place) {
            let frame = self.frame(earlier, coding.inverted);
            let decoded = frame.decode_due(coding, if is_flanked && self.continuous { FLANKED } else { EXPECTED });
            has_begun |= decoded.is_some();
            if decoded.is_some() || (has_begun && (self.continuous || frame.has_header())) {
                give(earlier, &frame, decoded);
            }
        }
        give(place, frame, Some(decoded));
        (self.anchor, self.next) = (Some((place, coding)), place + FRAME_BITS / 2);
    }
}
