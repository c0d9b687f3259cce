//! Takes a call from its request until it is through (clauses 14.5.1.1 and 14.5.2.1), and hands on its other PDUs.

use super::Followed;
use super::floor::Told;
use super::signal::{Grant, Signal};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{CallKind, CallState, Measure, Share};

impl Followed {
    /// Takes one of its PDUs, and tells whether that ends it.
    pub(super) fn take(&mut self, signal: &Signal, context: &mut Context) -> bool {
        let is_turn = signal.name.contains("-TX-");
        if is_turn {
            self.guess_the_called(signal, context);
        }
        let is_offer_to_group =
            signal.name == "D-SETUP" && !signal.is_acknowledged && !self.is_known_radio(signal.ssi, context);
        self.describe(signal, !is_offer_to_group && self.concerns_one_member(signal));
        let is_for_member = !is_offer_to_group && self.concerns_one_member(signal);
        self.renumber(signal, is_for_member);
        if signal.name.starts_with("D-") && !signal.clears() {
            self.parting = None;
        }
        match signal.name {
            "D-RELEASE" | "D-DISCONNECT" => return self.clear(signal, is_for_member, context),
            "U-DISCONNECT" | "U-RELEASE" => return self.ask_to_clear(signal, context),
            "U-SETUP" if !self.identifiers.is_empty() => {}
            "U-SETUP" => {
                (self.call.caller, self.call.called) = (Some(signal.ssi), signal.party);
                (self.parties.local_caller, self.is_withdrawn) = (Some(signal.ssi), false);
                context.waits.expect(signal.ssi, Due::SetUp, &self.latest);
            }
            "D-CALL-PROCEEDING" | "D-ALERT" | "D-CONNECT" => self.answer_caller(signal, context),
            "D-SETUP" if signal.is_individual() => self.offer_to_radio(signal, context),
            "D-SETUP" => self.offer_to_group(signal, is_for_member, context),
            "U-ALERT" | "U-CONNECT" | "D-CONNECT-ACKNOWLEDGE" => {
                if !self.is_group_call() {
                    (self.call.kind, self.call.called) = (CallKind::Individual, Some(signal.ssi));
                }
                if signal.name == "D-CONNECT-ACKNOWLEDGE" {
                    self.connect(signal.time, context);
                    self.take_grant(signal, context);
                }
            }
            "D-CALL-RESTORE" => self.take_grant(signal, context),
            _ if is_turn => {
                // Only a call that is through has turns to talk, so its connection was missed. A pause may come earlier.
                if !matches!(signal.name, "D-TX-WAIT" | "D-TX-CONTINUE") {
                    self.call.state = CallState::Active;
                }
                self.take_turn(signal, is_for_member && self.has_listeners(), context);
            }
            _ => {}
        }
        if self.call.picked_up {
            self.call.state = CallState::Active;
        }
        match &signal.allocation {
            Some(allocation) => {
                let moves_one = is_for_member || self.may_concern_one_member(signal);
                self.allocate(allocation, moves_one, signal.name != "D-TX-WAIT", context);
            }
            None if signal.name.starts_with("D-TX-") => _ = self.adopt_channel(context),
            None => {}
        }
        false
    }

    /// One member's new identifier is that of the cell which it is about to move to (clause 14.5.2.2.2 d).
    fn renumber(&mut self, signal: &Signal, is_for_member: bool) {
        if let Some(new) = signal.new_identifier.filter(|&new| new != 0 && !is_for_member) {
            self.identify(new);
            self.is_renumbered = true;
            // The other party of an individual call may keep the old one.
            if self.is_group(signal.ssi) && self.call.also_called.is_empty() {
                self.identifiers.retain(|known| *known == new);
            }
        }
    }

    fn answer_caller(&mut self, signal: &Signal, context: &mut Context) {
        self.call.caller.get_or_insert(signal.ssi);
        // Another radio may ask for a group call that is already up.
        if self.is_caller(signal.ssi) {
            self.parties.local_caller = Some(signal.ssi);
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

    fn offer_to_radio(&mut self, signal: &Signal, context: &mut Context) {
        if !self.announcements.is_set_up() {
            self.call.called = Some(signal.ssi);
            self.call.caller = signal.party.or(self.call.caller);
        }
        self.announcements.hear(signal, &mut self.call, &mut context.ledger.meters);
        context.ledger.subscriber(signal.ssi, &self.latest);
    }

    /// A group call may also be offered to one member, on an acknowledged link.
    fn offer_to_group(&mut self, signal: &Signal, is_for_member: bool, context: &mut Context) {
        let is_first = !self.announcements.is_set_up();
        let last_is_received = self.call.channels.last().is_some_and(|channel| channel.received);
        let was_watched = self.is_watched() || (last_is_received && signal.allocation.is_none());
        // The network names the caller by its true identity, and decides between radios that called at once.
        let is_start =
            is_first && signal.late_entry().is_none() && self.call.talk_spurts.iter().all(|it| it.end.is_none());
        self.call.caller = signal.party.filter(|_| is_start).or(self.call.caller).or(signal.party);
        if !is_for_member {
            self.include(signal.ssi, is_first, context);
            if !self.call.also_called.contains(&signal.ssi) {
                self.announcements.hear(signal, &mut self.call, &mut context.ledger.meters);
            }
        }
        if is_first {
            context.waits.cancel(self.call.id, Some(Due::SetUp));
            // The caller of an acknowledged call may have to wait until the members have been polled (figure 14.17).
            if !signal.polls || signal.grant == Some(Grant::ToAnother) || self.parties.local_caller.is_none() {
                self.connect(signal.time, context);
            }
        }
        // Late entry may go on naming the caller whoever talks, so it counts only where nothing better is heard.
        if !was_watched || is_start || (is_first && self.call.talk_spurts.is_empty()) {
            match signal.grant {
                Some(Grant::ToAnother) => self.hand_over(signal.party, Told::Listeners, signal.time, context),
                _ if is_first || is_for_member => {}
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
}
