//! The blocks that a filter left out lately. A message that matches needs its earlier fragments in the pcap too.

use std::collections::VecDeque;

use tetrascope_dissect::{Block, Channel, Pdu, TdmaTime};

/// About five seconds of two hundred busy carriers, or twenty minutes of one.
const MOST_BLOCKS: usize = 1 << 16;
/// Longer than any reassembly waits for one more piece.
const MOST_SECONDS: f64 = 60.0;
const CONTROL_FRAME: u8 = 18;

/// A block and its dissection.
pub(super) type Kept = (Block, Vec<u8>);

#[derive(Default)]
pub(super) struct PassedOver(VecDeque<Kept>);

impl PassedOver {
    pub(super) fn push(&mut self, block: &Block, dissection: &[u8]) {
        if !block.crc_ok || matches!(block.channel, Channel::Bsch | Channel::Tch | Channel::VoiceFrame) {
            return;
        }
        while self.0.len() >= MOST_BLOCKS || self.0.front().is_some_and(|(old, _)| old.time < block.time - MOST_SECONDS)
        {
            self.0.pop_front();
        }
        self.0.push_back((block.clone(), dissection.to_vec()));
    }

    /// The blocks that may hold earlier pieces of `pdus`, which `last` completes: those of its link since they began.
    pub(super) fn take_fragments(&mut self, last: &Block, pdus: &[Pdu]) -> Vec<Kept> {
        let began = pdus.iter().map(Pdu::began).fold(last.time, f64::min);
        // Only the AACH shows that a message in frame 18 passes over slots because they carry traffic.
        let mut later = self.0.iter().rev().take_while(|(block, _)| block.time >= began);
        let is_in_frame_18 = |block: &Block| block.tdma.is_some_and(|tdma| tdma.frame == CONTROL_FRAME);
        let is_slow = last.time - began > 8.0 * TdmaTime::SLOT_SECONDS
            && later.any(|(block, _)| block.time == began && is_in_frame_18(block));
        let is_needed = |block: &Block| if block.channel == Channel::Aach { is_slow } else { block.time >= began };
        self.take_since(began - 4.5 * TdmaTime::SLOT_SECONDS, last, is_needed)
    }

    fn take_since(&mut self, time: f64, last: &Block, is_needed: impl Fn(&Block) -> bool) -> Vec<Kept> {
        let since = self.0.iter().rev().take_while(|(block, _)| block.time >= time).count();
        let link = |block: &Block| (block.carrier.id, block.direction);
        let is_wanted = |(block, _): &Kept| link(block) == link(last) && is_needed(block);
        let (fragments, others): (Vec<_>, Vec<_>) = self.0.drain(self.0.len() - since..).partition(is_wanted);
        self.0.extend(others);
        fragments
    }
}
