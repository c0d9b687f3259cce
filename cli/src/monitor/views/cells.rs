//! The cells, and what the selected one says of itself and of its neighbours.

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use tetrascope_dissect::track::Cell;

use super::{Page, Pane};
use crate::monitor::app::App;
use crate::monitor::listing::{Listing, cells};
use crate::monitor::theme::{DIM, PLAIN};
use crate::output::table::Column;
use crate::rows::{cell, text};

const COLUMNS: [Column; 4] = [("cell", false), ("LA", true), ("neighbours", true), ("changed", true)];
/// The names of the facts, and the gaps.
const NAME_WIDTH: usize = 24;

pub(super) fn draw(page: &mut Page, area: Rect) {
    let (list, neighbours) =
        (page.height(Pane::Cells, area.height / 3), page.height(Pane::Neighbours, area.height / 3));
    let facts = page.height(Pane::Facts, area.height);
    let [list, below] = Layout::vertical([list, Constraint::Fill(1)]).areas(area);
    let [above, _] = Layout::vertical([Constraint::Fill(1), neighbours]).areas(below);
    let [facts, _] = Layout::vertical([facts, Constraint::Fill(1)]).areas(above);
    page.table(Pane::Cells, list);
    page.table(Pane::Facts, facts);
    page.table(Pane::Neighbours, Rect { y: facts.bottom(), height: below.height - facts.height, ..below });
}

pub(super) fn listing(app: &App) -> Listing<'_> {
    let row = |it: &Cell| {
        cells(
            [cell::title(it), text(it.location_area), it.neighbours.len().to_string(), format!("{:.1}", it.time)],
            PLAIN,
        )
    };
    Listing::of_slice("Cells", &COLUMNS, &app.state.network.cells, row)
        .or_say("No cell has been heard. Direct mode has none.")
}

fn selected(app: &App) -> Option<&Cell> {
    app.state.network.cells.get(app.selected(Pane::Cells)? as usize)
}

pub(super) fn facts(app: &App) -> Listing<'_> {
    let (room, mut rows) = (usize::from(app.area.width).saturating_sub(NAME_WIDTH), Vec::new());
    for (name, value) in selected(app).map(cell::facts).unwrap_or_default() {
        let lines = folded(&text(value), room).into_iter().enumerate();
        rows.extend(lines.map(|(n, line)| vec![Line::styled(if n == 0 { name } else { "" }, DIM), line.into()]));
    }
    Listing::of_rows("Broadcast", &[("", false); 2], rows)
}

/// `text` in lines of at most `width`, broken at spaces.
fn folded(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

pub(super) fn neighbours(app: &App) -> Listing<'_> {
    let neighbours = selected(app).map_or(&[][..], |cell| &cell.neighbours);
    Listing::of_slice("Neighbours", &cell::NEIGHBOUR_COLUMNS, neighbours, |it| cells(cell::neighbour_row(it), PLAIN))
        .sparing(&["access dBm", "max dBm", "reselection", "services", "classes", "security"])
}
