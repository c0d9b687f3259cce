//! `--start`, for every kind of input.

use std::fs;

use serde_json::Value;

use crate::support::{PROGRAM, Run, Scratch, execute, has_tool, project, tetrascope};

const SCENARIO: &str = r#"
duration = 6
start = 2025-03-14T09:26:00Z
radio = { rate = "36k", ebn0 = 20 }
message = [
    { at = 0.5, from = 1001, to = 1002, text = "early" },
    { at = 4.3, from = 1001, to = 1002, text = "wanted" },
    { at = 5.5, from = 1001, to = 1002, text = "late" },
]"#;
const WINDOW: [&str; 5] = ["--start", "4s", "--duration", "1200ms", "--json"];

fn synth(scratch: &Scratch, extension: &str) -> [String; 2] {
    let [down, up] = ["down", "up"].map(|name| scratch.path(&format!("{name}_36k.{extension}")));
    tetrascope(&["synth", &scratch.write("scenario.toml", SCENARIO), "-o", &down, "--uplink", &up]).ok();
    [down, up]
}

/// Each text with its link and its time in hundredths of a second.
fn texts(run: &Run) -> Vec<(Value, Value, i64)> {
    let pdus = run.records("pdu").into_iter().filter(|pdu| pdu["sds"]["text"].is_string());
    let time = |pdu: &Value| (pdu["time"].as_f64().unwrap() * 100.0).round() as i64;
    pdus.map(|pdu| (pdu["sds"]["text"].clone(), pdu["direction"].clone(), time(&pdu))).collect()
}

#[track_caller]
fn assert_window(run: &Run, whole: &Run) {
    let wanted: Vec<_> = texts(whole).into_iter().filter(|text| text.0 == "wanted").collect();
    assert_eq!((texts(run), wanted.is_empty()), (wanted, false), "{}", run.stderr);
    let summary = &run.records("summary")[0];
    assert_eq!((&summary["start"], &summary["gaps"]), (&4.0.into(), &0.into()));
    assert!((summary["duration"].as_f64().unwrap() - 1.2).abs() < 0.06, "{summary}");
}

#[test]
fn both_links_begin_there_and_keep_their_times() {
    let scratch = Scratch::new();
    for extension in ["cs16", "wav", "bits", "packed"] {
        let [down, up] = synth(&scratch, extension);
        let (command, capture) = (["decode", &down, "--uplink", &up], scratch.path("all.pcapng"));
        let whole = tetrascope(&[&command[..], &["--json", "-w", &capture]].concat()).ok();
        assert_eq!(texts(&whole).len(), 6);
        assert_window(&tetrascope(&[&command[..], &WINDOW].concat()).ok(), &whole);
        assert_window(&tetrascope(&[&["decode", &capture][..], &WINDOW].concat()).ok(), &whole);
        let piped = [&["decode", "-", "--uplink", &up, "--format", extension, "--rate", "36k"][..], &WINDOW].concat();
        assert_window(&execute(PROGRAM, &piped, &fs::read(&down).unwrap()).ok(), &whole);
        tetrascope(&["decode", &down, "--start", "1min"]).fails(2, &["ends at 6.0 s, before --start"]);
    }
}

#[test]
fn symbols_and_text_begin_there_too() {
    let scratch = Scratch::new();
    let bits = fs::read(&synth(&scratch, "bits")[0]).unwrap();
    let step = |pair: &[u8]| [1.0_f32, 3.0, -1.0, -3.0][usize::from(2 * pair[0] + pair[1])].to_le_bytes();
    let text = bits.iter().flat_map(|bit| [b'0' + bit, b' ']).collect();
    for (name, content) in [("a.sym", Vec::from_iter(bits.chunks(2).flat_map(step))), ("a.txt", text)] {
        let command = ["decode", &scratch.write(name, content)];
        let whole = tetrascope(&[&command[..], &["--json"]].concat()).ok();
        assert_window(&tetrascope(&[&command[..], &WINDOW].concat()).ok(), &whole);
    }
}

#[test]
fn tetrapol_bits_are_counted_at_their_own_rate() {
    let (scratch, scenario) = (Scratch::new(), project("samples/scenarios/tetrapol.toml"));
    tetrascope(&["synth", &scenario, "-o", &scratch.path("a.bits")]).ok();
    let blocks = |options: &[&str]| {
        let run = tetrascope(&[&["decode", &scratch.path("a.bits"), "--json", "--blocks"], options].concat()).ok();
        Vec::from_iter(
            run.records("block").iter().map(|block| (block["time"].as_f64().unwrap(), block["bits"].clone())),
        )
    };
    let later: Vec<_> = blocks(&[]).into_iter().filter(|block| block.0 >= 3.01).collect();
    assert_eq!((blocks(&["--start", "3.01s"]), later.is_empty()), (later, false));
}

#[test]
fn the_gaps_of_a_recording_count_as_time() {
    let scratch = Scratch::new();
    let [meta, _] = synth(&scratch, "sigmf-meta");
    let mut metadata: Value = fs::read_to_string(&meta).unwrap().parse().unwrap();
    let later = r#"{"core:sample_start": 72000, "core:datetime": "2025-03-14T09:36:02Z"}"#;
    metadata["captures"].as_array_mut().unwrap().push(later.parse().unwrap());
    fs::write(&meta, metadata.to_string()).unwrap();
    for (start, gaps) in [("1s", 1), ("604s", 0)] {
        let run = tetrascope(&["decode", &meta, "--start", start, "--json"]).ok();
        let first = &run.pdus("D-SDS-DATA")[0];
        assert_eq!((&first["sds"]["text"], &run.records("summary")[0]["gaps"]), (&"wanted".into(), &gaps.into()));
        assert!(first["utc"].as_str().unwrap().starts_with("2025-03-14T09:36:04."), "{first}");
    }
}

#[test]
fn compressed_sound_is_sought_in() {
    if !has_tool("sox", &["-n", "-t", "mp3", "-", "trim", "0", "0.1"]) {
        return;
    }
    let scratch = Scratch::new();
    let [wav, _] = synth(&scratch, "wav");
    for (name, quality) in [("a.flac", "0"), ("a.mp3", "256"), ("a.ogg", "8")] {
        let file = scratch.path(name);
        execute("sox", &[&wav, "-C", quality, "-r", "48k", &file], b"").ok();
        let whole = tetrascope(&["decode", &file, "--json"]).ok();
        assert_window(&tetrascope(&[&["decode", &file][..], &WINDOW].concat()).ok(), &whole);
        tetrascope(&["decode", &file, "--start", "1min"]).fails(2, &["before --start"]);
    }
}

#[test]
fn a_live_source_has_no_start() {
    tetrascope(&["decode", "udp://127.0.0.1:0", "--start", "1s"]).fails(2, &["--start is for recordings"]);
}
