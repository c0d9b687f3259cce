use super::*;

#[test]
fn define_and_its_answer() {
    check(
        Uplink,
        "6:16 00101 4:15 24:100 0 24:199 1 10:244 14:5  0 2:2  2:1 4:12 0  2:2 4:15 1 1 4:13  1 0  0",
        json!({"pdu": "DEFINE", "subscriber_identity": [{"ssi": 100}, {"ssi": 199, "extension": {"mnc": 5}}],
            "activated_deactivated_name": "activated", "delivered_to_users": 1, "acknowledgement_from_users": 0,
            "ss_ppc_definition": [{"basic_service_name": "speech", "priority_value": 12},
                {"priority_value_name": "emergency", "non_group_member_priority": 13}]}),
    );
    check(
        Downlink,
        "6:16 00110 4:1 24:100 0  1 3:4  0",
        json!({"pdu": "DEFINE-ACK", "activated_deactivated": 1,
            "result_for_ppc_definition_name": "user not authorized"}),
    );
}

#[test]
fn assign_and_its_answer() {
    let assigned = json!([{"basic_service_name": "data", "priority_value": 14}]);
    let pdu = json!({"pdu": "ASSIGN", "ss_ppc_assignment": assigned, "acknowledgement_from_users": 1});
    check(Downlink, "6:16 00111 0 2:1 2:2 4:14  1  0", pdu);
    let pdu = json!({"pdu": "ASSIGN-ACK", "ss_ppc_assignment": assigned, "result_for_ppc_definition": 3});
    check(Uplink, "6:16 01000 0 2:1 2:2 4:14  3:3  0", pdu);
}

#[test]
fn withdraw_remove_and_their_answers() {
    let pdu = json!({"pdu": "WITHDRAW", "delivered_to_users": 0, "acknowledgement_from_users": 1});
    check(Uplink, "6:16 01001 4:1 24:100 0  0 1  0", pdu);
    check(Downlink, "6:16 01010 4:1 24:100 0  3:5  0", json!({"pdu": "WITHDRAW-ACK", "result_for_ppc_withdrawal": 5}));
    check(Downlink, "6:16 01011 0  0", json!({"pdu": "REMOVE", "acknowledgement_from_users_name": "requested"}));
    check(Uplink, "6:16 01100 3:0  0", json!({"pdu": "REMOVE-ACK", "result_for_ppc_withdrawal_name": "accepted"}));
}

#[test]
fn interrogate_and_its_answers() {
    check(Uplink, "6:16 01101 4:1 24:100 0  0", json!({"pdu": "INTERROGATE", "subscriber_identity": [{"ssi": 100}]}));
    let pdu = json!({"pdu": "INTERROGATE-ACK", "ss_ppc_definition": [{"priority_value": 13}]});
    check(Downlink, "6:16 01110 4:1 24:100 0  3:1  0 2:1 2:0 4:13 0  0 1  0", pdu);
    let pdu = json!({"result_for_ppc_interrogation_name": "not defined", "activated_deactivated": null});
    check(Downlink, "6:16 01110 4:1 24:100 0  3:2  0", pdu);
}

#[test]
fn a_pre_emption_is_announced_and_reported() {
    check(Downlink, "6:16 01111 1 1 4:10 0", json!({"pdu": "IMPENDING-PRE-EMPTION", "time_to_pre_emption": 10}));
    let parties = json!([{"subscriber_identity": {"ssi": 100}}, {"external_subscriber_number": "42"}]);
    let pdu = json!({"pdu": "USER-PRE-EMPTED", "pre_empted_party": parties});
    check(Downlink, "6:16 10000 5:2  1 1 24:100 0 0  1 0 1 5:2 4:4 4:2  0", pdu);
}
