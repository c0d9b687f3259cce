//! Cells, registrations, messages and positions get their records.

use crate::support::{Scratch, tetrascope};
use crate::tracked::{Links, assert_near, members, row, rows, sample};

#[test]
fn a_cell_has_a_record_when_first_seen_and_when_it_changes() {
    let scenario = "duration = 3
        [cell]\nlocation_area = 7\nservices = ['registration', 'voice']\nsecurity_class = 3\nsubscriber_classes = [1, 16]
        load = 'high'\nbroadcast_interval = 1\nneighbour = [{ frequency = '438.1M', location_area = 8, load = 'low' }]";
    let cells = Links::of(scenario).downlink().records("cell");
    let cell = cells.last().unwrap();
    assert_eq!(row(&cells[0], "mcc mnc location_area main_carrier downlink_hz"), "1 1 7 1521 438025000");
    assert_eq!(row(cell, "fallback security_class subscriber_classes load"), "true 3 [1,16] high");
    assert_eq!(row(cell, "services"), r#"["registration","tetra_voice_service","air_interface_encryption_service"]"#);
    assert_eq!(members(cell, "neighbours", "downlink_hz location_area load"), ["438100000 8 low"]);
    assert!(cells.len() <= 3 && cell["time"].as_f64() < Some(1.5), "{cells:#?}");
}

#[test]
fn registrations_messages_and_positions_are_gathered() {
    let run = Links::of(&sample("messages")).both();
    assert_eq!(
        rows(&run.records("registration"), "ssi kind outcome cause attached detached"),
        [
            r#"1001 registration accepted - [{"ssi":5001},{"ssi":5002}] []"#,
            "1009 registration rejected location area not allowed [] []",
            r#"1001 group_attachment accepted - [{"ssi":5003}] [{"ssi":5002}]"#,
        ]
    );
    assert_eq!(
        rows(&run.records("message"), "from to kind count delivery.delivered text"),
        [
            "1001 1002 text 1 true Seven bits {and} €",
            "1002 5001 text 1 - Привет, группа",
            "1001 1002 text 1 - This text travels in three parts, and the decoder joins them.",
            "1002 1009 text 1 false Are you there?",
            "1001 1002 status 1 - -",
            "1001 1002 position 2 - -",
        ]
    );
    assert_eq!(rows(&run.records("position"), "ssi latitude"), ["1001 -33.856795"; 2]);
    let figures = &run.records("summary")[0]["figures"];
    assert_eq!(row(figures, "sds_success_rate.value registration_success_rate.value"), "0.5 0.5");
    assert_near(&figures["sds_delivery_time"]["max"], 1.615 - 1.332, 0.001);
}

#[test]
fn a_status_sent_ten_times_is_one_event_with_a_count() {
    let scenario = "[[pdu]]\nat = 0.2\nrepeat = { count = 10, every = 0.3 }\nssi = 1001\nllc = { pdu = 'BL-DATA' }
        cmce = { pdu = 'U-STATUS', called_party_type_identifier = 1, called_party_ssi = 9, pre_coded_status = 40000 }
        [[pdu]]\nat = 3.2\nssi = 1001\nllc = { pdu = 'BL-ACK' }";
    let run = Links::of(scenario).both();
    assert_eq!(rows(&run.records("message"), "from to status count"), ["1001 9 40000 10"]);
    assert_eq!(row(&run.records("summary")[0], "expert figures.retransmission_rate.value"), "{} 0.9");
}

#[test]
fn what_is_heard_of_a_radio_is_in_the_report_and_its_label_stays_text() {
    let scenario = r#"duration = 3
        [[pdu]]
        at = 0.3
        ssi = 5001
        cmce = { pdu = "D-SETUP", call_identifier = 7, calling_party_type_identifier = 1, calling_party_address_ssi = 1001, facility = [{}] }
        ss = { pdus = [{ ss_type = 3, pdu = "INFORM", mnemonic_name = { text_coding_scheme = 1, character_string = "<b>\u001b" } }] }
        [[pdu]]
        at = 1
        ssi = 1001
        mm = { pdu = "D-DISABLE", intent_confirm = 1, disabling_type = 1, equipment_disable = 1 }
        [[pdu]]
        at = 2
        ssi = 9000
        cmce = { pdu = "D-SDS-DATA", calling_party_type_identifier = 1, calling_party_address_ssi = 1001, short_data_type_identifier = 3 }
        sds = { protocol_identifier = 10 }
        lip = { pdu = "SHORT-LOCATION-REPORT", position_error = 7 }"#;
    let scratch = Scratch::new();
    let recording = scratch.path("cell.bits");
    tetrascope(&["synth", &scratch.write("cell.toml", scenario), "-o", &recording]).ok();
    let page = tetrascope(&["report", &recording, "-o", "-"]).ok().stdout;
    for text in ["<td>1001 &quot;&lt;b&gt;", "<td>disabled (permanent)", "<td>permanent, equipment", "<td>no fix"] {
        assert!(page.contains(text), "{text}");
    }
    let table = tetrascope(&["calls", &recording]).ok().stdout;
    assert!(table.contains("1001 \"<b>") && !(table + &page).contains('\u{1b}') && !page.contains("<b>"));
}
