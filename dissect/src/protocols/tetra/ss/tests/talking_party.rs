use super::*;

const ADA: &str = "7:1 8:24 8:0x41 8:0x64 8:0x61";
const BO: &str = "7:1 8:16 8:0x42 8:0x6f";

#[test]
fn inform() {
    check(
        Downlink,
        &format!("6:3 10001 0 {ADA}  1  1 2:2 24:7001 10:244 14:5  1 2:3  1 5:2 4:4 4:2  0"),
        json!({"pdu": "INFORM", "mnemonic_name": {"character_string": "Ada"}, "tx_demand_priority_name": "emergency",
            "talking_sending_party": {"ssi": 7001, "extension": {"mcc": 244}}, "external_subscriber_number": "42"}),
    );
    check(Downlink, "6:3 10001 1 0", json!({"ss_clir_invoked_name": "identity withheld", "mnemonic_name": null}));
}

#[test]
fn a_name_in_the_7_bit_alphabet_takes_seven_bits_a_character() {
    let named = |name: &str| json!({"mnemonic_name": {"character_string": name}});
    check(Downlink, "6:3 10001 0 7:0 8:21 7:0x41 7:0x64 7:0x61 0", named("Ada"));
    check(Downlink, "6:3 10001 0 7:0 8:56 7:0x45 7:0x6e 7:0x67 7:0x69 7:0x6e 7:0x65 7:0x20 7:0 0", named("Engine @"));
    // A sender that packs the name as it would short data.
    read(Downlink, "6:3 10001 0 7:0 8:16 8:0xc8 8:0x34 0", named("Hi"), &[]);
}

#[test]
fn inform_with_an_opta() {
    let opta = "XY FIRE 12 ENGINE 3 €  1";
    let octet = |character| format!("8:{} ", if character == '€' { 0xa4 } else { character as u32 });
    let name = json!({"character_string": opta, "length_of_character_string_name": "as long as an OPTA"});
    let octets: String = opta.chars().map(octet).collect();
    check(Downlink, &format!("6:3 10001 0 7:13 8:192 {octets} 0"), json!({"mnemonic_name": name}));
}

#[test]
fn activate_in_both_forms() {
    let request = json!({"speech_call_activation": 1, "speech_call_mnemonic_name": 1, "speech_call_priority_levels": 0,
        "data_call_activation_name": "no change", "data_call_mnemonic_name": null});
    check(
        Uplink,
        "6:3 00101 4:15 2:1 24:100 2:1 24:199  01 1 0 10  0",
        json!({"pdu": "ACTIVATE", "activated_party": [{"ssi": 100}, {"ssi": 199}], "activation_request": request}),
    );
    let request = json!({"data_call_activation_name": "no change", "data_call_mnemonic_name": 0});
    check(Uplink, "6:3 00101 4:1 2:0 8:9  01 1 0 10 0 0  0", json!({"activation_request": request}));
}

#[test]
fn activate_ack() {
    let state = json!({"speech_call_mnemonic_name": 0, "data_call_subscription": 0, "data_call_activation": null});
    check(
        Downlink,
        "6:3 00110 4:2 2:1 24:100 2:1 24:101  1 10  1  1 1 0 1 0  0",
        json!({"pdu": "ACTIVATE-ACK", "multiple_user_mask": "10", "activation_state": state}),
    );
    let failure = json!({"activation_failure_cause_name": "unknown TETRA identity"});
    check(Downlink, "6:3 00110 4:1 2:1 24:100 0  0 3:2  0", failure);
}

#[test]
fn a_mask_over_a_range_ends_the_dissection() {
    let pdu = json!({"activated_party": [{"ssi": 100}, {"ssi": 102}], "activation_result": null});
    read(Downlink, "6:3 00110 4:15 2:1 24:100 2:1 24:102  1 101  0 3:0 0", pdu, &[Code::UnknownLayout]);
}

#[test]
fn define_and_its_answers() {
    let parties = json!([{"ssi": 100, "mnemonic_name": {"character_string": "Ada"}},
        {"short_number_address": 4, "mnemonic_name": {"character_string": "Bo"}}]);
    let rows = format!("6:3 00111 4:2  2:1 24:100 {ADA}  2:0 8:4 {BO}  0");
    check(Uplink, &rows, json!({"pdu": "DEFINE", "defined_party": parties}));
    let success = json!({"pdu": "DEFINE-ACK", "activation_state": {"data_call_priority_levels": 1}});
    check(Downlink, "6:3 01000 4:1 2:1 24:100 0 1 11101101 0", success);
    let failure = json!({"definition_failure_cause_name": "range not supported"});
    check(Downlink, "6:3 01000 4:1 2:1 24:100 0 0 3:2 0", failure);
}

#[test]
fn interrogate_and_its_answers() {
    check(Uplink, "6:3 01001 4:1 2:1 24:100 0", json!({"pdu": "INTERROGATE", "interrogated_party": [{"ssi": 100}]}));
    check(
        Downlink,
        &format!("6:3 01010 4:3 2:1 24:100 2:1 24:101 2:1 24:102  1  1 101  {ADA} {BO} 11111111 0"),
        json!({"pdu": "INTERROGATE-ACK", "mnemonic_names": [{"character_string": "Ada"}, {"character_string": "Bo"}]}),
    );
    check(Downlink, "6:3 01010 4:1 2:1 24:100 0 0 3:4 0", json!({"interrogation_failure_cause": 4}));
}

#[test]
fn interrogate_by_name_and_its_answers() {
    let names = json!([{"character_string": "Bo"}]);
    check(Uplink, &format!("6:3 01011 4:1 {BO} 0"), json!({"pdu": "INTERROGATE-BY-NAME", "mnemonic_names": names}));
    check(
        Downlink,
        &format!("6:3 01100 4:1 {BO} 1 0 2:1 24:101 11111111 0"),
        json!({"pdu": "INTERROGATE-BY-NAME-ACK", "mnemonic_names": names, "interrogated_party": [{"ssi": 101}]}),
    );
    let failure = json!({"interrogation_by_name_failure_cause_name": "unknown name"});
    check(Downlink, &format!("6:3 01100 4:1 {BO} 0 0 3:4 0"), failure);
}

#[test]
fn the_pdus_between_networks() {
    check(Downlink, "6:3 01101 0", json!({"pdu": "NAME-REQ"}));
    check(
        Downlink,
        &format!("6:3 01110 {BO} 0"),
        json!({"pdu": "NAME-ACK", "mnemonic_name": {"character_string": "Bo"}}),
    );
    check(Downlink, "6:3 01111 0", json!({"pdu": "TX-PRIORITY-REQUEST"}));
    check(Downlink, "6:3 10000 0", json!({"pdu": "TX-DEMAND-PRIORITY"}));
    check(Downlink, "6:3 10010 0", json!({"pdu": "NAME-REQ-BIS"}));
}
