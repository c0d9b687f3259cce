//! What an encrypted address has done, which needs no key.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::track::{Place, Record, forget_oldest};
use crate::{Direction, Pdu};

const MOST_IDENTITIES: usize = 32_768;

/// A radio or a group that is known only by what stands for its SSI. That changes with the SCK or CCK.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EncryptedIdentity {
    /// Where it was last heard.
    #[serde(flatten)]
    pub place: Place,
    /// Its address on the air.
    pub encrypted_ssi: u32,
    /// Whether it has sent, or was answered as a sender is. If not, it may be a radio or a group.
    pub radio: bool,
    /// The time of its first PDU.
    pub start: f64,
    /// That of its last.
    pub last_heard: f64,
    /// The encrypted messages to it.
    pub received: u64,
    /// Those from it.
    pub sent: u64,
    /// The calls whose `encrypted_ssi` it is.
    pub calls: u64,
}

/// By network and address.
#[derive(Debug, Default)]
pub(crate) struct EncryptedIdentities(BTreeMap<(Option<(u16, u16)>, u32), EncryptedIdentity>);

fn key(place: &Place, encrypted_ssi: u32) -> (Option<(u16, u16)>, u32) {
    (place.cell.map(|cell| (cell.mcc, cell.mnc)), encrypted_ssi)
}

impl EncryptedIdentities {
    /// Counts `pdu`. Those that there is no more room for go to `records`.
    pub(crate) fn hear(&mut self, encrypted_ssi: u32, pdu: &Pdu, is_radio: bool, records: &mut Vec<Record>) {
        let forgotten = forget_oldest(&mut self.0, MOST_IDENTITIES, |identity| identity.last_heard);
        records.extend(forgotten.into_iter().map(|identity| Record::EncryptedIdentity(Box::new(identity))));
        let (place, start) = (Place::of(pdu), pdu.time);
        let new = EncryptedIdentity {
            place,
            encrypted_ssi,
            radio: false,
            start,
            last_heard: start,
            received: 0,
            sent: 0,
            calls: 0,
        };
        let identity = self.0.entry(key(&place, encrypted_ssi)).or_insert(new);
        (identity.place, identity.last_heard) = (place, pdu.time);
        identity.radio |= is_radio;
        *(if pdu.direction == Direction::Uplink { &mut identity.sent } else { &mut identity.received }) += 1;
    }

    pub(crate) fn is_radio(&self, encrypted_ssi: u32, place: &Place) -> bool {
        self.0.get(&key(place, encrypted_ssi)).is_some_and(|identity| identity.radio)
    }

    pub(crate) fn count_call(&mut self, encrypted_ssi: u32, place: &Place) {
        self.0.entry(key(place, encrypted_ssi)).and_modify(|identity| identity.calls += 1);
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &EncryptedIdentity> {
        self.0.values()
    }
}
