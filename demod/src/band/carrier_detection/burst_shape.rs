//! Tells whether a sudden rise in the spectrum is a TETRA burst, and where its centre is.

use std::ops::RangeInclusive;

use crate::band::plan::{HALF_WIDTH_HZ, Plan, root_raised_cosine};

/// How far the centre of a burst may be from the middle of the cells given.
const SEARCH_HZ: f64 = 5_000.0;
/// The least match with TETRA's spectrum, where 1 is perfect. Noise in a short burst leaves about 0.7.
const FIT: f32 = 0.4;
/// The outer part of each side, where narrower systems have no power, and the least share of the middle's there.
const SHOULDER_HZ: RangeInclusive<f64> = 5_500.0..=8_500.0;
const SHOULDER: f32 = 0.2;
/// The edge, which wider signals and impulses lack, and the greatest share of the middle's power there.
const EDGE_HZ: RangeInclusive<f64> = 11_000.0..=13_500.0;
const EDGE: f32 = 0.3;
/// No edge can be made out on a floor of this many times the burst's power.
const BURIED: f32 = 2.5;

/// The power of the cells within [`ExcessSpectrum::reach`] of some middle one.
pub(crate) struct ExcessSpectrum {
    /// What the loud frames add to the floor.
    pub(crate) excess: Vec<f32>,
    /// The power in quiet frames.
    pub(crate) floor: Vec<f32>,
}

impl ExcessSpectrum {
    pub(crate) fn reach(plan: &Plan) -> isize {
        plan.cells_in(SEARCH_HZ) + plan.cells_in(*EDGE_HZ.end())
    }

    /// TETRA's spectrum, less a half, so that power counts against a fit where there should be none.
    pub(crate) fn template(plan: &Plan) -> Vec<f32> {
        let half = plan.cells_in(HALF_WIDTH_HZ);
        (-half..=half).map(|cell| root_raised_cosine(cell as f64 * plan.cell_width()).powi(2) as f32 - 0.5).collect()
    }

    /// The centre of the burst, in cells from the middle one.
    pub(crate) fn locate(&self, plan: &Plan, template: &[f32]) -> Option<f64> {
        let (middle, search, half) = (Self::reach(plan), plan.cells_in(SEARCH_HZ), plan.cells_in(HALF_WIDTH_HZ));
        let level = self.level(plan, middle);
        if level <= 0.0 {
            return None;
        }
        let perfect: f32 = template.iter().map(|weight| weight * (weight + 0.5)).sum();
        let shares: Vec<f32> = self.excess.iter().map(|excess| (excess / level).clamp(0.0, 1.0) / perfect).collect();
        let mut fits = vec![0.0; 2 * search as usize + 1];
        for (first, weight) in ((middle - search - half) as usize..).zip(template) {
            fits.iter_mut().zip(&shares[first..]).for_each(|(fit, share)| *fit += share * weight);
        }
        let fit = |centre: isize| fits[(centre - middle + search) as usize];
        let fits = (middle - search..=middle + search).map(|centre| (centre, fit(centre)));
        let (centre, best) = fits.max_by(|a, b| a.1.total_cmp(&b.1))?;
        if (centre - middle).abs() == search || best < FIT || !self.has_width(plan, centre) {
            return None;
        }
        let (left, right) = (fit(centre - 1), fit(centre + 1));
        let between = (right - left) / (2.0 * (2.0 * best - left - right) + f32::MIN_POSITIVE);
        Some((centre - middle) as f64 + f64::from(between))
    }

    /// Whether it has a shoulder on both sides and an edge on at least one, since a neighbour may cover the other.
    fn has_width(&self, plan: &Plan, centre: isize) -> bool {
        let level = self.level(plan, centre);
        let sides = |powers: &[f32], hz: RangeInclusive<f64>| {
            let (near, far) = (plan.cells_in(*hz.start()), plan.cells_in(*hz.end()));
            [mean(powers, centre - far, centre - near), mean(powers, centre + near, centre + far)]
        };
        // The skirt of a strong signal flickers, but by little beside that signal's own power.
        let least_shoulder = SHOULDER * sides(&self.floor, SHOULDER_HZ).into_iter().fold(level, f32::max);
        let mut edges = sides(&self.excess, EDGE_HZ).into_iter().zip(sides(&self.floor, EDGE_HZ));
        sides(&self.excess, SHOULDER_HZ).iter().all(|&shoulder| shoulder > least_shoulder)
            && edges.any(|(excess, floor)| excess.abs() < EDGE * level && floor < BURIED * level)
    }

    /// The mean excess between the shoulders.
    fn level(&self, plan: &Plan, centre: isize) -> f32 {
        let flat = plan.cells_in(*SHOULDER_HZ.start());
        mean(&self.excess, centre - flat, centre + flat)
    }
}

fn mean(powers: &[f32], first: isize, last: isize) -> f32 {
    powers[first as usize..=last as usize].iter().sum::<f32>() / (last - first + 1) as f32
}
