//! Finds TETRA carriers by their symbol rate.
//!
//! The two slopes of such a carrier, one symbol rate apart, bear the same information and so are correlated. Noise,
//! other systems and the slopes of two different carriers are not. Measured against the power on the same slopes, this
//! needs no noise floor, no raster and no gap between neighbours, and fading does not hide it.

use std::f64::consts::PI;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch};
use num_complex::Complex32;

use super::spectrogram::{Periodograms, Spectrogram, dot};
use crate::band::kernels;
use crate::band::plan::{CELL, Plan, ROLL_OFF, ROUND, SYMBOL_RATE, around};

/// The width of a slope.
const SLOPE_HZ: f64 = ROLL_OFF * SYMBOL_RATE;
/// Noise gives a score that is exponential with mean 1, and a carrier at an Eb/N0 of 1 dB one of about 70.
const THRESHOLD: f32 = 17.0;
/// A slope's width away, a carrier's score has fallen below this share. That of an impulse is the same everywhere.
const FALL: f32 = 0.4;
/// Between its slopes, a carrier has at least this share of the power on the weaker, whatever echoes do.
const LEAST_INSIDE: f32 = 0.1;
/// Its middle has at most this many times the power of its stronger slope, or of both its shoulders.
const MOST_MIDDLE: f32 = 25.0;
/// At rates this near to two samples a symbol, the slopes are a symbol rate apart both ways round.
const AMBIGUOUS_HZ: f64 = 2_000.0;

/// Scores every cell as the place of a carrier's lower slope.
pub(crate) struct SymbolRateDetector {
    plan: Plan,
    /// The shape of the correlation across a slope, with unit energy.
    weights: Vec<f32>,
    /// Each cell's correlation over its standard deviation, continued round the circle at both ends.
    coherence: Vec<Complex32>,
    sums: Vec<Complex32>,
    /// For the last round but one, and the last.
    scores: [Vec<f32>; 2],
}

impl SymbolRateDetector {
    pub(crate) fn new(plan: Plan) -> Self {
        let reach = (SLOPE_HZ / 2.0 / plan.cell_width()) as isize;
        let shape: Vec<f64> = (-reach..=reach).map(|i| (PI * i as f64 * plan.cell_width() / SLOPE_HZ).cos()).collect();
        let norm = shape.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        let cells = plan.cells();
        Self {
            plan,
            coherence: vec![Complex32::ZERO; cells + shape.len() - 1],
            weights: shape.iter().map(|weight| (weight / norm) as f32).collect(),
            sums: vec![Complex32::ZERO; cells],
            scores: [vec![0.0; cells], vec![0.0; cells]],
        }
    }

    /// The centres of the carriers in the last round but one, placed with the help of the last round too, at those
    /// frequencies that are `open`.
    pub(crate) fn search(&mut self, spectrogram: &Spectrogram, open: impl Fn(f64) -> bool) -> Vec<f64> {
        let [.., previous, last] = spectrogram.rounds();
        dispatch!(Level::new(), _ => self.score(last));
        let cells = self.scores[0].iter().enumerate().filter(|(_, score)| **score > THRESHOLD);
        let peaks = cells.filter_map(|(cell, _)| Some((cell as isize, self.centre(cell as isize)?)));
        peaks.filter(|&(cell, hz)| open(hz) && self.has_middle(cell, previous)).map(|(_, hz)| hz).collect()
    }

    #[inline(always)]
    fn score(&mut self, Periodograms { powers, correlations, .. }: &Periodograms) {
        let (cells, reach) = (self.plan.cells(), self.weights.len() / 2);
        let lag = self.plan.cells_in(SYMBOL_RATE) as usize;
        // Scaled so that the product of two powers fits an `f32`.
        let scale = (self.plan.size as f32).powi(-2);
        self.scores.swap(0, 1);
        let (variances, factors) = (&mut self.scores[1], [scale * scale / CELL as f32; ROUND]);
        kernels::sum_frames(powers, Some(&powers[lag..]), &factors, &mut variances[..cells - lag]);
        kernels::sum_frames(&powers[cells - lag..], Some(powers), &factors, &mut variances[cells - lag..]);
        for ((coherence, correlation), variance) in
            self.coherence[reach..].iter_mut().zip(correlations).zip(&*variances)
        {
            *coherence = correlation * (scale / (variance + f32::MIN_POSITIVE).sqrt());
        }
        self.coherence.copy_within(cells..cells + reach, 0);
        self.coherence.copy_within(reach..2 * reach, cells + reach);
        self.sums.fill(Complex32::ZERO);
        for (shift, weight) in self.weights.iter().enumerate() {
            let parts =
                cast_slice_mut::<_, f32>(&mut self.sums).iter_mut().zip(cast_slice::<_, f32>(&self.coherence[shift..]));
            parts.for_each(|(sum, coherence)| *sum += coherence * weight);
        }
        self.scores[1].iter_mut().zip(&self.sums).for_each(|(score, sum)| *score = sum.norm_sqr());
    }

    /// The centre of the carrier whose lower slope is at `cell`, if the scores peak there as a carrier's do.
    fn centre(&self, cell: isize) -> Option<f64> {
        let score =
            |shift: isize| self.scores.iter().map(|scores| scores[around(cell + shift, scores.len())]).sum::<f32>();
        let (peak, slope) = (score(0), self.plan.cells_in(SLOPE_HZ));
        let highest = (1..=slope).all(|shift| score(-shift) < peak && score(shift) <= peak);
        if !highest || score(-slope).max(score(slope)) > FALL * peak {
            return None;
        }
        let shift = f64::from((score(1) - score(-1)) / (2.0 * (2.0 * peak - score(-1) - score(1))));
        Some(self.plan.wrap(self.plan.cell_hz(cell as f64 + shift) + SYMBOL_RATE / 2.0))
    }

    /// Rules out two look-alikes. At two samples a symbol, the slopes are also a symbol rate apart the other way round,
    /// with nothing between them. And what a strong narrow signal leaks to both sides is correlated too.
    fn has_middle(&self, cell: isize, Periodograms { powers, .. }: &Periodograms) -> bool {
        // Places are in symbol rates above the lower slope.
        let power = |place: f64| {
            let (middle, reach) = (cell + self.plan.cells_in(place * SYMBOL_RATE), self.plan.cells_in(SLOPE_HZ / 4.0));
            let cells = (middle - reach..=middle + reach).map(|cell| &powers[around(cell, powers.len())]);
            cells.map(|powers| dot(powers, &[1.0; ROUND])).sum::<f32>()
        };
        let between = |sense: f64| [0.25, 0.5, 0.75].map(|place| power(sense * place)).iter().sum::<f32>() / 3.0;
        let (low, high, shoulders) = (power(0.0), power(1.0), power(0.125).min(power(0.875)));
        let ambiguous = (self.plan.rate - 2.0 * SYMBOL_RATE).abs() < AMBIGUOUS_HZ;
        between(1.0) > if ambiguous { between(-1.0) } else { LEAST_INSIDE * low.min(high) }
            && power(0.5) < MOST_MIDDLE * low.max(high).max(shoulders)
    }
}
