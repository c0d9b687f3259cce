//! Tells a group call's late entry from its first set-up, and measures it (EN 300 392-12-14).

use std::collections::VecDeque;

use super::signal::Signal;
use crate::TdmaTime;
use crate::track::{Call, LateEntry, LateEntryKind, Measure, Meters};

/// A D-SETUP within two frames of the last is a repeat against fading.
const REPEAT_SECONDS: f64 = 10.0 * TdmaTime::SLOT_SECONDS;
const MOST_INTERVALS: usize = 15;

#[derive(Debug, Default)]
pub(super) struct Announcements {
    last_set_up: Option<f64>,
    last_announcement: Option<f64>,
    intervals: VecDeque<f64>,
}

impl Announcements {
    /// Whether a D-SETUP has been heard.
    pub(super) fn is_set_up(&self) -> bool {
        self.last_set_up.is_some()
    }

    pub(super) fn hear(&mut self, set_up: &Signal, call: &mut Call, meters: &mut Meters) {
        let is_announcement = match self.last_set_up.replace(set_up.time) {
            Some(last) => set_up.time - last > REPEAT_SECONDS,
            None => call.picked_up,
        };
        if !is_announcement || set_up.is_individual() {
            return;
        }
        let kind = set_up.late_entry().unwrap_or(LateEntryKind::Broadcast);
        let late_entry = call.late_entry.get_or_insert(LateEntry { kind, count: 0, interval: None });
        late_entry.count += 1;
        if let Some(last) = self.last_announcement.replace(set_up.time) {
            meters.time(Measure::LateEntry, set_up.time - last);
            self.intervals.truncate(MOST_INTERVALS - 1);
            self.intervals.push_front(set_up.time - last);
            let mut sorted = Vec::from(self.intervals.clone());
            sorted.sort_by(f64::total_cmp);
            // The lower of two, since a lost announcement can only lengthen an interval.
            late_entry.interval = Some(sorted[(sorted.len() - 1) / 2]);
        }
    }
}
