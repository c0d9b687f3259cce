//! What clauses 14.5.2 and 14.5.3 add to the flows of annex E, with late entry and patched groups.

use super::*;

#[test]
fn clause_14_5_2_1_0_a_broadcast_call() {
    let flow = "1.0 5001 D-SETUP broadcast from=1001 to-another transmission_request_permission=1 channel=2";
    assert_calls(&[flow, GROUP_RELEASE], OUTCOME, &["broadcast 1001 5001 released 1.0 9.0 14"]);
}

#[test]
fn clause_14_5_2_1_1_a_call_is_also_offered_to_one_member() {
    let flow = "3.0 1003 D-SETUP group from=1001 to-another channel=2 BL-DATA\n3.2 1003 BL-ACK uplink";
    assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], "called also_called late_entry state", &["5001 - - released"]);
}

#[test]
fn clause_14_5_2_1_2_the_set_up_may_come_first_and_withhold_the_caller() {
    let flow = "
        1.0 1001 U-SETUP group to=5001
        1.2 5001 D-SETUP group to-another channel=2
        1.4 1001 D-CONNECT granted channel=2";
    assert_calls(&[flow], "caller called setup_time talk_spurts.ssi", &["1001 5001 0.4 1001"]);
}

#[test]
fn clause_14_5_2_1_2_clause_14_5_2_1_3_of_two_radios_that_call_at_once_one_becomes_the_caller() {
    let flow = "
        1.0 1002 U-SETUP group to=5001
        1.1 1001 U-SETUP group to=5001
        1.2 1002 D-CALL-PROCEEDING
        1.3 1001 D-CONNECT granted channel=2
        1.4 5001 D-SETUP group from=1001 to-another channel=2";
    assert_calls(&[flow], "caller called talk_spurts.ssi", &["1001 5001 1001"]);
}

#[test]
fn clause_14_5_2_1_3_a_radio_that_calls_a_group_in_a_call_is_put_into_it() {
    let flow = "3.0 1002 U-SETUP group to=5001\n3.2 1002 D-CONNECT to-another call_priority=3 channel=2";
    assert_calls(&[GROUP_CALL, flow], "caller priority talk_spurts.ssi channels.end", &["1001 0 1001 -"]);
}

#[test]
fn clause_14_5_2_2_1_what_one_listener_is_told_leaves_the_talker_alone() {
    for pdu in ["D-TX-CEASED", "D-TX-WAIT", "D-TX-INTERRUPT not-granted", "D-TX-GRANTED not-granted"] {
        let flow = format!("3.0 1003 {pdu} on=2");
        assert_calls(&[GROUP_CALL, &flow, GROUP_RELEASE], SPURTS, &["1001 1.2 9.0 false"]);
    }
}

#[test]
fn clause_14_5_2_2_1_b_a_retransmitted_request_that_was_refused_waits_for_nothing() {
    let flow = "
        3.0 5001 D-TX-CEASED on=2
        4.0 1002 U-TX-DEMAND on=2 BL-DATA
        4.1 1002 D-TX-GRANTED not-granted on=2
        4.3 1002 U-TX-DEMAND on=2 BL-DATA again
        4.4 1002 BL-ACK on=2";
    assert_calls(&[GROUP_CALL, flow], "talk_spurts.ssi", &["1001"]);
}

#[test]
fn clause_14_5_2_2_1_b_the_halves_of_a_grant_are_one_spurt_though_the_alias_is_not_known() {
    let flow = "
        1.0 777777 U-SETUP group to=5001
        1.1 777777 D-CONNECT granted channel=2
        1.2 5001 D-SETUP group from=1001 to-another channel=2
        2.0 777777 U-TX-CEASED on=2
        2.1 5001 D-TX-CEASED on=2
        3.0 777777 U-TX-DEMAND on=2
        3.1 5001 D-TX-GRANTED to-another talker=1001 on=2
        3.2 777777 D-TX-GRANTED granted on=2
        4.0 777777 U-TX-CEASED on=2";
    assert_calls(
        &[flow],
        "caller talk_spurts.ssi talk_spurts.end talk_spurts.requested",
        &["1001 1001,1001 2.0,4.0 -,3.0"],
    );
}

#[test]
fn clause_14_5_2_2_1_b_a_radio_with_a_known_alias_is_its_owner() {
    let flow = "
        0.5 1001 D-LOCATION-UPDATE-ACCEPT ssi=777777
        1.0 777777 U-SETUP group to=5001
        1.1 777777 D-CONNECT granted channel=2
        2.0 5001 D-SETUP group from=1001 to-another channel=2
        3.0 5001 D-TX-CEASED on=2
        4.0 777777 D-TX-GRANTED granted on=2
        5.0 5001 D-TX-GRANTED to-another talker=1001 on=2";
    assert_calls(&[flow], "caller talk_spurts.ssi", &["1001 1001,1001"]);
}

#[test]
fn clause_14_5_2_2_1_d_the_three_ways_to_go_on_after_a_pause() {
    let pause = "3.0 5001 D-TX-WAIT on=2\n3.1 1001 D-TX-WAIT on=2";
    for (flow, talkers) in [
        ("5.0 5001 D-TX-CONTINUE", "1001"),
        ("5.0 5001 D-TX-GRANTED not-granted\n6.0 5001 D-TX-CONTINUE continue=1", "1001"),
        ("4.0 1003 D-TX-CONTINUE\n5.0 5001 D-TX-CONTINUE continue=1\n5.1 1001 D-TX-CONTINUE continue=1", "1001,1001"),
        ("5.0 1001 D-TX-GRANTED granted\n5.1 5001 D-TX-GRANTED to-another", "1001,1001"),
        ("4.0 1002 U-TX-DEMAND\n20.0 5001 D-TX-CONTINUE\n20.1 1002 D-TX-GRANTED granted", "1001,1002"),
    ] {
        assert_calls(&[GROUP_CALL, pause, flow], "talk_spurts.ssi", &[talkers]);
    }
}

#[test]
fn clause_14_5_2_2_1_f_the_group_is_told_of_an_interruption_in_any_order() {
    let pdus = ["1002 D-TX-GRANTED granted", "1001 D-TX-INTERRUPT to-another", "5001 D-TX-INTERRUPT to-another"];
    for [first, second, third] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let flow = format!("3.1 {}\n3.2 {}\n3.3 {}", pdus[first], pdus[second], pdus[third]);
        let call = [GROUP_CALL, "3.0 1002 U-TX-DEMAND pre-emptive", &flow, GROUP_RELEASE];
        assert_calls(&call, SPURTS, &["1001,1002 1.2,3.1 3.1,9.0 true,false"]);
    }
}

#[test]
fn clause_14_5_2_2_1_f_a_second_talker_is_a_fault_unless_it_may_have_been_its_turn() {
    for (demand, note) in [("U-TX-DEMAND pre-emptive", "two_talkers"), ("U-TX-DEMAND", "inconclusive")] {
        let flow = format!("1.2 aach 2 9\n3.0 1002 {demand} on=2\n3.1 1002 D-TX-GRANTED granted on=2\n5 end");
        assert_eq!(Heard::of(&script(&[GROUP_CALL, &flow])).notes(), [note]);
    }
}

#[test]
fn clause_14_5_2_3_5_a_call_without_a_channel_may_be_idle_until_its_time_out() {
    let flow = "3.0 5001 D-TX-CEASED channel=0 on=2\n45.0 5001 D-TX-GRANTED to-another talker=1002 channel=3\n46 end";
    assert_calls(&[GROUP_CALL, flow], "state talk_spurts.ssi", &["active 1001,1002"]);
}

#[test]
fn clause_14_5_2_2_2_d_a_new_identifier_is_the_calls_only_if_the_group_is_told() {
    let next = "5.0 5002 D-SETUP call=8 group from=1004 to-another channel=3";
    let paths = "call_identifier called state";
    let member = "3.0 1003 D-INFO new_call_identifier=8";
    assert_calls(&[GROUP_CALL, member, next, GROUP_RELEASE], paths, &["7 5001 released", "8 5002 active"]);
    let group = "
        3.0 5001 D-INFO new_call_identifier=8
        3.1 5001 D-INFO new_call_identifier=8
        5.0 1004 D-CALL-PROCEEDING
        9.0 5001 D-RELEASE call=8";
    assert_calls(&[GROUP_CALL, group], paths, &["7 5001 released", "7 - setting_up"]);
}

#[test]
fn clause_14_5_2_2_3_a_modification_is_the_calls_only_if_the_group_is_told() {
    let change = |to| {
        format!("3.0 {to} D-INFO modify.basic_service_information={{\"circuit_mode_type\":1,\"communication_type\":1}}")
    };
    assert_calls(&[GROUP_CALL, &change(1003)], "service", &["speech"]);
    assert_calls(&[GROUP_CALL, &change(5001)], "service", &["data at 7.2 kbit/s"]);
}

#[test]
fn clause_14_5_2_2_6_a_temporary_address_stands_for_the_group() {
    let flow = "
        1.0 1001 U-SETUP group to=5001
        1.2 1001 D-CONNECT granted temporary_address=9001 channel=2
        1.3 5001 D-SETUP group from=1001 to-another temporary_address=9001 channel=2
        3.0 9001 D-TX-CEASED channel=0 on=2
        5.0 9001 D-RELEASE cause=1";
    assert_calls(&[flow], "called talk_spurts.end channels.end end", &["5001 3.0 3.0 5.0"]);
}

#[test]
fn clause_14_5_2_2_6_the_network_corrects_the_kind() {
    let flow = "1.0 1001 U-SETUP group to=1002\n1.2 1001 D-CONNECT individual granted\n5.0 1001 D-RELEASE cause=1";
    assert_calls(&[flow], OUTCOME, &["individual 1001 1002 released 1.2 5.0 1"]);
}

#[test]
fn clause_14_5_2_2_7_a_telephone_calls_a_group() {
    let flow = r#"1.0 5001 D-SETUP group from=16777184 to-another external_subscriber_number="0301""#;
    assert_calls(&[flow], "caller caller_number", &["16777184 0301"]);
}

#[test]
fn clause_14_5_2_3_1_a_member_cannot_clear_and_need_not_be_answered() {
    for answer in ["", "3.2 1003 D-RELEASE cause=8"] {
        let call = [GROUP_CALL, "3.0 1003 U-DISCONNECT cause=23", answer, "20.0 5001 D-RELEASE cause=14"];
        assert_calls(&call, "end disconnect_cause talk_spurts.end", &["20.0 14 20.0"]);
    }
}

#[test]
fn clause_14_5_2_3_3_the_callers_release_ends_the_call_only_if_nothing_follows() {
    let caller = "3.0 1001 D-RELEASE cause=1";
    assert_calls(&[GROUP_CALL, caller], "state end disconnect_cause", &["released 3.0 1"]);
    let call = [GROUP_CALL, caller, "4.0 5001 D-TX-GRANTED to-another talker=1002"];
    assert_calls(&call, "state disconnect_cause talk_spurts.ssi", &["active - 1001,1002"]);
}

#[test]
fn clause_14_5_2_3_3_a_members_release_does_not_end_a_call_that_was_picked_up() {
    let flow = "
        1.0 5001 D-TX-GRANTED to-another talker=1001 on=2
        3.0 1003 D-RELEASE cause=8 on=2
        4.0 5001 D-TX-GRANTED to-another talker=1002 on=2";
    assert_calls(&[flow, GROUP_RELEASE], "end talk_spurts.ssi", &["9.0 1001,1002"]);
}

#[test]
fn clause_14_5_2_4_1_a_group_is_never_the_talker() {
    let flow = "3.0 5001 D-TX-CEASED\n4.0 5001 D-TX-GRANTED granted";
    assert_calls(&[GROUP_CALL, flow], "talk_spurts.ssi", &["1001,-"]);
}

#[test]
fn clause_14_5_2_6_the_caller_is_told_who_answered() {
    let flow = r#"3.0 1001 D-INFO poll_response_addresses.tsi_address=[{"mcc":1,"mnc":1,"ssi":1002},{"mcc":244,"mnc":5,"ssi":1002}]"#;
    assert_calls(&[GROUP_CALL, flow], "answered_by.ssi", &["1002,244-5-1002"]);
}

#[test]
fn clause_14_5_2_7_a_new_owner_clears() {
    let flow = "3.0 1002 D-INFO call_ownership=1\n5.0 1002 U-DISCONNECT cause=1\n5.2 5001 D-RELEASE cause=1";
    assert_calls(&[GROUP_CALL, flow], OUTCOME, &["group 1001 5001 released 1.2 5.2 1"]);
}

#[test]
fn clause_14_5_3_2_an_allocation_moves_only_those_whom_it_is_for() {
    for (flow, channels) in [
        ("3.0 1003 D-INFO channel=0 on=2", "2 1.2 9.0"),
        ("3.0 1001 D-INFO channel=0 on=2", "2 1.2 9.0"),
        ("3.0 1003 D-INFO channel=3 on=2\n4.0 1003 D-INFO channel=2 on=3", "2,3 1.2,3.0 9.0,4.0"),
        ("3.0 5001 channel=3 on=2", "2,3 1.2,3.0 3.0,9.0"),
    ] {
        assert_calls(&[GROUP_CALL, flow, GROUP_RELEASE], CHANNELS, &[channels]);
    }
}

#[test]
fn clause_23_3_3_the_main_carrier_is_received_in_minimum_mode() {
    let flow = "
        2.0 5002 D-SETUP call=8 group from=1002 to-another channel=3 marker=10 on=2
        2.0 aach 3 10
        4 end";
    let begins = "1.0 5001 D-SETUP group from=1001 to-another channel=1 marker=9\n1.1 aach 1 9";
    assert_calls(&[begins, flow], "channels.received", &["true", "true"]);
    assert_calls(&["0 aach 1 9", flow], "channels.received", &["true"]);
}

#[test]
fn late_entry_is_answered_by_these_members() {
    let flow = r#"
        3.0 5001 D-SETUP group from=1001 to-another notification_indicator=1 channel=2
        3.2 1002 U-FACILITY facility=[{}] ss.pdus=[{"pdu":"INFORM2-ACK","call_identifier":7}]
        3.4 1002 U-FACILITY facility=[{}] ss.pdus=[{"pdu":"INFORM2-ACK","call_identifier":7}]
        3.6 1003 U-INFO facility=[{}] ss.pdus=[{"pdu":"INFORM3-ACK","call_identifier":7}]
        3.8 1004 U-FACILITY facility=[{}] ss.pdus=[{"pdu":"INFORM2-ACK","call_identifier":8}]
        4.0 1002 U-RELEASE"#;
    assert_calls(&[GROUP_CALL, flow], "state late_entry.kind answered_by.ssi", &["active acknowledgement 1002,1003"]);
}

const PATCHED: &str = "
    1.0 5001 D-SETUP group from=1001 to-another channel=2 marker=9
    1.1 5002 D-SETUP group from=1001 to-another channel=2 marker=9
    3.0 5001 D-SETUP group from=1001 to-another channel=2 marker=9
    3.1 5002 D-SETUP group from=1001 to-another channel=2 marker=9
    5.0 5001 D-SETUP group from=1001 to-another channel=2 marker=9
    5.1 5002 D-SETUP group from=1001 to-another channel=2 marker=9";

#[test]
fn a_call_to_patched_groups_is_one_call_until_the_last_is_released() {
    let paths = "called also_called.ssi late_entry.interval talk_spurts.ssi state end";
    let in_turn = "6.0 5002 D-RELEASE\n7.0 5001 D-TX-GRANTED to-another talker=1002\n9.0 5001 D-RELEASE";
    assert_calls(&[PATCHED, in_turn], paths, &["5001 5002 2.0 1001,1002 released 9.0"]);
    let only_one = "6.0 5001 D-RELEASE on=2";
    for channel in ["", "1.0 aach 2 9\n6.1 aach 2 0"] {
        assert_calls(&[PATCHED, only_one, channel], paths, &["5001 5002 2.0 1001 released 6.0"]);
    }
}

#[test]
fn an_identifier_on_a_set_up_from_another_caller_is_another_call() {
    let flow = "5.0 lost downlink\n8.0 5002 D-SETUP group from=1002 to-another channel=2";
    assert_calls(&[GROUP_CALL, flow], "called state", &["5001 timed_out", "5002 active"]);
}

#[test]
fn patched_groups_may_each_have_an_identifier_for_one_channel() {
    let flow = PATCHED.replace("5002 D-SETUP", "5002 D-SETUP call=8");
    let call = [&flow, "9.0 5002 D-RELEASE call=8", GROUP_RELEASE];
    assert_calls(&call, "called talk_spurts.ssi channels.timeslots", &["5001 1001 2", "5002 1001 2"]);
}

#[test]
fn nothing_in_a_call_outlasts_its_release() {
    let flow = "1.0 aach 2 9\n6.0 5001 D-RELEASE on=2\n6.5 aach 2 0";
    assert_calls(&[PATCHED, flow], "end talk_spurts.end channels.end", &["6.0 6.0 6.0"]);
}

#[test]
fn a_known_radio_that_is_offered_the_call_is_no_further_group() {
    let flow = "0.5 1003 D-LOCATION-UPDATE-ACCEPT\n3.0 1003 D-SETUP group from=1001 to-another channel=2";
    assert_calls(&[flow, GROUP_CALL, GROUP_RELEASE], "also_called state", &["- released"]);
}

#[test]
fn a_member_that_is_sent_back_leaves_a_call_of_unknown_kind_alone() {
    for flow in [
        "1.0 5001 D-TX-GRANTED to-another talker=1001 channel=2\n4.0 1003 D-TX-CEASED channel=0",
        "1.0 1001 D-CONNECT granted channel=2\n4.0 1003 D-INFO channel=0",
    ] {
        assert_calls(&[flow, GROUP_RELEASE], "talk_spurts.end channels.end", &["9.0 9.0"]);
    }
}
