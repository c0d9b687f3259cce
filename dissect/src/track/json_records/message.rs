//! Short messages and positions. Times are seconds from the start of the input.

use serde::Serialize;

use super::place::named;
use crate::track::{Address, Place, ProcedureId};

/// One message, however often and on whichever links it was sent.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// The [`procedure`](crate::Pdu::procedure) of its PDUs and of its reports.
    pub id: ProcedureId,
    /// When it was first heard.
    pub time: f64,
    /// Where it was first heard.
    #[serde(flatten)]
    pub place: Place,
    /// The sender.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Address>,
    /// The sender's [`label`](crate::track::Subscriber::label).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_label: Option<String>,
    /// The radio or group that it is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Address>,
    /// The telephone number of the party behind a gateway.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_number: Option<String>,
    /// What it holds.
    pub kind: MessageKind,
    /// Its text, which comes from the air and may hold any character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Its status value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
    /// The degrees north in its [`Position`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latitude: Option<f64>,
    /// The degrees east.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longitude: Option<f64>,
    /// Whether it is a location report that has no position.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_fix: bool,
    /// The sender's number for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<u8>,
    /// How often it was sent on the link where it was first heard.
    pub count: u32,
    /// Whether the sender asks for a delivery report.
    pub report_requested: bool,
    /// The latest delivery report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery: Option<Delivery>,
}

impl Message {
    /// One that is heard once and holds nothing that is known.
    pub(crate) fn new(id: ProcedureId, time: f64, place: Place, from: Option<Address>, to: Option<Address>) -> Self {
        Self {
            id,
            time,
            place,
            from,
            from_label: None,
            to,
            external_number: None,
            kind: MessageKind::Data,
            text: None,
            status: None,
            latitude: None,
            longitude: None,
            no_fix: false,
            reference: None,
            count: 1,
            report_requested: false,
            delivery: None,
        }
    }
}

named! {
    /// What a message holds.
    MessageKind {
        /// A text.
        Text "text",
        /// A status value.
        Status "status",
        /// A location report. Its [`Position`], if it has one, has a record of its own.
        Position "position",
        /// Anything else.
        Data "data",
    }
}

/// A report on a message.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Delivery {
    /// When it was first heard.
    pub time: f64,
    /// What it says.
    pub report: &'static str,
    /// Whether the message arrived; absent while the network holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivered: Option<bool>,
}

/// Where a radio said that it was.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Position {
    /// When the report was heard.
    pub time: f64,
    /// Where the report was heard.
    #[serde(flatten)]
    pub place: Place,
    /// The radio.
    pub ssi: Address,
    /// Its [`label`](crate::track::Subscriber::label).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// How far off it may be, as the report words it: such as `under 20 m`, or `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<&'static str>,
    /// How far off it may be at most, where the report gives a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_metres: Option<f64>,
    /// Its speed over the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_kmh: Option<f64>,
    /// Its heading, clockwise from north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading_degrees: Option<f64>,
}
