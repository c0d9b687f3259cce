//! The calls, the grid of timeslots with who is talking, and the figures.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Call, CallState, CarrierUse, Figures, Timeslot, TimeslotUse};
use tetrascope_pipeline::frequency;

use super::{Page, Pane};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, Row, cells};
use crate::monitor::theme::{BAD, DIM, GOOD, ODD, PLAIN};
use crate::output::table::Column;
use crate::rows::{call, figure, party, text};

const GRID: [Column; 5] = [("carrier", true), ("1", false), ("2", false), ("3", false), ("4", false)];

pub(super) fn draw(page: &mut Page, area: Rect) {
    let area = page.detail(area);
    let (app, height) = (page.app, area.height);
    // On a small screen the pane in focus gets the room.
    let share = |pane, usual| page.height(pane, if app.focus() == pane { height / 2 } else { usual });
    let (grid, figures) = (share(Pane::Timeslots, height / 3), share(Pane::Figures, height / 4));
    let [calls, grid, figures] = Layout::vertical([Constraint::Fill(1), grid, figures]).areas(area);
    page.table(Pane::Calls, calls);
    page.table(Pane::Timeslots, grid);
    page.table(Pane::Figures, figures);
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    Listing::of_history("Calls", &call::COLUMNS, &app.state.calls, |(_, call)| row(call, &app.names))
        .sparing(&["set-up", "remarks", "call", "channel", "talkers", "kind"])
}

fn row(call: &Call, names: &Names) -> Row {
    let mut texts = call::row(call, names);
    let result = call::COLUMNS.iter().position(|(heading, _)| *heading == "result");
    if let Some((result, spurt)) = result.zip(call.talking().filter(|_| call.end.is_none())) {
        texts[result] = format!("▶ {} talks", party(spurt.ssi, names));
    }
    let style = match call.state {
        _ if call.emergency => BAD,
        CallState::Active | CallState::SettingUp => GOOD,
        CallState::Failed | CallState::TimedOut => ODD,
        _ => PLAIN,
    };
    cells(texts, style)
}

pub(super) fn timeslots(app: &App) -> Listing<'_> {
    let carriers = &app.state.network.carriers;
    let row = move |index: u64| {
        let CarrierUse { place, timeslots, .. } = &carriers[index as usize];
        let name = frequency(place.carrier.frequency_hz, place.carrier.offset_hz);
        let name = name.unwrap_or_else(|| format!("#{}", place.carrier.id + 1));
        std::iter::once(name.into()).chain(timeslots.iter().take(GRID.len() - 1).map(|it| timeslot(it, app))).collect()
    };
    Listing::new("Timeslots (▶ talks)", &GRID, carriers.len(), row).or_say("No carrier with timeslots is heard.")
}

fn timeslot(timeslot: &Timeslot, app: &App) -> Line<'static> {
    let name = |address| party(address, &app.names);
    let (text, style) = match (timeslot.call.and_then(|id| app.state.network.open_calls.get(&id)), timeslot.usage) {
        (Some(call), _) => {
            let style = if call.emergency { BAD } else { GOOD };
            match call.talking() {
                Some(spurt) => {
                    let listener = if spurt.ssi == call.called { call.caller } else { call.called };
                    (format!("▶{} → {}", name(spurt.ssi), name(listener)), style.reversed())
                }
                None if call.duplex => (format!("{} ↔ {}", name(call.caller), name(call.called)), style.reversed()),
                None => (format!("{} silent", name(call.called)), style),
            }
        }
        (None, TimeslotUse::CommonControl) => ("control".to_owned(), PLAIN),
        (None, TimeslotUse::AssignedControl) => ("assigned".to_owned(), PLAIN),
        (None, TimeslotUse::Unallocated) => ("free".to_owned(), DIM),
        (None, TimeslotUse::Unknown) => ("?".to_owned(), DIM),
        (None, usage) => (usage.name().replace('_', " "), GOOD),
    };
    // Cells of one width make a grid.
    let width = (usize::from(app.area.width).saturating_sub(14) / 4).min(28);
    let padding = " ".repeat(width.saturating_sub(Line::raw(&text).width()));
    Line::from(vec![Span::styled(text, style), padding.into()])
}

pub(super) fn figures(app: &App) -> Listing<'_> {
    let row = |info| Some(cells(figure::row(info, app.state.network.figures.as_ref()?.get(info.name)?), PLAIN));
    Listing::of_rows("Figures", &figure::COLUMNS, Figures::ALL.iter().filter_map(row).collect()).sparing(&["meaning"])
}

pub(super) fn open(app: &mut App, number: u64) {
    let Some((input, call)) = app.state.calls.get(number) else { return };
    let [caller, called] = [call.caller, call.called].map(|address| party(address, &app.names));
    let identifier = text(call.call_identifier.map(|identifier| format!(" {identifier}")));
    app.show_chart((*input, call.id), format!("Call{identifier} from {caller} to {called}"));
}
