//! The calls of one cell (clause 14.5). `lookup` finds the call that a PDU belongs to; `progress` takes it through
//! its states, `floor` follows who talks, `channels` where, and `ending` how it ends.

mod channels;
mod ending;
mod floor;
mod late_entry;
mod lookup;
mod progress;
mod signal;

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::air::is_at;
use super::site::Context;
use super::waits::Due;
use crate::language::lookup::*;
use crate::track::{Address, Call, CallKind, CallState, Place, ProcedureId, TrafficChannel};
use crate::{Carrier, Pdu};
use channels::{Allocation, Held};
use signal::Signal;

views! { Service: Ss "*"; }

const MOST_CALLS: usize = 256;
/// For so long after its release, an identifier still stands for its call.
const REMEMBERED_SECONDS: f64 = 30.0;

/// Each leg of an individual call may have its own.
type Identifiers = SmallVec<[u16; 2]>;

/// A call with what its rules have to remember.
#[derive(Debug)]
struct Followed {
    call: Call,
    identifiers: Identifiers,
    /// Its last PDU, without the tree.
    latest: Pdu,
    /// When the caller asked for it.
    requested: Option<f64>,
    /// When the network first answered.
    proceeding: Option<f64>,
    is_unanswered: bool,
    has_proceeded: bool,
    /// Whether its set-up has been measured.
    is_timed: bool,
    /// T310.
    longest_seconds: Option<f64>,
    temporary_address: Option<Address>,
    /// When its channel went without a word.
    dropped: Option<f64>,
    held: Vec<Held>,
    floor: floor::Floor,
    announcements: late_entry::Announcements,
}

#[derive(Debug)]
struct Released {
    id: ProcedureId,
    identifiers: Identifiers,
    called: Option<Address>,
    channel: Option<TrafficChannel>,
    time: f64,
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    open: Vec<Followed>,
    released: VecDeque<Released>,
}

impl Calls {
    pub(super) fn open(&self) -> impl Iterator<Item = &Call> {
        self.open.iter().map(|followed| &followed.call)
    }

    pub(super) fn holder(&self, carrier: u32, timeslot: u8) -> Option<ProcedureId> {
        self.open.iter().find(|followed| followed.holds(carrier, timeslot)).map(|followed| followed.call.id)
    }

    /// The holder of a timeslot with all the timeslots of its channel, unless the AACH's `marker` is another call's.
    pub(super) fn sender(&mut self, carrier: u32, timeslot: u8, marker: Option<u8>) -> Option<(&mut Call, [bool; 4])> {
        let followed = self.open.iter_mut().find(|followed| followed.holds(carrier, timeslot))?;
        let channel = followed.channel_at(carrier, timeslot)?;
        let is_another = !followed.call.duplex && marker.zip(channel.usage_marker).is_some_and(|(it, own)| it != own);
        let timeslots = [1, 2, 3, 4].map(|timeslot| channel.timeslots.contains(&timeslot));
        (!is_another).then_some((&mut followed.call, timeslots))
    }

    pub(super) fn has_channel_at(&self, carrier: Carrier) -> bool {
        self.open().flat_map(|call| call.channels.last()).any(|channel| is_at(carrier, channel.frequency_hz))
    }

    pub(super) fn mark_unanswered(&mut self, procedure: ProcedureId) {
        for followed in self.open.iter_mut().filter(|followed| followed.call.id == procedure) {
            followed.is_unanswered = followed.identifiers.is_empty();
        }
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, ssi: Address, context: &mut Context) {
        let Some(mut signal) = Signal::of(pdu, ssi) else { return self.take_other(pdu, ssi, context) };
        signal.party = signal.party.map(|party| context.ledger.aliases.owner(party, pdu));
        if let Some(due) = signal.answers() {
            context.waits.settle(ssi, due);
        }
        let Some(index) = self.find(&signal, pdu, context) else { return };
        let allocation = Allocation::of(pdu, ssi).filter(|_| !signal.clears());
        if let Some(allocation) = allocation.as_ref().filter(|_| signal.name == "D-SETUP" && !signal.is_individual()) {
            self.open[index].call.picked_up |= self.is_under_way(index, allocation, context);
        }
        let followed = &mut self.open[index];
        pdu.procedure = Some(followed.call.id);
        (followed.latest, followed.call.last_heard) = (pdu.heading(), pdu.time);
        let has_ended = followed.take(&signal, allocation.as_ref(), context);
        if let Some(allocation) = &allocation {
            self.evict_for(index, allocation, pdu.time);
        }
        if has_ended {
            self.release(index, context);
        }
    }

    /// Whether a call that is first heard of had its channel before. Not all networks mark late entry as such.
    fn is_under_way(&self, index: usize, allocation: &Allocation, context: &Context) -> bool {
        let followed = &self.open[index];
        let released = self.released.iter().filter(|it| it.channel.as_ref().is_some_and(|it| allocation.overlaps(it)));
        (followed.call.state, followed.requested, followed.proceeding) == (CallState::SettingUp, None, None)
            && !self.open.iter().any(|other| other.overlaps(allocation))
            && allocation.is_in_use(released.map(|released| released.time).next_back(), context)
    }

    /// A channel allocation by itself, or a supplementary service that names a call.
    fn take_other(&mut self, pdu: &mut Pdu, ssi: Address, context: &mut Context) {
        if pdu.name == "CMCE-FUNCTION-NOT-SUPPORTED" {
            context.waits.settle_each(ssi, &[Due::SetUp, Due::Grant, Due::Release, Due::Restoration]);
        } else if let Some(identifier) = get!(Service(pdu.tree).call_identifier as u16) {
            pdu.procedure = self.position(identifier).map(|index| self.open[index].call.id);
        } else if pdu.name == "MAC-RESOURCE"
            && let Some(index) = self.open.iter().rposition(|it| it.is_group_call() && it.call.called == Some(ssi))
            && let Some(allocation) = Allocation::of(pdu, ssi)
        {
            pdu.procedure = Some(self.open[index].call.id);
            self.open[index].allocate(&allocation, true, context);
            self.evict_for(index, &allocation, pdu.time);
        }
    }

    /// A channel that goes to the call at `index` is no other's any more.
    fn evict_for(&mut self, index: usize, allocation: &Allocation, time: f64) {
        for (_, other) in self.open.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            other.evict(allocation, time);
        }
    }

    fn position(&self, identifier: u16) -> Option<usize> {
        self.open.iter().position(|followed| followed.identifiers.contains(&identifier))
    }

    fn begin(&mut self, signal: &Signal, pdu: &Pdu, context: &mut Context) -> usize {
        if self.open.len() >= MOST_CALLS {
            let last_heard = |&index: &usize| self.open[index].call.last_heard;
            let stalest = (0..self.open.len()).min_by(|a, b| last_heard(a).total_cmp(&last_heard(b)));
            self.time_out(stalest.unwrap_or(0), context);
        }
        let mut call = Call::new(context.ledger.new_procedure(), Place::of(pdu), pdu.time);
        call.call_identifier = Some(0);
        call.picked_up = !signal.sets_up() || (signal.late_entry().is_some() && !signal.is_individual());
        self.open.push(Followed {
            call,
            identifiers: Identifiers::new(),
            latest: pdu.heading(),
            requested: (signal.name == "U-SETUP").then_some(pdu.time),
            proceeding: None,
            is_unanswered: false,
            has_proceeded: false,
            is_timed: false,
            longest_seconds: None,
            temporary_address: None,
            dropped: None,
            held: Vec::new(),
            floor: floor::Floor::default(),
            announcements: late_entry::Announcements::default(),
        });
        self.open.len() - 1
    }
}

impl Followed {
    fn is_group_call(&self) -> bool {
        matches!(self.call.kind, CallKind::Group | CallKind::Broadcast)
    }

    /// Whether `ssi` is the address under which all members listen.
    fn is_group(&self, ssi: Address) -> bool {
        [self.call.called, self.temporary_address].contains(&Some(ssi))
    }

    fn identify(&mut self, identifier: u16) {
        if self.identifiers.is_empty() {
            (self.call.call_identifier, self.is_unanswered) = (Some(identifier), false);
        } else if self.identifiers.len() > 4 {
            self.identifiers.remove(0);
        }
        self.identifiers.push(identifier);
    }
}
