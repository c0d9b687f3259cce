//! What the tests of every declaration share, and the tests that hold for all of them.

mod arbitrary;
mod lookups;
mod mechanism;
mod properties;

use serde_json::Value;

use crate::language::Protocol;
use crate::language::encode::encode_protocol;
use crate::language::parse::Span;
use crate::{Bits, Direction, Tree};

/// Bits written as `width:value` pairs, as a table's rows give them, or as runs of 0 and 1.
///
/// A value is decimal, or hex behind `0x`.
pub(crate) fn spell(rows: &str) -> Bits {
    let mut bits = Bits::new();
    for row in rows.split_whitespace() {
        let Some((width, value)) = row.split_once(':') else {
            bits.append(&row.parse().unwrap());
            continue;
        };
        let width: usize = width.parse().unwrap();
        let value = value.strip_prefix("0x").map_or_else(|| value.parse(), |hex| u64::from_str_radix(hex, 16)).unwrap();
        assert!(width >= 64 || value >> width == 0, "{row} does not fit");
        bits.push_uint(value, width);
    }
    bits
}

pub(crate) fn parse(protocol: &'static Protocol, direction: Direction, bits: &Bits) -> Tree {
    let mut tree = Tree::over(bits.clone());
    tree.parse(protocol, direction, Span { buffer: 0, range: 0..bits.len() });
    tree
}

/// Holds a declaration against a vector that is [`spell`]ed out from the standard's table: it parses to at least
/// the `expected` layers and fields, with a note only for each value that is expected to be reserved, and encodes to
/// the same bits again.
#[track_caller]
pub(crate) fn vector(protocol: &'static Protocol, direction: Direction, rows: &str, expected: Value) {
    let bits = spell(rows);
    let tree = parse(protocol, direction, &bits);
    let record = tree.to_json();
    let reserved = tree.layers().flat_map(|layer| layer.all_fields());
    let reserved = reserved.filter(|node| node.uint().is_some_and(|value| node.field().labels.is_reserved(value)));
    let announced = expected.to_string().matches(r#"_name":"reserved""#).count();
    assert!(tree.notes().len() == announced && reserved.count() == announced, "{record}");
    assert_holds(&record, &expected);
    assert_eq!(encode_protocol(protocol, direction, &record), Ok(bits), "from {record}");
}

/// Asserts that `found` has every key of `expected` with the same value; `null` stands for an absent key.
#[track_caller]
pub(crate) fn assert_holds(found: &Value, expected: &Value) {
    if let Some(path) = difference(found, expected, &[]) {
        panic!("{path}\nin {found}");
    }
}

fn difference(found: &Value, expected: &Value, ignored: &[&str]) -> Option<String> {
    match (found, expected) {
        (Value::Object(_), Value::Object(members)) => {
            let mut compared = members.iter().filter(|(key, _)| !ignored.contains(&key.as_str()));
            compared.find_map(|(key, value)| Some(format!(".{key}{}", difference(&found[key], value, ignored)?)))
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            found.iter().zip(expected).find_map(|(found, expected)| difference(found, expected, ignored))
        }
        _ if expected.is_f64() && found.as_f64().zip(expected.as_f64()).is_some_and(|(a, b)| (a - b).abs() < 1e-4) => {
            None
        }
        _ => (found != expected).then(|| format!(" is {found}, not {expected}")),
    }
}
