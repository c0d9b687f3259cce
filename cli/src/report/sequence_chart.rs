//! The message sequence chart of one call or registration.

use tetrascope_dissect::track::ProcedureId;

use super::findings::{Chart, Findings};
use super::html::Html;
use crate::output::markup::Escaped;

const ROW_HEIGHT: f64 = 26.0;
const TOP: f64 = 26.0;
/// The first lifeline, right of the times.
const LEFT: f64 = 130.0;
const PIXELS_PER_CHARACTER: f64 = 7.4;

/// A folded chart, which a link to it unfolds.
pub(super) fn write(id: ProcedureId, title: &str, findings: &Findings, is_open: bool, html: &mut Html) {
    let (anchor, open) = (html.chart_anchor(id), if is_open { " open" } else { "" });
    writeln!(html, r#"<details{open}><summary>{}</summary><div class="chart" id="{anchor}">"#, Escaped(title));
    findings.sounds.write(id, html);
    match findings.charts.get(&id) {
        Some(chart) => draw(title, chart, html),
        None => html.remark("There is no room for more charts; report on a shorter recording."),
    }
    writeln!(html, "</div></details>");
}

fn draw(title: &str, Chart { exchange, omitted }: &Chart, html: &mut Html) {
    let width_of = |text: &str| text.chars().count() as f64 * PIXELS_PER_CHARACTER;
    let (arrows, lifelines) = (&exchange.arrows, exchange.lifelines());
    let labels = arrows.iter().map(|arrow| width_of(&arrow.label()));
    let spacing = labels.chain(lifelines.parties.iter().map(|party| width_of(party))).fold(110.0, f64::max) + 24.0;
    let x_of = |lifeline: usize| LEFT + lifeline as f64 * spacing;
    let text_x = x_of(lifelines.parties.len().saturating_sub(1)) + 24.0;
    let texts = arrows.iter().map(|arrow| width_of(&arrow.details) + width_of(&arrow.notes) + 10.0);
    let bottom = TOP + (arrows.len() as f64 + 0.5) * ROW_HEIGHT;
    html.open_svg(title, (text_x + texts.fold(spacing / 2.0, f64::max)).ceil(), bottom);
    for (index, party) in lifelines.parties.iter().enumerate() {
        html.label("bold mid", (x_of(index), 16.0), party);
        html.line("lifeline", (x_of(index), TOP - 4.0), (x_of(index), bottom));
    }
    for (row, arrow) in arrows.iter().enumerate() {
        let y = TOP + (row as f64 + 1.0) * ROW_HEIGHT;
        let [from, to] = lifelines.ends(arrow).map(x_of);
        let (class, back) = (if arrow.notes.is_empty() { "arrow" } else { "arrow c3" }, 7f64.copysign(from - to));
        html.label("dim end", (62.0, y + 4.0), &format!("{:.3}", arrow.time));
        write!(html, r#"<path class="{class}" d="M{from:.0} {y}H{to:.0}m{back} -4l{} 4l{back} 4"/>"#, -back);
        html.label("mid", (from.min(to) + spacing / 2.0, y - 6.0), &arrow.label());
        let [details, notes] = [&arrow.details, &arrow.notes].map(|text| Escaped(text));
        writeln!(
            html,
            r#"<text class="dim" x="{text_x:.0}" y="{}">{details} <tspan class="key c3">{notes}</tspan></text>"#,
            y + 4.0
        );
    }
    writeln!(html, "</svg>");
    if *omitted > 0 {
        html.remark(&format!("{omitted} later PDUs are left out; `tetrascope decode` shows them all."));
    }
}
