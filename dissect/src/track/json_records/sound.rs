//! Whether a talk spurt carried any sound.

use serde::Serialize;

/// A frame below −50 dBov is silent. Speech is near −26.
const SILENT_POWER: f64 = 1e-5;
/// The level of nothing at all: that of the last bit of 16.
const FLOOR_DBOV: f64 = -90.3;
const SLOT_SECONDS: f64 = 0.06;

/// The sound of a clear talk spurt, on the downlink or in direct mode.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpurtSound {
    /// The mean power of the frames that are not silent; if all are, of those.
    pub level_dbov: f64,
    /// The longest time from its start on, in seconds, without a good frame that is not silent.
    pub longest_silence: f64,
    /// The summed power and the number of the silent frames, and of the others.
    #[serde(skip)]
    frames: [(f64, f64); 2],
    #[serde(skip)]
    silent_since: f64,
}

impl SpurtSound {
    pub(super) fn new(start: f64) -> Self {
        Self { level_dbov: FLOOR_DBOV, longest_silence: 0.0, frames: Default::default(), silent_since: start }
    }

    /// Takes a slot of the spurt, with the mean power of each good frame in it.
    pub(super) fn add(&mut self, time: f64, powers: impl Iterator<Item = f64>) {
        self.longest_silence = self.longest_silence.max(time - self.silent_since);
        for power in powers {
            let (sum, count) = &mut self.frames[usize::from(power >= SILENT_POWER)];
            (*sum, *count) = (*sum + power, *count + 1.0);
            self.silent_since = if power >= SILENT_POWER { time + SLOT_SECONDS } else { self.silent_since };
        }
        if let Some((sum, count)) = self.frames.iter().rfind(|(_, count)| *count > 0.0) {
            self.level_dbov = ((100.0 * (sum / count).log10()).round() / 10.0).max(FLOOR_DBOV);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(slots: &[&[f64]]) -> (f64, f64) {
        let mut sound = SpurtSound::new(1.0);
        (0..).zip(slots).for_each(|(slot, powers)| sound.add(1.0 + f64::from(slot) * 0.06, powers.iter().copied()));
        (sound.level_dbov, (sound.longest_silence * 100.0).round() / 100.0)
    }

    #[test]
    fn silence_is_timed_and_does_not_lower_the_level() {
        let (loud, quiet, nothing) = (&[1e-2, 1e-2][..], &[1e-7, 1e-7][..], &[][..]);
        assert_eq!(measured(&[loud, loud, quiet, nothing, quiet, loud, quiet]), (-20.0, 0.18));
        assert_eq!(measured(&[quiet; 11]), (-70.0, 0.6));
        assert_eq!(measured(&[nothing; 11]), (FLOOR_DBOV, 0.6));
    }
}
