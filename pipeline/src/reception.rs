//! Puts what a receiver has found wrong with its input into words, each with what to do about it.

use std::collections::BTreeMap;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use tetrascope_capture::{Description, Note};
use tetrascope_demod::{Conditions, Imbalance, Impulses, Overload, Tone};

use crate::summary::rounded;
use crate::{faults, frequency};

/// An input that may never end is checked for news this often, in seconds of signal.
const PERIOD: f64 = 1.0;

/// One trouble in the reception of an input.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind, such as `impulses`. Codes do not change.
    pub code: &'static str,
    /// The name of the input that has it.
    pub input: String,
    /// What was measured, by the names that JSON gives it.
    #[serde(flatten, serialize_with = "with_integers")]
    pub figures: BTreeMap<&'static str, f64>,
    /// What it is and what to do about it. The wording may change.
    pub message: String,
}

impl Finding {
    /// Each figure has a name, a value and its number of decimals.
    pub(super) fn new(
        code: &'static str,
        input: &Description,
        figures: &[(&'static str, f64, i32)],
        message: String,
    ) -> Self {
        let figures = figures.iter().map(|&(name, value, decimals)| (name, rounded(value, decimals))).collect();
        Self { code, input: input.name.clone(), figures, message }
    }
}

/// Frequencies and counts are integers in every other record.
fn with_integers<S: Serializer>(figures: &BTreeMap<&str, f64>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(Some(figures.len()))?;
    for (name, &value) in figures {
        if value.fract() == 0.0 {
            map.serialize_entry(name, &(value as i64))?
        } else {
            map.serialize_entry(name, &value)?
        }
    }
    map.end()
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.input, self.message)
    }
}

/// The gravest first.
pub(super) fn findings(conditions: &Conditions, input: &Description) -> Vec<Finding> {
    let mut findings = Vec::new();
    findings.extend(conditions.overload.map(|it| overload(it, input)));
    findings.extend(conditions.impulses.map(|it| impulses(it, input)));
    findings.extend(conditions.tones.iter().map(|&it| tone(it, input)));
    findings.extend(conditions.imbalance.map(|it| imbalance(it, input)));
    findings.extend(faults::findings(conditions, input));
    findings
}

fn overload(Overload { clipped, .. }: Overload, input: &Description) -> Finding {
    let message = format!(
        "the receiver is overloaded: {:.0} % of the values are clipped; lower the receiver's gain, or filter out the \
         strongest signal",
        100.0 * clipped
    );
    Finding::new("overload", input, &[("clipped", clipped.into(), 3)], message)
}

fn impulses(Impulses { per_second, level_dbfs, .. }: Impulses, input: &Description) -> Finding {
    let message = format!(
        "{per_second:.0} impulses a second at {level_dbfs:.0} dBFS were cut out; move the antenna away from motors, \
         power supplies and mains wiring"
    );
    let figures = [("per_second", per_second.into(), 1), ("level_dbfs", level_dbfs.into(), 1)];
    Finding::new("impulses", input, &figures, message)
}

fn tone(Tone { offset_hz, wander_hz, level_dbfs, .. }: Tone, input: &Description) -> Finding {
    let (offset, wander_hz) = (rounded(offset_hz, -1) as i64, rounded(wander_hz, -1));
    let hz = input.center_hz.map(|center| center.saturating_add_signed(offset));
    let message = format!(
        "a tone of {level_dbfs:.0} dBFS at {}{} was removed from a carrier's channel; tune to another centre, or move \
         the receiver away from computers and their cables",
        frequency(hz, Some(offset)).unwrap_or_default(),
        if wander_hz > 0.0 { format!(" ± {wander_hz} Hz") } else { String::new() },
    );
    let place = hz.map_or(("offset_hz", offset as f64, 0), |hz| ("frequency_hz", hz as f64, 0));
    Finding::new("tone", input, &[place, ("wander_hz", wander_hz, 0), ("level_dbfs", level_dbfs.into(), 1)], message)
}

fn imbalance(Imbalance { image_db, .. }: Imbalance, input: &Description) -> Finding {
    let message = format!(
        "I and Q are unbalanced, with images {:.0} dB down; it was corrected, but tune so that no strong signal lies \
         opposite a weak one",
        -image_db
    );
    Finding::new("imbalance", input, &[("image_db", image_db.into(), 1)], message)
}

/// Tells of each kind of trouble once, when it first shows.
#[derive(Default)]
pub(super) struct News {
    checked: f64,
    told: Vec<&'static str>,
}

impl News {
    pub(super) fn take(&mut self, seconds: f64, findings: impl FnOnce() -> Vec<Finding>) -> Vec<Note> {
        if seconds < self.checked + PERIOD {
            return Vec::new();
        }
        let new: Vec<_> = findings().into_iter().filter(|finding| !self.told.contains(&finding.code)).collect();
        self.checked = seconds;
        self.told.extend(new.iter().map(|finding| finding.code));
        new.iter().map(|finding| Note::Warning(finding.to_string())).collect()
    }
}
