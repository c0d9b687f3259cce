//! Gathers what a cell says of itself: SYNC, SYSINFO and D-NWRK-BROADCAST (clauses 18.4.1.4.1 and 18.4.2).

use super::air::is_at;
use super::fields::{Synchronization, Sysinfo};
use crate::language::lookup::*;
use crate::protocols::tetra::frequency::RASTER_HZ;
use crate::track::{Cell, Ledger, Neighbour, Place, Record, Reselection};
use crate::{Layer, Node, Pdu};

views! {
    Network: Mle "D-MLE-SYNC";
    Services: Mle "D-MLE-SYSINFO";
    Neighbours: Mle "D-NWRK-BROADCAST";
}

#[derive(Debug, Default)]
pub(super) struct Broadcast {
    cell: Option<Cell>,
    is_published: bool,
    /// The carrier whose SYNC and SYSINFO count, so that two that disagree cannot make the cell flap.
    speaker: Option<u32>,
    /// As SYNC and as D-NWRK-BROADCAST give it.
    loads: [Option<&'static str>; 2],
    /// Whether radios may leave traffic slots empty (clause 21.4.4.2).
    pub(super) allows_dtx: bool,
}

impl Broadcast {
    pub(super) fn cell(&self) -> Option<&Cell> {
        self.cell.as_ref()
    }

    pub(super) fn main_carrier(&self) -> Option<u16> {
        self.cell.as_ref()?.main_carrier
    }

    pub(super) fn take(&mut self, pdu: &Pdu, ledger: &mut Ledger) {
        let is_network_broadcast = match pdu.name {
            "SYNC" | "SYSINFO" => false,
            "D-NWRK-BROADCAST" => true,
            _ => return,
        };
        let (sync, tree) = (Synchronization::of(&pdu.tree), &pdu.tree);
        self.allows_dtx = get!(sync.u_plane_dtx).map_or(self.allows_dtx, |dtx| dtx == 1);
        let may_speak = self.speaker.is_none_or(|speaker| speaker == pdu.carrier.id)
            || is_at(pdu.carrier, self.cell.as_ref().and_then(|cell| cell.downlink_hz));
        if !may_speak && !is_network_broadcast || tree.layer(Layer::Mac).and(tree.layer(Layer::Mle)).is_none() {
            return;
        }
        let mut cell = self.cell.clone().unwrap_or_else(|| Cell::new(pdu.time, Place::of(pdu)));
        if let Some(mle) = Network::of(tree) {
            (cell.mcc, cell.mnc) = (get!(mle.mcc as u16), get!(mle.mnc as u16));
            cell.colour_code = get!(sync.colour_code as u8);
            self.loads[0] = load(mle).unwrap_or(self.loads[0]);
        } else if let Some(mle) = Neighbours::of(tree) {
            read_neighbours(mle, &mut cell);
            self.loads[1] = load(mle).unwrap_or(self.loads[1]);
        } else if let (Some(mac), Some(mle)) = (Sysinfo::of(tree), Services::of(tree)) {
            self.speaker = Some(pdu.carrier.id);
            read_sysinfo(mac, mle, &mut cell);
        }
        cell.load = self.loads[0].or(self.loads[1]);
        if self.cell.as_ref() != Some(&cell) {
            (cell.time, cell.place) = (pdu.time, Place::of(pdu));
            if cell.mcc.is_some() && cell.main_carrier.is_some() {
                self.is_published = true;
                ledger.records.push(Record::Cell(Box::new(cell.clone())));
            }
            self.cell = Some(cell);
        }
    }

    /// A cell of which only a part was heard gets its record now.
    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        if !std::mem::replace(&mut self.is_published, true) {
            ledger.records.extend(self.cell.clone().map(Box::new).map(Record::Cell));
        }
    }
}

/// The load, if the field is there. Its value 0 says that the load is not known.
fn load<'a>(cell: impl View<'a>) -> Option<Option<&'static str>> {
    find!(Top(cell).cell_load_ca).map(|load| get!(load as Label).filter(|_| load.uint() != Some(0)))
}

fn read_sysinfo<'a>(mac: Sysinfo, mle: Services<'a>, cell: &mut Cell) {
    cell.main_carrier = get!(mac.main_carrier as u16);
    (cell.downlink_hz, cell.uplink_hz) = (get!(mac.downlink_hz), get!(mac.uplink_hz));
    cell.security_class = get!(mac.security_class as u8).or(cell.security_class);
    cell.location_area = get!(mle.location_area as u16);
    cell.fallback = get!(mle.system_wide_services) == Some(0);
    let members = |list: Option<Node<'a>>| list.into_iter().flat_map(|node| node.children());
    let is_set = |node: &Node| node.uint() == Some(1) && !node.is_reserved();
    // This one is set where minimum mode is never used.
    let is_offered = |node: &Node| is_set(node) != (node.name() == name!(Services.minimum_mode_service));
    cell.services =
        members(find!(mle.bs_service_details).as_deref().copied()).filter(is_offered).map(|node| node.name()).collect();
    let classes = (1..).zip(members(find!(mle.subscriber_class).as_deref().copied()));
    cell.subscriber_classes = classes.filter(|(_, node)| is_set(node)).map(|(class, _)| class).collect();
}

fn read_neighbours(mle: Neighbours, cell: &mut Cell) {
    let reselection = || {
        Some(Reselection {
            slow_threshold_above_fast_db: get!(mle.slow_reselect_threshold_above_fast_db as f64)?,
            fast_threshold_db: get!(mle.fast_reselect_threshold_db as f64)?,
            slow_hysteresis_db: get!(mle.slow_reselect_hysteresis_db as f64)?,
            fast_hysteresis_db: get!(mle.fast_reselect_hysteresis_db as f64)?,
        })
    };
    cell.reselection = reselection().or(cell.reselection);
    // One broadcast holds seven at most, so a longer list comes in turns; and one with the time may hold none.
    for node in each!(mle.neighbour_cell_information_for_ca) {
        let Some(neighbour) = neighbour(node, cell) else { continue };
        match cell.neighbours.binary_search_by_key(&neighbour.identifier, |known| known.identifier) {
            Ok(index) => cell.neighbours[index] = neighbour,
            Err(index) => cell.neighbours.insert(index, neighbour),
        }
    }
}

fn neighbour<'a>(node: impl View<'a>, cell: &Cell) -> Option<Neighbour> {
    let main_carrier = get!(node.main_carrier_number)?;
    let in_the_same_band =
        || (cell.downlink_hz? + main_carrier * RASTER_HZ).checked_sub(u64::from(cell.main_carrier?) * RASTER_HZ);
    Some(Neighbour {
        cell: None,
        identifier: get!(node.cell_identifier_ca as u8)?,
        main_carrier: main_carrier as u16,
        downlink_hz: if get!(node.frequency_band).is_some() { get!(node.downlink_hz) } else { in_the_same_band() },
        mcc: get!(node.mcc as u16),
        mnc: get!(node.mnc as u16),
        location_area: get!(node.location_area as u16),
        synchronized: get!(node.neighbour_cell_synchronized) == Some(1),
        load: load(node).flatten(),
        reselection_types: get!(node.cell_reselection_types_supported as Label),
        maximum_transmit_power_dbm: get!(node.maximum_ms_transmit_power_dbm as f64),
        minimum_access_level_dbm: get!(node.minimum_rx_access_level_dbm as f64),
    })
}
