//! What the rules of every system write to.

use std::collections::BTreeMap;

use super::statistics::figures::Meters;
use super::statistics::load::History;
use super::{Address, Group, Place, ProcedureId, Record, Subscriber};
use crate::{Code, Note, Pdu, Ssi};

const MOST_SUBSCRIBERS: usize = 32_768;
const MOST_GROUPS: usize = 8192;

/// The name of the PDU that stands for a note that is found too late for its PDU.
pub(crate) const NOTE_NAME: &str = "PROCEDURE-NOTE";

/// Country and network code, where known.
type NetworkCode = Option<(u16, u16)>;

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    /// The time of the latest block.
    pub(crate) now: f64,
    pub(crate) records: Vec<Record>,
    pub(super) notes: Vec<Pdu>,
    pub(crate) meters: Meters,
    pub(crate) load: History,
    pub(crate) channel_plan: Option<super::ChannelPlan>,
    pub(crate) aliases: super::tetra::Aliases,
    subscribers: BTreeMap<(NetworkCode, Address), Box<Subscriber>>,
    groups: BTreeMap<(NetworkCode, Address), Group>,
    pub(crate) encrypted_identities: super::json_records::encrypted::EncryptedIdentities,
    procedures: u64,
}

impl Ledger {
    pub(crate) fn new_procedure(&mut self) -> ProcedureId {
        self.procedures += 1;
        ProcedureId(self.procedures)
    }

    /// Gives out a note that is found after the PDU `about`, as a PDU of its own. See [`finding`] for `doubt`.
    pub(crate) fn note_late(&mut self, about: &Pdu, code: Code, what: String, doubt: Option<&str>) {
        let mut pdu = Pdu { time: self.now, utc: None, name: NOTE_NAME, ..about.heading() };
        pdu.tdma = pdu.tdma.filter(|_| about.time == self.now);
        pdu.tree.notes.push(finding(code, what, doubt));
        self.notes.push(pdu);
    }

    /// The radio that `pdu` shows to be about.
    pub(crate) fn subscriber(&mut self, ssi: Address, pdu: &Pdu) -> &mut Subscriber {
        forget_oldest(&mut self.subscribers, MOST_SUBSCRIBERS, |subscriber| subscriber.time);
        let (place, time) = (Place::of(pdu), self.now);
        let entry = self.subscribers.entry((network(&place), ssi));
        let subscriber = entry.or_insert_with(|| Box::new(Subscriber::new(ssi, place, time)));
        (subscriber.place, subscriber.time) = (place, time);
        subscriber
    }

    /// The group that `pdu` shows to be about.
    pub(crate) fn group(&mut self, ssi: Address, pdu: &Pdu) -> &mut Group {
        forget_oldest(&mut self.groups, MOST_GROUPS, |group| group.time);
        let (place, time) = (Place::of(pdu), self.now);
        let group =
            self.groups.entry((network(&place), ssi)).or_insert(Group { ssi, label: None, place, time, calls: 0 });
        (group.place, group.time) = (place, time);
        group
    }

    pub(crate) fn is_group(&self, ssi: Address, place: &Place) -> bool {
        self.groups.contains_key(&(network(place), ssi))
    }

    pub(crate) fn is_radio(&self, ssi: Address, place: &Place) -> bool {
        self.subscribers.contains_key(&(network(place), ssi))
    }

    pub(crate) fn label(&self, ssi: Address, place: &Place) -> Option<String> {
        self.subscribers.get(&(network(place), ssi))?.label.clone()
    }

    /// Changes each radio that listens to the address of `pdu`: one, a group's known members, or all.
    pub(crate) fn addressees(&mut self, ssi: Address, pdu: &Pdu, mut change: impl FnMut(&mut Subscriber)) {
        let (place, is_for_all) = (Place::of(pdu), ssi == Address::Ssi(Ssi::BROADCAST.value()));
        if !is_for_all && !self.is_group(ssi, &place) {
            return change(self.subscriber(ssi, pdu));
        }
        let radios = self.subscribers.values_mut().filter(|radio| network(&radio.place) == network(&place));
        radios.filter(|radio| is_for_all || radio.groups.contains(&ssi)).for_each(|radio| change(radio));
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = &Group> {
        self.groups.values()
    }

    pub(super) fn subscribers(&self) -> impl Iterator<Item = &Subscriber> {
        self.subscribers.values().map(Box::as_ref)
    }
}

/// A note on procedure. With a `doubt`, a reason why something may have been missed, it blames nobody.
pub(crate) fn finding(code: Code, what: String, doubt: Option<&str>) -> Note {
    match doubt {
        Some(doubt) => Note::new(Code::Inconclusive, format!("perhaps {}: {what}; but {doubt}", code.name())),
        None => Note::new(code, what),
    }
}

fn network(place: &Place) -> NetworkCode {
    place.cell.map(|cell| (cell.mcc, cell.mnc))
}

/// Once `map` holds `most` entries, takes the oldest quarter out and returns it, oldest first.
pub(crate) fn forget_oldest<K: Ord + Copy, V>(map: &mut BTreeMap<K, V>, most: usize, time: fn(&V) -> f64) -> Vec<V> {
    if map.len() < most {
        return Vec::new();
    }
    let mut by_age: Vec<_> = map.iter().map(|(&key, value)| (time(value), key)).collect();
    by_age.sort_by(|a, b| a.0.total_cmp(&b.0));
    by_age[..most / 4].iter().filter_map(|(_, key)| map.remove(key)).collect()
}
