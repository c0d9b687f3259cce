//! One control channel: what its cell broadcasts (clause 6.1.3), and whom it wakes (clause 7.5).

use std::collections::BTreeMap;

use super::terminals::Terminals;
use crate::language::lookup::*;
use crate::protocols::tetrapol::hdlc::NO_TERMINAL;
use crate::track::{
    Address, Cell, CellIdentity, ComposedGroup, Ledger, Neighbour, OpenChannel, Place, Record, TetrapolCell, WakeUp,
};
use crate::{Bits, Pdu};

views! {
    Paging: Hdlc "PCH";
    SystemInfo: Tsdu "D_SYSTEM_INFO";
    Neighbours: Tsdu "D_NEIGHBOURING_CELL";
    GroupList: Tsdu "D_GROUP_LIST";
    Composition: Tsdu "D_GROUP_COMPOSITION";
}

const MOST_COMPOSED_GROUPS: usize = 256;
const ACTIVATION_BITS: usize = 56;
/// A wake-up counts for a call that starts within two paging cycles.
const WAKE_UP_SECONDS: f64 = 4.5;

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
        let Some(paging) = Paging::of(&pdu.tree) else { return };
        self.woken.retain(|(_, time)| (0.0..WAKE_UP_SECONDS).contains(&(pdu.time - time)));
        let addresses = each!(paging.addresses).filter_map(|place| place.uint()).filter(|&at| at != NO_TERMINAL);
        self.woken.extend(addresses.map(|address| (address as u16, pdu.time)));
        self.woken.drain(..self.woken.len().saturating_sub(64));
        if let Some(bitmap) = get!(paging.bitmap as Bits) {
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
        let is_first = self.cell.is_none();
        let known = self.cell.get_or_insert_with(|| Cell::new(pdu.time, Place::of(pdu)));
        let mut cell = known.clone();
        let details = cell.tetrapol.get_or_insert_default();
        match pdu.name {
            "D_NEIGHBOURING_CELL" => {
                cell.neighbours = neighbours(Neighbours::of(&pdu.tree)?, details.base_network, ledger)
            }
            "D_GROUP_LIST" => self.read_group_list(GroupList::of(&pdu.tree)?, details),
            "D_GROUP_COMPOSITION" => read_composition(Composition::of(&pdu.tree)?, details)?,
            _ => read_system_info(pdu, SystemInfo::of(&pdu.tree)?, &mut cell, ledger),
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

    fn read_group_list(&mut self, message: GroupList, details: &mut TetrapolCell) {
        if std::mem::replace(&mut self.revision, get!(message.revision)) != self.revision {
            self.pages.clear();
        }
        let coverages = each!(message.group_coverage_id).filter_map(|coverage| Some(coverage.uint()? as u8));
        let open_channels = each!(message.open_channel).filter_map(|entry| {
            Some(OpenChannel {
                number: get!(entry.open_coverage_id as u8)?,
                ssi: Address::OperationalGroup(get!(entry.open_group_id as u16)?),
                priority: get!(entry.open_call_priority as u8)?,
            })
        });
        self.pages.insert(get!(message.index).unwrap_or(0), (coverages.collect(), open_channels.collect()));
        details.coverages = self.pages.values().flat_map(|(coverages, _)| coverages).copied().collect();
        details.open_channels = self.open_channels().copied().collect();
    }
}

fn read_system_info(pdu: &Pdu, message: SystemInfo, cell: &mut Cell, ledger: &Ledger) {
    let details = cell.tetrapol.get_or_insert_default();
    // The short form of the fallback modes leaves the rest as it was.
    if let Some(country_code) = get!(message.country_code as u8) {
        (details.country_code, details.network_code) = (Some(country_code), get!(message.network as u8));
        details.base_network = get!(message.base_network as u16);
        (details.registration_class, details.service_class) =
            (get!(message.min_reg_class as u8), get!(message.min_service_class as u8));
        cell.location_area =
            get!(message.loc_id as u8).filter(|_| get!(message.loc_mode as u8) == Some(2)).map(u16::from);
        let services = [
            (get!(message.atta as u8), "attach_detach"),
            (get!(message.ecch as u8), "extended_control_channel"),
            (get!(message.roam as u8), "home_terminals_only"),
            (get!(message.exp as u8), "experimental"),
            (get!(message.sim as u8), "simulcast"),
            (get!(message.dc as u8), "double_coverage"),
        ];
        cell.services = services.iter().filter(|(flag, _)| *flag == Some(1)).map(|&(_, name)| name).collect();
    }
    cell.fallback = get!(message.mode as u8) != Some(0);
    details.fallback_mode = get!(message.mode as Label).filter(|_| cell.fallback);
    (details.scrambling, details.uplink_scrambling) =
        (pdu.coding.map(|it| it.scrambling), get!(message.u_ch_scrambling as u8));
    let identity = get!(message.rsw_id as u8).zip(get!(message.bs_id as u8));
    cell.place.tetrapol_cell =
        identity.map(|(switch, station)| CellIdentity { base_network: details.base_network, switch, station });
    cell.downlink_hz = pdu.carrier.frequency_hz;
    let by_plan = ledger.channel_plan.zip(cell.downlink_hz).and_then(|(plan, hz)| plan.channel_at(hz));
    cell.main_carrier = get!(message.channel_id as u16).or(by_plan);
}

fn neighbours(message: Neighbours, own_network: Option<u16>, ledger: &Ledger) -> Vec<Neighbour> {
    let neighbours = each!(message.neighbour).enumerate().filter_map(|(index, entry)| {
        let channel = get!(entry.channel_id as u16)?;
        let base_network = match (get!(entry.bn_nb)? as usize).checked_sub(1) {
            Some(place) => each!(message.neighbour_network).nth(place).and_then(|it| get!(it.base_network)),
            None => own_network.map(u64::from),
        };
        let identity = each!(message.neighbour_identity).nth(index).and_then(|identity| {
            let (switch, station) = (get!(identity.rsw_id as u8)?, get!(identity.bs_id as u8)?);
            Some(CellIdentity { base_network: base_network.map(|number| number as u16), switch, station })
        });
        Some(Neighbour {
            identifier: index as u8 + 1,
            main_carrier: channel,
            downlink_hz: ledger.channel_plan.map(|plan| plan.downlink_hz(channel)),
            cell: identity,
            ..Neighbour::default()
        })
    });
    neighbours.collect()
}

fn read_composition(message: Composition, details: &mut TetrapolCell) -> Option<()> {
    let ssi = Address::OperationalGroup(get!(message.group_id as u16)?);
    let members = each!(message.member_id).filter_map(|it| Some(Address::OperationalGroup(it.uint()? as u16)));
    let (composed, groups) = (ComposedGroup { ssi, members: members.collect() }, &mut details.composed_groups);
    match groups.iter().position(|known| known.ssi == ssi) {
        Some(place) => groups[place] = composed,
        None => groups.push(composed),
    }
    groups.drain(..groups.len().saturating_sub(MOST_COMPOSED_GROUPS));
    Some(())
}
