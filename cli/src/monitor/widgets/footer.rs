//! The bottom line: the prompt with its completions, else the latest message, else the keys.

use std::time::Duration;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use tetrascope_dissect::Severity;

use super::{paragraph, put, status, titled};
use crate::monitor::app::App;
use crate::monitor::prompt::{Prompt, Purpose};
use crate::monitor::theme::{self, BAD, BOLD, DIM, LIT, ODD, PLAIN};
use crate::rows::text;

const MOST_CANDIDATES: usize = 8;
const MOST_MESSAGE_ROWS: usize = 4;

pub(crate) fn draw(app: &App, area: Rect, frame: &mut Frame) {
    match (&app.prompt, message(app)) {
        (Some(prompt), _) => draw_prompt(prompt, area, frame),
        (None, Some((text, style))) => draw_message(&text, style, area, frame.buffer_mut()),
        (None, None) => put(&keys(app, area.width.into()), area, frame.buffer_mut()),
    }
}

/// Unless a key is pressed. What a warning is about may pass, as a lost connection does.
fn time_on_show(severity: Severity) -> Duration {
    match severity {
        Severity::Note => Duration::from_secs(4),
        Severity::Warning => Duration::from_secs(15),
        Severity::Error => Duration::MAX,
    }
}

fn message(app: &App) -> Option<(String, Style)> {
    let state = &app.latest;
    let unseen = state.log.since(app.seen).filter(|it| it.at.elapsed() < time_on_show(it.severity));
    // Of several, the gravest; of those, the latest.
    let told = unseen.max_by_key(|told| told.severity).map(|told| match told.severity {
        Severity::Note => (told.text.clone(), PLAIN),
        grave => (format!("{}: {}", grave.name(), told.text), theme::of(grave)),
    });
    let has_lost_lock = state.pdus.len() > 0 && status::is_silent(state);
    let advice = state.input().filter(|_| has_lost_lock);
    let remark = app.remark.clone().or_else(|| app.search.run.as_ref().map(|_| "Searching…".to_owned()));
    let advice = advice.map(|input| (format!("No signal: {}", state.what_to_try(input)), ODD));
    remark.map(|remark| (remark, BOLD)).or(told).or(advice)
}

/// It grows upwards from `last` as far as it needs.
fn draw_message(text: &str, style: Style, last: Rect, buffer: &mut Buffer) {
    let (width, room) = (Span::raw(text).width(), usize::from(last.width).saturating_sub(2).max(1));
    // Wrapping at words wastes some of each row.
    let rows = if width <= room { 1 } else { (width * 9 / 8).div_ceil(room).min(MOST_MESSAGE_ROWS) };
    let area = cleared(last.bottom(), rows, buffer);
    paragraph(Span::styled(text, style), area, buffer);
}

/// Clears up to so many whole `rows` that end at `bottom`.
fn cleared(bottom: u16, rows: usize, buffer: &mut Buffer) -> Rect {
    let height = bottom.min(rows as u16);
    let area = Rect { y: bottom - height, height, ..buffer.area };
    Clear.render(area, buffer);
    area
}

fn keys(app: &App, room: usize) -> Line<'static> {
    let pane = app.focus();
    let (is_over_view, is_replay) = (pane != app.pane, app.latest.speed.is_some());
    let is_left_behind = !app.latest.has_ended && app.cursor(pane).chosen.is_some() && pane.listing(app).grows;
    let keys = [
        Some(("q", "quit")).filter(|_| !app.shows_help),
        pane.opens().filter(|_| app.selected(pane).is_some()).map(|what| ("Enter", what)),
        Some(("Esc", "back")).filter(|_| is_over_view),
        Some(("Tab", "pane")).filter(|_| !is_over_view && app.view.panes().len() > 1),
        Some(("End", "follow")).filter(|_| is_left_behind),
        Some(("f", "filter")),
        Some(("/", "search")),
        Some(("Space", if app.is_paused { "go on" } else { "pause" })),
        Some(("s", "save")),
        Some(("+ -", "speed")).filter(|_| is_replay),
    ];
    let mut line = Line::default();
    for (key, what) in keys.into_iter().flatten() {
        if line.width() + key.len() + what.len() + 2 <= room {
            line.extend([Span::styled(format!(" {key}"), BOLD), Span::styled(format!(" {what} "), DIM)]);
        }
    }
    line.spans.last_mut().into_iter().for_each(|last| _ = last.content.to_mut().pop());
    line
}

fn draw_prompt(prompt: &Prompt, area: Rect, frame: &mut Frame) {
    let label = match prompt.purpose {
        Purpose::Filter => " Filter: ",
        Purpose::Search => " Search: ",
        Purpose::Save => " Save the PDUs shown as: ",
    };
    let room = usize::from(area.width).saturating_sub(label.len() + 2);
    let mut start = 0;
    let mut before = Span::raw(&prompt.text[..prompt.cursor]).width();
    for c in prompt.text[..prompt.cursor].chars() {
        if before > room {
            before = before.saturating_sub(Span::raw(c.to_string()).width());
            start += c.len_utf8();
        }
    }
    let fault = prompt.error.as_ref().map_or(0..0, |(_, span)| span.clone());
    let shown = prompt.text.char_indices().skip_while(|&(at, _)| at < start);
    let shown =
        shown.map(|(at, c)| Span::styled(c.to_string(), if fault.contains(&at) { BAD.reversed() } else { PLAIN }));
    put(&std::iter::once(Span::styled(label, BOLD)).chain(shown).collect(), area, frame.buffer_mut());
    frame.set_cursor_position((area.x + (label.len() + before) as u16, area.y));
    match &prompt.error {
        Some((why, _)) => draw_message(why, BAD, Rect { y: area.y.saturating_sub(1), ..area }, frame.buffer_mut()),
        None if prompt.candidates.is_empty() => {}
        None => draw_candidates(prompt, area.y, frame.buffer_mut()),
    }
}

fn draw_candidates(prompt: &Prompt, bottom: u16, buffer: &mut Buffer) {
    let top = prompt.chosen.saturating_sub(MOST_CANDIDATES - 1);
    let shown = &prompt.candidates[top..prompt.candidates.len().min(top + MOST_CANDIDATES)];
    let title = format!("Tab completes, ↑ ↓ choose: {} of {}", prompt.chosen + 1, prompt.candidates.len());
    let area = titled(&title, PLAIN, cleared(bottom, shown.len() + 1, buffer), buffer);
    for ((index, candidate), row) in (top..).zip(shown).zip(area.rows()) {
        let name = Span::styled(format!(" {} ", candidate.text), if index == prompt.chosen { LIT } else { PLAIN });
        let meaning = text(candidate.field.map(|field| format!(" {}", field.meaning())));
        put(&Line::from(vec![name, Span::styled(meaning, DIM)]), row, buffer);
    }
}
