//! `rtltcp://`, against servers that misbehave as real ones do.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use super::rig::{Running, cell_a_iq, synthesised};
use crate::support::{Run, Scratch, Shared, project, tetrascope};

pub(super) const GREETING: &[u8] = b"RTL0\0\0\0\x05\0\0\0\x1d";
const FREQUENCY: u8 = 1;
const RATE: u8 = 2;
const CARRIER_HZ: i32 = 438_025_000;

type Commands = BTreeMap<u8, i32>;

/// Hands each client to `talk`, with its number and the commands that it began with. Gives the URL.
pub(super) fn server(mut talk: impl FnMut(usize, Commands, &mut TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("rtltcp://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for (number, mut client) in listener.incoming().flatten().enumerate() {
            let mut bytes = [0; 100];
            let count = client.read(&mut bytes).unwrap();
            let commands =
                bytes[..count].as_chunks().0.iter().map(|&[code, a, b, c, d]| (code, i32::from_be_bytes([a, b, c, d])));
            client.set_nodelay(true).unwrap();
            talk(number, commands.collect(), &mut client);
        }
    });
    url
}

/// Sends `pieces`, and stays until the client leaves.
pub(super) fn play<'a>(client: &mut TcpStream, pieces: impl IntoIterator<Item = &'a [u8]>) {
    let _ = pieces.into_iter().try_for_each(|piece| client.write_all(piece)).and_then(|()| client.read(&mut [0]));
}

/// The committed demo as cu8 at 48 kS/s.
pub(super) fn demo() -> Vec<u8> {
    std::fs::read(project("samples/demo.sigmf-data")).unwrap().iter().map(|byte| byte ^ 0x80).collect()
}

fn decode(url: &str, options: &str) -> Run {
    Running::start(&format!("decode {url} --json {options}")).finish().ok()
}

#[test]
fn cell_a_is_right_and_its_recording_replays_the_same() {
    let Some(shared) = Shared::find() else { return };
    let (iq, scratch) = (cell_a_iq(&shared), Scratch::new());
    let url = server(move |_, _, client| play(client, [GREETING, iq]));
    let live = decode(&url, &format!("--rate 72k --center 438.025M --duration 60.1 --record {}", scratch.path("a")));
    shared.assert_score(&live, "cell-a", &[], 149);
    assert_eq!(live.records("summary")[0]["samples_dropped"], 0);
    assert_eq!(
        tetrascope(&["decode", &scratch.path("a.sigmf-meta"), "--json"]).ok().records("pdu"),
        live.records("pdu")
    );
}

#[test]
fn no_greeting_a_split_greeting_and_odd_writes_change_nothing() {
    let url = server(|number, _, client| {
        for byte in GREETING.iter().filter(|_| number == 1) {
            client.write_all(&[*byte]).unwrap();
            thread::sleep(Duration::from_millis(5));
        }
        let greeting = if number == 0 { GREETING } else { &[] };
        play(client, [greeting].into_iter().chain(demo().chunks(333)));
    });
    let heard =
        |run: Run| Vec::from_iter(run.records("pdu").iter().map(|pdu| (pdu["time"].clone(), pdu["name"].clone())));
    let options = "--rate 48k --duration 5";
    let file = Scratch::new();
    let expected = heard(decode(&file.write("demo.cu8", demo()), options));
    assert!(expected.len() > 10);
    (0..3).for_each(|number| assert_eq!(heard(decode(&url, options)), expected, "client {number}"));
}

#[test]
fn a_server_that_closes_is_tuned_again_and_the_gap_is_counted_and_recorded() {
    let (sender, tunings) = std::sync::mpsc::channel();
    let url = server(move |number, commands, client| {
        sender.send(commands).unwrap();
        let bytes = [GREETING, &demo()].concat();
        // The first connection ends in half a sample.
        if number == 0 { client.write_all(&bytes[..bytes.len() - 1]).unwrap() } else { play(client, [&bytes[..]]) }
    });
    let scratch = Scratch::new();
    let options = format!("--rate 48k --center 438.025M --gain 29.7 --ppm -12 --record {}", scratch.path("a"));
    let running = Running::start(&format!("decode {url} --json {options} -w {}", scratch.path("a.pcapng")));
    running.wait_for("nothing has come");
    let live = running.end_by("INT").ok();
    let expected = Commands::from([(FREQUENCY, CARRIER_HZ), (RATE, 48_000), (3, 1), (4, 297), (5, -12)]);
    assert_eq!(Vec::from_iter(tunings.try_iter().take(2)), [expected.clone(), expected]);
    let once = tetrascope(&["decode", &project("samples/demo.sigmf-meta"), "--json"]).ok();
    assert_eq!(live.pdus("D-SDS-DATA").len(), 2 * once.pdus("D-SDS-DATA").len());
    assert!(live.stderr.contains("reconnecting") && live.stderr.contains("gap 1 at"), "{}", live.stderr);
    let replay = tetrascope(&["decode", &scratch.path("a.sigmf-meta"), "--json"]).ok();
    assert_eq!(replay.records("pdu"), live.records("pdu"));
    crate::captures::assert_same(&tetrascope(&["decode", &scratch.path("a.pcapng"), "--json"]).ok(), &live, "a gap");
    for summary in [&live, &replay].map(|run| run.records("summary").remove(0)) {
        assert!(summary["gaps"] == 1 && summary["samples_dropped"].as_u64() >= Some(4800), "{summary}");
    }
}

/// A receiver within range of one idle cell, which gives what it is tuned to.
fn receiver() -> String {
    server(|_, commands, client| {
        let (center, rate, scratch) = (commands[&FREQUENCY], commands[&RATE], Scratch::new());
        let scenario = format!("duration = 1.2\n[radio]\ncenter = \"{center}\"\nrate = \"{rate}\"\n");
        let iq = match (center - CARRIER_HZ).abs() < rate / 2 - 12_500 {
            true => synthesised(&scratch.write("cell.toml", scenario), "cu8"),
            false => vec![128; 3 * rate as usize],
        };
        play(client, [GREETING, &iq]);
    })
}

#[test]
fn a_channel_alone_tunes_off_the_dc_spike() {
    let run = decode(&receiver(), "--channel 438.025M --duration 0.6");
    assert!(run.stderr.contains("tuned to 437.9125 MHz at 1.024 MS/s"), "{}", run.stderr);
    assert_eq!(run.pdus("SYNC")[0]["frequency_hz"], CARRIER_HZ);
}

#[test]
fn a_sweep_lists_a_carrier_once_wherever_the_steps_meet() {
    let url = receiver();
    for range in ["437.6M-438.3M", "437.85M-438.3M", "438.025M-438.1M"] {
        let run =
            Running::start(&format!("scan {url} --range {range} --rate 250k --duration 0.6 --json")).finish().ok();
        let found = run.records("carrier").into_iter().filter(|row| row["system"] == "tetra");
        assert_eq!(Vec::from_iter(found.map(|row| row["frequency_hz"].clone())), [CARRIER_HZ], "{range}");
    }
    let nothing = Running::start(&format!("scan {url} --range 390M-390.3M --rate 250k --duration 0.6"));
    nothing.finish().fails(1, &["no carrier", "--gain"]);
}

#[test]
fn what_cannot_work_is_refused_with_the_remedy() {
    let closed = format!("rtltcp://{}", TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap());
    for (options, words) in [
        ("--channel 438M", "start rtl_tcp"),
        ("--channel +25k", "add --center"),
        ("--channel 390M --channel 395M", "do not fit"),
        ("--format cs16", "leave --format out"),
        ("--rotate 1h", "add -w FILE"),
        ("other.bits", "give --duration"),
    ] {
        Running::start(&format!("decode {closed} {options}")).finish().fails(2, &[words]);
    }
}
