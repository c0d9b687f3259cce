//! The top line: the cell's identity, lock, signal quality and error rate, and how far the input has come.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use tetrascope_dissect::Direction;
use tetrascope_dissect::track::Cell;
use tetrascope_pipeline::frequency;

use super::put;
use crate::monitor::app::App;
use crate::monitor::state::{Link, State};
use crate::monitor::theme::{BAD, BOLD, DIM, GOOD, LIT, PLAIN};
use crate::monitor::views::{Pane, View, radio};
use crate::rows::text;

/// An error rate above this is shown as bad.
const TOLERABLE: f64 = 0.04;

pub(crate) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let (state, (cell, link)) = (&app.latest, watched(app));
    let progress = Line::from(progress(app));
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(progress.width() as u16)]).areas(area);
    let mut parts = vec![Span::styled(identity(cell, link), BOLD), lock(state, link)];
    parts.extend(app.listening.as_ref().map(|listening| Span::styled(listening.describe(&app.names), LIT)));
    parts.extend(quality(state, link));
    let (cells, carriers) = (state.network.cells.len(), state.links.len());
    let extras = [
        cell.and_then(|cell| cell.location_area).map(|area| format!("LA {area}")),
        (cells > 1).then(|| format!("{cells} cells")),
        (carriers > 1).then(|| format!("{carriers} links")),
        state.input().map(|input| input.name.rsplit(['/', '\\']).next().unwrap_or_default().to_owned()),
    ];
    let fits = |parts: &[Span], gap| parts.iter().map(|part| part.width() + gap).sum::<usize>() <= left.width.into();
    let mut troubles: Vec<_> = state.reception.iter().map(|finding| Span::styled(finding.code, BAD)).collect();
    troubles.dedup();
    let extras = extras.into_iter().flatten().map(|extra| Span::styled(extra.replace(char::is_control, " "), DIM));
    for extra in troubles.into_iter().chain(extras) {
        parts.push(extra);
        if !fits(&parts, 2) {
            parts.pop();
            break;
        }
    }
    let gap = if fits(&parts, 2) { "  " } else { " " };
    let spaced = parts.into_iter().enumerate().flat_map(|(n, part)| [Span::raw(if n == 0 { " " } else { gap }), part]);
    put(&spaced.collect(), left, buffer);
    put(&progress, right, buffer);
}

/// The carrier that is selected in the radio view; elsewhere the selected cell, or without one the first carrier.
fn watched(app: &App) -> (Option<&Cell>, Option<&Link>) {
    let State { network, links, .. } = &app.latest;
    if let Some(report) = radio::selected(app).filter(|report| app.view == View::Radio && report.id.is_some()) {
        let link = links.iter().find(|link| (link.report.id, link.report.direction) == (report.id, report.direction));
        return (network.cells.iter().find(|cell| Some(cell.place.carrier.id) == report.id), link);
    }
    let cell = network.cells.get(app.selected(Pane::Cells).unwrap_or(0) as usize);
    let of_cell = links.iter().find(|link| cell.is_some_and(|cell| link.report.id == Some(cell.place.carrier.id)));
    (cell, of_cell.or(links.first()))
}

/// Whether the input is live and no carrier is heard.
pub(crate) fn is_silent(state: &State) -> bool {
    // Direct mode and uplinks are silent whenever nobody sends.
    let is_quiet_by_nature = |link: &Link| link.report.direction != Some(Direction::Downlink);
    state.is_live()
        && (state.links.is_empty() || !state.links.iter().all(is_quiet_by_nature))
        && !state.links.iter().any(|link| link.is_locked(state.seconds, state.is_live()))
}

fn identity(cell: Option<&Cell>, link: Option<&Link>) -> String {
    let Some(Link { report, .. }) = link else { return "No cell".to_owned() };
    let hz = report.frequency_hz.or(cell.and_then(|cell| cell.downlink_hz));
    let parts = [
        report.system.map(|system| system.name().to_uppercase()),
        cell.and_then(|cell| cell.place.cell_name()).or(report.cell.map(|code| code.to_string())),
        frequency(hz, Some(report.offset_hz).filter(|&hz| hz != 0)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn lock(state: &State, link: Option<&Link>) -> Span<'static> {
    match link {
        Some(link) if link.is_locked(state.seconds, state.is_live()) => Span::styled("LOCKED", GOOD.bold()),
        Some(link) if link.report.direction != Some(Direction::Downlink) => Span::styled("IDLE", BOLD),
        _ => Span::styled("NO LOCK", BAD.bold().reversed()),
    }
}

/// Of the last few seconds; once the input has ended, of all of it.
fn quality(state: &State, link: Option<&Link>) -> [Span<'static>; 2] {
    let tally = link.map(|link| if state.has_ended { link.total } else { link.lately() });
    let is_stale = !state.has_ended && link.is_some_and(|link| link.is_stale(state.seconds));
    let tally = tally.filter(|_| !is_stale).unwrap_or_default();
    let signal = match (tally.snr_db(), tally.corrected_bits_per_block()) {
        (Some(snr), _) => format!("SNR {snr:.0} dB"),
        (None, Some(bits)) => format!("corrected {bits:.1}"),
        (None, None) => "SNR -".to_owned(),
    };
    let errors = match tally.error_rate() {
        Some(rate) => Span::styled(format!("errors {:.1} %", rate * 100.0), if rate > TOLERABLE { BAD } else { PLAIN }),
        None => Span::raw("errors -"),
    };
    [Span::raw(signal), errors]
}

fn progress(app: &App) -> Span<'static> {
    let state = &app.latest;
    let time = match state.seconds as u64 {
        ..1000 => format!("{:.1} s", state.seconds),
        whole => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
    };
    if app.is_paused {
        let new = state.pdus.end() - app.state.pdus.end();
        return Span::styled(format!(" PAUSED {}", text((new > 0).then(|| format!("+{new} ")))), LIT.bold());
    }
    Span::raw(match (state.input(), state.speed) {
        (None, _) => " waiting ".to_owned(),
        _ if state.has_ended => format!(" ended {time} "),
        (_, Some(speed)) => format!(" ×{speed} {time} "),
        (Some(input), _) => match input.total_bytes {
            Some(total) => format!(" read {:.0} % ", state.bytes_read as f64 * 100.0 / total.max(1) as f64),
            None => format!(" live {time} "),
        },
    })
}
