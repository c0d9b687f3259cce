//! A call's talk spurts, and the requests that lead to them.

use super::Followed;
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::{ANSWER_SECONDS, Due};
use crate::track::{Address, Measure, TalkSpurt};

const MOST_REQUESTS: usize = 64;
/// The PDUs of one change of talker lie within this.
pub(super) const CHANGE_SECONDS: f64 = 1.0;

#[derive(Debug)]
struct Request {
    radio: Address,
    asked: Option<f64>,
    queued: Option<f64>,
}

/// The requests to talk that stand.
#[derive(Debug, Default)]
pub(super) struct Requests(Vec<Request>);

impl Requests {
    pub(super) fn has(&self, radio: Address) -> bool {
        self.0.iter().any(|request| request.radio == radio)
    }

    fn of(&mut self, radio: Address) -> &mut Request {
        let index = self.0.iter().position(|request| request.radio == radio).unwrap_or_else(|| {
            if self.0.len() == MOST_REQUESTS {
                self.0.remove(0);
            }
            self.0.push(Request { radio, asked: None, queued: None });
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}

impl Followed {
    pub(super) fn is_talker(&self, radio: Address) -> bool {
        self.call.talking().is_some_and(|spurt| [spurt.ssi, self.floor.local_talker].contains(&Some(radio)))
    }

    /// Of a request that is repeated the first counts, unless another radio has had its turn since.
    pub(super) fn ask(&mut self, radio: Address, time: f64) {
        if self.is_talker(radio) {
            return;
        }
        let last_turn = self.call.talk_spurts.last().map_or(f64::NEG_INFINITY, |it| it.end.unwrap_or(it.start));
        let request = self.floor.requests.of(radio);
        let still_stands = |&asked: &f64| request.queued.is_some() || asked > last_turn.max(time - ANSWER_SECONDS);
        request.asked = request.asked.filter(still_stands).or(Some(time));
    }

    pub(super) fn enqueue(&mut self, radio: Address, time: f64) {
        self.floor.requests.of(radio).queued.get_or_insert(time);
        let queued = self.floor.requests.0.iter().filter(|request| request.queued.is_some());
        self.call.waiting = queued.map(|request| request.radio).collect();
    }

    /// Ends the request of `radio`, and returns when it was made and when it was queued.
    pub(super) fn dequeue(&mut self, radio: Address) -> Option<(Option<f64>, Option<f64>)> {
        self.call.waiting.retain(|&waiting| waiting != radio);
        let requests = &mut self.floor.requests.0;
        let request = requests.remove(requests.iter().position(|request| request.radio == radio)?);
        Some((request.asked, request.queued))
    }

    /// `radio` no longer talks, nor wants to.
    pub(super) fn withdraw(&mut self, radio: Address, time: f64) {
        self.dequeue(radio);
        self.floor.paused.take_if(|talker| *talker == Some(radio));
        if self.is_talker(radio) {
            self.end_spurt(time);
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
        context.waits.withdraw(self.call.id, "U-TX-DEMAND");
        if let Some(talker) = talker {
            context.ledger.subscriber(talker, &self.latest);
            self.meet_request(talker, time, context);
        }
    }

    /// The talk spurt that is under way is the one that `radio` asked for.
    pub(super) fn meet_request(&mut self, radio: Address, time: f64, context: &mut Context) {
        if let Some(((asked, queued), spurt)) = self.dequeue(radio).zip(self.call.talk_spurts.last_mut()) {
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
