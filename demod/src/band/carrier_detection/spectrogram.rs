//! What the recent spectra show in each cell: the raw material of every detector.

use std::f64::consts::TAU;

use num_complex::Complex32;

use crate::band::channeliser::{FilterBank, SPREAD_SIZE};
use crate::band::kernels;
use crate::band::plan::{CELL, HISTORY, Plan, ROUND, SYMBOL_RATE};
use crate::band::workers::Workers;

/// Cells in one job.
const CHUNK: usize = 512;

/// The measurements of one round.
#[derive(Clone)]
pub(crate) struct Periodograms {
    /// The power of each cell in each frame, in the FFT's own scale.
    pub(crate) powers: Vec<[f32; ROUND]>,
    /// The correlation of each cell with the bins one symbol rate higher.
    pub(crate) correlations: Vec<Complex32>,
    /// Which frames are all real input.
    pub(crate) whole: [bool; ROUND],
}

/// The periodograms of the last [`HISTORY`] rounds, and the mean of all.
pub(crate) struct Spectrogram {
    plan: Plan,
    /// Oldest first.
    rounds: [Periodograms; HISTORY],
    /// Undoes the turn of a line at the symbol rate from frame to frame. At most rates there is none.
    turns: Option<[Complex32; ROUND]>,
    total: Vec<f64>,
    /// The tones that were subtracted from the last round of real input: each a cell, and its part of the mean power
    /// there relative to full scale. The detectors must not see them, but users should.
    tones: Vec<(usize, f64)>,
    frames: u64,
}

impl Spectrogram {
    pub(crate) fn new(plan: Plan) -> Self {
        let cells = plan.cells();
        let empty = Periodograms {
            powers: vec![[0.0; ROUND]; cells],
            correlations: vec![Complex32::ZERO; cells],
            whole: [false; ROUND],
        };
        let symbols_per_hop = SYMBOL_RATE * plan.hop() as f64 / plan.rate;
        let turn = |frame: usize| Complex32::cis((-TAU * (symbols_per_hop * frame as f64).fract()) as f32);
        let turns = (symbols_per_hop.fract() != 0.0).then(|| std::array::from_fn(turn));
        Self {
            plan,
            rounds: std::array::from_fn(|_| empty.clone()),
            turns,
            total: vec![0.0; cells],
            tones: Vec::new(),
            frames: 0,
        }
    }

    /// Measures the newest round.
    pub(crate) fn add(&mut self, bank: &FilterBank, round: u64, workers: &Workers) {
        self.rounds.rotate_left(1);
        let [.., Periodograms { powers, correlations, whole }] = &mut self.rounds;
        let frames = bank.round(round);
        *whole = std::array::from_fn(|frame| !frames[frame].padded);
        let count = whole.iter().filter(|&&whole| whole).count();
        self.frames += count as u64;
        if count > 0 {
            self.tones.clear();
        }
        for &(cell, power) in frames.iter().filter(|frame| !frame.padded).flat_map(|frame| &frame.tones) {
            self.total[cell] += power * (self.plan.size as f64).powi(2);
            self.tones.push((cell, power / count as f64));
        }
        let jobs = powers.chunks_mut(CHUNK).zip(correlations.chunks_mut(CHUNK)).zip(self.total.chunks_mut(CHUNK));
        let shares = whole.map(f32::from);
        workers.run(self.plan.size >= SPREAD_SIZE, jobs.enumerate(), |(chunk, ((powers, correlations), total))| {
            // The higher bins may come round to the start of the spectrum.
            let (size, mut done) = (self.plan.size, 0);
            while done < powers.len() {
                let low = (chunk * CHUNK + done) * CELL;
                let high = (low + self.plan.symbol_lag()) % size;
                let run = done..powers.len().min(done + (size - high).div_ceil(CELL));
                let bins = [low, high].map(|bin| std::array::from_fn(|frame| &frames[frame].data[bin..]));
                done = run.end;
                kernels::measure_cells(bins, self.turns.as_ref(), &mut powers[run.clone()], &mut correlations[run]);
            }
            let sums = &mut [0.0; CHUNK][..total.len()];
            kernels::sum_frames(powers, None, &shares, sums);
            total.iter_mut().zip(sums).for_each(|(total, sum)| *total += f64::from(*sum));
        });
    }

    /// The last rounds, oldest first.
    pub(crate) fn rounds(&self) -> &[Periodograms; HISTORY] {
        &self.rounds
    }

    /// The mean power of each cell over the whole input, relative to full scale.
    pub(crate) fn mean(&self) -> Vec<f64> {
        let scale = self.scale() / self.frames.max(1) as f64;
        self.total.iter().map(|total| total * scale).collect()
    }

    /// The power of each cell in the last round of real input, relative to full scale.
    pub(crate) fn latest(&self, cell: usize) -> f64 {
        self.rounds.iter().rev().find(|spectra| spectra.whole.contains(&true)).map_or(0.0, |spectra| {
            let shares = spectra.whole.map(f32::from);
            f64::from(dot(&spectra.powers[cell], &shares) / dot(&shares, &shares)) * self.scale()
        })
    }

    /// The same for every cell, with the tones that were subtracted.
    pub(crate) fn latest_with_tones(&self) -> Vec<f64> {
        let mut powers: Vec<_> = (0..self.total.len()).map(|cell| self.latest(cell)).collect();
        self.tones.iter().for_each(|&(cell, power)| powers[cell] += power);
        powers
    }

    /// The power of all cells together in that round.
    pub(crate) fn latest_total(&self) -> f64 {
        (0..self.total.len()).map(|cell| self.latest(cell)).sum()
    }

    /// From the FFT's scale of power to full scale.
    pub(crate) fn scale(&self) -> f64 {
        (self.plan.size as f64).powi(-2)
    }
}

/// The sum of products, added in an order that vectorises.
#[inline]
pub(crate) fn dot(a: &[f32; ROUND], b: &[f32; ROUND]) -> f32 {
    let pairs: [f32; ROUND / 2] = std::array::from_fn(|i| a[i] * b[i] + a[i + ROUND / 2] * b[i + ROUND / 2]);
    (pairs[0] + pairs[2]) + (pairs[1] + pairs[3])
}
