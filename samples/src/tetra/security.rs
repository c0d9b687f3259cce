//! Which key encrypts what, in a cell of class 2 or 3 (EN 300 392-7 clauses 4.2.6 and 6.5.0).

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tetrascope_dissect::transmit::{self, Cipher, Protection};
use tetrascope_dissect::{Bits, CellCode, Direction, Key, KeyKind};

use super::cell::Cell;
use crate::error::{Result, ensure};
use crate::file::File;

/// The SCK or CCK from `start` on.
pub(super) struct Period {
    start: i64,
    pub(super) key: Key,
    pub(super) version: u16,
}

/// A registration with authentication: the slots in which it is clear, and the DCK from then on.
struct Authentication {
    slots: RangeInclusive<i64>,
    dck: Key,
}

pub(super) struct Security {
    given: Vec<Key>,
    periods: Vec<Period>,
    authentications: HashMap<i64, Vec<Authentication>>,
    pub(super) groups: HashSet<i64>,
    code: CellCode,
    location_area: u16,
    carrier_numbers: Vec<u16>,
    seed: u64,
}

/// Bytes that depend on the scenario's `seed` and on what they are for.
fn made_up(seed: u64, purpose: u64) -> [u8; 10] {
    let (mut rng, mut bytes) = (ChaCha8Rng::seed_from_u64(!seed), [0; 10]);
    rng.set_stream(purpose);
    rng.fill_bytes(&mut bytes);
    bytes
}

/// A key that the keys file lacks, for the algorithm of `like`.
fn made_up_key(kind: KeyKind, like: &Key, seed: u64, purpose: u64) -> Option<Key> {
    let hex = made_up(seed, purpose).map(|byte| format!("{byte:02x}")).concat();
    Key::new(kind, like.algorithm, &hex).ok()
}

impl Security {
    /// There is none without `keys`.
    pub(super) fn new(file: &File, cell: &Cell, keys: &[Key]) -> Result<Option<Self>> {
        let mut starts: Vec<_> = file.key_change.iter().map(|change| change.get_ref().at.slots()).collect();
        ensure!(!keys.is_empty() || starts.is_empty(), "a key_change needs keys; give --keys");
        if keys.is_empty() {
            return Ok(None);
        }
        ensure!(cell.security_class > 1, "a cell of class 1 takes no keys; set `security_class` to 2 or 3");
        let given: Vec<_> = keys.iter().filter(|key| key.serves(cell.code)).cloned().collect();
        let (kind, seed) =
            (if cell.security_class == 2 { KeyKind::Sck } else { KeyKind::Cck }, file.seed.0.cast_unsigned());
        let mut common: Vec<_> = given.iter().filter(|key| key.kind() == kind).cloned().collect();
        let of_a_radio =
            given.iter().find(|key| key.kind() != KeyKind::Sck && kind == KeyKind::Cck && common.is_empty());
        common.extend(of_a_radio.and_then(|like| made_up_key(kind, like, seed, 0)));
        starts.push(i64::MIN);
        starts.sort_unstable();
        let (needed, name) = (starts.len(), kind.name());
        ensure!(common.len() >= needed, "the cell needs {needed} of kind \"{name}\" for its network; add to the keys");
        let period =
            |((start, key), count): ((i64, Key), u16)| Period { start, version: key.version.unwrap_or(count), key };
        Ok(Some(Self {
            given,
            periods: starts.into_iter().zip(common).zip(1..).map(period).collect(),
            authentications: HashMap::new(),
            groups: HashSet::new(),
            code: cell.code,
            location_area: cell.location_area,
            carrier_numbers: cell.carriers.numbers(),
            seed,
        }))
    }

    pub(super) fn period(&self, slot: i64) -> &Period {
        &self.periods[self.periods.partition_point(|period| period.start <= slot) - 1]
    }

    pub(super) fn has_gcks(&self) -> bool {
        self.given.iter().any(|key| key.kind() == KeyKind::Gck)
    }

    fn given(&self, kind: KeyKind, ssi: i64) -> Option<&Key> {
        self.given.iter().find(|key| key.kind() == kind && key.ssi.map(i64::from) == Some(ssi))
    }

    /// RAND1, RS, RES1 and the DCK of an authentication at `slot`, if the cell is of class 3 and has the radio's K.
    pub(super) fn challenge(&self, ssi: i64, slot: i64) -> Option<([Bits; 3], Key)> {
        let k = self.given(KeyKind::K, ssi).filter(|_| self.period(slot).key.kind() == KeyKind::Cck)?;
        let [challenge, seed] =
            [1, 2].map(|which| made_up(self.seed, (slot << 26 | which << 24 | ssi).cast_unsigned()));
        let (response, dck) = transmit::authenticate(k, seed, challenge);
        Some(([Bits::from_bytes(&challenge, 80), Bits::from_bytes(&seed, 80), response], dck))
    }

    pub(super) fn authenticated(&mut self, ssi: i64, slots: RangeInclusive<i64>, dck: Key) {
        self.authentications.entry(ssi).or_default().push(Authentication { slots, dck });
    }

    /// The key of what goes to or comes from `ssi`; none if that is clear.
    fn key(&self, ssi: i64, direction: Direction, slot: i64) -> Option<Key> {
        let common = &self.period(slot).key;
        let latest = self.authentications.get(&ssi).and_then(|all| all.iter().rfind(|it| *it.slots.start() <= slot));
        match latest {
            _ if common.kind() == KeyKind::Sck => Some(common.clone()),
            Some(Authentication { slots, dck }) => (!slots.contains(&slot)).then(|| dck.clone()),
            None if direction == Direction::Downlink && self.groups.contains(&ssi) => Some(
                self.given(KeyKind::Gck, ssi).map_or(common.clone(), |gck| transmit::modified_group_key(gck, common)),
            ),
            None => (self.given(KeyKind::Dck, ssi).cloned())
                .or_else(|| made_up_key(KeyKind::Dck, common, self.seed, (3 << 24 | ssi).cast_unsigned())),
        }
    }

    pub(super) fn protection(&self, ssi: i64, direction: Direction, carrier: usize, slot: i64) -> Option<Protection> {
        let (key, Period { key: common, version, .. }) = (self.key(ssi, direction, slot)?, self.period(slot));
        Some(Protection {
            cipher: Cipher::new(&key, self.location_area, self.carrier_numbers[carrier], self.code.colour_code),
            encrypted_ssi: transmit::encrypted_ssi(common, ssi as u32),
            version: *version,
        })
    }
}
