//! The statistics of any number of durations, in bounded memory.

use std::collections::BTreeMap;

use crate::track::{Figure, Unit};

/// Durations outside this share a class with its ends, which leaves about 4,300 classes.
const CLASSED_SECONDS: (f32, f32) = (1e-4, 1e6);
/// What is left of an `f32` makes 128 classes an octave.
const DROPPED_BITS: u32 = 16;

#[derive(Debug, Default)]
pub(crate) struct Durations {
    count: u64,
    sum: f64,
    min: f64,
    /// How many each class has, and the longest of them.
    classes: BTreeMap<u32, (u64, f64)>,
}

impl Durations {
    pub(crate) fn add(&mut self, seconds: f64) {
        // Time can run backwards in a pcap file.
        if !(0.0..f64::INFINITY).contains(&seconds) {
            return;
        }
        self.min = if self.count == 0 { seconds } else { self.min.min(seconds) };
        self.count += 1;
        self.sum += seconds;
        let class = (seconds as f32).clamp(CLASSED_SECONDS.0, CLASSED_SECONDS.1).to_bits() >> DROPPED_BITS;
        let (count, longest) = self.classes.entry(class).or_default();
        (*count, *longest) = (*count + 1, longest.max(seconds));
    }

    pub(crate) fn figure(&self) -> Option<Figure> {
        let &(_, max) = self.classes.values().next_back()?;
        let mut left = (self.count * 95).div_ceil(100);
        let &(_, p95) = self.classes.values().find(|(count, _)| {
            left = left.saturating_sub(*count);
            left == 0
        })?;
        let [min, mean, max, p95] =
            [self.min, self.sum / self.count as f64, max, p95].map(|seconds| Some(to_microseconds(seconds)));
        Some(Figure { unit: Unit::Seconds, count: self.count, min, mean, max, p95, events: None, value: None })
    }
}

pub(crate) fn to_microseconds(seconds: f64) -> f64 {
    let rounded = (seconds * 1e6).round() / 1e6;
    if rounded.is_finite() { rounded } else { seconds }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_percentile_is_the_nearest_rank() {
        let mut durations = Durations::default();
        assert_eq!(durations.figure(), None);
        (1..=100).rev().map(f64::from).chain([-1.0, f64::NAN]).for_each(|seconds| durations.add(seconds));
        let Figure { count, min, mean, max, p95, .. } = durations.figure().unwrap();
        assert_eq!((count, [min, mean, max, p95]), (100, [1.0, 50.5, 100.0, 95.0].map(Some)));
    }

    #[test]
    fn many_durations_take_few_classes_and_err_by_under_one_per_cent() {
        let mut durations = Durations::default();
        (1..=50_000).for_each(|step| durations.add(f64::from(step) / 500.0));
        assert!(durations.classes.len() < 1500);
        assert!((95.0..95.95).contains(&durations.figure().unwrap().p95.unwrap()));
    }
}
