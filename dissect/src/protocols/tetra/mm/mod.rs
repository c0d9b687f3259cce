//! Mobility management (clause 16), with the security signalling of EN 300 392-7.

mod capabilities;
mod elements;
mod group;
mod not_supported;
mod registration;
mod security;
mod status;
#[cfg(test)]
mod tests;

pub(super) use security::SECURITY_RELATED_INFORMATION;
use security::{authentication, enable, equipment, key_change, key_management, key_transfer};

use crate::Layer;
use crate::language::*;

const fn pdu_type(value: u64) -> Row {
    fixed("pdu_type", 4, value, "16.10.39")
}

/// The most frequent come first.
const PDUS: &[Table] = &[
    registration::D_LOCATION_UPDATE_ACCEPT,
    registration::D_LOCATION_UPDATE_COMMAND,
    registration::D_LOCATION_UPDATE_REJECT,
    registration::D_LOCATION_UPDATE_PROCEEDING,
    registration::U_LOCATION_UPDATE_DEMAND,
    registration::U_ITSI_DETACH,
    group::D_ATTACH_DETACH_GROUP_IDENTITY,
    group::D_ATTACH_DETACH_GROUP_IDENTITY_ACKNOWLEDGEMENT,
    group::U_ATTACH_DETACH_GROUP_IDENTITY,
    group::U_ATTACH_DETACH_GROUP_IDENTITY_ACKNOWLEDGEMENT,
    status::D_MM_STATUS,
    status::U_MM_STATUS,
    not_supported::BY_THE_NETWORK,
    not_supported::BY_THE_RADIO,
    authentication::D_AUTHENTICATION_DEMAND,
    authentication::D_AUTHENTICATION_RESPONSE,
    authentication::D_AUTHENTICATION_RESULT,
    authentication::D_AUTHENTICATION_REJECT,
    authentication::U_AUTHENTICATION_DEMAND,
    authentication::U_AUTHENTICATION_RESPONSE,
    authentication::U_AUTHENTICATION_RESULT,
    authentication::U_AUTHENTICATION_REJECT,
    key_transfer::D_OTAR_CCK_PROVIDE,
    key_transfer::D_OTAR_CCK_REJECT,
    key_transfer::U_OTAR_CCK_DEMAND,
    key_transfer::U_OTAR_CCK_RESULT,
    key_transfer::U_OTAR_PREPARE,
    key_transfer::D_OTAR_NEWCELL,
    key_transfer::D_OTAR_SCK_PROVIDE,
    key_transfer::D_OTAR_SCK_REJECT,
    key_transfer::U_OTAR_SCK_DEMAND,
    key_transfer::U_OTAR_SCK_RESULT,
    key_transfer::D_OTAR_GCK_PROVIDE,
    key_transfer::D_OTAR_GCK_REJECT,
    key_transfer::U_OTAR_GCK_DEMAND,
    key_transfer::U_OTAR_GCK_RESULT,
    key_transfer::D_OTAR_GSKO_PROVIDE,
    key_transfer::D_OTAR_GSKO_REJECT,
    key_transfer::U_OTAR_GSKO_DEMAND,
    key_transfer::U_OTAR_GSKO_RESULT,
    key_management::D_OTAR_KEY_ASSOCIATE_DEMAND,
    key_management::U_OTAR_KEY_ASSOCIATE_STATUS,
    key_management::D_OTAR_KEY_DELETE_DEMAND,
    key_management::U_OTAR_KEY_DELETE_RESULT,
    key_management::D_OTAR_KEY_STATUS_DEMAND,
    key_management::U_OTAR_KEY_STATUS_RESPONSE,
    key_management::D_OTAR_CMG_GTSI_PROVIDE,
    key_management::U_OTAR_CMG_GTSI_RESULT,
    key_change::D_CK_CHANGE_DEMAND,
    key_change::U_CK_CHANGE_RESULT,
    key_change::D_DM_SCK_ACTIVATE_DEMAND,
    key_change::U_DM_SCK_ACTIVATE_RESULT,
    enable::D_DISABLE,
    enable::D_ENABLE,
    enable::U_DISABLE_STATUS,
    equipment::U_TEI_PROVIDE,
    equipment::U_INFORMATION_PROVIDE,
];

pub(crate) static MM: Protocol = Protocol { layer: Layer::Mm, rows: &[one_of("pdu", PDUS)] };
