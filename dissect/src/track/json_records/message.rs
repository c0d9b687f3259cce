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
    /// The radio or group that it is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Address>,
    /// What it holds.
    pub kind: MessageKind,
    /// Its text, which comes from the air and may hold any character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Its status value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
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

named! {
    /// What a message holds.
    MessageKind {
        /// A text.
        Text "text",
        /// A status value.
        Status "status",
        /// A [`Position`], which has a record of its own.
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
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Its speed over the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_kmh: Option<f64>,
    /// Its heading, clockwise from north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading_degrees: Option<f64>,
}
