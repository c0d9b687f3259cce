//! Pre-emptive priority call (EN 300 392-12-16 clauses 5.4 and 5.5).
//!
//! A call's own priority travels in its set-up; these PDUs manage priorities and warn of a pre-emption.

use super::elements::{EXTERNAL_NUMBER, RANGE, RANGE_TYPE, list_or_range};
use super::{ACTION_NOT_SUPPORTED, END, ISI_PROBLEM, NOT_SUPPORTED, pdu_type};
use crate::language::*;
use crate::protocols::tetra::cmce::CALL_PRIORITY;
use crate::protocols::tetra::identity::mni;

/// The types are those of clause 5.5.4; some PDU tables show other values, of four bits.
pub(super) const PDUS: &[Table] = &[
    NOT_SUPPORTED,
    ACTION_NOT_SUPPORTED,
    ISI_PROBLEM,
    uplink("DEFINE", "EN 300 392-12-16 5.4.3", &[pdu_type(5), SUBSCRIBERS, DEFINITIONS, END]),
    downlink("DEFINE-ACK", "EN 300 392-12-16 5.4.4", &[pdu_type(6), SUBSCRIBERS, ACTIVATION, DEFINITION_RESULT, END]),
    downlink("ASSIGN", "EN 300 392-12-16 5.4.1", &[pdu_type(7), ASSIGNMENTS, ACKNOWLEDGEMENT, END]),
    uplink("ASSIGN-ACK", "EN 300 392-12-16 5.4.2", &[pdu_type(8), ASSIGNMENTS, DEFINITION_RESULT, END]),
    uplink("WITHDRAW", "EN 300 392-12-16 5.4.9", &[pdu_type(9), SUBSCRIBERS, DELIVERY, ACKNOWLEDGEMENT, END]),
    downlink("WITHDRAW-ACK", "EN 300 392-12-16 5.4.10", &[pdu_type(10), SUBSCRIBERS, WITHDRAWAL_RESULT, END]),
    downlink("REMOVE", "EN 300 392-12-16 5.4.7", &[pdu_type(11), ACKNOWLEDGEMENT, END]),
    uplink("REMOVE-ACK", "EN 300 392-12-16 5.4.8", &[pdu_type(12), WITHDRAWAL_RESULT, END]),
    uplink("INTERROGATE", "EN 300 392-12-16 5.4.5", &[pdu_type(13), SUBSCRIBERS, END]),
    downlink("INTERROGATE-ACK", "EN 300 392-12-16 5.4.6", &[pdu_type(14), SUBSCRIBERS, ANSWER, END]),
    downlink("IMPENDING-PRE-EMPTION", "EN 300 392-12-16 5.4.13", &[pdu_type(15), optional(&[&[TIME_LEFT]], &[])]),
    downlink("USER-PRE-EMPTED", "EN 300 392-12-16 5.4.14", &[pdu_type(16), PRE_EMPTED_PARTIES, END]),
];

const IDENTITY: &str = "EN 300 392-12-16 5.5.14";

const SUBSCRIBER: Row = composite(
    "subscriber_identity",
    IDENTITY,
    &[
        ssi("ssi", IDENTITY).brief("{}"),
        number("subscriber_extension_present", 1, IDENTITY).values(&[is(0, "absent"), is(1, "present")]),
        when("subscriber_extension_present", &[1], &[mni("extension", IDENTITY)]),
    ],
);

const SUBSCRIBERS: Row = list_or_range!(SUBSCRIBER);

const ACTIVATION: Row = number("activated_deactivated", 1, "EN 300 392-12-16 5.4.1")
    .values(&[is(0, "activated"), is(1, "deactivated")])
    .brief_unless(0, "{}");

const DELIVERY: Row = number("delivered_to_users", 1, "EN 300 392-12-16 5.4.3")
    .values(&[is(0, "delivered"), is(1, "not delivered")])
    .about("whether the change is sent to the radios that it affects");

const ACKNOWLEDGEMENT: Row = number("acknowledgement_from_users", 1, "EN 300 392-12-16 5.4.1")
    .values(&[is(0, "requested"), is(1, "not requested")]);

const NUMBER_OF_DEFINITIONS: Row = number("number_of_ss_ppc_definitions", 2, "EN 300 392-12-16 5.5.3");

const BASIC_SERVICE: Row =
    number("basic_service", 2, "EN 300 392-12-16 5.5.1").values(&[is(0, "all"), is(1, "speech"), is(2, "data")]);

const PRIORITY: Row = CALL_PRIORITY.renamed("priority_value");

const ASSIGNMENT: Row = composite("ss_ppc_assignment", "EN 300 392-12-16 5.5.10", &[BASIC_SERVICE, PRIORITY]);

const ASSIGNMENTS: Row =
    include(&[ACTIVATION, NUMBER_OF_DEFINITIONS, repeat(Count::By("number_of_ss_ppc_definitions"), &ASSIGNMENT)]);

const OUTSIDERS_PRIORITY: Row = CALL_PRIORITY.renamed("non_group_member_priority").brief("non-members {}");

const DEFINITION: Row = composite(
    "ss_ppc_definition",
    "EN 300 392-12-16 5.5.11",
    &[BASIC_SERVICE, PRIORITY, optional_type2(&[&[OUTSIDERS_PRIORITY]])],
);

const DEFINITIONS: Row = include(&[
    ACTIVATION,
    NUMBER_OF_DEFINITIONS,
    repeat(Count::By("number_of_ss_ppc_definitions"), &DEFINITION),
    DELIVERY,
    ACKNOWLEDGEMENT,
]);

const ACCEPTED: Label = is(0, "accepted");
const NOT_REACHED: Label = is(2, "users not reached");
const REJECTED: Label = is(3, "rejected");
const NOT_AUTHORIZED: Label = is(4, "user not authorized");
const UNKNOWN_IDENTITY: Label = is(5, "unknown TETRA identity");
const INVALID: Label = is(6, "parameters not valid");
const INSUFFICIENT: Label = is(7, "insufficient information");

const DEFINITION_RESULT: Row = number("result_for_ppc_definition", 3, "EN 300 392-12-16 5.5.7")
    .values(&[
        ACCEPTED,
        is(1, "accepted with other priorities"),
        NOT_REACHED,
        REJECTED,
        NOT_AUTHORIZED,
        UNKNOWN_IDENTITY,
        INVALID,
        INSUFFICIENT,
    ])
    .brief("{}");

const WITHDRAWAL_RESULT: Row = number("result_for_ppc_withdrawal", 3, "EN 300 392-12-16 5.5.9")
    .values(&[ACCEPTED, NOT_REACHED, REJECTED, NOT_AUTHORIZED, UNKNOWN_IDENTITY, INVALID, INSUFFICIENT])
    .brief("{}");

const ANSWER: Row = include(&[
    number("result_for_ppc_interrogation", 3, "EN 300 392-12-16 5.5.8")
        .values(&[
            ACCEPTED,
            is(1, "accepted, some users not reached"),
            is(2, "not defined"),
            REJECTED,
            NOT_AUTHORIZED,
            UNKNOWN_IDENTITY,
            INVALID,
        ])
        .brief("{}"),
    when("result_for_ppc_interrogation", &[0, 1], &[DEFINITIONS]),
]);

const TIME_LEFT: Row = number("time_to_pre_emption", 4, "EN 300 392-12-16 5.5.15")
    .some_values(&[span(11, 15, Labels::RESERVED)])
    .about("in seconds")
    .brief("in {} s");

const PRE_EMPTED_PARTY: Row =
    composite("pre_empted_party", "EN 300 392-12-16 5.5.5", &[optional_type2(&[&[SUBSCRIBER], EXTERNAL_NUMBER])]);

const PRE_EMPTED_PARTIES: Row = include(&[
    number("number_of_pre_empted_parties", 5, "EN 300 392-12-16 5.5.2"),
    repeat(Count::By("number_of_pre_empted_parties"), &PRE_EMPTED_PARTY),
]);
