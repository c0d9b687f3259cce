//! One input with the receiver that suits it.

use std::path::Path;

use num_complex::Complex32;
use tetrascope_capture::{Chunk, Description, Input, Kind, Note, SourceKind};
use tetrascope_demod::Sound;
use tetrascope_dissect::Block;

use crate::demodulator::Demodulator;
use crate::governor::Governor;
use crate::losses::Losses;
use crate::outages::Outages;
use crate::reception::{self, Finding, News};
use crate::recording::Recorder;
use crate::start::Lead;
use crate::summary::rounded;
use crate::tuning::Adviser;
use crate::{Error, ErrorKind, Options, StopHandle, demo};

/// An uplink takes its downlink's blocks at least this often, in seconds of signal.
const FOLLOWING_STEP: f64 = 0.25;
/// A pipe cannot be read again, so this much of it is kept to explain it, once it has given nothing for a second.
const SPECIMEN_SAMPLES: usize = 1 << 20;
/// A pipe that looks like another format is told so when it has given nothing for this many seconds.
const DOUBTFUL_SECONDS: f64 = 5.0;

pub(super) struct Stream {
    pub(super) input: Input,
    description: Description,
    pub(super) demodulator: Demodulator,
    recorder: Option<Recorder>,
    lead: Lead,
    /// The time at which it is to end.
    duration: Option<f64>,
    stop: StopHandle,
    /// Samples still to be passed over while a receiver settles.
    unsettled: usize,
    outages: Outages,
    is_uplink: bool,
    /// Whether it is an uplink beside its downlink.
    is_beside: bool,
    pub(super) has_ended: bool,
    notes: Vec<Note>,
    /// That it looks like another format, which the first good block disproves.
    doubt: Option<Note>,
    has_decoded: bool,
    news: News,
    adviser: Adviser,
    governor: Governor,
    pub(super) losses: Losses,
    pub(super) specimen: Option<Vec<Complex32>>,
    /// Why it ended early.
    pub(super) error: Option<Error>,
    /// Why it has given less than it was meant to, though it ended in order.
    pub(super) shortfall: Option<Error>,
}

impl Stream {
    pub(super) fn new(mut input: Input, options: &Options, is_uplink: bool) -> Result<Self, Error> {
        let description = input.description().clone();
        let demodulator = Demodulator::new(&description, options, is_uplink)
            .map_err(|error| Error { message: format!("{}: {error}", description.name), ..error })?;
        let suffix = if is_uplink && options.input.is_some() { "-uplink" } else { "" };
        let recorder = |name| Recorder::new(name, suffix, options.rotation, &description);
        Ok(Self {
            recorder: options.recording.as_deref().map(recorder).transpose()?,
            lead: Lead(demodulator.position()),
            duration: options.duration.map(|seconds| options.start + seconds),
            adviser: Adviser::new(&description, options, is_uplink && options.input.is_some()),
            stop: options.stop.clone(),
            unsettled: (options.settling * description.rate.unwrap_or(0.0)) as usize,
            outages: Outages::new(description.format.kind()),
            is_uplink,
            is_beside: is_uplink && options.input.is_some(),
            has_ended: false,
            notes: Vec::new(),
            doubt: input.take_doubt(),
            has_decoded: false,
            news: News::default(),
            governor: Governor::new(),
            losses: Losses::default(),
            specimen: description.total_bytes.is_none().then(Vec::new),
            error: None,
            shortfall: None,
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
        self.lead.seek(&mut self.input);
        let is_early =
            self.description.format.kind() == Kind::Blocks && self.demodulator.seconds() < self.demodulator.start;
        let mut chunk = match self.input.next_chunk() {
            Ok(Some(Chunk::Gap(_))) if is_early => return,
            Ok(Some(chunk)) => match self.lead.trim(chunk) {
                Some(chunk) => chunk,
                None => return,
            },
            // What is left of a file was meant to be read, so a check must not pass without it.
            Ok(None) if is_stopped && self.description.total_bytes.is_some() => {
                let message = format!("{}: interrupted before its end", self.description.name);
                return self.end(Some(Error { kind: ErrorKind::Stopped, message }), blocks);
            }
            Err(error) if !self.stop.is_stopped() => return self.end(Some(error.into()), blocks),
            _ => return self.end_dry(blocks),
        };
        let time = self.demodulator.seconds();
        if let Some(missed) = self.description.is_live.then(|| self.outages.hear(chunk, time)).flatten() {
            self.notes.extend(self.losses.add(self.demodulator.count_in(missed), &self.description, time));
        }
        if let Chunk::Iq(samples) = &mut chunk {
            self.unsettled -= samples.split_off(..self.unsettled.min(samples.len())).unwrap_or_default().len();
        }
        // The blocks of a feed are dated from whenever its sender started, so only the clock can end it.
        let is_timed_by_clock = self.description.is_live && matches!(chunk, Chunk::Blocks(_));
        let last = self.duration.filter(|_| !is_timed_by_clock).and_then(|end| self.demodulator.cut(chunk, end));
        let chunk = last.unwrap_or(chunk);
        if let Chunk::Gap(samples) = chunk {
            self.notes.extend(self.losses.add(samples, &self.description, time));
        }
        let failure = self.recorder.as_mut().and_then(|recorder| recorder.write(chunk, time, &mut self.notes).err());
        let before = blocks.len();
        push(&mut self.demodulator, chunk, blocks);
        let elapsed = self.demodulator.seconds() - self.demodulator.start;
        if let (Some(kept), Chunk::Iq(samples), 1.0..) = (&mut self.specimen, chunk, elapsed) {
            kept.extend(samples.iter().take(SPECIMEN_SAMPLES - kept.len()));
        }
        let is_over = last.is_some() || failure.is_some();
        self.notice(&blocks[before..]);
        self.notes.extend(self.doubt.take_if(|_| self.description.total_bytes.is_none() && elapsed > DOUBTFUL_SECONDS));
        if self.input.outages() > 0 {
            self.outages.first.get_or_insert(time);
        }
        if is_over {
            self.end(failure, blocks);
        }
        self.keep_up();
    }

    /// Fits the receiver's work to the pace of a live source.
    fn keep_up(&mut self) {
        if let Some(backlog) = self.input.backlog().filter(|_| self.demodulator.receiver().is_some())
            && let Some(passes) =
                self.governor.steer(self.demodulator.seconds(), backlog, &self.description, &mut self.notes)
        {
            self.demodulator.limit_passes(passes);
        }
    }

    /// Acts on the first good block, if it is among `blocks`.
    fn notice(&mut self, blocks: &[Block]) {
        if self.has_decoded || !blocks.iter().any(|block| block.crc_ok) {
            return;
        }
        (self.has_decoded, self.specimen, self.doubt) = (true, None, None);
        let content = match self.demodulator.sound() {
            Some(Sound::Discriminator) => "the audio of an FM discriminator, in which nothing can be measured",
            Some(Sound::LowIf) => "a real signal at a low IF",
            _ => return,
        };
        self.notes.push(Note::Assumption(format!("{}: read as {content}", self.description.name)));
    }

    /// Ends an input that has no more to give, and judges whether that is all that was asked for.
    pub(super) fn end_dry(&mut self, blocks: &mut Vec<Block>) {
        if self.has_ended {
            return;
        }
        if let Some(end) = self.input.stated_end() {
            self.demodulator.extend_to(end.min(self.duration.unwrap_or(end)));
        }
        let (heard, Description { name, is_live, total_bytes, .. }) = (self.demodulator.seconds(), &self.description);
        let fault = |kind, why: String| Some(Error { kind, message: format!("{name}: {why}") });
        let missed = is_live.then(|| self.outages.at_end(heard, self.duration, self.input.is_lost())).flatten();
        self.notes.extend(
            missed.and_then(|missed| self.losses.add(self.demodulator.count_in(missed), &self.description, heard)),
        );
        let (start, length) = (self.demodulator.start, self.demodulator.seconds_before(self.lead.0));
        if length < start && !self.is_beside && !self.stop.is_stopped() {
            let why = format!("ends at {length:.1} s, before --start at {start} s; give an earlier one");
            return self.end(fault(ErrorKind::Unusable, why), blocks);
        }
        let asked = rounded(self.duration.unwrap_or(start) - start, 6);
        let is_pipe = !is_live && total_bytes.is_none() && !demo::is_demo(Path::new(name));
        let shortfall = match self.duration {
            _ if missed.is_some() => {
                fault(ErrorKind::Lost, format!("was lost after {heard:.1} s and did not come back; check the source"))
            }
            Some(end) if self.stop.is_stopped() && !(*is_live && self.outages.is_past(end)) => {
                fault(ErrorKind::Stopped, format!("was stopped after {heard:.1} s, before its --duration of {asked} s"))
            }
            Some(end) if is_pipe && self.outages.is_short(heard, end) => {
                let why = format!("ended after {heard:.1} s, before its --duration of {asked} s; check what writes it");
                fault(ErrorKind::Lost, why)
            }
            _ if *is_live && self.is_uplink && !self.outages.was_heard => {
                fault(ErrorKind::Lost, "nothing came on the uplink; check its source".to_owned())
            }
            _ => None,
        };
        // A feed ends when its sender has no more to send, but a receiver has no such excuse.
        let is_receiver = SourceKind::of(name) == Some(SourceKind::Receiver);
        let is_fatal = missed.is_some() && is_receiver && !self.stop.is_stopped();
        let (error, shortfall) = if is_fatal { (shortfall, None) } else { (None, shortfall) };
        self.shortfall = shortfall;
        self.end(error, blocks);
    }

    fn end(&mut self, error: Option<Error>, blocks: &mut Vec<Block>) {
        if let Some(time) = self.outages.first.filter(|_| self.shortfall.is_none()) {
            let message =
                format!("{}: was lost for a while after {time:.1} s; check the source", self.description.name);
            self.shortfall = Some(Error { kind: ErrorKind::Lost, message });
        }
        self.input.stop();
        (self.has_ended, self.error) = (true, error);
        let before = blocks.len();
        self.demodulator.finish(blocks);
        self.notice(&blocks[before..]);
        self.notes.extend(self.doubt.take());
    }

    fn is_due_to_stop(&self) -> bool {
        self.stop.is_stopped()
            || (self.description.is_live && self.duration.is_some_and(|end| self.outages.is_past(end)))
    }

    pub(super) fn take_notes(&mut self) -> Vec<Note> {
        let mut notes = self.input.take_notes();
        notes.append(&mut self.notes);
        if (self.description.is_live || self.description.total_bytes.is_none()) && !self.has_ended {
            let mut news = std::mem::take(&mut self.news);
            notes.extend(news.take(self.demodulator.seconds(), || self.troubles()));
            self.news = news;
        }
        notes
    }

    /// What is wrong with its reception so far.
    pub(super) fn findings(&self) -> Vec<Finding> {
        self.governor.finding(&self.description).into_iter().chain(self.troubles()).collect()
    }

    /// Those of the signal itself.
    pub(super) fn troubles(&self) -> Vec<Finding> {
        let conditions = self.demodulator.conditions();
        let mut findings = reception::findings(&conditions, &self.description);
        findings.extend(self.adviser.findings(&conditions, &self.description, self.has_ended));
        findings
    }

    /// How fast the clock of the receiver behind it runs, if it is IQ.
    pub(super) fn clock_error_ppm(&self) -> Option<f64> {
        self.adviser.error_ppm(&self.demodulator.conditions().clock)
    }

    /// Whether it is a live source that has fallen silent.
    pub(super) fn is_stalled(&self) -> bool {
        self.outages.is_stalled() && self.input.is_idle() && !self.is_due_to_stop()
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
