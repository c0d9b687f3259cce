//! The tones that have been subtracted so far.

use crate::band::Tone;
use crate::band::carriers::report::decibels;
use crate::band::plan::Plan;

/// Sightings this near to each other are of one tone.
const SAME_HZ: f64 = 300.0;
/// A tone that strays less than this is called steady, and at the centre it is the DC spike.
const STEADY_HZ: f64 = 30.0;
/// A tone is told once it has lasted this many rounds.
const LEAST_ROUNDS: u64 = 3;
const MOST_KEPT: usize = 256;
const MOST_TOLD: usize = 8;

/// Where a tone has been, and its power summed over its rounds.
pub(super) struct Sighting {
    pub(super) low_hz: f64,
    pub(super) high_hz: f64,
    pub(super) power: f64,
    pub(super) rounds: u64,
}

#[derive(Default)]
pub(crate) struct ToneLog(Vec<Sighting>);

impl ToneLog {
    pub(super) fn add(&mut self, mut new: Sighting) {
        self.0.retain(|old| {
            let is_same = old.low_hz - SAME_HZ < new.high_hz && new.low_hz - SAME_HZ < old.high_hz;
            if is_same {
                (new.low_hz, new.high_hz) = (new.low_hz.min(old.low_hz), new.high_hz.max(old.high_hz));
                (new.power, new.rounds) = (new.power + old.power, new.rounds + old.rounds);
            }
            !is_same
        });
        if self.0.len() == MOST_KEPT {
            self.0.sort_by_key(|old| std::cmp::Reverse(old.rounds));
            self.0.pop();
        }
        self.0.push(new);
    }

    /// Those within one of the `channels`: each a centre and a half width.
    pub(crate) fn report(&self, plan: &Plan, channels: &[(f64, f64)]) -> Vec<Tone> {
        let tones = self.0.iter().filter(|sighting| sighting.rounds >= LEAST_ROUNDS).map(|sighting| Tone {
            offset_hz: sighting.low_hz.midpoint(sighting.high_hz),
            wander_hz: Some((sighting.high_hz - sighting.low_hz) / 2.0).filter(|&hz| hz > STEADY_HZ).unwrap_or(0.0),
            level_dbfs: decibels(sighting.power / sighting.rounds as f64),
        });
        let is_told = |tone: &Tone| {
            tone.offset_hz.abs() + tone.wander_hz > STEADY_HZ
                && channels
                    .iter()
                    .any(|&(hz, half_width_hz)| plan.near(tone.offset_hz, hz, half_width_hz + tone.wander_hz))
        };
        let mut tones: Vec<_> = tones.filter(is_told).collect();
        tones.sort_by(|a, b| b.level_dbfs.total_cmp(&a.level_dbfs));
        tones.truncate(MOST_TOLD);
        tones
    }
}
