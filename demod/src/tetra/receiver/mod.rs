//! The receiver of one TETRA carrier, from matched-filtered samples to blocks. `docs/receiver.md` describes it.

mod acquisition;
mod bursts;
mod detection;
mod downlink;
mod equalisation;
mod measurement;
mod signal;
#[cfg(test)]
mod tests;
mod tracking;

use tetrascope_dissect::Direction;

use self::acquisition::burst_search::{DirectRules, UplinkRules};
use self::bursts::BurstReceiver;
use self::signal::Tuning;
use super::slot::{DirectSlots, Settings, UplinkSlots};
use crate::carrier::{CarrierReceiver, Setup, Status};

/// The samples that are taken in at a time, so that they are still in the cache when their bursts are cut.
const PIECE: usize = 4096;
const SYMBOL_RATE: f64 = super::burst::BIT_RATE / 2.0;

/// A receiver for one direction of a carrier.
pub(crate) fn open(direction: Direction, setup: &Setup) -> Box<dyn CarrierReceiver> {
    let settings = Settings { carrier: setup.carrier, cell: setup.cell, traffic: setup.traffic };
    match direction {
        Direction::Uplink => Box::new(BurstReceiver::<UplinkRules, _>::new(setup, UplinkSlots::new(settings))),
        Direction::Direct => Box::new(BurstReceiver::<DirectRules, _>::new(setup, DirectSlots::new(settings))),
        _ => Box::new(downlink::Downlink::new(setup, settings)),
    }
}

fn seconds(setup: &Setup, sample: f64) -> f64 {
    setup.start_time + sample / setup.rate
}

fn status(locked: bool, tuning: Option<Tuning>, settled_until: f64) -> Status {
    Status {
        locked,
        frequency_error_hz: tuning.map(|tuning| measurement::hertz(tuning.radians)),
        swapped_iq: tuning.is_some_and(|tuning| tuning.swapped),
        settled_until,
    }
}
