//! One input with the receiver that suits it.

use std::time::{Duration, Instant};

use num_complex::Complex32;
use tetrascope_capture::{Chunk, Description, Input, Note};
use tetrascope_dissect::Block;

use crate::demodulator::{Demodulator, length};
use crate::losses::Losses;
use crate::reception::{self, Finding, News};
use crate::recording::Recorder;
use crate::{Error, ErrorKind, Options, StopHandle};

/// An uplink takes its downlink's blocks at least this often, in seconds of signal.
const FOLLOWING_STEP: f64 = 0.25;
/// A live source that is silent for this long no longer holds up the other direction, or the end of the duration.
const STALL: Duration = Duration::from_secs(2);
/// A pipe cannot be read again, so this much of it is kept to explain it, once it has given nothing for a second.
const SPECIMEN_SAMPLES: usize = 1 << 20;

pub(super) struct Stream {
    pub(super) input: Input,
    description: Description,
    pub(super) demodulator: Demodulator,
    recorder: Option<Recorder>,
    duration: Option<f64>,
    stop: StopHandle,
    /// Samples still to be passed over while a receiver settles.
    unsettled: usize,
    opened: Instant,
    last_heard: Instant,
    pub(super) has_ended: bool,
    notes: Vec<Note>,
    news: News,
    pub(super) losses: Losses,
    pub(super) specimen: Option<Vec<Complex32>>,
    /// Why it ended early.
    pub(super) error: Option<Error>,
}

impl Stream {
    pub(super) fn new(input: Input, options: &Options, is_uplink: bool) -> Result<Self, Error> {
        let description = input.description().clone();
        let demodulator = Demodulator::new(&description, options, is_uplink)
            .map_err(|error| Error { message: format!("{}: {error}", description.name), ..error })?;
        let suffix = if is_uplink && options.input.is_some() { "-uplink" } else { "" };
        let recorder = |name| Recorder::new(name, suffix, options.rotation, &description);
        Ok(Self {
            recorder: options.recording.as_deref().map(recorder).transpose()?,
            duration: options.duration,
            stop: options.stop.clone(),
            unsettled: (options.settling * description.rate.unwrap_or(0.0)) as usize,
            opened: Instant::now(),
            last_heard: Instant::now(),
            has_ended: false,
            notes: Vec::new(),
            news: News::default(),
            losses: Losses::default(),
            specimen: description.total_bytes.is_none().then(Vec::new),
            error: None,
            input,
            description,
            demodulator,
        })
    }

    /// Reads one chunk and appends the blocks that are ready.
    pub(super) fn advance(&mut self, blocks: &mut Vec<Block>) {
        self.read(blocks, |demodulator, chunk, blocks| demodulator.push(chunk, blocks));
    }

    /// The same for an uplink. `downlink_until` gives the downlink's next blocks up to a time.
    pub(super) fn advance_beside(
        &mut self,
        blocks: &mut Vec<Block>,
        mut downlink_until: impl FnMut(f64) -> Vec<Block>,
    ) {
        self.read(blocks, |demodulator, chunk, blocks| {
            for (piece, end) in demodulator.pieces(chunk, FOLLOWING_STEP) {
                demodulator.follow_downlink(&downlink_until(end));
                demodulator.push(piece, blocks);
            }
        });
    }

    fn read(&mut self, blocks: &mut Vec<Block>, push: impl FnOnce(&mut Demodulator, Chunk, &mut Vec<Block>)) {
        if self.has_ended {
            return;
        }
        let is_stopped = self.is_due_to_stop();
        if is_stopped {
            self.input.stop();
        }
        let mut chunk = match self.input.next_chunk() {
            Ok(Some(chunk)) => chunk,
            // What is left of a file was meant to be read, so a check must not pass without it.
            Ok(None) if is_stopped && self.description.total_bytes.is_some() => {
                let message = format!("{}: interrupted before its end", self.description.name);
                return self.end(Some(Error { kind: ErrorKind::Stopped, message }), blocks);
            }
            end => {
                let error = end.err().filter(|_| !self.stop.is_stopped());
                return self.end(error.map(Into::into), blocks);
            }
        };
        if length(chunk) > 0 || matches!(chunk, Chunk::Blocks([_, ..])) {
            self.last_heard = Instant::now();
        }
        if let Chunk::Iq(samples) = &mut chunk {
            self.unsettled -= samples.split_off(..self.unsettled.min(samples.len())).unwrap_or_default().len();
        }
        // The blocks of a feed are dated from whenever its sender started, so only the clock can end it.
        let is_timed_by_clock = self.description.is_live && matches!(chunk, Chunk::Blocks(_));
        let last = self.duration.filter(|_| !is_timed_by_clock).and_then(|end| self.demodulator.cut(chunk, end));
        let chunk = last.unwrap_or(chunk);
        let time = self.demodulator.seconds();
        if let Chunk::Gap(samples) = chunk {
            self.notes.extend(self.losses.add(samples, &self.description, time));
        }
        let failure = self.recorder.as_mut().and_then(|recorder| recorder.write(chunk, time, &mut self.notes).err());
        push(&mut self.demodulator, chunk, blocks);
        self.specimen.take_if(|_| blocks.iter().any(|block| block.crc_ok));
        if let (Some(kept), Chunk::Iq(samples), 1.0..) = (&mut self.specimen, chunk, self.demodulator.seconds()) {
            kept.extend(samples.iter().take(SPECIMEN_SAMPLES - kept.len()));
        }
        if last.is_some() || failure.is_some() {
            self.end(failure, blocks);
        }
    }

    pub(super) fn end(&mut self, error: Option<Error>, blocks: &mut Vec<Block>) {
        if self.has_ended {
            return;
        }
        self.input.stop();
        (self.has_ended, self.error) = (true, error);
        self.demodulator.finish(blocks);
    }

    fn is_due_to_stop(&self) -> bool {
        let is_late = |seconds| self.description.is_live && self.opened.elapsed().as_secs_f64() >= seconds;
        let is_counted = self.description.rate.is_some() && self.last_heard.elapsed() < STALL;
        self.stop.is_stopped() || (self.duration.is_some_and(is_late) && !is_counted)
    }

    pub(super) fn take_notes(&mut self) -> Vec<Note> {
        let mut notes = self.input.take_notes();
        notes.append(&mut self.notes);
        if self.description.is_live && !self.has_ended {
            let mut news = std::mem::take(&mut self.news);
            notes.extend(news.take(self.demodulator.seconds(), || self.findings()));
            self.news = news;
        }
        notes
    }

    /// What is wrong with its reception so far.
    pub(super) fn findings(&self) -> Vec<Finding> {
        let conditions = self.demodulator.receiver().map(|receiver| receiver.conditions());
        reception::findings(&conditions.unwrap_or_default(), &self.description)
    }

    /// Whether it is a live source that has fallen silent.
    pub(super) fn is_stalled(&self) -> bool {
        self.last_heard.elapsed() >= STALL && self.input.is_idle() && !self.is_due_to_stop()
    }

    /// Every block before this time has been given out, or is no longer waited for.
    pub(super) fn settled_until(&self) -> f64 {
        match self.has_ended {
            true => f64::INFINITY,
            false if self.is_stalled() => f64::MAX,
            false => self.demodulator.settled_until(),
        }
    }
}
