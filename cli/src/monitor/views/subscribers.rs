//! Subscribers, groups and registrations.

use ratatui::layout::{Constraint, Layout, Rect};
use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Address, Outcome, Subscriber};

use super::{Page, Pane, WIDE};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, cells};
use crate::monitor::theme::{ODD, PLAIN};
use crate::output::table::Column;
use crate::rows::{labelled, registration, shortened, subscriber, text};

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
    let row = |radio: &Subscriber| {
        let is_odd = radio.disabled.is_some() || radio.authenticated == Some(false);
        cells(subscriber::row(radio, &app.names), if is_odd { ODD } else { PLAIN })
    };
    Listing::of_slice("Subscribers", &subscriber::COLUMNS, &app.state.network.subscribers, row).sparing(&[
        "moves",
        "accepted",
        "rejected",
        "economy",
        "authentication",
        "TEI",
        "position",
    ])
}

fn listed(addresses: &[Address], names: &Names) -> String {
    shortened(addresses.iter().map(|address| address.describe(names)))
}

pub(super) fn groups(app: &App) -> Listing<'_> {
    let (network, names) = (&app.state.network, &app.names);
    Listing::of_slice("Groups", &GROUP_COLUMNS, &network.groups, |group| {
        let members = text(network.members.get(&group.ssi).map(|members| listed(members, names)));
        cells(
            [
                labelled(group.ssi, group.label.as_deref(), names),
                format!("{:.1}", group.time),
                group.calls.to_string(),
                members,
            ],
            PLAIN,
        )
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
    let (radio, kind) = (registration.ssi.describe(&app.names), crate::rows::words(registration.kind.name()));
    app.show_chart((*input, registration.id), format!("Radio {radio}: {kind}"));
}
