//! Finds impulses in a frame's samples, and puts in their place what the samples around them predict.
//!
//! They are sought in the error of prediction, where a strong carrier or tone cannot hide them, and against the level
//! on their louder side, so that the start of a burst is none. A receiver's filters make them ring, so each sample is
//! distrusted only as far as it was hit.

mod log;
mod prediction;
mod search;

use std::cell::RefCell;

use num_complex::Complex32;

pub(super) use self::log::ImpulseLog;
use self::prediction::{Autocorrelation, Padded};
use self::search::Impulse;
use super::kernels::Levels;
use crate::band::plan::Plan;

/// The white noise that the model of each pass assumes, as a share of the frame's power. The first goes by little more
/// than power, and so rids the second model of strong impulses. That one looks beneath strong carriers.
const FLOORS: [f32; 2] = [0.3, 0.01];
/// An envelope is even if, within this time to either side, its peak and its kurtosis stay below these. TETRA's
/// kurtosis is about 1.2, and that of noise 2.
const ENVELOPE_SECONDS: f64 = 1.5e-3;
const EVEN_PEAK: f64 = 3.0;
const EVEN_KURTOSIS: f64 = 1.11;
/// What follows an impulse within this time is counted as its ringing.
const RINGING_SECONDS: f64 = 200e-6;

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

#[derive(Default)]
struct Workspace {
    raw: Vec<Complex32>,
    padded: [Padded; 2],
    errors: Vec<f32>,
}

/// The impulses in the part of a frame that it answers for.
#[derive(Default)]
pub(crate) struct Cut {
    count: u64,
    pub(super) samples: usize,
    /// The sum of their peak powers.
    peaks: f64,
}

/// Whether the greatest of so many samples is more than noise would give in one frame of 2,000.
pub(super) fn stands_out(levels: &Levels, samples: usize) -> bool {
    let peak = levels.highest.max(-levels.lowest);
    peak * peak * samples as f32 > levels.energy * (0.7 * samples.ilog2() as f32 + 7.0)
}

/// Cuts the impulses out of a frame. The first pass is needed only if a sample `stands_out`.
pub(super) fn cut(plan: &Plan, samples: &mut [Complex32], stands_out: bool) -> Cut {
    WORKSPACE.with_borrow_mut(|Workspace { raw, padded: [padded_raw, padded], errors }| {
        padded_raw.load(samples);
        let (mut model, mut impulses) = (Autocorrelation::of(padded_raw), Vec::new());
        for share in &FLOORS[usize::from(!stands_out)..] {
            let is_repaired = !impulses.is_empty();
            if is_repaired {
                padded.load(samples);
                model = Autocorrelation::of(padded);
            }
            let mut floor = share * model.power();
            model.predictor(floor).errors(padded_raw, errors);
            let mut found = search::locate(plan, &errors[..samples.len()], model.power());
            found.retain(|impulse| !has_even_envelope(plan, impulse, if is_repaired { raw } else { samples }));
            if found.is_empty() {
                continue;
            }
            if is_repaired {
                floor = floor.max(passband_floor(&found, errors, raw, samples));
                samples.copy_from_slice(raw);
            } else {
                samples.clone_into(raw);
            }
            model.predictor(floor).repair(samples, &Vec::from_iter(found.iter().flat_map(|it| it.hits(errors))));
            impulses = found;
        }
        tally(plan, &impulses, raw, samples)
    })
}

/// Whether the power stays as it is around what seems an impulse. A lone bit in TETRAPOL's stuffing is as hard to
/// predict as one, but turns only the phase.
fn has_even_envelope(plan: &Plan, Impulse { span, .. }: &Impulse, samples: &[Complex32]) -> bool {
    let reach = (ENVELOPE_SECONDS * plan.rate) as usize;
    // The taper is no unevenness.
    let inner = plan.lead() / 2..samples.len() - plan.lead() / 2;
    let near = &samples[span.start.saturating_sub(reach).max(inner.start)..inner.end.min(span.end + reach)];
    let powers = near.iter().map(|sample| f64::from(sample.norm_sqr()));
    let (sum, squares) = powers.fold((0.0, 0.0), |(sum, squares), power| (sum + power, squares + power * power));
    let peak = samples[span.clone()].iter().map(Complex32::norm_sqr).fold(0.0, f32::max);
    let count = near.len() as f64;
    f64::from(peak) * count < EVEN_PEAK * sum && squares * count < EVEN_KURTOSIS * sum * sum
}

/// The noise in the part of the band that the impulses fill. The repair must assume as much beyond the receiver's
/// filter: it would otherwise take the calm there for a sign that there is no impulse, and put it back.
fn passband_floor(impulses: &[Impulse], errors: &[f32], raw: &[Complex32], repaired: &[Complex32]) -> f32 {
    let (mut removed, mut over_level) = (0.0, f32::MIN_POSITIVE);
    for Impulse { span, level, .. } in impulses {
        removed += span.clone().map(|place| (raw[place] - repaired[place]).norm_sqr()).sum::<f32>();
        over_level += errors[span.clone()].iter().sum::<f32>() / level;
    }
    removed / over_level
}

fn tally(plan: &Plan, impulses: &[Impulse], raw: &[Complex32], repaired: &[Complex32]) -> Cut {
    let (mut cut, own) = (Cut::default(), plan.lead()..plan.lead() + plan.hop());
    let rings = |a: &Impulse, b: &Impulse| (b.span.start - a.span.end) as f64 <= RINGING_SECONDS * plan.rate;
    for parts in impulses.chunk_by(rings).filter(|parts| own.contains(&parts[0].span.start) && !parts[0].is_in_silence)
    {
        let pairs = parts.iter().flat_map(|part| part.span.clone()).map(|place| (raw[place], repaired[place]));
        // The repair of a clipped peak or of a dropout adds power.
        if pairs.clone().map(|(raw, repaired)| raw.norm_sqr() - repaired.norm_sqr()).sum::<f32>() > 0.0 {
            cut.count += 1;
            cut.samples += pairs.clone().count();
            let peak = pairs.map(|(raw, repaired)| (raw - repaired).norm_sqr()).fold(0.0, f32::max);
            cut.peaks += f64::from(peak);
        }
    }
    cut
}
