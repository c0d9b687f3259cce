//! The field tree of the selected PDU, beside its bits with the selected field lit.

use std::ops::Range;

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use tetrascope_dissect::{LayerView, Names, Node, Pdu, Value, field};

use super::{Page, Pane, WIDE};
use crate::monitor::app::App;
use crate::monitor::listing::Listing;
use crate::monitor::prompt::{Prompt, Purpose};
use crate::monitor::theme::{self, BOLD, DIM, PLAIN};
use crate::monitor::widgets::{bits, put, titled};
use crate::rows::text;

/// One row of the tree.
struct Item<'a> {
    line: Line<'static>,
    /// Absent for a note.
    layer: Option<LayerView<'a>>,
    range: Range<usize>,
    /// Its name in filters; empty for reserved bits.
    path: String,
    /// The filter for its value.
    condition: String,
}

fn pdu(app: &App) -> Option<&Pdu> {
    app.state.pdus.get(app.selected(Pane::Pdus)?).map(|heard| &heard.pdu)
}

fn items(app: &App) -> Vec<Item<'_>> {
    let (Some(pdu), mut items) = (pdu(app), Vec::new()) else { return Vec::new() };
    for layer in pdu.tree.layers() {
        let name = layer.layer().name();
        let line = Line::styled(format!("{name} {}", text(layer.pdu())), BOLD);
        items.push(Item { line, layer: Some(layer), range: layer.range(), path: name.into(), condition: name.into() });
        layer.fields().for_each(|node| add(node, layer, name, &app.names, &mut items));
    }
    for note in pdu.tree.notes() {
        let (code, severity) = (note.code.name(), note.code.severity());
        let line = Line::styled(format!("{} {code}: {}", severity.name(), note.message), theme::of(severity));
        let (path, condition) = ("expert.code".to_owned(), format!("expert.code == {code:?}"));
        items.push(Item { line, layer: None, range: 0..0, path, condition });
    }
    items
}

fn add<'a>(node: Node<'a>, layer: LayerView<'a>, parent: &str, names: &Names, items: &mut Vec<Item<'a>>) {
    let indent = "  ".repeat(parent.split('.').count());
    let (name, path) = match node.is_reserved() {
        true => (crate::output::tree::pathless(node), String::new()),
        false => (node.name().to_owned(), format!("{parent}.{}", node.name())),
    };
    let label = text(node.label(names).map(|label| format!(" ({})", label.replace(char::is_control, " "))));
    let (line, condition) = match node.value() {
        Value::Composite => (format!("{indent}{name}"), path.clone()),
        value @ (Value::Bits(_) | Value::Real(_)) => (format!("{indent}{name}: {value}"), path.clone()),
        value => (format!("{indent}{name}: {value}{label}"), format!("{path} == {value}")),
    };
    let line = Line::styled(line, if node.is_reserved() { DIM } else { PLAIN });
    items.push(Item { line, layer: Some(layer), range: node.range(), path: path.clone(), condition });
    node.children().for_each(|child| add(child, layer, &path, names, items));
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    let (items, name) = (items(app), pdu(app).map(|pdu| pdu.name));
    // The layer that gives the PDU its name is the one that people look for.
    let home = items.iter().position(|item| item.layer.is_some_and(|layer| layer.pdu() == name));
    let title = pdu(app).map(|pdu| format!("{} on {} {}", pdu.name, pdu.channel.name(), text(pdu.tdma)));
    let rows = items.into_iter().map(|item| vec![item.line]).collect();
    let mut listing = Listing::of_rows(text(title).trim_end(), &[("", false)], rows);
    listing.home = home.unwrap_or(0);
    listing
}

pub(super) fn draw(page: &mut Page, area: Rect) {
    let octets = match area.width {
        ..100 => 2,
        100..WIDE => 3,
        _ => 4,
    };
    let [panes, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(area);
    let [tree, dump] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(bits::width(octets))]).areas(panes);
    page.table(Pane::Fields, tree);
    let items = items(page.app);
    let Some(item) = page.app.selected(Pane::Fields).and_then(|index| items.get(index as usize)) else { return };
    let Range { start, end } = item.range;
    let title = if start < end { format!("Bits {start}..{end}") } else { "Bits".to_owned() };
    let dump = titled(&title, PLAIN, dump, page.buffer);
    if let Some(layer) = item.layer.or(items[0].layer) {
        bits::draw(layer.bits(), layer.range(), start..end, dump, page.buffer);
    }
    let about =
        field(&item.path).map(|it| format!("{}{}", it.meaning(), text(it.source().map(|at| format!(" ({at})")))));
    let line = Line::from(vec![Span::raw(format!(" {}  ", item.path)), Span::styled(text(about), DIM)]);
    put(&line, foot, page.buffer);
}

/// Offers the field's value as a filter.
pub(super) fn open(app: &mut App, index: u64) {
    let item = items(app).into_iter().nth(index as usize).filter(|item| !item.path.is_empty());
    app.prompt = item.map(|item| item.condition).map(|condition| Prompt::new(Purpose::Filter, condition));
}
