use super::*;

const ROW: &str = "kind outcome cause authenticated";
const TEI: &str = "tei.type_approval_code=1 tei.final_assembly_code=2 tei.electronic_serial_number=255";
const SUBSCRIPTION: &str = "ssi=1001 address_extension.mcc=1 address_extension.mnc=1";

#[test]
fn g_6_1_1_4_an_authentication_is_a_part_of_its_registration() {
    let start = "1 1001 U-LOCATION-UPDATE-DEMAND\n2 1001 D-AUTHENTICATION-DEMAND\n3 1001 U-AUTHENTICATION-RESPONSE";
    let heard = sound(&format!(
        "{start}\n4 1001 D-AUTHENTICATION-RESULT authentication_result=1\n5 1001 D-LOCATION-UPDATE-ACCEPT"
    ));
    assert_eq!(heard.rows("registration", ROW), ["registration accepted - true"]);
    assert_eq!(procedures(&heard, "AUTHENTICATION"), ["1"; 3]);
    let heard = sound(&format!("{start}\n4 1001 D-LOCATION-UPDATE-REJECT reject_cause=19"));
    assert_eq!(heard.rows("registration", ROW), ["registration rejected authentication failed false"]);
    assert_eq!(heard.rows("subscriber", "ssi authenticated registered"), ["1001 false false"]);
}

#[test]
fn a_good_result_without_an_authentication_says_nothing() {
    let heard = sound("1 1001 D-LOCATION-UPDATE-ACCEPT authentication_downlink.authentication_result=1");
    assert_eq!(heard.rows("registration", ROW), ["registration accepted - -"]);
}

#[test]
fn g_6_1_4_a_radio_provides_its_tei() {
    let heard = sound(&format!(
        "1 1001 D-LOCATION-UPDATE-ACCEPT authentication_downlink.authentication_result=1 authentication_downlink.tei_request_flag=1
        2 1001 U-TEI-PROVIDE ssi=1001 {TEI}
        20 1001 U-TEI-PROVIDE ssi=1001 {TEI}
        21 1002 U-INFORMATION-PROVIDE ssi=1002 tei_present=1 tei.electronic_serial_number=1"
    ));
    assert_eq!(heard.rows("subscriber", "ssi tei"), ["1001 000001020000FF0", "1002 000000000000010"]);
}

#[test]
fn g_6_2_1_the_network_authenticates_a_radio() {
    for (result, row) in
        [(1, "authentication accepted - true"), (0, "authentication rejected authentication failed false")]
    {
        let heard = sound(&format!(
            "1 1001 D-AUTHENTICATION-DEMAND
            2 1001 U-AUTHENTICATION-RESPONSE
            3 1001 D-AUTHENTICATION-RESULT authentication_result={result}"
        ));
        assert_eq!(heard.rows("registration", ROW), [row]);
        assert_eq!(radio(&heard, "1001").authenticated, Some(result == 1));
    }
}

#[test]
fn g_6_2_2_a_radio_authenticates_the_network() {
    let heard = sound(
        "1 1001 U-AUTHENTICATION-DEMAND
        2 1001 D-AUTHENTICATION-RESPONSE
        3 1001 U-AUTHENTICATION-RESULT authentication_result=0
        4 1002 U-AUTHENTICATION-DEMAND
        5 1002 D-AUTHENTICATION-RESPONSE mutual_authentication_flag=1
        6 1002 U-AUTHENTICATION-RESULT authentication_result=1 mutual_authentication_flag=1
        7 1002 D-AUTHENTICATION-RESULT authentication_result=1
        8 1003 U-AUTHENTICATION-DEMAND
        9 1003 D-AUTHENTICATION-REJECT",
    );
    let rows = [
        "authentication rejected the network's authentication failed -",
        "authentication accepted - true",
        "authentication rejected not supported -",
    ];
    assert_eq!(heard.rows("registration", ROW), rows);
}

#[test]
fn g_6_5_1_and_g_6_5_2_a_radio_is_disabled_and_enabled_again() {
    let script = format!(
        "1 1001 D-DISABLE subscription_disable=1 {SUBSCRIPTION}
        2 1001 U-AUTHENTICATION-RESPONSE
        3 1001 D-AUTHENTICATION-RESULT authentication_result=1
        4 1001 D-DISABLE intent_confirm=1 subscription_disable=1 {SUBSCRIPTION}
        5 1001 U-DISABLE-STATUS subscription_status=1
        6 1001 D-ENABLE subscription_enable=1 {SUBSCRIPTION}
        7 1001 D-ENABLE intent_confirm=1 subscription_enable=1 {SUBSCRIPTION}
        8 1001 U-DISABLE-STATUS"
    );
    for (heard, outcome) in [(sound(&script), "accepted"), (Heard::downlink_of(&script), "-")] {
        let rows = [
            format!("1001 disabling temporary subscription {outcome}"),
            format!("1001 enabling - subscription {outcome}"),
        ];
        assert_eq!(heard.rows("registration", "ssi kind reason scope outcome"), rows);
        assert_eq!(heard.rows("subscriber", "disabled"), ["-", "temporary", "-"]);
    }
}

#[test]
fn g_6_5_3_a_permanent_disabling_is_one_record_and_lasts() {
    let order = format!("1001 D-DISABLE intent_confirm=1 disabling_type=1 equipment_disable=1 {TEI}");
    let heard = sound(&format!("1 {order}\n2 {order}\n3 1001 D-ENABLE intent_confirm=1 equipment_enable=1 {TEI}"));
    let rows = ["disabling permanent equipment 000001020000FF0", "enabling - equipment 000001020000FF0"];
    assert_eq!(heard.rows("registration", "kind reason scope tei"), rows);
    assert_eq!(radio(&heard, "1001").disabled, Some("permanent"));
}

#[test]
fn an_order_that_is_refused_or_not_confirmed_disables_nobody() {
    let heard = sound(&format!(
        "0.5 1002 U-ITSI-DETACH
        1 1001 D-DISABLE intent_confirm=1 equipment_disable=1 {TEI}
        2 1001 U-DISABLE-STATUS enable_disable_result=2
        3 1002 D-DISABLE equipment_disable=1 {TEI}"
    ));
    let rows = ["deregistration - -", "disabling rejected TEI mismatch", "disabling - no confirmation heard"];
    assert_eq!(heard.rows("registration", "kind outcome cause"), rows);
    assert!(heard.records("subscriber").is_empty());
}

#[test]
fn enabling_the_subscription_leaves_the_equipment_disabled() {
    let heard = sound(&format!(
        "1 1001 D-DISABLE intent_confirm=1 equipment_disable=1 {TEI} subscription_disable=1 {SUBSCRIPTION}
        2 1001 D-ENABLE intent_confirm=1 subscription_enable=1 {SUBSCRIPTION}"
    ));
    assert_eq!(heard.rows("subscriber", "disabled"), ["temporary"]);
}
