//! What a run gives while it goes on.

use tetrascope_capture::Note;
use tetrascope_demod::traffic::Speech;
use tetrascope_dissect::track::{Call, Record};
use tetrascope_dissect::{Bits, Block, Pdu, Tracker};

use crate::Gauges;

/// One step of a run. They come in order of time.
#[non_exhaustive]
pub enum Event<'a> {
    /// A block has been dissected, or the input has ended.
    #[non_exhaustive]
    Dissected {
        /// There is none at the end of the input.
        block: Option<&'a Block>,
        /// The PDUs that it completes. They may be taken away.
        pdus: &'a mut Vec<Pdu>,
        /// The calls, messages and so on that are finished with it.
        records: &'a [Record],
        /// The state of the network after it.
        tracker: &'a Tracker,
    },
    /// A call that is known to be clear, or is decrypted, has carried something. It needs [`Options::traffic`](crate::Options::traffic).
    #[non_exhaustive]
    Traffic {
        /// The call so far.
        call: &'a Call,
        /// The traffic block, whose [`Event::Dissected`] follows.
        block: &'a Block,
        /// In a duplex call, the party's first timeslot on the block's carrier, from 1.
        timeslot: Option<usize>,
        /// What it held.
        payload: &'a Payload,
    },
    /// How the input is being received. It needs [`Options::gauges`](crate::Options::gauges).
    #[non_exhaustive]
    Gauged {
        /// What the receivers measure.
        gauges: Gauges,
        /// The state of the network by then.
        tracker: &'a Tracker,
    },
    /// The input has lost something, shortly before or after the latest block.
    #[non_exhaustive]
    Gap {
        /// How many samples, bits or datagrams, or 0 if that is not known.
        samples: u64,
    },
    /// Something about the input that the user should know.
    Note(Note),
    /// More of the input has been dealt with.
    #[non_exhaustive]
    Progress {
        /// Of a file's [`total_bytes`](tetrascope_capture::Description::total_bytes).
        bytes_read: u64,
    },
    /// Nothing more is ready, so whatever is buffered should be shown.
    Pause,
}

/// What a traffic block adds to its call.
#[non_exhaustive]
pub enum Payload {
    /// Speech, as the speech decoder takes it.
    #[non_exhaustive]
    Speech {
        /// How many frames are missing since the last.
        missing: u64,
        /// The block's frames.
        speech: Speech,
        /// The sound of the missing frames and of those, at [`SAMPLE_RATE`](tetrascope_speech::SAMPLE_RATE). It is empty
        /// without [`Options::codebooks`](crate::Options::codebooks).
        sound: Vec<i16>,
    },
    /// The blocks of circuit-mode data that it completes.
    Data(Vec<Bits>),
}
