//! Turns the blocks of one direction of one carrier into PDUs.

use super::block::{FRAME_OCTETS, is_fill};
use super::joiner::Joined;
use super::multiplex::{Content, Delivery, Multiplex, Role};
use super::news::News;
use super::segments::{Outcome, Segments};
use super::{hdlc, tpdu, tsdu};
use crate::language::Protocol;
use crate::language::parse::Span;
use crate::types::tree::Stored;
use crate::{Block, Channel, Code, Direction, Layer, Pdu, Tree};

#[derive(Debug, Default)]
pub(super) struct Link {
    multiplex: Multiplex,
    segments: Segments,
    news: News,
    deliveries: Vec<Delivery>,
    /// Frames before the first block are the end of one that began before the recording.
    has_had_block: bool,
    /// The time of the latest frame, unless the carrier was found silent since.
    heard: Option<f64>,
    pub(super) latest: f64,
    /// The end that sent the latest message which only one end sends.
    sender: Option<Direction>,
}

impl Link {
    /// After this, what is held waits no longer for the carrier's next frame.
    const SILENCE_SECONDS: f64 = 2.5;

    pub(super) fn push(&mut self, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        (self.heard, self.latest) = (Some(block.time), block.time);
        self.multiplex.push(block, &mut self.deliveries);
        self.dissect_deliveries(all, pdus);
    }

    pub(super) fn expire(&mut self, time: f64, all: bool, pdus: &mut Vec<Pdu>) {
        if self.heard.take_if(|heard| time - *heard > Self::SILENCE_SECONDS).is_some() {
            self.multiplex.flush(&mut self.deliveries);
            self.dissect_deliveries(all, pdus);
        }
        self.segments.expire(time, pdus);
    }

    pub(super) fn finish(&mut self, time: f64, (code, why): (Code, &str), all: bool, pdus: &mut Vec<Pdu>) {
        self.multiplex.flush(&mut self.deliveries);
        self.dissect_deliveries(all, pdus);
        self.segments.finish(time, code, why, pdus);
    }

    fn dissect_deliveries(&mut self, all: bool, pdus: &mut Vec<Pdu>) {
        let mut deliveries = std::mem::take(&mut self.deliveries);
        for delivery in deliveries.drain(..) {
            let pdu = self.dissect(&delivery, all, pdus);
            pdus.extend(pdu);
        }
        self.deliveries = deliveries;
    }

    fn is_control(&self) -> bool {
        matches!(self.multiplex.role, Role::Control { .. })
    }

    /// The polarity of a recording does not tell an uplink from a downlink; only its messages do.
    fn direction(&self, delivery: &Delivery) -> Direction {
        self.sender.filter(|_| !self.is_control()).unwrap_or(delivery.frame.direction)
    }

    fn dissect(&mut self, delivery: &Delivery, all: bool, given_up: &mut Vec<Pdu>) -> Option<Pdu> {
        let direction = self.direction(delivery);
        let bare = || Tree::over(delivery.frame.bits.clone());
        let joined = match &delivery.content {
            Content::Block(joined) => joined,
            Content::Lone if self.news.in_lone_frame(&delivery.frame) || all => {
                let protocol = match delivery.channel {
                    Channel::HighRateFrame => &hdlc::HIGH_RATE_FRAME,
                    Channel::TrainingFrame => &hdlc::TRAINING,
                    Channel::EmergencyFrame => &hdlc::EMERGENCY,
                    Channel::SchTiFrame => &hdlc::SCH_TI,
                    _ => &hdlc::VOICE,
                };
                let mut tree = bare();
                tree.parse(protocol, direction, Span { buffer: 0, range: 0..delivery.frame.bits.len() });
                return Some(new_pdu(delivery, direction, tree));
            }
            Content::Wasted(frames) if self.has_had_block => {
                let mut tree = bare();
                let message = format!("hdlc: {frames} frames make no block, because others were lost or damaged");
                tree.note(Code::ReassemblyFailed, message);
                return Some(new_pdu(delivery, direction, tree));
            }
            Content::Lone | Content::Wasted(_) => return None,
        };
        self.has_had_block |= !matches!(delivery.channel, Channel::Bch | Channel::Pch | Channel::Rch);
        let (protocol, is_news) = match delivery.channel {
            _ if is_fill(&joined.octets) => (&hdlc::FILL, false),
            Channel::Pch => (&hdlc::PCH, self.news.in_paging(&joined.octets)),
            Channel::Rch => (&hdlc::RCH, News::in_answers(&joined.octets)),
            _ => {
                return (self.news.in_frame(&joined.octets) || all)
                    .then(|| self.frame(delivery, joined, all, given_up))?;
            }
        };
        (is_news || all).then(|| read(delivery, joined, protocol, direction))
    }

    fn frame(&mut self, delivery: &Delivery, joined: &Joined, all: bool, given_up: &mut Vec<Pdu>) -> Option<Pdu> {
        let mut pdu = read(delivery, joined, &hdlc::HDLC, self.direction(delivery));
        let is_unknown = |pdu: &Pdu| pdu.tree.notes().iter().any(|note| note.code == Code::UnknownPdu);
        if !self.is_control() && is_unknown(&pdu) {
            let other = if pdu.direction == Direction::Uplink { Direction::Downlink } else { Direction::Uplink };
            pdu = Some(read(delivery, joined, &hdlc::HDLC, other)).filter(|it| !is_unknown(it)).unwrap_or(pdu);
        }
        self.sender = sender(pdu.name).or(self.sender);
        pdu.direction = self.direction(delivery);
        let outcome = self.segments.push(&joined.octets, &pdu, given_up);
        if !matches!(outcome, Outcome::Alone) {
            pdu.tree.forget_tsdu();
        }
        let mut is_news = matches!(outcome, Outcome::Alone | Outcome::Completes { .. });
        match outcome {
            Outcome::Alone | Outcome::Kept => {}
            Outcome::Repeated => {
                pdu.tree.annotate(Layer::Hdlc, const { hdlc::REPEATED.field() }, 0..0, Stored::Flag(true))
            }
            Outcome::Completes { tsdu, segments, began } => {
                pdu.tree.annotate(Layer::Tpdu, const { tpdu::SEGMENTS.field() }, 0..0, Stored::Uint(segments as u64));
                pdu.tree.parse_joined(&tsdu::TSDU, pdu.direction, &tsdu);
                pdu.tree.began = Some(began);
            }
        }
        if let Some(message) = pdu.tree.layer(Layer::Tsdu).filter(|_| !hdlc::I.is(joined.octets[2])) {
            is_news = self.news.in_datagram(message.bits().slice(message.range()).as_bytes());
        }
        pdu.tree.measure_data();
        pdu.name = pdu.tree.name();
        (is_news || all).then_some(pdu)
    }
}

/// The end that a message's name gives it to.
fn sender(name: &str) -> Option<Direction> {
    match name.split_once('_')? {
        // U_RR is a frame of HDLC, whose U means "unnumbered".
        ("U", rest) if rest != "RR" => Some(Direction::Uplink),
        ("D", _) => Some(Direction::Downlink),
        _ => None,
    }
}

fn read(delivery: &Delivery, joined: &Joined, protocol: &'static Protocol, direction: Direction) -> Pdu {
    let mut tree = Tree::over(delivery.frame.bits.clone());
    tree.parse_joined(protocol, direction, &joined.octets);
    let (frames, whole) = (joined.octets.len() / FRAME_OCTETS, 0..joined.octets.len() * 8);
    if frames > 1 {
        tree.began = Some(joined.began);
        tree.annotate(Layer::Hdlc, const { hdlc::FRAMES.field() }, whole.clone(), Stored::Uint(frames as u64));
    }
    if joined.repaired {
        tree.annotate(Layer::Hdlc, const { hdlc::REPAIRED.field() }, whole, Stored::Flag(true));
    }
    new_pdu(delivery, direction, tree)
}

fn new_pdu(delivery: &Delivery, direction: Direction, tree: Tree) -> Pdu {
    Pdu { time: delivery.time, channel: delivery.channel, direction, ..Pdu::new(&delivery.frame, None, tree) }
}
