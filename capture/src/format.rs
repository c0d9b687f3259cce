//! The file formats, their names and their extensions.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::Error;

/// How an input is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// IQ as little-endian 32-bit floats.
    Cf32,
    /// IQ as little-endian signed 16-bit integers.
    Cs16,
    /// IQ as signed bytes.
    Cs8,
    /// IQ as unsigned bytes around 127.5.
    Cu8,
    /// IQ or audio in a WAV or RF64 file.
    Wav,
    /// A SigMF recording or archive.
    Sigmf,
    /// An SDRangel recording.
    Sdriq,
    /// IQ between the headers of GNU Radio's File Meta Sink.
    GrMeta,
    /// One bit per byte, as the numbers or the characters 0 and 1.
    Bits,
    /// Eight bits per byte, most significant first.
    Packed,
    /// Phase steps in units of π/4, as little-endian 32-bit floats.
    Symbols,
    /// Blocks in a pcap or pcapng file.
    Pcap,
    /// IQ or audio in a FLAC file.
    Flac,
    /// Audio or IQ in an MP3 file.
    Mp3,
    /// Audio or IQ in an Ogg file, as Vorbis or FLAC.
    Ogg,
}

/// What an input gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// [`Chunk::Iq`](crate::Chunk::Iq).
    Iq,
    /// [`Chunk::Bits`](crate::Chunk::Bits).
    Bits,
    /// [`Chunk::Symbols`](crate::Chunk::Symbols).
    Symbols,
    /// [`Chunk::Blocks`](crate::Chunk::Blocks).
    Blocks,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Cf32,
        Self::Cs16,
        Self::Cs8,
        Self::Cu8,
        Self::Wav,
        Self::Sigmf,
        Self::Sdriq,
        Self::GrMeta,
        Self::Bits,
        Self::Packed,
        Self::Symbols,
        Self::Pcap,
        Self::Flac,
        Self::Mp3,
        Self::Ogg,
    ];

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        self.spellings()[0]
    }

    /// What an input of this format gives.
    pub const fn kind(self) -> Kind {
        match self {
            Self::Cf32 | Self::Cs16 | Self::Cs8 | Self::Cu8 => Kind::Iq,
            Self::Wav | Self::Sigmf | Self::Sdriq | Self::GrMeta | Self::Flac | Self::Mp3 | Self::Ogg => Kind::Iq,
            Self::Bits | Self::Packed => Kind::Bits,
            Self::Symbols => Kind::Symbols,
            Self::Pcap => Kind::Blocks,
        }
    }

    /// Whether it is a sound file, whose channels may hold audio as well as IQ. A single channel is given as I.
    pub const fn is_sound(self) -> bool {
        matches!(self, Self::Wav | Self::Flac | Self::Mp3 | Self::Ogg)
    }

    /// The format that the extension of `path` stands for.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    /// Our name, then the extensions that other programs use.
    const fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Cf32 => &["cf32", "fc32", "32fc", "cfile", "complex"],
            Self::Cs16 => &["cs16", "sc16", "16sc", "ci16", "c16", "s16", "complex32s"],
            // Universal Radio Hacker counts the bits of I and Q together.
            Self::Cs8 => &["cs8", "sc8", "ci8", "c8", "s8", "complex16s"],
            Self::Cu8 => &["cu8", "uc8", "u8", "complex16u"],
            Self::Wav => &["wav", "wave", "rf64"],
            Self::Sigmf => &["sigmf", "sigmf-meta", "sigmf-data"],
            Self::Sdriq => &["sdriq"],
            Self::GrMeta => &["gr-meta"],
            Self::Bits => &["bits"],
            Self::Packed => &["packed"],
            Self::Symbols => &["symbols", "sym"],
            Self::Pcap => &["pcap", "pcapng", "cap"],
            Self::Flac => &["flac"],
            Self::Mp3 => &["mp3"],
            Self::Ogg => &["ogg", "oga"],
        }
    }

    /// The names of all formats, for messages.
    pub(crate) fn list() -> String {
        Self::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_spelt = |format: &Self| format.spellings().iter().any(|name| name.eq_ignore_ascii_case(text));
        let unknown = || Error::invalid(format!("{text:?} is not a format; use one of {}", Self::list()));
        Self::ALL.iter().copied().find(is_spelt).ok_or_else(unknown)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
