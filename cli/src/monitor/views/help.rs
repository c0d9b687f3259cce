//! The keys.

use ratatui::text::Line;

use crate::monitor::listing::Listing;
use crate::monitor::theme::BOLD;

const KEYS: [(&str, &str); 21] = [
    ("1 to 7, ← →, h l", "Choose a view"),
    ("Tab, Shift-Tab", "Go to the next or the previous pane"),
    ("↑ ↓, k j", "Select a row; a list then stays where it is"),
    ("PgUp PgDn, ^B ^F", "Move by a page; ^U and ^D by half a page"),
    ("Home, g", "Go to the oldest row"),
    ("End, G", "Go to the newest row, and follow what comes"),
    ("Enter", "Open a call's sequence chart, a note's PDU, a radio's"),
    ("", "PDUs; on a field, filter by its value"),
    ("Esc", "Go back; in the list of PDUs, clear the filter"),
    ("f", "Filter the PDUs: name == \"D-SETUP\" && ssi == 5001"),
    ("", "Tab completes fields and values, ↑ ↓ choose among them"),
    ("/, n, N", "Search the pane; find the next or the previous row"),
    ("Space, p", "Pause the screen; capture goes on, a replay waits"),
    ("+ -", "Double or halve the speed of a replay (--speed)"),
    ("s", "Save the filtered PDUs, or the chart's, as pcapng"),
    ("a, c, o", "With --play: scan all; hear this call; hold on its group"),
    ("m, r", "Mute; replay the last talk spurt"),
    ("Mouse", "Click a view or a row; click again to open; scroll"),
    ("", "Hold Shift to select text"),
    ("?", "Show or hide this help"),
    ("q, ^C", "Finish every file and quit"),
];

pub(super) fn listing() -> Listing<'static> {
    let rows = KEYS.iter().map(|&(keys, effect)| vec![Line::styled(keys, BOLD), effect.into()]);
    Listing::of_rows("Keys", &[("", false); 2], rows.collect())
}
