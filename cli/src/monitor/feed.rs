//! Runs the pipeline, and gives what it finds to the outputs and to the state.

use std::sync::Arc;

use anyhow::Result;
use tetrascope_capture::Kind;
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Filter, Names, Pdu};
use tetrascope_pipeline::Event;

use super::pace::Pace;
use super::state::{Scribe, Shared};
use crate::input::{InputArgs, Wanted};
use crate::interrupt;
use crate::output::Sinks;
use crate::run::{self, Run};
use crate::sound::Listening;
use crate::status::Status;

pub(crate) struct Feed<'a> {
    pub(crate) input: &'a InputArgs,
    pub(crate) all: bool,
    pub(crate) names: &'a Names,
    /// What the `sinks` get. The state gets everything, so that the filter on the screen can be changed.
    pub(crate) filter: Option<Filter>,
    pub(crate) sinks: Sinks<'a>,
    pub(crate) listening: Option<Listening>,
}

impl Feed<'_> {
    pub(super) fn run(mut self, shared: &Shared) -> Status {
        let wanted = Wanted { all: self.all, traffic: false, sound: self.listening.is_some(), gauges: true };
        let status = run::each(self.input, wanted, |run| self.read(run, shared));
        let delivery = self.sinks.finish();
        let status = status.and_then(|status| delivery.map(|()| status)).unwrap_or_else(|error| Status::report(&error));
        shared.update(|state| state.has_ended = true);
        status
    }

    fn read(&mut self, run: Run, shared: &Shared) -> Result<Status> {
        let description = Arc::new(run.description().clone());
        self.sinks.begin(&description, false)?;
        let input = shared.update(|state| {
            (state.seconds, state.bytes_read, state.diagnosis) = (0.0, 0, None);
            (state.traces, state.reception, state.spectra) = Default::default();
            state.inputs.push(description.clone());
            state.inputs.len() - 1
        });
        let mut scribe = Scribe::new(input, &description, shared, self.names);
        let mut pace = Pace::new(shared);
        let mut ending = run.with_listening(self.listening.as_ref(), true).observe(|event| {
            match event {
                Event::Dissected { block, pdus, records, tracker, .. } => {
                    while block.is_some_and(|block| pace.naps_before(block.time, shared)) {}
                    self.write(block, pdus, records)?;
                    scribe.take(block, pdus, records, tracker);
                }
                Event::Gauged { gauges, tracker, .. } => {
                    // A band with no carrier has no blocks to set the pace.
                    while description.format.kind() == Kind::Iq && pace.naps_before(gauges.seconds, shared) {}
                    scribe.gauge(gauges, tracker);
                }
                Event::Gap { samples, .. } => self.sinks.gap(samples)?,
                Event::Pause => self.sinks.flush()?,
                _ => {}
            }
            Ok(())
        })?;
        scribe.finish(&ending.tracker);
        self.sinks.summary(&mut ending.summary)?;
        self.sinks.flush()?;
        if interrupt::is_requested() && description.total_bytes.is_some() {
            // To have seen enough of a file is no error.
            ending.error = None;
        }
        shared.update(|state| state.diagnosis.clone_from(&ending.diagnosis));
        Ok(run::conclude(&ending, true))
    }

    fn write(&mut self, block: Option<&Block>, pdus: &[Pdu], records: &[Record]) -> Result<()> {
        let Some(filter) = &self.filter else {
            self.sinks.records(records);
            return self.sinks.take(block, pdus, true);
        };
        let wanted: Vec<_> = pdus.iter().filter(|pdu| filter.matches(pdu, self.names)).cloned().collect();
        self.sinks.take(block, &wanted, !wanted.is_empty())
    }
}
