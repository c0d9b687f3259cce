//! Holds what was decoded against a file of expectations.

mod count;
mod file;
pub(crate) mod junit;
mod limit;
mod nearest;
mod sequence;
mod step;

use tetrascope_dissect::track::Figures;
use tetrascope_dissect::{Names, Pdu};

use count::{Count, Counter};
pub(crate) use file::read;
use limit::Limit;
use sequence::{Follower, Sequence};

/// A failure lists at most this many examples.
const MOST_EXAMPLES: usize = 5;

pub(crate) struct Expectation {
    name: String,
    rule: Rule,
}

impl Expectation {
    pub(crate) fn needs_sound(&self) -> bool {
        matches!(&self.rule, Rule::Limit(limit) if limit.figure.needs_sound())
    }

    pub(crate) fn needs_traffic(&self) -> bool {
        matches!(&self.rule, Rule::Limit(limit) if limit.figure.needs_traffic())
    }
}

enum Rule {
    Count(Count),
    Sequence(Sequence),
    Limit(Limit),
}

/// How one expectation fared on one input. Every text is safe to print in a terminal.
pub(crate) struct Verdict {
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
}

pub(crate) struct Outcome {
    pub(crate) passed: bool,
    pub(crate) expected: String,
    pub(crate) found: String,
    /// For a failure: the PDUs at fault, or the nearest that were seen.
    pub(crate) evidence: Vec<String>,
}

/// The expectations at work on one input.
pub(crate) struct Checker<'a> {
    names: &'a Names,
    watches: Vec<(&'a str, Watch<'a>)>,
}

enum Watch<'a> {
    Count(Counter<'a>),
    Sequence(Follower<'a>),
    Limit(&'a Limit),
}

impl<'a> Checker<'a> {
    pub(crate) fn new(expectations: &'a [Expectation], names: &'a Names) -> Self {
        let watch = |rule: &'a Rule| match rule {
            Rule::Count(count) => Watch::Count(Counter::new(count)),
            Rule::Sequence(sequence) => Watch::Sequence(Follower::new(sequence)),
            Rule::Limit(limit) => Watch::Limit(limit),
        };
        Self { names, watches: expectations.iter().map(|one| (one.name.as_str(), watch(&one.rule))).collect() }
    }

    pub(crate) fn see(&mut self, pdu: &Pdu) {
        for (_, watch) in &mut self.watches {
            match watch {
                Watch::Count(counter) => counter.see(pdu, self.names),
                Watch::Sequence(follower) => follower.see(pdu, self.names),
                Watch::Limit(_) => {}
            }
        }
    }

    /// The verdicts on an input that ended after `duration` seconds.
    pub(crate) fn finish(self, duration: f64, figures: &Figures) -> Vec<Verdict> {
        let verdict = |(name, watch): (&str, Watch)| {
            let outcome = match watch {
                Watch::Count(counter) => counter.finish(self.names),
                Watch::Sequence(follower) => follower.finish(duration, self.names),
                Watch::Limit(limit) => limit.judge(figures),
            };
            Verdict { name: name.to_owned(), outcome }
        };
        self.watches.into_iter().map(verdict).collect()
    }
}

impl Outcome {
    /// What a failure says, line by line.
    pub(crate) fn explanation(&self) -> Vec<String> {
        let head = [format!("expected: {}", self.expected), format!("found:    {}", self.found)];
        head.into_iter().chain(self.evidence.iter().cloned()).collect()
    }
}

/// A PDU as evidence.
fn cite(pdu: &Pdu, names: &Names) -> String {
    format!("{:.3} s  {}", pdu.time, pdu.synopsis(names))
}

/// What a user typed, on one line.
fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_control()).map(str::trim).filter(|part| !part.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
