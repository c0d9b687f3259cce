//! A registration, a group attachment or a reselection.

use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Address, Registration};

use super::{shortened, shown_time, text};
use crate::output::table::Column;

pub(crate) const COLUMNS: [Column; 9] = [
    ("time", true),
    ("radio", false),
    ("kind", false),
    ("reason", false),
    ("result", false),
    ("cause", false),
    ("took", true),
    ("attached", false),
    ("detached", false),
];

pub(crate) fn row(registration: &Registration, names: &Names) -> [String; COLUMNS.len()] {
    let groups = |groups: &[Address]| shortened(groups.iter().map(|group| group.describe(names)));
    let details = [
        registration.reason.map(str::to_owned),
        registration.scope.map(str::to_owned),
        (registration.temporary && registration.reason != Some("temporary")).then(|| "temporary".to_owned()),
        registration.neighbour.map(|neighbour| format!("to neighbour {neighbour}")),
        registration.forward_registration.map(|outcome| format!("registration {}", outcome.name())),
    ];
    [
        format!("{:.3}", registration.time),
        registration.ssi.describe(names),
        super::words(registration.kind.name()),
        details.into_iter().flatten().collect::<Vec<_>>().join(", "),
        text(registration.outcome.map(|outcome| outcome.name())),
        text(registration.cause),
        text(registration.duration.map(shown_time)),
        groups(&registration.attached),
        match (registration.replaces_groups, registration.attached.is_empty()) {
            (true, true) => "all".to_owned(),
            (true, false) if registration.detached.is_empty() => "all others".to_owned(),
            _ => groups(&registration.detached),
        },
    ]
}
