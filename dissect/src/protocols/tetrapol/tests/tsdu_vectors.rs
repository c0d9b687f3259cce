//! Every TSDU whose layout is known, spelt out field by field.

use super::*;
use crate::Direction::{Downlink, Uplink};
use crate::protocols::tetrapol::tsdu::TSDU;
use crate::testing::{assert_holds, spell, vector};
use crate::{Code, dissect, pdus};

const ADR: &str = "0 3:1 36:0x731425909";
const RFSI: u32 = 731_425_909;
const CELL: &str = "2:0 6:21 4:3";
const CHANNEL: &str = "4:0 12:2751 8:39 8:114";
const GROUP: &str = "2:1 2:2 12:2722 8:119";
const RADIO: &str = "3:1 5:2 4:7 4:3";
const CHALLENGE: &str = "64:0x0123456789abcdef";

fn broadcasts() -> Vec<(&'static str, String, Value)> {
    let info = format!("8:0x90 3:0 1 00 0 1  0 1 0 3:1 0 1  8:9 4:4 4:6 2:2 6:17 8:73 {CELL} 12:0x731 8:38 {RADIO}");
    vec![
        (
            "D_SYSTEM_INFO",
            format!("{info} 8:120 4:2 4:1 4:0 12:1500"),
            json!({"bch": 1, "exp": 1, "atta": 1, "mux_type": 1, "dc": 1, "loc_id": 17, "bs_id": 21, "base_network": 731,
                "rx_lev_access_dbm": -80.0, "pwr_tx_adjust_dbm": -48.0, "min_reg_class": 2, "superframe_cpt": 1500}),
        ),
        (
            "D_SYSTEM_INFO",
            format!("8:0x90 3:4 0  2:1 6:40 4:9  8:73 8:38 {RADIO} 4:2 12:2600"),
            json!({"mode_name": "cut off from the base station controller", "rsw_id": 40, "bs_id": 9, "channel_id": 2600}),
        ),
        ("D_NEIGHBOURING_CELL", "8:0x94 4:0 4:0".into(), json!({"neighbour": null, "ccr_param": null})),
        (
            "D_NEIGHBOURING_CELL",
            format!("8:0x94 4:0 4:1 8:5  4:1 12:2658 0 1 0 1 4:5  8:2 8:2 {CELL} 4:0  8:4 8:2 12:0x741 4:0"),
            json!({"neighbour": [{"bn_nb": 1, "channel_id": 2658, "same_bn": 0, "same_loc": 1, "exp": 1}],
                "neighbour_identity": [{"rsw_id": 3}], "neighbour_network": [{"base_network": 741}]}),
        ),
        ("D_GROUP_LIST", "8:0x92 3:0 00 0 1 0".into(), json!({"cso": 1, "index_mode": null})),
        (
            "D_GROUP_LIST",
            format!(
                "8:0x92 3:4 00 1 0 0  2:2 6:0  2:1 6:1 8:171 12:0 12:31  2:3 6:1 8:67 4:2 12:2226 00 0 1 12:24
                2:2 6:1 {CELL} 4:0  8:0"
            ),
            json!({"index_mode_name": "by bitmap", "section": [{"talk_group": [{"group_coverage_id": 171}]},
                {"open_channel": [{"open_group_id": 2226, "open_call_priority_name": "routine", "open_mbn": 1}]},
                {"emergency_channel": [{"emergency_bs_id": 21, "emergency_rsw_id": 3}]}]}),
        ),
        ("D_GROUP_COMPOSITION", "8:0x93 12:1304 4:1 12:180 4:0".into(), json!({"group_id": 1304, "member_id": [180]})),
        (
            "D_ADDITIONAL_PARTICIPANTS",
            format!("8:0x96 8:106 {ADR} 0 3:3 4:2 8:0x07"),
            json!({"participant": [{"rfsi": RFSI}, {"digit_count": 2, "pabx": 7}]}),
        ),
    ]
}

fn calls() -> Vec<(&'static str, String, Value)> {
    vec![
        (
            "D_GROUP_ACTIVATION",
            format!("8:0x55 {GROUP} {CHANNEL} 4:4 4:14  8:5 0 3:6 12:0x73d"),
            json!({"activation_hook_name": "ring", "d_ch_scrambling": 114, "encrypted": 1, "tti_x": 0x73d}),
        ),
        ("D_GROUP_PAGING", format!("8:0x5b {GROUP} 4:15 4:0"), json!({"coverage_id": 119, "encrypted": 0})),
        ("D_GROUP_REJECT", format!("8:0x59 {GROUP} 8:0x0e"), json!({"cause_name": "no resources"})),
        ("D_ECH_OVERLOAD_ID", format!("8:0x83 2:0 2:2 12:2147 {CELL} 4:0 8:2"), json!({"organisation": 2})),
        ("D_EMERGENCY_NOTIFICATION", format!("8:0x53 {ADR} {CELL} 4:0"), json!({"rfsi": RFSI, "bs_id": 21})),
        ("D_CRISIS_NOTIFICATION", format!("8:0x5d {ADR} 8:8 8:73 8:0 4:2 12:5 12:6 4:0"), json!({"member_id": [5, 6]})),
        (
            "D_CALL_SETUP",
            format!("8:0x32 {ADR} 8:0x84 1 0 1 00 3:2"),
            json!({"sil": 1, "mod": 0, "id": 1, "origin": 2}),
        ),
        ("D_CALL_SETUP", "8:0x32 0 3:3 4:7 28:0x2153871 4:0".into(), json!({"pabx": 2_153_871, "origin": null})),
        ("D_CALL_SETUP", "8:0x32 0 3:0 4:0".into(), json!({"rfsi": null, "pabx": null})),
        ("D_CALL_ALERT", "8:0x31".into(), json!({})),
        (
            "D_CALL_CONNECT",
            format!("8:0x34 0 1 3:2 3:1 {CHANNEL} 8:0xff {CHALLENGE} 64:0 64:1"),
            json!({"trfs": 1, "destination": 2, "origin_name": "PABX", "call_key": format!("{:0128}", 1)}),
        ),
        ("D_CALL_START", "8:0x3e".into(), json!({"key_type": null, "encrypted": null})),
        (
            "D_CALL_START",
            "8:0x3e 8:0x83 8:0xff 8:3 8:1 8:0x81".into(),
            json!({"key_index": 15, "call_key": "10000001"}),
        ),
        ("U_CALL_CONNECT", "8:0x3d 8:1 32:77".into(), json!({"val": 1, "result_rt": 77})),
        ("D_GROUP_IDLE", "8:0x58 8:0x12".into(), json!({"cause_name": "no speech"})),
        ("D_RELEASE", "8:0x0c 8:5".into(), json!({"cause_name": "user cleared"})),
        ("D_REJECT", "8:0x08 8:0x41".into(), json!({"cause_name": "absent"})),
        ("D_REFUSAL", "8:0x09 8:0x0a".into(), json!({"cause_name": "caller barred"})),
        ("D_RETURN", "8:0x10 8:0x16".into(), json!({"cause_name": "network event"})),
        ("D_HOOK_ON_INVITATION", "8:0x0f 8:0x11".into(), json!({"cause_name": "ringing ended"})),
        ("U_TERMINATE", "8:0x0e 8:0xff".into(), json!({"cause": 255, "cause_name": null})),
    ]
}

fn mobility_and_data() -> Vec<(&'static str, String, Value)> {
    let accepted = format!("8:0x22 8:1 8:38  00 1 0 0 1 1 0  {ADR}");
    let transmission = "4:0 4:8 16:1 16:2";
    vec![
        ("U_REGISTRATION_REQ", format!("8:0x20 {ADR} 4:4 4:6 32:9 16:3 8:1 8:0x20"), json!({"serial_nb": 9, "fix": 1})),
        ("D_REGISTRATION_ACK", accepted.clone(), json!({"fix": 1, "chg": 1, "ren": 1, "tra": 0, "group_id": null})),
        (
            "D_REGISTRATION_ACK",
            format!("{accepted} 8:59 8:15 000 1 0 3:2 12:118 4:0 8:0x82 8:171"),
            json!({"rfsi": RFSI, "iab": 1, "polling": 2, "group_id": 118, "coverage_id": 171}),
        ),
        ("D_REGISTRATION_NAK", format!("8:0x21 8:0xe4 {ADR} 8:73 {CELL} 4:0"), json!({"cause": 228, "bn_id": 73})),
        ("D_FORCED_REGISTRATION", format!("8:0x23 {ADR}"), json!({"rfsi": RFSI})),
        ("D_LOCATION_ACTIVITY_ACK", "8:0x25 00 0 0 1 0 0 1".into(), json!({"pro": 1, "tra": 1})),
        ("D_AUTHENTICATION", format!("8:0x13 4:3 4:1 {CHALLENGE}"), json!({"key_type_name": "NNK", "encrypted": null})),
        ("U_AUTHENTICATION", "8:0x14 8:1 32:77".into(), json!({"result_rt": 77})),
        ("D_AUTHORISATION", "8:0x16 8:0x83 4:3 4:2".into(), json!({"key_index": 2})),
        ("D_DATAGRAM_NOTIFY", "8:0x49 4:6 4:0 16:258 8:0".into(), json!({"call_priority_name": "flash"})),
        ("D_DATAGRAM", "8:0x4a 4:2 4:0 16:258 8:0 8:3".into(), json!({"message_reference": 258, "data": "00000011"})),
        ("D_EXPLICIT_SHORT_DATA", "8:0x46 8:1".into(), json!({"data": "00000001"})),
        ("D_DATA_MSG_DOWN", "8:0x45 8:0".into(), json!({"data": "00000000"})),
        ("D_ABILITY_MNGT", "8:0x77".into(), json!({"data": ""})),
        ("D_DATA_END", "8:0x48 8:0x6d".into(), json!({"cause_name": "inactive"})),
        ("D_CONNECT_DCH", format!("8:0x60 8:2 {CHANNEL}"), json!({"dch_low_layer": 2, "u_ch_scrambling": 39})),
        ("D_CONNECT_CCH", "8:0x62".into(), json!({})),
        ("D_DCH_OPEN", "8:0x65".into(), json!({})),
        ("D_CCH_OPEN", "8:0x68".into(), json!({})),
        (
            "D_DATA_AUTHENTICATION",
            format!("8:0x63 4:3 4:1 {CHALLENGE} 4:0 4:2"),
            json!({"auth_key_index": 1, "key_index": 2}),
        ),
        ("D_DATA_REQUEST", format!("8:0x64 4:3 4:1 {CHALLENGE} 8:0 {transmission} 16:3"), json!({"trans_param3": 3})),
        (
            "U_DATA_REQUEST",
            format!("8:0x66 {transmission}"),
            json!({"trans_mode_name": "UDP message", "trans_param2": 2}),
        ),
    ]
}

#[test]
fn every_known_layout_has_a_vector() {
    let vectors = [broadcasts(), calls(), mobility_and_data()].concat();
    for (name, rows, expected) in &vectors {
        let direction = if name.starts_with('U') { Uplink } else { Downlink };
        vector(&TSDU, direction, rows, json!({"name": name, "tsdu": expected}));
    }
    for pdu in pdus().iter().filter(|pdu| pdu.layer == Layer::Tsdu && !pdu.source.contains("layout not known")) {
        assert!(vectors.iter().any(|(name, ..)| *name == pdu.name), "{} has no vector", pdu.name);
    }
}

fn read(rows: &str) -> Value {
    dissect(Layer::Tsdu, Downlink, spell(rows)).to_json()
}

#[test]
fn options_come_in_any_order_and_end_at_an_unknown_one() {
    let expected = json!({"tsdu": {"profile_id": 4, "user_priority": 2, "undecoded_bits": ["0000011000000001"]},
        "expert": [{"code": Code::UnknownLayout.name()}]});
    assert_holds(&read("8:0x3e 8:0x85 8:4 8:0x81 8:2 8:0x06 8:1"), &expected);
    assert_holds(&read("8:0x16 8:0x83 8:0x32 40:0"), &json!({"tsdu": {"key_index": 2}, "expert": null}));
}

#[test]
fn a_message_of_unknown_layout_is_named_and_keeps_its_bits() {
    let expected = json!({"name": "D_TRAFFIC_DISABLED", "tsdu": {"undecoded_bits": ["00000001"]}});
    assert_holds(&read("8:0x72 8:1"), &expected);
    assert_holds(&read("8:0x47 8:1"), &json!({"tsdu": {"code": 0x47}, "expert": [{"code": "unknown_pdu"}]}));
}

#[test]
fn an_address_with_a_digit_above_nine_is_no_address() {
    let expected = json!({"tsdu": {"rfsi": null}, "expert": [{"code": "reserved_value"}]});
    assert_holds(&read("8:0x23 0 3:1 36:0x7314259f9"), &expected);
}

#[test]
fn encrypted_data_is_labelled() {
    let expected = json!({"tsdu": {"data_length": 2}, "expert": [{"code": "end_to_end_encrypted"}]});
    assert_holds(&read("8:0x4a 8:0x20 16:1 8:0x31 16:0xbeef"), &expected);
}
