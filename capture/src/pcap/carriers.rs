//! Keeps apart the carriers of merged captures and of several senders, each of which numbers its own.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

use tetrascope_dissect::{Block, CellCode, Direction, System};

use super::Route;

/// Beyond this, the carrier that has been silent for longest is forgotten.
const MOST_CARRIERS: usize = 1024;
/// Half the finest channel raster.
const SAME_CHANNEL_HZ: u64 = 3125;
/// A carrier that is silent for so long may go on in the packets of a later run.
const HANDOVER_SECONDS: f64 = 2.0;
/// How far below its downlink an uplink usually lies.
const DUPLEX_SPACINGS_HZ: [u64; 2] = [10_000_000, 45_000_000];

/// Whose numbers a block bears.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Sender {
    address: SocketAddr,
    /// The input that a trailer names. Within one, the numbers are right as they are.
    source: Option<u64>,
}

/// What blocks say of their carrier.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Marks {
    system: System,
    cell: Option<CellCode>,
    /// TETRAPOL's nearest thing to a cell's code.
    scrambling: Option<u8>,
    frequency_hz: Option<u64>,
    offset_hz: Option<i64>,
}

impl Marks {
    fn of(block: &Block) -> Self {
        // An uplink has the number of its downlink, but a frequency and a scrambling of its own.
        let own = Some(block).filter(|block| block.direction != Direction::Uplink);
        Self {
            system: block.system,
            cell: block.cell.filter(|_| block.crc_ok && block.system == System::Tetra),
            scrambling: own.filter(|block| block.crc_ok).and_then(|block| Some(block.coding?.scrambling)),
            frequency_hz: own.and_then(|block| block.carrier.frequency_hz),
            offset_hz: own.and_then(|block| block.carrier.offset_hz),
        }
    }

    fn fit(&self, other: &Self) -> bool {
        let frequencies = self.frequency_hz.zip(other.frequency_hz).map(|(one, other)| one.abs_diff(other));
        let distance = frequencies.or(self.offset_hz.zip(other.offset_hz).map(|(one, other)| one.abs_diff(other)));
        self.system == other.system
            && self.cell.zip(other.cell).is_none_or(|(one, other)| one == other)
            && self.scrambling.zip(other.scrambling).is_none_or(|(one, other)| one == other)
            && distance.is_none_or(|hz| hz < SAME_CHANNEL_HZ)
    }

    fn or(self, earlier: Self) -> Self {
        Self {
            system: self.system,
            cell: self.cell.or(earlier.cell),
            scrambling: self.scrambling.or(earlier.scrambling),
            frequency_hz: self.frequency_hz.or(earlier.frequency_hz),
            offset_hz: self.offset_hz.or(earlier.offset_hz),
        }
    }
}

#[derive(Debug)]
struct Known {
    id: u32,
    marks: Marks,
    sender: Sender,
    is_native: bool,
    /// The sender before, and whether this one has sent twice. A script may open a new socket for each datagram.
    former: Option<Sender>,
    is_settled: bool,
    heard: f64,
}

/// Gives each carrier a number of its own: its sender's, where that is free.
#[derive(Debug, Default)]
pub(crate) struct Carriers {
    /// By their senders' numbers.
    known: BTreeMap<u32, Vec<Known>>,
    ids: BTreeSet<u32>,
}

impl Carriers {
    /// Takes a `block` that came by `route`, in a packet that may name its `source`.
    pub(crate) fn renumber(&mut self, block: &mut Block, route: Route, source: Option<u64>) {
        let (sender, is_native) = (Sender { address: route.sender(), source }, route.is_native());
        let (marks, is_uplink) = (Marks::of(block), block.direction == Direction::Uplink);
        let is_above = |known: &Known| {
            let spacing = known.marks.frequency_hz.zip(block.carrier.frequency_hz).map(|(down, up)| down.abs_diff(up));
            spacing.is_some_and(|hz| DUPLEX_SPACINGS_HZ.iter().any(|usual| usual.abs_diff(hz) < SAME_CHANNEL_HZ))
        };
        let is_its = |known: &&mut Known| match sender.source {
            Some(_) => known.sender == sender,
            // Another program may have a socket for its uplink, or for each framing.
            None if known.sender.source.is_none() && (is_uplink || known.is_native != is_native) => {
                known.sender.address.ip() == sender.address.ip() && known.marks.fit(&marks)
            }
            None => known.sender == sender && known.marks.fit(&marks),
        };
        let rank = |known: &Known| (known.sender == sender, is_above(known), known.heard);
        let candidates = self.known.get_mut(&block.carrier.id).into_iter().flatten().filter(is_its);
        block.carrier.id = match candidates.reduce(|best, next| if rank(next) > rank(best) { next } else { best }) {
            Some(known) => {
                (known.marks, known.heard) = (marks.or(known.marks), block.time);
                known.is_settled |= known.sender == sender;
                known.id
            }
            None => self.admit(block, marks, sender, is_native),
        };
    }

    #[cold]
    fn admit(&mut self, block: &Block, marks: Marks, sender: Sender, is_native: bool) -> u32 {
        let number = block.carrier.id;
        let goes_on = |own_number: u32, known: &Known| {
            let is_by_number = own_number == number && known.sender.address.ip() == sender.address.ip();
            let is_by_frequency = known.marks.frequency_hz.is_some() && marks.frequency_hz.is_some();
            let is_unmarked = sender.source.is_none() && marks.cell.is_none() && marks.scrambling.is_none();
            let is_passing = is_unmarked && !known.is_settled && known.former != Some(sender);
            let is_free = is_passing || block.time - known.heard > HANDOVER_SECONDS;
            known.sender != sender && known.marks.fit(&marks) && (is_by_number || is_by_frequency) && is_free
        };
        let earlier = self.remove_stalest(goes_on);
        if self.ids.len() >= MOST_CARRIERS {
            self.remove_stalest(|_, _| true);
        }
        let mut numbers = std::iter::successors(Some(number), |id| Some(id.wrapping_add(1)));
        let free = || numbers.find(|id| !self.ids.contains(id)).unwrap_or(number);
        let id = earlier.as_ref().map_or_else(free, |earlier| earlier.id);
        let former = earlier.map(|earlier| earlier.sender);
        self.ids.insert(id);
        let known = Known { id, marks, sender, is_native, former, is_settled: false, heard: block.time };
        self.known.entry(number).or_default().push(known);
        id
    }

    fn remove_stalest(&mut self, is_wanted: impl Fn(u32, &Known) -> bool) -> Option<Known> {
        let all = self.known.iter().flat_map(|(&number, alike)| alike.iter().enumerate().map(move |one| (number, one)));
        let wanted = all.filter(|&(number, (_, known))| is_wanted(number, known));
        let (number, (index, _)) = wanted.min_by(|(_, (_, a)), (_, (_, b))| a.heard.total_cmp(&b.heard))?;
        let alike = self.known.get_mut(&number)?;
        let known = alike.remove(index);
        if alike.is_empty() {
            self.known.remove(&number);
        }
        self.ids.remove(&known.id);
        Some(known)
    }
}

#[cfg(test)]
mod tests {
    use tetrascope_dissect::{Bits, Carrier, Channel};

    use super::*;

    /// A block's time, port, source, colour code and megahertz.
    type Sent = (f64, u16, Option<u64>, Option<u8>, Option<u64>);

    /// The numbers of blocks that all bear 0.
    fn numbers(blocks: &[Sent]) -> Vec<u32> {
        let mut carriers = Carriers::default();
        let number = |&(time, port, source, colour_code, megahertz): &Sent| {
            let direction = if megahertz.is_some_and(|it| it < 390) { Direction::Uplink } else { Direction::Downlink };
            let mut block = Block::new(time, direction, Channel::SchF, Bits::new());
            block.cell = colour_code.map(|colour_code| CellCode { mcc: 1, mnc: 1, colour_code });
            block.carrier = Carrier::new(0, None, megahertz.map(|it| it * 1_000_000));
            carriers.renumber(&mut block, Route { source: ([127, 0, 0, 1], port).into(), port: 4729 }, source);
            block.carrier.id
        };
        blocks.iter().map(number).collect()
    }

    #[test]
    fn with_no_source_the_cell_and_the_frequency_tell_and_an_uplink_finds_its_downlink() {
        let marks = [(1, 391), (2, 391), (1, 392), (1, 381), (2, 381), (1, 382), (1, 391)];
        let blocks = marks.map(|(colour_code, megahertz)| (0.0, 1, None, Some(colour_code), Some(megahertz)));
        assert_eq!(numbers(&blocks), [0, 1, 2, 0, 1, 2, 0]);
    }

    #[test]
    fn a_source_keeps_its_numbers_and_hands_a_carrier_on_only_when_it_has_fallen_silent() {
        let marks = [(0.0, 7, 1), (0.1, 8, 1), (0.2, 7, 2), (0.3, 8, 1), (9.0, 9, 1), (9.0, 10, 3)];
        let blocks = marks.map(|(time, source, colour_code)| (time, 1, Some(source), Some(colour_code), Some(391)));
        assert_eq!(numbers(&blocks), [0, 1, 0, 1, 1, 2]);
    }

    #[test]
    fn other_programs_are_told_by_their_sockets_unless_each_datagram_has_a_new_one() {
        let from = |ports: &[u16]| numbers(&Vec::from_iter(ports.iter().map(|&port| (0.0, port, None, None, None))));
        assert_eq!(from(&[1, 1, 2, 1, 2]), [0, 0, 1, 0, 1]);
        assert_eq!(from(&[1, 2, 1, 2, 1]), [0, 0, 1, 0, 1]);
        assert_eq!(from(&[1, 2, 3, 4, 5]), [0; 5]);
        assert_eq!(from(&[1, 1, 7074, 1, 7074]), [0; 5]);
    }
}
