//! The groups that a radio listens to (clause 16.8), and those that the network assigns (EN 300 392-12-22).

use super::exchange::{Exchange, accepted_if};
use super::{Mobility, Step, Topic};
use crate::Pdu;
use crate::language::lookup::*;
use crate::track::tetra::fields::owner;
use crate::track::{Address, Ledger, Outcome, RegistrationKind as Kind, Subscriber};

views! {
    Lists: Mm "U-LOCATION-UPDATE-DEMAND" | "D-LOCATION-UPDATE-ACCEPT" | "U-ATTACH-DETACH-*" | "D-ATTACH-DETACH-*";
    Service: Ss "*";
}

const MOST_GROUPS: usize = 256;
const ORDERED: &str = "ordered by the network";
const ASSIGNED: &str = "assigned by the network";
const REPORT: &str = "group report";
/// The lifetimes of clause 16.10.16 that do not end at the next ITSI attach.
const FOR_GOOD: u8 = 0;
const UNTIL_LOCATION_UPDATE: u8 = 3;
/// The service's type, and that of its DEASSIGN.
const DEASSIGN: (Option<u64>, Option<u64>) = (Some(22), Some(9));

impl Mobility {
    /// Clauses 16.8.2 to 16.8.4. Each part of a report is answered like any other request.
    pub(super) fn take_attachment(&mut self, step: &mut Step) {
        let mut exchange = self.request(step, Topic::Attachment, Kind::GroupAttachment);
        let mm = Lists::of(&step.pdu.tree);
        exchange.is_enquiry = get!(mm.group_identity_report) == Some(1);
        if exchange.is_enquiry || find!(mm.group_report_response).is_some() {
            exchange.record.reason = Some(REPORT);
        }
        exchange.read_groups(step);
        self.keep(step, Topic::Attachment, exchange);
    }

    pub(super) fn take_attachment_answer(&mut self, step: &mut Step) {
        step.settle(Topic::Attachment);
        let exchange = self.resume(step, Topic::Attachment, Kind::GroupAttachment);
        let is_accepted = get!(Lists(step.pdu.tree).group_identity_accept_reject) == Some(0);
        exchange.read_answer(step, is_accepted);
    }

    /// Clause 16.8.1; the network's request for a report (16.8.3), and its own report (16.8.4).
    pub(super) fn take_order(&mut self, step: &mut Step) {
        let mm = Lists::of(&step.pdu.tree);
        let wants_answer = get!(mm.group_identity_acknowledgement_request) == Some(1);
        let is_last_part = find!(mm.group_report_response).is_some();
        let may_be_report = is_last_part || get!(mm.group_identity_attach_detach_mode) == Some(1);
        if get!(mm.group_identity_report) == Some(1) {
            // It overrides the radio's own request (clause 16.8.6).
            self.abandon(step, Topic::Attachment);
            let mut exchange = Exchange::new(step, Kind::GroupAttachment);
            (exchange.record.reason, exchange.invites_request) = (Some(REPORT), true);
            detach_all(step);
            return self.keep(step, Topic::Attachment, exchange);
        }
        self.abandon(step, Topic::Order);
        let is_asked_for = self.open.get(&(step.radio, Topic::Attachment)).is_some_and(|open| open.is_enquiry);
        let mut exchange = if is_asked_for && may_be_report {
            step.settle(Topic::Attachment);
            let mut exchange = self.resume(step, Topic::Attachment, Kind::GroupAttachment);
            exchange.answer(step.pdu, Outcome::Accepted, None);
            exchange
        } else {
            Exchange::of_order(step, if is_last_part { REPORT } else { ORDERED })
        };
        exchange.read_groups(step);
        self.carry_out(step, exchange, wants_answer);
    }

    pub(super) fn take_order_answer(&mut self, step: &mut Step) {
        let mut exchange = self.resume(step, Topic::Order, Kind::GroupAttachment);
        exchange.record.reason.get_or_insert(ORDERED);
        let is_accepted = get!(Lists(step.pdu.tree).group_identity_acknowledgement_type) == Some(0);
        exchange.read_answer(step, is_accepted);
    }

    /// Dynamic group number assignment attaches and detaches too (clause 16.8.0, item 9).
    pub(super) fn take_assignment(&mut self, step: &mut Step) {
        let (pdu, ledger, ss) = (&*step.pdu, &mut *step.context.ledger, Service::of(&step.pdu.tree));
        let mut group = |named| owner(named, pdu, ledger);
        // The modes from 0 to 3 attach, with the lifetime of that number.
        let lifetime = |mode: Option<u8>| mode.filter(|&mode| mode <= UNTIL_LOCATION_UPDATE);
        let ordered: Vec<_> = each!(ss.group_assignment)
            .map(|it| (get!(it.group_ssi as Address), lifetime(get!(it.group_identity_attachment_mode as u8))))
            .chain(each!(ss.group_deassignment).map(|it| (get!(it.group_ssi as Address), None)))
            .map(|(named, lifetime)| (group(named), lifetime))
            .collect();
        let answered: Vec<_> = each!(ss.group_assignment_ack)
            .map(|it| (get!(it.group_ssi as Address), get!(it.result_of_attachment) == Some(1)))
            .chain(each!(ss.group_deassignment_ack).map(|it| (get!(it.group_ssi as Address), false)))
            .map(|(named, is_attached)| (group(named), is_attached))
            .collect();
        let removes_all = each!(ss.pdus)
            .any(|it| (get!(it.ss_type), get!(it.ss_pdu_type)) == DEASSIGN && get!(it.number_of_groups) == Some(0));
        let wants_answer = get!(ss.acknowledgement_requested) == Some(1);
        let refusal = each!(ss.result_of_assignment).find(|it| it.uint() != Some(1));
        let cause = refusal.and_then(|it| get!(it as Label));

        if removes_all || !ordered.is_empty() {
            self.abandon(step, Topic::Order);
            let mut exchange = Exchange::of_order(step, ASSIGNED);
            exchange.record.replaces_groups = removes_all;
            ordered.into_iter().for_each(|(group, lifetime)| exchange.list(group, lifetime.is_some(), lifetime));
            self.carry_out(step, exchange, wants_answer);
        } else if !answered.is_empty() {
            let mut exchange = self.resume(step, Topic::Order, Kind::GroupAttachment);
            exchange.record.reason.get_or_insert(ASSIGNED);
            answered.into_iter().for_each(|(group, is_attached)| exchange.list(group, is_attached, None));
            exchange.answer(step.pdu, accepted_if(cause.is_none()), cause);
            exchange.apply_groups(step);
            exchange.publish(step.context.ledger);
        }
    }

    /// An order holds at once. The radio's answer may take a part of it back.
    fn carry_out(&mut self, step: &mut Step, exchange: Exchange, wants_answer: bool) {
        exchange.apply_groups(step);
        match wants_answer {
            true => self.await_radio(step, Topic::Order, exchange),
            false => exchange.publish(step.context.ledger),
        }
    }
}

impl Exchange {
    fn of_order(step: &mut Step, reason: &'static str) -> Self {
        let mut exchange = Self::new(step, Kind::GroupAttachment);
        (exchange.record.reason, exchange.asked) = (Some(reason), Some(step.pdu.time));
        exchange
    }

    /// An answer lists what it refuses the other way round, and may leave out what it accepts.
    fn read_answer(mut self, step: &mut Step, is_accepted: bool) {
        self.answer(step.pdu, accepted_if(is_accepted), None);
        self.read_groups(step);
        self.apply_groups(step);
        self.publish(step.context.ledger);
    }

    pub(super) fn read_groups(&mut self, step: &mut Step) {
        let (pdu, ledger, mm) = (&*step.pdu, &mut *step.context.ledger, Lists::of(&step.pdu.tree));
        self.record.replaces_groups |= get!(mm.group_identity_attach_detach_mode) == Some(1);
        each!(mm.group_identity_uplink).for_each(|entry| self.read_entry(entry, None, pdu, ledger));
        for entry in each!(mm.group_identity_downlink) {
            self.read_entry(entry, get!(entry.group_identity_attachment_lifetime as u8), pdu, ledger);
        }
    }

    fn read_entry<'a>(&mut self, entry: impl View<'a>, lifetime: Option<u8>, pdu: &Pdu, ledger: &mut Ledger) {
        let named = get!(entry.gssi as Address).or(get!(entry.v_gssi as Address));
        let group = owner(named, pdu, ledger);
        self.list(group, get!(entry.group_identity_attach_detach_type_identifier) == Some(0), lifetime);
    }

    fn list(&mut self, group: Option<Address>, is_attached: bool, lifetime: Option<u8>) {
        let Some(group) = group else { return };
        let (list, other) = match is_attached {
            true => (&mut self.record.attached, &mut self.record.detached),
            false => (&mut self.record.detached, &mut self.record.attached),
        };
        other.retain(|&known| known != group);
        add(list, group);
        if list.contains(&group) {
            self.lifetimes.retain(|&(known, _)| known != group || (is_attached && lifetime.is_none()));
            self.lifetimes.extend(lifetime.map(|lifetime| (group, lifetime)));
        }
    }

    pub(super) fn forget_groups(&mut self) {
        let record = &mut self.record;
        (record.attached, record.detached, record.replaces_groups) = (Vec::new(), Vec::new(), false);
    }

    /// The radio has not understood an order that was taken to hold.
    pub(super) fn withdraw_groups(&self, step: &mut Step) {
        let radio = step.context.ledger.subscriber(step.radio, step.pdu);
        radio.groups.retain(|group| !self.record.attached.contains(group));
    }

    pub(super) fn apply_groups(&self, step: &mut Step) {
        let record = &self.record;
        record.attached.iter().for_each(|&group| _ = step.context.ledger.group(group, step.pdu));
        step.context.ledger.addressees(step.radio, step.pdu, |radio| {
            radio.groups.retain(|group| !record.replaces_groups && !record.detached.contains(group));
            radio.lifetimes.retain(|(group, _)| radio.groups.contains(group) && !record.attached.contains(group));
            record.attached.iter().for_each(|&group| add(&mut radio.groups, group));
            radio.lifetimes.extend(self.lifetimes.iter().filter(|(group, _)| radio.groups.contains(group)));
        });
    }
}

/// A radio that is asked for a report regards all its groups as detached (clause 16.8.3).
pub(super) fn detach_all(step: &mut Step) {
    step.context.ledger.addressees(step.radio, step.pdu, |radio| (radio.groups, radio.lifetimes) = Default::default());
}

/// Ends the attachments that last until the next location update, or until the next ITSI attach (clause 16.4.2).
pub(super) fn expire(radio: &mut Subscriber, is_itsi_attach: bool) {
    let lifetimes = &radio.lifetimes;
    radio.groups.retain(|&group| match is_itsi_attach {
        true => lifetimes.contains(&(group, FOR_GOOD)),
        false => !lifetimes.contains(&(group, UNTIL_LOCATION_UPDATE)),
    });
}

fn add(groups: &mut Vec<Address>, group: Address) {
    if groups.len() < MOST_GROUPS && !groups.contains(&group) {
        groups.push(group);
    }
}
