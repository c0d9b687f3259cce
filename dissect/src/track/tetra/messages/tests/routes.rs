use super::*;

const ROW: &str = "from to count";

#[test]
fn j_3_3_1_and_j_3_3_2_a_message_on_both_links_is_one() {
    let lines = [up(1.0, 1001, 1002, TEXT), down(2.0, 1001, 1002, TEXT)];
    assert_eq!(sound(&lines).rows("message", ROW), ["1001 1002 1"]);
    let lines = [up(1.0, 1001, 5001, TEXT), down(2.0, 1001, 5001, TEXT), down(3.0, 1001, 5001, TEXT)];
    assert_eq!(sound(&lines).rows("message", ROW), ["1001 5001 1"]);
}

#[test]
fn j_3_3_3_and_j_3_3_4_a_party_of_another_network_is_not_the_local_one() {
    let foreign = |side| {
        format!("{TEXT} {side}_party_type_identifier=2 {side}_party_extension.mcc=244 {side}_party_extension.mnc=5")
    };
    let heard = sound(&[
        up(1.0, 1001, 1002, &foreign("called")),
        down(2.0, 1001, 1002, &foreign("calling")),
        down(3.0, 1001, 5001, &foreign("calling")),
    ]);
    assert_eq!(heard.rows("message", ROW), ["1001 244-5-1002 1", "244-5-1001 1002 1", "244-5-1001 5001 1"]);
}

#[test]
fn j_3_3_5_to_j_3_3_8_the_number_behind_a_gateway_is_a_part_of_the_address() {
    let number = |digits| format!(r#"{TEXT} external_subscriber_number="{digits}""#);
    let gateway = 0xff_ffe0;
    let heard = sound(&[
        up(1.0, 1001, gateway, &number("0301")),
        up(2.0, 1001, gateway, &number("0302")),
        down(3.0, gateway, 5001, &number("0303")),
    ]);
    assert_eq!(heard.rows("message", "external_number count"), ["0301 1", "0302 1", "0303 1"]);
}

#[test]
fn j_5_1_the_network_expands_a_short_number() {
    let short = format!("1 1001 U-SDS-DATA called_party_short_number_address=7 {TYPE_4} {TEXT}");
    for sent in [short, up(1.0, 1001, 15_000_007, TEXT)] {
        let heard = sound(&[sent, down(2.0, 1001, 1002, TEXT), down(3.0, 1001, 1002, TEXT)]);
        assert_eq!(heard.rows("message", ROW), ["1001 1002 1"]);
    }
}

#[test]
fn clause_7_2_2_a_text_under_an_alias_is_its_owners() {
    let alias = "0.5 1001 D-LOCATION-UPDATE-ACCEPT ssi=777777".to_owned();
    let heard = sound(&[alias, up(1.0, 777_777, 1002, TEXT), down(2.0, 1001, 1002, TEXT)]);
    assert_eq!(heard.rows("message", ROW), ["1001 1002 1"]);
}

#[test]
fn clause_29_3_3_8_a_broadcast_is_repeated_until_its_content_changes() {
    let data = |bits| format!(r#"sds.protocol_identifier=200 sds.pdu=SDS-TRANSFER sds.user_data="{bits}""#);
    let all = 0xff_ffff;
    let lines =
        [(1.0, "00001111"), (2.0, "00001111"), (3.0, "11110000")].map(|(time, bits)| down(time, all, all, &data(bits)));
    assert_eq!(sound(&lines).rows("message", "kind count"), ["data 2", "data 1"]);
}

#[test]
fn the_name_that_goes_with_a_talker_is_its_label_and_stays_text() {
    let inform = |name: &str, rest: &str| {
        let name = format!(r#""mnemonic_name":{{"text_coding_scheme":1,"character_string":"{name}"}}"#);
        format!(r#"facility=[{{}}] ss.pdus=[{{"ss_type":3,"pdu":"INFORM",{name}{rest}}}]"#)
    };
    let set_up = |time, caller, facility: String| {
        format!(
            "{time} 5001 D-SETUP call_identifier={time} basic_service_information.communication_type=1 transmission_grant=3 \
            calling_party_type_identifier=1 calling_party_address_ssi={caller} {facility}"
        )
    };
    let heard = sound(&[
        set_up(1, 1001, inform(r"<b>\u001bFIRE\u0020\u0020", "")),
        set_up(2, 1002, inform("Other", r#","talking_sending_party":{"address_type":1,"ssi":1003}"#)),
        set_up(3, 0xff_ffe0, inform("Caller", r#","external_subscriber_number":"030""#)),
        down(4.0, 1001, 1002, TEXT),
    ]);
    assert_eq!(heard.rows("subscriber", "ssi label"), ["1001 <b>\u{1b}FIRE", "1003 Other"]);
    assert_eq!(heard.rows("message", "from_label"), ["<b>\u{1b}FIRE"]);
    assert_eq!(heard.rows("call", "caller_label talk_spurts.label")[0], "<b>\u{1b}FIRE <b>\u{1b}FIRE");
}
