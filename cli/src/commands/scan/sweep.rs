//! Steps a receiver across a range that is wider than its band.

use anyhow::{Result, ensure};
use tetrascope_capture::{parse_frequency, usable_bandwidth};
use tetrascope_pipeline::{Finding, Options};

use super::{Row, survey};
use crate::run::Run;
use crate::status::Status;
use crate::{interrupt, terminal};

const RASTER_HZ: u64 = 25_000;
/// Half the finest raster. Steps meet this far from any channel, so that each carrier belongs to one step.
const MARGIN_HZ: u64 = 3_125;
/// After a retuning, samples of the old frequency may come for this many seconds.
const SETTLING: f64 = 0.3;
/// The rate that the first step expects; it is taken again if the receiver proves narrower.
const USUAL_RATE: f64 = 2.048e6;

/// The lowest and the highest channel.
#[derive(Clone, Copy)]
pub(super) struct Range(u64, u64);

pub(super) fn parse_range(text: &str) -> Result<Range, String> {
    let ends = text.split_once("..").or_else(|| text.split_once(['-', ':'])).ok_or("write it like 390M-395M")?;
    let [low, high] = [ends.0, ends.1].map(|end| parse_frequency(end).map_err(|error| error.to_string()));
    let range = Range(low?, high?);
    if range.0 < range.1 { Ok(range) } else { Err("give the lower frequency first, as in 390M-395M".into()) }
}

/// The centre of the step that begins at `from`, which lies between two channels, and where that step ends.
fn step(from: u64, rate: f64) -> (u64, u64) {
    let reach = (usable_bandwidth(rate) / 2.0) as u64;
    let center = (from + reach).saturating_sub(RASTER_HZ / 2) / RASTER_HZ * RASTER_HZ + RASTER_HZ / 2;
    (center, (center + reach - MARGIN_HZ) / (2 * MARGIN_HZ) * (2 * MARGIN_HZ) + MARGIN_HZ)
}

/// Each step tells its `findings` as it meets them, and appends them.
pub(super) fn sweep(
    mut options: Options,
    Range(low, high): Range,
    findings: &mut Vec<Finding>,
) -> Result<(Vec<Row>, Status)> {
    let (mut from, end) = (low.saturating_sub(MARGIN_HZ), high + MARGIN_HZ);
    let (mut rate, mut rows) = (options.capture.rate.unwrap_or(USUAL_RATE), Vec::new());
    ensure!(usable_bandwidth(rate) >= 2.0 * RASTER_HZ as f64, "a sweep needs a --rate of at least 64k");
    while from < end && !interrupt::is_requested() {
        let (center, to) = step(from, rate);
        (options.capture.center_hz, options.settling) = (Some(center), SETTLING);
        let run = match Run::open(&options) {
            Ok(run) => run,
            Err(error) => return Ok((rows, Status::report(&error))),
        };
        let expected = std::mem::replace(&mut rate, run.description().rate.unwrap_or(USUAL_RATE));
        ensure!(usable_bandwidth(rate) >= 2.0 * RASTER_HZ as f64, "the receiver's band is too narrow for a sweep");
        if rate < expected * 0.99 {
            continue;
        }
        let (found, ending) = survey(run)?;
        let is_inside = |row: &Row| row.carrier.frequency_hz.is_some_and(|hz| (from..to.min(end)).contains(&hz));
        rows.extend(found.into_iter().filter(is_inside));
        findings.extend(ending.summary.reception);
        if let Some(error) = ending.error {
            return Ok((rows, Status::report(&error.into())));
        }
        from = to;
    }
    if rows.iter().any(|row| row.carrier.system.is_some()) {
        return Ok((rows, Status::Done));
    }
    let check = if rows.is_empty() && findings.is_empty() { "the antenna and --gain" } else { "the range and --gain" };
    terminal::error(format!("no carrier decoded in the range; check {check}, or listen longer with --duration"));
    Ok((rows, Status::Failed))
}
