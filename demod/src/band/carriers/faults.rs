//! Finds what loses a carrier's blocks besides noise: a narrow filter, distortion, and the loss of lock.

use tetrascope_dissect::System;

use super::entry::{Entry, Standing};
use super::registry::Registry;
use super::report::decibels;
use crate::band::carrier_detection::passband::Passband;
use crate::band::conditions::{Conditions, Distortion, LostLock};
use crate::band::plan::{Plan, SYMBOL_RATE, around};
use crate::band::systems::Waveform;
use crate::tetrapol;

/// Noise alone loses no block from 8 dB up, and fading few from here.
const HIGH_SNR_DB: f32 = 14.0;
/// The fewest blocks that are worth a word, and the least share of a carrier's.
const LEAST_FAILED: u64 = 10;
const LEAST_SHARE: f64 = 0.02;
/// The edge of a carrier, in halves of its width. Its power there is the noise's, or more.
const EDGE: [f64; 2] = [0.95, 1.03];
/// A carrier's spectrum takes longer than this to fall from the first share of its level to the second. Where it does
/// not, a filter has taken away the noise beside it.
const STEEP_HZ: f64 = 1_000.0;
const STEEP: [f64; 2] = [0.2, 0.02];

/// Adds them to `conditions`. `mean` is the spectrum of the whole input.
pub(crate) fn add(
    conditions: Conditions,
    plan: &Plan,
    mean: &[f64],
    Registry { entries, .. }: &Registry,
) -> Conditions {
    Conditions {
        narrow_filter_hz: narrow_filter_hz(plan, mean, entries),
        distortion: distortion(plan, mean, entries),
        lost_locks: lost_locks(entries),
        ..conditions
    }
}

/// The width of the filter that the input has passed, if that is too narrow for TETRA and no other system is in it.
fn narrow_filter_hz(plan: &Plan, mean: &[f64], entries: &[Entry]) -> Option<f64> {
    let passband = Passband::find(plan, mean).filter(|passband| passband.is_steep)?;
    entries.iter().all(|entry| entry.system != System::Tetrapol).then_some(passband.width_hz)
}

fn lost_locks(entries: &[Entry]) -> Vec<LostLock> {
    let lost = |Entry { carrier, outage, .. }: &Entry| LostLock {
        carrier: *carrier,
        blocks: outage.lost,
        seconds: outage.lost as f64 * outage.period(),
    };
    entries.iter().map(lost).filter(|lost| lost.blocks >= LEAST_FAILED).collect()
}

/// The carriers whose blocks fail at a high SNR.
fn distortion(plan: &Plan, mean: &[f64], entries: &[Entry]) -> Vec<Distortion> {
    let distorted = |entry: &Entry| {
        let (report, (level_dbfs, own_snr_db)) = (entry.tally.report(entry.carrier), entry.tally.of_the_failed());
        let failed = report.blocks_bad - entry.outage.lost;
        let blocks = report.blocks_ok + failed;
        if failed < LEAST_FAILED || (failed as f64) < LEAST_SHARE * blocks as f64 {
            return None;
        }
        // A burst's own SNR counts an echo or clipping as noise, but is blind to a wrong phase.
        let over_the_edge = level_dbfs.zip(noise_dbfs(plan, mean, entry)).map(|(level, noise)| level - noise);
        let snr_db = own_snr_db.into_iter().chain(over_the_edge).reduce(f32::max)?;
        (snr_db >= HIGH_SNR_DB).then_some(Distortion { carrier: entry.carrier, failed, blocks, snr_db })
    };
    entries.iter().filter(|entry| entry.standing == Standing::Placed).filter_map(distorted).collect()
}

/// At most so much noise lies in a carrier's symbol rate, by the quieter of its edges.
fn noise_dbfs(plan: &Plan, mean: &[f64], entry: &Entry) -> Option<f32> {
    let (centre, half_width_hz) = (plan.cell_at(entry.seen_hz?), Waveform::of(entry.system).half_width_hz);
    let [inner, outer] = EDGE.map(|share| plan.cells_in(share * half_width_hz));
    let of_side = |side: isize| {
        let power = |away: isize| mean[around(centre + side * away, mean.len())];
        let over =
            |cells: std::ops::RangeInclusive<isize>| cells.clone().map(power).sum::<f64>() / cells.count() as f64;
        let level = over(1..=inner / 2);
        let shoulder = (0..=outer).rfind(|&away| power(away) > STEEP[0] * level)?;
        (power(shoulder + plan.cells_in(STEEP_HZ)) > STEEP[1] * level).then(|| over(inner..=outer))
    };
    let symbol_rate = if entry.system == System::Tetrapol { tetrapol::BIT_RATE } else { SYMBOL_RATE };
    Some(decibels(of_side(-1)?.min(of_side(1)?) * symbol_rate / plan.cell_width()))
}
