//! The key of each traffic channel. Traffic is encrypted if its channel's allocation was (clause 6.7.1.3).

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use smallvec::SmallVec;

use super::KeyKind;
use super::candidates::Candidate;
use super::keyring::CipherKey;
use crate::language::lookup::*;
use crate::protocols::tetra::mac::{Content, Gathered};
use crate::track::forget_oldest;
use crate::{Block, Channel, Direction};

views! { CallControl: Cmce "D-*" | "U-*"; }

const MOST_CIRCUITS: usize = 256;
const MOST_RADIOS: usize = 8;
const MOST_CALLERS: usize = 64;
/// The AACH and the PDUs may disagree for so long, and a grant may be told to the talker and to its group within it.
const SETTLING_SECONDS: f64 = 0.5;
const GRANTED: u64 = 0;
const GRANTED_TO_ANOTHER: u64 = 3;

/// A carrier's number and a timeslot from 1.
pub(super) type Place = (u16, u8);

/// What a clear or decrypted message says about traffic.
pub(super) struct Signal {
    /// None if it was clear.
    cipher: Option<Candidate>,
    name: &'static str,
    allocation: Option<(u16, u8)>,
    marker: Option<u8>,
    call: Option<u16>,
    grant: Option<u64>,
    talker: Option<u32>,
    is_individual: Option<bool>,
    is_duplex: Option<bool>,
}

impl Signal {
    pub(super) fn of(gathered: &Gathered, content: &Content, cipher: Option<&Candidate>) -> Self {
        let cmce = CallControl::of(&content.tree);
        let name = cmce.and_then(|cmce| cmce.pdu()).unwrap_or_default();
        let is_duplex = get!(cmce.simplex_duplex_selection).map(|selection| selection == 1);
        let needs_an_answer = is_duplex == Some(true) || matches!(name, "D-ALERT" | "D-CONNECT-ACKNOWLEDGE");
        Self {
            cipher: cipher.cloned(),
            name,
            allocation: content.allocation,
            marker: gathered.usage_marker,
            call: get!(cmce.call_identifier as u16),
            grant: get!(cmce.transmission_grant),
            talker: get!(cmce.transmitting_party_address_ssi as u32),
            is_individual: get!(cmce.communication_type).map(|kind| kind == 0).or(needs_an_answer.then_some(true)),
            is_duplex,
        }
    }
}

#[derive(Default)]
struct Circuit {
    time: f64,
    marker: Option<u8>,
    call: Option<u16>,
    /// The SCK, or the group's key.
    common: Option<Candidate>,
    /// Those that have been addressed under their DCKs, the latest last.
    radios: SmallVec<[Candidate; 2]>,
    is_individual: bool,
    is_duplex: bool,
    /// With the time of its grant.
    talker: Option<(u32, f64)>,
    listener: Option<u32>,
}

impl Circuit {
    fn is_anothers(&self, signal: &Signal, cipher: &Candidate) -> bool {
        let group = |cipher: &Candidate| cipher.ssi.filter(|_| cipher.is_for_a_group());
        let groups = self.common.as_ref().and_then(group).zip(group(cipher));
        let calls_differ = self.call.zip(signal.call).is_some_and(|(own, named)| own != named);
        // The two legs of an individual call may differ in their identifiers.
        let markers_differ = self.marker.zip(signal.marker).map(|(own, named)| own != named);
        markers_differ.unwrap_or(calls_differ && signal.allocation.is_some())
            || calls_differ && groups.is_some_and(|(own, named)| own != named)
    }

    fn take(&mut self, signal: &Signal, cipher: &Candidate, time: f64) {
        (self.time, self.marker, self.call) = (time, signal.marker.or(self.marker), signal.call.or(self.call));
        self.is_duplex |= signal.is_duplex == Some(true);
        if cipher.key.kind == KeyKind::Dck {
            self.radios.retain(|radio| radio.ssi != cipher.ssi);
            self.radios.drain(..self.radios.len().saturating_sub(MOST_RADIOS));
            let other = self.radios.last().and_then(|radio| radio.ssi);
            self.radios.push(cipher.clone());
            match signal.grant {
                Some(GRANTED) => (self.talker, self.listener) = (cipher.ssi.map(|ssi| (ssi, time)), other),
                Some(GRANTED_TO_ANOTHER) => self.listener = cipher.ssi,
                _ => {}
            }
        } else {
            self.common = Some(cipher.clone());
        }
        let gives_way = signal.grant == Some(GRANTED_TO_ANOTHER) && signal.name.starts_with("D-TX-");
        let is_the_same = |ssi: u32, since: f64| match signal.talker {
            Some(named) => named == ssi,
            None => cipher.ssi != Some(ssi) && time - since < SETTLING_SECONDS,
        };
        self.talker.take_if(|&mut (ssi, since)| signal.name == "D-TX-CEASED" || gives_way && !is_the_same(ssi, since));
    }

    /// In class 3 a radio sends under its DCK, and listens under it unless it is one of a group (clause 6.5.0).
    fn cipher(&self, direction: Direction) -> Option<&Candidate> {
        let radio = |ssi: Option<u32>| self.radios.iter().find(|radio| ssi.is_some() && radio.ssi == ssi);
        match (&self.common, direction, &self.radios[..]) {
            (Some(common), ..) if common.key.kind == KeyKind::Sck || direction == Direction::Downlink => Some(common),
            (None, _, [only]) if self.is_duplex => Some(only),
            (_, Direction::Uplink, _) => radio(self.talker.map(|(ssi, _)| ssi)),
            _ => radio(self.listener).filter(|_| self.is_individual),
        }
    }
}

/// Those of one cell. It takes blocks and signals in the order in which they were sent.
#[derive(Default)]
pub(super) struct Circuits {
    circuits: BTreeMap<Place, Circuit>,
    /// The SCK or CCK that was used last.
    in_force: Option<Candidate>,
    /// The radios whose latest call is an individual one, and whether that is duplex.
    in_individual_calls: VecDeque<(u32, bool)>,
}

impl Circuits {
    /// Takes a message that `block` completes, at `place`.
    pub(super) fn take(&mut self, signal: &Signal, block: &Block, place: Option<Place>) {
        let allocated = signal.allocation.into_iter().flat_map(|(carrier, timeslots)| {
            (1..=4)
                .filter(move |timeslot| timeslots & 0b1_0000 >> timeslot != 0)
                .map(move |timeslot| (carrier, timeslot))
        });
        let Some(cipher) = &signal.cipher else {
            return allocated.for_each(|place| drop(self.circuits.remove(&place)));
        };
        let radio = cipher.ssi.filter(|_| cipher.key.kind == KeyKind::Dck);
        if let Some((radio, is_individual)) = radio.zip(signal.is_individual) {
            let is_duplex = signal.is_duplex.unwrap_or(self.in_individual_calls.contains(&(radio, true)));
            self.in_individual_calls.retain(|&(other, _)| other != radio);
            self.in_individual_calls.truncate(MOST_CALLERS);
            is_individual.then(|| self.in_individual_calls.push_front((radio, is_duplex)));
        }
        if block.direction == Direction::Uplink {
            return;
        }
        if matches!(cipher.key.kind, KeyKind::Sck | KeyKind::Cck) {
            self.in_force = Some(cipher.clone());
        }
        // A call whose allocation was missed is picked up from what is stolen for it.
        let is_in_use = |place: &Place| block.channel == Channel::Stch || self.circuits.contains_key(place);
        let own = place.filter(|place| signal.allocation.is_none() && signal.call.is_some() && is_in_use(place));
        for place in allocated.chain(own) {
            forget_oldest(&mut self.circuits, MOST_CIRCUITS, |circuit| circuit.time);
            let circuit = self.circuits.entry(place).or_default();
            if circuit.is_anothers(signal, cipher) {
                *circuit = Circuit::default();
            }
            circuit.take(signal, cipher, block.time);
            if let Some(&(_, is_duplex)) = self.in_individual_calls.iter().find(|(party, _)| Some(*party) == radio) {
                (circuit.is_individual, circuit.is_duplex) = (true, is_duplex);
            }
        }
        if signal.name == "D-RELEASE" {
            self.in_individual_calls.retain(|&(other, _)| Some(other) != radio);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.circuits.is_empty()
    }

    /// Ends a circuit whose timeslot is free or has another's traffic (TS 100 392-2 table 21.81).
    pub(super) fn hear_access_assignment(&mut self, block: &Block, place: Place) -> Option<()> {
        let (circuit, header) = (self.circuits.get(&place)?, block.bits.uint(0, 2)?);
        let is_over = match (header, block.bits.uint(2, 6)? as u8) {
            (0, _) | (_, 2) => true,
            (_, 0) => header != 3 || block.bits.uint(8, 6)? < 4,
            (_, 1 | 3) => false,
            (_, marker) => !circuit.is_duplex && circuit.marker.is_some_and(|own| own != marker),
        };
        (is_over && block.time - circuit.time > SETTLING_SECONDS).then(|| drop(self.circuits.remove(&place)))
    }

    /// The key of the traffic at `place`, while the low bit of the key version `is_odd`.
    pub(super) fn key(&self, place: Place, direction: Direction, is_odd: Option<bool>) -> Option<&Arc<CipherKey>> {
        let own = self.circuits.get(&place)?.cipher(direction)?;
        let cipher = self.in_force.as_ref().filter(|latest| latest.key.kind == own.key.kind).unwrap_or(own);
        (cipher.key.kind == KeyKind::Dck || Some(cipher.is_odd) == is_odd).then_some(&cipher.key)
    }
}
