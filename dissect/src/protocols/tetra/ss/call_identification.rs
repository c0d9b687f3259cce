//! Call identification: presentation and restriction of the calling and the connected line (EN 300 392-12-1).
//!
//! The caller's identity itself travels in D-SETUP, and its restriction in U-SETUP.

use super::elements::{EXTERNAL_NUMBER, FULL_ADDRESS, party};
use super::{ACTION_NOT_SUPPORTED, END, ISI_PROBLEM, NOT_SUPPORTED, pdu_type};
use crate::language::*;

/// The types are those of clause 6.2; table 7 of the same document is at odds with it and with EN 300 392-9.
pub(super) const PDUS: &[Table] = &[
    NOT_SUPPORTED,
    ACTION_NOT_SUPPORTED,
    ISI_PROBLEM,
    downlink("EXTERNAL-NUMBER-PARAMETERS-CLIP", "EN 300 392-12-1 A.1", &[pdu_type(5), NUMBER_PARAMETERS, END]),
    downlink("INFORM2-CLIR-OVERRIDE", "EN 300 392-12-1 4.3.3.6", &[pdu_type(6), END]),
    downlink("INFORM3-CLIR-OVERRIDE", "EN 300 392-12-1 4.3.3.7", &[pdu_type(7), END]),
    downlink(
        "INFORM4-COLP-PRESENTATION",
        "EN 300 392-12-1 5.3.2.1.2",
        &[pdu_type(8), optional(&[&[party("connected_user", FULL_ADDRESS)], EXTERNAL_NUMBER], &[])],
    ),
    downlink("EXTERNAL-NUMBER-PARAMETERS-COLP", "EN 300 392-12-1 A.2", &[pdu_type(9), NUMBER_PARAMETERS, END]),
    downlink("INFORM5-COLR-OVERRIDE", "EN 300 392-12-1 5.3.3.1.2", &[pdu_type(10), END]),
    downlink("INFORM6-COLR-OVERRIDE", "EN 300 392-12-1 5.3.3.1.3", &[pdu_type(11), END]),
    uplink("INVOKE-COLR", "EN 300 392-12-1 5.3.3.1.1", &[pdu_type(12), COLR_REQUEST, END]),
];

/// The tables call these mandatory and of type 3, but give them no identifiers: they are read as type 1.
const NUMBER_PARAMETERS: Row = include(&[
    number("numbering_plan_identifier", 4, "EN 300 392-12-1 A.3.1")
        .values(&[is(0, "unknown"), is(1, "TETRA"), is(2, "E.164"), is(3, "X.121")])
        .brief_unless(0, "{}"),
    number("type_of_number", 4, "EN 300 392-12-1 A.3.2")
        .values(&[is(0, "unknown"), is(1, "local"), is(2, "national"), is(3, "international"), is(4, "TETRA")])
        .brief_unless(0, "{}"),
    number("screening_indicator", 4, "EN 300 392-12-1 A.3.3").values(&[
        is(0, "unknown"),
        is(1, "from the network"),
        is(2, "from the user, verified"),
        is(3, "from the user, not screened"),
        is(4, "not available through interworking"),
    ]),
]);

const COLR_REQUEST: Row = number("ss_colr_requested_by_connected_user", 2, "EN 300 392-12-1 5.3.3.1.6")
    .values(&[is(0, "default"), is(2, "presentation not restricted"), is(3, "presentation restricted")])
    .about("whether the identity of the user who answers may be shown")
    .brief("{}");
