//! Runs every search of the spectra, and says where there are signs of a signal.

use super::Config;
use super::bank::Bank;
use super::bursts::BurstFinder;
use super::finder::Finder;
use super::humps::HumpFinder;
use super::plan::Plan;
use super::signals::BurstLog;
use super::survey::Survey;
use super::systems::{Sign, TETRA, TETRAPOL, Waveform};
use super::workers::Workers;

/// The places where a signal would be no news: the waveform and the frequency of each.
pub(super) struct Taken(pub(super) Vec<(&'static Waveform, f64)>);

pub(super) struct Lookout {
    pub(super) survey: Survey,
    pub(super) burst_log: BurstLog,
    finder: Finder,
    burst_finder: BurstFinder,
    hump_finder: HumpFinder,
}

impl Lookout {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            survey: Survey::new(plan),
            burst_log: BurstLog::default(),
            finder: Finder::new(plan),
            burst_finder: BurstFinder::new(plan),
            hump_finder: HumpFinder::new(plan),
        }
    }

    /// Surveys the newest round, and gives the signs at places that are not `taken`.
    pub(super) fn look(
        &mut self,
        config: &Config,
        (bank, round): (&Bank, u64),
        taken: &Taken,
        workers: &Workers,
    ) -> Vec<(&'static Waveform, Sign, f64)> {
        self.survey.add(bank, round, workers);
        let is_free = |waveform: &Waveform, hz| {
            !taken.0.iter().any(|&(other, other_hz)| bank.plan().near(hz, other_hz, waveform.apart_hz(other)))
        };
        let mut signs = Vec::new();
        if TETRA.is_sought(config) {
            let carriers = self.finder.search(&self.survey, |hz| is_free(&TETRA, hz));
            signs.extend(carriers.into_iter().map(|hz| (&TETRA, Sign::Carrier, hz)));
            for burst in self.burst_finder.search(&self.survey, |hz| is_free(&TETRA, hz)) {
                self.burst_log.add(burst, bank.plan());
                signs.push((&TETRA, Sign::Burst, burst.hz));
            }
        }
        if TETRAPOL.is_sought(config) {
            let humps = self.hump_finder.search(&self.survey).into_iter().filter(|&hz| is_free(&TETRAPOL, hz));
            signs.extend(humps.map(|hz| (&TETRAPOL, Sign::Carrier, hz)));
        }
        signs
    }
}
