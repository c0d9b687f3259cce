//! A radio's dealings with the network (clauses 16.4 to 16.8 and 18.3.4.7). Each is an `exchange`: `registration`
//! has those about where the radio is, `groups` what it listens to, and `security` who it is and what it may do.

mod exchange;
mod groups;
mod registration;
mod repeats;
mod security;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::radios;
use super::site::Context;
use super::waits::Due;
use crate::language::lookup::*;
use crate::track::{Address, Ledger, Outcome, ProcedureId, RegistrationKind as Kind, forget_oldest};
use crate::{Direction, Pdu};
use exchange::Exchange;
use repeats::Repeats;

views! {
    Refusal: Mm "MM-PDU-FUNCTION-NOT-SUPPORTED";
    Authentication: Mm "D-AUTHENTICATION-*" | "U-AUTHENTICATION-*";
    Keys: Mm "D-OTAR-*" | "U-OTAR-*" | "D-CK-CHANGE-DEMAND" | "U-CK-CHANGE-RESULT";
}

const MOST_EXCHANGES: usize = 4096;
/// An exchange that stands still for longer is given up.
const EXCHANGE_SECONDS: f64 = 30.0;

/// A radio has one exchange of each at a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Registration,
    Reselection,
    /// A change of groups that the radio asks for.
    Attachment,
    /// One that the network orders.
    Order,
    Authentication,
    /// Disabling or enabling.
    Permission,
}

impl Topic {
    /// The answer that the network owes to a request.
    fn due(self) -> Option<Due> {
        match self {
            Self::Registration => Some(Due::Registration),
            Self::Reselection => Some(Due::NewCell),
            Self::Attachment => Some(Due::Attachment),
            _ => None,
        }
    }
}

/// One PDU, with the radio that it concerns.
struct Step<'a, 'c> {
    pdu: &'a mut Pdu,
    radio: Address,
    context: &'a mut Context<'c>,
}

impl Step<'_, '_> {
    fn settle(&mut self, topic: Topic) {
        topic.due().map(|due| self.context.waits.settle(self.radio, due));
    }
}

#[derive(Debug, Default)]
pub(super) struct Mobility {
    open: BTreeMap<(Address, Topic), Exchange>,
    repeats: Repeats,
}

/// The rule for the MLE, MM or CMCE PDU of this name.
fn rule(name: &str) -> Option<fn(&mut Mobility, &mut Step)> {
    Some(match name {
        "U-LOCATION-UPDATE-DEMAND" => Mobility::take_demand,
        "D-LOCATION-UPDATE-COMMAND" => Mobility::take_command,
        "D-LOCATION-UPDATE-PROCEEDING" => Mobility::take_proceeding,
        "D-LOCATION-UPDATE-ACCEPT" | "D-LOCATION-UPDATE-REJECT" => Mobility::take_verdict,
        "U-ITSI-DETACH" => |mobility, step| mobility.deregister(step, None),
        "U-MM-STATUS" | "D-MM-STATUS" => Mobility::take_status,
        "U-PREPARE" | "U-PREPARE-DA" => Mobility::take_preparation,
        "D-NEW-CELL" | "D-PREPARE-FAIL" => Mobility::take_new_cell,
        "D-NWRK-BROADCAST" | "D-NWRK-BROADCAST-DA" => Mobility::take_neighbour_list,
        "U-ATTACH-DETACH-GROUP-IDENTITY" => Mobility::take_attachment,
        "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT" => Mobility::take_attachment_answer,
        "D-ATTACH-DETACH-GROUP-IDENTITY" => Mobility::take_order,
        "U-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT" => Mobility::take_order_answer,
        "D-FACILITY" | "U-FACILITY" => Mobility::take_assignment,
        "D-DISABLE" | "D-ENABLE" => Mobility::take_permission,
        "U-DISABLE-STATUS" => Mobility::take_disable_status,
        "U-TEI-PROVIDE" | "U-INFORMATION-PROVIDE" => Mobility::take_equipment,
        "MM-PDU-FUNCTION-NOT-SUPPORTED" => Mobility::take_refusal,
        _ if Authentication::has(name) => Mobility::take_authentication,
        _ if Keys::has(name) => Mobility::take_key_step,
        _ => return None,
    })
}

impl Mobility {
    #[cfg(test)]
    pub(super) fn has_rule(name: &str) -> bool {
        rule(name).is_some()
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, radio: Address, context: &mut Context) {
        let Some(rule) = rule(pdu.name) else { return };
        if self.repeats.recognise(pdu, radio) {
            return;
        }
        rule(self, &mut Step { pdu, radio, context });
        radios::take_energy_economy(pdu, radio, context.ledger);
        self.repeats.remember(pdu, radio);
    }

    /// What was begun under `alias` goes on with `owner`.
    pub(super) fn rename(&mut self, alias: Address, owner: Address) {
        let moved: Vec<_> = self.open.extract_if(.., |&(radio, _), _| radio == alias).collect();
        for ((_, topic), mut exchange) in moved {
            exchange.record.ssi = owner;
            let radio = if self.open.contains_key(&(owner, topic)) { alias } else { owner };
            self.open.insert((radio, topic), exchange);
        }
    }

    /// Clause 16.8.8. It names the refused PDU by the type that it has in the other direction.
    fn take_refusal(&mut self, step: &mut Step) {
        let topic = match (step.pdu.direction, get!(Refusal(step.pdu.tree).not_supported_pdu_type)) {
            (Direction::Downlink, Some(2)) => Topic::Registration,
            (Direction::Downlink, Some(7)) => Topic::Attachment,
            (Direction::Downlink, Some(0)) | (Direction::Uplink, Some(1)) => Topic::Authentication,
            (Direction::Uplink, Some(3 | 4)) => Topic::Permission,
            (Direction::Uplink, Some(10)) => Topic::Order,
            _ => return,
        };
        step.settle(topic);
        if let Some(mut exchange) = self.ongoing(step, topic) {
            exchange.answer(step.pdu, Outcome::Rejected, Some("not supported"));
            if topic == Topic::Order {
                exchange.withdraw_groups(step);
            }
            exchange.forget_groups();
            exchange.publish(step.context.ledger);
        }
    }

    /// Takes out the open exchange on `topic`, and makes the step a part of it.
    fn ongoing(&mut self, step: &mut Step, topic: Topic) -> Option<Exchange> {
        let mut exchange = self.open.remove(&(step.radio, topic))?;
        exchange.join(step.pdu);
        Some(exchange)
    }

    /// The same, or a new one if its beginning was not heard.
    fn resume(&mut self, step: &mut Step, topic: Topic, kind: Kind) -> Exchange {
        self.ongoing(step, topic).unwrap_or_else(|| Exchange::new(step, kind))
    }

    /// Ends the open exchange on `topic`, which needs no answer any more.
    fn abandon(&mut self, step: &mut Step, topic: Topic) {
        step.settle(topic);
        if let Some(exchange) = self.open.remove(&(step.radio, topic)) {
            exchange.publish(step.context.ledger);
        }
    }

    /// The exchange of a radio's request: the open one if that invited it or has the same request, else a new one.
    fn request(&mut self, step: &mut Step, topic: Topic, kind: Kind) -> Exchange {
        let request = Some(repeats::digest(step.pdu));
        let goes_on =
            |open: &Exchange| open.invites_request || (open.request == request && open.record.outcome.is_none());
        if !self.open.get(&(step.radio, topic)).is_some_and(goes_on) {
            self.abandon(step, topic);
        }
        let mut exchange = self.resume(step, topic, kind);
        (exchange.request, exchange.invites_request) = (request, false);
        exchange.asked.get_or_insert(step.pdu.time);
        topic.due().inspect(|&due| step.context.waits.expect(step.radio, due, step.pdu));
        exchange
    }

    fn keep(&mut self, step: &mut Step, topic: Topic, exchange: Exchange) {
        let oldest = forget_oldest(&mut self.open, MOST_EXCHANGES, |exchange| exchange.latest.time);
        let replaced = self.open.insert((step.radio, topic), exchange);
        oldest.into_iter().chain(replaced).for_each(|exchange| exchange.publish(step.context.ledger));
    }

    /// Keeps an exchange that only the radio's answer can add to, if that could be heard.
    fn await_radio(&mut self, step: &mut Step, topic: Topic, exchange: Exchange) {
        match step.context.reception.has_uplink {
            true => self.keep(step, topic, exchange),
            false => exchange.publish(step.context.ledger),
        }
    }

    pub(super) fn mark_unanswered(&mut self, procedure: ProcedureId) {
        if let Some(exchange) = self.open.values_mut().find(|exchange| exchange.record.id == procedure) {
            exchange.record.outcome = Some(Outcome::Unanswered);
        }
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        let over = self.open.extract_if(.., |_, exchange| now - exchange.latest.time > EXCHANGE_SECONDS);
        over.for_each(|(_, exchange)| exchange.publish(ledger));
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        std::mem::take(&mut self.open).into_values().for_each(|exchange| exchange.publish(ledger));
    }
}
