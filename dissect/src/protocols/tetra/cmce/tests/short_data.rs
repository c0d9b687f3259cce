use super::*;

#[test]
fn d_sds_data() {
    check(
        Downlink,
        &format!("01111 2:2 24:7001 10:262 14:3 2:0 16:0xbeef  1 {NUMBER} {DM_MS} 0"),
        json!({"pdu": "D-SDS-DATA", "calling_party_address_ssi": 7001, "calling_party_extension": {"mnc": 3},
            "user_defined_data_1": 0xbeef}),
    );
    check(Downlink, "01111 2:1 24:7001 2:2 64:0xffffffffffffffff 0", json!({"user_defined_data_3": u64::MAX}));
}

#[test]
fn u_sds_data() {
    check(
        Uplink,
        &format!("01111 4:1 2:0 8:17 2:1 32:70000  1 {NUMBER} {DM_MS} 0"),
        json!({"pdu": "U-SDS-DATA", "area_selection": 1, "called_party_short_number_address": 17,
            "user_defined_data_2": 70000}),
    );
}

#[test]
fn user_defined_data_4_is_the_sds_layer() {
    vector(
        &CMCE,
        Uplink,
        "01111 4:0 2:1 24:7001 2:3 11:32 8:2 8:1 8:0x48 8:0x69 0",
        json!({"cmce": {"length_indicator": 32, "user_defined_data_4": "00000010000000010100100001101001"},
            "sds": {"text": "Hi"}}),
    );
}

#[test]
fn d_status() {
    check(
        Downlink,
        &format!("01000 2:1 24:7001 16:0  1 {NUMBER} {DM_MS} 0"),
        json!({"pdu": "D-STATUS", "calling_party_address_ssi": 7001, "pre_coded_status_name": "emergency"}),
    );
}

#[test]
fn u_status_of_table_e_6() {
    check(
        Uplink,
        "01000 4:0 2:1 24:16777184 16:32768  1 1 4:2 11:28 4:5 4:5 4:5 4:0 4:1 4:2 4:3  0",
        json!({"pdu": "U-STATUS", "called_party_ssi": 16777184, "pre_coded_status_name": null,
            "external_subscriber_number": "5550123"}),
    );
}

#[test]
fn only_a_status_in_the_sds_tl_range_is_a_short_report() {
    for (status, is_report) in [(31_743, false), (31_744, true), (32_767, true), (32_768, false)] {
        let record = parse(&CMCE, Downlink, &spell(&format!("01000 2:1 24:7001 16:{status} 0"))).to_json();
        assert_eq!(record["sds"]["pdu"] == "SDS-SHORT-REPORT", is_report, "{status}");
    }
}

#[test]
fn a_party_shows_its_fssn_or_the_plan_of_its_external_number() {
    let status = |ssi: u32| format!("01000 2:2 24:{ssi} 10:208 14:1 16:0  1 {NUMBER} 0");
    let fleet = json!({"calling_party_address_ssi_name": "FSSN block", "calling_party_fssn": 1234,
        "external_numbering_plan": null, "calling_party_extension": {"mcc_name": "France"}});
    check(Downlink, &status(15_001_234), fleet);
    for (ssi, plan) in (16_777_183..).zip([None, Some("E.164"), Some("ISDN"), Some("PABX"), Some("RUN"), None]) {
        check(Downlink, &status(ssi), json!({"external_numbering_plan_name": plan, "calling_party_fssn": null}));
    }
}
