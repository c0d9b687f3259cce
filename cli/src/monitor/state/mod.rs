//! Everything that is shown. A copy costs a few hundred reference counts, so each frame is drawn from its own.

mod heard;
mod history;
mod links;
mod network;
mod roll;
mod scribe;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use tetrascope_capture::Description;
use tetrascope_dissect::track::{Call, Message, Position, Registration};
use tetrascope_dissect::{Code, Note, Severity};
use tetrascope_pipeline::{Finding, Trace, what_to_try};

pub(super) use heard::Heard;
pub(super) use history::History;
pub(super) use links::Link;
pub(super) use network::Network;
pub(super) use scribe::Scribe;

const PDU_BYTES: usize = 128 << 20;
/// Of each other list.
const MOST_ROWS: usize = 10_240;
const MOST_TOLD: usize = 1024;
const MOST_SPECTRA: usize = 200;

/// Something with the number of its input. Each input counts its time and its procedures afresh.
pub(super) type Sourced<T> = (usize, T);

#[derive(Clone)]
pub(super) struct State {
    /// Those that were opened. The last is the one being read.
    pub(super) inputs: Vec<Arc<Description>>,
    pub(super) has_ended: bool,
    /// What to try, if the last input ended with nothing decoded.
    pub(super) diagnosis: Option<String>,
    pub(super) seconds: f64,
    pub(super) bytes_read: u64,
    pub(super) gaps: u64,
    /// The multiple of real time at which a recording is replayed.
    pub(super) speed: Option<f64>,
    /// Whether a replay waits.
    pub(super) is_held: bool,
    pub(super) pdus: History<Heard>,
    pub(super) calls: History<Sourced<Call>>,
    pub(super) messages: History<Sourced<Message>>,
    pub(super) registrations: History<Sourced<Registration>>,
    pub(super) positions: History<Position>,
    pub(super) notes: History<Noted>,
    pub(super) note_counts: BTreeMap<Code, u64>,
    pub(super) log: History<Told>,
    pub(super) network: Arc<Network>,
    pub(super) links: Arc<Vec<Link>>,
    pub(super) traces: Arc<Vec<Trace>>,
    pub(super) reception: Arc<Vec<Finding>>,
    /// The latest first.
    pub(super) spectra: VecDeque<Arc<[f32]>>,
}

/// An expert note.
pub(super) struct Noted {
    pub(super) time: f64,
    pub(super) note: Note,
    /// The number and the synopsis of its PDU.
    pub(super) pdu: u64,
    pub(super) about: String,
}

/// A message that would have gone to standard error.
pub(super) struct Told {
    pub(super) at: Instant,
    pub(super) seconds: f64,
    pub(super) severity: Severity,
    pub(super) text: String,
}

impl State {
    /// For an input that gives nothing.
    pub(super) fn what_to_try(&self, input: &Description) -> &'static str {
        what_to_try(input, self.traces.iter().map(|trace| &trace.report), &self.reception)
    }

    pub(super) fn input(&self) -> Option<&Description> {
        self.inputs.last().map(Arc::as_ref)
    }

    /// Whether the input comes as it happens, from a live source or a pipe.
    pub(super) fn is_live(&self) -> bool {
        !self.has_ended && self.speed.is_none() && self.input().is_some_and(|input| input.total_bytes.is_none())
    }

    pub(super) fn tell(&mut self, severity: Severity, text: String) {
        self.log.push(Told { at: Instant::now(), seconds: self.seconds, severity, text: text.replace('\n', " ") });
    }

    pub(super) fn add_spectrum(&mut self, spectrum: Vec<f32>) {
        self.spectra.truncate(MOST_SPECTRA - 1);
        self.spectra.push_front(spectrum.into());
    }
}

/// The state as the threads share it. Nothing may be said through `terminal` while it is locked.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<State>>);

impl Shared {
    pub(crate) fn new(speed: Option<f64>) -> Self {
        Self(Arc::new(Mutex::new(State {
            inputs: Vec::new(),
            has_ended: false,
            diagnosis: None,
            seconds: 0.0,
            bytes_read: 0,
            gaps: 0,
            speed,
            is_held: false,
            pdus: History::new(PDU_BYTES),
            calls: History::new(MOST_ROWS),
            messages: History::new(MOST_ROWS),
            registrations: History::new(MOST_ROWS),
            positions: History::new(MOST_ROWS),
            notes: History::new(MOST_ROWS),
            note_counts: BTreeMap::new(),
            log: History::new(MOST_TOLD),
            network: Arc::default(),
            links: Arc::default(),
            traces: Arc::default(),
            reception: Arc::default(),
            spectra: VecDeque::new(),
        })))
    }

    pub(super) fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn snapshot(&self) -> State {
        self.update(|state| state.clone())
    }
}
