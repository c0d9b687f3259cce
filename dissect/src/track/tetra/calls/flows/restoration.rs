//! Call restoration: clauses 14.5.1.2.4 and 14.5.2.2.4. 1003 comes from a cell where its call is number 900.

use super::*;

const ASKS: &str = "3.0 1003 U-RESTORE U-CALL-RESTORE call=900 group other=5001 request_to_transmit_send_data=1";
const RESTORATION: &str = "kind ssi outcome cause duration";

#[test]
fn clause_14_5_2_2_4_a_radio_joins_the_running_call_under_its_new_identifier() {
    let answer = "1003 D-RESTORE-ACK D-CALL-RESTORE call=900 new_call_identifier=7 to-another channel=2";
    let call = [GROUP_CALL, "1.2 aach 2 9", ASKS, &format!("3.2 {answer}\n3.4 {answer}"), GROUP_RELEASE];
    for heard in [sound(&call), Heard::downlink_of(&script(&call))] {
        let paths = "call_identifier state restorations talk_spurts.ssi channels.end";
        assert_eq!(heard.rows("call", paths), ["7 released 1 1001 9.0"]);
        assert!(heard.rows("pdu", "procedure").iter().all(|procedure| procedure == "1"));
    }
}

#[test]
fn clause_14_5_2_2_4_the_old_identifier_may_be_another_calls_here() {
    let flow = "
        1.0 5002 D-SETUP call=900 group from=1004 to-another channel=3
        3.2 1003 D-RESTORE-ACK D-CALL-RESTORE call=900 new_call_identifier=7 to-another channel=2";
    let paths = "call_identifier kind called start picked_up restorations channels.timeslots";
    assert_calls(&[flow, ASKS], paths, &["900 group 5002 1.0 false 0 3", "7 group 5001 3.0 true 1 2"]);
}

#[test]
fn clause_14_5_2_2_4_a_talker_goes_on_and_a_request_stays_queued() {
    let asks = "3.0 1003 U-RESTORE U-CALL-RESTORE group other=5001";
    let answer = |grant| format!("3.2 1003 D-RESTORE-ACK D-CALL-RESTORE {grant} channel=2");
    assert_calls(&[asks, &answer("granted")], "talk_spurts.ssi waiting", &["1003 -"]);
    for grant in ["queued", "to-another"] {
        assert_calls(&[GROUP_CALL, asks, &answer(grant)], "talk_spurts.ssi waiting.ssi", &["1001 1003"]);
    }
}

#[test]
fn clause_14_5_2_2_4_a_restored_call_waits_for_its_channel() {
    let flow = "
        3.2 1003 D-RESTORE-ACK D-CALL-RESTORE call=900 not-granted call_status=1
        6.0 1003 D-TX-GRANTED call=900 to-another talker=1001 channel=2";
    assert_calls(&[ASKS, flow], "called queued talk_spurts.ssi channels.start", &["5001 true 1001 6.0"]);
}

#[test]
fn clause_14_5_2_2_4_a_refusal_is_a_failed_restoration_and_no_call() {
    let flow = [ASKS, "3.2 1003 D-RESTORE-FAIL fail_cause=3\n3.4 1003 D-RESTORE-FAIL fail_cause=3"];
    for (heard, duration) in [(sound(&flow), "0.2"), (Heard::downlink_of(&script(&flow)), "-")] {
        let expected = format!("restoration 1003 rejected no restoration on the cell {duration}");
        assert_eq!((heard.rows("registration", RESTORATION), heard.rows("call", "id")), (vec![expected], vec![]));
        let rate = heard.tracker.figures().get("restoration_success_rate").map(|rate| (rate.events, rate.count));
        assert_eq!(rate, Some((Some(0), 1)));
    }
}

#[test]
fn clause_14_5_2_2_4_a_release_that_refuses_leaves_the_call_with_that_number_here_alone() {
    let flow = "1.0 1002 D-CONNECT call=900 individual granted\n3.2 1003 D-RELEASE call=900 cause=10";
    let heard = sound(&[flow, &ASKS.replace("group other=5001", "individual other=0")]);
    assert_eq!(heard.rows("registration", RESTORATION), ["restoration 1003 rejected invalid call identifier 0.2"]);
    assert_eq!(heard.rows("call", "caller state"), ["1002 active"]);
}

#[test]
fn clause_14_5_2_3_5_a_restoration_without_an_answer() {
    for (loss, note, outcome) in [("", "unanswered_request", "unanswered"), ("4 lost downlink", "inconclusive", "-")] {
        let heard = Heard::of(&script(&[ASKS, loss]));
        assert_eq!((heard.notes(), heard.rows("registration", "outcome")), (vec![note], vec![outcome.to_owned()]));
        assert_eq!(heard.rows("call", "id"), [""; 0]);
    }
}

#[test]
fn clause_14_5_1_2_4_a_party_comes_to_the_cell_of_the_other() {
    let flow = "
        1.0 1002 D-SETUP individual from=1003
        1.4 1002 D-CONNECT-ACKNOWLEDGE to-another channel=2
        3.0 1003 U-RESTORE U-CALL-RESTORE call=900 individual other=1002
        3.2 1003 D-RESTORE-ACK D-CALL-RESTORE call=900 new_call_identifier=8 granted channel=2
        5.0 1003 D-RELEASE call=8 cause=1";
    assert_calls(&[flow], "caller called restorations talk_spurts.ssi end", &["1003 1002 1 1003 5.0"]);
}

#[test]
fn clause_14_5_1_2_4_each_of_a_radios_calls_is_restored_by_itself() {
    let flow = "
        3.2 1003 D-RESTORE-ACK D-CALL-RESTORE call=900 not-granted
        3.3 1003 U-RESTORE U-CALL-RESTORE call=901 individual other=1002
        3.4 1003 D-RESTORE-ACK D-CALL-RESTORE call=900 not-granted
        3.6 1003 D-RESTORE-ACK D-CALL-RESTORE call=901 granted";
    assert_calls(&[ASKS, flow], "call_identifier kind restorations", &["900 group 1", "901 individual 1"]);
}

#[test]
fn clause_14_5_1_2_4_the_other_party_is_released_when_a_restoration_fails() {
    assert_calls(&[INDIVIDUAL_CALL, "5.0 1002 D-RELEASE cause=19"], "state disconnect_cause", &["released 19"]);
}

#[test]
fn clause_14_5_1_2_4_no_release_is_due_in_the_cell_that_a_radio_has_left() {
    let call = "1.0 1001 D-CONNECT individual granted channel=2 marker=9\n1.0 aach 2 9\n5.0 aach 2 0\n7 end";
    for (departure, note) in [("", "missing_release"), ("4.0 1001 D-NEW-CELL on=2", "inconclusive")] {
        assert_eq!(Heard::of(&script(&[departure, call])).notes(), [note]);
    }
}

#[test]
fn clause_14_5_2_2_4_a_release_may_refuse_with_the_dummy_identifier() {
    let heard = sound(&[ASKS, "3.2 1003 D-RELEASE call=0 cause=10"]);
    assert_eq!(heard.rows("registration", RESTORATION), ["restoration 1003 rejected invalid call identifier 0.2"]);
}
