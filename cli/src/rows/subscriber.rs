//! What is known of a radio.

use tetrascope_dissect::Names;
use tetrascope_dissect::track::Subscriber;

use super::{labelled, shortened, text};
use crate::output::table::Column;

pub(crate) const COLUMNS: [Column; 11] = [
    ("radio", false),
    ("heard", true),
    ("registered", false),
    ("groups", false),
    ("position", false),
    ("accepted", true),
    ("rejected", true),
    ("moves", true),
    ("TEI", false),
    ("authentication", false),
    ("economy", true),
];

pub(crate) fn row(radio: &Subscriber, names: &Names) -> [String; COLUMNS.len()] {
    let count = |count: u32| text((count > 0).then_some(count));
    let registered = radio.registered.map(|is_registered| if is_registered { "yes" } else { "no" }.to_owned());
    let position = radio.position.as_ref().map(|at| format!("{:.5}, {:.5}", at.latitude, at.longitude));
    [
        labelled(radio.ssi, radio.label.as_deref(), names),
        format!("{:.1}", radio.time),
        listed([registered, radio.disabled.map(|how| format!("disabled ({how})"))], ", "),
        shortened(radio.groups.iter().map(|group| group.describe(names))),
        listed([radio.no_fix.then(|| "no fix".to_owned()), position], "; before: "),
        count(radio.registrations),
        count(radio.rejections),
        count(radio.reselections),
        text(radio.tei.as_ref()),
        text(radio.authenticated.map(|has_passed| if has_passed { "passed" } else { "failed" })),
        text(radio.energy_economy.map(|mode| if mode == 0 { "off".to_owned() } else { format!("mode {mode}") })),
    ]
}

fn listed(parts: [Option<String>; 2], separator: &str) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(separator)
}
