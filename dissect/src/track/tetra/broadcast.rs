//! Gathers what a cell says of itself: SYNC, SYSINFO and D-NWRK-BROADCAST (clauses 18.4.1.4.1 and 18.4.2).

use super::air::is_at;
use super::fields::{label, real};
use crate::protocols::tetra::frequency::RASTER_HZ;
use crate::track::{Cell, Ledger, Neighbour, Place, Record, Reselection};
use crate::{Layer, LayerView, Node, Pdu};

#[derive(Debug, Default)]
pub(super) struct Broadcast {
    cell: Option<Cell>,
    is_published: bool,
    /// The carrier whose SYNC and SYSINFO count, so that two that disagree cannot make the cell flap.
    speaker: Option<u32>,
    /// As SYNC and as D-NWRK-BROADCAST give it.
    loads: [Option<&'static str>; 2],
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
        let (Some(mac), Some(mle)) = (pdu.tree.layer(Layer::Mac), pdu.tree.layer(Layer::Mle)) else { return };
        let may_speak = self.speaker.is_none_or(|speaker| speaker == pdu.carrier.id)
            || is_at(pdu.carrier, self.cell.as_ref().and_then(|cell| cell.downlink_hz));
        if !may_speak && !is_network_broadcast {
            return;
        }
        let mut cell = self.cell.clone().unwrap_or_else(|| Cell::new(pdu.time, Place::of(pdu)));
        match pdu.name {
            "SYNC" => {
                cell.colour_code = mac.uint("colour_code").map(|code| code as u8);
                [cell.mcc, cell.mnc] = ["mcc", "mnc"].map(|name| mle.uint(name).map(|code| code as u16));
            }
            "SYSINFO" => {
                self.speaker = Some(pdu.carrier.id);
                read_sysinfo(mac, mle, &mut cell);
            }
            _ => read_neighbours(mle, &mut cell),
        }
        if let Some(load) = mle.fields().find(|node| node.name() == "cell_load_ca") {
            self.loads[usize::from(is_network_broadcast)] = known_load(load);
            cell.load = self.loads[0].or(self.loads[1]);
        }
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

fn known_load(load: Node) -> Option<&'static str> {
    label(load).filter(|_| load.uint() != Some(0))
}

fn read_sysinfo(mac: LayerView, mle: LayerView, cell: &mut Cell) {
    cell.main_carrier = mac.uint("main_carrier").map(|number| number as u16);
    (cell.downlink_hz, cell.uplink_hz) = (mac.uint("downlink_hz"), mac.uint("uplink_hz"));
    cell.security_class = mac.uint("security_class").map(|class| class as u8).or(cell.security_class);
    cell.location_area = mle.uint("location_area").map(|area| area as u16);
    cell.fallback = mle.uint("system_wide_services") == Some(0);
    let members = |name| mle.find(name).into_iter().flat_map(|node| node.children());
    let is_set = |node: &Node| node.uint() == Some(1) && !node.is_reserved();
    // This one is set where minimum mode is never used.
    let is_offered = |node: &Node| is_set(node) != (node.name() == "minimum_mode_service");
    cell.services = members("bs_service_details").filter(is_offered).map(|node| node.name()).collect();
    let classes = (1..).zip(members("subscriber_class"));
    cell.subscriber_classes = classes.filter(|(_, node)| is_set(node)).map(|(class, _)| class).collect();
}

fn read_neighbours(mle: LayerView, cell: &mut Cell) {
    let db = |name| mle.find(name).and_then(real);
    let reselection = || {
        Some(Reselection {
            slow_threshold_above_fast_db: db("slow_reselect_threshold_above_fast_db")?,
            fast_threshold_db: db("fast_reselect_threshold_db")?,
            slow_hysteresis_db: db("slow_reselect_hysteresis_db")?,
            fast_hysteresis_db: db("fast_reselect_hysteresis_db")?,
        })
    };
    cell.reselection = reselection().or(cell.reselection);
    // One broadcast holds seven at most, so a longer list comes in turns; and one with the time may hold none.
    for node in mle.fields().filter(|node| node.name() == "neighbour_cell_information_for_ca") {
        let Some(neighbour) = neighbour(node, cell) else { continue };
        match cell.neighbours.binary_search_by_key(&neighbour.identifier, |known| known.identifier) {
            Ok(index) => cell.neighbours[index] = neighbour,
            Err(index) => cell.neighbours.insert(index, neighbour),
        }
    }
}

fn neighbour(node: Node, cell: &Cell) -> Option<Neighbour> {
    let uint = |name| node.find(name)?.uint();
    let main_carrier = uint("main_carrier_number")?;
    let in_the_same_band =
        || (cell.downlink_hz? + main_carrier * RASTER_HZ).checked_sub(u64::from(cell.main_carrier?) * RASTER_HZ);
    Some(Neighbour {
        cell: None,
        identifier: uint("cell_identifier_ca")? as u8,
        main_carrier: main_carrier as u16,
        downlink_hz: if uint("frequency_band").is_some() { uint("downlink_hz") } else { in_the_same_band() },
        mcc: uint("mcc").map(|code| code as u16),
        mnc: uint("mnc").map(|code| code as u16),
        location_area: uint("location_area").map(|area| area as u16),
        synchronized: uint("neighbour_cell_synchronized") == Some(1),
        load: node.find("cell_load_ca").and_then(known_load),
        reselection_types: node.find("cell_reselection_types_supported").and_then(label),
        maximum_transmit_power_dbm: node.find("maximum_ms_transmit_power_dbm").and_then(real),
        minimum_access_level_dbm: node.find("minimum_rx_access_level_dbm").and_then(real),
    })
}
