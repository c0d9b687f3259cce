//! The receiver of one TETRA carrier, from matched-filtered samples to blocks. `docs/receiver.md` describes it.

mod anchor;
mod coherent;
mod direct;
mod echoes;
mod equaliser;
mod frequency;
mod grid;
mod history;
mod hunt;
mod iteration;
mod lanes;
mod link;
mod measure;
mod pattern;
mod reception;
mod search;
mod spare;
mod symbols;
#[cfg(test)]
mod tests;
mod tracker;

use tetrascope_dissect::Direction;

use crate::carrier::{CarrierReceiver, Setup};

const SYMBOL_RATE: f64 = super::burst::BIT_RATE / 2.0;

/// A receiver for one direction of a carrier.
pub(crate) fn open(direction: Direction, setup: &Setup) -> Box<dyn CarrierReceiver> {
    match direction {
        Direction::Uplink => Box::new(link::Uplink::new(setup)),
        Direction::Direct => Box::new(direct::Direct::new(setup)),
        _ => Box::new(link::Downlink::new(setup)),
    }
}
