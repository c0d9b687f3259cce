//! Prepares what the plug-in shows for each packet, so that it need remember nothing and reassemble nothing.

use jiff::Timestamp;
use tetrascope_capture::MAX_DISSECTION_BYTES;
use tetrascope_dissect::{Block, Channel, Clock, Dissector, Names, Pdu, System, Value};

/// It has a dissector of its own, because a packet shows every PDU of its block, whatever is printed or filtered.
pub(crate) struct Describer {
    dissector: Dissector,
    clock: Clock,
    pdus: Vec<Pdu>,
    described: Described,
}

#[derive(Default)]
pub(crate) struct Described {
    /// For the block's own packet.
    pub(crate) in_block: Vec<u8>,
    pub(super) apart: Vec<Apart>,
}

/// A PDU that needs a packet of its own: it was given up, its block is written already, or that has no room for it.
pub(super) struct Apart {
    pub(crate) time: f64,
    pub(crate) synopsis: String,
    pub(crate) dissection: Vec<u8>,
}

impl Describer {
    /// For an input that started at `start`, if that is known.
    pub(crate) fn new(start: Option<Timestamp>) -> Self {
        let (dissector, clock) = (Dissector::new(), Clock::new(start));
        Self { dissector, clock, pdus: Vec::new(), described: Described::default() }
    }

    /// Takes every block in order, bad ones and traffic too, and `None` at the end.
    ///
    /// The PDUs that are `reported` in records stand in for their twins, since the tracker has added to them.
    pub(crate) fn describe(&mut self, block: Option<&Block>, reported: &[Pdu], names: &Names) -> &Described {
        self.described.in_block.clear();
        self.described.apart.clear();
        // Parsing these only to find them routine would take most of the time.
        let is_idle = reported.is_empty() && block.is_some_and(is_for_broadcasts);
        self.dissector = std::mem::take(&mut self.dissector).all(!is_idle);
        match block {
            Some(block) => self.dissector.push(block, &mut self.pdus),
            None => self.dissector.finish(&mut self.pdus),
        }
        // Most blocks are such, and a capture would be four times as large.
        if reported.is_empty() && self.pdus.iter().all(is_routine) {
            self.pdus.clear();
        }
        let written = block.filter(|block| block.crc_ok && block.channel.is_signalling());
        let mut reported: Vec<_> = reported.iter().collect();
        for mut pdu in self.pdus.drain(..) {
            self.clock.stamp(&mut pdu);
            match reported.iter().position(|twin| identity(twin) == identity(&pdu)) {
                Some(index) => self.described.add(reported.remove(index), written, names),
                None if written.is_some_and(|block| pdu.ends_in(block)) => self.described.add(&pdu, written, names),
                None => {}
            }
        }
        reported.iter().for_each(|pdu| self.described.add(pdu, written, names));
        &self.described
    }
}

impl Described {
    fn add(&mut self, pdu: &Pdu, written: Option<&Block>, names: &Names) {
        // With --all, access assignments and traffic are reported, and still not written.
        let may_stand_apart = pdu.channel.is_signalling() || !pdu.tree.notes().is_empty();
        self.place(pdu, written.filter(|block| pdu.ends_in(block)), may_stand_apart, names);
    }

    /// Puts `pdu` into the packet of its `block` if that has room, and else into one of its own if it may.
    pub(crate) fn place(&mut self, pdu: &Pdu, block: Option<&Block>, may_stand_apart: bool, names: &Names) {
        if block.is_some() {
            let before = self.in_block.len();
            pdu.write_dissection(block, names, &mut self.in_block);
            if self.in_block.len() <= MAX_DISSECTION_BYTES {
                return;
            }
            self.in_block.truncate(before);
        }
        if may_stand_apart {
            let mut dissection = Vec::new();
            pdu.write_dissection(None, names, &mut dissection);
            self.apart.push(Apart { time: pdu.time, synopsis: pdu.synopsis(names).to_string(), dissection });
        }
    }
}

/// What tells a PDU from the others that come with it.
fn identity(pdu: &Pdu) -> impl PartialEq + use<> {
    (pdu.time, pdu.carrier, pdu.name, pdu.tree.layers().next().map(|lowest| lowest.range()))
}

fn is_for_broadcasts(block: &Block) -> bool {
    matches!(block.channel, Channel::Aach | Channel::Bsch | Channel::Bnch)
}

/// Whether it is one of those that fill an idle cell, and that the plug-in can dissect in full by itself.
fn is_routine(pdu: &Pdu) -> bool {
    let is_null = || pdu.name == "MAC-RESOURCE" && pdu.tree.get("mac.address_type") == Some(Value::Uint(0));
    pdu.system == System::Tetra && (matches!(pdu.name, "SYNC" | "SYSINFO") || is_null())
}
