use super::*;

#[test]
fn assign_of_table_e_4() {
    let rows = "6:22 5:7 5:2  24:5001 1 10:262 14:1001 3:1  1  1 3:4  1 7:1 8:24 8:0x45 8:0x50 8:0x54  0 0 0
        24:5002 0 3:4 0  1  0";
    assert_eq!(spell(rows).len(), 147);
    let first = json!({"group_ssi": 5001, "group_extension": {"mcc": 262, "mnc": 1001}, "class_of_usage": 4,
        "group_identity_attachment_mode": 1, "mnemonic_group_name": {"character_string": "EPT"}});
    let second = json!({"group_ssi": 5002, "group_identity_attachment_mode": 4, "class_of_usage": null});
    check(
        Downlink,
        rows,
        json!({"pdu": "ASSIGN", "group_assignment": [first, second], "acknowledgement_requested": 1}),
    );
}

#[test]
fn assign_with_a_visitor_address() {
    let pdu = json!({"group_assignment": [{"v_gssi": 77}]});
    check(Downlink, "6:22 5:7 5:1  24:5001 0 3:0 1 0 0 0 0 1 24:77  0 0", pdu);
}

#[test]
fn assign_with_the_keys_of_the_group() {
    let keys = json!({"gck_select_number": 12, "sck_subset_grouping_type": 2, "sck_subset_number": 3});
    let pdu = json!({"group_assignment": [{"security_related_information": keys, "v_gssi": 77}]});
    check(Downlink, "6:22 5:7 5:1  24:5001 0 3:0 1 0 0  1 6:28 1 17:12 1 4:2 5:3  0 1 24:77  0 0", pdu);
}

#[test]
fn an_element_of_unknown_length_ends_the_dissection() {
    let pdu = json!({"group_assignment": [{"group_ssi": 5001, "length_of_additional_group_information": 1}]});
    read(Downlink, "6:22 5:7 5:1  24:5001 0 3:0 1 0 0 0 1 6:1 8:255 0  0 0", pdu, &[Code::UnknownLayout]);
}

#[test]
fn assign_ack() {
    let group = json!({"group_ssi": 5001, "result_of_assignment_name": "accepted", "result_of_attachment": 0});
    check(Uplink, "6:22 5:8 5:1 24:5001 0 2:1 0  0", json!({"pdu": "ASSIGN-ACK", "group_assignment_ack": [group]}));
}

#[test]
fn deassign_and_its_answer() {
    check(Downlink, "6:22 5:9 5:0 1 0", json!({"pdu": "DEASSIGN", "number_of_groups_name": "all"}));
    check(Downlink, "6:22 5:9 5:1 24:5001 0  0 0", json!({"group_deassignment": [{"group_ssi": 5001}]}));
    let pdu = json!({"pdu": "DEASSIGN-ACK", "acknowledgement_complete": 1,
        "group_deassignment_ack": [{"group_ssi": 5001, "result_of_deassignment_name": "removed"}]});
    check(Uplink, "6:22 5:10 5:1 24:5001 0 2:1  1 0", pdu);
}

#[test]
fn the_management_pdus_are_named_only() {
    let names =
        [(5, "DEFINE"), (6, "DEFINE-ACK"), (13, "DELETE"), (14, "DELETE-ACK"), (15, "MODIFY"), (16, "MODIFY-ACK")];
    for (pdu_type, name) in names {
        read(Uplink, &format!("6:22 5:{pdu_type} 8:3"), json!({"pdu": name}), &[Code::UnknownLayout]);
    }
}
