//! The answer to a PDU that its receiver does not support (clause 16.9.4.1).
//!
//! It quotes type numbers of the opposite direction, so each direction has its table.

use super::pdu_type;
use crate::language::*;

const NAME: &str = "MM-PDU-FUNCTION-NOT-SUPPORTED";
const CLAUSE: &str = "16.9.4.1";
const REFUSED: &str = "not_supported_pdu_type";

const fn refused(types: &'static [Label]) -> Row {
    number(REFUSED, 4, "16.10.38a").some_values(types).brief("{}")
}

/// It is as wide as the element that tells the sub-PDUs of the refused PDU apart.
const fn sub_type(width: usize) -> Row {
    number("not_supported_sub_pdu_type", width, CLAUSE).brief("sub-type {}")
}

const COPY: &[Row] = &[
    number("length_of_the_copied_pdu", 8, "16.10.34a"),
    bits("received_pdu_contents", bits_by("length_of_the_copied_pdu"), CLAUSE).about("the refused PDU behind its type"),
];

const UPLINK_TYPES: &[Label] = &[
    is(0, "U-AUTHENTICATION"),
    is(1, "U-ITSI-DETACH"),
    is(2, "U-LOCATION-UPDATE-DEMAND"),
    is(3, "U-MM-STATUS"),
    is(4, "U-CK-CHANGE-RESULT"),
    is(5, "U-OTAR"),
    is(6, "U-INFORMATION-PROVIDE"),
    is(7, "U-ATTACH-DETACH-GROUP-IDENTITY"),
    is(8, "U-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT"),
    is(9, "U-TEI-PROVIDE"),
    is(11, "U-DISABLE-STATUS"),
    is(15, NAME),
];

const UPLINK_SUB_TYPE: &[Row] = &[
    when(REFUSED, &[0], &[sub_type(2)]),
    when(REFUSED, &[3], &[sub_type(6)]),
    when(REFUSED, &[5, 6], &[sub_type(4)]),
    unless(REFUSED, &[0, 3, 5, 6], &[STOP]),
];

pub(super) const BY_THE_NETWORK: Table =
    downlink(NAME, CLAUSE, &[pdu_type(15), refused(UPLINK_TYPES), optional(&[UPLINK_SUB_TYPE, COPY], &[])]);

const DOWNLINK_TYPES: &[Label] = &[
    is(0, "D-OTAR"),
    is(1, "D-AUTHENTICATION"),
    is(2, "D-CK-CHANGE-DEMAND"),
    is(3, "D-DISABLE"),
    is(4, "D-ENABLE"),
    is(5, "D-LOCATION-UPDATE-ACCEPT"),
    is(6, "D-LOCATION-UPDATE-COMMAND"),
    is(7, "D-LOCATION-UPDATE-REJECT"),
    is(9, "D-LOCATION-UPDATE-PROCEEDING"),
    is(10, "D-ATTACH-DETACH-GROUP-IDENTITY"),
    is(11, "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT"),
    is(12, "D-MM-STATUS"),
    is(15, NAME),
];

const DOWNLINK_SUB_TYPE: &[Row] = &[
    when(REFUSED, &[0], &[sub_type(4)]),
    when(REFUSED, &[1], &[sub_type(2)]),
    // Note 2 counts D-ENABLE among the PDUs with a sub-type; all that it and D-DISABLE have is intent/confirm.
    when(REFUSED, &[3, 4], &[sub_type(1)]),
    when(REFUSED, &[12], &[sub_type(6)]),
    unless(REFUSED, &[0, 1, 3, 4, 12], &[STOP]),
];

pub(super) const BY_THE_RADIO: Table =
    uplink(NAME, CLAUSE, &[pdu_type(15), refused(DOWNLINK_TYPES), optional(&[DOWNLINK_SUB_TYPE, COPY], &[])]);
