//! Finds single bursts of a TETRA carrier's width, which no average over time would show.
//!
//! The power in a carrier's width is followed frame by frame. A frame that stands out from the quietest one in the
//! history is a burst if what it adds to the spectrum has the right shape.

use fearless_simd::{Level, dispatch};

use super::burst_shape::ExcessSpectrum;
use super::spectrogram::{Periodograms, Spectrogram, dot};
use crate::band::plan::{HISTORY, Plan, ROUND, around};

/// Cells from one window to the next.
const STEP: usize = 4;
/// Steps in a window: about 16 kHz, the flat part of a carrier.
const WINDOW: usize = 8;
/// A burst's power over the quietest frame's. In noise the power varies by 6 %, and the least of 24 is 12 % low.
const LOUD: f32 = 1.7;
/// Frames below this ratio hold no burst.
const QUIET: f32 = 1.35;
/// Where the input has no noise, it is taken to be this far below the burst.
const LEAST_NOISE: f32 = 1e-9;

/// A burst that may be TETRA's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Burst {
    pub(crate) hz: f64,
    /// Its power in the loudest frame, relative to full scale.
    pub(crate) power: f64,
}

/// The power in every window, frame by frame.
pub(crate) struct EnergyDetector {
    plan: Plan,
    template: Vec<f32>,
    steps: Vec<[f32; ROUND]>,
    /// By round, oldest first.
    windows: [Vec<[f32; ROUND]>; HISTORY],
    /// The least power of each window in each of those rounds.
    least: [Vec<f32>; HISTORY],
    /// The power in each window's loudest frame of the middle round, over that in its quietest frame of all.
    ratios: Vec<f32>,
}

impl EnergyDetector {
    pub(crate) fn new(plan: Plan) -> Self {
        let count = plan.cells().div_ceil(STEP);
        Self {
            plan,
            template: ExcessSpectrum::template(&plan),
            steps: vec![[0.0; ROUND]; count + WINDOW - 1],
            windows: std::array::from_fn(|_| vec![[0.0; ROUND]; count]),
            least: std::array::from_fn(|_| vec![f32::INFINITY; count]),
            ratios: vec![0.0; count],
        }
    }

    /// The bursts in the last round but one, the clearest first, at those frequencies that are `open`.
    pub(crate) fn search(&mut self, spectrogram: &Spectrogram, open: impl Fn(f64) -> bool) -> Vec<Burst> {
        let [.., last] = spectrogram.rounds();
        dispatch!(Level::new(), _ => self.add(last));
        let ratio = |window: isize| self.ratios[around(window, self.ratios.len())];
        let mut peaks: Vec<isize> = (0..self.ratios.len() as isize)
            .filter(|&i| {
                ratio(i) > LOUD && (1..=2).all(|shift| ratio(i - shift) < ratio(i) && ratio(i + shift) <= ratio(i))
            })
            .filter(|&i| open(self.plan.cell_hz(middle_cell(i as usize) as f64)))
            .collect();
        peaks.sort_by(|&a, &b| ratio(b).total_cmp(&ratio(a)));
        peaks.into_iter().filter_map(|window| self.examine(window as usize, spectrogram)).collect()
    }

    #[inline(always)]
    fn add(&mut self, spectra: &Periodograms) {
        let cells = spectra.powers.len();
        for (step, sum) in self.steps.iter_mut().enumerate() {
            *sum = add_up((0..STEP).map(|cell| &spectra.powers[around((step * STEP + cell) as isize, cells)]));
        }
        self.windows.rotate_left(1);
        self.least.rotate_left(1);
        let ([_, middle, last], [oldest_least, middle_least, last_least]) = (&mut self.windows, &mut self.least);
        let barred = spectra.whole.map(|whole| if whole { 0.0 } else { f32::INFINITY });
        for (i, steps) in self.steps.windows(WINDOW).enumerate() {
            last[i] = add_up(steps.iter());
            last_least[i] = reduce(std::array::from_fn(|frame| last[i][frame] + barred[frame]), lesser);
            let loudest = reduce(middle[i], |a, b| if a > b { a } else { b });
            let quietest = lesser(lesser(oldest_least[i], middle_least[i]), last_least[i]);
            self.ratios[i] = loudest / (quietest + LEAST_NOISE * loudest + f32::MIN_POSITIVE);
        }
    }

    /// The burst in the loud frames of a window, if what they add to the spectrum has TETRA's shape.
    fn examine(&self, window: usize, spectrogram: &Spectrogram) -> Option<Burst> {
        let excess = self.excess(window, spectrogram);
        let hz = self.plan.cell_hz(middle_cell(window) as f64 + excess.locate(&self.plan, &self.template)?);
        Some(Burst { hz, power: f64::from(reduce(self.windows[1][window], f32::max)) * spectrogram.scale() })
    }

    /// Holds a window's loud frames against its quiet ones.
    fn excess(&self, window: usize, spectrogram: &Spectrogram) -> ExcessSpectrum {
        let (reach, rounds) = (ExcessSpectrum::reach(&self.plan), spectrogram.rounds());
        let quietest = self.least.iter().map(|least| least[window]).fold(f32::INFINITY, f32::min);
        let loud_from = (LOUD * quietest).max(reduce(self.windows[1][window], f32::max) / 4.0);
        let (mut loud, mut quiet) = ([[0.0; ROUND]; HISTORY], [[0.0; ROUND]; HISTORY]);
        for (round, (spectra, windows)) in rounds.iter().zip(&self.windows).enumerate() {
            for (frame, &power) in windows[window].iter().enumerate() {
                loud[round][frame] = f32::from(power >= loud_from);
                quiet[round][frame] = f32::from(power < loud_from && spectra.whole[frame] && power <= QUIET * quietest);
            }
        }
        for shares in [loud.as_flattened_mut(), quiet.as_flattened_mut()] {
            let count = shares.iter().sum::<f32>().max(1.0);
            shares.iter_mut().for_each(|share| *share /= count);
        }
        let mean = |shares: &[[f32; ROUND]; HISTORY], cell: usize| {
            rounds.iter().zip(shares).map(|(spectra, shares)| dot(&spectra.powers[cell], shares)).sum::<f32>()
        };
        let cells = (-reach..=reach).map(|shift| around(middle_cell(window) + shift, self.plan.cells()));
        let floor: Vec<f32> = cells.clone().map(|cell| mean(&quiet, cell)).collect();
        ExcessSpectrum { excess: cells.zip(&floor).map(|(cell, floor)| mean(&loud, cell) - floor).collect(), floor }
    }
}

fn middle_cell(window: usize) -> isize {
    (window * STEP + WINDOW * STEP / 2) as isize
}

#[inline]
fn add_up<'a>(powers: impl Iterator<Item = &'a [f32; ROUND]>) -> [f32; ROUND] {
    powers.fold([0.0; ROUND], |sum, power| std::array::from_fn(|frame| sum[frame] + power[frame]))
}

/// Folds the frames together in an order that vectorises.
#[inline]
fn reduce([a, b, c, d, e, f, g, h]: [f32; ROUND], join: impl Fn(f32, f32) -> f32) -> f32 {
    join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
}

/// Faster than `f32::min`, as there is no NaN to allow for.
#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
