//! What the rules need of one call control PDU (clause 14.7).

use crate::track::tetra::fields::{address, label, real};
use crate::track::tetra::site::Context;
use crate::track::tetra::waits::Due;
use crate::track::{Address, CallKind, CircuitMode, LateEntryKind};
use crate::{Layer, Pdu};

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
        let cmce = pdu.tree.layer(Layer::Cmce)?;
        let name = cmce.pdu().filter(|name| name.starts_with("D-") || name.starts_with("U-"))?;
        let identifier = cmce.uint("call_identifier").map(|identifier| identifier as u16);
        if identifier.is_none() && name != "U-SETUP" {
            return None;
        }
        let is = |name, value| cmce.uint(name) == Some(value);
        let kinds = [CallKind::Individual, CallKind::Group, CallKind::Group, CallKind::Broadcast];
        let grants = [Grant::Granted, Grant::Refused, Grant::Queued, Grant::ToAnother];
        let parties =
            ["calling_party_address_ssi", "transmitting_party_address_ssi", "called_party_ssi", "other_party_ssi"];
        Some(Self {
            name,
            time: pdu.time,
            ssi,
            is_unacknowledged: pdu.tree.layer(Layer::Llc).and_then(|llc| llc.pdu()) == Some("BL-UDATA"),
            identifier,
            new_identifier: cmce.uint("new_call_identifier").map(|identifier| identifier as u16),
            party: parties.into_iter().find_map(|name| address(cmce, name)),
            temporary_address: address(cmce, "temporary_address"),
            kind: cmce.uint("communication_type").and_then(|kind| kinds.get(kind as usize).copied()),
            service: cmce.find("circuit_mode_type").and_then(label),
            circuit_mode: match cmce.uint("speech_service") {
                Some(1..) => Some(CircuitMode::Proprietary),
                _ => cmce.uint("circuit_mode_type").map(|code| CircuitMode::of_type(code as u8)),
            },
            priority: cmce.uint("call_priority").map(|priority| priority as u8),
            is_duplex: cmce.uint("simplex_duplex_selection").map(|selection| selection == 1),
            is_encrypted: is("encryption_flag", 1) || is("encryption_control", 1),
            is_queued: is("call_queued", 1) || is("call_status", 1),
            continues: is("continue", 1),
            grant: cmce.uint("transmission_grant").and_then(|grant| grants.get(grant as usize).copied()),
            time_out_seconds: cmce.find("call_time_out_seconds").and_then(real),
            cause: cmce.find("disconnect_cause").and_then(|node| Some((node.uint()? as u8, label(node)))),
            notification: cmce.uint("notification_indicator"),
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
