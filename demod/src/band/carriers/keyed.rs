//! Tries the cells of the band on carriers that are keyed only when they are used, and so may never send a SYNC.

use tetrascope_dissect::System;

use super::chain::Chain;
use crate::band::systems::Habit;

/// Tells each TETRA downlink that is still on trial of the cells that the others have shown.
pub(super) fn introduce_cells(chains: &mut [Chain], now: f64) {
    let is_on_trial = |chain: &Chain| {
        chain.entry.is_none() && (chain.link.system, chain.link.habit) == (System::Tetra, Habit::Continuous)
    };
    if !chains.iter().any(is_on_trial) {
        return;
    }
    let mut cells = Vec::new();
    for chain in chains.iter().filter(|chain| chain.entry.is_some()) {
        chain.trials.iter().for_each(|trial| trial.receiver.cell_times(&mut cells));
    }
    for chain in chains.iter_mut().filter(|chain| is_on_trial(chain)) {
        let mut own = Vec::new();
        for trial in &mut chain.trials {
            trial.receiver.hear_of_cells(&cells);
            trial.receiver.cell_times(&mut own);
        }
        // A shared carrier that has shown one cell waits for the others, and is worth holding the band up for.
        if !own.is_empty() {
            chain.last_good = now;
        }
    }
}
