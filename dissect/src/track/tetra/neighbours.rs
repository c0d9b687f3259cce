//! The neighbours that a cell announces and removes (clauses 18.4.1.4.1, 18.4.1.4.1a and 18.4.1.4.1c).

use super::broadcast::{load, services, subscriber_classes};
use crate::Tree;
use crate::language::lookup::*;
use crate::protocols::tetra::frequency::RASTER_HZ;
use crate::track::{Cell, Neighbour};

views! {
    Announcement: Mle "D-NWRK-BROADCAST" | "D-NWRK-BROADCAST-DA";
    Removal: Mle "D-NWRK-BROADCAST-REMOVE";
}

pub(super) fn read(tree: &Tree, cell: &mut Cell) {
    let (mle, removal) = (Announcement::of(tree), Removal::of(tree));
    // One broadcast holds seven at most, so a longer list comes in turns; and one with the time may hold none.
    for node in each!(mle.neighbour_cell_information_for_ca) {
        let neighbour = Neighbour {
            identifier: get!(node.cell_identifier_ca as u8).unwrap_or_default(),
            load: load(node).flatten(),
            reselection_types: get!(node.cell_reselection_types_supported as Label),
            services: find!(node.bs_service_details).map(|details| services(*details)),
            ..Neighbour::default()
        };
        add(node, neighbour, cell);
    }
    for node in each!(mle.neighbour_cell_information_for_da) {
        let neighbour = Neighbour {
            identifier: get!(node.cell_identifier_da as u8).unwrap_or_default(),
            direct_access: true,
            services: find!(node.bs_service_details_da).map(|details| services(*details)),
            ..Neighbour::default()
        };
        add(node, neighbour, cell);
    }
    // The rest removes only channels.
    for node in each!(removal.removal_data_for_ca_cell).filter(|&it| get!(it.remove_cell_or_channels) == Some(1)) {
        cell.neighbours
            .retain(|known| known.direct_access || Some(known.identifier) != get!(node.cell_identifier_ca as u8));
    }
    for node in each!(removal.removal_data_for_da_cell).filter(|&it| get!(it.remove_cell_or_channels) == Some(1)) {
        cell.neighbours
            .retain(|known| !known.direct_access || Some(known.identifier) != get!(node.cell_identifier_da as u8));
    }
}

/// Adds what both kinds of cell have to `own`, and that to the list.
fn add<'a>(node: impl View<'a>, own: Neighbour, cell: &mut Cell) -> Option<()> {
    let main_carrier = get!(node.main_carrier_number)?;
    let in_the_same_band =
        || (cell.downlink_hz? + main_carrier * RASTER_HZ).checked_sub(u64::from(cell.main_carrier?) * RASTER_HZ);
    // The higher class means nothing in a cell without encryption (EN 300 392-7 clause A.8.77a).
    let encrypts =
        own.services.as_ref().unwrap_or(&cell.services).contains(&name!(Announcement.air_interface_encryption_service));
    let security = find!(node.security_parameters);
    let classes = [
        get!(security.security_class_1 as u8).filter(|&is_supported| is_supported == 1),
        get!(security.security_class_2_or_3 as u8).filter(|_| encrypts).map(|class| class + 2),
    ];
    let neighbour = Neighbour {
        main_carrier: main_carrier as u16,
        downlink_hz: if get!(node.frequency_band).is_some() { get!(node.downlink_hz) } else { in_the_same_band() },
        mcc: get!(node.mcc as u16),
        mnc: get!(node.mnc as u16),
        location_area: get!(node.location_area as u16),
        synchronized: get!(node.neighbour_cell_synchronized) == Some(1),
        maximum_transmit_power_dbm: get!(node.maximum_ms_transmit_power_dbm as f64),
        minimum_access_level_dbm: get!(node.minimum_rx_access_level_dbm as f64),
        subscriber_classes: find!(node.subscriber_class).map(|classes| subscriber_classes(*classes)),
        security_classes: security.map(|_| classes.into_iter().flatten().collect()),
        authentication_required: get!(security.authentication).map(|required| required == 1),
        ..own
    };
    let key = |neighbour: &Neighbour| (neighbour.direct_access, neighbour.identifier);
    match cell.neighbours.binary_search_by_key(&key(&neighbour), key) {
        Ok(index) => cell.neighbours[index] = neighbour,
        Err(index) => cell.neighbours.insert(index, neighbour),
    }
    Some(())
}
