//! What the headers and the AACH tell of an encrypted cell, and of direct mode.

use serde_json::json;

use super::*;

const SCENARIO: &str = r#"
cell = { security_class = 2 }
call = [
    { at = 0.5, from = 1001, to = 5001, talk = [{ length = 1 }, { ssi = 1002, length = 1 }], release_after = 0.5 },
    { at = 1, kind = "individual", from = 1003, to = 1004, length = 1, release_after = 0.5 },
    { at = 6, from = 1002, to = 5001, trunking = "transmission", talk = [{ length = 1 }, { pause = 1, length = 1 }], release_after = 0 },
]
"#;

fn calls(run: &Run) -> Vec<Value> {
    let mut calls = run.records("call");
    calls.sort_by_key(|call| call["id"].as_u64());
    calls
}

#[test]
fn calls_load_and_activity_need_no_key() {
    let sck = key("sck", SCK, "");
    let (cell, options) = (Cell::new(SCENARIO, &sck), ["--json", "--traffic"]);
    let [bare, opened] = ["", &sck].map(|keys| cell.run("decode", keys, &options).ok());
    let esi = |ssi: &Value| {
        decrypted(&opened).into_iter().find(|pdu| pdu["ssi"] == *ssi).unwrap()["mac"]["encrypted_ssi"].clone()
    };
    assert_eq!(calls(&bare).len(), 3);
    for (call, truth) in calls(&bare).iter().zip(calls(&opened)) {
        assert_eq!((&call["encrypted_ssi"], &call["called"]), (&esi(&truth["called"]), &Value::Null), "{call}");
        assert_eq!(call["channels"][0]["timeslots"], truth["channels"][0]["timeslots"]);
        // A frame may be sent behind the PDU that takes the channel away, which only a key shows.
        let [frames, true_frames] = [call, &truth].map(|call| call["speech"]["frames"].as_u64().unwrap());
        assert!((true_frames..=true_frames + truth["channels"].as_array().unwrap().len() as u64).contains(&frames));
        let is_near =
            |own: &str, true_one: &str| (call[own].as_f64().unwrap() - truth[true_one].as_f64().unwrap()).abs() < 0.5;
        assert!(is_near("start", "connected") && is_near("end", "end"), "{call}\n{truth}");
    }
    for figure in ["control_channel_load", "timeslot_occupancy"] {
        let [bare, opened] = [&bare, &opened].map(|run| run.records("summary")[0]["figures"][figure].clone());
        assert!(bare == opened && bare["value"].as_f64() > Some(0.0));
    }
    let identities = bare.records("encrypted_identity");
    let activity = |ssi: u32| {
        let identity = identities.iter().find(|identity| identity["encrypted_ssi"] == esi(&ssi.into())).unwrap();
        json!([identity["radio"], identity["sent"].as_u64() > Some(0), identity["calls"]])
    };
    assert_eq!(
        (identities.len(), activity(5001), activity(1001)),
        (5, json!([false, false, 2]), json!([true, true, 0]))
    );
    assert!(opened.records("encrypted_identity").is_empty());

    let folder = cell.scratch.path("speech");
    let run = cell.run("calls", "", &["--speech", &folder]).ok();
    assert!(contents(&folder).is_empty() && run.stdout.contains("ESI ") && run.stderr.contains("3 encrypted calls"));
}

#[test]
fn direct_mode_gives_as_much_as_its_header_shows() {
    let call = |state: u8, count: u8| {
        let header = format!("mac_pdu = 'DMAC-SYNC', air_interface_encryption_state = {state}");
        let rest = match state {
            1 => format!("encrypted_bits = '{}'", "10".repeat(40)),
            _ => "pdu = 'DM-OCCUPIED', encrypted_destination_address = 77, source_address = 9".to_owned(),
        };
        let scenario = format!(
            "system = 'dmo'\n[[pdu]]\nat = 0.2\nrepeat = {{ count = {count}, every = 0.34 }}\ndmo = {{ {header}, {rest} }}"
        );
        let scratch = Scratch::new();
        tetrascope(&["synth", &scratch.write("a.toml", scenario), "-o", &scratch.path("a.bits")]).ok();
        let calls = tetrascope(&["calls", &scratch.path("a.bits"), "--json"]).ok().records("call");
        calls.iter().map(|call| json!([call["air_encrypted"], call["encrypted_ssi"]])).collect::<Vec<_>>()
    };
    assert_eq!([call(3, 8), call(1, 8), call(1, 2)], [vec![json!([true, 77])], vec![json!([true, null])], vec![]]);
}
