use super::*;

const SHORT: &str = "sds.protocol_identifier=10 lip.pdu=SHORT-LOCATION-REPORT";
const LONG: &str = "sds.protocol_identifier=10 lip.pdu=LONG-LOCATION-REPORT";
/// 45° N 90° E.
const POINT: &str = "lip.latitude_code=4194304 lip.longitude_code=8388608";

fn reports(contents: &[String]) -> Heard {
    sound(&(1..).zip(contents).map(|(time, sds)| up(f64::from(time), 1001, 9000, sds)).collect::<Vec<_>>())
}

#[test]
fn a_position_has_its_error() {
    let heard = reports(&[
        format!("{SHORT} {POINT} lip.position_error=1"),
        format!("{SHORT} {POINT} lip.position_error=7"),
        format!("{SHORT} lip.position_error=2"),
        format!("{LONG} lip.location_shape=9 {POINT} lip.outer_radius=50"),
    ]);
    let rows = ["45.0 under 20 m 20.0", "45.0 unknown -", "0.0 under 200 m 200.0", "45.0 - 100.0"];
    assert_eq!(heard.rows("position", "latitude error error_metres"), rows);
}

#[test]
fn a_report_without_a_fix_is_no_position_and_leaves_the_last_one() {
    let heard = reports(&[
        format!("{SHORT} {POINT}"),
        format!("{SHORT} lip.position_error=7"),
        format!("{SHORT} lip.reason_for_sending=21"),
        format!("{LONG} lip.location_shape=0"),
        format!("{LONG} lip.location_shape=1"),
        format!("{LONG} lip.location_shape=2 lip.result_code=200"),
        "sds.protocol_identifier=3 sds.nmea_sentence=$GPRMC,,V,,,,".to_owned(),
    ]);
    assert_eq!(heard.rows("position", "latitude"), ["45.0"]);
    assert_eq!(heard.rows("message", "kind no_fix")[1..], ["position true"; 6]);
    assert_eq!(heard.rows("message", "latitude longitude")[..2], ["45.0 90.0", "- -"]);
    let radio = heard.tracker.subscribers().next().unwrap();
    assert_eq!((radio.no_fix, radio.position.as_ref().map(|at| at.latitude)), (true, Some(45.0)));
}

#[test]
fn a_position_that_a_server_passes_on_is_that_of_the_radio_named() {
    let named = "lip.terminal_or_location_identification";
    let sds = format!("{LONG} lip.location_shape=1 {POINT} {named}.address_type=1 {named}.ssi=1003");
    assert_eq!(sound(&[down(1.0, 9000, 1001, &sds)]).rows("position", "ssi"), ["1003"]);
}

#[test]
fn clause_22_3_2_4_a_report_that_is_sent_several_times_in_a_row_is_one_position() {
    let heard = sound(&[1.0, 1.1, 1.2, 3.0].map(|time| down(time, 1001, 5001, &format!("{SHORT} {POINT}"))));
    assert_eq!(heard.rows("position", "time"), ["1.0", "3.0"]);
}
