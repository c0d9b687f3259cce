//! The bounded queue between the thread that reads a source and the one that decodes it.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::Note;
use crate::error::{Error, Result};
use crate::pcap::Route;

/// How long either side waits before it looks whether it should stop.
pub(super) const TICK: Duration = Duration::from_millis(100);
/// Fourteen seconds of an RTL-SDR at its highest rate.
const MOST_BYTES: usize = 64 << 20;
const MOST_NOTES: usize = 64;
const MOST_TICKS_BETWEEN_TRIES: u32 = 20;
/// So many bytes are whole samples in every format.
const WHOLE_SAMPLES: u64 = 8;

/// What one read gave.
pub(super) struct Piece {
    pub(super) bytes: Vec<u8>,
    pub(super) arrived: Instant,
    /// Of a datagram.
    pub(super) route: Option<Route>,
    /// What went missing just before it.
    pub(super) lost: Loss,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Loss {
    pub(super) bytes: u64,
    pub(super) pieces: u64,
    /// Whether the source itself was gone.
    pub(super) is_outage: bool,
}

impl Piece {
    fn weight(&self) -> usize {
        self.bytes.len() + size_of::<Self>()
    }
}

#[derive(Default)]
struct State {
    pieces: VecDeque<Piece>,
    weight: usize,
    notes: Vec<Note>,
    is_stopped: bool,
    /// Whether the source is gone, and how often it was before the pieces that have been taken.
    is_lost: bool,
    outages: u64,
    ending: Option<Result<()>>,
}

#[derive(Default)]
pub(crate) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks the state when `is_awaited` has become false, or after a tick.
    fn wait_while(&self, is_awaited: impl FnMut(&mut State) -> bool) -> MutexGuard<'_, State> {
        self.changed.wait_timeout_while(self.lock(), TICK, is_awaited).unwrap_or_else(PoisonError::into_inner).0
    }

    /// Asks the reader to end. What it has read can still be taken.
    pub(crate) fn stop(&self) {
        self.lock().is_stopped = true;
        self.changed.notify_all();
    }

    /// Whether taking a piece would not have to wait.
    pub(crate) fn is_ready(&self) -> bool {
        let state = self.lock();
        !state.pieces.is_empty() || state.ending.is_some()
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.lock().is_lost
    }

    pub(crate) fn outages(&self) -> u64 {
        self.lock().outages
    }

    /// How long its oldest piece has waited, and the share of its room that is taken.
    pub(crate) fn backlog(&self) -> (Duration, f64) {
        let state = self.lock();
        let waited = state.pieces.front().map_or(Duration::ZERO, |piece| piece.arrived.elapsed());
        (waited, state.weight as f64 / MOST_BYTES as f64)
    }

    pub(crate) fn take_notes(&self) -> Vec<Note> {
        std::mem::take(&mut self.lock().notes)
    }

    /// Waits up to a tick for a piece, and gives how the source ended once none is left.
    pub(super) fn wait(&self) -> Option<Result<()>> {
        let state = self.wait_while(|state| state.pieces.is_empty() && state.ending.is_none());
        state.ending.clone().filter(|_| state.pieces.is_empty())
    }

    pub(super) fn take_if(&self, is_wanted: impl FnOnce(&Piece) -> bool) -> Option<Piece> {
        let mut state = self.lock();
        let piece = state.pieces.pop_front_if(|piece| is_wanted(piece))?;
        state.weight -= piece.weight();
        state.outages += u64::from(piece.lost.is_outage);
        self.changed.notify_all();
        Some(piece)
    }

    /// Shows `look` the pieces without taking them.
    pub(super) fn peek<T>(&self, look: impl FnOnce(&VecDeque<Piece>) -> T) -> T {
        look(&self.lock().pieces)
    }
}

/// The reader's end of a queue.
pub(super) struct Feeder {
    queue: Arc<Queue>,
    lost: Loss,
    /// Of a source that can be made to wait.
    bytes_per_second: Option<f64>,
    started: Instant,
    bytes: u64,
    last_push: Instant,
}

impl Feeder {
    pub(super) fn is_stopped(&self) -> bool {
        self.queue.lock().is_stopped
    }

    /// The source has gone, for the reason `why`. The time until the next push is a gap.
    pub(super) fn lose_source(&self, why: String) {
        let was_lost = std::mem::replace(&mut self.queue.lock().is_lost, true);
        if !was_lost && self.bytes > 0 {
            self.warn(why);
        }
    }

    /// Tries to `reopen` the source, ever less often, until that works or it is told to stop.
    pub(super) fn retry<T>(&self, mut reopen: impl FnMut() -> Option<T>) -> Option<T> {
        let pauses = std::iter::successors(Some(1), |ticks| Some((ticks * 2).min(MOST_TICKS_BETWEEN_TRIES)));
        let goes_on = |&ticks: &u32| (0..ticks).all(|_| !self.queue.wait_while(|state| !state.is_stopped).is_stopped);
        pauses.take_while(goes_on).find_map(|_| reopen())
    }

    fn end_outage(&mut self) {
        let was_lost = std::mem::take(&mut self.queue.lock().is_lost);
        if was_lost && self.bytes > 0 {
            let seconds = self.last_push.elapsed().as_secs_f64();
            self.warn(format!("reconnected after {seconds:.1} s"));
            let bytes = (seconds * self.bytes_per_second.unwrap_or(0.0)).ceil() as u64;
            self.lose(bytes.next_multiple_of(WHOLE_SAMPLES), 1);
            self.lost.is_outage = true;
        }
    }

    fn warn(&self, text: String) {
        let mut state = self.queue.lock();
        if state.notes.len() < MOST_NOTES {
            state.notes.push(Note::Warning(text));
        }
    }

    pub(super) fn lose(&mut self, bytes: u64, pieces: u64) {
        self.lost.bytes = self.lost.bytes.saturating_add(bytes);
        self.lost.pieces = self.lost.pieces.saturating_add(pieces);
    }

    /// Queues `bytes`, or counts them as lost if there is no room.
    pub(super) fn push(&mut self, bytes: &[u8], route: Option<Route>) {
        self.end_outage();
        self.bytes += bytes.len() as u64;
        let piece = Piece { bytes: bytes.into(), arrived: Instant::now(), route, lost: self.lost };
        let is_full = |state: &State| state.weight + piece.weight() > MOST_BYTES;
        let mut state = self.queue.lock();
        while is_full(&state) && !state.is_stopped && self.is_ahead_of_the_clock() {
            drop(state);
            state = self.queue.wait_while(|state| is_full(state) && !state.is_stopped);
        }
        self.last_push = Instant::now();
        if is_full(&state) {
            drop(state);
            return self.lose(bytes.len() as u64, 1);
        }
        state.weight += piece.weight();
        state.pieces.push_back(piece);
        self.lost = Loss::default();
        self.queue.changed.notify_all();
    }

    /// Only a recording that is played back can be; it loses nothing by waiting.
    fn is_ahead_of_the_clock(&self) -> bool {
        const MARGIN: f64 = 1.01;
        let elapsed = (self.started.elapsed() + TICK).as_secs_f64();
        self.bytes_per_second.is_some_and(|rate| self.bytes as f64 > MARGIN * rate * elapsed)
    }
}

/// The decoder's end of a queue. Dropping the last of a thread's ends that thread, which frees the device.
pub(super) struct Reader {
    pub(super) queue: Arc<Queue>,
    _thread: Arc<Thread>,
}

struct Thread(Option<JoinHandle<()>>);

impl Drop for Reader {
    fn drop(&mut self) {
        self.queue.stop();
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

/// Runs `read` on a thread that feeds `N` queues. A rate says that the source can be made to wait.
pub(super) fn spawn<const N: usize>(
    bytes_per_second: Option<f64>,
    read: impl FnOnce(&mut [Feeder; N]) -> Result<()> + Send + 'static,
) -> Result<[Reader; N]> {
    let queues: [Arc<Queue>; N] = std::array::from_fn(|_| Arc::default());
    let started = Instant::now();
    let mut feeders = queues.clone().map(|queue| Feeder {
        queue,
        lost: Loss::default(),
        bytes_per_second,
        started,
        bytes: 0,
        last_push: started,
    });
    let run = move || {
        let ending = read(&mut feeders);
        for Feeder { queue, lost, .. } in feeders {
            let mut state = queue.lock();
            if lost != Loss::default() {
                let last = Piece { bytes: Vec::new(), arrived: Instant::now(), route: None, lost };
                state.weight += last.weight();
                state.pieces.push_back(last);
            }
            state.ending = Some(ending.clone());
            queue.changed.notify_all();
        }
    };
    let thread = thread::Builder::new().name("source".into()).spawn(run);
    let thread = thread.map_err(|error| Error::system(&error, "no thread can be started", "close other programs"))?;
    let thread = Arc::new(Thread(Some(thread)));
    Ok(queues.map(|queue| Reader { queue, _thread: thread.clone() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEBIBYTE: u64 = 1 << 20;

    /// The bytes that come through and those that are lost, of 80 MiB that are not taken until the queue is full.
    fn flood(bytes_per_second: Option<f64>) -> (u64, u64) {
        let [reader] = spawn(bytes_per_second, |[feeder]| {
            (0..80).for_each(|_| feeder.push(&vec![0; MEBIBYTE as usize], None));
            Ok(())
        })
        .unwrap();
        let queue = &reader.queue;
        while queue.lock().ending.is_none() && (bytes_per_second.is_none() || queue.peek(VecDeque::len) < 63) {
            thread::sleep(Duration::from_millis(5));
        }
        let (mut kept, mut lost) = (0, 0);
        while queue.wait().is_none() {
            if let Some(piece) = queue.take_if(|_| true) {
                (kept, lost) = (kept + piece.bytes.len() as u64, lost + piece.lost.bytes);
            }
        }
        (kept, lost)
    }

    #[test]
    fn a_full_queue_counts_what_it_cannot_take() {
        assert_eq!(flood(None), (63 * MEBIBYTE, 17 * MEBIBYTE));
    }

    #[test]
    fn a_recording_played_too_fast_waits() {
        assert_eq!(flood(Some(1e3)), (80 * MEBIBYTE, 0));
    }
}
