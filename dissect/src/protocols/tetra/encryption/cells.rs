//! What each cell has said that its key stream depends on, and which carriers it has.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::Algorithm;
use super::circuits::Circuits;
use super::hyperframe::{Counter, Stretch};
use crate::language::lookup::*;
use crate::protocols::tetra::frequency::RASTER_HZ;
use crate::protocols::tetra::mac::{Address, Gatherer};
use crate::track::forget_oldest;
use crate::{Block, CellCode, Direction, Tree};

views! {
    Sysinfo: Mac "SYSINFO";
    Details: Mle "D-MLE-SYSINFO";
}

const MOST_CARRIERS: usize = 1024;
/// For so long after the downlink has changed its key, a radio may still use the old one.
const CHANGEOVER_SECONDS: f64 = 2.0;
/// An event label that two addresses had within this time may still be both's, on different channels.
const LABEL_SECONDS: f64 = 600.0;

/// Which keys a cell uses (clause A.8.77), as far as it has said.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Announcement {
    pub(super) class: Option<u64>,
    /// From 1.
    pub(super) sck_number: Option<u16>,
    pub(super) version: Option<u16>,
    pub(super) has_gcks: Option<bool>,
}

/// Where and when a block was heard.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moment {
    pub(super) cell: u64,
    pub(super) carrier: u32,
    pub(super) stretch: Stretch,
    pub(super) count: i64,
    /// The low bit of the version of the SCK or CCK in force.
    pub(super) is_odd: Option<bool>,
}

/// A carrier's number, which TB5 needs and no broadcast gives but for the main carrier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Numbering {
    pub(super) number: u16,
    /// Where that puts carrier 0, in halves of the raster. Once it is proven, it numbers the cell's other carriers.
    pub(super) origin: i64,
}

#[derive(Default)]
pub(super) struct Cell {
    pub(super) code: Option<CellCode>,
    pub(super) main_carrier: Option<u16>,
    main_hz: Option<u64>,
    pub(super) location_area: Option<u16>,
    pub(super) announcement: Announcement,
    pub(super) counter: Counter,
    is_odd: Option<bool>,
    /// When that last changed.
    flipped: Option<f64>,
    /// How often it has announced another class, key number or version.
    pub(super) key_changes: u64,
    /// What has been seen to decrypt here.
    pub(super) origin: Option<i64>,
    pub(super) algorithms: SmallVec<[Algorithm; 3]>,
    /// Ten bits bound its size. A label that is not one address's alone stands for none.
    labels: BTreeMap<u16, (Option<Address>, f64)>,
    pub(super) circuits: Circuits,
}

impl Cell {
    pub(super) fn hear_parity(&mut self, is_odd: bool, time: f64) {
        if self.is_odd.replace(is_odd) == Some(!is_odd) {
            self.flipped = Some(time);
        }
    }

    /// The version's low bit in an uplink PDU, which does not say it, unless either may hold.
    pub(super) fn uplink_parity(&self, time: f64) -> Option<bool> {
        self.is_odd.filter(|_| self.flipped.is_none_or(|flipped| time - flipped > CHANGEOVER_SECONDS))
    }

    pub(super) fn assign(&mut self, label: u16, address: Address, time: f64) {
        let is_anothers = |&(owner, since): &(_, f64)| owner != Some(address) && time - since < LABEL_SECONDS;
        let owner = Some(address).filter(|_| !self.labels.get(&label).is_some_and(is_anothers));
        self.labels.insert(label, (owner, time));
    }

    pub(super) fn resolve(&self, address: Address) -> Address {
        let Address::Label(label) = address else { return address };
        self.labels.get(&label).and_then(|(owner, _)| *owner).unwrap_or(address)
    }

    fn hear_sysinfo(&mut self, tree: &Tree, time: f64) {
        let (mac, before) = (Sysinfo::of(tree), self.announcement);
        (self.main_carrier, self.main_hz) = (get!(mac.main_carrier as u16), get!(mac.downlink_hz));
        self.location_area = get!(Details(tree).location_area as u16);
        if let Some(version) = get!(mac.cck_identifier_or_sck_version_number as u16)
            && self.announcement.version.replace(version) != Some(version)
        {
            // The new key may have another number, which comes in another SYSINFO.
            self.announcement.sck_number.take_if(|_| before.version.is_some());
            self.hear_parity(version % 2 == 1, time);
        }
        if let Some(class) = get!(mac.security_class_2_or_3) {
            self.announcement.class = Some(2 + class);
            self.announcement.sck_number = get!(mac.sckn as u16).map(|sckn| sckn + 1);
            self.announcement.has_gcks = get!(mac.gck_supported).map(|supported| supported == 1);
        }
        let [old, new] =
            [before, self.announcement].map(|it| [it.class.map(|it| it as u16), it.sck_number, it.version]);
        self.key_changes += u64::from(old.iter().zip(new).any(|(old, new)| old.is_some() && *old != new));
    }
}

pub(super) struct Carrier {
    cell: u64,
    /// As its downlink has it.
    place: crate::Carrier,
    heard: f64,
    pub(super) gatherer: Gatherer,
}

/// Every cell has a carrier.
#[derive(Default)]
pub(super) struct Cells {
    pub(super) cells: BTreeMap<u64, Cell>,
    pub(super) carriers: BTreeMap<u32, Carrier>,
    opened: u64,
}

impl Cells {
    /// Counts the slot of `block`. Without a number it has no key stream.
    pub(super) fn hear(&mut self, block: &Block) -> Option<Moment> {
        let (tdma, id) = (block.tdma?, block.carrier.id);
        let known = self.carriers.get(&id).and_then(|carrier| self.cells.get(&carrier.cell));
        if known.is_none_or(|cell| block.cell.is_some() && cell.code != block.cell) {
            self.admit(block, |_| true);
        }
        let carrier = self.carriers.get_mut(&id)?;
        carrier.heard = block.time;
        if block.direction == Direction::Downlink {
            carrier.place = block.carrier;
        }
        let cell = self.cells.get_mut(&carrier.cell)?;
        let count = cell.counter.count(block.time, tdma, block.direction);
        Some(Moment { cell: carrier.cell, carrier: id, stretch: cell.counter.stretch, count, is_odd: cell.is_odd })
    }

    /// Gives the carrier of `block` to the first cell with its code that `may_be_it`, or else to a new one.
    #[cold]
    fn admit(&mut self, block: &Block, may_be_it: impl Fn(&Cell) -> bool) {
        forget_oldest(&mut self.carriers, MOST_CARRIERS, |carrier| carrier.heard);
        let alike =
            self.cells.iter().find(|(_, cell)| block.cell.is_some() && cell.code == block.cell && may_be_it(cell));
        let cell = alike.map(|(&id, _)| id).unwrap_or_else(|| {
            self.opened += 1;
            self.cells.insert(self.opened, Cell { code: block.cell, ..Cell::default() });
            self.opened
        });
        let new = || Carrier { cell, place: block.carrier, heard: block.time, gatherer: Gatherer::default() };
        let carrier = self.carriers.entry(block.carrier.id).or_insert_with(new);
        carrier.cell = cell;
        carrier.gatherer.forget_broadcasts();
        let used: std::collections::BTreeSet<_> = self.carriers.values().map(|carrier| carrier.cell).collect();
        self.cells.retain(|id, _| used.contains(id));
    }

    /// Cells may share a colour code, but not a main carrier. Gives the moment as it is in the right one.
    pub(super) fn hear_sysinfo(&mut self, tree: &Tree, block: &Block, mut moment: Moment) -> Option<Moment> {
        let main_carrier = get!(Sysinfo(tree).main_carrier as u16);
        if self.cells.get(&moment.cell)?.main_carrier.is_some_and(|known| Some(known) != main_carrier) {
            self.admit(block, |cell| cell.main_carrier == main_carrier);
            moment = self.hear(block)?;
        }
        self.cells.get_mut(&moment.cell)?.hear_sysinfo(tree, block.time);
        Some(moment)
    }

    /// What the number of a carrier may be: what its frequency says, or that of the main carrier.
    pub(super) fn numberings(&self, cell: &Cell, carrier: u32) -> SmallVec<[Numbering; 2]> {
        const HALF: i64 = RASTER_HZ as i64 / 2;
        let (Some(carrier), Some(main)) = (self.carriers.get(&carrier), cell.main_carrier) else { return smallvec![] };
        let crate::Carrier { id, offset_hz, frequency_hz } = carrier.place;
        // Below any that a place gives.
        const WITHOUT_PLACE: i64 = i64::MIN / 2;
        let Some(place) = frequency_hz.map(|hz| hz as i64).or(offset_hz) else {
            return smallvec![Numbering { number: main, origin: WITHOUT_PLACE - i64::from(id) }];
        };
        let halves = |hz: i64| (hz as f64 / HALF as f64).round() as i64;
        let from = |origin: i64| {
            let number = (place as f64 / HALF as f64 - origin as f64) / 2.0;
            Some(Numbering { number: u16::try_from(number.round() as i64).ok()?, origin })
        };
        if let Some(origin) = cell.origin.filter(|&origin| origin > WITHOUT_PLACE) {
            return from(origin).into_iter().collect();
        }
        let announced = cell.main_hz.filter(|_| frequency_hz.is_some()).map(|hz| hz as i64);
        let origins = announced.into_iter().chain([place]).map(|main_hz| halves(main_hz) - 2 * i64::from(main));
        let mut numberings: SmallVec<[Numbering; 2]> = origins.filter_map(from).collect();
        numberings.dedup_by_key(|numbering| numbering.number);
        numberings
    }
}
