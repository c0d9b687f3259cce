//! Registration, group attachment and cell reselection (clauses 16.4, 16.8 and 18.3.4.7).

use std::collections::BTreeMap;

use super::fields::is_retransmission;
use super::waits::{Due, Waits};
use crate::language::lookup::*;
use crate::track::{
    Address, Ledger, Measure, Outcome, Place, ProcedureId, Record, Registration, RegistrationKind as Kind, Share,
    forget_oldest,
};
use crate::{Direction, Layer, Pdu};

views! {
    Update: Mm "U-LOCATION-UPDATE-DEMAND" | "D-LOCATION-UPDATE-*" | "U-ATTACH-DETACH-*" | "D-ATTACH-DETACH-*";
    Attachment: Mm "U-ATTACH-DETACH-GROUP-IDENTITY";
    Order: Mm "D-ATTACH-DETACH-GROUP-IDENTITY";
    Proceeding: Mm "D-LOCATION-UPDATE-PROCEEDING";
    PrepareFail: Mle "D-PREPARE-FAIL";
}

const MOST_EXCHANGES: usize = 4096;
const MOST_GROUPS: usize = 256;
/// An exchange that goes on for longer, as with authentication, is given up.
const EXCHANGE_SECONDS: f64 = 30.0;

#[derive(Debug)]
struct Exchange {
    record: Registration,
    is_request_heard: bool,
    /// Whether the groups attached take the place of all others.
    replaces_groups: bool,
}

#[derive(Debug, Default)]
pub(super) struct Mobility {
    open: BTreeMap<(Address, Kind), Exchange>,
}

impl Mobility {
    pub(super) fn take(&mut self, pdu: &mut Pdu, ssi: Address, waits: &mut Waits, ledger: &mut Ledger) {
        let (kind, due, outcome) = match pdu.name {
            "U-LOCATION-UPDATE-DEMAND" => (Kind::Registration, Some(Due::Registration), None),
            "D-LOCATION-UPDATE-ACCEPT" => (Kind::Registration, Some(Due::Registration), Some(Outcome::Accepted)),
            "D-LOCATION-UPDATE-REJECT" => (Kind::Registration, Some(Due::Registration), Some(Outcome::Rejected)),
            "U-ATTACH-DETACH-GROUP-IDENTITY" => (Kind::GroupAttachment, Some(Due::Attachment), None),
            "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT" => {
                (Kind::GroupAttachment, Some(Due::Attachment), Some(Outcome::Accepted))
            }
            "D-ATTACH-DETACH-GROUP-IDENTITY" => return self.take_order(pdu, ssi, waits, ledger),
            "U-ITSI-DETACH" => (Kind::Deregistration, None, None),
            "U-PREPARE" | "U-PREPARE-DA" => (Kind::Reselection, Some(Due::NewCell), None),
            "D-NEW-CELL" => (Kind::Reselection, Some(Due::NewCell), Some(Outcome::Accepted)),
            "D-PREPARE-FAIL" => (Kind::Reselection, Some(Due::NewCell), Some(Outcome::Rejected)),
            "D-RESTORE-FAIL" => return pdu.procedure = waits.settle(ssi, Due::Restoration),
            _ => return self.take_step(pdu, ssi, waits, ledger),
        };
        let known = self.open.remove(&(ssi, kind));
        if known.is_none() && is_retransmission(pdu) {
            return;
        }
        let mut exchange = known.unwrap_or_else(|| Exchange::new(pdu, ssi, kind, outcome.is_none(), ledger));
        exchange.read(pdu, outcome);
        match (due, outcome) {
            (Some(due), None) => {
                // Only a request for acknowledgement is answered, and a report of groups is none (clause 16.8.3).
                if kind != Kind::GroupAttachment || find!(Attachment(pdu.tree).group_report_response).is_none() {
                    waits.expect(ssi, due, pdu);
                }
                self.keep(ssi, exchange, ledger);
            }
            _ => {
                due.and_then(|due| waits.settle(ssi, due));
                exchange.conclude(pdu, ledger);
            }
        }
    }

    /// The network changes a radio's groups, or asks for a report of them; either may answer the radio's request.
    fn take_order(&mut self, pdu: &mut Pdu, ssi: Address, waits: &mut Waits, ledger: &mut Ledger) {
        waits.settle(ssi, Due::Attachment);
        if find!(Order(pdu.tree).group_identity_downlink).is_some() && !is_retransmission(pdu) {
            let mut exchange = Exchange::new(pdu, ssi, Kind::GroupAttachment, false, ledger);
            exchange.record.reason = Some("ordered by the network");
            exchange.read(pdu, None);
            exchange.conclude(pdu, ledger);
        }
    }

    /// Authentication and the like, within a registration.
    fn take_step(&mut self, pdu: &mut Pdu, ssi: Address, waits: &mut Waits, ledger: &mut Ledger) {
        let Some(_) = pdu.tree.layer(Layer::Mm) else { return };
        let alias = get!(Proceeding(pdu.tree).ssi as Address);
        if pdu.name == "MM-PDU-FUNCTION-NOT-SUPPORTED" {
            waits.settle(ssi, Due::Attachment);
        }
        let known = self.open.remove(&(ssi, Kind::Registration));
        let begun = || alias.map(|_| Exchange::new(pdu, ssi, Kind::Registration, false, ledger));
        let Some(exchange) = known.or_else(begun) else { return };
        pdu.procedure = Some(exchange.record.id);
        if pdu.direction == Direction::Downlink {
            waits.settle(ssi, Due::Registration);
        }
        // A visitor goes on under its alias (clause 16.4.1.1).
        self.keep(alias.unwrap_or(ssi), exchange, ledger);
    }

    fn keep(&mut self, ssi: Address, exchange: Exchange, ledger: &mut Ledger) {
        let oldest = forget_oldest(&mut self.open, MOST_EXCHANGES, |exchange| exchange.record.time);
        let replaced = self.open.insert((ssi, exchange.record.kind), exchange);
        oldest.into_iter().chain(replaced).for_each(|exchange| exchange.publish(ledger));
    }

    pub(super) fn mark_unanswered(&mut self, procedure: ProcedureId) {
        if let Some(exchange) = self.open.values_mut().find(|exchange| exchange.record.id == procedure) {
            exchange.record.outcome = Some(Outcome::Unanswered);
        }
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        let over = self.open.extract_if(.., |_, exchange| now - exchange.record.time > EXCHANGE_SECONDS);
        over.for_each(|(_, exchange)| exchange.publish(ledger));
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        std::mem::take(&mut self.open).into_values().for_each(|exchange| exchange.publish(ledger));
    }
}

impl Exchange {
    fn new(pdu: &Pdu, ssi: Address, kind: Kind, is_request_heard: bool, ledger: &mut Ledger) -> Self {
        let record = Registration::new(ledger.new_procedure(), pdu.time, Place::of(pdu), ssi, kind);
        Self { record, is_request_heard, replaces_groups: false }
    }

    fn read(&mut self, pdu: &mut Pdu, outcome: Option<Outcome>) {
        let record = &mut self.record;
        (pdu.procedure, record.outcome) = (Some(record.id), outcome);
        let mm = Update::of(&pdu.tree);
        let reason = get!(mm.location_update_type as Label).or(get!(mm.location_update_accept_type as Label));
        record.reason = record.reason.or(reason);
        record.cause = get!(mm.reject_cause as Label).or(get!(PrepareFail(pdu.tree).fail_cause as Label));
        self.replaces_groups |= get!(mm.group_identity_attach_detach_mode) == Some(1);
        if record.kind == Kind::GroupAttachment && get!(mm.group_identity_accept_reject) == Some(1) {
            record.outcome = Some(Outcome::Rejected);
        }
        // The answer lists the groups that it refuses as detached, and may leave out those that it accepts.
        let asked = each!(mm.group_identity_uplink).filter_map(group);
        for (group, is_attached) in asked.chain(each!(mm.group_identity_downlink).filter_map(group)) {
            let (list, other) = match is_attached {
                true => (&mut record.attached, &mut record.detached),
                false => (&mut record.detached, &mut record.attached),
            };
            other.retain(|&known| known != group);
            add(list, group);
        }
    }

    /// `pdu` ends it.
    fn conclude(mut self, pdu: &Pdu, ledger: &mut Ledger) {
        let record = &mut self.record;
        record.duration = Some(pdu.time - record.time).filter(|_| self.is_request_heard && record.outcome.is_some());
        let is_accepted = record.outcome == Some(Outcome::Accepted);
        if record.kind == Kind::Registration && !is_accepted {
            (record.attached, record.detached, self.replaces_groups) = (Vec::new(), Vec::new(), false);
        }
        record.attached.iter().for_each(|&group| _ = ledger.group(group, pdu));
        let radio = ledger.subscriber(pdu.ssi.map_or(record.ssi, Address::Ssi), pdu);
        let count = |counter: &mut u32, is_one: bool| *counter = counter.saturating_add(is_one.into());
        match record.kind {
            Kind::Registration => {
                let has_roamed = record.reason.is_some_and(|reason| reason.starts_with("roaming"));
                radio.registered = Some(is_accepted);
                count(&mut radio.registrations, is_accepted);
                count(&mut radio.rejections, !is_accepted);
                count(&mut radio.reselections, is_accepted && has_roamed);
            }
            Kind::Deregistration => radio.registered = Some(false),
            Kind::Reselection => count(&mut radio.reselections, is_accepted),
            _ => {}
        }
        radio.groups.retain(|group| !self.replaces_groups && !record.detached.contains(group));
        record.attached.iter().for_each(|&group| add(&mut radio.groups, group));
        self.publish(ledger);
    }

    fn publish(self, ledger: &mut Ledger) {
        if let (Kind::Registration, Some(outcome)) = (self.record.kind, self.record.outcome) {
            ledger.meters.count(Share::RegistrationSuccess, outcome == Outcome::Accepted);
            self.record.duration.inspect(|&seconds| ledger.meters.time(Measure::Registration, seconds));
        }
        ledger.records.push(Record::Registration(Box::new(self.record)));
    }
}

/// The group in a list's entry, and whether it is attached.
fn group<'a>(entry: impl View<'a>) -> Option<(Address, bool)> {
    let is_attached = get!(entry.group_identity_attach_detach_type_identifier) == Some(0);
    Some((get!(entry.gssi as Address).or(get!(entry.v_gssi as Address))?, is_attached))
}

fn add(groups: &mut Vec<Address>, group: Address) {
    if groups.len() < MOST_GROUPS && !groups.contains(&group) {
        groups.push(group);
    }
}
