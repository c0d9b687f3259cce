//! The protocol layers, each of which is one object in a PDU's record.

crate::types::with_names! {
    /// A protocol layer, lower ones first. Its name is the key of its object in JSON, and begins its fields' paths.
    #[derive(PartialOrd, Ord)]
    Layer {
        /// Medium access control.
        Mac "mac",
        /// Logical link control.
        Llc "llc",
        /// Mobile link entity.
        Mle "mle",
        /// Mobility management, with the security signalling.
        Mm "mm",
        /// Circuit mode control entity: calls, status and short data.
        Cmce "cmce",
        /// Supplementary services.
        Ss "ss",
        /// Packet data.
        Sndcp "sndcp",
        /// Direct mode, from its MAC header to its message.
        Dmo "dmo",
        /// The content of a short data message.
        Sds "sds",
        /// Location information protocol.
        Lip "lip",
        /// TETRAPOL's link layer, with paging, access answers and the circuit-mode messages.
        Hdlc "hdlc",
        /// TETRAPOL's transport layer.
        Tpdu "tpdu",
        /// TETRAPOL's application messages.
        Tsdu "tsdu",
    }
}

impl Layer {
    /// The layer with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|layer| layer.name() == name)
    }

    /// Whether its PDUs give their name to the whole tree.
    pub(crate) const fn is_layer_3(self) -> bool {
        matches!(self, Self::Mle | Self::Mm | Self::Cmce | Self::Sndcp | Self::Dmo)
    }
}
