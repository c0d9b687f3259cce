//! Counts TETRAPOL's voice frames. Their speech is not decoded.

use tetrascope_dissect::track::Circuit;
use tetrascope_dissect::{Block, Channel, FrameCoding};

/// Outside a talk spurt, a longer break lies between two whose signalling was missed.
const MOST_BREAK_FRAMES: u64 = 25;

/// One link of a call. Lost frames are counted by time, so it needs only the good ones.
#[derive(Default)]
pub(super) struct VoiceFrames {
    /// The time of the last voice frame, and the start of the spurt that was open then.
    last: Option<(f64, Option<f64>)>,
    /// The good frames of other kinds since.
    others: u64,
}

impl VoiceFrames {
    pub(super) fn push(&mut self, block: &Block, circuit: &mut Circuit) {
        let (start, is_open) = circuit.spurt().map_or((None, false), |spurt| (Some(spurt.start), spurt.end.is_none()));
        let between = |time: f64| (((block.time - time) / FrameCoding::FRAME_SECONDS).round() as u64).saturating_sub(1);
        let since = self.last.filter(|&(_, then)| then == start).map(|(time, _)| between(time));
        if block.channel == Channel::VoiceFrame {
            let since = since.filter(|&frames| is_open || frames <= MOST_BREAK_FRAMES).unwrap_or(0);
            circuit.count_speech(1, since.saturating_sub(self.others), self.others.min(since));
            *self = Self { last: Some((block.time, start)), others: 0 };
        } else if start.is_some() && !is_open {
            // This frame ends the spurt, so what was lost before it was speech.
            since.inspect(|since| circuit.count_speech(0, since.saturating_sub(self.others), 0));
            self.last = None;
        } else {
            self.others += 1;
            if is_open {
                // A spurt of which no frame arrives has a count too.
                circuit.count_speech(0, 0, 0);
            }
        }
    }
}
