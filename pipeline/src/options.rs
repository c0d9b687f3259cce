//! What to read, and how.

use std::path::{Path, PathBuf};

use tetrascope_dissect::track::ChannelPlan;
use tetrascope_dissect::{CellCode, Key, System};

use crate::{Rotation, StopHandle};

/// One timeline: an input, an uplink, or the two together. What is left out is found from the input where it can be.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// A file, `-` for standard input, `demo` for the built-in signal, or a live source such as `rtltcp://HOST:1234`.
    pub input: Option<PathBuf>,
    /// The uplink, recorded or received at the same time. By itself, TETRA's needs [`cell`](Self::cell).
    pub uplink: Option<PathBuf>,
    /// How the input is stored or received, and the channels to decode.
    pub capture: tetrascope_capture::Options,
    /// The centre frequency of an uplink beside its downlink.
    pub uplink_center_hz: Option<u64>,
    /// The only air interface to decode.
    pub system: Option<System>,
    /// The scrambling code, for an uplink without its downlink.
    pub cell: Option<CellCode>,
    /// How a TETRAPOL network numbers its carriers.
    pub channel_plan: Option<ChannelPlan>,
    /// The keys of cells that encrypt, as from [`read_keys`](crate::read_keys).
    pub keys: Vec<Key>,
    /// The most threads that demodulate, or 0 for one per core.
    pub threads: usize,
    /// Begin this many seconds into a recording. Times still count from the recording's start.
    pub start: f64,
    /// End this many seconds of the input after the start.
    pub duration: Option<f64>,
    /// Seconds of IQ to discard first, while a retuned receiver settles. Time begins after them.
    pub settling: f64,
    /// Keep the samples as `NAME.sigmf-meta` and `NAME.sigmf-data`, or bits as `NAME.bits`.
    pub recording: Option<PathBuf>,
    /// When the recording goes on in a new file.
    pub rotation: Rotation,
    /// Give every PDU, however routine, and one for each traffic slot.
    pub all: bool,
    /// Decode and count the speech and data in the calls' traffic slots.
    pub traffic: bool,
    /// With [`traffic`](Self::traffic), decode clear speech to sound by these.
    pub codebooks: Option<tetrascope_speech::Codebooks>,
    /// Measure the reception while it goes on.
    pub gauges: bool,
    /// Ends the run. Clones of these options share it.
    pub stop: StopHandle,
}

impl Options {
    /// For reading `input`.
    pub fn new(input: impl Into<PathBuf>) -> Self {
        Self { input: Some(input.into()), ..Self::default() }
    }

    /// The input, or else the uplink.
    pub fn path(&self) -> Option<&Path> {
        self.input.as_deref().or(self.uplink.as_deref())
    }

    /// The options for an uplink beside its downlink, which was tuned elsewhere.
    pub(crate) fn for_uplink(&self) -> Self {
        let mut options = self.clone();
        (options.capture.center_hz, options.capture.channels) = (self.uplink_center_hz, Vec::new());
        options
    }
}

/// A carrier as a channel is typed: `438.025M`, or `+40k` where the centre is not known.
pub fn frequency(frequency_hz: Option<u64>, offset_hz: Option<i64>) -> Option<String> {
    let absolute = frequency_hz.map(|hz| format!("{}M", hz as f64 / 1e6));
    absolute.or_else(|| offset_hz.map(|hz| if hz == 0 { "centre".into() } else { format!("{:+}k", hz as f64 / 1e3) }))
}
