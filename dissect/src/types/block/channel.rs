//! The logical channels of every system.

/// A logical channel (TS 100 392-2 clause 9.2, PAS 0001-2), or a kind of TETRAPOL frame.
///
/// A TETRAPOL frame does not name its logical channel. So a TETRAPOL [`Block`](super::Block) is one frame, a
/// `DataFrame` or a `VoiceFrame`, and dissection joins the frames, restores a lost one from the parity frame, and names
/// the channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channel {
    /// Access assignment channel.
    Aach,
    /// Broadcast synchronisation channel.
    Bsch,
    /// Broadcast network channel.
    Bnch,
    /// Full-slot signalling channel.
    SchF,
    /// Half-slot downlink signalling channel.
    SchHd,
    /// Half-slot uplink signalling channel.
    SchHu,
    /// Stealing channel.
    Stch,
    /// Traffic, descrambled but not channel-decoded.
    Tch,
    /// The first block of a direct-mode synchronisation burst.
    SchS,
    /// The second block of a direct-mode synchronisation burst.
    SchH,
    /// A TETRAPOL data frame, as its 76 content bits in the order sent: a 1; FN, low bit first; eight octets, each
    /// least significant bit first; ASB X and Y; five of CRC; two zeros.
    ///
    /// While the signal lasts, a frame of either kind that cannot be decoded comes as a data frame with `crc_ok` false
    /// and bits of no value. Pcap files leave those out, so only `time` tells for sure how many frames were lost.
    DataFrame,
    /// A TETRAPOL voice frame, as its 126 content bits in the order sent: a 0; 20 of speech; ASB X and Y; three of
    /// CRC; 100 of speech that nothing protects.
    VoiceFrame,
    /// TETRAPOL's broadcast channel.
    Bch,
    /// TETRAPOL's paging channel.
    Pch,
    /// TETRAPOL's random access answer channel.
    Rch,
    /// TETRAPOL's signalling and data channel.
    Sdch,
    /// TETRAPOL's signalling on a traffic channel.
    Sch,
    /// TETRAPOL's circuit-mode messages on a traffic channel.
    Vch,
}

impl Channel {
    /// Every logical channel.
    pub const ALL: &[Self] = &[
        Self::Aach,
        Self::Bsch,
        Self::Bnch,
        Self::SchF,
        Self::SchHd,
        Self::SchHu,
        Self::Stch,
        Self::Tch,
        Self::SchS,
        Self::SchH,
        Self::DataFrame,
        Self::VoiceFrame,
        Self::Bch,
        Self::Pch,
        Self::Rch,
        Self::Sdch,
        Self::Sch,
        Self::Vch,
    ];

    /// The standard's abbreviation.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Aach => "AACH",
            Self::Bsch => "BSCH",
            Self::Bnch => "BNCH",
            Self::SchF => "SCH/F",
            Self::SchHd => "SCH/HD",
            Self::SchHu => "SCH/HU",
            Self::Stch => "STCH",
            Self::Tch => "TCH",
            Self::SchS => "SCH/S",
            Self::SchH => "SCH/H",
            Self::DataFrame => "DATA",
            Self::VoiceFrame => "VOICE",
            Self::Bch => "BCH",
            Self::Pch => "PCH",
            Self::Rch => "RCH",
            Self::Sdch => "SDCH",
            Self::Sch => "SCH",
            Self::Vch => "VCH",
        }
    }

    /// The number of type-1 bits in a block (clause 8.3.1); for traffic, the size of a whole slot; for TETRAPOL,
    /// the content of one frame.
    pub const fn block_bits(self) -> usize {
        match self {
            Self::Aach => 14,
            Self::Bsch | Self::SchS => 60,
            Self::SchHu => 92,
            Self::Bnch | Self::SchHd | Self::Stch | Self::SchH => 124,
            Self::SchF => 268,
            Self::Tch => 432,
            Self::DataFrame | Self::Bch | Self::Pch | Self::Rch | Self::Sdch | Self::Sch | Self::Vch => 76,
            Self::VoiceFrame => 126,
        }
    }

    /// Whether its blocks carry signalling under a CRC, as the AACH and traffic do not.
    pub const fn is_signalling(self) -> bool {
        !matches!(self, Self::Aach | Self::Tch | Self::VoiceFrame)
    }
}
