//! Opens a receive chain where a signal shows, runs the chains, and closes those that have had their time.

mod calibration;
mod chain;
mod copies;
mod drift;
mod entry;
pub(super) mod faults;
pub(super) mod findings;
mod keyed;
mod main_carrier;
mod outage;
mod pairing;
mod placement;
pub(super) mod raster;
pub(super) mod registry;
pub(super) mod report;
mod sharers;
mod skew;
mod symbol_clock;

use std::cell::LazyCell;
use std::ptr;

use num_complex::Complex32;
use rustfft::FftPlanner;
use tetrascope_dissect::{Block, Direction, TdmaTime};

use self::chain::{Chain, PATIENCE};
use self::entry::{Entry, Standing};
use self::pairing::partners;
use self::registry::{Registry, Sighting};
use self::report::decibels;
use super::Round;
use super::carrier_detection::Occupied;
use super::carrier_detection::spectrogram::Spectrogram;
use super::channeliser::{ChannelShape, DownConverter};
use super::plan::{HISTORY, Plan};
use super::systems::{Detection, Habit, Link, Waveform};
use super::workers::Workers;
use crate::carrier::{Passes, SHARER_STEP};

/// How long an uplink waits for the downlinks that are being acquired, one of which may be its own: a multiframe and a
/// few rounds.
const SYNC_WAIT: f64 = 1.4;
/// How long a recognised link of bursts stays open without one. While it is, it hears those too weak to open it.
const BURSTS_IDLE: f64 = 30.0;
/// How long a carrier that is not wanted is left alone.
const IGNORE_FOR: f64 = 10.0;
/// No receiver reaches this far below all that it hears. In a recording without noise, a side lobe decodes there.
const DYNAMIC_RANGE_DB: f32 = 85.0;
/// Fewer chains than this are not worth handing to other threads.
const SPREAD_CHAINS: usize = 4;
/// Searching so much of the band takes about as long as running one chain.
const SEARCHED_FOR_A_CHAIN_HZ: f64 = 200e3;

/// The chains that run together.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Unpaired,
    Paired,
}

/// Everything that is being received or tried, and what has come of it.
pub(crate) struct Carriers {
    plan: Plan,
    planner: FftPlanner<f32>,
    chains: Vec<Chain>,
    /// Carriers to leave alone: their waveform, their frequency, and until when.
    ignored: Vec<(&'static Waveform, f64, f64)>,
    pub(crate) registry: Registry,
    /// Whether the power in a channel tells that its carrier is on the air.
    pub(crate) has_levels: bool,
}

impl Carriers {
    pub(crate) fn new(plan: Plan) -> Self {
        Self {
            plan,
            planner: FftPlanner::new(),
            chains: Vec::new(),
            ignored: Vec::new(),
            registry: Registry::new(),
            has_levels: true,
        }
    }

    /// The carriers that are being received, or are to be left alone.
    pub(crate) fn occupied(&self) -> Occupied {
        // The copy of a burst must not hide the next burst beside it.
        let is_free =
            |chain: &Chain| chain.link.habit != Habit::Continuous && self.entry_of(chain).is_some_and(Entry::is_copy);
        let received = self.chains.iter().filter(|chain| chain.locked() && !is_free(chain));
        let received = received.map(|chain| (chain.link.waveform, chain.converter.hz()));
        Occupied(received.chain(self.ignored.iter().map(|&(waveform, hz, _)| (waveform, hz))).collect())
    }

    fn entry_of(&self, chain: &Chain) -> Option<&Entry> {
        chain.entry.map(|(index, _)| &self.registry.entries[index])
    }

    /// Whether a chosen channel is free for a copy, which only a receiver on its original can show up.
    fn needs_originals(&self, round: Round) -> bool {
        let is_placed = |chain: &&Chain| self.entry_of(chain).is_some_and(|entry| entry.standing == Standing::Placed);
        let filled = self.chains.iter().filter(|chain| chain.link.habit == Habit::Continuous).filter(is_placed);
        !round.config.channels.is_empty() && filled.filter(|chain| chain.locked()).count() < round.config.channels.len()
    }

    /// Runs `search`, and the chains that need no downlink. Where it is the smaller task, one thread searches while the
    /// others start on the chains.
    pub(crate) fn run_beside(&mut self, round: Round, search: impl FnOnce(Round) + Send) {
        enum Job<'a, F> {
            Search(F),
            Chain(&'a mut Chain, Option<&'a mut Entry>),
        }
        let (now, settled) = (round.now(), self.registry.settled);
        let mut entries: Vec<_> = self.registry.entries.iter_mut().map(Some).collect();
        let mut jobs = vec![];
        for chain in self.chains.iter_mut().filter(|chain| !chain.is_paired()) {
            let entry = chain.entry.and_then(|(index, _)| entries[index].take());
            jobs.push(Job::Chain(chain, entry));
        }
        let worth = self.plan.rate / SEARCHED_FOR_A_CHAIN_HZ * (round.workers.threads() - 1) as f64;
        let spread = jobs.len() >= SPREAD_CHAINS;
        if spread && jobs.len() >= worth as usize {
            jobs.insert(0, Job::Search(search));
        } else {
            search(round);
        }
        round.workers.run(spread, jobs.into_iter(), |job| match job {
            Job::Search(search) => search(Round { workers: &Workers::new(1), ..round }),
            Job::Chain(chain, entry) => {
                chain.run(round.bank, &[], round.number + 1, round.end_time);
                entry.into_iter().for_each(|entry| chain.hand_over(entry, settled, now));
            }
        });
    }

    /// Applies to the receivers that are open now.
    pub(crate) fn limit_passes(&mut self, passes: Passes) {
        self.chains
            .iter_mut()
            .flat_map(|chain| &mut chain.trials)
            .for_each(|trial| trial.receiver.limit_passes(passes));
    }

    /// Whether the carrier with this entry is being received.
    pub(crate) fn is_locked(&self, entry: usize) -> bool {
        self.chains.iter().any(|chain| chain.entry.is_some_and(|(index, _)| index == entry) && chain.locked())
    }

    pub(crate) fn constellation(&self, carrier: u32, direction: Direction) -> Vec<Complex32> {
        let is_it = |entry: &Entry| {
            (entry.standing, entry.carrier.id, entry.direction) == (Standing::Placed, carrier % SHARER_STEP, direction)
        };
        let serves = |chain: &&Chain| chain.entry.is_some_and(|(index, _)| is_it(&self.registry.entries[index]));
        self.chains.iter().find(serves).map_or_else(Vec::new, |chain| chain.trials[0].receiver.constellation())
    }

    /// Acts on what has been detected, where it may be wanted or have a copy on a chosen channel.
    pub(crate) fn follow_up(
        &mut self,
        round: Round,
        spectrogram: &Spectrogram,
        detections: &[(&'static Waveform, Detection, f64)],
    ) {
        let (plan, needs_originals) = (self.plan, self.needs_originals(round));
        let band_power = LazyCell::new(|| copies::band_power(&plan, spectrogram));
        for &(waveform, detection, hz) in detections {
            let is_original = needs_originals && copies::is_dominant(&plan, spectrogram, *band_power, waveform, hz);
            let wanted =
                [false, true].map(|uplink| is_original || self.registry.may_be_wanted(round, waveform, hz, uplink));
            self.try_links(round, waveform, detection, hz, wanted);
        }
    }

    /// Tries the links that a signal at `hz` may be, if it is `wanted` as any link and as an uplink.
    fn try_links(
        &mut self,
        round: Round,
        waveform: &'static Waveform,
        detection: Detection,
        hz: f64,
        wanted: [bool; 2],
    ) {
        let is_wanted = move |habit| wanted[usize::from(habit == Habit::Paired)];
        let links =
            |habit| Link::allowed(round.config, waveform).filter(move |link| link.habit == habit && is_wanted(habit));
        let mut may_be_downlink = false;
        for link in links(Habit::Continuous).filter(|_| detection == Detection::Carrier) {
            may_be_downlink |= self.try_link(round, link, hz) <= PATIENCE;
        }
        // An uplink holds up the other carriers while it waits for a partner, so it is not tried without cause.
        let uplinks = links(Habit::Paired).filter(|_| !may_be_downlink || round.config.cell.is_some());
        for link in links(Habit::Bursts).chain(links(Habit::Declared)).chain(uplinks) {
            self.try_link(round, link, hz);
        }
    }

    /// Notes a sign of life on the chain at `hz`, which is opened if need be, and says how long that has been on trial.
    fn try_link(&mut self, round: Round, link: &'static Link, hz: f64) -> f64 {
        let (waveform, is_paired) = (link.waveform, link.habit == Habit::Paired);
        let serves =
            |chain: &Chain| ptr::eq(chain.link, link) && self.plan.near(chain.converter.hz(), hz, waveform.pull_in_hz);
        let index = self.chains.iter().position(serves).unwrap_or_else(|| {
            let first_round = (round.number + 1).saturating_sub(HISTORY as u64);
            let converter =
                DownConverter::new(self.plan, ChannelShape::new(&self.plan, waveform, &mut self.planner), hz);
            let mut chain = Chain::new(converter, link, round.bank, first_round);
            if !is_paired {
                let here = |seen_hz: f64| self.plan.near(seen_hz, hz, waveform.apart_hz(waveform));
                let same = |entry: &&Entry| entry.system == link.system && entry.seen_hz.is_some_and(here);
                let cell = self.registry.entries.iter().rfind(same).and_then(|entry| entry.cell);
                chain.add_trial(round, cell.or(round.config.cell), None);
            }
            self.chains.push(chain);
            self.chains.len() - 1
        });
        let chain = &mut self.chains[index];
        if chain.entry.is_some() {
            return 0.0;
        }
        chain.last_sign = round.now();
        round.now() - chain.opened
    }

    /// Runs every chain over the new round and appends the blocks that no chain can come before any more.
    pub(crate) fn advance(&mut self, round: Round, spectrogram: &Spectrogram, blocks: &mut Vec<Block>) {
        self.registry.admit_told(round.now());
        self.run(round, spectrogram, Turn::Unpaired, round.number + 1, false);
        // Uplinks stay a round behind, so that each slot's assignment is known before its samples come.
        self.pair(round, false);
        self.run(round, spectrogram, Turn::Paired, round.number, false);
        keyed::introduce_cells(&mut self.chains, round.now());
        self.retire(round.now());
        if self.has_levels {
            outage::watch(round, spectrogram, &mut self.registry.entries);
        }
        let settled = self.settled_until(round);
        self.registry.release(round, settled, false, blocks);
        self.close_unwanted(round);
        // What a trial made of time that is past can no longer be given out.
        let stale = settled.max(round.now() - 2.0 * PATIENCE);
        self.chains
            .iter_mut()
            .flat_map(|chain| &mut chain.trials)
            .for_each(|trial| trial.blocks.retain(|block| block.time >= stale));
    }

    /// Closes every chain, and appends all that is left.
    pub(crate) fn finish(&mut self, round: Round, spectrogram: &Spectrogram, blocks: &mut Vec<Block>) {
        self.run(round, spectrogram, Turn::Unpaired, round.number + 1, true);
        self.pair(round, true);
        self.run(round, spectrogram, Turn::Paired, round.number + 1, true);
        self.chains.clear();
        self.registry.release(round, round.end_time, true, blocks);
    }

    fn run(&mut self, round: Round, spectrogram: &Spectrogram, turn: Turn, end_round: u64, last: bool) {
        let is_due = |chain: &Chain| chain.is_paired() == (turn == Turn::Paired);
        let has_work = |chain: &Chain| is_due(chain) && (last || chain.is_paired() || chain.is_behind(end_round));
        let spread = self.chains.iter().filter(|chain| has_work(chain)).count() >= SPREAD_CHAINS;
        round.workers.run(spread, self.chains.iter_mut().filter(|chain| has_work(chain)), |chain| {
            chain.run(round.bank, &self.registry.entries, end_round, round.end_time);
            if last {
                chain.trials.iter_mut().for_each(|trial| trial.receiver.finish(&mut trial.blocks));
            }
        });
        self.recognise(round, spectrogram);
        for chain in self.chains.iter_mut().filter(|chain| is_due(chain) && chain.has_news(round.now())) {
            if let Some((entry, _)) = chain.entry {
                chain.hand_over(&mut self.registry.entries[entry], self.registry.settled, round.now());
            }
        }
    }

    /// Gives each uplink on trial a receiver for every cell that it may belong to.
    fn pair(&mut self, round: Round, last: bool) {
        let young = |chain: &Chain| !last && chain.on_trial_within(SYNC_WAIT, round.now());
        let acquiring = self.chains.iter().any(|chain| chain.acquiring_within(SYNC_WAIT, round.now()));
        for chain in self.chains.iter_mut().filter(|chain| chain.is_paired() && chain.entry.is_none()) {
            if acquiring && young(chain) {
                continue;
            }
            let partners = partners(round, &self.registry, chain.converter.hz());
            chain.trials.retain(|trial| trial.partner.is_some_and(|partner| partners.contains(&partner)));
            for partner in partners {
                if chain.trials.iter().all(|trial| trial.partner != Some(partner)) {
                    chain.add_trial(round, Some(partner.cell), Some(partner));
                }
            }
        }
    }

    /// Enrols the chains that have their first good block, the strongest first, and closes their rivals.
    fn recognise(&mut self, round: Round, spectrogram: &Spectrogram) {
        let mut proven = Vec::new();
        for (index, chain) in self.chains.iter().enumerate().filter(|(_, chain)| chain.entry.is_none()) {
            let trials =
                chain.trials.iter().enumerate().rev().map(|(number, trial)| (number, trial.good_blocks().count()));
            if let Some((trial, 1..)) = trials.max_by_key(|&(_, good)| good) {
                let level = chain.trials[trial].good_blocks().find_map(|block| block.quality.level_dbfs);
                proven.push((level.unwrap_or(0.0), index, trial));
            }
        }
        proven.sort_by(|a, b| b.0.total_cmp(&a.0));
        let band_dbfs = LazyCell::new(|| decibels(spectrogram.latest_total()));
        for (level, index, trial) in proven {
            if !self.chains[index].closed {
                self.enrol(round, index, trial, [level, *band_dbfs]);
            }
        }
        self.chains.retain(|chain| !chain.closed);
    }

    fn enrol(&mut self, round: Round, index: usize, trial: usize, [level_dbfs, band_dbfs]: [f32; 2]) {
        let chain = &self.chains[index];
        let (link, proof) = (chain.link, &chain.trials[trial]);
        let status = proof.receiver.status();
        let seen_hz =
            status.frequency_error_hz.map_or(chain.converter.hz(), |hz| chain.converter.mixer_hz() + f64::from(hz));
        let Some(block) = proof.good_blocks().next() else { return };
        let is_side_lobe = level_dbfs + DYNAMIC_RANGE_DB < band_dbfs;
        if is_side_lobe {
            self.ignored.push((link.waveform, seen_hz, round.now() + IGNORE_FOR));
            self.chains[index].closed = true;
        } else {
            let downlink = proof.partner.and_then(|partner| partner.downlink);
            let entry =
                self.registry.enrol(round, &Sighting { block, seen_hz, swapped_iq: status.swapped_iq, downlink });
            self.chains[index].settle_on(trial, entry);
        }
        for (_, rival) in self.chains.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            // One CRC can pass by chance, so an uplink does not cut short the trial of a downlink.
            let spared = link.habit == Habit::Paired && rival.acquiring_within(SYNC_WAIT, round.now());
            rival.closed |=
                !spared && self.plan.near(rival.converter.hz(), seen_hz, link.waveform.apart_hz(rival.link.waveform));
        }
    }

    /// Closes the chains of carriers that the user has not asked for, unless others need them.
    fn close_unwanted(&mut self, round: Round) {
        if round.config.channels.is_empty() || self.needs_originals(round) {
            return;
        }
        let entries = &self.registry.entries;
        let is_spare = |index: usize| {
            let needs_it = |other: &Entry| match other.standing {
                Standing::Placed => other.downlink == Some(index),
                _ => other.original.is_some_and(|original| original.entry == index),
            };
            entries[index].standing == Standing::Unwanted && !entries.iter().any(needs_it)
        };
        let spare = self.chains.extract_if(.., |chain| chain.entry.is_some_and(|(index, _)| is_spare(index)));
        self.ignored.extend(spare.map(|chain| (chain.link.waveform, chain.converter.hz(), round.now() + IGNORE_FOR)));
    }

    fn retire(&mut self, now: f64) {
        self.ignored.retain(|&(_, _, until)| until > now);
        let acquiring = self.chains.iter().any(|chain| chain.acquiring_within(PATIENCE, now));
        self.chains.retain_mut(|chain| {
            // A backlog holds up every carrier's blocks, so it is kept only while a partner may yet turn up.
            if !chain.on_trial_within(PATIENCE, now) || !(acquiring || chain.trials.is_empty()) {
                chain.drop_backlog();
            }
            let idle =
                if chain.link.habit != Habit::Continuous && chain.entry.is_some() { BURSTS_IDLE } else { PATIENCE };
            now - chain.last_sign <= idle
        });
    }

    /// The time before which neither a chain nor a signal that is yet to be found can give a block.
    fn settled_until(&self, round: Round) -> f64 {
        // A block bears the time of its slot, which may have begun just before the next round's oldest sample.
        let history = round.bank.round_time((round.number + 2).saturating_sub(HISTORY as u64));
        let hopeful = |chain: &&Chain| round.now() - chain.last_good <= PATIENCE;
        let others_waiting = self.chains.iter().filter(hopeful).any(|chain| chain.entry.is_some());
        let holding = self.chains.iter().filter(|chain| !others_waiting || hopeful(chain) || chain.entry.is_some());
        holding.map(Chain::settled_until).fold(history, f64::min) - TdmaTime::SLOT_SECONDS
    }
}
