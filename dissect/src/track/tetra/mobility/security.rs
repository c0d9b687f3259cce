//! Authentication, disabling and enabling, and a radio's equipment identity (EN 300 392-7 clauses 4 and 5).

use super::exchange::{Exchange, accepted_if};
use super::{Authentication, Mobility, Step, Topic};
use crate::language::lookup::*;
use crate::track::tetra::fields::owner;
use crate::track::tetra::radios;
use crate::track::{Address, Ledger, Outcome, RegistrationKind as Kind, Subscriber};
use crate::{Direction, Pdu};

views! {
    Order: Mm "D-DISABLE" | "D-ENABLE";
    Status: Mm "U-DISABLE-STATUS";
    Equipment: Mm "U-TEI-PROVIDE" | "U-INFORMATION-PROVIDE";
}

/// The states of clause A.8.23.
const ENABLED: u8 = 0;
const TEMPORARY: u8 = 1;
const PERMANENT: u8 = 2;

/// An order to disable or enable.
#[derive(Debug, Clone, Copy)]
pub(super) struct Permission {
    /// Whether it is for the equipment, and whether for the subscription.
    scope: [bool; 2],
    state: u8,
}

impl Permission {
    pub(super) fn apply(self, radio: Address, pdu: &Pdu, ledger: &mut Ledger) {
        radios::update(radio, pdu, ledger, |radio| {
            // No protocol reverses a permanent disabling (clause 5.4.1).
            let is_changed = |part: usize| self.scope[part] && radio.disablings[part] != PERMANENT;
            set_states(radio, [0, 1].map(|part| if is_changed(part) { self.state } else { radio.disablings[part] }));
        });
    }
}

/// A radio's type of location update tells whether it is disabled, which may have changed in another cell (clause
/// 16.4.2 d). Only its first demand in a visited network does not.
pub(super) fn take_update_type(update_type: u64, step: &mut Step) {
    const MIGRATING: u64 = 1;
    const DISABLED_RADIO: u64 = 7;
    radios::update(step.radio, step.pdu, step.context.ledger, |radio| match update_type {
        MIGRATING => {}
        DISABLED_RADIO => radio.disabled = radio.disabled.or(duration(TEMPORARY)),
        _ => {
            let states = radio.disablings.map(|state| if state == TEMPORARY { ENABLED } else { state });
            set_states(radio, states);
        }
    });
}

fn set_states(radio: &mut Subscriber, states: [u8; 2]) {
    (radio.disablings, radio.disabled) = (states, duration(states[0].max(states[1])));
}

fn duration(state: u8) -> Option<&'static str> {
    match state {
        TEMPORARY => Some("temporary"),
        PERMANENT => Some("permanent"),
        _ => None,
    }
}

impl Mobility {
    /// The exchange that an authentication or a transfer of keys is a part of.
    fn host(&mut self, step: &mut Step) -> Option<(Topic, Exchange)> {
        // The network is at work on the demand. What follows may be encrypted, so nothing more is due.
        if step.pdu.direction == Direction::Downlink {
            step.settle(Topic::Registration);
        }
        let topics = [Topic::Permission, Topic::Registration, Topic::Authentication];
        topics.into_iter().find_map(|topic| Some((topic, self.ongoing(step, topic)?)))
    }

    pub(super) fn take_key_step(&mut self, step: &mut Step) {
        if let Some((topic, exchange)) = self.host(step) {
            self.keep(step, topic, exchange);
        }
    }

    /// Clause 4.4.2. The network gives its result on the radio, and the radio its result on the network.
    pub(super) fn take_authentication(&mut self, step: &mut Step) {
        let is_demand = matches!(step.pdu.name, "D-AUTHENTICATION-DEMAND" | "U-AUTHENTICATION-DEMAND");
        if is_demand {
            self.abandon(step, Topic::Authentication);
        }
        let hosted = self.host(step);
        let (topic, mut exchange) =
            hosted.unwrap_or_else(|| (Topic::Authentication, Exchange::new(step, Kind::Authentication)));
        let (mm, is_of_radio) = (Authentication::of(&step.pdu.tree), step.pdu.direction == Direction::Downlink);
        let result = get!(mm.authentication_result).map(|result| result == 1);
        let is_mutual = get!(mm.mutual_authentication_flag) == Some(1);
        let refusal = find!(mm.authentication_reject_reason).map(|reason| get!(reason as Label).unwrap_or("refused"));
        exchange.is_authenticating |=
            if is_of_radio { is_demand || is_mutual } else { step.pdu.name == "U-AUTHENTICATION-RESPONSE" };
        if is_of_radio && result.is_some() {
            exchange.record.authenticated = result;
            radios::update(step.radio, step.pdu, step.context.ledger, |radio| radio.authenticated = result);
        }
        let failure = if is_of_radio { "authentication failed" } else { "the network's authentication failed" };
        let cause = refusal.or((result == Some(false)).then_some(failure));
        if topic != Topic::Authentication {
            exchange.record.cause = cause.or(exchange.record.cause);
        } else if is_demand {
            exchange.asked = Some(step.pdu.time);
        } else if cause.is_some() || (result.is_some() && !is_mutual) {
            exchange.answer(step.pdu, accepted_if(cause.is_none()), cause);
            return exchange.publish(step.context.ledger);
        }
        self.keep(step, topic, exchange);
    }

    /// Clause 5.4.3: the network states its intent and then confirms it.
    pub(super) fn take_permission(&mut self, step: &mut Step) {
        let mm = Order::of(&step.pdu.tree);
        let state = get!(mm.disabling_type as u8).map_or(ENABLED, |kind| TEMPORARY + kind);
        let kind = if state == ENABLED { Kind::Enabling } else { Kind::Disabling };
        let (tei, is_confirmed) = (get!(mm.tei.digits as &str).map(str::to_owned), get!(mm.intent_confirm) == Some(1));
        let subscription = owner(get!(mm.ssi as Address), step.pdu, step.context.ledger);
        let scope = [tei.is_some(), subscription.is_some()];
        let goes_on = |open: &Exchange| open.record.kind == kind && open.permission.is_none();
        if !self.open.get(&(step.radio, Topic::Permission)).is_some_and(goes_on) {
            self.abandon(step, Topic::Permission);
        }
        // A radio that may not register can be disabled instead.
        step.settle(Topic::Registration);
        let mut exchange = self.resume(step, Topic::Permission, kind);
        exchange.asked.get_or_insert(step.pdu.time);
        let record = &mut exchange.record;
        (record.ssi, record.reason, record.tei) = (subscription.unwrap_or(step.radio), duration(state), tei);
        record.scope = match scope {
            [true, true] => Some("subscription and equipment"),
            [true, false] => Some("equipment"),
            [false, true] => Some("subscription"),
            [false, false] => None,
        };
        record.cause = (!is_confirmed).then_some("no confirmation heard");
        exchange.permission = is_confirmed.then_some(Permission { scope, state });
        match is_confirmed {
            true => self.await_radio(step, Topic::Permission, exchange),
            false => self.keep(step, Topic::Permission, exchange),
        }
    }

    /// The radio tells its state, whether or not it has obeyed (clause 5.4.3.0).
    pub(super) fn take_disable_status(&mut self, step: &mut Step) {
        let mm = Status::of(&step.pdu.tree);
        let states = [get!(mm.equipment_status as u8), get!(mm.subscription_status as u8)];
        let states = states.map(|state| state.filter(|&state| state <= PERMANENT).unwrap_or(ENABLED));
        let cause = get!(mm.enable_disable_result as Label).filter(|_| get!(mm.enable_disable_result) != Some(0));
        let tei = get!(mm.tei.digits as &str).map(str::to_owned);
        let state = states[0].max(states[1]);
        // Without the order, only a success shows what it was.
        let kind = cause.is_none().then_some(if state == ENABLED { Kind::Enabling } else { Kind::Disabling });
        let known = self.ongoing(step, Topic::Permission);
        let mut obeyed = None;
        if let Some(mut exchange) = known.or_else(|| Some(Exchange::new(step, kind?))) {
            if exchange.record.kind == Kind::Disabling {
                exchange.record.reason = exchange.record.reason.or(duration(state));
            }
            exchange.answer(step.pdu, accepted_if(cause.is_none()), cause);
            obeyed = exchange.record.tei.clone().filter(|_| exchange.record.outcome == Some(Outcome::Accepted));
            exchange.publish(step.context.ledger);
        }
        radios::update(step.radio, step.pdu, step.context.ledger, |radio| {
            set_states(radio, states);
            radio.tei = tei.or(obeyed).or(radio.tei.take());
        });
    }

    /// EN 300 392-1 clause G.6.1.4.
    pub(super) fn take_equipment(&mut self, step: &mut Step) {
        let tei = get!(Equipment(step.pdu.tree).tei.digits as &str).map(str::to_owned);
        if let Some((topic, mut exchange)) = self.host(step) {
            exchange.record.tei = exchange.record.tei.or(tei.clone());
            self.keep(step, topic, exchange);
        }
        radios::update(step.radio, step.pdu, step.context.ledger, |radio| radio.tei = tei.or(radio.tei.take()));
    }
}
