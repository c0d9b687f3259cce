//! How calls end: by a release, by a time-out, or with the input.

use super::release_pdus::Parting;
use super::signal::Signal;
use super::{Calls, Followed, MOST_CALLS, REMEMBERED_SECONDS, Released};
use crate::Code;
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::ANSWER_SECONDS;
use crate::track::{CallKind, CallState, Measure, Record, Share, Trunking};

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
/// Clause 14.8.18.
const USER_REQUESTED: u8 = 1;

impl Calls {
    pub(in crate::track::tetra) fn sweep(&mut self, context: &mut Context) {
        let now = context.ledger.now;
        while self.released.pop_front_if(|released| now - released.time > REMEMBERED_SECONDS).is_some() {}
        self.expire_requests(now - ANSWER_SECONDS, context);
        self.open.iter_mut().for_each(|followed| followed.watch_channels(context));
        while let Some(index) = self.open.iter().position(|it| now - it.call.last_heard > it.patience(context)) {
            self.time_out(index, context);
        }
    }

    pub(in crate::track::tetra) fn finish(&mut self, context: &mut Context) {
        self.expire_requests(f64::INFINITY, context);
        for followed in std::mem::take(&mut self.open) {
            let has_parted = followed.last_parting().is_some_and(|it| context.ledger.now - it.time > RELEASE_SECONDS);
            if followed.is_unanswered || followed.has_vanished() || has_parted || followed.was_never_asked() {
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

    pub(super) fn release(&mut self, index: usize, last: &Signal, context: &mut Context) {
        let mut followed = self.open.remove(index);
        let (id, time) = (followed.call.id, followed.latest.time);
        if self.released.len() == MOST_CALLS {
            self.released.pop_front();
        }
        let identifiers = std::mem::take(&mut followed.identifiers);
        let call = &followed.call;
        self.released.push_back(Released {
            id,
            identifiers,
            local_caller: followed.parties.local_caller,
            called: call.called.iter().chain(&call.also_called).copied().collect(),
            channel: call.channels.last().cloned(),
            time,
            cause: call.disconnect_cause,
            was_through: call.state == CallState::Active,
            is_for_all: call.kind == CallKind::Individual || (followed.is_group_call() && followed.is_group(last.ssi)),
        });
        self.forget_requests(id);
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

    /// Whether it is a request that the network never took up, and that its radio dropped.
    fn was_never_asked(&self) -> bool {
        self.is_withdrawn && self.identifiers.is_empty() && !self.is_unanswered
    }

    /// The release of a part of it, if that was the last sign of it.
    fn last_parting(&self) -> Option<Parting> {
        let is_last = |parting: &Parting| self.call.last_heard - parting.time < RELEASE_SECONDS;
        self.parting.filter(is_last).filter(|parting| parting.is_weighty || self.dropped.is_some())
    }

    /// Why no release may have been due in this cell, or shown (clauses 14.5.1.2.4 and 18.3.4.7).
    fn excuse(&self, dropped: f64, context: &Context) -> Option<&'static str> {
        let has_both_parties = self.parties.local_caller.is_some() && self.announcements.is_set_up();
        if self.departure.is_some_and(|departure| departure > dropped - DROPPED_SECONDS) {
            Some("a radio left for another cell")
        } else {
            let may_have_left = context.has_neighbours && self.call.kind == CallKind::Individual && !has_both_parties;
            may_have_left
                .then_some("its only radio here may have left for another cell")
                .or(context.reception.channel_doubt())
        }
    }

    /// How long it may go without a sign.
    fn patience(&self, context: &Context) -> f64 {
        let interval = self.call.late_entry.as_ref().and_then(|late_entry| late_entry.interval);
        let is_heard_whole = || context.reception.downlink_doubt(self.call.last_heard).is_none();
        match interval {
            _ if self.was_never_asked() => ANSWER_SECONDS,
            _ if self.call.state == CallState::SettingUp => SET_UP_SECONDS,
            _ if self.floor.is_waiting => self.longest_seconds.unwrap_or(UNWATCHED_SECONDS),
            _ if self.has_vanished() => DROPPED_SECONDS,
            Some(interval) => IDLE_SECONDS.max(MISSED_ANNOUNCEMENTS * interval),
            // It has given its channel up, and no release can have been missed.
            None if self.held.is_empty() && self.call.trunking.is_some() && is_heard_whole() => {
                self.longest_seconds.unwrap_or(UNWATCHED_SECONDS)
            }
            None if self.has_usage_markers(context) || self.dropped.is_some() => IDLE_SECONDS,
            None if self.held.is_empty() && self.call.talking().is_none() && !self.call.duplex => IDLE_SECONDS,
            None => self.longest_seconds.unwrap_or(UNWATCHED_SECONDS),
        }
    }

    fn time_out(mut self, context: &mut Context) {
        let end = self.call.last_heard;
        if self.was_never_asked() {
            return;
        }
        if self.is_unanswered {
            return self.close(CallState::Failed, end, context);
        }
        if let Some(parting) = self.last_parting() {
            self.note_cause(parting.cause);
            return self.close(CallState::Released, parting.time, context);
        }
        let was_received = self.call.channels.last().is_some_and(|channel| channel.received);
        if let Some(dropped) = self.dropped.filter(|_| was_received && self.has_vanished()) {
            let identifier = self.call.call_identifier.unwrap_or(0);
            let what = format!("call {identifier} lost its channel at {dropped:.3} s, with no release");
            let doubt = context.reception.downlink_doubt(dropped - RELEASE_SECONDS).or(self.excuse(dropped, context));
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
        // The AACH may show the channel in use for a moment after the release.
        if state == CallState::Released {
            call.talk_spurts.iter_mut().for_each(|it| it.end = it.end.map(|own| own.min(end.max(it.start))));
            call.channels.iter_mut().for_each(|it| it.end = it.end.map(|own| own.min(end.max(it.start))));
        }
        match state {
            // One that is hung up may have been put through unheard.
            CallState::Failed
                if call.disconnect_cause == Some(USER_REQUESTED)
                    && context.reception.downlink_doubt(call.start).is_some() => {}
            CallState::Failed => context.ledger.meters.count(Share::CallSuccess, false),
            CallState::Released if call.connected.is_some() => {
                context.ledger.meters.time(Measure::CallDuration, call.duration());
            }
            _ => {}
        }
        context.ledger.records.push(Record::Call(Box::new(self.call)));
    }
}
