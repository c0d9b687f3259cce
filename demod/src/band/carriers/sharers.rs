//! The further cells on a shared carrier, each of which is reported as a carrier of its own.

use std::collections::BTreeMap;

use tetrascope_dissect::{Block, Carrier, CellCode};

use super::report::{CarrierReport, Tally};

/// By the numbers that their blocks bear.
#[derive(Default)]
pub(super) struct Sharers(BTreeMap<u32, (Carrier, Option<CellCode>, Tally)>);

impl Sharers {
    pub(super) fn add(&mut self, block: &Block) {
        let (_, cell, tally) =
            self.0.entry(block.carrier.id).or_insert_with(|| (block.carrier, None, Tally::default()));
        *cell = block.cell;
        tally.add(block);
    }

    /// The report on the carrier's `first` cell, and then one like it on each of these.
    pub(super) fn reports(&self, first: CarrierReport) -> Vec<CarrierReport> {
        let CarrierReport { system, direction, bandwidth_hz, swapped_iq, locked, .. } = first;
        let others = self.0.values().map(|&(carrier, cell, ref tally)| CarrierReport {
            system,
            direction,
            bandwidth_hz,
            cell,
            swapped_iq,
            locked,
            ..tally.report(carrier)
        });
        // The carrier's own number is kept for a cell that the user gave, which need not be on it.
        let is_heard = |first: &CarrierReport| self.0.is_empty() || first.blocks_ok + first.blocks_bad > 0;
        Some(first).filter(is_heard).into_iter().chain(others).collect()
    }
}
