use super::*;

const ROW: &str = "ssi kind reason outcome cause";
const VISITOR: &str = "address_extension.mcc=244 address_extension.mnc=5";

#[test]
fn g_6_1_1_1_implicit_registration_has_no_record() {
    let heard = sound("1 1001 U-STATUS called_party_type_identifier=1 called_party_ssi=9");
    assert!(heard.records("registration").is_empty());
    assert_eq!(radio(&heard, "1001").registered, None);
}

#[test]
fn g_6_1_1_3_roaming_is_accepted_or_rejected() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND
        2 1001 D-LOCATION-UPDATE-ACCEPT
        3 1002 U-LOCATION-UPDATE-DEMAND
        4 1002 D-LOCATION-UPDATE-REJECT reject_cause=6",
    );
    let rows = ["1001 registration roaming accepted -", "1002 registration roaming rejected congestion"];
    assert_eq!(heard.rows("registration", ROW), rows);
    let state = |ssi| (radio(&heard, ssi).registered, radio(&heard, ssi).reselections);
    assert_eq!([state("1001"), state("1002")], [(Some(true), 1), (Some(false), 0)]);
}

#[test]
fn g_6_1_1_5_a_radio_stays_itself_through_its_aliases() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND location_update_type=3
        2 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=3 ssi=777777
        3 777777 U-LOCATION-UPDATE-DEMAND
        4 777777 D-LOCATION-UPDATE-ACCEPT ssi=888888 BL-DATA
        4.2 777777 BL-ACK uplink
        5 888888 U-ITSI-DETACH",
    );
    assert_eq!(
        heard.rows("registration", "ssi kind"),
        ["1001 registration", "1001 registration", "1001 deregistration"]
    );
    assert_eq!(heard.tracker.subscribers().count(), 1);
}

#[test]
fn g_6_1_2_a_migration_is_one_registration() {
    let script = format!(
        "1 1001 ussi U-LOCATION-UPDATE-DEMAND location_update_type=1 {VISITOR}
        2 1001 ussi D-LOCATION-UPDATE-PROCEEDING ssi=777777 {VISITOR} BL-DATA
        2.2 1001 ussi BL-ACK uplink
        3 777777 U-LOCATION-UPDATE-DEMAND location_update_type=6 ssi=1001 {VISITOR}
        4 777777 D-AUTHENTICATION-DEMAND
        5 777777 U-AUTHENTICATION-RESPONSE
        6 777777 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=5 authentication_downlink.authentication_result=1"
    );
    let unmarked = script.replace("ussi D-", "D-").replace("ussi BL-", "BL-");
    for heard in [sound(&script), Heard::downlink_of(&script), sound(&unmarked), Heard::downlink_of(&unmarked)] {
        assert_eq!(
            heard.rows("registration", "ssi reason outcome authenticated"),
            ["244-5-1001 migrating accepted true"]
        );
    }
}

#[test]
fn clause_16_4_2_the_network_identity_tells_two_visitors_of_one_number_apart() {
    let other = "address_extension.mcc=204 address_extension.mnc=7";
    let heard = Heard::of(&format!(
        "1 1001 ussi U-LOCATION-UPDATE-DEMAND location_update_type=1 {VISITOR}
        2 1001 ussi U-LOCATION-UPDATE-DEMAND location_update_type=1 {other}
        3 1001 ussi D-LOCATION-UPDATE-REJECT location_update_type=1 reject_cause=12 {VISITOR}"
    ));
    assert_eq!(heard.rows("registration", "ssi outcome"), ["244-5-1001 rejected", "204-7-1001 unanswered"]);
}

#[test]
fn g_6_1_3_and_16_4_4_a_command_and_its_demand_are_one_registration() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND location_update_type=2
        2 1001 D-LOCATION-UPDATE-COMMAND
        3 1002 D-LOCATION-UPDATE-COMMAND
        4 1002 U-LOCATION-UPDATE-DEMAND location_update_type=6
        5 1002 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=6
        6 1001 U-LOCATION-UPDATE-DEMAND location_update_type=6
        7 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=6
        8 1003 D-LOCATION-UPDATE-COMMAND",
    );
    let rows = ["1001 periodic accepted", "1002 on demand accepted", "1003 forced by the network -"];
    assert_eq!(heard.rows("registration", "ssi reason outcome"), rows);
    assert_eq!(procedures(&heard, "LOCATION"), ["1", "1", "2", "2", "2", "1", "1", "3"]);
    assert!(heard.records("registration")[..2].iter().all(|record| record["duration"].as_f64() < Some(1.1)));
}

#[test]
fn g_6_3_g_6_4_and_16_6_a_radio_renews_its_registration_and_leaves() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND location_update_type=2
        2 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=2
        3 1001 U-ITSI-DETACH
        4 1002 U-MM-STATUS status_uplink=6 sub_pdu=U-START-OF-DIRECT-MODE-OPERATION",
    );
    let rows =
        ["1001 registration periodic accepted -", "1001 deregistration - - -", "1002 deregistration direct mode - -"];
    assert_eq!(heard.rows("registration", ROW), rows);
    assert!(heard.tracker.subscribers().all(|radio| radio.registered == Some(false)));
}

#[test]
fn clause_16_4_5_a_demand_after_a_time_out_is_a_new_attempt() {
    let heard = Heard::of(
        "1 1001 U-LOCATION-UPDATE-DEMAND
        13 1001 U-LOCATION-UPDATE-DEMAND
        14 1001 D-LOCATION-UPDATE-ACCEPT",
    );
    assert_eq!(heard.rows("registration", "outcome"), ["unanswered", "accepted"]);
    assert_eq!(heard.notes(), ["unanswered_request"]);
}

#[test]
fn only_an_answer_answers_a_demand_and_a_loss_blames_nobody() {
    let script = "1 1001 U-LOCATION-UPDATE-DEMAND\n2 1001 D-MM-STATUS status_downlink=7 sub_pdu=D-MS-FREQUENCY-BANDS-REQUEST\n3 1002 D-LOCATION-UPDATE-ACCEPT";
    assert_eq!(Heard::of(script).notes(), ["unanswered_request"]);
    let heard = Heard::of(&format!("{script}\n4 lost downlink"));
    assert_eq!(heard.notes(), ["inconclusive"]);
    assert_eq!(heard.rows("registration", "ssi outcome"), ["1001 -", "1002 accepted"]);
}

#[test]
fn clause_16_4_8_a_temporary_registration_is_marked() {
    let heard = sound("1 1001 U-LOCATION-UPDATE-DEMAND\n2 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=1");
    assert_eq!(heard.rows("registration", "reason outcome temporary"), ["roaming accepted true"]);
}

#[test]
fn g_6_6_and_16_7_1_the_network_sets_the_energy_economy_mode() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND location_update_type=3 energy_saving_mode=5
        2 1001 D-LOCATION-UPDATE-ACCEPT energy_saving_information.energy_saving_mode=2
        3 1001 U-MM-STATUS status_uplink=1 sub_pdu=U-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST energy_saving_mode=7
        4 1001 D-MM-STATUS status_downlink=2 sub_pdu=D-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE energy_saving_information.energy_saving_mode=3
        5 1001 D-MM-STATUS status_downlink=1 sub_pdu=D-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST energy_saving_information.energy_saving_mode=4
        6 1001 U-MM-STATUS status_uplink=2 sub_pdu=U-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE energy_saving_mode=0
        7 1001 U-LOCATION-UPDATE-DEMAND
        8 1001 D-LOCATION-UPDATE-ACCEPT",
    );
    assert_eq!(heard.rows("subscriber", "energy_economy"), ["2", "3", "4", "0", "-"]);
}

#[test]
fn clause_16_7_2_dual_watch_has_an_economy_mode() {
    let heard = sound(
        "1 1001 U-MM-STATUS status_uplink=3 sub_pdu=U-DUAL-WATCH-MODE-REQUEST energy_saving_mode=1
        2 1001 D-MM-STATUS status_downlink=3 sub_pdu=D-DUAL-WATCH-MODE-RESPONSE result_of_dual_watch_request=2 energy_saving_information.energy_saving_mode=2
        3 1001 D-MM-STATUS status_downlink=5 sub_pdu=D-CHANGE-OF-DUAL-WATCH-MODE-REQUEST energy_saving_information.energy_saving_mode=1
        4 1001 U-MM-STATUS status_uplink=5 sub_pdu=U-CHANGE-OF-DUAL-WATCH-MODE-RESPONSE energy_saving_mode=1
        5 1001 U-MM-STATUS status_uplink=4 sub_pdu=U-TERMINATING-DUAL-WATCH-MODE-REQUEST
        6 1001 D-MM-STATUS status_downlink=4 sub_pdu=D-TERMINATING-DUAL-WATCH-MODE-RESPONSE",
    );
    assert_eq!(heard.rows("subscriber", "energy_economy"), ["2", "1", "0"]);
}

#[test]
fn clause_16_7_2_5_a_radio_may_leave_dual_watch_for_plain_energy_economy() {
    let heard = sound(
        "1 1001 U-MM-STATUS status_uplink=4 sub_pdu=U-TERMINATING-DUAL-WATCH-MODE-REQUEST
        2 1001 D-MM-STATUS status_downlink=4 sub_pdu=D-TERMINATING-DUAL-WATCH-MODE-RESPONSE energy_saving_information.energy_saving_mode=5",
    );
    assert_eq!(heard.rows("subscriber", "energy_economy"), ["5"]);
}

#[test]
fn clause_16_4_3_a_command_makes_a_radio_name_the_owner_of_its_alias() {
    let heard = sound(
        "1 777777 D-LOCATION-UPDATE-COMMAND BL-DATA
        1.4 777777 D-LOCATION-UPDATE-COMMAND BL-DATA again
        1.6 777777 U-LOCATION-UPDATE-DEMAND location_update_type=6 ssi=1001 BL-ADATA
        1.8 777777 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=6 BL-ACK",
    );
    assert_eq!(heard.rows("registration", ROW), ["1001 registration on demand accepted -"]);
}

#[test]
fn clause_16_4_2_d_the_type_of_an_update_tells_whether_the_radio_is_disabled() {
    let heard = sound(
        "1 1001 U-LOCATION-UPDATE-DEMAND location_update_type=7
        2 1001 D-LOCATION-UPDATE-ACCEPT location_update_accept_type=7
        8 1001 U-LOCATION-UPDATE-DEMAND
        9 1001 D-LOCATION-UPDATE-ACCEPT",
    );
    assert_eq!(heard.rows("subscriber", "disabled"), ["temporary", "-"]);
}
