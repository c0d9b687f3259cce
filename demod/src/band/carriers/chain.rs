//! The receive chain of one signal: a down-converter, and the receivers that are tried on it until one proves right.

use std::cell::RefCell;

use num_complex::Complex32;
use tetrascope_dissect::{Block, Carrier, CellCode};

use super::drift::DriftMixer;
use super::entry::Entry;
use super::pairing::Partner;
use crate::band::Round;
use crate::band::channeliser::{DownConverter, FilterBank, Workspace};
use crate::band::systems::{Habit, Link};
use crate::carrier::{CarrierReceiver, Setup, is_proof};

/// How long a signal may go without a good block before it stops holding up the others. A downlink sends SYNC at least
/// once a multiframe, 1.02 s, so this allows for a lost one.
pub(crate) const PATIENCE: f64 = 2.5;
/// The share of a receiver's pull-in range by which a carrier may stray before the mixer goes after it.
const DRIFT_SLACK: f64 = 2.0 / 3.0;

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

/// One guess at what a signal is.
pub(crate) struct Trial {
    pub(crate) receiver: Box<dyn CarrierReceiver>,
    pub(crate) partner: Option<Partner>,
    /// Its blocks that have not been handed on.
    pub(crate) blocks: Vec<Block>,
    /// The number of the first block of its downlink that it has not been told of.
    next_told: u64,
    /// Whether it has yet to be given the backlog.
    fresh: bool,
}

impl Trial {
    /// Its good signalling blocks that have not been handed on.
    pub(crate) fn good_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(|block| is_proof(block))
    }
}

/// A signal that is being received or tried.
pub(crate) struct Chain {
    pub(crate) converter: DownConverter,
    drift: DriftMixer,
    pub(crate) link: &'static Link,
    /// Only one is left once the signal is recognised.
    pub(crate) trials: Vec<Trial>,
    /// The entry that its blocks go to once it is recognised, and the time from which they are news.
    pub(crate) entry: Option<(usize, f64)>,
    /// Every sample since it opened, kept for a while for trials that start late.
    backlog: Option<Vec<Complex32>>,
    next_round: u64,
    /// The times of its first sample, of the last sign of a signal, and of its last good block or else its opening.
    pub(crate) opened: f64,
    pub(crate) last_sign: f64,
    pub(crate) last_good: f64,
    /// Set to have it taken away.
    pub(crate) closed: bool,
}

impl Chain {
    /// A chain that will start at `round`, with no trial yet.
    pub(crate) fn new(converter: DownConverter, link: &'static Link, bank: &FilterBank, round: u64) -> Self {
        let opened = converter.start_time(bank, round);
        Self {
            converter,
            drift: DriftMixer::new(DRIFT_SLACK * link.waveform.pull_in_hz),
            link,
            trials: Vec::new(),
            entry: None,
            backlog: (link.habit == Habit::Paired).then(Vec::new),
            next_round: round,
            opened,
            last_sign: opened,
            last_good: opened,
            closed: false,
        }
    }

    /// Starts a receiver, from the chain's opening if the backlog is still there.
    pub(crate) fn add_trial(&mut self, round: Round, cell: Option<CellCode>, partner: Option<Partner>) {
        let (bank, traffic) = (round.bank, round.config.traffic);
        let start_time =
            if self.backlog.is_some() { self.opened } else { self.converter.start_time(bank, self.next_round) };
        let setup = Setup { rate: self.converter.rate(), start_time, carrier: Carrier::default(), cell, traffic };
        self.trials.push(Trial {
            receiver: (self.link.open)(&setup),
            partner,
            blocks: Vec::new(),
            next_told: 0,
            fresh: true,
        });
    }

    /// Keeps only the trial that proved right.
    pub(crate) fn settle_on(&mut self, trial: usize, entry: (usize, f64)) {
        self.trials.swap(0, trial);
        self.trials.truncate(1);
        self.entry = Some(entry);
        self.drop_backlog();
    }

    pub(crate) fn drop_backlog(&mut self) {
        self.backlog = None;
    }

    /// Runs its receivers over the rounds before `end_round`, but not past the end of the input at `end_time`.
    pub(crate) fn run(&mut self, bank: &FilterBank, entries: &[Entry], end_round: u64, end_time: f64) {
        let round_samples = (bank.plan().round_seconds() * self.converter.rate()).round() as usize;
        for trial in &mut self.trials {
            if let Some(downlink) = trial.partner.and_then(|partner| partner.downlink) {
                entries[downlink]
                    .blocks_from(&mut trial.next_told)
                    .for_each(|block| trial.receiver.follow_downlink(block));
            }
            if let (true, Some(backlog)) = (std::mem::take(&mut trial.fresh), &self.backlog) {
                backlog.chunks(round_samples).for_each(|samples| trial.receiver.push(samples, &mut trial.blocks));
            }
        }
        let rounds = self.next_round..end_round;
        self.next_round = self.next_round.max(end_round);
        if self.trials.is_empty() && self.backlog.is_none() {
            return;
        }
        WORKSPACE.with_borrow_mut(|space| {
            for round in rounds {
                let (time, rate) = (self.converter.start_time(bank, round), self.converter.rate());
                let left = ((end_time - time) * rate).ceil() as usize;
                let samples = &self.converter.tune(bank, round, space)[..left.min(round_samples)];
                let samples = self.drift.mix(samples, time, rate);
                self.backlog.iter_mut().for_each(|backlog| backlog.extend_from_slice(samples));
                self.trials.iter_mut().for_each(|trial| trial.receiver.push(samples, &mut trial.blocks));
            }
        });
    }

    /// Gives the blocks from `settled` on to its entry, and follows its carrier.
    pub(crate) fn hand_over(&mut self, entry: &mut Entry, settled: f64, now: f64) {
        let (trial, from) = (&mut self.trials[0], self.entry.map_or(settled, |(_, news_from)| news_from.max(settled)));
        let (status, good) = (trial.receiver.status(), trial.good_blocks().last().map(|block| block.time));
        if let Some(time) = good {
            self.last_good = time;
            if let Some(hz) = status.frequency_error_hz.filter(|hz| hz.is_finite()) {
                let hz = f64::from(hz) + self.drift.hz_at(time);
                self.converter.follow(hz);
                self.drift.follow(hz);
            }
            entry.seen_hz = Some(self.converter.hz());
            entry.orient(status.swapped_iq, now);
        }
        if status.locked || good.is_some() {
            self.last_sign = now;
        }
        trial.receiver.take_arrivals(&mut |arrival| entry.hear(arrival));
        for block in trial.blocks.drain(..).filter(|block| block.time >= from) {
            entry.accept(self.converter.mixer_hz() + self.drift.hz_at(block.time), block);
        }
        // Its true frequency may have shown that it belongs to another downlink of the cell.
        if let Some(partner) =
            trial.partner.as_mut().filter(|it| entry.downlink.is_some() && it.downlink != entry.downlink)
        {
            (partner.downlink, trial.next_told) = (entry.downlink, 0);
        }
    }

    /// Whether [`hand_over`](Self::hand_over) may still have something to do.
    pub(crate) fn has_news(&self, now: f64) -> bool {
        self.last_sign < now || self.trials.iter().any(|trial| !trial.blocks.is_empty())
    }

    pub(crate) fn is_behind(&self, end_round: u64) -> bool {
        self.next_round < end_round
    }

    /// Whether it opened less than `seconds` ago and is not yet recognised.
    pub(crate) fn on_trial_within(&self, seconds: f64, now: f64) -> bool {
        self.entry.is_none() && now - self.opened < seconds
    }

    /// Whether it is a downlink that opened less than `seconds` ago and is not yet recognised.
    pub(crate) fn acquiring_within(&self, seconds: f64, now: f64) -> bool {
        self.link.habit == Habit::Continuous && self.on_trial_within(seconds, now)
    }

    pub(crate) fn is_paired(&self) -> bool {
        self.link.habit == Habit::Paired
    }

    /// Whether it is recognised and being received.
    pub(crate) fn locked(&self) -> bool {
        self.entry.is_some() && self.trials[0].receiver.status().locked
    }

    /// The time before which it will give no more blocks.
    pub(crate) fn settled_until(&self) -> f64 {
        let held = self.trials.iter().flat_map(|trial| trial.blocks.first()).map(|block| block.time);
        let receivers = self.trials.iter().map(|trial| trial.receiver.status().settled_until);
        held.chain(receivers).chain(self.backlog.as_ref().map(|_| self.opened)).fold(f64::INFINITY, f64::min)
    }
}
