//! Lets blocks go, each slot of traffic with its key stream.

use super::{Decryptor, Held};
use crate::protocols::tetra::encryption::key_stream;
use crate::protocols::tetra::mac::user_signalling;
use crate::{Block, Channel, KeyStream, SlotPart};

const CONTROL_FRAME: u8 = 18;

impl Decryptor {
    pub(super) fn release(&mut self, ready: &mut Vec<Block>) {
        let Some(mut held) = self.backlog.pop_front() else { return };
        self.released += 1;
        self.follow_traffic(&mut held);
        ready.push(held.block);
    }

    fn follow_traffic(&mut self, Held { block, moment, signals, .. }: &mut Held) -> Option<()> {
        let (moment, tdma) = (moment.as_ref()?, block.tdma?);
        let is_about_traffic = matches!(block.channel, Channel::Aach | Channel::Tch | Channel::Stch);
        let is_about_traffic =
            is_about_traffic && block.crc_ok | (block.channel == Channel::Tch) && tdma.frame != CONTROL_FRAME;
        let cell = self.cells.cells.get(&moment.cell)?;
        if signals.is_empty() && (!is_about_traffic || cell.circuits.is_empty()) {
            return None;
        }
        let number = self.cells.numberings(cell, moment.carrier).first().map(|numbering| numbering.number);
        let (cell, place) = (self.cells.cells.get_mut(&moment.cell)?, number.map(|number| (number, tdma.timeslot)));
        signals.iter().for_each(|signal| cell.circuits.take(signal, block, place));
        let place = place.filter(|_| is_about_traffic)?;
        if block.channel == Channel::Aach {
            return cell.circuits.hear_access_assignment(block, place);
        }
        let key = cell.circuits.key(place, block.direction, moment.is_odd)?;
        let generator = self.judge.keyring.generator(key, cell.location_area?, place.0, cell.code?.colour_code).clone();
        let iv = key_stream::iv(cell.counter.base(moment.stretch)? + moment.count, block.direction);
        if block.channel == Channel::Stch {
            let start = if block.part == SlotPart::Second { KeyStream::SECOND_HALF } else { 0 };
            user_signalling(block, |bits| generator.stream(iv, start..start + bits));
        }
        block.decryption_mut().key_stream = Some(KeyStream { generator, iv });
        Some(())
    }
}
