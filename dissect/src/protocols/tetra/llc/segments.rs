//! Joins the segments of advanced link messages, in whatever order they come (clauses 22.3.3.2 and 22.3.4).

use std::collections::BTreeMap;

use super::advanced::{HIGHEST_SEGMENT, MISSING_SEGMENTS, RECEIVED, SEGMENTS};
use super::links::Sender;
use super::{FCS, FCS_BITS};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::protocols::frame_check;
use crate::protocols::tetra::mle::MLE;
use crate::types::tree::Stored;
use crate::{Bits, Code, Layer, Pdu};

views! {
    Control: Llc "AL-SETUP" | "AL-DISC";
    Acknowledgement: Llc "AL-ACK" | "AL-RNR" | "AL-X-ACK" | "AL-X-RNR";
    Data: Llc "AL-*";
}

/// The largest N.271.
const MOST_BITS: usize = 4096 * 8;
/// Complete messages count too: they are kept to recognise their retransmissions.
const MOST_MESSAGES: usize = 128;
/// How long a message is kept after its latest segment: T.208, after which a radio leaves a silent channel.
const PATIENCE_SECONDS: f64 = 30.6;
/// The largest N.272 and N.281.
const ORIGINAL_WINDOW: u64 = 3;
const EXTENDED_WINDOW: u64 = 15;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Link {
    sender: Sender,
    acknowledged: bool,
    /// The PDUs of the original link have no number.
    number: Option<u64>,
}

#[derive(Debug)]
struct Message {
    link: Link,
    number: u64,
    segments: BTreeMap<u64, Bits>,
    /// The number of the last segment, and whether a frame check sequence ends it.
    end: Option<(u64, bool)>,
    began: f64,
    time: f64,
    /// Whether it has been sent whole before, with a wrong check sequence.
    is_repeated: bool,
    /// The PDU of the latest segment, until the message is complete.
    unfinished: Option<Pdu>,
}

impl Message {
    fn abandon(self, time: f64, code: Code, why: &str) -> Option<Pdu> {
        let mut pdu = self.unfinished?;
        let (number, heard) = (self.number, self.segments.len());
        pdu.tree.note(code, format!("llc: message {number} is given up after {heard} segments: {why}"));
        Some(Pdu { time, tdma: None, ..pdu })
    }

    /// Whether a segment is at odds with those held, so that its message number must have been used again.
    fn contradicts(&self, segment: &Segment) -> bool {
        let highest = self.segments.keys().next_back().copied().unwrap_or(0);
        self.segments.get(&segment.number).is_some_and(|held| *held != segment.bits)
            || self.end.is_some_and(|(last, _)| segment.number > last)
            || (segment.is_last && segment.number < highest)
    }
}

struct Segment {
    link: Link,
    message: u64,
    /// How many message numbers there are.
    modulus: u64,
    number: u64,
    is_last: bool,
    has_fcs: bool,
    bits: Bits,
}

impl Segment {
    fn of(llc: Data, sender: Sender) -> Option<Self> {
        let (message, number, fcs_flag) = (find!(llc.n_s)?, find!(llc.s_s)?, find!(llc.fcs_flag));
        let link = Link { sender, acknowledged: find!(llc.ar).is_some(), number: get!(llc.advanced_link_number) };
        Some(Self {
            link,
            message: message.uint()?,
            modulus: 1 << message.range().len(),
            number: number.uint()?,
            is_last: get!(llc.final)? == 1,
            has_fcs: fcs_flag.is_none_or(|flag| flag.uint() == Some(1)),
            bits: llc.bits().slice(fcs_flag.map_or(number.range(), |flag| flag.range()).end..llc.range().end),
        })
    }

    /// Whether the sender's window must have left the message `number` behind.
    fn is_far_from(&self, number: u64) -> bool {
        let window = if self.link.number.is_some() { EXTENDED_WINDOW } else { ORIGINAL_WINDOW };
        let distance = self.message.abs_diff(number);
        distance.min(self.modulus - distance) >= window
    }
}

#[derive(Debug, Default)]
pub(super) struct Segments {
    /// The one that has been silent for longest comes first.
    messages: Vec<Message>,
}

impl Segments {
    /// Takes an advanced link PDU, and tells whether it is a retransmission.
    pub(super) fn follow(&mut self, pdu: &mut Pdu, sender: Sender, pdus: &mut Vec<Pdu>) -> bool {
        if let Some(llc) = Control::of(&pdu.tree) {
            let (service, number) = (get!(llc.advanced_link_service), get!(llc.advanced_link_number));
            // An unacknowledged link repeats its set-up between the repetitions of a message.
            if llc.pdu() == Some("AL-DISC") || service == Some(1) {
                let may_be_original = get!(llc.advanced_link_type) != Some(1);
                self.give_up(pdu.time, "its link is closed or reset", pdus, |&Message { link, .. }| {
                    let is_named = link.number.map_or(may_be_original, |_| link.number == number);
                    link.sender.address == sender.address && Some(link.acknowledged.into()) == service && is_named
                });
            }
        }
        self.acknowledge(pdu, sender, pdus);
        Data::of(&pdu.tree).and_then(|llc| Segment::of(llc, sender)).is_some_and(|segment| self.add(segment, pdu, pdus))
    }

    fn add(&mut self, segment: Segment, pdu: &mut Pdu, pdus: &mut Vec<Pdu>) -> bool {
        let is_own = |message: &Message| message.link == segment.link && message.number == segment.message;
        self.give_up(pdu.time, "its sender has gone on", pdus, |message| {
            let is_left_behind = message.link == segment.link && segment.is_far_from(message.number);
            is_left_behind || (is_own(message) && message.contradicts(&segment))
        });
        let held = self.messages.iter().position(is_own).map(|index| self.messages.remove(index));
        let was_complete = held.as_ref().is_some_and(|message| message.unfinished.is_none() && message.end.is_some());
        let mut message = held.unwrap_or_else(|| Message {
            link: segment.link,
            number: segment.message,
            segments: BTreeMap::new(),
            end: None,
            began: pdu.began(),
            time: pdu.time,
            is_repeated: false,
            unfinished: None,
        });
        // Segments are first sent in order, so one that does not go further has been sent before.
        let is_retransmission = message.is_repeated || message.segments.range(segment.number..).next().is_some();
        message.end = message.end.or(segment.is_last.then_some((segment.number, segment.has_fcs)));
        message.segments.insert(segment.number, segment.bits);
        message.time = pdu.time;
        if message.segments.values().map(Bits::len).sum::<usize>() > MOST_BITS {
            pdu.tree.note(Code::ReassemblyLimit, format!("llc: the message is longer than {MOST_BITS} bits"));
            return is_retransmission;
        }
        match message.end.filter(|&(last, _)| message.segments.len() as u64 > last) {
            None => message.unfinished = Some(pdu.clone()),
            // The table dissects a message of one segment.
            Some((last, _)) if last == 0 || was_complete => message.unfinished = None,
            Some((_, has_fcs)) if deliver(&message, has_fcs, pdu) => message.unfinished = None,
            // The peer will ask for all of it again.
            Some(_) => {
                message =
                    Message { segments: BTreeMap::new(), end: None, is_repeated: true, unfinished: None, ..message }
            }
        }
        self.keep(message, pdus);
        is_retransmission
    }

    fn keep(&mut self, message: Message, pdus: &mut Vec<Pdu>) {
        if self.messages.len() == MOST_MESSAGES {
            let oldest = self.messages.iter().position(|message| message.unfinished.is_none()).unwrap_or(0);
            let why = format!("{MOST_MESSAGES} later ones are under way");
            pdus.extend(self.messages.remove(oldest).abandon(message.time, Code::ReassemblyLimit, &why));
        }
        self.messages.push(message);
    }

    fn acknowledge(&mut self, pdu: &mut Pdu, receiver: Sender, pdus: &mut Vec<Pdu>) {
        let Some(llc) = Acknowledgement::of(&pdu.tree) else { return };
        let sender = Sender { is_radio: !receiver.is_radio, ..receiver };
        let link = Link { sender, acknowledged: true, number: get!(llc.advanced_link_number) };
        let mut missing = 0;
        for block in each!(llc.acknowledgement_block) {
            if get!(block.acknowledgement_length) == Some(RECEIVED) {
                self.give_up(pdu.time, "its receiver has the segments that were lost here", pdus, |message| {
                    message.link == link && Some(message.number) == get!(block.n_r) && message.unfinished.is_some()
                });
            }
            missing += usize::from(get!(block.s_r).is_some_and(|first| first <= HIGHEST_SEGMENT));
            missing +=
                get!(block.acknowledgement_bit_map as Bits).map_or(0, |map| map.iter().filter(|bit| !bit).count());
        }
        if missing > 0 {
            let range = llc.range();
            pdu.tree.annotate(Layer::Llc, const { MISSING_SEGMENTS.field() }, range, Stored::Uint(missing as u64));
        }
    }

    #[inline]
    pub(super) fn expire(&mut self, time: f64, pdus: &mut Vec<Pdu>) {
        let is_fresh = |message: &Message| (time - message.time).abs() <= PATIENCE_SECONDS;
        while self.messages.first().is_some_and(|oldest| !is_fresh(oldest)) {
            pdus.extend(self.messages.remove(0).abandon(time, Code::ReassemblyFailed, "no further segment came"));
        }
    }

    pub(super) fn finish(&mut self, time: f64, code: Code, why: &str, pdus: &mut Vec<Pdu>) {
        pdus.extend(self.messages.drain(..).filter_map(|message| message.abandon(time, code, why)));
    }

    fn give_up(&mut self, time: f64, why: &str, pdus: &mut Vec<Pdu>, is_over: impl Fn(&Message) -> bool) {
        let over = self.messages.extract_if(.., |message| is_over(message));
        pdus.extend(over.filter_map(|message| message.abandon(time, Code::ReassemblyFailed, why)));
    }
}

/// Dissects a complete message into the PDU of the segment that completed it, if its check sequence holds.
fn deliver(message: &Message, has_fcs: bool, pdu: &mut Pdu) -> bool {
    let mut sdu = Bits::new();
    message.segments.values().for_each(|segment| sdu.append(segment));
    let segment = find!(Data(pdu.tree).segment).map_or(0..0, |node| node.range());
    let count = Stored::Uint(message.segments.len() as u64);
    pdu.tree.annotate(Layer::Llc, const { SEGMENTS.field() }, segment.clone(), count);
    let end = sdu.len().saturating_sub(if has_fcs { FCS_BITS } else { 0 });
    if has_fcs {
        let (found, expected) = (sdu.uint(end, FCS_BITS), frame_check::compute(&sdu, 0..end));
        if let Some(found) = found {
            pdu.tree.annotate(Layer::Llc, const { FCS.field() }, segment, Stored::Uint(found));
        }
        if found != Some(expected.into()) {
            pdu.tree.note(Code::FcsMismatch, format!("llc: the joined segments do not end in {expected:#010x}"));
            return false;
        }
    }
    let buffer = pdu.tree.add_buffer(sdu);
    pdu.tree.began = Some(message.began);
    pdu.tree.parse(&MLE, pdu.direction, Span { buffer, range: 0..end });
    pdu.name = pdu.tree.name();
    true
}
