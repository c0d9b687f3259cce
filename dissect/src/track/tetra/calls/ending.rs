//! How calls end: by a release, by a time-out, or with the input.

use super::{Calls, Followed, MOST_CALLS, REMEMBERED_SECONDS, Released};
use crate::Code;
use crate::track::tetra::site::Context;
use crate::track::{CallState, Measure, Record, Share, Trunking};

/// T302 and T303 (table 14.3).
const SET_UP_SECONDS: f64 = 60.0;
/// T311, the longest talk spurt, for a call whose channel cannot be watched and that names no T310.
const UNWATCHED_SECONDS: f64 = 300.0;
/// The least T310.
const IDLE_SECONDS: f64 = 30.0;
const DROPPED_SECONDS: f64 = 10.0;
/// So many announcements in a row are not all lost.
const MISSED_ANNOUNCEMENTS: f64 = 4.0;
/// The release may come a little before the channel goes.
const RELEASE_SECONDS: f64 = 2.0;

impl Calls {
    pub(in crate::track::tetra) fn sweep(&mut self, context: &mut Context) {
        let now = context.ledger.now;
        while self.released.pop_front_if(|released| now - released.time > REMEMBERED_SECONDS).is_some() {}
        self.open.iter_mut().for_each(|followed| followed.watch_channels(context));
        while let Some(index) = self.open.iter().position(|it| now - it.call.last_heard > it.patience(context)) {
            self.time_out(index, context);
        }
    }

    pub(in crate::track::tetra) fn finish(&mut self, context: &mut Context) {
        for followed in std::mem::take(&mut self.open) {
            if followed.is_unanswered || followed.has_vanished() {
                followed.time_out(context);
            } else {
                context.ledger.records.push(Record::Call(Box::new(followed.call)));
            }
        }
    }

    pub(in crate::track::tetra) fn abandon(&mut self, context: &mut Context) {
        self.open.drain(..).for_each(|followed| followed.time_out(context));
    }

    pub(super) fn time_out(&mut self, index: usize, context: &mut Context) {
        self.open.remove(index).time_out(context);
    }

    pub(super) fn release(&mut self, index: usize, context: &mut Context) {
        let mut followed = self.open.remove(index);
        let (id, time) = (followed.call.id, followed.latest.time);
        if self.released.len() == MOST_CALLS {
            self.released.pop_front();
        }
        let identifiers = std::mem::take(&mut followed.identifiers);
        let (called, channel) = (followed.call.called, followed.call.channels.last().cloned());
        self.released.push_back(Released { id, identifiers, called, channel, time });
        // Its radios have left the channel.
        context.waits.cancel(id, None);
        followed.note_hang_time(time);
        let is_through = followed.call.state == CallState::Active || !context.reception.has_downlink;
        followed.close(if is_through { CallState::Released } else { CallState::Failed }, time, context);
    }
}

impl Followed {
    /// Whether its channel went without a word, and nothing has been heard of it since.
    fn has_vanished(&self) -> bool {
        let gives_channels_up =
            matches!(self.call.trunking, Some(Trunking::Transmission | Trunking::QuasiTransmission));
        !gives_channels_up && self.dropped.is_some_and(|dropped| self.latest.time <= dropped)
    }

    /// How long it may go without a sign.
    fn patience(&self, context: &Context) -> f64 {
        let interval = self.call.late_entry.as_ref().and_then(|late_entry| late_entry.interval);
        match interval {
            _ if self.call.state == CallState::SettingUp => SET_UP_SECONDS,
            _ if self.has_vanished() => DROPPED_SECONDS,
            Some(interval) => IDLE_SECONDS.max(MISSED_ANNOUNCEMENTS * interval),
            None if self.has_usage_markers(context) || self.dropped.is_some() => IDLE_SECONDS,
            None if self.held.is_empty() && self.call.talking().is_none() && !self.call.duplex => IDLE_SECONDS,
            None => self.longest_seconds.unwrap_or(UNWATCHED_SECONDS),
        }
    }

    fn time_out(self, context: &mut Context) {
        let end = self.call.last_heard;
        if self.is_unanswered {
            return self.close(CallState::Failed, end, context);
        }
        if self.call.disconnect_cause.is_some() {
            // Only the caller was told.
            return self.close(CallState::Released, end, context);
        }
        let was_received = self.call.channels.last().is_some_and(|channel| channel.received);
        if let Some(dropped) = self.dropped.filter(|_| was_received && self.has_vanished()) {
            let identifier = self.call.call_identifier.unwrap_or(0);
            let what = format!("call {identifier} lost its channel at {dropped:.3} s, with no release");
            let doubt = context.reception.downlink_doubt(dropped - RELEASE_SECONDS);
            context.ledger.note_late(&self.latest, Code::MissingRelease, what, doubt);
        }
        self.close(CallState::TimedOut, end, context);
    }

    fn close(mut self, state: CallState, end: f64, context: &mut Context) {
        self.end_spurt(end);
        self.give_up(end, |_, _| true);
        let call = &mut self.call;
        (call.state, call.end) = (state, Some(end));
        call.waiting.clear();
        match state {
            CallState::Failed => context.ledger.meters.count(Share::CallSuccess, false),
            CallState::Released if call.connected.is_some() => {
                context.ledger.meters.time(Measure::CallDuration, call.duration());
            }
            _ => {}
        }
        context.ledger.records.push(Record::Call(Box::new(self.call)));
    }
}
