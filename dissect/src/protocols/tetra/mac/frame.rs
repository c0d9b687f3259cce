//! Finds one MAC PDU in a block: its header, its TM-SDU and its fill bits (clause 23.4.3).

use std::ops::Range;

use super::MacChannel;
use super::header::{Header, Role};
use super::length::{FRAGMENTATION, SECOND_HALF_STOLEN};
use super::tables::{
    ALLOCATED_DOWNLINK_HZ, ALLOCATED_UPLINK_HZ, DECRYPTED, ENCRYPTED, FILL_BITS, SECURITY_CLASS, TM_SDU,
};
use crate::language::Row;
use crate::language::lookup::*;
use crate::language::parse::{Span, UNDECODED_BITS};
use crate::protocols::tetra::frequency::Band;
use crate::protocols::tetra::llc::LLC;
use crate::protocols::tetra::sds::examine;
use crate::types::tree::{Entry, Stored};
use crate::{Bits, Code, Direction, Layer, Tree};

views! {
    pub(super) Signalling: Mac "MAC-*";
    pub(super) Broadcast: Mac "SYSINFO*" | "SYNC*";
    Services: Mle "D-MLE-*";
}

/// One PDU whose header is dissected.
#[derive(Debug, Clone)]
pub(super) struct Frame {
    pub(super) tree: Tree,
    pub(super) header: Header,
    /// The header and the TM-SDU, in the buffer of the tree's MAC layer.
    pub(super) header_range: Range<usize>,
    pub(super) sdu: Range<usize>,
    /// Where the next PDU of the block may start.
    pub(super) next: usize,
}

impl Frame {
    #[inline(always)]
    pub(super) fn read(channel: &MacChannel, direction: Direction, block: &Bits, start: usize) -> Self {
        // It is large, so it is filled in where it stays.
        let tree = Tree::over(block.clone());
        let mut frame = Self { tree, header: Header::default(), header_range: 0..0, sdu: 0..0, next: 0 };
        frame.find_parts(channel, direction, block, start);
        frame
    }

    fn find_parts(&mut self, channel: &MacChannel, direction: Direction, block: &Bits, start: usize) {
        let mut whole = self.read_header(channel, direction, start..block.len());
        match self.header.role {
            Role::Other => {
                self.add_security_class();
                return;
            }
            Role::Null => {
                // Its other fields may hold anything.
                self.tree.notes.retain(|note| note.code != Code::ReservedValue);
                self.next = block.len();
                return;
            }
            _ => {}
        }
        let end = match self.end(channel, direction, block.len()) {
            Ok(end) => end,
            Err(problem) => return self.spoil(block.len(), Code::BadLength, problem),
        };
        if !whole || self.sdu.start > end {
            self.tree = Tree::over(block.clone());
            whole = self.read_header(channel, direction, start..end);
        }
        if !whole {
            (self.header.role, self.next) = (Role::Other, end);
            return;
        }
        (self.sdu.end, self.next, self.tree.layers[0].range.end) = (end, end, end);
        if self.header.has_fill_bits {
            match self.sdu.clone().rfind(|&index| block.get(index) == Some(true)) {
                Some(first_fill_bit) => self.sdu.end = first_fill_bit,
                None if self.sdu.is_empty() => {}
                None => self.spoil(end, Code::BadLength, "the fill bits that it announces are missing".into()),
            }
        }
    }

    /// Tells whether the header could be read whole.
    fn read_header(&mut self, channel: &MacChannel, direction: Direction, range: Range<usize>) -> bool {
        let read = self.tree.parse_header(channel.protocol, direction, Span { buffer: 0, range: range.clone() });
        let end = read.unwrap_or(range.end);
        self.header = Header::of(&self.tree, direction);
        (self.header_range, self.sdu, self.next) = (range.start..end, end..end, end);
        read.is_some()
    }

    /// A copy that takes the tree with it.
    pub(super) fn take(&mut self) -> Self {
        let (header, header_range, sdu) = (self.header.clone(), self.header_range.clone(), self.sdu.clone());
        Self { tree: std::mem::take(&mut self.tree), header, header_range, sdu, next: self.next }
    }

    /// Where the PDU ends, fill bits included.
    fn end(&self, channel: &MacChannel, direction: Direction, block_bits: usize) -> Result<usize, String> {
        let start = self.header_range.start;
        let Some((code, codes)) = self.header.length else {
            let implicit = channel.segment_bits.filter(|_| self.header.implicit_length);
            return Ok(implicit.map_or(block_bits, |bits| block_bits.min(start + bits)));
        };
        if code >= codes.open_from {
            let needs_stealing =
                code == SECOND_HALF_STOLEN || (code == FRAGMENTATION && direction == Direction::Uplink);
            if needs_stealing && self.header.role != Role::End && !channel.is_stolen() {
                return Err(format!("the length indication {code} is only for a stolen half slot"));
            }
            return Ok(block_bits);
        }
        let bits = codes.bits(code, channel).ok_or_else(|| format!("the length indication {code} is reserved"))?;
        // Rounding up may overshoot the block (clause 23.4.2.3, note 5).
        let room = block_bits - start;
        if bits >= room + 8 * channel.units.1 {
            return Err(format!("the length indication {code} stands for {bits} bits, and {room} are left"));
        }
        Ok(start + bits.min(room))
    }

    /// Gives up on what lies between the header and `end`.
    fn spoil(&mut self, end: usize, code: Code, problem: String) {
        self.tree.note(code, format!("mac: {problem}"));
        self.leave_undecoded(self.sdu.start..end);
        (self.header.role, self.sdu, self.next) = (Role::Other, end..end, end);
    }

    fn leave_undecoded(&mut self, range: Range<usize>) {
        let nodes = &mut self.tree.layers[0];
        nodes.range.end = range.end;
        if !range.is_empty() {
            nodes.entries.push(Entry { repeated: true, ..Entry::new(UNDECODED_BITS.field(), range, Stored::Bits) });
        }
    }

    pub(super) fn bits(&self) -> &Bits {
        &self.tree.buffers[self.tree.layers[0].buffer]
    }

    pub(super) fn annotate(&mut self, row: &'static Row, range: Range<usize>, value: Stored) {
        self.tree.annotate(Layer::Mac, row.field(), range, value);
    }

    /// The band that a SYSINFO or an extended channel allocation names.
    pub(super) fn band<'a>(mac: impl View<'a>) -> Option<Band> {
        Some(Band {
            frequency_band: get!(mac.frequency_band)?,
            offset: get!(mac.offset)?,
            duplex_spacing: get!(mac.duplex_spacing)?,
            reverse_operation: get!(mac.reverse_operation)?,
        })
    }

    /// Gives the channel allocation its frequencies. It must still be the last of the MAC's fields.
    pub(super) fn add_frequencies(&mut self, cell_band: Option<Band>) -> Option<()> {
        let carrier = self.header.allocation?.carrier_number;
        let mac = Signalling::of(&self.tree).filter(|_| self.header.role != Role::Other)?;
        let (band, range) = (Self::band(mac).or(cell_band)?, find!(mac.carrier_number)?.range());
        let bandwidth = get!(mac.bandwidth_of_allocated_channel).unwrap_or(0);
        let (downlink, uplink) = (band.downlink_hz(carrier, bandwidth), band.uplink_hz(carrier, bandwidth));
        let name = name!(Signalling.channel_allocation);
        let element = self.tree.layers[0].entries.iter().position(|entry| entry.field.name == name)?;
        self.header.allocation.as_mut()?.downlink_hz = downlink;
        for (row, hz) in [(&ALLOCATED_DOWNLINK_HZ, downlink), (&ALLOCATED_UPLINK_HZ, uplink)] {
            self.annotate(row, range.clone(), Stored::Uint(hz?));
            self.tree.layers[0].entries[element].descendants += 1;
        }
        Some(())
    }

    /// EN 300 392-7 clause A.8.77: the class bit counts only in a cell that offers encryption.
    fn add_security_class(&mut self) -> Option<()> {
        let encryption = find!(Services(self.tree).air_interface_encryption_service)?;
        let (class, source) = match encryption.uint()? {
            0 => (1, *encryption),
            _ => find!(Broadcast(self.tree).security_class_2_or_3).and_then(|bit| Some((2 + bit.uint()?, *bit)))?,
        };
        self.annotate(&SECURITY_CLASS, source.range(), Stored::Uint(class));
        Some(())
    }

    /// Takes out the finished tree. The TM-SDU is dissected if it is `complete` and not encrypted.
    #[inline(always)]
    pub(super) fn finish(&mut self, direction: Direction, complete: bool) -> Tree {
        if !matches!(self.header.role, Role::Other | Role::Null) {
            self.add_content(direction, complete);
        }
        std::mem::take(&mut self.tree)
    }

    fn add_content(&mut self, direction: Direction, complete: bool) {
        let (sdu, encrypted) = (self.sdu.clone(), self.header.encrypted);
        if encrypted {
            self.annotate(&ENCRYPTED, sdu.clone(), Stored::Flag(true));
        } else if self.header.decrypted {
            self.annotate(&DECRYPTED, sdu.clone(), Stored::Flag(true));
        }
        if encrypted && complete {
            self.tree.note(Code::Encrypted, "mac: the content is encrypted");
        }
        if !sdu.is_empty() && (encrypted || !complete) {
            self.annotate(&TM_SDU, sdu.clone(), Stored::Bits);
        } else if !sdu.is_empty() {
            self.tree.parse(&LLC, direction, Span { buffer: self.tree.layers[0].buffer, range: sdu.clone() });
        }
        let fill_bits = sdu.end..self.tree.layers[0].range.end;
        if !fill_bits.is_empty() {
            self.annotate(&FILL_BITS, fill_bits, Stored::Bits);
        }
    }
}

/// The size of a downlink null PDU, which ends in an address type of zero.
const NULL_PDU_BITS: usize = 16;

pub(super) fn is_downlink_null_pdu(block: &Bits, start: usize) -> bool {
    const TYPE_AND_ADDRESS_TYPE: u64 = 0xc007;
    block.uint(start, NULL_PDU_BITS).is_some_and(|header| header & TYPE_AND_ADDRESS_TYPE == 0)
}

/// The end of the MAC-RESOURCE at `start`, if it has a clear SSI and nothing else. A busy cell acknowledges many random
/// accesses so.
pub(super) fn bare_acknowledgement(block: &Bits, start: usize) -> Option<usize> {
    const BITS: usize = 48;
    const FLAGS_AND_SSI: u64 = 0x1200_ffff_ff00;
    /// Fill bits, six octets, address type 1, and no optional element.
    const THE_REST: u64 = 0x2031_0000_0010;
    (block.uint(start, BITS)? & !FLAGS_AND_SSI == THE_REST).then_some(start + BITS)
}

/// Whether another PDU starts at `start`, where one has ended (clause 23.4.2.3).
pub(super) fn goes_on(direction: Direction, block: &Bits, start: usize) -> bool {
    const UPLINK_NULL_PDU_BITS: usize = 36;
    let least = if direction == Direction::Downlink { NULL_PDU_BITS } else { UPLINK_NULL_PDU_BITS };
    // Some senders go straight to fill bits, even where a null PDU would fit.
    start + least <= block.len() && block.has_ones_from(start + 1)
}

impl MacChannel {
    /// Dissects the first PDU in `bits`, with the layers that it carries. A fragment is left as bits.
    pub fn dissect(&self, direction: Direction, bits: Bits) -> Tree {
        let (mut frame, next) = self.read_alone(direction, &bits, 0);
        if let Some(next) = next {
            frame.tree.note(Code::TrailingBits, format!("mac: {} bits follow the first PDU", bits.len() - next));
            let end = frame.tree.layers[0].range.end;
            frame.leave_undecoded(next..bits.len());
            frame.tree.layers[0].range.end = end;
        }
        frame.finish_alone(direction)
    }

    /// Dissects each PDU in a block, but for a null PDU behind the others.
    pub fn dissect_block(&self, direction: Direction, bits: &Bits) -> Vec<Tree> {
        let (mut trees, mut next) = (Vec::new(), Some(0));
        while let Some(start) = next {
            let (frame, following) = self.read_alone(direction, bits, start);
            trees.push(frame.finish_alone(direction));
            next = following.filter(|&following| following > start);
        }
        trees
    }

    /// The PDU at `start`, and where another follows.
    fn read_alone(&self, direction: Direction, bits: &Bits, start: usize) -> (Frame, Option<usize>) {
        let mut frame = Frame::read(self, direction, bits, start);
        frame.add_frequencies(None);
        let is_null = |start| match direction {
            Direction::Downlink => is_downlink_null_pdu(bits, start),
            _ => Frame::read(self, direction, bits, start).header.role == Role::Null,
        };
        let next = Some(frame.next).filter(|&next| goes_on(direction, bits, next) && !is_null(next));
        (frame, next)
    }
}

impl Frame {
    fn finish_alone(mut self, direction: Direction) -> Tree {
        let mut tree = self.finish(direction, self.header.role == Role::Whole);
        examine(&mut tree);
        tree
    }
}
