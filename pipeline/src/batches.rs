//! Brings the blocks of an input to the dissector, batch by batch.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use tetrascope_capture::Note;
use tetrascope_dissect::Block;

use crate::diagnosis::Silence;
use crate::error::{Result, unusable};
use crate::gauges::{Gauge, Gauges};
use crate::timeline::Timeline;

/// Batches that may wait for the dissector before the receiver has to.
const BATCHES_IN_FLIGHT: usize = 4;
/// A batch from a file is complete with so many blocks or bytes. Waking the dissector for fewer costs more than they do.
const FILE_BATCH: (usize, u64) = (512, 4 << 20);

#[derive(Default)]
pub(super) struct Batch {
    pub(super) blocks: Vec<Block>,
    pub(super) notes: Vec<Note>,
    pub(super) gaps: Vec<u64>,
    pub(super) bytes_read: u64,
    pub(super) gauges: Option<Gauges>,
}

pub(super) enum Batches {
    /// From a thread that reads and demodulates.
    Received(Receiver<Batch>, JoinHandle<Timeline>),
    /// Read when they are asked for. Files of bits or blocks never keep us waiting, and take less time to read than to
    /// hand over.
    Read { timeline: Box<Timeline>, goes_on: bool },
}

impl Batches {
    pub(super) fn start(timeline: Timeline, is_gauged: bool) -> Result<Self> {
        if !is_gauged && timeline.is_of_demodulated_files() {
            return Ok(Self::Read { timeline: Box::new(timeline), goes_on: true });
        }
        let (sender, batches) = mpsc::sync_channel(BATCHES_IN_FLIGHT);
        // Not scoped: when the output fails, the run must end though this thread waits for input.
        let thread = thread::Builder::new().spawn(move || receive(timeline, is_gauged, &sender));
        Ok(Self::Received(batches, thread.map_err(unusable)?))
    }

    /// Replaces `batch` with the next, and says whether there is one. It calls `pause` before it waits.
    pub(super) fn next<E>(&mut self, batch: &mut Batch, pause: impl FnOnce() -> Result<(), E>) -> Result<bool, E> {
        match self {
            Self::Received(batches, _) => {
                let next = match batches.try_recv() {
                    Ok(ready) => Some(ready),
                    Err(_) => pause().map(|()| batches.recv().ok())?,
                };
                Ok(next.map(|next| *batch = next).is_some())
            }
            Self::Read { goes_on: false, .. } => Ok(false),
            Self::Read { timeline, goes_on } => {
                batch.blocks.clear();
                *goes_on = timeline.advance(&mut batch.blocks);
                (batch.notes, batch.bytes_read) = (timeline.take_notes(), timeline.bytes_read());
                batch.gaps = timeline.take_gaps();
                // A rare match of a filter is shown as soon as it is found.
                pause().map(|()| true)
            }
        }
    }

    /// Only for when the last batch has been taken.
    pub(super) fn into_timeline(self) -> Timeline {
        match self {
            Self::Received(_, thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Self::Read { timeline, .. } => *timeline,
        }
    }
}

fn receive(mut timeline: Timeline, is_gauged: bool, batches: &SyncSender<Batch>) -> Timeline {
    let (mut gauge, mut silence) = (is_gauged.then(Gauge::default), Silence::new(timeline.description()));
    loop {
        let mut blocks = Vec::new();
        let goes_on = gather(&mut timeline, gauge.as_ref(), &mut blocks);
        let gauges = gauge.as_mut().map(|gauge| gauge.read(&timeline, goes_on));
        let (mut notes, gaps) = (timeline.take_notes(), timeline.take_gaps());
        notes.extend(silence.watch(&blocks, &timeline));
        let batch = Batch { blocks, notes, gaps, bytes_read: timeline.bytes_read(), gauges };
        if batches.send(batch).is_err() || !goes_on {
            return timeline;
        }
    }
}

/// Appends the blocks of one batch, and says whether more may come. Only a file is sure not to keep them waiting.
fn gather(timeline: &mut Timeline, gauge: Option<&Gauge>, blocks: &mut Vec<Block>) -> bool {
    let (is_file, enough_bytes) = (timeline.description().total_bytes.is_some(), timeline.bytes_read() + FILE_BATCH.1);
    while timeline.advance(blocks) {
        let is_due = gauge.is_some_and(|gauge| gauge.is_due(timeline));
        if !is_file || is_due || blocks.len() >= FILE_BATCH.0 || timeline.bytes_read() >= enough_bytes {
            return true;
        }
    }
    false
}
