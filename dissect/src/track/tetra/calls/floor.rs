//! Who may talk: grants, pauses and interruptions (clauses 14.5.1.2.1 and 14.5.2.2.1).

use super::Followed;
use super::signal::{Grant, Signal};
use super::spurts::{CHANGE_SECONDS, Requests};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{Address, CallKind, TalkSpurt};

/// The talker and the listeners are told of one grant within this, which is too short for a talk spurt.
const ONE_GRANT_SECONDS: f64 = 0.35;

/// Who has been heard to be told of a talk spurt.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Told {
    #[default]
    All,
    Talker,
    Listeners,
    /// Nobody: a D-TX-CONTINUE implies it.
    Implied,
}

#[derive(Debug, Default)]
pub(super) struct Floor {
    pub(super) requests: Requests,
    /// The talker, if it got its grant in this cell; only then can it be heard to stop.
    pub(super) local_talker: Option<Address>,
    told: Told,
    /// The last radio that asked to interrupt.
    pre_empter: Option<Address>,
    /// Whether the call is between a D-TX-WAIT and its end.
    pub(super) is_waiting: bool,
    /// The talker of the spurt that D-TX-WAIT broke off.
    pub(super) paused: Option<Option<Address>>,
    /// The talker that last ceased by itself and has not asked again, and when.
    ceased: Option<(Address, f64)>,
}

impl Floor {
    pub(super) fn lose_sight_of(&mut self, radio: Address) {
        self.local_talker.take_if(|talker| *talker == radio);
    }

    fn end_pause(&mut self) -> Option<Option<Address>> {
        self.is_waiting = false;
        self.paused.take()
    }
}

impl Followed {
    pub(super) fn take_turn(&mut self, signal: &Signal, is_for_member: bool, context: &mut Context) {
        let Signal { ssi, time, .. } = *signal;
        let id = self.call.id;
        let talker = self.call.talking().map(|spurt| spurt.ssi).or(self.floor.paused);
        let may_be_talker = self.is_talker(ssi) || talker.is_some_and(|talker| talker.is_none_or(|it| it == ssi));
        // What one listener is told leaves the others as they are.
        let is_for_listener = is_for_member && !may_be_talker;
        match signal.name {
            "U-TX-DEMAND" => {
                self.floor.ceased.take_if(|(radio, _)| *radio == ssi);
                self.ask(ssi, time);
                self.floor.pre_empter =
                    Some(ssi).filter(|_| signal.pre_empts).or(self.floor.pre_empter.filter(|&it| it != ssi));
                // While another talks or the call waits, the network may answer when it likes.
                let may_wait = self.call.talking().is_some() || self.floor.is_waiting;
                // A request that is sent again may cross its answer.
                let is_answered = self.call.waiting.contains(&ssi) || self.has_just_heard("D-TX-GRANTED", signal);
                if !may_wait && !is_answered {
                    context.waits.expect(ssi, Due::Grant, &self.latest);
                }
            }
            "U-TX-CEASED" => {
                [Due::Grant, Due::Silence].into_iter().for_each(|due| context.waits.settle_in(ssi, due, id));
                if self.is_talker(ssi) {
                    self.floor.ceased = Some((ssi, time));
                }
                self.withdraw(ssi, time);
            }
            "D-TX-GRANTED" | "D-TX-CEASED" if self.is_late_copy(signal) => {}
            "D-TX-GRANTED" => self.take_grant(signal, context),
            "D-TX-INTERRUPT" => self.take_interruption(signal, is_for_listener, context),
            _ if is_for_listener => {
                [Due::Grant, Due::Silence].into_iter().for_each(|due| context.waits.settle_in(ssi, due, id))
            }
            "D-TX-CEASED" => {
                context.waits.cancel(id, Some(Due::Silence));
                self.floor.end_pause();
                self.end_spurt(time);
            }
            "D-TX-WAIT" => {
                [Due::Grant, Due::Silence].into_iter().for_each(|due| context.waits.cancel(id, Some(due)));
                (self.floor.is_waiting, self.floor.paused) = (true, talker);
                self.interrupt(time);
            }
            _ => {
                if let Some(talker) = self.floor.end_pause().filter(|_| signal.continues) {
                    self.hand_over(talker, Told::Implied, time, context);
                }
            }
        }
    }

    /// Whether `signal` is a copy, or the same for a patched group, that the next change of talker has overtaken. The
    /// copies of unacknowledged PDUs may come in any order (clause 22.3.2.4.1).
    fn is_late_copy(&self, signal: &Signal) -> bool {
        let is_fresh = |time: f64| signal.time - time < ONE_GRANT_SECONDS;
        match (signal.name, signal.grant) {
            ("D-TX-CEASED", _) => {
                // The first of the recent PDUs is this one.
                self.call.talking().is_some_and(|spurt| is_fresh(spurt.start))
                    && self.recent.iter().skip(1).any(|&(name, _, time)| name == signal.name && is_fresh(time))
            }
            (_, Some(Grant::Granted | Grant::ToAnother)) => {
                let talker = signal.party.or((signal.grant == Some(Grant::Granted)).then_some(signal.ssi));
                self.floor.ceased.is_some_and(|(radio, time)| Some(radio) == talker && is_fresh(time))
            }
            _ => false,
        }
    }

    fn take_interruption(&mut self, signal: &Signal, is_for_listener: bool, context: &mut Context) {
        match is_for_listener {
            true => context.waits.settle_in(signal.ssi, Due::Silence, self.call.id),
            false => context.waits.cancel(self.call.id, Some(Due::Silence)),
        }
        // The new talker's grant may have come first, and this may be a repeat.
        let is_the_new_one = |spurt: &TalkSpurt| match signal.party.filter(|_| signal.grant == Some(Grant::ToAnother)) {
            Some(party) => spurt.ssi == Some(party),
            None if is_for_listener => true,
            None if self.is_talker(signal.ssi) => false,
            None => signal.grant == Some(Grant::ToAnother) && signal.time - spurt.start < CHANGE_SECONDS,
        };
        if !self.call.talking().is_some_and(is_the_new_one) {
            self.interrupt(signal.time);
        } else if let [.., before, now] = &mut self.call.talk_spurts[..] {
            before.interrupted |= before.end == Some(now.start) && (!is_for_listener || before.ssi == Some(signal.ssi));
        }
        if signal.grant != Some(Grant::Queued) {
            self.take_grant(signal, context);
        }
    }

    fn interrupt(&mut self, time: f64) {
        if let Some(spurt) = self.call.talk_spurts.last_mut().filter(|spurt| spurt.end.is_none()) {
            spurt.interrupted = true;
        }
        self.end_spurt(time);
    }

    pub(super) fn take_grant(&mut self, signal: &Signal, context: &mut Context) {
        let Signal { ssi, time, .. } = *signal;
        context.waits.settle_in(ssi, Due::Grant, self.call.id);
        let is_for_group = self.is_group_call() && self.is_group(ssi);
        match signal.grant {
            Some(Grant::Granted) if !is_for_group => {
                let talker = signal.party.unwrap_or(ssi);
                if !self.is_talker(ssi) {
                    self.suspect_two_talkers(talker, context);
                    self.hand_over(Some(talker), Told::Talker, time, context);
                }
                self.floor.local_talker = Some(ssi).filter(|_| self.call.talking().is_some());
            }
            // A group cannot talk (clause 14.5.2.4.1).
            Some(Grant::Granted | Grant::ToAnother) => {
                context.waits.settle_in(ssi, Due::Silence, self.call.id);
                let other = if self.is_caller(ssi) { self.call.called } else { self.call.caller };
                let talker = signal.party.or(other.filter(|_| self.call.kind == CallKind::Individual));
                self.hand_over(talker, Told::Listeners, time, context);
            }
            Some(Grant::Queued) if !is_for_group => self.enqueue(ssi, time),
            _ => {
                self.dequeue(ssi);
                if is_for_group || !self.is_group_call() {
                    self.floor.end_pause();
                }
            }
        }
    }

    /// `talker` may talk, as `told` are told. The two halves of one grant differ if the talker has an alias.
    pub(super) fn hand_over(&mut self, talker: Option<Address>, told: Told, time: f64, context: &mut Context) {
        self.floor.end_pause();
        let is_fresh = |spurt: &&mut TalkSpurt| spurt.end.is_none() && time - spurt.start < ONE_GRANT_SECONDS;
        let (earlier, fresh) = (self.floor.told, self.call.talk_spurts.last_mut().filter(is_fresh));
        let is_other_half = fresh.is_some() && earlier != Told::All && earlier != told;
        match (fresh.filter(|spurt| is_other_half && talker.is_some() && spurt.ssi != talker), talker) {
            (Some(TalkSpurt { ssi: Some(_), .. }), Some(alias)) if earlier == Told::Listeners => {
                self.floor.told = Told::All;
                return self.meet_request(alias, time, context);
            }
            (Some(spurt), _) => spurt.ssi = None,
            (None, _) => {}
        }
        self.begin_spurt(talker, time, context);
        if is_other_half {
            self.floor.told = Told::All;
        } else if self.call.talking().is_some_and(|spurt| spurt.start == time) {
            self.floor.told = told;
        }
    }

    fn suspect_two_talkers(&mut self, next: Address, context: &mut Context) {
        let Some((talker, spurt)) = self.floor.local_talker.zip(self.call.talking()) else { return };
        // The next in the queue gets its grant straight after a U-TX-CEASED, which the downlink does not show.
        let is_expected =
            self.call.waiting.contains(&next) && context.reception.uplink_doubt(talker, spurt.start).is_some();
        if talker != next && !is_expected {
            context.waits.expect_since(talker, Due::Silence, &self.latest, spurt.start);
            // Nothing but the talker's own burst need show that it has finished (clause 14.5.2.2.1 e).
            if self.floor.requests.has(next) && self.floor.pre_empter != Some(next) {
                context.waits.excuse(talker, Due::Silence, "it was that radio's turn if a U-TX-CEASED went unheard");
            }
        }
    }
}
