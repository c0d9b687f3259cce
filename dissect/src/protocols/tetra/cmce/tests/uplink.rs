use super::*;

#[test]
fn u_alert() {
    check(
        Uplink,
        &format!("00000 14:9 1 0  1  1 8:16 {ROUTED_FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "U-ALERT", "simplex_duplex_selection": 0, "basic_service_information": {"encryption_flag": 1}}),
    );
}

#[test]
fn u_call_restore() {
    check(
        Uplink,
        &format!("01110 14:9 1 2:2 24:5001 10:262 14:3  1  1 8:4 {ROUTED_FACILITY} {DM_MS} {PROPRIETARY} 0"),
        json!({"pdu": "U-CALL-RESTORE", "request_to_transmit_send_data": 1, "other_party_ssi": 5001,
            "other_party_extension": {"mnc": 3}, "basic_service_information": {"communication_type": 1}}),
    );
    check(Uplink, "01110 14:9 0 2:0 8:200  1 1 8:0 0", json!({"other_party_short_number_address": 200}));
}

#[test]
fn u_connect() {
    check(
        Uplink,
        &format!("00010 14:9 1 0  1  1 8:32 {ROUTED_FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "U-CONNECT", "hook_method_selection": 1, "simplex_duplex_selection": 0,
            "basic_service_information": {"circuit_mode_type": 1, "slots_per_frame": 0}}),
    );
}

#[test]
fn u_disconnect_and_u_release() {
    for (pdu_type, name) in [("00100", "U-DISCONNECT"), ("00110", "U-RELEASE")] {
        let rows = format!("{pdu_type} 14:9 00010  1 {ROUTED_FACILITY} {PROPRIETARY} 0");
        check(Uplink, &rows, json!({"pdu": name, "disconnect_cause_name": "called party busy"}));
    }
}

#[test]
fn u_facility() {
    check(
        Uplink,
        &format!("10000 2:3 10:244 14:6 4:1 11:12 6:22 5:0 0  1 {PROPRIETARY} 0"),
        json!({"pdu": "U-FACILITY", "mni": {"mcc": 244, "mnc": 6}, "facility": [{"ss_pdu": "010110000000"}]}),
    );
}

#[test]
fn u_info() {
    check(
        Uplink,
        &format!("00101 14:9 1  1  1 1 8:0  1 4:1 11:11 3:0 4:5 4:11 {ROUTED_FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "U-INFO", "poll_response": 1, "modify": {"simplex_duplex_selection": 1},
            "dtmf": {"dtmf_type_name": "tone start", "dtmf_digits": "5#"}}),
    );
}

#[test]
fn u_setup() {
    check(
        Uplink,
        &format!(
            "00111 4:2 1 0 8:0 1 4:5 2:3 2:2 24:7001 10:262 14:3  1 {NUMBER} {ROUTED_FACILITY} {DM_MS} {PROPRIETARY} 0"
        ),
        json!({"pdu": "U-SETUP", "area_selection": 2, "hook_method_selection": 1, "simplex_duplex_selection": 0,
            "request_to_transmit_send_data": 1, "call_priority": 5, "clir_control_name": "presentation restricted",
            "called_party_ssi": 7001, "called_party_extension": {"mcc": 262}}),
    );
}

#[test]
fn u_tx_ceased() {
    check(Uplink, &format!("01001 14:9  1 {ROUTED_FACILITY} {DM_MS} {PROPRIETARY} 0"), json!({"pdu": "U-TX-CEASED"}));
    let facility = json!([{"routeing": 3, "mni": {"mcc": 244, "mnc": 6}, "ss_pdu": "010101000000"}]);
    check(Uplink, "01001 14:9  1 1 4:3 11:38 2:3 10:244 14:6 6:21 5:0 0  0", json!({"facility": facility}));
}

#[test]
fn u_tx_demand() {
    check(
        Uplink,
        &format!("01010 14:9 2:2 1 0  1 {ROUTED_FACILITY} {DM_MS} {PROPRIETARY} 0"),
        json!({"pdu": "U-TX-DEMAND", "tx_demand_priority_name": "pre-emptive", "encryption_control": 1}),
    );
}
