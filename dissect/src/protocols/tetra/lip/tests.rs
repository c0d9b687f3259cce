//! Vectors written out from the layouts.

use serde_json::{Value, json};

use super::LIP;
use crate::Direction::Uplink;
use crate::testing::{assert_holds, parse, spell, vector};
use crate::{Code, Layer, dissect, encode};

#[track_caller]
fn pdu(rows: &str, expected: Value) {
    vector(&LIP, Uplink, rows, json!({"lip": expected}));
}

#[track_caller]
fn padded_message(hex: &str, expected: Value) {
    let record = dissect(Layer::Sds, Uplink, hex.parse().unwrap()).to_json();
    assert_holds(&record, &json!({"lip": expected, "expert": null}));
}

#[test]
fn a_short_report_may_be_padded() {
    padded_message(
        "0x0A0EAAAAAA000001648810",
        json!({"pdu": "SHORT-LOCATION-REPORT", "latitude": 45.0, "longitude": -30.0, "position_error": 1,
            "horizontal_velocity_kmh": 63.59, "direction_of_travel_degrees": 90.0, "reason_for_sending": 129}),
    );
}

#[test]
fn coordinates_are_twos_complement() {
    pdu(
        "2:0 2:1 25:0x1800000 24:0x800000 3:7 7:28 4:15 1:1 8:200",
        json!({"longitude": -90.0, "longitude_code": 0x180_0000, "latitude": -90.0, "horizontal_velocity_kmh": 28.0,
            "direction_of_travel_degrees": 337.5, "user_defined_data": 200}),
    );
}

#[test]
fn an_unknown_velocity_has_no_speed_and_no_direction() {
    pdu(
        "2:0 2:3 25:0 24:0 3:7 7:127 4:15 1:0 8:2",
        json!({"horizontal_velocity_kmh": null, "direction_of_travel_degrees": null,
            "reason_for_sending_name": "emergency"}),
    );
}

#[test]
fn a_long_report_with_a_circle() {
    padded_message(
        "0x0A4E7B1EB57AAAAAB800000515ED2980101882A0",
        json!({"pdu": "LONG-LOCATION-REPORT", "time_of_position": {"day": 15, "hour": 12, "minute": 30, "second": 45},
            "latitude": -45.0, "longitude": -30.0, "horizontal_position_uncertainty_metres": 26.81,
            "altitude_metres": 500.0, "horizontal_velocity_kmh": 20.0, "direction_of_travel_degrees": 270.0,
            "reason_for_sending": 32, "location_message_reference": 42}),
    );
}

#[test]
fn a_long_report_with_an_ellipse_and_every_velocity() {
    pdu(
        "2:1 4:3 2:1 2:2  4:8 25:0x400000 24:0x200000 6:0 6:63 8:64 1:1 11:1927 3:4 3:5 \
         3:7 7:10 3:1 1:1 7:3 3:2 8:128 3:6  1:1 1:0 8:4  5:12 6:8 8:200  5:15 6:16 16:32768",
        json!({"time_elapsed": 2, "longitude": 45.0, "latitude": 22.5, "half_major_axis_metres": 0.98,
            "half_minor_axis_metres": null, "angle_degrees": 90.0, "altitude_metres": 2525.0,
            "altitude_uncertainty": 4, "confidence_level": 5, "vertical_velocity_sign_name": "down",
            "vertical_velocity_kmh": 3.0, "vertical_velocity_uncertainty": 2, "direction_of_travel_degrees": 180.0,
            "direction_of_travel_uncertainty": 6, "status_value": 32768, "result_code": 200}),
    );
}

#[test]
fn every_shape_and_velocity_has_its_width() {
    for (shape, shape_width) in [0, 49, 55, 72, 61, 67, 84, 70, 87, 100, 52].into_iter().enumerate() {
        for (velocity, velocity_width) in [0, 7, 10, 15, 21, 15, 21, 32].into_iter().enumerate() {
            let (place, motion) = ("1".repeat(shape_width), "1".repeat(velocity_width));
            let rows = format!("2:1 4:3 2:0 4:{shape} {place} 3:{velocity} {motion} 1:0 1:1 8:0x5a");
            pdu(&rows, json!({"user_defined_data": 0x5a}));
        }
    }
}

#[test]
fn a_reserved_shape_gives_no_position() {
    let tree = parse(&LIP, Uplink, &spell("2:1 4:3 2:0 4:11 60:1"));
    assert_eq!(tree.get("lip.latitude"), None);
    assert_eq!(tree.notes().last().unwrap().code, Code::UnknownLayout);
}

#[test]
fn an_immediate_request_says_what_it_wants() {
    pdu(
        "2:1 4:1 1:0 2:3  5:0 6:6 1:1 2:2 3:4  5:2 6:16 1:0 1:1 2:3 6:10 6:63  5:4 6:36 4:3 32:0xc0000201 \
         5:5 6:7 1:0 1:0 2:1 3:2  5:7 6:7 7:74  5:8 6:7 7:5",
        json!({"pdu": "IMMEDIATE-LOCATION-REPORT-REQUEST", "report_type_name": "short",
            "direction_wanted": {"requested_accuracy": null, "required_accuracy": 4},
            "horizontal_position_wanted": {"requested_accuracy_metres": 26.81, "required_accuracy": 63},
            "location_information_destination": {"ipv4_address_text": "192.0.2.1"},
            "altitude_wanted": {"requested_accuracy_name": "under 5 m"},
            "maximum_information_age": {"age_seconds": 660.0}, "maximum_response_time": {"time_seconds": 10.0}}),
    );
}

#[test]
fn the_other_type_5_elements() {
    pdu(
        "2:1 4:8 0  5:3 6:6 0 2:1 3:2  5:11 6:2 2:3  5:13 6:16 16:7  5:14 6:22 5:1 5:2 6:3 6:4 \
         5:16 6:22 5:5 5:6 6:7 6:8  5:19 6:16 8:21 0 7:31  5:19 6:16 8:130 1 7:100  5:21 6:6 1 2:2 3:1 \
         5:23 6:10 10:1023",
        json!({"horizontal_velocity_wanted": {"requested_accuracy_name": "under 6 km/h"},
            "request_priority_name": "highest", "sds_type_1_value": 7, "start_time": {"day": 1, "second": 4},
            "stop_time": {"hour": 6, "minute": 7}, "vertical_velocity_wanted": {"required_accuracy": 1},
            "trigger_definition":
                [{"minimum_detection_interval_seconds": 330.0}, {"maximum_reporting_distance_metres": 10500.0}],
            "backlog_available_name": "more than 1022"}),
    );
}

#[test]
fn a_long_element_counts_octets() {
    pdu(
        "2:1 4:4 8:0  5:17 6:0 7:10 4:4 64:0x20010db800000000 64:1 4:0",
        json!({"pdu": "LOCATION-REPORT-ACKNOWLEDGEMENT",
            "terminal_or_location_identification": {"ipv6_address_text": "2001:db8::1"}}),
    );
    let address = json!({"address_type": 10, "external_subscriber_number": "1234"});
    let record = json!({"lip": {"pdu": "REPORT-TRIGGER-REQUEST", "location_information_destination": address}});
    assert!(encode(Layer::Lip, Uplink, &record).unwrap_err().to_string().ends_with("one more digit"));
}

#[test]
fn a_length_extension_of_zero_means_eight_octets() {
    let record = parse(&LIP, Uplink, &spell("2:1 4:8 0  5:1 6:0 7:0 64:1")).to_json();
    assert_holds(&record, &json!({"lip": {"extended_user_defined_data": format!("{:064b}", 1)}, "expert": null}));
}

#[test]
fn triggers_are_added_and_removed() {
    pdu(
        "2:1 4:6 1:0 1:1 2:0  5:19 6:16 8:129 1:1 7:40  5:19 6:0 7:1 8:18 1:0 25:0x400000 24:0 6:10",
        json!({"pdu": "ADD-MODIFY-TRIGGER-REQUEST", "latitude": null, "trigger_definition":
            [{"maximum_reporting_interval_seconds": 2400.0}, {"longitude": 45.0, "horizontal_position_uncertainty": 10}]}),
    );
    pdu(
        "2:1 4:7 1:0 1:0  5:20 6:25 1:1 8:4 16:7  5:20 6:9 1:1 8:23  5:20 6:1 1:0",
        json!({"pdu": "REMOVE-TRIGGER-REQUEST",
            "trigger_removal": [{"status_value": 7}, {"trigger_type": 23}, {"removal_type": 0}]}),
    );
}

#[test]
fn the_other_requests_and_responses() {
    let interval = "minimum_reporting_interval_seconds";
    let cases = [
        ("4:5 0 1 7:29 2:1", "BASIC-LOCATION-PARAMETERS-REQUEST", json!({interval: 300.0, "report_type": 1})),
        ("4:5 1 8:24 8:0x80 7:30 2:2", "BASIC-LOCATION-PARAMETERS-RESPONSE", json!({interval: 330.0})),
        ("4:6 1 8:26 2:3", "ADD-MODIFY-TRIGGER-RESPONSE", json!({"result_code": 26, "report_type": 3})),
        ("4:7 1 8:21", "REMOVE-TRIGGER-RESPONSE", json!({"result_code": 21})),
        ("4:8 0", "REPORT-TRIGGER-REQUEST", json!({})),
        ("4:8 1 8:27 8:0x40 2:1", "REPORT-TRIGGER-RESPONSE", json!({"enable_flags": {"backlog_recording": 1}})),
        ("4:9 0", "REPORT-BASIC-LOCATION-PARAMETERS-REQUEST", json!({})),
        ("4:9 1 8:0 8:0 7:60 2:0", "REPORT-BASIC-LOCATION-PARAMETERS-RESPONSE", json!({interval: 1260.0})),
        (
            "4:10 0 1 8:0 5:9 6:2 2:1",
            "LOCATION-REPORTING-ENABLE-DISABLE-REQUEST",
            json!({"acknowledgement_request": 1}),
        ),
        (
            "4:10 1 8:0x80",
            "LOCATION-REPORTING-ENABLE-DISABLE-RESPONSE",
            json!({"enable_flags": {"location_reporting": 1}}),
        ),
        (
            "4:11 0 0 4:9 5:22 6:10 3:0 7:100",
            "LOCATION-REPORTING-TEMPORARY-CONTROL-REQUEST",
            json!({"temporary_control_validity_seconds": 1200.0,
                "temporary_control_parameter": [{"minimum_reporting_distance_metres": 1050.0}]}),
        ),
        ("4:11 1 1", "LOCATION-REPORTING-TEMPORARY-CONTROL-RESPONSE", json!({"temporary_control_state": 1})),
        ("4:12 101", "BACKLOG", json!({"backlog_data": "101"})),
    ];
    for (rows, name, mut expected) in cases {
        expected["pdu"] = name.into();
        pdu(&format!("2:1 {rows}"), expected);
    }
}
