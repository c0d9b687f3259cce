//! The protocol layers, each of which is one object in a PDU's record.

/// A protocol layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Layer {
    /// Medium access control.
    Mac,
    /// Logical link control.
    Llc,
    /// Mobile link entity.
    Mle,
    /// Mobility management, with the security signalling.
    Mm,
    /// Circuit mode control entity: calls, status and short data.
    Cmce,
    /// Supplementary services.
    Ss,
    /// Packet data.
    Sndcp,
    /// Direct mode, from its MAC header to its message.
    Dmo,
    /// The content of a short data message.
    Sds,
    /// Location information protocol.
    Lip,
    /// TETRAPOL's link layer, with paging, access answers and the circuit-mode messages.
    Hdlc,
    /// TETRAPOL's transport layer.
    Tpdu,
    /// TETRAPOL's application messages.
    Tsdu,
}

impl Layer {
    /// Every layer, lower ones first.
    pub const ALL: &'static [Self] = &[
        Self::Mac,
        Self::Llc,
        Self::Mle,
        Self::Mm,
        Self::Cmce,
        Self::Ss,
        Self::Sndcp,
        Self::Dmo,
        Self::Sds,
        Self::Lip,
        Self::Hdlc,
        Self::Tpdu,
        Self::Tsdu,
    ];

    /// The key of its object in JSON, and the first part of its fields' paths.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mac => "mac",
            Self::Llc => "llc",
            Self::Mle => "mle",
            Self::Mm => "mm",
            Self::Cmce => "cmce",
            Self::Ss => "ss",
            Self::Sndcp => "sndcp",
            Self::Dmo => "dmo",
            Self::Sds => "sds",
            Self::Lip => "lip",
            Self::Hdlc => "hdlc",
            Self::Tpdu => "tpdu",
            Self::Tsdu => "tsdu",
        }
    }

    /// The layer with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|layer| layer.name() == name)
    }

    /// Whether its PDUs give their name to the whole tree.
    pub(crate) const fn is_layer_3(self) -> bool {
        matches!(self, Self::Mle | Self::Mm | Self::Cmce | Self::Sndcp | Self::Dmo)
    }
}
