//! Tells a PDU that is sent once more from a new one (clauses 22.3.2.3 and 22.3.2.4).

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use crate::track::tetra::fields::{is_retransmission, link_pdu};
use crate::track::{Address, ProcedureId, forget_oldest};
use crate::{Direction, Pdu};

const MOST_LINKS: usize = 8192;
/// Without a number that tells, the same again after so long is new.
const REPEAT_SECONDS: f64 = 5.0;
/// The copies of a few unacknowledged PDUs may take turns (clause 22.3.2.4.1), all within this.
const INTERLEAVED_SECONDS: f64 = 1.0;
const MOST_INTERLEAVED: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Since {
    Nothing,
    /// The other side has sent its PDU again. The basic link hands that on, so it may be answered again.
    Repeat,
    News,
}

#[derive(Debug)]
struct Sent {
    digest: u64,
    time: f64,
    procedure: Option<ProcedureId>,
    since: Since,
    /// The digest, time and procedure of those before it, while the other side has said nothing.
    earlier: Vec<(u64, f64, Option<ProcedureId>)>,
}

/// The last PDU of each radio, and the last one for it: by the radio, and whether it is the sender.
#[derive(Debug, Default)]
pub(super) struct Repeats(BTreeMap<(Address, bool), Sent>);

impl Repeats {
    /// Whether `pdu` is a repeat, which then gets the procedure of the first.
    pub(super) fn recognise(&mut self, pdu: &mut Pdu, radio: Address) -> bool {
        let is_uplink = pdu.direction == Direction::Uplink;
        let is_numbered = matches!(link_pdu(pdu), Some("BL-DATA" | "BL-ADATA"));
        let first = self.0.get_mut(&(radio, is_uplink)).and_then(|last| last.repeated_by(pdu, is_numbered));
        let is_repeat = first.map(|procedure| pdu.procedure = procedure).is_some();
        if let Some(other) = self.0.get_mut(&(radio, !is_uplink)).filter(|other| other.since != Since::News) {
            other.since = if is_repeat { Since::Repeat } else { Since::News };
        }
        is_repeat
    }

    pub(super) fn remember(&mut self, pdu: &Pdu, radio: Address) {
        forget_oldest(&mut self.0, MOST_LINKS, |sent| sent.time);
        let (key, mut earlier) = ((radio, pdu.direction == Direction::Uplink), Vec::new());
        let is_in_series = |last: &Sent| last.since == Since::Nothing && pdu.time - last.time < INTERLEAVED_SECONDS;
        if let Some(last) = self.0.remove(&key).filter(is_in_series) {
            earlier = last.earlier;
            earlier.truncate(MOST_INTERLEAVED - 1);
            earlier.insert(0, (last.digest, last.time, last.procedure));
        }
        let (time, procedure) = (pdu.time, pdu.procedure);
        self.0.insert(key, Sent { digest: digest(pdu), time, procedure, since: Since::Nothing, earlier });
    }
}

impl Sent {
    /// The procedure of the PDU that `pdu` repeats, if it does.
    fn repeated_by(&mut self, pdu: &Pdu, is_numbered: bool) -> Option<Option<ProcedureId>> {
        let (digest, is_soon) = (digest(pdu), pdu.time - self.time < REPEAT_SECONDS);
        let may_repeat = match self.since {
            Since::Nothing => is_retransmission(pdu) || (is_soon && !is_numbered),
            Since::Repeat => is_retransmission(pdu) || is_soon,
            // A radio that comes back to a cell numbers from 0 again (clause 22.3.2.1).
            Since::News => is_retransmission(pdu) && is_soon,
        };
        if may_repeat && digest == self.digest {
            self.time = pdu.time;
            return Some(self.procedure);
        }
        let earlier = self.earlier.iter().find(|it| it.0 == digest && pdu.time - it.1 < INTERLEAVED_SECONDS);
        earlier.filter(|_| self.since == Since::Nothing && !is_numbered).map(|&(.., procedure)| procedure)
    }
}

/// A digest of all that layer 3 holds.
pub(super) fn digest(pdu: &Pdu) -> u64 {
    let layer = pdu.tree.layers().find(|view| view.layer().is_layer_3());
    layer.map_or(0, |view| FixedState::default().hash_one(view.bits().slice(view.range()).as_bytes()))
}
