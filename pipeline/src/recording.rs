//! Writes what the demodulator is given, gaps and all, so that a replay decodes the same.

use std::path::{Path, PathBuf};

use jiff::SignedDuration;
use tetrascope_capture::{BitWriter, Chunk, Description, Format, IqWriter, Kind, Note, Recording, output_paths};

use crate::demodulator::length;
use crate::error::{Result, unusable};
use crate::rotation::{Rotation, Series, with_suffix};

pub(super) struct Recorder {
    input: Description,
    series: Series,
    writer: Option<Writer>,
    /// When the file began, in seconds, and the samples or bits in it.
    began: f64,
    stored: u64,
}

enum Writer {
    Iq(Box<IqWriter>),
    Bits(BitWriter),
}

/// The file that `name` stands for. Any extension but our own is part of the name, as in `438.025`.
fn file_name(name: &Path, format: Format, suffix: &str) -> PathBuf {
    let is_own = matches!(Format::from_extension(name), Some(Format::Sigmf | Format::Bits));
    let extension = if format == Format::Bits { "bits" } else { "sigmf-meta" };
    with_suffix(&if is_own { name.with_extension(extension) } else { name.with_added_extension(extension) }, suffix)
}

fn format_for(input: &Description) -> Format {
    if input.format.kind() == Kind::Bits { Format::Bits } else { Format::Sigmf }
}

fn check_free(path: &Path, format: Format) -> Result<()> {
    let taken = output_paths(path, format).into_iter().find(|file| file.exists());
    taken.map_or(Ok(()), |file| {
        Err(unusable(format!("{}: exists; remove it or record under another name", file.display())))
    })
}

impl Recorder {
    /// Makes no file until there is something to put in it. What was on the air cannot be had again, so it replaces
    /// none either.
    pub(super) fn new(name: &Path, suffix: &str, rotation: Rotation, input: &Description) -> Result<Self> {
        let refuse = |why| Err(unusable(format!("{}: {why}", input.name)));
        match input.format.kind() {
            Kind::Iq | Kind::Bits => {}
            Kind::Blocks => return refuse("holds blocks, not samples; keep them with -w FILE.pcapng"),
            Kind::Symbols => return refuse("symbols cannot be recorded; keep the blocks with -w FILE.pcapng"),
        }
        if name == Path::new("-") || name.file_name().is_none() || name.to_string_lossy().ends_with('/') {
            return Err(unusable("--record takes the name of a recording, as in --record site-a"));
        }
        let path = file_name(name, format_for(input), suffix);
        if rotation.limit.is_none() {
            check_free(&path, format_for(input))?;
        }
        let series = Series::new(&path, rotation);
        Ok(Self { input: input.clone(), series, writer: None, began: 0.0, stored: 0 })
    }

    /// Takes the `chunk` that begins at `time`.
    pub(super) fn write(&mut self, chunk: Chunk, time: f64, notes: &mut Vec<Note>) -> Result<()> {
        let (count, is_gap) = (length(chunk), matches!(chunk, Chunk::Gap(_)));
        if count == 0 || (is_gap && self.input.format.kind() != Kind::Iq) {
            return Ok(());
        }
        let is_full = self.series.is_full(time - self.began, self.stored * self.bytes_each());
        if is_full || self.writer.is_none() {
            (self.began, self.stored) = (time, 0);
            self.writer = Some(self.create(notes)?);
        }
        match (&mut self.writer, chunk) {
            (Some(Writer::Iq(writer)), Chunk::Iq(samples)) => writer.write(samples)?,
            (Some(Writer::Iq(writer)), Chunk::Gap(samples)) => writer.write_gap(samples)?,
            (Some(Writer::Bits(writer)), Chunk::Bits(bits)) => writer.write(bits)?,
            _ => {}
        }
        self.stored += if is_gap { 0 } else { count };
        Ok(())
    }

    fn create(&mut self, notes: &mut Vec<Note>) -> Result<Writer> {
        let format = format_for(&self.input);
        let path = self.series.advance(|path| output_paths(path, format), |why| notes.push(Note::Warning(why)));
        // Another output may have taken the name since.
        check_free(&path, format)?;
        let Some(rate) = self.input.rate else { return Ok(Writer::Bits(BitWriter::create(path, format)?)) };
        let mut recording = Recording::new(rate);
        let elapsed = SignedDuration::try_from_secs_f64(self.began).ok();
        recording.start = self.input.start.zip(elapsed).and_then(|(start, elapsed)| start.checked_add(elapsed).ok());
        (recording.center_hz, recording.sample_format) = (self.input.center_hz, self.sample_format());
        Ok(Writer::Iq(Box::new(IqWriter::create(path, format, &recording)?)))
    }

    /// The smallest format that loses nothing.
    fn sample_format(&self) -> Format {
        match self.input.format {
            raw @ (Format::Cu8 | Format::Cs8 | Format::Cs16) => raw,
            _ => Format::Cf32,
        }
    }

    fn bytes_each(&self) -> u64 {
        match self.sample_format() {
            _ if self.input.rate.is_none() => 1,
            Format::Cu8 | Format::Cs8 => 2,
            Format::Cs16 => 4,
            _ => 8,
        }
    }
}
