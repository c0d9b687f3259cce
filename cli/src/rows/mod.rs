//! Records as the cells of tables, for the terminal and the report alike. Every cell is safe to print in a terminal.

pub(crate) mod call;
pub(crate) mod carrier;
pub(crate) mod cell;
pub(crate) mod figure;
pub(crate) mod message;
pub(crate) mod registration;
pub(crate) mod subscriber;

use tetrascope_dissect::track::Address;
use tetrascope_dissect::{Names, Value};

/// A cell shows no more of a list.
const MOST_LISTED: usize = 4;

/// Empty where there is no value.
pub(crate) fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub(crate) fn party(address: Option<Address>, names: &Names) -> String {
    address.map_or("?".to_owned(), |address| address.describe(names))
}

/// A label comes from the air, so its quotes set it apart from the user's name.
pub(crate) fn labelled(address: Address, label: Option<&str>, names: &Names) -> String {
    address.describe(names) + &text(label.map(|label| format!(" {}", Value::Text(label))))
}

pub(crate) fn shortened(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(MOST_LISTED).filter(|&more| more > 0).map(|more| format!("{more} more"));
    items.take(MOST_LISTED).chain(more).collect::<Vec<_>>().join(", ")
}

pub(crate) fn shown_time(seconds: f64) -> String {
    let millis = (seconds * 1e4).round() / 10.0;
    if millis < 1000.0 { format!("{millis} ms") } else { format!("{} s", millis.round() / 1e3) }
}

pub(crate) fn shown_level(dbov: f64) -> String {
    format!("{dbov:.1} dBov")
}

pub(crate) fn shown_share(share: f64) -> String {
    format!("{} %", (share * 1e4).round() / 1e2)
}

/// A name from JSON as words.
pub(crate) fn words(name: &str) -> String {
    name.replace("de_registration", "de-registration").replace('_', " ")
}

/// As in "1 call" and "2 calls".
pub(crate) fn counted(count: u64, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}
