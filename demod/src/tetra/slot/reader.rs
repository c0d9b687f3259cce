//! Decodes the fields of one burst and makes blocks of them.

use tetrascope_dissect::{Bits, Block, CellCode, Channel, Direction, SlotPart, SoftTraffic, TdmaTime};

use super::super::burst::{self, BurstKind, Field};
use super::super::coding::{BlockCode, Decoded, MAX_CODED_BITS, Scrambler};
use super::super::traffic;
use super::{Burst, Rescue, Settings};

impl Burst<'_> {
    /// The cheap pass over one field.
    pub(super) fn decode(&self, field: &Field, code: &BlockCode, scrambler: &Scrambler) -> Decoded {
        if field[1].is_empty() {
            return code.decode(&self.soft[field[0].clone()], scrambler);
        }
        let mut soft = [0; MAX_CODED_BITS];
        burst::gather(field, self.soft, &mut soft);
        code.decode(&soft[..code.type5_bits()], scrambler)
    }

    /// The cheap pass, and the costly one if that fails.
    pub(super) fn decode_or_rescue(&self, field: &Field, code: &BlockCode, scrambler: &Scrambler) -> Decoded {
        let cheap = self.decode(field, code, scrambler);
        let rescued = self.rescue.filter(|_| !cheap.good).and_then(|rescue| rescue.rescue(field, code, scrambler));
        let Some(rescued) = rescued else { return cheap };
        let sent = code.encode(&rescued.bits, scrambler);
        let corrected = sent.iter().zip(self.hard(field)).filter(|(sent, heard)| sent != heard).count() as u16;
        Decoded { corrected, ..rescued }
    }

    fn hard(&self, field: &Field) -> impl Iterator<Item = bool> {
        field.iter().flat_map(|span| &self.soft[span.clone()]).map(|&soft| soft < 0)
    }
}

/// Whether a block that failed is nearer to a code word than other bits come: those need one in twelve corrected.
///
/// Idle traffic may be all zeros, which is a code word too.
pub(super) fn resembles_signalling(failed: &Decoded, code: &BlockCode) -> bool {
    16 * usize::from(failed.corrected) < code.type5_bits() && failed.bits.as_bytes().iter().any(|&byte| byte != 0)
}

/// One burst, with all that its blocks have in common.
pub(super) struct Reader<'a> {
    pub(super) burst: &'a Burst<'a>,
    pub(super) settings: &'a Settings,
    /// Direct mode has none.
    pub(super) cell: Option<CellCode>,
    pub(super) scrambler: &'a Scrambler,
    pub(super) direction: Direction,
    /// The start of the slot.
    pub(super) time: f64,
    pub(super) tdma: Option<TdmaTime>,
    pub(super) blocks: &'a mut Vec<Block>,
}

impl Reader<'_> {
    /// Decodes a field, at a cost only if signalling is `expected` there.
    pub(super) fn decode(&self, field: &Field, code: &BlockCode, expected: bool) -> Decoded {
        if expected {
            self.burst.decode_or_rescue(field, code, self.scrambler)
        } else {
            self.burst.decode(field, code, self.scrambler)
        }
    }

    /// Whether a slot that `failed` as SCH/F is nearer to TCH/4.8 at depth 1, whose coding is almost the same.
    pub(super) fn is_rather_data(&self, failed: &Decoded) -> bool {
        let (mut type5, mut type4) = ([0; MAX_CODED_BITS], [0; MAX_CODED_BITS]);
        burst::gather(&self.burst.kind.blocks(), self.burst.soft, &mut type5);
        self.scrambler.apply_soft(&type5, &mut type4);
        traffic::low_protection_errors(&type4) < usize::from(failed.corrected)
    }

    #[inline(always)]
    pub(super) fn emit(&mut self, channel: Channel, part: SlotPart, decoded: Decoded) {
        if decoded.good || !self.is_cut_off(part) {
            self.push(channel, part, decoded.bits, decoded.good, Some(decoded.corrected));
        }
    }

    /// Whether the input began or ended within this part of the burst, which is no fault of the signal.
    fn is_cut_off(&self, part: SlotPart) -> bool {
        const BLANK: &[i8] = &[0; 16];
        let [first, second] = self.field(part);
        let end = first.end.max(second.end);
        self.burst.soft[first].starts_with(BLANK) || self.burst.soft[..end].ends_with(BLANK)
    }

    fn field(&self, part: SlotPart) -> Field {
        match (self.burst.kind, part) {
            (kind @ BurstKind::Control, _) | (kind, SlotPart::Whole) => kind.blocks(),
            (kind, SlotPart::First) => kind.half(0),
            (kind, SlotPart::Second) => kind.half(1),
        }
    }

    /// Gives the whole burst or its second half as traffic, if that is wanted.
    ///
    /// A second half is descrambled from the start of the sequence, as half a slot of speech is.
    pub(super) fn emit_traffic(&mut self, part: SlotPart) {
        if self.settings.traffic {
            let (field, better) = (self.field(part), self.burst.rescue.and_then(Rescue::traffic_bits));
            let burst = Burst { soft: better.as_ref().map_or(self.burst.soft, |soft| soft), ..*self.burst };
            let bits = self.scrambler.apply(burst.hard(&field));
            let (mut slot, start) = ([0; MAX_CODED_BITS], MAX_CODED_BITS - bits.len());
            burst::gather(&field, burst.soft, &mut slot[start..]);
            let mut soft = SoftTraffic::new(vec![0; bits.len()], vec![0; MAX_CODED_BITS]);
            self.scrambler.apply_soft(&slot[start..], &mut soft.as_speech);
            self.scrambler.apply_soft(&slot, &mut soft.as_data);
            self.push(Channel::Tch, part, bits, true, None);
            if let Some(block) = self.blocks.last_mut() {
                block.soft = Some(Box::new(soft));
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, channel: Channel, part: SlotPart, bits: Bits, crc_ok: bool, corrected: Option<u16>) {
        let Self { burst, settings, cell, direction, time, tdma, .. } = *self;
        // Unlike `push`, this builds the block in its place and does not copy it there.
        self.blocks.extend(std::iter::once_with(
            #[inline(always)]
            move || {
                // A slot may have begun before the input did.
                let mut block = Block::new(time.max(0.0), direction, channel, bits);
                (block.carrier, block.tdma, block.part, block.cell) = (settings.carrier, tdma, part, cell);
                (block.crc_ok, block.quality) = (crc_ok, burst.quality);
                block.quality.corrected_bits = corrected;
                block
            },
        ));
    }
}

pub(super) fn has_good_signalling(blocks: &[Block]) -> bool {
    blocks.iter().any(|block| block.crc_ok && block.channel.is_signalling())
}
