//! Lists the signals that no receiver recognised. Nothing here runs until a report is asked for, bar a note of bursts.

use super::burst_energy::Burst;
use crate::band::carriers::report::{CarrierReport, decibels};
use crate::band::plan::{HALF_WIDTH_HZ, Plan, around};

/// The share of the band that is taken to be free of signals.
const IDLE_SHARE: f64 = 0.15;
/// A signal peaks this far above the noise, and reaches as far as it stays above the second ratio.
const PEAK: f64 = 3.5;
const SKIRT: f64 = 1.7;
/// A signal also ends where it is 26 dB below its peak.
const DEPTH: f64 = 2.5e-3;
/// Whatever lies 60 dB below the strongest cell is taken for rounding and leakage.
const DYNAMIC_RANGE: f64 = 1e-6;
/// A rise by this much from a valley belongs to the next signal.
const VALLEY: f64 = 8.0;
/// A place is listed once it has had bursts in this many rounds.
const LEAST_BURSTS: u32 = 3;

/// The places where bursts were seen.
#[derive(Default)]
pub(crate) struct BurstLog(Vec<(Burst, u32)>);

impl BurstLog {
    /// Places are at least half a carrier apart, which bounds their number.
    pub(crate) fn add(&mut self, burst: Burst, plan: &Plan) {
        match self.0.iter_mut().find(|(known, _)| plan.near(known.hz, burst.hz, HALF_WIDTH_HZ)) {
            Some((known, count)) => {
                *count = count.saturating_add(1);
                known.hz += plan.wrap(burst.hz - known.hz) / f64::from(*count);
                known.power += (burst.power - known.power) / f64::from(*count);
            }
            None => self.0.push((burst, 1)),
        }
    }
}

/// The signals in a mean spectrum and a log of bursts, apart from the `known` carriers: each a centre and a half width.
pub(crate) fn list(plan: &Plan, mean: &[f64], bursts: &BurstLog, known: &[(f64, f64)]) -> Vec<CarrierReport> {
    let mut spectrum = Spectrum::new(plan, mean);
    known.iter().for_each(|&(hz, half_width_hz)| spectrum.claim_carrier(hz, half_width_hz));
    let mut reports = Vec::new();
    for (burst, _) in bursts.0.iter().filter(|(_, count)| *count >= LEAST_BURSTS) {
        if !spectrum.claimed[around(plan.cell_at(burst.hz), mean.len())] {
            spectrum.claim_carrier(burst.hz, HALF_WIDTH_HZ);
            reports.push(CarrierReport { bursts: true, ..signal(burst.hz, 2.0 * HALF_WIDTH_HZ, burst.power) });
        }
    }
    let mut peaks: Vec<usize> = (0..mean.len()).filter(|&cell| mean[cell] > PEAK * spectrum.noise).collect();
    peaks.sort_by(|&a, &b| mean[b].total_cmp(&mean[a]));
    reports.extend(peaks.into_iter().filter_map(|cell| spectrum.take_signal(cell as isize)));
    reports
}

fn signal(hz: f64, bandwidth_hz: f64, power: f64) -> CarrierReport {
    let to_hundreds = |hz: f64| (hz / 100.0).round() * 100.0;
    CarrierReport {
        offset_hz: to_hundreds(hz) as i64,
        bandwidth_hz: to_hundreds(bandwidth_hz) as u32,
        level_dbfs: Some(decibels(power)),
        ..CarrierReport::default()
    }
}

/// A mean spectrum, with the cells that have been put down to some signal.
struct Spectrum<'a> {
    plan: &'a Plan,
    mean: &'a [f64],
    noise: f64,
    claimed: Vec<bool>,
}

impl<'a> Spectrum<'a> {
    fn new(plan: &'a Plan, mean: &'a [f64]) -> Self {
        let mut sorted = mean.to_vec();
        sorted.sort_by(f64::total_cmp);
        let noise = sorted[(IDLE_SHARE * mean.len() as f64) as usize].max(DYNAMIC_RANGE * sorted[mean.len() - 1]);
        Self { plan, mean, noise, claimed: vec![false; mean.len()] }
    }

    fn power(&self, cell: isize) -> f64 {
        self.mean[around(cell, self.mean.len())]
    }

    fn claim(&mut self, cells: std::ops::RangeInclusive<isize>) {
        cells.for_each(|cell| self.claimed[around(cell, self.mean.len())] = true);
    }

    fn claim_carrier(&mut self, hz: f64, half_width_hz: f64) {
        self.claim(self.plan.cell_at(hz - half_width_hz)..=self.plan.cell_at(hz + half_width_hz));
    }

    /// The signal that peaks at a cell, unless that is only the skirt of one already listed.
    fn take_signal(&mut self, peak: isize) -> Option<CarrierReport> {
        if self.claimed[around(peak, self.mean.len())] {
            return None;
        }
        let low = self.edge(peak, -1, self.mean.len() as isize - 1);
        let high = self.edge(peak, 1, self.mean.len() as isize - 1 - (peak - low));
        let beside_another = [peak - 1, peak + 1].iter().any(|&cell| self.claimed[around(cell, self.mean.len())]);
        self.claim(low..=high);
        if beside_another {
            return None;
        }
        let power: f64 = (low..=high).map(|cell| self.power(cell) - self.noise).sum();
        let bandwidth_hz = (high - low + 1) as f64 * self.plan.cell_width();
        let noise = self.noise * (high - low + 1) as f64;
        let hz = self.plan.cell_hz((low + high) as f64 / 2.0);
        Some(CarrierReport { snr_db: Some(decibels(power / noise)), ..signal(hz, bandwidth_hz, power) })
    }

    /// The last cell of the signal on one side of its peak, at most `limit` cells away.
    fn edge(&self, peak: isize, side: isize, limit: isize) -> isize {
        let end = (SKIRT * self.noise).max(DEPTH * self.power(peak));
        let (mut edge, mut valley) = (peak, peak);
        for cell in (1..=limit).map(|step| peak + side * step) {
            if self.claimed[around(cell, self.mean.len())] || self.power(cell) < end {
                break;
            }
            if self.power(cell) > VALLEY * self.power(valley) {
                return valley;
            }
            if self.power(cell) < self.power(valley) {
                valley = cell;
            }
            edge = cell;
        }
        edge
    }
}
