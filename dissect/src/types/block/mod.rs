//! The block: what the demodulator or a pcap file gives, and what dissection takes.

mod channel;
mod coding;
mod decryption;
mod tdma;

pub use channel::Channel;
pub use coding::{Band, CellCode, FrameCoding};
pub(crate) use decryption::{DecryptedPdu, Decryption};
pub use tdma::{SlotPart, TdmaTime};

use crate::Bits;

/// One logical-channel block as it came off the air.
///
/// Blocks come in order of time; within a downlink slot the AACH comes first.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Seconds from the start of the input to the start of the slot, or of the first header bit of a TETRAPOL frame.
    pub time: f64,
    /// The air interface that it belongs to.
    pub system: System,
    /// The carrier that it was heard on.
    pub carrier: Carrier,
    /// Who sent it.
    pub direction: Direction,
    /// Its logical channel.
    pub channel: Channel,
    /// The number of its slot, where known.
    pub tdma: Option<TdmaTime>,
    /// The part of the slot that it filled.
    pub part: SlotPart,
    /// The cell whose code descrambled it, where known.
    pub cell: Option<CellCode>,
    /// How a TETRAPOL frame was coded; absent for other systems.
    pub coding: Option<FrameCoding>,
    /// The type-1 bits; a best guess when `crc_ok` is false.
    pub bits: Bits,
    /// Whether the block code accepted it.
    pub crc_ok: bool,
    /// How well it was received.
    pub quality: Quality,
    /// The soft bits of a [`Channel::Tch`] block that comes from a receiver.
    pub soft: Option<Box<SoftTraffic>>,
    pub(crate) decryption: Option<Box<Decryption>>,
}

/// A traffic slot's descrambled bits: positive for 0, negative for 1, and larger the surer they are.
///
/// Speech and data differ in how the half behind a stolen half is scrambled (TS 100 392-2 clause 8.3.1.3).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SoftTraffic {
    /// One for each of the block's bits.
    pub as_speech: Vec<i8>,
    /// One for each bit of a whole slot; zeros where it is stolen.
    pub as_data: Vec<i8>,
}

impl SoftTraffic {
    /// The two readings of one slot.
    pub const fn new(as_speech: Vec<i8>, as_data: Vec<i8>) -> Self {
        Self { as_speech, as_data }
    }
}

impl Block {
    /// A good TETRA block that fills its slot, with nothing else known about it. One that is sent
    /// [`Direction::Direct`] belongs to [`System::Dmo`].
    pub fn new(time: f64, direction: Direction, channel: Channel, bits: Bits) -> Self {
        Self {
            time,
            system: if direction == Direction::Direct { System::Dmo } else { System::Tetra },
            carrier: Carrier::default(),
            direction,
            channel,
            tdma: None,
            part: SlotPart::Whole,
            cell: None,
            coding: None,
            bits,
            crc_ok: true,
            quality: Quality::default(),
            soft: None,
            decryption: None,
        }
    }

    /// A good TETRAPOL frame: `channel` is [`Channel::DataFrame`] or [`Channel::VoiceFrame`].
    pub fn frame(time: f64, direction: Direction, channel: Channel, bits: Bits, coding: FrameCoding) -> Self {
        Self { system: System::Tetrapol, coding: Some(coding), ..Self::new(time, direction, channel, bits) }
    }
}

crate::types::with_names! {
    /// An air interface.
    System {
        /// Trunked TETRA, TS 100 392-2.
        Tetra "tetra",
        /// TETRA's direct mode, EN 300 396.
        Dmo "dmo",
        /// TETRAPOL, PAS 0001.
        Tetrapol "tetrapol",
    }
}

/// A radio carrier within the input.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Carrier {
    /// Tells the carriers of one input apart. An uplink has the number of its downlink.
    pub id: u32,
    /// Its distance from the centre of an IQ recording.
    pub offset_hz: Option<i64>,
    /// Its frequency, where the input gives one.
    pub frequency_hz: Option<u64>,
}

impl Carrier {
    /// The carrier numbered `id`, with what is known of its place.
    pub const fn new(id: u32, offset_hz: Option<i64>, frequency_hz: Option<u64>) -> Self {
        Self { id, offset_hz, frequency_hz }
    }
}

crate::types::with_names! {
    /// Which end sent a block.
    Direction {
        /// From the base station.
        Downlink "downlink",
        /// From a radio to the base station.
        Uplink "uplink",
        /// From a radio, repeater or gateway in direct mode, where there is no base station.
        Direct "direct",
    }
}

/// Measurements of the burst that carried a block; each is absent where the input cannot give it.
///
/// A receiver that is not asked for traffic measures only the level and the SNR of a traffic slot.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// Power in dB relative to a full-scale tone.
    pub level_dbfs: Option<f32>,
    /// Symbol energy over noise density, in dB.
    pub snr_db: Option<f32>,
    /// How far the signal lies above the carrier's nominal frequency.
    pub frequency_error_hz: Option<f32>,
    /// RMS vector error, as a share of the symbol's magnitude.
    pub vector_error_rms: Option<f32>,
    /// The largest vector error of any symbol.
    pub vector_error_peak: Option<f32>,
    /// Channel bits that error correction changed.
    pub corrected_bits: Option<u16>,
}
