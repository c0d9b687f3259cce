//! The timing, the frequency and the kind of a single burst with a strong echo.
//!
//! One training sequence says too little for that, so it only proposes. Each proposal is equalised from end to end, and
//! judged by what the equaliser leaves unexplained and by the known bits that it finds.

use std::f32::consts::FRAC_PI_4;

use super::echo_fit::{Correction, EchoFit, Mesh, misfit_of};
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::equalisation::{Equaliser, STEADY_AGILITY, Sounding};
use crate::tetra::receiver::signal::{History, Pattern, Steps, Tuning};

/// The merit from which a training sequence is worth equalising, and the most that are.
const LEAST_MERIT: f32 = 1.2;
const MOST_PROPOSALS: usize = 4;
/// One with so much more merit than another rules that out.
const MERIT_LEAD: f32 = 1.2;
/// The samples later and the radians a symbol higher at which a proposal is tried again, while the equaliser leaves more
/// than so many times what its training sequence did.
const RETRIES: [(f64, f32); 6] = [(0.0, -0.025), (0.0, 0.025), (-2.0, 0.0), (-1.0, -0.012), (-1.0, 0.012), (1.0, 0.0)];
const ENOUGH: f32 = 3.0;
/// The equaliser explains all but about a fifth of mere noise, so a burst must leave less than this share.
const MOST_RESIDUE: f32 = 0.12;
/// The most known bits that may be wrong, besides one in sixteen.
const MOST_WRONG: usize = 1;
/// The score of a known bit, of one that is wrong, and of each neper by which the residue is lower.
const KNOWN_SCORE: f32 = 0.5;
const WRONG_SCORE: f32 = -4.0;
const RESIDUE_SCORE: f32 = 10.0;
/// Where the plain search has found the burst too, its timing and frequency are the more exact.
const PLAIN_LEAD: f32 = 3.0;

/// A burst that may start within ten samples of `start`, and within 4.4 kHz of `tuning`.
#[derive(Clone, Copy)]
pub(crate) struct Guess {
    pub(crate) pattern: &'static Pattern,
    pub(crate) start: f64,
    pub(crate) tuning: Tuning,
    /// What its score must lead the others' by.
    pub(crate) handicap: f32,
}

impl Guess {
    fn refined(self, history: &History, spacing: f64, mesh: Mesh) -> Option<(f32, Self)> {
        let fit = EchoFit::of_one_burst(mesh, history, self.pattern, self.start, spacing, self.tuning);
        let Correction { lateness, radians, merit } = fit.best_above(LEAST_MERIT)?;
        Some((merit, Self { start: self.start + f64::from(lateness), tuning: self.tuning.refined(radians), ..self }))
    }

    /// The equaliser may lose its way from a start that is only a little off, so others are tried until it leaves
    /// hardly more than a training sequence of this `merit` did.
    fn best_trial(self, history: &History, spacing: f64, merit: f32) -> Trial {
        let (mut best, enough) = (Trial::new(self.cut(history, spacing), self.handicap), ENOUGH * misfit_of(merit));
        for (samples, radians) in RETRIES {
            if best.residue > enough {
                let guess = Self { start: self.start + samples, tuning: self.tuning.refined(radians), ..self };
                let trial = Trial::new(guess.cut(history, spacing), self.handicap);
                best = if trial.score > best.score { trial } else { best };
            }
        }
        best
    }

    fn cut(self, history: &History, spacing: f64) -> (f64, Reception) {
        let Self { pattern, start, tuning, .. } = self;
        let (mut symbols, _) =
            history.cut(start + pattern.active.start as f64 * spacing, spacing, pattern.active.len());
        symbols.tune(tuning);
        let noise = symbols.noise();
        (pattern.first_bit(start, spacing), Reception::new(pattern, symbols, tuning, noise, true))
    }
}

/// The best of the `guesses` and of the `plain` search's burst, if echoes explain most of what spoils it.
pub(crate) fn recover_through_echoes(
    history: &History,
    spacing: f64,
    guesses: impl Iterator<Item = Guess>,
    plain: Option<&(f64, Reception)>,
) -> Option<(f64, Reception)> {
    let mut proposals: Vec<_> = guesses.filter_map(|guess| guess.refined(history, spacing, Mesh::COARSE)).collect();
    proposals.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best_merit = proposals.first()?.0;
    proposals.retain(|(merit, _)| *merit > best_merit - MERIT_LEAD);
    let fine =
        proposals.iter().take(MOST_PROPOSALS).filter_map(|(_, guess)| guess.refined(history, spacing, Mesh::FINE));
    let mut trials: Vec<_> = fine.map(|(merit, guess)| guess.best_trial(history, spacing, merit)).collect();
    trials.extend(plain.map(|plain| Trial::new(plain.clone(), -PLAIN_LEAD)));
    let most_residue = plain.map_or(MOST_RESIDUE, |(_, plain)| MOST_RESIDUE.min(plain.noise / 2.0));
    trials.retain(|trial| trial.residue < most_residue && trial.has_its_known_bits);
    trials.into_iter().max_by(|a, b| a.score.total_cmp(&b.score)).map(|best| best.found)
}

/// A burst as the equaliser reads it.
struct Trial {
    found: (f64, Reception),
    residue: f32,
    has_its_known_bits: bool,
    score: f32,
}

impl Trial {
    /// The burst is tuned as the equaliser's taps turn.
    fn new((start, mut burst): (f64, Reception), handicap: f32) -> Self {
        let (sounding, known, mut steps) =
            (Sounding::new(&burst.symbols, burst.pattern), &burst.pattern.known, Steps::UNKNOWN);
        let mut equaliser = Equaliser::new(&burst.symbols, &sounding, known, STEADY_AGILITY);
        (0..2).for_each(|_| equaliser.detect(known, &mut steps));
        let bits = known.first.iter().zip(steps.first.iter()).chain(known.second.iter().zip(steps.second.iter()));
        let (count, wrong) = bits
            .filter(|&(&known, _)| known != 0.0)
            .fold((0, 0), |(count, wrong), (known, heard)| (count + 1, wrong + usize::from(known * heard < 0.0)));
        let (radians, residue) = (equaliser.turn(), equaliser.residue());
        // Tuning takes off an eighth of a turn a symbol as well, which these have already lost.
        burst.symbols.tune(Tuning { radians: radians - FRAC_PI_4, swapped: false });
        (burst.tuning, burst.echoes, burst.certain) = (burst.tuning.refined(radians), true, true);
        let score = KNOWN_SCORE * count as f32 + WRONG_SCORE * wrong as f32 - RESIDUE_SCORE * residue.ln() - handicap;
        Self { found: (start, burst), residue, has_its_known_bits: wrong <= MOST_WRONG + count / 16, score }
    }
}
