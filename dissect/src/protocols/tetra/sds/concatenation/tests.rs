use serde_json::{Value, json};

use super::*;
use crate::protocols::tetra::sds::tests::octets;
use crate::testing::{assert_holds, spell};
use crate::{Block, Channel, Dissector, dissect};

/// Feeds D-SDS-DATA PDUs to a joiner.
#[derive(Default)]
struct Air {
    joiner: Joiner,
    time: f64,
    sender: u32,
    incomplete: Vec<Pdu>,
}

impl Air {
    fn send(&mut self, rows: &str) -> Value {
        let data = spell(rows);
        let bits = spell(&format!("5:15 2:1 24:{} 2:3 11:{} {data} 0", self.sender, data.len()));
        let block = Block::new(self.time, Direction::Downlink, Channel::SchF, Bits::new());
        let mut pdus = vec![Pdu::new(&block, Some(5001), dissect(Layer::Cmce, Direction::Downlink, bits))];
        self.joiner.amend(self.time, &mut pdus, 0);
        let sent = pdus.pop().unwrap();
        self.incomplete.append(&mut pdus);
        sent.tree.to_json()
    }

    /// Sends a part behind a user data header, and gives the whole text if that completes it.
    fn text(&mut self, reference: u64, number: u64, parts: u64, text: &str) -> Option<String> {
        let header = format!("8:138 4:0 4:0 8:{number} 8:1 8:6 8:8 8:4 16:{reference} 8:{parts} 8:{number}");
        let sds = self.send(&(header + &octets(text)))["sds"].take();
        assert_eq!(sds.get("part_text").unwrap_or(&sds["text"]), text);
        sds.get("joined_parts").map(|_| sds["text"].as_str().unwrap().to_owned())
    }

    fn notes(&mut self) -> Vec<String> {
        self.joiner.finish(&mut self.incomplete);
        self.incomplete.iter().map(|pdu| pdu.tree.notes()[0].message.clone()).collect()
    }
}

#[test]
fn parts_are_joined_in_any_order_and_repeats_are_dropped() {
    let mut air = Air::default();
    let sent = [(3, "c"), (1, "a"), (1, "a"), (2, "b"), (2, "b")].map(|(number, text)| air.text(9, number, 3, text));
    assert_eq!(sent, [None, None, None, Some("abc".into()), None]);
    assert_eq!(air.notes(), [""; 0]);
}

#[test]
fn senders_and_references_are_kept_apart() {
    let mut air = Air::default();
    air.text(1, 1, 2, "a");
    air.text(2, 1, 2, "b");
    air.sender = 7;
    assert_eq!(air.text(1, 2, 2, "x"), None);
    air.sender = 0;
    assert_eq!(air.text(1, 2, 2, "c").unwrap(), "ac");
    assert_eq!(air.text(2, 2, 2, "d").unwrap(), "bd");
    assert_eq!(air.notes(), ["sds: message 1 from 7 lacks part 1 of 2: the input ends"]);
}

#[test]
fn a_reference_may_be_used_again() {
    let mut air = Air::default();
    let parts = [(1, "a"), (2, "b"), (2, "b"), (1, "x"), (2, "y"), (1, "x"), (2, "z"), (1, "x"), (2, "z")];
    let joined: Vec<_> = parts.into_iter().filter_map(|(number, text)| air.text(1, number, 2, text)).collect();
    assert_eq!(joined, ["ab", "xy", "xz", "xz"]);
    air.text(1, 1, 2, "lost");
    air.text(1, 1, 2, "p");
    assert_eq!(air.text(1, 2, 2, "q").unwrap(), "pq");
    assert_eq!(air.notes(), ["sds: message 1 from 0 lacks part 2 of 2: its reference is used again"]);
}

#[test]
fn a_message_that_times_out_shows_its_beginning_and_names_what_is_missing() {
    let mut air = Air::default();
    for (number, text) in [(1, "a"), (2, "b"), (4, "d")] {
        air.time += 299.0;
        air.text(3, number, 7, text);
    }
    air.joiner.amend(1200.0, &mut air.incomplete, 0);
    let [record] = &air.incomplete[..] else { panic!("{:?}", air.incomplete) };
    assert!(r#"name == "SDS-INCOMPLETE""#.parse::<crate::Filter>().unwrap().matches(record, &crate::Names::default()));
    assert_eq!((record.name, record.time, record.ssi), ("SDS-INCOMPLETE", 1200.0, Some(5001)));
    assert_holds(&record.tree.to_json(), &json!({"sds": {"text": "ab"}, "expert": [{"code": "missing_parts"}]}));
    assert_eq!(air.notes(), ["sds: message 3 from 0 lacks parts 3, 5-7 of 7: none came for 300 s"]);
}

#[test]
fn the_number_of_waiting_messages_is_bounded() {
    let mut air = Air::default();
    for reference in 0..MOST_MESSAGES as u64 + 2 {
        air.text(reference, 1, 2, "a");
    }
    assert_eq!((air.joiner.messages.len(), air.incomplete.len()), (MOST_MESSAGES, 2));
    assert_eq!(air.notes()[0], "sds: message 0 from 0 lacks part 2 of 2: 128 other messages are waiting");
}

#[test]
fn impossible_part_numbers_are_not_joined() {
    let mut air = Air::default();
    for (parts, number) in [(0, 0), (2, 0), (2, 3)] {
        let record = air.send(&format!("8:12 4:0 4:1 8:{parts} 8:{number} 8:65"));
        assert_holds(&record, &json!({"expert": [{"code": "reserved_value"}]}));
    }
    assert_eq!(air.notes(), [""; 0]);
}

#[test]
fn the_concatenation_protocol_gives_its_payload_to_the_application() {
    let mut air = Air::default();
    // The same reference in its long and its short form; the character is split between the parts.
    air.send("8:140 4:0 4:0 8:2  3:0 1:1 8:0 4:5 8:2 8:2  8:0x2f 16:0x21");
    let record = air.send("8:140 4:0 4:0 8:1  3:0 1:0 4:5 8:2 8:1  8:130 1:0 7:26 8:0x04");
    let sds = json!({"payload_protocol_identifier": 130, "text": "Я!", "joined_parts": 2, "message_reference": 1});
    assert_holds(&record, &json!({"sds": sds, "expert": null}));
}

#[test]
fn an_nmea_sentence_may_come_in_parts() {
    let mut air = Air::default();
    air.send(&format!("8:12 4:0 4:1 8:2 8:1  8:3 8:0 {}", octets("$GPGLL,4930.0")));
    let record = air.send(&format!("8:12 4:0 4:1 8:2 8:2 {}", octets(",S,12315.0,E")));
    assert_holds(&record, &json!({"lip": {"longitude": 123.25, "latitude": -49.5}, "expert": null}));
}

#[test]
fn a_position_may_come_in_parts() {
    let mut air = Air::default();
    air.send("8:12 4:0 4:1 8:2 8:1  8:10 2:0 2:0 25:0x1800000");
    let record = air.send("8:12 4:0 4:1 8:2 8:2  24:0x400000 3:0 7:0 4:0 1:0 8:129");
    assert_holds(&record, &json!({"lip": {"longitude": -90.0, "latitude": 45.0}, "expert": null}));
}

#[test]
fn the_dissector_joins_across_blocks_and_reports_what_is_left() {
    let (mut dissector, mut pdus) = (Dissector::new(), Vec::new());
    for (time, reference, number, letter) in [(0.0, 1, 2, 66), (1.0, 2, 1, 67), (2.0, 1, 1, 65)] {
        let sds = format!("8:138 8:0 8:{number} 8:1 8:5 8:0 8:3 8:{reference} 8:2 8:{number} 8:{letter}");
        // MAC-RESOURCE with fill bits, BL-UDATA, D-SDS-DATA, then a null PDU.
        let rows = format!("00 1 0 00 0 6:23 3:1 24:5001 000  4:2 3:2  5:15 2:1 24:7 2:3 11:88 {sds} 0  1  16:0x10");
        let mut bits = spell(&rows);
        bits.push(true);
        bits.push_uint(0, Channel::SchF.block_bits() - bits.len());
        dissector.push(&Block::new(time, Direction::Downlink, Channel::SchF, bits), &mut pdus);
    }
    dissector.finish(&mut pdus);
    let text = |pdu: &Pdu| format!("{} {}", pdu.name, pdu.tree.get("sds.text").unwrap());
    let expected = [r#"D-SDS-DATA "B""#, r#"D-SDS-DATA "C""#, r#"D-SDS-DATA "AB""#, r#"SDS-INCOMPLETE "C""#];
    assert_eq!(pdus.iter().map(text).collect::<Vec<_>>(), expected);
}
