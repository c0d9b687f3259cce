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
}

/// The last PDU of each radio, and the last one for it: by the radio, and whether it is the sender.
#[derive(Debug, Default)]
pub(super) struct Repeats(BTreeMap<(Address, bool), Sent>);

impl Repeats {
    /// Whether `pdu` is a repeat, which then gets the procedure of the first.
    pub(super) fn recognise(&mut self, pdu: &mut Pdu, radio: Address) -> bool {
        let is_uplink = pdu.direction == Direction::Uplink;
        let is_numbered = matches!(link_pdu(pdu), Some("BL-DATA" | "BL-ADATA"));
        let first = self.0.get_mut(&(radio, is_uplink)).filter(|first| {
            let is_expected = first.since == Since::Repeat || (first.since == Since::Nothing && !is_numbered);
            (is_retransmission(pdu) || (is_expected && pdu.time - first.time < REPEAT_SECONDS))
                && first.digest == digest(pdu)
        });
        let is_repeat = first.map(|first| (pdu.procedure, first.time) = (first.procedure, pdu.time)).is_some();
        if let Some(other) = self.0.get_mut(&(radio, !is_uplink)).filter(|other| other.since != Since::News) {
            other.since = if is_repeat { Since::Repeat } else { Since::News };
        }
        is_repeat
    }

    pub(super) fn remember(&mut self, pdu: &Pdu, radio: Address) {
        forget_oldest(&mut self.0, MOST_LINKS, |sent| sent.time);
        let sent = Sent { digest: digest(pdu), time: pdu.time, procedure: pdu.procedure, since: Since::Nothing };
        self.0.insert((radio, pdu.direction == Direction::Uplink), sent);
    }
}

/// A digest of all that layer 3 holds.
pub(super) fn digest(pdu: &Pdu) -> u64 {
    let layer = pdu.tree.layers().find(|view| view.layer().is_layer_3());
    layer.map_or(0, |view| FixedState::default().hash_one(view.bits().slice(view.range()).as_bytes()))
}
