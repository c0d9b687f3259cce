//! Tells news from repeats. With nobody to acknowledge them, radios send every message several times.

use crate::language::lookup::*;
use crate::{Bits, Pdu};

/// The messages that a radio sends for as long as its state lasts.
const ROUTINE: [&str; 4] = ["DM-OCCUPIED", "DM-RESERVED", "DM-SDS-OCCUPIED", "DM-INFO"];
const PRESENCE: &str = "DPRES-SYNC";
/// The longest pause between two repeats: of a routine message, and of any other.
const ROUTINE_PAUSE_SECONDS: f64 = 2.5;
const PAUSE_SECONDS: f64 = 0.5;
const MOST_REMEMBERED: usize = 8;

#[derive(Debug)]
struct Heard {
    name: &'static str,
    content: Bits,
    time: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Repeats {
    recent: Vec<Heard>,
}

impl Repeats {
    /// Remembers `pdu`, and says whether it is more than a repeat.
    pub(crate) fn is_news(&mut self, pdu: &Pdu) -> bool {
        let is_routine = ROUTINE.contains(&pdu.name);
        let pause = match pdu.name {
            PRESENCE => f64::INFINITY,
            _ if is_routine || pdu.name.starts_with("DMAC-") => ROUTINE_PAUSE_SECONDS,
            _ => PAUSE_SECONDS,
        };
        let heard = Heard { name: pdu.name, content: content(pdu), time: pdu.time };
        let same = self.recent.iter().position(|old| old.name == heard.name && old.content == heard.content);
        let is_news = same.is_none_or(|index| pdu.began() - self.recent.remove(index).time > pause);
        if is_news && pdu.name == PRESENCE {
            self.recent.retain(|old| old.name != PRESENCE);
        } else if is_news && !is_routine {
            self.recent.retain(|old| old.name == PRESENCE);
        }
        if self.recent.len() == MOST_REMEMBERED {
            self.recent.remove(0);
        }
        self.recent.push(heard);
        is_news
    }
}

/// What a PDU says, without its counters and whatever depends on the burst that carries it.
fn content(pdu: &Pdu) -> Bits {
    let mut content = Bits::new();
    let Some(dmo) = super::Dmo::of(&pdu.tree) else { return content };
    let start = find!(dmo.destination_address_type).map_or(0, |node| node.range().start);
    let varies = |name: &str| {
        let is_clock =
            name.starts_with("slot_number") || name.starts_with("frame_") || name.starts_with("time_variant");
        is_clock || name.ends_with("_remaining") || matches!(name, "reservation_seconds" | "fill_bits")
    };
    // Encrypted bits differ from one repeat to the next, and the names of PDUs span all their fields.
    let is_content = |name: &str| !varies(name) && !name.starts_with("encrypted_") && !name.ends_with("pdu");
    for node in dmo.fields().filter(|node| node.range().start >= start && is_content(node.name())) {
        content.append_range(dmo.bits(), node.range());
    }
    content
}
