//! The timing and the frequency of a signal with a strong, lasting echo.
//!
//! Such an echo can cancel both the ripple of the symbol clock and the line of the fourth power. So the training
//! sequences are tried at many instants and frequencies instead, each time with whatever echoes explain them best.

use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::simd::{LANES, Phasors, ln, load, splat, store, vectorised};
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::equalisation::{SOUNDED_TAPS, Sounding};
use crate::tetra::receiver::signal::{DOWNLINK, History, Pattern, QUADRANTS, Step, Symbols, Tuning, known_quadrants};

/// How many instants and frequencies are tried.
const INSTANTS: usize = 21;
const FREQUENCIES: usize = 2 * LANES;
/// The symbols of a normal training sequence that no unknown symbol echoes into.
const EQUATIONS: usize = 9;
/// The symbols that are cut for a training sequence: from these on, for those in the middle of a slot, and for the one
/// that a continuous downlink sends across the start of each.
const SYMBOLS: usize = 2 * LANES;
const MIDDLE: usize = 104;
const SEAM: f64 = -8.0;
/// The shares of unexplained power between which a fit earns merit.
const BEST_MISFIT: f32 = 0.003;
const WORST_MISFIT: f32 = 0.25;
/// The merit that noise hardly reaches.
const LEAST_MERIT: f32 = 3.0;
/// The share of the merit that is forgone, for each square sample, to keep the echoes in the middle of the taps.
const CENTRING: f32 = 0.03;
/// Of the two taps in the middle, these samples put a lone path on the one that detection without echoes reads.
const TIE_BREAK: f32 = 0.4;
/// The share of noise or echo from which the plain estimates may fail.
pub(crate) const ROUGH: f32 = 0.12;

/// The samples from one instant to the next, and the radians a symbol from one frequency to the next.
#[derive(Clone, Copy)]
pub(crate) struct Mesh(f32, f32);

impl Mesh {
    /// Reaches 5 symbols and 4.4 kHz to either side.
    pub(crate) const COARSE: Self = Self(1.0, 0.1);
    pub(crate) const FINE: Self = Self(0.5, 0.05);

    fn lateness(self, instant: f32) -> f32 {
        (instant - (INSTANTS - 1) as f32 / 2.0) * self.0
    }

    fn radians(self, frequency: f32) -> f32 {
        (frequency - (FREQUENCIES - 1) as f32 / 2.0) * self.1
    }
}

/// Orthonormal vectors that span whatever echoes can make of a training sequence.
struct Span {
    /// The first of its equations, among the symbols that are cut.
    first: usize,
    vectors: [[Complex32; EQUATIONS]; SOUNDED_TAPS],
}

static MIDDLE_SPANS: LazyLock<[Span; 3]> = LazyLock::new(|| {
    DOWNLINK.each_ref().map(|pattern| Span::new(pattern.training[0].0 - MIDDLE, &known_quadrants(&pattern.training)))
});

/// Each normal training sequence is the mirror image of the other, so it takes this one to tell the sense of I and Q.
static SEAM_SPAN: LazyLock<[Span; 1]> = LazyLock::new(|| {
    let pattern = &DOWNLINK[0];
    let ends = pattern.steps.iter().filter(|step| !pattern.training.contains(step));
    let (head, tail): (Vec<Step>, Vec<Step>) = ends.partition(|step| step.0 < MIDDLE);
    [Span::new((1.0 - SEAM) as usize - tail.len(), &known_quadrants(&[tail, head].concat()))]
});

impl Span {
    /// The first step of the sequence leads into the symbol `start`.
    fn new(start: usize, known: &[usize]) -> Self {
        let mut vectors: [[_; EQUATIONS]; SOUNDED_TAPS] =
            std::array::from_fn(|tap| std::array::from_fn(|k| QUADRANTS[known[k + tap]]));
        for tap in 0..SOUNDED_TAPS {
            let length = vectors[tap].iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
            let unit = vectors[tap].map(|part| part / length);
            vectors[tap] = unit;
            for later in &mut vectors[tap + 1..] {
                let shared: Complex32 = later.iter().zip(unit).map(|(part, unit)| part * unit.conj()).sum();
                later.iter_mut().zip(unit).for_each(|(part, unit)| *part -= unit * shared);
            }
        }
        Self { first: start + 1, vectors }
    }

    /// The share of the power that no echoes explain, once each symbol is turned by `turn` more than the last.
    #[inline(always)]
    fn misfit<S: Simd>(&self, simd: S, symbols: &Symbols, turn: Phasors<S>) -> f32x16<S> {
        let (mut sums, mut power) = ([Phasors::zero(simd); SOUNDED_TAPS], f32::MIN_POSITIVE);
        for k in (0..EQUATIONS).rev() {
            let heard = symbols.wave.at(self.first + k);
            power += heard.norm_sqr();
            for (sum, vector) in sums.iter_mut().zip(&self.vectors) {
                *sum = *sum * turn + Phasors::splat(simd, heard * vector[k].conj());
            }
        }
        let mut misfit = splat(simd, 1.0);
        for sum in sums {
            misfit -= sum.power() * power.recip();
        }
        misfit
    }
}

/// Whether echoes, more than noise, spoil a burst that has this share of both.
pub(crate) fn has_echoes(symbols: &Symbols, pattern: &Pattern, noise: f32) -> bool {
    noise > ROUGH && Sounding::new(symbols, pattern).noise < noise / 2.0
}

/// The share of the power that a single training sequence of this merit leaves unexplained.
pub(crate) fn misfit_of(merit: f32) -> f32 {
    WORST_MISFIT * (-merit).exp()
}

/// Whether a single burst is too clean to have strong echoes, or is spoilt by noise alone and only a little.
pub(crate) fn is_smooth(Reception { symbols, pattern, noise, .. }: &Reception) -> bool {
    *noise < ROUGH / 3.0 || *noise < ROUGH && Sounding::new(symbols, pattern).noise > noise / 2.0
}

/// How well each instant and frequency has fitted some bursts.
pub(crate) struct EchoFit {
    mesh: Mesh,
    merits: Box<[[f32; FREQUENCIES]; INSTANTS]>,
    pub(crate) bursts: usize,
}

/// The best of an [`EchoFit`].
pub(crate) struct Correction {
    /// How many samples later the slots lie, and by how many radians a symbol the tuned bursts still turn.
    pub(crate) lateness: f32,
    pub(crate) radians: f32,
    /// About 2 for each training sequence that fits.
    pub(crate) merit: f32,
}

impl EchoFit {
    pub(crate) fn new(mesh: Mesh) -> Self {
        Self { mesh, merits: Box::new([[0.0; _]; _]), bursts: 0 }
    }

    /// Adds the slot that is thought to start at the sample `start`.
    pub(crate) fn add(&mut self, history: &History, start: f64, spacing: f64, tuning: Tuning) {
        self.bursts += 1;
        for (first, spans) in [(MIDDLE as f64, &MIDDLE_SPANS[..]), (SEAM, &SEAM_SPAN[..])] {
            self.add_sequence(history, start + first * spacing, spacing, tuning, spans);
        }
    }

    /// The fit to the training sequence of a burst that is thought to start at the sample `start`.
    pub(crate) fn of_one_burst(
        mesh: Mesh,
        history: &History,
        pattern: &Pattern,
        start: f64,
        spacing: f64,
        tuning: Tuning,
    ) -> Self {
        let (mut fit, span) = (Self::new(mesh), Span::new(0, &known_quadrants(&pattern.training)));
        fit.add_sequence(history, start + pattern.training[0].0 as f64 * spacing, spacing, tuning, &[span]);
        fit
    }

    /// Adds the best of `spans` in the symbols from the sample `first` on.
    fn add_sequence(&mut self, history: &History, first: f64, spacing: f64, tuning: Tuning, spans: &[Span]) {
        let mesh = self.mesh;
        for (instant, merits) in self.merits.iter_mut().enumerate() {
            let position = first + f64::from(mesh.lateness(instant as f32));
            let (mut symbols, _) = history.cut(position, spacing, SYMBOLS);
            symbols.tune(tuning);
            vectorised!(simd => {
                let (mut turn, onward) = Phasors::ramp(simd, Complex32::cis(-mesh.radians(0.0)), -mesh.1);
                for at in (0..FREQUENCIES).step_by(LANES) {
                    let mut least = splat(simd, WORST_MISFIT);
                    for span in spans {
                        least = least.min(span.misfit(simd, &symbols, turn) + BEST_MISFIT);
                    }
                    store(load(simd, merits, at) - ln(least / WORST_MISFIT), merits, at);
                    turn = turn * onward;
                }
            });
        }
    }

    pub(crate) fn best(&self) -> Option<Correction> {
        self.best_above(LEAST_MERIT)
    }

    pub(crate) fn best_above(&self, least_merit: f32) -> Option<Correction> {
        let tops = self.merits.each_ref().map(|merits| peak(merits));
        let highest = tops.iter().map(|top| top.1).fold(0.0, f32::max);
        // Echoes that leave taps to spare fit at several instants, of which the middle one is the safest.
        let weights = tops.map(|(_, merit)| (merit - highest / 2.0).max(0.0));
        let moment: f32 = weights.iter().enumerate().map(|(instant, weight)| instant as f32 * weight).sum();
        let middle = moment / weights.iter().sum::<f32>() + TIE_BREAK / self.mesh.0;
        let off_centre = |instant: usize| ((instant as f32 - middle) * self.mesh.0).powi(2);
        let centred: [_; INSTANTS] = std::array::from_fn(|k| tops[k].1 - CENTRING * highest * off_centre(k));
        let (instant, _) = peak(&centred);
        let (frequency, merit) = tops[instant.round() as usize];
        let (lateness, radians) = (self.mesh.lateness(instant), self.mesh.radians(frequency));
        (merit > least_merit).then_some(Correction { lateness, radians, merit })
    }
}

/// The place of the greatest value, refined by a parabola, and that value.
fn peak(values: &[f32]) -> (f32, f32) {
    let top = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0);
    let between = match values[top.saturating_sub(1)..] {
        [early, middle, late, ..] if top > 0 => (late - early) / (2.0 * (2.0 * middle - early - late)).max(1e-9),
        _ => 0.0,
    };
    (top as f32 + between, values[top])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::receiver::tests::twins::{assert_near, burst, on_every_level};

    #[test]
    fn the_misfit_agrees_with_its_scalar_twin() {
        let (symbols, span) = (burst(0.7), &MIDDLE_SPANS[0]);
        on_every_level(|| {
            let misfits =
                vectorised!(simd => span.misfit(simd, &symbols, Phasors::ramp(simd, Complex32::ONE, 0.1).0).to_array());
            for (lane, vector) in misfits.into_iter().enumerate() {
                let heard = |k: usize| symbols.wave.at(span.first + k) * Complex32::cis(0.1 * (lane * k) as f32);
                let along = |unit: &[Complex32; EQUATIONS]| {
                    (0..EQUATIONS).map(|k| heard(k) * unit[k].conj()).sum::<Complex32>()
                };
                let explained: f32 = span.vectors.iter().map(|unit| along(unit).norm_sqr()).sum();
                assert_near(vector, 1.0 - explained / (0..EQUATIONS).map(|k| heard(k).norm_sqr()).sum::<f32>(), 1e-4);
            }
        });
    }
}
