//! One control channel: what its cell broadcasts (clause 6.1.3), and whom it wakes (clause 7.5).

use std::collections::BTreeMap;

use super::terminals::Terminals;
use crate::protocols::tetrapol::hdlc::NO_TERMINAL;
use crate::track::{
    Address, Cell, CellIdentity, ComposedGroup, Ledger, Neighbour, OpenChannel, Place, Record, TetrapolCell, WakeUp,
};
use crate::{Bits, Layer, LayerView, Node, Pdu, Value};

const MOST_COMPOSED_GROUPS: usize = 256;
const ACTIVATION_BITS: usize = 56;
/// A wake-up counts for a call that starts within two paging cycles.
const WAKE_UP_SECONDS: f64 = 4.5;

/// The fields that announce a service or a requirement with a 1, and their names in the record.
const SERVICES: [(&str, &str); 6] = [
    ("atta", "attach_detach"),
    ("ecch", "extended_control_channel"),
    ("roam", "home_terminals_only"),
    ("exp", "experimental"),
    ("sim", "simulcast"),
    ("dc", "double_coverage"),
];

#[derive(Debug, Default)]
pub(super) struct Site {
    pub(super) heard: f64,
    pub(super) cell: Option<Cell>,
    pub(super) terminals: Terminals,
    /// The revision of the group list, and its pages by their index.
    revision: Option<u64>,
    pages: BTreeMap<u64, (Vec<u8>, Vec<OpenChannel>)>,
    /// The link addresses that were woken lately, and when.
    woken: Vec<(u16, f64)>,
    bitmap: Bits,
}

fn uint(node: Node, name: &str) -> Option<u64> {
    node.find(name)?.uint()
}

fn named<'a>(message: LayerView<'a>, name: &'static str) -> impl Iterator<Item = Node<'a>> {
    message.all_fields().filter(move |node| node.name() == name)
}

impl Site {
    pub(super) fn place(&self, pdu: &Pdu) -> Place {
        Place { tetrapol_cell: self.cell.as_ref().and_then(|cell| cell.place.tetrapol_cell), ..Place::of(pdu) }
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, ledger: &mut Ledger) {
        self.heard = ledger.now;
        match pdu.name {
            "PCH" => self.take_paging(pdu),
            "D_SYSTEM_INFO" | "D_NEIGHBOURING_CELL" | "D_GROUP_LIST" | "D_GROUP_COMPOSITION" => {
                self.take_broadcast(pdu, ledger);
            }
            _ => {
                let place = self.place(pdu);
                self.terminals.take(pdu, place, ledger);
            }
        }
    }

    fn take_paging(&mut self, pdu: &Pdu) {
        let Some(paging) = pdu.tree.layer(Layer::Hdlc) else { return };
        self.woken.retain(|(_, time)| (0.0..WAKE_UP_SECONDS).contains(&(pdu.time - time)));
        let addresses = named(paging, "addresses").filter_map(|place| place.uint()).filter(|&at| at != NO_TERMINAL);
        self.woken.extend(addresses.map(|address| (address as u16, pdu.time)));
        self.woken.drain(..self.woken.len().saturating_sub(64));
        if let Some(Value::Bits(bitmap)) = paging.find("bitmap").map(|bitmap| bitmap.value()) {
            self.bitmap = bitmap;
        }
    }

    /// How the terminals at a link address were woken. The open channels take the bitmap's bits in the order of the
    /// group list; that the first is the top bit of the first octet is an assumption.
    pub(super) fn wake_up(&self, address: u16, open_channel: Option<u8>, now: f64) -> Option<WakeUp> {
        if self.woken.iter().any(|&(woken, time)| woken == address && now - time < WAKE_UP_SECONDS) {
            return Some(WakeUp::Address);
        }
        let place = self.open_channels().take(ACTIVATION_BITS).position(|known| Some(known.number) == open_channel)?;
        self.bitmap.get(place)?.then_some(WakeUp::Bitmap)
    }

    pub(super) fn open_channels(&self) -> impl Iterator<Item = &OpenChannel> {
        self.pages.values().flat_map(|(_, open_channels)| open_channels)
    }

    fn take_broadcast(&mut self, pdu: &Pdu, ledger: &mut Ledger) -> Option<()> {
        let message = pdu.tree.layer(Layer::Tsdu)?;
        let is_first = self.cell.is_none();
        let known = self.cell.get_or_insert_with(|| Cell::new(pdu.time, Place::of(pdu)));
        let mut cell = known.clone();
        let details = cell.tetrapol.get_or_insert_default();
        match pdu.name {
            "D_NEIGHBOURING_CELL" => cell.neighbours = neighbours(message, details.base_network, ledger),
            "D_GROUP_LIST" => self.read_group_list(message, details),
            "D_GROUP_COMPOSITION" => read_composition(message, details)?,
            _ => read_system_info(pdu, message, &mut cell, ledger),
        }
        // What is heard before the cell's identity waits for it.
        let is_news = (is_first || self.cell.as_ref() != Some(&cell)) && cell.place.tetrapol_cell.is_some();
        if is_news {
            (cell.time, cell.place.utc) = (pdu.time, pdu.utc);
            ledger.records.push(Record::Cell(Box::new(cell.clone())));
        }
        self.cell = Some(cell);
        Some(())
    }

    fn read_group_list(&mut self, message: LayerView, details: &mut TetrapolCell) {
        if std::mem::replace(&mut self.revision, message.uint("revision")) != self.revision {
            self.pages.clear();
        }
        let coverages = named(message, "group_coverage_id").filter_map(|coverage| Some(coverage.uint()? as u8));
        let open_channels = named(message, "open_channel").filter_map(|entry| {
            Some(OpenChannel {
                number: uint(entry, "open_coverage_id")? as u8,
                ssi: Address::OperationalGroup(uint(entry, "open_group_id")? as u16),
                priority: uint(entry, "open_call_priority")? as u8,
            })
        });
        self.pages.insert(message.uint("index").unwrap_or(0), (coverages.collect(), open_channels.collect()));
        details.coverages = self.pages.values().flat_map(|(coverages, _)| coverages).copied().collect();
        details.open_channels = self.open_channels().copied().collect();
    }
}

fn read_system_info(pdu: &Pdu, message: LayerView, cell: &mut Cell, ledger: &Ledger) {
    let small = |name| message.uint(name).map(|number| number as u8);
    let details = cell.tetrapol.get_or_insert_default();
    // The short form of the fallback modes leaves the rest as it was.
    if let Some(country_code) = small("country_code") {
        (details.country_code, details.network_code) = (Some(country_code), small("network"));
        details.base_network = message.uint("base_network").map(|number| number as u16);
        (details.registration_class, details.service_class) = (small("min_reg_class"), small("min_service_class"));
        cell.location_area = small("loc_id").filter(|_| small("loc_mode") == Some(2)).map(u16::from);
        cell.services = SERVICES.iter().filter(|(flag, _)| small(flag) == Some(1)).map(|&(_, name)| name).collect();
    }
    cell.fallback = small("mode") != Some(0);
    let mode = message.find("mode").filter(|_| cell.fallback);
    details.fallback_mode = mode.and_then(|mode| mode.field().labels.text(mode.uint()?));
    (details.scrambling, details.uplink_scrambling) = (pdu.coding.map(|it| it.scrambling), small("u_ch_scrambling"));
    let identity = small("rsw_id").zip(small("bs_id"));
    cell.place.tetrapol_cell =
        identity.map(|(switch, station)| CellIdentity { base_network: details.base_network, switch, station });
    cell.downlink_hz = pdu.carrier.frequency_hz;
    let by_plan = ledger.channel_plan.zip(cell.downlink_hz).and_then(|(plan, hz)| plan.channel_at(hz));
    cell.main_carrier = message.uint("channel_id").map(|channel| channel as u16).or(by_plan);
}

fn neighbours(message: LayerView, own_network: Option<u16>, ledger: &Ledger) -> Vec<Neighbour> {
    let neighbour = |(index, entry): (usize, Node)| {
        let channel = uint(entry, "channel_id")? as u16;
        let base_network = match (uint(entry, "bn_nb")? as usize).checked_sub(1) {
            Some(place) => named(message, "neighbour_network").nth(place).and_then(|it| uint(it, "base_network")),
            None => own_network.map(u64::from),
        };
        let identity = named(message, "neighbour_identity").nth(index).and_then(|identity| {
            let (switch, station) = (uint(identity, "rsw_id")? as u8, uint(identity, "bs_id")? as u8);
            Some(CellIdentity { base_network: base_network.map(|number| number as u16), switch, station })
        });
        Some(Neighbour {
            identifier: index as u8 + 1,
            main_carrier: channel,
            downlink_hz: ledger.channel_plan.map(|plan| plan.downlink_hz(channel)),
            cell: identity,
            mcc: None,
            mnc: None,
            location_area: None,
            synchronized: false,
            load: None,
            reselection_types: None,
            maximum_transmit_power_dbm: None,
            minimum_access_level_dbm: None,
        })
    };
    named(message, "neighbour").enumerate().filter_map(neighbour).collect()
}

fn read_composition(message: LayerView, details: &mut TetrapolCell) -> Option<()> {
    let ssi = Address::OperationalGroup(message.uint("group_id")? as u16);
    let members = named(message, "member_id").filter_map(|it| Some(Address::OperationalGroup(it.uint()? as u16)));
    let (composed, groups) = (ComposedGroup { ssi, members: members.collect() }, &mut details.composed_groups);
    match groups.iter().position(|known| known.ssi == ssi) {
        Some(place) => groups[place] = composed,
        None => groups.push(composed),
    }
    groups.drain(..groups.len().saturating_sub(MOST_COMPOSED_GROUPS));
    Some(())
}
