//! The headers of addressed downlink PDUs (clause 21.4.3). D8PSK and QAM add elements to two of them.

use super::allocation::CHANNEL_ALLOCATION;
use super::elements::*;
use crate::language::*;

const RESOURCE: &str = "21.4.3.1";
const END: &str = "21.4.3.3";

const POSITION_OF_GRANT: Row =
    number("position_of_grant", 1, RESOURCE).values(&[is(0, "current channel"), is(1, "allocated channel")]);
const ENCRYPTION_MODE: Row = number("encryption_mode", 2, "EN 300 392-7 6.5.1").values(&[
    is(0, "not encrypted"),
    is(2, "encrypted, even key version"),
    is(3, "encrypted, odd key version"),
]);
const NAPPING: Row = number("immediate_napping_permission_flag", 1, RESOURCE).values(NO_OR_YES);
const SLOT_GRANTING_FLAG: Row = flag("slot_granting_flag", RESOURCE);
const CHANNEL_ALLOCATION_FLAG: Row = flag("channel_allocation_flag", RESOURCE);

const GRANT: Row = include(&[SLOT_GRANTING_FLAG, when("slot_granting_flag", &[1], &[BASIC_SLOT_GRANTING])]);
const QAM_GRANT: Row = include(&[
    SLOT_GRANTING_FLAG,
    when("slot_granting_flag", &[1], &[flag("multiple_slot_granting_flag", RESOURCE)]),
    when("multiple_slot_granting_flag", &[0], &[BASIC_SLOT_GRANTING]),
    when("multiple_slot_granting_flag", &[1], &[MULTIPLE_SLOT_GRANTING]),
]);
const POWER: Row = include(&[flag("power_control_flag", RESOURCE), when("power_control_flag", &[1], &[POWER_CONTROL])]);
const ALLOCATION: Row = when("channel_allocation_flag", &[1], &[CHANNEL_ALLOCATION]);

const NULL_PDU: u64 = 0;

const RESOURCE_ADDRESS: Row = include(&[
    FILL_BIT_INDICATION,
    POSITION_OF_GRANT,
    ENCRYPTION_MODE,
    number("random_access_flag", 1, RESOURCE).values(&[is(0, "undefined"), is(1, "random access acknowledged")]),
    length_indication(6, RESOURCE).some_values(&[is(62, "second half slot stolen"), is(63, "start of fragmentation")]),
    number("address_type", 3, RESOURCE).values(&[
        is(NULL_PDU, "null PDU"),
        is(1, "SSI"),
        is(2, "event label"),
        is(3, "USSI"),
        is(4, "SMI"),
        is(5, "SSI and event label"),
        is(6, "SSI and usage marker"),
        is(7, "SMI and event label"),
    ]),
    when(
        "address_type",
        &[1, 5, 6],
        &[when("encryption_mode", &[0], &[SSI]), unless("encryption_mode", &[0], &[ENCRYPTED_SSI])],
    ),
    when("address_type", &[3], &[USSI]),
    when("address_type", &[4, 7], &[SMI]),
    when("address_type", &[2, 5, 7], &[EVENT_LABEL]),
    when("address_type", &[6], &[number("usage_marker", 6, RESOURCE).about("marks the call's traffic in the AACH")]),
]);

/// Encryption starts behind the flag (EN 300 392-7 clause 6.7.1.2).
const RESOURCE_END: Row = include(&[CHANNEL_ALLOCATION_FLAG, when("encryption_mode", &[0], &[ALLOCATION]), CONTENT]);

const fn resource(rows: &'static [Row]) -> Table {
    downlink("MAC-RESOURCE", RESOURCE, rows)
}

pub(super) const MAC_RESOURCE: Table =
    resource(&[pdu_type(0), RESOURCE_ADDRESS, unless("address_type", &[NULL_PDU], &[POWER, GRANT, RESOURCE_END])]);
pub(super) const D8PSK_MAC_RESOURCE: Table = resource(&[
    pdu_type(0),
    RESOURCE_ADDRESS,
    unless("address_type", &[NULL_PDU], &[NAPPING, POWER, GRANT, RESOURCE_END]),
]);
pub(super) const QAM_MAC_RESOURCE: Table = resource(&[
    pdu_type(0),
    RESOURCE_ADDRESS,
    unless("address_type", &[NULL_PDU], &[NAPPING, POWER, QAM_GRANT, RESOURCE_END]),
]);

pub(super) const MAC_FRAG_DOWN: Table =
    downlink("MAC-FRAG", "21.4.3.2", &[pdu_type(1), pdu_subtype(0), FILL_BIT_INDICATION, CONTENT]);

const END_LENGTH: Row = include(&[FILL_BIT_INDICATION, POSITION_OF_GRANT, length_indication(6, END)]);
const CLEAR_END: Row = include(&[CHANNEL_ALLOCATION_FLAG, ALLOCATION, CONTENT]);

const fn end(rows: &'static [Row]) -> Table {
    downlink("MAC-END", END, rows)
}

pub(super) const MAC_END_DOWN: Table = end(&[pdu_type(1), pdu_subtype(1), END_LENGTH, GRANT, CLEAR_END]);
pub(super) const ENCRYPTED_MAC_END: Table =
    end(&[pdu_type(1), pdu_subtype(1), END_LENGTH, GRANT, CHANNEL_ALLOCATION_FLAG, CONTENT]);
pub(super) const D8PSK_MAC_END: Table = end(&[pdu_type(1), pdu_subtype(1), END_LENGTH, NAPPING, GRANT, CLEAR_END]);
pub(super) const QAM_MAC_END: Table = end(&[pdu_type(1), pdu_subtype(1), END_LENGTH, NAPPING, QAM_GRANT, CLEAR_END]);

pub(super) const MAC_D_BLCK: Table = downlink(
    "MAC-D-BLCK",
    "21.4.3.4",
    &[pdu_type(3), SUPPLEMENTARY_SUBTYPE, FILL_BIT_INDICATION, ENCRYPTION_MODE, EVENT_LABEL, NAPPING, GRANT, CONTENT],
);
