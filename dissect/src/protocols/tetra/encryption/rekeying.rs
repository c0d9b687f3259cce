//! Follows a radio from its K: the DCK of each authentication, and the keys that it is sent (clauses 4.1, 4.2 and 4.5).

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::algorithms::{Bytes10, Bytes16, taa1};
use super::keyring::{CipherKey, Keyring};
use super::{Algorithm, Key, KeyKind};
use crate::language::lookup::*;
use crate::{Bits, CellCode, Tree};

views! { Security: Mm "D-*" | "U-*"; }

const MOST_GROUP_SEALING_KEYS: usize = 64;

type Answer = ([u8; 4], Bytes10);

/// One authentication, in which either side or both may challenge.
#[derive(Default)]
struct Exchange {
    seed: Option<Bytes10>,
    /// RAND1 and RAND2.
    network_challenge: Option<Bytes10>,
    radio_challenge: Option<Bytes10>,
    /// Whether the radio has challenged, even if its challenge was not heard.
    has_radio_challenged: bool,
    has_right_response: bool,
    dck: Option<Arc<CipherKey>>,
}

impl Exchange {
    fn radio_answer(&self, k: &Key) -> Option<Answer> {
        Some(taa1::answer(taa1::session_key(k.value, self.seed?), self.network_challenge?))
    }

    fn network_answer(&self, k: &Key) -> Option<Answer> {
        Some(taa1::answer(taa1::network_session_key(k.value, self.seed?), self.radio_challenge?))
    }

    /// A half that was not produced counts as zero (clause 4.2.1).
    fn derived_key(&self, k: &Key) -> Option<Bytes10> {
        let half = |answer: Option<Answer>| answer.map(|(_, half)| half);
        let second = if self.has_radio_challenged { Some(half(self.network_answer(k))?) } else { None };
        let first = half(self.radio_answer(k));
        first.or(second).map(|_| taa1::derived_key(first.unwrap_or_default(), second.unwrap_or_default()))
    }
}

/// A key with which others are sealed, and the key of the file that it comes from.
struct SealingKey(Bytes16, Key);

/// The keys file bounds its size.
#[derive(Default)]
pub(super) struct Radios {
    /// By the line of K.
    exchanges: BTreeMap<usize, Exchange>,
    /// By SSI: how many challenges there have been, and the DCK that came of the latest.
    challenges: BTreeMap<u32, (u64, Option<u64>)>,
    /// Each EGSKO with its version.
    group_sealing_keys: VecDeque<(u16, SealingKey)>,
}

/// An MM PDU to or from `ssi`.
pub(super) struct Heard<'a> {
    pub(super) tree: &'a Tree,
    pub(super) ssi: u32,
    pub(super) cell: CellCode,
    pub(super) time: f64,
}

fn bytes<const N: usize>(bits: Option<Bits>) -> Option<[u8; N]> {
    bits?.as_bytes().try_into().ok()
}

impl Radios {
    /// It grows with each authentication that may have replaced `dck`.
    pub(super) fn challenges_since(&self, dck: &CipherKey) -> u64 {
        let known = dck.ssi.and_then(|ssi| self.challenges.get(&ssi));
        known.filter(|(_, latest)| *latest != Some(dck.id)).map_or(0, |(count, _)| *count)
    }

    /// Learns from a PDU, and tells whether it holds a response that is not that of the radio's K.
    pub(super) fn take(&mut self, heard: &Heard, keyring: &mut Keyring) -> bool {
        let Some(mm) = Security::of(heard.tree) else { return false };
        let is_own = |key: &&Key| key.ssi == Some(heard.ssi) && key.serves(heard.cell);
        if find!(mm.random_challenge).is_some() && keyring.given.iter().any(|key| is_own(&key)) {
            let count = self.challenges.get(&heard.ssi).map_or(0, |(count, _)| *count);
            self.challenges.insert(heard.ssi, (count + 1, None));
        }
        let k = keyring.given.iter().filter(is_own).find(|key| key.kind == KeyKind::K).cloned();
        let is_wrong = k.as_ref().is_some_and(|k| self.authenticate(mm, k, heard, keyring) == Some(false));
        unseal_cck(mm, heard, keyring);
        self.unseal_others(mm, k.as_ref(), heard, keyring);
        is_wrong
    }

    /// Tells whether the PDU's response is right, if it has one that can be checked.
    fn authenticate(&mut self, mm: Security, k: &Key, heard: &Heard, keyring: &mut Keyring) -> Option<bool> {
        let (name, exchange) = (mm.pdu()?, self.exchanges.entry(k.line).or_default());
        let (challenge, is_downlink) = (bytes(get!(mm.random_challenge as Bits)), name.starts_with("D-"));
        let (response, result) = (bytes::<4>(get!(mm.response_value as Bits)), get!(mm.authentication_result));
        if challenge.is_none() && response.is_none() && result.is_none() {
            return None;
        }
        if challenge.is_some() && response.is_none() {
            *exchange = Exchange::default();
        }
        exchange.seed = bytes(get!(mm.random_seed as Bits)).or(exchange.seed);
        let own = if is_downlink { &mut exchange.network_challenge } else { &mut exchange.radio_challenge };
        *own = challenge.or(*own);
        exchange.has_radio_challenged |= if is_downlink { response.is_some() } else { challenge.is_some() };

        let expected = if is_downlink { exchange.network_answer(k) } else { exchange.radio_answer(k) };
        let is_right = response.zip(expected).map(|(response, (expected, _))| response == expected);
        exchange.has_right_response |= is_right == Some(true);
        keyring.tally(k).right_responses += u64::from(is_right == Some(true));
        keyring.tally(k).wrong_responses += u64::from(is_right == Some(false));

        // The result may be missed, so the key is kept at once. The earlier one stays beside it.
        let value = exchange.derived_key(k).filter(|_| result != Some(0) && is_right != Some(false));
        exchange.dck.take_if(|dck| Some(dck.cipher_key()) != value).inspect(|dck| keyring.withdraw(dck));
        if let Some(value) = value {
            let dck = keyring.receive(Key { ssi: k.ssi, ..k.yielding(KeyKind::Dck, &value) }, heard.time);
            if exchange.has_right_response && result == Some(1) {
                dck.confirm();
            }
            self.challenges.entry(heard.ssi).or_default().1 = Some(dck.id);
            exchange.dck = Some(dck);
        } else if result == Some(0) || is_right == Some(false) {
            *exchange = Exchange::default();
        }
        is_right
    }

    /// SCKs, GCKs and GSKOs, sealed for one radio or for a group (clauses A.2.4, A.2.7 and A.2.10).
    fn unseal_others(&mut self, mm: Security, k: Option<&Key>, heard: &Heard, keyring: &mut Keyring) -> Option<()> {
        let own = bytes(get!(mm.random_seed_for_otar as Bits)).zip(k);
        let own = own.map(|(seed, k)| SealingKey(taa1::session_key(k.value, seed), k.clone()));
        let gsko_version = get!(mm.gsko_vn as u16);
        if let Some(sealed) = bytes(get!(mm.sealed_gsko as Bits)) {
            let (SealingKey(kso, k), version) = (own?, gsko_version?);
            let egsko = taa1::group_sealing_key(counted(taa1::group_seal(kso, version).open(sealed), &k, keyring)?);
            self.group_sealing_keys.retain(|(_, known)| known.0 != egsko);
            self.group_sealing_keys.truncate(MOST_GROUP_SEALING_KEYS - 1);
            self.group_sealing_keys.push_front((version, SealingKey(egsko, k)));
            return Some(());
        }
        let of_groups = self.group_sealing_keys.iter().filter(|(version, _)| Some(*version) == gsko_version);
        for SealingKey(sealing_key, k) in own.iter().chain(of_groups.map(|(_, key)| key)) {
            let algorithm = get!(mm.ksg_number).map_or(Some(&k.algorithm), |ksg| Algorithm::ALL.get(ksg as usize));
            let k = &Key { algorithm: *algorithm?, ..k.clone() };
            let at_registration = find!(mm.sck_information);
            let provided = each!(mm.sck_key_and_identifier).filter(|&sck| get!(sck.sck_use) == Some(0));
            let scks = provided.map(|sck| (get!(sck.sck_vn as u16), get!(sck.sealed_sck as Bits))).chain([
                (get!(at_registration.sck_vn as u16), get!(at_registration.sealed_sck as Bits)),
                (get!(at_registration.future_sck_vn as u16), get!(at_registration.future_sealed_sck as Bits)),
            ]);
            for (version, sealed) in scks.filter_map(|(version, sealed)| version.zip(bytes(sealed))) {
                let content = taa1::sck_seal(*sealing_key, version).open(sealed).filter(|content| content[10] < 32);
                let Some([value @ .., sckn]) = counted(content, k, keyring) else { continue };
                let (number, version) = (Some(u16::from(sckn) + 1), Some(version));
                keyring.receive(Key { number, version, ..k.yielding(KeyKind::Sck, &value) }, heard.time).confirm();
            }
            for gck in each!(mm.gck_key_and_identifier) {
                let (version, sealed) = (get!(gck.gck_vn as u16)?, bytes(get!(gck.sealed_gck as Bits))?);
                let content = taa1::group_seal(*sealing_key, version).open(sealed);
                let Some([value @ .., high, low]) = counted(content, k, keyring) else { continue };
                let (number, version, ssi) =
                    (Some(u16::from_be_bytes([high, low])), Some(version), get!(mm.gssi as u32));
                keyring.receive(Key { number, version, ssi, ..k.yielding(KeyKind::Gck, &value) }, heard.time).confirm();
            }
        }
        Some(())
    }
}

fn counted<T>(content: Option<T>, key: &Key, keyring: &mut Keyring) -> Option<T> {
    let tally = keyring.tally(key);
    *(if content.is_some() { &mut tally.unsealed } else { &mut tally.broken_seals }) += 1;
    content
}

/// Clause A.8.8. The identifier of a second key is not sent, and is taken to be the next.
fn unseal_cck(mm: Security, heard: &Heard, keyring: &mut Keyring) -> Option<()> {
    let information = find!(mm.cck_information)?;
    let id = get!(information.cck_id as u16)?;
    let is_own =
        |key: &&Arc<CipherKey>| key.kind == KeyKind::Dck && key.ssi == Some(heard.ssi) && key.serves(heard.cell);
    let dcks: Vec<_> = keyring.keys.iter().filter(is_own).cloned().collect();
    let both =
        [(id, get!(information.sealed_cck as Bits)), (id.wrapping_add(1), get!(information.future_sealed_cck as Bits))];
    for (id, sealed) in both {
        let sealed = bytes(sealed)?;
        let opened = dcks.iter().find_map(|dck| Some((dck, taa1::cck_seal(dck.cipher_key(), id).open(sealed)?)));
        let Some((dck, value)) = counted(opened, dcks.last()?, keyring) else { continue };
        dck.confirm();
        keyring.receive(Key { version: Some(id), ..dck.yielding(KeyKind::Cck, &value) }, heard.time).confirm();
    }
    Some(())
}
