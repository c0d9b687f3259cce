//! Subscribers, groups and registrations.

use ratatui::layout::{Constraint, Layout, Rect};
use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Address, Outcome, Subscriber};

use super::{Page, Pane, WIDE};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, Row, cells};
use crate::monitor::theme::{ODD, PLAIN};
use crate::output::table::Column;
use crate::rows::{registration, shortened, text};

const COLUMNS: [Column; 8] = [
    ("radio", false),
    ("heard", true),
    ("registered", false),
    ("groups", false),
    ("position", false),
    ("accepted", true),
    ("rejected", true),
    ("moves", true),
];
const GROUP_COLUMNS: [Column; 4] = [("group", false), ("heard", true), ("calls", true), ("members", false)];

pub(super) fn draw(page: &mut Page, area: Rect) {
    let area = page.detail(area);
    let registrations = page.height(Pane::Registrations, area.height / 3);
    let [above, registrations] = Layout::vertical([Constraint::Fill(1), registrations]).areas(area);
    let [radios, groups] = match area.width >= WIDE {
        true => Layout::horizontal([Constraint::Fill(3), Constraint::Fill(2)]).areas(above),
        false => Layout::vertical([Constraint::Fill(1), page.height(Pane::Groups, area.height / 4)]).areas(above),
    };
    page.table(Pane::Subscribers, radios);
    page.table(Pane::Groups, groups);
    page.table(Pane::Registrations, registrations);
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    Listing::of_slice("Subscribers", &COLUMNS, &app.state.network.subscribers, |radio| row(radio, &app.names))
        .sparing(&["moves", "accepted", "rejected", "position"])
}

fn row(radio: &Subscriber, names: &Names) -> Row {
    let count = |count: u32| text((count > 0).then_some(count));
    let texts = [
        radio.ssi.describe(names),
        format!("{:.1}", radio.time),
        text(radio.registered.map(|is_registered| if is_registered { "yes" } else { "no" })),
        listed(&radio.groups, names),
        text(radio.position.as_ref().map(|at| format!("{:.5}, {:.5}", at.latitude, at.longitude))),
        count(radio.registrations),
        count(radio.rejections),
        count(radio.reselections),
    ];
    cells(texts, PLAIN)
}

fn listed(addresses: &[Address], names: &Names) -> String {
    shortened(addresses.iter().map(|address| address.describe(names)))
}

pub(super) fn groups(app: &App) -> Listing<'_> {
    let (network, names) = (&app.state.network, &app.names);
    Listing::of_slice("Groups", &GROUP_COLUMNS, &network.groups, |group| {
        let members = text(network.members.get(&group.ssi).map(|members| listed(members, names)));
        cells([group.ssi.describe(names), format!("{:.1}", group.time), group.calls.to_string(), members], PLAIN)
    })
}

pub(super) fn registrations(app: &App) -> Listing<'_> {
    let listing = Listing::of_history("Registrations", &registration::COLUMNS, &app.state.registrations, |(_, it)| {
        let has_failed = it.outcome.is_some_and(|outcome| outcome != Outcome::Accepted);
        cells(registration::row(it, &app.names), if has_failed { ODD } else { PLAIN })
    });
    listing.sparing(&["took", "detached", "reason", "attached", "cause"])
}

pub(super) fn open(app: &mut App, index: u64) {
    show_pdus(app, app.state.network.subscribers[index as usize].ssi);
}

pub(super) fn open_group(app: &mut App, index: u64) {
    show_pdus(app, app.state.network.groups[index as usize].ssi);
}

fn show_pdus(app: &mut App, address: Address) {
    if let Address::Ssi(ssi) = address {
        app.remark =
            app.set_filter(&format!("ssi == {ssi} || owner_ssi == {ssi}")).err().map(|error| error.to_string());
    } else {
        // No one field holds the addresses of other systems.
        app.show(super::View::Pdus);
        // A synopsis words the kind of address differently.
        app.search.text = address.to_string().rsplit(':').next().unwrap_or_default().to_lowercase();
        app.start_search(false);
    }
}

pub(super) fn open_registration(app: &mut App, number: u64) {
    let Some((input, registration)) = app.state.registrations.get(number) else { return };
    let (radio, kind) = (registration.ssi.describe(&app.names), registration.kind.name().replace('_', " "));
    app.show_chart((*input, registration.id), format!("Radio {radio}: {kind}"));
}
