//! `pdu`: one PDU by itself.

use crate::support::tetrascope;

#[test]
fn the_channel_decides_the_layout_of_a_mac_pdu() {
    let mac = |channel: &str, bits: &str| {
        let run = tetrascope(&["pdu", "--layer", "mac", "--channel", channel, "--json", bits]).ok();
        run.records("pdu").remove(0)["mac"].clone()
    };
    assert_eq!(mac("AACH", "11001001000000")["downlink_usage_marker"], 9);
    assert_eq!(mac("aach-18", "11001001000000")["traffic_usage_marker"], 9);
    assert_eq!(mac("SCH-P8/HD", "0111000001010011")["immediate_napping_permission_flag"], 1);
}

#[test]
fn only_a_mac_pdu_has_a_channel() {
    tetrascope(&["pdu", "--layer", "llc", "--channel", "STCH", "00110"]).fails(2, &["--layer mac"]);
}

/// D-RELEASE (TS 100 392-2 clause 14.7.1.9) of call 11, at a user's request.
const RELEASE: &str = "00110 00000000001011 00001 0";

#[test]
fn bits_and_hex_give_the_same_pdu() {
    let cmce = |args: &[&str]| tetrascope(&[&["pdu", "--layer", "cmce", "--json"], args].concat()).ok().records("pdu");
    let pdu = cmce(&[RELEASE]);
    assert_eq!((&pdu[0]["name"], &pdu[0]["cmce"]["call_identifier"]), (&"D-RELEASE".into(), &11.into()));
    assert_eq!(cmce(&RELEASE.split(' ').collect::<Vec<_>>()), pdu);
    assert_eq!(cmce(&["0x3001610", "--length", "25"]), pdu);
    assert_eq!(cmce(&[RELEASE, "--direction", "uplink"])[0]["name"], "U-RELEASE");
}

#[test]
fn the_tree_names_the_values() {
    let tree = tetrascope(&["pdu", "--layer", "CMCE", RELEASE]).ok().stdout;
    assert!(tree.starts_with("D-RELEASE\n") && tree.contains("user requested"), "{tree}");
}

#[test]
fn a_pdu_that_is_cut_short_shows_what_it_has_and_a_note() {
    let pdu = tetrascope(&["pdu", "--layer", "cmce", "--json", &RELEASE[..22]]).records("pdu").remove(0);
    assert!(pdu["cmce"]["call_identifier"] == 11 && pdu["expert"][0]["severity"] == "error", "{pdu}");
}

#[test]
fn what_is_not_bits_is_refused() {
    tetrascope(&["pdu", "--layer", "cmce", "3001610"]).fails(2, &["0x"]);
    tetrascope(&["pdu", "--layer", "cmce", "0x30", "--length", "9"]).fails(2, &["only 8 bits"]);
}

#[test]
fn a_block_gives_each_of_its_pdus() {
    // A MAC-RESOURCE of ten octets to SSI 5001 with a BL-UDATA and the D-RELEASE; then the same; then a null PDU.
    let one = format!("00 1 0 00 0 001010 001 000000000001001110001001 000 0010 010 {RELEASE} 10000");
    let block = format!("{:0<268}", format!("{one}{one}0000000000010000 1").replace(' ', ""));
    let pdus = tetrascope(&["pdu", "--layer", "mac", "--json", &block]).ok().records("pdu");
    assert_eq!(pdus.len(), 2);
    assert!(pdus.iter().all(|pdu| pdu["name"] == "D-RELEASE" && pdu.get("expert").is_none()), "{pdus:?}");
}

#[test]
fn a_message_without_a_transport_header_is_named_for_its_protocol() {
    let name = |bits| tetrascope(&["pdu", "--layer", "sds", "--json", bits]).records("pdu").remove(0)["name"].clone();
    assert_eq!([name("0x02014869"), name("0x0700"), name("0x2000")], ["SIMPLE-TEXT", "PIN-AUTHENTICATION", "UNKNOWN"]);
}
