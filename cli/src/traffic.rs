//! The files of speech frames, of sound and of circuit-mode data.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tetrascope_demod::traffic::Speech;
use tetrascope_dissect::track::{Call, ProcedureId, Record};
use tetrascope_dissect::{Block, Direction, Names};
use tetrascope_pipeline::{Event, Payload, TrafficTotals};

use crate::output::target;
use crate::rows::{self, counted};
use crate::sound::wav;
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
    /// Write each clear call's sound into DIR, as WAV files with a cue for each talker; needs `tetrascope codec install`
    #[arg(long, value_name = "DIR")]
    audio: Option<PathBuf>,
    /// Write each clear call's circuit-mode data into DIR
    #[arg(long, value_name = "DIR")]
    circuit_data: Option<PathBuf>,
}

impl TrafficArgs {
    pub(crate) fn is_wanted(&self) -> bool {
        self.traffic || self.has_files()
    }

    pub(crate) fn has_files(&self) -> bool {
        FileKind::ALL.iter().any(|&kind| self.folder(kind).is_some())
    }

    pub(crate) fn needs_sound(&self) -> bool {
        self.audio.is_some()
    }

    fn folder(&self, kind: FileKind) -> Option<&Path> {
        match kind {
            FileKind::Frames => self.speech.as_deref(),
            FileKind::Sound => self.audio.as_deref(),
            FileKind::Data => self.circuit_data.as_deref(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FileKind {
    Frames,
    Sound,
    Data,
}

impl FileKind {
    const ALL: [Self; 3] = [Self::Frames, Self::Sound, Self::Data];

    fn extension(self) -> &'static str {
        ["cod", "wav", "bin"][self as usize]
    }
}

/// Tells a call's files apart: by whether it is the uplink, and in duplex by each party's carrier and timeslot.
type Party = (bool, Option<(u32, usize)>);

/// One input's files.
pub(crate) struct CallFiles {
    args: TrafficArgs,
    names: Names,
    stem: String,
    open: BTreeMap<ProcedureId, BTreeMap<(Party, FileKind), CallFile>>,
    count: u64,
    has_told_of_numbers: bool,
}

impl CallFiles {
    pub(crate) fn new(args: &TrafficArgs, input: &str, names: &Names) -> Result<Self> {
        for folder in FileKind::ALL.into_iter().filter_map(|kind| args.folder(kind)) {
            ensure!(!folder.is_file(), "{}: is a file; give a directory for the calls' files", folder.display());
            fs::create_dir_all(folder).map_err(|error| target::failure(folder.display(), error))?;
        }
        let stem = Path::new(input).file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        let stem = stem.trim_start_matches(['-', '_']).chars().take(LONGEST_STEM).collect();
        Ok(Self {
            args: args.clone(),
            names: names.clone(),
            stem,
            open: BTreeMap::new(),
            count: 0,
            has_told_of_numbers: false,
        })
    }

    pub(crate) fn take(&mut self, event: &Event) -> Result<()> {
        match *event {
            Event::Traffic { call, block, timeslot, payload, .. } => {
                let party = (block.direction == Direction::Uplink, timeslot.map(|slot| (block.carrier.id, slot)));
                let is_speech = matches!(payload, Payload::Speech { .. });
                let kinds = if is_speech { &FileKind::ALL[..2] } else { &FileKind::ALL[2..] };
                for &kind in kinds {
                    let files = self.open.entry(call.id).or_default();
                    // A call may change its service.
                    let is_over = |key: &(Party, FileKind), file: &mut CallFile| {
                        key.0 == party && (!kinds.contains(&key.1) || file.wav.is_full())
                    };
                    files.extract_if(.., is_over).try_for_each(|(_, mut file)| file.flush())?;
                    let file = files.remove(&(party, kind));
                    let Some(file) = (if file.is_some() { file } else { self.create(call, block, timeslot, kind)? })
                    else {
                        continue;
                    };
                    let file = self.open.entry(call.id).or_default().entry((party, kind)).or_insert(file);
                    if let Some(spurt) = call.talk_spurts.last().filter(|_| kind == FileKind::Sound) {
                        file.wav.cue(file.buffer.len(), spurt.start, &rows::party(spurt.ssi, &self.names));
                    }
                    file.write(payload, block.time)?;
                }
                Ok(())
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
    fn create(&mut self, call: &Call, block: &Block, slot: Option<usize>, kind: FileKind) -> Result<Option<CallFile>> {
        let (Some(folder), extension) = (self.args.folder(kind), kind.extension()) else { return Ok(None) };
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
        // The first frames are written at once, so that a WAV file has its header.
        Ok(Some(CallFile { kind, path, buffer: Vec::new(), wav: wav::Growing::default(), flushed: f64::NEG_INFINITY }))
    }
}

/// The file of one call on one link.
struct CallFile {
    kind: FileKind,
    path: PathBuf,
    buffer: Vec<u8>,
    wav: wav::Growing,
    flushed: f64,
}

impl CallFile {
    fn write(&mut self, payload: &Payload, time: f64) -> Result<()> {
        const MOST_BUFFERED: usize = 1 << 16;
        match payload {
            Payload::Speech { sound, .. } if self.kind == FileKind::Sound => self.buffer.extend(wav::bytes(sound)),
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
        let is_wav = self.kind == FileKind::Sound;
        let file = File::options().write(true).append(!is_wav).create(true).truncate(false).open(&self.path);
        let written =
            file.and_then(|mut file| if is_wav { self.wav.append(&mut file, &bytes) } else { file.write_all(&bytes) });
        written.map_err(|error| target::failure(self.path.display(), error))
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
