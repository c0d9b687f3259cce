//! What a [`Decryptor`](crate::Decryptor) puts beside a block.

use smallvec::SmallVec;

use crate::{Bits, Block, KeyStream};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Decryption {
    /// The block as it would be if its decrypted PDUs had been sent in clear.
    pub(crate) bits: Bits,
    pub(crate) pdus: SmallVec<[DecryptedPdu; 1]>,
    pub(crate) key_stream: Option<KeyStream>,
    /// Whether it completes a PDU of authentication whose response is not that of the radio's K.
    pub(crate) has_wrong_response: bool,
}

/// A MAC PDU, with what its header had on the air.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DecryptedPdu {
    pub(crate) start: usize,
    pub(crate) mode: Option<u64>,
    pub(crate) encrypted_ssi: Option<u64>,
}

impl Decryption {
    pub(crate) fn pdu_at(&self, start: usize) -> Option<&DecryptedPdu> {
        self.pdus.iter().find(|pdu| pdu.start == start)
    }
}

impl Block {
    /// Its bits as they would be in clear, if any of its PDUs was decrypted.
    #[inline]
    pub fn decrypted_bits(&self) -> Option<&Bits> {
        self.decryption.as_ref().filter(|decryption| !decryption.pdus.is_empty()).map(|decryption| &decryption.bits)
    }

    /// What decrypts the traffic in its slot, if that is encrypted under a key that is known to fit.
    pub fn key_stream(&self) -> Option<&KeyStream> {
        self.decryption.as_ref()?.key_stream.as_ref()
    }

    /// A copy with nothing that keys have revealed.
    #[must_use]
    pub fn undecrypted(&self) -> Self {
        Self { decryption: None, ..self.clone() }
    }

    pub(crate) fn decryption_mut(&mut self) -> &mut Decryption {
        let bits = &self.bits;
        self.decryption.get_or_insert_with(|| {
            Box::new(Decryption {
                bits: bits.clone(),
                pdus: SmallVec::new(),
                key_stream: None,
                has_wrong_response: false,
            })
        })
    }
}
