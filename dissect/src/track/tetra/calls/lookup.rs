//! Finds the call that a PDU belongs to. Identifiers are used again, and a request has none yet.

use super::signal::{Grant, Signal};
use super::{Calls, Followed};
use crate::track::tetra::fields::is_retransmission;
use crate::track::tetra::site::Context;
use crate::track::{Call, CallKind, CallState, finding};
use crate::{Code, Pdu};

/// A set-up that was queued before the release can still go out this much later; more if it says it is late entry.
const STRAGGLER_SECONDS: (f64, f64) = (0.2, 1.0);

impl Calls {
    /// The open call of a signal, which may begin it. A PDU of a call that is over is dealt with here.
    pub(super) fn find(&mut self, signal: &Signal, pdu: &mut Pdu, context: &mut Context) -> Option<usize> {
        let Some(identifier) = signal.identifier.filter(|&identifier| identifier != 0) else {
            let attempt = self.open.iter().position(|followed| followed.is_attempt_of(signal));
            // The answer to a request may cross its retransmission.
            let is_repeated = signal.name == "U-SETUP" && is_retransmission(pdu);
            let answered = || self.open.iter().rposition(|it| is_repeated && it.call.caller == Some(signal.ssi));
            return attempt
                .or_else(answered)
                .or_else(|| (signal.name == "U-SETUP").then(|| self.begin(signal, pdu, context)));
        };
        if let Some(index) = self.position(identifier).filter(|&index| self.open[index].is_superseded_by(signal)) {
            self.time_out(index, context);
        }
        if let Some(index) = self.position(identifier) {
            return Some(self.join_attempt(index, signal));
        }
        let is_refusal = signal.name == "D-RELEASE" && self.open.iter().any(|it| it.is_attempt_of(signal));
        if !is_refusal && self.belongs_to_released(identifier, signal, pdu, context) {
            return None;
        }
        let leg = self.open.iter().position(|followed| followed.is_attempt_of(signal) || followed.has_leg(signal));
        let index = leg.or_else(|| signal.may_begin(context).then(|| self.begin(signal, pdu, context)))?;
        self.open[index].identify(identifier);
        Some(index)
    }

    /// A radio that asks for a call which is already up is put into it (clause 14.5.2.1.3).
    fn join_attempt(&mut self, index: usize, signal: &Signal) -> usize {
        let attempt = self.open.iter().position(|followed| followed.is_attempt_of(signal));
        let Some(attempt) = attempt.filter(|_| signal.answers_set_up()) else { return index };
        let requested = self.open.remove(attempt).requested;
        let index = index - usize::from(attempt < index);
        self.open[index].ask(signal.ssi, requested.unwrap_or(signal.time));
        index
    }

    fn belongs_to_released(&self, identifier: u16, signal: &Signal, pdu: &mut Pdu, context: &Context) -> bool {
        let Some(released) = self.released.iter().rfind(|it| it.identifiers.contains(&identifier)) else {
            return false;
        };
        let age = pdu.time - released.time;
        let belongs = match signal.name {
            "D-SETUP" => {
                let limit = if signal.late_entry().is_some() { STRAGGLER_SECONDS.1 } else { STRAGGLER_SECONDS.0 };
                age < limit && released.called == Some(signal.ssi)
            }
            "D-CONNECT-ACKNOWLEDGE" | "D-CALL-RESTORE" => false,
            _ if signal.answers_set_up() => false,
            "D-TX-GRANTED" if matches!(signal.grant, Some(Grant::Granted | Grant::ToAnother)) => {
                let doubt = context.reception.downlink_doubt(released.time);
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

impl Followed {
    /// Whether this is a request that has no identifier yet, and `signal` goes on with it.
    fn is_attempt_of(&self, signal: &Signal) -> bool {
        self.identifiers.is_empty()
            && match signal.name {
                "U-SETUP" => self.call.caller == Some(signal.ssi) && self.call.called == signal.party,
                "D-SETUP" => self.call.called == Some(signal.ssi) && self.call.caller == signal.party,
                "D-CONNECT-ACKNOWLEDGE" | "D-INFO" => false,
                _ => self.call.caller == Some(signal.ssi),
            }
    }

    /// Whether `signal` is about the other party of this individual call, under an identifier of its own.
    fn has_leg(&self, signal: &Signal) -> bool {
        let Call { kind, state, caller, called, .. } = self.call;
        let is_waiting = state == CallState::SettingUp && matches!(kind, CallKind::Individual | CallKind::Unknown);
        is_waiting
            && self.identifiers.len() == 1
            && match signal.name {
                "D-SETUP" if signal.is_individual() && !self.announcements.is_set_up() => {
                    called.map_or(caller.is_some() && caller == signal.party, |called| called == signal.ssi)
                }
                _ => signal.answers_set_up() && self.proceeding.is_none() && caller == Some(signal.ssi),
            }
    }

    /// Whether `signal` shows the identifier to stand for another call now, so that this one's release was missed.
    fn is_superseded_by(&self, signal: &Signal) -> bool {
        let is_over = self.dropped.is_some() || self.call.kind == CallKind::Individual;
        match signal.name {
            _ if self.call.state != CallState::Active => false,
            "D-CALL-PROCEEDING" => is_over,
            "D-SETUP" if self.call.kind == CallKind::Individual => signal.time - self.call.start > STRAGGLER_SECONDS.1,
            "D-SETUP" if self.is_group_call() && self.announcements.is_set_up() => {
                !self.is_group(signal.ssi) && (is_over || signal.is_individual() || signal.is_unacknowledged)
            }
            _ => false,
        }
    }
}
