//! Finds the call that a PDU belongs to. Identifiers are used again, and a request has none yet.

use super::signal::{Grant, Signal};
use super::{Calls, Followed, REPEAT_SECONDS, Released};
use crate::track::tetra::site::Context;
use crate::track::{Call, CallKind, CallState, finding};
use crate::{Code, Pdu};

/// A set-up that was queued before the release can still go out this much later; more if it says it is late entry.
const STRAGGLER_SECONDS: (f64, f64) = (0.2, 1.0);
/// The causes with which a called radio turns a call down (clause 14.5.1.1.5).
const REJECTIONS: [u8; 4] = [2, 4, 11, 20];

impl Calls {
    /// The open call of a signal, which may begin it. A PDU of a call that is over is dealt with here.
    pub(super) fn find(&mut self, signal: &Signal, pdu: &mut Pdu, context: &mut Context) -> Option<usize> {
        let Some(identifier) = signal.identifier.filter(|&identifier| identifier != 0) else {
            return self.find_unnumbered(signal, pdu, context);
        };
        if let Some(index) = self.position(identifier).filter(|&index| self.open[index].is_superseded_by(signal)) {
            match &mut self.open[index] {
                it if it.is_renumbered && it.identifiers.len() > 1 => it.identifiers.retain(|old| *old != identifier),
                _ => self.time_out(index, context),
            }
        }
        if let Some(index) = self.position(identifier).or_else(|| self.position(signal.new_identifier?)) {
            let index = self.refused_attempt(index, signal).unwrap_or_else(|| self.join_attempt(index, signal));
            return Some(self.amalgamate(index, signal));
        }
        // A call that has not been answered has no talk spurt to end.
        let may_be_answered = |&index: &usize| {
            signal.name != "D-TX-CEASED" || context.reception.downlink_doubt(self.open[index].call.start).is_some()
        };
        let attempt = self.attempt_of(signal).filter(may_be_answered);
        if self.belongs_to_released(identifier, attempt.is_some(), signal, pdu, context) {
            return None;
        }
        let leg = |is_strict| self.open.iter().position(|followed| followed.has_leg(signal, is_strict));
        let index = attempt.or_else(|| leg(true)).or_else(|| leg(false));
        let index = index.or_else(|| signal.may_begin(context).then(|| self.begin_with(signal, pdu, context)))?;
        self.open[index].identify(identifier);
        Some(self.amalgamate(index, signal))
    }

    fn find_unnumbered(&mut self, signal: &Signal, pdu: &mut Pdu, context: &mut Context) -> Option<usize> {
        if signal.name == "U-SETUP" {
            if let Some(id) = self.answered_attempt(signal) {
                pdu.procedure = Some(id);
                return None;
            }
            self.give_up_attempts(signal, context);
        }
        // The answer to a request may cross its retransmission, or its cancellation (clause 14.5.1.3.1).
        let has_crossed = |followed: &Followed| match signal.name {
            "U-SETUP" => signal.is_retransmission && followed.is_caller(signal.ssi),
            "U-DISCONNECT" => followed.is_caller(signal.ssi) && followed.call.talk_spurts.len() <= 1,
            _ => false,
        };
        let attempt = self.open.iter().rposition(|followed| followed.is_attempt_of(signal));
        let known = attempt.or_else(|| self.open.iter().rposition(has_crossed));
        known.or_else(|| (signal.name == "U-SETUP").then(|| self.begin_with(signal, pdu, context)))
    }

    fn begin_with(&mut self, signal: &Signal, pdu: &Pdu, context: &mut Context) -> usize {
        let is_picked_up = !signal.sets_up() || (signal.late_entry().is_some() && !signal.is_individual());
        let index = self.begin(pdu, None, is_picked_up, context);
        self.open[index].requested = (signal.name == "U-SETUP").then_some(pdu.time);
        index
    }

    /// A radio that asks for a call which is already up is put into it (clause 14.5.2.1.3).
    fn join_attempt(&mut self, index: usize, signal: &Signal) -> usize {
        let Some(attempt) = self.attempt_of(signal).filter(|_| signal.answers_set_up() && !signal.is_retransmission)
        else {
            return index;
        };
        let (index, attempt) = self.take_out(attempt, index);
        let followed = &mut self.open[index];
        if followed.call.caller.is_none() && !followed.call.picked_up && followed.call.start > attempt.call.start {
            // Its set-up came before the answer, and did not name the caller.
            followed.requested = attempt.requested;
        } else {
            followed.ask(signal.ssi, attempt.requested.unwrap_or(signal.time));
        }
        index
    }

    /// Two radios that call each other at once get one call (clause 14.5.1.1.3).
    fn amalgamate(&mut self, index: usize, signal: &Signal) -> usize {
        let Call { caller, called, kind, .. } = self.open[index].call;
        if !signal.is_amalgamated || kind != CallKind::Individual || caller == called {
            return index;
        }
        let is_reverse = |it: &Followed| (it.call.kind, it.call.called, it.call.caller) == (kind, caller, called);
        let Some(reverse) = self.open.iter().position(is_reverse) else { return index };
        let (index, later) = self.take_out(index.max(reverse), index.min(reverse));
        later.identifiers.iter().for_each(|&identifier| self.open[index].identify(identifier));
        index
    }

    /// Removes a call without a record, and returns it with the new place of the call at `kept`.
    fn take_out(&mut self, removed: usize, kept: usize) -> (usize, Followed) {
        (kept - usize::from(removed < kept), self.open.remove(removed))
    }

    fn belongs_to_released(
        &self,
        identifier: u16,
        has_attempt: bool,
        signal: &Signal,
        pdu: &mut Pdu,
        context: &Context,
    ) -> bool {
        let Some(released) = self.released.iter().rfind(|it| it.identifiers.contains(&identifier)) else {
            return false;
        };
        let age = pdu.time - released.time;
        let belongs = match signal.name {
            "D-SETUP" => {
                let limit = if signal.late_entry().is_some() { STRAGGLER_SECONDS.1 } else { STRAGGLER_SECONDS.0 };
                age < limit && released.called.contains(&signal.ssi)
            }
            "D-RELEASE" if has_attempt => released.is_repeated_by(signal),
            _ if signal.sets_up() => signal.is_retransmission && age < REPEAT_SECONDS && !has_attempt,
            "D-TX-GRANTED" if matches!(signal.grant, Some(Grant::Granted | Grant::ToAnother)) => {
                let doubt = context.reception.downlink_doubt(released.time);
                let doubt = doubt.or((!released.is_for_all).then_some("the release may have been one member's"));
                let what = format!("a grant in call {identifier}, which was released at {:.3} s", released.time);
                pdu.tree.notes.push(finding(Code::GrantInReleasedCall, what, doubt));
                // The set-up of a new call may be what was lost.
                doubt.is_none()
            }
            _ => true,
        };
        if belongs {
            pdu.procedure = Some(released.id);
        }
        belongs
    }
}

impl Released {
    /// Whether a release is this call's once more, and no refusal of its radio's next request.
    fn is_repeated_by(&self, release: &Signal) -> bool {
        let is_the_same =
            release.cause.map(|(code, _)| code) == self.cause && release.time - self.time < REPEAT_SECONDS;
        is_the_same && (self.was_through || release.is_retransmission)
    }
}

impl Followed {
    /// Whether this is a request that has no identifier yet, and `signal` goes on with it.
    pub(super) fn is_attempt_of(&self, signal: &Signal) -> bool {
        let Call { caller, called, .. } = self.call;
        self.identifiers.is_empty()
            && match signal.name {
                "U-SETUP" => caller == Some(signal.ssi) && called == signal.party,
                // A short number names no SSI, and a caller's identity may be withheld.
                "D-SETUP" if signal.party.is_some() => {
                    caller == signal.party && called.is_none_or(|it| it == signal.ssi)
                }
                "D-SETUP" => called == Some(signal.ssi) && signal.is_individual(),
                "D-INFO" => signal.identifier == Some(0) && caller == Some(signal.ssi),
                // These are about a call that the radio is offered.
                "D-CONNECT-ACKNOWLEDGE" | "U-ALERT" | "U-CONNECT" => false,
                "U-DISCONNECT" if signal.cause.is_some_and(|(code, _)| REJECTIONS.contains(&code)) => false,
                _ => caller == Some(signal.ssi),
            }
    }

    /// Whether `signal` is about the other party of this individual call, under an identifier of its own.
    ///
    /// Only a strict match needs the caller, who may be known here by an alias.
    fn has_leg(&self, signal: &Signal, is_strict: bool) -> bool {
        let Call { kind, state, caller, called, .. } = self.call;
        if signal.is_amalgamated
            && self.latest.name == "D-CONNECT"
            && signal.time - self.latest.time < STRAGGLER_SECONDS.1
        {
            let has_channel = signal.allocation.as_ref().is_some_and(|allocation| self.has_channel(allocation));
            return !self.is_group_call() && called.map_or(has_channel, |called| called == signal.ssi);
        }
        let is_waiting = state == CallState::SettingUp && matches!(kind, CallKind::Individual | CallKind::Unknown);
        is_waiting
            && self.identifiers.len() == 1
            && match signal.name {
                "D-SETUP" if signal.is_individual() && !self.announcements.is_set_up() => match is_strict {
                    true => caller.is_some() && caller == signal.party && called.is_none_or(|it| it == signal.ssi),
                    false => called == Some(signal.ssi),
                },
                _ => signal.answers_set_up() && self.proceeding.is_none() && caller == Some(signal.ssi),
            }
    }

    /// Whether `signal` shows the identifier to stand for another call now, so that this one's release was missed.
    fn is_superseded_by(&self, signal: &Signal) -> bool {
        let is_individual = self.call.kind == CallKind::Individual;
        let is_late = |since: f64| signal.time - since > STRAGGLER_SECONDS.1;
        match signal.name {
            _ if self.call.state != CallState::Active || self.is_repeated_by(signal) => false,
            "D-CALL-PROCEEDING" => {
                self.dropped.is_some() || (is_individual && !self.has_just_heard(signal.name, signal))
            }
            "D-SETUP" if is_individual => is_late(self.call.start),
            "D-SETUP" if !self.is_group_call() => false,
            "D-SETUP" if self.is_group(signal.ssi) => {
                self.has_left(signal.ssi) && self.parting.is_some_and(|parting| is_late(parting.time))
            }
            "D-SETUP" if signal.is_individual() => true,
            "D-SETUP" => self.announcements.is_set_up() && !signal.is_acknowledged && !self.is_patched_by(signal),
            _ => false,
        }
    }

    /// Whether a set-up for another group announces this very call: it has the same caller or talker, and the same
    /// channel unless it follows at once.
    fn is_patched_by(&self, set_up: &Signal) -> bool {
        let has_party = set_up.party.is_none_or(|party| self.is_caller(party) || self.is_talker(party));
        let has_channel = set_up.allocation.as_ref().is_none_or(|allocation| self.has_channel(allocation));
        has_party && self.dropped.is_none() && (has_channel || set_up.time - self.latest.time < STRAGGLER_SECONDS.1)
    }
}
