//! What the rules need of one call control PDU (clause 14.7).

use crate::Pdu;
use crate::language::lookup::*;
use crate::track::tetra::fields::link_pdu;
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{Address, CallKind, CircuitMode, LateEntryKind};

views! { CallControl: Cmce "D-*" | "U-*"; }

/// Clause 14.8.42.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Grant {
    Granted,
    Refused,
    Queued,
    ToAnother,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Signal {
    pub(super) name: &'static str,
    pub(super) time: f64,
    /// The address in the MAC header.
    pub(super) ssi: Address,
    /// Whether it travels as what is sent to a group must.
    pub(super) is_unacknowledged: bool,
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
    pub(super) grant: Option<Grant>,
    pub(super) time_out_seconds: Option<f64>,
    pub(super) cause: Option<(u8, Option<&'static str>)>,
    notification: Option<u64>,
}

impl Signal {
    pub(super) fn of(pdu: &Pdu, ssi: Address) -> Option<Self> {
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
        Some(Self {
            name,
            time: pdu.time,
            ssi,
            is_unacknowledged: link_pdu(pdu) == Some("BL-UDATA"),
            identifier,
            new_identifier: get!(cmce.new_call_identifier as u16),
            party: sender
                .or_else(|| get!(cmce.called_party_ssi as Address).or_else(|| get!(cmce.other_party_ssi as Address))),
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
            "U-CALL-RESTORE" => true,
            name => name.starts_with("D-") && name != "D-INFO" && !self.clears(),
        }
    }

    /// The request of its addressee that it answers, whichever call that was about.
    pub(super) fn answers(&self) -> Option<Due> {
        match self.name {
            "D-CALL-RESTORE" => Some(Due::Restoration),
            "D-RELEASE" | "D-DISCONNECT" => Some(Due::Release),
            _ => self.answers_set_up().then_some(Due::SetUp),
        }
    }
}
