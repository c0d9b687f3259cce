//! Finds out what one direction of a carrier is used for, and deals its frames to the logical channels.

use super::block::{FRAME_OCTETS, address, is_fill};
use super::hdlc::{COLLISION, NO_TERMINAL, NOISE, UI_CD, UI_VCH};
use super::joiner::{Frame, Joined, Joiner};
use super::superframe::{CYCLE, MOST_MISSED, channel_at, frames_between, pages_twice, starts_system_info};
use crate::{Block, Channel, Direction, FrameCoding};

/// A downlink's frames are held for three broadcasts at most, until one tells their numbers.
const MOST_HELD: usize = 3 * CYCLE + 4;

/// What the frames of a carrier yield.
#[derive(Debug)]
pub(super) enum Content {
    Block(Joined),
    /// Speech, or another frame that is no part of a block.
    Lone,
    /// So many good frames became part of no block.
    Wasted(usize),
}

/// `frame` is the last frame heard; `time` is later than its own if the block ended with a lost one.
#[derive(Debug)]
pub(super) struct Delivery {
    pub(super) frame: Block,
    pub(super) time: f64,
    pub(super) channel: Channel,
    pub(super) content: Content,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    /// Frames are held until it is known.
    #[default]
    Undecided,
    /// Neither a broadcast nor speech was heard.
    Unknown,
    /// `position` is the last frame's number modulo 100.
    Control {
        position: usize,
        pages_twice: bool,
    },
    Traffic,
}

#[derive(Debug, Default)]
pub(super) struct Multiplex {
    pub(super) role: Role,
    held: Vec<Block>,
    /// The last frame that was dealt.
    last: Option<Block>,
    /// Looks for the broadcast in every frame, so that it is found again after a slip.
    scout: Joiner,
    scouted: Option<f64>,
    broadcast_time: Option<f64>,
    /// The SDCH, or a traffic channel's two streams.
    streams: [Joiner; 2],
    first_paging_frame: Option<Frame>,
}

fn is_system_info(block: &[u8]) -> bool {
    block.len() > FRAME_OCTETS && starts_system_info(block)
}

fn is_circuit_mode(block: &[u8]) -> bool {
    UI_VCH.is(block[2]) || UI_CD.is(block[2])
}

/// Without the superframe, answers to random access are told from an HDLC frame by their empty or refused places.
fn looks_like_answers(block: &[u8]) -> bool {
    let is_vacant = |place: &[u8]| matches!(address(place), NO_TERMINAL | NOISE | COLLISION);
    block.len() == FRAME_OCTETS && !is_fill(block) && block[..6].chunks(2).any(is_vacant)
}

impl Multiplex {
    pub(super) fn push(&mut self, block: &Block, out: &mut Vec<Delivery>) {
        let step = self.scouted.map_or(1, |time| frames_between(time, block.time));
        if step > MOST_MISSED || self.scouted.is_some_and(|time| block.time < time - 1.0) {
            self.flush(out);
            *self = Self::default();
        }
        self.scouted = Some(block.time);
        (1..step.min(3)).for_each(|_| self.scout_lost(block, step, out));
        let found = self.scout.push(Frame::of(block));
        match found {
            Some(found) if block.direction == Direction::Downlink && is_system_info(&found.octets) => {
                self.synchronise(block, block.time, found, out);
                self.last = Some(block.clone());
                return;
            }
            Some(found) if is_circuit_mode(&found.octets) && !looks_like_answers(&found.octets) => {
                self.hears_traffic(block)
            }
            _ if block.crc_ok && block.channel == Channel::VoiceFrame && self.held_speech() => {
                self.hears_traffic(block)
            }
            _ => {}
        }
        if self.role == Role::Undecided && block.direction == Direction::Downlink && self.held.len() < MOST_HELD {
            return self.held.push(block.clone());
        }
        self.release(out);
        self.deal(block, out);
    }

    /// Tells the scout of a frame that never came. If that was the broadcast's parity frame, the broadcast is whole.
    fn scout_lost(&mut self, next: &Block, step: usize, out: &mut Vec<Delivery>) {
        let Some(found) = self.scout.push(None) else { return };
        if next.direction == Direction::Downlink && is_system_info(&found.octets) {
            let time = next.time - (step - 1) as f64 * FrameCoding::FRAME_SECONDS;
            self.synchronise(next, time, found, out);
            self.last = Some(Block { time, ..next.clone() });
        }
    }

    /// A voice frame has a CRC of three bits, so it takes two in a row to count.
    fn held_speech(&self) -> bool {
        self.held.last().or(self.last.as_ref()).is_some_and(|last| last.crc_ok && last.channel == Channel::VoiceFrame)
    }

    fn hears_traffic(&mut self, block: &Block) {
        if self.broadcast_time.is_none_or(|time| frames_between(time, block.time) > 2 * CYCLE) {
            self.role = Role::Traffic;
        }
    }

    /// Takes the frame numbers from a broadcast that ends at `time`, and deals the frames that were held.
    fn synchronise(&mut self, block: &Block, time: f64, broadcast: Joined, out: &mut Vec<Delivery>) {
        let data_frames = broadcast.octets.len() / FRAME_OCTETS;
        let position = if data_frames > 2 { data_frames } else { 1 };
        let pages_twice = pages_twice(&broadcast.octets);
        if let Some(first) = self.held.first() {
            let times: Vec<_> = self.held.iter().map(|held| held.time).chain([time]).collect();
            let back: usize = times.windows(2).map(|pair| frames_between(pair[0], pair[1]).max(1)).sum();
            self.role = Role::Control { position: (position + CYCLE - (back + 1) % CYCLE) % CYCLE, pages_twice };
            self.last = Some(Block { time: first.time - FrameCoding::FRAME_SECONDS, ..first.clone() });
            self.release(out);
        }
        if matches!(self.role, Role::Control { .. }) {
            self.deal_lost(time, out);
        }
        (self.role, self.broadcast_time) = (Role::Control { position, pages_twice }, Some(time));
        out.push(Delivery { frame: block.clone(), time, channel: Channel::Bch, content: Content::Block(broadcast) });
    }

    fn release(&mut self, out: &mut Vec<Delivery>) {
        if self.role == Role::Undecided {
            self.role = Role::Unknown;
        }
        std::mem::take(&mut self.held).iter().for_each(|block| self.deal(block, out));
    }

    /// Gives what is held, and a block that lacks only its parity frame: the carrier has fallen silent.
    pub(super) fn flush(&mut self, out: &mut Vec<Delivery>) {
        self.release(out);
        let Some(last) = self.last.clone() else { return };
        let time = last.time + FrameCoding::FRAME_SECONDS;
        (0..self.streams.len()).for_each(|stream| self.join(stream, None, &last, time, out));
    }

    fn deal(&mut self, block: &Block, out: &mut Vec<Delivery>) {
        self.deal_lost(block.time, out);
        let is_control = matches!(self.role, Role::Control { .. });
        let is_lone = block.crc_ok && block.channel != Channel::DataFrame;
        if is_lone && !(is_control && block.channel == Channel::VoiceFrame) {
            out.push(Delivery {
                frame: block.clone(),
                time: block.time,
                channel: block.channel,
                content: Content::Lone,
            });
        }
        if is_control || !is_lone {
            self.deal_slot(Frame::of(block), block, block.time, out);
        }
        self.last = Some(block.clone());
    }

    /// Deals the frames that never came between the last one and `time`.
    fn deal_lost(&mut self, time: f64, out: &mut Vec<Delivery>) {
        let Some(last) = self.last.take() else { return };
        let most = if matches!(self.role, Role::Control { .. }) { MOST_MISSED } else { 2 };
        for lost in 1..frames_between(last.time, time).min(most + 1) {
            self.deal_slot(None, &last, last.time + lost as f64 * FrameCoding::FRAME_SECONDS, out);
        }
    }

    fn deal_slot(&mut self, slot: Option<Frame>, block: &Block, time: f64, out: &mut Vec<Delivery>) {
        let Role::Control { position, pages_twice } = &mut self.role else {
            let stream = slot.map(|frame| if self.role == Role::Traffic { frame.stream } else { 0 });
            let streams = stream.map_or(0..=1, |only| only..=only);
            return streams.for_each(|stream| self.join(stream, slot, block, time, out));
        };
        *position = (*position + 1) % CYCLE;
        let mut deliver = |channel, frames: &[Frame]| {
            out.push(Delivery { frame: block.clone(), time, channel, content: Content::Block(Joined::of(frames)) });
        };
        match channel_at(*position, *pages_twice) {
            Channel::Bch => {}
            Channel::Rch => {
                slot.filter(Frame::is_whole).into_iter().for_each(|frame| deliver(Channel::Rch, &[frame]));
            }
            Channel::Pch if *position % 2 == 0 => self.first_paging_frame = slot.filter(|frame| frame.number == 1),
            Channel::Pch => {
                if let (Some(first), Some(second @ Frame { number: 3, .. })) = (self.first_paging_frame.take(), slot) {
                    deliver(Channel::Pch, &[first, second]);
                }
            }
            _ => self.join(0, slot, block, time, out),
        }
    }

    fn join(&mut self, stream: usize, slot: Option<Frame>, block: &Block, time: f64, out: &mut Vec<Delivery>) {
        let is_blind = self.role == Role::Unknown && block.direction == Direction::Downlink;
        if let Some(answers) = slot.filter(|frame| is_blind && frame.is_whole() && looks_like_answers(&frame.payload)) {
            let content = Content::Block(Joined::of(&[answers]));
            return out.push(Delivery { frame: block.clone(), time, channel: Channel::Rch, content });
        }
        let Some(joined) = self.streams[stream].push(slot) else { return };
        let signalling = if self.role == Role::Traffic { Channel::Sch } else { Channel::Sdch };
        let wasted = self.streams[stream].take_wasted();
        // Without the superframe, paging blocks are wasted too, which is no fault.
        if wasted > 0 && !is_blind {
            out.push(Delivery { frame: block.clone(), time, channel: signalling, content: Content::Wasted(wasted) });
        }
        let channel = if is_circuit_mode(&joined.octets) { Channel::Vch } else { signalling };
        out.push(Delivery { frame: block.clone(), time, channel, content: Content::Block(joined) });
    }
}
