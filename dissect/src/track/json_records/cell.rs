//! A cell, its neighbours and the use of its timeslots.

use serde::Serialize;

use super::place::named;
use crate::track::{Place, ProcedureId};

/// What a cell broadcasts about itself. What has not been heard is absent or empty.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cell {
    /// When it last changed, in seconds from the start of the input.
    pub time: f64,
    /// Where it is heard.
    #[serde(flatten)]
    pub place: Place,
    /// Mobile country code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mcc: Option<u16>,
    /// Mobile network code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mnc: Option<u16>,
    /// Colour code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour_code: Option<u8>,
    /// Location area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location_area: Option<u16>,
    /// The number of the carrier with the main control channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub main_carrier: Option<u16>,
    /// That carrier's downlink frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub downlink_hz: Option<u64>,
    /// That carrier's uplink frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplink_hz: Option<u64>,
    /// The services and requirements that it announces, by their fields' names.
    pub services: Vec<&'static str>,
    /// Whether it is cut off from the rest of its network.
    pub fallback: bool,
    /// The highest security class that it supports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub security_class: Option<u8>,
    /// The subscriber classes that it admits.
    pub subscriber_classes: Vec<u8>,
    /// The load that it announces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<&'static str>,
    /// When radios should leave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reselection: Option<Reselection>,
    /// Every neighbour that it has announced and not removed, by identifier.
    pub neighbours: Vec<Neighbour>,
    /// What only a TETRAPOL cell has.
    #[serde(flatten)]
    pub tetrapol: Option<super::tetrapol::TetrapolCell>,
}

impl Cell {
    pub(crate) fn new(time: f64, place: Place) -> Self {
        Self {
            time,
            place,
            mcc: place.cell.map(|code| code.mcc),
            mnc: place.cell.map(|code| code.mnc),
            colour_code: place.cell.map(|code| code.colour_code),
            location_area: None,
            main_carrier: None,
            downlink_hz: None,
            uplink_hz: None,
            services: Vec::new(),
            fallback: false,
            security_class: None,
            subscriber_classes: Vec::new(),
            load: None,
            reselection: None,
            neighbours: Vec::new(),
            tetrapol: None,
        }
    }
}

/// The margins by which a radio decides to leave a cell.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reselection {
    /// How far the slow threshold lies above the fast one.
    pub slow_threshold_above_fast_db: f64,
    /// The margin below which a radio must leave.
    pub fast_threshold_db: f64,
    /// How much better a neighbour must be, below the slow threshold.
    pub slow_hysteresis_db: f64,
    /// How much better a neighbour must be, below the fast threshold.
    pub fast_hysteresis_db: f64,
}

/// A neighbour as a cell announces it. What is absent is as in that cell.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Neighbour {
    /// The announcing cell's number for it.
    pub identifier: u8,
    /// The number of its main carrier.
    pub main_carrier: u16,
    /// Its identity, in TETRAPOL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<super::tetrapol::CellIdentity>,
    /// That carrier's downlink frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub downlink_hz: Option<u64>,
    /// Mobile country code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mcc: Option<u16>,
    /// Mobile network code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mnc: Option<u16>,
    /// Location area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location_area: Option<u16>,
    /// Whether it keeps time with the announcing cell.
    pub synchronized: bool,
    /// Its load.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<&'static str>,
    /// The kinds of reselection that it supports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reselection_types: Option<&'static str>,
    /// The most that a radio may send there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maximum_transmit_power_dbm: Option<f64>,
    /// The weakest signal at which a radio may use it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum_access_level_dbm: Option<f64>,
    /// The subscriber classes that it admits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subscriber_classes: Option<Vec<u8>>,
    /// The services and requirements that it announces, by their fields' names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub services: Option<Vec<&'static str>>,
    /// The security classes that it supports.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub security_classes: Option<Vec<u8>>,
    /// Whether it requires authentication.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub authentication_required: Option<bool>,
    /// Whether it is a direct-access cell. Those have identifiers of their own.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub direct_access: bool,
}

/// What a downlink carrier is used for now.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CarrierUse {
    /// The carrier and its cell.
    #[serde(flatten)]
    pub place: Place,
    /// Its timeslots, in order.
    pub timeslots: Vec<Timeslot>,
}

/// What a timeslot is used for now.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timeslot {
    /// What the cell says of it.
    pub usage: TimeslotUse,
    /// The call that holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call: Option<ProcedureId>,
}

named! {
    /// What a cell says of a timeslot.
    TimeslotUse {
        /// Nothing has been heard.
        Unknown "unknown",
        /// It is free.
        Unallocated "unallocated",
        /// Signalling for all.
        CommonControl "common_control",
        /// Signalling for those sent there, as between talk spurts.
        AssignedControl "assigned_control",
        /// Speech or circuit-mode data.
        Traffic "traffic",
    }
}
