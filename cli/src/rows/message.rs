//! A message, and a position.

use tetrascope_dissect::track::{Delivery, Message, Position};
use tetrascope_dissect::{Names, Value};

use super::{labelled, party, shown_time, text};
use crate::output::table::Column;

pub(crate) const COLUMNS: [Column; 7] = [
    ("time", true),
    ("from", false),
    ("to", false),
    ("kind", false),
    ("content", false),
    ("sent", true),
    ("delivery", false),
];

pub(crate) fn row(message: &Message, names: &Names) -> [String; COLUMNS.len()] {
    let content = message.text.as_deref().map(|text| Value::Text(text).to_string());
    let position = message.latitude.zip(message.longitude).map(|(north, east)| format!("{north:.5}, {east:.5}"));
    let report = |Delivery { time, report, .. }| format!("{report}, after {}", shown_time(time - message.time));
    [
        format!("{:.3}", message.time),
        message.from.map_or(party(None, names), |from| labelled(from, message.from_label.as_deref(), names)),
        party(message.to, names),
        message.kind.name().to_owned() + &text(message.external_number.as_ref().map(|it| format!(", number {it}"))),
        content.or(position).unwrap_or_else(|| if message.no_fix { "no fix".to_owned() } else { text(message.status) }),
        text((message.count > 1).then(|| format!("×{}", message.count))),
        message.delivery.map_or_else(|| text(message.report_requested.then_some("no report heard")), report),
    ]
}

pub(crate) const POSITION_COLUMNS: [Column; 7] = [
    ("time", true),
    ("radio", false),
    ("latitude", true),
    ("longitude", true),
    ("km/h", true),
    ("heading", true),
    ("error", false),
];

pub(crate) fn position_row(position: &Position, names: &Names) -> [String; POSITION_COLUMNS.len()] {
    [
        format!("{:.3}", position.time),
        labelled(position.ssi, position.label.as_deref(), names),
        format!("{:.5}", position.latitude),
        format!("{:.5}", position.longitude),
        text(position.speed_kmh.map(f64::round)),
        text(position.heading_degrees.map(|degrees| format!("{degrees}°"))),
        position
            .error
            .map_or_else(|| text(position.error_metres.map(|it| format!("under {} m", it.ceil()))), str::to_owned),
    ]
}
