//! Direct mode's rules for the [`Tracker`](crate::Tracker).
//!
//! A call lives by its repeated messages, which the caller's dissector may leave out. So the blocks are read again here.

mod call;
mod hidden;

use std::collections::BTreeMap;

use super::messages::Messages;
use crate::language::lookup::*;
use crate::protocols::tetra::dmo::{Followers, Repeats};
use crate::track::{
    Address, Call, CarrierUse, Cell, Delivery, Holder, Ledger, Message, ProcedureId, Rules, Timeslot, TimeslotUse,
    forget_oldest,
};
use crate::{Block, Pdu};
use call::Followed;
use hidden::HiddenCalls;

views! { pub(super) Direct: Dmo "DM-*"; }

const MOST_CALLS: usize = 1024;
const MOST_CARRIERS: usize = 1024;
const TRUE_SSI: u64 = 0;

#[derive(Debug, Default)]
pub(crate) struct DirectMode {
    followers: Followers,
    calls: Vec<Followed>,
    hidden_calls: HiddenCalls,
    messages: Messages,
    short_data: BTreeMap<u32, ShortData>,
}

/// The short data on one carrier.
#[derive(Debug, Default)]
struct ShortData {
    repeats: Repeats,
    /// The latest message, to which repeats belong.
    latest: Option<ProcedureId>,
    time: f64,
}

/// Who sent a message, unless only a pseudo address says so.
pub(super) fn true_sender(dmo: Direct) -> Option<Address> {
    let is_true = get!(dmo.source_address_type) == Some(TRUE_SSI);
    get!(dmo.calling_party_ssi as Address).or_else(|| get!(dmo.source_address as Address).filter(|_| is_true))
}

impl DirectMode {
    /// Gives a message to its call, and says which that is.
    fn follow_call(&mut self, pdu: &Pdu, ledger: &mut Ledger) -> Option<ProcedureId> {
        let dmo = Direct::of(&pdu.tree).filter(|_| call::is_call_control(pdu.name))?;
        let index = match self.calls.iter().position(|call| call.is_concerned_by(pdu, dmo)) {
            Some(index) => index,
            None => {
                let new = Followed::open(pdu, dmo, ledger)?;
                self.calls.extract_if(.., |old| new.displaces(old)).for_each(|old| old.give_up(pdu.time, ledger));
                if self.calls.len() == MOST_CALLS {
                    self.calls.remove(0).give_up(pdu.time, ledger);
                }
                self.calls.push(new);
                self.calls.len() - 1
            }
        };
        let id = self.calls[index].call.id;
        if let Some(state) = self.calls[index].take(pdu, dmo, ledger) {
            self.calls.remove(index).close(state, pdu.time, ledger);
        }
        Some(id)
    }

    fn follow_short_data(&mut self, pdu: &mut Pdu, ledger: &mut Ledger) -> Option<()> {
        forget_oldest(&mut self.short_data, MOST_CARRIERS, |carrier| carrier.time);
        let carrier = self.short_data.entry(pdu.carrier.id).or_default();
        carrier.time = pdu.time;
        let dmo = Direct::of(&pdu.tree).filter(|_| pdu.name.starts_with("DM-"))?;
        let is_news = carrier.repeats.is_news(pdu);
        let acknowledgement = find!(dmo.acknowledgement_type);
        if acknowledgement.is_none() && find!(dmo.short_data_type_identifier).is_none() {
            return None;
        }
        if is_news {
            let delivery = acknowledgement.map(|node| Delivery {
                time: pdu.time,
                report: get!(node as Label).unwrap_or("unknown"),
                delivered: node.uint().filter(|&kind| kind <= 3).map(|kind| kind <= 1),
            });
            let answered = carrier.latest.zip(delivery).map(|(id, delivery)| {
                self.messages.acknowledge(id, delivery, ledger);
                id
            });
            if let Some(to) = pdu.ssi.filter(|_| find!(dmo.short_data_type_identifier).is_some()) {
                self.messages.take(pdu, Address::Ssi(to), ledger);
            }
            carrier.latest = answered.or(pdu.procedure);
        }
        pdu.procedure = pdu.procedure.or(carrier.latest);
        Some(())
    }
}

impl Rules for DirectMode {
    fn push(&mut self, block: &Block, pdus: &mut [Pdu], ledger: &mut Ledger) {
        let mut every = Vec::new();
        self.followers.push(block, true, &mut every);
        for own in &every {
            self.hidden_calls.take(own, ledger);
            if let Some(address) = get!(Direct(own.tree).encrypted_destination_address as u32) {
                ledger.encrypted_identities.hear(address, own, false, &mut ledger.records);
            }
            match pdus.iter_mut().find(|pdu| pdu.name == own.name) {
                Some(shown) => shown.procedure = self.follow_call(shown, ledger),
                None => _ = self.follow_call(own, ledger),
            }
        }
        for pdu in pdus.iter_mut().filter(|pdu| pdu.system == block.system) {
            self.follow_short_data(pdu, ledger);
        }
    }

    fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        self.calls.extract_if(.., |call| call.is_over(now)).for_each(|call| call.give_up(now, ledger));
        self.hidden_calls.sweep(ledger);
        self.messages.sweep(ledger);
    }

    fn finish(&mut self, ledger: &mut Ledger) {
        self.sweep(ledger);
        self.calls.drain(..).for_each(|call| call.finish(ledger));
        self.hidden_calls.finish(ledger);
        self.messages.finish(ledger);
    }

    fn holder(&mut self, block: &Block) -> Option<Holder<'_>> {
        block.tdma.filter(|tdma| tdma.timeslot == 1 && tdma.frame != super::carrier::CONTROL_FRAME)?;
        let call = &mut self.calls.iter_mut().rfind(|followed| followed.sends(block))?.call;
        Some(Holder { call, timeslots: [true, false, false, false], may_pause: false })
    }

    fn calls(&self) -> Vec<&Call> {
        self.calls.iter().map(|followed| &followed.call).chain(self.hidden_calls.open()).collect()
    }

    fn cells(&self) -> Vec<&Cell> {
        Vec::new()
    }

    /// A call talks in its slot 1, and signals in its slot 3.
    fn carriers(&self) -> Vec<CarrierUse> {
        let used = |Followed { call, .. }: &Followed| {
            let held = |usage| Timeslot { usage, call: Some(call.id) };
            let (control, free) =
                (TimeslotUse::AssignedControl, Timeslot { usage: TimeslotUse::Unallocated, call: None });
            let first = if call.talking().is_some() { TimeslotUse::Traffic } else { control };
            CarrierUse { place: call.place, timeslots: vec![held(first), free, held(control), free] }
        };
        self.calls.iter().map(used).collect()
    }

    fn messages(&self) -> Vec<&Message> {
        self.messages.open().collect()
    }
}
