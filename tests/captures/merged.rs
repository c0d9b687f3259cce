//! Carriers of merged captures and of several senders stay apart.

use serde_json::Value;

use super::decode;
use crate::live::rig::Running;
use crate::support::{Run, Scratch, Shared, execute, has_tool, project, tetrascope};

/// Bits of a cell that has one call, numbered as every cell's first, and a text in fragments.
fn cell(scratch: &Scratch, number: u32, settings: &str) -> String {
    let text = format!("from {number} ").repeat(12);
    let scenario = format!(
        "cell = {{ {settings} }}
         call = [{{ at = 1.{number}, from = 100{number}, to = 500{number} }}]
         message = [{{ at = 0.5, from = 9, to = 100{number}, text = '{text}' }}]"
    );
    let bits = scratch.path(&format!("{number}.bits"));
    tetrascope(&["synth", &scratch.write("cell.toml", scenario), "-o", &bits]).ok();
    bits
}

/// The calls and messages of `runs`, and their warnings.
fn gist(runs: &[&Run]) -> Vec<String> {
    let keys = ["type", "cell", "frequency_hz", "caller", "called", "state", "trunking", "from", "to", "text"];
    let line = |record: Value| keys.map(|key| record[key].to_string()).join(" ");
    let records = runs.iter().flat_map(|run| [run.records("call"), run.records("message")].concat()).map(line);
    let notes = runs
        .iter()
        .flat_map(|run| run.records("pdu"))
        .filter_map(|pdu| Some(pdu.get("expert")?[0]["code"].to_string()));
    let mut lines = Vec::from_iter(records.chain(notes));
    lines.sort();
    lines
}

#[track_caller]
fn assert_apart(scratch: &Scratch, captures: [&str; 2]) -> Run {
    let path = scratch.path("merged.pcapng");
    execute("mergecap", &["-w", &path, captures[0], captures[1]], b"").ok();
    let (merged, [one, other]) = (decode(&[&path]), captures.map(|capture| decode(&[capture])));
    assert_eq!(gist(&[&merged]), gist(&[&one, &other]));
    let carriers = |run: &Run| run.records("summary")[0]["carriers"].as_array().unwrap().len();
    assert_eq!(carriers(&merged), carriers(&one) + carriers(&other));
    merged
}

#[test]
fn merged_captures_of_two_cells_stay_apart() {
    if !has_tool("mergecap", &["--version"]) {
        return;
    }
    let scratch = Scratch::new();
    let capture = |number, settings, options: &[&str]| {
        let path = scratch.path(&format!("{number}.pcapng"));
        decode(&[&[&cell(&scratch, number, settings), "-w", &path], options].concat());
        path
    };
    let [one, other] = [capture(1, "", &[]), capture(2, "colour_code = 2", &[])];
    assert_eq!(assert_apart(&scratch, [&one, &other]).records("call").len(), 2);
    // Cells may share a colour code.
    let [one, other] =
        [capture(1, "", &["--center", "438.025M"]), capture(2, "frequency = '438.1M'", &["--center", "438.1M"])];
    assert_eq!(assert_apart(&scratch, [&one, &other]).records("call").len(), 2);
    // These name no source.
    let stored = |name| project(&format!("tests/compatibility/release-1/stored/{name}.pcapng"));
    assert_apart(&scratch, [&stored("demo"), &stored("tetrapol")]);
    assert_apart(&scratch, [&stored("demo"), &capture(3, "colour_code = 3", &[])]);
}

#[test]
fn merged_captures_from_another_encoder_stay_apart() {
    let Some(shared) = Shared::find().filter(|_| has_tool("mergecap", &["--version"])) else { return };
    let [north, south] = ["north", "south"].map(|name| shared.reference(&format!("../cases/{name}.pcap.gz")));
    assert_apart(&Scratch::new(), [&north, &south]);
}

#[test]
fn two_probes_that_send_to_one_port_stay_apart() {
    let scratch = Scratch::new();
    let collector = Running::start("decode udp://127.0.0.1:0 --json");
    let (address, cells) = (collector.udp_address(), [cell(&scratch, 1, ""), cell(&scratch, 2, "colour_code = 2")]);
    // With so few datagrams none can be lost.
    let probes = cells.map(|bits| Running::start(&format!("decode {bits} --json -Y name --gsmtap {address}")));
    probes.into_iter().for_each(|probe| _ = probe.finish().ok());
    let both = collector.end_by("INT").ok();
    let mut calls =
        Vec::from_iter(both.records("call").iter().map(|call| format!("{} {}", call["cell"], call["called"])));
    calls.sort();
    assert_eq!(calls, [r#""1-1-1" 5001"#, r#""1-1-2" 5002"#]);
    assert_eq!(both.records("summary")[0]["carriers"].as_array().unwrap().len(), 2);
}
