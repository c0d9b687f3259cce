use super::*;

#[test]
fn external_number_parameters() {
    for (pdu_type, name) in [(5, "EXTERNAL-NUMBER-PARAMETERS-CLIP"), (9, "EXTERNAL-NUMBER-PARAMETERS-COLP")] {
        let pdu = json!({"pdu": name, "numbering_plan_identifier_name": "E.164",
            "type_of_number_name": "international", "screening_indicator": 1});
        check(Downlink, &format!("6:1 5:{pdu_type} 4:2 4:3 4:1 0"), pdu);
    }
}

#[test]
fn overrides() {
    check(Downlink, "6:1 00110 0", json!({"pdu": "INFORM2-CLIR-OVERRIDE"}));
    check(Downlink, "6:1 00111 0", json!({"pdu": "INFORM3-CLIR-OVERRIDE"}));
    check(Downlink, "6:1 01010 0", json!({"pdu": "INFORM5-COLR-OVERRIDE"}));
    check(Downlink, "6:1 01011 0", json!({"pdu": "INFORM6-COLR-OVERRIDE"}));
}

#[test]
fn the_connected_line() {
    check(
        Downlink,
        "6:1 01000  1  1 2:2 24:7001 10:244 14:5  1 5:3 4:12 4:4 4:9  0",
        json!({"pdu": "INFORM4-COLP-PRESENTATION", "external_subscriber_number": "+49",
            "connected_user": {"ssi": 7001, "extension": {"mcc": 244, "mnc": 5}}}),
    );
    let request = json!({"pdu": "INVOKE-COLR", "ss_colr_requested_by_connected_user_name": "presentation restricted"});
    check(Uplink, "6:1 01100 11 0", request);
}
