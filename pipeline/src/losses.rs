//! Counts the gaps in an input, and tells of those in a live one as they happen.

use std::time::{Duration, Instant};

use tetrascope_capture::{Description, Kind, Note};

/// A computer that is too slow loses samples all the time, which need not be said all the time.
const QUIET: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Losses {
    pub(super) gaps: u64,
    pub(super) samples: u64,
    /// The lengths of the gaps that have not been passed on.
    pub(super) fresh: Vec<u64>,
    told: Option<Instant>,
}

impl Losses {
    pub(super) fn add(&mut self, samples: u64, input: &Description, time: f64) -> Option<Note> {
        (self.gaps, self.samples) = (self.gaps + 1, self.samples.saturating_add(samples));
        self.fresh.push(samples);
        if !input.is_live || self.told.is_some_and(|told| told.elapsed() < QUIET) {
            return None;
        }
        self.told = Some(Instant::now());
        let lost = match (input.rate, input.format.kind()) {
            (Some(rate), _) => format!("{samples} samples ({:.3} s)", samples as f64 / rate),
            (_, Kind::Blocks) if samples == 0 => "all that its sender left out".to_owned(),
            (_, Kind::Blocks) => format!("{samples} datagrams"),
            (_, Kind::Bits) => format!("{samples} bits"),
            _ => format!("{samples} symbols"),
        };
        Some(Note::Warning(format!("{}: gap {} at {time:.1} s, of {lost}", input.name, self.gaps)))
    }
}
