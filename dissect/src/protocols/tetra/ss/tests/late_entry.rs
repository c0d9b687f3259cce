use super::*;

#[test]
fn define() {
    check(
        Uplink,
        "011000 0011 4:3  2:0 8:12  2:1 24:5001  2:2 24:5002 10:262 14:7  1  1 1 1  1 0  1 2:3",
        json!({"pdu": "DEFINE", "ss_type_name": "late entry (1996 draft)", "action_type_name": "definition",
            "defined_party": [{"short_number_address": 12}, {"ssi": 5001}, {"ssi": 5002, "extension": {"mnc": 7}}],
            "le_type_name": "no paging", "le_used_over_isi": 1, "basic_service_type_name": "speech",
            "repetition_rate_name": "high"}),
    );
}

#[test]
fn define_ack_for_a_range() {
    check(
        Downlink,
        "011000 0011 4:1  2:1 24:5001  2:1 24:5009  3:2",
        json!({"pdu": "DEFINE-ACK", "defined_subscriber_type_name": "a range",
            "defined_party": [{"ssi": 5001}, {"ssi": 5009}], "result_for_definition_name": "user not authorized"}),
    );
}

#[test]
fn the_answers_to_inform2_and_inform3() {
    check(Uplink, "011000 1001 0 14:300", json!({"pdu": "INFORM2-ACK", "call_identifier": 300}));
    check(Uplink, "011000 1001 1 14:301", json!({"pdu": "INFORM3-ACK", "call_identifier": 301}));
}

#[test]
fn interrogate_and_its_answers() {
    check(Uplink, "011000 0101 4:0 2:1 24:5001", json!({"pdu": "INTERROGATE", "interrogated_party": [{"ssi": 5001}]}));
    check(
        Downlink,
        "011000 0101 4:0 2:1 24:5001 3:0 0  1 0 1 1 1 2:1",
        json!({"pdu": "INTERROGATE-ACK", "le_type_name": "paging", "le_used_over_isi": null,
            "basic_service_type_name": "data", "repetition_rate_name": "low"}),
    );
    check(Downlink, "011000 0101 4:0 2:1 24:5001 3:3 0", json!({"result_for_interrogation": 3, "le_type": null}));
}

#[test]
fn interrogate_ack_with_the_short_number_of_table_d_4() {
    check(
        Downlink,
        "011000 0101 4:2  2:0 8:12  2:1 24:5001  3:0 1  1 1 0  1 0  1 2:2",
        json!({"pdu": "INTERROGATE-ACK", "interrogated_party": [{"short_number_address": 12}, {"ssi": 5001}],
            "le_used_over_isi": 0, "basic_service_type_name": "speech", "repetition_rate_name": "normal"}),
    );
}

#[test]
fn one_closing_zero_may_follow() {
    read(Uplink, "011000 1001 0 14:300 0", json!({"pdu": "INFORM2-ACK"}), &[]);
    read(Uplink, "011000 0011 4:0 2:1 24:5001 0  1 0 0 1 2:2  0", json!({"repetition_rate": 2}), &[]);
}

#[test]
fn what_the_draft_does_not_explain_to_the_last_bit_is_call_retention() {
    let misfits = [
        (Uplink, "011000 1001 0 13:300", 18),
        (Uplink, "011000 1001 0 14:300 1", 18),
        (Uplink, "011000 1001 0 14:300 00", 18),
        (Downlink, "011000 1001 0 14:300", 18),
        (Downlink, "011000 0011 4:0 2:1 24:5001 3:7", 6),
        (Uplink, "011000 0100 4:0 2:1 24:5001", 8),
    ];
    for (direction, rows, pdu_type) in misfits {
        let pdu = json!({"ss_type_name": "call retention", "ss_pdu_type": pdu_type, "action_type": null});
        read(direction, rows, pdu, &[Code::UnknownLayout]);
    }
}

#[test]
fn todays_header_names_the_service() {
    let pdu = json!({"ss_type_name": "late entry", "ss_pdu_type": 6, "action_type": null});
    read(Uplink, "6:14 5:6 14:300 0", pdu, &[Code::UnknownLayout]);
}
