use super::*;

const ROW: &str = "reason outcome attached.ssi detached.ssi replaces_groups";
const REQUEST: &str = "1001 U-ATTACH-DETACH-GROUP-IDENTITY";
const ANSWER: &str = "1001 D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT";
const ORDER: &str = "1001 D-ATTACH-DETACH-GROUP-IDENTITY";
const OBEYED: &str = "1001 U-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT";
const ALL: &str = "group_identity_attach_detach_mode=1";
const ANSWERED: &str = "group_identity_acknowledgement_request=1";
const COMPLETE: &str = "group_report_response=0";

fn up(groups: &[i32]) -> String {
    format!("group_identity_uplink={}", list(groups))
}

fn down(groups: &[i32]) -> String {
    format!("group_identity_downlink={}", list(groups))
}

/// Hears `script` for a radio that has attached 5001 and 5002, and gives the records that follow and its groups.
#[track_caller]
fn attached(script: &str) -> (Vec<String>, Vec<String>) {
    let heard = sound(&format!("0.3 {REQUEST} {}\n0.6 {ANSWER}\n{script}", up(&[5001, 5002])));
    (heard.rows("registration", ROW).split_off(1), groups_of(&heard, "1001"))
}

#[test]
fn g_7_1_the_network_attaches_and_the_radio_refuses_a_part() {
    let (rows, groups) = attached(&format!(
        "1 {ORDER} {ANSWERED} {}\n2 {OBEYED} group_identity_acknowledgement_type=1 {}",
        down(&[5003, 5004]),
        up(&[-5004])
    ));
    assert_eq!(rows, ["ordered by the network rejected 5003 5004 -"]);
    assert_eq!(groups, ["5001", "5002", "5003"]);
}

#[test]
fn g_7_2_the_network_detaches_a_group() {
    let (rows, groups) = attached(&format!("1 {ORDER} {ANSWERED} {}\n2 {OBEYED}", down(&[-5001])));
    assert_eq!(rows, ["ordered by the network accepted - 5001 -"]);
    assert_eq!(groups, ["5002"]);
}

#[test]
fn g_7_3_the_network_detaches_all_groups() {
    let (rows, groups) = attached(&format!("1 {ORDER} {ALL}"));
    assert_eq!(rows, ["ordered by the network - - - true"]);
    assert!(groups.is_empty());
}

#[test]
fn an_order_to_a_group_concerns_its_members() {
    let (_, groups) = attached(&format!("1 5002 D-ATTACH-DETACH-GROUP-IDENTITY {}", down(&[-5002])));
    assert_eq!(groups, ["5001"]);
}

#[test]
fn g_7_4_and_16_8_3_each_part_of_the_radios_report_is_answered() {
    let start = format!("1 {ORDER} group_identity_report=1\n2 {REQUEST} {ALL} {}\n3 {ANSWER}", up(&[5002]));
    let script = format!("{start}\n4 {REQUEST} {COMPLETE} {}", up(&[5003]));
    let (rows, groups) = attached(&format!("{script}\n5 {ANSWER}"));
    assert_eq!(rows, ["group report accepted 5002 - true", "group report accepted 5003 - -"]);
    assert_eq!(groups, ["5002", "5003"]);
    assert_eq!(Heard::of(&script).notes(), ["unanswered_request"]);
}

#[test]
fn clause_16_8_2_the_network_refuses_an_attachment_and_a_detachment() {
    let (rows, groups) = attached(&format!(
        "1 {REQUEST} {}\n2 {ANSWER} group_identity_accept_reject=1 {}",
        up(&[5003, 5004, -5001]),
        down(&[-5004, 5001])
    ));
    assert_eq!(rows, ["- rejected 5003,5001 5004 -"]);
    assert_eq!(groups, ["5001", "5002", "5003"]);
}

#[test]
fn clause_16_8_4_the_networks_report_answers_the_radio_and_an_order_does_not() {
    let (rows, groups) = attached(&format!(
        "1 {REQUEST} group_identity_report=1\n2 {ORDER} {}\n3 {ORDER} {ALL} {ANSWERED} {COMPLETE} {}\n4 {OBEYED}",
        down(&[5009]),
        down(&[5003])
    ));
    assert_eq!(rows, ["group report accepted 5003 - true", "ordered by the network - 5009 - -"]);
    assert_eq!(groups, ["5003"]);
}

#[test]
fn clause_16_8_5_a_request_whose_answer_is_lost_is_not_mixed_into_the_next() {
    let (rows, _) = attached(&format!("1 {REQUEST} {}\n2 {REQUEST} {}\n3 {ANSWER}", up(&[5003]), up(&[5004])));
    assert_eq!(rows, ["- - 5003 - -", "- accepted 5004 - -"]);
}

#[test]
fn clause_16_8_6_a_report_or_a_registration_overrides_a_request() {
    for other in
        [format!("{ORDER} group_identity_report=1"), "1001 D-LOCATION-UPDATE-COMMAND group_identity_report=1".into()]
    {
        let (rows, groups) = attached(&format!("1 {REQUEST} {}\n2 {other}", up(&[5003])));
        assert_eq!((rows[0].as_str(), groups.len()), ("- - 5003 - -", 0));
    }
}

#[test]
fn clause_16_8_7_a_group_of_another_network_is_known_by_its_visitor_address() {
    let foreign = r#""gssi":5001,"address_extension":{"mcc":244,"mnc":5}"#;
    let (rows, groups) = attached(&format!(
        r#"1 {REQUEST} group_identity_uplink=[{{"group_identity_address_type":1,{foreign}}}]
        2 {ANSWER} group_identity_downlink=[{{"group_identity_address_type":3,{foreign},"v_gssi":77}}]
        3 {REQUEST} group_identity_uplink=[{{"group_identity_attach_detach_type_identifier":1,"group_identity_address_type":2,"v_gssi":77}}]
        4 {ANSWER}"#
    ));
    assert_eq!(rows, ["- accepted 244-5-5001 - -", "- accepted - 244-5-5001 -"]);
    assert_eq!(groups, ["5001", "5002"]);
}

#[test]
fn clause_16_8_8_a_refusal_ends_only_the_exchange_that_it_names() {
    let refusal = "1001 MM-PDU-FUNCTION-NOT-SUPPORTED not_supported_pdu_type";
    let heard = sound(&format!("1 {REQUEST} {}\n2 {refusal}=7", up(&[5003])));
    assert_eq!(heard.rows("registration", "outcome cause attached.ssi"), ["rejected not supported -"]);
    assert_eq!(Heard::of(&format!("1 {REQUEST} {}\n2 {refusal}=3", up(&[5003]))).notes(), ["unanswered_request"]);
}

#[test]
fn clause_16_4_1_1_groups_in_a_demand_need_their_own_answer() {
    let demand = format!("1 1001 U-LOCATION-UPDATE-DEMAND group_identity_location_demand.{}", up(&[5001]));
    for (answer, groups) in [("", 0), ("group_identity_location_accept.group_identity_accept_reject=0", 1)] {
        let heard = sound(&format!("{demand}\n2 1001 D-LOCATION-UPDATE-ACCEPT {answer}"));
        assert_eq!(groups_of(&heard, "1001").len(), groups);
    }
}

#[test]
fn clause_16_4_2_attachments_end_with_their_lifetime() {
    let entry = |lifetime| {
        format!(
            r#"{{"gssi":500{lifetime},"group_identity_attachment":{{"group_identity_attachment_lifetime":{lifetime}}}}}"#
        )
    };
    let order = format!("1 {ORDER} group_identity_downlink=[{}]", [0, 1, 3].map(entry).join(","));
    for (kind, groups) in [(2, &["5000", "5001"][..]), (3, &["5000"])] {
        let heard = sound(&format!("{order}\n2 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type={kind}"));
        assert_eq!(groups_of(&heard, "1001"), groups);
    }
}

#[test]
fn clause_16_8_0_a_group_that_is_assigned_is_attached_and_has_its_name() {
    let facility = "facility=[{}] ss.pdus";
    let name = r#""mnemonic_group_name":{"text_coding_scheme":1,"character_string":"Harbour"}"#;
    let heard = sound(&format!(
        r#"0.5 1002 U-ITSI-DETACH
        1 1001 D-FACILITY {facility}=[{{"ss_type":22,"pdu":"ASSIGN","acknowledgement_requested":1,"group_assignment":[{{"group_ssi":5003,{name}}},{{"group_ssi":5004}}]}}]
        2 1001 U-FACILITY {facility}=[{{"ss_type":22,"pdu":"ASSIGN-ACK","group_assignment_ack":[{{"group_ssi":5004,"result_of_assignment":3}}]}}]
        3 1001 D-FACILITY {facility}=[{{"ss_type":22,"pdu":"DEASSIGN","group_deassignment":[{{"group_ssi":5003}}]}}]"#
    ));
    let rows = ["assigned by the network rejected 5003 5004 -", "assigned by the network - - 5003 -"];
    assert_eq!(heard.rows("registration", ROW)[1..], rows);
    assert_eq!(heard.tracker.groups().find_map(|group| group.label.as_deref()), Some("Harbour"));
}
