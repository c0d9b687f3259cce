//! Turns datagrams into blocks, whoever sent them.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::ops::Range;

use nom::combinator::cond;
use tetrascope_dissect::{Bits, Block, Channel, Direction, SlotPart, System, TdmaTime};

use super::extras::Remarks;
use super::framing::*;
use super::trailer::{self, tdma_time};
use super::{Route, from_code};
use crate::header::{at, be_u16, be_u32, byte, le_u32, parse};

/// The channels that a block's length alone stands for.
const CHANNELS_BY_LENGTH: [Channel; 5] = [Channel::Aach, Channel::Bsch, Channel::SchHu, Channel::SchHd, Channel::SchF];

const HALF_SLOT_BYTES: usize = block_bytes(Channel::SchHd);
/// What osmo-tetra may send again of a half slot: more than a null PDU, and less than all.
const REMAINDER_BYTES: Range<usize> = 3..HALF_SLOT_BYTES;
const MOST_SENDERS: usize = 256;

/// Reads the datagrams of one feed, in order.
#[derive(Debug, Default)]
pub struct DatagramDecoder {
    senders: BTreeMap<SocketAddr, Foreign>,
    /// That of the latest sender, who may go on from another socket.
    latest: Foreign,
}

/// What another program's datagrams have shown.
#[derive(Debug, Clone, Copy, Default)]
struct Foreign {
    /// tetra-kit counts timeslots from 1 and osmo-tetra from 0. The last 4 or 0 tells which.
    counts_from_one: bool,
    previous: Option<Previous>,
}

/// The last block of another program, as far as it explains the next.
#[derive(Debug, Clone, Copy)]
struct Previous {
    slot: (u32, Direction, Option<TdmaTime>),
    part: SlotPart,
    is_unlabelled: bool,
    bytes: usize,
}

impl DatagramDecoder {
    /// A decoder that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the blocks in `datagram` to `blocks`, and says whether it was a TETRA datagram at all.
    ///
    /// `port` is the UDP port that it was sent to. `time` dates the blocks, unless they bring their own in a trailer.
    pub fn decode(&mut self, datagram: &[u8], port: u16, time: f64, blocks: &mut Vec<Block>) -> bool {
        self.decode_from(Route { port, ..Route::OWN }, datagram, time, blocks).is_some()
    }

    /// As [`decode`](Self::decode), for a feed that may have several senders.
    pub(crate) fn decode_from(
        &mut self,
        route: Route,
        datagram: &[u8],
        time: f64,
        blocks: &mut Vec<Block>,
    ) -> Option<Remarks> {
        if trailer::is_present(datagram) {
            let (block, items) = trailer::parse(datagram)?;
            let remarks = Remarks::read(items, blocks);
            blocks.push(block);
            return Some(remarks);
        }
        if self.senders.len() >= MOST_SENDERS {
            self.senders.clear();
        }
        let sender = self.senders.entry(route.sender()).or_insert(self.latest);
        let is_native = route.is_native();
        let decoded =
            if is_native { sender.native(datagram, time, blocks) } else { sender.gsmtap(datagram, time, blocks) };
        self.latest = *sender;
        decoded.map(|()| Remarks::default())
    }
}

impl Foreign {
    fn gsmtap(&mut self, datagram: &[u8], time: f64, blocks: &mut Vec<Block>) -> Option<()> {
        let (header, (version, words, kind, timeslot)) = parse(datagram, (byte, byte, byte, byte))?;
        let (arfcn, _level_dbm, snr, frame_number, sub_type, _antenna, sub_slot) =
            at(header, 0, (be_u16, byte, byte, be_u32, byte, byte, byte))?;
        let is_tetra = version == GSMTAP_VERSION && words >= GSMTAP_HEADER_WORDS && kind == GSMTAP_TYPE_TETRA;
        let payload = datagram.get(usize::from(words) * 4..).filter(|_| is_tetra)?;
        let carrier = u32::from(arfcn & GSMTAP_ARFCN_MASK);
        let tdma = self.gsmtap_time(frame_number, timeslot);
        let is_unlabelled = sub_type == GSMTAP_UNKNOWN;
        let direct = from_code(GSMTAP_DIRECT_CHANNELS, sub_type);
        let labelled = if is_unlabelled { None } else { Some(direct.or(from_code(GSMTAP_CHANNELS, sub_type))?) };

        // After each PDU of a block, osmo-tetra sends what is left of the block again under the same header.
        let is_remainder = match (labelled, self.previous) {
            (Some(channel), Some(last)) => payload.len() < block_bytes(channel).min(last.bytes),
            (None, Some(last)) => {
                last.is_unlabelled && last.bytes == HALF_SLOT_BYTES && REMAINDER_BYTES.contains(&payload.len())
            }
            (_, None) => false,
        };
        if is_remainder && self.previous.is_some_and(|last| last.slot == (carrier, Direction::Downlink, tdma)) {
            return Some(());
        }
        let by_length = || CHANNELS_BY_LENGTH.into_iter().find(|&channel| block_bytes(channel) == payload.len());
        let channel = labelled.or_else(by_length)?;
        let is_uplink = arfcn & GSMTAP_UPLINK != 0 || channel == Channel::SchHu;
        let mut block = new_block(time, is_uplink, channel, payload)?;
        if direct.is_some() {
            (block.system, block.direction) = (System::Dmo, Direction::Direct);
        }
        (block.carrier.id, block.tdma) = (carrier, tdma);
        block.quality.snr_db = (snr != 0).then(|| f32::from(snr.cast_signed()));
        blocks.push(self.placed(block, sub_slot == 1, is_unlabelled));
        Some(())
    }

    /// The frame number is 18 × multiframe + frame, with both counted from 1, plus any whole hyperframes.
    fn gsmtap_time(&mut self, frame_number: u32, timeslot: u8) -> Option<TdmaTime> {
        match timeslot {
            0 => self.counts_from_one = false,
            4 => self.counts_from_one = true,
            _ => {}
        }
        let frames = frame_number.checked_sub(FRAMES_PER_MULTIFRAME + 1)?;
        let first_slot = TdmaTime::from_slot_index(i64::from(frames) * 4);
        tdma_time(first_slot.multiframe, first_slot.frame, timeslot.saturating_add(u8::from(!self.counts_from_one)))
    }

    /// A datagram holds up to three blocks, each padded to whole bytes.
    fn native(&mut self, datagram: &[u8], time: f64, blocks: &mut Vec<Block>) -> Option<()> {
        let (rest, (kind @ (NATIVE_DOWNLINK | NATIVE_UPLINK), carrier, timer)) = parse(datagram, (byte, byte, le_u32))?
        else {
            return None;
        };
        let is_uplink = kind == NATIVE_UPLINK;
        let (mut payload, (_length, register)) = parse(rest, (cond(is_uplink, le_u32), le_u32))?;
        let field = |word: u32, shift: u32, width: u32| (word >> shift & ((1 << width) - 1)) as u8;
        let timeslot = field(timer, NATIVE_TIMESLOT_SHIFT, 4).trailing_zeros() as u8 + 1;
        let tdma = tdma_time(field(timer, 0, NATIVE_FRAME_SHIFT), field(timer, NATIVE_FRAME_SHIFT, 5), timeslot);
        let (count, channel_shift) = match u32::from(field(register, 0, 2)) {
            count if is_uplink => (count.min(2), NATIVE_UPLINK_CHANNEL_SHIFT),
            further => ((further + 1).min(3), NATIVE_DOWNLINK_CHANNEL_SHIFT),
        };
        let before = blocks.len();
        for index in 0..count {
            let channel = from_code(NATIVE_CHANNELS, field(register, channel_shift + 4 * index, 4));
            let Some(mut block) = channel.and_then(|channel| new_block(time, is_uplink, channel, payload)) else {
                break;
            };
            payload = &payload[block.bits.as_bytes().len()..];
            (block.carrier.id, block.tdma) = (carrier.into(), tdma);
            block.crc_ok = !is_uplink || field(register, NATIVE_UPLINK_BAD_CRC_SHIFT + index, 1) == 0;
            blocks.push(self.placed(block, false, false));
        }
        (blocks.len() > before).then_some(())
    }

    /// Gives a half-slot block its part of the slot: the second, if it follows a first.
    fn placed(&mut self, mut block: Block, is_marked_second: bool, is_unlabelled: bool) -> Block {
        let slot = (block.carrier.id, block.direction, block.tdma);
        let follows_first = self.previous.is_some_and(|last| last.slot == slot && last.part == SlotPart::First);
        block.part = match block.channel {
            // The AACH may come between the halves.
            Channel::Aach => return block,
            Channel::SchF | Channel::Tch => SlotPart::Whole,
            Channel::Bsch | Channel::SchS => SlotPart::First,
            Channel::SchH => SlotPart::Second,
            _ if is_marked_second || follows_first || block.channel == Channel::Bnch => SlotPart::Second,
            _ => SlotPart::First,
        };
        self.previous = Some(Previous { slot, part: block.part, is_unlabelled, bytes: block.bits.as_bytes().len() });
        block
    }
}

const fn block_bytes(channel: Channel) -> usize {
    channel.block_bits().div_ceil(8)
}

/// The block at the start of `payload`. Traffic may be shorter than a slot; nothing else may.
fn new_block(time: f64, is_uplink: bool, channel: Channel, payload: &[u8]) -> Option<Block> {
    let direction = if is_uplink { Direction::Uplink } else { Direction::Downlink };
    let is_whole = payload.len() >= block_bytes(channel) || (channel == Channel::Tch && !payload.is_empty());
    is_whole.then(|| Block::new(time, direction, channel, Bits::from_bytes(payload, channel.block_bits())))
}
