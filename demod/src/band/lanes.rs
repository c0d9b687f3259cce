//! Opens a lane where a signal shows, runs the lanes, and closes those that have had their time.

use std::cell::LazyCell;
use std::ptr;

use num_complex::Complex32;
use rustfft::FftPlanner;
use tetrascope_dissect::{Block, Direction, TdmaTime};

use super::Config;
use super::bank::Bank;
use super::lane::{Lane, PATIENCE};
use super::lookout::Taken;
use super::pairing::partners;
use super::plan::{HISTORY, Plan};
use super::raster::wanted;
use super::registry::{Record, Registry, Sighting};
use super::report::decibels;
use super::survey::Survey;
use super::systems::{Habit, Link, Sign, Waveform};
use super::tuner::{ChannelShape, Tuner};
use super::workers::Workers;

/// How long an uplink waits for the downlinks that are being acquired, one of which may be its own: a multiframe and a
/// few rounds.
const SYNC_WAIT: f64 = 1.4;
/// How long a recognised link of bursts stays open without one. While it is, it hears those too weak to open it.
const BURSTS_IDLE: f64 = 30.0;
/// How long a carrier that is not wanted is left alone.
const IGNORE_FOR: f64 = 10.0;
/// A carrier this much weaker than one that mirrors it is the image that a receiver's I/Q imbalance makes.
const IMAGE_DB: f32 = 15.0;
/// No receiver reaches this far below all that it hears. In a recording without noise, a side lobe decodes there.
const DYNAMIC_RANGE_DB: f32 = 85.0;
/// Fewer lanes than this are not worth handing to other threads.
const SPREAD_LANES: usize = 4;
/// Searching so much of the band takes about as long as running one lane.
const SEARCHED_FOR_A_LANE_HZ: f64 = 200e3;

/// What one step works on.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub(super) config: &'a Config,
    pub(super) bank: &'a Bank,
    pub(super) survey: &'a Survey,
    pub(super) workers: &'a Workers,
    /// The newest round.
    pub(super) round: u64,
    /// The time at which the input ends; infinite until it has.
    pub(super) end_time: f64,
}

impl Step<'_> {
    fn now(&self) -> f64 {
        self.bank.round_time(self.round + 1)
    }
}

/// The lanes that run together.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Unpaired,
    Paired,
}

/// Everything that is being received or tried, and what has come of it.
pub(super) struct Lanes {
    plan: Plan,
    planner: FftPlanner<f32>,
    lanes: Vec<Lane>,
    /// Carriers to leave alone: their waveform, their frequency, and until when.
    ignored: Vec<(&'static Waveform, f64, f64)>,
    pub(super) registry: Registry,
}

impl Lanes {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, planner: FftPlanner::new(), lanes: Vec::new(), ignored: Vec::new(), registry: Registry::new() }
    }

    /// The carriers that are being received, or are to be left alone.
    pub(super) fn taken(&self) -> Taken {
        let received = self.lanes.iter().filter(|lane| lane.locked()).map(|lane| (lane.link.waveform, lane.tuner.hz()));
        Taken(received.chain(self.ignored.iter().map(|&(waveform, hz, _)| (waveform, hz))).collect())
    }

    /// Runs `search`, and the lanes that need no downlink. Where it is the smaller task, one thread searches while the
    /// others start on the lanes.
    pub(super) fn run_beside(
        &mut self,
        (bank, round): (&Bank, u64),
        end_time: f64,
        workers: &Workers,
        search: impl FnOnce(&Workers) + Send,
    ) {
        enum Job<'a, F> {
            Search(F),
            Lane(&'a mut Lane, Option<&'a mut Record>),
        }
        let (now, settled) = (bank.round_time(round + 1), self.registry.settled);
        let mut records: Vec<_> = self.registry.records.iter_mut().map(Some).collect();
        let mut jobs = vec![];
        for lane in self.lanes.iter_mut().filter(|lane| !lane.is_paired()) {
            let record = lane.record.and_then(|(index, _)| records[index].take());
            jobs.push(Job::Lane(lane, record));
        }
        let worth = self.plan.rate / SEARCHED_FOR_A_LANE_HZ * (workers.threads() - 1) as f64;
        let spread = jobs.len() >= SPREAD_LANES;
        if spread && jobs.len() >= worth as usize {
            jobs.insert(0, Job::Search(search));
        } else {
            search(workers);
        }
        workers.run(spread, jobs.into_iter(), |job| match job {
            Job::Search(search) => search(&Workers::new(1)),
            Job::Lane(lane, record) => {
                lane.run(bank, &[], round + 1, end_time);
                record.into_iter().for_each(|record| lane.hand_over(record, settled, now));
            }
        });
    }

    /// Whether the carrier with this record is being received.
    pub(super) fn is_locked(&self, record: usize) -> bool {
        self.lanes.iter().any(|lane| lane.record.is_some_and(|(index, _)| index == record) && lane.locked())
    }

    pub(super) fn constellation(&self, carrier: u32, direction: Direction) -> Vec<Complex32> {
        let is_it = |record: &Record| (record.carrier.id, record.direction) == (carrier, direction);
        let serves = |lane: &&Lane| lane.record.is_some_and(|(index, _)| is_it(&self.registry.records[index]));
        self.lanes.iter().find(serves).map_or_else(Vec::new, |lane| lane.trials[0].receiver.constellation())
    }

    /// Acts on what a search has seen at `hz`, by trying the links that it may be.
    pub(super) fn saw(&mut self, step: Step, waveform: &'static Waveform, sign: Sign, hz: f64) {
        let links = |habit| Link::allowed(step.config, waveform).filter(move |link| link.habit == habit);
        let mut may_be_downlink = false;
        for link in links(Habit::Continuous).filter(|_| sign == Sign::Carrier) {
            may_be_downlink |= self.try_link(step, link, hz).is_some_and(|age| age <= PATIENCE);
        }
        // An uplink holds up the other carriers while it waits for a partner, so it is not tried without cause.
        let uplinks = links(Habit::Paired).filter(|_| !may_be_downlink || step.config.cell.is_some());
        for link in links(Habit::Bursts).chain(links(Habit::Declared)).chain(uplinks) {
            self.try_link(step, link, hz);
        }
    }

    /// Notes a sign of life on the lane at `hz`, which is opened if need be, and says how long that has been on trial.
    fn try_link(&mut self, step: Step, link: &'static Link, hz: f64) -> Option<f64> {
        let (waveform, is_paired) = (link.waveform, link.habit == Habit::Paired);
        // With I and Q swapped, a chosen channel shows on the other side of the centre.
        if ![hz, -hz].iter().any(|&hz| wanted(step.config, waveform, hz, is_paired)) {
            return None;
        }
        let serves = |lane: &Lane| ptr::eq(lane.link, link) && self.plan.near(lane.tuner.hz(), hz, waveform.pull_in_hz);
        let index = self.lanes.iter().position(serves).unwrap_or_else(|| {
            let first_round = (step.round + 1).saturating_sub(HISTORY as u64);
            let tuner = Tuner::new(self.plan, ChannelShape::new(&self.plan, waveform, &mut self.planner), hz);
            let mut lane = Lane::new(tuner, link, step.bank, first_round);
            if !is_paired {
                let here = |seen_hz: f64| self.plan.near(seen_hz, hz, waveform.apart_hz(waveform));
                let same = |record: &&Record| record.system == link.system && record.seen_hz.is_some_and(here);
                let cell = self.registry.records.iter().rfind(same).and_then(|record| record.cell);
                lane.add_trial(step.bank, cell.or(step.config.cell), None, step.config.traffic);
            }
            self.lanes.push(lane);
            self.lanes.len() - 1
        });
        let lane = &mut self.lanes[index];
        if lane.record.is_some() {
            return Some(0.0);
        }
        lane.last_sign = step.now();
        Some(step.now() - lane.opened)
    }

    /// Runs every lane over the new round and appends the blocks that no lane can come before any more.
    pub(super) fn advance(&mut self, step: Step, blocks: &mut Vec<Block>) {
        self.registry.admit_told(step.now());
        self.run(step, Turn::Unpaired, step.round + 1, false);
        // Uplinks stay a round behind, so that each slot's assignment is known before its samples come.
        self.pair(step, false);
        self.run(step, Turn::Paired, step.round, false);
        self.retire(step.now());
        let settled = self.settled_until(step);
        self.registry.release(settled, blocks);
        // What a trial made of time that is past can no longer be given out.
        let stale = settled.max(step.now() - 2.0 * PATIENCE);
        self.lanes
            .iter_mut()
            .flat_map(|lane| &mut lane.trials)
            .for_each(|trial| trial.blocks.retain(|block| block.time >= stale));
    }

    /// Closes every lane, and appends all that is left.
    pub(super) fn finish(&mut self, step: Step, blocks: &mut Vec<Block>) {
        self.run(step, Turn::Unpaired, step.round + 1, true);
        self.pair(step, true);
        self.run(step, Turn::Paired, step.round + 1, true);
        self.lanes.clear();
        self.registry.release(step.end_time, blocks);
    }

    fn run(&mut self, step: Step, turn: Turn, end_round: u64, last: bool) {
        let is_due = |lane: &Lane| lane.is_paired() == (turn == Turn::Paired);
        let has_work = |lane: &Lane| is_due(lane) && (last || lane.is_paired() || lane.is_behind(end_round));
        let spread = self.lanes.iter().filter(|lane| has_work(lane)).count() >= SPREAD_LANES;
        step.workers.run(spread, self.lanes.iter_mut().filter(|lane| has_work(lane)), |lane| {
            lane.run(step.bank, &self.registry.records, end_round, step.end_time);
            if last {
                lane.trials.iter_mut().for_each(|trial| trial.receiver.finish(&mut trial.blocks));
            }
        });
        self.recognise(step);
        for lane in self.lanes.iter_mut().filter(|lane| is_due(lane) && lane.has_news(step.now())) {
            if let Some((record, _)) = lane.record {
                lane.hand_over(&mut self.registry.records[record], self.registry.settled, step.now());
            }
        }
    }

    /// Gives each uplink on trial a receiver for every cell that it may belong to.
    fn pair(&mut self, step: Step, last: bool) {
        let young = |lane: &Lane| !last && lane.on_trial_within(SYNC_WAIT, step.now());
        let acquiring = self.lanes.iter().any(|lane| lane.acquiring_within(SYNC_WAIT, step.now()));
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_paired() && lane.record.is_none()) {
            if acquiring && young(lane) {
                continue;
            }
            let partners = partners(step.config, &self.registry.records, lane.tuner.hz());
            lane.trials.retain(|trial| trial.partner.is_some_and(|partner| partners.contains(&partner)));
            for partner in partners {
                if lane.trials.iter().all(|trial| trial.partner != Some(partner)) {
                    lane.add_trial(step.bank, Some(partner.cell), Some(partner), step.config.traffic);
                }
            }
        }
    }

    /// Enrols the lanes that have their first good block, the strongest first, and closes their rivals.
    fn recognise(&mut self, step: Step) {
        let mut proven = Vec::new();
        for (index, lane) in self.lanes.iter().enumerate().filter(|(_, lane)| lane.record.is_none()) {
            let trials =
                lane.trials.iter().enumerate().rev().map(|(number, trial)| (number, trial.good_blocks().count()));
            if let Some((trial, 1..)) = trials.max_by_key(|&(_, good)| good) {
                let level = lane.trials[trial].good_blocks().find_map(|block| block.quality.level_dbfs);
                proven.push((level.unwrap_or(0.0), index, trial));
            }
        }
        proven.sort_by(|a, b| b.0.total_cmp(&a.0));
        let band_dbfs = LazyCell::new(|| decibels(step.survey.latest_total()));
        for (level, index, trial) in proven {
            if !self.lanes[index].closed {
                self.enrol(step, index, trial, [level, *band_dbfs]);
            }
        }
        self.lanes.retain(|lane| !lane.closed);
    }

    fn enrol(&mut self, step: Step, index: usize, trial: usize, [level_dbfs, band_dbfs]: [f32; 2]) {
        let lane = &self.lanes[index];
        let (link, proof) = (lane.link, &lane.trials[trial]);
        let status = proof.receiver.status();
        let seen_hz = status.frequency_error_hz.map_or(lane.tuner.hz(), |hz| lane.tuner.mixer_hz() + f64::from(hz));
        let asked = |hz: f64| wanted(step.config, link.waveform, hz, link.habit == Habit::Paired);
        let Some(block) = proof.good_blocks().next() else { return };
        let inverted = block.coding.map(|coding| coding.inverted);
        let is_image = self.registry.records.iter().any(|record| {
            (record.swapped_iq != status.swapped_iq || record.inverted.zip(inverted).is_some_and(|(a, b)| a != b))
                && record.seen_hz.is_some_and(|hz| self.plan.near(hz, -seen_hz, link.waveform.pull_in_hz))
                && record.first_level_dbfs > level_dbfs + IMAGE_DB
        });
        let is_side_lobe = level_dbfs + DYNAMIC_RANGE_DB < band_dbfs;
        if is_image || is_side_lobe || !(asked(seen_hz) || (status.swapped_iq && asked(-seen_hz))) {
            self.ignored.push((link.waveform, seen_hz, step.now() + IGNORE_FOR));
            self.lanes[index].closed = true;
        } else {
            let downlink = proof.partner.and_then(|partner| partner.downlink);
            let record =
                self.registry.enrol(step.config, &Sighting { block, seen_hz, swapped_iq: status.swapped_iq, downlink });
            self.lanes[index].settle_on(trial, record);
        }
        for (_, rival) in self.lanes.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            // One CRC can pass by chance, so an uplink does not cut short the trial of a downlink.
            let spared = link.habit == Habit::Paired && rival.acquiring_within(SYNC_WAIT, step.now());
            rival.closed |=
                !spared && self.plan.near(rival.tuner.hz(), seen_hz, link.waveform.apart_hz(rival.link.waveform));
        }
    }

    fn retire(&mut self, now: f64) {
        self.ignored.retain(|&(_, _, until)| until > now);
        let acquiring = self.lanes.iter().any(|lane| lane.acquiring_within(PATIENCE, now));
        self.lanes.retain_mut(|lane| {
            // A backlog holds up every carrier's blocks, so it is kept only while a partner may yet turn up.
            if !lane.on_trial_within(PATIENCE, now) || !(acquiring || lane.trials.is_empty()) {
                lane.drop_backlog();
            }
            let idle =
                if lane.link.habit != Habit::Continuous && lane.record.is_some() { BURSTS_IDLE } else { PATIENCE };
            now - lane.last_sign <= idle
        });
    }

    /// The time before which neither a lane nor a signal that is yet to be found can give a block.
    fn settled_until(&self, step: Step) -> f64 {
        // A block bears the time of its slot, which may have begun just before the oldest sample that the next step has.
        let history = step.bank.round_time((step.round + 2).saturating_sub(HISTORY as u64));
        let hopeful = |lane: &&Lane| step.now() - lane.last_good <= PATIENCE;
        let others_waiting = self.lanes.iter().filter(hopeful).any(|lane| lane.record.is_some());
        let holding = self.lanes.iter().filter(|lane| !others_waiting || hopeful(lane) || lane.record.is_some());
        holding.map(Lane::settled_until).fold(history, f64::min) - TdmaTime::SLOT_SECONDS
    }
}
