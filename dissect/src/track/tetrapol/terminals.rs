//! A cell's terminals: registration (clause 6.2), forwarding (5.1), enabling and disabling (5.2), and their data.

use std::collections::BTreeMap;

use crate::Pdu;
use crate::language::lookup::*;
use crate::protocols::tetrapol::hdlc::{ALL_GROUPS, ALL_TERMINALS};
use crate::protocols::tetrapol::link_address;
use crate::track::{
    Address, Ledger, Measure, Message, Outcome, Place, ProcedureId, Record, Registration, RegistrationKind, Share,
    forget_oldest,
};

views! {
    Mobility: Tsdu "U_REGISTRATION_REQ" | "D_REGISTRATION_*" | "D_FORCED_REGISTRATION" | "D_LOCATION_ACTIVITY_ACK"
    | "D_ACCESS_DISABLED" | "D_TRAFFIC_*" | "D_SERVICE_DISABLED" | "U_DEVIATION_*" | "D_DEVIATION_ON";
}

const MOST_TERMINALS: usize = 4096;
/// An answer that comes later belongs to another request.
const ANSWER_SECONDS: f64 = 30.0;

#[derive(Debug)]
struct Terminal {
    rfsi: Option<u32>,
    /// A request to register that waits for its answer.
    request: Option<(ProcedureId, f64)>,
    heard: f64,
}

/// By their temporary identity.
#[derive(Debug, Default)]
pub(super) struct Terminals(BTreeMap<u16, Terminal>);

impl Terminals {
    /// Who a link address stands for: the subscriber, if its registration was heard.
    pub(super) fn address(&self, link: u16) -> Option<Address> {
        match u64::from(link) {
            ALL_TERMINALS | ALL_GROUPS => None,
            ..ALL_GROUPS => Some(Address::OperationalGroup(link)),
            _ => Some(self.0.get(&link).and_then(|known| known.rfsi).map_or(Address::Tti(link), Address::Rfsi)),
        }
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, place: Place, ledger: &mut Ledger) -> Option<()> {
        use RegistrationKind as Kind;
        let (kind, reason) = match pdu.name {
            "U_REGISTRATION_REQ" | "D_REGISTRATION_ACK" | "D_REGISTRATION_NAK" => (Kind::Registration, None),
            "D_FORCED_REGISTRATION" => (Kind::Registration, Some("forced by the network")),
            "D_LOCATION_ACTIVITY_ACK" => (Kind::ActivityReport, None),
            "D_ACCESS_DISABLED" => (Kind::Disabling, Some("access")),
            "D_TRAFFIC_DISABLED" => (Kind::Disabling, Some("traffic")),
            "D_SERVICE_DISABLED" => (Kind::Disabling, Some("service")),
            "D_TRAFFIC_ENABLED" => (Kind::Enabling, Some("traffic")),
            "U_DEVIATION_SET" => (Kind::Forwarding, Some("set")),
            "D_DEVIATION_ON" => (Kind::Forwarding, Some("on")),
            "U_DEVIATION_CLEAR" => (Kind::Forwarding, Some("cleared")),
            "D_EXPLICIT_SHORT_DATA"
            | "D_FUNCTIONAL_SHORT_DATA"
            | "D_DATA_MSG_DOWN"
            | "D_DATAGRAM"
            | "U_DATA_MSG_UP" => {
                return self.take_data(pdu, place, ledger);
            }
            _ => return None,
        };
        let (link, message) = (link_address(pdu)?, Mobility::of(&pdu.tree)?);
        forget_oldest(&mut self.0, MOST_TERMINALS, |terminal| terminal.heard);
        let terminal = self.0.entry(link).or_insert(Terminal { rfsi: None, request: None, heard: pdu.time });
        terminal.heard = pdu.time;
        terminal.rfsi = get!(message.rfsi as u32).or(terminal.rfsi);
        let outcome = match pdu.name {
            "D_REGISTRATION_ACK" => Some(Outcome::Accepted),
            "D_REGISTRATION_NAK" => Some(Outcome::Rejected),
            _ => None,
        };
        let request = terminal.request.take_if(|_| outcome.is_some()).filter(|(_, at)| pdu.time - at < ANSWER_SECONDS);
        let (id, start) = request.unwrap_or_else(|| (ledger.new_procedure(), pdu.time));
        pdu.procedure = Some(id);
        if pdu.name == "U_REGISTRATION_REQ" {
            terminal.request = Some((id, start));
            return Some(());
        }
        let ssi = terminal.rfsi.map_or(Address::Tti(link), Address::Rfsi);
        let mut record = Registration::new(id, start, place, ssi, kind);
        (record.reason, record.outcome, record.cause) = (reason, outcome, get!(message.cause as Label));
        record.duration = request.map(|_| pdu.time - start);
        record.polling_profile = get!(message.polling as u8);
        let group = get!(message.group_id).filter(|&group| group != ALL_GROUPS);
        record.attached.extend(group.map(|group| Address::OperationalGroup(group as u16)));
        account(&record, pdu, ledger);
        ledger.records.push(Record::Registration(Box::new(record)));
        Some(())
    }

    fn take_data(&self, pdu: &mut Pdu, place: Place, ledger: &mut Ledger) -> Option<()> {
        let (party, id) = (self.address(link_address(pdu)?), ledger.new_procedure());
        let (from, to) = if pdu.name.starts_with('U') { (party, None) } else { (None, party) };
        pdu.procedure = Some(id);
        ledger.records.push(Record::Message(Box::new(Message::new(id, pdu.time, place, from, to))));
        Some(())
    }
}

/// Brings the figures and the subscriber up to date.
fn account(record: &Registration, pdu: &Pdu, ledger: &mut Ledger) {
    let is_accepted = record.outcome == Some(Outcome::Accepted);
    if record.outcome.is_some() {
        ledger.meters.count(Share::RegistrationSuccess, is_accepted);
    }
    if let Some(seconds) = record.duration {
        ledger.meters.time(Measure::Registration, seconds);
    }
    for &group in &record.attached {
        ledger.group(group, pdu).place = record.place;
    }
    let subscriber = ledger.subscriber(record.ssi, pdu);
    (subscriber.place, subscriber.polling_profile) =
        (record.place, record.polling_profile.or(subscriber.polling_profile));
    match record.kind {
        RegistrationKind::Disabling => subscriber.disabled = record.reason,
        RegistrationKind::Enabling => subscriber.disabled = None,
        RegistrationKind::Forwarding => subscriber.forwarded = Some(record.reason != Some("cleared")),
        _ if is_accepted => {
            (subscriber.registered, subscriber.groups) = (Some(true), record.attached.clone());
            subscriber.registrations = subscriber.registrations.saturating_add(1);
        }
        _ if record.outcome.is_some() => {
            subscriber.registered = Some(false);
            subscriber.rejections = subscriber.rejections.saturating_add(1);
        }
        _ => {}
    }
}
