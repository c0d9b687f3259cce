//! The flows of EN 300 392-1 annex J and of TS 100 392-2 clause 29.3, named for their clauses.

mod positions;
mod reports;
mod routes;

use crate::track::tetra::flow::Heard;

/// Short data of type 4 on the uplink.
fn up(time: f64, from: u32, to: u32, sds: &str) -> String {
    format!("{time} {from} U-SDS-DATA called_party_type_identifier=1 called_party_ssi={to} {TYPE_4} {sds}")
}

/// The same on the downlink.
fn down(time: f64, from: u32, to: u32, sds: &str) -> String {
    format!("{time} {to} D-SDS-DATA calling_party_type_identifier=1 calling_party_address_ssi={from} {TYPE_4} {sds}")
}

const TYPE_4: &str = "short_data_type_identifier=3";
/// A text with the reference 5.
const TEXT: &str =
    "sds.protocol_identifier=130 sds.pdu=SDS-TRANSFER sds.message_reference=5 sds.text_coding_scheme=1 sds.text=hello";

/// Hears lines in which nothing is amiss.
#[track_caller]
fn sound(lines: &[String]) -> Heard {
    let heard = Heard::of(&lines.join("\n"));
    assert_eq!(heard.notes(), [""; 0]);
    heard
}
