//! Bursts that wait until their cell and slot number are known.

use std::collections::VecDeque;

use tetrascope_dissect::Quality;

use super::super::burst::BurstKind;
use super::{Burst, Rescue};

/// Bounds the memory even if bursts come faster than slots.
const MOST_BURSTS: usize = 2048;

/// A copy of a burst, with a note of what is already known about it.
pub(super) struct Kept<T> {
    time: f64,
    kind: BurstKind,
    soft: Box<[i8]>,
    quality: Quality,
    certain: bool,
    rescue: Option<Box<dyn Rescue + Send>>,
    pub(super) note: T,
}

impl<T> Kept<T> {
    pub(super) fn burst(&self) -> Burst<'_> {
        let Self { time, kind, quality, certain, .. } = *self;
        let rescue = self.rescue.as_deref().map(|rescue| rescue as &dyn Rescue);
        Burst { time, kind, soft: &self.soft, quality, certain, rescue }
    }
}

pub(super) struct Held<T> {
    bursts: VecDeque<Kept<T>>,
    longest_seconds: f64,
}

impl<T> Held<T> {
    pub(super) fn new(longest_seconds: f64) -> Self {
        Self { bursts: VecDeque::new(), longest_seconds }
    }

    pub(super) fn push(&mut self, burst: &Burst<'_>, note: T) {
        let Burst { time, kind, quality, certain, .. } = *burst;
        let (soft, rescue) = (burst.soft[..kind.bits()].into(), burst.rescue.map(Rescue::keep));
        self.bursts.push_back(Kept { time, kind, soft, quality, certain, rescue, note });
    }

    pub(super) fn pop(&mut self) -> Option<Kept<T>> {
        self.bursts.pop_front()
    }

    pub(super) fn oldest_time(&self) -> Option<f64> {
        self.bursts.front().map(|kept| kept.time)
    }

    /// The time and the note of the oldest burst.
    pub(super) fn oldest(&self) -> Option<(f64, &T)> {
        self.bursts.front().map(|kept| (kept.time, &kept.note))
    }

    pub(super) fn bursts_after(&self, time: f64) -> impl DoubleEndedIterator<Item = Burst<'_>> {
        self.bursts.range(self.bursts.partition_point(|kept| kept.time <= time)..).map(Kept::burst)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Kept<T>> {
        self.bursts.iter_mut()
    }

    /// Whether the oldest burst can wait no longer.
    pub(super) fn is_overdue(&self, now: f64) -> bool {
        self.bursts.len() >= MOST_BURSTS || self.oldest_time().is_some_and(|time| now - time > self.longest_seconds)
    }

    pub(super) fn note_at(&mut self, time: f64) -> Option<&mut T> {
        self.bursts.iter_mut().find(|kept| kept.time == time).map(|kept| &mut kept.note)
    }
}
