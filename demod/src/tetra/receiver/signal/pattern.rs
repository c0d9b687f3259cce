//! Each kind of burst in terms of symbols, and the known phase steps by which it is recognised.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use super::history::History;
use super::symbols::{QUADRANTS, SPAN, Steps, Symbols, Wave, quadrant};
use crate::simd::{LANES, splat, vectorised};
use crate::tetra::burst::{self, BurstKind};

pub(crate) static DOWNLINK: LazyLock<[Pattern; 3]> =
    LazyLock::new(|| BurstKind::DOWNLINK.map(|kind| Pattern::new(kind, 0)));

/// The same without their ends, as cells that share a carrier send them.
pub(crate) static DISCONTINUOUS: LazyLock<[Pattern; 3]> = LazyLock::new(|| {
    BurstKind::DOWNLINK
        .map(|kind| Pattern::new(kind, 0))
        .map(|whole| Pattern { steps: whole.training.clone(), ..whole })
});

/// The last is a control burst that starts in the middle of a symbol. No radio sends one, but a signal generator does
/// when it modulates a whole stream of slots, since the second subslot starts on an odd bit.
pub(crate) static UPLINK: LazyLock<[Pattern; 4]> = LazyLock::new(|| {
    [(BurstKind::UplinkWhole, 0), (BurstKind::Control, 0), (BurstKind::UplinkHalves, 0), (BurstKind::Control, 1)]
        .map(|(kind, skew)| Pattern::new(kind, skew))
});

pub(crate) static DIRECT: LazyLock<[Pattern; 3]> =
    LazyLock::new(|| BurstKind::DIRECT.map(|kind| Pattern::new(kind, 0)));

/// No fit counts as better than this squared correlation, so that a longer pattern outweighs a cleaner one.
const BEST_FIT: f32 = 0.9;

/// The first symbols of those vectors of a downlink slot that hold known steps.
const KNOWN_GROUPS: [usize; 5] = [0, 6 * LANES, 7 * LANES, 8 * LANES, SPAN - LANES];

/// A known step: the symbol that it leads into, and its quadrant.
pub(crate) type Step = (usize, u8);

pub(crate) struct Pattern {
    pub(crate) kind: BurstKind,
    /// The bits in the first step before the burst's first.
    pub(crate) skew: usize,
    /// The symbols that are surely on the air. Those of a downlink are the ones of a discontinuous burst.
    pub(crate) active: Range<usize>,
    pub(crate) training: Vec<Step>,
    /// The training sequence and the ends. The frequency correction field is left out, since any tone would match it.
    pub(crate) steps: Vec<Step>,
    /// The same steps in place, with zeros between them.
    template: Wave,
    /// Every known bit, for the active symbols.
    pub(crate) known: Steps,
}

/// The logarithm of the odds against noise giving `count` steps of this `energy` such a correlation.
pub(crate) fn evidence(correlation: f32, energy: f32, count: usize) -> f32 {
    let fit = correlation.max(0.0).powi(2) / (energy * count as f32).max(f32::MIN_POSITIVE);
    -(count as f32) * (1.0 - fit.min(BEST_FIT)).ln()
}

/// The symbols that neighbouring `steps` lead into, after one that is taken to lie in quadrant 0.
pub(crate) fn known_quadrants(steps: &[Step]) -> Vec<usize> {
    let onward = steps.iter().scan(0, |quadrant, &(_, step)| {
        *quadrant = (*quadrant + usize::from(step)) % 4;
        Some(*quadrant)
    });
    std::iter::once(0).chain(onward).collect()
}

impl Pattern {
    fn new(kind: BurstKind, skew: usize) -> Self {
        let steps_of = |known: burst::Pattern| -> Vec<Step> {
            let bits: Vec<u8> = known.bits().skip(skew).map(u8::from).collect();
            (known.start / 2 + skew + 1..).zip(bits.chunks_exact(2).map(|pair| quadrant(pair[0], pair[1]))).collect()
        };
        let bits = if BurstKind::DOWNLINK.contains(&kind) { burst::DISCONTINUOUS } else { 0..kind.bits() };
        let mut pattern = Self {
            kind,
            skew,
            active: bits.start / 2..bits.end / 2 + skew + 1,
            training: steps_of(kind.training()),
            steps: kind.ends().into_iter().chain([kind.training()]).flat_map(steps_of).collect(),
            template: Wave::ZERO,
            known: Steps::UNKNOWN,
        };
        for &(k, step) in &pattern.steps {
            pattern.template.set(k, QUADRANTS[usize::from(step)]);
        }
        let known = kind.patterns().flat_map(|known| (known.start..).zip(known.bits()));
        for (place, bit) in known.filter(|(place, _)| bits.contains(place)) {
            *pattern.known.bit(pattern.step_bit(place)) = if bit { -Steps::CERTAIN } else { Steps::CERTAIN };
        }
        pattern
    }

    /// Where the burst's bit at `place` stands among the bits of the steps into the active symbols.
    pub(crate) fn step_bit(&self, place: usize) -> usize {
        place + self.skew + 2 - 2 * self.active.start
    }

    /// The sample of the first bit of a burst whose first symbol is at the sample `start`.
    pub(crate) fn first_bit(&self, start: f64, spacing: f64) -> f64 {
        start + self.skew as f64 * spacing / 2.0
    }

    /// The evidence in tuned symbols for each kind of downlink burst.
    pub(crate) fn recognise(symbols: &Symbols) -> [f32; 3] {
        let patterns = &*DOWNLINK;
        let sums = vectorised!(simd => {
            let mut sums = [[splat(simd, 0.0); 2]; 3];
            for at in KNOWN_GROUPS {
                let step = symbols.wave.load(simd, at).times_conjugate(symbols.wave.delayed(simd, at, 1));
                for ([correlation, energy], pattern) in sums.iter_mut().zip(patterns) {
                    let known = pattern.template.load(simd, at);
                    *correlation += step.dot(known);
                    *energy = step.power().mul_add(known.power(), *energy);
                }
            }
            let mut totals = [[0.0; 2]; 3];
            for (totals, [correlation, energy]) in totals.iter_mut().zip(sums) {
                *totals = [correlation.reduce_sum(), energy.reduce_sum()];
            }
            totals
        });
        std::array::from_fn(|index| evidence(sums[index][0], sums[index][1], patterns[index].steps.len()))
    }

    /// The correlation with the samples of a burst that begins at `start`, and the energy of their steps.
    ///
    /// The phase of the correlation is π/4 plus the frequency error, which has changed sign if I and Q are `swapped`.
    pub(crate) fn correlate(&self, history: &History, start: f64, spacing: f64, swapped: bool) -> (Complex32, f32) {
        let (mut sum, mut energy) = (Complex32::ZERO, 0.0);
        let whole = start.floor();
        for &(k, known) in &self.steps {
            let step = history.step(whole as i64 + (start - whole + 0.5 + k as f64 * spacing) as i64);
            sum += if swapped { step.conj() } else { step } * QUADRANTS[usize::from(known)].conj();
            energy += step.norm_sqr();
        }
        (sum, energy)
    }
}
