//! Encrypts what is booked, once all of it is.

use tetrascope_dissect::{Block, Carrier, Channel, Direction, SlotPart, TdmaTime, transmit};

use super::Timetable;
use crate::tetra::clock::UPLINK_DELAY;
use crate::tetra::security::Security;

impl Timetable {
    pub(in crate::tetra) fn encrypt(&mut self, security: &Security) {
        let on_the_air = |direction, slot| slot + if direction == Direction::Uplink { UPLINK_DELAY } else { 0 };
        let halves = self.bookings.iter().flat_map(|(&place, booking)| {
            (0..2).filter(|&half| !booking.blocks[half].is_empty()).map(move |half| (place, half))
        });
        let mut places: Vec<_> = halves.collect();
        places.sort_by_key(|&((direction, carrier, slot), half)| (on_the_air(direction, slot), slot, carrier, half));
        let block = |&(place @ (direction, carrier, slot), half): &((Direction, usize, i64), usize)| {
            let (booking, time) = (&self.bookings[&place], on_the_air(direction, slot) as f64 * TdmaTime::SLOT_SECONDS);
            let mut block = Block::new(time, direction, booking.channel, booking.blocks[half].clone());
            block.carrier = Carrier::new(carrier as u32, None, None);
            if booking.channel != Channel::SchF {
                block.part = [SlotPart::First, SlotPart::Second][half];
            }
            (block, self.clock.index(slot))
        };
        let mut blocks: Vec<_> = places.iter().map(block).collect();
        transmit::encrypt(&mut blocks, |first, ssi| {
            let ((direction, carrier, slot), _) = places[first];
            security.protection(ssi.into(), direction, carrier, slot)
        });
        for ((place, half), (block, _)) in places.into_iter().zip(blocks) {
            self.bookings.entry(place).and_modify(|booking| booking.blocks[half] = block.bits);
        }
    }
}
