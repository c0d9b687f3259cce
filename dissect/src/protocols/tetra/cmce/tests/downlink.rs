use super::*;

#[test]
fn d_alert() {
    check(
        Downlink,
        &format!("00000 14:9 3:5 1 0 1  1  1 3:2 1 2:0 2:3  1 6:18 {FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "D-ALERT", "call_identifier": 9, "call_time_out_set_up_phase": 5, "simplex_duplex_selection": 0,
            "call_queued": 1, "notification_indicator_name": "called user alerted", "basic_service_information":
            {"circuit_mode_type": 2, "encryption_flag": 1, "slots_per_frame_name": "4 slots", "speech_service": null}}),
    );
}

#[test]
fn d_call_proceeding() {
    check(
        Downlink,
        &format!("00001 14:9 3:4 1 0  1  1 3:0 0 2:2 2:3  1 3:2  1 6:20 {FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "D-CALL-PROCEEDING", "hook_method_selection": 1, "simplex_duplex_selection": 0, "call_status": 2,
            "basic_service_information": {"communication_type": 2, "speech_service": 3}, "notification_indicator": 20}),
    );
}

#[test]
fn d_call_restore() {
    check(
        Downlink,
        &format!(
            "01110 14:9 2:2 0 1  1  1 14:10  1 4:9  1 3:3  1 1 8:4  1 6:27
            {FACILITY} 1 4:5 11:24 24:600 {DM_MS} {PROPRIETARY} 0"
        ),
        json!({"pdu": "D-CALL-RESTORE", "transmission_grant": 2, "transmission_request_permission": 0,
            "reset_call_time_out_timer": 1, "new_call_identifier": 10, "call_time_out": 9, "call_status": 3,
            "modify": {"simplex_duplex_selection": 1, "basic_service_information": {"communication_type": 1}},
            "notification_indicator": 27, "temporary_address": 600}),
    );
}

#[test]
fn d_connect() {
    check(
        Downlink,
        &format!("00010 14:9 4:7 1 0 2:1 0 1  1  1 4:15  1 8:4  1 24:600  1 6:19 {FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "D-CONNECT", "call_time_out": 7, "hook_method_selection": 1, "simplex_duplex_selection": 0,
            "transmission_grant": 1, "transmission_request_permission": 0, "call_ownership": 1,
            "call_priority_name": "emergency", "basic_service_information": {"communication_type": 1},
            "temporary_address": 600, "notification_indicator": 19}),
    );
}

#[test]
fn d_connect_acknowledge() {
    check(
        Downlink,
        &format!("00011 14:9 4:0 2:2 1  1  1 6:8 {FACILITY} {PROPRIETARY} 0"),
        json!({"pdu": "D-CONNECT-ACKNOWLEDGE", "call_time_out_name": "infinite", "transmission_grant": 2,
            "transmission_request_permission_name": "not allowed", "notification_indicator": 8}),
    );
}

#[test]
fn d_disconnect_and_d_release() {
    for (pdu_type, name) in [("00100", "D-DISCONNECT"), ("00110", "D-RELEASE")] {
        check(
            Downlink,
            &format!("{pdu_type} 14:9 01001  1  1 6:4 {FACILITY} {PROPRIETARY} 0"),
            json!({"pdu": name, "call_identifier": 9, "disconnect_cause_name": "pre-empted", "notification_indicator": 4}),
        );
    }
}

#[test]
fn d_facility_of_table_e_3() {
    let facility = json!([{"length_indicator": 12, "ss_pdu": "010110000000"}]);
    check(Downlink, "10000 4:1 11:12 6:22 5:0 0 0", json!({"pdu": "D-FACILITY", "facility": facility}));
    check(Downlink, &format!("10000 4:0 1 {PROPRIETARY} 0"), json!({"facility": null}));
}

#[test]
fn d_info() {
    check(
        Downlink,
        &format!(
            "00101 14:9 0 1  1  1 14:10  1 4:2  1 3:7  1 1  1 0 8:8  1 3:4  1 24:600  1 6:26  1 6:25  1 6:13
            1 4:1 11:7 3:0 4:12 {FACILITY} 1 4:4 11:96 10:262 14:1 24:71 10:244 14:2 24:72 {PROPRIETARY} 0"
        ),
        json!({"pdu": "D-INFO", "reset_call_time_out_timer": 0, "poll_request": 1, "new_call_identifier": 10,
            "call_time_out": 2, "call_time_out_set_up_phase": 7, "call_ownership": 1, "call_status": 4,
            "modify": {"basic_service_information": {"communication_type": 2}}, "temporary_address": 600,
            "notification_indicator": 26, "poll_response_percent": 50.0, "poll_response_number": 13,
            "dtmf": {"dtmf_digits": "A"},
            "poll_response_addresses": {"tsi_address": [{"mcc": 262, "ssi": 71}, {"mnc": 2, "ssi": 72}]}}),
    );
}

#[test]
fn d_setup() {
    check(
        Downlink,
        &format!(
            "00111 14:9 4:7 0 1 8:4 2:3 0 4:12  1  1 6:13  1 24:600  1 2:2 24:7001 10:262 14:1001
            {NUMBER} {FACILITY} {DM_MS} {PROPRIETARY} 0"
        ),
        json!({"pdu": "D-SETUP", "call_time_out": 7, "hook_method_selection": 0, "simplex_duplex_selection": 1,
            "transmission_grant_name": "granted to another user", "transmission_request_permission_name": "allowed",
            "call_priority": 12, "notification_indicator": 13, "temporary_address": 600,
            "calling_party_address_ssi": 7001, "calling_party_extension": {"mcc": 262, "mnc": 1001}}),
    );
}

#[test]
fn d_setup_carries_the_informs_of_late_entry() {
    for (indicator, name) in
        ["late entry broadcast", "late entry acknowledgement", "late entry paging"].iter().enumerate()
    {
        let rows = format!("00111 14:9 4:7 0 0 8:4 2:3 0 4:0  1  1 6:{indicator} 0 0 0");
        check(Downlink, &rows, json!({"notification_indicator_name": name}));
    }
}

#[test]
fn d_tx_ceased_continue_and_wait() {
    for (start, name) in [("01001 14:9", "D-TX-CEASED"), ("01010 14:9 0", "D-TX-CONTINUE"), ("01100 14:9", "D-TX-WAIT")]
    {
        check(
            Downlink,
            &format!("{start} 1  1  1 6:11 {FACILITY} {DM_MS} {PROPRIETARY} 0"),
            json!({"pdu": name, "call_identifier": 9, "transmission_request_permission": 1, "notification_indicator": 11}),
        );
    }
    check(Downlink, "01010 14:9 1 0 0", json!({"continue": 1}));
}

#[test]
fn d_tx_granted_and_interrupt() {
    for (pdu_type, name) in [("01011", "D-TX-GRANTED"), ("01101", "D-TX-INTERRUPT")] {
        check(
            Downlink,
            &format!(
                "{pdu_type} 14:9 2:3 0 1 0  1  1 6:25  1 2:2 24:7001 10:262 14:3
                {NUMBER} {FACILITY} {DM_MS} {PROPRIETARY} 0"
            ),
            json!({"pdu": name, "transmission_grant": 3, "transmission_request_permission": 0, "encryption_control": 1,
                "notification_indicator": 25, "transmitting_party_address_ssi": 7001,
                "transmitting_party_extension": {"mnc": 3}}),
        );
    }
}
