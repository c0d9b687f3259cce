//! Finds the message that a report or its acknowledgement is about, and reads the report (clause 29.3.3).

use super::{Messages, Open, Route};
use crate::language::lookup::*;
use crate::track::{Address, Delivery, Ledger, Measure, ProcedureId};
use crate::{Direction, Ssi};

views! { pub(super) Report: Sds "SDS-REPORT" | "SDS-SHORT-REPORT" | "SDS-ACK"; }

/// Table 29.16.
const CONSUMED: u64 = 0x02;
const EXPIRED_UNREAD: u64 = 0x49;
/// Clause 29.4.3.11.
const SHORT_RECEIVED: u64 = 2;
const SHORT_CONSUMED: u64 = 3;

impl Messages {
    pub(super) fn take_report(&mut self, sds: Report, route: &Route, ledger: &mut Ledger) -> Option<ProcedureId> {
        let (reference, protocol) = (Some(get!(sds.message_reference as u8)?), get!(sds.protocol_identifier as u8));
        let (status, short) = (get!(sds.delivery_status), get!(sds.short_report_type));
        let is_acknowledgement = sds.pdu() == Some("SDS-ACK");
        let (source, destination) = if is_acknowledgement { (route.from, route.to) } else { (route.to, route.from) };
        // Only the destination knows these, so no other address can stand for it.
        let is_from_destination = matches!(status, None | Some(0 | CONSUMED | 6 | 0x4f..=0x52 | 0x54));
        let fit = |open: &Open| {
            let is_node =
                |party: Option<Address>| party.is_some_and(is_service) || (party.is_some() && party == open.via);
            let (from, to) = (open.message.from, open.message.to);
            let is_group = || to.is_some_and(|to| to == BROADCAST || ledger.is_group(to, &open.message.place));
            // A source that is heard here has no other message with this reference (clause 29.3.2.5).
            let is_network = || {
                open.direction == Direction::Uplink
                    && !is_from_destination
                    && destination.is_some_and(|it| Some(it) == from || !ledger.is_radio(it, &open.message.place))
            };
            match (source == from, destination == to) {
                (true, true) => 3,
                (true, false) if is_node(destination) => 2,
                (true, false) => u8::from(open.is_unresolved() || is_group() || is_network()),
                (false, true) => 2 * u8::from(is_node(source)),
                (false, false) => u8::from(is_node(source) && is_group()),
            }
        };
        let is_candidate = |open: &&mut Open| {
            open.message.reference == reference && protocol.is_none_or(|it| open.protocol == Some(it)) && fit(open) > 0
        };
        let open = self.open.values_mut().filter(is_candidate).max_by_key(|open| (fit(open), open.message.id))?;
        if let Some(delivery) = delivery(sds, ledger.now).filter(|_| !is_acknowledgement) {
            let is_last = matches!(status, Some(CONSUMED | EXPIRED_UNREAD)) || short == Some(SHORT_CONSUMED);
            // What has arrived stays so, and a report that is passed on or repeated is no news.
            if !open.has_arrived() {
                open.deliver(delivery, ledger);
            } else if is_last && !open.has_last_report {
                open.message.delivery = Some(Delivery { delivered: Some(true), ..delivery });
            }
            open.has_last_report |= is_last;
        }
        open.last_heard = ledger.now;
        self.next_due = self.next_due.min(open.due());
        Some(open.message.id)
    }

    /// Takes the answer with which direct mode confirms a message below SDS-TL.
    pub(in crate::track::tetra) fn acknowledge(&mut self, id: ProcedureId, delivery: Delivery, ledger: &mut Ledger) {
        if let Some(open) = self.open.values_mut().find(|open| open.message.id == id && !open.has_arrived()) {
            open.deliver(delivery, ledger);
            self.next_due = self.next_due.min(open.due());
        }
    }
}

impl Open {
    pub(super) fn has_arrived(&self) -> bool {
        self.message.delivery.is_some_and(|known| known.delivered == Some(true))
    }

    fn deliver(&mut self, delivery: Delivery, ledger: &mut Ledger) {
        if delivery.delivered == Some(true) {
            ledger.meters.time(Measure::SdsDelivery, delivery.time - self.message.time);
        }
        if self.message.delivery.is_none_or(|known| known.report != delivery.report) {
            self.message.delivery = Some(delivery);
        }
    }
}

const BROADCAST: Address = Address::Ssi(Ssi::BROADCAST.value());

/// Whether an address is set aside for the network's gateways and servers (TR 102 300-5 annex D).
fn is_service(address: Address) -> bool {
    matches!(address, Address::Ssi(ssi) if ssi == 0 || ssi >= Ssi::E164_GATEWAY.value())
}

/// Clauses 29.4.3.2 and 29.4.3.11.
fn delivery(sds: Report, time: f64) -> Option<Delivery> {
    let delivered = match get!(sds.delivery_status) {
        None => Some(get!(sds.short_report_type)? >= SHORT_RECEIVED),
        Some(0 | CONSUMED | 6) => Some(true),
        Some(4 | 5 | 0x20..=0x3f) => None,
        Some(0x40..=0x58 | 0x5a..=0x5f) => Some(false),
        _ => return None,
    };
    Some(Delivery {
        time,
        report: get!(sds.delivery_status as Label).or(get!(sds.short_report_type as Label))?,
        delivered,
    })
}
