//! Gives each carrier its true frequency and its number, before any of its blocks is given out.

use tetrascope_dissect::{Carrier, Direction, System};

use super::calibration::{Clue, MOST_CLOCK_ERROR, Verdict, weigh};
use super::entry::{Entry, Standing};
use super::raster::{self, DUPLEX_HZ, duplex_rank};
use super::registry::{Registry, frequency};
use super::symbol_clock::ClockError;
use crate::band::systems::Waveform;
use crate::band::{Config, Round};

/// The longest that blocks wait for their frequency.
const LONGEST_HOLD_SECONDS: f64 = 4.0;
/// The chance of being right at which they wait no longer, and that below which the user is warned.
const SURE: f64 = 0.99;
const DOUBTFUL: f64 = 0.9;
/// A clock error that is known to within so many hertz tells all that it can.
const WELL_MEASURED_HZ: f64 = 25.0;
/// How long after its last block a carrier shows the receiver's drift: in preference to others, and at all.
const FRESH_SECONDS: f64 = 2.0;
const STALE_SECONDS: f64 = 60.0;
/// Less drift than this is the noise of its measurement.
const LEAST_DRIFT_HZ: f64 = 150.0;

/// What is known of the receiver's tuning.
#[derive(Default)]
pub(crate) struct Tuning {
    /// How far the first carrier lay above its nominal frequency, beyond the clock error. The others share that.
    error_hz: Option<f64>,
    /// Whether the tuner shares the error of the sample clock.
    pub(super) is_shared: bool,
    /// The share by which every frequency is taken to be too low.
    pub(super) correction: f64,
    pub(super) doubt: Option<Doubt>,
}

/// Why the carriers may be on other channels than they bear.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    /// The channel so many hertz higher fits nearly as well.
    Rival(f64),
    /// The clock error was not known when a carrier had to be placed at this frequency, on this raster.
    Unmeasured { hz: f64, raster_hz: f64 },
}

impl Registry {
    /// The carrier that best shows how far the receiver is off at `now`: the first base station that is on the air.
    fn reference(&self, now: f64) -> Option<&Entry> {
        let known = || self.entries.iter().filter(|entry| entry.steady_hz.is_some());
        let fresh = || known().filter(|entry| now - entry.last_good < FRESH_SECONDS);
        let base_station = fresh().find(|entry| entry.direction == Direction::Downlink);
        base_station.or_else(|| fresh().next()).or_else(|| known().max_by(|a, b| a.last_good.total_cmp(&b.last_good)))
    }

    /// Whether the frequency of a new carrier is known at once.
    fn is_calibrated(&self, config: &Config, now: f64) -> bool {
        config.center_hz.is_none()
            || config.clock_error_ppm.is_some()
            || self.reference(now).is_some_and(|entry| now - entry.last_good < STALE_SECONDS)
    }

    /// Where a signal at `hz` on the air would lie without the receiver's clock error and drift.
    pub(crate) fn steadied(&self, config: &Config, hz: f64, now: f64) -> f64 {
        let Some((air_hz, steady_hz)) = self.reference(now).and_then(|entry| entry.air_hz().zip(entry.steady_hz))
        else {
            return hz + config.correction_hz(hz);
        };
        let correction_hz = steady_hz - air_hz + (self.tuning.correction + config.clock_error()) * (hz - air_hz);
        if correction_hz.abs() < LEAST_DRIFT_HZ { hz } else { hz + correction_hz }
    }

    /// The nominal offset of a carrier at such a place.
    pub(super) fn nominal(&self, config: &Config, waveform: &Waveform, steady_hz: f64) -> f64 {
        raster::nominal(config, waveform, steady_hz, self.tuning.error_hz.unwrap_or(0.0))
    }

    /// Whether a signal at `seen_hz` may turn out to be one that the user asked for.
    pub(super) fn may_be_wanted(&self, round: Round, waveform: &Waveform, seen_hz: f64, uplink: bool) -> bool {
        let (config, now) = (round.config, round.now());
        let is_wanted = |hz: f64| {
            let doubt = if self.is_calibrated(config, now) { 0.0 } else { MOST_CLOCK_ERROR };
            let reach_hz = waveform.channel_reach_hz + doubt * config.center_hz.unwrap_or(0.0);
            raster::wanted_within(config, reach_hz, self.steadied(config, hz, now), uplink)
        };
        // With I and Q swapped, a chosen channel shows on the other side of the centre. So does the original of an image.
        config.channels.is_empty() || is_wanted(seen_hz) || is_wanted(-seen_hz)
    }

    /// Places the carriers that wait, if their frequencies can be told by `now`, or if there will be no later chance.
    pub(super) fn place(&mut self, config: &Config, now: f64, is_last: bool) {
        let waiting: Vec<_> =
            (0..self.entries.len()).filter(|&it| self.entries[it].standing == Standing::Waiting).collect();
        if waiting.is_empty() || !(self.is_calibrated(config, now) || self.calibrate(config, &waiting, now, is_last)) {
            return;
        }
        for index in waiting {
            let entry = &self.entries[index];
            if !is_last && entry.downlink.is_some_and(|downlink| self.entries[downlink].is_undecided()) {
                continue;
            }
            let steady_hz = entry.steady_hz.or(entry.air_hz().map(|hz| self.steadied(config, hz, now)));
            self.settle(config, index, steady_hz.unwrap_or(0.0));
        }
    }

    /// Makes one of the `waiting` carriers the reference for all, unless more signal may yet change its frequency.
    fn calibrate(&mut self, config: &Config, waiting: &[usize], now: f64, is_last: bool) -> bool {
        let (center, earlier_error_hz) = (config.center_hz.unwrap_or(0.0), self.tuning.error_hz);
        let mut clues: Vec<_> = waiting.iter().map(|&index| (index, self.clue(config, index, now))).collect();
        clues.sort_by_key(|(index, clue)| {
            let is_wanted = raster::wanted(config, Waveform::of(clue.system), clue.hz, false);
            (self.entries[*index].direction != Direction::Downlink, !is_wanted)
        });
        let (first, clues) = (clues[0].0, Vec::from_iter(clues.into_iter().map(|(_, clue)| clue)));
        let (hz, waveform) = (clues[0].hz, Waveform::of(clues[0].system));
        let entries = || waiting.iter().map(|&index| &self.entries[index]);
        // What an earlier calibration has put right is no longer to be explained.
        let clock = best_clock(entries()).map(|it| ClockError { share: it.share - self.tuning.correction, ..it });
        let plain_hz = self.nominal(config, waveform, hz);
        let verdict = weigh(config, center, &clues, plain_hz, clock);

        let held_from = entries().filter_map(Entry::first_proof).map(|block| block.time).fold(now, f64::min);
        let awaits_name = entries().any(|entry| entry.is_tetra_downlink() && entry.main_carrier.named_hz.is_none());
        let is_well_measured = clock.is_some_and(|clock| clock.deviation * (center + hz) < WELL_MEASURED_HZ);
        let Verdict { shift_hz, chance, is_significant, .. } = verdict;
        let is_final = verdict.is_harmless
            || (chance > SURE && shift_hz.is_none() && !is_significant)
            || (!awaits_name && (is_well_measured || (chance > SURE && is_significant)));
        if !(is_final || is_last || now - held_from > LONGEST_HOLD_SECONDS) {
            return false;
        }
        if earlier_error_hz.is_none() || shift_hz.is_some() {
            let doubt = match is_significant || shift_hz.is_some() {
                true => Doubt::Rival(verdict.rival_hz),
                false => Doubt::Unmeasured { hz: center + hz, raster_hz: waveform.raster_hz },
            };
            self.tuning = Tuning {
                error_hz: None,
                is_shared: verdict.is_shared,
                correction: self.tuning.correction - shift_hz.unwrap_or(0.0) / (center + hz),
                doubt: (chance < DOUBTFUL).then_some(doubt),
            };
        }
        let steady_hz = hz - shift_hz.unwrap_or(0.0);
        self.tuning.error_hz.get_or_insert(steady_hz - raster::nominal(config, waveform, steady_hz, 0.0));
        self.entries[first].steady_hz = Some(steady_hz);
        true
    }

    fn clue(&self, config: &Config, index: usize, now: f64) -> Clue {
        let entry = &self.entries[index];
        let downlinks = self.downlinks_of(entry).filter_map(|(_, downlink)| downlink_hz(downlink));
        let uplinks = downlinks.flat_map(|hz| DUPLEX_HZ.iter().flat_map(move |spacing| [hz - spacing, hz + spacing]));
        Clue {
            system: entry.system,
            hz: self.steadied(config, entry.mean_air_hz().unwrap_or(0.0), now),
            named_hz: uplinks.chain(entry.main_carrier.own_hz().map(|hz| hz as f64)).collect(),
        }
    }

    /// The downlinks whose cell an uplink may belong to, if they have their frequencies.
    fn downlinks_of<'a>(&'a self, uplink: &'a Entry) -> impl Iterator<Item = (usize, &'a Entry)> {
        self.entries.iter().enumerate().filter(|(_, entry)| {
            (uplink.direction, entry.direction) == (Direction::Uplink, Direction::Downlink)
                && (entry.system, entry.cell) == (uplink.system, uplink.cell)
                && matches!(entry.standing, Standing::Placed | Standing::Told)
        })
    }

    fn settle(&mut self, config: &Config, index: usize, steady_hz: f64) {
        let entry = &self.entries[index];
        let waveform = Waveform::of(entry.system);
        let offset = self.nominal(config, waveform, steady_hz);
        self.tuning.error_hz.get_or_insert(steady_hz - offset);
        let is_uplink = (entry.system, entry.direction) == (System::Tetra, Direction::Uplink);
        let asked = |hz: f64| raster::wanted(config, waveform, hz, is_uplink);
        let is_wanted = asked(steady_hz) || (entry.swapped_iq && asked(-steady_hz));
        let offset_hz = offset.round() as i64;
        let frequency_hz = frequency(config, offset_hz);
        let downlink = entry.downlink.map(|tried| self.true_downlink(entry, tried, frequency_hz));

        // A carrier that was away while the receiver drifted comes back as a new one.
        let began = entry.first_proof().map_or(entry.last_good, |block| block.time);
        let earlier = self.entries.iter().position(|other| {
            (other.standing, other.carrier.offset_hz) == (Standing::Placed, Some(offset_hz))
                && (other.system, other.direction, other.downlink) == (entry.system, entry.direction, downlink)
                && other.last_good < began
                && other.queue.is_empty()
                && is_wanted
        });
        let numbered = |entry: &&Entry| matches!(entry.standing, Standing::Placed | Standing::Told);
        let unused = self.entries.iter().filter(numbered).map(|entry| entry.carrier.id.saturating_add(1)).max();
        let namesake = earlier.or(downlink).map(|other| &self.entries[other]).filter(numbered);
        let id = namesake.map_or(unused.unwrap_or(0), |other| other.carrier.id);
        if let Some(earlier) = earlier {
            self.entries[index].tally = std::mem::take(&mut self.entries[earlier].tally);
            (self.entries[earlier].standing, self.entries[earlier].steady_hz) = (Standing::New, None);
            self.entries.iter_mut().filter(|it| it.downlink == Some(earlier)).for_each(|it| it.downlink = Some(index));
        }
        let entry = &mut self.entries[index];
        entry.standing = if is_wanted { Standing::Placed } else { Standing::Unwanted };
        (entry.carrier, entry.steady_hz) = (Carrier::new(id, Some(offset_hz), frequency_hz), Some(steady_hz));
        entry.downlink = downlink;
    }

    /// The downlink that belongs to an uplink at its true frequency, which may not be the one that it was `tried` with.
    fn true_downlink(&self, uplink: &Entry, tried: usize, frequency_hz: Option<u64>) -> usize {
        let rank = |(index, downlink): (usize, &Entry)| {
            let distance_hz = downlink.carrier.frequency_hz? as f64 - frequency_hz? as f64;
            Some((duplex_rank(distance_hz, 1.0)?, index != tried, index))
        };
        let original = self.entries[tried].original.filter(|_| self.entries[tried].is_copy());
        let paired = self.downlinks_of(uplink).filter_map(rank).min().map(|(.., index)| index);
        paired.or(original.map(|original| original.entry)).unwrap_or(tried)
    }
}

/// The frequency of a downlink: as its input gives it, or else as its cell does.
fn downlink_hz(downlink: &Entry) -> Option<f64> {
    downlink.carrier.frequency_hz.or(downlink.main_carrier.own_hz()).map(|hz| hz as f64)
}

/// The clock error by the carrier that shows it best. A base station's clock is better than any radio's.
pub(super) fn best_clock<'a>(entries: impl Iterator<Item = &'a Entry>) -> Option<ClockError> {
    const RADIO_CLOCK: f64 = 2e-6;
    let measured = entries.filter_map(|entry| {
        let error = entry.clock.error()?;
        Some((error.deviation + if entry.direction == Direction::Downlink { 0.0 } else { RADIO_CLOCK }, error))
    });
    measured.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, error)| error)
}
