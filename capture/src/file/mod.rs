//! Opens a file or a pipe: settles its format, then its rate, centre and start.

mod bits;
mod compression;
mod gnuradio;
mod name;
mod samples;
mod sdriq;
pub(crate) mod sigmf;
pub(crate) mod sigmf_meta;
mod sigmf_segments;
mod sniff;
mod sound;
mod stream;
mod tar;
#[cfg(test)]
mod tests;
pub(crate) mod wav;

use std::io::Read;
use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};

use self::bits::BitReader;
use self::name::NameFacts;
use self::samples::{Layout, Samples};
use self::sigmf_meta::Metadata;
use self::sniff::Verdict;
use self::sound::SoundReader;
pub(crate) use self::stream::{Progress, Stream};
use crate::encoding::Encoding;
use crate::error::{Error, ErrorKind, Result, one_line};
use crate::input::Source;
use crate::pcap::PcapReader;
use crate::units::check_rate;
use crate::{Description, Format, Input, Kind, Note, Options};

/// Recorders with no clock count from the start of 1970, so a start within that year stands for an unknown one.
pub(crate) const MIN_KNOWN_START: SignedDuration = SignedDuration::from_hours(365 * 24);

/// What a header or a name says about a recording.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Facts {
    rate: Option<f64>,
    center_hz: Option<u64>,
    start: Option<Timestamp>,
}

pub(crate) fn open_path(path: &Path, options: &Options) -> Result<Input> {
    let mut opening = Opening::new(path, options);
    let Some(mut pair) = sigmf::Pair::find(path) else {
        opening.paths.push(path.into());
        opening.detached = gnuradio::detached_header(path);
        return opening.open(Stream::open(path)?);
    };
    opening.metadata = match options.format {
        None | Some(Format::Sigmf) => Some(pair.read_metadata()?),
        Some(_) => pair.read_metadata().ok(),
    };
    let stream = pair.open_data()?;
    opening.paths = vec![pair.data, pair.meta];
    opening.open(stream)
}

pub(crate) fn open_reader(name: &str, reader: impl Read + Send + 'static, options: &Options) -> Result<Input> {
    Opening::new(Path::new(name), options).open(Stream::from_reader(reader))
}

/// The format that `head` seems to have.
pub(crate) fn guess_format(head: Vec<u8>, has_rate: bool) -> Option<Format> {
    match sniff::sniff(&mut Stream::from_reader(std::io::Cursor::new(head))) {
        Verdict::Likely(Format::Symbols) if has_rate => Some(Format::Cf32),
        Verdict::Certain(format) | Verdict::Likely(format) => Some(format),
        Verdict::Foreign(_) | Verdict::Unknown => None,
    }
}

/// An input on its way to being open.
struct Opening<'a> {
    name: String,
    named: NameFacts,
    options: &'a Options,
    paths: Vec<PathBuf>,
    /// From a SigMF file beside the data.
    metadata: Option<Metadata>,
    /// From a GNU Radio header beside the data.
    detached: Option<(Format, Facts)>,
    notes: Vec<Note>,
    doubt: Option<Note>,
}

impl<'a> Opening<'a> {
    fn new(path: &Path, options: &'a Options) -> Self {
        let named = name::parse(&path.file_name().unwrap_or_default().to_string_lossy());
        let name = one_line(&path.to_string_lossy());
        Self { name, named, options, paths: Vec::new(), metadata: None, detached: None, notes: Vec::new(), doubt: None }
    }

    fn open(mut self, stream: Stream) -> Result<Input> {
        let mut stream = compression::unpacked(stream);
        expect_data(&mut stream)?;
        let format = self.choose_format(&mut stream)?;
        let (layout, mut facts) = self.read_header(format, &mut stream)?;
        let (progress, total_bytes) = (stream.progress(), stream.file_bytes());
        let mut has_traffic = true;
        let source: Box<dyn Source> = match (layout, format) {
            (Some(layout), _) => {
                expect_data(&mut stream)?;
                Box::new(Samples::iq(stream, layout))
            }
            (None, Format::Pcap) => {
                let reader = PcapReader::new(stream)?;
                (facts.start, has_traffic) = (reader.start(), reader.has_traffic());
                Box::new(reader)
            }
            (None, Format::Flac | Format::Mp3 | Format::Ogg) => {
                let reader = SoundReader::new(stream, format)?;
                facts.rate = Some(reader.rate().into());
                Box::new(reader)
            }
            (None, Format::Symbols) => Box::new(Samples::symbols(stream)),
            (None, Format::Packed) => Box::new(BitReader::packed(stream)),
            (None, _) => Box::new(BitReader::unpacked(stream)),
        };
        let Facts { rate, center_hz, start } = self.settle(format, facts)?;
        let description = Description {
            name: self.name,
            format,
            rate,
            center_hz,
            start,
            total_bytes,
            paths: self.paths,
            is_live: false,
            has_traffic,
        };
        let mut input = Input::new(description, source, progress, self.notes);
        input.doubt = self.doubt;
        Ok(input)
    }

    /// The option, else a signature in the content, else the name, else the statistics of the content.
    fn choose_format(&mut self, stream: &mut Stream) -> Result<Format> {
        if let Some(format) = self.options.format {
            // A pipe is not held up for a second opinion.
            if stream.file_bytes().is_some() {
                self.doubt(format, sniff::sniff(stream));
            }
            return Ok(format);
        }
        if self.metadata.is_some() {
            return Ok(Format::Sigmf);
        }
        if let Some((format, _)) = self.detached {
            return Ok(format);
        }
        let unrecognised = |message: String| Err(Error::new(ErrorKind::Unrecognised, message));
        let (format, assumption) = match (sniff::sniff(stream), self.named.format) {
            (Verdict::Certain(format), Some(named)) if named != format => {
                (format, format!("format {format} from the content, though the name says {named}"))
            }
            (Verdict::Certain(format), _) => return Ok(format),
            (Verdict::Foreign(what), _) => return unrecognised(format!("is {what}")),
            (verdict, Some(named)) => {
                self.doubt(named, verdict);
                if Format::from_extension(name::without_compression(&self.name)).is_some() {
                    return Ok(named);
                }
                (named, format!("format {named} from the name; --format overrides it"))
            }
            (Verdict::Likely(format), None) => {
                // Symbols have no rate to give, so floats with one are loud IQ.
                let has_rate = self.options.rate.or(self.named.facts.rate).is_some();
                let format = if format == Format::Symbols && has_rate { Format::Cf32 } else { format };
                (format, format!("format {format} guessed from the content; --format overrides it"))
            }
            (Verdict::Unknown, None) => {
                stream.fill(2)?;
                return unrecognised(format!("its format is not recognised; give --format ({})", Format::list()));
            }
        };
        self.notes.push(Note::Assumption(assumption));
        Ok(format)
    }

    /// Warns if the content speaks against a format without a header to check.
    fn doubt(&mut self, format: Format, verdict: Verdict) {
        let (Verdict::Certain(seen) | Verdict::Likely(seen)) = verdict else { return };
        let has_header =
            format.is_sound() || matches!(format, Format::Sigmf | Format::Sdriq | Format::GrMeta | Format::Pcap);
        // Floats may be either; packed bits of an idle carrier may look like anything.
        let is_float = |format| matches!(format, Format::Cf32 | Format::Symbols);
        let is_weak = (is_float(format) && is_float(seen)) || (format == Format::Packed && seen.kind() == Kind::Iq);
        if seen != format && !has_header && !is_weak {
            self.doubt =
                Some(Note::Warning(format!("it is read as {format} but looks like {seen}; try --format {seen}")));
        }
    }

    /// Moves to the first sample. The layout is given for IQ alone.
    fn read_header(&mut self, format: Format, stream: &mut Stream) -> Result<(Option<Layout>, Facts)> {
        let (notes, rate) = (&mut self.notes, self.options.rate);
        let (layout, facts) = match (format, &self.metadata) {
            (Format::Wav, _) => wav::read_header(stream, notes)?,
            (Format::Sdriq, _) => sdriq::read_header(stream, notes)?,
            (Format::GrMeta, _) => gnuradio::read_header(stream)?,
            (Format::Sigmf, Some(metadata)) => metadata.describe(stream, None, rate, notes)?,
            (Format::Sigmf, None) => {
                let (metadata, size) = sigmf::open_archive(stream, self.paths.first().map(PathBuf::as_path), notes)?;
                metadata.describe(stream, Some(size), rate, notes)?
            }
            (_, metadata) => {
                let layout = Encoding::of_raw(format).filter(|_| format.kind() == Kind::Iq).map(Layout::plain);
                let facts = metadata.as_ref().map(|metadata| metadata.facts(rate, notes).0);
                return Ok((layout, facts.or(self.detached.map(|(_, facts)| facts)).unwrap_or_default()));
            }
        };
        Ok((Some(layout), facts))
    }

    /// Whether a header's `start` is a time zone away from the UTC in the name, as in SDRangel's WAV files.
    fn is_local(&self, start: Timestamp) -> bool {
        const ZONE_STEP_SECONDS: f64 = 900.0;
        let Some(utc) = self.named.facts.start.filter(|_| self.named.is_utc) else { return false };
        let steps = start.duration_since(utc).as_secs_f64().abs() / ZONE_STEP_SECONDS;
        (1.0..=56.0).contains(&steps.round()) && (steps - steps.round()).abs() * ZONE_STEP_SECONDS < 5.0
    }

    /// The options, else the header, else the name.
    fn settle(&mut self, format: Format, header: Facts) -> Result<Facts> {
        let is_iq = format.kind() == Kind::Iq;
        let known = Facts {
            rate: self.options.rate.or(header.rate).filter(|_| is_iq),
            center_hz: self.options.center_hz.or(header.center_hz),
            start: header.start.filter(|&start| start.as_duration() >= MIN_KNOWN_START && !self.is_local(start)),
        };
        if format == Format::Pcap {
            return Ok(known);
        }
        let named = self.named.facts;
        let rate = named.rate.filter(|_| is_iq && known.rate.is_none());
        let center_hz = named.center_hz.filter(|_| known.center_hz.is_none());
        let start = named.start.filter(|_| known.start.is_none());
        let zone = if self.named.is_utc { "" } else { " (taken as UTC)" };
        let taken = [
            rate.map(|rate| format!("rate {} kS/s", rate / 1e3)),
            center_hz.map(|center| format!("centre {} MHz", center as f64 / 1e6)),
            start.map(|start| format!("start {start}{zone}")),
        ];
        let taken: Vec<String> = taken.into_iter().flatten().collect();
        if !taken.is_empty() {
            self.notes.push(Note::Assumption(format!("from the name: {}", taken.join(", "))));
        }
        let rate = known.rate.or(rate).map(check_rate).transpose()?;
        if is_iq && rate.is_none() {
            let message = format!("holds {format} IQ samples at an unknown rate; give it, as in --rate 2.4M");
            return Err(Error::new(ErrorKind::MissingRate, message));
        }
        Ok(Facts { rate, center_hz: known.center_hz.or(center_hz), start: known.start.or(start) })
    }
}

fn expect_data(stream: &mut Stream) -> Result<()> {
    let what = if stream.position() == 0 { "is empty" } else { "has a header but no samples" };
    match stream.fill(1)? {
        [] => Err(Error::new(ErrorKind::Empty, format!("{what}; check that the recorder ran and had room to write"))),
        _ => Ok(()),
    }
}
