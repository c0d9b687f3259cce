//! Takes a call from its request to its release (clauses 14.5.1 and 14.5.2).

use super::Followed;
use super::channels::Allocation;
use super::signal::{Grant, Signal};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{CallKind, CallState, Measure, Share};

/// Clause 14.8.12.
const EMERGENCY_PRIORITY: u8 = 15;

impl Followed {
    /// Takes one of its PDUs, and tells whether that ends it.
    pub(super) fn take(&mut self, signal: &Signal, allocation: Option<&Allocation>, context: &mut Context) -> bool {
        self.describe(signal);
        let last_is_received = self.call.channels.last().is_some_and(|channel| channel.received);
        let was_watched = self.is_watched() || (last_is_received && allocation.is_none());
        match signal.name {
            "D-RELEASE" | "D-DISCONNECT" => return self.clear(signal, context),
            "U-DISCONNECT" | "U-RELEASE" => return self.ask_to_clear(signal, context),
            "U-SETUP" if !self.identifiers.is_empty() => {}
            "U-SETUP" => {
                (self.call.caller, self.call.called) = (Some(signal.ssi), signal.party);
                context.waits.expect(signal.ssi, Due::SetUp, &self.latest);
            }
            "D-CALL-PROCEEDING" | "D-ALERT" | "D-CONNECT" => self.answer_caller(signal, context),
            "D-SETUP" => self.offer(signal, was_watched, context),
            "U-ALERT" | "U-CONNECT" | "D-CONNECT-ACKNOWLEDGE" => {
                (self.call.kind, self.call.called) = (CallKind::Individual, Some(signal.ssi));
                if signal.name == "D-CONNECT-ACKNOWLEDGE" {
                    self.connect(signal.time, context);
                    self.take_grant(signal, context);
                }
            }
            "U-CALL-RESTORE" => {
                if self.is_group_call() {
                    self.call.called = self.call.called.or(signal.party);
                }
                context.waits.expect(signal.ssi, Due::Restoration, &self.latest);
            }
            "D-CALL-RESTORE" => {
                self.call.restorations = self.call.restorations.saturating_add(1);
                let radio = context.ledger.subscriber(signal.ssi, &self.latest);
                radio.reselections = radio.reselections.saturating_add(1);
                self.take_grant(signal, context);
            }
            "D-INFO" | "U-INFO" => {}
            _ => {
                // Only a call that is through has turns to talk, so its connection was missed.
                self.call.state = CallState::Active;
                self.guess_the_called(signal, context);
                self.take_turn(signal, context);
            }
        }
        if self.call.picked_up {
            self.call.state = CallState::Active;
        }
        match allocation {
            Some(allocation) => self.allocate(allocation, signal.name != "D-TX-WAIT", context),
            None if signal.name.starts_with("D-TX-") => _ = self.adopt_channel(context),
            None => {}
        }
        false
    }

    fn describe(&mut self, signal: &Signal) {
        let call = &mut self.call;
        call.kind = signal.kind.unwrap_or(call.kind);
        call.service = signal.service.or(call.service);
        call.circuit_mode = signal.circuit_mode.or(call.circuit_mode);
        call.duplex = signal.is_duplex.unwrap_or(call.duplex);
        call.priority = signal.priority.or(call.priority);
        call.emergency |= signal.priority == Some(EMERGENCY_PRIORITY);
        call.encrypted |= signal.is_encrypted;
        call.queued |= signal.is_queued;
        self.longest_seconds = signal.time_out_seconds.or(self.longest_seconds);
        self.temporary_address = signal.temporary_address.or(self.temporary_address);
        if let Some(identifier) = signal.new_identifier.filter(|new| *new != 0 && !self.identifiers.contains(new)) {
            self.identify(identifier);
        }
    }

    fn answer_caller(&mut self, signal: &Signal, context: &mut Context) {
        // Another radio may ask for a group call that is already up.
        if *self.call.caller.get_or_insert(signal.ssi) == signal.ssi {
            context.ledger.subscriber(signal.ssi, &self.latest);
            let proceeding = *self.proceeding.get_or_insert(signal.time);
            if signal.name != "D-CALL-PROCEEDING" && !std::mem::replace(&mut self.is_timed, true) {
                self.call.setup_time = self.requested.map(|requested| signal.time - requested);
                self.call.setup_time.inspect(|&seconds| context.ledger.meters.time(Measure::CallSetup, seconds));
                if self.has_proceeded {
                    context.ledger.meters.time(Measure::CallProceeding, signal.time - proceeding);
                }
            }
            self.has_proceeded |= signal.name == "D-CALL-PROCEEDING";
        }
        match signal.name {
            "D-ALERT" if self.call.kind == CallKind::Unknown => self.call.kind = CallKind::Individual,
            "D-CONNECT" => {
                self.connect(signal.time, context);
                self.take_grant(signal, context);
            }
            _ => {}
        }
    }

    fn offer(&mut self, signal: &Signal, was_watched: bool, context: &mut Context) {
        let is_first = !self.announcements.is_set_up();
        self.announcements.hear(signal, &mut self.call, &mut context.ledger.meters);
        self.call.caller = self.call.caller.or(signal.party);
        if is_first {
            self.call.called = Some(signal.ssi);
        }
        if signal.is_individual() {
            context.ledger.subscriber(signal.ssi, &self.latest);
            return;
        }
        if is_first {
            let group = context.ledger.group(signal.ssi, &self.latest);
            group.calls = group.calls.saturating_add(1);
            context.waits.cancel(self.call.id, Some(Due::SetUp));
            self.connect(signal.time, context);
        }
        // Late entry may go on naming the caller whoever talks, so it counts only where nothing better is heard.
        if !was_watched || (is_first && self.call.talk_spurts.is_empty()) {
            match signal.grant {
                Some(Grant::ToAnother) => self.begin_spurt(signal.party, signal.time, context),
                _ if is_first => {}
                _ => self.end_spurt(signal.time),
            }
        }
    }

    fn connect(&mut self, time: f64, context: &mut Context) {
        if self.call.state == CallState::SettingUp && !self.call.picked_up {
            self.call.connected = Some(time);
            context.ledger.meters.count(Share::CallSuccess, true);
        }
        self.call.state = CallState::Active;
    }

    /// Without its set-up, a call is taken to be for the address that is told who talks.
    fn guess_the_called(&mut self, signal: &Signal, context: &Context) {
        let tells_listeners = signal.name == "D-TX-CEASED" || signal.grant == Some(Grant::ToAnother);
        if self.call.called.is_none()
            && tells_listeners
            && signal.is_unacknowledged
            && self.call.caller != Some(signal.ssi)
        {
            self.call.called = Some(signal.ssi);
            if self.call.kind == CallKind::Unknown && context.ledger.is_group(signal.ssi, &self.call.place) {
                self.call.kind = CallKind::Group;
            }
        }
    }

    fn ask_to_clear(&mut self, signal: &Signal, context: &mut Context) -> bool {
        context.waits.settle(signal.ssi, Due::Silence);
        if !context.reception.has_downlink {
            return self.clear(signal, context) || self.call.disconnect_cause.is_some();
        }
        if signal.name == "U-DISCONNECT" {
            context.waits.expect(signal.ssi, Due::Release, &self.latest);
        }
        false
    }

    /// A member that is released leaves a group call to the others (clause 14.5.2.3).
    fn clear(&mut self, signal: &Signal, context: &mut Context) -> bool {
        let is_one_member = self.is_group_call() && self.call.state == CallState::Active && !self.is_group(signal.ssi);
        if !is_one_member || self.call.caller == Some(signal.ssi) {
            self.call.disconnect_cause = signal.cause.map(|(cause, _)| cause);
            self.call.disconnect_cause_name = signal.cause.and_then(|(_, name)| name);
        }
        if is_one_member {
            context.waits.settle_each(signal.ssi, &[Due::Grant, Due::Restoration]);
            self.withdraw(signal.ssi, signal.time);
        }
        !is_one_member
    }
}
