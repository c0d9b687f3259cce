//! What `-w` writes, as stock Wireshark and we ourselves read it.

use crate::support::{Scratch, Shared, execute, has_tool, tetrascope};

#[test]
fn tshark_shows_the_releases_of_testnet_with_our_summaries_and_times() {
    let Some(shared) = Shared::find().filter(|_| has_tool("tshark", &["--version"])) else { return };
    let scratch = Scratch::new();
    let pcap = scratch.path("testnet.pcapng");
    let releases = tetrascope(&["decode", &shared.bits("testnet"), "-w", &pcap, "--json"]).ok().pdus("D-RELEASE");
    let fields = ["-T", "fields", "-e", "frame.time_epoch", "-e", "frame.comment"];
    let shown = execute("tshark", &[&["-r", &pcap, "-Y", "tetra.d_Release_element"], &fields[..]].concat(), b"").ok();
    assert_eq!(shown.stdout.lines().count(), 8, "{}", shown.stdout);
    for (line, release) in shown.stdout.lines().zip(releases) {
        let (time, comment) = line.split_once('\t').unwrap();
        assert!((time.parse::<f64>().unwrap() - release["time"].as_f64().unwrap()).abs() < 2e-6, "{line}");
        assert!(comment.starts_with("cell > 8388609 D-RELEASE call "), "{line}");
    }
}

#[test]
fn a_filtered_capture_keeps_every_fragment_of_what_matches() {
    let Some(shared) = Shared::find() else { return };
    let scratch = Scratch::new();
    let (pcap, filter) = (scratch.path("texts.pcapng"), "sds.text");
    let [downlink, uplink] = ["cell-a", "uplink-a"].map(|stream| shared.bits(stream));
    let texts = |args: &[&str]| {
        let pdus = tetrascope(&[&["decode", "--json", "-Y", filter], args].concat()).ok().records("pdu");
        pdus.iter().map(|pdu| (pdu["time"].clone(), pdu["ssi"].clone(), pdu["sds"]["text"].clone())).collect::<Vec<_>>()
    };
    let original = texts(&[&downlink, "--uplink", &uplink, "-w", &pcap]);
    assert_eq!(texts(&[&pcap]), original);
    assert_eq!(tetrascope(&["decode", "--json", &pcap]).ok().pdus("D-SETUP").len(), 0);
}
