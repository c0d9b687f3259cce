//! Finds the slots of a downlink, at any tuning error.
//!
//! The phase steps of several slots are laid over each other. Data and noise average out, the training sequences add
//! up, and their common phase is the frequency error. Each place that looks likely is then tried slot by slot.

use std::f32::consts::FRAC_PI_4;

use fearless_simd::prelude::*;
use num_complex::Complex32;
use tetrascope_dissect::Quality;

use crate::simd::{LANES, Phasors, load, splat, store, vectorised};
use crate::tetra::receiver::equalisation::Sounding;
use crate::tetra::receiver::measurement::measure;
use crate::tetra::receiver::signal::{DOWNLINK, History, Pattern, QUADRANTS, SPAN, Tuning, evidence};
use crate::tetra::receiver::tracking::echo_fit::{Correction, EchoFit, Mesh, has_echoes};

/// The places that a slot may start at, and the samples that are laid over each other to try them all.
const PLACES: usize = 2 * SPAN;
const FOLD: usize = PLACES + 2 * SPAN + LANES;
/// The samples that a search reads from the start of its last slot.
pub(crate) const SEARCH_REACH: i64 = (FOLD + 2 * LANES) as i64;

/// A peak below this many times the mean is not worth trying.
const LEAST_PEAK: f32 = 9.0;
/// The evidence that chance gives a slot now and then, which does not count.
const CHANCE: f32 = 4.0;
/// The same for a slot that is fitted with echoes, and the fewest bursts that show them to last.
const CHANCE_WITH_ECHOES: f32 = 7.0;
const LASTING: usize = 4;
/// No burst with a vector error below this has a strong echo. An even power would not prove that.
const SMOOTH: f32 = 0.18;
/// Peaks this many samples apart need only one fit.
const SAME_PEAK: f64 = 3.0;
/// Normal bursts of a discontinuous downlink fit as well with I and Q exchanged, which is the rarer case.
const SWAPPED_HANDICAP: f32 = 1.0;

/// A run of slots in the samples.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) start: f64,
    pub(crate) slot_samples: f64,
    pub(crate) slots: usize,
}

impl Window {
    /// The samples in a symbol.
    pub(crate) fn spacing(self) -> f64 {
        self.slot_samples / (SPAN - 1) as f64
    }

    pub(crate) fn starts(self) -> impl Iterator<Item = f64> {
        (0..self.slots).map(move |slot| self.start + slot as f64 * self.slot_samples)
    }
}

/// Where the slots may lie.
#[derive(Clone, Copy)]
pub(crate) struct Acquisition {
    pub(crate) window: Window,
    pub(crate) tuning: Tuning,
    /// The logarithm of the odds against chance.
    pub(crate) score: f32,
    /// Whether most of the bursts have strong echoes, which the place and the tuning allow for.
    pub(crate) echoes: bool,
}

/// The best place for slots that start within a slot after those of `window`.
///
/// To `try_echoes` costs several times as much.
pub(crate) fn search_slots(history: &History, window: Window, try_echoes: bool) -> Option<Acquisition> {
    let (mut re, mut im, unrelated) = fold(history, window);
    // An echo about a symbol late adds the same to every step.
    for part in [&mut re, &mut im] {
        let mean = part.iter().sum::<f32>() / FOLD as f32;
        part.iter_mut().for_each(|step| *step -= mean);
    }
    let peaks = DOWNLINK.iter().flat_map(|pattern| peaks(&re, &im, pattern, window.spacing(), unrelated));
    let finds = Vec::from_iter(peaks.flatten().map(|(place, tuning)| {
        let window = Window { start: window.start + f64::from(place), ..window };
        Acquisition { window, tuning, score: slot_scores(history, window, tuning).sum(), echoes: false }
    }));
    let plain = *finds.iter().max_by(|a, b| a.score.total_cmp(&b.score))?;
    let echoing = (try_echoes && !is_smooth(history, plain)).then(|| through_echoes(history, &finds)).flatten();
    Some(echoing.filter(|find| find.score > plain.score / 3.0).unwrap_or(plain))
}

/// The phase steps of the slots, laid over each other, and the power that one would have if no slot were like another.
fn fold(history: &History, window: Window) -> ([f32; FOLD], [f32; FOLD], f32) {
    let (mut re, mut im) = ([0.0; FOLD], [0.0; FOLD]);
    let unrelated = vectorised!(simd => {
        let mut energy = splat(simd, 0.0);
        for start in window.starts() {
            let (samples_re, samples_im) = history.from(start.round() as i64 - 2);
            for at in (0..FOLD).step_by(LANES) {
                let step = Phasors::load(simd, samples_re, samples_im, at + 2)
                    .times_conjugate(Phasors::load(simd, samples_re, samples_im, at));
                store(load(simd, &re, at) + step.re, &mut re, at);
                store(load(simd, &im, at) + step.im, &mut im, at);
                energy += step.power();
            }
        }
        energy.reduce_sum() / FOLD as f32
    });
    (re, im, unrelated)
}

/// Whether the bursts of an acquisition are too clean to have strong echoes.
fn is_smooth(history: &History, Acquisition { window, tuning, .. }: Acquisition) -> bool {
    let bursts = window.starts().zip(slot_scores(history, window, tuning)).filter(|&(_, score)| score > CHANCE);
    let (smooth, all) = bursts.fold((0, 0), |(smooth, all), (start, _)| {
        let symbols = history.cut_without_timing(start, window.spacing(), tuning);
        let error = measure(&symbols, tuning, Quality::default()).vector_error_rms;
        (smooth + usize::from(error.is_some_and(|error| error < SMOOTH)), all + 1)
    });
    smooth >= LASTING && 3 * smooth > 2 * all
}

/// The slots near those of one of the `rough` acquisitions, if most of their bursts have strong echoes.
///
/// Such echoes leave a peak within a few symbols of the right place, but with any phase and in either sense.
fn through_echoes(history: &History, rough: &[Acquisition]) -> Option<Acquisition> {
    let spacing = rough.first()?.window.spacing();
    let refine = |mesh: Mesh, window: Window, tuning: Tuning| {
        let mut fit = EchoFit::new(mesh);
        window.starts().for_each(|start| fit.add(history, start, spacing, tuning));
        let Correction { lateness, radians, merit } = fit.best()?;
        let merit = merit - if tuning.swapped { SWAPPED_HANDICAP } else { 0.0 };
        Some((merit, Window { start: window.start + f64::from(lateness), ..window }, tuning.refined(radians)))
    };
    let mut places: Vec<_> = rough.iter().map(|find| find.window).collect();
    places.sort_by(|a, b| a.start.total_cmp(&b.start));
    places.dedup_by(|later, earlier| later.start - earlier.start < SAME_PEAK);
    let senses = [false, true].map(|swapped| Tuning { radians: 0.0, swapped });
    let fits = places.into_iter().flat_map(|window| senses.map(|tuning| refine(Mesh::COARSE, window, tuning)));
    let (_, window, tuning) = fits.flatten().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (_, window, tuning) = refine(Mesh::FINE, window, tuning)?;
    let (mut score, mut bursts, mut echoing) = (0.0, 0, 0);
    for start in window.starts() {
        let (mut symbols, _) = history.cut(start, spacing, SPAN);
        symbols.tune(tuning);
        symbols.trim(DOWNLINK[0].active.clone());
        let soundings = DOWNLINK.iter().map(|pattern| (pattern, Sounding::new(&symbols, pattern).evidence));
        let (pattern, evidence) = soundings.max_by(|a, b| a.1.total_cmp(&b.1))?;
        if evidence > CHANCE_WITH_ECHOES {
            score += evidence - CHANCE_WITH_ECHOES;
            bursts += 1;
            echoing += usize::from(has_echoes(&symbols, pattern, symbols.noise()));
        }
    }
    (echoing >= LASTING && 3 * echoing > 2 * bursts).then_some(Acquisition { window, tuning, score, echoes: true })
}

/// Where the pattern fits the folded steps best, as it is and with I and Q exchanged.
fn peaks(
    re: &[f32; FOLD],
    im: &[f32; FOLD],
    pattern: &Pattern,
    spacing: f64,
    unrelated: f32,
) -> [Option<(f32, Tuning)>; 2] {
    let offsets = pattern.steps.iter().map(|&(k, step)| ((k as f64 * spacing).round() as usize, usize::from(step)));
    let (offsets, mut powers, mut tops) = (Vec::from_iter(offsets), [[0.0; PLACES]; 2], [0.0; 2]);
    let mean = vectorised!(simd => {
        let (mut total, mut highest) = (splat(simd, 0.0), [splat(simd, 0.0); 2]);
        for at in (0..PLACES).step_by(LANES) {
            let (mut along, mut across) = (Phasors::zero(simd), Phasors::zero(simd));
            for &(offset, step) in &offsets {
                let folded = Phasors::load(simd, re, im, at + offset);
                along = along.plus_scaled(folded, splat(simd, QUADRANTS[step].re));
                across = across.plus_scaled(folded, splat(simd, QUADRANTS[step].im));
            }
            let across = across.turned();
            for (sense, power) in [(along - across).power(), (along + across).power()].into_iter().enumerate() {
                store(power, &mut powers[sense], at);
                highest[sense] = highest[sense].max(power);
                total += power;
            }
        }
        tops = [highest[0].reduce_max(), highest[1].reduce_max()];
        total.reduce_sum() / (2 * PLACES) as f32
    });
    // The data of an idle cell repeat, and would raise the mean above a peak that echoes have lowered.
    let mean = mean.min(unrelated * offsets.len() as f32);
    [false, true].map(|swapped| {
        let (powers, top) = (&powers[usize::from(swapped)], tops[usize::from(swapped)]);
        let place = (top > LEAST_PEAK * mean).then(|| powers.iter().position(|&power| power == top))??;
        let turned = |&(offset, step): &(usize, usize)| {
            let folded = Complex32::new(re[place + offset], im[place + offset]);
            folded * if swapped { QUADRANTS[step] } else { QUADRANTS[step].conj() }
        };
        let built_in = Complex32::cis(if swapped { FRAC_PI_4 } else { -FRAC_PI_4 });
        let radians = (offsets.iter().map(turned).sum::<Complex32>() * built_in).arg();
        let [early, top, late] = [place.max(1) - 1, place, (place + 1).min(PLACES - 1)].map(|at| powers[at].sqrt());
        let between = (late - early) / (2.0 * (2.0 * top - early - late)).max(f32::MIN_POSITIVE);
        Some((place as f32 + between, Tuning { radians, swapped }))
    })
}

/// The evidence beyond chance that each slot of the window holds a burst.
pub(crate) fn slot_scores(history: &History, window: Window, tuning: Tuning) -> impl Iterator<Item = f32> {
    let spacing = window.spacing();
    let undo = Complex32::cis(-FRAC_PI_4 - if tuning.swapped { -tuning.radians } else { tuning.radians });
    window.starts().map(move |start| {
        let of_pattern = |pattern: &Pattern| {
            let (sum, energy) = pattern.correlate(history, start, spacing, tuning.swapped);
            evidence((sum * undo).re, energy, pattern.steps.len())
        };
        DOWNLINK.iter().map(of_pattern).fold(CHANCE, f32::max) - CHANCE
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::burst::BurstKind;
    use crate::tetra::receiver::tests::twins::{assert_near, noisy_history, on_every_level};

    #[test]
    fn the_fold_and_its_peak_agree_with_their_scalar_twins() {
        let (history, window) = (noisy_history(12), Window { start: 300.0, slot_samples: 510.0, slots: 9 });
        let steps = |place: usize| window.starts().map(move |start| start as i64 + place as i64);
        let folded: Vec<Complex32> = (0..FOLD).map(|place| steps(place).map(|at| history.step(at)).sum()).collect();
        let energy: f32 = (0..FOLD).flat_map(steps).map(|at| history.step(at).norm_sqr()).sum();
        let pattern = DOWNLINK.iter().find(|pattern| pattern.kind == BurstKind::DownlinkWhole).unwrap();
        let sum = |place: usize| -> Complex32 {
            let known = pattern.steps.iter();
            known.map(|&(k, step)| folded[place + 2 * k] * QUADRANTS[usize::from(step)].conj()).sum()
        };
        let best = (0..PLACES).max_by(|&a, &b| sum(a).norm().total_cmp(&sum(b).norm())).unwrap();
        assert_eq!(best, 210);
        on_every_level(|| {
            let (re, im, unrelated) = fold(&history, window);
            (0..FOLD).for_each(|place| assert_near(Complex32::new(re[place], im[place]), folded[place], 1e-4));
            assert_near(unrelated, energy / FOLD as f32, 1e-3);
            let (place, tuning) = peaks(&re, &im, pattern, 2.0, unrelated)[0].unwrap();
            assert_near(place, best as f32, 0.5);
            assert_near(tuning.radians, sum(best).arg() - FRAC_PI_4, 1e-4);
        });
    }
}
