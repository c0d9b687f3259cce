//! Registration, de-registration and announced cell reselection (clauses 16.4, 16.6 and 18.3.4.7).

use super::exchange::{Exchange, accepted_if};
use super::{Mobility, Step, Topic, groups, security};
use crate::language::lookup::*;
use crate::track::tetra::fields::owner;
use crate::track::tetra::radios;
use crate::track::{Address, Outcome, RegistrationKind as Kind};
use crate::{Mni, Ssi, Tsi};

views! {
    Demand: Mm "U-LOCATION-UPDATE-DEMAND";
    Command: Mm "D-LOCATION-UPDATE-COMMAND";
    Accept: Mm "D-LOCATION-UPDATE-ACCEPT";
    Reject: Mm "D-LOCATION-UPDATE-REJECT";
    Answer: Mm "D-LOCATION-UPDATE-PROCEEDING" | "D-LOCATION-UPDATE-REJECT";
    Status: Mm "U-MM-STATUS";
    Prepare: Mle "U-PREPARE" | "U-PREPARE-DA";
    NewCell: Mle "D-NEW-CELL";
    PrepareFail: Mle "D-PREPARE-FAIL";
}

/// Clause 16.10.35a.
const TEMPORARY_REGISTRATION: u64 = 1;
/// Clause 16.10.42.
const AUTHENTICATION_FAILURE: u64 = 19;
/// Clause 16.10.48a.
const START_OF_DIRECT_MODE: u64 = 6;
/// Clause 18.5.6.
const NO_CHANNEL_CHANGE: u64 = 2;
const FORCED: &str = "forced by the network";

impl Mobility {
    pub(super) fn take_demand(&mut self, step: &mut Step) {
        // A registration overrides what is asked about groups (clause 16.8.6).
        self.abandon(step, Topic::Attachment);
        let mut exchange = self.request(step, Topic::Registration, Kind::Registration);
        exchange.read_demand(step);
        self.keep(step, Topic::Registration, exchange);
    }

    /// Clause 16.4.3. It overrides the radio's own demand (16.4.4).
    pub(super) fn take_command(&mut self, step: &mut Step) {
        self.abandon(step, Topic::Attachment);
        step.settle(Topic::Registration);
        let mut exchange = self.resume(step, Topic::Registration, Kind::Registration);
        exchange.record.reason.get_or_insert(FORCED);
        (exchange.invites_request, exchange.asked) = (true, None);
        if get!(Command(step.pdu.tree).group_identity_report) == Some(1) {
            groups::detach_all(step);
        }
        self.keep(step, Topic::Registration, exchange);
    }

    /// A visitor gets its alias, and then demands a second time (clause 16.4.1.1).
    pub(super) fn take_proceeding(&mut self, step: &mut Step) {
        self.recognise_visitor(step);
        step.settle(Topic::Registration);
        let mut exchange = self.resume(step, Topic::Registration, Kind::Registration);
        let alias = get!(Answer(step.pdu.tree).ssi as Address);
        step.radio = owner(alias, step.pdu, step.context.ledger).unwrap_or(step.radio);
        (exchange.record.ssi, exchange.invites_request) = (step.radio, true);
        self.keep(step, Topic::Registration, exchange);
    }

    /// Not every network marks the address of its answer as a USSI. The answer names the visitor's network in any case.
    fn recognise_visitor(&self, step: &mut Step) -> Option<()> {
        let (Address::Ssi(ssi), mm) = (step.radio, Answer::of(&step.pdu.tree)) else { return None };
        let mni = Mni::new(get!(mm.address_extension.mcc as u16)?, get!(mm.address_extension.mnc as u16)?)?;
        let visitor = Address::Tsi(Tsi { mni, ssi: Ssi::new(ssi)? });
        self.open.contains_key(&(visitor, Topic::Registration)).then(|| step.radio = visitor)
    }

    pub(super) fn take_verdict(&mut self, step: &mut Step) {
        self.recognise_visitor(step);
        step.settle(Topic::Registration);
        // Without the demand, an authentication that has no result of its own turns out to be a registration.
        let known = self.ongoing(step, Topic::Registration).or_else(|| self.ongoing(step, Topic::Authentication));
        let mut exchange = known.unwrap_or_else(|| Exchange::new(step, Kind::Registration));
        if std::mem::replace(&mut exchange.record.kind, Kind::Registration) != Kind::Registration {
            (exchange.asked, exchange.record.duration) = (None, None);
        }
        let outcome = accepted_if(Accept::of(&step.pdu.tree).is_some());
        exchange.answer(step.pdu, outcome, get!(Reject(step.pdu.tree).reject_cause as Label));
        exchange.read_verdict(step);
        exchange.publish(step.context.ledger);
    }

    /// Clause 16.6.2. The other statuses concern energy economy, which needs no exchange.
    pub(super) fn take_status(&mut self, step: &mut Step) {
        if get!(Status(step.pdu.tree).status_uplink) == Some(START_OF_DIRECT_MODE) {
            self.deregister(step, Some("direct mode"));
        }
    }

    pub(super) fn deregister(&mut self, step: &mut Step, reason: Option<&'static str>) {
        [Topic::Registration, Topic::Attachment].into_iter().for_each(|topic| self.abandon(step, topic));
        let mut exchange = Exchange::new(step, Kind::Deregistration);
        exchange.record.reason = reason;
        exchange.publish(step.context.ledger);
        radios::update(step.radio, step.pdu, step.context.ledger, |radio| {
            radio.registered = Some(false);
            // One that comes back from direct mode needs no ITSI attach.
            if reason.is_none() {
                groups::expire(radio, true);
            }
        });
    }

    pub(super) fn take_preparation(&mut self, step: &mut Step) {
        let prepare = Prepare::of(&step.pdu.tree);
        let neighbour = get!(prepare.cell_identifier_ca as u8).or(get!(prepare.cell_identifier_da as u8));
        let mut exchange = self.request(step, Topic::Reselection, Kind::Reselection);
        // These ask for the list of neighbours (clauses 18.5.3 and 18.5.3a), and the radio stays.
        if matches!(neighbour, Some(0 | 255)) {
            step.settle(Topic::Reselection);
            (exchange.is_enquiry, step.pdu.procedure) = (true, None);
        }
        exchange.record.neighbour = neighbour;
        exchange.read_demand(step);
        self.keep(step, Topic::Reselection, exchange);
    }

    /// A list that is addressed to the radio answers its U-PREPARE (clause 18.4.1.4.6).
    pub(super) fn take_neighbour_list(&mut self, step: &mut Step) {
        self.abandon(step, Topic::Reselection);
    }

    /// Clauses 18.3.4.7.5 and 18.3.4.7.6.
    pub(super) fn take_new_cell(&mut self, step: &mut Step) {
        step.settle(Topic::Reselection);
        let may_leave = NewCell::of(&step.pdu.tree).is_some();
        if self.open.get(&(step.radio, Topic::Reselection)).is_some_and(|open| open.is_enquiry) {
            self.abandon(step, Topic::Reselection);
            if !may_leave {
                return;
            }
        }
        let mut exchange = self.resume(step, Topic::Reselection, Kind::Reselection);
        let tree = &step.pdu.tree;
        if get!(NewCell(*tree).channel_command_valid) == Some(NO_CHANNEL_CHANGE) {
            return self.keep(step, Topic::Reselection, exchange);
        }
        let cause = get!(Reject(*tree).reject_cause as Label).or(get!(PrepareFail(*tree).fail_cause as Label));
        exchange.answer(step.pdu, accepted_if(may_leave), cause);
        exchange.record.forward_registration =
            Accept::of(tree).map(|_| Outcome::Accepted).or(Reject::of(tree).map(|_| Outcome::Rejected));
        exchange.read_verdict(step);
        exchange.publish(step.context.ledger);
        if may_leave {
            self.abandon(step, Topic::Attachment);
        }
    }
}

impl Exchange {
    fn read_demand(&mut self, step: &mut Step) {
        let reason = get!(Demand(step.pdu.tree).location_update_type as Label);
        self.name_reason(reason);
        self.read_groups(step);
        if let Some(update_type) = get!(Demand(step.pdu.tree).location_update_type) {
            security::take_update_type(update_type, step);
        }
    }

    /// The first that a PDU gives holds, as a visitor's second demand is always `on demand`.
    fn name_reason(&mut self, reason: Option<&'static str>) {
        let known = self.record.reason;
        self.record.reason = known.filter(|&known| known != FORCED).or(reason).or(known);
    }

    /// Takes the answer to a registration, which an answer to a reselection may carry.
    fn read_verdict(&mut self, step: &mut Step) {
        let (accept, reject) = (Accept::of(&step.pdu.tree), Reject::of(&step.pdu.tree));
        let (is_accepted, is_rejected) = (accept.is_some(), reject.is_some());
        self.name_reason(get!(accept.location_update_accept_type as Label));
        self.name_reason(get!(reject.location_update_type as Label));
        self.record.temporary = get!(accept.location_update_accept_type) == Some(TEMPORARY_REGISTRATION);
        // The result is also good where no authentication is under way (EN 300 392-7 clause A.8.5).
        let result = get!(accept.authentication_result).filter(|&result| result == 0 || self.is_authenticating);
        let has_failed = get!(reject.reject_cause) == Some(AUTHENTICATION_FAILURE);
        let authenticated = self.record.authenticated.or(result.map(|result| result == 1));
        self.record.authenticated = authenticated.or(has_failed.then_some(false));
        let keeps_economy = find!(accept.energy_saving_mode).is_some();
        // Without this element, the groups that were asked for are not attached (clause 16.4.1.1).
        match find!(accept.group_identity_location_accept) {
            Some(_) => self.read_groups(step),
            None => self.forget_groups(),
        }

        let record = &self.record;
        let has_reason = |starts: &[&str]| starts.iter().any(|it| record.reason.is_some_and(|is| is.starts_with(it)));
        let (has_roamed, is_fresh) = (has_reason(&["roaming"]), has_reason(&["ITSI attach", "migrating"]));
        let is_here = record.kind == Kind::Registration;
        radios::update(step.radio, step.pdu, step.context.ledger, |radio| {
            let count = |counter: &mut u32, is_one: bool| *counter = counter.saturating_add(is_one.into());
            count(&mut radio.registrations, is_accepted);
            count(&mut radio.rejections, is_rejected);
            count(&mut radio.reselections, record.outcome == Some(Outcome::Accepted) && (has_roamed || !is_here));
            radio.authenticated = record.authenticated.or(radio.authenticated);
            // A radio that a neighbour refuses stays registered here (clause 18.3.4.7.6).
            if is_accepted || is_here {
                radio.registered = Some(is_accepted);
            }
            if is_accepted {
                groups::expire(radio, is_fresh);
                // The mode ends with the registered area (clause 16.7.1).
                radio.energy_economy.take_if(|_| (has_roamed || is_fresh) && !keeps_economy);
            }
        });
        self.apply_groups(step);
    }
}
