//! The keys that are given and those that come of them, and how each has fared.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::HashMap;

use super::algorithms::Generator;
use super::algorithms::taa1::{self, IdentityCipher};
use super::{Key, KeyKind, KeyOutcome, KeyReport};

/// Of one radio's DCKs, that of the latest exchange and the one that holds if it fails; and one for a second try.
const MOST_DCKS: usize = 3;
/// Of the other keys that come over the air.
const MOST_RECEIVED: usize = 256;
/// Beyond this, what was worked out from keys is forgotten, and worked out again when it is needed.
const MOST_CACHED: usize = 1024;

/// A key that encrypts.
pub(super) struct CipherKey {
    pub(super) id: u64,
    key: Key,
    pub(super) identities: IdentityCipher,
    /// When it came over the air.
    pub(super) since: Option<f64>,
    /// Whether a response or a seal has shown that its value is right. That says nothing of its algorithm.
    is_confirmed: AtomicBool,
    /// Whether it has been seen to decrypt.
    is_proven: AtomicBool,
}

impl Deref for CipherKey {
    type Target = Key;
    fn deref(&self) -> &Key {
        &self.key
    }
}

impl CipherKey {
    pub(super) fn confirm(&self) {
        self.is_confirmed.store(true, Relaxed);
    }

    pub(super) fn is_confirmed(&self) -> bool {
        self.is_confirmed.load(Relaxed)
    }

    pub(super) fn prove(&self) {
        self.is_proven.store(true, Relaxed);
    }

    pub(super) fn is_proven(&self) -> bool {
        self.is_proven.load(Relaxed)
    }
}

/// What has been counted for one line of the keys file.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub(super) decrypted: u64,
    pub(super) undecrypted: u64,
    /// Those among the undecrypted that it made no valid PDU of.
    pub(super) refuted: u64,
    pub(super) right_responses: u64,
    pub(super) wrong_responses: u64,
    pub(super) unsealed: u64,
    pub(super) broken_seals: u64,
}

#[derive(Default)]
pub(super) struct Keyring {
    pub(super) given: Vec<Key>,
    /// The latest last.
    pub(super) keys: Vec<Arc<CipherKey>>,
    /// It grows whenever a key is added.
    pub(super) latest_id: u64,
    modified: HashMap<(u64, u64), Arc<CipherKey>>,
    generators: HashMap<(u64, [u16; 3]), Arc<Generator>>,
    tallies: BTreeMap<usize, Tally>,
}

impl Keyring {
    pub(super) fn new(given: &[Key]) -> Self {
        let mut keyring = Self { given: given.to_vec(), ..Self::default() };
        for key in given.iter().filter(|key| key.kind != KeyKind::K) {
            let key = keyring.number(key.clone(), None);
            keyring.keys.push(key);
        }
        keyring
    }

    fn number(&mut self, key: Key, since: Option<f64>) -> Arc<CipherKey> {
        self.latest_id += 1;
        let (identities, [is_confirmed, is_proven]) = (IdentityCipher::new(key.cipher_key()), Default::default());
        Arc::new(CipherKey { id: self.latest_id, key, identities, since, is_confirmed, is_proven })
    }

    /// Keeps a key that has come over the air, unless it is there already.
    pub(super) fn receive(&mut self, key: Key, time: f64) -> Arc<CipherKey> {
        // The file may have it with fewer fields.
        let is_it = |known: &&Arc<CipherKey>| {
            (known.kind, known.value, known.algorithm) == (key.kind, key.value, key.algorithm)
                && known.network.zip(key.network).is_none_or(|(own, other)| own == other)
                && known.number.is_none_or(|number| Some(number) == key.number)
                && known.version.is_none_or(|version| Some(version) == key.version)
                && known.ssi.is_none_or(|ssi| Some(ssi) == key.ssi)
        };
        if let Some(known) = self.keys.iter().find(is_it) {
            return known.clone();
        }
        let owner = |key: &Key| key.ssi.filter(|_| key.kind == KeyKind::Dck);
        let is_alike = |known: &Arc<CipherKey>| known.since.is_some() && owner(known) == owner(&key);
        let most = if key.kind == KeyKind::Dck { MOST_DCKS } else { MOST_RECEIVED };
        if self.keys.iter().filter(|known| is_alike(known)).count() >= most {
            self.keys.iter().position(is_alike).map(|oldest| self.keys.remove(oldest));
        }
        let key = self.number(key, Some(time));
        self.keys.push(key.clone());
        key
    }

    pub(super) fn withdraw(&mut self, key: &CipherKey) {
        self.keys.retain(|known| known.id != key.id || known.since.is_none() || known.is_proven());
    }

    /// The MGCK (clause 4.2.2).
    pub(super) fn modified(&mut self, gck: &CipherKey, cck: &CipherKey) -> Arc<CipherKey> {
        let known = self.modified.get(&(gck.id, cck.id)).cloned();
        let mgck = known.unwrap_or_else(|| {
            let value = taa1::modified_group_key(gck.cipher_key(), cck.cipher_key());
            let mgck = self.number(Key { ssi: gck.ssi, ..gck.yielding(KeyKind::Gck, &value) }, None);
            cache(&mut self.modified).insert((gck.id, cck.id), mgck.clone());
            mgck
        });
        if gck.is_confirmed() && cck.is_confirmed() {
            mgck.confirm();
        }
        mgck
    }

    /// The generator for `key` on one carrier.
    pub(super) fn generator(&mut self, key: &CipherKey, area: u16, carrier: u16, colour: u8) -> &Arc<Generator> {
        let load =
            || Arc::new(Generator::new(key.algorithm, taa1::carrier_key(key.cipher_key(), area, carrier, colour)));
        cache(&mut self.generators).entry((key.id, [area, carrier, colour.into()])).or_insert_with(load)
    }

    pub(super) fn tally(&mut self, key: &Key) -> &mut Tally {
        self.tallies.entry(key.line).or_default()
    }

    /// `lacks_hyperframe` says whether a message was given up for that reason.
    pub(super) fn reports(&self, lacks_hyperframe: bool) -> Vec<KeyReport> {
        let report = |key: &Key| {
            let tally = self.tallies.get(&key.line).cloned().unwrap_or_default();
            let Tally { decrypted, undecrypted, right_responses, wrong_responses, unsealed, .. } = tally;
            let outcome = match tally {
                Tally { decrypted: 1.., .. } => KeyOutcome::Fits,
                Tally { refuted: 1.., .. } => KeyOutcome::DoesNotFit,
                Tally { right_responses: 1.., .. } | Tally { unsealed: 1.., .. } => KeyOutcome::Fits,
                Tally { wrong_responses: 1.., .. } | Tally { broken_seals: 1.., .. } => KeyOutcome::DoesNotFit,
                Tally { undecrypted: 1.., .. } => KeyOutcome::Unproven,
                _ if lacks_hyperframe => KeyOutcome::NoHyperframe,
                _ => KeyOutcome::NotNeeded,
            };
            let (line, kind) = (key.line, key.kind.name());
            KeyReport { line, kind, outcome, decrypted, undecrypted, right_responses, wrong_responses, unsealed }
        };
        self.given.iter().map(report).collect()
    }
}

fn cache<K, V>(map: &mut HashMap<K, V>) -> &mut HashMap<K, V> {
    if map.len() > MOST_CACHED {
        map.clear();
    }
    map
}
