//! Group calls, by EN 300 392-1 annex E. E.1 is message trunking, E.2 transmission and E.3 quasi-transmission
//! trunking; where their text is the same, one test has all three numbers.

use super::*;

const CEASED: &str = "3.0 1001 U-TX-CEASED on=2\n3.1 5001 D-TX-CEASED on=2";

#[test]
fn e_1_2_set_up_with_early_assignment() {
    let flow = "
        1.0 1001 U-SETUP group to=5001
        1.1 1001 D-CALL-PROCEEDING channel=2
        1.2 5001 D-SETUP group from=1001 to-another channel=2
        1.4 1001 D-CONNECT granted on=2";
    let paths = format!("connected setup_time talk_spurts.ssi {CHANNELS}");
    assert_calls(&[flow, GROUP_RELEASE], &paths, &["1.2 0.4 1001 2 1.1 9.0"]);
}

#[test]
fn e_1_2_e_2_2_e_3_2_set_up_with_late_assignment() {
    let paths = format!("{OUTCOME} picked_up late_entry {CHANNELS}");
    assert_calls(&[GROUP_CALL, GROUP_RELEASE], &paths, &["group 1001 5001 released 1.2 9.0 14 false - 2 1.2 9.0"]);
}

const PRESENCE_CHECK: &str = "
    1.0 1001 U-SETUP acknowledged to=5001
    1.1 1001 D-CALL-PROCEEDING
    1.2 5001 D-SETUP acknowledged from=1001 not-granted channel=2
    1.4 1002 D-INFO poll_request=1 on=2
    1.6 1002 U-INFO poll_response=1 on=2
    1.8 1003 D-INFO poll_request=1 on=2";

#[test]
fn e_1_1_e_2_1_e_3_1_an_acknowledged_call_is_through_after_its_presence_check() {
    let flow = "
        2.0 1003 U-INFO poll_response=1 on=2
        3.0 1001 D-CONNECT granted channel=2
        3.1 5001 D-TX-GRANTED to-another talker=1001 on=2
        3.2 1001 D-INFO poll_response_number=2 on=2";
    assert_calls(
        &[PRESENCE_CHECK, flow],
        "state connected answered_by.ssi talk_spurts.ssi",
        &["active 3.0 1002,1003 1001"],
    );
}

#[test]
fn e_1_1_e_2_1_e_3_1_an_acknowledged_call_fails_if_too_few_are_present() {
    let (caller, group) = ("1001 D-RELEASE cause=15", "5001 D-RELEASE cause=15");
    for flow in [format!("3.0 {caller}\n3.1 {group}"), format!("3.0 {group}\n3.1 {caller}")] {
        assert_calls(&[PRESENCE_CHECK, &flow], OUTCOME, &["group 1001 5001 failed - 3.0 15"]);
    }
}

#[test]
fn e_1_3_e_1_4_e_1_7_the_turn_changes_and_the_channel_stays() {
    for listeners in ["D-TX-GRANTED to-another talker=1002", "D-TX-GRANTED to-another", "D-INFO"] {
        let flow = format!("5.0 1002 U-TX-DEMAND on=2\n5.1 1002 D-TX-GRANTED granted on=2\n5.2 5001 {listeners} on=2");
        let paths = format!("trunking {SPURTS}");
        assert_calls(
            &[GROUP_CALL, CEASED, &flow, GROUP_RELEASE],
            &paths,
            &["message 1001,1002 1.2,5.1 3.0,9.0 false,false"],
        );
    }
}

#[test]
fn e_1_4_e_2_4_e_3_4_a_request_is_queued_until_the_talker_has_finished() {
    let flow = "
        2.0 1002 U-TX-DEMAND on=2
        2.1 1002 D-TX-GRANTED queued on=2
        4.0 1001 U-TX-CEASED on=2
        4.1 1002 D-TX-GRANTED granted on=2
        4.2 5001 D-TX-GRANTED to-another talker=1002 on=2
        1.2 aach 2 9
        6 end";
    let paths = "talk_spurts.ssi talk_spurts.requested talk_spurts.queued talk_spurts.end waiting";
    assert_calls(&[GROUP_CALL, flow], paths, &["1001,1002 -,2.0 -,2.1 4.0,- -"]);
}

#[test]
fn e_1_5_e_2_5_e_3_5_a_queued_request_is_withdrawn_in_a_pause() {
    let pause = "
        2.0 1002 U-TX-DEMAND on=2
        2.1 1002 D-TX-GRANTED queued on=2
        3.0 5001 D-TX-WAIT channel=0 on=2";
    let paths = "waiting.ssi talk_spurts.end talk_spurts.interrupted channels.end trunking";
    assert_calls(&[GROUP_CALL, pause], paths, &["1002 3.0 true 3.0 -"]);
    assert_calls(&[GROUP_CALL, pause, "4.0 1002 U-TX-CEASED"], paths, &["- 3.0 true 3.0 -"]);
}

#[test]
fn e_1_6_e_2_6_e_3_6_after_a_pause_another_is_granted_and_the_rest_continue() {
    let flow = "
        3.0 5001 D-TX-WAIT channel=0 on=2
        5.0 1002 D-TX-GRANTED granted channel=3
        5.1 5001 D-TX-CONTINUE continue=1 channel=3";
    let paths = format!("{SPURTS} channels.timeslots");
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], &paths, &["1001,1002 1.2,5.0 3.0,9.0 true,false 2,3"]);
}

#[test]
fn e_1_6_e_2_6_e_3_6_after_a_pause_nobody_is_granted() {
    let flow = "4.0 5001 D-TX-WAIT channel=0 on=2\n5.0 5001 D-TX-CONTINUE continue=1";
    assert_calls(&[GROUP_CALL, CEASED, flow, GROUP_RELEASE], "talk_spurts.ssi channels.end", &["1001 4.0"]);
}

#[test]
fn e_1_8_e_2_8_e_3_8_the_talker_is_interrupted() {
    for channel in ["", "channel=3"] {
        let flow = format!(
            "3.0 1002 U-TX-DEMAND pre-emptive on=2
            3.1 1001 D-TX-INTERRUPT to-another on=2 {channel}
            3.2 1002 D-TX-GRANTED granted on=2 {channel}
            3.3 5001 D-TX-GRANTED to-another talker=1002 on=2 {channel}"
        );
        let call = [GROUP_CALL, &flow, GROUP_RELEASE];
        assert_calls(&call, SPURTS, &["1001,1002 1.2,3.1 3.1,9.0 true,false"]);
        assert_calls(&call, CHANNELS, &[if channel.is_empty() { "2 1.2 9.0" } else { "2,3 1.2,3.1 3.3,9.0" }]);
    }
}

#[test]
fn e_1_9_1_e_2_9_1_e_3_9_1_the_owner_clears() {
    for release in ["5.2 5001 D-RELEASE cause=1", "5.1 1001 D-RELEASE cause=1\n5.2 5001 D-RELEASE cause=1"] {
        let call = [GROUP_CALL, "5.0 1001 U-DISCONNECT cause=1", release];
        assert_calls(&call, OUTCOME, &["group 1001 5001 released 1.2 5.2 1"]);
    }
}

#[test]
fn e_1_9_2_e_2_9_2_e_3_9_2_the_network_refuses_or_clears() {
    let refused = "1.0 1001 U-SETUP group to=5001\n1.1 1001 D-CALL-PROCEEDING\n1.5 1001 D-RELEASE cause=5";
    assert_calls(&[refused], OUTCOME, &["group 1001 5001 failed - 1.5 5"]);
    assert_calls(&[GROUP_CALL, GROUP_RELEASE], OUTCOME, &["group 1001 5001 released 1.2 9.0 14"]);
}

#[test]
fn e_2_3_e_2_4_e_2_7_the_channel_goes_with_each_talk_spurt() {
    let flow = "
        3.0 1001 U-TX-CEASED on=2
        3.1 5001 D-TX-CEASED channel=0 on=2
        5.0 1002 U-TX-DEMAND
        5.1 1002 D-TX-GRANTED granted channel=3
        5.2 5001 D-TX-GRANTED to-another talker=1002 channel=3";
    let paths = format!("trunking talk_spurts.ssi {CHANNELS}");
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], &paths, &["transmission 1001,1002 2,3 1.2,5.1 3.1,9.0"]);
}

#[test]
fn e_3_3_e_3_4_e_3_7_the_channel_goes_after_the_hang_time() {
    let flow = "
        4.0 1002 U-TX-DEMAND on=2
        4.1 1002 D-TX-GRANTED granted on=2
        4.2 5001 D-TX-GRANTED to-another talker=1002 on=2
        5.0 1002 U-TX-CEASED on=2
        5.1 5001 D-TX-CEASED on=2
        7.0 5001 D-TX-CEASED channel=0 on=2
        8.0 1003 U-TX-DEMAND
        8.1 1003 D-TX-GRANTED granted channel=3
        8.2 5001 D-TX-GRANTED to-another talker=1003 channel=3";
    let paths = format!("trunking talk_spurts.ssi {CHANNELS}");
    let expected = "quasi_transmission 1001,1002,1003 2,3 1.2,8.1 7.0,9.0";
    assert_calls(&[GROUP_CALL, CEASED, flow, GROUP_RELEASE], &paths, &[expected]);
}
