//! Requests that have no identifier yet, and come to nothing: given up, overtaken or refused (clauses 14.5.1.1.2,
//! 14.5.2.1.2 and 14.5.2.1.3).

use super::signal::Signal;
use super::{Calls, Followed, REPEAT_SECONDS};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::{ANSWER_SECONDS, Due};
use crate::track::{Address, ProcedureId};

impl Calls {
    pub(super) fn attempt_of(&self, signal: &Signal) -> Option<usize> {
        self.open.iter().position(|followed| followed.is_attempt_of(signal))
    }

    /// The call of a retransmitted U-SETUP that has just been refused, or put into another's call.
    pub(super) fn answered_attempt(&self, request: &Signal) -> Option<ProcedureId> {
        if !request.is_retransmission || self.attempt_of(request).is_some() {
            return None;
        }
        let is_recent = |time: f64| request.time - time < REPEAT_SECONDS;
        let has_joined = |followed: &&Followed| {
            let mut answers = followed.recent.iter().filter(|it| matches!(it.0, "D-CALL-PROCEEDING" | "D-CONNECT"));
            !followed.is_caller(request.ssi) && answers.any(|&(_, to, time)| to == request.ssi && is_recent(time))
        };
        let last = self.released.iter().rfind(|it| it.local_caller == Some(request.ssi) && is_recent(it.time));
        let has_newer = || self.open.iter().any(|followed| followed.is_caller(request.ssi));
        let refused = last.filter(|it| !it.was_through && !has_newer()).map(|it| it.id);
        self.open.iter().find(has_joined).map(|followed| followed.call.id).or(refused)
    }

    /// A radio that asks anew has given up its earlier request, so the next answer is not for that.
    pub(super) fn give_up_attempts(&mut self, request: &Signal, context: &mut Context) {
        let is_given_up = |followed: &Followed| {
            let is_the_same = followed.is_attempt_of(request) && !followed.is_withdrawn;
            let patience = if is_the_same { ANSWER_SECONDS } else { REPEAT_SECONDS };
            followed.identifiers.is_empty()
                && followed.is_caller(request.ssi)
                && request.time - followed.call.last_heard > patience
        };
        while let Some(index) = self.open.iter().position(is_given_up) {
            context.waits.settle_in(request.ssi, Due::SetUp, self.open[index].call.id);
            self.time_out(index, context);
        }
    }

    /// A call is announced to `group`. A member whose own request for it is not yet acknowledged follows that call.
    pub(super) fn overtake_attempts(&mut self, group: Address, context: &mut Context) {
        for attempt in self.open.iter_mut().filter(|it| it.identifiers.is_empty() && it.call.called == Some(group)) {
            if context.waits.withdraw(attempt.call.id, "U-SETUP") {
                context.waits.cancel(attempt.call.id, Some(Due::SetUp));
                attempt.is_withdrawn = true;
            }
        }
    }

    /// The request for the group of the call at `index` that `signal` refuses under that call's identifier.
    pub(super) fn refused_attempt(&self, index: usize, signal: &Signal) -> Option<usize> {
        let is_for_it =
            |&attempt: &usize| self.open[attempt].call.called.is_some_and(|group| self.open[index].is_group(group));
        if signal.name == "D-RELEASE" { self.attempt_of(signal).filter(is_for_it) } else { None }
    }
}
