//! The logical channels of every system.

crate::types::with_names! {
    /// A logical channel (TS 100 392-2 clause 9.2, PAS 0001-2), or a kind of TETRAPOL frame.
    ///
    /// A TETRAPOL frame does not name its logical channel. So a TETRAPOL [`Block`](super::Block) is one frame, a
    /// `DataFrame` or a `VoiceFrame`, and dissection joins the frames, restores a lost one from the parity frame, and
    /// names the channel.
    Channel {
        /// Access assignment channel.
        Aach "AACH",
        /// Broadcast synchronisation channel.
        Bsch "BSCH",
        /// Broadcast network channel.
        Bnch "BNCH",
        /// Full-slot signalling channel.
        SchF "SCH/F",
        /// Half-slot downlink signalling channel.
        SchHd "SCH/HD",
        /// Half-slot uplink signalling channel.
        SchHu "SCH/HU",
        /// Stealing channel.
        Stch "STCH",
        /// Traffic, descrambled but not channel-decoded.
        Tch "TCH",
        /// The first block of a direct-mode synchronisation burst.
        SchS "SCH/S",
        /// The second block of a direct-mode synchronisation burst.
        SchH "SCH/H",
        /// A TETRAPOL data frame, as its 76 content bits in the order sent: a 1; FN, low bit first; eight octets,
        /// each least significant bit first; ASB X and Y; five of CRC; two zeros.
        ///
        /// While the signal lasts, a frame of either kind that cannot be decoded comes as a data frame with `crc_ok`
        /// false and bits of no value. A capture may leave those out, and then only `time` tells how many frames were lost.
        DataFrame "DATA",
        /// A TETRAPOL voice frame, as its 126 content bits in the order sent: a 0; 20 of speech; ASB X and Y; three of
        /// CRC; 100 of speech that nothing protects.
        VoiceFrame "VOICE",
        /// TETRAPOL's broadcast channel.
        Bch "BCH",
        /// TETRAPOL's paging channel.
        Pch "PCH",
        /// TETRAPOL's random access answer channel.
        Rch "RCH",
        /// TETRAPOL's signalling and data channel.
        Sdch "SDCH",
        /// TETRAPOL's signalling on a traffic channel.
        Sch "SCH",
        /// TETRAPOL's circuit-mode messages on a traffic channel.
        Vch "VCH",
        /// A TETRAPOL high-rate data frame (PAS 0001-2 clause 6.3), as its 96 content bits.
        HighRateFrame "HR-DATA",
        /// A TETRAPOL training frame (clause 6.5), as one period of its sequence.
        TrainingFrame "TRAINING",
        /// A TETRAPOL direct-mode emergency frame (clause 6.6), as one period of its sequence.
        EmergencyFrame "EMERGENCY",
        /// A TETRAPOL SCH/TI frame (clause 6.7), as its sequence before that is rotated.
        SchTiFrame "SCH/TI",
    }
}

impl Channel {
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
            Self::HighRateFrame => 96,
            Self::TrainingFrame => 15,
            Self::EmergencyFrame => 16,
            Self::SchTiFrame => 64,
        }
    }

    /// Whether its blocks carry signalling under a CRC, as the AACH and traffic do not.
    pub const fn is_signalling(self) -> bool {
        !matches!(self, Self::Aach | Self::Tch | Self::VoiceFrame)
    }
}
