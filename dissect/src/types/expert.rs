//! Expert notes: what is off about a PDU or a procedure.

/// How much a note matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing, and possibly right.
    Note,
    /// Probably wrong, or incomplete.
    Warning,
    /// Against the standard.
    Error,
}

impl Severity {
    /// The name in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident $about:literal;)*) => {
        /// The kind of an expert note. Its name never changes.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $about] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name in JSON and in filters.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// How much it matters.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// When it is given.
            pub const fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)* }
            }
        }
    };
}

codes! {
    Truncated "truncated" Error "The PDU or an element ends before its last field.";
    TrailingBits "trailing_bits" Warning "Bits follow the last field of the PDU or of an element.";
    ReservedValue "reserved_value" Note "A field has a value that the standard reserves.";
    UnknownPdu "unknown_pdu" Warning "The PDU type is reserved, or not defined in this direction.";
    UnknownElement "unknown_element" Note "An optional element is not defined for this PDU, or stands twice.";
    UnknownLayout "unknown_layout" Note "The layout of the remaining bits is not defined, or not public.";
    UnknownTextCoding "unknown_text_coding" Note "A text is in a coding that cannot be read.";
    NmeaChecksum "nmea_checksum" Warning "An NMEA sentence fails its checksum, so no position is taken from it.";
    EndToEndEncrypted "end_to_end_encrypted" Note "A short data message is encrypted end to end, so it is not read.";
    MissingParts "missing_parts" Warning "A concatenated short data message is given up with parts missing.";
    FcsMismatch "fcs_mismatch" Error "The frame check sequence is wrong, so the content is not dissected.";
    Encrypted "encrypted" Note "The PDU is encrypted on the air interface, so its content is not dissected.";
    BadLength "bad_length" Error "A length is reserved or does not fit its block, or announced fill bits are missing.";
    UnknownEventLabel "unknown_event_label" Note "The event label's assignment was not heard, or has expired.";
    ReassemblyFailed "reassembly_failed" Warning "A message is given up because a part of it was lost or never sent.";
    ReassemblyNoStart "reassembly_no_start" Note "A fragment cannot be joined to the start of its message.";
    ReassemblyLimit "reassembly_limit" Warning "A message is given up because it is too long, or too many are open.";
    UnansweredRequest "unanswered_request" Warning "A radio's request has no answer after 10 s, though no block was lost.";
    MissingAcknowledgement "missing_acknowledgement" Warning "A PDU on the basic link is not acknowledged in 5 s.";
    GrantInReleasedCall "grant_in_released_call" Error "Permission to talk is granted in a call that was released.";
    TwoTalkers "two_talkers" Error "A radio is let talk while another has neither stopped nor been stopped.";
    MissingRelease "missing_release" Warning "A call loses its channel and ends without a release.";
    TdmaJump "tdma_jump" Warning "The slot numbers jump, in the cell or because whole slots are cut from the input.";
    Inconclusive "inconclusive" Note "A procedure looks wrong, but the PDU that would put it right may have been missed.";
    WrongResponse "wrong_response" Warning "A response in authentication is not the one that the radio's given K yields.";
}

/// Something that is off.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Its kind.
    pub code: Code,
    /// The particulars, for people; the wording may change.
    pub message: String,
}

impl Note {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}
