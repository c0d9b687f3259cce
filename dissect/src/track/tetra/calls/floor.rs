//! Who may talk: requests, the queue, grants and interruptions (clauses 14.5.1.2.1 and 14.5.2.2.1).

use super::Followed;
use super::signal::{Grant, Signal};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::{ANSWER_SECONDS, Due};
use crate::track::{Address, CallKind, Measure, TalkSpurt};

const MOST_REQUESTS: usize = 64;
/// The PDUs of one change of talker lie within this.
const CHANGE_SECONDS: f64 = 1.0;

#[derive(Debug)]
struct Request {
    radio: Address,
    asked: Option<f64>,
    queued: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Floor {
    requests: Vec<Request>,
    /// The talker, if it got its grant in this cell; only then can it be heard to stop.
    local_talker: Option<Address>,
    /// The spurt that D-TX-WAIT broke off.
    paused: Option<Option<Address>>,
}

impl Floor {
    fn request(&mut self, radio: Address) -> &mut Request {
        let index = self.requests.iter().position(|request| request.radio == radio).unwrap_or_else(|| {
            if self.requests.len() == MOST_REQUESTS {
                self.requests.remove(0);
            }
            self.requests.push(Request { radio, asked: None, queued: None });
            self.requests.len() - 1
        });
        &mut self.requests[index]
    }

    fn remove(&mut self, radio: Address) -> Option<Request> {
        Some(self.requests.remove(self.requests.iter().position(|request| request.radio == radio)?))
    }
}

impl Followed {
    pub(super) fn take_turn(&mut self, signal: &Signal, context: &mut Context) {
        let Signal { ssi, time, .. } = *signal;
        match signal.name {
            "U-TX-DEMAND" => {
                self.ask(ssi, time);
                // While another talks, the network may answer when it likes.
                if self.call.talking().is_none() {
                    context.waits.expect(ssi, Due::Grant, &self.latest);
                }
            }
            "U-TX-CEASED" => {
                context.waits.settle_each(ssi, &[Due::Grant, Due::Silence]);
                self.withdraw(ssi, time);
            }
            "D-TX-CEASED" => {
                context.waits.cancel(self.call.id, Some(Due::Silence));
                self.end_spurt(time);
            }
            "D-TX-WAIT" => {
                self.floor.paused = self.call.talking().map(|spurt| spurt.ssi).or(self.floor.paused);
                self.interrupt(time);
            }
            "D-TX-CONTINUE" => {
                if let Some(talker) = self.floor.paused.take().filter(|_| signal.continues) {
                    self.begin_spurt(talker, time, context);
                }
            }
            "D-TX-INTERRUPT" => {
                context.waits.cancel(self.call.id, Some(Due::Silence));
                self.take_interruption(signal, context);
            }
            _ => self.take_grant(signal, context),
        }
    }

    /// Of a request that is repeated the first counts, unless another radio has had its turn since.
    pub(super) fn ask(&mut self, radio: Address, time: f64) {
        if self.call.talking().is_some_and(|spurt| spurt.ssi == Some(radio)) {
            return;
        }
        let last_turn = self.call.talk_spurts.last().map_or(f64::NEG_INFINITY, |it| it.end.unwrap_or(it.start));
        let request = self.floor.request(radio);
        let still_stands = |&asked: &f64| request.queued.is_some() || asked > last_turn.max(time - ANSWER_SECONDS);
        request.asked = request.asked.filter(still_stands).or(Some(time));
    }

    /// `radio` no longer talks, nor wants to.
    pub(super) fn withdraw(&mut self, radio: Address, time: f64) {
        self.dequeue(radio);
        if self.call.talking().is_some_and(|spurt| spurt.ssi == Some(radio)) {
            self.end_spurt(time);
        }
    }

    fn dequeue(&mut self, radio: Address) -> Option<Request> {
        self.call.waiting.retain(|&waiting| waiting != radio);
        self.floor.remove(radio)
    }

    fn take_interruption(&mut self, signal: &Signal, context: &mut Context) {
        // The new talker's grant may have come first, and this may be a repeat.
        let is_the_new_one = |spurt: &TalkSpurt| match signal.party {
            Some(party) => spurt.ssi == Some(party),
            None => spurt.ssi != Some(signal.ssi) && signal.time - spurt.start < CHANGE_SECONDS,
        };
        if signal.grant != Some(Grant::ToAnother) || !self.call.talking().is_some_and(is_the_new_one) {
            self.interrupt(signal.time);
        } else if let [.., before, now] = &mut self.call.talk_spurts[..] {
            before.interrupted |= before.end == Some(now.start);
        }
        self.take_grant(signal, context);
    }

    fn interrupt(&mut self, time: f64) {
        if let Some(spurt) = self.call.talk_spurts.last_mut().filter(|spurt| spurt.end.is_none()) {
            spurt.interrupted = true;
        }
        self.end_spurt(time);
    }

    pub(super) fn take_grant(&mut self, signal: &Signal, context: &mut Context) {
        let Signal { ssi, time, .. } = *signal;
        context.waits.settle(ssi, Due::Grant);
        match signal.grant {
            Some(Grant::Granted) => {
                let talker = signal.party.unwrap_or(ssi);
                self.suspect_two_talkers(talker, context);
                self.begin_spurt(Some(talker), time, context);
                self.floor.local_talker = Some(talker).filter(|_| self.call.talking().is_some());
            }
            Some(Grant::ToAnother) => {
                context.waits.settle(ssi, Due::Silence);
                let (caller, called) = (self.call.caller, self.call.called);
                let other = if caller == Some(ssi) { called } else { caller };
                self.begin_spurt(
                    signal.party.or(other.filter(|_| self.call.kind == CallKind::Individual)),
                    time,
                    context,
                );
            }
            Some(Grant::Queued) if signal.name != "D-TX-INTERRUPT" => {
                self.floor.request(ssi).queued.get_or_insert(time);
                let queued = self.floor.requests.iter().filter(|request| request.queued.is_some());
                self.call.waiting = queued.map(|request| request.radio).collect();
            }
            _ => drop(self.dequeue(ssi)),
        }
    }

    fn suspect_two_talkers(&mut self, next: Address, context: &mut Context) {
        let Some((talker, spurt)) = self.floor.local_talker.zip(self.call.talking()) else { return };
        // The next in the queue gets its grant straight after a U-TX-CEASED, which the downlink does not show.
        let is_expected =
            self.call.waiting.contains(&next) && context.reception.uplink_doubt(talker, spurt.start).is_some();
        if talker != next && !is_expected {
            context.waits.expect_since(talker, Due::Silence, &self.latest, spurt.start);
        }
    }

    /// `talker` talks from now on, unless it does already.
    pub(super) fn begin_spurt(&mut self, talker: Option<Address>, time: f64, context: &mut Context) {
        if self.call.duplex {
            return;
        }
        match self.call.talk_spurts.last_mut().filter(|spurt| spurt.end.is_none()) {
            Some(spurt) if talker.is_none() || spurt.ssi == talker => return,
            Some(spurt) if spurt.ssi.is_none() && time - spurt.start < CHANGE_SECONDS => spurt.ssi = talker,
            _ => {
                self.note_hang_time(time);
                self.end_spurt(time);
                self.call.add_spurt(TalkSpurt::new(talker, time));
            }
        }
        // Those who lose the race take the winner's grant for their answer.
        context.waits.cancel(self.call.id, Some(Due::Grant));
        let Some(talker) = talker else { return };
        context.ledger.subscriber(talker, &self.latest);
        let request = self.dequeue(talker);
        if let Some((Request { asked, queued, .. }, spurt)) = request.zip(self.call.talk_spurts.last_mut()) {
            (spurt.requested, spurt.queued) = (asked, queued);
            match (asked, queued) {
                (_, Some(queued)) => context.ledger.meters.time(Measure::TalkQueue, time - queued),
                (Some(asked), None) => context.ledger.meters.time(Measure::TalkGrant, time - asked),
                (None, None) => {}
            }
        }
    }

    pub(super) fn end_spurt(&mut self, time: f64) {
        self.floor.local_talker = None;
        if let Some(spurt) = self.call.talk_spurts.last_mut() {
            spurt.end.get_or_insert(time.max(spurt.start));
        }
    }
}
