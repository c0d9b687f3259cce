//! The answers and acknowledgements that are due, and the notes on those that never come.

use std::collections::BTreeMap;

use super::fields::{is_retransmission, link_numbers, link_pdu};
use super::reception::Reception;
use crate::track::{Address, Ledger, ProcedureId, Share, forget_oldest};
use crate::{Channel, Code, Direction, Pdu};

const MOST_WAITS: usize = 4096;
/// As long as a radio waits for a release (T308, table 14.3), and longer than for a restoration (T306, T307).
pub(super) const ANSWER_SECONDS: f64 = 10.0;
/// It allows for a channel that can signal only in frame 18.
const ACKNOWLEDGEMENT_SECONDS: f64 = 5.0;
/// Transmissions that lie further apart are on such a channel, or for a radio that sleeps. Each then gets its own time.
const SLOW_RETRY_SECONDS: f64 = 1.0;
/// N.252 and one more (annex A.2).
const MOST_TRANSMISSIONS: u32 = 6;
/// The grant to one radio and the interruption of the other may come in either order (figure 14.18).
const HANDOVER_SECONDS: f64 = 1.0;
/// What is younger at the end of the input is simply under way.
const NOTEWORTHY_SECONDS: f64 = 2.0;
/// Only so many transmissions suggest that no acknowledgement came, where one may go unheard.
const TELLING_TRANSMISSIONS: u32 = 3;

/// What is waited for, from or for one radio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Due {
    SetUp,
    Grant,
    Release,
    Restoration,
    Registration,
    Attachment,
    NewCell,
    /// That the radio stops talking, now that another may.
    Silence,
    NetworkAcknowledgement,
    RadioAcknowledgement,
}

impl Due {
    fn seconds(self) -> f64 {
        match self {
            Self::Silence => HANDOVER_SECONDS,
            Self::NetworkAcknowledgement | Self::RadioAcknowledgement => ACKNOWLEDGEMENT_SECONDS,
            _ => ANSWER_SECONDS,
        }
    }

    fn code(self) -> Code {
        match self {
            Self::Silence => Code::TwoTalkers,
            Self::NetworkAcknowledgement | Self::RadioAcknowledgement => Code::MissingAcknowledgement,
            _ => Code::UnansweredRequest,
        }
    }
}

#[derive(Debug)]
struct Wait {
    /// The PDU that began it, without its tree.
    cause: Pdu,
    /// From when on a loss leaves the matter in doubt.
    since: f64,
    /// From when on its time runs.
    timed_from: f64,
    last_sent: f64,
    transmissions: u32,
    /// Why it is in doubt even without a loss.
    excuse: Option<&'static str>,
    /// Whether the radio may have stopped sending it, so that nothing is owed.
    is_withdrawn: bool,
    /// The N(S) and the procedure of the latest message on a basic link.
    latest: (Option<u64>, Option<ProcedureId>),
}

#[derive(Debug, Default)]
pub(super) struct Waits(BTreeMap<(Address, Due), Wait>);

impl Waits {
    pub(super) fn expect(&mut self, radio: Address, due: Due, cause: &Pdu) {
        self.expect_since(radio, due, cause, cause.time);
    }

    pub(super) fn expect_since(&mut self, radio: Address, due: Due, cause: &Pdu, since: f64) {
        forget_oldest(&mut self.0, MOST_WAITS, |wait| wait.cause.time);
        let wait = self.0.entry((radio, due)).or_insert_with(|| Wait {
            cause: cause.heading(),
            since,
            timed_from: cause.time,
            last_sent: cause.time,
            transmissions: 0,
            excuse: None,
            is_withdrawn: false,
            latest: (None, None),
        });
        wait.transmissions = wait.transmissions.saturating_add(1);
    }

    /// Leaves a wait in doubt for this reason.
    pub(super) fn excuse(&mut self, radio: Address, due: Due, reason: &'static str) {
        self.0.entry((radio, due)).and_modify(|wait| wait.excuse = Some(reason));
    }

    /// Ends a wait, and returns the procedure that it was a part of.
    pub(super) fn settle(&mut self, radio: Address, due: Due) -> Option<ProcedureId> {
        self.0.remove(&(radio, due))?.cause.procedure
    }

    /// Ends a wait only if it is a part of `procedure`.
    pub(super) fn settle_in(&mut self, radio: Address, due: Due, procedure: ProcedureId) {
        if self.0.get(&(radio, due)).is_some_and(|wait| wait.cause.procedure == Some(procedure)) {
            self.settle(radio, due);
        }
    }

    pub(super) fn settle_each(&mut self, radio: Address, dues: &[Due]) {
        dues.iter().for_each(|&due| _ = self.settle(radio, due));
    }

    /// Ends the waits of a procedure: those for one thing, or all.
    pub(super) fn cancel(&mut self, procedure: ProcedureId, only: Option<Due>) {
        self.0
            .retain(|&(_, due), wait| wait.cause.procedure != Some(procedure) || only.is_some_and(|only| only != due));
    }

    /// A radio stops sending a request that another's has overtaken, unless it has been acknowledged (clauses
    /// 14.5.2.1.3 and 14.5.2.2.1 b). Tells whether `procedure` has such a request with this name.
    pub(super) fn withdraw(&mut self, procedure: ProcedureId, name: &str) -> bool {
        let mut has_one = false;
        for (&(_, due), wait) in &mut self.0 {
            if (due, wait.cause.procedure, wait.cause.name) == (Due::NetworkAcknowledgement, Some(procedure), name) {
                (wait.is_withdrawn, has_one) = (true, true);
            }
        }
        has_one
    }

    /// What was waited for under `alias` is `owner`'s.
    pub(super) fn rename(&mut self, alias: Address, owner: Address) {
        let moved: Vec<_> = self.0.extract_if(.., |&(radio, _), _| radio == alias).collect();
        self.0.extend(moved.into_iter().map(|((_, due), wait)| ((owner, due), wait)));
    }

    /// Whether `pdu` is the network's acknowledgement of a message that was not heard.
    pub(super) fn shows_uplink_loss(&self, pdu: &Pdu, radio: Address) -> bool {
        pdu.direction == Direction::Downlink
            && matches!(link_pdu(pdu), Some("BL-ACK" | "BL-ADATA"))
            && !self.0.contains_key(&(radio, Due::NetworkAcknowledgement))
    }

    /// Returns the procedure of the PDU that `pdu` acknowledges (clause 22.3.2.3).
    pub(super) fn take_acknowledgement(&mut self, pdu: &Pdu, radio: Address) -> Option<ProcedureId> {
        if self.0.is_empty() || !matches!(link_pdu(pdu)?, "BL-ACK" | "BL-ADATA") {
            return None;
        }
        let due =
            if pdu.direction == Direction::Uplink { Due::RadioAcknowledgement } else { Due::NetworkAcknowledgement };
        let (_, procedure) =
            Some(self.0.get(&(radio, due))?.latest).filter(|&(sent, _)| sent == link_numbers(pdu).1)?;
        self.settle(radio, due);
        procedure
    }

    pub(super) fn expect_acknowledgement(&mut self, pdu: &Pdu, radio: Address, heard: &Reception, ledger: &mut Ledger) {
        if !matches!(link_pdu(pdu), Some("BL-DATA" | "BL-ADATA")) {
            return;
        }
        let is_repeated = is_retransmission(pdu);
        ledger.meters.count(Share::Retransmission, is_repeated);
        let (due, would_be_heard) = match pdu.direction {
            Direction::Uplink => (Due::NetworkAcknowledgement, heard.has_downlink),
            _ => (Due::RadioAcknowledgement, heard.has_uplink),
        };
        // A network that goes on to its next message without a second try has had its acknowledgement.
        let is_over = |wait: &Wait| wait.is_withdrawn || (due == Due::RadioAcknowledgement && wait.transmissions == 1);
        if !is_repeated && self.0.get(&(radio, due)).is_some_and(is_over) {
            self.settle(radio, due);
        }
        if is_repeated || (would_be_heard && !self.0.contains_key(&(radio, due))) {
            self.expect(radio, due, pdu);
        }
        let Some(wait) = self.0.get_mut(&(radio, due)) else { return };
        wait.latest = (link_numbers(pdu).0, pdu.procedure);
        if is_repeated && pdu.time - wait.last_sent > SLOW_RETRY_SECONDS && wait.transmissions <= MOST_TRANSMISSIONS {
            wait.timed_from = pdu.time;
        }
        (wait.last_sent, wait.is_withdrawn) = (pdu.time, false);
        if is_repeated && wait.transmissions == 1 {
            // The first transmission began no wait, or one that an acknowledgement ended.
            wait.transmissions = 2;
        }
    }

    /// Notes what is overdue, and returns the procedures whose requests surely got no answer.
    pub(super) fn sweep(&mut self, heard: &Reception, ledger: &mut Ledger) -> Vec<ProcedureId> {
        let (now, mut unanswered) = (ledger.now, Vec::new());
        for ((radio, due), wait) in self.0.extract_if(.., |&(_, due), wait| now - wait.timed_from > due.seconds()) {
            let doubt = wait.doubt(radio, due, heard);
            wait.note(radio, due, doubt, heard, ledger);
            unanswered
                .extend(wait.cause.procedure.filter(|_| doubt.is_none() && due.code() == Code::UnansweredRequest));
        }
        unanswered
    }

    pub(super) fn finish(&mut self, heard: &Reception, ledger: &mut Ledger) {
        for ((radio, due), wait) in std::mem::take(&mut self.0) {
            if ledger.now - wait.cause.time > NOTEWORTHY_SECONDS {
                let doubt = wait.doubt(radio, due, heard).or(Some("the input ends before it is overdue"));
                wait.note(radio, due, doubt, heard, ledger);
            }
        }
    }
}

impl Wait {
    fn doubt(&self, radio: Address, due: Due, heard: &Reception) -> Option<&'static str> {
        let is_on_a_channel = self.cause.channel == Channel::Stch || self.cause.tdma.is_some_and(|it| it.timeslot != 1);
        match due {
            Due::Silence => heard.uplink_doubt(radio, self.since).or(heard.channel_doubt()).or(self.excuse),
            // A burst that is missed leaves no trace, but the network sends again if it had no answer either.
            Due::RadioAcknowledgement => heard
                .uplink_doubt(radio, self.since)
                .or((self.transmissions < TELLING_TRANSMISSIONS).then_some("the network seems to have had the answer")),
            _ => heard.downlink_doubt(self.since).or(heard.channel_doubt().filter(|_| is_on_a_channel)),
        }
    }

    fn note(&self, radio: Address, due: Due, doubt: Option<&str>, heard: &Reception, ledger: &mut Ledger) {
        let Pdu { name, time, .. } = self.cause;
        let times = if self.transmissions > 1 { format!(", sent {} times", self.transmissions) } else { String::new() };
        let is_telling = self.transmissions >= TELLING_TRANSMISSIONS;
        let what = match due {
            _ if self.is_withdrawn => return,
            Due::Silence => format!("the {name} at {time:.3} s lets a second radio talk, and {radio} was not stopped"),
            Due::RadioAcknowledgement if heard.has_uplink || is_telling => {
                format!("{radio} has not acknowledged the {name} at {time:.3} s{times}")
            }
            Due::NetworkAcknowledgement if heard.has_downlink || is_telling => {
                format!("the network has not acknowledged the {name} at {time:.3} s{times}")
            }
            // One link alone shows no answers, which needs no note on each request.
            _ if due.code() == Code::MissingAcknowledgement || !heard.has_downlink => return,
            _ => format!("the {name} at {time:.3} s{times} has no answer after {:.1} s", ledger.now - time),
        };
        ledger.note_late(&self.cause, due.code(), what, doubt);
    }
}
