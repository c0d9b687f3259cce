//! Says when there is enough evidence that a key fits.
//!
//! The weights of the messages that it makes sense of add up, and each that it fails on takes some away. So the test
//! never ends, and a key that stops fitting is dropped as it was found.

use std::collections::VecDeque;
use std::ops::Range;

use super::evidence::{Verdict, WELL_FORMED};

/// Random bits come so far at most once in 2²⁴ tries.
pub(super) const PROOF: u32 = 24;
/// It has fitted, or should, and one well-formed message will settle it.
pub(super) const IN_DOUBT: u32 = PROOF - WELL_FORMED;
const MOST_CLAIMS: usize = 8;

/// How well one key fits one cell, or one address in it. Trials are numbered in the order in which they are made.
#[derive(Debug, Default)]
pub(super) struct Fit {
    score: u32,
    /// The part of the score that was lent. Nothing is lent to a key that has failed.
    credit: u32,
    has_failed: bool,
    /// The trials since the score was last at zero.
    run: Range<u64>,
    /// Those of a run up to the last that found the key trusted.
    proven: Range<u64>,
    /// Those before this were followed by a well-formed message.
    vouched: u64,
    /// The PDUs of one slot share their key stream, and so would their luck.
    counted_slot: Option<i64>,
    /// The identities that this run has named.
    pub(super) claims: VecDeque<u32>,
    pub(super) carries_packet_data: bool,
    /// Whether a message waits for it.
    pub(super) is_awaited: bool,
    steps: u64,
    changes: u64,
    pub(super) time: f64,
}

/// What a fit says of one of its trials.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Proven,
    /// Only if nothing goes against the key soon.
    Unopposed,
    Open,
    Void,
}

impl Fit {
    pub(super) fn new(steps: u64, changes: u64, time: f64) -> Self {
        Self { steps, changes, time, ..Self::default() }
    }

    pub(super) fn is_trusted(&self) -> bool {
        self.score >= PROOF
    }

    /// Lends it up to `credit`, for what is known of the key from elsewhere.
    pub(super) fn lend(&mut self, credit: u32) {
        if !self.has_failed && credit > self.credit {
            (self.score, self.credit) = ((self.score + credit - self.credit).min(PROOF), credit);
            if self.is_trusted() {
                self.proven = self.run.clone();
            }
        }
    }

    pub(super) fn doubt(&mut self) {
        (self.score, self.has_failed) = (self.score.min(IN_DOUBT), true);
    }

    /// Catches up with the `steps` in the slots' numbers, which spoil its trials, and with the `changes` of key, which
    /// cast doubt on it unless it `is_named` by them.
    pub(super) fn follow(&mut self, steps: u64, changes: u64, is_named: bool) {
        if std::mem::replace(&mut self.steps, steps) != steps {
            self.run.start = self.run.end;
            self.doubt();
        }
        if std::mem::replace(&mut self.changes, changes) != changes && !is_named {
            self.doubt();
        }
    }

    /// Counts the verdict on a message in `slot`, and gives the trial's number.
    pub(super) fn count(&mut self, verdict: Verdict, slot: i64, claims: impl Iterator<Item = u32>) -> u64 {
        self.run.end += 1;
        match verdict {
            Verdict::Fits(weight) => {
                if weight > 0 && self.counted_slot.replace(slot) != Some(slot) && !self.is_trusted() {
                    self.score = (self.score + weight).min(PROOF);
                    self.claims.extend(claims);
                    self.claims.drain(..self.claims.len().saturating_sub(MOST_CLAIMS));
                }
                if self.is_trusted() {
                    self.proven = self.run.clone();
                    self.vouched = if weight >= WELL_FORMED { self.run.end } else { self.vouched };
                }
            }
            Verdict::Silent => {}
            Verdict::Fails => {
                (self.score, self.has_failed) = (self.score.saturating_sub(WELL_FORMED), true);
                if self.score == 0 {
                    self.run.start = self.run.end;
                    self.claims.clear();
                }
            }
        }
        self.run.end - 1
    }

    /// Whether the key has been trusted in this run, so that a message that fails may be the sender's fault.
    pub(super) fn has_been_trusted(&self) -> bool {
        !self.proven.is_empty() && self.proven.start == self.run.start
    }

    pub(super) fn standing(&self, trial: u64, verdict: Verdict) -> Standing {
        let is_vouched_for = matches!(verdict, Verdict::Fits(_)) || trial < self.vouched;
        match verdict {
            _ if self.proven.contains(&trial) && is_vouched_for => Standing::Proven,
            _ if !self.run.contains(&trial) || self.has_failed && self.score == 0 => Standing::Void,
            Verdict::Silent if self.is_trusted() && self.carries_packet_data => Standing::Unopposed,
            _ => Standing::Open,
        }
    }
}
