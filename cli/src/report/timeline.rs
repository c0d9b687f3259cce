//! Which call held which timeslot when, and who talked.

use std::collections::BTreeMap;

use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Call, CallKind, CallState};
use tetrascope_pipeline::frequency;

use super::html::Html;
use super::plot::Axis;
use super::sections::call_title;
use crate::output::markup::Escaped;

const WIDTH: f64 = 1140.0;
const ROW_HEIGHT: f64 = 34.0;
const PIXELS_PER_CHARACTER: f64 = 7.0;

/// A call's stay on one timeslot.
struct Stay<'a> {
    call: &'a Call,
    start: f64,
    end: f64,
}

fn rows(calls: &[Call]) -> BTreeMap<String, Vec<Stay<'_>>> {
    let mut rows = BTreeMap::<_, Vec<_>>::new();
    for call in calls {
        let call_end = call.start + call.duration();
        for channel in &call.channels {
            let carrier = frequency(channel.frequency_hz, None).unwrap_or_else(|| channel.carrier_number.to_string());
            let slots = channel.timeslots.iter().map(|timeslot| format!("{carrier} slot {timeslot}"));
            for row in slots.chain(channel.timeslots.is_empty().then(|| carrier.clone())) {
                let stay = Stay { call, start: channel.start, end: channel.end.unwrap_or(call_end) };
                rows.entry(row).or_default().push(stay);
            }
        }
        if call.channels.is_empty() {
            rows.entry("no channel".to_owned()).or_default().push(Stay { call, start: call.start, end: call_end });
        }
    }
    rows
}

pub(super) fn write(calls: &[Call], duration: f64, names: &Names, html: &mut Html) {
    let rows = rows(calls);
    let bottom = rows.len() as f64 * ROW_HEIGHT;
    let time = Axis { values: (0.0, duration.max(1.0)), pixels: (130.0, WIDTH - 20.0) };
    html.open_svg("Calls on each timeslot", WIDTH, bottom + 22.0);
    time.draw_across((0.0, bottom), " s", html);
    for (index, (name, stays)) in rows.iter().enumerate() {
        let top = index as f64 * ROW_HEIGHT;
        html.line("grid", (0.0, top + ROW_HEIGHT), (time.pixels.1, top + ROW_HEIGHT));
        html.label("", (0.0, top + 21.0), name);
        stays.iter().for_each(|stay| draw(stay, time, top, names, html));
    }
    writeln!(html, "</svg>");
    html.remark(
        "Blue: group calls. Green: individual calls. Red: emergency or failed. \
         The strip at the foot of a bar shows when somebody talks. A bar leads to its sequence chart.",
    );
}

fn draw(&Stay { call, start, end }: &Stay, time: Axis, top: f64, names: &Names, html: &mut Html) {
    let colour = match call.kind {
        _ if call.emergency || call.state == CallState::Failed => "c3",
        CallKind::Individual => "c2",
        _ => "c0",
    };
    let width = |start, end| (time.at(end) - time.at(start)).max(1.5);
    let bar = |class: &str, (start, end), (y, height): (f64, f64), title: &str, html: &mut Html| {
        let place = format!(r#"x="{:.1}" y="{y}" width="{:.1}" height="{height}""#, time.at(start), width(start, end));
        write!(html, r#"<rect class="{class} {colour}" {place}><title>{}</title></rect>"#, Escaped(title));
    };
    let anchor = html.chart_anchor(call.id);
    write!(html, r##"<a href="#{anchor}">"##);
    bar("stay", (start, end), (top + 4.0, 26.0), &call_title(call, names), html);
    for spurt in &call.talk_spurts {
        let (from, until) = (spurt.start.max(start), spurt.end.unwrap_or(end).min(end));
        if from < until {
            let talker = spurt.ssi.map_or("somebody".to_owned(), |ssi| ssi.describe(names));
            bar("spurt", (from, until), (top + 23.0, 7.0), &format!("{talker} talks, {from:.1} to {until:.1} s"), html);
        }
    }
    let fits = |label: &String| label.chars().count() as f64 * PIXELS_PER_CHARACTER + 6.0 < width(start, end);
    if let Some(label) =
        call.called.into_iter().flat_map(|called| [called.describe(names), called.to_string()]).find(fits)
    {
        html.label("", (time.at(start) + 3.0, top + 18.0), &label);
    }
    writeln!(html, "</a>");
}
