//! A trunked cell. The flows book their PDUs in a timetable, which is then put on the air a slot at a time.
//!
//! Time is a count of slots from the start of the scenario. An uplink slot has the count of the downlink slot with the
//! same TDMA number, though it is sent later.

mod air;
mod blocks;
mod carriers;
mod cell;
mod clock;
mod flows;
mod security;
mod sharing;
mod timetable;

pub(crate) use air::{Air, Stretches};
pub(crate) use blocks::merged;
pub(crate) use flows::{Event, agenda, short_report, text_parts};
pub(crate) use sharing::{Sharer, Site};
