//! What has to be known to decode a carrier.

use std::fmt;

/// The extended colour code, which scrambles a cell's blocks (clause 23.2.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellCode {
    /// Mobile country code, 10 bits.
    pub mcc: u16,
    /// Mobile network code, 14 bits.
    pub mnc: u16,
    /// Colour code, 6 bits.
    pub colour_code: u8,
}

impl fmt::Display for CellCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}-{}", self.mcc, self.mnc, self.colour_code)
    }
}

/// How the frames of a TETRAPOL carrier are coded, which a receiver has to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FrameCoding {
    /// Which interleaving and precoding they have.
    pub band: Band,
    /// The scrambling constant, 0 to 127.
    pub scrambling: u8,
    /// Whether a 1 came as the lower frequency, as on an uplink or with I and Q swapped.
    pub inverted: bool,
}

impl FrameCoding {
    /// The length of a frame: 160 bits at 8 kbit/s.
    pub const FRAME_SECONDS: f64 = 0.02;

    /// The coding with these particulars.
    pub const fn new(band: Band, scrambling: u8, inverted: bool) -> Self {
        Self { band, scrambling, inverted }
    }
}

/// TETRAPOL's two codings, named after the bands that use them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Band {
    /// With precoding.
    Uhf,
    /// Without.
    Vhf,
}

impl Band {
    /// The name in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Uhf => "uhf",
            Self::Vhf => "vhf",
        }
    }
}
