//! Finds TETRA carriers by the shape of their spectrum alone.
//!
//! Cells that share a carrier each have their own timing, so the correlations between their slopes may cancel.

use std::ops::Range;

use crate::band::plan::{Plan, around};

/// Stretches on either side of a carrier, in hertz, and the share of its mean level that each has.
const SHAPE: [([f64; 2], Range<f64>); 4] = [
    ([11_500.0, 13_000.0], -1.0..0.25),
    ([8_250.0, 9_750.0], 0.25..0.75),
    ([4_000.0, 7_000.0], 0.6..1.6),
    ([0.0, 3_000.0], 0.6..1.6),
];
/// How far the flat part reaches.
const FLAT_HZ: f64 = 7_000.0;

/// The centres of the carriers in a spectrum with these `powers` in its cells.
pub(crate) fn search(plan: &Plan, powers: &[f64]) -> Vec<f64> {
    let half = powers.len() as isize / 2;
    let mut sums = vec![0.0; powers.len() + 1];
    for index in 0..powers.len() {
        sums[index + 1] = sums[index] + powers[around(index as isize - half, powers.len())];
    }
    let mean = |first: isize, last: isize| (sums[last as usize + 1] - sums[first as usize]) / (last - first + 1) as f64;
    let (flat, shape) = (plan.cells_in(FLAT_HZ), SHAPE.map(|(hz, shares)| (hz.map(|hz| plan.cells_in(hz)), shares)));
    let fits = |&centre: &isize| {
        let level = mean(centre - flat, centre + flat);
        shape.iter().all(|([near, far], shares)| {
            shares.contains(&(mean(centre - far, centre - near) / level))
                && shares.contains(&(mean(centre + near, centre + far) / level))
        })
    };
    let reach = shape[0].0[1];
    let centres: Vec<_> = (reach..powers.len() as isize - reach).filter(fits).collect();
    let middle = |run: &[isize]| (run[0] + run[run.len() - 1]) as f64 / 2.0 - half as f64;
    centres.chunk_by(|a, b| b - a < flat).map(|run| plan.cell_hz(middle(run))).collect()
}
