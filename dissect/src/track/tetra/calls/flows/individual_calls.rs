//! What clauses 14.5.1 and 14.5.6 add to the flows of annex D.

use super::*;

#[test]
fn clause_14_5_1_1_1_an_incoming_call_is_answered_with_another_service() {
    let flow = "
        1.0 1002 D-SETUP individual duplex from=1001
        1.2 1002 U-CONNECT
        1.4 1002 D-CONNECT-ACKNOWLEDGE to-another channel=2";
    assert_calls(&[flow], "caller called state duplex talk_spurts.ssi", &["1001 1002 active false 1001"]);
}

#[test]
fn clause_14_5_1_1_2_each_party_has_its_own_identifier_and_the_caller_may_be_withheld() {
    for caller in ["from=1001", ""] {
        let flow = format!(
            "1.0 1001 U-SETUP individual to=1002
            1.1 1002 D-SETUP call=8 individual {caller}
            1.2 1002 U-CONNECT call=8
            1.4 1001 D-CONNECT granted
            1.5 1002 D-CONNECT-ACKNOWLEDGE call=8 to-another"
        );
        assert_calls(&[&flow], "caller called state setup_time", &["1001 1002 active 0.4"]);
    }
}

#[test]
fn clause_14_5_1_1_2_two_callers_of_one_radio_are_kept_apart() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002
        1.1 1001 D-CALL-PROCEEDING
        1.2 1003 U-SETUP individual to=1002
        1.3 1003 D-CALL-PROCEEDING call=8
        1.4 1002 D-SETUP call=9 individual from=1003
        1.5 1001 D-RELEASE cause=2
        1.7 1002 D-CONNECT-ACKNOWLEDGE call=9 to-another";
    assert_calls(&[flow], "caller called state", &["1001 1002 failed", "1003 1002 active"]);
}

#[test]
fn clause_14_5_1_1_3_a_radio_that_is_calling_turns_down_a_call() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002
        1.1 1001 D-SETUP call=8 individual from=1003
        1.2 1001 U-DISCONNECT call=8 cause=2
        1.4 1001 D-CONNECT granted";
    let expected = ["individual 1001 1002 active 1.4 - -", "individual 1003 1001 failed - 1.2 2"];
    assert_calls(&[flow], OUTCOME, &expected);
}

#[test]
fn clause_14_5_1_1_3_two_radios_that_call_each_other_are_amalgamated() {
    for other in [7, 8] {
        let flow = format!(
            "1.0 1001 U-SETUP individual to=1002
            1.1 1002 U-SETUP individual to=1001
            1.3 1001 D-CONNECT granted call_ownership=1 channel=2
            1.4 1002 D-CONNECT call={other} to-another call_ownership=1 channel=2
            5.0 1002 D-RELEASE call={other} cause=1"
        );
        assert_calls(&[&flow], "caller called state talk_spurts.ssi", &["1001 1002 released 1001"]);
    }
}

#[test]
fn clause_14_5_1_1_4_a_request_without_an_answer_fails() {
    let heard = Heard::of(&script(&["1.0 1001 U-SETUP individual to=1002\n2.0 1002 D-CONNECT granted"]));
    assert_eq!(heard.notes(), ["unanswered_request"]);
    assert_eq!(heard.rows("call", "caller state")[0], "1001 failed");
}

#[test]
fn clause_14_5_1_1_5_a_rejection_gets_no_answer() {
    let rejection = "1.2 1002 D-SETUP individual from=1001\n1.4 1002 U-DISCONNECT cause=11";
    assert_calls(&[rejection], OUTCOME, &["individual 1001 1002 failed - 1.4 11"]);
    let request = "1.0 1001 U-SETUP individual to=1002\n1.1 1001 D-CALL-PROCEEDING";
    let call = [request, rejection, "1.6 1001 D-RELEASE cause=11"];
    assert_calls(&call, OUTCOME, &["individual 1001 1002 failed - 1.6 11"]);
}

#[test]
fn clause_14_5_1_2_1_b_a_refusal_leaves_the_talker_alone() {
    let flow = "3.0 1002 U-TX-DEMAND on=2\n3.1 1002 D-TX-GRANTED not-granted on=2";
    assert_calls(&[INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE], SPURTS, &["1001 1.6 9.0 false"]);
}

#[test]
fn clause_14_5_1_2_1_d_the_three_ways_to_go_on_after_a_pause() {
    let pause = "3.0 1001 D-TX-WAIT on=2\n3.1 1002 D-TX-WAIT on=2";
    let stop = "5.0 1001 D-TX-CONTINUE\n5.1 1002 D-TX-CONTINUE";
    for (flow, talkers) in [
        (stop, "1001"),
        ("5.0 1001 D-TX-GRANTED not-granted\n5.1 1002 D-TX-CONTINUE continue=1", "1001"),
        ("5.0 1001 D-TX-CONTINUE continue=1\n5.1 1002 D-TX-CONTINUE continue=1", "1001,1001"),
        ("5.0 1001 D-TX-GRANTED granted\n5.1 1002 D-TX-GRANTED to-another", "1001,1001"),
        (&format!("{stop}\n5.2 1002 D-TX-GRANTED granted\n5.3 1001 D-TX-GRANTED to-another"), "1001,1002"),
    ] {
        assert_calls(&[INDIVIDUAL_CALL, pause, flow], "talk_spurts.ssi", &[talkers]);
    }
}

#[test]
fn clause_14_5_1_2_1_e_a_retransmitted_d_tx_ceased_does_not_end_the_next_spurt() {
    let flow = "
        3.0 1001 U-TX-CEASED on=2
        3.1 1001 D-TX-CEASED on=2 BL-DATA
        3.3 1002 D-TX-GRANTED granted on=2
        3.5 1001 D-TX-CEASED on=2 BL-DATA again
        3.7 1001 BL-ACK uplink on=2";
    assert_calls(&[INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE], "talk_spurts.end", &["3.0,9.0"]);
}

#[test]
fn clause_14_5_1_2_1_f_an_interruption_with_a_delay() {
    let flow = "
        3.0 1002 U-TX-DEMAND pre-emptive on=2
        3.1 1001 D-TX-INTERRUPT not-granted on=2
        4.5 1002 D-TX-GRANTED granted on=2";
    assert_calls(&[INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE], SPURTS, &["1001,1002 1.6,4.5 3.1,9.0 true,false"]);
}

#[test]
fn clause_14_5_1_2_2_a_queued_set_up_is_prolonged() {
    let flow = "
        1.0 1001 U-SETUP individual to=1002
        1.1 1001 D-CALL-PROCEEDING
        1.3 1001 D-INFO call_status=1 call_time_out_set_up_phase=7
        50.0 1001 D-INFO call_status=2 call_time_out_set_up_phase=7
        80.0 1001 D-CONNECT granted
        81 end";
    assert_calls(&[flow], "queued state setup_time", &["true active 79.0"]);
}

#[test]
fn clause_14_5_1_2_2_e_a_new_identifier_frees_the_old_one() {
    let flow = "
        3.0 1001 D-INFO new_call_identifier=8
        3.1 1002 D-INFO new_call_identifier=8
        5.0 1004 D-SETUP individual from=1003
        9.0 1001 D-RELEASE call=8 cause=1";
    assert_calls(&[INDIVIDUAL_CALL, flow], "call_identifier caller state", &["7 1001 released", "7 1003 setting_up"]);
}

#[test]
fn clause_14_5_1_2_3_a_modification_counts_when_the_network_makes_it() {
    let request = "3.0 1001 U-INFO modify.simplex_duplex_selection=1";
    assert_calls(&[INDIVIDUAL_CALL, request], "duplex talk_spurts.end", &["false -"]);
    let change = "3.2 1001 D-INFO modify.simplex_duplex_selection=1";
    assert_calls(&[INDIVIDUAL_CALL, request, change], "duplex talk_spurts.end", &["true 3.2"]);
}

#[test]
fn clause_14_5_1_2_3_a_call_that_becomes_a_group_call_outlives_the_called_radio() {
    let flow = "
        3.0 1001 D-INFO modify.basic_service_information.communication_type=1 temporary_address=9001
        3.1 1002 D-INFO modify.basic_service_information.communication_type=1 temporary_address=9001
        5.0 1002 D-RELEASE cause=1
        9.0 9001 D-RELEASE cause=14";
    assert_calls(&[INDIVIDUAL_CALL, flow], OUTCOME, &["group 1001 1002 released 1.6 9.0 14"]);
}

#[test]
fn clause_14_5_1_2_5_digits_count_once_however_often_they_are_sent() {
    let flow = r#"
        3.0 1001 U-INFO dtmf.dtmf_digits="1"
        3.1 1001 U-INFO dtmf.dtmf_digits="1"
        3.2 1002 D-INFO dtmf.dtmf_digits="1"
        3.3 1001 U-INFO dtmf.dtmf_type=1
        3.4 1002 D-INFO dtmf.dtmf_type=1
        4.0 1001 U-INFO dtmf.dtmf_digits="1"
        4.1 1002 D-INFO dtmf.dtmf_digits="1"
        4.2 1001 U-INFO dtmf.dtmf_digits="2#"
        4.3 1002 D-INFO dtmf.dtmf_digits="2#""#;
    assert_calls(&[INDIVIDUAL_CALL, flow], "dtmf", &["112#"]);
    assert_eq!(Heard::downlink_of(&script(&[INDIVIDUAL_CALL, flow])).rows("call", "dtmf"), ["112#"]);
}

#[test]
fn clause_14_5_1_2_6_numbers_behind_a_gateway_and_short_numbers_are_kept() {
    let flow = r#"
        1.0 1001 U-SETUP individual duplex to=16777184 external_subscriber_number="0301234567"
        1.2 1001 D-CONNECT duplex granted
        2.0 1002 D-SETUP call=8 individual from=16777184 external_subscriber_number="+4930"
        3.0 1003 U-SETUP individual called_party_short_number_address=12
        3.1 1004 D-SETUP call=9 individual from=1003
        3.2 1003 D-ALERT call=9"#;
    let expected = ["1001 - 16777184 0301234567 -", "16777184 +4930 1002 - -", "1003 - 1004 - 12"];
    assert_calls(&[flow], "caller caller_number called called_number called_short_number", &expected);
}

#[test]
fn clause_14_5_1_3_1_a_request_is_cancelled_with_the_dummy_identifier() {
    let (request, cancel) = ("1.0 1001 U-SETUP individual to=1002", "1.2 1001 U-DISCONNECT call=0 cause=1");
    assert_calls(&[request, cancel, "1.4 1001 D-RELEASE call=0 cause=1"], "state end", &["failed 1.4"]);
    let heard = sound(&[request, "1.1 1001 D-CALL-PROCEEDING", cancel, "1.4 1001 D-RELEASE cause=1"]);
    assert_eq!(heard.rows("pdu", "procedure"), ["1"; 4]);
}

#[test]
fn clause_14_5_1_3_1_only_the_release_of_its_call_answers_a_disconnection() {
    let flow = "2.0 1001 D-SETUP call=8 individual\n3.0 1001 U-DISCONNECT cause=1\n3.2 1001 D-RELEASE call=8";
    assert_eq!(Heard::of(&script(&[INDIVIDUAL_CALL, flow])).notes(), ["unanswered_request"]);
}

#[test]
fn clause_14_5_1_3_3_a_repeated_release_does_not_refuse_the_next_request() {
    let flow = "
        5.0 1001 D-RELEASE cause=1
        5.2 1001 U-SETUP individual to=1003
        5.3 1001 D-RELEASE cause=1
        5.5 1001 D-CONNECT call=8 granted";
    assert_calls(&[INDIVIDUAL_CALL, flow], "called state", &["1002 released", "1003 active"]);
}

#[test]
fn clause_14_5_1_3_4_clause_14_5_1_3_5_a_timer_expires_and_the_disconnections_collide() {
    let flow = "5.0 1001 U-DISCONNECT cause=13\n5.1 1001 D-DISCONNECT cause=13\n5.3 1001 U-RELEASE cause=13";
    assert_calls(&[INDIVIDUAL_CALL, flow], OUTCOME, &["individual 1001 1002 released 1.6 5.1 13"]);
}

#[test]
fn clause_14_5_6_5_1_a_function_that_is_not_supported_answers_only_its_request() {
    let flow = |pdu_type| {
        format!(
            "1.0 1001 U-SETUP individual to=1002\n1.2 1001 CMCE-FUNCTION-NOT-SUPPORTED not_supported_pdu_type={pdu_type}"
        )
    };
    assert_calls(&[&flow(7)], "state", &["failed"]);
    assert_eq!(Heard::of(&script(&[&flow(15)])).notes(), ["unanswered_request"]);
}

#[test]
fn clause_14_5_6_5_2_an_invalid_identifier_needs_no_answer() {
    let flow = "3.0 1003 D-INFO\n3.2 1003 U-DISCONNECT cause=10";
    assert_calls(&[INDIVIDUAL_CALL, flow], "state", &["active"]);
}
