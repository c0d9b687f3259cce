//! The sending side, for the generator of test signals. It is no promise.

use std::sync::Arc;

use foldhash::HashMap;

use super::algorithms::{Bytes10, Generator, taa1};
use super::{Key, KeyKind, KeyStream, key_stream};
use crate::protocols::tetra::mac::{Address, Finding, Gatherer};
use crate::{Bits, Block, Direction};

/// A key on one carrier.
#[derive(Clone)]
pub struct Cipher(Arc<Generator>);

impl Cipher {
    /// TB5, and the loading of the generator.
    pub fn new(key: &Key, location_area: u16, carrier_number: u16, colour_code: u8) -> Self {
        let eck = taa1::carrier_key(key.cipher_key(), location_area, carrier_number, colour_code);
        Self(Arc::new(Generator::new(key.algorithm, eck)))
    }

    /// For the slot that lies so many `slots` after the start of hyperframe 0.
    pub fn stream(&self, slots: i64, direction: Direction) -> KeyStream {
        KeyStream { generator: self.0.clone(), iv: key_stream::iv(slots, direction) }
    }
}

/// How a message is to be encrypted.
pub struct Protection {
    /// For its content.
    pub cipher: Cipher,
    /// What stands for its SSI.
    pub encrypted_ssi: u32,
    /// The version of the SCK or CCK.
    pub version: u16,
}

/// Encrypts the clear `blocks`, which are in order of time, each with its slots since hyperframe 0.
///
/// `protect` is asked about each message, with the place of its first block and its SSI.
pub fn encrypt(blocks: &mut [(Block, i64)], mut protect: impl FnMut(usize, u32) -> Option<Protection>) {
    let (mut gatherers, mut found) = (HashMap::<u32, Gatherer>::default(), Vec::new());
    for index in 0..blocks.len() {
        let (block, slot) = &blocks[index];
        gatherers.entry(block.carrier.id).or_default().read_all(block, index as u64, *slot, &mut found);
        for found in found.drain(..) {
            let Finding::Message(message) = found else { continue };
            let (Address::Identity(ssi), 0) = (message.address, message.encryption_mode) else { continue };
            let Some(protection) = protect(message.pieces[0].block as usize, ssi) else {
                continue;
            };
            let mode = if message.direction == Direction::Uplink { 1 } else { 2 + u64::from(protection.version % 2) };
            for piece in &message.pieces {
                let stream =
                    protection.cipher.0.stream(key_stream::iv(piece.slot, message.direction), piece.key_bits());
                piece.rewrite(&mut blocks[piece.block as usize].0.bits, &stream, mode, Some(protection.encrypted_ssi));
            }
        }
    }
}

/// TA61 under an SCK or a CCK.
pub fn encrypted_ssi(key: &Key, ssi: u32) -> u32 {
    taa1::IdentityCipher::new(key.cipher_key()).encrypt(ssi)
}

/// The MGCK.
pub fn modified_group_key(gck: &Key, cck: &Key) -> Key {
    gck.yielding(KeyKind::Gck, &taa1::modified_group_key(gck.cipher_key(), cck.cipher_key()))
}

/// RES1 and the DCK, where only the network challenges.
pub fn authenticate(k: &Key, seed: Bytes10, challenge: Bytes10) -> (Bits, Key) {
    let (response, dck) = taa1::answer(taa1::session_key(k.value, seed), challenge);
    (Bits::from_bytes(&response, 32), k.yielding(KeyKind::Dck, &dck))
}

/// TA31.
pub fn sealed_cck(cck: &Key, id: u16, dck: &Key) -> Bits {
    Bits::from_bytes(&taa1::cck_seal(dck.cipher_key(), id).close(cck.cipher_key()), 120)
}
