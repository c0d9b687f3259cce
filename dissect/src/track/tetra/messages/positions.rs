//! The position in a location report (TS 100 392-18-1, and NMEA by clause 29.5.5).

use crate::Pdu;
use crate::language::lookup::*;
use crate::protocols::tetra::sds::{Sds, reports_no_fix};
use crate::track::tetra::fields::owner;
use crate::track::{Address, Ledger, Place, Position, Record};

views! { Location: Lip "*"; }

/// The bounds that the position errors from 0 to 5 stand for.
const ERROR_METRES: [f64; 6] = [2.0, 20.0, 200.0, 2e3, 2e4, 2e5];
/// The reason for sending of a radio that has lost its fix.
const FIX_LOST: u64 = 21;

pub(super) struct LocationReport {
    /// The radio that it is about.
    radio: Option<Address>,
    position: Option<Position>,
    /// Latitude and longitude, if the radio has a fix.
    pub(super) point: Option<(f64, f64)>,
}

impl LocationReport {
    pub(super) fn of(pdu: &Pdu, sender: Option<Address>, ledger: &mut Ledger) -> Option<Self> {
        let Some(location) = Location::of(&pdu.tree) else {
            let sentences = get!(Sds(pdu.tree).nmea_sentence as &str)?;
            return reports_no_fix(sentences).then_some(Self { radio: sender, position: None, point: None });
        };
        // Triggers have positions too, further down.
        let lip = Top::of(&location);
        let point = get!(lip.latitude as f64).zip(get!(lip.longitude as f64));
        if point.is_none() && get!(lip.location_shape) != Some(0) {
            return None;
        }
        // A server that passes a report on names the radio in it.
        let named = find!(location.terminal_or_location_identification);
        let radio = owner(get!(named.ssi as Address), pdu, ledger).or(sender);
        let error_metres = get!(lip.position_error)
            .and_then(|error| ERROR_METRES.get(error as usize).copied())
            .or_else(|| get!(lip.horizontal_position_uncertainty_metres as f64))
            .or_else(|| get!(lip.half_major_axis_metres as f64))
            .or_else(|| get!(lip.outer_radius_metres as f64));
        let has_failed = get!(location.result_code) > Some(0) || get!(lip.reason_for_sending) == Some(FIX_LOST);
        let point = point.filter(|&point| point != (0.0, 0.0) || (error_metres.is_some() && !has_failed));
        let position = point.zip(radio).map(|((latitude, longitude), ssi)| Position {
            time: pdu.time,
            place: Place::of(pdu),
            ssi,
            label: None,
            latitude,
            longitude,
            error: get!(lip.position_error as Label),
            error_metres,
            speed_kmh: get!(lip.horizontal_velocity_kmh as f64),
            heading_degrees: get!(lip.direction_of_travel_degrees as f64),
        });
        Some(Self { radio, position, point })
    }

    pub(super) fn publish(self, pdu: &Pdu, ledger: &mut Ledger) {
        let Some(radio) = self.radio.map(|radio| ledger.subscriber(radio, pdu)) else { return };
        radio.no_fix = self.point.is_none();
        if let Some(position) = self.position {
            let position = Box::new(Position { label: radio.label.clone(), ..position });
            radio.position = Some(position.clone());
            ledger.records.push(Record::Position(position));
        }
    }
}
