//! The files of speech frames and of circuit-mode data.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tetrascope_demod::traffic::Speech;
use tetrascope_dissect::track::{Call, ProcedureId, Record};
use tetrascope_dissect::{Block, Direction};
use tetrascope_pipeline::{Event, Payload, TrafficTotals};

use crate::output::target;
use crate::rows::counted;
use crate::terminal;

/// A file is open only while it gets what has gathered in so much signal.
const FLUSH_SECONDS: f64 = 1.0;
const LONGEST_STEM: usize = 64;
/// A frame is its bad-frame indication and its bits, each in a 16-bit word (EN 300 395-2 clause 8).
const FRAME_WORDS: usize = 1 + Speech::FRAME_BITS;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Traffic")]
pub(crate) struct TrafficArgs {
    /// Decode TETRA's traffic slots, and count each talk spurt's speech frames and erasures
    #[arg(long)]
    traffic: bool,
    /// Write each clear call's speech frames into DIR, for the reference speech decoder of EN 300 395-2
    #[arg(long, value_name = "DIR")]
    speech: Option<PathBuf>,
    /// Write each clear call's circuit-mode data into DIR
    #[arg(long, value_name = "DIR")]
    circuit_data: Option<PathBuf>,
}

impl TrafficArgs {
    pub(crate) fn is_wanted(&self) -> bool {
        self.traffic || self.has_files()
    }

    pub(crate) fn has_files(&self) -> bool {
        self.speech.is_some() || self.circuit_data.is_some()
    }
}

/// Tells a call's files apart: by whether it is the uplink, and in duplex by each party's carrier and timeslot.
type Party = (bool, Option<(u32, usize)>);

/// One input's files.
pub(crate) struct CallFiles {
    args: TrafficArgs,
    stem: String,
    open: BTreeMap<ProcedureId, BTreeMap<Party, CallFile>>,
    count: u64,
    has_told_of_numbers: bool,
}

impl CallFiles {
    pub(crate) fn new(args: &TrafficArgs, input: &str) -> Result<Self> {
        for folder in args.speech.iter().chain(&args.circuit_data) {
            ensure!(!folder.is_file(), "{}: is a file; give a directory for the calls' files", folder.display());
            fs::create_dir_all(folder).map_err(|error| target::failure(folder.display(), error))?;
        }
        let stem = Path::new(input).file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        let stem = stem.trim_start_matches(['-', '_']).chars().take(LONGEST_STEM).collect();
        Ok(Self { args: args.clone(), stem, open: BTreeMap::new(), count: 0, has_told_of_numbers: false })
    }

    pub(crate) fn take(&mut self, event: &Event) -> Result<()> {
        match *event {
            Event::Traffic { call, block, timeslot, payload, .. } => {
                let party = (block.direction == Direction::Uplink, timeslot.map(|slot| (block.carrier.id, slot)));
                let is_speech = matches!(payload, Payload::Speech { .. });
                let mut file = self.open.entry(call.id).or_default().remove(&party);
                // A call may change its service.
                file.take_if(|file| file.is_speech != is_speech).map_or(Ok(()), |mut other| other.flush())?;
                let file = if file.is_some() { file } else { self.create(call, block, timeslot, is_speech)? };
                file.map_or(Ok(()), |file| {
                    self.open.entry(call.id).or_default().entry(party).or_insert(file).write(payload, block.time)
                })
            }
            Event::Dissected { records, .. } => {
                let ended =
                    |record: &Record| if let Record::Call(call) = record { self.open.remove(&call.id) } else { None };
                records.iter().filter_map(ended).flatten().try_for_each(|(_, mut file)| file.flush())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn counted_in(self, mut totals: TrafficTotals) -> TrafficTotals {
        totals.files = self.args.has_files().then_some(self.count);
        totals
    }

    /// A new file for the link of `block`, if its kind is wanted. It never takes the place of another.
    fn create(&mut self, call: &Call, block: &Block, slot: Option<usize>, is_speech: bool) -> Result<Option<CallFile>> {
        let (folder, extension) = if is_speech { (&self.args.speech, "cod") } else { (&self.args.circuit_data, "bin") };
        let Some(folder) = folder else { return Ok(None) };
        let parts = [
            Some(self.stem.clone()).filter(|stem| !stem.is_empty()),
            call.place.utc.map(|utc| utc.strftime("%Y%m%dT%H%M%SZ").to_string()),
            Some(format!("{:.3}s-id{}", call.start, call.id.get())),
            call.called.map(|called| format!("to{called}")),
            Some(block.direction.name().to_owned()),
            slot.map(|timeslot| format!("ts{timeslot}")),
        ];
        let name = parts.into_iter().flatten().collect::<Vec<_>>().join("-");
        let (mut path, mut number) = (folder.join(format!("{name}.{extension}")), 1);
        while let Err(error) = File::create_new(&path) {
            if error.kind() != ErrorKind::AlreadyExists {
                return Err(target::failure(path.display(), error));
            }
            if !std::mem::replace(&mut self.has_told_of_numbers, true) {
                terminal::note(format!("{} exists and is kept; new files get a number", path.display()));
            }
            number += 1;
            path = folder.join(format!("{name}.{number}.{extension}"));
        }
        self.count += 1;
        Ok(Some(CallFile { is_speech, path, buffer: Vec::new(), flushed: block.time }))
    }
}

/// The file of one call on one link.
struct CallFile {
    is_speech: bool,
    path: PathBuf,
    buffer: Vec<u8>,
    flushed: f64,
}

impl CallFile {
    fn write(&mut self, payload: &Payload, time: f64) -> Result<()> {
        const MOST_BUFFERED: usize = 1 << 16;
        match payload {
            Payload::Speech { missing, speech, .. } => {
                // Marked as bad, they keep the speech in time, and the speech decoder conceals them.
                (0..*missing).for_each(|_| self.add_frame(true, iter::repeat(false)));
                speech.frames.iter().for_each(|frame| self.add_frame(speech.is_bad, frame.iter()));
            }
            Payload::Data(blocks) => blocks.iter().for_each(|bits| self.buffer.extend(bits.as_bytes())),
            _ => {}
        }
        if (time - self.flushed).abs() < FLUSH_SECONDS && self.buffer.len() < MOST_BUFFERED {
            return Ok(());
        }
        self.flushed = time;
        self.flush()
    }

    fn add_frame(&mut self, is_bad: bool, bits: impl Iterator<Item = bool>) {
        let words = iter::once(is_bad).chain(bits).take(FRAME_WORDS);
        self.buffer.extend(words.flat_map(|bit| u16::from(bit).to_le_bytes()));
    }

    fn flush(&mut self) -> Result<()> {
        let bytes = std::mem::take(&mut self.buffer);
        if bytes.is_empty() {
            return Ok(());
        }
        let file = File::options().append(true).create(true).open(&self.path);
        file.and_then(|mut file| file.write_all(&bytes)).map_err(|error| target::failure(self.path.display(), error))
    }
}

/// A run that ends with an error of its own still keeps what it has decoded.
impl Drop for CallFile {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

/// What the user should know of an input's traffic, a line each.
pub(crate) fn notes(totals: &TrafficTotals) -> Vec<String> {
    // A few slots at a call's edges are usual.
    const STRAY_SLOTS: u64 = 17;
    let &TrafficTotals { files, encrypted_calls, doubtful_calls, slots_without_call: slots, has_slots, .. } = totals;
    if !has_slots {
        return vec!["the input holds no traffic slots; speech and data need IQ, symbols, bits, or a capture that was written with --traffic".to_owned()];
    }
    let encrypted = (encrypted_calls > 0).then(|| counted(encrypted_calls, "encrypted call"));
    let doubtful = (doubtful_calls > 0).then(|| counted(doubtful_calls, "call") + " where not known to be clear");
    let withheld: Vec<_> = encrypted.into_iter().chain(doubtful).collect();
    let withheld = if withheld.is_empty() { String::new() } else { format!("; left out: {}", withheld.join(", ")) };
    let written = files.map(|files| format!("{} of traffic written{withheld}", counted(files, "file")));
    let stray = format!("{slots} traffic slots are not decoded: their calls' signalling is encrypted or was not heard");
    written.into_iter().chain((slots > STRAY_SLOTS).then_some(stray)).collect()
}
