//! Individual calls, by EN 300 392-1 annex D. D.2 is message trunking, D.3 transmission and D.4 quasi-transmission
//! trunking; where their text is the same, one test has all three numbers.

use super::*;

const SET_UP: &str = "state connected setup_time talk_spurts.ssi channels.timeslots channels.start";

/// Figure D.1, with the allocation on the PDUs that `[early, medium, late]` stand behind.
fn with_hook([early, medium, late]: [&str; 3]) -> String {
    format!(
        "1.0 1001 U-SETUP individual hook to=1002
        1.1 1001 D-CALL-PROCEEDING hook {early}
        1.2 1002 D-SETUP individual hook from=1001 granted {early}
        1.4 1002 U-ALERT BL-DATA
        1.5 1002 BL-ACK {medium}
        1.6 1001 D-ALERT {medium}
        2.0 1001 D-INFO call_time_out_set_up_phase=6
        4.0 1002 U-CONNECT hook
        4.1 1002 D-CONNECT-ACKNOWLEDGE granted {late}
        4.2 1001 D-CONNECT hook to-another {late}"
    )
}

#[test]
fn d_2_1_hook_signalling_with_early_assignment() {
    assert_calls(&[&with_hook(["channel=2", "", ""])], SET_UP, &["active 4.1 0.6 1002 2 1.1"]);
}

#[test]
fn d_2_1_hook_signalling_with_medium_assignment_in_an_acknowledgement() {
    assert_calls(&[&with_hook(["", "channel=2", ""])], SET_UP, &["active 4.1 0.6 1002 2 1.5"]);
}

#[test]
fn d_2_1_d_3_1_d_4_1_hook_signalling_with_late_assignment() {
    assert_calls(&[&with_hook(["", "", "channel=2"])], SET_UP, &["active 4.1 0.6 1002 2 4.1"]);
}

#[test]
fn d_2_2_direct_set_up_with_early_assignment_and_a_channel_for_each_party() {
    let flow = "
        1.0 1001 U-SETUP individual duplex to=1002
        1.1 1001 D-CALL-PROCEEDING duplex channel=2
        1.2 1002 D-SETUP individual duplex from=1001 channel=3
        1.4 1002 U-CONNECT duplex on=3
        1.6 1001 D-CONNECT duplex granted on=2
        1.7 1002 D-CONNECT-ACKNOWLEDGE granted on=3";
    assert_calls(&[flow, INDIVIDUAL_RELEASE], CHANNELS, &["2,3 1.1,1.2 9.0,9.0"]);
    let downlink = Heard::downlink_of(&script(&[flow, INDIVIDUAL_RELEASE]));
    assert_eq!(downlink.rows("call", "duplex talk_spurts channels.end"), ["true - 9.0,9.0"]);
}

#[test]
fn d_2_2_d_3_2_d_4_2_direct_set_up_with_late_assignment() {
    assert_calls(&[INDIVIDUAL_CALL], SET_UP, &["active 1.6 0.6 1001 2 1.6"]);
}

#[test]
fn d_2_3_d_2_4_d_2_7_the_turn_changes_and_the_channel_stays() {
    let flow = "
        3.0 1001 U-TX-CEASED on=2
        3.1 1002 D-TX-CEASED on=2
        5.0 1002 U-TX-DEMAND on=2
        5.1 1002 D-TX-GRANTED granted on=2
        5.2 1001 D-TX-GRANTED to-another on=2";
    let call = [INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE];
    assert_calls(&call, SPURTS, &["1001,1002 1.6,5.1 3.0,9.0 false,false"]);
    assert_calls(&call, "trunking talk_spurts.requested channels.end", &["message -,5.0 9.0"]);
}

#[test]
fn d_2_4_d_3_4_d_4_4_a_request_waits_unanswered_until_the_talker_has_finished() {
    let flow = "
        2.0 1002 U-TX-DEMAND on=2
        15.0 1001 U-TX-CEASED on=2
        15.1 1002 D-TX-GRANTED granted on=2
        15.2 1001 D-TX-GRANTED to-another on=2";
    assert_calls(&[INDIVIDUAL_CALL, flow], SPURTS, &["1001,1002 1.6,15.1 15.0,- false,false"]);
}

#[test]
fn d_2_5_d_3_5_d_4_5_a_pause_answers_a_request_which_may_then_be_withdrawn() {
    let flow = "
        3.0 1001 U-TX-CEASED on=2
        3.1 1002 D-TX-CEASED on=2
        4.0 1002 U-TX-DEMAND on=2
        4.1 1001 D-TX-WAIT channel=0 on=2
        4.2 1002 D-TX-WAIT channel=0 on=2
        20.0 1002 U-TX-CEASED
        60.0 1001 D-TX-CONTINUE
        60.1 1002 D-TX-CONTINUE
        61 end";
    assert_calls(&[INDIVIDUAL_CALL, flow], "state talk_spurts.ssi channels.end trunking", &["active 1001 4.2 -"]);
}

#[test]
fn d_2_6_d_3_6_d_4_6_after_a_pause_one_is_granted_and_the_other_continues() {
    let pause = "3.0 1001 D-TX-WAIT channel=0 on=2\n3.1 1002 D-TX-WAIT channel=0 on=2";
    let grant_first = "5.0 1002 D-TX-GRANTED granted channel=3\n5.1 1001 D-TX-CONTINUE continue=1 channel=3";
    let grant_last = "5.0 1001 D-TX-CONTINUE continue=1 channel=3\n5.1 1002 D-TX-GRANTED granted channel=3";
    for flow in [grant_first, grant_last] {
        let call = [INDIVIDUAL_CALL, pause, flow, INDIVIDUAL_RELEASE];
        assert_calls(&call, SPURTS, &["1001,1002 1.6,5.0 3.0,9.0 true,false"]);
        assert_calls(&call, CHANNELS, &["2,3 1.6,5.0 3.1,9.0"]);
    }
}

#[test]
fn d_2_8_d_3_8_the_talker_is_interrupted() {
    let demand = "3.0 1002 U-TX-DEMAND pre-emptive on=2";
    let interruption_first = "3.1 1001 D-TX-INTERRUPT to-another on=2\n3.2 1002 D-TX-GRANTED granted on=2";
    let grant_first = "3.1 1002 D-TX-GRANTED granted on=2\n3.2 1001 D-TX-INTERRUPT to-another on=2";
    for flow in [interruption_first, grant_first] {
        let call = [INDIVIDUAL_CALL, demand, flow, INDIVIDUAL_RELEASE];
        assert_calls(&call, SPURTS, &["1001,1002 1.6,3.1 3.1,9.0 true,false"]);
    }
}

#[test]
fn d_2_9_1_d_3_9_1_d_4_9_1_a_radio_clears() {
    let request = "5.0 1001 U-DISCONNECT cause=1\n5.1 1001 D-RELEASE cause=1";
    for other in ["5.2 1002 D-DISCONNECT cause=1\n5.4 1002 U-RELEASE cause=1", "5.2 1002 D-RELEASE cause=1"] {
        let heard = sound(&[INDIVIDUAL_CALL, request, other]);
        assert_eq!(heard.rows("call", OUTCOME), ["individual 1001 1002 released 1.6 5.1 1"]);
        assert!(heard.rows("pdu", "procedure").iter().all(|procedure| procedure == "1"));
    }
}

#[test]
fn d_2_9_2_d_3_9_2_d_4_9_2_the_network_refuses_or_clears() {
    let refused = "1.0 1001 U-SETUP individual to=1002\n1.1 1001 D-RELEASE call=0 cause=5";
    assert_calls(&[refused], OUTCOME, &["individual 1001 1002 failed - 1.1 5"]);
    assert_calls(&[INDIVIDUAL_CALL, INDIVIDUAL_RELEASE], OUTCOME, &["individual 1001 1002 released 1.6 9.0 14"]);
}

#[test]
fn d_3_3_d_3_4_d_3_7_the_channel_goes_with_each_talk_spurt() {
    let flow = "
        3.0 1001 U-TX-CEASED on=2
        3.1 1001 D-TX-CEASED channel=0 on=2
        3.2 1002 D-TX-CEASED channel=0 on=2
        5.0 1002 U-TX-DEMAND
        5.1 1002 D-TX-GRANTED granted channel=3
        5.2 1001 D-TX-GRANTED to-another channel=3";
    let call = [INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE];
    assert_calls(
        &call,
        &format!("trunking talk_spurts.ssi {CHANNELS}"),
        &["transmission 1001,1002 2,3 1.6,5.1 3.2,9.0"],
    );
}

#[test]
fn d_3_8_an_interruption_may_change_the_channel() {
    let flow = "
        3.0 1002 U-TX-DEMAND pre-emptive on=2
        3.1 1001 D-TX-INTERRUPT to-another channel=3 on=2
        3.2 1002 D-TX-GRANTED granted channel=3 on=2";
    assert_calls(&[INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE], CHANNELS, &["2,3 1.6,3.1 3.2,9.0"]);
}

#[test]
fn d_4_3_d_4_4_d_4_7_the_channel_goes_after_the_hang_time() {
    for name in ["D-TX-CEASED", "D-INFO"] {
        let flow = format!(
            "2.0 1001 U-TX-CEASED on=2
            2.1 1002 D-TX-CEASED on=2
            3.0 1002 U-TX-DEMAND on=2
            3.1 1002 D-TX-GRANTED granted on=2
            3.2 1001 D-TX-GRANTED to-another on=2
            4.0 1002 U-TX-CEASED on=2
            4.1 1001 D-TX-CEASED on=2
            6.0 1001 {name} channel=0 on=2
            6.1 1002 {name} channel=0 on=2
            7.0 1001 U-TX-DEMAND
            7.1 1001 D-TX-GRANTED granted channel=3
            7.2 1002 D-TX-GRANTED to-another channel=3"
        );
        let paths = format!("trunking talk_spurts.ssi {CHANNELS}");
        let expected = "quasi_transmission 1001,1002,1001 2,3 1.6,7.1 6.1,9.0";
        assert_calls(&[INDIVIDUAL_CALL, &flow, INDIVIDUAL_RELEASE], &paths, &[expected]);
    }
}

#[test]
fn d_4_8_the_talker_is_stopped_by_a_d_tx_ceased() {
    let flow = "
        3.0 1002 U-TX-DEMAND pre-emptive on=2
        3.1 1001 D-TX-CEASED on=2
        3.2 1002 D-TX-CEASED on=2
        3.3 1002 D-TX-GRANTED granted on=2
        3.4 1001 D-TX-GRANTED to-another on=2";
    let paths = "talk_spurts.ssi talk_spurts.start talk_spurts.end";
    assert_calls(&[INDIVIDUAL_CALL, flow, INDIVIDUAL_RELEASE], paths, &["1001,1002 1.6,3.3 3.1,9.0"]);
}
