//! Takes a position from NMEA 0183 sentences, and puts it where LIP puts its own.

use crate::language::lookup::*;
use crate::protocols::tetra::lip::{LATITUDE, LONGITUDE, NMEA_SENTENCE_TYPE};
use crate::protocols::tetra::sds::Sds;
use crate::types::tree::Stored;
use crate::{Code, Layer, Tree};

struct Fix {
    sentence_type: &'static str,
    latitude: f64,
    longitude: f64,
}

/// Checks the sentences of a message, and adds a `lip` layer with the first valid position among them.
pub(super) fn locate(tree: &mut Tree) {
    let Some(node) = find!(Sds(tree).nmea_sentence) else { return };
    let Some(text) = get!(node as &str) else { return };
    let (range, mut fix, mut faults) = (node.range(), None, Vec::new());
    for sentence in sentences(text) {
        match checked(sentence) {
            Ok(body) => fix = fix.or_else(|| position(body)),
            Err(sum) => faults.push(format!("sds: an NMEA sentence does not end in its checksum, *{sum:02X}")),
        }
    }
    faults.into_iter().for_each(|fault| tree.note(Code::NmeaChecksum, fault));
    let Some(Fix { sentence_type, latitude, longitude }) = fix else { return };
    let buffer = tree.layers.iter().find(|nodes| nodes.layer == Layer::Sds).map_or(0, |nodes| nodes.buffer);
    tree.add_layer(Layer::Lip, buffer, range.clone());
    tree.annotate(Layer::Lip, const { NMEA_SENTENCE_TYPE.field() }, range.clone(), Stored::text(sentence_type));
    tree.annotate(Layer::Lip, const { LATITUDE.field() }, range.clone(), Stored::Real(latitude));
    tree.annotate(Layer::Lip, const { LONGITUDE.field() }, range, Stored::Real(longitude));
}

/// Whether `text`, which gave no position, has a sound sentence of a kind that would hold one.
pub(crate) fn reports_no_fix(text: &str) -> bool {
    let formatter = |body: &str| body.get(2..6).is_some_and(|it| ["GGA,", "GLL,", "GNS,", "RMC,"].contains(&it));
    sentences(text).flat_map(checked).any(|body| formatter(body) && !body.starts_with('P'))
}

fn sentences(text: &str) -> impl Iterator<Item = &str> {
    text.split(['$', '!', '\r', '\n', '\0']).map(str::trim).filter(|sentence| !sentence.is_empty())
}

/// A sentence without its checksum, which is optional; or the checksum that it should have.
fn checked(sentence: &str) -> Result<&str, u8> {
    let Some((body, digits)) = sentence.split_once('*') else { return Ok(sentence) };
    let sum = body.chars().fold(0, |sum, character| sum ^ character as u8);
    if digits.eq_ignore_ascii_case(&format!("{sum:02X}")) { Ok(body) } else { Err(sum) }
}

fn position(sentence: &str) -> Option<Fix> {
    const TALKER_LENGTH: usize = 2;
    let fields: Vec<_> = sentence.split(',').collect();
    let field = |index: usize| fields.get(index).copied().unwrap_or("");
    // A first letter P marks a maker's own sentence.
    let formatter = field(0).get(TALKER_LENGTH..).filter(|_| !sentence.starts_with('P'))?;
    let (sentence_type, first, is_valid) = match formatter {
        "GGA" => ("GGA", 2, !matches!(field(6), "" | "0")),
        "GLL" => ("GLL", 1, field(6) != "V"),
        "GNS" => ("GNS", 2, field(6).contains(|mode| mode != 'N')),
        "RMC" => ("RMC", 3, field(2) == "A"),
        _ => return None,
    };
    let latitude = degrees(field(first), field(first + 1), ["N", "S"]).filter(|degrees| degrees.abs() <= 90.0)?;
    let longitude = degrees(field(first + 2), field(first + 3), ["E", "W"]).filter(|degrees| degrees.abs() <= 180.0)?;
    is_valid.then_some(Fix { sentence_type, latitude, longitude })
}

/// Reads `dddmm.mmmm`, whole degrees and decimal minutes.
fn degrees(digits: &str, hemisphere: &str, [positive, negative]: [&str; 2]) -> Option<f64> {
    let is_plain = digits.bytes().all(|digit| digit.is_ascii_digit() || digit == b'.');
    let number: f64 = digits.parse().ok().filter(|_| is_plain)?;
    let minutes = Some(number % 100.0).filter(|&minutes| minutes < 60.0)?;
    let degrees = (number / 100.0).floor() + minutes / 60.0;
    (hemisphere == positive).then_some(degrees).or((hemisphere == negative).then_some(-degrees))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::super::tests::octets;
    use crate::testing::{assert_holds, spell};
    use crate::{Direction, Layer, dissect};

    const GGA: &str = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n";

    fn record(sentences: &str) -> Value {
        dissect(Layer::Sds, Direction::Uplink, spell(&format!("8:3 8:0 {}", octets(sentences)))).to_json()
    }

    #[test]
    fn each_sentence_type_gives_its_position() {
        let cases = [
            (GGA, 48.1173, 11.51667),
            ("$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6a", 48.1173, 11.51667),
            ("$GPGSA,A,3\r\n$GPGLL,4916.45,N,12311.12,W,225444,A\0", 49.27417, -123.18533),
            ("GNGNS,014035.00,4332.69,S,17235.48,E,NA,13", -43.54483, 172.59133),
        ];
        for (text, latitude, longitude) in cases {
            let lip = json!({"latitude": latitude, "longitude": longitude});
            assert_holds(&record(text), &json!({"sds": {"nmea_sentence": text}, "lip": lip, "expert": null}));
        }
    }

    #[test]
    fn a_wrong_checksum_gives_a_note_and_no_position() {
        let expected = json!({"lip": null, "expert": [{"code": "nmea_checksum"}]});
        assert_holds(&record(&GGA.replace("4807", "4808")), &expected);
    }

    #[test]
    fn no_fix_or_an_impossible_one_gives_no_position() {
        for text in [
            "$GPGGA,123519,4807.038,N,01131.000,E,0,00",
            "$GPRMC,123519,V,4807.038,N,01131.000,E",
            "$PGRMC,123519,A,4807.038,N,01131.000,E",
            "$GPGLL,9107.0,N,01131.0,E",
            "$GPGLL,4867.0,N,01131.0,E",
            "$GPGLL,NaN,N,1e2,E",
            "$GPGLL,4807.0,E,01131.0,N",
            "$GPGLL,,,,",
            "$Gé",
        ] {
            assert_holds(&record(text), &json!({"lip": null, "expert": null}));
        }
    }
}
