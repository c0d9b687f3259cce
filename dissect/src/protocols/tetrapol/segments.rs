//! Joins the segments of datagrams and of connections, within bounds.

use std::collections::BTreeMap;

use super::block::{FCS_OCTETS, HEADER_OCTETS, address};
use super::hdlc::{DISC, I, SNRM, UA, UI, UI_P0};
use super::tpdu::DISCONNECTION;
use crate::{Code, Pdu};

const MOST_SEGMENTS: usize = 64;
/// Messages that are open, and links whose I frames are remembered, in one direction of one carrier.
const MOST_OPEN: usize = 32;
const MOST_LINKS: usize = 256;
const PATIENCE_SECONDS: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reference {
    Datagram(u8),
    Connection(u8),
}

/// The data of a TPDU that is, or may be, part of a longer message.
struct Piece<'a> {
    reference: Reference,
    /// A datagram's segments are numbered; those of a connection come in order.
    number: Option<usize>,
    is_last: bool,
    data: &'a [u8],
    /// The octets before the TSDU, if this piece is the first.
    preamble: usize,
}

impl<'a> Piece<'a> {
    fn of(command: u8, tpdu: &'a [u8]) -> Option<Self> {
        let (&[first, second], rest) = tpdu.split_first_chunk()?;
        let is_last = first & 0x40 == 0;
        let data = |rest: &'a [u8]| match rest.split_first() {
            Some((&length, data)) if is_last => data.get(..length.into()),
            _ => Some(rest),
        };
        if I.is(command) && u64::from(second >> 4) != DISCONNECTION {
            let data = if is_last && first & 0x20 == 0 { &[] } else { data(rest)? };
            let preamble = if first & 0x18 == 0 { 2 } else { 0 };
            return Some(Self { reference: Reference::Connection(second >> 4), number: None, is_last, data, preamble });
        }
        let (&number, rest) =
            rest.split_first().filter(|_| (UI.is(command) || UI_P0.is(command)) && first >> 7 == 1)?;
        let (reference, number) = (Reference::Datagram(second & 0x7f), Some(usize::from(number & 0x3f)));
        Some(Self { reference, number, is_last, data: data(rest)?, preamble: 0 })
    }
}

#[derive(Debug)]
struct Message {
    /// The PDU of the first segment heard, which stands for the message if that is given up.
    first: Pdu,
    segments: BTreeMap<usize, Vec<u8>>,
    count: Option<usize>,
    preamble: usize,
    latest: f64,
    /// Why it can no longer be completed. It stays, so that its last segment is not taken for a message.
    spoilt: Option<(Code, &'static str)>,
}

impl Message {
    fn abandon(self, time: f64, code: Code, why: &str) -> Pdu {
        let (code, why) = self.spoilt.unwrap_or((code, why));
        let mut pdu = self.first;
        pdu.tree.note(code, format!("tpdu: the message that began at {:.3} s is given up: {why}", pdu.time));
        pdu.tree.began = Some(pdu.began());
        Pdu { time, ..pdu }
    }
}

/// The I frames lately heard for one address, by their N(S).
#[derive(Debug, Default)]
struct Window {
    frames: [Vec<u8>; 8],
    next: Option<usize>,
    latest: f64,
}

/// What became of a frame's TPDU.
pub(super) enum Outcome {
    /// It stands by itself.
    Alone,
    /// It was heard before.
    Repeated,
    /// It is a segment, and no message is complete.
    Kept,
    Completes {
        tsdu: Vec<u8>,
        segments: usize,
        began: f64,
    },
}

#[derive(Debug, Default)]
pub(super) struct Segments {
    open: BTreeMap<(u64, Reference), Message>,
    windows: BTreeMap<u64, Window>,
}

impl Segments {
    /// Takes the HDLC frame `block`, which was read as `pdu`. Appends the PDUs of messages that are given up.
    pub(super) fn push(&mut self, block: &[u8], pdu: &Pdu, pdus: &mut Vec<Pdu>) -> Outcome {
        let (address, command, tpdu) = (address(block), block[2], &block[HEADER_OCTETS..block.len() - FCS_OCTETS]);
        if [SNRM, DISC, UA].iter().any(|restart| restart.is(command)) {
            self.windows.remove(&address);
            let is_on_link = |&(to, reference): &(u64, Reference), _: &Message| {
                to == address && matches!(reference, Reference::Connection(_))
            };
            self.give_up(is_on_link, pdu.time, Code::ReassemblyFailed, "its link ends", pdus);
        }
        let mut follows_gap = false;
        if I.is(command) {
            let Some(gap) = self.count(address, usize::from(command >> 1 & 7), tpdu, pdu.time) else {
                return Outcome::Repeated;
            };
            follows_gap = gap;
        }
        if follows_gap {
            let on_link =
                self.open.range_mut((address, Reference::Connection(0))..=(address, Reference::Connection(15)));
            on_link.for_each(|(_, message)| message.spoilt = Some((Code::ReassemblyFailed, "an I frame was lost")));
        }
        let Some(piece) = Piece::of(command, tpdu) else { return Outcome::Alone };
        let key = (address, piece.reference);
        let is_another = |message: &Message| {
            piece.number.and_then(|number| message.segments.get(&number)).is_some_and(|known| known != piece.data)
        };
        let why = "another takes its reference";
        self.give_up(|&open, message| open == key && is_another(message), pdu.time, Code::ReassemblyFailed, why, pdus);
        if !self.open.contains_key(&key) {
            if piece.is_last && piece.number.is_none() {
                return Outcome::Alone;
            }
            self.make_room(pdu.time, pdus);
        }
        let message = self.open.entry(key).or_insert_with(|| Message {
            first: pdu.clone(),
            segments: BTreeMap::new(),
            count: None,
            preamble: piece.preamble,
            latest: pdu.time,
            spoilt: follows_gap.then_some((Code::ReassemblyNoStart, "the lost I frame before it may be its start")),
        });
        message.latest = pdu.time;
        let number = piece.number.unwrap_or(message.segments.len());
        if number < MOST_SEGMENTS {
            message.segments.insert(number, piece.data.to_vec());
        } else {
            message.spoilt = Some((Code::ReassemblyLimit, "it has more than 64 segments"));
        }
        message.count = message.count.or(piece.is_last.then_some(number + 1));
        let is_whole = |&count: &usize| message.spoilt.is_some() || message.segments.range(..count).count() == count;
        let Some(count) = message.count.filter(is_whole) else { return Outcome::Kept };
        let Some(message) = self.open.remove(&key) else { return Outcome::Kept };
        if message.spoilt.is_some() {
            pdus.push(message.abandon(pdu.time, Code::ReassemblyFailed, ""));
            return Outcome::Kept;
        }
        let tsdu = message.segments.into_values().take(count).flatten().skip(message.preamble).collect();
        Outcome::Completes { tsdu, segments: count, began: message.first.began() }
    }

    /// Whether I frames were missed before this one; `None` if it is a repetition.
    fn count(&mut self, address: u64, number: usize, information: &[u8], time: f64) -> Option<bool> {
        if self.windows.len() == MOST_LINKS && !self.windows.contains_key(&address) {
            let stalest = self.windows.iter().min_by(|(_, a), (_, b)| a.latest.total_cmp(&b.latest));
            let stalest = stalest.map_or(address, |(&address, _)| address);
            self.windows.remove(&stalest);
        }
        let window = self.windows.entry(address).or_default();
        window.latest = time;
        if window.frames[number] == information {
            return None;
        }
        window.frames[number] = information.to_vec();
        // Half a round later, the same content under the same number is a new frame.
        window.frames[(number + 4) % 8].clear();
        Some(window.next.replace((number + 1) % 8).is_some_and(|next| next != number))
    }

    fn make_room(&mut self, time: f64, pdus: &mut Vec<Pdu>) {
        let stalest = self.open.iter().min_by(|(_, a), (_, b)| a.latest.total_cmp(&b.latest)).map(|(&key, _)| key);
        if self.open.len() == MOST_OPEN {
            self.give_up(|&key, _| Some(key) == stalest, time, Code::ReassemblyLimit, "32 others are open", pdus);
        }
    }

    fn give_up(
        &mut self,
        is_chosen: impl Fn(&(u64, Reference), &Message) -> bool,
        time: f64,
        code: Code,
        why: &str,
        pdus: &mut Vec<Pdu>,
    ) {
        let chosen: Vec<_> =
            self.open.iter().filter(|(key, message)| is_chosen(key, message)).map(|(&key, _)| key).collect();
        pdus.extend(
            chosen.iter().filter_map(|key| self.open.remove(key)).map(|message| message.abandon(time, code, why)),
        );
    }

    pub(super) fn expire(&mut self, time: f64, pdus: &mut Vec<Pdu>) {
        let is_stale = |latest: f64| (time - latest).abs() > PATIENCE_SECONDS;
        self.windows.retain(|_, window| !is_stale(window.latest));
        self.give_up(
            |_, message| is_stale(message.latest),
            time,
            Code::ReassemblyFailed,
            "no segment came for 10 s",
            pdus,
        );
    }

    pub(super) fn finish(&mut self, time: f64, code: Code, why: &str, pdus: &mut Vec<Pdu>) {
        self.give_up(|_, _| true, time, code, why, pdus);
    }
}
