//! An open input of any kind.

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::Timestamp;
use num_complex::Complex32;
use tetrascope_dissect::Block;

use crate::error::{Error, ErrorKind, Result, one_line};
use crate::live::{self, Address, Queue};
use crate::{Format, Gain, Tuning, Watch, file};

/// What the user says about an input. Each value overrides the input's metadata and name.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How it is stored.
    pub format: Option<Format>,
    /// IQ samples per second.
    pub rate: Option<f64>,
    /// The centre frequency.
    pub center_hz: Option<u64>,
    /// The channels that a receiver has to take in. They settle its rate and centre, where those are not given.
    pub channels: Vec<Tuning>,
    /// A receiver's gain.
    pub gain: Gain,
    /// How fast a receiver's clock runs, in parts per million.
    pub ppm: Option<f64>,
}

/// What is known about an open input.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// What to call it in messages.
    pub name: String,
    /// How it is stored; [`Format::kind`] tells which chunks it gives.
    pub format: Format,
    /// Samples per second: present for IQ, and for nothing else.
    pub rate: Option<f64>,
    /// The centre frequency.
    pub center_hz: Option<u64>,
    /// When time zero was.
    pub start: Option<Timestamp>,
    /// What [`Input::bytes_read`] will reach; unknown for a pipe.
    pub total_bytes: Option<u64>,
    /// The files that it is read from, which no output may overwrite.
    pub paths: Vec<PathBuf>,
    /// Whether it is a receiver or a feed, which goes on until [`Input::stop`] and loses what is not taken in time.
    pub is_live: bool,
    /// Whether it is known to hold the calls' traffic. A capture does only if that was asked for.
    pub has_traffic: bool,
}

/// The next piece of an input. A slice may have any length, zero included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Chunk<'a> {
    /// Finite IQ samples; full scale is 1.
    Iq(&'a [Complex32]),
    /// Hard bits, each 0 or 1.
    Bits(&'a [u8]),
    /// Finite phase steps in units of π/4.
    Symbols(&'a [f32]),
    /// Decoded blocks.
    Blocks(&'a [Block]),
    /// This many samples, bits or datagrams were lost here. The count may be huge: move the clock by it, and do not fill it in.
    Gap(u64),
}

/// Something that the user should be told, in one line. Print it behind the input's name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// What was taken from a name or guessed from the content.
    Assumption(String),
    /// What is odd about the input.
    Warning(String),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Assumption(text) | Self::Warning(text)) = self;
        f.write_str(&one_line(text))
    }
}

/// Where chunks come from: one implementation for each family of formats.
pub(crate) trait Source: Send {
    /// Waits for data and gives what has arrived. Not called again after the end or an error.
    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>>;

    /// As [`Input::stated_end`].
    fn stated_end(&self) -> Option<f64> {
        None
    }

    /// As [`Input::seek_ahead`].
    fn seek_ahead(&mut self, _most: u64) -> u64 {
        0
    }
}

/// A recording or stream that is being read.
pub struct Input {
    description: Description,
    source: Box<dyn Source>,
    progress: file::Progress,
    notes: Vec<Note>,
    /// That the content looks like another format.
    pub(crate) doubt: Option<Note>,
    has_ended: bool,
    /// Of a live source.
    queue: Option<Arc<Queue>>,
}

impl Input {
    /// Opens a file, standard input for `-`, or a live source, and reads as far as it takes to describe it.
    ///
    /// Live sources are `rtltcp://HOST:PORT`, `udp://HOST:PORT`, `soapy:ARGUMENTS` and `iface:NAME`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let mut notes = Vec::new();
        let mut input = Self::open_watched(path, options, &mut |new| {
            notes.extend_from_slice(new);
            true
        })?;
        input.notes.splice(..0, notes);
        Ok(input)
    }

    /// Opens a downlink and its uplink. Live sources start together, and two channels of one device share its clock.
    pub fn open_pair(paths: [&Path; 2], options: [&Options; 2], watch: Watch) -> Result<[Self; 2]> {
        if let [Some(first), Some(second)] = paths.map(Address::of) {
            return live::open_pair([(paths[0], first), (paths[1], second)], options, watch);
        }
        Ok([Self::open_watched(paths[0], options[0], watch)?, Self::open_watched(paths[1], options[1], watch)?])
    }

    /// As [`open`](Self::open), with a say in how long to wait for the first data of a live source.
    pub fn open_watched(path: impl AsRef<Path>, options: &Options, watch: Watch) -> Result<Self> {
        let path = path.as_ref();
        if let Some(address) = Address::of(path) {
            return live::open(path, address, options, watch);
        }
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin(), options);
        }
        file::open_path(path, options).map_err(|error| unknown_source(path).unwrap_or(error).about(path.display()))
    }

    /// Reads from a pipe, a socket or memory. `name` serves as the file name would.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, options: &Options) -> Result<Self> {
        file::open_reader(name, reader, options).map_err(|error| error.about(name))
    }

    pub(crate) fn new(
        description: Description,
        source: Box<dyn Source>,
        progress: file::Progress,
        notes: Vec<Note>,
    ) -> Self {
        Self { description, source, progress, notes, doubt: None, has_ended: false, queue: None }
    }

    pub(crate) fn fed_by(self, queue: Arc<Queue>) -> Self {
        Self { queue: Some(queue), ..self }
    }

    /// Ends the input. What a live source has received by now is still given.
    pub fn stop(&mut self) {
        match &self.queue {
            Some(queue) => queue.stop(),
            None => self.has_ended = true,
        }
    }

    /// Whether it is a live source that has nothing to give at the moment.
    pub fn is_idle(&self) -> bool {
        self.queue.as_ref().is_some_and(|queue| !queue.is_ready())
    }

    /// Of a capture that has been read: the seconds that its source lasted, if it says so.
    pub fn stated_end(&self) -> Option<f64> {
        self.source.stated_end()
    }

    /// Whether it is a receiver that has gone, and is being tried again.
    pub fn is_lost(&self) -> bool {
        self.queue.as_ref().is_some_and(|queue| queue.is_lost())
    }

    /// How many of the gaps so far stand for a receiver that had gone and has come back.
    pub fn outages(&self) -> u64 {
        self.queue.as_ref().map_or(0, |queue| queue.outages())
    }

    /// How long a live source's oldest data has waited, and the share of its queue that is full. A file has none.
    #[doc(hidden)]
    pub fn backlog(&self) -> Option<(std::time::Duration, f64)> {
        self.queue.as_ref().map(|queue| queue.backlog())
    }

    /// What is known about the input.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The bytes taken from the file or pipe so far, before any decompression.
    pub fn bytes_read(&self) -> u64 {
        self.progress.bytes()
    }

    /// The notes that have arisen since the last call. Call it after opening and after the end, at least.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.notes.splice(..0, self.doubt.take());
        self.notes.extend(self.queue.iter().flat_map(|queue| queue.take_notes()));
        std::mem::take(&mut self.notes)
    }

    /// Takes out of the notes the warning that the content looks like another format. It rests on statistics, so a
    /// caller that decodes the input may keep it back until that has failed.
    pub fn take_doubt(&mut self) -> Option<Note> {
        self.doubt.take()
    }

    /// Passes over at most `most` samples, bits or symbols as far as that takes no decoding, and says how many.
    ///
    /// A pipe passes over none, and a file stops at each gap or header, so call it again after the next chunk.
    pub fn seek_ahead(&mut self, most: u64) -> u64 {
        if self.has_ended || most == 0 { 0 } else { self.source.seek_ahead(most) }
    }

    /// Waits for data and gives what has arrived, or `None` at the end. A silent live source gives an empty chunk ten
    /// times a second.
    ///
    /// An error comes after everything that could be read, and ends the input.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk<'_>>> {
        if self.has_ended {
            return Ok(None);
        }
        let chunk = self.source.next_chunk(&mut self.notes);
        self.has_ended = !matches!(chunk, Ok(Some(_)));
        chunk.map_err(|error: Error| error.about(&self.description.name))
    }
}

/// The error for a `path` that is no file but an address of a kind that we do not know.
fn unknown_source(path: &Path) -> Option<Error> {
    let (scheme, _) = path.to_str()?.split_once("://").filter(|_| !path.exists())?;
    let message = format!(
        "there is no source {scheme}://; give a file, - for standard input, rtltcp://HOST:PORT, soapy:ARGUMENTS, \
         udp://HOST:PORT or iface:NAME"
    );
    Some(Error::new(ErrorKind::Io(io::ErrorKind::NotFound), message))
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("description", &self.description).finish_non_exhaustive()
    }
}
