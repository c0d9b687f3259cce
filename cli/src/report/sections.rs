//! The sections of one input's article.

use tetrascope_dissect::track::{Call, Load, ProcedureId};
use tetrascope_dissect::{Code, Direction, Names};
use tetrascope_pipeline::Ending;

use super::findings::{Findings, Listed};
use super::html::Html;
use super::plot::{self, Curve};
use super::quality::MEASURES;
use super::{map, sequence_chart, timeline};
use crate::output::markup::Escaped;
use crate::rows::{call, carrier, cell, figure, message, registration, subscriber};
use crate::run;

/// With more charts of a kind than this, they start folded.
const MOST_UNFOLDED: usize = 8;

type Section<'a> = fn(&Article<'a>, &mut Html);
type Share = fn(&Load) -> Option<f64>;

struct Article<'a> {
    findings: &'a Findings,
    ending: &'a Ending,
    names: &'a Names,
}

pub(super) fn write(findings: &Findings, ending: &Ending, names: &Names, html: &mut Html) {
    let article = Article { findings, ending, names };
    let sections: [(&str, Section); 9] = [
        ("Cells", Article::cells),
        ("Figures", Article::figures),
        ("Load and quality", Article::curves),
        ("Calls", Article::calls),
        ("Radios", Article::radios),
        ("Registrations", Article::registrations),
        ("Messages", Article::messages),
        ("Positions", Article::positions),
        ("Expert notes", Article::notes),
    ];
    writeln!(html, "<article><h1>{}</h1><nav>", Escaped(&ending.summary.input));
    for (title, anchor) in sections.map(|(title, _)| (title, html.anchor(title))) {
        writeln!(html, r##"<a href="#{anchor}">{title}</a>"##);
    }
    writeln!(html, "</nav>");
    article.overview(html);
    for (title, section) in sections {
        let anchor = html.anchor(title);
        writeln!(html, r#"<section id="{anchor}"><h2>{title}</h2>"#);
        section(&article, html);
        writeln!(html, "</section>");
    }
    writeln!(html, "</article>");
}

pub(super) fn call_title(call: &Call, names: &Names) -> String {
    let [start, _, number, kind, caller, called, .., result, _] = call::row(call, names);
    format!("{start} s: {kind} call {number}, {caller} to {called}, {result}")
}

/// Says if there are none, or more than are listed.
fn count<T>(listed: &Listed<T>, html: &mut Html) {
    match (listed.first.len(), listed.total) {
        (0, _) => html.remark("None."),
        (shown, total) if shown < total => {
            html.remark(&format!("The first {shown} of {total}; `tetrascope decode --json` gives them all."));
        }
        _ => {}
    }
}

impl Article<'_> {
    fn overview(&self, html: &mut Html) {
        let (findings, Ending { summary, error, diagnosis, .. }) = (self.findings, self.ending);
        let counted = |count: usize| Some(count.to_string());
        html.facts(
            "tiles",
            [
                ("start, UTC", findings.start.map(|start| start.strftime("%F %T").to_string())),
                ("length", Some(format!("{:.1} s", summary.duration))),
                ("good blocks", Some(summary.blocks_ok.to_string())),
                ("bad blocks", Some(summary.blocks_bad.to_string())),
                ("PDUs", Some(summary.pdus.values().sum::<u64>().to_string())),
                ("calls", counted(findings.calls.total)),
                ("registrations", counted(findings.registrations.total)),
                ("messages", counted(findings.messages.total)),
                ("expert notes", counted(findings.notes.total)),
            ],
        );
        for warning in run::warnings(self.ending).chain(error.iter().map(ToString::to_string)).chain(diagnosis.clone())
        {
            writeln!(html, r#"<p class="warning">{}</p>"#, Escaped(&warning));
        }
    }

    fn cells(&self, html: &mut Html) {
        for one in self.ending.tracker.cells() {
            writeln!(html, "<h3>{}</h3>", Escaped(&cell::title(one)));
            html.facts("facts", cell::facts(one));
            html.table(cell::NEIGHBOUR_COLUMNS, &one.neighbours.iter().map(cell::neighbour_row).collect::<Vec<_>>());
        }
        writeln!(html, "<h3>Carriers</h3>");
        let rows: Vec<_> =
            self.ending.summary.carriers.iter().map(|one| carrier::row(one, Default::default())).collect();
        html.table(carrier::COLUMNS, &rows);
    }

    /// The busiest first.
    fn encrypted_identities(&self, html: &mut Html) {
        const MOST_ROWS: usize = 500;
        let mut all: Vec<_> = self.ending.tracker.encrypted_identities().collect();
        if all.is_empty() {
            return;
        }
        all.sort_by_key(|one| std::cmp::Reverse(one.received + one.sent));
        writeln!(html, "<h3>Encrypted identities</h3>");
        html.remark(
            "No key has revealed these addresses. Each is a radio or a group, and changes with the cell's key.",
        );
        let rows = all.iter().take(MOST_ROWS).map(|one| {
            let [address, received, sent, calls] =
                [one.encrypted_ssi.into(), one.received, one.sent, one.calls].map(|it: u64| it.to_string());
            let kind = if one.radio { "radio" } else { "unknown" }.to_owned();
            [address, kind, format!("{:.3}", one.start), format!("{:.3}", one.last_heard), received, sent, calls]
        });
        let columns = ["ESI", "kind", "first", "last", "PDUs to it", "PDUs from it", "calls"]
            .map(|title| (title, title != "kind"));
        html.table(columns, &rows.collect::<Vec<_>>());
    }

    fn figures(&self, html: &mut Html) {
        let rows: Vec<_> = self.ending.summary.figures.iter().map(|(info, value)| figure::row(info, value)).collect();
        html.table(figure::COLUMNS, &rows);
        self.encrypted_identities(html);
    }

    fn curves(&self, html: &mut Html) {
        let duration = self.ending.summary.end();
        let loads: [(&str, Share); 3] = [
            ("Control channel load, %", Load::control_channel_load),
            ("Timeslot occupancy, %", Load::timeslot_occupancy),
            ("Block error rate, %", Load::block_error_rate),
        ];
        for (title, share) in loads {
            let point = |load: &Load| ((load.start + load.end) / 2.0, share(load).map(|share| share * 100.0));
            let points = self.ending.tracker.load().iter().map(point).collect();
            plot::over_time(title, &[Curve { name: "", points }], duration, Some(0.0), html);
        }
        for (index, (title, _)) in MEASURES.into_iter().enumerate() {
            let curve =
                |&link: &Direction| Curve { name: link.name(), points: self.findings.quality.means(link, index) };
            let curves: Vec<_> = Direction::ALL.iter().map(curve).collect();
            plot::over_time(title, &curves, duration, title.starts_with("Corrected").then_some(0.0), html);
        }
    }

    fn calls(&self, html: &mut Html) {
        count(&self.findings.calls, html);
        let calls = &self.findings.calls.first;
        if !calls.is_empty() {
            timeline::write(calls, self.ending.summary.end(), self.names, html);
        }
        let rows: Vec<_> = calls.iter().map(|one| call::row(one, self.names)).collect();
        html.linked_table(call::COLUMNS, &rows, |index| Some(calls[index].id));
        self.charts(calls.iter().map(|call| (call.id, call_title(call, self.names))), html);
    }

    fn radios(&self, html: &mut Html) {
        let mut rows = Listed::default();
        self.ending.tracker.subscribers().for_each(|radio| rows.add(|| subscriber::row(radio, self.names)));
        match (rows.first.len(), rows.total) {
            (shown, total) if shown < total => html.remark(&format!("The first {shown} of {total}.")),
            _ => count(&rows, html),
        }
        html.table(subscriber::COLUMNS, &rows.first);
    }

    fn registrations(&self, html: &mut Html) {
        count(&self.findings.registrations, html);
        let all = &self.findings.registrations.first;
        let rows: Vec<_> = all.iter().map(|one| registration::row(one, self.names)).collect();
        html.linked_table(registration::COLUMNS, &rows, |index| Some(all[index].id));
        let titles =
            rows.iter().map(|[time, radio, kind, _, result, ..]| format!("{time} s: {kind} of {radio} {result}"));
        self.charts(all.iter().map(|one| one.id).zip(titles), html);
    }

    fn charts(&self, titles: impl ExactSizeIterator<Item = (ProcedureId, String)>, html: &mut Html) {
        let is_open = titles.len() <= MOST_UNFOLDED;
        titles.for_each(|(id, title)| sequence_chart::write(id, &title, self.findings, is_open, html));
    }

    fn messages(&self, html: &mut Html) {
        count(&self.findings.messages, html);
        let rows: Vec<_> = self.findings.messages.first.iter().map(|one| message::row(one, self.names)).collect();
        html.table(message::COLUMNS, &rows);
    }

    fn positions(&self, html: &mut Html) {
        count(&self.findings.positions, html);
        let positions = &self.findings.positions.first;
        if !positions.is_empty() {
            map::write(positions, self.names, html);
        }
        let rows: Vec<_> = positions.iter().map(|one| message::position_row(one, self.names)).collect();
        html.table(message::POSITION_COLUMNS, &rows);
    }

    fn notes(&self, html: &mut Html) {
        count(&self.findings.notes, html);
        let total = |code: &Code| {
            let count = self.ending.summary.expert.get(code.name())?;
            Some([count.to_string().as_str(), code.severity().name(), code.name(), code.about()].map(str::to_owned))
        };
        let totals: Vec<_> = Code::ALL.iter().filter_map(total).collect();
        html.table([("count", true), ("severity", false), ("code", false), ("meaning", false)], &totals);
        let notes = &self.findings.notes.first;
        let rows = notes.iter().map(|one| {
            [format!("{:.3}", one.time), one.note.code.name().to_owned(), one.note.message.clone(), one.about.clone()]
        });
        let columns = [("time", true), ("code", false), ("message", false), ("PDU", false)];
        let chart = |index: usize| notes[index].procedure.filter(|id| self.findings.charts.contains_key(id));
        html.linked_table(columns, &rows.collect::<Vec<_>>(), chart);
    }
}
