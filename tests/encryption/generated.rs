//! Cells from `synth`, held against the same cells in clear.

use super::*;

const EVENTS: &str = r#"
registration = [{ at = 0.1, ssi = 1001, groups = [5001] }]
message = [{ at = 1, from = 1002, to = 1001, text = "A text that is long enough to be sent in several fragments" }]
call = [
    { at = 1.5, from = 1001, to = 5001, talk = [{ length = 0.7 }, { ssi = 1002, length = 0.7 }], release_after = 0.3 },
    { at = 2, kind = "individual", from = 1003, to = 1004, talk = [{ length = 0.6 }, { ssi = 1004, length = 0.6 }] },
    { at = 2.2, from = 1005, to = 5002, service = "tch/4.8", depth = 4, length = 1.5 },
    { at = 7, kind = "individual", from = 1002, to = 1003, duplex = true, answer_after = 0.3, length = 0.7 },
]
"#;

fn class_3_keys() -> String {
    let dcks = (1001..=1005).map(|ssi| key("dck", &format!("{ssi}").repeat(5), &format!("ssi = {ssi}")));
    key("cck", CCK, "version = 8") + &key("gck", SCK, "ssi = 5002") + &dcks.collect::<String>()
}

/// The records but for what tells of encryption, and the files of speech and data.
fn outcome(cell: &Cell, keys: &str) -> (Vec<Value>, Vec<Vec<u8>>) {
    let folder = cell.scratch.path("traffic");
    let run = cell.run("decode", keys, &["--json", "--speech", &folder, "--circuit-data", &folder]).ok();
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let mut records = ["pdu", "call", "message", "registration"].map(|kind| run.records(kind)).concat();
    records.retain(|record| record["name"] != "SYSINFO");
    for record in &mut records {
        let is_marked = record["mac"]["decrypted"] == true || record["air_encrypted"] == true;
        assert_eq!(
            is_marked,
            !keys.is_empty() && (record["ssi"].is_u64() && record["type"] == "pdu" || record["type"] == "call"),
            "{record}"
        );
        record.as_object_mut().unwrap().retain(|name, _| name != "air_encrypted");
        record
            .get_mut("mac")
            .and_then(Value::as_object_mut)
            .into_iter()
            .for_each(|mac| mac.retain(|name, _| !name.contains("crypt")));
    }
    (records, contents(&folder))
}

#[track_caller]
fn assert_as_in_clear(class: u8, keys: &str, key_changes: &str) {
    let scenario = format!("cell = {{ security_class = {class} }}\n{EVENTS}");
    let (records, files) = outcome(&Cell::new(&format!("{scenario}{key_changes}"), keys), keys);
    let (clear_records, clear_files) = outcome(&Cell::new(&scenario, ""), "");
    records.iter().zip(&clear_records).for_each(|(record, clear)| assert_eq!(record, clear));
    let lengths = |files: &[Vec<u8>]| files.iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!((records.len(), lengths(&files)), (clear_records.len(), lengths(&clear_files)));
    assert!(files.len() >= 10 && files == clear_files);
}

#[test]
fn a_class_2_cell_gives_what_a_clear_one_does_across_a_change_of_key() {
    let keys = key("sck", SCK, "number = 3\nversion = 10") + &key("sck", CCK, "number = 32\nversion = 11");
    assert_as_in_clear(2, &keys, "key_change = [{ at = 6.6 }]");
}

#[test]
fn a_class_3_cell_gives_what_a_clear_one_does() {
    assert_as_in_clear(3, &class_3_keys(), "");
}

#[test]
fn one_radios_k_opens_its_own_pdus_and_its_groups() {
    let k = key("k", K, "ssi = 1001");
    let cell = Cell::new(&format!("cell = {{ security_class = 3 }}\n{EVENTS}"), &k);
    let run = cell.run("decode", &k, &["--json"]).ok();
    let addresses: std::collections::BTreeSet<_> =
        decrypted(&run).iter().map(|pdu| pdu["ssi"].as_u64().unwrap()).collect();
    assert_eq!(Vec::from_iter(addresses), [1001, 5001, 5002]);
    let report = &run.records("summary")[0]["keys"][0];
    assert_eq!(
        [&report["outcome"], &report["right_responses"], &report["unsealed"]],
        [&"fits".into(), &Value::from(1), &1.into()]
    );
    // Without keys, nothing ties the two channels of the duplex call together.
    let mut calls = run.records("call");
    calls.sort_by_key(|call| call["id"].as_u64());
    assert_eq!(
        calls.iter().map(|call| call["called"].as_u64()).collect::<Vec<_>>(),
        [Some(5001), None, Some(5002), None, None]
    );
}

#[test]
fn a_second_carrier_has_its_own_key_stream() {
    let scenario = r#"
        cell = { security_class = 2, frequency = "438.025M", carriers = ["438.05M"] }
        call = [{ at = 1.2, from = 1001, to = 5001, carrier = "438.05M", timeslot = 2, length = 0.5, release_after = 0.2 }]
        radio = { rate = "96k" }
    "#;
    let (scratch, sck) = (Scratch::new(), key("sck", SCK, ""));
    let (keys, iq) = (keys_file(&scratch, "keys.toml", &sck), scratch.path("cell.cs16"));
    tetrascope(&["synth", &scratch.write("cell.toml", scenario), "--keys", &keys, "-o", &iq]).ok();
    // Without the centre frequency, the carriers' distance is enough.
    let run = tetrascope(&["decode", &iq, "--rate", "96k", "--keys", &keys, "--json"]).ok();
    assert_eq!(
        (run.pdus("D-RELEASE").is_empty(), &run.records("summary")[0]["expert"]["encrypted"]),
        (false, &Value::Null)
    );
}

#[test]
fn an_expectation_says_that_a_kind_of_pdu_was_never_sent_in_clear() {
    let k = key("k", K, "ssi = 1001");
    let cell = Cell::new(
        &format!("duration = 4\ncell = {{ security_class = 3 }}\n{}", &EVENTS[..EVENTS.find("call").unwrap()]),
        &k,
    );
    for keys in [k.as_str(), ""] {
        let check = |filter: &str| {
            let expect = cell.scratch.write("expect.toml", format!("[[expect]]\nnever_in_clear = '{filter}'"));
            cell.run("check", keys, &["--expect", &expect])
        };
        check("cmce").ok();
        let run = check("mm");
        assert!(
            run.status == Some(1)
                && run.stdout.contains("in clear: ")
                && run.stdout.contains("U-LOCATION-UPDATE-DEMAND")
        );
    }
}

#[test]
fn synth_says_what_its_keys_lack() {
    let cell = Cell::new("duration = 0.1", "");
    for (scenario, keys, words) in [
        ("", key("sck", SCK, ""), "security_class"),
        ("cell = { security_class = 2 }", key("cck", CCK, ""), "\"sck\""),
        ("key_change = [{ at = 1 }]", String::new(), "--keys"),
        ("system = 'dmo'", key("sck", SCK, ""), "only a TETRA cell"),
    ] {
        cell.with_keys(&["synth", &cell.scratch.write("a.toml", scenario), "-o", &cell.links[0]], &keys)
            .fails(2, &[words]);
    }
}
