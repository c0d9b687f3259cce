//! Annex H as one cell sees it. Scenarios 15 and 16, which restore a call, are among the tests of calls.

use super::*;

const ROW: &str = "kind neighbour outcome cause forward_registration";
const FORWARD: &str = "1 1001 U-PREPARE cell_identifier_ca=2 U-LOCATION-UPDATE-DEMAND location_update_type=4";

fn neighbours(time: f64, list: &[&str]) -> String {
    format!("{time} 16777215 D-NWRK-BROADCAST neighbour_cell_information_for_ca=[{{{}}}]", list.join("},{"))
}

#[test]
fn h_5_9_and_h_5_10_a_cell_tells_of_itself_and_of_its_neighbours() {
    let full = concat!(
        r#""cell_identifier_ca":2,"main_carrier_number":1525,"subscriber_class":{"class_1":1,"class_16":1},"#,
        r#""bs_service_details":{"minimum_mode_service":1,"tetra_voice_service":1,"air_interface_encryption_service":1},"#,
        r#""timeshare_cell_information_or_security_parameters":{"security_parameters":{"authentication":1,"security_class_2_or_3":1}}"#
    );
    let turns = [neighbours(1.0, &[full]), neighbours(2.0, &[r#""cell_identifier_ca":1"#]), neighbours(3.0, &[full])];
    let cells = sound(&turns.join("\n")).records("cell");
    assert_eq!(cells.len(), 3);
    let [plain, full] = [0, 1].map(|index| &cells[2]["neighbours"][index]);
    let expected = serde_json::json!({
        "downlink_hz": 438_125_000, "subscriber_classes": [1, 16], "security_classes": [3], "authentication_required": true,
        "services": ["tetra_voice_service", "air_interface_encryption_service"],
    });
    crate::testing::assert_holds(full, &expected);
    crate::testing::assert_holds(
        plain,
        &serde_json::json!({"identifier": 1, "services": null, "security_classes": null}),
    );
}

#[test]
fn clause_18_4_1_4_1c_removes_a_cell_of_its_kind_and_not_one_that_loses_channels() {
    let heard = sound(&format!(
        r#"{}
        2 16777215 D-NWRK-BROADCAST-DA neighbour_cell_information_for_da=[{{"cell_identifier_da":2,"main_control_channel_modulation_mode":2}}]
        3 16777215 D-NWRK-BROADCAST-REMOVE removal_data_for_ca_cell=[{{"cell_identifier_ca":1}},{{"cell_identifier_ca":2,"remove_cell_or_channels":1}}]
        4 16777215 D-NWRK-BROADCAST-REMOVE removal_data_for_da_cell=[{{"cell_identifier_da":2,"remove_cell_or_channels":1}}]"#,
        neighbours(1.0, &[r#""cell_identifier_ca":1"#, r#""cell_identifier_ca":2"#])
    ));
    assert_eq!(heard.rows("cell", "neighbours.identifier"), ["-", "1,2", "1,2,2", "1,2", "1"]);
}

#[test]
fn h_5_11_h_6_and_h_7_3_a_radio_that_comes_unannounced_only_registers() {
    let heard = sound("1 1001 U-LOCATION-UPDATE-DEMAND\n2 1001 D-LOCATION-UPDATE-ACCEPT");
    assert_eq!(heard.rows("registration", ROW), ["registration - accepted - -"]);
}

#[test]
fn h_5_12_and_h_7_1_1_type_1_sends_the_radio_to_a_channel() {
    let heard = sound(&format!("{FORWARD}\n2 1001 channel=2 carrier=1525 D-NEW-CELL D-LOCATION-UPDATE-ACCEPT"));
    assert_eq!(heard.rows("registration", ROW), ["reselection 2 accepted - accepted"]);
    assert_eq!((radio(&heard, "1001").registrations, radio(&heard, "1001").reselections), (1, 1));
    assert!(heard.records("call").is_empty());
}

#[test]
fn h_5_13_h_7_1_2_and_h_7_1_3_types_2_and_3_only_let_it_go() {
    for (cell, row) in [("cell_identifier_ca=2", "reselection 2 accepted - -"), ("", "reselection - accepted - -")] {
        let heard = sound(&format!("1 1001 U-PREPARE {cell}\n2 1001 D-NEW-CELL channel_command_valid=1"));
        assert_eq!(heard.rows("registration", ROW), [row]);
    }
}

#[test]
fn clause_18_3_4_7_5_no_channel_change_is_not_the_last_word() {
    let heard = sound(&format!(
        "{FORWARD}
        2 1001 D-NEW-CELL channel_command_valid=2
        4 1001 D-NEW-CELL channel_command_valid=1 D-LOCATION-UPDATE-REJECT location_update_type=4 reject_cause=7"
    ));
    assert_eq!(heard.rows("registration", ROW), ["reselection 2 accepted forward registration failed rejected"]);
    assert!(heard.records("registration")[0]["duration"].as_f64() > Some(2.9));
}

#[test]
fn clause_18_3_4_7_6_a_radio_that_is_refused_stays_registered_here() {
    let heard = sound(&format!(
        "0.5 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=3
        {FORWARD}
        2 1001 D-PREPARE-FAIL fail_cause=2 D-LOCATION-UPDATE-REJECT location_update_type=4 reject_cause=3"
    ));
    assert_eq!(heard.rows("registration", ROW)[1], "reselection 2 rejected location area not allowed rejected");
    assert_eq!((radio(&heard, "1001").registered, radio(&heard, "1001").reselections), (Some(true), 0));
}

#[test]
fn clause_18_5_3_an_enquiry_for_the_neighbours_is_no_reselection() {
    for answer in ["D-NWRK-BROADCAST", "D-PREPARE-FAIL"] {
        let heard = sound(&format!("1 1001 U-PREPARE cell_identifier_ca=0\n2 1001 {answer}"));
        assert!(heard.records("registration").is_empty());
    }
}

#[test]
fn clause_18_4_1_4_6_only_a_list_for_the_radio_answers_its_preparation() {
    for (address, outcome) in [(1001, "-"), (16_777_215, "unanswered")] {
        let heard = Heard::of(&format!("1 1001 U-PREPARE\n2 {address} D-NWRK-BROADCAST"));
        assert_eq!(heard.rows("registration", "outcome"), [outcome]);
    }
}

#[test]
fn clause_16_4_1_2_a_forward_registration_may_give_an_alias() {
    let heard = sound(&format!(
        "{FORWARD}
        2 1001 D-NEW-CELL channel_command_valid=1 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=4 ssi=777777
        3 777777 U-ITSI-DETACH"
    ));
    assert_eq!(heard.rows("registration", "ssi kind"), ["1001 reselection", "1001 deregistration"]);
}
