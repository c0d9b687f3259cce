//! HDLC frames, TPDUs and circuit-mode messages, spelt out bit by bit.

use super::*;
use crate::Direction::Downlink;
use crate::protocols::tetrapol::{hdlc, tpdu};
use crate::testing::{assert_holds, spell, vector};
use crate::{Code, Names, Rfsi, dissect};

#[test]
fn a_real_block_is_read_and_written() {
    let real = hex("7fff 03 05 5812 89c8");
    let record = dissect(Layer::Hdlc, Downlink, real.clone()).to_json();
    let expected = json!({"name": "D_GROUP_IDLE", "hdlc": {"pdu": "UI", "address_name": "all terminals"},
        "tpdu": {"pdu": "DU", "tsap": 5, "length": null}, "tsdu": {"cause_name": "no speech"}, "expert": null});
    assert_holds(&record, &expected);
    assert_eq!(encode(Layer::Hdlc, Downlink, &record), Ok(real));
}

#[test]
fn a_wrong_check_sequence_hides_the_content() {
    let tree = dissect(Layer::Hdlc, Downlink, hex("7fff 03 05 5813 89c8"));
    assert_eq!((tree.name(), tree.notes()[0].code), ("UI", Code::FcsMismatch));
}

#[test]
fn the_commands() {
    for (command, expected) in [
        ("101 1 0001", json!({"pdu": "RR", "nr": 5, "poll": 1})),
        ("011 0 0101", json!({"pdu": "RNR", "nr": 3, "poll": 0})),
        ("111 0 1001", json!({"pdu": "REJ", "nr": 7})),
        ("010 1 1101", json!({"pdu": "DACH_ACK", "access_number": 2, "retry": 1})),
        ("010 1 0011", json!({"pdu": "DISC", "poll": 1})),
        ("011 1 0011", json!({"pdu": "UA"})),
        ("100 1 0011", json!({"pdu": "SNRM"})),
        ("100 0 0111", json!({"pdu": "FRMR"})),
        ("000 1 1111", json!({"pdu": "DM"})),
        ("10 1 0 0111", json!({"pdu": "U_RR", "response_format": 2})),
        ("000 1 0111", json!({"pdu": "UI_P0", "ra": 1})),
        ("110 1 011 0", json!({"pdu": "I", "nr": 6, "poll": 1, "ns": 3})),
    ] {
        vector(&hdlc::HDLC, Downlink, &format!("0 3:6 12:0xc80 {command} 16:0x1234"), json!({"hdlc": expected}));
    }
}

#[test]
fn the_circuit_mode_messages() {
    let talker = "4:10 4:0  0 3:1 36:0x731204518  32:0xffffffff";
    for (message, expected) in [
        ("8:0xc3 8:0x00 16:0".to_owned(), json!({"pdu": "D_CHANNEL_FREE", "command_name": "UI_VCH"})),
        ("8:0xc3 8:0x01 16:0".to_owned(), json!({"pdu": "D_FORCED_LISTENING"})),
        ("8:0xc3 8:0x02 8:7 4:0 4:2".to_owned(), json!({"pdu": "D_VOICE_STUFFING", "num_block": 7})),
        ("8:0xc3 8:0x03 8:2 4:0 4:1".to_owned(), json!({"pdu": "D_START_SPEECH", "transmit_priority": 1})),
        ("8:0xc3 8:0x04 16:0".to_owned(), json!({"pdu": "D_VOICE_STUFFING_2"})),
        ("8:0xc3 8:0x10 8:0 4:0 4:3".to_owned(), json!({"pdu": "U_START_SPEECH", "transmit_priority": 3})),
        ("8:0xc3 8:0x11 16:0".to_owned(), json!({"pdu": "U_END_SPEECH_1"})),
        ("8:0xc3 8:0x12 16:0".to_owned(), json!({"pdu": "U_END_SPEECH_2"})),
        ("8:0xc3 8:0x13 16:0".to_owned(), json!({"pdu": "U_END_SPEECH_3"})),
        (format!("8:0xa3 8:1 {talker}"), json!({"pdu": "TP_ADDRESS", "modifier_number": 10, "rfsi": 731_204_518})),
        (
            "8:0xa3 8:2 4:1 4:2 64:0x454e47494e452031 8:0x32".to_owned(),
            json!({"pdu": "TP_ALIAS", "alias": "ENGINE 12"}),
        ),
        (format!("8:0xa3 8:3 {talker}"), json!({"pdu": "AMBIENCE_LISTENING", "mode_and_priority": 160})),
        (format!("8:0xa3 8:4 {talker}"), json!({"pdu": "TP_ADDRESS_CHIF", "rfsi": 731_204_518})),
        (format!("8:0xa3 8:5 {talker}"), json!({"pdu": "TP_ADDRESS_INHIB"})),
        (format!("8:0xa3 8:6 {talker}"), json!({"pdu": "TP_ADDRESS_CHIF_INHIB"})),
    ] {
        vector(&hdlc::HDLC, Downlink, &format!("16:0x7fff {message} 16:0"), json!({"hdlc": expected}));
    }
}

#[test]
fn paging_answers_fill_and_speech() {
    let paging = json!({"hdlc": {"addresses": [2722, 0x6c80, 0x7000, 0x7000]}});
    vector(&hdlc::PCH, Downlink, "64:0x4700000000000000 16:2722 16:0x6c80 16:0x7000 16:0x7000", paging);
    let answers = json!({"hdlc": {"addresses_name": [null, "noise", "collision"]}});
    vector(&hdlc::RCH, Downlink, "0 3:6 12:0x831  1 3:4 12:0  1 3:5 12:0  16:0x768c", answers);
    vector(&hdlc::FILL, Downlink, "16:0x7000 8:3 40:0x485763e690", json!({"name": "FILL"}));
    vector(&hdlc::VOICE, Downlink, "0 20:5 1 0 3:6 50:1 50:2", json!({"hdlc": {"asb_x": 1, "asb_y": 0, "crc": 6}}));
}

#[test]
fn the_datagram_tpdus() {
    let whole = json!({"name": "D_CALL_START", "tpdu": {"priority": 3, "tsap": 5, "length": 3}});
    vector(&tpdu::DATAGRAM, Downlink, "0 0 2:3 4:5  8:3  8:0x3e 8:0x83 8:0", whole);
    let first = json!({"tpdu": {"pdu": "DU_SEGMENT", "reference": 58, "segment_number": 0}, "tsdu": null});
    vector(&tpdu::DATAGRAM, Downlink, "1 1 2:1 4:8  1 7:58  00 6:0  16:0x4a22", first);
    let last = json!({"tpdu": {"segment_number": 2, "length": 1, "segment": "10000100"}});
    vector(&tpdu::DATAGRAM, Downlink, "1 0 2:1 4:8  1 7:58  00 6:2  8:1 8:0x84", last);
}

#[test]
fn the_connected_tpdus() {
    for (rows, name, expected) in [
        (
            "0 0 1 00 3:2  4:4 4:3  8:3 16:2 8:0x31",
            "D_CALL_ALERT",
            json!({"pdu": "CR", "quality_of_service": 2, "tsap": 3}),
        ),
        ("0 0 1 01 3:0  4:4 4:6  8:1 8:0", "CC", json!({"network_reference": 4, "terminal_reference": 6})),
        ("0 0 1 10 3:0  4:2 4:3  8:1 8:0x31", "D_CALL_ALERT", json!({"pdu": "FCR"})),
        ("0 0 1 11000  4:4 4:3  8:2 8:0x0c 8:0", "D_RELEASE", json!({"pdu": "DR"})),
        ("0 0 0 11001  4:15 4:3  8:9", "FDR", json!({"reason": 9})),
        ("0 0 0 11010  4:4 4:3", "DC", json!({"length": null})),
        ("0 1 1 11011  4:2 4:0  16:0x45c6", "DT", json!({"seg": 1})),
        ("0 0 1 11100  4:7 4:1  8:1 8:0x65", "D_DCH_OPEN", json!({"pdu": "DTE"})),
    ] {
        vector(&tpdu::CONNECTED, Downlink, rows, json!({"name": name, "tpdu": expected}));
    }
    let by_itself = dissect(Layer::Tpdu, Downlink, spell("0 0 1 11011  4:4 4:3  8:2 8:0x0c 8:0"));
    assert_eq!(by_itself.name(), "D_RELEASE");
}

#[test]
fn an_rfsi_is_read_and_shown_in_both_formats() {
    for text in ["031204518", "031-2-04-518", "031.2.0.4518"] {
        let rfsi: Rfsi = text.parse().unwrap();
        assert_eq!(format!("{rfsi} {rfsi:#} {}", rfsi.number()), "031-2-04-518 031-2-0-4518 31204518");
    }
    assert!(["73120451", "731-20-4-518", "+31204518", ""].iter().all(|text| text.parse::<Rfsi>().is_err()));
}

#[test]
fn the_synopsis_names_the_parties() {
    let mut names = Names::default();
    names.insert_rfsi(731_875_766, "Engine\x1b 1");
    names.insert_operational_group(2722, "Fire");
    let blocks = [block(0x6c80, 0x10, "20 43 08 0002 32 1731875766"), block(2722, 0x03, "35 05 5b 4aa2 77 31")];
    let pdus = dissected(&control_channel(10, 4, &blocks), false);
    let lines: Vec<_> = pdus[1..].iter().map(|pdu| pdu.synopsis(&names).to_string()).collect();
    assert_eq!(lines[0], "731-8-75-766 (Engine  1) > TTI 27776 D_CALL_SETUP");
    let paging = "cell > group 2722 (Fire) D_GROUP_PAGING internal group, group 2722 (Fire), coverage 119, encrypted";
    assert_eq!(lines[1], paging);
}
