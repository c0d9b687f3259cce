//! Follows the links of one carrier: marks retransmissions and hands segments to their reassembly (clause 22.3).

use foldhash::HashMap;

use super::RETRANSMISSION;
use super::segments::Segments;
use crate::language::lookup::*;
use crate::protocols::tetra::mac::Address;
use crate::types::tree::Stored;
use crate::{Bits, Code, Direction, Layer, Pdu};

views! { Numbered: Llc "BL-DATA" | "BL-ADATA" | "AL-*"; }

/// The same message after so long is a new one. It allows for N.252 tries at T.251 on a slow associated channel.
const RETRY_SECONDS: f64 = 10.0;
/// Beyond this, the links that have been silent for longest are forgotten.
const MOST_BASIC_LINKS: usize = 1024;

/// One end of a link, by what it sends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sender {
    pub(super) address: Address,
    pub(super) is_radio: bool,
}

/// The last message on an acknowledged basic link.
#[derive(Debug)]
struct Sent {
    number: u64,
    sdu: Bits,
    time: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Links {
    basic: HashMap<Sender, Sent>,
    advanced: Segments,
}

impl Links {
    /// Amends `pdu`, and appends the PDUs of messages that it shows to be lost.
    pub(crate) fn follow(&mut self, pdu: &mut Pdu, address: Address, pdus: &mut Vec<Pdu>) {
        let sender = Sender { address, is_radio: pdu.direction == Direction::Uplink };
        let is_retransmission = match pdu.tree.layer(Layer::Llc).and_then(|llc| llc.pdu()) {
            Some("BL-DATA" | "BL-ADATA") => self.repeats(pdu, sender) == Some(true),
            Some(name) if name.starts_with("AL-") => self.advanced.follow(pdu, sender, pdus),
            _ => false,
        };
        if is_retransmission && let Some(number) = find!(Numbered(pdu.tree).n_s) {
            pdu.tree.annotate(Layer::Llc, const { RETRANSMISSION.field() }, number.range(), Stored::Flag(true));
        }
    }

    /// A retransmission keeps its N(S), which a new message changes (clause 22.3.2.3).
    fn repeats(&mut self, pdu: &Pdu, sender: Sender) -> Option<bool> {
        let (number, mle) = (get!(Numbered(pdu.tree).n_s)?, pdu.tree.layer(Layer::Mle)?);
        let sent = Sent { number, sdu: mle.bits().slice(mle.range()), time: pdu.time };
        let is_same =
            |last: &Sent| last.number == number && last.sdu == sent.sdu && sent.time - last.time <= RETRY_SECONDS;
        if let Some(last) = self.basic.get_mut(&sender) {
            let repeats = is_same(last);
            *last = sent;
            return Some(repeats);
        }
        self.basic.insert(sender, sent);
        if self.basic.len() > MOST_BASIC_LINKS {
            let mut by_age: Vec<_> = self.basic.iter().map(|(&sender, sent)| (sent.time, sender)).collect();
            by_age.select_nth_unstable_by(MOST_BASIC_LINKS / 2, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            by_age[..MOST_BASIC_LINKS / 2].iter().for_each(|(_, sender)| drop(self.basic.remove(sender)));
        }
        Some(false)
    }

    #[inline]
    pub(crate) fn expire(&mut self, time: f64, pdus: &mut Vec<Pdu>) {
        self.advanced.expire(time, pdus);
    }

    pub(crate) fn finish(&mut self, time: f64, code: Code, why: &str, pdus: &mut Vec<Pdu>) {
        self.advanced.finish(time, code, why, pdus);
    }
}
