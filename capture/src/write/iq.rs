//! Writes IQ samples.

use std::path::Path;

use jiff::Timestamp;
use num_complex::Complex32;

use super::sigmf::MetadataFile;
use super::{Output, output_paths, wav};
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::units::check_rate;
use crate::{Format, Kind};

const CHUNK_SAMPLES: usize = 8 << 10;

/// What a WAV or SigMF file says about its samples.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// Samples per second.
    pub rate: f64,
    /// The centre frequency.
    pub center_hz: Option<u64>,
    /// The time of the first sample.
    pub start: Option<Timestamp>,
    /// How WAV and SigMF store the samples: as cf32, cs16, cs8 or cu8. WAV has one 8-bit form for the last two.
    pub sample_format: Format,
    /// A line about the recording, for SigMF.
    pub description: Option<String>,
    /// Whether the samples are audio, with nothing in Q. WAV then has one channel.
    pub is_mono: bool,
}

impl Recording {
    /// A recording of 16-bit samples at `rate`, with nothing else known.
    pub fn new(rate: f64) -> Self {
        Self { rate, center_hz: None, start: None, sample_format: Format::Cs16, description: None, is_mono: false }
    }
}

#[derive(Debug)]
enum Container {
    Raw,
    Wav(Recording),
    Sigmf(MetadataFile),
}

/// Writes IQ samples. Headers and metadata go first and nothing is held back, so a killed run leaves a readable file.
#[derive(Debug)]
pub struct IqWriter {
    output: Output,
    container: Container,
    encoding: Encoding,
    samples_written: u64,
    bytes: Vec<u8>,
}

impl IqWriter {
    /// Creates or replaces the [`output_paths`] of `path`; `-` is standard output.
    pub fn create(path: impl AsRef<Path>, format: Format, recording: &Recording) -> Result<Self> {
        let path = path.as_ref();
        check_rate(recording.rate)?;
        let stored = if matches!(format, Format::Wav | Format::Sigmf) { recording.sample_format } else { format };
        let encoding = match Encoding::of_raw(stored).filter(|_| stored.kind() == Kind::Iq) {
            Some(Encoding::I8 | Encoding::U8) if format == Format::Wav => Encoding::Excess128,
            Some(encoding) => encoding,
            None => {
                return Err(Error::invalid(format!("IQ cannot be written as {stored}; use cf32, cs16, cs8 or cu8")));
            }
        };
        let (output, container) = match (format, &output_paths(path, format)[..]) {
            (Format::Sigmf, [meta, data]) => {
                let metadata = MetadataFile::create(meta, recording, encoding)?;
                (Output::create(data)?, Container::Sigmf(metadata))
            }
            (Format::Sigmf, _) => return Err(Error::invalid("SigMF is two files and cannot be piped; give a name")),
            (Format::Wav, _) => {
                let mut output = Output::create(path)?;
                output.write(&wav::header(recording, encoding, None))?;
                (output, Container::Wav(recording.clone()))
            }
            _ => (Output::create(path)?, Container::Raw),
        };
        Ok(Self { output, container, encoding, samples_written: 0, bytes: Vec::new() })
    }

    /// Appends `samples`. Integer formats clip at full scale, which is 1.
    pub fn write(&mut self, samples: &[Complex32]) -> Result<()> {
        for piece in samples.chunks(CHUNK_SAMPLES) {
            if matches!(&self.container, Container::Wav(recording) if recording.is_mono) {
                self.encoding.encode(&Vec::from_iter(piece.iter().map(|sample| sample.re)), &mut self.bytes);
            } else {
                self.encoding.encode(bytemuck::cast_slice(piece), &mut self.bytes);
            }
            self.output.write(&self.bytes)?;
            self.samples_written += piece.len() as u64;
        }
        Ok(())
    }

    /// Records that `samples` were lost here: SigMF notes its first thousand gaps, and any other becomes silence.
    pub fn write_gap(&mut self, samples: u64) -> Result<()> {
        if let Container::Sigmf(metadata) = &mut self.container
            && metadata.has_room()
        {
            return metadata.add_gap(self.samples_written, samples);
        }
        let silence = vec![Complex32::ZERO; CHUNK_SAMPLES];
        (0..samples)
            .step_by(CHUNK_SAMPLES)
            .try_for_each(|done| self.write(&silence[..(samples - done).min(CHUNK_SAMPLES as u64) as usize]))
    }

    /// Puts the length into a WAV header.
    pub fn finish(mut self) -> Result<()> {
        match &self.container {
            Container::Wav(recording) if self.output.rewind() => {
                self.output.write(&wav::header(recording, self.encoding, Some(self.samples_written)))
            }
            _ => Ok(()),
        }
    }
}
