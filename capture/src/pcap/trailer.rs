//! The trailer that follows a block in our datagrams and says all that the framings cannot.
//!
//! This is a stored format. Add codes and items, and never change one; `docs/capture-format.md` lists them.

use nom::multi::length_data;
use tetrascope_dissect::{
    Band, Bits, Block, CellCode, Channel, Direction, FrameCoding, SlotPart, SoftTraffic, System, TdmaTime,
};

use super::{Extras, from_code, to_code};
use crate::header::{self, be_f64, be_u16, be_u32, byte};

/// The last bytes of the datagram; the digit is the version.
const MAGIC: &[u8; 4] = b"TSC1";
/// The trailer's length and the magic.
const FOOTER_BYTES: usize = 6;
/// Three centuries: no recording is longer, and the time still fits a timestamp.
const MAX_SECONDS: f64 = 1e10;

pub(super) const SYSTEMS: &[(u8, System)] = &[(1, System::Tetra), (2, System::Tetrapol), (3, System::Dmo)];
pub(super) const DIRECTIONS: &[(u8, Direction)] =
    &[(1, Direction::Downlink), (2, Direction::Uplink), (3, Direction::Direct)];
const PARTS: &[(u8, SlotPart)] = &[(0, SlotPart::Whole), (1, SlotPart::First), (2, SlotPart::Second)];
/// These begin as GSMTAP's sub-types do, but grow on their own.
pub(super) const CHANNELS: &[(u8, Channel)] = &[
    (1, Channel::Bsch),
    (2, Channel::Aach),
    (3, Channel::SchHu),
    (4, Channel::SchHd),
    (5, Channel::SchF),
    (6, Channel::Bnch),
    (7, Channel::Stch),
    (8, Channel::Tch),
    (9, Channel::SchS),
    (10, Channel::SchH),
    (32, Channel::DataFrame),
    (33, Channel::VoiceFrame),
    (34, Channel::HighRateFrame),
    (35, Channel::TrainingFrame),
    (36, Channel::EmergencyFrame),
    (37, Channel::SchTiFrame),
];
pub(super) const BANDS: &[(u8, Band)] = &[(1, Band::Uhf), (2, Band::Vhf)];
const FLAG_CRC_OK: u8 = 1;

const TDMA: u8 = 1;
const CELL: u8 = 2;
const OFFSET: u8 = 3;
const FREQUENCY: u8 = 4;
const LEVEL: u8 = 5;
const SNR: u8 = 6;
const FREQUENCY_ERROR: u8 = 7;
const VECTOR_ERROR_RMS: u8 = 8;
const VECTOR_ERROR_PEAK: u8 = 9;
const CORRECTED_BITS: u8 = 10;
const CODING: u8 = 11;
/// A piece of what the Wireshark plug-in shows. We never read it: the block is dissected anew.
const DISSECTION: u8 = 128;
// 12, 13 and 129 are the extras'.
const SOFT_SPEECH: u8 = 130;
const SOFT_DATA: u8 = 131;

/// The longest dissection that a block's datagram carries.
pub const MAX_DISSECTION_BYTES: usize = 60_000;

pub(super) fn item<const N: usize>(out: &mut Vec<u8>, tag: u8, value: Option<[u8; N]>) {
    if let Some(value) = value {
        out.extend([tag, N as u8]);
        out.extend(value);
    }
}

/// Appends a value of any length as a run of items.
pub(super) fn pieces(out: &mut Vec<u8>, tag: u8, value: &[u8]) {
    for piece in value.chunks(u8::MAX.into()) {
        out.extend([tag, piece.len() as u8]);
        out.extend(piece);
    }
}

/// Appends the trailer of `block`; `None` if something in it has no code.
pub(super) fn append(block: &Block, dissection: &[u8], extras: &Extras, out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    out.extend([
        to_code(SYSTEMS, block.system)?,
        to_code(DIRECTIONS, block.direction)?,
        to_code(CHANNELS, block.channel)?,
        to_code(PARTS, block.part)?,
        if block.crc_ok { FLAG_CRC_OK } else { 0 },
    ]);
    out.extend(u16::try_from(block.bits.len()).ok()?.to_be_bytes());
    out.extend(block.carrier.id.to_be_bytes());
    out.extend(block.time.to_be_bytes());

    let cell = block.cell.map(|cell| {
        let ([a, b], [c, d]) = (cell.mcc.to_be_bytes(), cell.mnc.to_be_bytes());
        [a, b, c, d, cell.colour_code]
    });
    item(out, TDMA, block.tdma.map(|tdma| [tdma.multiframe, tdma.frame, tdma.timeslot]));
    item(out, CELL, cell);
    item(out, OFFSET, block.carrier.offset_hz.map(i64::to_be_bytes));
    item(out, FREQUENCY, block.carrier.frequency_hz.map(u64::to_be_bytes));
    item(out, LEVEL, block.quality.level_dbfs.map(f32::to_be_bytes));
    item(out, SNR, block.quality.snr_db.map(f32::to_be_bytes));
    item(out, FREQUENCY_ERROR, block.quality.frequency_error_hz.map(f32::to_be_bytes));
    item(out, VECTOR_ERROR_RMS, block.quality.vector_error_rms.map(f32::to_be_bytes));
    item(out, VECTOR_ERROR_PEAK, block.quality.vector_error_peak.map(f32::to_be_bytes));
    item(out, CORRECTED_BITS, block.quality.corrected_bits.map(u16::to_be_bytes));
    if let Some(coding) = block.coding {
        item(out, CODING, Some([to_code(BANDS, coding.band)?, coding.scrambling, coding.inverted.into()]));
    }
    if let Some(soft) = &block.soft {
        pieces(out, SOFT_SPEECH, bytemuck::cast_slice(&soft.as_speech));
        pieces(out, SOFT_DATA, bytemuck::cast_slice(&soft.as_data));
    }
    extras.append_items(out);
    if dissection.len() <= MAX_DISSECTION_BYTES {
        pieces(out, DISSECTION, dissection);
    }

    out.extend(((out.len() - start + FOOTER_BYTES) as u16).to_be_bytes());
    out.extend(MAGIC);
    Some(())
}

pub(super) fn is_present(datagram: &[u8]) -> bool {
    datagram.ends_with(MAGIC)
}

/// The block in a datagram that ends in a trailer, and its items; `None` if that is damaged or has a code from a later
/// release.
pub(super) fn parse(datagram: &[u8]) -> Option<(Block, &[u8])> {
    let (rest, &length) = datagram.strip_suffix(MAGIC)?.split_last_chunk()?;
    let (framed, trailer) = rest.split_at_checked(datagram.len().checked_sub(u16::from_be_bytes(length).into())?)?;
    let (items, (system, direction, channel, part, flags, bit_count, carrier, time)) =
        header::parse(trailer, (byte, byte, byte, byte, byte, be_u16, be_u32, be_f64))?;
    let bit_count = usize::from(bit_count);
    let bits = Bits::from_bytes(&framed[framed.len().checked_sub(bit_count.div_ceil(8))?..], bit_count);
    let mut block = Block::new(seconds(time)?, from_code(DIRECTIONS, direction)?, from_code(CHANNELS, channel)?, bits);
    block.system = from_code(SYSTEMS, system)?;
    block.part = from_code(PARTS, part)?;
    block.crc_ok = flags & FLAG_CRC_OK != 0;
    block.carrier.id = carrier;
    let mut read = 0;
    for (tag, value) in self::items(items) {
        read_item(&mut block, tag, value);
        read += 2 + value.len();
    }
    let is_whole =
        |soft: &SoftTraffic| (soft.as_speech.len(), soft.as_data.len()) == (bit_count, Channel::Tch.block_bits());
    block.soft.take_if(|soft| block.channel != Channel::Tch || !is_whole(soft));
    (read + 1 >= items.len()).then_some((block, items))
}

/// The tag and the value of each whole item.
pub(super) fn items(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let item;
        (rest, item) = header::parse(rest, (byte, length_data(byte)))?;
        Some(item)
    })
}

/// `time`, if it can be one of a recording.
pub(super) fn seconds(time: f64) -> Option<f64> {
    (time.abs() < MAX_SECONDS).then_some(time)
}

fn read_item(block: &mut Block, tag: u8, value: &[u8]) {
    let float = || value.try_into().ok().map(f32::from_be_bytes).filter(|float| float.is_finite());
    match (tag, value) {
        (TDMA, &[multiframe, frame, timeslot]) => block.tdma = tdma_time(multiframe, frame, timeslot),
        (CELL, &[a, b, c, d, colour_code]) => {
            block.cell =
                Some(CellCode { mcc: u16::from_be_bytes([a, b]), mnc: u16::from_be_bytes([c, d]), colour_code });
        }
        (CODING, &[band, scrambling, inverted]) => {
            block.coding = from_code(BANDS, band).map(|band| FrameCoding::new(band, scrambling, inverted != 0));
        }
        (OFFSET, _) => block.carrier.offset_hz = value.try_into().ok().map(i64::from_be_bytes),
        (FREQUENCY, _) => block.carrier.frequency_hz = value.try_into().ok().map(u64::from_be_bytes),
        (LEVEL, _) => block.quality.level_dbfs = float(),
        (SNR, _) => block.quality.snr_db = float(),
        (FREQUENCY_ERROR, _) => block.quality.frequency_error_hz = float(),
        (VECTOR_ERROR_RMS, _) => block.quality.vector_error_rms = float(),
        (VECTOR_ERROR_PEAK, _) => block.quality.vector_error_peak = float(),
        (CORRECTED_BITS, _) => block.quality.corrected_bits = value.try_into().ok().map(u16::from_be_bytes),
        (SOFT_SPEECH | SOFT_DATA, _) => {
            let soft = block.soft.get_or_insert_with(|| Box::new(SoftTraffic::new(Vec::new(), Vec::new())));
            let reading = if tag == SOFT_SPEECH { &mut soft.as_speech } else { &mut soft.as_data };
            // The decoders negate them.
            reading.extend(value.iter().map(|bit| bit.cast_signed().max(-i8::MAX)));
        }
        _ => {}
    }
}

/// The slot with these numbers, if there is one.
pub(super) fn tdma_time(multiframe: u8, frame: u8, timeslot: u8) -> Option<TdmaTime> {
    let time = TdmaTime { multiframe, frame, timeslot };
    (time.advanced(0) == time).then_some(time)
}
