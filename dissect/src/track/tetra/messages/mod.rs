//! Status and short data messages (clauses 13 and 29.3), with their `reports` and the `positions` in them.

mod positions;
mod reports;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use foldhash::quality::FixedState;

use super::direct::{Direct, true_sender};
use super::fields::{is_retransmission, link_pdu, owner};
use crate::language::lookup::*;
use crate::protocols::tetra::sds::Sds;
use crate::track::{Address, Ledger, Measure, Message, MessageKind, Place, ProcedureId, Record, Share, forget_oldest};
use crate::{Bits, Direction, Pdu, Ssi};
use positions::LocationReport;
use reports::Report;

views! { ShortData: Cmce "D-SDS-DATA" | "U-SDS-DATA" | "D-STATUS" | "U-STATUS"; }

const MOST_MESSAGES: usize = 4096;
/// The same again after so long is a new message.
const REPEAT_SECONDS: f64 = 10.0;
/// An unacknowledged link may send a message several times in a row (clause 22.3.2.4).
const SERIES_SECONDS: f64 = 0.5;
/// How long a record waits for a delivery report, and how long repetitions can hold it back.
const LONGEST_SECONDS: f64 = 60.0;
/// A busy cell always has a record due, and looking for it costs more than all else here.
const BATCH_SECONDS: f64 = 2.0;

/// Whom a PDU comes from and goes to.
struct Route<'a> {
    from: Option<Address>,
    to: Option<Address>,
    /// The service centre in between.
    via: Option<Address>,
    external_number: Option<&'a str>,
    short_number: Option<u64>,
}

/// A digest of the sender and the content; the recipient, unless only the network can tell who that is; and a digest
/// of what else was dialled.
type Identity = (u64, Option<Address>, u64);

#[derive(Debug)]
struct Open {
    message: Box<Message>,
    direction: Direction,
    protocol: Option<u8>,
    via: Option<Address>,
    last_heard: f64,
    is_forwarded: bool,
    wants_consumed_report: bool,
    has_last_report: bool,
}

#[derive(Debug, Default)]
pub(super) struct Messages {
    open: BTreeMap<Identity, Open>,
    /// Before this, no record is due.
    next_due: f64,
}

impl<'a> Route<'a> {
    fn of(pdu: &'a Pdu, ssi: Address, ledger: &mut Ledger) -> Self {
        let (cmce, sds) = (ShortData::of(&pdu.tree), Sds::of(&pdu.tree));
        let named = match pdu.direction {
            Direction::Uplink => owner(get!(cmce.called_party_ssi as Address), pdu, ledger),
            Direction::Direct => Direct::of(&pdu.tree).and_then(true_sender),
            _ => owner(get!(cmce.calling_party_address_ssi as Address), pdu, ledger),
        };
        let mut route = Self {
            from: Some(ssi),
            to: named,
            via: None,
            external_number: get!(cmce.external_subscriber_number as &str),
            short_number: get!(cmce.called_party_short_number_address),
        };
        // Behind a service centre stands the true party (clause 29.3.2.7).
        if pdu.direction != Direction::Direct && get!(sds.storage_forward_control) == Some(1) {
            let forward = owner(get!(sds.forward_address_ssi as Address), pdu, ledger);
            let short_number = get!(sds.forward_address_short_number_address);
            if forward.is_some() || short_number.is_some() {
                (route.via, route.to, route.short_number) = (named, forward, short_number);
            }
            route.external_number = get!(sds.external_subscriber_number as &str).or(route.external_number);
        }
        if pdu.direction != Direction::Uplink {
            std::mem::swap(&mut route.from, &mut route.to);
        }
        route
    }
}

impl Messages {
    pub(super) fn has_rule(name: &str) -> bool {
        ShortData::has(name)
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Message> {
        self.open.values().map(|open| &*open.message)
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, ssi: Address, ledger: &mut Ledger) {
        let (route, sds) = (Route::of(pdu, ssi, ledger), Sds::of(&pdu.tree));
        pdu.procedure = match Report::of(&pdu.tree) {
            Some(report) => self.take_report(report, &route, ledger),
            None if sds.is_some_and(is_unfinished_part) => None,
            None => Some(self.take_message(pdu, sds, &route, ledger)),
        };
    }

    /// The key under which a message is, or is to be, kept.
    fn key(&self, content: u64, route: &Route, direction: Direction) -> Identity {
        let dialled = match (route.external_number, route.short_number) {
            (None, None) => 0,
            dialled => FixedState::default().hash_one(dialled),
        };
        if direction == Direction::Uplink && route.to.is_some_and(is_fleet_number) {
            return (content, None, FixedState::default().hash_one(route.to));
        }
        let key = (content, route.to, dialled);
        if direction != Direction::Downlink || self.open.contains_key(&key) {
            return key;
        }
        // The network expands a short number (EN 300 392-1 clause J.5.1).
        let unresolved = self.open.range((content, None, 0)..=(content, None, u64::MAX));
        let fitting = unresolved.filter(|(_, open)| !open.is_forwarded || open.message.to == route.to);
        fitting.min_by_key(|(_, open)| (!open.is_forwarded, open.message.id)).map_or(key, |(&key, _)| key)
    }

    fn take_message(&mut self, pdu: &Pdu, sds: Option<Sds>, route: &Route, ledger: &mut Ledger) -> ProcedureId {
        let (reference, text) = (get!(sds.message_reference as u8), get!(sds.text as &str));
        // In direct mode one layer holds what the CMCE does in a cell.
        let (cmce, dmo) = (ShortData::of(&pdu.tree), Direct::of(&pdu.tree));
        let status = get!(cmce.pre_coded_status as u16).or(get!(dmo.pre_coded_status as u16));
        // The network may change the flags and addresses of SDS-TL, so those are left out.
        let mut digest = FixedState::default().build_hasher();
        route.from.hash(&mut digest);
        match sds {
            Some(sds) if reference.is_none() => sds.bits().slice(sds.range()).as_bytes().hash(&mut digest),
            Some(_) if text.is_some() => (reference, text).hash(&mut digest),
            Some(sds) => (reference, user_data(sds).as_ref().map(Bits::as_bytes)).hash(&mut digest),
            None => (status, short_data(cmce).or(short_data(dmo))).hash(&mut digest),
        }
        let location = LocationReport::of(pdu, route.from, ledger);
        let oldest = forget_oldest(&mut self.open, MOST_MESSAGES, |open| open.last_heard);
        oldest.into_iter().for_each(|open| open.publish(ledger));
        let key = self.key(digest.finish(), route, pdu.direction);
        let open = self.open.entry(key).or_insert_with(|| {
            let kind = match (&location, text, status) {
                (Some(_), ..) => MessageKind::Position,
                (_, Some(_), _) => MessageKind::Text,
                (.., Some(_)) => MessageKind::Status,
                _ => MessageKind::Data,
            };
            let request = get!(sds.delivery_report_request);
            let (latitude, longitude) = location.as_ref().and_then(|location| location.point).unzip();
            let message = Message {
                external_number: route.external_number.map(str::to_owned),
                kind,
                text: text.map(str::to_owned),
                status,
                latitude,
                longitude,
                no_fix: location.is_some() && latitude.is_none(),
                reference,
                count: 0,
                report_requested: pdu.name == "DM-SDS-DATA" || request > Some(0),
                ..Message::new(ledger.new_procedure(), pdu.time, Place::of(pdu), route.from, route.to)
            };
            Open {
                message: Box::new(message),
                direction: pdu.direction,
                protocol: get!(sds.protocol_identifier as u8),
                via: None,
                last_heard: pdu.time,
                is_forwarded: false,
                wants_consumed_report: request > Some(1),
                has_last_report: false,
            }
        });
        let is_sent_over = link_pdu(pdu) == Some("BL-UDATA") && pdu.time - open.last_heard < SERIES_SECONDS;
        (open.last_heard, open.via) = (pdu.time, route.via.or(open.via));
        if pdu.direction == open.direction {
            open.message.count = open.message.count.saturating_add(1);
            // Under its reference a report is the same one; without one, a radio that stands still says the same again.
            let is_repeat = open.message.count > 1 && (reference.is_some() || is_retransmission(pdu) || is_sent_over);
            location.filter(|_| !is_repeat).into_iter().for_each(|location| location.publish(pdu, ledger));
        } else if !std::mem::replace(&mut open.is_forwarded, true) && pdu.direction == Direction::Downlink {
            open.message.to = route.to;
            ledger.meters.time(Measure::SdsTransfer, pdu.time - open.message.time);
        }
        self.next_due = self.next_due.min(open.due());
        open.message.id
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        if now > self.next_due {
            self.publish(|open| now > open.due(), ledger);
            self.next_due = self.next_due.max(now + BATCH_SECONDS);
        }
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        self.publish(|_| true, ledger);
    }

    fn publish(&mut self, is_over: impl Fn(&Open) -> bool, ledger: &mut Ledger) {
        self.next_due = f64::INFINITY;
        let over = self.open.extract_if(.., |_, open| {
            let is_over = is_over(open);
            if !is_over {
                self.next_due = self.next_due.min(open.due());
            }
            is_over
        });
        let mut over: Vec<_> = over.map(|(_, open)| open).collect();
        over.sort_by_key(|open| open.message.id);
        over.into_iter().for_each(|open| open.publish(ledger));
    }
}

impl Open {
    /// Whether it was sent to a number that has not been heard to stand for anybody.
    fn is_unresolved(&self) -> bool {
        !self.is_forwarded && self.message.to.is_none_or(is_fleet_number)
    }

    fn due(&self) -> f64 {
        let Message { time, report_requested, delivery, .. } = *self.message;
        let waits_for_report = report_requested && delivery.is_none_or(|delivery| delivery.delivered.is_none());
        if waits_for_report || (self.wants_consumed_report && self.has_arrived() && !self.has_last_report) {
            time + LONGEST_SECONDS
        } else {
            (self.last_heard + REPEAT_SECONDS).min(time + LONGEST_SECONDS)
        }
    }

    fn publish(mut self, ledger: &mut Ledger) {
        self.message.from_label = self.message.from.and_then(|from| ledger.label(from, &self.message.place));
        if let Some(delivered) = self.message.delivery.and_then(|delivery| delivery.delivered) {
            ledger.meters.count(Share::SdsSuccess, delivered);
        }
        ledger.records.push(Record::Message(self.message));
    }
}

/// Whether it may be a fleet specific short number (TR 102 300-5 annex C).
fn is_fleet_number(address: Address) -> bool {
    matches!(address, Address::Ssi(ssi) if Ssi::new(ssi).and_then(Ssi::fssn).is_some())
}

/// What follows the header of an SDS-TRANSFER that holds no text, which is one field.
fn user_data(sds: Sds) -> Option<Bits> {
    let range = get!(sds.user_data as Range<usize>)
        .or_else(|| get!(sds.nmea_sentence as Range<usize>))
        .or_else(|| get!(sds.encrypted_data as Range<usize>))
        .or_else(|| get!(sds.location_system_data as Range<usize>))
        .or_else(|| get!(sds.agnss_data as Range<usize>));
    range.filter(|_| find!(sds.joined_parts).is_none()).map(|range| sds.bits().slice(range))
}

/// User defined data 1, 2 or 3, which are numbers.
fn short_data<'a>(message: impl View<'a>) -> Option<u64> {
    get!(message.user_defined_data_1).or(get!(message.user_defined_data_2)).or(get!(message.user_defined_data_3))
}

/// A concatenated message counts once, with the part that completes it.
fn is_unfinished_part(sds: Sds) -> bool {
    let parts = get!(sds.maximum_number_of_messages).or_else(|| get!(sds.number_of_concatenation_parts));
    parts > Some(1) && find!(sds.joined_parts).is_none()
}
