//! Releases and requests to disconnect (clauses 14.5.1.1.5, 14.5.1.3 and 14.5.2.3).

use super::Followed;
use super::signal::{Cause, Signal};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{CallKind, CallState};

/// The causes of table 14.55 with which a radio's U-DISCONNECT needs no answer.
const INVALID_CALL_IDENTIFIER: u8 = 10;
const NOT_THE_OWNER: u8 = 23;

/// A release that left the call to others. If no more is heard of the call, it was the end after all.
#[derive(Debug, Clone, Copy)]
pub(super) struct Parting {
    pub(super) time: f64,
    pub(super) cause: Option<Cause>,
    /// Whether it went to the caller or to a group.
    pub(super) is_weighty: bool,
}

impl Followed {
    /// Takes a radio's request to clear, and tells whether that ends the call.
    pub(super) fn ask_to_clear(&mut self, signal: &Signal, context: &mut Context) -> bool {
        let (ssi, code) = (signal.ssi, signal.cause.map(|(code, _)| code));
        context.waits.settle_in(ssi, Due::Silence, self.call.id);
        if code == Some(INVALID_CALL_IDENTIFIER) {
            return false;
        }
        let is_member = self.is_group_call() && !self.is_caller(ssi);
        let rejects = (self.call.kind, self.call.state) == (CallKind::Individual, CallState::SettingUp)
            && self.call.called == Some(ssi);
        if is_member && (signal.name == "U-RELEASE" || !context.reception.has_downlink) {
            self.withdraw(ssi, signal.time);
        } else if !context.reception.has_downlink || (rejects && self.parties.local_caller.is_none()) {
            // No release will be heard: a rejection has none (figure 14.11), and the caller's is sent in another cell.
            self.note_cause(signal.cause);
            return true;
        } else if signal.name == "U-DISCONNECT" && !rejects && code != Some(NOT_THE_OWNER) {
            context.waits.expect(ssi, Due::Release, &self.latest);
        }
        false
    }

    /// Takes a release, and tells whether that ends the call.
    pub(super) fn clear(&mut self, signal: &Signal, is_for_member: bool, context: &mut Context) -> bool {
        let (ssi, is_caller) = (signal.ssi, self.is_caller(signal.ssi));
        // Only an individual call has a D-DISCONNECT.
        let is_individual = signal.name == "D-DISCONNECT" && !self.is_group_call();
        let goes_on = match is_for_member {
            true => !is_individual && (self.call.state == CallState::Active || !is_caller),
            false => self.is_group(ssi) && self.goes_on_without(ssi),
        };
        if !goes_on {
            self.note_cause(signal.cause);
            return true;
        }
        for due in [Due::Release, Due::Grant, Due::Silence] {
            context.waits.settle_in(ssi, due, self.call.id);
        }
        if !is_for_member {
            context.waits.cancel(self.call.id, Some(Due::Release));
        }
        let is_weighty = is_caller || !is_for_member || self.parting.is_some_and(|earlier| earlier.is_weighty);
        self.parting = Some(Parting { time: signal.time, cause: signal.cause, is_weighty });
        self.withdraw(ssi, signal.time);
        false
    }

    pub(super) fn note_cause(&mut self, cause: Option<Cause>) {
        self.call.disconnect_cause = cause.map(|(code, _)| code);
        self.call.disconnect_cause_name = cause.and_then(|(_, name)| name);
    }
}
