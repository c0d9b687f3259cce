//! A message as it lies in its blocks, so that it can be decrypted or encrypted there (EN 300 392-7 clause 6.7.1.2).

use std::ops::Range;

use smallvec::SmallVec;

use super::MacChannel;
use super::frame::{Frame, Signalling};
use super::header::{Address, Role};
use super::tables::{DECRYPTED, ENCRYPTED_SSI};
use crate::language::lookup::*;
use crate::language::parse::Span;
use crate::protocols::tetra::encryption::KeyStream;
use crate::protocols::tetra::llc::LLC;
use crate::types::block::{DecryptedPdu, Decryption};
use crate::types::tree::{Entry, Stored};
use crate::{Bits, Block, Channel, Code, Direction, SlotPart, Tree};

/// One MAC PDU of a message.
pub(crate) struct Piece {
    /// The caller's numbers for its block and its slot.
    pub(crate) block: u64,
    pub(crate) slot: i64,
    channel: MacChannel,
    bits: Bits,
    start: usize,
    /// What encryption covers: the channel allocation and the TM-SDU.
    body: Range<usize>,
    has_allocation: bool,
    key_start: usize,
    /// The encryption mode or the encrypted flag, and the SSI or what stands for it.
    flag: Option<Range<usize>>,
    address: Option<Range<usize>>,
}

impl Piece {
    /// The PDU in `frame`, which `channel` reads when it is clear.
    pub(super) fn new(frame: &Frame, channel: MacChannel, block: &Block, number: u64, slot: i64) -> Self {
        let mac = Signalling::of(&frame.tree);
        let allocation_flag = find!(mac.channel_allocation_flag).filter(|flag| flag.uint() == Some(1));
        let is_second_half = block.part == SlotPart::Second && block.channel != Channel::SchHu;
        let start = allocation_flag.map_or(frame.sdu.start, |flag| flag.range().end);
        Self {
            block: number,
            slot,
            channel,
            bits: block.bits.clone(),
            start: frame.header_range.start,
            body: if frame.header.role == Role::Null { start..start } else { start..frame.sdu.end },
            has_allocation: allocation_flag.is_some(),
            key_start: if is_second_half { KeyStream::SECOND_HALF } else { 0 },
            flag: get!(mac.encryption_mode as Range<usize>).or_else(|| get!(mac.encrypted_flag as Range<usize>)),
            address: get!(mac.encrypted_ssi as Range<usize>).or_else(|| get!(mac.ssi as Range<usize>)),
        }
    }

    /// Its part of its slot's key stream. Every PDU of a block starts at the same place (clause 6.4.2.2).
    pub(crate) fn key_bits(&self) -> Range<usize> {
        self.key_start..self.key_start + self.body.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.body.is_empty()
    }

    /// Adds `stream` to it in the `bits` of its block, and gives it another encryption mode and address.
    pub(crate) fn rewrite(&self, bits: &mut Bits, stream: &Bits, mode: u64, address: Option<u32>) {
        bits.add(self.body.start, stream);
        for (range, value) in [(&self.flag, Some(mode)), (&self.address, address.map(u64::from))] {
            let Some((range, value)) = range.as_ref().zip(value) else { continue };
            let mut change = Bits::new();
            change.push_uint(value ^ bits.uint(range.start, range.len()).unwrap_or(0), range.len());
            bits.add(range.start, &change);
        }
    }

    /// Puts it beside `block` as it would be in clear.
    pub(crate) fn open(&self, block: &mut Block, stream: &Bits, ssi: Option<u32>) {
        let on_the_air = |range: &Option<Range<usize>>| self.bits.uint(range.as_ref()?.start, range.as_ref()?.len());
        let (mode, encrypted_ssi) = (on_the_air(&self.flag), on_the_air(&self.address));
        let decryption = block.decryption_mut();
        self.rewrite(&mut decryption.bits, stream, 0, ssi);
        decryption.pdus.push(DecryptedPdu { start: self.start, mode, encrypted_ssi });
    }
}

/// The PDUs of one message, in the order in which they were sent.
pub(crate) struct Gathered {
    pub(crate) direction: Direction,
    /// That of its latest piece.
    pub(crate) time: f64,
    pub(crate) address: Address,
    /// As on the air. On the uplink it is one bit.
    pub(crate) encryption_mode: u64,
    pub(crate) assigned_label: Option<u16>,
    pub(crate) usage_marker: Option<u8>,
    /// Never empty.
    pub(crate) pieces: SmallVec<[Piece; 1]>,
    pub(crate) is_complete: bool,
    /// A piece may be missing, or may be another message's.
    pub(crate) is_doubtful: bool,
}

/// What a message holds under one key stream.
pub(crate) struct Content {
    /// From the LLC upwards.
    pub(crate) tree: Tree,
    /// The carrier's number and the map of timeslots.
    pub(crate) allocation: Option<(u16, u8)>,
    /// Whether the channel allocation is longer than its PDU.
    pub(crate) is_cut: bool,
    /// The key stream of each piece.
    pub(crate) streams: SmallVec<[Bits; 1]>,
}

impl Content {
    /// For a message of which only the first piece is sure.
    pub(crate) fn keep_only_the_start(&mut self) {
        self.streams.truncate(1);
        (self.tree, self.allocation) = (Tree::default(), None);
    }
}

impl Gathered {
    pub(crate) fn read_clear(&self) -> Content {
        self.read(|_, _| Bits::new())
    }

    /// Dissects it under the bits that `key_stream` gives for a slot.
    pub(crate) fn read(&self, key_stream: impl Fn(i64, Range<usize>) -> Bits) -> Content {
        let (mut sdu, mut streams, mut allocation, mut is_cut) = (Bits::new(), SmallVec::new(), None, false);
        for piece in &self.pieces {
            let (stream, mut bits) = (key_stream(piece.slot, piece.key_bits()), piece.bits.clone());
            let mut start = piece.body.start;
            if piece.has_allocation {
                piece.rewrite(&mut bits, &stream, 0, None);
                let Frame { header, sdu, .. } = Frame::read(&piece.channel, self.direction, &bits, piece.start);
                is_cut |= header.role == Role::Other || sdu.start > piece.body.end;
                allocation = header.allocation.map(|it| (it.carrier_number as u16, it.timeslots));
                start = sdu.start;
            } else {
                bits.add(start, &stream);
            }
            sdu.append_range(&bits, start..piece.body.end);
            streams.push(stream);
        }
        let range = 0..sdu.len();
        let mut tree = Tree::over(sdu);
        if self.is_complete && !range.is_empty() {
            tree.parse(&LLC, self.direction, Span { buffer: 0, range });
        }
        Content { tree, allocation, is_cut, streams }
    }
}

/// Decrypts `block` if it is a MAC-U-SIGNAL, which follows the traffic (clause 6.7.1.3), with so many key stream bits.
pub(crate) fn user_signalling(block: &mut Block, key_stream: impl FnOnce(usize) -> Bits) {
    const MAC_U_SIGNAL: u64 = 0b11;
    const HEADER_BITS: usize = 3;
    if block.bits.uint(0, 2) == Some(MAC_U_SIGNAL) {
        let stream = key_stream(block.bits.len().saturating_sub(HEADER_BITS));
        let decryption = block.decryption_mut();
        decryption.bits.add(HEADER_BITS, &stream);
        decryption.pdus.push(DecryptedPdu { start: 0, mode: None, encrypted_ssi: None });
    }
}

impl Frame {
    /// If this PDU was decrypted, says so, and gives its header back what was on the air.
    #[cold]
    pub(super) fn mark(&mut self, decryption: &Decryption) -> Option<()> {
        let &DecryptedPdu { mode, encrypted_ssi, .. } = decryption.pdu_at(self.header_range.start)?;
        self.header.decrypted = true;
        let entries = &mut self.tree.layers.first_mut()?.entries;
        let flags = [name!(Signalling.encryption_mode), name!(Signalling.encrypted_flag)];
        if let Some((entry, mode)) = entries.iter_mut().find(|entry| flags.contains(&entry.field.name)).zip(mode) {
            entry.value = Stored::Uint(mode);
        }
        let ssi = entries.iter().position(|entry| entry.field.name == name!(Signalling.ssi));
        if let Some((index, esi)) = ssi.zip(encrypted_ssi) {
            entries.insert(index + 1, Entry::new(ENCRYPTED_SSI.field(), entries[index].range(), Stored::Uint(esi)));
        }
        if matches!(self.header.role, Role::Other | Role::Null) {
            self.annotate(&DECRYPTED, self.header_range.clone(), Stored::Flag(true));
        }
        Some(())
    }
}

/// Notes on a PDU of authentication that its response is not that of the radio's K.
#[cold]
pub(super) fn check_response(tree: &mut Tree, decryption: &Decryption) {
    views! { Response: Mm "D-AUTHENTICATION-*" | "U-AUTHENTICATION-*"; }
    if decryption.has_wrong_response && find!(Response(tree).response_value).is_some() {
        tree.note(Code::WrongResponse, "mm: the response is not the one that the radio's K in the keys file gives");
    }
}
