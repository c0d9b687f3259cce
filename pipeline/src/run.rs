//! A run. One thread reads and demodulates; the caller's dissects and takes the events, so that output stays off the
//! receiver's path. Only a file that is already demodulated is left to the caller's thread.

use tetrascope_capture::{Description, Note};
use tetrascope_dissect::Tracker;

use crate::analysis::Analysis;
use crate::batches::{Batch, Batches};
use crate::decryption::Decryption;
use crate::diagnosis;
use crate::timeline::Timeline;
use crate::{Error, Event, Options, Summary};

/// An open input, ready to run.
pub struct Pipeline {
    timeline: Timeline,
    options: Options,
    /// What came up in opening and has not been told.
    notes: Vec<Note>,
}

/// What a run found, and how its input ended.
#[must_use = "the input may have ended with an error"]
#[non_exhaustive]
pub struct Ending {
    /// The run's closing record.
    pub summary: Summary,
    /// The state of the network at the end, when every call and message has had its record.
    pub tracker: Tracker,
    /// Why the input could not be read to its end.
    pub error: Option<Error>,
    /// Why the input is less than was asked for, though it ended in order: its source was lost for a time, or the run
    /// was stopped before its duration. What such a run has not found may still have happened.
    pub shortfall: Option<Error>,
    /// What was seen and what to try, if nothing was decoded.
    pub diagnosis: Option<String>,
}

impl Pipeline {
    /// Opens the input, and waits for enough of it to describe it. Notes on that are the run's first events.
    pub fn open(options: &Options) -> Result<Self, Error> {
        let mut notes = Vec::new();
        Self::open_watched(options, |note| notes.push(note)).map(|pipeline| Self { notes, ..pipeline })
    }

    /// As [`open`](Self::open), but `tell` gets the notes at once, since a live source may keep it waiting.
    pub fn open_watched(options: &Options, mut tell: impl FnMut(Note)) -> Result<Self, Error> {
        let mut timeline = Timeline::open(options, &mut tell).map_err(|error| diagnosis::with_rate(error, options))?;
        timeline.take_notes().into_iter().for_each(tell);
        Ok(Self { timeline, options: options.clone(), notes: Vec::new() })
    }

    /// What is known about the input, or else about the uplink.
    pub fn description(&self) -> &Description {
        self.timeline.description()
    }

    /// Gives `observe` every event, on this thread. It fails if `observe` does, or if no thread can be started.
    /// A failure of the input loses nothing that came before, and so is part of the [`Ending`].
    pub fn run<E: From<Error>>(self, mut observe: impl FnMut(Event) -> Result<(), E>) -> Result<Ending, E> {
        let (input, Self { timeline, options, notes }) = (self.description().clone(), self);
        notes.into_iter().try_for_each(|note| observe(Event::Note(note)))?;
        let (mut batches, mut batch) = (Batches::start(timeline, options.gauges)?, Batch::default());
        let mut analysis = Analysis::new(&options, &input);
        let mut decryption = Decryption::new(&options.keys);
        while batches.next(&mut batch, || observe(Event::Pause))? {
            for block in decryption.pass(Some(&batch.blocks)) {
                analysis.push(Some(block), &mut observe)?;
            }
            batch.gaps.drain(..).try_for_each(|samples| observe(Event::Gap { samples }))?;
            let tracker = &analysis.tracker;
            batch.gauges.take().map_or(Ok(()), |gauges| observe(Event::Gauged { gauges, tracker }))?;
            batch.notes.drain(..).try_for_each(|note| observe(Event::Note(note)))?;
            observe(Event::Progress { bytes_read: batch.bytes_read })?;
        }
        decryption.pass(None).iter().try_for_each(|block| analysis.push(Some(block), &mut observe))?;
        analysis.push(None, &mut observe)?;
        let timeline = batches.into_timeline();
        let Analysis { tracker, reach, traffic, counts, .. } = analysis;
        let mut summary = Summary::new(&timeline, counts, &tracker);
        summary.missed_carriers_hz.extend(reach.missed_hz);
        summary.traffic = traffic.map(|traffic| traffic.totals);
        summary.keys = decryption.reports();
        let error = timeline.inputs().find_map(|stream| stream.error.clone());
        let shortfall = timeline.inputs().find_map(|stream| stream.shortfall.clone());
        let diagnosis = (summary.blocks_ok == 0).then(|| diagnosis::explain(timeline, &options, &summary));
        Ok(Ending { summary, tracker, error, shortfall, diagnosis })
    }
}
