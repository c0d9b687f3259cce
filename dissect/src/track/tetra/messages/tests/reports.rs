use super::*;

const ROW: &str = "from to delivery.report delivery.delivered";
const CENTRE: u32 = 9000;

fn text(reports: u8) -> String {
    format!("{TEXT} sds.delivery_report_request={reports}")
}

fn answer(pdu: &str, status: u8) -> String {
    format!("sds.protocol_identifier=130 sds.pdu={pdu} sds.message_reference=5 sds.delivery_status={status}")
}

fn report(status: u8) -> String {
    answer("SDS-REPORT", status)
}

fn forwarded(sds: &str, party: u32) -> String {
    format!("{sds} sds.storage_forward_control=1 sds.forward_address_type=1 sds.forward_address_ssi={party}")
}

#[track_caller]
fn assert_one_procedure(heard: &Heard) {
    assert!(heard.rows("pdu", "name procedure").iter().all(|row| !row.contains("SDS") || row.ends_with(" 1")));
}

#[test]
fn figure_29_6_both_reports_pass_through_the_network() {
    let heard = sound(&[
        up(1.0, 1001, 1002, &text(3)),
        down(2.0, 1001, 1002, &text(3)),
        up(3.0, 1002, 1001, &report(0)),
        down(4.0, 1002, 1001, &report(0)),
        up(25.0, 1002, 1001, &report(2)),
        down(26.0, 1002, 1001, &report(2)),
        down(26.5, 1002, 1001, &report(0)),
        up(27.0, 1001, 1002, &answer("SDS-ACK", 3)),
        down(28.0, 1001, 1002, &answer("SDS-ACK", 3)),
    ]);
    assert_eq!(heard.rows("message", ROW), ["1001 1002 consumed by the destination true"]);
    assert_one_procedure(&heard);
}

#[test]
fn figures_29_7_and_29_8_a_service_centre_stores_and_forwards() {
    let heard = sound(&[
        up(1.0, 1001, CENTRE, &forwarded(&text(2), 1002)),
        down(2.0, CENTRE, 1001, &report(0x21)),
        down(20.0, CENTRE, 1002, &forwarded(&text(3), 1001)),
        up(21.0, 1002, CENTRE, &forwarded(&report(0), 1001)),
        up(22.0, 1002, CENTRE, &report(2)),
        down(23.0, CENTRE, 1002, &answer("SDS-ACK", 3)),
        down(24.0, CENTRE, 1001, &report(2)),
        up(25.0, 1001, CENTRE, &answer("SDS-ACK", 3)),
    ]);
    assert_eq!(heard.rows("message", ROW), ["1001 1002 consumed by the destination true"]);
    assert_one_procedure(&heard);
}

#[test]
fn clause_29_3_2_5_a_report_between_others_is_not_about_this_message() {
    let other_protocol = report(0x4a).replace("130", "131");
    for other in [
        down(2.0, 1002, 9000, &report(0x4a)),
        down(2.0, 1002, 9000, &report(0)),
        down(2.0, 1001, 1002, &report(0)),
        down(2.0, 9000, 1001, &report(0)),
        up(2.0, 1001, 1002, &report(0)),
        down(2.0, 1001, 9000, &other_protocol),
    ] {
        assert_eq!(sound(&[down(1.0, 9000, 1001, &text(1)), other]).rows("message", ROW), ["9000 1001 - -"]);
    }
}

#[test]
fn clause_29_3_3_4_1_the_members_of_a_group_report_under_their_own_addresses() {
    let attached = r#"0.5 1002 D-ATTACH-DETACH-GROUP-IDENTITY group_identity_downlink=[{"gssi":5001}]"#.to_owned();
    let heard = sound(&[attached, down(1.0, 1001, 5001, &text(1)), up(2.0, 1002, 1001, &report(0))]);
    assert_eq!(heard.rows("message", ROW), ["1001 5001 received by the destination true"]);
}

#[test]
fn clause_29_3_3_4_3_a_message_that_is_refused_may_arrive_later() {
    let refused = [down(1.0, 1001, 1002, &text(1)), up(2.0, 1002, 1001, &report(0x52))];
    assert_eq!(sound(&refused).rows("message", ROW), ["1001 1002 failed: destination memory full false"]);
    let again = [down(5.0, 1001, 1002, &text(1)), up(6.0, 1002, 1001, &report(0))];
    assert_eq!(sound(&[refused, again].concat()).rows("message", "count delivery.delivered"), ["2 true"]);
}

#[test]
fn clause_29_3_3_4_4_a_short_report_and_the_full_one_made_of_it_are_one() {
    let short =
        format!("2 1002 U-STATUS called_party_type_identifier=1 called_party_ssi=1001 pre_coded_status={}", 0x7e05);
    let heard = sound(&[down(1.0, 1001, 1002, &text(1)), short, down(3.0, 1002, 1001, &report(0))]);
    assert_eq!(heard.rows("message", ROW), ["1001 1002 message received true"]);
}

#[test]
fn clause_29_3_3_6_the_network_reports_under_an_address_of_its_own() {
    for (status, row) in [
        (0x04, "forwarded to an external network -"),
        (0x22, "stored: destination not reachable -"),
        (0x4b, "failed: destination not registered false"),
        (0x00, "- -"),
        (0x4f, "- -"),
    ] {
        let heard = sound(&[up(1.0, 1001, 1002, &text(1)), down(2.0, CENTRE, 1001, &report(status))]);
        assert_eq!(heard.rows("message", "delivery.report delivery.delivered"), [row]);
    }
}

#[test]
fn table_29_16_it_is_the_network_that_says_a_destination_takes_no_messages() {
    let heard = sound(&[up(1.0, 1001, 1002, &text(1)), down(2.0, CENTRE, 1001, &report(0x53))]);
    assert_eq!(heard.rows("message", "delivery.delivered"), ["false"]);
}
