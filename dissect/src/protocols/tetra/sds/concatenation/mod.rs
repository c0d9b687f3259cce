//! Joins concatenated messages: texts with a user data header (clause 29.5.10), and the concatenation protocols
//! (clause 29.5.14).

mod part;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub(crate) use part::JOINED;
use part::{Identity, JOINED_PARTS, Part, present};

use super::{PROTOCOL_IDENTIFIER, examine};
use crate::types::tree::Stored;
use crate::{Bits, Code, Direction, Layer, Pdu, Tree};

/// From one part to the next. Clause 29.5.14.3.3 suggests 30 s to 10 min.
const TIME_OUT_SECONDS: f64 = 300.0;

/// Each holds up to 255 parts of up to 2047 bits.
const MOST_MESSAGES: usize = 128;

/// The name of the PDU for a message that was given up.
pub(crate) const INCOMPLETE: &str = "SDS-INCOMPLETE";

/// The messages whose parts are being gathered, and those just joined, whose parts may yet be repeated.
#[derive(Debug, Default)]
pub(crate) struct Joiner {
    /// In the order of their latest parts.
    messages: VecDeque<Message>,
    now: f64,
}

#[derive(Debug)]
struct Message {
    identity: Identity,
    /// The time and place of its latest part, with an empty tree.
    latest: Pdu,
    /// When the first of its `parts` began.
    began: f64,
    /// Sorted by number.
    parts: Vec<Part>,
    /// The parts of the message last joined under this identity.
    joined: Vec<Part>,
}

impl Joiner {
    /// Takes the parts in `pdus` from index `first` on, which end at the signal time `now`. A PDU that completes a
    /// message is given the whole of it. Before them goes a PDU for each message that is given up.
    #[inline]
    pub(crate) fn amend(&mut self, now: f64, pdus: &mut Vec<Pdu>, first: usize) {
        self.now = now;
        if pdus.len() > first || !self.messages.is_empty() {
            self.join(now, pdus, first);
        }
    }

    fn join(&mut self, now: f64, pdus: &mut Vec<Pdu>, first: usize) {
        let mut incomplete = Vec::new();
        while let Some(message) = self.messages.pop_front_if(|message| now - message.latest.time > TIME_OUT_SECONDS) {
            incomplete.extend(message.give_up(now, &format!("none came for {TIME_OUT_SECONDS} s")));
        }
        for pdu in &mut pdus[first..] {
            self.take_part(pdu, &mut incomplete);
            examine(&mut pdu.tree);
        }
        if !incomplete.is_empty() {
            pdus.splice(first..first, incomplete);
        }
    }

    fn take_part(&mut self, pdu: &mut Pdu, incomplete: &mut Vec<Pdu>) {
        let Some((identity, part)) = Part::of(pdu) else { return };
        if !(1..=identity.parts).contains(&part.number) {
            let message = format!("sds: part {} of {} cannot be joined", part.number, identity.parts);
            return pdu.tree.note(Code::ReservedValue, message);
        }
        let latest = Pdu { tree: Tree::default(), ..*pdu };
        let known = self.messages.iter().position(|message| message.identity == identity);
        let mut message = match known.and_then(|index| self.messages.remove(index)) {
            Some(message) if !message.is_contradicted_by(&part) => Message { latest, ..message },
            replaced => {
                incomplete.extend(replaced.and_then(|old| old.give_up(pdu.time, "its reference is used again")));
                Message { identity, latest, began: pdu.began(), parts: Vec::new(), joined: Vec::new() }
            }
        };
        if message.parts.is_empty() || (part.number == 1 && !message.is_open()) {
            message.began = pdu.began();
        }
        message.add(part);
        if message.parts.len() as u64 == message.identity.parts {
            let count = Stored::Uint(message.identity.parts);
            pdu.tree.annotate(Layer::Sds, const { JOINED_PARTS.field() }, 0..0, count);
            present(&message.parts, pdu.direction, &mut pdu.tree);
            pdu.tree.began = Some(message.began);
            message.joined = std::mem::take(&mut message.parts);
        }
        if self.messages.len() == MOST_MESSAGES {
            let oldest = self.messages.iter().position(|message| !message.is_open()).unwrap_or(0);
            let why = format!("{MOST_MESSAGES} other messages are waiting");
            incomplete.extend(self.messages.remove(oldest).and_then(|old| old.give_up(pdu.time, &why)));
        }
        self.messages.push_back(message);
    }

    /// Gives up every message that still waits.
    pub(crate) fn finish(&mut self, incomplete: &mut Vec<Pdu>) {
        incomplete.extend(self.messages.drain(..).filter_map(|message| message.give_up(self.now, "the input ends")));
    }
}

impl Message {
    fn is_repeat(&self, part: &Part) -> bool {
        self.joined.get(part.number as usize - 1) == Some(part)
    }

    /// Whether it holds more than repeats of what was joined already.
    fn is_open(&self) -> bool {
        self.parts.iter().any(|part| !self.is_repeat(part))
    }

    fn is_contradicted_by(&self, part: &Part) -> bool {
        self.parts.iter().any(|known| known.number == part.number && known != part && !self.is_repeat(known))
    }

    fn add(&mut self, part: Part) {
        if !self.is_repeat(&part) && !self.is_open() {
            // A new message under an old reference may begin as the old one did, but the later parts are the old one's.
            self.parts.retain(|known| known.number < part.number);
        }
        match self.parts.binary_search_by_key(&part.number, |known| known.number) {
            Ok(index) => self.parts[index] = part,
            Err(index) => self.parts.insert(index, part),
        }
    }

    /// A PDU that names the missing parts, and holds the message up to the first of them.
    fn give_up(self, time: f64, why: &str) -> Option<Pdu> {
        if !self.is_open() {
            return None;
        }
        let Identity { other_party, protocol, reference, parts, .. } = self.identity;
        let is_missing = |number: &u64| self.parts.iter().all(|part| part.number != *number);
        let missing: Vec<_> = (1..=parts).filter(is_missing).collect();
        let preposition = if self.latest.direction == Direction::Uplink { "to" } else { "from" };
        let party = other_party.map(|party| format!(" {preposition} {party}")).unwrap_or_default();

        let mut tree = Tree::over(Bits::new());
        let lacking = list_parts(&missing);
        tree.note(Code::MissingParts, format!("sds: message {reference}{party} lacks {lacking} of {parts}: {why}"));
        tree.add_layer(Layer::Sds, 0, 0..0);
        tree.annotate(Layer::Sds, const { PROTOCOL_IDENTIFIER.field() }, 0..0, Stored::Uint(protocol));
        present(&self.parts[..*missing.first()? as usize - 1], self.latest.direction, &mut tree);
        Some(Pdu { time, tdma: None, name: INCOMPLETE, tree, ..self.latest })
    }
}

/// As in "parts 2, 4-7".
fn list_parts(numbers: &[u64]) -> String {
    let run_text = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<_> = numbers.chunk_by(|a, b| a + 1 == *b).map(run_text).collect();
    format!("{} {}", if numbers.len() == 1 { "part" } else { "parts" }, runs.join(", "))
}
