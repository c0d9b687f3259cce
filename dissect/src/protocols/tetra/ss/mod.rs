//! Supplementary services: the header that all share (EN 300 392-9 clause 8), and the choice of service.

mod call_identification;
mod dgna;
mod elements;
mod late_entry;
mod pre_emption;
mod talking_party;
#[cfg(test)]
mod tests;

use crate::Layer;
use crate::language::*;

/// One SS PDU. Those of one message join in the list.
pub(crate) static SS: Protocol = Protocol { layer: Layer::Ss, rows: &[repeat(Count::Times(1), &PDU)] };

/// The draft of late entry used the type that call retention has today, so only a perfect fit is read as the draft.
const PDU: Row = composite("pdus", "EN 300 392-9 8", &[either(&[pdu(late_entry::DRAFT_PDUS)], TODAYS_PDU)])
    .about("the supplementary service PDUs of one message");

const CALL_IDENTIFICATION: u64 = 1;
const TALKING_PARTY: u64 = 3;
const PRE_EMPTION: u64 = 16;
const DGNA: u64 = 22;
const FIRST_PROPRIETARY: u64 = 48;
const LAST_PROPRIETARY: u64 = 63;

const TODAYS_PDU: &[Row] = &[
    SS_TYPE,
    when("ss_type", &[CALL_IDENTIFICATION], &[pdu(call_identification::PDUS)]),
    when("ss_type", &[TALKING_PARTY], &[pdu(talking_party::PDUS)]),
    when("ss_type", &[PRE_EMPTION], &[pdu(pre_emption::PDUS)]),
    when("ss_type", &[DGNA], &[pdu(dgna::PDUS)]),
    provided(
        "ss_type",
        Test::Between(0, FIRST_PROPRIETARY - 1),
        &[unless("ss_type", &[CALL_IDENTIFICATION, TALKING_PARTY, PRE_EMPTION, DGNA], &[pdu(OTHER_PDUS)])],
    ),
    provided(
        "ss_type",
        Test::Between(FIRST_PROPRIETARY, LAST_PROPRIETARY),
        &[
            number("manufacturer_identifier", 8, "EN 300 392-9 8.4.6").brief("manufacturer {}"),
            bits("proprietary_information", REST, "EN 300 392-9 8.4.6"),
        ],
    ),
];

const SS_TYPE: Row = number("ss_type", 6, "EN 300 392-9 8.1")
    .values(&[
        is(CALL_IDENTIFICATION, "call identification"),
        is(2, "call report"),
        is(TALKING_PARTY, "talking party identification"),
        is(4, "call forwarding"),
        is(5, "list search call"),
        is(6, "call authorized by dispatcher"),
        is(7, "short number addressing"),
        is(8, "area selection"),
        is(9, "access priority"),
        is(10, "priority call"),
        is(11, "call waiting"),
        is(12, "call hold"),
        is(13, "call completion to busy subscriber"),
        is(14, "late entry"),
        is(PRE_EMPTION, "pre-emptive priority call"),
        is(17, "include call"),
        is(18, "barring of outgoing calls"),
        is(19, "barring of incoming calls"),
        is(20, "discreet listening"),
        is(21, "ambience listening"),
        is(DGNA, "dynamic group number assignment"),
        is(23, "call completion on no reply"),
        is(24, "call retention"),
        is(25, "direct mode over-the-air management"),
        span(FIRST_PROPRIETARY, LAST_PROPRIETARY, "proprietary"),
    ])
    .about("the supplementary service")
    .brief("{}");

const fn pdu(tables: &'static [Table]) -> Row {
    one_of("pdu", tables).brief("{}")
}

const PDU_TYPE_WIDTH: usize = 5;

const fn pdu_type(value: u64) -> Row {
    fixed("ss_pdu_type", PDU_TYPE_WIDTH, value, "EN 300 392-9 8.2")
}

/// Every SS PDU has an O-bit, even if it defines no optional element (TS 100 392-2 annex E.1.1, note 8).
const END: Row = optional(&[], &[]);

/// Whatever follows is kept as bits, with a note.
const UNKNOWN_BODY: Row = if_bits_left(1, &[STOP]);

const NOT_SUPPORTED: Table = either_way("SS-NOT-SUPPORTED", "EN 300 392-9 8.2", &[pdu_type(0), END]);

const ACTION_NOT_SUPPORTED: Table = either_way(
    "ACTION-NOT-SUPPORTED",
    "EN 300 392-9 8.2",
    &[pdu_type(1), number("requested_ss_pdu_type", PDU_TYPE_WIDTH, "EN 300 392-9 8.2").brief("type {}"), END],
);

const ISI_PROBLEM: Table = downlink("ISI-PROBLEM", "EN 300 392-9 8.2", &[pdu_type(2), END]);

const SPECIFIC: &str = "defined by the service";

const fn specific_type(types: &'static [Label]) -> Row {
    number("ss_pdu_type", PDU_TYPE_WIDTH, "EN 300 392-9 8.2").values(types)
}

/// Stands last, for every type that no table before it has.
const SERVICE_SPECIFIC: Table =
    either_way("SERVICE-SPECIFIC", "EN 300 392-9 8.2", &[specific_type(&[span(5, 31, SPECIFIC)]), UNKNOWN_BODY]);

/// For a service whose own PDUs are not declared.
const OTHER_PDUS: &[Table] = &[NOT_SUPPORTED, ACTION_NOT_SUPPORTED, ISI_PROBLEM, SERVICE_SPECIFIC];
