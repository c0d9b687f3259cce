//! The PDUs: their list above the fields and the bits of the one that is selected.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use tetrascope_dissect::{Names, Pdu, Synopsis};
use tetrascope_pipeline::frequency;

use super::{Page, Pane, fields};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, Row, counted};
use crate::monitor::state::State;
use crate::monitor::theme::{self, BOLD, DIM};
use crate::output::line::link;
use crate::output::table::Column;
use crate::rows::text;

const COLUMNS: [Column; 8] = [
    ("time", true),
    ("slot", false),
    ("carrier", true),
    ("channel", false),
    ("", false),
    ("from", false),
    ("to", false),
    ("PDU", false),
];

pub(super) fn draw(page: &mut Page, area: Rect) {
    if page.app.selected(Pane::Pdus).is_none() {
        return page.table(Pane::Pdus, area);
    }
    let [list, below] = Layout::vertical([Constraint::Fill(1); 2]).areas(area);
    page.table(Pane::Pdus, list);
    fields::draw(page, below);
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    let pdus = &app.state.pdus;
    // One carrier is named in the top line.
    let carriers = || app.state.links.iter().map(|link| link.report.id);
    let has_carriers = app.state.inputs.len() > 1 || carriers().any(|id| Some(id) != carriers().next());
    let matches = &app.matches;
    let row = move |number| {
        let repeats = matches.counts.get(&number).copied();
        pdus.get(number).map(|heard| row(&heard.pdu, repeats, has_carriers, &app.names)).unwrap_or_default()
    };
    let all = Listing::new(counted("PDUs", pdus.len(), pdus.first()), &COLUMNS, pdus.len(), row);
    let mut all = all.sparing(&["channel", "slot"]).or_say(advice(&app.latest));
    if matches.filter.is_some() {
        let progress = text(matches.scan.percent(pdus).map(|percent| format!(", {percent} % searched")));
        let counts = all.title.replacen(": ", &format!(": {} of ", matches.numbers.len() + matches.folded.len()), 1);
        all.title = format!("{counts}{progress} ─ {}", matches.text);
        if all.len > 0 {
            all = all.or_say("No PDU matches the filter. Press f to change it, or Esc to clear it.");
        }
    }
    all.growing(matches.numbers.len(), |index| matches.numbers[index])
}

fn row(pdu: &Pdu, repeats: Option<u64>, has_carriers: bool, names: &Names) -> Row {
    let Synopsis { from, to, name, details, notes, .. } = pdu.synopsis(names);
    let mut what = Line::from(Span::styled(name, BOLD));
    what.extend(repeats.map(|repeats| Span::raw(format!(" ×{}", repeats + 1))));
    if let Some(gravest) = pdu.tree.notes().iter().map(|note| note.code.severity()).max() {
        what.push_span(Span::styled(format!(" [{notes}]"), theme::of(gravest)));
    }
    what.extend((!details.is_empty()).then(|| Span::raw(format!(" {details}"))));
    let carrier = frequency(pdu.carrier.frequency_hz, pdu.carrier.offset_hz).filter(|_| has_carriers);
    let dim = |text: String| Line::styled(text, DIM);
    vec![
        format!("{:.3}", pdu.time).into(),
        dim(text(pdu.tdma)),
        dim(text(carrier)),
        dim(pdu.channel.name().to_owned()),
        dim(link(pdu.direction).to_owned()),
        from.into(),
        to.into(),
        what,
    ]
}

/// Why there is no PDU, and what to try.
fn advice(state: &State) -> String {
    let has_blocks = state.links.iter().any(|link| link.report.blocks_ok > 0);
    match (&state.diagnosis, state.input()) {
        (Some(diagnosis), _) => diagnosis.replace(char::is_control, " "),
        (_, None) => "Waiting for the input. If nothing comes, check that its sender runs, and the address.".to_owned(),
        _ if has_blocks || state.has_ended => "No PDU so far. With --all, routine ones are shown too.".to_owned(),
        (_, Some(input)) if input.rate.is_some() => {
            format!("Nothing decoded yet: {}. Press 6 to see the spectrum.", state.what_to_try(input))
        }
        (_, Some(input)) => format!("Nothing decoded yet: {}.", state.what_to_try(input)),
    }
}

pub(super) fn open(app: &mut App, number: u64) {
    match app.state.pdus.get(number).and_then(|heard| Some((heard.input, heard.pdu.procedure?))) {
        Some(procedure) => {
            app.show_chart(procedure, format!("Procedure {}", procedure.1.get()));
            app.choose(Pane::Chart, Some(number));
        }
        None => app.remark = Some("This PDU is no part of a call, a registration or a message.".to_owned()),
    }
}
