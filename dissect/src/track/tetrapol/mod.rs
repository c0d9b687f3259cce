//! TETRAPOL's rules for the [`Tracker`](crate::Tracker), from PAS 0001-1-3.
//!
//! A `site` is one control channel with its cell and its terminals. `calls` spans all carriers, because a traffic
//! channel does not say which cell it belongs to.

mod calls;
mod site;
mod terminals;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::BTreeMap;

use crate::protocols::tetrapol::Superframe;
use crate::track::{
    Call, CarrierUse, Cell, Holder, Ledger, Message, Place, Rules, Timeslot, TimeslotUse, forget_oldest,
};
use crate::{Block, Channel, Direction, Pdu};
use calls::Calls;
use site::Site;

const MOST_SITES: usize = 1024;
/// A control channel that is silent for so long is forgotten.
const FORGOTTEN_SECONDS: f64 = 600.0;

#[derive(Debug, Default)]
pub(crate) struct Network {
    /// By carrier.
    sites: BTreeMap<u32, Box<Site>>,
    /// By carrier, with the time of its latest frame. A cell is loaded before its first broadcast is whole.
    superframes: BTreeMap<u32, (f64, Superframe)>,
    calls: Calls,
}

impl Rules for Network {
    fn push(&mut self, block: &Block, pdus: &mut [Pdu], ledger: &mut Ledger) {
        for pdu in pdus.iter_mut().filter(|pdu| pdu.system == block.system) {
            if matches!(pdu.channel, Channel::Sch | Channel::Vch) {
                self.calls.take_from_traffic(pdu, ledger);
            } else if matches!(pdu.channel, Channel::Bch | Channel::Pch | Channel::Rch | Channel::Sdch)
                && pdu.name != "FILL"
            {
                forget_oldest(&mut self.sites, MOST_SITES, |site| site.heard);
                let site = self.sites.entry(pdu.carrier.id).or_default();
                site.take(pdu, ledger);
                self.calls.take_from_control(pdu, site, ledger);
            }
        }
        if block.crc_ok {
            self.sites.entry(block.carrier.id).and_modify(|site| site.heard = block.time);
            self.calls.hear(block);
        }
        if block.crc_ok && block.direction == Direction::Downlink {
            forget_oldest(&mut self.superframes, MOST_SITES, |(heard, _)| *heard);
            let (heard, superframe) = self.superframes.entry(block.carrier.id).or_default();
            *heard = block.time;
            superframe.is_in_use(block).inspect(|&is_in_use| ledger.load.current().control.add(is_in_use, 1));
        }
    }

    fn sweep(&mut self, ledger: &mut Ledger) {
        self.sites.retain(|_, site| ledger.now - site.heard < FORGOTTEN_SECONDS);
        self.calls.sweep(ledger);
    }

    fn finish(&mut self, ledger: &mut Ledger) {
        self.calls.finish(ledger);
    }

    fn calls(&self) -> Vec<&Call> {
        self.calls.open.values().map(|open| &open.call).collect()
    }

    fn cells(&self) -> Vec<&Cell> {
        self.sites.values().filter_map(|site| site.cell.as_ref()).collect()
    }

    /// A carrier is one channel, which is given as its only timeslot.
    fn carriers(&self) -> Vec<CarrierUse> {
        let used = |place, usage, call| CarrierUse { place, timeslots: vec![Timeslot { usage, call }] };
        let control = self.cells().into_iter().map(|cell| used(cell.place, TimeslotUse::CommonControl, None));
        let traffic = self.calls.open.values().filter_map(|open| {
            let usage = if open.call.talking().is_some() { TimeslotUse::Traffic } else { TimeslotUse::AssignedControl };
            Some(used(Place { carrier: open.heard_on?.0, ..open.call.place }, usage, Some(open.call.id)))
        });
        control.chain(traffic).collect()
    }

    fn messages(&self) -> Vec<&Message> {
        Vec::new()
    }

    fn holder(&mut self, block: &Block) -> Option<Holder<'_>> {
        let call = &mut self.calls.open.get_mut(&self.calls.carried_by(block)?.0)?.call;
        Some(Holder { call, timeslots: [true, false, false, false], may_pause: false })
    }

    fn is_uplink(&self, block: &Block) -> bool {
        self.calls.carried_by(block).is_some_and(|(_, is_uplink)| is_uplink)
    }
}
