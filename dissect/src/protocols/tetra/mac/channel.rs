//! What a logical channel means for the MAC PDUs in its blocks (clauses 21.4.1 and 21.6).

use std::str::FromStr;

use super::tables;
use crate::language::Protocol;
use crate::{Bits, Block, Channel, Direction};

/// A logical channel of any modulation, for a MAC PDU that comes by itself.
///
/// It is made from a [`Channel`], or parsed from the standard's name: `SCH/HU`, `SCH-P8/F`, `SCH-Q/D50-16H`,
/// `SCH-Q/B100`, `BSCH-Q`, `SICH-Q`. `AACH-18` and `AACH-Q-18` are the access assignment in frame 18.
#[derive(Debug, Clone, Copy)]
pub struct MacChannel {
    pub(super) protocol: &'static Protocol,
    pub(super) block_bits: usize,
    /// The octets in a step of a length indication, below and above its knee: Y and Z of table 21.97.
    pub(super) units: (usize, usize),
    /// On a QAM channel, the length of a PDU that holds an advanced link segment.
    pub(super) segment_bits: Option<usize>,
}

impl MacChannel {
    const fn plain(protocol: &'static Protocol, block_bits: usize) -> Self {
        Self { protocol, block_bits, units: (1, 1), segment_bits: None }
    }

    const fn d8psk(protocol: &'static Protocol, block_bits: usize) -> Self {
        Self { units: (1, 2), ..Self::plain(protocol, block_bits) }
    }

    /// The same channel in frame 18, where the access assignment has other contents.
    #[must_use]
    pub fn in_frame_18(self) -> Self {
        match self.protocol {
            protocol if std::ptr::eq(protocol, &tables::AACH) => Self { protocol: &tables::AACH_18, ..self },
            protocol if std::ptr::eq(protocol, &tables::AACH_Q) => Self { protocol: &tables::AACH_Q_18, ..self },
            _ => self,
        }
    }

    pub(super) fn is_stolen(&self) -> bool {
        std::ptr::eq(self.protocol, &tables::STOLEN)
    }

    /// A half slot's channel by the PDU at `start`. Only the AACH tells the STCH from the SCH/HD, and it can be lost or
    /// wrong.
    pub(super) fn half_slot(bits: &Bits, start: usize) -> Self {
        // Of the PDUs that a half slot can hold, this one alone is never stolen.
        const MAC_FRAG: u64 = 0b010;
        if bits.uint(start, 3) == Some(MAC_FRAG) { Channel::SchHd } else { Channel::Stch }.into()
    }

    /// The channel of the PDU at `start`.
    pub(super) fn of(block: &Block, start: usize) -> Self {
        match block.channel {
            Channel::Bnch | Channel::SchHd | Channel::Stch => Self::half_slot(&block.bits, start),
            channel => channel.into(),
        }
    }

    pub(super) fn is_downlink_end(block: &Block, start: usize) -> bool {
        const MAC_END: u64 = 0b011;
        block.direction == Direction::Downlink && block.bits.uint(start, 3) == Some(MAC_END)
    }

    /// The channel whose blocks have the size of `bits`; failing that, a full slot.
    pub fn by_size(direction: Direction, bits: &Bits) -> Self {
        let own: &[Self] = match direction {
            Direction::Downlink => &[Channel::Aach.into(), Channel::Bsch.into(), BSCH_Q, AACH_Q, SCH_Q],
            Direction::Uplink => &[Channel::SchHu.into()],
            Direction::Direct => &[],
        };
        let mut channels = own.iter().copied().chain([Self::half_slot(bits, 0), Channel::Tch.into(), SICH_Q]);
        channels.find(|channel| channel.block_bits == bits.len()).unwrap_or(Channel::SchF.into())
    }

    /// The plainest channel that carries the PDU with this name.
    pub(crate) fn by_pdu(name: &str) -> Self {
        match name {
            "MAC-ACCESS" | "MAC-END-HU" => Channel::SchHu.into(),
            "MAC-U-SIGNAL" => Channel::Stch.into(),
            "MAC-TRAFFIC" => Channel::Tch.into(),
            "ACCESS-ASSIGN" => Channel::Aach.into(),
            "SYNC" => Channel::Bsch.into(),
            "SYNC-DA" => BSCH_Q,
            "SYSINFO-Q" => SCH_Q,
            "QAM-SLOTINFO" => SICH_Q,
            _ => Channel::SchF.into(),
        }
    }
}

impl From<Channel> for MacChannel {
    fn from(channel: Channel) -> Self {
        let protocol = match channel {
            Channel::Aach => &tables::AACH,
            Channel::Bsch => &tables::BSCH,
            Channel::Bnch | Channel::SchHd => &tables::HALF_SLOT,
            Channel::SchF => &tables::FULL_SLOT,
            Channel::SchHu => &tables::SUBSLOT,
            Channel::Stch => &tables::STOLEN,
            // TETRAPOL has no MAC of this kind, so its bits are left as they are.
            _ => &tables::TCH,
        };
        Self::plain(protocol, channel.block_bits())
    }
}

const BSCH_Q: MacChannel = MacChannel::plain(&tables::BSCH_Q, 117);
const AACH_Q: MacChannel = MacChannel::plain(&tables::AACH_Q, 15);
const SICH_Q: MacChannel = MacChannel::plain(&tables::SICH_Q, 5);
/// SCH-Q/D25-4H, the narrowest and slowest.
const SCH_Q: MacChannel = MacChannel { segment_bits: Some(185), ..MacChannel::plain(&tables::QAM_SLOT, 185) };

/// A QAM bandwidth, with the size of each kind of block in 4-QAM at rate 1/2.
struct Bandwidth {
    khz: &'static str,
    downlink: usize,
    uplink: usize,
    subslot: usize,
    beside_sync: Option<usize>,
    /// How many advanced link segments such a block holds.
    segments: usize,
    /// Y, Z1 and Z2 for each of [`RATES`].
    units: [[usize; 3]; 6],
}

#[rustfmt::skip]
const BANDWIDTHS: [Bandwidth; 4] = [
    Bandwidth { khz: "25", downlink: 185, uplink: 181, subslot: 57, beside_sync: None, segments: 1,
        units: [[1, 1, 1], [1, 2, 2], [2, 3, 3], [1, 2, 2], [2, 3, 3], [2, 4, 4]] },
    Bandwidth { khz: "50", downlink: 421, uplink: 389, subslot: 141, beside_sync: Some(217), segments: 1,
        units: [[1, 2, 2], [2, 3, 3], [2, 6, 5], [2, 4, 4], [2, 6, 5], [2, 8, 8]] },
    Bandwidth { khz: "100", downlink: 893, uplink: 805, subslot: 309, beside_sync: Some(689), segments: 2,
        units: [[2, 3, 3], [2, 6, 5], [2, 11, 8], [2, 9, 8], [2, 11, 8], [2, 17, 8]] },
    Bandwidth { khz: "150", downlink: 1365, uplink: 1221, subslot: 477, beside_sync: Some(1161), segments: 2,
        units: [[2, 4, 4], [2, 9, 8], [2, 17, 8], [2, 13, 8], [2, 17, 8], [2, 22, 8]] },
];

/// The CRC and tail bits of a coded block; an uncoded one has the CRC alone.
const CODED_OVERHEAD: usize = 19;
const UNCODED_OVERHEAD: usize = 16;

/// A modulation and coding rate: its name, its bits as a multiple of 4H's, and its overhead.
const RATES: [(&str, usize, usize); 6] = [
    ("4H", 1, CODED_OVERHEAD),
    ("16H", 2, CODED_OVERHEAD),
    ("16U", 4, UNCODED_OVERHEAD),
    ("64H", 3, CODED_OVERHEAD),
    ("64M", 4, CODED_OVERHEAD),
    ("64U", 6, UNCODED_OVERHEAD),
];

/// Reads what follows `SCH-Q/`.
fn qam(name: &str) -> Option<MacChannel> {
    let (place, rate) = name.split_once('-').unwrap_or((name, "4H"));
    let (kind, khz) = place.split_at(place.find(|c: char| c.is_ascii_digit())?);
    let bandwidth = BANDWIDTHS.iter().find(|bandwidth| bandwidth.khz == khz)?;
    let rate = RATES.iter().position(|&(name, ..)| name == rate)?;
    let ([y, z1, z2], (_, multiple, overhead)) = (bandwidth.units[rate], RATES[rate]);
    let (protocol, z, slowest, slot) = match kind {
        "D" => (&tables::QAM_SLOT, z2, bandwidth.downlink, bandwidth.downlink),
        "B" if rate == 0 => (&tables::QAM_SLOT, z2, bandwidth.beside_sync?, bandwidth.downlink),
        "U" => (&tables::QAM_SLOT, z2, bandwidth.uplink, bandwidth.uplink),
        "HU" => (&tables::SUBSLOT, z1, bandwidth.subslot, bandwidth.uplink),
        _ => return None,
    };
    let block_bits = (slowest + CODED_OVERHEAD) * multiple - overhead;
    Some(MacChannel { protocol, block_bits, units: (y, z), segment_bits: Some(slot / bandwidth.segments) })
}

/// A name that no logical channel has.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no logical channel; write it as the standard does: SCH/F, STCH, AACH, SCH-P8/HD, SCH-Q/D50-16H")]
pub struct ParseChannelError(String);

impl FromStr for MacChannel {
    type Err = ParseChannelError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        use Channel::*;
        let name = text.to_ascii_uppercase();
        let found = match name.as_str() {
            "AACH-18" => Some(Self::from(Aach).in_frame_18()),
            "AACH-Q" => Some(AACH_Q),
            "AACH-Q-18" => Some(AACH_Q.in_frame_18()),
            "BSCH-Q" => Some(BSCH_Q),
            "BNCH-Q" => Some(SCH_Q),
            "SICH-Q" | "SICH-Q/D" | "SICH-Q/U" => Some(SICH_Q),
            "SCH-P8/F" => Some(Self::d8psk(&tables::D8PSK_SLOT, 412)),
            "SCH-P8/HD" => Some(Self::d8psk(&tables::D8PSK_SLOT, 196)),
            "SCH-P8/HU" => Some(Self::d8psk(&tables::SUBSLOT, 148)),
            "SCH-Q/RA" => Some(Self::plain(&tables::SUBSLOT, 65)),
            name => {
                let mut channels = [Aach, Bsch, Bnch, SchF, SchHd, SchHu, Stch, Tch].into_iter();
                let named = channels.find(|channel| channel.name() == name);
                named.map(Self::from).or_else(|| qam(name.strip_prefix("SCH-Q/")?))
            }
        };
        found.ok_or_else(|| ParseChannelError(text.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn qam_blocks_have_the_sizes_of_tables_21_45_21_49_and_21_58() {
        let sizes = [
            ("D25-16U", 796 + 4),
            ("D50-64M", 1737 + 4),
            ("D100-16H", 1801 + 4),
            ("B150", 1157 + 4),
            ("U25-64H", 577 + 4),
            ("U150-16H", 2457 + 4),
            ("HU50-64U", 937 + 7),
            ("HU100-16H", 630 + 7),
        ];
        for (name, bits) in sizes {
            assert_eq!(qam(name).unwrap().block_bits, bits, "{name}");
        }
        let segment = |name| qam(name).unwrap().segment_bits.unwrap();
        assert_eq!(["D25", "D100", "B150", "U50", "HU100", "U150"].map(segment), [185, 446, 682, 389, 402, 610]);
    }

    #[test]
    fn an_unknown_name_is_refused_with_examples() {
        for name in ["SCH/X", "SCH-Q/B25", "SCH-Q/D25-8H", "SCH-Q/", "SCH-Q/é1"] {
            assert!(name.parse::<MacChannel>().unwrap_err().to_string().contains("SCH/F"));
        }
    }
}
