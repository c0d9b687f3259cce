//! A radio that comes from another cell, and asks to go on with its call (clauses 14.5.1.2.4 and 14.5.2.2.4).
//!
//! It names the call by the old cell's identifier, so only the answer shows which call of this cell is meant.

use super::signal::{Grant, Signal};
use super::{Calls, Followed};
use crate::Pdu;
use crate::language::lookup::*;
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::{ANSWER_SECONDS, Due};
use crate::track::{Address, CallKind, Outcome, Place, ProcedureId, Record, Registration, RegistrationKind, Share};

views! { Refusal: Mle "D-RESTORE-FAIL"; }

const MOST_REQUESTS: usize = 256;

#[derive(Debug)]
pub(super) struct Request {
    signal: Signal,
    /// Its PDU, without the tree.
    heading: Pdu,
    /// The procedure that it began, if it seemed to be about no call of this cell.
    own: Option<ProcedureId>,
}

impl Calls {
    pub(super) fn ask_to_restore(&mut self, signal: Signal, pdu: &mut Pdu, context: &mut Context) {
        let ssi = signal.ssi;
        if let Some(index) = self.request_of(ssi, signal.identifier) {
            pdu.procedure = self.restoring[index].heading.procedure;
        } else if signal.is_retransmission {
            // It has crossed its answer.
            return;
        } else {
            let known = self.open.iter().find(|followed| followed.is_named_by(&signal)).map(|it| it.call.id);
            let own = known.is_none().then(|| context.ledger.new_procedure());
            pdu.procedure = known.or(own);
            if self.restoring.len() == MOST_REQUESTS {
                self.restoring.remove(0).conclude(None, None, context);
            }
            self.restoring.push(Request { signal, heading: pdu.heading(), own });
        }
        context.waits.expect(ssi, Due::Restoration, pdu);
    }

    fn request_of(&self, radio: Address, identifier: Option<u16>) -> Option<usize> {
        let is_it = |it: &Signal| it.ssi == radio && identifier.is_none_or(|named| it.identifier == Some(named));
        self.restoring.iter().position(|request| is_it(&request.signal))
    }

    fn answer(&mut self, index: usize, context: &mut Context) -> Request {
        let request = self.restoring.remove(index);
        context.waits.settle(request.signal.ssi, Due::Restoration);
        request
    }

    /// Takes a D-CALL-RESTORE, and returns the call that the radio is now in, unless it is a repeat.
    pub(super) fn restore(&mut self, signal: &mut Signal, pdu: &mut Pdu, context: &mut Context) -> Option<usize> {
        let identifier = signal.new_identifier.take().filter(|&new| new != 0).or(signal.identifier)?;
        let (known, asked) = (self.position(identifier), self.request_of(signal.ssi, signal.identifier));
        if let Some(followed) = known.map(|index| &self.open[index])
            && asked.is_none()
            && (signal.is_retransmission || followed.has_just_heard(signal.name, signal))
        {
            pdu.procedure = Some(followed.call.id);
            return None;
        }
        let request = asked.or_else(|| self.request_of(signal.ssi, None)).map(|index| self.answer(index, context));
        let is_other_leg = |it: &Followed| {
            it.call.kind == CallKind::Individual
                && request.as_ref().map_or(it.is_party(signal.ssi), |request| it.is_named_by(&request.signal))
        };
        let index = known.or_else(|| self.open.iter().position(is_other_leg)).unwrap_or_else(|| {
            let first = request.as_ref().map_or(&*pdu, |request| &request.heading);
            self.begin(first, request.as_ref().and_then(|request| request.own), true, context)
        });
        let followed = &mut self.open[index];
        followed.identify(identifier);
        followed.call.restorations = followed.call.restorations.saturating_add(1);
        context.ledger.meters.count(Share::RestorationSuccess, true);
        let radio = context.ledger.subscriber(signal.ssi, pdu);
        radio.reselections = radio.reselections.saturating_add(1);
        if let Some(request) = request {
            followed.learn_from(&request.signal, context);
            // Its request to talk stays in the queue while another talks.
            if request.signal.asks_to_talk && signal.grant == Some(Grant::ToAnother) {
                followed.enqueue(signal.ssi, signal.time);
            }
        }
        Some(index)
    }

    /// An acceptance without a D-CALL-RESTORE answers the request, and does not say which call goes on.
    pub(super) fn accept_restoration(&mut self, pdu: &mut Pdu, ssi: Address, context: &mut Context) {
        if let Some(index) = self.request_of(ssi, None) {
            pdu.procedure = self.answer(index, context).heading.procedure;
        }
    }

    pub(super) fn refuse_restoration(&mut self, pdu: &mut Pdu, ssi: Address, context: &mut Context) {
        let cause = get!(Refusal(pdu.tree).fail_cause as Label);
        let refused = Some((Outcome::Rejected, pdu.time));
        let id = match self.request_of(ssi, None) {
            Some(index) => self.answer(index, context).conclude(refused, cause, context),
            None => match self.refused.filter(|&(radio, time, _)| radio == ssi && pdu.time - time < ANSWER_SECONDS) {
                Some((.., id)) => id,
                None => publish(pdu, ssi, None, Some(Outcome::Rejected), cause, None, context),
            },
        };
        (pdu.procedure, self.refused) = (Some(id), Some((ssi, pdu.time, id)));
    }

    /// Takes a release as the answer to a request, and tells whether it concerns no call of this cell.
    pub(super) fn release_refuses(&mut self, signal: &Signal, pdu: &mut Pdu, context: &mut Context) -> bool {
        let identifier = signal.identifier.filter(|&identifier| identifier != 0);
        let Some(index) = self.request_of(signal.ssi, identifier) else { return false };
        let request = self.answer(index, context);
        let is_elsewhere = request.own.is_some();
        let cause = signal.cause.and_then(|(_, name)| name);
        pdu.procedure = Some(request.conclude(Some((Outcome::Rejected, pdu.time)), cause, context));
        is_elsewhere
    }

    /// Gives up the requests that were made before `time`.
    pub(super) fn expire_requests(&mut self, time: f64, context: &mut Context) {
        for request in self.restoring.extract_if(.., |request| request.signal.time < time) {
            let (asked, now) = (request.signal.time, context.ledger.now);
            let is_sure = now - asked > ANSWER_SECONDS && context.reception.downlink_doubt(asked).is_none();
            request.conclude(is_sure.then_some((Outcome::Unanswered, now)), None, context);
        }
    }

    /// A call's release answers those who asked for it.
    pub(super) fn forget_requests(&mut self, call: ProcedureId) {
        self.restoring.retain(|request| request.heading.procedure != Some(call));
    }
}

impl Request {
    /// Gives the record of a request that led to no call, with its outcome and the time of that.
    fn conclude(self, end: Option<(Outcome, f64)>, cause: Option<&'static str>, context: &mut Context) -> ProcedureId {
        let duration =
            end.filter(|&(outcome, _)| outcome == Outcome::Rejected).map(|(_, time)| time - self.signal.time);
        publish(&self.heading, self.signal.ssi, self.own, end.map(|(outcome, _)| outcome), cause, duration, context)
    }
}

fn publish(
    first: &Pdu,
    ssi: Address,
    id: Option<ProcedureId>,
    outcome: Option<Outcome>,
    cause: Option<&'static str>,
    duration: Option<f64>,
    context: &mut Context,
) -> ProcedureId {
    let id = id.unwrap_or_else(|| context.ledger.new_procedure());
    let mut record = Registration::new(id, first.time, Place::of(first), ssi, RegistrationKind::Restoration);
    (record.outcome, record.cause, record.duration) = (outcome, cause, duration);
    outcome.inspect(|_| context.ledger.meters.count(Share::RestorationSuccess, false));
    context.ledger.records.push(Record::Registration(Box::new(record)));
    id
}

impl Followed {
    /// Whether a request to restore seems to mean this call.
    fn is_named_by(&self, request: &Signal) -> bool {
        let has_identifier = request.identifier.is_some_and(|identifier| self.identifiers.contains(&identifier));
        match request.party {
            Some(other) if self.call.called.is_none() => has_identifier && other != request.ssi,
            Some(other) if self.call.kind == CallKind::Individual => {
                self.is_party(other) && (self.is_party(request.ssi) || self.call.caller.is_none())
            }
            Some(group) => self.is_group(group),
            None => has_identifier && self.is_party(request.ssi),
        }
    }

    /// A call that is new to this cell is known only by what its radio says.
    fn learn_from(&mut self, request: &Signal, context: &Context) {
        if self.call.kind == CallKind::Unknown {
            self.describe(request, false);
        }
        let is_known_group = request.party.is_some_and(|party| context.ledger.is_group(party, &self.call.place));
        if self.call.kind == CallKind::Unknown && is_known_group {
            self.call.kind = CallKind::Group;
        }
        if self.is_group_call() {
            self.call.called = self.call.called.or(request.party);
        }
    }
}
