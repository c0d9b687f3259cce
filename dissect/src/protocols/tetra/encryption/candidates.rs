//! The keys that a message may be encrypted with (EN 300 392-7 clauses 4.2.6 and 6.5).

use std::sync::Arc;

use smallvec::SmallVec;

use super::KeyKind;
use super::cells::{Announcement, Cell};
use super::evidence::{Acquaintances, Party};
use super::keyring::{CipherKey, Keyring};
use super::trust::{IN_DOUBT, PROOF};
use crate::protocols::tetra::mac::Address;
use crate::{Direction, Ssi};

/// Without the CCK nothing says whose a PDU is, and so many of the latest DCKs are tried on it.
const MOST_BLIND_DCKS: usize = 16;

#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) key: Arc<CipherKey>,
    /// The CCK that gave the SSI, where that is not `key`.
    pub(super) identity_key: Option<Arc<CipherKey>>,
    pub(super) ssi: Option<u32>,
    /// The low bit of the version of the SCK or CCK.
    pub(super) is_odd: bool,
}

/// What the choice depends on.
pub(super) struct Question<'a> {
    pub(super) cell: &'a Cell,
    /// What the cell announced when the message was sent. It may say only later that it had changed its key.
    pub(super) announced: Announcement,
    pub(super) address: Address,
    pub(super) direction: Direction,
    pub(super) is_odd: Option<bool>,
    pub(super) time: f64,
    pub(super) known: &'a Acquaintances,
}

impl Announcement {
    /// Whether `key`, an SCK or a CCK, may be the one that a PDU's header points at.
    fn allows(self, key: &CipherKey, is_odd: bool) -> bool {
        let has_parity = |version: u16| (version % 2 == 1) == is_odd;
        let agrees = |own: Option<u16>, told: Option<u16>| own.zip(told).is_none_or(|(own, told)| own == told);
        let is_named = agrees(key.version, self.version) && agrees(key.number, self.sck_number);
        let is_changing = !self.version.is_none_or(has_parity);
        self.class.is_none_or(|class| (class == 2) == (key.kind == KeyKind::Sck))
            && key.version.is_none_or(has_parity)
            && (is_named || is_changing)
    }
}

impl Question<'_> {
    /// The likeliest first.
    pub(super) fn candidates(&self, keyring: &mut Keyring) -> SmallVec<[Candidate; 4]> {
        let mut found = SmallVec::new();
        for is_odd in [false, true].into_iter().filter(|&is_odd| self.is_odd.is_none_or(|told| told == is_odd)) {
            self.add(is_odd, keyring, &mut found);
        }
        if found.len() > 1 {
            let is_known =
                |candidate: &Candidate| candidate.ssi.is_some_and(|ssi| self.known.knows(self.cell.code, ssi));
            found.sort_by_key(|candidate| !is_known(candidate));
        }
        found
    }

    fn keys<'a>(&'a self, keyring: &'a Keyring, kind: KeyKind) -> impl Iterator<Item = &'a Arc<CipherKey>> {
        let is_at_hand = |key: &CipherKey| key.kind != KeyKind::Dck || key.since.is_none_or(|since| since <= self.time);
        let serves = |key: &CipherKey| self.cell.code.is_some_and(|code| key.serves(code));
        keyring.keys.iter().rev().filter(move |key| key.kind == kind && serves(key) && is_at_hand(key))
    }

    fn ssi_under(&self, key: &CipherKey) -> Option<u32> {
        match self.address {
            Address::Encrypted(esi) => Some(key.identities.decrypt(esi)),
            Address::Identity(ssi) => Some(ssi),
            Address::Management(_) | Address::Label(_) => None,
        }
    }

    fn add(&self, is_odd: bool, keyring: &mut Keyring, found: &mut SmallVec<[Candidate; 4]>) {
        let announcements = [self.announced, self.cell.announcement];
        let is_in_force = |key: &&Arc<CipherKey>| announcements.iter().any(|told| told.allows(key, is_odd));
        let mut add = |key: &Arc<CipherKey>, identity_key: Option<&Arc<CipherKey>>, ssi| {
            found.push(Candidate { key: key.clone(), identity_key: identity_key.cloned(), ssi, is_odd });
        };
        self.keys(keyring, KeyKind::Sck).filter(is_in_force).for_each(|sck| add(sck, None, self.ssi_under(sck)));
        if announcements.iter().all(|told| told.class == Some(2)) {
            return;
        }
        let ccks: SmallVec<[_; 2]> = self.keys(keyring, KeyKind::Cck).filter(is_in_force).cloned().collect();
        let mut has_owner = false;
        for (cck, ssi) in ccks.iter().filter_map(|cck| Some((cck, self.ssi_under(cck)?))) {
            for dck in self.keys(keyring, KeyKind::Dck).filter(|dck| dck.ssi == Some(ssi)) {
                add(dck, Some(cck), Some(ssi));
                has_owner = true;
            }
            if has_owner || self.direction == Direction::Uplink || self.party(ssi) == Some(Party::Radio) {
                continue;
            }
            let may_be_its =
                |gck: &&Arc<CipherKey>| gck.ssi.map_or(ssi != Ssi::BROADCAST.value(), |group| group == ssi);
            let gcks: Vec<_> = self.keys(keyring, KeyKind::Gck).filter(may_be_its).cloned().collect();
            gcks.iter().for_each(|gck| add(&keyring.modified(gck, cck), Some(cck), Some(ssi)));
            add(cck, None, Some(ssi));
        }
        // A key without a version may be that of an earlier period.
        let tells_whose =
            |cck: &Arc<CipherKey>| cck.version.is_some() && cck.is_proven() && self.ssi_under(cck).is_some();
        if !has_owner && !ccks.iter().any(tells_whose) {
            let may_be_its =
                |dck: &&Arc<CipherKey>| !matches!(self.address, Address::Identity(ssi) if dck.ssi != Some(ssi));
            let dcks = self.keys(keyring, KeyKind::Dck).filter(may_be_its).take(MOST_BLIND_DCKS);
            dcks.for_each(|dck| add(dck, None, dck.ssi));
        }
    }

    fn party(&self, ssi: u32) -> Option<Party> {
        self.known.party(self.cell.code, ssi)
    }
}

impl Candidate {
    pub(super) fn is_for_a_group(&self) -> bool {
        matches!(self.key.kind, KeyKind::Cck | KeyKind::Gck)
    }

    /// What speaks for it before it is tried, on a carrier whose number is proven.
    pub(super) fn credit(&self, cell: &Cell, known: &Acquaintances) -> u32 {
        let Self { key, identity_key, .. } = self;
        let is_sound = key.is_proven() || key.is_confirmed() && cell.algorithms.contains(&key.algorithm);
        // That an ESI gives just this SSI shows that the CCK is right too.
        let is_a_known_group = self.ssi.is_some_and(|ssi| known.party(cell.code, ssi) == Some(Party::Group));
        let has_no_gck = cell.announcement.has_gcks == Some(false) || self.ssi == Some(Ssi::BROADCAST.value());
        match key.kind {
            _ if !is_sound => 0,
            KeyKind::Sck if key.is_confirmed() => IN_DOUBT,
            KeyKind::Dck if identity_key.is_some() && !key.is_proven() => PROOF,
            KeyKind::Dck if identity_key.is_some() => IN_DOUBT,
            KeyKind::Cck if is_a_known_group && has_no_gck => PROOF,
            KeyKind::Cck | KeyKind::Gck if is_a_known_group || key.ssi.is_some() => IN_DOUBT,
            _ => 0,
        }
    }
}
