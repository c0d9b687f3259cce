//! Vectors written out from the tables of clause 28.4.

use serde_json::{Value, json};

use super::SNDCP;
use crate::Direction::{self, Downlink, Uplink};
use crate::testing::{parse, spell, vector};
use crate::{Bits, Block, Channel, Pdu};

#[track_caller]
fn pdu(direction: Direction, name: &str, rows: &str, expected: Value) {
    vector(&SNDCP, direction, rows, json!({"name": name, "sndcp": expected}));
}

#[test]
fn activation_demand() {
    pdu(
        Uplink,
        "SN-ACTIVATE-PDP-CONTEXT-DEMAND",
        "4:0 4:1 4:2 3:0 32:0x0a000007 4:2 8:3 8:16 8:15 16:14 8:2 8:3 8:168  1 1 16:5 \
         1 4:0 11:30 4:1 2:3 16:512 8:20  1 4:1 11:44 4:0 16:0xc223 8:2 16:0xabcd  1 4:3 11:1 0  0",
        json!({"nsapi": 2, "ip_address_ipv4_text": "10.0.0.7", "packet_data_ms_type_name": "type C",
            "number_of_van_jacobson_compression_state_slots": 16, "number_of_compression_state_slots_non_tcp": 14,
            "maximum_time_interval_between_full_headers_seconds": 15.0, "access_point_name_index": 5,
            "dcomp_negotiation": [{"v42bis_number_of_codewords": 512, "v42bis_maximum_string_length": 20}],
            "protocol_configuration_options": {"protocol": [{"protocol_identity_name": "CHAP"}]},
            "qos": {"background_class_request": 0}}),
    );
    pdu(
        Uplink,
        "SN-ACTIVATE-PDP-CONTEXT-DEMAND",
        "4:0 4:1 4:3 3:5 4:2 4:0 8:1 8:4 0",
        json!({"nsapi": 3, "primary_nsapi": 2, "number_of_van_jacobson_compression_state_slots": 4}),
    );
}

#[test]
fn activation_accept() {
    pdu(
        Downlink,
        "SN-ACTIVATE-PDP-CONTEXT-ACCEPT",
        "4:0 4:2 3:4 4:8 4:14 4:0 3:2 32:0xc0a80105 8:0 3:4  1  1 16:99  1 64:0x20010db800010002 32:3600 1 0 \
         1 32:0xc0000201 16:7 16:1800 1001001  1 4:0 11:12 4:2 3:1 5:12  1 4:0 11:4 4:3 \
         1 4:2 11:24 3:2 6:5 3:7 3:1 9:0  0",
        json!({"ready_timer_seconds": 10.0, "standby_timer_seconds": 259200.0, "response_wait_timer_seconds": 0.4,
            "ip_address_ipv4": 0xc0a8_0105_u32, "ip_address_ipv4_text": "192.168.1.5",
            "maximum_transmission_unit_octets": 1500.0, "sndcp_network_endpoint_identifier": 99,
            "swmi_ipv6_information": {"ipv6_network_prefix_text": "2001:db8:1:2::/64", "on_link_flag": 1},
            "swmi_mobile_ipv4_information": {"fa_care_of_address_text": "192.0.2.1", "foreign_agent": 1},
            "dcomp_negotiation": [{"bsd_dictionary_size": 12}, {"dcomp": 3}],
            "data_priority_details": {"layer_2_data_priority_lifetime_seconds": 10.2,
                "layer_2_data_priority_signalling_delay_frames": 90.0}}),
    );
}

#[test]
fn activation_reject() {
    pdu(
        Downlink,
        "SN-ACTIVATE-PDP-CONTEXT-REJECT",
        "4:3 4:1 8:20  1 1 4:1 11:28 4:0 16:0xc023 8:0 0",
        json!({"activation_reject_cause_name": "user authentication failed"}),
    );
}

#[test]
fn deactivation() {
    let expected = json!({"nsapi": 5, "sndcp_network_endpoint_identifier": 9});
    pdu(Uplink, "SN-DEACTIVATE-PDP-CONTEXT-DEMAND", "4:2 8:1 4:5  1 1 16:9 0 0", expected);
    pdu(Downlink, "SN-DEACTIVATE-PDP-CONTEXT-ACCEPT", "4:1 8:0  1 1 16:9 0 0", json!({"nsapi": null}));
}

#[test]
fn modification() {
    pdu(
        Uplink,
        "SN-MODIFY-PDP-CONTEXT-REQUEST",
        "4:13 4:0 4:3  1 4:1 1  3:2 4:3 5:18 4:2 2:0 2:1  3:1 4:0 5:31 4:0 2:3 2:2  1 2:1 4:5 16:5000 16:5010 \
         1 10:72 3:3 3:2 12:100 12:200  0  1 16:7  0",
        json!({"qos": {"context_ready_timer_seconds": 0.2, "qos_set": {"mean_throughput_octets_per_hour": 5e7},
            "downlink_qos_set": {"data_class_name": "telemetry"}, "qos_filter": {"port": 5000, "highest_port": 5010},
            "scheduled_access": {"schedule_repetition_period_seconds": 1.02, "scheduled_pdu_size": [100, 200]},
            "additional_qos_information_b": 7}}),
    );
    pdu(
        Downlink,
        "SN-MODIFY-PDP-CONTEXT-RESPONSE",
        "4:13 4:1 4:3 0 3:6  1 4:0 0 20:0  1 2:0 4:7 8:46 8:0  0 0 0  0",
        json!({"pdu_priority_max": 6, "qos": {"qos_filter": {"dscp": 46}}}),
    );
    let rejected = json!({"modification_reject_cause": 34, "qos": null});
    pdu(Downlink, "SN-MODIFY-PDP-CONTEXT-RESPONSE", "4:13 4:1 4:3 1 8:34 0", rejected);
    pdu(Downlink, "SN-MODIFY-PDP-CONTEXT-AVAILABILITY", "4:13 4:3 4:3 3:1 0", json!({"pdp_context_availability": 1}));
    pdu(Uplink, "SN-MODIFY-PDP-CONTEXT-USAGE", "4:13 4:4 4:3 3:1 0", json!({"pdp_context_usage": 1}));
}

#[test]
fn data_priority() {
    let details = "3:2 6:1 3:0 3:0 9:0";
    let expected =
        json!({"ms_default_data_priority": 8, "data_priority_details": {"network_default_data_priority": 2}});
    pdu(Downlink, "SN-DATA-PRIORITY-ACKNOWLEDGEMENT", &format!("4:12 4:0 0 {details} 4:8 0"), expected.clone());
    pdu(Downlink, "SN-DATA-PRIORITY-INFORMATION", &format!("4:12 4:1 {details} 1 4:8 0"), expected);
    pdu(Uplink, "SN-DATA-PRIORITY-REQUEST", "4:12 4:2 4:9 0", json!({"data_priority_request_type": 9}));
}

#[test]
fn transmission() {
    pdu(
        Uplink,
        "SN-DATA-TRANSMIT-REQUEST",
        "4:6 4:1 1 1  1 3:7 2:0 2:2 2:3 11  1 1 16:9 0  1 4:4 11:18 6:2 4:2 00 4:3 00  0",
        json!({"resource_request": {"number_of_timeslots_on_downlink_name": "3 slots"},
            "nsapi_additional": [{"nsapi": 2}, {"nsapi": 3}]}),
    );
    pdu(
        Downlink,
        "SN-DATA-TRANSMIT-RESPONSE",
        "4:7 4:1 0 8:2  1 0  1 4:4 11:12 6:1 4:2 00  0",
        json!({"transmit_response_reject_cause": 2, "nsapi_additional": [{"nsapi": 2}]}),
    );
    pdu(
        Uplink,
        "SN-RECONNECT",
        "4:9 1 4:1 0  1 1 16:9 0  1 4:5 11:12 6:1 4:2 1 0  0",
        json!({"nsapi": 1, "nsapi_for_reconnection": [{"nsapi": 2, "data_to_send": 1}]}),
    );
    pdu(Downlink, "SN-END-OF-DATA", "4:8 1 0", json!({"immediate_service_change": 1}));
    pdu(Uplink, "SN-NOT-SUPPORTED", "4:11 4:13 0", json!({"not_supported_sn_pdu_type_name": "modify"}));
}

#[test]
fn paging() {
    let expected = json!({"reply_requested": 1, "sndcp_network_endpoint_identifier": 9});
    pdu(Downlink, "SN-PAGE-REQUEST", "4:10 4:1 1  1 1 16:9 0", expected);
    pdu(
        Uplink,
        "SN-PAGE-RESPONSE",
        "4:10 4:1 1 0 1  0 3:6 2:1 2:1 11  1 1 16:9 0 0",
        json!({"pd_service_status": 1, "resource_request": {"number_of_timeslots_on_downlink": null}}),
    );
}

#[test]
fn reserved_optional_elements_have_their_widths() {
    for rows in [
        "4:2 8:0 1 0 1 12:0 0",
        "4:1 8:0 1 0 1 11:0 0",
        "4:6 4:1 0 0 1 0 1 20:0 0",
        "4:8 0 1 1 41:0 0",
        "4:9 0 0 1 0 1 19:0 0",
        "4:10 4:1 1 0 0 1 0 1 18:0 0",
        "4:13 4:4 4:1 3:0 1 1 9:0 0",
    ] {
        assert_eq!(parse(&SNDCP, Uplink, &spell(rows)).notes(), [], "{rows}");
    }
}

#[test]
fn reserved_numbers_are_named() {
    let reject = json!({"nsapi": 15, "nsapi_name": "reserved"});
    pdu(Downlink, "SN-ACTIVATE-PDP-CONTEXT-REJECT", "4:3 4:15 8:0 0", reject);
    let details = json!({"data_priority_details": {"layer_2_data_priority_lifetime_name": "reserved"}});
    pdu(Downlink, "SN-DATA-PRIORITY-INFORMATION", "4:12 4:1 24:0 0 0", details);
}

#[test]
fn packets_end_without_an_o_bit() {
    pdu(Downlink, "SN-DATA", "4:5 4:1 4:1 4:2 8:0xf1", json!({"pcomp": 1, "dcomp": 2, "n_pdu": "11110001"}));
    pdu(Uplink, "SN-UNITDATA", "4:4 4:1 4:0 4:0 8:0x45", json!({"nsapi": 1, "n_pdu": "01000101"}));
}

#[test]
fn only_an_uncompressed_datagram_is_an_ip_packet() {
    let block = Block::new(0.0, Downlink, Channel::SchF, Bits::new());
    let packet = |rows| Pdu::new(&block, None, parse(&SNDCP, Downlink, &spell(rows))).ip_packet();
    assert_eq!(packet("4:5 4:1 4:0 4:0 24:0x450014"), Some(vec![0x45, 0, 0x14]));
    assert_eq!(packet("4:4 4:1 4:0 4:0 16:0x6000"), Some(vec![0x60, 0]));
    for rows in ["4:5 4:1 4:2 4:0 8:0x45", "4:5 4:1 4:0 4:1 8:0x45", "4:5 4:1 8:0 8:0x15", "4:5 4:1 8:0", "4:8 0 0"] {
        assert_eq!(packet(rows), None, "{rows}");
    }
}
