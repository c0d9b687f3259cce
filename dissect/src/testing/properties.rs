//! What must hold for every declaration.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::arbitrary::{Arbitrary, offers};
use super::{difference, parse};
use crate::language::encode::encode_protocol;
use crate::language::registry::REGISTRY;
use crate::language::{Coding, Count, Field, Labels, Length, Protocol, Row, Shape, Table};
use crate::{Bits, Direction, Layer, Tree, fields};

const SAMPLES_PER_PDU: usize = 24;
const MOST_TRIES_PER_PDU: usize = 20_000;

struct Sample {
    protocol: &'static Protocol,
    direction: Direction,
    json: Value,
    counters: Vec<&'static str>,
    bits: Bits,
}

fn samples(layer: Layer, wanted: &'static Table, rng: &mut ChaCha8Rng) -> Vec<Sample> {
    let of_layer = REGISTRY.protocols.iter().filter(|protocol| protocol.layer == layer);
    let (offering, others): (Vec<_>, Vec<_>) = of_layer.partition(|protocol| offers(protocol.rows, wanted));
    let protocols: Vec<&&Protocol> = if offering.is_empty() { others } else { offering };
    let mut refusal = None;
    let tries = (0..MOST_TRIES_PER_PDU).filter_map(|attempt| {
        let protocol = *protocols[attempt % protocols.len()];
        let direction = wanted.direction.unwrap_or(if rng.random() { Direction::Uplink } else { Direction::Downlink });
        let (counters, numbers, json) = Default::default();
        let mut walk = Arbitrary { rng, direction, wanted, met_wanted: false, counters, numbers, json };
        walk.layer(protocol).filter(|()| walk.met_wanted)?;
        let json = Value::from(walk.json);
        // Made-up content can be too long for its length field.
        let bits = encode_protocol(protocol, direction, &json).map_err(|error| refusal = Some(error)).ok()?;
        Some(Sample { protocol, direction, json, counters: walk.counters, bits })
    });
    let samples: Vec<_> = tries.take(SAMPLES_PER_PDU).collect();
    assert_eq!(samples.len(), SAMPLES_PER_PDU, "too few legal {} were made; last error: {refusal:?}", wanted.name);
    samples
}

#[test]
fn every_pdu_survives_a_round_trip() {
    for &(layer, table) in &REGISTRY.tables {
        let mut rng = ChaCha8Rng::seed_from_u64(table.prefix);
        for Sample { protocol, direction, json, counters, bits } in samples(layer, table, &mut rng) {
            let tree = parse(protocol, direction, &bits);
            let parsed = tree.to_json();
            assert_eq!(tree.notes(), [], "{json}\ngave {parsed}");
            assert_eq!(difference(&parsed, &json, &counters), None, "{json}\ngave {parsed}");
            assert_eq!(encode_protocol(protocol, direction, &parsed), Ok(bits), "{json}\ngave {parsed}");
        }
    }
}

#[test]
fn damaged_pdus_give_sound_trees() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for &(layer, table) in &REGISTRY.tables {
        for Sample { protocol, direction, bits, .. } in samples(layer, table, &mut rng) {
            let length = rng.random_range(0..bits.len() + 40);
            let damaged = (0..length).map(|index| bits.get(index).unwrap_or(rng.random()) ^ rng.random_bool(0.02));
            assert_sound(&parse(protocol, direction, &damaged.collect()));
        }
    }
}

fn assert_sound(tree: &Tree) {
    assert!(tree.to_json().is_object());
    for layer in tree.layers() {
        for node in layer.all_fields() {
            let range = node.range();
            assert!(range.start <= range.end && range.end <= layer.bits().len(), "{} at {range:?}", node.name());
        }
    }
}

#[test]
fn no_field_takes_the_path_of_a_label() {
    for info in fields().iter().filter(|info| info.has_labels()) {
        assert!(crate::field(&format!("{}_name", info.path())).is_none(), "{}_name is taken", info.path());
    }
}

#[test]
fn names_and_labels_need_no_escaping() {
    let is_plain = |text: &str| !text.is_empty() && !text.contains(|c: char| c.is_control() || "\"\\".contains(c));
    for info in fields() {
        assert!(info.path().bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'.')), "{}", info.path());
        assert!(info.labels().iter().all(|(_, text)| is_plain(text)), "{}", info.path());
    }
    for (_, table) in &REGISTRY.tables {
        assert!(table.name.bytes().all(|c| matches!(c, b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_')), "{}", table.name);
        assert!(!table.clause.is_empty(), "{} names no clause", table.name);
    }
}

#[test]
fn rows_refer_only_to_earlier_fields() {
    REGISTRY.protocols.iter().for_each(|protocol| check_references(protocol.rows, &mut Vec::new()));
}

fn check_references(rows: &'static [Row], earlier: &mut Vec<&'static str>) {
    for row in rows {
        match *row {
            Row::Field(ref field) => check_field(field, earlier),
            Row::When { on, rows, .. } => {
                check_name(on, earlier);
                check_references(rows, earlier);
            }
            Row::IfBitsLeft { rows, .. } => check_references(rows, earlier),
            Row::Either { first, second } => {
                check_references(first, &mut earlier.clone());
                check_references(second, earlier);
            }
            Row::Within { length, rows } => {
                check_length(length, earlier);
                check_references(rows, earlier);
            }
            Row::Repeat { count, field } => {
                if let Count::By(name) | Count::Adjusted { by: name, .. } = count {
                    check_name(name, earlier);
                }
                check_field(field, &mut earlier.clone());
            }
            Row::Optional { type2, type34 } => {
                type2.iter().for_each(|rows| check_references(rows, earlier));
                type34.into_iter().flatten().for_each(|element| check_field(element.field, &mut earlier.clone()));
            }
            Row::Type5(elements) => {
                elements.iter().for_each(|element| check_field(element.field, &mut earlier.clone()))
            }
            Row::Options(elements) => elements.iter().for_each(|(_, rows)| check_references(rows, earlier)),
            Row::Carries { length, .. } => check_length(length, earlier),
            Row::Reread { field, .. } => check_name(field, earlier),
            Row::Padding | Row::Stop => {}
        }
    }
}

fn check_field(field: &'static Field, earlier: &mut Vec<&'static str>) {
    match field.shape {
        Shape::Number { width } => {
            let fits = |high: u64| width == 64 || high >> width == 0;
            assert!(field.labels.list().iter().all(|label| fits(label.high)), "a label of {} is too high", field.name);
            let list = field.labels.list();
            let holders = |value| list.iter().filter(move |label| (label.low..=label.high).contains(&value));
            for value in 0..list.len() as u64 {
                assert_eq!(field.labels.listed(value), holders(value).next().map(|label| label.text), "{}", field.name);
            }
            let is_ascending = list.is_sorted_by(|before, after| before.high < after.low);
            assert!(is_ascending || list.len() < Labels::LONG_LIST, "the labels of {} are out of order", field.name);
        }
        Shape::Bits { length, .. } | Shape::Decimal { length } => check_length(length, earlier),
        Shape::Text { length, coding } => {
            check_length(length, earlier);
            if let Coding::By(name) | Coding::Unpacked(name) | Coding::BehindHeader(&[name, _]) = coding {
                check_name(name, earlier);
            }
        }
        Shape::Composite(rows) => check_references(rows, earlier),
        Shape::OneOf(tables) => tables.iter().for_each(|table| check_references(table.rows, &mut earlier.clone())),
        Shape::Derived(derivation) => derivation.inputs().iter().for_each(|name| check_name(name, earlier)),
        _ => {}
    }
    earlier.push(field.name);
}

fn check_length(length: Length, earlier: &[&str]) {
    if let Length::Counted { by, .. } = length {
        check_name(by, earlier);
    }
}

fn check_name(name: &str, earlier: &[&str]) {
    assert!(earlier.contains(&name), "{name} is not among {earlier:?}");
}
