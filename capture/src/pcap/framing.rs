//! The two framings that Wireshark knows for TETRA, and which of them suits a block.

use tetrascope_dissect::{Block, Channel, Direction, SlotPart, System};

use super::{Extras, to_code, trailer};
use crate::error::{Error, Result};

pub(super) const GSMTAP_VERSION: u8 = 2;
pub(super) const GSMTAP_HEADER_WORDS: u8 = 4;
pub(super) const GSMTAP_TYPE_TETRA: u8 = 5;
pub(super) const GSMTAP_UPLINK: u16 = 0x4000;
pub(super) const GSMTAP_ARFCN_MASK: u16 = 0x3FFF;
/// The sub-type that Wireshark leaves alone.
pub(super) const GSMTAP_UNKNOWN: u8 = 0;
pub(super) const GSMTAP_CHANNELS: &[(u8, Channel)] = &[
    (1, Channel::Bsch),
    (2, Channel::Aach),
    (3, Channel::SchHu),
    (4, Channel::SchHd),
    (5, Channel::SchF),
    (6, Channel::Bnch),
    (7, Channel::Stch),
    (8, Channel::Tch),
];
/// libosmocore's sub-types for direct mode, which stock Wireshark leaves alone.
pub(super) const GSMTAP_DIRECT_CHANNELS: &[(u8, Channel)] =
    &[(9, Channel::SchS), (10, Channel::SchH), (11, Channel::SchF), (12, Channel::Stch), (13, Channel::Tch)];
pub(super) const FRAMES_PER_MULTIFRAME: u32 = 18;

pub(super) const NATIVE_DOWNLINK: u8 = 1;
pub(super) const NATIVE_UPLINK: u8 = 2;
pub(super) const NATIVE_FRAME_SHIFT: u32 = 6;
pub(super) const NATIVE_TIMESLOT_SHIFT: u32 = 11;
pub(super) const NATIVE_DOWNLINK_CHANNEL_SHIFT: u32 = 2;
pub(super) const NATIVE_UPLINK_CHANNEL_SHIFT: u32 = 4;
pub(super) const NATIVE_UPLINK_BAD_CRC_SHIFT: u32 = 2;
pub(super) const NATIVE_CHANNELS: &[(u8, Channel)] = &[
    (1, Channel::Aach),
    (2, Channel::SchF),
    (3, Channel::SchHd),
    (5, Channel::Bsch),
    (6, Channel::Bnch),
    (7, Channel::Tch),
    (11, Channel::Stch),
    (15, Channel::SchHu),
];

/// MAC PDU type "broadcast" and broadcast type "SYSINFO" (TS 100 392-2 clause 21.4.4.1).
const SYSINFO_PREFIX: u64 = 0b1000;

/// A way to put a block into a UDP datagram.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// Osmocom's GSMTAP, version 2.
    Gsmtap,
    /// The header of Wireshark's own TETRA dissector.
    Native,
}

impl Framing {
    /// The framing in which stock Wireshark dissects `block` rightly, or leaves it alone if it cannot.
    pub fn for_block(block: &Block) -> Self {
        match (block.direction, label(block)) {
            (_, None | Some(Channel::Tch)) => Self::Gsmtap,
            (Direction::Uplink, _) | (_, Some(Channel::SchHd)) => Self::Native,
            _ => Self::Gsmtap,
        }
    }

    /// The UDP port on which Wireshark expects it.
    pub const fn port(self) -> u16 {
        match self {
            Self::Gsmtap => 4729,
            Self::Native => 7074,
        }
    }

    /// Appends to `datagram` the header, the block, and the trailer from which the block can be read back whole.
    ///
    /// Gives the length of `datagram` before the trailer, for a sender that wants none.
    pub fn encode(self, block: &Block, datagram: &mut Vec<u8>) -> Result<usize> {
        self.encode_dissected(block, &[], datagram)
    }

    /// As [`encode`](Self::encode), with what [`Pdu::write_dissection`](tetrascope_dissect::Pdu::write_dissection)
    /// gave for the block's PDUs. More than [`MAX_DISSECTION_BYTES`](crate::MAX_DISSECTION_BYTES) are left out.
    pub fn encode_dissected(self, block: &Block, dissection: &[u8], datagram: &mut Vec<u8>) -> Result<usize> {
        self.frame(block, dissection, &Extras::default(), datagram)
    }

    /// As [`encode_dissected`](Self::encode_dissected), with the `extras`. It does not release them.
    #[doc(hidden)]
    pub fn encode_with(
        self,
        block: &Block,
        dissection: &[u8],
        extras: &mut Extras,
        datagram: &mut Vec<u8>,
    ) -> Result<usize> {
        extras.identify(block);
        self.frame(block, dissection, extras, datagram)
    }

    pub(super) fn frame(
        self,
        block: &Block,
        dissection: &[u8],
        extras: &Extras,
        datagram: &mut Vec<u8>,
    ) -> Result<usize> {
        match self {
            Self::Gsmtap => gsmtap_header(block, datagram),
            Self::Native => native_header(block, datagram),
        }
        datagram.extend(block.bits.as_bytes());
        let plain_bytes = datagram.len();
        trailer::append(block, dissection, extras, datagram).map(|()| plain_bytes).ok_or_else(|| {
            let (system, channel) = (block.system.name(), block.channel.name());
            Error::invalid(format!("this {system} {channel} block has no pcap form; write JSON instead"))
        })
    }
}

/// The channel to name in the header. Wireshark reads SYSINFO on the BNCH only, and nothing else there.
fn label(block: &Block) -> Option<Channel> {
    let is_sysinfo = block.direction == Direction::Downlink && block.bits.uint(0, 4) == Some(SYSINFO_PREFIX);
    match block.channel {
        _ if !block.crc_ok || block.system != System::Tetra => None,
        Channel::Bnch | Channel::SchF | Channel::SchHd | Channel::Stch if is_sysinfo => Some(Channel::Bnch),
        Channel::Bnch => Some(Channel::SchHd),
        channel => Some(channel),
    }
}

fn gsmtap_header(block: &Block, out: &mut Vec<u8>) {
    // Slots and frames are numbered as osmo-tetra does.
    let timeslot = block.tdma.map_or(0, |tdma| tdma.timeslot.saturating_sub(1));
    let frame = block.tdma.map_or(0, |tdma| u32::from(tdma.multiframe) * FRAMES_PER_MULTIFRAME + u32::from(tdma.frame));
    let uplink = if block.direction == Direction::Uplink { GSMTAP_UPLINK } else { 0 };
    let decibels = |value: Option<f32>| (value.unwrap_or(0.0).round() as i8).cast_unsigned();
    let sub_type = match block.system {
        System::Dmo if block.crc_ok => to_code(GSMTAP_DIRECT_CHANNELS, block.channel),
        _ => label(block).and_then(|channel| to_code(GSMTAP_CHANNELS, channel)),
    };
    let sub_type = sub_type.unwrap_or(GSMTAP_UNKNOWN);
    out.extend([GSMTAP_VERSION, GSMTAP_HEADER_WORDS, GSMTAP_TYPE_TETRA, timeslot]);
    out.extend((block.carrier.id as u16 & GSMTAP_ARFCN_MASK | uplink).to_be_bytes());
    out.extend([decibels(block.quality.level_dbfs), decibels(block.quality.snr_db)]);
    out.extend(frame.to_be_bytes());
    out.extend([sub_type, 0, u8::from(block.part == SlotPart::Second), 0]);
}

fn native_header(block: &Block, out: &mut Vec<u8>) {
    const ONE_BLOCK: u32 = 1;
    let is_uplink = block.direction == Direction::Uplink;
    let timer = block.tdma.map_or(0, |tdma| {
        let timeslot_bit = 1 << (tdma.timeslot.clamp(1, 4) - 1);
        u32::from(tdma.multiframe) | u32::from(tdma.frame) << NATIVE_FRAME_SHIFT | timeslot_bit << NATIVE_TIMESLOT_SHIFT
    });
    let channel = u32::from(label(block).and_then(|channel| to_code(NATIVE_CHANNELS, channel)).unwrap_or(0));
    out.extend([if is_uplink { NATIVE_UPLINK } else { NATIVE_DOWNLINK }, block.carrier.id as u8]);
    out.extend(timer.to_le_bytes());
    if is_uplink {
        let bad_crc = u32::from(!block.crc_ok) << NATIVE_UPLINK_BAD_CRC_SHIFT;
        out.extend((block.bits.as_bytes().len() as u32).to_le_bytes());
        out.extend((ONE_BLOCK | bad_crc | channel << NATIVE_UPLINK_CHANNEL_SHIFT).to_le_bytes());
    } else {
        out.extend((channel << NATIVE_DOWNLINK_CHANNEL_SHIFT).to_le_bytes());
    }
}
