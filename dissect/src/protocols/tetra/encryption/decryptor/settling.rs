//! Decrypts the messages that wait, or gives them up.

use super::{Decryptor, EVIDENCE_SECONDS, HYPERFRAME_SECONDS, Held};
use crate::protocols::tetra::encryption::candidates::Candidate;
use crate::protocols::tetra::encryption::cells::Moment;
use crate::protocols::tetra::encryption::circuits::Signal;
use crate::protocols::tetra::encryption::judge::{Judge, Message, Ruling};
use crate::protocols::tetra::encryption::rekeying::Heard;
use crate::protocols::tetra::mac::{Content, Gathered};

/// How often, in seconds of signal, the messages that wait are looked at without a reason.
const REVIEW_SECONDS: f64 = 0.25;

impl Decryptor {
    fn all_news(&self) -> u64 {
        self.news + self.judge.keyring.latest_id
    }

    pub(super) fn review_if_due(&mut self) {
        let is_time = (self.now - self.reviewed.0).abs() >= REVIEW_SECONDS;
        if is_time {
            self.reviewed.0 = self.now;
            self.end_fragments();
        }
        if is_time || self.judge.has_gained || self.reviewed.1 != self.all_news() {
            self.review();
        }
    }

    /// Gives up the messages whose next fragment is overdue, on carriers that may have fallen silent.
    pub(super) fn end_fragments(&mut self) {
        let carriers = self.cells.carriers.values_mut();
        let overdue: Vec<_> = carriers.flat_map(|carrier| carrier.gatherer.give_up(self.now)).collect();
        for gathered in overdue {
            if let Some(moment) = self.held(gathered.pieces[0].block).and_then(|held| held.moment) {
                self.take(gathered, moment);
            }
        }
    }

    pub(super) fn review(&mut self) {
        loop {
            (self.judge.has_gained, self.reviewed.1) = (false, self.all_news());
            let mut is_first = true;
            for _ in 0..self.waiting.len() {
                let Some(mut message) = self.waiting.pop_front() else { break };
                if !self.settle(&mut message, is_first) {
                    self.waiting.push_back(message);
                    is_first = false;
                }
            }
            if !self.judge.has_gained && self.reviewed.1 == self.all_news() {
                return;
            }
        }
    }

    /// Tells whether `message` need wait no more. Unless it `is_first`, one before it may yet bring its key.
    pub(super) fn settle(&mut self, message: &mut Message, is_first: bool) -> bool {
        let (age, stretch) = ((self.now - message.gathered.time).abs(), message.moment.stretch);
        let is_held = message.gathered.pieces[0].block >= self.released;
        let cell = self.cells.cells.get(&message.moment.cell).filter(|_| is_held);
        let base = cell.filter(|cell| cell.location_area.is_some()).and_then(|cell| cell.counter.base(stretch));
        if let Some((cell, base)) = cell.zip(base) {
            if message.news.replace(self.all_news()) != Some(self.all_news()) {
                self.judge.try_keys(message, base, &self.cells);
            }
            let waited = (self.now - *message.first_tried.get_or_insert(self.now)).abs();
            match self.judge.rule(message, cell, self.now) {
                Ruling::Decrypted(index) => {
                    let trial = &message.trials[index];
                    let cell = self.cells.cells.get_mut(&message.moment.cell);
                    self.news += u64::from(cell.is_some_and(|cell| self.judge.accept(trial, cell)));
                    self.open(message, &trial.content, &trial.candidate);
                }
                Ruling::Pending if waited < EVIDENCE_SECONDS => return false,
                _ if !is_first => return false,
                _ => self.judge.dismiss(message),
            }
        } else if cell.is_some_and(|cell| cell.counter.may_learn(stretch)) && age < HYPERFRAME_SECONDS {
            return false;
        } else {
            self.lacks_hyperframe |= message.trials.is_empty();
        }
        for piece in &message.gathered.pieces {
            self.held(piece.block).into_iter().for_each(|held| held.unsettled -= 1);
        }
        true
    }

    fn held(&mut self, block: u64) -> Option<&mut Held> {
        self.backlog.get_mut(block.checked_sub(self.released)? as usize)
    }

    fn open(&mut self, Message { gathered, moment, .. }: &Message, content: &Content, candidate: &Candidate) {
        for (piece, stream) in gathered.pieces.iter().zip(&content.streams) {
            self.held(piece.block).into_iter().for_each(|held| piece.open(&mut held.block, stream, candidate.ssi));
        }
        self.learn(gathered, content, candidate.ssi, Some(candidate), *moment);
    }

    /// Takes what a clear or decrypted message tells of identities, keys and traffic.
    pub(super) fn learn(
        &mut self,
        gathered: &Gathered,
        content: &Content,
        ssi: Option<u32>,
        key: Option<&Candidate>,
        moment: Moment,
    ) {
        let (Gathered { direction, time, .. }, Content { tree, .. }) = (gathered, content);
        let Some(cell) = self.cells.cells.get(&moment.cell).and_then(|cell| cell.code) else { return };
        let Judge { known, radios, keyring, .. } = &mut self.judge;
        known.learn(Some(cell), ssi, *direction, tree, *time);
        let has_wrong_response = ssi.is_some_and(|ssi| radios.take(&Heard { tree, ssi, cell, time: *time }, keyring));
        let Some(held) = gathered.pieces.last().and_then(|last| self.held(last.block)) else { return };
        if has_wrong_response {
            held.block.decryption_mut().has_wrong_response = true;
        }
        if key.is_some() || content.allocation.is_some() {
            held.signals.push(Signal::of(gathered, content, key));
        }
    }
}
