//! From an input to PDUs. One thread reads and demodulates; the caller's dissects and writes, so that output stays off
//! the receiver's path. Only a file that is already demodulated is left to the caller's thread.

mod analysis;
mod args;
mod batches;
mod demodulator;
mod diagnosis;
mod gauges;
mod losses;
mod opening;
mod reach;
mod recorder;
mod stream;
mod summary;
mod timeline;
mod trials;

use anyhow::Result;
use tetrascope_capture::{Description, ErrorKind, Note};
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Pdu, Tracker};

pub(crate) use args::{InputArgs, InputSpec};
pub(crate) use diagnosis::what_to_try;
pub(crate) use gauges::{Gauges, Trace};
pub(crate) use summary::{CarrierSummary, Summary};

use crate::interrupt;
use crate::output::spool;
use crate::status::Status;
use crate::terminal::{self, Progress};
use crate::traffic::{Traffic, TrafficArgs};
use analysis::Analysis;
use batches::{Batch, Batches};
use reach::Reach;
use timeline::Timeline;

/// What a command needs beyond the usual PDUs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    /// Every PDU, however routine, and traffic.
    pub(crate) all: bool,
    /// The speech and data in the calls' traffic slots.
    pub(crate) traffic: bool,
}

pub(crate) enum Event<'a> {
    /// A block and the PDUs that it completes; at the end of the input, PDUs without a block.
    Dissected {
        block: Option<&'a Block>,
        pdus: &'a mut Vec<Pdu>,
        /// The calls, messages and so on that are finished with it.
        records: &'a [Record],
        /// The state of the network after it.
        tracker: &'a Tracker,
    },
    /// How the input is being received, behind the blocks up to then. Only a [`Pipeline::gauged`] gives it.
    Gauged { gauges: Gauges, tracker: &'a Tracker },
    /// Nothing more is ready, so whatever is buffered should be shown.
    Pause,
}

/// An open input, ready to run.
pub(crate) struct Pipeline {
    timeline: Timeline,
    wanted: Wanted,
    input: InputSpec,
    reach: Reach,
    is_gauged: bool,
    tracker: Tracker,
    traffic: Option<Traffic>,
}

/// What a run found, and how its input ended.
pub(crate) struct Ending {
    pub(crate) summary: Summary,
    /// The state of the network at the end, when every call and message has had its record.
    pub(crate) tracker: Tracker,
    /// Why the input could not be read to its end.
    pub(crate) error: Option<anyhow::Error>,
    /// What was seen and what to try, if nothing was decoded.
    pub(crate) diagnosis: Option<String>,
}

impl InputArgs {
    /// Opens each input in turn and hands it to `run`. One that cannot be opened does not stop the rest.
    pub(crate) fn run_each(&self, wanted: Wanted, mut run: impl FnMut(Pipeline) -> Result<Status>) -> Result<Status> {
        self.each()?.iter().take_while(|_| !interrupt::is_requested()).try_fold(Status::Done, |worst, input| {
            Ok(worst.max(Pipeline::open(input, wanted).map_or_else(|error| Ok(Status::report(&error)), &mut run)?))
        })
    }
}

impl Pipeline {
    pub(crate) fn open(input: &InputSpec, wanted: Wanted) -> Result<Self> {
        let mut timeline = Timeline::open(input, wanted).map_err(|error| diagnosis::with_rate(error, input))?;
        timeline.take_notes().iter().for_each(tell);
        let reach = Reach::new(timeline.description(), &input.settings.channels);
        let tracker = Tracker::new().channel_plan(input.settings.channel_plan);
        let traffic = wanted.traffic.then(|| Traffic::new(timeline.description()));
        Ok(Self { timeline, wanted, input: input.clone(), tracker, reach, is_gauged: false, traffic })
    }

    /// Has the traffic written where `args` say.
    pub(crate) fn with_traffic(mut self, args: &TrafficArgs) -> Result<Self> {
        self.traffic.as_mut().map(|traffic| traffic.write_to(args, self.timeline.description())).transpose()?;
        Ok(self)
    }

    /// Adds [`Event::Gauged`] to its run.
    pub(crate) fn gauged(self) -> Self {
        Self { is_gauged: true, ..self }
    }

    pub(crate) fn description(&self) -> &Description {
        self.timeline.description()
    }

    /// Gives `observe` everything in order of time. It fails only if `observe` does.
    pub(crate) fn run(self, mut observe: impl FnMut(Event) -> Result<()>) -> Result<Ending> {
        let description = self.description().clone();
        let progress = Progress::new(description.total_bytes);
        let catch = if self.timeline.is_of_demodulated_files() { interrupt::catch_lazily } else { interrupt::catch };
        catch();
        let live = description.is_live.then(spool::Live::begin);
        let mut silence = description.is_live.then(diagnosis::Silence::new);
        let (mut batches, mut batch) = (Batches::start(self.timeline, self.is_gauged)?, Batch::default());
        let mut analysis = Analysis::new(self.wanted, &description, self.tracker, self.reach, self.traffic);
        while batches.next(&mut batch, || observe(Event::Pause))? {
            for block in &batch.blocks {
                observe(analysis.push(block)?)?;
            }
            let tracker = &analysis.tracker;
            batch.gauges.take().map_or(Ok(()), |gauges| observe(Event::Gauged { gauges, tracker }))?;
            batch.notes.iter().for_each(tell);
            diagnosis::Silence::watch(&mut silence, &batch.blocks, &description);
            progress.set(batch.bytes_read);
            catch();
        }
        observe(analysis.finish()?)?;
        let mut reception = batches.into_reception();
        drop(live);
        let Analysis { tracker, reach, traffic, counts, .. } = analysis;
        let missed_carriers_hz = reach.missed_hz.into_iter().collect();
        let summary =
            Summary { missed_carriers_hz, ..Summary::new(&description, counts, tracker.figures(), &reception) };
        let summary = Summary { traffic: traffic.map(Traffic::finish), ..summary.with_cells(&tracker) };
        let diagnosis =
            (summary.blocks_ok == 0).then(|| diagnosis::explain(&description, &self.input, &reception, &summary));
        Ok(Ending { summary, tracker, error: reception.error.take(), diagnosis })
    }
}

fn is_cut_off(error: &anyhow::Error) -> bool {
    error.downcast_ref::<tetrascope_capture::Error>().is_some_and(|error| error.kind() == ErrorKind::CutOff)
}

fn tell(note: &Note) {
    match note {
        Note::Warning(_) => terminal::warning(note),
        _ => terminal::note(note),
    }
}

impl Ending {
    /// Says on standard error how the run ended, `with_totals` or only if something is off.
    pub(crate) fn conclude(&self, with_totals: bool) -> Status {
        self.summary.warnings().iter().for_each(terminal::warning);
        self.summary.traffic.iter().flat_map(|totals| totals.notes()).for_each(terminal::note);
        if with_totals && self.diagnosis.is_none() {
            terminal::note(&self.summary);
        }
        match (&self.error, &self.diagnosis) {
            (Some(error), diagnosis) => {
                // That a recording is cut off does not explain why its start gave nothing.
                diagnosis
                    .iter()
                    .filter(|_| self.summary.duration > 0.0 && is_cut_off(error))
                    .for_each(terminal::warning);
                Status::report(error)
            }
            (None, Some(diagnosis)) => {
                terminal::error(diagnosis);
                Status::Failed
            }
            (None, None) => Status::Done,
        }
    }
}
