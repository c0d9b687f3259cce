//! PDUs that cross, overtake or repeat each other, and radios that go before their answer comes.

use super::*;

const LATE_RELEASE: &str = "20.0 5001 D-RELEASE cause=14";

#[test]
fn clause_14_5_1_1_2_the_answer_is_for_the_request_that_the_radio_has_not_given_up() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002
        5.0 1001 U-SETUP individual to=1003
        5.4 1001 D-CONNECT granted";
    assert_calls(&[flow], "called state setup_time", &["1002 timed_out -", "1003 active 0.4"]);
    let heard = Heard::of(&script(&[&flow.replace("1003", "1002").replace(" 5.", " 25.")]));
    assert_eq!(heard.rows("call", "state start"), ["failed 1.0", "active 25.0"]);
    assert_eq!(heard.notes(), ["unanswered_request"]);
}

#[test]
fn clause_22_3_2_3_a_request_that_crosses_its_refusal_is_one_failure() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002 BL-DATA
        1.1 1001 D-RELEASE call=0 cause=2 BL-ADATA
        1.3 1001 U-SETUP individual to=1002 BL-DATA again
        1.4 1001 D-RELEASE call=0 cause=2 BL-ADATA again
        1.6 1001 BL-ACK uplink";
    assert_calls(&[flow], "state disconnect_cause", &["failed 2"]);
}

#[test]
fn clause_22_3_2_3_a_radio_that_is_put_into_a_call_may_ask_once_more() {
    let flow = "
        3.0 1002 U-SETUP group to=5001 BL-DATA
        3.1 1002 D-CONNECT to-another BL-ADATA
        3.3 1002 U-SETUP group to=5001 BL-DATA again
        3.4 1002 D-CONNECT to-another BL-ADATA again
        3.6 1002 BL-ACK uplink";
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], "caller state", &["1001 released"]);
}

#[test]
fn clause_14_5_2_1_3_only_a_request_that_was_acknowledged_is_owed_an_answer_in_a_collision() {
    let request = "0.8 1002 U-SETUP group to=5001 BL-DATA";
    assert_calls(&[request, GROUP_CALL, GROUP_RELEASE], "caller state", &["1001 released"]);
    let heard = Heard::of(&script(&[request, "0.9 1002 BL-ACK", GROUP_CALL, GROUP_RELEASE]));
    assert_eq!(heard.notes(), ["unanswered_request"]);
}

#[test]
fn clause_14_5_2_1_3_a_request_may_be_refused_under_the_identifier_of_the_running_call() {
    let flow = "3.0 1002 U-SETUP group to=5001\n3.2 1002 D-RELEASE cause=2";
    let expected = ["1001 released 14", "1002 failed 2"];
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], "caller state disconnect_cause", &expected);
}

#[test]
fn clause_14_5_2_2_1_b_the_loser_of_a_race_to_talk_is_owed_no_acknowledgement() {
    let flow = "
        3.0 5001 D-TX-CEASED
        4.0 1002 U-TX-DEMAND BL-DATA
        4.1 1003 U-TX-DEMAND BL-DATA
        4.3 1002 D-TX-GRANTED granted BL-ACK
        4.4 5001 D-TX-GRANTED to-another talker=1002";
    assert_calls(&[GROUP_CALL, flow, LATE_RELEASE], "talk_spurts.ssi", &["1001,1002"]);
}

#[test]
fn clauses_16_6_1_and_18_3_4_7_4_a_radio_that_goes_is_owed_no_answer() {
    let flow = "3.0 5001 D-TX-CEASED\n4.0 1002 U-TX-DEMAND\n4.2 1002 U-ITSI-DETACH";
    assert_calls(&[GROUP_CALL, flow, LATE_RELEASE], "talk_spurts.ssi", &["1001"]);
    let flow = "1.0 1001 U-SETUP individual to=1002\n1.2 1001 U-PREPARE\n1.4 1001 D-NEW-CELL channel_command_valid=1";
    assert_calls(&[flow], "state", &["setting_up"]);
}

#[test]
fn clause_18_3_4_7_5_a_talker_that_is_handed_over_goes_on_talking() {
    let flow = "
        3.0 1001 U-PREPARE cell_identifier_ca=2 on=2
        3.2 1001 D-INFO new_call_identifier=21 on=2
        3.4 1001 D-NEW-CELL channel=3 carrier=1525 mac.channel_allocation.cell_change_flag=1 on=2
        5.0 5001 D-TX-CEASED on=2";
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], "talk_spurts.end channels.end end", &["5.0 9.0 9.0"]);
}

#[test]
fn clause_22_3_2_4_the_copies_of_a_set_up_may_take_turns() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002
        1.1 1001 D-CALL-PROCEEDING
        1.2 1001 D-CONNECT granted
        1.3 1001 D-CALL-PROCEEDING
        1.4 1001 D-CONNECT granted";
    assert_calls(&[flow, INDIVIDUAL_RELEASE], "called state", &["1002 released"]);
}

#[test]
fn clause_22_3_2_4_a_late_copy_neither_ends_a_talk_spurt_nor_begins_one() {
    let flow = "
        4.0 5001 D-TX-CEASED
        4.1 1002 D-TX-GRANTED granted
        4.2 5001 D-TX-CEASED
        4.3 5001 D-TX-GRANTED to-another talker=1002
        5.0 1002 U-TX-CEASED
        5.1 5001 D-TX-GRANTED to-another talker=1002
        5.2 5001 D-TX-CEASED";
    assert_calls(&[GROUP_CALL, flow], "talk_spurts.ssi talk_spurts.end", &["1001,1002 4.0,5.0"]);
}

#[test]
fn the_end_of_an_older_calls_talk_spurt_does_not_answer_a_request() {
    let flow = "1.0 1001 U-SETUP group to=5001\n1.2 1001 D-TX-CEASED call=3\n1.4 1001 D-CONNECT granted";
    assert_calls(&[flow], "call_identifier caller", &["7 1001", "3 -"]);
}
