//! The Wireshark plug-in on the captures that we write, and its installation.

use serde_json::Value;
use tetrascope_capture::Framing;
use tetrascope_dissect::{Bits, Block, Channel, Direction};

use crate::support::{PROGRAM, Shared, project, tetrascope};
use crate::tshark::{Fields, Tshark, differences, fields_of, foreign_capture};

/// Decodes `input` into the capture `a.pcapng`, and gives its path and the records.
fn capture(tshark: &Tshark, input: &[&str]) -> (String, Vec<Value>) {
    let pcap = tshark.home.path("a.pcapng");
    let records = tetrascope(&[&["decode", "--json", "-w", &pcap], input].concat()).ok().records("pdu");
    (pcap, records)
}

/// Asserts that each record is one of the PDUs shown, with the same fields and no others.
#[track_caller]
fn assert_shown(packets: Vec<Vec<Fields>>, records: &[Value]) {
    let mut shown: Vec<_> = packets.into_iter().flatten().collect();
    shown.iter_mut().for_each(|pdu| drop(pdu.remove("summary")));
    for expected in records.iter().map(fields_of) {
        let Some(index) = shown.iter().position(|pdu| *pdu == expected) else {
            let nearest = shown.iter().map(|pdu| differences(pdu, &expected)).min_by_key(Vec::len);
            panic!("{:?} at {:?} is not shown: {nearest:#?}", expected["name"], expected["time"]);
        };
        shown.remove(index);
    }
}

/// Holds tshark's fields against our JSON, in one pass and in two. Gives the number of PDUs.
#[track_caller]
fn assert_fields_equal_json(tshark: &Tshark, input: &[&str]) -> usize {
    // A filter that every record passes leaves out the thousands of blocks that only repeat the broadcasts.
    let (pcap, records) = capture(tshark, &[input, &["-Y", "name"]].concat());
    let packets = tshark.packets(&["-r", &pcap]);
    assert!(packets == tshark.packets(&["-r", &pcap, "-2"]), "two passes show something else than one");
    assert_shown(packets, &records);
    records.len()
}

#[test]
fn fields_equal_our_json_for_every_pdu_of_cell_a_and_uplink_a() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    let [downlink, uplink] = ["cell-a", "uplink-a"].map(|stream| shared.bits(stream));
    assert!(assert_fields_equal_json(&tshark, &[&downlink, "--uplink", &uplink]) >= 149 + 55);
}

#[test]
fn no_packet_of_cell_a_and_uplink_a_is_malformed_or_left_out() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    let (pcap, _) = capture(&tshark, &[&shared.bits("cell-a"), "--uplink", &shared.bits("uplink-a")]);
    let filter = "!tetrascope.name || _ws.malformed || _ws.lua.error || _ws.expert.severity >= warning";
    let others = tshark.columns(&["-r", &pcap, "-Y", filter], &["_ws.col.Info", "_ws.expert.message"]);
    assert_eq!(others, ["For tetrascope: access assignments, bad blocks, gaps or the end\tend of the input"]);
}

#[test]
fn fields_equal_our_json_off_the_air() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    assert!(assert_fields_equal_json(&tshark, &[&shared.bits("testnet")]) >= 99);
}

#[test]
fn fields_equal_our_json_in_direct_mode() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    assert!(assert_fields_equal_json(&tshark, &[&shared.bits("dmo-1")]) > 0);
}

#[test]
fn fields_equal_our_json_in_tetrapol() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    for stream in ["tetrapol-a", "tetrapol-tch"] {
        assert!(assert_fields_equal_json(&tshark, &[&shared.bits(stream)]) > 0);
    }
}

#[test]
fn fields_equal_our_json_for_faults_messages_and_names() {
    let Some(tshark) = Tshark::installed() else { return };
    let names = tshark.home.write("names.csv", "1001001,Fire \"one\"\n5001,Dispatch\n");
    for scenario in ["faults", "messages", "direct-mode"] {
        let bits = tshark.home.path(&format!("{scenario}.bits"));
        tetrascope(&["synth", &project(&format!("samples/scenarios/{scenario}.toml")), "-o", &bits]).ok();
        assert!(assert_fields_equal_json(&tshark, &[&bits, "--names", &names]) > 5);
    }
}

#[test]
fn a_packet_shows_every_pdu_of_its_block_with_our_summary() {
    let Some(tshark) = Tshark::installed() else { return };
    let (pcap, records) = capture(&tshark, &[&project("samples/demo.sigmf-meta"), "--all"]);
    let packets = tshark.packets(&["-r", &pcap, "-c", "150"]);
    assert!(packets.iter().any(|pdus| pdus.len() > 1));
    let is_signalling = |record: &Value| !["AACH", "TCH"].contains(&record["channel"].as_str().unwrap());
    let count = packets.iter().map(Vec::len).sum();
    assert_shown(packets, &records.into_iter().filter(is_signalling).take(count).collect::<Vec<_>>());
    for line in tshark.columns(&["-r", &pcap, "-c", "150"], &["_ws.col.Info", "frame.comment"]) {
        let (info, comment) = line.split_once('\t').unwrap();
        let said: Vec<_> = comment.split(" | ").filter(|&line| line != "cell > nobody MAC-RESOURCE").collect();
        assert_eq!(info, if said.is_empty() { "Null PDU".into() } else { said.join(" | ") });
    }
}

/// A MAC-RESOURCE to 5001 with a D-SDS-DATA from 1001, whose simple text message has these Latin-1 `characters`.
fn text_message(characters: &[u8]) -> Block {
    let mut bits = Bits::new();
    let mac = [(0b001_0000, 7), ((118 + characters.len() as u64 * 8).div_ceil(8), 6), (1, 3), (5001, 24), (0, 3)];
    let cmce = [(2, 4), (2, 3), (15, 5), (1, 2), (1001, 24), (3, 2), (16 + characters.len() as u64 * 8, 11)];
    let sds = [2, 1].iter().chain(characters).map(|&octet| (u64::from(octet), 8));
    mac.into_iter().chain(cmce).chain(sds).chain([(0b01, 2)]).for_each(|(value, width)| bits.push_uint(value, width));
    (bits.len()..268).for_each(|_| bits.push(false));
    Block::new(0.0, Direction::Downlink, Channel::SchF, bits)
}

fn datagram(block: &Block, dissection: &[u8]) -> (u16, Vec<u8>) {
    let mut datagram = Vec::new();
    Framing::Gsmtap.encode_dissected(block, dissection, &mut datagram).unwrap();
    (4729, datagram)
}

#[test]
fn text_from_the_air_stays_text() {
    let Some(tshark) = Tshark::installed() else { return };
    let plain =
        tshark.home.write("b.pcap", foreign_capture(&[datagram(&text_message(b"%s\"]]\x1b[2J\0\n\x9b\xe9"), &[])]));
    let (converted, records) = capture(&tshark, &[&plain]);
    assert_eq!(records[0]["sds"]["text"], "%s\"]]\u{1b}[2J\0\n\u{9b}é");
    for pcap in [&plain, &converted] {
        assert_eq!(tshark.packets(&["-r", pcap])[0][0]["sds.text"], ["%s\"]]\u{1b}[2J\u{2400}\n\u{9b}é"]);
        let shown = tshark.run(&["-r", pcap, "-P", "-O", "tetrascope"]).stdout;
        assert!(shown.contains(r#"text: "%s\"]]\u{1b}[2J\0\n\u{9b}é"  [bits 110..214]"#), "{shown}");
        assert!(!shown.contains(['\u{1b}', '\u{9b}']), "{shown}");
    }
}

#[test]
fn a_later_or_damaged_capture_is_shown_as_far_as_it_goes_with_a_note() {
    let Some(tshark) = Tshark::installed() else { return };
    let block = text_message(b"hi");
    let unknown_field = b"\x01\x05later\x12\x01\x02\x03\x04\0\0\x01\x2a";
    let cut_short = b"\x01\x05short\x15\x01\x02";
    let deep = [&b"\x01\x04deep"[..], &b"\x10\0\0\0\0\0\0".repeat(2000)].concat();
    let pcap = foreign_capture(&[unknown_field, &cut_short[..], &deep].map(|bytes| datagram(&block, bytes)));
    let pcap = tshark.home.write("b.pcap", pcap);
    let fields = ["_ws.col.Info", "tetrascope.note.newer_capture", "tetrascope.note.damaged", "_ws.lua.error"];
    assert_eq!(tshark.columns(&["-r", &pcap], &fields), ["later\t1\t\t", "short\t\t1\t", "deep\t\t1\t"]);
    let shown = tshark.run(&["-r", &pcap, "-c", "1", "-V"]).stdout;
    assert!(shown.contains("field 0x01020304: 42") && shown.contains("'tetrascope wireshark install'"), "{shown}");
}

#[cfg(unix)]
#[test]
fn install_can_be_repeated_and_undone_and_spares_the_files_of_others() {
    let user = Tshark::with_empty_home();
    let wireshark = |action: &str| user.execute(PROGRAM, &["wireshark", action]);
    let paths = |action: &str| {
        wireshark(action).ok().stdout.lines().map(|line| line.split_once(' ').unwrap().1.to_owned()).collect::<Vec<_>>()
    };
    let expected = [
        ".local/lib/wireshark/plugins/tetrascope.lua",
        ".local/lib/wireshark/extcap/tetrascope",
        ".config/wireshark/extcap/tetrascope",
    ]
    .map(|path| user.home.path(path));
    assert_eq!([paths("install"), paths("install")], [&expected; 2]);
    assert!(std::fs::read(&expected[0]).unwrap() == wireshark("plugin").ok().bytes);
    assert_eq!(paths("uninstall"), expected);
    assert_eq!(paths("uninstall"), [""; 0]);

    std::fs::write(&expected[2], "mine").unwrap();
    for action in ["install", "uninstall"] {
        wireshark(action).fails(2, &[&expected[2], "was not written by tetrascope"]);
    }
    assert_eq!(std::fs::read_to_string(&expected[2]).unwrap(), "mine");
    assert!(!std::fs::exists(&expected[0]).unwrap());
}
