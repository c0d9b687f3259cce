//! How many PDUs match a filter.

use std::fmt;

use tetrascope_dissect::{Code, Names, Pdu};

use super::nearest::Nearest;
use super::step::Step;
use super::{MOST_EXAMPLES, Outcome, cite};

pub(super) struct Count {
    pub(super) step: Step,
    pub(super) bounds: Bounds,
    /// Whether only what was sent in clear counts.
    pub(super) in_clear: bool,
}

/// The least and the most that there may be, both included.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) min: u64,
    pub(super) max: u64,
}

impl Bounds {
    pub(super) const SOME: Self = Self { min: 1, max: u64::MAX };
    pub(super) const NONE: Self = Self { min: 0, max: 0 };

    pub(super) fn admit(self, count: u64) -> bool {
        (self.min..=self.max).contains(&count)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min, self.max) {
            (min, max) if min == max => write!(f, "exactly {min}"),
            (min, u64::MAX) => write!(f, "at least {min}"),
            (0, max) => write!(f, "at most {max}"),
            (min, max) => write!(f, "{min} to {max}"),
        }
    }
}

pub(super) struct Counter<'a> {
    rule: &'a Count,
    count: u64,
    /// The first matches beyond the most allowed.
    surplus: Vec<String>,
    nearest: Nearest,
}

impl<'a> Counter<'a> {
    pub(super) fn new(rule: &'a Count) -> Self {
        Self { rule, count: 0, surplus: Vec::new(), nearest: Nearest::default() }
    }

    pub(super) fn see(&mut self, pdu: &Pdu, names: &Names) {
        let Count { step, bounds, in_clear } = self.rule;
        if step.matches(pdu, names) && (!in_clear || is_in_clear(pdu)) {
            self.count += 1;
            if self.count > bounds.max && self.surplus.len() < MOST_EXAMPLES {
                self.surplus.push(format!("{}: {}", if *in_clear { "in clear" } else { "too many" }, cite(pdu, names)));
            }
        } else if self.count < bounds.min {
            self.nearest.offer(step, pdu, names);
        }
    }

    pub(super) fn finish(self, names: &Names) -> Outcome {
        let Count { step, bounds, in_clear } = self.rule;
        Outcome {
            passed: bounds.admit(self.count),
            expected: format!("{bounds} of {step}{}", if *in_clear { " in clear" } else { "" }),
            found: self.count.to_string(),
            evidence: if self.count < bounds.min { self.nearest.evidence(step, names) } else { self.surplus },
        }
    }
}

/// A note on procedure was not sent at all.
fn is_in_clear(pdu: &Pdu) -> bool {
    let has_note = pdu.tree.notes().iter().any(|note| note.code == Code::Encrypted);
    let is_encrypted = has_note || pdu.tree.get("mac.encrypted").is_some();
    pdu.tree.layers().next().is_some() && !is_encrypted && !pdu.is_decrypted()
}
