//! A cell and its neighbours.

use tetrascope_dissect::track::{Cell, Neighbour, Reselection};
use tetrascope_pipeline::frequency;

use super::text;
use crate::output::table::Column;

pub(crate) fn title(cell: &Cell) -> String {
    let code = text(cell.place.cell_name().map(|code| format!(" {code}")));
    let carrier = frequency(cell.downlink_hz.or(cell.place.carrier.frequency_hz), cell.place.carrier.offset_hz);
    format!("{} cell{code}{}", cell.place.system.name().to_uppercase(), text(carrier.map(|at| format!(" on {at}"))))
}

pub(crate) fn facts(cell: &Cell) -> Vec<(&'static str, Option<String>)> {
    let reselection = |margins: Reselection| {
        format!(
            "fast below {} dB with {} dB hysteresis; slow {} dB above that with {} dB",
            margins.fast_threshold_db,
            margins.fast_hysteresis_db,
            margins.slow_threshold_above_fast_db,
            margins.slow_hysteresis_db
        )
    };
    let tetrapol = cell.tetrapol.as_ref();
    let mode = tetrapol.and_then(|it| it.fallback_mode).unwrap_or(if cell.fallback { "fallback" } else { "normal" });
    vec![
        ("location area", Some(text(cell.location_area))),
        ("main carrier", Some(text(cell.main_carrier))),
        ("downlink", frequency(cell.downlink_hz, None)),
        ("uplink", frequency(cell.uplink_hz, None)),
        ("mode", Some(mode.to_owned())),
        ("registration class", tetrapol.map(|details| text(details.registration_class))),
        ("services", Some(super::words(&cell.services.join(", ")))),
        ("security class", Some(text(cell.security_class))),
        ("subscriber classes", Some(classes(&cell.subscriber_classes))),
        ("announced load", Some(text(cell.load))),
        ("reselection", cell.reselection.map(reselection)),
    ]
}

fn classes(classes: &[u8]) -> String {
    let runs = classes.chunk_by(|&one, &next| one.checked_add(1) == Some(next)).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => text(run.first()),
    });
    runs.collect::<Vec<_>>().join(", ")
}

pub(crate) const NEIGHBOUR_COLUMNS: [Column; 13] = [
    ("neighbour", true),
    ("carrier", true),
    ("downlink", true),
    ("network", false),
    ("LA", true),
    ("in sync", false),
    ("load", false),
    ("reselection", false),
    ("max dBm", true),
    ("access dBm", true),
    ("classes", false),
    ("security", false),
    ("services", false),
];

pub(crate) fn neighbour_row(neighbour: &Neighbour) -> [String; NEIGHBOUR_COLUMNS.len()] {
    let network: Vec<_> = neighbour.mcc.iter().chain(&neighbour.mnc).map(u16::to_string).collect();
    let authentication = if neighbour.authentication_required == Some(true) { ", authentication" } else { "" };
    [
        format!("{}{}", if neighbour.direct_access { "DA " } else { "" }, neighbour.identifier),
        neighbour.main_carrier.to_string(),
        text(frequency(neighbour.downlink_hz, None)),
        neighbour.cell.map_or(network.join("-"), |identity| identity.to_string()),
        text(neighbour.location_area),
        if neighbour.synchronized { "yes" } else { "no" }.to_owned(),
        text(neighbour.load),
        text(neighbour.reselection_types),
        text(neighbour.maximum_transmit_power_dbm),
        text(neighbour.minimum_access_level_dbm),
        text(
            neighbour
                .subscriber_classes
                .as_deref()
                .map(|them| if them.is_empty() { "none".into() } else { classes(them) }),
        ),
        text(neighbour.security_classes.as_deref().map(|them| format!("class {}{authentication}", classes(them)))),
        text(neighbour.services.as_ref().map(|services| services.join(", ").replace('_', " "))),
    ]
}
