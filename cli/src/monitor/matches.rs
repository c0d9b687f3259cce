//! Goes through the PDUs a slice of time at a go, so that a new filter holds up no key.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use tetrascope_dissect::{Filter, Names, Pdu};

use super::state::{Heard, History};
use crate::output::repeats::Repeats;

/// PDUs between two looks at the clock.
const STRIDE: u64 = 64;

/// The number of the next PDU to look at.
#[derive(Default)]
pub(super) struct Scan(u64);

impl Scan {
    /// Gives `look` the PDUs that it has not seen, and says whether some were left at the `deadline`.
    pub(super) fn go_on(
        &mut self,
        pdus: &History<Heard>,
        deadline: Instant,
        mut look: impl FnMut(u64, &Heard),
    ) -> bool {
        self.0 = self.0.max(pdus.first());
        while let Some(heard) = pdus.get(self.0) {
            look(self.0, heard);
            self.0 += 1;
            if self.0.is_multiple_of(STRIDE) && Instant::now() >= deadline {
                break;
            }
        }
        self.0 < pdus.end()
    }

    /// How far it has come, unless it is through.
    pub(super) fn percent(&self, pdus: &History<Heard>) -> Option<u64> {
        (self.0 < pdus.end()).then(|| self.0.saturating_sub(pdus.first()) * 100 / pdus.len() as u64)
    }
}

/// The PDUs that are listed: those that pass the filter, less their repeats.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) text: String,
    pub(super) filter: Option<Filter>,
    pub(super) numbers: VecDeque<u64>,
    /// For a PDU that is listed, how many repeats it stands for.
    pub(super) counts: BTreeMap<u64, u64>,
    /// For a repeat, the PDU that stands for it.
    pub(super) folded: BTreeMap<u64, u64>,
    pub(super) scan: Scan,
    /// With the input that it follows. Absent where repeats are listed.
    repeats: Option<(usize, Repeats)>,
}

impl Matches {
    pub(super) fn new(text: &str, filter: Option<Filter>, lists_repeats: bool) -> Self {
        let repeats = (!lists_repeats).then(Default::default);
        Self { text: text.replace(char::is_control, " "), filter, repeats, ..Self::default() }
    }

    pub(super) fn with_filter(&self, text: &str, filter: Option<Filter>) -> Self {
        Self::new(text, filter, self.repeats.is_none())
    }

    pub(super) fn passes(&self, pdu: &Pdu, names: &Names) -> bool {
        self.filter.as_ref().is_none_or(|filter| filter.matches(pdu, names))
    }

    pub(super) fn go_on(&mut self, pdus: &History<Heard>, names: &Names, deadline: Instant) -> bool {
        self.numbers.drain(..self.numbers.partition_point(|&number| number < pdus.first()));
        (self.counts, self.folded) = (self.counts.split_off(&pdus.first()), self.folded.split_off(&pdus.first()));
        let mut scan = std::mem::take(&mut self.scan);
        let has_more = scan.go_on(pdus, deadline, |number, heard| {
            if self.passes(&heard.pdu, names) {
                self.add(number, heard, pdus.first(), names);
            }
        });
        self.scan = scan;
        has_more
    }

    fn add(&mut self, number: u64, heard: &Heard, oldest: u64, names: &Names) {
        let first = self.repeats.as_mut().and_then(|(input, repeats)| {
            if std::mem::replace(input, heard.input) != heard.input {
                *repeats = Repeats::default();
            }
            repeats.take(&heard.pdu, number, names, &mut Vec::new()).map(|series| series.number)
        });
        match first.filter(|&first| first >= oldest) {
            Some(first) => {
                *self.counts.entry(first).or_default() += 1;
                self.folded.insert(number, first);
            }
            None => self.numbers.push_back(number),
        }
    }
}
