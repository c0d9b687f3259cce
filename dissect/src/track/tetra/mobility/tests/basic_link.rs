//! Clause 22.3.2, which is also EN 300 392-1 clause H.10.1.

use super::*;

const DEMAND: &str = "1001 U-LOCATION-UPDATE-DEMAND BL-DATA";
const STATUS: &str = "1001 U-STATUS called_party_type_identifier=1 called_party_ssi=9";

#[test]
fn clause_22_3_2_3_an_answer_may_come_with_the_acknowledgement() {
    for rest in ["BL-ACK", "BL-ADATA\n3 1001 BL-ACK uplink"] {
        let heard = sound(&format!("1 {DEMAND}\n2 1001 D-LOCATION-UPDATE-ACCEPT {rest}"));
        assert_eq!(heard.rows("registration", "outcome"), ["accepted"]);
    }
}

#[test]
fn clause_22_3_2_3_retransmissions_and_their_answers_are_no_new_events() {
    let heard = sound(&format!(
        "1 {DEMAND}
        1.5 1001 D-LOCATION-UPDATE-ACCEPT BL-ADATA
        2 1001 D-LOCATION-UPDATE-ACCEPT BL-DATA again
        2.2 1001 BL-ACK uplink
        2.5 {DEMAND} again
        3 1001 D-LOCATION-UPDATE-ACCEPT BL-ADATA
        3.5 1001 BL-ACK uplink"
    ));
    assert_eq!(heard.rows("registration", "outcome"), ["accepted"]);
    assert_eq!(procedures(&heard, "LOCATION"), ["1"; 5]);
}

#[test]
fn clause_22_3_2_3_an_acknowledgement_must_have_the_number_and_the_address() {
    for (answer, notes) in [("1001 BL-ACK n_r=0", 0), ("1001 BL-ACK n_r=1", 1), ("1002 BL-ACK n_r=0", 1)] {
        let heard = Heard::of(&format!("1 {STATUS} BL-DATA n_s=0\n2 {answer}"));
        assert_eq!(heard.notes(), ["missing_acknowledgement"][..notes], "{answer}");
    }
}

#[test]
fn clause_22_3_2_3_a_sender_that_goes_on_to_the_next_number_waits_for_that() {
    sound(&format!("1 {STATUS} BL-DATA\n2 {STATUS} pre_coded_status=40000 BL-DATA\n3 1001 BL-ACK"));
}

#[test]
fn clause_22_3_2_4_unacknowledged_repeats_are_one_event_until_the_radio_asks_again() {
    let heard = sound(
        "1 1001 D-LOCATION-UPDATE-ACCEPT
        1.3 1001 D-LOCATION-UPDATE-ACCEPT
        2 1001 U-LOCATION-UPDATE-DEMAND
        2.5 1001 D-LOCATION-UPDATE-ACCEPT",
    );
    assert_eq!(procedures(&heard, "LOCATION"), ["1", "1", "2", "2"]);
}

#[test]
fn clause_22_3_2_4_the_repeats_of_two_pdus_may_take_turns() {
    let (accept, order) = ("1001 D-LOCATION-UPDATE-ACCEPT", "1001 D-ATTACH-DETACH-GROUP-IDENTITY");
    let heard = sound(&format!("1 {accept}\n1.1 {order}\n1.2 {accept}\n1.3 {order}"));
    assert_eq!(heard.rows("registration", "kind"), ["registration", "group_attachment"]);
}

#[test]
fn annex_a_1_each_try_on_a_channel_that_signals_only_in_frame_18_gets_its_time() {
    let tries = format!("1 {STATUS} BL-DATA\n5.1 {STATUS} BL-DATA again\n9.2 {STATUS} BL-DATA again");
    sound(&format!("{tries}\n10.2 1001 BL-ACK"));
    assert_eq!(Heard::of(&tries).notes(), ["missing_acknowledgement"]);
}

#[test]
fn clause_22_3_2_3_the_networks_next_message_is_no_second_try() {
    let status = "1001 D-STATUS calling_party_type_identifier=1 calling_party_address_ssi=9";
    let messages = [1, 2, 3].map(|time| format!("{time} {status} pre_coded_status={time} BL-DATA"));
    let heard = Heard::of(&format!("0.5 {STATUS}\n{}", messages.join("\n")));
    assert_eq!(heard.notes(), ["inconclusive"]);
}

#[test]
fn clause_22_3_2_1_a_radio_that_comes_back_numbers_from_0_again() {
    let heard = sound(&format!(
        "1 {DEMAND} n_s=0
        1.2 1001 D-LOCATION-UPDATE-REJECT reject_cause=6 BL-ACK
        7 {DEMAND} n_s=0
        7.2 1001 D-LOCATION-UPDATE-ACCEPT BL-ACK"
    ));
    assert_eq!(procedures(&heard, "LOCATION"), ["1", "1", "2", "2"]);
}
