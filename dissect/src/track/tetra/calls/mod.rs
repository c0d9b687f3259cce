//! The calls of one cell (clause 14.5). `lookup` finds the call that a PDU belongs to, and `parties` whom in it the
//! PDU concerns. `attempts` has the requests that are not yet numbered. `progress` takes the call through its set-up,
//! `details` keeps what is said about it, `floor` follows who talks and `channels` where, `restoration` takes in radios
//! from other cells, and `clearing` and `ending` end it.

mod attempts;
mod channels;
mod details;
mod ending;
mod floor;
#[cfg(test)]
mod flows;
mod late_entry;
mod lookup;
mod parties;
mod progress;
mod release_pdus;
mod restoration;
mod signal;
mod spurts;

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::air::is_at;
use super::site::Context;
use super::waits::Due;
use crate::language::lookup::*;
use crate::track::{Address, Call, CallKind, CallState, Place, ProcedureId, TrafficChannel};
use crate::{Carrier, Direction, Pdu};
use channels::{Allocation, Held};
use signal::Signal;

views! {
    Service: Ss "*";
    NotSupported: Cmce "CMCE-FUNCTION-NOT-SUPPORTED";
}

const MOST_CALLS: usize = 256;
/// For so long after its release, an identifier still stands for its call.
const REMEMBERED_SECONDS: f64 = 30.0;

/// The copies of one PDU lie within this.
const REPEAT_SECONDS: f64 = 2.0;
const MOST_RECENT: usize = 16;
const OWED_TO_A_PRESENT_RADIO: [Due; 4] = [Due::SetUp, Due::Grant, Due::Release, Due::Silence];

/// Each leg of an individual call may have its own.
type Identifiers = SmallVec<[u16; 2]>;

/// A call with what its rules have to remember.
#[derive(Debug)]
struct Followed {
    call: Call,
    identifiers: Identifiers,
    is_renumbered: bool,
    /// The name, address and time of its last few PDUs.
    recent: VecDeque<(&'static str, Address, f64)>,
    /// Its last PDU, without the tree.
    latest: Pdu,
    /// When the caller asked for it.
    requested: Option<f64>,
    /// When the network first answered.
    proceeding: Option<f64>,
    is_unanswered: bool,
    /// Whether its radio may have dropped the request for another's call to the same group.
    is_withdrawn: bool,
    has_proceeded: bool,
    /// Whether its set-up has been measured.
    is_timed: bool,
    /// T310.
    longest_seconds: Option<f64>,
    parties: parties::Parties,
    parting: Option<release_pdus::Parting>,
    /// When a radio was last heard to leave for another cell.
    departure: Option<f64>,
    /// When its channel went without a word.
    dropped: Option<f64>,
    held: Vec<Held>,
    floor: floor::Floor,
    announcements: late_entry::Announcements,
    tones: details::Tones,
}

#[derive(Debug)]
struct Released {
    id: ProcedureId,
    identifiers: Identifiers,
    local_caller: Option<Address>,
    called: Vec<Address>,
    channel: Option<TrafficChannel>,
    time: f64,
    cause: Option<u8>,
    was_through: bool,
    /// Whether the release is known to have ended the call, and not one member's part in it.
    is_for_all: bool,
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    open: Vec<Followed>,
    released: VecDeque<Released>,
    restoring: Vec<restoration::Request>,
    /// The last restoration that was refused: whose, when, and its record.
    refused: Option<(Address, f64, ProcedureId)>,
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
        let Some(mut signal) = Signal::of(pdu, ssi, context) else { return self.take_other(pdu, ssi, context) };
        let index = match signal.name {
            "U-CALL-RESTORE" => return self.ask_to_restore(signal, pdu, context),
            "D-CALL-RESTORE" => self.restore(&mut signal, pdu, context),
            "D-RELEASE" if self.release_refuses(&signal, pdu, context) => return,
            _ => self.find(&signal, pdu, context),
        };
        let Some(index) = index else { return };
        if let Some(allocation) =
            signal.allocation.as_ref().filter(|_| signal.name == "D-SETUP" && !signal.is_individual())
        {
            self.open[index].call.picked_up |= self.is_under_way(index, allocation, context);
        }
        let followed = &mut self.open[index];
        pdu.procedure = Some(followed.call.id);
        followed.call.air_encrypted |= pdu.is_decrypted();
        let is_repeat = followed.is_repeated_by(&signal) && !matches!(signal.name, "U-SETUP" | "D-CALL-RESTORE");
        followed.remember(&signal, pdu);
        if is_repeat {
            return;
        }
        if signal.answers_set_up() {
            context.waits.settle(ssi, Due::SetUp);
        } else if matches!(signal.name, "D-INFO" | "D-TX-WAIT") {
            context.waits.settle_in(ssi, Due::SetUp, followed.call.id);
        }
        followed.keep_particulars(pdu, &signal);
        let has_ended = followed.take(&signal, context);
        if let Some(allocation) = &signal.allocation {
            self.evict_for(index, allocation, context);
        }
        if signal.name == "D-SETUP" && !signal.is_individual() {
            self.overtake_attempts(ssi, context);
        }
        self.take_service(pdu, ssi);
        if has_ended {
            self.release(index, &signal, context);
        }
    }

    /// `radio` announces that it leaves for another cell, where it gets its answers (clause 18.3.4.7).
    fn take_departure(&mut self, radio: Address, context: &mut Context) {
        context.waits.settle_each(radio, &OWED_TO_A_PRESENT_RADIO);
        for followed in &mut self.open {
            followed.departure = Some(context.ledger.now);
            followed.floor.lose_sight_of(radio);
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

    /// Takes a PDU that names no call at its top.
    fn take_other(&mut self, pdu: &mut Pdu, ssi: Address, context: &mut Context) {
        match pdu.name {
            "U-PREPARE" | "U-PREPARE-DA" | "D-NEW-CELL" => self.take_departure(ssi, context),
            "U-ITSI-DETACH" => {
                context.waits.settle_each(ssi, &OWED_TO_A_PRESENT_RADIO);
                self.open.iter_mut().for_each(|followed| followed.withdraw(ssi, pdu.time));
            }
            "D-RESTORE-ACK" => self.accept_restoration(pdu, ssi, context),
            "D-RESTORE-FAIL" => self.refuse_restoration(pdu, ssi, context),
            "CMCE-FUNCTION-NOT-SUPPORTED" => {
                // By the PDU types of table 14.66.
                let refused = get!(NotSupported(pdu.tree).not_supported_pdu_type)
                    .filter(|_| pdu.direction == Direction::Downlink);
                let dues = [(4, Due::Release), (7, Due::SetUp), (10, Due::Grant), (14, Due::Restoration)];
                let due = dues.into_iter().find(|&(pdu_type, _)| Some(pdu_type) == refused);
                pdu.procedure = due.and_then(|(_, due)| context.waits.settle(ssi, due));
                pdu.procedure.inspect(|&procedure| self.mark_unanswered(procedure));
            }
            "MAC-RESOURCE" | "BL-ACK" => _ = self.take_allocation(pdu, ssi, context),
            _ => self.take_service(pdu, ssi),
        }
    }

    /// A supplementary service may name a call, as the answers to late entry do (ETS 300 392-12-14 clause 5.5).
    fn take_service(&mut self, pdu: &mut Pdu, ssi: Address) {
        let service = Service::of(&pdu.tree);
        if let Some(index) = get!(service.call_identifier as u16).and_then(|identifier| self.position(identifier)) {
            pdu.procedure = pdu.procedure.or(Some(self.open[index].call.id));
            if find!(service.le_type_for_acknowledgement_response).is_some() {
                self.open[index].note_answer(ssi);
            }
        }
    }

    /// A channel allocation by itself or with an acknowledgement (clause 14.5.3.1).
    fn take_allocation(&mut self, pdu: &mut Pdu, ssi: Address, context: &Context) -> Option<()> {
        let allocation = Allocation::of(pdu, ssi)?;
        let is_meant = |followed: &Followed| match followed.call.kind {
            // A radio may as well be sent to a channel for packet data.
            CallKind::Individual if followed.call.state == CallState::Active && !allocation.has_marker() => false,
            CallKind::Individual => followed.is_party(ssi),
            _ => followed.is_group_call() && followed.is_group(ssi),
        };
        let index = self.open.iter().rposition(is_meant)?;
        pdu.procedure = Some(self.open[index].call.id);
        self.open[index].allocate(&allocation, false, true, context);
        self.evict_for(index, &allocation, context);
        Some(())
    }

    /// A channel that goes to the call at `index` is no other's any more, unless the two are patched together.
    fn evict_for(&mut self, index: usize, allocation: &Allocation, context: &Context) {
        for other in (0..self.open.len()).filter(|&other| other != index) {
            if !self.open[other].shares_with(&self.open[index], allocation, context) {
                self.open[other].evict(allocation, context.ledger.now);
            }
        }
    }

    fn position(&self, identifier: u16) -> Option<usize> {
        let mut named = (0..self.open.len()).filter(|&index| self.open[index].identifiers.contains(&identifier));
        // A party may be given the identifier that its call has in the next cell, and that another call has here.
        named.clone().find(|&index| !self.open[index].is_renumbered).or_else(|| named.next())
    }

    fn begin(&mut self, pdu: &Pdu, id: Option<ProcedureId>, is_picked_up: bool, context: &mut Context) -> usize {
        if self.open.len() >= MOST_CALLS {
            let last_heard = |&index: &usize| self.open[index].call.last_heard;
            let stalest = (0..self.open.len()).min_by(|a, b| last_heard(a).total_cmp(&last_heard(b)));
            self.time_out(stalest.unwrap_or(0), context);
        }
        let mut call = Call::new(id.unwrap_or_else(|| context.ledger.new_procedure()), Place::of(pdu), pdu.time);
        call.call_identifier = Some(0);
        call.picked_up = is_picked_up;
        self.open.push(Followed {
            call,
            identifiers: Identifiers::new(),
            latest: pdu.heading(),
            is_renumbered: false,
            recent: VecDeque::new(),
            requested: None,
            proceeding: None,
            is_unanswered: false,
            is_withdrawn: false,
            has_proceeded: false,
            is_timed: false,
            longest_seconds: None,
            parties: parties::Parties::default(),
            parting: None,
            departure: None,
            dropped: None,
            held: Vec::new(),
            floor: floor::Floor::default(),
            announcements: late_entry::Announcements::default(),
            tones: details::Tones::default(),
        });
        self.open.len() - 1
    }
}

impl Followed {
    fn remember(&mut self, signal: &Signal, pdu: &Pdu) {
        (self.latest, self.call.last_heard) = (pdu.heading(), pdu.time);
        self.recent.truncate(MOST_RECENT - 1);
        self.recent.push_front((signal.name, signal.ssi, signal.time));
    }

    /// Whether a PDU of this name has just come from or for the address of `signal`.
    fn has_just_heard(&self, name: &str, signal: &Signal) -> bool {
        let mut recent = self.recent.iter().take_while(|&&(.., time)| signal.time - time < REPEAT_SECONDS);
        recent.any(|&(heard, ssi, _)| (heard, ssi) == (name, signal.ssi))
    }

    /// A PDU also looks like a retransmission if the one between it and its like was lost, hence the short time.
    fn is_repeated_by(&self, signal: &Signal) -> bool {
        signal.is_retransmission && self.has_just_heard(signal.name, signal)
    }

    fn identify(&mut self, identifier: u16) {
        if self.identifiers.contains(&identifier) {
            return;
        }
        if self.identifiers.is_empty() {
            (self.call.call_identifier, self.is_unanswered) = (Some(identifier), false);
        } else if self.identifiers.len() > 4 {
            self.identifiers.remove(0);
        }
        self.identifiers.push(identifier);
    }
}
