//! Finds the passband of a recording that was made through too narrow a filter.
//!
//! Such a filter cuts off the slopes by which a TETRA carrier is found. What is left is a plateau with nothing beside it.

use crate::band::plan::{Plan, around};

/// From here up a carrier keeps enough of its slopes, and below the least it cannot be decoded.
const WIDTH_HZ: std::ops::Range<f64> = 10_500.0..19_000.0;
/// The plateau's level is that which so much of the spectrum reaches, so that a tone does not set it.
const LEVEL_HZ: f64 = 6_000.0;
/// It ends at this share of its level, which at least this share of it has.
const EDGE: f64 = 0.25;
const FILLED: f64 = 0.7;
/// The stretch on either side in which a filter has shut, and the most power there, against the plateau's.
const STOPBAND_HZ: [f64; 2] = [2_000.0, 4_000.0];
const SHUT: f64 = 0.15;
/// An echo may narrow a carrier too, but leaves more than this beside it.
const SURELY_SHUT: f64 = 0.005;

/// The only part of the band that holds anything.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Passband {
    pub(crate) hz: f64,
    /// Between the points where the spectrum is 6 dB down.
    pub(crate) width_hz: f64,
    /// Whether nothing but a filter makes such edges.
    pub(crate) is_steep: bool,
}

impl Passband {
    /// That of a spectrum with these `powers` in its cells, if it is too narrow for TETRA.
    pub(crate) fn find(plan: &Plan, powers: &[f64]) -> Option<Self> {
        let rank = plan.cells_in(LEVEL_HZ) as usize;
        let level = *powers.to_vec().select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        let (half, power) = (powers.len() as isize / 2, |cell: isize| powers[around(cell, powers.len())]);
        let inside = || (-half..half).filter(|&cell| power(cell) > EDGE * level);
        let (low, high) = (inside().next()?, inside().next_back()?);
        let width_hz = (high - low + 1) as f64 * plan.cell_width();
        if !WIDTH_HZ.contains(&width_hz) || (inside().count() as f64) < FILLED * (high - low + 1) as f64 {
            return None;
        }
        let [near, far] = STOPBAND_HZ.map(|hz| plan.cells_in(hz));
        let beside = (near..=far).map(|away| power(low - away).max(power(high + away))).fold(0.0, f64::max);
        let hz = plan.cell_hz((low + high) as f64 / 2.0);
        (beside < SHUT * level).then_some(Self { hz, width_hz, is_steep: beside < SURELY_SHUT * level })
    }
}
