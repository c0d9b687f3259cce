//! The element rules, on a made-up protocol that uses them all.

use serde_json::json;

use super::{assert_holds, parse, spell, vector};
use crate::Direction::{Downlink, Uplink};
use crate::language::encode::encode_protocol;
use crate::language::*;
use crate::{Code, Layer, Tree};

const COLOUR: Row = number("colour", 2, "1").values(&[is(0, "red"), span(1, 2, "blue")]);
const MEMBER: Row = composite("member", "1", &[number("kind", 1, "1"), when("kind", &[1], &[ssi("gssi", "1")])]);

static PROTOCOL: Protocol = Protocol {
    layer: Layer::Mm,
    rows: &[one_of(
        "pdu",
        &[downlink(
            "D-TEST",
            "1",
            &[
                fixed("pdu_type", 3, 5, "1"),
                COLOUR,
                optional(
                    &[&[number("count", 2, "1"), repeat(Count::By("count"), &number("item", 4, "1"))]],
                    &[listed(7, &MEMBER), tagged(9, &text("word", REST, Coding::Scheme(1), "1"))],
                ),
            ],
        )],
    )],
};

fn tree(rows: &str) -> Tree {
    parse(&PROTOCOL, Downlink, &spell(rows))
}

fn codes(tree: &Tree) -> Vec<Code> {
    tree.notes().iter().map(|note| note.code).collect()
}

#[test]
fn the_length_of_a_type_4_element_includes_its_count() {
    vector(
        &PROTOCOL,
        Downlink,
        "3:5 2:1  1  1 2:2 4:9 4:3  1 4:7 11:32 6:2 1 24:16777215 0  0",
        json!({"mm": {"pdu": "D-TEST", "colour": 1, "colour_name": "blue", "item": [9, 3], "word": null,
            "member": [{"gssi": 16777215, "gssi_name": "all subscribers"}, {"kind": 0, "gssi": null}]}}),
    );
}

#[test]
fn a_type_4_element_without_members_is_noted() {
    assert_eq!(codes(&tree("3:5 2:1  1  0  1 4:7 11:6 6:0  0")), [Code::ReservedValue]);
}

#[test]
fn a_reserved_value_among_plain_numbers_is_noted() {
    static FRAME: Protocol =
        Protocol { layer: Layer::Mm, rows: &[number("frame", 5, "1").some_values(&[span(19, 31, Labels::RESERVED)])] };
    let notes = |rows| codes(&parse(&FRAME, Uplink, &spell(rows)));
    assert_eq!([notes("5:18"), notes("5:19")], [vec![], vec![Code::ReservedValue]]);
}

#[test]
fn every_node_knows_its_bits() {
    let tree = tree("3:5 2:1  1  0  1 4:7 11:31 6:1 1 24:5  0");
    let layer = tree.layer(Layer::Mm).unwrap();
    let ranges: Vec<_> = layer.all_fields().map(|node| (node.name(), node.range())).collect();
    let expected =
        [("pdu", 0..55), ("pdu_type", 0..3), ("colour", 3..5), ("member", 29..54), ("kind", 29..30), ("gssi", 30..54)];
    assert_eq!(ranges, expected);
}

#[test]
fn a_cut_off_pdu_keeps_what_was_read_and_the_rest_as_bits() {
    let tree = tree("3:5 2:0  1  1 2:2 4:9 101");
    assert_holds(&tree.to_json(), &json!({"mm": {"item": [9], "undecoded_bits": ["101"]}}));
    assert_eq!(tree.notes()[0].message, "mm: item needs 4 bits and 3 are left");
}

#[test]
fn a_fault_inside_an_element_does_not_spoil_the_next() {
    let tree = tree("3:5 2:0  1  0  1 4:7 11:10 6:1 1 111  1 4:9 11:8 8:65  0");
    assert_holds(&tree.to_json(), &json!({"mm": {"word": "A", "undecoded_bits": ["111"]}}));
    assert_eq!(codes(&tree), [Code::Truncated]);
}

#[test]
fn reserved_unknown_and_trailing_content_is_kept_and_noted() {
    let tree = tree("3:5 2:3  1  0  1 4:2 11:2 10  0  11");
    let unknown = json!([{"identifier": 2, "data": "10"}]);
    let expected =
        json!({"colour": 3, "colour_name": "reserved", "unknown_element": unknown, "undecoded_bits": ["11"]});
    assert_holds(&tree.to_json()["mm"], &expected);
    assert_eq!(codes(&tree), [Code::ReservedValue, Code::UnknownElement, Code::TrailingBits]);
}

#[test]
fn an_unknown_pdu_keeps_its_type_number() {
    let unknown = tree("3:4 11");
    assert_holds(&unknown.to_json(), &json!({"name": "UNKNOWN", "mm": {"pdu_type": 4, "undecoded_bits": ["11"]}}));
    assert_eq!(codes(&parse(&PROTOCOL, Uplink, &spell("3:5 2:0 0"))), [Code::UnknownPdu]);
}

#[test]
fn a_layout_that_does_not_fit_leaves_no_trace() {
    static EITHER: Protocol = Protocol { layer: Layer::Mm, rows: &[either(&[COLOUR], &[bits("other", REST, "1")])] };
    vector(&EITHER, Downlink, "2:1", json!({"mm": {"colour": 1, "other": null}}));
    for misfit in ["1", "11", "010"] {
        let tree = parse(&EITHER, Downlink, &spell(misfit));
        assert_eq!(tree.to_json(), json!({"name": "UNKNOWN", "mm": {"other": misfit}}));
    }
}

#[test]
fn control_characters_are_escaped_in_json() {
    let mut json = Vec::new();
    tree("3:5 2:0  1  0  1 4:9 11:24 8:0x1b 8:0x9b 8:65  0").write_json_members(&Default::default(), &mut json);
    assert!(String::from_utf8(json).unwrap().contains(r#""word":"\u001b\u009bA""#));
}

#[test]
fn the_encoder_counts_by_itself_and_names_what_is_wrong() {
    let encode = |layer| encode_protocol(&PROTOCOL, Downlink, &json!({"mm": layer})).map_err(|error| error.to_string());
    assert_eq!(encode(json!({"pdu": "D-TEST", "item": [1]})), Ok(spell("3:5 2:0 1 1 2:1 4:1 0")));
    assert_eq!(encode(json!({"pdu": "D-TEST", "colour": 4})).unwrap_err(), "mm.colour: 4 does not fit in 2 bits");
    assert!(encode(json!({"pdu": "D-TEST", "color": 1})).unwrap_err().starts_with("mm.color: is no field"));
}
