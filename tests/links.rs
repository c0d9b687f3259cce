//! Narrow filters, lasting echoes, and keyed and shared carriers, from `synth` to the records.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, Shared, tetrascope};

const TRUNKED: &str = r#"
duration = 1.6
call = [{ at = 0.2, from = 1001, to = 5001, length = 0.5, release_after = 0.1 }]
message = [{ at = 0.3, from = 1003, to = 1004, text = "On my way", repeat = { count = 4, every = 0.25 } }]
"#;
const DIRECT: &str = r#"
system = "dmo"
duration = 1.6
message = [{ at = 0.2, from = 1003, to = 1004, text = "On my way to the second gate, and no longer alone" }]
call = [{ at = 0.6, from = 1001, to = 5001, length = 0.5 }]
"#;
const TETRAPOL: &str = "system = \"tetrapol\"\nduration = 1.6\n";

/// Decodes the IQ of a scenario, with its uplink if it has one.
fn received(scenario: &str, radio: &str) -> Run {
    let scratch = Scratch::new();
    let (down, up) = (scratch.path("down.sigmf-meta"), scratch.path("up.sigmf-meta"));
    let path = scratch.write("scenario.toml", format!("{scenario}\n[radio]\n{radio}"));
    let uplink: &[&str] = if scenario.contains("system") { &[] } else { &["--uplink", &up] };
    tetrascope(&[&["synth", &path, "-o", &down], uplink].concat()).ok();
    tetrascope(&[&["decode", &down, "--json"], uplink].concat()).ok()
}

/// The good blocks of each link.
fn heard(run: &Run) -> Vec<Value> {
    let carriers = run.records("summary")[0]["carriers"].as_array().unwrap().clone();
    carriers
        .iter()
        .map(|carrier| json!([carrier["direction"], carrier["frequency_hz"], carrier["blocks_ok"]]))
        .collect()
}

#[test]
fn a_narrow_recording_filter_costs_no_block_on_any_link() {
    for (scenario, widths) in [(TRUNKED, ["17.5k", "15.5k"]), (DIRECT, ["17.5k", "15.5k"]), (TETRAPOL, ["7k", "6k"])] {
        let radio = "rate = \"48k\"\nebn0 = 20\nclock_error = 40\ntuning_error = 200";
        let wide = heard(&received(scenario, radio));
        for width in widths {
            let narrow = received(scenario, &format!("{radio}\nfilter = \"{width}\""));
            assert_eq!(heard(&narrow), wide, "{width}");
            assert_eq!(narrow.stderr.contains("filter of 25 kHz"), scenario != TETRAPOL, "{}", narrow.stderr);
        }
    }
}

#[test]
fn an_echo_of_equal_power_costs_no_block_on_the_uplink_or_in_direct_mode() {
    for scenario in [TRUNKED, DIRECT] {
        let radio = "rate = \"48k\"\nebn0 = 22";
        let plain = heard(&received(scenario, radio));
        for (delay, phase) in [(42, 90), (56, 180), (83, 0), (111, 270)] {
            let echo = format!("{radio}\necho = {{ delay_us = {delay}, level = 0, phase = {phase} }}");
            assert_eq!(heard(&received(scenario, &echo)), plain, "{delay} µs at {phase}°");
        }
    }
}

/// Two calls that keep clear of frame 18, with so long a pause that the receiver of their carrier is closed.
const KEYED: &str = r#"
duration = 6.2
call = [
    { at = 0.06, from = 1001, to = 5001, length = 0.25, release_after = 0.05, carrier = "438.05M" },
    { at = 5.15, from = 1002, to = 5001, length = 0.25, release_after = 0.05, carrier = "438.05M" },
]
[cell]
carriers = ["438.05M"]
keyed = true
"#;

#[test]
fn a_keyed_carrier_without_a_sync_takes_the_code_and_the_slot_numbers_of_its_cell() {
    let radio = "rate = \"72k\"\nebn0 = 12\nclock_error = 20";
    let pdus = |run: &Run| {
        let pdus = run.records("pdu").into_iter().filter(|pdu| !pdu["ssi"].is_null());
        Vec::from_iter(pdus.map(|pdu| json!([pdu["name"], pdu["frequency_hz"], pdu["tdma"], pdu["ssi"]])))
    };
    let (keyed, steady) = (received(KEYED, radio), received(&KEYED.replace("true", "false"), radio));
    assert!(keyed.pdus("SYNC").iter().all(|sync| sync["frequency_hz"] == 438_025_000), "{}", keyed.stdout);
    assert_eq!(keyed.pdus("U-TX-CEASED").len(), 2);
    assert_eq!(pdus(&keyed), pdus(&steady));
    assert_eq!(keyed.records("summary")[0]["blocks_bad"], 0);
}

fn shared_scenario() -> String {
    let message = |cell: u8| {
        let text = "So long a text that it takes fragments, between which the other cells have their turns";
        format!(
            "message = [{{ at = 0.2, from = {cell}001, to = {cell}002, text = \"{text}\", repeat = {{ count = 2, every = 1.5 }} }}]\n"
        )
    };
    let sharer = |(cell, site): (u8, &str)| {
        format!("[[sharer]]\ntimeslot = {cell}\ncolour_code = {cell}\n{site}\n{}", message(cell))
    };
    let sites = [
        (2, "level = -15\ndelay_us = 150"),
        (3, "level = 5\nfrequency_error = 400"),
        (4, "delay_us = 40\nfrequency_error = -200"),
    ];
    format!("duration = 4.2\n{}{}", message(1), sites.map(sharer).concat())
}

/// Asserts that each of four cells has `count` texts, all to its own radios.
#[track_caller]
fn assert_texts(run: &Run, count: usize) {
    let mut texts =
        Vec::from_iter(run.records("message").iter().map(|it| (it["to"].as_u64().unwrap() / 1000, it["cell"].clone())));
    texts.sort_by_key(|text| text.0);
    assert_eq!(texts, Vec::from_iter((1..=4).flat_map(|cell| vec![(cell, json!(format!("1-1-{cell}"))); count])));
    let summary = &run.records("summary")[0];
    assert_eq!((&summary["blocks_bad"], &summary["expert"]), (&json!(0), &json!({})), "{summary}");
    assert_eq!(run.records("cell").len(), 4);
}

#[test]
fn cells_that_share_a_carrier_are_kept_apart_in_bits_and_in_a_capture() {
    let scratch = Scratch::new();
    let [down, up, capture] = ["down.bits", "up.bits", "both.pcapng"].map(|name| scratch.path(name));
    tetrascope(&["synth", &scratch.write("shared.toml", shared_scenario()), "-o", &down, "--uplink", &up]).ok();
    let run = tetrascope(&["decode", &down, "--uplink", &up, "--json", "-w", &capture]).ok();
    assert_texts(&run, 2);
    assert_eq!(run.pdus("U-SDS-DATA").len(), 8);
    assert_texts(&tetrascope(&["decode", &capture, "--json"]).ok(), 2);
}

#[test]
fn each_cell_on_a_shared_carrier_has_its_own_measurements_and_its_own_uplink() {
    let run = received(&shared_scenario(), "rate = \"48k\"\nebn0 = 27\nclock_error = 30");
    assert_texts(&run, 2);
    assert_eq!(run.pdus("U-SDS-DATA").len(), 8);
    let carriers = run.records("summary")[0]["carriers"].as_array().unwrap().clone();
    let figure = |cell: &str, name: &str| {
        let is_it = |carrier: &&Value| carrier["cell"] == cell && carrier["direction"] == "downlink";
        carriers.iter().find(is_it).unwrap()[name].as_f64().unwrap()
    };
    for (cell, db, hertz) in [("1-1-2", -15.0, 0.0), ("1-1-3", 5.0, 400.0), ("1-1-4", 0.0, -200.0)] {
        assert!((figure(cell, "level_dbfs") - figure("1-1-1", "level_dbfs") - db).abs() < 0.5, "{carriers:?}");
        assert!((figure(cell, "frequency_error_hz") - hertz).abs() < 5.0, "{carriers:?}");
    }
}

#[test]
fn a_shared_carrier_is_found_though_its_cells_cancel_each_others_symbol_rate() {
    // Equal in level, and a quarter of a symbol apart.
    let sharer =
        |cell: u8| format!("[[sharer]]\ntimeslot = {cell}\ncolour_code = {cell}\ndelay_us = {}\n", 14 * (cell - 1));
    let run = received(&format!("duration = 2.1\n{}", [2, 3, 4].map(sharer).concat()), "ebn0 = 12");
    assert_eq!(run.records("cell").len(), 4);
    assert!(run.records("summary")[0]["blocks_ok"].as_u64() >= Some(4 * 37), "{}", run.stdout);
}

#[test]
fn a_shared_carrier_of_another_encoder_gives_every_text() {
    let Some(shared) = Shared::find() else { return };
    assert_texts(&tetrascope(&["decode", &shared.reference("../cases/carrier-sharing.bits.gz"), "--json"]).ok(), 9);
}
