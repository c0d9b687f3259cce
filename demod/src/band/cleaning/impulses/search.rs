//! Finds the impulses among a frame's errors of prediction.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use super::prediction::Hit;
use crate::band::plan::Plan;

/// The level of the errors is measured in stretches of this length, but of at least so many samples.
const STRETCH_SECONDS: f64 = 125e-6;
const LEAST_STRETCH: usize = 8;
/// The level on one side is the lower quartile of the stretches in this time, which other impulses hardly raise. It is
/// under half of the shortest burst, so that one side lies within any burst.
const SIDE_SECONDS: f64 = 2.3e-3;
const MOST_SIDE: usize = 19;
/// An impulse has an error this many times the level, as noise has about once in a million samples or less.
const PEAK: f32 = 24.0;
/// It lasts while errors of this many times the level follow within `BRIDGE_SECONDS`, or two samples.
const SKIRT: f32 = 5.0;
const BRIDGE_SECONDS: f64 = 4e-6;
/// Its error is at least this share of the frame's power. Without noise, a change of pattern is an error too.
const LEAST_PEAK: f32 = 0.02;
/// The level is at least this share of that.
const LEAST_LEVEL: f32 = 1e-3;

pub(super) struct Impulse {
    pub(super) span: Range<usize>,
    /// The level of the errors around it.
    pub(super) level: f32,
    /// Whether there is nothing at all around it, as when a converter's last bit flickers now and then.
    pub(super) is_in_silence: bool,
}

impl Impulse {
    /// Its samples. Within it an error may be small by chance, so each is judged with its neighbours.
    pub(super) fn hits(&self, errors: &[f32]) -> impl Iterator<Item = Hit> {
        self.span.clone().map(move |place| {
            let near = &errors[place.saturating_sub(2).max(self.span.start)..self.span.end.min(place + 3)];
            Hit { place, trust: self.level * near.len() as f32 / near.iter().sum::<f32>().max(self.level) }
        })
    }
}

/// The impulses, in their order, in a frame of this mean `power`.
pub(super) fn locate(plan: &Plan, errors: &[f32], power: f32) -> Vec<Impulse> {
    let least_peak = (LEAST_PEAK * power).max(f32::MIN_POSITIVE);
    let stretch = ((STRETCH_SECONDS * plan.rate) as usize).max(LEAST_STRETCH).next_multiple_of(LEAST_STRETCH);
    let bridge = ((BRIDGE_SECONDS * plan.rate) as usize).max(2);
    let side = ((SIDE_SECONDS * plan.rate) as usize / stretch).min(MOST_SIDE);
    // The share of its power that the taper leaves to the outermost stretch, roughly.
    let tapered = (FRAC_PI_2 * (1.5 * stretch as f32 / plan.lead() as f32).min(1.0)).sin().powi(4);
    let (means, peaks): (Vec<f32>, Vec<f32>) = errors.chunks(stretch).map(mean_and_peak).unzip();
    let mut impulses: Vec<Impulse> = Vec::new();
    for (index, &peak) in peaks.iter().enumerate().filter(|(_, peak)| **peak > least_peak) {
        let sides = [&means[index.saturating_sub(side)..index], &means[index + 1..means.len().min(index + 1 + side)]];
        if sides.iter().any(|means| !means.is_empty() && means.iter().all(|&mean| PEAK * mean >= peak)) {
            continue;
        }
        // Near an end of the frame the taper makes a hump of a burst's edge. But a burst goes on to the very end.
        let ends = [(index, means[0]), (means.len() - 1 - index, means[means.len() - 1])];
        let near_ends = ends.into_iter().filter(|(distance, _)| distance * stretch < 2 * plan.lead());
        let by_sides = side_level(sides[0]).max(side_level(sides[1]));
        let around = near_ends.map(|(_, mean)| mean / tapered).fold(by_sides, f32::max);
        let level = around.max(LEAST_LEVEL * least_peak);
        let is_skirt = |place: &usize| errors[*place] > SKIRT * level;
        for place in
            (index * stretch..errors.len()).take(stretch).filter(|&place| errors[place] > least_peak.max(PEAK * level))
        {
            let free = impulses.last().map_or(0, |last| last.span.end);
            if place < free {
                continue;
            }
            let mut span = place..place + 1;
            while let Some(earlier) = (span.start.saturating_sub(bridge).max(free)..span.start).find(is_skirt) {
                span.start = earlier;
            }
            while let Some(later) = (span.end..errors.len().min(span.end + bridge)).rfind(is_skirt) {
                span.end = later + 1;
            }
            impulses.push(Impulse { span, level, is_in_silence: around == 0.0 });
        }
    }
    impulses
}

/// A frame, and so each stretch, is a multiple of [`LEAST_STRETCH`] long.
fn mean_and_peak(errors: &[f32]) -> (f32, f32) {
    let greater = |a: f32, b: f32| if a > b { a } else { b };
    let (mut sums, mut peaks) = ([0.0_f32; LEAST_STRETCH], [0.0_f32; LEAST_STRETCH]);
    for part in errors.as_chunks::<LEAST_STRETCH>().0 {
        for ((sum, peak), &error) in sums.iter_mut().zip(&mut peaks).zip(part) {
            (*sum, *peak) = (*sum + error, greater(*peak, error));
        }
    }
    (sums.iter().sum::<f32>() / errors.len() as f32, peaks.into_iter().fold(0.0, greater))
}

/// Near the end of a frame a side has fewer stretches, or none.
fn side_level(means: &[f32]) -> f32 {
    let mut sorted = [0.0; MOST_SIDE];
    sorted[..means.len()].copy_from_slice(means);
    sorted[..means.len()].sort_unstable_by(f32::total_cmp);
    sorted[(means.len() + 1) / 4]
}
