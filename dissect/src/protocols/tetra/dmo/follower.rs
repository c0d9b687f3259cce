//! Turns the blocks of direct-mode carriers into PDUs.

use std::collections::BTreeMap;

use super::fragments::Message;
use super::frame::{Dmo, read};
use super::mac::{GATEWAY, NORMAL, NORMAL_VIA_GATEWAY, SYNC, TRAFFIC};
use super::repeats::Repeats;
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::{Bits, Block, Channel, Code, Direction, Pdu, TdmaTime, Tree};

/// Beyond this, the carrier that has been silent for longest is forgotten.
const MOST_CARRIERS: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Followers {
    carriers: BTreeMap<u32, Follower>,
    /// The time of the latest block.
    time: f64,
}

impl Followers {
    pub(crate) fn push(&mut self, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        self.time = block.time;
        if self.carriers.len() == MOST_CARRIERS && !self.carriers.contains_key(&block.carrier.id) {
            let stalest = self.carriers.iter().min_by(|(_, a), (_, b)| a.time.total_cmp(&b.time)).map(|(&id, _)| id);
            if let Some(mut follower) = stalest.and_then(|id| self.carriers.remove(&id)) {
                follower.abandon(block.time, Code::ReassemblyLimit, "too many other carriers were heard since", pdus);
            }
        }
        self.carriers.entry(block.carrier.id).or_default().push(block, all, pdus);
    }

    pub(crate) fn finish(&mut self, pdus: &mut Vec<Pdu>) {
        for follower in self.carriers.values_mut() {
            follower.abandon(self.time, Code::ReassemblyFailed, "the input ends", pdus);
        }
    }
}

#[derive(Debug, Default)]
struct Follower {
    time: f64,
    /// The block before, if it was a good SCH/S.
    sch_s: Option<Bits>,
    /// Whether the last DMAC-SYNC named a gateway. A DMAC-DATA does not say, though its layout depends on it.
    via_gateway: bool,
    message: Option<Message>,
    repeats: Repeats,
}

impl Follower {
    fn push(&mut self, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        let is_same_burst = (block.time - self.time).abs() < TdmaTime::SLOT_SECONDS / 2.0;
        let sch_s = self.sch_s.take().filter(|_| is_same_burst);
        self.time = block.time;
        if self.message.as_ref().is_some_and(|message| message.is_overdue(block.time)) {
            self.abandon(block.time, Code::ReassemblyFailed, "its next fragment did not come", pdus);
        }
        match (block.channel, sch_s) {
            (Channel::SchF, _) if !block.crc_ok => {
                self.abandon(block.time, Code::ReassemblyFailed, "a fragment was lost", pdus);
            }
            _ if !block.crc_ok => {}
            (Channel::SchS, _) => self.sch_s = Some(block.bits.clone()),
            (Channel::SchH, Some(mut bits)) => {
                bits.append(&block.bits);
                let tree = read(&SYNC, bits);
                if get!(Dmo(tree).sync_pdu_type) == Some(0) {
                    self.via_gateway = get!(Dmo(tree).communication_type) >= Some(GATEWAY);
                }
                self.take(new_pdu(block, tree), block, all, pdus);
            }
            (Channel::SchF | Channel::Stch, _) => {
                let protocol = if self.via_gateway { &NORMAL_VIA_GATEWAY } else { &NORMAL };
                self.take(new_pdu(block, read(protocol, block.bits.clone())), block, all, pdus);
            }
            (Channel::Tch, _) if all => {
                let mut tree = Tree::over(block.bits.clone());
                tree.parse(&TRAFFIC, Direction::Direct, Span { buffer: 0, range: 0..block.bits.len() });
                pdus.push(new_pdu(block, tree));
            }
            _ => {}
        }
    }

    fn take(&mut self, mut pdu: Pdu, block: &Block, all: bool, pdus: &mut Vec<Pdu>) {
        if get!(Dmo(pdu.tree).null_pdu_flag) == Some(1) {
            return pdus.extend(all.then_some(pdu));
        }
        if get!(Dmo(pdu.tree).fragmentation_flag) == Some(1) {
            if !self.message.as_ref().is_some_and(Message::is_only_begun) {
                self.abandon(block.time, Code::ReassemblyFailed, "another message begins", pdus);
            }
            // Only the PDU that completes a message bears its name.
            pdu.name = if block.channel == Channel::SchH { "DMAC-SYNC" } else { "DMAC-DATA" };
            pdus.extend(all.then(|| pdu.clone()));
            self.message = Some(Message::start(pdu));
            return;
        }
        let is_last = pdu.name == "DMAC-END";
        if is_last || pdu.name == "DMAC-FRAG" {
            if self.message.as_ref().is_some_and(Message::is_full) {
                self.abandon(block.time, Code::ReassemblyLimit, "it has too many fragments", pdus);
            }
            match self.message.take() {
                None => pdu.tree.note(Code::ReassemblyNoStart, "dmo: the start of this message was not heard"),
                Some(mut message) => {
                    message.append(&pdu);
                    if !is_last {
                        self.message = Some(message);
                        return pdus.extend(all.then_some(pdu));
                    }
                    pdu = message.complete(block);
                }
            }
        }
        let has_failed = pdu.tree.notes().iter().any(|note| note.code == Code::ReassemblyFailed);
        if all || has_failed || self.repeats.is_news(&pdu) {
            pdus.push(pdu);
        }
    }

    fn abandon(&mut self, time: f64, code: Code, why: &str, pdus: &mut Vec<Pdu>) {
        pdus.extend(self.message.take().map(|message| message.abandon(time, code, why)));
    }
}

fn new_pdu(block: &Block, tree: Tree) -> Pdu {
    Pdu::new(block, get!(Dmo(tree).destination_address as u32), tree)
}
