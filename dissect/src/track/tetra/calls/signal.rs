//! What the rules need of one call control PDU (clause 14.7).

use super::channels::Allocation;
use crate::Pdu;
use crate::language::lookup::*;
use crate::track::tetra::fields::{is_retransmission, link_pdu};
use crate::track::tetra::site::Context;
use crate::track::{Address, CallKind, CircuitMode, LateEntryKind};

views! { pub(super) CallControl: Cmce "D-*" | "U-*"; }

/// It stands for a party that is not known (clause 14.5.1.2.4).
const DUMMY: Address = Address::Ssi(0);

/// A disconnect cause, and what it means.
pub(super) type Cause = (u8, Option<&'static str>);

/// Clause 14.8.42.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Grant {
    Granted,
    Refused,
    Queued,
    ToAnother,
}

#[derive(Debug)]
pub(super) struct Signal {
    pub(super) name: &'static str,
    pub(super) time: f64,
    /// Whom the address in the MAC header stands for.
    pub(super) ssi: Address,
    /// Whether it travels as what is sent to a group must.
    pub(super) is_unacknowledged: bool,
    /// Whether it travels as only what is sent to one radio can.
    pub(super) is_acknowledged: bool,
    pub(super) is_retransmission: bool,
    pub(super) allocation: Option<Allocation>,
    pub(super) identifier: Option<u16>,
    pub(super) new_identifier: Option<u16>,
    /// The calling, called or transmitting party that it names.
    pub(super) party: Option<Address>,
    pub(super) temporary_address: Option<Address>,
    pub(super) kind: Option<CallKind>,
    pub(super) service: Option<&'static str>,
    pub(super) circuit_mode: Option<CircuitMode>,
    pub(super) priority: Option<u8>,
    pub(super) is_duplex: Option<bool>,
    pub(super) is_encrypted: bool,
    pub(super) is_queued: bool,
    pub(super) continues: bool,
    /// Whether it is of an acknowledged group call.
    pub(super) polls: bool,
    /// What the ownership in an individual call's D-CONNECT means.
    pub(super) is_amalgamated: bool,
    pub(super) asks_to_talk: bool,
    pub(super) pre_empts: bool,
    pub(super) grant: Option<Grant>,
    pub(super) time_out_seconds: Option<f64>,
    pub(super) cause: Option<Cause>,
    notification: Option<u64>,
}

impl Signal {
    pub(super) fn of(pdu: &Pdu, ssi: Address, context: &mut Context) -> Option<Self> {
        let cmce = CallControl::of(&pdu.tree)?;
        let name = cmce.pdu()?;
        let identifier = get!(cmce.call_identifier as u16);
        if identifier.is_none() && name != "U-SETUP" {
            return None;
        }

        let kinds = [CallKind::Individual, CallKind::Group, CallKind::Group, CallKind::Broadcast];
        let grants = [Grant::Granted, Grant::Refused, Grant::Queued, Grant::ToAnother];
        let sender = get!(cmce.calling_party_address_ssi as Address)
            .or_else(|| get!(cmce.transmitting_party_address_ssi as Address));
        let other = || get!(cmce.called_party_ssi as Address).or_else(|| get!(cmce.other_party_ssi as Address));
        let link = link_pdu(pdu);
        Some(Self {
            name,
            time: pdu.time,
            ssi,
            is_unacknowledged: link == Some("BL-UDATA"),
            is_acknowledged: link.is_some_and(|link| !link.contains("-U")),
            is_retransmission: is_retransmission(pdu),
            allocation: Allocation::of(pdu, ssi).filter(|_| !matches!(name, "D-RELEASE" | "D-DISCONNECT")),
            identifier,
            new_identifier: get!(cmce.new_call_identifier as u16),
            party: sender.or_else(other).filter(|&it| it != DUMMY).map(|it| context.ledger.aliases.owner(it, pdu)),
            temporary_address: get!(cmce.temporary_address as Address),
            kind: get!(cmce.communication_type).and_then(|kind| kinds.get(kind as usize).copied()),
            service: get!(cmce.circuit_mode_type as Label),
            circuit_mode: match get!(cmce.speech_service) {
                Some(1..) => Some(CircuitMode::Proprietary),
                _ => get!(cmce.circuit_mode_type as u8).map(CircuitMode::of_type),
            },
            priority: get!(cmce.call_priority as u8),
            is_duplex: get!(cmce.simplex_duplex_selection).map(|selection| selection == 1),
            is_encrypted: get!(cmce.encryption_flag) == Some(1) || get!(cmce.encryption_control) == Some(1),
            is_queued: get!(cmce.call_queued) == Some(1) || get!(cmce.call_status) == Some(1),
            continues: get!(cmce.continue) == Some(1),
            polls: get!(cmce.communication_type) == Some(2),
            is_amalgamated: name == "D-CONNECT" && get!(cmce.call_ownership) == Some(1),
            pre_empts: get!(cmce.tx_demand_priority) >= Some(2),
            asks_to_talk: get!(cmce.request_to_transmit_send_data) == Some(0),
            grant: get!(cmce.transmission_grant).and_then(|grant| grants.get(grant as usize).copied()),
            time_out_seconds: get!(cmce.call_time_out_seconds as f64),
            cause: get!(cmce.disconnect_cause as u8).map(|code| (code, get!(cmce.disconnect_cause as Label))),
            notification: get!(cmce.notification_indicator),
        })
    }

    pub(super) fn is_individual(&self) -> bool {
        self.kind == Some(CallKind::Individual)
    }

    /// The kind that a D-SETUP says it is (EN 300 392-9 clause 7.2.2).
    pub(super) fn late_entry(&self) -> Option<LateEntryKind> {
        let kinds = [LateEntryKind::Broadcast, LateEntryKind::Acknowledgement, LateEntryKind::Paging];
        kinds.get(self.notification.filter(|_| self.name == "D-SETUP")? as usize).copied()
    }

    /// Whether it can be the first answer to a U-SETUP that goes ahead.
    pub(super) fn answers_set_up(&self) -> bool {
        matches!(self.name, "D-CALL-PROCEEDING" | "D-ALERT" | "D-CONNECT")
    }

    pub(super) fn sets_up(&self) -> bool {
        self.answers_set_up() || matches!(self.name, "U-SETUP" | "D-SETUP" | "D-CONNECT-ACKNOWLEDGE")
    }

    pub(super) fn clears(&self) -> bool {
        matches!(self.name, "D-RELEASE" | "D-DISCONNECT")
    }

    /// Whether it is proof of a call that is not known. A radio may name one that does not exist.
    pub(super) fn may_begin(&self, context: &Context) -> bool {
        match self.name {
            "U-TX-DEMAND" | "U-TX-CEASED" | "U-ALERT" | "U-CONNECT" => !context.reception.has_downlink,
            name => name.starts_with("D-") && name != "D-INFO" && !self.clears(),
        }
    }
}
