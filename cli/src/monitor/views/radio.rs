//! The spectrum, the waterfall, the constellation and the figures of each carrier.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use tetrascope_demod::CarrierReport;
use tetrascope_pipeline::CarrierTotals;

use super::{Page, Pane};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, cells, counted};
use crate::monitor::state::State;
use crate::monitor::theme::{BAD, DIM, PLAIN};
use crate::monitor::widgets::spectrum::Band;
use crate::monitor::widgets::{constellation, paragraph, titled};
use crate::rows::carrier::{self, Broadcast};

/// What the receivers of IQ report, then the carriers of any other input.
fn reports(state: &State) -> Vec<&CarrierReport> {
    let measured = state.traces.iter().map(|trace| &trace.report);
    let is_measured =
        |link: &CarrierReport| measured.clone().any(|it| (it.id, it.direction) == (link.id, link.direction));
    measured.clone().chain(state.links.iter().map(|link| &link.report).filter(|link| !is_measured(link))).collect()
}

pub(crate) fn selected(app: &App) -> Option<&CarrierReport> {
    reports(&app.state).get(app.selected(Pane::Carriers)? as usize).copied()
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    let (state, reports) = (&app.state, reports(&app.state));
    let (title, len) = (counted("Carriers", reports.len(), 0), reports.len());
    let row = move |index: u64| {
        let report = reports[index as usize];
        let cell = state.network.cells.iter().find(|cell| Some(cell.place.carrier.id) == report.id);
        let broadcast = cell.map(|cell| Broadcast {
            location_area: cell.location_area.map(u64::from),
            main_carrier_hz: cell.downlink_hz,
        });
        let mut totals = CarrierTotals::from(report);
        totals.cell = totals.cell.or_else(|| cell?.place.cell_name());
        let mut texts = carrier::row(&totals, broadcast.unwrap_or_default());
        let is_lost =
            !state.has_ended && report.system.is_some() && !report.locked && (index as usize) < state.traces.len();
        if let Some(note) = texts.last_mut().filter(|note| is_lost && note.is_empty()) {
            note.push_str("no lock");
        }
        cells(texts, if is_lost || report.system.is_none() { DIM } else { PLAIN })
    };
    Listing::new(title, &carrier::COLUMNS, len, row).sparing(&["main carrier", "LA", "cell", "link", "dBFS"])
}

pub(super) fn draw(page: &mut Page, area: Rect) {
    let state = &page.app.state;
    let Some((input, rate)) = state.input().and_then(|input| Some((input, input.rate?))) else {
        let [table, rest] =
            Layout::vertical([page.height(Pane::Carriers, area.height - 3), Constraint::Fill(1)]).areas(area);
        page.table(Pane::Carriers, table);
        let inner = titled("Spectrum", PLAIN, rest, page.buffer);
        return paragraph("Only IQ has a spectrum and a constellation.", inner, page.buffer);
    };
    let findings: Vec<_> = state.reception.iter().map(|finding| Line::raw(&finding.message)).collect();
    // Words that are wrapped leave the end of a line empty.
    let lines: usize = findings.iter().map(|line| line.width().div_ceil(usize::from(area.width) * 7 / 8 + 1)).sum();
    let lines = Constraint::Length((lines + usize::from(lines > 0)).min(usize::from(area.height) / 2) as u16);
    let [plots, reception, table] =
        Layout::vertical([Constraint::Fill(1), lines, page.height(Pane::Carriers, area.height / 3)]).areas(area);
    page.table(Pane::Carriers, table);
    if !findings.is_empty() {
        paragraph(findings, titled("Reception", BAD, reception, page.buffer), page.buffer);
    }
    let side = Constraint::Length((area.width * 3 / 10).min(2 * plots.height));
    let [band, side] = Layout::horizontal([Constraint::Fill(1), side]).areas(plots);
    let trace = page.app.selected(Pane::Carriers).and_then(|index| state.traces.get(index as usize));
    // An uplink that was recorded beside the band lies in a band of its own.
    let offset = |report: &CarrierReport| match report.frequency_hz.zip(input.center_hz) {
        Some((hz, center)) => hz as i64 - center as i64,
        None => report.offset_hz,
    };
    let marked_hz = trace.map(|trace| offset(&trace.report) * if trace.report.swapped_iq { -1 } else { 1 });
    let band = titled("Spectrum in dBFS, and waterfall", PLAIN, band, page.buffer);
    Band { spectra: &state.spectra, rate, center_hz: input.center_hz, marked_hz }.draw(band, page.buffer);
    let side = titled("Constellation", PLAIN, side, page.buffer);
    match trace.filter(|trace| !trace.symbols.is_empty()) {
        Some(trace) => constellation::draw(&trace.symbols, side, page.buffer),
        None => paragraph("None: select a TETRA carrier that is being received.", side, page.buffer),
    }
}
