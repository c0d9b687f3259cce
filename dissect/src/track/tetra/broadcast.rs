//! Gathers what a cell says of itself: SYNC, SYSINFO and D-NWRK-BROADCAST (clauses 18.4.1.4.1 and 18.4.2).

use super::air::is_at;
use super::fields::{Synchronization, Sysinfo};
use super::neighbours;
use crate::language::lookup::*;
use crate::track::{Cell, Ledger, Place, Record, Reselection};
use crate::{Layer, Node, Pdu};

views! {
    Network: Mle "D-MLE-SYNC";
    Services: Mle "D-MLE-SYSINFO";
    Neighbours: Mle "D-NWRK-BROADCAST" | "D-NWRK-BROADCAST-DA" | "D-NWRK-BROADCAST-REMOVE";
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
    #[cfg(test)]
    pub(super) fn has_rule(name: &str) -> bool {
        Network::has(name) || Services::has(name) || Neighbours::has(name)
    }

    pub(super) fn cell(&self) -> Option<&Cell> {
        self.cell.as_ref()
    }

    pub(super) fn main_carrier(&self) -> Option<u16> {
        self.cell.as_ref()?.main_carrier
    }

    pub(super) fn take(&mut self, pdu: &Pdu, ledger: &mut Ledger) {
        let is_network_broadcast = match pdu.name {
            "SYNC" | "SYSINFO" => false,
            name if Neighbours::has(name) => true,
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
            neighbours::read(tree, &mut cell);
            cell.reselection = reselection(mle).or(cell.reselection);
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
pub(super) fn load<'a>(cell: impl View<'a>) -> Option<Option<&'static str>> {
    find!(Top(cell).cell_load_ca).map(|load| get!(load as Label).filter(|_| load.uint() != Some(0)))
}

fn read_sysinfo(mac: Sysinfo, mle: Services, cell: &mut Cell) {
    cell.main_carrier = get!(mac.main_carrier as u16);
    (cell.downlink_hz, cell.uplink_hz) = (get!(mac.downlink_hz), get!(mac.uplink_hz));
    cell.security_class = get!(mac.security_class as u8).or(cell.security_class);
    cell.location_area = get!(mle.location_area as u16);
    cell.fallback = get!(mle.system_wide_services) == Some(0);
    cell.services = find!(mle.bs_service_details).map(|details| services(*details)).unwrap_or_default();
    cell.subscriber_classes =
        find!(mle.subscriber_class).map(|classes| subscriber_classes(*classes)).unwrap_or_default();
}

fn is_set(flag: &Node) -> bool {
    flag.uint() == Some(1) && !flag.is_reserved()
}

/// Clause 18.5.2.
pub(super) fn services(details: Node) -> Vec<&'static str> {
    // This one is set where minimum mode is never used.
    let is_offered = |flag: &Node| is_set(flag) != (flag.name() == name!(Services.minimum_mode_service));
    details.children().filter(is_offered).map(|flag| flag.name()).collect()
}

/// Clause 18.5.22.
pub(super) fn subscriber_classes(classes: Node) -> Vec<u8> {
    (1..).zip(classes.children()).filter(|(_, flag)| is_set(flag)).map(|(class, _)| class).collect()
}

fn reselection(mle: Neighbours) -> Option<Reselection> {
    Some(Reselection {
        slow_threshold_above_fast_db: get!(mle.slow_reselect_threshold_above_fast_db as f64)?,
        fast_threshold_db: get!(mle.fast_reselect_threshold_db as f64)?,
        slow_hysteresis_db: get!(mle.slow_reselect_hysteresis_db as f64)?,
        fast_hysteresis_db: get!(mle.fast_reselect_hysteresis_db as f64)?,
    })
}
